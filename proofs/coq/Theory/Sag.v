(** How far an Euler polygon strays from the chord of its run. *)

From Tubecert Require Export Shapes.

Section Sag.
(** [count] steps of length [tau], with vertices [v] and slopes [m] that differ by at most [spread]. *)
Variables (n : nat) (M : mat) (count : nat) (tau spread : R) (v m : nat -> vec).
Hypothesis HM : posdef n M.
Hypothesis Hcount : (0 < count)%nat.
Hypothesis Htau : 0 <= tau.
Hypothesis polygon : forall i, (i < count)%nat -> v (S i) = along (v i) (m i) tau.
Hypothesis slopes : forall i j, (i < count)%nat -> (j < count)%nat -> qdist n M (m i) (m j) <= spread.

Lemma polygon_sum i k x :
  (i + k <= count)%nat -> v (i + k)%nat x = v i x + tau * rsum k (fun j => m (i + j)%nat x).
Proof.
  induction k; intros H; simpl; [rewrite Nat.add_0_r; ring|].
  rewrite Nat.add_succ_r, polygon by lia. unfold along. rewrite IHk by lia. ring.
Qed.

(** [sag] may be [|v_count - cb| + (h / 4) spread], where [h = count * tau]. *)
Theorem sag_bound cb i :
  (i <= count)%nat ->
  qdist n M (v i) (along (v 0%nat) (vsub cb (v 0%nat)) (INR i / INR count))
  <= qdist n M (v count) cb + INR count * tau / 4 * spread.
Proof.
  intros Hi. set (k := (count - i)%nat). assert (Ek : count = (i + k)%nat) by lia. clearbody k.
  assert (EK : INR count = INR i + INR k) by now rewrite Ek, plus_INR.
  pose proof (lt_0_INR _ Hcount) as HK. pose proof (pos_INR i). pose proof (pos_INR k).
  assert (Hspread : 0 <= spread) by exact (Rle_trans _ _ _ (qdist_nonneg _ _ _ _) (slopes _ _ Hcount Hcount)).
  (* Each slope before the vertex, less each slope after it. *)
  set (pairs := vsum i (fun j => vsum k (fun l => vsub (m j) (m (i + l)%nat)))).
  assert (Hpairs : qnorm n M pairs <= INR i * (INR k * spread)).
  { eapply Rle_trans; [apply (qnorm_vsum HM)|]. rewrite <- (rsum_const i). apply rsum_le. intros j Hj.
    eapply Rle_trans; [apply (qnorm_vsum HM)|]. rewrite <- (rsum_const k). apply rsum_le. intros l Hl.
    apply slopes; lia. }
  eapply Rle_trans;
    [apply (qnorm_combination HM (INR i / INR count) (vsub (v count) cb) (tau / INR count) pairs)|].
  - intros x _. unfold pairs, vsum, along, vsub.
    erewrite (rsum_ext i) by (intros; now rewrite <- rsum_minus, rsum_const).
    rewrite <- rsum_minus, rsum_const, <- rsum_scal, EK, Ek, polygon_sum by lia.
    rewrite (polygon_sum 0 i x Hi : v i x = _). simpl. field. lra.
  - apply Rinv_0_lt_compat in HK as Hinv. rewrite !Rabs_right by nra. apply Rplus_le_compat.
    + rewrite <- Rmult_1_l. apply Rmult_le_compat_r; [apply qnorm_nonneg|].
      rewrite <- (Rinv_r (INR count)) by lra. nra.
    + replace (INR count * tau / 4 * spread) with (tau / INR count * (INR count ^ 2 / 4 * spread))
        by (field; lra).
      apply Rmult_le_compat_l; [nra|]. pose proof (pow2_ge_0 (INR i - INR k)). rewrite EK. nra.
Qed.

End Sag.
