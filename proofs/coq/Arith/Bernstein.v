(** Bounds on a polynomial over [[-1, 1)], by its Bernstein coefficients and by halving.

    With [z = (1 + s) / (1 - s)], which is not negative, [(1 + z)^d P(s)] is a polynomial in [z]. Its
    coefficients are the Bernstein coefficients of [P], each times a binomial coefficient. *)

From Tubecert Require Export Polynomials.

Fixpoint binomials (d : nat) : ipoly := match d with O => [i1] | S d => let B := binomials d in padd B (pshift B) end.

(** The first rows are computed once. *)
Definition binomial_table := tab 40 binomials.
Definition pascal d := match nth_error binomial_table d with Some B => B | None => binomials d end.

Lemma takes_pascal z d : takes z (pascal d) ((1 + z) ^ d).
Proof.
  replace (pascal d) with (binomials d).
  - induction d; cbn [binomials pow]; [enclose|]. takes_as. ring.
  - unfold pascal. destruct (nth_error binomial_table d) eqn:E; [|easy].
    assert (L : (d < length binomial_table)%nat) by (apply nth_error_Some; congruence).
    rewrite <- (nth_error_nth _ _ [] E). unfold binomial_table in *. rewrite tab_length in L. now rewrite nth_tab.
Qed.

Fixpoint bernstein (d : nat) (P : ipoly) : ipoly :=
  match P, d with
  | [], _ => []
  | [c], _ => pscale c (pascal d)
  | c :: P, S d' => let B := bernstein d' P in padd (pscale c (pascal d)) (psub (pshift B) B)
  | _, O => [anything]
  end.

Definition ratio s := (1 + s) / (1 - s).

Lemma ratio_nonneg s : -1 <= s < 1 -> 0 <= ratio s.
Proof. intros. apply Rle_mult_inv_pos; lra. Qed.

