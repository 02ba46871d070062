(** The field on boxes, and the constants [C] and [γω] of the rule [euler]. *)

From Tubecert Require Export FrameNorm System Terms.

Section Speeds.
Variables (pr : problem) (inputs : list expr) (rows : list (list f64)).
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation nu := (nb + length (sides pr))%nat.

(** A value for the time, for each state, and for each disturbance and unknown constant. *)
Definition assign {A} (zero t : A) (x u : nat -> A) (v : variable) : A :=
  match v with
  | Time => t
  | State i => if (i <? n)%nat then x i else zero
  | _ => if slot_of pr v is Some k then u k else zero
  end.

Definition ifixed e := if evaluate (input_box inputs) e is Some X then X else anything.
Definition terms := tab n (fun i => map_term ifixed (term_of (equation pr i))).
Definition uncertain_box W := tab nu (fun k => imiddle_of (side pr k) + ihalf_width (side pr k) * W)%iv.

Definition field_on (ts : list (term iv)) T X U := map (iterm (assign i0 T X (iv_at U))) ts.

Definition tangents (ts : list (term iv)) box direction i := itangent box direction (nth i ts (Fixed i0)).
Definition are_smooth (ts : list (term iv)) box := all_below n (fun i => is_smooth_term box (nth i ts (Fixed i0))).

(** [C], for times in [T], vertices in [X] and slopes in [M]. *)
Definition bending T X M : option f64 :=
  let ts := terms in let box := assign i0 T X (iv_at (uncertain_box i0)) in
  let C := high (inorm n rows (tangents ts box (assign i0 i1 M (fun _ => i0)))) in
  require are_smooth ts box && is_number C; Some C.

(** [γω], for times in [T] and states in [X]. *)
Definition pushing T X : option f64 :=
  let ts := terms in let box := assign i0 T X (iv_at (uncertain_box unit_iv)) in
  let column k := tangents ts box (assign i0 i0 (fun _ => i0) (fun j => if Nat.eqb j k then ihalf_width (side pr k) else i0)) in
  let gain := high (operator_norm n rows nb column + isum (length (sides pr)) (fun k => inorm n rows (column (nb + k)%nat))) in
  require are_smooth ts box && is_number gain; Some gain.

Let fixed := value (scene pr 0 inputs (fun _ => 0) (fun _ => 0)).
Let actual (w : vec) k := middle_of (side pr k) + half_width (side pr k) * w k.
Let term i := term_of (equation pr i).
Definition local_field t x w : vec := fun i => value (scene pr t inputs x w) (equation pr i).

Let has_fixed e : has (ifixed e) (fixed e).
Proof. unfold ifixed. destruct (evaluate _ e) eqn:E; [|enclose]. eapply evaluate_spec, E. now apply input_box_spec. Qed.

Lemma local_field_term t x w i : local_field t x w i = term_value fixed (assign 0 t x (actual w)) (term i).
Proof. symmetry. apply term_of_spec; [|now intros []]. intros e H. apply (only_spec _ _ _ _ H). now intros []. Qed.

Lemma has_assign T X U t x u : has T t -> (forall i, (i < n)%nat -> has (X i) (x i)) -> (forall k, (k < nu)%nat -> has (U k) (u k)) ->
  forall v, has (assign i0 T X U v) (assign 0 t x u v).
Proof.
  intros Ht Hx Hu [|i|i|j|j]; cbn [assign]; [easy|destruct (Nat.ltb_spec i n)|destruct (slot_of pr _) eqn:E..]; eauto using has_0, slot_below.
Qed.

Lemma has_uncertain W w : (forall k, (k < nu)%nat -> has W (w k)) -> forall k, (k < nu)%nat -> has (iv_at (uncertain_box W) k) (actual w k).
Proof. intros H k Hk. unfold iv_at, uncertain_box, actual. rewrite nth_tab by easy. specialize (H k Hk). enclose. Qed.

