(** The mathematics of rule [polynomial]: ellipsoids that hold a vector through a flow, a jump or a join. *)

From Tubecert Require Export Escape Lmi.

(** [e] lies in the ellipsoid of shape [K A]. In this form, the statements about two vectors add up. *)
Definition fits n (A : mat) K (e : vec) := forall v, 2 * dot n v e <= K + quad n A v.

Lemma quad_vscal n A a v : quad n A (vscal a v) = a * a * quad n A v.
Proof. unfold quad. rewrite dot_mv, dot_scal, <- dot_mv, dot_comm, dot_scal, dot_comm. ring. Qed.

Lemma fits_scaled n A K e a v : fits n A K e -> 2 * a * dot n v e <= K + a * a * quad n A v.
Proof. intros H. specialize (H (vscal a v)). rewrite quad_vscal, dot_comm, dot_scal, dot_comm in H. lra. Qed.

Lemma fits_nonneg n A K e v : fits n A K e -> 0 <= quad n A v.
Proof.
  intros H. apply Rnot_lt_le. intros N. set (a := sqrt ((Rabs K + 1) / - quad n A v)). pose proof (fits_scaled _ _ _ _ a v H). pose proof (fits_scaled _ _ _ _ (- a) v H).
  pose proof (Rabs_pos K). pose proof (Rle_abs K). assert (a * a * quad n A v = - (Rabs K + 1)); [|lra]. unfold a. rewrite sqrt_sqrt; [field|apply Rle_mult_inv_pos]; lra.
Qed.

Lemma fits_square n A e v : fits n A 1 e -> dot n v e ^ 2 <= quad n A v.
Proof. intros H. rewrite <- (Rmult_1_l (quad _ _ _)). apply discriminant; [exact (fits_nonneg _ _ _ _ v H)|]. intros s. pose proof (fits_scaled _ _ _ _ (- s) v H). lra. Qed.

Lemma fits_of_square n A e : (forall v, dot n v e ^ 2 <= quad n A v) -> fits n A 1 e.
Proof. intros H v. specialize (H v). pose proof (pow2_ge_0 (dot n v e - 1)). lra. Qed.

Lemma fits_ext n A K e e' : fits n A K e -> veq n e e' -> fits n A K e'.
Proof. intros H E v. rewrite <- (dot_ext _ _ _ _ E). apply H. Qed.

Lemma fits_zero n A e : (forall v, 0 <= quad n A v) -> (forall i, e i = 0) -> fits n A 1 e.
Proof. intros H Z v. specialize (H v). rewrite dot_comm, dot_zero; [lra|]. intros (i & _ & N). apply N, Z. Qed.

Lemma fits_entry n A e i : fits n A 1 e -> (i < n)%nat -> e i ^ 2 <= A i i.
Proof. intros H%(fits_square _ _ _ (eye i)) Hi. now rewrite dot_eye, quad_eye_row in H. Qed.

Lemma fits_within n Q r e : posdef n Q -> 0 <= r -> fits n (mscal (r * r) Q) 1 e -> qnorm n Q e <= r.
Proof. intros HQ Hr H. apply in_shape_iff; try easy. intros v. apply (fits_square _ _ _ v) in H. rewrite quad_scal in H. lra. Qed.

Lemma fits_norm n Q e : posdef n Q -> fits n Q 1 e <-> qnorm n Q e <= 1.
Proof.
  intros HQ. rewrite <- (in_shape_iff HQ 1 e Rle_0_1). split; intros H; [intros v; apply (fits_square _ _ _ v) in H|apply fits_of_square; intros v; specialize (H v)]; lra.
Qed.

