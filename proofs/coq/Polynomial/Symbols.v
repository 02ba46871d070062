(** What the symbols stand for, and the initial set as a section. *)

From Tubecert Require Export Fences.

(** Each symbol of [constants] is an unknown constant, or its reciprocal. Then come those of the [initial] states. *)
Record naming := { named_constants : list (nat * bool); named_states : list nat }.

Definition scaled_in (r : expr * expr) x := (x - middle_of r) / half_width r.
Definition line_model (r : expr * expr) k := mplus (steady (imiddle_of r)) (by_iv (ihalf_width r) (symbol k)).

Lemma scaled_in_spec r x : worth (fst r) <= x <= worth (snd r) -> x = middle_of r + half_width r * scaled_in r x /\ -1 <= scaled_in r x <= 1.
Proof. intros H. apply scaled_spec, Rabs_le. unfold middle_of, half_width. lra. Qed.

Lemma line_model_spec r k X x : cube X -> worth (fst r) <= x <= worth (snd r) -> X k = scaled_in r x -> encloses X (line_model r k) x.
Proof. intros Hx [E _]%scaled_in_spec K. unfold line_model. model_as. now rewrite K. Qed.

Section Symbols.
Variables (pr : problem) (names : naming).
Notation n := (states pr).
Notation constants := (named_constants names).
Notation nc := (length constants).

Definition one_over e := Binary Over (literal "1" 1) e.
Definition symbol_range (c : nat * bool) := let r := nth (fst c) (unknowns pr) (Pi, Pi) in if snd c then (one_over (snd r), one_over (fst r)) else r.
Definition symbol_target (p : vec) (c : nat * bool) := if snd c then / p (fst c) else p (fst c).
Definition is_symbol (c : nat * bool) := if nth_error (unknowns pr) (fst c) is Some r then negb (snd c) || is_positive (iworth (fst r) * iworth (snd r)) else false.

Definition axis i : expr * expr :=
  match initial pr with
  | Box l => nth i l (Pi, Pi)
  | Ball center r => let c := nth i center zero_expr in (Binary Minus c r, Binary Plus c r)
  end.
Definition is_round := if initial pr is Ball _ _ then true else false.
Definition is_named i := existsb (Nat.eqb i) (named_states names).
Definition symbol_states := filter is_named (seq 0 n).
Definition has_good_names := forallb is_symbol constants && if initial pr is Box l then (n <=? length l)%nat else true.

Definition position_of {A} (test : A -> bool) (l : list A) := find (fun k => if nth_error l k is Some a then test a else false) (seq 0 (length l)).

Lemma position_spec {A} test (l : list A) k : position_of test l = Some k -> exists a, nth_error l k = Some a /\ test a = true.
Proof. intros [_ H]%find_some. destruct (nth_error l k); [eauto|easy]. Qed.

Definition whole_cell (round : bool) : cell :=
  let each (f : bool -> model -> option model) := tab (length (unknowns pr)) (fun j =>
    do k <- position_of (fun c => fst c =? j)%nat constants; let c := nth k constants (j, false) in f (snd c) (line_model (symbol_range c) k)) in
  {| constant_values := each (fun inverse L => Some (if inverse then reciprocal 0x1p-50 L else L)); constant_inverses := each (fun inverse L => require inverse; Some L);
     round_first := nc; round_count := if round then length symbol_states else 0 |}.

Definition constant_symbols (p : vec) : vec := fun k => if nth_error constants k is Some c then scaled_in (symbol_range c) (symbol_target p c) else 0.
Definition start_symbols (p z : vec) : vec := fun k =>
  if (k <? nc)%nat then constant_symbols p k else if nth_error symbol_states (k - nc) is Some i then scaled_in (axis i) (z i) else 0.

Definition is_wide i := if position_of (Nat.eqb i) symbol_states then false else negb (is_at_most (snd (axis i)) (fst (axis i))).
Definition initial_section : section :=
  let level := if is_round then i1 else isum n (fun i => if is_wide i then i1 else i0) in
  {| centers := tab n (fun i => if position_of (Nat.eqb i) symbol_states is Some k then line_model (axis i) (nc + k) else steady (imiddle_of (axis i)));
     shapes := lower_rows n (fun i j => if (i =? j)%nat && is_wide i then steady (level * isqr (ihalf_width (axis i))) else nothing) |}.

Definition initial_fences := filter (fun f => let r := axis (fenced f) in if is_high f then is_at_most (snd r) (fence_level f) else is_at_most (fence_level f) (fst r)) (all_fences pr).

Hypothesis good : has_good_names = true.

