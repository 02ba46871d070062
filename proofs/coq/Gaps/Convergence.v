(** Convergence under rule [faces]: from the cycle and the tube of gaps to the findings. *)

From Tubecert Require Export GapLaps Outlines Contraction.

(** The limit cycle is found by following some solution, so there must be one. *)
Definition has_a_start (pr : problem) :=
  match initial pr with Ball _ r => Sums.is_at_most zero_expr r | Box sides => forallb (fun r => Sums.is_at_most (fst r) (snd r)) sides end.

Lemma has_a_start_spec pr : has_a_start pr = true -> exists x, is_start pr x.
Proof.
  unfold has_a_start, is_start. destruct (initial pr) as [center r|sides]; intros H.
  - exists (fun i => nth i (map worth center) 0). apply at_most_spec in H. rewrite worth_zero in H. rewrite euclidean_norm. unfold norm2, dot.
    rewrite rsum_zero, sqrt_0; [easy|intros; ring].
  - exists (fun i => worth (fst (nth i sides (Pi, Pi)))). intros i r N. rewrite (nth_error_nth _ _ _ N).
    apply nth_error_In, (proj1 (forallb_forall _ _) H), at_most_spec in N. lra.
Qed.

(** Any factor below 1 gives a limit cycle. *)
Definition nearly_one : f64 := 0x1.fffffffffp-1.

Lemma nearly_one_spec : 0 <= exact nearly_one < 1.
Proof.
  assert (A : is_positive (point nearly_one) = true) by now vm_compute. assert (B : is_positive (i1 - point nearly_one) = true) by now vm_compute.
  learn A. learn B. lra.
Qed.

Section Convergence.
Variables (pr : problem) (span : tempo) (times : timetable) (m : nat).
Notation n := (states pr).
Notation M := (machine_of pr span).
Notation T := (worth span).
Notation edge := (edge_of pr span).

(** [cycle] has the recurrent steps in order. The result is a flaw, or the findings. *)
Definition convergence_of (cycle : list station) (gaps : list face_step) : string + convergence :=
  let is_lap l := is_chain (turn_start 0) l (turn_start m) in
  if negb (is_lap cycle && forallb (fun st : station => has_axes n (step_shape st)) cycle && has_a_start pr) then
    inl "the steps that recur are not one lap"%string else
  if (do l <- map_all (station_of times) gaps; require is_lap l; host_steps cycle l) is Some (g :: l) then
    if negb (is_unit_ball n (step_shape g)) then inl "the first section of the gaps does not have 0 inside it"%string else
    if negb (hold_gaps pr g l) then inl "the gaps are not shown to stay in their tube"%string else
    if negb (shrinks_gaps pr g l nearly_one) then inl "the gaps are not shown to shrink in a lap"%string else
    inr {| in_logarithms := false; shrinks_by := shrinks_gaps pr g l; stays_within := fun Radius => forallb (has_radius_within pr Radius) cycle;
           tube_slabs := Some {| slab_edges := edges_of pr span; slabs_at := cycle_slabs pr cycle |} |}
  else inl "the steps of the gaps do not run through those of the cycle"%string.

Hypotheses (faithful : is_faithful pr span times) (table : is_timetable M times edge) (framed : is_framed pr T) (sound : sound_paths pr span).
Hypotheses (endless : horizon pr = None) (lap_positive : (0 < m)%nat).

Section Checked.
Variables (laps : nat) (first : station) (rest : list station) (gaps : list station) (g : gap_step) (l : list gap_step) (V : world).
Notation cycle := (first :: rest).
Notation N := (polytope_norm n (step_shape g)).
Notation starts_lap := (starts_lap pr span first V).
Notation at_time y K := (y (INR K * T)).
Hypotheses (recurrent : are_recurrent pr span times m laps cycle) (one_lap : is_chain (turn_start 0) cycle (turn_start m) = true).
Hypotheses (gaps_linked : linked times (turn_start 0) gaps (turn_start m)) (hosted : host_steps cycle gaps = Some (g :: l)).
Hypotheses (held : hold_gaps pr g l = true) (ball : is_unit_ball n (step_shape g) = true) (allowed : is_allowed pr V).

Let lap_on := one_lap_on pr span times m laps first rest V table recurrent one_lap allowed.

Lemma steps_linked : linked times (turn_start 0) (map gap_station (g :: l)) (turn_start m).
Proof using hosted gaps_linked. now rewrite (proj1 (host_steps_spec _ _ _ hosted)). Qed.

