(** Shows, by exact arithmetic, that an expression repeats when [t] grows by the period. *)

From Tubecert Require Export Derivatives.

(** * Constants, as a rational times a quotient of products of opaque constants *)

Record monomial := { rational : Q; above : list expr; below : list expr }.

Definition product_of (l : list expr) := fold_right (fun e rest => worth e * rest) 1 l.
Definition amount m := Q2R (rational m) * product_of (above m) * / product_of (below m).

Definition of_rational q := {| rational := q; above := []; below := [] |}.
Definition times a b := {| rational := Qred (rational a * rational b); above := above a ++ above b; below := below a ++ below b |}.
Definition inverse_of a := {| rational := / rational a; above := below a; below := above a |}.
Definition opposite := times (of_rational (inject_Z (-1))).

Fixpoint without (e : expr) (l : list expr) :=
  if l is x :: l then if same e x then Some l else option_map (cons x) (without e l) else None.
Fixpoint same_factors (a b : list expr) :=
  if a is e :: a then if without e b is Some b then same_factors a b else false else if b is [] then true else false.

Definition sum_of a b : option monomial :=
  if Qeq_bool (rational a) 0 then Some b else if Qeq_bool (rational b) 0 then Some a else
  require same_factors (above a) (above b) && same_factors (below a) (below b);
  Some {| rational := Qred (rational a + rational b); above := above a; below := below a |}.

Fixpoint monomial_of (e : expr) : monomial :=
  let or_opaque m := if m is Some m then m else {| rational := 1; above := [e]; below := [] |} in
  match e with
  | Number x => of_rational (exactly x)
  | Neg a => opposite (monomial_of a)
  | Binary Plus a b => or_opaque (sum_of (monomial_of a) (monomial_of b))
  | Binary Minus a b => or_opaque (sum_of (monomial_of a) (opposite (monomial_of b)))
  | Binary Times a b => times (monomial_of a) (monomial_of b)
  | Binary Over a b => times (monomial_of a) (inverse_of (monomial_of b))
  | _ => or_opaque None
  end.

(** The value, if all the opaque constants cancel. *)
Definition as_rational m : option Q :=
  require Qeq_bool (rational m) 0 || same_factors (above m) (below m) && forallb (fun e => is_nonzero (iworth e)) (below m);
  Some (Qred (rational m)).

Lemma red_value q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma zero_value q : Qeq_bool q 0 = true -> Q2R q = 0.
Proof. intros ->%Qeq_bool_eq%Qeq_eqR. apply RMicromega.Q2R_0. Qed.

Lemma whole_value k : Q2R (inject_Z k) = IZR k.
Proof. unfold Q2R. simpl. field. Qed.

Lemma amount_rational q : amount (of_rational q) = Q2R q.
Proof. unfold amount. simpl. field. Qed.

Lemma amount_times a b : amount (times a b) = amount a * amount b.
Proof.
  assert (P : forall l l', product_of (l ++ l') = product_of l * product_of l') by (induction l; intros; simpl; rewrite ?IHl; ring).
  unfold amount, times. cbn [rational above below]. rewrite red_value, Q2R_mult, !P, Rinv_mult. ring.
Qed.

Lemma amount_inverse a : amount (inverse_of a) = / amount a.
Proof.
  unfold amount. simpl. rewrite !Rinv_mult, Rinv_inv. replace (Q2R (/ rational a)) with (/ Q2R (rational a)); [ring|].
  destruct (Qeq_dec (rational a) 0) as [E|E]; [|now rewrite Q2R_inv].
  rewrite (Qeq_eqR _ _ E), (Qeq_eqR (/ rational a) 0), RMicromega.Q2R_0 by now rewrite E. apply Rinv_0.
Qed.

Lemma amount_opposite a : amount (opposite a) = - amount a.
Proof. unfold opposite. rewrite amount_times, amount_rational, whole_value. ring. Qed.