Theorem has_field T X t x i : has T t -> (forall i, (i < n)%nat -> has (X i) (x i)) -> (i < n)%nat ->
  has (iv_at (field_on terms T X (uncertain_box i0)) i) (local_field t x (fun _ => 0) i).
Proof.
  intros Ht Hx Hi. unfold field_on, terms, tab. rewrite map_map, local_field_term. unfold iv_at at 1. setoid_rewrite (nth_tab n); [|easy].
  apply (has_term _ _ has_fixed), has_assign, has_uncertain; auto using has_0.
Qed.

Hypothesis Hframe : is_frame n rows = true.
Notation M := (unit_shape n rows).

Lemma line_speed box t x w dt dx dw len C : 0 <= len -> are_smooth terms box = true ->
  let direction := assign 0 dt dx (fun k => half_width (side pr k) * dw k) in
  (forall s, 0 <= s <= len -> let v := assign 0 (t + s * dt) (along x dx s) (actual (along w dw s)) in
     (forall y, has (box y) (v y)) /\ ((forall y, has (box y) (v y)) -> qnorm n M (fun i => tangent fixed v direction (term i)) <= C)) ->
  qdist n M (local_field (t + len * dt) (along x dx len) (along w dw len)) (local_field t x w) <= C * len.
Proof.
  intros Hl Smooth direction H. set (line s y := assign 0 t x (actual w) y + s * direction y).
  assert (E : forall s, assign 0 (t + s * dt) (along x dx s) (actual (along w dw s)) = line s).
  { intros s. extensionality y. unfold line, direction, actual, along. destruct y; cbn [assign]; [|destruct (_ <? _)%nat|destruct (slot_of pr _)..]; ring. }
  pose proof (unit_shape_posdef _ _ Hframe) as HM. rewrite <- (Rminus_0_r len) at 4.
  erewrite (qdist_ext HM); [apply (speed_bound n M (fun s i => term_value fixed (line s) (term i)) (fun s i => tangent fixed (line s) direction (term i))); try easy|..].
  - intros s i Hs%H Hi. cbv zeta in Hs. rewrite E in Hs. apply (tangent_derive _ _ has_fixed box); [|apply Hs].
    apply (all_below_spec _ _ i) in Smooth; [|easy]. unfold terms in Smooth. now rewrite nth_tab in Smooth.
  - intros s Hs%H. cbv zeta in Hs. rewrite E in Hs. apply Hs, Hs.
  - intros i _. now rewrite local_field_term, E.
  - intros i _. rewrite local_field_term. f_equal. extensionality y. unfold line. ring.
Qed.

Lemma has_tangents box D v d i : (forall y, has (box y) (v y)) -> (forall y, has (D y) (d y)) -> (i < n)%nat ->
  has (tangents terms box D i) (tangent fixed v d (term i)).
Proof. intros. unfold tangents, terms. rewrite nth_tab by easy. now apply has_tangent. Qed.

Theorem bending_spec T X S C t x m len : bending T X S = Some C -> 0 <= len -> (forall i, (i < n)%nat -> has (S i) (m i)) ->
  (forall s, 0 <= s <= len -> has T (t + s) /\ forall i, (i < n)%nat -> has (X i) (along x m s i)) ->
  qdist n M (local_field (t + len) (along x m len) (fun _ => 0)) (local_field t x (fun _ => 0)) <= exact C * len.
Proof.
  unfold bending. destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [Smooth N]. intros [= <-] Hl Hm H.
  assert (Z : forall s, along (fun _ => 0) (fun _ => 0) s = fun _ => 0) by (intros; extensionality k; unfold along; ring).
  rewrite <- (Z len) at 1. rewrite <- (Rmult_1_r len) at 1. apply (line_speed _ _ _ _ _ _ _ _ _ Hl Smooth). intros s [Ht Hx]%H. rewrite Z, Rmult_1_r. split.
  - apply has_assign, has_uncertain; auto using has_0.
  - intros B. apply below_inorm; try easy. intros i. apply has_tangents, has_assign; auto using has_1. intros. rewrite Rmult_0_r. apply has_0.
