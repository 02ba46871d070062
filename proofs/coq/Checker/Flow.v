(** The two uses of the matrix inequality on a piece: the flow points inwards, and the rate is valid. *)

From Tubecert Require Export Rate Inequality Piece.

Lemma growth_ext n Q Q' e e' x x' : posdef n Q -> veq n x e -> veq n x' e' -> growth n Q Q' x x' = growth n Q Q' e e'.
Proof. intros HQ H H'. rewrite (growth_scale n Q Q' 1 e e'); [ring|easy|..]; intros i Hi; unfold vscal; rewrite ?H, ?H' by easy; ring. Qed.

Lemma dot_secants N c k sigma : dot N c (secants k sigma) = k * (dot N c (sigma true) - dot N c (sigma false)).
Proof. change (secants k sigma) with (vscal k (vsub (sigma true) (sigma false))). now rewrite dot_scal, dot_sub. Qed.

Section Flow.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation np := (length (unknowns pr)).

(** [M] is the piece, and [M'] its derivative in time. *)
Variables (M M' : moving) (T : table) (known : memo).

Definition symbol_bounds (ball : iv) (others : nat -> iv) := iv_at (tab (n + (nb + length T)) (fun k =>
  if (k <? n)%nat then either_sign (isqrt (values_of (pentry (shape_polys M) k k)))
  else if (k <? n + nb)%nat then ball else others (k - (n + nb))%nat)).

Definition is_inward (ch : charges) :=
  let rows := tab n (fun i => fadd (form_at known (equation pr i)) (fneg (center_form pr M' i))) in
  let row i := nth i rows (plain []) in
  inequality_holds n nb (length T) (shape_polys M) (shape_polys M') (fun i => nominal (row i)) row (symbol_bounds unit_iv (range_of T)) ch i0.

Definition is_rate (ch : charges) (rate : f64) :=
  let rows := tab n (fun i => form_at known (equation pr i)) in
  inequality_holds n nb (length T) (shape_polys M) (shape_polys M') (fun _ => []) (fun i => nth i rows (plain []))
    (symbol_bounds i0 (slope_of T)) ch (point rate).

Lemma has_symbol_bounds s Q ball others (sigma : vec) : -1 <= s < 1 -> posdef n Q -> takes_matrix s n (shape_polys M) Q ->
  qnorm n Q sigma <= 1 -> (forall k, (k < nb)%nat -> has ball (sigma (n + k)%nat)) ->
  (forall k, (k < length T)%nat -> has (others k) (sigma (n + nb + k)%nat)) ->
  forall k, (k < n + (nb + length T))%nat -> has (symbol_bounds ball others k) (sigma k).
Proof.
  intros Hs HQ HM He Hb Ho k Hk. unfold symbol_bounds, iv_at. rewrite nth_tab by easy.
  destruct (Nat.ltb_spec k n) as [L|]; [|destruct (Nat.ltb_spec k (n + nb))].
  - apply (has_root _ (Q k k)); [specialize (HM k k L L); enclose|].
    rewrite <- (dot_eye n sigma k L), <- (quad_eye_row n Q k L). now apply ellipsoid_bound.
  - replace k with (n + (k - n))%nat by lia. apply Hb. lia.
  - replace k with (n + nb + (k - (n + nb)))%nat at 2 by lia. apply Ho. lia.
Qed.

Variables (tm : timing) (body : R -> section) (velocity : R -> section) (a h : R) (p : vec) (order needed : list expr).
Hypotheses (Htm : timed pr tm a h) (Hbody : forall s, takes_section n np s M (body s))
  (Hvelocity : forall s, takes_section n np s M' (velocity s))
  (prepared : prepare pr order needed tm M = Some (T, known)) (Hneeded : incl (dynamics pr) needed).
Notation S := (section_at body a h).
Notation S' := (section_at velocity a h).
Notation K := (in_piece pr body a h p).

Theorem inward_spec ch t x w : is_inward ch = true -> K t x w -> qdist n (shape (S t)) x (center_at np p (S t)) = 1 ->
  growth n (shape (S t)) (shape (S' t)) (vsub x (center_at np p (S t))) (vsub (flow_field pr t x w) (center_at np p (S' t))) < 0.
Proof.
  intros H Hk Edge. pose proof Hk as (Ht & _ & Hw). pose proof (scaled_time_range _ _ _ Ht) as Hs.
  assert (HQ : posdef n (shape (S t))) by (eapply piece_posdef; eauto).
  edestruct (prepare_spec pr tm M body a h p Htm Hbody _ _ _ _ prepared t (fun _ => x) w 0) as (sigma & G & Tr & Rep);
    [easy|eapply no_scale; eauto|].
  assert (E : veq n (sigma true) (vsub x (center_at np p (S t)))).
  { intros k L. rewrite (proj2 G) by lia. now apply first_symbols_low. }
  rewrite <- (growth_ext _ _ _ _ _ _ _ HQ E (fun _ _ => eq_refl)).
  eapply inequality_spec; [exact Hs|exact HQ|apply Hbody|apply Hvelocity|apply Hvelocity|apply has_0|..|exact H].
  - apply (has_symbol_bounds _ _ _ _ _ Hs HQ); [apply Hbody|apply Tr| |intros; now apply Tr].
    intros k L. apply has_unit, (entry_le_1 nb (drop n (sigma true))); [apply Tr|easy].
  - apply Tr.
  - now rewrite (qnorm_ext HQ _ _ E).
  - intros i Hi. cbv beta. rewrite nth_tab, Nat.add_assoc by easy. destruct (Rep _ (Hneeded _ (equation_in pr i Hi))) as [f0 F].
    destruct (center_form_spec pr _ M' (S' t) (S t) p (fun _ => x) w i Hs (Hvelocity _) Hw Hi) as [c0 C].
    apply (represents_grows _ _ _ _ _ _ _ _ _ _ G), represents_neg in C.
    destruct (represents_add _ _ _ _ _ _ _ _ _ _ _ F C) as (N & c & Hc & _ & Ec). exists (f0 + - c0), c. split; [easy|]. split; [easy|apply (Ec true)].
Qed.

Theorem rate_spec ch rate : is_rate ch rate = true ->
  one_sided (plant n (is_scaled pr p) (flow_field pr)) a (a + h) (piece pr body a h p) (fun t => shape (S t)) (fun t => shape (S' t)) (exact rate).
Proof.
  intros H t w x y Ht Hw Hx Hy. cbn [dim plant field]. pose proof (scaled_time_range _ _ _ Ht) as Hs.
  assert (HQ : posdef n (shape (S t))) by (eapply piece_posdef; eauto). apply growth_by_unit; [easy|]. intros k Unit.
  edestruct (prepare_spec pr tm M body a h p Htm Hbody _ _ _ _ prepared t (fun b => if b then x else y) w k) as (sigma & G & Tr & Rep);
    [now intros []|now right|].
  assert (E : veq n (secants k sigma) (vscal k (vsub x y))).
  { intros i L. unfold secants, secant. rewrite !(proj2 G), !first_symbols_low by lia. unfold vscal, vsub. ring. }
  rewrite <- (growth_ext _ _ _ _ _ _ _ HQ E (fun _ _ => eq_refl)).
  eapply inequality_spec; [exact Hs|exact HQ|apply Hbody|apply Hvelocity|apply Hvelocity|apply has_point|..|exact H].
  - apply (has_symbol_bounds _ _ _ _ _ Hs HQ); [apply Hbody|apply Tr| |intros; now apply Tr].
    intros i L. erewrite same_ball by eauto. apply has_0.
  - rewrite dot_zero; [lra|]. intros (i & L & N). apply N. eapply same_ball; eauto.
  - now rewrite (qnorm_ext HQ _ _ E).
  - intros i Hi. cbv beta. rewrite nth_tab, Nat.add_assoc by easy.
    destruct (Rep _ (Hneeded _ (equation_in pr i Hi))) as (f0 & _ & c & Hc & _ & Ec). exists 0, c. split; [easy|]. split; [easy|].
    rewrite dot_secants. unfold vscal, vsub, flow_field. rewrite (Ec true), (Ec false). ring.
Qed.
End Flow.

Global Opaque is_inward is_rate.
