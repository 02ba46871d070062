(** A term as a sum of constants times atoms. A rate that two equations share is then one atom, and its weights can cancel before it is enclosed. *)

From Tubecert Require Export Tapes.

Definition unit_term : tm := Fixed (literal "1" 1).

(** [None] stands for 1. *)
Definition summand := (bracket * option tm)%type.
Definition atom_term (a : option tm) := if a is Some t then t else unit_term.

Section Summands.
Variables (axes : list variable) (inputs : variable -> iv).

Definition scaled_by C (l : list summand) : list summand := map (fun a => (btimes C (fst a), snd a)) l.
Definition as_single (t : tm) (l : list summand) : summand := if l is [a] then a else (bone, Some t).
Definition atom_axis (a : option tm) := if a is Some (Leaf y) then axis_of axes y else None.

(** A coordinate goes last, so that [x * y] and [y * x] are one atom. *)
Definition atom_times (a b : option tm) :=
  match a, b with
  | None, c | c, None => c
  | Some s, Some t => let swapped := if atom_axis a is Some i then if atom_axis b is Some j then (j <? i)%nat else true else false in
      Some (if swapped then Multiplied t s else Multiplied s t)
  end.
Definition summand_times (a b : summand) : summand := (btimes (fst a) (fst b), atom_times (snd a) (snd b)).

(** Multiplying out loses nothing by a constant, or by a coordinate if the sum is affine. *)
Definition spreads_over (a : summand) (l : list summand) :=
  if snd a then if atom_axis (snd a) then forallb (fun b : summand => if snd b then if atom_axis (snd b) then true else false else true) l else false else true.

Fixpoint summands (t : tm) : list summand :=
  match t with
  | Fixed e => [(settled inputs e, None)]
  | Negated a => scaled_by (bopp bone) (summands a)
  | Summed a b => summands a ++ summands b
  | Multiplied a b =>
      let A := summands a in let B := summands b in let a := as_single a A in let b := as_single b B in
      if spreads_over a B then map (summand_times a) B else if spreads_over b A then map (summand_times b) A else [summand_times a b]
  | Divided a b =>
      let A := summands a in let (C, divisor) := as_single b (summands b) in
      scaled_by (binverse C) (if divisor is Some d then let (D, n) := as_single a A in [(D, Some (Divided (atom_term n) d))] else A)
  | Applied (Whole 2) (Leaf y) => [(bone, Some (Multiplied (Leaf y) (Leaf y)))]
  | _ => [(bone, Some t)]
  end.

(** An atom with its outermost product or quotient multiplied out. *)
Definition opened (a : option tm) : list summand :=
  match a with
  | Some (Multiplied a b) => let A := summands a in let B := summands b in
      if A is [_] then map (summand_times (as_single a A)) B else map (summand_times (as_single b B)) A
  | Some (Divided a d) => map (fun n => (fst n, Some (Divided (atom_term (snd n)) d))) (summands a)
  | _ => [(bone, a)]
  end.

Definition atoms_of (sums : list (list summand)) : list tm :=
  unit_term :: fold_left (fun found (a : summand) => if snd a is Some t then if existsb (same_term t) found then
    found else t :: found else found) (concat sums) [].

(** Opens each atom that has a curved part in common with another, as [(g - 1) * x] has with [g * x]. *)
Definition merged (sums : list (list summand)) : list (list summand) :=
  let all := map (fun a => atom_term (snd a)) (flat_map (fun t => opened (Some t)) (atoms_of sums)) in
  let is_shared (a : summand) := match snd a with None | Some (Leaf _) => false | Some t => (1 <? length (filter (same_term t) all))%nat end in
  map (flat_map (fun a => let l := opened (snd a) in if (1 <? length l)%nat && existsb is_shared l then scaled_by (fst a) l else [a])) sums.

Definition sums_for (terms : list tm) := merged (merged (map summands terms)).
End Summands.

(** A sum as a row, whose entries are the weights of [atoms]. *)
Definition row_of (atoms : list tm) (l : list summand) : row :=
  fold_right (fun a => let j := position atoms (atom_term (snd a)) in row_plus (if nth_error atoms j then repeat Nought j ++ [fst a] else [Boundless])) [] l.

Section Soundness.
Variables (K : legend) (p : spot).
Hypothesis Reads : reads K p.
Notation v := (spot_values p).
Notation worth_of a := (evaluated v (atom_term a)).

Definition is_summand (a : summand) y := exists c, brackets (fst a) c /\ y = c * worth_of (snd a).
Fixpoint adds_up (l : list summand) y := if l is a :: l then exists x r, is_summand a x /\ adds_up l r /\ y = x + r else y = 0.

Lemma unit_value : evaluated v unit_term = 1.
Proof. unfold evaluated. cbn. unfold numeral_value, Q2R. simpl. lra. Qed.

Lemma adds_up_map f k l : (forall a x, is_summand a x -> is_summand (f a) (k * x)) -> forall y, adds_up l y -> adds_up (map f l) (k * y).
Proof.
  intros H. induction l; intros y; [intros ->; apply Rmult_0_r|]. intros (x & r & X%H & Rest%IHl & ->). exists (k * x), (k * r). repeat split; easy || ring.
Qed.

Lemma adds_up_scaled C c l y : brackets C c -> adds_up l y -> adds_up (scaled_by C l) (c * y).
Proof. intros H. apply adds_up_map. intros a x (k & ? & ->). exists (c * k). cbn [fst snd]. split; [bracket|ring]. Qed.

