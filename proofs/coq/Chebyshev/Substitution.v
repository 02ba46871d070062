(** Puts a line in place of a variable: to halve its range, or to fix it at one end. *)

From Tubecert Require Export Models.

Definition unknown := steady anything.

(** The values of a recurrence like Chebyshev's, from the two that are given. *)
Fixpoint recurrence (count : nat) (twice A B : model) : list model :=
  if count is S count then A :: recurrence count twice B (mminus (times_cut finest twice B) A) else [].

Definition most_degrees := 48%nat.
Definition images (A B : iv) := let X := mplus (by_iv A (symbol 0)) (steady B) in recurrence most_degrees (by_iv i2 X) (plainly (Tip 1)) X.

Fixpoint along_spine (table : list model) P : model :=
  match P, table with
  | Nil, _ => nothing
  | _, [] => unknown
  | Tip c, X :: _ => scaled finest c X
  | Node _ h t, X :: table => mplus (times_cut finest X (lifted (plainly h))) (along_spine table t)
  end.

Fixpoint substituted (table : list model) (k : nat) P : model :=
  if k is S k' then if P is Node _ h t then joined (substituted table k' h) (substituted table k t) else plainly P else along_spine table P.

Definition substitute_in table k M := widen (slack M) (substituted table k (body M)).

Lemma along_spine_spec x z twice : cube x -> encloses x twice (2 * z) -> forall P count d A B, sized P ->
  encloses x A (cheb d z) -> encloses x B (cheb (S d) z) -> encloses x (along_spine (recurrence count twice A B) P) (tree_value d (set_at x 0 z) P).
Proof.
  intros Hx T. induction P as [|c|s h _ t IH]; intros [|count] d A B S HA HB; cbn [recurrence along_spine tree_value]; unfold unknown; try enclose.
  - model_as. apply Rmult_comm.
  - destruct S as (_ & Sh & St). apply encloses_plus; [|apply IH; [easy..|rewrite cheb_next; enclose]].
    apply encloses_times_cut, encloses_lifted, (encloses_plainly 0 (later x)); auto using cube_later.
Qed.

Lemma substituted_spec A B a b : has A a -> has B b -> forall P k d x, cube x -> sized P -> (k = 0 -> d = 0)%nat ->
  encloses_at d x (substituted (images A B) k P) (tree_value d (set_at x k (a * x k + b)) P).
Proof.
  intros HA HB. assert (First : forall P x, cube x -> sized P -> encloses x (along_spine (images A B) P) (tree_value 0 (set_at x 0 (a * x 0%nat + b)) P)).
  { intros P x Hx S. apply along_spine_spec; try easy; [enclose| |cbn [cheb]; enclose].
    apply (encloses_as _ _ _ _ (encloses_plainly 0 x (Tip 1) Hx I)). simpl. rewrite exact_1. ring. }
  generalize dependent (images A B). intros table First.
  induction P as [|c|s h IHh t IHt]; intros [|k] d x Hx S D; try (rewrite (D eq_refl); exact (First _ x Hx S)); try exact (encloses_plainly d x _ Hx S).
  destruct S as (_ & Sh & St). apply (encloses_joined d x); [apply (IHh k 0%nat (later x))|apply IHt]; auto using cube_later. easy.
Qed.

Theorem encloses_substituted A B a b k x M v : has A a -> has B b -> cube x -> encloses (set_at x k (a * x k + b)) M v -> encloses x (substitute_in (images A B) k M) v.
Proof. intros HA HB Hx (_ & S & C). eapply encloses_eq; [eapply encloses_widen; [exact C|]; apply (substituted_spec _ _ _ _ HA HB); easy|ring]. Qed.

Definition polarity (upper : bool) := if upper then 1 else -1.
Definition ipolarity (upper : bool) := if upper then i1 else (- i1)%iv.

