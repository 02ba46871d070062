(** The mean value theorem for a field or a jump with kinks: a linear bound on the Jacobian times a gap, at each point between
    two states, is a bound on the difference of the values there. *)

From Tubecert Require Export Sameness Slopes Regions Paths.

Fixpoint rank_of (g : tm) (l : list tm) := if l is h :: l then if same_term g h then 0%nat else S (rank_of g l) else 0%nat.

Lemma rank_of_spec g l d : existsb (same_term g) l = true -> (rank_of g l < length l)%nat /\ nth (rank_of g l) l d = g.
Proof.
  induction l as [|h l IH]; [easy|]. simpl. destruct (same_term g h) eqn:E; [apply same_term_spec in E|intros []%IH]; split; easy || lia.
Qed.

Section Secants.
Variables (n : nat) (terms : list tm).

(** The gap in state [i] is the variable [State (n + i)]. The shares of the kinks come after those. *)
Definition gap_variable i := State (n + i).
Definition share_variable (leads : list tm) g := State (n + n + rank_of g leads).
Definition kink_leads := flat_map switches_in terms.

(** The Jacobian times the gap, and its switches. *)
Definition linear_terms := let share := share_variable kink_leads in map (fun t => or_zero (slope_along gap_variable share t)) terms.
Definition tangent_switches := let leads := kink_leads in map (fun g => (share_variable leads g, g)) leads.

Definition are_plain := (length terms =? n)%nat && forallb (is_plain_term n) terms && forallb (fun g => existsb (same_term g) kink_leads) kink_leads.

(** On this box every term has a derivative by the states, but for its kinks. *)
Definition are_derivable (box : variable -> iv) := forallb (fun t => (if inspect false box t then true else false) &&
  forallb (fun a => if inspect false box a is Some X then is_positive X else false) (radicands t)) terms.
Definition derivable_at (v : variable -> R) := forall t, In t terms -> valid v t /\ forall a, In a (radicands t) -> 0 < evaluated v a.

Lemma derivable_spec box v : are_derivable box = true -> (forall x, has (box x) (v x)) -> derivable_at v.
Proof.
  intros H B t [Valid Roots]%(proj1 (forallb_forall _ _) H)%andb_prop. split.
  - destruct (inspect _ _ _) eqn:E; [|easy]. now apply (inspect_spec _ _ _ _ B) in E.
  - intros a P%(proj1 (forallb_forall _ _) Roots). destruct (inspect _ _ a) eqn:E; [|easy]. apply (positive_spec _ _ P). now apply (inspect_spec _ _ _ _ B) in E.
Qed.

(** [u] adds to the variables [v] the gap [d], and a share for each kink. *)
Record adds_gap (v : variable -> R) (d : vec) (u : variable -> R) : Prop := {
  added_scene : extends_scene n v u;
  added_gap : forall i, (i < n)%nat -> u (gap_variable i) = d i;
  added_switches : forall y g, In (y, g) tangent_switches -> is_switch (evaluated u g) (u y) }.

Hypothesis plain : are_plain = true.
Variables (clock : R) (inputs : list expr) (p w : vec).
Let scene (x : vec) := environment clock (trimmed n x) inputs p w.

Theorem secant_bound (weights x d : vec) reach most : 0 <= reach ->
  (forall s, 0 <= s <= reach -> derivable_at (scene (along x d s)) /\
     forall u, adds_gap (scene (along x d s)) d u -> dot n weights (fun i => evaluated u (term_at linear_terms i)) <= most) ->
  dot n weights (fun i => evaluated (scene (along x d reach)) (term_at terms i) - evaluated (scene x) (term_at terms i)) <= reach * most.
Proof.
  intros Reach H. pose proof plain as [[Length%Nat.eqb_eq Plain]%andb_prop Listed]%andb_prop. rewrite forallb_forall in Plain, Listed.
  assert (Moved : forall s, slid (scene x) (trimmed n d) s = scene (along x d s)).
  { intros s. extensionality y. destruct y; try easy. cbn. unfold trimmed, along. destruct (_ <? _)%nat; ring. }
  set (line := on_line (scene x) (trimmed n d)). set (f s := dot n weights (fun i => line (term_at terms i) s)).
  assert (Smooth : forall s, 0 <= s <= reach -> continuous f s /\ exists r, rderiv f s r /\ r <= most).
  { intros s [Derivable Bound]%H. destruct (finite_choice 0 (length kink_leads) (fun k => leans (line (term_at kink_leads k)) s)) as [shares Shares];
    [intros; apply leans_somehow|].
    set (u y := if y is State i then if (i <? n)%nat then scene (along x d s) y else if (i <? n + n)%nat
      then d (i - n)%nat else shares (i - (n + n))%nat else scene (along x d s) y).
    assert (Same : extends_scene n (scene (along x d s)) u) by (intros []; try easy; now unfold u; intros ->%Nat.ltb_lt).
    assert (Gap : forall i, (i < n)%nat -> u (gap_variable i) = d i) by (intros i Hi;
      unfold u, gap_variable; rewrite (proj2 (Nat.ltb_ge _ _)), (proj2 (Nat.ltb_lt _ _)); f_equal; lia).
    assert (Leans : forall g, In g kink_leads -> leans (line g) s (u (share_variable kink_leads g))).
    { intros g [Below%Shares At]%Listed%(rank_of_spec _ _ (Leaf Time)). unfold term_at in Below. rewrite At in Below. unfold u, share_variable.
      rewrite !(proj2 (Nat.ltb_ge _ _)) by lia. now rewrite Nat.add_comm, Nat.add_sub. }
    assert (Each : forall i, (i < n)%nat -> continuous (line (term_at terms i)) s /\ rderiv (line (term_at terms i)) s (evaluated u (term_at linear_terms i))).
    { intros i Hi. rewrite <- Length in Hi. pose proof (nth_error_nth' _ (Leaf Time) Hi) as N.
      unfold term_at, linear_terms. rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ N)).
      apply nth_error_In in N. apply (slope_along_spec n); unfold on_line at 1 || idtac; rewrite ?Moved; auto; try now apply Derivable.
      - intros j Hj. rewrite trimmed_in; auto.
      - intros g G. apply Leans, in_flat_map. eauto. }
    split; [apply tends_dot; intros; [apply tends_const|now apply Each]|]. eexists. split; [|apply (Bound u); split; try easy].
    - apply (rderiv_rsum n (fun s i => weights i * line (term_at terms i) s)). intros. now apply rderiv_scal, Each.
    - intros y g (? & [= <- ->] & G)%in_map_iff. pose proof (leans_by_sign _ _ _ (Leans g G)) as Sign. unfold line, on_line in Sign. rewrite Moved in Sign.
      apply in_flat_map in G as (t & T%Plain & G). now rewrite (plain_evaluated _ _ _ _ Same (plain_switches _ _ _ T (in_or_app _ _ _ (or_introl G)))). }
  eapply Rle_trans, (rise_at_most f most reach Reach); [|intros s Hs; now apply tends_within, Smooth|intros; apply Smooth; lra].
  right. unfold f. rewrite <- dot_sub. apply dot_ext. intros i _. unfold vsub, line, on_line. rewrite !Moved. do 3 f_equal. extensionality j. unfold along. ring.
Qed.
End Secants.
