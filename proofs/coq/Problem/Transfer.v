(** From statements about the scaled system to those of the specification. *)

From Tubecert Require Export System Shapes.

(** A check gives [None] if it passes, and otherwise says what is wrong. *)
Notation "'ensure' a 'or_else' flaw ; b" := (if a then b else Some flaw%string) (at level 200, a at level 100, flaw at level 0, b at level 200).

Definition no_range : range := let z := {| spelling := "0"; exactly := 0 |} in (z, z).
Definition as_limits (l : list range) : list limits := tab (length l) (fun i => let r := nth i l no_range in
  {| limited := Var (State i); lowest := Some (Number (fst r)); highest := Some (Number (snd r)) |}).

Definition is_inside (r : range) X := is_le (inumeral (fst r)) X && is_le X (inumeral (snd r)).

Lemma inside_spec r X x : is_inside r X = true -> has X x -> inside r x.
Proof. intros [L H]%andb_prop Hx. learn L. now learn H. Qed.

Lemma meets_split v l more : meets v (as_limits l ++ more) -> in_ranges l (fun i => v (State i)) /\ meets v more.
Proof.
  intros H. split; [|intros b Hb; apply H, in_or_app; now right]. intros i r E.
  edestruct H as (_ & L & U); [apply in_or_app; left; apply (in_map _ _ i), in_seq; split; [lia|apply nth_error_Some; now rewrite E]|].
  cbn [limited lowest highest] in L, U. rewrite (nth_error_nth _ _ _ E) in L, U. split; [exact (L _ eq_refl)|exact (U _ eq_refl)].
Qed.

Lemma is_below_1 (x : numeral) : Qle_bool 1 (exactly x) = false -> x < 1.
Proof. intros H. rewrite <- RMicromega.Q2R_1. apply Qlt_Rlt, Qnot_le_lt. intros L%Qle_bool_iff. now rewrite L in H. Qed.

Lemma qnorm_is_norm pr Q : posdef (states pr) Q -> is_norm pr (qnorm (states pr) Q).
Proof.
  intros HQ. split; [|intros; now apply qnorm_combination]. intros x H i Hi. pose proof (coordinate_bound HQ x i Hi) as B.
  replace (qnorm _ Q x) with 0 in B by (pose proof (qnorm_nonneg (states pr) Q x); lra). apply abs_bounds in B. lra.
Qed.

Section Transfer.
Variable pr : problem.
Notation n := (states pr).

Definition is_well_posed := let X := iworth (period_expr pr) in
  forallb is_defined (constants pr) && forallb (fun slot => is_positive (iworth (fst slot))) (slots pr) && is_positive X &&
  if stated_period pr is Some e then is_le (iabs (iworth e - X)) (X / iZ 1000000000) else true.

Lemma well_posed_spec : is_well_posed = true -> well_posed pr.
Proof.
  pose proof (has_period pr). intros [[[D S]%andb_prop P]%andb_prop E]%andb_prop. rewrite forallb_forall in D, S. learn P. repeat split; try easy.
  - now intros e He%D%is_defined_spec.
  - intros s Hs%S. now learn Hs.
  - intros e He. rewrite He in E. now learn E.
Qed.

(** A claim about an empty set would be true, and would mislead. *)
Definition has_no_empty_set :=
  let bounds := flat_map (fun b => match lowest b, highest b with Some l, Some h => [(l, h)] | _, _ => [] end) (safe pr ++ target pr) in
  forallb (fun r => negb (is_positive (iworth (fst r) - iworth (snd r))))
    ((zero_expr, ball_radius pr) :: sides pr ++ bounds ++ match initial pr with Ball _ r => [(zero_expr, r)] | Box l => l end).

Definition periods_later (k : N) := Binary Times (literal "k" (Z.of_N k)) (period_expr pr).

Lemma worth_later k : worth (periods_later k) = INR (N.to_nat k) * period pr.
Proof. rewrite <- worth_period, INR_IZR_INZ, N_nat_Z, <- whole_value. easy. Qed.

Definition has_matching_objective {A} (claimed : option A) :=
  match objective pr, claimed with Some _, Some _ | None, None => true | _, _ => false end.

(** [view] gives the variables of the scaled system, which agree with the specification's on [exprs]. *)
Variables (p : vec) (w : R -> vec) (view : R -> vec -> vec -> variable -> R) (exprs : list expr).
Notation w' := (fun t => coordinates pr p (w t)).
Notation solves := (solves (plant n (is_scaled pr (scaled_unknowns pr p)) (fun t x w i => value (view t x w) (equation pr i))) w').

Definition agrees := forall e t x, In e exprs -> 0 <= t ->
  value (variables pr p t x (w t)) e = value (view t x (w' t)) e /\ (defined (view t x (w' t)) e -> defined (variables pr p t x (w t)) e).

Hypotheses (agree : agrees) (has_dynamics : incl (dynamics pr) exprs).

Lemma obeys_solves a b y : 0 <= a -> flows pr p w a b y -> solves a b y.
Proof.
  intros Ha H i Hi. destruct (H i _ (nth_error_nth' _ zero_expr Hi)) as [C D]. split; [exact C|]. intros t Ht. cbn [field plant].
  rewrite <- (proj1 (agree _ t (y t) (has_dynamics _ (equation_in pr i Hi)) ltac:(lra))). now apply D.
Qed.

Lemma solves_obeys a b y : 0 <= a -> solves a b y -> (forall t e, a <= t < b -> In e (dynamics pr) -> defined (view t (y t) (w' t)) e) -> flows pr p w a b y.
Proof.
  intros Ha H Safe i f E. destruct (H i) as [C D]; [apply nth_error_Some; now rewrite E|]. split; [exact C|]. intros t Ht.
  pose proof (nth_error_In _ _ E) as In. destruct (agree f t (y t) (has_dynamics _ In) ltac:(lra)) as [-> Def].
  split; [now apply Def, Safe|]. rewrite <- (nth_error_nth _ _ zero_expr E). now apply D.
Qed.

Lemma meets_agree t x bounds : 0 <= t -> incl (map limited bounds) exprs -> meets (view t x (w' t)) bounds -> meets (variables pr p t x (w t)) bounds.
Proof. intros Ht Sub H b Hb. destruct (agree (limited b) t x) as [-> D]; [now apply Sub, in_map|easy|]. destruct (H b Hb). auto. Qed.

Lemma mean_agrees e range y a b I : In e exprs -> 0 <= a <= b -> (forall t, a <= t < b -> defined (view t (y t) (w' t)) e) ->
  is_RInt (fun t => value (view t (y t) (w' t)) e) a b I -> inside range (I / (b - a)) -> flows_with_mean pr p w e y a b range.
Proof.
  intros He Hab D HI In. split; [intros t Ht; apply agree, D; easy || lra|]. exists I. split; [|easy].
  eapply is_RInt_ext, HI. rewrite Rmin_left by lra. intros t Ht. symmetry. apply agree; easy || lra.
Qed.
End Transfer.
