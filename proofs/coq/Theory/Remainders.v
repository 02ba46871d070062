(** The remainder [r_k] of each nonlinear operation: its range [R_k] and its slope [S_k].

    Each lemma is about one operation at one instant. The checker applies them in interval
    arithmetic along the operation list. *)

From Tubecert Require Export Shapes Calculus.

(** * Products *)

(** [width]: a linear form on the ellipsoid. *)
Theorem linear_range n Q a e width :
  posdef n Q -> qnorm n Q e <= 1 -> 0 <= width -> quad n Q a <= width ^ 2 -> Rabs (dot n a e) <= width.
Proof.
  intros HQ He Hw Ha. apply (in_shape_iff HQ) in He; [|lra].
  apply abs_le_of_sq; [easy|]. specialize (He a). lra.
Qed.

(** The product of two linear forms lies in [(a^T Q b + E(a) E(b)) / 2]. *)
Theorem product_range n Q a b e wa wb :
  posdef n Q -> qnorm n Q e <= 1 ->
  0 <= wa -> quad n Q a <= wa ^ 2 -> 0 <= wb -> quad n Q b <= wb ^ 2 ->
  Rabs (2 * (dot n a e * dot n b e) - dot n a (mv n Q b)) <= wa * wb.
Proof.
  intros HQ He Hwa Ha Hwb Hb.
  pose proof (linear_range n Q a e wa HQ He Hwa Ha) as Hx.
  pose proof (linear_range n Q b e wb HQ He Hwb Hb) as Hy.
  apply (in_shape_iff HQ) in He; [|lra].
  set (x := dot n a e) in *. set (y := dot n b e) in *. set (m := dot n a (mv n Q b)).
  assert (D : (m - x * y) ^ 2 <= (wa ^ 2 - x ^ 2) * (wb ^ 2 - y ^ 2)).
  { apply discriminant; [apply abs_bounds in Hy; nra|]. intros s.
    specialize (He (along a b s)). unfold quad in *.
    rewrite mv_along, !dot_along_l, !dot_along, (dot_symmetric n Q b a) in He by apply HQ.
    fold x y m in He. pose proof (pow2_ge_0 s). nra. }
  assert (B : Rabs (m - x * y) <= wa * wb - Rabs x * Rabs y).
  { pose proof (Rabs_pos x). pose proof (Rabs_pos y). apply abs_le_of_sq; [nra|].
    rewrite <- (pow2_abs x), <- (pow2_abs y) in D.
    pose proof (pow2_ge_0 (wa * Rabs y - wb * Rabs x)). lra. }
  rewrite <- Rabs_mult in B. apply abs_bounds in B.
  pose proof (abs_bounds _ _ (Rle_refl (Rabs (x * y)))). apply Rabs_le. lra.
Qed.

(** [P(a, b)] in full: [oa] and [ob] are the terms of [da] and [db] without [e]. *)
Corollary product_range_with_offsets n Q a b e wa wb oa ob :
  posdef n Q -> qnorm n Q e <= 1 ->
  0 <= wa -> quad n Q a <= wa ^ 2 -> 0 <= wb -> quad n Q b <= wb ^ 2 ->
  exists ea eb eab, Rabs ea <= wa /\ Rabs eb <= wb /\ Rabs eab <= wa * wb /\
    (dot n a e + oa) * (dot n b e + ob) = (dot n a (mv n Q b) + eab) / 2 + ea * ob + oa * eb + oa * ob.
Proof.
  intros. exists (dot n a e), (dot n b e), (2 * (dot n a e * dot n b e) - dot n a (mv n Q b)).
  repeat split; [now apply (linear_range n Q)..|now apply product_range|field].
Qed.

Theorem product_remainder a0 b0 da db :
  (a0 + da) * (b0 + db) = a0 * b0 + (a0 * db + b0 * da) + da * db.
Proof. ring. Qed.

