(** Every path from the initial set is at every moment in a step of a checked route. *)

From Coq Require Import Nnat.
From Tubecert Require Export PathFindings Route.

Fixpoint first_flaw {A} (flaw : A -> option string) (l : list A) := if l is x :: l then if flaw x is Some s then Some s else first_flaw flaw l else None.

Lemma no_first_flaw {A} flaw (l : list A) x : first_flaw flaw l = None -> In x l -> flaw x = None.
Proof. induction l as [|y l IH]; [easy|]. simpl. destruct (flaw y) eqn:E; [easy|]. intros H [<-|]; auto. Qed.

(** Sections 4 and 5 of the rule. *)
Definition flaw_in_route pr times (Rt : route) : option string :=
  ensure is_well_routed pr times Rt or_else "the steps do not follow one another in time, or they stop too soon";
  ensure enters_well pr (route_steps Rt) (route_entry Rt) or_else "the initial set is not shown to be within the first steps";
  let known := field_benches pr times in let steps := route_steps Rt in
  first_flaw (fun s : stop => flaw_in_station pr steps known (timed (in_phase Rt) s)) (stops Rt).

(** What is known of a route that has passed. *)
Record is_checked_route pr span times (Rt : route) : Prop := {
  route_table : is_timetable (machine_of pr span) times (edge_of pr span);
  route_placed : forall s : stop, In s (stops Rt) -> is_placed times s;
  route_flawless : flaw_in_route pr times Rt = None }.

Section Visits.
Variables (pr : problem) (span : tempo) (times : timetable) (Rt : route).
Hypothesis checked : is_checked_route pr span times Rt.
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation edge := (edge_of pr span).
Notation elapsed := (elapsed M edge).
Notation periods := (route_periods Rt).
Let table := route_table _ _ _ _ checked.
Let placed := route_placed _ _ _ _ checked.
Let T_positive := turn_positive _ _ _ table.

Lemma route_facts : (0 < periods)%nat /\ (horizon pr <> None -> in_phase Rt = true /\ periods = 1%nat) /\ (in_phase Rt = false -> is_one_flow times = true) /\
  (forall e, In e (exits_of (route_entry Rt) []) -> leads_on pr Rt (Some 0%Q) (turn_start 0) e = true) /\ enters_well pr (route_steps Rt) (route_entry Rt) = true.
Proof.
  pose proof (route_flawless _ _ _ _ checked) as H. unfold flaw_in_route in H. destruct (is_well_routed _ _ _) eqn:Routed; [|easy].
  destruct (enters_well _ _ _); [|easy].
  apply andb_prop in Routed as [[[?%Nat.ltb_lt Kind]%andb_prop Entry]%andb_prop _]. rewrite forallb_forall in Entry. split; [easy|].
  destruct (horizon pr); [apply andb_prop in Kind as [-> ?%Nat.eqb_eq]; easy|]. split; [easy|]. split; [intros E; now rewrite E in Kind|easy].
Qed.

Lemma stop_facts (s : stop) : In s (stops Rt) -> (turn (begins s) < periods)%nat /\
  (forall e, In e (station_exits s) -> leads_on pr Rt (latest s) (finishes_at s) e = true) /\
  (onward s = None -> horizon pr <> None /\ is_turn_start 1 (finishes_at s) = true) /\
  (forall q, latest s = Some q -> Q2R q + Q2R (turns_to_end times s) <= INR (N.to_nat (route_laps Rt) * periods)) /\
  flaw_in_station pr (route_steps Rt) (field_benches pr times) (timed (in_phase Rt) s) = None.
