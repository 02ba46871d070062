(** Constants as sums of unlike monomials, so that two ways to write one time can be shown equal. *)

From Tubecert Require Export Monomials.

Definition exact_sum := list monomial.
Definition sum_value (s : exact_sum) := fold_right (fun m rest => amount m + rest) 0 s.
Fixpoint isum_value (s : exact_sum) : iv := match s with [] => i0 | [m] => iamount m | m :: s => (iamount m + isum_value s)%iv end.

Definition unless_zero m (s : exact_sum) := if Qeq_bool (rational m) 0 then s else m :: s.
Fixpoint with_monomial m (s : exact_sum) : exact_sum :=
  if s is x :: s then if like_sum m x is Some y then unless_zero y s else x :: with_monomial m s else unless_zero m [].

Definition add_sums (a b : exact_sum) := fold_right with_monomial b a.
Definition scale_sum m (s : exact_sum) : exact_sum := map (times m) s.
Definition subtract_sums a b := add_sums a (map opposite b).
Definition multiply_sums (a b : exact_sum) := fold_right (fun m => add_sums (scale_sum m b)) [] a.
Definition multiple_of (k : Z) s := add_sums (scale_sum (of_rational (inject_Z k)) s) [].

Fixpoint as_sum (e : expr) : exact_sum :=
  match e with
  | Neg a => map opposite (as_sum a)
  | Binary Plus a b => add_sums (as_sum a) (as_sum b)
  | Binary Minus a b => subtract_sums (as_sum a) (as_sum b)
  | Binary Times a b => let x := as_sum a in let y := as_sum b in if (length x * length y <=? 64)%nat then multiply_sums x y else [monomial_of e]
  | Binary Over a b => scale_sum (inverse_of (monomial_of b)) (as_sum a)
  | _ => unless_zero (monomial_of e) []
  end.

Lemma has_sum_value s : has (isum_value s) (sum_value s).
Proof. induction s as [|m [|x s] IH]; [apply has_0|exact (has_eq _ _ _ (has_amount m) (eq_sym (Rplus_0_r _)))|exact (has_add _ _ _ _ (has_amount m) IH)]. Qed.
#[export] Hint Resolve has_sum_value : has.

Lemma value_unless_zero m s : sum_value (unless_zero m s) = amount m + sum_value s.
Proof. unfold unless_zero. destruct (Qeq_bool _ _) eqn:Z; [|easy]. unfold amount. rewrite (zero_value _ Z). ring. Qed.

Lemma value_plus a b : sum_value (add_sums a b) = sum_value a + sum_value b.
Proof.
  assert (One : forall m s, sum_value (with_monomial m s) = amount m + sum_value s).
  { induction s as [|x s IH]; cbn [with_monomial]; [apply value_unless_zero|]. destruct (like_sum m x) eqn:E; [|simpl; lra].
    rewrite value_unless_zero, (amount_like_sum _ _ _ E). simpl. ring. }
  induction a; simpl; rewrite ?One; lra.
Qed.

Lemma value_scaled m s : sum_value (scale_sum m s) = amount m * sum_value s.
Proof. induction s as [|x s IH]; cbn [scale_sum map sum_value fold_right]; [ring|]. fold (scale_sum m s) (sum_value (scale_sum m s)) (sum_value s). rewrite amount_times, IH. ring. Qed.

Lemma value_opposite s : sum_value (map opposite s) = - sum_value s.
Proof. refine (eq_trans (value_scaled _ s) _). rewrite amount_rational, whole_value. ring. Qed.

Lemma value_minus a b : sum_value (subtract_sums a b) = sum_value a - sum_value b.
Proof. unfold subtract_sums. now rewrite value_plus, value_opposite. Qed.

Lemma value_times a b : sum_value (multiply_sums a b) = sum_value a * sum_value b.
Proof. induction a as [|m a IH]; simpl; [ring|]. rewrite value_plus, value_scaled, IH. ring. Qed.

Lemma value_multiple k s : sum_value (multiple_of k s) = IZR k * sum_value s.
Proof. unfold multiple_of. rewrite value_plus, value_scaled, amount_rational, whole_value. simpl. ring. Qed.

Theorem value_as_sum e : sum_value (as_sum e) = worth e.
Proof.
  assert (Whole : forall e, sum_value [monomial_of e] = worth e) by (intros; rewrite <- amount_of; apply Rplus_0_r).
  induction e as [| | |a IH|[] a IHa b IHb|]; cbn [as_sum]; try (rewrite value_unless_zero; apply Whole).
  - now rewrite value_opposite, IH.
  - now rewrite value_plus, IHa, IHb.
  - now rewrite value_minus, IHa, IHb.
  - destruct (_ <=? _)%nat; [now rewrite value_times, IHa, IHb|apply Whole].
  - rewrite value_scaled, amount_inverse, amount_of, IHa. apply Rmult_comm.
Qed.

(** One monomial, with like terms gathered first. *)
Definition simplest e := if as_sum e is [m] then m else monomial_of e.

Lemma amount_simplest e : amount (simplest e) = worth e.
Proof. unfold simplest. pose proof (value_as_sum e) as E. destruct (as_sum e) as [|m []]; try apply amount_of. simpl in E. lra. Qed.

(** * Order *)

Definition order_of (a b : exact_sum) : option comparison :=
  let d := subtract_sums a b in if d is [] then Some Eq else let D := isum_value d in if is_positive D then Some Gt else require is_positive (- D); Some Lt.

Lemma order_spec a b c : order_of a b = Some c -> CompareSpec (sum_value a = sum_value b) (sum_value a < sum_value b) (sum_value b < sum_value a) c.
Proof.
  unfold order_of. pose proof (value_minus a b) as E. cbv zeta. destruct (subtract_sums a b) as [|m s]; [intros [= <-]; constructor; simpl in E; lra|].
  destruct (is_positive _) eqn:P; [|clear P; destruct (is_positive _) eqn:P; [|easy]]; learn P; intros [= <-]; constructor; lra.
Qed.

Definition is_before a b := if order_of a b is Some Lt then true else false.
Definition is_not_after a b := if order_of a b is Some (Lt | Eq) then true else false.

Lemma before_spec a b : is_before a b = true -> sum_value a < sum_value b.
Proof. unfold is_before. destruct (order_of a b) eqn:E; [|easy]. now destruct (order_spec _ _ _ E). Qed.

Lemma not_after_spec a b : is_not_after a b = true -> sum_value a <= sum_value b.
Proof. unfold is_not_after. destruct (order_of a b) eqn:E; [|easy]. destruct (order_spec _ _ _ E); easy || lra. Qed.

(** [a <= b], by enclosures or else exactly. *)
Definition is_at_most (a b : expr) := if is_le (iworth a) (iworth b) then true else is_not_after (as_sum a) (as_sum b).

Lemma at_most_spec a b : is_at_most a b = true -> worth a <= worth b.
Proof. unfold is_at_most. destruct (is_le _ _) eqn:E; [now learn E|]. intros H%not_after_spec. now rewrite !value_as_sum in H. Qed.