Lemma symbol_bounds p k c : in_box (unknowns pr) p -> nth_error constants k = Some c -> worth (fst (symbol_range c)) <= symbol_target p c <= worth (snd (symbol_range c)).
Proof.
  intros Hp I%nth_error_In. apply andb_prop in good as [G _]. apply (proj1 (forallb_forall _ _) G) in I. unfold is_symbol, symbol_range, symbol_target in *.
  destruct (nth_error _ _) as [r|] eqn:N; [|easy]. rewrite (nth_error_nth _ _ _ N). specialize (Hp _ _ N). destruct (snd c); [|easy]. cbn [negb orb] in I. learn I.
  assert (W : forall e, worth (one_over e) = / worth e) by (intros; unfold worth; cbn [one_over value literal]; unfold numeral_value; cbn [exactly]; rewrite whole_value; apply Rmult_1_l).
  cbn [fst snd]. rewrite !W. destruct (Rlt_dec 0 (worth (fst r))); [split; apply Rinv_le_contravar; lra|].
  assert (worth (snd r) < 0) by nra. split; apply Ropp_le_cancel; rewrite <- !Rinv_opp; apply Rinv_le_contravar; lra.
Qed.

Lemma constant_cube p : in_box (unknowns pr) p -> cube (constant_symbols p).
Proof. intros Hp k. unfold constant_symbols. destruct (nth_error _ _) eqn:N; [apply scaled_in_spec, (symbol_bounds _ _ _ Hp N)|lra]. Qed.

Lemma whole_cell_spec p x (round : bool) : in_box (unknowns pr) p -> cube x -> (forall k, (k < nc)%nat -> x k = constant_symbols p k) ->
  (round = true -> dot (length symbol_states) (drop nc x) (drop nc x) <= 1) -> in_cell x (whole_cell round) p.
Proof.
  intros Hp Hx Same Round. split; [easy|]. assert (Line : forall j k, position_of (fun c => fst c =? j)%nat constants = Some k -> let c := nth k constants (j, false) in
    encloses x (line_model (symbol_range c) k) (if snd c then / p j else p j)).
  { intros j k (c & N & <-%Nat.eqb_eq)%position_spec. rewrite (nth_error_nth _ _ _ N). apply line_model_spec; [easy|exact (symbol_bounds _ _ _ Hp N)|].
    rewrite Same by (apply nth_error_Some; now rewrite N). unfold constant_symbols. now rewrite N. }
  split; [|split; [|destruct round; [now apply Round|unfold dot; simpl; lra]]]; intros j A; cbn [whole_cell constant_values constant_inverses];
    (destruct (Nat.lt_ge_cases j (length (unknowns pr))); [rewrite nth_tab by easy|now rewrite nth_overflow by now rewrite tab_length]);
    specialize (Line j); (destruct (position_of _ _); [|easy]); specialize (Line _ eq_refl); cbv zeta in *; destruct (snd _); intros [= <-]; try easy.
  rewrite <- (Rinv_inv (p j)). now apply encloses_reciprocal.
Qed.

Lemma axis_spec z : is_start pr z -> (forall i, (i < n)%nat -> worth (fst (axis i)) <= z i <= worth (snd (axis i))) /\
  (is_round = true -> rsum n (fun i => scaled_in (axis i) (z i) ^ 2) <= 1).
Proof.
  apply andb_prop in good as [_ G]. unfold is_start, axis, is_round. destruct (initial pr) as [center r|l].
  - rewrite euclidean_norm. intros [B D]%scaled_ball. cbv zeta. rewrite <- worth_zero in B, D. split.
    + intros i ?%B%abs_bounds. rewrite map_nth in H. unfold worth in *. simpl. lra.
    + intros _. eapply Rle_trans, D. right. apply rsum_ext. intros i _. rewrite map_nth. unfold scaled_in, middle_of, half_width, worth. cbn [fst snd value pow]. rewrite Rmult_1_r. do 2 f_equal; lra.
  - intros H. split; [|easy]. intros i Hi. apply H, nth_error_nth'. apply Nat.leb_le in G. lia.
Qed.

Lemma initial_fences_spec z : is_start pr z -> behind pr initial_fences z.
Proof.
  intros [H _]%axis_spec f [[_ Hi%Nat.ltb_lt]%filter_In L]%filter_In. split; [easy|]. specialize (H _ Hi). cbv zeta in L. destruct (is_high f); apply at_most_spec in L; simpl; lra.
Qed.

Lemma filtered_sum (test : nat -> bool) (f : vec) m : let l := filter test (seq 0 m) in
  rsum (length l) (fun k => (if nth_error l k is Some i then f i else 0) ^ 2) <= rsum m (fun i => f i ^ 2).
