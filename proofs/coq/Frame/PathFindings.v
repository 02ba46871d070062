(** From facts about the softened paths of a machine to true findings. It serves every rule that walks a timetable. *)

From Tubecert Require Export Lengthening.

(** Runs [rule] on the timetable of the period [T]. *)
Definition with_timetable pr (T : tempo) (rule : timetable -> outcome) : outcome :=
  demand has_known_equations pr T or_else "the equations are not shown to repeat with the period";
  if timetable_of pr T is Some times then rule times else Flawed "a time is out of place, or two times cannot be put in order".

Lemma with_timetable_sound pr (T : tempo) rule :
  (forall times, is_faithful pr T times -> is_timetable (machine_of pr T) times (edge_of pr T) -> is_sound_outcome pr T (rule times)) ->
  is_sound_outcome pr T (with_timetable pr T rule).
Proof.
  unfold with_timetable. intros H f. destruct (has_known_equations _ _) eqn:Known; [|easy]. destruct (timetable_of _ _) as [times|] eqn:Times; [|easy].
  intros F Framed. pose proof Framed as ((_ & _ & U & _) & _). now apply (H times); [|apply timetable_spec|..].
Qed.

(** The inputs just before the end of the period. *)
Definition last_inputs (times : timetable) := if nth_error (segments times) (Nat.pred (length (segments times))) is Some g then held g else [].

Section Paths.
Variables (pr : problem) (span : tempo) (times : timetable).
Notation M := (machine_of pr span).
Notation T := (worth span).
Notation n := (states pr).

Definition is_path V y := travels M V 0 y /\ is_start pr (y 0).
Definition sound_paths := forall V y t k, is_allowed pr V -> is_path V y -> 0 <= t -> before_horizon pr t -> is_sound M V t (y t) k.

(** These four mirror [passing], [arriving], [observed] and [scores]. *)
Definition path_passing V (a : R) (v : variable -> R) :=
  exists y t k, a <= t /\ 0 <= t /\ before_horizon pr t /\ is_path V y /\ v = seen M V t (staged M V t (y t) k) (noise_at V t).
Definition path_arriving V (v : variable -> R) :=
  horizon pr <> None /\ exists y, is_path V y /\ v = scene_at M V T (last_inputs times) (y T) (noise_at V T).

Definition path_observed V (entry : R) (W : window) v :=
  match W with
  | Always => path_passing V 0 v \/ path_arriving V v
  | Late => if horizon pr then path_arriving V v else path_passing V entry v
  | From time => horizon pr = None /\ path_passing V (worth time) v
  end.

Definition path_scores V (y : R -> vec) a b upper level :=
  match objective pr with
  | Some (Mean e) => let v t := seen M V t (landed M V t (y t)) (noise_at V t) in
      (forall t, a <= t < b -> defined (v t) e) /\ exists I, is_RInt (fun t => value (v t) e) a b I /\ on_side upper (level * (b - a)) I
  | Some (Reach goals) => on_side upper level (distance_to goals (y b))
  | None => True
  end.

(** The objective is on that side in each period from the entry on. Or else it is a mean, and is so in each lap. *)
Definition path_scores_later m K V y upper level :=
  (forall j, (K * m <= j)%nat -> path_scores V y (INR j * T) (INR (S j) * T) upper level) \/
  (exists e, objective pr = Some (Mean e)) /\ forall k, (K <= k)%nat -> path_scores V y (lap_time T m k) (lap_time T m (S k)) upper level.

Record are_true_of_paths (f : findings) (m := lap_periods f) (K := N.to_nat (entry_laps f)) (entry := lap_time T m K) : Prop := {
  path_lap : (0 < m)%nat;
  path_soundness : sound_paths;
  path_always_box : forall V v, is_allowed pr V -> path_observed V entry Always v -> box_holds n (always_box f tt) (fun i => v (State i));
  path_late_box : forall V v, is_allowed pr V -> path_observed V entry Late v -> box_holds n (late_box f tt) (fun i => v (State i));
  path_keeps : forall W b V v, keeps f W b = true -> is_allowed pr V -> path_observed V entry W v -> meets v [b];
  path_first_score : forall upper level V y, first_score f upper level = true -> is_allowed pr V -> is_path V y -> path_scores V y 0 T upper (worth level);
  path_later_score : forall upper level V y, later_score f upper level = true -> horizon pr = None -> is_allowed pr V -> is_path V y ->
    path_scores_later m K V y upper (worth level);
  path_convergence : forall c, converging f = Some c -> horizon pr = None -> is_true_convergence pr T m K c }.

