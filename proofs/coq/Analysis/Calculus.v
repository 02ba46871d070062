(** Limits, continuity on a closed interval, and right derivatives. *)

From Tubecert Require Export Vectors.
From Coquelicot Require Export Rcomplements Rbar Hierarchy Lim_seq Continuity Derive RInt RInt_analysis Series PSeries ElemFct.
From Coquelicot Require AutoDerive.

(** That module is not exported, since it has its own [expr], [Var] and [Binary]. *)
Ltac auto_derive := AutoDerive.auto_derive.

(** Coquelicot would read [[x]] as a tuple. *)
From Coq Require Export List.
Export ListNotations.
Open Scope list_scope.

Definition tends {T} (F : (T -> Prop) -> Prop) (f : T -> R) (l : R) := filterlim f F (locally l).

(** [f] restricted to [[a, b]] is continuous. *)
Definition cont_on a b (f : R -> R) :=
  forall t, a <= t <= b -> tends (within (fun s => a <= s <= b) (locally t)) f (f t).

(** [f] has the right derivative [d] at [t]. *)
Definition rderiv (f : R -> R) t d := tends (at_right t) (fun s => (f s - f t) / (s - t)) d.

(** * Limits *)

Section Limits.
Context {T : Type} {F : (T -> Prop) -> Prop} {FF : Filter F}.

Lemma tends_const a : tends F (fun _ => a) a.
Proof. apply filterlim_const. Qed.

Lemma tends_comp g f a : continuous g a -> tends F f a -> tends F (fun s => g (f s)) (g a).
Proof. intros Hg Hf. exact (filterlim_comp _ _ _ f g _ _ _ Hf Hg). Qed.

Lemma tends_plus f g a b : tends F f a -> tends F g b -> tends F (fun s => f s + g s) (a + b).
Proof. intros Hf Hg. exact (filterlim_comp_2 f g Rplus Hf Hg (filterlim_plus a b)). Qed.

Lemma tends_mult f g a b : tends F f a -> tends F g b -> tends F (fun s => f s * g s) (a * b).
Proof. intros Hf Hg. exact (filterlim_comp_2 f g Rmult Hf Hg (filterlim_mult a b)). Qed.

Lemma tends_minus f g a b : tends F f a -> tends F g b -> tends F (fun s => f s - g s) (a - b).
Proof.
  intros Hf Hg. apply tends_plus; [easy|]. apply (tends_comp Ropp); [|easy].
  exact (filterlim_opp b).
Qed.

Lemma tends_inv f a : a <> 0 -> tends F f a -> tends F (fun s => / f s) (/ a).
Proof. intros Ha. now apply (tends_comp Rinv), continuous_Rinv. Qed.

Lemma tends_sqrt f a : tends F f a -> tends F (fun s => sqrt (f s)) (sqrt a).
Proof. apply tends_comp, continuous_sqrt. Qed.

Lemma tends_rsum n (f : T -> vec) l :
  (forall i, (i < n)%nat -> tends F (fun s => f s i) (l i)) ->
  tends F (fun s => rsum n (f s)) (rsum n l).
Proof. induction n; intros H; simpl; [apply tends_const|apply tends_plus; auto]. Qed.

Lemma tends_dot n (x y : T -> vec) a b :
  (forall i, (i < n)%nat -> tends F (fun s => x s i) (a i)) ->
  (forall i, (i < n)%nat -> tends F (fun s => y s i) (b i)) ->
  tends F (fun s => dot n (x s) (y s)) (dot n a b).
Proof. intros Hx Hy. apply tends_rsum. intros. apply tends_mult; auto. Qed.

Lemma tends_ext f g a b : tends F f a -> a = b -> F (fun s => f s = g s) -> tends F g b.
Proof. intros H <- E. exact (filterlim_ext_loc f g E H). Qed.

Lemma tends_lt f a b : tends F f a -> a < b -> F (fun s => f s < b).
Proof. intros H Hb. exact (H _ (open_lt b a Hb)). Qed.

