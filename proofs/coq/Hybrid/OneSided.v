(** Right derivatives of products, of compositions, and of the ramp [max x 0]. *)

From Tubecert Require Export Escape.

Lemma rderiv_eq f g t c d : rderiv f t c -> (forall s, f s = g s) -> c = d -> rderiv g t d.
Proof. now intros H <-%functional_extensionality <-. Qed.

Lemma rderiv_const c t : rderiv (fun _ => c) t 0.
Proof. apply rderiv_of_derive, (is_derive_const c). Qed.

Lemma rderiv_plus f g t c d : rderiv f t c -> rderiv g t d -> rderiv (fun s => f s + g s) t (c + d).
Proof. intros F G. apply (rderiv_eq _ _ _ _ _ (rderiv_minus _ _ _ _ _ F (rderiv_scal (-1) _ _ _ G))); intros; ring. Qed.

Lemma rderiv_mult f g t c d : rderiv f t c -> rderiv g t d -> rderiv (fun s => f s * g s) t (c * g t + f t * d).
Proof.
  intros F G. eapply tends_ext; [exact (tends_plus _ _ _ _ (tends_mult _ _ _ _ F (rderiv_continuous _ _ _ G)) (tends_mult _ _ _ _ (tends_const (f t)) G))|easy|].
  apply filter_forall. intros. lra.
Qed.

Lemma rderiv_rsum n (f : R -> vec) t d : (forall i, (i < n)%nat -> rderiv (fun s => f s i) t (d i)) -> rderiv (fun s => rsum n (f s)) t (rsum n d).
Proof. induction n; intros H; [exact (rderiv_const 0 t)|apply (rderiv_plus (fun s => rsum n (f s)) (fun s => f s n)); auto]. Qed.

Lemma rderiv_comp (g f : R -> R) t c d : is_derive g (f t) c -> rderiv f t d -> rderiv (fun s => g (f s)) t (c * d).
Proof.
  intros G%is_derive_Reals F. set (secant y := if Req_EM_T y (f t) then c else (g y - g (f t)) / (y - f t)).
  assert (At : secant (f t) = c) by (unfold secant; now destruct Req_EM_T).
  assert (C : continuous secant (f t)).
  { intros P [eps HP]. destruct (G eps (cond_pos eps)) as [r Near]. exists r. intros y Hy. apply HP. rewrite At. unfold secant. destruct Req_EM_T; [apply ball_center|].
    specialize (Near (y - f t) ltac:(lra) Hy). now rewrite Rplus_minus in Near. }
  eapply tends_ext; [exact (tends_mult _ _ _ _ (tends_comp _ _ _ C (rderiv_continuous _ _ _ F)) F)|now rewrite At|].
  apply (at_right_interval t (t + 1)); [lra|]. intros s Hs. unfold secant. destruct Req_EM_T as [->|]; field; lra.
Qed.

Lemma ramp_continuous x : continuous (fun x => Rmax x 0) x.
Proof.
  apply (continuous_ext (fun x => (x + Rabs x) * / 2)); [intros y; unfold Rmax; destruct Rle_dec; split_Rabs; lra|].
  apply tends_mult, tends_const. apply tends_plus; [apply continuous_id|apply continuous_Rabs].
Qed.

(** [share] is 1 if [f] is not negative from [t] on for a while, and 0 if not. *)
Definition leans (f : R -> R) t share :=
  let stays := 0 < f t \/ f t = 0 /\ at_right t (fun s => 0 <= f s) in stays /\ share = 1 \/ ~ stays /\ share = 0.

Lemma leans_somehow f t : exists share, leans f t share.
Proof. unfold leans. destruct (classic (0 < f t \/ f t = 0 /\ at_right t (fun s => 0 <= f s))); eauto. Qed.

Lemma leans_by_sign f t share : leans f t share -> 0 <= share <= 1 /\ (0 < f t -> share = 1) /\ (f t < 0 -> share = 0).
Proof. intros [[[|[]] ->]|[N ->]]; repeat split; intros; tauto || lra. Qed.

Lemma rderiv_ramp f t d share : rderiv f t d -> leans f t share -> rderiv (fun s => Rmax (f s) 0) t (share * d).
Proof.
  intros F Leans. pose proof (rderiv_continuous _ _ _ F) as C. assert (Later : at_right t (fun s => t < s)) by (apply (at_right_interval t (t + 1)); intros; lra).
  assert (Up : 0 <= f t -> at_right t (fun s => 0 <= f s) -> rderiv (fun s => Rmax (f s) 0) t (1 * d)).
  { intros Now Then. apply (tends_ext _ _ _ _ F); [ring|]. revert Then. apply filter_imp. intros. now rewrite !Rmax_left. }
  destruct Leans as [[[P|[Z P]] ->]|[N ->]]; [apply Up; [lra|]; generalize (tends_gt _ _ _ C P); apply filter_imp; intros; lra|apply Up; easy || lra|].
  destruct (Rtotal_order (f t) 0) as [L|[Z|]]; [| |tauto].
  - apply (tends_ext _ _ _ _ (tends_const 0)); [ring|]. generalize (tends_lt _ _ _ C L). apply filter_imp. intros. rewrite !Rmax_right; lra.
  - apply (tends_ext _ _ _ _ (tends_comp _ _ _ (ramp_continuous d) F)).
    + rewrite Rmax_right; [ring|]. apply Rnot_lt_le. intros P. apply N. right. split; [easy|].
      generalize (filter_and _ _ Later (tends_gt _ _ _ F P)). apply filter_imp. intros s [? Q]. apply Rlt_div_r in Q; lra.
    + revert Later. apply filter_imp. intros s Hs. rewrite Z. pose proof (Rinv_0_lt_compat (s - t) ltac:(lra)). unfold Rmax, Rdiv. repeat destruct Rle_dec; nra.
Qed.

(** The mean value theorem, as an inequality. *)
Lemma rise_at_most (f : R -> R) most b : 0 <= b -> cont_on 0 b f -> (forall t, 0 <= t < b -> exists d, rderiv f t d /\ d <= most) -> f b - f 0 <= b * most.
Proof.
  intros B C D. enough (f b <= f 0 + b * most) by lra. apply (comparison f (fun t => f 0 + t * most) (fun _ => most) 0 0 b 1); try easy; try lra.
  - intros t. generalize (f 0). intros. auto_derive; [easy|ring].
  - intros t (d & ? & ?)%D _. exists d. split; [easy|lra].
Qed.
