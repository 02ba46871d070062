(** Grönwall's lemma for several quantities at once. It gives uniqueness, and shows that walls hold. *)

From Tubecert Require Export Plain Existence Barrier.

Lemma left_interval a t (P : R -> Prop) : a < t -> (forall s, a < s < t -> P s) -> at_left t P.
Proof. intros Ha H. apply locally_iff. exists (t - a). split; [lra|]. intros. apply H. lra. Qed.

Lemma right_interval t (P : R -> Prop) : at_right t P -> exists b, t < b /\ forall s, t < s < b -> P s.
Proof. intros (d & D & H)%locally_iff. exists (t + d). split; [lra|]. intros. apply H; lra. Qed.

Lemma limit_le {T} {F : (T -> Prop) -> Prop} {FF : ProperFilter F} f l c : tends F f l -> F (fun s => f s <= c) -> l <= c.
Proof. intros H B. apply Rnot_lt_le. intros L. destruct (filter_ex _ (filter_and _ _ B (tends_gt _ _ _ H L))) as (s & ? & ?). lra. Qed.

Lemma for_each_member {T A} {F : (T -> Prop) -> Prop} {FF : Filter F} (l : list A) (P : A -> T -> Prop) :
  (forall k, In k l -> F (P k)) -> F (fun s => forall k, In k l -> P k s).
Proof.
  induction l as [|k l IH]; intros H; [now apply filter_forall|]. generalize (filter_and _ _ (H k (in_eq _ _)) (IH (fun j I => H j (in_cons _ _ _ I)))).
  apply filter_imp. intros s [] j [<-|]; auto.
Qed.

Theorem no_escape {A} (l : list A) (h : A -> R -> R) L a b : (forall k, In k l -> cont_on a b (h k) /\ h k a <= 0) ->
  (forall t k, a <= t < b -> In k l -> exists d, rderiv (h k) t d /\ (0 < h k t -> (forall j, In j l -> h j t <= h k t) -> d <= L * h k t)) ->
  forall t k, a <= t <= b -> In k l -> h k t <= 0.
Proof.
  intros Start Rate t k Ht Hk. apply le_epsilon. intros eps Eps. set (g s := eps * exp ((L + 1) * (s - t))).
  assert (Pos : forall s, 0 < g s) by (intros s; apply Rmult_lt_0_compat, exp_pos; easy).
  assert (D : forall s, is_derive g s ((L + 1) * g s)) by (intros s; unfold g; auto_derive; [easy|unfold Rminus; ring]).
  enough (G : forall s, a <= s <= b -> forall k, In k l -> h k s - g s <= 0) by (specialize (G t Ht k Hk); unfold g in G; rewrite Rminus_eq_0, Rmult_0_r, exp_0 in G; lra).
  clear k Hk. apply (real_induction (fun s => forall k, In k l -> h k s - g s <= 0)).
  - intros s [[Hs| <-] Hb] Before k Hk; destruct (Start k Hk) as [C Z]; [|specialize (Pos a); lra].
    apply (limit_le (F := at_left s) (fun s => h k s - g s)); [|apply (left_interval a); [easy|intros; apply Before; easy || lra]].
    apply (cont_on_left (fun s => h k s - g s) a b); [apply cont_on_minus, (cont_on_derive _ _ _ _ D); easy|lra].
  - intros s Hs Now. apply for_each_member. intros k Hk. destruct (Rate s k Hs Hk) as (d & Dk & Slow).
    pose proof (rderiv_minus _ _ _ _ _ Dk (rderiv_of_derive _ _ _ (D s))) as Diff. specialize (Pos s). destruct (Now k Hk) as [Under|Touch].
    + generalize (tends_lt _ _ _ (rderiv_continuous _ _ _ Diff) Under). apply filter_imp. intros; lra.
    + assert (N : d - (L + 1) * g s < 0) by (lapply Slow; [intros S; lapply S; [nra|intros j ?%Now; lra]|lra]).
      generalize (filter_and _ _ (tends_lt _ _ _ Diff N) (at_right_interval s (s + 1) (fun u => s < u) ltac:(lra) ltac:(intros; lra))). apply filter_imp.
      intros u [Q L']. apply Rlt_div_l in Q; lra.
Qed.

Lemma rderiv_scal c f t d : rderiv f t d -> rderiv (fun s => c * f s) t (c * d).
Proof. intros H. eapply tends_ext; [exact (tends_mult _ _ _ _ (tends_const c) H)|easy|]. apply filter_forall. intros. lra. Qed.

Lemma cont_on_scal a b c f : cont_on a b f -> cont_on a b (fun t => c * f t).
Proof. intros H t Ht. apply tends_mult; [apply tends_const|auto]. Qed.

Definition is_lipschitz n (f : R -> vec -> vec -> vec) := exists L, forall t x y w d i, (i < n)%nat -> 0 <= d ->
  (forall j, (j < n)%nat -> Rabs (x j - y j) <= d) -> Rabs (f t x w i - f t y w i) <= L * d.

Lemma gentle_lipschitz n f : (forall i, (i < n)%nat -> gentle n (fun t x w => f t x w i)) -> is_lipschitz n f.
Proof.
  intros H. destruct (finite_choice 0 n (fun i L => lipschitz_by n L (fun t x w => f t x w i))) as [L HL]; [intros; now apply H|].
  exists (rsum n (fun i => Rabs (L i))). intros t x y w d i Hi D Near. eapply Rle_trans; [now apply (HL i Hi t x y w d)|].
  apply Rmult_le_compat_r; [easy|]. eapply Rle_trans; [apply Rle_abs|]. apply (rsum_term_le n (fun i => Rabs (L i))); auto using Rabs_pos.
Qed.

Theorem solves_unique n W f w a b y z : is_lipschitz n f -> solves (plant n W f) w a b y -> solves (plant n W f) w a b z ->
  veq n (y a) (z a) -> forall t, a <= t <= b -> veq n (y t) (z t).
Proof.
  intros [L HL] Hy Hz E t Ht. set (l := list_prod (seq 0 n) [1; -1]).
  assert (Member : forall i c, In (i, c) l <-> (i < n)%nat /\ (c = 1 \/ c = -1)) by (intros; unfold l; rewrite in_prod_iff, in_seq; simpl; intuition (auto; lia)).
  assert (G : forall k, In k l -> snd k * (y t (fst k) - z t (fst k)) <= 0).
  { intros k. apply (no_escape l (fun k s => snd k * (y s (fst k) - z s (fst k))) L a b); [| |easy].
    - intros [i c] [Hi _]%Member. split; [apply cont_on_scal, cont_on_minus; [now apply Hy|now apply Hz]|]. simpl. rewrite E by easy. lra.
    - intros s [i c] Hs [Hi C]%Member. eexists. split; [apply rderiv_scal, rderiv_minus; [now apply Hy|now apply Hz]|]. cbn [fst snd field plant]. intros Pos Top.
      unshelve epose proof (HL s (y s) (z s) (w s) _ i Hi (Rlt_le _ _ Pos) _) as B%abs_bounds; [|destruct C; subst; lra].
      intros j Hj. pose proof (Top (j, 1) ltac:(apply Member; auto)). pose proof (Top (j, -1) ltac:(apply Member; auto)). apply Rabs_le. simpl in *. lra. }
  intros i Hi. pose proof (G (i, 1) ltac:(apply Member; auto)). pose proof (G (i, -1) ltac:(apply Member; auto)). simpl in *. lra.
Qed.

(** A wall says that [facing * x state <= facing * level], where [facing] is 1 or -1. The field need point inwards only
    at points on it that are within all the walls, and between the solution and its start in each coordinate. *)
Theorem walls_hold {A} (l : list A) (state : A -> nat) (facing level : A -> R) n W f w a b y :
  let within (x : vec) := forall k, In k l -> facing k * (x (state k) - level k) <= 0 in
  is_lipschitz n f -> solves (plant n W f) w a b y -> (forall k, In k l -> (state k < n)%nat /\ (facing k = 1 \/ facing k = -1)) -> within (y a) ->
  (forall t z k, a <= t < b -> (forall j, Rmin (y t j) (y a j) <= z j <= Rmax (y t j) (y a j)) -> within z -> In k l -> z (state k) = level k ->
     facing k * f t z (w t) (state k) <= 0) ->
  forall t, a <= t <= b -> within (y t).
Proof.
  intros within [L HL] Hy Sane Start Inward t Ht k. apply (no_escape l (fun k s => facing k * (y s (state k) - level k)) L a b); [| |easy]; clear t Ht k.
  - intros k Hk. split; [|auto]. apply cont_on_scal, cont_on_minus, cont_on_const. now apply Hy, Sane.
  - intros t k Ht Hk. destruct (Sane k Hk) as [Hi Face]. eexists.
    split; [apply rderiv_scal, rderiv_minus; [now apply Hy|apply rderiv_of_derive, (is_derive_const (level k))]|]. cbn [field plant].
    set (d := facing k * (y t _ - _)). intros Pos Top. set (z j := clamp (y t j - d) (y t j + d) (y a j)).
    assert (Z : forall j, y a j < y t j - d /\ z j = y t j - d \/ y t j + d < y a j /\ z j = y t j + d \/ y t j - d <= y a j <= y t j + d /\ z j = y a j)
      by (intros j; unfold z, clamp, Rmax, Rmin; repeat destruct Rle_dec; lra). clearbody z.
    unshelve epose proof (HL t (y t) z (w t) d _ Hi (Rlt_le _ _ Pos) _) as B%abs_bounds; [intros j _; specialize (Z j); apply Rabs_le; lra|].
    unshelve epose proof (Inward t z k Ht _ _ Hk _) as In; [..|change zero with 0; destruct Face as [E|E]; rewrite E in In |- *; lra].
    + intros j. specialize (Z j). unfold Rmin, Rmax. destruct Rle_dec; lra.
    + intros j Hj. specialize (Z (state j)). specialize (Top j Hj). specialize (Start j Hj). destruct (Sane j Hj) as [_ [E|E]]; rewrite E in *; lra.
    + specialize (Z (state k)). specialize (Start k Hk). unfold d in *. destruct Face as [E|E]; rewrite E in *; lra.
Qed.
