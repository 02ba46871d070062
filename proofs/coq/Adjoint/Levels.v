(** Rule [adjoint], section 2: a fixed ellipsoid, and the level of [e^T Q^-1 e] over time. *)

From Interval Require Import Interval.Interval.
From Tubecert Require Export Barrier Cells Enclosure.

(** Everything from [X] upwards. *)
Definition onwards (X : iv) : iv := I.upper_extent X.

Lemma has_onwards X x y : has X x -> x <= y -> has (onwards X) y.
Proof. Local Transparent has. apply I.upper_extent_correct. Local Opaque has. Qed.

Global Opaque onwards.

(** [symbol_weights] has one for each disturbance outside the ball and each unknown constant. *)
Record fixed_ellipsoid := {
  shape_rows : list (list f64); decay : f64; noise_weight : f64; symbol_weights : list f64; state_weights : list f64;
  center_weight : f64; start_weights : list f64 }.

Lemma young_split k x y : 0 < k -> 2 * (x * y) <= k * y ^ 2 + x ^ 2 / k.
Proof. intros H. pose proof (young (x * y) (y ^ 2) (x ^ 2) k H (pow2_ge_0 _) (pow2_ge_0 _)). lra. Qed.

Lemma quad_columns n m (g : vec) (G : mat) v : quad n (fun i j => rsum m (fun k => G i k * G j k / g k)) v = rsum m (fun k => mv n (tr G) v k ^ 2 / g k).
Proof.
  replace (fun i j => _) with (msum m (fun k => mscal (/ g k) (outer (tr G k)))).
  - rewrite quad_msum. apply rsum_ext. intros. rewrite quad_scal, quad_outer, dot_comm. unfold mv. lra.
  - extensionality i. extensionality j. apply rsum_ext. intros. unfold mscal, outer, tr. lra.
Qed.

Section Ellipsoid.
Variables (pr : problem) (z : list f64) (E : fixed_ellipsoid).
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation nu := (nb + length (sides pr))%nat.

Definition ishape_of i j := point (entry 0%float (shape_rows E) i j).
Definition shape_of : mat := fun i j => exact (entry 0%float (shape_rows E) i j).
Notation Q := shape_of.
Notation mu := (exact (decay E)).

Lemma shape_of_sym i j : Q i j = Q j i.
Proof. unfold Q. now rewrite entry_sym. Qed.

Lemma has_shape_of i j : has (ishape_of i j) (Q i j).
Proof. apply has_point. Qed.

Definition weight_of k := if (k <? nb)%nat then noise_weight E else float_at (symbol_weights E) (k - nb).
Definition total_weight : f64 :=
  high (point (noise_weight E) + isum (length (sides pr)) (fun k => point (weight_of (nb + k))) + isum n (fun i => point (float_at (state_weights E) i))).
Definition largest_weight := fold_left float_max (start_weights E) 0%float.
Definition start_level : f64 := high (point (center_weight E) +
  if is_ball pr then point largest_weight else isum n (fun i => point (float_at (start_weights E) i))).

(** From the centre to the middle of the initial set. *)
Definition start_offset := tab n (fun i => imiddle_of (start_side pr i) - point (float_at z i))%iv.

Definition holds_start := let v := start_offset in let alpha i := point (float_at (start_weights E) i) in let top := point largest_weight in
  has_all_sides pr && is_number start_level && is_positive (point (center_weight E)) && is_le i0 top &&
  all_below n (fun i => is_positive (alpha i) && is_le (alpha i) top) && is_definite n (lower_rows n ishape_of) &&
  is_definite n (lower_rows n (fun i j => ishape_of i j - iv_at v i * iv_at v j / point (center_weight E)
    - if Nat.eqb i j then isqr (ihalf_width (start_side pr i)) / alpha i else i0)%iv).

