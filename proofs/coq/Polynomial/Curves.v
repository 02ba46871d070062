(** The polynomials of a step: from [first] to [ending] as [s] runs from -1 to 1, with bulges that are 0 at both ends. *)

From Tubecert Require Export Functions Definite.

Definition with_time (s : R) (x : vec) : vec := fun k => if k is S k then x k else s.

Lemma cube_with_time s x : -1 <= s <= 1 -> cube x -> cube (with_time s x).
Proof. intros S H []; simpl; auto. Qed.

Lemma encloses_timed s x M a : -1 <= s <= 1 -> encloses x M a -> encloses (with_time s x) (lifted M) a.
Proof. intros S H. apply encloses_lifted, H. apply cube_with_time, H. easy. Qed.

Fixpoint cheb_rate (d : nat) (s : R) : R :=
  match d with O => 0 | S d' => match d' with O => 1 | S d'' => 2 * cheb d' s + 2 * s * cheb_rate d' s - cheb_rate d'' s end end.

Lemma cheb_derive s d : is_derive (cheb d) s (cheb_rate d s).
Proof.
  induction d as [| |d A B] using pair_induction; [apply (is_derive_const 1)|apply (is_derive_id s)|].
  apply (derive_ext (fun x => 2 * x * cheb (S d) x - cheb d x)); [easy|]. change (cheb_rate (S (S d)) s) with (2 * cheb (S d) s + 2 * s * cheb_rate (S d) s - cheb_rate d s).
  apply (is_derive_minus (fun x => 2 * x * cheb (S d) x) (cheb d)), A. apply (Derive.is_derive_mult (fun x => 2 * x) (cheb (S d))), B. auto_derive; easy || ring.
Qed.

Definition parity (k : nat) := if Nat.even k then 0%nat else 1%nat.
Definition bump (f : nat -> R -> R) k s := f (S (S k)) s - f (parity k) s.

Lemma bump_ends upper k : bump cheb k (polarity upper) = 0.
Proof.
  assert (H : forall d, cheb d (polarity upper) = if Nat.even d then 1 else polarity upper).
  { induction d as [| |d A B] using pair_induction; try easy. rewrite cheb_next, A, B, Nat.even_succ_succ, Nat.even_succ, <- Nat.negb_even. destruct (Nat.even d), upper; simpl; ring. }
  unfold bump, parity. rewrite !H, Nat.even_succ_succ. destruct (Nat.even k); simpl; ring.
Qed.

(** Each Chebyshev polynomial with its derivative, from two that are given. *)
Fixpoint jets (count : nat) (A B : model * model) : list (model * model) :=
  if count is S count then let twice := by_iv i2 (symbol 0) in
    A :: jets count B (mminus (times_cut finest twice (fst B)) (fst A), mminus (mplus (by_iv i2 (fst B)) (times_cut finest twice (snd B))) (snd A))
  else [].

Definition bumps : list (model * model) :=
  let table := jets 16 (steady i1, nothing) (symbol 0, steady i1) in let jet d := nth d table (unknown, unknown) in
  tab 14 (fun k => (mminus (fst (jet (S (S k)))) (fst (jet (parity k))), mminus (snd (jet (S (S k)))) (snd (jet (parity k))))).

Lemma bumps_spec X k : cube X -> let B := nth k bumps (unknown, unknown) in encloses X (fst B) (bump cheb k (X 0%nat)) /\ encloses X (snd B) (bump cheb_rate k (X 0%nat)).
Proof.
  intros Hx. set (Jet d (A : model * model) := encloses X (fst A) (cheb d (X 0%nat)) /\ encloses X (snd A) (cheb_rate d (X 0%nat))).
  assert (H : forall count d A B i, Jet d A -> Jet (S d) B -> Jet (i + d)%nat (nth i (jets count A B) (unknown, unknown))).
  { induction count; intros d A B i HA HB; [destruct i; split; cbn [jets nth fst snd]; unfold unknown; enclose|]. destruct i; [exact HA|]. cbn [jets nth].
    rewrite Nat.add_succ_comm. apply IHcount; [easy|]. destruct HA, HB. split; cbn [fst snd]; [rewrite cheb_next|change (cheb_rate (S (S d)) (X 0%nat)) with
      (2 * cheb (S d) (X 0%nat) + 2 * X 0%nat * cheb_rate (S d) (X 0%nat) - cheb_rate d (X 0%nat))]; enclose. }
  unfold bumps. generalize 16%nat. intros count. generalize 14%nat. intros m. cbv zeta. destruct (Nat.lt_ge_cases k m); [rewrite nth_tab by easy|rewrite nth_overflow by (now rewrite tab_length); split; cbn [fst snd]; unfold unknown; enclose].
  assert (J : forall i, Jet i (nth i (jets count (steady i1, nothing) (symbol 0, steady i1)) (unknown, unknown))).
  { intros i. rewrite <- (Nat.add_0_r i) at 1. apply H; split; cbn [fst snd cheb cheb_rate]; enclose. }
  split; apply encloses_minus; apply J.
Qed.
Global Opaque bumps.

Record curve := { ending : tree; bulges : list tree }.
Definition no_curve := {| ending := Nil; bulges := [] |}.

