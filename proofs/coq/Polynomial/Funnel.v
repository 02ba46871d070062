(** A funnel draws its paths into the cycle, by comparing each with one that is there already. *)

From Tubecert Require Export Routes.

Record funnel := { funnel_laps : N; funnel_join : joining; funnel_loop : loop }.

Section Checks.
Variable pr : problem.
Notation n := (states pr).

Definition twice_shrunk lp (laps : N) : iv := i2 * ipow (point (shrinkage lp)) (Z.of_N laps).

Definition leads_to_cycle (f : funnel) (cycle : loop) :=
  let lp := funnel_loop f in let Cycle := section_of pr (loop_start cycle) in let gap := twice_shrunk lp (funnel_laps f) in
  let room := point (float_min ((1 - fill cycle) / high gap * 0x1.fffffp-1) 0x1p100) in
  is_gapped lp && (0 <? funnel_laps f)%N && lies_in n Cycle (section_of pr (loop_start lp)) i1 (funnel_join f) &&
  is_positive room && is_le (gap * room + point (fill cycle)) i1 && exceeds n room (shapes Cycle) (grid_of pr (gap_trees lp)).

(** After [laps] laps of the funnel, a state is near enough to the cycle to keep this bound. *)
Definition keeps_near lp (funnel_shots cycle_shots : list shot) (laps : N) (b : limits) :=
  if limited b is Var (State i) then
    let gap := (iabs (point (widest_gap funnel_shots i)) * twice_shrunk lp laps)%iv in
    let side upper level := if level is Some e then
      forallb (fun s => keeps_to pr (view s) (box_within pr (view s) []) (Leaf (State i)) upper (iworth e - ipolarity upper * gap)) cycle_shots else true in
    (i <? n)%nat && side false (lowest b) && side true (highest b)
  else false.
End Checks.

Lemma has_twice_shrunk lp laps : has (twice_shrunk lp laps) (2 * exact (shrinkage lp) ^ N.to_nat laps).
Proof. rewrite pow_powerRZ, N_nat_Z. unfold twice_shrunk. enclose. Qed.

Section Funnel.
Variables (E : setting) (C : cell) (x : vec) (f : funnel) (cycle : loop) (funnel_shots cycle_shots : list shot) (m : nat).
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation T := (turn_time M).
Notation lp := (funnel_loop f).

Definition is_funnel := is_proper E /\ is_lap E C x lp funnel_shots m /\ is_lap E C x cycle cycle_shots m /\ leads_to_cycle pr f cycle = true.

Lemma companion K : is_funnel -> is_gapped lp = true /\ exists z, inside_from E x cycle K z /\ inside_from E x lp K z.
Proof.
  intros (Proper & Lap & Cycle & H). unfold leads_to_cycle in H. apply andb_prop in H as [[[[[Gapped _]%andb_prop Inside]%andb_prop _]%andb_prop _]%andb_prop _]. split; [easy|].
  destruct (lap_facts _ _ _ _ _ _ Lap) as (_ & _ & HF & _), (lap_facts _ _ _ _ _ _ Cycle) as (_ & _ & HQ & _). pose proof (proj1 (proj2 Lap)) as Hx. set (c := stored_center x (loop_start cycle)).
  destruct (trajectory_spec M V (INR K * T) c) as [At Hz]; [split; [exact (timetable_tiled _ _ _ (proj1 Proper))|apply (disturbance_piecewise pr), Proper]| |].
  { pose proof (pos_INR K). pose proof (turn_positive _ _ _ (proj1 Proper)). nra. }
  assert (In0 : qball n (stored_matrix x (stored_shapes (loop_start cycle))) c 1 c) by (unfold qball; rewrite qdist_same; easy || lra).
  exists (trajectory M V (INR K * T) c). unfold inside_from. rewrite At. split; split; try easy. apply fits_norm; [easy|]. rewrite <- (scaled_by_1 (stored_matrix _ _)).
  apply (lies_in_spec _ _ _ _ _ x _ _ _ _ _ _ Inside Hx has_1 (section_of_spec _ _ _ Hx) (section_of_spec _ _ _ Hx)); try apply stored_symmetric. now apply fits_norm.
Qed.

