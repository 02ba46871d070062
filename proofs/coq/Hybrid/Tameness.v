(** Where a term is defined, and where it is tame: away from every singularity, by a fixed margin, except for the mild ones of [Mildness].

    [softened] is a term made bounded and Lipschitz everywhere, and unchanged where it is tame. So the softened
    equations have one solution for all time, and it is the true one for as long as it stays tame. *)

From Tubecert Require Export Mildness Rounding.

Definition tm := term expr.
Definition least_float : f64 := 0x1p-300.
Definition most_float : f64 := 0x1p300.
Definition margin := exact least_float.
Definition vast := exact most_float.

Lemma margin_spec : 0 < margin < 1 /\ 1 < vast.
Proof. Local Transparent exact. unfold margin, vast, exact. cbv -[IZR Rmult Rinv Rdiv Rlt Rle Ropp]. lra. Qed.
Global Opaque exact.

Definition inputs_only (v : variable -> R) x := if x is Input _ then v x else 0.
Definition evaluated v : tm -> R := term_value (value (inputs_only v)) v.

Definition lawful F x :=
  match F with
  | Whole k => (0 <= k)%Z \/ x <> 0
  | Power b => defined (fun _ => 0) b /\ (0 < x \/ x = 0 /\ 1 <= worth b)
  | Named f => in_domain f x
  end.

Fixpoint valid v (t : tm) : Prop :=
  match t with
  | Fixed e => defined (inputs_only v) e
  | Leaf _ => True
  | Negated a => valid v a
  | Summed a b | Multiplied a b | Bent _ a b => valid v a /\ valid v b
  | Divided a b => valid v a /\ valid v b /\ evaluated v b <> 0
  | Applied F a => valid v a /\ lawful F (evaluated v a)
  end.

Lemma fixed_spec v e : is_fixed e = true -> value (inputs_only v) e = value v e /\ (defined (inputs_only v) e -> defined v e).
Proof. intros H. apply (only_spec _ _ _ _ H). now intros []. Qed.

Lemma evaluated_value v e : evaluated v (term_of e) = value v e.
Proof. apply term_of_spec; [|easy]. intros. now apply fixed_spec. Qed.

Lemma valid_defined v e : valid v (term_of e) -> defined v e.
Proof.
  induction e as [| | |a IH|o a IHa b IHb|f a IH]; cbn [term_of]; destruct (is_fixed _) eqn:F; try (now apply fixed_spec); try easy.
  - destruct o; cbn [valid defined]; rewrite ?evaluated_value; try tauto. destruct (whole b) eqn:W; [|destruct (is_constant b) eqn:C]; cbn [valid lawful in_domain]; rewrite ?evaluated_value.
    + apply (whole_defined v) in W. tauto.
    + rewrite (constant_value v b C). destruct (only_spec _ (fun _ => 0) v b C ltac:(easy)). tauto.
    + tauto.
  - destruct f; cbn [valid defined lawful in_domain]; rewrite ?evaluated_value; tauto.
Qed.

(** What must be above the margin. *)
Definition clearance F x :=
  match F with
  | Whole k => if (0 <=? k)%Z then 1 else Rabs x
  | Power _ | Named (Sqrt | Ln) => x
  | Named Tan => Rabs (cos x)
  | Named Abs => 0
  | _ => 1
  end.
Definition tame_at F x := Rabs x < vast /\ margin < clearance F x.
Definition inversion := Whole (-1).

Fixpoint tame v (t : tm) : Prop :=
  match t with
  | Fixed _ | Leaf _ => Rabs (evaluated v t) < vast
  | Negated a => tame v a
  | Summed a b | Multiplied a b => tame v a /\ tame v b
  | Divided a b => tame v a /\ tame v b /\ tame_at inversion (evaluated v b)
  | Applied F a => tame v a /\ (is_mild F a = true \/ tame_at F (evaluated v a))
  | Bent _ a b => tame v a /\ tame v b /\ Rabs (evaluated v a - evaluated v b) < vast
  end.

