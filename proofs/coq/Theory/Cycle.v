(** A section that each lap maps into itself, and contracts, holds exactly one periodic solution, which attracts. *)

From Tubecert Require Export Legs FixedPoint.

Section Cycle.
Context {n : nat} {W : vec -> Prop} {f : R -> vec -> vec -> vec} {w : R -> vec}.
Context {a P q : R} {c : vec} {Q : mat} {Good : R -> vec -> Prop}.
Notation First := (qball n Q c 1).
Notation start k := (a + INR k * P).
Hypotheses (HP : 0 < P) (HQ : posdef n Q) (Hq : q < 1).
Hypothesis lap : forall k, leads n W f w (start k) (start k + P) First First Good.
Hypothesis lap_draws : forall k, draws n W f w (start k) (start k + P) First Q Q q.
Hypothesis field_ext : forall t x x' w, veq n x x' -> veq n (f t x w) (f t x' w).
Hypotheses (Hf : periodic P f) (Hw : periodic P w).

Definition endless (y : R -> vec) := First (y a) /\ forall b, solves (plant n W f) w a b y.

Lemma endless_shift y k : endless y -> endless (from (INR k * P) y).
Proof.
  intros [F S]. pose proof (pos_INR k). split.
  - unfold from. rewrite Rplus_comm. now apply (leads_to _ _ _ _ _ (leads_laps lap k)).
  - intros b. rewrite <- (functional_extensionality (from (INR k * P) w) w) by now apply periodic_multiple.
    apply (solves_from _ _ _ (S (INR k * P + b))); [now apply periodic_multiple|nra|lra].
Qed.

Lemma gap_decays : exists K, forall y z t i, endless y -> endless z -> a <= t -> (i < n)%nat ->
  Rabs (y t i - z t i) <= Rabs K * qdist n Q (y a) (z a) * q ^ lap_of P (t - a).
Proof.
  destruct (lap_draws 0%nat) as (_ & K & H). rewrite Rmult_0_l, Rplus_0_r in H. exists K. intros y z t i Hy Hz Ht Hi.
  pose proof (lap_of_bounds P (t - a) HP ltac:(lra)). set (k := lap_of P (t - a)) in *.
  destruct (endless_shift y k Hy) as [Fy Sy], (endless_shift z k Hz) as [Fz Sz], (H _ _ (Sy _) (Sz _) Fy Fz) as [_ B].
  specialize (B (t - INR k * P) i ltac:(lra) Hi). unfold from in B. rewrite Rplus_minus, (Rplus_comm _ a) in B.
  destruct (draws_laps lap HQ lap_draws k) as (_ & _' & D), (D y z) as [E _]; try apply Hy; try apply Hz.
  pose proof (qdist_nonneg n Q (y (start k)) (z (start k))). pose proof (Rle_abs K). pose proof (Rabs_pos K). nra.
Qed.

Lemma endless_unique y z t : endless y -> endless z -> veq n (y a) (z a) -> a <= t -> veq n (y t) (z t).
Proof.
  intros Hy Hz E Ht i Hi. destruct gap_decays as [K H]. specialize (H y z t i Hy Hz Ht Hi).
  rewrite qdist_same in H by easy. apply abs_bounds in H. lra.
Qed.

Theorem limit_cycle : let repeats (y : R -> vec) := forall t, a <= t -> veq n (y (t + P)) (y t) in
  exists cycle, endless cycle /\ repeats cycle /\ forall y, endless y ->
    (forall i, (i < n)%nat -> is_lim (fun t => y t i - cycle t i) p_infty 0) /\ (repeats y -> forall t, a <= t -> veq n (y t) (cycle t)).
Proof.
  intros repeats. destruct (flow_exists lap HQ lap_draws HP field_ext) as [flow Hflow].
  assert (En : forall x, First x -> endless (flow x)) by (intros x Hx; destruct (Hflow x Hx) as [E S]; split; [now rewrite E|easy]).
  destruct (lap_draws 0%nat) as (Q0 & _' & D). pose proof (leads_to _ _ _ _ _ (lap 0%nat)) as To. rewrite Rmult_0_l, Rplus_0_r in D, To.
  assert (Shrinks : forall y z, endless y -> endless z -> qdist n Q (y (a + P)) (z (a + P)) <= q * qdist n Q (y a) (z a))
    by (intros y z [] []; now apply D).
  destruct (fixed_point n Q c q (fun x => flow x (a + P)) HQ (conj Q0 Hq)) as (x & Hx & Fix).
  { intros x Hx. apply To; now apply En. }
  { intros x y Hx Hy. rewrite <- (proj1 (Hflow x Hx)), <- (proj1 (Hflow y Hy)) at 2. auto. }
  pose proof (En x Hx) as Hc. rewrite <- (proj1 (Hflow x Hx)) in Fix at 2. exists (flow x). split; [easy|]. split; [|intros y Hy; split].
  - intros t Ht. pose proof (endless_unique _ _ t (endless_shift _ 1 Hc) Hc) as U. unfold from in U.
    change (INR 1) with 1 in U. rewrite Rmult_1_l, !(Rplus_comm P) in U. auto.
  - intros i Hi. destruct gap_decays as [K H]. apply is_lim_spec. intros eps.
    destruct (geometric_small (Rabs K * qdist n Q (y a) (flow x a)) q eps (conj Q0 Hq) (cond_pos eps)) as [N HN].
    exists (start N). intros t Ht. pose proof (pos_INR N). rewrite Rminus_0_r.
    eapply Rle_lt_trans; [apply H; auto; nra|]. apply HN, lap_of_ge; lra.
  - intros Rep t. apply endless_unique, (qdist_separates HQ); try easy. specialize (Shrinks y _ Hy Hc).
    rewrite (qdist_ext HQ _ _ _ _ (Rep a (Rle_refl a)) Fix) in Shrinks. nra.
Qed.
End Cycle.
