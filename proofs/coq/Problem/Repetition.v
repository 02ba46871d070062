(** Shows, by exact arithmetic, that an expression repeats when [t] grows by the period. *)

From Tubecert Require Export Sums.

(** What one period does to a value. *)
Inductive change := Repeats | Flips | Gains (m : monomial) | Differs.

Definition changes c (x x' : R) :=
  match c with Repeats => x' = x | Flips => x' = - x | Gains m => x' = x + amount m | Differs => False end.

Definition negated c := if c is Gains m then Gains (opposite m) else c.
Definition added c d :=
  match c, d with
  | Repeats, Repeats => Repeats | Flips, Flips => Flips
  | Gains m, Repeats | Repeats, Gains m => Gains m
  | Gains m, Gains m' => if like_sum m m' is Some m then if Qeq_bool (rational m) 0 then Repeats else Gains m else Differs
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

(** [e] with those of the inputs [u] that are constants put in, outside exponents. *)
Fixpoint with_inputs (u : list expr) (e : expr) :=
  match e with
  | Var (Input i) => if nth_error u i is Some c then if is_constant c then c else e else e
  | Neg a => Neg (with_inputs u a)
  | Binary Pow a b => Binary Pow (with_inputs u a) b
  | Binary o a b => Binary o (with_inputs u a) (with_inputs u b)
  | Apply f a => Apply f (with_inputs u a)
  | _ => e
  end.
Definition known_factor u e := let c := with_inputs u e in require is_constant c; Some (simplest c).

Definition gives_inputs (v : variable -> R) u := forall i c, nth_error u i = Some c -> v (Input i) = worth c.

Lemma known_factor_spec v u e m : gives_inputs v u -> known_factor u e = Some m -> amount m = value v e.
Proof.
  unfold known_factor. intros U H. open_options. rewrite amount_simplest, <- (constant_value v _ E). clear E.
  induction e as [| |[]|a IH|[] a IHa b IHb|f a IH]; cbn [with_inputs value]; rewrite ?IH, ?IHa, ?IHb; try easy.
  destruct (nth_error u i) as [c|] eqn:N; [destruct (is_constant c) eqn:C|]; try easy. now rewrite (U _ _ N), constant_value.
Qed.

Definition is_not_time x := if x is Time then false else true.

(** A product with a factor of 0. *)
Fixpoint is_switched_off u e :=
  if e is Binary Times a b then is_switched_off u a || is_switched_off u b
  else if known_factor u e is Some m then Qeq_bool (rational m) 0 else false.

Lemma switched_off_spec v u e : gives_inputs v u -> is_switched_off u e = true -> value v e = 0.
Proof.
  intros U. assert (Leaf : forall e, (if known_factor u e is Some m then Qeq_bool (rational m) 0 else false) = true -> value v e = 0).
  { intros a. destruct (known_factor u a) eqn:K; [|easy]. intros Z%zero_value. rewrite <- (known_factor_spec _ _ _ _ U K). unfold amount. rewrite Z. ring. }
  induction e as [| | | |[] a IHa b IHb|]; try apply Leaf. cbn [is_switched_off value]. intros [->%IHa| ->%IHb]%orb_prop; ring.
Qed.

(** The time has no say in where [e] is defined. *)
Fixpoint has_steady_domain e :=
  match e with
  | Neg a | Apply (Exp | Sin | Cos | Tanh | Atan | Abs) a => has_steady_domain a
  | Binary (Plus | Minus | Times | Min | Max) a b => has_steady_domain a && has_steady_domain b
  | Binary Over a b => has_steady_domain a && only is_not_time b
  | Binary Pow a b => if whole b is Some (Z0 | Zpos _) then has_steady_domain a && has_steady_domain b else only is_not_time e
  | Apply _ a => only is_not_time a
  | _ => true
  end.

Lemma steady_domain_spec v v' e : (forall x, x <> Time -> v' x = v x) -> has_steady_domain e = true -> defined v e -> defined v' e.
Proof.
  intros Same. assert (Free : forall e, only is_not_time e = true -> value v e = value v' e /\ (defined v e -> defined v' e)).
  { intros a H. apply (only_spec _ _ _ _ H). intros x N. symmetry. apply Same. now intros ->. }
  induction e as [| | |a IH|o a IHa b IHb|f a IH]; try easy.
  - destruct o; cbn [has_steady_domain]; try (intros [? ?]%andb_prop; cbn [defined]; tauto).
    + intros [? [E ?]%Free]%andb_prop. cbn [defined]. rewrite E. tauto.
    + destruct (whole b) as [[]|] eqn:W; try apply Free; intros [? ?]%andb_prop; cbn [defined]; rewrite W; intuition lia.
  - destruct f; try apply (Free (Apply _ a)); cbn [has_steady_domain defined in_domain]; tauto.
Qed.

Section Change.
Variables (period : monomial) (held : list expr).

Definition unless_switched_off e c := if c is Repeats then c else if is_switched_off held e && has_steady_domain e then Repeats else c.

