(** Puts the tubes together, and holds them to the claim: section 7 of the format. *)

From Tubecert Require Export Transfer Cells Tube.

Record stored_tube (stop step : Type) := { first_stop : stop; tube_periods : list (period_steps step) }.
Arguments first_stop {stop step}.
Arguments tube_periods {stop step}.

(** [longest] is the most periods that an entry tube has. *)
Record tubes (stop step : Type) := {
  merges : list bool; entry_tubes : cover (stored_tube stop step); longest_entry : nat;
  funnel_tube : option (N * stored_tube stop step); cycle_tube : stored_tube stop step }.
Arguments merges {stop step}.
Arguments entry_tubes {stop step}.
Arguments longest_entry {stop step}.
Arguments funnel_tube {stop step}.
Arguments cycle_tube {stop step}.

Section Assembly.
Variables (pr : problem) (cl : claim).
Notation n := (states pr).
Notation np := (length (unknowns pr)).
Notation T := (period pr).

Definition mean_expr := if objective pr is Some (Mean e) then e else zero_expr.
Definition always_limits := as_limits (ranges cl) ++ safe pr.
Definition late_limits := as_limits (cycle_ranges cl) ++ target pr.
Definition first_range := if objective_ranges cl is Some (r, _) then r else no_range.
Definition later_range := if objective_ranges cl is Some (_, r) then r else no_range.

Definition task_of extra mean distance has_rate := let bounds := always_limits ++ extra in
  {| watched := bounds; averaged := mean; near := distance; rated := has_rate;
     order := operation_list (dynamics pr ++ mean :: map limited bounds) |}.
Definition cycle_task := task_of late_limits mean_expr (Some (radius cl)) true.

Context {stop step : Type} (r : rule stop step) (section_of : stop -> section) (segments : list timing) (m : nat).
Notation tube := (stored_tube stop step).

Definition has_mean_in range (count : nat) (l : leg stop) :=
  if objective pr is Some (Mean _) then is_inside range (area l / (inat count * iworth (period_expr pr))) else true.
Definition reaches_in range (x : stop) :=
  if objective pr is Some (Reach goals) then is_inside range (distance_range n np (enclosure r x) goals) else true.

(** A tube of one lap that closes: its leg, its fill, and its lap factor. *)
Definition closure job ends_well (tb : tube) : option (leg stop * iv * f64) :=
  let X := enclosure r (first_stop tb) in
  require Nat.eqb (length (tube_periods tb)) m && is_proper n X;
  do l <- walk_tube pr r job segments ends_well (first_stop tb) (tube_periods tb);
  do eta <- fill n np (enclosure r (finish l)) X; do jump <- istretch_of n (enclosure r (finish l)) X;
  let q := high (factor l * jump) in require is_le eta i1 && is_number q; Some (l, eta, q).

Definition is_funnel (cycle : stop) (eta : iv) (laps : N) (tb : tube) :=
  let X := enclosure r (first_stop tb) in
  match closure (task_of [] zero_expr None true) (fun _ => true) tb, istretch_of n X (enclosure r cycle) with
  | Some (_, _, q), Some s => lies_in n np (enclosure r cycle) X && is_le (eta + i2 * ipow (point q) (Z.of_N laps) * s) i1
  | _, _ => false
  end.

