(** Bounds a term on a plain box of its variables, by branch and bound. This serves a term that has a kink, or is far from linear. *)

From Tubecert Require Export Signs.
From Tubecert Require Import Bisect.

Section Boxes.
Variables (inputs : list expr) (box : variable -> iv) (t : tm) (upper : bool).

Definition box_axes := filter (fun x => match x with Time | Input _ => false | _ => true end) (leaves t []).
Definition box_legend := {| key_axes := box_axes; key_inputs := inputs; key_switches := [] |}.
Definition box_region := let first := point (low (box Time)) in
  {| region_shares := hull i0 i1; time_from := first; time_span := point (high (box Time)) - first; region_sides := map box box_axes; region_faces := []; region_rounds := [] |}.
Definition signed_term := {| direct := {| affine_weights := []; affine_offset := [] |}; pace := i1; mixture := [[if upper then i1 else (- i1)%iv]] |}.

(** Is the term, or its opposite, at most [level]? *)
Definition box_below (level : f64) :=
  is_finite_iv (box Time) && Bisect.is_at_most 2000 (compile box_legend [t]) (arena_of box_region) all_over signed_term level.

(** A number above the term or its opposite, by about [spare]. *)
Definition box_top (spare : f64) : option f64 :=
  require is_finite_iv (box Time); let top := upper_bound 200 (compile box_legend [t]) (arena_of box_region) all_over signed_term spare in require is_number top; Some top.

Variable v : variable -> R.
Hypotheses (inside : forall x, has (box x) (v x)) (inputs_read : forall i, v (Input i) = nth i (map worth inputs) 0).
Notation signed := ((if upper then 1 else -1) * evaluated v t).

Lemma box_spot : is_finite_iv (box Time) = true -> exists p, reads box_legend p /\ in_region box_region p /\ quantity_takes [t] p signed_term signed.
Proof.
  intros [_ Ends]%finite_spec. pose proof (proj1 (Ends _) (inside Time)) as Now. set (a := exact (low (box Time))) in *. set (b := exact (high (box Time))) in *.
  assert (exists s, 0 <= s <= 1 /\ v Time = a + (b - a) * s) as (s & Share & Clock).
  { destruct (Req_dec a b); [exists 0; lra|]. exists ((v Time - a) / (b - a)). split; [split; [apply Rle_div_r|apply Rle_div_l]|field]; lra. }
  exists {| spot_share := s; spot_place := fun j => v (nth j box_axes Time); spot_values := v |}. split; [|split].
  - split; [|easy..]. intros j x H. cbn [spot_values spot_place]. now rewrite (nth_error_nth box_axes _ _ H).
  - split; cbn [box_region region_shares time_from time_span region_sides spot_share spot_place spot_values]; [| | |easy..].
    + apply (has_between _ 0 1); [apply has_hull_l, has_0|apply has_hull_r, has_1|easy].
    + exists a, (b - a). split; [apply has_point|]. split; [apply has_sub; apply has_point|easy].
    + intros j Hj. unfold iv_at. now rewrite (nth_indep _ _ (box Time)), map_nth.
  - exists 0, 1, signed. split; [|split; [apply has_1|split; [|ring]]].
    + exists 0, 0. split; [exists (fun _ => 0); split; [intros j Hj; inversion Hj|easy]|]. split; [apply takes_nil|ring].
    + exists (fun _ => if upper then 1 else -1). split; [|unfold dot, outputs_at; simpl; ring]. intros j ->%Nat.lt_1_r. apply takes_const.
      destruct upper; [apply has_1|enclose_as; lra].
Qed.

Theorem box_below_spec level : box_below level = true -> signed <= exact level.
Proof. intros [(p & Reads & Inside & Takes)%box_spot H]%andb_prop. exact (Bisect.is_at_most_spec _ _ _ _ _ _ _ _ Reads Inside _ H (in_all_over _) Takes). Qed.

Theorem box_top_spec spare top : box_top spare = Some top -> signed <= exact top.
Proof.
  unfold box_top. destruct (is_finite_iv _) eqn:Finite; [|easy]. destruct (box_spot Finite) as (p & Reads & Inside & Takes). cbv zeta.
  destruct (is_number _) eqn:H; [|easy]. intros [= <-]. exact (upper_bound_spec _ _ _ _ _ _ _ _ Reads Inside _ H (in_all_over _) Takes).
Qed.
End Boxes.

Global Opaque box_below box_top.
