(** The lap that a time falls in. *)

From Tubecert Require Export Vectors.

Lemma next_lap k P : INR (S k) * P = INR k * P + P.
Proof. rewrite S_INR. ring. Qed.

Definition lap_of P t := Z.to_nat (Int_part (t / P)).

Lemma lap_of_bounds P t : 0 < P -> 0 <= t -> 0 <= t - INR (lap_of P t) * P < P.
Proof.
  intros HP Ht. unfold lap_of. destruct (base_Int_part (t / P)) as [A B].
  pose proof (Rle_mult_inv_pos t P Ht HP). assert (t = t / P * P) by (field; lra).
  assert (-1 < Int_part (t / P))%Z by (apply lt_IZR; lra).
  rewrite INR_IZR_INZ, Z2Nat.id by lia. nra.
Qed.

Lemma lap_of_ge P t k : 0 < P -> INR k * P <= t -> (k <= lap_of P t)%nat.
Proof.
  intros HP Ht. pose proof (pos_INR k). pose proof (lap_of_bounds P t HP ltac:(nra)).
  apply Nat.lt_succ_r, INR_lt. rewrite S_INR. nra.
Qed.

Lemma laps_unbounded P t : 0 < P -> exists k, t < INR k * P.
Proof.
  intros HP. exists (S (lap_of P (Rabs t))). rewrite next_lap.
  pose proof (lap_of_bounds P _ HP (Rabs_pos t)). pose proof (Rle_abs t). lra.
Qed.
