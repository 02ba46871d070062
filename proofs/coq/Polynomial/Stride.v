(** One step of a tube, and of the tube of its gaps. *)

From Tubecert Require Export Agreement Inequalities.

Record stride := { until : f64; values_grain : f64; forms_grain : f64; kink_lines : list (f64 * f64); center_curves : list curve;
  term_order : walk_order; tube_shaping : shaping; gap_shaping : shaping }.

(** What a step leaves for the survey. [gap_widths] holds each state of a gap that starts in the tube of gaps. *)
Record shot := { leaves_at : cursor; arrives_at : cursor; spot : place; view : sight; last_box : list iv; gap_widths : list iv }.

Definition map_cell f (first : nat) C := {| constant_values := map (option_map f) (constant_values C); constant_inverses := map (option_map f) (constant_inverses C);
  round_first := first; round_count := round_count C |}.
Definition lifted_cell C := map_cell lifted (S (round_first C)) C.

Lemma map_cell_spec f first C x x' p : in_cell x C p -> cube x' -> (forall M a, encloses x M a -> encloses x' (f M) a) ->
  dot (round_count C) (drop first x') (drop first x') <= 1 -> in_cell x' (map_cell f first C) p.
Proof.
  intros (_ & A & B & _) Hx F Round. split; [easy|]. cbn [map_cell constant_values constant_inverses]. change (@None model) with (option_map f None).
  split; [|split; [|easy]]; intros j M; rewrite map_nth; destruct (nth j _ None) eqn:E; intros [= <-]; auto.
Qed.

Lemma lifted_cell_spec C x p s : in_cell x C p -> -1 <= s <= 1 -> in_cell (with_time s x) (lifted_cell C) p.
Proof. intros H Hs. apply (map_cell_spec _ _ _ _ _ _ H); [apply cube_with_time, H; easy|intros; now apply encloses_timed|apply H]. Qed.

Section Stride.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).

Definition widths_of (Q : grid) := tab n (fun i => either_sign (isqrt (range_of (mentry Q i i)))).
Definition quick_box S := let widths := widths_of (shapes S) in tab n (fun i => range_of (model_at (centers S) i) + iv_at widths i)%iv.
Definition in_state_box (X : list iv) (z : vec) := forall i, (i < n)%nat -> has (iv_at X i) (z i).

Lemma widths_spec x P Q e : encloses_matrix x n P Q -> fits n Q 1 e -> in_state_box (widths_of P) e.
Proof. intros H F i Hi. unfold iv_at, widths_of. rewrite nth_tab by easy. eapply has_root, (fits_entry _ _ _ _ F Hi). apply (has_range x); auto. Qed.

Lemma quick_box_spec x S c Q z : depicts n x S c Q -> fits n Q 1 (vsub z c) -> in_state_box (quick_box S) z.
Proof.
  intros [C H] F i Hi. unfold iv_at at 1. unfold quick_box. rewrite nth_tab by easy.
  apply (has_eq _ _ _ (has_add _ _ _ _ (has_range x _ _ (C i Hi)) (widths_spec _ _ _ _ H F i Hi))). unfold vsub. ring.
Qed.

Definition is_flow pl := if hop pl is None then true else false.
Definition curve_entry (sh : shaping) := entry no_curve (shape_curves sh).
Definition center_curve st i := nth i (center_curves st) no_curve.

(** A polynomial where the equations are evaluated, and its derivative or its value after the jump. *)
Definition during pl First c := if is_flow pl then curve_model First c else lifted First.
Definition changing pl First c := if is_flow pl then by_iv (i2 / duration pl) (rate_model First c) else lifted (polynomial (ending c)).
Definition during_value pl first c x s := if is_flow pl then curve_at first c x s else first.
Definition change_value pl (h : R) first c x s := if is_flow pl then 2 / h * curve_rate first c x s else polynomial_value x (ending c).

Lemma motion_spec pl h First first c x s : has (duration pl) h -> -1 <= s <= 1 -> encloses x First first ->
  encloses (with_time s x) (during pl First c) (during_value pl first c x s) /\ encloses (with_time s x) (changing pl First c) (change_value pl h first c x s).
Proof.
  intros Hh Hs H. unfold during, changing, during_value, change_value. destruct (encloses_curve _ _ c _ _ Hs H), (is_flow pl); split; try enclose; apply encloses_timed; try easy.
  apply encloses_polynomial, H.