Qed.

Theorem pushing_spec T X G t x p w : pushing T X = Some G -> has T t -> (forall i, (i < n)%nat -> has (X i) (x i)) -> is_scaled pr p w ->
  qdist n M (local_field t x w) (local_field t x (fun _ => 0)) <= exact G.
Proof.
  unfold pushing. set (box := assign i0 T X _). cbv zeta. destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [Smooth N]. intros [= <-] Ht Hx [Ball Box _].
  pose proof (unit_shape_posdef _ _ Hframe) as HM. rewrite <- (Rmult_1_r (exact _)).
  replace (local_field t x w) with (local_field (t + 1 * 0) (along x (fun _ => 0) 1) (along (fun _ => 0) w 1))
    by (f_equal; try extensionality k; unfold along; ring).
  apply (line_speed _ _ _ _ _ _ _ _ _ Rle_0_1 Smooth). intros s Hs v. split.
  - apply has_assign, has_uncertain; unfold along; intros; rewrite ?Rmult_0_r, ?Rplus_0_r; auto. apply has_unit.
    enough (-1 <= w k <= 1) by nra. destruct (Nat.lt_ge_cases k nb); [now apply (entry_le_1 nb)|]. replace k with (nb + (k - nb))%nat by lia. apply Box. lia.
  - intros B. clearbody v. set (axis k := assign 0 0 (fun _ => 0) (fun j => if Nat.eqb j k then half_width (side pr k) else 0)).
    set (c k i := tangent fixed v (axis k) (term i)).
    set (column k := tangents terms box (assign i0 i0 (fun _ => i0) (fun j => if Nat.eqb j k then ihalf_width (side pr k) else i0))).
    assert (Hc : forall k i, (i < n)%nat -> has (column k i) (c k i)).
    { intros k i. apply has_tangents, has_assign; auto using has_0. intros j _. destruct (Nat.eqb j k); enclose. }
    destruct (operator_norm_spec n rows Hframe nb column c w (fun k i _ => Hc k i) Ball) as (r0 & H0 & L0).
    destruct (finite_choice 0 (length (sides pr)) _ (fun k _ => inorm_spec n rows Hframe _ _ (Hc (nb + k)%nat))) as [r Hr].
    apply Rle_trans with (r0 + rsum (length (sides pr)) r); [|apply below_high, has_add, has_sum; try easy; intros; now apply Hr].
    eapply Rle_trans; [apply (qnorm_triangle HM (fun i => rsum nb (fun k => w k * c k i)) (vsum (length (sides pr)) (fun k => vscal (w (nb + k)%nat) (c (nb + k)%nat))))|].
    + intros i _. etransitivity; [|apply (rsum_split nb _ (fun k => w k * c k i))]. unfold c. rewrite <- tangent_sum. f_equal. extensionality y. unfold axis.
      destruct y; cbn [assign]; [|destruct (_ <? _)%nat|destruct (slot_of pr _) as [k|] eqn:E..]; try (rewrite rsum_zero; [easy|intros; ring]);
        (rewrite (rsum_single _ _ k (slot_below _ _ _ E)), Nat.eqb_refl; [ring|]); intros j ?; destruct (Nat.eqb_spec k j); (lia || ring).
    + apply Rplus_le_compat; [easy|]. eapply Rle_trans; [apply (qnorm_vsum HM)|apply rsum_le]. intros k Hk.
      eapply Rle_trans; [now apply (qnorm_scal HM (w (nb + k)%nat) (c (nb + k)%nat))|]. destruct (Hr k Hk) as [_ L].
      pose proof (Rabs_le _ 1 (Box k Hk)). pose proof (qnorm_nonneg n M (c (nb + k)%nat)). nra.
Qed.
End Speeds.

Global Opaque bending pushing field_on.
