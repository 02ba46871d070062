(** Tests and sums on intervals, tables, and the tactics that prove an enclosure. *)

From Coq Require Export Floats QArith Qreals Bool List.
From Tubecert Require Export Intervals.
Export ListNotations.
Close Scope Q_scope.
Open Scope R_scope.

Create HintDb has discriminated.
#[export] Hint Constants Opaque : has.
#[export] Hint Resolve has_anything has_point has_Z has_0 has_1 has_2 has_pi has_neg has_add has_sub has_mul has_div
  has_abs has_exp has_atan has_sqrt has_sqr has_ln has_pow has_upper : has.

Lemma has_eq X x y : has X x -> x = y -> has X y.
Proof. now intros H <-. Qed.

(** [enclose] follows the shape of the interval term. [enclose_as] leaves an equation between reals. *)
Ltac enclose := solve [eauto 40 with has nocore].
Ltac enclose_as := eapply has_eq; [enclose|].

(** Splits each hypothesis [a && b = true]. *)
Ltac split_tests := repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H; destruct H end.

(** * Tests *)

Definition is_le X Y := float_le (high X) (low Y).
Definition is_nonzero X := is_positive X || is_positive (- X).

Lemma le_spec X Y x y : is_le X Y = true -> has X x -> has Y y -> x <= y.
Proof. intros (A & B & H)%float_le_spec Hx%below_high Hy%above_low; auto. lra. Qed.

Lemma nonzero_spec X x : is_nonzero X = true -> has X x -> x <> 0.
Proof.
  intros [H|H]%orb_prop Hx; [|apply has_neg in Hx]; pose proof (positive_spec _ _ H Hx); lra.
Qed.

(** [learn H] turns a test [H] that passed into the fact about the reals that its intervals hold. *)
Ltac learn H :=
  cbv beta in H;
  lazymatch type of H with
  | is_le _ _ = true => eapply le_spec in H; [|enclose..]
  | is_positive _ = true => eapply positive_spec in H; [|enclose]
  | is_nonzero _ = true => eapply nonzero_spec in H; [|enclose]
  end.

(** * More operations *)

Definition inat (k : nat) := iZ (Z.of_nat k).
Definition either_sign X := hull (- X) X.
Definition unit_iv := either_sign i1.
Definition one_half := (i1 / i2)%iv.

(** A float near the middle. It is only a guess. *)
Definition middle X : f64 := (0.5 * low X + 0.5 * high X)%float.

(** The exact value of a float, as a fraction. *)
Definition fraction_of (x : f64) : Q :=
  match F.toF x with Basic.Float negative m e => Qred (inject_Z (if negative then Zneg m else Zpos m) * 2 ^ e) | _ => 0%Q end.

Fixpoint is_power_of_two (d : positive) := match d with xH => true | xO d => is_power_of_two d | xI _ => false end.

(** A fraction that is a float, such as 0.25, gives a single point. *)
Definition iQ (q : Q) :=
  let q := Qred q in if (Qden q =? 1)%positive then iZ (Qnum q) else
  let X := (iZ (Qnum q) / iZ (Zpos (Qden q)))%iv in if is_power_of_two (Qden q) && Qeq_bool (fraction_of (middle X)) q then point (middle X) else X.

Local Transparent exact.
Lemma fraction_exact x : Q2R (fraction_of x) = exact x.
Proof.
  unfold fraction_of, exact, F.toX. destruct (F.toF x) as [| |negative m e]; try apply RMicromega.Q2R_0.
  cbn [Basic.FtoX Xreal.proj_val]. rewrite (Qeq_eqR _ _ (Qred_correct _)), Q2R_mult, RMicromega.Q2RpowerRZ, Basic.FtoR_split by now left.
  unfold Defs.F2R, Q2R. rewrite Raux.bpow_powerRZ. cbn [Qnum Qden inject_Z]. rewrite Rinv_1, !Rmult_1_r. now destruct negative.
Qed.
Global Opaque exact.

Lemma has_nat k : has (inat k) (INR k).
Proof. rewrite INR_IZR_INZ. apply has_Z. Qed.

Lemma has_Q q : has (iQ q) (Q2R q).
Proof.
  rewrite <- (Qeq_eqR _ _ (Qred_correct q)). unfold iQ. destruct (Pos.eqb_spec (Qden (Qred q)) 1) as [E|_]; [unfold Q2R; rewrite E; enclose_as; lra|].
  cbv zeta. destruct (_ && _) eqn:E; [|now enclose_as]. apply andb_prop in E as [_ <-%Qeq_bool_eq%Qeq_eqR]. rewrite fraction_exact. apply has_point.
