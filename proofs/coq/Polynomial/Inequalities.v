(** The matrix inequalities of a step and of a join. *)

From Tubecert Require Export Linearization.

(** [weights] has one for each position after the states, and only the first of the ball's counts towards their sum. *)
Record shaping := { shape_curves : list (list curve); defect_weight : f64; ball_weight : f64; weights : list f64; grain : f64 }.

Lemma two_products k a b z : 0 < k -> b <= z -> forall x, x ^ 2 <= a * b -> 0 <= a -> 0 <= b -> 2 * x <= k + z / k * a.
Proof.
  intros K Z x H A B. pose proof (Rinv_0_lt_compat k K). pose proof (young x 1 (a * b) k K Rle_0_1 ltac:(nra) ltac:(lra)). unfold Rdiv.
  assert (0 <= / k * a) by nra. nra.
Qed.

Lemma quad_weighted n m (gamma : vec) (G : mat) v : quad n (fun i j => rsum m (fun k => gamma k * G i k * G j k)) v = rsum m (fun k => gamma k * mv n (tr G) v k ^ 2).
Proof.
  replace (fun i j => _) with (msum m (fun k => mscal (gamma k) (outer (tr G k)))).
  - rewrite quad_msum. apply rsum_ext. intros. now rewrite quad_scal, quad_outer, dot_comm.
  - extensionality i. extensionality j. apply rsum_ext. intros. symmetry. apply Rmult_assoc.
Qed.

Section Inequality.
Variables (n nb : nat) (G : gauge) (rows : list (list model)) (defects : list iv) (sh : shaping).
Notation rest := (length (others G)).

Definition coefficient_at i k := model_at (nth i rows []) k.
Definition weight_total : iv := point (defect_weight sh) + (point (ball_weight sh) + isum rest (fun k => point (float_at (weights sh) k))).
Definition source_factor k : iv :=
  if (k <? nb)%nat then upper (ball_square G) / point (ball_weight sh) else upper (isqr (iv_at (others G) (k - nb))) / point (float_at (weights sh) (k - nb)).

(** [Change] less the right side of the inequality. Products below [unit] times the grain of the diagonal may be dropped. *)
Definition step_matrix (flow : bool) (unit : f64) (Change : grid) : grid :=
  let Q := ellipsoid G in let K := weight_total in
  let scales := tab n (fun i => PrimFloat.sqrt (unit * grain sh * PrimFloat.abs (mean (body (mentry (if flow then Q else Change) i i))))) in
  let columns := tab n (fun i => tab (nb + rest) (fun k => by_iv (source_factor k) (coefficient_at i (n + k)))) in
  let allowances := tab n (fun k => fold_left float_min (tab n (fun j => float_at scales j / magnitude (coefficient_at j k))%float) 0x1p400%float) in
  let images := tab n (fun i => tab n (fun k => let cut := (float_at scales i * float_at (if flow then scales else allowances) k)%float in
    sum_of n (fun l => times_cut cut (coefficient_at i l) (mentry Q l k)))) in
  let image i k := model_at (nth i images []) k in
  lower_rows n (fun i j => let cut := (float_at scales i * float_at scales j)%float in
    let motion := if flow then mplus (mplus (image i j) (image j i)) (by_iv K (mentry Q i j))
                  else by_iv (i1 / (i1 - K)) (sum_of n (fun k => times_cut cut (image i k) (coefficient_at j k))) in
    let pushes := mplus (sum_of (nb + rest) (fun k => times_cut cut (model_at (nth i columns []) k) (coefficient_at j (n + k))))
                        (steady (if (i =? j)%nat then inat n * upper (isqr (iv_at defects i)) / point (defect_weight sh) else i0)) in
    prune cut (mminus (mentry Change i j) (mplus motion pushes))).

Definition step_holds flow unit Change :=
  is_positive (point (defect_weight sh)) && is_positive (point (ball_weight sh)) && all_below rest (fun k => is_positive (point (float_at (weights sh) k))) &&
  (flow || is_positive (i1 - weight_total)) && is_always_definite n (step_matrix flow unit Change).

Theorem step_holds_spec flow unit Change x (Q Q' g : mat) (sigma r e e' : vec) : step_holds flow unit Change = true -> cube x -> measures n nb x G sigma ->
  encloses_matrix x n (ellipsoid G) Q -> encloses_matrix x n Change Q' -> symmetric n Q -> symmetric n Q' -> veq n e sigma ->
  (forall i, (i < n)%nat -> (forall k, encloses x (coefficient_at i k) (g i k)) /\ has (iv_at defects i) (r i) /\ e' i = r i + dot (n + (nb + rest)) (g i) sigma) ->
  governs flow n Q Q' e e'.
Proof.
  intros [[[[K0 KB]%andb_prop KS]%andb_prop Below]%andb_prop PD]%andb_prop Hx (_ & Ball & Rest) HQ HQ' SQ SQ' Same Rows. learn K0. learn KB.
  set (k0 := exact (defect_weight sh)) in *. set (kb := exact (ball_weight sh)) in *. set (K := k0 + (kb + rsum rest (vector (weights sh)))).
  assert (HK : has weight_total K) by (do 2 (apply has_add; [apply has_point|]); apply has_sum; intros; apply has_point).
  set (xi := drop n sigma). set (B i := drop n (g i)). set (u i := ceiling (isqr (iv_at defects i)) (r i ^ 2)).
  set (gamma k := if (k <? nb)%nat then ceiling (ball_square G) (dot nb xi xi) / kb else ceiling (isqr (iv_at (others G) (k - nb))) (xi (nb + (k - nb))%nat ^ 2) / vector (weights sh) (k - nb)%nat).
  set (V := madd (fun i j => rsum (nb + rest) (fun k => gamma k * B i k * B j k)) (diag (fun i => INR n * u i / k0))).
  assert (SV : symmetric n V) by (intros i j _ _; unfold V, madd, diag; rewrite (Nat.eqb_sym j); f_equal; [termwise; ring|now destruct (Nat.eqb_spec i j) as [->|]]).
  exists g, V, K. split; [|split; [intros ->; cbn [orb] in Below; learn Below; lra|]].
  - intros v. rewrite (dot_ext n v _ (vadd r (mv (nb + rest) B xi))).
    2: { intros i Hi. unfold vsub, vadd, mv. rewrite (proj2 (proj2 (Rows i Hi))), dot_split, (dot_ext _ _ _ _ Same). unfold B, xi. ring. }
    unfold V. rewrite dot_add, dot_mv, quad_add, quad_weighted, quad_diag, dot_split, rsum_split. set (y := mv n (tr B) v).
    assert (2 * dot n v r <= k0 + rsum n (fun i => INR n * u i / k0 * v i ^ 2)).
    { destruct n as [|n'] eqn:N; [unfold dot; simpl; lra|]. rewrite <- N in *. assert (0 < INR n) by (apply lt_0_INR; lia).
      replace (k0 + _) with (rsum n (fun _ => k0 / INR n) + rsum n (fun i => INR n * u i / k0 * v i ^ 2)) by (rewrite rsum_const; field; lra). unfold dot. one_sum. apply rsum_le. intros i Hi.
      replace (INR n * u i / k0) with (u i / (k0 / INR n)) by (field; lra). apply (two_products _ _ (r i ^ 2)); try apply pow2_ge_0; [now apply Rdiv_lt_0_compat|apply Rmax_l|lra]. }
    assert (2 * dot nb y xi <= kb + rsum nb (fun k => gamma k * y k ^ 2)).
    { replace (rsum nb _) with (ceiling (ball_square G) (dot nb xi xi) / kb * dot nb y y).
      - apply (two_products _ _ (dot nb xi xi)); try apply dot_nonneg; [easy|apply Rmax_l|apply cauchy_schwarz].
      - unfold dot at 2. rewrite rsum_scal. apply rsum_ext. intros k Hk%Nat.ltb_lt. unfold gamma. rewrite Hk. ring. }
    assert (2 * dot rest (drop nb y) (drop nb xi) <= rsum rest (vector (weights sh)) + rsum rest (drop nb (fun k => gamma k * y k ^ 2))); [|unfold K; lra].
    unfold dot. one_sum. apply rsum_le. intros k Hk. apply (all_below_spec _ _ k) in KS; [learn KS|easy]. unfold drop, gamma. destruct (Nat.ltb_spec (nb + k) nb); [lia|].
    replace (nb + k - nb)%nat with k by lia. apply (two_products _ _ (xi (nb + k)%nat ^ 2)); try apply pow2_ge_0; [easy|apply Rmax_l|lra].
  - set (motion := if flow then madd (madd (mm n g Q) (tr (mm n g Q))) (mscal K Q) else mscal (1 / (1 - K)) (mm n (mm n g Q) (tr g))).
    assert (S : symmetric n (msub Q' (madd motion V))).
    { intros i j Hi Hj. unfold msub, madd. rewrite (SQ' i j), (SV i j) by easy. do 2 f_equal. unfold motion, madd, mscal. destruct flow; [unfold tr; rewrite (SQ i j) by easy; ring|]. f_equal.
      unfold mm, tr. erewrite rsum_ext by (intros; apply rsum_scal_r). rewrite rsum_swap. apply rsum_ext. intros a Ha. termwise. rewrite (SQ a) by easy. ring. }
    apply (always_definite_spec x _ _ _) with (2 := Hx) (3 := S) in PD.
    + intros v Hv%PD. cbv zeta. rewrite quad_sub, quad_add in Hv. unfold motion in Hv. destruct flow.
      * rewrite !quad_add, quad_tr, quad_scal, quad_mm in Hv. lra.
      * rewrite quad_scal in Hv. unfold quad at 2 in Hv. rewrite !mv_mm, dot_mv in Hv. unfold quad at 1. lra.
    + apply encloses_rows; [easy|]. intros i j Hij. cbv zeta. apply encloses_prune, encloses_minus; [apply HQ'; lia|].
      match goal with |- context [nth i (tab n ?F) []] => set (images := tab n F) end.
      assert (Image : forall a b, (a < n)%nat -> (b < n)%nat -> encloses x (model_at (nth a images []) b) (mm n g Q a b)).
      { intros a b Ha Hb. unfold images, model_at. rewrite !nth_tab by easy. apply encloses_sum; [easy|]. intros. apply encloses_times_cut; [now apply Rows|auto]. }
      clearbody images. apply encloses_plus; [unfold motion; destruct flow|apply encloses_plus].
      * apply encloses_plus; [apply encloses_plus; apply Image; lia|apply encloses_by_iv, HQ; easy || lia].
      * apply encloses_by_iv; [enclose|]. apply encloses_sum; [easy|]. intros k Hk. apply encloses_times_cut; [apply Image|apply Rows]; lia.
      * apply encloses_sum; [easy|]. intros k Hk. unfold model_at at 1. rewrite !nth_tab by lia. apply encloses_times_cut; [apply encloses_by_iv|]; try (apply Rows; lia).
        unfold source_factor, gamma. destruct (Nat.ltb_spec k nb); (apply has_div; [apply has_upper|apply has_point]); [exact Ball|]. apply has_sqr, Rest. lia.
      * apply encloses_steady; [easy|]. unfold diag. destruct (i =? j)%nat; [|apply has_0]. destruct (Rows i) as (_ & ? & _); [lia|]. unfold u, k0. enclose.
Qed.
End Inequality.

(** * Joins *)

Record joining := { join_weight : f64; join_grain : f64 }.

Section Joins.
Variable n : nat.

Definition thinned (size : nat) (precision : f64) (F : nat -> nat -> model) : grid :=
  let scales := tab size (fun i => PrimFloat.sqrt (precision * PrimFloat.abs (mean (body (F i i))))) in
  lower_rows size (fun i j => let M := F i j in prune (cut_for (float_at scales i * float_at scales j) M) M).

Definition lies_in (inner outer : section) (fill : iv) (j : joining) :=
  let W := point (join_weight j) in let apart i := mminus (model_at (centers inner) i) (model_at (centers outer) i) in
  is_positive W && is_positive (i1 - W) && is_always_definite (S n) (thinned (S n) (4 * join_grain j) (fun a b =>
    if (a <? n)%nat then mminus (by_iv (fill * fill) (mentry (shapes outer) a b)) (by_iv (i1 / (i1 - W)) (mentry (shapes inner) a b))
    else if (b <? n)%nat then apart b else steady W)).

Theorem lies_in_spec inner outer Fill j x fill c1 Q1 c Q z : lies_in inner outer Fill j = true -> cube x -> has Fill fill -> depicts n x inner c1 Q1 -> depicts n x outer c Q ->
  symmetric n Q1 -> symmetric n Q -> fits n Q1 1 (vsub z c1) -> posdef n (mscal (fill * fill) Q) /\ fits n (mscal (fill * fill) Q) 1 (vsub z c).
Proof.
  intros [[W0 W1]%andb_prop PD]%andb_prop Hx HF [C1 H1] [C H] S1 S F. learn W0. learn W1. set (w := exact (join_weight j)) in *.
  assert (Sym : symmetric (Datatypes.S n) (bordered n (msub (mscal (fill * fill) Q) (mscal (/ (1 - w)) Q1)) (vsub c1 c) w)).
  { intros a b _ _. unfold bordered, msub, mscal. destruct (Nat.ltb_spec a n), (Nat.ltb_spec b n); try easy. now rewrite S, S1. }
  apply (always_definite_spec x _ _ _) with (2 := Hx) (3 := Sym) in PD.
  - destruct (join_fits n _ _ _ w _ ltac:(lra) PD F) as [Pos Fit]. split; [split; [intros a b ? ?; unfold mscal; now rewrite S|easy]|].
    apply (fits_ext _ _ _ _ _ Fit). intros i _. unfold vadd, vsub. ring.
  - apply encloses_rows; [easy|]. intros a b Hab. apply encloses_prune. unfold bordered.
    destruct (Nat.ltb_spec a n), (Nat.ltb_spec b n); [|lia|apply encloses_minus; auto|unfold w; enclose].
    apply encloses_minus; apply encloses_by_iv; auto; [enclose|enclose_as; apply Rmult_1_l].
Qed.

(** [factor^2 outer > inner]. *)
Definition exceeds (factor : iv) (outer inner : grid) :=
  is_always_definite n (lower_rows n (fun i j => mminus (by_iv (factor * factor) (mentry outer i j)) (mentry inner i j))).

Theorem exceeds_spec Factor outer inner x factor A B : exceeds Factor outer inner = true -> cube x -> has Factor factor -> encloses_matrix x n outer A ->
  encloses_matrix x n inner B -> symmetric n A -> symmetric n B -> positive_form n (msub (mscal (factor * factor) A) B).
Proof.
  intros H Hx HF HA HB SA SB. assert (S : symmetric n (msub (mscal (factor * factor) A) B)) by (intros i j ? ?; unfold msub, mscal; now rewrite SA, SB).
  apply (always_definite_spec x _ _ _ H Hx S), encloses_rows; [easy|]. intros i j Hij. apply encloses_minus; [apply encloses_by_iv; [enclose|apply HA]|apply HB]; lia.
Qed.
End Joins.
