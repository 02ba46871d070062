(** A problem as a machine, and its segments. Times are exact rational multiples of the problem's period. *)

From Coq Require Import Qround.
From Tubecert Require Export Transfer Places.

Definition new_value (set : list (nat * expr)) i := if find (fun a => Nat.eqb (fst a) i) set is Some (_, e) then e else Var (State i).

Lemma Qle_bool_spec a b : BoolSpec (Q2R a <= Q2R b) (Q2R b < Q2R a) (Qle_bool a b).
Proof. destruct (Qle_bool a b) eqn:E; constructor; [now apply Qle_Rle, Qle_bool_iff|]. apply Qlt_Rlt, Qnot_le_lt. intros L%Qle_bool_iff. now rewrite L in E. Qed.

Ltac to_reals := repeat (rewrite ?red_value, ?Q2R_plus, ?Q2R_minus, ?Q2R_mult, ?whole_value, ?RMicromega.Q2R_0, ?RMicromega.Q2R_1 in * ).
Ltac compare_rationals := repeat match goal with |- context [Qle_bool ?a ?b] => destruct (Qle_bool_spec a b); cbn [negb andb orb]; try discriminate end.

Fixpoint same_list (a b : list expr) := match a, b with [], [] => true | x :: a, y :: b => same x y && same_list a b | _, _ => false end.

Lemma same_list_spec a : forall b, same_list a b = true -> a = b.
Proof. induction a; intros []; try easy. now intros [->%same_spec ->%IHa]%andb_prop. Qed.

Section Timetable.
Variables (pr : problem) (span : Q).
Notation U := (period pr).

Definition jump_terms set := tab (states pr) (fun i => term_of (new_value set i)).
Definition machine_of : machine :=
  {| order := states pr; rates := map term_of (dynamics pr); turn_time := Q2R span * U; controls := inputs pr; leaps := fun t => map jump_terms (due pr t) |}.

Definition in_periods e := as_rational (monomial_of (Binary Over e (period_expr pr))).
Definition exact_slots := map_all (fun slot => do q <- in_periods (fst slot); Some (q, snd slot)) (slots pr).

(** A jump comes at each of its [offsets] after each multiple of its [gap]. *)
Record beat := { gap : Q; offsets : list Q; beat_values : list (nat * expr) }.
Definition beat_of (j : jump) : option beat :=
  match timing j with
  | At times => do l <- map_all in_periods times; Some {| gap := 1; offsets := l; beat_values := assignments j |}
  | Every e => do g <- in_periods e; Some {| gap := g; offsets := [0%Q]; beat_values := assignments j |}
  end.

(** What is left of [a] after its whole multiples of [g], if none comes before [b]. *)
Definition phase_on (g a b : Q) : option Q :=
  let r := Qred (a - inject_Z (Qfloor (a / g)) * g) in require Qle_bool 0 r && Qle_bool (r + (b - a)) g; Some r.

Fixpoint inputs_over (l : list (Q * list expr)) (lo hi : Q) : option (list expr) :=
  if l is (d, u) :: l then
    if Qle_bool d lo then inputs_over l (Qred (lo - d)) (Qred (hi - d)) else if Qle_bool hi d then Some u
    else do u' <- inputs_over l 0 (Qred (hi - d)); require same_list u u'; Some u
  else None.

Fixpoint jumps_on (beats : list beat) (a b : Q) : option (list (list (nat * expr))) :=
  if beats is j :: beats then
    do r <- phase_on (gap j) a b; do later <- jumps_on beats a b;
    require forallb (fun o => Qle_bool o r || Qle_bool (r + (b - a)) o) (offsets j);
    Some (if existsb (fun o => Qle_bool o r && Qle_bool r o) (offsets j) then beat_values j :: later else later)
  else Some [].

Definition segment_on (unit : iv) exact beats (a b : Q) : option segment :=
  require Qle_bool 0 a && negb (Qle_bool b a) && Qle_bool b span;
  do u <- if slots pr is [(_, u)] then Some u else do r <- phase_on 1 a b; inputs_over exact r (r + (b - a));
  do sets <- jumps_on beats a b;
  Some {| opening := iQ a * unit; lasting := iQ (b - a) * unit; held := u; hops := map jump_terms sets |}.

(** Where the format cuts the segments, after 0. It is only a guess: [segment_on] tests each. *)
Fixpoint insert_cut (a : Q) (l : list Q) := if l is b :: rest then if Qle_bool b a then if Qle_bool a b then l else b :: insert_cut a rest else a :: l else [a].
Fixpoint slot_starts (a : Q) (before : list expr) (l : list (Q * list expr)) :=
  if l is (d, u) :: l then (if same_list before u then [] else [a]) ++ slot_starts (Qred (a + d)) u l else [].
Definition cuts exact beats : list Q :=
  let repeated (g : Q) l := flat_map (fun k => map (fun o => Qred (inject_Z (Z.of_nat k) * g + o)) l) (seq 0 (Z.to_nat (Z.min 100001 (Qceiling (span / g))))) in
  fold_right insert_cut [] (filter (fun a => negb (Qle_bool a 0 || Qle_bool span a))
    ((if horizon pr then repeated 1%Q (0%Q :: slot_starts 0 [] exact) else slot_starts 0 [] exact) ++ flat_map (fun j => repeated (gap j) (offsets j)) beats)).

Definition divides (g : Q) := Qeq_bool span (inject_Z (Qfloor (span / g)) * g).
Definition is_rhythmic beats := forallb (fun j => divides (gap j)) beats && if slots pr is [_] then true else divides 1.

(** A jump's times must lie within the period, unless the horizon serves for one. *)
Definition timetable_of : option timetable :=
  do exact <- exact_slots; do beats <- map_all beat_of (jumps pr); let unit := iworth (period_expr pr) in
  require forallb (fun j => negb (Qle_bool (gap j) 0) && forallb (fun o => Qle_bool 0 o) (offsets j) &&
    (if stated_period pr then false else if (horizon pr, slots pr) is (Some H, [(d, _)]) then same d H else false) || forallb (fun o => Qle_bool 0 o && negb (Qle_bool (gap j) o)) (offsets j)) beats;
  require (if horizon pr then true else is_rhythmic beats) && negb (Qle_bool span 0) && forallb (fun j => negb (Qle_bool (gap j) 0)) beats;
  let starts := 0%Q :: cuts exact beats in
  do l <- map_all (fun '(a, b) => segment_on unit exact beats a b) (combine starts (tl starts ++ [span]));
  Some {| segments := l; turn_range := iQ span * unit |}.

Hypothesis HU : 0 < U.

Lemma in_periods_spec e q : in_periods e = Some q -> worth e = Q2R q * U.
Proof. intros H%as_rational_spec. rewrite amount_of in H. rewrite <- H. change (worth (Binary _ _ _)) with (worth e / worth (period_expr pr)). rewrite worth_period. field. lra. Qed.

Lemma phase_on_spec g a b r t : phase_on g a b = Some r -> Q2R a * U <= t < Q2R b * U -> 0 <= Q2R r /\ modulo t (Q2R g * U) = Q2R r * U + (t - Q2R a * U).
Proof.
  unfold phase_on. generalize (Qfloor (a / g)). intros k. pose proof (red_value (a - inject_Z k * g)) as E. revert E. generalize (Qred (a - inject_Z k * g)). intros r' E.
  compare_rationals. intros [= ->] Ht. to_reals. split; [easy|]. rewrite <- (modulo_spec (Q2R g * U) k (_ + _)) by nra. f_equal. rewrite E. ring.
Qed.

Lemma inputs_over_spec l : forall exact lo hi u t, map_all (fun slot => do q <- in_periods (fst slot); Some (q, snd slot)) l = Some exact ->
  inputs_over exact lo hi = Some u -> Q2R lo * U <= t < Q2R hi * U -> inputs_at l t = u.
Proof.
  induction l as [|[d v] l IH]; intros exact lo hi u t H K Ht; cbn [map_all fst snd] in H; open_options; [easy|]. apply in_periods_spec in E1.
  revert K Ht. cbn [inputs_over inputs_at]. rewrite E1. compare_rationals; intros K Ht.
  - destruct Rlt_dec; [nra|]. apply (IH _ _ _ _ _ eq_refl K). to_reals. nra.
  - destruct Rlt_dec; [congruence|nra].
  - destruct (inputs_over _ _ _) eqn:Later; [|easy]. destruct (same_list _ _) eqn:Same; [|easy]. apply same_list_spec in Same as <-. injection K as <-.
    destruct Rlt_dec; [easy|]. apply (IH _ _ _ _ _ eq_refl Later). to_reals. nra.
Qed.

Lemma beat_spec j b t : beat_of j = Some b -> beat_values b = assignments j /\
  is_due pr t j = existsb (fun o => if Req_EM_T (modulo t (Q2R (gap b) * U)) (Q2R o * U) then true else false) (offsets b).
Proof.
  unfold beat_of, is_due. destruct (timing j) as [times|e]; intros H; open_options; (split; [easy|]); cbn [gap offsets existsb].
  - rewrite RMicromega.Q2R_1, Rmult_1_l. revert l E. induction times as [|e times IH]; intros l E; cbn [map_all] in E; open_options; [easy|].
    cbn [existsb]. now rewrite (IH _ eq_refl), (in_periods_spec _ _ E0).
  - now rewrite (in_periods_spec _ _ E), RMicromega.Q2R_0, Rmult_0_l, orb_false_r.
Qed.

Lemma jumps_on_spec a b t : Q2R a * U <= t < Q2R b * U -> forall l beats sets, map_all beat_of l = Some beats -> jumps_on beats a b = Some sets ->
  map assignments (filter (is_due pr t) l) = if Req_EM_T t (Q2R a * U) then sets else [].
Proof.
  intros Ht. induction l as [|j l IH]; intros beats sets H K; cbn [map_all] in H; open_options; cbn [jumps_on] in K; open_options; [now destruct Req_EM_T|].
  destruct (beat_spec _ _ t E) as [-> Due], (phase_on_spec _ _ _ _ _ E1 Ht) as [_ Mod]. specialize (IH _ _ eq_refl E2). cbn [filter].
  replace (is_due pr t j) with (if Req_EM_T t (Q2R a * U) then existsb (fun o => Qle_bool o q && Qle_bool q o) (offsets b0) else false).
  { clear Due. destruct (Req_EM_T t _); [destruct (existsb _ _); simpl|]; now rewrite IH. }
  rewrite Due, Mod. clear Due Mod IH. induction (offsets b0) as [|o rest IH]; [now destruct Req_EM_T|]. cbn [existsb forallb] in *. apply andb_prop in E3 as [Clear <-%IH].
  revert Clear. compare_rationals; intros _; to_reals; destruct (Req_EM_T t _), (Req_EM_T (_ + _) _); easy || nra.
Qed.

Lemma single_slot d u t : slots pr = [(d, u)] -> inputs pr t = u.
Proof.
  intros E. pose proof (modulo_bounds U t HU) as B. unfold inputs. revert B. generalize (modulo t U). unfold period. rewrite E. simpl. intros s B. destruct Rlt_dec; easy || lra.
Qed.

Lemma map_all_nth {A B} (f : A -> option B) l : forall l', map_all f l = Some l' ->
  length l' = length l /\ forall k b, nth_error l' k = Some b -> exists a, nth_error l k = Some a /\ f a = Some b.
Proof.
  induction l; intros l' H; cbn [map_all] in H; open_options; [split; [easy|now intros []]|]. destruct (IHl _ eq_refl) as [L N].
  split; [simpl; now rewrite L|]. intros [|k] c; [intros [= <-]; now exists a|apply N].
Qed.

Theorem timetable_spec tt : timetable_of = Some tt -> (exists edge, is_timetable machine_of tt edge) /\
  (horizon pr = None -> forall t, let s := modulo t (Q2R span * U) in inputs pr s = inputs pr t /\ due pr s = due pr t).
Proof.
  unfold timetable_of. destruct exact_slots as [exact|] eqn:Exact; [|easy]. destruct (map_all beat_of _) as [beats|] eqn:Beats; [|easy].
  destruct (forallb _ beats); [|easy]. destruct (_ && _) eqn:Tests; [|easy]. generalize (cuts exact beats). intros inner. cbn [tl].
  destruct (map_all _ (combine _ _)) as [l|] eqn:All; [|easy]. intros [= <-]. apply andb_prop in Tests as [[Rhythm Span]%andb_prop Gaps].
  revert Span. compare_rationals. intros _. pose proof (has_period pr) as HP. apply map_all_nth in All as [Len All].
  rewrite combine_length, app_length in Len. cbn [length] in Len. to_reals. split.
  - exists (fun k => Q2R (nth k (0%Q :: inner ++ [span]) 0%Q) * U). split; cbn [machine_of turn_time turn_range segments leaps controls]; [nra|enclose| |].
    { split; [simpl; to_reals; ring|]. replace (length l) with (S (length inner)) by lia. cbn [nth]. now rewrite nth_middle. }
    intros k g G. assert (Hk : (k < length l)%nat) by (apply nth_error_Some; now rewrite G). apply All in G as ([a b] & Pair%(nth_error_nth _ _ (0%Q, 0%Q)) & G).
    rewrite combine_nth in Pair by (rewrite app_length; simpl; lia). apply pair_equal_spec in Pair as [This Next].
    rewrite <- (app_nth1 _ [span]) in This by (simpl; lia). change (nth k (0%Q :: inner ++ [span]) 0%Q = a) in This. cbv zeta. rewrite This. cbn [nth]. rewrite Next. revert G. unfold segment_on. compare_rationals.
    destruct (if slots pr is [(_, u)] then _ else _) as [u|] eqn:Inputs; [|easy]. destruct (jumps_on _ _ _) as [sets|] eqn:Jumps; [|easy]. intros [= <-].
    cbn [opening lasting held hops]. to_reals. split; [nra|]. split; [enclose|]. split; [enclose_as; to_reals; ring|].
    assert (Due := fun t Ht => jumps_on_spec a b t Ht _ _ _ Beats Jumps). unfold due. split; [rewrite Due by nra; now destruct Req_EM_T|].
    split; intros t Ht; [|rewrite Due by lra; destruct Req_EM_T; easy || lra].
    assert (Many : (do r <- phase_on 1 a b; inputs_over exact r (r + (b - a))) = Some u -> inputs pr t = u).
    { destruct (phase_on 1 a b) as [r|] eqn:Phase; [|easy]. intros Over. destruct (phase_on_spec _ _ _ _ _ Phase Ht) as [_ Mod]. to_reals. rewrite Rmult_1_l in Mod.
      apply (inputs_over_spec _ _ _ _ _ _ Exact Over). rewrite Mod. to_reals. lra. }
    destruct (slots pr) as [|[d v] [|]] eqn:Slots; auto. injection Inputs as <-. now apply (single_slot d).
  - intros None t. rewrite None in Rhythm. apply andb_prop in Rhythm as [Rhythm Slots].
    assert (Mod : forall g, divides g = true -> 0 < Q2R g -> modulo (modulo t (Q2R span * U)) (Q2R g * U) = modulo t (Q2R g * U)).
    { intros g D%Qeq_bool_eq%Qeq_eqR G. rewrite Q2R_mult, whole_value in D. rewrite <- (modulo_shift (Q2R g * U) (- (Int_part (t / (Q2R span * U)) * Qfloor (span / g))) t) by nra.
      f_equal. unfold modulo. rewrite opp_IZR, mult_IZR. generalize (IZR (Int_part (t / (Q2R span * U)))). intros k. rewrite D. ring. }
    split.
    + destruct (slots pr) as [|[d v] [|]] eqn:E; try (now rewrite !(single_slot d v)); apply Mod in Slots; to_reals; try lra; rewrite Rmult_1_l in Slots; unfold inputs; now rewrite Slots.
    + unfold due. f_equal. clear All Len. revert beats Beats Rhythm Gaps. induction (jumps pr) as [|j rest IH]; intros beats Beats Rhythm Gaps; cbn [map_all] in Beats; open_options; [easy|].
      revert Rhythm Gaps. cbn [forallb filter]. intros [D Rhythm]%andb_prop [G Gaps]%andb_prop. revert G. compare_rationals. intros _. to_reals.
      now rewrite (IH _ eq_refl), !(proj2 (beat_spec _ _ _ E)), Mod.
Qed.
End Timetable.
