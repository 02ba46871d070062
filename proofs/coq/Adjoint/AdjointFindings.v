(** Rule [adjoint], section 5: its findings, and that they are true. *)

From Tubecert Require Export Joins Runs.

Section Findings.
Variables (pr : problem) (span : tempo) (pf : adjoint_proof).
Notation n := (states pr).
Notation T := (worth span).
Notation z := (center_point pf).
Notation first := (first_ellipsoid pf).
Notation all := (first :: later_ellipsoids pf).
Notation final := (last (later_ellipsoids pf) first).

Definition is_endless := if horizon pr then false else true.

(** All the times covered, the values of [t] in the equations at those, and the late times. *)
Definition first_period := hull i0 (iworth span).
Definition all_times := if is_endless then onwards i0 else first_period.
Definition clock_times := if is_endless then hull i0 (iworth (period_expr pr)) else first_period.
Definition late_times := if is_endless then onwards (iZ (Z.of_N (laps_to_entry pf)) * iworth span) else iworth span.
Definition times_of W := match W with Always => all_times | Late => late_times | From time => meet (onwards (iworth time)) all_times end.

(** The equations repeat after [T]: it is the problem's period, or they do not depend on time. *)
Definition repeats_with_span := is_at_most span (period_expr pr) && is_at_most (period_expr pr) span ||
  (length (slots pr) =? 1)%nat && forallb (only is_not_time) (dynamics pr).

(** The last ellipsoid, at the late times, lies within [Radius] of its centre. *)
Definition is_small_ellipsoid (Radius : iv) := let Y := upper (ilevel pr final late_times) in
  is_le i0 Radius && is_definite n (lower_rows n (fun i j => (if Nat.eqb i j then isqr Radius else i0) - Y * ishape_of final i j)%iv).

Definition adjoint_convergence : convergence :=
  {| in_logarithms := false; shrinks_by := fun q => is_le (iexp (- point (decay final) / i2 * iworth span)) (point q);
     stays_within := is_small_ellipsoid; tube_slabs := None |}.

Definition adjoint_findings (responses : list (expr * response)) : findings :=
  let outlook_of := outlook_of pr pf clock_times responses in let always := outlook_of all_times in let late := outlook_of late_times in
  let achieves := achieves pr pf is_endless clock_times responses in
  {| lap_periods := 1; entry_laps := laps_to_entry pf; always_box := fun _ => states_during always; late_box := fun _ => states_during late;
     keeps := fun W => shown pr pf is_endless responses match W with Always => always | Late => late | From _ => outlook_of (times_of W) end;
     first_score := achieves first_period (iworth span); later_score := achieves late_times late_times; converging := Some adjoint_convergence |}.

Definition by_adjoints : outcome :=
  demand (length (jumps pr) =? 0)%nat or_else "rule `adjoint` takes no jump";
  demand are_known pr is_endless (dynamics pr) && (negb is_endless || repeats_with_span) or_else "the equations are not shown to repeat with the period";
  if prepared pr pf is_endless all_times clock_times is Some (_, responses) then Found (adjoint_findings responses)
  else Flawed "the ellipsoids are not shown to hold the solutions in a box where the expressions have bounded slopes".

Hypothesis framed : is_framed pr T.

Lemma in_first_period t : 0 <= t <= T -> has first_period t.
Proof. apply has_between; [apply has_hull_l|apply has_hull_r]; enclose. Qed.

Lemma times_covered b : up_to_horizon pr b -> covered all_times b.
Proof.
  unfold all_times, is_endless, up_to_horizon. destruct framed as (_ & _ & End), (horizon pr) as [H|]; [|intros _; apply ever_covered].
  intros B t Ht. specialize (B H eq_refl). rewrite (End H eq_refl) in B. apply in_first_period. lra.
Qed.

Lemma clock_covers t : has all_times t -> has clock_times (if is_endless then phase pr t else t).
Proof.
  unfold all_times, clock_times. destruct is_endless; [intros _|easy]. destruct framed as ((_ & _ & U & _) & _). pose proof (phase_bounds pr U t).
  apply (has_between _ 0 (period pr)); [apply has_hull_l, has_0|apply has_hull_r, has_period|lra].
Qed.

Lemma field_repeats : repeats_with_span = true -> periodic T (flow_field pr).
Proof.
  destruct framed as ((_ & _ & U & _) & _). intros [[A%at_most_spec B%at_most_spec]%andb_prop|[One%Nat.eqb_eq Timeless]%andb_prop]%orb_prop.
  - rewrite worth_period in A, B. replace T with (INR 1 * period pr) by (simpl; lra). now apply flow_field_periodic.
  - intros t. unfold flow_field, setting. pose proof (inputs_of_slot pr U t) as Now. pose proof (inputs_of_slot pr U (T + t)) as Later. unfold slot_inputs in *.
    destruct (slots pr) as [|s [|]]; try discriminate. destruct Now as [<-|[]], Later as [<-|[]]. extensionality x. extensionality w. extensionality i.
    apply (only_spec is_not_time); [|now intros []].
    unfold equation. destruct (nth_in_or_default i (dynamics pr) zero_expr) as [I| ->]; [exact (proj1 (forallb_forall _ _) Timeless _ I)|easy].
Qed.

Variables (L : linearized) (responses : list (expr * response)).
Hypotheses (no_jumps : jumps pr = []) (known : are_known pr is_endless (dynamics pr) = true).
Hypothesis ok : established pr is_endless all_times clock_times z first all L responses.
Notation K := (N.to_nat (laps_to_entry pf)).
Notation entry := (lap_time T 1 K).

Lemma runs_flow V y b : runs_in pr V y b <-> flows_from_start pr (unknown_values V) (noise_at V) y b.
Proof. unfold runs_in, runs. now rewrite obeys_flows. Qed.

Lemma is_late t : horizon pr = None -> entry <= t -> has late_times t.
Proof. unfold late_times, is_endless. intros ->. apply has_onwards. unfold lap_time. rewrite Nat.mul_1_r, INR_IZR_INZ, N_nat_Z. enclose. Qed.

Lemma lap_follows k : 0 <= lap_time T 1 k /\ lap_time T 1 (S k) = lap_time T 1 k + T.
Proof. split; [apply lap_time_nonneg, framed|]. unfold lap_time. rewrite !Nat.mul_1_r. apply next_lap. Qed.

(** Whatever is observed in a window is in that window's ranges. *)
Lemma observed_in_window V W v : is_allowed pr V -> observed pr V entry W v -> let o := outlook_of pr pf clock_times responses (times_of W) in
  box_holds n (states_during o) (fun i => v (State i)) /\ forall b, shown pr pf is_endless responses o b = true -> meets v [b].
Proof.
  intros (Hp & Hw & _) Seen. set (Holds Window := let o := outlook_of pr pf clock_times responses Window in
    box_holds n (states_during o) (fun i => v (State i)) /\ forall b, shown pr pf is_endless responses o b = true -> meets v [b]).
  assert (Passing : forall a Window, passing pr V a v -> (forall t, a <= t -> has all_times t -> has Window t) -> Holds Window).
  { intros a Window (y & t & k & A & T0 & Before & Hy%runs_flow & ->) HW. unfold Holds. rewrite stage_plain by easy.
    assert (C : covered all_times t) by (apply times_covered; intros H ?%Before; lra). assert (Ht : 0 <= t <= t) by lra.
    specialize (HW t A (C t Ht)).
    split; [exact (proj2 (run_states _ _ _ _ _ _ _ _ _ ok known Hp Hw y t t _ Ht C Hy HW))|exact (shown_spec _ _ _ _ _ _ _ _ _ ok known Hp Hw y t t _ Ht C Hy HW)]. }
  assert (Arriving : forall Window, arriving pr V v -> (has first_period T -> is_endless = false -> has Window T) -> Holds Window).
  { intros Window (H & y & u & Horizon & Rest) HW. destruct framed as ((_ & _ & U & _) & T0 & End). rewrite (End _ Horizon) in Rest.
    destruct Rest as (Hy%runs_flow & (t & <-)%filter_ex & ->). assert (C : covered all_times T) by (apply times_covered; intros e ->%End; lra).
    assert (Ht : 0 <= T <= T) by lra. assert (Ends : is_endless = false) by (unfold is_endless; now rewrite Horizon). specialize (HW (in_first_period _ Ht) Ends).
    split; [exact (proj2 (run_states _ _ _ _ _ _ _ _ _ ok known Hp Hw y T T _ Ht C Hy HW))|]. intros b Shown _ [<-|[]]. pose proof Shown as [Declared _]%andb_prop.
    apply (shown_scene _ _ _ _ _ _ _ _ _ ok known Hp Hw y T T _ Ht C Hy HW _ (inputs pr t)) in Shown; [|now apply inputs_of_slot].
    rewrite Ends in Shown, Declared. apply andb_prop in Declared as [Declared _].
    edestruct (declared_agree pr _ _ Hp Hw _ T (inputs pr t) (y T) Declared) as [<- D]. destruct (Shown b (in_eq _ _)). auto. }
  change (Holds (times_of W)). clearbody Holds. destruct W; cbn [observed times_of] in *.
  - destruct Seen as [P|A]; [exact (Passing _ _ P (fun _ _ H => H))|apply (Arriving _ A)]. unfold all_times. intros H ->. exact H.
  - destruct (horizon pr) eqn:Horizon; [apply (Arriving _ Seen)|apply (Passing _ _ Seen); auto using is_late]. unfold late_times. intros _ ->. enclose.
  - apply (Passing _ _ (proj2 Seen)). intros t Ht. exact (has_meet _ _ _ (has_onwards _ _ _ (has_worth time) Ht)).
Qed.

Lemma achieved_scores V y Span Ends upper level a b : is_allowed pr V -> is_whole_run pr V y ->
  achieves pr pf is_endless clock_times responses Span Ends upper level = true ->
  0 <= a <= b -> up_to_horizon pr b -> (forall t, a <= t <= b -> has Span t) -> has Ends b -> scores pr V y a b upper (worth level).
Proof.
  intros (Hp & Hw & _) Whole H Hab B InSpan InEnds. pose proof (times_covered b B) as C. apply Whole, runs_flow in B. unfold scores, after.
  destruct (objective pr) as [[e|goals]|] eqn:O; [| |easy].
  - eapply mean_achieved in H as (D & I & HI & Side); eauto. split; [intros t; rewrite stage_plain by easy; apply D|]. exists I. split; [|easy].
    eapply is_RInt_ext, HI. intros. now rewrite stage_plain.
  - eapply reach_achieved with (b := b); eauto. lra.
Qed.

Lemma final_in_all : In final all.
Proof. induction (later_ellipsoids pf) as [|a l _] using rev_ind; [now left|]. rewrite last_last. right. apply in_elt. Qed.

Let final_starts := proj1 (ellipsoid_facts _ _ _ _ (are_ellipsoids _ _ _ _ _ _ _ _ _ ok _ final_in_all)).
Let final_norm := qnorm_is_norm pr _ (shape_of_posdef pr z final final_starts).

Lemma small_ellipsoid_spec Radius r x t : is_small_ellipsoid Radius = true -> has Radius r -> has late_times t ->
  qdist n (shape_of final) x (vector z) ^ 2 <= level pr final t -> norm2 n (vsub x (vector z)) <= r.
Proof.
  intros [R0 Small]%andb_prop Hr Ht%(has_level pr final) Level. learn R0. set (y := ceiling (ilevel pr final late_times) (level pr final t)).
  apply (radius_bound n (mscal y (shape_of final))); [easy|..].
  - apply (definite_spec _ _ (msub (diag (fun _ => r ^ 2)) (mscal y (shape_of final)))) in Small.
    + intros v. apply (positive_form_nonneg _ _ v) in Small. rewrite quad_sub, quad_diag in Small.
      replace (_ * dot n v v) with (rsum n (fun i => r ^ 2 * v i ^ 2)); [lra|]. unfold dot. termwise. ring.
    + refine (entry_rows has _ _ _ _ _ _); intros i j _ _; unfold msub, mscal, diag; [now rewrite Nat.eqb_sym, shape_of_sym|].
      pose proof (has_shape_of final i j). unfold y. destruct (Nat.eqb i j); enclose.
  - intros v. rewrite quad_scal, pow1, Rmult_1_l. apply (form_bound pr z final final_starts), (Rle_trans _ _ _ Level), Rmax_l.
Qed.

Theorem adjoint_converges : horizon pr = None -> repeats_with_span = true -> is_true_convergence pr T 1 K adjoint_convergence.
Proof.
  intros Endless Repeats%field_repeats. assert (C : forall b, covered all_times b) by (intros b; apply times_covered; intros H; congruence).
  split; cbn [adjoint_convergence in_logarithms shrinks_by stays_within tube_slabs]; [| | |easy].
  - intros q Q _. learn Q. exists (fun _ => norm_gap (qnorm n (shape_of final))). split; [intros; now apply norm_is_gap|].
    intros V y x k (Hp & Hw & _) _ a b Hy%runs_flow Hx%runs_flow. split; [|now apply (norm_gap_zero pr)].
    destruct (lap_follows k) as [A B], framed as (_ & T0 & _). fold a b in A, B.
    eapply Rle_trans; [eapply runs_draw with (a := a); eauto using final_in_all; lra|]. apply Rmult_le_compat_r; [apply qdist_nonneg|].
    now replace (b - a) with T by lra.
  - intros V (Hp & Hw & _) Const. pose proof ok as Ok. pose proof known as Known. unfold all_times, is_endless in Ok, Known. rewrite Endless in Ok, Known.
    destruct (cycle_exists pr pf _ _ _ _ _ T Ok Known Hp Hw (proj1 (proj2 framed)) entry (proj1 (lap_follows K)) Repeats (fun t => proj1 (Const t 0%nat))) as
      (o & Flows & Same & Attracts).
    exists o. split; [intros; now apply obeys_flows|]. split; [now rewrite Rmult_1_l|]. intros y i Whole. apply Attracts. intros b. apply runs_flow, Whole.
    intros H. congruence.
  - intros Radius r Small Hr. exists (fun _ => vector z). intros V y k s (Hp & Hw & _) Hk Hs t Hy%runs_flow. unfold after. rewrite stage_plain by easy.
    assert (entry <= t) by (apply le_INR in Hk; destruct framed as (_ & ? & _); unfold t, lap_time; rewrite !Nat.mul_1_r; nra). pose proof (lap_follows K).
    apply (small_ellipsoid_spec _ _ _ t Small Hr); [now apply is_late|]. eapply run_level with (b := t); eauto using final_in_all. lra.
Qed.

Lemma whole_run_exists V x : is_allowed pr V -> is_start pr x -> exists y, y 0 = x /\ is_whole_run pr V y.
Proof.
  intros (Hp & Hw & _) Hx. destruct framed as (_ & T0 & End), (horizon pr) as [H|] eqn:Horizon.
  - assert (C : covered all_times T) by (apply times_covered; intros e; rewrite Horizon; intros ->%End; lra).
    assert (G : guarded pr is_endless all_times z first 0 x) by (eapply starts_guarded; eauto).
    edestruct (leads_guarded _ _ _ _ _ _ _ _ _ ok Hp Hw 0 T) as [_ Exists _ _]; [lra|easy|]. destruct (Exists x G) as (y & Hy & <-). exists y. split; [easy|].
    intros b B. apply (runs_earlier _ _ _ _ T); [|rewrite <- (End H); auto]. apply runs_flow. split; [easy|]. eapply guarded_obeys; eauto. lra.
  - pose proof ok as Ok. pose proof known as Known. unfold all_times, is_endless in Ok, Known. rewrite Horizon in Ok, Known.
    destruct (runs_for_ever pr pf _ _ _ _ _ T Ok Known Hp Hw T0 x Hx) as (y & E & Hy). exists y. split; [easy|]. intros b _. now apply runs_flow.
Qed.

Theorem adjoint_findings_true : (horizon pr = None -> repeats_with_span = true) -> are_true pr T (adjoint_findings responses).
Proof.
  intros Repeats. pose proof framed as (_ & T0 & End). split; unfold adjoint_findings; read_findings.
  - apply le_n.
  - apply whole_run_exists.
  - intros V y x t (Hp & Hw & _) Ht C%times_covered Hy%runs_flow Hx%runs_flow Same. apply (norm_gap_zero pr _ _ _ final_norm).
    eapply Rle_trans; [eapply runs_draw with (a := 0); eauto using final_in_all; lra|]. rewrite qdist_same by easy. lra.
  - intros V v A O. apply (observed_in_window V Always v A O).
  - intros V v A O. apply (observed_in_window V Late v A O).
  - intros W b V v Shown A O. apply (observed_in_window V W v A O). now destruct W.
  - intros upper level V y H A Whole. apply (achieved_scores _ _ _ _ _ _ _ _ A Whole H); [lra|intros e ->%End; lra|apply in_first_period|enclose].
  - intros upper level V y H Endless A Whole. assert (Laps : forall k, (K <= k)%nat -> scores pr V y (lap_time T 1 k) (lap_time T 1 (S k)) upper (worth level)).
    { intros k Hk%le_INR. pose proof (lap_follows k). assert (entry <= lap_time T 1 k) by (unfold lap_time; rewrite !Nat.mul_1_r; nra).
      apply (achieved_scores _ _ _ _ _ _ _ _ A Whole H); [lra|intros e; congruence|intros; apply is_late; easy || lra..]. }
    unfold scores_later. destruct (objective pr) as [[]|]; try exact Laps. intros j. specialize (Laps j). unfold lap_time in Laps. now rewrite !Nat.mul_1_r in *.
  - intros _ [= <-] Endless. apply adjoint_converges; auto.
Qed.
End Findings.

Theorem by_adjoints_sound pr (span : tempo) pf : is_sound_outcome pr span (by_adjoints pr span pf).
Proof.
  unfold by_adjoints. intros f. destruct (jumps pr) eqn:Jumps; [cbn [length Nat.eqb]|discriminate]. destruct (_ && _) eqn:Known; [|discriminate].
  apply andb_prop in Known as [Known Repeats]. destruct (prepared _ _ _ _ _) as [[L responses]|] eqn:Prepared; [|discriminate]. intros [= <-] Framed.
  apply (adjoint_findings_true _ _ _ Framed L); try easy; [|intros Endless; unfold is_endless in Repeats; now rewrite Endless in Repeats].
  apply (prepared_spec _ _ _ _ _ _ _ Prepared); [apply Framed| |now apply clock_covers]. apply (times_covered _ _ Framed 0); [|lra].
  destruct Framed as (_ & T0 & End). intros H ->%End. lra.
Qed.