Lemma tame_smooth F x : tame_at F x -> smooth_at F x.
Proof.
  pose proof margin_spec as M. intros [_ H]. destruct F as [k| |[]]; simpl in *; try easy; try lra.
  - destruct (Z.leb_spec 0 k); [now left|right]. revert H. split_Rabs; lra.
  - revert H. split_Rabs; lra.
Qed.

(** Each kink is a sum of its operands and of the ramp [max (a - b) 0], with these factors. *)
Definition kink_factors k : Z * Z * Z := match k with Larger => (0, 1, 1) | Smaller => (1, 0, -1) | Apart => (-1, 1, 2) end%Z.
Definition by_ramp k a b ramp := let '(p, q, r) := kink_factors k in IZR p * a + IZR q * b + IZR r * ramp.

Lemma bend_by_ramp k a b : bend k a b = by_ramp k a b (Rmax (a - b) 0).
Proof. destruct k; unfold by_ramp, bend, Rmax, Rmin; simpl; unfold Rabs; repeat destruct Rle_dec; try destruct Rcase_abs; lra. Qed.

(** * Softening *)

Definition capped := clamp (- vast) vast.
Definition soft_inverse x := capped x * act inversion (clamp (margin * margin) (vast * vast) (capped x * capped x)).
Definition soft F x :=
  match F with
  | Whole (Zneg k) => act (Whole (Zpos k)) (clamp (- / margin) (/ margin) (soft_inverse x))
  | Power _ | Named (Sqrt | Ln) => act F (clamp margin vast x)
  | Named Tan => act (Named Sin) (capped x) * soft_inverse (act (Named Cos) (capped x))
  | Named Abs => 0
  | _ => act F (capped x)
  end.

Fixpoint softened v (t : tm) : R :=
  match t with
  | Fixed _ | Leaf _ => capped (evaluated v t)
  | Negated a => -1 * softened v a
  | Summed a b => softened v a + softened v b
  | Multiplied a b => softened v a * softened v b
  | Divided a b => softened v a * soft_inverse (softened v b)
  | Applied F a => (if is_mild F a then act else soft) F (softened v a)
  | Bent k a b => by_ramp k (softened v a) (softened v b) (clamp 0 vast (softened v a + -1 * softened v b))
  end.

Lemma clamp_same lo hi x : lo <= x <= hi -> clamp lo hi x = x.
Proof. intros H. apply (clamp_spec lo hi x x); lra. Qed.

Lemma capped_same x : Rabs x < vast -> capped x = x.
Proof. intros H%Rlt_le%abs_bounds. now apply clamp_same. Qed.

Lemma soft_inverse_same x : Rabs x < vast -> margin < Rabs x -> soft_inverse x = / x.
Proof.
  pose proof margin_spec as M. intros A B. unfold soft_inverse. rewrite capped_same, clamp_same by (easy || revert A B; split_Rabs; nra).
  simpl. field. revert B. split_Rabs; lra.
Qed.

Lemma soft_same F x : tame_at F x -> soft F x = act F x.
Proof.
  pose proof margin_spec as M. intros [A B]. pose proof (abs_bounds _ _ (Rlt_le _ _ A)).
  destruct F as [[|k|k]| |[]]; cbn [soft]; simpl in B; rewrite ?capped_same by easy; try easy; try (rewrite clamp_same by lra; easy); try lra.
  - rewrite soft_inverse_same, clamp_same; try easy; [apply pow_inv|]. apply abs_bounds. rewrite Rabs_inv. apply Rinv_le_contravar; lra.
  - rewrite soft_inverse_same; try easy. simpl. pose proof (Rabs_le _ 1 (COS_bound x)). lra.
Qed.

Theorem softened_same v t : tame v t -> softened v t = evaluated v t.
Proof.
  unfold evaluated. induction t as [| |a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a IH|k a IHa b IHb]; cbn [tame softened]; try apply capped_same;
    intros H; cbn [term_value]; rewrite ?IH, ?IHa, ?IHb by easy; try ring.
  - rewrite soft_inverse_same; [easy|apply H..].
  - destruct (is_mild F a); [easy|]. destruct H as [_ [|]]; [easy|now apply soft_same].
  - destruct H as (_ & _ & H%Rlt_le%abs_bounds). rewrite bend_by_ramp. f_equal. unfold evaluated in H. unfold clamp, Rmax, Rmin. repeat destruct Rle_dec; lra.
