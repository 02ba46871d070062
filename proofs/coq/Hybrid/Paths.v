(** A periodic system with jumps, and the paths of its softened equations: one from each start, for all time. *)

From Coquelicot Require Import Lub.
From Tubecert Require Export Signs Escape Laps.

(** [controls] and [leaps] are read within a period. A jump gives a term for each state. *)
Record machine := { order : nat; rates : list tm; turn_time : R; controls : R -> list expr; leaps : R -> list (list tm) }.
Record world := { unknown_values : vec; noise_at : R -> vec; kick_at : R -> nat -> vec }.

Definition term_at (l : list tm) i := nth i l (Leaf Time).
Definition trimmed n (x : vec) : vec := fun i => if (i <? n)%nat then x i else 0.

Lemma trimmed_ext n x y : veq n x y -> trimmed n x = trimmed n y.
Proof. intros H. extensionality i. unfold trimmed. destruct (Nat.ltb_spec i n); auto. Qed.

Lemma trimmed_in n x i : (i < n)%nat -> trimmed n x i = x i.
Proof. unfold trimmed. now intros ->%Nat.ltb_lt. Qed.

Lemma modulo_spec T (k : Z) t : 0 <= t < T -> modulo (IZR k * T + t) T = t.
Proof.
  intros H. unfold modulo. replace (Int_part _) with k; [ring|]. replace (_ / _) with (IZR k + t / T) by (field; lra).
  assert (0 <= t / T < 1) by (split; [apply Rle_div_r|apply Rlt_div_l]; lra). destruct (base_Int_part (IZR k + t / T)).
  apply Z.le_antisymm; apply Z.lt_succ_r, lt_IZR; rewrite succ_IZR; lra.
Qed.

Lemma modulo_bounds T t : 0 < T -> 0 <= modulo t T < T.
Proof. intros H. unfold modulo. destruct (base_Int_part (t / T)). assert (t = t / T * T) by (field; lra). nra. Qed.

Lemma modulo_shift T k t : 0 < T -> modulo (IZR k * T + t) T = modulo t T.
Proof. intros H. rewrite <- (modulo_spec T (k + Int_part (t / T)) _ (modulo_bounds T t H)), plus_IZR. f_equal. unfold modulo. ring. Qed.

Lemma modulo_turns T k t : 0 <= t < T -> modulo (INR k * T + t) T = t.
Proof. rewrite INR_IZR_INZ. apply modulo_spec. Qed.

(** The only real that has a property, with no axiom of choice. *)
Definition the (P : R -> Prop) : R := real (Lub_Rbar P).

Lemma the_spec (P : R -> Prop) r : P r -> (forall s, P s -> s = r) -> the P = r.
Proof. intros H U. unfold the. rewrite (is_lub_Rbar_unique P r); [easy|]. split; [intros s ->%U; apply Rle_refl|intros b B; now apply B]. Qed.

Section Machine.
Variable M : machine.
Notation n := (order M).
Notation T := (turn_time M).

Definition leaps_at t := leaps M (modulo t T).

(** From [a] to [b] the inputs are [u], the clock reads [t - o], and there is no jump after [a]. *)
Definition quiet a b o u := (forall t, a <= t < b -> modulo t T = t - o /\ controls M (modulo t T) = u) /\ forall t, a < t < b -> leaps_at t = [].

Definition is_tiled := 0 < T /\ forall P : R -> R -> Prop, (forall a b c, a <= b <= c -> P a b -> P b c -> P a c) ->
  (forall a b o u, 0 <= a <= b -> quiet a b o u -> P a b) -> forall a b, 0 <= a <= b -> P a b.

Lemma quiet_sub a b o u a' b' : quiet a b o u -> a <= a' -> b' <= b -> quiet a' b' o u.
Proof. intros [A B] ? ?. split; intros; [apply A|apply B]; lra. Qed.

