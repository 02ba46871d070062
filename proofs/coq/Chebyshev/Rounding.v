(** The rounding of plain sums and products of floats, and bounds that allow for it. *)

From Tubecert Require Export Json Enclose.
From Interval Require Import Xreal Basic.
From Flocq Require Import Core Relative BinarySingleNaN IEEE754.PrimFloat.
Open Scope R_scope.

Local Transparent exact is_number point.

(** At most. Coq's own comparison would add two axioms to those allowed. *)
Definition float_leb (a b : f64) : bool := if (a <? b)%float then true else (a =? b)%float.
Infix "=<?" := float_leb (at level 70, no associativity) : float_scope.

Definition epsilon : f64 := 0x1p-52.
Definition tiny : f64 := 0x1p-500.
Definition pad (r : f64) : f64 := Floats.PrimFloat.abs r * 0x1.000000000001p0 + tiny.
Definition plus_up a b := pad (a + b).
Definition times_up a b := pad (a * b).

Notation finite x := (is_number x = true).
Notation ulp1 := (/ 4503599627370496).

(** The float [r] is [x], rounded. The second term allows for underflow. *)
Definition rounds (r : f64) (x : R) := Rabs (exact r - x) <= ulp1 * (Rabs (exact r) + exact tiny / 4).

Lemma as_flocq x : is_number x = is_finite (Prim2B x) /\ exact x = B2R (Prim2B x).
Proof.
  unfold is_number, exact. rewrite F.real_correct. unfold F.toX, F.toF. rewrite <- B2SF_Prim2B.
  destruct (Prim2B x); try easy. split; [easy|]. apply FtoR_split.
Qed.

Ltac constant := unfold exact; cbv -[IZR Rmult Rinv Rdiv Rlt Rle Ropp]; lra.

Lemma exact_0 : exact 0 = 0. Proof. constant. Qed.
Lemma exact_1 : exact 1 = 1. Proof. constant. Qed.
Lemma exact_half : exact 0.5 = / 2. Proof. constant. Qed.
Lemma exact_epsilon : exact epsilon = ulp1. Proof. constant. Qed.
Lemma tiny_spec : 0 < exact tiny /\ bpow radix2 (-1074) <= ulp1 * (exact tiny / 4). Proof. constant. Qed.

Lemma nearest_rounds r x : exact r = round radix2 (FLT_exp (-1074) 53) ZnearestE x -> rounds r x.
Proof.
  destruct (error_N_FLT radix2 (-1074) 53 eq_refl (fun k => negb (Z.even k)) x) as (e & h & He & Hh & _ & ->). intros E.
  replace (bpow radix2 (- (53) + 1)) with ulp1 in He by reflexivity. pose proof tiny_spec. unfold rounds.
  assert (B : Rabs (x * e) <= Rabs x * (/ 2 * ulp1)) by (rewrite Rabs_mult; apply Rmult_le_compat_l; [apply Rabs_pos|easy]).
  assert (E' : exact r = x + x * e + h) by lra. clear E He. revert B E' Hh. generalize (x * e). intros d. split_Rabs; lra.
Qed.

Lemma sum_rounds a b : finite (a + b) -> finite a /\ finite b /\ rounds (a + b) (exact a + exact b).
Proof.
  intros H. rewrite (proj1 (as_flocq _)), add_equiv in H. rewrite !(proj1 (as_flocq _)).
  assert (is_finite (Prim2B a) = true /\ is_finite (Prim2B b) = true) as [A B] by now destruct (Prim2B a) as [|[]| |], (Prim2B b) as [|[]| |].
  repeat (split; [easy|]). apply nearest_rounds. rewrite !(proj2 (as_flocq _)), add_equiv.
  pose proof (Bplus_correct _ _ Hprec Hmax mode_NE _ _ A B) as C. destruct Rlt_bool; [apply C|]. destruct C as [C _].
  rewrite <- is_finite_SF_B2SF, C in H. easy.
Qed.

Lemma product_rounds a b : finite (a * b) -> finite a /\ finite b /\ rounds (a * b) (exact a * exact b).
Proof.
  intros H. rewrite (proj1 (as_flocq _)), mul_equiv in H. rewrite !(proj1 (as_flocq _)).
  pose proof (Bmult_correct _ _ Hprec Hmax mode_NE (Prim2B a) (Prim2B b)) as C. destruct Rlt_bool; [|now rewrite <- is_finite_SF_B2SF, C in H].
  destruct C as (C & F & _). rewrite F in H. apply andb_prop in H as [A B]. repeat (split; [easy|]). apply nearest_rounds.
  now rewrite !(proj2 (as_flocq _)), mul_equiv.
Qed.

Lemma pad_spec r : finite (pad r) -> finite r /\ (1 + ulp1) * (Rabs (exact r) + exact tiny / 4) <= exact (pad r).
Proof.
  intros ((A & _ & M)%product_rounds & _ & S)%sum_rounds. fold (pad r) in S. unfold rounds in *.
  rewrite (proj1 (as_flocq _)), abs_equiv, is_finite_Babs, <- (proj1 (as_flocq _)) in A. split; [easy|].
  rewrite (proj2 (as_flocq (Floats.PrimFloat.abs r))), abs_equiv, B2R_Babs, <- (proj2 (as_flocq r)) in M.
  replace (exact 0x1.000000000001p0) with (1 + 16 * ulp1) in M by constant.
  pose proof (proj1 tiny_spec). pose proof (Rabs_pos (exact r)). revert M S H0. generalize (Rabs (exact r)). intros x. split_Rabs; lra.
Qed.

Lemma padded_rounding r x : finite (pad r) -> rounds r x -> Rabs x <= exact (pad r) /\ Rabs (exact r - x) <= ulp1 * exact (pad r).
Proof. intros [_ P]%pad_spec. unfold rounds. pose proof (proj1 tiny_spec). revert P. split_Rabs; lra. Qed.

Lemma pad_above r : finite (pad r) -> Rabs (exact r) <= exact (pad r).
Proof. intros [_ P]%pad_spec. pose proof (proj1 tiny_spec). pose proof (Rabs_pos (exact r)). lra. Qed.

Lemma plus_up_spec a b : finite (plus_up a b) -> finite a /\ finite b /\ exact a + exact b <= exact (plus_up a b).
Proof.
  intros H. destruct (sum_rounds a b (proj1 (pad_spec _ H))) as (A & B & [S _]%padded_rounding); [|easy].
  repeat (split; [easy|]). exact (Rle_trans _ _ _ (Rle_abs _) S).
Qed.

Lemma times_up_spec a b : finite (times_up a b) -> finite a /\ finite b /\ Rabs (exact a) * Rabs (exact b) <= exact (times_up a b).
Proof. intros H. destruct (product_rounds a b (proj1 (pad_spec _ H))) as (A & B & [S _]%padded_rounding); [|easy]. now rewrite <- Rabs_mult. Qed.

(** [e] is at least the size of [x], unless it is infinite or NaN. *)
Definition caps (e : f64) (x : R) := finite e -> Rabs x <= exact e.

Lemma caps_less e x y : caps e x -> Rabs y <= Rabs x -> caps e y.
Proof. intros H L F%H. lra. Qed.

Lemma caps_eq e x y : caps e x -> x = y -> caps e y.
Proof. now intros H <-. Qed.

Lemma caps_0 : caps 0 0.
Proof. intros _. rewrite exact_0, Rabs_R0. lra. Qed.

Lemma caps_plus a b x y : caps a x -> caps b y -> caps (plus_up a b) (x + y).
Proof. intros A B (?%A & ?%B & ?)%plus_up_spec. pose proof (Rabs_triang x y). lra. Qed.

Lemma caps_scaled c b y : caps b y -> caps (times_up c b) (exact c * y).
Proof.
  intros B (_ & ?%B & L)%times_up_spec. eapply Rle_trans, L. rewrite Rabs_mult. apply Rmult_le_compat_l; [apply Rabs_pos|]. pose proof (Rle_abs (exact b)). lra.
Qed.

Lemma caps_times a b x y : caps a x -> caps b y -> caps (times_up a b) (x * y).
Proof.
  intros A B (?%A & ?%B & L)%times_up_spec. eapply Rle_trans, L. rewrite Rabs_mult.
  apply Rmult_le_compat; try apply Rabs_pos; eapply Rle_trans; eauto using Rle_abs.
Qed.

Lemma caps_rounding s x : (finite s -> Rabs x <= ulp1 * exact s) -> caps (times_up epsilon s) x.
Proof. intros H (_ & ?%H & L)%times_up_spec. rewrite exact_epsilon, Rabs_right in L by lra. pose proof (Rle_abs (exact s)). lra. Qed.

Lemma caps_high X x : has X x -> caps (high (iabs X)) x.
Proof. intros H F. apply below_high; [easy|enclose]. Qed.

Lemma has_capped e x : caps e x -> has (either_sign (point e)) x.
Proof.
  intros H. destruct (is_number e) eqn:F; [apply (has_either_sign _ (exact e)); [enclose|auto]|].
  apply (has_either_sign _ (Rabs x)); [|lra]. unfold point. unfold is_number in F. rewrite F. apply has_anything.
Qed.

Global Opaque plus_up times_up pad exact is_number point.
