(** The route through the steps: that each exit leads on in time, and how late a path can be in each step.

    A path is in a step at an *offset*: the number of periods from which the step's cursors are read. In phase, that is a whole number of laps. *)

From Coq Require Import Qround.
From Tubecert Require Export Passage.

(** [latest] is at least every offset of the step. It is [None] if the step is recurrent. *)
Record stop := { stop_station :> station; latest : option Q }.
Record route := { route_periods : nat; route_entry : handover; stops : list stop; in_phase : bool; route_laps : N }.

Definition route_steps (Rt : route) : list face_step := map (fun s : stop => step_of s) (stops Rt).
Definition is_recurrent (s : stop) := if latest s then false else true.

(** The steps of the cycle. *)
Definition recurrent_stations (Rt : route) : list station := map stop_station (filter is_recurrent (stops Rt)).

Definition whole_number (k : nat) := inject_Z (Z.of_nat k).

(** The time of a cursor in periods, if a period is one segment. *)
Definition turns_at_cursor (c : cursor) : Q := whole_number (turn c) + fraction_of (share c).

(** How much the offset grows from a step that ends at [c] to one that begins at [c']. *)
Definition offset_rise (c c' : cursor) : Q := Qred (turns_at_cursor c - turns_at_cursor c').

Definition same_cursor c c' := (turn c =? turn c')%nat && (index c =? index c')%nat && (made c =? made c')%nat && same_float (share c) (share c').

(** Out of phase, a step may be passed at any time. *)
Definition timeless (pl : place) := {| inputs_held := inputs_held pl; clock_start := anything; duration := duration pl; hop := hop pl; finish := finish pl |}.
Definition timed (phase : bool) (st : station) := Build_station st (if phase then site st else timeless (site st)) (finishes_at st).

Lemma placed_stations times steps : forall l, map_all (station_of times) steps = Some l -> forall st, In st l -> is_placed times st.
Proof.
  intros l [_ All]%map_all_nth st [k (step & _ & H)%All]%In_nth_error. unfold station_of in H. destruct (advance _ _ _) as [[pl c]|] eqn:E; [|easy]. now injection H as <-.
Qed.

Section Checks.
Variables (pr : problem) (times : timetable).

(** In phase, a step that begins at [c'] may follow one that ends at [c]. *)
Definition continues (periods : nat) c c' := same_cursor c c' || (if horizon pr then false else is_turn_start periods c && is_turn_start 0 c').
Definition is_one_flow := if segments times is [g] then if hops g is [] then true else false else false.
Definition is_in_flow c := (index c =? 0)%nat && (made c =? 0)%nat.

(** The step is over before this many periods from its offset. *)
Definition turns_to_end (st : station) : Q :=
  if is_one_flow && is_in_flow (finishes_at st) then turns_at_cursor (finishes_at st) else whole_number (S (turn (begins st))).

(** An exit, of something that ends at [c] with an offset of at most [from]. *)
Definition leads_on (Rt : route) (from : option Q) (c : cursor) (e : list face * nat) :=
  if nth_error (stops Rt) (snd e) is Some next then
    (if in_phase Rt then continues (route_periods Rt) c (begins next) else is_in_flow c && is_in_flow (begins next)) &&
    if latest next is Some q' then if from is Some q then Qle_bool (q + offset_rise c (begins next)) q' else false else true
  else false.

(** The step lies within a lap, its exits lead on, and it is over by the entry unless it is recurrent. *)
Definition is_linked (Rt : route) (s : stop) :=
  (turn (begins s) <? route_periods Rt)%nat && forallb (leads_on Rt (latest s) (finishes_at s)) (station_exits s) &&
  (if onward s then true else if horizon pr then is_turn_start 1 (finishes_at s) else false) &&
  if latest s is Some q then Qle_bool (q + turns_to_end s) (inject_Z (Z.of_N (route_laps Rt)) * whole_number (route_periods Rt)) else true.

Definition is_well_routed (Rt : route) :=
  (0 <? route_periods Rt)%nat && (if horizon pr then in_phase Rt && (route_periods Rt =? 1)%nat else in_phase Rt || is_one_flow) &&
  forallb (leads_on Rt (Some 0%Q) (turn_start 0)) (exits_of (route_entry Rt) []) && forallb (is_linked Rt) (stops Rt).

(** * Guesses *)

Fixpoint changed {A} (k : nat) (f : A -> A) (l : list A) := if l is x :: l then if k is S k then x :: changed k f l else f x :: l else [].

(** Peels the route from its start. For each step, [table] has the number of exits into it that are still to be seen, and its greatest offset so far. *)
Definition pass_on (stations : list station) (from : Q) (c : cursor) (state : list nat * list (nat * Q)) (e : list face * nat) :=
  let (ready, table) := state in let k := snd e in
  if nth_error stations k is Some next then
    let (waiting, known) := nth k table (0%nat, 0%Q) in let q := Qred (from + offset_rise c (begins next)) in
    (if waiting is 1%nat then k :: ready else ready, changed k (fun _ => (Nat.pred waiting, if Qle_bool q known then known else q)) table)
  else state.

Fixpoint peel (fuel : nat) (stations : list station) (state : list nat * list (nat * Q)) :=
  match fuel, state with
  | S fuel, (k :: ready, table) => if nth_error stations k is Some st then
      peel fuel stations (fold_left (pass_on stations (snd (nth k table (0%nat, 0%Q))) (finishes_at st)) (station_exits st) (ready, table)) else table
  | _, _ => snd state
  end.

Definition latest_offsets (entry : handover) (stations : list station) : list (option Q) :=
  let first := exits_of entry [] in let count table e := changed (snd e) (fun '(k, q) => (S k, q)) table in
  let table := fold_left count (first ++ flat_map (fun st : station => station_exits st) stations) (map (fun _ => (0%nat, -65 # 1)%Q) stations) in
  let sources := map fst (filter (fun x => fst (snd x) =? 0)%nat (combine (seq 0 (length table)) table)) in
  map (fun '(waiting, q) => require (waiting =? 0)%nat; Some q) (peel (length stations) stations (fold_left (pass_on stations 0 (turn_start 0)) first (sources,
    table))).

Definition guessed_route (pf : faces_proof) (stations : list station) : route :=
  let periods := faces_periods pf in let stops := map (fun x => Build_stop (fst x) (snd x)) (combine stations (latest_offsets (first_handover pf) stations)) in
  let all_continue c := forallb (fun e : list face * nat => if nth_error stations (snd e) is Some next then continues periods c (begins next) else false) in
  let laps (s : stop) := if latest s is Some q then Z.to_N (Qceiling ((q + turns_to_end s) / whole_number periods)) else 0%N in
  {| route_periods := periods; route_entry := first_handover pf; stops := stops; route_laps := fold_left N.max (map laps stops) 0%N;
     in_phase := all_continue (turn_start 0) (exits_of (first_handover pf) []) && forallb (fun st => all_continue (finishes_at st) (station_exits st)) stations |}.

Lemma guessed_placed pf stations s : map_all (station_of times) (face_steps pf) = Some stations -> In s (stops (guessed_route pf stations)) -> is_placed times s.
Proof. intros Placed ([st q] & <- & I%in_combine_l)%in_map_iff. exact (placed_stations _ _ _ Placed st I). Qed.
End Checks.

Lemma whole_number_value k : Q2R (whole_number k) = INR k.
Proof. unfold whole_number. now rewrite whole_value, INR_IZR_INZ. Qed.

Lemma offset_rise_value c c' : Q2R (offset_rise c c') = INR (turn c) + exact (share c) - (INR (turn c') + exact (share c')).
Proof. unfold offset_rise, turns_at_cursor. now rewrite red_value, Q2R_minus, !Q2R_plus, !whole_number_value, !fraction_exact. Qed.

Section Times.
Variables (M : machine) (times : timetable) (edge : nat -> R).
Hypothesis table : is_timetable M times edge.
Notation T := (turn_time M).
Notation elapsed := (elapsed M edge).

(** A step lies within one period. It begins at the start of that only if its cursor says so. *)
Lemma placed_within st : is_placed times st -> let c := begins st in let c' := finishes_at st in let k := turn c in
  INR k * T <= elapsed c < INR (S k) * T /\ elapsed c' <= INR (S k) * T /\ (is_turn_start (S k) c' = true \/ turn c' = k) /\
  (elapsed c = INR k * T -> made c = 0%nat -> is_turn_start k c = true).
Proof.
  unfold is_placed, advance. generalize (begins st) (finishes_at st) (stops_at st). intros c c' to. destruct (nth_error _ _) as [g|] eqn:G; [|easy].
  destruct (_ || _) eqn:Share; [|easy]. destruct (segment_facts _ _ _ table _ _ G) as (O & _), (outer_edges _ _ _ table) as [First Last]. cbv zeta. rewrite S_INR.
  assert (S0 : 0 <= exact (share c)) by (apply orb_prop in Share as [H|H%zero_float_spec]; [learn H|]; lra). intros H.
  assert (Start : elapsed c = INR (turn c) * T -> made c = 0%nat -> is_turn_start (turn c) c = true).
  { unfold Places.elapsed, is_turn_start. intros E ->. rewrite Nat.eqb_refl. apply orb_prop in Share as [P| ->]; [learn P; nra|].
    destruct (index c) as [|i]; [easy|]. destruct (nth_error (segments times) i) as [g'|] eqn:G'; [destruct (segment_facts _ _ _ table _ _ G'); nra|].
    apply nth_error_None in G'. rewrite (proj2 (nth_error_None _ _)) in G by lia. easy. }
  enough (exact (share c) < 1 /\ elapsed c' <= (INR (turn c) + 1) * T /\ (is_turn_start (S (turn c)) c' = true \/ turn c' = turn c)) by (split;
    [unfold Places.elapsed; nra|easy]).
  clear Start. destruct (if is_positive _ then _ else _) eqn:Hop in H.
  - destruct (is_zero_float to), (is_positive _); try easy. apply zero_float_spec in Share. injection H as _ <-. unfold Places.elapsed. cbn [turn index share].
    rewrite Share. intuition lra.
  - destruct (_ && _) eqn:E in H; [|easy]. apply andb_prop in E as [Long (_ & _ & One)%float_le_spec]. learn Long. rewrite exact_1 in One. split; [lra|].
    set (next := if negb _ then _ else _) in H. assert (c' = next) as -> by congruence. unfold next. clear H next.
    destruct (negb _); [|destruct (_ =? _)%nat]; unfold Places.elapsed; cbn [turn_start turn index share]; rewrite ?exact_0, ?S_INR, ?First; (split; [nra|auto]).
    left. unfold is_turn_start. cbn [turn_start turn]. now rewrite Nat.eqb_refl.
Qed.

Lemma same_cursor_spec c c' : same_cursor c c' = true -> elapsed c = elapsed c' /\ made c = made c' /\ turn c = turn c' /\ Q2R (offset_rise c c') = 0.
Proof.
  intros [[[A%Nat.eqb_eq B%Nat.eqb_eq]%andb_prop C%Nat.eqb_eq]%andb_prop D%same_float_spec]%andb_prop. rewrite offset_rise_value. unfold Places.elapsed.
  rewrite A, B, D. intuition ring.
Qed.

Lemma turn_start_facts k c : is_turn_start k c = true -> elapsed c = INR k * T /\ made c = 0%nat /\ turn c = k /\ exact (share c) = 0.
Proof.
  intros H. destruct (turn_start_spec _ _ _ table 0 _ _ H) as [At ?]. apply andb_prop in H as [[[?%Nat.eqb_eq _]%andb_prop _]%andb_prop ?%zero_float_spec].
  split; [unfold instant in At; simpl in At; lra|easy].
Qed.

Hypothesis one : is_one_flow times = true.

Lemma one_flow_elapsed c : is_in_flow c = true -> elapsed c = (INR (turn c) + exact (share c)) * T /\ made c = 0%nat.
Proof.
  intros [I%Nat.eqb_eq ?%Nat.eqb_eq]%andb_prop. split; [|easy]. destruct (outer_edges _ _ _ table) as [First Last]. unfold is_one_flow in one.
  destruct (segments times) as [|g []]; try easy. unfold Places.elapsed. simpl in Last. rewrite I, First, Last. ring.
Qed.

Lemma one_flow_calm st : is_placed times st -> hop (site st) = None /\ forall t, leaps_at M t = [] /\ controls M (modulo t T) = inputs_held (site st).
Proof.
  unfold is_placed, advance, is_one_flow in *. destruct (outer_edges _ _ _ table) as [First Last]. pose proof (segment_facts _ _ _ table 0) as Facts.
  destruct (segments times) as [|g []]; try easy. destruct (Facts g eq_refl) as (_ & _ & _ & Hops & Inputs & Calm). simpl in Last. rewrite First, ?Last in *.
  destruct (index (begins st)) as [|[]]; try easy. cbn [nth_error]. destruct (hops g); [|easy]. destruct (_ || _); [|easy].
  destruct (if is_positive _ then None else _) eqn:Hop; [now destruct (is_positive (point (share (begins st)))), (made (begins st))|]. destruct (_ && _); [|easy].
  intros [= <- _]. split; [easy|]. intros t. pose proof (modulo_bounds T t (turn_positive _ _ _ table)) as B. split; [|auto]. unfold leaps_at.
  destruct B as [[|<-] ?]; auto.
Qed.
End Times.
