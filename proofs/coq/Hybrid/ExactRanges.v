(** The range of a term on a box, in rational arithmetic. It is slow, and serves for a bound with no slack, which any rounding would break. *)

From Coq Require Import Qminmax.
From Tubecert Require Export Signs Repetition.

(** [None] is the whole line. *)
Definition fractions := option (Q * Q).
Definition between (A : fractions) x := if A is Some (a, b) then Q2R a <= x <= Q2R b else True.

Definition fractions_of (X : iv) : fractions := require is_finite_iv X; Some (fraction_of (low X), fraction_of (high X)).
Definition rounded_out (A : fractions) : iv := if A is Some (a, b) then hull (iQ a) (iQ b) else anything.
Definition just (q : Q) : fractions := Some (q, q).

Definition qopposite (A : fractions) : fractions := do (a, b) <- A; Some (- b, - a)%Q.
Definition qplus (A B : fractions) : fractions := do (a, b) <- A; do (c, d) <- B; Some (Qred (a + c), Qred (b + d)).
Definition qtimes (A B : fractions) : fractions := do (a, b) <- A; do (c, d) <- B;
  let of_all pick := Qred (pick (pick (a * c) (a * d)) (pick (b * c) (b * d)))%Q in Some (of_all Qmin, of_all Qmax).
Definition qinverse (A : fractions) : fractions := do (a, b) <- A; require negb (Qle_bool (a * b) 0); Some (/ b, / a)%Q.
Definition qlarger (A B : fractions) : fractions := do (a, b) <- A; do (c, d) <- B; Some (Qmax a c, Qmax b d).
Definition qmeet (A B : fractions) : fractions :=
  match A, B with Some (a, b), Some (c, d) => Some (Qmax a c, Qmin b d) | None, V | V, None => V end.
Definition qsize A := qlarger (qlarger A (qopposite A)) (just 0).

Fixpoint qraised A (k : nat) := if k is S k then qtimes A (qraised A k) else just 1.

(** An odd power is that of the part above 0, less that of the part below. *)
Definition qpower A (k : positive) : fractions := require (k <=? 64)%positive; let raised B := qraised B (Pos.to_nat k) in
  if Z.even (Zpos k) then raised (qsize A) else qplus (raised (qlarger A (just 0))) (qopposite (raised (qlarger (qopposite A) (just 0)))).

(** A point on the graph of a rising function, near the argument [q]. *)
Definition landmark F (q : Q) : option (Q * Q) :=
  match F with
  | Named Exp => Some (0, 1)
  | Named Ln => Some (1, 0)
  | Named Sqrt => let r := Qmax 0 (fraction_of (PrimFloat.sqrt (middle (iQ q)))) in Some (r * r, r)
  | _ => None
  end%Q.

