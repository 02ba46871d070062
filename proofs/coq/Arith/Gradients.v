(** The mean value theorem for an expression on a box, and its extension from the box. *)

From Tubecert Require Export Terms.

(** An entry of a sparse vector: [None] is an exact 0. *)
Definition has_entry (X : option iv) x := if X is Some X then has X x else x = 0.
Definition sparse := list (nat * iv).
Fixpoint sparsify n (F : nat -> option iv) : sparse :=
  if n is S n then if F n is Some X then (n, X) :: sparsify n F else sparsify n F else [].
Fixpoint sparse_dot (L : sparse) (X : nat -> iv) : iv := if L is (j, A) :: L then (sparse_dot L X + A * X j)%iv else i0.

Lemma has_sparse_dot n F X a x : (forall j, (j < n)%nat -> has_entry (F j) (a j)) -> (forall j, (j < n)%nat -> has (X j) (x j)) ->
  has (sparse_dot (sparsify n F) X) (dot n a x).
Proof.
  induction n; intros HF HX; [apply has_0|]. specialize (IHn ltac:(auto) ltac:(auto)). specialize (HF n (le_n _)). specialize (HX n (le_n _)).
  change (dot (S n) a x) with (dot n a x + a n * x n). cbn [sparsify]. destruct (F n); cbn [has_entry sparse_dot] in *; [enclose|]. rewrite HF. enclose_as. ring.
Qed.

Fixpoint mentions {A} (x : variable) (t : term A) : bool :=
  match t with
  | Fixed _ => false | Leaf y => variable_eqb x y | Negated a | Applied _ a => mentions x a
  | Summed a b | Multiplied a b | Divided a b | Bent _ a b => mentions x a || mentions x b
  end.

Section Box.
Variable box : variable -> iv.

Definition enclosure_on e := if evaluate box e is Some X then X else anything.
Definition term_on e := map_term enclosure_on (term_of e).

Fixpoint is_bounded_term (t : term iv) : bool :=
  match t with
  | Fixed _ => true
  | Leaf x => is_finite_iv (box x)
  | Negated a => is_bounded_term a
  | Summed a b | Multiplied a b => is_bounded_term a && is_bounded_term b
  | Divided a b => is_bounded_term a && is_bounded_term b && is_smooth_on (Whole (-1)) (iterm box b)
  | Applied f a => is_bounded_term a && is_smooth_on f (iterm box a)
  | Bent _ _ _ => false
  end.

Definition is_regular_on e := let t := term_on e in (if evaluate box e then true else false) && is_smooth_term box t && is_bounded_term t.

Definition in_variables (v : variable -> R) := forall x, has (box x) (v x).

Lemma has_enclosure v e : in_variables v -> has (enclosure_on e) (value v e).
Proof. intros H. unfold enclosure_on. destruct (evaluate box e) eqn:E; [now apply (evaluate_spec _ _ _ H)|enclose]. Qed.

Lemma evaluated_defined v e : (if evaluate box e then true else false) = true -> in_variables v -> defined v e.
Proof. destruct (evaluate box e) eqn:E; [|easy]. intros _ H. now apply (evaluate_spec _ _ _ H _ E). Qed.

Lemma regular_defined v e : is_regular_on e = true -> in_variables v -> defined v e.
Proof. intros [[H _]%andb_prop _]%andb_prop. now apply evaluated_defined. Qed.

Lemma value_as_term v v' e : (forall i, v' (Input i) = v (Input i)) -> term_value (value v) v' (term_of e) = value v' e.
Proof. intros E. apply term_of_spec; [|easy]. intros a H. apply (only_spec _ _ _ _ H). now intros []. Qed.

