(** Systems, and the class of disturbances and solutions that the theorems cover. *)

From Tubecert Require Export Calculus.

(** [y' = field t y w]. The input pattern is part of the dependence on [t], so [field] may jump
    in [t]. It need have no regularity at all. *)
Record system := {
  dim : nat;
  noise : Type;
  allowed : noise -> Prop;
  field : R -> vec -> noise -> vec
}.

(** A disturbance is any function of time with allowed values. *)
Definition admissible sys (w : R -> noise sys) := forall t, allowed sys (w t).

(** A solution on [[a, b]] is continuous there, and its right derivative obeys the equation on
    [[a, b)]. So it may have a corner wherever the input or the disturbance jumps. *)
Definition solves sys (w : R -> noise sys) a b (y : R -> vec) :=
  forall i, (i < dim sys)%nat ->
    cont_on a b (fun t => y t i) /\
    forall t, a <= t < b -> rderiv (fun s => y s i) t (field sys t (y t) (w t) i).

(** A solution for all [t >= 0]. *)
Definition solution sys w y := forall b, solves sys w 0 b y.

Definition periodic {A} P (g : R -> A) := forall t, g (P + t) = g t.

Lemma periodic_multiple {A} P (g : R -> A) k : periodic P g -> periodic (INR k * P) g.
Proof.
  intros H t. induction k; [f_equal; simpl; ring|].
  rewrite <- IHk, <- (H (INR k * P + t)), S_INR. f_equal. ring.
Qed.

(** [g], with the clock started at [c]. *)
Definition from {A} c (g : R -> A) := fun t => g (c + t).

Section Solutions.
Context {sys : system} {w : R -> noise sys}.

Lemma solves_sub {a b y} a' b' : solves sys w a b y -> a <= a' -> b' <= b -> solves sys w a' b' y.
Proof.
  intros H Ha Hb i Hi. destruct (H i Hi) as [Hc Hd].
  split; [now apply (cont_on_sub a b)|intros; apply Hd; lra].
Qed.

Lemma solves_join a b c y : solves sys w a b y -> solves sys w b c y -> solves sys w a c y.
Proof.
  intros H1 H2 i Hi. destruct (H1 i Hi) as [C1 D1], (H2 i Hi) as [C2 D2].
  split; [now apply (cont_on_join a b c)|]. intros t Ht.
  destruct (Rlt_le_dec t b); [apply D1|apply D2]; lra.
Qed.

Lemma solves_ext a b y z :
  solves sys w a b y -> (forall t, a <= t < b -> y t = z t) -> veq (dim sys) (y b) (z b) ->
  solves sys w a b z.
Proof.
  intros H E Eb i Hi. destruct (H i Hi) as [Hc Hd]. split.
  - apply (cont_on_ext _ _ _ _ Hc). intros t [Ha [Hb| ->]]; [now rewrite E|auto].
  - intros t Ht. rewrite <- E by easy. apply (rderiv_ext _ _ t b _ (Hd t Ht)); [easy|].
    intros. now rewrite E by lra.
Qed.

Lemma solves_from {a b y} c a' b' :
  solves sys w a b y -> periodic c (field sys) -> a <= c + a' -> c + b' <= b ->
  solves sys (from c w) a' b' (from c y).
Proof.
  intros H Hc Ha Hb i Hi. destruct (solves_sub _ _ H Ha Hb i Hi) as [C D]. split.
  - exact (cont_on_shift _ _ _ _ C).
  - intros t Ht. rewrite <- Hc. apply (rderiv_shift (fun s => y s i)), D. lra.
Qed.

End Solutions.
