(** A solution stays in a moving polytope if the field points inwards on its walls and on its thick faces. *)

From Tubecert Require Export Conditions.

Lemma share_at_ends a b : share_at a b a = 0 /\ (a < b -> share_at a b b = 1).
Proof. unfold share_at. split; [lra|intros; field; lra]. Qed.

Lemma share_at_bounds a b t : a <= t <= b -> 0 <= share_at a b t <= 1.
Proof. intros H. unfold share_at. destruct (Req_dec t a) as [->|]; [rewrite Rminus_eq_0; lra|]. split; [apply Rle_div_r|apply Rle_div_l]; lra. Qed.

Lemma joint_state n x p i : (i < n)%nat -> joint n x p i = x i.
Proof. unfold joint. now intros ->%Nat.ltb_lt. Qed.

Lemma joint_tends {T} {F : (T -> Prop) -> Prop} {FF : Filter F} n (x : T -> vec) x0 p j : (forall i, (i < n)%nat -> tends F (fun u => x u i) (x0 i)) ->
  tends F (fun u => joint n (x u) p j) (joint n x0 p j).
Proof. intros H. unfold joint. destruct (Nat.ltb_spec j n); auto using tends_const. Qed.

Section Staying.
Variables (n width : nat) (P : polytope) (f : R -> vec -> vec -> vec) (w : R -> vec) (a b : R) (y : R -> vec) (p : vec).
Hypotheses (Wide : (n <= width)%nat) (Below : has_walls_below n (walls P) = true) (Long : a < b).
Hypotheses (Lipschitz : is_lipschitz n f) (Solves : solves (plant n (fun _ => True) f) w a b y).
Notation s := (share_at a b).
Notation thick t x := (in_section width P thickness (s t) (joint n x p)).
Notation along g := (fun t => excess width g (s t) (joint n (y t) p)).

Hypothesis at_walls : forall t x k, a <= t < b -> thick t x -> In k (walls P) -> x (wall_state k) = exact (wall_level k) ->
  polarity (is_high_wall k) * f t x (w t) (wall_state k) <= 0.
Hypothesis at_faces : forall t g, a <= t < b -> thick t (y t) -> In g (faces_of P) -> 0 <= along g t ->
  face_drift width g (s t) (joint n (y t) p) + (b - a) * dot n (face_weights g (s t)) (f t (y t) (w t)) <= 0.

Lemma along_continuous g : cont_on a b (along g).
Proof. intros t Ht. apply (excess_tends width); [apply share_tends|]. intros j _. apply joint_tends. intros i Hi. now apply Solves. Qed.

Lemma walls_of_joint x : within_walls (walls P) (joint n x p) <-> within_walls (walls P) x.
Proof. split; intros H k I; specialize (H k I); now rewrite joint_state in * by now apply (wall_below _ _ _ Below). Qed.

(** For a while, the faces are not far from any point between the solution and where it was. *)
Lemma thick_nearby t : a <= t < b -> within_faces width (faces_of P) 0 (s t) (joint n (y t) p) ->
  at_right t (fun u => forall x, (forall j, Rmin (y u j) (y t j) <= x j <= Rmax (y u j) (y t j)) -> within_faces width (faces_of P) thickness (s u) (joint n x p)).
