(** A model is a polynomial and a uniform error. Products may drop small terms into the error. *)

From Tubecert Require Export Trees.

Record model := { body : tree; slack : f64 }.

Definition encloses_at d x M v := cube x /\ sized (body M) /\ caps (slack M) (v - tree_value d x (body M)).
Definition encloses := encloses_at 0.

Definition plainly P := {| body := P; slack := 0 |}.
Definition nothing := plainly Nil.
Definition widen (e : f64) M := {| body := body M; slack := plus_up e (slack M) |}.
Definition joined A B := {| body := node (body A) (body B); slack := plus_up (slack A) (slack B) |}.
Definition at_degree k M := {| body := raise k (node (body M) Nil); slack := slack M |}.
Definition mplus A B :=
  let P := add_trees (body A) (body B) in {| body := P; slack := plus_up (plus_up (slack A) (slack B)) (times_up epsilon (size P)) |}.

Lemma encloses_eq d x M a b : encloses_at d x M a -> a = b -> encloses_at d x M b.
Proof. now intros H <-. Qed.

Lemma encloses_plainly d x P : cube x -> sized P -> encloses_at d x (plainly P) (tree_value d x P).
Proof. intros. repeat (split; [easy|]). apply (caps_eq _ _ _ caps_0). simpl. ring. Qed.

Lemma encloses_widen d x e M a r : caps e r -> encloses_at d x M a -> encloses_at d x (widen e M) (r + a).
Proof. intros E (Hx & S & C). repeat (split; [easy|]). apply (caps_eq _ _ _ (caps_plus _ _ _ _ E C)). simpl. ring. Qed.

Lemma encloses_joined d x A B a b : encloses (later x) A a -> encloses_at (S d) x B b -> encloses_at d x (joined A B) (cheb d (x 0%nat) * a + b).
Proof.
  intros (_ & SA & CA) (Hx & SB & CB). split; [easy|]. split; [now apply sized_node|]. cbn [joined body slack]. rewrite node_value.
  apply (caps_eq _ _ _ (caps_plus _ _ _ _ (caps_less _ _ _ CA (cheb_times d x _ Hx)) CB)). ring.
Qed.