Lemma tends_gt f a b : tends F f a -> b < a -> F (fun s => b < f s).
Proof. intros H Hb. exact (H _ (open_gt b a Hb)). Qed.

End Limits.

(** * Neighbourhoods, in plain terms *)

Lemma locally_iff (t : R) (P : R -> Prop) :
  locally t P <-> exists d, 0 < d /\ forall s, t - d < s < t + d -> P s.
Proof.
  split.
  - intros [d H]. exists d. split; [apply cond_pos|]. intros s Hs.
    now apply H, (Rabs_lt_between' s t d).
  - intros (d & Hd & H). exists (mkposreal d Hd). intros s Hs.
    now apply H, (Rabs_lt_between' s t d).
Qed.

Lemma at_right_interval t b (P : R -> Prop) : t < b -> (forall s, t < s < b -> P s) -> at_right t P.
Proof. intros Hb H. apply locally_iff. exists (b - t). split; [lra|]. intros. apply H. lra. Qed.

Lemma tends_within D (f : R -> R) t : continuous f t -> tends (within D (locally t)) f (f t).
Proof. apply filterlim_filter_le_1, filter_le_within. Qed.

(** * Continuity *)

Lemma derive_continuous (f : R -> R) t d : is_derive f t d -> continuous f t.
Proof. intros H. apply (ex_derive_continuous f). now exists d. Qed.

Lemma cont_on_derive a b (f f' : R -> R) : (forall t, is_derive f t (f' t)) -> cont_on a b f.
Proof. intros H t _. eapply tends_within, derive_continuous, H. Qed.

Lemma cont_on_const a b c : cont_on a b (fun _ => c).
Proof. intros t _. apply tends_const. Qed.

Lemma cont_on_minus a b f g : cont_on a b f -> cont_on a b g -> cont_on a b (fun t => f t - g t).
Proof. intros Hf Hg t Ht. apply tends_minus; auto. Qed.

Lemma cont_on_sub a b a' b' f : cont_on a b f -> a <= a' -> b' <= b -> cont_on a' b' f.
Proof.
  intros H Ha Hb t Ht P HP. specialize (H t ltac:(lra) P HP). revert H. unfold filtermap, within.
  apply filter_imp. intros s H Hs. apply H. lra.
Qed.

Lemma cont_on_ext a b f g : cont_on a b f -> (forall t, a <= t <= b -> f t = g t) -> cont_on a b g.
Proof. intros H E t Ht. apply (tends_ext f g (f t)); auto. unfold within. now apply filter_forall. Qed.

Lemma cont_on_join a b c f : cont_on a b f -> cont_on b c f -> cont_on a c f.
Proof.
  intros H1 H2 t Ht P HP.
  assert (L : forall u v, cont_on u v f -> locally t (fun s => u <= s <= v -> P (f s))).
  { intros u v H. destruct (Rlt_le_dec t u); [|destruct (Rlt_le_dec v t); [|now apply H]].
    - apply locally_iff. exists (u - t). split; intros; lra.
    - apply locally_iff. exists (t - v). split; intros; lra. }
  generalize (filter_and _ _ (L _ _ H1) (L _ _ H2)). unfold filtermap, within. apply filter_imp.
  intros s [A B] Hs. destruct (Rle_dec s b); [apply A|apply B]; lra.
Qed.

Lemma cont_on_shift a b c f : cont_on (c + a) (c + b) f -> cont_on a b (fun t => f (c + t)).
Proof.
  intros H t Ht P HP. specialize (H (c + t) ltac:(lra) P HP).
  apply locally_iff in H as (d & Hd & H). apply locally_iff. exists d. split; [easy|].
  intros. apply H; lra.
Qed.

(** * Right derivatives *)

Lemma rderiv_of_derive (f : R -> R) t d : is_derive f t d -> rderiv f t d.
Proof.
  intros H P [eps HP]. apply is_derive_Reals in H. destruct (H eps (cond_pos eps)) as [r Hr].
  apply (at_right_interval t (t + r)); [destruct r; simpl; lra|]. intros s Hs. apply HP.
  specialize (Hr (s - t)). replace (t + (s - t)) with s in Hr by ring.
  apply Hr; [|rewrite Rabs_right]; lra.
Qed.

Lemma rderiv_minus f g t c d :
  rderiv f t c -> rderiv g t d -> rderiv (fun s => f s - g s) t (c - d).
Proof.
  intros Hf Hg. eapply tends_ext; [exact (tends_minus _ _ _ _ Hf Hg)|easy|].
  apply filter_forall. intros. lra.
Qed.

Lemma rderiv_continuous f t d : rderiv f t d -> tends (at_right t) f (f t).
Proof.
  intros H. apply (tends_ext (fun s => f t + (f s - f t) / (s - t) * (s - t)) _ (f t + d * (t - t))).
  - apply tends_plus, tends_mult, tends_minus; try apply tends_const; [easy|].
    apply (tends_within _ (fun s => s)), continuous_id.
  - ring.
  - apply (at_right_interval t (t + 1)); [lra|]. intros. field. lra.
Qed.

Lemma rderiv_ext f g t b d :
  rderiv f t d -> t < b -> (forall s, t <= s < b -> f s = g s) -> rderiv g t d.
Proof.
  intros H Hb E. eapply tends_ext; [exact H|easy|].
  apply (at_right_interval t b _ Hb). intros. now rewrite !E by lra.
Qed.

Lemma rderiv_shift f c t d : rderiv f (c + t) d -> rderiv (fun s => f (c + s)) t d.
Proof.
  intros H P HP. specialize (H P HP). apply locally_iff in H as (r & Hr & H).
  apply locally_iff. exists r. split; [easy|]. intros s Hs Ht.
  replace (s - t) with (c + s - (c + t)) by ring. apply H; lra.
Qed.

(** * Ordinary derivatives *)

Lemma derive_dot n v (x : R -> vec) x' t :
  (forall i, (i < n)%nat -> is_derive (fun s => x s i) t (x' i)) ->
  is_derive (fun s => dot n v (x s)) t (dot n v x').
Proof.
  unfold dot. induction n; intros H; simpl; [now auto_derive|].
  apply (is_derive_plus (fun s => rsum n _) (fun s => v n * x s n)); [auto|].
  apply is_derive_scal. auto.
Qed.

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

Lemma mean_value_le (g g' : R -> R) a b M :
  a <= b -> (forall s, a <= s <= b -> is_derive g s (g' s) /\ g' s <= M) -> g b - g a <= M * (b - a).
Proof.
  intros [Hab| ->] H; [|lra].
  destruct (MVT_cor2 g g' a b Hab) as (s & -> & Hs); [intros; now apply is_derive_Reals, H|].
  apply Rmult_le_compat_r; [lra|]. apply H. lra.
Qed.

(** Coquelicot's rules, at the type [R], where they apply without help. *)

Lemma derive_eq (f : R -> R) (t c d : R) : is_derive f t c -> c = d -> is_derive f t d.
Proof. now intros H <-. Qed.

Lemma derive_ext (f g : R -> R) (t d : R) : (forall s : R, f s = g s) -> is_derive f t d -> is_derive g t d.
Proof. apply is_derive_ext. Qed.

Lemma derive_plus (f g : R -> R) (t c d : R) : is_derive f t c -> is_derive g t d -> is_derive (fun s => f s + g s) t (c + d).
Proof. apply (is_derive_plus f g). Qed.

Lemma derive_comp (f g : R -> R) (t c d : R) : is_derive f (g t) c -> is_derive g t d -> is_derive (fun s => f (g s)) t (d * c).
Proof. apply (is_derive_comp f g). Qed.