Definition is_known_objective :=
  match objective pr with Some (Mean e) => is_known pr span e | Some (Reach goals) => forallb (fun g => fst g <? n)%nat goals | None => true end.

(** The machine reads its clock within a period, so it can speak only of expressions that repeat. *)
Definition screened f : findings :=
  {| lap_periods := lap_periods f; entry_laps := entry_laps f; always_box := always_box f; late_box := late_box f;
     keeps := fun W b => is_known pr span (limited b) && keeps f W b;
     first_score := fun upper e => is_known_objective && first_score f upper e; later_score := fun upper e => is_known_objective && later_score f upper e;
     converging := converging f |}.

Hypotheses (faithful : is_faithful pr span times) (framed : is_framed pr T).

Lemma is_covered_before t : 0 <= t -> before_horizon pr t -> is_covered pr span t.
Proof. intros T0 H. split; [easy|]. destruct framed as (_ & _ & E), (horizon pr) as [e|] eqn:Horizon; [|easy]. rewrite <- (E e); auto. Qed.

Lemma all_covered_up_to a b : 0 <= a -> up_to_horizon pr b -> all_covered pr span a b.
Proof. intros A B t Ht. apply is_covered_before; [lra|]. intros e E%B. lra. Qed.

Lemma whole_span : up_to_horizon pr T.
Proof. intros e E. right. symmetry. now apply framed. Qed.

Lemma inputs_at_the_end u : at_left T (fun t => inputs pr t = u) -> u = last_inputs times.
Proof.
  destruct faithful as [U Times _], (timetable_spec pr span U times Times) as [Table _], (outer_edges _ _ _ Table) as [First Last]. unfold last_inputs. intros Left.
  assert (Count : length (segments times) <> 0%nat) by (intros Z; rewrite Z, First in Last; pose proof (turn_positive _ _ _ Table); lra).
  destruct (nth_error _ _) as [g|] eqn:G; [|apply nth_error_None in G; lia]. destruct (segment_facts _ _ _ Table _ _ G) as (O & _ & _ & _ & Held & _).
  rewrite Nat.succ_pred, Last in O, Held by easy. cbn [machine_of turn_time] in O, Held.
  assert (Near : at_left T (fun t => inputs pr t = held g)) by (apply (left_interval _ _ _ (proj2 (proj1 O))); intros; apply Held; lra).
  now destruct (filter_ex (F := at_left T) _ (filter_and _ _ Left Near)) as (t & <- & <-).
Qed.

Section Sound.
Hypothesis sound : sound_paths.
Variable V : world.
Hypothesis allowed : is_allowed pr V.

Theorem run_is_path z b : 0 <= b -> up_to_horizon pr b -> runs_in pr V z b ->
  let y := trajectory M V 0 (z 0) in is_path V y /\ forall t, 0 <= t <= b -> veq n (y t) (z t).
Proof.
  intros B0 B Runs. apply (runs_as_path pr span times V faithful allowed) in Runs; [now destruct Runs as (? & ? & ?)|easy|now apply all_covered_up_to; [right|]|].
  intros y t k ? ? Ht. apply sound; try easy. intros e E%B. lra.
Qed.

Lemma path_is_run y : is_path V y -> is_whole_run pr V y.
Proof.
  intros Path b B. split; [apply Path|]. apply (sound_obeys pr span times V faithful); [now apply all_covered_up_to; [right|]|apply Path|].
  intros t k Ht. apply sound; try easy. intros e E%B. lra.
Qed.

Lemma run_lands z t : 0 <= t -> horizon pr = None -> runs_in pr V z t ->
  exists y, is_path V y /\ veq n (landed M V t (y t)) (after pr (unknown_values V) (kick_at V) t (z t)).
Proof.
  intros T0 Endless [Path Same]%run_is_path; [|easy|intros e; congruence]. eexists. split; [exact Path|].
  apply (after_agrees pr span times V faithful); [now split|apply Same; lra].
Qed.

(** What a solution meets, a path meets too, as far as known expressions can tell. *)
Definition stands_for (v' v : variable -> R) := veq n (fun i => v' (State i)) (fun i => v (State i)) /\
  forall e, is_known pr span e = true -> value v' e = value v e /\ (defined v' e -> defined v e).

