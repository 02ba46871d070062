(** Shows that a matrix of models is positive definite on the whole cube. *)

From Tubecert Require Export Matrices Extremes.
Open Scope R_scope.

Definition grid := list (list model).
Definition mentry : grid -> nat -> nat -> model := entry nothing.
Definition encloses_matrix x n M (A : mat) := forall i j, (i < n)%nat -> (j < n)%nat -> encloses x (mentry M i j) (A i j).

Lemma lower_entry {A} (d : A) n f i j : (i < n)%nat -> (j < n)%nat -> entry d (lower_rows n f) i j = f (Nat.max i j) (Nat.min i j).
Proof. intros. unfold entry, lower_rows. now rewrite !nth_tab by lia. Qed.

Lemma symmetric_entry {A} (d : A) n f i j : (i < n)%nat -> (j < n)%nat -> f i j = f j i -> entry d (lower_rows n f) i j = f i j.
Proof. intros Hi Hj E. rewrite lower_entry by easy. destruct (Nat.le_ge_cases i j); [rewrite Nat.max_r, Nat.min_l|rewrite Nat.max_l, Nat.min_r]; easy. Qed.

Lemma encloses_rows x n F A : symmetric n A -> (forall i j, (j <= i < n)%nat -> encloses x (F i j) (A i j)) -> encloses_matrix x n (lower_rows n F) A.
Proof.
  intros S H i j Hi Hj. unfold mentry. rewrite lower_entry by easy.
  destruct (Nat.le_ge_cases i j); [rewrite Nat.max_r, Nat.min_l, S by easy|rewrite Nat.max_l, Nat.min_r by easy]; auto.
Qed.

Definition map_matrix n (f : model -> model) M := lower_rows n (fun i j => f (mentry M i j)).

Lemma map_matrix_entry n f M i j : (i < n)%nat -> (j < n)%nat -> mentry (map_matrix n f M) i j = f (mentry M i j).
Proof. intros. apply symmetric_entry; try easy. unfold mentry. now rewrite entry_sym. Qed.

(** * A change of basis that makes the constant term about diagonal *)

(** The rows below the diagonal of such a [W], whose diagonal is 1. It is a guess. *)
Definition whitening n M : list (list f64) :=
  let L := fold_left (fun above i => above ++ [factor_row above (tab (S i) (fun j => mean (body (mentry M i j)))) []]) (seq 0 n) [] in
  let unit i k := (float_at (nth i L []) k / float_at (nth k L []) k)%float in
  fold_left (fun W i => W ++ [tab i (fun j => - unit i j - float_sum (tab i (fun k => unit i k * float_at (nth k W []) j)))%float]) (seq 0 n) [].

Definition mixed (W : list (list f64)) i (F : nat -> model) := let w := nth i W [] in mplus (sum_of i (fun k => scaled finest (float_at w k) (F k))) (F i).
Definition whitened n W M := tab n (fun i => let half := tab (S i) (fun l => mixed W i (fun k => mentry M k l)) in tab (S i) (fun j => mixed W j (model_at half))).

Definition unit_lower (W : list (list f64)) : mat := fun i k => if (k <? i)%nat then vector (nth i W []) k else if (k =? i)%nat then 1 else 0.

Lemma unit_lower_row W i f n : (i < n)%nat -> dot n (unit_lower W i) f = dot i (vector (nth i W [])) f + f i.
Proof.
  unfold dot, unit_lower. induction 1 as [|n L IH]; cbn [rsum].
  - rewrite Nat.ltb_irrefl, Nat.eqb_refl, Rmult_1_l. f_equal. apply rsum_ext. now intros k ->%Nat.ltb_lt.
  - rewrite IH. destruct (Nat.ltb_spec n i), (Nat.eqb_spec n i); lia || ring.
Qed.

Lemma unit_lower_onto W n : forall u, exists v, veq n (mv n (tr (unit_lower W)) v) u.
Proof.
  induction n; intros u; [now exists u|]. destruct (IHn (fun k => u k - unit_lower W n k * u n)) as [v H]. exists (set_at v n (u n)). intros k Hk.
  unfold mv, dot, tr in *. cbn [rsum]. rewrite set_at_same, (rsum_ext n _ (fun i => unit_lower W i k * v i)) by (intros; now rewrite set_at_other by lia).
  destruct (Nat.eq_dec k n) as [->|]; [|rewrite H by lia; ring]. rewrite rsum_zero; unfold unit_lower.
  - rewrite Nat.ltb_irrefl, Nat.eqb_refl. ring.
  - intros i Hi. destruct (Nat.ltb_spec n i), (Nat.eqb_spec n i); lia || ring.
Qed.

Lemma whitened_spec x n W M A : cube x -> symmetric n A -> encloses_matrix x n M A ->
  exists B, encloses_matrix x n (whitened n W M) B /\ (positive_form n B -> positive_form n A).
