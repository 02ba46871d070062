(** Terms as a list of operations, in which a shared part is computed once. *)

From Coq Require Export FMapPositive.
From Tubecert Require Export SlopeForms Sameness.

Inductive operation :=
| OfConstant (X : bracket) | OfAxis (j : nat) | OfTime | OfSwitch (lead : positive) | OfOpposite (a : positive)
| OfSum (a b : positive) | OfProduct (a b : positive) | OfQuotient (a b : positive) | OfKink (k : kink) (a b : positive)
| OfPower (k a : positive) | OfInversePower (k a : positive) | OfImage (f : mapping) (a : positive).

(** Each operation has the key under which later ones find its value. *)
Definition tape := list (positive * operation).

Section Compiling.
Variable K : legend.

Fixpoint position (names : list tm) (t : tm) : nat := if names is u :: names then if same_term u t then O else S (position names t) else O.
Definition key_of names t := Pos.of_succ_nat (position names t).

Definition settled (inputs : variable -> iv) e := if fixed_range inputs e is Some X then bracket_of X else Boundless.

Definition operation_of inputs (names : list tm) (t : tm) : operation :=
  let key := key_of names in
  match t with
  | Fixed e => OfConstant (settled inputs e)
  | Leaf Time => OfTime
  | Leaf y => if axis_of (key_axes K) y is Some j then OfAxis j
      else if find (fun switch => variable_eqb (fst switch) y) (key_switches K) is Some (_, lead) then OfSwitch (key lead) else OfConstant (bracket_of (inputs y))
  | Negated a => OfOpposite (key a)
  | Summed a b => OfSum (key a) (key b)
  | Multiplied a b => if same_term a b then OfPower 2 (key a) else OfProduct (key a) (key b)
  | Divided a b => OfQuotient (key a) (key b)
  | Applied (Whole (Zpos k)) a => OfPower k (key a)
  | Applied (Whole (Zneg k)) a => OfInversePower k (key a)
  | Applied F a => OfImage (mapping_of F) (key a)
  | Bent k a b => OfKink k (key a) (key b)
  end.

Definition names_for (terms : list tm) := rev (fold_left (fun found t => subterms t found) (map snd (key_switches K) ++ terms) []).
Definition tape_of inputs (names : list tm) : tape := tab (length names) (fun i => (Pos.of_succ_nat i, operation_of inputs names (nth i names (Leaf Time)))).
End Compiling.

(** * The part of a tape that some keys need. It is only a guess: a value that is missing counts as unknown. *)

Definition operands o :=
  match o with
  | OfConstant _ | OfAxis _ | OfTime => []
  | OfSwitch a | OfOpposite a | OfPower _ a | OfInversePower _ a | OfImage _ a => [a]
  | OfSum a b | OfProduct a b | OfQuotient a b | OfKink _ a b => [a; b]
  end.
Definition marked keys (set : PositiveMap.t unit) := fold_left (fun set k => PositiveMap.add k tt set) keys set.
Fixpoint needed (keys : list positive) (T : tape) : tape * PositiveMap.t unit :=
  if T is step :: T then
    let (kept, set) := needed keys T in if PositiveMap.mem (fst step) set then (step :: kept, marked (operands (snd step)) set) else (kept, set)
  else ([], marked keys (PositiveMap.empty _)).
Definition pruned keys T : tape := if keys is [] then [] else fst (needed keys T).

(** * Running a tape *)

Section Running.
Context {A : Type} (ops : algebra A) (axis : nat -> A) (time : A).

Definition value_at (values : PositiveMap.t A) k := if PositiveMap.find k values is Some a then a else lifted ops Boundless.

Fixpoint power_in (a : A) (k : positive) : A :=
  match k with xH => a | xO k => squared ops (power_in a k) | xI k => times_in ops a (squared ops (power_in a k)) end.

Definition switch_range lead := if is_above 0 lead then bone else if is_above 0 (bopp lead) then Nought else Between 0 1.

