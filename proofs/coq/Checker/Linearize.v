(** Linearises expressions along an operation list. The list is only a guess at a good order: an
    operation whose operands are not yet known is refused. *)

From Tubecert Require Export Operations Extension.

Definition is_fixed := only (fun x => if x is Input _ then true else false).

Inductive operation :=
| Negation (a : expr) | Addition (a b : expr) | Subtraction (a b : expr) | Multiplication (a b : expr) | Division (a b : expr)
| Application (f : unary) (a : expr) | Synonym (a : expr).

Definition operation_of e :=
  match e with
  | Neg a => Negation a
  | Binary Plus a b => Addition a b
  | Binary Minus a b => Subtraction a b
  | Binary Times a b => Multiplication a b
  | Binary Over a b => Division a b
  | Binary Pow a b =>
      if whole b is Some k then Application (Whole k) a
      else if is_constant b then if is_defined b then Application (Power b) a else Synonym e
      else Synonym (Apply Exp (Binary Times b (Apply Ln a)))
  | Apply f a => Application (Named f) a
  | _ => Synonym e
  end.

Definition operation_value v o :=
  match o with
  | Negation a => - value v a | Addition a b => value v a + value v b | Subtraction a b => value v a - value v b
  | Multiplication a b => value v a * value v b | Division a b => value v a / value v b
  | Application f a => act f (value v a) | Synonym a => value v a
  end.

Definition operation_defined v o :=
  match o with
  | Negation a | Synonym a => defined v a
  | Addition a b | Subtraction a b | Multiplication a b => defined v a /\ defined v b
  | Division a b => defined v a /\ defined v b /\ value v b <> 0
  | Application f a => defined v a /\ smooth_at f (value v a)
  end.

Lemma whole_defined v e : forall k, whole e = Some k -> defined v e.
Proof.
  induction e as [| | |a IH|o a IHa b IHb|]; try easy; simpl; intros k H.
  - destruct (whole a); [eauto|easy].
  - open_options; eauto.
Qed.

Lemma operation_spec v e : value v e = operation_value v (operation_of e) /\ (operation_defined v (operation_of e) -> defined v e).
Proof.
  destruct e as [| | | |[] a b|[] a]; simpl; try tauto; [|intuition lra].
  destruct (whole b) eqn:E; [apply (whole_defined v) in E; simpl; tauto|].
  destruct (is_constant b) eqn:C; simpl; [|tauto]. destruct (is_defined b) eqn:D; [apply is_defined_spec in D|]; simpl; [|now rewrite E, C].
  rewrite (constant_value v b C). apply (only_spec _ (fun _ => 0) v) in C; [tauto|easy].
Qed.

(** * The order of section 1 of the format, last first *)

Definition enlist e (found : list expr) := if existsb (same e) found then found else e :: found.

Fixpoint operations (e : expr) (found : list expr) : list expr :=
  if is_fixed e then enlist e found else
  match e with
  | Neg a | Apply _ a => enlist e (operations a found)
  | Binary o a b =>
      let found := operations a found in
      enlist e match operation_of e with
      | Application _ _ => found
      | Synonym power => enlist power (enlist (Binary Times b (Apply Ln a)) (enlist (Apply Ln a) (operations b found)))
      | _ => operations b found
      end
  | _ => found
  end.

Definition operation_list (l : list expr) := rev' (fold_left (fun found e => operations e found) l []).

Definition is_nonlinear e :=
  let varies a := negb (only (fun x => match x with Time | Input _ => true | _ => false end) a) in
  match operation_of e with
  | Multiplication a b => varies a && varies b | Division _ a | Application _ a => varies a | _ => false
  end.

(** * The walk *)

