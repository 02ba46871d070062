(** Sections in intervals: [fill], the distance to a goal, and the radius. *)

From Tubecert Require Export Figures Piece.

Record isection := { icenter : nat -> iv; ishifts : nat -> nat -> iv; ishape : nat -> nat -> iv }.

Section Sections.
Variables n np : nat.

Record has_section (X : isection) (S : section) : Prop := {
  has_center : forall i, (i < n)%nat -> has (icenter X i) (center S i);
  has_shifts : forall j i, (j < np)%nat -> (i < n)%nat -> has (ishifts X j i) (shifts S j i);
  has_shape : forall i j, (i < n)%nat -> (j < n)%nat -> has (ishape X i j) (shape S i j);
  symmetric_shape : symmetric n (shape S) }.

Definition is_proper X := is_definite n (lower_rows n (ishape X)).

Lemma proper_spec X S : is_proper X = true -> has_section X S -> posdef n (shape S).
Proof. intros H [_ _ Q Sym]. split; [easy|]. apply (definite_spec _ _ _ H). now refine (entry_rows has _ _ _ _ _ _). Qed.

Definition norm_in (X : isection) (v : nat -> iv) : iv :=
  let v := tab n v in if istretch n (fun i j => iv_at v i * iv_at v j)%iv (ishape X) is Some Y then Y else anything.

Lemma norm_in_spec X S V v : has_section X S -> posdef n (shape S) -> (forall i, (i < n)%nat -> has (V i) (v i)) ->
  exists r, has (norm_in X V) r /\ qnorm n (shape S) v <= r.
Proof.
  intros HX HQ Hv. unfold norm_in. destruct (istretch _ _ _) eqn:E; [|eexists; split; [enclose|apply Rle_refl]].
  apply (istretch_spec _ _ _ (outer v) (shape S)) in E as (r & Hr & St); try apply HX.
  - exists r. split; [easy|now apply stretch_outer].
  - intros a b _ _. apply Rmult_comm.
  - intros a b Ha Hb. unfold iv_at. rewrite !nth_tab by easy. apply has_mul; auto.
Qed.

Definition istretch_of X1 X0 := istretch n (ishape X1) (ishape X0).

Lemma stretch_of_spec X1 X0 S1 S0 Y : istretch_of X1 X0 = Some Y -> has_section X1 S1 -> has_section X0 S0 ->
  exists a, has Y a /\ stretch n (shape S1) (shape S0) a.
Proof. intros H [] []. now apply (istretch_spec _ _ _ _ _ _ H). Qed.

Definition fill (X1 X0 : isection) : option iv :=
  do Y <- istretch_of X1 X0;
  Some (norm_in X0 (fun i => icenter X1 i - icenter X0 i) + isum np (fun j => norm_in X0 (fun i => ishifts X1 j i - ishifts X0 j i)) + Y)%iv.

Theorem fill_spec X1 X0 S1 S0 Y : fill X1 X0 = Some Y -> has_section X1 S1 -> has_section X0 S0 -> posdef n (shape S0) ->
  exists eta, has Y eta /\ 0 <= eta /\ fills n np S1 S0 eta.
Proof.
  unfold fill. destruct (istretch_of X1 X0) eqn:E; [|easy]. intros [= <-] H1 H0 HQ.
  destruct (stretch_of_spec _ _ _ _ _ E H1 H0) as (a & Ha & St).
  destruct (norm_in_spec X0 S0 (fun i => icenter X1 i - icenter X0 i)%iv (vsub (center S1) (center S0))) as (c & Hc & Lc); try easy.
  { intros. apply has_sub; [now apply H1|now apply H0]. }
  destruct (finite_choice 0 np (fun j r => has (norm_in X0 (fun i => ishifts X1 j i - ishifts X0 j i)%iv) r /\
    qdist n (shape S0) (shifts S1 j) (shifts S0 j) <= r)) as [r Hr].
  { intros j Hj. apply norm_in_spec; try easy. intros. apply has_sub; [now apply H1|now apply H0]. }
  pose proof (rsum_le np _ r (fun j Hj => proj2 (Hr j Hj))) as L. fold (qdist n (shape S0) (center S1) (center S0)) in Lc.
  exists (c + rsum np r + a). split; [apply has_add, Ha; apply has_add, has_sum; [easy|now apply Hr]|]. split; [|exists a; split; [easy|lra]].
  pose proof (rsum_nonneg np _ (fun j _ => qdist_nonneg n (shape S0) (shifts S1 j) (shifts S0 j))).
  pose proof (qdist_nonneg n (shape S0) (center S1) (center S0)). destruct St. lra.
