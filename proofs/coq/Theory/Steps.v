(** What a step proves, under either rule, and how steps chain into a tube. *)

From Tubecert Require Export Solutions Shapes.

(** A tube gives a set of states for each time. *)
Definition tube := R -> vec -> Prop.

(** A solution that is in [From] at time [a] is in the tube for as long as it exists in [[a, b]],
    and is in [To] at time [b]. *)
Definition carries sys a b (From : vec -> Prop) (Tube : tube) (To : vec -> Prop) :=
  forall w y e, admissible sys w -> a <= e <= b -> solves sys w a e y -> From (y a) ->
    Tube e (y e) /\ (e = b -> To (y e)).

(** Two solutions that have one disturbance and stay in the tube approach by the factor [q],
    from the norm [Q0] at time [a] to the norm [Q1] at time [b]. In between, their distance is at
    most some multiple of what it was. *)
Definition shrinks sys a b (Tube : tube) Q0 Q1 q :=
  exists K, forall w y z, admissible sys w -> solves sys w a b y -> solves sys w a b z ->
    (forall t, a <= t <= b -> Tube t (y t) /\ Tube t (z t)) ->
    let d := qdist (dim sys) Q0 (y a) (z a) in
    qdist (dim sys) Q1 (y b) (z b) <= q * d /\
    forall t i, a <= t <= b -> (i < dim sys)%nat -> Rabs (y t i - z t i) <= K * d.

(** [N] steps, of which step [k] lasts from [time k] to [time (S k)]. *)
Definition mesh N (time : nat -> R) := forall k, (k < N)%nat -> time k < time (S k).

(** The tube of all the steps. Where two steps meet, it is in both. *)
Definition chain N (time : nat -> R) (Piece : nat -> tube) : tube :=
  fun t x => forall k, (k < N)%nat -> time k <= t <= time (S k) -> Piece k t x.

Lemma mesh_le N time j k : mesh N time -> (j <= k <= N)%nat -> time j <= time k.
Proof.
  intros H [Hjk HN]. induction Hjk; [lra|]. specialize (H m HN). specialize (IHHjk ltac:(lia)). lra.
Qed.

Lemma mesh_covers N (time : nat -> R) t :
  (0 < N)%nat -> time 0%nat <= t <= time N -> exists k, (k < N)%nat /\ time k <= t <= time (S k).
Proof.
  induction 1 as [|m _ IH]; intros Ht; [now exists 0%nat; auto|].
  destruct (Rle_dec t (time m)); [|exists m; split; [lia|lra]].
  destruct IH as (k & Hk & H); [lra|]. exists k. auto.
Qed.

