(** Rule [adjoint], section 3: solutions exist and stay in the box, where every ellipsoid holds them. *)

From Tubecert Require Export Tube Levels.

Section Clock.
Variables (pr : problem) (endless : bool).
Notation T := (period pr).
Hypotheses (HT : 0 < T) (Hslots : forall slot, In slot (slots pr) -> 0 < worth (fst slot)).

(** Up to a horizon, [t] is plain time. *)
Definition view t := scene pr (if endless then phase pr t else t) (inputs_at (slots pr) (phase pr t)).

Lemma phase_bounds t : 0 <= phase pr t < T.
Proof. unfold phase. destruct (base_Int_part (t / T)). assert (t = t / T * T) by (field; lra). nra. Qed.

Lemma inputs_of_slot t : In (inputs_at (slots pr) (phase pr t)) (slot_inputs pr).
Proof.
  generalize (phase pr t) (phase_bounds t). unfold period, slot_inputs. clear. induction (slots pr) as [|[d u] l IH]; simpl; intros s H; [lra|].
  destruct Rlt_dec; [now left|right; apply IH; lra].
Qed.

Lemma slot_induction (P : R -> R -> Prop) : (forall a b c, a <= b <= c -> P a b -> P b c -> P a c) ->
  (forall a b o u, a <= b -> (forall t, a <= t < b -> view t = scene pr (t - o) u) -> P a b) -> forall a b, 0 <= a <= b -> P a b.
Proof.
  intros Join One. set (All a b := forall u v, a <= u <= v -> v <= b -> P u v).
  assert (Empty : forall a, All a a) by (intros a u v ? ?; apply (One u v 0 []); intros; lra).
  assert (Both : forall a m b, All a m -> All m b -> All a b).
  { intros a m b A B u v ? ?. destruct (Rle_dec v m); [apply A; lra|]. destruct (Rle_dec m u); [apply B; lra|]. apply (Join u m v); [|apply A|apply B]; lra. }
  assert (Period : forall k segments a, tiles pr a segments -> 0 <= a -> All (INR k * T + a) (INR k * T + T)).
  { induction segments as [|g rest IH]; intros a; [now intros ->|]. intros (L & (L0 & _ & _ & U) & Rest) A. pose proof (tiles_order _ _ _ Rest).
    apply (Both _ (INR k * T + (a + L))), IH; [|easy|lra]. intros u v ? ?. apply (One u v (if endless then INR k * T else 0) (held g)); [lra|]. intros t Ht.
    unfold view. replace (phase pr t) with (t - INR k * T) by (rewrite <- (phase_spec pr HT k (t - INR k * T)), Rplus_minus; lra).
    rewrite U by lra. destruct endless; now rewrite ?Rminus_0_r. }
  assert (Tiled : tiles pr 0 (segments_of i0 (slots pr) [])) by (apply segments_tile; [apply has_0|easy|apply Rplus_0_l|intros; now rewrite Rminus_0_r]).
  intros a b H. destruct (laps_unbounded T b HT) as [k Hk]. enough (A : All 0 (INR k * T)) by (apply A; lra). clear Hk.
  induction k; [now rewrite Rmult_0_l|]. rewrite next_lap. apply (Both _ _ _ IHk). rewrite <- (Rplus_0_r (INR k * T)) at 1. apply (Period _ _ _ Tiled), Rle_refl.
Qed.
End Clock.

Section Confinement.
(** [Times] holds the times covered, and [Clock] the values of [t] at them. [first] makes the box. *)
Variables (pr : problem) (endless : bool) (Times Clock : iv) (z : list f64) (first : fixed_ellipsoid).
Notation n := (states pr).
Notation view := (view pr endless).

Definition field_of t x w : vec := fun i => value (view t x w) (equation pr i).
Definition top_level : f64 := (high (ilevel pr first Times) * 0x1.0000000001p0)%float.
Definition state_box := tab n (state_range z first (point top_level)).

Definition is_ellipsoid L E :=
  is_positive (point (start_level pr E)) && is_le i0 (point (total_weight pr E)) && is_nonzero (point (decay E)) && holds_start pr z E && holds_flow pr E L.

Definition confines_all L := is_ellipsoid L first && is_le (ilevel pr first Times) (point top_level) &&
  if endless then is_positive (point (decay first)) && is_le (point (total_weight pr first)) (point (decay first) * point top_level) else true.

Definition covered b := forall t, 0 <= t <= b -> has Times t.

Lemma covered_earlier a b : covered b -> a <= b -> covered a.
Proof. intros H L t Ht. apply H. lra. Qed.

