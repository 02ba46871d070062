(** One step's piece of tube, and the problem's expressions linearised on it. *)

From Tubecert Require Export Inclusion System Linearize.

(** A section whose entries are polynomials in [s]. *)
Record moving := { center_polys : list ipoly; shift_polys : list (list ipoly); shape_polys : pmat }.
Definition shift_at M j i := poly_at (nth j (shift_polys M) []) i.

Record takes_section n np s (M : moving) (S : section) : Prop := {
  takes_center : forall i, (i < n)%nat -> takes s (poly_at (center_polys M) i) (center S i);
  takes_shifts : forall j i, (j < np)%nat -> (i < n)%nat -> takes s (shift_at M j i) (shifts S j i);
  takes_shape : takes_matrix s n (shape_polys M) (shape S);
  shape_symmetric : symmetric n (shape S) }.

(** When a step starts within its period, how long it lasts, and the inputs during it. *)
Record timing := { starts : iv; lasts : iv; held : list expr }.

Definition scaled_time (a h t : R) := 2 * (t - a) / h - 1.
Definition clock tm : ipoly := [starts tm + lasts tm * one_half; lasts tm * one_half]%iv.

Lemma scaled_time_range a h t : a <= t < a + h -> -1 <= scaled_time a h t < 1.
Proof.
  intros H. unfold scaled_time. enough (0 <= 2 * (t - a) / h < 2) by lra. split; [apply Rle_div_r|apply Rlt_div_l]; lra.
Qed.

Lemma scaled_time_ends a h : 0 < h -> scaled_time a h a = -1 /\ scaled_time a h (a + h) = 1.
Proof. intros. unfold scaled_time. split; field; lra. Qed.

Definition form_at (M : memo) e := if recall M e is Some F then F else plain [].

Section Piece.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation np := (length (unknowns pr)).

(** The step lasts from [a] to [a + h]. *)
Record timed (tm : timing) (a h : R) : Prop := {
  timed_order : 0 <= a /\ 0 < h;
  timed_start : has (starts tm) (phase pr a);
  timed_length : has (lasts tm) h;
  timed_setting : forall t, a <= t < a + h -> setting pr t = scene pr (phase pr a + (t - a)) (held tm) }.

Definition first_table : table := repeat (unit_iv, i0) (length (sides pr)).

Definition center_form M i :=
  fadd (plain (poly_at (center_polys M) i)) (fsum np (fun j => fscale (shift_at M j i) (symbol (n + nb + j)))).

Definition variable_form tm M (v : variable) :=
  match v with
  | Time => plain (clock tm)
  | State i => if (i <? n)%nat then fadd (center_form M i) (symbol i) else plain []
  | Input _ => plain [anything]
  | _ => if slot_of pr v is Some k
         then fadd (plain [imiddle_of (side pr k)]) (fscale [ihalf_width (side pr k)] (symbol (n + k))) else plain []
  end.

Definition first_memo tm M : memo := map (fun v => (Var v, variable_form tm M v))
  (Time :: tab n State ++ tab np Unknown ++ tab (nb + length (noise_box pr)) Noise).

(** Linearises along the operation list [order], which must reach all that is [needed]. *)
Definition prepare (order needed : list expr) tm M : option (table * memo) :=
  let first := first_memo tm M in
  require stays_definite n (shape_polys M) && forallb (fun known => is_finite_iv (values n nb (shape_polys M) first_table (snd known))) first;
  do lin <- linearize n nb (shape_polys M) (held tm) order first_table first;
  require forallb (fun e => if recall (snd lin) e then true else false) needed; Some lin.

Definition first_symbols (p : vec) S (x : bool -> vec) (w : vec) b : vec :=
  fun k => if (k <? n)%nat then x b k - center_at np p S k else w (k - n)%nat.

Lemma first_symbols_low p S x w b : veq n (first_symbols p S x w b) (vsub (x b) (center_at np p S)).
Proof. intros k Hk%Nat.ltb_lt. unfold first_symbols. now rewrite Hk. Qed.

Lemma first_symbols_high p S x w b k : first_symbols p S x w b (n + k)%nat = w k.
Proof. unfold first_symbols. destruct (Nat.ltb_spec (n + k) n); [lia|f_equal; lia]. Qed.

Lemma first_table_length : length first_table = length (sides pr).
Proof. apply repeat_length. Qed.

