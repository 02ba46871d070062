(** Conditions 1 to 4 on one step, and that they take a path through it and into the next. *)

From Tubecert Require Export Scenery Staying.

(** The terms are defined throughout the arena, and tame too if [strict]. *)
Definition is_tame_in K (A : arena) (strict : bool) (terms : list tm) :=
  passes_everywhere most_boxes K A (fun box => forallb (fun t => if inspect strict box t then true else false) terms).

Lemma is_tame_in_spec K G strict terms p : is_tame_in K (arena_of G) strict terms = true -> reads K p -> in_region G p ->
  all_valid p terms /\ (strict = true -> forall i, (i < length terms)%nat -> tame (spot_values p) (term_at terms i)).
Proof.
  intros Test Reads Inside. unfold is_tame_in in Test. apply (passes_everywhere_spec _ _ _ _ Reads Inside) in Test as (box & All & Box).
  rewrite forallb_forall in All.
  split; [|intros Strict]; intros i I%(nth_In _ (Leaf Time))%All; (destruct (inspect _ _ _) eqn:E in I; [|easy]); now apply (inspect_spec _ _ _ _ Box _ E).
Qed.

(** Where state [i] is in [X], its term does not point upwards if [upper], and otherwise not downwards. *)
Definition turns_at boxes (B : bench) (A : arena) (i : nat) (upper : bool) (X : iv) :=
  let L := {| further := []; slice := Some (i, X) |} in
  never_outward boxes B A L no_form i1 (Build_face (Axis i) upper (Level 0)) || is_exactly_within (bench_legend B) A L (term_at (bench_terms B) i) upper 0.

Lemma turns_at_spec boxes K terms G i upper X p : turns_at boxes (bench_of K terms) (arena_of G) i upper X = true -> reads K p -> in_region G p ->
  all_valid p terms -> (i < length terms)%nat -> has X (spot_place p i) -> polarity upper * outputs_at p terms i <= 0.
Proof.
  intros Test Reads Inside Valid Hi At. assert (Locus : in_locus {| further := []; slice := Some (i, X) |} p) by (split; [easy|now intros ? ? [= <- <-]]).
  apply orb_prop in Test as [Test|Test].
  2: { pose proof (is_exactly_within_spec _ _ _ _ _ _ p Test Reads Inside Locus) as H. rewrite exact_0 in H.
       change (evaluated _ _) with (outputs_at p terms i) in H. destruct upper; simpl; lra. }
  eapply never_outward_spec in Test; eauto using no_form_spec, has_1. change (face_weights _ _) with (vscal (polarity upper) (eye i)) in Test.
  rewrite dot_comm, dot_scal, dot_comm, dot_eye in Test by easy. lra.
Qed.

(** Conditions 1 and 2. *)
Definition keeps_walls (B : bench) (A : arena) (l : list wall) := is_tame_in (bench_legend B) A true (bench_terms B) &&
  forallb (fun k => turns_at most_boxes B A (wall_state k) (is_high_wall k) (point (wall_level k))) l.

Section Checks.
Variables (pr : problem) (steps : list face_step).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.

Definition field_bench (inputs : list expr) := bench_of (plain_legend pr inputs) (map term_of (dynamics pr)).

