(** Bounds on a quantity over a region. *)

From Tubecert Require Export Regions.

(** Terms, made ready for all the steps of a segment. *)
Record compiled := { compiled_terms : list tm }.
Definition compile (K : legend) (terms : list tm) := {| compiled_terms := terms |}.

(** A region, made ready for many questions. *)
Record arena := { arena_region : region }.
Definition arena_of (G : region) := {| arena_region := G |}.

(** The part of an arena that a question is about: where the [further] functions are at most 0 too, and where a coordinate lies in a [slice]. *)
Record locus := { further : list affine; slice : option (nat * iv) }.
Definition all_over := {| further := []; slice := None |}.
Definition in_locus L p := (forall A, In A (further L) -> exists y, affine_takes (spot_share p) (spot_place p) A y /\ y <= 0) /\
  forall j X, slice L = Some (j, X) -> has X (spot_place p j).

Lemma in_all_over p : in_locus all_over p.
Proof. easy. Qed.

Definition plain_range (P : compiled) (A : arena) (Q : quantity) : iv := anything.
Definition is_at_most (boxes : positive) (P : compiled) (A : arena) (L : locus) (Q : quantity) (level : f64) : bool := false.
Definition upper_bound (boxes : positive) (P : compiled) (A : arena) (L : locus) (Q : quantity) (tolerance : f64) : f64 := infinity.
Definition passes_everywhere (boxes : positive) (K : legend) (A : arena) (test : (variable -> iv) -> bool) : bool := false.

Section Meaning.
Variables (boxes : positive) (K : legend) (terms : list tm) (G : region) (L : locus) (Q : quantity) (p : spot) (y : R).
Hypotheses (Reads : reads K p) (Inside : in_region G p).
Notation P := (compile K terms).

Theorem plain_range_spec : quantity_takes terms p Q y -> has (plain_range P (arena_of G) Q) y.
Proof using Reads Inside. intros. apply has_anything. Qed.

Theorem is_at_most_spec level : is_at_most boxes P (arena_of G) L Q level = true -> in_locus L p -> quantity_takes terms p Q y -> y <= exact level.
Proof using Reads Inside. easy. Qed.

Theorem upper_bound_spec tolerance : let top := upper_bound boxes P (arena_of G) L Q tolerance in
  is_number top = true -> in_locus L p -> quantity_takes terms p Q y -> y <= exact top.
Proof using Reads Inside. easy. Qed.

Theorem passes_everywhere_spec test : passes_everywhere boxes K (arena_of G) test = true ->
  exists box, test box = true /\ forall z, has (box z) (spot_values p z).
Proof using Reads Inside. easy. Qed.
End Meaning.

Global Opaque compile arena_of plain_range is_at_most upper_bound passes_everywhere.