Proof.
  intros I. pose proof (route_flawless _ _ _ _ checked) as H. unfold flaw_in_route in H. destruct (is_well_routed _ _ _) eqn:Routed; [|easy].
  destruct (enters_well _ _ _); [|easy]. apply andb_prop in Routed as [_ Linked]. rewrite forallb_forall in Linked.
  destruct (andb_prop _ _ (Linked s I)) as [[[?%Nat.ltb_lt Exits]%andb_prop Last]%andb_prop Laps]. rewrite forallb_forall in Exits. do 2 (split; [easy|]).
  split; [intros E; rewrite E in Last; now destruct (horizon pr)|]. split; [|exact (no_first_flaw _ _ _ H I)]. intros q E. rewrite E in Laps.
  apply Qle_bool_iff, Qle_Rle in Laps. now rewrite Q2R_plus, Q2R_mult, whole_number_value, whole_value, <- N_nat_Z, <- INR_IZR_INZ, <- mult_INR in Laps.
Qed.

(** The time of a cursor that is read at the offset [o]. *)
Definition time_of (o : R) c := o * T + elapsed c.
Definition is_offset (o : R) := in_phase Rt = true -> exists l, o = INR (l * periods) /\ (horizon pr <> None -> l = 0%nat).
Definition is_amid (s : stop) o := moment_in (time_of o (begins s)) (made (begins s)) (time_of o (finishes_at s)) (made (finishes_at s)).

Lemma stop_spans (s : stop) o : In s (stops Rt) -> is_offset o ->
  spans M (site (timed (in_phase Rt) s)) (time_of o (begins s)) (made (begins s)) (time_of o (finishes_at s)) (made (finishes_at s)).
Proof.
  intros Placed%placed Offset. pose proof (fun K => located_spans _ _ K _ _ _ (advance_spec _ _ _ table K _ _ _ _ Placed)) as Spans. unfold is_offset in Offset.
  destruct route_facts as (_ & _ & One & _). cbn [timed site]. destruct (in_phase Rt); [destruct Offset as (l & -> & _); [easy|apply Spans]|].
  destruct (one_flow_calm _ _ _ table (One eq_refl) s Placed) as [Flow Calm], (Spans 0%nat) as [Lasts Kind]. unfold spans, time_of, instant in *.
  cbn [timeless hop duration inputs_held clock_start]. rewrite Flow in *. split; [apply (has_eq _ _ _ Lasts); ring|]. split; [lra|]. split; [easy|].
  split; [intros t _; apply Calm|]. split; [rewrite (proj1 (Calm _)); apply Nat.le_0_l|]. intros t _. split; [apply Calm|apply has_anything].
Qed.

(** What an exit does to the offset. *)
Lemma leads_on_spec from c e o : leads_on pr Rt from c e = true -> is_offset o -> exists next o', nth_error (stops Rt) (snd e) = Some next /\
  time_of o' (begins next) = time_of o c /\ made (begins next) = made c /\ is_offset o' /\
  (forall q', latest next = Some q' -> exists q, from = Some q /\ o' - Q2R q' <= o - Q2R q) /\
  (in_phase Rt = true -> continues pr periods c (begins next) = true /\ o' + INR (turn (begins next)) = o + INR (turn c)).
