(** Judges the claim by the findings of the whole argument, and proves it from them. *)

From Coq Require Import Qround Nnat.
From Tubecert Require Export Joins Centers Questions LastInputs.

Definition world_of p w kick := {| unknown_values := p; noise_at := w; kick_at := kick |}.

Section Verdict.
Variables (pr : problem) (f : findings).
Notation n := (states pr).
Notation m := (lap_periods f).
Notation K := (N.to_nat (entry_laps f)).

(** The bounds come first, so that they can cut the ranges. *)
Definition flaw_in_ranges (always late : list range) : option string :=
  ensure keeps_all f Always [] (safe pr) or_else "a safe bound is not shown";
  ensure keeps_all f Late (safe pr) (target pr) or_else "a target is not shown";
  ensure keeps_all f Always (safe pr) (as_limits always) or_else "a range is not shown";
  ensure keeps_all f Late (safe pr ++ target pr ++ as_limits always) (as_limits late)
    or_else (if horizon pr then "a final range is not shown" else "a range on the cycle is not shown");
  None.

Lemma keeps_all_spec T W known bounds V v : are_true pr T f -> keeps_all f W known bounds = true -> is_allowed pr V -> observed pr V (lap_time T m K) W v ->
  meets v known -> meets v bounds.
Proof.
  intros True H Allowed Seen Known b B%(proj1 (forallb_forall _ _) H). apply (ends_spec v b), in_eq.
  intros e [(c & I & C)%existsb_exists|E]%(proj1 (forallb_forall _ _) B)%orb_prop;
    [exact (follows_from_spec _ _ _ _ C I Known)|exact (true_keeps _ _ _ True _ _ _ _ E Allowed Seen)].
Qed.

Lemma ranges_spec T always late V v : are_true pr T f -> flaw_in_ranges always late = None -> is_allowed pr V ->
  (observed pr V (lap_time T m K) Always v -> meets v (as_limits always) /\ meets v (safe pr)) /\
  (observed pr V (lap_time T m K) Late v -> meets v (as_limits late) /\ meets v (target pr)).
Proof.
  unfold flaw_in_ranges. intros True H Allowed. repeat match type of H with (if ?a then _ else _) = None => destruct a eqn:?; [|easy] end.
  assert (Keeps := fun W known bounds H => keeps_all_spec T W known bounds V v True H Allowed). assert (Nothing : meets v []) by easy.
  assert (A : observed pr V (lap_time T m K) Always v -> meets v (as_limits always) /\ meets v (safe pr)) by (split; eauto). split; [easy|].
  intros Seen. destruct (A (observed_always _ _ _ _ _ Seen)). split; eauto 6 using meets_both.
Qed.

Lemma mean_inside V y e a b r : objective pr = Some (Mean e) -> a < b -> scores pr V y a b false (fst r : numeral) -> scores pr V y a b true (snd r : numeral) ->
  has_mean pr (unknown_values V) (noise_at V) (kick_at V) e y a b r.
Proof.
  unfold scores. intros -> L (D & I & HI & Low) (_ & I' & HI' & High). split; [easy|]. exists I. split; [easy|].
  apply (is_RInt_unique (V := R_CompleteNormedModule)) in HI, HI'. cbv zeta in *. rewrite HI in HI'. subst I'.
  split; [apply (Rle_div_r _ I)|apply (Rle_div_l I)]; simpl in *; lra.
Qed.

Lemma first_score_spec T r V y : are_true pr T f -> 0 < T -> scores_in (first_score f) r = true -> is_allowed pr V -> is_whole_run pr V y ->
  match objective pr with
  | Some (Mean e) => has_mean pr (unknown_values V) (noise_at V) (kick_at V) e y 0 T r
  | Some (Reach goals) => inside r (distance_to goals (y T))
  | None => True
  end.
Proof.
  intros Truth HT [Low High]%andb_prop Allowed Whole. apply (true_first_score _ _ _ Truth _ _ V y) in Low, High; try easy.
  destruct (objective pr) as [[]|] eqn:O; [now apply mean_inside| |easy]. unfold scores in *. now rewrite O in *.
Qed.

(** * Up to a horizon *)

