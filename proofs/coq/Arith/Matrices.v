(** Positive definiteness, of a matrix of intervals and of a matrix of polynomials; and [stretch]. *)

From Tubecert Require Export Bernstein Shapes.

Definition imat := list (list iv).
Definition pmat := list (list ipoly).
Definition ientry : imat -> nat -> nat -> iv := entry i0.
Definition pentry : pmat -> nat -> nat -> ipoly := entry [].
Definition has_matrix n (M : imat) (A : mat) := forall i j, (i < n)%nat -> (j < n)%nat -> has (ientry M i j) (A i j).
Definition takes_matrix s n (M : pmat) (A : mat) :=
  forall i j, (i < n)%nat -> (j < n)%nat -> takes s (pentry M i j) (A i j).

(** * A guess: the Cholesky factor, in floats, of the matrix less its uncertainty *)

Section Guess.
Open Scope float_scope.

Fixpoint float_dot (a b : list f64) : f64 := match a, b with x :: a, y :: b => x * y + float_dot a b | _, _ => 0 end.

Fixpoint factor_row (above : list (list f64)) (row found : list f64) : list f64 :=
  match above, row with
  | L :: above, x :: row => factor_row above row (found ++ [(x - float_dot L found) / last L 1])
  | [], x :: _ => found ++ [PrimFloat.sqrt (x - float_dot found found)]
  | _, [] => found
  end.

Definition guess_sizes n (M : imat) := tab n (fun i => PrimFloat.sqrt (high (ientry M i i))).

Definition guess_factor n (M : imat) (sizes : list f64) :=
  let rounding := float_of_nat (n + 4) * 0x1p-51 in
  let doubt i j := let X := ientry M i j in
    (high X - low X) * 0x1.04p-1 / float_at sizes j + rounding * float_at sizes i in
  let row i := tab i (fun j => middle (ientry M i j))
    ++ [middle (ientry M i i) - float_at sizes i * float_sum (tab n (doubt i))] in
  fold_left (fun above i => above ++ [factor_row above (row i) []]) (seq 0 n) [].
End Guess.

(** * The test: what the guess leaves over has a dominant diagonal *)

Fixpoint idot n (a b : list iv) : iv :=
  match n, a, b with S n, x :: a, y :: b => x * y + idot n a b | _, _, _ => i0 end.

Definition is_definite n (M : imat) : bool :=
  let sizes := guess_sizes n M in
  let L := map (map point) (guess_factor n M sizes) in
  let rest := lower_rows n (fun i j => ientry M i j - idot n (nth i L []) (nth j L []))%iv in
  let size i := point (float_at sizes i) in
  all_below n (fun i => is_positive (size i) &&
    is_positive (isum n (fun j => (if Nat.eqb i j then ientry rest i j else - iabs (ientry rest i j)) / size j)%iv)).

Lemma has_idot n : forall a b,
  has (idot n (map point a) (map point b)) (dot n (fun k => nth k (map exact a) 0) (fun k => nth k (map exact b) 0)).
Proof.
  induction n; intros a b; [apply has_0|]. destruct a; [|destruct b].
  1,2: unfold dot; rewrite rsum_zero; [apply has_0|intros [] _; simpl; ring].
  unfold dot. rewrite rsum_first. simpl. apply has_add; [enclose|apply IHn].
Qed.

(** Gershgorin's test, with weights. [B] may differ from [E], since an interval need not hold one value twice. *)
Lemma dominant_positive n (E B : mat) (w : vec) :
  (forall i, (i < n)%nat -> 0 < w i) -> symmetric n B ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> Rabs (E i j) <= B i j) ->
  (forall i, (i < n)%nat -> 0 < rsum n (fun j => (if Nat.eqb i j then E i j else - B i j) / w j)) -> positive_form n E.
