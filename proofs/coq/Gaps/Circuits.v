(** The recurrent steps of a route, where they make one lap: a path that is in the first section is in each step in its turn, lap after lap. *)

From Tubecert Require Export PathFindings Chains.

Section Circuits.
Variables (pr : problem) (span : tempo) (times : timetable) (m : nat).
Notation M := (machine_of pr span).
Notation T := (worth span).
Notation n := (states pr).
Notation edge := (edge_of pr span).
Notation instant := (instant M edge).
Notation coincide := (coincide M edge).

(** The state [x] is in the section at [s]. *)
Definition holds_state V (st : face_step) s (x : vec) := in_section (n + length (unknowns pr)) (step_shape st) 0 s (joint n x (unknown_values V)).

(** In the lap that begins with period [K], the path is sound and in the step's sections throughout it. *)
Definition rides V K (y : R -> vec) (st : station) := forall t k, amid M edge K (begins st) (finishes_at st) t k ->
  is_sound M V t (y t) k /\ holds_state V st (share_at (instant K (begins st)) (instant K (finishes_at st)) t) (staged M V t (y t) k).

(** At the cursor [c], the path is in the first section of one of the steps that begin in that phase. *)
Definition boards V K y (cycle : list station) c := exists st : station, In st cycle /\
  (coincide (begins st) c \/ coincide c (turn_start m) /\ coincide (begins st) (turn_start 0)) /\ holds_state V st 0 (state_at M V edge K y c).

(** What the conditions on a route that is in phase give for its recurrent steps, where the entry is after [laps] laps. *)
Record are_recurrent (laps : nat) (cycle : list station) : Prop := {
  recurrent_placed : forall st, In st cycle -> is_placed times st;
  recurrent_passage : forall V K y (st : station), is_allowed pr V -> In st cycle -> travels M V (instant K (begins st)) y ->
    holds_state V st 0 (state_at M V edge K y (begins st)) -> rides V K y st /\ boards V K y cycle (finishes_at st);
  recurrent_entry : forall V y, is_allowed pr V -> is_path pr span V y ->
    exists st : station, In st cycle /\ coincide (begins st) (turn_start 0) /\ holds_state V st 0 (y (lap_time T m laps)) }.

Variables (laps : nat) (first : station) (rest : list station) (V : world).
Notation cycle := (first :: rest).
Hypotheses (table : is_timetable M times edge) (recurrent : are_recurrent laps cycle).
Hypotheses (one_lap : is_chain (turn_start 0) cycle (turn_start m) = true) (allowed : is_allowed pr V).

Lemma cycle_linked : linked times (turn_start 0) cycle (turn_start m).
Proof using recurrent one_lap. split; [easy|apply recurrent]. Qed.

Lemma only_first (st : station) : In st cycle -> coincide (begins st) (turn_start 0) -> st = first.
Proof using table recurrent one_lap.
  intros I [A B]. destruct (linked_cons M _ edge _ _ _ _ cycle_linked) as [[C D] _].
  apply (chain_unique _ _ _ table _ _ _ _ _ cycle_linked I (in_eq _ _)). split; congruence.
Qed.

Lemma state_at_start K y k : state_at M V edge K y (turn_start k) = y (INR (K + k) * T).
Proof using table. unfold state_at. now rewrite (instant_start _ _ _ table). Qed.

Lemma lap_start K : instant K (turn_start 0) = INR K * T.
Proof using table. now rewrite (instant_start _ _ _ table), Nat.add_0_r. Qed.

Definition starts_lap K y := travels M V (INR K * T) y /\ holds_state V first 0 (y (INR K * T)).

Lemma travels_to K y c : starts_lap K y -> not_after M edge (turn_start 0) c -> travels M V (instant K c) y.
Proof using table. intros [Hy _] Later. apply (travels_later _ _ _ _ _ Hy). rewrite <- lap_start. unfold Places.instant. destruct Later as [|[]]; lra. Qed.

Theorem one_lap_on K y : starts_lap K y -> starts_lap (K + m) y /\ forall st, In st cycle -> rides V K y st.
Proof.
  intros Start. pose proof cycle_linked as Chain. destruct (chain_order _ _ _ table _ _ _ Chain) as [Whole Order].
  assert (Open : forall st : station, In st cycle -> ~ coincide (begins st) (turn_start m))
    by (intros st I []%coincide_order; now apply (chain_open _ _ _ table _ _ _ _ Chain I)).
  assert (Step : forall st : station, In st cycle -> boards V K y cycle (begins st) -> rides V K y st /\ boards V K y cycle (finishes_at st)).
  { intros st I (st' & I' & [E|[[]%(Open st I) _]] & In). rewrite (chain_unique _ _ _ table _ _ _ _ _ Chain I' I E) in In.
    apply (recurrent_passage _ _ recurrent); try easy. now apply travels_to, Order. }
  destruct (chain_induction M times edge (boards V K y cycle) cycle) with (c := turn_start 0)
    (c' := turn_start m) as [(st & I & [[]%(Open st I)|[_ E]] & In) All]; try easy.
  - intros c d E (st & I & Phase & In). exists st. rewrite <- (coincide_state _ _ _ _ _ _ _ E). unfold Chains.coincide in *. destruct E as [<- <-]. easy.
  - intros. now apply Step.
  - exists first. destruct (linked_cons M _ edge _ _ _ _ Chain) as [[] _]. rewrite state_at_start, Nat.add_0_r. split; [now left|]. split; [now left|apply Start].
  - rewrite (only_first st I E), state_at_start in In. split; [|intros; apply Step; auto]. split; [|easy].
    rewrite <- (instant_start _ _ _ table). now apply travels_to.
Qed.

Lemma laps_on K y k : starts_lap K y -> starts_lap (K + k * m) y.
Proof. intros Start. induction k; [now rewrite Nat.add_0_r|]. replace (K + S k * m)%nat with (K + k * m + m)%nat by lia. now apply one_lap_on. Qed.

Lemma path_laps y k : is_path pr span V y -> (laps <= k)%nat -> starts_lap (k * m) y.
Proof.
  intros Path Hk. replace (k * m)%nat with (laps * m + (k - laps) * m)%nat by nia. apply laps_on.
  destruct (recurrent_entry _ _ recurrent V y allowed Path) as (st & I & E & In). rewrite (only_first st I E) in In. split; [|easy].
  apply (travels_later _ _ _ _ _ (proj1 Path)), (lap_time_nonneg T m (turn_positive _ _ _ table)).
Qed.

Lemma amid_lap K t k : INR K * T <= t < INR (K + m) * T -> amid M edge K (turn_start 0) (turn_start m) t k.
Proof using table.
  intros [A B]. unfold amid. rewrite lap_start, (instant_start _ _ _ table).
  split; [destruct A; [now left|right; split; [easy|apply Nat.le_0_l]]|intros [|[]]; cbn in *; lra].
Qed.

(** Once the jumps of an instant are made, a path is in a flow. *)
Lemma landing K y t : starts_lap K y -> INR K * T <= t < INR (K + m) * T -> exists (st : station), In st cycle /\ hop (site st) = None /\
  let a := instant K (begins st) in let b := instant K (finishes_at st) in a <= t < b /\ holds_state V st (share_at a b t) (landed M V t (y t)).
Proof.
  intros [_ Rides]%one_lap_on Ht. destruct (linked_covers _ _ _ _ _ _ _ _ _ cycle_linked (amid_lap K t (length (leaps_at M t)) Ht)) as (st & I & Now). exists st.
  destruct (Rides st I _ _ Now) as [_ In], (advance_spec _ _ _ table K _ _ _ _ (proj2 cycle_linked st I)) as (_ & _ & _ & clock & _ & Kind).
  unfold amid in Now. destruct (hop _).
  - destruct Kind as (Same & Made & _ & _ & Leap). rewrite Same, Made in Now. apply jump_moment in Now as [E1 E2].
    rewrite <- E1, <- E2, (proj2 (nth_error_None _ _) (le_n _)) in Leap. easy.
  - destruct Kind as (_ & Made & Quiet & Jumped). rewrite Made in Now. now apply (flow_moment M V _ _ _ _ _ y _ _ Quiet Jumped) in Now.
Qed.
End Circuits.
