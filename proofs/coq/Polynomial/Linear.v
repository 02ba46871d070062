(** Linear forms whose coefficients are models, and how far they reach.

    The positions of a form are the states' deviations, the ball of disturbances, and then one for each entry of a table. *)

From Tubecert Require Export Fitting Curves.

Fixpoint add_slopes (A B : list model) := match A, B with [], _ => B | _, [] => A | a :: A, b :: B => mplus a b :: add_slopes A B end.
Definition unit_slope k M := repeat nothing k ++ [M].

Lemma nothing_zero x a : encloses x nothing a -> a = 0.
Proof. intros (_ & _ & C). specialize (C eq_refl). cbn in C. rewrite exact_0 in C. apply abs_bounds in C. lra. Qed.

(** The two values [d] are one linear function of the two vectors [sigma]. *)
Definition is_linear_in x m (sigma : bool -> vec) (L : list model) (d : bool -> R) :=
  (length L <= m)%nat /\ exists g, (forall k, encloses x (model_at L k) (g k)) /\ forall b, d b = dot m g (sigma b).

Section Linear.
Variables (x : vec) (m : nat) (sigma : bool -> vec).
Notation linear := (is_linear_in x m sigma).

Lemma linear_eq L d d' : linear L d -> (forall b, d b = d' b) -> linear L d'.
Proof. intros H E. now rewrite <- (functional_extensionality _ _ E). Qed.

Lemma linear_unit k M a : (k < m)%nat -> encloses x M a -> linear (unit_slope k M) (fun b => a * sigma b k).
Proof.
  intros Hk H. pose proof (encloses_cube _ _ _ H). split; [unfold unit_slope; rewrite app_length, repeat_length; simpl; lia|]. exists (set_at (fun _ => 0) k a). split.
  - clear Hk. induction k; intros [|j]; unfold model_at; cbn; try enclose; [destruct j; enclose|apply IHk].
  - intros b. unfold dot. rewrite (rsum_single _ _ k), set_at_same; try easy. intros. rewrite set_at_other by easy. ring.
Qed.

Lemma linear_none : cube x -> linear [] (fun _ => 0).
Proof. intros H. split; [apply Nat.le_0_l|]. exists (fun _ => 0). split; [intros []; now apply encloses_nothing|]. intros. symmetry. apply rsum_zero. intros. ring. Qed.

Lemma linear_empty d b : linear [] d -> d b = 0.
Proof. intros (_ & g & G & ->). apply rsum_zero. intros k _. rewrite (nothing_zero x (g k)); [ring|]. specialize (G k). now destruct k. Qed.

Lemma linear_add A B d e : linear A d -> linear B e -> linear (add_slopes A B) (fun b => d b + e b).
Proof.
  intros (LA & g & G & D) (LB & h & H & E). split; [clear - LA LB; revert m B LA LB; induction A; intros [|k] [|]; simpl; intros; try lia; apply le_n_S, IHA; lia|].
  exists (vadd g h). split; [|intros b; now rewrite D, E, !(dot_comm m _ (sigma b)), dot_add]. intros k. unfold vadd. generalize (G k) (H k). generalize (g k) (h k). clear. intros a b.
  revert k B. induction A as [|M A IH]; intros k [|N B] HA HB; cbn [add_slopes].
  1,2: rewrite (nothing_zero x a), Rplus_0_l; [easy|now destruct k].
  - rewrite (nothing_zero x b), Rplus_0_r; [easy|now destruct k].
  - destruct k; [now apply encloses_plus|now apply IH].
Qed.

Lemma linear_map f c L d : (forall M a, encloses x M a -> encloses x (f M) (c * a)) -> linear L d -> linear (map f L) (fun b => c * d b).
Proof.
  intros F (Len & g & G & D). split; [now rewrite map_length|]. exists (vscal c g). split; [|intros b; now rewrite D, !(dot_comm m _ (sigma b)), dot_scal].
  intros k. unfold vscal. generalize (G k). generalize (g k). clear - F. intros a. revert k. induction L as [|M L IH]; intros [|k] H; try (now apply F); try (now apply IH);
    rewrite (nothing_zero x a H), Rmult_0_r; apply encloses_nothing, H.
Qed.

