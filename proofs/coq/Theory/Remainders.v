(** The range of a linear form on an ellipsoid, and of the product of two. *)

From Tubecert Require Export Shapes Calculus.

(** [width]: a linear form on the ellipsoid. *)
Theorem linear_range n Q a e width :
  posdef n Q -> qnorm n Q e <= 1 -> 0 <= width -> quad n Q a <= width ^ 2 -> Rabs (dot n a e) <= width.
Proof.
  intros HQ He Hw Ha. apply (in_shape_iff HQ) in He; [|lra].
  apply abs_le_of_sq; [easy|]. specialize (He a). lra.
Qed.

(** The product of two linear forms lies in [(a^T Q b + E(a) E(b)) / 2]. *)
Theorem product_range n Q a b e wa wb :
  posdef n Q -> qnorm n Q e <= 1 ->
  0 <= wa -> quad n Q a <= wa ^ 2 -> 0 <= wb -> quad n Q b <= wb ^ 2 ->
  Rabs (2 * (dot n a e * dot n b e) - dot n a (mv n Q b)) <= wa * wb.
Proof.
  intros HQ He Hwa Ha Hwb Hb.
  pose proof (linear_range n Q a e wa HQ He Hwa Ha) as Hx.
  pose proof (linear_range n Q b e wb HQ He Hwb Hb) as Hy.
  apply (in_shape_iff HQ) in He; [|lra].
  set (x := dot n a e) in *. set (y := dot n b e) in *. set (m := dot n a (mv n Q b)).
  assert (D : (m - x * y) ^ 2 <= (wa ^ 2 - x ^ 2) * (wb ^ 2 - y ^ 2)).
  { apply discriminant; [apply abs_bounds in Hy; nra|]. intros s.
    specialize (He (along a b s)). unfold quad in *.
    rewrite mv_along, !dot_along_l, !dot_along, (dot_symmetric n Q b a) in He by apply HQ.
    fold x y m in He. pose proof (pow2_ge_0 s). nra. }
  assert (B : Rabs (m - x * y) <= wa * wb - Rabs x * Rabs y).
  { pose proof (Rabs_pos x). pose proof (Rabs_pos y). apply abs_le_of_sq; [nra|].
    rewrite <- (pow2_abs x), <- (pow2_abs y) in D.
    pose proof (pow2_ge_0 (wa * Rabs y - wb * Rabs x)). lra. }
  rewrite <- Rabs_mult in B. apply abs_bounds in B.
  pose proof (abs_bounds _ _ (Rle_refl (Rabs (x * y)))). apply Rabs_le. lra.
Qed.
