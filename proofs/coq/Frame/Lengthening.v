(** Findings stay true for a lap that is a multiple of theirs, and from any later entry. *)

From Tubecert Require Export Findings Attractor.

Lemma obeys_part pr p w kick a b a' b' y : obeys pr p w kick a b y -> a <= a' -> b' <= b -> obeys pr p w kick a' b' y.
Proof. intros [J H] A B. split; [intros t k i e Ht; apply J; lra|]. intros i f [L D]%H. split; intros t Ht; [apply L|apply D]; lra. Qed.

Lemma runs_earlier pr V y a b : runs_in pr V y b -> a <= b -> runs_in pr V y a.
Proof. intros [Start H] L. split; [easy|]. apply (obeys_part _ _ _ _ _ _ _ _ _ H); lra. Qed.

Lemma gap_nonneg pr logarithmic gap x y : is_gap pr logarithmic gap -> 0 <= gap x y.
Proof.
  intros (N & chart & [Zero Sum] & -> & _). set (d := fun i => _). apply Rnot_lt_le. intros L. pose proof (Zero d (Rlt_le _ _ L)) as Z.
  specialize (Sum 1 d 1 d d). rewrite Rabs_R1 in Sum. enough (N d <= 1 * N d + 1 * N d) by lra. apply Sum. intros i ->%Z. ring.
Qed.

Lemma gap_in_logarithms pr (a b : bool) gap : is_gap pr a gap -> (a = true -> b = true) -> is_gap pr b gap.
Proof.
  destruct a; [now intros ? ->|]. intros (N & chart & Norm & Eq & Same) _. exists N, (fun x => x). split; [easy|]. split; [intros; now rewrite Eq, !Same|].
  destruct b; [exact a_state|easy].
Qed.

Lemma on_side_sum upper a b x y : on_side upper a x -> on_side upper b y -> on_side upper (a + b) (x + y).
Proof. destruct upper; simpl; lra. Qed.

Section Laps.
Variables (pr : problem) (T : R) (m K : nat).
Hypotheses (T_positive : 0 < T) (m_positive : (0 < m)%nat).
Notation lap_time := (lap_time T m).
Notation lap := (INR m * T).

Lemma lap_above_0 : 0 < lap.
Proof. apply Rmult_lt_0_compat; [now apply lt_0_INR|easy]. Qed.

Lemma lap_time_sum k j : lap_time (k + j) = lap_time k + INR j * lap.
Proof. unfold Findings.lap_time. rewrite !mult_INR, plus_INR. ring. Qed.

Lemma lap_time_order j k : (j <= k)%nat -> lap_time j <= lap_time k.
Proof. intros L. apply Rmult_le_compat_r; [lra|]. now apply le_INR, Nat.mul_le_mono_r. Qed.

Lemma lap_time_nonneg k : 0 <= lap_time k.
Proof. apply Rmult_le_pos; [apply pos_INR|lra]. Qed.

(** The mean over several laps lies between those over each. *)
Lemma mean_over_laps V y upper level e k r : objective pr = Some (Mean e) -> scores_later pr T m K V y upper level -> (K <= k)%nat ->
  scores pr V y (lap_time k) (lap_time (k + r)) upper level.
