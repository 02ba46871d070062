(** Comparisons, differences and quotients of floats, in real numbers. *)

From Tubecert Require Export Rounding.
From Flocq Require Import Core BinarySingleNaN IEEE754.PrimFloat.
Open Scope R_scope.

Notation fabs := Floats.PrimFloat.abs.
Notation is_real r := (fabs r <? infinity)%float.

(** More than the rounding of the result [r]. *)
Notation leeway r := (fabs r * 0x1p-50 + tiny)%float.

Lemma real_finite r : is_real r = true -> finite r.
Proof. rewrite ltb_equiv, abs_equiv, (proj1 (as_flocq _)). now destruct (Prim2B r) as [|[]| |]. Qed.

Lemma less_spec a b : finite a -> finite b -> BoolSpec (exact a < exact b) (exact b <= exact a) (a <? b)%float.
Proof.
  rewrite ltb_equiv, !(proj1 (as_flocq _)), !(proj2 (as_flocq _)). intros A B. rewrite Bltb_correct by easy.
  destruct Rlt_bool_spec with (B2R (Prim2B a)) (B2R (Prim2B b)); now constructor.
Qed.

Lemma zero_exact c : (c =? 0)%float = true -> exact c = 0.
Proof.
  rewrite eqb_equiv, (proj2 (as_flocq _)). change (Prim2B 0) with (B754_zero (prec := prec) (emax := emax) false). now destruct (Prim2B c) as [|[]| |[]].
Qed.

Lemma opp_exact a : is_number (- a) = is_number a /\ exact (- a) = - exact a.
Proof. now rewrite !(proj1 (as_flocq _)), !(proj2 (as_flocq _)), opp_equiv, is_finite_Bopp, B2R_Bopp. Qed.

Lemma difference_rounds a b : finite (a - b) -> finite a /\ finite b /\ rounds (a - b) (exact a - exact b).
Proof.
  replace (a - b)%float with (a + - b)%float; [intros H%sum_rounds; destruct (opp_exact b) as [F E]; now rewrite F, E in H|].
  apply Prim2B_inj. rewrite sub_equiv, add_equiv, opp_equiv. now destruct (Prim2B a), (Prim2B b).
Qed.

Lemma quotient_rounds a b : exact b <> 0 -> finite (a / b) -> rounds (a / b) (exact a / exact b).
Proof.
  rewrite (proj1 (as_flocq _)), div_equiv, (proj2 (as_flocq b)). intros N H. apply nearest_rounds. rewrite !(proj2 (as_flocq _)), div_equiv.
  pose proof (Bdiv_correct _ _ Hprec Hmax mode_NE (Prim2B a) _ N) as C. destruct Rlt_bool; [apply C|now rewrite <- is_finite_SF_B2SF, C in H].
Qed.

Local Transparent exact.

Lemma leeway_spec r : finite (leeway r) -> 3 * ulp1 * Rabs (exact r) + exact tiny / 2 <= exact (leeway r).
Proof.
  intros ((_ & _ & M)%product_rounds & _ & S)%sum_rounds. unfold rounds in *.
  rewrite (proj2 (as_flocq (fabs r))), abs_equiv, B2R_Babs, <- (proj2 (as_flocq r)) in M.
  replace (exact 0x1p-50) with (4 * ulp1) in M by constant.
  pose proof (proj1 tiny_spec). pose proof (Rabs_pos (exact r)). revert M S H0. generalize (Rabs (exact r)). intros x. split_Rabs; lra.
Qed.
Global Opaque exact.

Lemma lowered_spec r x : finite (r - leeway r) -> (finite r -> rounds r x) -> exact (r - leeway r) <= x.
Proof. intros (F & L%leeway_spec & D)%difference_rounds R. specialize (R F). pose proof (proj1 tiny_spec). revert L D R. unfold rounds. split_Rabs; lra. Qed.

Lemma lifted_spec r x : finite (r + leeway r) -> (finite r -> rounds r x) -> x <= exact (r + leeway r).
Proof. intros (F & L%leeway_spec & D)%sum_rounds R. specialize (R F). pose proof (proj1 tiny_spec). revert L D R. unfold rounds. split_Rabs; lra. Qed.

(** A float is at most, or at least, a real. A NaN says nothing. *)
Definition under (l : f64) x := l = nan \/ finite l /\ exact l <= x.
Definition over (h : f64) x := h = nan \/ finite h /\ x <= exact h.

Lemma under_opp h x : over h x -> under (- h) (- x).
Proof. intros [->|[F L]]; [now left|right]. destruct (opp_exact h) as [-> ->]. split; [easy|lra]. Qed.

Lemma over_opp l x : under l x -> over (- l) (- x).
Proof. intros [->|[F L]]; [now left|right]. destruct (opp_exact l) as [-> ->]. split; [easy|lra]. Qed.

Lemma under_exact c : finite c -> under c (exact c) /\ over c (exact c).
Proof. split; right; split; easy || lra. Qed.

Lemma compare_chain a b x y : over a x -> under b y -> ((a <? b)%float = true -> x < y) /\ ((a =<? b)%float = true -> x <= y).
Proof.
  unfold float_leb. rewrite ltb_equiv, eqb_equiv. intros [->|[A X]]; [easy|].
  intros [->|[B Y]]; [change (Prim2B nan) with (B754_nan (prec := prec) (emax := emax)); now destruct (Prim2B a)|].
  rewrite (proj1 (as_flocq _)) in A. rewrite (proj1 (as_flocq _)) in B. rewrite Bltb_correct, Beqb_correct, <- !(proj2 (as_flocq _)) by easy.
  destruct (Rlt_bool_spec (exact a) (exact b)), (Req_bool_spec (exact a) (exact b)); split; easy || lra.
Qed.