Lemma passing_path a v : passing pr V a v -> exists v', path_passing V a v' /\ stands_for v' v.
Proof.
  intros (z & t & k & A & T0 & Before & [Path Same]%run_is_path & ->); [|easy|intros e E%Before; lra]. pose proof (is_covered_before t T0 Before) as Covered.
  eexists. split; [now exists (trajectory M V 0 (z 0)), t, k|]. pose proof (stage_agrees pr span times V faithful t _ _ k Covered (Same t ltac:(lra))) as Stage. split.
  - intros i Hi. cbn [seen scene_at variables environment]. rewrite trimmed_in by easy. now apply Stage.
  - intros e Known. now apply (known_spec pr span times V faithful).
Qed.

Lemma arriving_path v : arriving pr V v -> exists v', path_arriving V v' /\ stands_for v' v.
Proof.
  intros (H & z & u & Horizon & Rest). destruct framed as (_ & HT & E). rewrite (E _ Horizon) in Rest.
  destruct Rest as ([Path Same]%run_is_path & ->%inputs_at_the_end & ->); [|lra|apply whole_span]. specialize (Same T ltac:(lra)).
  eexists. split; [split; [congruence|now exists (trajectory M V 0 (z 0))]|]. split.
  - intros i Hi. cbn [scene_at environment]. rewrite trimmed_in by easy. now apply Same.
  - intros e [Declared _]%andb_prop. now apply trimming.
Qed.

