(** The cover of the initial set by cells: section 7 of the format. *)

From Tubecert Require Export Cover Sections.

Inductive cover (A : Type) :=
| Split (state : nat) (lower upper : cover A)
| Outside
| Cell (ball_weight : f64) (weights : list f64) (content : A).
Arguments Split {A}.
Arguments Outside {A}.
Arguments Cell {A}.

Section Cells.
Variable pr : problem.
Notation n := (states pr).
Notation np := (length (unknowns pr)).

Definition is_ball := if initial pr is Ball _ _ then true else false.
Definition start_side i : expr * expr :=
  match initial pr with
  | Ball center r => (Binary Minus (nth i center zero_expr) r, Binary Plus (nth i center zero_expr) r)
  | Box sides => nth i sides (Pi, Pi)
  end.
Definition has_all_sides := if initial pr is Box sides then (n <=? length sides)%nat else true.

Lemma start_scaled y : has_all_sides = true -> is_start pr y -> exists x : vec,
  (forall i, (i < n)%nat -> y i = middle_of (start_side i) + half_width (start_side i) * x i /\ -1 <= x i <= 1) /\
  (is_ball = true -> dot n x x <= 1).
Proof.
  intros L H. exists (fun i => (y i - middle_of (start_side i)) / half_width (start_side i)).
  unfold is_start, has_all_sides, is_ball, start_side in *. destruct (initial pr) as [c r|sides].
  - rewrite euclidean_norm in H. apply scaled_ball in H as [B D].
    assert (E : forall i, let s := (Binary Minus (nth i c zero_expr) r, Binary Plus (nth i c zero_expr) r) in
      middle_of s = nth i (map worth c) 0 /\ half_width s = worth r).
    { intros i. rewrite <- worth_zero, map_nth. unfold middle_of, half_width, worth. simpl. lra. }
    split; [intros i Hi; apply scaled_spec|intros _; eapply Rle_trans; [right; apply rsum_ext; intros i _|exact D]];
      destruct (E i) as [-> ->]; auto.
  - split; [|easy]. intros i Hi. apply scaled_spec, in_box_spec; [easy|]. apply Nat.leb_le in L. lia.
Qed.

Definition cell_section (l u : nat -> iv) (alpha0 : iv) (alpha : nat -> iv) : isection :=
  let a i := (alpha0 + alpha i)%iv in
  let mu i := (alpha i * (l i + u i) / (i2 * a i))%iv in
  let excess := (alpha0 + isum n (fun i => a i * isqr (mu i) - alpha i * l i * u i))%iv in
  let sigma := ((excess + iabs excess) * one_half)%iv in
  {| icenter i := imiddle_of (start_side i) + ihalf_width (start_side i) * mu i;
     ishifts _ _ := i0;
     ishape i j := if Nat.eqb i j then sigma * isqr (ihalf_width (start_side i)) / a i else i0 |}%iv.

Context {A : Type} (accepts : A -> isection -> bool).

Fixpoint is_covered (c : cover A) (l u : nat -> iv) : bool :=
  match c with
  | Split i lower upper => let m := point (0.5 * middle (l i) + 0.5 * middle (u i)) in
      is_covered lower l (set_at u i m) && is_covered upper (set_at l i m) u
  | Outside => is_ball && is_positive (isum n (fun i => isqr (hull (l i) (u i))) - i1)
  | Cell w0 ws content =>
      let alpha0 := if is_ball then point w0 else i0 in let alpha i := point (float_at ws i) in
      is_le i0 alpha0 && all_below n (fun i => is_le i0 (alpha i) && is_positive (alpha0 + alpha i)) &&
      accepts content (cell_section l u alpha0 alpha)
  end.

Definition covers_start c := has_all_sides && is_covered c (fun _ => - i1)%iv (fun _ => i1).

Theorem cover_spec c y : covers_start c = true -> is_start pr y -> exists content X S,
  accepts content X = true /\ has_section n np X S /\ forall p, in_shape n (shape S) 1 (vsub y (center_at np p S)).
Proof.
  intros [Sides H]%andb_prop (x & Hx & Ball)%start_scaled; [|easy].
  assert (B : exists l u : vec, (forall i, has ((fun _ => - i1)%iv i) (l i) /\ has ((fun _ => i1) i) (u i)) /\ in_cell n l u x).
  { exists (fun _ => - (1)), (fun _ => 1). split; [split; enclose|]. intros i Hi. apply Hx in Hi. lra. }
  revert H B. generalize (fun _ : nat => (- i1)%iv) (fun _ : nat => i1).
  induction c as [i lower IHl upper IHu| |w0 ws content]; intros L U H (l & u & Has & In); cbn [is_covered] in H.
  - set (m := (_ + _)%float) in H. clearbody m. apply andb_prop in H as [Hl Hu].
    destruct (Rle_dec (x i) (exact m)); [apply (IHl _ _ Hl); exists l, (set_at u i (exact m))|apply (IHu _ _ Hu); exists (set_at l i (exact m)), u];
      unfold set_at; (split; [intros j; destruct (Has j)|intros j Hj%In]; destruct (Nat.eqb_spec j i) as [->|]; auto using has_point; lra).
  - apply andb_prop in H as [B%Ball H]. enough (0 < dot n x x - 1) by lra. apply (positive_spec _ _ H), has_sub, has_1. apply has_sum. intros i Hi.
    replace (x i * x i) with (x i ^ 2) by ring. apply has_sqr, (has_between _ (l i) (u i)); [apply has_hull_l, Has|apply has_hull_r, Has|auto].
  - set (a0 := if is_ball then exact w0 else 0). set (A0 := if is_ball then _ else _) in H.
    assert (H0 : has A0 a0) by (unfold A0, a0; destruct is_ball; enclose). clearbody A0.
    apply andb_prop in H as [[P0 P]%andb_prop H]. learn P0.
    set (mid i := middle_of (start_side i)). set (half i := half_width (start_side i)).
    eexists content, _, {| center := cell_center mid half l u a0 (vector ws); shifts _ _ := 0; shape := cell_shape n half l u a0 (vector ws) |}.
    split; [exact H|]. pose proof (fun i => proj1 (Has i)). pose proof (fun i => proj2 (Has i)). split; [split|]; cbn [center shifts shape cell_section icenter ishifts ishape].
    + intros. unfold cell_center, mid, half, vector. enclose.
    + intros. enclose.
    + intros i j _ _. unfold cell_shape, diag, half, vector. destruct (Nat.eqb i j); [|enclose].
      apply has_div; [apply has_mul|]; try enclose.
      assert (M : forall X z, has X z -> has ((X + iabs X) * one_half) (Rmax 0 z)).
      { intros X z Hz. enclose_as. unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; lra. }
      apply M, has_add, has_sum; [easy|]. intros. enclose.
    + intros i j _ _. unfold cell_shape, diag. rewrite (Nat.eqb_sym j). now destruct (Nat.eqb_spec i j) as [->|].
    + intros p v. erewrite dot_ext; [apply (cell_ellipsoid n mid half l u a0 (vector ws) x); try easy|].
      * intros i Hi. apply (all_below_spec _ _ i), andb_prop in P as [P1 P2]; [|easy]. learn P1. now learn P2.
      * unfold a0. destruct is_ball; auto.
      * intros i Hi. unfold vsub, center_at, dot. cbn [center shifts]. rewrite rsum_zero, (proj1 (Hx i Hi)) by (intros; ring). unfold mid, half. ring.
Qed.
End Cells.
