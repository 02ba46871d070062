(** The problem as a periodic system, with its disturbances and unknown constants scaled to unit sets.

    They share one vector: the ball's disturbances, then the unknown constants, then the box's disturbances. *)

From Tubecert Require Export Existence Repetition Plain.

Definition zero_expr := literal "0" 0.

Lemma worth_zero : worth zero_expr = 0.
Proof. apply whole_value. Qed.

Fixpoint same_list (a b : list expr) := match a, b with [], [] => true | x :: a, y :: b => same x y && same_list a b | _, _ => false end.

Lemma same_list_spec a : forall b, same_list a b = true -> a = b.
Proof. induction a; intros []; try easy. now intros [->%same_spec ->%IHa]%andb_prop. Qed.

Definition middle_of (r : expr * expr) := (worth (fst r) + worth (snd r)) * / 2.
Definition half_width (r : expr * expr) := (worth (snd r) - worth (fst r)) * / 2.
Definition imiddle_of (r : expr * expr) := ((iworth (fst r) + iworth (snd r)) * one_half)%iv.
Definition ihalf_width (r : expr * expr) := ((iworth (snd r) - iworth (fst r)) * one_half)%iv.

Lemma scaled_spec m h x : Rabs (x - m) <= h -> x = m + h * ((x - m) / h) /\ -1 <= (x - m) / h <= 1.
Proof.
  intros H%abs_bounds. destruct (Req_dec h 0) as [->|N]; [unfold Rdiv; rewrite Rinv_0; lra|].
  split; [now field|]. split; [apply Rle_div_r|apply Rle_div_l]; lra.
Qed.

