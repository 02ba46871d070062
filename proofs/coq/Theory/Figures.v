(** The bounds behind a claim's ranges, radius and [reach] objective. *)

From Tubecert Require Export Inclusion.

(** The shape [(z / z_0) Q + sum_j (z / z_j) C_j C_j^T], where [z = z_0 + sum_j z_j]. *)
Definition hull_shape np (s : section) z0 (zs : vec) : mat :=
  mscal (z0 + rsum np zs)
    (madd (mscal (/ z0) (shape s)) (msum np (fun j => mscal (/ zs j) (outer (shifts s j))))).

(** It holds the section for every value of the unknown constants. *)
Theorem section_hull n np p s z0 zs x :
  posdef n (shape s) -> in_cube np p -> 0 < z0 -> (forall j, (j < np)%nat -> 0 < zs j) ->
  in_section n np p s 1 x -> in_shape n (hull_shape np s z0 zs) 1 (vsub x (center s)).
Proof.
  intros HQ Hp Hz0 Hzs Hx v. apply (in_shape_iff HQ) in Hx; [|lra]. specialize (Hx v).
  set (e := vsub x (center_at np p s)) in *.
  rewrite (dot_ext n v _ (vadd e (vsum np (fun j => vscal (p j) (shifts s j)))))
    by (intros i _; unfold e, vadd, vsub, center_at, vsum, vscal, dot; ring).
  unfold hull_shape. rewrite dot_add, dot_vsum, quad_scal, quad_add, quad_scal, quad_msum.
  rewrite pow1, Rmult_1_l in *. rewrite (Rmult_comm (z0 + _)).
  apply discriminant; [pose proof (rsum_nonneg np zs (fun j Hj => Rlt_le _ _ (Hzs j Hj))); lra|]. intros u.
  assert (Hterm : forall z b c, 0 < z -> b ^ 2 <= c -> 0 <= / z * c + 2 * b * u + z * u ^ 2).
  { intros z b c Hz H. pose proof (pow2_ge_0 b). pose proof (pow2_ge_0 u).
    pose proof (young (- b * u) (u ^ 2) c z Hz ltac:(lra) ltac:(lra) ltac:(nra)). lra. }
  pose proof (Hterm z0 _ _ Hz0 Hx).
  enough (0 <= rsum np (fun j => quad n (mscal (/ zs j) (outer (shifts s j))) v)
               + 2 * rsum np (fun j => dot n v (vscal (p j) (shifts s j))) * u + rsum np zs * u ^ 2) by lra.
  one_sum. apply rsum_nonneg. intros j Hj. rewrite quad_scal, quad_outer, dot_scal. apply Hterm; [auto|].
  apply Hp, abs_bounds in Hj. assert (p j ^ 2 <= 1) by nra. pose proof (pow2_ge_0 (dot n v (shifts s j))). nra.
Qed.

(** If [radius^2 I] exceeds a shape, its ellipsoid is within [radius] of the centre. *)
Theorem radius_bound n A radius e :
  0 <= radius -> (forall v, quad n A v <= radius ^ 2 * dot n v v) -> in_shape n A 1 e -> norm2 n e <= radius.
Proof.
  intros Hr H He. specialize (H e). specialize (He e). rewrite <- norm2_sq in *.
  apply Rnot_lt_le. intros N. assert (radius ^ 2 < norm2 n e ^ 2) by nra. pose proof (pow2_ge_0 radius). nra.
Qed.
