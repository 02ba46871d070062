(** Expressions in interval arithmetic, and constants in exact arithmetic where they are rational. *)

From Tubecert Require Export Meaning Enclose.
Open Scope R_scope.

(** Takes apart each hypothesis [... = Some _] that is a chain of [do] and [require]. *)
Ltac open_options :=
  repeat match goal with
  | H : None = Some _ |- _ => discriminate H
  | H : Some _ = Some _ |- _ => injection H; clear H; intros; subst
  | H : match ?a with _ => _ end = Some _ |- _ => let E := fresh "E" in destruct a eqn:E; try discriminate H
  end.

(** * The functions that the Interval library lacks, or encloses loosely *)

(** The library's cosine is tight only in the first turn. *)
Definition icos X :=
  let turns := whole_part (middle (iabs X) / middle (i2 * ipi) + 0.5) in
  near_cos (if (0 <? turns)%Z then iabs X - i2 * iZ turns * ipi else X).
Definition isin X := icos (ipi * one_half - X).
Definition itan X := meet (near_tan X) (isin X / icos X).
Definition itanh X := (i1 - i2 / (iexp (i2 * X) + i1))%iv.
Definition ipower X Y := iexp (Y * iln X).

Lemma has_cos X x : has X x -> has (icos X) (cos x).
Proof.
  intros H. unfold icos. generalize (whole_part (middle (iabs X) / middle (i2 * ipi) + 0.5)). intros k.
  destruct (Z.ltb_spec 0 k); [|now apply has_near_cos].
  apply (has_eq _ (cos (Rabs x - 2 * IZR k * PI))); [apply has_near_cos; enclose|].
  rewrite <- (cos_period _ (Z.to_nat k)), INR_IZR_INZ, Z2Nat.id by lia.
  replace (_ + _) with (Rabs x) by ring. unfold Rabs. destruct Rcase_abs; [apply cos_neg|easy].
Qed.

Lemma has_sin X x : has X x -> has (isin X) (sin x).
Proof. intros H. rewrite <- cos_shift. apply has_cos. unfold Rdiv. enclose. Qed.

Lemma has_tan X x : has X x -> has (itan X) (tan x).
Proof. intros H. apply has_meet; [now apply has_near_tan|apply has_div; [now apply has_sin|now apply has_cos]]. Qed.

Lemma tanh_by_exp x : tanh x = 1 - 2 / (exp (2 * x) + 1).
Proof.
  unfold tanh, sinh, cosh. replace (2 * x) with (x + x) by ring. rewrite exp_plus, exp_Ropp.
  pose proof (exp_pos x). field. nra.
Qed.

Lemma has_tanh X x : has X x -> has (itanh X) (tanh x).
Proof. intros H. rewrite tanh_by_exp. unfold itanh. enclose. Qed.

Lemma has_power X Y x y : has X x -> has Y y -> has (ipower X Y) (Rpower x y).
Proof. intros. unfold ipower, Rpower. enclose. Qed.

Definition ireal_power X Y := if is_positive X then ipower X Y else if is_positive Y then
  let top := upper X in if is_positive top then hull i0 (ipower top Y) else if is_le X i0 then i0 else anything else anything.

Lemma has_real_power X Y x y : has X x -> has Y y -> has (ireal_power X Y) (real_power x y).
Proof.
  intros Hx Hy. unfold ireal_power, real_power. destruct (is_positive X) eqn:P; [learn P; destruct Rlt_dec; [now apply has_power|easy]|].
  destruct (is_positive Y) eqn:Q; [learn Q|enclose]. destruct (is_positive (upper X)).
  - destruct Rlt_dec; [|apply has_hull_l, has_0]. apply (has_between _ 0 (Rpower (ceiling X x) y)); [apply has_hull_l, has_0|apply has_hull_r, has_power; enclose|].
    split; [apply Rlt_le, exp_pos|]. apply Rle_Rpower_l; [lra|]. split; [easy|apply Rmax_l].
  - destruct (is_le X i0) eqn:N; [learn N|enclose]. destruct Rlt_dec; [lra|enclose].
Qed.

Definition imax X Y := if is_le X Y then Y else if is_le Y X then X else
  if is_finite_iv X && is_finite_iv Y then
    hull (point (if float_le (low X) (low Y) then low Y else low X)) (hull (upper X) (upper Y)) else hull X Y.
Definition imin X Y := (- imax (- X) (- Y))%iv.

Lemma has_max X Y x y : has X x -> has Y y -> has (imax X Y) (Rmax x y).
Proof.
  intros Hx Hy. unfold imax. destruct (is_le X Y) eqn:A; [learn A; now rewrite Rmax_right|]. destruct (is_le Y X) eqn:B; [learn B; now rewrite Rmax_left|].
  destruct (_ && _) eqn:F; [|apply Rmax_case; [now apply has_hull_l|now apply has_hull_r]]. apply andb_prop in F as [[_ FX]%finite_spec [_ FY]%finite_spec].
  pose proof (proj1 (FX x) Hx). pose proof (proj1 (FY y) Hy). pose proof (Rmax_l x y). pose proof (Rmax_r x y).
  eapply (has_between _ _ (Rmax (ceiling X x) (ceiling Y y))); [apply has_hull_l, has_point|apply has_hull_r, Rmax_case; [apply has_hull_l|apply has_hull_r]; enclose|].
  split; [destruct float_le; lra|]. apply Rmax_lub; eapply Rle_trans; [apply (Rmax_l x)|apply Rmax_l|apply (Rmax_l y)|apply Rmax_r].
Qed.

Lemma has_min X Y x y : has X x -> has Y y -> has (imin X Y) (Rmin x y).
Proof. intros. apply (has_eq _ (- Rmax (- x) (- y))); [apply has_neg, has_max; enclose|]. unfold Rmax, Rmin. do 2 destruct Rle_dec; lra. Qed.

#[export] Hint Resolve has_cos has_sin has_tan has_tanh has_power has_real_power has_max has_min : has.
Global Opaque icos isin itan itanh ipower ireal_power imax imin.

(** * Expressions *)

Definition iapply f :=
  match f with
  | Sqrt => isqrt | Exp => iexp | Ln => iln | Sin => isin | Cos => icos | Tan => itan | Tanh => itanh | Atan => iatan | Abs => iabs
  end.
Definition is_in_domain f X :=
  match f with Sqrt => is_le i0 X | Ln => is_positive X | Tan => is_nonzero (icos X) | _ => true end.

Lemma has_apply f X x : has X x -> has (iapply f X) (apply_function f x).
Proof. destruct f; simpl; intros; enclose. Qed.

Lemma domain_spec f X x : is_in_domain f X = true -> has X x -> in_domain f x.
Proof. destruct f; simpl; intros H Hx; try easy; now learn H. Qed.

Definition ibinary o (exponent : option Z) X Y : option iv :=
  match o with
  | Plus => Some (X + Y) | Minus => Some (X - Y) | Times => Some (X * Y)
  | Over => require is_nonzero Y; Some (X / Y)
  | Pow => if exponent is Some k then require (0 <=? k)%Z || is_nonzero X; Some (ipow X k)
           else require is_positive X; Some (ipower X Y)
  | Min => Some (imin X Y) | Max => Some (imax X Y)
  end%iv.

(** [None] unless the expression is defined on the whole box. *)
Fixpoint evaluate (box : variable -> iv) (e : expr) : option iv :=
  match e with
  | Number x => Some (iQ (exactly x))
  | Pi => Some ipi
  | Var x => Some (box x)
  | Neg a => do X <- evaluate box a; Some (- X)%iv
  | Binary o a b => do X <- evaluate box a; do Y <- evaluate box b; ibinary o (if o is Pow then whole b else None) X Y
  | Apply f a => do X <- evaluate box a; require is_in_domain f X; Some (iapply f X)
  end.

Theorem evaluate_spec box v e : (forall x, has (box x) (v x)) ->
  forall X, evaluate box e = Some X -> defined v e /\ has X (value v e).
Proof.
  intros Hv. induction e as [| | |a IH|o a IHa b IHb|f a IH]; intros X H; cbn [evaluate] in H; open_options; cbn [defined value].
  1-3: split; [easy|unfold numeral_value; enclose].
  - destruct (IH _ eq_refl). split; [easy|enclose].
  - destruct (IHa _ eq_refl), (IHb _ eq_refl). assert (Power : is_positive i = true -> has (ipower i i0) (if is_constant b then real_power (value v a) (value v b) else Rpower (value v a) (value v b))).
    { intros P. learn P. unfold real_power. destruct (Rlt_dec 0 (value v a)); [|easy]. destruct (is_constant b); enclose. }
    destruct o; cbn [ibinary] in H; open_options; (split; [|enclose || auto]); repeat split; try easy.
    + now learn E1.
    + apply orb_prop in E2 as [E2|E2]; [left; lia|right; now learn E2].
    + left. now learn E2.
  - destruct (IH _ eq_refl). split; [split; [easy|now apply (domain_spec f i)]|now apply has_apply].
Qed.

Lemma only_spec ok v v' e : only ok e = true -> (forall x, ok x = true -> v x = v' x) ->
  value v e = value v' e /\ (defined v e -> defined v' e).