Qed.

Definition lies_in X1 X0 := if fill X1 X0 is Some Y then is_le Y i1 else false.

Theorem lies_in_spec X1 X0 S1 S0 p x : lies_in X1 X0 = true -> has_section X1 S1 -> has_section X0 S0 -> posdef n (shape S0) ->
  in_cube np p -> in_shape n (shape S1) 1 (vsub x (center_at np p S1)) -> in_section n np p S0 1 x.
Proof.
  unfold lies_in. destruct (fill X1 X0) eqn:E; [|easy]. intros L H1 H0 HQ Hp Hx.
  destruct (fill_spec _ _ _ _ _ E H1 H0 HQ) as (eta & He & _ & F). learn L.
  exact (Rle_trans _ _ _ (flat_ellipsoid_inclusion _ _ _ _ _ _ _ HQ Hp F Hx) L).
Qed.

(** * The distance to a goal *)

Definition distance_range (X : isection) (goals : list (nat * expr)) : iv :=
  let over (f : nat * expr -> iv) := isqrt (isum (length goals) (fun k => f (nth k goals (0%nat, Pi)))) in
  if forallb (fun goal => fst goal <? n)%nat goals then
    iabs (over (fun g => isqr (icenter X (fst g) - iworth (snd g)))
      + either_sign (over (fun g => ishape X (fst g) (fst g)) + isum np (fun j => over (fun g => isqr (ishifts X j (fst g))))))%iv
  else anything.

Lemma distance_norm goals x : distance_to goals x =
  norm2 (length goals) (fun k => let g := nth k goals (0%nat, Pi) in x (fst g) - worth (snd g)).
Proof.
  unfold distance_to, norm2, dot. f_equal. induction goals as [|g l IH]; [easy|]. cbn [length]. rewrite rsum_first. simpl in *. rewrite IH. ring.
Qed.

Theorem distance_range_spec X S goals p x : has_section X S -> posdef n (shape S) -> in_cube np p -> in_section n np p S 1 x ->
  has (distance_range X goals) (distance_to goals x).
Proof.
  intros HX HQ Hp Hx. unfold distance_range. destruct (forallb _ _) eqn:E; [|enclose]. rewrite distance_norm.
  set (m := length goals). set (state k := fst (nth k goals (0%nat, Pi))).
  assert (L : forall k, (k < m)%nat -> (state k < n)%nat) by (intros k Hk; apply Nat.ltb_lt, (proj1 (forallb_forall _ _) E), nth_In, Hk).
  set (c k := center S (state k) - worth (snd (nth k goals (0%nat, Pi)))). set (C j k := shifts S j (state k)).
  set (e k := x (state k) - center_at np p S (state k)). set (d := norm2 m _).
  assert (Near : forall v u s, Rabs s <= 1 -> Rabs (norm2 m (along v u s) - norm2 m v) <= norm2 m u).
  { intros v u s Hs. pose proof (norm2_along m v u s Hs). pose proof (norm2_along m (along v u s) u (- s)) as B.
    rewrite Rabs_Ropp, (norm2_ext m _ v) in B by (intros k _; unfold along; ring). apply Rabs_le. lra. }
  assert (Shifted : forall j, (j <= np)%nat -> Rabs (norm2 m (fun k => c k + dot j p (fun j => C j k)) - norm2 m c) <= rsum j (fun j => norm2 m (C j))).
  { induction j; intros Hj; [rewrite (norm2_ext m _ c), Rminus_eq_0, Rabs_R0 by (intros k _; apply Rplus_0_r); apply Rle_refl|].
    specialize (Near (fun k => c k + dot j p (fun j => C j k)) (C j) _ (Hp j Hj)). specialize (IHj ltac:(lia)).
    rewrite (norm2_ext m (along _ _ _) (fun k => c k + dot (Datatypes.S j) p (fun j => C j k))) in Near by (intros k _; unfold along, dot; simpl; ring).
    apply abs_bounds in Near, IHj. apply Rabs_le. simpl rsum. lra. }
  specialize (Shifted np (le_n _)). specialize (Near (fun k => c k + dot np p (fun j => C j k)) e 1 ltac:(rewrite Rabs_R1; lra)).
  replace (norm2 m (along _ _ _)) with d in Near by (apply norm2_ext; intros k _; unfold along, c, e, center_at, C, state; cbv zeta; ring).
  assert (Small : norm2 m e <= sqrt (rsum m (fun k => shape S (state k) (state k)))).
  { apply sqrt_le_1_alt, rsum_le. intros k Hk%L. pose proof (ellipsoid_bound n _ HQ (eye (state k)) _ Hx) as B.
    rewrite dot_eye, quad_eye_row in B by easy. unfold e, vsub in *. lra. }
  assert (Norm : forall V v, (forall k, (k < m)%nat -> has (V k) (v k)) -> has (isqrt (isum m (fun k => isqr (V k)))) (norm2 m v)).
  { intros V v H. apply has_sqrt, has_sum. intros k Hk%H. enclose_as. ring. }
  replace d with (Rabs (norm2 m c + (d - norm2 m c))) by (rewrite Rplus_minus; apply Rabs_pos_eq, norm2_nonneg). apply has_abs, has_add.
  - apply Norm. intros k Hk%L. apply has_sub; [now apply HX|enclose].
  - apply (has_either_sign _ (sqrt (rsum m (fun k => shape S (state k) (state k))) + rsum np (fun j => norm2 m (C j)))).
    + apply has_add; [apply has_sqrt|]; apply has_sum; [intros k Hk%L; now apply HX|]. intros j Hj. apply Norm. intros k Hk%L. now apply HX.
    + apply abs_bounds in Near, Shifted. apply Rabs_le. lra.