Lemma center_form_spec s M S S0 p x w i : -1 <= s < 1 -> takes_section n np s M S -> is_scaled pr p w -> (i < n)%nat ->
  exists a0, represents n nb s first_table (first_symbols p S0 x w) (center_form M i) a0 (fun _ => center_at np p S i).
Proof.
  intros Hs [C Sh _ _] Hw Hi. eexists. eapply represents_eq; [apply represents_add; [apply represents_plain, C, Hi|]|reflexivity|].
  - apply (represents_sum _ _ _ _ _ np _ (fun j => shifts S j i * 0) (fun b j => shifts S j i * first_symbols p S0 x w b (n + nb + j)%nat)).
    intros j Hj. apply represents_scale; auto. apply represents_symbol. rewrite first_table_length. unfold sides. rewrite app_length. lia.
  - intros b. unfold center_at, dot. cbv beta. f_equal. apply rsum_ext. intros j Hj.
    rewrite <- Nat.add_assoc, first_symbols_high, (scaled_constants _ _ _ Hw) by easy. ring.
Qed.

Section Step.
Variables (tm : timing) (M : moving) (body : R -> section) (a h : R) (p : vec).
Hypotheses (Htm : timed tm a h) (Hbody : forall s, takes_section n np s M (body s)).

Definition section_at t := body (scaled_time a h t).
Definition piece : tube := fun t => in_section n np p (section_at t) 1.
Definition in_piece t x w := a <= t < a + h /\ piece t x /\ is_scaled pr p w.
Let local t := scene pr (phase pr a + (t - a)) (held tm).

Lemma first_remembers t x w scale : (forall b, in_piece t (x b) w) -> let Q := shape (section_at t) in
  posdef n Q -> qnorm n Q (vscal scale (vsub (x true) (x false))) <= 1 ->
  remembers n nb (scaled_time a h t) Q scale (fun b => local t (x b) w) first_table (first_symbols p (section_at t) x w) (first_memo tm M).
Proof.
  intros H Q HQ Hscale. destruct (H true) as (Ht & _ & Hw). pose proof (scaled_time_range _ _ _ Ht) as Hs.
  assert (Same : forall k, secants scale (first_symbols p (section_at t) x w) (n + k)%nat = 0)
    by (intros; unfold secants, secant; rewrite !first_symbols_high; ring).
  split; [split|].
  - intros b. rewrite (qnorm_ext HQ _ _ (first_symbols_low _ _ _ _ _)). apply H.
  - erewrite (qnorm_ext HQ); [exact Hscale|]. intros k Hk. unfold secants, secant. rewrite !first_symbols_low by easy. unfold vscal, vsub. ring.
  - intros b. eapply Rle_trans; [right|apply Hw]. apply rsum_ext. intros. unfold drop. now rewrite first_symbols_high.
  - auto.
  - intros k Hk. unfold range_of, slope_of. rewrite (repeat_spec _ _ _ (nth_In first_table _ Hk)), <- Nat.add_assoc, Same.
    split; [intros b|apply has_0]. rewrite first_symbols_high. apply has_unit, Hw. now rewrite <- first_table_length.
  - intros e F (v & [= <- <-] & _)%in_map_iff. destruct Htm as [[_ Hh] T0 TH _].
    destruct v as [|i|i|j|j]; cbn [value variable_form]; unfold local; cbn [scene].
    4,5: destruct (slot_of pr _) as [k|] eqn:E; [apply slot_below in E|now exists 0; apply represents_plain].
    4,5: eexists; eapply represents_eq; [apply represents_add; [apply represents_plain, takes_const, has_middle|
      eapply represents_scale; [easy|apply takes_const, has_half_width|apply represents_symbol; rewrite first_table_length; lia]]|reflexivity|
      intros b; cbv beta; now rewrite first_symbols_high].
    + eexists. apply represents_plain. unfold clock. takes_as. unfold scaled_time. field. lra.
    + destruct (Nat.ltb_spec i n) as [Hi|]; [|now exists 0; apply represents_plain].
      destruct (center_form_spec _ M (section_at t) (section_at t) p x w i Hs (Hbody _) Hw Hi) as [a0 C].
      eexists. eapply represents_eq; [apply represents_add; [exact C|apply represents_symbol; lia]|reflexivity|].
      intros b. cbv beta. rewrite first_symbols_low by easy. unfold vsub. ring.
    + eexists. apply represents_plain, takes_const, has_anything.
