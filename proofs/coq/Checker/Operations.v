(** The form of a product, a quotient and a function. Each adds a symbol for its remainder, if it is nonlinear. *)

From Tubecert Require Export Forms.

Section Operations.
Variables (n nb : nat) (shape : pmat) (T : table).
Notation deviation_of := (deviation_of n nb shape T).
Notation product_values := (product_values n shape).

Definition with_remainder F (values slope : iv) : table * form := (T ++ [(values, slope)], fadd F (symbol (n + nb + length T))).

Definition product F G :=
  let L := fadd (fscale (nominal G) F) (fscale (nominal F) (varying G)) in
  if varies F && varies G then
    let DF := deviation_of F in let DG := deviation_of G in
    with_remainder L (product_values F DF G DG) (deviates DF * slope DG + deviates DG * slope DF)
  else (T, L).

Definition quotient F G :=
  let inverse := compose (Whole (-1)) 0 (nominal G) in
  let L := fadd (fscale inverse F) (fscale (pneg (tmul (tmul (nominal F) inverse) inverse)) (varying G)) in
  if varies G then
    let DL := deviation_of L in let DG := deviation_of G in let V := span G DG in
    let values := (- product_values L DL G DG / V)%iv in
    with_remainder L values (- (deviates DG * slope DL + (deviates DL + values) * slope DG) / V)
  else (T, L).

Definition image f F :=
  let value := plain (compose f 0 (nominal F)) in
  if varies F then
    let D := deviation_of F in let bend := iderivative f 2 (span F D) in
    with_remainder (fadd value (fscale (compose f 1 (nominal F)) (varying F)))
      (bend * one_half * isqr (deviates D)) (bend * deviates D * slope D)
  else (T, value).

Variables (s : R) (Q : mat) (scale : R) (sigma : bool -> vec).
Hypotheses (Hs : -1 <= s < 1) (HQ : posdef n Q) (Hshape : takes_matrix s n shape Q) (tracked : tracks n nb Q scale T sigma).
Notation stands := (represents n nb s T sigma).

Definition yields (result : table * form) (a : bool -> R) := exists sigma' a0,
  grows n nb T sigma (fst result) sigma' /\ tracks n nb Q scale (fst result) sigma' /\
  represents n nb s (fst result) sigma' (snd result) a0 a.

Lemma yields_linear F a0 a b : stands F a0 a -> (forall x, a x = b x) -> yields (T, F) b.
Proof. intros H <-%functional_extensionality. now exists sigma, a0. Qed.

Lemma yields_remainder F a0 l r values slope a : stands F a0 l -> (forall b, has values (r b)) -> has slope (secant scale r) ->
  (forall b, l b + r b = a b) -> yields (with_remainder F values slope) a.