Definition holds_flow (L : linearized) :=
  let rows := tab n (fun i => sparsify n (jacobian_at L i)) in let JQ i j := sparse_dot (nth i rows []) (fun k => ishape_of k j) in
  let kappa i := point (float_at (state_weights E) i) in
  is_number total_weight && is_le i0 (point (noise_weight E)) && all_below nu (fun k => is_positive (point (weight_of k))) &&
  all_below n (fun i => is_positive (kappa i)) &&
  is_definite n (lower_rows n (fun i j => - (JQ i j + JQ j i) - point (decay E) * ishape_of i j
    - isum nu (fun k => gain_at L i k * gain_at L j k / point (weight_of k))
    - if Nat.eqb i j then upper (isqr (iv_at (drifts L) i)) / kappa i else i0)%iv).

Definition level t := let K := exact total_weight / mu in K + (exact start_level - K) * exp (- mu * t).
Definition ilevel (T : iv) : iv := let K := (point total_weight / point (decay E))%iv in K + (point start_level - K) * iexp (- point (decay E) * T).

Lemma has_level T t : has T t -> has (ilevel T) (level t).
Proof. unfold ilevel, level. intros. enclose. Qed.

Lemma level_start : level 0 = exact start_level.
Proof. unfold level. rewrite Rmult_0_r, exp_0. ring. Qed.

Lemma level_derive t : mu <> 0 -> is_derive level t (exact total_weight - mu * level t).
Proof. intros H. unfold level. auto_derive; [easy|now field]. Qed.

Let diag_sym d i j : diag d i j = diag d j i.
Proof. unfold diag. rewrite (Nat.eqb_sym j). now destruct (Nat.eqb_spec i j) as [->|]. Qed.

Hypothesis Hstart : holds_start = true.

Lemma shape_of_posdef : posdef n Q.
Proof.
  assert (S : symmetric n Q) by (intros i j _ _; apply shape_of_sym). split; [easy|]. pose proof Hstart as [[_ H]%andb_prop _]%andb_prop.
  apply (definite_spec _ _ _ H). refine (entry_rows has _ _ _ _ S _). intros. apply has_shape_of.
Qed.

Theorem start_spec y : is_start pr y -> qdist n Q y (vector z) ^ 2 <= exact start_level.
Proof.
  pose proof Hstart as [[[[[[Sides Num]%andb_prop A0]%andb_prop Top]%andb_prop A]%andb_prop _]%andb_prop H]%andb_prop. learn A0. learn Top.
  intros (x & Hx & Ball)%start_scaled; [|easy]. set (alpha := vector (start_weights E)). set (a0 := exact (center_weight E)) in *.
  assert (Alpha : forall i, (i < n)%nat -> 0 < alpha i <= exact largest_weight).
  { intros i Hi. apply (all_below_spec _ _ i), andb_prop in A as [P L]; [|easy]. learn P. now learn L. }
  set (v i := middle_of (start_side pr i) - vector z i). set (half i := half_width (start_side pr i)).
  apply (definite_spec _ _ (msub (msub Q (mscal (/ a0) (outer v))) (diag (fun i => half i ^ 2 / alpha i)))) in H.
  2: { refine (entry_rows has _ _ _ _ _ _); intros i j Hi Hj; unfold msub, mscal, outer; [rewrite shape_of_sym, diag_sym; ring|].
       unfold start_offset, iv_at, diag, v, half, alpha, vector, a0. rewrite !nth_tab by easy. pose proof (has_shape_of i j). destruct (Nat.eqb i j); enclose_as; lra. }
  pose proof shape_of_posdef as HQ. set (e := vsub y (vector z)). apply (positive_form_nonneg _ _ (qinv n Q e)) in H.
  rewrite !quad_sub, quad_scal, quad_outer, quad_diag, (quad_qinv HQ) in H. pose proof (qnorm_sq HQ e) as V. unfold qdist. fold e. set (u := qinv n Q e) in *.
  assert (Split : 2 * dot n u e <= 2 * dot n u v + rsum n (fun i => alpha i * x i ^ 2) + rsum n (fun i => half i ^ 2 / alpha i * u i ^ 2)).
  { unfold dot. one_sum. apply rsum_le. intros i Hi. pose proof (young_split _ (u i * half i) (x i) (proj1 (Alpha i Hi))).
    unfold e, vsub, v. rewrite (proj1 (Hx i Hi)). fold (half i). lra. }
  pose proof (young_split a0 (dot n u v) 1 A0).
  apply Rle_trans with (a0 + if is_ball pr then exact largest_weight else rsum n alpha).
  - enough (rsum n (fun i => alpha i * x i ^ 2) <= if is_ball pr then exact largest_weight else rsum n alpha) by lra. destruct (is_ball pr).
    + apply Rle_trans with (exact largest_weight * dot n x x); [|specialize (Ball eq_refl); nra]. unfold dot. one_sum. apply rsum_le. intros i Hi%Alpha. nra.
    + apply rsum_le. intros i Hi. destruct (Alpha i Hi), (Hx i Hi) as [_ ?]. assert (x i ^ 2 <= 1) by nra. nra.
  - apply below_high, has_add; [easy|apply has_point|]. destruct (is_ball pr); [apply has_point|apply has_sum; intros; apply has_point].
