(** Banach's fixed point theorem, on an ellipsoid. *)

From Tubecert Require Export MovingNorm.

Lemma geometric_small A q eps : 0 <= q < 1 -> 0 < eps -> eventually (fun k => A * q ^ k < eps).
Proof.
  intros Hq He. apply (tends_lt _ (A * 0)); [|lra]. apply tends_mult; [apply tends_const|].
  apply (is_lim_seq_geom q). rewrite Rabs_right; lra.
Qed.

Lemma geometric_cauchy (u : nat -> R) A q :
  0 <= q < 1 -> (forall k m, Rabs (u (k + m)%nat - u k) <= A * q ^ k) ->
  tends eventually u (real (Lim_seq u)).
Proof.
  intros Hq H. apply (Lim_seq_correct' u), ex_lim_seq_cauchy_corr. intros eps.
  destruct (geometric_small A q (eps / 2) Hq) as [N HN]; [apply is_pos_div_2|].
  exists N. intros j k Hj Hk. specialize (HN N (le_n N)).
  pose proof (abs_bounds _ _ (H N (j - N)%nat)) as Bj. pose proof (abs_bounds _ _ (H N (k - N)%nat)) as Bk.
  replace (N + (j - N))%nat with j in Bj by lia. replace (N + (k - N))%nat with k in Bk by lia.
  apply Rabs_def1; lra.
Qed.

Theorem fixed_point n Q c q (map : vec -> vec) :
  posdef n Q -> 0 <= q < 1 -> let B := qball n Q c 1 in
  (forall x, B x -> B (map x)) ->
  (forall x y, B x -> B y -> qdist n Q (map x) (map y) <= q * qdist n Q x y) ->
  exists x, B x /\ veq n (map x) x.
Proof.
  intros HQ Hq B Hinto Hmap. set (u k := Nat.iter k map c).
  assert (Hu : forall k, B (u k)).
  { induction k; [|now apply Hinto]. unfold B, qball. rewrite qdist_same; [lra|easy]. }
  assert (Hgap : forall k m, qdist n Q (u (k + m)%nat) (u k) <= q ^ k).
  { intros k m. induction k; [apply Hu|]. eapply Rle_trans; [apply Hmap; apply Hu|].
    now apply Rmult_le_compat_l. }
  set (x i := real (Lim_seq (fun k => u k i))).
  assert (Hlim : forall y, is_lim_seq (fun k => qdist n Q (u k) y) (qdist n Q x y)).
  { intros y. apply (tends_qnorm n (fun _ => Q)); [easy|intros; apply tends_const|]. intros i Hi.
    apply tends_minus; [|apply tends_const]. apply (geometric_cauchy _ (sqrt (Q i i)) q Hq). intros k m.
    eapply Rle_trans; [apply (coordinate_bound HQ (vsub (u (k + m)%nat) (u k)) i Hi)|].
    apply Rmult_le_compat_l; [apply sqrt_pos|apply Hgap]. }
  assert (Hx : B x) by exact (is_lim_seq_le _ _ _ _ Hu (Hlim c) (is_lim_seq_const 1)).
  exists x. split; [easy|]. apply (qdist_separates HQ). rewrite (qdist_sym HQ).
  rewrite <- (Rmult_0_r q), <- (@qdist_same n Q x x) by easy.
  exact (is_lim_seq_le _ _ _ _ (fun k => Hmap _ _ (Hu k) Hx)
           (proj1 (is_lim_seq_incr_1 _ _) (Hlim (map x))) (is_lim_seq_scal_l _ q _ (Hlim x))).
Qed.