(** What holds of every multiple of a vector that fits is a bound by its norm. *)
Lemma by_multiples n P e x bound : posdef n P -> 0 <= bound -> (forall k, 0 < k -> fits n P 1 (vscal k e) -> k * x <= bound) -> x <= bound * qnorm n P e.
Proof.
  intros HP B H. pose proof (qnorm_nonneg n P e) as N. apply le_epsilon. intros eps Eps. set (d := qnorm n P e + eps / (bound + 1)).
  assert (0 < eps / (bound + 1)) by (apply Rdiv_lt_0_compat; lra). assert (eps = eps / (bound + 1) * (bound + 1)) by (field; lra).
  assert (D : 0 < d) by (unfold d; lra). pose proof (Rinv_0_lt_compat d D) as I. pose proof (Rinv_l d ltac:(lra)). lapply (H _ I).
  - intros L. assert (x <= bound * d) by (replace x with (/ d * x * d) by (field; lra); nra). unfold d in *. nra.
  - apply fits_norm; [easy|]. eapply Rle_trans; [now apply (qnorm_scal HP (/ d) e)|]. rewrite Rabs_right by lra. assert (qnorm n P e <= d) by (unfold d; lra). nra.
Qed.

(** The inequality of a step. [Q'] and [e'] are derivatives in a flow, and new values at a jump. *)
Definition governs (flow : bool) n (Q Q' : mat) (e e' : vec) := exists J V K, fits n V K (vsub e' (mv n J e)) /\ (flow = false -> K < 1) /\
  forall v, nonzero n v -> let u := mv n (tr J) v in
    (if flow then 2 * dot n u (mv n Q v) + K * quad n Q v else quad n Q u / (1 - K)) + quad n V v < quad n Q' v.

Theorem jump_fits n Q Q' e e' : governs false n Q Q' e e' -> symmetric n Q' -> fits n Q 1 e -> posdef n Q' /\ fits n Q' 1 e'.
Proof.
  intros (J & V & K & Push & Below & H) S F. specialize (Below eq_refl). cbv zeta in H. pose proof (Rinv_0_lt_compat (1 - K) ltac:(lra)) as I. split.
  - split; [easy|]. intros v Hv%H. pose proof (fits_nonneg _ _ _ _ v Push). pose proof (fits_nonneg _ _ _ _ (mv n (tr J) v) F). unfold Rdiv in *. nra.
  - intros v. destruct (classic (nonzero n v)) as [Hv%H|Z]; [|unfold quad; rewrite !dot_zero by easy; lra]. specialize (Push v). rewrite dot_sub, dot_mv in Push.
    pose proof (young _ 1 _ (1 - K) ltac:(lra) Rle_0_1 (fits_nonneg _ _ _ _ (mv n (tr J) v) F) ltac:(rewrite Rmult_1_l; exact (fits_square _ _ _ (mv n (tr J) v) F))). unfold Rdiv in *. lra.
Qed.

(** * A flow *)

Lemma derive_quad n (Q : R -> mat) Q' t v : (forall i j, (i < n)%nat -> (j < n)%nat -> is_derive (fun s => Q s i j) t (Q' i j)) -> is_derive (fun s => quad n (Q s) v) t (quad n Q' v).
Proof.
  intros H. apply derive_dot. intros i Hi. unfold mv. rewrite dot_comm. eapply derive_ext; [intros; apply dot_comm|]. apply (derive_dot n v (fun s => Q s i)). auto.
Qed.

Lemma definite_nearby {T} {F : (T -> Prop) -> Prop} {FF : Filter F} n (Q : T -> mat) Q0 : posdef n Q0 ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> tends F (fun s => Q s i j) (Q0 i j)) -> F (fun s => positive_form n (Q s)).
Proof.
  intros HQ L. set (C i := quad n Q0 (qinv n Q0 (eye i))). set (off s := rsum n (fun i => rsum n (fun j => Rabs (Q s i j - Q0 i j) * (C i + C j)))).
  assert (Z : tends F off 0).
  { replace 0 with (rsum n (fun i => rsum n (fun j => Rabs (Q0 i j - Q0 i j) * (C i + C j)))) by (do 2 (apply rsum_zero; intros); rewrite Rminus_eq_0, Rabs_R0; ring).
    apply tends_rsum. intros. apply tends_rsum. intros. apply tends_mult, tends_const. apply (tends_comp Rabs), tends_minus, tends_const; [apply continuous_Rabs|auto]. }
  generalize (tends_lt _ _ 1 Z Rlt_0_1). apply filter_imp. intros s Small v Hv. pose proof (proj2 HQ v Hv) as Pos.
  assert (Entry : forall i, (i < n)%nat -> v i ^ 2 <= quad n Q0 v * C i).
  { intros i Hi. rewrite <- (dot_eye n v i Hi), dot_comm, <- (dot_qinv HQ). now apply form_cauchy_schwarz. }
  enough (quad n Q0 v - quad n (Q s) v <= off s * quad n Q0 v) by nra. revert Entry. generalize (quad n Q0 v) at 1 3. intros q Entry.
  unfold off, quad, mv, dot. one_sum. apply rsum_le. intros i Hi. one_sum. apply rsum_le. intros j Hj. pose proof (Entry i Hi). pose proof (Entry j Hj).
  assert (- (q * (C i + C j)) <= v i * v j <= q * (C i + C j)) by (pose proof (pow2_ge_0 (v i - v j)); pose proof (pow2_ge_0 (v i + v j)); split; nra).
  unfold Rabs. destruct Rcase_abs; nra.
