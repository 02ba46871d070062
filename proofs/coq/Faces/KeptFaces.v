(** The faces at an end of a step, walls as faces, and the faces that one step passes on to the next. *)

From Tubecert Require Export Stations.

Definition frozen_course last c := Level (end_point last c).
Definition frozen_direction last d :=
  if d is Framed v F then Framed v (Build_moving_frame (map (frozen_course last) (frame_center F)) (map (map (frozen_course last)) (frame_rows F))) else d.
Definition frozen_face last f := Build_face (frozen_direction last (face_direction f)) (is_high_face f) (frozen_course last (face_level f)).

(** The section at one end, as a polytope that does not move. *)
Definition frozen last (P : polytope) := Build_polytope (walls P)
  (map (fun e => Build_extent (frozen_direction last (extent_direction e)) (frozen_course last (low_end e)) (frozen_course last (high_end e))) (extents P)).

Lemma frozen_excess width last f s z : excess width (frozen_face last f) s z = excess width f (end_share last) z.
Proof.
  assert (Nth : forall l j, course_at (nth_course (map (frozen_course last) l) j) s = course_at (nth_course l j) (end_share last)).
  { intros l j. unfold nth_course. change (Level 0) with (frozen_course last (Level 0)) at 1. now rewrite map_nth, course_end. }
  unfold excess. cbn [frozen_face is_high_face face_direction face_level]. rewrite course_end. do 2 f_equal. destruct (face_direction f) as [| |v F]; try easy.
  apply rsum_ext. intros j _. unfold vsub. cbn [frozen_direction direction_weights direction_origin frame_center frame_rows]. rewrite Nth. f_equal.
  apply rsum_ext. intros i _. now rewrite (map_nth (map (frozen_course last)) _ []), Nth.
Qed.

Lemma frozen_section width last P slack s z : in_section width (frozen last P) slack s z <-> in_section width P slack (end_share last) z.
Proof.
  apply and_iff_compat_l. replace (faces_of (frozen last P)) with (map (frozen_face last) (faces_of P)).
  - split; [intros H f I; rewrite <- (frozen_excess _ _ _ s); auto using in_map|intros H ? (f & <- & I)%in_map_iff; rewrite frozen_excess; auto].
  - unfold faces_of. cbn [frozen extents]. induction (extents P) as [|e l IH]; [easy|]. cbn [flat_map map app]. now rewrite IH.
Qed.

Definition wall_face (k : wall) := Build_face (Axis (wall_state k)) (is_high_wall k) (Level (wall_level k)).
Definition faces_and_walls P := map wall_face (walls P) ++ faces_of P.
Definition has_walls_below n (l : list wall) := forallb (fun k => wall_state k <? n)%nat l.

Lemma wall_below n l k : has_walls_below n l = true -> In k l -> (wall_state k < n)%nat.
Proof. intros H I. apply Nat.ltb_lt, (proj1 (forallb_forall _ _) H _ I). Qed.

Lemma section_as_faces n width P s z : has_walls_below n (walls P) = true -> (n <= width)%nat ->
  in_section width P 0 s z <-> within_faces width (faces_and_walls P) 0 s z.
Proof.
  intros Below Wide. assert (E : forall k, In k (walls P) ->
    excess width (wall_face k) s z = polarity (is_high_wall k) * (z (wall_state k) - exact (wall_level k))).
  { intros k I%(wall_below _ _ _ Below). unfold excess. cbn [wall_face face_direction]. now rewrite bearing_axis by lia. }
  split; [intros [W F] f [(k & <- & I)%in_map_iff|]%in_app_or; [rewrite E|]; auto|].
  intros H. split; [intros k I; rewrite <- E by easy|intros f I]; apply H, in_or_app; auto using in_map.
Qed.

Fixpoint all_pairs {A} (test : A -> A -> bool) (a b : list A) :=
  match a, b with [], [] => true | x :: a, y :: b => test x y && all_pairs test a b | _, _ => false end.

Lemma all_pairs_nth {A} test (d : A) : test d d = true -> forall a b, all_pairs test a b = true -> length a = length b /\
  forall i, test (nth i a d) (nth i b d) = true.
Proof.
  intros D. induction a as [|x a IH]; intros [|y b]; try easy; [now split; [|intros []]|]. intros [? [L ?]%IH]%andb_prop.
  split; [simpl; now rewrite L|now intros []; simpl].
Qed.

Definition same_level c c' := if (c, c') is (Level a, Level b) then same_float a b else false.
Definition same_direction d d' :=
  match d, d' with
  | Axis i, Axis j => (i =? j)%nat
  | Normal a, Normal b => all_pairs same_float a b
  | Framed v F, Framed v' F' =>
      all_pairs same_float v v' && all_pairs same_level (frame_center F) (frame_center F') && all_pairs (all_pairs same_level) (frame_rows F) (frame_rows F')
  | _, _ => false
  end.

Lemma same_direction_spec width d d' s z : same_direction d d' = true -> bearing width d s z = bearing width d' s z.
Proof.
  assert (Floats : forall a b i, all_pairs same_float a b = true -> vector a i = vector b i) by (intros; now apply same_float_spec, all_pairs_nth).
  assert (Levels : forall a b j, all_pairs same_level a b = true -> course_at (nth_course a j) s = course_at (nth_course b j) s).
  { intros a b j [_ H]%(all_pairs_nth _ (Level 0)); [|easy]. specialize (H j). unfold nth_course. destruct (nth j a _), (nth j b _); try easy.
    now apply same_float_spec. }
  destruct d as [|a|v F], d' as [|b|v' F']; try easy; cbn [same_direction]; [now intros ->%Nat.eqb_eq|intros H|intros [[V C]%andb_prop Rows]%andb_prop];
    apply rsum_ext; intros j _; unfold vsub; cbn [direction_weights direction_origin]; [now rewrite (Floats a b)|].
  rewrite (Levels _ _ j C), (proj1 (all_pairs_nth same_float 0%float eq_refl _ _ V)). f_equal. apply rsum_ext. intros i _. f_equal; [auto|].
  now apply Levels, all_pairs_nth.
Qed.

(** One of the faces [old] is [f], or lies behind it. That needs no rounding. *)
Definition is_kept (old : list face) (f : face) := existsb (fun g =>
  Bool.eqb (is_high_face g) (is_high_face f) && same_direction (face_direction g) (face_direction f) &&
  if (face_level g, face_level f) is (Level a, Level b) then if is_high_face f then float_le a b else float_le b a else false) old.

Lemma is_kept_spec width old f s z : is_kept old f = true -> within_faces width old 0 s z -> excess width f s z <= 0.
Proof.
  intros (g & I & [[Side%Bool.eqb_prop Same]%andb_prop Le]%andb_prop)%existsb_exists H. apply H in I. unfold excess in *.
  rewrite Side, (same_direction_spec _ _ _ _ _ Same) in I. destruct (face_level g), (face_level f); try easy.
  destruct (is_high_face f); apply float_le_spec in Le; simpl in *; lra.
Qed.
