(** Other coordinates for the states: the maps both ways, and an expression rewritten in the new ones. *)

From Tubecert Require Export Timetable.

(** A sum is [own] times its state, plus multiples of [others]. *)
Inductive coordinate := Same | Logarithm | Weighted (own : Q) (others : list (nat * Q)).

Definition combination (l : list (nat * Q)) (x : vec) := total (map (fun a => Q2R (snd a) * x (fst a)) l).

Lemma combination_ext l x y : (forall a, In a l -> x (fst a) = y (fst a)) -> combination l x = combination l y.
Proof. intros H. unfold combination. f_equal. apply map_ext_in. now intros a ->%H. Qed.

Lemma combination_linear l a x b y : combination l (fun k => a * x k + b * y k) = a * combination l x + b * combination l y.
Proof. unfold combination. induction l; simpl; rewrite ?IHl; ring. Qed.

(** * Sums of expressions *)

Definition with_weight (o : operator) (q : Q) e := if Qeq_bool q 1 then e else Binary o e (Number {| spelling := "weight"; exactly := q |}).

(** [first] plus, or minus, the multiples of some of the [parts]. *)
Definition combined (o : operator) (first : expr) (l : list (nat * Q)) (parts : nat -> expr) :=
  fold_right (fun a rest => Binary o rest (with_weight Times (snd a) (parts (fst a)))) first l.

Lemma weight_one q : Qeq_bool q 1 = true -> Q2R q = 1.
Proof. intros ->%Qeq_bool_eq%Qeq_eqR. apply RMicromega.Q2R_1. Qed.

Lemma times_weight v q e : value v (with_weight Times q e) = Q2R q * value v e /\ (defined v (with_weight Times q e) <-> defined v e).
Proof. unfold with_weight. destruct (Qeq_bool q 1) eqn:E; [rewrite (weight_one _ E); split; [ring|easy]|split; [apply Rmult_comm|simpl; tauto]]. Qed.

Lemma combined_spec v (adds : bool) first l parts : let e := combined (if adds then Plus else Minus) first l parts in
  value v e = value v first + (if adds then 1 else -1) * combination l (fun k => value v (parts k)) /\
  (defined v e <-> defined v first /\ Forall (fun a => defined v (parts (fst a))) l).
Proof.
  unfold combination, combined. induction l as [|a l [E D]]; cbn [fold_right map total]; [split; [ring|intuition]|].
  destruct (times_weight v (snd a) (parts (fst a))) as [E' D']. rewrite Forall_cons_iff. unfold total in E.
  destruct adds; cbn [value defined]; rewrite E, E'; (split; [ring|tauto]).
Qed.

Section Coordinates.
Variable cs : list coordinate.
Notation n := (length cs).

Definition coordinate_at i := nth i cs Same.
Definition is_logarithm i := if coordinate_at i is Logarithm then true else false.
Definition is_sum i := if coordinate_at i is Weighted _ _ then true else false.

(** Each sum can be solved for its own state. *)
Definition is_invertible := all_below n (fun i =>
  if coordinate_at i is Weighted own others then negb (Qeq_bool own 0) && forallb (fun a => (fst a <? n)%nat && negb (is_sum (fst a))) others else true).

Definition to_new (x : vec) : vec := fun i =>
  match coordinate_at i with Same => x i | Logarithm => ln (x i) | Weighted own others => Q2R own * x i + combination others x end.
Definition unlogged (y : vec) : vec := fun i => if is_logarithm i then exp (y i) else y i.
Definition to_old (y : vec) : vec := fun i =>
  if coordinate_at i is Weighted own others then (y i - combination others (unlogged y)) / Q2R own else unlogged y i.

(** The states at which the new coordinates are defined. *)
Definition is_charted (x : vec) := forall i, is_logarithm i = true -> 0 < x i.

(** An old state, and any expression, in the new coordinates. *)
Definition unlogged_expr i := if is_logarithm i then Apply Exp (Var (State i)) else Var (State i).
Definition old_state i :=
  if coordinate_at i is Weighted own others then with_weight Over own (combined Minus (Var (State i)) others unlogged_expr) else unlogged_expr i.

Fixpoint rewritten (e : expr) : expr :=
  match e with
  | Var (State i) => old_state i
  | Neg a => Neg (rewritten a)
  | Binary o a b => Binary o (rewritten a) (rewritten b)
  | Apply f a => Apply f (rewritten a)
  | _ => e
  end.

Lemma same_beyond i : (n <= i)%nat -> coordinate_at i = Same.
Proof. apply nth_overflow. Qed.

Lemma logarithm_below i : is_logarithm i = true -> (i < n)%nat.
Proof. unfold is_logarithm. destruct (Nat.lt_ge_cases i n); [easy|now rewrite same_beyond]. Qed.

Lemma old_is_charted y : is_charted (to_old y).
Proof. intros i. unfold to_old, unlogged, is_logarithm. destruct (coordinate_at i); try easy. intros _. apply exp_pos. Qed.

Lemma charted_ext x y : veq n x y -> is_charted y -> is_charted x.
Proof. intros E H i L. rewrite E; auto using logarithm_below. Qed.

(** Rewriting keeps the kind of each power. *)
Lemma rewritten_exponent b : whole (rewritten b) = whole b /\ is_constant (rewritten b) = is_constant b.
Proof.
  unfold is_constant. induction b as [| |[|i| | |]|a [W C]|o a [Wa Ca] b [Wb Cb]|f a [W C]]; cbn [rewritten whole only]; rewrite ?W, ?C, ?Wa, ?Ca, ?Wb, ?Cb;
    try easy.
  unfold old_state. destruct (coordinate_at i) as [| |own l]; try (unfold unlogged_expr; now destruct is_logarithm). set (e := combined _ _ _ _).
  assert (whole e = None /\ only (fun _ => false) e = false) as [W C] by (subst e; unfold combined; induction l as [|a l [W C]]; simpl; now rewrite ?W, ?C).
  unfold with_weight. destruct Qeq_bool; simpl; now rewrite W, C.
