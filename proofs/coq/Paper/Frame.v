(** The same tube written with a frame: [{c + L z : |z|_2 <= 1}], so that [Q = L L^T]. *)

From Tubecert Require Export Lmi.

(** [A] is the inverse of [L]. *)
Definition inverse n (A L : mat) :=
  forall x, veq n (mv n A (mv n L x)) x /\ veq n (mv n L (mv n A x)) x.

Definition sym (M : mat) : mat := mscal (/ 2) (madd M (tr M)).

(** [l] is at least the largest eigenvalue of the symmetric matrix [M]. *)
Definition eigenvalue_bound n M l := forall z, quad n M z <= l * dot n z z.

Lemma quad_sym n M z : quad n (sym M) z = quad n M z.
Proof. unfold sym. rewrite quad_scal, quad_add, quad_tr. lra. Qed.

Section Inverse.
Variables (n : nat) (A L : mat).
Hypothesis HA : inverse n A L.

Lemma transpose_inverse z : veq n (mv n (tr L) (mv n (tr A) z)) z.
Proof.
  intros i Hi. rewrite <- (dot_eye n _ i Hi), dot_comm, <- !dot_mv.
  now rewrite (dot_ext n z _ _ (proj1 (HA (eye i)))), dot_comm, dot_eye.
Qed.

Theorem frame_posdef : posdef n (gram n L).
Proof.
  split; [intros i j _ _; exact (dot_comm n (L i) (L j))|].
  intros v Hv. rewrite quad_gram. apply dot_pos, NNPP. intros N. apply dot_pos in Hv.
  rewrite <- (dot_ext n v _ _ (proj2 (HA v))), dot_mv, dot_zero in Hv by easy. lra.
Qed.

Lemma frame_solves e : veq n (mv n (gram n L) (mv n (tr A) (mv n A e))) e.
Proof. unfold gram. rewrite mv_mm, (mv_ext n L _ _ (transpose_inverse _)). apply HA. Qed.

(** [|e|_Q = |L^-1 e|_2]: the norm of the rule [euler]. *)
Theorem frame_norm e : qnorm n (gram n L) e = norm2 n (mv n A e).
Proof. now rewrite (qnorm_of_solution frame_posdef _ _ (frame_solves e)), <- dot_mv. Qed.

End Inverse.
