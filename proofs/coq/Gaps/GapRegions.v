(** Regions whose points are a state and a gap. A bound there on the Jacobian times the gap is a bound on the difference that the gap makes. *)

From Tubecert Require Export Secants Passage.

(** The same function of the share [s] of a part of a step, where the step's own share is [from + part * s]. *)
Definition on_part (from part : iv) (A : affine) := let restricted P := substitute (fun P => P) P [from; part] in
  {| affine_weights := map restricted (affine_weights A); affine_offset := restricted (affine_offset A) |}.

Lemma on_part_spec From Part from part s x l : has From from -> has Part part -> are_behind (from + s * part) x l -> are_behind s x (map (on_part From Part) l).
Proof.
  intros F P H ? (A & <- & (y & (a & b & (w & W & ->) & B & ->) & Le)%H)%in_map_iff.
  assert (Restricted : forall Q q, takes (from + s * part) Q q -> takes s (substitute (fun P => P) Q [From; Part]) q).
  { intros Q q T. apply (takes_substitute _ _ _ _ _ _ (fun _ _ H => H) T). now apply takes_cons, takes_const. }
  eexists. split; [|exact Le]. eexists _, b. split; [|split; [now apply Restricted|easy]]. exists w.
  cbn [on_part affine_weights]. rewrite map_length. split; [|easy].
  intros j Hj. unfold poly_at. rewrite (map_nth (fun Q => substitute (fun P => P) Q [From; Part]) _ []). now apply Restricted, W.
Qed.

(** The gap from [z] to [y], in units of [size]. *)
Definition gap_between (size : R) (y z : vec) : vec := fun i => (y i - z i) / size.

Lemma section_convex n width P s y z p size r : 0 < size -> 0 <= r <= size -> in_section width P 0 s (joint n y p) -> in_section width P 0 s (joint n z p) ->
  in_section width P 0 s (joint n (along z (gap_between size y z) r) p).
Proof.
  intros Size Hr [Wy Fy] [Wz Fz]. assert (K : 0 <= r / size <= 1) by (split; [apply Rle_div_r|apply Rle_div_l]; lra).
  replace (joint n _ p) with (along (joint n z p) (vsub (joint n y p) (joint n z p)) (r / size));
    [|extensionality i; unfold along, vsub, joint, gap_between; destruct (i <? n)%nat; field; lra]. split.
  - intros k I. specialize (Wy k I). specialize (Wz k I). unfold along, vsub. nra.
  - intros f I. specialize (Fy f I). specialize (Fz f I). rewrite excess_affine in *. rewrite dot_along, dot_sub. nra.
Qed.

Lemma drop_joint n x d : drop n (joint n x d) = d.
Proof. extensionality i. unfold drop, joint. destruct (Nat.ltb_spec (n + i) n); [|f_equal]; lia. Qed.

Section GapRegions.
Variable pr : problem.
Notation n := (states pr).

(** The gap's coordinates come after the states, the constants and the disturbances. *)
Definition first_gap := length (plain_axes pr).
Definition gap_legend inputs terms := {| key_axes := plain_axes pr ++ tab n (gap_variable n); key_inputs := inputs; key_switches := tangent_switches n terms |}.

Definition with_gaps (G : region) thick (Q : polytope) :=
  {| region_shares := region_shares G; time_from := time_from G; time_span := time_span G; region_sides := region_sides G ++ section_box n thick Q;
     region_faces := section_forms first_gap n thick Q ++ region_faces G; region_rounds := region_rounds G |}.

Definition leaves_room (G : region) := let first := first_gap in
  (length (region_sides G) =? first)%nat && forallb (fun A => length (affine_weights A) <=? first)%nat (region_faces G) &&
  forallb (fun B => round_first B + length (round_centre B) <=? first)%nat (region_rounds G).

Definition gap_spot (p : spot) (d : vec) u := {| spot_share := spot_share p; spot_place := joint first_gap (spot_place p) d; spot_values := u |}.

Lemma with_gaps_spec G p d u thick Q : leaves_room G = true -> in_region G p -> u Time = spot_values p Time -> 0 <= spot_share p <= 1 ->
  in_section n Q (exact (slack_float thick)) (spot_share p) d -> in_region (with_gaps G thick Q) (gap_spot p d u).
Proof.
  intros [[Len%Nat.eqb_eq Narrow]%andb_prop Early]%andb_prop [Share Timed Sides Faces Rounds] Clock Hs Section. rewrite forallb_forall in Narrow, Early.
  split; cbn [with_gaps gap_spot region_shares time_from time_span region_sides region_faces region_rounds spot_share spot_place spot_values];
    [easy|now rewrite Clock| | |].
  - rewrite <- Len. apply in_sides_joint; [easy|]. apply in_sides_tab. intros i Hi. now apply (has_section_side n _ _ (spot_share p)).
  - intros A [I|I]%in_app_or; [revert A I; apply section_forms_spec; now rewrite drop_joint|]. destruct (Faces A I) as (y & (a & b & (w & W & E) & B) & Le).
    exists y. split; [|easy]. exists a, b. split; [|easy]. exists w. split; [easy|]. rewrite E. apply dot_ext.
    intros j Hj. apply Narrow, Nat.leb_le in I. rewrite joint_state; easy || lia.
  - intros B I. destruct (Rounds B I) as (c & r & C & Radius & Near). exists c, r. do 2 (split; [easy|]). erewrite norm2_ext; [exact Near|].
    intros j Hj. apply Early, Nat.leb_le in I. unfold vsub, drop. rewrite joint_state; easy || lia.
Qed.

Lemma gap_spot_reads inputs terms p d u : reads (plain_legend pr inputs) p -> adds_gap n terms (spot_values p) d u ->
  reads (gap_legend inputs terms) (gap_spot p d u).
Proof.
  intros [Axes Inputs _] [Same Gap Switches]. split; cbn [gap_legend gap_spot key_axes key_inputs key_switches spot_values spot_place];
    [|intros; now rewrite Same, Inputs|easy].
  intros j y. unfold joint. destruct (Nat.ltb_spec j first_gap); [rewrite nth_error_app1 by easy|rewrite nth_error_app2 by easy]; intros N.
  - rewrite <- (Axes j y N). apply Same. apply nth_error_In in N. unfold plain_axes, tab in N. rewrite !in_app_iff, !in_map_iff in N.
    destruct N as [[(i & <- & I%in_seq)|(i & <- & _)]|(i & <- & _)]; easy.
  - assert (Hj : (j - first_gap < n)%nat) by (rewrite <- (tab_length n (gap_variable n)); apply nth_error_Some; unfold first_gap; now rewrite N).
    apply (nth_error_nth _ _ Time) in N as <-. rewrite nth_tab by easy. now apply Gap.
Qed.

(** On the states of [G] the terms have a Jacobian. [A] has those states with their gaps. *)
Definition is_linearisable inputs terms (G : region) (A : arena) := are_plain n terms && leaves_room G &&
  passes_everywhere most_boxes (plain_legend pr inputs) (arena_of G) (are_derivable terms) && is_tame_in (gap_legend inputs terms) A false (linear_terms n terms).

(** What holds of each spot at which the Jacobian is applied to the gap [d]. *)
Record is_gap_spot inputs terms (G : region) s d (q : spot) : Prop := {
  gap_reads : reads (gap_legend inputs terms) q;
  gap_inside : in_region G q;
  gap_valid : all_valid q (linear_terms n terms);
  gap_share : spot_share q = s;
  gap_place : drop first_gap (spot_place q) = d;
  gap_values : forall i, (i < n)%nat -> spot_values q (State (n + i)) = d i }.

Theorem gap_of_terms inputs terms G thick Q s clock p w y z size weights most :
  let d := gap_between size y z in let here x := plain_spot pr s clock inputs x p w in
  is_linearisable inputs terms G (arena_of (with_gaps G thick Q)) = true -> 0 < size -> 0 <= s <= 1 ->
  (forall r, 0 <= r <= size -> in_region G (here (along z d r))) -> in_section n Q (exact (slack_float thick)) s d ->
  (forall q, is_gap_spot inputs terms (with_gaps G thick Q) s d q -> dot n weights (outputs_at q (linear_terms n terms)) <= most) ->
  dot n weights (gap_between size (outputs_at (here y) terms) (outputs_at (here z) terms)) <= most.
Proof.
  intros d here [[[Plain Room]%andb_prop Derivable]%andb_prop Valid]%andb_prop Size Hs Inside Section Bound.
  apply (Rmult_le_reg_l size); [easy|]. eapply Rle_trans, (secant_bound n terms Plain clock inputs p w weights z d size most); [|lra|].
  - replace (along z d size) with y by (extensionality i; unfold along, d, gap_between; field; lra). rewrite <- dot_scal. right. apply dot_ext. intros i _.
    unfold vscal, gap_between, outputs_at, term_at. cbn [here plain_spot spot_values]. field. lra.
  - intros r In%Inside. pose proof (plain_spot_reads pr s clock inputs (along z d r) p w) as Reads. split.
    + destruct (passes_everywhere_spec _ _ _ _ Reads In _ Derivable) as (box & Test & Box). exact (derivable_spec _ _ _ Test Box).
    + intros u Adds. apply (gap_spot_reads _ terms _ d u) in Reads; [|easy]. apply (with_gaps_spec _ _ d u thick Q Room) in In; [|now apply Adds|easy..].
      apply (Bound (gap_spot (here (along z d r)) d u)). split; try easy; [apply (is_tame_in_spec _ _ _ _ _ Valid Reads In)|apply drop_joint|apply Adds].
Qed.
End GapRegions.
