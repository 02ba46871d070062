(** The conditions on a face: that the field does not carry a point through it, and that a handover ends behind it.
    They serve both for states and for gaps between solutions. *)

From Tubecert Require Export System ExactRanges Expansion Bisect FaceForms KeptFaces.

(** The boxes that one condition may take, and those for a first try. *)
Definition most_boxes := 200000%positive.
Definition few_boxes := 24%positive.

(** A field or a jump, made ready for questions. *)
Record bench := { bench_legend : legend; bench_terms : list tm; bench_code : compiled }.
Definition bench_of K terms := Build_bench K terms (compile K terms).

Definition no_form := {| affine_weights := []; affine_offset := [] |}.

Lemma no_form_spec s x : affine_takes s x no_form 0.
Proof. exists 0, 0. split; [apply takes_dot_nil|split; [easy|ring]]. Qed.

(** The one term of a list, or its opposite. *)
Definition signed_output upper (D : affine) (h : iv) := {| direct := D; pace := h; mixture := [signed_poly upper [i1]] |}.

Lemma signed_output_spec p t upper D H d h : affine_takes (spot_share p) (spot_place p) D d -> has H h ->
  quantity_takes [t] p (signed_output upper D H) (d + h * (polarity upper * evaluated (spot_values p) t)).
Proof.
  intros. exists d, h, (polarity upper * evaluated (spot_values p) t). do 2 (split; [easy|]). split; [|easy].
  exists (fun _ => polarity upper). split; [|unfold dot, outputs_at; simpl; ring]. intros [|j] L; [|simpl in L; lia].
  destruct upper; apply takes_const; [apply has_1|apply (has_neg _ _ has_1)].
Qed.

(** The sum of some terms along a fixed direction, if parts of it cancel. *)
Definition cancelled_along (d : direction) (terms : list tm) : option tm :=
  do weight <- match d with Axis i => Some (fun j => if (i =? j)%nat then 1 else 0)%float | Normal a => Some (float_at a) | Framed _ _ => None end;
  cancelled (tab (length terms) (fun j => (weight j, term_at terms j))).

Lemma total_tab n f : total (tab n f) = rsum n f.
Proof. revert f. induction n; intros f; [easy|]. rewrite rsum_first, <- IHn. unfold tab. cbn [seq map]. now rewrite <- seq_shift, map_map. Qed.

Definition all_valid p (terms : list tm) := forall i, (i < length terms)%nat -> valid (spot_values p) (term_at terms i).

Lemma cancelled_along_spec d terms t p s : cancelled_along d terms = Some t -> all_valid p terms ->
  evaluated (spot_values p) t = dot (length terms) (direction_weights d s) (outputs_at p terms).
Proof.
  intros H Valid. destruct d as [i| |]; [..|easy]; (rewrite (cancelled_spec _ _ _ H); [|intros ? u (j & [= _ <-] & Hj%in_seq)%in_map_iff; now apply Valid]);
    unfold tab; rewrite map_map; (etransitivity; [apply total_tab|]); [|easy].
  apply rsum_ext. intros j _. cbn [fst snd direction_weights]. unfold eye, diag. now destruct (i =? j)%nat; rewrite ?exact_0, ?exact_1.
Qed.

(** [D + H * (the gradient of f) . terms <= 0]. A conserved sum leaves no slack, and is seen only once it is multiplied out. *)
Definition never_outward boxes (B : bench) (A : arena) (L : locus) (D : affine) (H : iv) (f : face) :=
  let Q := {| direct := D; pace := H; mixture := tab (length (bench_terms B)) (weight_poly f) |} in
  let plainly boxes := is_at_most boxes (bench_code B) A L Q 0 in
  plainly few_boxes ||
  if cancelled_along (face_direction f) (bench_terms B) is Some t then
    let code := compile (bench_legend B) [t] in let merged boxes := is_at_most boxes code A L (signed_output (is_high_face f) D H) 0 in
    merged few_boxes || plainly boxes || merged boxes
  else plainly boxes.

Lemma never_outward_spec boxes K terms G L D H f p d h : never_outward boxes (bench_of K terms) (arena_of G) L D H f = true ->
  reads K p -> in_region G p -> in_locus L p -> all_valid p terms -> affine_takes (spot_share p) (spot_place p) D d -> has H h ->
  d + h * dot (length terms) (face_weights f (spot_share p)) (outputs_at p terms) <= 0.