Fixpoint change_of (e : expr) : change :=
  match e with
  | Var Time => Gains period
  | Neg a => negated (change_of a)
  | Binary o a b => unless_switched_off e
      match o, change_of a, change_of b with
      | Plus, c, d => added c d
      | Minus, c, d => added c (negated d)
      | Times, Gains m, Repeats => if known_factor held b is Some c then Gains (times m c) else Differs
      | Times, Repeats, Gains m => if known_factor held a is Some c then Gains (times m c) else Differs
      | Over, Gains m, Repeats => if known_factor held b is Some c then Gains (times m (inverse_of c)) else Differs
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
  destruct (like_sum _ _) as [s|] eqn:E; [apply amount_like_sum in E|easy]. destruct (Qeq_bool _ _) eqn:Z; simpl; [|lra].
  unfold amount in E at 1. rewrite (zero_value _ Z) in E. lra.
Qed.

Lemma negated_spec c x x' : changes c x x' -> changes (negated c) (- x) (- x').
Proof. destruct c; cbn [negated changes]; rewrite ?amount_opposite; lra. Qed.

Theorem change_spec (v v' : variable -> R) : v' Time = v Time + amount period -> (forall x, x <> Time -> v' x = v x) -> gives_inputs v held ->
  forall e, change_of e <> Differs -> changes (change_of e) (value v e) (value v' e) /\ (defined v e -> defined v' e).
Proof.
  intros HT Hv U. induction e as [| |x|a IH|o a IHa b IHb|f a IH]; cbn [change_of]; intros N; try easy.
  - destruct x; (split; [|easy]); simpl; try easy; now apply Hv.
  - destruct IH; [now destruct (change_of a)|]. split; [now apply negated_spec|easy].
  - revert N. set (c := match o with Plus => _ | _ => _ end). assert (Off : unless_switched_off (Binary o a b) c = c \/
      unless_switched_off (Binary o a b) c = Repeats /\ is_switched_off held (Binary o a b) && has_steady_domain (Binary o a b) = true).
    { unfold unless_switched_off. destruct c, (_ && _); auto. }
    destruct Off as [->|[-> [Off Steady]%andb_prop]]; intros N; subst c.
    2: { split; [|now apply steady_domain_spec]. cbn [changes]. rewrite !(switched_off_spec _ held); try easy. intros i x H. rewrite Hv by easy. now apply U. }
    destruct IHa as [A DA]; [now destruct o, (change_of a)|]. destruct IHb as [B DB]; [now destruct o, (change_of a), (change_of b)|].
    destruct o; cbn [value defined].
    + split; [now apply added_spec|tauto].
    + split; [apply added_spec; auto using negated_spec|tauto].
    + split; [|tauto]. destruct (change_of a), (change_of b); try easy; cbn [multiplied changes] in *; rewrite A, B; try ring;
        (destruct (known_factor _ _) eqn:C; [|easy]); cbn [changes]; rewrite amount_times, (known_factor_spec _ _ _ _ U C); ring.
    + destruct (change_of a), (change_of b); try easy; cbn [multiplied changes] in *; rewrite A, B; (split; [|intuition lra]);
        unfold Rdiv; rewrite ?Rinv_opp; try ring.
      destruct (known_factor _ _) eqn:C; [|easy]. cbn [changes]. rewrite amount_times, amount_inverse, (known_factor_spec _ _ _ _ U C). ring.
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; [tauto|].
      destruct (whole b) as [k|]; [|easy]. rewrite power_of_opposite. split; [destruct (Z.even k); simpl; ring|intuition lra].
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; tauto.
    + destruct (change_of a), (change_of b); try easy; cbn [changes] in *; rewrite A, B; tauto.
  - destruct IH as [A D]; [now destruct (change_of a)|]. destruct (applied_spec _ _ _ _ N A). simpl. tauto.
Qed.

End Change.

(** With the inputs unknown, or else with those of each slot in turn. *)
Definition is_repeating (slots : list (expr * list expr)) period e :=
  let under u := if change_of period u e is Repeats then true else false in
  if under [] then true else if slots is [] then false else forallb (fun slot => under (snd slot)) slots.

Lemma inputs_of_a_slot slots : forall t, 0 <= t < total (map (fun slot => worth (fst slot)) slots) -> In (inputs_at slots t) (map snd slots).
Proof. induction slots as [|[d u] l IH]; simpl; intros t Ht; [lra|]. destruct Rlt_dec; [now left|right]. apply IH. lra. Qed.

Theorem repeating_spec slots period e k t x u p w : is_repeating slots period e = true -> In u (map snd slots) ->
  let v := environment t x u p w in let v' := environment (INR k * amount period + t) x u p w in
  value v' e = value v e /\ (defined v e -> defined v' e).
Proof.
  unfold is_repeating. cbv zeta. intros H Slot. assert (exists held, change_of period held e = Repeats /\ (held = [] \/ held = u)) as (held & Class & Held).
  { destruct (change_of period [] e) eqn:Any; [eauto|..]; destruct slots; try easy; apply in_map_iff in Slot as (slot & <- & Slot%(proj1 (forallb_forall _ _) H));
      exists (snd slot); destruct (change_of period (snd slot) e); easy || auto. }
  induction k; [now rewrite Rmult_0_l, Rplus_0_l|].
  destruct (change_spec period held (environment (INR k * amount period + t) x u p w) (environment (INR (S k) * amount period + t) x u p w)) with (e := e)
    as [C D]; [cbn [environment]; rewrite S_INR; ring|now intros []| |now rewrite Class|].
  - intros i c N. destruct Held as [-> | ->]; [now destruct i|]. exact (nth_error_nth _ _ _ (map_nth_error worth _ _ N)).
  - rewrite Class in C. cbn [changes] in C. rewrite C. tauto.
Qed.