Lemma all_hosted K y z : starts_lap K y -> starts_lap K z -> forall g', In g' (g :: l) -> hosts_both pr span V K y z g'.
Proof.
  intros Hy Hz g' (host & own & I & Chain & Own & (st & <- & Mine)%in_map_iff)%(host_steps_spec _ _ _ hosted).
  apply (hosted_by_spec _ _ times _ _ _ _ table host st own); [now apply recurrent|split; [easy|intros; now apply gaps_linked, Own]|easy|].
  intros x Which. assert (Hx : starts_lap K x) by now destruct Which as [->| ->]. split; [|now apply lap_on].
  apply (travels_to _ _ _ _ _ table _ _ _ Hx), (chain_order _ _ _ table _ _ _ (cycle_linked _ _ _ _ _ _ _ recurrent one_lap)), I.
Qed.

Lemma gap_shrinks q K y z : shrinks_gaps pr g l q = true -> 0 <= exact q -> starts_lap K y -> starts_lap K z ->
  norm_gap N (at_time y (K + m)) (at_time z (K + m)) <= exact q * norm_gap N (at_time y K) (at_time z K).
Proof.
  intros Test Q0 Hy Hz. pose proof (lap_shrinks_gap _ _ _ _ _ _ _ table allowed _ _ _ held steps_linked (all_hosted K y z Hy Hz) ball q Test Q0) as H.
  now rewrite !(state_at_start _ _ _ _ table), Nat.add_0_r in H.
Qed.

Lemma first_closed u x : approaches n u x -> (forall k, holds_state pr V first 0 (u k)) -> holds_state pr V first 0 x.
Proof using.
  intros Near In. assert (Joint := fun j => joint_tends n u x (unknown_values V) j Near). split.
  - intros k I. apply (limit_le _ _ _ (tends_mult _ _ _ _ (tends_const _) (tends_minus _ _ _ _ (Joint _) (tends_const _)))), filter_forall. intros j. now apply In.
  - intros f I. apply (limit_le _ _ _ (excess_tends _ f _ _ _ _ (tends_const 0) (fun j _ => Joint j))), filter_forall. intros j. now apply In.
Qed.

Theorem cycle_contracts : has_a_start pr = true -> has_axes n (step_shape first) = true -> shrinks_gaps pr g l nearly_one = true ->
  exists D G, contracts M V (laps * m) m (holds_state pr V first 0) (norm_gap N) (exact nearly_one) D G.
Proof.
  intros [x Start]%has_a_start_spec Axes Shrinks. pose proof (polytope_is_norm n _ ball pr eq_refl) as Norm.
  pose proof (machine_fair _ _ _ _ faithful allowed) as Fair.
  destruct (sections_bounded n _ [step_shape first] (Nat.le_add_r n (length (unknowns pr)))) as (B & _ & Bounded).
  destruct (sections_bounded n n (map (fun g : gap_step => step_shape g) (g :: l)) (le_n _)) as (G & G0 & Gaps).
  assert (At : forall k, INR (laps * m) * T + INR k * (INR m * T) = INR (laps * m + k * m) * T) by (intros; rewrite plus_INR, !mult_INR; ring).
  assert (Next : forall k, (laps * m + S k * m = laps * m + k * m + m)%nat) by (intros; lia).
  assert (Laps := laps_on _ _ _ _ _ _ _ V table recurrent one_lap allowed (laps * m)).
  exists (rsum n (fun i => 2 * B * N (eye i))), G. split; cbn [turn_time machine_of order]; try easy.
  - destruct (trajectory_spec M V 0 x Fair (Rle_refl 0)) as [E Hy]. rewrite <- E in Start. eexists.
    apply (path_laps _ _ _ _ _ _ _ V table recurrent one_lap allowed _ laps (conj Hy Start) (le_n _)).
  - exact first_closed.
  - intros. apply polytope_norm_nonneg.
  - intros u z. apply (norm_gap_vanishes pr _ Norm), polytope_norm_nonneg.
  - exact nearly_one_spec.
  - intros y z Hy Hz. eapply Rle_trans; [apply (norm_by_axes pr _ Norm)|]. apply rsum_le. intros i Hi. apply Rmult_le_compat_r; [apply polytope_norm_nonneg|].
    apply (Bounded _ _ _ i) in Hy, Hz; try easy; try lra; try now left. rewrite joint_state in Hy, Hz by easy. revert Hy Hz. split_Rabs; lra.
  - intros y k Hy. rewrite At. now apply Laps.
  - intros y z k Hy Hz. rewrite !At, Next. apply gap_shrinks; try apply nearly_one_spec; now try apply Laps.
  - split; [easy|]. intros y z k t i Hy%(Laps y k) Hz%(Laps z k). rewrite !At, Next. intros Ht%(amid_lap _ _ _ _ table _ _ 0%nat) Hi.
    apply (lap_bounds_gap _ _ _ _ _ _ _ table allowed _ _ _ held steps_linked (all_hosted _ y z Hy Hz) ball G t i G0) in Ht; [|intros; eapply Gaps; eassumption].
    now rewrite !(state_at_start _ _ _ _ table), Nat.add_0_r in Ht.
