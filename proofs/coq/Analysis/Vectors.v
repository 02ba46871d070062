(** Finite sums, vectors and matrices.

    A vector is a function of its index. Each operation that sums takes the dimension as an
    argument and reads only the indices below it. *)

From Coq Require Export Reals Lra Lia Psatz FunctionalExtensionality Classical_Prop.
Open Scope R_scope.

Definition vec := nat -> R.
Definition mat := nat -> nat -> R.

(** * Sums *)

Fixpoint rsum (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S m => rsum m f + f m end.

Lemma rsum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> rsum n f = rsum n g.
Proof. induction n; simpl; intros H; [easy|]. rewrite IHn, H; auto. Qed.

Lemma rsum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> rsum n f <= rsum n g.
Proof. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma rsum_const n a : rsum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl; ring|]. rewrite S_INR; simpl; lra. Qed.

Lemma rsum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> rsum n f = 0.
Proof. intros H. rewrite (rsum_ext _ _ _ H), rsum_const. ring. Qed.

Lemma rsum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= rsum n f.
Proof. intros H. apply rsum_le in H. rewrite rsum_const in H. lra. Qed.

Lemma rsum_term_le n f k : (forall i, 0 <= f i) -> (k < n)%nat -> f k <= rsum n f.
Proof.
  intros H Hk. induction n; [lia|]. simpl. destruct (Nat.eq_dec k n) as [->|].
  - pose proof (rsum_nonneg n f (fun i _ => H i)). lra.
  - specialize (IHn ltac:(lia)). specialize (H n). lra.
Qed.