Proof.
  induction m; [simpl; lra|]. cbv zeta in *. rewrite seq_S, filter_app, app_length, rsum_split. set (l := filter test (seq 0 m)) in *.
  rewrite (rsum_ext _ _ (fun k => (if nth_error l k is Some i then f i else 0) ^ 2)) by (intros; now rewrite nth_error_app1). cbn [rsum Nat.add filter]. pose proof (pow2_ge_0 (f m)).
  destruct (test m); cbn [length rsum]; [unfold drop; rewrite Nat.add_0_r, nth_error_app2, Nat.sub_diag by easy; cbn [nth_error]|]; lra.
Qed.

Theorem initial_spec p z : in_box (unknowns pr) p -> is_start pr z -> let x := start_symbols p z in
  in_cell x (whole_cell is_round) p /\ exists c Q, depicts n x initial_section c Q /\ symmetric n Q /\ fits n Q 1 (vsub z c).
Proof.
  intros Hp [Axis Round]%axis_spec x. set (xi i := scaled_in (axis i) (z i)). assert (Xi := fun i Hi => scaled_in_spec _ _ (Axis i Hi)).
  assert (Later : forall k, x (nc + k)%nat = if nth_error symbol_states k is Some i then xi i else 0).
  { intros k. unfold x, start_symbols. destruct (Nat.ltb_spec (nc + k) nc); [lia|]. now replace (nc + k - nc)%nat with k by lia. }
  assert (Hx : cube x).
  { intros k. unfold x, start_symbols. destruct (k <? nc)%nat; [now apply constant_cube|]. destruct (nth_error _ _) eqn:N; [|lra]. apply nth_error_In, filter_In in N as [N%in_seq _]. apply Xi. lia. }
  split.
  - apply whole_cell_spec; try easy; [unfold x, start_symbols; now intros k ->%Nat.ltb_lt|]. intros R%Round. eapply Rle_trans, R. eapply Rle_trans, (filtered_sum is_named xi n).
    right. apply rsum_ext. intros k _. unfold drop. rewrite Later. fold symbol_states. ring.
  - set (level := if is_round then 1 else rsum n (fun i => if is_wide i then 1 else 0)). set (h i := if is_wide i then half_width (axis i) else 0). set (u i := if is_wide i then xi i else 0).
    exists (fun i => if position_of (Nat.eqb i) symbol_states then z i else middle_of (axis i)), (diag (fun i => level * h i ^ 2)).
    assert (S : symmetric n (diag (fun i => level * h i ^ 2))) by (intros i j _ _; unfold diag; rewrite (Nat.eqb_sym j); now destruct (Nat.eqb_spec i j) as [->|]). split; [split|split; [easy|]].
    + intros i Hi. unfold model_at. cbn [initial_section centers]. rewrite nth_tab by easy. destruct (position_of _ _) eqn:P; [|enclose]. apply position_spec in P as (j & N & <-%Nat.eqb_eq).
      apply line_model_spec; auto. now rewrite Later, N.
    + apply encloses_rows; [easy|]. intros i j _. unfold diag, h. destruct (i =? j)%nat; [|now apply encloses_nothing]. destruct (is_wide i); cbn [andb]; [|model_as; ring].
      apply encloses_steady, has_mul; [easy| |enclose]. unfold level. destruct is_round; [apply has_1|]. apply has_sum. intros k _. destruct (is_wide k); enclose.
    + apply (fits_ext _ _ _ (fun i => h i * u i)).
      * apply fits_of_square. intros v. replace (dot n v _) with (dot n u (fun i => v i * h i)) by (unfold dot; termwise; ring). eapply Rle_trans; [apply cauchy_schwarz|].
        replace (quad _ _ _) with (level * dot n (fun i => v i * h i) (fun i => v i * h i)) by (rewrite quad_diag; unfold dot; termwise; ring). apply Rmult_le_compat_r; [apply dot_nonneg|].
        unfold level. destruct is_round; [eapply Rle_trans, Round, eq_refl|]; apply rsum_le; intros i [_ ?]%Xi; unfold u, xi; destruct (is_wide i); nra.
      * intros i Hi. unfold vsub, h, u, is_wide. destruct (position_of _ _); [ring|]. destruct (Xi i Hi) as [Z _]. specialize (Axis i Hi). destruct (is_at_most _ _) eqn:Flat; cbn [negb]; [|unfold xi; lra].
        apply at_most_spec in Flat. unfold middle_of. lra.
Qed.
End Symbols.
