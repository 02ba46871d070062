(** Rule [polynomial] up to a horizon. *)

From Tubecert Require Export Objective Routes.

Definition world_of p w kick := {| unknown_values := p; noise_at := w; kick_at := kick |}.

(** The machine's period is [span]. *)
Definition timetable_for pr span (exprs : list expr) (flaw : timetable -> option string) : option string :=
  ensure is_well_posed pr && has_no_empty_set pr or_else "a constant is undefined, a range is reversed, or the period is wrong";
  ensure has_known_equations pr span && forallb (is_known pr span) exprs or_else "the equations are not shown to repeat with the period";
  if timetable_of pr span is Some times then flaw times else Some "a time is out of place, or two times cannot be put in order".

Lemma timetable_for_spec pr span exprs flaw : timetable_for pr span exprs flaw = None ->
  well_posed pr /\ forallb (is_known pr span) exprs = true /\ exists times edge, flaw times = None /\ is_faithful pr span times /\ is_timetable (machine_of pr span) times edge.
Proof.
  unfold timetable_for. destruct (_ && _) eqn:A; [|easy]. destruct (has_known_equations _ _ && _) eqn:B; [|easy]. destruct (timetable_of _ _) as [times|] eqn:C; [|easy].
  apply andb_prop in A as [Posed%well_posed_spec _], B as [Known ?]. pose proof Posed as (_ & _ & HU & _). destruct (timetable_spec pr span HU times C) as [? _].
  intros. do 2 (split; [easy|]). now exists times, (edge_of pr span).
Qed.

Lemma known_part pr span (all part : list limits) : forallb (is_known pr span) (map limited all) = true -> incl part all -> forallb (is_known pr span) (map limited part) = true.
Proof. intros H I. apply forallb_forall. intros e He. apply (proj1 (forallb_forall _ _) H), (incl_map limited I), He. Qed.

Section Horizon.
Variables (pr : problem) (H : expr) (cl : horizon_claim) (e : entry_proof).

Notation span := H.

Definition on_the_run := as_limits (run_ranges cl) ++ safe pr.
Definition at_the_horizon := as_limits (run_ranges cl) ++ as_limits (final_ranges cl) ++ safe pr ++ target pr.

Definition final_sight times P g : sight := {| sight_cell := path_cell P; sight_tube := path_section P; sight_clock := steady (turn_range times); sight_inputs := held g |}.

Definition flaw_to_horizon : option string :=
  timetable_for pr span (map limited at_the_horizon) (fun times =>
    ensure (if horizon pr then true else false) && has_matching_objective pr (run_objective cl) or_else "the claim and the problem do not agree on having an objective";
    if paths_of pr times e None is Some paths then
      let surveys := map (fun P => (P, survey pr (initial_fences pr) (path_shots P))) paths in
      ensure forallb (fun P => is_turn_start 1 (path_end P)) paths or_else "a route does not end at the horizon";
      ensure forallb (fun '(_, found) => all_show pr (fst found) on_the_run) surveys or_else "a range or a safe bound is not shown";
      ensure forallb (fun '(P, found) => if nth_error (segments times) (Nat.pred (length (segments times))) is Some g
        then shows_bounds pr (final_sight times P g) (snd found) at_the_horizon else false) surveys or_else "a final range or a target is not shown";
      ensure forallb (fun P => achieves pr span times (if run_objective cl is Some r then r else no_range) 1 (path_shots P)) paths or_else "the objective is not shown to be in its range";
      None
    else Some "the routes are not shown to hold the solutions from the initial set").

Theorem horizon_holds : flaw_to_horizon = None -> holds pr (Until H cl).
Proof.
  unfold flaw_to_horizon. intros (Posed & Known & times & edge & F & Faithful & Table)%timetable_for_spec.
  destruct (_ && _) eqn:A in F; [|easy]. destruct (paths_of _ _ _ _) as [paths|] eqn:Paths; [|easy]. cbv zeta in F.
  destruct (forallb _ paths) eqn:Ends in F; [|easy]. destruct (forallb _ (map _ paths)) eqn:Always in F; [|easy]. destruct (forallb _ (map _ paths)) eqn:Final in F; [|easy].
  destruct (forallb _ paths) eqn:Achieves in F; [clear F|easy]. rewrite forallb_forall in Ends, Always, Final, Achieves. apply andb_prop in A as [Finite Matching].
  set (M := machine_of pr span) in *. assert (Span : worth H = turn_time M) by easy. pose proof (turn_positive _ _ _ Table) as HT.
  split; [easy|]. rewrite Span. split; [easy|]. intros p w kick Hp Hw. set (V := world_of p w kick). set (E := Build_setting pr span times edge V).
  assert (Allowed : is_allowed pr V) by now split. assert (Proper : is_proper E) by now split.
  assert (Covers : forall b, b <= turn_time M -> all_covered pr span 0 b) by (intros b Hb t Ht; split; [|intros _; cbn in Hb]; lra).
  assert (One : INR 1 * turn_time M = turn_time M) by apply Rmult_1_l.
  assert (Route : forall y, travels M V 0 y -> is_start pr (y 0) -> exists P, In P paths /\ takes_path E (turn_start 0) y P /\ let found := survey pr (initial_fences pr) (path_shots P) in
    state_at M V edge 0 y (path_end P) = y (turn_time M) /\ behind pr (snd found) (y (turn_time M)) /\
    forall t k, 0 <= t < turn_time M -> is_sound M V t (y t) k /\ meets (seen M V t (staged M V t (y t) k) (w t)) on_the_run).
  { intros y Hy Start. destruct (paths_spec E _ _ _ y Proper Paths Hy Start) as (Good & P & I & Takes & _). exists P. do 2 (split; [easy|]).
    destruct (path_glimpses E _ y P 1 Proper Good Takes (Ends _ I) Hy Start) as (At & Behind & G). cbn [E the_problem the_span] in At, Behind, G. fold M in At, Behind, G. rewrite One in *. do 2 (split; [easy|]).
    intros t k Ht%(G t k). split; [apply Ht|]. exact (glimpse_shown E _ _ _ _ _ _ Proper Ht (Always _ (in_map _ _ _ I))). }
  assert (Sound : forall b, b <= turn_time M -> forall y t k, travels M V 0 y -> is_start pr (y 0) -> 0 <= t < b -> is_sound M V t (y t) k).
  { intros b Hb y t k Hy Start Ht. destruct (Route y Hy Start) as (_' & _ & _ & _ & _ & G). apply G. lra. }
  assert (Path := fun z b B0 Hb => runs_as_path pr span times V Faithful Allowed z b B0 (Covers b Hb) (Sound b Hb)). cbv zeta in Path. split.
  - intros x Hx. destruct (trajectory_spec M V 0 x (machine_fair _ _ _ _ Faithful Allowed) (Rle_refl 0)) as [At Hy]. exists (trajectory M V 0 x). split; [easy|]. rewrite <- At in Hx.
    split; [easy|]. apply (sound_obeys pr span times V Faithful); [apply Covers; lra|easy|]. intros. now apply (Sound _ (Rle_refl _)).
  - intros z t k Ht (Hy & Start & Same)%Path; [|lra..]. destruct (Route _ Hy Start) as (_' & _ & _ & _ & _ & G). apply (meets_split (variables pr p t (stage pr p kick t (z t) k) (w t))).
    refine (meets_known pr span times V Faithful _ _ _ _ _ _ (Covers _ (Rle_refl _) t Ht) (Same t _) (proj2 (G t k Ht))); [|lra]. apply (known_part _ _ _ _ Known). intros b. unfold on_the_run, at_the_horizon. rewrite !in_app_iff. tauto.
  - intros z (Hy & Start & Same)%Path; [|lra..]. destruct (Route _ Hy Start) as (P & I & (_ & _ & x & Cell & c & Q & D & _ & Fit) & At & Behind & _).
    specialize (Final _ (in_map _ _ _ I)). cbv beta iota in Final. destruct (nth_error _ _) as [g|] eqn:G; [|easy]. cbn [E the_problem the_span the_edges the_world] in Fit. unfold M in At. rewrite At in Fit.
    eapply (shows_bounds_spec E x _ (turn_time M) _ (w (turn_time M))) in Final; [|split; [|split; [easy|apply Hw]]|exact Behind].
    2: { split; [easy|]. split; [apply encloses_steady, (turn_enclosed _ _ _ Table); apply Cell|eauto]. }
    assert (Meets : meets (environment (turn_time M) (z (turn_time M)) (held g) p (w (turn_time M))) at_the_horizon).
    { intros b Hb. destruct (Final b Hb) as [Def Rest]. apply (in_map limited), (proj1 (forallb_forall _ _) Known), andb_prop in Hb as [Declared _].
      destruct (trimming pr span V _ (turn_time M) _ _ (held g) (w (turn_time M)) Declared (Same (turn_time M) ltac:(lra))) as [Eq Def']. cbn [V world_of unknown_values] in Eq. rewrite <- Eq. auto. }
    apply meets_split in Meets as [? [? Meets]%meets_split]. do 2 (split; [easy|]). intros u Left. replace u with (held g); [easy|].
    destruct (segment_facts _ _ _ Table _ _ G) as (O & _ & _ & _ & U & _). rewrite Nat.succ_pred, (proj2 (outer_edges _ _ _ Table)) in O, U by (intros Z%length_zero_iff_nil; now rewrite Z in G).
    assert (Held : at_left (turn_time M) (fun t => inputs pr t = held g)) by (apply (left_interval _ _ _ (proj2 (proj1 O))); intros; apply U; lra).
    destruct (filter_ex (F := at_left (turn_time M)) _ (filter_and _ _ Left Held)) as (t & <- & <-). easy.
  - intros z (Hy & Start & Same)%Path; [|lra..]. destruct (Route _ Hy Start) as (P & I & (Chain & All & _) & _).
    pose proof (achieves_spec E _ 1 0 (trajectory M V 0 (z 0)) z _ _ Proper Faithful (Achieves _ I) Chain) as Goal. cbn [E the_problem the_span the_world Nat.add] in Goal. fold M in Goal.
    change (INR 0) with 0 in Goal. rewrite One, Rmult_0_l in Goal. specialize (Goal Hy All (Covers _ (Rle_refl _)) Same).
    unfold has_matching_objective in Matching. destruct (objective pr) as [[]|], (run_objective cl); try easy. rewrite <- One. exact (Goal 0%nat (le_n _)).
Qed.
End Horizon.