Lemma ellipsoid_facts L E : is_ellipsoid L E = true -> holds_start pr z E = true /\ holds_flow pr E L = true /\ exact (decay E) <> 0 /\ forall t, 0 <= t -> 0 < level pr E t.
Proof.
  intros [[[[V K]%andb_prop Mu]%andb_prop S]%andb_prop F]%andb_prop. learn V. learn K. learn Mu. repeat (split; [easy|]). intros t Ht. unfold level.
  set (mu := exact (decay E)) in *. pose proof (exp_pos (- mu * t)). enough (0 <= (1 - exp (- mu * t)) / mu) by (unfold Rdiv in *; nra).
  assert (Mono : forall x y, x <= y -> exp x <= exp y) by (intros x y [?%exp_increasing| ->]; lra).
  destruct (Rlt_dec 0 mu); [pose proof (Mono (- mu * t) 0)|pose proof (Mono 0 (- mu * t)); replace (_ / mu) with ((exp (- mu * t) - 1) / - mu) by now field];
    rewrite exp_0 in *; apply Rle_mult_inv_pos; nra.
Qed.

Variable L : linearized.
Hypotheses (HT : 0 < period pr) (Hslots : forall slot, In slot (slots pr) -> 0 < worth (fst slot)).
Hypotheses (HL : linearize_once pr Clock z state_box = Some L) (confined : confines_all L = true) (starts_at_0 : has Times 0).
Hypothesis Hclock : forall t, has Times t -> has Clock (if endless then phase pr t else t).

Definition guard t := if endless then exact top_level else level pr first t.
Definition guarded t x := qdist n (shape_of first) x (vector z) ^ 2 <= guard t.

Lemma first_is_ellipsoid : is_ellipsoid L first = true.
Proof. now pose proof confined as [[H _]%andb_prop _]%andb_prop. Qed.

Lemma level_under_guard t : has Times t -> level pr first t <= guard t <= exact top_level.
Proof. intros H%(has_level pr first). pose proof confined as [[_ Top]%andb_prop _]%andb_prop. learn Top. unfold guard. destruct endless; lra. Qed.

Lemma guarded_in_box t x : has Times t -> guarded t x -> in_states pr state_box x.
Proof.
  intros Ht%level_under_guard H. apply in_states_tab. intros i. apply (has_state_range pr z first (proj1 (ellipsoid_facts _ _ first_is_ellipsoid)) _ _ _ _ (has_point _)).
  unfold guarded in H. lra.
Qed.

Lemma start_guarded x : is_start pr x -> guarded 0 x.
Proof.
  intros H%(start_spec pr z first); [|apply (ellipsoid_facts _ _ first_is_ellipsoid)]. rewrite <- level_start in H. pose proof (level_under_guard 0 starts_at_0). unfold guarded. lra.
Qed.

Lemma center_in_box : in_states pr state_box (vector z).
Proof.
  apply (guarded_in_box 0 _ starts_at_0). destruct (ellipsoid_facts _ _ first_is_ellipsoid) as (_ & _ & _ & P). specialize (P 0 (Rle_refl 0)).
  pose proof (level_under_guard 0 starts_at_0). unfold guarded. rewrite qdist_same by easy. lra.
Qed.

Variables (p : vec) (w : R -> vec).
Hypothesis Hw : admitted pr p w.
Notation W := (is_scaled pr p).
Notation solves := (solves (plant n W field_of) w).

Lemma view_in_box X t x u : has Times t -> in_states pr X x -> W u -> in_variables (box_of pr Clock X unit_iv) (view t x u).
Proof. intros. apply scene_in_box; eauto using inputs_of_slot, scaled_in_unit. Qed.

Lemma field_rate t x u : has Times t -> in_states pr state_box x -> W u -> is_rate_of pr L (vsub x (vector z)) (field_of t x u).
Proof. intros. eapply rate_of_field; eauto using inputs_of_slot, center_in_box. Qed.

Lemma equations_regular e : In e (dynamics pr) -> is_regular_on (box_of pr Clock state_box unit_iv) e = true.
Proof. intros (i & Hi & <-)%(In_nth _ _ zero_expr). eapply regular_equation; eauto. Qed.

Lemma extends_in_slot X e a b o u (Tube : tube) : is_regular_on (box_of pr Clock X unit_iv) e = true -> 0 <= a -> covered b ->
  (forall t, a <= t < b -> view t = scene pr (t - o) u) -> (forall t x, a <= t < b -> Tube t x -> in_states pr X x) ->
  extends n (fun t x w => a <= t < b /\ Tube t x /\ W w) (fun t x w => value (view t x w) e).
Proof.
  intros Reg Ha Hb E In. eapply extends_ext; [apply (regular_extends _ n _ (fun t => scene pr (t - o) u) e Reg); [|intros; apply scene_regular|easy]|].
  - intros t x v (Ht & Hx & Hv). rewrite <- E by easy. apply view_in_box; eauto. apply Hb. lra.
  - intros t x v [Ht _]. cbv beta. now rewrite E.
