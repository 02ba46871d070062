(** The matrix inequality behind both the inward flow and the rate. *)

From Tubecert Require Export MovingNorm.

Definition box_shape n (d : vec) : mat := diag (fun i => INR n * d i ^ 2).

(** A box of half-widths [d] lies in the ellipsoid of shape [n diag(d^2)]. *)
Theorem error_box n d r x :
  (forall i, (i < n)%nat -> Rabs (x i) <= r * d i) -> in_shape n (box_shape n d) r x.
Proof.
  intros H v. pose proof (cauchy_schwarz n (fun _ => 1) (fun i => v i * x i)) as CS.
  replace (dot n v x) with (dot n (fun _ => 1) (fun i => v i * x i)) by (unfold dot; termwise; ring).
  eapply Rle_trans; [exact CS|]. unfold box_shape, dot. rewrite quad_diag, rsum_const, !rsum_scal.
  apply rsum_le. intros i Hi. apply H, abs_bounds in Hi.
  assert (x i ^ 2 <= (r * d i) ^ 2) by nra.
  pose proof (Rmult_le_pos _ _ (pos_INR n) (pow2_ge_0 (v i))). nra.
Qed.

(** The image of a ball under [G] lies in the ellipsoid of shape [G G^T]. *)
Theorem ball_image n m G r xi : norm2 m xi <= r -> in_shape n (gram m G) r (mv m G xi).
Proof.
  intros H v. rewrite dot_mv, quad_gram. eapply Rle_trans; [apply cauchy_schwarz|].
  rewrite Rmult_comm. apply Rmult_le_compat_r; [apply dot_nonneg|].
  rewrite <- norm2_sq. pose proof (norm2_nonneg m xi). nra.
Qed.

Lemma in_shape_young n A r x v k :
  0 < k -> 0 < r -> in_shape n A r x -> 2 * dot n v x <= k * r ^ 2 + / k * quad n A v.
Proof.
  intros Hk Hr H. specialize (H v). assert (0 < r ^ 2) by nra. pose proof (pow2_ge_0 (dot n v x)).
  apply young; nra.
Qed.

