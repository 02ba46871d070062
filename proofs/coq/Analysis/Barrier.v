(** The comparison lemma behind both rules. *)

From Tubecert Require Export Calculus.

(** Induction along an interval: a property that passes to limits from the left, and extends a
    little to the right of each point, holds throughout. *)
Lemma real_induction (P : R -> Prop) a b :
  (forall t, a <= t <= b -> (forall s, a <= s < t -> P s) -> P t) ->
  (forall t, a <= t < b -> P t -> at_right t P) ->
  forall t, a <= t <= b -> P t.
Proof.
  intros Hleft Hright t Ht.
  set (Good x := x <= b /\ forall s, a <= s < x -> P s).
  assert (Ha : Good a) by (split; intros; lra).
  destruct (completeness Good) as (m & Hupper & Hleast); [exists b; now intros x []|now exists a|].
  assert (Hm : a <= m <= b) by (split; [now apply Hupper|apply Hleast; now intros x []]).
  assert (Hbelow : forall s, a <= s < m -> P s).
  { intros s Hs. apply NNPP. intros N. enough (m <= s) by lra.
    apply Hleast. intros x [_ Hx]. apply Rnot_lt_le. intros ?. apply N, Hx. lra. }
  assert (Hupto : forall s, a <= s <= m -> P s).
  { intros s Hs. apply Hleft; [lra|]. intros. apply Hbelow. lra. }
  destruct (Rle_lt_dec b m); [apply Hupto; lra|]. exfalso.
  assert (H : at_right m P) by (apply Hright; [|apply Hupto]; lra).
  apply locally_iff in H as (d & Hd & H).
  assert (G : Good (Rmin b (m + d))).
  { split; [apply Rmin_l|]. intros s Hs. pose proof (Rmin_r b (m + d)).
    destruct (Rle_lt_dec s m); [apply Hupto|apply H]; lra. }
  apply Hupper in G. revert G. apply Rmin_case; lra.
Qed.

(** A continuous quantity that is falling whenever it is at the level [c] never exceeds [c].
    Nothing is asked of it away from that level. *)
Theorem barrier (h : R -> R) a b c :
  cont_on a b h -> h a <= c ->
  (forall t, a <= t < b -> h t = c -> exists d, rderiv h t d /\ d < 0) ->
  forall t, a <= t <= b -> h t <= c.
Proof.
  intros Hc Ha Hin. apply (real_induction (fun t => h t <= c)).
  - intros t Ht Hbefore. destruct (Req_dec t a) as [->|]; [easy|]. apply Rnot_lt_le. intros N.
    pose proof (tends_gt _ _ _ (Hc t Ht) N) as L. apply locally_iff in L as (d & Hd & L).
    set (s := Rmax a (t - d / 2)).
    assert (a <= s < t /\ t - d < s) by (unfold s, Rmax; destruct Rle_dec; lra).
    specialize (L s ltac:(lra) ltac:(lra)). specialize (Hbefore s ltac:(lra)). lra.
  - intros t Ht [Hlt|Heq].
    + pose proof (tends_lt _ _ _ (Hc t ltac:(lra)) Hlt) as L.
      apply locally_iff in L as (d & Hd & L).
      apply (at_right_interval t (Rmin b (t + d))); [apply Rmin_case; lra|]. intros s Hs.
      pose proof (Rmin_l b (t + d)). pose proof (Rmin_r b (t + d)). apply Rlt_le, L; lra.
    + destruct (Hin t Ht Heq) as (d & Hd & Hneg). generalize (tends_lt _ _ _ Hd Hneg).
      unfold at_right, within. apply filter_imp. intros s L Hs. specialize (L Hs).
      apply Rlt_div_l in L; lra.
Qed.

(** If [r' <= lam r + g] and [delta' = lam delta + g], then [r] stays below [delta]. The
    inequality for [r] is needed only in a strip just above [delta]. *)
Theorem comparison (r delta g : R -> R) lam a b margin :
  0 < margin -> cont_on a b r -> r a <= delta a ->
  (forall t, is_derive delta t (lam * delta t + g t)) ->
  (forall t, a <= t < b -> delta t < r t <= delta t + margin ->
     exists d, rderiv r t d /\ d <= lam * r t + g t) ->
  forall t, a <= t <= b -> r t <= delta t.
Proof.
  intros Hm Hr Ha Hdelta Hstrip t Ht. apply le_epsilon. intros eps Heps.
  set (k := Rabs lam + 1). set (m := Rmin eps margin). set (gap s := m * exp (k * (s - b))).
  assert (Hk : 0 < k /\ lam < k) by (unfold k, Rabs; destruct Rcase_abs; lra).
  assert (0 < m /\ m <= eps /\ m <= margin) by (unfold m, Rmin; destruct Rle_dec; lra).
  assert (Hgap : forall s, s <= b -> 0 < gap s <= m).
  { intros s Hs. unfold gap. pose proof (exp_pos (k * (s - b))).
    enough (exp (k * (s - b)) <= exp 0) by (rewrite exp_0 in *; nra).
    destruct Hs as [Hs| ->]; [left; apply exp_increasing; nra|right; f_equal; ring]. }
  assert (Dgap : forall s, is_derive gap s (k * gap s)).
  { intros s. unfold gap. auto_derive; [easy|unfold Rminus; ring]. }
  enough (r t - delta t - gap t <= 0) by (specialize (Hgap t); lra).
  apply (barrier (fun s => r s - delta s - gap s) a b); [| |clear t Ht|easy].
  - repeat apply cont_on_minus; [easy|exact (cont_on_derive _ _ _ _ Hdelta)|].
    exact (cont_on_derive _ _ _ _ Dgap).
  - specialize (Hgap a). lra.
  - intros t Ht E. specialize (Hgap t ltac:(lra)).
    destruct (Hstrip t Ht ltac:(lra)) as (d & Hd & Hle). eexists. split.
    + apply rderiv_minus; [apply rderiv_minus; [exact Hd|]|]; now apply rderiv_of_derive.
    + replace (r t) with (delta t + gap t) in Hle by lra. nra.
Qed.

(** Gronwall's inequality, for a quantity that need be differentiable only where it is above
    its bound. *)
Corollary gronwall (r : R -> R) lam a b :
  cont_on a b r ->
  (forall t, a <= t < b -> exp (lam * (t - a)) * r a < r t ->
     exists d, rderiv r t d /\ d <= lam * r t) ->
  forall t, a <= t <= b -> r t <= exp (lam * (t - a)) * r a.
Proof.
  intros Hr H. apply (comparison r _ (fun _ => 0) lam a b 1); [lra|easy| | |].
  - rewrite Rminus_eq_0, Rmult_0_r, exp_0. lra.
  - intros t. generalize (r a). intros. auto_derive; [easy|unfold Rminus; ring].
  - intros t Ht [Hs _]. rewrite Rplus_0_r. auto.
Qed.
