(** Rule [adjoint], section 5: the range of a quantity over a window of times. *)

From Tubecert Require Export Signs Responses Confinement.

Definition meet_all {A} (f : A -> iv) (l : list A) := fold_right (fun a => meet (f a)) anything l.
Definition hull_all (l : list iv) := if l is X :: l then fold_right hull X l else anything.

Lemma has_meet_all {A} (f : A -> iv) l x : (forall a, In a l -> has (f a) x) -> has (meet_all f l) x.
Proof. induction l; intros H; [apply has_anything|]. apply has_meet; [apply H; now left|apply IHl; auto using in_cons]. Qed.

Lemma has_hull_all l X x : In X l -> has X x -> has (hull_all l) x.
Proof.
  destruct l as [|Y l]; [easy|]. intros H Hx. simpl. induction l as [|Z l IH]; simpl in *; [now destruct H as [->|]|].
  destruct H as [?|[->|?]]; [apply has_hull_r|now apply has_hull_l|apply has_hull_r]; auto.
Qed.

Lemma map_all_in {A B} (f : A -> option B) l : forall l' b, map_all f l = Some l' -> In b l' -> exists a, f a = Some b.
Proof. induction l; simpl; intros l' b H K; open_options; [easy|]. destruct K as [<-|]; eauto. Qed.

Section Windows.
Variables (pr : problem) (endless : bool) (Times Clock : iv) (z : list f64) (first : fixed_ellipsoid) (all : list fixed_ellipsoid) (L : linearized).
Notation n := (states pr).
Notation Box := (state_box pr Times z first).

Definition responses_of (adjoints : list adjoint) : option (list (expr * response)) :=
  let X := Box in let columns := tab n (fun j => sparsify n (fun i => jacobian_at L i j)) in
  let deviations := tab n (fun i => iv_at X i - point (float_at z i))%iv in let offset := start_offset pr z in let halves := start_halves pr in
  let whole := box_of pr Clock X unit_iv in let central := box_of pr Clock (tab n (fun i => point (float_at z i))) unit_iv in
  map_all (fun a => let e := quantity a in let t := term_on whole e in
    require is_regular_on whole e;
    let W := (enclosure_on central e +
      isum n (fun i => ((if by_state whole t i is Some C then C else i0) - point (float_at (first_point a) i)) * iv_at deviations i))%iv in
    option_map (pair e) (respond pr L columns deviations offset halves i0 (first_point a) W [] (adjoint_pieces a))) adjoints.

Definition response_range (Window : iv) (A : response) : iv :=
  let since := meet (Window - tail_time A) (onwards i0) in
  hull_all (map snd (filter (fun r => negb (is_positive (fst r - Window) || is_positive (Window - fst r))) (early A)) ++
    if is_positive (tail_time A - Window) then []
    else [tail_rest A + meet_all (fun E => form_range pr E (ilevel pr E since) (fun i => point (float_at (tail_point A) i))) all]%iv).

Variable responses : list (expr * response).

Definition narrowed Window e X := meet X (meet_all (fun r => if same e (fst r) then response_range Window (snd r) else anything) responses).

Definition window_states Window := let levels := map (fun E => (E, ilevel pr E Window)) all in
  tab n (fun i => narrowed Window (Var (State i)) (meet_all (fun l => state_range z (fst l) (snd l) i) levels)).

(** [box] holds the variables during the window. *)
Definition shows Window (box : variable -> iv) (b : limits) :=
  if inspect false box (term_of (limited b)) is Some X then let X := narrowed Window (limited b) X in
    (if lowest b is Some e then is_le (iworth e) X else true) && (if highest b is Some e then is_le X (iworth e) else true) else false.

(** All that the checker has tested before it looks at the claim. *)
Record established : Prop := {
  period_positive : 0 < period pr;
  slots_positive : forall slot, In slot (slots pr) -> 0 < worth (fst slot);
  is_linearized : linearize_once pr Clock z Box = Some L;
  is_confined : confines_all pr endless Times z first L = true;
  covers_0 : has Times 0;
  clock_range : forall t, has Times t -> has Clock (if endless then phase pr t else t);
  are_ellipsoids : forall E, In E all -> is_ellipsoid pr z L E = true;
  are_responses : exists adjoints, responses_of adjoints = Some responses }.

Variables (p : vec) (w y : R -> vec) (t : R).
Hypotheses (ok : established) (Hw : admitted pr p w) (Ht : 0 <= t) (Hb : covered Times t) (Fy : is_start pr (y 0)).
Hypothesis Hy : solves (plant n (is_scaled pr p) (field_of pr endless)) w 0 t y.
Notation e := (fun t => vsub (y t) (vector z)).

Lemma in_box_until s : 0 <= s <= t -> in_states pr Box (y s).
Proof. destruct ok. intros. eapply (stays_in_box pr endless) with (a := 0) (b := t); eauto using Rle_refl, start_guarded. Qed.

Lemma under_levels E s : In E all -> 0 <= s <= t -> qdist n (shape_of E) (y s) (vector z) ^ 2 <= level pr E s.
Proof. destruct ok. intros HE Hs. eapply (under_level pr endless); eauto; [easy|now apply (covered_earlier _ _ t)|apply (solves_sub _ _ Hy); lra]. Qed.

