(** Encloses a term on a box. An exact 0 stays exact, and so does a sign. *)

From Tubecert Require Export Tameness.

Definition signed (above below : bool) X := let X := if above then imax X i0 else X in if below then imin X i0 else X.

Lemma has_signed above below X x : has X x -> (above = true -> 0 <= x) -> (below = true -> x <= 0) -> has (signed above below X) x.
Proof.
  intros H A B. unfold signed. assert (has (if above then imax X i0 else X) x) by (destruct above; [enclose_as; apply Rmax_left; auto|easy]).
  destruct below; [enclose_as; apply Rmin_left; auto|easy].
Qed.

Definition signed_sum X Y := signed (is_le (- Y) X) (is_le X (- Y)) (X + Y).
Definition signed_product X Y := let a := is_le i0 X in let a' := is_le X i0 in let b := is_le i0 Y in let b' := is_le Y i0 in
  signed (a && b || a' && b' || a && a' || b && b') (a && b' || a' && b || a && a' || b && b') (X * Y).
Definition keeps_zero F := match F with Whole (Zpos _) | Named (Sqrt | Sin | Tan | Tanh | Atan) => true | _ => false end.
Definition signed_image F X := if keeps_zero F && is_le i0 X && is_le X i0 then i0 else
  signed (match F with Whole (Zpos _) => is_le i0 X | Named Sqrt => true | _ => false end) false (iderivative F 0 X).

Lemma has_signed_sum X Y x y : has X x -> has Y y -> has (signed_sum X Y) (x + y).
Proof. intros. apply has_signed; [enclose|intros L; learn L; lra..]. Qed.

Lemma has_signed_product X Y x y : has X x -> has Y y -> has (signed_product X Y) (x * y).
Proof. intros. apply has_signed; [enclose|intros [[[L|L]%orb_prop|L]%orb_prop|L]%orb_prop; apply andb_prop in L as [L M]; learn L; learn M; destruct (Rle_dec 0 x), (Rle_dec 0 y); nra..]. Qed.

Lemma has_signed_image F X x : has X x -> has (signed_image F X) (derivative F 0 x).
Proof.
  intros H. unfold signed_image. destruct (_ && _) eqn:E.
  - apply andb_prop in E as [[K A]%andb_prop B]. learn A. learn B. replace x with 0 by lra. apply (has_eq _ _ _ has_0). symmetry.
    destruct F as [[]| |[]]; try easy; simpl; auto using sqrt_0, sin_0, tan_0, atan_0, pow_i, Pos2Nat.is_pos. unfold tanh. rewrite sinh_0. lra.
  - apply has_signed; [enclose| |easy]. destruct F as [[]| |[]]; try easy; intros L; [learn L; now apply pow_le|apply sqrt_pos].
Qed.

Definition is_small X := is_positive (point most_float - iabs X).
Definition iclearance F X :=
  match F with
  | Whole k => if (0 <=? k)%Z then i1 else iabs X
  | Power _ | Named (Sqrt | Ln) => X
  | Named Tan => iabs (icos X)
  | Named Abs => i0
  | _ => i1
  end.
Definition is_tame_at F X := is_small X && is_positive (iclearance F X - point least_float).
Definition is_lawful F X :=
  match F with
  | Whole k => (0 <=? k)%Z || is_nonzero X
  | Power b => is_defined b && (is_positive X || is_le i0 X && is_le i1 (iworth b))
  | Named f => is_in_domain f X
  end.

Lemma small_spec X x : is_small X = true -> has X x -> Rabs x < vast.
Proof. unfold is_small, vast. intros H Hx. learn H. lra. Qed.

Lemma tame_at_spec F X x : is_tame_at F X = true -> has X x -> tame_at F x.
Proof.
  intros [S C]%andb_prop H. split; [now apply (small_spec X)|].
  assert (has (iclearance F X) (clearance F x)) by (destruct F as [k| |[]]; simpl; try destruct (0 <=? k)%Z; enclose). learn C. unfold margin. lra.
Qed.

Lemma lawful_spec F X x : is_lawful F X = true -> has X x -> lawful F x.
Proof.
  destruct F; simpl; intros H Hx; [apply orb_prop in H as [H|H]; [left; lia|right; now learn H]| |now apply (domain_spec _ X)].
  apply andb_prop in H as [D%is_defined_spec [P|[P Q]%andb_prop]%orb_prop]; learn P; [tauto|]. learn Q. split; [easy|lra].
Qed.

Definition fixed_range (box : variable -> iv) := evaluate (fun x => if x is Input _ then box x else i0).

Lemma fixed_range_spec box v e X : (forall i, has (box (Input i)) (v (Input i))) -> fixed_range box e = Some X -> valid v (Fixed e) /\ has X (evaluated v (Fixed e)).
Proof. intros H. apply evaluate_spec. intros []; simpl; auto using has_0. Qed.

