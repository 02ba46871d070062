(** Sections, and the tests that one lies in another. *)

From Tubecert Require Export Shapes.

(** The paper's test: [|c1 - c0| + r1 <= r0]. *)
Theorem ball_inclusion n Q c1 r1 c0 r0 x :
  posdef n Q -> qdist n Q c1 c0 + r1 <= r0 -> qball n Q c1 r1 x -> qball n Q c0 r0 x.
Proof. unfold qball. intros HQ H Hx. pose proof (qdist_triangle HQ x c1 c0). lra. Qed.

Record section := { center : vec; shifts : nat -> vec; shape : mat }.

(** [p] holds [np] unknown constants, each scaled to [[-1, 1]]. *)
Definition in_cube np (p : vec) := forall j, (j < np)%nat -> Rabs (p j) <= 1.

(** The centre for the constants [p]: [c + sum_j p_j C_j]. *)
Definition center_at np (p : vec) (s : section) : vec :=
  fun i => center s i + dot np p (fun j => shifts s j i).

(** The section for the constants [p], scaled by [r] about its centre. *)
Definition in_section n np p (s : section) r := qball n (shape s) (center_at np p s) r.

(** [s1] fills [s0] by at most [eta]. *)
Definition fills n np (s1 s0 : section) eta :=
  exists a, stretch n (shape s1) (shape s0) a /\
    qdist n (shape s0) (center s1) (center s0)
    + rsum np (fun j => qdist n (shape s0) (shifts s1 j) (shifts s0 j)) + a <= eta.

(** The inner shape may be singular, as that of a cell may be. *)
Theorem flat_ellipsoid_inclusion n np p s1 s0 eta x :
  posdef n (shape s0) -> in_cube np p -> fills n np s1 s0 eta ->
  in_shape n (shape s1) 1 (vsub x (center_at np p s1)) -> in_section n np p s0 eta x.
Proof.
  intros HQ Hp (a & Ha & H) Hx. apply (stretch_bound HQ _ a) in Hx; [|easy|lra].
  apply (ball_inclusion n _ (center_at np p s1) (a * 1)); [easy| |exact Hx].
  eapply Rle_trans; [|exact H]. apply Rplus_le_compat; [|lra].
  set (moved j := vscal (p j) (vsub (shifts s1 j) (shifts s0 j))).
  eapply Rle_trans; [apply (qnorm_triangle HQ (vsub (center s1) (center s0)) (vsum np moved))|].
  - intros i _. unfold vsub at 1 2, center_at.
    replace (vsum np moved i) with (dot np p (vsub (fun j => shifts s1 j i) (fun j => shifts s0 j i)))
      by reflexivity.
    rewrite dot_sub. ring.
  - apply Rplus_le_compat_l. eapply Rle_trans; [apply (qnorm_vsum HQ)|]. apply rsum_le. intros j Hj.
    eapply Rle_trans; [now apply (qnorm_scal HQ (p j) (vsub (shifts s1 j) (shifts s0 j)))|].
    rewrite <- Rmult_1_l. apply Rmult_le_compat_r; [apply qnorm_nonneg|auto].
Qed.

Theorem ellipsoid_inclusion n np p s1 s0 eta x :
  posdef n (shape s1) -> posdef n (shape s0) -> in_cube np p -> fills n np s1 s0 eta ->
  in_section n np p s1 1 x -> in_section n np p s0 eta x.
Proof.
  intros H1 H0 Hp H Hx. apply (flat_ellipsoid_inclusion n np p s1); auto.
  apply (in_shape_iff H1); [lra|exact Hx].
Qed.
