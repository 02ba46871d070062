(** Answers questions about bounds and ranges, from sections that between them hold the solutions. *)

From Tubecert Require Export Centers Objective Routes.

(** A section, its fences, and a quick box of the variables there, which all questions share. *)
Record lookout := { post : sight; post_fences : list fence; post_box : variable -> iv }.

Section Checks.
Variable pr : problem.

Definition lookout_at Sight F := {| post := Sight; post_fences := F; post_box := box_within pr Sight F |}.
Definition lookouts_of (l : list (shot * list fence)) := map (fun sF => lookout_at (view (fst sF)) (snd sF)) l.

(** A quantity that is no state gets a second try, on the tight box. *)
Definition all_show (l : list lookout) (b : limits) := forallb (fun o =>
  shows_bound pr (post o) (post_fences o) (post_box o) b ||
  if limited b is Var (State _) then false else shows_bound pr (post o) (post_fences o) (variable_box pr (post o) (tight_box pr (post o) (post_fences o))) b) l.

Definition all_boxes (l : list lookout) (_ : unit) := box_around (states pr) (map (fun o => tight_box pr (post o) (post_fences o)) l).

Definition route_survey P := survey pr (initial_fences pr) (path_shots P).

(** The objective in the first period, on every route. *)
Definition first_ranges times (surveys : list (list (shot * list fence))) := flat_map (score_ranges pr times 1) surveys.
End Checks.

Section Lookouts.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).

Definition watched (l : list lookout) (v : variable -> R) := exists Sight F X clock z w,
  In (lookout_at pr Sight F) l /\ is_seen E X Sight clock z w /\ behind pr F z /\ v = scene_at M V clock (sight_inputs Sight) z w.

Lemma watched_among l l' v : watched l v -> incl l l' -> watched l' v.
Proof. intros (Sight & F & X & clock & z & w & I & H) Sub. exists Sight, F, X, clock, z, w. auto. Qed.

Theorem all_show_spec l b v : all_show pr l b = true -> watched l v -> meets v [b].
Proof.
  intros H (Sight & F & X & clock & z & w & I%(proj1 (forallb_forall _ _) H) & Seen & Behind & ->). cbn [lookout_at post post_fences post_box] in I.
  apply orb_prop in I as [I|I]; [exact (shows_bound_spec _ _ _ _ _ _ _ _ _ Seen Behind (box_within_spec _ _ _ _ _ _ _ Seen Behind) I)|].
  apply (shows_bound_spec _ _ _ _ _ _ _ _ _ Seen Behind (tight_variables_spec _ _ _ _ _ _ _ Seen Behind)). now destruct (limited b) as [| |[]| | |].
Qed.

Theorem all_boxes_spec l v : watched l v -> box_holds (states pr) (all_boxes pr l tt) (fun i => v (State i)).
Proof.
  intros (Sight & F & X & clock & z & w & I & Seen & Behind & ->). apply (box_around_spec _ _ _ _ (in_map _ _ _ I)). intros i Hi.
  cbn [scene_at environment]. rewrite trimmed_in by easy. exact (tight_box_spec _ _ _ _ _ _ _ Seen Behind i Hi).
Qed.

Lemma glimpse_watched l Also y t k l' : is_proper E -> glimpsed E l Also y t k -> (forall s F, In (s, F) l -> Also s -> In (s, F) l') ->
  watched (lookouts_of pr l') (seen M V t (staged M V t (y t) k) (noise_at V t)).
Proof.
  intros [_ Allowed] (_ & s & F & X & I & A & Inputs & Sees & Behind) Sub. eexists (view s), F, X, _, _, _. split; [exact (in_map _ _ _ (Sub _ _ I A))|].
  split; [split; [exact Sees|split; [apply Allowed|apply (sound_noise E Allowed t)]]|]. split; [easy|]. unfold seen. now rewrite Inputs.
Qed.

Lemma first_ranges_spec names paths y P K upper level : is_proper E -> has_good_names pr names = true -> In P paths -> takes_path E (turn_start 0) y P ->
  is_turn_start K (path_end P) = true -> is_path pr (the_span E) V y ->
  are_on_side (first_ranges pr (the_timetable E) (map (fun P => fst (route_survey pr P)) paths)) upper level = true ->
  path_scores pr (the_span E) V y 0 (worth (the_span E)) upper (worth level).
Proof.
  intros Proper Good I Takes Stop [Hy Start] H. destruct (path_glimpses E _ y P _ Proper Good Takes Stop Hy Start) as (_ & _ & Guarded & _).
  assert (Own : are_on_side (score_ranges pr (the_timetable E) 1 (fst (route_survey pr P))) upper level = true).
  { apply forallb_forall. intros X HX. apply (proj1 (forallb_forall _ _) H), in_flat_map. eexists. split; [exact (in_map _ _ _ I)|exact HX]. }
  apply (score_ranges_spec E 1 0 y _ (path_end P) _ _ Proper (le_n _)) in Own; [|unfold route_survey; rewrite survey_shots; apply Takes|now rewrite Rmult_0_l|easy].
  rewrite <- (Rmult_0_l (worth (the_span E))). rewrite <- (Rmult_1_l (worth (the_span E))) at 2.
  destruct (objective pr) as [[]|]; [exact Own|exact (Own _ (le_n _))..].
Qed.
End Lookouts.
