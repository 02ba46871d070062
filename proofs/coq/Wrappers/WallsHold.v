(** A true solution that is known to stay in a box also stays within walls, if the field is tame and points inwards on the part of the box within them. *)

From Tubecert Require Export Polytopes Findings.

Section Walls.
Variables (M : machine) (V : world) (X : list iv) (l : list wall).
Notation n := (order M).

(** At the time [t], neither the field nor a jump takes the state [x] through a wall. *)
Record is_held (t : R) (x : vec) : Prop := {
  held_tame : is_tame M V t x;
  held_by_field : forall k, In k l -> x (wall_state k) = exact (wall_level k) -> polarity (is_high_wall k) * true_field M V t x (noise_at V t) (wall_state k) <= 0;
  held_by_jumps : forall j terms, nth_error (leaps_at M t) j = Some terms -> within_walls l (fun i => evaluated (seen M V t x (kick_at V t j)) (term_at terms i)) }.

Hypotheses (fair : is_fair M V) (on_states : forall k, In k l -> (wall_state k < n)%nat).
Hypothesis holding : forall t x, box_holds n X x -> within_walls l x -> is_held t x.

Lemma jumps_within t x : (forall j, box_holds n X (staged M V t x j)) -> within_walls l x -> forall j, within_walls l (staged M V t x j).
Proof using holding.
  intros Box Start. induction j; [easy|]. cbn [staged]. destruct (nth_error _ _) eqn:N; [|easy]. exact (held_by_jumps _ _ (holding t _ (Box j) IHj) _ _ N).
Qed.

Theorem run_within z b : follows M V (true_field M V) 0 b z -> (forall t j, 0 <= t < b -> box_holds n X (staged M V t (z t) j)) -> within_walls l (z 0) ->
  forall t, 0 <= t <= b -> within_walls l (z t).
Proof.
  intros Hz Box Start. apply (real_induction (fun t => within_walls l (z t))).
  - intros t [[L| <-] Hb] Before; [|easy]. intros k Hk. pose proof (proj1 (Hz _ (on_states k Hk)) t (conj L Hb)) as C.
    apply (limit_le _ _ _ (tends_mult _ _ _ _ (tends_const _) (tends_minus _ _ _ _ C (tends_const _)))), (left_interval 0); [easy|].
    intros. apply Before; easy || lra.
  - intros t Ht Now. assert (Landed : within_walls l (landed M V t (z t))) by (apply jumps_within; auto).
    destruct (quiet_after M t (proj1 fair) (proj1 Ht)) as (e & o & u & He & Q). pose proof (Rmin_l e b).
    pose proof (Rmin_r e b). pose proof (Rmin_glb_lt e b t He (proj2 Ht)).
    destruct (soft_for_a_while M V t (Rmin e b) o u z (proj2 fair)) as (e' & He' & Soft);
      [easy|apply (quiet_sub _ _ _ _ _ _ _ Q); lra|apply (follows_sub _ _ _ _ _ _ _ _ Hz); lra|apply holding; [now apply Box|easy]|].
    apply (quiet_sub _ _ _ _ _ t e') in Q; try lra. apply (at_right_interval t e'); [easy|]. intros s Hs. rewrite <- (piece_later M V t z s) by easy.
    assert (In : forall r, t <= r < e' -> box_holds n X (piece M V t z r)) by (intros r Hr; rewrite (piece_landed _ _ _ _ _ _ _ _ Q Hr); apply Box; lra).
    refine (walls_hold l wall_state (fun k => polarity (is_high_wall k)) (fun k => exact (wall_level k)) n _ _ _ t e' _ (steady_lipschitz M V o u)
      (proj1 (soft_flows M V _ _ _ _ z Q) Soft) _ _ _ s _); [| | |lra].
    + intros k Hk. split; [auto|destruct (is_high_wall k); auto].
    + now rewrite (piece_landed _ _ _ _ _ _ _ _ Q) by lra.
    + intros r x k Hr Between Within Hk On. destruct (holding r x) as [Tame Inward _]; [|easy|].
      { intros i Hi. generalize (Between i). pose proof (In r Hr i Hi). pose proof (In t ltac:(lra) i Hi).
        unfold Rmin, Rmax. destruct Rle_dec; now apply has_between. }
      unfold steady_field. rewrite <- (seen_quiet _ _ _ _ _ _ _ Q Hr), softened_same by auto. now apply Inward.
Qed.
End Walls.
