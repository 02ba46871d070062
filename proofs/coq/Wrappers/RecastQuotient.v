(** An expression divided by a state. The state is cancelled wherever it is a factor, since intervals would not see that it cancels. *)

From Tubecert Require Export Repetition.

Section Quotient.
Variables (i : nat) (mark : expr -> positive).
Notation x := (Var (State i)).

(** The number 1, written in a way of its own for each part [e]. So no operation of a quotient is taken for another that looks the same. *)
Definition one_for e := Number {| spelling := "1"; exactly := Zpos (mark e) # mark e |}.
Definition state_for e := Binary Times x (one_for e).

(** 2 if every term has the state as a factor, 1 if some have, and 0 if none has. *)
Definition reach_of (found : option (expr * bool)) := match found with Some (_, true) => 2 | Some (_, false) => 1 | None => 0 end%nat.
Definition wrapped (f : expr -> expr) (found : option (expr * bool)) := do (q, all) <- found; Some (f q, all).
Definition or_divided (found : option (expr * bool)) a divisor := if found is Some (q, _) then q else Binary Over a divisor.

(** The quotient if some term has the state as a factor, and whether all have. *)
Fixpoint cancel_state (e : expr) : option (expr * bool) :=
  match e with
  | Var y => require variable_eqb y (State i); Some (one_for e, true)
  | Neg a => wrapped Neg (cancel_state a)
  | Binary Times a b => let A := cancel_state a in let B := cancel_state b in
      if (reach_of B <=? reach_of A)%nat then wrapped (fun q => Binary Times q b) A else wrapped (Binary Times a) B
  | Binary Over a b => wrapped (fun q => Binary Over q b) (cancel_state a)
  | Binary Pow a b => do k <- whole b; require same a x && (2 <=? k)%Z; Some (Binary Pow (state_for e) (Binary Minus b (literal "1" 1)), true)
  | Binary ((Plus | Minus) as o) a b => let A := cancel_state a in let B := cancel_state b in require (0 <? reach_of A + reach_of B)%nat;
      Some (Binary o (or_divided A a (state_for e)) (or_divided B b (state_for e)), (reach_of A + reach_of B =? 4)%nat)
  | _ => None
  end.

Definition per_state e := or_divided (cancel_state e) e (state_for Pi).

Variable v : variable -> R.
Hypothesis not_zero : v (State i) <> 0.

(** [q] is [e] over the state, and is defined just where [e] is. *)
Definition is_quotient q e := value v q = value v e / v (State i) /\ (defined v q <-> defined v e).
Let divides (found : option (expr * bool)) e := forall q all, found = Some (q, all) -> is_quotient q e.

Lemma one_for_value e : value v (one_for e) = 1.
Proof. apply Rinv_r. now apply not_0_IZR. Qed.

Lemma state_for_value e : value v (state_for e) = v (State i).
Proof. cbn [state_for value]. rewrite one_for_value. apply Rmult_1_r. Qed.

Lemma or_divided_spec found a e : divides found a -> is_quotient (or_divided found a (state_for e)) a.
Proof. intros H. destruct found as [[q all]|]; [now apply (H q all)|]. split; cbn [or_divided value defined]; rewrite state_for_value; simpl; tauto. Qed.

Lemma wrapped_spec f found a e : divides found a -> (forall q, is_quotient q a -> is_quotient (f q) e) -> divides (wrapped f found) e.
Proof. intros H F q all. destruct found as [[q' all']|]; [|easy]. intros [= <- _]. now apply F, (H q' all'). Qed.

Lemma cancel_state_spec e : divides (cancel_state e) e.
Proof.
  induction e as [| |y|a IH|[] a IHa b IHb|]; cbn [cancel_state]; try easy.
  3-4: intros q all H; open_options; destruct (or_divided_spec _ _ (Binary Plus a b) IHa) as [Va Da], (or_divided_spec _ _ (Binary Plus a b) IHb) as [Vb Db],
    (or_divided_spec _ _ (Binary Minus a b) IHa) as [Va' Da'], (or_divided_spec _ _ (Binary Minus a b) IHb) as [Vb' Db'];
    (split; cbn [value defined]; [rewrite ?Va, ?Vb, ?Va', ?Vb'; now field|tauto]).
  - intros q all H. open_options. apply (same_spec (Var y) x) in E as ->. split; [|easy]. rewrite one_for_value. simpl. now field.
  - apply (wrapped_spec _ _ _ _ IH). intros q [V D]. split; simpl; [rewrite V; now field|easy].
  - destruct (_ <=? _)%nat; [apply (wrapped_spec _ _ _ _ IHa)|apply (wrapped_spec _ _ _ _ IHb)]; intros q [V D]; (split; simpl; [rewrite V; now field|tauto]).
  - apply (wrapped_spec _ _ _ _ IHa). intros q [V D]. split; simpl; [rewrite V; unfold Rdiv; ring|tauto].
  - intros q all H. open_options. apply andb_prop in E0 as [->%same_spec K%Z.leb_le].
    assert (W : whole (Binary Minus b (literal "1" 1)) = Some (z - 1)%Z) by (cbn [whole]; now rewrite E).
    unfold is_quotient. cbn [value defined]. rewrite W, E, state_for_value. split; [|simpl; tauto].
    replace z with (z - 1 + 1)%Z at 2 by ring. rewrite (powerRZ_add _ (z - 1)), powerRZ_1 by easy. now field.
Qed.

Theorem per_state_spec e : is_quotient (per_state e) e.
Proof. apply or_divided_spec, cancel_state_spec. Qed.
End Quotient.