Qed.

Lemma circling_sound K y t k : starts_lap K y -> INR K * T <= t -> is_sound M V t (y t) k.
Proof using table recurrent one_lap allowed lap_positive.
  intros Hy Ht. assert (Long : 0 < INR m * T) by (apply Rmult_lt_0_compat; [now apply lt_0_INR|apply table]).
  pose proof (lap_of_bounds _ (t - INR K * T) Long ltac:(lra)) as Phase. set (j := lap_of _ _) in Phase.
  apply (laps_on _ _ _ _ _ _ _ V table recurrent one_lap allowed _ _ j) in Hy.
  destruct (linked_covers M _ edge (K + j * m) t k _ _ _ (cycle_linked _ _ _ _ _ _ _ recurrent one_lap)) as (st & I & Moment);
    [|now apply (proj2 (lap_on _ _ Hy) st I)].
  apply (amid_lap _ _ _ _ table). rewrite !plus_INR, mult_INR. lra.
Qed.
End Checked.

Theorem convergence_of_spec laps cycle gaps c : convergence_of cycle gaps = inr c -> are_recurrent pr span times m laps cycle -> is_true_convergence pr T m laps c.
Proof.
  unfold convergence_of. destruct (_ && _) eqn:Form; [|easy]. destruct (map_all _ _) as [steps|] eqn:Placed; [|easy].
  destruct (is_chain _ steps _) eqn:Chain; [|easy].
  destruct (host_steps _ _) as [[|g l]|] eqn:Hosted; try easy. destruct (is_unit_ball _ _) eqn:Ball; [|easy]. destruct (hold_gaps _ _ _) eqn:Held; [|easy].
  destruct (shrinks_gaps _ _ _ nearly_one) eqn:Shrinks; [|easy]. intros [= <-] Recurrent. apply andb_prop in Form as [[Lap Axes]%andb_prop Start].
  destruct cycle as [|first rest]; [now destruct steps|]. pose proof (conj Chain (placed_stations _ _ _ Placed)) as Linked.
  assert (Laps := fun V => path_laps _ _ _ _ _ _ _ V table Recurrent Lap). split; cbn [in_logarithms shrinks_by stays_within tube_slabs].
  - intros q Test Q0. apply (shrinking_of_paths _ _ _ _ _ faithful framed sound endless (fun _ => polytope_norm n (step_shape g)));
    [intros; now apply polytope_is_norm|].
    intros V y z k Allowed Hy Hz Hk. cbv beta zeta. unfold lap_time. replace (S k * m)%nat with (k * m + m)%nat by lia.
    apply (gap_shrinks laps first rest steps g l V); auto.
  - apply (cycle_of_paths _ _ _ _ _ faithful framed sound endless). intros V Allowed.
    destruct (cycle_contracts laps first rest steps g l V) as (D & G & Contracts); try easy; [now apply andb_prop in Axes|].
    eexists _, _, _, D, G. split; [exact Contracts|].
    split; [intros y Path; now apply (Laps V Allowed y laps Path)|]. intros y t k. now apply (circling_sound laps first rest V).
  - intros Radius r Test Hr. apply (center_of_paths _ _ _ faithful framed _ _ _ (cycle_center pr span (first :: rest)) sound endless). intros V y k s Allowed Path.
    now apply (near_cycle_center _ _ _ _ _ _ _ table Recurrent Lap V y Allowed Path Radius).
  - intros S [= <-]. apply (slabs_of_paths _ _ _ faithful framed _ _ _ sound endless). intros V y j i s Allowed Path.
    now apply (in_cycle_slabs _ _ _ _ _ _ _ table Recurrent Lap V y Allowed Path).
Qed.
End Convergence.
