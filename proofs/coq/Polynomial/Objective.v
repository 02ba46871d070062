(** The mean of an expression along a run of steps, and the distance to a goal. *)

From Tubecert Require Export PathFindings Bounds.

(** The bulges whose derivative is about [P] less its mean over time. It is a guess. *)
Definition primitive_bulges (P : tree) : list tree :=
  tab 14 (fun k => let c := (0.5 / float_of_nat (k + 2))%float in
    body (mminus (scaled finest c (plainly (at_spine (k + 1) P))) (scaled finest c (plainly (at_spine (k + 3) P))))).

Section Checks.
Variable pr : problem.
Notation n := (states pr).

(** The term, or its opposite, is at most this number plus the derivative of these bulges. *)
Definition mean_cap Sight F (t : tm) (upper : bool) : option (f64 * list tree) :=
  if band_of pr Sight t upper is Some B then
    let Top := mplus (middle_part B) (above_root [] (first_square B)) in let l := primitive_bulges (body Top) in let Rest := mminus Top (bulge_model snd l) in
    let quick := range_of Rest in let top := high (top_within ((high quick - low quick) * 0x1p-15 + slack Rest * 0x1p-6) Rest) in
    require is_number top; Some (top, l)
  else let box := variable_box pr Sight (tight_box pr Sight F) in do Y <- inspect true box t;
    do top <- box_top (sight_inputs Sight) box t upper (0x1p-13 * (high Y - low Y) + 0x1p-50 * high (iabs Y) + 0x1p-900); Some (top, []).

Definition shot_integral e s F : option iv :=
  if is_flow (spot s) then do (a, _) <- mean_cap (view s) F (term_of e) false; do (b, _) <- mean_cap (view s) F (term_of e) true;
    Some (duration (spot s) * hull (- point a) (point b))%iv
  else Some i0.

Fixpoint integral_until e (count : nat) (c : cursor) (l : list (shot * list fence)) : option iv :=
  if is_turn_start count c then Some i0 else
  if l is (s, F) :: l then do X <- shot_integral e s F; do Y <- integral_until e count (arrives_at s) l; Some (X + Y)%iv else None.

Definition distance_range (goals : list (nat * expr)) (X : list iv) := isqrt (fold_right (fun g sum => isqr (iv_at X (fst g) - iworth (snd g)) + sum)%iv i0 goals).

(** Over the first [count] periods of the steps: the range of the mean, or for each period that of the distance at its end. *)
Definition score_ranges times (count : nat) (l : list (shot * list fence)) : list iv :=
  match objective pr with
  | None => []
  | Some (Mean e) => [if integral_until e count (turn_start 0) l is Some X then X / (inat count * turn_range times) else anything]%iv
  | Some (Reach goals) => tab count (fun j => if find (fun sF => is_turn_start (S j) (arrives_at (fst sF))) l is Some (s, _)
      then if forallb (fun g => fst g <? n)%nat goals then distance_range goals (last_box s) else anything else anything)
  end.

Definition are_on_side (l : list iv) (upper : bool) (level : expr) := forallb (fun X => is_on_side upper X (iworth level)) l.
End Checks.

Section Objective.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation T := (turn_time M).
Notation instant := (instant M (the_edges E)).

Lemma mean_cap_spec x s Sight F clock z w t upper top l : -1 <= s <= 1 -> cube x -> is_seen E (with_time s x) Sight clock z w -> behind pr F z ->
  mean_cap pr Sight F t upper = Some (top, l) ->
  let v := scene_at M V clock (sight_inputs Sight) z w in (valid v t /\ tame v t) /\ polarity upper * evaluated v t <= exact top + bulge_sum cheb_rate l x s.
