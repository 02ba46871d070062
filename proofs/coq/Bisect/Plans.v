(** The moves of branch and bound, each with its check. A plan chooses among them, and any plan is sound.

    At all times the box holds the point in question, if the value there is above the level. *)

From Tubecert Require Export Quantities Rounds.

(** A function that is at most 0 on the region: a face, or the plane that touches a ball and has some normal.
    [Absorbing] takes a ball whole, whatever its weight. *)
Inductive constraint := FaceNumber (k : positive) | Touching (ball : nat) (normal : list f64) | Absorbing (ball : nat).

(** Constraints, each with the multiplier [a + b s]. *)
Definition blend := list (constraint * (f64 * f64)).

(** The level, and the number of boxes that may still be examined. *)
Record tally := { level : f64; boxes_left : f64 }.

Inductive plan :=
| GiveUp
(** Settles the box if the plain range is below the level. *)
| Glance (next : unit -> plan)
(** Narrows the box by a blend of constraints. *)
| Trim (by_what : blend) (next : list bracket -> plan)
(** Expands the value about a centre, for the moves that follow. *)
| Expand (centre : list f64) (next : moving -> plan)
(** Narrows the box by the expansion and a blend. [next] also learns their row. *)
| Press (by_what : blend) (next : list bracket -> row -> plan)
(** Raises the level, if that is lower. *)
| Raise (to : f64) (next : plan)
(** Raises the level to the lesser of the plain range and the bound that [Press] finds. *)
| Concede (by_what : blend)
(** Follows a plan on each half. [spent] boxes come off the tally. *)
| Halve (side : nat) (cut : f64) (upper_first : bool) (spent : f64) (next : tally -> list bracket -> plan).

(** The faces and the balls of a region. *)
Record fences := { face_rows : PositiveMap.t moving; balls : list round }.

Definition constraint_rows (F : fences) c : moving :=
  match c with
  | FaceNumber k => if PositiveMap.find k (face_rows F) is Some M then M else []
  | Touching k normal => if nth_error (balls F) k is Some B then affine_rows (touching B normal) else []
  | Absorbing _ => []
  end.

(** A constraint is left out unless its multiplier is positive while [s] is in [S]. *)
Fixpoint blended (F : fences) (S : bracket) (l : blend) : moving :=
  if l is (c, (a, b)) :: l then
    let A := bpoint a in let B := bpoint b in let M := constraint_rows F c in let rest := blended F S l in
    if is_above 0 (bplus A (btimes B S)) then moving_step A M (if B is Nought then rest else moving_step B ([] :: M) rest) else rest
  else [].

Fixpoint absorbed_by (F : fences) (l : blend) (centre : list f64) (V : row) : row :=
  if l is (c, _) :: l then
    let V := absorbed_by F l centre V in if c is Absorbing k then if nth_error (balls F) k is Some B then absorbed B centre V else V else V
  else V.

(** Narrows a box by a moving row about [centre] that is at most 0, plus a blend. It also gives the row that served, and its range. *)
Definition squeezed (F : fences) (l : blend) (M : moving) (centre : list f64) (box : list bracket) :=
  let S := hd Boundless box in let V := absorbed_by F l centre (frozen (less_centre S (hd 0%float centre)) (moving_plus M (about centre (blended F S l)))) in
  let (box, rest) := narrow (hd Nought V) (tl V) centre box in (box, V, bplus (hd Nought V) rest).

Fixpoint with_half (upper : bool) (side : nat) (cut : f64) (box : list bracket) : list bracket :=
  match box, side with
  | Between l h :: box, O => (if upper then from_ends cut h else from_ends l cut) :: box
  | X :: box, S side => X :: with_half upper side cut box
  | _, _ => box
  end.

Section Following.
Variables (F : fences) (plain : list bracket -> bracket) (expand : list bracket -> list f64 -> moving).

Definition raised (t : tally) (to : f64) := if (level t <? to)%float && is_real to then {| level := to; boxes_left := boxes_left t |} else t.
Definition is_below X (t : tally) := (bhigh X =<? level t)%float.

(** By the level less the value. *)
Definition pressed (t : tally) (model : moving) centre l box := squeezed F l (moving_plus [[bpoint (level t)]] (map (map bopp) model)) centre box.

