(** The findings of rule [polynomial] for all time. *)

From Coq Require Nnat.
From Tubecert Require Export Contraction Fractions Lookouts Radius Funnel.

Record endless_proof := { the_entry : entry_proof; the_funnel : option funnel; the_cycle : loop }.

(** A flow ends at a later fraction of its segment, or else at the segment's end. *)
Definition slab_of pr (sF : shot * list fence) : slab := let a := leaves_at (fst sF) in let b := arrives_at (fst sF) in
  {| slab_from := share a; slab_to := if (turn b =? turn a)%nat && (Places.index b =? Places.index a)%nat then share b else 1%float; slab_box :=
    tight_box pr (view (fst sF)) (snd sF) |}.

Definition slabs_in pr (l : list (shot * list fence)) (j g : nat) :=
  map (slab_of pr) (filter (fun sF => is_flow (spot (fst sF)) && (turn (leaves_at (fst sF)) =? j)%nat && (Places.index (leaves_at (fst sF)) =? g)%nat) l).

Section Endless.
Variables (pr : problem) (span : tempo) (pf : endless_proof).
Notation n := (states pr).
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation cycle := (the_cycle pf).

Definition turns_later (k : N) := Binary Times (literal "k" (Z.of_N k)) span.

(** The loop that the routes join. *)
Definition outer_loop := if the_funnel pf is Some f then funnel_loop f else cycle.
Definition loop_cell := whole_cell pr (entry_names (the_entry pf)) false.

Lemma loop_cell_spec p : has_good_names pr (entry_names (the_entry pf)) = true -> in_box (unknowns pr) p ->
  in_cell (constant_symbols pr (entry_names (the_entry pf)) p) loop_cell p.
Proof. intros Good Hp. apply (whole_cell_spec _ _ Good _ _ _ Hp (constant_cube _ _ Good _ Hp)); [reflexivity|discriminate]. Qed.

Section Findings.
Variables (times : timetable) (paths : list path) (outer_shots cycle_shots : list shot) (m : nat).

Definition outer_fences := let F := fold_right (fun P F => shared F (snd (route_survey pr P))) (all_fences pr) paths in
  lasting_fences pr (S (length F)) F outer_shots.
Definition cycle_fences := lasting_fences pr (S (length outer_fences)) outer_fences cycle_shots.
Definition longest_route := list_max (map (fun P => turn (path_end P)) paths).
Definition turns_after (laps : N) := (N.of_nat longest_route + laps * N.of_nat m)%N.
Definition laps_to_cycle := if the_funnel pf is Some f then funnel_laps f else 0%N.
Definition entry_turns := turns_after laps_to_cycle.

Definition unfinished_at (time : expr) (l : list (shot * list fence)) := let Time := iworth time in
  filter (fun sF => negb (is_positive (Time - finish (spot (fst sF))))) l.

(** The routes keep the bound from [time] on. The outer loop keeps it too, or has by then drawn solutions near enough to the cycle. *)
Definition keeps_from (routes : list (shot * list fence)) (outer : list lookout) (time : expr) (b : limits) :=
  all_show pr (lookouts_of pr (unfinished_at time routes)) b && (all_show pr outer b ||
    let laps := Z.to_N (whole_part ((middle (iworth time / turn_range times) - float_of_nat longest_route) / float_of_nat m + 0x1p-30)) in
    if the_funnel pf is Some f then is_at_most (turns_later (turns_after laps)) time && keeps_near pr (funnel_loop f) outer_shots cycle_shots laps b else false).

Definition endless_findings : findings :=
  let routes := map (fun P => fst (route_survey pr P)) paths in let late := fst (survey pr cycle_fences cycle_shots) in
  let outer := lookouts_of pr (fst (survey pr outer_fences outer_shots)) in let all := outer ++ lookouts_of pr (concat routes) in let on_cycle :=
    lookouts_of pr late in
  let first := first_ranges pr times routes in let later := score_ranges pr times m late in
  {| lap_periods := m; entry_laps := (N.of_nat (longest_route / m) + laps_to_cycle)%N; always_box := all_boxes pr all; late_box := all_boxes pr on_cycle;
     keeps := fun W b => match W with Always => all_show pr all b | Late => all_show pr on_cycle b | From time => keeps_from (concat routes) outer time b end;
     first_score := are_on_side first; later_score := are_on_side later;
     converging := require is_gapped cycle;
       Some {| in_logarithms := false; shrinks_by := float_le (shrinkage cycle); stays_within := fun Radius => has_radius pr Radius late;
               tube_slabs := Some {| slab_edges := edges_of pr span; slabs_at := slabs_in pr late |} |} |}.
End Findings.

Definition outer_lap times (cycle_lap : list shot * nat) : option (list shot) :=
  if the_funnel pf is Some f then do (shots, m) <- lap_of_loop pr times loop_cell (funnel_loop f);
    require (m =? snd cycle_lap)%nat && leads_to_cycle pr f cycle; Some shots
  else Some (fst cycle_lap).

Definition polynomial_for_ever : outcome := with_timetable pr span (fun times =>
  if lap_of_loop pr times loop_cell cycle is Some lap then
    if outer_lap times lap is Some outer then
      if paths_of pr times (the_entry pf) (Some (loop_start outer_loop)) is Some paths then
        demand (0 <? snd lap)%nat && forallb (fun P => let k := turn (path_end P) in is_turn_start k (path_end P) && (k mod snd lap =? 0)%nat) paths
          or_else "a route does not end after whole laps";
        Found (screened pr span (endless_findings times paths outer (fst lap) (snd lap)))
      else Flawed "the routes are not shown to lead from the initial set"
    else Flawed "the funnel is not shown to lead into the cycle"
  else Flawed "the cycle is not shown to hold its solutions").

Lemma worth_turns k : worth (turns_later k) = INR (N.to_nat k) * T.
Proof. now rewrite INR_IZR_INZ, N_nat_Z, <- whole_value. Qed.

Section Paths.
Variables (times : timetable) (edge : nat -> R) (paths : list path) (outer_shots cycle_shots : list shot) (m : nat) (V : world).
Notation E := (Build_setting pr span times edge V).
Notation x := (constant_symbols pr (entry_names (the_entry pf)) (unknown_values V)).
Notation K := (N.to_nat (entry_turns paths m)).
Notation outer := (fst (survey pr (outer_fences paths outer_shots) outer_shots)).
Notation late := (fst (survey pr (cycle_fences paths outer_shots cycle_shots) cycle_shots)).

Record is_checked : Prop := {
  setting_proper : is_proper E;
  cycle_checked : lap_of_loop pr times loop_cell cycle = Some (cycle_shots, m);
  outer_checked : outer_lap times (cycle_shots, m) = Some outer_shots;
  paths_checked : paths_of pr times (the_entry pf) (Some (loop_start outer_loop)) = Some paths;
  ends_checked : forall P, In P paths -> is_turn_start (turn (path_end P)) (path_end P) && (turn (path_end P) mod m =? 0)%nat = true }.

Hypothesis ok : is_checked.

Lemma loops_spec : is_lap E loop_cell x cycle cycle_shots m /\ is_lap E loop_cell x outer_loop outer_shots m /\
  forall f, the_funnel pf = Some f -> is_funnel E loop_cell x f cycle outer_shots cycle_shots m.
Proof.
  destruct ok as [Proper Cycle Outer Paths _]. assert (Cell : in_cell x loop_cell (unknown_values V)).
  { unfold paths_of in Paths. destruct (has_good_names _ _) eqn:Good; [|easy]. exact (loop_cell_spec _ Good (proj1 (proj2 Proper))). }
  split; [easy|]. unfold outer_lap, outer_loop in *. destruct (the_funnel pf) as [f|]; [|now injection Outer as <-].
  destruct (lap_of_loop _ _ _ (funnel_loop f)) as [[l k]|] eqn:Lap; [|easy]. destruct (_ && _) eqn:A in Outer; [|easy]. injection Outer as ->.
  apply andb_prop in A as [->%Nat.eqb_eq A].
  split; [easy|]. intros ? [= <-]. easy.
Qed.

Lemma longest_in_laps : (longest_route paths = longest_route paths / m * m)%nat.
Proof.
  destruct (lap_facts _ _ _ _ _ _ (proj1 loops_spec)) as [Hm _]. rewrite Nat.mul_comm. apply Nat.div_exact; [lia|]. pose proof (ends_checked ok) as Ends.
  unfold longest_route. clear - Ends Hm. induction paths as [|P l IH]; [apply Nat.mod_0_l; lia|]. cbn [map list_max fold_right].
  apply Nat.max_case; [|apply IH; auto using in_cons].
  now destruct (andb_prop _ _ (Ends P (in_eq _ _))) as [_ ?%Nat.eqb_eq].
Qed.

(** A path takes some route, which joins the outer loop after [J] periods, and is in the cycle from the entry on. *)
Lemma journey y : travels M V 0 y -> is_start pr (y 0) -> exists P J laps, In P paths /\ takes_path E (turn_start 0) y P /\
  (longest_route paths = J + laps * m)%nat /\
  (forall t k, 0 <= t < INR J * T -> glimpsed E (fst (route_survey pr P)) (fun s => exists b, has (finish (spot s)) b /\ t <= b) y t k) /\
  (forall t k, INR J * T <= t -> glimpsed E outer (fun _ => True) y t k) /\ inside_from E x outer_loop (longest_route paths) y /\
  inside_from E x cycle K y /\ behind pr (cycle_fences paths outer_shots cycle_shots) (y (INR K * T)).
Proof.
  intros Hy Start. destruct loops_spec as (Cycle & Outer & Funnel), ok as [Proper _ _ Paths Ends], (paths_spec E _ _ _ y Proper Paths Hy Start) as (Good & P & I & Takes & Joins).
  destruct (andb_prop _ _ (Ends P I)) as [Stop Whole%Nat.eqb_eq], (path_glimpses E _ y P _ Proper Good Takes Stop Hy Start) as (At & Behind & _ & Early).
  specialize (Joins _ eq_refl). rewrite At in Joins.
  set (J := turn (path_end P)) in *. destruct (lap_facts _ _ _ _ _ _ Outer) as (Hm & _ & HQ & _).
  assert (exists laps, longest_route paths = J + laps * m)%nat as [laps Longest].
  { assert (Le : (J <= longest_route paths)%nat) by (apply (proj1 (Forall_forall _ _) (proj1 (list_max_le _ _) (le_n _))), (in_map (fun P => turn (path_end P))), I).
    apply Nat.mod_divides in Whole as [a A]; [|lia]. pose proof longest_in_laps. exists (longest_route paths / m - a)%nat. nia. }
  assert (In0 : inside_from E x outer_loop J y).
  { split; [apply (travels_later _ _ _ _ _ Hy)|now apply fits_norm]. apply Rmult_le_pos; [apply pos_INR|apply Rlt_le, (turn_positive _ _ _ (proj1 Proper))]. }
  unfold outer_fences in *. set (F0 := fold_right _ _ paths) in *. destruct (lasting_spec pr outer_shots (S (length F0)) F0) as [Sub Lasts].
  assert (Behind' : behind pr (lasting_fences pr (S (length F0)) F0 outer_shots) (y (INR J * T))).
  { apply (behind_incl _ _ _ _ Behind), (incl_tran Sub). unfold F0. clear - I. induction paths as [|P' l IH]; [easy|].
    destruct I as [->|]; [apply shared_spec|eapply incl_tran; [apply incl_filter|auto]]. }
  exists P, J, laps. do 4 (split; [easy|]). split; [intros t k; now apply (loop_glimpses E _ _ _ _ _ Proper Outer)|].
  assert (In1 : inside_from E x outer_loop (longest_route paths) y) by (rewrite Longest; now apply (later_laps_in E _ _ _ _ _ Proper Outer)). split; [easy|].
  unfold entry_turns, turns_after, laps_to_cycle. rewrite Nnat.N2Nat.inj_add, Nnat.N2Nat.inj_mul, !Nnat.Nat2N.id. split.
  - unfold outer_loop in In1. destruct (the_funnel pf) as [f|]; [now apply (funnel_arrives E _ _ _ _ _ _ _ _ _ (Funnel _ eq_refl))|now rewrite Nat.add_0_r].
  - refine (behind_incl _ _ _ _ _ (proj1 (lasting_spec _ _ _ _))). rewrite Longest, <- Nat.add_assoc, <- Nat.mul_add_distr_r.
    now apply (guarded_laps E _ _ _ _ _ Proper Outer).
Qed.

Notation routes := (concat (map (fun P => fst (route_survey pr P)) paths)).
Notation is_path := (is_path pr span V).
Let moment (y : R -> vec) t k := seen M V t (staged M V t (y t) k) (noise_at V t).

Lemma on_a_route P sF : In P paths -> In sF (fst (route_survey pr P)) -> In sF routes.
Proof. intros I H. apply in_concat. eexists. split; [exact (in_map _ _ _ I)|exact H]. Qed.

Lemma ever_watched y t k : is_path y -> 0 <= t -> is_sound M V t (y t) k /\ watched E (lookouts_of pr outer ++ lookouts_of pr routes) (moment y t k).
Proof.
  intros [Hy Start] Ht. destruct (journey y Hy Start) as (P & J & _l & I & _ & _ & Early & Later & _).
  destruct (Rlt_le_dec t (INR J * T)) as [L|L]; [pose proof (Early t k (conj Ht L)) as G|pose proof (Later t k L) as G]; (split; [apply G|]);
    [eapply watched_among, incl_appr, incl_refl|eapply watched_among, incl_appl, incl_refl]; apply (glimpse_watched E _ _ _ _ _ _ (setting_proper ok) G);
      eauto using on_a_route.
Qed.

Lemma in_the_cycle y : is_path y -> inside_from E x cycle K y /\ behind pr (cycle_fences paths outer_shots cycle_shots) (y (INR K * T)).
Proof. intros [Hy Start]. now destruct (journey y Hy Start) as (? & ? & ? & _ & _ & _ & _ & _ & _ & ?). Qed.

Lemma late_watched y t k : is_path y -> INR K * T <= t -> watched E (lookouts_of pr late) (moment y t k).
Proof.
  intros [In Behind]%in_the_cycle Ht. eapply (glimpse_watched E late); [apply ok| |easy].
  apply (loop_glimpses E _ _ _ _ _ (setting_proper ok) (proj1 loops_spec) _ K); try easy. apply lasting_spec.
Qed.

(** Lap [j] of the cycle. *)
Lemma late_lap y j : is_path y -> travels M V (INR (K + j * m) * T) y /\ (forall sF, In sF late -> guarded_by E (K + j * m) y sF) /\
  exists c', chained times (turn_start 0) (map fst late) c' /\ elapsed M edge (turn_start 0) = 0 /\ elapsed M edge c' = INR m * T.
Proof.
  intros [In Behind]%in_the_cycle. pose proof (setting_proper ok) as Proper. destruct loops_spec as [Cycle _].
  split; [apply (later_laps_in E _ _ _ _ _ Proper Cycle _ _ j In)|].
  split; [exact (proj2 (guarded_laps E _ _ _ _ _ Proper Cycle _ K _ j (proj2 (lasting_spec _ _ _ _)) In Behind))|].
  destruct (lap_facts _ _ _ _ _ _ Cycle) as (_ & _ & _ & (c' & Chain & Stop) & _). exists c'. rewrite survey_shots. split; [easy|].
  pose proof (instant_start _ _ _ (proj1 Proper) 0 0) as A. pose proof (proj1 (turn_start_spec _ _ _ (proj1 Proper) 0 _ _ Stop)) as B.
  unfold instant in A, B. cbn [the_problem the_span the_edges Nat.add] in A, B. change (INR 0) with 0 in A, B. lra.
Qed.

Lemma keeps_from_spec time b y t k : keeps_from times paths outer_shots cycle_shots m routes (lookouts_of pr outer) time b = true ->
  is_path y -> 0 <= t -> worth time <= t -> meets (moment y t k) [b].
Proof.
  pose proof (setting_proper ok) as Proper. intros [Routes Loop]%andb_prop [Hy Start] T0 Ht.
  destruct (journey y Hy Start) as (P & J & _l & I & _ & _ & Early & Later & In1 & _). destruct (Rlt_le_dec t (INR J * T)) as [L|L].
  - apply (all_show_spec E _ _ _ Routes), (glimpse_watched E _ _ _ _ _ _ Proper (Early t k (conj T0 L))). intros s F Is (a & Finish & Le).
    apply filter_In. split; [eauto using on_a_route|]. apply negb_true_iff, not_true_is_false. cbn [fst]. intros Past. learn Past. lra.
  - apply orb_prop in Loop as [Shown|Near]; [now apply (all_show_spec E _ _ _ Shown), (glimpse_watched E _ _ _ _ _ _ Proper (Later t k L))|].
    pose proof (proj2 (proj2 loops_spec)) as Funnel. unfold outer_loop in In1. cbv zeta in Near. destruct (the_funnel pf) as [f|]; [|easy].
    apply andb_prop in Near as [Time%at_most_spec Near].
    apply (keeps_near_spec E _ _ _ _ _ _ _ _ _ _ _ _ _ (Funnel _ eq_refl) In1 Near). unfold turns_after in Time.
    rewrite worth_turns, Nnat.N2Nat.inj_add, Nnat.N2Nat.inj_mul, !Nnat.Nat2N.id in Time.
    exact (Rle_trans _ _ _ Time Ht).
Qed.

Lemma late_slabs y lap j g s : is_path y -> (j < m)%nat -> (g < length (segments times))%nat -> 0 <= s < 1 ->
  let t := INR (K + lap * m) * T + fraction_time M edge j g s in in_slabs n (slabs_in pr late j g) s (landed M V t (y t)).
Proof.
  intros (_ & Guarded & c' & Chain & First & Last)%(late_lap y lap) Hj%le_INR Hg Hs t. pose proof (setting_proper ok) as Proper. pose proof (proj1 Proper) as Table.
  pose proof (segment_order _ _ _ Table g Hg) as Order. cbn [the_problem the_span the_edges] in Order.
  destruct (step_now E (fraction_time M edge j g s) _ _ _ Chain) as (sh & F & to & _ & I & Advance & Now).
  { cbn [the_problem the_span the_edges]. rewrite First, Last. rewrite S_INR in Hj. pose proof (pos_INR j). unfold fraction_time. split; nra. }
  destruct (flow_sees E _ y _ _ _ _ _ _ Proper Chain I (Guarded _ I) Now) as (Flow & Behind & X & Seen).
  destruct (covering_flow _ _ _ Table _ _ _ _ _ _ _ Advance Flow Hg Hs Now) as (Turn & Index & From & _). exists (slab_of pr (sh, F)).
  split; [|split; [split; [easy|]|]].
  - apply in_map, filter_In. split; [easy|]. unfold is_flow. cbn [fst]. now rewrite Flow, Turn, Index, !Nat.eqb_refl.
  - cbn [slab_of slab_to fst]. destruct (_ && _) eqn:Same; [|now rewrite exact_1]. apply andb_prop in Same as [A%Nat.eqb_eq B%Nat.eqb_eq]. destruct Now as [_ Now].
    unfold elapsed, fraction_time in Now. rewrite A, B, Turn, Index in Now. cbn [the_problem the_span the_edges] in Now. clear - Now Order. nra.
  - exact (tight_box_spec _ _ _ _ _ _ _ Seen Behind).
Qed.
End Paths.

Section Truth.
Variables (times : timetable) (paths : list path) (outer_shots cycle_shots : list shot) (m : nat).
Notation edge := (edge_of pr span).
Notation E V := (Build_setting pr span times edge V).
Notation f := (endless_findings times paths outer_shots cycle_shots m).
Notation K := (N.to_nat (entry_laps f)).
Notation gap_shape p := (stored_matrix (constant_symbols pr (entry_names (the_entry pf)) p) (gap_trees cycle)).
Hypotheses (faithful : is_faithful pr span times) (framed : is_framed pr (worth span)) (endless : horizon pr = None) (m_positive : (0 < m)%nat).
Hypothesis ok : forall V, is_allowed pr V -> is_checked times edge paths outer_shots cycle_shots m V.
Hypothesis gaps_positive : is_gapped cycle = true -> forall p, in_box (unknowns pr) p -> posdef n (gap_shape p).

Lemma entry_in_laps V k : is_allowed pr V -> (K <= k)%nat -> (k * m = N.to_nat (entry_turns paths m) + (k - K) * m)%nat.
Proof. intros L%ok%longest_in_laps. unfold entry_turns, turns_after. cbn [endless_findings entry_laps]. revert L. generalize (longest_route paths / m)%nat. nia. Qed.

Lemma entry_time_is V : is_allowed pr V -> (K * m)%nat = N.to_nat (entry_turns paths m).
Proof. intros Allowed. now rewrite (entry_in_laps V K), Nat.sub_diag, Nat.add_0_r. Qed.

Lemma endless_sound : sound_paths pr span.
Proof. intros V y t k Allowed Path T0 _. now apply (ever_watched _ _ _ _ _ _ _ (ok V Allowed)). Qed.

Lemma endless_converges c : converging f = Some c -> is_true_convergence pr (worth span) m K c.
Proof.
  cbn [endless_findings converging]. destruct (is_gapped cycle) eqn:Gapped; [|easy]. intros [= <-]. pose proof endless_sound as Sound.
  assert (Proper := fun V A => setting_proper _ _ _ _ _ _ _ (ok V A)). assert (Cycle := fun V A => proj1 (loops_spec _ _ _ _ _ _ _ (ok V A))).
  assert (Inside := fun V A y Path => proj1 (in_the_cycle _ _ _ _ _ _ _ (ok V A) y Path)). split; cbn [in_logarithms shrinks_by stays_within tube_slabs].
  - intros q (_ & _ & Le)%float_le_spec _. apply (shrinking_of_paths pr span times _ _ faithful framed Sound endless (fun p => qnorm n (gap_shape p)));
      [auto using qnorm_is_norm|].
    intros V y z k Allowed Py Pz Hk. unfold lap_time. cbv beta zeta. rewrite Nat.mul_succ_l, (entry_in_laps V k) by easy.
    eapply Rle_trans, Rmult_le_compat_r, Le; [|apply qnorm_nonneg].
    apply (lap_gaps _ _ _ _ _ _ (Proper V Allowed) (Cycle V Allowed) _ y z Gapped); apply (later_laps_in _ _ _ _ _ _ (Proper V Allowed) (Cycle V Allowed)); auto.
  - apply (cycle_of_paths pr span times _ _ faithful framed Sound endless). intros V Allowed. unfold lap_time. rewrite (entry_time_is V Allowed).
    eexists _, _, _, _, _.
    split; [exact (loop_contracts _ _ _ _ _ _ (Proper V Allowed) (Cycle V Allowed) _ Gapped)|]. split; [intros y Path; exact (proj2 (Inside V Allowed y Path))|].
    intros y t k Circling Ht. now apply (loop_glimpses _ _ _ _ _ _ (Proper V Allowed) (Cycle V Allowed) [] _ y t k (incl_nil_l _) Circling).
  - intros Radius r H Hr. set (late := fst (survey _ _ _)) in H.
    apply (center_of_paths pr span times faithful framed _ _ _ (tube_center pr Radius M edge late) Sound endless). intros V y k s Allowed Path Hk Hs.
    destruct (late_lap _ _ _ _ _ _ _ (ok V Allowed) y (k - K) Path) as (_ & Guarded & c' & Chain & First & Last). unfold lap_time.
    rewrite (entry_in_laps V k) by easy.
    apply (radius_spec (E V) _ _ _ _ _ _ _ s (Proper V Allowed) Hr H Chain Guarded). cbn [the_problem the_span the_edges]. now rewrite First, Last.
  - intros _' [= <-]. apply (slabs_of_paths pr span times faithful framed _ _ _ Sound endless). intros V y j g s Allowed Path Hj Hg Hs.
    pose proof (late_slabs _ _ _ _ _ _ _ (ok V Allowed) y (j / m - K) (j mod m) g s Path (Nat.mod_upper_bound j m ltac:(lia)) Hg Hs) as H. cbv zeta in H.
    unfold fraction_time in H.
    rewrite <- (entry_in_laps V), <- Rplus_assoc, <- Rmult_plus_distr_r, <- plus_INR, Nat.mul_comm, <- Nat.div_mod in H; try easy; [lia|].
    apply Nat.div_le_lower_bound; lia.
Qed.

Lemma endless_true : are_true_of_paths pr span times f.
Proof.
  pose proof entry_in_laps as Laps. pose proof entry_time_is as Entry. split; [easy|exact endless_sound|..|intros c C _; now apply endless_converges].
  all: change (lap_periods f) with m; set (laps := K) in *; clearbody laps; cbn [endless_findings always_box late_box keeps first_score later_score].
  - intros V v Allowed [(y & t & k & _ & T0 & _ & Path & ->)|[]]; [|easy]. now apply (all_boxes_spec (E V)), (ever_watched _ _ _ _ _ _ _ (ok V Allowed)).
  - intros V v Allowed. unfold path_observed, lap_time. rewrite endless, (Entry V Allowed). intros (y & t & k & Ht & _ & _ & Path & ->).
    now apply (all_boxes_spec (E V)), (late_watched _ _ _ _ _ _ _ (ok V Allowed)).
  - intros W b V v H Allowed. unfold path_observed, lap_time. rewrite endless, (Entry V Allowed). destruct W.
    + intros [(y & t & k & _ & T0 & _ & Path & ->)|[]]; [|easy]. now apply (all_show_spec (E V) _ _ _ H), (ever_watched _ _ _ _ _ _ _ (ok V Allowed)).
    + intros (y & t & k & Ht & _ & _ & Path & ->). now apply (all_show_spec (E V) _ _ _ H), (late_watched _ _ _ _ _ _ _ (ok V Allowed)).
    + intros (_ & y & t & k & Ht & T0 & _ & Path & ->). exact (keeps_from_spec _ _ _ _ _ _ _ (ok V Allowed) _ _ _ _ _ H Path T0 Ht).
  - intros upper level V y H [Proper _ _ Paths Ends]%ok Path.
    destruct (paths_spec (E V) _ _ _ y Proper Paths (proj1 Path) (proj2 Path)) as (Good & P & I & Takes & _).
    exact (first_ranges_spec (E V) _ _ _ _ _ _ _ Proper Good I Takes (proj1 (andb_prop _ _ (Ends _ I))) Path H).
  - intros upper level V y H _ Allowed Path. assert (Lap : forall k, (laps <= k)%nat ->
      let scores a b := path_scores pr span V y (INR a * T) (INR b * T) upper (worth level) in
      if objective pr is Some (Mean _) then scores (k * m)%nat (k * m + m)%nat else forall j, (j < m)%nat -> scores (k * m + j)%nat (k * m + S j)%nat).
    { intros k Hk. rewrite (Laps V k) by easy. destruct (late_lap _ _ _ _ _ _ _ (ok V Allowed) y (k - laps) Path) as (Hy & Guarded & c' & Chain & _).
      exact (score_ranges_spec (E V) _ _ _ _ _ _ _ (setting_proper _ _ _ _ _ _ _ (ok V Allowed)) m_positive H Chain Hy Guarded). }
    unfold path_scores_later, lap_time. cbv zeta in Lap.
    destruct (objective pr) as [[e|]|]; [right; split; [eauto|]; intros k; rewrite Nat.mul_succ_l; apply Lap|left..].
    all: intros j Hj; rewrite (Nat.div_mod j m), <- Nat.add_succ_r, (Nat.mul_comm m) by lia; apply Lap;
      [apply Nat.div_le_lower_bound|apply Nat.mod_upper_bound]; lia.
Qed.
End Truth.

Theorem polynomial_for_ever_sound : horizon pr = None -> is_sound_outcome pr span polynomial_for_ever.
Proof.
  intros Endless. apply with_timetable_sound. intros times Faithful Table f. destruct (lap_of_loop _ _ _ _) as [[cycle_shots m]|] eqn:Cycle; [|easy].
  destruct (outer_lap _ _) as [outer_shots|] eqn:Outer; [|easy]. destruct (paths_of _ _ _ _) as [paths|] eqn:Paths; [|easy]. cbn [fst snd].
  destruct (_ && _) eqn:Ends; [|easy]. apply andb_prop in Ends as [Hm%Nat.ltb_lt Ends]. rewrite forallb_forall in Ends. intros [= <-] Framed.
  apply (paths_true _ _ times), endless_true; try easy. intros Gapped p Hp. unfold paths_of in Paths. destruct (has_good_names _ _) eqn:Good; [|easy].
  apply (lap_facts (Build_setting pr span times (edge_of pr span) (Build_world p (fun _ => p) (fun _ _ => p))) loop_cell _ _ _ _ (conj Cycle (loop_cell_spec _ Good Hp))), Gapped.
Qed.
End Endless.
