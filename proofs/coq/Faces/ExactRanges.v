(** Encloses a term with rational ends. It is slow, but does not round, so it serves where a bound is met exactly, as in [0.5 - x + w] at [x = 1]. *)

From Coq Require Import Qminmax.
From Tubecert Require Export Expansion Bisect.

Definition qrange := option (Q * Q).
Definition qhas (X : qrange) (x : R) := forall a b, X = Some (a, b) -> Q2R a <= x <= Q2R b.

Definition qrange_of (X : iv) : qrange := require is_finite_iv X; Some (fraction_of (low X), fraction_of (high X)).
Definition qopp (X : qrange) : qrange := do (a, b) <- X; Some (- b, - a)%Q.
Definition qsum (X Y : qrange) : qrange := do (a, b) <- X; do (c, d) <- Y; Some (Qred (a + c), Qred (b + d))%Q.
Definition qlarger (X Y : qrange) : qrange := do (a, b) <- X; do (c, d) <- Y; Some (Qmax a c, Qmax b d).
Definition qproduct (X Y : qrange) : qrange := do (a, b) <- X; do (c, d) <- Y;
  Some (Qred (Qmin (Qmin (a * c) (a * d)) (Qmin (b * c) (b * d))), Qred (Qmax (Qmax (a * c) (a * d)) (Qmax (b * c) (b * d))))%Q.
Definition qinverse (X : qrange) : qrange := do (a, b) <- X; require negb (Qle_bool (a * b) 0); Some (/ b, / a)%Q.
Fixpoint qpower (X : qrange) (k : nat) : qrange := if k is S k then qproduct X (qpower X k) else Some (1, 1)%Q.

Lemma larger_value a b : Q2R (Qmax a b) = Rmax (Q2R a) (Q2R b).
Proof. destruct (Q.max_spec_le a b) as [[L%Qle_Rle ->%Qeq_eqR]|[L%Qle_Rle ->%Qeq_eqR]]; [now rewrite Rmax_right|now rewrite Rmax_left]. Qed.

Lemma smaller_value a b : Q2R (Qmin a b) = Rmin (Q2R a) (Q2R b).
Proof. destruct (Q.min_spec_le a b) as [[L%Qle_Rle ->%Qeq_eqR]|[L%Qle_Rle ->%Qeq_eqR]]; [now rewrite Rmin_left|now rewrite Rmin_right]. Qed.

Lemma qhas_pair a b x : qhas (Some (a, b)) x <-> Q2R a <= x <= Q2R b.
Proof. split; [auto|now intros H ? ? [= <- <-]]. Qed.

Lemma qhas_of X x : has X x -> qhas (qrange_of X) x.
Proof. unfold qrange_of. destruct (is_finite_iv X) eqn:F; [|easy]. intros H. apply qhas_pair. rewrite !fraction_exact. now apply finite_spec. Qed.

Lemma qhas_opp X x : qhas X x -> qhas (qopp X) (- x).
Proof. destruct X as [[a b]|]; [|easy]. intros H%qhas_pair. apply qhas_pair. rewrite !Q2R_opp. lra. Qed.

Lemma qhas_sum X Y x y : qhas X x -> qhas Y y -> qhas (qsum X Y) (x + y).
Proof.
  destruct X as [[a b]|], Y as [[c d]|]; try easy. intros H%qhas_pair K%qhas_pair. apply qhas_pair. rewrite !red_value, !Q2R_plus. lra.
Qed.

Lemma qhas_larger X Y x y : qhas X x -> qhas Y y -> qhas (qlarger X Y) (Rmax x y).
Proof.
  destruct X as [[a b]|], Y as [[c d]|]; try easy. intros H%qhas_pair K%qhas_pair. apply qhas_pair. rewrite !larger_value.
  unfold Rmax. repeat destruct Rle_dec; lra.
Qed.

Lemma qhas_product X Y x y : qhas X x -> qhas Y y -> qhas (qproduct X Y) (x * y).
Proof.
  destruct X as [[a b]|], Y as [[c d]|]; try easy. intros H%qhas_pair K%qhas_pair. apply qhas_pair.
  rewrite !red_value, !smaller_value, !larger_value, !Q2R_mult.
  assert (Side : forall k, Rmin (k * Q2R c) (k * Q2R d) <= k * y <= Rmax (k * Q2R c) (k * Q2R d)) by (intros k; unfold Rmin, Rmax; destruct Rle_dec, (Rle_dec 0 k); nra).
  pose proof (Side (Q2R a)). pose proof (Side (Q2R b)). clear Side. rewrite Rmax_Rle, <- (Ropp_involutive (Rmin (Rmin _ _) _)), Ropp_Rmin, <- (Ropp_involutive (x * y)) at 1.
  split; [apply Ropp_le_contravar, Rmax_Rle|]; destruct (Rle_dec 0 y); [left|right|right|left]; nra.
Qed.

Lemma qhas_inverse X x : qhas X x -> qhas (qinverse X) (/ x).
Proof.
  destruct X as [[a b]|]; [|easy]. intros H%qhas_pair. cbn [qinverse]. destruct (Qle_bool _ _) eqn:E; [easy|]. apply qhas_pair.
  assert (P : 0 < Q2R a * Q2R b) by (rewrite <- Q2R_mult, <- RMicromega.Q2R_0; apply Qlt_Rlt, Qnot_le_lt; intros L%Qle_bool_iff; congruence).
  rewrite !Q2R_inv by (intros Z%Qeq_eqR; rewrite Z, RMicromega.Q2R_0 in P; lra). destruct (Rlt_dec 0 (Q2R a)); [split; apply Rinv_le_contravar; lra|].
  split; apply Ropp_le_cancel; rewrite <- !Rinv_opp; apply Rinv_le_contravar; nra.