Qed.

(** * The radius *)

Definition is_within (M : moving) (r : iv) : bool :=
  let at_middle (P : ipoly) := middle (hd i0 P) in
  let z0 := PrimFloat.sqrt (float_sum (tab n (fun i => at_middle (pentry (shape_polys M) i i)))) in
  let zs := tab np (fun j => PrimFloat.sqrt (float_sum (tab n (fun i => let c := at_middle (shift_at M j i) in c * c))) + z0 / 1000)%float in
  let z j := point (float_at zs j) in
  is_le i0 r && is_positive (point z0) && all_below np (fun j => is_positive (z j)) &&
  stays_definite n (lower_rows n (fun i k => psub (if Nat.eqb i k then [isqr r] else [])
    (pscale (point z0 + isum np z) (padd (pscale (i1 / point z0) (pentry (shape_polys M) i k))
       (psum np (fun j => pscale (i1 / z j) (pmul (shift_at M j i) (shift_at M j k)))))))).

Theorem within_spec M X r s S p x : is_within M X = true -> has X r -> -1 <= s < 1 -> takes_section n np s M S -> posdef n (shape S) ->
  in_cube np p -> in_section n np p S 1 x -> norm2 n (vsub x (center S)) <= r.
Proof.
  unfold is_within. cbv zeta. set (z0 := PrimFloat.sqrt _). set (zs := tab np _). clearbody zs z0.
  intros [[[R0 Z0]%andb_prop Z]%andb_prop H]%andb_prop Hr Hs HM HQ Hp Hx. learn R0. learn Z0.
  apply (radius_bound n (hull_shape np S (exact z0) (vector zs))); [easy| |apply (section_hull _ _ p); try easy].
  2: { intros j Hj. apply (all_below_spec _ _ j) in Z; [now learn Z|easy]. }
  apply (stays_definite_spec s _ _ (msub (diag (fun _ => r ^ 2)) (hull_shape np S (exact z0) (vector zs)))) in H; [|easy|].
  - intros v. apply (positive_form_nonneg _ _ v) in H. rewrite quad_sub, quad_diag in H.
    replace (r ^ 2 * _) with (rsum n (fun i => r ^ 2 * v i ^ 2)); [lra|]. unfold dot. termwise. ring.
  - refine (entry_rows (takes s) _ _ _ _ _ _); intros i k Hi Hk; unfold msub, hull_shape, mscal, madd, msum, outer, diag.
    + rewrite (Nat.eqb_sym k), (proj1 HQ i k) by easy. do 3 f_equal. apply rsum_ext. intros. ring.
    + apply takes_sub; [destruct (Nat.eqb i k); enclose|]. apply takes_scale; [apply has_add, has_sum; intros; apply has_point|].
      apply takes_add; [|apply takes_sum; intros j Hj]; (apply takes_scale; [unfold vector; enclose_as; lra|]); [|apply takes_mul]; now apply HM.
Qed.
End Sections.

Global Opaque is_proper fill lies_in istretch_of distance_range is_within.