Qed.

Definition on_grid (f : model -> curve -> model) (P : grid) sh : grid := lower_rows n (fun i j => f (mentry P i j) (curve_entry sh i j)).
Definition on_matrix (f : R -> curve -> R) (Q : mat) sh : mat := fun i j => f (Q (Nat.max i j) (Nat.min i j)) (curve_entry sh i j).

Lemma on_matrix_symmetric f Q sh : symmetric n (on_matrix f Q sh).
Proof. intros i j _ _. unfold on_matrix, curve_entry. now rewrite Nat.max_comm, Nat.min_comm, entry_sym. Qed.

Lemma on_grid_spec x x' F f P Q sh : encloses_matrix x n P Q -> (forall M a c, encloses x M a -> encloses x' (F M c) (f a c)) -> encloses_matrix x' n (on_grid F P sh) (on_matrix f Q sh).
Proof. intros H E. apply encloses_rows; [apply on_matrix_symmetric|]. intros i j Hij. apply E. rewrite Nat.max_l, Nat.min_r by lia. apply H; lia. Qed.

Definition ended := on_grid (fun _ c => polynomial (ending c)).
Definition next_section S st := {| centers := tab n (fun i => polynomial (ending (center_curve st i))); shapes := ended (shapes S) (tube_shaping st) |}.

Definition sight_of C S pl st : sight :=
  {| sight_cell := lifted_cell C; sight_inputs := inputs_held pl;
     sight_tube := {| centers := tab n (fun i => during pl (model_at (centers S) i) (center_curve st i)); shapes := on_grid (during pl) (shapes S) (tube_shaping st) |};
     sight_clock := mplus (steady (clock_start pl + duration pl * one_half)) (by_iv (duration pl * one_half) (symbol 0)) |}.

Definition outputs_of pl := if hop pl is Some terms then terms else map term_of (dynamics pr).
Definition coarsened (factor : f64) sh :=
  {| shape_curves := shape_curves sh; defect_weight := defect_weight sh; ball_weight := ball_weight sh; weights := weights sh; grain := factor * grain sh |}.

