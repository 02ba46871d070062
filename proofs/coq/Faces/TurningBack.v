(** A bound on a state that the sections overlap, but at which solutions turn back. *)

From Tubecert Require Export Ranges.

Section Checks.
Variables (pr : problem) (times : timetable) (Rt : route) (i : nat) (upper : bool) (level : expr).
Notation n := (states pr).

Definition starts_on_side :=
  let ordered a b := if upper then Sums.is_at_most a b else Sums.is_at_most b a in
  match initial pr with
  | Ball center r => ordered (Binary (if upper then Plus else Minus) (nth i center zero_expr) r) level
  | Box l => if nth_error l i is Some (a, b) then ordered (if upper then b else a) level else false
  end.

Lemma starts_on_side_spec x : starts_on_side = true -> is_start pr x -> (i < n)%nat -> on_side upper (worth level) (x i).
Proof.
  unfold starts_on_side, is_start. intros Test Start Hi. destruct (initial pr) as [center r|l].
  - rewrite euclidean_norm in Start. apply scaled_ball in Start as [Near%(fun f => f i Hi)%abs_bounds _]. rewrite <- worth_zero, map_nth in Near.
    destruct upper; apply at_most_spec in Test; unfold worth in *; simpl in *; lra.
  - destruct (nth_error l i) as [[a b]|] eqn:N; [|easy]. apply Start in N. destruct upper; apply at_most_spec in Test; simpl in *; lra.
Qed.

(** The level, and a little beyond it. *)
Definition just_beyond := let E := iworth level in let eps := point thickness_float in if upper then spanning E (E + eps) else spanning (E - eps) E.

(** The step carries no solution through the level. *)
Definition turns_back_in (known : list (list expr * bench)) (st : station) :=
  let side := section_side false (step_shape st) i in let K := plain_legend pr (inputs_held (site st)) in
  if hop (site st) is Some terms then let A := arena_of (jump_region pr st []) in
    turns_at bound_boxes (snd (jump_benches K 0 terms)) A i upper side || stays_on_side K A (term_at terms i) upper (iworth level)
  else lies_on_side upper side (iworth level) ||
    turns_at bound_boxes (bench_for pr known (inputs_held (site st))) (arena_of (section_region pr (during (site st)) true (step_shape st) [])) i upper just_beyond.

Definition always_turns_back := starts_on_side &&
  let known := field_benches pr times in forallb (fun s : stop => turns_back_in known (timed (in_phase Rt) s)) (stops Rt).
End Checks.

Section TurningBack.
Variables (pr : problem) (span : tempo) (times : timetable) (V : world) (i : nat) (upper : bool) (level : expr).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation p := (unknown_values V).
Notation inside x := (on_side upper (worth level) (x i)).
Hypotheses (allowed : is_allowed pr V) (Hi : (i < n)%nat).

