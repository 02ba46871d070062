(** The objective over one period, along every chain of steps. Each function bounds it from above if [upper], and otherwise bounds its opposite. *)

From Coq Require Import Nnat.
From Tubecert Require Export Integrability Ranges.

(** Some number in [X] is at least [x]. *)
Definition tops (X : iv) (x : R) := exists u, has X u /\ x <= u.

Lemma tops_add X Y x y : tops X x -> tops Y y -> tops (X + Y) (x + y).
Proof. intros (u & ? & ?) (v & ? & ?). exists (u + v). split; [enclose|lra]. Qed.

(** A flow is cut into [parts]. On each, the bound may be too far out by [looseness] times the width of the plain enclosure. *)
Record effort := { parts : positive; looseness : f64; effort_boxes : positive }.
Definition efforts := [Build_effort 8 0x1p-12 200; Build_effort 32 0x1p-14 2000].

Section Checks.
Variables (pr : problem) (times : timetable) (Rt : route) (upper : bool) (E : effort).
Notation n := (states pr).
Notation count := (Pos.to_nat (parts E)).

Definition part_region (st : station) (k : nat) :=
  section_region pr (Build_occasion (hull (inat k / inat count) (inat (S k) / inat count)) (clock_start (site st)) (duration (site st))) false (step_shape st) [].

Definition top_on (code : compiled) (G : region) : f64 :=
  let A := arena_of G in let Q := signed_output upper no_form i1 in let plain := plain_range code A Q in
  let tolerance := (looseness E * (high plain - low plain))%float in
  upper_bound (effort_boxes E) code A all_over Q (if is_number tolerance then tolerance else 0).

(** It is [None] unless the term is defined throughout the flow. *)
Definition integral_top (t : tm) (st : station) : option iv :=
  if hop (site st) then Some i0 else
  let h := showing_of st in let K := showing_legend pr h in require is_tame_in K (arena_of (showing_region pr h)) false [t];
  let code := compile K [t] in let found := tab count (fun k => top_on code (part_region st k)) in require forallb is_number found;
  Some (isum count (fun k => point (float_at found k)) * (duration (site st) / inat count))%iv.

Definition own_score (st : station) := if objective pr is Some (Mean e) then integral_top (term_of e) st else Some i0.

Definition final_score (st : station) : iv :=
  if objective pr is Some (Reach goals) then let X := section_box n false (frozen true (step_shape st)) in
    (ipolarity upper * isqrt (fold_right (fun g sum => isqr (iv_at X (fst g) - iworth (snd g)) + sum) i0 goals))%iv
  else i0.

Definition ends_turn (st : station) := is_turn_start (S (turn (begins st))) (finishes_at st).

(** For some steps, [table] has the score from their start to the end of the period. *)
Fixpoint worst_of (table : list (option iv)) (numbers : list nat) : option iv :=
  if numbers is k :: rest then do X <- nth k table None; if rest is [] then Some X else option_map (hull X) (worst_of table rest) else None.

Definition with_score (table : list (option iv)) (k : nat) :=
  let score := do s <- nth_error (stops Rt) k;
    do rest <- if ends_turn s then Some (final_score s) else worst_of table (map snd (station_exits s)); do own <- own_score s; Some (own + rest)%iv in
  changed k (fun _ => score) table.

(** Adds the steps that follow step [k] in its period, and then [k], to the front of a list. It is a guess. *)
Fixpoint followers (fuel : nat) (found : list bool * list nat) (k : nat) :=
  if fuel is S fuel then if nth k (fst found) true then found else
    let next := if nth_error (stops Rt) k is Some s then if ends_turn s then [] else map snd (station_exits s) else [] in
    let (seen, order) := fold_left (followers fuel) next (changed k (fun _ => true) (fst found), snd found) in (seen, k :: order)
  else found.

