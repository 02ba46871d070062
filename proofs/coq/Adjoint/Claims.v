(** Rule [adjoint]: from its ranges to the claims of format version 2. *)

From Tubecert Require Export Cycle Assembly Windows.

Record adjoint_proof := {
  center_point : list f64; first_ellipsoid : fixed_ellipsoid; later_ellipsoids : list fixed_ellipsoid;
  entry_periods : N; adjoints : list adjoint }.

Section Findings.
Variables (pr : problem) (pf : adjoint_proof) (endless : bool) (Times Clock : iv).
Notation n := (states pr).
Notation z := (center_point pf).
Notation first := (first_ellipsoid pf).
Notation all := (first :: later_ellipsoids pf).

Definition are_known l := if endless then are_periodic pr l else forallb (only (is_declared pr)) l.

Definition groundwork : option (linearized * list (expr * response)) :=
  do L <- linearize_once pr Clock z (state_box pr Times z first);
  require confines_all pr endless Times z first L && forallb (is_ellipsoid pr z L) (later_ellipsoids pf);
  option_map (pair L) (responses_of pr Times Clock z first L (adjoints pf)).

Variables (L : linearized) (responses : list (expr * response)).
Notation states_in := (window_states pr z all responses).

Definition shown Window bounds := if bounds is [] then true else are_known (map limited bounds) && shows pr Clock z all responses Window bounds.

(** A mean is over [Window], and a distance is at a time in [Ends]. *)
Definition achieves (r : range) Window Ends :=
  match objective pr with
  | Some (Mean e) => is_regular_on (box_of pr Clock (states_in Window) unit_iv) e &&
      shown Window [{| limited := e; lowest := Some (Number (fst r)); highest := Some (Number (snd r)) |}]
  | Some (Reach goals) => let X := states_in Ends in
      is_inside r (isqrt (fold_right (fun g sum => isqr (iv_at X (fst g) - iworth (snd g)) + sum)%iv i0 goals))
  | None => true
  end.

Lemma groundwork_spec : groundwork = Some (L, responses) -> well_posed pr -> has Times 0 ->
  (forall t, has Times t -> has Clock (if endless then phase pr t else t)) -> established pr endless Times Clock z first all L responses.
Proof.
  unfold groundwork, option_map. intros H (_ & Slots & HT & _) T0 Clk. open_options. apply andb_prop in E0 as [C Later]. split; eauto.
  intros E' [<-|In]; [eapply first_is_ellipsoid, C|now apply (proj1 (forallb_forall _ _) Later)].
Qed.