Qed.

Section Flow.
Variables (n : nat) (a b : R) (Q Q' : R -> mat).
Hypothesis derives : forall t i j, (i < n)%nat -> (j < n)%nat -> is_derive (fun s => Q s i j) t (Q' t i j).

(** At the first time that [Q v = 0], the inequality would have [Q] rising along [v], and so negative just before. *)
Theorem stays_posdef : (forall t, symmetric n (Q t)) -> posdef n (Q a) ->
  (forall t, a <= t <= b -> (forall v, 0 <= quad n (Q t) v) -> exists e e', governs true n (Q t) (Q' t) e e') -> forall t, a <= t <= b -> posdef n (Q t).
Proof.
  intros S Start H. apply (real_induction (fun t => posdef n (Q t))).
  - intros t [[Ha| <-] Hb] Before; [|easy]. split; [easy|]. assert (D := fun v => derive_quad n Q _ t v (derives t)).
    assert (Semi : forall v, 0 <= quad n (Q t) v).
    { intros v. apply Rminus_le. apply (limit_le (F := at_left t) (fun s => 0 - quad n (Q s) v)).
      - apply tends_minus; [apply tends_const|apply (tends_within _ (fun s => quad n (Q s) v)), (derive_continuous _ _ _ (D v))].
      - apply (left_interval a); [easy|]. intros s Hs. pose proof (positive_form_nonneg _ _ v (proj2 (Before s ltac:(lra)))). lra. }
    intros v Hv. destruct (Semi v) as [|Z]; [easy|exfalso]. destruct (H t ltac:(lra) Semi) as (e & e' & J & V & K & Push & _ & G). specialize (G v Hv). cbv zeta in G.
    set (u := mv n (tr J) v) in G. assert (Null : dot n u (mv n (Q t) v) ^ 2 <= quad n (Q t) v * quad n (Q t) u).
    { apply discriminant; [easy|]. intros s. specialize (Semi (along v u s)). unfold quad in *. rewrite mv_along, dot_along_l, !dot_along, (dot_symmetric n _ v u (S t)) in Semi. lra. }
    rewrite <- Z in *. pose proof (fits_nonneg _ _ _ _ v Push). assert (Rise : 0 < quad n (Q' t) v) by (assert (dot n u (mv n (Q t) v) = 0) by nra; lra).
    destruct (proj1 (is_derive_Reals _ _ _) (D v) _ Rise) as [[d D0] Slope]. set (h := Rmin (d / 2) (t - a)).
    assert (0 < h <= d / 2 /\ h <= t - a) as [? ?] by (unfold h, Rmin; destruct Rle_dec; lra). pose proof (proj2 (Before (t + - h) ltac:(lra)) v Hv) as Pos.
    specialize (Slope (- h) ltac:(lra) ltac:(simpl; rewrite Rabs_left; lra)). apply Rlt_le, abs_bounds in Slope. rewrite <- Z in Slope.
    pose proof (Rinv_lt_0_compat (- h) ltac:(lra)). unfold Rdiv in Slope. nra.
  - intros t _ Now. generalize (definite_nearby (F := at_right t) n Q _ Now (fun i j Hi Hj => tends_within _ _ _ (derive_continuous _ _ _ (derives t i j Hi Hj)))).
    apply filter_imp. now split.
Qed.

Theorem flow_fits (e e' : R -> vec) : (forall t, a <= t <= b -> posdef n (Q t)) ->
  (forall i, (i < n)%nat -> cont_on a b (fun t => e t i) /\ forall t, a <= t < b -> rderiv (fun s => e s i) t (e' t i)) -> fits n (Q a) 1 (e a) ->
  (forall t, a <= t < b -> fits n (Q t) 1 (e t) -> governs true n (Q t) (Q' t) (e t) (e' t)) -> forall t, a <= t <= b -> fits n (Q t) 1 (e t).
Proof.
  intros PD He Start H t Ht. apply fits_norm; [auto|]. assert (Moving : moving_shape n a b Q Q') by easy.
  apply (barrier (fun t => qnorm n (Q t) (e t)) a b); [apply (cont_on_qnorm n a b b Q Q'); try easy; [lra|apply He]|apply fits_norm; [apply PD; lra|easy]| |easy].
  clear t Ht. intros t Ht One. pose proof (PD t ltac:(lra)) as HQ. eexists. split; [apply (rderiv_qnorm n a b Q Q' e (e' t)); try easy; [intros; now apply He|lra]|].
  destruct (H t Ht) as (J & V & K & Push & _ & G); [apply fits_norm; easy || lra|]. rewrite One. unfold growth. pose proof (quad_qinv HQ (e t)) as Unit. rewrite One in Unit.
  specialize (Push (qinv n (Q t) (e t))). rewrite dot_sub, dot_mv in Push. lapply (G (qinv n (Q t) (e t))); [cbv zeta; rewrite (dot_qinv HQ), Unit; lra|].
  apply NNPP. intros N. unfold quad in Unit. rewrite dot_zero in Unit by easy. lra.
Qed.
End Flow.

(** * A join: [[A, d], [d^T, w]] is positive definite, where [A = Q - Q1 / (1 - w)] *)

Definition bordered n (A : mat) (d : vec) w : mat := fun i j => if (i <? n)%nat then if (j <? n)%nat then A i j else d i else if (j <? n)%nat then d j else w.

Lemma quad_bordered n A d w v s : quad (S n) (bordered n A d w) (set_at v n s) = quad n A v + 2 * s * dot n v d + w * s * s.
Proof.
  unfold quad, mv, dot, bordered. cbn [rsum]. rewrite Nat.ltb_irrefl, set_at_same.
  rewrite (rsum_ext n _ (fun i => v i * rsum n (fun j => A i j * v j) + s * (v i * d i))), (rsum_ext n (fun i => (if (i <? n)%nat then _ else _) * _) (fun i => v i * d i)).
  - rewrite <- rsum_plus, <- rsum_scal. ring.
  - intros i Hi. rewrite (proj2 (Nat.ltb_lt _ _) Hi), set_at_other by lia. ring.
  - intros i Hi. rewrite (proj2 (Nat.ltb_lt _ _) Hi), set_at_other by lia. rewrite (rsum_ext n _ (fun j => A i j * v j)); [ring|].
    intros j Hj. now rewrite (proj2 (Nat.ltb_lt _ _) Hj), set_at_other by lia.
Qed.

Theorem join_fits n Q Q1 d w e : 0 < w < 1 -> positive_form (S n) (bordered n (msub Q (mscal (/ (1 - w)) Q1)) d w) -> fits n Q1 1 e ->
  positive_form n Q /\ fits n Q 1 (vadd e d).
Proof.
  intros W H F. pose proof (Rinv_0_lt_compat (1 - w) ltac:(lra)). split.
  - intros v (i & Hi & N). lapply (H (set_at v n 0)); [|exists i; split; [lia|now rewrite set_at_other by lia]].
    rewrite quad_bordered, quad_sub, quad_scal. pose proof (fits_nonneg _ _ _ _ v F). nra.
  - intros v. pose proof (positive_form_nonneg _ _ (set_at v n (-1)) H) as B. rewrite quad_bordered, quad_sub, quad_scal in B. rewrite dot_add.
    pose proof (young _ 1 _ (1 - w) ltac:(lra) Rle_0_1 (fits_nonneg _ _ _ _ v F) ltac:(rewrite Rmult_1_l; exact (fits_square _ _ _ v F))). lra.
Qed.
