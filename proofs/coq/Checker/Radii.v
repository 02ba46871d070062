(** The radii [δ_i] of a run of Euler steps, in intervals. *)

From Tubecert Require Export Euler Derivatives.

Lemma phi_taylor k x : exp x = rsum k (fun j => / INR (fact j) * x ^ j) + phi k x * x ^ k.
Proof. induction k; [simpl; ring|]. rewrite IHk, (phi_step k). cbn [rsum pow]. ring. Qed.

Lemma has_phi_roughly k X x : has X x -> has (iexp (hull X i0) / ifact (S k)) (phi (S k) x).
Proof.
  intros H. pose proof (has_hull_r X _ _ has_0) as H0. apply (has_hull_l _ i0) in H. destruct (Req_dec x 0) as [->|N].
  - rewrite phi_at_0. enclose_as. rewrite exp_0. lra.
  - destruct (has_taylor (Named Exp) 0 k _ 0 x eq_refl H0 H) as (u & Hu & E). clear H H0. enclose_as.
    apply (Rmult_eq_reg_r (x ^ S k)); [|now apply pow_nonzero]. change (derivative _ 0 x) with (exp x) in E.
    rewrite (phi_taylor (S k)), (rsum_ext _ (fun j => derivative _ _ _ / _ * _) (fun j => / INR (fact j) * x ^ j)), Rminus_0_r in E.
    + change (derivative _ (S k + 0) u) with (exp u) in E. lra.
    + intros j _. replace (derivative _ _ 0) with (exp 0) by now destruct j. rewrite exp_0, Rminus_0_r. lra.
Qed.

Fixpoint phi_by_series (terms k : nat) X : iv :=
  if terms is S terms then (X * phi_by_series terms (S k) X + i1 / ifact (S k))%iv else (iexp (hull X i0) / ifact (S k))%iv.
Fixpoint phi_by_formula (k : nat) X : iv := if k is S j then ((phi_by_formula j X - i1 / ifact j) / X)%iv else iexp X.

(** [φ_(k+1)]. The series is tight near 0, and the formula far from it. *)
Definition iphi k X := if is_nonzero X then meet (phi_by_series 12 k X) (phi_by_formula (S k) X) else phi_by_series 12 k X.

Lemma has_phi k X x : has X x -> has (iphi k X) (phi (S k) x).
Proof.
  intros H. assert (Series : forall terms k, has (phi_by_series terms k X) (phi (S k) x)).
  { induction terms; intros j; [now apply has_phi_roughly|]. rewrite phi_step. cbn [phi_by_series]. enclose_as. lra. }
  unfold iphi. destruct (is_nonzero X) eqn:N; [learn N|easy]. apply has_meet; [easy|]. induction (S k) as [|j IH]; cbn [phi_by_formula phi]; [enclose|].
  destruct Req_EM_T; [easy|]. enclose_as. lra.
Qed.

#[export] Hint Resolve has_phi : has.
Global Opaque iphi.

(** One step takes [δ] to [δ keep + add], or its square does. *)
Record recurrence := { squared : bool; keep : iv; add : iv }.

Definition recurrence_of kind (lam C b tau : iv) : option recurrence :=
  if kind is Sharp then
    Some {| squared := false; keep := iexp (lam * tau);
            add := b * (tau * iphi 0 (lam * tau)) + C * (isqr tau * iphi 1 (lam * tau)) |}
  else
    do (mu, nu) <- (if is_positive (- lam) then Some (lam, - lam) else if is_positive lam then Some (iZ 3 * lam, lam)
                   else require is_le lam i0 && is_le i0 lam; Some (i1, i1))%iv;
    Some {| squared := true; keep := iexp (mu * tau);
            add := (isqr b * (tau * iphi 0 (mu * tau)) + i2 * b * C * (isqr tau * iphi 1 (mu * tau))
                    + i2 * isqr C * (tau * isqr tau * iphi 2 (mu * tau))) / nu |}.

Definition next_radius G D : iv := if squared G then isqrt (isqr D * keep G + add G) else D * keep G + add G.

Lemma has_next_radius kind Lam IC B Tau G lam C b tau D d : recurrence_of kind Lam IC B Tau = Some G ->
  has Lam lam -> has IC C -> has B b -> has Tau tau -> has D d -> has (next_radius G D) (next_delta kind lam C b d tau).
Proof.
  intros H Hl HC Hb Ht Hd. destruct kind; cbn [recurrence_of next_delta] in *.
  - injection H as <-. unfold next_radius, sharp_delta. cbn [squared keep add]. enclose_as. ring.
  - destruct (if is_positive (- Lam) then _ else _) as [[Mu Nu]|] eqn:E; [|easy]. injection H as <-.
    assert (has Mu (paper_mu lam) /\ has Nu (paper_nu lam)) as [].
    { unfold paper_mu, paper_nu. open_options; split_tests; repeat match goal with H : _ = true |- _ => learn H end;
        repeat destruct Rlt_dec; try lra; split; enclose. }
    unfold next_radius, paper_delta, paper_delta_sq. cbn [squared keep add]. apply has_sqrt. now enclose_as.
Qed.

(** The last radius, and the hull of them all. *)
Definition radii G (count : N) (D : iv) := N.iter count (fun r => let D := next_radius G (fst r) in (D, hull (snd r) D)) (D, D).

Lemma radii_spec G count D d (next : R -> R) : (forall D d, has D d -> has (next_radius G D) (next d)) -> has D d ->
  has (fst (radii G count D)) (Nat.iter (N.to_nat count) next d) /\
  forall i, (i <= N.to_nat count)%nat -> has (snd (radii G count D)) (Nat.iter i next d).
Proof.
  intros H Hd. unfold radii. rewrite Nnat.N2Nat.inj_iter. induction (N.to_nat count) as [|k [IH All]].
  - split; [easy|]. now intros i ->%Nat.le_0_r.
  - split; [now apply H|]. intros i [Hi| ->]%Nat.le_succ_r; [now apply has_hull_l, All|now apply has_hull_r, H].
Qed.

Global Opaque radii recurrence_of.