Proof.
  intros H E. induction e as [| | |a IH|o a IHa b IHb|f a IH]; simpl in *; auto.
  - now destruct (IH H) as [-> ?].
  - split_tests. destruct IHa as [A ?], IHb as [B ?]; try easy. rewrite <- A, <- B. tauto.
  - destruct (IH H) as [-> ?]. tauto.
Qed.

Lemma constant_value v e : is_constant e = true -> value v e = worth e.
Proof. intros H. now apply (only_spec _ _ _ _ H). Qed.

(** * Constants *)

Definition iworth (e : expr) : iv := if evaluate (fun _ => i0) e is Some X then X else anything.
Definition is_defined (e : expr) := if evaluate (fun _ => i0) e then true else false.

Lemma has_worth e : has (iworth e) (worth e).
Proof.
  unfold iworth. destruct (evaluate _ e) eqn:E; [|enclose]. now apply (evaluate_spec _ _ _ (fun _ => has_0)).
Qed.

Lemma is_defined_spec e : is_defined e = true -> defined (fun _ => 0) e.
Proof.
  unfold is_defined. destruct (evaluate _ e) eqn:E; [intros _|easy]. now apply (evaluate_spec _ _ _ (fun _ => has_0) _ E).
Qed.

Definition inumeral (x : numeral) := iQ (exactly x).

