(** Conditions 5 and 6 on one step of the gaps, and that they hold the gap between two paths that are both in a step of the cycle. *)

From Tubecert Require Export GapRegions Gauges.

(** A step of the gaps, the polytope of the cycle's step that it lies in, and the part of that step which it takes up. *)
Record gap_step := { gap_station :> station; host_shape : polytope; host_from : iv; host_part : iv }.

(** Faces that hold the gap between [y] and [z], and its opposite. *)
Definition holds_both n (l : list face) s size y z := within_faces n l 0 s (gap_between size y z) /\ within_faces n l 0 s (gap_between size z y).

Lemma both_in_section n Q slack s size y z : is_symmetric Q = true ->
  within_faces n (high_faces Q) slack s (gap_between size y z) -> within_faces n (high_faces Q) slack s (gap_between size z y) ->
    in_section n Q slack s (gap_between size y z).
Proof. intros Symmetric. apply section_by_symmetry; [easy|]. intros i _. unfold vscal, gap_between. lra. Qed.

Section Checks.
Variable pr : problem.
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.

Definition host_region (g : gap_step) :=
  plain_region pr (during (site g)) (section_box n false (host_shape g)) (map (on_part (host_from g) (host_part g)) (section_forms 0 width false (host_shape g))) [].

(** Condition 5. By symmetry the high faces are enough. *)
Definition keeps_gaps (g : gap_step) := is_symmetric (step_shape g) && has_axes n (step_shape g) && if hop (site g) then true else
  let inputs := inputs_held (site g) in let terms := map term_of (dynamics pr) in let G := host_region g in let A := arena_of (with_gaps pr G true (step_shape g)) in
  is_linearisable pr inputs terms G A &&
  let B := bench_of (gap_legend pr inputs terms) (linear_terms n terms) in forallb (is_inward (first_gap pr) n B A (duration (site g))) (high_faces (step_shape g)).

Definition gaps_alone (Q : polytope) := Build_region i0 i0 i0 (section_box n false Q) (section_forms 0 n false Q) [].

(** Condition 6: the gaps end behind the faces [next], which do not move. *)
Definition hands_gaps_to (g : gap_step) (next : list face) :=
  if hop (site g) is Some terms then
    let Q := frozen false (step_shape g) in let inputs := inputs_held (site g) in let G := host_region g in let A := arena_of (with_gaps pr G false Q) in
    is_linearisable pr inputs terms G A &&
    let J := jump_benches (gap_legend pr inputs terms) n (linear_terms n terms) in forallb (lands_behind (first_gap pr) n J A (faces_of Q)) next
  else let Q := frozen true (step_shape g) in forallb (ends_behind 0 n (Build_legend [] [] []) (arena_of (gaps_alone Q)) (faces_of Q)) next.

Lemma linear_length inputs terms G A : is_linearisable pr inputs terms G A = true -> length (linear_terms n terms) = n.
Proof. unfold is_linearisable, are_plain, linear_terms. intros H. split_tests. rewrite map_length. now apply Nat.eqb_eq. Qed.

Lemma flow_hands_gaps (g : gap_step) next d : hop (site g) = None -> hands_gaps_to g next = true -> in_section n (step_shape g) 0 1 d -> within_faces n next 0 0 d.
Proof.
  unfold hands_gaps_to. intros -> Test Section%(frozen_section n true _ _ 0) f I. apply (proj1 (forallb_forall _ _) Test) in I. rewrite <- exact_0 in Section at 1.
  refine (ends_behind_spec 0 n _ _ (Build_spot 0 d (fun _ => 0)) _ _ _ _ I _);
    [split; try easy; now intros []|split; try easy|rewrite exact_0 in Section; apply Section].
  - apply has_0.
  - exists 0, 0. repeat split; try apply has_0. simpl. ring.
  - apply in_sides_tab. intros i Hi. apply (has_section_side n false _ 0); easy || lra.
  - now apply (section_forms_spec 0 n false).
Qed.
End Checks.

Section GapSteps.
Variables (pr : problem) (span : tempo) (V : world) (g : gap_step) (a b from part size : R) (j j' : nat).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation p := (unknown_values V).
Notation Q := (step_shape g).
Notation s := (share_at a b).
Hypotheses (allowed : is_allowed pr V) (Spans : spans M (site g) a j b j') (From : has (host_from g) from) (Part : has (host_part g) part) (Size : 0 < size).
Hypotheses (Keeps : keeps_gaps pr g = true) (Symmetric : is_symmetric Q = true).

(** Throughout the step, the path is sound and in the cycle's sections. *)
Definition is_hosted (y : R -> vec) := travels M V a y /\ forall t k, moment_in a j b j' t k ->
  0 <= from + s t * part <= 1 /\ is_sound M V t (y t) k /\ in_section width (host_shape g) 0 (from + s t * part) (joint n (staged M V t (y t) k) p).

Lemma between_hosted y z t k noise r : is_hosted y -> is_hosted z -> moment_in a j b j' t k -> is_noise pr noise -> 0 <= r <= size ->
  let x := staged M V t (z t) k in
  in_region (host_region pr g) (plain_spot pr (s t) (modulo t T) (inputs_held (site g)) (along x (gap_between size (staged M V t (y t) k) x) r) p noise).
Proof.
  intros [_ Hy] [_ Hz] Moment Noise Hr x. destruct (Hy _ _ Moment) as (Share & _ & Iy), (Hz _ _ Moment) as (_ & _ & Iz).
  pose proof (section_convex _ _ _ _ _ _ _ _ _ Size Hr Iy Iz) as Section. fold x in Section. rewrite <- exact_0 in Section at 1.
  apply plain_region_spec; try easy; [apply allowed|apply (spans_moment pr span V _ _ _ _ _ _ _ Spans Moment)|apply tab_length|exact (section_box_spec _ _ _ _ false _ Share Section)|].
  apply (on_part_spec _ _ _ _ _ _ _ From Part), forms_behind, (within_plain pr (from + s t * part) (modulo t T) (inputs_held (site g))).
  intros f [I _]%filter_In. now apply Section.
Qed.

Section Flow.
Hypothesis Flow : hop (site g) = None.
Notation gap y z t := (gap_between size (piece M V a y t) (piece M V a z t)).

Lemma gap_moves y z i : is_hosted y -> is_hosted z -> (i < n)%nat -> cont_on a b (fun t => gap y z t i) /\ forall t, a <= t < b ->
  let field y := outputs_at (spot_in pr span V (site g) a b t (piece M V a y t)) (rates M) in
    rderiv (fun t => gap y z t i) t (gap_between size (field y) (field z) i).
Proof.
  intros Hy Hz Hi. assert (Solves : forall y, is_hosted y -> cont_on a b (fun t => piece M V a y t i) /\
    forall t, a <= t < b -> rderiv (fun t => piece M V a y t i) t (outputs_at (spot_in pr span V (site g) a b t (piece M V a y t)) (rates M) i)).
  { clear y z Hy Hz. intros y [Travels Hosted]. destruct (step_flows pr span V g a b j j' y Spans Travels Flow i Hi) as [C D].
    split; [easy|]. intros t Ht. specialize (D t Ht).
    destruct (Spans) as [_ Kind]. rewrite Flow in Kind. destruct Kind as (_ & Zero & Calm & Jumped & Clock). pose proof (flow_has_moment a j b t Ht) as Moment.
    destruct (calm_moment M V _ _ _ y _ _ Calm Jumped Moment) as (_ & Next & Piece). rewrite <- Zero in Moment.
    pose proof (proj1 (proj2 (Hosted _ _ Moment)) i Hi) as Sound.
    unfold seen in Sound. rewrite Next, Piece, (proj1 (Clock t Ht)) in Sound. cbn [field plant] in D.
    now rewrite (step_field_spec _ _ _ _ a b), softened_same in D by apply Sound. }
  destruct (Solves y Hy) as [Cy Dy], (Solves z Hz) as [Cz Dz]. split; [intros t Ht; apply tends_mult, tends_const; apply tends_minus; auto|]. intros t Ht.
  apply (rderiv_eq _ _ _ _ _ (rderiv_scal (/ size) _ _ _ (rderiv_minus _ _ _ _ _ (Dy t Ht) (Dz t Ht)))); intros; apply Rmult_comm.
Qed.

Lemma gap_turns_in y z f t : is_hosted y -> is_hosted z -> In f (high_faces Q) -> a <= t < b ->
  in_section n Q thickness (s t) (gap y z t) -> 0 <= excess n f (s t) (gap y z t) ->
  exists r, rderiv (fun t => excess n f (s t) (gap y z t)) t r /\ r <= 0.
Proof.
  intros Hy Hz I Ht Section On. destruct (Spans) as [Lasts Kind]. pose proof (proj2 (andb_prop _ _ Keeps)) as Test. rewrite Flow in Kind, Test.
  destruct Kind as (Long & Zero & Calm & Jumped & _), (andb_prop _ _ Test) as [Linear Inward]. apply (proj1 (forallb_forall _ _) Inward) in I.
  eexists. split; [apply (excess_rate n f a b (fun t => gap y z t)); [easy|]; intros i Hi; now apply gap_moves|]. apply Rle_div_l; [lra|]. rewrite Rmult_0_l.
  set (drift := face_drift _ _ _ _). set (push := dot _ _ _). enough (H : push <= - drift / (b - a)) by (apply Rle_div_r in H; lra).
  apply (gap_of_terms pr _ _ _ true Q _ _ _ _ _ _ _ _ _ Linear Size); [apply share_at_bounds; lra| |easy|].
  - pose proof (flow_has_moment a j b t Ht) as Moment. rewrite <- !(fun y => proj2 (proj2 (calm_moment M V _ _ _ y _ _ Calm Jumped Moment))).
    rewrite <- Zero in Moment.
    intros r. apply between_hosted; easy || apply allowed.
  - intros q [Reads Inside Valid Share Place _]. pose proof (is_inward_spec _ _ _ _ _ Reads Inside _ _ _ _ I Valid Lasts) as Rate.
    rewrite Share, Place, (linear_length _ _ _ _ _ Linear) in Rate. specialize (Rate On).
    apply Rle_div_r; unfold drift; [lra|]. change (map term_of _) with (rates M) in *. lra.
Qed.

Lemma flow_keeps_gaps y z : is_hosted y -> is_hosted z -> holds_both n (high_faces Q) 0 size (piece M V a y a) (piece M V a z a) ->
  forall t, a <= t <= b -> holds_both n (high_faces Q) (s t) size (piece M V a y t) (piece M V a z t).
Proof.
  intros Hy Hz Start t Ht. set (l := list_prod (high_faces Q) [(y, z); (z, y)]).
  assert (Pair : forall f y' z', In (f, (y', z')) l <-> In f (high_faces Q) /\ (y' = y /\ z' = z \/ y' = z /\ z' = y)).
  { intros. unfold l. rewrite in_prod_iff. simpl. rewrite !pair_equal_spec. intuition. }
  enough (H : forall k, In k l -> excess n (fst k) (s t) (gap (fst (snd k)) (snd (snd k)) t) <= 0).
  { split; intros f I; [apply (H (f, (y, z)))|apply (H (f, (z, y)))]; apply Pair; auto. }
  apply (faces_hold l (fun k t => excess n (fst k) (s t) (gap (fst (snd k)) (snd (snd k)) t)) thickness a b thickness_positive); [| |easy]; clear t Ht.
  - intros [f [y' z']] [I Which]%Pair. cbn [fst snd]. split; [|rewrite (proj1 (share_at_ends a b)); destruct Which as [[-> ->]|[-> ->]]; now apply Start].
    intros t Ht. apply (excess_tends n f s (fun t => gap y' z' t)); [apply share_tends|]. intros i Hi.
    apply gap_moves; try easy; now destruct Which as [[-> ->]|[-> ->]].
  - intros t [f [y' z']] Ht [I Which]%Pair Thick On%Rlt_le. apply gap_turns_in; try easy; cbn [fst snd]; [now destruct Which as [[-> ->]|[-> ->]]..|].
    apply both_in_section; [easy|intros f' I'; apply (Thick (f', (y', z')))|intros f' I'; apply (Thick (f', (z', y')))]; apply Pair; tauto.
Qed.
End Flow.

Lemma jump_hands_gaps y z terms next : hop (site g) = Some terms -> hands_gaps_to pr g next = true -> is_hosted y -> is_hosted z ->
  let gap k := gap_between size (staged M V a (y a) k) (staged M V a (z a) k) in in_section n Q 0 0 (gap j) -> within_faces n next 0 0 (gap (S j)).
Proof.
  unfold hands_gaps_to. intros Hop Test Hy Hz Section%(frozen_section n false _ _ 0) f I. destruct (Spans) as [_ Kind]. rewrite Hop in Kind, Test.
  destruct Kind as (Same & Made & _ & Inputs & Next), (andb_prop _ _ Test) as [Linear Lands]. apply (proj1 (forallb_forall _ _) Lands) in I.
  assert (Moment : moment_in a j b j' a j) by (split; [now right|intros [|[]]; lra || lia]). pose proof (proj1 (share_at_ends a b)) as Zero.
  rewrite excess_affine. set (push := dot _ _ _). enough (push <= - face_base n f 0) by lra. unfold push. cbn [staged]. unfold seen. rewrite Next, Inputs.
  apply (gap_of_terms pr _ _ _ false _ 0 _ _ _ _ _ _ _ _ Linear Size); [lra| |cbn [slack_float]; now rewrite exact_0|].
  - intros r. rewrite <- Zero at 2. apply between_hosted; easy || apply allowed.
  - intros q [Reads Inside Valid Share Place Values]. pose proof (lands_behind_spec _ _ _ _ _ Reads Inside _ _ _ _ I) as Behind.
    rewrite Share, Place, (linear_length _ _ _ _ _ Linear), (excess_ext _ _ _ _ (outputs_at q (linear_terms n terms))), excess_affine in Behind
      by (unfold moved; now intros i ->%Nat.ltb_lt).
    specialize (Behind (le_n _) Valid Values (proj2 Section)). lra.
Qed.

(** A gap that begins in the first section stays in the sections, and ends behind any faces that the step hands over to. *)
Theorem gap_step_spec y z : is_hosted y -> is_hosted z -> holds_both n (high_faces Q) 0 size (staged M V a (y a) j) (staged M V a (z a) j) ->
  (forall t k, moment_in a j b j' t k -> in_section n Q 0 (s t) (gap_between size (staged M V t (y t) k) (staged M V t (z t) k))) /\
  forall next, hands_gaps_to pr g next = true -> holds_both n next 0 size (staged M V b (y b) j') (staged M V b (z b) j').
Proof.
  intros Hy Hz Start. destruct (Spans) as [_ Kind]. destruct (hop (site g)) as [terms|] eqn:Hop.
  - destruct Kind as (Same & Made & _), Start as [Up Down]. split.
    + intros t k Moment. rewrite Same, Made in Moment. apply jump_moment in Moment as [-> ->]. rewrite (proj1 (share_at_ends a b)). now apply both_in_section.
    + intros next Test. rewrite Same, Made. split; apply (jump_hands_gaps _ _ terms); try easy; now apply both_in_section.
  - destruct Kind as (Long & Zero & Calm & Jumped & _). rewrite !(staged_late _ _ _ _ _ Jumped), <- !(calm_landed M V a b _ a Calm) in Start by lra.
    pose proof (flow_keeps_gaps Hop y z Hy Hz Start) as During. rewrite Zero. split.
    + intros t k Moment. destruct (calm_moment M V _ _ _ y _ _ Calm Jumped Moment) as (Ht & _ & ->),
      (calm_moment M V _ _ _ z _ _ Calm Jumped Moment) as (_ & _ & ->).
      apply both_in_section; [easy|apply During; lra..].
    + intros next Test. destruct (During b) as [Up Down]; [lra|]. rewrite (proj2 (share_at_ends a b) Long), !piece_later in Up, Down by easy.
      split; apply (flow_hands_gaps pr g); try easy; now apply both_in_section.
Qed.
End GapSteps.
