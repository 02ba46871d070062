(** The moving polytope of a step of rule [faces], and what its sections are. [s] is the share of the step that has passed. *)

From Tubecert Require Export Substitution Places.

(** A polynomial in [s], by its Bernstein control points. *)
Inductive course := Level (a : f64) | Slope (a b : f64) | Arc (a b c : f64).

Definition course_at (c : course) (s : R) :=
  match c with
  | Level a => exact a
  | Slope a b => exact a * (1 - s) + exact b * s
  | Arc a b c => exact a * (1 - s) ^ 2 + 2 * exact b * s * (1 - s) + exact c * s ^ 2
  end.
Definition nth_course (l : list course) j := nth j l (Level 0).

(** The control point at [s = 1] if [last], and otherwise at [s = 0]. *)
Definition end_point (last : bool) (c : course) := match c with Level a => a | Slope a b | Arc a _ b => if last then b else a end.
Definition end_share (last : bool) := if last then 1 else 0.

Lemma course_end last c : course_at c (end_share last) = exact (end_point last c).
Proof. destruct last, c; simpl; ring. Qed.

Record moving_frame := { frame_center : list course; frame_rows : list (list course) }.
Inductive direction := Axis (i : nat) | Normal (a : list f64) | Framed (v : list f64) (frame : moving_frame).

Record extent := { extent_direction : direction; low_end : course; high_end : course }.
Record face := { face_direction : direction; is_high_face : bool; face_level : course }.
Record wall := { wall_state : nat; is_high_wall : bool; wall_level : f64 }.

(** The first extents are those of the states, in order. *)
Record polytope := { walls : list wall; extents : list extent }.

Definition faces_of (P : polytope) : list face :=
  flat_map (fun e => [Build_face (extent_direction e) false (low_end e); Build_face (extent_direction e) true (high_end e)]) (extents P).

(** A direction is the function [weights . (z - origin)]. *)
Definition direction_weights (d : direction) (s : R) : vec :=
  match d with
  | Axis i => eye i
  | Normal a => vector a
  | Framed v frame => fun j => rsum (length v) (fun i => vector v i * course_at (nth_course (nth i (frame_rows frame) []) j) s)
  end.
Definition direction_origin (d : direction) (s : R) : vec :=
  fun j => if d is Framed _ frame then course_at (nth_course (frame_center frame) j) s else 0.

(** How far a thick section reaches beyond each face. *)
Definition thickness_float : f64 := 0x1p-340.
Definition thickness := exact thickness_float.

Lemma thickness_positive : 0 < thickness.
Proof. apply (positive_spec (point thickness_float)); [now vm_compute|apply has_point]. Qed.

Definition within_walls (l : list wall) (z : vec) := forall k, In k l -> polarity (is_high_wall k) * (z (wall_state k) - exact (wall_level k)) <= 0.

Section Sections.
(** The number of coordinates of a point. *)
Variable width : nat.

Definition bearing (d : direction) (s : R) (z : vec) := dot width (direction_weights d s) (vsub z (direction_origin d s)).

(** The function [g] of a face, which is at most 0 on the polytope. *)
Definition excess (f : face) (s : R) (z : vec) := polarity (is_high_face f) * (bearing (face_direction f) s z - course_at (face_level f) s).

Definition within_faces (l : list face) (slack s : R) (z : vec) := forall f, In f l -> excess f s z <= slack.

(** With a [slack] of 0 this is the section at [s], and with [thickness] it is the thick section. *)
Definition in_section (P : polytope) (slack s : R) (z : vec) := within_walls (walls P) z /\ within_faces (faces_of P) slack s z.

Lemma section_thick P s z : in_section P 0 s z -> in_section P thickness s z.
Proof. intros [W F]. split; [easy|]. intros f ?%F. pose proof thickness_positive. lra. Qed.

Lemma excess_ext f s z z' : veq width z z' -> excess f s z = excess f s z'.
Proof. intros E. unfold excess, bearing. do 2 f_equal. apply dot_ext. intros j Hj. unfold vsub. now rewrite E. Qed.

Lemma bearing_axis i s z : (i < width)%nat -> bearing (Axis i) s z = z i.
Proof. intros Hi. unfold bearing. cbn [direction_weights]. rewrite dot_eye by easy. apply Rminus_0_r. Qed.
End Sections.

(** The point [z] of [n] states [x] and the constants [p]. *)
Definition joint n (x p : vec) : vec := fun j => if (j <? n)%nat then x j else p (j - n)%nat.