Proof.
  unfold never_outward. cbn [bench_of bench_terms bench_code bench_legend]. intros Test Reads Inside Locus Valid Hd Hh. set (goal := _ <= _).
  assert (Plain : forall boxes, is_at_most boxes (compile K terms) (arena_of G) L (Build_quantity D H (tab (length terms) (weight_poly f))) 0 = true -> goal).
  { intros b T. unfold goal. rewrite <- exact_0. apply (is_at_most_spec _ _ _ _ _ _ p _ Reads Inside _ T Locus). eexists d, h, _. do 2 (split; [easy|]).
    split; [|easy]. apply takes_dot_tab. intros j _. exact (traces_takes _ _ _ (traces_weight f j)). }
  apply orb_prop in Test as [|Test]; [eauto|]. destruct (cancelled_along _ _) as [t|] eqn:C; [|eauto].
  assert (Merged : forall boxes, is_at_most boxes (compile K [t]) (arena_of G) L (signed_output (is_high_face f) D H) 0 = true -> goal).
  { intros b T. unfold goal. rewrite <- exact_0. eapply Rle_trans, (is_at_most_spec _ _ _ _ _ _ p _ Reads Inside _ T Locus),
      (signed_output_spec _ _ _ _ _ _ _ Hd Hh).
    rewrite (cancelled_along_spec _ _ _ _ (spot_share p) C Valid). right. do 2 f_equal. unfold dot, face_weights. termwise. ring. }
  apply orb_prop in Test as [[T|T]%orb_prop|T]; [exact (Merged _ T)|exact (Plain _ T)|exact (Merged _ T)].
Qed.

(** In the slice of [L], the term is at most [level] if [upper], and otherwise at least that. It is the last resort for a bound with no slack. *)
Definition is_exactly_within (K : legend) (A : arena) (L : locus) (t : tm) (upper : bool) (level : f64) :=
  let sliced box y := if (slice L, axis_of (key_axes K) y) is (Some (i, X), Some j) then if (i =? j)%nat then meet X (box y) else box y else box y in
  passes_everywhere 64 K A (fun box => is_exactly_on_side (sliced box) t upper (point level)).

Theorem is_exactly_within_spec K G L t upper level p : is_exactly_within K (arena_of G) L t upper level = true -> reads K p -> in_region G p -> in_locus L p ->
  if upper then evaluated (spot_values p) t <= exact level else exact level <= evaluated (spot_values p) t.
Proof.
  intros Test Reads Inside [_ Slice]. apply (passes_everywhere_spec _ _ _ _ Reads Inside) in Test as (box & Test & Box).
  enough (H : polarity upper * (evaluated (spot_values p) t - exact level) <= 0) by (destruct upper; simpl in H; lra).
  refine (exactly_on_side_spec _ _ _ _ _ _ _ Test (has_point level)). clear Test. intros y. cbv beta iota.
  destruct (slice L) as [[i X]|]; [|apply Box]. destruct (axis_of _ y) as [j|] eqn:Axis; [|apply Box]. destruct (Nat.eqb_spec i j) as [->|]; [|apply Box].
  apply has_meet, Box. rewrite (reads_axes _ _ Reads _ _ (axis_of_spec _ _ _ Axis)). now apply Slice.
Qed.

(** * The conditions *)