Qed.

Lemma evaluated_fixed v v' e : (forall i, v (Input i) = v' (Input i)) -> evaluated v (Fixed e) = evaluated v' (Fixed e).
Proof. intros H. unfold evaluated. simpl. f_equal. extensionality x. destruct x; simpl; auto. Qed.

Lemma softened_stateless v v' t : (forall y, is_stateless (Leaf y) = true -> v y = v' y) -> is_stateless t = true -> softened v t = softened v' t.
Proof.
  intros Same. induction t; cbn [is_stateless softened]; intros H; split_tests; rewrite ?IHt, ?IHt1, ?IHt2 by easy; try easy; f_equal;
    [apply evaluated_fixed; auto|now apply Same].
Qed.

Theorem softened_gentle n (env : R -> vec -> vec -> variable -> R) t : (forall y, regular n (fun t x w => env t x w y)) ->
  (forall t x w t' x' w' i, env t x w (Input i) = env t' x' w' (Input i)) ->
  (forall t x x' w y, is_stateless (Leaf y) = true -> env t x w y = env t x' w y) -> gentle n (fun s x w => softened (env s x w) t).
Proof.
  intros Reg Same Apart. pose proof margin_spec as M. set (Nice := extends n (fun _ _ _ => True)).
  assert (Back : forall f, Nice f -> gentle n f).
  { intros f (G & HG & E). replace f with G; [easy|]. extensionality s. extensionality x. extensionality w. now apply E. }
  assert (Clamped : forall (g g' : R -> R) G lo hi, regular n G -> lo <= hi -> (forall c, lo <= c <= hi -> is_derive g c (g' c) /\ continuous g' c) ->
    Nice (fun s x w => g (clamp lo hi (G s x w)))).
  { intros g g' G lo hi [[L HL] C] O D. apply (extends_smooth n _ g g' _ lo hi); try easy; [split|intros; now apply (clamp_spec lo hi _ 0)].
    - exists L. intros s x y w d D0 Near. eapply Rle_trans; [now apply clamp_spec|now apply HL].
    - intros x w s Cx Cw. apply (tends_comp (clamp lo hi)); [now apply clamp_continuous|now apply C]. }
  assert (Plain : forall G lo hi, regular n G -> lo <= hi -> Nice (fun s x w => clamp lo hi (G s x w))).
  { intros G lo hi ? ?. apply (Clamped (fun c => c) (fun _ => 1)); try easy. intros c _. split; [apply (is_derive_id c)|apply continuous_const]. }
  assert (Image : forall F G lo hi, Nice G -> lo <= hi -> (forall c, lo <= c <= hi -> smooth_at F c) -> Nice (fun s x w => act F (clamp lo hi (G s x w)))).
  { intros F G lo hi [? _]%Back O S. apply (Clamped (derivative F 0) (derivative F 1)); try easy. intros c Hc%S. split; [|eapply derive_continuous]; now apply derivative_spec. }
  assert (Inverse : forall G, Nice G -> Nice (fun s x w => soft_inverse (G s x w))).
  { intros G [HG _]%Back. assert (Nice (fun s x w => capped (G s x w))) by (apply Plain; easy || lra).
    apply extends_mult, Image; [easy|now apply extends_mult|nra|]. right. nra. }
  apply Back. induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a IH|k a IHa b IHb]; cbn [softened].
  - apply (extends_ext _ _ _ _ (extends_const n _ (capped (evaluated (env 0 (fun _ => 0) (fun _ => 0)) (Fixed e))))). intros. f_equal. apply evaluated_fixed, Same.
  - apply Plain; [apply Reg|lra].
  - apply extends_mult; [apply extends_const|easy].
  - now apply extends_plus.
  - now apply extends_mult.
  - now apply extends_mult, Inverse.
  - destruct (is_mild F a) eqn:Mild.
    { eexists. split; [apply (mild_gentle _ _ _ _ Mild (Back _ IH))|easy]. intros. apply softened_stateless; auto. }
    clear Mild. pose proof (Rinv_0_lt_compat _ (proj1 (proj1 M))).
    destruct F as [[|k|k]| |[]]; cbn [soft]; try apply extends_const; try apply extends_mult, Inverse; apply Image; auto; try lra; simpl; intros; easy || lra || now left.
  - unfold by_ramp. destruct (kink_factors k) as [[p q] r]. repeat apply extends_plus; (apply extends_mult; [apply extends_const|]); try easy.
    apply Plain; [|lra]. apply Back, extends_plus, extends_mult; easy || apply extends_const.