Proof.
  intros Hx S H. set (U := unit_lower W). exists (fun i j => dot n (U j) (mv n (tr A) (U i))). split.
  - assert (Mix : forall i F f, (i < n)%nat -> (forall k, (k <= i)%nat -> encloses x (F k) (f k)) -> encloses x (mixed W i F) (dot n (U i) f)).
    { intros i F f Hi HF. unfold U. rewrite unit_lower_row by easy. apply encloses_plus; [|auto]. apply encloses_sum; [easy|]. intros. apply encloses_scaled, HF. lia. }
    apply (encloses_rows x n (fun i j => mixed W j (model_at (tab (Datatypes.S i) (fun l => mixed W i (fun k => mentry M k l)))))).
    + intros i j _ _. apply dot_symmetric. intros a b ? ?. now apply S.
    + intros i j Hij. apply Mix; [lia|]. intros l Hl. unfold model_at, mv. rewrite nth_tab, dot_comm by lia. apply Mix; [lia|]. intros. apply H; lia.
  - intros P u (i & Hi & N). destruct (unit_lower_onto W n u) as [v E]. fold U in E. lapply (P v).
    + intros Q. eapply Rlt_le_trans; [exact Q|right]. unfold quad at 2. rewrite <- (mv_ext _ _ _ _ E), <- (dot_ext_l _ _ _ _ E), <- dot_mv, <- !mv_mm.
      apply dot_ext. intros a _. apply dot_ext_l. intros b _. rewrite dot_comm, <- dot_mv. unfold mm, mv, dot, tr. erewrite rsum_ext by (intros; apply rsum_scal). rewrite rsum_swap. termwise. termwise. ring.
    + apply NNPP. intros Z. apply N. rewrite <- E by easy. unfold mv. now rewrite dot_comm, dot_zero.
Qed.

(** * Trying both signs of the largest terms *)

Definition imat_with n (f : iv -> iv -> iv) (A B : imat) := lower_rows n (fun i j => f (ientry A i j) (ientry B i j)).

Lemma has_with n f A B (C : mat) : (forall i j, (i < n)%nat -> (j < n)%nat -> has (f (ientry A i j) (ientry B i j)) (C i j)) -> has_matrix n (imat_with n f A B) C.
Proof. intros H i j Hi Hj. unfold ientry, imat_with. rewrite symmetric_entry; auto. unfold ientry. now rewrite !(entry_sym _ _ i j). Qed.

Definition term_with (degrees : list nat) M := fold_right at_degree M degrees.

Lemma term_with_spec degrees : forall x, cube x -> exists t, -1 <= t <= 1 /\ forall c, encloses x (term_with degrees (plainly (Tip c))) (t * exact c).
Proof.
  induction degrees as [|d l IH]; intros x Hx; [exists 1; split; [lra|intros c; exact (encloses_plainly 0 x (Tip c) Hx I)]|].
  destruct (IH _ (cube_later _ Hx)) as (t & T & H). exists (cheb d (x 0%nat) * t). pose proof (abs_bounds _ _ (cheb_bound d _ (Hx 0%nat))). split; [nra|].
  intros c. rewrite Rmult_assoc. apply encloses_degree; [easy|apply H].
Qed.

(** What [M] is on the cube, and a test that it stays positive definite when a matrix is added to it. *)
Fixpoint corners n (terms : list (list nat)) M : imat * (imat -> bool) :=
  if terms is degrees :: terms then
    let c i j := coefficient degrees (body (mentry M i j)) in let C := lower_rows n (fun i j => point (c i j)) in
    let (D, test) := corners n terms (lower_rows n (fun i j => mminus (mentry M i j) (term_with degrees (plainly (Tip (c i j)))))) in
    let D := imat_with n (fun d c => d + unit_iv * c)%iv D C in
    (D, fun B => if is_definite n (imat_with n iadd B D) then true else if test (imat_with n isub B C) then test (imat_with n iadd B C) else false)
  else let D := lower_rows n (fun i j => range_of (mentry M i j)) in (D, fun B => is_definite n (imat_with n iadd B D)).

Lemma corners_spec x n terms : cube x -> forall M A, encloses_matrix x n M A -> let (D, test) := corners n terms M in
  has_matrix n D A /\ forall IB B, test IB = true -> has_matrix n IB B -> positive_form n (madd B A).
