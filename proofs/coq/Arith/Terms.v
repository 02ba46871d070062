(** Expressions with their fixed parts worked out, and their derivatives along a line. *)

From Tubecert Require Export Linearize.

(** The larger of two values, the smaller, and the distance between them. *)
Inductive kink := Larger | Smaller | Apart.
Definition bend k x y := match k with Larger => Rmax x y | Smaller => Rmin x y | Apart => Rabs (x - y) end.
Definition ibend k X Y := match k with Larger => imax X Y | Smaller => imin X Y | Apart => iabs (X - Y) end.

Lemma has_bend k X Y x y : has X x -> has Y y -> has (ibend k X Y) (bend k x y).
Proof. destruct k; simpl; intros; enclose. Qed.
#[export] Hint Resolve has_bend : has.

Inductive term (A : Type) :=
| Fixed (c : A) | Leaf (x : variable) | Negated (a : term A)
| Summed (a b : term A) | Multiplied (a b : term A) | Divided (a b : term A) | Applied (f : unary) (a : term A)
| Bent (k : kink) (a b : term A).
Arguments Bent {A}.
Arguments Fixed {A}.
Arguments Leaf {A}.
Arguments Negated {A}.
Arguments Summed {A}.
Arguments Multiplied {A}.
Arguments Divided {A}.
Arguments Applied {A}.

Fixpoint term_of (e : expr) : term expr :=
  if is_fixed e then Fixed e else
  match e with
  | Var x => Leaf x
  | Neg a => Negated (term_of a)
  | Binary Plus a b => Summed (term_of a) (term_of b)
  | Binary Minus a b => Summed (term_of a) (Negated (term_of b))
  | Binary Times a b => Multiplied (term_of a) (term_of b)
  | Binary Over a b => Divided (term_of a) (term_of b)
  | Binary Pow a b =>
      if whole b is Some k then Applied (Whole k) (term_of a)
      else if is_constant b then Applied (Power b) (term_of a)
      else Applied (Named Exp) (Multiplied (term_of b) (Applied (Named Ln) (term_of a)))
  | Binary Min a b => Bent Smaller (term_of a) (term_of b)
  | Binary Max a b => Bent Larger (term_of a) (term_of b)
  | Apply f a => if f is Abs then Bent Apart (term_of a) (Fixed (literal "0" 0)) else Applied (Named f) (term_of a)
  | _ => Fixed e
  end.

Fixpoint map_term {A B} (g : A -> B) (t : term A) : term B :=
  match t with
  | Fixed c => Fixed (g c) | Leaf x => Leaf x | Negated a => Negated (map_term g a)
  | Summed a b => Summed (map_term g a) (map_term g b) | Multiplied a b => Multiplied (map_term g a) (map_term g b)
  | Divided a b => Divided (map_term g a) (map_term g b) | Applied f a => Applied f (map_term g a)
  | Bent k a b => Bent k (map_term g a) (map_term g b)
  end.

Section Intervals.
Variables box direction : variable -> iv.

Fixpoint iterm (t : term iv) : iv :=
  match t with
  | Fixed X => X | Leaf x => box x | Negated a => - iterm a | Summed a b => iterm a + iterm b
  | Multiplied a b => iterm a * iterm b | Divided a b => iterm a / iterm b | Applied f a => iderivative f 0 (iterm a)
  | Bent k a b => ibend k (iterm a) (iterm b)
  end.

Fixpoint itangent (t : term iv) : iv :=
  match t with
  | Fixed _ => i0 | Leaf x => direction x | Negated a => - itangent a | Summed a b => itangent a + itangent b
  | Multiplied a b => itangent a * iterm b + iterm a * itangent b
  | Divided a b => (itangent a - iterm t * itangent b) / iterm b
  | Applied f a => itangent a * iderivative f 1 (iterm a)
  | Bent _ _ _ => anything
  end.

Fixpoint is_smooth_term (t : term iv) : bool :=
  match t with
  | Fixed _ | Leaf _ => true
  | Negated a => is_smooth_term a
  | Summed a b | Multiplied a b => is_smooth_term a && is_smooth_term b
  | Divided a b => is_smooth_term a && is_smooth_term b && is_nonzero (iterm b)
  | Applied f a => is_smooth_term a && is_smooth f (iterm a)
  | Bent _ _ _ => false
  end.