(** The tally once the box is settled. [model] is the latest expansion, about [centre]. *)
Fixpoint follow (m : plan) (t : tally) (box : list bracket) (centre : list f64) (model : moving) : option tally :=
  match m with
  | GiveUp => None
  | Glance next => if is_below (plain box) t then Some t else follow (next tt) t box centre model
  | Trim l next => let '(box, _, X) := squeezed F l [] (map bmiddle box) box in if is_above 0 X then Some t else follow (next box) t box centre model
  | Expand centre next => let model := expand box centre in follow (next model) t box centre model
  | Press l next =>
      let '(box, V, X) := pressed t model centre l box in if is_above 0 X then Some t else follow (next box V) t box centre model
  | Raise to next => follow next (raised t to) box centre model
  | Concede l =>
      let X := plain box in let Y := bminus (bpoint (level t)) (snd (pressed t model centre l box)) in
      let Z := if (bhigh Y <? bhigh X)%float then Y else if X is Boundless then Y else X in
      let t := raised t (bhigh Z) in if is_below Z t then Some t else None
  | Halve side cut upper spent next =>
      let half upper t := let box := with_half upper side cut box in follow (next t box) t box centre model in
      do t <- half upper {| level := level t; boxes_left := boxes_left t - spent |}; half (negb upper) t
  end.
End Following.

(** * Any plan is sound *)

Definition is_behind p (M : moving) := exists g, moves M (spot_share p) (after_one (entries p)) g /\ g <= 0.
Definition is_fenced (F : fences) p :=
  (forall k M, PositiveMap.find k (face_rows F) = Some M -> is_behind p M) /\ forall B, In B (balls F) -> in_round (spot_place p) B.

Lemma behind_nothing p : is_behind p [].
Proof. exists 0. split; easy || lra. Qed.

Lemma behind_touching p B normal : in_round (spot_place p) B -> is_behind p (affine_rows (touching B normal)).
Proof. intros (y & ?%moves_affine & ?)%(touching_spec (spot_share p) _ _ normal). now exists y. Qed.

Lemma behind_blend F p S l : is_fenced F p -> brackets S (spot_share p) -> is_behind p (blended F S l).
Proof.
  intros [Faces Balls] Share. induction l as [|[c [a b]] l IH]; [apply behind_nothing|]. cbn [blended]. destruct (is_above _ _) eqn:W; [|easy].
  assert (is_behind p (constraint_rows F c)) as (g & G & ?).
  { destruct c; cbn [constraint_rows]; [destruct (PositiveMap.find _ _) eqn:E|destruct (nth_error _ _) eqn:E|];
    eauto using behind_nothing, behind_touching, nth_error_In. }
  destruct IH as (r & Rest & ?). eapply positive_bracket in W; [|bracket]. exists (exact a * g + (exact b * (0 + spot_share p * g) + r)). split; [|nra].
  apply moves_step; auto using brackets_point. pose proof (brackets_point b) as B.
  destruct (bpoint b); [rewrite B; now rewrite Rmult_0_l, Rplus_0_l|apply moves_step; auto using moves_cons, combines_nil..].
Qed.

Lemma absorbed_by_spec F l centre V p y : let d := after_one (distances centre (entries p)) in is_fenced F p -> combines V d y ->
  exists y', combines (absorbed_by F l centre V) d y' /\ y' <= y.
