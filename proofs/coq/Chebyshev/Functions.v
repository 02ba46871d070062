(** Reciprocals, powers and functions of a model. *)

From Tubecert Require Export Tanh Extremes.
Open Scope R_scope.

(** A guess [r] is off by [(1 - a r) / a]. *)
Definition reciprocal (precision : f64) A :=
  let X := careful_range A in
  if is_nonzero X then
    let r := polynomial (newton 12 precision (float_max precision 0x1p-10) A (Tip (1 / middle X))) in
    mplus r (steady (sizes_of (mminus (steady i1) (mtimes precision A r)) / X))
  else unknown.

Lemma encloses_reciprocal x p A a : encloses x A a -> encloses x (reciprocal p A) (/ a).
Proof.
  intros H. pose proof (encloses_cube _ _ _ H). unfold reciprocal, unknown. destruct (is_nonzero _) eqn:N; [learn N|enclose].
  generalize (newton 12 p (float_max p 0x1p-10) A (Tip (1 / middle (careful_range A)))). intros r.
  apply (encloses_as _ _ (polynomial_value x r + (1 - a * polynomial_value x r) / a)); [|now field].
  apply encloses_plus, encloses_steady, has_div; enclose.
Qed.

Fixpoint positive_power (precision : f64) A (k : positive) :=
  match k with
  | xH => A
  | xO k => positive_power precision (mtimes precision A A) k
  | xI k => mtimes precision (positive_power precision (mtimes precision A A) k) A
  end.

Definition whole_power precision A (k : Z) :=
  match k with Z0 => steady i1 | Zpos k => positive_power precision A k | Zneg k => positive_power precision (reciprocal precision A) k end.

Lemma encloses_whole_power x p A a k : encloses x A a -> encloses x (whole_power p A k) (powerRZ a k).
Proof.
  assert (P : forall k A a, encloses x A a -> encloses x (positive_power p A k) (a ^ Pos.to_nat k)).
  { clear. induction k; intros A a H; cbn [positive_power]; rewrite ?Pos2Nat.inj_xI, ?Pos2Nat.inj_xO; cbn [pow]; rewrite ?pow_sqr; [model_as; ring|enclose|now rewrite pow_1]. }
  intros H. pose proof (encloses_cube _ _ _ H). destruct k; cbn [whole_power powerRZ]; [enclose|auto|]. rewrite <- pow_inv. auto using encloses_reciprocal.
Qed.

(** [C k + offset (C (k + 1) + ...)], with [count] terms. The later a term, the coarser its cut. *)
Fixpoint series (count k : nat) (C : nat -> iv) (cut radius : f64) offset :=
  if count is S count then prune cut (mplus (steady (C k)) (times_cut cut (series count (S k) C (cut / radius) radius offset) offset)) else nothing.

Lemma encloses_series x C c radius offset o : (forall k, has (C k) (c k)) -> encloses x offset o ->
  forall count k cut, encloses x (series count k C cut radius offset) (rsum count (fun i => c (i + k)%nat * o ^ i)).
Proof.
  intros HC H. pose proof (encloses_cube _ _ _ H). induction count; intros k cut; [now apply encloses_nothing|]. cbn [series]. model_as.
  rewrite rsum_first. f_equal; [simpl; ring|]. termwise. rewrite Nat.add_succ_r. simpl. ring.
Qed.

Definition most_terms := 14%nat.

(** The first degree whose remainder is below [enough], or else the one with the least. It is a guess. *)
Fixpoint degree_for (count degree : nat) (remainder : nat -> f64) (enough : f64) (best : nat * f64) : nat :=
  if count is S count then
    let r := remainder degree in if (r <? enough)%float then degree else degree_for count (S degree) remainder enough (if (r <? snd best)%float then (degree, r) else best)
  else fst best.

(** The derivative of order [j] of [F], by Taylor's theorem about the middle of the range. *)
Definition expanded (precision : f64) F (j : nat) A :=
  let X := careful_range A in let c := point (middle X) in let X := hull X c in
  if is_smooth F X then
    let cut := (precision * high (iabs (iderivative F j X)))%float in
    let remainder n := (tight_derivative F (S n + j) X / ifact (S n) * ipow (X - c) (Z.of_nat (S n)))%iv in
    let n := degree_for most_terms 0 (fun n => high (iabs (remainder n))) (2 * cut) (0%nat, infinity) in
    mplus (series (S n) 0 (fun k => iderivative F (k + j) c / ifact k)%iv cut (high (iabs (X - c))) (mminus A (steady c))) (steady (remainder n))
  else steady (iderivative F j X).

Lemma encloses_expanded x p F j A a : encloses x A a -> encloses x (expanded p F j A) (derivative F j a).
Proof.
  intros H. pose proof (encloses_cube _ _ _ H). unfold expanded. set (c := middle _). set (X := hull _ _).
  assert (Ha : has X a) by (apply has_hull_l; enclose). assert (Hc : has X (exact c)) by apply has_hull_r, has_point. clearbody X c.
  destruct (is_smooth F X) eqn:S; [|enclose]. set (n := degree_for _ _ _ _ _). destruct (has_taylor F j n X _ _ S Hc Ha) as (u & Hu & ->).
  apply encloses_plus; [|rewrite (pow_powerRZ _ (Datatypes.S n)); enclose].
  eapply encloses_as; [apply (encloses_series x _ (fun k => derivative F (k + j) (exact c) / INR (fact k)) _ _ (a - exact c)); intros; enclose|].
  apply rsum_ext. intros. now rewrite Nat.add_0_r.
Qed.

Definition image_of precision F A := if F is Whole k then whole_power precision A k else expanded precision F 0 A.
Definition slope_of precision F A := if F is Whole k then by_iv (iZ (zfalling k 1)) (whole_power precision A (k - 1)) else expanded precision F 1 A.

Lemma encloses_image x p F A a : encloses x A a -> encloses x (image_of p F A) (act F a).
Proof. destruct F as [k|b|f]; [apply encloses_whole_power|apply (encloses_expanded x p (Power b) 0)|apply (encloses_expanded x p (Named f) 0)]. Qed.

Lemma encloses_slope x p F A a : encloses x A a -> encloses x (slope_of p F A) (derivative F 1 a).
Proof. intros H. destruct F; [apply encloses_by_iv, encloses_whole_power; enclose|now apply encloses_expanded..]. Qed.

#[export] Hint Resolve encloses_reciprocal encloses_image encloses_slope : has.
Global Opaque reciprocal image_of slope_of.