Qed.

Theorem guarded_leads a b : 0 <= a <= b -> covered b -> leads n W field_of w a b (guarded a) (guarded b) guarded.
Proof.
  intros Hab. generalize (proj1 Hab). revert a b Hab. apply (slot_induction pr endless HT Hslots (fun a b => 0 <= a -> covered b -> leads n W field_of w a b (guarded a) (guarded b) guarded)).
  { intros a b c H A B Ha Hc. apply (leads_join (A Ha (covered_earlier _ _ Hc (proj2 H)))), B; easy || lra. }
  intros a b o u Hab E Ha Hb. destruct (ellipsoid_facts _ _ first_is_ellipsoid) as (Start & Flow & Mu & Pos).
  assert (In : forall t x, a <= t < b -> guarded t x -> in_states pr state_box x) by (intros t x Ht; apply guarded_in_box, Hb; lra).
  apply confined_leads; try apply Hw; [easy| |intros i Hi; eapply extends_in_slot; eauto using equations_regular, equation_in].
  intros g Hg v y e Hv He Hy Fy. enough (guarded e (y e)) by (split; [|intros <-]; easy).
  apply (stays_under pr z first Start L Flow guard (fun t => if endless then 0 else exact (total_weight pr first) - exact (decay first) * level pr first t)
    y (fun t => g t (y t) (v t)) a e); try easy.
  - intros t. unfold guard. destruct endless; [apply (is_derive_const (exact _))|now apply level_derive].
  - intros t Ht. pose proof (level_under_guard t (Hb t ltac:(lra))). specialize (Pos t ltac:(lra)). split; [lra|]. unfold guard.
    pose proof confined as [_ Still]%andb_prop. destruct endless; [|lra]. apply andb_prop in Still as [_ Still]. learn Still. lra.
  - intros t Ht Touch. assert (G : guarded t (y t)) by now right. rewrite Hg by (split; [lra|split; [easy|apply Hv]]).
    apply field_rate; [apply Hb|apply (In t)|apply Hv]; easy || lra.
Qed.

Lemma stays_in_box y a b t : 0 <= a -> covered b -> solves a b y -> guarded a (y a) -> a <= t <= b -> in_states pr state_box (y t).
Proof.
  intros Ha Hb Hy Fy Ht. apply (guarded_in_box t); [apply Hb; lra|].
  refine (leads_to _ _ _ _ _ (guarded_leads a t _ _) _ _ _); [lra|now apply (covered_earlier _ b)|apply (solves_sub _ _ Hy); lra|easy].
Qed.

Theorem under_level E y t : is_ellipsoid L E = true -> 0 <= t -> covered t -> solves 0 t y -> is_start pr (y 0) ->
  qdist n (shape_of E) (y t) (vector z) ^ 2 <= level pr E t.
Proof.
  intros (Start & Flow & Mu & Pos)%ellipsoid_facts Ht Hb Hy Fy.
  apply (stays_under pr z E Start L Flow _ _ y (fun t => field_of t (y t) (w t)) 0 t Ht (fun t => level_derive pr E t Mu)); [| |intros s Hs _|].
  - intros. split; [apply Pos|]; lra.
  - exact Hy.
  - apply field_rate; [apply Hb; lra|apply (stays_in_box y 0 t); auto using start_guarded; lra|apply Hw].
  - rewrite level_start. now apply start_spec.
Qed.

Theorem guarded_draws E a b : is_ellipsoid L E = true -> 0 <= a <= b -> covered b ->
  draws n W field_of w a b (guarded a) (shape_of E) (shape_of E) (exp (- exact (decay E) / 2 * (b - a))).
Proof.
  intros (Start & Flow & _)%ellipsoid_facts Hab Hb. split; [apply Rlt_le, exp_pos|].
  destruct (step_shrinks (plant n W field_of) a b (fun _ => in_states pr state_box) _ _ (- exact (decay E) / 2) (proj2 Hab) (fixed_shape _ a b _ (shape_of_posdef pr z E Start))) as [K H].
  - intros t u x y Ht Hu Hx Hy. rewrite growth_still. assert (Ct := Hclock t (Hb t ltac:(lra))). pose proof (inputs_of_slot pr HT t) as In.
    edestruct (jacobian_spec pr _ _ _ _ _ _ _ _ HL Ct In Hu x y Hx Hy) as (J & HJ & EJ), (forcing_spec pr _ _ _ _ _ _ _ _ HL Ct In Hu) as (G & HG & _).
    eapply gap_falls; eauto.
  - exists K. intros y x Hy Hx Fy Fx. apply (H w); try easy; [intros t; apply Hw|]. intros t Ht. split; now apply (stays_in_box _ a b).
Qed.
End Confinement.