Theorem product_slope da db da' db' :
  Rabs (da * db - da' * db') <= Rabs da * Rabs (db - db') + Rabs db' * Rabs (da - da').
Proof.
  rewrite <- !Rabs_mult. eapply Rle_trans; [|apply Rabs_triang]. right. f_equal. ring.
Qed.

(** * Quotients *)

Definition quotient_rest b0 dl db := - (dl * db) / (b0 + db).

Theorem quotient_remainder a0 b0 da db :
  b0 <> 0 -> b0 + db <> 0 ->
  let q0 := a0 / b0 in let dl := (da - q0 * db) / b0 in
  (a0 + da) / (b0 + db) = q0 + dl + quotient_rest b0 dl db.
Proof. intros. unfold quotient_rest, dl, q0. now field. Qed.

Theorem quotient_slope b0 dl db dl' db' :
  b0 + db <> 0 -> b0 + db' <> 0 ->
  let r := quotient_rest b0 dl db in let r' := quotient_rest b0 dl' db' in
  Rabs (r - r') <= (Rabs db * Rabs (dl - dl') + Rabs (dl' + r') * Rabs (db - db')) / Rabs (b0 + db).
Proof.
  intros H H' r r'. apply Rle_div_r; [now apply Rabs_pos_lt|]. rewrite <- !Rabs_mult, <- Rabs_Ropp.
  eapply Rle_trans; [|apply Rabs_triang]. right. f_equal. unfold r, r', quotient_rest. now field.
Qed.

(** * Functions *)

Lemma mean_value (g g' : R -> R) lo hi x y :
  (forall c, lo <= c <= hi -> is_derive g c (g' c)) -> lo <= x <= hi -> lo <= y <= hi ->
  exists c, Rmin x y <= c <= Rmax x y /\ (x <> y -> c <> x) /\ g y - g x = g' c * (y - x).
Proof.
  intros H Hx Hy. unfold Rmin, Rmax. destruct (Rtotal_order x y) as [L|[->|L]].
  - destruct (MVT_cor2 g g' x y L) as (c & E & Hc); [intros; apply is_derive_Reals, H; lra|].
    exists c. destruct Rle_dec; lra.
  - exists y. destruct Rle_dec; lra.
  - destruct (MVT_cor2 g g' y x L) as (c & E & Hc); [intros; apply is_derive_Reals, H; lra|].
    exists c. destruct Rle_dec; lra.
Qed.

Section Function.
(** [F] is smooth on [V(a) = [lo, hi]]. *)
Variables (F F' F'' : R -> R) (lo hi a0 : R).
Hypothesis first : forall x, lo <= x <= hi -> is_derive F x (F' x).
Hypothesis second : forall x, lo <= x <= hi -> is_derive F' x (F'' x).
Hypothesis Ha0 : lo <= a0 <= hi.

Definition function_rest a := F a - F a0 - F' a0 * (a - a0).

Lemma function_rest_derive x : lo <= x <= hi -> is_derive function_rest x (F' x - F' a0).
Proof.
  intros Hx. apply (is_derive_ext (fun a => F a - (F a0 + F' a0 * (a - a0)))).
  - intros. unfold function_rest. simpl. ring.
  - apply (is_derive_minus F); [auto|]. generalize (F a0) (F' a0). intros. auto_derive; [easy|ring].
Qed.

Lemma between x y c : lo <= x <= hi -> lo <= y <= hi -> Rmin x y <= c <= Rmax x y -> lo <= c <= hi.
Proof. unfold Rmin, Rmax. destruct Rle_dec; lra. Qed.

Theorem function_remainder a :
  lo <= a <= hi -> exists c, lo <= c <= hi /\ function_rest a = F'' c / 2 * (a - a0) ^ 2.
Proof.
  intros Ha. destruct (Req_dec a0 a) as [<-|N]; [exists a0; unfold function_rest; lra|].
  assert (E : exists k, function_rest a = k * (a - a0) ^ 2).
  { exists (function_rest a / (a - a0) ^ 2). field. lra. }
  destruct E as [k E].
  destruct (mean_value (fun x => function_rest x - k * (x - a0) ^ 2)
              (fun x => F' x - F' a0 - 2 * k * (x - a0)) lo hi a0 a) as (c1 & H1 & N1 & E1); auto.
  { intros c Hc. apply (is_derive_minus function_rest); [now apply function_rest_derive|].
    auto_derive; [easy|ring]. }
  apply between in H1; auto. specialize (N1 N).
  destruct (mean_value F' F'' lo hi a0 c1) as (c & H2 & _ & E2); auto.
  exists c. split; [now apply (between a0 c1)|]. rewrite E. f_equal.
  rewrite E, E2 in E1. unfold function_rest in E1.
  apply (Rmult_eq_reg_r ((c1 - a0) * (a - a0))); [lra|]. apply Rmult_integral_contrapositive. lra.
Qed.

Theorem function_slope a a' M D :
  (forall c, lo <= c <= hi -> Rabs (F'' c) <= M) ->
  lo <= a <= hi -> lo <= a' <= hi -> Rabs (a - a0) <= D -> Rabs (a' - a0) <= D ->
  Rabs (function_rest a - function_rest a') <= M * D * Rabs (a - a').
Proof.
  intros HM Ha Ha' HD HD'.
  destruct (mean_value _ _ lo hi a' a function_rest_derive Ha' Ha) as (c1 & H1 & _ & ->).
  pose proof (between _ _ _ Ha' Ha H1) as Hc1.
  destruct (mean_value F' F'' lo hi a0 c1 second Ha0 Hc1) as (c & H2 & _ & ->).
  rewrite !Rabs_mult. apply Rmult_le_compat_r; [apply Rabs_pos|].
  apply Rmult_le_compat; try apply Rabs_pos; [now apply HM, (between a0 c1)|].
  apply abs_bounds in HD, HD'. apply Rabs_le. unfold Rmin, Rmax in H1. destruct Rle_dec in H1; lra.
Qed.

End Function.