Lemma takes_bernstein s P : s < 1 -> forall d x, takes s P x -> takes (ratio s) (bernstein d P) ((1 + ratio s) ^ d * x).
Proof.
  intros Hs. pose proof (takes_pascal (ratio s)) as HB. induction P as [|c P IH]; intros d x.
  - intros ->. destruct d; apply Rmult_0_r.
  - intros (a & b & Ha & Hb & ->). destruct P as [|c' P].
    + rewrite Hb. destruct d; cbn [bernstein]; takes_as; ring.
    + destruct d; [apply takes_const, has_anything|]. specialize (IH d b Hb).
      change (bernstein (S d) (c :: c' :: P)) with
        (let B := bernstein d (c' :: P) in padd (pscale c (pascal (S d))) (psub (pshift B) B)).
      cbv zeta. takes_as. simpl. generalize ((1 + ratio s) ^ d). intros. unfold ratio. field. lra.
Qed.

(** The hull of the quotients of the coefficients. *)
Fixpoint quotients (P B : ipoly) : iv :=
  match P, B with
  | [c], [b] => if is_positive b then c / b else anything
  | c :: P, b :: B => if is_positive b then hull (c / b) (quotients P B) else anything
  | _, _ => anything
  end%iv.

Lemma has_quotients z P : 0 <= z -> forall B x y, takes z P x -> takes z B y ->
  (forall r, has (quotients P B) r) \/ 0 < y /\ has (quotients P B) (x / y).
Proof.
  intros Hz. assert (Any := has_anything). induction P as [|c P IH]; [now left|].
  intros [|b B] x y; [destruct P; now left|]. intros (c0 & x' & Hc & Hx & ->) (b0 & y' & Hb & Hy & ->).
  assert (General : let X := if is_positive b then hull (c / b) (quotients P B) else anything in
    (forall r, has X r) \/ 0 < b0 + z * y' /\ has X ((c0 + z * x') / (b0 + z * y'))).
  { cbv zeta. destruct (is_positive b) eqn:E; [learn E|now left].
    destruct (IH B x' y' Hx Hy) as [H|[Py H]]; [left; intros; now apply has_hull_r|right].
    assert (W : 0 <= z * y') by nra. split; [lra|]. apply (has_hull_r (c / b)) in H.
    assert (H0 : has (hull (c / b) (quotients P B)) (c0 / b0)) by (apply has_hull_l; enclose).
    set (m := (c0 + z * x') / _). assert (M : b0 * (m - c0 / b0) = z * y' * (x' / y' - m)) by (unfold m; field; lra).
    destruct (Rle_dec (c0 / b0) (x' / y')); [apply (has_between _ _ _ _ H0 H)|apply (has_between _ _ _ _ H H0)];
      split; apply Rnot_lt_le; intros ?; nra. }
  destruct P, B; try exact General. rewrite Hx, Hy, Rmult_0_r, !Rplus_0_r. simpl.
  destruct (is_positive b) eqn:E; [learn E; right; split; [easy|enclose]|now left].
Qed.

Definition values_of (P : ipoly) : iv :=
  match P with [] => i0 | [c] => c | _ :: Q => let d := length Q in quotients (bernstein d P) (pascal d) end.

Lemma has_values s P x : -1 <= s < 1 -> takes s P x -> has (values_of P) x.
Proof.
  intros Hs H. destruct P as [|c [|c' P]].
  - rewrite H. apply has_0.
  - destruct H as (a & b & Ha & -> & ->). now rewrite Rmult_0_r, Rplus_0_r.
  - unfold values_of. generalize (length (c' :: P)). intros d.
    destruct (has_quotients _ _ (ratio_nonneg s Hs) _ _ _ (takes_bernstein s _ (proj2 Hs) d x H) (takes_pascal _ d))
      as [A|[N A]]; [easy|]. apply (has_eq _ _ _ A). field. lra.
Qed.

#[export] Hint Resolve has_values : has.

(** * Halving *)

Definition half_of (right : bool) (P : ipoly) := substitute (fun P => P) P [if right then one_half else - one_half; one_half]%iv.

Lemma halves s : -1 <= s < 1 -> exists right u, -1 <= u < 1 /\ forall P x, takes s P x -> takes u (half_of right P) x.
Proof.
  intros Hs. destruct (Rlt_dec s 0); [exists false, (2 * s + 1)|exists true, (2 * s - 1)];
    (split; [lra|]); intros P x H; apply (takes_substitute _ _ _ _ s); auto; takes_as; lra.
Qed.

(** As often as the format halves a step to bound a polynomial. *)
Definition range_halvings := 10%nat.

Fixpoint stays_below (depth : nat) (P : ipoly) (limit : iv) : bool :=
  if is_le (values_of P) limit then true else
  match depth with
  | O => false
  | S depth => if stays_below depth (half_of false P) limit then stays_below depth (half_of true P) limit else false
  end.

Lemma stays_below_spec limit x y depth : has limit y ->
  forall s P, stays_below depth P limit = true -> -1 <= s < 1 -> takes s P x -> x <= y.
Proof.
  intros Hy. induction depth; intros s P H Hs Hx; simpl in H; (destruct (is_le _ _) eqn:E; [now learn E|]); [easy|].
  destruct (stays_below depth (half_of false P) limit) eqn:L; [|easy].
  destruct (halves s Hs) as ([] & u & Hu & T); eauto.
Qed.

(** Halves until the enclosure is within [slack] of [seen], the hull of the values met so far. *)
Fixpoint refine (depth : nat) (slack : iv) (P : ipoly) (seen : iv) : iv * iv :=
  let X := values_of P in
  let at_end sign := fold_right (fun c rest => c + sign rest)%iv i0 P in
  let seen := hull seen (hull (at_end ineg) (at_end (fun X => X))) in
  let enough := (seen + slack)%iv in
  match depth with
  | S depth =>
      if (low X <? low enough)%float || (high enough <? high X)%float then
        let first := refine depth slack (half_of false P) seen in
        let second := refine depth slack (half_of true P) (snd first) in (hull (fst first) (fst second), snd second)
      else (X, seen)
  | O => (X, seen)
  end.

(** A fifth of what tubecert allows itself, so that its certificates pass. *)
Definition refine_tolerance := point 0x1p-9.

Definition tight_values (P : ipoly) :=
  match P with
  | [] => i0
  | c :: _ => fst (refine range_halvings (either_sign (rough P * refine_tolerance)) P c)
  end.

Lemma has_tight_values s P x : -1 <= s < 1 -> takes s P x -> has (tight_values P) x.
Proof.
  assert (H : forall slack depth s P seen, -1 <= s < 1 -> takes s P x -> has (fst (refine depth slack P seen)) x).
  { clear. induction depth; intros s P seen Hs Hx; cbn [refine]; [cbn [fst]; enclose|].
    destruct (_ || _); cbn [fst]; [|enclose].
    destruct (halves s Hs) as ([] & u & Hu & T); [apply has_hull_r|apply has_hull_l]; eauto. }
  destruct P; [intros _ ->; apply has_0|apply H].
Qed.

#[export] Hint Resolve has_tight_values : has.
Global Opaque values_of tight_values pascal.
