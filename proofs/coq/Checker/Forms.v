(** Linear forms in the symbols of section 4 of the format, and bounds on them.

    The symbols are numbered: [n] deviations [e_i], [nb] disturbances in the unit ball, and then the rest,
    each with a range and a slope in a table. Every statement is about two states at once, indexed by
    a [bool], so that it covers the rate as well. *)

From Tubecert Require Export Remainders Composition Matrices.

Record form := { nominal : ipoly; linear : list ipoly }.
Definition coefficient F k := poly_at (linear F) k.

Fixpoint vplus (a b : list ipoly) := match a, b with [], _ => b | _, [] => a | P :: a, Q :: b => padd P Q :: vplus a b end.
Definition plain P := {| nominal := P; linear := [] |}.
Definition symbol k := {| nominal := []; linear := repeat [] k ++ [[i1]] |}.
Definition fadd F G := {| nominal := padd (nominal F) (nominal G); linear := vplus (linear F) (linear G) |}.
Definition fmap (f : ipoly -> ipoly) F := {| nominal := f (nominal F); linear := map f (linear F) |}.
Definition fneg := fmap pneg.
Definition fscale P := fmap (fun Q => tmul Q P).
Definition varying F := {| nominal := []; linear := linear F |}.
Definition varies F := if linear F is [] then false else true.
Fixpoint fsum m (f : nat -> form) := if m is S m then fadd (fsum m f) (f m) else plain [].

Definition table := list (iv * iv).
Definition range_of (T : table) k := fst (nth k T (anything, anything)).
Definition slope_of (T : table) k := snd (nth k T (anything, anything)).

(** [E], [O] and [slope] of the format. *)
Record deviation := { on_ellipsoid : iv; on_others : iv; slope : iv }.
Definition deviates D := (on_ellipsoid D + on_others D)%iv.

(** [V]: every value, the nominal one, and all between. *)
Definition span F D := (values_of (nominal F) + hull (deviates D) i0)%iv.

Section Forms.
Variables (n nb : nat) (shape : pmat).

Definition inner F G :=
  psum n (fun i => pmul_lazy (coefficient F i) (fun _ => psum n (fun j => pmul_lazy (coefficient G j) (fun _ => pentry shape i j)))).

Definition deviation_of (T : table) F :=
  let E := either_sign (isqrt (values_of (inner F F))) in
  let sizes := tab (length T) (fun k => values_of (coefficient F (n + nb + k))) in
  let ball := either_sign (isqrt (isum nb (fun k => isqr (values_of (coefficient F (n + k)))))) in
  {| on_ellipsoid := E;
     on_others := ball + isum (length T) (fun k => iv_at sizes k * range_of T k)%iv;
     slope := E + isum (length T) (fun k => iv_at sizes k * slope_of T k)%iv |}.

(** [P(a, b)] of the format. *)
Definition product_values F DF G DG : iv :=
  (values_of (inner F G) + either_sign (on_ellipsoid DF * on_ellipsoid DG)) * one_half
  + on_ellipsoid DF * on_others DG + on_others DF * on_ellipsoid DG + on_others DF * on_others DG.

(** * What they mean, at one instant. [scale] is at most the inverse of the distance between the two states. *)

Variables (s : R) (Q : mat) (scale : R).

Definition secant (a : bool -> R) := scale * (a true - a false).
Definition secants (sigma : bool -> vec) : vec := fun k => secant (fun b => sigma b k).

Record tracks (T : table) (sigma : bool -> vec) : Prop := {
  in_ellipsoid : forall b, qnorm n Q (sigma b) <= 1;
  unit_secant : qnorm n Q (secants sigma) <= 1;
  in_unit_ball : forall b, dot nb (drop n (sigma b)) (drop n (sigma b)) <= 1;
  same_ball : forall k, (k < nb)%nat -> secants sigma (n + k)%nat = 0;
  in_table : forall k, (k < length T)%nat ->
    (forall b, has (range_of T k) (sigma b (n + nb + k)%nat)) /\ has (slope_of T k) (secants sigma (n + nb + k)%nat)
}.

Definition represents (T : table) (sigma : bool -> vec) F a0 (a : bool -> R) := let N := (n + nb + length T)%nat in
  takes s (nominal F) a0 /\ exists c, (forall k, takes s (coefficient F k) (c k)) /\ (forall k, (N <= k)%nat -> c k = 0) /\
    forall b, a b = a0 + dot N c (sigma b).

Hypothesis Hs : -1 <= s < 1.

Section Algebra.
Variables (T : table) (sigma : bool -> vec).
Notation stands := (represents T sigma).

Lemma represents_eq F a0 a b0 b : stands F a0 a -> a0 = b0 -> (forall x, a x = b x) -> stands F b0 b.
Proof. now intros H <- <-%functional_extensionality. Qed.

Lemma represents_plain P a : takes s P a -> stands (plain P) a (fun _ => a).
Proof.
  split; [easy|]. exists (fun _ => 0). repeat split; [now intros []|]. intros. unfold dot. rewrite rsum_zero; intros; ring.
Qed.

