(** A loop: a tube that ends inside its own first section, and so holds a path for ever. *)

From Tubecert Require Export Attractor Bounds.

Record stored_section := { stored_centers : list tree; stored_shapes : list (list tree) }.
Record loop := { loop_start : stored_section; loop_strides : list stride; fill : f64; closing : joining; gap_start : option (list (list tree)); shrinkage : f64 }.

Definition is_gapped lp := if gap_start lp then true else false.
Definition gap_trees lp := if gap_start lp is Some l then l else [].
Definition stored_center x S : vec := fun i => polynomial_value x (nth i (stored_centers S) Nil).
Definition stored_matrix x (l : list (list tree)) : mat := fun i j => polynomial_value x (entry Nil l i j).

Section Checks.
Variables (pr : problem) (tt : timetable).
Notation n := (states pr).

Definition grid_of (l : list (list tree)) : grid := lower_rows n (fun i j => polynomial (entry Nil l i j)).
Definition section_of S := {| centers := tab n (fun i => polynomial (nth i (stored_centers S) Nil)); shapes := grid_of (stored_shapes S) |}.

Lemma stored_symmetric x l : symmetric n (stored_matrix x l).
Proof. intros i j _ _. unfold stored_matrix. now rewrite entry_sym. Qed.

Lemma grid_of_spec x l : cube x -> encloses_matrix x n (grid_of l) (stored_matrix x l).
Proof. intros. apply encloses_rows; [apply stored_symmetric|]. intros. now apply encloses_polynomial. Qed.

Lemma section_of_spec x S : cube x -> depicts n x (section_of S) (stored_center x S) (stored_matrix x (stored_shapes S)).
Proof. intros. split; [|now apply grid_of_spec]. intros i Hi. unfold model_at. cbn [section_of centers]. rewrite nth_tab by easy. now apply encloses_polynomial. Qed.

Definition widest_gap (shots : list shot) i : f64 := high (iabs (fold_right (fun s => hull (iv_at (gap_widths s) i)) i0 shots)).

