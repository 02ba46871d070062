(** The regions on which inequalities are shown, the quantities that are bounded there, and what they mean in real numbers.

    A [spot] has the share [s] of the step that has passed, coordinates [x], and a value for each variable. Polynomials are in [s], from degree 0 up. *)

From Tubecert Require Export Signs Polynomials.

Record spot := { spot_share : R; spot_place : vec; spot_values : variable -> R }.

(** [y] is the sum of the entries of [x], with weights that the polynomials [W] take at [s]. *)
Definition takes_dot (s : R) (W : list ipoly) (x : vec) (y : R) :=
  exists w, (forall j, (j < length W)%nat -> takes s (poly_at W j) (w j)) /\ y = dot (length W) w x.

(** An affine function of the first coordinates. The polynomial [[]] is an exact 0, and costs least. *)
Record affine := { affine_weights : list ipoly; affine_offset : ipoly }.
Definition affine_takes s x A y := exists a b, takes_dot s (affine_weights A) x a /\ takes s (affine_offset A) b /\ y = a + b.

(** A Euclidean ball in the consecutive coordinates from [round_first] on. *)
Record round := { round_first : nat; round_centre : list iv; round_radius : iv }.
Definition in_round (x : vec) B := exists c r, let n := length (round_centre B) in
  (forall i, (i < n)%nat -> has (iv_at (round_centre B) i) (c i)) /\ has (round_radius B) r /\ norm2 n (vsub (drop (round_first B) x) c) <= r.

(** A box, cut by balls and by faces. Each face is a function that is at most 0. The time is [time_from + time_span * s]. *)
Record region := { region_shares : iv; time_from : iv; time_span : iv; region_sides : list iv; region_faces : list affine; region_rounds : list round }.

Record in_region (G : region) (p : spot) : Prop := {
  in_shares : has (region_shares G) (spot_share p);
  in_time : exists a h, has (time_from G) a /\ has (time_span G) h /\ spot_values p Time = a + h * spot_share p;
  in_sides : forall j, (j < length (region_sides G))%nat -> has (iv_at (region_sides G) j) (spot_place p j);
  in_faces : forall A, In A (region_faces G) -> exists y, affine_takes (spot_share p) (spot_place p) A y /\ y <= 0;
  in_rounds : forall B, In B (region_rounds G) -> in_round (spot_place p) B }.

(** The first coordinates are the variables [key_axes]. A switch is a variable that is no coordinate: it is 1 where its term is positive,
    0 where that is negative, and any number between where it is 0. The term reads no switch. *)
Record legend := { key_axes : list variable; key_inputs : list expr; key_switches : list (variable * tm) }.
Definition is_switch (lead share : R) := 0 <= share <= 1 /\ (0 < lead -> share = 1) /\ (lead < 0 -> share = 0).

Record reads (K : legend) (p : spot) : Prop := {
  reads_axes : forall j y, nth_error (key_axes K) j = Some y -> spot_values p y = spot_place p j;
  reads_inputs : forall i, spot_values p (Input i) = nth i (map worth (key_inputs K)) 0;
  reads_switches : forall y t, In (y, t) (key_switches K) -> is_switch (evaluated (spot_values p) t) (spot_values p y) }.

(** An affine function, plus [pace] times a weighted sum of some terms. The inexact [pace] comes in only once terms have cancelled. *)
Record quantity := { direct : affine; pace : iv; mixture : list ipoly }.

Definition outputs_at p (terms : list tm) : vec := fun i => evaluated (spot_values p) (nth i terms (Leaf Time)).
Definition quantity_takes terms p Q y := exists a h b,
  affine_takes (spot_share p) (spot_place p) (direct Q) a /\ has (pace Q) h /\ takes_dot (spot_share p) (mixture Q) (outputs_at p terms) b /\ y = a + h * b.

(** The coordinate that stands for a variable. *)
Fixpoint axis_of (axes : list variable) (y : variable) : option nat :=
  if axes is z :: axes then if variable_eqb z y then Some 0%nat else option_map S (axis_of axes y) else None.

Lemma variable_eqb_eq x y : variable_eqb x y = true -> x = y.
Proof. destruct x, y; try easy; now intros ->%Nat.eqb_eq. Qed.

Lemma axis_of_spec y axes : forall j, axis_of axes y = Some j -> nth_error axes j = Some y.
Proof.
  induction axes as [|z axes IH]; [easy|]. simpl. destruct (variable_eqb z y) eqn:E; [apply variable_eqb_eq in E as ->; now intros j [= <-]|].
  destruct (axis_of axes y); [|easy]. intros j [= <-]. now apply IH.
Qed.

Definition input_ranges (inputs : list expr) := let U := map iworth inputs in fun y => if y is Input i then nth i U i0 else anything.

Lemma has_input_ranges K p y : reads K p -> has (input_ranges (key_inputs K) y) (spot_values p y).
Proof.
  intros [_ H _]. destruct y; try apply has_anything. rewrite H. unfold input_ranges. clear. revert i.
  induction (key_inputs K); intros []; simpl; auto using has_0, has_worth.
Qed.