Qed.

(** * Tame points make an open set *)

Theorem tame_nearby {T} {F : (T -> Prop) -> Prop} {FF : Filter F} (v : T -> variable -> R) v0 t :
  (forall x, tends F (fun s => v s x) (v0 x)) -> (forall s i, v s (Input i) = v0 (Input i)) -> tame v0 t ->
  F (fun s => tame (v s) t) /\ tends F (fun s => evaluated (v s) t) (evaluated v0 t).
Proof.
  intros C Same. assert (Size : forall f a, tends F f a -> tends F (fun s => Rabs (f s)) (Rabs a)) by (intros f a; apply tends_comp, continuous_Rabs).
  assert (Image : forall G f a, tends F f a -> tame_at G a -> F (fun s => tame_at G (f s)) /\ tends F (fun s => act G (f s)) (act G a)).
  { intros G f a H Ta. split; [|apply (tends_comp (derivative G 0)), H; eapply derive_continuous, derivative_spec, tame_smooth, Ta]. destruct Ta as [A B].
    apply filter_and; [eapply tends_lt, A; auto|eapply tends_gt, B]. destruct G as [k| |[]]; simpl; try destruct (0 <=? k)%Z; auto using tends_const.
    apply Size, (tends_comp cos), H. apply continuous_cos. }
  induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|G a IH|k a IHa b IHb]; cbn [tame]; intros H.
  - assert (tends F (fun s => evaluated (v s) (Fixed e)) (evaluated v0 (Fixed e))); [|split; [eapply tends_lt, H|]; auto].
    apply (tends_ext _ _ _ _ (tends_const _) eq_refl), filter_forall. intros s. symmetry. apply evaluated_fixed, Same.
  - split; [eapply tends_lt, H; apply Size|]; apply C.
  - destruct (IH H) as [? L]. split; [easy|]. apply (tends_comp Ropp), L. exact (filterlim_opp _).
  - destruct (IHa (proj1 H)), (IHb (proj2 H)). split; [now apply filter_and|now apply tends_plus].
  - destruct (IHa (proj1 H)), (IHb (proj2 H)). split; [now apply filter_and|now apply tends_mult].
  - destruct H as (Ta & Tb & H), (IHa Ta) as [? A], (IHb Tb) as [? B]. destruct (Image _ _ _ B H). split; [now do 2 (apply filter_and; [easy|])|].
    apply tends_mult, tends_inv; try easy. now destruct (tame_smooth _ _ H).
  - destruct H as (Ta & [H|H]), (IH Ta) as [Near A].
    + split; [revert Near; apply filter_imp; auto|exact (tends_comp _ _ _ (mild_continuous _ _ _ H) A)].
    + destruct (Image _ _ _ A H) as [At ?]. split; [apply filter_and; [easy|]; revert At; apply filter_imp; auto|easy].
  - destruct H as (Ta & Tb & H), (IHa Ta) as [? A], (IHb Tb) as [? B]. pose proof (tends_minus _ _ _ _ A B) as D. split; [do 2 (apply filter_and; [easy|]); eapply tends_lt, H; auto|].
    assert (E : forall x y, bend k x y = by_ramp k x y ((x - y + Rabs (x - y)) * / 2)) by (intros; rewrite bend_by_ramp; f_equal; unfold Rmax; destruct Rle_dec; split_Rabs; lra).
    eapply tends_ext; [|symmetry; apply E|apply filter_forall; intros s; symmetry; apply E]. unfold by_ramp. destruct (kink_factors k) as [[p q] r].
    repeat apply tends_plus; (apply tends_mult; [apply tends_const|]); try easy. apply tends_mult, tends_const. apply tends_plus; auto.
Qed.
