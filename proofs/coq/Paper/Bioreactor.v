(** The paper's bioreactor expands in the Euclidean norm everywhere on its domain.

    The states are [X], [S] and [P], in that order, and the constants are those of
    [examples/bioreactor.toml]. The feed and the disturbance do not enter the Jacobian. *)

From Tubecert Require Import Frame.
From Interval Require Import Tactic.

Definition triple {A} (a b c : A) (i : nat) := match i with 0%nat => a | 1%nat => b | _ => c end.

Definition dilution := 0.15.
Definition Ki := 22.
Definition Km := 1.2.
Definition Pm := 50.
Definition Yxs := 0.4.
Definition alpha := 2.2.
Definition beta := 0.2.
Definition mu_max := 0.48.

Definition saturation S := Km + S + S ^ 2 / Ki.
Definition mu S P := mu_max * (1 - P / Pm) * S / saturation S.

Definition bioreactor feed (w y : vec) : vec :=
  let X := y 0%nat in let S := y 1%nat in let P := y 2%nat in
  triple ((mu S P - dilution) * X + w 0%nat)
         (dilution * (feed - S) - mu S P * X / Yxs + w 1%nat)
         (- dilution * P + (alpha * mu S P + beta) * X + w 2%nat).

Definition domain (y : vec) := 4.8 <= y 0%nat <= 7.5 /\ 11 <= y 1%nat <= 26 /\ 17.5 <= y 2%nat <= 26.

Definition mu_S S P := mu_max * (1 - P / Pm) * (Km - S ^ 2 / Ki) / saturation S ^ 2.
Definition mu_P S := - mu_max / Pm * S / saturation S.

Definition jacobian (y : vec) : mat :=
  let X := y 0%nat in let S := y 1%nat in let P := y 2%nat in
  triple (triple (mu S P - dilution) (mu_S S P * X) (mu_P S * X))
         (triple (- mu S P / Yxs) (- dilution - mu_S S P * X / Yxs) (- mu_P S * X / Yxs))
         (triple (alpha * mu S P + beta) (alpha * mu_S S P * X) (- dilution + alpha * mu_P S * X)).

Ltac unfold_model := unfold mu, mu_S, mu_P, saturation, dilution, Ki, Km, Pm, Yxs, alpha, beta, mu_max.

Theorem bioreactor_jacobian feed w y d i :
  domain y -> is_derive (fun s => bioreactor feed w (along y d s) i) 0 (mv 3 (jacobian y) d i).
Proof.
  intros (_ & HS & _). unfold bioreactor, jacobian, along, mv, dot.
  destruct i as [|[|]]; cbn [triple rsum]; unfold mu, mu_S, mu_P, saturation;
    (auto_derive; [unfold Km, Ki; nra|]); rewrite !Rmult_0_l, !Rplus_0_r;
    field; unfold_model; repeat split; nra.
Qed.

Definition direction : vec := triple 2 (-1) 1.

Theorem bioreactor_expands y : domain y -> quad 3 (jacobian y) direction >= 0.1 * dot 3 direction direction.
Proof.
  unfold domain, quad, mv, dot, jacobian, direction. cbn [triple rsum].
  generalize (y 0%nat) (y 1%nat) (y 2%nat). intros X S P (HX & HS & HP). apply Rle_ge.
  unfold_model. interval with (i_bisect X, i_bisect S, i_bisect P, i_depth 20).
Qed.

(** So no Euclidean rate below 0.1 is valid at any point of the domain. *)
Corollary bioreactor_rate_positive y lam : domain y -> eigenvalue_bound 3 (sym (jacobian y)) lam -> 0.1 <= lam.
Proof.
  intros Hy H. specialize (H direction). rewrite quad_sym in H. apply bioreactor_expands in Hy.
  replace (dot 3 direction direction) with 6 in * by (unfold dot; simpl; ring). lra.
Qed.