(** Every grain is multiplied by [factor]. [Sight] and [Gaps] are the step's, during it. *)
Definition stride_holds (gapped : bool) (factor : f64) S P pl st Sight Gaps :=
  let g := {| value_grain := factor * values_grain st; form_grain := factor * forms_grain st; tube_grain := factor * grain (tube_shaping st);
              gap_grain := require gapped; Some (factor * grain (gap_shaping st))%float; taken_first := map term_of (term_order st (outputs_of pl)) |} in
  if linearized pr Sight g Gaps (kink_lines st) (outputs_of pl) is Some (L, forms) then
    let form i := nth i forms (constant_form nothing) in let rows := tab n (fun i => slopes (form i)) in
    let defects := tab n (fun i => sizes_of (mminus (nominal (form i)) (changing pl (model_at (centers S) i) (center_curve st i)))) in
    let unit := if is_flow pl then (2 / high (duration pl))%float else 1%float in
    (length (outputs_of pl) =? n)%nat &&
    step_holds n nb (tube_gauge L) rows defects (coarsened factor (tube_shaping st)) (is_flow pl) unit (on_grid (changing pl) (shapes S) (tube_shaping st)) &&
    (negb gapped || step_holds n nb (gap_gauge L) rows (tab n (fun _ => i0)) (coarsened factor (gap_shaping st)) (is_flow pl) unit (on_grid (changing pl) P (gap_shaping st)))
  else false.

Lemma ledger_shapes Sight g l : forall L L', walk_terms pr Sight g l L = Some L' ->
  ellipsoid (tube_gauge L') = ellipsoid (tube_gauge L) /\ ellipsoid (gap_gauge L') = ellipsoid (gap_gauge L).
Proof.
  induction l as [|t l IH]; intros L L' H; cbn [walk_terms] in H; [now injection H as <-|]. destruct (form_of _ _ _ _ _) as [[L1 F]|] eqn:E; [|easy].
  destruct (IH _ _ H) as [-> ->]. clear IH H. cbn [tube_gauge gap_gauge]. change L1 with (fst (L1, F)). revert E. generalize (L1, F). intros result E.
  destruct t; cbn [form_of] in E; open_options; try easy; match goal with |- context [fst (if ?a then _ else _)] => now destruct a end.
Qed.

(** * At one instant of a step *)

Section Instant.
Variables (gapped : bool) (factor : f64) (C : cell) (S : section) (P : grid) (pl : place) (st : stride).
Variables (x p c0 : vec) (Q0 P0 : mat) (start h : R).

Definition center_at s : vec := fun i => during_value pl (c0 i) (center_curve st i) x s.
Definition center_change s : vec := fun i => change_value pl h (c0 i) (center_curve st i) x s.
Definition shape_at A sh s := on_matrix (fun a c => during_value pl a c x s) A sh.
Definition shape_change A sh s := on_matrix (fun a c => change_value pl h a c x s) A sh.
Definition clock_at s := start + h * / 2 + h * / 2 * s.

Record is_set : Prop := { cell_set : in_cell x C p; section_set : depicts n x S c0 Q0; start_set : has (clock_start pl) start; duration_set : has (duration pl) h }.

Lemma sight_spec s : is_set -> -1 <= s <= 1 -> let Sight := sight_of C S pl st in let X := with_time s x in
  in_cell X (sight_cell Sight) p /\ encloses X (sight_clock Sight) (clock_at s) /\ depicts n X (sight_tube Sight) (center_at s) (shape_at Q0 (tube_shaping st) s).
Proof.
  intros [Cell [Center Shape] Start Hh] Hs. pose proof (cube_with_time s x Hs (proj1 Cell)) as HX. split; [now apply lifted_cell_spec|]. split; [|split]; cbn [sight_of sight_clock sight_tube centers shapes].
  - apply encloses_plus; [enclose|apply encloses_by_iv, (encloses_symbol 0 _ HX); enclose].
  - intros i Hi. unfold model_at at 1. rewrite nth_tab by easy. apply (motion_spec pl h); auto.
  - apply (on_grid_spec _ _ _ _ _ _ _ Shape). intros. now apply (motion_spec pl h).
Qed.

Theorem instant_spec s (z : bool -> vec) w (Near : Prop) k :
  stride_holds gapped factor S P pl st (sight_of C S pl st) (on_grid (during pl) P (gap_shaping st)) = true -> is_set -> -1 <= s <= 1 ->
  in_box (unknowns pr) p -> is_noise pr w -> (forall b, fits n (shape_at Q0 (tube_shaping st) s) 1 (vsub (z b) (center_at s))) ->
  let gap (a : bool -> vec) := vscal k (vsub (a true) (a false)) in
  (Near -> gapped = true /\ encloses_matrix x n P P0 /\ fits n (shape_at P0 (gap_shaping st) s) 1 (gap z)) ->
  let v b := environment (clock_at s) (trimmed n (z b)) (inputs_held pl) p w in let f b i := evaluated (v b) (term_at (outputs_of pl) i) in
  (forall b i, (i < n)%nat -> valid (v b) (term_at (outputs_of pl) i) /\ tame (v b) (term_at (outputs_of pl) i)) /\
  (forall b, governs (is_flow pl) n (shape_at Q0 (tube_shaping st) s) (shape_change Q0 (tube_shaping st) s) (vsub (z b) (center_at s)) (vsub (f b) (center_change s))) /\
  (Near -> governs (is_flow pl) n (shape_at P0 (gap_shaping st) s) (shape_change P0 (gap_shaping st) s) (gap z) (gap f)).
Proof.
  intros Holds Setting Hs Hp Hw Fit gap Close v f. revert Holds. unfold stride_holds. set (g := Build_grains _ _ _ _ _). destruct (linearized _ _ _ _ _ _) as [[L forms]|] eqn:Lin; [|easy].
  intros [[Len%Nat.eqb_eq Tube]%andb_prop Gaps]%andb_prop. destruct (sight_spec s Setting Hs) as (Cell & Clock & Depicts), Setting as [_ [Center Shape] _ Hh].
  set (X := with_time s x) in *. pose proof (proj1 Cell) as HX.
  assert (Moving : forall A B sh, encloses_matrix x n A B -> encloses_matrix X n (on_grid (during pl) A sh) (shape_at B sh s) /\ encloses_matrix X n (on_grid (changing pl) A sh) (shape_change B sh s))
    by (intros A B sh H; split; apply (on_grid_spec _ _ _ _ _ _ _ H); intros; now apply (motion_spec pl h)).
  assert (ellipsoid (tube_gauge L) = shapes (sight_tube (sight_of C S pl st)) /\ ellipsoid (gap_gauge L) = on_grid (during pl) P (gap_shaping st)) as [E1 E2].
  { unfold linearized in Lin. destruct (walk_terms _ _ _ _ _) eqn:W; [|easy]. destruct (_ =? _)%nat; [|easy]. destruct (map_all _ _); [|easy]. injection Lin as <- _. exact (ledger_shapes _ _ _ _ _ W). }
  eapply (linearized_spec pr _ g X (clock_at s) (center_at s) p w z Near k) in Lin as (sigma & [[Lengths _] First Measured Gapped _] & Outputs);
    [|split; eauto|intros (_ & HP & F)%Close; eexists; split; [apply Moving, HP|exact F]].
  rewrite Len in Outputs. split; [intros b i Hi; now apply Outputs|].
  assert (Early : forall b i, (i < n)%nat -> sigma b i = z b i - center_at s i) by (intros b i Hi; rewrite First by lia; unfold first_positions; now rewrite (proj2 (Nat.ltb_lt _ _) Hi)).
  destruct (finite_choice (0, fun _ => 0) n (fun i (a : R * vec) => let F := nth i forms (constant_form nothing) in encloses X (nominal F) (fst a) /\
    (forall j, encloses X (model_at (slopes F) j) (snd a j)) /\ forall b, f b i - fst a = dot (positions pr L) (snd a) (sigma b))) as [a Rows].
  { intros i (_ & a0 & A & _ & row & R & E)%Outputs. now exists (a0, row). }
  split; [intros b|intros N; destruct (Close N) as (-> & HP & _)].
  - apply (step_holds_spec _ _ _ _ _ _ _ _ _ X _ _ (fun i => snd (a i)) (sigma b) (fun i => fst (a i) - center_change s i) _ _ Tube); try apply on_matrix_symmetric; try easy;
      [rewrite E1; apply Depicts|now apply Moving|intros i Hi; now rewrite Early|].
    intros i Hi. destruct (Rows i Hi) as (A & R & E). unfold coefficient_at, iv_at. rewrite !nth_tab by easy. split; [easy|]. split.
    + apply (has_sizes X), encloses_minus; [easy|]. apply (motion_spec pl h); auto.
    + fold (positions pr L). rewrite <- E. unfold vsub, vec. ring.
  - apply (step_holds_spec _ _ _ _ _ _ _ _ _ X _ _ (fun i => snd (a i)) (gaps_of k sigma) (fun _ => 0) _ _ Gaps); try apply on_matrix_symmetric; auto;
      [rewrite E2; now apply Moving|now apply Moving|intros i Hi; unfold gaps_of, gap_of, gap, vscal, vsub; rewrite !Early by easy; ring|].
    intros i Hi. destruct (Rows i Hi) as (A & R & E). unfold coefficient_at, iv_at. rewrite !nth_tab by easy. split; [easy|]. split; [apply has_0|].
    rewrite Lengths. fold (positions pr L). apply (gap_dot k) in E. unfold vec in *. rewrite <- E. unfold gap_of, gap, vscal, vsub. ring.
Qed.
End Instant.

(** A step that fails is tried once more, dropping less. *)
Definition take_stride tt gapped C (c : cursor) S P st : option (shot * section * grid) :=
  do (pl, c') <- advance tt c (until st);
  let Sight := sight_of C S pl st in let Gaps := on_grid (during pl) P (gap_shaping st) in let S' := next_section S st in
  require existsb (fun factor => stride_holds gapped factor S P pl st Sight Gaps) [1; 0x1p-5]%float;
  Some ({| leaves_at := c; arrives_at := c'; spot := pl; view := Sight; last_box := quick_box S'; gap_widths := widths_of Gaps |}, S', ended P (gap_shaping st)).

Fixpoint take_strides tt gapped C (c : cursor) S P (l : list stride) : option (list shot * cursor * section * grid) :=
  if l is st :: l then
    do (s, S, P) <- take_stride tt gapped C c S P st; do (shots, c, S, P) <- take_strides tt gapped C (arrives_at s) S P l; Some (s :: shots, c, S, P)
  else Some ([], c, S, P).
End Stride.
