(** The steps of the gaps through one lap: where each lies in the cycle, and what they say of the norm of a gap. *)

From Tubecert Require Export GapSteps Circuits.

(** The step [st] as a part of the step [host]. *)
Definition hosted_by (host st : station) : gap_step := let whole := duration (site host) in let part := duration (site st) in
  if hop (site host) then Build_gap_step st (step_shape host) i0 i0
  else Build_gap_step st (step_shape host) (i1 - (finish (site host) - finish (site st) + part) / whole) (part / whole).

(** The steps up to the first that ends at [c], and the others. *)
Fixpoint split_after (c : cursor) (l : list station) : list station * list station :=
  if l is st :: l then if same_cursor (finishes_at st) c then ([st], l) else let (own, rest) := split_after c l in (st :: own, rest) else ([], []).

Fixpoint host_steps (cycle gaps : list station) : option (list gap_step) :=
  if cycle is host :: cycle then let (own, rest) := split_after (finishes_at host) gaps in
    require is_chain (begins host) own (finishes_at host); option_map (app (map (hosted_by host) own)) (host_steps cycle rest)
  else if gaps is [] then Some [] else None.

Lemma hosted_station host st : gap_station (hosted_by host st) = st.
Proof. unfold hosted_by. now destruct (hop _). Qed.

Lemma split_after_spec c l : fst (split_after c l) ++ snd (split_after c l) = l.
Proof. induction l as [|st l IH]; [easy|]. cbn [split_after]. destruct (same_cursor _ _); [easy|]. destruct (split_after c l). simpl in *. now rewrite IH. Qed.

Lemma host_steps_spec cycle : forall gaps l, host_steps cycle gaps = Some l -> map gap_station l = gaps /\
  forall g, In g l -> exists (host : station) own, In host cycle /\ is_chain (begins host) own (finishes_at host) = true /\
    incl own gaps /\ In g (map (hosted_by host) own).
Proof.
  induction cycle as [|host cycle IH]; intros gaps l; cbn [host_steps]; [now destruct gaps; [intros [= <-]|]|].
  pose proof (split_after_spec (finishes_at host) gaps) as Split.
  destruct (split_after _ _) as [own rest]. subst gaps. destruct (is_chain _ _ _) eqn:Chain; [|easy].
  destruct (host_steps cycle rest) as [later|] eqn:Later; [|easy]. intros [= <-].
  destruct (IH _ _ Later) as [<- Hosts]. split; [now rewrite map_app, map_map, (map_ext _ _ (hosted_station host)), map_id|].
  intros g [I|(host' & own' & ? & ? & ? & ?)%Hosts]%in_app_or; [exists host, own|exists host', own'];
    cbn [fst snd]; auto 7 using in_eq, in_cons, incl_appl, incl_appr, incl_refl.
Qed.

Fixpoint last_gap_step (g : gap_step) (l : list gap_step) := if l is g :: l then last_gap_step g l else g.

Section Checks.
Variable pr : problem.

(** Conditions 5 and 6 on [g :: l]. *)
Fixpoint hold_gaps (g : gap_step) (l : list gap_step) := if keeps_gaps pr g then
  if l is next :: l then if hands_gaps_to pr g (map (frozen_face false) (high_faces (step_shape next))) then hold_gaps next l else false else true else false.

Definition shrunk_level (q : f64) (e : extent) := low (point q * point (end_point false (high_end e))).
Definition shrunk_face q e := Build_face (frozen_direction false (extent_direction e)) true (Level (shrunk_level q e)).

(** The last section lies within [q] times the first. *)
Definition shrinks_gaps (g : gap_step) l (q : f64) := let ends := extents (step_shape g) in
  forallb (fun e => is_number (shrunk_level q e)) ends && hands_gaps_to pr (last_gap_step g l) (map (shrunk_face q) ends).