(** The steps of a lap, and its periods. *)
Definition lap_of_loop C lp : option (list shot * nat) :=
  let First := section_of (loop_start lp) in let P := grid_of (gap_trees lp) in let q := point (shrinkage lp) in
  do (shots, c, Last, P') <- take_strides pr tt (is_gapped lp) C (turn_start 0) First P (loop_strides lp);
  require is_turn_start (turn c) c && (0 <? turn c)%nat && is_positive (point (fill lp)) && float_le (fill lp) 1;
  require is_always_definite n (shapes First) && lies_in n Last First (point (fill lp)) (closing lp);
  require negb (is_gapped lp) || is_positive q && is_positive (i1 - q) && exceeds n i1 P (shapes First) && exceeds n q P P' && all_below n (fun i => is_number (widest_gap shots i));
  Some (shots, turn c).
End Checks.

Lemma qnorm_times n P k e : posdef n P -> 0 < k -> k * qnorm n P e <= qnorm n P (vscal k e).
Proof.
  intros HP K. pose proof (Rinv_0_lt_compat k K). pose proof (qnorm_scal HP (/ k) (vscal k e) e ltac:(intros; unfold vscal; field; lra)) as L. rewrite Rabs_right in L by lra.
  apply (Rmult_le_compat_l k) in L; [|lra]. rewrite <- Rmult_assoc, Rinv_r in L; lra.
Qed.

Lemma fits_larger n A B e : fits n A 1 e -> positive_form n (msub B A) -> fits n B 1 e.
Proof. intros F P v. specialize (F v). apply (positive_form_nonneg _ _ v) in P. rewrite quad_sub in P. lra. Qed.

Section Loop.
Variables (E : setting) (C : cell) (x : vec) (lp : loop) (shots : list shot) (m : nat).
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation T := (turn_time M).
Notation c := (stored_center x (loop_start lp)).
Notation Q := (stored_matrix x (stored_shapes (loop_start lp))).
Notation P := (stored_matrix x (gap_trees lp)).
Notation q := (exact (shrinkage lp)).
Notation First := (qball n Q c 1).

Definition is_lap := lap_of_loop pr (the_timetable E) C lp = Some (shots, m) /\ in_cell x C (unknown_values V).

Lemma lap_facts : is_lap -> (0 < m)%nat /\ 0 < exact (fill lp) <= 1 /\ posdef n Q /\
  (exists c', chained (the_timetable E) (turn_start 0) shots c' /\ is_turn_start m c' = true) /\
  (is_gapped lp = true -> 0 < q < 1 /\ posdef n P /\ (forall e, qnorm n P e <= qnorm n Q e) /\ forall i, (i < n)%nat -> finite (widest_gap shots i)).
Proof.
  intros [H [Hx _]]. unfold lap_of_loop in H. destruct (take_strides _ _ _ _ _ _ _ _) as [[[[l c'] Last] P']|] eqn:Walk; [|easy]. cbv zeta in H.
  destruct (_ && _) eqn:A; [|easy]. destruct (is_always_definite _ _ && _) eqn:B; [|easy]. destruct (_ || _) eqn:G; [|easy]. injection H as -> <-.
  apply andb_prop in A as [[[Stop Pos%Nat.ltb_lt]%andb_prop F0]%andb_prop (_ & _ & F1)%float_le_spec], B as [PD _]. learn F0. rewrite exact_1 in F1.
  assert (HQ : posdef n Q) by (split; [|apply (always_definite_spec x _ _ _ PD Hx)]; auto using stored_symmetric; now apply grid_of_spec).
  repeat (split; [easy|]). split; [eauto using strides_chained|]. intros Gapped. rewrite Gapped in G.
  apply andb_prop in G as [[[[Q0 Q1]%andb_prop Holds]%andb_prop _]%andb_prop Widths]. learn Q0. learn Q1.
  apply (exceeds_spec _ _ _ _ x 1 P Q) in Holds; auto using has_1, stored_symmetric; try now apply grid_of_spec.
  assert (More : forall v, quad n Q v <= quad n P v) by (intros v; apply (positive_form_nonneg _ _ v) in Holds; rewrite quad_sub, quad_scal in Holds; lra).
  assert (HP : posdef n P) by (split; [apply stored_symmetric|intros v Hv%HQ; specialize (More v); lra]). split; [lra|]. split; [easy|]. split; [|intros i; now apply (all_below_spec _ _ i Widths)].
  intros e. rewrite <- (Rmult_1_l (qnorm n Q e)). apply stretch_qnorm; try easy. split; [lra|]. intros v. specialize (More v). lra.
Qed.

Hypotheses (proper : is_proper E) (lap : is_lap).

Lemma in_lap K t k c' : is_turn_start m c' = true -> INR K * T <= t < INR (K + m) * T -> amid M (the_edges E) K (turn_start 0) c' t k.
Proof.
  intros [At Made]%(turn_start_spec _ _ _ (proj1 proper) K) [A B]. unfold amid. rewrite At, (instant_start _ _ _ (proj1 proper)), Nat.add_0_r.
  split; [destruct A; [now left|right; split; [easy|apply Nat.le_0_l]]|intros [|[]]; lra].
Qed.

Lemma one_lap K (y : bool -> R -> vec) (Near : Prop) k : (forall b, travels M V (INR K * T) (y b) /\ First (y b (INR K * T))) ->
  (Near -> is_gapped lp = true /\ fits n P 1 (scaled_gap k (fun b => y b (INR K * T)))) ->
  (forall b, qball n Q c (exact (fill lp)) (y b (INR (K + m) * T)) /\ forall s, In s shots -> caught E K (y b) s) /\
  (Near -> qnorm n P (scaled_gap k (fun b => y b (INR (K + m) * T))) <= q /\ forall s, In s shots -> gap_caught E K k y s).
Proof.
  intros Hy Close. destruct (lap_facts lap) as (_ & Fill & HQ & _ & Gaps), lap as [H Cell]. pose proof (proj1 Cell) as Hx. pose proof (proj1 proper) as Table.
  unfold lap_of_loop in H. destruct (take_strides _ _ _ _ _ _ _ _) as [[[[l c'] Last] P']|] eqn:Walk; [|easy]. cbv zeta in H.
  destruct (_ && _) eqn:A; [|easy]. destruct (is_always_definite _ _ && _) eqn:B; [|easy]. destruct (_ || _) eqn:G; [|easy]. injection H as -> <-.
  apply andb_prop in A as [[[[At Made]%(turn_start_spec _ _ _ Table K) _]%andb_prop _]%andb_prop _], B as [_ Closes].
  assert (Begin := instant_start _ _ _ Table K 0). rewrite Nat.add_0_r in Begin.
  apply (strides_spec E _ _ K x Near k y _ proper Cell) in Walk as (_ & [(c1 & Q1 & D & [S1 _] & Fit) (P1 & Gap)] & All); [|intros; now apply Close|rewrite Begin; apply Hy|].
  - unfold state_at in Fit, Gap. rewrite At, Made in Fit, Gap. split.
    + intros b. split; [|intros s I; now apply All]. apply fits_within; [easy|lra|].
      apply (lies_in_spec _ _ _ _ _ x _ _ _ _ _ _ Closes Hx (has_point _) D (section_of_spec _ _ _ Hx) S1 (stored_symmetric _ _ _) (Fit b)).
    + intros N. split; [|intros s I; now apply All]. destruct (Close N) as [Gapped _], (Gaps Gapped) as (? & HP & _), (Gap N) as (HP1 & [SP1 _] & F). rewrite Gapped in G.
      apply andb_prop in G as [[_ Shrinks]%andb_prop _]. apply fits_within; [easy|lra|]. apply (fits_larger _ _ _ _ F).
      apply (exceeds_spec _ _ _ _ x _ _ _ Shrinks); auto using has_point, stored_symmetric. now apply grid_of_spec.
  - unfold state_at. rewrite Begin. split; [exists c, Q; split; [now apply section_of_spec|]; split; [easy|]; intros b; apply fits_norm, Hy; easy|].
    exists P. intros [Gapped F]%Close. split; [now apply grid_of_spec|]. split; [now apply Gaps|easy].
Qed.

Definition inside_from K y := travels M V (INR K * T) y /\ First (y (INR K * T)).

Lemma turns_order j k : (j <= k)%nat -> INR j * T <= INR k * T.
Proof. intros L%le_INR. pose proof (turn_positive _ _ _ (proj1 proper)). nra. Qed.

Lemma next_lap_in K y : inside_from K y -> inside_from (K + m) y /\ qball n Q c (exact (fill lp)) (y (INR (K + m) * T)) /\ forall s, In s shots -> caught E K y s.
Proof.
  intros H. destruct (one_lap K (fun _ => y) False 0 (fun _ => H) ltac:(easy)) as [L _], (L true) as [B ?], (lap_facts lap) as (_ & ? & _). split; [|easy].
  split; [apply (travels_later _ _ _ _ _ (proj1 H)), turns_order; lia|unfold qball in *; lra].
Qed.

Lemma later_laps_in K y j : inside_from K y -> inside_from (K + j * m) y.
Proof. intros H. induction j; [now rewrite Nat.add_0_r|]. replace (K + S j * m)%nat with (K + j * m + m)%nat by lia. now apply next_lap_in. Qed.

Lemma lap_containing K t : INR K * T <= t -> exists j, INR (K + j * m) * T <= t < INR (K + j * m + m) * T.
Proof.
  intros Ht. destruct (lap_facts lap) as [Hm%lt_0_INR _]. pose proof (turn_positive _ _ _ (proj1 proper)). exists (lap_of (INR m * T) (t - INR K * T)).
  pose proof (lap_of_bounds (INR m * T) (t - INR K * T) ltac:(nra) ltac:(lra)). rewrite !plus_INR, mult_INR. lra.
Qed.

(** The fences [F] hold again after each lap. *)
Theorem guarded_laps F K y j : incl F (snd (survey pr F shots)) -> inside_from K y -> behind pr F (y (INR K * T)) ->
  behind pr F (y (INR (K + j * m) * T)) /\ forall sF, In sF (fst (survey pr F shots)) -> guarded_by E (K + j * m) y sF.
Proof.
  intros Lasts H B. destruct (lap_facts lap) as (_ & _ & _ & (c' & Chain & Stop) & _). pose proof (proj1 proper) as Table.
  assert (One : forall K, inside_from K y -> behind pr F (y (INR K * T)) -> behind pr F (y (INR (K + m) * T)) /\ forall sF, In sF (fst (survey pr F shots)) -> guarded_by E K y sF).
  { clear K H B. intros K H B. assert (Begin := instant_start _ _ _ Table K 0). rewrite Nat.add_0_r in Begin. destruct (turn_start_spec _ _ _ Table K _ _ Stop) as [At Made].
    destruct (survey_spec E K y shots proper _ _ F Chain) as [End All]; unfold state_at in *; rewrite ?Begin; [apply H|now apply next_lap_in|easy|]. rewrite At, Made in End. eauto using behind_incl. }
  enough (behind pr F (y (INR (K + j * m) * T))) by (split; [|apply One]; auto using later_laps_in).
  induction j; [now rewrite Nat.add_0_r|]. replace (K + S j * m)%nat with (K + j * m + m)%nat by lia. apply One; auto using later_laps_in.
Qed.

Theorem loop_glimpses F K y t k : incl F (snd (survey pr F shots)) -> inside_from K y -> behind pr F (y (INR K * T)) -> INR K * T <= t ->
  glimpsed E (fst (survey pr F shots)) (fun _ => True) y t k.
Proof.
  intros Lasts H B [j Ht]%lap_containing. destruct (lap_facts lap) as (_ & _ & _ & (c' & Chain & Stop) & _). rewrite <- (survey_shots pr shots F) in Chain.
  destruct (survey_glimpses E _ y _ _ _ t k Chain (proj2 (guarded_laps F K y j Lasts H B)) (in_lap _ _ _ _ Stop Ht)) as (? & s & G & X & ? & _ & ?). split; [easy|]. now exists s, G, X.
Qed.

Notation gap_at y z K := (qdist n P (y (INR K * T)) (z (INR K * T))).

Theorem lap_gaps K y z : is_gapped lp = true -> inside_from K y -> inside_from K z -> gap_at y z (K + m) <= q * gap_at y z K /\
  forall t k i, INR K * T <= t < INR (K + m) * T -> (i < n)%nat -> Rabs (staged M V t (y t) k i - staged M V t (z t) k i) <= Rabs (exact (widest_gap shots i)) * gap_at y z K.
Proof.
  intros Gapped Hy Hz. destruct (lap_facts lap) as (_ & _ & _ & (c' & Chain & Stop) & (Hq & HP & _ & Finite)%(fun H => H Gapped)).
  assert (L := fun k F => proj2 (one_lap K (fun b => if b then y else z) True k ltac:(now intros []) (fun _ => conj Gapped F)) I). split.
  - apply by_multiples; [easy|lra|]. intros k K0 [F _]%L. eapply Rle_trans, F. now apply qnorm_times.
  - intros t j i Ht Hi. apply by_multiples; [easy|apply Rabs_pos|]. intros k K0 [_ All]%L. destruct (chain_covers E K t j _ _ _ Chain (in_lap _ _ _ _ Stop Ht)) as (s & I & Now).
    specialize (All s I t j Now i Hi). eapply Rle_trans, Rle_abs. rewrite <- (Rabs_right k), <- Rabs_mult by lra. apply below_high, has_abs; [now apply Finite|]. clear - I All.
    induction shots as [|s' l IH]; [easy|]. destruct I as [->|]; [now apply has_hull_l|now apply has_hull_r, IH].
Qed.

Lemma first_diameter y z : is_gapped lp = true -> First y -> First z -> qdist n P y z <= 2.
Proof.
  intros Gapped Hy Hz. destruct (lap_facts lap) as (_ & _ & HQ & _ & (_ & _ & Less & _)%(fun H => H Gapped)). eapply Rle_trans; [apply Less|].
  pose proof (qdist_triangle HQ y c z) as L. rewrite (qdist_sym HQ c z) in L. unfold qball, qdist in *. lra.
Qed.

Lemma laps_gaps K y z j : is_gapped lp = true -> inside_from K y -> inside_from K z -> gap_at y z (K + j * m) <= 2 * q ^ j.
Proof.
  intros Gapped Hy Hz. destruct (lap_facts lap) as (_ & _ & _ & _ & (Hq & _)%(fun H => H Gapped)). induction j; [rewrite Nat.add_0_r, Rmult_1_r; apply first_diameter; [easy|apply Hy|apply Hz]|].
  replace (K + S j * m)%nat with (K + j * m + m)%nat by lia. eapply Rle_trans; [apply lap_gaps; auto using later_laps_in|]. cbn [pow]. nra.
Qed.

Theorem loop_contracts K : is_gapped lp = true -> contracts M V K m (qball n Q c 1) (qdist n P) q 2 (rsum n (fun i => Rabs (exact (widest_gap shots i)))).
Proof.
  intros Gapped. destruct (lap_facts lap) as (Hm & _ & HQ & _ & (Hq & HP & _)%(fun H => H Gapped)).
  assert (At : forall k, INR K * T + INR k * (INR m * T) = INR (K + k * m) * T) by (intros; rewrite plus_INR, mult_INR; ring).
  assert (Next : forall k, (K + S k * m = K + k * m + m)%nat) by (intros; lia). split; try easy; try lra.
  - split; [exact (timetable_tiled _ _ _ (proj1 proper))|apply (disturbance_piecewise pr), proper].
  - exists c. unfold qball. rewrite qdist_same; easy || lra.
  - intros u z Near In. exact (limit_le _ _ _ (qdist_approaches _ _ _ _ c HQ Near) (filter_forall _ In)).
  - intros. apply qdist_nonneg.
  - intros u z Near. rewrite <- (@qdist_same n P z z) by easy. now apply qdist_approaches.
  - intros. now apply first_diameter.
  - intros y k H. rewrite At. now apply later_laps_in.
  - intros y z k Hy Hz. rewrite !At, Next. apply lap_gaps; auto using later_laps_in.
  - split; [apply rsum_nonneg; intros; apply Rabs_pos|]. intros y z k t i Hy Hz. rewrite !At, Next. intros Ht Hi.
    eapply Rle_trans; [apply (proj2 (lap_gaps _ y z Gapped (later_laps_in _ _ k Hy) (later_laps_in _ _ k Hz)) t 0%nat i Ht Hi)|].
    apply Rmult_le_compat_r; [apply qdist_nonneg|]. apply (rsum_term_le n (fun i => Rabs (exact (widest_gap shots i)))); auto using Rabs_pos.
Qed.
End Loop.
