(** Two functions that are not smooth at 0, and yet keep a field Lipschitz in the states: a constant power of at least 1,
    and the square root of a quantity that no state enters. *)

From Tubecert Require Export Terms.

Fixpoint is_stateless (t : term expr) :=
  match t with
  | Fixed _ => true
  | Leaf x => if x is State _ then false else true
  | Negated a | Applied _ a => is_stateless a
  | Summed a b | Multiplied a b | Divided a b | Bent _ a b => is_stateless a && is_stateless b
  end.

Definition is_mild F a := match F with Power b => is_le i1 (iworth b) | Named Sqrt => is_stateless a | _ => false end.

Lemma power_slope b K x y : 1 <= b -> x <= y <= K -> 0 <= real_power y b - real_power x b <= b * Rpower K (b - 1) * (y - x).
Proof.
  intros B H. assert (Up : forall c, 0 < c <= K -> 0 < Rpower c (b - 1) <= Rpower K (b - 1)) by (split; [apply exp_pos|apply Rle_Rpower_l; lra]).
  assert (0 < Rpower K (b - 1)) by apply exp_pos. assert (Rpower K (b - 1) <= b * Rpower K (b - 1)) by nra.
  unfold real_power. destruct (Rlt_dec 0 y), (Rlt_dec 0 x); try nra.
  - destruct (mean_value (fun c => Rpower c b) (fun c => b * Rpower c (b - 1)) x y x y) as (c & C & _ & ->); try lra.
    + intros. apply is_derive_Reals, derivable_pt_lim_power. lra.
    + rewrite Rmin_left, Rmax_right in C by easy. specialize (Up c ltac:(lra)). split; [apply Rmult_le_pos|apply Rmult_le_compat_r]; nra.
  - replace (Rpower y b) with (Rpower y (1 + (b - 1))) by (f_equal; ring). rewrite Rpower_plus, Rpower_1 by easy. specialize (Up y ltac:(lra)). nra.
Qed.

Lemma power_lipschitz b K x y : 1 <= b -> x <= K -> y <= K -> Rabs (real_power y b - real_power x b) <= b * Rpower K (b - 1) * Rabs (y - x).
Proof.
  intros B X Y. destruct (Rle_dec x y); [pose proof (power_slope b K x y B)|pose proof (power_slope b K y x B); rewrite Rabs_minus_sym, (Rabs_minus_sym y)];
    rewrite !Rabs_right; lra.
Qed.

Lemma power_continuous b x : 1 <= b -> continuous (fun x => real_power x b) x.
Proof.
  intros B. apply filterlim_locally. intros [eps Eps]. set (L := b * Rpower (x + 1) (b - 1)). assert (0 < L) by (apply Rmult_lt_0_compat, exp_pos; lra).
  apply locally_iff. exists (Rmin 1 (eps / L)). split; [apply Rmin_pos, Rdiv_lt_0_compat; lra|]. intros y Y. pose proof (Rmin_l 1 (eps / L)). pose proof (Rmin_r 1 (eps / L)).
  eapply Rle_lt_trans; [apply (power_lipschitz b (x + 1) x y); lra|]. rewrite Rmult_comm. apply Rlt_div_r; [easy|]. fold L. simpl. apply Rabs_def1; lra.
Qed.

Lemma mild_continuous F a x : is_mild F a = true -> continuous (act F) x.
Proof. destruct F as [| |[]]; try easy; cbn [is_mild]; intros H; [learn H; now apply power_continuous|apply continuous_sqrt]. Qed.

(** [G] is the operand's value. *)
Theorem mild_gentle n F a G : is_mild F a = true -> gentle n G -> (is_stateless a = true -> forall t x y w, G t x w = G t y w) ->
  gentle n (fun t x w => act F (G t x w)).
Proof.
  intros Mild (([L Lip] & C) & K & Bound) Same. assert (Top : forall t x w, G t x w <= K) by (intros; eapply Rle_trans, Bound; apply Rle_abs).
  assert (keeps_continuity n (fun t x w => act F (G t x w))) by (intros x w t ? ?; apply (tends_comp (act F)); [now apply (mild_continuous _ a)|now apply C]).
  destruct F as [|b|[]]; try easy; cbn [is_mild act apply_function] in *; [learn Mild|]; (split; [split; [|easy]|]).
  - exists (worth b * Rpower K (worth b - 1) * L). intros t x y w d D Near. eapply Rle_trans; [now apply (power_lipschitz _ K)|]. rewrite (Rmult_assoc _ L).
    apply Rmult_le_compat_l; [apply Rmult_le_pos, Rlt_le, exp_pos; lra|now apply Lip].
  - exists (real_power K (worth b)). intros t x w. pose proof (power_slope (worth b) K (G t x w) K Mild (conj (Top _ _ _) (Rle_refl _))).
    rewrite Rabs_right; [lra|]. unfold real_power. destruct Rlt_dec; [left; apply exp_pos|now right].
  - exists 0. intros t x y w d _ _. rewrite (Same Mild t x y), Rminus_eq_0, Rabs_R0. lra.
  - exists (sqrt K). intros. rewrite Rabs_right by apply Rle_ge, sqrt_pos. now apply sqrt_le_1_alt.
Qed.