Lemma represents_symbol k : (k < n + nb + length T)%nat -> stands (symbol k) 0 (fun b => sigma b k).
Proof.
  split; [easy|]. exists (eye k). repeat split.
  - clear H. unfold coefficient, poly_at, eye, diag. simpl. induction k; intros [|j]; simpl; try easy.
    + apply takes_const, has_1.
    + now destruct j.
  - intros j Hj. unfold eye, diag. destruct (Nat.eqb_spec k j); [lia|easy].
  - intros. rewrite dot_eye by easy. ring.
Qed.

Lemma represents_add F a0 a G b0 b : stands F a0 a -> stands G b0 b -> stands (fadd F G) (a0 + b0) (fun x => a x + b x).
Proof.
  intros (A & c & Hc & Zc & Ea) (B & d & Hd & Zd & Eb). split; [now apply takes_add|]. exists (vadd c d). repeat split.
  - intros k. replace (coefficient _ k) with (padd (coefficient F k) (coefficient G k)); [now apply takes_add|].
    unfold coefficient, poly_at. simpl. generalize (linear F) (linear G). clear.
    induction k; intros [|P l] [|P' l']; simpl; auto; [now destruct P|now destruct (nth k l [])].
  - intros k Hk. unfold vadd. rewrite Zc, Zd by easy. ring.
  - intros x. rewrite Ea, Eb, !(dot_comm _ _ (sigma x)), dot_add. ring.
Qed.

Lemma represents_map f u F a0 a : f [] = [] -> (forall P x, takes s P x -> takes s (f P) (u * x)) ->
  stands F a0 a -> stands (fmap f F) (u * a0) (fun x => u * a x).
Proof.
  intros Z Hf (A & c & Hc & Zc & Ea). split; [now apply Hf|]. exists (vscal u c). repeat split.
  - intros k. unfold coefficient, poly_at. simpl. rewrite <- Z, map_nth. apply Hf, Hc.
  - intros k Hk. unfold vscal. rewrite Zc by easy. ring.
  - intros x. rewrite Ea, !(dot_comm _ _ (sigma x)), dot_scal. ring.
Qed.

Lemma represents_neg F a0 a : stands F a0 a -> stands (fneg F) (- a0) (fun x => - a x).
Proof.
  intros H. eapply represents_eq; [apply (represents_map _ (-1)), H; [easy|intros; takes_as]|..]; intros; cbv beta; ring.
Qed.

Lemma represents_scale P u F a0 a : takes s P u -> stands F a0 a -> stands (fscale P F) (u * a0) (fun x => u * a x).
Proof. intros H. apply represents_map; [easy|]. intros. takes_as. ring. Qed.

Lemma represents_varying F a0 a : stands F a0 a -> stands (varying F) 0 (fun x => a x - a0).
Proof. intros (_ & c & Hc & Zc & Ea). split; [easy|]. exists c. repeat split; auto. intros. rewrite Ea. ring. Qed.

Lemma represents_sum m f a0 (a : bool -> vec) : (forall j, (j < m)%nat -> stands (f j) (a0 j) (fun b => a b j)) ->
  stands (fsum m f) (rsum m a0) (fun b => rsum m (a b)).
Proof. induction m; intros H; simpl; [now apply represents_plain|apply represents_add; auto]. Qed.

Lemma represents_still F a0 a b : varies F = false -> stands F a0 a -> a b = a0.
Proof.
  unfold varies. intros V (_ & c & Hc & _ & ->). unfold coefficient in Hc. destruct (linear F); [|easy].
  unfold dot. rewrite rsum_zero; [ring|]. intros k _. replace (c k) with 0; [ring|]. specialize (Hc k). now destruct k.
Qed.
End Algebra.

