(** The mean value theorem for an expression on a box, kinks included, and its extension from the box. *)

From Tubecert Require Export Terms.

(** An entry of a sparse vector: [None] is an exact 0. *)
Definition has_entry (X : option iv) x := if X is Some X then has X x else x = 0.
Definition sparse := list (nat * iv).
Fixpoint sparsify n (F : nat -> option iv) : sparse :=
  if n is S n then if F n is Some X then (n, X) :: sparsify n F else sparsify n F else [].
Fixpoint sparse_dot (L : sparse) (X : nat -> iv) : iv := if L is (j, A) :: L then (sparse_dot L X + A * X j)%iv else i0.

Lemma has_sparse_dot n F X a x : (forall j, (j < n)%nat -> has_entry (F j) (a j)) -> (forall j, (j < n)%nat -> has (X j) (x j)) ->
  has (sparse_dot (sparsify n F) X) (dot n a x).
Proof.
  induction n; intros HF HX; [apply has_0|]. specialize (IHn ltac:(auto) ltac:(auto)). specialize (HF n (le_n _)). specialize (HX n (le_n _)).
  change (dot (S n) a x) with (dot n a x + a n * x n). cbn [sparsify]. destruct (F n); cbn [has_entry sparse_dot] in *; [enclose|]. rewrite HF. enclose_as. ring.
Qed.

Fixpoint mentions {A} (x : variable) (t : term A) : bool :=
  match t with
  | Fixed _ => false | Leaf y => variable_eqb x y | Negated a | Applied _ a => mentions x a
  | Summed a b | Multiplied a b | Divided a b | Bent _ a b => mentions x a || mentions x b
  end.

(** * Kinks *)

(** A slope that is in [A] where [Lead] is above 0, in [B] where it is below, and else between the two. *)
Definition either_side (Lead A B : iv) := if is_positive Lead then A else if is_positive (- Lead) then B else hull A B.

Definition kink_slope k (Lead A B : iv) :=
  match k with Larger => either_side Lead A B | Smaller => either_side Lead B A | Apart => either_side Lead (A - B) (B - A) end.

(** Between two points, a kink changes by a mix of the changes of its two sides. *)
Lemma kink_secant k Lead a b a' b' : has Lead (a - b) -> has Lead (a' - b') -> exists p q, bend k a' b' - bend k a b = p * (a' - a) + q * (b' - b) /\
  forall A B da db, has A da -> has B db -> has (kink_slope k Lead A B) (p * da + q * db).