Lemma observed_path entry W v : observed pr V entry W v -> exists v', path_observed V entry W v' /\ stands_for v' v.
Proof.
  destruct W; cbn [observed path_observed]; [|destruct (horizon pr); [apply arriving_path|apply passing_path]|].
  - intros [(v' & ? & ?)%passing_path|(v' & ? & ?)%arriving_path]; eauto.
  - intros [? (v' & ? & ?)%passing_path]. eauto.
Qed.

Lemma scores_of_path z a b upper level : is_known_objective = true -> 0 <= a <= b -> up_to_horizon pr b -> runs_in pr V z b ->
  path_scores V (trajectory M V 0 (z 0)) a b upper level -> scores pr V z a b upper level.
Proof.
  unfold is_known_objective, path_scores, scores. intros Known Order B [_ Same]%run_is_path; [|lra|easy]. destruct (objective pr) as [[e|goals]|]; [| |easy].
  - intros (D & I & HI & Side). pose proof (all_covered_up_to a b (proj1 Order) B) as Covered.
    assert (S := fun t Ht => known_spec pr span times V faithful e t _ _ (noise_at V t) Known (Covered t Ht)
      (after_agrees pr span times V faithful t _ _ (Covered t Ht) (Same t (conj (Rle_trans _ _ _ (proj1 Order) (proj1 Ht)) (Rlt_le _ _ (proj2 Ht)))))).
    split; [intros t Ht; now apply S, D|]. exists I. split; [|easy]. eapply is_RInt_ext, HI. rewrite Rmin_left, Rmax_right by easy. intros t Ht. apply S. lra.
  - unfold distance_to. erewrite map_ext_in; [intros H; exact H|]. intros g G%(proj1 (forallb_forall _ _) Known). apply Nat.ltb_lt in G. cbv beta. now rewrite Same by (easy || lra).
Qed.
End Sound.

Lemma center_of_paths m K r (center : R -> vec) : sound_paths -> horizon pr = None ->
  (forall V y k s, is_allowed pr V -> is_path V y -> (K <= k)%nat -> 0 <= s < INR m * T ->
     let t := lap_time T m k + s in norm2 n (fun i => landed M V t (y t) i - center s i) <= r) -> has_center pr T m K r.
Proof.
  intros Sound Endless H. exists center. intros V z k s Allowed Hk Hs t (y & Path & Same)%(run_lands Sound V Allowed); [| |easy].
  - eapply Rle_trans, (H V y k s); try easy. right. apply norm2_ext. intros i Hi. now rewrite <- Same.
  - pose proof (lap_time_nonneg T m (proj1 (proj2 framed)) k). unfold t. lra.
Qed.

Lemma slabs_of_paths m K at_segment : sound_paths -> horizon pr = None ->
  (forall V y j g s, is_allowed pr V -> is_path V y -> (K * m <= j)%nat -> (g < length (segments times))%nat -> 0 <= s < 1 ->
     let t := INR j * T + (edge_of pr span g + (edge_of pr span (S g) - edge_of pr span g) * s) in in_slabs n (at_segment (j mod m) g) s (landed M V t (y t))) ->
  slabs_hold pr T m K {| slab_edges := edges_of pr span; slabs_at := at_segment |}.
Proof.
  intros Sound Endless H. destruct faithful as [U Times _], (timetable_spec pr span U times Times) as (Table & Count & _), (outer_edges _ _ _ Table) as [First Last].
  unfold slabs_hold, time_at. cbn [slab_edges slabs_at]. rewrite Count. change (edge_at (edges_of pr span)) with (edge_of pr span). do 2 (split; [easy|]).
  intros V z j g s Allowed Hj Hg Hs (y & Path & Same)%(run_lands Sound V Allowed); [| |easy].
  - destruct (H V y j g s) as (b & ? & ? & Box); try easy. exists b. do 2 (split; [easy|]). intros i Hi. rewrite <- Same by easy. now apply Box.
  - destruct (nth_error (segments times) g) eqn:G; [|apply nth_error_None in G; cbn in Hg; lia]. destruct (segment_facts _ _ _ Table _ _ G) as [O _].
    pose proof (pos_INR j). pose proof (proj1 (proj2 framed)). cbv zeta in O. nra.
Qed.

Theorem paths_true f : are_true_of_paths f -> are_true pr T (screened f).
Proof.
  intros [Hm Sound AlwaysBox LateBox Keeps First Later Converges]. cbv zeta in *. pose proof (proj1 (proj2 framed)) as HT.
  split; cbn [screened lap_periods entry_laps always_box late_box keeps first_score later_score converging]; try easy.
  - intros V x Allowed Start. destruct (trajectory_spec M V 0 x (machine_fair _ _ _ _ faithful Allowed) (Rle_refl 0)) as [At Hy]. exists (trajectory M V 0 x).
    split; [easy|]. apply path_is_run; try easy. split; [easy|now rewrite At].
  - intros V y z t Allowed T0 B Ry Rz Same. destruct (run_is_path Sound V Allowed y t T0 B Ry) as [Path Ey]. intros i Hi. rewrite <- Ey by (easy || lra).
    pose proof (all_covered_up_to 0 t (Rle_refl 0) B) as Covered. apply (true_is_soft M V 0 t _ z (machine_fair _ _ _ _ faithful Allowed) (Rle_refl 0) (proj1 Path t)); try easy; try lra.
    + intros s Hs j Hj. apply sound_tame; [|easy]. intros k. apply Sound; try easy. intros e E%B. lra.
    + apply (obeys_follows pr span times V faithful _ _ _ Covered), Rz.
    + intros j Hj. rewrite Ey by (easy || lra). now apply Same.
  - intros V v Allowed (v' & Seen & Same & _)%(observed_path Sound V Allowed) i Hi. rewrite <- Same by easy. now apply (AlwaysBox V).
  - intros V v Allowed (v' & Seen & Same & _)%(observed_path Sound V Allowed) i Hi. rewrite <- Same by easy. now apply (LateBox V).
  - intros W b V v [Known H]%andb_prop Allowed (v' & Seen & _ & Same)%(observed_path Sound V Allowed) _ [<-|[]].
    destruct (Same _ Known) as [<- ?], (Keeps W b V v' H Allowed Seen b (in_eq _ _)). auto.
  - intros upper level V z [Known H]%andb_prop Allowed Whole. pose proof (Whole T whole_span) as Runs. apply scores_of_path; try easy; [lra|apply whole_span|].
    apply First; try easy. apply (run_is_path Sound V Allowed z T); [lra|apply whole_span|easy].
  - intros upper level V z [Known H]%andb_prop Endless Allowed Whole. assert (Ever : forall b, up_to_horizon pr b) by (intros b e; congruence).
    assert (Path := proj1 (run_is_path Sound V Allowed z 0 (Rle_refl 0) (Ever 0) (Whole 0 (Ever 0)))).
    assert (Scores : forall j k, (j <= k)%nat -> path_scores V (trajectory M V 0 (z 0)) (INR j * T) (INR k * T) upper (worth level) -> scores pr V z (INR j * T) (INR k * T) upper (worth level)).
    { intros j k L%le_INR. pose proof (pos_INR j). apply scores_of_path; auto. nra. }
    destruct (Later upper level V _ H Endless Allowed Path) as [Periods|[[e O] Laps]]; [|unfold scores_later; rewrite O; intros k Hk; apply Scores, Laps; easy || nia].
    rewrite <- (Nat.mul_1_r (lap_periods f)). apply (longer_scores pr T 1 (N.to_nat (entry_laps f) * lap_periods f)); try easy; try lia.
    unfold scores_later, lap_time. destruct (objective pr) as [[]|]; intros j Hj; rewrite ?Nat.mul_1_r in *; apply Scores, Periods; lia.
Qed.
End Paths.
