(** Shows that a state or a quantity keeps its bounds on the sections of a step. *)

From Tubecert Require Export Boxes Fences.

Section Checks.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).

Definition fine : grains := {| value_grain := 0x1p-30; form_grain := 0x1p-24; tube_grain := 0x1p-24; gap_grain := None; taken_first := [] |}.

(** A band above the term, or above its opposite. *)
Definition band_of Sight (t : tm) (upper : bool) : option band :=
  do (L, forms) <- linearized pr Sight fine [] [] [t]; let F := nth 0 forms (constant_form nothing) in
  Some {| middle_part := by_iv (ipolarity upper) (mplus (nominal F) (steady (beside n nb (tube_gauge L) (slopes F))));
          first_square := square n (tube_grain fine) (ellipsoid (tube_gauge L)) (slopes F); second_square := nothing |}.

(** The part [a . x] of the centre, in the symbols of the unit ball, is at most [|a|]. *)
Definition rounded_band (C : cell) B := let first := round_first C in let count := round_count C in
  let factors := tab count (fun k => polynomial (factor_of first k (body (middle_part B)))) in
  {| middle_part := prune (0x1p-44 * magnitude (middle_part B)) (mminus (middle_part B) (sum_of count (fun k => times_cut finest (model_at factors k) (symbol (first + k)))));
     first_square := first_square B; second_square := sum_of count (fun k => mtimes 0x1p-30 (model_at factors k) (model_at factors k)) |}.

Definition bands_of Sight t upper : list band :=
  if band_of Sight t upper is Some B then if round_count (sight_cell Sight) is O then [B] else [rounded_band (sight_cell Sight) B; B] else [].

Definition keeps_to Sight (box : variable -> iv) (t : tm) (upper : bool) (Limit : iv) :=
  let test X := is_on_side upper X Limit in
  passes_on 0 test t box || existsb (band_below 8 (ipolarity upper * Limit)) (bands_of Sight t upper) ||
  if t is Leaf _ then false else is_exactly_on_side box t upper Limit ||
  let level := low (if upper then Limit else - Limit) in is_number level && box_below (sight_inputs Sight) box t upper level.

Definition is_fenced (F : list fence) e (upper : bool) level :=
  existsb (fun f => same e (Var (State (fenced f))) && Bool.eqb upper (is_high f) && if upper then is_at_most (fence_level f) level else is_at_most level (fence_level f)) F.

Definition box_within Sight F := variable_box pr Sight (cut_box pr F (quick_box pr (sight_tube Sight))).

(** [box] holds the variables. *)
Definition shows_bound Sight F box (b : limits) := let t := term_of (limited b) in
  let side upper level := if level is Some e then is_fenced F (limited b) upper e || keeps_to Sight box t upper (iworth e) else true in
  (passes_on 0 (fun _ => true) t box || (if band_of Sight t true then true else false) || passes_on 10 (fun _ => true) t box) &&
  side false (lowest b) && side true (highest b).

Definition tight_range Sight t : iv :=
  let top upper := least_top (map band_top (bands_of Sight t upper)) in hull (- top false) (top true).

