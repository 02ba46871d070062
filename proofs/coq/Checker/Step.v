(** What a rule must prove of a step, and the checks that every step gets, whatever its rule. *)

From Tubecert Require Export Boundary Bands Sections.

(** A [stop] is what a rule stores between two steps. [verify] gives the factor by which a step draws solutions together. *)
Record rule (stop step : Type) := {
  enclosure : stop -> isection;
  after : step -> stop;
  piece_of : stop -> step -> moving;
  verify : timing -> stop -> step -> moving -> table -> memo -> bool -> option iv }.
Arguments enclosure {stop step}.
Arguments after {stop step}.
Arguments piece_of {stop step}.
Arguments verify {stop step}.

(** What a tube must show besides holding its solutions. [order] is an operation list. *)
Record task := { watched : list limits; averaged : expr; near : option numeral; rated : bool; order : list expr }.

(** Where some steps end, their factor, and the integral of what is averaged. *)
Record leg (stop : Type) := { finish : stop; factor : iv; area : iv }.
Arguments finish {stop}.
Arguments factor {stop}.
Arguments area {stop}.

Section Step.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation np := (length (unknowns pr)).
Context {stop step : Type} (r : rule stop step) (section_of : stop -> section).

Definition needed job := dynamics pr ++ averaged job :: map limited (watched job).

Definition check_step job tm from st : option (leg stop) :=
  let M := piece_of r from st in
  do lin <- prepare pr (order job) (needed job) tm M;
  let band e := band_of n nb (length (sides pr)) (shape_polys M) (fst lin) (form_at (snd lin) e) in
  require is_proper n (enclosure r (after r st));
  do q <- verify r tm from st M (fst lin) (snd lin) (rated job);
  require forallb (fun b => respects (band (limited b)) b) (watched job);
  require (if near job is Some distance then is_within n np M (inumeral distance) else true);
  Some {| finish := after r st; factor := q; area := lasts tm * band_mean (band (averaged job)) |}.

Definition is_stop x := posdef n (shape (section_of x)).
Definition at_stop p x := in_section n np p (section_of x) 1.

Record sound : Prop := {
  enclosure_spec : forall x, has_section n np (enclosure r x) (section_of x);
  verify_spec : forall from st, exists body, (forall s, takes_section n np s (piece_of r from st) (body s)) /\
    forall order needed tm T known has_rate Y a h p, incl (dynamics pr) needed ->
      prepare pr order needed tm (piece_of r from st) = Some (T, known) ->
      verify r tm from st (piece_of r from st) T known has_rate = Some Y -> timed pr tm a h -> is_stop from -> is_stop (after r st) ->
      confines n (is_scaled pr p) a (a + h) (piece pr body a h p) (flow_field pr) (at_stop p from) (at_stop p (after r st)) /\
      (has_rate = true -> exists q, has Y q /\ 0 <= q /\ shrinks (plant n (is_scaled pr p) (flow_field pr)) a (a + h) (piece pr body a h p)
         (shape (section_of from)) (shape (section_of (after r st))) q) }.

Definition admitted p (w : R -> vec) := (forall t, is_scaled pr p (w t)) /\ piecewise w.

Definition good job (w : R -> vec) (center : R -> vec) t x := let v := setting pr t x (w t) in
  (forall e, In e (needed job) -> defined v e) /\ meets v (watched job) /\
  forall distance, near job = Some distance -> norm2 n (vsub x (center t)) <= distance.

Record travels job p w center a b from (l : leg stop) : Prop := {
  travels_leads : leads n (is_scaled pr p) (flow_field pr) w a b (at_stop p from) (at_stop p (finish l)) (good job w center);
  travels_draws : rated job = true -> exists q, has (factor l) q /\
    draws n (is_scaled pr p) (flow_field pr) w a b (at_stop p from) (shape (section_of from)) (shape (section_of (finish l))) q;
  travels_area : forall y, solves (plant n (is_scaled pr p) (flow_field pr)) w a b y -> at_stop p from (y a) ->
    exists I, is_RInt (fun t => value (setting pr t (y t) (w t)) (averaged job)) a b I /\ has (area l) I }.

Hypothesis Hr : sound.

Theorem step_spec job tm from st l : check_step job tm from st = Some l -> is_stop from -> is_stop (finish l) /\
  exists center, forall a h p w, timed pr tm a h -> admitted p w -> travels job p w (fun t => center (scaled_time a h t)) a (a + h) from l.