Lemma same_factors_spec a : forall b, same_factors a b = true -> product_of a = product_of b.
Proof.
  assert (W : forall e l l', without e l = Some l' -> product_of l = worth e * product_of l').
  { induction l as [|x l IH]; [easy|]. simpl. destruct (same e x) eqn:E; [apply same_spec in E; now intros l' [= <-]; subst|].
    destruct (without e l); [|easy]. intros l' [= <-]. rewrite (IH _ eq_refl). simpl. ring. }
  induction a as [|e a IH]; intros b; simpl; [now destruct b|]. destruct (without e b) eqn:E; [|easy].
  intros ->%IH. symmetry. now apply W.
Qed.

Lemma amount_sum a b m : sum_of a b = Some m -> amount m = amount a + amount b.
Proof.
  unfold sum_of. destruct (Qeq_bool (rational a) 0) eqn:A; [intros [= <-]; unfold amount; rewrite (zero_value _ A); ring|].
  destruct (Qeq_bool (rational b) 0) eqn:B; [intros [= <-]; unfold amount; rewrite (zero_value _ B); ring|].
  pose proof (red_value (rational a + rational b)) as S. revert S. generalize (Qred (rational a + rational b)). intros q S.
  destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [U%same_factors_spec V%same_factors_spec]. intros [= <-].
  unfold amount. simpl. rewrite S, Q2R_plus, U, V. ring.
Qed.

Theorem amount_of e : amount (monomial_of e) = worth e.
Proof.
  assert (O : forall e, amount {| rational := 1; above := [e]; below := [] |} = worth e)
    by (intros; unfold amount; simpl; rewrite RMicromega.Q2R_1; field).
  induction e as [| | |a IH|[] a IHa b IHb|]; cbn [monomial_of]; try apply O.
  - apply amount_rational.
  - now rewrite amount_opposite, IH.
  - destruct (sum_of _ _) eqn:E; [|apply O]. now rewrite (amount_sum _ _ _ E), IHa, IHb.
  - destruct (sum_of _ _) eqn:E; [|apply O]. now rewrite (amount_sum _ _ _ E), amount_opposite, IHa, IHb.
  - now rewrite amount_times, IHa, IHb.
  - now rewrite amount_times, amount_inverse, IHa, IHb.
Qed.

Lemma as_rational_spec m q : as_rational m = Some q -> amount m = Q2R q.
Proof.
  unfold as_rational. destruct (_ || _) eqn:E; [|easy]. intros [= <-]. rewrite red_value. unfold amount.
  apply orb_prop in E as [->%zero_value|[->%same_factors_spec N]%andb_prop]; [ring|]. field.
  induction (below m); simpl in *; [lra|]. apply andb_prop in N as [N ?]. learn N. auto using Rmult_integral_contrapositive_currified.
Qed.

(** [a <= b], exactly if their difference is rational. *)
Definition is_at_most (a b : expr) :=
  if is_le (iworth a) (iworth b) then true else
  if as_rational (monomial_of (Binary Minus b a)) is Some q then Qle_bool 0 q else false.

Lemma at_most_spec a b : is_at_most a b = true -> worth a <= worth b.
Proof.
  unfold is_at_most. destruct (is_le _ _) eqn:E; [now learn E|]. destruct (as_rational _) eqn:A; [|easy].
  apply as_rational_spec in A. rewrite amount_of in A. intros H%Qle_bool_imp_le%Qle_Rle.
  rewrite RMicromega.Q2R_0, <- A in H. unfold worth in *. simpl in H. lra.
Qed.

(** * What one period does to a value *)

Inductive change := Repeats | Flips | Gains (m : monomial) | Differs.

Definition changes c (x x' : R) :=
  match c with Repeats => x' = x | Flips => x' = - x | Gains m => x' = x + amount m | Differs => False end.

Definition negated c := if c is Gains m then Gains (opposite m) else c.
Definition added c d :=
  match c, d with
  | Repeats, Repeats => Repeats | Flips, Flips => Flips
  | Gains m, Repeats | Repeats, Gains m => Gains m
  | Gains m, Gains m' => if sum_of m m' is Some m then if Qeq_bool (rational m) 0 then Repeats else Gains m else Differs
  | _, _ => Differs
  end.
Definition multiplied c d :=
  match c, d with Repeats, Repeats | Flips, Flips => Repeats | Repeats, Flips | Flips, Repeats => Flips | _, _ => Differs end.

Definition half_turns m : option Z :=
  do q <- as_rational (times m (inverse_of (monomial_of Pi))); require (Qden q =? 1)%positive; Some (Qnum q).

Definition applied f c :=
  match c, f with
  | Repeats, _ | Flips, (Cos | Abs) => Repeats
  | Flips, (Sin | Tan | Tanh | Atan) => Flips
  | Gains m, (Sin | Cos) => if half_turns m is Some k then if Z.even k then Repeats else Flips else Differs
  | Gains m, Tan => if half_turns m then Repeats else Differs
  | _, _ => Differs
  end.

Section Change.
Variable period : monomial.

Fixpoint change_of (e : expr) : change :=
  match e with
  | Var Time => Gains period
  | Neg a => negated (change_of a)
  | Binary o a b =>
      match o, change_of a, change_of b with
      | Plus, c, d => added c d
      | Minus, c, d => added c (negated d)
      | Times, Gains m, Repeats => if is_constant b then Gains (times m (monomial_of b)) else Differs
      | Times, Repeats, Gains m => if is_constant a then Gains (times m (monomial_of a)) else Differs
      | Over, Gains m, Repeats => if is_constant b then Gains (times m (inverse_of (monomial_of b))) else Differs
      | (Times | Over), c, d => multiplied c d
      | (Pow | Min | Max), Repeats, Repeats => Repeats
      | Pow, Flips, Repeats => if whole b is Some k then if Z.even k then Repeats else Flips else Differs
      | _, _, _ => Differs
      end
  | Apply f a => applied f (change_of a)
  | _ => Repeats
  end.

Lemma half_turns_spec m k : half_turns m = Some k -> forall x,
  let sign := if Z.even k then 1 else -1 in sin (x + amount m) = sign * sin x /\ cos (x + amount m) = sign * cos x.
Proof.
  unfold half_turns. destruct (as_rational _) as [[p q]|] eqn:E; [|easy]. apply as_rational_spec in E. cbn [Qden Qnum].
  destruct (Pos.eqb_spec q 1) as [->|]; [|easy]. intros [= ->]. rewrite amount_times, amount_inverse, amount_of in E.
  replace (amount m) with (IZR k * PI) by (rewrite <- whole_value; unfold inject_Z; rewrite <- E; change (worth Pi) with PI; field; apply PI_neq0).
  clear. induction k using Z.peano_ind; intros x.
  - rewrite Rmult_0_l, Rplus_0_r. simpl. lra.
  - rewrite Z.even_succ, <- Z.negb_even, succ_IZR. replace (x + _) with (x + IZR k * PI + PI) by ring.
    rewrite neg_sin, neg_cos. destruct (IHk x), (Z.even k); simpl; lra.
  - rewrite Z.even_pred, <- Z.negb_even. destruct (IHk x) as [S C].
    replace (x + IZR k * PI) with (x + IZR (Z.pred k) * PI + PI) in S, C by (rewrite <- Z.sub_1_r, minus_IZR; ring).
    rewrite neg_sin in S. rewrite neg_cos in C. destruct (Z.even k); simpl; lra.
Qed.

Lemma power_of_opposite x k : powerRZ (- x) k = (if Z.even k then 1 else -1) * powerRZ x k.
Proof.
  assert (P : forall j, (- x) ^ j = (if Z.even (Z.of_nat j) then 1 else -1) * x ^ j).
  { induction j; [simpl; ring|]. rewrite Nat2Z.inj_succ, Z.even_succ, <- Z.negb_even. cbn [pow]. rewrite IHj. destruct (Z.even _); simpl; ring. }
  destruct k as [|j|j]; [simpl; ring|..]; unfold powerRZ; rewrite P, positive_nat_Z; [easy|].
  rewrite Rinv_mult. f_equal. change (Z.even (Z.neg j)) with (Z.even (Z.pos j)). destruct (Z.even _); field.
Qed.

Lemma applied_spec f c x x' : applied f c <> Differs -> changes c x x' ->
  changes (applied f c) (apply_function f x) (apply_function f x') /\ (in_domain f x -> in_domain f x').
Proof.
  destruct c; cbn [changes]; intros N E; try subst x'; try easy.
  - destruct f; try easy; simpl; rewrite ?Rabs_Ropp, ?cos_neg, ?sin_neg, ?tan_neg, ?atan_opp; split; try easy.
    unfold tanh, sinh, cosh. rewrite Ropp_involutive. pose proof (exp_pos x). pose proof (exp_pos (- x)). field. lra.
  - destruct f; try easy; cbn [applied] in *; (destruct (half_turns m) as [k|] eqn:E; [|easy]);
      destruct (half_turns_spec _ _ E x) as [S C], (Z.even k); simpl; unfold tan, Rdiv; rewrite ?S, ?C, ?Rinv_mult;
      generalize (/ cos x); intros; split; (easy || lra).
Qed.

Lemma added_spec c d x x' y y' : added c d <> Differs -> (c <> Differs -> changes c x x') -> (d <> Differs -> changes d y y') ->
  changes (added c d) (x + y) (x' + y').
Proof.
  destruct c, d; try easy; cbn [added changes]; intros N -> ->; try easy; try ring.
  destruct (sum_of _ _) as [s|] eqn:E; [apply amount_sum in E|easy]. destruct (Qeq_bool _ _) eqn:Z; simpl; [|lra].
  unfold amount in E at 1. rewrite (zero_value _ Z) in E. lra.
Qed.

Lemma negated_spec c x x' : changes c x x' -> changes (negated c) (- x) (- x').
Proof. destruct c; cbn [negated changes]; rewrite ?amount_opposite; lra. Qed.

Theorem change_spec (v v' : variable -> R) : v' Time = v Time + amount period -> (forall x, x <> Time -> v' x = v x) ->
  forall e, change_of e <> Differs -> changes (change_of e) (value v e) (value v' e) /\ (defined v e -> defined v' e).
Proof.
  intros HT Hv. induction e as [| |x|a IH|o a IHa b IHb|f a IH]; cbn [change_of]; intros N; try easy.
  - destruct x; (split; [|easy]); simpl; try easy; now apply Hv.
  - destruct IH; [now destruct (change_of a)|]. split; [now apply negated_spec|easy].
  - destruct IHa as [A DA]; [now destruct o, (change_of a)|]. destruct IHb as [B DB]; [now destruct o, (change_of a), (change_of b)|].
    destruct o; cbn [value defined].
    + split; [now apply added_spec|tauto].
    + split; [apply added_spec; auto using negated_spec|tauto].
    + split; [|tauto]. destruct (change_of a), (change_of b); try easy; cbn [multiplied changes] in *; rewrite A, B; try ring;
        (destruct (is_constant _) eqn:C; [|easy]); cbn [changes]; rewrite amount_times, amount_of, (constant_value _ _ C); ring.
    + destruct (change_of a), (change_of b); try easy; cbn [multiplied changes] in *; rewrite A, B; (split; [|intuition lra]);
        unfold Rdiv; rewrite ?Rinv_opp; try ring.
      destruct (is_constant _) eqn:C; [|easy]. cbn [changes]. rewrite amount_times, amount_inverse, amount_of, (constant_value _ _ C). ring.
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; [tauto|].
      destruct (whole b) as [k|]; [|easy]. rewrite power_of_opposite. split; [destruct (Z.even k); simpl; ring|intuition lra].
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; tauto.
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; tauto.
  - destruct IH as [A D]; [now destruct (change_of a)|]. destruct (applied_spec _ _ _ _ N A). simpl. tauto.
Qed.

Definition is_repeating e := if change_of e is Repeats then true else false.

Theorem repeating_spec e k t x u p w : is_repeating e = true ->
  let v := environment t x u p w in let v' := environment (INR k * amount period + t) x u p w in
  value v' e = value v e /\ (defined v e -> defined v' e).
Proof.
  unfold is_repeating. intros H. cbv zeta. induction k; [now rewrite Rmult_0_l, Rplus_0_l|].
  destruct (change_spec (environment (INR k * amount period + t) x u p w) (environment (INR (S k) * amount period + t) x u p w)) with (e := e)
    as [C D]; [cbn [environment]; rewrite S_INR; ring|now intros []|now destruct (change_of e)|].
  destruct (change_of e); try easy. cbn [changes] in C. rewrite C. tauto.
Qed.
End Change.
