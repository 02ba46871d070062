(** Walks the steps of a tube, through each segment and each period. *)

From Tubecert Require Export Step.

(** A slot is merged with the next if [merges] says so, and their inputs are the same. *)
Fixpoint segments_of (start : iv) (slots : list (expr * list expr)) (merges : list bool) : list timing :=
  if slots is (duration, u) :: slots then
    let D := iworth duration in let later := segments_of (start + D) slots (tl merges) in
    let alone := {| starts := start; lasts := D; held := u |} :: later in
    if later is g :: rest then
      if hd false merges && same_list u (held g) then {| starts := start; lasts := D + lasts g; held := u |} :: rest else alone
    else alone
  else [].

(** The steps of one segment, each with the fraction at which it ends. *)
Definition segment_steps (step : Type) := list (f64 * step).
Definition period_steps step := list (segment_steps step).

Section Tube.
Variable pr : problem.
Notation T := (period pr).

Definition placed g a L :=
  0 < L /\ has (starts g) a /\ has (lasts g) L /\ forall t, a <= t < a + L -> inputs_at (slots pr) t = held g.

Fixpoint tiles a (segments : list timing) :=
  if segments is g :: rest then exists L, placed g a L /\ tiles (a + L) rest else a = T.

Lemma tiles_order segments : forall a, tiles a segments -> a <= T.
Proof. induction segments; intros t; simpl; [lra|]. intros (L & [? _] & ?%IHsegments). lra. Qed.

Lemma segments_tile l : forall A a merges, has A a -> (forall slot, In slot l -> 0 < worth (fst slot)) ->
  a + total (map (fun slot => worth (fst slot)) l) = T -> (forall t, a <= t -> inputs_at (slots pr) t = inputs_at l (t - a)) ->
  tiles a (segments_of A l merges).
Proof.
  induction l as [|[d u] l IH]; intros A a merges Ha Pos E U; simpl in E; [simpl; lra|]. cbn [segments_of].
  pose proof (Pos _ (or_introl eq_refl)) as P. cbn [fst inputs_at] in P, U.
  assert (Later : tiles (a + worth d) (segments_of (A + iworth d) l (tl merges))).
  { apply IH; [enclose|auto using in_cons|lra|]. intros t Ht. rewrite U by lra. destruct Rlt_dec; [lra|f_equal; ring]. }
  assert (Now : forall t, a <= t < a + worth d -> inputs_at (slots pr) t = u) by (intros; rewrite U by lra; destruct Rlt_dec; [easy|lra]).
  assert (Alone : placed {| starts := A; lasts := iworth d; held := u |} a (worth d)) by (repeat split; try easy; apply has_worth).
  destruct (segments_of _ l _) as [|g rest]; [|destruct (_ && _) eqn:M]; try now exists (worth d).
  apply andb_prop in M as [_ M%same_list_spec]. destruct Later as (L & (L0 & _ & HL & Next) & Rest).
  exists (worth d + L). rewrite <- Rplus_assoc. repeat split; cbn [starts lasts held]; try easy; [lra|enclose|].
  intros t Ht. destruct (Rlt_dec t (a + worth d)); [apply Now|rewrite M; apply Next]; lra.
Qed.

Hypothesis HT : 0 < T.

Lemma placed_timed g a L k : placed g a L -> 0 <= a -> a + L <= T -> timed pr g (INR k * T + a) L.
Proof.
  intros (L0 & Ha & HL & U) A B. pose proof (pos_INR k). split; rewrite ?phase_spec by lra; [nra|easy..|].
  intros t Ht. unfold setting. replace t with (INR k * T + (a + (t - (INR k * T + a)))) at 1 2 by ring. now rewrite phase_spec, U by lra.
Qed.

Context {stop step : Type} (r : rule stop step) (section_of : stop -> section) (job : task).
Hypothesis Hr : sound pr r section_of.
Notation is_stop := (is_stop pr section_of).
Notation at_stop := (at_stop pr section_of).

Fixpoint walk_segment (g : timing) (U : iv) (from : stop) (steps : segment_steps step) : option (leg stop) :=
  if steps is (to, st) :: rest then
    let V := if rest is [] then i1 else point to in
    require is_positive (V - U) && is_le V i1;
    do l <- check_step pr r job {| starts := starts g + U * lasts g; lasts := (V - U) * lasts g; held := held g |} from st;
    if rest is [] then Some l else option_map (join l) (walk_segment g V (finish l) rest)
  else None.

Fixpoint walk_period (segments : list timing) (from : stop) (steps : period_steps step) : option (leg stop) :=
  match segments, steps with
  | [], [] => Some (stay from)
  | g :: segments, first :: steps => do l <- walk_segment g i0 from first; option_map (join l) (walk_period segments (finish l) steps)
  | _, _ => None
  end.

(** [ends_well] tests the stop at the end of each period. *)
Fixpoint walk_tube segments (ends_well : stop -> bool) (from : stop) (steps : list (period_steps step)) : option (leg stop) :=
  if steps is first :: steps then
    do l <- walk_period segments from first; require ends_well (finish l); option_map (join l) (walk_tube segments ends_well (finish l) steps)
  else Some (stay from).

(** The steps serve from [a] to [b] after any whole number of periods, about one centre. *)
Definition is_leg a b from (l : leg stop) := is_stop from -> is_stop (finish l) /\
  exists center, forall p w k, admitted pr p w -> let o := INR k * T in
    travels pr section_of job p w (fun t => center (t - o)) (o + a) (o + b) from l.

Lemma is_leg_stay a x : is_leg a a x (stay x).
Proof. split; [easy|]. exists (fun _ _ => 0). intros. now apply travels_stay. Qed.

