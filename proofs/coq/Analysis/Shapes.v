(** Positive definite shapes [Q], their inverses, and the norm [|e|_Q = sqrt (e^T Q^-1 e)]. *)

From Tubecert Require Export Vectors.

(** [A > 0] as a quadratic form. A shape must be symmetric as well. *)
Definition positive_form n A := forall v, nonzero n v -> 0 < quad n A v.
Definition posdef n Q := symmetric n Q /\ positive_form n Q.

Lemma positive_form_nonneg n A v : positive_form n A -> 0 <= quad n A v.
Proof.
  intros H. destruct (classic (nonzero n v)); [now apply Rlt_le, H|].
  unfold quad. rewrite dot_zero by easy. lra.
Qed.

Lemma posdef_diagonal n Q i : posdef n Q -> (i < n)%nat -> 0 < Q i i.
Proof.
  intros [_ H] Hi. rewrite <- (quad_eye_row n) by easy. apply H. exists i.
  unfold eye, diag. rewrite Nat.eqb_refl. split; [easy|lra].
Qed.

Lemma posdef_scal n Q a : 0 < a -> posdef n Q -> posdef n (mscal a Q).
Proof.
  intros Ha [Hs Hp]. split.
  - intros i j Hi Hj. unfold mscal. now rewrite Hs.
  - intros v Hv. rewrite quad_scal. specialize (Hp v Hv). nra.
Qed.

(** * [Q^-1 e], by Gaussian elimination

    Only [qinv_solves] matters to a reader. The formula is explicit so that it is visibly
    continuous in [Q] and [e]. *)

Definition schur m (Q : mat) : mat := fun i j => Q i j - Q i m * / Q m m * Q m j.

Definition back_substitute m (Q : mat) b (v : vec) : vec :=
  fun i => if Nat.eqb i m then (b - dot m (Q m) v) * / Q m m else v i.

Fixpoint qinv n (Q : mat) (e : vec) : vec :=
  match n with
  | O => fun _ => 0
  | S m => back_substitute m Q (e m) (qinv m (schur m Q) (fun i => e i - Q i m * / Q m m * e m))
  end.

Lemma dot_back_substitute m Q b v x :
  dot (S m) x (back_substitute m Q b v) = dot m x v + x m * ((b - dot m (Q m) v) * / Q m m).
Proof.
  unfold dot at 1, back_substitute. simpl. rewrite Nat.eqb_refl. f_equal.
  apply rsum_ext. intros i Hi. destruct (Nat.eqb_spec i m); [lia|easy].
Qed.

Lemma mv_schur m Q v i : mv m (schur m Q) v i = dot m (Q i) v - Q i m * / Q m m * dot m (Q m) v.
Proof. unfold mv, dot, schur. termwise. ring. Qed.

Lemma posdef_schur m Q : posdef (S m) Q -> posdef m (schur m Q).
Proof.
  intros HQ. assert (0 < Q m m) by (apply (posdef_diagonal (S m)); auto).
  destruct HQ as [Hs Hp]. split.
  - intros i j Hi Hj. unfold schur. rewrite (Hs i j), (Hs i m), (Hs m j) by lia. ring.
  - intros v (i & Hi & Hv).
    replace (quad m (schur m Q) v) with (quad (S m) Q (back_substitute m Q 0 v)).
    + apply Hp. exists i. unfold back_substitute. destruct (Nat.eqb_spec i m); [lia|auto].
    + unfold quad. rewrite dot_comm, dot_back_substitute, (dot_comm m v).
      replace (mv (S m) Q _ m) with 0 by (unfold mv; rewrite dot_back_substitute; field; lra).
      rewrite Rmult_0_l, Rplus_0_r. apply dot_ext_l. intros j _.
      rewrite mv_schur. unfold mv. rewrite dot_back_substitute. ring.
Qed.

Theorem qinv_solves n Q e : posdef n Q -> veq n (mv n Q (qinv n Q e)) e.
Proof.
  revert Q e. induction n as [|m IH]; intros Q e HQ i Hi; [lia|].
  assert (0 < Q m m) by (apply (posdef_diagonal (S m)); auto).
  unfold mv. simpl qinv. rewrite dot_back_substitute.
  destruct (Nat.eq_dec i m) as [->|]; [field; lra|].
  specialize (IH _ (fun i => e i - Q i m * / Q m m * e m) (posdef_schur m Q HQ) i ltac:(lia)).
  rewrite mv_schur in IH. lra.
Qed.

(** * The norm *)

Definition qnorm n Q e := sqrt (dot n (qinv n Q e) e).
Definition qdist n Q x y := qnorm n Q (vsub x y).

(** The closed ball of radius [r] about [c]. *)
Definition qball n Q c r (x : vec) := qdist n Q x c <= r.

(** [e] is in the ellipsoid of shape [A], scaled by [r]. This form needs no inverse, so [A] may
    be singular. For a positive definite [A] it says [|e|_A <= r]: see [in_shape_iff]. *)
Definition in_shape n A r e := forall v, dot n v e ^ 2 <= r ^ 2 * quad n A v.

