(** The rule [ellipsoid]. *)

From Tubecert Require Export Rate Orbit Inclusion.

(** The section at each time of a step, and its derivative, entry by entry. *)
Record step := { section_at : R -> section; velocity : R -> section }.

Section Rule.
(** [sys] is the system for one value [p] of the [np] unknown constants. *)
Variables (sys : system) (np : nat) (p : vec).
Hypothesis p_in_range : in_cube np p.

Let n := dim sys.

Definition step_shape st t := shape (section_at st t).
Definition step_shape' st t := shape (velocity st t).
Definition step_tube st : tube := fun t => in_section n np p (section_at st t) 1.

(** The centre, shifts and shape are differentiable, and [Q > 0] throughout. *)
Definition step_smooth a b st :=
  (forall t i, (i < n)%nat -> is_derive (fun s => center (section_at st s) i) t (center (velocity st t) i)) /\
  (forall t j i, (j < np)%nat -> (i < n)%nat ->
     is_derive (fun s => shifts (section_at st s) j i) t (shifts (velocity st t) j i)) /\
  moving_shape n a b (step_shape st) (step_shape' st).

(** At each time the checker has found [J] and [F] such that the matrix inequality holds, and that
    describe the field, less the centre's velocity, throughout the section. *)
Definition step_inward a b st :=
  forall t, a <= t < b -> exists J F,
    lmi n (step_shape st t) (step_shape' st t) J 0 F /\
    forall w x, allowed sys w -> step_tube st t x ->
      driven n J F 1 (vsub x (center_at np p (section_at st t)))
                     (vsub (field sys t x w) (center_at np p (velocity st t))).

Theorem ellipsoid_step a b st :
  step_smooth a b st -> step_inward a b st ->
  carries sys a b (step_tube st a) (step_tube st) (step_tube st b).
Proof.
  intros (Hc & Hshifts & HQ) Hin w y e Hw He Hy Ha.
  enough (step_tube st e (y e)) by now split; [|intros <-].
  set (c t := center_at np p (section_at st t)). set (c' t := center_at np p (velocity st t)).
  assert (Dc : forall i, (i < n)%nat -> forall t, is_derive (fun s => c s i) t (c' t i)).
  { intros i Hi t. apply (is_derive_plus (fun s => center (section_at st s) i)); [auto|].
    apply (derive_dot np p (fun s j => shifts (section_at st s) j i)). auto. }
  apply (barrier (fun t => qnorm n (step_shape st t) (vsub (y t) (c t))) a e 1); [|easy| |lra].
  - apply (cont_on_qnorm n a b e _ _ _ HQ); [easy|]. intros i Hi.
    apply cont_on_minus; [now apply Hy|exact (cont_on_derive _ _ _ _ (Dc i Hi))].
  - intros t Ht Hedge. destruct (Hin t) as (J & F & Hlmi & HF); [lra|]. eexists. split.
    + apply (rderiv_qnorm n a b _ _ (fun s => vsub (y s) (c s))
               (vsub (field sys t (y t) (w t)) (c' t)) t HQ); [lra| |lra].
      intros i Hi. apply rderiv_minus; [now apply Hy|now apply rderiv_of_derive, Dc].
    + rewrite Hedge, Rdiv_1. apply (lmi_inward n _ _ J F); auto; [apply HQ; lra|].
      apply HF; [apply Hw|exact (Req_le _ _ Hedge)].
Qed.

(** A tube of [N] steps. [joint k] is the section that steps [k - 1] and [k] share. *)
Variables (N : nat) (time : nat -> R) (joint : nat -> section) (steps : nat -> step).

Definition ellipsoid_checks :=
  (0 < N)%nat /\ time 0%nat = 0 /\ mesh N time /\
  forall k, (k < N)%nat ->
    section_at (steps k) (time k) = joint k /\ section_at (steps k) (time (S k)) = joint (S k) /\
    step_smooth (time k) (time (S k)) (steps k) /\ step_inward (time k) (time (S k)) (steps k).

Definition ellipsoid_rates (rate : nat -> R) :=
  forall k, (k < N)%nat ->
    rate_valid sys (time k) (time (S k)) (step_tube (steps k))
      (step_shape (steps k)) (step_shape' (steps k)) (rate k).

Definition ellipsoid_tube := chain N time (fun k => step_tube (steps k)).

Let P := time N.
Let first := joint 0%nat.
Let last := joint N.

Hypothesis checks : ellipsoid_checks.

Lemma joint_posdef k : (k <= N)%nat -> posdef n (shape (joint k)).
Proof.
  destruct checks as (HN & _ & Hmesh & H). intros Hk. destruct k.
  - destruct (H _ HN) as (<- & _ & (_ & _ & _ & HQ) & _). specialize (Hmesh _ HN). apply HQ. lra.
  - destruct (H _ Hk) as (_ & <- & (_ & _ & _ & HQ) & _). specialize (Hmesh _ Hk). apply HQ. lra.
Qed.

(** Any tube, an entry tube included, leads from its first section to its last. *)
Theorem ellipsoid_carries :
  carries sys 0 P (in_section n np p first 1) ellipsoid_tube (in_section n np p last 1).
Proof.
  destruct checks as (_ & <- & Hmesh & H).
  apply (carries_chain sys N time (fun k => in_section n np p (joint k) 1)); [easy|].
  intros k Hk. destruct (H k Hk) as (<- & <- & Hs & Hi). now apply ellipsoid_step.
Qed.

Theorem ellipsoid_closes eta :
  periodic P (field sys) -> fills n np last first eta -> eta <= 1 ->
  closes sys P ellipsoid_tube (center_at np p first) (shape first) eta.
Proof.
  intros Hper Hfill Heta. split; try easy.
  - destruct checks as (HN & H0 & Hmesh & _).
    pose proof (Hmesh _ HN). pose proof (mesh_le N time 1 N Hmesh ltac:(lia)). unfold P. lra.
  - apply joint_posdef. lia.
  - eapply carries_weaken; [exact ellipsoid_carries|easy|easy|]. intros x.
    apply ellipsoid_inclusion; auto; apply joint_posdef; lia.
Qed.

(** The lap factor is [exp (sum lam h) * stretch (Q_last, Q_first)]. *)
Theorem ellipsoid_shrinks rate s :
  ellipsoid_rates rate -> stretch n (shape last) (shape first) s ->
  shrinks sys 0 P ellipsoid_tube (shape first) (shape first) (exp (rate_sum N time rate) * s).
Proof.
  intros Hrate Hs. apply (shrinks_stretch _ _ _ _ _ (shape last)); [apply joint_posdef; lia..|easy|].
  destruct checks as (HN & <- & Hmesh & H).
  apply (shrinks_chain sys N time _ (fun k => shape (joint k))); [easy..|].
  intros k Hk. destruct (H k Hk) as (<- & <- & (_ & _ & HQ) & _).
  apply (step_shrinks sys _ _ _ _ _ _ (Rlt_le _ _ (Hmesh k Hk)) HQ), rate_one_sided; auto.
Qed.

Theorem ellipsoid_main eta :
  periodic P (field sys) -> fills n np last first eta -> eta <= 1 ->
  let First := in_section n np p first 1 in
  invariant sys P First ellipsoid_tube /\
  forall rate s, ellipsoid_rates rate -> stretch n (shape last) (shape first) s ->
    let q := exp (rate_sum N time rate) * s in
    q < 1 -> limit_cycle sys P First ellipsoid_tube (shape first) q.
Proof.
  intros Hper Hfill Heta First. pose proof (ellipsoid_closes eta Hper Hfill Heta) as closed.
  split; [exact (cycle_invariant closed)|]. intros rate s Hrate Hs q Hq.
  apply (cycle_is_limit_cycle closed); [|now apply ellipsoid_shrinks].
  split; [|easy]. apply Rmult_le_pos; [apply Rlt_le, exp_pos|apply Hs].
Qed.

(** Rates that sum below zero are enough, since a cycle that closes has a [stretch] of at most 1. *)
Corollary ellipsoid_negative_rates eta rate :
  periodic P (field sys) -> fills n np last first eta -> eta <= 1 ->
  ellipsoid_rates rate -> rate_sum N time rate < 0 ->
  exists q, q < 1 /\ limit_cycle sys P (in_section n np p first 1) ellipsoid_tube (shape first) q.
Proof.
  intros Hper Hfill Heta Hrate Hsum. destruct (fills_stretch _ _ _ _ _ Hfill) as (s & Hs & Hle).
  apply exp_increasing in Hsum. rewrite exp_0 in Hsum. pose proof (exp_pos (rate_sum N time rate)).
  assert (Hq : exp (rate_sum N time rate) * s < 1) by nra.
  eexists. split; [exact Hq|]. now apply (ellipsoid_main eta).
Qed.

End Rule.
