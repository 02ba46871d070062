(** The wrapper [walled]: the findings of any argument, cut off at walls that solutions do not pass. *)

From Tubecert Require Export WallsHold Tightening Passage PathFindings Centers.

Section Walled.
Variables (pr : problem) (span : tempo) (l : list wall).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (worth span).

Definition walled_box (X : list iv) := tab n (fun i => cut_by_walls l i (iv_at X i)).

Definition starts_within_walls := let A := arena_of (initial_region pr []) in forallb (ends_behind 0 width (plain_legend pr []) A []) (map wall_face l).

(** On the box [B], the field of a segment is Lipschitz and points inwards at the walls. *)
Definition flows_within_walls known (B : list iv) (g : segment) :=
  keeps_walls (bench_for pr known (held g)) (arena_of (plain_region pr (Build_occasion whole_share (opening g) (lasting g)) B [] [])) l.

Definition jumps_within_walls (B : list iv) (g : segment) :=
  forallb (fun terms => let K := plain_legend pr (held g) in let A := arena_of (plain_region pr (at_clock (opening g)) B [] []) in let faces := map wall_face l in
    (length terms =? n)%nat && is_tame_in K A false terms && forallb (lands_behind 0 width (jump_benches K 0 terms) A faces) faces) (hops g).

(** Each end that [b] has is a state's, and lies at a wall or beyond it. *)
Definition is_kept_by_walls (b : limits) :=
  if limited b is Var (State i) then
    let shows (upper : bool) limit := if limit is Some e then existsb (fun k => (wall_state k =? i)%nat && Bool.eqb (is_high_wall k) upper &&
      if upper then is_le (point (wall_level k)) (iworth e) else is_le (iworth e) (point (wall_level k))) l else true in
    shows false (lowest b) && shows true (highest b)
  else false.

(** [X] holds the states at all times. *)
Definition walled_in (f : findings) (X : list iv) : outcome := with_timetable pr span (fun times =>
  let B := walled_box X in let known := field_benches pr times in
  demand has_walls_below n l && starts_within_walls or_else "the initial set is not shown to be within the walls";
  demand forallb (flows_within_walls known B) (segments times) or_else "the field is not shown to keep to the walls";
  demand forallb (jumps_within_walls B) (segments times) or_else "a jump is not shown to keep to the walls";
  Found {| lap_periods := lap_periods f; entry_laps := entry_laps f; always_box := fun _ => B; late_box := fun _ => walled_box (late_box f tt);
           keeps := fun W b => is_kept_by_walls b || keeps f W b; first_score := first_score f; later_score := later_score f; converging := converging f |}).

(** A rule's own box may be loose, and then a tighter one gets a second try. *)
Definition walled (f : findings) : outcome := let X := always_box f tt in if walled_in f X is Found g then Found g else walled_in f (tightened n f X).

Lemma walled_box_spec X x : box_holds n X x -> within_walls l x -> box_holds n (walled_box X) x.
Proof. intros Box Within i Hi. unfold iv_at at 1, walled_box. rewrite nth_tab by easy. now apply has_cut_by_walls, Box. Qed.

Lemma kept_by_walls_spec b v : is_kept_by_walls b = true -> within_walls l (fun i => v (State i)) -> meets v [b].
Proof.
  unfold is_kept_by_walls. intros H Within _ [<-|[]]. destruct (limited b) as [| |[|i| | |]| | |]; try easy. apply andb_prop in H as [Low High]. split; [easy|].
  split; intros e E; [rewrite E in Low; rename Low into H|rewrite E in High; rename High into H];
    apply existsb_exists in H as (k & I%Within & [[State%Nat.eqb_eq Side%Bool.eqb_prop]%andb_prop Le]%andb_prop);
      rewrite State, Side in I; learn Le; simpl in *; lra.
Qed.

Hypothesis below : has_walls_below n l = true.

Lemma walls_as_faces s x z : veq n x z -> within_walls l x <-> within_faces width (map wall_face l) 0 s z.
Proof using below.
  intros Same. pose proof (section_as_faces n width (Build_polytope l []) s z below (Nat.le_add_r _ _)) as H.
  unfold faces_and_walls in H. cbn in H. rewrite app_nil_r in H. rewrite <- H.
  split; [intros W; split; [|easy]|intros [W _]]; intros k I; specialize (W k I); cbn in *; now rewrite (Same _ (wall_below _ _ _ below I)) in *.
Qed.

Section World.
Variables (times : timetable) (V : world) (X : list iv).
Notation p := (unknown_values V).
Hypotheses (table : is_timetable M times (edge_of pr span)) (allowed : is_allowed pr V).
Hypotheses (Flows : forallb (flows_within_walls (field_benches pr times) (walled_box X)) (segments times) = true).
Hypotheses (Jumps : forallb (jumps_within_walls (walled_box X)) (segments times) = true) (Starts : starts_within_walls = true).

Lemma walls_at_spot s clock u x w : within_walls l x <-> within_faces width (map wall_face l) 0 s (drop 0 (spot_place (plain_spot pr s clock u x p w))).
Proof using below. apply walls_as_faces. intros i Hi. symmetry. now apply plain_state. Qed.

Lemma start_within x : is_start pr x -> within_walls l x.
Proof using below allowed Starts.
  intros Start. apply (walls_at_spot 0 0 [] x (noise_at V 0)). intros f I%(proj1 (forallb_forall _ _) Starts).
  refine (ends_behind_spec 0 _ _ _ _ (plain_spot_reads pr 0 0 [] x p _) _ _ _ I _); [|easy]. apply initial_region_spec; easy || apply allowed.
Qed.

Lemma all_held t x : box_holds n X x -> within_walls l x -> is_held M V l t x.
Proof using below table allowed Flows Jumps.
  intros Box Within. destruct (outer_edges _ _ _ table) as [First Last].
  destruct (segment_at_spec (edge_of pr span) (modulo t (turn_time M)) (length (segments times))) as [Count Now]; [rewrite First, Last; apply modulo_bounds, table|].
  set (k := segment_at _ _ _) in *. clearbody k. destruct (nth_error (segments times) k) as [g|] eqn:G; [|apply nth_error_None in G; lia].
  destruct (segment_facts _ _ _ table _ _ G) as (O & Opens & Lasts & Hops & Inputs & Calm). apply nth_error_In in G. set (clock := modulo t _) in *.
  assert (Inside : forall When s w, is_timed When s clock -> is_noise pr w -> in_region (plain_region pr When (walled_box X) [] []) (plain_spot pr s clock (held g) x p w)).
  { intros. apply plain_region_spec; try easy; [apply allowed|apply tab_length|]. intros i. unfold walled_box at 1. rewrite tab_length. now apply walled_box_spec. }
  pose proof (proj1 (forallb_forall _ _) Flows g G) as Flow. unfold flows_within_walls in Flow.
  rewrite bench_for_spec in Flow. apply andb_prop in Flow as [Tame Turns].
  set (s := share_at (edge_of pr span k) (edge_of pr span (S k)) clock). pose proof (plain_spot_reads pr s clock (held g) x p (noise_at V t)) as Reads.
  unshelve epose proof (Inside (Build_occasion whole_share (opening g) (lasting g)) s (noise_at V t) _ ltac:(apply allowed)) as In.
  { split; [apply has_whole_share, share_at_bounds; lra|]. eexists _, _. do 2 (split; [eassumption|]). unfold s, share_at. field. lra. }
  destruct (is_tame_in_spec _ _ _ _ _ Tame Reads In) as [Valid Tm]. split; unfold is_tame, true_field, seen; fold clock; rewrite (Inputs _ Now).
  - intros i Hi. apply Tm; [easy|]. cbn. now rewrite map_length.
  - intros w I On. pose proof (wall_below _ _ _ below I).
    apply (turns_at_spec _ _ _ _ _ _ _ _ (proj1 (forallb_forall _ _) Turns w I) Reads In Valid); [now rewrite map_length|].
    rewrite plain_state, On by easy. apply has_point.
  - intros j terms I%nth_error_In. unfold leaps_at in I. fold clock in I. destruct Now as [[Later|At] Before]; [now rewrite Calm in I|]. rewrite <- At, Hops in I.
    apply (proj1 (forallb_forall _ _) (proj1 (forallb_forall _ _) Jumps g G)), andb_prop in I as [[Len%Nat.eqb_eq Defined]%andb_prop Lands]. clear Reads In Valid Tm.
    rewrite At in Opens. pose proof (Inside _ _ (kick_at V t j) (at_clock_spec _ _ Opens) ltac:(apply allowed)) as In.
    pose proof (plain_spot_reads pr 0 clock (held g) x p (kick_at V t j)) as Reads.
    eapply walls_as_faces; [|intros f I; apply (lands_behind_spec 0 width _ _ _ Reads In _ _ _ _ (proj1 (forallb_forall _ _) Lands f I))]; rewrite ?Len.
    + unfold moved. now intros i ->%Nat.ltb_lt.
    + lia.
    + apply (is_tame_in_spec _ _ _ _ _ Defined Reads In).
    + intros i Hi. unfold drop. rewrite plain_state by easy. now apply trimmed_in.
    + now apply walls_at_spot.
Qed.

Hypotheses (faithful : is_faithful pr span times) (framed : is_framed pr T).
Hypothesis boxed : forall v, passing pr V 0 v -> box_holds n X (fun i => v (State i)).

Lemma run_boxed y b t k : runs_in pr V y b -> 0 <= t <= b -> before_horizon pr t -> box_holds n X (staged M V t (y t) k).
Proof using faithful framed boxed.
  intros Runs Ht Before i Hi. rewrite (stage_agrees pr span times V faithful t (y t) (y t) k) by (easy || now apply is_covered_before).
  apply (boxed (variables pr p t (stage pr p (kick_at V) t (y t) k) (noise_at V t))); [|easy]. exists y, t, k.
  do 3 (split; [easy|]). split; [|easy]. now apply (runs_earlier _ _ _ _ b).
Qed.

Lemma run_walled y b : runs_in pr V y b -> 0 <= b -> up_to_horizon pr b -> within_walls l (y b).
Proof.
  intros Runs B0 B. apply (run_within M V X l (machine_fair _ _ _ _ faithful allowed) (fun k => wall_below _ _ k below) all_held y b);
    [| |now apply start_within, Runs|lra].
  - apply (obeys_follows pr span times V faithful), Runs. now apply all_covered_up_to; [|right|].
  - intros t k Ht. apply (run_boxed y b); [easy|lra|]. intros e E%B. lra.
Qed.

Theorem observed_walled entry W v : observed pr V entry W v -> within_walls l (fun i => v (State i)).
Proof.
  assert (Passing : forall a, passing pr V a v -> within_walls l (fun i => v (State i))).
  { intros a (y & t & k & _ & T0 & Before & Runs & ->) w I. cbn [variables environment].
    rewrite <- (stage_agrees pr span times V faithful t (y t) (y t) k) by (easy || now apply is_covered_before || exact (wall_below _ _ _ below I)). revert w I.
    apply (jumps_within M V X l all_held); [intros j; apply (run_boxed y t); easy || lra|]. apply run_walled; try easy. intros e E%Before. lra. }
  assert (Arriving : arriving pr V v -> within_walls l (fun i => v (State i))).
  { intros (H & y & u & Horizon & Runs & _ & ->). pose proof framed as (_ & HT & E).
    apply (run_walled y); [easy|rewrite (E _ Horizon); lra|]. intros e Same. right. congruence. }
  destruct W; cbn [observed]; [intros []|destruct (horizon pr)|intros []]; eauto.
Qed.
End World.
End Walled.

Lemma walled_in_sound pr (span : tempo) l f X : are_true pr (worth span) f ->
  (forall V v, is_allowed pr V -> observed pr V 0 Always v -> box_holds (states pr) X (fun i => v (State i))) -> is_sound_outcome pr span (walled_in pr span l f X).
Proof.
  intros Inner Box. apply with_timetable_sound. intros times Faithful Table f'. cbv zeta.
  destruct (_ && _) eqn:Start; [|easy]. apply andb_prop in Start as [Below Start].
  destruct (forallb (flows_within_walls _ _ _ _) _) eqn:Flows; [|easy]. destruct (forallb (jumps_within_walls _ _ _) _) eqn:Jumps; [|easy]. intros [= <-] Framed.
  assert (Within := fun V Allowed =>
    observed_walled pr span l Below times V _ Table Allowed Flows Jumps Start Faithful Framed (fun v P => Box V v Allowed (or_introl P))).
  split; try apply Inner; cbn [lap_periods entry_laps always_box late_box keeps].
  - intros V v Allowed Seen. apply walled_box_spec; [now apply (Box V)|eauto].
  - intros V v Allowed Seen. apply walled_box_spec; [now apply (true_late_box _ _ _ Inner V)|eauto].
  - intros W b V v [Kept|]%orb_prop; [intros; apply (kept_by_walls_spec l); eauto|now apply (true_keeps _ _ _ Inner)].
Qed.

Theorem walled_sound pr (span : tempo) l f : (is_framed pr (worth span) -> are_true pr (worth span) f) -> is_sound_outcome pr span (walled pr span l f).
Proof.
  intros Inner g Outcome Framed. specialize (Inner Framed). pose proof (true_always_box _ _ _ Inner) as Box. unfold walled in Outcome.
  destruct (walled_in _ _ _ _ (always_box f tt)) eqn:First; [rewrite Outcome in First; exact (walled_in_sound _ _ _ _ _ Inner Box _ First Framed)|].
  refine (walled_in_sound _ _ _ _ _ Inner _ _ Outcome Framed). intros V v Allowed Seen. apply tightened_spec; [|now apply (Box V)].
  intros b Kept. now apply (true_keeps _ _ _ Inner Always b V).
Qed.
