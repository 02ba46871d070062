(** The wrapper [recast]: findings about a problem in other coordinates, as findings about the problem. *)

From Tubecert Require Export Joins RecastSolutions.

Section Recast.
Variables (pr : problem) (cs : list coordinate).
Notation n := (states pr).
Notation pr' := (recast_problem pr cs).

(** The states' ranges, from those of the new coordinates. *)
Definition old_box (Y : list iv) := let box x := if x is State k then if (k <? n)%nat then iv_at Y k else anything else anything in
  tab n (fun i => if evaluate box (old_state cs i) is Some X then X else anything).
Definition old_slab b := {| slab_from := slab_from b; slab_to := slab_to b; slab_box := old_box (slab_box b) |}.
Definition has_logarithm := existsb (is_logarithm cs) (seq 0 n).

(** Paths that approach in their logarithms approach themselves only if they are bounded. *)
Definition old_convergence (f : findings) : option convergence :=
  do c <- converging f; let Y := late_box f tt in require all_below n (fun i => negb (is_logarithm cs i) || is_number (high (iv_at Y i)));
  Some {| in_logarithms := in_logarithms c || has_logarithm; shrinks_by := shrinks_by c; stays_within := fun _ => false;
          tube_slabs := do s <- tube_slabs c; require forallb (fun e => is_le i0 (isum_value e)) (slab_edges s);
            Some {| slab_edges := slab_edges s; slabs_at := fun j g => map old_slab (slabs_at s j g) |} |}.

(** A bound on a state is one on its logarithm, about which a rule knows more than about an expression. *)
Definition keeps_logarithm (f : findings) W (b : limits) :=
  if limited b is Var (State i) then is_logarithm cs i && (if highest b is Some e then is_positive (iworth e) else true) &&
    keeps f W {| limited := Var (State i); highest := option_map (Apply Ln) (highest b);
                 lowest := do e <- lowest b; require negb (is_at_most e zero_expr); Some (Apply Ln e) |}
  else false.

(** The last resort for a bound on a state is the box. *)
Definition keeps_by_box (f : findings) W (b : limits) :=
  if limited b is Var (State i) then (i <? n)%nat && let X := iv_at (old_box ((if W is Late then late_box else always_box) f tt)) i in
    (if lowest b is Some e then is_le (iworth e) X else true) && (if highest b is Some e then is_le X (iworth e) else true)
  else false.

Definition restored (f : findings) : findings :=
  let score (ask : bool -> expr -> bool) upper level := if new_objective pr cs then ask upper level else false in
  {| lap_periods := lap_periods f; entry_laps := entry_laps f;
     always_box := fun _ => old_box (always_box f tt); late_box := fun _ => old_box (late_box f tt);
     keeps := fun W b => keeps_logarithm f W b || keeps f W (new_limits cs b) || keeps_by_box f W b;
     first_score := score (first_score f); later_score := score (later_score f); converging := old_convergence f |}.

(** [inner] is the argument that stands inside. *)
Definition recast (inner : problem -> outcome) : outcome :=
  demand has_coordinates pr cs or_else "the coordinates do not determine the states";
  demand has_plain_jumps pr or_else "a jump is not well formed";
  let new := pr' in demand starts_charted pr cs && is_well_posed new or_else "a coordinate is not defined on the initial set";
  match inner new with Found f => Found (restored f) | flawed => flawed end.

Hypothesis coordinates_ok : has_coordinates pr cs = true.
Let count := coordinates_count pr cs coordinates_ok.
Let invertible := coordinates_invertible pr cs coordinates_ok.

Lemma old_box_spec Y x : is_charted cs x -> box_holds (states pr') Y (to_new cs x) -> box_holds n (old_box Y) x.
Proof.
  rewrite recast_states. intros C H i Hi. unfold iv_at at 1, old_box. rewrite nth_tab by easy. destruct (evaluate _ _) eqn:E; [|apply has_anything].
  set (v := environment 0 (to_new cs x) [] x x). rewrite <- (old_of_new cs invertible x C). refine (has_eq _ _ _ _ (proj1 (old_state_spec cs invertible v i))).
  refine (proj2 (evaluate_spec _ v _ _ _ E)). intros [|k| | |]; try apply has_anything. destruct (Nat.ltb_spec k n); [now apply H|apply has_anything].
Qed.

(** * Gaps *)

Lemma new_is_coordinate f : is_coordinate f -> is_coordinate (fun x => f (to_new cs x)).
Proof.
  induction 1 as [i|f _ IH|a f b g _ F _ G]; [|now apply (a_logarithm _ IH)|now apply (a_sum a _ b _ F G)].
  unfold to_new. destruct (coordinate_at cs i) as [| |own l]; [apply a_state|apply (a_logarithm _ (a_state i))|]. induction l as [|a l IH].
  - replace (fun x : vec => _) with (fun x : vec => Q2R own * x i + 0 * x i); [apply (a_sum _ _ _ _ (a_state i) (a_state i))|]. extensionality x. cbn. ring.
  - replace (fun x : vec => _) with (fun x : vec => 1 * (Q2R own * x i + combination l x) + Q2R (snd a) * x (fst a)); [apply (a_sum _ _ _ _ IH (a_state _))|].
    extensionality x. unfold combination. simpl. ring.
Qed.

(** Without a logarithm the change is linear, and a norm of the new coordinates is one of the old. *)
Lemma new_is_gap logarithmic gap : is_gap pr' logarithmic gap -> is_gap pr (logarithmic || has_logarithm) (fun x y => gap (to_new cs x) (to_new cs y)).
Proof.
  intros (N & chart & Norm & E & Chart). unfold is_norm, each_state in Norm. rewrite recast_states in Norm. destruct (_ || _) eqn:Log.
  - exists N, (fun x => chart (to_new cs x)). split; [exact Norm|]. split; [intros; apply E|]. intros i. apply (new_is_coordinate (fun x => chart x i)).
    destruct logarithmic; [apply Chart|]. replace chart with (fun x : vec => x) by (extensionality x; now rewrite Chart). apply a_state.
  - apply orb_false_elim in Log as [-> Log]. assert (Plain : forall i, is_logarithm cs i <> true).
    { intros i L. apply not_true_iff_false in Log. apply Log, existsb_exists. exists i. rewrite in_seq, <- count. pose proof (logarithm_below _ _ L).
      split; [lia|easy]. }
    assert (Linear : forall a x b y i, to_new cs (fun k => a * x k + b * y k) i = a * to_new cs x i + b * to_new cs y i).
    { intros a x b y i. specialize (Plain i). unfold to_new, is_logarithm in *. destruct coordinate_at; try easy. rewrite combination_linear. ring. }
    exists (fun x => N (to_new cs x)), (fun x => x). split; [split|split; [|easy]].
    + intros x Small i Hi. pose proof (proj1 Norm _ Small) as Zero. rewrite <- (old_of_new cs invertible x) by (now intros k ?%Plain).
      transitivity (0 * x i + 0 * x i); [|ring].
      change (_ + _) with ((fun k => 0 * x k + 0 * x k) i). rewrite <- (old_of_new cs invertible (fun k => _ + _)) by (now intros k ?%Plain).
      apply (to_old_ext cs invertible); rewrite count; [|easy]. intros k Hk. rewrite Linear, Zero by easy. ring.
    + intros a x b y z Z. apply Norm. intros i Hi. rewrite <- Linear. apply (to_new_ext cs invertible); now rewrite count.
    + intros x y. rewrite E, !Chart. f_equal. extensionality i. replace (fun k => x k - y k) with (fun k => 1 * x k + -1 * y k) by (extensionality k; ring).
      rewrite Linear. ring.
Qed.

Lemma old_paths_approach (y z : R -> vec) : (forall i, is_logarithm cs i = true -> exists top, Rbar_locally p_infty (fun t => y t i <= top)) ->
  (forall i, (i < n)%nat -> is_lim (fun t => y t i - z t i) p_infty 0) -> forall i, (i < n)%nat -> is_lim (fun t => to_old cs (y t) i - to_old cs (z t) i) p_infty 0.
Proof.
  intros Bounded H. set (F := Rbar_locally p_infty). change (forall i, (i < n)%nat -> tends F (fun t => y t i - z t i) 0) in H.
  assert (U : forall i, (i < n)%nat -> tends F (fun t => unlogged cs (y t) i - unlogged cs (z t) i) 0).
  { intros i Hi%H. unfold unlogged. destruct (is_logarithm cs i) eqn:L; [|easy]. destruct (Bounded i L) as [top Top].
    assert (S : tends F (fun t => exp top * Rabs (1 - exp (0 - (y t i - z t i)))) (exp top * Rabs (1 - exp (0 - 0)))).
    { apply tends_mult, (tends_comp Rabs), tends_minus, (tends_comp exp), tends_minus; try apply (tends_const (F := F));
        auto using continuous_Rabs, continuous_exp. }
    rewrite Rminus_0_r, exp_0, Rminus_eq_0, Rabs_R0, Rmult_0_r in S. apply filterlim_locally. intros eps.
    generalize (filter_and _ _ Top (tends_lt _ _ _ S (cond_pos eps))). apply filter_imp. intros t [Below Small]. eapply Rle_lt_trans, Small.
    change (Rabs (exp (y t i) - exp (z t i) - 0) <= exp top * Rabs (1 - exp (0 - (y t i - z t i)))).
    replace (_ - _ - 0) with (exp (y t i) * (1 - exp (0 - (y t i - z t i))))
      by (rewrite Rmult_minus_distr_l, <- exp_plus, Rmult_1_r, Rminus_0_r; do 2 f_equal; ring).
    rewrite Rabs_mult, (Rabs_pos_eq _ (Rlt_le _ _ (exp_pos _))). apply Rmult_le_compat_r; [apply Rabs_pos|now apply Raux.exp_le]. }
  intros i Hi. change (tends F (fun t => to_old cs (y t) i - to_old cs (z t) i) 0). unfold to_old. destruct (coordinate_at cs i) as [| |own l] eqn:E; auto.
  assert (C : tends F (fun t => combination l (fun k => unlogged cs (y t) k - unlogged cs (z t) k)) (combination l (fun _ => 0))).
  { apply (tends_combination l (fun t k => _ - _)). intros a Ha. apply U. rewrite <- count. now apply (sum_facts _ invertible _ _ _ E). }
  apply (tends_ext _ _ _ _ (tends_mult _ _ _ _ (tends_minus _ _ _ _ (H i Hi) C) (tends_const (/ Q2R own)))).
  - rewrite (combination_ext _ _ (fun _ => 0 * 0 + 0 * 0)), (combination_linear l 0 (fun _ => 0) 0 (fun _ => 0)); intros; ring.
  - apply filter_forall. intros t. rewrite (combination_ext _ _ (fun k => 1 * unlogged cs (y t) k + -1 * unlogged cs (z t) k)), combination_linear; intros;
      unfold Rdiv; ring.
Qed.

(** * Each solution, in the new coordinates *)

Variables (T : R) (f : findings).
Hypotheses (plain : has_plain_jumps pr = true) (starts : starts_charted pr cs = true) (framed : is_framed pr T) (true_inside : are_true pr' T f).
Notation m := (lap_periods f).
Notation K := (N.to_nat (entry_laps f)).
Notation seen_new z := (fun t : R => to_new cs (z t)).

Section World.
Variable V : world.
Hypothesis allowed : is_allowed pr V.
Notation p := (unknown_values V).
Notation kick := (kick_at V).

Lemma new_run z b : 0 <= b -> up_to_horizon pr b -> runs_in pr V z b ->
  runs_in pr' V (seen_new z) b /\ is_charted cs (z b) /\ (before_horizon pr b -> stays_charted pr cs p kick b (z b)).
Proof.
  intros B H [[C Start]%(new_start pr cs coordinates_ok) Hz]; [|easy]. destruct (true_existence _ _ _ true_inside V _ allowed Start) as (y & E & Hy).
  assert (Sooner : forall t, t <= b -> up_to_horizon pr t) by (intros t ? e ?%H; lra).
  assert (Same : forall t, 0 <= t <= b -> veq n (z t) (to_old cs (y t))).
  { apply (old_is_new pr cs p (noise_at V) kick); try easy; [apply framed|now apply Hy|now rewrite E, old_of_new|]. intros t Ht Z. rewrite <- (recast_states pr cs).
    apply (true_uniqueness _ _ _ true_inside V (seen_new z)); try easy; [now apply Sooner|now apply Hy, Sooner|now rewrite E]. }
  assert (End : is_charted cs (z b)) by (eapply charted_ext, old_is_charted; rewrite count; apply Same; lra). split; [split; [easy|]|split; [easy|]].
  - apply new_obeys; try easy. intros t Ht. apply (charted_by_new _ _ _ _ _ coordinates_ok plain _ _ _ _ _ (proj2 (Hy b H)) Ht), Same. lra.
  - intros Before. assert (exists e, b < e /\ up_to_horizon pr e) as (e & He & [_ Y]%Hy).
    { unfold before_horizon, up_to_horizon in *.
      destruct (horizon pr) as [e|]; [exists (worth e); split; [auto|now intros ? [= ->]; right]|exists (b + 1); split; [lra|easy]]. }
    apply (charted_by_new _ _ _ _ _ coordinates_ok plain _ _ _ _ _ Y); [lra|apply Same; lra].
Qed.

Lemma horizon_positive e : horizon pr = Some e -> 0 < worth e.
Proof. intros ->%framed. apply framed. Qed.

Lemma new_whole_run z : is_whole_run pr V z -> is_whole_run pr' V (seen_new z).
Proof.
  intros H b B. assert (Long : up_to_horizon pr (Rmax 0 b)) by (intros e E; apply Rmax_lub; [now apply Rlt_le, horizon_positive|now apply B]).
  apply (runs_earlier _ _ _ _ (Rmax 0 b)), Rmax_r. apply new_run; auto using Rmax_l.
Qed.

Lemma run_stays_charted z t : 0 <= t -> before_horizon pr t -> runs_in pr V z t -> runs_in pr' V (seen_new z) t /\ stays_charted pr cs p kick t (z t).
Proof. intros T0 B R. destruct (new_run z t) as (? & _ & ?); auto. intros e ?%B. lra. Qed.

Lemma new_observed entry W v : observed pr V entry W v ->
  exists t x u w, v = environment t x u p w /\ is_charted cs x /\ observed pr' V entry W (environment t (to_new cs x) u p w).
Proof.
  set (Is (P : (variable -> R) -> Prop) := exists t x u w, v = environment t x u p w /\ is_charted cs x /\ P (environment t (to_new cs x) u p w)).
  assert (Passing : forall a, passing pr V a v -> Is (passing pr' V a)).
  { intros a (z & t & k & A & T0 & B & [R C]%run_stays_charted & ->); try easy. do 4 eexists. split; [reflexivity|]. split; [apply C|].
    exists (seen_new z), t, k. now rewrite new_stage. }
  assert (Arriving : arriving pr V v -> Is (arriving pr' V)).
  { intros (e & z & u & E & (R & C & _)%new_run & U & ->); [|now apply Rlt_le, horizon_positive|intros e'; rewrite E; intros [= ->]; lra].
    do 4 eexists. split; [reflexivity|]. split; [easy|]. now exists e, (seen_new z), u. }
  destruct W; cbn [observed horizon recast_problem]; [intros [H%Passing|H%Arriving]|destruct (horizon pr); [exact Arriving|apply Passing]|intros [N H%Passing]];
    destruct H as (t & x & u & w & ? & ? & ?); exists t, x, u, w; auto.
Qed.

Lemma old_scores z a b upper level : new_objective pr cs <> None -> is_whole_run pr V z -> 0 <= a <= b -> up_to_horizon pr b ->
  scores pr' V (seen_new z) a b upper level -> scores pr V z a b upper level.
Proof.
  intros Kept Z Hab B. unfold scores. cbn [objective recast_problem]. unfold new_objective in *. destruct (objective pr) as [[e|goals]|]; [| |easy].
  - assert (C : forall t, a <= t < b -> stays_charted pr cs p kick t (z t)) by (intros t Ht; apply run_stays_charted, Z; [lra|intros h ?%B; lra..]).
    assert (S := fun t Ht => rewritten_at_new cs invertible t (after pr p kick t (z t)) (inputs pr t) p (noise_at V t) e (C t Ht _)). cbv zeta in S |- *.
    intros (D & I & HI & Side). split; [intros t Ht; apply (S t Ht); rewrite <- new_after by auto; now apply D|]. exists I. split; [|easy].
    eapply is_RInt_ext, HI. rewrite Rmin_left, Rmax_right by easy. intros t Ht. rewrite new_after by (try apply C; easy || lra). apply S. lra.
  - destruct (forallb _ goals) eqn:All; [|easy]. unfold distance_to. erewrite map_ext_in; [exact (fun H => H)|].
    intros g G%(proj1 (forallb_forall _ _) All). unfold to_new. now destruct coordinate_at.
Qed.
End World.

Lemma periods_positive k : 0 <= INR k * T.
Proof. apply Rmult_le_pos, Rlt_le, framed. apply pos_INR. Qed.

Lemma endless t : horizon pr = None -> before_horizon pr t /\ up_to_horizon pr t.
Proof. unfold before_horizon, up_to_horizon. now intros ->. Qed.

Lemma next_lap_later k : 0 <= lap_time T m k <= lap_time T m (S k).
Proof. split; [apply periods_positive|]. apply Rmult_le_compat_r; [apply Rlt_le, framed|apply le_INR; lia]. Qed.

Theorem old_convergence_true c : old_convergence f = Some c -> horizon pr = None -> is_true_convergence pr T m K c.
Proof.
  unfold old_convergence. destruct (converging f) as [new|] eqn:New; [|easy]. destruct (all_below _ _) eqn:Bounded; [|easy]. intros [= <-] Endless.
  destruct (true_convergence _ _ _ true_inside _ New Endless) as [Shrinks Cycle _ Slabs]. split; cbn [in_logarithms shrinks_by stays_within tube_slabs]; [| |easy|].
  - intros q Q Q0. destruct (Shrinks q Q Q0) as (gap & Gap & H). exists (fun p x y => gap p (to_new cs x) (to_new cs y)).
    split; [intros p Hp; now apply new_is_gap, Gap|].
    intros V y z k A Hk a b Y Z. pose proof (next_lap_later k) as Order. fold a b in Order.
    assert (Both : forall y, runs_in pr V y b -> runs_in pr' V (seen_new y) b /\ to_old cs (to_new cs (y a)) = y a).
    { intros x R. split; [apply new_run|apply old_of_new, (new_run V)]; try easy; try (now apply endless); [lra|]. now apply (runs_earlier _ _ _ _ _ R). }
    destruct (Both y Y) as [Y' Ya], (Both z Z) as [Z' Za], (H V _ _ k A Hk Y' Z') as [Shrunk Apart]. split; [exact Shrunk|]. intros E%Apart.
    rewrite <- Ya, <- Za, <- count. apply (to_old_ext cs invertible). now rewrite count, <- (recast_states pr cs).
  - intros V A Const. destruct (Cycle V A Const) as (o & Obeys & Repeats & Attracts). rewrite recast_states in Repeats, Attracts. exists (fun t => to_old cs (o t)).
    split; [intros b; now apply old_obeys|]. split; [rewrite <- count in *; intros t Ht; now apply (to_old_ext cs invertible), Repeats|]. intros z i Z Hi.
    assert (Run : forall t, 0 <= t -> runs_in pr' V (seen_new z) t /\ is_charted cs (z t))
      by (intros t Ht; destruct (endless t Endless), (new_run V A z t); intuition).
    apply (is_lim_ext_loc (fun t => to_old cs (to_new cs (z t)) i - to_old cs (o t) i)); [exists 0; intros t Ht; rewrite old_of_new; [easy..|apply Run; lra]|].
    apply (old_paths_approach (seen_new z)); [|intros; apply (Attracts (seen_new z)); auto using new_whole_run|easy].
    intros k L. pose proof (logarithm_below _ _ L) as Hk. rewrite count in Hk. pose proof (all_below_spec _ _ _ Bounded Hk) as Top. cbv beta in Top.
    rewrite L in Top.
    eexists. exists (lap_time T m K). intros t Ht. pose proof (next_lap_later K). apply (below_high _ _ Top).
    apply (true_late_box _ _ _ true_inside V (variables pr' (unknown_values V) t (to_new cs (z t)) (noise_at V t)) A); [|now rewrite recast_states].
    cbn [observed horizon recast_problem]. rewrite Endless. exists (seen_new z), t, 0%nat. repeat (split; [lra || now apply endless|]). split; [apply Run; lra|easy].
  - destruct (tube_slabs new) as [l|]; [|easy]. destruct (forallb _ _) eqn:Edges; [|easy]. intros _ [= <-]. destruct (Slabs l eq_refl) as (First & Last & H).
    do 2 (split; [easy|]). cbn [slab_edges slabs_at]. intros V z j g s A Hj Hg Hs. assert (T0 : 0 <= time_at T (slab_edges l) j g s).
    { assert (Edge : forall k, (k <= S g)%nat -> 0 <= edge_at (slab_edges l) k).
      { intros k Hk. eapply le_spec; [apply (proj1 (forallb_forall _ _) Edges (nth k (slab_edges l) [])), nth_In; lia|unfold edge_at; enclose..]. }
      pose proof (Edge g (Nat.le_succ_diag_r g)). pose proof (Edge _ (le_n _)). pose proof (periods_positive j). unfold time_at. nra. }
    intros [R C]%run_stays_charted; try easy; [|now apply endless]. destruct (H V _ j g s A Hj Hg Hs R) as (b & In & Span & Box).
    exists (old_slab b). split; [now apply in_map|]. split; [easy|]. rewrite new_after in Box by easy. apply old_box_spec; [apply C|easy].
Qed.

Section Bounds.
Variables (V : world) (W : window) (b : limits) (t : R) (x : vec) (u : list expr) (p w : vec).
Hypotheses (allowed : is_allowed pr V) (charted : is_charted cs x) (seen : observed pr' V (lap_time T m K) W (environment t (to_new cs x) u p w)).

Lemma keeps_logarithm_spec : keeps_logarithm f W b = true -> meets (environment t x u p w) [b].
Proof.
  unfold keeps_logarithm. intros H _ [<-|[]]. destruct (limited b) as [| |[|i| | |]| | |]; try discriminate. apply andb_prop in H as [[Log Top]%andb_prop H].
  destruct (true_keeps _ _ _ true_inside W _ V _ H allowed seen _ (in_eq _ _)) as (_ & Low & High). pose proof (charted i Log) as Positive.
  assert (E : to_new cs x i = ln (x i)) by (unfold to_new, is_logarithm in *; now destruct coordinate_at).
  cbn [limited lowest highest value environment] in *. rewrite E in Low, High. split; [easy|]. split; intros e Is; rewrite Is in *; apply Rnot_lt_le; intros L.
  - destruct (is_at_most e _) eqn:Sign; [apply at_most_spec in Sign; rewrite worth_zero in Sign; lra|].
    exact (Rle_not_lt _ _ (Low _ eq_refl) (ln_increasing _ _ Positive L)).
  - learn Top. exact (Rle_not_lt _ _ (High _ eq_refl) (ln_increasing _ _ Top L)).
Qed.

Lemma keeps_by_box_spec : keeps_by_box f W b = true -> meets (environment t x u p w) [b].
Proof.
  unfold keeps_by_box. intros H _ [<-|[]]. destruct (limited b) as [| |[|i| | |]| | |]; try discriminate. set (X := iv_at _ i) in H.
  apply andb_prop in H as [Hi%Nat.ltb_lt H].
  assert (Has : has X (x i)).
  { apply old_box_spec; [easy| |easy]. pose proof (true_always_box _ _ _ true_inside V _ allowed (observed_always _ _ _ _ _ seen)) as Ever.
    destruct W; [exact Ever|exact (true_late_box _ _ _ true_inside V _ allowed seen)|exact Ever]. }
  clearbody X. apply andb_prop in H as [Low High]. split; [easy|]. split; intros e Is; rewrite Is in *; [now learn Low|now learn High].
Qed.
End Bounds.

(** True findings about the new problem give true findings about the old. *)
Theorem restored_true : are_true pr T (restored f).
Proof.
  split; cbn [restored lap_periods entry_laps always_box late_box keeps first_score later_score converging].
  - apply true_inside.
  - intros V x A Start. destruct (new_start pr cs coordinates_ok x starts Start) as [C (y & E & Y)%(true_existence _ _ _ true_inside V)]; [|easy].
    assert (X : to_old cs (y 0) = x) by (rewrite E; now apply old_of_new). exists (fun t => to_old cs (y t)). split; [easy|].
    intros b B. split; [now rewrite X|now apply old_obeys, Y].
  - intros V y z t A T0 B (Y & Cy & _)%new_run (Z & Cz & _)%new_run E; try easy. rewrite <- (old_of_new cs invertible _ Cy), <- (old_of_new cs invertible _ Cz).
    pose proof (true_uniqueness _ _ _ true_inside V _ _ t A T0 B Y Z) as U. rewrite recast_states in U. rewrite <- count in *.
    now apply (to_old_ext cs invertible), U, to_new_ext.
  - intros V v A (t & x & u & w & -> & C & O)%new_observed; [|easy]. exact (old_box_spec _ x C (true_always_box _ _ _ true_inside V _ A O)).
  - intros V v A (t & x & u & w & -> & C & O)%new_observed; [|easy]. exact (old_box_spec _ x C (true_late_box _ _ _ true_inside V _ A O)).
  - intros W b V v Keeps A (t & x & u & w & -> & C & O)%new_observed; [|easy].
    apply orb_prop in Keeps as [[Keeps|Keeps]%orb_prop|Keeps]; [now apply (keeps_logarithm_spec V W)| |now apply (keeps_by_box_spec V W)]. intros _ [<-|[]].
    destruct (rewritten_at_new cs invertible t x u (unknown_values V) w (limited b) C) as [<- <-].
    exact (true_keeps _ _ _ true_inside W _ V _ Keeps A O _ (in_eq _ _)).
  - intros upper level V z Score A Z. destruct (new_objective pr cs) eqn:Kept; [|easy]. destruct framed as (_ & T0 & End).
    apply old_scores; try easy; [now rewrite Kept|lra|intros e ->%End; lra|]. apply (true_first_score _ _ _ true_inside); auto using new_whole_run.
  - intros upper level V z Score Endless A Z. destruct (new_objective pr cs) as [goal|] eqn:Kept; [|easy].
    pose proof (true_later_score _ _ _ true_inside _ _ V _ Score Endless A (new_whole_run V A z Z)) as H. unfold scores_later in *.
    cbn [objective recast_problem] in H.
    assert (Old := fun a b => old_scores V A z a b upper (worth level) ltac:(now rewrite Kept) Z). unfold new_objective in H, Kept.
    destruct (objective pr) as [[e|goals]|]; [| |easy].
    + intros k Hk. apply Old; [apply next_lap_later|now apply endless|auto].
    + destruct (forallb _ goals); [|easy]. intros j Hj. apply Old; [|now apply endless|auto]. pose proof (periods_positive j). rewrite S_INR.
      destruct framed as (_ & ? & _). lra.
  - apply old_convergence_true.
Qed.
End Recast.

Theorem recast_sound pr cs T inner : (forall new, is_sound_outcome new T (inner new)) -> is_sound_outcome pr T (recast pr cs inner).
Proof.
  intros Inner f. unfold recast. destruct (has_coordinates _ _) eqn:Coordinates; [|easy]. destruct (has_plain_jumps _) eqn:Jumps; [|easy]. cbv zeta.
  destruct (_ && _) eqn:Start; [|easy]. apply andb_prop in Start as [Start Posed%well_posed_spec]. destruct (inner _) as [new|] eqn:E; [|easy]. intros [= <-] Framed.
  apply restored_true; try easy. apply (Inner _ _ E). split; [exact Posed|apply Framed].
Qed.
