(** A closed set that each lap maps into itself, and contracts in some norm, holds one periodic path, which attracts. *)

From Tubecert Require Export Paths FixedPoint.

Definition approaches n (u : nat -> vec) (x : vec) := forall i, (i < n)%nat -> tends eventually (fun k => u k i) (x i).

Section Attractor.
Variables (M : machine) (V : world) (K m : nat) (First : vec -> Prop) (dist : vec -> vec -> R) (q D G : R).
Notation n := (order M).
Notation lap := (INR m * turn_time M).
Notation E := (INR K * turn_time M).
Notation start k := (E + INR k * lap).

Definition circling y := travels M V E y /\ First (y E).

Record contracts : Prop := {
  fair : is_fair M V;
  lap_positive : (0 < m)%nat;
  first_inhabited : exists x, First x;
  first_closed : forall u x, approaches n u x -> (forall k, First (u k)) -> First x;
  dist_nonneg : forall x y, 0 <= dist x y;
  dist_vanishes : forall u x, approaches n u x -> tends eventually (fun k => dist (u k) x) 0;
  factor_below : 0 <= q < 1;
  diameter : forall x y, First x -> First y -> dist x y <= D;
  stays_in : forall y k, circling y -> First (y (start k));
  lap_shrinks : forall y z k, circling y -> circling z -> dist (y (start (S k))) (z (start (S k))) <= q * dist (y (start k)) (z (start k));
  lap_bounds : 0 <= G /\ forall y z k t i, circling y -> circling z -> start k <= t < start (S k) -> (i < n)%nat ->
    Rabs (y t i - z t i) <= G * dist (y (start k)) (z (start k)) }.

Hypothesis ok : contracts.

Lemma times_positive : 0 < lap /\ 0 <= E.
Proof. destruct ok as [[[HT _] _] Hm%lt_0_INR]. pose proof (pos_INR K). nra. Qed.

Lemma laps_shrink y z k j : circling y -> circling z -> dist (y (start (k + j))) (z (start (k + j))) <= q ^ j * dist (y (start k)) (z (start k)).
Proof.
  intros Hy Hz. induction j; [rewrite Nat.add_0_r; simpl; lra|]. rewrite Nat.add_succ_r. eapply Rle_trans; [now apply lap_shrinks|].
  pose proof (factor_below ok). cbn [pow]. nra.
Qed.

Lemma gap_dies y z t i : circling y -> circling z -> E <= t -> (i < n)%nat -> Rabs (y t i - z t i) <= G * q ^ lap_of lap (t - E) * dist (y E) (z E).
Proof.
  intros Hy Hz Ht Hi. destruct times_positive, (lap_bounds ok) as [G0 B]. pose proof (lap_of_bounds lap (t - E) ltac:(easy) ltac:(lra)). set (k := lap_of _ _) in *.
  eapply Rle_trans; [apply (B y z k); try easy; rewrite S_INR; lra|]. pose proof (laps_shrink y z 0 k Hy Hz) as S.
  change (INR 0) with 0 in S. rewrite Rmult_0_l, Rplus_0_r in S. cbn [Nat.add] in S. nra.
Qed.

Lemma gap_vanishes y z i : circling y -> circling z -> (i < n)%nat -> is_lim (fun t => y t i - z t i) p_infty 0.
Proof.
  intros Hy Hz Hi. destruct times_positive. apply is_lim_spec. intros eps.
  destruct (geometric_small (G * dist (y E) (z E)) q eps (factor_below ok) (cond_pos eps)) as [N HN]. exists (start N). intros t Ht. pose proof (pos_INR N).
  rewrite Rminus_0_r. eapply Rle_lt_trans; [apply gap_dies; easy || nra|]. specialize (HN _ (lap_of_ge lap (t - E) N ltac:(easy) ltac:(lra))). lra.
Qed.

Theorem periodic_path : (forall t j, noise_at V t = noise_at V 0 /\ kick_at V t j = noise_at V 0) ->
  exists o, circling o /\ forall t, E <= t -> veq n (o (t + lap)) (o t).
