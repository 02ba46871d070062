(** The ranges of the states, and the bounds on quantities, on the steps that a path can be in during a window of time. *)

From Coq Require Import Nnat.
From Tubecert Require Export Visits.

(** The boxes for showing one end of a bound in one step. *)
Definition bound_boxes := 20000%positive.

(** The term is on this side of every number in [Limit]. *)
Definition stays_on_side (K : legend) (A : arena) (t : tm) (upper : bool) (Limit : iv) :=
  let top := low (if upper then Limit else - Limit) in is_number top &&
  (Bisect.is_at_most bound_boxes (compile K [t]) A all_over (signed_output upper no_form i1) top ||
    is_exactly_within K A all_over (if upper then t else Negated t) true top).

Lemma signed_term_spec p t upper : quantity_takes [t] p (signed_output upper no_form i1) (polarity upper * evaluated (spot_values p) t).
Proof. rewrite <- (Rplus_0_l (_ * _)), <- (Rmult_1_l (_ * _)). apply signed_output_spec; [apply no_form_spec|apply has_1]. Qed.

Lemma stays_on_side_spec K G t upper Limit level p : stays_on_side K (arena_of G) t upper Limit = true -> reads K p -> in_region G p -> has Limit level ->
  on_side upper level (evaluated (spot_values p) t).
Proof.
  intros [Number Test]%andb_prop Reads Inside H. assert (polarity upper * evaluated (spot_values p) t <= exact (low (if upper then Limit else - Limit))).
  { apply orb_prop in Test as [Test|Test]; [exact (is_at_most_spec _ _ _ _ _ _ p _ Reads Inside _ Test (in_all_over p) (signed_term_spec p t upper))|].
    eapply Rle_trans, (is_exactly_within_spec _ _ _ _ _ _ p Test Reads Inside (in_all_over p)). destruct upper; unfold evaluated; simpl; lra. }
  destruct upper; [|apply has_neg in H]; apply (above_low _ _ Number) in H; simpl in *; lra.
Qed.

Definition lies_on_side (upper : bool) X Limit := if upper then is_le X Limit else is_le Limit X.

Lemma lies_on_side_spec upper X Limit x level : lies_on_side upper X Limit = true -> has X x -> has Limit level -> on_side upper level x.
Proof. destruct upper; intros H ? ?; cbn [lies_on_side] in H; now learn H. Qed.

(** Sections of a polytope, with the times and the inputs at which they are met. *)
Record showing := { showing_occasion : occasion; showing_inputs : list expr; showing_shape : polytope }.

Definition showing_of (st : station) := Build_showing (during (site st)) (inputs_held (site st)) (step_shape st).

Section Checks.
Variables (pr : problem) (span : tempo) (times : timetable) (Rt : route).
Notation n := (states pr).

Definition showing_legend (h : showing) := plain_legend pr (showing_inputs h).
Definition showing_region (h : showing) := section_region pr (showing_occasion h) false (showing_shape h) [].

(** The step is over by this time. *)
Definition is_over_by (time : expr) (s : stop) :=
  if latest s is Some q then is_positive (iworth time - (iQ q * turn_range times + finish (site s))) ||
    Sums.is_at_most (Binary Times (Number {| spelling := "turns"; exactly := Qred (q + turns_to_end times s) |}) span) time
  else false.

Definition showings_during (counts : stop -> bool) := map (fun s : stop => showing_of (timed (in_phase Rt) s)) (filter counts (stops Rt)).
Definition final_showings := map (fun s : stop => Build_showing (at_clock (turn_range times)) (last_inputs times) (frozen true (step_shape s)))
  (filter (fun s : stop => if onward s then false else true) (stops Rt)).

(** What a path can meet in a window. *)
Definition showings (W : window) : list showing :=
  match W with
  | Always => showings_during (fun _ => true) ++ final_showings
  | Late => if horizon pr then final_showings else showings_during is_recurrent
  | From time => showings_during (fun s => negb (is_over_by time s))
  end.

Definition window_box (W : window) : list iv :=
  if showings W is first :: rest then
    tab n (fun i => fold_left (fun X h => hull X (section_side false (showing_shape h) i)) rest (section_side false (showing_shape first) i))
  else [].

Definition state_named (e : expr) := if e is Var (State i) then require (i <? n)%nat; Some i else None.

Definition state_keeps (W : window) i upper (level : expr) := let Limit := iworth level in
  forallb (fun h => lies_on_side upper (section_side false (showing_shape h) i) Limit) (showings W).