Variables (p : vec) (w : R -> vec).
Hypotheses (ok : established pr endless Times Clock z first all L responses) (known : are_known (dynamics pr) = true).
Hypotheses (Hp : in_box (unknowns pr) p) (Hw : is_disturbance pr w).
Notation p' := (scaled_unknowns pr p).
Notation w' := (fun t => coordinates pr p (w t)).
Notation solves := (solves (plant n (is_scaled pr p') (field_of pr endless)) w').
Notation guarded := (guarded pr endless Times z first).

Let admits : admitted pr p' w' := scaled_admitted pr p w Hp Hw.

Lemma declared_agree e t u x : only (is_declared pr) e = true -> let v := scene pr t u x (w' t) in let v' := environment t x u p (w t) in
  value v e = value v' e /\ (defined v e -> defined v' e).
Proof. intros H. apply (only_spec _ _ _ _ H), scene_declared, Hw. easy. Qed.

Lemma known_agree l : are_known l = true -> agrees pr p w (view pr endless) l.
Proof.
  unfold are_known, view. intros H e t x He Ht. pose proof (period_positive _ _ _ _ _ _ _ _ _ ok) as HT. clear ok known. destruct endless.
  - now apply (setting_spec pr HT l e p (w t) t x H He Hp (proj1 Hw t)).
  - destruct (declared_agree e t (inputs pr t) x) as [E D]; [now apply (proj1 (forallb_forall _ _) H)|]. now split.
Qed.

Lemma runs_solves y b : flows_from_start pr p w y b -> solves 0 b y /\ is_start pr (y 0).
Proof. intros [F S]. split; [|easy]. apply (obeys_solves _ _ _ _ _ (known_agree _ known) (incl_refl _)); easy || lra. Qed.

Lemma guarded_obeys a b y : 0 <= a -> covered Times b -> solves a b y -> guarded a (y a) -> flows pr p w a b y.
Proof.
  intros Ha Hb Hy Fy. apply (solves_obeys _ _ _ _ _ (known_agree _ known) (incl_refl _)); try easy. intros t e Ht He. destruct ok.
  eapply regular_defined; [eapply equations_regular; eauto|]. eapply view_in_box; eauto; [apply Hb; lra| |apply admits].
  eapply (stays_in_box pr endless) with (a := a) (b := b); eauto. lra.
Qed.

Lemma leads_guarded a b : 0 <= a <= b -> covered Times b -> leads n (is_scaled pr p') (field_of pr endless) w' a b (guarded a) (guarded b) guarded.
Proof. destruct ok. eapply guarded_leads; eauto. Qed.

Lemma draws_guarded E a b : In E all -> 0 <= a <= b -> covered Times b ->
  draws n (is_scaled pr p') (field_of pr endless) w' a b (guarded a) (shape_of E) (shape_of E) (exp (- exact (decay E) / 2 * (b - a))).
Proof. destruct ok. intros HE. eapply guarded_draws; eauto. Qed.

Lemma starts_guarded x : is_start pr x -> guarded 0 x.
Proof. destruct ok. eapply start_guarded; eauto. Qed.

Section Instant.
Variables (y : R -> vec) (t b : R) (Window : iv).
Hypotheses (Ht : 0 <= t <= b) (Hb : covered Times b) (Hy : flows_from_start pr p w y b) (HW : has Window t).

Let earlier : covered Times t := covered_earlier _ _ _ Hb (proj2 Ht).
Let solved : solves 0 t y := solves_sub 0 t (proj1 (runs_solves _ _ Hy)) (Rle_refl 0) (proj2 Ht).
Let clocked := clock_range _ _ _ _ _ _ _ _ _ ok t (Hb t Ht).
Let slotted := inputs_of_slot pr (period_positive _ _ _ _ _ _ _ _ _ ok) t.

Lemma run_guarded : guarded t (y t).
Proof. refine (leads_to _ _ _ _ _ (leads_guarded 0 t _ earlier) _ solved _); [lra|apply starts_guarded, Hy]. Qed.

Lemma run_level E : In E all -> qdist n (shape_of E) (y t) (vector z) ^ 2 <= level pr E t.
Proof. intros HE. eapply under_levels with (t := t); eauto; try apply Hy; lra. Qed.

Lemma run_states : in_states pr (states_in Window) (y t).
Proof. eapply window_states_spec with (noise := w' t) (p := p') (w := w') (u := inputs_at (slots pr) (phase pr t)); eauto; try apply Hy; try apply admits; try easy; try exact solved; intros; lra. Qed.

Lemma shown_scene bounds u : shown Window bounds = true -> In u (slot_inputs pr) -> are_known (map limited bounds) = true /\
  meets (scene pr (if endless then phase pr t else t) u (y t) (w' t)) bounds.
Proof.
  intros H Hu. destruct bounds; [split; [unfold are_known; now case endless|easy]|]. apply andb_prop in H as [K H]. split; [easy|].
  eapply shows_spec with (p := p') (w := w'); eauto; try apply Hy; try apply admits; try easy; try exact solved; intros; lra.
Qed.

Lemma shown_spec bounds : shown Window bounds = true -> meets (variables pr p t (y t) (w t)) bounds.
Proof. intros H. destruct (shown_scene _ _ H slotted) as [K M]. apply (meets_agree _ _ _ _ _ (known_agree _ K)); [lra|apply incl_refl|exact M]. Qed.

Lemma reach_achieved r Mean goals : achieves r Mean Window = true -> objective pr = Some (Reach goals) -> inside r (distance_to goals (y t)).
Proof.
  unfold achieves. intros H O. rewrite O in H. apply (inside_spec _ _ _ H), has_sqrt. destruct run_states as [Len S]. clear H O.
  induction goals as [|g l IH]; [apply has_0|]. apply has_add, IH. apply has_sqr, has_sub, has_worth.
  destruct (Nat.lt_ge_cases (fst g) n); [auto|]. unfold iv_at. rewrite nth_overflow by lia. apply has_anything.
Qed.
End Instant.

Lemma mean_achieved r Window Ends e y a b : achieves r Window Ends = true -> objective pr = Some (Mean e) -> 0 <= a < b -> covered Times b ->
  flows_from_start pr p w y b -> (forall t, a <= t < b -> has Window t) -> flows_with_mean pr p w e y a b r.
Proof.
  unfold achieves. intros H O Hab Hb Hy HW. rewrite O in H. apply andb_prop in H as [Reg H]. pose proof ok as [HT Slots HL Conf T0 Clk _ _].
  assert (M := fun t (Ht : a <= t < b) => shown_scene y t b Window ltac:(lra) Hb Hy (HW t Ht) _ _ H (inputs_of_slot pr HT t)).
  assert (B := fun t Ht => proj2 (M t Ht) _ (or_introl eq_refl)). cbn [limited lowest highest] in B.
  assert (ex_RInt (fun t => value (view pr endless t (y t) (w' t)) e) a b) as [I HI].
  { eapply mean_exists with (w := w'); eauto; [lra|apply (solves_sub _ _ (proj1 (runs_solves _ _ Hy))); lra|]. intros t Ht. apply (run_states y t b); auto. lra. }
  apply (mean_agrees _ _ _ _ _ (known_agree _ (proj1 (M a ltac:(lra)))) _ _ _ _ _ I); [now left|lra|intros; now apply B|easy|].
  split; [apply (Rle_div_r _ I)|apply (Rle_div_l I)]; try lra; rewrite (Rmult_comm _ (b - a)).
  - apply (is_RInt_le _ _ a b _ _ ltac:(lra) (is_RInt_const a b (numeral_value (fst r))) HI). intros t Ht. destruct (B t) as (_ & Lo & _); [lra|exact (Lo _ eq_refl)].
  - apply (is_RInt_le _ _ a b _ _ ltac:(lra) HI (is_RInt_const a b (numeral_value (snd r)))). intros t Ht. destruct (B t) as (_ & _ & Hi); [lra|exact (Hi _ eq_refl)].
Qed.
End Findings.

Ltac open_checks H :=
  repeat match type of H with
  | (if ?a then _ else _) = None => destruct a eqn:?; [|easy]
  | match ?a with _ => _ end = None => destruct a as [[L responses]|] eqn:Ground; [|easy]
  end.

Definition no_box := "the ellipsoids are not shown to hold the solutions in a box where the expressions are smooth".

(** * Up to a horizon *)

Section Horizon.
Variables (pr : problem) (H : expr) (cl : horizon_claim) (pf : adjoint_proof).

Definition flaw_until : option string :=
  let End := iworth H in let Times := hull i0 End in
  ensure is_well_posed pr && has_no_empty_set pr && is_positive End && are_known pr false (dynamics pr)
    or_else "a constant is undefined, a range is reversed, or the period or the horizon is wrong";
  ensure has_matching_objective pr (run_objective cl) or_else "the claim and the problem do not agree on having an objective";
  if groundwork pr pf false Times Times is Some (_, responses) then
    ensure shown pr pf false Times responses Times (as_limits (run_ranges cl) ++ safe pr) or_else "a range or a safe bound is not shown";
    ensure shown pr pf false Times responses End (as_limits (final_ranges cl) ++ target pr) or_else "a final range or a target is not shown";
    ensure achieves pr pf false Times responses (if run_objective cl is Some r then r else no_range) Times End
      or_else "the objective is not shown to be in its range";
    None
  else Some no_box.

Theorem until_holds : flaw_until = None -> holds_plainly pr (Until H cl).
Proof.
  unfold flaw_until. set (Times := hull _ _). intros F. open_checks F. rename Heqb0 into Matching, Heqb1 into Always, Heqb2 into Final, Heqb3 into Achieves.
  apply andb_prop in Heqb as [[[Posed%well_posed_spec _]%andb_prop H0]%andb_prop Known]. learn H0. repeat (split; [easy|]). intros p w Hp Hw.
  assert (Cov : covered Times (worth H)) by (intros t; apply has_between; [apply has_hull_l|apply has_hull_r]; enclose).
  apply groundwork_spec in Ground as ok; [|easy|apply Cov; lra|easy].
  assert (Whole : 0 <= worth H <= worth H) by lra. pose proof (shown_spec _ _ _ _ _ _ _ p w ok Known Hp Hw) as Shown. split.
  - intros x Hx. assert (G : guarded pr false Times (center_point pf) (first_ellipsoid pf) 0 x) by (eapply starts_guarded; eauto).
    edestruct (leads_guarded _ _ _ _ _ _ _ p w ok) with (a := 0) (b := worth H) as [_ Ex _ _]; try easy; [lra|]. destruct (Ex x G) as (y & Hy & <-).
    exists y. repeat (split; [easy|]). eapply guarded_obeys; eauto. lra.
  - intros y t Ht Hy. apply (meets_split (variables pr p t (y t) (w t))). refine (Shown y t t Times _ (covered_earlier _ _ _ Cov _) Hy (Cov _ _) _ Always); lra.
  - intros y Hy. split; [|split].
    + refine (proj1 (meets_split (variables pr p (worth H) (y (worth H)) (w (worth H))) _ (safe pr) _)). exact (Shown y _ _ Times Whole Cov Hy (Cov _ Whole) _ Always).
    + refine (proj1 (meets_split (variables pr p (worth H) (y (worth H)) (w (worth H))) _ (target pr) _)). exact (Shown y _ _ _ Whole Cov Hy (has_worth H) _ Final).
    + intros u (t & <-)%filter_ex. pose proof (inputs_of_slot pr (period_positive _ _ _ _ _ _ _ _ _ ok) t) as Hu.
      assert (M : forall Window l more b, shown pr pf false Times responses Window (l ++ more) = true -> has Window (worth H) -> In b more ->
        meets (environment (worth H) (y (worth H)) (inputs pr t) p (w (worth H))) [b]).
      { intros Window l more b S HW Hb _ [<-|[]]. eapply shown_scene in S as [K M]; eauto. assert (Hb' : In b (l ++ more)) by (apply in_or_app; now right).
        edestruct (declared_agree pr p w Hp Hw (limited b)) as [<- D]; [now apply (proj1 (forallb_forall _ _) K), in_map|]. destruct (M b Hb'). auto. }
      intros b [Hb|Hb]%in_app_or; [apply (M _ _ _ b Always)|apply (M _ _ _ b Final)]; auto using has_worth, in_eq.
  - intros y Hy. unfold has_matching_objective in Matching. destruct (objective pr) as [[e|goals]|] eqn:O, (run_objective cl); try easy.
    + apply (mean_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw _ _ _ _ _ _ _ Achieves O); [lra|exact Cov|exact Hy|intros; apply Cov; lra].
    + exact (reach_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw y _ _ _ Whole Cov Hy (has_worth H) _ _ _ Achieves O).
Qed.
End Horizon.

(** * For all time *)

Section Endless.
Variables (pr : problem) (cl : claim) (pf : adjoint_proof).
Notation n := (states pr).
Notation T := (period pr).
Notation z := (center_point pf).
Notation first := (first_ellipsoid pf).
Notation all := (first :: later_ellipsoids pf).
Notation final := (last (later_ellipsoids pf) first).

Definition period_iv := iworth (period_expr pr).
Definition whole_periods := Qnum (Qred (exactly (periods cl))).

(** About the middle of the box of the states, or else about the centre of the last ellipsoid. *)
Definition radius_center (X : list iv) (Late : iv) : option (list f64) :=
  let r := inumeral (radius cl) in let m := tab n (fun i => middle (iv_at X i)) in require is_le i0 r;
  if is_le (isum n (fun i => isqr (iv_at X i - point (float_at m i)))) (isqr r) then Some m
  else let Y := upper (ilevel pr final Late) in
    require is_definite n (lower_rows n (fun i j => (if Nat.eqb i j then isqr r else i0) - Y * ishape_of final i j)%iv); Some z.

Definition flaw_for_ever : option string :=
  let Times := onwards i0 in let Clock := hull i0 period_iv in
  let entry := periods_later pr (entry_periods pf) in let Late := onwards (iworth entry) in
  ensure is_well_posed pr && has_no_empty_set pr or_else "a constant is undefined, a range is reversed, or the period is wrong";
  ensure are_known pr true (dynamics pr) or_else "the equations are not shown to repeat with the period";
  ensure has_matching_objective pr (objective_ranges cl) or_else "the claim and the problem do not agree on having an objective";
  ensure (0 <? whole_periods)%Z && Qeq_bool (exactly (periods cl)) (inject_Z whole_periods) or_else "`periods` is not a whole number above 0";
  ensure is_at_most entry (Number (entry_time cl)) or_else "`entry_time` is too early";
  if groundwork pr pf true Times Clock is Some (_, responses) then
    let shown := shown pr pf true Clock responses in let achieves := achieves pr pf true Clock responses in
    ensure shown Times (as_limits (ranges cl) ++ safe pr) or_else "a range or a safe bound is not shown";
    ensure shown Late (as_limits (cycle_ranges cl) ++ target pr) or_else "a range on the cycle or a target is not shown";
    ensure (if settle_by pr is Some e then shown (meet (onwards (iworth e)) Times) (target pr) else true) or_else "the target is not shown by the deadline";
    ensure achieves (first_range cl) Clock period_iv && achieves (later_range cl) Late Late or_else "the objective is not shown to be in its ranges";
    ensure bounds_only pr || negb (Qle_bool 1 (exactly (contraction cl))) &&
      is_le (iexp (- point (decay final) / i2 * (inumeral (periods cl) * period_iv))) (inumeral (contraction cl)) or_else "`contraction` is too small, or not below 1";
    ensure bounds_only pr || (if radius_center (window_states pr z all responses Late) Late then true else false) or_else "`radius` is too small";
    None
  else Some no_box.

Lemma final_in_all : In final all.
Proof. induction (later_ellipsoids pf) as [|a l _] using rev_ind; [now left|]. rewrite last_last. right. apply in_elt. Qed.

Lemma radius_center_spec X Late c x t : radius_center X Late = Some c -> holds_start pr z final = true -> in_states pr X x -> has Late t ->
  qdist n (shape_of final) x (vector z) ^ 2 <= level pr final t -> norm2 n (vsub x (vector c)) <= radius cl.
Proof.
  unfold radius_center. intros H Start [_ Hx] Ht%(has_level pr final) Level. open_options; learn E.
  - rewrite <- (sqrt_pow2 _ E). apply sqrt_le_1_alt, (le_spec _ _ _ _ E0); [|enclose]. apply has_sum. intros i Hi%Hx. unfold vsub, vector. enclose_as. ring.
  - set (y := ceiling (ilevel pr final Late) (level pr final t)). apply (radius_bound n (mscal y (shape_of final))); [easy|..].
    + apply (definite_spec _ _ (msub (diag (fun _ => radius cl ^ 2)) (mscal y (shape_of final)))) in E1.
      * intros v. apply (positive_form_nonneg _ _ v) in E1. rewrite quad_sub, quad_diag in E1.
        replace (_ * dot n v v) with (rsum n (fun i => radius cl ^ 2 * v i ^ 2)); [lra|]. unfold dot. termwise. ring.
      * refine (entry_rows has _ _ _ _ _ _); intros i j _ _; unfold msub, mscal, diag; [now rewrite Nat.eqb_sym, shape_of_sym|].
        pose proof (has_shape_of final i j). unfold y. destruct (Nat.eqb i j); enclose.
    + intros v. rewrite quad_scal, pow1, Rmult_1_l. apply (form_bound pr z final Start), (Rle_trans _ _ _ Level), Rmax_l.
Qed.

Section Solutions.
Variables (L : linearized) (responses : list (expr * response)) (p : vec) (w : R -> vec) (m : nat).
Hypothesis ok : established pr true (onwards i0) (hull i0 period_iv) z first all L responses.
Hypotheses (Known : are_known pr true (dynamics pr) = true) (Hp : in_box (unknowns pr) p) (Hw : is_disturbance pr w).
Notation W := (is_scaled pr (scaled_unknowns pr p)).
Notation w' := (fun t => coordinates pr p (w t)).
Notation Guarded := (guarded pr true (onwards i0) z first 0).
Notation P := (INR (S m) * T).

Let HT := period_positive _ _ _ _ _ _ _ _ _ ok.
Let HP : 0 < P. Proof. pose proof (lt_0_INR (S m) ltac:(lia)). pose proof HT. nra. Qed.
Let facts := ellipsoid_facts _ _ _ _ (are_ellipsoids _ _ _ _ _ _ _ _ _ ok first (in_eq _ _)).
Let HQ := shape_of_posdef pr z first (proj1 facts).

Lemma ever_covered b : covered (onwards i0) b.
Proof. intros t Ht. now apply (has_onwards _ _ _ has_0). Qed.

Let laps a k : 0 <= a -> leads n W (field_of pr true) w' (a + INR k * P) (a + INR k * P + P) Guarded Guarded (fun _ => Guarded).
Proof. intros. pose proof (pos_INR k). refine (leads_guarded pr pf true _ _ _ _ p w ok Hp Hw _ _ _ (ever_covered _)). nra. Qed.

Let lap_draws a k : 0 <= a ->
  draws n W (field_of pr true) w' (a + INR k * P) (a + INR k * P + P) Guarded (shape_of first) (shape_of first) (exp (- exact (decay first) / 2 * P)).
Proof.
  intros. pose proof (pos_INR k). replace (_ / 2 * P) with (- exact (decay first) / 2 * (a + INR k * P + P - (a + INR k * P))) by ring.
  refine (draws_guarded pr pf true _ _ _ _ p w ok Hp Hw _ _ _ (in_eq _ _) _ (ever_covered _)). nra.
Qed.

Lemma runs_for_ever x : is_start pr x -> exists y, y 0 = x /\ forall b, flows_from_start pr p w y b.
Proof.
  intros Hx. destruct (flow_exists (fun k => laps 0 k (Rle_refl 0)) HQ (fun k => lap_draws 0 k (Rle_refl 0)) HP (flow_field_ext pr)) as [flow F].
  assert (G : Guarded x) by (eapply starts_guarded; eauto). destruct (F x G) as [E S]. exists (flow x). split; [easy|]. rewrite <- E in Hx, G.
  split; [easy|]. eapply guarded_obeys; eauto using ever_covered, Rle_refl.
Qed.

Lemma has_limit_cycle a : 0 <= a -> (forall t, w t = w 0) -> let repeats (y : R -> vec) := forall t, a <= t -> veq n (y (t + P)) (y t) in
  exists cycle, (forall b, flows pr p w a b cycle) /\ repeats cycle /\ forall y, (forall b, flows_from_start pr p w y b) ->
    (forall i, (i < n)%nat -> is_lim (fun t => y t i - cycle t i) p_infty 0) /\ (repeats y -> forall t, a <= t -> veq n (y t) (cycle t)).
Proof.
  intros Ha Const repeats. pose proof (is_confined _ _ _ _ _ _ _ _ _ ok) as Conf. set (top := exact (top_level pr (onwards i0) first)).
  assert (Top : 0 < top).
  { eapply Rlt_le_trans; [apply facts, (Rle_refl 0)|]. exact (proj1 (level_under_guard pr true _ (hull i0 period_iv) z first L Conf (clock_range _ _ _ _ _ _ _ _ _ ok) 0 (ever_covered 0 0 ltac:(lra)))). }
  apply andb_prop in Conf as [_ [Mu _]%andb_prop]. learn Mu. pose proof (sqrt_lt_R0 _ Top) as R0. set (r := sqrt top) in *. set (Q := mscal (r ^ 2) (shape_of first)).
  assert (Norm : forall e, qnorm n (shape_of first) e = r * qnorm n Q e) by (intros; now apply qnorm_rescale).
  assert (Same : forall x, qball n Q (vector z) 1 x <-> Guarded x).
  { intros x. unfold qball, guarded, guard, qdist. fold top. rewrite Norm, Rpow_mult_distr. unfold r. rewrite pow2_sqrt by lra.
    pose proof (qnorm_nonneg n Q (vsub x (vector z))). set (d := qnorm _ _ _) in *. split; intros; [assert (d ^ 2 <= 1)|assert (d ^ 2 <= 1)]; nra. }
  destruct (@limit_cycle n W (field_of pr true) w' a P (exp (- exact (decay first) / 2 * P) * (r * / r)) (vector z) Q (fun _ => Guarded) HP) as (o & [Fo So] & Rep & Attracts).
  - apply posdef_scal; [nra|easy].
  - rewrite Rinv_r, Rmult_1_r, <- exp_0 by lra. apply exp_increasing. nra.
  - intros k. apply (leads_weaken _ _ _ (laps a k Ha)); try easy; apply Same.
  - intros k. destruct (draws_renorm Q Q r (/ r) (lap_draws a k Ha)) as (Q0 & K & D); [lra|now apply Rlt_le, Rinv_0_lt_compat|intros; rewrite Norm; right..|]; [easy|field; lra|].
    split; [easy|]. exists K. intros y y' ? ? ?%Same ?%Same. now apply D.
  - apply flow_field_ext.
  - now apply flow_field_periodic.
  - intros t. now rewrite (Const t), Const.
  - exists o. split; [intros; apply Same in Fo; eapply guarded_obeys; eauto using ever_covered|]. split; [easy|]. intros y Hy. apply Attracts. split.
    + apply Same. eapply (run_guarded pr pf true) with (t := a) (b := a); eauto using ever_covered. lra.
    + intros b. eapply (solves_sub (a := 0) (b := b)); [eapply runs_solves; eauto|easy|lra].
Qed.
End Solutions.

Theorem for_ever_holds : flaw_for_ever = None -> holds_plainly pr (ForEver cl).
Proof.
  unfold flaw_for_ever. set (Late := onwards (iworth _)). intros F. open_checks F.
  rename Heqb0 into Known, Heqb1 into Matching, Heqb3 into Entry, Heqb4 into Always, Heqb5 into Settled, Heqb6 into Deadline, Heqb8 into Factor, Heqb9 into Radius.
  apply andb_prop in Heqb as [Posed%well_posed_spec _], Heqb2 as [M0%Z.ltb_lt Periods%Qeq_bool_eq%Qeq_eqR], Heqb7 as [First Later].
  rewrite whole_value in Periods. set (m := Z.to_nat (whole_periods - 1)). replace whole_periods with (Z.of_nat (S m)) in Periods by lia. rewrite <- INR_IZR_INZ in Periods.
  change (numeral_value (periods cl) = INR (S m)) in Periods. clearbody m. pose proof Posed as (_ & _ & HT & _). pose proof (has_period pr) as HPeriod. fold period_iv in HPeriod.
  assert (InClock : forall t, 0 <= t <= T -> has (hull i0 period_iv) t) by (intros t; apply has_between; [apply has_hull_l, has_0|now apply has_hull_r]).
  apply groundwork_spec in Ground as ok; [|easy|apply (ever_covered 0); lra|intros t _; pose proof (phase_bounds pr HT t); apply InClock; lra].
  apply at_most_spec in Entry. pose proof (fun t => has_onwards _ _ t (has_worth (periods_later pr (entry_periods pf)))) as InLate. fold Late in InLate. rewrite worth_later in Entry, InLate.
  set (K := N.to_nat _) in *. assert (E0 : 0 <= INR K * T) by (pose proof (pos_INR K); nra). assert (HP : 0 < INR (S m) * T) by (pose proof (lt_0_INR (S m) ltac:(lia)); nra).
  assert (Lap : forall k, 0 <= INR k * (INR (S m) * T)) by (intros k; pose proof (pos_INR k); nra). pose proof ever_covered as Cov.
  split; [easy|]. split; [now exists m|]. exists K. split; [easy|]. split.
  - intros p w Hp Hw. assert (Shown := fun y t W (Ht : 0 <= t) => shown_spec _ _ _ _ _ _ _ p w ok Known Hp Hw y t t W (conj Ht (Rle_refl t)) (Cov t)). split.
    + eapply (runs_for_ever _ _ _ _ m); eauto.
    + intros y t Ht Hy. apply (meets_split (variables pr p t (y t) (w t))), (Shown y t (onwards i0) Ht Hy), Always. apply (Cov t). lra.
    + intros y t Ht Hy. apply (meets_split (variables pr p t (y t) (w t))), (Shown y t Late), Settled; auto. lra.
    + intros e y t S Ht Due Hy. rewrite S in Deadline. eapply (Shown y t _ Ht Hy), Deadline. apply has_meet; [now apply (has_onwards _ _ _ (has_worth e))|apply (Cov t); lra].
    + intros y Hy. rewrite Periods. unfold has_matching_objective, first_range, later_range in *.
      destruct (objective pr) as [[e|goals]|] eqn:O, (objective_ranges cl) as [[r r']|]; try easy; (split; [|intros k]).
      * apply (mean_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw _ _ _ _ _ _ _ First O); [lra|apply Cov|apply Hy|intros; apply InClock; lra].
      * specialize (Lap k). rewrite (next_lap k).
        apply (mean_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw _ _ _ _ _ _ _ Later O); [lra|apply Cov|apply Hy|intros; apply InLate; lra].
      * refine (reach_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw y T T _ _ (Cov _) (Hy _) HPeriod _ _ _ First O). lra.
      * pose proof (pos_INR (S k)). set (t := _ + _).
        refine (reach_achieved _ _ _ _ _ _ _ p w ok Known Hp Hw y t t _ _ (Cov _) (Hy _) (InLate _ _) _ _ _ Later O); unfold t; nra.
  - intros Converges. rewrite Converges in Factor, Radius. apply andb_prop in Factor as [Below%negb_true_iff%is_below_1 Factor]. learn Factor. split; [easy|].
    destruct (radius_center _ _) as [c|] eqn:Center; [|easy]. pose proof final_in_all as Final.
    pose proof (proj1 (ellipsoid_facts _ _ _ _ (are_ellipsoids _ _ _ _ _ _ _ _ _ ok _ Final))) as Start.
    exists (fun _ => vector c), (qnorm n (shape_of final)). split; [now apply qnorm_is_norm, (shape_of_posdef pr z)|]. intros p w Hp Hw. split; rewrite Periods in *.
    + intros y k s Hs Hy. specialize (Lap k). set (t := _ + s) in *. assert (Ht : 0 <= t <= t /\ has Late t) by (split; [|apply InLate]; unfold t; lra). destruct Ht.
      rewrite euclidean_norm. apply (radius_center_spec _ _ _ _ t Center Start); [eapply run_states; eauto|easy|eapply run_level; eauto].
    + intros y y' k Hy Hy'. specialize (Lap k). rewrite (next_lap k), <- Rplus_assoc in *. set (a := INR K * T + _) in *. assert (Ha : 0 <= a <= a + INR (S m) * T) by (unfold a; lra).
      edestruct (draws_guarded _ _ _ _ _ _ _ p w ok) with (E := final) (a := a) (b := a + INR (S m) * T) as (_ & K' & D); try easy.
      destruct (D y y') as [G _]; try (eapply run_guarded; eauto); try (eapply (solves_sub (a := 0)); [eapply runs_solves; eauto|easy|lra]).
      eapply Rle_trans; [exact G|]. apply Rmult_le_compat_r; [apply qdist_nonneg|]. now replace (a + _ - a) with (INR (S m) * T) by ring.
    + eapply has_limit_cycle; eauto.
Qed.
End Endless.