Proof.
  intros Hw HB HE Hrow v (k & Hk & Hv).
  set (T i j := v i ^ 2 * w i * ((if Nat.eqb i j then E i j else - B i j) / w j)).
  assert (P : 0 < rsum n (fun i => rsum n (T i))).
  { set (u i := v i * sqrt (w i * rsum n (fun j => (if Nat.eqb i j then E i j else - B i j) / w j))).
    assert (U : forall i, (i < n)%nat -> 0 < w i * rsum n (fun j => (if Nat.eqb i j then E i j else - B i j) / w j))
      by (intros; apply Rmult_lt_0_compat; auto).
    replace (rsum n _) with (dot n u u).
    - apply dot_pos. exists k. split; [easy|]. apply Rmult_integral_contrapositive_currified; [easy|].
      apply Rgt_not_eq, sqrt_lt_R0. auto.
    - apply rsum_ext. intros i Hi. unfold T, u. rewrite <- rsum_scal, (Rmult_assoc (v i ^ 2)).
      rewrite <- (sqrt_sqrt _ (Rlt_le _ _ (U i Hi))) at 3. ring. }
  enough (rsum n (fun i => rsum n (T i)) + rsum n (fun i => rsum n (fun j => T j i)) <= 2 * quad n E v)
    by (rewrite <- (rsum_swap n n T) in *; change (fun i => rsum n (fun j => T i j)) with (fun i => rsum n (T i)) in *; lra).
  unfold quad, mv, dot. one_sum. apply rsum_le. intros i Hi. one_sum. apply rsum_le. intros j Hj.
  unfold T. rewrite (Nat.eqb_sym j i), (HB j i) by easy. pose proof (Hw i Hi). pose proof (Hw j Hj).
  destruct (Nat.eqb_spec i j) as [->|]; [right; field; lra|].
  assert (K : 0 < w i / w j) by (apply Rdiv_lt_0_compat; easy).
  pose proof (young (v i * v j) _ _ _ K (pow2_ge_0 (v i)) (pow2_ge_0 (v j)) ltac:(lra)) as Y1.
  pose proof (young (- v i * v j) _ _ _ K (pow2_ge_0 (v i)) (pow2_ge_0 (v j)) ltac:(lra)) as Y2.
  pose proof (abs_bounds _ _ (HE i j Hi Hj)). set (m := _ + _) in Y1, Y2.
  replace (_ + _) with (- B i j * m) by (unfold m; field; lra). destruct (Rle_dec 0 (v i * v j)); nra.
Qed.

Theorem definite_spec n M A : is_definite n M = true -> has_matrix n M A -> positive_form n A.
Proof.
  unfold is_definite. generalize (guess_sizes n M). intros w. generalize (guess_factor n M w). intros L H HA.
  set (G i k := nth k (map exact (nth i L [])) 0). set (rest := lower_rows n _) in H.
  set (E := msub A (gram n G)).
  assert (HE : has_matrix n rest E).
  { intros i j Hi Hj. unfold ientry, entry, rest, lower_rows. rewrite !nth_tab by lia.
    change (@nil iv) with (map point []). rewrite !map_nth. specialize (HA i j Hi Hj). apply has_sub.
    - unfold ientry in *. apply (Nat.max_case_strong i j); intros; [rewrite Nat.min_r|rewrite Nat.min_l, entry_sym]; easy.
    - apply (Nat.max_case_strong i j); intros; [rewrite Nat.min_r by easy|rewrite Nat.min_l by easy].
      + apply has_idot.
      + eapply has_eq; [apply has_idot|apply dot_comm]. }
  assert (P : positive_form n E).
  { apply (dominant_positive n E (fun i j => Rmax (Rabs (E i j)) (Rabs (E j i))) (vector w)).
    - intros i Hi. apply (all_below_spec _ _ i) in H; [|easy]. apply andb_prop in H as [H _]. now learn H.
    - intros i j _ _. apply Rmax_comm.
    - intros. apply Rmax_l.
    - intros i Hi. apply (all_below_spec _ _ i) in H; [|easy]. apply andb_prop in H as [_ H].
      apply (positive_spec _ _ H), has_sum. intros j Hj. apply has_div; [|apply has_vector].
      destruct (Nat.eqb i j); [auto|]. apply has_neg, Rmax_case; apply has_abs; [auto|].
      unfold ientry. rewrite entry_sym. now apply HE. }
  intros v Hv. specialize (P v Hv). unfold E in P. rewrite quad_sub, quad_gram in P.
  pose proof (dot_nonneg n (mv n (tr G) v)). lra.
