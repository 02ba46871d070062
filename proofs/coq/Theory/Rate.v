(** A valid rate bounds the growth of the distance between two solutions on a step. *)

From Tubecert Require Export Steps Lmi Barrier.

(** The one-sided Lipschitz condition, in a norm that moves. *)
Definition one_sided sys a b (Tube : tube) (Q Q' : R -> mat) lam :=
  let n := dim sys in
  forall t w x y, a <= t < b -> allowed sys w -> Tube t x -> Tube t y ->
    growth n (Q t) (Q' t) (vsub x y) (vsub (field sys t x w) (field sys t y w))
    <= lam * qdist n (Q t) x y ^ 2.

Theorem distance_grows_slowly sys a b Tube Q Q' lam w y z :
  moving_shape (dim sys) a b Q Q' -> one_sided sys a b Tube Q Q' lam ->
  admissible sys w -> solves sys w a b y -> solves sys w a b z ->
  (forall t, a <= t <= b -> Tube t (y t) /\ Tube t (z t)) ->
  forall t, a <= t <= b ->
    qdist (dim sys) (Q t) (y t) (z t) <= exp (lam * (t - a)) * qdist (dim sys) (Q a) (y a) (z a).
Proof.
  intros HQ H Hw Hy Hz Hin. apply (gronwall (fun t => qdist (dim sys) (Q t) (y t) (z t))).
  - apply (cont_on_qnorm _ a b b Q Q'); [easy|lra|]. intros i Hi.
    apply cont_on_minus; [now apply Hy|now apply Hz].
  - intros t Ht Habove.
    assert (Hr : 0 < qdist (dim sys) (Q t) (y t) (z t)).
    { pose proof (exp_pos (lam * (t - a))). pose proof (qdist_nonneg (dim sys) (Q a) (y a) (z a)). nra. }
    eexists. split.
    + apply (rderiv_qnorm _ a b Q Q' (fun s => vsub (y s) (z s))
               (vsub (field sys t (y t) (w t)) (field sys t (z t) (w t)))); try easy.
      intros i Hi. apply rderiv_minus; [now apply Hy|now apply Hz].
    + apply Rle_div_l; [easy|]. destruct (Hin t) as [Ty Tz]; [lra|].
      specialize (H t (w t) _ _ Ht (Hw t) Ty Tz). unfold qdist in *. lra.
Qed.

Theorem step_shrinks sys a b Tube Q Q' lam :
  a <= b -> moving_shape (dim sys) a b Q Q' -> one_sided sys a b Tube Q Q' lam ->
  shrinks sys a b Tube (Q a) (Q b) (exp (lam * (b - a))).
Proof.
  intros Hab HQ H. set (size t := rsum (dim sys) (fun i => sqrt (Q t i i))).
  destruct (continuity_ab_maj (fun t => size t * exp (lam * (t - a))) a b Hab) as (top & Htop & _).
  { intros t _. apply continuity_pt_filterlim. apply (tends_mult size).
    - apply tends_rsum. intros i Hi. apply tends_sqrt.
      eapply (derive_continuous (fun s => Q s i i)). now apply HQ.
    - apply (ex_derive_continuous (fun t => exp (lam * (t - a)))). now auto_derive. }
  exists (size top * exp (lam * (top - a))). intros w y z Hw Hy Hz Hin d.
  pose proof (distance_grows_slowly sys a b Tube Q Q' lam w y z HQ H Hw Hy Hz Hin) as G.
  split; [apply G; lra|]. intros t i Ht Hi.
  eapply Rle_trans; [apply (coordinate_bound (proj2 HQ t Ht) (vsub (y t) (z t)) i Hi)|].
  eapply Rle_trans; [|apply Rmult_le_compat_r; [apply qdist_nonneg|apply (Htop t Ht)]].
  rewrite Rmult_assoc. apply Rmult_le_compat; [apply sqrt_pos..| |now apply G].
  apply (rsum_term_le _ (fun i => sqrt (Q t i i))); [intros; apply sqrt_pos|easy].
Qed.