(** [a] is a valid value of [stretch(A, Q)], that is, [a^2 Q >= A]. *)
Definition stretch n A Q a := 0 <= a /\ forall v, quad n A v <= a ^ 2 * quad n Q v.

Lemma qnorm_nonneg n Q e : 0 <= qnorm n Q e.
Proof. apply sqrt_pos. Qed.

Lemma qdist_nonneg n Q x y : 0 <= qdist n Q x y.
Proof. apply sqrt_pos. Qed.

Section Norm.
Context {n : nat} {Q : mat} (HQ : posdef n Q).

Lemma dot_qinv v e : dot n v (mv n Q (qinv n Q e)) = dot n v e.
Proof. now apply dot_ext, qinv_solves. Qed.

Lemma qnorm_sq e : qnorm n Q e ^ 2 = dot n (qinv n Q e) e.
Proof. apply pow2_sqrt. rewrite <- dot_qinv. apply positive_form_nonneg, HQ. Qed.

Lemma quad_qinv e : quad n Q (qinv n Q e) = qnorm n Q e ^ 2.
Proof. rewrite qnorm_sq. apply dot_qinv. Qed.

(** Any solution of [Q v = e] gives the same norm. *)
Lemma qnorm_of_solution v e : veq n (mv n Q v) e -> qnorm n Q e = sqrt (dot n v e).
Proof.
  intros H. unfold qnorm. now rewrite <- (dot_ext n _ _ _ H), dot_symmetric, dot_qinv by apply HQ.
Qed.

Lemma form_cauchy_schwarz x y : dot n x (mv n Q y) ^ 2 <= quad n Q x * quad n Q y.
Proof.
  destruct HQ as [Hs Hp]. apply discriminant; [now apply positive_form_nonneg|]. intros s.
  pose proof (positive_form_nonneg n Q (along x y s) Hp) as H. unfold quad in *.
  rewrite mv_along, dot_along_l, !dot_along, (dot_symmetric n Q y x Hs) in H. lra.
Qed.

Lemma in_shape_qnorm e : in_shape n Q (qnorm n Q e) e.
Proof. intros v. rewrite <- dot_qinv, <- quad_qinv, Rmult_comm. apply form_cauchy_schwarz. Qed.

Theorem in_shape_iff r e : 0 <= r -> in_shape n Q r e <-> qnorm n Q e <= r.
Proof.
  intros Hr. pose proof (qnorm_nonneg n Q e). split; intros He.
  - specialize (He (qinv n Q e)). rewrite quad_qinv, <- qnorm_sq in He.
    apply Rnot_lt_le. intros Hlt. assert (r ^ 2 < qnorm n Q e ^ 2) by nra.
    pose proof (pow2_ge_0 r). nra.
  - intros v. eapply Rle_trans; [apply in_shape_qnorm|].
    apply Rmult_le_compat_r; [apply positive_form_nonneg, HQ|nra].
Qed.

Lemma dot_qinv_le e x : Rabs (dot n (qinv n Q e) x) <= qnorm n Q e * qnorm n Q x.
Proof.
  apply abs_le_of_sq; [apply Rmult_le_pos; apply qnorm_nonneg|].
  pose proof (in_shape_qnorm x (qinv n Q e)) as H. rewrite quad_qinv in H. lra.
Qed.

(** Homogeneity and the triangle inequality in one statement. *)
Lemma qnorm_combination a x b y e :
  (forall i, (i < n)%nat -> e i = a * x i + b * y i) ->
  qnorm n Q e <= Rabs a * qnorm n Q x + Rabs b * qnorm n Q y.
Proof.
  intros H. pose proof (qnorm_sq e) as E.
  rewrite (dot_ext n _ e (vadd (vscal a x) (vscal b y)) H), dot_add, !dot_scal in E.
  assert (B : forall c z, 0 <= Rabs c * qnorm n Q z /\
                          c * dot n (qinv n Q e) z <= qnorm n Q e * (Rabs c * qnorm n Q z)).
  { intros c z. pose proof (Rabs_pos c). pose proof (qnorm_nonneg n Q z). split; [nra|].
    eapply Rle_trans; [apply Rle_abs|]. rewrite Rabs_mult. pose proof (dot_qinv_le e z). nra. }
  destruct (B a x), (B b y). pose proof (qnorm_nonneg n Q e). nra.
Qed.

Lemma qnorm_triangle x y e :
  (forall i, (i < n)%nat -> e i = x i + y i) -> qnorm n Q e <= qnorm n Q x + qnorm n Q y.
Proof.
  intros H. eapply Rle_trans; [apply (qnorm_combination 1 x 1 y)|rewrite Rabs_R1; lra].
  intros. rewrite H by easy. ring.
Qed.

Lemma qnorm_scal a x e :
  (forall i, (i < n)%nat -> e i = a * x i) -> qnorm n Q e <= Rabs a * qnorm n Q x.
Proof.
  intros H. eapply Rle_trans; [apply (qnorm_combination a x 0 x)|rewrite Rabs_R0; lra].
  intros. rewrite H by easy. ring.