Lemma carries_weaken sys a b (From From' To To' : vec -> Prop) (Tube Tube' : tube) :
  carries sys a b From Tube To -> (forall x, From' x -> From x) ->
  (forall t x, a <= t <= b -> Tube t x -> Tube' t x) -> (forall x, To x -> To' x) ->
  carries sys a b From' Tube' To'.
Proof. intros H H0 HT H1 w y e Hw He Hy Ha. destruct (H w y e); auto. Qed.

Theorem carries_chain sys N time (Joint : nat -> vec -> Prop) Piece :
  mesh N time ->
  (forall k, (k < N)%nat -> carries sys (time k) (time (S k)) (Joint k) (Piece k) (Joint (S k))) ->
  carries sys (time 0%nat) (time N) (Joint 0%nat) (chain N time Piece) (Joint N).
Proof.
  intros Hmesh H w y e Hw He Hy H0.
  assert (Hsub : forall k t, (k < N)%nat -> t <= e -> solves sys w (time k) t y).
  { intros. apply (solves_sub _ _ Hy); [apply (mesh_le N); [easy|lia]|easy]. }
  assert (Hjoint : forall k, (k <= N)%nat -> time k <= e -> Joint k (y (time k))).
  { induction k; intros Hk Hke; [easy|]. pose proof (Hmesh k Hk).
    apply (H k Hk w y (time (S k))); auto; [lra|]. apply IHk; [lia|lra]. }
  split; [|intros ->; apply Hjoint; [easy|lra]].
  intros k Hk Hke. apply (H k Hk w y e); auto using Rle_refl. apply Hjoint; [lia|easy].
Qed.

Lemma shrinks_weaken sys a b (Tube Tube' : tube) Q0 Q1 q :
  shrinks sys a b Tube Q0 Q1 q -> (forall t x, a <= t <= b -> Tube' t x -> Tube t x) ->
  shrinks sys a b Tube' Q0 Q1 q.
Proof.
  intros [K H] HT. exists K. intros w y z Hw Hy Hz Hin. apply (H w); auto.
  intros t Ht. destruct (Hin t Ht). auto.
Qed.

(** A change of norm at the end costs a [stretch]. *)
Lemma shrinks_stretch sys a b Tube Q0 Q1 Q2 q s :
  posdef (dim sys) Q1 -> posdef (dim sys) Q2 -> stretch (dim sys) Q1 Q2 s ->
  shrinks sys a b Tube Q0 Q1 q -> shrinks sys a b Tube Q0 Q2 (q * s).
Proof.
  intros H1 H2 Hs [K H]. exists K. intros w y z Hw Hy Hz Hin.
  destruct (H w y z Hw Hy Hz Hin) as [E B]. split; [|exact B].
  eapply Rle_trans; [apply (stretch_qnorm _ Q1 Q2 s); easy|]. destruct Hs. unfold qdist in *. nra.
Qed.

Lemma shrinks_join sys a b c Tube Q0 Q1 Q2 q1 q2 :
  a <= b <= c -> 0 <= q2 -> shrinks sys a b Tube Q0 Q1 q1 -> shrinks sys b c Tube Q1 Q2 q2 ->
  shrinks sys a c Tube Q0 Q2 (q1 * q2).
Proof.
  intros Hb Hq [K1 H1] [K2 H2]. exists (Rmax K1 (Rabs K2 * q1)). intros w y z Hw Hy Hz Hin d.
  destruct (H1 w y z Hw) as [E1 B1];
    [apply (solves_sub _ _ Hy); lra|apply (solves_sub _ _ Hz); lra|intros; apply Hin; lra|].
  destruct (H2 w y z Hw) as [E2 B2];
    [apply (solves_sub _ _ Hy); lra|apply (solves_sub _ _ Hz); lra|intros; apply Hin; lra|].
  fold d in E1, B1. split; [nra|]. intros t i Ht Hi.
  assert (Hd : 0 <= d) by apply qdist_nonneg. rewrite Rmult_comm, <- RmaxRmult by easy. apply Rmax_Rle.
  destruct (Rle_dec t b); [left; specialize (B1 t i ltac:(lra) Hi); lra|right].
  specialize (B2 t i ltac:(lra) Hi). pose proof (qdist_nonneg (dim sys) Q1 (y b) (z b)).
  pose proof (Rle_abs K2). pose proof (Rabs_pos K2). nra.
Qed.

(** [sum lam h] over the steps. *)
Definition rate_sum N (time rate : nat -> R) := rsum N (fun k => rate k * (time (S k) - time k)).

Theorem shrinks_chain sys N time Piece (Q : nat -> mat) rate :
  (0 < N)%nat -> mesh N time ->
  (forall k, (k < N)%nat ->
     shrinks sys (time k) (time (S k)) (Piece k) (Q k) (Q (S k)) (exp (rate k * (time (S k) - time k)))) ->
  shrinks sys (time 0%nat) (time N) (chain N time Piece) (Q 0%nat) (Q N) (exp (rate_sum N time rate)).
Proof.
  intros HN Hmesh H.
  assert (H' := fun k Hk => shrinks_weaken _ _ _ _ (chain N time Piece) _ _ _ (H k Hk)
                              (fun t x Ht Hx => Hx k Hk Ht)).
  clear H. revert H'. generalize (chain N time Piece). intros Tube H. unfold rate_sum.
  induction HN as [|m Hm IH]; cbn [rsum]; [rewrite Rplus_0_l; auto|]. rewrite exp_plus.
  apply (shrinks_join _ _ (time m) _ _ _ (Q m)); auto.
  - split; apply (mesh_le (S m)); auto; lia.
  - apply Rlt_le, exp_pos.
  - apply IH; auto. intros k Hk. auto.
Qed.
