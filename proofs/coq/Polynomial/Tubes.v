(** A run of steps holds the paths that start in it, and their gaps. *)

From Tubecert Require Export Stride.

Fixpoint chained tt (c : cursor) (shots : list shot) (c' : cursor) :=
  if shots is s :: shots then leaves_at s = c /\ (exists to, advance tt c to = Some (spot s, arrives_at s)) /\ chained tt (arrives_at s) shots c' else c = c'.

Lemma chained_join tt l : forall a b c l', chained tt a l b -> chained tt b l' c -> chained tt a (l ++ l') c.
Proof. induction l; simpl; [now intros ? ? ? ? <-|]. intros ? ? ? ? (? & ? & ?) ?. eauto. Qed.

Lemma strides_chained pr tt gapped C l : forall c S P shots c' S' P', take_strides pr tt gapped C c S P l = Some (shots, c', S', P') -> chained tt c shots c'.
Proof.
  induction l as [|st l IH]; cbn [take_strides]; intros c S P shots c' S' P' H; [now injection H as <- <-|]. destruct (take_stride _ _ _ _ _ _ _ _) as [[[s S1] P1]|] eqn:E; [|easy].
  destruct (take_strides _ _ _ _ _ _ _ _) as [[[[shots1 c1] S2] P2]|] eqn:Later; [|easy]. injection H as <- <- _ _. apply IH in Later. revert E Later. unfold take_stride.
  destruct (advance _ _ _) as [[pl c2]|] eqn:A; [|easy]. destruct (existsb _ _); [|easy]. intros E%(f_equal (option_map (fun r => fst (fst r)))). cbn [option_map fst] in E. injection E as <-. simpl. eauto.
Qed.

Record setting := { the_problem : problem; the_span : tempo; the_timetable : timetable; the_edges : nat -> R; the_world : world }.

Section Tubes.
Variable E : setting.
Notation pr := (the_problem E).
Notation tt := (the_timetable E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation p := (unknown_values V).
Notation instant := (instant M (the_edges E)).
Notation amid := (amid M (the_edges E)).
Notation state_at := (state_at M V (the_edges E)).

Definition is_proper := is_timetable M tt (the_edges E) /\ is_allowed pr V.

Definition sees X Sight clock (z : vec) :=
  in_cell X (sight_cell Sight) p /\ encloses X (sight_clock Sight) clock /\ exists c Q, depicts n X (sight_tube Sight) c Q /\ fits n Q 1 (vsub z c).

(** One value of the symbols serves for the whole step. *)
Definition caught K (y : R -> vec) s := in_state_box pr (last_box s) (state_at K y (arrives_at s)) /\ exists x, cube x /\
  forall t k, amid K (leaves_at s) (arrives_at s) t k -> let clock := modulo t (turn_time M) in
    is_sound M V t (y t) k /\ controls M clock = sight_inputs (view s) /\
    sees (with_time (progress (instant K (leaves_at s)) (instant K (arrives_at s)) t) x) (view s) clock (staged M V t (y t) k).

Definition scaled_gap k (z : bool -> vec) := vscal k (vsub (z true) (z false)).
Definition gap_caught K k (y : bool -> R -> vec) s := forall t j, amid K (leaves_at s) (arrives_at s) t j ->
  in_state_box pr (gap_widths s) (scaled_gap k (fun b => staged M V t (y b t) j)).

(** Two states are in the section, and if they are [Near], their gap times [k] is in the shape [P]. *)
Definition holding x S P (Near : Prop) k (z : bool -> vec) := (exists c Q, depicts n x S c Q /\ posdef n Q /\ forall b, fits n Q 1 (vsub (z b) c)) /\
  exists G, Near -> encloses_matrix x n P G /\ posdef n G /\ fits n G 1 (scaled_gap k z).

Lemma fits_same A B e : fits n A 1 e -> posdef n A -> (forall i j, (i < n)%nat -> (j < n)%nat -> A i j = B i j) -> fits n B 1 e /\ posdef n B.
Proof.
  intros F [S P] Same. assert (Eq : forall v, quad n A v = quad n B v) by (intros v; apply dot_ext; intros i Hi; apply dot_ext_l; intros j Hj; auto).
  split; [|split]; [intros v; rewrite <- Eq; apply F|intros i j ? ?; rewrite <- !Same; auto|intros v; rewrite <- Eq; apply P].
Qed.

Lemma lower_same (A : mat) i j : symmetric n A -> (i < n)%nat -> (j < n)%nat -> A i j = A (Nat.max i j) (Nat.min i j).
Proof. intros S ? ?. destruct (Nat.le_ge_cases i j); [rewrite Nat.max_r, Nat.min_l|rewrite Nat.max_l, Nat.min_r]; auto. Qed.

Lemma sound_noise : is_allowed pr V -> forall t, is_noise pr (noise_at V t).
Proof. intros H. exact (proj1 (proj1 (proj2 H))). Qed.

Theorem stride_spec gapped C c S P st s S' P' K x (Near : Prop) k (y : bool -> R -> vec) : is_proper -> take_stride pr tt gapped C c S P st = Some (s, S', P') ->
  in_cell x C p -> (Near -> gapped = true) -> (forall b, travels M V (instant K c) (y b)) -> holding x S P Near k (fun b => state_at K (y b) c) ->
  holding x S' P' Near k (fun b => state_at K (y b) (arrives_at s)) /\ (forall b, caught K (y b) s) /\ (Near -> gap_caught K k y s).
Proof.
  intros [Table Allowed] H Cell Gapped Hy [(c0 & Q0 & Depicts & PD0 & Fit0) (P0 & Gap0)]. unfold take_stride in H. destruct (advance _ _ _) as [[pl c']|] eqn:Adv; [|easy].
  destruct (existsb _ _) eqn:Holds; [|easy]. apply existsb_exists in Holds as (factor & _ & Holds).
  assert (s = Build_shot c c' pl (sight_of pr C S pl st) (quick_box pr (next_section pr S st)) (widths_of pr (on_grid pr (during pl) P (gap_shaping st))) /\
    S' = next_section pr S st /\ P' = ended pr P (gap_shaping st)) as (-> & -> & ->) by (repeat split; congruence). clear H.
  apply (advance_spec _ _ _ Table K) in Adv as (A0 & Hh & _ & start & Start & Kind). unfold caught, gap_caught, Places.amid, Places.state_at in *. cbn [leaves_at arrives_at view last_box gap_widths].
  set (a := instant K c) in *. set (b := instant K c') in *. pose proof (proj1 Cell) as Hx. pose proof (proj1 Allowed) as Hp. pose proof (sound_noise Allowed) as Hw.
  assert (Setting : is_set pr C S pl x p c0 Q0 start (b - a)) by now split.
  pose proof (fun s z w Near k Hs => instant_spec pr _ _ _ _ _ _ _ _ _ _ _ P0 _ _ s z w Near k Holds Setting Hs Hp) as Instant. cbv zeta in Instant. clear Holds.
  pose proof (fun s => sight_spec pr C S pl st _ _ _ _ _ _ s Setting) as Sight. cbv zeta in Sight.
  set (cs := center_at pl st x c0) in *. set (Qs := shape_at pl x Q0 (tube_shaping st)) in *. set (Ps := shape_at pl x P0 (gap_shaping st)) in *.
  set (c1 i := polynomial_value x (ending (center_curve st i))). set (last A sh := on_matrix (fun _ c => polynomial_value x (ending c)) A sh).
  assert (Ended : forall A B sh, encloses_matrix x n A B -> encloses_matrix x n (ended pr A sh) (last B sh)) by (intros A B sh HA; apply (on_grid_spec _ _ _ _ _ _ _ _ HA); intros; enclose).
  assert (Next : depicts n x (next_section pr S st) c1 (last Q0 (tube_shaping st))).
  { split; [|apply Ended, Depicts]. intros i Hi. unfold model_at. cbn [next_section centers]. rewrite nth_tab by easy. now apply encloses_polynomial. }
  assert (Widths : forall s e, -1 <= s <= 1 -> Near -> fits n (Ps s) 1 e -> in_state_box pr (widths_of pr (on_grid pr (during pl) P (gap_shaping st))) e).
  { intros s e Hs (HP & _)%Gap0. apply (widths_spec _ (with_time s x)), (on_grid_spec _ _ _ _ _ _ _ _ HP). intros. now apply (motion_spec pl (b - a)). }
  assert (Begin : forall A sh e, fits n A 1 e -> posdef n A -> fits n (shape_at pl x A sh (-1)) 1 e /\ posdef n (shape_at pl x A sh (-1))).
  { intros A sh e F HA. apply (fits_same _ _ _ F HA). intros i j Hi Hj. unfold shape_at, on_matrix, during_value. rewrite (proj1 (curve_ends _ _ _)), (lower_same A i j (proj1 HA)) by easy. now destruct (is_flow pl). }
  assert (Center0 : cs (-1) = c0) by (extensionality i; unfold cs, center_at, during_value; rewrite (proj1 (curve_ends _ _ _)); now destruct (is_flow pl)).
  match goal with |- holding _ _ _ _ _ ?z /\ _ => enough (((posdef n (last Q0 (tube_shaping st)) /\ forall d, fits n (last Q0 (tube_shaping st)) 1 (vsub (z d) c1)) /\
      (Near -> posdef n (last P0 (gap_shaping st)) /\ fits n (last P0 (gap_shaping st)) 1 (scaled_gap k z))) /\
    forall t j, reached a (made c) t j /\ ~ reached b (made c') t j -> let s := progress a b t in -1 <= s <= 1 /\ modulo t (turn_time M) = clock_at start (b - a) s /\
      controls M (modulo t (turn_time M)) = inputs_held pl /\ (forall d, is_sound M V t (y d t) j /\ fits n (Qs s) 1 (vsub (staged M V t (y d t) j) (cs s))) /\
      (Near -> fits n (Ps s) 1 (scaled_gap k (fun d => staged M V t (y d t) j)))) as [[[PD1 Fit1] Gap1] During] end.
  { split; [split; [eauto|exists (last P0 (gap_shaping st)); intros N; split; [apply Ended, Gap0, N|auto]]|]. split.
    - intros d. split; [exact (quick_box_spec _ _ _ _ _ _ Next (Fit1 d))|]. exists x. split; [easy|]. intros t j (Hs & Clock & Inputs & In & _)%During. destruct (In d), (Sight _ Hs) as (? & ? & ?).
      do 2 (split; [easy|]). rewrite Clock. do 2 (split; [easy|]). eauto.
    - intros N t j (Hs & _ & _ & _ & In)%During. apply (Widths _ _ Hs); auto. }
  clear Sight Widths Next Ended. unfold outputs_of in Instant. assert (Flow : is_flow pl = if hop pl is None then true else false) by easy. destruct (hop pl) as [terms|].
  - destruct Kind as (Same & Made & Clock & Inputs & Leap). assert (Clock' : clock_at start (b - a) (-1) = start) by (unfold clock_at; ring).
    assert (Fit : forall d, fits n (Qs (-1)) 1 (vsub (staged M V a (y d a) (made c)) (cs (-1)))) by (intros d; rewrite Center0; now apply Begin).
    assert (Close : Near -> fits n (Ps (-1)) 1 (scaled_gap k (fun d => staged M V a (y d a) (made c)))) by (intros (_ & ? & ?)%Gap0; now apply Begin).
    destruct (Instant (-1) (fun d => staged M V a (y d a) (made c)) (kick_at V a (made c)) Near k) as (Good & Tube & Gaps); [lra|apply (proj2 (proj2 Allowed))|easy|intros N; pose proof (Gap0 N); intuition|].
    rewrite Clock', Flow in *. unfold shape_change, center_change, change_value in Tube, Gaps. rewrite Flow in Tube, Gaps. split.
    + rewrite Made, Same. cbn [staged]. rewrite Leap. unfold seen. rewrite Clock, Inputs.
      split; [split; [|intros d]|intros N]; [apply (jump_fits _ _ _ _ _ (Tube true))|apply (jump_fits _ _ _ _ _ (Tube d))|apply (jump_fits _ _ _ _ _ (Gaps N))]; auto using on_matrix_symmetric.
    + intros t j Moment. rewrite Made, Same in Moment. apply jump_moment in Moment as [-> ->]. cbv zeta. rewrite (proj1 (progress_ends a b)), Clock, Clock'. split; [lra|]. do 2 (split; [easy|]).
      split; [|easy]. intros d. split; [|easy]. intros i Hi. rewrite Leap. unfold seen. rewrite Clock, Inputs. now apply Good.
  - destruct Kind as (Long & Made & Quiet & Jumped). rewrite Flow in Instant. set (z d := piece M V a (y d)). set (s := progress a b).
    assert (Hs : forall t, a <= t <= b -> -1 <= s t <= 1) by apply progress_bounds. assert (Clock : forall t, clock_at start (b - a) (s t) = t - (a - start)) by (intros; unfold clock_at, s, progress; field; lra).
    assert (Flows := fun d => proj1 (soft_flows M V a b _ _ (y d) Quiet) (Hy d b)). fold z in Flows. assert (S0 : s a = -1) by apply progress_ends. assert (S1 : s b = 1) by now apply progress_ends.
    assert (First : forall d, z d a = staged M V a (y d a) (made c)) by (intros d; unfold z; now rewrite staged_late, (piece_landed _ _ _ _ _ _ _ _ Quiet) by (easy || lra)).
    assert (Derive : forall first cv t, is_derive (fun t => during_value pl first cv x (s t)) t (change_value pl (b - a) first cv x (s t))).
    { intros. unfold during_value, change_value. rewrite Flow. apply (progress_derive (curve_at first cv x)), curve_derive. }
    assert (Centered : forall t, (forall v, 0 <= quad n (Qs t) v) -> fits n (Qs t) 1 (vsub (cs t) (cs t))) by (intros; apply fits_zero; [easy|intros; apply Rminus_eq_0]).
    assert (PD : forall t, a <= t <= b -> posdef n (Qs (s t))).
    { apply (stays_posdef n a b _ (fun t => shape_change pl x (b - a) Q0 (tube_shaping st) (s t))); [intros; apply Derive|intros; apply on_matrix_symmetric|rewrite S0; now apply (Begin _ _ _ (Fit0 true))|].
      intros t Ht Semi. destruct (Instant (s t) (fun _ => cs (s t)) _ False 0 (Hs t Ht) (Hw t)) as (_ & Tube & _); [auto|easy|]. eexists _, _. exact (Tube true). }
    assert (Field : forall t d, a <= t < b -> fits n (Qs (s t)) 1 (vsub (z d t) (cs (s t))) -> let v := scene_at M V (t - (a - start)) (inputs_held pl) (z d t) (noise_at V t) in
      (forall i, (i < n)%nat -> valid v (term_at (rates M) i) /\ tame v (term_at (rates M) i)) /\
      forall i, (i < n)%nat -> rderiv (fun t => z d t i) t (evaluated v (term_at (rates M) i))).
    { intros t d Ht F. destruct (Instant (s t) (fun _ => z d t) _ False 0 (Hs t ltac:(lra)) (Hw t)) as (Good & _); try easy. rewrite Clock in Good. specialize (Good true).
      split; [exact Good|]. intros i Hi. rewrite <- softened_same by now apply Good. now apply (Flows d). }
    assert (Soft : forall Q Q' e e1 e2, governs true n Q Q' e e1 -> veq n e1 e2 -> governs true n Q Q' e e2).
    { intros Q Q' e e1 e2 (J & W & L & F & Rest) Eq. exists J, W, L. split; [|easy]. apply (fits_ext _ _ _ _ _ F). intros i Hi. unfold vsub. now rewrite Eq. }
    set (f d t := steady_field M V (a - start) (inputs_held pl) t (z d t) (noise_at V t)).
    assert (Fit : forall d t, a <= t <= b -> fits n (Qs (s t)) 1 (vsub (z d t) (cs (s t)))).
    { intros d. apply (flow_fits n a b _ (fun t => shape_change pl x (b - a) Q0 (tube_shaping st) (s t)) ltac:(intros; apply Derive) _ (fun t => vsub (f d t) (center_change pl st x c0 (b - a) (s t))) PD).
      - intros i Hi. destruct (Flows d i Hi) as [Cont Der]. split; [apply cont_on_minus, (cont_on_derive _ _ _ _ (Derive _ _)); exact Cont|].
        intros t Ht. apply rderiv_minus; [now apply Der|apply rderiv_of_derive, Derive].
      - rewrite S0, Center0, First. now apply Begin.
      - intros t Ht F. destruct (Instant (s t) (fun _ => z d t) _ False 0 (Hs t ltac:(lra)) (Hw t)) as (Good & Tube & _); try easy. rewrite Clock in *.
        apply (Soft _ _ _ _ _ (Tube true)). intros i Hi. unfold vsub. f_equal. symmetry. now apply softened_same, (Good true). }
    assert (Close : Near -> forall t, a <= t <= b -> posdef n (Ps (s t)) /\ fits n (Ps (s t)) 1 (scaled_gap k (fun d => z d t))).
    { intros N. destruct (Gap0 N) as (HP & PDP & FP). assert (PD' : forall t, a <= t <= b -> posdef n (Ps (s t))).
      { apply (stays_posdef n a b _ (fun t => shape_change pl x (b - a) P0 (gap_shaping st) (s t))); [intros; apply Derive|intros; apply on_matrix_symmetric|rewrite S0; now apply (Begin _ _ _ FP)|].
        intros t Ht Semi. destruct (Instant (s t) (fun d => z d t) _ True 0 (Hs t Ht) (Hw t)) as (_ & _ & Gaps); [auto| |eexists _, _; exact (Gaps I)].
        intros _. do 2 (split; [auto|]). apply fits_zero; [easy|intros; apply Rmult_0_l]. }
      intros t Ht. split; [auto|]. revert t Ht.
      apply (flow_fits n a b _ (fun t => shape_change pl x (b - a) P0 (gap_shaping st) (s t)) ltac:(intros; apply Derive) _ (fun t => scaled_gap k (fun d => f d t)) PD').
      - intros i Hi. destruct (Flows true i Hi), (Flows false i Hi). split; [now apply cont_on_scal, cont_on_minus|]. intros t Ht. apply rderiv_scal, rderiv_minus; now apply (Flows _ i Hi).
      - unfold scaled_gap. rewrite S0, !First. now apply Begin.
      - intros t Ht F. destruct (Instant (s t) (fun d => z d t) _ True k (Hs t ltac:(lra)) (Hw t)) as (Good & _ & Gaps); [intros; apply Fit; lra|auto|]. rewrite Clock in *.
        apply (Soft _ _ _ _ _ (Gaps I)). intros i Hi. unfold scaled_gap, vscal, vsub. do 2 f_equal; symmetry; apply softened_same; [apply (Good true)|apply (Good false)]; easy. }
    split.
    + assert (End : forall A sh, shape_at pl x A sh 1 = last A sh) by (intros; extensionality i; extensionality j; unfold shape_at, last, on_matrix, during_value; rewrite Flow; apply curve_ends).
      assert (Center1 : cs 1 = c1) by (extensionality i; unfold cs, center_at, during_value; rewrite Flow; apply curve_ends).
      rewrite Made. unfold scaled_gap. cbn [staged]. rewrite <- !End, <- Center1, <- !(piece_later M V a (y _) b Long).
      specialize (PD b ltac:(lra)). pose proof (fun d => Fit d b ltac:(lra)) as Fit1. pose proof (fun N => Close N b ltac:(lra)) as Close1. rewrite S1 in PD, Fit1, Close1.
      split; [split; [exact PD|intros d; rewrite <- (piece_later M V a (y d) b Long); apply Fit1]|exact Close1].
    + intros t j Moment. rewrite Made in Moment. assert (Now := fun d => flow_moment M V _ _ _ _ _ (y d) _ _ Quiet Jumped Moment). destruct (Now true) as (Ht & Calm & _).
      destruct (proj1 Quiet t Ht) as [Mod Inputs]. cbv zeta. fold (s t). rewrite Clock. split; [apply Hs; lra|]. do 2 (split; [easy|]). split.
      * intros d. unfold is_sound. rewrite Calm, (proj2 (proj2 (Now d))), (seen_quiet _ _ _ _ _ _ _ Quiet Ht). pose proof (Fit d t ltac:(lra)) as F. split; [|easy]. apply (Field t d Ht F).
      * intros N. unfold scaled_gap. rewrite !(proj2 (proj2 (Now _))). apply (Close N). lra.
Qed.

Lemma located_order K pl c c' : located M (the_edges E) K pl c c' -> instant K c <= instant K c'.
Proof. intros (_ & _ & _ & start & _ & H). destruct (hop pl); lra. Qed.

Theorem strides_spec gapped C K x (Near : Prop) k (y : bool -> R -> vec) l : is_proper -> in_cell x C p -> (Near -> gapped = true) -> forall c S P shots c' S' P',
  take_strides pr tt gapped C c S P l = Some (shots, c', S', P') -> (forall b, travels M V (instant K c) (y b)) -> holding x S P Near k (fun b => state_at K (y b) c) ->
  instant K c <= instant K c' /\ holding x S' P' Near k (fun b => state_at K (y b) c') /\ forall s, In s shots -> (forall b, caught K (y b) s) /\ (Near -> gap_caught K k y s).
Proof.
  intros Proper Cell Gapped. induction l as [|st l IH]; intros c S P shots c' S' P' H Hy Hold; [injection H as <- <- <- <-; now split; [right|]|].
  pose proof (strides_chained _ _ _ _ _ _ _ _ _ _ _ _ H) as Chain. cbn [take_strides] in H. destruct (take_stride _ _ _ _ _ _ _ _) as [[[s S1] P1]|] eqn:One; [|easy].
  destruct (take_strides _ _ _ _ _ _ _ _) as [[[[shots1 c1] S2] P2]|] eqn:Later; [|easy]. injection H as <- <- <- <-.
  destruct Chain as (_ & [to Order%(advance_spec _ _ _ (proj1 Proper) K)%located_order] & _). destruct (stride_spec _ _ _ _ _ _ _ _ _ K x Near k y Proper One Cell Gapped Hy Hold) as [Next This].
  destruct (IH _ _ _ _ _ _ _ Later (fun b => travels_later _ _ _ _ _ (Hy b) Order) Next) as (? & ? & ?). split; [lra|]. split; [easy|]. intros s' [<-|]; auto.
Qed.

(** Every moment of a chain is in one of its steps. *)
Lemma chain_covers K t k shots : forall c c', chained tt c shots c' -> amid K c c' t k -> exists s, In s shots /\ amid K (leaves_at s) (arrives_at s) t k.
Proof.
  induction shots as [|s l IH]; intros c c'; [now intros <- []|]. intros (<- & _ & Chain) [A B].
  destruct (classic (reached (instant K (arrives_at s)) (made (arrives_at s)) t k)) as [Later|]; [|exists s; split; [now left|easy]].
  destruct (IH _ _ Chain (conj Later B)) as (s' & ? & ?). exists s'. split; [now right|easy].
Qed.

Lemma chain_located K s shots : is_timetable M tt (the_edges E) -> forall c c', chained tt c shots c' -> In s shots -> located M (the_edges E) K (spot s) (leaves_at s) (arrives_at s).
Proof. intros Table. induction shots as [|s' l IH]; [easy|]. intros c c' (<- & [to A] & Chain) [->|]; [eapply advance_spec|]; eauto. Qed.
End Tubes.
