(** Taylor's theorem, with Lagrange's remainder. *)

From Tubecert Require Export Calculus.

Section Taylor.
(** [D k] is the derivative of order [k] of [D 0], on [[lo, hi]]. *)
Variables (D : nat -> R -> R) (lo hi : R).
Hypothesis derives : forall k x, lo <= x <= hi -> is_derive (D k) x (D (S k) x).

Let term x k t := D k t / INR (fact k) * (x - t) ^ k.

Lemma power_derive x k t : is_derive (fun t => (x - t) ^ S k / INR (fact (S k))) t (- ((x - t) ^ k / INR (fact k))).
Proof.
  pose proof (INR_fact_neq_0 k). pose proof (not_0_INR (S k) ltac:(easy)). rewrite fact_simpl, mult_INR.
  apply (derive_ext (fun t => / (INR (S k) * INR (fact k)) * (x - t) ^ S k)); [intros; apply Rmult_comm|].
  eapply derive_eq; [apply is_derive_scal, (is_derive_pow (fun t => x - t) (S k) t (-1)); auto_derive; [easy|ring]|].
  cbn [Nat.pred]. now field.
Qed.

Lemma taylor_derive x n t : lo <= t <= hi ->
  is_derive (fun t => rsum (S n) (fun k => term x k t)) t (D (S n) t * ((x - t) ^ n / INR (fact n))).
Proof.
  intros Ht. induction n.
  - apply (derive_ext (D 0%nat)); [intros; unfold term; simpl; field|].
    replace (_ * _) with (D 1%nat t) by (simpl; field). auto.
  - apply (derive_ext (fun t => rsum (S n) (fun k => term x k t) + D (S n) t * ((x - t) ^ S n / INR (fact (S n))))).
    { intros u. cbn [rsum]. f_equal. unfold term, Rdiv. ring. }
    eapply derive_eq; [apply derive_plus; [exact IHn|]; apply Derive.is_derive_mult; [now apply derives|apply power_derive]|].
    cbv beta. ring.
Qed.

Theorem taylor n c x : lo <= c <= hi -> lo <= x <= hi -> exists u, Rmin c x <= u <= Rmax c x /\
  D 0%nat x = rsum (S n) (fun k => D k c / INR (fact k) * (x - c) ^ k) + D (S n) u / INR (fact (S n)) * (x - c) ^ S n.
Proof.
  intros Hc Hx. set (sum t := rsum (S n) (fun k => term x k t)). change (rsum _ _) with (sum c).
  assert (Ex : sum x = D 0%nat x).
  { unfold sum, term. rewrite rsum_first, rsum_zero; [simpl; field|]. intros. simpl pow. ring. }
  set (power t := (x - t) ^ S n / INR (fact (S n))). assert (Px : power x = 0) by (unfold power, Rdiv; simpl pow; ring).
  destruct (Req_dec x c) as [<-|N].
  { exists x. split; [split; [apply Rmin_l|apply Rmax_l]|]. rewrite Ex. simpl pow. ring. }
  assert (Pc : power c <> 0).
  { apply Rmult_integral_contrapositive_currified; [apply pow_nonzero; lra|apply Rinv_neq_0_compat, INR_fact_neq_0]. }
  set (K := (sum x - sum c) / power c).
  destruct (mean_value (fun t => sum t + K * power t) (fun t => (D (S n) t - K) * ((x - t) ^ n / INR (fact n))) lo hi x c)
    as (u & Hu & Nu & E); auto.
  { intros t Ht. eapply derive_eq; [apply derive_plus; [now apply taylor_derive|apply is_derive_scal, power_derive]|]. ring. }
  exists u. rewrite Rmin_comm, Rmax_comm. split; [easy|]. specialize (Nu N).
  assert (D (S n) u = K) as ->.
  { apply Rminus_diag_uniq, (Rmult_eq_reg_r ((x - u) ^ n / INR (fact n) * (c - x))).
    - rewrite <- Rmult_assoc, <- E, Px. unfold K. field. split; [apply INR_fact_neq_0|easy].
    - repeat apply Rmult_integral_contrapositive_currified; [apply pow_nonzero; lra|apply Rinv_neq_0_compat, INR_fact_neq_0|lra]. }
  transitivity (sum c + K * power c); [unfold K; rewrite Ex; now field|unfold power, Rdiv; ring].
Qed.
End Taylor.
