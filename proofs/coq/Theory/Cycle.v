(** A tube that closes holds its solutions for ever, and one that contracts draws them together. *)

From Tubecert Require Export Steps.

(** A lap lasts [P]. The first section is the unit ball of [Q] about [c], and the tube leads from
    it into the part of radius [eta]. *)
Record closes sys P (Tube : tube) c Q eta : Prop := {
  lap_positive : 0 < P;
  lap_periodic : periodic P (field sys);
  first_posdef : posdef (dim sys) Q;
  fill_le_1 : eta <= 1;
  lap_carries : carries sys 0 P (qball (dim sys) Q c 1) Tube (qball (dim sys) Q c eta)
}.
Arguments lap_positive {sys P Tube c Q eta}.
Arguments lap_periodic {sys P Tube c Q eta}.
Arguments first_posdef {sys P Tube c Q eta}.
Arguments fill_le_1 {sys P Tube c Q eta}.
Arguments lap_carries {sys P Tube c Q eta}.

(** [y] is in the tube, repeated every [P], until the time [e]. *)
Definition follows P (Tube : tube) (y : R -> vec) e :=
  forall k t, 0 <= t <= P -> INR k * P + t <= e -> Tube t (y (INR k * P + t)).

(** Every solution from [First] stays in the tube for as long as it exists. *)
Definition invariant sys P (First : vec -> Prop) Tube :=
  forall w y e, admissible sys w -> solves sys w 0 e y -> First (y 0) -> follows P Tube y e.

(** Two solutions in the tube, under one disturbance, approach by the factor [q] each lap. *)
Definition contracts sys P Tube Q q :=
  forall w y z k, admissible sys w -> let e := INR k * P in
    solves sys w 0 e y -> solves sys w 0 e z -> follows P Tube y e -> follows P Tube z e ->
    qdist (dim sys) Q (y e) (z e) <= q ^ k * qdist (dim sys) Q (y 0) (z 0).

Lemma next_lap k P : INR (S k) * P = INR k * P + P.
Proof. rewrite S_INR. ring. Qed.

Lemma follows_earlier P Tube y e e' : follows P Tube y e -> e' <= e -> follows P Tube y e'.
Proof. intros H He k t Ht Hk. apply H; lra. Qed.

Section Cycle.
Context {sys P Tube c Q eta} (closed : closes sys P Tube c Q eta).

Lemma laps_nonneg k : 0 <= INR k * P.
Proof. apply Rmult_le_pos; [apply pos_INR|apply Rlt_le, closed]. Qed.

Lemma solves_lap {w e y} k t :
  solves sys w 0 e y -> INR k * P + t <= e ->
  solves sys (from (INR k * P) w) 0 t (from (INR k * P) y).
Proof.
  intros Hy He. pose proof (laps_nonneg k).
  apply (solves_from _ _ _ Hy); [apply periodic_multiple, closed|lra|easy].
Qed.

Lemma one_lap w y e k t :
  admissible sys w -> solves sys w 0 e y -> 0 <= t <= P -> INR k * P + t <= e ->
  qball (dim sys) Q c 1 (y (INR k * P)) ->
  Tube t (y (INR k * P + t)) /\ (t = P -> qball (dim sys) Q c eta (y (INR k * P + t))).
Proof.
  intros Hw Hy Ht He H0.
  apply (lap_carries closed _ _ t (admissible_from _ _ _ Hw) Ht (solves_lap k t Hy He)).
  now rewrite from_0.
Qed.

(** At the end of each lap, a solution is within any radius [r] in [[eta, 1]] that it started in. *)
Lemma lap_ends w y r k :
  admissible sys w -> solves sys w 0 (INR k * P) y -> eta <= r <= 1 ->
  qball (dim sys) Q c r (y 0) -> qball (dim sys) Q c r (y (INR k * P)).
Proof.
  intros Hw Hy Hr H0. pose proof (lap_positive closed). induction k; [now rewrite Rmult_0_l|].
  rewrite next_lap in *. eapply Rle_trans; [|apply Hr].
  apply (one_lap w y _ k P Hw Hy); try lra. eapply Rle_trans; [|apply Hr].
  apply IHk, (solves_sub _ _ Hy); lra.
Qed.

Theorem cycle_invariant : invariant sys P (qball (dim sys) Q c 1) Tube.
Proof.
  intros w y e Hw Hy H0 k t Ht He. apply (one_lap w y e); auto. pose proof (fill_le_1 closed).
  apply (lap_ends w); auto; [apply (solves_sub _ _ Hy)|]; lra.
Qed.

Theorem cycle_contracts q : 0 <= q -> shrinks sys 0 P Tube Q Q q -> contracts sys P Tube Q q.
Proof.
  intros Hq [K H] w y z k Hw. pose proof (lap_positive closed). cbv zeta.
  induction k; [rewrite Rmult_0_l; simpl; lra|]. rewrite next_lap. intros Hy Hz Ty Tz.
  destruct (H _ _ _ (admissible_from _ _ _ Hw) (solves_lap k P Hy (Rle_refl _))
              (solves_lap k P Hz (Rle_refl _))) as [E _].
  { intros t Ht. split; [apply Ty|apply Tz]; lra. }
  rewrite !from_0 in E. eapply Rle_trans; [exact E|]. simpl pow. rewrite Rmult_assoc.
  apply Rmult_le_compat_l; [easy|].
  apply IHk; [apply (solves_sub _ _ Hy)|apply (solves_sub _ _ Hz)
             |apply (follows_earlier _ _ _ _ _ Ty)|apply (follows_earlier _ _ _ _ _ Tz)]; lra.
Qed.

End Cycle.