(** The field, made ready once for each of the inputs' values. *)
Definition field_benches (times : timetable) : list (list expr * bench) :=
  fold_left (fun found g => if existsb (fun x => same_list (fst x) (held g)) found then found else (held g, field_bench (held g)) :: found) (segments times) [].
Definition bench_for (known : list (list expr * bench)) inputs :=
  if find (fun x => same_list (fst x) inputs) known is Some (_, B) then B else field_bench inputs.

Lemma bench_for_spec times inputs : bench_for (field_benches times) inputs = field_bench inputs.
Proof.
  unfold bench_for. destruct (find _ _) as [[u B]|] eqn:E; [|easy]. apply find_some in E as [I <-%same_list_spec]. revert I. unfold field_benches.
  rewrite <- fold_left_rev_right. induction (rev (segments times)); [easy|]. cbn [fold_right]. destruct (existsb _ _); [easy|]. intros [[= <- <-]|]; auto.
Qed.

(** [behind] shows each face and wall of the first section that an exit leads to, on the part that its cuts leave. *)
Definition hands_over (part : list face -> region) (behind : arena -> face -> bool) (exits : list (list face * nat)) :=
  forallb (fun e => if nth_error steps (snd e) is Some next then let A := arena_of (part (fst e)) in
    has_walls_below n (walls (step_shape next)) && forallb (behind A) (faces_and_walls (frozen false (step_shape next))) else false) exits.

(** The point [z] is in the first section of a step that one of the exits leads to. *)
Definition is_handed (exits : list (list face * nat)) (z : vec) :=
  exists e next, In e exits /\ nth_error steps (snd e) = Some next /\ in_section width (step_shape next) 0 0 z.

Lemma hands_over_spec part behind h z z' : hands_over part behind (exits_of h []) = true ->
  (forall cuts f, within_faces width cuts 0 0 z -> behind (arena_of (part cuts)) f = true -> excess width f 0 z' <= 0) -> is_handed (exits_of h []) z'.
Proof.
  intros Test Behind. destruct (exits_cover width 0 z h [] ltac:(easy)) as (e & I & Cuts). apply (proj1 (forallb_forall _ _) Test) in I as T.
  destruct (nth_error _ _) as [next|] eqn:N; [|easy]. exists e, next. do 2 (split; [easy|]). apply andb_prop in T as [Below T]. rewrite forallb_forall in T.
  apply (frozen_section _ false _ _ 0), (section_as_faces n); [easy|lia|]. intros f F%T. eauto.
Qed.

(** Condition 4 on the initial set. *)
Definition enters_well (h : handover) := hands_over (initial_region pr) (fun A => ends_behind 0 width (plain_legend pr []) A []) (exits_of h []).

(** Conditions 1 to 3. *)
Definition is_flow_held (B : bench) (st : station) := let P := step_shape st in let A := arena_of (section_region pr (during (site st)) true P []) in
  has_walls_below n (walls P) && keeps_walls B A (walls P) && forallb (is_inward 0 width B A (duration (site st))) (faces_of P).

Definition jump_region (st : station) := section_region pr (at_clock (clock_start (site st))) false (frozen false (step_shape st)).

(** All the conditions on a step and on its exits. *)
Definition flaw_in_station (known : list (list expr * bench)) (st : station) : option string :=
  let K := plain_legend pr (inputs_held (site st)) in
  if hop (site st) is Some terms then
    ensure (length terms =? n)%nat && has_walls_below n (walls (step_shape st)) && is_tame_in K (arena_of (jump_region st [])) false terms
      or_else "a jump is not shown to be defined";
    let J := jump_benches K 0 terms in let old := faces_and_walls (frozen false (step_shape st)) in
    ensure hands_over (jump_region st) (fun A => lands_behind 0 width J A old) (station_exits st) or_else "a jump is not shown to land in the next step";
    None
  else
    ensure is_flow_held (bench_for known (inputs_held (site st))) st
      or_else "in a step, the field is not shown to be Lipschitz and to keep to the walls and the faces";
    let P := frozen true (step_shape st) in let old := faces_and_walls P in
    ensure hands_over (section_region pr (at_clock i0) false P) (fun A => ends_behind 0 width K A old) (station_exits st)
      or_else "a step is not shown to end within the next";
    None.
End Checks.

(** A step at [pl] runs from the time [a], after [j] jumps, to the time [b], after [j'] jumps. *)
Definition spans (M : machine) (pl : place) (a : R) (j : nat) (b : R) (j' : nat) := let T := turn_time M in has (duration pl) (b - a) /\
  match hop pl with
  | Some terms => b = a /\ j' = S j /\ has (clock_start pl) (modulo a T) /\ controls M (modulo a T) = inputs_held pl /\ nth_error (leaps_at M a) j = Some terms
  | None => a < b /\ j' = 0%nat /\ calm M a b /\ (length (leaps_at M a) <= j)%nat /\
      forall t, a <= t < b -> controls M (modulo t T) = inputs_held pl /\ has (clock_start pl) (modulo t T - (t - a))
  end.

Lemma located_spans M edge K pl c c' : located M edge K pl c c' -> spans M pl (instant M edge K c) (made c) (instant M edge K c') (made c').
Proof.
  intros (_ & Lasts & _ & clock & Clock & Kind). split; [easy|]. destruct (hop pl); [now destruct Kind as (? & ? & -> & ?)|].
  destruct Kind as (? & ? & [Quiet ?] & ?). do 4 (split; [easy|]). intros t [E ?]%Quiet. split; [easy|]. apply (has_eq _ _ _ Clock). lra.
Qed.

(** The time [t], after [k] jumps, belongs to such a step. *)
Definition moment_in a j b j' t k := reached a j t k /\ ~ reached b j' t k.

Section Passage.
Variables (pr : problem) (span : tempo) (steps : list face_step) (V : world).
Hypothesis allowed : is_allowed pr V.
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation p := (unknown_values V).
Notation w := (noise_at V).

Lemma rates_length : length (rates M) = n.
Proof. apply map_length. Qed.

Lemma plain_state s clock u x noise i : (i < n)%nat -> spot_place (plain_spot pr s clock u x p noise) i = x i.
Proof. intros Hi. cbn [plain_spot spot_place]. now rewrite !joint_state by lia. Qed.

Theorem enters_well_spec h x : enters_well pr steps h = true -> is_start pr x -> is_handed pr steps (exits_of h []) (joint n x p).
Proof.
  intros Test Start. apply (hands_over_spec _ _ _ _ _ (joint n x p) _ Test). intros cuts f Cuts E. rewrite (excess_ext _ _ _ _ _ (plain_place pr 0 0 [] x p (w 0))).
  refine (ends_behind_spec 0 _ _ _ _ (plain_spot_reads pr 0 0 [] x p (w 0)) _ _ _ E _); [|easy]. apply initial_region_spec; easy || apply allowed.
Qed.

(** The spot of the state [x] at the time [t], in a step from [a] to [b]. *)
Definition spot_in (pl : place) a b t x := plain_spot pr (share_at a b t) (modulo t T) (inputs_held pl) x p (w t).

(** At each moment of a step, the clock and the inputs are those of its place. *)
Lemma spans_moment pl a j b j' t k : spans M pl a j b j' -> moment_in a j b j' t k ->
  0 <= share_at a b t <= 1 /\ is_timed (during pl) (share_at a b t) (modulo t T) /\ controls M (modulo t T) = inputs_held pl.
Proof.
  intros [Lasts Kind] Moment. enough (0 <= share_at a b t <= 1 /\ controls M (modulo t T) = inputs_held pl /\
    has (clock_start pl) (modulo t T - (b - a) * share_at a b t)) as (? & ? & ?).
  { split; [easy|]. split; [|easy]. split; [now apply has_whole_share|]. eexists _, _. do 2 (split; [eassumption|]). ring. }
  destruct (hop pl).
  - destruct Kind as (-> & -> & ? & ? & _), (jump_moment _ _ _ _ Moment) as [-> _]. rewrite (proj1 (share_at_ends a a)), Rmult_0_r, Rminus_0_r. split; [lra|easy].
  - destruct Kind as (Long & -> & Calm & Jumped & Clock), (calm_moment M V _ _ _ (fun _ => p) _ _ Calm Jumped Moment) as [Ht _].
    split; [apply share_at_bounds; lra|].
    replace ((b - a) * _) with (t - a) by (unfold share_at; field; lra). auto.
Qed.

Lemma flow_has_moment a j b t : a <= t < b -> moment_in a j b 0 t j.
Proof. intros [[|] ?]; (split; [|intros [|[]]; lra]); [now left|now right]. Qed.

Lemma spot_in_spec pl a j b j' t k thick P x : spans M pl a j b j' -> moment_in a j b j' t k ->
  in_section width P (exact (slack_float thick)) (share_at a b t) (joint n x p) ->
  let here := spot_in pl a b t x in reads (plain_legend pr (inputs_held pl)) here /\ in_region (section_region pr (during pl) thick P []) here /\
    spot_values here = seen M V t x (w t).
Proof.
  intros Spans Moment Section. destruct (spans_moment _ _ _ _ _ _ _ Spans Moment) as (? & ? & Inputs). split; [apply plain_spot_reads|].
  split; [apply section_region_spec; easy || apply allowed|]. unfold seen. now rewrite Inputs.
Qed.

Variables (st : station) (a b : R) (j j' : nat) (y : R -> vec).
Hypotheses (Spans : spans M (site st) a j b j') (Travels : travels M V a y).
Notation P := (step_shape st).

(** The softened field during the step. *)
Definition step_field t := steady_field M V 0 (inputs_held (site st)) (modulo t T).

Lemma step_field_spec t x : step_field t x (w t) = fun i => softened (spot_values (spot_in (site st) a b t x)) (term_at (rates M) i).
Proof. unfold step_field, steady_field. now rewrite Rminus_0_r. Qed.

Lemma step_flows : hop (site st) = None -> flowing M V step_field a b (piece M V a y).
Proof.
  intros Flow. destruct Spans as [_ Kind]. rewrite Flow in Kind. destruct Kind as (_ & _ & Calm & _ & Clock). apply (piece_flows M V (soft_field M V)); try easy.
  intros t [Inputs _]%Clock. rewrite step_field_spec. unfold soft_field, seen. now rewrite Inputs.
Qed.

Section Flow.
Hypotheses (Flow : hop (site st) = None) (Held : is_flow_held pr (field_bench pr (inputs_held (site st))) st = true).

Lemma flow_spot t x : a <= t < b -> in_section width P thickness (share_at a b t) (joint n x p) -> let here := spot_in (site st) a b t x in
  reads (plain_legend pr (inputs_held (site st))) here /\ in_region (section_region pr (during (site st)) true P []) here /\
    spot_values here = seen M V t x (w t) /\
  all_valid here (rates M) /\ (forall i, (i < n)%nat -> tame (spot_values here) (term_at (rates M) i)) /\ veq n (step_field t x (w t)) (outputs_at here (rates M)).
Proof.
  intros Ht Section. pose proof (proj2 Spans) as Kind. rewrite Flow in Kind. destruct Kind as (_ & Zero & _). apply (flow_has_moment a j) in Ht.
  rewrite <- Zero in Ht.
  destruct (spot_in_spec _ _ _ _ _ _ _ true _ _ Spans Ht Section) as (Reads & Inside & Seen). apply andb_prop in Held as [[_ [Tame _]%andb_prop]%andb_prop _].
  destruct (is_tame_in_spec _ _ _ _ _ Tame Reads Inside) as [Valid Tm]. change (bench_terms _) with (rates M) in *. rewrite rates_length in Tm.
  do 5 (split; [auto|]). intros i Hi. rewrite step_field_spec. apply softened_same. auto.
Qed.

(** A path that begins a flow in its section stays in the sections, up to and at the end. *)
Theorem flow_stays : in_section width P 0 0 (joint n (staged M V a (y a) j) p) -> forall t, a <= t <= b ->
  in_section width P 0 (share_at a b t) (joint n (piece M V a y t) p).
Proof.
  intros Start. destruct (Spans) as [Lasts Kind]. rewrite Flow in Kind. destruct Kind as (Long & _ & _ & Jumped & _).
  destruct (andb_prop _ _ Held) as [[Below [_ Walls]%andb_prop]%andb_prop Faces]. rewrite forallb_forall in Walls, Faces.
  apply (section_holds n width P step_field w); try easy; [lia| |now apply step_flows| | |].
  - destruct (steady_lipschitz M V 0 (inputs_held (site st))) as [L H]. exists L. intros t. apply H.
  - intros t x k Ht Section I At. destruct (flow_spot t x Ht Section) as (Reads & Inside & _ & Valid & _ & Field). pose proof (wall_below _ _ _ Below I).
    rewrite Field by easy. apply (turns_at_spec _ _ _ _ _ _ _ _ (Walls k I)); try easy; [now rewrite map_length|]. unfold spot_in.
    rewrite plain_state, At by easy. apply has_point.
  - intros t g Ht Section I On. destruct (flow_spot t _ Ht Section) as (Reads & Inside & _ & Valid & _ & Field).
    pose proof (plain_place pr (share_at a b t) (modulo t T) (inputs_held (site st)) (piece M V a y t) p (w t)) as Same. rewrite (excess_ext _ _ _ _ _ Same) in On.
    pose proof (is_inward_spec 0 width _ _ _ Reads Inside _ _ _ g (Faces g I) Valid Lasts On) as Rate. rewrite map_length in Rate.
    unfold face_drift in *. now rewrite (dot_ext _ _ _ _ Field), (dot_ext _ _ _ _ Same).
  - unfold piece. destruct Rle_dec; [|lra]. now rewrite <- (staged_late _ _ _ _ _ Jumped).
Qed.
End Flow.

Variable times : timetable.
Hypotheses (Checked : flaw_in_station pr steps (field_benches pr times) st = None) (Start : in_section width P 0 0 (joint n (staged M V a (y a) j) p)).

Lemma checked_flow : hop (site st) = None -> is_flow_held pr (field_bench pr (inputs_held (site st))) st = true.
Proof. intros Flow. unfold flaw_in_station in Checked. rewrite Flow, bench_for_spec in Checked. now destruct (is_flow_held _ _ _). Qed.

Lemma jump_spot cuts x noise : has (clock_start (site st)) (modulo a T) -> is_noise pr noise -> in_section width P 0 0 (joint n x p) ->
  within_faces width cuts 0 0 (joint n x p) ->
  in_region (jump_region pr st cuts) (plain_spot pr 0 (modulo a T) (inputs_held (site st)) x p noise).
Proof. intros. apply section_region_spec; try easy; [apply allowed|now apply at_clock_spec|lra|]. apply frozen_section. cbn [slack_float]. now rewrite exact_0. Qed.

Lemma flow_ends : hop (site st) = None -> in_section width P 0 1 (joint n (y b) p).
Proof.
  intros Flow. destruct (Spans) as [_ Kind]. rewrite Flow in Kind. destruct Kind as [Long _].
  rewrite <- (proj2 (share_at_ends a b) Long), <- (piece_later M V a y b Long).
  apply flow_stays; auto using checked_flow. lra.
Qed.

(** Throughout the step the path is sound, and in its sections. *)
Theorem passage_during t k : moment_in a j b j' t k -> is_sound M V t (y t) k /\ in_section width P 0 (share_at a b t) (joint n (staged M V t (y t) k) p).
Proof.
  intros Moment. destruct (Spans) as [_ Kind]. destruct (hop (site st)) as [terms|] eqn:Hop.
  - destruct Kind as (E & E' & Clock & Inputs & Next). rewrite E, E' in *. destruct (jump_moment _ _ _ _ Moment) as [-> ->].
    rewrite (proj1 (share_at_ends a a)). split; [|easy].
    unfold flaw_in_station in Checked. rewrite Hop in Checked. destruct (_ && _) eqn:Ok in Checked; [|easy].
    apply andb_prop in Ok as [[Len%Nat.eqb_eq _]%andb_prop Defined].
    intros i Hi. unfold seen. rewrite Next, Inputs.
    apply (is_tame_in_spec _ _ _ _ _ Defined (plain_spot_reads _ _ _ _ _ _ _) (jump_spot [] _ (kick_at V a j) Clock ltac:(apply allowed) Start ltac:(easy))).
    now rewrite Len.
  - destruct Kind as (_ & Zero & Calm & Jumped & _). rewrite Zero in Moment. destruct (calm_moment M V _ _ _ y _ _ Calm Jumped Moment) as (Ht & Next & Piece).
    unfold is_sound. rewrite Next, Piece. pose proof (flow_stays Hop (checked_flow Hop) Start t ltac:(lra)) as Section. split; [|easy].
    destruct (flow_spot Hop (checked_flow Hop) t _ Ht (section_thick _ _ _ _ Section)) as (_ & _ & <- & Valid & Tame & _). intros i Hi.
    split; [apply Valid; now rewrite rates_length|auto].
Qed.

(** Unless the step ends at the horizon, the path then goes on in another. *)
Theorem passage_onward : onward st <> None -> is_handed pr steps (station_exits st) (joint n (staged M V b (y b) j') p).
Proof.
  intros Goes. pose proof flow_ends as End. pose proof checked_flow as Held. destruct (Spans) as [_ Kind]. unfold flaw_in_station, station_exits in *.
  destruct (onward st) as [h|]; [|easy]. destruct (hop (site st)) as [terms|].
  - destruct Kind as (-> & -> & Clock & Inputs & Next). destruct (_ && _) eqn:Ok in Checked; [|easy].
    apply andb_prop in Ok as [[Len%Nat.eqb_eq Below]%andb_prop Defined].
    destruct (hands_over _ _ _ _ _) eqn:Test in Checked; [|easy]. cbn [staged]. unfold seen. rewrite Next, Inputs. set (x := staged M V a (y a) j) in *.
    apply (hands_over_spec _ _ _ _ _ (joint n x p) _ Test). intros cuts f Cuts Lands.
    pose proof (fun cuts => jump_spot cuts x (kick_at V a j) Clock ltac:(apply allowed) Start) as Inside.
    eapply Rle_trans, (lands_behind_spec 0 width _ _ _ (plain_spot_reads _ _ _ _ _ _ _) (Inside _ Cuts) _ _ _ _ Lands); rewrite ?Len; [| lia| | |].
    + right. apply excess_ext. intros i Hi. unfold moved. rewrite <- plain_place by easy. unfold joint. now destruct (i <? n)%nat.
    + apply (is_tame_in_spec _ _ _ _ _ Defined (plain_spot_reads _ _ _ _ _ _ _) (Inside [] ltac:(easy))).
    + intros i Hi. unfold drop. rewrite plain_state by easy. now apply trimmed_in.
    + apply within_plain, (section_as_faces n), frozen_section; easy || lia.
  - destruct Kind as (_ & -> & _), (andb_prop _ _ (Held eq_refl)) as [[Below _]%andb_prop _]. destruct (is_flow_held _ _ _) in Checked; [|easy].
    destruct (hands_over _ _ _ _ _) eqn:Test in Checked; [|easy]. pose proof (proj2 (frozen_section _ true _ _ 0 _) (End eq_refl)) as Section.
    apply (hands_over_spec _ _ _ _ _ (joint n (y b) p) _ Test). intros cuts f Cuts Ends.
    rewrite (excess_ext _ _ _ _ _ (plain_place pr 0 0 (inputs_held (site st)) (y b) p (w 0))).
    refine (ends_behind_spec 0 _ _ _ _ (plain_spot_reads pr 0 0 _ (y b) p (w 0)) _ _ _ Ends _); [|apply within_plain, (section_as_faces n); easy || lia].
    apply section_region_spec; try easy; try apply allowed; [apply at_clock_spec, has_0|lra].
Qed.
End Passage.