Lemma has_polarity upper : has (ipolarity upper) (polarity upper).
Proof. destruct upper; simpl; enclose_as; lra. Qed.
#[export] Hint Resolve has_polarity : has.

Definition lower_half := images one_half (ipolarity false * one_half).
Definition upper_half := images one_half (ipolarity true * one_half).
Definition lower_end := images i0 (ipolarity false).
Definition upper_end := images i0 (ipolarity true).
Definition halved (upper : bool) := substitute_in (if upper then upper_half else lower_half).
Definition at_end (upper : bool) := substitute_in (if upper then upper_end else lower_end).

Lemma cube_set x k z : cube x -> -1 <= z <= 1 -> cube (set_at x k z).
Proof. intros H Z i. unfold set_at. now destruct (i =? k)%nat. Qed.

(** A point of the cube is in one half, which stands for a whole cube. *)
Theorem in_one_half x k : cube x -> exists upper z, cube (set_at x k z) /\ forall M v, encloses x M v -> encloses (set_at x k z) (halved upper k M) v.
Proof.
  intros Hx. assert (exists upper, -1 <= 2 * x k - polarity upper <= 1) as [upper H] by (specialize (Hx k); destruct (Rle_dec 0 (x k)); [exists true|exists false]; simpl; lra).
  exists upper, (2 * x k - polarity upper). pose proof (cube_set x k _ Hx H) as C. split; [easy|]. intros M v E.
  replace (halved upper) with (substitute_in (images one_half (ipolarity upper * one_half))) by (destruct upper; unfold halved, upper_half, lower_half; reflexivity).
  eapply encloses_substituted; [enclose|enclose|easy|]. replace (set_at _ _ _) with x; [easy|].
  extensionality i. rewrite set_at_same. unfold set_at. destruct (Nat.eqb_spec i k) as [->|]; lra.
Qed.

Theorem encloses_at_end upper k x M v : cube x -> encloses (set_at x k (polarity upper)) M v -> encloses x (at_end upper k M) v.
Proof.
  intros Hx H. replace (at_end upper) with (substitute_in (images i0 (ipolarity upper))) by (destruct upper; unfold at_end, upper_end, lower_end; reflexivity).
  eapply encloses_substituted; [enclose|enclose|easy|]. now rewrite Rmult_0_l, Rplus_0_l.
Qed.

Global Opaque halved at_end.

(** * How fast a polynomial changes on the way to one end of a variable *)

Lemma cheb_slope upper x : -1 <= x <= 1 -> forall d, Rabs (cheb d (polarity upper) - cheb d x) <= INR d * INR d * Rabs (polarity upper - x).
Proof.
  intros Hx. set (s := polarity upper). assert (S1 : forall a, Rabs (s * a) = Rabs a) by (intros; destruct upper; unfold s, polarity; split_Rabs; lra).
  assert (S2 : s * s = 1) by (destruct upper; unfold s, polarity; lra).
  assert (V : forall y, -1 <= y <= 1 -> forall d, Rabs (cheb (S d) y - s * cheb d y) <= (2 * INR d + 1) * Rabs (s - y)).
  { intros y Hy. induction d; [simpl; split_Rabs; lra|]. rewrite cheb_next, S_INR.
    replace (_ - s * cheb (S d) y) with (s * (cheb (S d) y - s * cheb d y) + (s - y) * (-2 * cheb (S d) y) + (s * s - 1) * cheb d y) by ring.
    rewrite S2, Rminus_eq_0, Rmult_0_l, Rplus_0_r. eapply Rle_trans; [apply Rabs_triang|]. rewrite S1, Rabs_mult.
    pose proof (cheb_bound (S d) y Hy) as B%abs_bounds. assert (Rabs (-2 * cheb (S d) y) <= 2) by (apply Rabs_le; lra). pose proof (Rabs_pos (s - y)). nra. }
  induction d; [simpl; rewrite Rminus_eq_0, Rabs_R0; lra|]. pose proof (V x Hx d) as A. pose proof (V s ltac:(destruct upper; unfold s, polarity; lra) d) as B.
  rewrite Rminus_eq_0, Rabs_R0 in B. rewrite <- S1 in IHd. rewrite S_INR. revert A B IHd. generalize (Rabs (s - x)). intros r. split_Rabs; lra.