Proof.
  intros d [_ Balls] H. induction l as [|[[| |k] weight] l IH]; try easy; [exists y; split; easy || lra|]. cbn [absorbed_by].
  destruct (nth_error _ _) as [B|] eqn:E; [|easy].
  destruct IH as (x & (x' & ? & ?)%(absorbed_spec B) & ?); [exists x'; split; easy || lra|eauto using nth_error_In].
Qed.

Lemma squeezed_spec F l M centre box p y : let d := distances centre (entries p) in is_fenced F p -> boxed box (entries p) -> moves M (d 0%nat) (after_one d) y ->
  exists g, g <= y /\ brackets (snd (squeezed F l M centre box)) g /\ (g <= 0 -> boxed (fst (fst (squeezed F l M centre box))) (entries p)).
Proof.
  intros d Fenced Box Model. unfold squeezed.
  destruct (behind_blend F p _ l Fenced (proj1 (boxed_parts _ _ Box))) as (b & H%(moves_about centre _ (entries p)) & ?).
  apply (moves_plus _ _ _ _ _ _ Model), (combines_frozen (less_centre (hd Boundless box) (hd 0%float centre))) in H.
  2: { unfold d. rewrite (proj1 (distances_parts _ _)). now apply brackets_less_centre, boxed_parts. }
  apply (absorbed_by_spec F l _ _ _ _ Fenced) in H as (g & (k & r & Constant & Rest & E)%combines_parts & ?). cbn [after_one] in E. rewrite Rmult_1_r in E.
  subst g.
  exists (k + r). split; [lra|]. destruct (narrow_spec _ _ centre box _ k r Constant Box Rest), (narrow _ _ _ _). split; [now apply brackets_plus|easy].
Qed.

Lemma with_half_spec side cut : forall box z, boxed box z -> exists upper, boxed (with_half upper side cut box) z.
Proof.
  induction side as [|side IH]; intros [|X box] z; try now exists true.
  - intros [H Box]. destruct X; try now exists true.
    destruct H as (_ & _ & H), (Rle_dec (z 0%nat) (exact cut)); [exists false|exists true]; (split; [apply brackets_ends; lra|easy]).
  - intros [H [upper Box]%IH]. exists upper. now destruct X.
Qed.

Definition rises (t t' : tally) := finite (level t) -> finite (level t') /\ exact (level t) <= exact (level t').

Lemma raised_rises t to : rises t (raised t to).
Proof.
  intros Fin. unfold raised. destruct (_ && _) eqn:E; [|split; easy || lra]. apply andb_prop in E as [L To%real_finite]. split; [easy|].
  destruct (less_spec _ _ Fin To); easy || (simpl; lra).
Qed.

Lemma is_below_spec X t y : is_below X t = true -> finite (level t) -> brackets X y -> y <= exact (level t).
Proof. intros T [L _]%under_exact [_ H]%ends_around. now apply (compare_chain _ _ _ _ H L). Qed.

Section Soundness.
Variables (F : fences) (plain : list bracket -> bracket) (expand : list bracket -> list f64 -> moving) (p : spot) (y : R).
Let models centre model := let d := distances centre (entries p) in moves model (d 0%nat) (after_one d) y.
Hypotheses (Fenced : is_fenced F p) (Plain : forall box, boxed box (entries p) -> brackets (plain box) y)
  (Expands : forall box centre, boxed box (entries p) -> models centre (expand box centre)).

Lemma follow_rises m : forall t box centre model t', follow F plain expand m t box centre model = Some t' -> rises t t'.
Proof.
  assert (Same : forall t, rises t t) by (split; easy || lra). assert (Both : forall a b c, rises a b -> rises b c -> rises a c) by (unfold rises; intuition lra).
  induction m; intros t box c model t' E; cbn [follow] in E; open_options; eauto using raised_rises.
  apply H in E, E0. exact (Both _ _ _ E0 E).
Qed.

Lemma pressed_spec t model centre l box : boxed box (entries p) -> models centre model -> exists g, g <= exact (level t) - y /\
  brackets (snd (pressed F t model centre l box)) g /\ (g <= 0 -> boxed (fst (fst (pressed F t model centre l box))) (entries p)).
Proof.
  intros Box Model. replace (_ - y) with (exact (level t) + -1 * y) by ring. apply squeezed_spec, moves_plus; try easy.
  - eexists _, 0. split; [bracket|]. split; [easy|simpl; ring].
  - revert Model. apply moves_map. intros. combines_as. ring.
Qed.

Theorem follow_spec m : forall t box centre model t', follow F plain expand m t box centre model = Some t' ->
  finite (level t) -> boxed box (entries p) -> models centre model -> y <= exact (level t').
Proof.
  induction m as [|next IH|l next IH|c next IH|l next IH|to next IH|l|side cut upper spent next IH]; intros t box centre model t' E Fin Box Model;
    destruct (follow_rises _ _ _ _ _ _ E Fin) as [Fin' Risen]; cbn [follow] in E.
  - easy.
  - destruct (is_below _ _) eqn:T; [injection E as <-; eapply is_below_spec|]; eauto.
  - destruct (squeezed_spec F l [] (map bmiddle box) _ _ 0 Fenced Box eq_refl) as (g & ? & X & Kept), (squeezed _ _ _ _ _) as [[]].
    destruct (is_above _ _) eqn:T; [apply positive_bracket with (2 := X) in T; lra|eauto].
  - eauto.
  - destruct (Rle_dec y (exact (level t))); [lra|]. destruct (pressed_spec t _ _ l _ Box Model) as (g & ? & X & Kept), (pressed _ _ _ _ _ _) as [[]].
    destruct (is_above _ _) eqn:T; [apply positive_bracket with (2 := X) in T; lra|]. apply (IH _ _ _ _ _ _ _ E); try easy. apply Kept. lra.
  - apply (IH _ _ _ _ _ E); try easy. now apply raised_rises.
  - destruct (pressed_spec t _ _ l _ Box Model) as (g & ? & X & _). revert E. set (Z := if (_ <? _)%float then _ else _).
    destruct (is_below _ _) eqn:T; [|easy]. intros [= <-].
    assert (exists top, brackets Z top /\ y <= top) as (top & Top & ?); [|apply is_below_spec with (3 := Top) in T; easy || lra].
    pose proof (Plain _ Box). pose proof (brackets_minus _ _ _ _ (brackets_point (level t)) X). unfold Z.
    destruct (_ <? _)%float; [|destruct (plain box)]; eexists; (split; [eassumption|lra]).
  - destruct (follow _ _ _ _ _ (with_half upper _ _ _) _ _) as [middle|] eqn:First; [|easy]. destruct (follow_rises _ _ _ _ _ _ First Fin) as [Fin2 _].
    destruct (follow_rises _ _ _ _ _ _ E Fin2) as [_ ?], (with_half_spec side cut _ _ Box) as [[] Half], upper;
      solve [eapply IH; [exact E|easy..]|eapply Rle_trans; [eapply IH; [exact First|easy..]|easy]].
Qed.
End Soundness.
