(** The norm [|L^-1 x|_2] of the rule [euler], on vectors of intervals. *)

From Tubecert Require Export Lmi Figures Matrices.

Section FrameNorm.
(** [rows] is the lower triangle of [L]. *)
Variables (n : nat) (rows : list (list f64)).

Definition frame : mat := fun i j => if (j <=? i)%nat then exact (float_at (nth i rows []) j) else 0.
Definition iframe i j := if (j <=? i)%nat then point (float_at (nth i rows []) j) else i0.
Definition unit_shape := gram n frame.
Definition iunit_shape i j := isum n (fun k => iframe i k * iframe j k)%iv.
Definition is_frame := all_below n (fun i => is_positive (iframe i i)) && is_definite n (lower_rows n iunit_shape).

Lemma has_frame i j : has (iframe i j) (frame i j).
Proof. unfold iframe, frame. destruct (j <=? i)%nat; enclose. Qed.

Lemma has_unit_shape i j : has (iunit_shape i j) (unit_shape i j).
Proof. apply has_sum. intros. apply has_mul; apply has_frame. Qed.

Lemma unit_shape_sym i j : unit_shape i j = unit_shape j i.
Proof. apply rsum_ext. intros. apply Rmult_comm. Qed.

Fixpoint solve (m : nat) (X : nat -> iv) : list iv :=
  match m with
  | O => []
  | S m => let Z := solve m X in Z ++ [(X m - isum m (fun k => iframe m k * iv_at Z k)) / iframe m m]%iv
  end.

Definition inorm X := let Z := solve n X in isqrt (isum n (fun i => isqr (iv_at Z i))).

(** The operator norm of [L^-1] times the matrix with these [m] columns. *)
Definition operator_norm m (columns : nat -> nat -> iv) : iv :=
  let Z := tab m (fun k => solve n (columns k)) in let at_ k := iv_at (nth k Z []) in
  match istretch n (fun i j => isum m (fun k => at_ k i * at_ k j)%iv) (fun i j => if Nat.eqb i j then i1 else i0) with
  | Some Y => Y | None => anything
  end.

Hypothesis Hframe : is_frame = true.

Lemma unit_shape_posdef : posdef n unit_shape.
Proof.
  assert (S : symmetric n unit_shape) by (intros i j _ _; apply unit_shape_sym). split; [easy|].
  apply (definite_spec _ _ _ (proj2 (andb_prop _ _ Hframe))). refine (entry_rows has _ _ _ _ S _). intros. apply has_unit_shape.
Qed.

Lemma solve_spec X x : (forall i, (i < n)%nat -> has (X i) (x i)) ->
  exists z, (forall i, (i < n)%nat -> has (iv_at (solve n X) i) (z i)) /\ veq n x (mv n frame z).
Proof.
  intros H. enough (G : forall m, (m <= n)%nat -> length (solve m X) = m /\
    exists z, (forall i, (i < m)%nat -> has (iv_at (solve m X) i) (z i)) /\ veq m x (mv m frame z)) by now apply G.
  induction m; intros Hm; [split; [easy|now exists x]|]. destruct IHm as (Len & z & Hz & E); [lia|]. cbn [solve]. split; [rewrite last_length; lia|].
  pose proof (positive_spec _ _ (all_below_spec _ _ m (proj1 (andb_prop _ _ Hframe)) Hm) (has_frame m m)) as P.
  exists (set_at z m ((x m - dot m (frame m) z) / frame m m)). split; intros i [Hi| ->]%Nat.lt_succ_r%Nat.lt_eq_cases; unfold iv_at.
  - rewrite app_nth1, set_at_other by lia. now apply Hz.
  - rewrite app_nth2, Len, Nat.sub_diag, set_at_same by lia. apply has_div, has_frame. apply has_sub, has_sum; [auto|]. intros. apply has_mul; [apply has_frame|now apply Hz].
  - unfold mv, dot. cbn [rsum]. replace (frame i m) with 0 by (unfold frame; now rewrite (proj2 (Nat.leb_gt _ _))).
    rewrite Rmult_0_l, Rplus_0_r, E by easy. apply rsum_ext. intros. now rewrite set_at_other by lia.
  - unfold mv. unfold dot at 1. cbn [rsum]. rewrite set_at_same, (rsum_ext m _ (fun k => frame m k * z k)) by (intros; now rewrite set_at_other by lia).
    unfold dot. field. lra.
Qed.

Lemma framed_norm x z : veq n x (mv n frame z) -> qnorm n unit_shape x <= norm2 n z.
Proof.
  intros E. rewrite (qnorm_ext unit_shape_posdef _ _ E). apply (in_shape_iff unit_shape_posdef); [apply norm2_nonneg|]. apply ball_image, Rle_refl.
Qed.

Theorem inorm_spec X x : (forall i, (i < n)%nat -> has (X i) (x i)) -> exists r, has (inorm X) r /\ qnorm n unit_shape x <= r.
Proof.
  intros (z & Hz & E)%solve_spec. exists (norm2 n z). split; [|now apply framed_norm]. apply has_sqrt, has_sum. intros i Hi%Hz. enclose_as. ring.
Qed.

Corollary below_inorm X x : is_number (high (inorm X)) = true -> (forall i, (i < n)%nat -> has (X i) (x i)) ->
  qnorm n unit_shape x <= exact (high (inorm X)).
Proof. intros N (r & Hr%below_high & L)%inorm_spec; [lra|easy]. Qed.

Theorem operator_norm_spec m columns (c : nat -> vec) w : (forall k i, (k < m)%nat -> (i < n)%nat -> has (columns k i) (c k i)) -> dot m w w <= 1 ->
  exists r, has (operator_norm m columns) r /\ qnorm n unit_shape (fun i => rsum m (fun k => w k * c k i)) <= r.
Proof.
  intros H Hw. unfold operator_norm. destruct (istretch _ _ _) as [Y|] eqn:E; [|eexists; split; [enclose|apply Rle_refl]].
  destruct (finite_choice w m _ (fun k Hk => solve_spec (columns k) (c k) (fun i => H k i Hk))) as [z Hz].
  destruct (istretch_spec _ _ _ (gram m (tr z)) eye _ E) as (r & Hr & R0 & St); cycle 4.
  - exists r. split; [easy|]. eapply Rle_trans; [apply (framed_norm _ (mv m (tr z) w))|apply (radius_bound n (gram m (tr z))); [easy|..]].
    + intros i Hi. rewrite <- mv_mm. apply rsum_ext. intros k Hk. rewrite (proj2 (Hz k Hk)) by easy. apply Rmult_comm.
    + intros v. replace (dot n v v) with (quad n eye v); [easy|]. apply dot_ext. intros i Hi. now apply dot_eye.
    + apply ball_image. rewrite <- sqrt_1. now apply sqrt_le_1_alt.
  - intros i j _ _. apply rsum_ext. intros. apply Rmult_comm.
  - intros i j _ _. unfold eye, diag. now rewrite Nat.eqb_sym.
  - intros i j Hi Hj. apply has_sum. intros k Hk. rewrite nth_tab by easy. apply has_mul; now apply Hz.
  - intros i j _ _. unfold eye, diag. destruct (Nat.eqb i j); enclose.
Qed.
End FrameNorm.

Global Opaque inorm operator_norm is_frame.
