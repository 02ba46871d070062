(** Rule [adjoint]: the problem's solutions exist, keep to the ranges of each window, and approach one another. *)

From Tubecert Require Export Findings Integrability Cycle Assembly Windows.

Record adjoint_proof := {
  center_point : list f64; first_ellipsoid : fixed_ellipsoid; later_ellipsoids : list fixed_ellipsoid;
  laps_to_entry : N; adjoints : list adjoint }.

Section Runs.
Variables (pr : problem) (pf : adjoint_proof) (endless : bool) (Times Clock : iv).
Notation n := (states pr).
Notation z := (center_point pf).
Notation first := (first_ellipsoid pf).
Notation all := (first :: later_ellipsoids pf).

Definition are_known l := if endless then are_periodic pr l else forallb (only (is_declared pr)) l.

Definition prepared : option (linearized * list (expr * response)) :=
  do L <- linearize_once pr Clock z (state_box pr Times z first);
  require confines_all pr endless Times z first L && forallb (is_ellipsoid pr z L) (later_ellipsoids pf);
  option_map (pair L) (responses_of pr Times Clock z first L (adjoints pf)).

Variables (L : linearized) (responses : list (expr * response)).
Notation states_in := (window_states pr z all responses).

(** What is known during a window: the states' ranges, and a box of all the variables. *)
Record outlook := { during : iv; states_during : list iv; variables_during : variable -> iv }.
Definition outlook_of Window := let X := states_in Window in {| during := Window; states_during := X; variables_during := box_of pr Clock X unit_iv |}.

Definition shown (o : outlook) b := are_known [limited b] && shows pr all responses (during o) (variables_during o) b.

Definition is_defined_on (box : variable -> iv) e :=
  is_finite_iv (box Time) && if inspect false (fun x => if is_declared pr x then box x else anything) (term_of e) then true else false.

Definition one_sided e (upper : bool) level := {| limited := e; lowest := require negb upper; Some level; highest := require upper; Some level |}.

(** The objective is on one side of [level]. A mean is over the times of [Span], and a distance is at one of [Ends]. *)
Definition achieves (Span Ends : iv) (upper : bool) (level : expr) :=
  match objective pr with
  | Some (Mean e) => let o := outlook_of Span in is_defined_on (variables_during o) e && shown o (one_sided e upper level)
  | Some (Reach goals) => let X := states_in Ends in
      let D := isqrt (fold_right (fun g sum => isqr (iv_at X (fst g) - iworth (snd g)) + sum)%iv i0 goals) in
      if upper then is_le D (iworth level) else is_le (iworth level) D
  | None => true
  end.

Lemma prepared_spec : prepared = Some (L, responses) -> well_posed pr -> has Times 0 ->
  (forall t, has Times t -> has Clock (if endless then phase pr t else t)) -> established pr endless Times Clock z first all L responses.
Proof.
  unfold prepared, option_map. intros H (_ & Slots & HT & _) T0 Clk. open_options. apply andb_prop in E0 as [C Later]. split; eauto.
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
Proof.
  eapply window_states_spec with (noise := w' t) (p := p') (w := w') (u := inputs_at (slots pr) (phase pr t));
    eauto; try apply Hy; try apply admits; try easy; try exact solved; intros; lra.
Qed.

Lemma shown_scene c u : shown (outlook_of Window) c = true -> In u (slot_inputs pr) -> meets (scene pr (if endless then phase pr t else t) u (y t) (w' t)) [c].
Proof. intros [_ H]%andb_prop Hu. eapply shows_spec with (p := p') (w := w'); eauto; try apply Hy; try apply admits; try easy; try exact solved; intros; lra. Qed.

Lemma shown_spec c : shown (outlook_of Window) c = true -> meets (variables pr p t (y t) (w t)) [c].
Proof.
  intros H. pose proof H as [K _]%andb_prop. apply (meets_agree _ _ _ _ _ (known_agree _ K)); [lra|apply incl_refl|exact (shown_scene _ _ H slotted)].
Qed.

Lemma reach_achieved Span upper level goals : achieves Span Window upper level = true -> objective pr = Some (Reach goals) ->
  on_side upper (worth level) (distance_to goals (y t)).
Proof.
  unfold achieves. intros H O. rewrite O in H. cbv zeta in H. set (D := isqrt _) in H.
  enough (has D (distance_to goals (y t))) by (clearbody D; destruct upper; now learn H). apply has_sqrt. destruct run_states as [Len S]. clear H O D.
  induction goals as [|g l IH]; [apply has_0|]. apply has_add, IH. apply has_sqr, has_sub, has_worth.
  destruct (Nat.lt_ge_cases (fst g) n); [auto|]. unfold iv_at. rewrite nth_overflow by lia. apply has_anything.
Qed.
End Instant.

Lemma mean_exists X e y a b : is_defined_on (box_of pr Clock X unit_iv) e = true -> only (is_declared pr) e = true -> 0 <= a <= b -> covered Times b ->
  solves 0 b y -> (forall t, a <= t <= b -> in_states pr X (y t)) -> ex_RInt (fun t => value (view pr endless t (y t) (w' t)) e) a b.
Proof.
  intros [[_ Closed]%finite_spec Defined]%andb_prop Declared Hab Hb Hy In. pose proof ok as [HT Slots _ _ _ Clk _ _].
  destruct (inspect _ _ _) eqn:Inspect; [|discriminate].
  apply (slot_induction pr endless HT Slots (fun c d => a <= c -> d <= b -> ex_RInt _ c d)); try lra.
  { intros c d f H A B ? ?. apply (ex_RInt_Chasles _ c d f); [apply A|apply B]; lra. }
  intros c d o u [Hcd| ->] View Hc Hd; [|apply ex_RInt_point].
  assert (Scene : forall t noise x, is_noise pr noise -> is_declared pr x = true ->
    scene pr (t - o) u (y t) (coordinates pr p noise) x = environment (t - o) (trimmed n (y t)) u p noise x).
  { intros t noise x Noise D. rewrite scene_declared by easy. destruct x; try reflexivity. symmetry. now apply trimmed_in, Nat.ltb_lt. }
  assert (Box : forall s t noise, c <= s < d -> c <= t <= d -> is_noise pr noise ->
    in_variables (box_of pr Clock X unit_iv) (scene pr (s - o) u (y t) (coordinates pr p noise))).
  { intros s t noise Hs Ht Noise. rewrite <- View by easy.
    apply (view_in_box pr endless Times Clock HT Clk p'); [apply Hb; lra|apply In; lra|now apply coordinates_scaled]. }
  apply (ex_RInt_ext (fun t => evaluated (environment (t - o) (trimmed n (y t)) u p (w t)) (term_of e))).
  { rewrite Rmin_left, Rmax_right by lra. intros t Ht. rewrite evaluated_value, View by lra. symmetry. apply (only_spec _ _ _ _ Declared). intros x.
    apply Scene, Hw. }
  apply (valid_integrable pr); [easy|lra|intros k [C _]%Hy; apply (cont_on_sub _ _ _ _ _ C); lra|]. intros t noise Ht Noise.
  refine (proj1 (inspect_spec _ _ _ _ _ _ Inspect)). intros x. destruct (is_declared pr x) eqn:D; [rewrite <- Scene by easy|apply has_anything].
  pose proof (Box c t noise ltac:(lra) Ht Noise x) as Start. destruct x; try exact Start. apply Closed in Start. apply Closed. cbn [scene] in *. split; [lra|].
  set (top := exact (high _)) in *. apply Rnot_lt_le. intros Past. pose proof (Box ((top + o + t) / 2) t noise ltac:(lra) Ht Noise Time) as Before%Closed.
  cbn [scene] in Before. lra.
Qed.

Lemma mean_achieved Span Ends upper level e y a b : achieves Span Ends upper level = true -> objective pr = Some (Mean e) -> 0 <= a <= b -> covered Times b ->
  flows_from_start pr p w y b -> (forall t, a <= t <= b -> has Span t) -> let v t := variables pr p t (y t) (w t) in
  (forall t, a <= t < b -> defined (v t) e) /\ exists I, is_RInt (fun t => value (v t) e) a b I /\ on_side upper (worth level * (b - a)) I.
Proof.
  intros H O Hab Hb Hy HW v. unfold achieves in H. rewrite O in H. apply andb_prop in H as [Defined H].
  assert (B := fun t (Ht : a <= t <= b) => shown_spec y t b Span ltac:(lra) Hb Hy (HW t Ht) _ H _ (in_eq _ _)). cbn [one_sided limited lowest highest] in B.
  split; [intros; apply B; lra|]. apply andb_prop in H as [Known _]. pose proof (known_agree _ Known) as K.
  assert (ex_RInt (fun t => value (view pr endless t (y t) (w' t)) e) a b) as [I HI].
  { apply (mean_exists _ _ _ _ _ Defined); [|exact Hab|exact Hb|now apply runs_solves|intros t Ht; apply (run_states y t b), HW; assumption || lra].
    revert Known. unfold are_known, are_periodic. case endless; cbn [forallb one_sided limited]; intros; now split_tests. }
  apply (is_RInt_ext _ (fun t => value (v t) e)) in HI; [|rewrite Rmin_left by easy; intros t Ht; symmetry; apply K; [now left|lra]].
  exists I. split; [easy|]. pose proof (is_RInt_const a b (worth level)) as Flat. rewrite Rmult_comm.
  destruct upper; [apply (is_RInt_le _ _ a b _ _ (proj2 Hab) HI Flat)|apply (is_RInt_le _ _ a b _ _ (proj2 Hab) Flat HI)]; intros t Ht; apply B; easy || lra.
Qed.

(** The gap between two solutions shrinks at the rate of each ellipsoid. *)
Lemma runs_draw E y x a b : In E all -> 0 <= a <= b -> covered Times b -> flows_from_start pr p w y b -> flows_from_start pr p w x b ->
  qdist n (shape_of E) (y b) (x b) <= exp (- exact (decay E) / 2 * (b - a)) * qdist n (shape_of E) (y a) (x a).
Proof.
  intros HE Hab Hb Hy Hx. destruct (draws_guarded E a b HE Hab Hb) as (_ & K & D).
  apply (D y x); try (eapply run_guarded; eassumption); (eapply (solves_sub (a := 0)); [eapply runs_solves; eassumption|easy|lra]).
Qed.
End Runs.

(** * For all time *)

Section Endless.
Variables (pr : problem) (pf : adjoint_proof) (Clock : iv).
Notation n := (states pr).
Notation z := (center_point pf).
Notation first := (first_ellipsoid pf).
Notation all := (first :: later_ellipsoids pf).
Variables (L : linearized) (responses : list (expr * response)) (p : vec) (w : R -> vec) (P : R).
Hypothesis ok : established pr true (onwards i0) Clock z first all L responses.
Hypotheses (Known : are_known pr true (dynamics pr) = true) (Hp : in_box (unknowns pr) p) (Hw : is_disturbance pr w) (HP : 0 < P).
Notation W := (is_scaled pr (scaled_unknowns pr p)).
Notation w' := (fun t => coordinates pr p (w t)).
Notation Guarded := (guarded pr true (onwards i0) z first 0).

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

Lemma cycle_exists a : 0 <= a -> periodic P (flow_field pr) -> (forall t, w t = w 0) -> let repeats (y : R -> vec) := forall t, a <= t -> veq n (y (t + P)) (y t) in
  exists cycle, (forall b, flows pr p w a b cycle) /\ repeats cycle /\ forall y, (forall b, flows_from_start pr p w y b) ->
    forall i, (i < n)%nat -> is_lim (fun t => y t i - cycle t i) p_infty 0.
Proof.
  intros Ha Periodic Const repeats. pose proof (is_confined _ _ _ _ _ _ _ _ _ ok) as Conf. set (top := exact (top_level pr (onwards i0) first)).
  assert (Top : 0 < top).
  { eapply Rlt_le_trans; [apply facts, (Rle_refl 0)|].
    exact (proj1 (level_under_guard pr true _ Clock z first L Conf (clock_range _ _ _ _ _ _ _ _ _ ok) 0 (ever_covered 0 0 ltac:(lra)))). }
  apply andb_prop in Conf as [_ [Mu _]%andb_prop]. learn Mu. pose proof (sqrt_lt_R0 _ Top) as R0. set (r := sqrt top) in *.
  set (Q := mscal (r ^ 2) (shape_of first)).
  assert (Norm : forall e, qnorm n (shape_of first) e = r * qnorm n Q e) by (intros; now apply qnorm_rescale).
  assert (Same : forall x, qball n Q (vector z) 1 x <-> Guarded x).
  { intros x. unfold qball, guarded, guard, qdist. fold top. rewrite Norm, Rpow_mult_distr. unfold r. rewrite pow2_sqrt by lra.
    pose proof (qnorm_nonneg n Q (vsub x (vector z))). set (d := qnorm _ _ _) in *. split; intros; [assert (d ^ 2 <= 1)|assert (d ^ 2 <= 1)]; nra. }
  destruct (@limit_cycle n W (field_of pr true) w' a P (exp (- exact (decay first) / 2 * P) * (r * / r)) (vector z) Q (fun _ => Guarded) HP) as
    (o & [Fo So] & Rep & Attracts).
  - apply posdef_scal; [nra|easy].
  - rewrite Rinv_r, Rmult_1_r, <- exp_0 by lra. apply exp_increasing. nra.
  - intros k. apply (leads_weaken _ _ _ (laps a k Ha)); try easy; apply Same.
  - intros k. destruct (draws_renorm Q Q r (/ r) (lap_draws a k Ha)) as (Q0 & K & D); [lra|now apply Rlt_le, Rinv_0_lt_compat|intros; rewrite Norm; right..|];
      [easy|field; lra|].
    split; [easy|]. exists K. intros y y' ? ? ?%Same ?%Same. now apply D.
  - apply flow_field_ext.
  - exact Periodic.
  - intros t. now rewrite (Const t), Const.
  - exists o. split; [intros; apply Same in Fo; eapply guarded_obeys; eauto using ever_covered|]. split; [easy|]. intros y Hy. apply Attracts. split.
    + apply Same. eapply (run_guarded pr pf true) with (t := a) (b := a); eauto using ever_covered. lra.
    + intros b. eapply (solves_sub (a := 0) (b := b)); [eapply runs_solves; eauto|easy|lra].
Qed.
End Endless.