Lemma adds_up_app l l' y : adds_up l' y -> forall x, adds_up l x -> adds_up (l ++ l') (x + y).
Proof.
  intros H. induction l; intros z; [intros ->; now rewrite Rplus_0_l|]. intros (x & r & ? & ?%IHl & ->). eexists x, _. repeat split; eassumption || ring.
Qed.

Lemma adds_up_single a y : is_summand a y -> adds_up [a] y.
Proof. exists y, 0. repeat split; easy || ring. Qed.

Lemma whole_summand t y : y = evaluated v t -> is_summand (bone, Some t) y.
Proof. intros ->. exists 1. split; [apply brackets_1|simpl; ring]. Qed.

Lemma as_single_spec t l : adds_up l (evaluated v t) -> is_summand (as_single t l) (evaluated v t).
Proof. destruct l as [|a [|]]; try (intros _; now apply whole_summand). intros (x & r & X & -> & ->). now rewrite Rplus_0_r. Qed.

Lemma summand_times_spec axes a b x y : is_summand a x -> is_summand b y -> is_summand (summand_times axes a b) (x * y).
Proof.
  intros (c & ? & ->) (d & ? & ->). exists (c * d). cbn [summand_times fst snd]. split; [bracket|].
  destruct (snd a) as [s|], (snd b) as [t|]; cbn [atom_times atom_term]; rewrite ?unit_value; try ring.
  destruct (if atom_axis _ _ is Some _ then _ else _); unfold evaluated; cbn [term_value]; ring.
Qed.

Theorem summands_spec t : adds_up (summands (key_axes K) (input_ranges (key_inputs K)) t) (evaluated v t).
Proof.
  assert (Eq : forall l x y, adds_up l x -> x = y -> adds_up l y) by now intros l x y ? <-.
  induction t as [e|y|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|F a _|k a _ b _]; cbn [summands]; try now apply adds_up_single, whole_summand.
  - apply adds_up_single. eexists. split; [exact (brackets_settled _ _ e Reads)|]. cbn [snd atom_term]. rewrite unit_value. ring.
  - eapply Eq; [apply adds_up_scaled, IH; bracket|unfold evaluated; cbn [term_value]; ring].
  - exact (adds_up_app _ _ _ IHb _ IHa).
  - pose proof (as_single_spec _ _ IHa) as A. pose proof (as_single_spec _ _ IHb) as B.
    change (evaluated v (Multiplied a b)) with (evaluated v a * evaluated v b).
    destruct (spreads_over _ _ _); [|destruct (spreads_over _ _ _); [rewrite Rmult_comm|now apply adds_up_single, summand_times_spec]];
      apply adds_up_map; auto using summand_times_spec.
  - change (evaluated v (Divided a b)) with (evaluated v a * / evaluated v b).
    destruct (as_single_spec _ _ IHb) as (c & C & ->), (as_single b _) as [C' [d|]]; cbn [fst snd atom_term] in *.
    + destruct (as_single_spec _ _ IHa) as (k & N & ->), (as_single a _) as [D n]. eapply Eq; [apply adds_up_scaled, adds_up_single; [bracket|now exists k]|].
      rewrite Rinv_mult. unfold evaluated. cbn [snd atom_term term_value]. unfold Rdiv. ring.
    + eapply Eq; [apply adds_up_scaled, IHa; bracket|]. rewrite unit_value, Rmult_1_r. ring.
  - destruct F as [[|[|[]|]|]| |], a; apply adds_up_single, whole_summand; try easy. unfold evaluated. simpl. ring.
Qed.

Lemma opened_spec a : adds_up (opened (key_axes K) (input_ranges (key_inputs K)) a) (worth_of a).
Proof.
  assert (Self : adds_up [(bone, a)] (worth_of a)) by (apply adds_up_single; exists 1; split; [apply brackets_1|simpl; ring]).
  destruct a as [[| | | |a b|a b| |]|]; try easy; cbn [opened atom_term]; pose proof (summands_spec a) as A; pose proof (summands_spec b) as B.
  - pose proof (as_single_spec _ _ A). pose proof (as_single_spec _ _ B). change (evaluated v (Multiplied a b)) with (evaluated v a * evaluated v b).
    destruct (summands _ _ a) as [|? []]; [rewrite Rmult_comm| |rewrite Rmult_comm]; apply adds_up_map; auto using summand_times_spec.
  - change (evaluated v (Divided a b)) with (evaluated v a * / evaluated v b). rewrite Rmult_comm. revert A. apply adds_up_map. intros n x (c & C & ->).
    exists c. split; [easy|]. unfold evaluated. cbn [snd atom_term term_value]. unfold Rdiv. ring.
Qed.

Theorem sums_for_spec terms : entrywise adds_up (sums_for (key_axes K) (input_ranges (key_inputs K)) terms) (outputs_at p terms).
Proof.
  assert (Merged : forall sums z, entrywise adds_up sums z -> entrywise adds_up (merged (key_axes K) (input_ranges (key_inputs K)) sums) z).
  { intros sums. apply entrywise_map. intros l. induction l as [|a l IH]; [easy|]. intros y (x & r & X & Rest%IH & ->). apply adds_up_app; [easy|].
    cbv zeta. destruct (_ && _); [destruct X as (c & C & ->); now apply adds_up_scaled, opened_spec|now apply adds_up_single]. }
  apply Merged, Merged. induction terms; [easy|]. split; [apply summands_spec|easy].
Qed.

Lemma row_of_spec atoms l : outputs_at p atoms 0%nat = 1 -> forall y, adds_up l y -> combines (row_of atoms l) (outputs_at p atoms) y.
Proof.
  intros One. induction l as [|a l IH]; intros y; [easy|]. intros (x & r & (c & C & ->) & Rest%IH & ->). apply combines_plus; [|easy].
  destruct (nth_error _ _) eqn:E; [|now apply combines_anything]. combines_as. unfold outputs_at. now rewrite (nth_error_nth _ _ _ E), (position_spec _ _ _ E).
Qed.
End Soundness.