(** [B] holds the function's values on [A]. *)
Definition by_landmarks F (A B : fractions) : fractions := do (a, b) <- A; do (c, d) <- B;
  Some (if landmark F a is Some (x, y) then if Qle_bool x a then Qmax y c else c else c,
        if landmark F b is Some (x, y) then if Qle_bool b x then Qmin y d else d else d).

Definition qimage F (A : fractions) : fractions :=
  match F with
  | Whole (Zpos k) => qpower A k
  | Whole (Zneg k) => qinverse (qpower A k)
  | _ => let plain := fractions_of (signed_image F (rounded_out A)) in
      if F is Named (Sin | Cos | Tanh) then qmeet plain (Some (-1, 1)%Q) else by_landmarks F A plain
  end.

Definition qbend k A B :=
  match k with Larger => qlarger A B | Smaller => qopposite (qlarger (qopposite A) (qopposite B)) | Apart => qsize (qplus A (qopposite B)) end.

Fixpoint exact_fixed (box : variable -> iv) (e : expr) : fractions :=
  let go := exact_fixed box in let plainly _ := do X <- fixed_range box e; fractions_of X in
  match e with
  | Number x => just (exactly x)
  | Neg a => qopposite (go a)
  | Binary Plus a b => qplus (go a) (go b)
  | Binary Minus a b => qplus (go a) (qopposite (go b))
  | Binary Times a b => qtimes (go a) (go b)
  | Binary Over a b => qtimes (go a) (qinverse (go b))
  | Binary Pow a b => if whole b is Some k then qimage (Whole k) (go a) else plainly tt
  | Binary Min a b => qbend Smaller (go a) (go b)
  | Binary Max a b => qbend Larger (go a) (go b)
  | Apply Abs a => qsize (go a)
  | Apply f a => qimage (Named f) (go a)
  | _ => plainly tt
  end.

Fixpoint exact_term (box : variable -> iv) (t : tm) : fractions :=
  let go := exact_term box in
  match t with
  | Fixed e => exact_fixed box e
  | Leaf x => fractions_of (box x)
  | Negated a => qopposite (go a)
  | Summed a b => qplus (go a) (go b)
  | Multiplied a b => qtimes (go a) (go b)
  | Divided a b => qtimes (go a) (qinverse (go b))
  | Applied F a => qimage F (go a)
  | Bent k a b => qbend k (go a) (go b)
  end.

(** The term is at most [Limit] on the box if [upper], and otherwise at least it. That is tried only if floats miss it by little. *)
Definition is_exactly_on_side (box : variable -> iv) (t : tm) (upper : bool) (Limit : iv) :=
  let is_near X := (high (if upper then X - Limit else Limit - X)%iv <? 0x1p-24 * (1 + high (iabs X)))%float in
  (if inspect false box t is Some X then is_near X else false) &&
  if (exact_term box t, fractions_of Limit) is (Some (a, b), Some (c, d)) then if upper then Qle_bool b c else Qle_bool d a else false.

(** * Each operation encloses its real one *)

Lemma at_most_real a b : Qle_bool a b = true -> Q2R a <= Q2R b.
Proof. now intros ?%Qle_bool_imp_le%Qle_Rle. Qed.

Lemma real_extremes a b : Q2R (Qmax a b) = Rmax (Q2R a) (Q2R b) /\ Q2R (Qmin a b) = Rmin (Q2R a) (Q2R b).
Proof.
  unfold Qmax, Qmin, GenericMinMax.gmax, GenericMinMax.gmin, Rmax, Rmin.
  destruct (Qcompare_spec a b) as [H%Qeq_eqR|H%Qlt_Rlt|H%Qlt_Rlt], (Rle_dec (Q2R a) (Q2R b)); lra.
Qed.

Ltac in_reals := cbn [between]; repeat rewrite ?red_value, ?(fun a b => proj1 (real_extremes a b)), ?(fun a b => proj2 (real_extremes a b)),
  ?Q2R_plus, ?Q2R_mult, ?Q2R_opp, ?RMicromega.Q2R_0, ?RMicromega.Q2R_1.
Ltac by_cases := unfold Rmax, Rmin; repeat destruct Rle_dec; lra.

Lemma between_eq A x y : between A x -> x = y -> between A y.
Proof. now intros H <-. Qed.

Lemma between_of X x : has X x -> between (fractions_of X) x.
Proof. intros H. unfold fractions_of. destruct (is_finite_iv X) eqn:F; [|easy]. cbn [between]. rewrite !fraction_exact. now apply (finite_spec _ F). Qed.

Lemma has_rounded_out A x : between A x -> has (rounded_out A) x.
Proof. destruct A as [[a b]|]; [|intros; apply has_anything]. apply has_between; [apply has_hull_l|apply has_hull_r]; apply has_Q. Qed.

Lemma between_zero : between (just 0) 0.
Proof. unfold just. in_reals. lra. Qed.

Lemma between_opposite A x : between A x -> between (qopposite A) (- x).
Proof. destruct A as [[a b]|]; [cbn [qopposite]; in_reals; lra|easy]. Qed.

Section Two.
Variables (A B : fractions) (x y : R).

Lemma between_plus : between A x -> between B y -> between (qplus A B) (x + y).
Proof. destruct A as [[a b]|], B as [[c d]|]; try exact (fun _ _ => I). cbn [qplus]. in_reals. lra. Qed.

Lemma between_times : between A x -> between B y -> between (qtimes A B) (x * y).
Proof.
  destruct A as [[a b]|], B as [[c d]|]; try exact (fun _ _ => I). cbn [qtimes]. in_reals. intros X Y.
  assert (Ends : forall k l h z, l <= z <= h -> Rmin (k * l) (k * h) <= k * z <= Rmax (k * l) (k * h))
    by (intros k l h z H; unfold Rmin, Rmax; destruct (Rle_dec 0 k), (Rle_dec (k * l) (k * h)); nra).
  pose proof (Ends y _ _ _ X) as Z. pose proof (Ends (Q2R a) _ _ _ Y) as Low. pose proof (Ends (Q2R b) _ _ _ Y) as High. rewrite !(Rmult_comm y) in Z.
  revert Low High Z.
  generalize (Rmin (Q2R a * Q2R c) (Q2R a * Q2R d)), (Rmin (Q2R b * Q2R c) (Q2R b * Q2R d)),
    (Rmax (Q2R a * Q2R c) (Q2R a * Q2R d)), (Rmax (Q2R b * Q2R c) (Q2R b * Q2R d)).
  intros ? ? ? ?. by_cases.
Qed.

Lemma between_larger : between A x -> between B y -> between (qlarger A B) (Rmax x y).
Proof. destruct A as [[a b]|], B as [[c d]|]; try exact (fun _ _ => I). cbn [qlarger]. in_reals. by_cases. Qed.

Lemma between_meet : between A x -> between B x -> between (qmeet A B) x.
Proof. destruct A as [[a b]|], B as [[c d]|]; auto. cbn [qmeet]. in_reals. by_cases. Qed.
End Two.

Lemma between_inverse A x : between A x -> between (qinverse A) (/ x).
Proof.
  destruct A as [[a b]|]; [cbn [qinverse]|easy]. destruct (Qle_bool _ _) eqn:Sign; [easy|]. rewrite <- not_true_iff_false, Qle_bool_iff in Sign.
  apply Qnot_le_lt, Qlt_Rlt in Sign. revert Sign. cbn [negb]. in_reals. intros Sign H.
  rewrite !Q2R_inv by (intros Z%Qeq_eqR; rewrite RMicromega.Q2R_0 in Z; nra). destruct (Rlt_dec 0 (Q2R a)); [split; apply Rinv_le_contravar; lra|].
  assert (Q2R b < 0) by nra. split; apply Ropp_le_cancel; rewrite <- !Rinv_opp; apply Rinv_le_contravar; lra.
Qed.

#[local] Hint Resolve between_of between_zero between_opposite between_plus between_times between_larger between_inverse : core.
Ltac between_as := eapply between_eq; [solve [eauto 9]|].
Local Opaque between qopposite qplus qtimes qinverse qlarger just fractions_of.

Lemma between_size A x : between A x -> between (qsize A) (Rabs x).
Proof. intros H. unfold qsize. between_as. unfold Rabs. destruct Rcase_abs; by_cases. Qed.

Lemma between_bend k A B x y : between A x -> between B y -> between (qbend k A B) (bend k x y).
Proof. intros X Y. destruct k; cbn [qbend bend]; [auto|between_as; by_cases|apply between_size; unfold Rminus; auto]. Qed.

Lemma between_power A k x : between A x -> between (qpower A k) (x ^ Pos.to_nat k).
Proof.
  Local Transparent between just. intros H. unfold qpower. destruct (k <=? 64)%positive; [|exact I].
  assert (Raised : forall B y, between B y -> between (qraised B (Pos.to_nat k)) (y ^ Pos.to_nat k)).
  { intros B y Y. induction (Pos.to_nat k); [unfold qraised, just; in_reals; simpl; lra|now apply between_times]. }
  Local Opaque between just. pose proof (power_of_opposite x (Zpos k)) as Opposite. cbn [powerRZ] in Opposite. pose proof (pow_i _ (Pos2Nat.is_pos k)) as Zero.
  pose proof (between_size _ _ H). destruct (Z.even _); between_as; [unfold Rabs; destruct Rcase_abs; lra|]. unfold Rmax.
  destruct (Rle_dec x 0), (Rle_dec (- x) 0); try lra. replace x with 0 by lra. lra.
Qed.

Lemma landmark_spec F q a b x : landmark F q = Some (a, b) -> (Q2R a <= x -> Q2R b <= act F x) /\ (x <= Q2R a -> act F x <= Q2R b).
Proof.
  destruct F as [| |[]]; try discriminate; cbn [landmark act apply_function]; cbv zeta.
  - generalize (fraction_of (PrimFloat.sqrt (middle (iQ q)))). intros r [= <- <-]. in_reals. pose proof (sqrt_square _ (Rmax_l 0 (Q2R r))) as Root.
    split; intros L%sqrt_le_1_alt; lra.
  - intros [= <- <-]. in_reals. rewrite <- exp_0. split; apply Raux.exp_le.
  - intros [= <- <-]. in_reals. destruct (Rlt_dec 0 x) as [P|N]; [rewrite <- ln_1; split; apply ln_le; lra|]. unfold ln. destruct Rlt_dec; [contradiction|lra].
Qed.

Lemma between_image F A x : between A x -> between (qimage F A) (act F x).
Proof.
  intros H. pose proof (between_of _ _ (has_signed_image F _ _ (has_rounded_out _ _ H))) as Plain. cbn [derivative] in Plain. unfold qimage.
  revert Plain. generalize (fractions_of (signed_image F (rounded_out A))). intros B Plain. cbv zeta.
  Local Transparent between. assert (M : between (by_landmarks F A B) (act F x)).
  { unfold by_landmarks. destruct A as [[a b]|], B as [[c d]|]; try exact I. cbn [between] in *.
    split; (destruct (landmark F _) as [[p q]|] eqn:E; [apply (landmark_spec _ _ _ _ x) in E|lra]); (destruct (Qle_bool _ _) eqn:L; [apply at_most_real in L|lra]);
      in_reals; by_cases. }
  assert (Unit : -1 <= act F x <= 1 -> between (qmeet B (Some (-1, 1)%Q)) (act F x)) by (intros; apply between_meet; [easy|cbn [between]; unfold Q2R; simpl; lra]).
  destruct F as [[|k|k]| |[]]; try exact M; [now apply between_power|now apply between_inverse, between_power|apply Unit..];
    [apply SIN_bound|apply COS_bound|]. cbn [act apply_function]. rewrite tanh_by_exp. pose proof (exp_pos (2 * x)).
  enough (0 <= 2 / (exp (2 * x) + 1) <= 2) by lra. split; [apply Rle_div_r|apply Rle_div_l]; lra.
Qed.

Section Box.
Variables (box : variable -> iv) (v : variable -> R).
Hypothesis inside_box : forall x, has (box x) (v x).

Lemma exact_fixed_spec e : between (exact_fixed box e) (evaluated v (Fixed e)).
Proof.
  assert (Plainly : forall e, between (do X <- fixed_range box e; fractions_of X) (evaluated v (Fixed e))).
  { intros a. destruct (fixed_range box a) eqn:E; [|exact I]. now apply between_of, (fixed_range_spec _ _ _ _ (fun i => inside_box (Input i)) E). }
  unfold evaluated in *. cbn [term_value] in *. Local Transparent just.
  induction e as [x| | |a IH|[] a Ha b Hb|f a Ha]; cbn [exact_fixed]; try apply Plainly; try (cbn [value]; unfold Rminus, Rdiv; solve [auto]).
  - split; apply Rle_refl.
  - specialize (Plainly (Binary Pow a b)). cbn [value] in *. destruct (whole b) as [k|]; [exact (between_image (Whole k) _ _ Ha)|exact Plainly].
  - exact (between_bend Smaller _ _ _ _ Ha Hb).
  - pose proof (between_image (Named f) _ _ Ha) as Image. destruct f; try exact Image. now apply between_size.
Qed.

Lemma exact_term_spec t : between (exact_term box t) (evaluated v t).
Proof.
  induction t; [apply exact_fixed_spec|..]; unfold evaluated in *; cbn [exact_term term_value derivative]; unfold Rdiv; auto using between_image, between_bend.
Qed.

Theorem exactly_on_side_spec t (upper : bool) Limit level : is_exactly_on_side box t upper Limit = true -> has Limit level ->
  (if upper then 1 else -1) * (evaluated v t - level) <= 0.
Proof.
  intros [_ H]%andb_prop L%between_of. pose proof (exact_term_spec t) as X.
  destruct (exact_term _ _) as [[a b]|], (fractions_of Limit) as [[c d]|]; try discriminate.
  cbn [between] in *. destruct upper; apply at_most_real in H; lra.
Qed.
End Box.
