(** Terms multiplied out into sums of products, so that a product that two of them share cancels exactly. Intervals would not see it. *)

From Tubecert Require Export Sameness Repetition.

(** * Products of whole powers *)

Definition powers := list (tm * Z).

Fixpoint with_power (t : tm) (k : Z) (m : powers) : powers :=
  if m is (u, j) :: rest then if same_term t u then if (k + j =? 0)%Z then rest else (u, k + j)%Z :: rest else (u, j) :: with_power t k rest
  else [(t, k)].

Fixpoint less_power (t : tm) (k : Z) (m : powers) : option powers :=
  if m is (u, j) :: rest then if (if (k =? j)%Z then same_term t u else false) then Some rest else option_map (cons (u, j)) (less_power t k rest) else None.

Fixpoint same_powers (a b : powers) :=
  if a is (t, k) :: a then if less_power t k b is Some b then same_powers a b else false else if b is [] then true else false.

(** * Sums of such products *)

Definition expansion := list (Q * powers).

Definition as_factor (t : tm) (k : Z) : expansion := [(1%Q, [(t, k)])].
Definition times_product (a : Q * powers) : expansion -> expansion :=
  map (fun b => ((fst a * fst b)%Q, fold_right (fun f => with_power (fst f) (snd f)) (snd b) (snd a))).
Definition times_rational (q : Q) := times_product (q, []).

(** A product that would be too long stays the one factor [t]. *)
Definition product_or (t : tm) (A B : expansion) := if (length A * length B <=? 256)%nat then flat_map (fun a => times_product a B) A else as_factor t 1.

(** One over [t], whose expansion is [A]. *)
Definition one_over_expansion (t : tm) (A : expansion) : expansion :=
  if A is [(q, m)] then [((/ q)%Q, map (fun f => (fst f, - snd f)%Z) m)] else as_factor t (-1).

Fixpoint expand_fixed (e : expr) : expansion :=
  match e with
  | Number x => [(exactly x, [])]
  | Neg a => times_rational (-1) (expand_fixed a)
  | Binary Plus a b => expand_fixed a ++ expand_fixed b
  | Binary Minus a b => expand_fixed a ++ times_rational (-1) (expand_fixed b)
  | Binary Times a b => product_or (Fixed e) (expand_fixed a) (expand_fixed b)
  | Binary Over a b => product_or (Fixed e) (expand_fixed a) (one_over_expansion (Fixed b) (expand_fixed b))
  | _ => as_factor (Fixed e) 1
  end.

Fixpoint expand (t : tm) : expansion :=
  match t with
  | Fixed e => expand_fixed e
  | Negated a => times_rational (-1) (expand a)
  | Summed a b => expand a ++ expand b
  | Multiplied a b => product_or t (expand a) (expand b)
  | Divided a b => product_or t (expand a) (one_over_expansion b (expand b))
  | _ => as_factor t 1
  end.

Fixpoint with_product (a : Q * powers) (B : expansion) : expansion :=
  if B is b :: rest then if same_powers (snd a) (snd b) then (Qred (fst a + fst b), snd b) :: rest else b :: with_product a rest else [a].
Definition collected (A : expansion) := filter (fun a => negb (Qeq_bool (fst a) 0)) (fold_right with_product [] A).

Definition rational_term (q : Q) : tm := Fixed (Number {| spelling := ""; exactly := Qred q |}).
Definition product_term (a : Q * powers) : tm :=
  fold_right (fun f rest => Multiplied rest (if (snd f =? 1)%Z then fst f else Applied (Whole (snd f)) (fst f))) (rational_term (fst a)) (snd a).
Fixpoint sum_term (A : expansion) : tm := match A with [] => Fixed (literal "0" 0) | [a] => product_term a | a :: A => Summed (product_term a) (sum_term A) end.

