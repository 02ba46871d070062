(** How [|e(t)|_Q(t)] changes when both the vector and the shape move. *)

From Tubecert Require Export Shapes Calculus.

(** Half the derivative of [e^T Q^-1 e], written with [v = Q^-1 e]. *)
Definition growth n (Q Q' : mat) (e e' : vec) :=
  let v := qinv n Q e in dot n v e' - quad n Q' v / 2.

Section Limits.
Context {T : Type} {F : (T -> Prop) -> Prop} {FF : Filter F}.

Lemma tends_qinv n : forall (Q : T -> mat) (e : T -> vec) Q0 e0,
  posdef n Q0 ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> tends F (fun s => Q s i j) (Q0 i j)) ->
  (forall i, (i < n)%nat -> tends F (fun s => e s i) (e0 i)) ->
  forall i, (i < n)%nat -> tends F (fun s => qinv n (Q s) (e s) i) (qinv n Q0 e0 i).
Proof.
  induction n as [|m IH]; intros Q e Q0 e0 H0 HQ He i Hi; [lia|].
  assert (Hpivot : tends F (fun s => / Q s m m) (/ Q0 m m)).
  { apply tends_inv; auto. apply Rgt_not_eq, (posdef_diagonal (S m)); auto. }
  specialize (IH (fun s => schur m (Q s)) (fun s i => e s i - Q s i m * / Q s m m * e s m)
                 _ (fun i => e0 i - Q0 i m * / Q0 m m * e0 m) (posdef_schur m Q0 H0)).
  lapply IH; [clear IH; intros IH; lapply IH; [clear IH; intros IH|]|].
  - simpl. unfold back_substitute. destruct (Nat.eqb_spec i m); [|apply IH; lia].
    apply tends_mult; [apply tends_minus; [|apply tends_dot]|]; auto.
  - intros. apply tends_minus; [|apply tends_mult; [apply tends_mult|]]; auto.
  - intros. apply tends_minus; [|apply tends_mult; [apply tends_mult|]]; auto.
Qed.

Lemma tends_qnorm n (Q : T -> mat) (e : T -> vec) Q0 e0 :
  posdef n Q0 ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> tends F (fun s => Q s i j) (Q0 i j)) ->
  (forall i, (i < n)%nat -> tends F (fun s => e s i) (e0 i)) ->
  tends F (fun s => qnorm n (Q s) (e s)) (qnorm n Q0 e0).
Proof. intros. apply tends_sqrt, tends_dot; [now apply tends_qinv|easy]. Qed.

End Limits.

