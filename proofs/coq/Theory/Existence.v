(** Solutions exist for as long as a tube holds them, and integrals along them do too. *)

From Tubecert Require Export Steps Picard Extension.

(** A system whose disturbance is a vector in [W]. *)
Definition plant n (W : vec -> Prop) (f : R -> vec -> vec -> vec) := Build_system n vec W f.

(** [w] is piecewise continuous from time 0 on, stated as induction over its pieces. *)
Definition piecewise (w : R -> vec) := forall P : R -> R -> Prop,
  (forall a b c, a <= b <= c -> P a b -> P b c -> P a c) ->
  (forall a b (g : R -> vec), a <= b -> (forall t i, continuous (fun s => g s i) t) -> (forall t, a <= t < b -> w t = g t) -> P a b) ->
  forall a b, 0 <= a <= b -> P a b.

Lemma solves_then sys w a b c y z : a <= b <= c -> solves sys w a b y -> solves sys w b c z -> z b = y b ->
  exists u, solves sys w a c u /\ u a = y a.
Proof.
  intros H Hy Hz E. exists (fun t => if Rle_dec t b then y t else z t). split; [|now destruct Rle_dec].
  apply (solves_join a b c); [apply (solves_ext _ _ _ _ Hy)|apply (solves_ext _ _ _ _ Hz)];
    intros t Ht; destruct Rle_dec; try easy; try lra; [replace t with b by lra|replace c with b by lra]; now rewrite E.
Qed.

Section Existence.
Variables (n : nat) (W : vec -> Prop).

Lemma gentle_solves (G : R -> vec -> vec -> vec) w : (forall i, (i < n)%nat -> gentle n (fun t x w => G t x w i)) ->
  piecewise w -> forall a b, 0 <= a <= b -> forall x, exists y, solves (plant n W G) w a b y /\ y a = x.
Proof.
  intros HG Hw.
  assert (B : forall m, (m <= n)%nat -> exists L, 0 < L /\ forall i, (i < m)%nat ->
    lipschitz_by n L (fun t x w => G t x w i) /\ forall t x w, Rabs (G t x w i) <= L).
  { induction m; intros Hm; [exists 1; split; [lra|lia]|]. destruct IHm as (L & L0 & HL); [lia|].
    destruct (HG m Hm) as (([L' HL'] & _) & M & HM). exists (L + Rabs L' + Rabs M).
    pose proof (Rabs_pos L'). pose proof (Rabs_pos M). pose proof (Rle_abs L'). pose proof (Rle_abs M). split; [lra|].
    intros i Hi. destruct (Nat.eq_dec i m) as [->|]; [|destruct (HL i) as [A C]; [lia|]]; split.
    - intros t x y u d Hd D. specialize (HL' t x y u d Hd D). cbv beta in HL'. nra.
    - intros t x u. specialize (HM t x u). cbv beta in HM. lra.
    - intros t x y u d Hd D. specialize (A t x y u d Hd D). cbv beta in A. nra.
    - intros t x u. specialize (C t x u). lra. }
  destruct (B n (le_n n)) as (L & L0 & HL).
  apply (Hw (fun a b => forall x, exists y, solves (plant n W G) w a b y /\ y a = x)).
  - intros a b c H First Second x. destruct (First x) as (y & Hy & <-), (Second (y b)) as (z & Hz & E).
    now apply (solves_then _ _ a b c y z).
  - intros a b g _ Hg E x. destruct (picard_lindelof n (fun t x => G t x (g t)) L L a x) as (z & Z0 & Hz); try lra.
    + intros. now apply HL.
    + intros t u v d i Hi D. apply (HL i Hi); [|easy]. exact (Rle_trans _ _ _ (Rabs_pos _) (D i Hi)).
    + intros t u i Hi. destruct (HG i Hi) as [[_ C] _]. apply (C (fun _ => u)); [intros; apply continuous_const|apply Hg].
    + exists z. split; [|now extensionality i]. intros i Hi. split; intros t Ht; destruct (Hz i Hi t) as (d & D & Ed).
      * eapply (tends_within _ (fun s => z s i)), derive_continuous, D.
      * simpl. rewrite E, <- Ed by easy. now apply rderiv_of_derive.
Qed.

Variables (a b : R) (Tube : tube).
Let K t x w := a <= t < b /\ Tube t x /\ W w.

(** The tube holds the solutions of every field that is [f] inside it. *)
Definition confines (f : R -> vec -> vec -> vec) From To :=
  forall g, (forall t x w, K t x w -> g t x w = f t x w) -> carries (plant n W g) a b From Tube To.

Theorem solution_exists f From To w x : 0 <= a <= b -> confines f From To ->
  (forall i, (i < n)%nat -> extends n K (fun t x w => f t x w i)) ->
  (forall t, W (w t)) -> piecewise w -> From x -> exists y, solves (plant n W f) w a b y /\ y a = x.
Proof.
  intros Hab Hf Hext HW Hw Hx. apply (finite_choice (fun _ _ _ => 0)) in Hext as [G HG].
  set (g t x w i := if lt_dec i n then G i t x w else f t x w i).
  assert (E : forall t x w, K t x w -> g t x w = f t x w).
  { intros t u v H. extensionality i. unfold g. destruct lt_dec; [now apply HG|easy]. }
  destruct (gentle_solves g w) with (a := a) (b := b) (x := x) as (y & Hy & <-); auto.
  { intros i Hi. unfold g. destruct lt_dec; [now apply HG|easy]. }
  exists y. split; [|easy]. intros i Hi. destruct (Hy i Hi) as [C D]. split; [easy|]. intros t Ht.
  simpl. rewrite <- E; [now apply D|]. split; [easy|]. split; [|easy].
  apply (Hf g E w y t); auto; [lra|]. apply (solves_sub _ _ Hy); lra.
Qed.

Theorem integrable (h : scalar_field) (w y : R -> vec) : 0 <= a <= b -> extends n K h -> piecewise w ->
  (forall i, (i < n)%nat -> cont_on a b (fun t => y t i)) -> (forall t, a <= t < b -> K t (y t) (w t)) ->
  ex_RInt (fun t => h t (y t) (w t)) a b.
Proof.
  intros Hab (G & ((_ & CG) & _) & E) Hw Hy Hin.
  apply (Hw (fun u v => a <= u -> v <= b -> ex_RInt (fun t => h t (y t) (w t)) u v)); try lra.
  - intros u v z H A B Hu Hz. apply (ex_RInt_Chasles _ u v z); [apply A|apply B]; lra.
  - intros u v g Huv Hg Eg Hu Hv. apply (ex_RInt_ext (fun t => G t (y (clamp a b t)) (g t))).
    + rewrite Rmin_left, Rmax_right by easy. intros t Ht.
      rewrite (proj1 (proj2 (clamp_spec a b t t (proj2 Hab)))), <- Eg by lra. apply E, Hin. lra.
    + apply (ex_RInt_continuous (fun t => G t _ _)). intros t _. apply (CG (fun t => y (clamp a b t))); [|apply Hg].
      intros i Hi P HP. specialize (Hy i Hi _ (proj1 (clamp_spec a b t t (proj2 Hab))) P HP).
      generalize (clamp_continuous a b t (proj2 Hab) _ Hy). unfold filtermap. apply filter_imp.
      intros s H. apply H, (clamp_spec a b s s), Hab.
Qed.
End Existence.
