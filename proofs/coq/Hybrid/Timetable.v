(** A problem as a machine, and its segments. Times are compared exactly. *)

From Tubecert Require Export Transfer Places.

Definition new_value (set : list (nat * expr)) i := if find (fun a => Nat.eqb (fst a) i) set is Some (_, e) then e else Var (State i).

Lemma map_all_nth {A B} (f : A -> option B) l : forall l', map_all f l = Some l' ->
  length l' = length l /\ forall k b, nth_error l' k = Some b -> exists a, nth_error l k = Some a /\ f a = Some b.
Proof.
  induction l; intros l' H; cbn [map_all] in H; open_options; [split; [easy|now intros []]|]. destruct (IHl _ eq_refl) as [L N].
  split; [simpl; now rewrite L|]. intros [|k] c; [intros [= <-]; now exists a|apply N].
Qed.

(** About how often [g] goes into [a]. *)
Definition nearest_count (a g : exact_sum) := whole_part (middle (isum_value a / isum_value g) + 0.5).

(** What is left of [a] and [b] after the whole multiples of [g] in [a], if no further one comes before [b]. *)
Definition phase_on (g a b : exact_sum) : option (exact_sum * exact_sum) :=
  let k := nearest_count a g in let before := multiple_of (if is_not_after (multiple_of k g) a then k else k - 1) g in
  let lo := subtract_sums a before in let hi := subtract_sums b before in require is_not_after [] lo && is_not_after hi g; Some (lo, hi).

Lemma phase_on_spec g a b lo hi t : phase_on g a b = Some (lo, hi) -> sum_value a <= t < sum_value b ->
  sum_value hi - sum_value lo = sum_value b - sum_value a /\ modulo t (sum_value g) = sum_value lo + (t - sum_value a).
Proof.
  unfold phase_on. cbv zeta. generalize (if is_not_after (multiple_of (nearest_count a g) g) a then nearest_count a g else (nearest_count a g - 1)%Z). intros k.
  destruct (_ && _) eqn:A; [|easy]. apply andb_prop in A as [Low%not_after_spec High%not_after_spec]. intros [= <- <-] Ht. rewrite !value_minus, value_multiple in *.
  split; [ring|]. rewrite <- (modulo_spec (sum_value g) k (_ + _)) by (simpl in Low; lra). f_equal. ring.
Qed.

Fixpoint inputs_over (l : list (exact_sum * list expr)) (lo hi : exact_sum) : option (list expr) :=
  if l is (d, u) :: l then
    if is_not_after d lo then inputs_over l (subtract_sums lo d) (subtract_sums hi d) else if is_not_after hi d then Some u
    else do u' <- inputs_over l [] (subtract_sums hi d); require same_list u u'; Some u
  else None.

Definition exact_slots (l : list (expr * list expr)) := map (fun slot => (as_sum (fst slot), snd slot)) l.

Lemma inputs_over_spec l : forall lo hi u t, inputs_over (exact_slots l) lo hi = Some u -> sum_value lo <= t < sum_value hi -> inputs_at l t = u.
Proof.
  induction l as [|[d v] l IH]; intros lo hi u t; [easy|]. cbn [exact_slots map inputs_over inputs_at fst snd]. fold (exact_slots l). pose proof (value_as_sum d) as D.
  destruct (is_not_after (as_sum d) lo) eqn:A; [|destruct (is_not_after hi _) eqn:B]; intros K Ht.
  - apply not_after_spec in A. destruct Rlt_dec; [lra|]. apply (IH _ _ _ _ K). rewrite !value_minus. lra.
  - apply not_after_spec in B. destruct Rlt_dec; [congruence|lra].
  - destruct (inputs_over _ _ _) eqn:Later; [|easy]. destruct (same_list _ _) eqn:Same; [|easy]. apply same_list_spec in Same as <-. injection K as <-.
    destruct Rlt_dec; [easy|]. apply (IH _ _ _ _ Later). rewrite value_minus. simpl. lra.
Qed.

(** Whether one of some times is [lo], if none is between that and [hi]. *)
Fixpoint strikes (lo hi : exact_sum) (l : list exact_sum) : option bool :=
  if l is o :: l then do later <- strikes lo hi l; do c <- order_of o lo;
    match c with Eq => Some true | Lt => Some later | Gt => require is_not_after hi o; Some later end
  else Some false.