(** [Q] has the derivative [Q'], as a polynomial does, and is positive definite on [[a, b]]. *)
Definition moving_shape n a b (Q Q' : R -> mat) :=
  (forall t i j, (i < n)%nat -> (j < n)%nat -> is_derive (fun s => Q s i j) t (Q' t i j)) /\
  (forall t, a <= t <= b -> posdef n (Q t)).

Definition still : mat := fun _ _ => 0.

Lemma fixed_shape n a b Q : posdef n Q -> moving_shape n a b (fun _ => Q) (fun _ => still).
Proof. split; [|easy]. intros. apply (is_derive_const (Q i j)). Qed.

Lemma growth_still n Q e e' : growth n Q still e e' = dot n (qinv n Q e) e'.
Proof.
  unfold growth, quad. rewrite (dot_comm n _ (mv _ _ _)), (dot_zero n (mv _ _ _)); [lra|].
  intros (i & _ & H). apply H, rsum_zero. intros. apply Rmult_0_l.
Qed.

Lemma cont_on_qnorm n a b b' Q Q' (e : R -> vec) :
  moving_shape n a b Q Q' -> b' <= b -> (forall i, (i < n)%nat -> cont_on a b' (fun t => e t i)) ->
  cont_on a b' (fun t => qnorm n (Q t) (e t)).
Proof.
  intros [HQ Hpos] Hb He t Ht. apply tends_qnorm; [apply Hpos; lra| |intros; now apply He].
  intros i j Hi Hj. exact (cont_on_derive a b' _ _ (fun t => HQ t i j Hi Hj) t Ht).
Qed.

(** An exact difference, so that the inverse need only be continuous. *)
Lemma qnorm_sq_difference n Q1 Q0 e1 e0 h :
  posdef n Q1 -> posdef n Q0 ->
  let v1 := qinv n Q1 e1 in let v0 := qinv n Q0 e0 in let de i := (e1 i - e0 i) / h in
  dot n v1 de + dot n v0 de - dot n v1 (mv n (fun i j => (Q1 i j - Q0 i j) / h) v0)
  = (qnorm n Q1 e1 ^ 2 - qnorm n Q0 e0 ^ 2) / h.
Proof.
  intros H1 H0 v1 v0 de.
  assert (E : forall v, dot n v de = (dot n v e1 - dot n v e0) * / h).
  { intros. unfold dot, de. termwise. lra. }
  replace (dot n v1 (mv n _ v0)) with ((dot n v1 (mv n Q1 v0) - dot n v1 (mv n Q0 v0)) * / h)
    by (unfold mv, dot; termwise; termwise; lra).
  rewrite !E, !qnorm_sq, (dot_symmetric n Q1 v1 v0) by (easy || apply H1).
  unfold v1, v0. rewrite !dot_qinv by easy. lra.
Qed.

Theorem rderiv_qnorm n a b Q Q' (e : R -> vec) e' t :
  moving_shape n a b Q Q' -> a <= t < b ->
  (forall i, (i < n)%nat -> rderiv (fun s => e s i) t (e' i)) ->
  0 < qnorm n (Q t) (e t) ->
  rderiv (fun s => qnorm n (Q s) (e s)) t (growth n (Q t) (Q' t) (e t) e' / qnorm n (Q t) (e t)).
Proof.
  intros [HQ Hpos] Ht He Hr. assert (H0 : posdef n (Q t)) by (apply Hpos; lra).
  assert (DQ := fun i j Hi Hj => rderiv_of_derive _ _ _ (HQ t i j Hi Hj)).
  assert (CQ := fun i j Hi Hj => rderiv_continuous _ _ _ (DQ i j Hi Hj)).
  assert (Ce := fun i Hi => rderiv_continuous _ _ _ (He i Hi)).
  pose proof (tends_qinv n Q e _ _ H0 CQ Ce) as Cv.
  pose proof (tends_qnorm n Q e _ _ H0 CQ Ce) as Cr.
  set (v s := qinv n (Q s) (e s)). set (r s := qnorm n (Q s) (e s)).
  set (de s i := (e s i - e t i) / (s - t)). set (dQ s i j := (Q s i j - Q t i j) / (s - t)).
  apply (tends_ext
    (fun s => (dot n (v s) (de s) + dot n (v t) (de s) - dot n (v s) (mv n (dQ s) (v t))) * / (r s + r t))
    _ ((dot n (v t) e' + dot n (v t) e' - quad n (Q' t) (v t)) * / (r t + r t))).
  - apply tends_mult; [apply tends_minus; [apply tends_plus|]|].
    + now apply tends_dot.
    + apply tends_dot; [intros; apply tends_const|easy].
    + apply tends_dot; [easy|]. intros i Hi.
      apply (tends_dot n (fun s => dQ s i) (fun _ => v t)); intros; [now apply DQ|apply tends_const].
    + apply tends_inv; [unfold r; lra|]. apply tends_plus; [easy|apply tends_const].
  - unfold growth, v, r. field. lra.
  - apply (at_right_interval t b); [easy|]. intros s Hs. unfold v, de, dQ, r.
    rewrite qnorm_sq_difference by (apply Hpos; lra).
    pose proof (qnorm_nonneg n (Q s) (e s)). field. lra.
Qed.

(** A path that moves at speed at most [C] goes no further than [C] times its duration. Along an
    Euler step this gives the hypothesis on [C]; along a segment in [w], that on [gamma omega]. *)
Theorem speed_bound n Q (x x' : R -> vec) a b C :
  posdef n Q -> a <= b ->
  (forall t i, a <= t <= b -> (i < n)%nat -> is_derive (fun s => x s i) t (x' t i)) ->
  (forall t, a <= t <= b -> qnorm n Q (x' t) <= C) ->
  qdist n Q (x b) (x a) <= C * (b - a).
Proof.
  intros HQ Hab Hx HC. unfold qdist. set (e := vsub (x b) (x a)). set (v := qinv n Q e).
  pose proof (qnorm_nonneg n Q e).
  assert (0 <= C * (b - a)).
  { pose proof (qnorm_nonneg n Q (x' a)). specialize (HC a). apply Rmult_le_pos; lra. }
  enough (qnorm n Q e ^ 2 <= qnorm n Q e * C * (b - a)) by nra.
  rewrite (qnorm_sq HQ). fold v. unfold e at 1. rewrite dot_sub.
  apply (mean_value_le (fun s => dot n v (x s)) (fun s => dot n v (x' s))); [easy|].
  intros s Hs. split; [apply derive_dot; auto|].
  pose proof (abs_bounds _ _ (dot_qinv_le HQ e (x' s))). specialize (HC s Hs). unfold v. nra.
Qed.
