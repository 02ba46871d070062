(** From the tubes to the specification. *)

From Tubecert Require Export Cycle Assembly.

Lemma solves_for_ever sys w a b y z : a <= b -> solves sys w a b y -> (forall c, solves sys w b c z) -> z b = y b ->
  exists u, u a = y a /\ forall c, solves sys w a c u.
Proof.
  intros H Hy Hz E. exists (fun t => if Rle_dec t b then y t else z t). split; [now destruct Rle_dec|]. intros c.
  apply (solves_sub (a := a) (b := Rmax b c)); [|lra|apply Rmax_r]. pose proof (Rmax_l b c).
  apply (solves_join a b); [apply (solves_ext _ _ _ _ Hy)|apply (solves_ext _ _ _ _ (Hz _))];
    intros t Ht; destruct Rle_dec; try easy; try lra; [replace t with b by lra|replace (Rmax b c) with b by lra]; now rewrite E.
Qed.

Section Conclusion.
Variables (pr : problem) (cl : claim).
Notation n := (states pr).
Notation T := (period pr).

Context {stop step : Type} (r : rule stop step).

Definition flaw_in (tb : tubes stop step) : option string :=
  let m := length (tube_periods (cycle_tube tb)) in let cycle := first_stop (cycle_tube tb) in
  let segments := segments_of i0 (slots pr) (merges tb) in
  let laps := if funnel_tube tb is Some (laps, _) then laps else 0%N in
  ensure negb (bounds_only pr || if settle_by pr then true else false) or_else "the problem needs format version 2";
  ensure is_well_posed pr && has_no_empty_set pr or_else "a constant is undefined, a range is reversed, or the period is wrong";
  ensure are_periodic pr (needed pr (cycle_task pr cl)) or_else "the equations are not shown to repeat with the period";
  ensure has_matching_objective pr (objective_ranges cl) or_else "the claim and the problem do not agree on having an objective";
  ensure (0 <? m)%nat && Qeq_bool (exactly (periods cl)) (inject_Z (Z.of_nat m)) or_else "`periods` is not the cycle's";
  ensure is_at_most (periods_later pr (N.of_nat (longest_entry tb) + laps * N.of_nat m)) (Number (entry_time cl))
    or_else "`entry_time` is too early";
  if closure pr r segments m (cycle_task pr cl) (reaches_in pr r (later_range cl)) (cycle_tube tb) is Some (l, eta, q) then
    ensure is_le (point q) (inumeral (contraction cl)) && negb (Qle_bool 1 (exactly (contraction cl)))
      or_else "`contraction` is too small, or not below 1";
    ensure has_mean_in pr (later_range cl) m l or_else "the objective is not shown to be in its range on the cycle";
    ensure (if funnel_tube tb is Some (laps, funnel) then is_funnel pr cl r segments m cycle eta laps funnel else true)
      or_else "the funnel is not shown to lead into the cycle within the claim";
    ensure covers_start pr (is_entry pr cl r segments m (longest_entry tb) (if funnel_tube tb is Some (_, funnel) then first_stop funnel else cycle))
      (entry_tubes tb) or_else "the entry tubes are not shown to lead from the initial set within the claim";
    None
  else Some "the cycle is not shown to hold its solutions within the claim".