Definition each_end (b : limits) (test : bool -> expr -> bool) :=
  (if lowest b is Some e then test false e else true) && (if highest b is Some e then test true e else true).

Definition quantity_keeps (W : window) (b : limits) := let t := term_of (limited b) in
  forallb (fun h => let K := showing_legend h in let A := arena_of (showing_region h) in
    is_tame_in K A false [t] && each_end b (fun upper e => stays_on_side K A t upper (iworth e))) (showings W).
End Checks.

Lemma each_end_spec b test v : each_end b test = true -> defined v (limited b) ->
  (forall upper e, test upper e = true -> on_side upper (worth e) (value v (limited b))) -> meets v [b].
Proof. intros [Low High]%andb_prop Defined H ? [<-|[]]. split; [easy|]. split; intros e E; rewrite E in *; [apply (H false)|apply (H true)]; easy. Qed.

Lemma state_named_spec pr e i : state_named pr e = Some i -> e = Var (State i) /\ (i < states pr)%nat.
Proof. destruct e as [| |[|j| | |]| | |]; try easy. cbn [state_named]. destruct (Nat.ltb_spec j (states pr)); [now intros [= <-]|easy]. Qed.

Section Ranges.
Variables (pr : problem) (span : tempo) (times : timetable) (Rt : route) (V : world).
Hypotheses (checked : is_checked_route pr span times Rt) (framed : is_framed pr (worth span)) (allowed : is_allowed pr V).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation p := (unknown_values V).
Notation visits := (visits pr span Rt V).
Notation is_amid := (is_amid pr span).
Notation observed := (path_observed pr span times V (lap_time (worth span) (route_periods Rt) (N.to_nat (route_laps Rt)))).

Lemma before_the_end t : before_horizon pr t -> horizon pr <> None -> t < T.
Proof using framed. intros Before. destruct framed as (_ & _ & E), (horizon pr) as [H|] eqn:Horizon; [|easy]. cbn. rewrite <- (E H); auto. Qed.

(** The variables [v] are met in one of the sections of [h]. *)
Definition is_shown (h : showing) (v : variable -> R) := exists s clock x w, v = spot_values (plain_spot pr s clock (showing_inputs h) x p w) /\
  is_noise pr w /\ is_timed (showing_occasion h) s clock /\ 0 <= s <= 1 /\ in_section width (showing_shape h) (exact (slack_float false)) s (joint n x p).

Lemma passing_shown (counts : stop -> bool) a v : path_passing pr span V a v ->
  (forall y s o t k, visits y s o -> is_amid s o t k -> a <= t -> counts s = true) -> exists h, In h (showings_during Rt counts) /\ is_shown h v.
Proof.
  intros (y & t & k & Later & T0 & Before & Path & ->) Counts.
  destruct (always_visiting _ _ _ _ checked V allowed y Path t k T0 (before_the_end t Before)) as (s & o & Visit & Moment).
  destruct (visit_during _ _ _ _ checked V allowed y s o t k Visit Moment) as [_ Section], (Visit) as [I Offset _ _ _].
  destruct (spans_moment pr span V _ _ _ _ _ _ _ (stop_spans _ _ _ _ checked s o I Offset) Moment) as (Share & Timed & Inputs).
  eexists. split; [apply in_map, filter_In; eauto|]. eexists _, _, _, _. split; [unfold seen; now rewrite Inputs|]. split; [apply allowed|].
  split; [exact Timed|]. cbn [slack_float]. now rewrite exact_0.
Qed.

Lemma arriving_shown v : path_arriving pr span times V v -> exists h, In h (final_showings times Rt) /\ is_shown h v.
Proof.
  intros (H & y & Path & ->). destruct (last_visit _ _ _ _ checked V allowed y Path H) as (s & o & Visit & Last).
  eexists. split; [apply in_map, filter_In; split; [apply Visit|now rewrite Last]|]. exists 0, T, (y T), (noise_at V T). split; [easy|]. split; [apply allowed|].
  split; [apply at_clock_spec, (turn_enclosed _ _ _ (route_table _ _ _ _ checked))|]. split; [lra|]. apply frozen_section. cbn [slack_float]. rewrite exact_0.
  destruct (last_visit_ends _ _ _ _ checked V y s o Visit Last) as (_ & <- & Made). now apply (visit_ends _ _ _ _ checked).
Qed.

