(** The tree of arguments of format version 2: reads each, and hands it to its rule, wrapper or join. *)

From Tubecert Require Export Verdict.
From Tubecert Require Import AdjointFindings AdjointWitness FacesRule FacesWitness PolynomialWitness Horizon RecastWitness RecastOrder Recast Walled.

Definition misshapen := Flawed "the proof does not follow the format".

Lemma flawed_sound pr T reason : is_sound_outcome pr T (Flawed reason).
Proof. easy. Qed.

Definition by_polynomials order pr T j : outcome :=
  if horizon pr then if read_polynomial_run pr order j is Some e then polynomial_to_horizon pr T e else misshapen
  else if read_polynomial_endless pr order j is Some pf then polynomial_for_ever pr T pf else misshapen.

Lemma by_polynomials_sound order pr (T : tempo) j : is_sound_outcome pr T (by_polynomials order pr T j).
Proof.
  unfold by_polynomials. destruct (horizon pr) eqn:Horizon; [destruct (read_polynomial_run _ _ _)|destruct (read_polynomial_endless _ _ _)]; try apply flawed_sound.
  - apply polynomial_to_horizon_sound. congruence.
  - now apply polynomial_for_ever_sound.
Qed.

Definition by_moving_polytopes pr T j : outcome :=
  with_timetable pr T (fun times => if read_faces pr times j is Some pf then by_faces pr T times pf else misshapen).

Lemma by_moving_polytopes_sound pr (T : tempo) j : is_sound_outcome pr T (by_moving_polytopes pr T j).
Proof. apply with_timetable_sound. intros times Faithful Table. destruct (read_faces _ _ _); [now apply by_faces_sound|apply flawed_sound]. Qed.

