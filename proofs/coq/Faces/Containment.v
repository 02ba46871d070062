(** Why a solution stays behind faces that the field does not carry it through, and within walls. *)

From Tubecert Require Export Escape.

Lemma cont_on_right f a b t : cont_on a b f -> a <= t < b -> tends (at_right t) f (f t).
Proof.
  intros H Ht P HP. specialize (H t ltac:(lra) P HP). unfold filtermap, within in H. generalize (filter_and _ _ H (open_lt b t (proj2 Ht))).
  unfold filtermap, at_right, within. apply filter_imp. intros s [A B] C. apply A. lra.
Qed.

(** Quantities that do not rise between 0 and [eps], for as long as none is above [eps], never pass 0. *)
Theorem faces_hold {A} (l : list A) (g : A -> R -> R) eps a b : 0 < eps -> (forall k, In k l -> cont_on a b (g k) /\ g k a <= 0) ->
  (forall t k, a <= t < b -> In k l -> (forall j, In j l -> g j t <= eps) -> 0 < g k t -> exists d, rderiv (g k) t d /\ d <= 0) ->
  forall t, a <= t <= b -> forall k, In k l -> g k t <= 0.
Proof.
  intros Eps Start Inward. apply (real_induction (fun t => forall k, In k l -> g k t <= 0)).
  - intros t [[L| <-] Hb] Before k Hk; [|now apply Start]. apply (limit_le _ _ _ (cont_on_left _ a b t (proj1 (Start k Hk)) (conj L Hb))).
    apply (left_interval a); [easy|]. intros. apply Before; easy || lra.
  - intros t Ht Now. assert (Near : at_right t (fun u => forall j, In j l -> g j u < eps)).
    { apply for_each_member. intros j Hj. apply (tends_lt _ (g j t)); [apply (cont_on_right _ a b); [now apply Start|easy]|]. specialize (Now j Hj). lra. }
    apply right_interval in Near as (e & He & Near). apply (at_right_interval t (Rmin e b)); [now apply Rmin_glb_lt|]. intros u Hu k Hk.
    pose proof (Rmin_l e b). pose proof (Rmin_r e b). apply (comparison (g k) (fun _ => 0) (fun _ => 0) 0 t u eps); auto; try lra.
    + apply (cont_on_sub a b); [now apply Start|lra..].
    + intros. auto_derive; [easy|ring].
    + intros r Hr [Pos _]. destruct (Inward r k) as (d & ? & ?); try easy; [lra| |exists d; split; [easy|lra]].
      intros j Hj. destruct (Req_dec r t) as [->|]; [specialize (Now j Hj); lra|]. apply Rlt_le, Near; easy || lra.
Qed.
