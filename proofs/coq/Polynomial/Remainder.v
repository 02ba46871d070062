(** The size of each operation's remainder, and how much it changes between two points.
    [gap] is the difference of a value between the two points, times a fixed factor. *)

From Tubecert Require Export Signs.

Definition gap_of (factor : R) (a : bool -> R) := factor * (a true - a false).

(** [X] holds both values of [a], and [Y] its gap if the points are [Near]. *)
Definition kept_in (Near : Prop) factor (XY : iv * iv) (a : bool -> R) := (forall b, has (fst XY) (a b)) /\ (Near -> has (snd XY) (gap_of factor a)).

Definition product_rest (A B : iv * iv) : iv * iv := (fst A * fst B, fst A * snd B + fst B * snd A)%iv.
Definition quotient_rest (L B : iv * iv) (span : iv) : iv * iv :=
  let P := product_rest L B in let size := (- fst P / span)%iv in (size, - (snd P + size * snd B) / span)%iv.
Definition image_rest F (A : iv * iv) (span : iv) : iv * iv :=
  let bend := iderivative F 2 span in (bend * one_half * isqr (fst A), bend * hull (fst A) i0 * snd A)%iv.
Definition ramp_rest (slope intercept : iv) (A : iv * iv) (span : iv) : iv * iv :=
  let left := (- (slope * imin span i0) - intercept)%iv in let right := ((i1 - slope) * imax span i0 - intercept)%iv in
  if is_le i0 span then (right, (i1 - slope) * snd A)%iv else if is_le span i0 then (left, (i0 - slope) * snd A)%iv
  else (hull left right, (hull i0 i1 - slope) * snd A)%iv.

Section Remainders.
Variables (Near : Prop) (factor : R).
Notation kept_in := (kept_in Near factor).

Lemma product_rest_spec A B a b : kept_in A a -> kept_in B b -> kept_in (product_rest A B) (fun x => a x * b x).
Proof.
  intros [VA GA] [VB GB]. split; cbn [fst snd product_rest]; [intros; now apply has_mul|]. intros N.
  apply (has_eq _ _ _ (has_add _ _ _ _ (has_mul _ _ _ _ (VA true) (GB N)) (has_mul _ _ _ _ (VB false) (GA N)))). unfold gap_of. ring.
Qed.

Lemma quotient_rest_spec L B span l d b0 : kept_in L l -> kept_in B d -> (forall x, has span (b0 + d x) /\ b0 + d x <> 0) ->
  kept_in (quotient_rest L B span) (fun x => - (l x * d x) / (b0 + d x)).
Proof.
  intros HL HB S. destruct (product_rest_spec _ _ _ _ HL HB) as [V G]. assert (Size : forall x, has (- fst (product_rest L B) / span) (- (l x * d x) / (b0 + d x))).
  { intros x. apply has_div; [apply has_neg, V|apply S]. }
  split; [exact Size|]. intros N. eapply has_eq; [apply has_div; [apply has_neg, has_add; [apply (G N)|apply has_mul; [apply (Size false)|apply (proj2 HB N)]]|apply (S true)]|].
  unfold gap_of. field. split; apply S.
Qed.

Lemma image_rest_spec F A span d a0 : kept_in A d -> is_smooth F span = true -> has span a0 -> (forall x, has span (a0 + d x)) ->
  kept_in (image_rest F A span) (fun x => act F (a0 + d x) - act F a0 - derivative F 1 a0 * d x).
Proof.
  intros [V G] Smooth H0 S. split; cbn [fst snd image_rest].
  - intros x. destruct (has_taylor F 0 1 span _ _ Smooth H0 (S x)) as (u & Hu & E). specialize (V x). enclose_as.
    change (act F (a0 + d x)) with (derivative F 0 (a0 + d x)). rewrite E. cbn [rsum Nat.add]. change (derivative F 0 a0) with (act F a0). simpl INR. field.
  - intros N%G. destruct (has_secant F span _ _ Smooth (S true) (S false)) as (c & Between & Hc & E), (has_taylor F 1 0 span _ _ Smooth H0 Hc) as (u & Hu & E').
    assert (has (hull (fst A) i0) (c - a0)).
    { apply has_hull_l. revert Between. unfold Rmin, Rmax. destruct Rle_dec; intros; [apply (has_between _ _ _ _ (V false) (V true))|apply (has_between _ _ _ _ (V true) (V false))]; lra. }
    enclose_as. unfold gap_of. replace (act F (a0 + d true)) with (act F (a0 + d false) + derivative F 1 c * (d true - d false)) by lra.
    rewrite E'. cbn [rsum Nat.add]. simpl INR. field.
Qed.

Lemma ramp_rest_spec Slope Intercept slope intercept A span d x0 : has Slope slope -> has Intercept intercept -> kept_in A d -> (forall b, has span (x0 + d b)) ->
  kept_in (ramp_rest Slope Intercept A span) (fun b => Rmax (x0 + d b) 0 - slope * (x0 + d b) - intercept).
Proof.
  intros HS HI [_ G] S. pose proof (S true) as S1. pose proof (S false) as S0. unfold ramp_rest.
  assert (Left : forall b, x0 + d b <= 0 -> has (- (Slope * imin span i0) - Intercept) (Rmax (x0 + d b) 0 - slope * (x0 + d b) - intercept)).
  { intros b L. specialize (S b). clear S0 S1. enclose_as. rewrite Rmin_left, Rmax_right by easy. ring. }
  assert (Right : forall b, 0 <= x0 + d b -> has ((i1 - Slope) * imax span i0 - Intercept) (Rmax (x0 + d b) 0 - slope * (x0 + d b) - intercept)).
  { intros b L. specialize (S b). clear S0 S1. enclose_as. rewrite Rmax_left by easy. ring. }
  destruct (is_le i0 span) eqn:Up; [|destruct (is_le span i0) eqn:Down].
  - assert (P := fun b => le_spec _ _ _ _ Up has_0 (S b)). split; [auto|]. intros N%G. cbn [snd]. enclose_as. unfold gap_of. rewrite !Rmax_left by easy. ring.
  - assert (P := fun b => le_spec _ _ _ _ Down (S b) has_0). split; [auto|]. intros N%G. cbn [snd]. enclose_as. unfold gap_of. rewrite !Rmax_right by easy. ring.
  - split; cbn [fst snd]; [intros b; destruct (Rle_dec 0 (x0 + d b)); [now apply has_hull_r, Right|apply has_hull_l, Left; lra]|]. intros N%G.
    assert (exists k, 0 <= k <= 1 /\ Rmax (x0 + d true) 0 = Rmax (x0 + d false) 0 + k * (d true - d false)) as (k & K & E).
    { destruct (Req_dec (d true) (d false)) as [->|Ne]; [exists 0; lra|]. set (k := (Rmax (x0 + d true) 0 - Rmax (x0 + d false) 0) / (d true - d false)).
      assert (E : Rmax (x0 + d true) 0 = Rmax (x0 + d false) 0 + k * (d true - d false)) by (unfold k; field; lra). exists k. split; [|easy]. clearbody k.
      revert E. unfold Rmax. repeat destruct Rle_dec; intros; destruct (Rlt_dec (d true) (d false)); split; nra. }
    assert (has (hull i0 i1) k) by (apply (has_between _ 0 1); [apply has_hull_l, has_0|apply has_hull_r, has_1|easy]). enclose_as. unfold gap_of. rewrite E. ring.
Qed.
End Remainders.