Lemma linear_grows L d r : linear L d -> is_linear_in x (S m) (fun b => set_at (sigma b) m (r b)) L d.
Proof.
  intros (Len & g & G & D). split; [lia|]. exists g. split; [easy|]. intros b. specialize (G m). unfold model_at in G. rewrite nth_overflow in G by easy.
  rewrite D. unfold dot. cbn [rsum]. rewrite (nothing_zero _ _ G), Rmult_0_l, Rplus_0_r. apply rsum_ext. intros. now rewrite set_at_other by lia.
Qed.
End Linear.

(** What is known of a vector of positions: the ellipsoid of its states, the square of its length in the ball, and the rest. *)
Record gauge := { ellipsoid : grid; ball_square : iv; others : list iv }.

Section Reach.
Variables (n nb : nat).

Definition measures x G (sigma : vec) := (exists Q, encloses_matrix x n (ellipsoid G) Q /\ fits n Q 1 sigma) /\
  has (ball_square G) (dot nb (drop n sigma) (drop n sigma)) /\ forall k, (k < length (others G))%nat -> has (iv_at (others G) k) (sigma (n + (nb + k))%nat).

(** [a^T Q a], for the coefficients [a] of the states. *)
Definition square (precision : f64) (Q : grid) (L : list model) :=
  let size i := magnitude (model_at L i) in let cut := (precision * float_sum (tab n (fun i => size i * size i * magnitude (mentry Q i i))))%float in
  prune cut (sum_of n (fun i => let fine := (cut / size i)%float in
    times_cut cut (model_at L i) (prune fine (sum_of n (fun j => times_cut fine (mentry Q i j) (model_at L j)))))).

Definition beside G (L : list model) : iv :=
  either_sign (isqrt (isum nb (fun k => isqr (sizes_of (model_at L (n + k)))) * ball_square G)) +
  isum (length (others G)) (fun k => sizes_of (model_at L (n + (nb + k))) * iv_at (others G) k)%iv.

Definition reach precision G L : iv := either_sign (isqrt (range_of (square precision (ellipsoid G) L))) + beside G L.

Lemma form_parts x precision G sigma L (g : vec) : measures x G sigma -> (forall k, encloses x (model_at L k) (g k)) -> exists a q r,
  encloses x (square precision (ellipsoid G) L) q /\ a ^ 2 <= q /\ has (beside G L) r /\ dot (n + (nb + length (others G))) g sigma = a + r.
Proof.
  intros ((Q & HQ & F) & Ball & Rest) H. pose proof (encloses_cube _ _ _ (H 0%nat)) as Hx. rewrite !dot_split. eexists _, (quad n Q g), _.
  split; [|split; [apply fits_square, F|split; [|reflexivity]]].
  - apply encloses_prune, encloses_sum; [easy|]. intros i Hi. apply encloses_times_cut, encloses_prune, encloses_sum; try easy. intros. apply encloses_times_cut; auto.
  - apply has_add; [eapply has_root, cauchy_schwarz; apply has_mul, Ball|]; apply has_sum; intros k Hk; unfold drop.
    + specialize (H (n + k)%nat). enclose_as. ring.
    + apply has_mul; [apply (has_sizes x), H|auto].
Qed.

Lemma has_reach x precision G sigma L (g : vec) : measures x G sigma -> (forall k, encloses x (model_at L k) (g k)) ->
  has (reach precision G L) (dot (n + (nb + length (others G))) g sigma).
Proof. intros M H. destruct (form_parts x precision G sigma L g M H) as (a & q & r & Q & A & R' & ->). apply has_add, R'. eapply has_root, A. enclose. Qed.

Definition extended G X := {| ellipsoid := ellipsoid G; ball_square := ball_square G; others := others G ++ [X] |}.

Lemma measures_extended x G sigma X r : measures x G sigma -> has X r -> measures x (extended G X) (set_at sigma (n + (nb + length (others G))) r).
Proof.
  intros ((Q & HQ & F) & Ball & Rest) H. split; [|split]; cbn [extended ellipsoid ball_square others].
  - exists Q. split; [easy|]. apply (fits_ext _ _ _ _ _ F). intros i Hi. now rewrite set_at_other by lia.
  - apply (has_eq _ _ _ Ball), rsum_ext. intros. unfold drop. now rewrite set_at_other by lia.
  - intros k. rewrite app_length. simpl. intros Hk. unfold iv_at. destruct (Nat.eq_dec k (length (others G))) as [->|]; [now rewrite nth_middle, set_at_same|].
    rewrite app_nth1, set_at_other by lia. apply Rest. lia.
Qed.
End Reach.
