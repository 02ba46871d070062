(** The radius and the slabs of a cycle of polytopes. *)

From Tubecert Require Export Circuits Gauges Scenery Fractions.

Definition controls_of (c : course) : iv * iv * iv :=
  match c with Level a => (point a, point a, point a) | Slope a b => (point a, (point a + point b) * one_half, point b) | Arc a b c => (point a, point b, point c) end%iv.

Lemma controls_spec c : let '(A, B, C) := controls_of c in exists a b d, has A a /\ has B b /\ has C d /\
  forall s, course_at c s = a * (1 - s) ^ 2 + 2 * b * s * (1 - s) + d * s ^ 2.
Proof. destruct c; eexists _, _, _; do 3 (split; [enclose|]); intros; simpl; field. Qed.

(** At least the distance between the two ends of an extent, at every share. *)
Definition widest (e : extent) : iv :=
  let '(A, B, C) := controls_of (low_end e) in let '(A', B', C') := controls_of (high_end e) in
  let a := high (A' - A) in let b := high (B' - B) in let c := high (C' - C) in
  if is_number a && is_number b && is_number c then course_range (Arc a b c) else anything.

Lemma widest_spec e s : 0 <= s <= 1 -> exists w, has (widest e) w /\ course_at (high_end e) s - course_at (low_end e) s <= w.
Proof.
  intros Hs. unfold widest. pose proof (controls_spec (low_end e)) as Low. pose proof (controls_spec (high_end e)) as High.
  destruct (controls_of (low_end e)) as [[A B] C], (controls_of (high_end e)) as [[A' B'] C'],
    Low as (a & b & c & Ha & Hb & Hc & ->), High as (a' & b' & c' & Ha' & Hb' & Hc' & ->).
  destruct (_ && _) eqn:Numbers; [|eexists; split; [apply has_anything|apply Rle_refl]]. apply andb_prop in Numbers as [[NA NB]%andb_prop NC].
  eexists. split; [now apply has_course_range, Hs|]. cbn [course_at]. eapply below_high in NA, NB, NC; try (apply has_sub; eassumption).
  pose proof (pow2_ge_0 s). pose proof (pow2_ge_0 (1 - s)). assert (0 <= s * (1 - s)) by nra. nra.
Qed.

Section Outlines.
Variables (pr : problem) (span : tempo) (times : timetable).
Notation n := (states pr).
Notation M := (machine_of pr span).
Notation T := (worth span).
Notation edge := (edge_of pr span).
Notation elapsed := (elapsed M edge).

Definition has_radius_within (Radius : iv) (st : station) := has_axes n (step_shape st) &&
  is_le (isqrt (isum n (fun i => isqr (widest (state_extent (step_shape st) i) * one_half)))) Radius.
Definition midway (P : polytope) s : vec := fun i => (course_at (low_end (state_extent P i)) s + course_at (high_end (state_extent P i)) s) / 2.

Lemma radius_within_spec Radius r V (st : station) s x : has_radius_within Radius st = true -> has Radius r -> 0 <= s <= 1 -> holds_state pr V st s x ->
  norm2 n (fun i => x i - midway (step_shape st) s i) <= r.
Proof.
  intros [Axes Test]%andb_prop Hr Hs In. destruct (finite_choice 0 n _ (fun i _ => widest_spec (state_extent (step_shape st) i) s Hs)) as [w Wide].
  eapply Rle_trans, (le_spec _ _ _ _ Test), Hr; [|apply has_sqrt, (has_sum n _ (fun i => (w i * / 2) ^ 2)); intros i [? _]%Wide; enclose].
  apply sqrt_le_1_alt, rsum_le. intros i Hi. destruct (Wide i Hi) as [_ Width]. pose proof (state_between _ _ _ _ _ i Axes (Nat.le_add_r _ _) In Hi) as Between.
  unfold joint in Between. rewrite (proj2 (Nat.ltb_lt _ _) Hi) in Between. unfold midway. set (off := x i - _).
  assert (- (w i * / 2) <= off <= w i * / 2) by (unfold off; lra). nra.
Qed.

Definition lasts_over (st : station) s := elapsed (begins st) <= s < elapsed (finishes_at st).
Definition share_of (st : station) := share_at (elapsed (begins st)) (elapsed (finishes_at st)).

(** The middle of the states' own ends, at the time [s] of a lap. *)
Fixpoint cycle_center (l : list station) (s : R) : vec :=
  if l is st :: l then
    if Rle_dec (elapsed (begins st)) s then if Rlt_dec s (elapsed (finishes_at st)) then
      midway (step_shape st) (share_of st s) else cycle_center l s else cycle_center l s
  else fun _ => 0.

Lemma cycle_center_spec l s st : In st l -> lasts_over st s -> exists st, In st l /\ lasts_over st s /\ cycle_center l s = midway (step_shape st) (share_of st s).
Proof.
  unfold lasts_over. induction l as [|first l IH]; [easy|]. intros I Over. cbn [cycle_center].
  destruct Rle_dec; [destruct Rlt_dec; [exists first; auto using in_eq|]|];
    (destruct I as [->|I]; [lra|]); destruct (IH I Over) as (st' & ? & ?); eauto using in_cons.
Qed.

Definition cycle_slabs (cycle : list station) (j g : nat) : list slab :=
  map (fun st : station => Build_slab (share (begins st)) (stops_at st) (section_box n false (step_shape st)))
    (filter (fun st : station => if hop (site st) then false else (turn (begins st) =? j)%nat && (index (begins st) =? g)%nat) cycle).

Variables (m laps : nat) (first : station) (rest : list station).
Notation cycle := (first :: rest).
Hypotheses (table : is_timetable M times edge) (recurrent : are_recurrent pr span times m laps cycle) (one_lap : is_chain (turn_start 0) cycle (turn_start m) = true).
Variables (V : world) (y : R -> vec).
Hypotheses (allowed : is_allowed pr V) (path : is_path pr span V y).

Lemma flow_over k s : (laps <= k)%nat -> 0 <= s < INR m * T -> exists st : station, In st cycle /\ hop (site st) = None /\ lasts_over st s.
Proof.
  intros Start%(path_laps _ _ _ _ _ _ _ V table recurrent one_lap allowed y _ path) Hs.
  destruct (landing _ _ _ _ _ _ _ V table recurrent one_lap allowed _ y (INR (k * m) * T + s) Start) as (st & I & Flow & Over & _); [rewrite plus_INR; lra|].
  exists st. unfold lasts_over, instant in *. cbn [turn_time machine_of] in Over. repeat split; easy || lra.
Qed.

Lemma landed_over k s (st : station) : (laps <= k)%nat -> In st cycle -> lasts_over st s -> let t := lap_time T m k + s in
  0 <= share_of st s <= 1 /\ holds_state pr V st (share_of st s) (landed M V t (y t)).
Proof.
  intros [_ Rides]%(path_laps _ _ _ _ _ _ _ V table recurrent one_lap allowed y _ path)%(one_lap_on _ _ _ _ _ _ _ V table recurrent one_lap allowed) I [A B] t.
  split; [apply share_at_bounds; lra|]. rewrite <- (staged_late M V t _ (made (begins st) + length (leaps_at M t))) by lia.
  replace (share_of st s) with (share_at (instant M edge (k * m) (begins st)) (instant M edge (k * m) (finishes_at st)) t)
    by (unfold share_of, share_at, instant, t, lap_time; cbn [turn_time machine_of]; f_equal; ring).
  apply (Rides st I). unfold amid, reached, instant, t, lap_time. cbn [turn_time machine_of].
  split; [destruct A as [| ->]; [left; lra|right; split; [easy|lia]]|intros [|[]]; lra].
Qed.

Theorem near_cycle_center Radius r k s : forallb (has_radius_within Radius) cycle = true -> has Radius r -> (laps <= k)%nat -> 0 <= s < INR m * T ->
  let t := lap_time T m k + s in norm2 n (fun i => landed M V t (y t) i - cycle_center cycle s i) <= r.
Proof.
  intros Test Hr Hk (st' & I' & _ & Over')%(flow_over k s Hk). destruct (cycle_center_spec _ _ _ I' Over') as (st & I & Over & ->).
  apply (radius_within_spec Radius r V); [exact (proj1 (forallb_forall _ _) Test st I)|easy|now apply (landed_over k)..].
Qed.

Theorem in_cycle_slabs j g s : (0 < m)%nat -> (laps * m <= j)%nat -> (g < length (segments times))%nat -> 0 <= s < 1 ->
  let t := fraction_time M edge j g s in in_slabs n (cycle_slabs cycle (j mod m) g) s (landed M V t (y t)).
Proof.
  intros Hm Hj Hg Hs. assert (Hk : (laps <= j / m)%nat) by (apply Nat.div_le_lower_bound; lia). pose proof (segment_order _ _ _ table g Hg) as Order.
  pose proof (le_INR _ _ (Nat.mod_upper_bound j m ltac:(lia))) as Less. rewrite S_INR in Less. pose proof (pos_INR (j mod m)).
  destruct (flow_over _ (fraction_time M edge (j mod m) g s) Hk) as (st & I & Flow & Over); [unfold fraction_time; cbn [turn_time machine_of] in *; nra|].
  destruct (covering_flow _ _ _ table _ _ _ _ _ _ _ (recurrent_placed _ _ _ _ _ _ recurrent st I) Flow Hg Hs Over) as (Turn & Index & Between),
    (landed_over _ _ st Hk I Over) as [Share In].
  replace (lap_time _ _ _ + _) with (fraction_time M edge j g s) in In;
    [|unfold fraction_time, lap_time; rewrite (Nat.div_mod j m) at 1 by lia; rewrite plus_INR, !mult_INR; cbn [turn_time machine_of]; ring].
  eexists. split; [apply in_map, filter_In; split; [exact I|now rewrite Flow, Turn, Index, !Nat.eqb_refl]|]. split; [exact Between|]. intros i Hi.
  apply (section_box_spec pr _ _ (unknown_values V) false _ Share); [cbn [slack_float]; now rewrite exact_0|unfold section_box; now rewrite tab_length].
Qed.
End Outlines.