(** [Q' - J Q - Q J^T + c Q - n diag(u) / k0 - sum_k g_k G_k G_k^T]. *)
Definition lmi_matrix n m (Q Q' J G : mat) (u g : vec) c k0 : mat := fun i j =>
  Q' i j - (mm n J Q i j + mm n J Q j i) + c * Q i j - diag (fun i => INR n * u i / k0) i j
  - rsum m (fun k => g k * G i k * G j k).

(** Let [e' = J e + G xi + error], with [|e|_Q = 1] and each [error_i^2 <= u_i]. Young's inequality pays for
    [G xi] with the [budget]. The matrix is tested on [v = Q^-1 e]. *)
Theorem lmi_growth n m Q Q' J G u g lam k0 budget e xi e' :
  posdef n Q -> qnorm n Q e = 1 -> 0 < k0 ->
  (forall i, (i < n)%nat -> (e' i - mv n J e i - mv m G xi i) ^ 2 <= u i) ->
  (forall x, 2 * dot m x xi <= budget + rsum m (fun k => g k * x k ^ 2)) ->
  positive_form n (lmi_matrix n m Q Q' J G u g (2 * lam - k0 - budget) k0) ->
  growth n Q Q' e e' < lam.
Proof.
  intros HQ He Hk0 Herror Hyoung Hpos. unfold growth.
  pose proof (quad_qinv HQ e) as Hvv. pose proof (qinv_solves n Q e HQ) as Hv. set (v := qinv n Q e) in *.
  rewrite He in Hvv. assert (Hnz : nonzero n v).
  { apply NNPP. intros N. unfold quad in Hvv. rewrite dot_zero in Hvv by easy. lra. }
  assert (HJQ : quad n (mm n J Q) v = dot n v (mv n J e)).
  { unfold quad. now rewrite mv_mm, (mv_ext n J _ _ Hv). }
  assert (Hu : forall i, (i < n)%nat -> sqrt (u i) ^ 2 = u i).
  { intros i Hi. apply pow2_sqrt. eapply Rle_trans; [apply pow2_ge_0|now apply Herror]. }
  assert (Hbox : in_shape n (box_shape n (fun i => sqrt (u i))) 1 (vsub (vsub e' (mv n J e)) (mv m G xi))).
  { apply error_box. intros i Hi. rewrite Rmult_1_l. apply abs_le_of_sq; [apply sqrt_pos|]. rewrite Hu by easy. now apply Herror. }
  apply (in_shape_young _ _ _ _ v k0 Hk0 Rlt_0_1) in Hbox. unfold box_shape in Hbox.
  rewrite !dot_sub, quad_diag, (dot_mv n m G) in Hbox. specialize (Hyoung (mv n (tr G) v)). specialize (Hpos v Hnz).
  replace (lmi_matrix _ _ _ _ _ _ _ _ _ _) with
    (msub (msub (madd (msub Q' (madd (mm n J Q) (tr (mm n J Q)))) (mscal (2 * lam - k0 - budget) Q))
       (diag (fun i => INR n * u i / k0))) (msum m (fun k => mscal (g k) (outer (tr G k))))) in Hpos.
  2: { extensionality i. extensionality j. unfold lmi_matrix, msub. f_equal. apply rsum_ext. intros. symmetry. apply Rmult_assoc. }
  rewrite !quad_sub, quad_add, quad_sub, quad_add, quad_tr, quad_scal, quad_diag, quad_msum, HJQ, Hvv in Hpos.
  rewrite (rsum_ext m _ (fun k => g k * mv n (tr G) v k ^ 2)) in Hpos by (intros; now rewrite quad_scal, quad_outer, dot_comm).
  rewrite rsum_scal, (rsum_ext n _ (fun i => INR n * u i / k0 * v i ^ 2)) in Hbox by (intros; rewrite Hu by easy; lra). lra.
Qed.

Lemma growth_scale n Q Q' k e e' x x' : posdef n Q -> veq n x (vscal k e) -> veq n x' (vscal k e') ->
  growth n Q Q' x x' = k ^ 2 * growth n Q Q' e e'.
Proof.
  intros HQ Hx Hx'. assert (S : forall a b, dot n a (qinv n Q b) = dot n (qinv n Q a) b).
  { intros a b. now rewrite <- (dot_qinv HQ _ b), dot_symmetric, (dot_qinv HQ), dot_comm by apply HQ. }
  assert (E : veq n (qinv n Q x) (vscal k (qinv n Q e))).
  { intros i Hi. unfold vscal. now rewrite <- !(dot_eye n (qinv _ _ _) i Hi), !S, (dot_ext _ _ _ _ Hx), dot_scal. }
  unfold growth, quad. rewrite (mv_ext _ _ _ _ E), !(dot_ext_l _ _ _ _ E), (dot_ext _ _ _ _ Hx'), dot_scal.
  rewrite (dot_mv n n Q'), dot_scal, <- dot_mv, !(dot_comm n (vscal _ _)), !dot_scal, !(dot_comm n _ (qinv _ _ _)). lra.
Qed.

(** A bound on the growth at unit distance is one at every distance. *)
Lemma growth_by_unit n Q Q' e e' lam : posdef n Q ->
  (forall k, qnorm n Q (vscal k e) = 1 -> growth n Q Q' (vscal k e) (vscal k e') < lam) ->
  growth n Q Q' e e' <= lam * qnorm n Q e ^ 2.
Proof.
  intros HQ H. destruct (qnorm_nonneg n Q e) as [Hr|E].
  - set (r := qnorm n Q e) in *. pose proof (Rinv_0_lt_compat r Hr) as Hk.
    assert (B : veq n e (vscal r (vscal (/ r) e))) by (intros i _; unfold vscal; field; lra).
    rewrite (growth_scale n Q Q' r (vscal (/ r) e) (vscal (/ r) e') e e'); [|easy..|intros i _; unfold vscal; field; lra].
    lapply (H (/ r)); [pose proof (pow2_ge_0 r); nra|].
    pose proof (qnorm_scal HQ _ _ _ B) as A. pose proof (qnorm_scal HQ (/ r) e (vscal (/ r) e) ltac:(easy)) as C.
    fold r in A, C. rewrite Rabs_right in A, C by lra. rewrite Rinv_l in C by lra. nra.
  - assert (N : ~ nonzero n (qinv n Q e)).
    { intros N. apply HQ in N. rewrite quad_qinv, <- E in N by easy. lra. }
    unfold growth, quad. rewrite !dot_zero, <- E by easy. lra.
Qed.