End Intervals.

Section Reals.
Variables (c : expr -> R) (C : expr -> iv).
Hypothesis HC : forall e, has (C e) (c e).

Fixpoint term_value (v : variable -> R) (t : term expr) : R :=
  match t with
  | Fixed e => c e | Leaf x => v x | Negated a => - term_value v a | Summed a b => term_value v a + term_value v b
  | Multiplied a b => term_value v a * term_value v b | Divided a b => term_value v a / term_value v b
  | Applied f a => derivative f 0 (term_value v a)
  | Bent k a b => bend k (term_value v a) (term_value v b)
  end.

Fixpoint tangent (v d : variable -> R) (t : term expr) : R :=
  match t with
  | Fixed _ => 0 | Leaf x => d x | Negated a => - tangent v d a | Summed a b => tangent v d a + tangent v d b
  | Multiplied a b => tangent v d a * term_value v b + term_value v a * tangent v d b
  | Divided a b => (tangent v d a - term_value v t * tangent v d b) / term_value v b
  | Applied f a => tangent v d a * derivative f 1 (term_value v a)
  | Bent _ _ _ => 0
  end.

Lemma term_of_spec v v' e : (forall e, is_fixed e = true -> c e = value v e) -> (forall x, is_fixed (Var x) = false -> v' x = v x) ->
  term_value v' (term_of e) = value v e.
Proof.
  intros Hc Hv. induction e as [| | |a IH|o a IHa b IHb|f a IH]; cbn [term_of]; destruct (is_fixed _) eqn:F; try (now apply Hc); try easy.
  - now apply Hv.
  - simpl. now rewrite IH.
  - destruct o; cbn [value]; [| | | |destruct (whole b); [|destruct (is_constant b) eqn:K; [rewrite (constant_value v b K)|]]| |]; simpl; now rewrite ?IHa, ?IHb.
  - destruct f; simpl; rewrite IH; try easy. rewrite Hc by easy. f_equal. cbn [value literal]. unfold numeral_value, Q2R. simpl. lra.
Qed.

Lemma tangent_sum v m (k : vec) (d : nat -> variable -> R) t :
  tangent v (fun x => rsum m (fun j => k j * d j x)) t = rsum m (fun j => k j * tangent v (d j) t).
Proof.
  induction t; cbn [tangent]; rewrite ?IHt, ?IHt1, ?IHt2; unfold Rdiv; try easy; try (termwise; ring).
  - symmetry. apply rsum_zero. intros. ring.
  - rewrite <- (Rmult_1_l (rsum _ _)), Ropp_mult_distr_l. termwise. ring.
  - symmetry. apply rsum_zero. intros. ring.
Qed.

Variable box : variable -> iv.

Lemma has_term v t : (forall x, has (box x) (v x)) -> has (iterm box (map_term C t)) (term_value v t).
Proof. intros H. induction t; cbn [map_term iterm term_value]; enclose. Qed.

Lemma has_tangent direction v d t : (forall x, has (box x) (v x)) -> (forall x, has (direction x) (d x)) ->
  has (itangent box direction (map_term C t)) (tangent v d t).
Proof. intros H D. pose proof (fun t => has_term v t H). induction t; cbn [map_term itangent tangent iterm term_value]; enclose. Qed.

Theorem tangent_derive v d s t : let line s x := v x + s * d x in
  is_smooth_term box (map_term C t) = true -> (forall x, has (box x) (line s x)) ->
  is_derive (fun s => term_value (line s) t) s (tangent (line s) d t).
Proof.
  intros line S H. pose proof (fun t => has_term _ t H) as V. induction t; cbn [map_term is_smooth_term term_value tangent] in *; split_tests.
  - apply (is_derive_const (c c0)).
  - unfold line. auto_derive; [easy|ring].
  - apply (is_derive_opp (fun s => term_value (line s) t)). auto.
  - apply derive_plus; auto.
  - apply (Derive.is_derive_mult (fun s => term_value (line s) t1) (fun s => term_value (line s) t2)); auto.
  - pose proof (nonzero_spec _ _ H1 (V t2)). eapply derive_eq; [apply is_derive_div; auto|]. cbv beta. now field.
  - apply (derive_comp (derivative f 0)); [|auto]. eapply derivative_spec, smooth_spec; eauto.
  - easy.
Qed.
End Reals.