Lemma strikes_spec lo hi s l : forall hit, strikes lo hi l = Some hit -> sum_value lo <= s < sum_value hi ->
  existsb (fun o => if Req_EM_T s (sum_value o) then true else false) l = if Req_EM_T s (sum_value lo) then hit else false.
Proof.
  induction l as [|o l IH]; cbn [strikes existsb]; intros hit H Hs; [injection H as <-; now destruct Req_EM_T|].
  destruct (strikes lo hi l); [|easy]. rewrite (IH _ eq_refl Hs). destruct (order_of o lo) eqn:O; [|easy].
  destruct (order_spec _ _ _ O); [| |destruct (is_not_after hi o) eqn:A; [apply not_after_spec in A|easy]]; injection H as <-; do 2 destruct Req_EM_T; easy || lra.
Qed.

(** A jump comes at each of its [offsets] after each multiple of its [gap]. *)
Record beat := { gap : exact_sum; offsets : list exact_sum; beat_values : list (nat * expr) }.

Fixpoint jumps_on (beats : list beat) (a b : exact_sum) : option (list (list (nat * expr))) :=
  if beats is j :: beats then
    do (lo, hi) <- phase_on (gap j) a b; do hit <- strikes lo hi (offsets j); do later <- jumps_on beats a b;
    Some (if hit then beat_values j :: later else later)
  else Some [].

Definition divides (g a : exact_sum) := if order_of a (multiple_of (nearest_count a g) g) is Some Eq then is_before [] g else false.

Lemma divides_spec g a t : divides g a = true -> modulo (modulo t (sum_value a)) (sum_value g) = modulo t (sum_value g).
Proof.
  unfold divides. generalize (nearest_count a g). intros k. destruct (order_of _ _) eqn:O; [|easy]. destruct (order_spec _ _ _ O) as [D| |]; [|easy..]. intros G%before_spec.
  rewrite value_multiple in D. rewrite <- (modulo_shift (sum_value g) (- (Int_part (t / sum_value a) * k)) t G).
  f_equal. unfold modulo. rewrite opp_IZR, mult_IZR. generalize (IZR (Int_part (t / sum_value a))). intros j. rewrite D. ring.
Qed.

(** The machine's period, which is the horizon, or a multiple or a part of the problem's period. And for each slot, whether the
    format merges it with the next: that goes by how their inputs are written, which a problem does not keep. *)
Record tempo := { turn_length :> expr; slot_merges : list bool }.

Section Timetable.
Variables (pr : problem) (span : tempo).
Notation U := (period pr).

Definition jump_terms set := tab (states pr) (fun i => term_of (new_value set i)).
Definition machine_of : machine :=
  {| order := states pr; rates := map term_of (dynamics pr); turn_time := worth span; controls := inputs pr; leaps := fun t => map jump_terms (due pr t) |}.

Definition beat_of (j : jump) : beat :=
  match timing j with
  | At times => {| gap := as_sum (period_expr pr); offsets := map as_sum times; beat_values := assignments j |}
  | Every e => {| gap := as_sum e; offsets := [[]]; beat_values := assignments j |}
  end.

Section Segments.
Variables (whole_period last_edge : exact_sum) (exact : list (exact_sum * list expr)) (beats : list beat).

Definition segment_on (a b : exact_sum) : option segment :=
  require is_not_after [] a && is_before a b && is_not_after b last_edge;
  do u <- if slots pr is [(_, u)] then Some u else do (lo, hi) <- phase_on whole_period a b; inputs_over exact lo hi;
  do sets <- jumps_on beats a b;
  Some {| opening := isum_value a; lasting := isum_value (subtract_sums b a); held := u; hops := map jump_terms sets |}.

(** Where the format cuts the segments, after 0. It is only a guess: [segment_on] tests each. *)
Fixpoint merge_times (a : list exact_sum) : list exact_sum -> list exact_sum :=
  fix into b := match a, b with
    | x :: a', y :: b' => match order_of x y with Some Lt => x :: merge_times a' b | Some Gt => y :: into b' | _ => x :: merge_times a' b' end
    | [], l | l, [] => l
    end.
Fixpoint slot_ends a (merges : list bool) (l : list (exact_sum * list expr)) :=
  if l is (d, _) :: l then let b := add_sums a d in (if hd true merges then [] else [b]) ++ slot_ends b (tl merges) l else [].
