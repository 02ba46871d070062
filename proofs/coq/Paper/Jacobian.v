(** Bounds on the Jacobians give the paper's hypothesis (H1). *)

From Tubecert Require Export Frame.

Definition convex (Z : vec -> Prop) :=
  forall x y s, Z x -> Z y -> 0 <= s <= 1 -> Z (along y (vsub x y) s).

Theorem qball_convex n Q c r : posdef n Q -> convex (qball n Q c r).
Proof.
  intros HQ x y s Hx Hy Hs. unfold qball, qdist in *.
  eapply Rle_trans; [apply (qnorm_combination HQ s (vsub x c) (1 - s) (vsub y c))|].
  - intros. unfold along, vsub. ring.
  - rewrite !Rabs_right by lra. nra.
Qed.

Section H1.
(** [n] states in a zone [Z], and [m] disturbances in [W]. *)
Variables (n m : nat) (Z W : vec -> Prop) (f : vec -> vec -> vec) (Jy Jw : vec -> vec -> mat).
Hypothesis Z_convex : convex Z.
Hypothesis W_convex : convex W.

(** [Jy] and [Jw] are the Jacobians of [f]: they give its derivative along each line. *)
Hypothesis jacobians : forall y w dy dw s i,
  let y1 := along y dy s in let w1 := along w dw s in
  Z y1 -> W w1 -> (i < n)%nat ->
  is_derive (fun u => f (along y dy u) (along w dw u) i) s
    (vadd (mv n (Jy y1 w1) dy) (mv m (Jw y1 w1) dw) i).

Lemma difference_bound v y1 y2 w1 w2 M :
  Z y1 -> Z y2 -> W w1 -> W w2 ->
  (forall y w, Z y -> W w ->
     dot n v (mv n (Jy y w) (vsub y1 y2)) + dot n v (mv m (Jw y w) (vsub w1 w2)) <= M) ->
  dot n v (vsub (f y1 w1) (f y2 w2)) <= M.
Proof.
  intros Hy1 Hy2 Hw1 Hw2 H. set (y := along y2 (vsub y1 y2)). set (w := along w2 (vsub w1 w2)).
  assert (E : forall x1 x2, along x2 (vsub x1 x2) 0 = x2 /\ along x2 (vsub x1 x2) 1 = x1).
  { split; extensionality i; unfold along, vsub; ring. }
  enough (B : dot n v (f (y 1) (w 1)) - dot n v (f (y 0) (w 0)) <= M * (1 - 0)).
  { revert B. unfold y, w. destruct (E y1 y2) as [-> ->], (E w1 w2) as [-> ->]. rewrite dot_sub. lra. }
  apply (mean_value_le (fun s => dot n v (f (y s) (w s)))
    (fun s => dot n v (vadd (mv n (Jy (y s) (w s)) (vsub y1 y2)) (mv m (Jw (y s) (w s)) (vsub w1 w2)))));
    [lra|].
  intros s Hs. assert (Z (y s)) by now apply Z_convex. assert (W (w s)) by now apply W_convex.
  split; [|rewrite dot_add; auto].
  apply (derive_dot n v (fun s => f (y s) (w s))). intros. now apply jacobians.
Qed.

(** (H1) in the norm [|A x|_2]. The hypotheses say that [lam] bounds the eigenvalues of
    [sym (A Jy A^-1)], and [gamma] the operator norm of [A Jw]. *)
Theorem jacobian_gives_H1_weighted A lam gamma :
  (forall y w d, Z y -> W w ->
     dot n (mv n A d) (mv n A (mv n (Jy y w) d)) <= lam * dot n (mv n A d) (mv n A d)) ->
  (forall y w d, Z y -> W w -> norm2 n (mv n A (mv m (Jw y w) d)) <= gamma * norm2 m d) ->
  forall y1 y2 w1 w2, Z y1 -> Z y2 -> W w1 -> W w2 ->
  let z := mv n A (vsub y1 y2) in
  dot n (mv n A (vsub (f y1 w1) (f y2 w2))) z
  <= lam * norm2 n z ^ 2 + gamma * norm2 n z * norm2 m (vsub w1 w2).
Proof.
  intros Hlam Hgamma y1 y2 w1 w2 Hy1 Hy2 Hw1 Hw2 z. rewrite dot_comm, dot_mv, norm2_sq.
  apply difference_bound; auto. intros y w Hy Hw. rewrite <- !(dot_mv n n A).
  apply Rplus_le_compat; [now apply Hlam|]. eapply Rle_trans; [apply dot_le_norm2|].
  specialize (Hgamma y w (vsub w1 w2) Hy Hw). pose proof (norm2_nonneg n z). nra.
Qed.

(** (H1) as the paper states it. *)
Theorem jacobian_gives_H1 lam gamma :
  (forall y w, Z y -> W w -> eigenvalue_bound n (sym (Jy y w)) lam) ->
  (forall y w d, Z y -> W w -> norm2 n (mv m (Jw y w) d) <= gamma * norm2 m d) ->
  forall y1 y2 w1 w2, Z y1 -> Z y2 -> W w1 -> W w2 ->
  dot n (vsub (f y1 w1) (f y2 w2)) (vsub y1 y2)
  <= lam * norm2 n (vsub y1 y2) ^ 2 + gamma * norm2 n (vsub y1 y2) * norm2 m (vsub w1 w2).
Proof.
  intros Hlam Hgamma y1 y2 w1 w2 Hy1 Hy2 Hw1 Hw2. rewrite dot_comm, norm2_sq.
  apply difference_bound; auto. intros y w Hy Hw. apply Rplus_le_compat.
  - specialize (Hlam y w Hy Hw (vsub y1 y2)). now rewrite quad_sym in Hlam.
  - eapply Rle_trans; [apply dot_le_norm2|].
    specialize (Hgamma y w (vsub w1 w2) Hy Hw). pose proof (norm2_nonneg n (vsub y1 y2)). nra.
Qed.

End H1.