Section Step.
Variables (steps : list face_step) (st : station) (a b : R) (j j' : nat) (y : R -> vec).
Hypotheses (Spans : spans M (site st) a j b j') (Travels : travels M V a y) (Checked : flaw_in_station pr steps (field_benches pr times) st = None).
Hypotheses (Start : in_section width (step_shape st) 0 0 (joint n (staged M V a (y a) j) p)) (Before : inside (staged M V a (y a) j)).
Hypothesis Turns : turns_back_in pr i upper level (field_benches pr times) st = true.

Lemma side_holds s x : 0 <= s <= 1 -> in_section width (step_shape st) 0 s (joint n x p) -> has (section_side false (step_shape st) i) (x i).
Proof using Hi. intros. rewrite <- (joint_state n x p) by easy. apply (has_section_side width _ _ s); [easy|lia|]. cbn [slack_float]. now rewrite exact_0. Qed.

Lemma flow_turns_back t : hop (site st) = None -> a <= t <= b -> inside (piece M V a y t).
Proof.
  intros Flow Ht. pose proof (checked_flow _ _ _ _ Checked Flow) as Held.
  pose proof (flow_stays pr span V allowed st a b j j' y Spans Travels Flow Held Start) as Stays.
  destruct (Spans) as [_ Kind]. unfold turns_back_in in Turns. rewrite Flow in Kind, Turns. destruct Kind as (Long & _ & _ & Jumped & _).
  rewrite bench_for_spec in Turns.
  apply orb_prop in Turns as [Clear|Test]; [exact (lies_on_side_spec _ _ _ _ _ Clear (side_holds _ _ (share_at_bounds a b t Ht) (Stays t Ht)) (has_worth _))|].
  destruct (step_flows pr span V st a b j j' y Spans Travels Flow i Hi) as [Continuous Rate].
  enough (polarity upper * (piece M V a y t i - worth level) <= 0) by (destruct upper; simpl in *; lra).
  refine (faces_hold [tt] (fun _ t => polarity upper * (piece M V a y t i - worth level)) thickness a b thickness_positive _ _ t Ht tt (in_eq _ _)).
  - intros _ _. split; [now apply cont_on_scal, cont_on_minus, cont_on_const|]. unfold piece. destruct Rle_dec; [|lra]. rewrite <- (staged_late _ _ _ _ _ Jumped).
    destruct upper; cbn [on_side polarity] in *; lra.
  - intros u _ Hu _ Thin%(fun f => f tt (in_eq _ _)) Past. eexists. split; [apply rderiv_scal, rderiv_minus, rderiv_const; now apply Rate|].
    destruct (flow_spot pr span V allowed st a b j j' Spans Flow Held u _ Hu (section_thick _ _ _ _ (Stays u ltac:(lra))))
      as (Reads & Inside & _ & Valid & _ & Field).
    cbn [field plant]. rewrite Rminus_0_r, Field by easy. apply (turns_at_spec _ _ _ _ _ _ _ _ Test); try easy; [now rewrite map_length|].
    unfold spot_in, just_beyond. rewrite plain_state by easy. unfold thickness in Thin. destruct upper; cbn [polarity] in *; (eapply has_spanning; [enclose..|lra]).
Qed.

Lemma step_turns_back : inside (staged M V b (y b) j') /\ forall t k, moment_in a j b j' t k -> inside (staged M V t (y t) k).
Proof.
  pose proof flow_turns_back as Flows. destruct (Spans) as [_ Kind]. unfold turns_back_in, flaw_in_station in *. destruct (hop (site st)) as [terms|].
  - destruct Kind as (E & E' & Clock & Inputs & Next). rewrite E, E'. split; [|now intros t k [-> ->]%jump_moment]. cbn [staged]. unfold seen. rewrite Next, Inputs.
    destruct (_ && _) eqn:Ok in Checked; [|easy]. apply andb_prop in Ok as [[Len%Nat.eqb_eq _]%andb_prop Defined]. set (x := staged M V a (y a) j) in *.
    pose proof (jump_spot pr span V allowed st a [] x (kick_at V a j) Clock ltac:(apply allowed) Start ltac:(easy)) as Inside.
    pose proof (plain_spot_reads pr 0 (modulo a (turn_time M)) (inputs_held (site st)) x p (kick_at V a j)) as Reads.
    apply orb_prop in Turns as [Test|Test]; [|exact (stays_on_side_spec _ _ _ _ _ _ _ Test Reads Inside (has_worth _))].
    pose proof (fun k Hk => move_term_spec _ 0 _ k (proj1 (is_tame_in_spec _ _ _ _ _ Defined Reads Inside) k Hk)) as Move.
    assert (Listed : (i < length terms)%nat) by lia.
    apply (fun T => turns_at_spec _ _ _ _ _ _ _ _ T Reads Inside) in Test; rewrite ?tab_length; try easy.
    + unfold outputs_at in Test. rewrite nth_tab, (proj2 (Move i Listed)) in Test by easy. cbn [plain_spot spot_values Nat.add] in Test. unfold scene_at.
      cbn [order machine_of].
      change (environment _ _ _ _ _ (State i)) with (trimmed n x i) in Test. rewrite trimmed_in in Test by lia. destruct upper; cbn [on_side polarity] in *; lra.
    + intros k. rewrite tab_length. intros Hk. unfold term_at. rewrite nth_tab by easy. now apply Move.
    + rewrite plain_state by lia. apply (side_holds 0); easy || lra.
  - destruct Kind as (Long & -> & Calm & Jumped & _). split; [cbn [staged]; rewrite <- (piece_later M V a y b Long); apply Flows; easy || lra|].
    intros t k (Ht & _ & ->)%(calm_moment M V _ _ _ y _ _ Calm Jumped). apply Flows; easy || lra.
Qed.
End Step.

Variable Rt : route.
Hypotheses (checked : is_checked_route pr span times Rt) (framed : is_framed pr (worth span)) (Turns : always_turns_back pr times Rt i upper level = true).

Lemma path_turns_back y t k : is_path pr span V y -> 0 <= t -> (horizon pr <> None -> t < turn_time M \/ t = turn_time M /\ k = 0%nat) ->
  inside (staged M V t (y t) k).
Proof.
  intros Path T0 Before. destruct (andb_prop _ _ Turns) as [Starts All]. cbv zeta in All. rewrite forallb_forall in All.
  assert (Step := fun s o (Visit : visits pr span Rt V y s o) Now => let '{| visit_listed := Listed; visit_offset := Offset; visit_travels := Travels;
    visit_within := Within |} := Visit in
    step_turns_back _ _ _ _ _ _ y (stop_spans _ _ _ _ checked s o Listed Offset) Travels (proj2 (proj2 (proj2 (proj2 (stop_facts _ _ _ _ checked s Listed)))))
      Within Now (All s Listed)).
  destruct (visit_or_end _ _ _ _ checked V allowed y Path (fun t k => inside (staged M V t (y t) k)) t k) as (s & o & Visit & Now & [Moment|[Last Over]]); try easy.
  - exact (starts_on_side_spec _ _ _ _ _ Starts (proj2 Path) Hi).
  - intros s o Visit Now. now apply Step.
  - now apply (Step s o).
  - destruct (last_visit_ends _ _ _ _ checked V y s o Visit Last) as ([|[-> ->]]%Before & At & Made); [lra|]. rewrite <- At, <- Made. now apply Step.
Qed.

Theorem always_turns_back_spec entry v : path_observed pr span times V entry Always v -> on_side upper (worth level) (v (State i)).
Proof.
  intros [(y & t & k & _ & T0 & Before & Path & ->)|(_ & y & Path & ->)]; unfold seen; cbn [scene_at environment order machine_of]; rewrite trimmed_in by easy.
  - apply path_turns_back; try easy. left. now apply before_the_end.
  - apply (path_turns_back y _ 0%nat); auto. apply Rlt_le, framed.
Qed.
End TurningBack.
