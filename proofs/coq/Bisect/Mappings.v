(** Each function of one argument, made ready to enclose its values and its difference quotients. *)

From Tubecert Require Export Elementary.

(** [quotients] is given the arguments and the values. It is [Boundless] unless the function is smooth there. *)
Record mapping := { image_by : bracket -> bracket; quotients : bracket -> bracket -> bracket }.

Record is_mapping (f : mapping) (g : R -> R) : Prop := {
  mapping_image : forall X x, brackets X x -> brackets (image_by f X) (g x);
  mapping_quotients : forall X V x x0, brackets X x -> brackets X x0 -> brackets V (g x) -> brackets V (g x0) -> quotients f X V <> Boundless ->
    exists k, brackets (quotients f X V) k /\ g x - g x0 = k * (x - x0) }.

(** By the Interval library. *)
Definition slow_image F X := bracket_of (signed_image F (interval_of X)).
Definition slow_slope F X := let X := interval_of X in if is_smooth F X then bracket_of (iderivative F 1 X) else Boundless.

Definition bpower B X := bexp (btimes B (bln X)).

(** These two give [Boundless] where they have no fast way. *)
Definition fast_image F : bracket -> bracket :=
  match F with
  | Power b => let B := bracket_of (iworth b) in fun X => if is_above 0 X then bpower B X else Boundless
  | Named Exp => bexp
  | Named Ln => fun X => if is_above 0 X then bln X else Boundless
  | Named Sin => fun X => if X is Nought then Boundless else bsin X
  | Named Cos => bcos
  | Named Tanh => btanh
  | _ => fun _ => Boundless
  end.
Definition fast_slope F : bracket -> bracket :=
  match F with
  | Power b => let B := bracket_of (iworth b) in fun X => if is_above 0 X then btimes B (bpower (bminus B bone) X) else Boundless
  | Named Sqrt => fun X => if is_above 0 X then btimes bhalf (binverse (slow_image F X)) else Boundless
  | Named Ln => fun X => if is_above 0 X then binverse X else Boundless
  | Named Sin => bcos
  | Named Cos => fun X => bopp (bsin X)
  | Named Tanh => fun X => bminus bone (bsquare (btanh X))
  | Named Atan => fun X => binverse (bplus bone (bsquare X))
  | _ => fun _ => Boundless
  end.

Definition mapping_of F : mapping := let image := fast_image F in let slope := fast_slope F in
  {| image_by := fun X => match image X with Boundless => slow_image F X | Y => Y end;
     quotients := fun X V => if F is Named Exp then V else match slope X with Boundless => slow_slope F X | D => D end |}.

Lemma brackets_slow_image F X x : brackets X x -> brackets (slow_image F X) (act F x).
Proof. intros H. now apply brackets_of, (has_signed_image F), has_interval_of. Qed.

Lemma brackets_power B b X x : is_above 0 X = true -> brackets B b -> brackets X x -> brackets (bpower B X) (Rpower x b).
Proof. intros. now apply brackets_exp, brackets_times, brackets_ln. Qed.

Lemma brackets_fast_image F X x : brackets X x -> brackets (fast_image F X) (act F x).
Proof.
  intros H. destruct F as [|b|[]]; cbn [fast_image act apply_function]; try bracket;
    [destruct (is_above 0 X) eqn:P; [|easy]..|pose proof (brackets_sin _ _ H); now destruct X].
  - unfold real_power. destruct Rlt_dec; [apply brackets_power; auto using brackets_of, has_worth|now apply (positive_bracket _ x) in P].
  - now apply brackets_ln.
Qed.

Lemma brackets_fast_slope F X x : brackets X x -> fast_slope F X <> Boundless -> smooth_at F x /\ brackets (fast_slope F X) (derivative F 1 x).
Proof.
  intros H. pose proof (fun P => positive_bracket _ _ P H) as Positive. pose proof (brackets_slow_image F _ _ H) as Image.
  destruct F as [|b|[]]; cbn [fast_slope smooth_at derivative]; try congruence;
    try (destruct (is_above 0 X) eqn:P; [specialize (Positive eq_refl)|congruence]); intros _;
    (split; [easy|]); unfold power_derivative, whole_derivative, tangent_derivative; cbn [wave]; try bracket.
  - pose proof (brackets_of _ _ (has_worth b)). eapply brackets_eq; [apply brackets_times, brackets_power; eassumption || bracket|simpl; ring].
  - bracket_as. simpl. replace (/ 2 - 1) with (- / 2) by lra. rewrite Rpower_Ropp, Rpower_sqrt by easy. ring.
  - bracket_as. simpl. field. lra.
  - bracket_as. simpl. ring.
  - bracket_as. simpl. field. nra.
Qed.

Theorem mapping_of_spec F : is_mapping (mapping_of F) (act F).
Proof.
  split; cbn [mapping_of image_by quotients].
  - intros X x H. pose proof (brackets_fast_image F _ _ H). destruct (fast_image F X); auto using brackets_slow_image.
  - intros X V x x0 A B Vx V0. set (D := if F is Named Exp then V else _). intros Known.
    assert (Slope : forall c, Rmin x0 x <= c <= Rmax x0 x -> smooth_at F c /\ brackets D (derivative F 1 c)).
    { intros c Order. assert (C : brackets X c) by (revert Order; apply brackets_between; [now apply Rmin_case|now apply Rmax_case]).
      assert (F = Named Exp \/ D = match fast_slope F X with Boundless => slow_slope F X | D => D end) as [->|E] by (destruct F as [| |[]]; auto).
      - split; [easy|]. revert Order. unfold Rmin, Rmax.
        destruct Rle_dec; intros Order; [apply (brackets_between _ _ _ _ V0 Vx)|apply (brackets_between _ _ _ _ Vx V0)]; split; now apply Raux.exp_le.
      - rewrite E in *. pose proof (brackets_fast_slope F _ _ C) as Fast. destruct (fast_slope F X); [now apply Fast..|].
        unfold slow_slope in *. apply has_interval_of in C.
        destruct (is_smooth _ _) eqn:Smooth; [|easy]. split; [exact (smooth_spec _ _ _ Smooth C)|now apply brackets_of, has_derivative]. }
    destruct (mean_value (derivative F 0) (derivative F 1) (Rmin x0 x) (Rmax x0 x) x0 x) as (c & [_ C]%Slope & _ & E);
      eauto using Rmin_l, Rmin_r, Rmax_l, Rmax_r. intros. now apply derivative_spec, Slope.
Qed.