(** A weighted sum of terms, multiplied out. It is [None] if no two products then meet. *)
Definition cancelled (l : list (f64 * tm)) : option tm :=
  let A := flat_map (fun a => let q := fraction_of (fst a) in if Qeq_bool q 0 then [] else times_rational q (expand (snd a))) l in
  let B := collected A in require (length B <? length A)%nat; Some (sum_term B).

Section Values.
Variable v : variable -> R.

Definition powers_value (m : powers) := fold_right (fun f rest => powerRZ (evaluated v (fst f)) (snd f) * rest) 1 m.
Definition product_value (a : Q * powers) := Q2R (fst a) * powers_value (snd a).
Definition expansion_value (A : expansion) := total (map product_value A).

(** Exponents add only if no 0 has one that is negative. *)
Definition has_no_pole : powers -> Prop := Forall (fun f => lawful (Whole (snd f)) (evaluated v (fst f))).
Definition expands_to (A : expansion) x := Forall (fun a => has_no_pole (snd a)) A /\ expansion_value A = x.

Lemma lawful_power_sum x k j : lawful (Whole k) x -> lawful (Whole j) x -> lawful (Whole (k + j)) x /\ powerRZ x (k + j) = powerRZ x k * powerRZ x j.
Proof.
  simpl. intros [K|K] [J|J]; try (split; [now right|now apply powerRZ_add]). split; [lia|].
  rewrite <- (Z2Nat.id k), <- (Z2Nat.id j), <- Nat2Z.inj_add, <- !pow_powerRZ by easy. apply pow_add.
Qed.

Lemma with_power_spec t k m : lawful (Whole k) (evaluated v t) -> has_no_pole m ->
  has_no_pole (with_power t k m) /\ powers_value (with_power t k m) = powerRZ (evaluated v t) k * powers_value m.
Proof.
  intros K. induction 1 as [|[u j] m J M [IH E]]; cbn [with_power]; [split; [now constructor|easy]|]. destruct (same_term t u) eqn:S.
  - apply same_term_spec in S as <-. destruct (lawful_power_sum _ _ _ K J) as [L P]. cbn [powers_value fold_right fst snd] in *. rewrite <- Rmult_assoc, <- P.
    destruct (Z.eqb_spec (k + j) 0) as [->|]; (split; [easy || now constructor|]); [symmetry; apply Rmult_1_l|easy].
  - split; [now constructor|]. unfold powers_value in *. simpl. rewrite E. ring.
Qed.

Lemma same_powers_spec a : forall b, same_powers a b = true -> powers_value a = powers_value b.
Proof.
  induction a as [|[t k] a IH]; intros b; cbn [same_powers]; [now destruct b|]. destruct (less_power t k b) as [c|] eqn:E; [|easy].
  intros S%IH. unfold powers_value in *. simpl. rewrite S. clear S. revert c E. induction b as [|[u j] b IHb]; [easy|]. cbn [less_power]. intros c.
  destruct (if (k =? j)%Z then _ else _) eqn:Q.
  - destruct (Z.eqb_spec k j) as [->|]; [|easy]. apply same_term_spec in Q as ->. now intros [= ->].
  - destruct (less_power t k b); [|easy]. intros [= <-]. simpl. rewrite <- (IHb _ eq_refl). ring.
Qed.

Lemma expands_eq A x y : expands_to A x -> x = y -> expands_to A y.
Proof. now intros H <-. Qed.

Lemma expands_app A B x y : expands_to A x -> expands_to B y -> expands_to (A ++ B) (x + y).
Proof. intros [P <-] [Q <-]. split; [now apply Forall_app|]. clear. unfold expansion_value. induction A; simpl; rewrite ?IHA; ring. Qed.

Lemma expands_one q m : has_no_pole m -> expands_to [(q, m)] (Q2R q * powers_value m).
Proof. split; [now constructor|apply Rplus_0_r]. Qed.

Lemma expands_factor t k : lawful (Whole k) (evaluated v t) -> expands_to (as_factor t k) (powerRZ (evaluated v t) k).
Proof. intros H. eapply expands_eq; [apply expands_one; now constructor|]. simpl. rewrite RMicromega.Q2R_1. ring. Qed.

