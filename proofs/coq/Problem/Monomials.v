(** Exact arithmetic on products of constants. *)

From Tubecert Require Export Derivatives.

(** * A rational times a quotient of products of opaque constants *)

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

Definition raised m (k : Z) := Z.iter (Z.abs k) (times (if (k <? 0)%Z then inverse_of m else m)) (of_rational 1).

Fixpoint monomial_of (e : expr) : monomial :=
  let or_opaque m := if m is Some m then m else {| rational := 1; above := [e]; below := [] |} in
  match e with
  | Number x => of_rational (exactly x)
  | Neg a => opposite (monomial_of a)
  | Binary Plus a b => or_opaque (sum_of (monomial_of a) (monomial_of b))
  | Binary Minus a b => or_opaque (sum_of (monomial_of a) (opposite (monomial_of b)))
  | Binary Times a b => times (monomial_of a) (monomial_of b)
  | Binary Over a b => times (monomial_of a) (inverse_of (monomial_of b))
  | Binary Pow a b => or_opaque (do k <- whole b; require (Z.abs k <=? 8)%Z; Some (raised (monomial_of a) k))
  | _ => or_opaque None
  end.

(** The value, if all the opaque constants cancel. *)
Definition cancelled m : option Q :=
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

Lemma amount_raised m k : amount (raised m k) = powerRZ (amount m) k.
Proof.
  assert (P : forall m j, amount (Pos.iter (times m) (of_rational 1) j) = amount m ^ Pos.to_nat j).
  { intros a j. rewrite Pos2Nat.inj_iter. induction (Pos.to_nat j) as [|i IH]; [apply (eq_trans (amount_rational _) RMicromega.Q2R_1)|].
    cbn [nat_rect pow]. now rewrite amount_times, IH. }
  destruct k; [apply (eq_trans (amount_rational _) RMicromega.Q2R_1)|apply P|]. unfold raised. cbn [Z.abs Z.iter Z.ltb Z.compare powerRZ].
  now rewrite P, amount_inverse, pow_inv.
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
  - destruct (whole b) as [k|] eqn:E; [destruct (_ <=? _)%Z|]; try apply O. rewrite amount_raised, IHa. unfold worth. cbn [value]. now rewrite E.
Qed.

Lemma cancelled_spec m q : cancelled m = Some q -> amount m = Q2R q.
Proof.
  unfold cancelled. destruct (_ || _) eqn:E; [|easy]. intros [= <-]. rewrite red_value. unfold amount.
  apply orb_prop in E as [->%zero_value|[->%same_factors_spec N]%andb_prop]; [ring|]. field.
  induction (below m); simpl in *; [lra|]. apply andb_prop in N as [N ?]. learn N. auto using Rmult_integral_contrapositive_currified.
Qed.

(** * Square roots cancel in a square *)

Definition iproduct (l : list expr) := fold_right (fun e rest => iworth e * rest)%iv i1 l.
Definition iamount m := if (above m, below m) is ([], []) then iQ (rational m) else (iQ (rational m) * iproduct (above m) / iproduct (below m))%iv.

Lemma has_iproduct l : has (iproduct l) (product_of l).
Proof. induction l; cbn [iproduct product_of fold_right]; enclose. Qed.

Lemma has_amount m : has (iamount m) (amount m).
Proof.
  assert (G : has (iQ (rational m) * iproduct (above m) / iproduct (below m)) (amount m)) by (apply has_div, has_iproduct; apply has_mul, has_iproduct; enclose).
  unfold iamount, amount in *. destruct (above m), (below m); try exact G. enclose_as. simpl. field.
Qed.
#[export] Hint Resolve has_amount : has.