Qed.

Lemma qhas_power X x k : qhas X x -> qhas (qpower X k) (x ^ k).
Proof. intros H. induction k; [apply qhas_pair; rewrite RMicromega.Q2R_1; simpl; lra|now apply qhas_product]. Qed.

(** The same for a part that no state, constant or disturbance enters. [rounded] encloses what has no rational ends. *)
Fixpoint fixed_qrange (rounded : expr -> qrange) (e : expr) : qrange :=
  let go := fixed_qrange rounded in
  match e with
  | Number x => Some (exactly x, exactly x)
  | Neg a => qopp (go a)
  | Binary Plus a b => qsum (go a) (go b)
  | Binary Minus a b => qsum (go a) (qopp (go b))
  | Binary Times a b => qproduct (go a) (go b)
  | Binary Over a b => qproduct (go a) (qinverse (go b))
  | _ => rounded e
  end.

Fixpoint exact_range (box : variable -> iv) (t : tm) : qrange :=
  let go := exact_range box in let rounded t := do X <- inspect false box t; qrange_of X in
  match t with
  | Fixed e => fixed_qrange (fun e => rounded (Fixed e)) e
  | Negated a => qopp (go a)
  | Summed a b => qsum (go a) (go b)
  | Multiplied a b => qproduct (go a) (go b)
  | Divided a b => qproduct (go a) (qinverse (go b))
  | Applied (Whole (Zpos k)) a => if (k <=? 8)%positive then qpower (go a) (Pos.to_nat k) else rounded t
  | Bent Larger a b => qlarger (go a) (go b)
  | Bent Smaller a b => qopp (qlarger (qopp (go a)) (qopp (go b)))
  | _ => rounded t
  end.

Theorem exact_range_spec box v t : (forall y, has (box y) (v y)) -> qhas (exact_range box t) (evaluated v t).
Proof.
  intros Box. assert (Rounded : forall t, qhas (do X <- inspect false box t; qrange_of X) (evaluated v t)).
  { intros u. destruct (inspect false box u) eqn:E; [|easy]. now apply qhas_of, (inspect_spec _ _ _ _ Box _ E). }
  induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a IH|k a IHa b IHb]; cbn [exact_range].
  - induction e as [x| | |a IH|[] a IHa b IHb|f a _]; cbn [fixed_qrange]; try apply Rounded; [apply qhas_pair; split; apply Rle_refl|now apply qhas_opp|..].
    + now apply qhas_sum.
    + now apply qhas_sum, qhas_opp.
    + now apply qhas_product.
    + now apply qhas_product, qhas_inverse.
  - apply Rounded.
  - now apply qhas_opp.
  - now apply qhas_sum.
  - now apply qhas_product.
  - now apply qhas_product, qhas_inverse.
  - destruct F as [[|k|]| |]; try apply Rounded. destruct (k <=? 8)%positive; [now apply qhas_power|apply Rounded].
  - destruct k; [now apply qhas_larger| |apply Rounded]. change (evaluated v (Bent Smaller a b)) with (Rmin (evaluated v a) (evaluated v b)).
    rewrite <- (Ropp_involutive (Rmin _ _)), Ropp_Rmin. now apply qhas_opp, qhas_larger; apply qhas_opp.
Qed.

(** In the slice of [L], the term is at most [level] if [upper], and otherwise at least that. *)
Definition is_exactly_within (K : legend) (A : arena) (L : locus) (t : tm) (upper : bool) (level : f64) :=
  let sliced box y := if slice L is Some (j, X) then if nth_error (key_axes K) j is Some z then if variable_eqb z y then meet X (box y) else box y else box y else box y in
  passes_everywhere 64 K A (fun box => if exact_range (sliced box) t is Some (a, b) then if upper then Qle_bool b (fraction_of level) else Qle_bool (fraction_of level) a else false).

Theorem is_exactly_within_spec K G L t upper level p : is_exactly_within K (arena_of G) L t upper level = true -> reads K p -> in_region G p -> in_locus L p ->
  if upper then evaluated (spot_values p) t <= exact level else exact level <= evaluated (spot_values p) t.
Proof.
  unfold is_exactly_within. intros Test Reads Inside [_ Slice]. apply (passes_everywhere_spec _ _ _ _ Reads Inside) in Test as (box & Test & Box).
  destruct (exact_range _ _) as [[a b]|] eqn:E; [|easy]. apply (exact_range_spec _ (spot_values p)) in E.
  - destruct upper; apply Qle_bool_iff, Qle_Rle in Test; rewrite fraction_exact in Test; lra.
  - intros y. destruct (slice L) as [[j X]|]; [|easy]. destruct (nth_error _ _) as [z|] eqn:N; [|easy]. destruct (variable_eqb z y) eqn:Same; [|easy].
    apply variable_eqb_eq in Same as ->. apply has_meet; [|easy]. rewrite (reads_axes _ _ Reads _ _ N). auto.
Qed.
