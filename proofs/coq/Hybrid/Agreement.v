(** The machine's paths, where they are sound, are the specification's solutions. *)

From Tubecert Require Export Timetable.

Definition is_allowed pr (V : world) :=
  in_box (unknowns pr) (unknown_values V) /\ is_disturbance pr (noise_at V) /\ forall t k, is_noise pr (kick_at V t k).

Lemma disturbance_piecewise pr w : is_disturbance pr w -> piecewise w.
Proof.
  intros [_ H] P Join One a b Hab. specialize (H b).
  enough (G : forall u v, pieces (is_noise pr) w u v -> forall a b, u <= a <= b -> b <= v -> P a b) by (apply (G _ _ H); lra).
  clear H a b Hab. induction 1 as [u v g _ C E|u m v _ IH1 _ IH2]; intros a b Ha Hb; [apply (One a b g); try easy; intros; apply E; lra|].
  destruct (Rle_dec b m); [apply IH1; lra|]. destruct (Rle_dec m a); [apply IH2; lra|]. apply (Join a m b); [|apply IH1|apply IH2]; lra.
Qed.

Section Agreement.
Variables (pr : problem) (span : tempo).
Notation M := (machine_of pr span).
Notation n := (states pr).
Notation T := (worth span).

Definition is_known e := only (is_declared pr) e && if horizon pr then true else is_repeating (slots pr) (simplest span) e.
Definition has_known_equations := forallb is_known (dynamics pr) &&
  forallb (fun j => forallb (fun a => (fst a <? n)%nat && same (snd a) (new_value (assignments j) (fst a)) && is_known (snd a)) (assignments j)) (jumps pr).

Definition is_covered t := 0 <= t /\ (horizon pr <> None -> t < T).

Record is_faithful tt : Prop := {
  period_above_0 : 0 < period pr;
  has_timetable : timetable_of pr span = Some tt;
  equations_known : has_known_equations = true }.

Variables (tt : timetable) (V : world).
Hypothesis ok : is_faithful tt.
Notation p := (unknown_values V).
Notation w := (noise_at V).
Notation kick := (kick_at V).

Lemma machine_tiled : is_tiled M.
Proof. destruct ok as [U H _], (timetable_spec pr span U tt H) as [E _]. exact (timetable_tiled _ _ _ E). Qed.

Lemma trimming e t x x' u noise : only (is_declared pr) e = true -> veq n x' x -> let v := scene_at M V t u x' noise in let v' := environment t x u p noise in
  value v e = value v' e /\ (defined v e -> defined v' e).
Proof. intros H E. apply (only_spec _ _ _ _ H). intros []; try easy. cbn [is_declared scene_at environment machine_of order]. unfold trimmed. intros L. rewrite L. now apply E, Nat.ltb_lt. Qed.

Lemma timing_agrees t : is_covered t -> inputs pr (modulo t T) = inputs pr t /\ due pr (modulo t T) = due pr t.
Proof.
  intros [T0 C]. destruct ok as [U H _], (timetable_spec pr span U tt H) as (_ & _ & Rhythm). destruct (horizon pr); [|now apply Rhythm].
  rewrite <- (Rplus_0_l t), <- (Rmult_0_l T), (modulo_spec T 0), Rmult_0_l, Rplus_0_l; [easy|]. split; [easy|now apply C].
Qed.

Lemma known_spec e t x x' noise : is_known e = true -> is_covered t -> veq n x' x -> let v := seen M V t x' noise in
  value v e = value (variables pr p t x noise) e /\ (defined v e -> defined (variables pr p t x noise) e).