Definition radicand (e : expr) : option expr :=
  do a <- match e with
          | Apply Sqrt a => Some a
          | Binary Pow a b => do q <- cancelled (monomial_of b); require Qeq_bool q (1 # 2) && (if whole b then false else true); Some a
          | _ => None
          end;
  require is_positive (iworth a); Some a.

Lemma radicand_spec e a : radicand e = Some a -> worth a = worth e * worth e.
Proof.
  unfold radicand. destruct e as [| | | |[] x b|[] x]; try easy; intros H; open_options; match goal with P : is_positive _ = true |- _ => learn P; rename P into Above end;
    unfold worth in *; cbn [value apply_function]; [|rewrite sqrt_sqrt; lra].
  open_options. apply andb_prop in E2 as [Half%Qeq_bool_eq%Qeq_eqR Whole]. apply cancelled_spec in E1. rewrite amount_of, Half in E1. unfold worth in E1. destruct (whole b); [easy|].
  unfold real_power. destruct Rlt_dec; [|easy]. rewrite <- (Rpower_1 _ Above) at 1. replace 1 with (Q2R (1 # 2) + Q2R (1 # 2)) by (unfold Q2R; simpl; lra).
  rewrite Rpower_plus, E1. now destruct (is_constant b).
Qed.

Definition square_of (l : list expr) :=
  fold_right (fun e => times (if radicand e is Some a then monomial_of a else times (monomial_of e) (monomial_of e))) (of_rational 1) l.

Lemma amount_square l : amount (square_of l) = product_of l * product_of l.
Proof.
  induction l as [|e l IH]; cbn [square_of product_of fold_right]; [rewrite amount_rational, RMicromega.Q2R_1; ring|].
  fold (square_of l) (product_of l). rewrite amount_times, IH.
  destruct (radicand e) eqn:E; [rewrite amount_of, (radicand_spec _ _ E)|rewrite amount_times, amount_of]; ring.
Qed.

(** The value, if it is shown to be rational. *)
Definition as_rational m : option Q :=
  if cancelled m is Some q then Some q else
  do square <- cancelled (times (square_of (above m)) (inverse_of (square_of (below m))));
  let root := Qmake (Z.sqrt (Qnum square)) (Pos.sqrt (Qden square)) in
  require Qeq_bool (root * root) square && is_positive (iproduct (above m) / iproduct (below m)) && Qle_bool 0 root; Some (Qred (rational m * root)).

Theorem as_rational_spec m q : as_rational m = Some q -> amount m = Q2R q.
Proof.
  unfold as_rational. destruct (cancelled m) eqn:C; [intros [= <-]; now apply cancelled_spec|]. destruct (cancelled (times _ _)) as [square|] eqn:S; [|easy].
  cbv zeta. generalize (Qmake (Z.sqrt (Qnum square)) (Pos.sqrt (Qden square))). intros root. destruct (_ && _) eqn:A; [|easy]. pose proof (red_value (rational m * root)) as E.
  revert E. generalize (Qred (rational m * root)). intros r E [= <-]. apply andb_prop in A as [[Root%Qeq_bool_eq%Qeq_eqR Sign]%andb_prop Up%Qle_bool_imp_le%Qle_Rle].
  apply (positive_spec _ _) with (2 := has_div _ _ _ _ (has_iproduct _) (has_iproduct _)) in Sign. apply cancelled_spec in S.
  rewrite amount_times, amount_inverse, !amount_square, Rinv_mult, <- Root in S. rewrite Q2R_mult in *. rewrite RMicromega.Q2R_0 in Up.
  unfold amount, Rdiv in *. rewrite E, Rmult_assoc. f_equal. apply Rsqr_inj; try lra. unfold Rsqr. lra.
Qed.

(** [a + b], if one is a rational multiple of the other. *)
Definition like_sum a b : option monomial :=
  if sum_of a b is Some m then Some m else
  do q <- as_rational (times a (inverse_of b)); require negb (Qeq_bool q 0); Some (times (of_rational (q + 1)) b).

Lemma amount_like_sum a b m : like_sum a b = Some m -> amount m = amount a + amount b.
Proof.
  unfold like_sum. destruct (sum_of a b) eqn:S; [intros [= <-]; now apply amount_sum|]. destruct (as_rational _) as [q|] eqn:E; [|easy].
  destruct (Qeq_bool q 0) eqn:Z; [easy|]. intros [= <-]. apply as_rational_spec in E. rewrite amount_times, amount_inverse in E.
  rewrite amount_times, amount_rational, Q2R_plus, RMicromega.Q2R_1, <- E. field. intros B. rewrite B, Rinv_0, Rmult_0_r, <- RMicromega.Q2R_0 in E.
  symmetry in E. apply eqR_Qeq, Qeq_eq_bool in E. congruence.
Qed.
