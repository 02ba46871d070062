(** The recurrent steps of a route that is in phase are what the proof of convergence needs them to be. *)

From Coq Require Import Nnat.
From Tubecert Require Export Circuits Visits.

Section Recurrence.
Variables (pr : problem) (span : tempo) (times : timetable) (Rt : route).
Hypotheses (checked : is_checked_route pr span times Rt) (phase : in_phase Rt = true) (endless : horizon pr = None).
Notation M := (machine_of pr span).
Notation edge := (edge_of pr span).
Let table := route_table _ _ _ _ checked.

Lemma recurrent_listed (s : stop) : In s (stops Rt) -> latest s = None -> In (stop_station s) (recurrent_stations Rt).
Proof. intros I E. apply in_map, filter_In. unfold is_recurrent. now rewrite E. Qed.

Lemma turn_start_coincides k c : is_turn_start k c = true -> coincide M edge c (turn_start k).
Proof.
  intros (E & ? & _)%(turn_start_facts _ _ _ table). split; [|easy]. rewrite E. symmetry. apply (turn_start_facts _ _ _ table).
  unfold is_turn_start. cbn [turn_start turn]. now rewrite Nat.eqb_refl.
Qed.

Theorem route_recurs : are_recurrent pr span times (route_periods Rt) (N.to_nat (route_laps Rt)) (recurrent_stations Rt).
Proof.
  split.
  - intros ? (s & <- & [I _]%filter_In)%in_map_iff. now apply checked.
  - intros V K y ? Allowed (s & <- & [I Recurs]%filter_In)%in_map_iff Travels Start. destruct (stop_facts _ _ _ _ checked s I) as (_ & Leads & Last & _ & Flawless).
    pose proof (located_spans _ _ K _ _ _ (advance_spec _ _ _ table K _ _ _ _ (route_placed _ _ _ _ checked s I))) as Spans. rewrite phase in Flawless.
    split; [exact (passage_during pr span _ V Allowed (timed true s) _ _ _ _ y Spans Travels times Flawless Start)|].
    destruct (handed_stop _ _ _ _ (passage_onward pr span _ V Allowed (timed true s) _ _ _ _ y Spans Travels times Flawless Start (fun E => proj1 (Last E)
      endless)))
      as (e & next & Link%Leads & N & Section). unfold leads_on, is_recurrent, continues in *. rewrite N, phase, endless in Link.
      apply andb_prop in Link as [Link Late].
    exists next. split; [apply recurrent_listed; [exact (nth_error_In _ _ N)|now destruct (latest next), (latest s)]|]. split; [|exact Section].
    apply orb_prop in Link as [(? & ? & _)%(same_cursor_spec M edge)|[]%andb_prop]; [now left|right; auto using turn_start_coincides].
  - intros V y Allowed Path. set (J := (N.to_nat (route_laps Rt) * route_periods Rt)%nat).
    destruct (turn_visit _ _ _ _ checked V Allowed y Path J phase endless) as (s & l & Visit & Moment & E & Start), (Visit) as [I _ _ _ Within].
    assert (Z : turn (begins s) = 0%nat) by (destruct (stop_facts _ _ _ _ checked s I) as [? _], (Nat.lt_ge_cases l (N.to_nat (route_laps Rt))); unfold J in E;
      nia).
    rewrite Z, ?Nat.add_0_r in *. exists s. split; [apply (recurrent_listed s I), (late_is_recurrent _ _ _ _ checked V y s _ _ _ Visit Moment), Rle_refl|].
    split; [now apply turn_start_coincides|]. unfold is_within, time_of in Within. destruct (turn_start_facts _ _ _ table _ _ Start) as (At & Made & _).
    rewrite At, Made, <- E, Rmult_0_l, Rplus_0_r in Within. exact Within.
Qed.
End Recurrence.