Proof.
  unfold scores_later, scores. intros -> H Hk. cbv zeta in *. induction r as [|r (D & I & HI & Side)].
  - rewrite Nat.add_0_r. split; [intros; lra|]. exists 0. split; [apply (is_RInt_point (V := R_NormedModule))|destruct upper; simpl; lra].
  - rewrite Nat.add_succ_r. destruct (H (k + r)%nat) as (D' & I' & HI' & Side'); [lia|].
    split; [intros t Ht; destruct (Rlt_dec t (lap_time (k + r))); [apply D|apply D']; lra|]. exists (I + I'). split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HI')|].
    pose proof (on_side_sum _ _ _ _ _ Side Side') as Sum. destruct upper; simpl in *; lra.
Qed.

Lemma shrinking_over_laps logarithmic q : 0 <= q -> gaps_shrink pr T m K logarithmic q ->
  exists gap, (forall p, in_box (unknowns pr) p -> is_gap pr logarithmic (gap p)) /\
  forall V y z k r, is_allowed pr V -> (K <= k)%nat -> (0 < r)%nat -> let a := lap_time k in let b := lap_time (k + r) in runs_in pr V y b -> runs_in pr V z b ->
    let gap := gap (unknown_values V) in gap (y b) (z b) <= q ^ r * gap (y a) (z a) /\ (gap (y a) (z a) <= 0 -> veq (states pr) (y a) (z a)).
Proof.
  intros Q0 (gap & Gap & H). exists gap. split; [easy|]. intros V y z k r Allowed Hk Hr. cbv zeta in *. induction Hr as [|r Hr IH]; intros Ry Rz.
  - rewrite Nat.add_1_r, pow_1 in *. now apply H.
  - rewrite Nat.add_succ_r in *. pose proof (lap_time_order (k + r) _ (le_S _ _ (le_n _))) as Order. destruct IH as [IH Zero]; [eapply runs_earlier; eauto..|].
    split; [|easy]. eapply Rle_trans; [apply H; easy || lia|]. cbn [pow]. rewrite Rmult_assoc. now apply Rmult_le_compat_l.
Qed.

Lemma center_over_laps r : has_center pr T m K r -> exists center : R -> vec, forall V y k s, is_allowed pr V -> (K <= k)%nat -> 0 <= s ->
  let t := lap_time k + s in runs_in pr V y t -> norm2 (states pr) (fun i => after pr (unknown_values V) (kick_at V) t (y t) i - center s i) <= r.
Proof.
  intros [center H]. exists (fun s => center (s - INR (lap_of lap s) * lap)). intros V y k s Allowed Hk Hs. cbv zeta.
  replace (lap_time k + s) with (lap_time (k + lap_of lap s) + (s - INR (lap_of lap s) * lap)) by (rewrite lap_time_sum; ring).
  apply H; [easy|lia|exact (lap_of_bounds _ _ lap_above_0 Hs)].
Qed.

Lemma repeats_over_laps (cycle : R -> vec) a r : (forall t, a <= t -> veq (states pr) (cycle (t + lap)) (cycle t)) ->
  forall t, a <= t -> veq (states pr) (cycle (t + INR r * lap)) (cycle t).
Proof. intros H t Ht i Hi. apply (repeats_later (fun t => cycle t i) a); [apply Rlt_le, lap_above_0|intros; now apply H|easy]. Qed.

(** * Laps that are [r] times as long, and an entry after [K'] of them *)

Variables r K' : nat.
Hypotheses (r_positive : (0 < r)%nat) (later : (K <= K' * r)%nat).

Lemma longer_lap_time k : Findings.lap_time T (r * m) k = lap_time (k * r).
Proof. unfold Findings.lap_time. now rewrite Nat.mul_assoc. Qed.

Lemma longer_scores V y upper level : scores_later pr T m K V y upper level -> scores_later pr T (r * m) K' V y upper level.
Proof.
  intros H. pose proof (fun e k O => mean_over_laps V y upper level e k r O H) as Mean. unfold scores_later in *. destruct (objective pr) as [[e|goals]|] eqn:O.
  - intros k Hk. rewrite !longer_lap_time, Nat.mul_succ_l. apply (Mean e); [easy|nia].
  - intros j Hj. apply H. nia.
  - intros. unfold scores. now rewrite O.
Qed.

Lemma longer_shrinking logarithmic q q' : 0 <= q -> q ^ r <= q' -> gaps_shrink pr T m K logarithmic q -> gaps_shrink pr T (r * m) K' logarithmic q'.
Proof.
  intros Q0 Le (gap & Gap & H)%shrinking_over_laps; [|easy]. exists gap. split; [easy|]. intros V y z k Allowed Hk. rewrite !longer_lap_time, Nat.mul_succ_l. cbv zeta in *.
  intros Ry Rz. destruct (H V y z (k * r)%nat r) as [Shrinks Zero]; try easy; [nia|]. split; [|easy].
  apply (Rle_trans _ _ _ Shrinks), Rmult_le_compat_r, Le. eapply gap_nonneg, Gap, Allowed.
Qed.

Lemma longer_cycle : has_limit_cycle pr T m K -> has_limit_cycle pr T (r * m) K'.
Proof.
  intros H V Allowed Const. destruct (H V Allowed Const) as (cycle & Obeys & Repeats & Attracts). pose proof (lap_time_order _ _ later). exists cycle. rewrite longer_lap_time.
  split; [intros b; apply (obeys_part _ _ _ _ _ _ _ _ _ (Obeys b)); lra|]. split; [|easy]. intros t Ht. rewrite mult_INR, Rmult_assoc. apply (repeats_over_laps _ _ _ Repeats). lra.
Qed.

Lemma longer_center radius : has_center pr T m K radius -> has_center pr T (r * m) K' radius.
Proof. intros [center H]%center_over_laps. exists center. intros V y k s Allowed Hk Hs. rewrite longer_lap_time. apply H; easy || nia. Qed.

Definition repeated_slabs S := {| slab_edges := slab_edges S; slabs_at := fun j => slabs_at S (j mod m) |}.

Lemma longer_slabs S : slabs_hold pr T m K S -> slabs_hold pr T (r * m) K' (repeated_slabs S).
Proof.
  intros (First & Last & H). do 2 (split; [easy|]). intros V y j g s Allowed Hj. cbn [repeated_slabs slabs_at slab_edges].
  replace ((j mod (r * m)) mod m)%nat with (j mod m)%nat; [apply H; easy || nia|].
  rewrite (Nat.mul_comm r), Nat.mod_mul_r, (Nat.mul_comm m), Nat.mod_add, Nat.mod_mod; lia.
Qed.
End Laps.

(** Do gaps shrink by [Limit] in [r] laps? The root is only a guess. *)
Definition shrinks_in (c : convergence) (r : N) (Limit : iv) :=
  let q := if (r =? 1)%N then low Limit else (low (iexp (iln (point (low Limit)) / iZ (Z.of_N r))) * (1 - 0x1p-48))%float in
  float_le 0 q && ((r =? 1)%N && is_le (point q) Limit || is_le (ipow (point q) (Z.of_N r)) Limit) && shrinks_by c q.

Lemma shrinks_in_spec c r Limit limit : shrinks_in c r Limit = true -> has Limit limit -> exists q, shrinks_by c q = true /\ 0 <= exact q /\ exact q ^ N.to_nat r <= limit.
Proof.
  unfold shrinks_in. set (q := if (r =? 1)%N then _ else _). clearbody q. intros [[(_ & _ & Q0)%float_le_spec Power]%andb_prop H]%andb_prop Has. rewrite exact_0 in Q0.
  exists q. do 2 (split; [easy|]). apply orb_prop in Power as [[->%N.eqb_eq Power]%andb_prop|Power]; learn Power; [now rewrite pow_1|now rewrite pow_powerRZ, N_nat_Z].
Qed.

Definition lengthened (r : nat) (laps : N) f : findings :=
  let longer c := {| in_logarithms := in_logarithms c; shrinks_by := fun q => shrinks_in c (N.of_nat r) (point q); stays_within := stays_within c;
                     tube_slabs := option_map (repeated_slabs (lap_periods f)) (tube_slabs c) |} in
  {| lap_periods := r * lap_periods f; entry_laps := laps; always_box := always_box f; late_box := late_box f; keeps := keeps f;
     first_score := first_score f; later_score := later_score f; converging := option_map longer (converging f) |}.

Lemma passing_earlier pr V a a' v : passing pr V a v -> a' <= a -> passing pr V a' v.
Proof. intros (y & t & k & A & H) L. exists y, t, k. split; [lra|easy]. Qed.

Lemma observed_earlier pr V a a' W v : observed pr V a W v -> a' <= a -> observed pr V a' W v.
Proof. destruct W; try easy. cbn. destruct (horizon pr); eauto using passing_earlier. Qed.

Theorem lengthened_true pr T r laps f : 0 < T -> (0 < r)%nat -> (entry_laps f <= laps * N.of_nat r)%N -> are_true pr T f -> are_true pr T (lengthened r laps f).
Proof.
  intros HT Hr Le [Hm Exists Unique AlwaysBox LateBox Keeps First Later Converges]. cbv zeta in *. assert (Le' : (N.to_nat (entry_laps f) <= N.to_nat laps * r)%nat) by lia.
  assert (Earlier : forall V W v, observed pr V (lap_time T (r * lap_periods f) (N.to_nat laps)) W v -> observed pr V (lap_time T (lap_periods f) (N.to_nat (entry_laps f))) W v).
  { intros V W v H. apply (observed_earlier _ _ _ _ _ _ H). rewrite longer_lap_time. now apply lap_time_order. }
  split; cbn [lengthened lap_periods entry_laps always_box late_box keeps first_score later_score converging]; [nia|easy|easy|eauto|eauto|eauto|easy|eauto using longer_scores|].
  intros c' C Endless. destruct (converging f) as [c|]; [injection C as <-|easy]. destruct (Converges c eq_refl Endless) as [Shrinks Cycle Center Slabs]. split; cbn.
  - intros q' H _. destruct (shrinks_in_spec _ _ _ _ H (has_point q')) as (q & ? & ? & Power). rewrite Nnat.Nat2N.id in Power. eauto using longer_shrinking.
  - eauto using longer_cycle.
  - eauto using longer_center.
  - intros S' E. destruct (tube_slabs c); [injection E as <-|easy]. eauto using longer_slabs.
Qed.