(** The states' ranges within the fences, about as tight as they can be. *)
Definition tight_box Sight F := let X := quick_box pr (sight_tube Sight) in cut_box pr F (tab n (fun i => meet (iv_at X i) (tight_range Sight (Leaf (State i))))).
End Checks.

Section Bounds.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Variables (X : vec) (Sight : sight) (clock : R) (z w : vec).
Notation v := (scene_at M V clock (sight_inputs Sight) z w).

Definition is_seen := sees E X Sight clock z /\ in_box (unknowns pr) (unknown_values V) /\ is_noise pr w.

Lemma band_of_spec t upper B : is_seen -> band_of pr Sight t upper = Some B -> (valid v t /\ tame v t) /\
  exists c q, encloses X (middle_part B) c /\ encloses X (first_square B) q /\ second_square B = nothing /\ 0 <= q /\ polarity upper * evaluated v t <= c + sqrt q.
Proof.
  intros ((Cell & Clock & c & Q & D & F) & Allowed). unfold band_of. destruct (linearized _ _ _ _ _ _) as [[L forms]|] eqn:Lin; [|easy].
  eapply (linearized_spec pr _ _ X clock c _ w (fun _ => z) False 0) in Lin as (sigma & T & Outputs); [|split; eauto|easy].
  destruct (Outputs 0%nat (le_n _)) as (Good & a0 & A & _ & g & G & Eq). cbv zeta. set (form := nth 0 forms _) in *. clearbody form. intros H. split; [exact (Good true)|].
  destruct (form_parts n (ball_count pr) X (tube_grain fine) _ _ _ g (tube_measured _ _ _ _ _ _ _ _ _ _ _ _ T true) G) as (a & q & r & Sq & Le & Rest & Sum).
  pose proof (proj1 Cell). exists (polarity upper * (a0 + r)), q. apply (f_equal (fun o => if o is Some b then b else B)) in H. subst B. cbn [middle_part first_square second_square].
  split; [enclose|]. do 2 (split; [easy|]). split; [nra|]. specialize (Eq true). unfold positions in Eq. rewrite Sum in Eq. change (evaluated v t - a0 = a + r) in Eq.
  assert (Rabs a <= sqrt q) as ?%abs_bounds by (rewrite <- sqrt_Rsqr_abs, Rsqr_pow2; now apply sqrt_le_1_alt). destruct upper; simpl; lra.
Qed.

Lemma bands_of_spec t upper B : is_seen -> In B (bands_of pr Sight t upper) -> under_band B (polarity upper * evaluated v t).
Proof.
  intros Seen. unfold bands_of. destruct (band_of _ _ _ _) as [B0|] eqn:H; [|easy]. apply (band_of_spec _ _ _ Seen) in H as (_ & c & q & C & Q & Z & Q0 & Le).
  destruct Seen as (((Hx & _ & _ & Round) & _) & _). intros I. assert (B = B0 \/ B = rounded_band (sight_cell Sight) B0) as [-> | ->] by (destruct (round_count _); simpl in I; intuition); clear I.
  - exists X, c, q, 0. rewrite Z, sqrt_0. repeat (split; [easy || now apply encloses_nothing|]). lra.
  - unfold rounded_band. set (first := round_first _) in *. set (count := round_count _) in *. set (a k := polynomial_value X (factor_of first k (body (middle_part B0)))).
    set (factors := tab _ _). assert (A : forall k, (k < count)%nat -> encloses X (model_at factors k) (a k)) by (intros; unfold model_at, factors; rewrite nth_tab by easy; now apply encloses_polynomial).
    exists X, (c - dot count a (drop first X)), q, (dot count a a). cbn [middle_part first_square second_square]. split; [|split; [easy|split]].
    + apply encloses_prune, encloses_minus, encloses_sum; try easy. intros. apply encloses_times_cut; [auto|exact (encloses_symbol _ X Hx)].
    + apply encloses_sum; [easy|]. intros. apply encloses_times; auto.
    + split; [easy|]. split; [apply dot_nonneg|]. pose proof (dot_le_norm2 count a (drop first X)) as D. apply sqrt_le_1_alt in Round. rewrite sqrt_1 in Round.
      unfold norm2 in D. pose proof (sqrt_pos (dot count a a)). nra.
Qed.

Lemma box_within_spec F : is_seen -> behind pr F z -> forall y, has (box_within pr Sight F y) (v y).
Proof. intros (Sees & Hp & Hw) B. eapply variable_box_spec; [apply Sees|apply Sees|apply cut_box_spec, B; exact (sees_box _ _ _ _ _ Sees)|easy..]. Qed.

Lemma keeps_to_spec box t upper Limit l : is_seen -> (forall y, has (box y) (v y)) -> keeps_to pr Sight box t upper Limit = true -> has Limit l ->
  polarity upper * (evaluated v t - l) <= 0.
Proof.
  intros Seen Box. unfold keeps_to. generalize 4%nat. intros h'.
  assert (Passes : forall h, passes_on h (fun X => is_on_side upper X Limit) t box = true -> has Limit l -> polarity upper * (evaluated v t - l) <= 0).
  { intros h0 (_ & Y & T & H)%(passes_on_spec _ _ v); [|easy]. now apply (on_side_spec _ _ _ _ _ T). }
  intros K L. apply orb_prop in K as [[H|(B & I & H)%existsb_exists]%orb_prop|H]; [eauto| |].
  - apply (bands_of_spec _ _ _ Seen) in I. eapply band_below_spec in H; [|enclose|exact I]. lra.
  - assert (B : is_exactly_on_side box t upper Limit ||
      (let level := low (if upper then Limit else - Limit) in is_number level && box_below (sight_inputs Sight) box t upper level) = true) by now destruct t.
    apply orb_prop in B as [B|B]; [exact (exactly_on_side_spec _ _ Box _ _ _ _ B L)|]. apply andb_prop in B as [Low B%(box_below_spec _ _ _ _ v)]; [|easy..]. apply (above_low _ (polarity upper * l)) in Low; [unfold polarity in *; lra|].
    destruct upper; simpl; enclose_as; ring.
Qed.

Theorem shows_bound_spec F box b : is_seen -> behind pr F z -> (forall y, has (box y) (v y)) -> shows_bound pr Sight F box b = true -> meets v [b].
Proof.
  intros Seen Behind Box. unfold shows_bound. generalize 10%nat. intros h [[Def Low]%andb_prop High]%andb_prop _ [<-|[]]. split.
  - apply valid_defined. apply orb_prop in Def as [[D|D]%orb_prop|D]; try (now apply (passes_on_spec _ _ v _ _ D)).
    destruct (band_of _ _ _ _) eqn:B; [|easy]. now apply (band_of_spec _ _ _ Seen B).
  - assert (Side : forall upper e, is_fenced F (limited b) upper e || keeps_to pr Sight box (term_of (limited b)) upper (iworth e) = true -> polarity upper * (value v (limited b) - worth e) <= 0).
    { intros upper e [(f & [Hi B]%Behind & [[->%same_spec ->%Bool.eqb_prop]%andb_prop L]%andb_prop)%existsb_exists|K]%orb_prop.
      - cbn [value scene_at environment]. rewrite trimmed_in by easy. destruct (is_high f); apply at_most_spec in L; simpl in *; lra.
      - rewrite <- evaluated_value. apply (keeps_to_spec _ _ _ _ _ Seen Box K), has_worth. }
    split; intros e Eq; rewrite Eq in *; [apply Side in Low|apply Side in High]; simpl in *; lra.
Qed.

Lemma tight_range_spec t : is_seen -> has (tight_range pr Sight t) (evaluated v t).
Proof.
  intros Seen. assert (Top : forall upper, tops (least_top (map band_top (bands_of pr Sight t upper))) (polarity upper * evaluated v t)).
  { intros upper. apply least_top_spec. intros Y (B & <- & I)%in_map_iff. now apply band_top_spec, bands_of_spec. }
  destruct (Top false) as (a & A & ?), (Top true) as (b & B & ?). apply (has_between _ (- a) b); [now apply has_hull_l, has_neg|now apply has_hull_r|simpl in *; lra].
Qed.

Lemma tight_box_spec F : is_seen -> behind pr F z -> in_state_box pr (tight_box pr Sight F) z.
Proof.
  intros Seen. apply cut_box_spec. intros i Hi. unfold iv_at at 1. rewrite nth_tab by easy. apply has_meet; [exact (sees_box _ _ _ _ _ (proj1 Seen) i Hi)|].
  rewrite <- (trimmed_in n z i Hi). exact (tight_range_spec (Leaf (State i)) Seen).
Qed.

Lemma tight_variables_spec F : is_seen -> behind pr F z -> forall y, has (variable_box pr Sight (tight_box pr Sight F) y) (v y).
Proof. intros Seen B. pose proof Seen as (Sees & Hp & Hw). eapply variable_box_spec; [apply Sees|apply Sees|now apply tight_box_spec|easy..]. Qed.
End Bounds.