Definition memo := list (expr * form).
Fixpoint recall (M : memo) e := if M is (e', F) :: M then if same e e' then Some F else recall M e else None.

Lemma recall_spec M e F : recall M e = Some F -> In (e, F) M.
Proof.
  induction M as [|[e' G] M IH]; [easy|]. simpl. destruct (same e e') eqn:E; [|auto]. apply same_spec in E as ->. intros [= ->]. now left.
Qed.

Definition input_box (inputs : list expr) x := if x is Input i then iworth (nth i inputs (literal "0" 0)) else anything.

Section Walk.
Variables (n nb : nat) (shape : pmat) (inputs : list expr).

Definition values T F := span F (deviation_of n nb shape T F).
Definition is_smooth_on f X := is_smooth f X && is_finite_iv X.

Definition form_of T M e : option (table * form) :=
  if is_fixed e then do X <- evaluate (input_box inputs) e; Some (T, plain [X]) else
  match operation_of e with
  | Negation a => do F <- recall M a; Some (T, fneg F)
  | Addition a b => do F <- recall M a; do G <- recall M b; Some (T, fadd F G)
  | Subtraction a b => do F <- recall M a; do G <- recall M b; Some (T, fadd F (fneg G))
  | Multiplication a b => do F <- recall M a; do G <- recall M b; Some (product n nb shape T F G)
  | Division a b => do F <- recall M a; do G <- recall M b;
      require is_smooth_on (Whole (-1)) (values T G); Some (quotient n nb shape T F G)
  | Application f a => do F <- recall M a; require is_smooth_on f (values T F); Some (image n nb shape T f F)
  | Synonym a => do F <- recall M a; Some (T, F)
  end.

Fixpoint linearize (l : list expr) T M : option (table * memo) :=
  if l is e :: l then do result <- form_of T M e; linearize l (fst result) ((e, snd result) :: M) else Some (T, M).

Definition has_inputs (v : variable -> R) := forall i, v (Input i) = nth i (map worth inputs) 0.

Lemma input_box_spec v : has_inputs v -> forall x, has (input_box inputs x) (v x).
Proof.
  intros H [| |i| |]; try apply has_anything. rewrite H. replace 0 with (worth (literal "0" 0)) by (cbv -[IZR Rmult Rinv]; lra).
  rewrite map_nth. apply has_worth.
Qed.

(** * Each form represents its expression *)

Section Instant.
Variables (s : R) (Q : mat) (scale : R) (v : bool -> variable -> R).
Hypotheses (Hs : -1 <= s < 1) (HQ : posdef n Q) (Hshape : takes_matrix s n shape Q) (Hv : forall b, has_inputs (v b)).

Definition remembers T sigma (M : memo) := tracks n nb Q scale T sigma /\
  forall e F, In (e, F) M -> exists a0, represents n nb s T sigma F a0 (fun b => value (v b) e).

Lemma form_of_spec T sigma M e result : remembers T sigma M -> form_of T M e = Some result ->
  exists sigma', grows n nb T sigma (fst result) sigma' /\ remembers (fst result) sigma' ((e, snd result) :: M).
Proof.
  intros [HT HM] H. enough (yields n nb T s Q scale sigma result (fun b => value (v b) e)) as (sigma' & a0 & G & HT' & HF).
  { exists sigma'. split; [easy|]. split; [easy|]. intros e' F [[= <- <-]|[b0 B]%HM]; eauto using represents_grows. }
  unfold form_of in H. destruct (is_fixed e) eqn:Fixed.
  - open_options. apply (evaluate_spec _ _ _ (input_box_spec _ (Hv true))) in E as [_ E].
    eapply yields_linear; [easy|easy|apply represents_plain, takes_const, E|].
    intros b. apply (only_spec _ _ _ _ Fixed). intros []; try easy. intros _. now rewrite !Hv.
  - replace (fun b => value (v b) e) with (fun b => operation_value (v b) (operation_of e))
      by (extensionality b; symmetry; apply operation_spec).
    destruct (operation_of e); open_options; cbn [operation_value];
      repeat match goal with H : recall _ _ = Some _ |- _ => apply recall_spec, HM in H as [? H] end;
      unfold is_smooth_on in *; split_tests.
    + eapply yields_linear; [easy|easy|eapply represents_neg, E|easy].
    + eapply yields_linear; [easy|easy|apply represents_add; eassumption|easy].
    + eapply yields_linear; [easy|easy|apply represents_add; [eassumption|eapply represents_neg, E0]|easy].
    + eapply product_spec; eassumption.
    + eapply quotient_spec; eassumption.
    + eapply image_spec; eassumption.
    + eapply yields_linear; [easy|easy|eassumption|easy].
Qed.

Theorem linearize_spec l T' M' : forall T sigma M, remembers T sigma M -> linearize l T M = Some (T', M') ->
  exists sigma', grows n nb T sigma T' sigma' /\ remembers T' sigma' M'.
Proof.
  induction l as [|e l IH]; intros T sigma M HM H; simpl in H; open_options; [now exists sigma|].
  destruct (form_of_spec _ _ _ _ _ HM E) as (s1 & [L1 G1] & H1), (IH _ _ _ H1 H) as (s2 & [L2 G2] & H2).
  exists s2. split; [|easy]. split; [lia|]. intros b k Hk. now rewrite G2, G1 by lia.
Qed.
End Instant.

(** * Each expression is defined on the tube, and extends from it *)

Variables (K : R -> vec -> vec -> Prop) (env : R -> vec -> vec -> variable -> R).
Hypothesis Henv : forall t x w, has_inputs (env t x w).

Definition tame e := (forall t x w, K t x w -> defined (env t x w) e) /\ extends n K (fun t x w => value (env t x w) e).

Definition covers T M := forall t x w, K t x w -> exists s Q scale sigma,
  -1 <= s < 1 /\ posdef n Q /\ takes_matrix s n shape Q /\ remembers s Q scale (fun _ => env t x w) T sigma M.

Lemma has_values_on T M e F t x w : covers T M -> In (e, F) M -> K t x w -> has (values T F) (value (env t x w) e).
Proof.
  intros C H Hk. destruct (C t x w Hk) as (s & Q & k & sigma & Hs & HQ & Hshape & HT & HM). apply HM in H as [a0 H].
  eapply has_span in H; eauto. apply (proj2 H true).
Qed.

Lemma extends_image f X (g : scalar_field) : is_smooth_on f X = true -> extends n K g ->
  (forall t x w, K t x w -> has X (g t x w)) -> extends n K (fun t x w => act f (g t x w)).
Proof.
  intros [S [O B]%finite_spec]%andb_prop (G & [HG _] & E) H.
  apply (extends_ext _ _ (fun t x w => derivative f 0 (G t x w))); [|intros; now rewrite E].
  apply (extends_smooth _ _ _ (derivative f 1) _ _ _ HG O); [|intros; rewrite E by easy; now apply B, H].
  intros c Hc%B. apply (smooth_spec _ _ _ S) in Hc. split; [|eapply derive_continuous]; now apply derivative_spec.
Qed.

Lemma form_of_tame T M e result : covers T M -> (forall e F, In (e, F) M -> tame e) -> form_of T M e = Some result -> tame e.
Proof.
  intros C HM H. unfold form_of in H. destruct (is_fixed e) eqn:Fixed.
  - open_options. split; [intros t x w _; now apply (evaluate_spec _ _ _ (input_box_spec _ (Henv t x w)) _ E)|].
    apply (extends_ext _ _ _ _ (extends_const n K (value (env 0 (fun _ => 0) (fun _ => 0)) e))). intros t x w _.
    apply (only_spec _ _ _ _ Fixed). intros []; try easy. intros _. now rewrite !Henv.
  - enough ((forall t x w, K t x w -> operation_defined (env t x w) (operation_of e)) /\
            extends n K (fun t x w => operation_value (env t x w) (operation_of e))) as [D X].
    { split; [intros; now apply operation_spec, D|]. apply (extends_ext _ _ _ _ X). intros. symmetry. apply operation_spec. }
    assert (Opposite : forall g, extends n K g -> extends n K (fun t x w => - g t x w)).
    { intros g G. apply (extends_ext _ _ _ _ (extends_mult _ _ _ _ (extends_const n K (-1)) G)). intros. ring. }
    destruct (operation_of e) as [a|a b|a b|a b|a b|f a|a]; open_options; cbn [operation_value operation_defined];
      repeat match goal with H : recall _ _ = Some _ |- _ => apply recall_spec in H; destruct (HM _ _ H) end.
    + auto.
    + auto using extends_plus.
    + split; [auto|apply extends_plus; auto].
    + auto using extends_mult.
    + pose proof (fun t x w => has_values_on _ _ _ _ t x w C E0) as V. split.
      * intros t x w Hk. apply andb_prop in E1 as [E1 _]. repeat split; auto. apply (nonzero_spec _ _ E1); auto.
      * apply extends_mult; [easy|]. eapply extends_ext; [eapply (extends_image _ _ _ E1); [|exact V]; easy|].
        intros. simpl. now rewrite Rmult_1_r.
    + pose proof (fun t x w => has_values_on _ _ _ _ t x w C E) as V. split; [|now apply (extends_image _ _ _ E0)].
      intros t x w Hk. apply andb_prop in E0 as [E0 _]. split; [auto|]. apply (smooth_spec _ _ _ E0); auto.
    + auto.
Qed.

Theorem linearize_tame l T' M' : forall T M, covers T M -> (forall e F, In (e, F) M -> tame e) ->
  linearize l T M = Some (T', M') -> forall e F, In (e, F) M' -> tame e.
Proof.
  induction l as [|e l IH]; intros T M C HM H; simpl in H; open_options; [eauto|]. revert H. apply IH.
  - intros t x w Hk. destruct (C t x w Hk) as (s & Q & k & sigma & Hs & HQ & Hshape & R).
    eapply form_of_spec in R as (sigma' & _ & R); eauto. now exists s, Q, k, sigma'.
  - intros e' F [[= <- _]|H]; [now apply (form_of_tame T M e p)|eauto].
Qed.
End Walk.