Definition cuts : list exact_sum :=
  let repeated g l := let l := fold_right (fun o => merge_times [o]) [] l in
    flat_map (fun k => map (add_sums (multiple_of (Z.of_nat k) g)) l) (seq 0 (S (Z.to_nat (Z.min 100000 (nearest_count last_edge g))))) in
  let inner := filter (fun a => is_before [] a && is_before a last_edge) in
  let switches := slot_ends [] (slot_merges span) exact in
  let is_free_running := if (slots pr, beats) is ([(_, [])], []) then true else false in
  fold_right (fun j => merge_times (inner (repeated (gap j) (offsets j))))
    (inner (if (if horizon pr then negb is_free_running else false) then repeated whole_period ([] :: switches) else switches)) beats.

Definition is_rhythmic := forallb (fun j => divides (gap j) last_edge) beats && if slots pr is [_] then true else divides whole_period last_edge.

(** A jump's times must lie within the period, unless the horizon serves for one. *)
Definition are_in_place :=
  let has_no_period := if (stated_period pr, horizon pr, slots pr) is (None, Some H, [(d, _)]) then same d H else false in
  forallb (fun j => is_before [] (gap j) && forallb (fun o => is_not_after [] o && (has_no_period || is_before o (gap j))) (offsets j)) beats.

Definition all_segments : option (list segment) :=
  require (if horizon pr then true else is_rhythmic) && is_before [] last_edge && are_in_place;
  let inner := cuts in map_all (fun '(a, b) => segment_on a b) (combine ([] :: inner) (inner ++ [last_edge])).
End Segments.

Definition timetable_of : option timetable :=
  do l <- all_segments (as_sum (period_expr pr)) (as_sum span) (exact_slots (slots pr)) (map beat_of (jumps pr));
  Some {| segments := l; turn_range := isum_value (as_sum span) |}.

(** Where the segments start, and then where the last ends. *)
Definition edges_of : list exact_sum := [] :: cuts (as_sum (period_expr pr)) (as_sum span) (exact_slots (slots pr)) (map beat_of (jumps pr)) ++ [as_sum span].
Definition edge_of k := sum_value (nth k edges_of []).

Lemma beat_spec j t : beat_values (beat_of j) = assignments j /\
  is_due pr t j = existsb (fun o => if Req_EM_T (modulo t (sum_value (gap (beat_of j)))) (sum_value o) then true else false) (offsets (beat_of j)).
Proof.
  unfold beat_of, is_due. destruct (timing j) as [times|e]; (split; [easy|]); cbn [gap offsets]; rewrite value_as_sum; [|symmetry; apply orb_false_r].
  rewrite worth_period. induction times as [|e times IH]; [easy|]. cbn [existsb map]. now rewrite IH, value_as_sum.
Qed.

Lemma jumps_on_spec a b t : sum_value a <= t < sum_value b -> forall l sets, jumps_on (map beat_of l) a b = Some sets ->
  map assignments (filter (is_due pr t) l) = if Req_EM_T t (sum_value a) then sets else [].
Proof.
  intros Ht. induction l as [|j l IH]; intros sets K; cbn [map jumps_on filter] in *; [injection K as <-; now destruct Req_EM_T|].
  destruct (phase_on _ a b) as [[lo hi]|] eqn:Phase; [|easy]. destruct (strikes _ _ _) as [hit|] eqn:Hit; [|easy]. destruct (jumps_on _ a b); [|easy]. injection K as <-.
  destruct (beat_spec j t) as [-> ->], (phase_on_spec _ _ _ _ _ _ Phase Ht) as [Length ->]. rewrite (strikes_spec _ _ _ _ _ Hit) by lra. specialize (IH _ eq_refl).
  destruct (Req_EM_T t _), (Req_EM_T (_ + _) _), hit; cbn [map]; rewrite ?IH; easy || lra.
Qed.

Hypothesis HU : 0 < U.

Lemma single_slot d u t : slots pr = [(d, u)] -> inputs pr t = u.
Proof.
  intros E. pose proof (modulo_bounds U t HU) as B. unfold inputs. revert B. generalize (modulo t U). unfold period. rewrite E. simpl. intros s B. destruct Rlt_dec; easy || lra.
Qed.

Theorem timetable_spec tt : timetable_of = Some tt -> is_timetable machine_of tt edge_of /\ length edges_of = S (length (segments tt)) /\
  (horizon pr = None -> forall t, let s := modulo t (worth span) in inputs pr s = inputs pr t /\ due pr s = due pr t).
Proof.
  unfold timetable_of, all_segments, edge_of, edges_of. destruct (_ && _) eqn:Tests; [|easy]. cbv zeta. set (inner := cuts _ _ _ _). clearbody inner.
  destruct (map_all _ (combine _ _)) as [l|] eqn:All; [|easy]. intros [= <-]. apply andb_prop in Tests as [[Rhythm Span%before_spec]%andb_prop _].
  apply map_all_nth in All as [Len All]. rewrite combine_length, app_length in Len. cbn [length] in Len. rewrite <- (value_as_sum span).
  assert (Whole : sum_value (as_sum (period_expr pr)) = U) by now rewrite value_as_sum, worth_period.
  split; [|split; [cbn [length segments]; rewrite app_length; cbn [length]; unfold exact_sum in *; lia|]].
  - split; cbn [machine_of turn_time turn_range segments leaps controls]; rewrite <- ?(value_as_sum span); [easy|enclose| |].
    { split; [easy|]. replace (length l) with (S (length inner)) by (unfold exact_sum in *; lia). cbn [nth]. now rewrite nth_middle. }
    intros k g G. assert (Hk : (k < length l)%nat) by (apply nth_error_Some; now rewrite G). apply All in G as ([a b] & Pair%(nth_error_nth _ _ ([], [])) & G).
    rewrite combine_nth in Pair by (rewrite app_length; simpl; unfold exact_sum; lia). apply pair_equal_spec in Pair as [This Next].
    rewrite <- (app_nth1 _ [as_sum span]) in This by (simpl; unfold exact_sum in *; lia). change (nth k ([] :: inner ++ [as_sum span]) [] = a) in This.
    cbv zeta. change (nth (S k) ([] :: inner ++ [as_sum span]) [] = b) in Next. unfold exact_sum in This, Next |- *. rewrite This, Next. revert G. unfold segment_on.
    destruct (_ && _) eqn:Order; [|easy]. apply andb_prop in Order as [[After%not_after_spec Long%before_spec]%andb_prop Within%not_after_spec].
    destruct (if slots pr is [(_, u)] then _ else _) as [u|] eqn:Inputs; [|easy]. destruct (jumps_on _ _ _) as [sets|] eqn:Jumps; [|easy]. intros [= <-].
    cbn [opening lasting held hops]. split; [easy|]. split; [enclose|]. split; [rewrite <- value_minus; enclose|].
    assert (Due := fun t Ht => jumps_on_spec a b t Ht _ _ Jumps). unfold due. split; [rewrite Due by lra; now destruct Req_EM_T|].
    split; intros t Ht; [|rewrite Due by lra; destruct Req_EM_T; easy || lra].
    assert (Many : (do (lo, hi) <- phase_on (as_sum (period_expr pr)) a b; inputs_over (exact_slots (slots pr)) lo hi) = Some u -> inputs pr t = u).
    { destruct (phase_on _ a b) as [[lo hi]|] eqn:Phase; [|easy]. intros Over. destruct (phase_on_spec _ _ _ _ _ _ Phase Ht) as [Length Mod].
      apply (inputs_over_spec _ _ _ _ _ Over). rewrite <- Whole, Mod. lra. }
    destruct (slots pr) as [|[d v] [|]] eqn:Slots; auto. injection Inputs as <-. now apply (single_slot d).
  - intros None t. rewrite None in Rhythm. apply andb_prop in Rhythm as [Rhythm Slots]. split.
    + destruct (slots pr) as [|[d v] [|]] eqn:E; try (now rewrite !(single_slot d v)); apply (divides_spec _ _ t) in Slots; rewrite Whole in Slots; unfold inputs; now rewrite Slots.
    + unfold due. f_equal. apply filter_ext_in. intros j Hj. apply (in_map beat_of), (proj1 (forallb_forall _ _) Rhythm), (divides_spec _ _ t) in Hj.
      now rewrite !(proj2 (beat_spec _ _)), Hj.
Qed.
End Timetable.