Lemma has_response_range Window A q : has Window t -> responds pr A e t q -> has (response_range Window A) q.
Proof.
  intros HW [(r & In & Rt & Rq)|(s & Hs & S0 & Rest)]; eapply has_hull_all.
  - apply in_or_app. left. apply in_map, filter_In. split; [exact In|]. apply negb_true_iff, orb_false_iff. split; apply not_true_is_false; intros H; learn H; lra.
  - easy.
  - apply in_or_app. right. destruct (is_positive _) eqn:H; [learn H; lra|now left].
  - set (d := dot _ _ _) in Rest. apply (has_eq _ (q - d + d)); [|ring]. apply (has_add _ _ _ _ Rest), has_meet_all. intros E HE.
    apply (has_form_range pr z E (proj1 (ellipsoid_facts _ _ _ _ (are_ellipsoids ok E HE))) _ (level pr E (t - s))); [|apply under_levels; easy || lra|intros; apply has_point].
    apply has_level, has_meet; [enclose|apply (has_onwards _ _ _ has_0); lra].
Qed.

Section Instant.
Variables (Window : iv) (clock : R) (u : list expr) (noise : vec).
Hypotheses (HW : has Window t) (Hclock : has Clock clock) (Hu : In u (slot_inputs pr)) (Hnoise : is_scaled pr p noise).
Notation v := (scene pr clock u (y t) noise).

Let in_box X x (H : in_states pr X x) := scene_in_box pr _ _ _ _ _ _ _ Hclock Hu H (fun k => scaled_in_unit pr p noise k Hnoise).

Lemma response_spec a A : In (a, A) responses -> responds pr A e t (value v a).
Proof.
  intros In. destruct ok as [HT Slots HL Conf T0 Clk _ [adjoints H]]. apply (map_all_in _ _ _ _ H) in In as [adj In]. clear H. cbv beta zeta in In.
  destruct (is_regular_on _ _) eqn:Reg; [|easy]. destruct (respond _ _ _ _ _ _ _ _ _ _ _) eqn:Resp; [|easy]. injection In as <- <-.
  assert (Dev : forall s i, 0 <= s <= t -> (i < n)%nat -> has (iv_at (tab n (fun i => iv_at Box i - point (float_at z i))%iv) i) (e s i)).
  { intros s i Hs Hi. apply has_iv_at. intros _. apply has_sub, has_point. now apply in_box_until. }
  assert (Hz : in_states pr Box (vector z)) by (eapply center_in_box; eauto).
  eapply (respond_spec pr L _ _ _ _ eq_refl e (fun s => field_of pr endless s (y s) (w s))); [..|exact Resp|right; exists 0; cbn [tail_time tail_point tail_rest]].
  - intros i [C D]%Hy. split; [apply cont_on_minus; [easy|apply cont_on_const]|]. intros s Hs%D. rewrite <- (Rminus_0_r (field_of _ _ _ _ _ _)).
    apply rderiv_minus; [easy|apply rderiv_of_derive, (is_derive_const (vector z i))].
  - intros s Hs. split; [|intros; apply Dev; easy || lra]. eapply field_rate; eauto; [apply Hb|apply in_box_until|apply Hw]; lra.
  - intros l. apply has_start_range; [|easy]. apply first_is_ellipsoid, ellipsoid_facts in Conf as [S _]. unfold holds_start in S. now split_tests.
  - split; [apply has_0|]. split; [lra|]. rewrite Rminus_0_r.
    destruct (state_gradient pr _ _ _ _ _ _ _ Reg (in_box _ _ (in_box_until t ltac:(lra))) (in_box _ _ Hz)) as (g & E & G).
    eapply has_eq; [apply has_add; [apply has_enclosure, (in_box _ (vector z)), in_states_tab; intros; apply has_point|]|].
    + apply (has_sum n _ (fun i => (g i - vector (first_point adj) i) * e t i)). intros i Hi. apply has_mul; [apply has_sub, has_point|apply Dev; easy || lra].
      specialize (G i). destruct (by_state _ _ _); [easy|rewrite G; apply has_0].
    + replace (rsum n _) with (dot n g (e t) - dot n (vector (first_point adj)) (e t)) by (unfold dot; termwise; ring). cbv beta. lra.
Qed.

Lemma has_narrowed a X : has X (value v a) -> has (narrowed Window a X) (value v a).
Proof.
  intros H. apply has_meet, has_meet_all; [easy|]. intros [b A] In. cbn [fst snd]. destruct (same a b) eqn:E; [|apply has_anything].
  apply same_spec in E as <-. now apply has_response_range, response_spec.
Qed.

Lemma window_states_spec : in_states pr (window_states Window) (y t).
Proof.
  apply in_states_tab. intros i Hi. assert (E : value v (Var (State i)) = y t i) by (cbn [value scene]; now rewrite (proj2 (Nat.ltb_lt _ _))).
  rewrite <- E. apply has_narrowed, has_meet_all. intros l (El & <- & In)%in_map_iff. rewrite E.
  apply (has_state_range pr z El (proj1 (ellipsoid_facts _ _ _ _ (are_ellipsoids ok El In))) _ _ _ _ (has_level _ _ _ _ HW)); [apply under_levels|]; easy || lra.
Qed.

Theorem shows_spec b : shows Window (box_of pr Clock (window_states Window) unit_iv) b = true -> meets v [b].
Proof.
  unfold shows. intros Hb' _ [<-|[]]. destruct (inspect _ _ _) as [X|] eqn:E; [|easy].
  apply (inspect_spec _ _ _ _ (in_box _ _ window_states_spec)) in E as (D%valid_defined & V & _). rewrite evaluated_value in V. apply has_narrowed in V.
  apply andb_prop in Hb' as [Lo Hi]. split; [easy|].
  split; intros c Ec; [rewrite Ec in Lo; now learn Lo|rewrite Ec in Hi; now learn Hi].
Qed.
End Instant.
End Windows.
