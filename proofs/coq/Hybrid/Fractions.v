(** The flow that covers a time lies in that time's segment, on either side of its fraction. *)

From Tubecert Require Export Places.

Section Fractions.
Variables (M : machine) (tt : timetable) (edge : nat -> R).
Hypothesis ok : is_timetable M tt edge.
Notation T := (turn_time M).
Notation count := (length (segments tt)).

(** The time at the fraction [s] of segment [g] of period [j]. *)
Definition fraction_time (j g : nat) s := INR j * T + (edge g + (edge (S g) - edge g) * s).

Lemma segment_order g : (g < count)%nat -> 0 <= edge g < edge (S g) /\ edge (S g) <= T.
Proof. intros H%nth_error_Some. destruct (nth_error _ _) eqn:G; [|easy]. apply (segment_facts _ _ _ ok _ _ G). Qed.

Lemma edges_order g h : (g <= h)%nat -> (h <= count)%nat -> edge g <= edge h.
Proof. induction 1 as [|h _ IH]; intros H; [lra|]. pose proof (segment_order h H). specialize (IH ltac:(lia)). lra. Qed.

Lemma fraction_order j g s j' g' s' : (g < count)%nat -> (g' < count)%nat -> s <= 1 -> 0 <= s' -> (j < j' \/ j = j' /\ g < g')%nat ->
  fraction_time j g s <= fraction_time j' g' s'.
Proof.
  intros Hg Hg' S S' Before. pose proof (segment_order g Hg). pose proof (segment_order g' Hg'). unfold fraction_time.
  destruct Before as [L%le_INR|[-> L%edges_order]]; [rewrite S_INR in L|..]; nra || lia.
Qed.

Lemma flow_fractions c to pl c' : advance tt c to = Some (pl, c') -> hop pl = None ->
  (index c < count)%nat /\ 0 <= exact (share c) /\ exact to <= 1 /\ elapsed M edge c' = fraction_time (turn c) (index c) (exact to).
Proof.
  unfold advance. destruct (nth_error (segments _) _) as [g|] eqn:G; [|easy]. destruct (_ || _) eqn:Share; [|easy].
  destruct (if is_positive _ then _ else _); [destruct (is_zero_float to); [now intros [= <- _]|easy]|].
  destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [_ (_ & _ & One)%float_le_spec]. rewrite exact_1 in One. intros [= _ <-] _.
  split; [apply nth_error_Some; now rewrite G|]. split; [apply orb_prop in Share as [H|H%zero_float_spec]; [learn H|]; lra|]. split; [easy|].
  destruct (float_le 1 to) eqn:Full; [|easy]. apply float_le_spec in Full as (_ & _ & Full). rewrite exact_1 in Full. replace (exact to) with 1 by lra.
  destruct (outer_edges _ _ _ ok) as [First Last]. cbn [negb]. change (if count is S k then (index c =? k)%nat else false) with (S (index c) =? count)%nat.
  destruct (Nat.eqb_spec (S (index c)) count) as [E|];
    unfold elapsed, fraction_time; cbn [turn_start turn index share]; rewrite exact_0; [rewrite E, First, Last, S_INR|]; ring.
Qed.

Theorem covering_flow c to pl c' j g s : advance tt c to = Some (pl, c') -> hop pl = None -> (g < count)%nat -> 0 <= s < 1 ->
  elapsed M edge c <= fraction_time j g s < elapsed M edge c' -> turn c = j /\ index c = g /\ exact (share c) <= s < exact to.
Proof.
  intros Advance Flow Hg Hs. destruct (flow_fractions _ _ _ _ Advance Flow) as (Hc & From & To & ->).
  change (elapsed M edge c) with (fraction_time (turn c) (index c) (exact (share c))).
  intros Ht. pose proof (segment_order g Hg). assert (fraction_time j g s < fraction_time j g 1) by (unfold fraction_time; nra).
  assert (A := fraction_order _ _ _ j _ s Hc Hg To (proj1 Hs) : (turn c < j \/ _)%nat -> _). assert (B := fraction_order j _ _ (turn c) _ _ Hg Hc (Rle_refl 1) From).
  assert (turn c = j /\ index c = g) as [E E']; [|rewrite E, E' in Ht; unfold fraction_time in Ht; repeat split; easy || nra].
  enough (~ (turn c < j \/ turn c = j /\ index c < g) /\ ~ (j < turn c \/ j = turn c /\ g < index c))%nat by lia. split; [intros ?%A|intros ?%B]; lra.
Qed.
End Fractions.