Definition flaw_at_horizon (cl : horizon_claim) : option string :=
  ensure has_matching_objective pr (run_objective cl) or_else "the claim and the problem do not agree on having an objective";
  if flaw_in_ranges (run_ranges cl) (final_ranges cl) is Some flaw then Some flaw else
  ensure (if run_objective cl is Some r then scores_in (first_score f) r else true) or_else "the objective is not shown to be in its range";
  None.

(** A claim up to a horizon holds if true findings show no flaw in it. *)
Theorem horizon_holds H cl : horizon pr = Some H -> is_framed pr (worth H) -> are_true pr (worth H) f -> flaw_at_horizon cl = None -> holds pr (Until H cl).
Proof.
  unfold flaw_at_horizon. intros Horizon (Posed & HT & _) Truth. destruct (has_matching_objective _ _) eqn:Matching; [|easy].
  destruct (flaw_in_ranges _ _) eqn:Ranges; [easy|].
  destruct (if run_objective cl is Some _ then _ else _) eqn:Score; [intros _|easy]. do 2 (split; [easy|]). intros p w kick Hp Hw. set (V := world_of p w kick).
  assert (Allowed : is_allowed pr V) by now split. assert (Kept := fun v => ranges_spec _ _ _ V v Truth Ranges Allowed). cbn [observed] in Kept.
  rewrite Horizon in Kept. split.
  - intros x (y & At & Whole)%(true_existence _ _ _ Truth V _ Allowed). exists y. split; [easy|]. apply Whole. intros e E. right. congruence.
  - intros y t k Ht Runs x. destruct (proj1 (Kept (variables pr p t x (w t)))) as [?%meets_ranges ?]; [|easy]. left. exists y, t, k. do 2 (split; [easy|]).
    split; [|easy]. intros e E. now replace e with H by congruence.
  - intros y Runs. assert (Arrives : forall u, at_left (worth H) (fun t => inputs pr t = u) ->
      arriving pr V (environment (worth H) (y (worth H)) u p (w (worth H)))).
    { intros u Left. now exists H, y, u. }
    destruct (inputs_from_left pr (worth H)) as [u A%Arrives]; [apply Posed|]. split; [exact (meets_ranges _ _ (proj1 (proj1 (Kept _) (or_intror A))))|].
    split; [exact (meets_ranges _ _ (proj1 (proj2 (Kept _) A)))|]. intros u' A'%Arrives. apply meets_both; apply Kept; auto.
  - intros y Runs. unfold has_matching_objective in Matching. destruct (run_objective cl) as [r|]; [|now destruct (objective pr)].
    apply (first_score_spec _ _ V y Truth HT) in Score; [now destruct (objective pr) as [[]|]|easy|]. intros b B.
    exact (runs_earlier pr V _ _ _ Runs (B _ Horizon)).
Qed.

(** * For all time. The proof's period is [scale] times the problem's. *)

Variables (scale : Q) (cl : claim).

Definition scaled_period := Binary Times (Number {| spelling := "scale"; exactly := scale |}) (period_expr pr).
Notation T := (worth scaled_period).

(** How many of the findings' laps make one of the claim's. *)
Definition laps_claimed := Z.to_N (Qceiling (/ scale)).
Notation r := (N.to_nat laps_claimed).

Definition is_timeless := if jumps pr is [] then if objective pr is None then if slots pr is [(_, [])] then
  forallb (only is_not_time) (dynamics pr ++ map limited (safe pr ++ target pr)) else false else false else false.

Definition has_right_periods := let given := Qnum (Qred (exactly (periods cl))) in
  (0 <? given)%Z && Qeq_bool (exactly (periods cl)) (inject_Z given) &&
  Qeq_bool (exactly (periods cl)) (inject_Z (Z.of_N laps_claimed) * (inject_Z (Z.of_nat m) * scale)).