Theorem funnel_arrives K y : is_funnel -> inside_from E x lp K y -> inside_from E x cycle (K + N.to_nat (funnel_laps f) * m) y.
Proof.
  intros Ok Hy. destruct (companion K Ok) as (Gapped & z & Hz & Hz'), Ok as (Proper & Lap & Cycle & H). unfold leads_to_cycle in H. set (room := float_min _ _) in H. clearbody room.
  apply andb_prop in H as [[[[[_ Laps%N.ltb_lt]%andb_prop _]%andb_prop Room]%andb_prop Enough]%andb_prop Holds]. pose proof (has_twice_shrunk lp (funnel_laps f)). learn Room. learn Enough.
  destruct (lap_facts _ _ _ _ _ _ Lap) as (_ & _ & _ & _ & (_ & HP & _)%(fun H => H Gapped)), (lap_facts _ _ _ _ _ _ Cycle) as (_ & _ & HQ & _). pose proof (proj1 (proj2 Lap)) as Hx.
  eapply (exceeds_spec _ _ _ _ x _ _ _) in Holds; [|easy|apply has_point|now apply grid_of_spec|now apply grid_of_spec|apply stored_symmetric..].
  split; [apply (later_laps_in _ _ _ _ _ _ Proper Lap _ _ _ Hy)|]. pose proof (laps_gaps _ _ _ _ _ _ Proper Lap K y z (N.to_nat (funnel_laps f)) Gapped Hy Hz') as Gap.
  destruct (next_lap_in _ _ _ _ _ _ Proper Cycle _ _ (later_laps_in _ _ _ _ _ _ Proper Cycle _ _ (Nat.pred (N.to_nat (funnel_laps f))) Hz)) as (_ & Deep & _).
  replace (K + _ * m + m)%nat with (K + N.to_nat (funnel_laps f) * m)%nat in Deep by (destruct (N.to_nat _) eqn:?; simpl; lia). set (t := INR _ * T) in *. unfold qball in *.
  eapply Rle_trans; [apply (qdist_triangle HQ _ (z t))|]. unfold qdist at 1. eapply Rle_trans; [apply Rplus_le_compat_r, (stretch_qnorm _ _ _ (exact room) _ HP HQ)|].
  - split; [lra|]. intros v. apply (positive_form_nonneg _ _ v) in Holds. rewrite quad_sub, quad_scal in Holds. lra.
  - unfold qdist in Gap at 1. nra.
Qed.

Theorem keeps_near_spec K y laps b t k : is_funnel -> inside_from E x lp K y -> keeps_near pr lp funnel_shots cycle_shots laps b = true -> INR (K + N.to_nat laps * m) * T <= t ->
  meets (seen M V t (staged M V t (y t) k) (noise_at V t)) [b].
Proof.
  intros Ok Hy H Ht ? [<-|[]]. destruct (companion K Ok) as (Gapped & z & Hz & Hz'), Ok as (Proper & Lap & Cycle & _). unfold keeps_near in H.
  destruct (limited b) as [| |[|i| | |]| | |]; try easy. apply andb_prop in H as [[Hi%Nat.ltb_lt Low]%andb_prop High]. split; [easy|].
  destruct (lap_facts _ _ _ _ _ _ Lap) as (_ & _ & _ & _ & (Hq & _)%(fun H => H Gapped)), (lap_containing _ _ _ _ _ _ Proper Lap _ _ Ht) as [j Now].
  replace (K + _ * m + j * m)%nat with (K + (N.to_nat laps + j) * m)%nat in Now by lia. set (l := (_ + j)%nat) in Now.
  pose proof (proj2 (lap_gaps _ _ _ _ _ _ Proper Lap _ y z Gapped (later_laps_in _ _ _ _ _ _ Proper Lap _ _ l Hy) (later_laps_in _ _ _ _ _ _ Proper Lap _ _ l Hz')) t k i Now Hi) as Gap.
  pose proof (laps_gaps _ _ _ _ _ _ Proper Lap K y z l Gapped Hy Hz') as Small. set (gap := Rabs (exact (widest_gap funnel_shots i)) * (2 * exact (shrinkage lp) ^ N.to_nat laps)).
  assert (Rabs (staged M V t (y t) k i - staged M V t (z t) k i) <= gap) as Near%abs_bounds.
  { eapply Rle_trans; [exact Gap|]. apply Rmult_le_compat_l; [apply Rabs_pos|]. eapply Rle_trans; [exact Small|]. unfold l. rewrite pow_add.
    pose proof (pow_le (exact (shrinkage lp)) (N.to_nat laps) ltac:(lra)). pose proof (pow_incr (exact (shrinkage lp)) 1 j ltac:(lra)) as B. rewrite pow1 in B. nra. }
  destruct (loop_glimpses _ _ _ _ _ _ Proper Cycle [] K z t k (incl_nil_l _) Hz ltac:(easy)) as (_ & s & F & X & I%(in_map fst) & _ & _ & Sees & _).
  { eapply Rle_trans, Ht. apply (turns_order E Proper). lia. }
  rewrite survey_shots in I. assert (Seen : is_seen E X (view s) (modulo t T) (staged M V t (z t) k) (noise_at V t)) by (split; [easy|split; [apply Proper|apply sound_noise, Proper]]).
  pose proof (has_twice_shrunk lp laps). cbn [value seen scene_at environment]. rewrite trimmed_in by easy.
  split; intros e Eq; rewrite Eq in *; [apply (proj1 (forallb_forall _ _) Low) in I|apply (proj1 (forallb_forall _ _) High) in I];
    (eapply (keeps_to_spec _ _ _ _ _ _ _ _ _ _ _ Seen (box_within_spec _ _ _ _ _ _ [] Seen ltac:(easy))) in I; [|enclose]); fold gap in I;
    unfold evaluated in I; cbn [term_value scene_at environment polarity] in I; rewrite trimmed_in in I by easy; lra.
Qed.
End Funnel.