Lemma is_leg_join a b c x l l' : is_leg a b x l -> is_leg b c (finish l) l' -> is_leg a c x (join l l').
Proof.
  intros H H' Hx. destruct (H Hx) as ((Hl & c2 & H2)%H' & c1 & H1). split; [easy|].
  exists (fun t => if Rlt_dec t b then c1 t else c2 t). intros p w k A o.
  apply (travels_join _ _ _ _ _ _ _ (o + b)); (eapply travels_center; [now apply H1 || now apply H2|]); intros t Ht; cbv beta; fold o;
    destruct Rlt_dec; easy || lra.
Qed.

Lemma is_leg_later b x l : is_leg 0 b x l -> is_leg T (T + b) x l.
Proof.
  intros H (Hl & c & Hc)%H. split; [easy|]. exists (fun t => c (t - T)). intros p w k A o. specialize (Hc p w (S k) A). cbv zeta in Hc.
  rewrite next_lap, Rplus_0_r, Rplus_assoc in Hc. eapply travels_center; [exact Hc|]. intros. cbv beta. f_equal. unfold o. ring.
Qed.

Lemma step_is_leg g a L from st l : check_step pr r job g from st = Some l -> placed g a L -> 0 <= a -> a + L <= T -> is_leg a (a + L) from l.
Proof.
  intros H P A B Hx. destruct (step_spec _ _ _ Hr _ _ _ _ _ H Hx) as (Hl & c & Hc). split; [easy|].
  exists (fun t => c (scaled_time a L t)). intros p w k Adm o. rewrite <- Rplus_assoc.
  eapply travels_center; [apply Hc; [now apply placed_timed|easy]|]. intros t _. cbv beta. f_equal. unfold scaled_time, o. lra.
Qed.

Lemma walk_segment_spec g a L steps : placed g a L -> 0 <= a -> a + L <= T ->
  forall U u from l, has U u -> 0 <= u -> walk_segment g U from steps = Some l -> is_leg (a + u * L) (a + L) from l.
Proof.
  intros (L0 & Ha & HL & In) A B. induction steps as [|[to st] rest IH]; [easy|]. intros U u from l Hu U0. cbn [walk_segment].
  set (V := if rest is [] then i1 else point to). set (v := if rest is [] then 1 else exact to).
  assert (Hv : has V v) by (unfold V, v; destruct rest; enclose). clearbody V.
  destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [E1 E2]. learn E1. learn E2.
  destruct (check_step _ _ _ _ _ _) as [l1|] eqn:C; [|easy]. apply (step_is_leg _ (a + u * L) ((v - u) * L)) in C; [| |nra..].
  2: { repeat split; cbn [starts lasts held]; [nra|enclose..|]. intros. apply In. nra. }
  replace (_ + (v - u) * L) with (a + v * L) in C by ring. destruct rest as [|next rest].
  - intros [= <-]. unfold v in C. now rewrite Rmult_1_l in C.
  - destruct (walk_segment _ _ _ _) eqn:W; [|easy]. intros [= <-]. apply (is_leg_join _ _ _ _ _ _ C), (IH V); easy || lra.
Qed.

Lemma walk_period_spec segments : forall a from steps l, tiles a segments -> 0 <= a -> walk_period segments from steps = Some l -> is_leg a T from l.
Proof.
  induction segments as [|g rest IH]; intros a from [|first steps] l; try easy; cbn [walk_period].
  - intros -> _ [= <-]. apply is_leg_stay.
  - intros (L & P & Rest) A H. unfold option_map in H. open_options. pose proof (proj1 P).
    apply (walk_segment_spec _ _ _ _ P A (tiles_order _ _ Rest) _ _ _ _ has_0 (Rle_refl 0)) in E. rewrite Rmult_0_l, Rplus_0_r in E.
    eapply (is_leg_join _ _ _ _ _ _ E), IH; eauto. lra.
Qed.

Variables (segments : list timing) (ends_well : stop -> bool).
Hypothesis tiled : tiles 0 segments.

Theorem walk_tube_spec steps : forall from l, walk_tube segments ends_well from steps = Some l -> is_leg 0 (INR (length steps) * T) from l.
Proof.
  induction steps as [|first steps IH]; intros from l H; cbn [walk_tube] in H; unfold option_map in H; open_options.
  - rewrite Rmult_0_l. apply is_leg_stay.
  - cbn [length]. rewrite next_lap, Rplus_comm. eapply is_leg_join, is_leg_later, IH; [eapply walk_period_spec|]; eauto using Rle_refl.
Qed.

Theorem walk_tube_ends p w y steps : admitted pr p w -> forall from l k j, walk_tube segments ends_well from steps = Some l -> is_stop from ->
  (j < length steps)%nat -> (forall b, solves (plant (states pr) (is_scaled pr p) (flow_field pr)) w 0 b y) -> at_stop p from (y (INR k * T)) ->
  exists x, ends_well x = true /\ is_stop x /\ at_stop p x (y (INR (k + S j) * T)).
Proof.
  intros A. induction steps as [|first steps IH]; intros from l k j H Hx Hj Hy Fy; [easy|]. cbn [walk_tube] in H. unfold option_map in H. open_options.
  destruct (walk_period_spec _ _ _ _ _ tiled (Rle_refl 0) E Hx) as (Hl & c & Hc), (Hc p w k A) as [L _ _]. rewrite Rplus_0_r, <- next_lap in L.
  apply (leads_to _ _ _ _ _ L y) in Fy; [|apply (solves_sub _ _ (Hy (INR (S k) * T))); pose proof (pos_INR k); nra].
  rewrite <- Nat.add_succ_comm. destruct j; [rewrite Nat.add_0_r; eauto|]. eapply IH; eauto. simpl in Hj. lia.
Qed.
End Tube.