Proof.
  intros Hs Hx Seen Behind. unfold mean_cap. destruct (band_of _ _ _ _) as [B|] eqn:Band.
  - apply (band_of_spec _ _ _ _ _ _ _ _ _ Seen) in Band as (Good & c & q & C & Q & _ & Q0 & Le). destruct (above_root_spec [] _ _ _ Q Q0) as (a & A & ?).
    cbv zeta. generalize (primitive_bulges (body (mplus (middle_part B) (above_root [] (first_square B))))). intros l'.
    pose proof (proj2 (encloses_bulges l' x s Hs Hx)) as Bulges.
    set (Rest := mminus _ _). assert (R : encloses (with_time s x) Rest (c + a - bulge_sum cheb_rate l' x s)) by (unfold Rest; enclose). clearbody Rest.
    set (Y := top_within _ Rest). assert (Above : tops Y (c + a - bulge_sum cheb_rate l' x s)) by exact (top_within_spec _ _ _ _ R). clearbody Y.
    destruct (is_number _) eqn:High; [|easy]. destruct Above as (b & Top%(below_high _ _ High) & ?). revert Top. generalize (high Y). intros top' Top [= <- <-]. split; [easy|lra].
  - pose proof (tight_variables_spec _ _ _ _ _ _ F Seen Behind) as Box. cbv zeta. destruct (inspect _ _ _) as [Y|] eqn:I; [|easy].
    apply (inspect_spec _ _ _ _ Box) in I as (? & _ & ?).
    destruct (box_top _ _ _ _ _) as [top'|] eqn:Top; [|easy]. intros [= <- <-]. split; [auto|]. unfold bulge_sum. cbn [length rsum]. rewrite Rplus_0_r.
    exact (box_top_spec _ _ _ _ _ Box (fun _ => eq_refl) _ _ Top).
Qed.

Definition integrates e (y : R -> vec) a b X := let v t := seen M V t (landed M V t (y t)) (noise_at V t) in
  (forall t, a <= t < b -> defined (v t) e) /\ exists I, is_RInt (fun t => value (v t) e) a b I /\ has X I.

Lemma integrates_now e y a : integrates e y a a i0.
Proof. split; [intros; lra|]. exists 0. split; [apply (is_RInt_point (V := R_NormedModule))|apply has_0]. Qed.

Lemma shot_integral_spec e K y s F X : is_proper E -> located M (the_edges E) K (spot s) (leaves_at s) (arrives_at s) ->
  travels M V (instant K (leaves_at s)) y -> guarded_by E K y (s, F) ->
  shot_integral pr e s F = Some X -> integrates e y (instant K (leaves_at s)) (instant K (arrives_at s)) X.
Proof.
  intros [_ Allowed] (A0 & Hh & _ & start & _ & Kind) Hy [(_ & x & Hx & Caught) Behind]. cbn [fst snd] in *. unfold shot_integral, is_flow, amid in *.
  set (a := instant K (leaves_at s)) in *. set (b := instant K (arrives_at s)) in *.
  destruct (hop (spot s)); [rewrite (proj1 Kind); intros [= <-]; apply integrates_now|].
  destruct Kind as (Long & Made & Quiet & Jumped). rewrite Made in Caught, Behind. set (v t := seen M V t (landed M V t (y t)) (noise_at V t)).
  assert (Cap : forall upper top l t, mean_cap pr (view s) F (term_of e) upper = Some (top, l) -> a <= t < b ->
    (valid (v t) (term_of e) /\ tame (v t) (term_of e)) /\ polarity upper * evaluated (v t) (term_of e) <= exact top + bulge_sum cheb_rate l x (progress a b t)).
  { intros upper top l t H Ht. assert (Moment : reached a (made (leaves_at s)) t (made (leaves_at s)) /\ ~ reached b 0 t (made (leaves_at s))) by (split;
      [destruct Ht as [[|] _]; [now left|now right]|intros [|[]]; lra]).
    destruct (Caught _ _ Moment) as (_ & Inputs & Sees), (flow_moment M V _ _ _ _ _ y _ _ Quiet Jumped Moment) as (_ & _ & Piece).
    specialize (Behind _ _ Moment). rewrite Piece, (piece_landed _ _ _ _ _ _ _ _ Quiet Ht) in Sees, Behind.
    unfold v, seen. rewrite Inputs. apply mean_cap_spec with (F := F); try easy; [apply progress_bounds; lra|]. split; [easy|].
    split; [apply Allowed|now apply sound_noise]. }
  destruct (mean_cap _ _ _ _ false) as [[low l]|] eqn:Low; [|easy]. destruct (mean_cap _ _ _ _ true) as [[top l']|] eqn:Top; [|easy]. intros [= <-].
  split; [intros t Ht; now apply valid_defined, (Cap _ _ _ t Top)|]. assert (ex_RInt (fun t => value (v t) e) a b) as [I HI].
  { apply (ex_RInt_ext (fun t => softened (scene_at M V (t - (a - start)) (inputs_held (spot s)) (piece M V a y t) (noise_at V t)) (term_of e))).
    - rewrite Rmin_left, Rmax_right by lra. intros t Ht.
      rewrite <- (seen_quiet _ _ _ _ _ _ _ Quiet), (piece_landed _ _ _ _ _ _ _ _ Quiet), <- evaluated_value by lra. apply softened_same, (Cap _ _ _ t Top). lra.
    - apply (integrable n (fun _ => True) a b (fun _ _ => True) (fun t z w => softened (scene_at M V (t - (a - start)) (inputs_held (spot s)) z w) (term_of e))); try easy; [lra| |apply (disturbance_piecewise pr), Allowed|].
      + eexists. split; [apply (scene_gentle M V)|easy].
      + intros i Hi. now apply (proj1 (soft_flows M V a b _ _ y Quiet) (Hy b)). }
  exists I. split; [easy|]. assert (Side : forall upper cap l, mean_cap pr (view s) F (term_of e) upper = Some (cap, l) ->
    polarity upper * I <= exact cap * (b - a)).
  { intros upper cap l0 H. set (G t := exact cap * t + (b - a) / 2 * bulge_sum cheb l0 x (progress a b t)).
    assert (D : forall t, is_derive G t (exact cap + bulge_sum cheb_rate l0 x (progress a b t))).
    { intros t. eapply derive_eq; [apply derive_plus;
        [apply (is_derive_scal (fun t => t)), (is_derive_id t)|apply is_derive_scal, progress_derive, bulge_derive]|]. change one with 1. field. lra. }
    replace (exact cap * (b - a)) with (G b - G a) by (unfold G;
      rewrite (proj1 (progress_ends a b)), (proj2 (progress_ends a b) Long), (bulge_ends _ _ true), (bulge_ends _ _ false); ring).
    apply (is_RInt_le (fun t => polarity upper * value (v t) e) (fun t => exact cap + bulge_sum cheb_rate l0 x (progress a b t)) a b);
      [lra|exact (is_RInt_scal _ _ _ _ _ HI)| |].
    - apply (is_RInt_derive G); [intros; apply D|]. intros t _. apply tends_plus; [apply tends_const|].
      apply (tends_comp (bulge_sum cheb_rate l0 x)); [apply bulge_rate_continuous|].
      apply (ex_derive_continuous (progress a b)). unfold progress. now auto_derive.
    - intros t Ht. rewrite <- evaluated_value. apply (Cap _ _ _ t H). lra. }
  apply Side in Low, Top. simpl in Low, Top. apply (has_eq _ ((b - a) * (I / (b - a)))); [|field; lra]. apply has_mul; [easy|].
  apply (has_between _ (- exact low) (exact top)); [apply has_hull_l; enclose|apply has_hull_r, has_point|].
  split; [apply (Rle_div_r _ I)|apply (Rle_div_l I)]; lra.
Qed.

Lemma integral_until_spec e count K y shots : is_proper E -> forall c c' X, chained (the_timetable E) c (map fst shots) c' -> travels M V (instant K c) y ->
  (forall sF, In sF shots -> guarded_by E K y sF) ->
  integral_until pr e count c shots = Some X -> integrates e y (instant K c) (INR (K + count) * T) X.
Proof.
  intros Proper. induction shots as [|[s F] l IH]; intros c c' X Chain Hy Caught; cbn [integral_until];
    (destruct (is_turn_start count c) eqn:Stop; [rewrite (proj1 (turn_start_spec _ _ _ (proj1 Proper) K _ _ Stop)); intros [= <-]; apply integrates_now|]); [easy|].
  destruct Chain as (<- & [to Located%(advance_spec _ _ _ (proj1 Proper) K)] & Chain). cbn [fst] in *. destruct (shot_integral _ _ _ _) eqn:One; [|easy].
  destruct (integral_until _ _ _ _ _) eqn:Later; [|easy]. intros [= <-].
  destruct (shot_integral_spec _ _ _ _ _ _ Proper Located Hy (Caught _ (in_eq _ _)) One) as (D & I & HI & ?).
  destruct (IH _ _ _ Chain (travels_later _ _ _ _ _ Hy (located_order _ _ _ _ _ Located)) (fun s I => Caught s (or_intror I)) Later) as (D' & I' & HI' & ?).
  split; [intros t Ht; destruct (Rlt_dec t (instant K (arrives_at s))); [apply D|apply D']; lra|]. exists (I + I').
  split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HI')|now apply has_add].
Qed.

Lemma side_of_range upper X level x : is_on_side upper X (iworth level) = true -> has X x -> on_side upper (worth level) x.
Proof. intros H Hx. apply (on_side_spec _ _ _ x (worth level)) in H; [destruct upper; simpl in *; lra|easy|apply has_worth]. Qed.

Lemma nothing_on_side upper level : is_on_side upper anything (iworth level) = false.
Proof.
  apply not_true_is_false. intros H. apply (side_of_range _ _ _ (worth level + polarity upper)) in H; [|apply has_anything]. destruct upper; simpl in H; lra.
Qed.

Theorem score_ranges_spec count K y l c' upper level : is_proper E -> (0 < count)%nat ->
  are_on_side (score_ranges pr (the_timetable E) count l) upper level = true ->
  chained (the_timetable E) (turn_start 0) (map fst l) c' -> travels M V (INR K * T) y -> (forall sF, In sF l -> guarded_by E K y sF) ->
  let scores a b := path_scores pr (the_span E) V y (INR a * T) (INR b * T) upper (worth level) in
  if objective pr is Some (Mean _) then scores K (K + count)%nat else forall j, (j < count)%nat -> scores (K + j)%nat (K + S j)%nat.
Proof.
  intros Proper Count%lt_0_INR H Chain Hy Caught. pose proof (proj1 Proper) as Table. pose proof (turn_positive _ _ _ Table) as HT.
  pose proof (turn_enclosed _ _ _ Table).
  unfold are_on_side, score_ranges, path_scores in *. rewrite forallb_forall in H. destruct (objective pr) as [[e|goals]|]; [..|easy].
  - specialize (H _ (in_eq _ _)). destruct (integral_until _ _ _ _ _) as [X|] eqn:I; [|now rewrite nothing_on_side in H].
    assert (First := instant_start _ _ _ Table K 0). rewrite Nat.add_0_r in First.
    apply (integral_until_spec _ _ K y _ Proper _ _ _ Chain) in I as (D & I & HI & In); rewrite ?First in *; try easy. split; [easy|]. exists I. split; [easy|].
    eapply side_of_range in H; [|enclose]. replace (_ - _) with (INR count * T) by (rewrite plus_INR; ring).
    destruct upper; [apply (Rle_div_l I)|apply (Rle_div_r _ I)]; try exact H; nra.
  - intros j Hj. specialize (H _ (in_map _ _ j (proj2 (in_seq _ _ _) (conj (Nat.le_0_l _) Hj)))). cbv beta in H.
    destruct (find _ l) as [[s F]|] eqn:Found; [destruct (forallb _ goals) eqn:Known|]; try now rewrite nothing_on_side in H.
    apply find_some in Found as [[[Box _] _]%Caught Stop]. unfold state_at in Box. cbn [fst] in *.
    destruct (turn_start_spec _ _ _ Table K _ _ Stop) as [At Made]. rewrite At, Made in Box.
    apply (side_of_range _ _ _ _ H), has_sqrt. clear H. induction goals as [|g goals IH]; [apply has_0|]. apply andb_prop in Known as [Hi%Nat.ltb_lt Known].
    apply has_add; [|now apply IH]. apply has_sqr, has_sub, has_worth. now apply Box.
Qed.
End Objective.
