(** The mean of an expression along a run of steps, and the distance to a goal. *)

From Tubecert Require Export Bounds.

(** The bulges whose derivative is about [P] less its mean over time. It is a guess. *)
Definition primitive_bulges (P : tree) : list tree :=
  tab 14 (fun k => let c := (0.5 / float_of_nat (k + 2))%float in
    body (mminus (scaled finest c (plainly (at_spine (k + 1) P))) (scaled finest c (plainly (at_spine (k + 3) P))))).

Section Checks.
Variable pr : problem.
Notation n := (states pr).

(** The term, or its opposite, is at most this number plus the derivative of these bulges. *)
Definition mean_cap Sight (t : tm) (upper : bool) : option (f64 * list tree) :=
  if band_of pr Sight t upper is Some B then
    let Top := mplus (middle_part B) (above_root [] (first_square B)) in let l := primitive_bulges (body Top) in let Rest := mminus Top (bulge_model snd l) in
    let top := high (tight_top Rest) in require is_number (low (range_of Rest)) && is_number top; Some (top, l)
  else do Y <- inspect true (box_within pr Sight []) t; let top := high (ipolarity upper * Y) in require is_number top; Some (top, []).

Definition shot_integral e s : option iv :=
  if is_flow (spot s) then do (a, _) <- mean_cap (view s) (term_of e) false; do (b, _) <- mean_cap (view s) (term_of e) true; Some (duration (spot s) * hull (- point a) (point b))%iv
  else Some i0.

Fixpoint integral_until e (count : nat) (c : cursor) (shots : list shot) : option iv :=
  if is_turn_start count c then Some i0 else
  if shots is s :: shots then do X <- shot_integral e s; do Y <- integral_until e count (arrives_at s) shots; Some (X + Y)%iv else None.

Definition distance_range (goals : list (nat * expr)) (X : list iv) := isqrt (fold_right (fun g sum => isqr (iv_at X (fst g) - iworth (snd g)) + sum)%iv i0 goals).

(** The objective is in [r] over the first [count] periods of the steps. *)
Definition achieves span tt (r : range) (count : nat) (shots : list shot) :=
  match objective pr with
  | None => true
  | Some (Mean e) => is_known pr span e && if integral_until e count (turn_start 0) shots is Some X then is_inside r (X / (inat count * turn_range tt)) else false
  | Some (Reach goals) => forallb (fun g => fst g <? n)%nat goals &&
      all_below count (fun j => existsb (fun s => is_turn_start (S j) (arrives_at s) && is_inside r (distance_range goals (last_box s))) shots)
  end.
End Checks.

Section Objective.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation T := (turn_time M).
Notation instant := (instant M (the_edges E)).

Lemma mean_cap_spec x s Sight clock z w t upper top l : -1 <= s <= 1 -> cube x -> is_seen E (with_time s x) Sight clock z w -> mean_cap pr Sight t upper = Some (top, l) ->
  let v := scene_at M V clock (sight_inputs Sight) z w in (valid v t /\ tame v t) /\ polarity upper * evaluated v t <= exact top + bulge_sum cheb_rate l x s.
