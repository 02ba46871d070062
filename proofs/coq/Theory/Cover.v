(** The cover of the initial set by cells, and the ellipsoid about each cell. *)

From Tubecert Require Export Inclusion.

Definition in_cell n (l u x : vec) := forall i, (i < n)%nat -> l i <= x i <= u i.

Section Cell.
(** The cell is [[l, u]], in the coordinates [x] with [y = middle + half * x]. *)
Variables (n : nat) (middle half l u : vec) (alpha0 : R) (alpha : vec).

Let a i := alpha0 + alpha i.
Let mu i := alpha i * (l i + u i) / (2 * a i).
Let sigma := Rmax 0 (alpha0 + rsum n (fun i => a i * mu i ^ 2 - alpha i * l i * u i)).

Definition cell_center : vec := fun i => middle i + half i * mu i.
Definition cell_shape : mat := diag (fun i => sigma * half i ^ 2 / a i).

Theorem cell_ellipsoid x :
  0 <= alpha0 -> (forall i, (i < n)%nat -> 0 <= alpha i /\ 0 < alpha0 + alpha i) ->
  alpha0 = 0 \/ dot n x x <= 1 -> in_cell n l u x ->
  in_shape n cell_shape 1 (vsub (fun i => middle i + half i * x i) cell_center).
Proof.
  intros H0 Halpha Hball Hcell v.
  assert (Ha : forall i, (i < n)%nat -> 0 < a i) by now apply Halpha.
  set (inner := rsum n (fun i => a i * (x i - mu i) ^ 2)).
  set (dual := rsum n (fun i => (v i * half i) ^ 2 / a i)).
  assert (Hinner : inner <= sigma).
  { eapply Rle_trans; [|apply Rmax_r].
    enough (inner <= alpha0 * dot n x x + rsum n (fun i => a i * mu i ^ 2 - alpha i * l i * u i))
      by (destruct Hball as [E|E]; [rewrite E in *; lra|nra]).
    unfold inner, dot. one_sum. apply rsum_le. intros i Hi.
    assert (E : 2 * a i * mu i * x i = alpha i * (l i + u i) * x i).
    { specialize (Ha i Hi). unfold mu. field. lra. }
    destruct (Halpha i Hi), (Hcell i Hi).
    assert (0 <= alpha i * ((x i - l i) * (u i - x i))) by (apply Rmult_le_pos; nra).
    unfold a in *. lra. }
  assert (Hdual : 0 <= dual).
  { apply rsum_nonneg. intros. apply Rle_mult_inv_pos; [apply pow2_ge_0|auto]. }
  replace (1 ^ 2 * quad n cell_shape v) with (sigma * dual)
    by (unfold cell_shape, dual; rewrite quad_diag; termwise; lra).
  apply Rle_trans with (inner * dual); [|nra]. apply discriminant; [easy|]. intros s.
  unfold inner, dual, dot. one_sum. apply rsum_nonneg. intros i Hi. specialize (Ha i Hi).
  eapply Rle_trans; [apply (Rle_mult_inv_pos _ _ (pow2_ge_0 (a i * (x i - mu i) + s * v i * half i)) Ha)|].
  right. unfold vsub, cell_center. field. lra.
Qed.

End Cell.