Lemma over_by_spec time y s o t k : is_over_by span times time s = true -> visits y s o -> is_amid s o t k -> t < worth time.
Proof.
  unfold is_over_by. intros Over [I Offset _ Late _] Moment. destruct (latest s) as [q|]; [|easy]. specialize (Late q eq_refl).
  pose proof (route_table _ _ _ _ checked) as Table. pose proof (turn_positive _ _ _ Table). pose proof (turn_enclosed _ _ _ Table).
  destruct (amid_times _ _ _ _ checked s o t k I Offset Moment) as ([_ End] & _ & Early). apply orb_prop in Over as [Over|Over%at_most_spec].
  - destruct (advance_spec _ _ _ Table 0 _ _ _ _ (route_placed _ _ _ _ checked s I)) as (_ & _ & Finish & _). learn Over. unfold time_of in End. nra.
  - change (Q2R (Qred (q + turns_to_end times s)) * T <= worth time) in Over. rewrite red_value, Q2R_plus in Over. nra.
Qed.

Theorem observed_shown W v : observed W v -> exists h, In h (showings pr span times Rt W) /\ is_shown h v.
Proof.
  destruct W as [| |time]; cbn [path_observed showings].
  - intros [(h & ? & ?)%(passing_shown (fun _ => true))|(h & ? & ?)%arriving_shown]; try easy; exists h; rewrite in_app_iff; auto.
  - destruct (horizon pr); [apply arriving_shown|]. intros H. apply (passing_shown _ _ _ H). intros y s o t k Visit Moment Entry. unfold is_recurrent.
    now rewrite (late_is_recurrent _ _ _ _ checked V y s o t k).
  - intros [_ H]. apply (passing_shown _ _ _ H). intros y s o t k Visit Moment Later. destruct (is_over_by _ _ _ _) eqn:Over; [|easy].
    pose proof (over_by_spec _ _ _ _ _ _ Over Visit Moment). lra.
Qed.

Lemma shown_state h v i : is_shown h v -> (i < n)%nat -> has (section_side false (showing_shape h) i) (v (State i)).
Proof.
  intros (s & clock & x & w & -> & _ & _ & Share & Section) Hi. cbn [plain_spot spot_values environment]. rewrite trimmed_in, <- (joint_state n x p) by easy.
  apply (has_section_side width _ _ s); easy || lia.
Qed.

Theorem window_box_spec W v : observed W v -> box_holds n (window_box pr span times Rt W) (fun i => v (State i)).
Proof.
  intros (h & I & Shown)%observed_shown i Hi. apply (shown_state _ _ i) in Shown; [|easy]. unfold window_box, iv_at.
  destruct (showings _ _ _ _ _) as [|first rest]; [easy|].
  rewrite nth_tab by easy. assert (H : has (section_side false (showing_shape first) i) (v (State i)) \/ In h rest) by (destruct I as [->|]; auto). revert H.
  generalize (section_side false (showing_shape first) i). clear I. induction rest as [|g rest IH]; intros X; [now intros []|].
  intros [|[->|]]; apply IH; auto using has_hull_l, has_hull_r.
Qed.

Theorem state_keeps_spec W i upper level v : state_keeps pr span times Rt W i upper level = true -> (i < n)%nat -> observed W v ->
  on_side upper (worth level) (v (State i)).
Proof.
  intros Test Hi (h & I%(proj1 (forallb_forall _ _) Test) & Shown)%observed_shown. exact (lies_on_side_spec _ _ _ _ _ I (shown_state _ _ _ Shown Hi) (has_worth _)).
Qed.

Theorem quantity_keeps_spec W b v : quantity_keeps pr span times Rt W b = true -> observed W v -> meets v [b].
Proof.
  intros Test (h & [Defined Ends]%(proj1 (forallb_forall _ _) Test)%andb_prop & s & clock & x & w & -> & Noise & Timed & Share & Section)%observed_shown.
  pose proof (plain_spot_reads pr s clock (showing_inputs h) x p w) as Reads.
  pose proof (section_region_spec pr s clock (showing_inputs h) x p w (proj1 allowed) Noise _ _ _ [] Timed Share Section ltac:(easy)) as Inside.
  apply (each_end_spec _ _ _ Ends); [apply valid_defined, (proj1 (is_tame_in_spec _ _ _ _ _ Defined Reads Inside) 0%nat), le_n|].
  intros upper e Side. rewrite <- evaluated_value. exact (stays_on_side_spec _ _ _ _ _ _ _ Side Reads Inside (has_worth e)).
Qed.
End Ranges.