Qed.

Variable L : linearized.
Hypothesis Hflow : holds_flow L = true.
Let kappa := vector (state_weights E).

Lemma flow_inequality J G r e : has_jacobian pr L J -> has_forcing pr L G r -> let v := qinv n Q e in exists d,
  (forall i, r i ^ 2 <= d i) /\ (0 < qnorm n Q e ->
   2 * dot n v (mv n J e) + mu * qnorm n Q e ^ 2 + rsum nu (fun k => mv n (tr G) v k ^ 2 / exact (weight_of k)) + rsum n (fun i => d i / kappa i * v i ^ 2) < 0).
Proof.
  intros HJ HG v. pose proof shape_of_posdef as HQ. pose proof Hflow as [_ H]%andb_prop. set (d i := ceiling (isqr (iv_at (drifts L) i)) (r i ^ 2)).
  exists d. split; [intros; apply Rmax_l|]. intros Pos.
  apply (definite_spec _ _ (msub (msub (msub (mscal (-1) (madd (mm n J Q) (tr (mm n J Q)))) (mscal mu Q))
    (fun i j => rsum nu (fun k => G i k * G j k / exact (weight_of k)))) (diag (fun i => d i / kappa i)))) in H.
  - pose proof (quad_qinv HQ e) as V. fold v in V. lapply (H v).
    + rewrite !quad_sub, !quad_scal, quad_add, quad_tr, quad_columns, quad_diag, V. unfold quad. rewrite mv_mm, (mv_ext n J (mv n Q v) e (qinv_solves n Q e HQ)). lra.
    + apply NNPP. intros N. unfold quad in V. rewrite dot_zero in V by easy. nra.
  - refine (entry_rows has _ _ _ _ _ _); intros i j Hi Hj; unfold msub, mscal, madd, tr.
    + rewrite shape_of_sym, diag_sym, (Rplus_comm (mm _ _ _ i j)). do 2 f_equal. apply rsum_ext. intros. lra.
    + assert (JQ : forall i j, (i < n)%nat -> has (sparse_dot (nth i (tab n (fun i => sparsify n (jacobian_at L i))) []) (fun k => ishape_of k j)) (mm n J Q i j)).
      { intros a b Ha. rewrite nth_tab by easy. apply (has_sparse_dot n _ _ (J a) (fun k => Q k b)); auto using has_shape_of. }
      apply has_sub; [apply has_sub; [pose proof (has_shape_of i j); enclose_as; ring|]|].
      * apply has_sum. intros k Hk. apply has_div, has_point. apply has_mul; now apply HG.
      * unfold diag, d, kappa, vector. destruct (HG i Hi) as [R _], (Nat.eqb i j); enclose.
Qed.

Let weights : 0 <= exact (noise_weight E) /\ (forall k, (k < nu)%nat -> 0 < exact (weight_of k)) /\ forall i, (i < n)%nat -> 0 < kappa i.
Proof.
  pose proof Hflow as [[[[_ W0]%andb_prop W]%andb_prop K]%andb_prop _]%andb_prop. learn W0. split; [easy|].
  split; intros k Hk; [apply (all_below_spec _ _ k) in W; [now learn W|easy]|apply (all_below_spec _ _ k) in K; [now learn K|easy]].
Qed.