Qed.

(** [degree] is at least the degree at which [P] is read. *)
Fixpoint steepness (k : nat) (degree : f64) P : f64 :=
  match P, k with
  | Node _ h t, S k' => plus_up (steepness k' 0 h) (steepness k degree t)
  | Node _ h t, O => plus_up (times_up (times_up degree degree) (size h)) (steepness 0 (plus_up degree 1) t)
  | Tip _, O => times_up (times_up degree degree) (size P)
  | _, _ => 0%float
  end.

Lemma steepness_spec upper P : forall k d degree x, cube x -> sized P -> (k = 0%nat -> caps degree (INR d)) -> exists g, caps (steepness k degree P) g /\
  tree_value d (set_at x k (polarity upper)) P - tree_value d x P = g * (polarity upper - x k).
Proof.
  assert (Slope : forall d degree x, cube x -> caps degree (INR d) -> exists g, caps (times_up degree degree) g /\ cheb d (polarity upper) - cheb d (x 0%nat) = g * (polarity upper - x 0%nat)).
  { intros d degree x Hx D. pose proof (cheb_slope upper _ (Hx 0%nat) d) as B. pose proof (caps_times _ _ _ _ D D) as C.
    destruct (Req_dec (polarity upper) (x 0%nat)) as [E|N]; [exists (INR d * INR d); split; [easy|rewrite E; ring]|].
    exists ((cheb d (polarity upper) - cheb d (x 0%nat)) / (polarity upper - x 0%nat)). split; [|field; lra]. apply (caps_less _ _ _ C). eapply Rle_trans, Rle_abs.
    rewrite Rabs_div by lra. apply Rle_div_l; [apply Rabs_pos_lt; lra|easy]. }
  induction P as [|c|s h IHh t IHt]; intros [|k] d degree x Hx S D; cbn [steepness tree_value]; try (exists 0; split; [apply caps_0|cbn [set_at Nat.eqb]; ring]).
  - destruct (Slope d degree x Hx (D eq_refl)) as (g & G & E). exists (g * exact c). split; [apply caps_times; [easy|exact (pad_above c)]|]. cbn [set_at Nat.eqb]. nra.
  - destruct S as (_ & Sh & St), (Slope d degree x Hx (D eq_refl)) as (g & G & E), (IHt 0%nat (Datatypes.S d) (plus_up degree 1) x Hx St) as (g' & G' & E').
    { intros _. rewrite S_INR. apply caps_plus; [auto|]. intros _. rewrite exact_1, Rabs_R1. lra. }
    exists (g * tree_value 0 (later x) h + g'). split; [apply caps_plus; [apply caps_times, size_caps|]; auto using cube_later|].
    change (later (set_at x 0 _)) with (later x). change (set_at x 0 (polarity upper) 0%nat) with (polarity upper).
    apply (f_equal (Rmult (tree_value 0 (later x) h))) in E. lra.
  - destruct S as (_ & Sh & St), (IHh k 0%nat 0%float (later x) (cube_later _ Hx) Sh (fun _ => caps_0)) as (g & G & E), (IHt (Datatypes.S k) (Datatypes.S d) degree x Hx St) as (g' & G' & E'); [easy|].
    exists (cheb d (x 0%nat) * g + g'). split; [apply caps_plus; [eapply caps_less, cheb_times|]; easy|].
    change (later (set_at x _ _)) with (set_at (later x) k (polarity upper)). change (set_at x _ (polarity upper) 0%nat) with (x 0%nat).
    apply (f_equal (Rmult (cheb d (x 0%nat)))) in E. change (later x k) with (x (Datatypes.S k)) in E. lra.
Qed.
