(** Polynomials in the Chebyshev basis, in any number of variables, as binary trees of floats. *)

From Tubecert Require Export Rounding.

(** * Chebyshev's polynomials *)

Fixpoint cheb (d : nat) (x : R) : R := match d with O => 1 | S d' => match d' with O => x | S d'' => 2 * x * cheb d' x - cheb d'' x end end.

Lemma cheb_next d x : cheb (S (S d)) x = 2 * x * cheb (S d) x - cheb d x.
Proof. easy. Qed.

Lemma pair_induction (P : nat -> Prop) : P 0%nat -> P 1%nat -> (forall d, P d -> P (S d) -> P (S (S d))) -> forall d, P d.
Proof. intros A B C d. enough (P d /\ P (S d)) by easy. induction d; intuition. Qed.

Lemma cheb_cos d a : cheb d (cos a) = cos (INR d * a).
Proof.
  induction d as [| |d A B] using pair_induction; [simpl; now rewrite Rmult_0_l, cos_0|simpl; now rewrite Rmult_1_l|]. rewrite cheb_next, A, B.
  replace (INR (S (S d)) * a) with (INR (S d) * a + a) by (rewrite !S_INR; ring). replace (INR d * a) with (INR (S d) * a - a) by (rewrite S_INR; ring).
  rewrite cos_plus, cos_minus. ring.
Qed.

Lemma cheb_bound d x : -1 <= x <= 1 -> Rabs (cheb d x) <= 1.
Proof. intros H. rewrite <- (cos_acos x H), cheb_cos. apply Rabs_le, COS_bound. Qed.

Lemma cheb_product i j x : -1 <= x <= 1 -> cheb i x * cheb j x = (cheb (i + j) x + cheb (i - j + (j - i)) x) / 2.
Proof.
  intros H. rewrite <- (cos_acos x H), !cheb_cos, plus_INR, Rmult_plus_distr_r, cos_plus. destruct (Nat.le_ge_cases i j);
    [replace (i - j + _)%nat with (j - i)%nat by lia|replace (i - j + _)%nat with (i - j)%nat by lia]; rewrite minus_INR, Rmult_minus_distr_r, cos_minus by easy; lra.
Qed.

Definition cube (x : vec) := forall k, -1 <= x k <= 1.
Definition later (x : vec) : vec := fun k => x (S k).

Lemma cube_later x : cube x -> cube (later x).
Proof. intros H k. apply H. Qed.

Lemma cheb_times d x a : cube x -> Rabs (cheb d (x 0%nat) * a) <= Rabs a.
Proof. intros H. rewrite Rabs_mult. pose proof (cheb_bound d _ (H 0%nat)). pose proof (Rabs_pos a). nra. Qed.

(** * Trees *)

(** Read at degree [d] of the first variable, [head] is the factor of that degree, in the later variables, and
    [rest] has the higher degrees. [total] bounds the sum of the coefficients' sizes. *)
Inductive tree := Nil | Tip (c : f64) | Node (total : f64) (head rest : tree).

Fixpoint tree_value (d : nat) (x : vec) (P : tree) : R :=
  match P with
  | Nil => 0
  | Tip c => cheb d (x 0%nat) * exact c
  | Node _ h t => cheb d (x 0%nat) * tree_value 0 (later x) h + tree_value (S d) x t
  end.

Definition size P : f64 := match P with Nil => 0%float | Tip c => pad c | Node s _ _ => s end.
Fixpoint sized P := match P with Node s h t => s = plus_up (size h) (size t) /\ sized h /\ sized t | _ => True end.
Definition node h t := match h, t with Nil, Nil => Nil | _, _ => Node (plus_up (size h) (size t)) h t end.

Lemma sized_node h t : sized h -> sized t -> sized (node h t).
Proof. now destruct h, t. Qed.

Lemma node_value d x h t : tree_value d x (node h t) = cheb d (x 0%nat) * tree_value 0 (later x) h + tree_value (S d) x t.
Proof. destruct h, t; try reflexivity. simpl. ring. Qed.

Lemma node_size h t : finite (size (node h t)) -> finite (size h) /\ finite (size t) /\ exact (size h) + exact (size t) <= exact (size (node h t)).
Proof. destruct h, t; try exact (plus_up_spec _ _). cbn [node size]. rewrite exact_0. repeat split; easy || lra. Qed.

Global Opaque node.

Lemma size_caps P : forall d x, cube x -> sized P -> caps (size P) (tree_value d x P).
Proof.
  induction P as [|c|s h IHh t IHt]; intros d x Hx S; cbn [size tree_value]; [apply caps_0|eapply caps_less, cheb_times, Hx; exact (pad_above c)|].
  destruct S as (-> & Sh & St). apply caps_plus; [eapply caps_less, cheb_times, Hx|]; auto using cube_later.
Qed.

Lemma size_nonneg P : sized P -> finite (size P) -> 0 <= exact (size P).
Proof. intros S F. refine (Rle_trans _ _ _ (Rabs_pos _) (size_caps P 0 (fun _ => 0) _ S F)). intros k. lra. Qed.

Fixpoint resized P := if P is Node _ h t then node (resized h) (resized t) else P.

Lemma sized_resized P : sized (resized P).
Proof. induction P; simpl; auto using sized_node. Qed.

(** * Sums *)

Fixpoint add_tip (c : f64) Q := match Q with Nil => Tip c | Tip b => Tip (c + b) | Node _ h t => node (add_tip c h) t end.
Fixpoint add_trees P Q :=
  match P, Q with
  | Nil, _ => Q | _, Nil => P | Tip c, _ => add_tip c Q | _, Tip c => add_tip c P
  | Node _ h t, Node _ h' t' => node (add_trees h h') (add_trees t t')
  end.

(** [P] is [v] but for one rounding of each coefficient. *)
Definition rounded d x P v := sized P /\ (finite (size P) -> Rabs (tree_value d x P - v) <= ulp1 * exact (size P)).

Lemma rounded_self d x P v : sized P -> tree_value d x P = v -> rounded d x P v.
Proof. intros S <-. split; [easy|]. intros F%size_nonneg; [|easy]. rewrite Rminus_eq_0, Rabs_R0. lra. Qed.

Lemma rounded_node d x h t a b v : cube x -> rounded 0 (later x) h a -> rounded (S d) x t b -> v = cheb d (x 0%nat) * a + b -> rounded d x (node h t) v.
Proof.
  intros Hx [Sh A] [St B] ->. split; [now apply sized_node|]. intros (?%A & ?%B & ?)%node_size. rewrite node_value.
  replace (_ - _) with (cheb d (x 0%nat) * (tree_value 0 (later x) h - a) + (tree_value (S d) x t - b)) by ring.
  eapply Rle_trans; [apply Rabs_triang|]. pose proof (cheb_times d x (tree_value 0 (later x) h - a) Hx). lra.
Qed.

Lemma rounded_tip d x r a : cube x -> (finite r -> rounds r a) -> rounded d x (Tip r) (cheb d (x 0%nat) * a).
Proof.
  intros Hx H. split; [easy|]. cbn [size tree_value]. intros F. rewrite <- Rmult_minus_distr_l. eapply Rle_trans; [now apply cheb_times|].
  apply padded_rounding, H, pad_spec; easy.
Qed.

Lemma add_tip_spec c Q : forall d x v, cube x -> sized Q -> v = cheb d (x 0%nat) * exact c + tree_value d x Q -> rounded d x (add_tip c Q) v.
Proof.
  induction Q as [|b|s h IHh t _]; intros d x v Hx S ->; cbn [add_tip tree_value].
  - apply rounded_self; simpl; easy || ring.
  - rewrite <- Rmult_plus_distr_l. apply rounded_tip; [easy|apply sum_rounds].
  - destruct S as (_ & Sh & St). eapply rounded_node; [easy|apply IHh; auto using cube_later|now apply rounded_self|]. simpl. ring.
Qed.

Lemma add_trees_spec P : forall Q d x, cube x -> sized P -> sized Q -> rounded d x (add_trees P Q) (tree_value d x P + tree_value d x Q).
Proof.
  induction P as [|c|s h IHh t IHt]; intros [|b|s' h' t'] d x Hx SP SQ; cbn [add_trees];
    try (apply rounded_self; [easy|cbn [tree_value]; ring]); try (apply add_tip_spec; [easy..|cbn [tree_value]; ring]).
  destruct SP as (_ & ? & ?), SQ as (_ & ? & ?). eapply rounded_node; [easy|apply IHh|apply IHt|]; auto using cube_later. cbn [tree_value]. ring.
Qed.

Fixpoint raise (k : nat) P := if k is S k then node Nil (raise k P) else P.

Lemma raise_spec k P x : sized P -> forall d, sized (raise k P) /\ tree_value d x (raise k P) = tree_value (k + d) x P.
Proof.
  intros S. induction k; intros d; [easy|]. cbn [raise]. destruct (IHk (Datatypes.S d)) as [A E]. split; [now apply sized_node|].
  rewrite node_value, E, Nat.add_succ_r. simpl. ring.
Qed.

(** The constant term, and a bound on all the others. *)
Fixpoint mean P : f64 := match P with Nil => 0%float | Tip c => c | Node _ h _ => mean h end.
Fixpoint spread P : f64 := if P is Node _ h t then plus_up (spread h) (size t) else 0%float.

Lemma spread_caps P : forall x, cube x -> sized P -> caps (spread P) (tree_value 0 x P - exact (mean P)).
Proof.
  induction P as [|c|s h IHh t _]; intros x Hx S; cbn [spread mean tree_value cheb]; [apply (caps_eq _ _ _ caps_0); rewrite ?exact_0; ring..|].
  destruct S as (_ & Sh & St). eapply caps_eq; [apply caps_plus; [apply (IHh (later x))|apply (size_caps t 1 x)]; auto using cube_later|ring].
Qed.

(** How many variables a tree may depend on. *)
Fixpoint depth P : nat := if P is Node _ h t then Nat.max (S (depth h)) (depth t) else 0%nat.

Lemma depth_spec P : forall d x y, (forall k, (k < depth P)%nat -> x k = y k) -> d = 0%nat \/ x 0%nat = y 0%nat -> tree_value d x P = tree_value d y P.
Proof.
  induction P as [|c|s h IHh t IHt]; intros d x y H E; cbn [tree_value depth] in *; [easy|now destruct E as [-> | ->]|].
  assert (E0 := H 0%nat ltac:(lia)). rewrite E0, (IHh _ _ (later y)), (IHt _ _ y); auto; intros; apply H; lia.
Qed.