Lemma quiet_after t : is_tiled -> 0 <= t -> exists b o u, t < b /\ quiet t b o u.
Proof.
  intros [_ H] Ht. apply (H (fun a b => a <= t < b -> exists b o u, t < b /\ quiet t b o u)) with (a := t) (b := t + 1); try lra.
  - intros a b c _ A B ?. destruct (Rlt_dec t b); [apply A|apply B]; lra.
  - intros a b o u _ Q ?. exists b, o, u. split; [easy|]. apply (quiet_sub _ _ _ _ _ _ Q); lra.
Qed.

Variable V : world.

Definition scene_at (clock : R) u (x w : vec) := environment clock (trimmed n x) u (unknown_values V) w.
Definition seen t := scene_at (modulo t T) (controls M (modulo t T)).

Fixpoint staged t (x : vec) (k : nat) : vec :=
  if k is S k then let x := staged t x k in
    if nth_error (leaps_at t) k is Some terms then fun i => evaluated (seen t x (kick_at V t k)) (term_at terms i) else x
  else x.
Definition landed t x := staged t x (length (leaps_at t)).

Lemma staged_late t x k : (length (leaps_at t) <= k)%nat -> staged t x k = landed t x.
Proof. induction 1 as [|k L IH]; [easy|]. cbn [staged]. now rewrite (proj2 (nth_error_None _ _) L). Qed.

Lemma staged_calm t x k : leaps_at t = [] -> staged t x k = x.
Proof. intros E. rewrite staged_late; unfold landed; rewrite E; [easy|apply Nat.le_0_l]. Qed.

Lemma seen_ext t x y w : veq n x y -> seen t x w = seen t y w.
Proof. unfold seen, scene_at. now intros ->%trimmed_ext. Qed.

Lemma staged_ext t x y k : veq n x y -> veq n (staged t x k) (staged t y k).
Proof. intros H. induction k; [easy|]. cbn [staged]. destruct (nth_error _ _); [|easy]. now rewrite (seen_ext _ _ _ _ IHk). Qed.

Definition soft_field t x w : vec := fun i => softened (seen t x w) (term_at (rates M) i).
Definition true_field t x w : vec := fun i => evaluated (seen t x w) (term_at (rates M) i).
Definition steady_field o u t x w : vec := fun i => softened (scene_at (t - o) u x w) (term_at (rates M) i).

Definition follows (f : R -> vec -> vec -> vec) a b (y : R -> vec) := forall i, (i < n)%nat ->
  (forall t, a < t <= b -> tends (at_left t) (fun s => y s i) (y t i)) /\
  (forall t, a <= t < b -> let x := landed t (y t) in tends (at_right t) (fun s => (y s i - x i) / (s - t)) (f t x (noise_at V t) i)).
Definition travels a y := forall b, follows soft_field a b y.

Lemma follows_sub f a b a' b' y : follows f a b y -> a <= a' -> b' <= b -> follows f a' b' y.
Proof. intros H ? ? i [L D]%H. split; intros; [apply L|apply D]; lra. Qed.

Lemma travels_later a a' y : travels a y -> a <= a' -> travels a' y.
Proof. intros H L b. apply (follows_sub _ _ _ _ _ _ (H b)); lra. Qed.

Lemma follows_ext a b y z : follows soft_field a b y -> (forall t, a <= t <= b -> veq n (y t) (z t)) -> follows soft_field a b z.
Proof.
  intros H E i Hi. destruct (H i Hi) as [L D]. split; intros t Ht.
  - apply (tends_ext _ _ _ _ (L t Ht)); [apply E; easy || lra|]. apply (left_interval a); [easy|]. intros. apply E; easy || lra.
  - assert (S : veq n (landed t (y t)) (landed t (z t))) by (apply staged_ext, E; lra). apply (tends_ext _ _ _ _ (D t Ht)).
    + unfold soft_field. now rewrite (seen_ext _ _ _ _ S).
    + apply (at_right_interval t b); [easy|]. intros. now rewrite S, E by (easy || lra).
Qed.

