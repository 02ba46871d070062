(** Interval arithmetic on binary64, from the Interval library, behind a small interface.

    [has X x] says that the real [x] is in [X]. Every operation encloses Coq's total function of that
    name, and gives the whole line where it cannot. Domains are tested apart. *)

From Coq Require Import Floats QArith Qreals.
From Interval Require Import Xreal Basic Interval.Interval Float.Primitive_ops Interval.Float_full Interval.Float.
From Tubecert Require Export Calculus.
Close Scope Q_scope.

Module F := PrimitiveFloat.
Module I := FloatIntervalFull F.

Definition iv := I.type.
Definition f64 := PrimFloat.float.
Bind Scope float_scope with f64.
Definition precision := F.PtoP 53.
Definition has (X : iv) (x : R) := contains (I.convert X) (Xreal x).

(** The value of a float. That of an infinity or a NaN is 0, and is never relied on. *)
Definition exact (x : f64) : R := proj_val (F.toX x).

Definition anything : iv := Inan.
Definition point (x : f64) : iv := if F.real x then Ibnd x x else Inan.
Definition low (X : iv) : f64 := I.lower X.
Definition high (X : iv) : f64 := I.upper X.
Definition iZ : Z -> iv := I.fromZ precision.
Definition i0 := iZ 0.
Definition i1 := iZ 1.
Definition i2 := iZ 2.
Definition ipi : iv := I.pi precision.
Definition ineg : iv -> iv := I.neg.
Definition iadd : iv -> iv -> iv := I.add precision.
Definition isub : iv -> iv -> iv := I.sub precision.
Definition imul : iv -> iv -> iv := I.mul precision.
Definition idiv : iv -> iv -> iv := I.div precision.
Definition isqr : iv -> iv := I.sqr precision.
Definition isqrt : iv -> iv := I.sqrt precision.
Definition iabs : iv -> iv := I.abs.
Definition ipow : iv -> Z -> iv := I.power_int precision.
Definition iexp : iv -> iv := I.exp precision.
Definition iln : iv -> iv := I.ln precision.
Definition iatan : iv -> iv := I.atan precision.
Definition near_cos : iv -> iv := I.cos precision.
Definition near_tan : iv -> iv := I.tan precision.
Definition hull : iv -> iv -> iv := I.join.
Definition meet : iv -> iv -> iv := I.meet.
Definition is_positive (X : iv) := match I.sign_strict X with Xgt => true | _ => false end.
Definition is_number (x : f64) := F.real x.
Definition float_le (x y : f64) := match F.cmp x y with Xlt | Xeq => F.real x && F.real y | _ => false end%bool.

(** The whole part of a float that is not negative. It is only a guess. *)
Definition whole_part (x : f64) : Z :=
  match Prim2SF x with S754_finite false m e => Z.shiftl (Zpos m) e | _ => 0%Z end.

Declare Scope iv_scope.
Delimit Scope iv_scope with iv.
Bind Scope iv_scope with iv.
Infix "+" := iadd : iv_scope.
Infix "-" := isub : iv_scope.
Infix "*" := imul : iv_scope.
Infix "/" := idiv : iv_scope.
Notation "- X" := (ineg X) : iv_scope.

Lemma has_anything x : has anything x.
Proof. easy. Qed.

Lemma has_or_undefined X v x : contains (I.convert X) v -> v = Xnan \/ v = Xreal x -> has X x.
Proof. unfold has. intros H [-> | ->]; [|easy]. now destruct (I.convert X). Qed.

Lemma has_between X a b x : has X a -> has X b -> a <= x <= b -> has X x.
Proof. unfold has. destruct (I.convert X) as [|[|l] [|u]]; simpl; intros; try easy; split; (easy || lra). Qed.

Lemma number_exact x : F.real x = true -> F.toX x = Xreal (exact x) /\ F.classify x = Sig.Freal.
Proof.
  intros H. split; [rewrite F.real_correct in H; unfold exact; now destruct (F.toX x)|].
  rewrite F.classify_correct in H. now destruct (F.classify x).
Qed.

Lemma has_ends l u x : F.real l = true -> F.real u = true -> has (Ibnd l u) x <-> exact l <= x <= exact u.
Proof.
  intros [El Cl]%number_exact [Eu Cu]%number_exact. unfold has, I.convert.
  change I.F.valid_lb with F.valid_lb. change I.F.valid_ub with F.valid_ub. change I.F.toX with F.toX.
  now rewrite F.valid_lb_correct, F.valid_ub_correct, Cl, Cu, El, Eu.
Qed.

Lemma has_point x : has (point x) (exact x).
Proof. unfold point. destruct (F.real x) eqn:E; [|easy]. apply has_ends; auto. lra. Qed.

Lemma below_high X x : is_number (high X) = true -> has X x -> x <= exact (high X).
Proof.
  intros [E _]%number_exact H. pose proof (I.upper_correct X (ex_intro _ x H)) as U.
  change (F.toX (high X) = Xupper (I.convert X)) in U. rewrite E in U. unfold has in H.
  destruct (I.convert X); [easy|]. simpl in U. subst. apply H.
Qed.

Lemma above_low X x : is_number (low X) = true -> has X x -> exact (low X) <= x.
Proof.
  intros [E _]%number_exact H. pose proof (I.lower_correct X (ex_intro _ x H)) as U.
  change (F.toX (low X) = Xlower (I.convert X)) in U. rewrite E in U. unfold has in H.
  destruct (I.convert X); [easy|]. simpl in U. subst. apply H.