Lemma in_box_spec l x i d : in_box l x -> (i < length l)%nat -> Rabs (x i - middle_of (nth i l d)) <= half_width (nth i l d).
Proof. intros H Hi. specialize (H i _ (nth_error_nth' l d Hi)). unfold middle_of, half_width. apply Rabs_le. lra. Qed.

Lemma euclidean_norm n x : euclidean n x = norm2 n x.
Proof.
  unfold euclidean, norm2, dot. f_equal. revert x. induction n; intros x; [easy|].
  rewrite rsum_first, <- (IHn (fun i => x (S i))). cbn [seq map]. rewrite <- seq_shift, map_map. simpl. ring.
Qed.

Lemma scaled_ball n x r : norm2 n x <= r ->
  (forall i, (i < n)%nat -> Rabs (x i) <= r) /\ dot n (fun i => x i / r) (fun i => x i / r) <= 1.
Proof.
  intros H. pose proof (norm2_nonneg n x). assert (D : dot n x x <= r ^ 2) by (rewrite <- norm2_sq; nra). split.
  - intros i Hi. apply abs_le_of_sq; [lra|]. pose proof (rsum_term_le n (fun i => x i * x i) i ltac:(intros; nra) Hi). unfold dot in D. lra.
  - replace (dot n _ _) with (/ r * / r * dot n x x) by (unfold dot; termwise; lra).
    destruct (Req_dec r 0) as [->|N]; [rewrite Rinv_0; lra|]. replace 1 with (/ r * / r * r ^ 2) by now field.
    apply Rmult_le_compat_l; [nra|easy].
Qed.

Section System.
Variable pr : problem.

Definition sides := unknowns pr ++ noise_box pr.
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation np := (length (unknowns pr)).

Definition side k := if (k <? nb)%nat then (Neg (ball_radius pr), ball_radius pr) else nth (k - nb) sides (Pi, Pi).

Definition slot_of (x : variable) : option nat :=
  match x with
  | Unknown j => require (j <? np)%nat; Some (nb + j)%nat
  | Noise i => if (i <? nb)%nat then Some i else require (i <? nb + length (noise_box pr))%nat; Some (i + np)%nat
  | _ => None
  end.

Lemma slot_below x k : slot_of x = Some k -> (k < nb + length sides)%nat.
Proof.
  unfold sides. rewrite app_length. destruct x; try easy; cbn [slot_of]; intros H; open_options;
    repeat match goal with H : (_ <? _)%nat = true |- _ => apply Nat.ltb_lt in H end; lia.
Qed.

(** The variables at the time [t] within a period, under the inputs [u]. *)
Definition scene (t : R) (u : list expr) (x w : vec) (v : variable) : R :=
  match v with
  | Time => t
  | State i => if (i <? n)%nat then x i else 0
  | Input i => nth i (map worth u) 0
  | _ => if slot_of v is Some k then middle_of (side k) + half_width (side k) * w k else 0
  end.

Lemma scene_regular o u v : regular n (fun t x w => scene (t - o) u x w v).
Proof.
  assert (Fixed : forall c, regular n (fun _ _ _ => c)) by (intros c; apply (regular_stateless n (fun _ _ => c)); intros; apply tends_const).
  assert (Scaled : forall m r k, regular n (fun _ _ w => m + r * w k)).
  { intros m r k. apply (regular_stateless n (fun _ w => m + r * w k)). intros w t Hw.
    apply tends_plus, tends_mult, Hw; apply tends_const. }
  destruct v as [|i|i|j|j]; cbn [scene]; [|destruct (Nat.ltb_spec i n)| |destruct (slot_of _)..]; auto using regular_state.
  apply (regular_stateless n (fun t _ => t - o)). intros. apply (ex_derive_continuous (fun t => t - o)). now auto_derive.
Qed.

(** [p] is the scaled value of the unknown constants. *)
Record is_scaled (p w : vec) : Prop := {
  scaled_in_ball : dot nb w w <= 1;
  scaled_in_box : forall k, (k < length sides)%nat -> -1 <= w (nb + k)%nat <= 1;
  scaled_constants : forall j, (j < np)%nat -> w (nb + j)%nat = p j }.

Lemma scaled_cube p w : is_scaled p w -> forall j, (j < np)%nat -> Rabs (p j) <= 1.
Proof. intros [_ B C] j Hj. rewrite <- C by easy. apply Rabs_le, B. unfold sides. rewrite app_length. lia. Qed.

Definition phase t := t - IZR (Int_part (t / period pr)) * period pr.
Definition setting t := scene (phase t) (inputs_at (slots pr) (phase t)).
Definition equation i := nth i (dynamics pr) zero_expr.
Definition flow_field t x w : vec := fun i => value (setting t x w) (equation i).

Lemma equation_in i : (i < n)%nat -> In (equation i) (dynamics pr).
Proof. apply nth_In. Qed.

Lemma flow_field_ext t x x' w : veq n x x' -> veq n (flow_field t x w) (flow_field t x' w).
Proof.
  intros H i _. unfold flow_field. f_equal. extensionality v. destruct v as [|j| | |]; try easy. unfold setting, scene.
  destruct (Nat.ltb_spec j n); auto.
Qed.

(** * From the specification's variables *)

Definition coordinates (p w : vec) : vec := fun k =>
  ((if (k <? nb)%nat then w k else if (k <? nb + np)%nat then p (k - nb)%nat else w (k - np)%nat) - middle_of (side k)) / half_width (side k).
Definition scaled_unknowns (p : vec) : vec := drop nb (coordinates p (fun _ => 0)).

Definition is_declared v := match v with Time | Input _ => true | State i => (i <? n)%nat | _ => if slot_of v then true else false end.
Definition period_expr := fold_right (fun slot => Binary Plus (fst slot)) zero_expr (slots pr).
Definition are_periodic := let T := simplest period_expr in forallb (fun e => only is_declared e && is_repeating (slots pr) T e).

Lemma worth_period : worth period_expr = period pr.
Proof. unfold period_expr, period. induction (slots pr) as [|s l IH]; [apply worth_zero|]. simpl. now rewrite <- IH. Qed.

Section Allowed.
Variables (p w : vec).
Hypotheses (Hp : in_box (unknowns pr) p) (Hw : is_noise pr w).

Lemma ball_side k : (k < nb)%nat -> middle_of (side k) = 0 /\ half_width (side k) = worth (ball_radius pr).
Proof. intros H%Nat.ltb_lt. unfold side, middle_of, half_width, worth. rewrite H. simpl. lra. Qed.

Lemma within_sides k : (k < nb + length sides)%nat ->
  Rabs ((if (k <? nb)%nat then w k else if (k <? nb + np)%nat then p (k - nb)%nat else w (k - np)%nat) - middle_of (side k))
  <= half_width (side k).
Proof.
  destruct Hw as [B X]. rewrite euclidean_norm in B. intros Hk. destruct (Nat.ltb_spec k nb) as [L|L].
  - destruct (ball_side k L) as [-> ->]. rewrite Rminus_0_r. now apply (scaled_ball nb).
  - unfold side, sides in *. rewrite app_length in Hk. destruct (Nat.ltb_spec k nb); [lia|]. destruct (Nat.ltb_spec k (nb + np)).
    + rewrite app_nth1 by lia. apply in_box_spec; [easy|lia].
    + rewrite app_nth2 by lia. replace (k - np)%nat with (nb + (k - nb - np))%nat by lia. apply (in_box_spec _ _ _ _ X). lia.
Qed.

Lemma coordinates_scaled : is_scaled (scaled_unknowns p) (coordinates p w).
Proof.
  split.
  - destruct Hw as [B _]. rewrite euclidean_norm in B. eapply Rle_trans; [right|apply (scaled_ball _ _ _ B)].
    apply rsum_ext. intros k Hk. unfold coordinates. destruct (ball_side k Hk) as [-> ->].
    apply Nat.ltb_lt in Hk. now rewrite Hk, Rminus_0_r.
  - intros k Hk. apply scaled_spec, within_sides. lia.
  - intros j Hj. unfold scaled_unknowns, drop, coordinates. destruct (Nat.ltb_spec (nb + j) nb), (Nat.ltb_spec (nb + j) (nb + np)); easy || lia.
Qed.

Lemma scene_declared t u x v : is_declared v = true -> scene t u x (coordinates p w) v = environment t x u p w v.
Proof.
  destruct v as [|i| |j|i]; try easy; cbn [is_declared scene environment]; [now intros ->|..];
    (destruct (slot_of _) as [k|] eqn:E; [intros _|easy]);
    destruct (scaled_spec _ _ _ (within_sides k (slot_below _ _ E))) as [S _]; unfold coordinates; rewrite <- S; clear S;
    cbn [slot_of] in E; open_options; repeat match goal with H : (_ <? _)%nat = _ |- _ => rewrite ?Nat.ltb_lt, ?Nat.ltb_ge in H end;
    repeat match goal with |- context [(?a <? ?b)%nat] => destruct (Nat.ltb_spec a b) end; try lia; f_equal; lia.
Qed.
End Allowed.

Hypothesis HT : 0 < period pr.

Lemma phase_spec k t : 0 <= t < period pr -> phase (INR k * period pr + t) = t.
Proof.
  intros H. unfold phase. replace (Int_part _) with (Z.of_nat k); [rewrite <- INR_IZR_INZ; ring|].
  replace (_ / _) with (INR k + t / period pr) by (field; lra).
  assert (0 <= t / period pr < 1) by (split; [apply Rle_div_r|apply Rlt_div_l]; lra).
  destruct (base_Int_part (INR k + t / period pr)). rewrite INR_IZR_INZ in *.
  apply Z.le_antisymm; apply Z.lt_succ_r, lt_IZR; rewrite succ_IZR; lra.
Qed.

Lemma flow_field_periodic k : periodic (INR k * period pr) flow_field.
Proof.
  apply periodic_multiple. intros t. unfold flow_field, setting. replace (phase (period pr + t)) with (phase t); [easy|].
  unfold phase. replace ((period pr + t) / period pr) with (t / period pr + 1) by (field; lra).
  replace (Int_part (_ + 1)) with (Z.succ (Int_part (t / period pr))); [rewrite succ_IZR; ring|].
  destruct (base_Int_part (t / period pr)), (base_Int_part (t / period pr + 1)).
  apply Z.le_antisymm; apply Z.lt_succ_r, lt_IZR; rewrite !succ_IZR; lra.
Qed.

Theorem setting_spec l e p w t x : are_periodic l = true -> In e l -> in_box (unknowns pr) p -> is_noise pr w -> 0 <= t ->
  let v := setting t x (coordinates p w) in
  value (variables pr p t x w) e = value v e /\ (defined v e -> defined (variables pr p t x w) e).
Proof.
  intros H He Hp Hw Ht. apply (proj1 (forallb_forall _ _) H), andb_prop in He as [D Rep]. cbv zeta.
  destruct (only_spec _ _ _ _ D (scene_declared p w Hp Hw (phase t) (inputs_at (slots pr) (phase t)) x)) as [E1 D1].
  destruct (repeating_spec _ _ e (Z.to_nat (Int_part (t / period pr))) (phase t) x (inputs_at (slots pr) (phase t)) p w Rep) as [E2 D2].
  { apply inputs_of_a_slot. fold (period pr). unfold phase. destruct (base_Int_part (t / period pr)). assert (t = t / period pr * period pr) by (field; lra). nra. }
  replace (_ + phase t) with t in E2, D2; [split; [exact (eq_trans E2 (eq_sym E1))|intros; now apply D2, D1]|].
  destruct (base_Int_part (t / period pr)). pose proof (Rle_mult_inv_pos t _ Ht HT).
  assert (-1 < Int_part (t / period pr))%Z by (apply lt_IZR; lra).
  rewrite amount_simplest, worth_period, INR_IZR_INZ, Z2Nat.id by lia. unfold phase. ring.
Qed.

Lemma coordinates_piecewise p w : is_disturbance pr w -> piecewise (fun t => coordinates p (w t)).
Proof.
  intros [_ H] P Join One a b Hab. specialize (H b).
  enough (G : forall u v, pieces (is_noise pr) w u v -> forall a b, u <= a <= b -> b <= v -> P a b) by (apply (G _ _ H); lra).
  clear H a b Hab. induction 1 as [u v g _ C E|u m v _ IH1 _ IH2]; intros a b Ha Hb.
  - apply (One a b (fun t => coordinates p (g t))); [easy| |intros; now rewrite E by lra].
    intros t k. apply (tends_mult (fun s => _ - _)); [|apply tends_const]. apply tends_minus; [|apply tends_const].
    destruct (k <? nb)%nat; [apply C|]. destruct (k <? nb + np)%nat; [apply tends_const|apply C].
  - destruct (Rle_dec b m); [apply IH1; lra|]. destruct (Rle_dec m a); [apply IH2; lra|].
    apply (Join a m b); [|apply IH1|apply IH2]; lra.
Qed.
End System.

Lemma has_middle r : has (imiddle_of r) (middle_of r).
Proof. unfold imiddle_of, middle_of. enclose. Qed.

Lemma has_half_width r : has (ihalf_width r) (half_width r).
Proof. unfold ihalf_width, half_width. enclose. Qed.

Lemma has_period pr : has (iworth (period_expr pr)) (period pr).
Proof. rewrite <- worth_period. enclose. Qed.

#[export] Hint Resolve has_middle has_half_width : has.
Global Opaque imiddle_of ihalf_width.
