(** Fences: levels that a state does not pass, though the tube overlaps them. *)

From Tubecert Require Export ExactRanges Tubes.

Record fence := { fenced : nat; is_high : bool; fence_level : expr }.

Definition same_fence f g := (fenced f =? fenced g)%nat && Bool.eqb (is_high f) (is_high g) && same (fence_level f) (fence_level g).
Definition shared (F G : list fence) := filter (fun f => existsb (same_fence f) G) F.
Definition is_on_side (upper : bool) X Limit := if upper then is_le X Limit else is_le Limit X.

Lemma shared_spec F G : incl (shared F G) G.
Proof.
  intros [i u e] [_ ([i' u' e'] & I & [[A%Nat.eqb_eq B%Bool.eqb_prop]%andb_prop C%same_spec]%andb_prop)%existsb_exists]%filter_In. simpl in *. now subst.
Qed.

Lemma on_side_spec upper X Limit x l : is_on_side upper X Limit = true -> has X x -> has Limit l -> polarity upper * (x - l) <= 0.
Proof. destruct upper; simpl; intros H ? ?; learn H; lra. Qed.

Section Checks.
Variable pr : problem.
Notation n := (states pr).

Definition all_fences := filter (fun f => fenced f <? n)%nat
  (flat_map (fun i => [Build_fence i false zero_expr; Build_fence i true zero_expr]) (seq 0 n) ++
   flat_map (fun b => if limited b is Var (State i) then
     (if lowest b is Some e then [Build_fence i false e] else []) ++ (if highest b is Some e then [Build_fence i true e] else []) else []) (safe pr)).

Definition behind (F : list fence) (z : vec) := forall f, In f F -> (fenced f < n)%nat /\ polarity (is_high f) * (z (fenced f) - worth (fence_level f)) <= 0.
Definition is_clear X f := is_on_side (is_high f) (iv_at X (fenced f)) (iworth (fence_level f)).
Definition clear_fences X := filter (is_clear X) all_fences.
Definition cut_box (F : list fence) X :=
  tab n (fun i => fold_right (fun f Y => if (fenced f =? i)%nat then (if is_high f then imin else imax) Y (iworth (fence_level f)) else Y) (iv_at X i) F).

Lemma behind_incl F G z : behind G z -> incl F G -> behind F z.
Proof. intros H I f ?. auto. Qed.

Lemma behind_both F G z : behind F z -> behind G z -> behind (F ++ G) z.
Proof. intros A B f [|]%in_app_or; auto. Qed.

Lemma clear_spec X z : in_state_box pr X z -> behind (clear_fences X) z.
Proof. intros H f [[_ Hi%Nat.ltb_lt]%filter_In C]%filter_In. split; [easy|]. apply (on_side_spec _ _ _ _ _ C); auto using has_worth. Qed.

Lemma cut_box_spec F X z : in_state_box pr X z -> behind F z -> in_state_box pr (cut_box F X) z.
Proof.
  intros H B i Hi. unfold iv_at at 1. unfold cut_box. rewrite nth_tab by easy. induction F as [|f F IH]; [now apply H|]. specialize (IH (fun g I => B g (or_intror I))).
  cbn [fold_right]. destruct (Nat.eqb_spec (fenced f) i) as [<-|]; [|easy]. destruct (B f (in_eq _ _)) as [_ L]. destruct (is_high f); simpl in L; enclose_as; [apply Rmin_left|apply Rmax_left]; lra.
Qed.

Definition side_range (l : list (expr * expr)) j := if nth_error l j is Some r then hull (iworth (fst r)) (iworth (snd r)) else anything.

(** Every variable during a step, with the states in the box [X]. *)
Definition variable_box (Sight : sight) (X : list iv) : variable -> iv :=
  let clock := range_of (sight_clock Sight) in
  let constants := tab (length (unknowns pr)) (fun j => let Y := side_range (unknowns pr) j in
    if nth j (constant_values (sight_cell Sight)) None is Some M then meet Y (range_of M) else Y) in
  fun v => match v with
  | Time => clock
  | State i => if (i <? n)%nat then iv_at X i else i0
  | Input _ => input_box (sight_inputs Sight) v
  | Unknown j => iv_at constants j
  | Noise i => if (i <? ball_count pr)%nat then either_sign (iworth (ball_radius pr)) else side_range (noise_box pr) (i - ball_count pr)
  end.

Lemma variable_box_spec Sight X x clock z p w : in_cell x (sight_cell Sight) p -> encloses x (sight_clock Sight) clock -> in_state_box pr X z ->
  in_box (unknowns pr) p -> is_noise pr w -> forall v, has (variable_box Sight X v) (environment clock (trimmed n z) (sight_inputs Sight) p w v).
Proof.
  intros (_ & Values & _) Clock Box Hp [Ball Hw]. assert (Side : forall l y j, in_box l y -> has (side_range l j) (y j)).
  { intros l y j H. unfold side_range. destruct (nth_error l j) eqn:N; [|enclose]. eapply has_between, (H _ _ N); [apply has_hull_l|apply has_hull_r]; enclose. }
  intros [|i|i|j|i]; cbn [variable_box environment].
  - enclose.
  - unfold trimmed. destruct (Nat.ltb_spec i n); auto using has_0.
  - now apply (input_box_spec (sight_inputs Sight) (environment clock z (sight_inputs Sight) p w)) with (x := Input i).
  - unfold iv_at. destruct (Nat.lt_ge_cases j (length (unknowns pr))); [rewrite nth_tab by easy|rewrite nth_overflow by (now rewrite tab_length); enclose].
    destruct (nth j _ None) eqn:N; [apply has_meet, (has_range x)|]; auto.
  - destruct (Nat.ltb_spec i (ball_count pr)); [rewrite euclidean_norm in Ball; apply (has_either_sign _ _ _ (has_worth _)); now apply (scaled_ball _ _ _ Ball)|].
    apply (has_eq _ _ _ (Side _ _ (i - ball_count pr)%nat Hw)). f_equal. lia.
Qed.

(** On the fence, and within all those of [F], the state's derivative does not point outwards. *)
Definition turns_back Sight X F f := let Y := cut_box F X in
  let face := tab n (fun i => if (i =? fenced f)%nat then iworth (fence_level f) else iv_at Y i) in
  let box := variable_box Sight face in let rate := term_at (map term_of (dynamics pr)) (fenced f) in
  if inspect true box rate is Some D then is_on_side (is_high f) D i0 || is_exactly_on_side box rate (is_high f) i0 else false.

Fixpoint standing (rounds : nat) Sight X F :=
  if rounds is S rounds then if forallb (turns_back Sight X F) F then F else standing rounds Sight X (filter (turns_back Sight X F) F) else [].

Lemma standing_spec Sight X rounds : forall F, let G := standing rounds Sight X F in incl G F /\ forallb (turns_back Sight X G) G = true.
Proof.
  induction rounds; intros F; [easy|]. cbn [standing]. destruct (forallb _ F) eqn:All; [easy|]. split; [|apply IHrounds]. eapply incl_tran; [apply IHrounds|apply incl_filter].
Qed.

(** The fences that hold during a step, and at its end. *)
Definition pass_fences (F : list fence) (s : shot) : list fence * list fence :=
  let X := quick_box pr (sight_tube (view s)) in
  if hop (spot s) is Some terms then
    let box := variable_box (view s) (cut_box F X) in
    let news := tab n (fun i => if inspect false box (term_at terms i) is Some Y then Y else anything) in
    let just_within f := negb (is_clear news f) && is_exactly_on_side box (term_at terms (fenced f)) (is_high f) (iworth (fence_level f)) in
    (F, shared all_fences (filter (fun f => same_term (term_at terms (fenced f)) (Leaf (State (fenced f)))) F ++ filter just_within all_fences
          ++ clear_fences news ++ clear_fences (last_box s)))
  else let G := standing (S (length F)) (view s) X (filter (fun f => negb (is_clear X f)) F) in (G, shared all_fences (G ++ clear_fences (last_box s))).

Fixpoint survey (F : list fence) (shots : list shot) : list (shot * list fence) * list fence :=
  if shots is s :: shots then let (G, F) := pass_fences F s in let (l, F) := survey F shots in ((s, G) :: l, F) else ([], F).

Lemma survey_shots shots : forall F, map fst (fst (survey F shots)) = shots.
Proof. induction shots as [|s l IH]; intros F; [easy|]. cbn [survey]. destruct (pass_fences F s) as [G F']. specialize (IH F'). destruct (survey F' l). simpl in *. now rewrite IH. Qed.

(** Those of [F] that hold again at the end of a lap. *)
Fixpoint lasting_fences (rounds : nat) F shots :=
  if rounds is S rounds then let G := snd (survey F shots) in if forallb (fun f => existsb (same_fence f) G) F then F else lasting_fences rounds (shared F G) shots else [].

Lemma lasting_spec shots rounds : forall F, let G := lasting_fences rounds F shots in incl G F /\ incl G (snd (survey G shots)).
Proof.
  induction rounds; intros F; [easy|]. cbn [lasting_fences]. destruct (forallb _ F) eqn:All.
  - split; [easy|]. intros f Hf. apply (shared_spec F), filter_In. split; [easy|exact (proj1 (forallb_forall _ _) All f Hf)].
  - split; [|apply IHrounds]. exact (incl_tran (proj1 (IHrounds _)) (incl_filter _ _)).
Qed.
End Checks.

Section Fences.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation instant := (instant M (the_edges E)).
Notation amid := (amid M (the_edges E)).
Notation state_at := (state_at M V (the_edges E)).

Lemma sees_box X Sight clock z : sees E X Sight clock z -> in_state_box pr (quick_box pr (sight_tube Sight)) z.
Proof. intros (_ & _ & c & Q & D & F). exact (quick_box_spec _ _ _ _ _ _ D F). Qed.

Lemma pass_fences_spec K y F s : is_proper E -> located M (the_edges E) K (spot s) (leaves_at s) (arrives_at s) -> travels M V (instant K (leaves_at s)) y -> caught E K y s ->
  behind pr F (state_at K y (leaves_at s)) -> behind pr (snd (pass_fences pr F s)) (state_at K y (arrives_at s)) /\
  forall t k, amid K (leaves_at s) (arrives_at s) t k -> behind pr (fst (pass_fences pr F s)) (staged M V t (y t) k).
Proof.
  intros [_ Allowed] (_ & _ & _ & start & _ & Kind) Hy (Last%clear_spec & x & _ & Caught) Start. pose proof (proj1 Allowed) as Hp.
  unfold pass_fences, Places.amid, Places.state_at in *. set (a := instant K (leaves_at s)) in *. set (b := instant K (arrives_at s)) in *. set (X := quick_box _ _).
  destruct (hop (spot s)) as [terms|]; cbn [fst snd].
  - destruct Kind as (Same & Made & _ & _ & Leap). rewrite Same, Made in *. split; [|now intros t k [-> ->]%jump_moment].
    destruct (Caught a (made (leaves_at s))) as (_ & Inputs & Sees); [split; [now right|intros [|[]]; lra || lia]|].
    assert (Box := variable_box_spec pr _ _ _ _ _ _ _ (proj1 Sees) (proj1 (proj2 Sees)) (cut_box_spec _ _ _ _ (sees_box _ _ _ _ Sees) Start) Hp
      (proj2 (proj2 Allowed) a (made (leaves_at s)))).
    eapply behind_incl, shared_spec. repeat apply behind_both; try easy; cbn [staged]; rewrite Leap.
    + intros f [[Hi B]%Start ->%same_term_spec]%filter_In. split; [easy|]. unfold evaluated. cbn [term_value seen scene_at environment]. now rewrite trimmed_in.
    + intros f [[_ Hi%Nat.ltb_lt]%filter_In [_ Test]%andb_prop]%filter_In. split; [easy|]. unfold seen. rewrite Inputs.
      exact (exactly_on_side_spec _ _ Box _ _ _ _ Test (has_worth _)).
    + apply clear_spec. intros i Hi. unfold iv_at. rewrite nth_tab by easy. destruct (inspect _ _ _) eqn:I; [|enclose]. unfold seen. rewrite Inputs. exact (proj1 (proj2 (inspect_spec _ _ _ _ Box _ I))).
  - destruct Kind as (Long & Made & Quiet & Jumped). rewrite Made in *. set (F' := filter _ F). destruct (standing_spec pr (view s) X (S (length F)) F') as [Sub Turns].
    set (G := standing _ _ _ _ _) in *. clearbody G. assert (First : behind pr G (piece M V a y a)).
    { rewrite (piece_landed _ _ _ _ _ _ _ _ Quiet), <- (staged_late _ _ _ _ _ Jumped) by lra. apply (behind_incl _ _ _ _ Start), (incl_tran Sub), incl_filter. }
    assert (Now : forall t, a <= t < b -> inputs_held (spot s) = sight_inputs (view s) /\ exists Y, sees E Y (view s) (t - (a - start)) (piece M V a y t)).
    { intros t Ht. assert (Moment : reached a (made (leaves_at s)) t (made (leaves_at s)) /\ ~ reached b 0 t (made (leaves_at s))) by (split; [destruct Ht as [[|] _]; [now left|now right]|intros [|[]]; lra]).
      destruct (Caught _ _ Moment) as (_ & Inputs & Sees), (flow_moment M V _ _ _ _ _ y _ _ Quiet Jumped Moment) as (_ & _ & <-), (proj1 Quiet t Ht) as [<- <-]. eauto. }
    assert (Holds : forall t, a <= t <= b -> behind pr G (piece M V a y t)).
    { intros t Ht f Hf. split; [now apply First|]. revert t Ht f Hf.
      apply (walls_hold G fenced (fun f => polarity (is_high f)) (fun f => worth (fence_level f)) n _ _ _ a b _ (steady_lipschitz M V _ _) (proj1 (soft_flows M V a b _ _ y Quiet) (Hy b))).
      - intros f Hf. split; [now apply First|destruct (is_high f); auto].
      - intros f Hf. now apply First.
      - intros t z f Ht Between Within Hf Face. apply (proj1 (forallb_forall _ _) Turns) in Hf. unfold turns_back in Hf. cbv zeta in Hf. set (box := variable_box _ _ _) in Hf.
        destruct (inspect _ _ _) as [D|] eqn:I; [|easy].
        destruct (Now t Ht) as (Inputs & Y & Sees), (Now a ltac:(lra)) as (_ & Y0 & Sees0%sees_box). rewrite Inputs.
        unfold steady_field. set (v := scene_at _ _ _ _ _ _). enough (Box : forall y, has (box y) (v y)).
        { destruct (inspect_spec _ _ _ _ Box _ I) as (_ & Value & Tame). rewrite softened_same, <- (Rminus_0_r (evaluated _ _)) by now apply Tame.
          apply orb_prop in Hf as [Hf|Hf]; [exact (on_side_spec _ _ _ _ _ Hf Value has_0)|exact (exactly_on_side_spec _ _ Box _ _ _ _ Hf has_0)]. }
        eapply variable_box_spec; [apply Sees|apply Sees| |easy|now apply sound_noise]. intros i Hi. unfold iv_at at 1. rewrite nth_tab by easy.
        destruct (Nat.eqb_spec i (fenced f)) as [->|]; [rewrite Face; enclose|]. apply cut_box_spec; [|intros g Hg; split; [now apply First|auto]|easy].
        intros j Hj. generalize (Between j). pose proof (sees_box _ _ _ _ Sees j Hj). specialize (Sees0 j Hj). unfold Rmin, Rmax. destruct Rle_dec; now apply has_between. }
    split; [eapply behind_incl, shared_spec; apply behind_both, Last; cbn [staged]; rewrite <- (piece_later M V a y b Long); apply Holds; lra|].
    intros t k (Ht & _ & ->)%(flow_moment M V _ _ _ _ _ y _ _ Quiet Jumped). apply Holds. lra.
Qed.

Definition guarded_by K y (sF : shot * list fence) := caught E K y (fst sF) /\
  forall t k, amid K (leaves_at (fst sF)) (arrives_at (fst sF)) t k -> behind pr (snd sF) (staged M V t (y t) k).

Theorem survey_spec K y shots : is_proper E -> forall c c' F, chained (the_timetable E) c shots c' -> travels M V (instant K c) y -> (forall s, In s shots -> caught E K y s) ->
  behind pr F (state_at K y c) -> behind pr (snd (survey pr F shots)) (state_at K y c') /\ forall sF, In sF (fst (survey pr F shots)) -> guarded_by K y sF.
Proof.
  intros Proper. induction shots as [|s l IH]; intros c c' F; [now intros <-|]. intros (<- & [to Located%(advance_spec _ _ _ (proj1 Proper) K)] & Chain) Hy Caught Start.
  destruct (pass_fences_spec K y F s Proper Located Hy (Caught _ (in_eq _ _)) Start) as [Next During]. cbn [survey]. destruct (pass_fences pr F s) as [G F'].
  destruct (IH _ _ F' Chain (travels_later _ _ _ _ _ Hy (located_order _ _ _ _ _ Located)) (fun s I => Caught s (or_intror I)) Next) as [End All]. destruct (survey pr F' l).
  split; [easy|]. intros sF [<-|]; [split; [apply Caught, in_eq|easy]|auto].
Qed.

(** At the moment [(t, k)], the path is sound, and is seen by a step of [l] within its fences. *)
Definition glimpsed (l : list (shot * list fence)) (Also : shot -> Prop) (y : R -> vec) t k := let clock := modulo t (turn_time M) in let z := staged M V t (y t) k in
  is_sound M V t (y t) k /\ exists s F X, In (s, F) l /\ Also s /\ controls M clock = sight_inputs (view s) /\ sees E X (view s) clock z /\ behind pr F z.

Lemma survey_glimpses K y l c c' t k : chained (the_timetable E) c (map fst l) c' -> (forall sF, In sF l -> guarded_by K y sF) -> amid K c c' t k ->
  glimpsed l (fun s => amid K (leaves_at s) (arrives_at s) t k) y t k.
Proof.
  intros Chain All Moment. destruct (chain_covers E K t k _ _ _ Chain Moment) as (? & ([s F] & <- & I)%in_map_iff & Now). destruct (All _ I) as [(_ & x & _ & Caught) Behind].
  destruct (Caught _ _ Now) as (? & ? & ?). split; [easy|]. eexists s, F, _. eauto 6.
Qed.
End Fences.