Lemma expands_itself t : expands_to (as_factor t 1) (evaluated v t).
Proof. eapply expands_eq; [apply expands_factor; now left|apply powerRZ_1]. Qed.

Lemma expands_times a B y : has_no_pole (snd a) -> expands_to B y -> expands_to (times_product a B) (product_value a * y).
Proof.
  intros P [Q <-]. induction Q as [|b B Pb _ IH]; [split; [constructor|symmetry; apply Rmult_0_r]|]. cbn [times_product map]. set (m := fold_right _ _ _).
  assert (has_no_pole m /\ powers_value m = powers_value (snd a) * powers_value (snd b)) as [Pm E].
  { clear IH. subst m. induction P as [|f m F _ [IH E]]; [split; [easy|symmetry; apply Rmult_1_l]|]. cbn [fold_right].
    destruct (with_power_spec _ _ _ F IH) as [? ->]. split; [easy|]. rewrite E. symmetry. apply Rmult_assoc. }
  apply (expands_eq _ _ _ (expands_app _ _ _ _ (expands_one _ _ Pm) IH)). rewrite Q2R_mult, E. unfold expansion_value, product_value. simpl. ring.
Qed.

Lemma expands_rational q B y : expands_to B y -> expands_to (times_rational q B) (Q2R q * y).
Proof. intros H. apply (expands_eq _ _ _ (expands_times (q, []) _ _ (Forall_nil _) H)). unfold product_value. simpl. ring. Qed.

Lemma expands_opposite B y : expands_to B y -> expands_to (times_rational (-1) B) (- y).
Proof. intros H. apply (expands_eq _ _ _ (expands_rational _ _ _ H)). unfold Q2R. simpl. field. Qed.

Lemma expands_product t A B x y : expands_to A x -> expands_to B y -> evaluated v t = x * y -> expands_to (product_or t A B) (evaluated v t).
Proof.
  intros [P <-] H E. unfold product_or. destruct (_ <=? _)%nat; [rewrite E; clear E|apply expands_itself].
  induction P as [|a A Pa _ IH]; [split; [constructor|symmetry; apply Rmult_0_l]|].
  apply (expands_eq _ _ _ (expands_app _ _ _ _ (expands_times _ _ _ Pa H) IH)). symmetry. apply Rmult_plus_distr_r.
Qed.

