(** Both main theorems on one switched, disturbed system, with no hypothesis left:

      y' = u(t) - y + w,     |w| <= 1/10,     u = 1 on [0, 1) and -1 on [1, 2), with period 2. *)

From Tubecert Require Import Ellipsoid Euler.
From Interval Require Import Tactic.

Definition input t := if Rlt_dec (t - 2 * IZR (Int_part (t / 2))) 1 then 1 else -1.

Definition wave : system := {|
  dim := 1;
  noise := R;
  allowed w := Rabs w <= 1 / 10;
  field t y w _ := input t - y 0%nat + w
|}.

(** The input on slot [k]. *)
Definition level (k : nat) := (-1) ^ k.

Lemma Int_part_eq x z : IZR z <= x < IZR z + 1 -> Int_part x = z.
Proof. intros H. unfold Int_part. rewrite <- (tech_up x (z + 1)); rewrite ?plus_IZR; lia || lra. Qed.

Lemma wave_periodic : periodic (INR 2) (field wave).
Proof.
  intros t. enough (E : input (INR 2 + t) = input t) by (cbn [field wave]; now rewrite E).
  unfold input. pose proof (base_Int_part (t / 2)).
  rewrite (Int_part_eq _ (Int_part (t / 2) + 1)); rewrite plus_IZR; simpl; repeat destruct Rlt_dec; lra.
Qed.

Lemma input_level k t : (k < 2)%nat -> INR k <= t < INR (S k) -> input t = level k.
Proof.
  intros Hk Ht. unfold input, level.
  destruct k as [|[|]]; [| |lia]; simpl in *; rewrite (Int_part_eq _ 0) by lra; destruct Rlt_dec; lra.
Qed.

Lemma level_cases k : level k = 1 \/ level k = -1.
Proof. unfold level. induction k; simpl; lra. Qed.

Lemma unit_mesh : mesh 2 INR.
Proof. intros k _. rewrite S_INR. lra. Qed.

(** * Solutions exist *)

Definition relax goal x t := goal + (x - goal) * exp (- t).

Lemma wave_solutions_exist w First : solutions_exist wave (fun _ => w) (INR 2) First.
Proof.
  exists (fun x t _ => if Rle_dec t 1 then relax (1 + w) (x 0%nat) t
                       else relax (-1 + w) (relax (1 + w) (x 0%nat) 1) (t - 1)).
  intros x _. split.
  - generalize (x 0%nat). intros x0. apply (solves_join 0 1).
    + apply (solves_smooth _ _ _ (fun t _ => relax (1 + w) x0 t) (fun t _ => 1 + w - relax (1 + w) x0 t)).
      * intros. unfold relax. auto_derive; [easy|ring].
      * intros t Ht i _. destruct Rle_dec; lra.
      * intros t Ht i _. simpl. rewrite (input_level 0) by (simpl; lia || lra).
        unfold level. destruct Rle_dec; lra.
    + generalize (eq_refl (relax (1 + w) x0 1)). generalize (relax (1 + w) x0 1) at 2 3. intros x1 E.
      assert (Hlate : forall t, 1 <= t ->
        (if Rle_dec t 1 then relax (1 + w) x0 t else relax (-1 + w) x1 (t - 1)) = relax (-1 + w) x1 (t - 1)).
      { intros t Ht. destruct Rle_dec; [|easy]. replace t with 1 by lra. rewrite E. unfold relax.
        rewrite Rminus_eq_0, Ropp_0, exp_0. ring. }
      apply (solves_smooth _ _ _ (fun t _ => relax (-1 + w) x1 (t - 1))
               (fun t _ => -1 + w - relax (-1 + w) x1 (t - 1))).
      * intros. unfold relax. auto_derive; [easy|unfold Rminus; ring].
      * intros t Ht i _. now rewrite Hlate.
      * intros t Ht i _. simpl in *. rewrite Hlate, (input_level 1) by (simpl; lia || lra).
        unfold level. lra.
  - intros i Hi. replace i with 0%nat by (simpl in Hi; lia). destruct Rle_dec; [|lra].
    unfold relax. rewrite Ropp_0, exp_0. ring.
Qed.

(** * Dimension 1 *)

Definition scalar (a : R) : mat := fun _ _ => a.

Lemma positive_form_1 A : 0 < A 0%nat 0%nat -> positive_form 1 A.
Proof.
  intros H v (i & Hi & Hv). replace i with 0%nat in Hv by lia. unfold quad, mv, dot. simpl.
  assert (0 < v 0%nat * v 0%nat) by nra. nra.
Qed.

Lemma unit_posdef : posdef 1 (scalar 1).
Proof. split; [easy|]. apply positive_form_1, Rlt_0_1. Qed.

Lemma unit_distance x y : qdist 1 (scalar 1) x y = Rabs (x 0%nat - y 0%nat).
Proof.
  rewrite <- sqrt_Rsqr_abs. apply (f_equal sqrt).
  unfold dot, vsub, Rsqr. simpl. unfold back_substitute, dot, scalar. simpl. field.
Qed.

Ltac check_matrix :=
  apply positive_form_1;
  unfold lmi_matrix, box_shape, gram, msub, madd, mscal, msum, mm, tr, diag, still, scalar; simpl.

(** The rate -1/2 is valid everywhere, for any constant shape. *)
Lemma wave_rate a b Tube Q :
  1 <= Q 0%nat 0%nat -> rate_valid wave a b Tube (fun _ => Q) (fun _ => still) (- 1 / 2).
Proof.
  intros HQ t _. exists (scalar (-1)).
  exists {| box _ := 0; box_weight := 1 / 2; groups := 0; columns _ := 0%nat; gain _ := still; weight _ := 1 |}.
  split; [split; [simpl; lra|split; [easy|check_matrix; lra]]|].
  intros w x y _ _ _. exists (fun _ _ => 0). split; [easy|]. intros i _.
  unfold mv, dot, vsub, scalar. simpl. apply Rabs_le. lra.
Qed.

(** * The rule [ellipsoid]: radius 1, about a centre that zigzags between -1/2 and 1/2 *)

Definition interval_at c Q := {| center _ := c; shifts _ _ := 0; shape := Q |}.
Definition wave_joint k := interval_at (- level k / 2) (scalar 1).
Definition wave_step k := {|
  section_at t := interval_at (level k * (t - INR k - 1 / 2)) (scalar 1);
  velocity _ := interval_at (level k) still
|}.
Definition no_constants : vec := fun _ => 0.

Lemma wave_inward k : (k < 2)%nat -> step_inward wave 0 no_constants (INR k) (INR (S k)) (wave_step k).
Proof.
  intros Hk t Ht. exists (scalar (-1)).
  exists {| box _ := 1 / 2; box_weight := 1 / 2;
            groups := 1; columns _ := 1%nat; gain _ := scalar (1 / 10); weight _ := 1 / 10 |}.
  split.
  - split; [simpl; lra|]. split; [simpl; intros; lra|].
    unfold step_shape, step_shape'. simpl. check_matrix. lra.
  - intros w x Hw _. apply abs_bounds in Hw. exists (fun _ _ => 10 * w). split.
    + intros g _. rewrite <- sqrt_1. apply sqrt_le_1_alt. unfold dot. simpl. nra.
    + intros i _. unfold mv, vsub, center_at, dot, scalar. simpl. rewrite (input_level k t Hk Ht).
      rewrite S_INR in Ht. apply Rabs_le. destruct (level_cases k) as [-> | ->]; lra.
Qed.

Lemma wave_ellipsoid_checks : ellipsoid_checks wave 0 no_constants 2 INR wave_joint wave_step.
Proof.
  split; [lia|]. split; [easy|]. split; [exact unit_mesh|]. intros k Hk.
  split; [|split; [|split; [|now apply wave_inward]]].
  - unfold wave_joint. simpl. f_equal. lra.
  - rewrite S_INR. unfold wave_joint. simpl. f_equal. unfold level. simpl. lra.
  - split; [|split; [easy|exact (fixed_shape _ _ _ _ unit_posdef)]].
    intros t i _. simpl. auto_derive; [easy|ring].
Qed.

Theorem wave_by_ellipsoid :
  let Tube := ellipsoid_tube wave 0 no_constants 2 INR wave_step in
  invariant wave (INR 2) (in_section 1 0 no_constants (wave_joint 0) 1) Tube /\
  forall w, Rabs w <= 1 / 10 -> one_attracting_orbit wave (fun _ => w) (INR 2) Tube.
Proof.
  assert (Hs : stretch 1 (scalar 1) (scalar 1) 1) by (split; intros; lra).
  destruct (ellipsoid_main wave 0 no_constants ltac:(easy) 2 INR wave_joint wave_step
              wave_ellipsoid_checks 1 wave_periodic) as [Hinvariant Hcycle]; [|lra|].
  - exists 1. split; [exact Hs|]. simpl. rewrite unit_distance, Rabs_right; unfold level; lra.
  - split; [exact Hinvariant|]. intros w Hw.
    destruct (Hcycle (fun _ => - 1 / 2) 1) as [_ H]; [|exact Hs| |].
    + intros k _. apply (wave_rate _ _ _ (scalar 1)), Rle_refl.
    + unfold rate_sum. simpl. interval.
    + apply H; [now intros t|easy|apply wave_solutions_exist].
Qed.

(** * The rule [euler]: one Euler step a slot, and balls of radius 3, under either bound *)

Definition wave_center k : vec := fun _ => - level k.
Definition wave_run k := {|
  count := 1; zone := 4; run_rate := - 1 / 2; vertex i := wave_center (i + k); delta _ := 3;
  rho := 0; sag := 0; curvature := 2; push := 1 / 10
|}.

Lemma wave_delta kind : next_delta kind (- 1 / 2) 2 (1 / 10 + 0) 3 1 <= 3.
Proof.
  destruct kind; simpl.
  - rewrite sharp_delta_closed by lra. interval.
  - unfold paper_delta. rewrite paper_delta_sq_closed. unfold paper_mu, paper_nu.
    destruct Rlt_dec; [interval|lra].
Qed.

Lemma wave_run_checks kind k : (k < 2)%nat ->
  run_checks wave (scalar 1) 0 kind (INR k) (INR (S k)) (wave_center k) 3 (wave_center (S k)) 3 (wave_run k).
Proof.
  intros Hk. pose proof (fun t => input_level k t Hk) as Hinput. rewrite S_INR in *.
  assert (Hnext : level (S k) = - level k) by (unfold level; simpl; ring).
  split; cbn [wave_run count zone run_rate vertex delta rho sag curvature push dim wave field];
    replace ((INR k + 1 - INR k) / INR 1) with 1 by (simpl; field); intros;
    rewrite ?unit_distance; unfold chord, along, vscal, vsub, wave_center; auto; try lra.
  - apply wave_rate. unfold mscal, scalar. lra.
  - replace i with 0%nat by lia. simpl. rewrite Hinput, Hnext by lra. apply Rabs_le. lra.
  - replace (INR k + 1 - INR k) with 1 by ring.
    destruct i as [|[|]]; [| |lia]; simpl; rewrite Hnext; apply Rabs_le; lra.
  - replace i with 0%nat by lia. simpl. rewrite !Hinput, Hnext by lra. apply Rabs_le.
    destruct (level_cases k) as [-> | ->]; lra.
  - apply abs_bounds in H1. apply Rabs_le. lra.
  - apply wave_delta.
  - simpl. rewrite Rminus_eq_0, Rabs_R0. lra.
Qed.

Theorem wave_by_euler :
  let Tube := euler_tube wave (scalar 1) 2 INR wave_center wave_run in
  invariant wave (INR 2) (qball 1 (scalar 1) (wave_center 0) 3) Tube /\
  forall w, Rabs w <= 1 / 10 -> one_attracting_orbit wave (fun _ => w) (INR 2) Tube.
Proof.
  destruct (euler_main wave (scalar 1) 0 Sharp unit_posdef 2 INR wave_center (fun _ => 3) wave_run)
    as [Hinvariant Hcycle]; [|exact wave_periodic| |].
  - split; [lia|]. split; [easy|]. split; [exact unit_mesh|]. split; [lra|apply wave_run_checks].
  - rewrite unit_distance, Rabs_right; unfold wave_center, level; lra.
  - split; [exact Hinvariant|]. intros w Hw. destruct Hcycle as [_ H]; [unfold rate_sum; simpl; lra|].
    apply H; [now intros t|easy|apply wave_solutions_exist].
Qed.
