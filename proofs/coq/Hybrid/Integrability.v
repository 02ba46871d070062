(** A term is continuous wherever it is defined. So it has an integral along any path on which it is defined. *)

From Tubecert Require Export OneSided Agreement.

Lemma lawful_continuous F x : lawful F x -> continuous (act F) x.
Proof.
  assert (Smooth : smooth_at F x -> continuous (act F) x) by (intros S; exact (derive_continuous _ _ _ (derivative_spec F 0 x S))).
  destruct F as [k|b|[]]; try exact Smooth; intros H; [|apply continuous_sqrt|apply continuous_Rabs]. destruct H as [_ [|[]]]; [auto|now apply power_continuous].
Qed.

Theorem valid_tends {T} {F : (T -> Prop) -> Prop} {FF : Filter F} (v : T -> variable -> R) v0 t :
  (forall x, tends F (fun s => v s x) (v0 x)) -> (forall s i, v s (Input i) = v0 (Input i)) -> valid v0 t -> tends F (fun s => evaluated (v s) t) (evaluated v0 t).
Proof.
  intros C Same. induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|G a IH|k a IHa b IHb]; cbn [valid]; intros H.
  - apply (tends_ext _ _ _ _ (tends_const _) eq_refl), filter_forall. intros s. symmetry. apply evaluated_fixed, Same.
  - apply C.
  - apply (tends_comp Ropp), IH, H. exact (filterlim_opp _).
  - apply tends_plus; tauto.
  - apply tends_mult; tauto.
  - apply tends_mult, tends_inv; tauto.
  - apply (tends_comp (act G)); [apply lawful_continuous|]; tauto.
  - eapply tends_ext; [|symmetry; apply bend_by_ramp|apply filter_forall; intros s; symmetry; apply bend_by_ramp]. unfold by_ramp. destruct (kink_factors k) as [[p q] r].
    repeat apply tends_plus; (apply tends_mult; [apply tends_const|]); try tauto. apply (tends_comp _ _ _ (ramp_continuous _)), tends_minus; tauto.
Qed.

Lemma cont_on_integrable f a b : a <= b -> cont_on a b f -> ex_RInt f a b.
Proof.
  intros L C. apply (ex_RInt_ext (fun t => f (clamp a b t))); [|apply (ex_RInt_continuous (V := R_CompleteNormedModule))]; rewrite Rmin_left, Rmax_right by easy; intros t Ht.
  - now rewrite clamp_same by lra.
  - intros P HP%C%(clamp_continuous a b t L); [|now apply (clamp_spec a b t t)]. revert HP. unfold filtermap. apply filter_imp. intros s H. now apply H, (clamp_spec a b s s).
Qed.

(** The path [x] is continuous, and the term is defined along it for every allowed value of the disturbance. *)
Theorem valid_integrable pr n o u p (x w : R -> vec) term a b : let v t noise := environment (t - o) (trimmed n (x t)) u p noise in
  is_disturbance pr w -> 0 <= a <= b -> (forall i, (i < n)%nat -> cont_on a b (fun t => x t i)) ->
  (forall t noise, a <= t <= b -> is_noise pr noise -> valid (v t noise) term) -> ex_RInt (fun t => evaluated (v t (w t)) term) a b.
Proof.
  intros v [_ Pieces] Hab Continuous Valid.
  enough (G : forall c d, pieces (is_noise pr) w c d -> forall a' b', c <= a' <= b' -> b' <= d -> a <= a' -> b' <= b -> ex_RInt (fun t => evaluated (v t (w t)) term) a' b')
    by (apply (G _ _ (Pieces b)); lra).
  induction 1 as [c d g Allowed C E|c e d _ First _ Second]; intros a' b' ? ? ? ?.
  - apply (ex_RInt_ext (fun t => evaluated (v t (g t)) term)); [rewrite Rmin_left, Rmax_right by easy; intros; now rewrite E by lra|].
    apply cont_on_integrable, (cont_on_sub a b); try easy. intros t Ht. apply valid_tends; [|easy|auto]. intros [|i|i|j|j]; cbn; try apply tends_const.
    + apply tends_minus, tends_const. apply (tends_within _ (fun s => s)), continuous_id.
    + unfold trimmed. destruct (Nat.ltb_spec i n); [now apply Continuous|apply tends_const].
    + apply (tends_within _ (fun s => g s j)), C.
  - destruct (Rle_dec b' e); [apply First; lra|]. destruct (Rle_dec e a'); [apply Second; lra|]. apply (ex_RInt_Chasles _ a' e b'); [apply First|apply Second]; lra.
Qed.
