(** The checker's two matrix inequalities: for the inward flow and for the rate. *)

From Tubecert Require Export MovingNorm.

(** What acts on a deviation besides [J]: an error box, and some groups [G_g xi_g].

    A group is the ball of disturbances, one box disturbance, or the remainder of one nonlinear
    operation. The factor [|R_k - o_k|] or [S_k] of a remainder is part of its [gain]. *)
Record forcing := {
  box : vec;            (* the half-widths [d_i], or [err*_i] *)
  box_weight : R;       (* [kappa_0] *)
  groups : nat;
  columns : nat -> nat; (* the number of columns of [G_g] *)
  gain : nat -> mat;    (* [G_g] *)
  weight : nat -> R     (* [kappa_g] *)
}.

(** [e' = J e + sum_g G_g xi_g + error], where each [|xi_g|_2 <= r] and each [|error_i| <= r d_i]. *)
Definition driven n J (F : forcing) r (e e' : vec) :=
  exists xi : nat -> vec,
    (forall g, (g < groups F)%nat -> norm2 (columns F g) (xi g) <= r) /\
    forall i, (i < n)%nat ->
      Rabs (e' i - mv n J e i - rsum (groups F) (fun g => mv (columns F g) (gain F g) (xi g) i))
      <= r * box F i.

Definition box_shape n (d : vec) : mat := diag (fun i => INR n * d i ^ 2).

(** [Q' - J Q - Q J^T + (2 lam - sum kappa) Q - n diag(d^2) / kappa_0 - sum G G^T / kappa]. *)
Definition lmi_matrix n (Q Q' J : mat) lam (F : forcing) : mat :=
  msub
    (madd (msub (msub Q' (mm n J Q)) (mm n Q (tr J)))
          (mscal (2 * lam - (box_weight F + rsum (groups F) (weight F))) Q))
    (madd (mscal (/ box_weight F) (box_shape n (box F)))
          (msum (groups F) (fun g => mscal (/ weight F g) (gram (columns F g) (gain F g))))).

(** The check. With [lam = 0] it is the inequality for the inward flow. *)
Definition lmi n Q Q' J lam F :=
  0 < box_weight F /\ (forall g, (g < groups F)%nat -> 0 < weight F g) /\
  positive_form n (lmi_matrix n Q Q' J lam F).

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

(** The inequality, tested on [v = Q^-1 e]. *)
Lemma lmi_growth n Q Q' J lam F e e' :
  posdef n Q -> lmi n Q Q' J lam F -> 0 < qnorm n Q e -> driven n J F (qnorm n Q e) e e' ->
  growth n Q Q' e e' < lam * qnorm n Q e ^ 2.
Proof.
  intros HQ (Hk0 & Hk & Hpos) Hr (xi & Hxi & Herror). unfold growth.
  pose proof (quad_qinv HQ e) as Hvv. pose proof (qinv_solves n Q e HQ) as Hv.
  set (v := qinv n Q e) in *. set (r := qnorm n Q e) in *.
  assert (Hnz : nonzero n v).
  { apply NNPP. intros N. unfold quad in Hvv. rewrite dot_zero in Hvv by easy. nra. }
  assert (HJQ : quad n (mm n J Q) v = dot n v (mv n J e)).
  { unfold quad. now rewrite mv_mm, (mv_ext n J _ _ Hv). }
  assert (HQJ : quad n (mm n Q (tr J)) v = dot n v (mv n J e)).
  { unfold quad. rewrite mv_mm, dot_symmetric, (dot_ext n _ _ _ Hv) by apply HQ. now rewrite (dot_mv n n J). }
  set (push g := mv (columns F g) (gain F g) (xi g)).
  pose proof (in_shape_young n _ r _ v _ Hk0 Hr
    (error_box n _ r (vsub (vsub e' (mv n J e)) (vsum (groups F) push)) Herror)) as Hbox.
  rewrite !dot_sub, dot_vsum in Hbox.
  assert (Hgroups : 2 * rsum (groups F) (fun g => dot n v (push g))
    <= rsum (groups F) (weight F) * r ^ 2
       + rsum (groups F) (fun g => quad n (mscal (/ weight F g) (gram (columns F g) (gain F g))) v)).
  { one_sum. apply rsum_le. intros g Hg. rewrite quad_scal.
    apply in_shape_young; auto. apply ball_image; auto. }
  specialize (Hpos v Hnz). unfold lmi_matrix in Hpos.
  rewrite quad_sub, !quad_add, !quad_sub, !quad_scal, quad_msum, HJQ, HQJ, Hvv in Hpos. lra.
Qed.

(** On the boundary of the ellipsoid, [|e|_Q] is falling. *)
Theorem lmi_inward n Q Q' J F e e' :
  posdef n Q -> lmi n Q Q' J 0 F -> qnorm n Q e = 1 -> driven n J F 1 e e' -> growth n Q Q' e e' < 0.
Proof.
  intros HQ H E D. rewrite <- (Rmult_0_l (qnorm n Q e ^ 2)).
  apply (lmi_growth n Q Q' J 0 F); rewrite ?E; auto; lra.
Qed.

(** The difference [e] of two solutions grows no faster than [exp (lam t)]. *)
Theorem lmi_rate n Q Q' J lam F e e' :
  posdef n Q -> lmi n Q Q' J lam F -> driven n J F (qnorm n Q e) e e' ->
  growth n Q Q' e e' <= lam * qnorm n Q e ^ 2.
Proof.
  intros HQ H D. destruct (qnorm_nonneg n Q e) as [Hr|E]; [left; eapply lmi_growth; eauto|].
  assert (N : ~ nonzero n (qinv n Q e)).
  { intros N. apply HQ in N. rewrite quad_qinv, <- E in N by easy. lra. }
  unfold growth, quad. rewrite !dot_zero, <- E by easy. lra.
Qed.
