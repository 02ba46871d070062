(** Faces as affine functions with interval coefficients, and their rates of change. *)

From Tubecert Require Export OneSided Regions Containment Stations.

(** [P] encloses the coefficients of the polynomial [f]. Unlike [takes], that also encloses its derivative. *)
Fixpoint traces (P : ipoly) (f : R -> R) : Prop :=
  if P is c :: P then exists a g, has c a /\ traces P g /\ forall s, f s = a + s * g s else forall s, f s = 0.

Lemma traces_ext P f g : traces P f -> (forall s, f s = g s) -> traces P g.
Proof. intros H E. now replace g with f by now extensionality s. Qed.

Lemma traces_takes P s : forall f, traces P f -> takes s P (f s).
Proof. induction P as [|c P IH]; [now intros f H; apply H|]. intros f (a & g & A & G%IH & ->). now apply takes_cons. Qed.

Lemma traces_cons c P a g : has c a -> traces P g -> traces (c :: P) (fun s => a + s * g s).
Proof. now exists a, g. Qed.

Lemma traces_nil : traces [] (fun _ => 0).
Proof. easy. Qed.

Lemma traces_add P : forall Q f g, traces P f -> traces Q g -> traces (padd P Q) (fun s => f s + g s).
Proof.
  induction P as [|c P IH]; intros Q f g F G; [apply (traces_ext _ _ _ G); intros; rewrite F; ring|].
  destruct Q as [|d Q]; [apply (traces_ext _ _ _ F); intros; rewrite G; ring|]. destruct F as (a & f' & A & F & E), G as (b & g' & B & G & E').
  apply (traces_ext _ _ _ (traces_cons _ _ _ _ (has_add _ _ _ _ A B) (IH _ _ _ F G))). intros. rewrite E, E'. ring.
Qed.

Lemma traces_map (F : iv -> iv) k P : (forall X x, has X x -> has (F X) (k * x)) -> forall f, traces P f -> traces (map F P) (fun s => k * f s).
Proof.
  intros H. induction P as [|c P IH]; [intros f E s; rewrite E; ring|]. intros f (a & g & A%H & G%IH & E).
  apply (traces_ext _ _ _ (traces_cons _ _ _ _ A G)). intros. rewrite E. ring.
Qed.

Lemma traces_scale c k P f : has c k -> traces P f -> traces (pscale c P) (fun s => k * f s).
Proof. intros H. apply traces_map. intros. enclose. Qed.

Definition signed_poly (upper : bool) P := if upper then P else pneg P.

Lemma traces_signed upper P f : traces P f -> traces (signed_poly upper P) (fun s => polarity upper * f s).
Proof. destruct upper; simpl; [intros H; apply (traces_ext _ _ _ H); intros; ring|]. apply traces_map. intros. enclose_as. ring. Qed.

Lemma traces_mul P : forall Q f g, traces P f -> traces Q g -> traces (pmul P Q) (fun s => f s * g s).
Proof.
  induction P as [|c P IH]; intros Q f g F G; [intros s; rewrite F; ring|]. destruct Q as [|d Q]; [intros s; rewrite G; ring|].
  destruct F as (a & f' & A & F & E), (G) as (b & g' & B & G' & E').
  apply (traces_ext _ _ _ (traces_cons _ _ _ _ (has_mul _ _ _ _ A B) (traces_add _ _ _ _ (traces_scale _ _ _ _ A G') (IH _ _ _ F G)))). intros. rewrite E, E'. ring.
Qed.

Lemma traces_sum n F (f : nat -> R -> R) : (forall i, (i < n)%nat -> traces (F i) (f i)) -> traces (psum n F) (fun s => rsum n (fun i => f i s)).
Proof. induction n; intros H; [easy|]. apply traces_add; auto. Qed.

Fixpoint pderive (P : ipoly) : ipoly := if P is _ :: P then padd P (pshift (pderive P)) else [].

Lemma traces_derive P s : forall f, traces P f -> is_derive f s (Derive f s) /\ takes s (pderive P) (Derive f s).
Proof.
  enough (H : forall f, traces P f -> exists d : R, is_derive f s d /\ takes s (pderive P) d) by (intros f (d & D & ?)%H; now rewrite (is_derive_unique _ _ _ D)).
  induction P as [|c P IH]; intros f; [intros E; exists 0; split; [|easy]; apply (derive_ext (fun _ => 0)); [easy|apply (is_derive_const 0)]|].
  intros (a & g & _ & G & E). destruct (IH _ G) as (d & D & ?). exists (g s + s * d). split; [|apply takes_add, takes_shift; auto using traces_takes].
  apply (derive_ext (fun s => a + s * g s)); [easy|]. auto_derive; [now exists d|]. rewrite (is_derive_unique (fun x : R => g x) _ _ D). ring.
Qed.

(** * The coefficients of a face *)

Definition float_poly (a : f64) : ipoly := if is_zero_float a then [] else [point a].

Lemma traces_float a : traces (float_poly a) (fun _ => exact a).
Proof.
  unfold float_poly. destruct (is_zero_float a) eqn:Z; [intros _; now apply zero_float_spec|].
  apply (traces_ext _ _ _ (traces_cons _ _ _ _ (has_point a) traces_nil)). intros. ring.
Qed.

Definition course_poly (c : course) : ipoly :=
  match c with
  | Level a => float_poly a
  | Slope a b => [point a; signed_sum (point b) (- point a)]
  | Arc a b c => let rise := (point b - point a)%iv in [point a; i2 * rise; point c - point b - rise]
  end%iv.

Lemma traces_course c : traces (course_poly c) (course_at c).
Proof.
  destruct c; [apply traces_float|..]; (eapply traces_ext; [repeat (apply traces_cons; [try apply has_signed_sum; enclose|]); apply traces_nil|intros; simpl;
    ring]).
Qed.

Definition direction_poly (d : direction) (j : nat) : ipoly :=
  match d with
  | Axis i => if (i =? j)%nat then [i1] else []
  | Normal a => float_poly (float_at a j)
  | Framed v frame => psum (length v) (fun i => pmul_lazy (float_poly (float_at v i)) (fun _ => course_poly (nth_course (nth i (frame_rows frame) []) j)))
  end.

Lemma traces_direction d j : traces (direction_poly d j) (fun s => direction_weights d s j).
Proof.
  destruct d as [i|a|v frame]; cbn [direction_poly direction_weights]; [|apply traces_float|].
  - unfold eye, diag. destruct (i =? j)%nat; [|easy]. apply (traces_ext _ _ _ (traces_cons _ _ _ _ has_1 traces_nil)). intros. ring.
  - apply (traces_sum _ _ (fun i s => vector v i * _ s)). intros i _.
    pose proof (traces_mul _ _ _ _ (traces_float (float_at v i)) (traces_course (nth_course (nth i (frame_rows frame) []) j))). now destruct (float_poly _).
Qed.

(** The gradient of a face's function. *)
Definition face_weights (f : face) (s : R) : vec := fun j => polarity (is_high_face f) * direction_weights (face_direction f) s j.
Definition weight_poly (f : face) j := signed_poly (is_high_face f) (direction_poly (face_direction f) j).

Lemma traces_weight f j : traces (weight_poly f j) (fun s => face_weights f s j).
Proof. apply traces_signed, traces_direction. Qed.

Lemma takes_dot_tab s n W w x : (forall j, (j < n)%nat -> takes s (W j) (w j)) -> takes_dot s (tab n W) x (dot n w x).
Proof. intros H. exists w. rewrite tab_length. split; [|easy]. intros j Hj. unfold poly_at. rewrite nth_tab; auto. Qed.

Lemma takes_dot_nil s x : takes_dot s [] x 0.
Proof. now exists x. Qed.

(** The same weights, on the coordinates from [first] on. *)
Lemma takes_dot_later s first W x y : takes_dot s W (drop first x) y -> takes_dot s (repeat [] first ++ W) x y.
Proof.
  revert x. induction first as [|k IH]; intros x H; [easy|]. destruct (IH (fun j => x (S j)) H) as (w & Hw & ->).
  exists (fun j => if j is S j then w j else 0). cbn [repeat app length]. split; [intros [|j] L; [easy|apply Hw; lia]|]. unfold dot. rewrite rsum_first. ring.
Qed.

Definition opposite_face (f : face) := Build_face (face_direction f) (negb (is_high_face f)) (face_level f).

Lemma excess_opposite width f s z : excess width (opposite_face f) s z = - excess width f s z.
Proof. unfold excess. simpl. destruct (is_high_face f); simpl; ring. Qed.

Section Forms.
(** A point is the [width] coordinates of a spot from [first] on. *)
Variables first width : nat.

Definition face_base (f : face) s := excess width f s (fun _ => 0).
Definition base_poly (f : face) : ipoly := let d := face_direction f in
  signed_poly (negb (is_high_face f)) (padd (course_poly (face_level f))
    (if d is Framed _ frame then psum width (fun j => pmul_lazy (course_poly (nth_course (frame_center frame) j)) (fun _ => direction_poly d j)) else [])).

Lemma excess_affine f s z : excess width f s z = dot width (face_weights f s) z + face_base f s.
Proof.
  unfold face_base, excess, bearing. rewrite !dot_sub, (dot_comm _ (face_weights f s)).
  change (face_weights f s) with (vscal (polarity (is_high_face f)) (direction_weights (face_direction f) s)).
  rewrite dot_scal, (dot_comm _ z). replace (dot width _ (fun _ => 0)) with 0; [ring|]. symmetry. apply rsum_zero. intros. ring.
Qed.

Lemma traces_base f : traces (base_poly f) (face_base f).
Proof.
  unfold base_poly. set (d := face_direction f). eapply traces_ext; [apply traces_signed, traces_add; [apply traces_course|]|].
  - instantiate (1 := fun s => dot width (direction_origin d s) (direction_weights d s)). pose proof (traces_direction d) as D.
    destruct d as [| |v frame]; try (intros s; apply rsum_zero; intros; apply Rmult_0_l). apply (traces_sum _ _ (fun j s => _ s j * _ s j)). intros j _.
    pose proof (traces_mul _ _ _ _ (traces_course (nth_course (frame_center frame) j)) (D j)). now destruct (course_poly _).
  - intros s. unfold face_base, excess, bearing. fold d. rewrite dot_sub, dot_comm.
    replace (dot width _ (fun _ => 0)) with 0 by (symmetry; apply rsum_zero; intros; ring).
    destruct (is_high_face f); simpl; ring.
Qed.

Definition form_with (W : nat -> ipoly) (offset : ipoly) := {| affine_weights := repeat [] first ++ tab width W; affine_offset := offset |}.

Lemma form_with_spec s x W offset w c : (forall j, takes s (W j) (w j)) -> takes s offset c ->
  affine_takes s x (form_with W offset) (dot width w (drop first x) + c).
Proof. intros. eexists _, c. split; [now apply takes_dot_later, takes_dot_tab|easy]. Qed.

(** The function of a face, less [slack]. *)
Definition face_form (slack : f64) (f : face) := form_with (weight_poly f) (psub (base_poly f) (float_poly slack)).

Lemma face_form_spec slack f s x : affine_takes s x (face_form slack f) (excess width f s (drop first x) - exact slack).
Proof.
  rewrite excess_affine. unfold Rminus. rewrite Rplus_assoc. apply form_with_spec; [intros j; exact (traces_takes _ _ _ (traces_weight f j))|].
  apply takes_sub; [apply traces_takes, traces_base|exact (traces_takes _ _ _ (traces_float slack))].
Qed.

(** Its derivative by [s]. *)
Definition face_drift (f : face) s z := dot width (fun j => Derive (fun s => face_weights f s j) s) z + Derive (face_base f) s.
Definition drift_form (f : face) := form_with (fun j => pderive (weight_poly f j)) (pderive (base_poly f)).

Lemma drift_form_spec f s x : affine_takes s x (drift_form f) (face_drift f s (drop first x)).
Proof. apply form_with_spec; [intros j; apply traces_derive, traces_weight|apply traces_derive, traces_base]. Qed.

Lemma excess_tends {T} {F : (T -> Prop) -> Prop} {FF : Filter F} f (s : T -> R) (z : T -> vec) s0 z0 : tends F s s0 ->
  (forall j, (j < width)%nat -> tends F (fun u => z u j) (z0 j)) -> tends F (fun u => excess width f (s u) (z u)) (excess width f s0 z0).
Proof.
  intros S Z. assert (C : forall P g, traces P g -> tends F (fun u => g (s u)) (g s0)) by (intros P g [D%derive_continuous _]%(traces_derive _ s0);
    now apply tends_comp).
  eapply tends_ext; [|symmetry; apply excess_affine|apply filter_forall; intros u; symmetry; apply excess_affine].
  apply tends_plus; [|exact (C _ _ (traces_base f))]. apply tends_dot; [|easy]. intros j _. exact (C _ _ (traces_weight f j)).
Qed.

Lemma share_tends D a b t : tends (within D (locally t)) (share_at a b) (share_at a b t).
Proof. apply tends_within, (ex_derive_continuous (share_at a b)). unfold share_at. now auto_derive. Qed.

(** The rate of a face's function along a path [z], in a step from [a] to [b]. *)
Theorem excess_rate f a b (z : R -> vec) z' t : a < b -> (forall j, (j < width)%nat -> rderiv (fun u => z u j) t (z' j)) -> let s := share_at a b t in
  rderiv (fun u => excess width f (share_at a b u) (z u)) t ((face_drift f s (z t) + (b - a) * dot width (face_weights f s) z') / (b - a)).
Proof.
  intros Long Z s. assert (D : forall P g, traces P g -> rderiv (fun u => g (share_at a b u)) t (/ (b - a) * Derive g s)).
  { intros P g [D _]%(traces_derive _ s). apply rderiv_of_derive, derive_comp; [easy|]. unfold share_at. auto_derive; [easy|ring]. }
  apply (rderiv_ext (fun u => dot width (face_weights f (share_at a b u)) (z u) + face_base f (share_at a b u)) _ _ (t + 1)); [|lra|intros; symmetry;
    apply excess_affine].
  replace (_ / _) with (rsum width (fun j => / (b - a) * Derive (fun s => face_weights f s j) s * z t j + face_weights f s j * z' j) + / (b - a)
    * Derive (face_base f) s).
  - apply rderiv_plus; [|exact (D _ _ (traces_base f))]. unfold dot. induction width as [|k IH]; [apply rderiv_of_derive, (is_derive_const 0)|].
    apply rderiv_plus; [auto|]. exact (rderiv_mult _ _ _ _ _ (D _ _ (traces_weight f k)) (Z k (le_n _))).
  - rewrite <- rsum_plus. unfold face_drift, dot. rewrite (rsum_ext _ _ _ (fun j _ => Rmult_assoc _ _ _)), <- rsum_scal. field. lra.
Qed.
End Forms.