(** A path on a quiet stretch, from just after the jumps at its start. *)
Definition piece a (y : R -> vec) t := if Rle_dec t a then landed a (y a) else y t.
Definition flowing f := solves (plant n (fun _ => True) f) (noise_at V).

Definition calm a b := forall t, a < t < b -> leaps_at t = [].

Lemma calm_landed a b y t : calm a b -> a <= t < b -> piece a y t = landed t (y t).
Proof. intros Q Ht. unfold piece. destruct Rle_dec; [now replace t with a by lra|]. symmetry. apply staged_calm, Q. lra. Qed.

Lemma piece_landed a b o u y t : quiet a b o u -> a <= t < b -> piece a y t = landed t (y t).
Proof. intros [_ Q]. now apply calm_landed. Qed.

Lemma piece_later a y t : a < t -> piece a y t = y t.
Proof. intros. unfold piece. destruct Rle_dec; [lra|easy]. Qed.

Lemma piece_flows f g a b y : calm a b -> (forall t, a <= t < b -> veq n (f t (piece a y t) (noise_at V t)) (g t (piece a y t) (noise_at V t))) ->
  follows f a b y <-> flowing g a b (piece a y).
Proof.
  intros Q E. assert (Right : forall t i, a <= t < b -> at_right t (fun s => (y s i - landed t (y t) i) / (s - t) = (piece a y s i - piece a y t i) / (s - t))).
  { intros t i Ht. apply (at_right_interval t b); [easy|]. intros. now rewrite piece_later, (calm_landed _ _ _ _ Q Ht) by lra. }
  assert (Left : forall t i, a < t -> at_left t (fun s => y s i = piece a y s i)) by (intros; apply (left_interval a); [easy|intros; now rewrite piece_later]).
  split; intros H i Hi; destruct (H i Hi) as [L D].
  - assert (D' : forall t, a <= t < b -> rderiv (fun s => piece a y s i) t (g t (piece a y t) (noise_at V t) i)).
    { intros t Ht. apply (tends_ext _ _ _ _ (D t Ht)); [now rewrite <- E, (calm_landed _ _ _ _ Q)|auto]. }
    split; [|easy]. apply cont_on_sides; [|intros t Ht%D'; exact (rderiv_continuous _ _ _ Ht)].
    intros t Ht. apply (tends_ext _ _ _ _ (L t Ht)); [now rewrite piece_later|now apply Left].
  - split; intros t Ht.
    + apply (tends_ext _ _ _ _ (cont_on_left _ _ _ _ L Ht)); [now rewrite piece_later|]. generalize (Left t i (proj1 Ht)). now apply filter_imp.
    + apply (tends_ext _ _ _ _ (D t Ht)); [cbn [field plant]; now rewrite <- E, (calm_landed _ _ _ _ Q)|]. generalize (Right t i Ht). now apply filter_imp.
Qed.

Lemma seen_quiet a b o u t : quiet a b o u -> a <= t < b -> seen t = scene_at (t - o) u.
Proof. intros [Q _] [E <-]%Q. unfold seen. now rewrite E. Qed.

Lemma soft_flows a b o u y : quiet a b o u -> follows soft_field a b y <-> flowing (steady_field o u) a b (piece a y).
Proof. intros Q. apply (piece_flows _ _ _ _ _ (proj2 Q)). intros t Ht. unfold soft_field. now rewrite (seen_quiet _ _ _ _ _ Q). Qed.

Lemma scene_gentle o u term : gentle n (fun t x w => softened (scene_at (t - o) u x w) term).
Proof.
  apply (softened_gentle n (fun t => scene_at (t - o) u)); [|easy|now intros ? ? ? ? []].
  assert (Fixed : forall c, regular n (fun _ _ _ => c)) by (intros c; apply (regular_stateless n (fun _ _ => c)); intros; apply tends_const).
  intros [|i|i|j|j]; cbn; auto.
  - apply (regular_stateless n (fun t _ => t - o)). intros. apply (ex_derive_continuous (fun t => t - o)). now auto_derive.
  - unfold trimmed. destruct (Nat.ltb_spec i n); auto using regular_state.
  - apply (regular_stateless n (fun _ w => w j)). auto.
Qed.

Lemma steady_lipschitz o u : is_lipschitz n (steady_field o u).
Proof. apply gentle_lipschitz. intros. apply scene_gentle. Qed.

Definition is_fair := is_tiled /\ piecewise (noise_at V).

Lemma follows_exists a b x : is_fair -> 0 <= a <= b -> exists y, follows soft_field a b y /\ y a = x.
Proof.
  intros [[_ Tiled] Hw] H. revert a b H x. apply (Tiled (fun a b => forall x, exists y, follows soft_field a b y /\ y a = x)).
  - intros a b c H First Second x. destruct (First x) as (y & Hy & <-), (Second (y b)) as (z & Hz & E).
    set (j t := if Rle_dec t b then y t else z t). exists j. split; [|unfold j; now destruct Rle_dec].
    apply (follows_ext _ _ _ j) in Hy, Hz; try (intros t Ht i _; unfold j; destruct Rle_dec; try easy; try lra; replace t with b by lra; now rewrite E).
    intros i Hi. destruct (Hy i Hi) as [L D], (Hz i Hi) as [L' D']. split; intros t Ht.
    + destruct (Rle_dec t b); [apply L|apply L']; lra.
    + destruct (Rlt_dec t b); [apply D|apply D']; lra.
  - intros a b o u H Q x. destruct (gentle_solves n (fun _ => True) (steady_field o u) _ (fun i _ => scene_gentle _ _ _) Hw a b H (landed a x)) as (z & Hz & E).
    exists (fun t => if Rle_dec t a then x else z t). split; [|destruct Rle_dec; easy || lra]. apply (soft_flows _ _ _ _ _ Q).
    enough (Same : forall t, a <= t -> z t = piece a (fun t => if Rle_dec t a then x else z t) t) by (apply (solves_ext _ _ _ _ Hz); intros t ?; now rewrite Same).
    intros t Ht. unfold piece. destruct (Rle_dec t a); [|easy]. replace t with a by lra. destruct Rle_dec; easy || lra.
Qed.

(** [z] may follow another field, if that agrees for a while wherever the two paths meet. *)
Lemma follows_unique f a b y z : is_tiled -> 0 <= a -> follows soft_field a b y -> follows f a b z -> veq n (y a) (z a) ->
  (forall t e o u, a <= t < e -> e <= b -> quiet t e o u -> veq n (y t) (z t) -> exists e', t < e' <= e /\ follows soft_field t e' z) ->
  forall t, a <= t <= b -> veq n (y t) (z t).
Proof.
  intros Tiled Ha Hy Hz E Agree. apply (real_induction (fun t => veq n (y t) (z t))).
  - intros t [[L| <-] Hb] Before; [|easy]. intros i Hi. pose proof (proj1 (Hy i Hi) t ltac:(lra)) as A. pose proof (proj1 (Hz i Hi) t ltac:(lra)) as B.
    apply Rle_antisym; apply Rminus_le; [apply (limit_le _ _ _ (tends_minus _ _ _ _ A B))|apply (limit_le _ _ _ (tends_minus _ _ _ _ B A))];
      (apply (left_interval a); [easy|]); intros s Hs; rewrite Before; easy || lra.
  - intros t Ht Now. destruct (quiet_after t Tiled) as (e & o & u & He & Q); [lra|]. pose proof (Rmin_l e b). pose proof (Rmin_r e b). pose proof (Rmin_glb_lt e b t He (proj2 Ht)).
    destruct (Agree t (Rmin e b) o u) as (e' & He' & Soft); try easy; [apply (quiet_sub _ _ _ _ _ _ Q); lra|]. apply (quiet_sub _ _ _ _ t e') in Q; try lra.
    apply (at_right_interval t e'); [easy|]. intros s Hs. rewrite <- (piece_later t y s), <- (piece_later t z s) by easy.
    apply (solves_unique n (fun _ => True) _ (noise_at V) t e' _ _ (steady_lipschitz o u)); [apply (soft_flows _ _ _ _ _ Q)..| |lra]; [apply (follows_sub _ _ _ _ _ _ Hy); lra|easy|].
    rewrite !(piece_landed _ _ _ _ _ _ Q) by lra. now apply staged_ext.
Qed.

Definition trajectory a (x : vec) t : vec :=
  if Rle_dec t a then x else fun i => the (fun r => exists y, follows soft_field a t y /\ y a = x /\ y t i = r).

Theorem trajectory_spec a x : is_fair -> 0 <= a -> trajectory a x a = x /\ travels a (trajectory a x).
Proof.
  intros Fair Ha. split; [unfold trajectory; destruct Rle_dec; easy || lra|]. intros b. destruct (Rle_dec a b); [|intros i _; split; intros; lra].
  destruct (follows_exists a b x Fair) as (y & Hy & E); [easy|]. apply (follows_ext _ _ _ _ Hy). intros t Ht i Hi. unfold trajectory.
  destruct Rle_dec; [replace t with a by lra; now rewrite E|]. apply (follows_sub _ _ _ a t) in Hy; try lra. symmetry. apply the_spec; [eauto|].
  intros s (z & Hz & E' & <-). apply (follows_unique soft_field a t z y); try easy; [apply Fair|now rewrite E, E'| |lra].
  intros s e _ _ ? ? _ _. exists e. split; [lra|]. apply (follows_sub _ _ _ _ _ _ Hy); lra.
Qed.

(** * Where a path is tame, it is the only true solution *)

Definition is_tame t x := forall i, (i < n)%nat -> tame (seen t x (noise_at V t)) (term_at (rates M) i).

Lemma follows_tame f g a b y : (forall t x, is_tame t x -> veq n (f t x (noise_at V t)) (g t x (noise_at V t))) ->
  (forall t, a <= t < b -> is_tame t (landed t (y t))) -> follows f a b y -> follows g a b y.
Proof. intros E Tame H i Hi. destruct (H i Hi) as [L D]. split; [easy|]. intros t Ht. cbv zeta. rewrite <- E; auto. Qed.

Lemma tame_fields t x : is_tame t x -> veq n (soft_field t x (noise_at V t)) (true_field t x (noise_at V t)).
Proof. intros H i Hi. now apply softened_same, H. Qed.

Lemma noise_from_right t j : piecewise (noise_at V) -> 0 <= t -> tends (at_right t) (fun s => noise_at V s j) (noise_at V t j).
Proof.
  intros H Ht. apply (H (fun a b => a <= t < b -> tends (at_right t) (fun s => noise_at V s j) (noise_at V t j))) with (a := t) (b := t + 1); try lra.
  - intros a b c _ A B ?. destruct (Rlt_dec t b); [apply A|apply B]; lra.
  - intros a b g _ C E In. apply (tends_ext _ _ _ _ (tends_within _ _ _ (C t j))); [now rewrite E|]. apply (at_right_interval t b); [easy|]. intros. now rewrite E by lra.
Qed.

Lemma soft_for_a_while t e o u z : piecewise (noise_at V) -> 0 <= t < e -> quiet t e o u -> follows true_field t e z -> is_tame t (landed t (z t)) ->
  exists e', t < e' <= e /\ follows soft_field t e' z.
Proof.
  intros Hw Ht Q Hz T0. rewrite <- (piece_landed _ _ _ _ _ _ Q) in T0 by lra.
  pose proof (proj1 (piece_flows _ true_field _ _ _ (proj2 Q) ltac:(easy)) Hz) as Flows.
  assert (Near : at_right t (fun s => forall i, In i (seq 0 n) -> tame (scene_at (s - o) u (piece t z s) (noise_at V s)) (term_at (rates M) i))).
  { apply for_each_member. intros i Hi%in_seq. eapply proj1, (tame_nearby (F := at_right t) (fun s => scene_at (s - o) u (piece t z s) (noise_at V s)) (scene_at (t - o) u (piece t z t) (noise_at V t))); [|easy|].
    - intros [|j|j|j|j]; cbn; try apply tends_const; [| |apply noise_from_right; easy || lra].
      + apply tends_minus, tends_const. apply (tends_within _ (fun s => s)), continuous_id.
      + unfold trimmed. destruct (Nat.ltb_spec j n); [|apply tends_const]. eapply (rderiv_continuous (fun s => piece t z s j)), Flows; easy || lra.
    - rewrite <- (seen_quiet _ _ _ _ _ Q) by lra. apply T0. lia. }
  apply right_interval in Near as (e' & He' & Near). pose proof (Rmin_l e e'). pose proof (Rmin_r e e'). exists (Rmin e e'). split; [split; [now apply Rmin_glb_lt|easy]|].
  apply (follows_tame true_field); [intros s x S i Hi; symmetry; now apply tame_fields| |apply (follows_sub _ _ _ _ _ _ Hz); lra].
  intros s Hs. rewrite <- (piece_landed _ _ _ _ _ _ Q) by lra. destruct (Req_dec s t) as [->|]; [easy|]. intros i Hi.
  rewrite (seen_quiet _ _ _ _ _ Q) by lra. apply Near; [lra|apply in_seq; lia].
Qed.

Theorem true_is_soft a b y z : is_fair -> 0 <= a -> follows soft_field a b y -> (forall t, a <= t < b -> is_tame t (landed t (y t))) ->
  follows true_field a b z -> veq n (y a) (z a) -> forall t, a <= t <= b -> veq n (y t) (z t).
Proof.
  intros [Tiled Hw] Ha Hy Tame Hz E. apply (follows_unique true_field); try easy. intros t e o u Ht He Q Now.
  apply (soft_for_a_while t e o u); try easy; [lra|apply (follows_sub _ _ _ _ _ _ Hz); lra|].
  unfold is_tame, landed. rewrite <- (seen_ext _ _ _ _ (staged_ext _ _ _ _ Now)). apply Tame. lra.
Qed.

(** Under a constant disturbance, a path may be started whole periods earlier. *)
Theorem travels_shift a y k : 0 < T -> (forall t j, noise_at V t = noise_at V 0 /\ kick_at V t j = noise_at V 0) ->
  travels a y -> travels a (fun t => y (INR k * T + t)).
Proof.
  intros HT Const H b i Hi. set (c := INR k * T). assert (0 <= c) by (pose proof (pos_INR k); unfold c; nra). destruct (H (c + b) i Hi) as [L D].
  assert (Mod : forall t, modulo (c + t) T = modulo t T) by (intros; unfold c; rewrite INR_IZR_INZ; now apply modulo_shift).
  assert (Seen : forall t, seen (c + t) = seen t) by (intros; unfold seen; now rewrite Mod).
  assert (Staged : forall t x j, staged (c + t) x j = staged t x j).
  { induction j; [easy|]. cbn [staged]. unfold leaps_at. now rewrite IHj, Mod, Seen, !(proj2 (Const _ j)). }
  split; intros t Ht; [specialize (L (c + t) ltac:(lra))|specialize (D (c + t) ltac:(lra))]; cbv zeta in *; intros P HP.
  - apply L, locally_iff in HP as (r & ? & HP). apply locally_iff. exists r. split; [easy|]. intros. apply HP; lra.
  - unfold landed, soft_field, leaps_at in D. rewrite Mod, Staged, Seen, (proj1 (Const _ 0%nat)), <- (proj1 (Const t 0%nat)) in D.
    apply D, locally_iff in HP as (r & ? & HP). apply locally_iff. exists r. split; [easy|]. intros s ? ?. replace (s - t) with (c + s - (c + t)) by ring. apply HP; lra.
Qed.
End Machine.
