(** The findings of rule [polynomial] up to a horizon. *)

From Tubecert Require Export Lookouts.

Section Horizon.
Variables (pr : problem) (span : tempo) (e : entry_proof).

Definition final_sight times P : sight :=
  {| sight_cell := path_cell P; sight_tube := path_section P; sight_clock := steady (turn_range times); sight_inputs := last_inputs times |}.

Definition run_findings times (paths : list path) : findings :=
  let surveys := map (fun P => (P, route_survey pr P)) paths in let routes := map (fun found => fst (snd found)) surveys in
  let finals := map (fun found => lookout_at pr (final_sight times (fst found)) (snd (snd found))) surveys in
  let all := finals ++ lookouts_of pr (concat routes) in let scores := first_ranges pr times routes in
  {| lap_periods := 1; entry_laps := 0; always_box := all_boxes pr all; late_box := all_boxes pr finals;
     keeps := fun W b => match W with Always => all_show pr all b | Late => all_show pr finals b | From _ => false end;
     first_score := are_on_side scores; later_score := fun _ _ => false; converging := None |}.

Definition polynomial_to_horizon : outcome := with_timetable pr span (fun times =>
  if paths_of pr times e None is Some paths then
    demand forallb (fun P => is_turn_start 1 (path_end P)) paths or_else "a route does not end at the horizon";
    Found (screened pr span (run_findings times paths))
  else Flawed "the routes are not shown to hold the solutions from the initial set").

Theorem polynomial_to_horizon_sound : horizon pr <> None -> is_sound_outcome pr span polynomial_to_horizon.
Proof.
  intros Finite. apply with_timetable_sound. intros times Faithful Table f. destruct (paths_of _ _ _ _) as [paths|] eqn:Paths; [|easy].
  destruct (forallb _ paths) eqn:Ends; [|easy]. rewrite forallb_forall in Ends. intros [= <-] Framed. apply (paths_true _ _ times); try easy.
  set (M := machine_of pr span) in *. set (E V := Build_setting pr span times (edge_of pr span) V).
  assert (One : INR 1 * turn_time M = worth span) by apply Rmult_1_l.
  assert (Proper : forall V, is_allowed pr V -> is_proper (E V)) by now split.
  unfold run_findings. cbv zeta. rewrite !map_map. cbn [fst snd]. set (routes := map (fun P => fst (route_survey pr P)) paths). set (finals := map _ paths).
  assert (Route : forall V y, is_allowed pr V -> is_path pr span V y ->
    watched (E V) finals (scene_at M V (worth span) (last_inputs times) (y (worth span)) (noise_at V (worth span))) /\
    forall t k, 0 <= t -> before_horizon pr t -> is_sound M V t (y t) k /\
      watched (E V) (lookouts_of pr (concat routes)) (seen M V t (staged M V t (y t) k) (noise_at V t))).
  { intros V y Allowed [Hy Start]. destruct (paths_spec _ _ _ _ y (Proper V Allowed) Paths Hy Start) as (Good & P & I & Takes & _).
    destruct (path_glimpses _ _ y P 1 (Proper V Allowed) Good Takes (Ends _ I) Hy Start) as (At & Behind & _ & G), Takes as (_ & _ & x & Cell & c & Q & D & _ & Fit).
    rewrite At in Fit. cbn [E the_problem the_span the_world] in Fit, Behind, G. fold M in Fit, Behind, G. rewrite One in Fit, Behind, G. split.
    - eexists (final_sight times P), _, x, _, _, _. split; [exact (in_map _ _ _ I)|]. split; [|split; [exact Behind|reflexivity]].
      split; [|split; [apply Allowed|now apply (sound_noise (E V))]]. split; [easy|]. split; [apply encloses_steady, (turn_enclosed _ _ _ Table); apply Cell|eauto].
    - intros t k T0 Before. assert (Ht : 0 <= t < worth span) by (split; [easy|]; now apply (is_covered_before pr span Framed t)). apply (G t k) in Ht.
      split; [apply Ht|].
      apply (glimpse_watched _ _ _ _ _ _ _ (Proper V Allowed) Ht). intros s F Is _. apply in_concat. eexists. split; [exact (in_map _ _ _ I)|exact Is]. }
  assert (Last : forall V a v, is_allowed pr V -> path_observed pr span times V a Late v -> watched (E V) finals v).
  { intros V a v Allowed. cbn. destruct (horizon pr) in Finite |- *; [|easy]. intros (_ & y & Path & ->). now apply Route. }
  assert (Ever : forall V a v, is_allowed pr V -> path_observed pr span times V a Always v -> watched (E V) (finals ++ lookouts_of pr (concat routes)) v).
  { intros V a v Allowed [(y & t & k & _ & T0 & Before & Path & ->)|(_ & y & Path & ->)];
      [eapply watched_among, incl_appr, incl_refl|eapply watched_among, incl_appl, incl_refl]; now apply Route. }
  split; cbn [lap_periods entry_laps always_box late_box keeps first_score later_score converging]; try easy.
  - auto.
  - intros V y t k Allowed Path T0 Before. now apply Route.
  - intros V v Allowed Seen. apply (all_boxes_spec (E V)). eauto.
  - intros V v Allowed Seen. apply (all_boxes_spec (E V)). eauto.
  - intros [| |time] b V v H Allowed Seen; [..|easy]; apply (all_show_spec (E V) _ _ _ H); eauto.
  - intros upper level V y H Allowed Path. destruct (paths_spec _ _ _ _ y (Proper V Allowed) Paths (proj1 Path) (proj2 Path)) as (Good & P & I & Takes & _).
    exact (first_ranges_spec _ _ _ _ _ _ _ _ (Proper V Allowed) Good I Takes (Ends _ I) Path H).
Qed.
End Horizon.