Definition is_entry (longest : nat) (goal : stop) (tb : tube) (cell : isection) :=
  if tube_periods tb is first :: rest then
    (S (length rest) <=? longest)%nat && Nat.eqb ((longest - S (length rest)) mod m) 0 &&
    is_proper n (enclosure r (first_stop tb)) && lies_in n np cell (enclosure r (first_stop tb)) &&
    if walk_tube pr r (task_of [] mean_expr None false) segments (reaches_in first_range) (first_stop tb) [first] is Some l then
      has_mean_in first_range 1 l &&
      if walk_tube pr r (task_of [] zero_expr None false) segments (fun _ => true) (finish l) rest is Some l'
      then lies_in n np (enclosure r (finish l')) (enclosure r goal) else false
    else false
  else false.

Hypotheses (HT : 0 < T) (Hr : sound pr r section_of) (tiled : tiles pr 0 segments) (Hm : (0 < m)%nat).
Notation is_stop := (is_stop pr section_of).
Notation P := (INR m * T).

Definition each_lap (Q : R -> R -> Prop) := forall k, Q (INR k * T) (INR k * T + P).

Lemma from_lap Q K : each_lap Q -> forall k, Q (INR K * T + INR k * P) (INR K * T + INR k * P + P).
Proof. intros H k. replace (INR K * T + INR k * P) with (INR (K + k * m) * T); [apply H|]. rewrite plus_INR, mult_INR. ring. Qed.

Section Solutions.
Variables (p : vec) (w : R -> vec).
Notation leads := (leads n (is_scaled pr p) (flow_field pr) w).
Notation draws := (draws n (is_scaled pr p) (flow_field pr) w).
Notation solves := (solves (plant n (is_scaled pr p) (flow_field pr)) w).
Notation at_stop := (at_stop pr section_of p).

Definition is_safe t x := let v := setting pr t x (w t) in (forall e, In e (dynamics pr) -> defined v e) /\ meets v always_limits.

Definition mean_in range (y : R -> vec) a len := (forall t, a <= t < a + len -> defined (setting pr t (y t) (w t)) mean_expr) /\
  exists I, is_RInt (fun t => value (setting pr t (y t) (w t)) mean_expr) a (a + len) I /\
    forall e, objective pr = Some (Mean e) -> inside range (I / len).
Definition reach_in range (x : vec) := forall goals, objective pr = Some (Reach goals) -> inside range (distance_to goals x).

Hypothesis Hw : admitted pr p w.
Let Hp : in_cube np p := scaled_cube _ _ _ (proj1 Hw 0).

Lemma good_safe extra mean d b c t x : good pr (task_of extra mean d b) w c t x -> is_safe t x.
Proof. intros (D & M & _). split; intros e He; [apply D|apply M]; apply in_or_app; now left. Qed.

Lemma safe_leads {extra mean d rate c a b From To} : leads a b From To (good pr (task_of extra mean d rate) w c) -> leads a b From To is_safe.
Proof. intros H. apply (leads_weaken _ _ _ H); eauto using good_safe. Qed.

Lemma mean_spec {job c a count from l} range y : travels pr section_of job p w c a (a + INR count * T) from l -> averaged job = mean_expr ->
  has_mean_in range count l = true -> solves a (a + INR count * T) y -> at_stop from (y a) -> mean_in range y a (INR count * T).
Proof.
  intros [L _ A] E H Hy Fy. unfold mean_in. rewrite <- E. split.
  - intros t Ht. apply (leads_through _ _ _ _ _ L y t); [easy|apply (solves_sub _ _ Hy); lra|easy|apply in_elt].
  - destruct (A y Hy Fy) as (I & HI & X). exists I. split; [easy|]. intros e O. unfold has_mean_in in H. rewrite O in H.
    pose proof (has_period pr). apply (inside_spec _ _ _ H). enclose.
Qed.

Lemma reach_spec {job from steps l range} k j y : walk_tube pr r job segments (reaches_in range) from steps = Some l -> is_stop from ->
  (j < length steps)%nat -> (forall b, solves 0 b y) -> at_stop from (y (INR k * T)) -> reach_in range (y (INR (k + S j) * T)).
Proof.
  intros H Hx Hj Hy Fy goals O. eapply walk_tube_ends in H as (x & E & Sx & In); eauto. unfold reaches_in in E. rewrite O in E.
  eapply (inside_spec _ _ _ E), distance_range_spec; eauto. apply Hr.
Qed.

Lemma stop_inclusion x1 x0 y : lies_in n np (enclosure r x1) (enclosure r x0) = true -> is_stop x1 -> is_stop x0 -> at_stop x1 y -> at_stop x0 y.
Proof. intros H S1 S0 Hy. apply (lies_in_spec _ _ _ _ _ _ _ _ H (enclosure_spec _ _ _ Hr x1) (enclosure_spec _ _ _ Hr x0) S0 Hp), (in_shape_iff S1), Hy. lra. Qed.

Definition core_of (x : stop) eta := in_section n np p (section_of x) eta.

Definition circles job c (x : stop) eta q := forall k, let a := INR k * T in
  leads a (a + P) (at_stop x) (core_of x eta) (good pr job w (fun t => c (t - a))) /\
  draws a (a + P) (at_stop x) (shape (section_of x)) (shape (section_of x)) q.

Lemma circles_safe {extra mean d rate c x eta q} : circles (task_of extra mean d rate) c x eta q -> eta <= 1 ->
  each_lap (fun a b => leads a b (at_stop x) (at_stop x) is_safe).
Proof. intros H E k. apply (leads_weaken _ _ _ (safe_leads (proj1 (H k)))); try easy. intros y Hy. exact (Rle_trans _ _ _ Hy E). Qed.

Lemma entry_spec longest goal tb X S y0 : is_entry longest goal tb X = true -> is_stop goal -> has_section n np X S ->
  in_shape n (shape S) 1 (vsub y0 (center_at np p S)) -> each_lap (fun a b => leads a b (at_stop goal) (at_stop goal) is_safe) ->
  at_stop (first_stop tb) y0 /\ leads 0 (INR longest * T) (at_stop (first_stop tb)) (at_stop goal) is_safe /\
  forall y, (forall b, solves 0 b y) -> y 0 = y0 -> mean_in first_range y 0 T /\ reach_in first_range (y T).
Proof.
  unfold is_entry. destruct (tube_periods tb) as [|first rest]; [easy|].
  intros [[[[Len%Nat.leb_le Phase%Nat.eqb_eq]%andb_prop Proper]%andb_prop Holds]%andb_prop H]%andb_prop Hgoal HX Hy0 Laps.
  destruct (walk_tube _ _ _ _ _ _ [first]) as [l|] eqn:W; [|easy]. apply andb_prop in H as [Mean H].
  destruct (walk_tube _ _ _ _ _ _ rest) as [l'|] eqn:W'; [|easy].
  assert (S0 : is_stop (first_stop tb)) by (eapply proper_spec; [eassumption|apply Hr]).
  assert (F0 : at_stop (first_stop tb) y0) by exact (lies_in_spec _ _ _ _ _ _ _ _ Holds HX (enclosure_spec _ _ _ Hr _) S0 Hp Hy0).
  edestruct (walk_tube_spec pr HT r section_of _ Hr _ _ tiled _ _ _ W S0) as (S1 & c & L).
  edestruct (walk_tube_spec pr HT r section_of _ Hr _ _ tiled _ _ _ W' S1) as (S2 & c' & L').
  specialize (L p w 0%nat Hw). specialize (L' p w 1%nat Hw). cbv zeta in L, L'. cbn [length] in L. rewrite Rmult_0_l, Rplus_0_r in L. rewrite Rplus_0_r in L'.
  split; [easy|]. split.
  - apply Nat.mod_divides in Phase as [j E]; [|lia]. pose proof (leads_laps (from_lap _ (Datatypes.S (length rest)) Laps) j) as L3. cbv beta in L3.
    replace (_ + INR j * P) with (INR longest * T) in L3 by (replace longest with (Datatypes.S (length rest) + m * j)%nat by lia; rewrite plus_INR, mult_INR; ring).
    destruct L as [L%safe_leads _ _], L' as [L'%safe_leads _ _]. rewrite Rplus_0_l in L. refine (leads_join L (leads_join _ L3)).
    replace (INR (Datatypes.S (length rest)) * T) with (INR 1 * T + INR (length rest) * T) by (rewrite (S_INR (length rest)); simpl; ring).
    apply (leads_weaken _ _ _ L'); try easy. intros y. now apply stop_inclusion.
  - intros y Hy <-. rewrite <- (Rmult_1_l T). split; [now apply (mean_spec _ _ L)|].
    apply (reach_spec 0 0 y W); auto. now rewrite Rmult_0_l.
Qed.
End Solutions.

Lemma closure_spec job ends_well tb l Eta q : closure job ends_well tb = Some (l, Eta, q) -> rated job = true -> let x := first_stop tb in
  is_stop x /\ length (tube_periods tb) = m /\ walk_tube pr r job segments ends_well x (tube_periods tb) = Some l /\
  exists c eta, has Eta eta /\ 0 <= eta <= 1 /\ forall p w, admitted pr p w -> circles p w job c x eta (exact q) /\
    forall k, travels pr section_of job p w (fun t => c (t - INR k * T)) (INR k * T) (INR k * T + P) x l.
Proof.
  intros H Rated x. unfold closure in H. fold x in H. open_options. apply andb_prop in E as [Len%Nat.eqb_eq Proper], E3 as [Closed Num].
  assert (S0 : is_stop x) by (eapply proper_spec; [eassumption|apply Hr]). repeat (split; [easy|]).
  edestruct (walk_tube_spec pr HT r section_of _ Hr _ _ tiled _ _ _ E0 S0) as (S1 & c & L). rewrite Len in L.
  eapply fill_spec in E1 as (eta & He & E0' & Fills); [|apply Hr..|easy]. eapply (stretch_of_spec n np) in E2 as (s & Hs & St); [|apply Hr..].
  learn Closed. exists c, eta. split; [easy|]. split; [easy|]. intros p w Hw.
  assert (L' := fun k => L p w k Hw). cbv zeta in L'. setoid_rewrite Rplus_0_r in L'. split; [|easy]. intros k. destruct (L' k) as [Leads Draws _]. split.
  - apply (leads_weaken _ _ _ Leads); try easy. intros y. apply ellipsoid_inclusion; try easy. exact (scaled_cube _ _ _ (proj1 Hw 0)).
  - destruct (Draws Rated) as (f & Hf & D). apply (draws_weaken (q := f * (1 * s))).
    + apply (draws_renorm _ _ _ _ D); [lra|apply St|intros; lra|intros; now apply stretch_qnorm].
    + rewrite Rmult_1_l. apply below_high; [easy|enclose].
Qed.

Lemma funnel_spec cycle Eta laps tb : is_funnel cycle Eta laps tb = true -> is_stop cycle -> is_stop (first_stop tb) /\
  forall p w c eta q, admitted pr p w -> has Eta eta -> 0 <= eta <= 1 -> circles p w cycle_task c cycle eta q ->
    let Funnel := at_stop pr section_of p (first_stop tb) in let leads := leads n (is_scaled pr p) (flow_field pr) w in
    each_lap (fun a b => leads a b Funnel Funnel (is_safe w)) /\
    forall K, leads (INR K * T) (INR K * T + INR (N.to_nat laps) * P) Funnel (at_stop pr section_of p cycle) (is_safe w).
Proof.
  unfold is_funnel. destruct (closure _ _ _) as [[[l Fill] qf]|] eqn:C; [|easy]. destruct (istretch_of _ _ _) as [Y|] eqn:St; [|easy].
  intros [Inside Laps]%andb_prop Hc. apply closure_spec in C as (Hf & _ & _ & cf & etaf & _ & [_ Closed] & C); [|easy]. split; [easy|].
  intros p w c eta q Hw He [E0 E1] Cycle. destruct (C p w Hw) as [Circ _]. pose proof (circles_safe p w Circ Closed) as Safe. split; [easy|]. intros K.
  eapply (stretch_of_spec n np) in St as (s & Hs & St); [|apply Hr..]. learn Laps. rewrite <- N_nat_Z, <- pow_powerRZ in Laps.
  pose proof (from_lap _ K Safe) as Each. eapply (funnel_enters Hf Hc (leads_laps Each _)); [..|exact St|exact E0|exact Laps].
  - apply (draws_laps Each Hf), (from_lap (fun a b => draws _ _ _ _ a b _ _ _ _)). intros k. apply Circ.
  - apply (leads_laps (Good := is_safe w)), (from_lap (fun a b => leads _ _ _ _ a b _ _ _)). intros k.
    apply (leads_weaken _ _ _ (safe_leads p w (proj1 (Cycle k)))); try easy. intros y Hy. exact (Rle_trans _ _ _ Hy E1).
  - apply (stop_inclusion p w Hw _ _ _ Inside); try easy. unfold at_stop, in_section, qball. rewrite qdist_same; easy || lra.
Qed.
End Assembly.

Lemma scaled_admitted pr p w : in_box (unknowns pr) p -> is_disturbance pr w -> admitted pr (scaled_unknowns pr p) (fun t => coordinates pr p (w t)).
Proof. intros Hp Hw. split; [intros; apply coordinates_scaled, Hw; easy|now apply coordinates_piecewise]. Qed.