(** [v'] is [v] moved by [d j] along each of [m] axes. *)
Theorem gradient_exists e v v' m (d : vec) axis : is_regular_on e = true -> in_variables v -> in_variables v' ->
  (forall i, v' (Input i) = v (Input i)) -> (forall x, v' x - v x = rsum m (fun j => d j * axis j x)) ->
  exists g, value v' e - value v e = dot m g d /\ forall j,
    (forall Axis, (forall x, has (Axis x) (axis j x)) -> has (itangent box Axis (term_on e)) (g j)) /\
    (forall y, (forall x, variable_eqb y x = false -> axis j x = 0) -> mentions y (term_on e) = false -> g j = 0).
Proof.
  intros [[_ Smooth]%andb_prop _]%andb_prop Hv Hv' Same Moved. set (line s x := v x + s * (v' x - v x)). pose proof (fun e => has_enclosure v e Hv) as HC.
  assert (In : forall s, 0 <= s <= 1 -> in_variables (line s)).
  { intros s Hs x. unfold line. destruct (Rle_dec (v x) (v' x)); [apply (has_between _ _ _ _ (Hv x) (Hv' x))|apply (has_between _ _ _ _ (Hv' x) (Hv x))]; nra. }
  destruct (mean_value (fun s => term_value (value v) (line s) (term_of e)) (fun s => tangent (value v) (line s) (fun x => v' x - v x) (term_of e)) 0 1 0 1)
    as (s & Hs & _ & E); [intros s Hs; now apply (Terms.tangent_derive _ _ HC box), In|lra..|].
  rewrite Rmin_left, Rmax_right in Hs by lra. exists (fun j => tangent (value v) (line s) (axis j) (term_of e)). split; [|split].
  - replace (line 1) with v' in E by (extensionality x; unfold line; ring). replace (line 0) with v in E by (extensionality x; unfold line; ring).
    rewrite !value_as_term, (functional_extensionality _ _ Moved), tangent_sum in E by easy. rewrite E, dot_comm. unfold dot. ring.
  - intros Axis HA. apply (has_tangent _ _ HC); [now apply In|easy].
  - intros y Zero. unfold term_on. generalize (line s). intros u. generalize (term_of e). clear - Zero. intros t. induction t; cbn [map_term mentions tangent]; auto;
      rewrite ?orb_false_iff; intros M; rewrite ?IHt, ?IHt1, ?IHt2 by tauto; unfold Rdiv; try ring.
Qed.

Theorem regular_extends n (K : R -> vec -> vec -> Prop) (env : R -> vec -> vec -> variable -> R) e : is_regular_on e = true ->
  (forall t x w, K t x w -> in_variables (env t x w)) -> (forall y, regular n (fun t x w => env t x w y)) ->
  (forall t x w t' x' w' i, env t x w (Input i) = env t' x' w' (Input i)) -> extends n K (fun t x w => value (env t x w) e).
Proof.
  intros [_ Bounded]%andb_prop In Reg Same. destruct (classic (exists t x w, K t x w)) as [(t0 & x0 & w0 & K0)|Empty].
  2: { apply (extends_ext _ _ _ _ (extends_const n K 0)). intros t x w H. elim Empty. eauto. }
  set (c := value (env t0 x0 w0)). apply (extends_ext _ _ (fun t x w => term_value c (env t x w) (term_of e))); [|intros; now apply value_as_term].
  assert (V : forall a t x w, K t x w -> has (iterm box (map_term enclosure_on a)) (term_value c (env t x w) a)).
  { intros a t x w H. apply has_term; [intros; now apply has_enclosure, In|now apply In]. }
  unfold term_on in Bounded. induction (term_of e) as [|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|f a IH|]; cbn [map_term is_bounded_term term_value] in *; split_tests; [..|easy].
  - apply extends_const.
  - destruct (finite_spec _ Bounded) as [O B]. apply (extends_smooth n K (fun c => c) (fun _ => 1) _ _ _ (Reg y) O); [|intros; now apply B, In].
    intros z _. split; [apply (is_derive_id z)|apply continuous_const].
  - apply (extends_ext _ _ _ _ (extends_mult _ _ _ _ (extends_const n K (-1)) (IH Bounded))). intros. ring.
  - apply extends_plus; auto.
  - apply extends_mult; auto.
  - apply extends_mult; [auto|]. eapply extends_ext; [eapply (extends_image n K (Whole (-1))); [eassumption|now apply IHb|apply V]|]. intros. simpl. now rewrite Rmult_1_r.
  - eapply (extends_image n K f); [eassumption|auto|apply V].
Qed.
End Box.
