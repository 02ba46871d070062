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

(** The inward condition in the frame. Let [L^-1 (f - c' - L' z) = g + M z + N + L^-1 b], where
    [z^T N <= nu] and the disturbance [b] is in the ellipsoid of shape [V]. Then

      lambda_max (sym M + L^-1 V L^-T / (2 kappa)) + kappa / 2 + |g| + nu < 0

    makes the flow point inwards at the unit vector [z]. *)
Theorem frame_lmi_inward n (A M V : mat) (g N b z : vec) kappa nu l :
  0 < kappa -> dot n z z = 1 -> dot n z N <= nu -> in_shape n V 1 b ->
  eigenvalue_bound n (madd (sym M) (mscal (/ (2 * kappa)) (mm n A (mm n V (tr A))))) l ->
  l + kappa / 2 + norm2 n g + nu < 0 ->
  dot n z (vadd (vadd (vadd g (mv n M z)) N) (mv n A b)) < 0.
Proof.
  intros Hk Hz HN Hb Hl H. specialize (Hl z).
  rewrite quad_add, quad_sym, quad_scal, quad_mm, mv_mm, Hz, Rinv_mult in Hl.
  pose proof (in_shape_young n V 1 b (mv n (tr A) z) kappa Hk Rlt_0_1 Hb).
  pose proof (dot_le_norm2 n z g) as Hg. unfold norm2 at 1 in Hg. rewrite Hz, sqrt_1 in Hg.
  rewrite !dot_add, (dot_mv n n A). unfold quad in *. lra.
Qed.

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

Lemma frame_qinv e : veq n (qinv n (gram n L) e) (mv n (tr A) (mv n A e)).
Proof.
  intros i Hi. pose proof frame_posdef as HQ.
  rewrite <- (dot_eye n _ i Hi), <- (dot_eye n (mv n (tr A) _) i Hi), !(dot_comm n (eye i)).
  rewrite <- !(dot_qinv HQ _ (eye i)), !(dot_symmetric n _ _ (qinv n _ (eye i))) by apply HQ.
  now rewrite (dot_qinv HQ), (dot_ext n _ _ _ (frame_solves e)).
Qed.

(** The quantity that [frame_lmi_inward] makes negative is the [growth] of [lmi_inward]. *)
Theorem frame_growth L' e e' :
  let z := mv n A e in
  growth n (gram n L) (madd (mm n L' (tr L)) (mm n L (tr L'))) e e'
  = dot n z (mv n A (vsub e' (mv n L' z))).
Proof.
  intros z. unfold growth. rewrite quad_add, !quad_mm, (dot_ext_l n _ _ _ (frame_qinv e)).
  rewrite !(mv_ext n _ _ _ (frame_qinv e)). fold z.
  rewrite (dot_ext n _ _ _ (transpose_inverse z)), (dot_ext_l n _ _ _ (transpose_inverse z)).
  rewrite (dot_mv n n A), dot_sub, (dot_mv n n L'), (dot_comm n z). lra.
Qed.

End Inverse.