Proof.
  unfold leads_on. destruct (nth_error _ _) as [next|]; [|easy]. intros [Link Late]%andb_prop Offset. exists next, (o + Q2R (offset_rise c (begins next))).
  split; [easy|].
  assert (forall q', latest next = Some q' -> exists q, from = Some q /\ o + Q2R (offset_rise c (begins next)) - Q2R q' <= o - Q2R q).
  { intros q' E. rewrite E in Late. destruct from as [q|]; [|easy]. exists q. apply Qle_bool_iff, Qle_Rle in Late. rewrite Q2R_plus in Late. split; [easy|lra]. }
  destruct route_facts as (_ & _ & One & _). unfold is_offset, time_of in *. destruct (in_phase Rt).
  - destruct (Offset eq_refl) as (l & O & First). rewrite Link. apply orb_prop in Link as [(E & E' & Turn & Z)%(same_cursor_spec M edge)|Wrap].
    + rewrite Z, Rplus_0_r, E, Turn in *. eauto 8.
    + destruct (horizon pr); [easy|]. apply andb_prop in Wrap as [(A & B & C & D)%(turn_start_facts _ _ _ table)
        (A' & B' & C' & D')%(turn_start_facts _ _ _ table)].
      rewrite offset_rise_value, A, B, C, D, A', B', C', D' in *. change (INR 0) with 0 in *. split; [ring|]. split; [easy|].
      split; [exists (S l); split; [rewrite O, !mult_INR, S_INR; ring|easy]|]. split; [easy|]. split; [easy|ring].
  - apply andb_prop in Link as [[A ->]%(one_flow_elapsed _ _ _ table (One eq_refl)) [B ->]%(one_flow_elapsed _ _ _ table (One eq_refl))].
    split; [rewrite offset_rise_value, A, B; ring|easy].
Qed.

Lemma amid_times (s : stop) o t k : In s (stops Rt) -> is_offset o -> is_amid s o t k ->
  time_of o (begins s) <= t <= time_of o (finishes_at s) /\ t < (o + INR (S (turn (begins s)))) * T /\ t < (o + Q2R (turns_to_end times s)) * T.
Proof.
  intros I Offset Moment. destruct (stop_spans s o I Offset) as [_ Kind], (placed_within _ _ _ table s (placed s I)) as (Begins & Ends & _).
  unfold is_amid in Moment.
  replace (hop _) with (hop (site s)) in Kind by now destruct (in_phase Rt). unfold turns_to_end.
  assert (Ht : time_of o (begins s) <= t /\ (t < time_of o (finishes_at s) \/ t = time_of o (begins s) /\ t = time_of o (finishes_at s) /\ hop (site s) <> None)).
  { destruct (hop (site s)); [destruct Kind as (E & E' & _); rewrite E, E' in *; destruct (jump_moment _ _ _ _ Moment) as [-> _]; split; [lra|now right]|].
    destruct Kind as (_ & Zero & Calm & Jumped & _). rewrite Zero in Moment.
    destruct (calm_moment M (Build_world (fun _ => 0) (fun _ _ => 0) (fun _ _ _ => 0)) _ _ _ (fun _ _ => 0) _ _ Calm Jumped Moment). lra. }
  clear Kind Moment. unfold time_of in *. split; [lra|]. split; [lra|]. destruct (_ && _) eqn:One; [|rewrite whole_number_value; lra].
  apply andb_prop in One as [One [E _]%(one_flow_elapsed _ _ _ table One)]. unfold turns_at_cursor. rewrite Q2R_plus, whole_number_value, fraction_exact.
  destruct Ht as [_ [|(_ & _ & [])]]; [lra|]. now apply (one_flow_calm _ _ _ table One), placed.
Qed.

Variable V : world.
Hypothesis allowed : is_allowed pr V.
Notation p := (unknown_values V).

(** At the cursor [c], the path is in the first section of the step. *)
Definition is_within (s : face_step) (y : R -> vec) o c := let t := time_of o c in in_section width (step_shape s) 0 0 (joint n (staged M V t (y t) (made c)) p).

Lemma handed_stop exits z : is_handed pr (route_steps Rt) exits z ->
  exists e (next : stop), In e exits /\ nth_error (stops Rt) (snd e) = Some next /\ in_section width (step_shape next) 0 0 z.
Proof. intros (e & next & I & N & H). unfold route_steps in N. rewrite nth_error_map in N. destruct (nth_error _ _) as [s|] eqn:E; [|easy]. injection N as <-.
  now exists e, s. Qed.

Variable y : R -> vec.

(** The path passes through a step at the offset [o]. *)
Record visits (s : stop) (o : R) : Prop := {
  visit_listed : In s (stops Rt);
  visit_offset : is_offset o;
  visit_travels : travels M V (time_of o (begins s)) y;
  visit_latest : forall q, latest s = Some q -> o <= Q2R q;
  visit_within : is_within s y o (begins s) }.

Theorem visit_during s o t k : visits s o -> is_amid s o t k ->
  is_sound M V t (y t) k /\ in_section width (step_shape s) 0 (share_at (time_of o (begins s)) (time_of o (finishes_at s)) t) (joint n (staged M V t (y t) k) p).
Proof.
  intros [I Offset Travels _ Within]. destruct (stop_facts s I) as (_ & _ & _ & _ & Flawless).
  exact (passage_during pr span _ V allowed _ _ _ _ _ y (stop_spans s o I Offset) Travels times Flawless Within t k).
Qed.

Lemma visit_flow s o t : visits s o -> hop (site s) = None -> let a := time_of o (begins s) in let b := time_of o (finishes_at s) in a <= t <= b ->
  in_section width (step_shape s) 0 (share_at a b t) (joint n (piece M V a y t) p).
Proof.
  intros [I Offset Travels _ Within] Flow. destruct (stop_facts s I) as (_ & _ & _ & _ & Flawless).
  assert (F : hop (site (timed (in_phase Rt) s)) = None) by now destruct (in_phase Rt).
  exact (flow_stays pr span V allowed _ _ _ _ _ y (stop_spans s o I Offset) Travels F (checked_flow _ _ _ _ Flawless F) Within t).
Qed.

Lemma visit_ends s o : visits s o -> made (finishes_at s) = 0%nat -> in_section width (step_shape s) 0 1 (joint n (y (time_of o (finishes_at s))) p).
Proof.
  intros [I Offset Travels _ Within] Made. destruct (stop_facts s I) as (_ & _ & _ & _ & Flawless). pose proof (stop_spans s o I Offset) as Spans.
  apply (flow_ends pr span _ V allowed _ _ _ _ _ y Spans Travels times Flawless Within). destruct Spans as [_ Kind]. destruct (hop _); [lia|easy].
Qed.

Lemma visit_order (s : stop) o : In s (stops Rt) -> is_offset o -> time_of o (begins s) <= time_of o (finishes_at s).
Proof. intros I Offset. destruct (stop_spans s o I Offset) as [_ Kind]. destruct (hop _); lra. Qed.

(** The step that an exit leads to is visited from the cursor [c] on. *)
Definition goes_on exits o c (next : stop) o' := visits next o' /\ (exists e : list face * nat, In e exits /\ nth_error (stops Rt) (snd e) = Some next) /\
  time_of o' (begins next) = time_of o c /\ made (begins next) = made c /\
  (in_phase Rt = true -> continues pr periods c (begins next) = true /\ o' + INR (turn (begins next)) = o + INR (turn c)).

Lemma exit_taken exits from o c : (forall e, In e exits -> leads_on pr Rt from c e = true) -> is_offset o -> (forall q, from = Some q -> o <= Q2R q) -> let t :=
  time_of o c in
  travels M V t y -> is_handed pr (route_steps Rt) exits (joint n (staged M V t (y t) (made c)) p) ->
  exists next o', goes_on exits o c next o' /\ (from = None -> latest next = None).
Proof.
  intros Leads Offset Late t Travels (e & next & I & N & Section)%handed_stop.
  destruct (leads_on_spec _ _ _ o (Leads e I) Offset) as (next' & o' & N' & At & Made & ? & Later & ?).
  rewrite N in N'. injection N' as <-. exists next, o'. split; [|intros ->; destruct (latest next); [now destruct (Later _ eq_refl) as (? & ? & _)|easy]].
  split; [|eauto 6]. split; unfold is_within; rewrite ?At, ?Made; eauto using nth_error_In. intros q' (q & ?%Late & ?)%Later. lra.
Qed.

(** A visit leads to another. After a recurrent step comes a recurrent one. *)
Theorem visit_onward s o : visits s o -> onward s <> None -> exists next o', goes_on (station_exits s) o (finishes_at s) next o' /\ (latest s = None ->
  latest next = None).
Proof.
  intros [I Offset Travels Late Within] Goes. destruct (stop_facts s I) as (_ & Leads & _ & _ & Flawless). apply exit_taken; try easy.
  - now apply (travels_later _ _ _ _ _ Travels), visit_order.
  - exact (passage_onward pr span _ V allowed _ _ _ _ _ y (stop_spans s o I Offset) Travels times Flawless Within Goes).
Qed.

Lemma origin_time : time_of 0 (turn_start 0) = 0.
Proof. pose proof (instant_start _ _ _ table 0 0) as H. unfold instant, time_of in *. simpl INR in H. lra. Qed.

Hypothesis path : is_path pr span V y.

Theorem first_visit : exists s o, goes_on (exits_of (route_entry Rt) []) 0 (turn_start 0) s o.
Proof.
  destruct route_facts as (_ & _ & _ & Leads & Enters). destruct (exit_taken _ _ 0 _ Leads) as (s & o & ? & _); rewrite ?origin_time; [| |apply path| |eauto].
  - now exists 0%nat.
  - intros q [= <-]. rewrite RMicromega.Q2R_0. lra.
  - now apply enters_well_spec, path.
Qed.

Lemma shortest_flow : exists d, 0 < d /\ forall s : stop, In s (stops Rt) -> elapsed (begins s) < elapsed (finishes_at s) ->
  elapsed (begins s) + d <= elapsed (finishes_at s).
Proof.
  induction (stops Rt) as [|s l (d & D & H)] in |- *; [exists 1; split; [lra|easy]|]. set (h := elapsed (finishes_at s) - elapsed (begins s)).
  destruct (Rlt_dec 0 h), (Rlt_dec h d); [exists h|exists d..]; (split; [easy|]); intros s' [<-|I] Long; try specialize (H s' I Long); unfold h in *; lra.
Qed.

(** Steps follow one another for ever, or to the horizon: a flow takes some time, and an instant has only so many jumps.
    [Kept] is anything that holds at first, and that each step passes on. *)
Theorem visit_or_end (Kept : R -> nat -> Prop) t k : Kept 0 0%nat ->
  (forall s o, visits s o -> Kept (time_of o (begins s)) (made (begins s)) -> Kept (time_of o (finishes_at s)) (made (finishes_at s))) ->
  0 <= t -> exists s o, visits s o /\ Kept (time_of o (begins s)) (made (begins s)) /\
  (is_amid s o t k \/ onward s = None /\ time_of o (finishes_at s) <= t).
Proof.
  intros First Passes T0. destruct shortest_flow as (d & D & Long), first_visit as (s & o & Visit & _ & At & Made & _), (laps_unbounded d (t + 1) D) as [N HN].
  rewrite origin_time in At.
  assert (Reached : reached (time_of o (begins s)) (made (begins s)) t k) by (rewrite At, Made; destruct T0; [now left|right; split; [easy|apply Nat.le_0_l]]).
  assert (Near : t < time_of o (begins s) + INR N * d) by lra. assert (Now : Kept (time_of o (begins s)) (made (begins s))) by now rewrite At, Made.
  clear At Made HN. revert s o Visit Now Reached Near.
  induction N as [|N IH]; intros s o; [unfold reached; simpl; intros; lra|].
  remember (length (leaps_at M (time_of o (begins s))) - made (begins s))%nat as left eqn:Left. revert s o Left.
  induction left as [left IH'] using lt_wf_ind. intros s o -> Visit Now Reached Near.
  destruct (classic (reached (time_of o (finishes_at s)) (made (finishes_at s)) t k)) as [Over|]; [|exists s, o; do 2 (split; [easy|]); now left].
  destruct (onward s) eqn:Goes; [|exists s, o; do 2 (split; [easy|]); right; split; [easy|unfold reached in Over; lra]].
  destruct (visit_onward s o Visit) as (next & o' & (Next & _ & At & Made & _) & _); [now rewrite Goes|]. apply (Passes s o Visit) in Now.
  rewrite <- At, <- Made in Over, Now.
  destruct Visit as [I Offset _ _ _], (stop_spans s o I Offset) as [_ Kind]. destruct (hop _).
  - destruct Kind as (E & E' & _ & _ & Jump). assert (made (begins s) < length (leaps_at M (time_of o (begins s))))%nat by (apply nth_error_Some; now rewrite Jump).
    refine (IH' _ _ next o' eq_refl Next Now Over _); rewrite At, E; [lia|easy].
  - apply (IH next o' Next Now Over). specialize (Long s I). rewrite S_INR in Near. rewrite At. unfold time_of in *. lra.
Qed.

Lemma horizon_offset s o : visits s o -> horizon pr <> None -> o = 0 /\ turn (begins s) = 0%nat.
Proof.
  intros [I Offset _ _ _] H. destruct route_facts as (_ & [Phase One]%(fun f => f H) & _), (Offset Phase) as (l & -> & L), (stop_facts s I) as [? _].
  rewrite (L H). split; [easy|lia].
Qed.

Lemma last_visit_ends s o : visits s o -> onward s = None -> horizon pr <> None /\ time_of o (finishes_at s) = T /\ made (finishes_at s) = 0%nat.
Proof.
  intros Visit Last. destruct (stop_facts s (visit_listed _ _ Visit)) as (_ & _ & [H (E & ? & _)%(turn_start_facts _ _ _ table)]%(fun f => f Last) & _).
  destruct (horizon_offset s o Visit H) as [-> _]. unfold time_of. rewrite E. simpl INR. intuition ring.
Qed.

(** Each moment before the horizon belongs to a step that the path visits. *)
Theorem always_visiting t k : 0 <= t -> (horizon pr <> None -> t < T) -> exists s o, visits s o /\ is_amid s o t k.
Proof.
  intros T0 Before. destruct (visit_or_end (fun _ _ => True) t k) as (s & o & Visit & _ & [|[Last Over]]); eauto.
  destruct (last_visit_ends s o Visit Last) as (?%Before & ? & _). lra.
Qed.

Theorem last_visit : horizon pr <> None -> exists s o, visits s o /\ onward s = None.
Proof.
  intros H. destruct (visit_or_end (fun _ _ => True) T 0) as (s & o & Visit & _ & [Moment|[? _]]); [easy|easy|lra| |eauto].
  destruct (horizon_offset s o Visit H) as [O Turn], Visit as [I Offset _ _ _].
  destruct (amid_times s o _ _ I Offset Moment) as (_ & Early & _). rewrite O, Turn in Early. simpl INR in Early. lra.
Qed.

(** From the entry on, only recurrent steps are visited. *)
Theorem late_is_recurrent s o t k : visits s o -> is_amid s o t k -> INR (N.to_nat (route_laps Rt) * periods) * T <= t -> latest s = None.
Proof.
  intros [I Offset _ Late _] Moment Entry. destruct (latest s) as [q|] eqn:E; [|easy].
  destruct (amid_times s o t k I Offset Moment) as (_ & _ & Early), (stop_facts s I) as (_ & _ & _ & Laps & _).
  specialize (Late q eq_refl). specialize (Laps q E). nra.
Qed.

(** In phase, a step begins at the start of each period. *)
Theorem turn_visit J : in_phase Rt = true -> horizon pr = None -> exists s l, visits s (INR (l * periods)) /\ is_amid s (INR (l * periods)) (INR J * T) 0 /\
  J = (l * periods + turn (begins s))%nat /\ is_turn_start (turn (begins s)) (begins s) = true.
Proof.
  intros Phase Endless. destruct (always_visiting (INR J * T) 0) as (s & o & Visit & Moment); [pose proof (pos_INR J); nra|easy|].
  destruct (Visit) as [I Offset _ _ _], (Offset Phase) as (l & -> & _). exists s, l. do 2 (split; [easy|]).
  destruct (amid_times s _ _ _ I Offset Moment) as ([From _] & To & _), (placed_within _ _ _ table s (placed s I)) as ([Begins _] & _ & _ & Start).
  unfold time_of in From.
  assert (E : J = (l * periods + turn (begins s))%nat).
  { apply Nat.le_antisymm; [apply Nat.lt_succ_r, INR_lt; rewrite <- Nat.add_succ_r|apply INR_le]; rewrite plus_INR; nra. }
  split; [easy|]. destruct Moment as [Reached _]. unfold reached, time_of in Reached. rewrite E, plus_INR in *. apply Start; [lra|].
  destruct Reached as [|[]]; [lra|lia].
Qed.
End Visits.
