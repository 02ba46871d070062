(** Functions of time, state and disturbance that extend from a set to bounded Lipschitz functions.
    Picard's theorem solves the extension, and a tube keeps its solution where nothing was changed. *)

From Tubecert Require Export Calculus.

Definition scalar_field := R -> vec -> vec -> R.

Definition clamp lo hi x := Rmax lo (Rmin hi x).

Lemma clamp_spec lo hi x y : lo <= hi ->
  lo <= clamp lo hi x <= hi /\ (lo <= x <= hi -> clamp lo hi x = x) /\ Rabs (clamp lo hi x - clamp lo hi y) <= Rabs (x - y).
Proof.
  intros H. pose proof (abs_bounds _ _ (Rle_refl (Rabs (x - y)))). split; [|split; [|apply Rabs_le]];
    unfold clamp, Rmin; repeat destruct Rle_dec; unfold Rmax; repeat destruct Rle_dec; lra.
Qed.

Lemma clamp_continuous lo hi x : lo <= hi -> continuous (clamp lo hi) x.
Proof.
  intros H. apply filterlim_locally. intros eps. exists eps. intros y Hy.
  exact (Rle_lt_trans _ _ _ (proj2 (proj2 (clamp_spec lo hi y x H))) Hy).
Qed.

Lemma product_slope da db da' db' :
  Rabs (da * db - da' * db') <= Rabs da * Rabs (db - db') + Rabs db' * Rabs (da - da').
Proof.
  rewrite <- !Rabs_mult. eapply Rle_trans; [|apply Rabs_triang]. right. f_equal. ring.
Qed.

Section Extension.
Variable n : nat.

Definition lipschitz_by L (G : scalar_field) := forall t x y w d, 0 <= d ->
  (forall j, (j < n)%nat -> Rabs (x j - y j) <= d) -> Rabs (G t x w - G t y w) <= L * d.
Definition keeps_continuity (G : scalar_field) := forall (x w : R -> vec) (t : R),
  (forall i, (i < n)%nat -> continuous (fun s => x s i) t) -> (forall i, continuous (fun s => w s i) t) ->
  continuous (fun s => G s (x s) (w s)) t.
Definition regular G := (exists L, lipschitz_by L G) /\ keeps_continuity G.
Definition gentle (G : scalar_field) := regular G /\ exists M, forall t x w, Rabs (G t x w) <= M.

Lemma regular_state i : (i < n)%nat -> regular (fun _ x _ => x i).
Proof. intros Hi. split; [exists 1; intros t x y w d _ H; rewrite Rmult_1_l|intros x w t H _]; auto. Qed.

Lemma regular_stateless (g : R -> vec -> R) :
  (forall (w : R -> vec) (t : R), (forall i, continuous (fun s => w s i) t) -> continuous (fun s => g s (w s)) t) ->
  regular (fun t _ w => g t w).
Proof. intros H. split; [exists 0; intros t x y w d _ _; rewrite Rminus_eq_0, Rabs_R0; lra|intros x w t _; apply H]. Qed.

Variable K : R -> vec -> vec -> Prop.

Definition extends (f : scalar_field) := exists G, gentle G /\ forall t x w, K t x w -> G t x w = f t x w.

Lemma extends_ext f g : extends f -> (forall t x w, K t x w -> f t x w = g t x w) -> extends g.
Proof. intros (G & HG & E) H. exists G. split; [easy|]. intros. rewrite E; auto. Qed.

Lemma extends_const c : extends (fun _ _ _ => c).
Proof.
  exists (fun _ _ _ => c). split; [split|easy]; [apply (regular_stateless (fun _ _ => c)); intros; apply continuous_const|].
  exists (Rabs c). intros. lra.
Qed.

Lemma extends_plus f g : extends f -> extends g -> extends (fun t x w => f t x w + g t x w).
Proof.
  intros (F & (([L HL] & CF) & M & HM) & EF) (G & (([L' HL'] & CG) & M' & HM') & EG).
  exists (fun t x w => F t x w + G t x w). split; [repeat split|intros; now rewrite EF, EG].
  - exists (L + L'). intros t x y w d Hd H.
    pose proof (abs_bounds _ _ (HL t x y w d Hd H)). pose proof (abs_bounds _ _ (HL' t x y w d Hd H)). apply Rabs_le. lra.
  - intros x w t Hx Hw. apply tends_plus; [now apply CF|now apply CG].
  - exists (M + M'). intros. eapply Rle_trans; [apply Rabs_triang|now apply Rplus_le_compat].
Qed.

Lemma extends_mult f g : extends f -> extends g -> extends (fun t x w => f t x w * g t x w).
Proof.
  intros (F & (([L HL] & CF) & M & HM) & EF) (G & (([L' HL'] & CG) & M' & HM') & EG).
  exists (fun t x w => F t x w * G t x w). split; [repeat split|intros; now rewrite EF, EG].
  - exists (M * L' + M' * L). intros t x y w d Hd H. eapply Rle_trans; [apply product_slope|].
    rewrite Rmult_plus_distr_r, !Rmult_assoc. apply Rplus_le_compat; apply Rmult_le_compat; auto using Rabs_pos.
  - intros x w t Hx Hw. apply tends_mult; [now apply CF|now apply CG].
  - exists (M * M'). intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos.
Qed.

(** A smooth function of a quantity that stays in [[lo, hi]]: clamp the quantity. *)
Lemma extends_smooth (g g' : R -> R) G lo hi : regular G -> lo <= hi ->
  (forall c, lo <= c <= hi -> is_derive g c (g' c) /\ continuous g' c) ->
  (forall t x w, K t x w -> lo <= G t x w <= hi) -> extends (fun t x w => g (G t x w)).
Proof.
  intros ([L HL] & CG) Hlo Hg Hin.
  assert (Top : forall h : R -> R, (forall c, lo <= c <= hi -> continuous h c) -> exists M, 0 <= M /\ forall c, lo <= c <= hi -> Rabs (h c) <= M).
  { intros h Hh. destruct (continuity_ab_maj (fun c => Rabs (h c)) lo hi Hlo) as (top & H & _).
    - intros c Hc. apply continuity_pt_filterlim, (tends_comp Rabs); [apply continuous_Rabs|now apply Hh].
    - exists (Rabs (h top)). split; [apply Rabs_pos|easy]. }
  assert (Cg : forall c, lo <= c <= hi -> continuous g c) by (intros; eapply derive_continuous; now apply Hg).
  assert (In : forall x, lo <= clamp lo hi x <= hi) by (intros x; now apply (clamp_spec lo hi x x)).
  exists (fun t x w => g (clamp lo hi (G t x w))). split; [repeat split|].
  - destruct (Top g') as (M & M0 & HM); [apply Hg|]. exists (M * L). intros t x y w d Hd H.
    destruct (mean_value g g' lo hi _ _ (fun c Hc => proj1 (Hg c Hc)) (In (G t y w)) (In (G t x w))) as (c & Hc & _ & ->).
    rewrite Rabs_mult, Rmult_assoc. apply Rmult_le_compat; try apply Rabs_pos; [apply HM|].
    { pose proof (In (G t x w)). pose proof (In (G t y w)). unfold Rmin, Rmax in Hc. destruct Rle_dec in Hc; lra. }
    eapply Rle_trans; [now apply clamp_spec|now apply HL].
  - intros x w t Hx Hw. apply (tends_comp g); [auto|]. apply (tends_comp (clamp lo hi)); [now apply clamp_continuous|now apply CG].
  - destruct (Top g Cg) as (M & _ & HM). exists M. auto.
  - intros t x w H. f_equal. apply (clamp_spec lo hi _ 0); auto.
Qed.
End Extension.
