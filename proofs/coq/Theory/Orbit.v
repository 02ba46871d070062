(** A tube that closes and contracts holds exactly one periodic solution, which attracts. *)

From Tubecert Require Export Cycle MovingNorm.

(** The named hypothesis: from each state in [First] there is a solution for one lap. *)
Definition solutions_exist sys w P (First : vec -> Prop) :=
  exists flow : vec -> R -> vec,
    forall x, First x -> solves sys w 0 P (flow x) /\ veq (dim sys) (flow x 0) x.

Definition solution_in sys w P Tube y := solution sys w y /\ forall e, follows P Tube y e.

Definition repeats n P (y : R -> vec) := forall t, 0 <= t -> veq n (y (P + t)) (y t).

Definition approaches n (y z : R -> vec) :=
  forall i, (i < n)%nat -> is_lim (fun t => y t i - z t i) p_infty 0.

Definition one_attracting_orbit sys w P Tube :=
  exists o, solution_in sys w P Tube o /\ repeats (dim sys) P o /\
    forall y, solution_in sys w P Tube y ->
      approaches (dim sys) y o /\
      (repeats (dim sys) P y -> forall t, 0 <= t -> veq (dim sys) (y t) (o t)).

(** What a contracting cycle proves. A constant disturbance is periodic. *)
Definition limit_cycle sys P First Tube Q q :=
  contracts sys P Tube Q q /\
  forall w, admissible sys w -> periodic P w -> solutions_exist sys w P First ->
    one_attracting_orbit sys w P Tube.

(** * The lap that a time falls in *)

Definition lap_of P t := Z.to_nat (Int_part (t / P)).

Lemma lap_of_bounds P t : 0 < P -> 0 <= t -> 0 <= t - INR (lap_of P t) * P < P.
Proof.
  intros HP Ht. unfold lap_of. destruct (base_Int_part (t / P)) as [A B].
  pose proof (Rle_mult_inv_pos t P Ht HP). assert (t = t / P * P) by (field; lra).
  assert (-1 < Int_part (t / P))%Z by (apply lt_IZR; lra).
  rewrite INR_IZR_INZ, Z2Nat.id by lia. nra.
Qed.

Lemma lap_of_ge P t k : 0 < P -> INR k * P <= t -> (k <= lap_of P t)%nat.
Proof.
  intros HP Ht. pose proof (pos_INR k). pose proof (lap_of_bounds P t HP ltac:(nra)).
  apply Nat.lt_succ_r, INR_lt. rewrite S_INR. nra.
Qed.

Lemma lap_of_eq P t k : 0 < P -> 0 <= t - INR k * P < P -> lap_of P t = k.
Proof.
  intros HP Ht. apply Nat.le_antisymm; [|apply lap_of_ge; lra].
  pose proof (pos_INR k). pose proof (lap_of_bounds P t HP ltac:(nra)).
  apply Nat.lt_succ_r, INR_lt. rewrite S_INR. nra.
Qed.

Lemma laps_unbounded P t : 0 < P -> exists k, t < INR k * P.
Proof.
  intros HP. exists (S (lap_of P (Rabs t))). rewrite next_lap.
  pose proof (lap_of_bounds P _ HP (Rabs_pos t)). pose proof (Rle_abs t). lra.
Qed.