Proof.
  intros Const. destruct times_positive as [Lap E0], (first_inhabited ok) as [c Hc], (lap_bounds ok) as [G0 _]. pose proof (factor_below ok) as Hq.
  assert (From : forall x, First x -> circling (trajectory M V E x) /\ trajectory M V E x E = x).
  { intros x Hx. destruct (trajectory_spec M V E x (fair ok) E0) as [At Tr]. unfold circling. now rewrite At. }
  destruct (From c Hc) as [Hy _]. set (y := trajectory M V E c) in *. clearbody y.
  set (ahead k t := y (INR k * lap + t)). assert (Ahead : forall k, circling (ahead k)).
  { intros k. split; [|unfold ahead; rewrite Rplus_comm; now apply stays_in]. unfold ahead. rewrite <- Rmult_assoc, <- mult_INR. apply travels_shift; try easy; [exact (proj1 (proj1 (fair ok)))|apply Hy]. }
  set (x i := real (Lim_seq (fun k => ahead k E i))). assert (Limit : approaches n (fun k => ahead k E) x).
  { intros i Hi. apply (geometric_cauchy _ (G * D) q Hq). intros k j. pose proof (pos_INR k). pose proof (gap_dies _ _ (start k) i (Ahead j) Hy ltac:(nra) Hi) as B.
    replace (ahead (k + j)%nat E) with (ahead j (start k)) by (unfold ahead; f_equal; rewrite plus_INR; ring). unfold ahead at 2. rewrite (Rplus_comm _ E).
    eapply Rle_trans; [exact B|]. pose proof (diameter ok _ _ (proj2 (Ahead j)) (proj2 Hy)). pose proof (dist_nonneg ok (ahead j E) (y E)).
    pose proof (lap_of_ge lap (start k - E) k Lap ltac:(lra)) as L. replace (lap_of _ _) with (k + (lap_of lap (start k - E) - k))%nat by lia. rewrite pow_add.
    set (r := q ^ (_ - _)). assert (0 <= r <= 1) by (split; [now apply pow_le|rewrite <- (pow1 (lap_of lap (start k - E) - k)); apply pow_incr; lra]).
    pose proof (Rmult_le_pos _ _ G0 (pow_le q k (proj1 Hq))). assert (r * dist (ahead j E) (y E) <= D) by nra. nra. }
  destruct (From x) as [Ho At]; [apply (first_closed ok _ _ Limit); intros k; apply Ahead|]. set (o := trajectory M V E x) in *. clearbody o.
  assert (Near : forall t i, E <= t -> (i < n)%nat -> is_lim_seq (fun k => ahead k t i) (o t i)).
  { intros t i Ht Hi. pose proof (tends_mult _ _ _ _ (tends_const (G * q ^ lap_of lap (t - E))) (dist_vanishes ok _ _ Limit)) as Z. rewrite Rmult_0_r in Z.
    apply is_lim_seq_spec. intros eps. generalize (tends_lt _ _ _ Z (cond_pos eps)). apply filter_imp. intros k. apply Rle_lt_trans. rewrite <- At. now apply gap_dies. }
  exists o. split; [easy|]. intros t Ht i Hi. pose proof (Near t i Ht Hi) as A%is_lim_seq_incr_1%is_lim_seq_unique. pose proof (Near (t + lap) i ltac:(lra) Hi) as B%is_lim_seq_unique.
  apply Rbar_finite_eq. rewrite <- A, <- B. apply Lim_seq_ext. intros k. unfold ahead. f_equal. rewrite S_INR. ring.
Qed.
End Attractor.

Lemma qdist_approaches n Q u x z : posdef n Q -> approaches n u x -> tends eventually (fun k => qdist n Q (u k) z) (qdist n Q x z).
Proof. intros HQ H. apply (tends_qnorm n (fun _ => Q)); [easy|intros; apply tends_const|]. intros i Hi. apply tends_minus; [auto|apply tends_const]. Qed.

Lemma repeats_later (f : R -> R) a lap : 0 <= lap -> (forall t, a <= t -> f (t + lap) = f t) -> forall k t, a <= t -> f (t + INR k * lap) = f t.
Proof. intros L H k t Ht. induction k; [f_equal; simpl; ring|]. pose proof (pos_INR k). rewrite next_lap, <- Rplus_assoc, H; easy || nra. Qed.

Lemma repeating_limit (f : R -> R) a lap : 0 < lap -> (forall t, a <= t -> f (t + lap) = f t) -> is_lim f p_infty 0 -> forall t, a <= t -> f t = 0.
Proof.
  intros L H Z%is_lim_spec t Ht. apply NNPP. intros N%Rabs_pos_lt. destruct (Z (mkposreal _ N)) as [b B], (laps_unbounded lap (b - t) L) as [k Hk].
  specialize (B (t + INR k * lap) ltac:(lra)). rewrite (repeats_later f a lap), Rminus_0_r in B by (easy || lra). simpl in B. lra.
Qed.
