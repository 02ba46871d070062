(** An argument by rule [faces]: its steps, their places in time, and the exits that join them. *)

From Tubecert Require Export Polytopes.

(** Steps are numbered through all the tubes. *)
Inductive handover := Into (number : nat) | Parted (normal : list f64) (offset : f64) (below above : handover).

(** A step lasts from [begins] to the share [stops_at] of that segment. It has no handover if it ends at the horizon. *)
Record face_step := { begins : cursor; stops_at : f64; step_shape : polytope; onward : option handover }.

(** [gap_steps] is empty if the argument has no [gaps]. *)
Record faces_proof := { faces_periods : nat; first_handover : handover; face_steps : list face_step; gap_steps : list face_step }.

(** Each exit's cuts, and the number of the step that it leads to. *)
Fixpoint exits_of (h : handover) (cuts : list face) : list (list face * nat) :=
  match h with
  | Into k => [(cuts, k)]
  | Parted a c below above =>
      exits_of below (Build_face (Normal a) true (Level c) :: cuts) ++ exits_of above (Build_face (Normal a) false (Level c) :: cuts)
  end.

Lemma exits_cover width s z h : forall cuts, within_faces width cuts 0 s z -> exists e, In e (exits_of h cuts) /\ within_faces width (fst e) 0 s z.
Proof.
  induction h as [k|a c below Below above Above]; intros cuts H; [exists (cuts, k); split; [now left|easy]|]. cbn [exits_of].
  destruct (Rle_dec (bearing width (Normal a) s z) (exact c)); [edestruct Below as (e & ? & ?)|edestruct Above as (e & ? & ?)]; cycle 1;
    try (exists e; rewrite in_app_iff; now eauto); intros f [<-|]; auto; unfold excess; simpl; lra.
Qed.

(** A step with its place in the timetable, and the cursor at which it ends. *)
Record station := { step_of :> face_step; site : place; finishes_at : cursor }.

Definition station_of (times : timetable) (st : face_step) : option station :=
  do (pl, c) <- advance times (begins st) (stops_at st); Some (Build_station st pl c).
Definition is_placed times (st : station) := advance times (begins st) (stops_at st) = Some (site st, finishes_at st).

Definition station_exits (st : face_step) := if onward st is Some h then exits_of h [] else [].

Definition same_float (a b : f64) := float_le a b && float_le b a.

Lemma same_float_spec a b : same_float a b = true -> exact a = exact b.
Proof. intros [(_ & _ & A)%float_le_spec (_ & _ & B)%float_le_spec]%andb_prop. lra. Qed.

(** The share of the stretch from [a] to [b] that has passed at [t]. It is 0 for a jump. *)
Definition share_at (a b t : R) := (t - a) / (b - a).