Proof.
  intros HF Hr Hslope E. set (N := (n + nb + length T)%nat). set (sigma' b := set_at (sigma b) N (r b)).
  assert (Old : forall b k, (k < N)%nat -> sigma' b k = sigma b k) by (intros; apply set_at_other; lia).
  assert (New : forall b, sigma' b N = r b) by (intros; apply set_at_same).
  assert (Sec : forall k, (k < N)%nat -> secants scale sigma' k = secants scale sigma k)
    by (intros; unfold secants, secant; now rewrite !Old).
  assert (L : length (T ++ [(values, slope)]) = S (length T)) by apply last_length.
  assert (G : grows n nb T sigma (T ++ [(values, slope)]) sigma') by (split; [lia|exact Old]).
  exists sigma', (a0 + 0). split; [easy|]. destruct tracked as [A B C D I]. split; [split|]; cbn [fst snd with_remainder].
  - intros b. rewrite (qnorm_ext HQ _ (sigma b)); [easy|]. intros i Hi. apply Old. lia.
  - rewrite (qnorm_ext HQ _ (secants scale sigma)); [easy|]. intros i Hi. apply Sec. lia.
  - intros b. eapply Rle_trans; [right|apply (C b)]. apply rsum_ext. intros. unfold drop. now rewrite Old by lia.
  - intros k Hk. rewrite Sec by lia. auto.
  - intros k Hk. unfold range_of, slope_of. destruct (Nat.eq_dec k (length T)) as [->|].
    + rewrite nth_middle. unfold secants, secant. fold N. rewrite !New. split; [intros; now rewrite New|easy].
    + rewrite app_nth1, Sec by lia. split; [intros; rewrite Old by lia|]; apply I; lia.
  - eapply represents_eq; [apply represents_add; [exact (represents_grows _ _ _ _ _ _ _ _ _ _ G HF)|apply represents_symbol; lia]|easy|].
    intros b. cbv beta. fold N. now rewrite New.
Qed.

Let deviation F a0 a (H : stands F a0 a) b : has (deviates (deviation_of F)) (a b - a0).
Proof. eapply has_deviation; eauto. Qed.
Let slopes F a0 a (H : stands F a0 a) : has (slope (deviation_of F)) (secant scale a).
Proof. eapply has_slope; eauto. Qed.
Let spans F a0 a (H : stands F a0 a) : has (span F (deviation_of F)) a0 /\ forall b, has (span F (deviation_of F)) (a b).
Proof. eapply has_span; eauto. Qed.
Let products F a0 a G b0 b (H : stands F a0 a) (H' : stands G b0 b) x :
  has (product_values F (deviation_of F) G (deviation_of G)) ((a x - a0) * (b x - b0)).
Proof. eapply has_product; eauto. Qed.

Ltac build := eauto 8 using represents_add, represents_scale, represents_varying, represents_plain.

Theorem product_spec F a0 a G b0 b : stands F a0 a -> stands G b0 b -> yields (product F G) (fun x => a x * b x).
Proof.
  intros HF HG. pose proof (proj1 HF). pose proof (proj1 HG). unfold product. set (L := fadd _ _).
  assert (HL : stands L (b0 * a0 + a0 * 0) (fun x => b0 * a x + a0 * (b x - b0))) by (apply represents_add; build).
  destruct (varies F && varies G) eqn:V.
  - apply (yields_remainder _ _ _ _ _ _ _ HL (products _ _ _ _ _ _ HF HG)); [|intros; ring].
    pose proof (deviation _ _ _ HF true). pose proof (deviation _ _ _ HG false).
    apply slopes in HF, HG. enclose_as. unfold secant. ring.
  - apply (yields_linear _ _ _ _ HL). intros x. apply andb_false_elim in V as [V|V].
    + rewrite (represents_still _ _ _ Hs _ _ _ _ _ x V HF). ring.
    + rewrite (represents_still _ _ _ Hs _ _ _ _ _ x V HG). ring.
Qed.

Theorem quotient_spec F a0 a G b0 b : stands F a0 a -> stands G b0 b -> is_nonzero (span G (deviation_of G)) = true ->
  yields (quotient F G) (fun x => a x / b x).
Proof.
  intros HF HG Z. pose proof (proj1 HF). pose proof (proj1 HG). unfold quotient. destruct (spans _ _ _ HG) as [V0 V].
  pose proof (nonzero_spec _ _ Z V0) as N0. pose proof (fun x => nonzero_spec _ _ Z (V x)) as N.
  set (inverse := compose _ _ _). assert (Hi : takes s inverse (/ b0)) by (unfold inverse; takes_as; simpl; now field).
  clearbody inverse. set (L := fadd _ _). set (l0 := / b0 * a0 + - (a0 * / b0 * / b0) * 0).
  set (l x := / b0 * a x + - (a0 * / b0 * / b0) * (b x - b0)).
  assert (HL : stands L l0 l) by (apply represents_add; apply represents_scale; build; enclose).
  clearbody L. destruct (varies G) eqn:E.
  - set (values := (- _ / _)%iv). set (r x := - ((l x - l0) * (b x - b0)) / b x).
    assert (Hr : forall x, has values (r x)) by (intros x; apply has_div; [now apply has_neg, products|easy]).
    apply (yields_remainder _ _ _ _ _ _ _ HL Hr); [|intros x; unfold r, l, l0; now field].
    pose proof (deviation _ _ _ HG true). pose proof (deviation _ _ _ HL false). specialize (Hr false). specialize (V true).
    apply slopes in HL, HG. clear V0. clearbody values. enclose_as. unfold secant, r. now field.
  - apply (yields_linear _ _ _ _ HL). intros x. unfold l. rewrite (represents_still _ _ _ Hs _ _ _ _ _ x E HG). now field.
Qed.

Theorem image_spec f F a0 a : stands F a0 a -> is_smooth f (span F (deviation_of F)) = true ->
  yields (image f F) (fun x => act f (a x)).
Proof.
  intros HF S. pose proof (proj1 HF). unfold image. destruct (spans _ _ _ HF) as [V0 V].
  assert (HV : stands (plain (compose f 0 (nominal F))) (derivative f 0 a0) (fun _ => derivative f 0 a0)) by (apply represents_plain; enclose).
  destruct (varies F) eqn:E; [|apply (yields_linear _ _ _ _ HV); intros x; now rewrite (represents_still _ _ _ Hs _ _ _ _ _ x E HF)].
  eapply yields_remainder with (r := fun x => act f (a x) - act f a0 - derivative f 1 a0 * (a x - a0)).
  - apply represents_add; [exact HV|apply (represents_scale _ _ _ Hs _ _ _ (derivative f 1 a0)); [enclose|eapply represents_varying, HF]].
  - intros x. destruct (has_taylor f 0 1 _ _ _ S V0 (V x)) as (u & Hu & Eu). pose proof (deviation _ _ _ HF x).
    clear V0 V. enclose_as. change (act f) with (derivative f 0). rewrite Eu. cbn -[derivative]. field.
  - destruct (has_secant f _ _ _ S (V true) (V false)) as (c & Between & Hc & Ec).
    destruct (has_taylor f 1 0 _ _ _ S V0 Hc) as (u & Hu & Eu).
    assert (has (deviates (deviation_of F)) (c - a0)).
    { revert Between. apply Rmin_case; apply Rmax_case; intros; eapply has_between; try (now apply (deviation _ _ _ HF));
        (split; apply Rplus_le_compat_r, Between). }
    apply slopes in HF. clear V0 V Hc. enclose_as. unfold secant. rewrite Eu in Ec. cbn -[derivative] in Ec.
    apply (f_equal (Rmult scale)) in Ec. lra.
  - intros x. simpl. ring.
Qed.
End Operations.