Proof.
  intros H H'. set (g := a - b) in *. set (g' := a' - b') in *.
  assert (exists s, 0 <= s <= 1 /\ Rmax g' 0 - Rmax g 0 = s * (g' - g) /\ (0 < g -> 0 < g' -> s = 1) /\ (g < 0 -> g' < 0 -> s = 0)) as (s & Hs & E & Above & Below).
  { unfold Rmax. destruct (Rle_dec g' 0), (Rle_dec g 0); [exists 0|exists (g / (g - g'))|exists (g' / (g' - g))|exists 1];
      (split; [split; try apply -> Rle_div_r; try apply <- Rle_div_l|split; [field|]]); lra. }
  assert (Mix : forall A B x y, has A x -> has B y -> has (either_side Lead A B) (s * x + (1 - s) * y)).
  { intros A B x y X Y. unfold either_side. destruct (is_positive Lead) eqn:P; [rewrite Above by (now apply (positive_spec Lead)); enclose_as; ring|].
    destruct (is_positive (- Lead)) eqn:N; [rewrite Below by (apply Ropp_lt_cancel; rewrite Ropp_0; now apply (positive_spec _ _ N), has_neg); enclose_as; ring|].
    apply (has_hull_l _ B) in X. apply (has_hull_r A) in Y. destruct (Rle_dec x y); [apply (has_between _ _ _ _ X Y)|apply (has_between _ _ _ _ Y X)]; nra. }
  destruct k; [exists s, (1 - s)|exists (1 - s), s|exists (2 * s - 1), (1 - 2 * s)];
    (split; [revert E; unfold g, g', bend, Rmax, Rmin, Rabs; repeat destruct Rle_dec; repeat destruct Rcase_abs; lra|]);
    intros A B da db DA DB; (eapply has_eq; [apply Mix; enclose|ring]).
Qed.

Lemma extends_kink n K k f g : extends n K f -> extends n K g -> extends n K (fun t x w => bend k (f t x w) (g t x w)).
Proof.
  intros F G. assert (Times := fun c h H => extends_mult n K _ h (extends_const n K c) H).
  assert (Size : extends n K (fun t x w => Rabs (f t x w + -1 * g t x w))).
  { destruct (extends_plus _ _ _ _ F (Times (-1) _ G)) as (D & (([L HL] & C) & M & HM) & E). exists (fun t x w => Rabs (D t x w)). repeat split.
    - exists L. intros t x y w d D0 Near. eapply Rle_trans; [apply Rabs_triang_inv2|now apply HL].
    - intros x w t X W. apply (tends_comp Rabs); [apply continuous_Rabs|now apply C].
    - exists M. intros. now rewrite Rabs_Rabsolu.
    - intros. now rewrite E. }
  assert (Any := fun p q => extends_plus _ _ _ _ (Times p _ (extends_plus _ _ _ _ F G)) (Times q _ Size)).
  destruct k; [apply (extends_ext _ _ _ _ (Any (/ 2) (/ 2)))|apply (extends_ext _ _ _ _ (Any (/ 2) (- / 2)))|apply (extends_ext _ _ _ _ (Any 0 1))];
    intros t x w _; unfold bend, Rmax, Rmin; try destruct Rle_dec; split_Rabs; lra.
Qed.

Section Box.
Variable box : variable -> iv.

Definition enclosure_on e := if evaluate box e is Some X then X else anything.
Notation on_box := (map_term enclosure_on).
Definition term_on e := on_box (term_of e).

Fixpoint is_bounded_term (t : term iv) : bool :=
  match t with
  | Fixed _ => true
  | Leaf x => is_finite_iv (box x)
  | Negated a => is_bounded_term a
  | Summed a b | Multiplied a b | Bent _ a b => is_bounded_term a && is_bounded_term b
  | Divided a b => is_bounded_term a && is_bounded_term b && is_smooth_on (Whole (-1)) (iterm box b)
  | Applied f a => is_bounded_term a && is_smooth_on f (iterm box a)
  end.

Definition is_regular_on e := (if evaluate box e then true else false) && is_bounded_term (term_on e).

(** The range of a term, and that of its slopes between any two points of the box, if the variables have those of [direction]. *)
Fixpoint with_slope (direction : variable -> iv) (t : term iv) : iv * iv :=
  let go := with_slope direction in
  match t with
  | Fixed X => (X, i0)
  | Leaf x => (box x, direction x)
  | Negated a => let (X, A) := go a in (- X, - A)
  | Summed a b => let (X, A) := go a in let (Y, B) := go b in (X + Y, A + B)
  | Multiplied a b => let (X, A) := go a in let (Y, B) := go b in (X * Y, A * Y + X * B)
  | Divided a b => let (X, A) := go a in let (Y, B) := go b in (X / Y, (A - X / Y * B) / Y)
  | Applied f a => let (X, A) := go a in (iderivative f 0 X, A * iderivative f 1 X)
  | Bent k a b => let (X, A) := go a in let (Y, B) := go b in (ibend k X Y, kink_slope k (X - Y) A B)
  end%iv.
Definition islope direction t := snd (with_slope direction t).

Lemma with_slope_parts direction t : with_slope direction t = (iterm box t, islope direction t).
Proof. unfold islope. induction t; cbn [with_slope]; try rewrite IHt; try rewrite IHt1, IHt2; reflexivity. Qed.

Definition in_variables (v : variable -> R) := forall x, has (box x) (v x).

Lemma has_enclosure v e : in_variables v -> has (enclosure_on e) (value v e).
Proof. intros H. unfold enclosure_on. destruct (evaluate box e) eqn:E; [now apply (evaluate_spec _ _ _ H)|enclose]. Qed.

Lemma evaluated_defined v e : (if evaluate box e then true else false) = true -> in_variables v -> defined v e.
Proof. destruct (evaluate box e) eqn:E; [|easy]. intros _ H. now apply (evaluate_spec _ _ _ H _ E). Qed.

Lemma regular_defined v e : is_regular_on e = true -> in_variables v -> defined v e.
Proof. intros [H _]%andb_prop. now apply evaluated_defined. Qed.

Lemma value_as_term v v' e : (forall i, v' (Input i) = v (Input i)) -> term_value (value v) v' (term_of e) = value v' e.
Proof. intros E. apply term_of_spec; [|easy]. intros a H. apply (only_spec _ _ _ _ H). now intros []. Qed.

Ltac slope_as := intros Axis da db A B; eapply has_eq; [unfold islope; cbn [map_term with_slope]; rewrite !with_slope_parts; cbn [snd]; enclose|].

(** [v'] is [v] moved by [d j] along each of [m] axes. *)
Theorem gradient_exists e v v' m (d : vec) axis : is_regular_on e = true -> in_variables v -> in_variables v' ->
  (forall i, v' (Input i) = v (Input i)) -> (forall x, v' x - v x = rsum m (fun j => d j * axis j x)) ->
  exists g, value v' e - value v e = dot m g d /\ forall j,
    (forall Axis, (forall x, has (Axis x) (axis j x)) -> has (islope Axis (term_on e)) (g j)) /\
    (forall y, (forall x, variable_eqb y x = false -> axis j x = 0) -> mentions y (term_on e) = false -> g j = 0).
Proof.
  intros [_ Bounded]%andb_prop Hv Hv' Same Moved. rewrite <- (value_as_term v v' e Same), <- (value_as_term v v e) by easy. unfold term_on in *.
  assert (In := fun t => has_term _ _ (fun e => has_enclosure v e Hv) box v t Hv).
  assert (In' := fun t => has_term _ _ (fun e => has_enclosure v e Hv) box v' t Hv').
  set (at_v := term_value (value v) v) in *. set (at_v' := term_value (value v) v') in *.
  set (Slopes t := exists g, at_v' t - at_v t = dot m g d /\ forall j, (forall Axis, (forall x, has (Axis x) (axis j x)) -> has (islope Axis (on_box t)) (g j)) /\
    (forall y, (forall x, variable_eqb y x = false -> axis j x = 0) -> mentions y (on_box t) = false -> g j = 0)). change (Slopes (term_of e)).
  assert (Chain : forall t a b p q, Slopes a -> Slopes b -> at_v' t - at_v t = p * (at_v' a - at_v a) + q * (at_v' b - at_v b) ->
    (forall Axis da db, has (islope Axis (on_box a)) da -> has (islope Axis (on_box b)) db -> has (islope Axis (on_box t)) (p * da + q * db)) ->
    (forall y, mentions y (on_box t) = false -> mentions y (on_box a) || mentions y (on_box b) = false) -> Slopes t).
  { intros t a b p q (ga & Ea & A) (gb & Eb & B) E Has Absent. exists (fun j => p * ga j + q * gb j). split; [rewrite E, Ea, Eb; unfold dot; termwise; ring|].
    intros j. destruct (A j) as [? Za], (B j) as [? Zb]. split; [auto|]. intros y Y []%Absent%orb_false_elim. rewrite (Za y), (Zb y) by easy. ring. }
  induction (term_of e) as [c|x|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|f a IH|k a IHa b IHb]; cbn [map_term is_bounded_term] in Bounded;
    split_tests; try (pose proof (In a) as Xa; pose proof (In' a) as Xa'); try (pose proof (In b) as Xb; pose proof (In' b) as Xb').
  - exists (fun _ => 0). split; [unfold dot; rewrite rsum_zero; intros; cbn; ring|]. split; [intros; apply has_0|easy].
  - exists (fun j => axis j x). split; [rewrite dot_comm; apply Moved|]. split; intros y Y; apply Y.
  - apply (Chain _ a a 0 (-1)); auto; [cbn; ring|..]. 2: cbn; now intros y ->. slope_as. ring.
  - apply (Chain _ a b 1 1); auto; [cbn; ring|]. slope_as. ring.
  - apply (Chain _ a b (at_v' b) (at_v a)); auto; [cbn; ring|]. clear Xa' Xb. slope_as. ring.
  - assert (Apart : forall y, has (iterm box (on_box b)) y -> y <> 0) by (unfold is_smooth_on in *; split_tests; intros y; now apply nonzero_spec).
    apply (Chain _ a b (/ at_v' b) (- (at_v a / at_v b) / at_v' b)); auto; [cbn; field; auto|]. intros Axis da db A B. unfold islope.
    cbn [map_term with_slope]. rewrite !with_slope_parts.
    apply (has_eq _ ((da - at_v a / at_v b * db) / at_v' b)); [apply has_div; [clear Xa' Xb'; enclose|easy]|field; auto].
  - assert (Between : forall c, Rmin (at_v a) (at_v' a) <= c <= Rmax (at_v a) (at_v' a) -> has (iterm box (on_box a)) c)
      by (intros c; apply has_between; [apply Rmin_case|apply Rmax_case]; easy).
    destruct (mean_value (derivative f 0) (derivative f 1) (Rmin (at_v a) (at_v' a)) (Rmax (at_v a) (at_v' a)) (at_v a) (at_v' a)) as (c & C%Between & _ & E);
      [intros c C%Between; unfold is_smooth_on in *; split_tests; eapply derivative_spec, smooth_spec; eassumption|auto using Rmin_l, Rmin_r, Rmax_l, Rmax_r..|].
    apply (Chain _ a a 0 (derivative f 1 c)); auto; [rewrite <- E, Rmult_0_l; symmetry; apply Rplus_0_l|..]. 2: cbn; now intros y ->. slope_as. ring.
  - destruct (kink_secant k _ _ _ _ _ (has_sub _ _ _ _ Xa Xb) (has_sub _ _ _ _ Xa' Xb')) as (p & q & E & Has). apply (Chain _ a b p q); auto.
    intros Axis da db A B. unfold islope. cbn [map_term with_slope]. rewrite !with_slope_parts. now apply Has.
Qed.

Theorem regular_extends n (K : R -> vec -> vec -> Prop) (env : R -> vec -> vec -> variable -> R) e : is_regular_on e = true ->
  (forall t x w, K t x w -> in_variables (env t x w)) -> (forall y, regular n (fun t x w => env t x w y)) ->
  (forall t x w t' x' w' i, env t x w (Input i) = env t' x' w' (Input i)) -> extends n K (fun t x w => value (env t x w) e).
Proof.
  intros [_ Bounded]%andb_prop In Reg Same. destruct (classic (exists t x w, K t x w)) as [(t0 & x0 & w0 & K0)|Empty].
  2: { apply (extends_ext _ _ _ _ (extends_const n K 0)). intros t x w H. elim Empty. eauto. }
  set (c := value (env t0 x0 w0)). apply (extends_ext _ _ (fun t x w => term_value c (env t x w) (term_of e))); [|intros; now apply value_as_term].
  assert (V : forall a t x w, K t x w -> has (iterm box (map_term enclosure_on a)) (term_value c (env t x w) a)).
  { intros a t x w H. apply has_term; [intros; now apply has_enclosure, In|now apply In]. }
  unfold term_on in Bounded. induction (term_of e) as [|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|f a IH|k a IHa b IHb];
    cbn [map_term is_bounded_term term_value] in *; split_tests.
  - apply extends_const.
  - destruct (finite_spec _ Bounded) as [O B]. apply (extends_smooth n K (fun c => c) (fun _ => 1) _ _ _ (Reg y) O); [|intros; now apply B, In].
    intros z _. split; [apply (is_derive_id z)|apply continuous_const].
  - apply (extends_ext _ _ _ _ (extends_mult _ _ _ _ (extends_const n K (-1)) (IH Bounded))). intros. ring.
  - apply extends_plus; auto.
  - apply extends_mult; auto.
  - apply extends_mult; [auto|]. eapply extends_ext; [eapply (extends_image n K (Whole (-1))); [eassumption|now apply IHb|apply V]|]. intros. simpl.
    now rewrite Rmult_1_r.
  - eapply (extends_image n K f); [eassumption|auto|apply V].
  - apply extends_kink; auto.
Qed.
End Box.
