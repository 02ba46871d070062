(** The segments of a period, and the places of steps in them. A moment is a time, and a count of the jumps made at it. *)

From Tubecert Require Export Paths.

Record segment := { opening : iv; lasting : iv; held : list expr; hops : list (list tm) }.
Record timetable := { segments : list segment; turn_range : iv }.

(** Segment [k] lasts from [edge k] to [edge (S k)]. *)
Record is_timetable (M : machine) (tt : timetable) (edge : nat -> R) : Prop := {
  turn_positive : 0 < turn_time M;
  turn_enclosed : has (turn_range tt) (turn_time M);
  outer_edges : edge 0%nat = 0 /\ edge (length (segments tt)) = turn_time M;
  segment_facts : forall k g, nth_error (segments tt) k = Some g -> let a := edge k in let b := edge (S k) in
    (0 <= a < b /\ b <= turn_time M) /\ has (opening g) a /\ has (lasting g) (b - a) /\ leaps M a = hops g /\
    (forall t, a <= t < b -> controls M t = held g) /\ forall t, a < t < b -> leaps M t = [] }.

Record cursor := { turn : nat; index : nat; made : nat; share : f64 }.
Record place := { inputs_held : list expr; clock_start : iv; duration : iv; hop : option (list tm); finish : iv }.

Definition turn_start k := {| turn := k; index := 0; made := 0; share := 0 |}.
Definition is_zero_float x := float_le x 0 && float_le 0 x.
Definition is_turn_start k c := (turn c =? k)%nat && (index c =? 0)%nat && (made c =? 0)%nat && is_zero_float (share c).

(** The step from [c] that ends at the fraction [to] of its segment. *)
Definition advance (tt : timetable) (c : cursor) (to : f64) : option (place * cursor) :=
  do g <- nth_error (segments tt) (index c);
  let start := imax (opening g + lasting g * point (share c)) i0 in
  let at_place h hop := {| inputs_held := held g; clock_start := start; duration := h; hop := hop; finish := inat (turn c) * turn_range tt + (start + h) |} in
  require is_positive (point (share c)) || is_zero_float (share c);
  if (if is_positive (point (share c)) then None else nth_error (hops g) (made c)) is Some terms then
    require is_zero_float to; Some (at_place i0 (Some terms), {| turn := turn c; index := index c; made := S (made c); share := share c |})
  else require is_positive (point to - point (share c)) && float_le to 1;
    Some (at_place (lasting g * (point to - point (share c)))%iv None,
      if negb (float_le 1 to) then {| turn := turn c; index := index c; made := 0; share := to |}
      else if (S (index c) =? length (segments tt))%nat then turn_start (S (turn c)) else {| turn := turn c; index := S (index c); made := 0; share := 0 |}).

Definition reached (a : R) (j : nat) t k := a < t \/ a = t /\ (j <= k)%nat.

Lemma zero_float_spec x : is_zero_float x = true -> exact x = 0.
Proof. intros [(_ & _ & A)%float_le_spec (_ & _ & B)%float_le_spec]%andb_prop. rewrite exact_0 in *. lra. Qed.

Section Places.
Variables (M : machine) (tt : timetable) (edge : nat -> R).
Notation T := (turn_time M).

Definition elapsed c := INR (turn c) * T + (edge (index c) + (edge (S (index c)) - edge (index c)) * exact (share c)).

