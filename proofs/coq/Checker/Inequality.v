(** The matrix inequality of sections 4 and 5 of the format, which serves for the inward flow and for the rate. *)

From Tubecert Require Export Lmi Forms.

(** [κ_0], the weight of the ball, and a weight and an offset for each symbol of the table. A symbol whose
    weight is 0 gets no column, and goes into the defects whole. *)
Record charges := { defect_weight : f64; ball_weight : f64; table_weights : list f64; table_offsets : list f64 }.

Section Inequality.
(** The derivative of [e_i] is [drift i] plus the linear part of [row i]. [B] bounds each symbol. *)
Variables (n nb m : nat) (shape shape' : pmat) (drift : nat -> ipoly) (row : nat -> form) (B : nat -> iv) (ch : charges) (rate : iv).
Notation N := (n + (nb + m))%nat.

Definition weight k := if (k <? nb)%nat then ball_weight ch else float_at (table_weights ch) (k - nb).
Definition has_column k := (k <? n)%nat || is_positive (point (weight (k - n))).
Definition offset k := if (k <? n + nb)%nat then i0 else point (float_at (table_offsets ch) (k - (n + nb))).
Definition column_entry i k := if has_column k then middles (coefficient (row i) k) else [].

Definition defect (M : nat -> ipoly) i : iv :=
  tight_values (padd (drift i) (psum N (fun k => if (k <? n + nb)%nat then [] else pscale (offset k) (M k))))
  + isum N (fun k => if coefficient (row i) k is [] then i0 else
      (if has_column k then rough else tight_values) (psub (coefficient (row i) k) (M k)) * B k)%iv.

Definition gain k : iv := (if (k <? nb)%nat then i1 else isqr (B (n + k) - offset (n + k))) / point (weight k).
Definition budget : iv := point (ball_weight ch) + isum m (fun k => point (weight (nb + k))).

Definition inequality_holds : bool :=
  let columns := tab n (fun i => tab N (fun k => of_floats (column_entry i k))) in
  let M i := poly_at (nth i columns []) in
  let gains := tab (nb + m) (fun k => upper (gain k)) in
  let JQ i j := psum n (fun k => pmul_lazy (M i k) (fun _ => pentry shape k j)) in
  let k0 := point (defect_weight ch) in
  let c := (i2 * rate - k0 - budget)%iv in
  is_positive k0 && is_le i0 (point (ball_weight ch)) && all_below (nb + m) (fun k => is_le i0 (point (weight k))) &&
  stays_definite n (lower_rows n (fun i j =>
    psub (psub (padd (psub (pentry shape' i j) (padd (JQ i j) (JQ j i))) (pscale c (pentry shape i j)))
      (if Nat.eqb i j then [inat n * upper (isqr (defect (M i) i)) / k0]%iv else []))
      (psum (nb + m) (fun k => pmul_lazy (M i (n + k)%nat) (fun _ => pscale (iv_at gains k) (M j (n + k)%nat)))))).

Variables (s : R) (Q Q' : mat) (sigma e' : vec) (lam : R).
Hypotheses (Hs : -1 <= s < 1) (HQ : posdef n Q) (Hshape : takes_matrix s n shape Q) (Hshape' : takes_matrix s n shape' Q')
  (HQ' : symmetric n Q') (Hrate : has rate lam) (HB : forall k, (k < N)%nat -> has (B k) (sigma k))
  (Hball : dot nb (drop n sigma) (drop n sigma) <= 1) (Hunit : qnorm n Q sigma = 1).
Hypothesis Hrows : forall i, (i < n)%nat -> exists a c,
  takes s (drift i) a /\ (forall k, takes s (coefficient (row i) k) (c k)) /\ e' i = a + dot N c sigma.

Let A i k := horner (column_entry i k) s.
Let o k := if (k <? n + nb)%nat then 0 else exact (float_at (table_offsets ch) (k - (n + nb))).
Let z k := if has_column k then sigma k - o k else 0.

Let has_offset k : has (offset k) (o k).
Proof. unfold offset, o. destruct (_ <? _)%nat; enclose. Qed.

Lemma has_defect M i : (i < n)%nat -> (forall k, (k < N)%nat -> M k = of_floats (column_entry i k)) ->
  has (defect M i) (e' i - dot N (A i) z).
Proof.
  intros Hi HM. destruct (Hrows i Hi) as (a & c & Ha & Hc & ->).
  apply (has_eq _ (a + rsum N (fun k => o k * A i k) + rsum N (fun k => (c k - A i k) * sigma k))).
  - apply has_add.
    + apply (has_tight_values s _ _ Hs), takes_add, takes_sum; [easy|]. intros k Hk. specialize (has_offset k). rewrite HM by easy.
      unfold o, A in *. destruct (_ <? _)%nat; [apply Rmult_0_l|enclose].
    + apply has_sum. intros k Hk. specialize (Hc k). rewrite HM by easy. unfold A. destruct (coefficient (row i) k) eqn:E.
      * unfold column_entry. rewrite E, Hc. enclose_as. destruct (has_column k); simpl; ring.
      * apply has_mul; [|auto]. destruct (has_column k); [apply (has_rough s Hs)|]; enclose.
  - rewrite Rplus_assoc. unfold Rminus at 2. rewrite Rplus_assoc. f_equal. change (?x + - ?y) with (x - y). unfold dot. termwise.
    unfold z, A, column_entry. destruct (has_column _); simpl; ring.
Qed.

Let gamma k := (if (k <? nb)%nat then 1 else (sigma (n + k)%nat - o (n + k)) ^ 2) / exact (weight k).

Lemma columns_paid (g : vec) : 0 <= exact (ball_weight ch) -> (forall k, (k < nb + m)%nat -> 0 <= exact (weight k) /\ gamma k <= g k) ->
  forall x, 2 * dot (nb + m) x (drop n z) <=
    exact (ball_weight ch) + rsum m (fun k => exact (weight (nb + k))) + rsum (nb + m) (fun k => g k * x k ^ 2).
Proof.
  intros W0 W x. set (share k := exact (weight k) * if (k <? nb)%nat then sigma (n + k)%nat ^ 2 else 1).
  apply Rle_trans with (rsum (nb + m) share + rsum (nb + m) (fun k => g k * x k ^ 2)).
  - unfold dot. one_sum. apply rsum_le. intros k Hk. destruct (W k Hk) as [P G].
    apply (Rmult_le_compat_r (x k ^ 2)) in G; [|apply pow2_ge_0]. eapply Rle_trans; [|apply Rplus_le_compat_l, G].
    unfold drop, z, has_column, share, gamma. rewrite (proj2 (Nat.ltb_ge (n + k) n)) by lia. replace (n + k - n)%nat with k by lia. cbn [orb].
    assert (O : (k < nb)%nat -> o (n + k) = 0) by (intros; unfold o; now rewrite (proj2 (Nat.ltb_lt _ _)) by lia).
    pose proof (pow2_ge_0 (x k)). pose proof (pow2_ge_0 (sigma (n + k)%nat)). pose proof (pow2_ge_0 (sigma (n + k)%nat - o (n + k))).
    destruct (is_positive _) eqn:E.
    + learn E. destruct (Nat.ltb_spec k nb); [rewrite O by easy|].
      * eapply Rle_trans; [apply (young _ (sigma (n + k)%nat ^ 2) (x k ^ 2) _ E)|]; lra.
      * eapply Rle_trans; [apply (young _ 1 ((x k * (sigma (n + k)%nat - o (n + k))) ^ 2) _ E)|]; try apply pow2_ge_0; lra.
    + assert (0 <= / exact (weight k)) by (destruct P as [P| <-]; [now apply Rlt_le, Rinv_0_lt_compat|rewrite Rinv_0; lra]).
      rewrite !Rmult_0_r. unfold Rdiv. destruct (k <? nb)%nat; apply Rplus_le_le_0_compat; auto using Rmult_le_pos, Rle_0_1.
  - apply Rplus_le_compat_r. rewrite rsum_split. apply Rplus_le_compat.
    + apply Rle_trans with (exact (ball_weight ch) * dot nb (drop n sigma) (drop n sigma)); [right|nra].
      unfold dot. termwise. unfold share, weight, drop. rewrite (proj2 (Nat.ltb_lt _ _)) by easy. ring.
    + right. apply rsum_ext. intros k _. unfold drop, share. rewrite (proj2 (Nat.ltb_ge _ _)) by lia. ring.
Qed.

Theorem inequality_spec : inequality_holds = true -> growth n Q Q' sigma e' < lam.
Proof.
  unfold inequality_holds. set (columns := tab n _). cbv zeta. intros [[[K0 W0]%andb_prop W]%andb_prop H]%andb_prop. learn K0. learn W0.
  assert (HM : forall i k, (i < n)%nat -> (k < N)%nat -> poly_at (nth i columns []) k = of_floats (column_entry i k))
    by (intros; unfold poly_at, columns; now rewrite !nth_tab).
  clearbody columns. set (g k := ceiling (gain k) (gamma k)).
  set (u i := ceiling (isqr (defect (poly_at (nth i columns [])) i)) ((e' i - dot N (A i) z) ^ 2)).
  eapply (lmi_growth n (nb + m) Q Q' A (fun i => drop n (A i)) u g lam _ _ sigma (drop n z) e' HQ Hunit K0).
  - intros i Hi. eapply Rle_trans; [right|apply Rmax_l]. rewrite (dot_split n), (dot_ext n _ z sigma); [unfold mv; ring|].
    intros k Hk. unfold z, has_column, o. rewrite !(proj2 (Nat.ltb_lt _ _)) by lia. simpl. ring.
  - apply columns_paid; [easy|]. intros k Hk. split; [|apply Rmax_l]. apply (all_below_spec _ _ k) in W; [now learn W|easy].
  - apply (stays_definite_spec _ _ _ _ H Hs). refine (entry_rows (takes s) _ _ _ _ _ _); intros i j Hi Hj; unfold lmi_matrix.
    + rewrite (HQ' i j), (proj1 HQ i j), (Rplus_comm (mm _ _ _ i j)) by easy. f_equal; [f_equal|apply rsum_ext; intros; ring].
      unfold diag. rewrite (Nat.eqb_sym j i). now destruct (Nat.eqb_spec i j) as [->|].
    + assert (JQ : forall i j, (i < n)%nat -> (j < n)%nat ->
        takes s (psum n (fun k => pmul_lazy (poly_at (nth i columns []) k) (fun _ => pentry shape k j))) (mm n A Q i j)).
      { intros i' j' ? ?. apply takes_sum. intros k Hk. apply takes_mul_lazy; [rewrite HM by lia; apply takes_floats|auto]. }
      apply takes_sub; [apply takes_sub; [apply takes_add; [apply takes_sub; [|apply takes_add]; auto|apply takes_scale; [|auto]]|]|].
      * apply has_sub; [enclose|]. apply has_add; [enclose|apply has_sum; intros; enclose].
      * unfold diag. destruct (Nat.eqb i j); [|easy]. pose proof (has_defect _ i Hi (fun k => HM i k Hi)). unfold u. enclose.
      * apply takes_sum. intros k Hk. apply (takes_eq _ _ (A i (n + k) * (g k * A j (n + k)))); [|unfold drop; ring].
        rewrite !HM by lia. unfold iv_at. rewrite nth_tab by easy. apply takes_mul_lazy, takes_scale, takes_floats; [apply takes_floats|].
        apply has_upper. specialize (HB (n + k) ltac:(lia)). specialize (has_offset (n + k)). unfold gain, gamma. destruct (k <? nb)%nat; enclose.
Qed.
End Inequality.

Global Opaque inequality_holds.
