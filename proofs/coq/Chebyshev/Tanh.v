(** Encloses the high derivatives of [tanh] by the recurrence of its Taylor coefficients. On a wide range that is far tighter than their polynomials in [tanh]. *)

From Tubecert Require Export Derivatives.
Open Scope R_scope.

Definition tanh_coefficient (k : nat) x := derivative (Named Tanh) k x / INR (fact k).
Local Notation a := tanh_coefficient (only parsing).

Lemma tanh_coefficient_derive k x : is_derive (a k) x (INR (S k) * a (S k) x).
Proof.
  unfold a. apply (derive_ext (fun x => / INR (fact k) * derivative (Named Tanh) k x)); [intros; apply Rmult_comm|].
  eapply derive_eq; [now apply is_derive_scal, derivative_spec|]. rewrite fact_simpl, mult_INR. field. split; [apply INR_fact_neq_0|now apply not_0_INR].
Qed.

(** The coefficient of order [k] of the square of [tanh]. *)
Definition square_coefficient (k : nat) x := rsum (S k) (fun j => a j x * a (k - j) x).

Lemma square_coefficient_derive k x : is_derive (square_coefficient k) x (INR (S k) * square_coefficient (S k) x).
Proof.
  assert (D : forall count, is_derive (fun x => rsum count (fun j => a j x * a (k - j) x)) x
    (rsum count (fun j => INR (S j) * a (S j) x * a (k - j) x + a j x * (INR (S (k - j)) * a (S (k - j)) x)))).
  { induction count; cbn [rsum]; [apply (is_derive_const 0)|]. apply derive_plus; [easy|]. apply Derive.is_derive_mult; apply tanh_coefficient_derive. }
  apply (derive_eq _ _ _ _ (D (S k))). rewrite <- rsum_plus. unfold square_coefficient. set (term j := a j x * a (S k - j) x).
  transitivity (rsum (S (S k)) (fun j => INR j * term j) + rsum (S (S k)) (fun j => INR (S k - j) * term j)).
  - f_equal.
    + rewrite (rsum_first (S k)). change (INR 0) with 0. rewrite Rmult_0_l, Rplus_0_l. apply rsum_ext. intros. apply Rmult_assoc.
    + change (rsum (S (S k)) ?f) with (rsum (S k) f + f (S k)). cbv beta. rewrite Nat.sub_diag. change (INR 0) with 0. rewrite Rmult_0_l, Rplus_0_r.
      apply rsum_ext. intros j Hj. unfold term. rewrite Nat.sub_succ_l by lia. ring.
  - rewrite rsum_plus, rsum_scal. apply rsum_ext. intros j Hj. rewrite minus_INR by lia. unfold term. ring.
Qed.

(** Compare the terms of [tanh' = 1 - tanh^2]. *)
Lemma tanh_recurrence k : forall x, INR (S k) * a (S k) x = (if k is O then 1 else 0) - square_coefficient k x.
Proof.
  induction k; intros x.
  - pose proof (is_derive_unique _ _ _ (derivative_spec (Named Tanh) 0 x I)) as E. change (Derive tanh x = derivative (Named Tanh) 1 x) in E.
    rewrite (is_derive_unique _ _ _ (tanh_derive x)) in E. unfold square_coefficient, a. cbn [rsum Nat.sub]. rewrite <- E. simpl. field.
  - apply (Rmult_eq_reg_l (INR (S k))); [|now apply not_0_INR]. rewrite <- (is_derive_unique _ _ _ (is_derive_scal _ _ (INR (S k)) _ (tanh_coefficient_derive (S k) x))).
    apply is_derive_unique, (derive_ext (fun x => (if k is O then 1 else 0) + -1 * square_coefficient k x)); [intros s; rewrite IHk; ring|].
    eapply derive_eq; [apply derive_plus; [apply (is_derive_const (V := R_NormedModule))|apply is_derive_scal, square_coefficient_derive]|]. change zero with 0. ring.
Qed.

(** The coefficients up to the order [k], for [tanh] in [Y]. *)
Fixpoint tanh_coefficients (k : nat) (Y : iv) : list iv :=
  if k is S k then let A := tanh_coefficients k Y in
    A ++ [((if k is O then i1 - isqr Y else - isum (S k) (fun j => iv_at A j * iv_at A (k - j))) / inat (S k))%iv]
  else [Y].

Lemma has_tanh_coefficients Y x k : has Y (tanh x) -> length (tanh_coefficients k Y) = S k /\ forall j, (j <= k)%nat -> has (iv_at (tanh_coefficients k Y) j) (a j x).
Proof.
  intros H. assert (First : a 0 x = tanh x) by (unfold a; simpl; field). induction k as [|k [Length IH]]; [split; [easy|]; intros j ->%Nat.le_0_r; now rewrite First|].
  cbn [tanh_coefficients]. cbv zeta. split; [rewrite app_length, Length; simpl; lia|]. intros j Hj. unfold iv_at at 1.
  destruct (Nat.eq_dec j (S k)) as [->|]; [|rewrite app_nth1 by lia; apply IH; lia]. rewrite <- Length at 1. rewrite nth_middle.
  apply (has_eq _ (INR (S k) * a (S k) x / INR (S k))); [|field; now apply not_0_INR]. apply has_div; [|apply has_nat]. rewrite tanh_recurrence. unfold square_coefficient.
  destruct k; [enclose_as; cbn [rsum Nat.sub]; rewrite First; ring|]. rewrite Rminus_0_l. apply has_neg, has_sum. intros j ?. apply has_mul; apply IH; lia.
Qed.

Definition tight_derivative F (k : nat) X : iv :=
  if F is Named Tanh then meet (iderivative F k X) (iv_at (tanh_coefficients k (itanh X)) k * ifact k) else iderivative F k X.

Theorem has_tight_derivative F k X x : has X x -> has (tight_derivative F k X) (derivative F k x).
Proof.
  intros H. pose proof (has_derivative F k X x H) as Plain. destruct F as [| |[]]; try exact Plain. apply has_meet; [exact Plain|].
  eapply has_eq; [apply has_mul, has_fact; apply (has_tanh_coefficients _ x); [now apply has_tanh|easy]|]. unfold a. field. apply INR_fact_neq_0.
Qed.

#[export] Hint Resolve has_tight_derivative : has.
Global Opaque tight_derivative.