Qed.

Variables (order needed : list expr) (T : table) (known : memo).
Hypothesis prepared : prepare order needed tm M = Some (T, known).

Lemma piece_posdef t : a <= t < a + h -> posdef n (shape (section_at t)).
Proof.
  intros Hs%scaled_time_range. unfold prepare in prepared. destruct (stays_definite _ _) eqn:E; [|easy].
  split; [apply Hbody|]. apply (stays_definite_spec _ _ _ _ E Hs), Hbody.
Qed.

Let unpacked : (forall e F, In (e, F) (first_memo tm M) -> is_finite_iv (values n nb (shape_polys M) first_table F) = true) /\
  linearize n nb (shape_polys M) (held tm) order first_table (first_memo tm M) = Some (T, known) /\
  forall e, In e needed -> In (e, form_at known e) known.
Proof.
  pose proof prepared as H. unfold prepare in H. open_options. apply andb_prop in E as [_ E]. rewrite forallb_forall in E, E1.
  split; [intros e F; apply (E (e, F))|]. split; [easy|]. intros e He%E1. unfold form_at. cbn [snd] in He.
  destruct (recall known e) eqn:R; [now apply recall_spec|easy].
Qed.

Theorem prepare_spec t x w scale : (forall b, in_piece t (x b) w) -> let Q := shape (section_at t) in
  qnorm n Q (vscal scale (vsub (x true) (x false))) <= 1 ->
  exists sigma, grows n nb first_table (first_symbols p (section_at t) x w) T sigma /\ tracks n nb Q scale T sigma /\
    forall e, In e needed -> exists a0,
      represents n nb (scaled_time a h t) T sigma (form_at known e) a0 (fun b => value (setting pr t (x b) w) e).
Proof.
  intros H Q Hscale. destruct (H true) as (Ht & _), unpacked as (_ & L & N). pose proof (piece_posdef t Ht) as HQ.
  eapply linearize_spec in L as (sigma & G & Tr & Rep); [..|exact (first_remembers t x w scale H HQ Hscale)];
    [|now apply scaled_time_range|easy|apply Hbody|easy].
  exists sigma. rewrite (timed_setting _ _ _ Htm t Ht). auto.
Qed.

Lemma no_scale t x : a <= t < a + h -> qnorm n (shape (section_at t)) (vscal 0 x) <= 1.
Proof. intros HQ%piece_posdef. rewrite qnorm_zero; [lra|]. intros. apply Rmult_0_l. Qed.

Theorem prepare_tame e : In e needed -> tame n in_piece (setting pr) e.
Proof.
  intros He. destruct unpacked as (Fin & L & N).
  enough (tame n in_piece local e) as [D X].
  { split; [|apply (extends_ext _ _ _ _ X)]; intros t x w H; rewrite (timed_setting _ _ _ Htm t (proj1 H)); [now apply D|easy]. }
  assert (C : covers n nb (shape_polys M) in_piece local first_table (first_memo tm M)).
  { intros t x w H. pose proof (proj1 H) as Ht. pose proof (piece_posdef t Ht) as HQ. eexists _, _, 0, _.
    split; [apply scaled_time_range, Ht|]. split; [exact HQ|]. split; [apply Hbody|].
    apply (first_remembers t (fun _ => x)); [easy..|now apply no_scale]. }
  refine (linearize_tame _ _ _ _ _ _ _ _ _ _ _ _ C _ L _ _ (N e He)); [easy|]. intros e' F H.
  pose proof (fun t x w => has_values_on _ _ _ _ _ _ _ _ _ t x w C H) as V. destruct (finite_spec _ (Fin _ _ H)) as [O B].
  apply in_map_iff in H as (v & [= <- <-] & _). split; [easy|].
  eapply (extends_smooth n in_piece (fun c => c) (fun _ => 1) (fun t x w => local t x w v)); [|exact O| |intros; now apply B, V].
  - unfold local. replace (fun t x w => _) with (fun t x w => scene pr (t - (a - phase pr a)) (held tm) x w v); [apply scene_regular|].
    extensionality t. now replace (t - _) with (phase pr a + (t - a)) by ring.
  - intros c _. split; [apply (is_derive_id c)|apply continuous_const].
Qed.
End Step.
End Piece.