Qed.

Lemma float_le_spec x y : float_le x y = true -> is_number x = true /\ is_number y = true /\ exact x <= exact y.
Proof.
  unfold float_le, is_number. intros H. assert (N : F.real x = true /\ F.real y = true).
  { apply andb_prop. now destruct (F.cmp x y). }
  repeat split; try easy. destruct N as [[Ex Cx]%number_exact [Ey Cy]%number_exact].
  rewrite F.cmp_correct, Cx, Cy, Ex, Ey in H. unfold Xcmp in H.
  destruct (Raux.Rcompare_spec (exact x) (exact y)); (lra || easy).
Qed.

Definition is_finite_iv X := float_le (low X) (high X).

Lemma finite_spec X : is_finite_iv X = true ->
  exact (low X) <= exact (high X) /\ forall x, has X x <-> exact (low X) <= x <= exact (high X).
Proof. intros (L & U & H)%float_le_spec. split; [easy|]. destruct X; [easy|]. intros. now apply has_ends. Qed.

(** One number that is at least all of [X]. *)
Definition upper X := point (high X).

Definition ceiling X x := Rmax x (exact (high X)).

Lemma has_upper X x : has X x -> has (upper X) (ceiling X x).
Proof.
  intros H. destruct (F.real (high X)) eqn:E; [|unfold upper, point; now rewrite E].
  unfold ceiling. rewrite Rmax_right by now apply below_high. apply has_point.
Qed.

Lemma positive_spec X x : is_positive X = true -> has X x -> 0 < x.
Proof.
  unfold is_positive. pose proof (I.sign_strict_correct X) as S. destruct (I.sign_strict X); try easy.
  intros _ H. apply (S _ H).
Qed.

Lemma has_Z k : has (iZ k) (IZR k). Proof. apply I.fromZ_correct. Qed.
Lemma has_0 : has i0 0. Proof. apply has_Z. Qed.
Lemma has_1 : has i1 1. Proof. apply has_Z. Qed.
Lemma has_2 : has i2 2. Proof. apply has_Z. Qed.
Lemma has_pi : has ipi PI. Proof. apply I.pi_correct. Qed.

Section Operations.
Variables (X Y : iv) (x y : R).
Hypotheses (Hx : has X x) (Hy : has Y y).

Lemma has_neg : has (- X) (- x). Proof. exact (I.neg_correct _ _ Hx). Qed.
Lemma has_add : has (X + Y) (x + y). Proof. exact (I.add_correct _ _ _ _ _ Hx Hy). Qed.
Lemma has_sub : has (X - Y) (x - y). Proof. exact (I.sub_correct _ _ _ _ _ Hx Hy). Qed.
Lemma has_mul : has (X * Y) (x * y). Proof. exact (I.mul_correct _ _ _ _ _ Hx Hy). Qed.
Lemma has_abs : has (iabs X) (Rabs x). Proof. exact (I.abs_correct _ _ Hx). Qed.
Lemma has_exp : has (iexp X) (exp x). Proof. exact (I.exp_correct _ _ _ Hx). Qed.
Lemma has_atan : has (iatan X) (atan x). Proof. exact (I.atan_correct _ _ _ Hx). Qed.
Lemma has_near_cos : has (near_cos X) (cos x). Proof. exact (I.cos_correct _ _ _ Hx). Qed.
Lemma has_sqrt : has (isqrt X) (sqrt x). Proof. exact (I.sqrt_correct _ _ _ Hx). Qed.
Lemma has_hull_l : has (hull X Y) x. Proof. apply I.join_correct. now left. Qed.
Lemma has_hull_r : has (hull X Y) y. Proof. apply I.join_correct. now right. Qed.

Lemma has_sqr : has (isqr X) (x ^ 2).
Proof. rewrite <- Rsqr_pow2. exact (I.sqr_correct _ _ _ Hx). Qed.

Lemma has_div : has (X / Y) (x / y).
Proof. apply (has_or_undefined _ _ _ (I.div_correct precision _ _ _ _ Hx Hy)). cbn. unfold Xdiv'. case is_zero; auto. Qed.

Lemma has_ln : has (iln X) (ln x).
Proof. apply (has_or_undefined (iln X) (Xln' x)); [exact (I.ln_correct precision X (Xreal x) Hx)|]. unfold Xln'. case Xreal.is_positive; auto. Qed.

Lemma has_near_tan : has (near_tan X) (tan x).
Proof. apply (has_or_undefined (near_tan X) (Xtan' x)); [exact (I.tan_correct precision X (Xreal x) Hx)|]. unfold Xtan'. case is_zero; auto. Qed.

Lemma has_pow k : has (ipow X k) (powerRZ x k).
Proof. apply (has_or_undefined _ _ _ (I.power_int_correct precision k _ _ Hx)). destruct k; cbn; auto. case is_zero; auto. Qed.
End Operations.

Lemma has_meet X Y x : has X x -> has Y x -> has (meet X Y) x.
Proof. apply I.meet_correct. Qed.

Global Opaque has exact anything point low high iZ i0 i1 i2 ipi ineg iadd isub imul idiv isqr isqrt iabs ipow iexp iln
  iatan near_cos near_tan hull meet is_positive is_number float_le is_finite_iv upper whole_part.
