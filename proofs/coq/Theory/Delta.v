(** The radius [delta] on one Euler step: the sharp formula and the paper's. *)

From Tubecert Require Export Barrier.

(** * The functions [phi_k] *)

Fixpoint phi (k : nat) (x : R) : R :=
  match k with
  | O => exp x
  | S j => if Req_EM_T x 0 then / INR (fact k) else (phi j x - / INR (fact j)) / x
  end.

Lemma phi_at_0 k : phi k 0 = / INR (fact k).
Proof. destruct k; [simpl; rewrite exp_0; lra|]. cbn [phi]. now destruct Req_EM_T. Qed.

Lemma phi_step k x : phi k x = x * phi (S k) x + / INR (fact k).
Proof.
  cbn [phi]. destruct Req_EM_T as [->|]; [rewrite phi_at_0; ring|].
  field. split; [apply INR_fact_neq_0|easy].
Qed.

(** [phi_k(x) = sum_j x^j / (j + k)!], which is how the specification defines it. *)
Theorem phi_series k x : is_pseries (fun j => / INR (fact (j + k))) x (phi k x).
Proof.
  destruct (Req_dec x 0) as [->|Hx].
  { rewrite phi_at_0. apply (is_pseries_0 (fun j => / INR (fact (j + k)))). }
  induction k.
  - eapply is_pseries_ext; [|apply is_exp_Reals]. intros. now rewrite Nat.add_0_r.
  - apply (is_pseries_decr_1 _ x (/ x)) in IHk; [|now apply Rinv_l].
    replace (phi (S k) x) with (/ x * (phi k x - / INR (fact k))).
    + eapply is_pseries_ext; [|exact IHk]. intros j. unfold PS_decr_1. now rewrite Nat.add_succ_comm.
    + rewrite (phi_step k). field. split; [apply INR_fact_neq_0|easy].
Qed.

Lemma phi_closed_forms l t : l <> 0 ->
  t * phi 1 (l * t) = (exp (l * t) - 1) / l /\
  t ^ 2 * phi 2 (l * t) = (exp (l * t) - 1 - l * t) / l ^ 2 /\
  t ^ 3 * phi 3 (l * t) = (exp (l * t) - 1 - l * t - (l * t) ^ 2 / 2) / l ^ 3.
Proof.
  intros Hl. change (exp (l * t)) with (phi 0 (l * t)).
  rewrite (phi_step 0), (phi_step 1), (phi_step 2). generalize (phi 3 (l * t)). intros. simpl.
  repeat split; now field.
Qed.

(** * The two formulas

    [lam] is the rate, [C] bounds the change of the field along the step, [b] is
    [gamma omega + rho], and [eps] is the radius at the start. *)

Definition sharp_delta lam C b eps t :=
  eps * exp (lam * t) + b * (t * phi 1 (lam * t)) + C * (t ^ 2 * phi 2 (lam * t)).

Definition paper_nu lam := if Rlt_dec lam 0 then - lam else if Rlt_dec 0 lam then lam else 1.
Definition paper_mu lam := if Rlt_dec lam 0 then lam else if Rlt_dec 0 lam then 3 * lam else 1.

Definition paper_delta_sq lam C b eps t :=
  let mu := paper_mu lam in
  eps ^ 2 * exp (mu * t)
  + (b ^ 2 * (t * phi 1 (mu * t)) + 2 * b * C * (t ^ 2 * phi 2 (mu * t))
     + 2 * C ^ 2 * (t ^ 3 * phi 3 (mu * t))) / paper_nu lam.

Definition paper_delta lam C b eps t := sqrt (paper_delta_sq lam C b eps t).

Lemma paper_constants lam :
  0 < paper_nu lam /\ paper_mu lam <> 0 /\ paper_mu lam = 2 * lam + paper_nu lam.
Proof. unfold paper_nu, paper_mu. repeat destruct Rlt_dec; lra. Qed.

Lemma sharp_delta_start lam C b eps : sharp_delta lam C b eps 0 = eps.
Proof. unfold sharp_delta. rewrite Rmult_0_r, exp_0. ring. Qed.

Lemma paper_delta_sq_start lam C b eps : paper_delta_sq lam C b eps 0 = eps ^ 2.
Proof. unfold paper_delta_sq. rewrite Rmult_0_r, exp_0. unfold Rdiv. ring. Qed.

Lemma sharp_delta_closed lam C b eps t : lam <> 0 ->
  sharp_delta lam C b eps t =
  eps * exp (lam * t) + b * ((exp (lam * t) - 1) / lam) + C * ((exp (lam * t) - 1 - lam * t) / lam ^ 2).
Proof. intros H. unfold sharp_delta. now destruct (phi_closed_forms lam t H) as (-> & -> & _). Qed.

Lemma paper_delta_sq_closed lam C b eps t :
  let mu := paper_mu lam in let E := exp (mu * t) in
  paper_delta_sq lam C b eps t =
  eps ^ 2 * E + (b ^ 2 * ((E - 1) / mu) + 2 * b * C * ((E - 1 - mu * t) / mu ^ 2)
                 + 2 * C ^ 2 * ((E - 1 - mu * t - (mu * t) ^ 2 / 2) / mu ^ 3)) / paper_nu lam.
Proof.
  unfold paper_delta_sq. destruct (paper_constants lam) as (_ & H & _).
  now destruct (phi_closed_forms _ t H) as (-> & -> & ->).
Qed.

(** Each solves a linear differential equation. *)

Lemma sharp_delta_derive lam C b eps t :
  is_derive (sharp_delta lam C b eps) t (lam * sharp_delta lam C b eps t + (C * t + b)).
Proof.
  destruct (Req_dec lam 0) as [->|H].
  - apply (is_derive_ext (fun t => eps + b * t + C * t ^ 2 / 2)); [|auto_derive; [easy|field]].
    intros s. unfold sharp_delta. rewrite Rmult_0_l, exp_0, !phi_at_0. simpl. field.
  - eapply is_derive_ext; [intros; symmetry; now apply sharp_delta_closed|].
    rewrite sharp_delta_closed by easy. auto_derive; [easy|now field].
Qed.

Lemma paper_delta_sq_derive lam C b eps t :
  is_derive (paper_delta_sq lam C b eps) t
    (paper_mu lam * paper_delta_sq lam C b eps t + / paper_nu lam * (C * t + b) ^ 2).
Proof.
  eapply is_derive_ext; [intros; symmetry; apply paper_delta_sq_closed|].
  rewrite paper_delta_sq_closed. destruct (paper_constants lam) as (Hnu & Hmu & _). revert Hnu Hmu.
  generalize (paper_nu lam) (paper_mu lam). intros nu mu Hnu Hmu. auto_derive; [easy|field; lra].
Qed.

(** [comparison], for two differentiable functions. *)
Lemma smooth_comparison (r r' delta g : R -> R) lam a b :
  (forall t, is_derive r t (r' t)) -> (forall t, is_derive delta t (lam * delta t + g t)) ->
  (forall t, a <= t < b -> r' t <= lam * r t + g t) -> r a <= delta a -> a <= b -> r b <= delta b.
Proof.
  intros Hr Hd H Ha Hab. apply (comparison r delta g lam a b 1); try easy; try lra.
  - exact (cont_on_derive _ _ _ _ Hr).
  - intros t Ht _. exists (r' t). split; [now apply rderiv_of_derive|auto].
Qed.

Lemma sharp_delta_nonneg lam C b eps t :
  0 <= C -> 0 <= b -> 0 <= eps -> 0 <= t -> 0 <= sharp_delta lam C b eps t.
Proof.
  intros. apply (smooth_comparison (fun _ => 0) (fun _ => 0) _ (fun t => C * t + b) lam 0);
    [intros; now auto_derive|apply sharp_delta_derive|intros; nra|now rewrite sharp_delta_start|easy].
Qed.

(** * The paper's formula is never smaller, whatever the sign of [lam] *)

Theorem paper_delta_ge_sharp lam C b eps t :
  0 <= t -> sharp_delta lam C b eps t <= paper_delta lam C b eps t.
Proof.
  intros Ht. set (d := sharp_delta lam C b eps).
  eapply Rle_trans; [apply Rle_abs|]. rewrite <- sqrt_Rsqr_abs, Rsqr_pow2. apply sqrt_le_1_alt.
  eapply (smooth_comparison (fun s => d s ^ 2) _ _ _ (paper_mu lam) 0); [| | | |easy].
  - intros s. apply is_derive_pow, sharp_delta_derive.
  - apply paper_delta_sq_derive.
  - intros s _. destruct (paper_constants lam) as (Hnu & _ & ->). fold d.
    pose proof (young (d s * (C * s + b)) (d s ^ 2) ((C * s + b) ^ 2) _ Hnu
                  (pow2_ge_0 _) (pow2_ge_0 _) ltac:(lra)). simpl in *. lra.
  - unfold d. rewrite sharp_delta_start, paper_delta_sq_start. lra.
Qed.

(** * [delta] is largest at an end of the step *)

Lemma max_at_ends (x g : R -> R) lam tau t :
  (forall s, is_derive x s (lam * x s + g s)) -> (forall s u, 0 <= s <= u -> g s <= g u) ->
  0 <= t <= tau -> x t <= Rmax (x 0) (x tau).
Proof.
  intros Hx Hg Ht. pose proof (Rmax_l (x 0) (x tau)). pose proof (Rmax_r (x 0) (x tau)).
  set (M := Rmax _ _) in *. clearbody M. destruct (Rle_lt_dec (lam * M + g t) 0).
  - (* Until [t], the flow at the level [M] points down. *)
    apply (smooth_comparison x _ (fun _ => M) (fun _ => - lam * M) lam 0 t Hx); try easy.
    + intros. auto_derive; [easy|ring].
    + intros s Hs. specialize (Hg s t). lra.
  - (* From [t] on it points up, so an excess at [t] would last until [tau]. *)
    apply Rnot_lt_le. generalize (eq_refl (x t)). generalize (x t) at 2 3. intros y E N.
    enough (M + (y - M) * exp (lam * (tau - t)) <= x tau)
      by (pose proof (exp_pos (lam * (tau - t))); nra).
    apply (smooth_comparison (fun s => M + (y - M) * exp (lam * (s - t)))
             (fun s => lam * (y - M) * exp (lam * (s - t))) x g lam t); try easy.
    + intros. auto_derive; [easy|unfold Rminus; ring].
    + intros s Hs. specialize (Hg t s). lra.
    + rewrite Rminus_eq_0, Rmult_0_r, exp_0. lra.
Qed.

Theorem delta_max_at_ends lam C b eps tau t :
  0 <= C -> 0 <= t <= tau -> sharp_delta lam C b eps t <= Rmax eps (sharp_delta lam C b eps tau).
Proof.
  intros HC Ht. rewrite <- (sharp_delta_start lam C b eps) at 2.
  apply (max_at_ends _ _ lam tau t (sharp_delta_derive lam C b eps)); [intros; nra|easy].
Qed.

Theorem paper_delta_max_at_ends lam C b eps tau t :
  0 <= C -> 0 <= b -> 0 <= eps -> 0 <= t <= tau ->
  paper_delta lam C b eps t <= Rmax eps (paper_delta lam C b eps tau).
Proof.
  intros HC Hb He Ht. apply Rmax_Rle.
  assert (H : paper_delta_sq lam C b eps t <= Rmax (eps ^ 2) (paper_delta_sq lam C b eps tau)).
  { rewrite <- (paper_delta_sq_start lam C b eps).
    apply (max_at_ends _ _ _ tau t (paper_delta_sq_derive lam C b eps)); [|easy].
    intros s u Hs. apply Rmult_le_compat_l; [apply Rlt_le, Rinv_0_lt_compat, paper_constants|].
    apply pow_incr. nra. }
  apply Rmax_Rle in H as [H|H]; apply sqrt_le_1_alt in H; [left|now right].
  now rewrite sqrt_pow2 in H.
Qed.

(** * The sharp bound

    [r] is the distance to the centre, on a step of length [tau] that starts at [a], and is known
    until [e]. Its differential inequality is needed only inside the zone, [r <= limit]: that it
    stays there is part of the conclusion. *)

Theorem sharp_delta_bound (r : R -> R) lam C b eps a e tau limit :
  0 <= C -> 0 <= b -> 0 <= eps -> e <= a + tau ->
  eps < limit -> sharp_delta lam C b eps tau < limit ->
  cont_on a e r -> r a <= eps ->
  (forall t, a <= t < e -> 0 < r t <= limit ->
     exists d, rderiv r t d /\ d <= lam * r t + (C * (t - a) + b)) ->
  forall t, a <= t <= e -> r t <= sharp_delta lam C b eps (t - a).
Proof.
  intros HC Hb Heps He L0 L1 Hr Ha H.
  apply (comparison r _ (fun t => C * (t - a) + b) lam a e
           (limit - Rmax eps (sharp_delta lam C b eps tau))); [|easy| | |].
  - apply Rmax_case; lra.
  - now rewrite Rminus_eq_0, sharp_delta_start.
  - intros t. rewrite <- (Rmult_1_l (_ + _)).
    apply (is_derive_comp (sharp_delta lam C b eps) (fun t => t - a)); [apply sharp_delta_derive|].
    auto_derive; [easy|ring].
  - intros t Ht Hs. apply H; [easy|].
    pose proof (sharp_delta_nonneg lam C b eps (t - a) HC Hb Heps).
    pose proof (delta_max_at_ends lam C b eps tau (t - a) HC). lra.
Qed.