Section Solutions.
Variables (p : vec) (w : R -> vec).
Hypotheses (Hp : in_box (unknowns pr) p) (Hw : is_disturbance pr w) (HT : 0 < T).
Hypothesis periodic_exprs : are_periodic pr (needed pr (cycle_task pr cl)) = true.
Notation p' := (scaled_unknowns pr p).
Notation w' := (fun t => coordinates pr p (w t)).
Notation solves := (solves (plant n (is_scaled pr p') (flow_field pr)) w').
Notation leads := (leads n (is_scaled pr p') (flow_field pr) w').

Let agree : agrees pr p w (setting pr) (needed pr (cycle_task pr cl)).
Proof. intros e t x He Ht. now apply (setting_spec pr HT _ e p (w t) t x periodic_exprs He Hp (proj1 Hw t)). Qed.
Let has_dynamics : incl (dynamics pr) (needed pr (cycle_task pr cl)) := incl_appl _ (incl_refl _).

Lemma safe_obeys a b y : 0 <= a -> solves a b y -> (forall t, a <= t -> is_safe pr cl w' t (y t)) -> flows pr p w a b y.
Proof. intros Ha H Safe. apply (solves_obeys _ _ _ _ _ agree has_dynamics); try easy. intros t e Ht. now apply Safe. Qed.

Lemma meets_spec t x l more : 0 <= t -> incl (as_limits l ++ more) (watched (cycle_task pr cl)) -> meets (setting pr t x (w' t)) (as_limits l ++ more) ->
  in_ranges l x /\ meets (variables pr p t x (w t)) more.
Proof.
  intros Ht Sub H. apply (meets_split (variables pr p t x (w t))), (meets_agree _ _ _ _ _ agree); try easy. now apply incl_appr, incl_tl, incl_map.
Qed.

Lemma mean_in_spec e range y a len : objective pr = Some (Mean e) -> 0 <= a -> 0 <= len -> mean_in pr w' range y a len -> flows_with_mean pr p w e y a (a + len) range.
Proof.
  intros O Ha Hl (D & I & HI & In). replace e with (mean_expr pr) by (unfold mean_expr; now rewrite O).
  apply (mean_agrees _ _ _ _ _ agree _ _ _ _ _ I); try easy; [apply in_elt|lra|]. replace (a + len - a) with len by ring. eauto.
Qed.

Variables (K m : nat) (First : section) (center : R -> vec).
Notation E := (INR K * T).
Notation P := (INR m * T).
Notation start k := (E + INR k * P).
Notation InFirst := (in_section n (length (unknowns pr)) p' First 1).
Hypotheses (Hm : (0 < m)%nat) (Hperiods : periods cl = INR m :> R) (HQ : posdef n (shape First)) (Hq : contraction cl < 1).
Hypothesis entering : leads 0 E (is_start pr) InFirst (is_safe pr cl w').
Hypothesis circling : forall k, leads (start k) (start k + P) InFirst InFirst (good pr (cycle_task pr cl) w' (fun t => center (t - start k))).
Hypothesis drawing : forall k, draws n (is_scaled pr p') (flow_field pr) w' (start k) (start k + P) InFirst (shape First) (shape First) (contraction cl).

Let HP : 0 < P. Proof. apply lt_0_INR in Hm. nra. Qed.
Let ordered k : 0 <= E <= start k. Proof. pose proof (pos_INR K). pose proof (pos_INR k). nra. Qed.
Let laps k := safe_leads pr cl p' w' (circling k).

Lemma lap_starts y k b : solves 0 b y -> is_start pr (y 0) -> start k <= b -> InFirst (y (start k)).
Proof. intros Hy Fy Hb. apply (leads_join entering (leads_laps laps k)); [|easy]. apply (solves_sub _ _ Hy); lra. Qed.

Lemma in_cycle y k t : solves E t y -> InFirst (y E) -> 0 <= t - start k < P -> good pr (cycle_task pr cl) w' (fun t => center (t - start k)) t (y t).
Proof.
  intros Hy Fy Ht. pose proof (ordered k). apply (circling k); [lra| |apply (leads_laps laps k); [|easy]]; apply (solves_sub _ _ Hy); lra.
Qed.

Lemma after_entry y t : solves 0 t y -> is_start pr (y 0) -> E <= t -> solves E t y /\ InFirst (y E).
Proof. intros Hy Fy Ht. pose proof (ordered 0). split; [|apply entering; [|easy]]; apply (solves_sub _ _ Hy); lra. Qed.

Lemma late_good y t : solves E t y -> InFirst (y E) -> E <= t -> exists c, good pr (cycle_task pr cl) w' c t (y t).
Proof. intros Hy Fy Ht. pose proof (lap_of_bounds P (t - E) HP). eexists. apply (in_cycle y (lap_of P (t - E))); easy || lra. Qed.

Lemma ever_safe y t : solves 0 t y -> is_start pr (y 0) -> 0 <= t -> is_safe pr cl w' t (y t).
Proof.
  intros Hy Fy Ht. destruct (Rlt_le_dec t E) as [L|L]; [now apply entering|].
  destruct (after_entry y t Hy Fy ltac:(easy)) as [S F], (late_good y t S F ltac:(easy)) as [c G]. exact (good_safe _ _ _ _ _ _ _ _ _ _ G).
Qed.

Hypotheses (matching : has_matching_objective pr (objective_ranges cl) = true) (no_deadline : settle_by pr = None).
Hypothesis achieving : forall y, (forall b, solves 0 b y) -> is_start pr (y 0) ->
  (mean_in pr w' (first_range cl) y 0 T /\ reach_in pr (first_range cl) (y T)) /\
  forall k, InFirst (y (start k)) -> mean_in pr w' (later_range cl) y (start k) P /\
    forall j, (j < m)%nat -> reach_in pr (later_range cl) (y (start k + INR (S j) * T)).

Theorem guaranteed : flows_in_bounds pr p w cl E /\ flows_together pr p w cl E center (qnorm n (shape First)).
Proof.
  assert (Runs : forall y b, flows_from_start pr p w y b -> solves 0 b y /\ is_start pr (y 0)) by (intros y b [F S]; split; [apply (obeys_solves _ _ _ _ _ agree has_dynamics)|]; easy || lra).
  assert (Ever : forall y, (forall b, flows_from_start pr p w y b) -> (forall b, solves 0 b y) /\ is_start pr (y 0)) by (intros y H; split; [intros; now apply Runs|apply (H 0)]).
  pose proof (ordered 0) as [E0 _]. split; split; rewrite ?Hperiods.
  - intros x Hx. destruct (leads_exists _ _ _ _ _ entering x Hx) as (y & Hy & <-), (flow_exists laps HQ drawing HP (flow_field_ext pr)) as [flow Hflow].
    destruct (Hflow (y E)) as [F S]; [now apply entering|]. destruct (solves_for_ever _ _ _ _ _ _ E0 Hy S F) as (u & U0 & Hu).
    exists u. rewrite <- U0 in Hx. repeat (split; [easy|]). apply safe_obeys; [lra|easy|]. intros. now apply ever_safe.
  - intros y t Ht [Hy Fy]%Runs. apply meets_spec; [easy|now apply incl_appl|now apply ever_safe].
  - intros y t Ht [Hy Fy]%Runs. destruct (after_entry y t Hy Fy ltac:(easy)) as [S F], (late_good y t S F ltac:(easy)) as (c & _ & M & _).
    apply meets_spec; [lra|now apply incl_appr|]. intros b Hb. apply M, in_or_app. now right.
  - now rewrite no_deadline.
  - intros y [Hy Fy]%Ever. destruct (achieving y Hy Fy) as [[M1 R1] Later]. assert (Later' := fun k => Later k (lap_starts y k _ (Hy _) Fy (Rle_refl _))).
    unfold has_matching_objective, first_range, later_range in *. destruct (objective pr) as [[e|goals]|] eqn:O, (objective_ranges cl) as [[first later]|]; try easy; split.
    + rewrite <- (Rplus_0_l T). apply mean_in_spec; easy || lra.
    + intros k. pose proof (ordered k). rewrite next_lap, <- Rplus_assoc. apply mean_in_spec, Later'; easy || lra.
    + now apply R1.
    + intros k. replace (E + INR (S k) * T) with (start (k / m)%nat + INR (S (k mod m)) * T); [apply Later'; [apply Nat.mod_upper_bound; lia|easy]|].
      rewrite !S_INR. rewrite (Nat.div_mod k m) at 3 by lia. rewrite plus_INR, mult_INR. ring.
  - intros y k s Hs [Hy Fy]%Runs. pose proof (ordered k). destruct (after_entry _ _ Hy Fy) as [S F]; [lra|].
    destruct (in_cycle y k _ S F) as (_ & _ & Near); [lra|]. rewrite euclidean_norm. specialize (Near _ eq_refl). cbv beta in Near.
    now replace (start k + s - start k) with s in Near by ring.
  - intros y z k [Hy Fy]%Runs [Hz Fz]%Runs. rewrite next_lap, <- Rplus_assoc in *. pose proof (ordered k). destruct (drawing k) as (_ & _' & D).
    apply D; [apply (solves_sub _ _ Hy)|apply (solves_sub _ _ Hz)|eapply lap_starts; eauto..]; lra.
  - intros Const. destruct (limit_cycle HP HQ Hq laps drawing (flow_field_ext pr) (flow_field_periodic pr HT m)) as (o & [Fo So] & Rep & Attracts).
    { intros t. now rewrite (Const t), Const. }
    exists o. split; [|split; [exact Rep|]].
    + intros b. apply safe_obeys; try easy. intros t Ht. destruct (late_good o t) as [c G]; try easy. exact (good_safe _ _ _ _ _ _ _ _ _ _ G).
    + intros y [Hy Fy]%Ever. apply Attracts. split; [now apply entering|]. intros b. apply (solves_sub _ _ (Hy b)); lra.
Qed.
End Solutions.

Theorem no_flaw_holds section_of tb : sound pr r section_of -> flaw_in tb = None -> holds_plainly pr cl.
Proof.
  intros Hr. unfold flaw_in. set (m := length _). set (segments := segments_of _ _ _). set (laps := if funnel_tube tb is Some (laps, _) then laps else 0%N).
  intros H. repeat match type of H with (if ?a then _ else _) = None => destruct a eqn:?; [|easy] | match ?a with _ => _ end = None => destruct a as [[[l Eta] q]|] eqn:C; [|easy] end.
  rename Heqb0 into Posed, Heqb1 into Periodic, Heqb2 into Matching, Heqb3 into Periods, Heqb4 into Entry, Heqb5 into Factor, Heqb6 into Mean, Heqb7 into Funnel, Heqb8 into Covered.
  assert (Plain : settle_by pr = None) by now destruct (bounds_only pr), (settle_by pr).
  apply andb_prop in Posed as [Posed%well_posed_spec _], Periods as [Hm%Nat.ltb_lt Periods%Qeq_bool_eq%Qeq_eqR], Factor as [Factor Below].
  rewrite whole_value, <- INR_IZR_INZ in Periods. learn Factor. pose proof Posed as (_ & Positive & HT & _).
  assert (Tiled : tiles pr 0 segments) by (apply segments_tile; [apply has_0|easy|apply Rplus_0_l|intros; now rewrite Rminus_0_r]).
  eapply closure_spec in C as (Hc & _ & Walk & c & eta & He & Closed & C); eauto. set (cycle := first_stop (cycle_tube tb)) in *.
  set (K := (longest_entry tb + N.to_nat laps * m)%nat). apply negb_true_iff, is_below_1 in Below.
  enough (G : for_every_flow pr (fun p w => flows_in_bounds pr p w cl (INR K * T) /\ flows_together pr p w cl (INR K * T) c (qnorm n (shape (section_of cycle))))).
  { split; [easy|]. split; [exists (Nat.pred m); now rewrite Nat.succ_pred_pos|]. exists K. split; [|split; [intros p w Hp Hw; now apply G|]].
    - apply at_most_spec in Entry. rewrite worth_later in Entry. now replace K with (N.to_nat (N.of_nat (longest_entry tb) + laps * N.of_nat m)) by lia.
    - intros _. split; [easy|]. eexists c, _. split; [apply qnorm_is_norm, Hc|]. intros p w Hp Hw. now apply G. }
  intros p w Hp Hw. pose proof (scaled_admitted pr p w Hp Hw) as Adm. destruct (C _ _ Adm) as [Circles Travels].
  set (p' := scaled_unknowns pr p) in *. set (w' := fun t => coordinates pr p (w t)) in *. set (goal := if funnel_tube tb is Some (_, f) then first_stop f else cycle) in *.
  assert (Goal : is_stop pr section_of goal /\
    each_lap pr m (fun a b => leads n (is_scaled pr p') (flow_field pr) w' a b (at_stop pr section_of p' goal) (at_stop pr section_of p' goal) (is_safe pr cl w')) /\
    leads n (is_scaled pr p') (flow_field pr) w' (INR (longest_entry tb) * T) (INR K * T) (at_stop pr section_of p' goal) (at_stop pr section_of p' cycle) (is_safe pr cl w')).
  { unfold K, goal, laps. rewrite plus_INR, mult_INR, Rmult_plus_distr_r, Rmult_assoc. destruct (funnel_tube tb) as [[count funnel]|].
    - eapply funnel_spec in Funnel as [Hf F]; eauto. edestruct F; eauto.
    - split; [easy|]. split; [eapply circles_safe; [exact Circles|easy]|]. rewrite Rmult_0_l, Rplus_0_r. apply leads_now. }
  destruct Goal as (Hgoal & Laps & Enters).
  assert (Start : forall x, is_start pr x -> exists Part : vec -> Prop, Part x /\
    leads n (is_scaled pr p') (flow_field pr) w' 0 (INR (longest_entry tb) * T) Part (at_stop pr section_of p' goal) (is_safe pr cl w') /\
    forall y, (forall b, solves (plant n (is_scaled pr p') (flow_field pr)) w' 0 b y) -> y 0 = x -> mean_in pr w' (first_range cl) y 0 T /\ reach_in pr (first_range cl) (y T)).
  { intros x Hx. destruct (cover_spec _ _ _ _ Covered Hx) as (tube & X & S & Ok & HX & In). eexists. eapply entry_spec; eauto. }
  assert (At : forall k, INR K * T + INR k * (INR m * T) = INR (K + k * m) * T) by (intros; rewrite (plus_INR K), mult_INR; ring).
  apply (guaranteed p w Hp Hw HT Periodic K m (section_of cycle)); try easy; fold p' w'.
  - refine (leads_join _ Enters). apply leads_cover; [pose proof (pos_INR (longest_entry tb)); nra|]. intros x (Part & ? & ? & _)%Start. eauto.
  - intros k. rewrite At. apply (leads_weaken _ _ _ (proj1 (Circles _))); try easy. intros x Hx. exact (Rle_trans _ _ _ Hx (proj2 Closed)).
  - intros k. rewrite At. exact (draws_weaken _ (proj2 (Circles _)) Factor).
  - intros y Hy (_' & _ & _ & First)%Start. split; [now apply First|]. intros k. rewrite At. intros In. split.
    + eapply mean_spec; [apply Travels|easy..| |easy]. apply (solves_sub _ _ (Hy (INR (K + k * m) * T + INR m * T))); pose proof (pos_INR (K + k * m)); nra.
    + intros j Hj. rewrite <- Rmult_plus_distr_r, <- plus_INR. eapply reach_spec; eauto.
Qed.
End Conclusion.
