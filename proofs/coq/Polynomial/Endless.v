(** Rule [polynomial] for all time. *)

From Coq Require Import Qround Nnat.
From Tubecert Require Export Radius Funnel.

Record endless_proof := { the_entry : entry_proof; the_funnel : option funnel; the_cycle : loop }.

Definition one_sided (bounds : list limits) :=
  flat_map (fun b => [{| limited := limited b; lowest := lowest b; highest := None |}; {| limited := limited b; lowest := None; highest := highest b |}]) bounds.

Lemma one_sided_spec v bounds : (forall b, In b (one_sided bounds) -> meets v [b]) -> meets v bounds.
Proof.
  intros H b Hb. edestruct H as (D & L & _); [apply in_flat_map; exists b; split; [easy|now left]|now left|].
  edestruct H as (_ & _ & U); [apply in_flat_map; exists b; split; [easy|right; now left]|now left|]. easy.
Qed.

Definition scaled_period pr (scale : Q) := Binary Times (Number {| spelling := "scale"; exactly := scale |}) (period_expr pr).

Section Endless.
Variables (pr : problem) (cl : claim) (scale : Q) (pf : endless_proof).
Notation span := (scaled_period pr scale).
Notation n := (states pr).
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation cycle := (the_cycle pf).

Definition at_all_times := as_limits (ranges cl) ++ safe pr.
Definition once_settled := as_limits (cycle_ranges cl) ++ target pr.
Definition turns_later (k : N) := Binary Times (Number {| spelling := "k"; exactly := inject_Z (Z.of_N k) * scale |}) (period_expr pr).

Definition is_timeless := if jumps pr is [] then if objective pr is None then if slots pr is [(_, [])] then
  forallb (only (fun x => if x is Time then false else true)) (dynamics pr ++ map limited (safe pr ++ target pr)) else false else false else false.

(** The loop that the routes join. *)
Definition outer_loop := if the_funnel pf is Some f then funnel_loop f else cycle.
Definition loop_cell := whole_cell pr (entry_names (the_entry pf)) false.

Lemma loop_cell_spec p : has_good_names pr (entry_names (the_entry pf)) = true -> in_box (unknowns pr) p -> in_cell (constant_symbols pr (entry_names (the_entry pf)) p) loop_cell p.
Proof. intros Good Hp. apply (whole_cell_spec _ _ Good _ _ _ Hp (constant_cube _ _ Good _ Hp)); [reflexivity|discriminate]. Qed.

Section Findings.
Variables (times : timetable) (paths : list path) (outer_shots cycle_shots : list shot) (m : nat).

Definition route_survey P := survey pr (initial_fences pr) (path_shots P).
Definition outer_fences := let F := fold_right (fun P F => shared F (snd (route_survey P))) (all_fences pr) paths in lasting_fences pr (S (length F)) F outer_shots.
Definition cycle_fences := lasting_fences pr (S (length outer_fences)) outer_fences cycle_shots.
Definition longest_route := list_max (map (fun P => turn (path_end P)) paths).
Definition turns_after (laps : N) := (N.of_nat longest_route + laps * N.of_nat m)%N.
Definition entry_turns := turns_after (if the_funnel pf is Some f then funnel_laps f else 0%N).
Definition laps_claimed := Z.to_N (Qfloor (exactly (periods cl) / (inject_Z (Z.of_nat m) * scale))).

Definition meets_deadline (routes : list (list (shot * list fence))) outer (e : expr) :=
  is_at_most (turns_later entry_turns) e ||
  forallb (forallb (fun sF => is_positive (iworth e - finish (spot (fst sF))) || shows_bounds pr (view (fst sF)) (snd sF) (target pr))) routes &&
  let laps := Z.to_N (whole_part ((middle (iworth e / turn_range times) - float_of_nat longest_route) / float_of_nat m + 0x1p-30)) in
  forallb (fun b => all_show pr outer [b] ||
    if the_funnel pf is Some f then is_at_most (turns_later (turns_after laps)) e && keeps_near pr (funnel_loop f) outer_shots cycle_shots laps b else false) (one_sided (target pr)).