Theorem level_falls e e' : is_rate_of pr L e e' -> 0 < qnorm n Q e -> 2 * dot n (qinv n Q e) e' < exact total_weight - mu * qnorm n Q e ^ 2.
Proof.
  intros (J & G & r & p & w & HJ & HG & [Ball Box _] & E') Pos. destruct (flow_inequality J G r e HJ HG) as (d & D & H), weights as (W0 & W & K). specialize (H Pos).
  set (v := qinv n Q e) in *. rewrite (dot_ext n v e' (vadd (vadd (mv n J e) (mv nu G w)) r) E'), !dot_add, (dot_mv n nu G).
  assert (A : 2 * dot nu (mv n (tr G) v) w <= rsum nu (fun k => exact (weight_of k) * w k ^ 2) + rsum nu (fun k => mv n (tr G) v k ^ 2 / exact (weight_of k))).
  { unfold dot at 1. one_sum. apply rsum_le. intros. now apply young_split, W. }
  assert (B : 2 * dot n v r <= rsum n kappa + rsum n (fun i => d i / kappa i * v i ^ 2)).
  { unfold dot. one_sum. apply rsum_le. intros i Hi%K. pose proof (young_split _ (v i * r i) 1 Hi).
    pose proof (Rmult_le_compat_r _ _ _ (Rle_mult_inv_pos _ _ (pow2_ge_0 (v i)) Hi) (D i)). lra. }
  assert (C : rsum nu (fun k => exact (weight_of k) * w k ^ 2) <= exact (noise_weight E) + rsum (length (sides pr)) (fun k => exact (weight_of (nb + k)))).
  { rewrite rsum_split. apply Rplus_le_compat.
    - apply Rle_trans with (exact (noise_weight E) * dot nb w w); [right|nra]. unfold dot. termwise. unfold weight_of. rewrite (proj2 (Nat.ltb_lt _ _)) by easy. ring.
    - apply rsum_le. intros k Hk. unfold drop. specialize (Box k Hk). specialize (W (nb + k)%nat ltac:(lia)). assert (w (nb + k)%nat ^ 2 <= 1) by nra. nra. }
  enough (exact (noise_weight E) + rsum (length (sides pr)) (fun k => exact (weight_of (nb + k))) + rsum n kappa <= exact total_weight) by lra.
  pose proof Hflow as [[[[Num _]%andb_prop _]%andb_prop _]%andb_prop _]%andb_prop.
  apply below_high; [easy|]. repeat apply has_add; try apply has_sum; intros; apply has_point.
Qed.

Theorem gap_falls J G r e e' : has_jacobian pr L J -> has_forcing pr L G r -> veq n e' (mv n J e) -> dot n (qinv n Q e) e' <= - mu / 2 * qnorm n Q e ^ 2.
Proof.
  intros HJ HG E'. destruct (qnorm_nonneg n Q e) as [Pos|Z].
  - destruct (flow_inequality J G r e HJ HG) as (d & D & H), weights as (_ & W & K). specialize (H Pos). rewrite (dot_ext _ _ _ _ E').
    match type of H with _ + ?a + ?b < 0 => assert (0 <= a /\ 0 <= b); [|lra] end. split; apply rsum_nonneg; intros i Hi.
    + apply Rle_mult_inv_pos; auto using pow2_ge_0.
    + apply Rmult_le_pos, pow2_ge_0. apply Rle_mult_inv_pos; [exact (Rle_trans _ _ _ (pow2_ge_0 _) (D i))|auto].
  - pose proof (abs_bounds _ _ (dot_qinv_le shape_of_posdef e e')). rewrite <- Z in *. lra.
Qed.

(** A path stays below a level [l] that falls no faster than the flow allows, if its rate is allowed wherever it touches. *)
Theorem stays_under (l l' : R -> R) (y y' : R -> vec) a b : a <= b -> (forall t, is_derive l t (l' t)) ->
  (forall t, a <= t <= b -> 0 < l t /\ exact total_weight - mu * l t <= l' t) ->
  (forall i, (i < n)%nat -> cont_on a b (fun t => y t i) /\ forall t, a <= t < b -> rderiv (fun s => y s i) t (y' t i)) ->
  (forall t, a <= t < b -> qdist n Q (y t) (vector z) ^ 2 = l t -> is_rate_of pr L (vsub (y t) (vector z)) (y' t)) ->
  qdist n Q (y a) (vector z) ^ 2 <= l a -> qdist n Q (y b) (vector z) ^ 2 <= l b.
Proof.
  intros Hab Dl Hl Hy Rate Ha. pose proof (fixed_shape n a b Q shape_of_posdef) as Fixed.
  assert (Root : forall t, a <= t <= b -> is_derive (fun t => sqrt (l t)) t (l' t / (2 * sqrt (l t)))) by (intros t Ht; now apply is_derive_sqrt, Hl).
  enough (qdist n Q (y b) (vector z) - sqrt (l b) <= 0)
    by (rewrite <- (pow2_sqrt (l b)) by (apply Rlt_le, Hl; lra); pose proof (qdist_nonneg n Q (y b) (vector z)); nra).
  apply (barrier (fun t => qdist n Q (y t) (vector z) - sqrt (l t)) a b); [| | |lra].
  - apply cont_on_minus; [|intros t Ht; eapply (tends_within _ (fun t => sqrt (l t))), derive_continuous, Root, Ht].
    apply (cont_on_qnorm n a b b _ _ _ Fixed (Rle_refl b)). intros i Hi. apply cont_on_minus; [now apply Hy|apply cont_on_const].
  - apply sqrt_le_1_alt in Ha. rewrite sqrt_pow2 in Ha by apply qdist_nonneg. lra.
  - intros t Ht Touch%Rminus_diag_uniq. destruct (Hl t ltac:(lra)) as [L0 Slow]. pose proof (sqrt_lt_R0 _ L0) as S0. pose proof (pow2_sqrt _ (Rlt_le _ _ L0)) as Sq.
    specialize (Rate t Ht ltac:(now rewrite Touch)). unfold qdist in *. apply level_falls in Rate; [|lra]. rewrite Touch, Sq in Rate. eexists. split.
    + apply rderiv_minus; [apply (rderiv_qnorm n a b _ _ (fun s => vsub (y s) (vector z)) (y' t) t Fixed Ht); [|lra]|apply rderiv_of_derive, Root; lra].
      intros i Hi. rewrite <- (Rminus_0_r (y' t i)). apply rderiv_minus; [now apply Hy|apply rderiv_of_derive, (is_derive_const (vector z i))].
    + cbv beta. rewrite growth_still, Touch. apply (Rmult_lt_reg_r (2 * sqrt (l t))); [lra|]. field_simplify; lra.
Qed.

(** A linear form on the ellipsoid of the level [Y]. *)
Definition form_range (Y : iv) (l : nat -> iv) := either_sign (isqrt (Y * isum n (fun i => l i * isum n (fun j => ishape_of i j * l j))))%iv.
Definition state_range (Y : iv) i := (point (float_at z i) + either_sign (isqrt (Y * ishape_of i i)))%iv.

Lemma form_bound e y c : qnorm n Q e ^ 2 <= y -> dot n c e ^ 2 <= y * quad n Q c.
Proof. intros H. pose proof (in_shape_qnorm shape_of_posdef e c). pose proof (positive_form_nonneg n Q c (proj2 shape_of_posdef)). nra. Qed.

Lemma has_form_range Y y C c e : has Y y -> qnorm n Q e ^ 2 <= y -> (forall i, has (C i) (c i)) -> has (form_range Y C) (dot n c e).
Proof.
  intros Hy H Hc. eapply has_root, form_bound, H. apply has_mul, has_sum; [easy|]. intros. apply has_mul, has_sum; [easy|]. intros. apply has_mul; auto using has_shape_of.
Qed.

Lemma has_state_range Y y x i : has Y y -> qdist n Q x (vector z) ^ 2 <= y -> (i < n)%nat -> has (state_range Y i) (x i).
Proof.
  intros Hy H Hi. apply (form_bound _ _ (eye i)) in H. rewrite dot_eye, quad_eye_row in H by easy.
  eapply has_eq; [apply has_add, (has_root _ _ _ (has_mul _ _ _ _ Hy (has_shape_of i i)) H); apply has_vector|unfold vsub; ring].
Qed.
End Ellipsoid.