Qed.

Hypothesis invertible : is_invertible = true.

Lemma sum_facts i own others : coordinate_at i = Weighted own others -> Q2R own <> 0 /\ forall a, In a others -> (fst a < n)%nat /\ is_sum (fst a) = false.
Proof.
  intros E. destruct (Nat.lt_ge_cases i n) as [Hi|]; [|now rewrite same_beyond in E]. pose proof (all_below_spec _ _ _ invertible Hi) as H. cbv beta in H.
  rewrite E in H. apply andb_prop in H as [Own%negb_true_iff%Qeq_bool_neq Others]. rewrite forallb_forall in Others.
  split; [rewrite <- RMicromega.Q2R_0; now intros ?%eqR_Qeq|]. now intros a [?%Nat.ltb_lt ?%negb_true_iff]%Others%andb_prop.
Qed.

Lemma old_of_others y i own others : coordinate_at i = Weighted own others -> combination others (to_old y) = combination others (unlogged y).
Proof. intros [_ H]%sum_facts. apply combination_ext. intros a [_ S]%H. unfold to_old, is_sum in *. now destruct coordinate_at. Qed.

Theorem new_of_old y : to_new (to_old y) = y.
Proof.
  extensionality i. unfold to_new. destruct (coordinate_at i) eqn:E; rewrite ?(old_of_others _ _ _ _ E); unfold to_old; rewrite E.
  1-2: unfold unlogged, is_logarithm; rewrite E; auto using ln_exp.
  field. apply (sum_facts _ _ _ E).
Qed.

Theorem old_of_new x : is_charted x -> to_old (to_new x) = x.
Proof.
  intros H. assert (Plain : forall i, is_sum i = false -> unlogged (to_new x) i = x i).
  { intros i. specialize (H i). unfold unlogged, to_new, is_sum, is_logarithm in *. destruct coordinate_at; try easy. auto using exp_ln. }
  extensionality i. unfold to_old. destruct (coordinate_at i) eqn:E; try (apply Plain; unfold is_sum; now rewrite E). destruct (sum_facts _ _ _ E) as [Own Others].
  rewrite (combination_ext _ _ x) by (intros; now apply Plain, Others). unfold to_new. rewrite E. now field.
Qed.

Lemma to_old_ext y z : veq n y z -> veq n (to_old y) (to_old z).
Proof.
  intros H. assert (U : veq n (unlogged y) (unlogged z)) by (intros i Hi; unfold unlogged; now rewrite H). intros i Hi. unfold to_old.
  destruct (coordinate_at i) eqn:E; auto. rewrite H, (combination_ext _ _ (unlogged z)); try easy. intros a Ha. now apply U, (sum_facts _ _ _ E).
Qed.

Lemma to_new_ext x y : veq n x y -> veq n (to_new x) (to_new y).
Proof.
  intros H i Hi. unfold to_new. rewrite H by easy. destruct (coordinate_at i) eqn:E; try easy. f_equal. apply combination_ext.
  intros a Ha. now apply H, (sum_facts _ _ _ E).
Qed.

Lemma old_state_spec v i : value v (old_state i) = to_old (fun k => v (State k)) i /\ defined v (old_state i).
Proof.
  assert (U : forall k, value v (unlogged_expr k) = unlogged (fun k => v (State k)) k /\ defined v (unlogged_expr k))
    by (intros; unfold unlogged_expr, unlogged; now destruct is_logarithm).
  unfold old_state, to_old. destruct (coordinate_at i) as [| |own l] eqn:E; try apply U. destruct (sum_facts _ _ _ E) as [Own _].
  destruct (combined_spec v false (Var (State i)) l unlogged_expr) as [V [_ D]].
  rewrite (combination_ext _ _ (unlogged (fun k => v (State k)))) in V by (intros; apply U).
  lapply D; [intros Def|split; [easy|apply Forall_forall; intros; apply U]]. unfold with_weight.
  destruct (Qeq_bool own 1) eqn:One; [rewrite (weight_one _ One)|]; cbn [value defined]; rewrite V; (split; [|easy]); unfold numeral_value; simpl; now field.
Qed.

(** A rewritten expression means at [y] what it meant at the old states. *)
Theorem rewritten_spec t y u p w e : let v := environment t y u p w in let v' := environment t (to_old y) u p w in
  value v (rewritten e) = value v' e /\ (defined v (rewritten e) <-> defined v' e).
Proof.
  intros v v'. induction e as [| |[|i| | |]|a [V D]|o a [Va Da] b [Vb Db]|f a [V D]]; cbn [rewritten]; try easy.
  - now destruct (old_state_spec v i).
  - simpl. now rewrite V.
  - cbn [value defined]. destruct (rewritten_exponent b) as [-> ->]. rewrite Va, Vb. tauto.
  - simpl. rewrite V. tauto.
Qed.

Corollary rewritten_at_new t x u p w e : is_charted x -> let v := environment t (to_new x) u p w in let v' := environment t x u p w in
  value v (rewritten e) = value v' e /\ (defined v (rewritten e) <-> defined v' e).
Proof. intros H. pose proof (rewritten_spec t (to_new x) u p w e) as S. now rewrite old_of_new in S. Qed.
End Coordinates.