Proof.
  intros [D Rep]%andb_prop C E. unfold seen. cbn [machine_of controls turn_time]. rewrite (proj1 (timing_agrees t C)).
  destruct (trimming e (modulo t T) x x' (inputs pr t) noise D E) as [-> Def]. pose proof (proj1 machine_tiled) as HT. cbn in HT. destruct C as [T0 C]. destruct (horizon pr).
  - replace (modulo t T) with t in *; [easy|]. symmetry. rewrite <- (modulo_spec T 0 t) at 2; [f_equal; ring|]. split; [easy|now apply C].
  - destruct (repeating_spec _ _ e (lap_of T t) (modulo t T) x (inputs pr t) p noise Rep) as [Same Def']; [apply inputs_of_a_slot, modulo_bounds, ok|].
    rewrite amount_simplest in Same, Def'.
    replace (_ + modulo t T) with t in Same, Def'; [unfold variables; auto|]. pose proof (lap_of_bounds T t HT T0) as B.
    rewrite <- (Rplus_minus (INR (lap_of T t) * T) t) at 3. rewrite modulo_turns by easy. ring.
Qed.

Lemma leaps_agree t : is_covered t -> leaps_at M t = map (jump_terms pr) (due pr t).
Proof. intros C. unfold leaps_at. cbn. now rewrite (proj2 (timing_agrees t C)). Qed.

Lemma due_known t k i e : In (i, e) (nth k (due pr t) []) -> (i < n)%nat /\ e = new_value (nth k (due pr t) []) i /\ is_known e = true.
Proof.
  destruct (nth_in_or_default k (due pr t) []) as [(j & <- & [J _]%filter_In)%in_map_iff| ->]; [|easy]. intros H.
  destruct ok as [_ _ [_ K]%andb_prop]. apply (proj1 (forallb_forall _ _) K) in J. apply (proj1 (forallb_forall _ _) J) in H.
  now apply andb_prop in H as [[?%Nat.ltb_lt ?%same_spec]%andb_prop ?].
Qed.

Lemma stage_agrees t x x' k : is_covered t -> veq n x' x -> veq n (staged M V t x' k) (stage pr p kick t x k).
Proof.
  intros C E. induction k; [easy|]. cbn [staged stage]. rewrite leaps_agree, nth_error_map by easy. intros i Hi. pose proof (due_known t k) as Known.
  destruct (nth_error (due pr t) k) as [set|] eqn:N; [rewrite (nth_error_nth _ _ _ N) in *|rewrite nth_overflow by (now apply nth_error_None); now apply IHk].
  cbn [option_map]. unfold term_at, jump_terms, leap, new_value. rewrite nth_tab, evaluated_value by easy. destruct (find _ set) as [[j e]|] eqn:F.
  - apply find_some in F as [F%Known _]. now apply known_spec.
  - cbn. rewrite trimmed_in by easy. now apply IHk.
Qed.

Lemma after_agrees t x x' : is_covered t -> veq n x' x -> veq n (landed M V t x') (after pr p kick t x).
Proof. intros C E. unfold landed, after. rewrite leaps_agree, map_length by easy. now apply stage_agrees. Qed.

Lemma rate_agrees i f t x : nth_error (dynamics pr) i = Some f -> is_covered t -> let v := seen M V t (landed M V t x) (w t) in
  let v' := variables pr p t (after pr p kick t x) (w t) in evaluated v (term_at (rates M) i) = value v' f /\ (valid v (term_at (rates M) i) -> defined v' f).
Proof.
  intros N C. unfold term_at. cbn [rates machine_of]. rewrite (nth_error_nth _ _ _ (map_nth_error term_of _ _ N)). cbv zeta. rewrite evaluated_value.
  destruct ok as [_ _ [K _]%andb_prop]. apply nth_error_In, (proj1 (forallb_forall _ _) K) in N.
  destruct (known_spec f t _ _ (w t) N C (after_agrees t x x C ltac:(easy))). auto using valid_defined.
Qed.

Definition all_covered a b := forall t, a <= t < b -> is_covered t.

Lemma obeys_follows a b y : all_covered a b -> obeys pr p w kick a b y -> follows M V (true_field M V) a b y.
Proof.
  intros C [_ H] i Hi. pose proof (nth_error_nth' _ Pi Hi) as N. destruct (H _ _ N) as [L D]. split; [exact L|]. intros t Ht. cbv zeta. unfold true_field.
  rewrite (proj1 (rate_agrees _ _ _ _ N (C t Ht))), (after_agrees t (y t) (y t)); auto; [now apply D|easy].
Qed.

Lemma sound_tame t x : (forall k, is_sound M V t x k) -> forall i, (i < n)%nat -> let v := seen M V t (landed M V t x) (w t) in valid v (term_at (rates M) i) /\ tame v (term_at (rates M) i).
Proof. intros H i Hi. specialize (H (length (leaps_at M t)) i Hi). now rewrite (proj2 (nth_error_None _ _) (le_n _)) in H. Qed.

Theorem sound_obeys a b y : all_covered a b -> travels M V a y -> (forall t k, a <= t < b -> is_sound M V t (y t) k) -> obeys pr p w kick a b y.
Proof.
  intros C H Sound. split.
  - intros t k i e Ht In. destruct (due_known _ _ _ _ In) as (Hi & E & K). specialize (Sound t k Ht i Hi). rewrite leaps_agree, nth_error_map in Sound by auto.
    destruct (nth_error (due pr t) k) as [set|] eqn:N; [rewrite (nth_error_nth _ _ _ N) in E|now rewrite nth_overflow in In by now apply nth_error_None].
    cbn [option_map] in Sound. unfold term_at, jump_terms in Sound. rewrite nth_tab, <- E in Sound by easy.
    apply (known_spec e t _ _ _ K (C t Ht) (stage_agrees t (y t) (y t) k (C t Ht) ltac:(easy))), valid_defined, Sound.
  - intros i f N. assert (Hi : (i < n)%nat) by (apply nth_error_Some; now rewrite N). destruct (H b i Hi) as [L D]. split; [exact L|]. intros t Ht.
    destruct (sound_tame t (y t) (fun k => Sound t k Ht) i Hi) as [Val Tame], (rate_agrees _ _ t (y t) N (C t Ht)) as [E Def]. split; [auto|].
    cbv zeta. rewrite <- E, <- softened_same, <- (after_agrees t (y t) (y t)); auto; [now apply D|easy].
Qed.

Hypothesis allowed : is_allowed pr V.

Lemma machine_fair : is_fair M V.
Proof. split; [exact machine_tiled|apply (disturbance_piecewise pr), allowed]. Qed.

(** If every path from the initial set is sound, each solution is one of them. *)
Theorem runs_as_path z b : 0 <= b -> all_covered 0 b -> (forall y t k, travels M V 0 y -> is_start pr (y 0) -> 0 <= t < b -> is_sound M V t (y t) k) ->
  runs pr p w kick z b -> let y := trajectory M V 0 (z 0) in travels M V 0 y /\ is_start pr (y 0) /\ forall t, 0 <= t <= b -> veq n (y t) (z t).
Proof.
  intros B C Sound [Start H] y. destruct (trajectory_spec M V 0 (z 0) machine_fair (Rle_refl 0)) as [E Hy]. fold y in E, Hy. rewrite <- E in Start. do 2 (split; [easy|]).
  apply (true_is_soft M V 0 b y z machine_fair (Rle_refl 0) (Hy b)); [|now apply obeys_follows|now rewrite E]. intros t Ht i Hi. apply sound_tame; auto.
Qed.
End Agreement.