(** * Banach's fixed point theorem, on an ellipsoid *)

Lemma geometric_small A q eps : 0 <= q < 1 -> 0 < eps -> eventually (fun k => A * q ^ k < eps).
Proof.
  intros Hq He. apply (tends_lt _ (A * 0)); [|lra]. apply tends_mult; [apply tends_const|].
  apply (is_lim_seq_geom q). rewrite Rabs_right; lra.
Qed.

Lemma geometric_cauchy (u : nat -> R) A q :
  0 <= q < 1 -> (forall k m, Rabs (u (k + m)%nat - u k) <= A * q ^ k) ->
  tends eventually u (real (Lim_seq u)).
Proof.
  intros Hq H. apply (Lim_seq_correct' u), ex_lim_seq_cauchy_corr. intros eps.
  destruct (geometric_small A q (eps / 2) Hq) as [N HN]; [apply is_pos_div_2|].
  exists N. intros j k Hj Hk. specialize (HN N (le_n N)).
  pose proof (abs_bounds _ _ (H N (j - N)%nat)) as Bj. pose proof (abs_bounds _ _ (H N (k - N)%nat)) as Bk.
  replace (N + (j - N))%nat with j in Bj by lia. replace (N + (k - N))%nat with k in Bk by lia.
  apply Rabs_def1; lra.
Qed.

Theorem fixed_point n Q c q (map : vec -> vec) :
  posdef n Q -> 0 <= q < 1 -> let B := qball n Q c 1 in
  (forall x, B x -> B (map x)) ->
  (forall x y, B x -> B y -> qdist n Q (map x) (map y) <= q * qdist n Q x y) ->
  exists x, B x /\ veq n (map x) x.
Proof.
  intros HQ Hq B Hinto Hmap. set (u k := Nat.iter k map c).
  assert (Hu : forall k, B (u k)).
  { induction k; [|now apply Hinto]. unfold B, qball. rewrite qdist_same; [lra|easy]. }
  assert (Hgap : forall k m, qdist n Q (u (k + m)%nat) (u k) <= q ^ k).
  { intros k m. induction k; [apply Hu|]. eapply Rle_trans; [apply Hmap; apply Hu|].
    now apply Rmult_le_compat_l. }
  set (x i := real (Lim_seq (fun k => u k i))).
  assert (Hlim : forall y, is_lim_seq (fun k => qdist n Q (u k) y) (qdist n Q x y)).
  { intros y. apply (tends_qnorm n (fun _ => Q)); [easy|intros; apply tends_const|]. intros i Hi.
    apply tends_minus; [|apply tends_const]. apply (geometric_cauchy _ (sqrt (Q i i)) q Hq). intros k m.
    eapply Rle_trans; [apply (coordinate_bound HQ (vsub (u (k + m)%nat) (u k)) i Hi)|].
    apply Rmult_le_compat_l; [apply sqrt_pos|apply Hgap]. }
  assert (Hx : B x) by exact (is_lim_seq_le _ _ _ _ Hu (Hlim c) (is_lim_seq_const 1)).
  exists x. split; [easy|]. apply (qdist_separates HQ). rewrite (qdist_sym HQ).
  rewrite <- (Rmult_0_r q), <- (@qdist_same n Q x x) by easy.
  exact (is_lim_seq_le _ _ _ _ (fun k => Hmap _ _ (Hu k) Hx)
           (proj1 (is_lim_seq_incr_1 _ _) (Hlim (map x))) (is_lim_seq_scal_l _ q _ (Hlim x))).
Qed.

Section Orbit.
Context {sys P Tube c Q eta} (closed : closes sys P Tube c Q eta).
Variable q : R.
Hypothesis Hq : 0 <= q < 1.
Hypothesis shrinking : shrinks sys 0 P Tube Q Q q.

Let n := dim sys.
Let First := qball n Q c 1.
Let HP := lap_positive closed.
Let HQ := first_posdef closed.

(** This holds for any disturbance, periodic or not. *)
Theorem solutions_approach w y z :
  admissible sys w -> solution_in sys w P Tube y -> solution_in sys w P Tube z -> approaches n y z.
Proof.
  intros Hw [Hy Ty] [Hz Tz] i Hi. destruct shrinking as [K H]. apply is_lim_spec. intros eps.
  destruct (geometric_small (Rabs K * qdist n Q (y 0) (z 0)) q eps Hq (cond_pos eps)) as [N HN].
  exists (INR N * P). intros t Ht. pose proof (laps_nonneg closed N).
  specialize (HN _ (lap_of_ge P t N HP ltac:(lra))).
  pose proof (lap_of_bounds P t HP ltac:(lra)) as Hk. set (k := lap_of P t) in *.
  destruct (H _ _ _ (admissible_from _ _ _ Hw) (solves_lap closed k P (Hy _) (Rle_refl _))
              (solves_lap closed k P (Hz _) (Rle_refl _))) as [_ B].
  { intros s Hs. split; [eapply Ty|eapply Tz]; auto using Rle_refl. }
  specialize (B (t - INR k * P) i ltac:(lra) Hi). rewrite !from_0 in B. unfold from in B.
  rewrite Rplus_minus in B. rewrite Rminus_0_r.
  pose proof (cycle_contracts closed q (proj1 Hq) shrinking w y z k Hw (Hy _) (Hz _) (Ty _) (Tz _)).
  pose proof (qdist_nonneg n Q (y (INR k * P)) (z (INR k * P))).
  pose proof (Rle_abs K). pose proof (Rabs_pos K). unfold n in *. nra.
Qed.

Lemma repeats_many y k t : repeats n P y -> 0 <= t -> veq n (y (INR k * P + t)) (y t).
Proof.
  intros H Ht i Hi. induction k; [now rewrite Rmult_0_l, Rplus_0_l|].
  pose proof (laps_nonneg closed k). rewrite <- IHk, <- (H (INR k * P + t)), next_lap by (easy || lra).
  f_equal. ring.
Qed.

Lemma periodic_solutions_agree y z t :
  approaches n y z -> repeats n P y -> repeats n P z -> 0 <= t -> veq n (y t) (z t).
Proof.
  intros H Hy Hz Ht i Hi. apply cond_eq. intros eps He. specialize (H i Hi).
  apply is_lim_spec in H. destruct (H (mkposreal eps He)) as [M HM].
  destruct (laps_unbounded P M HP) as [k Hk]. specialize (HM (INR k * P + t) ltac:(lra)).
  now rewrite Rminus_0_r, (repeats_many y), (repeats_many z) in HM.
Qed.

(** A solution that returns to its start after a lap extends to a periodic one. *)
Lemma repeat_lap w y :
  periodic P w -> solves sys w 0 P y -> veq n (y P) (y 0) ->
  exists o, solution sys w o /\ repeats n P o /\ o 0 = y 0.
Proof.
  intros Hw Hy Hreturn. set (o t := y (t - INR (lap_of P t) * P)).
  assert (Ho : forall k t, 0 <= t - INR k * P < P -> o t = y (t - INR k * P)).
  { intros k t Ht. unfold o. now rewrite (lap_of_eq P t k). }
  assert (Hlap : forall k, solves sys w (INR k * P) (INR k * P + P) o).
  { intros k. apply (solves_ext _ _ (from (- (INR k * P)) y)).
    - rewrite <- (functional_extensionality (from (- (INR k * P)) w) w)
        by now apply periodic_back, periodic_multiple.
      apply (solves_from _ _ _ Hy); [apply periodic_back, periodic_multiple, closed|lra..].
    - intros t Ht. rewrite (Ho k) by lra. unfold from. f_equal. ring.
    - rewrite (Ho (S k)); rewrite next_lap; [|lra]. unfold from.
      now rewrite Rminus_eq_0, <- Rplus_assoc, Rplus_opp_l, Rplus_0_l. }
  exists o. split; [|split].
  - intros b. destruct (laps_unbounded P b HP) as [k Hk].
    apply (solves_sub (a := 0) (b := INR k * P + P)); [|lra..]. clear Hk. induction k.
    + apply (solves_sub _ _ (Hlap 0%nat)); simpl; lra.
    + eapply solves_join; [exact IHk|]. rewrite <- next_lap. apply Hlap.
  - intros t Ht i _. pose proof (lap_of_bounds P t HP Ht).
    rewrite (Ho (S (lap_of P t))); rewrite next_lap; [|lra]. unfold o. f_equal. ring.
  - rewrite (Ho 0%nat); simpl; [f_equal|]; lra.
Qed.

Theorem periodic_solution_exists w :
  admissible sys w -> periodic P w -> solutions_exist sys w P First ->
  exists o, solution sys w o /\ repeats n P o /\ First (o 0).
Proof.
  intros Hw Hper [flow Hflow].
  assert (Hstart : forall x, First x -> First (flow x 0)).
  { intros x Hx. unfold First, qball. rewrite (qdist_ext HQ _ x c c); [easy|now apply Hflow|easy]. }
  assert (Hlap : forall x t, First x -> 0 <= t <= P ->
                   Tube t (flow x t) /\ (t = P -> qball n Q c eta (flow x t))).
  { intros x t Hx Ht. apply (lap_carries closed w); auto; [|now apply Hstart].
    apply (solves_sub _ _ (proj1 (Hflow x Hx))); lra. }
  destruct (fixed_point n Q c q (fun x => flow x P) HQ Hq) as (x & Hx & Hfix).
  - intros x Hx. eapply Rle_trans; [apply Hlap; auto; lra|apply closed].
  - intros x y Hx Hy. destruct shrinking as [K H], (Hflow x Hx) as [Sx Ex], (Hflow y Hy) as [Sy Ey].
    unfold n. rewrite <- (qdist_ext HQ _ _ _ _ Ex Ey). apply (H w); auto.
    intros t Ht. split; now apply Hlap.
  - destruct (Hflow x Hx) as [Sx Ex].
    destruct (repeat_lap w (flow x) Hper Sx) as (o & Ho & Hrep & E).
    + intros i Hi. now rewrite Ex, Hfix.
    + exists o. rewrite E. auto.
Qed.

Theorem cycle_is_limit_cycle : limit_cycle sys P First Tube Q q.
Proof.
  split; [now apply (cycle_contracts closed)|]. intros w Hw Hper Hex.
  destruct (periodic_solution_exists w Hw Hper Hex) as (o & Ho & Hrep & H0).
  assert (Hin : solution_in sys w P Tube o).
  { split; [easy|]. intros e. now apply (cycle_invariant closed w). }
  exists o. split; [easy|]. split; [easy|]. intros y Hy.
  pose proof (solutions_approach w y o Hw Hy Hin). split; [easy|].
  intros. now apply periodic_solutions_agree.
Qed.

End Orbit.