Lemma has_numeral x : has (inumeral x) x.
Proof. apply has_Q. Qed.

#[export] Hint Resolve has_worth has_numeral : has.
Global Opaque iworth inumeral.

(** * Equality of expressions. As in the format, literals are the same if their text is. *)

Definition variable_eqb x y :=
  match x, y with
  | Time, Time => true
  | State i, State j | Input i, Input j | Unknown i, Unknown j | Noise i, Noise j => Nat.eqb i j
  | _, _ => false
  end.
Scheme Equality for operator.
Scheme Equality for function.

Fixpoint same (e e' : expr) : bool :=
  match e, e' with
  | Number x, Number y => if String.eqb (spelling x) (spelling y)
      then Z.eqb (Qnum (exactly x)) (Qnum (exactly y)) && Pos.eqb (Qden (exactly x)) (Qden (exactly y)) else false
  | Pi, Pi => true
  | Var x, Var y => variable_eqb x y
  | Neg a, Neg a' => same a a'
  | Binary o a b, Binary o' a' b' => if operator_beq o o' then if same b b' then same a a' else false else false
  | Apply f a, Apply f' a' => if function_beq f f' then same a a' else false
  | _, _ => false
  end.

Lemma same_spec e : forall e', same e e' = true -> e = e'.
Proof.
  induction e as [[s [p q]]| |x|a IH|o a IHa b IHb|f a IH]; intros [[s' [p' q']]| |y|a'|o' a' b'|f' a']; try easy; simpl.
  - destruct (String.eqb_spec s s') as [->|]; [|easy]. now intros [->%Z.eqb_eq ->%Pos.eqb_eq]%andb_prop.
  - destruct x, y; try easy; now intros ->%Nat.eqb_eq.
  - now intros ->%IH.
  - destruct (operator_beq o o') eqn:E; [|easy]. apply internal_operator_dec_bl in E as ->.
    destruct (same b b') eqn:E; [|easy]. apply IHb in E as ->. now intros ->%IHa.
  - destruct (function_beq f f') eqn:E; [|easy]. apply internal_function_dec_bl in E as ->. now intros ->%IH.
Qed.