(** [c] is read from the start of period [K]. *)
Definition instant K c := INR K * T + elapsed c.
Definition amid K c c' t k := reached (instant K c) (made c) t k /\ ~ reached (instant K c') (made c') t k.

Definition located K pl c c' := let a := instant K c in let b := instant K c' in 0 <= a /\ has (duration pl) (b - a) /\ has (finish pl) (elapsed c') /\
  exists clock, has (clock_start pl) clock /\
  match hop pl with
  | Some terms => b = a /\ made c' = S (made c) /\ modulo a T = clock /\ controls M clock = inputs_held pl /\ nth_error (leaps_at M a) (made c) = Some terms
  | None => a < b /\ made c' = 0%nat /\ quiet M a b (a - clock) (inputs_held pl) /\ (length (leaps_at M a) <= made c)%nat
  end.

Hypothesis ok : is_timetable M tt edge.

Lemma segment_quiet K k g a b : nth_error (segments tt) k = Some g -> edge k <= a -> b <= edge (S k) -> quiet M (INR K * T + a) (INR K * T + b) (INR K * T) (held g).
Proof.
  intros (O & _ & _ & _ & U & Q)%(segment_facts _ _ _ ok) A B.
  split; intros t Ht; unfold leaps_at; rewrite <- (Rplus_minus (INR K * T) t), modulo_turns by lra; [split; [ring|apply U]|apply Q]; lra.
Qed.

Lemma timetable_tiled : is_tiled M.
Proof.
  pose proof (turn_positive _ _ _ ok) as HT. split; [easy|]. intros P Join One. set (All a b := forall u v, 0 <= u -> a <= u < v -> v <= b -> P u v).
  assert (Both : forall a m b, All a m -> All m b -> All a b).
  { intros a m b A B u v ? ? ?. destruct (Rle_dec v m); [apply A; lra|]. destruct (Rle_dec m u); [apply B; lra|]. apply (Join u m v); [|apply A|apply B]; lra. }
  destruct (outer_edges _ _ _ ok) as [First Last].
  assert (Turn : forall K k, (k <= length (segments tt))%nat -> All (INR K * T) (INR K * T + edge k)).
  { induction k; intros Hk; [rewrite First; intros u v; lra|]. apply (Both _ _ _ (IHk ltac:(lia))). intros u v ? ? ?.
    destruct (nth_error (segments tt) k) as [g|] eqn:E; [|apply nth_error_None in E; lia]. eapply One; [lra|].
    apply (quiet_sub _ _ _ _ _ _ _ (segment_quiet K k g _ _ E (Rle_refl _) (Rle_refl _))); lra. }
  intros a b [Ha [Hab| <-]]; [|apply (One a a 0 []); [lra|split; intros; lra]]. destruct (laps_unbounded T b HT) as [K HK].
  enough (A : All 0 (INR K * T)) by (apply A; lra). clear HK. induction K; [intros u v; simpl; lra|]. rewrite next_lap. apply (Both _ _ _ IHK). rewrite <- Last at 3. now apply Turn.
Qed.

Lemma instant_start K k : instant K (turn_start k) = INR (K + k) * T.
Proof. unfold instant, elapsed. cbn [turn_start turn index share]. rewrite exact_0, plus_INR, (proj1 (outer_edges _ _ _ ok)). ring. Qed.

Lemma turn_start_spec K k c : is_turn_start k c = true -> instant K c = INR (K + k) * T /\ made c = 0%nat.
Proof.
  intros [[[A%Nat.eqb_eq B%Nat.eqb_eq]%andb_prop C%Nat.eqb_eq]%andb_prop D%zero_float_spec]%andb_prop. split; [|easy].
  unfold instant, elapsed. rewrite A, B, D, plus_INR, (proj1 (outer_edges _ _ _ ok)). ring.
Qed.

Theorem advance_spec K c to pl c' : advance tt c to = Some (pl, c') -> located K pl c c'.
Proof.
  unfold advance. destruct (nth_error _ _) as [g|] eqn:G; [|easy]. destruct (_ || _) eqn:Share; [|easy].
  destruct (segment_facts _ _ _ ok _ _ G) as (O & Opens & Lasts & Hops & U & Q). pose proof (turn_enclosed _ _ _ ok) as HT.
  assert (S0 : 0 <= exact (share c)) by (apply orb_prop in Share as [H|H%zero_float_spec]; [learn H|]; lra).
  set (L := edge (S (index c)) - edge (index c)) in *. set (clock := edge (index c) + L * exact (share c)). assert (L0 : 0 < L) by (unfold L; lra).
  assert (At : instant K c = INR (K + turn c) * T + clock) by (unfold instant, elapsed, clock, L; rewrite plus_INR; ring).
  assert (A0 : 0 <= instant K c) by (rewrite At; unfold clock; pose proof (pos_INR (K + turn c)); nra).
  assert (Clock : has (imax (opening g + lasting g * point (share c)) i0) clock).
  { rewrite <- (Rmax_left clock 0) by (unfold clock; nra). unfold clock. enclose. }
  destruct (if is_positive _ then _ else _) as [terms|] eqn:Hop.
  - destruct (is_zero_float to); [|easy]. intros [= <- <-]. destruct (is_positive _); [easy|]. apply zero_float_spec in Share.
    assert (C : clock = edge (index c)) by (unfold clock; rewrite Share; ring). split; [easy|]. cbn [duration finish clock_start hop inputs_held made].
    change (instant K {| made := S _ |}) with (instant K c). split; [enclose_as; ring|]. split; [enclose_as; unfold elapsed, clock, L; simpl; ring|]. exists clock.
    unfold leaps_at. rewrite At, modulo_turns, U by lra. repeat (split; [easy|]). now rewrite C, Hops.
  - destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [Long (_ & _ & One)%float_le_spec]. learn Long. rewrite exact_1 in One.
    set (next := if negb _ then _ else _). intros [= <- <-].
    assert (elapsed next = INR (turn c) * T + (edge (index c) + L * exact to) /\ made next = 0%nat) as [Next Made].
    { unfold next. destruct (float_le 1 to) eqn:Full; [|easy]. apply float_le_spec in Full as (_ & _ & Full). rewrite exact_1 in Full. replace (exact to) with 1 by lra.
      destruct (outer_edges _ _ _ ok) as [First Last]. cbn [negb]. destruct (Nat.eqb_spec (S (index c)) (length (segments tt))) as [E|]; (split; [|easy]);
        unfold elapsed, L; cbn [turn_start turn index share]; rewrite exact_0; [rewrite E, First, Last, S_INR|]; ring. }
    assert (To : instant K next = INR (K + turn c) * T + (edge (index c) + L * exact to)) by (unfold instant; rewrite Next, plus_INR; ring). clearbody next.
    split; [easy|]. cbn [duration finish clock_start hop inputs_held]. rewrite To, At, Next. split; [enclose_as; unfold clock; ring|]. split; [enclose_as; unfold clock; ring|].
    exists clock. split; [easy|]. split; [unfold clock; nra|]. split; [easy|]. assert (edge (index c) <= clock < edge (S (index c))) by (unfold clock, L in *; nra). split.
    + replace (_ + clock - clock) with (INR (K + turn c) * T) by ring. apply (segment_quiet _ _ _ _ _ G); unfold L in *; nra.
    + unfold leaps_at. rewrite modulo_turns by lra. destruct (is_positive _) eqn:P; [learn P; rewrite Q; [apply Nat.le_0_l|unfold clock in *; nra]|].
      apply zero_float_spec in Share. replace clock with (edge (index c)) by (unfold clock; rewrite Share; ring). rewrite Hops. now apply nth_error_None.
Qed.
End Places.

Definition state_at M V edge K (y : R -> vec) c := let t := instant M edge K c in staged M V t (y t) (made c).

(** The jump that comes next is defined. If none does, the equations are defined and tame. *)
Definition is_sound M V t (x : vec) k := let z := staged M V t x k in forall i, (i < order M)%nat ->
  match nth_error (leaps_at M t) k with
  | Some terms => valid (seen M V t z (kick_at V t k)) (term_at terms i)
  | None => valid (seen M V t z (noise_at V t)) (term_at (rates M) i) /\ tame (seen M V t z (noise_at V t)) (term_at (rates M) i)
  end.

Lemma jump_moment a j t k : reached a j t k /\ ~ reached a (S j) t k -> t = a /\ k = j.
Proof. unfold reached. intros [[|[-> L]] N]; [tauto|]. split; [easy|]. destruct (Nat.eq_dec k j); [easy|]. elim N. right. split; [easy|lia]. Qed.

Lemma calm_moment M V a j b y t k : calm M a b -> (length (leaps_at M a) <= j)%nat -> reached a j t k /\ ~ reached b 0 t k ->
  a <= t < b /\ nth_error (leaps_at M t) k = None /\ staged M V t (y t) k = piece M V a y t.
Proof.
  intros Q J [A B]. assert (Ht : a <= t < b) by (unfold reached in *; split; [lra|]; destruct (Rtotal_order t b) as [|[->|]]; [easy|elim B; right; split; [easy|lia]|tauto]).
  assert (L : (length (leaps_at M t) <= k)%nat) by (destruct A as [A|[<- ?]]; [rewrite Q by lra; simpl|]; lia).
  split; [easy|]. split; [now apply nth_error_None|]. now rewrite staged_late, (calm_landed _ _ _ _ _ _ Q).
Qed.

Definition flow_moment M V a j b o u y t k (Q : quiet M a b o u) := calm_moment M V a j b y t k (proj2 Q).