(** A rule's findings are completed once. Joins and wrappers keep them so. *)
Definition completing pr T (o : outcome) := if o is Found f then Found (completed pr T f) else o.

Lemma completing_sound pr T o : is_sound_outcome pr T o -> is_sound_outcome pr T (completing pr T o).
Proof. destruct o as [f|]; [|easy]. intros H _' [= <-] Framed. now apply completed_true, H. Qed.

Section Tree.
Variable T : tempo.

Section Node.
(** The outcome of an argument further down. Only [recast] changes the [order] of the problem's operations. *)
Variables (inner_in : walk_order -> problem -> json -> outcome) (order : walk_order).
Hypothesis inner_sound : forall order pr j, is_sound_outcome pr T (inner_in order pr j).
Notation inner := (inner_in order).

Definition by_halves pr j : outcome :=
  if (require has_only ["constant"; "below"; "above"] j; a_count (Z.of_nat (length (unknowns pr)) - 1) (get j "constant")) is Some k
  then union pr k (fun upper cell => inner cell (get j (if upper then "above" else "below"))) else misshapen.

Definition by_all pr j : outcome :=
  if list_sized 1 1000 Some j is Some (first :: others)
  then fold_left (fun found j => intersection pr found (fun _ => inner pr j)) others (inner pr first) else misshapen.

Lemma by_halves_sound pr j : is_sound_outcome pr T (by_halves pr j).
Proof. unfold by_halves. destruct (if has_only _ _ then _ else _); [now apply union_sound|apply flawed_sound]. Qed.

Lemma by_all_sound pr j : is_sound_outcome pr T (by_all pr j).
Proof.
  unfold by_all. destruct (list_sized _ _ _ _) as [[|first others]|]; try apply flawed_sound.
  induction others as [|last others IH] using rev_ind; [apply inner_sound|]. rewrite fold_left_app. now apply intersection_sound.
Qed.

Definition by_recasting pr j : outcome :=
  if (require has_only ["coordinates"; "argument"] j; read_coordinates (states pr) (get j "coordinates")) is Some cs
  then recast pr cs (fun new => inner_in (recast_order pr cs order) new (get j "argument")) else misshapen.

Lemma by_recasting_sound pr j : is_sound_outcome pr T (by_recasting pr j).
Proof. unfold by_recasting. destruct (if has_only _ _ then _ else _); [now apply recast_sound|apply flawed_sound]. Qed.

Definition by_walls pr j : outcome :=
  if (require has_only ["walls"; "argument"] j; read_walls (states pr) (get j "walls")) is Some l
  then match inner pr (get j "argument") with Found f => walled pr T l f | flawed => flawed end else misshapen.

Lemma by_walls_sound pr j : is_sound_outcome pr T (by_walls pr j).
Proof.
  unfold by_walls. destruct (if has_only _ _ then _ else _); [|apply flawed_sound]. destruct (inner _ _) as [f|] eqn:Inner; [|apply flawed_sound].
  apply walled_sound. eapply inner_sound, Inner.
Qed.

Definition kinds : list (string * (problem -> json -> outcome)) :=
  [("split", by_halves); ("all", by_all); ("recast", by_recasting); ("walled", by_walls);
   ("adjoint", fun pr j => completing pr T (if read_adjoint_proof pr j is Some pf then by_adjoints pr T pf else misshapen));
   ("polynomial", fun pr j => completing pr T (by_polynomials order pr T j));
   ("faces", fun pr j => completing pr T (by_moving_polytopes pr T j))].

Definition by_kind pr j : outcome :=
  if j is Object [(name, body)] then
    if lookup name kinds is Some argue then argue pr body else Flawed ("the format has no argument `" ++ name ++ "`")
  else misshapen.

Lemma by_kind_sound pr j : is_sound_outcome pr T (by_kind pr j).
Proof.
  unfold by_kind, kinds. destruct j as [| | |[|[name body] []]]; try apply flawed_sound. cbn [lookup]. repeat destruct (String.eqb _ name).
  - apply by_halves_sound.
  - apply by_all_sound.
  - apply by_recasting_sound.
  - apply by_walls_sound.
  - apply completing_sound. destruct (read_adjoint_proof _ _); [apply by_adjoints_sound|apply flawed_sound].
  - apply completing_sound, by_polynomials_sound.
  - apply completing_sound, by_moving_polytopes_sound.
  - apply flawed_sound.
Qed.
End Node.

(** Each argument nests its JSON twice, so the format's limit of 127 leaves room for fewer than 64. *)
Fixpoint argued (depth : nat) order pr j : outcome := if depth is S depth then by_kind (argued depth) order pr j else Flawed "the arguments nest too deep".

Theorem argued_sound depth : forall order pr j, is_sound_outcome pr T (argued depth order pr j).
Proof. induction depth; intros order pr j; [apply flawed_sound|now apply by_kind_sound]. Qed.
End Tree.

Definition deepest_argument := 62%nat.

(** Runs the argument with the period [T], and lets [judge] look for a flaw in the claim. *)
Definition flaw_by_argument pr (T : tempo) argument (judge : findings -> option string) : option string :=
  ensure is_well_posed pr && has_no_empty_set pr && is_positive (iworth T) or_else "a constant is undefined, a range is reversed, or the period or the horizon is wrong";
  match argued T deepest_argument (fun _ => []) pr argument with Found f => judge f | Flawed reason => Some reason end.

Lemma flaw_by_argument_spec pr (T : tempo) argument judge : flaw_by_argument pr T argument judge = None -> (forall H, horizon pr = Some H -> H = T) ->
  is_framed pr (worth T) /\ exists f, are_true pr (worth T) f /\ judge f = None.
Proof.
  unfold flaw_by_argument. destruct (_ && _) eqn:Ok; [|easy]. apply andb_prop in Ok as [[Posed%well_posed_spec _]%andb_prop Positive]. learn Positive.
  destruct (argued _ _ _ _ _) as [f|] eqn:Argued; [|easy]. intros Judged Horizon.
  assert (Framed : is_framed pr (worth T)) by (do 2 (split; [easy|]); now intros H ->%Horizon).
  split; [easy|]. exists f. split; [|easy]. exact (argued_sound _ _ _ _ _ _ Argued Framed).
Qed.

Definition flaw_in_version_2 pr (cl : any_claim) (scale : Q) merges argument : option string :=
  match cl, horizon pr with
  | ForEver cl, None => flaw_by_argument pr (Build_tempo (scaled_period pr scale) merges) argument (fun f => flaw_for_all_time pr f scale cl)
  | Until H cl, Some H' => ensure same H' H or_else "the claim has another horizon"; flaw_by_argument pr (Build_tempo H merges) argument (fun f => flaw_at_horizon pr f cl)
  | _, _ => Some "the claim is not of the problem's kind"
  end.

Theorem version_2_holds pr cl scale merges argument : is_version_1 pr = false -> flaw_in_version_2 pr cl scale merges argument = None -> holds pr cl.
Proof.
  unfold flaw_in_version_2. intros Second. destruct cl as [cl|H cl], (horizon pr) as [H'|] eqn:Horizon; try discriminate.
  - intros (Framed & f & Truth & Judged)%flaw_by_argument_spec; [|congruence]. exact (endless_holds _ _ _ _ Second Horizon Framed Truth Judged).
  - destruct (same H' H) eqn:Same; [|discriminate]. apply same_spec in Same as ->. intros (Framed & f & Truth & Judged)%flaw_by_argument_spec; [|cbn; congruence].
    exact (horizon_holds _ _ _ _ Horizon Framed Truth Judged).
Qed.
