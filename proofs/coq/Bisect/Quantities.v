(** Enclosures of a quantity on a box: its plain range, and a row that moves with [s]. *)

From Tubecert Require Export Summands.

(** Terms, made ready for all the steps of a segment. Each has a key on the tape, and is also a row of weights of the atoms. *)
Record compiled := { whole_tape : tape; term_keys : list positive; atom_keys : list positive; term_rows : list row }.

Definition compile (K : legend) (terms : list tm) : compiled :=
  let inputs := input_ranges (key_inputs K) in let sums := sums_for (key_axes K) inputs terms in
  let atoms := atoms_of sums in let names := names_for K (terms ++ atoms) in
  {| whole_tape := tape_of K inputs names; term_keys := map (key_of names) terms; atom_keys := map (key_of names) atoms; term_rows := map (row_of atoms) sums |}.

(** The time is [fst + snd * s]. *)
Definition timer := (bracket * bracket)%type.
Definition timer_of G : timer := (bracket_of (time_from G), bracket_of (time_span G)).
Definition time_on (clock : timer) S := sharp_plus (fst clock) (sharp_times (snd clock) S).

(** The keys that have a weight. *)
Fixpoint weighted (V : row) (keys : list positive) :=
  match V, keys with Nought :: V, _ :: keys => weighted V keys | _ :: V, k :: keys => k :: weighted V keys | _, _ => [] end.
Definition tape_for P (M : moving) keys := pruned (flat_map (fun V => weighted V keys) M) (whole_tape P).

(** A quantity, made ready for all its boxes. *)
Record question := { direct_rows : moving; pace_range : bracket; by_terms : moving; term_tape : tape; by_atoms : moving; atom_tape : tape }.

Definition question_of (P : compiled) (Q : quantity) : question :=
  let M := moving_of (mixture Q) in let h := bracket_of (pace Q) in let N := map (fun V => mix (row_times h V) (term_rows P)) M in
  {| direct_rows := affine_rows (direct Q); pace_range := h; by_terms := M; term_tape := tape_for P M (term_keys P);
     by_atoms := N; atom_tape := tape_for P N (atom_keys P) |}.

Definition moving_range (M : moving) S box := fold_right (fun V later => sharp_plus (row_on V box) (sharp_times S later)) Nought M.

Definition plain_on (P : compiled) (clock : timer) (Q : question) (box : list bracket) : bracket :=
  let S := hd Boundless box in
  let values := run range_algebra (fun j => nth (Datatypes.S j) box Boundless) (time_on clock S) (term_tape Q) (term_keys P) in
  sharp_plus (moving_range (direct_rows Q) S (bone :: box)) (sharp_times (pace_range Q) (moving_range (by_terms Q) S values)).

Definition entry_secant (box : list bracket) (centre : list f64) j :=
  {| extent := nth j box Boundless; core := bpoint (float_at centre j); gradients := repeat Nought j ++ [bone] |}.

(** The quantity as a row in the distances from [centre], which moves with the distance in [s]. *)
Definition expansion (P : compiled) (clock : timer) (Q : question) (box : list bracket) (centre : list f64) : moving :=
  let time := secant_plus (flat (fst clock)) (secant_times (flat (snd clock)) (entry_secant box centre 0)) in
  let atoms := map (fun A => core A :: gradients A) (run secant_algebra (fun j => entry_secant box centre (S j)) time (atom_tape Q) (atom_keys P)) in
  moving_plus (map (fun V => mix V atoms) (shifted (bpoint (hd 0%float centre)) (by_atoms Q))) (about centre (direct_rows Q)).

Definition keeps_time (clock : timer) p := exists a h, brackets (fst clock) a /\ brackets (snd clock) h /\ spot_values p Time = a + h * spot_share p.

Lemma brackets_time clock p S : keeps_time clock p -> brackets S (spot_share p) -> brackets (time_on clock S) (spot_values p Time).
Proof. intros (a & h & ? & ? & ->) ?. unfold time_on. bracket. Qed.

Lemma brackets_moving_range S s box z M : brackets S s -> boxed box z -> forall y, moves M s z y -> brackets (moving_range M S box) y.
Proof.
  intros H Box. induction M; intros y; [easy|]. intros (? & ? & A%(brackets_row_on _ _ _ _ Box) & B%IHM & ->).
  now apply brackets_sharp_plus, brackets_sharp_times.
Qed.

Lemma follows_entry box centre z j : boxed box z -> follows (distances centre z) (entry_secant box centre j) (z j).
Proof. intros Box. split; [now apply boxed_nth|]. eexists. split; [apply brackets_point|]. cbn [gradients entry_secant]. combines_as. apply Rmult_1_l. Qed.

Section Soundness.
Variables (K : legend) (terms : list tm) (clock : timer) (Q : quantity) (p : spot) (y : R) (box : list bracket).
Hypotheses (Reads : reads K p) (Clock : keeps_time clock p) (Value : quantity_takes terms p Q y) (Box : boxed box (entries p)).
Notation P := (compile K terms).

Theorem plain_on_spec : brackets (plain_on P clock (question_of P Q) box) y.
Proof.
  destruct Value as (a & h & b & A%moves_affine & H%brackets_of & B%moves_of & ->), (boxed_parts _ _ Box) as [Share _].
  apply brackets_sharp_plus; [|apply brackets_sharp_times; [easy|]]; (eapply brackets_moving_range; [exact Share| |eassumption]); [split;
    [apply brackets_1|easy]|].
  apply (run_spec _ _ _ _ K); [apply ranges_mirror|easy|intros j; exact (boxed_nth _ _ (S j) Box)|now apply brackets_time|apply pruned_incl].
Qed.

Theorem expansion_spec centre : let d := distances centre (entries p) in moves (expansion P clock (question_of P Q) box centre) (d 0%nat) (after_one d) y.
Proof.
  destruct Value as (a & h & b & A%moves_affine & H%brackets_of & B%moves_of & ->). intros d. rewrite Rplus_comm. apply moves_plus; [|now apply moves_about].
  set (sums := sums_for (key_axes K) (input_ranges (key_inputs K)) terms). apply (moves_same _ _ (outputs_at p (atoms_of sums))).
  - intros V x. apply combines_mix; [easy|]. apply (entrywise_map (follows d)).
    { intros J r (_ & r0 & ? & ?). exists r0, (r - r0). repeat split; easy || (simpl; ring). }
    apply (run_spec _ _ _ _ K); [apply secants_mirror|easy|intros j; exact (follows_entry _ _ _ (S j) Box)| |apply pruned_incl].
    destruct Clock as (? & ? & ? & ? & ->). apply follows_plus, follows_times, (follows_entry _ _ _ 0%nat Box); now apply follows_flat.
  - unfold d. rewrite (proj1 (distances_parts _ _)). apply moves_shifted; [bracket|]. revert B. apply moves_map. intros V x W%(combines_times _ _ _ H). revert W.
    apply combines_mix; [apply unit_value|]. apply (entrywise_map (adds_up p)), sums_for_spec, Reads. intros l. apply row_of_spec, unit_value.
Qed.
End Soundness.