Proof.
  unfold check_step. destruct (prepare _ _ _ _ _) as [[T known]|] eqn:Prep; [|easy]. cbn [fst snd].
  destruct (is_proper _ _) eqn:Proper; [|easy]. destruct (verify _ _ _ _ _ _ _ _) as [Y|] eqn:V; [|easy].
  destruct (forallb _ _) eqn:Bounds; [|easy]. destruct (if near job is Some _ then _ else _) eqn:Near; [|easy].
  intros [= <-] Hfrom. apply (proper_spec _ np _ (section_of (after r st))) in Proper; [|apply Hr]. split; [easy|].
  destruct (verify_spec Hr from st) as (body & Hbody & Rule). exists (fun s => center (body s)). intros a h p w Htm [HW Hw].
  assert (Dyn : incl (dynamics pr) (needed job)) by now apply incl_appl.
  destruct (Rule _ _ _ _ _ _ _ a h p Dyn Prep V Htm Hfrom Proper) as [Conf Shr]. clear Rule.
  assert (Hab : 0 <= a <= a + h) by (destruct Htm; lra).
  assert (Tame : forall e, In e (needed job) -> tame n (in_piece pr body a h p) (setting pr) e) by (intros; eapply prepare_tame; eauto).
  assert (Band : forall e t x, In e (needed job) -> a <= t < a + h -> piece pr body a h p t x ->
    in_band (scaled_time a h t) (band_of n nb (length (sides pr)) (shape_polys (piece_of r from st)) T (form_at known e)) (value (setting pr t x (w t)) e)).
  { intros e t x He Ht Hx. edestruct (prepare_spec pr tm _ body a h p Htm Hbody _ _ _ _ Prep t (fun _ => x) (w t) 0) as (sigma & G & Tr & Rep);
      [now split|eapply no_scale; eauto|]. destruct (Rep e He) as [a0 F].
    eapply band_spec in F; [exact F|now apply scaled_time_range|eapply piece_posdef; eauto|apply Hbody|exact Tr|].
    intros k Hk. rewrite (proj2 G) by (rewrite first_table_length; lia). rewrite <- Nat.add_assoc, first_symbols_high. now apply (HW t). }
  assert (Avg : In (averaged job) (needed job)) by apply in_elt.
  split; cbn [finish factor area].
  - eapply leads_weaken; [apply (confined_leads Hab HW Conf Hw)|easy|easy|]; [intros i Hi; now apply Tame, Dyn, equation_in|].
    intros t x Ht Hx. pose proof (scaled_time_range _ _ _ Ht) as Hs.
    assert (D : forall e, In e (needed job) -> defined (setting pr t x (w t)) e) by (intros e He; apply (Tame e He); now split).
    split; [easy|]. split.
    + intros b Hb. assert (In (limited b) (needed job)) by (apply in_or_app; right; right; now apply in_map). split; [auto|].
      apply (proj1 (forallb_forall _ _) Bounds) in Hb. eapply respects_spec; eauto.
    + intros d E. rewrite E in Near. eapply within_spec; [exact Near|enclose|exact Hs|apply Hbody|eapply piece_posdef; eauto| |exact Hx].
      exact (scaled_cube _ _ _ (HW t)).
  - intros (q & Hq & Q0 & S)%Shr. exists q. split; [easy|]. eapply confined_draws; eauto.
  - intros y Hy Fy. assert (In : forall t, a <= t < a + h -> piece pr body a h p t (y t)).
    { intros t Ht. eapply (confined_in HW Conf); [lra|apply (solves_sub _ _ Hy); lra|easy]. }
    destruct (integrable n (is_scaled pr p) a (a + h) (piece pr body a h p) _ w y Hab (proj2 (Tame _ Avg)) Hw) as [I HI]; [apply Hy|auto|].
    exists I. split; [easy|]. destruct Htm as [[_ Hh] _ TH _]. apply (has_eq _ (h * (I / h))); [|field; lra].
    apply has_mul; [easy|]. apply (band_mean_spec _ _ _ _ _ Hh HI). auto.
Qed.

(** * Legs join *)

Definition stay (x : stop) := {| finish := x; factor := i1; area := i0 |}.
Definition join (l l' : leg stop) := {| finish := finish l'; factor := factor l * factor l'; area := area l + area l' |}.

Lemma travels_stay job p w center a x : is_stop x -> travels job p w center a a x (stay x).
Proof.
  split; [apply leads_now|exists 1; split; [apply has_1|now apply draws_now]|]. exists 0. split; [apply (@is_RInt_point R_NormedModule)|apply has_0].
Qed.

Lemma travels_center job p w c c' a b x l : travels job p w c a b x l -> (forall t, a <= t < b -> c t = c' t) -> travels job p w c' a b x l.
Proof. intros [L D A] E. split; try easy. apply (leads_weaken _ _ _ L); try easy. intros t y Ht. unfold good. now rewrite E. Qed.

Lemma travels_join job p w center a b c x l l' :
  travels job p w center a b x l -> travels job p w center b c (finish l) l' -> travels job p w center a c x (join l l').
Proof.
  intros [L D A] [L' D' A']. pose proof (leads_order _ _ _ _ _ L). pose proof (leads_order _ _ _ _ _ L') as O. split.
  - exact (leads_join L L').
  - intros R. destruct (D R) as (q & Hq & Dq), (D' R) as (q' & Hq' & Dq'). exists (q * q'). split; [now apply has_mul|exact (draws_join L O Dq Dq')].
  - intros y Hy Fy. assert (Hy' := solves_sub a b Hy (Rle_refl _) O).
    destruct (A y Hy' Fy) as (I & HI & EI), (A' y) as (J & HJ & EJ); [apply (solves_sub _ _ Hy); lra|now apply L|].
    exists (I + J). split; [exact (is_RInt_Chasles _ _ _ _ _ _ HI HJ)|now apply has_add].
Qed.
End Step.
