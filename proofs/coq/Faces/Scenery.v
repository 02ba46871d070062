(** The regions that hold a step's sections or the initial set, with every value of the constants and the disturbances. *)

From Tubecert Require Export Agreement Conditions.

(** The values of a polynomial for [s] in [[0, 1]]. *)
Definition course_range (c : course) : iv :=
  match c with
  | Level a => point a
  | Slope a b => hull (point a) (point b)
  | Arc a b c => let u := point b - point a in let v := point b - point c in
      hull (hull (point a) (point c)) (if is_positive u && is_positive v || is_positive (- u) && is_positive (- v) then point b - u * (v / (u + v)) else point b)
  end%iv.

Lemma has_mixture X a b s : has X a -> has X b -> 0 <= s <= 1 -> has X (a * (1 - s) + b * s).
Proof. intros A B S. destruct (Rle_dec a b); [apply (has_between _ a b)|apply (has_between _ b a)]; easy || nra. Qed.

Lemma arc_between u v s : 0 < u -> 0 < v -> 0 <= s <= 1 -> u * (v / (u + v)) <= u * (1 - s) ^ 2 + v * s ^ 2 <= u * (1 - s) + v * s.
Proof.
  intros U V S. assert (0 <= s * (1 - s)) by nra. split; [|nra]. unfold Rdiv. rewrite <- Rmult_assoc. apply Rle_div_l; [lra|].
  pose proof (pow2_ge_0 (u * (1 - s) - v * s)). lra.
Qed.

Lemma has_course_range c s : 0 <= s <= 1 -> has (course_range c) (course_at c s).
Proof.
  intros S. destruct c as [a|a b|a b c]; cbn [course_range course_at]; [enclose|apply has_mixture; auto using has_hull_l, has_hull_r, has_point|].
  set (X := hull (hull _ _) _). assert (has X (exact a) /\ has X (exact c)) as [A C] by (split; apply has_hull_l; auto using has_hull_l, has_hull_r, has_point).
  pose proof (has_mixture _ _ _ _ A C S) as Chord. set (u := exact b - exact a). set (v := exact b - exact c). destruct (is_positive _ && _ || _) eqn:Peak.
  - assert (Top : has X (exact b - u * (v / (u + v)))) by (apply has_hull_r; unfold u, v; enclose).
    apply orb_prop in Peak as [[U V]%andb_prop|[U V]%andb_prop]; learn U; learn V; pose proof (arc_between _ _ s U V S) as B; fold u v in B, U, V.
    + apply (has_between _ _ _ _ Chord Top). unfold u, v in *. lra.
    + replace (- v / (- u + - v)) with (v / (u + v)) in B by (field; lra). apply (has_between _ _ _ _ Top Chord). unfold u, v in *. lra.
  - assert (B : has X (exact b)) by apply has_hull_r, has_point.
    apply (has_eq _ _ _ (has_mixture _ _ _ _ (has_mixture _ _ _ _ A B S) (has_mixture _ _ _ _ B C S) S)). ring.
Qed.

(** From the low end of [X] to the high end of [Y]. *)
Definition spanning X Y := hull (- upper (- X)) (upper Y).

Lemma has_spanning X Y a b x : has X a -> has Y b -> a <= x <= b -> has (spanning X Y) x.
Proof.
  intros A B H. eapply has_between; [apply has_hull_l|apply has_hull_r|]; [enclose..|]. unfold ceiling.
  pose proof (Rmax_l (- a) (exact (high (- X)))). pose proof (Rmax_l b (exact (high Y))). lra.
Qed.

Definition cut_by_walls (l : list wall) i (X : iv) :=
  fold_right (fun k X => if (wall_state k =? i)%nat then (if is_high_wall k then imin else imax) X (point (wall_level k)) else X) X l.

Lemma has_cut_by_walls l i X z : within_walls l z -> has X (z i) -> has (cut_by_walls l i X) (z i).
Proof.
  intros W H. induction l as [|k l IH]; [easy|]. specialize (IH (fun k I => W k (or_intror I))). specialize (W k (in_eq _ _)). cbn [cut_by_walls fold_right].
  fold (cut_by_walls l i X). destruct (Nat.eqb_spec (wall_state k) i) as [<-|]; [|easy].
  destruct (is_high_wall k); simpl in W; enclose_as; [apply Rmin_left|apply Rmax_left]; lra.
Qed.

Definition slack_float (thick : bool) : f64 := if thick then thickness_float else 0.

(** The range of coordinate [i] on all the sections, or on the thick ones. *)
Definition section_side (thick : bool) (P : polytope) i : iv :=
  cut_by_walls (walls P) i (if nth_error (extents P) i is Some (Build_extent (Axis j) a b) then
    if (j =? i)%nat then let X := spanning (course_range a) (course_range b) in if thick then X + either_sign (point thickness_float) else X else anything
  else anything)%iv.
Definition section_box n thick P := tab n (section_side thick P).

Lemma has_section_side width thick P s z i : 0 <= s <= 1 -> (i < width)%nat -> in_section width P (exact (slack_float thick)) s z ->
  has (section_side thick P i) (z i).
Proof.
  intros S Hi [W F]. apply has_cut_by_walls; [easy|]. destruct (nth_error _ _) as [[[j| |] a b]|] eqn:N; try apply has_anything.
  destruct (Nat.eqb_spec j i) as [->|]; [|apply has_anything]. apply nth_error_In in N.
  unshelve epose proof (F (Build_face (Axis i) false a) _) as Low; [apply in_flat_map; eexists; split; [exact N|now left]|].
  unshelve epose proof (F (Build_face (Axis i) true b) _) as High; [apply in_flat_map; eexists; split; [exact N|right; now left]|].
  unfold excess in Low, High. cbn [face_direction face_level is_high_face polarity] in Low, High. rewrite bearing_axis in Low, High by easy.
  pose proof (has_course_range a s S) as A. pose proof (has_course_range b s S) as B. cbv zeta. destruct thick; cbn [slack_float] in *.
  2: { rewrite exact_0 in *. apply (has_spanning _ _ _ _ _ A B). lra. }
  pose proof (has_point thickness_float). eapply has_between.
  - apply has_add; [apply has_hull_l|apply has_hull_l]; enclose.
  - apply has_add; [apply has_hull_r|apply has_hull_r]; enclose.
  - unfold ceiling. pose proof (Rmax_l (- course_at a s) (exact (high (- course_range a)))).
    pose proof (Rmax_l (course_at b s) (exact (high (course_range b)))). lra.
Qed.

(** A face that says no more than the box. *)
Definition is_box_face (f : face) := if (face_direction f, face_level f) is (Axis _, Level _) then true else false.
Definition section_forms first width thick P := map (face_form first width (slack_float thick)) (filter (fun f => negb (is_box_face f)) (faces_of P)).

Definition are_behind s x (l : list affine) := forall A, In A l -> exists y, affine_takes s x A y /\ y <= 0.

Lemma forms_behind first width slack l s x : within_faces width l (exact slack) s (drop first x) -> are_behind s x (map (face_form first width slack) l).
Proof. intros H ? (f & <- & I%H)%in_map_iff. eexists. split; [apply face_form_spec|lra]. Qed.

Lemma section_forms_spec first width thick P s x : in_section width P (exact (slack_float thick)) s (drop first x) ->
  are_behind s x (section_forms first width thick P).
Proof. intros [_ H]. apply forms_behind. now intros f [I%H _]%filter_In. Qed.

Definition box_sides (l : list (expr * expr)) := map (fun r => hull (iworth (fst r)) (iworth (snd r))) l.

Definition in_sides_of (l : list iv) (x : vec) := forall j, (j < length l)%nat -> has (iv_at l j) (x j).

Lemma box_sides_spec l x : in_box l x -> in_sides_of (box_sides l) x.
Proof.
  intros H j. unfold box_sides, iv_at. rewrite map_length. intros N%(nth_error_nth' _ (Pi, Pi)). rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ N)).
  eapply has_between, (H _ _ N); [apply has_hull_l|apply has_hull_r]; enclose.
Qed.

Lemma in_sides_joint a b x y : in_sides_of a x -> in_sides_of b y -> in_sides_of (a ++ b) (joint (length a) x y).
Proof.
  intros A B j. rewrite app_length. intros Hj. unfold iv_at, joint. destruct (Nat.ltb_spec j (length a)); [rewrite app_nth1 by easy; now apply A|].
  rewrite app_nth2 by easy. apply B. lia.
Qed.

Lemma in_sides_tab n F x : (forall i, (i < n)%nat -> has (F i) (x i)) -> in_sides_of (tab n F) x.
Proof. intros H j. rewrite tab_length. intros Hj. unfold iv_at. rewrite nth_tab; auto. Qed.

(** When something happens: the shares [s] that count, and the time [from + length * s]. *)
Record occasion := { occasion_shares : iv; occasion_from : iv; occasion_length : iv }.
Definition whole_share := hull i0 i1.
Definition during (pl : place) := Build_occasion whole_share (clock_start pl) (duration pl).
Definition at_clock (clock : iv) := Build_occasion i0 clock i0.
Definition is_timed (When : occasion) s clock := has (occasion_shares When) s /\ exists a h, has (occasion_from When) a /\ has (occasion_length When) h /\
  clock = a + h * s.

Lemma has_whole_share s : 0 <= s <= 1 -> has whole_share s.
Proof. apply has_between; [apply has_hull_l|apply has_hull_r]; enclose. Qed.

Lemma at_clock_spec X clock : has X clock -> is_timed (at_clock X) 0 clock.
Proof. split; [apply has_0|]. exists clock, 0. split; [easy|]. split; [apply has_0|ring]. Qed.

Section Scenery.
Variable pr : problem.
Notation n := (states pr).
Notation m := (length (unknowns pr)).
Notation nb := (ball_count pr).

(** The coordinates are the states, the unknown constants and the disturbances. *)
Definition plain_axes := (tab n State ++ tab m Unknown) ++ tab (nb + length (noise_box pr)) Noise.
Definition plain_legend (inputs : list expr) := {| key_axes := plain_axes; key_inputs := inputs; key_switches := [] |}.
Definition plain_spot s clock u (x p w : vec) :=
  {| spot_share := s; spot_place := joint (n + m) (joint n x p) w; spot_values := environment clock (trimmed n x) u p w |}.

Lemma plain_spot_reads s clock u x p w : reads (plain_legend u) (plain_spot s clock u x p w).
Proof.
  split; try easy. intros j y N. assert (Hj : (j < length plain_axes)%nat) by (apply nth_error_Some; cbn in N; now rewrite N).
  apply (nth_error_nth _ _ Time) in N as <-. unfold plain_legend, plain_axes, plain_spot, joint in *. cbn [key_axes spot_values spot_place].
  rewrite !app_length, !tab_length in Hj.
  destruct (Nat.ltb_spec j (n + m)); [rewrite app_nth1|rewrite app_nth2]; rewrite ?app_length, ?tab_length; try lia; [|now rewrite nth_tab by lia].
  destruct (Nat.ltb_spec j n); [rewrite app_nth1|rewrite app_nth2]; rewrite ?tab_length, ?nth_tab by lia; try easy. now apply trimmed_in.
Qed.

Lemma plain_place s clock u x p w : veq (n + m) (joint n x p) (drop 0 (spot_place (plain_spot s clock u x p w))).
Proof. intros j Hj%Nat.ltb_lt. unfold drop. cbn [plain_spot spot_place Nat.add]. unfold joint at 2. now rewrite Hj. Qed.

Definition noise_rounds := if (1 <? nb)%nat then [Build_round (n + m) (tab nb (fun _ => i0)) (iworth (ball_radius pr))] else [].

(** The states are in the box [X], and the point is within the [forms] and the [rounds]. *)
Definition plain_region (When : occasion) (X : list iv) (forms : list affine) (rounds : list round) : region :=
  {| region_shares := occasion_shares When; time_from := occasion_from When; time_span := occasion_length When;
     region_sides := (X ++ box_sides (unknowns pr)) ++ tab nb (fun _ => either_sign (iworth (ball_radius pr))) ++ box_sides (noise_box pr);
     region_faces := forms; region_rounds := rounds ++ noise_rounds |}.

Definition section_region When thick (P : polytope) (cuts : list face) :=
  plain_region When (section_box n thick P) (map (face_form 0 (n + m) 0) cuts ++ section_forms 0 (n + m) thick P) [].

Definition initial_sides := tab n (fun i =>
  match initial pr with
  | Ball center r => nth i (map iworth center) i0 + either_sign (iworth r)
  | Box l => iv_at (box_sides l) i
  end%iv).
Definition initial_region (cuts : list face) := plain_region (at_clock i0) initial_sides (map (face_form 0 (n + m) 0) cuts)
  (if initial pr is Ball center r then [Build_round 0 (tab n (fun i => nth i (map iworth center) i0)) (iworth r)] else []).

Lemma has_nth_worth l i : has (nth i (map iworth l) i0) (nth i (map worth l) 0).
Proof. revert i. induction l; intros []; simpl; auto using has_0, has_worth. Qed.

Lemma initial_sides_spec x : is_start pr x -> in_sides_of initial_sides x.
Proof.
  unfold is_start. intros H. apply in_sides_tab. intros i Hi. destruct (initial pr) as [center r|l].
  - rewrite euclidean_norm in H. apply scaled_ball in H as [H _]. rewrite <- (Rplus_minus (nth i (map worth center) 0) (x i)).
    apply has_add; [apply has_nth_worth|apply (has_either_sign _ _ _ (has_worth r)); auto].
  - destruct (Nat.lt_ge_cases i (length (box_sides l))); [now apply box_sides_spec|]. unfold iv_at. rewrite nth_overflow by easy. apply has_anything.
Qed.

Variables (s clock : R) (u : list expr) (x p w : vec).
Hypotheses (Hp : in_box (unknowns pr) p) (Hw : is_noise pr w).
Notation here := (plain_spot s clock u x p w).

Theorem plain_region_spec When X forms rounds : is_timed When s clock -> length X = n -> in_sides_of X x -> are_behind s (spot_place here) forms ->
  (forall B, In B rounds -> in_round (spot_place here) B) -> in_region (plain_region When X forms rounds) here.
Proof.
  intros [Share Time] Len Box Forms Rounds. destruct Hw as [Ball Rest]. rewrite euclidean_norm in Ball.
  split; try easy; cbn [plain_region region_sides region_rounds].
  - cbn [plain_spot spot_place]. replace (n + m)%nat with (length (X ++ box_sides (unknowns pr))) by (unfold box_sides; now rewrite app_length, map_length, Len).
    rewrite <- Len. apply in_sides_joint; [now apply in_sides_joint, box_sides_spec|]. intros j Hj. eapply has_eq.
    + apply in_sides_joint, Hj; [apply (in_sides_tab _ _ w)|apply box_sides_spec, Rest]. intros. apply (has_either_sign _ _ _ (has_worth _)).
      now apply (scaled_ball _ _ _ Ball).
    + rewrite tab_length. unfold joint. destruct (Nat.ltb_spec j nb); f_equal; lia.
  - intros B [|I]%in_app_or; [auto|]. unfold noise_rounds in I. destruct (1 <? nb)%nat; [destruct I as [<-|[]]|easy].
    exists (fun _ => 0), (worth (ball_radius pr)). cbn [round_centre round_radius round_first]. split; [apply in_sides_tab; intros; apply has_0|].
    split; [enclose|].
    rewrite tab_length, (norm2_ext _ _ w); [easy|]. intros i _. unfold vsub, drop. cbn [plain_spot spot_place]. unfold joint at 1.
    destruct (Nat.ltb_spec (n + m + i) (n + m)); [lia|]. rewrite Rminus_0_r. f_equal. lia.
Qed.

Lemma within_plain l slack : within_faces (n + m) l slack s (joint n x p) -> within_faces (n + m) l slack s (drop 0 (spot_place here)).
Proof. intros H f I. rewrite <- (excess_ext _ _ _ _ _ (plain_place s clock u x p w)). auto. Qed.

Lemma section_box_spec thick P : 0 <= s <= 1 -> in_section (n + m) P (exact (slack_float thick)) s (joint n x p) -> in_sides_of (section_box n thick P) x.
Proof.
  intros S H. apply in_sides_tab. intros i Hi. apply (has_section_side _ _ _ _ _ i S) in H; [|lia]. unfold joint in H. now rewrite (proj2 (Nat.ltb_lt _ _) Hi) in H.
Qed.

Theorem section_region_spec When thick P cuts : is_timed When s clock -> 0 <= s <= 1 -> in_section (n + m) P (exact (slack_float thick)) s (joint n x p) ->
  within_faces (n + m) cuts 0 s (joint n x p) -> in_region (section_region When thick P cuts) here.
Proof.
  intros Timed S H Cuts. apply plain_region_spec; try easy; [apply tab_length|now apply section_box_spec|].
  intros A [I|I]%in_app_or; revert A I; apply forms_behind, within_plain; [now rewrite exact_0|]. intros f [I _]%filter_In. now apply H.
Qed.

Theorem initial_region_spec cuts : s = 0 -> clock = 0 -> is_start pr x -> within_faces (n + m) cuts 0 s (joint n x p) -> in_region (initial_region cuts) here.
Proof.
  intros S C Start Cuts. apply plain_region_spec; [rewrite S, C; apply at_clock_spec, has_0|apply tab_length|now apply initial_sides_spec| |].
  - apply forms_behind, within_plain. now rewrite exact_0.
  - unfold is_start in Start. destruct (initial pr) as [center r|]; [intros ? [<-|[]]|easy]. exists (fun i => nth i (map worth center) 0), (worth r).
    cbn [round_centre round_radius round_first]. split; [apply in_sides_tab; intros; apply has_nth_worth|]. split; [enclose|]. rewrite euclidean_norm in Start.
    erewrite tab_length, norm2_ext; [exact Start|]. intros i Hi. unfold vsub. rewrite <- plain_place by lia. unfold joint. now rewrite (proj2 (Nat.ltb_lt _ _) Hi).
Qed.
End Scenery.