Lemma kept_shape (g : gap_step) : keeps_gaps pr g = true -> is_symmetric (step_shape g) = true /\ has_axes (states pr) (step_shape g) = true.
Proof. now intros [H%andb_prop _]%andb_prop. Qed.

Lemma held_gaps l : forall g g', hold_gaps g l = true -> In g' (g :: l) -> keeps_gaps pr g' = true.
Proof.
  induction l as [|next l IH]; intros g g'; cbn [hold_gaps]; (destruct (keeps_gaps pr g) eqn:Keeps; [|easy]); [now intros _ [<-|]|].
  destruct (hands_gaps_to _ _ _); [|easy]. intros H [<-|]; eauto.
Qed.
End Checks.

Lemma at_most_by_sizes x q least : 0 <= q -> (forall size, least < size -> x <= q * size) -> x <= q * least.
Proof.
  intros Q H. apply le_epsilon. intros eps Eps. assert (R : 0 < eps / (q + 1)) by (apply Rdiv_lt_0_compat; lra). specialize (H (least + eps / (q + 1)) ltac:(lra)).
  assert (eps = eps / (q + 1) * (q + 1)) by (field; lra). lra.
Qed.

Section GapLaps.
Variables (pr : problem) (span : tempo) (times : timetable) (V : world) (K : nat) (y z : R -> vec).
Notation n := (states pr).
Notation M := (machine_of pr span).
Notation edge := (edge_of pr span).
Notation instant := (instant M edge K).
Notation state_at := (state_at M V edge K).
Hypotheses (table : is_timetable M times edge) (allowed : is_allowed pr V).

(** Both paths are in the cycle throughout the step [g]. *)
Definition hosts_both (g : gap_step) := exists from part, has (host_from g) from /\ has (host_part g) part /\
  forall x, x = y \/ x = z -> is_hosted pr span V g (instant (begins g)) (instant (finishes_at g)) from part (made (begins g)) (made (finishes_at g)) x.

Lemma hosted_by_spec (host st : station) own : is_placed times host -> linked times (begins host) own (finishes_at host) -> In st own ->
  (forall x, x = y \/ x = z -> travels M V (instant (begins host)) x /\ rides pr span V K x host) -> hosts_both (hosted_by host st).