Qed.

Global Opaque is_definite.

(** * Polynomial matrices *)

Definition map_entries {A B} (f : A -> B) := map (map f).

Lemma entry_map {A B} (f : A -> B) d M i j : entry (f d) (map_entries f M) i j = f (entry d M i j).
Proof. unfold entry, map_entries. change (@nil B) with (map f []). now rewrite !map_nth. Qed.

Definition longest (M : pmat) := list_max (map (fun row => list_max (map (@length iv) row)) M).

Lemma longest_spec M i j : (length (pentry M i j) <= longest M)%nat.
Proof.
  assert (H : forall A (f : A -> nat) l d k, f d = 0%nat -> (f (nth k l d) <= list_max (map f l))%nat).
  { intros A f l d. induction l; intros [|k] E; simpl; try lia. specialize (IHl k E). lia. }
  unfold pentry, entry. etransitivity; [now apply (H _ (@length iv))|].
  now apply (H _ (fun row => list_max (map (@length iv) row))).
Qed.

(** [Some true] if every Bernstein coefficient is positive definite. [None] if the first is not, when halving cannot help. *)
Definition test_coefficients n (M : pmat) : option bool :=
  let B := map_entries (bernstein (Nat.pred (longest M))) M in
  let passes k := is_definite n (map_entries (fun P => nth k P i0) B) in
  if passes 0%nat then Some (forallb passes (seq 1 (Nat.pred (longest B)))) else None.

Fixpoint definite_by_halving (depth n : nat) (M : pmat) : bool :=
  match test_coefficients n M, depth with
  | Some true, _ => true
  | Some false, S depth =>
      if definite_by_halving depth n (map_entries (half_of false) M)
      then definite_by_halving depth n (map_entries (half_of true) M) else false
  | _, _ => false
  end.

