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
