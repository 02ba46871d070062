(** Bounds on a quantity over a region, by branch and bound. This is all that the rest of the checker sees of it.

    The bounds are on the values of Coq's total functions. That a term is defined is shown apart, with [passes_everywhere]. *)

From Tubecert Require Export Regions.
From Tubecert Require Import Strategy.

Definition compiled := Quantities.compiled.
Definition compile : legend -> list tm -> compiled := Quantities.compile.

(** A region, made ready for many questions. *)
Record arena := { arena_box : list bracket; arena_timer : timer; arena_fences : fences; arena_next : positive; arena_guides : list guide;
  arena_rows : list inequality }.

Fixpoint numbered (k : positive) (faces : list affine) := if faces is A :: faces then (k, A) :: numbered (Pos.succ k) faces else [].
Definition with_faces (faces : list (positive * affine)) (F : fences) :=
  {| face_rows := fold_right (fun a => PositiveMap.add (fst a) (affine_rows (snd a))) (face_rows F) faces; balls := balls F |}.
Definition guides_of (faces : list (positive * affine)) := map (fun a => guide_of (fst a) (snd a)) faces.

Definition arena_of (G : region) : arena :=
  let box := map bracket_of (region_shares G :: region_sides G) in let faces := numbered 1 (region_faces G) in let near := relax box (guides_of faces) in
  {| arena_box := box; arena_timer := timer_of G; arena_fences := with_faces faces {| face_rows := PositiveMap.empty _; balls := region_rounds G |};
     arena_next := Pos.of_succ_nat (length faces); arena_guides := map fst near; arena_rows := rows_of near |}.

(** The part of an arena that a question is about: where the [further] functions are at most 0 too, and where a coordinate lies in a [slice]. *)
Record locus := { further : list affine; slice : option (nat * iv) }.
Definition all_over := {| further := []; slice := None |}.
Definition in_locus L p := (forall A, In A (further L) -> exists y, affine_takes (spot_share p) (spot_place p) A y /\ y <= 0) /\
  forall j X, slice L = Some (j, X) -> has X (spot_place p j).

Lemma in_all_over p : in_locus all_over p.
Proof. easy. Qed.

(** The box within a slice, unless they are plainly apart. *)
Fixpoint sliced (j : nat) (Y : bracket) (box : list bracket) : option (list bracket) :=
  match box, j with
  | [], _ => Some []
  | X :: box, O => do Z <- bmeet X Y; Some (Z :: box)
  | X :: box, S j => do box <- sliced j Y box; Some (X :: box)
  end.

Fixpoint float_of_positive (k : positive) : f64 := match k with xH => 1 | xO k => 2 * float_of_positive k | xI k => 2 * float_of_positive k + 1 end.

(** A level that the value is shown not to exceed. It is [start] or higher. *)
Definition search (boxes : positive) (A : arena) (L : locus) (brief : list bracket -> brief) plain expand (start : f64) : option f64 :=
  require is_number start;
  if (if slice L is Some (j, Y) then sliced (S j) (bracket_of Y) (arena_box A) else Some (arena_box A)) is Some box then
    let own := numbered (arena_next A) (further L) in let t := {| level := start; boxes_left := float_of_positive boxes |} in
    option_map level (follow (with_faces own (arena_fences A)) plain expand (strategy (brief box) (guides_of own) (arena_guides A) (arena_rows A) t) t box [] [[Boundless]])
  else Some start.

Definition bound_of boxes (P : compiled) A L (Q : question) (spare : option f64) :=
  search boxes A L (brief_for Q spare (balls (arena_fences A))) (plain_on P (arena_timer A) Q) (expansion P (arena_timer A) Q).

(** The plain enclosure on the region's box. It serves only to choose tolerances. *)
Definition plain_range (P : compiled) (A : arena) (Q : quantity) : iv := interval_of (plain_on P (arena_timer A) (question_of P Q) (arena_box A)).

(** Whether the quantity is shown to be at most [most], in so many boxes. *)
Definition is_at_most (boxes : positive) (P : compiled) (A : arena) (L : locus) (Q : quantity) (most : f64) : bool :=
  if bound_of boxes P A L (question_of P Q) None most is Some top then float_le top most else false.

(** An upper bound, or else infinity. It is within about [spare] of the best if the boxes suffice. *)
Definition upper_bound (boxes : positive) (P : compiled) (A : arena) (L : locus) (Q : quantity) (spare : f64) : f64 :=
  let Q := question_of P Q in let least := blow (plain_on P (arena_timer A) Q (arena_box A)) in
  if bound_of boxes P A L Q (Some spare) (if is_number least then least else -0x1p900) is Some top then top else infinity.

Definition variables_in (K : legend) (inputs : variable -> iv) (clock : timer) (box : list bracket) (y : variable) : iv :=
  if y is Time then interval_of (time_on clock (hd Boundless box))
  else if axis_of (key_axes K) y is Some j then interval_of (nth (S j) box Boundless) else inputs y.

(** Whether the region is covered by boxes that pass [test]. *)
Definition passes_everywhere (boxes : positive) (K : legend) (A : arena) (test : (variable -> iv) -> bool) : bool :=
  let inputs := input_ranges (key_inputs K) in
  let plain box := if test (variables_in K inputs (arena_timer A) box) then Nought else Boundless in
  if search boxes A all_over (blind_brief (balls (arena_fences A))) plain (fun _ _ => [[Boundless]]) 0 is Some top then float_le top 0 else false.

(** * What the answers mean *)

Lemma with_faces_spec F p k faces : is_fenced F p -> (forall A, In A faces -> exists y, affine_takes (spot_share p) (spot_place p) A y /\ y <= 0) ->
  is_fenced (with_faces (numbered k faces) F) p.
Proof.
  intros [Old Balls] H. split; [|easy]. cbn [with_faces face_rows]. revert k. induction faces as [|A faces IH]; intros k j M; [apply Old|].
  cbn [numbered fold_right fst snd].
  destruct (Pos.eq_dec j k) as [->|]; [rewrite PositiveMap.gss|rewrite PositiveMap.gso by easy; apply IH; auto using in_cons].
  intros [= <-]. destruct (H A (in_eq _ _)) as (y & ?%moves_affine & ?). now exists y.
Qed.

Lemma arena_timer_spec G p : in_region G p -> keeps_time (arena_timer (arena_of G)) p.
Proof. intros (a & h & ?%brackets_of & ?%brackets_of & ?)%in_time. now exists a, h. Qed.

Lemma arena_box_spec G p : in_region G p -> boxed (arena_box (arena_of G)) (entries p).
Proof. intros []. apply (entrywise_map has); [apply brackets_of|]. split; [easy|now apply (entrywise_nth _ anything)]. Qed.

Lemma sliced_spec Y j : forall box z, boxed box z -> brackets Y (z j) -> exists part, sliced j Y box = Some part /\ boxed part z.
Proof.
  induction j; intros [|X box] z Box H; try (now exists []); destruct Box as [Side Box]; cbn [sliced].
  - destruct (brackets_meet _ _ _ Side H) as (Z & -> & ?). now eexists.
  - destruct (IHj _ _ Box H) as (part & -> & ?). now eexists.
Qed.

Lemma search_spec boxes G L brief plain expand start top p y : search boxes (arena_of G) L brief plain expand start = Some top -> in_region G p -> in_locus L p ->
  (forall box, boxed box (entries p) -> brackets (plain box) y) ->
  (forall box centre, boxed box (entries p) -> let d := distances centre (entries p) in moves (expand box centre) (d 0%nat) (after_one d) y) -> y <= exact top.
Proof.
  intros E Inside [Further Slice] Plain Expand. unfold search in E. destruct (is_number start) eqn:Fin; [|easy]. pose proof (arena_box_spec _ _ Inside) as Box.
  set (part := if slice L is Some _ then _ else _) in E. assert (exists box, part = Some box /\ boxed box (entries p)) as (box & Part & ?).
  { unfold part. destruct (slice L) as [[j Y]|]; [now apply sliced_spec, brackets_of, Slice|eauto]. }
  rewrite Part in E. cbv zeta in E. destruct (follow _ _ _ _ _ _ _ _) eqn:Run; [|easy]. injection E as <-.
  eapply follow_spec; [|exact Plain|exact Expand|exact Run|easy|easy|apply moves_anything].
  apply with_faces_spec; [apply with_faces_spec; [split; [intros k M; cbn [face_rows]; now rewrite PositiveMap.gempty|]|]; apply Inside|easy].
Qed.

Section Meaning.
Variables (boxes : positive) (K : legend) (terms : list tm) (G : region) (L : locus) (Q : quantity) (p : spot) (y : R).
Hypotheses (Reads : reads K p) (Inside : in_region G p).
Notation P := (compile K terms).

Lemma bound_of_spec spare start top : bound_of boxes P (arena_of G) L (question_of P Q) spare start = Some top -> in_locus L p ->
  quantity_takes terms p Q y -> y <= exact top.
Proof.
  intros E Locus Value. apply (search_spec _ _ _ _ _ _ _ _ p _ E Inside Locus); intros; [apply (plain_on_spec _ _ _ _ p)|apply expansion_spec];
    auto using arena_timer_spec.
Qed.

Theorem is_at_most_spec level : is_at_most boxes P (arena_of G) L Q level = true -> in_locus L p -> quantity_takes terms p Q y -> y <= exact level.
Proof.
  unfold is_at_most. destruct (bound_of _ _ _ _ _ _ _) eqn:E; [|easy]. intros (_ & _ & ?)%float_le_spec Locus Value.
  pose proof (bound_of_spec _ _ _ E Locus Value). lra.
Qed.

Theorem upper_bound_spec tolerance : let top := upper_bound boxes P (arena_of G) L Q tolerance in
  is_number top = true -> in_locus L p -> quantity_takes terms p Q y -> y <= exact top.
Proof. unfold upper_bound. destruct (bound_of _ _ _ _ _ _ _) eqn:E; [intros _; exact (bound_of_spec _ _ _ E)|easy]. Qed.

Theorem passes_everywhere_spec test : passes_everywhere boxes K (arena_of G) test = true ->
  exists box, test box = true /\ forall z, has (box z) (spot_values p z).
Proof.
  unfold passes_everywhere. destruct (search _ _ _ _ _ _ _) eqn:E; [|easy]. intros (_ & _ & Top)%float_le_spec. apply NNPP. intros None.
  apply (search_spec _ _ _ _ _ _ _ _ p 1) in E; [rewrite exact_0 in Top; lra|easy|easy| |intros; apply moves_anything].
  intros box Box. destruct (test _) eqn:T; [|easy]. elim None. eexists. split; [exact T|]. intros z.
  assert (has (if axis_of (key_axes K) z is Some j then interval_of (nth (S j) box Boundless) else input_ranges (key_inputs K) z) (spot_values p z)).
  { destruct (axis_of _ z) eqn:A; [|now apply has_input_ranges]. rewrite (reads_axes _ _ Reads _ _ (axis_of_spec _ _ _ A)).
  apply has_interval_of, (boxed_nth _ _ (S n) Box). }
  destruct z; try easy. apply has_interval_of, brackets_time; [now apply arena_timer_spec|apply (boxed_parts _ _ Box)].
Qed.
End Meaning.

Global Opaque compile arena_of plain_range is_at_most upper_bound passes_everywhere.