Proof.
  intros Hx. assert (Sym : forall M i j, mentry M i j = mentry M j i) by (intros; apply entry_sym).
  assert (Quick : forall D A IB B, has_matrix n D A -> is_definite n (imat_with n iadd IB D) = true -> has_matrix n IB B -> positive_form n (madd B A)).
  { intros D A IB B HD T HB. apply (definite_spec _ _ _ T), has_with. intros. apply has_add; auto. }
  induction terms as [|degrees terms IH]; intros M A H; cbn [corners].
  - match goal with |- ?P /\ _ => assert P; [|eauto] end. intros i j Hi Hj. unfold ientry. rewrite symmetric_entry by (easy || now rewrite Sym). apply (has_range x); auto.
  - destruct (term_with_spec degrees x Hx) as (t & T & Term). set (c := fun i j => exact (coefficient degrees (body (mentry M i j)))).
    set (C := lower_rows n (fun i j => point _)). set (M' := lower_rows n (fun i j => mminus _ _)).
    assert (HC : has_matrix n C c) by (intros i j Hi Hj; unfold ientry, C; rewrite symmetric_entry by (easy || now rewrite Sym); apply has_point).
    specialize (IH M' (msub A (mscal t c))). destruct (corners n terms M') as [D test]. destruct IH as [HD Test].
    { intros i j Hi Hj. unfold mentry, M'. rewrite symmetric_entry by (easy || now rewrite Sym). apply encloses_minus, Term. auto. }
    match goal with |- ?P /\ _ => assert (All : P) end.
    { apply has_with. intros i j Hi Hj. apply (has_eq _ _ _ (has_add _ _ _ _ (HD i j Hi Hj) (has_mul _ _ _ _ (has_unit t T) (HC i j Hi Hj)))). unfold msub, mscal. ring. }
    split; [easy|]. intros IB B Ok HB. destruct (is_definite _ _) eqn:E; [eauto|]. destruct (test (imat_with n isub IB C)) eqn:Low; [|easy]. intros v Hv.
    pose proof (Test _ (msub B c) Low ltac:(apply has_with; intros; apply has_sub; auto) v Hv) as L.
    pose proof (Test _ (madd B c) Ok ltac:(apply has_with; intros; apply has_add; auto) v Hv) as U.
    rewrite !quad_add, !quad_sub, quad_scal in *. destruct (Rle_dec 0 (quad n c v)); nra.
Qed.

(** * Halving the cube *)

Definition signs_tried := 8%nat.

(** [Some] of the halvings that are left, if the matrix is shown to be positive definite. *)
Fixpoint definite_within (levels budget n : nat) M : option nat :=
  let N := whitened n (whitening n M) M in
  let roots := tab n (fun i => let d := mentry N i i in PrimFloat.sqrt (mean (body d) - slack d)) in
  require forallb (fun r => 0 <? r)%float roots;
  let weights := fold_left add_trees (concat (lower_rows n (fun i j => absolute (1 / (float_at roots i * float_at roots j)) (body (mentry N i j))))) Nil in
  if snd (corners n (map snd (largest_terms signs_tried [] 0 weights [])) N) (lower_rows n (fun _ _ => i0)) then Some budget else
  match levels, budget with
  | S levels, S budget => let k := widest 0x1.ap-3 weights in
      do budget <- definite_within levels budget n (map_matrix n (halved false k) M); definite_within levels budget n (map_matrix n (halved true k) M)
  | _, _ => None
  end.

Definition is_always_definite n M := if definite_within 30 1000 n M then true else false.

Theorem always_definite_spec x n M A : is_always_definite n M = true -> cube x -> symmetric n A -> encloses_matrix x n M A -> positive_form n A.
Proof.
  unfold is_always_definite. generalize 30%nat 1000%nat. intros levels budget H Hx S. destruct (definite_within _ _ _ _) as [left|] eqn:E; [clear H|easy].
  assert (Direct : forall x M W terms, cube x -> encloses_matrix x n M A -> snd (corners n terms (whitened n W M)) (lower_rows n (fun _ _ => i0)) = true -> positive_form n A).
  { intros y N W terms Hy HN T. destruct (whitened_spec y n W N A Hy S HN) as (B & HB & Back). apply Back. apply (corners_spec y n terms Hy) in HB.
    destruct (corners _ _ _) as [D test]. replace B with (madd (fun _ _ => 0) B) by (extensionality i; extensionality j; apply Rplus_0_l). apply (proj2 HB _ _ T).
    intros i j Hi Hj. unfold ientry. rewrite lower_entry by easy. apply has_0. }
  revert x M budget left E Hx. induction levels as [|levels IH]; intros x M budget left E Hx H; cbn [definite_within] in E;
    (destruct (forallb _ _); [|easy]); (destruct (snd _ _) eqn:T; [exact (Direct _ _ _ _ Hx H T)|clear T]); [easy|].
  destruct budget; [easy|]. set (k := widest _ _) in E. clearbody k. destruct (definite_within _ _ _ (map_matrix n (halved false k) M)) eqn:E'; [|easy].
  destruct (in_one_half x k Hx) as ([] & z & C & Half); [apply (IH _ _ _ _ E C)|apply (IH _ _ _ _ E' C)]; intros i j Hi Hj; rewrite map_matrix_entry; auto.
Qed.

Global Opaque is_always_definite.
