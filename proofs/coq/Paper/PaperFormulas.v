(** The six formulas for [delta] as Jerray, Fribourg and Andre print them (ACC 2021,
    Propositions 1 and 2). Each equals [paper_delta], so each is at least [sharp_delta]. *)

From Tubecert Require Export Delta.

Section Formulas.
Variables lam C gamma omega eps t : R.

(** Without a disturbance. *)

Definition undisturbed_negative :=
  sqrt (eps ^ 2 * exp (lam * t)
        + C ^ 2 / lam ^ 2 * (t ^ 2 + 2 * t / lam + 2 / lam ^ 2 * (1 - exp (lam * t)))).

Definition undisturbed_zero :=
  sqrt (eps ^ 2 * exp t + C ^ 2 * (- t ^ 2 - 2 * t + 2 * (exp t - 1))).

Definition undisturbed_positive :=
  sqrt (eps ^ 2 * exp (3 * lam * t)
        + C ^ 2 / (3 * lam ^ 2)
          * (- t ^ 2 - 2 * t / (3 * lam) + 2 / (9 * lam ^ 2) * (exp (3 * lam * t) - 1))).

(** With a disturbance of size at most [omega]. *)

Definition disturbed_negative :=
  let E := exp (lam * t) in
  sqrt (C ^ 2 / - lam ^ 4 * (- lam ^ 2 * t ^ 2 - 2 * lam * t + 2 * E - 2)
        + 1 / lam ^ 2 * (2 * C * gamma * omega / - lam * (- lam * t + E - 1)
                         + lam * (gamma ^ 2 * omega ^ 2 / - lam * (E - 1) + lam * eps ^ 2 * E))).

Definition disturbed_zero :=
  sqrt (C ^ 2 * (- t ^ 2 - 2 * t + 2 * exp t - 2)
        + (2 * C * gamma * omega * (- t + exp t - 1)
           + (gamma ^ 2 * omega ^ 2 * (exp t - 1) + eps ^ 2 * exp t))).

Definition disturbed_positive :=
  let E := exp (3 * lam * t) in
  1 / sqrt ((3 * lam) ^ 3) *
  sqrt (C ^ 2 / lam * (- 9 * lam ^ 2 * t ^ 2 - 6 * lam * t + 2 * E - 2)
        + 3 * lam * (2 * C * gamma * omega / lam * (- 3 * lam * t + E - 1)
                     + 3 * lam * (gamma ^ 2 * omega ^ 2 / lam * (E - 1) + 3 * lam * eps ^ 2 * E))).

Ltac expand :=
  unfold paper_delta; rewrite !paper_delta_sq_closed; unfold paper_mu, paper_nu;
  repeat destruct Rlt_dec; try lra; rewrite ?Rmult_1_l.

Theorem printed_negative : lam < 0 ->
  undisturbed_negative = paper_delta lam C 0 eps t /\
  disturbed_negative = paper_delta lam C (gamma * omega) eps t.
Proof. intros H. expand. split; apply (f_equal sqrt); field; lra. Qed.

Theorem printed_zero : lam = 0 ->
  undisturbed_zero = paper_delta lam C 0 eps t /\
  disturbed_zero = paper_delta lam C (gamma * omega) eps t.
Proof. intros H. expand. split; apply (f_equal sqrt); field. Qed.

Theorem printed_positive : 0 < lam ->
  undisturbed_positive = paper_delta lam C 0 eps t /\
  disturbed_positive = paper_delta lam C (gamma * omega) eps t.
Proof.
  intros H. expand. split; [apply (f_equal sqrt); field; lra|].
  unfold disturbed_positive. unfold Rdiv at 1.
  rewrite Rmult_1_l, Rmult_comm.
  etransitivity; [symmetry; apply sqrt_div_alt, pow_lt; lra|]. f_equal. field. lra.
Qed.

Corollary printed_ge_sharp : 0 <= t ->
  let plain := sharp_delta lam C 0 eps t in
  let disturbed := sharp_delta lam C (gamma * omega) eps t in
  (lam < 0 -> plain <= undisturbed_negative /\ disturbed <= disturbed_negative) /\
  (lam = 0 -> plain <= undisturbed_zero /\ disturbed <= disturbed_zero) /\
  (0 < lam -> plain <= undisturbed_positive /\ disturbed <= disturbed_positive).
Proof.
  intros Ht. split; [|split]; intros H;
    [apply printed_negative in H|apply printed_zero in H|apply printed_positive in H];
    destruct H as [-> ->]; split; now apply paper_delta_ge_sharp.
Qed.

End Formulas.