Lemma rsum_plus n f g : rsum n f + rsum n g = rsum n (fun i => f i + g i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_minus n f g : rsum n f - rsum n g = rsum n (fun i => f i - g i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_scal n a f : a * rsum n f = rsum n (fun i => a * f i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_scal_r n a f : rsum n f * a = rsum n (fun i => f i * a).
Proof. induction n; simpl; lra. Qed.

(** Reduces a linear identity between sums of one length to one between their terms. *)
Ltac one_sum :=
  repeat first [rewrite rsum_scal | rewrite rsum_scal_r | rewrite rsum_plus | rewrite rsum_minus].
Ltac termwise := one_sum; apply rsum_ext; intros.

Lemma rsum_swap n m (f : mat) :
  rsum n (fun i => rsum m (fun j => f i j)) = rsum m (fun j => rsum n (fun i => f i j)).
Proof.
  induction n; simpl; [now rewrite rsum_zero|]. now rewrite IHn, rsum_plus.
Qed.

Lemma rsum_single n f k :
  (k < n)%nat -> (forall i, i <> k -> f i = 0) -> rsum n f = f k.
Proof.
  intros Hk H. induction n; [lia|]. simpl. destruct (Nat.eq_dec n k) as [->|Hn].
  - rewrite rsum_zero; [ring|]. intros; apply H; lia.
  - rewrite IHn, (H n) by lia. ring.
Qed.

(** * Operations *)

Definition veq n (x y : vec) := forall i, (i < n)%nat -> x i = y i.
Definition nonzero n (x : vec) := exists i, (i < n)%nat /\ x i <> 0.

Definition vadd (x y : vec) : vec := fun i => x i + y i.
Definition vsub (x y : vec) : vec := fun i => x i - y i.
Definition vscal a (x : vec) : vec := fun i => a * x i.
Definition vsum m (x : nat -> vec) : vec := fun i => rsum m (fun g => x g i).

(** The point [x + s d]. *)
Definition along (x d : vec) s : vec := fun i => x i + s * d i.

Definition dot n (x y : vec) := rsum n (fun i => x i * y i).
Definition norm2 n x := sqrt (dot n x x).

Definition madd (A B : mat) : mat := fun i j => A i j + B i j.
Definition msub (A B : mat) : mat := fun i j => A i j - B i j.
Definition mscal a (A : mat) : mat := fun i j => a * A i j.
Definition msum m (A : nat -> mat) : mat := fun i j => rsum m (fun g => A g i j).
Definition tr (A : mat) : mat := fun i j => A j i.
Definition diag (d : vec) : mat := fun i j => if Nat.eqb i j then d i else 0.
Definition eye : mat := diag (fun _ => 1).
Definition outer (x : vec) : mat := fun i j => x i * x j.

(** The products [A x], [A B] and [A A^T], where [A] has [m] columns. *)
Definition mv m (A : mat) (x : vec) : vec := fun i => dot m (A i) x.
Definition mm m (A B : mat) : mat := fun i j => rsum m (fun k => A i k * B k j).
Definition gram m (A : mat) : mat := mm m A (tr A).

(** The quadratic form [x^T A x]. *)
Definition quad n (A : mat) (x : vec) := dot n x (mv n A x).

Definition symmetric n (A : mat) := forall i j, (i < n)%nat -> (j < n)%nat -> A i j = A j i.

(** * The scalar product *)

Lemma dot_comm n x y : dot n x y = dot n y x.
Proof. unfold dot. termwise. ring. Qed.

Lemma dot_ext n v x y : veq n x y -> dot n v x = dot n v y.
Proof. intros H. unfold dot. termwise. now rewrite H. Qed.

Lemma dot_ext_l n v x y : veq n x y -> dot n x v = dot n y v.
Proof. rewrite !(dot_comm n _ v). apply dot_ext. Qed.

Lemma dot_add n v x y : dot n v (vadd x y) = dot n v x + dot n v y.
Proof. unfold dot, vadd. termwise. ring. Qed.

Lemma dot_sub n v x y : dot n v (vsub x y) = dot n v x - dot n v y.
Proof. unfold dot, vsub. termwise. ring. Qed.

Lemma dot_scal n v a x : dot n v (vscal a x) = a * dot n v x.
Proof. unfold dot, vscal. termwise. ring. Qed.

Lemma dot_along n v x d s : dot n v (along x d s) = dot n v x + s * dot n v d.
Proof. unfold dot, along. termwise. ring. Qed.

Lemma dot_along_l n v x d s : dot n (along x d s) v = dot n x v + s * dot n d v.
Proof. unfold dot, along. termwise. ring. Qed.

Lemma dot_vsum n m v x : dot n v (vsum m x) = rsum m (fun g => dot n v (x g)).
Proof. unfold dot, vsum. rewrite rsum_swap. termwise. apply rsum_scal. Qed.

Lemma dot_nonneg n x : 0 <= dot n x x.
Proof. apply rsum_nonneg. intros. nra. Qed.

Lemma dot_pos n x : nonzero n x -> 0 < dot n x x.
Proof.
  intros (i & Hi & Hx). induction n; [lia|]. change (0 < dot n x x + x n * x n).
  destruct (Nat.eq_dec i n) as [->|]; [pose proof (dot_nonneg n x); nra|].
  assert (0 < dot n x x) by (apply IHn; lia). nra.
Qed.

Lemma dot_zero n v x : ~ nonzero n v -> dot n v x = 0.
Proof.
  intros H. apply rsum_zero. intros i Hi.
  destruct (Req_dec (v i) 0) as [->|]; [ring|]. elim H. now exists i.
Qed.

Lemma mv_diag n d x i : (i < n)%nat -> mv n (diag d) x i = d i * x i.
Proof.
  intros Hi. unfold mv, dot, diag. rewrite (rsum_single n _ i Hi); [now rewrite Nat.eqb_refl|].
  intros j Hj. destruct (Nat.eqb_spec i j); [lia|ring].
Qed.

Lemma dot_eye n x i : (i < n)%nat -> dot n (eye i) x = x i.
Proof. intros Hi. etransitivity; [exact (mv_diag n _ x i Hi)|apply Rmult_1_l]. Qed.

(** * Matrices *)

Lemma dot_mv n m A x y : dot n x (mv m A y) = dot m (mv n (tr A) x) y.
Proof.
  unfold mv, dot, tr. erewrite rsum_ext by (intros; apply rsum_scal).
  rewrite rsum_swap. termwise. termwise. ring.
Qed.

Lemma mv_mm m k A B x : mv m (mm k A B) x = mv k A (mv m B x).
Proof.
  extensionality i. unfold mv at 1 2. rewrite dot_mv. apply dot_ext_l.
  intros j _. unfold mm, mv, dot, tr. termwise. ring.
Qed.

Lemma mv_ext m A x y : veq m x y -> mv m A x = mv m A y.
Proof. intros H. extensionality i. now apply dot_ext. Qed.

Lemma mv_along m A x d s : mv m A (along x d s) = along (mv m A x) (mv m A d) s.
Proof. extensionality i. apply dot_along. Qed.

Lemma dot_symmetric n A x y : symmetric n A -> dot n x (mv n A y) = dot n y (mv n A x).
Proof.
  intros H. rewrite dot_mv, dot_comm. apply dot_ext. intros i Hi.
  apply dot_ext_l. intros j Hj. now apply H.
Qed.

Lemma quad_add n A B v : quad n (madd A B) v = quad n A v + quad n B v.
Proof. unfold quad, mv, dot, madd. termwise. termwise. ring. Qed.

Lemma quad_sub n A B v : quad n (msub A B) v = quad n A v - quad n B v.
Proof. unfold quad, mv, dot, msub. termwise. termwise. ring. Qed.

Lemma quad_scal n a A v : quad n (mscal a A) v = a * quad n A v.
Proof. unfold quad, mv, dot, mscal. termwise. termwise. ring. Qed.

Lemma quad_msum n m A v : quad n (msum m A) v = rsum m (fun g => quad n (A g) v).
Proof.
  unfold quad. rewrite <- dot_vsum. apply dot_ext. intros i _. unfold mv at 1.
  rewrite dot_comm. etransitivity; [exact (dot_vsum n m v (fun g => A g i))|].
  apply rsum_ext. intros. apply dot_comm.
Qed.

Lemma quad_tr n A v : quad n (tr A) v = quad n A v.
Proof. unfold quad. now rewrite dot_mv, dot_comm. Qed.

Lemma quad_mm n m A B v : quad n (mm m A B) v = dot m (mv n (tr A) v) (mv n B v).
Proof. unfold quad. now rewrite mv_mm, dot_mv. Qed.

Lemma quad_gram n m A v : quad n (gram m A) v = dot m (mv n (tr A) v) (mv n (tr A) v).
Proof. apply quad_mm. Qed.

Lemma quad_diag n d v : quad n (diag d) v = rsum n (fun i => d i * v i ^ 2).
Proof. apply rsum_ext. intros. rewrite mv_diag by easy. ring. Qed.

Lemma quad_outer n x v : quad n (outer x) v = dot n v x ^ 2.
Proof.
  simpl. rewrite Rmult_1_r, <- dot_scal. apply dot_ext. intros i _.
  unfold mv, vscal, dot, outer. termwise. ring.
Qed.

Lemma quad_eye_row n A i : (i < n)%nat -> quad n A (eye i) = A i i.
Proof. intros. unfold quad, mv. now rewrite dot_eye, dot_comm, dot_eye. Qed.

(** * Cauchy-Schwarz *)

Lemma discriminant a b c : 0 <= c -> (forall s, 0 <= a + 2 * b * s + c * s ^ 2) -> b ^ 2 <= a * c.
Proof.
  intros [Hc| <-] H.
  - specialize (H (- b / c)).
    replace (a * c) with (b ^ 2 + c * (a + 2 * b * (- b / c) + c * (- b / c) ^ 2)) by (field; lra).
    pose proof (Rmult_le_pos _ _ (Rlt_le _ _ Hc) H). lra.
  - destruct (Req_dec b 0) as [->|Hb]; [lra|]. specialize (H (- (a + 1) / (2 * b))).
    replace (2 * b * (- (a + 1) / (2 * b))) with (- (a + 1)) in H by now field. lra.
Qed.

Lemma cauchy_schwarz n x y : dot n x y ^ 2 <= dot n x x * dot n y y.
Proof.
  apply discriminant; [apply dot_nonneg|]. intros s. pose proof (dot_nonneg n (along x y s)) as H.
  rewrite dot_along_l, !dot_along, (dot_comm n y x) in H. lra.
Qed.

Lemma abs_le_of_sq x r : 0 <= r -> x ^ 2 <= r ^ 2 -> Rabs x <= r.
Proof. intros. apply Rabs_le. split; nra. Qed.

Lemma abs_bounds x r : Rabs x <= r -> - r <= x <= r.
Proof. unfold Rabs. destruct Rcase_abs; lra. Qed.

Lemma norm2_nonneg n x : 0 <= norm2 n x.
Proof. apply sqrt_pos. Qed.

Lemma norm2_sq n x : norm2 n x ^ 2 = dot n x x.
Proof. apply pow2_sqrt, dot_nonneg. Qed.

Lemma dot_le_norm2 n x y : dot n x y <= norm2 n x * norm2 n y.
Proof.
  apply abs_bounds, abs_le_of_sq; [apply Rmult_le_pos; apply norm2_nonneg|].
  rewrite Rpow_mult_distr, !norm2_sq. apply cauchy_schwarz.
Qed.

(** Young's inequality, in the form that splits a cross term with a weight [k]. *)
Lemma young x a b k : 0 < k -> 0 <= a -> 0 <= b -> x ^ 2 <= a * b -> 2 * x <= k * a + / k * b.
Proof.
  intros Hk Ha Hb H. pose proof (Rinv_0_lt_compat k Hk).
  replace (a * b) with ((k * a) * (/ k * b)) in H by (field; lra).
  apply abs_bounds, abs_le_of_sq; [nra|]. pose proof (pow2_ge_0 (k * a - / k * b)). lra.
Qed.

(** * Blocks of a vector *)

(** [x] without its first [n] entries. *)
Definition drop n (x : vec) : vec := fun k => x (n + k)%nat.

Definition set_at {A} (x : nat -> A) k value := fun i => if Nat.eqb i k then value else x i.

Lemma set_at_same {A} (x : nat -> A) k value : set_at x k value k = value.
Proof. unfold set_at. now rewrite Nat.eqb_refl. Qed.

Lemma set_at_other {A} (x : nat -> A) k value i : i <> k -> set_at x k value i = x i.
Proof. unfold set_at. now destruct (Nat.eqb_spec i k). Qed.

Lemma rsum_split n m f : rsum (n + m) f = rsum n f + rsum m (drop n f).
Proof. induction m; [rewrite Nat.add_0_r|rewrite Nat.add_succ_r]; simpl; unfold drop in *; lra. Qed.

Lemma rsum_first n f : rsum (S n) f = f 0%nat + rsum n (fun i => f (S i)).
Proof. rewrite (rsum_split 1 n). simpl. now rewrite Rplus_0_l. Qed.

Lemma dot_split n m x y : dot (n + m) x y = dot n x y + dot m (drop n x) (drop n y).
Proof. apply rsum_split. Qed.

Lemma finite_choice {A} (default : A) n (P : nat -> A -> Prop) :
  (forall i, (i < n)%nat -> exists x, P i x) -> exists f, forall i, (i < n)%nat -> P i (f i).
Proof.
  induction n; intros H; [exists (fun _ => default); lia|].
  destruct IHn as [f Hf], (H n) as [x Hx]; auto. exists (set_at f n x). intros i Hi. unfold set_at.
  destruct (Nat.eqb_spec i n) as [->|]; [easy|apply Hf; lia].
Qed.

Lemma norm2_ext n x y : veq n x y -> norm2 n x = norm2 n y.
Proof. intros H. unfold norm2. now rewrite (dot_ext n x x y H), (dot_ext_l n y x y H). Qed.

Lemma norm2_along n x d s : Rabs s <= 1 -> norm2 n (along x d s) <= norm2 n x + norm2 n d.
Proof.
  intros Hs%abs_bounds. pose proof (norm2_nonneg n x). pose proof (norm2_nonneg n d).
  apply abs_bounds, abs_le_of_sq; [lra|]. rewrite norm2_sq, dot_along_l, !dot_along, (dot_comm n d x).
  assert (B : Rabs (dot n x d) <= norm2 n x * norm2 n d).
  { apply abs_le_of_sq; [nra|]. rewrite Rpow_mult_distr, !norm2_sq. apply cauchy_schwarz. }
  apply abs_bounds in B. rewrite <- !norm2_sq. assert (s * s <= 1) by nra. pose proof (pow2_ge_0 (norm2 n d)).
  assert (s * dot n x d <= norm2 n x * norm2 n d) by (destruct (Rle_dec 0 s); nra). nra.
Qed.

Lemma entry_le_1 n x i : dot n x x <= 1 -> (i < n)%nat -> -1 <= x i <= 1.
Proof. intros H Hi. pose proof (rsum_term_le n (fun i => x i * x i) i ltac:(intros; nra) Hi). unfold dot in H. nra. Qed.
