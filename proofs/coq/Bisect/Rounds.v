(** Two ways to use a ball: by a plane that touches it, or by bounding a row's part in it at once. *)

From Tubecert Require Export Rows.

(** The function that is 0 on the plane with this normal, and negative on the ball. *)
Definition touching (B : round) (normal : list f64) : affine :=
  let n := length (round_centre B) in let a i := point (float_at normal i) in
  let reach := (isum n (fun i => a i * iv_at (round_centre B) i) + isqrt (isum n (fun i => isqr (a i))) * round_radius B)%iv in
  {| affine_weights := repeat [] (round_first B) ++ tab n (fun i => [a i]); affine_offset := [- reach]%iv |}.

(** With [e] from the ball's middle to the centre, [a d + k (d + e)^2] is at least [k e^2 - (a + 2 k e)^2 / 4 k]. If the centre is where the ball reaches
    furthest against the middle of [a], the width of [a] costs only its square. The entries of [V] lose their coefficients. *)
Fixpoint absorbing (K : bracket) (middles : list iv) (V : row) (centre : list f64) : row * bracket :=
  if middles is m :: middles then
    let (W, rest) := absorbing K middles (tl V) (tl centre) in
    let E := bminus (bpoint (hd 0%float centre)) (bracket_of m) in let twice := bplus K K in
    (Nought :: W, bplus (bminus (btimes K (bsquare E)) (btimes (bsquare (bplus (hd Nought V) (btimes twice E))) (binverse (bplus twice twice)))) rest)
  else (V, Nought).

Fixpoint absorbing_from (j : nat) K middles (V : row) (centre : list f64) : row * bracket :=
  if j is S j then let (W, rest) := absorbing_from j K middles (tl V) (tl centre) in (hd Nought V :: W, rest) else absorbing K middles V centre.

Definition bmiddle X : f64 := (0.5 * blow X + 0.5 * bhigh X)%float.

(** A row that is no larger in the ball, and does not read its coordinates. Any [k > 0] is sound. *)
Definition absorbed (B : round) (centre : list f64) (V : row) : row :=
  let own := firstn (length (round_centre B)) (skipn (2 + round_first B) V) in
  let K := bpoint (0.5 * Floats.PrimFloat.sqrt (float_sum (map (fun X => bmiddle X * bmiddle X) own)) / high (round_radius B))%float in
  if is_above 0 K then
    let (W, rest) := absorbing_from (S (round_first B)) K (round_centre B) (tl V) centre in
    bplus (hd Nought V) (bminus rest (btimes K (bsquare (bracket_of (round_radius B))))) :: W
  else V.

Lemma touching_spec s x B normal : in_round x B -> exists y, affine_takes s x (touching B normal) y /\ y <= 0.
Proof.
  intros (c & r & C & Radius & Near). set (n := length (round_centre B)) in *. set (a := vector normal). set (first := round_first B) in *.
  exists (dot n a (drop first x) + - (dot n a c + norm2 n a * r)). split.
  - eexists _, _. split; [|split; [|reflexivity]]; cbn [touching affine_weights affine_offset]; fold n first.
    + exists (fun j => if (j <? first)%nat then 0 else a (j - first)%nat). rewrite app_length, repeat_length, tab_length. split.
      * intros j Hj. unfold poly_at. destruct (Nat.ltb_spec j first); [now rewrite app_nth1, nth_repeat by now rewrite repeat_length|].
        rewrite app_nth2, repeat_length, nth_tab by (rewrite ?repeat_length; lia). apply takes_const, has_vector.
      * rewrite dot_split. unfold dot at 2. rewrite rsum_zero, Rplus_0_l by (intros j ->%Nat.ltb_lt; ring).
        apply dot_ext_l. intros j _. unfold drop. destruct (Nat.ltb_spec (first + j) first); [lia|]. f_equal. lia.
    + apply takes_const, has_neg, has_add, has_mul, Radius; [|apply has_sqrt]; apply has_sum; intros i Hi; [apply has_mul, C, Hi; apply has_vector|].
      eapply has_eq; [apply has_sqr, has_vector|fold a; ring].
  - pose proof (dot_le_norm2 n a (vsub (drop first x) c)) as L. rewrite dot_sub in L. pose proof (norm2_nonneg n a). nra.
Qed.

Lemma combines_parts V b y : combines V b y -> exists a r, brackets (hd Nought V) a /\ combines (tl V) (onward b) r /\ y = a * b 0%nat + r.
Proof. destruct V; [intros ->; exists 0, 0; repeat split; ring|easy]. Qed.

Lemma absorbing_spec K k j : brackets K k -> 0 < k -> forall middles V centre z c y, entrywise has middles c -> combines V (distances centre z) y ->
  let away := vsub (drop j z) c in let result := absorbing_from j K middles V centre in
  exists y' rest, combines (fst result) (distances centre z) y' /\ brackets (snd result) rest /\ y' + rest <= y + k * dot (length middles) away away.
Proof.
  intros HK Positive. induction j as [|j IH]; cbn [absorbing_from].
  - induction middles as [|m middles IH]; intros V centre z c y; [intros _ H; exists y, 0; repeat split; easy || (unfold dot; simpl; lra)|].
    intros [M%brackets_of Middles] (a & r & A & Rest & ->)%combines_parts. destruct (distances_parts centre z) as [E E']. rewrite E' in Rest.
    destruct (IH _ _ _ _ _ Middles Rest) as (y' & rest & W & ? & L). cbn [absorbing]. destruct (absorbing _ _ _ _). cbn [fst snd] in *. rewrite <- E' in W.
    eexists _, _. split; [bracket|]. split; [bracket|]. unfold dot in *. cbn [length]. rewrite rsum_first, E. unfold vsub, drop, onward in *. cbn [Nat.add] in *.
    set (e := exact _ - c 0%nat). set (u := a + (k + k) * (z 0%nat - c 0%nat)).
    assert (0 <= u * u * / (4 * k)) by (apply Rmult_le_pos; [nra|apply Rlt_le, Rinv_0_lt_compat; lra]).
    enough (a * (z 0%nat - exact (hd 0%float centre)) + k * ((z 0%nat - c 0%nat) * (z 0%nat - c 0%nat)) - u * u * / (4 * k)
      = k * (e * e) - (a + (k + k) * e) * (a + (k + k) * e) * / (k + k + (k + k))) by lra. unfold e, u. field. lra.
  - intros middles V centre z c y Middles (a & r & A & Rest & ->)%combines_parts. destruct (distances_parts centre z) as [_ E]. rewrite E in Rest.
    destruct (IH _ _ _ _ _ _ Middles Rest) as (y' & rest & W & ? & L). destruct (absorbing_from _ _ _ _ _). cbn [fst snd] in *. rewrite <- E in W.
    eexists _, rest. split; [bracket|]. split; [easy|]. change (drop (S j) z) with (drop j (onward z)). lra.
Qed.

Theorem absorbed_spec B centre V p y : let d := after_one (distances centre (entries p)) in in_round (spot_place p) B -> combines V d y ->
  exists y', combines (absorbed B centre V) d y' /\ y' <= y.
Proof.
  intros d (c & r & C%(entrywise_nth _ anything) & Radius & Near) H. unfold absorbed. set (k := (_ / _)%float).
  destruct (is_above _ _) eqn:K; [|exists y; split; easy || lra].
  eapply positive_bracket in K; [|bracket]. apply combines_parts in H as (a & y0 & A & Rest & ->).
  destruct (absorbing_spec _ _ (S (round_first B)) (brackets_point k) K _ _ centre (entries p) _ _ C Rest) as (y' & rest & W & ? & L), (absorbing_from _ _ _ _ _).
  cbn [fst snd] in *. eexists. split; [apply combines_cons; [bracket|exact W]|]. rewrite <- norm2_sq in L.
  change (drop (S _) (entries p)) with (drop (round_first B) (spot_place p)) in L. set (N := norm2 _ _) in *. assert (0 <= N) by apply norm2_nonneg.
  assert (N ^ 2 <= r * r) by nra. change (d 0%nat) with 1. nra.
Qed.
