(** Polynomials on [[0, 1]] by their Bernstein control points, and a bound on a change by its rate. *)

From Tubecert Require Export Barrier.

(** The polynomial of degree [p] with the control points [c 0] to [c p]. *)
Fixpoint bezier (p : nat) (c : vec) (u : R) : R :=
  match p with O => c 0%nat | S p => (1 - u) * bezier p c u + u * bezier p (fun j => c (S j)) u end.

Lemma bezier_linear p u a b : forall x y z, (forall j, (j <= p)%nat -> z j = a * x j + b * y j) -> bezier p z u = a * bezier p x u + b * bezier p y u.
Proof.
  induction p; intros x y z H; simpl; [auto|]. rewrite (IHp x y z), (IHp (fun j => x (S j)) (fun j => y (S j)) (fun j => z (S j))); [ring|..]; intros; apply H; lia.
Qed.

Lemma bezier_const p u a : bezier p (fun _ => a) u = a.
Proof. induction p; simpl; rewrite ?IHp; ring. Qed.

Lemma bezier_le p u : 0 <= u <= 1 -> forall x y, (forall j, (j <= p)%nat -> x j <= y j) -> bezier p x u <= bezier p y u.
Proof. intros Hu. induction p; intros x y H; simpl; [auto|]. apply Rplus_le_compat; (apply Rmult_le_compat_l; [lra|]); apply IHp; intros; apply H; lia. Qed.

Lemma bezier_ends p : forall c, bezier p c 0 = c 0%nat /\ bezier p c 1 = c p.
Proof. induction p; intros c; [easy|]. simpl. rewrite (proj1 (IHp c)), (proj2 (IHp (fun j => c (S j)))). lra. Qed.

Lemma bezier_dot n p (l : nat -> vec) x u : dot n (fun i => bezier p (fun j => l j i) u) x = bezier p (fun j => dot n (l j) x) u.
Proof.
  induction n; [symmetry; apply (bezier_const p u 0)|]. unfold dot in *. cbn [rsum]. rewrite IHn. symmetry.
  erewrite (bezier_linear p u 1 (x n) (fun j => rsum n (fun i => l j i * x i)) (fun j => l j n)); intros; ring.
Qed.

(** A set that holds all between any two of its points, and the control points, holds the values. *)
Lemma bezier_within (P : R -> Prop) p u : 0 <= u <= 1 -> (forall a b x, P a -> P b -> a <= x <= b -> P x) ->
  forall c, (forall j, (j <= p)%nat -> P (c j)) -> P (bezier p c u).
Proof.
  intros Hu Convex. induction p; intros c H; simpl; [auto|].
  assert (A : P (bezier p c u)) by auto. assert (B : P (bezier p (fun j => c (S j)) u)) by (apply IHp; intros; apply H; lia).
  destruct (Rle_dec (bezier p c u) (bezier p (fun j => c (S j)) u)); [apply (Convex _ _ _ A B)|apply (Convex _ _ _ B A)]; nra.
Qed.

Lemma bezier_step p c u a b : is_derive (bezier p c) u a -> is_derive (bezier p (fun j => c (S j))) u b ->
  is_derive (bezier (S p) c) u (bezier p (fun j => c (S j) - c j) u + (1 - u) * a + u * b).
Proof.
  intros A B. cbn [bezier]. auto_derive; [repeat split; eexists; eassumption|].
  rewrite (is_derive_unique (fun u : R => bezier p c u) _ _ A), (is_derive_unique (fun u : R => bezier p (fun j => c (S j)) u) _ _ B).
  rewrite (bezier_linear p u 1 (-1) (fun j => c (S j)) c (fun j => c (S j) - c j)); intros; ring.
Qed.

(** The control points of the derivative, at the same degree. *)
Definition rates (p : nat) (c : vec) : vec := fun j => INR j * (c j - c (Nat.pred j)) + (INR p - INR j) * (c (S j) - c j).

