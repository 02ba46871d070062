(** Slope arithmetic: a value is its value at a centre, plus the distances from that centre times slopes.

    Slopes are about half as wide as derivatives, and need no smoothness. *)

From Tubecert Require Export Rows Mappings.

Record secant := { extent : bracket; core : bracket; gradients : row }.

(** [d] is the distances from the centre. *)
Definition follows (d : vec) (A : secant) (y : R) := brackets (extent A) y /\ exists y0, brackets (core A) y0 /\ combines (gradients A) d (y - y0).

Definition flat X := {| extent := X; core := X; gradients := [] |}.
Definition secant_opp A := {| extent := bopp (extent A); core := bopp (core A); gradients := map bopp (gradients A) |}.
Definition secant_plus A B :=
  {| extent := sharp_plus (extent A) (extent B); core := bplus (core A) (core B); gradients := row_plus (gradients A) (gradients B) |}.

Definition halfway A := btimes bhalf (bplus (extent A) (core A)).
Definition secant_times A B :=
  {| extent := sharp_times (extent A) (extent B); core := btimes (core A) (core B);
     gradients := if gradients A is [] then row_times (extent A) (gradients B) else if gradients B is [] then row_times (extent B) (gradients A)
       else row_step (halfway B) (gradients A) (row_times (halfway A) (gradients B)) |}.
Definition secant_square A :=
  {| extent := bsquare (extent A); core := bsquare (core A); gradients := row_times (bplus (extent A) (core A)) (gradients A) |}.

Definition sharp_inverse X := if is_one X then X else binverse X.
Definition secant_over A B :=
  let X := sharp_times (extent A) (sharp_inverse (extent B)) in let both := bhull (extent B) (core B) in
  if is_above 0 both || is_above 0 (bopp both) then
    let C := btimes (core A) (binverse (core B)) in
    {| extent := X; core := C; gradients := row_times (binverse (extent B)) (row_step (bopp C) (gradients B) (gradients A)) |}
  else flat X.

Definition secant_max A B :=
  let lead := bhull (bminus (extent A) (extent B)) (bminus (core A) (core B)) in
  if is_never_negative lead then A else if is_never_positive lead then B else
  {| extent := bmax (extent A) (extent B); core := bmax (core A) (core B); gradients := row_hull (gradients A) (gradients B) |}.

Definition secant_image (f : mapping) A :=
  let X := image_by f (extent A) in
  if gradients A is [] then flat X else
  let C := image_by f (core A) in let D := quotients f (bhull (extent A) (core A)) (bhull X C) in
  if D is Boundless then flat X else {| extent := X; core := C; gradients := row_times D (gradients A) |}.

(** The operations that a term needs, on ranges alone or on secants. *)
Record algebra (A : Type) := {
  lifted : bracket -> A; range_in : A -> bracket; opposite : A -> A; squared : A -> A; plus_in : A -> A -> A; times_in : A -> A -> A; over_in : A -> A -> A;
  max_in : A -> A -> A; image_in : mapping -> A -> A }.
Arguments lifted {A}. Arguments range_in {A}. Arguments opposite {A}. Arguments squared {A}. Arguments plus_in {A}.
Arguments times_in {A}. Arguments over_in {A}. Arguments max_in {A}. Arguments image_in {A}.

Definition range_algebra : algebra bracket :=
  {| lifted X := X; range_in X := X; opposite := bopp; squared := bsquare; plus_in := sharp_plus; times_in := sharp_times;
     over_in X Y := sharp_times X (sharp_inverse Y); max_in := bmax; image_in := image_by |}.
Definition secant_algebra : algebra secant :=
  {| lifted := flat; range_in := extent; opposite := secant_opp; squared := secant_square; plus_in := secant_plus; times_in := secant_times;
     over_in := secant_over; max_in := secant_max; image_in := secant_image |}.

(** * Both algebras follow the real operations *)

Record mirrors {A} (ops : algebra A) (P : A -> R -> Prop) : Prop := {
  mirrors_lifted : forall X x, brackets X x -> P (lifted ops X) x;
  mirrors_range : forall a x, P a x -> brackets (range_in ops a) x;
  mirrors_opposite : forall a x, P a x -> P (opposite ops a) (- x);
  mirrors_square : forall a x, P a x -> P (squared ops a) (x * x);
  mirrors_plus : forall a b x y, P a x -> P b y -> P (plus_in ops a b) (x + y);
  mirrors_times : forall a b x y, P a x -> P b y -> P (times_in ops a b) (x * y);
  mirrors_over : forall a b x y, P a x -> P b y -> P (over_in ops a b) (x * / y);
  mirrors_max : forall a b x y, P a x -> P b y -> P (max_in ops a b) (Rmax x y);
  mirrors_image : forall f g a x, is_mapping f g -> P a x -> P (image_in ops f a) (g x) }.

Lemma brackets_sharp_inverse X x : brackets X x -> brackets (sharp_inverse X) (/ x).
Proof. intros H. unfold sharp_inverse. destruct (is_one X) eqn:E; [apply (brackets_eq _ _ _ H); rewrite (is_one_spec _ _ E H); lra|bracket]. Qed.
#[export] Hint Resolve brackets_sharp_inverse mapping_image : brackets.

