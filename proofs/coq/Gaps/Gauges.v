(** Polytopes of gaps, which are symmetric about 0, and the norm whose unit ball is a section of one. *)

From Tubecert Require Export Polytopes.

Definition high_face (e : extent) := Build_face (extent_direction e) true (high_end e).
Definition high_faces (P : polytope) := map high_face (extents P).

Definition is_opposite (a b : f64) := is_le (point a) (- point b) && is_le (- point b) (point a).
Definition is_mirror (c d : course) :=
  match c, d with
  | Level a, Level a' => is_opposite a a'
  | Slope a b, Slope a' b' => is_opposite a a' && is_opposite b b'
  | Arc a b c, Arc a' b' c' => is_opposite a a' && is_opposite b b' && is_opposite c c'
  | _, _ => false
  end.
Definition is_centred (d : direction) := if d is Framed _ frame then if frame_center frame is [] then true else false else true.
Definition is_symmetric (P : polytope) :=
  (if walls P is [] then true else false) && forallb (fun e => is_centred (extent_direction e) && is_mirror (low_end e) (high_end e)) (extents P).

(** The first [n] extents are those of the states. *)
Definition state_extent (P : polytope) i := nth i (extents P) (Build_extent (Normal []) (Level 0) (Level 0)).
Definition has_axes n (P : polytope) := all_below n (fun i => if extent_direction (state_extent P i) is Axis j then (j =? i)%nat else false).

Lemma mirror_spec c d s : is_mirror c d = true -> course_at c s = - course_at d s.
Proof.
  assert (O : forall a b, is_opposite a b = true -> exact a = - exact b) by (intros a b [A B]%andb_prop; learn A; learn B; lra).
  destruct c, d; try easy; cbn [is_mirror course_at]; intros H; split_tests; repeat match goal with H : is_opposite _ _ = true |- _ => apply O in H as -> end; ring.
Qed.

Lemma centred_bearing n d s z : is_centred d = true -> bearing n d s z = dot n (direction_weights d s) z.
Proof.
  intros H. apply dot_ext. intros j _. unfold vsub, direction_origin. destruct d as [| |v [[] rows]]; try easy; try ring. destruct j; cbn; rewrite exact_0; ring.
Qed.

Lemma between_ends width P slack s z e : in_section width P slack s z -> In e (extents P) ->
  course_at (low_end e) s - slack <= bearing width (extent_direction e) s z <= course_at (high_end e) s + slack.
Proof.
  intros [_ F] E. assert (Both := fun f I => F f (proj2 (in_flat_map _ _ _) (ex_intro _ e (conj E I)))).
  pose proof (Both _ (in_eq _ _)) as Low. pose proof (Both _ (in_cons _ _ _ (in_eq _ _))) as High. unfold excess in *. simpl in *. lra.
Qed.

Lemma state_between n width P s z i : has_axes n P = true -> (n <= width)%nat -> in_section width P 0 s z -> (i < n)%nat ->
  course_at (low_end (state_extent P i)) s <= z i <= course_at (high_end (state_extent P i)) s.
Proof.
  intros Axes Wide In Hi. apply (all_below_spec _ _ i) in Axes; [|easy]. unfold state_extent in *.
  destruct (nth_in_or_default i (extents P) (Build_extent (Normal []) (Level 0) (Level 0))) as [E|E]; [|now rewrite E in Axes].
  apply (between_ends _ _ _ _ _ _ In) in E.
  destruct (extent_direction _); try easy. apply Nat.eqb_eq in Axes as ->. rewrite bearing_axis in E by lia. lra.
Qed.

Definition course_size c := match c with Level a => Rabs (exact a) | Slope a b => Rabs (exact a) + Rabs (exact b) | Arc a b c => Rabs (exact a) + Rabs (exact b) + Rabs (exact c) end.

Lemma course_bounded c s : 0 <= s <= 1 -> - course_size c <= course_at c s <= course_size c.
Proof.
  intros Hs. assert (B : forall a k, 0 <= k <= 1 -> - Rabs (exact a) <= exact a * k <= Rabs (exact a)) by (intros; split_Rabs; nra).
  destruct c as [a|a b|a b c]; simpl.
  - specialize (B a 1). lra.
  - pose proof (B a (1 - s)). pose proof (B b s). lra.
  - pose proof (B a ((1 - s) * (1 - s)) ltac:(nra)). pose proof (B b (2 * s * (1 - s)) ltac:(nra)). pose proof (B c (s * s) ltac:(nra)). lra.
Qed.

Lemma sections_bounded n width (l : list polytope) : (n <= width)%nat -> exists G, 0 <= G /\
  forall P s z i, In P l -> has_axes n P = true -> 0 <= s <= 1 -> in_section width P 0 s z -> (i < n)%nat -> Rabs (z i) <= G.