Qed.

Lemma has_either_sign X m x : has X m -> Rabs x <= m -> has (either_sign X) x.
Proof. intros H B%abs_bounds. apply (has_between _ (- m) m); [apply has_hull_l; enclose|now apply has_hull_r|easy]. Qed.

Lemma has_unit x : -1 <= x <= 1 -> has unit_iv x.
Proof. intros. apply (has_either_sign _ 1); [enclose|now apply Rabs_le]. Qed.

Lemma has_half : has one_half (/ 2).
Proof. unfold one_half. enclose_as. lra. Qed.

Lemma has_root X m x : has X m -> x ^ 2 <= m -> has (either_sign (isqrt X)) x.
Proof.
  intros H B. apply (has_either_sign _ (sqrt m)); [enclose|]. rewrite <- sqrt_Rsqr_abs, Rsqr_pow2. now apply sqrt_le_1_alt.
Qed.

Fixpoint isum n (f : nat -> iv) : iv := match n with O => i0 | S m => isum m f + f m end.

Lemma has_sum n F f : (forall i, (i < n)%nat -> has (F i) (f i)) -> has (isum n F) (rsum n f).
Proof. induction n; intros H; simpl; [enclose|apply has_add; auto]. Qed.

#[export] Hint Resolve has_nat has_Q has_half : has.
Global Opaque inat iQ unit_iv one_half middle.

(** * Tables *)

Definition tab {A} n (f : nat -> A) := map f (seq 0 n).
Definition all_below n (f : nat -> bool) := forallb f (seq 0 n).

Lemma tab_length {A} n (f : nat -> A) : length (tab n f) = n.
Proof. unfold tab. now rewrite map_length, seq_length. Qed.

Lemma nth_tab {A} n (f : nat -> A) i d : (i < n)%nat -> nth i (tab n f) d = f i.
Proof. intros. rewrite (nth_indep _ d (f 0%nat)) by now rewrite tab_length. unfold tab. now rewrite map_nth, seq_nth. Qed.

Lemma all_below_spec n f i : all_below n f = true -> (i < n)%nat -> f i = true.
Proof. intros H Hi. apply (proj1 (forallb_forall _ _) H), in_seq. lia. Qed.

Definition float_at (l : list f64) i := nth i l 0%float.
Definition iv_at (l : list iv) i := nth i l anything.

(** The real vector that a list of floats stands for. *)
Definition vector (l : list f64) : vec := fun i => exact (float_at l i).

Lemma has_vector l i : has (point (float_at l i)) (vector l i).
Proof. apply has_point. Qed.

(** A symmetric matrix, stored as the rows of its lower triangle. *)
Definition lower_rows {A} n (f : nat -> nat -> A) := tab n (fun i => tab (S i) (f i)).
Definition entry {A} (d : A) (M : list (list A)) i j := nth (Nat.min i j) (nth (Nat.max i j) M []) d.

Lemma entry_sym {A} (d : A) M i j : entry d M i j = entry d M j i.
Proof. unfold entry. now rewrite Nat.min_comm, Nat.max_comm. Qed.

Lemma entry_rows {A} (P : A -> R -> Prop) d n f M : symmetric n M ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> P (f i j) (M i j)) ->
  forall i j, (i < n)%nat -> (j < n)%nat -> P (entry d (lower_rows n f) i j) (M i j).
Proof.
  intros S H i j Hi Hj. unfold entry, lower_rows. rewrite !nth_tab by lia. destruct (Nat.le_ge_cases i j).
  - rewrite Nat.min_l, Nat.max_r, S by easy. auto.
  - rewrite Nat.min_r, Nat.max_l by easy. auto.
Qed.

Fixpoint map2 {A B C} (f : A -> B -> C) (a : list A) (b : list B) :=
  match a, b with x :: a, y :: b => f x y :: map2 f a b | _, _ => [] end.

(** Plain floats, for guesses. *)
Fixpoint float_of_nat (k : nat) : f64 := match k with O => 0 | S k => float_of_nat k + 1 end.
Definition float_sum (l : list f64) : f64 := fold_left PrimFloat.add l 0%float.
Definition float_max (x y : f64) : f64 := if (x <? y)%float then y else x.