(** [None] unless the term is defined on the box, and tame there too if [strict]. *)
Fixpoint inspect (strict : bool) (box : variable -> iv) (t : tm) : option iv :=
  let go := inspect strict box in let given (ok : bool) (X : iv) := require negb strict || ok; Some X in
  match t with
  | Fixed e => do X <- fixed_range box e; given (is_small X) X
  | Leaf x => given (is_small (box x)) (box x)
  | Negated a => do X <- go a; Some (- X)%iv
  | Summed a b => do X <- go a; do Y <- go b; Some (signed_sum X Y)
  | Multiplied a b => do X <- go a; do Y <- go b; Some (signed_product X Y)
  | Divided a b => do X <- go a; do Y <- go b; require is_nonzero Y; given (is_tame_at inversion Y) (signed_product X (i1 / Y))
  | Applied F a => do X <- go a; require is_lawful F X; given (is_mild F a || is_tame_at F X) (signed_image F X)
  | Bent k a b => do X <- go a; do Y <- go b; given (is_small (X - Y)) (ibend k X Y)
  end.

Theorem inspect_spec strict box v t : (forall x, has (box x) (v x)) -> forall X, inspect strict box t = Some X ->
  valid v t /\ has X (evaluated v t) /\ (strict = true -> tame v t).
Proof.
  intros B. induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a IH|k a IHa b IHb]; cbn [inspect]; intros X H; open_options;
    try destruct (IH _ eq_refl) as (? & A & ?); try destruct (IHa _ eq_refl) as (? & A & ?), (IHb _ eq_refl) as (? & A' & ?).
  - apply (fixed_range_spec _ v) in E as [V R]; [|easy]. repeat (split; [easy|]). intros ->. now apply (small_spec X).
  - split; [easy|]. split; [apply B|]. intros ->. apply (small_spec _ _ E), B.
  - split; [easy|]. split; [now apply has_neg|easy].
  - split; [easy|]. split; [now apply has_signed_sum|split; auto].
  - split; [easy|]. split; [now apply has_signed_product|split; auto].
  - learn E1. split; [easy|]. split; [apply has_signed_product; [easy|enclose_as; apply Rmult_1_l]|]. intros ->. do 2 (split; [auto|]). exact (tame_at_spec _ _ _ E2 A').
  - split; [split; eauto using lawful_spec|]. split; [now apply has_signed_image|]. intros ->. split; [auto|]. destruct (is_mild F a); [now left|right; exact (tame_at_spec _ _ _ E1 A)].
  - split; [easy|]. split; [now apply has_bend|]. intros ->. cbn [tame]. repeat (split; [auto|]). apply (small_spec _ _ E1). enclose.
Qed.

(** * Halving the box *)

Fixpoint leaves (t : tm) (found : list variable) :=
  match t with
  | Fixed _ => found
  | Leaf x => if existsb (variable_eqb x) found then found else x :: found
  | Negated a | Applied _ a => leaves a found
  | Summed a b | Multiplied a b | Divided a b | Bent _ a b => leaves a (leaves b found)
  end.

Definition half_box (upper : bool) (box : variable -> iv) x :=
  let Y := (if upper then imax else imin) (box x) (point (middle (box x))) in fun y => if variable_eqb x y then Y else box y.

(** The term is defined on the box, and its value passes [test] on each part of it. *)
Fixpoint passes_on (halvings : nat) (test : iv -> bool) (t : tm) (box : variable -> iv) : bool :=
  if (if inspect false box t is Some X then test X else false) then true else
  if halvings is S halvings then
    let width box := if inspect false box t is Some X then (high X - low X)%float else infinity in
    let score x := float_max (width (half_box false box x)) (width (half_box true box x)) in
    let x := fst (fold_left (fun '(best, least) x => let s := score x in if (least <? s)%float then (best, least) else (x, s)) (leaves t []) (Time, infinity)) in
    if passes_on halvings test t (half_box false box x) then passes_on halvings test t (half_box true box x) else false
  else false.

Theorem passes_on_spec test t v halvings : forall box, passes_on halvings test t box = true -> (forall x, has (box x) (v x)) ->
  valid v t /\ exists X, test X = true /\ has X (evaluated v t).
Proof.
  assert (Direct : forall box, (if inspect false box t is Some X then test X else false) = true -> (forall x, has (box x) (v x)) -> valid v t /\ exists X, test X = true /\ has X (evaluated v t)).
  { intros box H B. destruct (inspect false box t) as [X|] eqn:E; [|easy]. destruct (inspect_spec _ _ _ _ B _ E) as (? & ? & _). eauto. }
  induction halvings as [|h IH]; intros box H B; cbn [passes_on] in H; (destruct (if inspect false box t is Some X then test X else false) eqn:E; [eauto|]); [easy|].
  set (x := fst _) in H. clearbody x. destruct (passes_on _ _ _ (half_box false _ _)) eqn:L; [|easy].
  assert (Same : forall y, variable_eqb x y = true -> x = y) by (intros y; destruct x, y; try easy; now intros ->%Nat.eqb_eq).
  destruct (Rle_dec (v x) (exact (middle (box x)))); [apply (IH _ L)|apply (IH _ H)]; intros y; unfold half_box; (destruct (variable_eqb x y) eqn:Q; [apply Same in Q as <-|easy]);
    specialize (B x); enclose_as; [apply Rmin_left|apply Rmax_left]; lra.
Qed.
