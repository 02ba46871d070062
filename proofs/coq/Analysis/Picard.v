(** Picard and Lindelöf, for a bounded field that is Lipschitz everywhere. *)
From Tubecert Require Export FixedPoint.

Section Picard.
Variables (n : nat) (g : R -> vec -> vec) (L M a : R) (x0 : vec).
Hypothesis HL : 0 < L.
Hypothesis HM : 0 <= M.
Hypothesis bounded : forall t x i, (i < n)%nat -> Rabs (g t x i) <= M.
Hypothesis lipschitz : forall t x y d i, (i < n)%nat ->
  (forall j, (j < n)%nat -> Rabs (x j - y j) <= d) -> Rabs (g t x i - g t y i) <= L * d.
Hypothesis timed : forall t x i, (i < n)%nat -> continuous (fun s => g s x i) t.

Definition slow (y : R -> vec) := forall s t i, (i < n)%nat -> Rabs (y s i - y t i) <= M * Rabs (s - t).

Lemma along_continuous y i t : slow y -> (i < n)%nat -> continuous (fun s => g s (y s) i) t.
Proof.
  intros Hy Hi. apply filterlim_locally. intros eps.
  pose proof (proj1 (filterlim_locally _ _) (timed t (y t) i Hi) (pos_div_2 eps)) as H1.
  assert (H2 : locally t (fun s => L * (M * Rabs (s - t)) < eps / 2)).
  { apply (tends_lt _ (L * (M * Rabs (t - t)))); [|rewrite Rminus_eq_0, Rabs_R0; destruct eps; simpl; lra].
    do 2 (apply tends_mult; [apply tends_const|]). apply (tends_comp Rabs); [apply continuous_Rabs|].
    apply tends_minus; [apply filterlim_id|apply tends_const]. }
  generalize (filter_and _ _ H1 H2). apply filter_imp. intros s [A B].
  change (Rabs (g s (y t) i - g t (y t) i) < eps / 2) in A. change (Rabs (g s (y s) i - g t (y t) i) < eps).
  pose proof (abs_bounds _ _ (lipschitz s _ _ _ i Hi (Hy s t))). apply Rabs_def2 in A. apply Rabs_def1; lra.
Qed.

Definition primitive (y : R -> vec) t : vec := fun i => x0 i + RInt (fun s => g s (y s) i) a t.

Lemma primitive_derive y t i : slow y -> (i < n)%nat -> is_derive (fun s => primitive y s i) t (g t (y t) i).
Proof.
  intros Hy Hi. rewrite <- (Rplus_0_l (g _ _ _)). apply (is_derive_plus (fun _ => x0 i)); [apply (is_derive_const (x0 i))|].
  apply (is_derive_RInt (fun s => g s (y s) i) _ a); [|now apply along_continuous].
  apply filter_forall. intros b. apply (RInt_correct (fun s => g s (y s) i)), (ex_RInt_continuous (fun s => g s (y s) i)).
  intros. now apply along_continuous.
Qed.

Lemma primitive_start y i : primitive y a i = x0 i.
Proof. unfold primitive. rewrite RInt_point. apply Rplus_0_r. Qed.