(** One more than tubecert's, to make up for a difference in degree. *)
Definition matrix_halvings := 7%nat.
Definition stays_definite := definite_by_halving matrix_halvings.

Lemma coefficients_spec s n M A :
  test_coefficients n M = Some true -> -1 <= s < 1 -> takes_matrix s n M A -> positive_form n A.
Proof.
  unfold test_coefficients. generalize (Nat.pred (longest M)). intros d. set (B := map_entries _ M).
  set (N := Nat.pred (longest B)). destruct (is_definite n _) eqn:H0; [|easy]. intros [= H] Hs HA.
  pose proof (ratio_nonneg s Hs) as Hz. set (z := ratio s) in *.
  destruct (finite_choice (fun _ _ => 0) n (fun i c => forall j, (j < n)%nat ->
    (forall k, has (nth k (pentry B i j) i0) (c j k)) /\ (1 + z) ^ d * A i j = rsum (S N) (fun k => z ^ k * c j k))) as [c Hc].
  { intros i Hi. apply (finite_choice (fun _ => 0) n (fun j c => (forall k, has (nth k (pentry B i j) i0) (c k)) /\ _ * A i j = rsum _ (fun k => _ * c k))).
    intros j Hj. apply takes_coefficients; [|pose proof (longest_spec B i j); lia].
    replace (pentry B i j) with (bernstein d (pentry M i j)); [apply takes_bernstein; [easy|auto]|].
    unfold pentry, B. rewrite <- (entry_map (bernstein d)). now destruct d. }
  assert (P : forall k, (k < S N)%nat -> positive_form n (fun i j => c i j k)).
  { intros k Hk. apply (definite_spec n (map_entries (fun P => nth k P i0) B)).
    - destruct k; [easy|]. apply (proj1 (forallb_forall _ _) H), in_seq. lia.
    - intros i j Hi Hj. unfold ientry. replace i0 with (nth k [] i0) at 1 by now destruct k.
      rewrite (entry_map (fun P => nth k P i0)). now apply Hc. }
  intros v Hv. apply (Rmult_lt_reg_l ((1 + z) ^ d)); [apply pow_lt; lra|]. rewrite Rmult_0_r, <- quad_scal.
  replace (quad _ _ _) with (quad n (msum (S N) (fun k => mscal (z ^ k) (fun i j => c i j k))) v).
  - rewrite quad_msum, rsum_first, quad_scal. apply Rplus_lt_le_0_compat; [rewrite pow_O, Rmult_1_l; apply P; [lia|easy]|].
    apply rsum_nonneg. intros k Hk. rewrite quad_scal. apply Rmult_le_pos; [now apply pow_le|apply Rlt_le, P; [lia|easy]].
  - apply dot_ext. intros i Hi. apply dot_ext_l. intros j Hj. symmetry. now apply Hc.
Qed.

Theorem stays_definite_spec s n M A :
  stays_definite n M = true -> -1 <= s < 1 -> takes_matrix s n M A -> positive_form n A.
Proof.
  unfold stays_definite. generalize matrix_halvings. intros depth. revert s M.
  induction depth; intros s M H Hs HA; cbn [definite_by_halving] in H;
    destruct (test_coefficients n M) as [[]|] eqn:E; try easy; try now apply (coefficients_spec s n M).
  destruct (definite_by_halving depth n (map_entries (half_of false) M)) eqn:L; [|easy].
  destruct (halves s Hs) as (side & u & Hu & T). apply (IHdepth u (map_entries (half_of side) M)); [now destruct side|easy|].
  intros i j Hi Hj. unfold pentry. change (@nil iv) with (half_of side []). rewrite entry_map. now apply T, HA.
Qed.

Global Opaque stays_definite.

(** * [stretch], by bisection *)

(** Enough to find the logarithm of a stretch between [2^-250] and [2^250] to twelve digits. *)
Definition bisections := 48%nat.

Definition least (fits : f64 -> bool) :=
  let narrow '(l, h) := let m := PrimFloat.sqrt (l * h) in if fits m then (l, m) else (m, h) in
  snd (Nat.iter bisections narrow (0x1p-250, 0x1p250)%float).

Definition istretch n (A Q : nat -> nat -> iv) : option iv :=
  let A := lower_rows n A in let Q := lower_rows n Q in
  let fits (a : f64) := is_definite n (lower_rows n (fun i j => isqr (point a) * ientry Q i j - ientry A i j)%iv) in
  let a := least fits in if fits a then Some (iabs (point a)) else None.

Theorem istretch_spec n IA IQ A Q X : istretch n IA IQ = Some X -> symmetric n A -> symmetric n Q ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> has (IA i j) (A i j)) ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> has (IQ i j) (Q i j)) ->
  exists a, has X a /\ stretch n A Q a.
Proof.
  unfold istretch. set (a := least _). clearbody a. destruct (is_definite _ _) eqn:E; [|easy]. intros [= <-] SA SQ HA HQ.
  exists (Rabs (exact a)). split; [enclose|]. split; [apply Rabs_pos|]. intros v. rewrite pow2_abs.
  apply (definite_spec _ _ (msub (mscal (exact a ^ 2) Q) A)) in E.
  - apply (positive_form_nonneg _ _ v) in E. rewrite quad_sub, quad_scal in E. lra.
  - refine (entry_rows has _ _ _ _ _ _); intros i j Hi Hj; unfold msub, mscal; [now rewrite SA, SQ|].
    apply has_sub; [apply has_mul; [enclose|]|]; now apply (entry_rows has).
Qed.

Global Opaque istretch.