Definition flaw_in_claim : option string :=
  let routes := map (fun P => fst (route_survey P)) paths in
  let outer := fst (survey pr outer_fences outer_shots) in let late := fst (survey pr cycle_fences cycle_shots) in
  let r := laps_claimed in let periods_given := Qnum (Qred (exactly (periods cl))) in
  ensure forallb (fun P => let k := turn (path_end P) in is_turn_start k (path_end P) && (k mod m =? 0)%nat) paths or_else "a route does not end after whole laps";
  ensure (0 <? periods_given)%Z && Qeq_bool (exactly (periods cl)) (inject_Z periods_given) &&
    Qeq_bool (exactly (periods cl)) (inject_Z (Z.of_N r) * (inject_Z (Z.of_nat m) * scale)) && (if objective pr then r =? 1 else true)%N or_else "`periods` is not the cycle's";
  ensure is_at_most (turns_later entry_turns) (Number (entry_time cl)) or_else "`entry_time` is too early";
  ensure forallb (fun l => all_show pr l at_all_times) (outer :: routes) or_else "a range or a safe bound is not shown";
  ensure all_show pr late once_settled or_else "a range on the cycle or a target is not shown";
  ensure (if settle_by pr is Some e then meets_deadline routes outer e else true) or_else "the target is not shown by the deadline";
  ensure (if objective_ranges cl is Some (first, later) then forallb (fun P => achieves pr span times first 1 (path_shots P)) paths && achieves pr span times later m cycle_shots else true)
    or_else "the objective is not shown to be in its ranges";
  ensure bounds_only pr || is_gapped cycle && negb (Qle_bool 1 (exactly (contraction cl))) && is_le (ipow (point (shrinkage cycle)) (Z.of_N r)) (inumeral (contraction cl))
    or_else "`contraction` is too small, or not below 1";
  ensure bounds_only pr || has_radius pr (inumeral (radius cl)) late or_else "`radius` is too small";
  None.
End Findings.

Definition outer_lap times (cycle_lap : list shot * nat) : option (list shot) :=
  if the_funnel pf is Some f then do (shots, m) <- lap_of_loop pr times loop_cell (funnel_loop f); require (m =? snd cycle_lap)%nat && leads_to_cycle pr f cycle; Some shots
  else Some (fst cycle_lap).

Definition flaw_endless : option string := timetable_for pr span (map limited (at_all_times ++ once_settled)) (fun times =>
  ensure negb (is_version_1 pr) && (if horizon pr then false else true) && (Qeq_bool scale 1 || is_timeless) or_else "the scale is not 1, and the problem is not autonomous";
  ensure has_matching_objective pr (objective_ranges cl) or_else "the claim and the problem do not agree on having an objective";
  if lap_of_loop pr times loop_cell cycle is Some lap then
    if outer_lap times lap is Some outer then
      if paths_of pr times (the_entry pf) (Some (loop_start outer_loop)) is Some paths then flaw_in_claim times paths outer (fst lap) (snd lap)
      else Some "the routes are not shown to lead from the initial set"
    else Some "the funnel is not shown to lead into the cycle"
  else Some "the cycle is not shown to hold its solutions").

Lemma worth_turns k : worth (turns_later k) = INR (N.to_nat k) * T.
Proof. change (Q2R (inject_Z (Z.of_N k) * scale) * worth (period_expr pr) = INR (N.to_nat k) * (Q2R scale * worth (period_expr pr))). rewrite Q2R_mult, whole_value, INR_IZR_INZ, N_nat_Z. ring. Qed.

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
  destruct (lap_of_loop _ _ _ (funnel_loop f)) as [[l k]|] eqn:Lap; [|easy]. destruct (_ && _) eqn:A in Outer; [|easy]. injection Outer as ->. apply andb_prop in A as [->%Nat.eqb_eq A].
  split; [easy|]. intros ? [= <-]. easy.
Qed.

(** A path takes some route, which joins the outer loop after [J] periods, and is in the cycle from the entry on. *)
Lemma journey y : travels M V 0 y -> is_start pr (y 0) -> exists P J laps, In P paths /\ takes_path E (turn_start 0) y P /\ (longest_route paths = J + laps * m)%nat /\
  (forall t k, 0 <= t < INR J * T -> glimpsed E (fst (route_survey P)) (fun s => exists b, has (finish (spot s)) b /\ t <= b) y t k) /\
  (forall t k, INR J * T <= t -> glimpsed E outer (fun _ => True) y t k) /\ inside_from E x outer_loop (longest_route paths) y /\
  inside_from E x cycle K y /\ behind pr (cycle_fences paths outer_shots cycle_shots) (y (INR K * T)).