Proof.
  intros Hs Hx Seen. unfold mean_cap. destruct (band_of _ _ _ _) as [B|] eqn:Band.
  - apply (band_of_spec _ _ _ _ _ _ _ _ _ Seen) in Band as (Good & c & q & C & Q & _ & Q0 & Le). destruct (above_root_spec [] _ _ _ Q Q0) as (a & A & ?).
    cbv zeta. generalize (primitive_bulges (body (mplus (middle_part B) (above_root [] (first_square B))))). intros l'. pose proof (proj2 (encloses_bulges l' x s Hs Hx)) as Bulges.
    set (Rest := mminus _ _). assert (R : encloses (with_time s x) Rest (c + a - bulge_sum cheb_rate l' x s)) by (unfold Rest; enclose). clearbody Rest.
    destruct (_ && _) eqn:Ok; [|easy]. apply andb_prop in Ok as [Low High]. pose proof (below_high _ _ High (has_tight_top _ _ _ Low R)) as Top.
    revert Top. generalize (high (tight_top Rest)). intros top' Top [= <- <-]. split; [easy|lra].
  - destruct (inspect _ _ _) as [Y|] eqn:I; [|easy]. apply (inspect_spec _ _ _ _ (box_within_spec _ _ _ _ _ _ [] Seen ltac:(easy))) in I as (? & Value & ?).
    cbv zeta. destruct (is_number _) eqn:High; [|easy]. intros [= <- <-]. split; [auto|]. unfold bulge_sum. cbn [length rsum]. rewrite Rplus_0_r. apply below_high; [easy|enclose].
Qed.

Definition integrates e (y : R -> vec) a b X := let v t := seen M V t (landed M V t (y t)) (noise_at V t) in
  (forall t, a <= t < b -> defined (v t) e) /\ exists I, is_RInt (fun t => value (v t) e) a b I /\ has X I.

Lemma integrates_now e y a : integrates e y a a i0.
Proof. split; [intros; lra|]. exists 0. split; [apply (is_RInt_point (V := R_NormedModule))|apply has_0]. Qed.

Lemma shot_integral_spec e K y s X : is_proper E -> located M (the_edges E) K (spot s) (leaves_at s) (arrives_at s) -> travels M V (instant K (leaves_at s)) y -> caught E K y s ->
  shot_integral pr e s = Some X -> integrates e y (instant K (leaves_at s)) (instant K (arrives_at s)) X.
Proof.
  intros [_ Allowed] (A0 & Hh & _ & start & _ & Kind) Hy (_ & x & Hx & Caught). unfold shot_integral, is_flow, amid in *.
  set (a := instant K (leaves_at s)) in *. set (b := instant K (arrives_at s)) in *. destruct (hop (spot s)); [rewrite (proj1 Kind); intros [= <-]; apply integrates_now|].
  destruct Kind as (Long & Made & Quiet & Jumped). rewrite Made in Caught. set (v t := seen M V t (landed M V t (y t)) (noise_at V t)).
  assert (Cap : forall upper top l t, mean_cap pr (view s) (term_of e) upper = Some (top, l) -> a <= t < b ->
    (valid (v t) (term_of e) /\ tame (v t) (term_of e)) /\ polarity upper * evaluated (v t) (term_of e) <= exact top + bulge_sum cheb_rate l x (progress a b t)).
  { intros upper top l t H Ht. assert (Moment : reached a (made (leaves_at s)) t (made (leaves_at s)) /\ ~ reached b 0 t (made (leaves_at s))) by (split; [destruct Ht as [[|] _]; [now left|now right]|intros [|[]]; lra]).
    destruct (Caught _ _ Moment) as (_ & Inputs & Sees), (flow_moment M V _ _ _ _ _ y _ _ Quiet Jumped Moment) as (_ & _ & Piece). rewrite Piece, (piece_landed _ _ _ _ _ _ _ _ Quiet Ht) in Sees.
    unfold v, seen. rewrite Inputs. apply mean_cap_spec; try easy; [apply progress_bounds; lra|]. split; [easy|]. split; [apply Allowed|now apply sound_noise]. }
  destruct (mean_cap _ _ _ false) as [[low l]|] eqn:Low; [|easy]. destruct (mean_cap _ _ _ true) as [[top l']|] eqn:Top; [|easy]. intros [= <-].
  split; [intros t Ht; now apply valid_defined, (Cap _ _ _ t Top)|]. assert (ex_RInt (fun t => value (v t) e) a b) as [I HI].
  { apply (ex_RInt_ext (fun t => softened (scene_at M V (t - (a - start)) (inputs_held (spot s)) (piece M V a y t) (noise_at V t)) (term_of e))).
    - rewrite Rmin_left, Rmax_right by lra. intros t Ht. rewrite <- (seen_quiet _ _ _ _ _ _ _ Quiet), (piece_landed _ _ _ _ _ _ _ _ Quiet), <- evaluated_value by lra. apply softened_same, (Cap _ _ _ t Top). lra.
    - apply (integrable n (fun _ => True) a b (fun _ _ => True) (fun t z w => softened (scene_at M V (t - (a - start)) (inputs_held (spot s)) z w) (term_of e))); try easy; [lra| |apply (disturbance_piecewise pr), Allowed|].
      + eexists. split; [apply (scene_gentle M V)|easy].
      + intros i Hi. now apply (proj1 (soft_flows M V a b _ _ y Quiet) (Hy b)). }
  exists I. split; [easy|]. assert (Side : forall upper cap l, mean_cap pr (view s) (term_of e) upper = Some (cap, l) -> polarity upper * I <= exact cap * (b - a)).
  { intros upper cap l0 H. set (G t := exact cap * t + (b - a) / 2 * bulge_sum cheb l0 x (progress a b t)).
    assert (D : forall t, is_derive G t (exact cap + bulge_sum cheb_rate l0 x (progress a b t))).
    { intros t. eapply derive_eq; [apply derive_plus; [apply (is_derive_scal (fun t => t)), (is_derive_id t)|apply is_derive_scal, progress_derive, bulge_derive]|]. change one with 1. field. lra. }
    replace (exact cap * (b - a)) with (G b - G a) by (unfold G; rewrite (proj1 (progress_ends a b)), (proj2 (progress_ends a b) Long), (bulge_ends _ _ true), (bulge_ends _ _ false); ring).
    apply (is_RInt_le (fun t => polarity upper * value (v t) e) (fun t => exact cap + bulge_sum cheb_rate l0 x (progress a b t)) a b); [lra|exact (is_RInt_scal _ _ _ _ _ HI)| |].
    - apply (is_RInt_derive G); [intros; apply D|]. intros t _. apply tends_plus; [apply tends_const|]. apply (tends_comp (bulge_sum cheb_rate l0 x)); [apply bulge_rate_continuous|].
      apply (ex_derive_continuous (progress a b)). unfold progress. now auto_derive.
    - intros t Ht. rewrite <- evaluated_value. apply (Cap _ _ _ t H). lra. }
  apply Side in Low, Top. simpl in Low, Top. apply (has_eq _ ((b - a) * (I / (b - a)))); [|field; lra]. apply has_mul; [easy|].
  apply (has_between _ (- exact low) (exact top)); [apply has_hull_l; enclose|apply has_hull_r, has_point|]. split; [apply (Rle_div_r _ I)|apply (Rle_div_l I)]; lra.
Qed.

Lemma integral_until_spec e count K y shots : is_proper E -> forall c c' X, chained (the_timetable E) c shots c' -> travels M V (instant K c) y -> (forall s, In s shots -> caught E K y s) ->
  integral_until pr e count c shots = Some X -> integrates e y (instant K c) (INR (K + count) * T) X.
Proof.
  intros Proper. induction shots as [|s l IH]; intros c c' X Chain Hy Caught; cbn [integral_until];
    (destruct (is_turn_start count c) eqn:Stop; [rewrite (proj1 (turn_start_spec _ _ _ (proj1 Proper) K _ _ Stop)); intros [= <-]; apply integrates_now|]); [easy|].
  destruct Chain as (<- & [to Located%(advance_spec _ _ _ (proj1 Proper) K)] & Chain). destruct (shot_integral _ _ _) eqn:One; [|easy]. destruct (integral_until _ _ _ _ _) eqn:Later; [|easy]. intros [= <-].
  destruct (shot_integral_spec _ _ _ _ _ Proper Located Hy (Caught _ (in_eq _ _)) One) as (D & I & HI & ?).
  destruct (IH _ _ _ Chain (travels_later _ _ _ _ _ Hy (located_order _ _ _ _ _ Located)) (fun s I => Caught s (or_intror I)) Later) as (D' & I' & HI' & ?).
  split; [intros t Ht; destruct (Rlt_dec t (instant K (arrives_at s))); [apply D|apply D']; lra|]. exists (I + I'). split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HI')|now apply has_add].
Qed.

(** [z] is a solution that the path [y] stands for. *)
Theorem achieves_spec r count K y z shots c' : is_proper E -> is_faithful pr (the_span E) (the_timetable E) -> achieves pr (the_span E) (the_timetable E) r count shots = true ->
  chained (the_timetable E) (turn_start 0) shots c' -> travels M V (INR K * T) y -> (forall s, In s shots -> caught E K y s) ->
  all_covered pr (the_span E) (INR K * T) (INR (K + count) * T) -> (forall t, INR K * T <= t <= INR (K + count) * T -> veq n (y t) (z t)) ->
  match objective pr with
  | None => True
  | Some (Mean e) => has_mean pr (unknown_values V) (noise_at V) (kick_at V) e z (INR K * T) (INR (K + count) * T) r
  | Some (Reach goals) => forall j, (j < count)%nat -> inside r (distance_to goals (z (INR (K + S j) * T)))
  end.
Proof.
  intros Proper Faithful H Chain Hy Caught Covers Same. pose proof (proj1 Proper) as Table. pose proof (turn_positive _ _ _ Table) as HT. pose proof (turn_enclosed _ _ _ Table).
  unfold achieves in H. destruct (objective pr) as [[e|goals]|]; [apply andb_prop in H as [Known H]..|easy].
  - destruct (integral_until _ _ _ _ _) as [X|] eqn:I; [|easy]. assert (First := instant_start _ _ _ Table K 0). rewrite Nat.add_0_r in First.
    apply (integral_until_spec _ _ K y _ Proper _ _ _ Chain) in I as (D & I & HI & In); rewrite ?First in *; try easy. pose proof (pos_INR count).
    apply (mean_known _ _ _ _ Faithful e y); try easy; [rewrite plus_INR; nra|intros; apply Same; lra|]. split; [easy|]. exists I. split; [easy|].
    apply (inside_spec _ _ _ H). enclose_as. f_equal. rewrite plus_INR. ring.
  - intros j Hj. apply (all_below_spec _ _ j), existsb_exists in H as (s & [Box _]%Caught & [Stop Inside]%andb_prop); [|easy]. unfold state_at in Box.
    destruct (turn_start_spec _ _ _ Table K _ _ Stop) as [At Made]. rewrite At, Made in Box. apply (inside_spec _ _ _ Inside), has_sqrt. clear Inside.
    induction goals as [|g l IH]; [apply has_0|]. apply andb_prop in Known as [Hi%Nat.ltb_lt Known]. apply has_add; [|now apply IH]. apply has_sqr, has_sub, has_worth.
    rewrite <- Same; [now apply Box| |easy]. split; apply Rmult_le_compat_r, le_INR; lra || lia.
Qed.
End Objective.