(** By the argument's own centre, by its slabs, or by half the diagonal of the late box. *)
Definition has_radius_claimed (c : convergence) := let Radius := inumeral (radius cl) in
  stays_within c Radius || (if tube_slabs c is Some l then has_thin_slabs n Radius m l else false) ||
  is_small_box n Radius (within_bounds n (as_limits (cycle_ranges cl) ++ safe pr ++ target pr) (late_box f tt)).

Definition flaw_in_convergence : option string :=
  if converging f is Some c then
    ensure implb (in_logarithms c) (logarithmic cl) or_else "the gaps are in logarithms, and the file does not say so";
    ensure negb (Qle_bool 1 (exactly (contraction cl))) && shrinks_in c laps_claimed (inumeral (contraction cl)) or_else "`contraction` is too small, or not below 1";
    ensure has_radius_claimed c or_else "`radius` is too small";
    None
  else Some "the argument does not show convergence".

Definition flaw_for_all_time : option string :=
  ensure Qeq_bool scale 1 || is_timeless or_else "the scale is not 1, and the problem is not autonomous";
  ensure has_matching_objective pr (objective_ranges cl) or_else "the claim and the problem do not agree on having an objective";
  ensure has_right_periods or_else "`periods` is not that of the argument";
  ensure is_at_most (entry_expr scaled_period f) (Number (entry_time cl)) or_else "`entry_time` is too early";
  if flaw_in_ranges (ranges cl) (cycle_ranges cl) is Some flaw then Some flaw else
  ensure (if settle_by pr is Some e then is_at_most (entry_expr scaled_period f) e || keeps_all f (From e) (safe pr) (target pr) else true)
    or_else "the target is not shown by the deadline";
  ensure (if objective_ranges cl is Some (first, later) then scores_in (first_score f) first && scores_in (later_score f) later else true)
    or_else "the objective is not shown to be in its ranges";
  if bounds_only pr then None else flaw_in_convergence.

Lemma unscaled_or_autonomous : Qeq_bool scale 1 || is_timeless = true -> T = period pr \/ is_autonomous pr.
Proof.
  intros [S%Qeq_bool_eq%Qeq_eqR|S]%orb_prop; [left; change (Q2R scale * worth (period_expr pr) = period pr); rewrite S, RMicromega.Q2R_1, worth_period; ring|right].
  unfold is_timeless, is_autonomous in *. destruct (jumps pr), (objective pr), (slots pr) as [|[d []] []]; try easy. repeat (split; [eauto|]).
  now apply forallb_forall.
Qed.

Lemma periods_spec : has_right_periods = true -> (exists k, periods cl = INR (S k) :> R) /\ (0 < r)%nat /\ periods cl * period pr = INR r * (INR m * T).
Proof.
  unfold has_right_periods. generalize (Qnum (Qred (exactly (periods cl)))).
  intros k [[Whole%Z.ltb_lt Given%Qeq_bool_eq%Qeq_eqR]%andb_prop Laps%Qeq_bool_eq%Qeq_eqR]%andb_prop.
  rewrite !Q2R_mult, !whole_value, <- N_nat_Z, <- !INR_IZR_INZ in *. change (Q2R (exactly (periods cl))) with (numeral_value (periods cl)) in *.
  split; [exists (Z.to_nat (k - 1)); rewrite Given, INR_IZR_INZ; f_equal; lia|]. split; [apply IZR_lt in Whole; destruct r; [simpl in Laps; lra|lia]|].
  change T with (Q2R scale * worth (period_expr pr)). rewrite Laps, worth_period. ring.
Qed.

Section Endless.
Hypotheses (endless : horizon pr = None) (T_positive : 0 < T) (truth : are_true pr T f) (ranges_kept : flaw_in_ranges (ranges cl) (cycle_ranges cl) = None).
Hypotheses (r_positive : (0 < r)%nat) (lap_claimed : periods cl * period pr = INR r * (INR m * T)).
Notation entry := (lap_time T m K).

Lemma claimed_lap_start k : entry + INR k * (periods cl * period pr) = lap_time T m (K + k * r).
Proof. rewrite lap_claimed, lap_time_sum, mult_INR. ring. Qed.

Lemma passes V y a t k : a <= t -> 0 <= t -> runs_in pr V y t ->
  passing pr V a (variables pr (unknown_values V) t (stage pr (unknown_values V) (kick_at V) t (y t) k) (noise_at V t)).
Proof. intros. exists y, t, k. do 2 (split; [easy|]). split; [intros e; congruence|easy]. Qed.

Lemma kept_late V v : is_allowed pr V -> passing pr V entry v -> meets v (as_limits (cycle_ranges cl)) /\ meets v (safe pr) /\ meets v (target pr).
Proof.
  intros Allowed P. assert (Seen : observed pr V entry Late v) by (cbn; now rewrite endless).
  destruct (ranges_spec _ _ _ V v truth ranges_kept Allowed) as [[]%(fun H => H (observed_always _ _ _ _ _ Seen)) []]; easy.
Qed.

Lemma bounded_spec V : is_allowed pr V -> T = period pr \/ is_autonomous pr -> has_matching_objective pr (objective_ranges cl) = true ->
  (if settle_by pr is Some e then is_at_most (entry_expr scaled_period f) e || keeps_all f (From e) (safe pr) (target pr) else true) = true ->
  (if objective_ranges cl is Some (first, later) then scores_in (first_score f) first && scores_in (later_score f) later else true) = true ->
  stays_bounded pr (unknown_values V) (noise_at V) (kick_at V) cl entry.
Proof.
  intros Allowed Unit Matching Deadline Score. pose proof (lap_time_nonneg T m T_positive K) as E0. pose proof (true_lap _ _ _ truth) as Hm. cbv zeta in Hm.
  assert (Ever := fun y t k T0 Runs => proj1 (ranges_spec _ _ _ V _ truth ranges_kept Allowed) (or_introl (passes V y 0 t k T0 T0 Runs))). split.
  - intros x (y & At & Whole)%(true_existence _ _ _ truth V _ Allowed). exists y. split; [easy|]. intros b. apply Whole. intros e. congruence.
  - intros y t k T0 Runs. now destruct (Ever y t k T0 Runs) as [?%meets_ranges ?].
  - intros y t k Ht Runs. now destruct (kept_late V _ Allowed (passes V y _ t k Ht ltac:(lra) Runs)) as (?%meets_ranges & _ & ?).
  - intros e y t k Due T0 Ht Runs. rewrite Due in Deadline. apply orb_prop in Deadline as [Entry%at_most_spec|Keeps].
    + rewrite worth_entry in Entry. apply (kept_late V _ Allowed), passes; easy || lra.
    + apply (keeps_all_spec _ _ _ _ V _ truth Keeps Allowed); [split; [easy|now apply passes]|now apply Ever].
  - intros y Runs. unfold has_matching_objective in Matching. destruct (objective_ranges cl) as [[first later]|]; [|now destruct (objective pr)].
    assert (Whole : is_whole_run pr V y) by (intros b _; apply Runs). apply andb_prop in Score as [First [Low High]%andb_prop].
    apply (first_score_spec _ _ V y truth T_positive) in First; try easy. apply (true_later_score _ _ _ truth _ _ V y) in Low, High; try easy.
    destruct Unit as [Unit|(_ & O & _)]; [|now rewrite O in Matching].
    destruct (objective pr) as [[e|goals]|] eqn:O; [..|easy]; (split; [now rewrite <- Unit|]); intros k.
    + rewrite !claimed_lap_start, Nat.mul_succ_l, Nat.add_assoc. apply mean_inside; [easy| |eapply mean_over_laps; eauto; lia..].
      rewrite (lap_time_sum _ _ (_ + _)). pose proof (lap_above_0 T m T_positive Hm). pose proof (lt_0_INR _ r_positive). nra.
    + unfold scores_later, scores in Low, High. rewrite O in Low, High. unfold lap_time. rewrite <- Unit, <- Rmult_plus_distr_r, <- plus_INR, Nat.add_succ_r.
      split; [apply Low|apply High]; lia.
Qed.

Lemma radius_claimed_spec c : is_true_convergence pr T m K c -> has_radius_claimed c = true -> has_center pr T m K (radius cl).
Proof.
  pose proof (true_lap _ _ _ truth) as Hm. pose proof (has_numeral (radius cl)) as Has. intros [_ _ Center Slabs] [[H|H]%orb_prop|H]%orb_prop; [eauto| |].
  - destruct (tube_slabs c); [|easy]. eapply center_of_slabs; eauto.
  - eapply center_of_box; eauto. intros V v Allowed P. destruct (kept_late V v Allowed P) as (? & ? & ?). apply within_bounds_spec; [auto using meets_both|].
    apply (true_late_box _ _ _ truth V _ Allowed). cbn. now rewrite endless.
Qed.

Lemma convergence_spec : flaw_in_convergence = None -> contraction cl < 1 /\ exists center gap,
  (forall p, in_box (unknowns pr) p -> is_gap pr (logarithmic cl) (gap p)) /\ for_every pr (fun p w kick => converges pr p w kick cl entry center (gap p)).
Proof.
  unfold flaw_in_convergence. destruct (converging f) as [c|] eqn:C; [|easy]. apply (true_convergence _ _ _ truth) in C; [|easy].
  pose proof (true_lap _ _ _ truth) as Hm. cbv zeta in *.
  destruct (implb _ _) eqn:Logs; [|easy]. destruct (_ && _) eqn:Factor; [|easy]. destruct (has_radius_claimed c) eqn:Radius; [intros _|easy].
  apply andb_prop in Factor as [Below%negb_true_iff%is_below_1 Factor]. destruct (shrinks_in_spec _ _ _ _ Factor (has_numeral _)) as (q & Shrinks & Q0 & Power).
  apply (true_shrinking _ _ _ _ _ C), shrinking_over_laps in Shrinks as (gap & Gap & Shrinks); try easy.
  apply (radius_claimed_spec _ C), center_over_laps in Radius as [center Near]; try easy.
  split; [easy|]. exists center, gap. split; [intros p Hp; apply (gap_in_logarithms _ _ _ _ (Gap p Hp)); now destruct (in_logarithms c)|].
  intros p w kick Hp Hw. set (V := world_of p w kick). assert (Allowed : is_allowed pr V) by now split. split; cbv zeta.
  - intros y k s Hs. rewrite claimed_lap_start, euclidean_norm. apply (Near V); easy || lia.
  - intros y z k. rewrite !claimed_lap_start, Nat.mul_succ_l, Nat.add_assoc. intros Ry Rz.
    destruct (Shrinks V y z (K + k * r)%nat r) as [Le Zero]; try easy; [lia|].
    split; [|easy]. apply (Rle_trans _ _ _ Le), Rmult_le_compat_r, Power. exact (gap_nonneg _ _ _ _ _ (Gap p Hp)).
  - intros Const. destruct (true_cycle _ _ _ _ _ C V Allowed Const) as (cycle & Obeys & Repeats & Attracts). rewrite lap_claimed.
    pose proof (repeats_over_laps pr T m T_positive Hm _ _ r Repeats) as Again. exists cycle. do 2 (split; [easy|]). intros y Runs.
    assert (Limit := fun i => Attracts y i (fun b _ => Runs b)). split; [exact Limit|]. intros Own t Ht i Hi.
    apply Rminus_diag_uniq, (repeating_limit (fun t => y t i - cycle t i) entry (INR r * (INR m * T))); auto.
    + apply Rmult_lt_0_compat; [now apply lt_0_INR|now apply lap_above_0].
    + intros s Hs. now rewrite (Again s Hs i Hi), (Own s Hs i Hi).
Qed.
End Endless.

(** A claim for all time holds if true findings show no flaw in it. *)
Theorem endless_holds : is_version_1 pr = false -> horizon pr = None -> is_framed pr T -> are_true pr T f -> flaw_for_all_time = None -> holds pr (ForEver cl).
Proof.
  unfold flaw_for_all_time. intros Second Endless (Posed & HT & _) Truth. destruct (_ || is_timeless) eqn:Unit; [|easy].
  destruct (has_matching_objective _ _) eqn:Matching; [|easy].
  destruct has_right_periods eqn:Periods; [|easy]. destruct (is_at_most _ (Number _)) eqn:Entry; [|easy]. destruct (flaw_in_ranges _ _) eqn:Ranges; [easy|].
  destruct (if settle_by pr is Some _ then _ else _) eqn:Deadline; [|easy]. destruct (if objective_ranges cl is Some (_, _) then _ else _) eqn:Score; [|easy].
  intros Converges.
  apply unscaled_or_autonomous in Unit. apply periods_spec in Periods as (Whole & Hr & Lap). apply at_most_spec in Entry. rewrite worth_entry in Entry.
  do 2 (split; [easy|]). exists (lap_time T m K). split; [split; [now apply lap_time_nonneg|easy]|]. rewrite Second.
  split; [intros [|]; [easy|]; destruct Unit as [<-|]; [now exists (K * m)%nat|easy]|]. split.
  - intros p w kick Hp Hw. now apply (bounded_spec Endless HT Truth Ranges Hr Lap (world_of p w kick)).
  - intros B. rewrite B in Converges. apply convergence_spec in Converges as (? & center & gap & ? & ?); try easy. split; [easy|]. now exists center, gap.
Qed.
End Verdict.