Theorem ranges_mirror : mirrors range_algebra brackets.
Proof. split; cbn [range_algebra lifted range_in opposite squared plus_in times_in over_in max_in image_in]; intros; bracket. Qed.

Section Following.
Variable d : vec.

Lemma follows_flat X x : brackets X x -> follows d (flat X) x.
Proof. split; [easy|]. exists x. split; [easy|simpl; ring]. Qed.

(** Splits a goal [follows] into its three parts, with [y0] for the value at the centre. *)
Ltac centred_at y0 := split; [|exists y0; split]; cbn [extent core gradients secant_opp secant_plus secant_times secant_square]; try bracket.

Lemma follows_plus A B x y : follows d A x -> follows d B y -> follows d (secant_plus A B) (x + y).
Proof. intros (? & x0 & ? & ?) (? & y0 & ? & ?). centred_at (x0 + y0). combines_as. ring. Qed.

Lemma follows_times A B x y : follows d A x -> follows d B y -> follows d (secant_times A B) (x * y).
Proof.
  intros (? & x0 & ? & DA) (? & y0 & ? & DB). centred_at (x0 * y0).
  destruct (gradients A); [combines_as; simpl in DA; nra|]. destruct (gradients B); [combines_as; simpl in DB; nra|]. unfold halfway. combines_as. field.
Qed.

Lemma follows_over A B x y : follows d A x -> follows d B y -> follows d (secant_over A B) (x * / y).
Proof.
  intros (? & x0 & ? & DA) (Y & y0 & Y0 & DB). unfold secant_over. destruct (_ || _) eqn:T; [|apply follows_flat; bracket]. centred_at (x0 * / y0).
  assert (N : forall z, brackets (bhull (extent B) (core B)) z -> z <> 0).
  { intros z Z. apply orb_prop in T as [T|T]; (eapply positive_bracket in T; [|bracket]); lra. }
  destruct (brackets_hull_both _ _ _ _ Y Y0) as [?%N ?%N]. combines_as. now field.
Qed.

Lemma follows_max A B x y : follows d A x -> follows d B y -> follows d (secant_max A B) (Rmax x y).
Proof.
  intros FA FB. pose proof FA as (X & x0 & X0 & DA). pose proof FB as (Y & y0 & Y0 & DB). unfold secant_max.
  destruct (brackets_hull_both _ _ _ _ (brackets_minus _ _ _ _ X Y) (brackets_minus _ _ _ _ X0 Y0)) as [Lead _].
  destruct (is_never_negative _) eqn:P; [apply never_negative_spec with (2 := Lead) in P; now rewrite Rmax_left by lra|].
  destruct (is_never_positive _) eqn:N; [apply never_positive_spec with (2 := Lead) in N; now rewrite Rmax_right by lra|]. centred_at (Rmax x0 y0).
  assert (Mean : forall a b c, a <= c <= b -> exists k, 0 <= k <= 1 /\ c = k * a + (1 - k) * b).
  { clear. intros a b c H. destruct (Req_dec a b); [exists 0; lra|]. exists ((b - c) / (b - a)). split; [split; [apply Rle_div_r|apply Rle_div_l]|field]; lra. }
  destruct (Rle_dec (x - x0) (y - y0)); [destruct (Mean (x - x0) (y - y0) (Rmax x y - Rmax x0 y0)) as (k & K & ->)|destruct (Mean (y - y0) (x - x0) (Rmax x y - Rmax x0 y0)) as (k & K & ->)];
    try (unfold Rmax; repeat destruct Rle_dec; lra); [now apply combines_hull|]. eapply combines_eq; [apply (combines_hull (1 - k)); eassumption || lra|ring].
Qed.

Lemma follows_image f g A x : is_mapping f g -> follows d A x -> follows d (secant_image f A) (g x).
Proof.
  intros Maps (X & x0 & X0 & DA). unfold secant_image. assert (Flat : follows d (flat (image_by f (extent A))) (g x)) by (apply follows_flat; bracket).
  destruct (gradients A); [easy|]. destruct (brackets_hull_both _ _ _ _ X X0) as [U U0], (brackets_hull_both _ _ _ _ (mapping_image _ _ Maps _ _ X) (mapping_image _ _ Maps _ _ X0)) as [V V0].
  pose proof (mapping_quotients _ _ Maps _ _ _ _ U U0 V V0) as S. cbv zeta. destruct (quotients _ _ _); [..|easy]; (destruct S as (k & K & E); [easy|]); centred_at (g x0);
    rewrite E; now apply combines_times.
Qed.

Theorem secants_mirror : mirrors secant_algebra (follows d).
Proof.
  split; [exact follows_flat|now intros a x []| | |exact follows_plus|exact follows_times|exact follows_over|exact follows_max|exact follows_image];
    intros A x (? & x0 & ? & ?); cbn [opposite squared secant_algebra]; [centred_at (- x0)|centred_at (x0 * x0)]; combines_as; ring.
Qed.
End Following.