Proof.
  intros Wide. induction l as [|Q l (G & G0 & IH)]; [exists 0; now split; [right|]|].
  set (size i := Rabs (course_size (low_end (state_extent Q i))) + Rabs (course_size (high_end (state_extent Q i)))).
  assert (Sign : forall i, 0 <= size i) by (intros; apply Rplus_le_le_0_compat; apply Rabs_pos). pose proof (rsum_nonneg n size (fun i _ => Sign i)).
  exists (G + rsum n size). split; [lra|]. intros P s z i [<-|I] Axes Hs In Hi; [|specialize (IH P s z i I Axes Hs In Hi); lra].
  pose proof (state_between _ _ _ _ _ i Axes Wide In Hi). pose proof (rsum_term_le n size i Sign Hi) as Le. unfold size at 1 in Le.
  pose proof (course_bounded (low_end (state_extent Q i)) s Hs). pose proof (course_bounded (high_end (state_extent Q i)) s Hs). revert Le. split_Rabs; lra.
Qed.

Section Gauges.
Variables (n : nat) (P : polytope).
Hypothesis symmetric : is_symmetric P = true.

Lemma symmetric_extent e : In e (extents P) -> is_centred (extent_direction e) = true /\ is_mirror (low_end e) (high_end e) = true.
Proof. apply andb_prop in symmetric as [_ All]. intros I. exact (andb_prop _ _ (proj1 (forallb_forall _ _) All e I)). Qed.

(** A gap is in the section if both it and its opposite are behind the high faces. *)
Lemma section_by_symmetry slack s d d' : veq n d' (vscal (-1) d) -> within_faces n (high_faces P) slack s d ->
  within_faces n (high_faces P) slack s d' -> in_section n P slack s d.
Proof.
  intros Opposite Up Down. split; [intros k; unfold is_symmetric in symmetric; now destruct (walls P)|].
  intros f (e & E & [<-|[<-|[]]])%in_flat_map; [|now apply Up, (in_map high_face)].
  specialize (Down _ (in_map high_face _ _ E)). destruct (symmetric_extent e E) as [Centred Mirror]. unfold excess in *.
  cbn [high_face face_direction face_level is_high_face polarity] in *.
  rewrite centred_bearing in * by easy. rewrite (dot_ext _ _ _ _ Opposite), dot_scal in Down. rewrite (mirror_spec _ _ _ Mirror). lra.
Qed.

(** The least multiple of the first section that holds [d]. *)
Definition polytope_norm (d : vec) := fold_right Rmax 0 (map (fun e => Rabs (dot n (direction_weights (extent_direction e) 0) d) / course_at (high_end e) 0) (extents P)).
Definition is_unit_ball := has_axes n P && forallb (fun e => is_positive (point (end_point false (high_end e)))) (extents P).

Lemma polytope_norm_nonneg d : 0 <= polytope_norm d.
Proof. unfold polytope_norm. induction (extents P); [now right|]. eapply Rle_trans, Rmax_r. easy. Qed.

Hypothesis ball : is_unit_ball = true.

Lemma polytope_norm_le d r : 0 <= r -> polytope_norm d <= r <-> forall e, In e (extents P) ->
  Rabs (dot n (direction_weights (extent_direction e) 0) d) <= r * course_at (high_end e) 0.
Proof.
  intros R0. apply andb_prop in ball as [_ Positive]. unfold polytope_norm. induction (extents P) as [|e l IH]; [easy|].
  cbn [forallb] in Positive. apply andb_prop in Positive as [High Rest].
  learn High. rewrite <- course_end in High. specialize (IH Rest). cbn [map fold_right]. split.
  - intros H e' [<-|I]; [apply Rle_div_l; [easy|]|apply IH; [|easy]]; (eapply Rle_trans, H); [apply Rmax_l|apply Rmax_r].
  - intros H. apply Rmax_lub; [apply Rle_div_l|apply IH]; auto using in_eq, in_cons.
Qed.

Lemma polytope_norm_bounds d e : In e (extents P) -> Rabs (dot n (direction_weights (extent_direction e) 0) d) <= polytope_norm d * course_at (high_end e) 0.
Proof. apply polytope_norm_le; [apply polytope_norm_nonneg|now right]. Qed.

Theorem polytope_is_norm pr : n = states pr -> is_norm pr polytope_norm.
Proof.
  intros N. unfold is_norm, each_state. rewrite <- N. split.
  - intros d Zero i Hi. rewrite polytope_norm_le in Zero by now right. pose proof (all_below_spec _ _ i (proj1 (andb_prop _ _ ball)) Hi) as Axis.
    unfold state_extent in Axis. cbv beta in Axis.
    destruct (nth_in_or_default i (extents P) (Build_extent (Normal []) (Level 0) (Level 0))) as [E%Zero|E]; [|now rewrite E in Axis].
    destruct (extent_direction _); try easy. apply Nat.eqb_eq in Axis as ->. cbn [direction_weights] in E. rewrite dot_eye in E by easy. revert E. split_Rabs; lra.
  - intros a x b y z E. pose proof (Rabs_pos a). pose proof (Rabs_pos b).
    apply polytope_norm_le; [pose proof (polytope_norm_nonneg x); pose proof (polytope_norm_nonneg y); nra|]. intros e I.
    rewrite (dot_ext _ _ z (vadd (vscal a x) (vscal b y)) E), dot_add, !dot_scal. eapply Rle_trans; [apply Rabs_triang|]. rewrite !Rabs_mult.
    pose proof (polytope_norm_bounds x e I). pose proof (polytope_norm_bounds y e I). nra.
Qed.
End Gauges.