Lemma encloses_degree k x M a : cube x -> encloses (later x) M a -> encloses x (at_degree k M) (cheb k (x 0%nat) * a).
Proof.
  intros Hx (_ & S & C). destruct (raise_spec k (node (body M) Nil) x (sized_node _ Nil S I) 0) as [S' E]. repeat (split; [easy|]). cbn [at_degree body slack].
  rewrite E, node_value, Nat.add_0_r. apply (caps_eq _ _ _ (caps_less _ _ _ C (cheb_times k x _ Hx))). simpl. ring.
Qed.

Lemma encloses_rounded d x P v : cube x -> rounded d x P v -> encloses_at d x {| body := P; slack := times_up epsilon (size P) |} v.
Proof. intros Hx [S H]. repeat (split; [easy|]). apply caps_rounding. now rewrite Rabs_minus_sym. Qed.

Lemma encloses_plus x A B a b : encloses x A a -> encloses x B b -> encloses x (mplus A B) (a + b).
Proof.
  intros (Hx & SA & CA) (_ & SB & CB). destruct (encloses_rounded _ _ _ _ Hx (add_trees_spec _ _ 0 x Hx SA SB)) as (_ & S & C). repeat (split; [easy|]).
  apply (caps_eq _ _ _ (caps_plus _ _ _ _ (caps_plus _ _ _ _ CA CB) C)). simpl. ring.
Qed.

(** * Products. A part whose size is below [cut] goes into the error. *)

Fixpoint scale (cut c : f64) Q : model :=
  let lost := times_up c (size Q) in if (lost <? cut)%float then {| body := Nil; slack := lost |} else
  match Q with
  | Nil => nothing
  | Tip b => let P := Tip (c * b) in {| body := P; slack := times_up epsilon (size P) |}
  | Node _ h t => joined (scale cut c h) (scale cut c t)
  end.

Lemma scale_spec cut c Q : forall d x, cube x -> sized Q -> encloses_at d x (scale cut c Q) (exact c * tree_value d x Q).
Proof.
  induction Q as [|b|s h IHh t IHt]; intros d x Hx S; cbn [scale];
    (destruct (_ <? _)%float; [repeat (split; [easy|]); apply (caps_eq _ _ _ (caps_scaled c _ _ (size_caps _ d x Hx S))); cbn [body]; unfold tree_value at 3; ring|]).
  - apply (encloses_eq _ _ _ _ _ (encloses_plainly d x Nil Hx I)). simpl. ring.
  - eapply encloses_eq; [apply encloses_rounded, rounded_tip, product_rounds; easy|simpl; ring].
  - destruct S as (_ & ? & ?). eapply encloses_eq; [apply encloses_joined; [apply IHh|apply IHt]; auto using cube_later|simpl; ring].
Qed.

(** What is dropped however fine the cut. *)
Definition finest : f64 := 0x1p-480.

Definition scaled cut (c : f64) M := widen (times_up c (slack M)) (scale cut c (body M)).
Definition prune cut := scaled cut 1.

Lemma encloses_scaled x cut c M a : encloses x M a -> encloses x (scaled cut c M) (exact c * a).
Proof. intros (Hx & S & C). eapply encloses_eq; [apply encloses_widen; [apply caps_scaled, C|now apply scale_spec]|ring]. Qed.

Lemma encloses_prune x cut M a : encloses x M a -> encloses x (prune cut M) a.
Proof. intros H. apply (encloses_eq _ _ _ _ _ (encloses_scaled _ _ _ _ _ H)). rewrite exact_1. ring. Qed.

(** Adds [M] times the Chebyshev polynomials of degrees [i] and [j]. *)
Definition add_pair (i j : nat) M sum :=
  match body M, i, j with
  | Nil, _, _ => widen (slack M) sum
  | _, S _, S _ => let M := scaled finest 0.5 M in mplus (at_degree (i + j) M) (mplus (at_degree (i - j + (j - i)) M) sum)
  | _, _, _ => mplus (at_degree (i + j) M) sum
  end.

Lemma add_pair_spec i j x M sum a s : encloses (later x) M a -> encloses x sum s ->
  encloses x (add_pair i j M sum) (cheb i (x 0%nat) * cheb j (x 0%nat) * a + s).
Proof.
  intros A S. pose proof S as [Hx _].
  assert (Both : encloses x (if i is Datatypes.S _ then if j is Datatypes.S _ then let M := scaled finest 0.5 M in
    mplus (at_degree (i + j) M) (mplus (at_degree (i - j + (j - i)) M) sum) else mplus (at_degree (i + j) M) sum else mplus (at_degree (i + j) M) sum)
    (cheb i (x 0%nat) * cheb j (x 0%nat) * a + s)).
  { destruct i as [|i]; [|destruct j as [|j]]; (eapply encloses_eq; [repeat apply encloses_plus; eauto using encloses_degree, encloses_scaled|]).
    - simpl. ring.
    - rewrite Nat.add_0_r. change (cheb 0 _) with 1. ring.
    - rewrite cheb_product, exact_half by apply Hx. lra. }
  unfold add_pair. destruct A as (_ & _ & C). destruct (body M); [|now destruct i, j..]. apply encloses_widen, S.
  rewrite Rmult_assoc. do 2 (eapply caps_less, cheb_times, Hx). apply (caps_eq _ _ _ C). simpl. ring.
Qed.

Fixpoint row (cut : f64) (f : tree -> model) (s : f64) (i j : nat) Q sum :=
  let lost := times_up s (size Q) in if (lost <? cut)%float then widen lost sum else
  match Q with
  | Nil => sum
  | Tip _ => add_pair i j (f Q) sum
  | Node _ h t => row cut f s i (S j) t (add_pair i j (f h) sum)
  end.

Lemma row_spec cut f s i x a : caps s a -> (forall q, sized q -> encloses (later x) (f q) (a * tree_value 0 (later x) q)) ->
  forall Q j sum v, sized Q -> encloses x sum v -> encloses x (row cut f s i j Q sum) (cheb i (x 0%nat) * a * tree_value j x Q + v).
Proof.
  intros Ha Hf. induction Q as [|b|z h _ t IHt]; intros j sum v S H; pose proof H as [Hx _]; cbn [row];
    (destruct (_ <? _)%float; [apply encloses_widen, H; apply caps_times; [eapply caps_less, cheb_times, Hx; easy|now apply size_caps]|]).
  - apply (encloses_eq _ _ _ _ _ H). simpl. ring.
  - eapply encloses_eq; [apply add_pair_spec; eauto|simpl; ring].
  - destruct S as (_ & ? & ?). eapply encloses_eq; [apply IHt, add_pair_spec; eauto|simpl; ring].
Qed.

Fixpoint multiply (cut : f64) (i : nat) P Q sum :=
  let lost := times_up (size P) (size Q) in if (lost <? cut)%float then widen lost sum else
  match P with
  | Nil => sum
  | Tip c => if i is O then mplus (scale cut c Q) sum else row cut (scale cut c) (size P) i 0 Q sum
  | Node _ h t => multiply cut (S i) t Q (row cut (fun q => multiply cut 0 h q nothing) (size h) i 0 Q sum)
  end.

Lemma multiply_spec cut P : forall i Q sum x v, sized P -> sized Q -> encloses x sum v ->
  encloses x (multiply cut i P Q sum) (tree_value i x P * tree_value 0 x Q + v).
Proof.
  induction P as [|c|z h IHh t IHt]; intros i Q sum x v SP SQ H; pose proof H as [Hx _]; pose proof (cube_later _ Hx) as Hl; cbn [multiply];
    (destruct (_ <? _)%float; [apply encloses_widen, H; apply caps_times; now apply size_caps|]).
  - apply (encloses_eq _ _ _ _ _ H). simpl. ring.
  - destruct i; [eapply encloses_eq; [apply encloses_plus, H; now apply scale_spec|simpl; ring]|].
    apply (row_spec _ _ _ _ _ (exact c)); try easy; [exact (pad_above c)|intros; now apply scale_spec].
  - destruct SP as (_ & ? & ?). eapply encloses_eq; [apply IHt, (row_spec _ _ _ _ _ (tree_value 0 (later x) h)), H; try easy; [now apply size_caps|]|simpl; ring].
    intros q Sq. eapply encloses_eq; [apply IHh, (encloses_plainly 0 _ Nil); easy|simpl; ring].
Qed.

Definition magnitude M : f64 := plus_up (size (body M)) (slack M).
Definition times_cut (cut : f64) A B :=
  widen (plus_up (times_up (slack A) (magnitude B)) (times_up (size (body A)) (slack B))) (multiply (float_max cut finest) 0 (body A) (body B) nothing).

Lemma magnitude_caps x M a : encloses x M a -> caps (magnitude M) a.
Proof. intros (Hx & S & C). apply (caps_eq _ _ _ (caps_plus _ _ _ _ (size_caps _ 0 x Hx S) C)). ring. Qed.

Lemma encloses_times_cut x cut A B a b : encloses x A a -> encloses x B b -> encloses x (times_cut cut A B) (a * b).
Proof.
  intros (Hx & SA & CA) HB. pose proof HB as (_ & SB & CB). eapply encloses_eq; [apply encloses_widen|].
  - apply caps_plus; apply caps_times; [exact CA|exact (magnitude_caps _ _ _ HB)|exact (size_caps _ 0 x Hx SA)|exact CB].
  - apply multiply_spec, (encloses_plainly 0 x Nil); easy.
  - simpl. ring.
Qed.

(** * The interface *)

Definition steady (X : iv) := let m := middle X in {| body := Tip m; slack := high (iabs (X - point m)) |}.
Definition by_iv X M := times_cut finest (steady X) M.
Definition minus_one := steady (- i1).
Definition negative M := times_cut finest minus_one M.
Definition mminus A B := mplus A (negative B).

(** It may drop the share [precision] of the product. *)
Definition mtimes (precision : f64) A B := let cut := (precision * magnitude A * magnitude B)%float in prune cut (times_cut cut A B).
Definition lifted M := at_degree 0 M.
Fixpoint symbol (k : nat) := if k is S k then lifted (symbol k) else at_degree 1 (plainly (Tip 1)).
Definition polynomial P := plainly (resized P).
Definition range_of M : iv := point (mean (body M)) + either_sign (point (plus_up (spread (body M)) (slack M))).
Definition sizes_of M : iv := either_sign (point (magnitude M)).
Fixpoint sum_of n (F : nat -> model) := if n is S n then mplus (sum_of n F) (F n) else nothing.
Definition model_at (l : list model) i := nth i l nothing.

Section Interface.
Variable x : vec.

Lemma encloses_nothing : cube x -> encloses x nothing 0.
Proof. intros H. exact (encloses_plainly 0 x Nil H I). Qed.

Lemma encloses_steady X a : cube x -> has X a -> encloses x (steady X) a.
Proof. intros Hx H. repeat (split; [easy|]). apply caps_high. cbn [steady body tree_value cheb]. enclose_as. ring. Qed.

Lemma encloses_by_iv X M k a : has X k -> encloses x M a -> encloses x (by_iv X M) (k * a).
Proof. intros K H. apply encloses_times_cut, H. apply encloses_steady, K. apply H. Qed.

Lemma encloses_negative M a : encloses x M a -> encloses x (negative M) (- a).
Proof. intros H. apply (encloses_eq _ _ _ _ _ (encloses_by_iv _ _ _ _ (has_neg _ _ has_1) H)). ring. Qed.

Lemma encloses_minus A B a b : encloses x A a -> encloses x B b -> encloses x (mminus A B) (a - b).
Proof. intros. now apply encloses_plus, encloses_negative. Qed.

Lemma encloses_times p A B a b : encloses x A a -> encloses x B b -> encloses x (mtimes p A B) (a * b).
Proof. intros. now apply encloses_prune, encloses_times_cut. Qed.

Lemma encloses_lifted M a : cube x -> encloses (later x) M a -> encloses x (lifted M) a.
Proof. intros Hx H. apply (encloses_eq _ _ _ _ _ (encloses_degree 0 _ _ _ Hx H)). simpl. ring. Qed.

Definition polynomial_value P := tree_value 0 x (resized P).

Lemma encloses_polynomial P : cube x -> encloses x (polynomial P) (polynomial_value P).
Proof. intros. now apply encloses_plainly, sized_resized. Qed.

Lemma has_range M a : encloses x M a -> has (range_of M) a.
Proof.
  intros (Hx & S & C). eapply has_eq; [apply has_add; [apply has_point|apply has_capped, (caps_plus _ _ _ _ (spread_caps _ x Hx S) C)]|ring].
Qed.

Lemma has_sizes M a : encloses x M a -> has (sizes_of M) a.
Proof. now intros H%magnitude_caps%has_capped. Qed.

Lemma encloses_sum n F f : cube x -> (forall i, (i < n)%nat -> encloses x (F i) (f i)) -> encloses x (sum_of n F) (rsum n f).
Proof. intros Hx. induction n; intros H; [now apply encloses_nothing|apply encloses_plus; auto]. Qed.
End Interface.

Lemma encloses_symbol k : forall x, cube x -> encloses x (symbol k) (x k).
Proof.
  induction k; intros x Hx; pose proof (cube_later x Hx) as L; [|apply encloses_lifted; [easy|exact (IHk _ L)]].
  apply (encloses_eq _ _ _ _ _ (encloses_degree 1 x _ _ Hx (encloses_plainly 0 _ (Tip 1) L I))). simpl. rewrite exact_1. ring.
Qed.

Lemma encloses_as x M a b : encloses x M a -> a = b -> encloses x M b.
Proof. apply encloses_eq. Qed.

Lemma encloses_cube x M a : encloses x M a -> cube x.
Proof. now intros []. Qed.

#[export] Hint Resolve encloses_plus encloses_scaled encloses_prune encloses_times_cut encloses_nothing encloses_steady encloses_by_iv encloses_negative
  encloses_minus encloses_times encloses_lifted encloses_polynomial has_range has_sizes encloses_symbol : has.
Ltac model_as := eapply encloses_as; [enclose|].
Global Opaque mplus scaled prune times_cut steady by_iv negative mminus mtimes lifted symbol range_of sizes_of.
