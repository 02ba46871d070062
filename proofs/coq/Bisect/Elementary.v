(** The elementary functions on brackets, by short Taylor series. They are good to about eleven digits, and several times as fast as the Interval library's. *)

From Tubecert Require Export Brackets.

(** * A Taylor series, with its remainder on a range *)

Record series := { series_range : bracket; series_centre : bracket; series_terms : list bracket }.

Definition series_of F (centre : f64) (Range : iv) (order : nat) : series :=
  let term k X := bracket_of (if k is O then iderivative F 0 X else iderivative F k X / ifact k)%iv in
  let Range := hull (point centre) Range in
  if is_smooth F Range && is_finite_iv Range then Build_series (Between (low Range) (high Range)) (bpoint (- centre)) (tab (S order) (fun k => term k (point centre)) ++ [term (S order) Range])
  else Build_series Boundless Nought [].

Definition lies_in (X Y : bracket) := if Y is Between l h then ((l =<? blow X) && (bhigh X =<? h))%float else false.
Fixpoint nested (terms : list bracket) (D : bracket) := if terms is C :: terms then bplus C (btimes D (nested terms D)) else Nought.
Definition summed_up (S : series) X := if lies_in X (series_range S) then nested (series_terms S) (sharp_plus X (series_centre S)) else Boundless.

Lemma lies_in_spec X l h x : lies_in X (Between l h) = true -> finite l -> finite h -> brackets X x -> exact l <= x <= exact h.
Proof.
  intros [A B]%andb_prop [_ L]%under_exact [H _]%under_exact [Low High]%ends_around.
  split; [now apply (compare_chain _ _ _ _ L Low)|now apply (compare_chain _ _ _ _ High H)].
Qed.

Lemma brackets_nested D d Last last n : brackets D d -> brackets Last last -> forall C c, (forall k, brackets (C k) (c k)) ->
  brackets (nested (tab n C ++ [Last]) D) (rsum n (fun k => c k * d ^ k) + last * d ^ n).
Proof.
  intros Hd Hl. induction n as [|n IH]; intros C c H; [cbn [tab seq map app nested rsum]; bracket_as; ring|].
  unfold tab. cbn [seq map app nested]. rewrite <- seq_shift, map_map. specialize (IH _ _ (fun k => H (S k))). bracket_as.
  rewrite rsum_first, Rmult_plus_distr_l, rsum_scal, (rsum_ext _ _ (fun i => c (S i) * d ^ S i)) by (intros; simpl; ring). simpl. ring.
Qed.

Theorem brackets_series F centre Range order X x : brackets X x -> brackets (summed_up (series_of F centre Range order) X) (act F x).
Proof.
  intros H. unfold summed_up, series_of. cbv zeta. destruct (is_smooth _ _ && _) eqn:Ok; [|easy].
  cbn [series_range series_terms series_centre]. destruct (lies_in _ _) eqn:In; [|easy].
  apply andb_prop in Ok as [Smooth Finite]. destruct (float_le_spec _ _ Finite) as (L & U & _). apply (lies_in_spec _ _ _ x), (finite_spec _ Finite) in In; try easy.
  destruct (has_taylor F 0 order _ (exact centre) x Smooth (has_hull_l _ _ _ (has_point _)) In) as (u & Hu & E). cbn [derivative] in E. rewrite E.
  apply brackets_nested; [bracket_as; now rewrite (proj2 (opp_exact centre))| |intros [|k]]; apply brackets_of; rewrite Nat.add_0_r; try enclose.
  enclose_as. simpl. field.
Qed.

(** A rising function [f], from its enclosure [near] on narrow brackets. *)
Definition is_narrow X := (bhigh X - blow X =<? 0x1p-44 * fabs (blow X))%float.
Definition by_ends (near : bracket -> bracket) X := if X is Between l h then if is_narrow X then near X else bhull (near (bpoint l)) (near (bpoint h)) else near X.

Lemma brackets_by_ends near (f : R -> R) X x : (forall X x, brackets X x -> brackets (near X) (f x)) ->
  (forall a b, brackets X a -> brackets X b -> a <= x <= b -> f a <= f x <= f b \/ f b <= f x <= f a) -> brackets X x -> brackets (by_ends near X) (f x).
Proof.
  intros Near Monotone H. destruct X as [|l h|]; cbn [by_ends]; auto. destruct (is_narrow _); [auto|].
  destruct (brackets_hull_both _ _ _ _ (Near _ _ (brackets_point l)) (Near _ _ (brackets_point h))) as [A B], H as (? & ? & ?).
  destruct (Monotone (exact l) (exact h)) as [M|M]; [simpl; intuition lra..| |]; revert M; now apply brackets_between.
Qed.

Definition bhalf := Between 0.5 0.5.

Lemma brackets_half : brackets bhalf (/ 2).
Proof. simpl. rewrite exact_half. repeat split; lra. Qed.
#[export] Hint Resolve brackets_half : brackets.

(** * The exponential, by halving *)

Definition exp_series := series_of (Named Exp) 0 (either_sign (point 0.25)) 10.
Fixpoint near_exp (halvings : nat) X :=
  if lies_in X (series_range exp_series) then summed_up exp_series X else if halvings is S halvings then bsquare (near_exp halvings (btimes bhalf X)) else Boundless.
Definition bexp := by_ends (near_exp 10).

Lemma brackets_exp X x : brackets X x -> brackets (bexp X) (exp x).
Proof.
  apply brackets_by_ends; [|left; split; now apply Raux.exp_le]. generalize 10%nat. clear.
  induction n as [|n IH]; intros X x H; cbn [near_exp]; (destruct (lies_in _ _); [now apply (brackets_series (Named Exp))|]); [easy|].
  replace x with (/ 2 * x + / 2 * x) by lra. rewrite exp_plus. apply brackets_square, IH. bracket.
Qed.

(** * The logarithm, by taking factors out *)

Definition ln_series := series_of (Named Ln) 1 (hull (point 0x1.dp-1) (point 0x1.2p0)) 14.

(** Above its [threshold], a number is multiplied by a [factor] below 1, and below the inverse of that by the inverse. *)
Record reduction := { threshold : f64; inverse_threshold : f64; shrinking : bracket; growing : bracket; logarithm : bracket }.
Definition reduction_of (c : f64) := let root := Floats.PrimFloat.sqrt c in
  require is_positive (point c); Some (Build_reduction root (1 / root) (bracket_of (i1 / point c)) (bpoint c) (bracket_of (iln (point c)))).
Definition reductions := map reduction_of [0x1p64; 0x1p32; 0x1p16; 0x1p8; 16; 4; 2; 0x1.6ap0; 0x1.3p0]%float.

Fixpoint near_ln (l : list (option reduction)) X :=
  if l is Some r :: l then
    if (threshold r <? blow X)%float then bplus (near_ln l (btimes (shrinking r) X)) (logarithm r)
    else if (blow X <? inverse_threshold r)%float then bminus (near_ln l (btimes (growing r) X)) (logarithm r) else near_ln l X
  else summed_up ln_series X.
Definition bln := by_ends (fun X => if is_above 0 X then near_ln reductions X else Boundless).

Lemma brackets_ln X x : is_above 0 X = true -> brackets X x -> brackets (bln X) (ln x).
Proof.
  intros Positive. apply brackets_by_ends.
  - clear. intros X x H. destruct (is_above 0 X) eqn:P; [apply (positive_bracket _ x) in P|]; try easy. unfold reductions.
    generalize [0x1p64; 0x1p32; 0x1p16; 0x1p8; 16; 4; 2; 0x1.6ap0; 0x1.3p0]%float.
    intros l. revert X x H P. induction l as [|c l IH]; intros X x H P; cbn [map near_ln];
      [|unfold reduction_of at 1; destruct (is_positive _) eqn:C; [learn C|]]; try now apply (brackets_series (Named Ln)).
    cbn [threshold inverse_threshold shrinking growing logarithm].
    assert (Log : brackets (bracket_of (iln (point c))) (ln (exact c))) by (apply brackets_of; enclose).
    destruct (_ <? blow X)%float; [|destruct (blow X <? _)%float; [|auto]].
    + replace (ln x) with (ln (1 / exact c * x) + ln (exact c)) by (rewrite <- ln_mult; [f_equal; field| |]; try apply Rmult_lt_0_compat; try apply Rdiv_lt_0_compat; lra).
      apply brackets_plus, Log. apply IH; [apply brackets_times, H; apply brackets_of; enclose|apply Rmult_lt_0_compat; [apply Rdiv_lt_0_compat|]; lra].
    + replace (ln x) with (ln (exact c * x) - ln (exact c)) by (rewrite ln_mult; lra). apply brackets_minus, Log. apply IH; [bracket|nra].
  - intros a b A%(positive_bracket _ _ Positive) _ Order. left. split; apply ln_le; lra.
Qed.

(** * The cosine, by taking turns out *)

Definition cos_series := series_of (Named Cos) 0 (either_sign (point 0x1.ap0)) 19.
Definition bpi := bracket_of ipi.
Definition two_pi := bracket_of (i2 * ipi).
Definition half_pi := bracket_of (ipi * one_half).
Definition turns (k : Z) := let X := (i2 * iZ k * ipi)%iv in ((0.5 * middle X)%float, bracket_of X).
Definition turn_counts := [1024; 512; 256; 128; 64; 32; 16; 8; 4; 2; 1]%Z.
Definition whole_turns := map turns turn_counts.

(** The distance from 0. *)
Definition bsize X := if is_never_negative X then X else if is_never_positive X then bopp X else with_sign true false (bmax X (bopp X)).

Fixpoint unwound (l : list (f64 * bracket)) X :=
  if l is (half, Turns) :: l then unwound l (if (half <? 0.5 * (blow X + bhigh X))%float then bsize (bminus X Turns) else X) else X.

(** For [X] in about [[0, 2 pi]]. *)
Definition near_cosine X :=
  let X := if (bhigh bpi <? blow X)%float then bminus two_pi X else X in
  if (bhigh half_pi <? blow X)%float then bopp (summed_up cos_series (bminus X bpi)) else summed_up cos_series X.

Definition bunit := Between (-1) 1.
Definition bcos X := let Y := unwound whole_turns (bsize X) in
  let Z := if lies_in Y (Between 0 (blow bpi)) then by_ends near_cosine Y
    else if lies_in Y (Between 0 (blow two_pi)) then bhull (bopp bone) (bhull (near_cosine (bpoint (blow Y))) (near_cosine (bpoint (bhigh Y)))) else Boundless in
  if bmeet Z bunit is Some Z then Z else bunit.
Definition bsin X := bcos (bminus X half_pi).

Lemma brackets_size X x : brackets X x -> brackets (bsize X) (Rabs x).
Proof.
  intros H. unfold bsize. destruct (is_never_negative X) eqn:P; [apply (never_negative_spec _ x) in P; [now rewrite Rabs_pos_eq|easy]|].
  destruct (is_never_positive X) eqn:N; [apply (never_positive_spec _ x) in N; [rewrite Rabs_left1; [bracket|easy]|easy]|].
  apply brackets_sign; [bracket_as; unfold Rmax; destruct Rle_dec; split_Rabs; lra|intros; apply Rabs_pos|easy].
Qed.

Lemma cos_of_size x : cos (Rabs x) = cos x.
Proof. unfold Rabs. destruct Rcase_abs; [apply cos_neg|easy]. Qed.

Lemma brackets_unwound X x : brackets X x -> exists y, brackets (unwound whole_turns X) y /\ cos y = cos x.
Proof.
  unfold whole_turns. assert (Counts : List.Forall (Z.le 0) turn_counts) by now repeat constructor. revert X x.
  induction Counts as [|k l Sign _ IH]; intros X x H; cbn [map unwound turns]; [eauto|]. destruct (_ <? _)%float; [|auto].
  destruct (IH _ (Rabs (x - 2 * IZR k * PI)) (brackets_size _ _ (brackets_minus _ _ _ _ H (brackets_of (i2 * iZ k * ipi) _ ltac:(enclose))))) as (y & Y & E).
  exists y. split; [easy|].
  rewrite E, cos_of_size, <- (cos_period _ (Z.to_nat k)), INR_IZR_INZ, Z2Nat.id by easy. f_equal. ring.
Qed.

Lemma brackets_pi : brackets bpi PI /\ brackets two_pi (2 * PI) /\ brackets half_pi (PI * / 2).
Proof. split; [|split]; apply brackets_of; enclose. Qed.

Lemma brackets_near_cosine X x : brackets X x -> brackets (near_cosine X) (cos x).
Proof.
  intros H. destruct brackets_pi as (Pi & Turn & _). unfold near_cosine. set (Y := if (bhigh bpi <? _)%float then _ else _).
  assert (exists y, brackets Y y /\ cos x = cos y) as (y & Hy & ->).
  { unfold Y. destruct (_ <? _)%float; [|eauto]. eexists. split; [bracket|]. rewrite cos_minus, cos_2PI, sin_2PI. ring. }
  clearbody Y. destruct (_ <? _)%float; [|now apply (brackets_series (Named Cos))].
  eapply brackets_eq; [apply brackets_opp, (brackets_series (Named Cos)); bracket|]. cbn. rewrite cos_minus, cos_PI, sin_PI. ring.
Qed.

Lemma brackets_cos X x : brackets X x -> brackets (bcos X) (cos x).
Proof.
  intros (y & Hy & E)%brackets_size%brackets_unwound. rewrite <- cos_of_size, <- E. clear E. unfold bcos.
  revert Hy. generalize (unwound whole_turns (bsize X)). intros Y Hy.
  assert (Unit : brackets bunit (cos y)) by (simpl; change (-1)%float with (- (1))%float; rewrite (proj2 (opp_exact 1)), exact_1; pose proof (COS_bound y); now repeat split; lra).
  cbv zeta. set (Z := if lies_in _ _ then _ else _). enough (H : brackets Z (cos y)) by (now destruct (brackets_meet _ _ _ H Unit) as (? & -> & ?)).
  assert (Below : forall Top top z, brackets Top top -> lies_in Y (Between 0 (blow Top)) = true -> brackets Y z -> 0 <= z <= top).
  { intros Top top z [T _]%ends_around [A B]%andb_prop [Low High]%ends_around.
    split; [now apply (compare_chain _ _ _ _ (proj2 zero_around) Low)|now apply (compare_chain _ _ _ _ High T)]. }
  destruct brackets_pi as (Pi & Turn & _). unfold Z. clear Z. destruct (lies_in _ _) eqn:Half; [|clear Half; destruct (lies_in _ _) eqn:Full; [|easy]].
  - apply brackets_by_ends; [exact brackets_near_cosine| |easy]. intros a b A%(Below _ _ _ Pi Half) B%(Below _ _ _ Pi Half) Order.
    right. split; apply cos_decr_1; lra.
  - destruct (ends_spec _ _ Hy) as (L & U & Order); [intros ->; apply andb_prop in Full as [Full _]; discriminate Full|].
    set (a := exact (blow Y)) in *. set (b := exact (bhigh Y)) in *.
    assert (brackets Y a /\ brackets Y b) as [A%(Below _ _ _ Turn Full) B%(Below _ _ _ Turn Full)] by (unfold a, b in *; destruct Y; simpl in *; rewrite ?exact_0; intuition lra).
    destruct (brackets_hull_both _ _ _ _ (brackets_near_cosine _ _ (brackets_point (blow Y))) (brackets_near_cosine _ _ (brackets_point (bhigh Y)))) as [Left Right].
    destruct (brackets_hull_both _ _ _ _ (brackets_opp _ _ brackets_1) Left) as [Bottom First],
      (brackets_hull_both _ _ _ _ (brackets_opp _ _ brackets_1) Right) as [_ Second].
    pose proof (COS_bound y). fold a b in First, Second.
    destruct (Rle_dec y PI); [apply (brackets_between _ _ _ _ Bottom First)|apply (brackets_between _ _ _ _ Bottom Second)];
      (split; [lra|]); [apply cos_decr_1|apply cos_incr_1]; lra.
Qed.

Lemma brackets_sin X x : brackets X x -> brackets (bsin X) (sin x).
Proof. intros H. rewrite <- cos_shift, <- cos_neg. apply brackets_cos. destruct brackets_pi as (_ & _ & Half). bracket_as. lra. Qed.

Definition btanh X := with_sign (is_never_negative X) (is_never_positive X) (bminus bone (binverse (btimes bhalf (bplus (bexp (bplus X X)) bone)))).

Lemma brackets_tanh X x : brackets X x -> brackets (btanh X) (tanh x).
Proof.
  intros H. pose proof (exp_pos (2 * x)). rewrite tanh_by_exp. apply brackets_sign.
  - assert (brackets (bexp (bplus X X)) (exp (2 * x))) by (apply brackets_exp; bracket_as; ring). bracket_as. field. lra.
  - intros P%(fun T => never_negative_spec _ _ T H). pose proof (Raux.exp_le 0 (2 * x) ltac:(lra)) as E.
    rewrite exp_0 in E. apply Rge_le, Rge_minus, Rle_ge, Rle_div_l; lra.
  - intros N%(fun T => never_positive_spec _ _ T H). pose proof (Raux.exp_le (2 * x) 0 ltac:(lra)) as E. rewrite exp_0 in E. apply Rle_minus, Rle_div_r; lra.
Qed.

#[export] Hint Resolve brackets_exp brackets_cos brackets_sin brackets_tanh : brackets.
Global Opaque bexp bln bcos bsin btanh.
