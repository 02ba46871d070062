(** From contraction of a machine's paths to the findings of convergence. *)

From Tubecert Require Export PathFindings Attractor.

Section Norms.
Variables (pr : problem) (N : vec -> R).
Hypothesis norm : is_norm pr N.
Notation n := (states pr).

Lemma norm_ext x y : veq n x y -> N x = N y.
Proof.
  enough (H : forall x y, veq n x y -> N x <= N y) by (intros E; apply Rle_antisym; apply H; [|intros i Hi; symmetry]; auto).
  intros a b E. eapply Rle_trans; [apply (proj2 norm 1 b 0 b); intros i Hi; rewrite E by easy; ring|]. rewrite Rabs_R1, Rabs_R0. lra.
Qed.

Lemma norm_by_axes x : N x <= rsum n (fun i => Rabs (x i) * N (eye i)).
Proof.
  rewrite (norm_ext x (trimmed n x)) by (intros i Hi; now rewrite trimmed_in). generalize n as k. induction k; cbn [rsum].
  - eapply Rle_trans; [apply (proj2 norm 0 x 0 x); intros i _; cbn; ring|]. rewrite Rabs_R0. lra.
  - eapply Rle_trans; [apply (proj2 norm 1 (trimmed k x) (x k) (eye k))|rewrite Rabs_R1; lra]. intros i _. unfold trimmed, eye, diag.
    destruct (Nat.ltb_spec i (S k)), (Nat.ltb_spec i k), (Nat.eqb_spec k i); subst; lia || ring.
Qed.

Lemma norm_gap_vanishes u x : (forall d, 0 <= N d) -> approaches n u x -> tends eventually (fun k => norm_gap N (u k) x) 0.
Proof.
  intros Sign Near. apply (is_lim_seq_le_le (fun _ => 0) _ (fun k => rsum n (fun i => Rabs (u k i - x i) * N (eye i))) 0);
    [split; [apply Sign|apply norm_by_axes]|apply is_lim_seq_const|].
  rewrite <- (rsum_zero n (fun i => Rabs (x i - x i) * N (eye i))) by (intros; rewrite Rminus_eq_0, Rabs_R0; ring).
  apply (tends_rsum n). intros i Hi. apply tends_mult, tends_const. apply (tends_comp Rabs), tends_minus; [apply continuous_Rabs|auto|apply tends_const].
Qed.
End Norms.

Section Contraction.
Variables (pr : problem) (span : tempo) (times : timetable) (m K : nat).
Notation M := (machine_of pr span).
Notation T := (worth span).
Hypotheses (faithful : is_faithful pr span times) (framed : is_framed pr T) (sound : sound_paths pr span) (endless : horizon pr = None).

Let path_of V (allowed : is_allowed pr V) z b (B : 0 <= b) := run_is_path pr span times faithful framed sound V allowed z b B ltac:(intros e; congruence).

(** [N p] is the norm for the constants [p]. *)
Theorem shrinking_of_paths (N : vec -> vec -> R) q : (forall p, in_box (unknowns pr) p -> is_norm pr (N p)) ->
  (forall V y z k, is_allowed pr V -> is_path pr span V y -> is_path pr span V z -> (K <= k)%nat ->
     let gap k := norm_gap (N (unknown_values V)) (y (lap_time T m k)) (z (lap_time T m k)) in gap (S k) <= q * gap k) -> gaps_shrink pr T m K false q.
Proof.
  intros Norm H. exists (fun p => norm_gap (N p)). split; [intros; now apply norm_is_gap, Norm|].
  intros V y z k Allowed Hk a b Ry Rz. specialize (Norm _ (proj1 Allowed)).
  split; [|now apply norm_gap_zero]. assert (Order : 0 <= a <= b).
  { pose proof (proj1 (proj2 framed)). split; [now apply lap_time_nonneg|]. apply Rmult_le_compat_r; [lra|apply le_INR; lia]. }
  apply (path_of V Allowed) in Ry as [Py Ey], Rz as [Pz Ez]; try lra. specialize (H V _ _ k Allowed Py Pz Hk). cbv beta zeta in H. unfold norm_gap in *.
  rewrite (norm_ext pr _ Norm _ (fun i => y b i - z b i)), (norm_ext pr _ Norm (fun i => trajectory _ _ _ _ _ i - _) (fun i => y a i - z a i)) in H; [easy|..];
    intros i Hi; now rewrite Ey, Ez by (easy || fold a b; lra).
Qed.

Theorem cycle_of_paths : (forall V, is_allowed pr V -> exists First dist q D G, contracts M V (K * m) m First dist q D G /\
  (forall y, is_path pr span V y -> First (y (lap_time T m K))) /\
  forall y t k, circling M V (K * m) First y -> lap_time T m K <= t -> is_sound M V t (y t) k) -> has_limit_cycle pr T m K.
Proof.
  intros H V Allowed Const. destruct (H V Allowed) as (First & dist & q & D & G & Contracts & Enters & Sound).
  pose proof (lap_time_nonneg T m (proj1 (proj2 framed)) K) as E0. destruct (periodic_path _ _ _ _ _ _ _ _ _ Contracts Const) as (o & Ho & Repeats).
  exists o. split; [|split; [easy|]].
  - intros b. apply (sound_obeys pr span times V faithful); [intros t Ht; split; [lra|easy]|apply Ho|]. intros t k Ht. now apply Sound.
  - intros z i Whole Hi. assert (Same := fun t T0 => path_of V Allowed z t T0 (Whole t ltac:(intros e; congruence))). destruct (Same 0 (Rle_refl 0)) as [Path _].
    eapply is_lim_ext_loc, (gap_vanishes _ _ _ _ _ _ _ _ _ Contracts _ o i (conj (travels_later _ _ _ _ _ (proj1 Path) E0) (Enters _ Path)) Ho Hi).
    exists 0. intros t Ht. now rewrite (proj2 (Same t (Rlt_le _ _ Ht))) by (easy || lra).
Qed.
End Contraction.