Definition scores_from (starts : list nat) (level : expr) :=
  let order := snd (fold_left (followers (length (stops Rt))) starts (map (fun _ => false) (stops Rt), [])) in
  let Limit := (ipolarity upper * if objective pr is Some (Mean _) then iworth level * turn_range times else iworth level)%iv in
  if worst_of (fold_left with_score (rev' order) (map (fun _ => None) (stops Rt))) starts is Some X then is_le X Limit else false.
End Checks.

(** The objective is on this side of [level] in each period that begins with one of the steps [starts]. *)
Definition scores_within pr times Rt starts upper level := in_phase Rt && existsb (fun E => scores_from pr times Rt upper E starts level) efforts.
Definition first_starts (Rt : route) := map snd (exits_of (route_entry Rt) []).
Definition later_starts (Rt : route) := filter (fun k => if nth_error (stops Rt) k is Some s then is_recurrent s &&
  is_turn_start (turn (begins s)) (begins s) else false)
  (seq 0 (length (stops Rt))).

Lemma worst_of_spec table k numbers : forall X, worst_of table numbers = Some X -> In k numbers -> exists Y, nth k table None = Some Y /\ forall x, has Y x ->
  has X x.
Proof.
  induction numbers as [|j rest IH]; [easy|]. cbn [worst_of]. intros X H I. destruct (nth j table None) as [Y|] eqn:N; [|easy].
  destruct rest as [|i rest]; [destruct I as [<-|[]]; exists X; now rewrite N|]. destruct (worst_of table _) as [Z|]; [|easy]. injection H as <-.
  destruct I as [<-|(Y' & ? & ?)%(IH _ eq_refl)]; eauto using has_hull_l, has_hull_r.
Qed.

Lemma nth_changed {A} (x d : A) l : forall k j, nth j (changed k (fun _ => x) l) d = nth j l d \/ j = k /\ nth j (changed k (fun _ => x) l) d = x.
Proof. induction l as [|y l IH]; intros [|k] [|j]; simpl; auto. destruct (IH k j) as [|[]]; auto. Qed.

(** Bounds on equal parts of an interval bound the integral. *)
Lemma integral_by_parts (f : R -> R) a h count (Top : nat -> iv) : 0 < h -> (forall k, (k < count)%nat -> ex_RInt f (a + INR k * h) (a + INR (S k) * h) /\
    exists u, has (Top k) u /\ forall t, a + INR k * h < t < a + INR (S k) * h -> f t <= u) ->
  exists I, is_RInt f a (a + INR count * h) I /\ tops (isum count Top) (I / h).
Proof.
  intros H. induction count as [|k IH]; intros Parts.
  - exists 0. rewrite Rmult_0_l, Rplus_0_r. split; [apply (is_RInt_point (V := R_NormedModule))|]. exists 0. split; [apply has_0|lra].
  - destruct IH as (I & HI & Sum), (Parts k) as ([J HJ] & u & U & Below); auto. exists (I + J). split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HJ)|].
    rewrite Rdiv_plus_distr. apply tops_add; [easy|]. exists u. split; [easy|]. apply Rle_div_l; [easy|]. rewrite S_INR in *.
    replace (u * h) with ((a + (INR k + 1) * h - (a + INR k * h)) * u) by ring.
    apply (is_RInt_le f (fun _ => u) _ _ _ _) with (2 := HJ); [lra|apply (is_RInt_const _ _ u)|easy].
Qed.

Section Scores.
Variables (pr : problem) (span : tempo) (times : timetable) (Rt : route) (upper : bool) (V : world) (y : R -> vec).
Hypotheses (checked : is_checked_route pr span times Rt) (allowed : is_allowed pr V) (phase : in_phase Rt = true).
Notation n := (states pr).
Notation width := (n + length (unknowns pr))%nat.
Notation M := (machine_of pr span).
Notation T := (turn_time M).
Notation p := (unknown_values V).
Notation visits := (visits pr span Rt V y).
Notation time_of := (time_of pr span).
Notation met t := (seen M V t (landed M V t (y t)) (noise_at V t)).
Let table := route_table _ _ _ _ checked.

Definition integrates e a b X := (forall t, a <= t < b -> defined (met t) e) /\ exists I, is_RInt (fun t => polarity upper * value (met t) e) a b I /\ tops X I.

Lemma integrates_nothing e a : integrates e a a i0.
Proof. split; [intros; lra|]. exists 0. split; [apply (is_RInt_point (V := R_NormedModule))|]. exists 0. split; [apply has_0|lra]. Qed.

Lemma integral_top_spec E e (s : stop) o X : visits s o -> integral_top pr upper E (term_of e) s = Some X ->
  integrates e (time_of o (begins s)) (time_of o (finishes_at s)) X.
Proof.
  intros Visit. pose proof (fun t => visit_flow _ _ _ _ checked V allowed y s o t Visit) as Stays.
  destruct Visit as [I Offset Travels _ _], (Offset phase) as (l & -> & _).
  destruct (advance_spec _ _ _ table (l * route_periods Rt) _ _ _ _ (route_placed _ _ _ _ checked s I)) as (A0 & Lasts & _ & clock & Clock & Kind).
  unfold integral_top. change (instant _ _ ?K) with (time_of (INR K)) in *. set (a := time_of _ (begins s)) in *. set (b := time_of _ (finishes_at s)) in *.
  cbv zeta in *.
  destruct (hop (site s)); [rewrite (proj1 Kind); intros [= <-]; apply integrates_nothing|]. destruct Kind as (Long & _ & Quiet & _).
  destruct (is_tame_in _ _ _ _) eqn:Defined; [|easy]. destruct (forallb _ _) eqn:Numbers; [|easy]. rewrite forallb_forall in Numbers.
  intros H. apply (f_equal (fun o => if o is Some Y then Y else X)) in H as <-.
  set (here t noise := plain_spot pr (share_at a b t) (t - (a - clock)) (inputs_held (site s)) (piece M V a y t) p noise).
  assert (Inside : forall t noise Shares, a <= t <= b -> is_noise pr noise -> has Shares (share_at a b t) ->
    in_region (section_region pr (Build_occasion Shares (clock_start (site s)) (duration (site s))) false (step_shape s) []) (here t noise)).
  { intros t noise Shares Ht ? ?. apply section_region_spec; try easy; [apply allowed| |now apply share_at_bounds|cbn [slack_float]; rewrite exact_0;
      now apply Stays].
    split; [easy|]. exists clock, (b - a). do 2 (split; [easy|]). unfold share_at. field. lra. }
  assert (Valid : forall t noise, a <= t <= b -> is_noise pr noise -> valid (spot_values (here t noise)) (term_of e)).
  { intros t noise Ht Noise. pose proof (Inside t noise _ Ht Noise (has_whole_share _ (share_at_bounds a b t Ht))) as In.
    exact (proj1 (is_tame_in_spec _ _ _ _ _ Defined (plain_spot_reads _ _ _ _ _ _ _) In) 0%nat (le_n _)). }
  assert (Met : forall t, a <= t < b -> met t = spot_values (here t (noise_at V t))) by (intros t Ht;
    now rewrite (seen_quiet _ _ _ _ _ _ _ Quiet), <- (piece_landed _ _ _ _ _ _ _ _ Quiet)).
  split; [intros t Ht; rewrite Met by easy; apply valid_defined, Valid, allowed; lra|].
  set (count := Pos.to_nat (parts E)). assert (0 < INR count) by apply lt_0_INR, Pos2Nat.is_pos. set (h := (b - a) / INR count).
  assert (0 < h /\ b = a + INR count * h) as [H0 B] by (unfold h; split; [apply Rdiv_lt_0_compat|field]; lra).
  edestruct (integral_by_parts (fun t => polarity upper * value (met t) e) a h count) as (J & HJ & u & U & Le); [easy| |].
  2: { rewrite <- B in HJ. exists J. split; [easy|]. exists (u * h). split; [apply has_mul; [exact U|unfold h; enclose]|now apply Rle_div_l]. }
  intros k Hk. pose proof (le_INR _ _ Hk). pose proof (pos_INR k). rewrite S_INR in *. assert (a <= a + INR k * h /\ a + (INR k + 1) * h <= b) by nra. split.
  - apply (ex_RInt_scal (fun t => value (met t) e)), (ex_RInt_ext (fun t => evaluated (spot_values (here t (noise_at V t))) (term_of e))).
    + rewrite Rmin_left, Rmax_right by lra. intros t Ht. rewrite Met by lra. apply evaluated_value.
    + apply (valid_integrable pr); [apply allowed|lra| |intros; apply Valid; easy || lra]. intros i Hi. apply (cont_on_sub a b); [|lra..].
      now apply (proj1 (soft_flows M V _ _ _ _ y Quiet) (Travels b)).
  - eexists. split; [apply has_point|]. unfold float_at. rewrite nth_tab by easy.
    pose proof (Numbers _ (in_map _ (seq 0 count) k ltac:(apply in_seq; lia))) as Number.
    intros t Ht. rewrite Met, <- evaluated_value by lra.
    refine (upper_bound_spec _ _ _ _ _ _ _ _ (plain_spot_reads _ _ _ _ _ _ _) (Inside t _ _ _ _ _) _ Number (in_all_over _) (signed_term_spec _ _ _));
      [lra|apply allowed|].
    apply (has_between _ (INR k / INR count) (INR (S k) / INR count)); [apply has_hull_l; enclose|apply has_hull_r; enclose|]. rewrite S_INR.
    replace (share_at a b t) with ((t - a) / h / INR count) by (unfold share_at, h; field; lra).
    split; (apply Rmult_le_compat_r; [now apply Rlt_le, Rinv_0_lt_compat|]); [apply Rle_div_r|apply Rle_div_l]; lra.
Qed.

(** [X] bounds the integral from [a] to [b], or the distance at [b]. *)
Definition scored a b X :=
  match objective pr with Some (Mean e) => integrates e a b X | Some (Reach goals) => tops X (polarity upper * distance_to goals (y b)) | None => True end.

Lemma scored_after E (s : stop) o own c X : visits s o -> own_score pr upper E s = Some own -> scored (time_of o (finishes_at s)) c X ->
  scored (time_of o (begins s)) c (own + X).
Proof.
  unfold own_score, scored. intros Visit. destruct (objective pr) as [[e|goals]|]; [| |easy].
  - intros (D & I & HI & ?)%(integral_top_spec _ _ _ _ _ Visit) (D' & J & HJ & ?).
    split; [intros t Ht; destruct (Rlt_dec t (time_of o (finishes_at s))); [apply D|apply D']; lra|].
    exists (I + J). split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HJ)|now apply tops_add].
  - intros [= <-] (u & ? & ?). exists (0 + u). split; [enclose|lra].
Qed.

Lemma scored_wider a b X Y : scored a b X -> (forall x, has X x -> has Y x) -> scored a b Y.
Proof. unfold scored, integrates, tops. destruct (objective pr) as [[]|]; [intros (? & ? & ? & ? & ? & ?)|intros (? & ? & ?)|]; eauto 8. Qed.

Lemma final_score_spec (s : stop) o : visits s o -> made (finishes_at s) = 0%nat -> let b := time_of o (finishes_at s) in scored b b (final_score pr upper s).
Proof.
  intros Visit Made b. unfold scored, final_score. destruct (objective pr) as [[e|goals]|]; [apply integrates_nothing| |easy].
  pose proof (visit_ends _ _ _ _ checked V allowed y s o Visit Made) as Section. fold b in Section. rewrite <- exact_0 in Section at 1.
  apply (frozen_section _ true _ _ 0), (section_box_spec pr 0 _ _ false) in Section; [|lra]. eexists. split; [|now right].
  apply has_mul, has_sqrt; [apply has_polarity|].
  induction goals as [|g l IH]; [apply has_0|]. apply has_add, IH. apply has_sqr, has_sub, has_worth. set (X := section_box _ _ _) in *.
  destruct (Nat.lt_ge_cases (fst g) (length X)); [auto|]. unfold iv_at. rewrite nth_overflow by easy. apply has_anything.
Qed.

Definition is_true_table (scores : list (option iv)) := forall k (s : stop) X o, nth k scores None = Some X -> nth_error (stops Rt) k = Some s -> visits s o ->
  scored (time_of o (begins s)) ((o + INR (turn (begins s)) + 1) * T) X.

Lemma with_score_spec E scores k : is_true_table scores -> is_true_table (with_score pr Rt upper E scores k).
Proof.
  intros Truth j s X o. unfold with_score. edestruct @nth_changed as [-> |[-> Eq]]; [apply Truth|]. rewrite Eq. clear Eq. intros H N Visit. rewrite N in H.
  destruct (if ends_turn s then _ else _) as [rest|] eqn:Rest; [|easy]. destruct (own_score _ _ _ _) eqn:Own; [|easy]. injection H as <-.
  apply (scored_after _ _ _ _ _ _ Visit Own).
  destruct (placed_within _ _ _ table s (route_placed _ _ _ _ checked s (visit_listed _ _ _ _ _ _ _ Visit))) as (_ & _ & Turn & _). unfold ends_turn in Rest.
  destruct (is_turn_start _ _) eqn:Ends.
  - injection Rest as <-. apply (turn_start_facts _ _ _ table) in Ends as (At & Made & _).
    replace (_ * T) with (time_of o (finishes_at s)) by (unfold Visits.time_of; rewrite At, S_INR; ring). now apply final_score_spec.
  - destruct (visit_onward _ _ _ _ checked V allowed y s o Visit) as (next & o' & (Next & (e & Exit & N') & At & _ & [_ Same]%(fun f => f phase)) & _).
    { intros Last. unfold station_exits in Rest. now rewrite Last in Rest. }
    destruct Turn as [| <-], (worst_of_spec _ _ _ _ Rest (in_map snd _ _ Exit)) as (Y & Known & Wider); [easy|]. rewrite <- At, <- Same. eapply scored_wider; eauto.
Qed.

(** The period [J] begins with one of the steps [starts]. *)
Theorem scores_within_spec starts level k (s : stop) o J : scores_within pr times Rt starts upper level = true -> In k starts ->
  nth_error (stops Rt) k = Some s -> visits s o ->
  time_of o (begins s) = INR J * T -> o + INR (turn (begins s)) = INR J -> path_scores pr span V y (INR J * T) (INR (S J) * T) upper (worth level).
Proof.
  intros [_ (E & _ & Test)%existsb_exists]%andb_prop I N Visit At Turn. unfold scores_from in Test. cbv zeta in Test.
  set (scores := fold_left _ (rev' _) _) in Test.
  assert (Truth : is_true_table scores).
  { unfold scores. rewrite <- fold_left_rev_right. induction (rev _); [|now apply with_score_spec]. intros j ? ? ?. cbn [fold_right].
    change None with ((fun _ => @None iv) s) at 2. now rewrite map_nth. }
  destruct (worst_of _ _) as [X|] eqn:Worst; [|easy]. destruct (worst_of_spec _ _ _ _ Worst I) as (Y & Known & Wider).
  pose proof (scored_wider _ _ _ _ (Truth _ _ _ _ Known N Visit) Wider) as Scored. rewrite At, Turn, <- S_INR in Scored. clear - Scored Test table.
  unfold scored, path_scores in *.
  pose proof (turn_enclosed _ _ _ table). pose proof (has_polarity upper). destruct (objective pr) as [[e|goals]|]; [| |easy].
  - destruct Scored as (D & I & HI & u & U & Le). learn Test. split; [easy|]. exists (polarity upper * I).
    split; [|rewrite S_INR; destruct upper; cbn [on_side polarity] in *; lra].
    eapply is_RInt_ext, (is_RInt_scal _ _ _ (polarity upper) _ HI). intros t _. change (scal ?a ?b) with (a * b). destruct upper; cbn [polarity]; lra.
  - destruct Scored as (u & U & Le). learn Test. destruct upper; cbn [on_side polarity] in *; lra.
Qed.
End Scores.
