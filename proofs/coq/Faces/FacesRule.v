(** Rule [faces]: its findings, and that they are true. *)

From Tubecert Require Export Verdict TurningBack Scores Recurrence Convergence.

Section Rule.
Variables (pr : problem) (span : tempo).

(** The format lets solutions turn back only at an end of a [safe] bound. *)
Definition is_safe_end (b : limits) (upper : bool) (level : expr) :=
  existsb (fun c => same (limited c) (limited b) && if (if upper then highest c else lowest c) is Some e then same e level else false) (safe pr).

Definition route_keeps times Rt (W : window) (b : limits) :=
  if state_named pr (limited b) is Some i then
    each_end b (fun upper e => state_keeps pr span times Rt W i upper e ||
      if W is Always then is_safe_end b upper e && always_turns_back pr times Rt i upper e else false)
  else quantity_keeps pr span times Rt W b.

Definition route_findings times Rt (c : option convergence) : findings :=
  {| lap_periods := route_periods Rt; entry_laps := route_laps Rt;
     always_box := fun _ => window_box pr span times Rt Always; late_box := fun _ => window_box pr span times Rt Late;
     keeps := route_keeps times Rt;
     first_score := scores_within pr times Rt (first_starts Rt); later_score := scores_within pr times Rt (later_starts Rt);
     converging := c |}.

(** Checks the argument, and gives its findings. *)
Definition by_faces times (pf : faces_proof) : outcome :=
  if map_all (station_of times) (face_steps pf) is Some stations then
    let Rt := guessed_route pr times pf stations in
    demand in_phase Rt || is_timeless pr or_else "the steps do not follow one another in time";
    if flaw_in_route pr times Rt is Some flaw then Flawed flaw else
    let found c := Found (screened pr span (route_findings times Rt c)) in
    if gap_steps pf is [] then found None else
    demand in_phase Rt or_else "the route of an argument with gaps is not in phase";
    match convergence_of pr span times (route_periods Rt) (recurrent_stations Rt) (gap_steps pf) with inl flaw => Flawed flaw | inr c => found (Some c) end
  else Flawed "a step's span is out of place".

Section Truth.
Variables (times : timetable) (Rt : route).
Hypotheses (checked : is_checked_route pr span times Rt) (framed : is_framed pr (worth span)).

Lemma route_sound : sound_paths pr span.
Proof.
  intros V y t k Allowed Path T0 Before. destruct (always_visiting _ _ _ _ checked V Allowed y Path t k T0 (before_the_end _ _ framed t Before))
    as (s & o & Visit & Moment).
  apply (visit_during _ _ _ _ checked V Allowed y s o t k Visit Moment).
Qed.

Theorem route_findings_true c : (forall c', c = Some c' -> horizon pr = None ->
  is_true_convergence pr (worth span) (route_periods Rt) (N.to_nat (route_laps Rt)) c') ->
  are_true_of_paths pr span times (route_findings times Rt c).
Proof.
  intros Converges. pose proof (route_table _ _ _ _ checked) as Table.
  split; cbn [route_findings lap_periods entry_laps always_box late_box keeps first_score later_score converging].
  - apply (route_facts _ _ _ _ checked).
  - exact route_sound.
  - intros V v Allowed. now apply window_box_spec.
  - intros V v Allowed. now apply window_box_spec.
  - intros W b V v Test Allowed Seen. unfold route_keeps in Test.
    destruct (state_named _ _) as [i|] eqn:Named; [|now apply (quantity_keeps_spec pr span times Rt V) with (W := W)].
    apply state_named_spec in Named as [E Hi]. apply (each_end_spec _ _ _ Test); rewrite E; [easy|]. intros upper e [Side|Turns]%orb_prop.
    + now apply (state_keeps_spec pr span times Rt V) with (W := W).
    + destruct W; try easy. apply andb_prop in Turns as [_ Turns]. exact (always_turns_back_spec _ _ _ _ _ _ _ Allowed Hi _ checked framed Turns _ _ Seen).
  - intros upper level V y Test Allowed Path. destruct (andb_prop _ _ Test) as [Phase _].
    destruct (first_visit _ _ _ _ checked V Allowed y Path) as (s & o & Visit & (e & Exit & N) & At & _ & [_ Turn]%(fun f => f Phase)).
    rewrite (origin_time _ _ _ _ checked) in At.
    pose proof (scores_within_spec _ _ _ _ _ _ _ checked Allowed Phase _ _ _ _ _ 0%nat Test (in_map snd _ _ Exit) N Visit) as H. simpl INR in *.
    rewrite Rmult_0_l, Rmult_1_l in H. apply H; lra.
  - intros upper level V y Test Endless Allowed Path. destruct (andb_prop _ _ Test) as [Phase _]. left. intros J Later.
    destruct (turn_visit _ _ _ _ checked V Allowed y Path J Phase Endless) as (s & l & Visit & Moment & E & Start),
      (In_nth_error _ _ (visit_listed _ _ _ _ _ _ _ Visit)) as [k N].
    refine (scores_within_spec _ _ _ _ _ _ _ checked Allowed Phase _ _ _ _ _ J Test _ N Visit _ _); [| |now rewrite E, plus_INR].
    + apply filter_In. split; [apply in_seq; split; [lia|]; apply nth_error_Some; now rewrite N|]. unfold is_recurrent.
      rewrite N, Start, (late_is_recurrent _ _ _ _ checked V y s _ _ _ Visit Moment); [easy|]. apply Rmult_le_compat_r, le_INR, Later. apply Rlt_le, framed.
    + unfold time_of. rewrite (proj1 (turn_start_facts _ _ _ Table _ _ Start)), E, plus_INR. ring.
  - exact Converges.
Qed.
End Truth.

Theorem by_faces_sound times pf : is_faithful pr span times -> is_timetable (machine_of pr span) times (edge_of pr span) ->
  is_sound_outcome pr span (by_faces times pf).
Proof.
  unfold by_faces. intros Faithful Table f. destruct (map_all _ _) as [stations|] eqn:Placed; [|easy]. cbv zeta.
  destruct (_ || _); [|easy]. destruct (flaw_in_route _ _ _) eqn:Flawless; [easy|].
  assert (Checked : is_checked_route pr span times (guessed_route pr times pf stations)) by (split; try easy; intros s; now apply guessed_placed).
  destruct (gap_steps pf); [|destruct (in_phase _) eqn:Phase; [destruct (convergence_of _ _ _ _ _ _) as [|c] eqn:Converges|]]; try discriminate;
    intros [= <-] Framed; apply (paths_true _ _ times Faithful Framed), (route_findings_true _ _ Checked Framed); [discriminate|]. intros ? [= <-] Endless.
  apply (convergence_of_spec _ _ _ _ Faithful Table Framed (route_sound _ _ Checked Framed) Endless (proj1 (route_facts _ _ _ _ Checked)) _ _ _ _ Converges).
  now apply route_recurs.
Qed.
End Rule.