Proof.
  intros (_ & Whole & Ends & _' & _ & Kind)%(advance_spec _ _ _ table K) Chain I Rides.
  destruct (proj2 (chain_order _ _ _ table _ _ _ Chain) st I) as [After Before].
  destruct (advance_spec _ _ _ table K _ _ _ _ (proj2 Chain st I)) as (_ & Part & Stops & _).
  assert (Order : instant (begins host) <= instant (begins st) /\ instant (finishes_at st) <= instant (finishes_at host))
    by (unfold Places.instant; destruct After as [|[]], Before as [|[]]; lra).
  set (a := instant (begins st)) in *. set (b := instant (finishes_at st)) in *. set (a' := instant (begins host)) in *. set (b' := instant (finishes_at host)) in *.
  exists ((a - a') / (b' - a')), ((b - a) / (b' - a')). rewrite <- and_assoc. split.
  - unfold hosted_by. destruct (hop (site host)); destruct Kind as [Long _]; cbn [host_from host_part].
    + unfold Rdiv. rewrite Long, (Rminus_eq_0 a'), Rinv_0, !Rmult_0_r. split; apply has_0.
    + split; [enclose_as|enclose]. replace (elapsed _ _ _ - _) with (b' - b) by (unfold b, b', Places.instant; ring). field. lra.
  - intros x [Travels Ride]%Rides. unfold is_hosted. replace (host_shape _) with (step_shape host) by (unfold hosted_by; now destruct (hop _)).
    rewrite hosted_station. fold a b.
    split; [now apply (travels_later _ _ _ _ _ Travels)|]. intros t k Moment. pose proof (amid_times _ _ _ _ _ _ _ Moment : a <= t <= b) as Ht.
    replace (_ + _ * _) with (share_at a' b' t); [split; [apply share_at_bounds; lra|now apply Ride, (amid_wider _ _ _ _ _ _ _ _ _ After Before)]|].
    unfold share_at, Rdiv. generalize (/ (b' - a')). intros r. destruct (Req_dec t a) as [->|]; [ring|field; lra].
Qed.

Notation gap_at size t k := (gap_between size (staged M V t (y t) k) (staged M V t (z t) k)).

Theorem hold_gaps_spec size c' l : 0 < size -> forall (g : gap_step) c, hold_gaps pr g l = true -> linked times c (map gap_station (g :: l)) c' ->
  (forall g', In g' (g :: l) -> hosts_both g') -> holds_both n (high_faces (step_shape g)) 0 size (state_at y c) (state_at z c) ->
  (forall (g' : gap_step) t k, In g' (g :: l) -> amid M edge K (begins g') (finishes_at g') t k ->
     in_section n (step_shape g') 0 (share_at (instant (begins g')) (instant (finishes_at g')) t) (gap_at size t k)) /\
  forall next, hands_gaps_to pr (last_gap_step g l) next = true -> holds_both n next 0 size (state_at y c') (state_at z c').
Proof.
  intros Size. induction l as [|next l IH]; intros g c Test (E & Spans%(advance_spec _ _ _ table K)%located_spans & Rest)%(linked_cons M _ edge) Hosts Start;
    rewrite !(coincide_state _ _ _ _ _ _ _ E) in Start; destruct (Hosts g (in_eq _ _)) as (from & part & From & Part & Hosted);
      pose proof (held_gaps _ _ _ _ Test (in_eq _ _)) as Keeps;
    destruct (gap_step_spec pr span V g _ _ from part size _ _ allowed Spans From Part Size Keeps (proj1 (kept_shape _ _ Keeps)) y z) as [During End]; auto.
  - rewrite <- !(coincide_state _ _ _ _ _ _ _ (linked_nil M _ edge _ _ Rest)). split; [intros g' t k [<-|[]]; apply During|exact End].
  - cbn [hold_gaps] in Test. destruct (keeps_gaps pr g); [|easy]. destruct (hands_gaps_to _ _ _) eqn:Hands in Test; [|easy].
    destruct (IH next _ Test Rest) as [Later Last]; [auto using in_cons| |split; [intros g' t k [<-|]; [apply During|now apply Later]|exact Last]].
    destruct (End _ Hands) as [Up Down]. split; intros f I%(in_map (frozen_face false)); [apply Up in I|apply Down in I]; now rewrite frozen_excess in I.
Qed.

Variables (m : nat) (g : gap_step) (l : list gap_step).
Notation Q := (step_shape g).
Notation norm_at c := (norm_gap (polytope_norm n Q) (state_at y c) (state_at z c)).
Hypotheses (Test : hold_gaps pr g l = true) (Chain : linked times (turn_start 0) (map gap_station (g :: l)) (turn_start m)).
Hypotheses (Hosts : forall g', In g' (g :: l) -> hosts_both g') (Ball : is_unit_ball n Q = true).

Let Shapes g' (I : In g' (g :: l)) := kept_shape _ _ (held_gaps pr l g g' Test I).

Lemma high_excess e size x x' : 0 < size -> In e (extents Q) ->
  let reach := dot n (direction_weights (extent_direction e) 0) (vsub x x') / size in
  bearing n (extent_direction e) 0 (gap_between size x x') = reach /\ bearing n (extent_direction e) 0 (gap_between size x' x) = - reach.
Proof.
  intros Size [Centred _]%(symmetric_extent Q (proj1 (Shapes g (in_eq _ _)))). cbv zeta. rewrite !centred_bearing by easy. unfold dot, gap_between, vsub, Rdiv.
  rewrite Ropp_mult_distr_r. split; termwise; ring.
Qed.

Let held size (Size : norm_at (turn_start 0) < size) :=
  hold_gaps_spec size (turn_start m) l (Rle_lt_trans _ _ _ (polytope_norm_nonneg _ _ _) Size) g _ Test Chain Hosts.

Lemma starts_held size x x' : norm_gap (polytope_norm n Q) x x' < size -> holds_both n (high_faces Q) 0 size x x'.
Proof.
  intros Less. assert (Size : 0 < size) by exact (Rle_lt_trans _ _ _ (polytope_norm_nonneg _ _ _) Less).
  pose proof (proj1 (polytope_norm_le n Q Ball (vsub x x') size (Rlt_le _ _ Size)) (Rlt_le _ _ Less)) as Bound.
  split; intros f (e & <- & I)%in_map_iff; destruct (high_excess e size x x' Size I) as [Up Down]; apply Bound, abs_bounds in
    I; unfold excess; cbn [high_face face_direction face_level is_high_face polarity];
    rewrite ?Up, ?Down, Rmult_1_l; apply Rle_minus; [|unfold Rdiv; rewrite Ropp_mult_distr_l]; apply Rle_div_l; lra.
Qed.

Theorem lap_shrinks_gap q : shrinks_gaps pr g l q = true -> 0 <= exact q -> norm_at (turn_start m) <= exact q * norm_at (turn_start 0).
Proof.
  intros [Numbers Hands]%andb_prop Q0. apply at_most_by_sizes; [easy|]. intros size Less. pose proof (Rle_lt_trans _ _ _ (polytope_norm_nonneg _ _ _) Less) as Size.
  destruct (proj2 (held size Less (starts_held _ _ _ Less)) _ Hands) as [Up Down]. apply polytope_norm_le; [easy|nra|]. intros e I.
  specialize (Up _ (in_map _ _ _ I)). specialize (Down _ (in_map _ _ _ I)).
  change (shrunk_face q e) with (frozen_face false (Build_face (extent_direction e) true (Level (shrunk_level q e)))) in Up, Down.
  rewrite frozen_excess in Up, Down. unfold excess in Up, Down. cbn [face_direction face_level is_high_face polarity course_at end_share] in Up, Down.
  destruct (high_excess e size (state_at y (turn_start m)) (state_at z (turn_start m)) Size I) as [A B]. rewrite A in Up. rewrite B in Down.
  assert (Level : exact (shrunk_level q e) <= exact q * course_at (high_end e) 0) by (rewrite (course_end false); apply above_low; [exact (proj1 (forallb_forall _ _) Numbers e I)|enclose]).
  unfold vsub in Up, Down. set (reach := dot _ _ _) in *. replace reach with (reach / size * size) by (field; lra). apply Rabs_le. nra.
Qed.

(** [G] bounds every section of the gaps. *)
Theorem lap_bounds_gap G t i : 0 <= G -> (forall P s d, In P (map (fun g : gap_step => step_shape g) (g :: l)) -> has_axes n P = true -> 0 <= s <= 1 -> in_section n P 0 s d -> Rabs (d i) <= G) ->
  amid M edge K (turn_start 0) (turn_start m) t 0 -> Rabs (y t i - z t i) <= G * norm_at (turn_start 0).
Proof.
  intros G0 Bound (? & (g' & <- & I)%in_map_iff & Moment)%(linked_covers _ _ _ _ _ _ _ _ _ Chain). apply at_most_by_sizes; [easy|]. intros size Less.
  pose proof (Rle_lt_trans _ _ _ (polytope_norm_nonneg _ _ _) Less) as Size. apply Rle_div_l; [easy|]. rewrite <- (Rabs_right size), <- Rabs_div by lra.
  exact (Bound _ _ _ (in_map _ _ _ I) (proj2 (Shapes g' I)) (share_at_bounds _ _ _ (amid_times _ _ _ _ _ _ _ Moment)) (proj1 (held size Less (starts_held _ _ _ Less)) g' t 0%nat I Moment)).
Qed.
End GapLaps.