Proof.
  intros Hy Start. destruct loops_spec as (Cycle & Outer & Funnel), ok as [Proper _ _ Paths Ends], (paths_spec E _ _ _ y Proper Paths Hy Start) as (Good & P & I & Takes & Joins).
  destruct (andb_prop _ _ (Ends P I)) as [Stop Whole%Nat.eqb_eq], (path_glimpses E _ y P _ Proper Good Takes Stop Hy Start) as (At & Behind & Early). specialize (Joins _ eq_refl). rewrite At in Joins.
  set (J := turn (path_end P)) in *. destruct (lap_facts _ _ _ _ _ _ Outer) as (Hm & _ & HQ & _).
  assert (exists laps, longest_route paths = J + laps * m)%nat as [laps Longest].
  { assert (Le : (J <= longest_route paths)%nat) by (apply (proj1 (Forall_forall _ _) (proj1 (list_max_le _ _) (le_n _))), (in_map (fun P => turn (path_end P))), I).
    assert (Mod : (longest_route paths mod m = 0)%nat).
    { unfold longest_route. clear - Ends Hm. induction paths as [|P l IH]; [apply Nat.mod_0_l; lia|]. cbn [map list_max fold_right]. apply Nat.max_case; [|apply IH; auto using in_cons].
      now destruct (andb_prop _ _ (Ends P (in_eq _ _))) as [_ ?%Nat.eqb_eq]. }
    apply Nat.mod_divides in Whole as [a A], Mod as [b B]; try lia. exists (b - a)%nat. nia. }
  assert (In0 : inside_from E x outer_loop J y).
  { split; [apply (travels_later _ _ _ _ _ Hy)|now apply fits_norm]. apply Rmult_le_pos; [apply pos_INR|apply Rlt_le, (turn_positive _ _ _ (proj1 Proper))]. }
  unfold outer_fences in *. set (F0 := fold_right _ _ paths) in *. destruct (lasting_spec pr outer_shots (S (length F0)) F0) as [Sub Lasts].
  assert (Behind' : behind pr (lasting_fences pr (S (length F0)) F0 outer_shots) (y (INR J * T))).
  { apply (behind_incl _ _ _ _ Behind), (incl_tran Sub). unfold F0. clear - I. induction paths as [|P' l IH]; [easy|]. destruct I as [->|]; [apply shared_spec|eapply incl_tran; [apply incl_filter|auto]]. }
  exists P, J, laps. do 4 (split; [easy|]). split; [intros t k; now apply (loop_glimpses E _ _ _ _ _ Proper Outer)|].
  assert (In1 : inside_from E x outer_loop (longest_route paths) y) by (rewrite Longest; now apply (later_laps_in E _ _ _ _ _ Proper Outer)). split; [easy|].
  unfold entry_turns, turns_after. rewrite N2Nat.inj_add, N2Nat.inj_mul, !Nat2N.id. split.
  - unfold outer_loop in In1. destruct (the_funnel pf) as [f|]; [now apply (funnel_arrives E _ _ _ _ _ _ _ _ _ (Funnel _ eq_refl))|now rewrite Nat.add_0_r].
  - refine (behind_incl _ _ _ _ _ (proj1 (lasting_spec _ _ _ _))). rewrite Longest, <- Nat.add_assoc, <- Nat.mul_add_distr_r. now apply (guarded_laps E _ _ _ _ _ Proper Outer).
Qed.

Lemma cycle_glimpses y t k : travels M V 0 y -> is_start pr (y 0) -> INR K * T <= t -> glimpsed E late (fun _ => True) y t k.
Proof.
  intros Hy Start. destruct (journey y Hy Start) as (_' & _J & _l & _ & _ & _ & _ & _ & _ & In & Behind).
  apply (loop_glimpses E _ _ _ _ _ (setting_proper ok) (proj1 loops_spec)); try easy. apply lasting_spec.
Qed.

Lemma ever_glimpsed y t k : travels M V 0 y -> is_start pr (y 0) -> 0 <= t -> exists l Also, In l (outer :: map (fun P => fst (route_survey P)) paths) /\ glimpsed E l Also y t k.
Proof.
  intros Hy Start Ht. destruct (journey y Hy Start) as (P & J & _l & I & _ & _ & Early & Later & _).
  destruct (Rlt_le_dec t (INR J * T)); eexists _, _; (split; [|eauto]); [right; now apply (in_map (fun P => fst (route_survey P)))|now left].
Qed.

Lemma deadline_spec e y t k : meets_deadline times paths outer_shots cycle_shots m (map (fun P => fst (route_survey P)) paths) outer e = true -> all_show pr late once_settled = true ->
  travels M V 0 y -> is_start pr (y 0) -> 0 <= t -> worth e <= t -> meets (seen M V t (staged M V t (y t) k) (noise_at V t)) (target pr).
Proof.
  pose proof (setting_proper ok) as Proper. intros [Entry%at_most_spec|[Routes Loop]%andb_prop]%orb_prop Settled Hy Start T0 Ht.
  { rewrite worth_turns in Entry. exact (proj2 (meets_split _ _ _ (glimpse_shown E _ _ _ _ _ _ Proper (cycle_glimpses y t k Hy Start ltac:(lra)) Settled))). }
  destruct (journey y Hy Start) as (P & J & _l & I & _ & _ & Early & Later & In1 & _). destruct (Rlt_le_dec t (INR J * T)) as [L|L].
  - apply (glimpse_meets E _ _ _ _ _ _ Proper (Early t k (conj T0 L))). intros s F Is (b & Finish & Le). apply (in_map (fun P => fst (route_survey P))), (proj1 (forallb_forall _ _) Routes) in I.
    apply (proj1 (forallb_forall _ _) I), orb_prop in Is as [Is|]; [|easy]. cbn [fst] in Is. learn Is. lra.
  - apply one_sided_spec. intros b Hb. cbv zeta in Loop. apply (proj1 (forallb_forall _ _) Loop), orb_prop in Hb as [Shown|Near]; [exact (glimpse_shown E _ _ _ _ _ _ Proper (Later t k L) Shown)|].
    pose proof (proj2 (proj2 loops_spec)) as Funnel. unfold outer_loop in In1. destruct (the_funnel pf) as [f|]; [|easy]. apply andb_prop in Near as [Time%at_most_spec Near].
    apply (keeps_near_spec E _ _ _ _ _ _ _ _ _ _ _ _ _ (Funnel _ eq_refl) In1 Near). unfold turns_after in Time. rewrite worth_turns, N2Nat.inj_add, N2Nat.inj_mul, !Nat2N.id in Time. exact (Rle_trans _ _ _ Time Ht).
Qed.

Hypotheses (faithful : is_faithful pr span times) (endless : horizon pr = None).
Notation runs := (runs pr (unknown_values V) (noise_at V) (kick_at V)).

Lemma ever_covers a b : 0 <= a -> all_covered pr span a b.
Proof. intros Ha t Ht. split; [lra|easy]. Qed.

Lemma entry_after_0 : 0 <= INR K * T.
Proof. apply Rmult_le_pos; [apply pos_INR|apply Rlt_le, (turn_positive _ _ _ (proj1 (setting_proper ok)))]. Qed.

Lemma ever_sound y t k : travels M V 0 y -> is_start pr (y 0) -> 0 <= t -> is_sound M V t (y t) k.
Proof. intros Hy Start Ht. now destruct (ever_glimpsed y t k Hy Start Ht) as (? & ? & _ & ? & _). Qed.

Lemma path_of z b : 0 <= b -> runs z b -> let y := trajectory M V 0 (z 0) in travels M V 0 y /\ is_start pr (y 0) /\ forall t, 0 <= t <= b -> veq n (y t) (z t).
Proof. intros B. apply (runs_as_path pr span times V faithful (proj2 (setting_proper ok)) z b B (ever_covers _ _ (Rle_refl 0))). intros. now apply ever_sound. Qed.

Lemma endless_path z : (forall b, runs z b) -> exists y, travels M V 0 y /\ is_start pr (y 0) /\ forall t, 0 <= t -> veq n (y t) (z t).
Proof.
  intros H. destruct (path_of z 0 (Rle_refl 0) (H 0)) as (Hy & Start & _). eexists. split; [exact Hy|]. split; [easy|]. intros t Ht. apply (path_of z t Ht (H t)). lra.
Qed.

Theorem claim_bounded r : forallb (is_known pr span) (map limited (at_all_times ++ once_settled)) = true ->
  forallb (fun l => all_show pr l at_all_times) (outer :: map (fun P => fst (route_survey P)) paths) = true -> all_show pr late once_settled = true ->
  (if settle_by pr is Some e then meets_deadline times paths outer_shots cycle_shots m (map (fun P => fst (route_survey P)) paths) outer e else true) = true ->
  has_matching_objective pr (objective_ranges cl) = true -> periods cl * period pr = INR r * (INR m * T) -> (objective pr <> None -> r = 1%nat /\ T = period pr) ->
  (if objective_ranges cl is Some (first, later) then forallb (fun P => achieves pr span times first 1 (path_shots P)) paths && achieves pr span times later m cycle_shots else true) = true ->
  stays_bounded pr (unknown_values V) (noise_at V) (kick_at V) cl (INR K * T).
Proof.
  intros Known Always Settled Deadline Matching Lap Plain Achieves. pose proof (setting_proper ok) as Proper. pose proof entry_after_0 as E0. pose proof (turn_positive _ _ _ (proj1 Proper)) as HT.
  assert (Meets := fun t k a b l (I : incl l _) (T0 : 0 <= t) => meets_known pr span times V faithful t k a b l (known_part _ _ _ _ Known I) (ever_covers t (t + 1) T0 t ltac:(lra))). split.
  - intros z Hz. destruct (trajectory_spec M V 0 z (machine_fair _ _ _ _ faithful (proj2 Proper)) (Rle_refl 0)) as [At Hy]. exists (trajectory M V 0 z). split; [easy|]. rewrite <- At in Hz.
    split; [easy|]. apply (sound_obeys pr span times V faithful); [apply ever_covers; lra|easy|]. intros. now apply ever_sound.
  - intros z t k Ht (Hy & Start & Same)%path_of; [|easy]. apply (meets_split (variables pr _ t (stage pr _ _ t (z t) k) _)). destruct (ever_glimpsed _ t k Hy Start Ht) as (l & Also & I & G).
    eapply Meets, (glimpse_shown E _ _ _ _ _ _ Proper G (proj1 (forallb_forall _ _) Always _ I)); [now apply incl_appl|easy|apply Same; lra].
  - intros z t k Ht (Hy & Start & Same)%path_of; [|lra]. apply (meets_split (variables pr _ t (stage pr _ _ t (z t) k) _)).
    eapply Meets, (glimpse_shown E _ _ _ _ _ _ Proper (cycle_glimpses _ t k Hy Start Ht) Settled); [now apply incl_appr|lra|apply Same; lra].
  - intros e z t k Due T0 Ht (Hy & Start & Same)%path_of; [|easy]. rewrite Due in Deadline.
    eapply Meets, (deadline_spec _ _ t k Deadline Settled Hy Start T0 Ht); [now apply incl_appr, incl_appr|easy|apply Same; lra].
  - intros z (y & Hy & Start & Same)%endless_path. unfold has_matching_objective in Matching. destruct (objective pr) as [goal|] eqn:O, (objective_ranges cl) as [[first later]|]; try easy.
    destruct (Plain ltac:(easy)) as [-> Unit]. rewrite Lap, <- Unit. change (INR 1) with 1. rewrite Rmult_1_l. apply andb_prop in Achieves as [First Later].
    destruct (journey y Hy Start) as (P & _J & _l & I & (Chain & All & _) & _ & _ & _ & _ & In & _), loops_spec as [Cycle _], (lap_facts _ _ _ _ _ _ Cycle) as (Hm & _ & _ & (c' & Chain' & _) & _).
    assert (Pos : forall j, 0 <= INR j * T) by (intros j; pose proof (pos_INR j); cbn in *; nra).
    assert (A := achieves_spec E _ 1 0 y z _ _ Proper faithful (proj1 (forallb_forall _ _) First _ I) Chain (travels_later _ _ _ _ _ Hy (Pos _)) All (ever_covers _ _ (Pos _))
      (fun t Ht => Same t (Rle_trans _ _ _ (Pos _) (proj1 Ht)))).
    assert (B := fun j => let H := later_laps_in E _ _ _ _ _ Proper Cycle _ _ j In in achieves_spec E _ m _ y z _ _ Proper faithful Later Chain' (proj1 H)
      (proj2 (proj2 (next_lap_in E _ _ _ _ _ Proper Cycle _ _ H))) (ever_covers _ _ (Pos _)) (fun t Ht => Same t (Rle_trans _ _ _ (Pos _) (proj1 Ht)))).
    cbn [the_problem the_span the_world] in A, B. rewrite O in A, B. destruct goal as [e|goals]; split.
    + change (INR 0) with 0 in A. change (INR (0 + 1)) with 1 in A. now rewrite Rmult_0_l, Rmult_1_l in A.
    + intros j. specialize (B j). rewrite !plus_INR, mult_INR in B. rewrite S_INR. refine (eq_ind _ (fun P => P) B _ _). f_equal; ring.
    + rewrite <- (Rmult_1_l T). exact (A 0%nat (le_n _)).
    + intros j. rewrite <- Rmult_plus_distr_r, <- plus_INR. replace (K + S j)%nat with (K + j / m * m + S (j mod m))%nat by (pose proof (Nat.div_mod j m); lia). apply B, Nat.mod_upper_bound. lia.
Qed.

Theorem claim_converges r : is_gapped cycle = true -> (0 < r)%nat -> periods cl * period pr = INR r * (INR m * T) -> exact (shrinkage cycle) ^ r <= contraction cl ->
  has_radius pr (inumeral (radius cl)) late = true -> converges pr (unknown_values V) (noise_at V) (kick_at V) cl (INR K * T)
    (fun s => tube_center pr (inumeral (radius cl)) M edge late (s - INR (lap_of (INR m * T) s) * (INR m * T))) (norm_gap (qnorm n (stored_matrix x (gap_trees cycle)))).
Proof.
  intros Gapped R0%lt_0_INR Lap Factor Radius. pose proof (setting_proper ok) as Proper. destruct loops_spec as [Cycle _]. pose proof (loop_contracts E _ _ _ _ _ Proper Cycle K Gapped) as Contracts.
  destruct (times_positive _ _ _ _ _ _ _ _ _ Contracts) as [Long E0]. cbn [the_problem the_span the_world] in Contracts, Long, E0. pose proof (proj1 (proj2 (proj2 (proj2 (proj2 (proj2 (lap_facts _ _ _ _ _ _ Cycle)))) Gapped))) as HP.
  assert (Circles : forall y, travels M V 0 y -> is_start pr (y 0) -> inside_from E x cycle K y /\ behind pr (cycle_fences paths outer_shots cycle_shots) (y (INR K * T))).
  { intros y Hy Start. now destruct (journey y Hy Start) as (? & ? & ? & _ & _ & _ & _ & _ & _ & ?). }
  assert (Pos : forall k, 0 <= INR k * (INR r * (INR m * T))) by (intros k; apply Rmult_le_pos; [apply pos_INR|nra]). split; cbv zeta; rewrite Lap.
  - intros z k s Hs Runs. set (t := _ + s) in *. specialize (Pos k). apply path_of in Runs as (Hy & Start & Same); [|unfold t; lra]. destruct (Circles _ Hy Start) as [In Behind].
    destruct (lap_facts _ _ _ _ _ _ Cycle) as (_ & _ & _ & (c' & Chain & Stop) & _). pose proof (lap_of_bounds _ s Long (proj1 Hs)) as Phase. set (j := lap_of _ s) in *.
    rewrite <- (survey_shots pr cycle_shots (cycle_fences paths outer_shots cycle_shots)) in Chain.
    pose proof (radius_spec E _ _ _ _ _ _ _ (s - INR j * (INR m * T)) Proper (has_numeral _) Radius Chain
      (proj2 (guarded_laps E _ _ _ _ _ Proper Cycle _ K _ (k * r + j) (proj2 (lasting_spec _ _ _ _)) In Behind))) as Near. cbv zeta in Near. cbn [the_problem the_span the_world the_edges] in Near.
    replace (_ + (s - _)) with t in Near by (unfold t; rewrite !plus_INR, !mult_INR, plus_INR, mult_INR; ring). eapply Rle_trans, Near.
    + right. rewrite euclidean_norm. apply norm2_ext. intros i Hi. f_equal. symmetry. apply (after_agrees pr span times V faithful); [apply (ever_covers t (t + 1))|apply Same|easy]; unfold t; lra.
    + pose proof (instant_start _ _ _ (proj1 Proper) 0 0) as A. pose proof (proj1 (turn_start_spec _ _ _ (proj1 Proper) 0 _ _ Stop)) as B. unfold instant in A, B. cbn [the_problem the_span the_edges Nat.add] in A, B.
      change (INR 0) with 0 in A, B. lra.
  - intros y z k Ry Rz. split; [unfold norm_gap|now apply norm_gap_zero, qnorm_is_norm]. pose proof (Pos k). pose proof (Pos (S k)). apply path_of in Ry as (Hy & Sy & Ey), Rz as (Hz & Sz & Ez); try lra.
    pose proof (laps_shrink _ _ _ _ _ _ _ _ _ Contracts _ _ (k * r) r (proj1 (Circles _ Hy Sy)) (proj1 (Circles _ Hz Sz))) as Shrinks.
    replace (INR (k * r + r) * _) with (INR (S k) * (INR r * (INR m * T))) in Shrinks by (rewrite plus_INR, mult_INR, S_INR; ring). rewrite mult_INR, (Rmult_assoc (INR k)) in Shrinks.
    assert (Order : INR k * (INR r * (INR m * T)) <= INR (S k) * (INR r * (INR m * T))) by (rewrite S_INR; nra).
    erewrite !(qdist_ext HP (trajectory _ _ _ _ _)) in Shrinks by (apply Ey || apply Ez; lra). eapply Rle_trans; [exact Shrinks|]. apply Rmult_le_compat_r; [apply qnorm_nonneg|easy].
  - intros Const. destruct (periodic_path _ _ _ _ _ _ _ _ _ Contracts Const) as (o & Ho & Repeats).
    assert (Again : forall t i, INR K * T <= t -> (i < n)%nat -> o (t + INR r * (INR m * T)) i = o t i) by (intros t i Ht Hi; apply (repeats_later (fun t => o t i) (INR K * T)); [lra|intros; now apply Repeats|easy]).
    exists o. split; [|split; [intros t Ht i; now apply Again|]].
    + intros b. apply (sound_obeys pr span times V faithful); [now apply ever_covers|apply Ho|]. intros t k Ht. now apply (loop_glimpses E _ _ _ _ _ Proper Cycle [] K o t k (incl_nil_l _) Ho).
    + intros z (y & Hy & Start & Same)%endless_path. assert (Limit : each_state pr (fun i => is_lim (fun t => z t i - o t i) p_infty 0)).
      { intros i Hi. eapply is_lim_ext_loc, (gap_vanishes _ _ _ _ _ _ _ _ _ Contracts y o i (proj1 (Circles _ Hy Start)) Ho Hi). exists 0. intros t Ht. now rewrite Same by (easy || lra). }
      split; [easy|]. intros Rep t Ht i Hi. apply Rminus_diag_uniq, (repeating_limit (fun t => z t i - o t i) (INR K * T) (INR r * (INR m * T))); auto; [nra|].
      intros s Hs. now rewrite Again, (Rep s Hs i Hi).
Qed.
End Paths.

Theorem endless_holds : flaw_endless = None -> holds pr (ForEver cl).
Proof.
  intros (Posed & Known & times & edge & F & Faithful & Table)%timetable_for_spec. destruct (_ && _) eqn:Kind in F; [|easy]. destruct (has_matching_objective _ _) eqn:Matching; [|easy].
  destruct (lap_of_loop _ _ _ _) as [[cycle_shots m]|] eqn:Cycle; [|easy]. destruct (outer_lap _ _) as [outer_shots|] eqn:Outer; [|easy]. destruct (paths_of _ _ _ _) as [paths|] eqn:Paths; [|easy].
  unfold flaw_in_claim in F. cbv zeta in F. cbn [fst snd] in F. repeat match type of F with (if ?a then _ else _) = None => destruct a eqn:?; [|easy] end. clear F.
  rename Heqb into Ends, Heqb0 into Periods, Heqb1 into Entry, Heqb2 into Always, Heqb3 into Settled, Heqb4 into Deadline, Heqb5 into Achieves, Heqb6 into Factor, Heqb7 into Radius.
  apply andb_prop in Kind as [[Second%negb_true_iff Endless]%andb_prop Scale], Periods as [[[Whole%Z.ltb_lt Given%Qeq_bool_eq%Qeq_eqR]%andb_prop Laps%Qeq_bool_eq%Qeq_eqR]%andb_prop Once].
  assert (NoEnd : horizon pr = None) by now destruct (horizon pr). rewrite !Q2R_mult, !whole_value, <- N_nat_Z, <- !INR_IZR_INZ in *. set (r := N.to_nat (laps_claimed m)) in *.
  change (Q2R (exactly (periods cl))) with (numeral_value (periods cl)) in *. assert (Turn : T = Q2R scale * period pr) by now rewrite <- worth_period.
  assert (Lap : periods cl * period pr = INR r * (INR m * T)) by (rewrite Laps, Turn; ring).
  assert (Unit : T = period pr \/ is_autonomous pr).
  { apply orb_prop in Scale as [S%Qeq_bool_eq%Qeq_eqR|S]; [left; rewrite Turn, S, RMicromega.Q2R_1; ring|right]. unfold is_timeless, is_autonomous in *.
    destruct (jumps pr), (objective pr), (slots pr) as [|[d []] []]; try easy. repeat (split; [eauto|]). now apply forallb_forall. }
  assert (Ok : forall p w kick, in_box (unknowns pr) p -> is_disturbance pr w /\ (forall t k, is_noise pr (kick t k)) -> is_checked times edge paths outer_shots cycle_shots m (world_of p w kick)).
  { intros p w kick Hp Hw. split; try easy. now apply forallb_forall. }
  split; [easy|]. split; [exists (Z.to_nat (Qnum (Qred (exactly (periods cl))) - 1)); rewrite Given, INR_IZR_INZ; f_equal; lia|].
  apply at_most_spec in Entry. rewrite worth_turns in Entry. set (K := N.to_nat (entry_turns paths m)) in *. exists (INR K * T).
  split; [split; [apply Rmult_le_pos; [apply pos_INR|apply Rlt_le, (turn_positive _ _ _ Table)]|easy]|].
  split; [rewrite Second; intros [|N]; [easy|]; destruct Unit as [->|]; [eauto|easy]|]. split.
  - intros p w kick Hp Hw. apply (claim_bounded _ _ _ _ _ _ _ (Ok p w kick Hp Hw) Faithful NoEnd r); try easy. intros O. split; [|destruct Unit as [|(_ & ? & _)]; easy].
    destruct (objective pr); [|easy]. apply N.eqb_eq in Once. unfold r. now rewrite Once.
  - intros Converges. rewrite Converges in Factor, Radius. apply andb_prop in Factor as [[Gapped Below%negb_true_iff%is_below_1]%andb_prop Factor]. learn Factor. rewrite <- pow_powerRZ in Factor.
    split; [easy|]. eexists _, (fun p => norm_gap (qnorm n (stored_matrix (constant_symbols pr (entry_names (the_entry pf)) p) (gap_trees cycle)))). split; [|split; [now rewrite Second|]].
    + intros p Hp. apply norm_is_gap, qnorm_is_norm. unfold paths_of in Paths. destruct (has_good_names _ _) eqn:Good; [|easy].
      refine (proj1 (proj2 (proj2 (proj2 (proj2 (proj2 (lap_facts (Build_setting pr span times edge (world_of p (fun _ => p) (fun _ _ => p))) loop_cell _ _ _ _ (conj Cycle _))))) Gapped))).
      exact (loop_cell_spec _ Good Hp).
    + intros p w kick Hp Hw. apply (claim_converges _ _ _ _ _ _ _ (Ok p w kick Hp Hw) Faithful NoEnd r); try easy. apply IZR_lt in Whole. destruct r; [simpl in Laps; lra|lia].
Qed.
End Endless.