Proof.
  intros Ht Now. set (F (Q : R * vec -> Prop) := at_right t (fun u => forall x, (forall j, Rmin (y u j) (y t j) <= x j <= Rmax (y u j) (y t j)) -> Q (u, x))).
  assert (FF : Filter F).
  { unfold F. split; [now apply filter_forall|intros A B HA HB; generalize (filter_and _ _ HA HB); apply filter_imp|intros A B ?; apply filter_imp]; intuition. }
  apply (for_each_member (F := F) _ (fun g ux => excess width g (s (fst ux)) (joint n (snd ux) p) <= thickness)). intros g I%Now. pose proof thickness_positive.
  eapply filter_imp; [intros ux; apply Rlt_le|]. apply (tends_lt _ (along g t)); [|lra]. apply (excess_tends width).
  - intros Q HQ%(share_tends (fun u => t < u)). revert HQ. unfold filtermap, F. now apply filter_imp.
  - intros j _. apply joint_tends. intros i Hi Q (d & D & HQ)%locally_iff. pose proof (cont_on_right _ a b t (proj1 (Solves i Hi)) Ht) as C.
    assert (Near : at_right t (fun u => y t i - d < y u i < y t i + d)) by (apply (C (fun r => y t i - d < r < y t i + d)), locally_iff; now exists d).
    revert Near. unfold filtermap, F. apply filter_imp.
    intros u Near x Between. apply HQ. specialize (Between i). unfold Rmin, Rmax in Between. simpl. destruct Rle_dec; lra.
Qed.

(** Near each time, the walls hold by Grönwall's lemma. Within them, the faces hold. *)
Theorem section_holds : in_section width P 0 0 (joint n (y a) p) -> forall t, a <= t <= b -> in_section width P 0 (s t) (joint n (y t) p).
Proof.
  intros Start. apply real_induction.
  - intros t [[L| <-] Hb] Before; [|now rewrite (proj1 (share_at_ends a b))]. apply (section_as_faces n); try easy. intros g I.
    apply (limit_le _ _ _ (cont_on_left _ a b t (along_continuous g) (conj L Hb))), (left_interval a); [easy|]. intros u Hu.
    refine (proj1 (section_as_faces n width P _ _ Below Wide) (Before u _) g I). lra.
  - intros t Ht [Walls Faces]. destruct (right_interval _ _ (thick_nearby t Ht Faces)) as (e0 & He & Near).
    pose proof (Rmin_l e0 b). pose proof (Rmin_r e0 b). pose proof (Rmin_glb_lt e0 b t He (proj2 Ht)). set (e := Rmin e0 b) in *.
    pose proof thickness_positive as Eps.
    assert (Held : forall u, t <= u <= e -> within_walls (walls P) (y u)).
    { apply (walls_hold (walls P) wall_state (fun k => polarity (is_high_wall k)) (fun k => exact (wall_level k)) n (fun _ => True) f w); try easy.
      - apply (solves_sub _ _ Solves); lra.
      - intros k I. split; [now apply (wall_below _ _ _ Below)|destruct (is_high_wall k); auto].
      - now apply walls_of_joint.
      - intros u x k Hu Between Within. apply at_walls; [lra|]. split; [now apply walls_of_joint|]. destruct (Req_dec u t) as [->|]; [|apply Near; easy || lra].
        replace x with (y t); [intros g ?%Faces; lra|]. extensionality j. specialize (Between j). rewrite Rmin_left, Rmax_left in Between; lra. }
    apply (at_right_interval t e); [easy|]. intros u Hu. split; [apply walls_of_joint, Held; lra|].
    refine (faces_hold (faces_of P) (fun g => along g) thickness t e Eps _ _ u _); [| |lra].
    + intros g I. split; [apply (cont_on_sub a b); [apply along_continuous|lra..]|now apply Faces].
    + intros r g Hr I Thick Pos. eexists. split.
      * apply (excess_rate width g a b (fun t => joint n (y t) p) (moved n (f r (y r) (w r)) (fun _ => 0))); [easy|]. intros j _. unfold joint, moved.
        destruct (Nat.ltb_spec j n); [apply Solves; easy || lra|apply rderiv_const].
      * rewrite dot_moved, (dot_comm width), (dot_zero width), Rplus_0_r by (easy || now intros (? & _ & [])). apply Rle_div_l; [lra|]. rewrite Rmult_0_l.
        apply at_faces; try easy; try lra. split; [apply walls_of_joint, Held; lra|easy].
Qed.
End Staying.