Definition bulge_sum (f : nat -> R -> R) (l : list tree) x s := rsum (length l) (fun k => polynomial_value x (nth k l Nil) * bump f k s).
Definition bulge_model (part : model * model -> model) (l : list tree) :=
  sum_of (length l) (fun k => times_cut finest (part (nth k bumps (unknown, unknown))) (lifted (polynomial (nth k l Nil)))).

Lemma bulge_derive l x s : is_derive (bulge_sum cheb l x) s (bulge_sum cheb_rate l x s).
Proof. apply (derive_dot _ _ (fun s k => bump cheb k s)). intros k _. apply (is_derive_minus (cheb _) (cheb _)); apply cheb_derive. Qed.

Lemma bulge_rate_continuous l x s : continuous (bulge_sum cheb_rate l x) s.
Proof.
  assert (C : forall d, continuous (cheb_rate d) s).
  { induction d as [| |d A B] using pair_induction; [apply continuous_const..|].
    apply (tends_minus (fun x => 2 * cheb (S d) x + 2 * x * cheb_rate (S d) x)), A. apply tends_plus; apply tends_mult; try apply tends_const; [| |exact B].
    - exact (derive_continuous _ _ _ (cheb_derive s (S d))).
    - apply tends_mult; [apply tends_const|apply continuous_id]. }
  apply tends_rsum. intros. apply tends_mult; [apply tends_const|apply tends_minus; apply C].
Qed.

Lemma bulge_ends l x upper : bulge_sum cheb l x (polarity upper) = 0.
Proof. apply rsum_zero. intros. rewrite bump_ends. ring. Qed.

Lemma encloses_bulges l x s : -1 <= s <= 1 -> cube x ->
  encloses (with_time s x) (bulge_model fst l) (bulge_sum cheb l x s) /\ encloses (with_time s x) (bulge_model snd l) (bulge_sum cheb_rate l x s).
Proof.
  intros Hs Hx. pose proof (cube_with_time s x Hs Hx) as HX. split; (apply encloses_sum; [easy|]); intros k _; rewrite Rmult_comm;
    (apply encloses_times_cut; [apply (bumps_spec _ k HX)|now apply encloses_timed, encloses_polynomial]).
Qed.

Definition curve_at first c x s := let last := polynomial_value x (ending c) in / 2 * (first + last) + s * (/ 2 * (last - first)) + bulge_sum cheb (bulges c) x s.
Definition curve_rate first c x s := / 2 * (polynomial_value x (ending c) - first) + bulge_sum cheb_rate (bulges c) x s.

Definition half_rise First c := by_iv one_half (mminus (polynomial (ending c)) First).
Definition curve_model First c :=
  mplus (mplus (lifted (by_iv one_half (mplus First (polynomial (ending c))))) (at_degree 1 (half_rise First c))) (bulge_model fst (bulges c)).
Definition rate_model First c := mplus (lifted (half_rise First c)) (bulge_model snd (bulges c)).

Lemma curve_ends first c x : curve_at first c x (-1) = first /\ curve_at first c x 1 = polynomial_value x (ending c).
Proof. unfold curve_at. rewrite (bulge_ends _ _ false), (bulge_ends _ _ true). lra. Qed.

Lemma curve_derive first c x s : is_derive (curve_at first c x) s (curve_rate first c x s).
Proof. apply derive_plus, bulge_derive. auto_derive; easy || ring. Qed.

Lemma encloses_curve First first c x s : -1 <= s <= 1 -> encloses x First first ->
  encloses (with_time s x) (curve_model First c) (curve_at first c x s) /\ encloses (with_time s x) (rate_model First c) (curve_rate first c x s).
Proof.
  intros Hs H. pose proof (encloses_cube _ _ _ H) as Hx. destruct (encloses_bulges (bulges c) x s Hs Hx).
  assert (encloses x (half_rise First c) (/ 2 * (polynomial_value x (ending c) - first))) by (unfold half_rise; enclose).
  split; (apply encloses_plus; [|easy]); [apply encloses_plus|]; try (apply encloses_timed; [easy|enclose]).
  apply (encloses_degree 1 (with_time s x)); [now apply cube_with_time|easy].
Qed.

(** The variable [s] at the time [t] of a step from [a] to [b]. *)
Definition progress a b t := 2 * (t - a) / (b - a) - 1.

Lemma progress_bounds a b t : a <= t <= b -> -1 <= progress a b t <= 1.
Proof.
  intros H. unfold progress. destruct (Req_dec a b); [replace (t - a) with 0 by lra; lra|].
  enough (0 <= 2 * (t - a) / (b - a) <= 2) by lra. split; [apply Rle_div_r|apply Rle_div_l]; lra.
Qed.

Lemma progress_ends a b : progress a b a = -1 /\ (a < b -> progress a b b = 1).
Proof. unfold progress. split; [unfold Rdiv; ring|intros; field; lra]. Qed.

Lemma progress_derive (f : R -> R) a b t d : is_derive f (progress a b t) d -> is_derive (fun t => f (progress a b t)) t (2 / (b - a) * d).
Proof. intros H. apply (derive_comp f (progress a b)); [easy|]. unfold progress. auto_derive; [easy|unfold Rdiv; ring]. Qed.