Qed.

Lemma qnorm_ext x y : veq n x y -> qnorm n Q x = qnorm n Q y.
Proof.
  intros H. rewrite (qnorm_of_solution (qinv n Q y) x); [unfold qnorm; f_equal; now apply dot_ext|].
  intros i Hi. rewrite H by easy. now apply qinv_solves.
Qed.

Lemma qnorm_zero e : (forall i, (i < n)%nat -> e i = 0) -> qnorm n Q e = 0.
Proof.
  intros H. unfold qnorm, dot. rewrite rsum_zero; [apply sqrt_0|]. intros. rewrite H by easy. ring.
Qed.

Lemma qnorm_vsum m x : qnorm n Q (vsum m x) <= rsum m (fun j => qnorm n Q (x j)).
Proof.
  induction m; simpl; [rewrite qnorm_zero; [lra|easy]|].
  eapply Rle_trans; [now apply (qnorm_triangle (vsum m x) (x m))|lra].
Qed.

Lemma qdist_triangle x y z : qdist n Q x z <= qdist n Q x y + qdist n Q y z.
Proof. apply qnorm_triangle. intros. unfold vsub. ring. Qed.

Lemma qdist_sym x y : qdist n Q x y = qdist n Q y x.
Proof.
  assert (H : forall x y, qdist n Q x y <= qdist n Q y x); [|now apply Rle_antisym].
  intros u v. eapply Rle_trans; [apply (qnorm_scal (-1) (vsub v u)); intros; unfold vsub; ring|].
  rewrite Rabs_left by lra. unfold qdist. lra.
Qed.

Lemma qdist_ext x x' y y' : veq n x x' -> veq n y y' -> qdist n Q x y = qdist n Q x' y'.
Proof. intros Hx Hy. apply qnorm_ext. intros i Hi. unfold vsub. now rewrite Hx, Hy. Qed.

Lemma qdist_same x y : veq n x y -> qdist n Q x y = 0.
Proof. intros H. apply qnorm_zero. intros. unfold vsub. rewrite H by easy. ring. Qed.

(** The bound on a symbol [e_i] that the uniform errors are multiplied by. *)
Theorem coordinate_bound e i : (i < n)%nat -> Rabs (e i) <= sqrt (Q i i) * qnorm n Q e.
Proof.
  intros Hi. apply abs_le_of_sq; [apply Rmult_le_pos; apply sqrt_pos|].
  pose proof (in_shape_qnorm e (eye i)) as H. rewrite dot_eye, quad_eye_row in H by easy.
  rewrite Rpow_mult_distr, pow2_sqrt; [lra|]. now apply Rlt_le, (posdef_diagonal n).
Qed.

Lemma qdist_separates x y : qdist n Q x y <= 0 -> veq n x y.
Proof.
  intros H i Hi. pose proof (abs_bounds _ _ (coordinate_bound (vsub x y) i Hi)) as B.
  fold (qdist n Q x y) in B. replace (qdist n Q x y) with 0 in B.
  - unfold vsub in B. lra.
  - pose proof (qdist_nonneg n Q x y). lra.
Qed.

Theorem stretch_bound A a r e : stretch n A Q a -> 0 <= r -> in_shape n A r e -> qnorm n Q e <= a * r.
Proof.
  intros [Ha H] Hr He. apply in_shape_iff; [nra|]. intros v.
  specialize (H v). specialize (He v). pose proof (pow2_ge_0 r). nra.
Qed.

(** [|v|_Q <= stretch(v v^T, Q)]. *)
Theorem stretch_outer x a : stretch n (outer x) Q a -> qnorm n Q x <= a.
Proof.
  intros H. rewrite <- (Rmult_1_r a). apply (stretch_bound _ _ _ _ H); [lra|].
  intros v. rewrite quad_outer. lra.
Qed.

End Norm.

Lemma stretch_qnorm n A Q a e :
  posdef n A -> posdef n Q -> stretch n A Q a -> qnorm n Q e <= a * qnorm n A e.
Proof. intros HA HQ H. apply (stretch_bound HQ A); auto using qnorm_nonneg, in_shape_qnorm. Qed.

(** The section of shape [r^2 Q] is the ball of radius [r] in the norm of [Q]. *)
Lemma qnorm_rescale n Q r e :
  posdef n Q -> 0 < r -> qnorm n Q e = r * qnorm n (mscal (r ^ 2) Q) e.
Proof.
  intros HQ Hr. assert (HR : posdef n (mscal (r ^ 2) Q)) by (apply posdef_scal; [nra|easy]).
  apply Rle_antisym.
  - apply stretch_qnorm; auto. split; [lra|]. intros. rewrite quad_scal. lra.
  - replace (qnorm n Q e) with (r * (/ r * qnorm n Q e)) by (field; lra).
    apply Rmult_le_compat_l; [lra|]. apply stretch_qnorm; auto.
    split; [now apply Rlt_le, Rinv_0_lt_compat|]. intros. rewrite quad_scal. right. field. lra.
Qed.