Definition perform values o : A :=
  match o with
  | OfConstant X => lifted ops X
  | OfAxis j => axis j
  | OfTime => time
  | OfSwitch lead => lifted ops (switch_range (range_in ops (value_at values lead)))
  | OfOpposite a => opposite ops (value_at values a)
  | OfSum a b => plus_in ops (value_at values a) (value_at values b)
  | OfProduct a b => times_in ops (value_at values a) (value_at values b)
  | OfQuotient a b => over_in ops (value_at values a) (value_at values b)
  | OfPower k a => power_in (value_at values a) k
  | OfInversePower k a => over_in ops (lifted ops bone) (power_in (value_at values a) k)
  | OfImage f a => image_in ops f (value_at values a)
  | OfKink Larger a b => max_in ops (value_at values a) (value_at values b)
  | OfKink Smaller a b => opposite ops (max_in ops (opposite ops (value_at values a)) (opposite ops (value_at values b)))
  | OfKink Apart a b => let d := plus_in ops (value_at values a) (opposite ops (value_at values b)) in
      let size := max_in ops d (opposite ops d) in if is_never_negative (range_in ops size) then size else max_in ops size (lifted ops Nought)
  end.

Definition run (T : tape) (keys : list positive) : list A :=
  map (value_at (fold_left (fun values step => PositiveMap.add (fst step) (perform values (snd step)) values) T (PositiveMap.empty _))) keys.
End Running.

(** * Any part of a tape computes the values of its terms *)

Lemma position_spec t names u : nth_error names (position names t) = Some u -> u = t.
Proof. induction names as [|a names IH]; [easy|]. cbn [position]. destruct (same_term a t) eqn:E; [intros [= <-]; now apply same_term_spec|easy]. Qed.

Lemma pruned_incl keys T : incl (pruned keys T) T.
Proof.
  destruct keys as [|k keys]; [easy|]. cbn [pruned]. induction T as [|step T IH]; [easy|]. cbn [needed]. destruct (needed _ T), PositiveMap.mem; cbn [fst] in *;
    auto using incl_tl, incl_cons, in_eq.
Qed.

Lemma brackets_settled K p e : reads K p -> brackets (settled (input_ranges (key_inputs K)) e) (evaluated (spot_values p) (Fixed e)).
Proof.
  intros Reads. unfold settled. destruct (fixed_range _ _) eqn:E; [|easy]. apply brackets_of. apply (fixed_range_spec _ (spot_values p)) in E; [easy|].
  intros j. now apply has_input_ranges.
Qed.

Lemma brackets_switch X lead share : brackets X lead -> is_switch lead share -> brackets (switch_range X) share.
Proof.
  intros H (Unit & On & Off). unfold switch_range. destruct (is_above 0 X) eqn:P; [rewrite On; eauto using positive_bracket, brackets_1|].
  destruct (is_above 0 (bopp X)) eqn:N; [eapply positive_bracket in N; [|bracket]; apply Off; lra|]. simpl. now rewrite exact_0, exact_1.
Qed.

Section Soundness.
Context {A : Type} (ops : algebra A) (P : A -> R -> Prop) (axis : nat -> A) (time : A) (K : legend) (p : spot) (names : list tm).
Hypotheses (Mirrors : mirrors ops P) (Reads : reads K p) (Axes : forall j, P (axis j) (spot_place p j)) (Clock : P time (spot_values p Time)).
Notation inputs := (input_ranges (key_inputs K)).
Notation v := (spot_values p).

Lemma mirrors_power a x k : P a x -> P (power_in ops a k) (x ^ Pos.to_nat k).
Proof.
  intros H. destruct Mirrors. induction k; cbn [power_in]; [rewrite Pos2Nat.inj_xI|rewrite Pos2Nat.inj_xO|now rewrite pow_1];
    cbn [Nat.mul pow]; rewrite Nat.add_0_r, pow_add; auto.
Qed.

Lemma perform_spec values t : (forall u, P (value_at ops values (key_of names u)) (evaluated v u)) ->
  P (perform ops axis time values (operation_of K inputs names t)) (evaluated v t).
