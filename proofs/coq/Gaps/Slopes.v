(** The derivative of a term along a gap in the states, as a term. At a kink it mixes the two sides' derivatives, by a share that is a variable. *)

From Tubecert Require Export Tameness Repetition OneSided.

(** * Terms, with [None] for an exact 0 *)

Definition whole_term k : tm := Fixed (literal "k" k).
Definition or_zero (a : option tm) := if a is Some a then a else whole_term 0.
Definition summed (a b : option tm) := match a, b with Some a, Some b => Some (Summed a b) | None, c | c, None => c end.
Definition lessened (a b : option tm) := summed a (option_map Negated b).
Definition times_term (c : tm) := option_map (Multiplied c).
Definition difference (a b : tm) := Summed a (Negated b).

Lemma evaluated_whole v k : evaluated v (whole_term k) = IZR k.
Proof. apply whole_value. Qed.

Lemma evaluated_summed v a b : evaluated v (or_zero (summed a b)) = evaluated v (or_zero a) + evaluated v (or_zero b).
Proof. destruct a, b; cbn [summed or_zero]; rewrite ?evaluated_whole; easy || ring. Qed.

Lemma evaluated_negated v a : evaluated v (or_zero (option_map Negated a)) = - evaluated v (or_zero a).
Proof. destruct a; cbn [option_map or_zero]; rewrite ?evaluated_whole; easy || ring. Qed.

Lemma evaluated_times v c a : evaluated v (or_zero (times_term c a)) = evaluated v c * evaluated v (or_zero a).
Proof. destruct a; cbn [times_term option_map or_zero]; rewrite ?evaluated_whole; easy || ring. Qed.

(** * The derivative of a function, at a term *)

(** [a] to the constant power [e]. A power below 1 is not defined at 0, so it is written as a root of a larger one. *)
Fixpoint power_term (roots : nat) (e : expr) (a : tm) : tm :=
  match roots, is_positive (iworth e) && negb (is_le i1 (iworth e)) with
  | S roots, true => Applied (Named Sqrt) (power_term roots (Binary Plus e e) a)
  | _, _ => Applied (Power e) a
  end.

Lemma evaluated_power v a roots : forall e, evaluated v (power_term roots e a) = real_power (evaluated v a) (worth e).
Proof.
  induction roots as [|k IH]; intros e; [easy|]. cbn [power_term]. destruct (_ && _); [|easy].
  change (sqrt (evaluated v (power_term k (Binary Plus e e) a)) = real_power (evaluated v a) (worth e)).
  rewrite IH. unfold real_power. destruct Rlt_dec; [|apply sqrt_0]. change (worth (Binary _ _ _)) with (worth e + worth e).
  rewrite Rpower_plus. apply sqrt_square, Rlt_le, exp_pos.
Qed.

Definition rate_of (F : unary) (a : tm) : tm :=
  let one := whole_term 1 in let square := Applied (Whole 2) in
  match F with
  | Whole 0 | Named Abs => whole_term 0
  | Whole k => Multiplied (whole_term k) (Applied (Whole (k - 1)) a)
  | Power b => Multiplied (Fixed b) (power_term 8 (Binary Minus b (literal "1" 1)) a)
  | Named Sqrt => Divided one (Multiplied (whole_term 2) (Applied F a))
  | Named Exp => Applied F a
  | Named Ln => Divided one a
  | Named Sin => Applied (Named Cos) a
  | Named Cos => Negated (Applied (Named Sin) a)
  | Named Tan => Summed one (square (Applied F a))
  | Named Tanh => difference one (square (Applied F a))
  | Named Atan => Divided one (Summed one (square a))
  end.

Definition is_plain_function F := match F with Power b => is_constant b | Named Abs => false | _ => true end.

(** Whether [F] may be defined at 0 and yet have no derivative there. *)
Definition is_root F := match F with Named Sqrt => true | Power b => negb (is_positive (iworth b - i1)) | _ => false end.

Lemma flat_power b : 1 < b -> is_derive (fun x => real_power x b) 0 0.
Proof.
  intros B. apply is_derive_Reals. intros eps Eps. exists (mkposreal _ (exp_pos (/ (b - 1) * ln eps))).
  intros h N Small. cbn in Small. rewrite Rplus_0_l. unfold real_power.
  destruct (Rlt_dec 0 0); [lra|]. destruct Rlt_dec as [P|]; [|unfold Rdiv; split_Rabs; lra].
  replace (_ - 0) with (Rpower h (b - 1)) by (unfold Rminus at 1; rewrite Rpower_plus, (Rpower_Ropp h 1), Rpower_1 by easy; lra).
  rewrite Rabs_right in * by (lra || apply Rgt_ge, exp_pos). apply ln_increasing in Small; [|easy]. rewrite ln_exp in Small. rewrite <- (exp_ln eps) by easy.
  apply exp_increasing. rewrite Rmult_comm in *. apply Rlt_div_r; [lra|exact Small].
Qed.

Lemma rate_of_spec F a v : is_plain_function F = true -> lawful F (evaluated v a) -> (is_root F = true -> 0 < evaluated v a) ->
  is_derive (act F) (evaluated v a) (evaluated v (rate_of F a)).
Proof.
  intros Plain Law Root. pose proof (derivative_spec F 0 (evaluated v a)) as D. pose proof (evaluated_whole v) as W.
  unfold evaluated in *. set (x := term_value _ v a) in *.
  destruct F as [k|b|f].
  - apply (derive_eq _ _ _ _ (powerRZ_derive k x Law)). destruct k; cbn [rate_of term_value derivative act]; rewrite W; easy || ring.
  - cbn [rate_of term_value derivative act]. rewrite (evaluated_power v a 8 _ : term_value _ _ _ = real_power x _).
    rewrite (constant_value _ b Plain). change (worth (Binary _ _ _)) with (worth b - Q2R (inject_Z 1)). rewrite whole_value.
    destruct (Rlt_dec 0 x) as [P|N].
    + apply (derive_eq _ _ _ _ (derivative_spec (Power b) 0 x P)). unfold real_power. destruct Rlt_dec; [|easy]. cbn. unfold power_derivative. simpl. ring.
    + cbn [is_root] in Root. destruct (is_positive _) eqn:B; [learn B|tauto]. destruct Law as [_ [|[-> _]]]; [easy|].
      eapply derive_eq; [apply flat_power; lra|]. unfold real_power. destruct Rlt_dec; lra.
  - destruct f; try easy; (eapply derive_eq; [apply D; auto|]); cbn [rate_of difference term_value]; fold x; rewrite ?W; cbn;
      unfold tangent_derivative, whole_derivative, power_derivative; simpl; try ring; [now apply Root| |cbn in Law; field; lra|field; nra].
    specialize (Root eq_refl). pose proof (sqrt_lt_R0 x Root). replace (/ 2 - 1) with (- / 2) by lra. rewrite Rpower_Ropp, Rpower_sqrt by easy. field. lra.
Qed.

(** * The derivative of a term *)

Section Slopes.
Variables (n : nat) (gap : nat -> variable) (share : tm -> variable).

(** [gap i] holds the gap in state [i]. [share g] is 1 where the term [g] is above 0, and 0 where it is below. *)
Fixpoint slope_along (t : tm) : option tm :=
  match t with
  | Fixed _ => None
  | Leaf x => if x is State i then Some (Leaf (gap i)) else None
  | Negated a => option_map Negated (slope_along a)
  | Summed a b => summed (slope_along a) (slope_along b)
  | Multiplied a b => summed (times_term b (slope_along a)) (times_term a (slope_along b))
  | Divided a b => option_map (fun top => Divided top b) (lessened (slope_along a) (times_term t (slope_along b)))
  | Applied F a => times_term (rate_of F a) (slope_along a)
  | Bent k a b => let above := Leaf (share (difference a b)) in let below := difference (whole_term 1) above in
      match k with
      | Larger => summed (times_term above (slope_along a)) (times_term below (slope_along b))
      | Smaller => summed (times_term below (slope_along a)) (times_term above (slope_along b))
      | Apart => times_term (difference (Multiplied (whole_term 2) above) (whole_term 1)) (lessened (slope_along a) (slope_along b))
      end
  end.

(** The terms whose signs choose the sides of the kinks. *)
Fixpoint switches_in (t : tm) : list tm :=
  if is_stateless t then [] else
    match t with
    | Fixed _ | Leaf _ => [] | Negated a | Applied _ a => switches_in a
    | Summed a b | Multiplied a b | Divided a b => switches_in a ++ switches_in b
    | Bent _ a b => difference a b :: switches_in a ++ switches_in b
    end.

(** The terms that must be above 0, where being defined is not enough. *)
Fixpoint radicands (t : tm) : list tm :=
  if is_stateless t then [] else
    match t with
    | Fixed _ | Leaf _ => [] | Negated a => radicands a | Applied F a => (if is_root F then [a] else []) ++ radicands a
    | Summed a b | Multiplied a b | Divided a b | Bent _ a b => radicands a ++ radicands b
    end.

(** Every term of a problem is like this. *)
Fixpoint is_plain_term (t : tm) :=
  match t with
  | Fixed _ => true | Leaf x => if x is State i then (i <? n)%nat else true
  | Negated a => is_plain_term a | Applied F a => is_plain_function F && is_plain_term a
  | Summed a b | Multiplied a b | Divided a b | Bent _ a b => is_plain_term a && is_plain_term b
  end.

(** [u] is [v] but for the states from [n] on. *)
Definition extends_scene (v u : variable -> R) := forall x, (if x is State i then (i < n)%nat else True) -> u x = v x.

Lemma plain_evaluated v u t : extends_scene v u -> is_plain_term t = true -> evaluated u t = evaluated v t.
Proof.
  intros E. induction t as [e|x| | | | | |]; intros H; [apply evaluated_fixed; intros; now apply E|apply E; destruct x; easy || now apply Nat.ltb_lt|..];
    cbn [is_plain_term] in H; split_tests; unfold evaluated in *; cbn [term_value]; now rewrite ?IHt, ?IHt1, ?IHt2.
Qed.

Lemma plain_switches t g : is_plain_term t = true -> In g (switches_in t ++ radicands t) -> is_plain_term g = true.
Proof using n.
  clear gap share. induction t; cbn [is_plain_term switches_in radicands]; destruct (is_stateless _); try easy; try destruct (is_root f); intros H; split_tests;
    repeat (rewrite ?in_app_iff in *; cbn [In] in * ); intuition (subst; cbn; auto using andb_true_intro).
Qed.

Section Line.
Variables (v : variable -> R) (d : vec).

Definition slid (s : R) x := if x is State i then v x + s * d i else v x.
Definition on_line t s := evaluated (slid s) t.

Lemma stateless_slope t : is_stateless t = true -> slope_along t = None /\ forall s, on_line t s = on_line t 0.
Proof.
  induction t as [e|x| | | | | |]; cbn [is_stateless slope_along];
    [split; [easy|intros; now apply evaluated_fixed]|now destruct x|..]; rewrite ?andb_true_iff; intros H;
    try destruct (IHt H) as [-> A]; try destruct (IHt1 (proj1 H)) as [-> A], (IHt2 (proj2 H)) as [-> B]; (split; [easy || now destruct k|]);
    intros s; unfold on_line, evaluated in *; cbn [term_value]; now rewrite (A s), ?(B s).
Qed.

Theorem slope_along_spec s u t : extends_scene (slid s) u -> (forall i, (i < n)%nat -> u (gap i) = d i) -> is_plain_term t = true -> valid (slid s) t ->
  (forall a, In a (radicands t) -> 0 < on_line a s) -> (forall g, In g (switches_in t) -> leans (on_line g) s (u (share g))) ->
  continuous (on_line t) s /\ rderiv (on_line t) s (evaluated u (or_zero (slope_along t))).
Proof.
  intros Same Gap. assert (Value : forall a, is_plain_term a = true -> evaluated u a = on_line a s) by (intros a; now apply plain_evaluated).
  assert (Still : forall t, is_stateless t = true -> continuous (on_line t) s /\ rderiv (on_line t) s (evaluated u (or_zero (slope_along t)))).
  { intros a [-> ->%functional_extensionality]%stateless_slope. cbn [or_zero]. rewrite evaluated_whole. split; [apply continuous_const|apply rderiv_const]. }
  induction t as [e|x|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a IH|k a IHa b IHb]; intros Plain Valid Roots Leans;
    (lazymatch goal with |- continuous (on_line ?t) _ /\ _ => destruct (is_stateless t) eqn:Moves; [now apply Still|] end); clear Still;
    cbn [radicands switches_in] in Roots, Leans; try rewrite Moves in Roots, Leans; cbn [is_plain_term valid] in Plain, Valid; split_tests;
    try (unshelve epose proof (IH _ _ _ _) as [CA DA]; [solve [easy|auto using in_or_app]..|]);
    try (unshelve epose proof (IHa _ _ _ _) as [CA DA]; [solve [easy|auto using in_or_app, in_cons]..|]);
    try (unshelve epose proof (IHb _ _ _ _) as [CB DB]; [solve [easy|auto using in_or_app, in_cons]..|]); cbn [slope_along].
  - easy.
  - destruct x as [|i| | |]; try easy. assert (D : is_derive (fun s => v (State i) + s * d i) s (d i)) by (auto_derive; [easy|ring]).
    split; [exact (derive_continuous _ _ _ D)|]. cbn. rewrite Gap by now apply Nat.ltb_lt. exact (rderiv_of_derive _ _ _ D).
  - split; [now apply (continuous_opp (on_line a))|]. rewrite evaluated_negated.
    apply (rderiv_eq _ _ _ _ _ (rderiv_scal (-1) _ _ _ DA)); intros; unfold on_line, evaluated; cbn [term_value]; ring.
  - split; [exact (tends_plus _ _ _ _ CA CB)|]. rewrite evaluated_summed. exact (rderiv_plus _ _ _ _ _ DA DB).
  - split; [exact (tends_mult _ _ _ _ CA CB)|]. rewrite evaluated_summed, !evaluated_times, (Value a), (Value b) by easy.
    apply (rderiv_eq _ _ _ _ _ (rderiv_mult _ _ _ _ _ DA DB)); easy || ring.
  - destruct Valid as (_ & _ & N). fold (on_line b s) in N. split; [exact (tends_mult _ _ _ _ CA (tends_inv _ _ N CB))|].
    assert (D : is_derive Rinv (on_line b s) (- / on_line b s ^ 2)) by (auto_derive; [easy|now field]).
    apply (rderiv_eq _ _ _ _ _ (rderiv_mult _ _ _ _ _ DA (rderiv_comp _ _ _ _ _ D DB))); [easy|].
    transitivity (evaluated u (or_zero (lessened (slope_along a) (times_term (Divided a b) (slope_along b)))) / evaluated u b);
      [|destruct (lessened _ _); [easy|cbn [option_map or_zero]; rewrite evaluated_whole; apply Rmult_0_l]].
    unfold lessened. rewrite evaluated_summed, evaluated_negated, evaluated_times. change (evaluated u (Divided a b)) with (evaluated u a / evaluated u b).
    rewrite (Value a), (Value b) by easy. now field.
  - assert (D : is_derive (act F) (on_line a s) (evaluated u (rate_of F a))).
    { rewrite <- Value by easy. apply rate_of_spec; rewrite ?Value by easy; try easy. intros R. apply Roots. rewrite R. now left. }
    split; [exact (tends_comp _ _ _ (derive_continuous _ _ _ D) CA)|]. rewrite evaluated_times. exact (rderiv_comp _ _ _ _ _ D DA).
  - assert (Ramp : on_line (Bent k a b) = fun s => by_ramp k (on_line a s) (on_line b s) (Rmax (on_line a s - on_line b s) 0)) by (extensionality r; apply bend_by_ramp).
    rewrite Ramp. pose proof (rderiv_ramp _ _ _ _ (rderiv_minus _ _ _ _ _ DA DB) (Leans _ (in_eq _ _))) as DR.
    pose proof (tends_comp _ _ _ (ramp_continuous _) (tends_minus _ _ _ _ CA CB)) as CR. unfold by_ramp. destruct (kink_factors k) as [[p q] r] eqn:K. split.
    + repeat apply tends_plus; now (apply tends_mult; [apply tends_const|]).
    + eapply rderiv_eq; [exact (rderiv_plus _ _ _ _ _ (rderiv_plus _ _ _ _ _ (rderiv_scal (IZR p) _ _ _ DA) (rderiv_scal (IZR q) _ _ _ DB))
      (rderiv_scal (IZR r) _ _ _ DR))|easy|].
      pose proof (evaluated_whole u) as W. destruct k; injection K as <- <- <-; unfold lessened;
        rewrite ?evaluated_summed, !evaluated_times, ?evaluated_summed, ?evaluated_negated;
        unfold evaluated in *; cbn [difference term_value]; rewrite !W; ring.
Qed.
End Line.
End Slopes.