(** [sigma'] has the symbols of [sigma], and perhaps more. *)
Definition grows (T : table) (sigma : bool -> vec) (T' : table) (sigma' : bool -> vec) :=
  (length T <= length T')%nat /\ forall b, veq (n + nb + length T) (sigma' b) (sigma b).

Lemma represents_grows T sigma T' sigma' F a0 a : grows T sigma T' sigma' -> represents T sigma F a0 a -> represents T' sigma' F a0 a.
Proof.
  intros [L E] (A & c & Hc & Zc & Ea). split; [easy|]. exists c. repeat split; [easy|intros; apply Zc; lia|]. intros b.
  replace (n + nb + length T')%nat with (n + nb + length T + (length T' - length T))%nat by lia.
  rewrite dot_split, (dot_ext _ _ _ _ (E b)), (dot_zero _ (drop _ c)), Ea; [ring|]. intros (k & _ & H). apply H, Zc. lia.
Qed.

Hypotheses (HQ : posdef n Q) (Hshape : takes_matrix s n shape Q).

Lemma takes_inner F G c d : (forall k, takes s (coefficient F k) (c k)) -> (forall k, takes s (coefficient G k) (d k)) ->
  takes s (inner F G) (dot n c (mv n Q d)).
Proof.
  intros Hc Hd. apply takes_sum. intros i Hi. apply takes_mul_lazy; [easy|]. unfold mv. rewrite dot_comm.
  apply takes_sum. intros j Hj. apply takes_mul_lazy; auto.
Qed.

Lemma blocks m c x : dot (n + nb + m) c x = dot n c x + (dot nb (drop n c) (drop n x) + dot m (drop (n + nb) c) (drop (n + nb) x)).
Proof. rewrite !dot_split. ring. Qed.

Lemma ellipsoid_bound c e : qnorm n Q e <= 1 -> dot n c e ^ 2 <= quad n Q c.
Proof. intros H. apply (in_shape_iff HQ) in H; [|lra]. specialize (H c). lra. Qed.

Lemma ball_bound c x : dot nb x x <= 1 -> dot nb c x ^ 2 <= rsum nb (fun k => c k ^ 2).
Proof.
  intros H. replace (rsum nb _) with (dot nb c c) by (apply rsum_ext; intros; ring).
  pose proof (cauchy_schwarz nb c x). pose proof (dot_nonneg nb c). nra.
Qed.

Section Bounds.
Variables (T : table) (sigma : bool -> vec).
Hypothesis tracked : tracks T sigma.

Lemma deviation_parts F c b : (forall k, takes s (coefficient F k) (c k)) -> let D := deviation_of T F in
  (forall x, x ^ 2 <= quad n Q c -> has (on_ellipsoid D) x) /\
  has (on_others D) (dot (n + nb + length T) c (sigma b) - dot n c (sigma b)).
Proof.
  intros Hc. pose proof (takes_inner F F c c Hc Hc). split; [intros x; apply has_root; unfold quad; enclose|].
  rewrite blocks. unfold Rminus. rewrite Rplus_comm, <- Rplus_assoc, Rplus_opp_l, Rplus_0_l. apply has_add.
  - eapply has_root, ball_bound, tracked. apply has_sum. intros. unfold drop. enclose.
  - apply has_sum. intros k Hk. unfold iv_at, drop. rewrite nth_tab by easy. apply has_mul; [enclose|now apply tracked].
Qed.

Variables (F : form) (a0 : R) (a : bool -> R).
Hypothesis HF : represents T sigma F a0 a.
Let D := deviation_of T F.

Lemma has_deviation b : has (deviates D) (a b - a0).
Proof.
  destruct HF as (_ & c & Hc & _ & ->). destruct (deviation_parts F c b Hc) as [E O].
  specialize (E _ (ellipsoid_bound c _ (in_ellipsoid _ _ tracked b))). unfold deviates, D. enclose_as. ring.
Qed.

Lemma has_slope : has (slope D) (secant a).
Proof.
  destruct HF as (_ & c & Hc & _ & Ea). destruct (deviation_parts F c true Hc) as [E _].
  replace (secant a) with (dot (n + nb + length T) c (secants sigma)).
  2: { unfold secant. rewrite !Ea. change (secants sigma) with (vscal scale (vsub (sigma true) (sigma false))). rewrite dot_scal, dot_sub. ring. }
  rewrite blocks, (dot_comm nb), (dot_zero nb), Rplus_0_l by (intros (k & Hk & H); now apply H, tracked).
  apply has_add; [apply E, ellipsoid_bound, tracked|].
  apply has_sum. intros k Hk. unfold iv_at, drop. rewrite nth_tab by easy. apply has_mul; [enclose|now apply tracked].
Qed.

Lemma has_span : has (span F D) a0 /\ forall b, has (span F D) (a b).
Proof.
  assert (H : has (values_of (nominal F)) a0) by (destruct HF; enclose). split; [|intros b]; eapply has_eq.
  - apply has_add; [exact H|apply has_hull_r, has_0].
  - ring.
  - apply has_add; [exact H|apply has_hull_l, (has_deviation b)].
  - ring.
Qed.

Lemma has_product G b0 b x : represents T sigma G b0 b ->
  has (product_values F D G (deviation_of T G)) ((a x - a0) * (b x - b0)).
Proof.
  destruct HF as (_ & c & Hc & _ & ->). intros (_ & d & Hd & _ & ->).
  destruct (deviation_parts F c x Hc) as [EF OF], (deviation_parts G d x Hd) as [EG OG].
  pose proof (in_ellipsoid _ _ tracked x) as He.
  assert (S : forall c, sqrt (quad n Q c) ^ 2 = quad n Q c) by (intros; apply pow2_sqrt, positive_form_nonneg, HQ).
  assert (M : has (either_sign (on_ellipsoid D * on_ellipsoid (deviation_of T G)))
    (2 * (dot n c (sigma x) * dot n d (sigma x)) - dot n c (mv n Q d))).
  { apply (has_either_sign _ (sqrt (quad n Q c) * sqrt (quad n Q d))); [apply has_mul; [apply EF|apply EG]|apply product_range];
      auto using sqrt_pos; rewrite S; lra. }
  specialize (EF _ (ellipsoid_bound c _ He)). specialize (EG _ (ellipsoid_bound d _ He)).
  pose proof (takes_inner F G c d Hc Hd). unfold product_values, D in *. enclose_as. field.
Qed.
End Bounds.
End Forms.

Global Opaque deviation_of product_values.