Lemma expands_inverse t A : expands_to A (evaluated v t) -> evaluated v t <> 0 -> expands_to (one_over_expansion t A) (/ evaluated v t).
Proof.
  intros [_ E] N. assert (Whole : expands_to (as_factor t (-1)) (/ evaluated v t)) by (eapply expands_eq; [apply expands_factor; now right|simpl; now field]).
  destruct A as [|[q m] [|]]; try exact Whole. unfold expansion_value, product_value in E. simpl in E. rewrite <- E, Rplus_0_r in N |- *. clear E Whole.
  apply Rmult_neq_0_reg in N as [Nq N]. cbn [one_over_expansion]. set (m' := map _ m). assert (has_no_pole m' /\ powers_value m' = / powers_value m) as [P E].
  { subst m'. unfold powers_value in *. induction m as [|[u k] m IH]; [split; [constructor|symmetry; apply Rinv_1]|]. simpl in *.
    apply Rmult_neq_0_reg in N as [N [P ->]%IH]. split; [constructor; [|easy]|now rewrite Rinv_mult, powerRZ_neg'].
    destruct k; [now left|right|now left]. simpl. intros Z. now rewrite Z, <- positive_nat_Z, <- pow_powerRZ, pow_i in N by apply Pos2Nat.is_pos. }
  apply (expands_eq _ _ _ (expands_one _ _ P)). rewrite E, Rinv_mult, Q2R_inv; [easy|]. intros Z%Qeq_eqR. now rewrite RMicromega.Q2R_0 in Z.
Qed.

Lemma expand_fixed_spec e : valid v (Fixed e) -> expands_to (expand_fixed e) (evaluated v (Fixed e)).
Proof.
  induction e as [x| | |a IH|[] a IHa b IHb|]; cbn [expand_fixed]; try (intros _; apply expands_itself); [intros _|intros D|intros (A%IHa & B%IHb & D)..].
  - apply (expands_eq _ _ _ (expands_one _ _ (Forall_nil _))), Rmult_1_r.
  - now apply expands_opposite, IH.
  - now apply expands_app.
  - now apply expands_app, expands_opposite.
  - now apply (expands_product _ _ _ _ _ A B).
  - now apply (expands_product _ _ _ _ _ A (expands_inverse _ _ B D)).
Qed.

Theorem expand_spec t : valid v t -> expands_to (expand t) (evaluated v t).
Proof.
  induction t as [e| |a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb| |]; cbn [expand]; try (intros _; apply expands_itself).
  - apply expand_fixed_spec.
  - intros D. now apply expands_opposite, IH.
  - intros [A%IHa B%IHb]. now apply expands_app.
  - intros [A%IHa B%IHb]. now apply (expands_product _ _ _ _ _ A B).
  - intros (A%IHa & B%IHb & D). now apply (expands_product _ _ _ _ _ A (expands_inverse _ _ B D)).
Qed.

Lemma collected_value A : expansion_value (collected A) = expansion_value A.
Proof.
  unfold collected, expansion_value. transitivity (total (map product_value (fold_right with_product [] A))).
  - induction (fold_right _ _ A) as [|b B IH]; [easy|]. simpl. rewrite <- IH. destruct (Qeq_bool _ _) eqn:Z; [|easy].
    unfold product_value at 2. rewrite (zero_value _ Z). simpl. ring.
  - induction A as [|a A IH]; [easy|]. simpl. rewrite <- IH. clear IH. induction (fold_right with_product _ A) as [|b B IH]; [easy|]. cbn [with_product].
    destruct (same_powers _ _) eqn:S; cbn [map total fold_right]; [|unfold total in IH; rewrite IH; ring].
    unfold product_value at 1 3 4. cbn [fst snd]. rewrite red_value, Q2R_plus, (same_powers_spec _ _ S). ring.
Qed.

Lemma sum_term_value A : evaluated v (sum_term A) = expansion_value A.
Proof.
  assert (One : forall a, evaluated v (product_term a) = product_value a).
  { intros [q m]. unfold product_term, product_value, powers_value, evaluated. cbn [fst snd]. induction m as [|[t k] m IH]; cbn [fold_right fst snd].
    - rewrite Rmult_1_r. apply red_value.
    - cbn [term_value]. rewrite IH. destruct (Z.eqb_spec k 1) as [->|]; simpl; ring. }
  induction A as [|a [|b A] IH]; [apply whole_value|cbn [sum_term]; rewrite One; symmetry; apply Rplus_0_r|].
  change (evaluated v (product_term a) + evaluated v (sum_term (b :: A)) = product_value a + expansion_value (b :: A)). now rewrite One, IH.
Qed.

(** Wherever the terms are defined, multiplying out keeps the value. *)
Theorem cancelled_spec l t : cancelled l = Some t -> (forall a u, In (a, u) l -> valid v u) ->
  evaluated v t = total (map (fun a => exact (fst a) * evaluated v (snd a)) l).
Proof.
  unfold cancelled. destruct (_ <? _)%nat; [|easy]. intros [= <-] V. rewrite sum_term_value, collected_value.
  set (A := flat_map _ l). set (x := total _). enough (H : expands_to A x) by apply H. subst A x. induction l as [|[a u] l IH]; [now repeat constructor|].
  apply expands_app; [|apply IH; intros; eapply V; right; eassumption]. cbn [fst snd]. rewrite <- fraction_exact.
  destruct (Qeq_bool _ _) eqn:Z; [|apply expands_rational, expand_spec, (V a); now left]. rewrite (zero_value _ Z), Rmult_0_l. now repeat constructor.
Qed.
End Values.