Lemma bezier_derive p u : forall c, is_derive (bezier p c) u (bezier p (rates p c) u).
Proof.
  induction p; intros c; [eapply derive_eq; [apply (is_derive_const (c 0%nat))|unfold rates; cbn; ring]|].
  eapply derive_eq; [apply bezier_step; apply IHp|]. cbn [bezier].
  rewrite (bezier_linear p u 1 1 (rates p c) (fun j => c (S j) - c j) (rates (S p) c)),
    (bezier_linear p u 1 1 (rates p (fun j => c (S j))) (fun j => c (S j) - c j) (fun j => rates (S p) c (S j))); [ring|..];
    intros [|j] _; unfold rates; rewrite ?S_INR; simpl; ring.
Qed.

Lemma bezier_primitive p u : forall c, is_derive (bezier (S p) c) u (INR (S p) * bezier p (fun j => c (S j) - c j) u).
Proof.
  induction p; intros c; [cbn [bezier]; auto_derive; [easy|simpl; ring]|]. eapply derive_eq; [apply bezier_step; apply IHp|].
  rewrite (S_INR (S p)). cbn [bezier]. ring.
Qed.

Lemma change_bound (f g g' : R -> R) a b : a <= b -> cont_on a b f -> (forall t, is_derive g t (g' t)) ->
  (forall t, a <= t < b -> exists d, rderiv f t d /\ Rabs d <= g' t) -> Rabs (f b - f a) <= g b - g a.
Proof.
  intros Hab Hf Hg H.
  assert (Side : forall f, cont_on a b f -> (forall t, a <= t < b -> exists d, rderiv f t d /\ d <= g' t) -> f b <= (f a - g a) + g b).
  { intros h Hh D. apply (comparison h (fun t => (h a - g a) + g t) g' 0 a b 1); try easy; try lra.
    - intros t. eapply derive_eq; [apply derive_plus, Hg; apply is_derive_const|]. cbn. ring.
    - intros t (d & ? & ?)%D _. exists d. split; [easy|lra]. }
  apply Rabs_le. split; [lapply (Side (fun t => 0 - f t))|lapply (Side f Hf)].
  - intros S. lapply S; [lra|]. intros t (d & D & B%abs_bounds)%H. exists (0 - d). split; [|lra].
    apply (rderiv_minus (fun _ => 0)); [apply rderiv_of_derive, (is_derive_const 0)|easy].
  - apply cont_on_minus; [apply cont_on_const|easy].
  - lra.
  - intros t (d & D & B%abs_bounds)%H. exists d. easy.
Qed.

Lemma rderiv_dot n (l e : R -> vec) l' e' t : (forall i, is_derive (fun s => l s i) t (l' i)) ->
  (forall i, (i < n)%nat -> rderiv (fun s => e s i) t (e' i)) -> rderiv (fun s => dot n (l s) (e s)) t (dot n (l t) e' + dot n l' (e t)).
Proof.
  intros Hl He. eapply tends_ext; [apply tends_plus; apply (tends_dot n)|reflexivity|].
  - intros i _. apply (rderiv_continuous (fun s => l s i) t (l' i)), rderiv_of_derive, Hl.
  - exact He.
  - intros i _. apply (rderiv_of_derive (fun s => l s i)), Hl.
  - intros i _. apply (tends_const (e t i)).
  - apply filter_forall. intros s. unfold dot, Rdiv. termwise. ring.
Qed.

(** Runs [l] backwards in time against [e], for part of a piece of length [h]. [m j] bounds the rate at control point [j]. *)
Theorem piece_bound n p (l : nat -> vec) (m : vec) (e e' : R -> vec) b h s : 0 < h -> 0 <= s <= h ->
  (forall i, (i < n)%nat -> cont_on (b - s) b (fun t => e t i) /\ forall t, b - s <= t < b -> rderiv (fun t => e t i) t (e' t i)) ->
  (forall j, 0 <= m j) ->
  (forall t j, b - s <= t < b -> (j <= p)%nat -> Rabs (dot n (l j) (e' t) - dot n (fun i => rates p (fun j => l j i) j) (e t) / h) <= m j) ->
  Rabs (dot n (l 0%nat) (e b) - bezier p (fun j => dot n (l j) (e (b - s))) (s / h)) <= h * rsum (S p) m / INR (S p).
Proof.
  intros Hh Hs He M0 Hm. set (u t := (b - t) / h). set (L t i := bezier p (fun j => l j i) (u t)). pose proof (lt_0_INR (S p) ltac:(lia)) as HP.
  assert (Du : forall t, is_derive u t (- / h)) by (intros; unfold u; auto_derive; [easy|field; lra]).
  assert (DL : forall t i, is_derive (fun t => L t i) t (- / h * bezier p (rates p (fun j => l j i)) (u t)))
    by (intros; apply derive_comp; [apply bezier_derive|apply Du]).
  assert (U : forall t, b - s <= t <= b -> 0 <= u t <= 1) by (intros; split; [apply Rle_div_r|apply Rle_div_l]; lra).
  assert (Ub : u b = 0) by (unfold u; field; lra). assert (Ua : u (b - s) = s / h) by (unfold u; field; lra).
  set (g t := - h / INR (S p) * bezier (S p) (fun j => rsum j m) (u t)).
  eapply Rle_trans; [|eapply Rle_trans; [apply (change_bound (fun t => dot n (L t) (e t)) g (fun t => bezier p m (u t)) (b - s) b); [lra|..]|]].
  - right. unfold L. rewrite !bezier_dot, Ub, Ua. now rewrite (proj1 (bezier_ends _ _)).
  - intros t Ht. apply (tends_dot n L e); intros i Hi; [exact (cont_on_derive _ _ _ _ (fun t => DL t i) t Ht)|now apply He].
  - intros t. eapply derive_eq; [apply is_derive_scal, derive_comp; [apply bezier_primitive|apply Du]|].
    rewrite (bezier_linear p _ 1 0 m m) by (intros; simpl; ring). field. lra.
  - intros t Ht. eexists. split; [apply (rderiv_dot n L e _ (e' t) t (DL t)); intros; now apply He|].
    replace (dot n (fun i => _ * _) _) with (- / h * dot n (fun i => bezier p (fun j => rates p (fun j => l j i) j) (u t)) (e t)) by (unfold dot; termwise; now rewrite Rmult_assoc).
    unfold L. rewrite bezier_dot, (bezier_dot n p (fun j i => rates p (fun j => l j i) j)), <- (Rmult_1_l (bezier _ _ _)).
    erewrite <- bezier_linear by reflexivity. apply Rabs_le. replace (- bezier p m (u t)) with (bezier p (fun j => - m j) (u t))
      by (rewrite (bezier_linear p _ (-1) 0 m m); intros; ring).
    split; (apply bezier_le; [apply U; lra|]); intros j Hj; destruct (abs_bounds _ _ (Hm t j Ht Hj)); lra.
  - unfold g. rewrite Ub, (proj1 (bezier_ends _ _)). change (rsum 0 m) with 0.
    assert (B : bezier (S p) (fun j => rsum j m) (u (b - s)) <= rsum (S p) m).
    { rewrite <- (bezier_const (S p) (u (b - s)) (rsum (S p) m)). apply bezier_le; [apply U; lra|]. intros j Hj.
      replace (S p) with (j + (S p - j))%nat by lia. rewrite rsum_split. pose proof (rsum_nonneg (S p - j) (drop j m) (fun i _ => M0 _)). lra. }
    apply (Rmult_le_compat_l (h / INR (S p))) in B; [lra|]. apply Rle_mult_inv_pos; lra.
Qed.