Lemma dominated (u u' v v' : R -> R) s t :
  s <= t -> (forall r, is_derive u r (u' r)) -> (forall r, is_derive v r (v' r)) ->
  (forall r, s <= r -> Rabs (u' r) <= v' r) -> Rabs (u t - u s) <= v t - v s.
Proof.
  intros Hs Hu Hv H. apply Rabs_le.
  pose proof (mean_value_le (fun r => u r - v r) (fun r => u' r - v' r) s t 0 Hs) as A.
  pose proof (mean_value_le (fun r => - u r - v r) (fun r => - u' r - v' r) s t 0 Hs) as B.
  lapply A; [lapply B; [lra|]|]; intros r [Hr _]; pose proof (abs_bounds _ _ (H r Hr)); (split; [|lra]).
  - apply (is_derive_minus (fun r => - u r) v); [apply (is_derive_opp u)|]; auto.
  - apply (is_derive_minus u v); auto.
Qed.

Definition picard y t := primitive y (Rmax a t).

Lemma picard_slow y : slow y -> slow (picard y).
Proof.
  intros Hy. assert (H : forall s t i, (i < n)%nat -> t <= s -> Rabs (picard y s i - picard y t i) <= M * (s - t)).
  { intros s t i Hi Hs. eapply Rle_trans.
    - apply (dominated (fun r => primitive y r i) (fun r => g r (y r) i) (fun r => M * r) (fun _ => M)); auto.
      + now apply Rle_max_compat_l.
      + intros. now apply primitive_derive.
      + intros. auto_derive; [easy|ring].
    - unfold Rmax. repeat destruct Rle_dec; nra. }
  intros s t i Hi. destruct (Rle_dec t s); [|rewrite Rabs_minus_sym, (Rabs_minus_sym s)];
    rewrite (Rabs_right (_ - _) : _ -> Rabs (s - t) = _) || rewrite (Rabs_right (t - s)); try apply H; auto; lra.
Qed.

Let weight t := exp (2 * L * (Rmax a t - a)).
Let near d (y z : R -> vec) := forall t i, (i < n)%nat -> Rabs (y t i - z t i) <= d * weight t.

Lemma picard_halves d y z : 0 <= d -> slow y -> slow z -> near d y z -> near (d / 2) (picard y) (picard z).
Proof.
  intros Hd Hy Hz H t i Hi.
  pose proof (dominated (fun r => primitive y r i - primitive z r i) (fun r => g r (y r) i - g r (z r) i)
    (fun r => d / 2 * exp (2 * L * (r - a))) (fun r => L * (d * exp (2 * L * (r - a)))) a _ (Rmax_l a t)) as D.
  cbv beta in D. rewrite !primitive_start, !Rminus_eq_0, Rminus_0_r, Rmult_0_r, exp_0 in D.
  eapply Rle_trans; [apply D|unfold weight; lra].
  - intros. apply (is_derive_minus (fun r => primitive y r i)); now apply primitive_derive.
  - intros. auto_derive; [easy|unfold Rminus; field].
  - intros r Hr. apply lipschitz; [easy|]. intros j Hj. specialize (H r j Hj). unfold weight in H.
    now rewrite Rmax_right in H.
Qed.

Let u k := Nat.iter k picard (fun _ => x0).

Lemma u_slow k : slow (u k).
Proof.
  induction k; [|now apply picard_slow]. intros s t i _. simpl. rewrite Rminus_eq_0, Rabs_R0.
  pose proof (Rabs_pos (s - t)). nra.
Qed.

Let A := M / (2 * L).
Let HA k : 0 <= A * (/ 2) ^ k.
Proof. apply Rmult_le_pos; [apply Rle_mult_inv_pos|apply pow_le]; lra. Qed.

Lemma u_near k m : near (A * (/ 2) ^ k) (u (k + m)) (u k).
Proof.
  induction k.
  - intros t i Hi. pose proof (exp_ineq1_le (2 * L * (Rmax a t - a))). pose proof (Rmax_l a t).
    apply Rle_trans with (M * (Rmax a t - a)).
    + destruct m; [simpl; rewrite Rminus_eq_0, Rabs_R0; nra|].
      pose proof (u_slow (S m) (Rmax a t) a i Hi) as B.
      change (u (S m)) with (fun t => primitive (u m) (Rmax a t)) in B. cbv beta in B.
      rewrite (Rmax_left a a), primitive_start, (Rmax_right a (Rmax a t)), (Rabs_right (Rmax a t - a)) in B by lra. exact B.
    + specialize (HA 0%nat). replace M with (A * (2 * L)) by (unfold A; field; lra). unfold weight. simpl in *. nra.
  - replace (A * (/ 2) ^ S k) with (A * (/ 2) ^ k / 2) by (simpl; lra). apply picard_halves; auto using u_slow.
Qed.

Let y t i := real (Lim_seq (fun k => u k t i)).

Lemma u_tends t i : (i < n)%nat -> is_lim_seq (fun k => u k t i) (y t i).
Proof.
  intros Hi. apply (geometric_cauchy (fun k => u k t i) (A * weight t) (/ 2)); [lra|]. intros k m.
  pose proof (u_near k m t i Hi). lra.
Qed.

Lemma limit_bound (p q : nat -> R) (p0 q0 : R) c :
  is_lim_seq p p0 -> is_lim_seq q q0 -> (forall k, Rabs (p k - q k) <= c) -> Rabs (p0 - q0) <= c.
Proof.
  intros Hp Hq H. exact (is_lim_seq_le _ _ _ _ H (is_lim_seq_abs _ _ (is_lim_seq_minus' _ _ _ _ Hp Hq)) (is_lim_seq_const c)).
Qed.

Lemma y_slow : slow y.
Proof. intros s t i Hi. apply (limit_bound _ _ _ _ _ (u_tends s i Hi) (u_tends t i Hi)). intros. now apply u_slow. Qed.

Lemma y_near k : near (A * (/ 2) ^ k) y (u k).
Proof.
  intros t i Hi. apply (limit_bound (fun m => u (m + k) t i) (fun _ => u k t i)).
  - now apply (is_lim_seq_incr_n (fun k => u k t i)), u_tends.
  - apply is_lim_seq_const.
  - intros m. rewrite Nat.add_comm. now apply u_near.
Qed.

Lemma y_fixed t : veq n (picard y t) (y t).
Proof.
  intros i Hi. apply cond_eq. intros eps He.
  destruct (geometric_small (A * weight t) (/ 2) eps ltac:(lra) He) as [k Hk]. specialize (Hk k (le_n k)).
  pose proof (abs_bounds _ _ (picard_halves _ _ _ (HA k) y_slow (u_slow k) (y_near k) t i Hi)).
  pose proof (abs_bounds _ _ (y_near (S k) t i Hi)). simpl in *. fold (u k) in *. apply Rabs_def1; lra.
Qed.

Theorem picard_lindelof : exists z : R -> vec, (forall i, z a i = x0 i) /\
  forall i, (i < n)%nat -> forall t, exists d, is_derive (fun s => z s i) t d /\ (a <= t -> d = g t (z t) i).
Proof.
  exists (primitive y). split; [apply primitive_start|]. intros i Hi t. eexists. split; [apply primitive_derive; [apply y_slow|easy]|].
  intros Ht. apply Rminus_diag_uniq, Rabs_eq_0, Rle_antisym; [|apply Rabs_pos]. rewrite <- (Rmult_0_r L).
  apply lipschitz; [easy|]. intros j Hj. rewrite <- (y_fixed t j Hj). unfold picard.
  rewrite Rmax_right, Rminus_eq_0, Rabs_R0; lra.
Qed.

End Picard.