Proof.
  intros Known. pose proof mirrors_power as Power. destruct Mirrors as [Lift Range Opp Square Plus Times Over Max Image].
  destruct t as [e|y|a|a b|a b|a b|F a|k a b]; cbn [operation_of].
  - now apply Lift, brackets_settled.
  - assert (Other : P (perform ops axis time values (if axis_of (key_axes K) y is Some j then OfAxis j else
        if find (fun switch => variable_eqb (fst switch) y) (key_switches K) is Some (_, lead) then OfSwitch (key_of names lead) else OfConstant (bracket_of (inputs y)))) (v y)); [|now destruct y].
    destruct (axis_of _ y) eqn:E; [rewrite (reads_axes _ _ Reads _ _ (axis_of_spec _ _ _ E)); apply Axes|].
    destruct (find _ _) as [[z lead]|] eqn:S; [|now apply Lift, brackets_of, has_input_ranges]. apply find_some in S as [I <-%variable_eqb_eq].
    eapply Lift, brackets_switch; [apply Range, Known|now apply (reads_switches _ _ Reads)].
  - apply Opp, Known.
  - apply Plus; apply Known.
  - destruct (same_term a b) eqn:E; [apply same_term_spec in E as <-; apply Square|apply Times]; apply Known.
  - apply Over; apply Known.
  - destruct F as [[|k|k]| |]; try exact (Image _ _ _ _ (mapping_of_spec _) (Known a)); [apply Power, Known|].
    change (evaluated _ _) with (/ evaluated v a ^ Pos.to_nat k). rewrite <- (Rmult_1_l (/ _)). apply Over; auto using brackets_1.
  - change (evaluated _ _) with (bend k (evaluated v a) (evaluated v b)). pose proof (Known a) as X. pose proof (Known b) as Y. revert X Y. generalize (evaluated v a), (evaluated v b).
    intros x y X Y. assert (Eq : forall c r s, P c r -> r = s -> P c s) by now intros c r s ? <-. destruct k; cbn [perform bend]; [auto| |destruct (is_never_negative _)].
    + eapply Eq; [apply Opp, Max; apply Opp; eassumption|]. unfold Rmax, Rmin. repeat destruct Rle_dec; lra.
    + eapply Eq; [apply Max; [|apply Opp]; (apply Plus; [|apply Opp]; eassumption)|]. unfold Rmax. destruct Rle_dec; split_Rabs; lra.
    + eapply Eq; [apply Max, Lift, brackets_0; apply Max; [|apply Opp]; (apply Plus; [|apply Opp]; eassumption)|]. unfold Rmax. repeat destruct Rle_dec; split_Rabs; lra.
Qed.

Theorem run_spec T terms : incl T (tape_of K inputs names) -> entrywise P (run ops axis time T (map (key_of names) terms)) (outputs_at p terms).
Proof.
  intros Part. unfold run. set (all := fold_left _ _ _).
  enough (H : forall u, P (value_at ops all (key_of names u)) (evaluated v u)) by (clearbody all; induction terms; [easy|split; [apply H|apply IHterms]]).
  assert (Start : forall u, P (value_at ops (PositiveMap.empty A) (key_of names u)) (evaluated v u)).
  { intros u. unfold value_at. rewrite PositiveMap.gempty. now apply Mirrors. }
  unfold all. clear all. revert Start. generalize (PositiveMap.empty A). induction T as [|step T IH]; intros values Known; [easy|].
  apply incl_cons_inv in Part as [(i & <- & [_ Hi]%in_seq)%in_map_iff Part]. apply (IH Part). intros u. unfold value_at at 1. cbn [fst snd].
  destruct (Pos.eq_dec (key_of names u) (Pos.of_succ_nat i)) as [E|N]; [|rewrite PositiveMap.gso by easy; apply Known].
  rewrite E, PositiveMap.gss. apply SuccNat2Pos.inj in E as <-. rewrite (position_spec _ _ _ (nth_error_nth' _ _ Hi)). now apply perform_spec.
Qed.
End Soundness.