(** A jump's new values, and how far they are from the old ones, which are the variables [State] from [shift] on. *)
Definition move_term shift (terms : list tm) i : tm :=
  let old := Leaf (State (shift + i)) in if same_term (term_at terms i) old then Fixed zero_expr else Summed (term_at terms i) (Negated old).
Definition jump_benches K shift terms := (bench_of K terms, bench_of K (tab (length terms) (move_term shift terms))).

Lemma move_term_spec v shift terms i : valid v (term_at terms i) ->
  valid v (move_term shift terms i) /\ evaluated v (move_term shift terms i) = evaluated v (term_at terms i) - v (State (shift + i)).
Proof.
  unfold move_term. destruct (same_term _ _) eqn:E; [|easy]. apply same_term_spec in E as ->. split; [easy|]. cbn [evaluated term_value].
  rewrite Rminus_eq_0. apply worth_zero.
Qed.

(** [z] with new values for its first [n] entries. *)
Definition moved n (new z : vec) : vec := fun j => if (j <? n)%nat then new j else z j.

Lemma dot_moved n width w new z : (n <= width)%nat -> dot width w (moved n new z) = dot n w new + dot width (moved n (fun _ => 0) w) z.
Proof.
  intros L. replace width with (n + (width - n))%nat by lia. rewrite !dot_split. unfold dot, moved, drop. rewrite <- Rplus_assoc. f_equal.
  - rewrite rsum_plus. apply rsum_ext. intros j ->%Nat.ltb_lt. ring.
  - apply rsum_ext. intros j _. destruct (Nat.ltb_spec (n + j) n); [lia|easy].
Qed.

Section Conditions.
(** A point is the [width] coordinates of a spot from [first] on. *)
Variables first width : nat.

(** Condition 3 or 5, in a step that lasts [H]. *)
Definition is_inward (B : bench) (A : arena) (H : iv) (f : face) :=
  never_outward most_boxes B A {| further := [face_form first width 0 (opposite_face f)]; slice := None |} (drift_form first width f) H f.

(** Condition 4 or 6, for a face [f] that does not move. The arena lies within the faces [old]. *)
Definition ends_behind K (A : arena) (old : list face) (f : face) :=
  is_kept old f || is_at_most most_boxes (compile K []) A all_over {| direct := face_form first width 0 f; pace := i0; mixture := [] |} 0.

Definition lands_behind (J : bench * bench) (A : arena) (old : list face) (f : face) := let n := length (bench_terms (fst J)) in
  is_kept old f && never_outward few_boxes (snd J) A all_over no_form i1 f ||
  never_outward most_boxes (fst J) A all_over (form_with first width (fun j => if (j <? n)%nat then [] else weight_poly f j) (base_poly width f)) i1 f ||
  if f is Build_face (Axis i) upper (Level c) then (i <? n)%nat &&
    is_exactly_within (bench_legend (fst J)) A all_over (term_at (bench_terms (fst J)) i) upper c else false.

Variables (K : legend) (G : region) (p : spot).
Hypotheses (Reads : reads K p) (Inside : in_region G p).
Notation s := (spot_share p).
Notation z := (drop first (spot_place p)).

Theorem is_inward_spec terms H h f : is_inward (bench_of K terms) (arena_of G) H f = true -> all_valid p terms -> has H h -> 0 <= excess width f s z ->
  face_drift width f s z + h * dot (length terms) (face_weights f s) (outputs_at p terms) <= 0.
Proof.
  intros Test Valid Hh On. apply (never_outward_spec _ _ _ _ _ _ _ _ _ _ _ Test); try easy; [|apply drift_form_spec]. split; [|easy].
  intros ? [<-|[]]. eexists. split; [apply face_form_spec|]. rewrite excess_opposite, exact_0. lra.
Qed.

Theorem ends_behind_spec old f : ends_behind K (arena_of G) old f = true -> within_faces width old 0 s z -> excess width f s z <= 0.
Proof.
  intros [Kept|Test]%orb_prop Old; [now apply (is_kept_spec _ old)|]. rewrite <- exact_0.
  apply (is_at_most_spec _ _ _ _ _ _ p _ Reads Inside _ Test (in_all_over p)). eexists _, 0, 0. split; [apply face_form_spec|].
  split; [apply has_0|]. split; [apply takes_dot_nil|rewrite exact_0; ring].
Qed.

Theorem lands_behind_spec shift terms old f : let n := length terms in lands_behind (jump_benches K shift terms) (arena_of G) old f = true ->
  (n <= width)%nat -> all_valid p terms -> (forall i, (i < n)%nat -> spot_values p (State (shift + i)) = z i) -> within_faces width old 0 s z ->
  excess width f s (moved n (outputs_at p terms) z) <= 0.
Proof.
  intros n [Test|Test]%orb_prop Wide Valid Same Old.
  2: { destruct f as [[i| |] upper []]; try easy. apply andb_prop in Test as [Hi Test]. change ((i <? n)%nat = true) in Hi.
       pose proof (is_exactly_within_spec _ _ _ _ _ _ p Test Reads Inside (in_all_over p)) as H. unfold excess.
       cbn [face_direction is_high_face face_level course_at].
       rewrite bearing_axis by (apply Nat.ltb_lt in Hi; lia). unfold moved. rewrite Hi. change (evaluated _ _) with (outputs_at p terms i) in H.
       destruct upper; simpl; lra. }
  rewrite excess_affine, dot_moved by easy. apply orb_prop in Test as [[Kept Test]%andb_prop|Test].
  - apply (is_kept_spec _ _ _ _ _ Kept) in Old. rewrite (excess_ext _ _ _ _ (moved n z z)), excess_affine, dot_moved in Old by (easy || intros j _;
      unfold moved; now destruct (j <? n)%nat).
    pose proof (fun i Hi => move_term_spec _ shift _ i (Valid i Hi)) as Move. eapply never_outward_spec in Test; eauto using in_all_over, no_form_spec, has_1.
    + rewrite tab_length, (dot_ext _ _ _ (vsub (outputs_at p terms) z)), dot_sub in Test; [fold n in Test; lra|]. intros i Hi. unfold outputs_at, vsub.
      rewrite nth_tab, <- Same by easy. now apply Move.
    + intros i. rewrite tab_length. intros Hi. unfold term_at. rewrite nth_tab by easy. now apply Move.
  - eapply never_outward_spec in Test; eauto using in_all_over, has_1.
    2: { apply (form_with_spec _ _ _ _ _ _ (moved n (fun _ => 0) (face_weights f s))), traces_takes, traces_base. intros j. unfold moved. cbn. fold n.
         destruct (j <? n)%nat eqn:E; cbn in E; rewrite ?E; [easy|exact (traces_takes _ _ _ (traces_weight f j))]. }
    fold n in Test. lra.
Qed.
End Conditions.
