(** Rule [adjoint], section 4: an adjoint bounds one quantity at each time. *)

From Tubecert Require Export Bezier Levels.

(** A piece is its length, and its control points after the first. *)
Record adjoint := { quantity : expr; first_point : list f64; adjoint_pieces : list (f64 * list (list f64)) }.

(** The times and the range of each piece. From [tail_time] on, the quantity is [tail_point] times the deviation
    that long before, plus something in [tail_rest]. *)
Record response := { early : list (iv * iv); tail_time : iv; tail_point : list f64; tail_rest : iv }.

Fixpoint hull_upto (p : nat) (F : nat -> iv) := if p is S q then hull (hull_upto q F) (F p) else F 0%nat.

Lemma has_hull_upto p F j x : (j <= p)%nat -> has (F j) x -> has (hull_upto p F) x.
Proof. induction 1; intros H'; [destruct j; [easy|now apply has_hull_r]|apply has_hull_l; auto]. Qed.

Section Responses.
Variables (pr : problem) (z : list f64).
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation nu := (nb + length (sides pr))%nat.

(** [l] times the initial deviation. *)
Definition start_range (offset halves : list iv) (l : list f64) : iv :=
  let c i := point (float_at l i) in
  isum n (fun i => c i * iv_at offset i)%iv +
  if is_ball pr then either_sign (isqrt (isum n (fun i => isqr (c i * iv_at halves i)))) else isum n (fun i => c i * iv_at halves i * unit_iv)%iv.
Definition start_halves := tab n (fun i => ihalf_width (start_side pr i)).

Lemma has_start_range l y : has_all_sides pr = true -> is_start pr y -> has (start_range (start_offset pr z) start_halves l) (dot n (vector l) (vsub y (vector z))).
Proof.
  intros Sides (x & Hx & Ball)%start_scaled; [|easy]. set (c i := vector l i * half_width (start_side pr i)).
  assert (Hc : forall i, (i < n)%nat -> has (point (float_at l i) * iv_at start_halves i) (c i)).
  { intros. unfold iv_at, start_halves, c, vector. rewrite nth_tab by easy. enclose. }
  apply (has_eq _ (rsum n (fun i => vector l i * (middle_of (start_side pr i) - vector z i)) + dot n c x)).
  - apply has_add; [apply has_sum; intros; unfold iv_at, start_offset, vector; rewrite nth_tab by easy; enclose|]. destruct (is_ball pr).
    + eapply has_root, ball_bound, Ball, eq_refl. apply has_sum. intros. apply has_sqr. auto.
    + apply has_sum. intros i Hi. apply has_mul, has_unit, Hx; auto.
  - unfold dot. termwise. unfold vsub, c. rewrite (proj1 (Hx _ H)). ring.
Qed.

(** [columns] are those of [J], and [deviations] is the box less the centre. *)
Variables (L : linearized) (columns : list sparse) (deviations offset halves : list iv).

Definition rate_range (p : nat) (points : list (list f64)) (h : iv) (j : nat) : iv :=
  let at_ j := let l := nth j points [] in fun i => point (float_at l i) in
  let l := at_ j in let before := at_ (Nat.pred j) in let next := at_ (S j) in let J := inat j in let rest := (inat p - J)%iv in
  let gain k := isum n (fun i => gain_at L i k * l i)%iv in
  isum n (fun i => (sparse_dot (nth i columns []) l - (J * (l i - before i) + rest * (next i - l i)) / h) * iv_at deviations i)%iv
  + (either_sign (isqrt (isum nb (fun k => isqr (gain k)))) + isum (length (sides pr)) (fun k => gain (nb + k)%nat * unit_iv)%iv)
  + isum n (fun i => l i * iv_at (drifts L) i)%iv.

Fixpoint respond (T : iv) (l : list f64) (W : iv) (found : list (iv * iv)) (pieces : list (f64 * list (list f64))) : option response :=
  if pieces is (h, later) :: pieces then
    let p := length later in let points := l :: later in let h := point h in
    let sizes := tab (S p) (fun j => high (iabs (rate_range p points h j))) in
    require is_positive h && all_below (S p) (fun j => is_number (float_at sizes j));
    let W := (W + either_sign (h * isum (S p) (fun j => iabs (point (float_at sizes j))) / inat (S p)))%iv in
    respond (T + h) (nth p points []) W ((hull T (T + h), W + hull_upto p (fun j => start_range offset halves (nth j points [])))%iv :: found) pieces
  else Some {| early := found; tail_time := T; tail_point := l; tail_rest := W |}.

(** What a response says of the quantity [q] at the time [t], along the deviation [e]. *)
Definition responds (A : response) (e : R -> vec) t q :=
  (exists r, In r (early A) /\ has (fst r) t /\ has (snd r) q) \/
  exists s, has (tail_time A) s /\ 0 <= s <= t /\ has (tail_rest A) (q - dot n (vector (tail_point A)) (e (t - s))).

Hypothesis Hcolumns : columns = tab n (fun j => sparsify n (fun i => jacobian_at L i j)).

Lemma has_rate_range p points H h j e e' : has H h -> is_rate_of pr L e e' -> (forall i, (i < n)%nat -> has (iv_at deviations i) (e i)) ->
  let l j := vector (nth j points []) in has (rate_range p points H j) (dot n (l j) e' - dot n (fun i => rates p (fun j => l j i) j) e / h).
Proof.
  intros Hh (J & G & r & c & w & HJ & HG & [Ball Box _] & E) He l. rewrite (dot_ext n _ e' (vadd (vadd (mv n J e) (mv nu G w)) r) E), !dot_add, !dot_mv, (dot_split nb).
  assert (Gain : forall k, (k < nu)%nat -> has (isum n (fun i => gain_at L i k * point (float_at (nth j points []) i))%iv) (mv n (tr G) (l j) k)).
  { intros k Hk. apply has_sum. intros i Hi. apply has_mul, has_point. now apply HG. }
  eapply has_eq; [apply has_add; [apply has_add; [|apply has_add]|]|].
  - apply (has_sum n _ (fun i => (mv n (tr J) (l j) i - rates p (fun j => l j i) j / h) * e i)). intros i Hi. apply has_mul; [apply has_sub|auto].
    + rewrite Hcolumns, nth_tab by easy. apply has_sparse_dot; intros k Hk; [now apply HJ|exact (has_vector (nth j points []) k)].
    + unfold rates, l, vector. enclose.
  - eapply has_root, (ball_bound nb (mv n (tr G) (l j))), Ball. apply has_sum. intros. apply has_sqr, Gain. lia.
  - apply (has_sum _ _ (fun k => drop nb (mv n (tr G) (l j)) k * drop nb w k)). intros k Hk. apply has_mul, has_unit, Box, Hk. apply Gain. lia.
  - apply (has_sum n _ (fun i => l j i * r i)). intros i Hi. apply has_mul; [exact (has_vector (nth j points []) i)|now apply HG].
  - replace (rsum n (fun i => (_ - _) * e i)) with (dot n (mv n (tr J) (l j)) e - dot n (fun i => rates p (fun j => l j i) j) e / h); [unfold dot; ring|].
    unfold Rdiv. unfold dot at 1 2. termwise. ring.
Qed.

Variables (e e' : R -> vec) (t q : R).
Hypothesis Hpath : forall i, (i < n)%nat -> cont_on 0 t (fun t => e t i) /\ forall s, 0 <= s < t -> rderiv (fun t => e t i) s (e' s i).
Hypothesis Hrate : forall s, 0 <= s < t -> is_rate_of pr L (e s) (e' s) /\ forall i, (i < n)%nat -> has (iv_at deviations i) (e s i).
Hypothesis Hstart : forall l, has (start_range offset halves l) (dot n (vector l) (e 0)).

Theorem respond_spec A pieces : forall T l W found, respond T l W found pieces = Some A ->
  responds {| early := found; tail_time := T; tail_point := l; tail_rest := W |} e t q -> responds A e t q.
Proof.
  induction pieces as [|[h later] pieces IH]; intros T l W found; cbn [respond]; [now intros [= <-]|].
  set (p := length later). set (points := l :: later). set (sizes := tab _ _). destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [Hh Num]. learn Hh.
  set (W' := (W + _)%iv). intros H Old. apply (IH _ _ _ _ H). clear IH H.
  destruct Old as [(r & In & Hr)|(s & Hs & S0 & HW)]; [left; exists r; split; [now right|easy]|]. cbn [early tail_time tail_point tail_rest] in *.
  assert (Part : forall u, 0 <= u <= exact h -> u <= t - s ->
    has W' (q - bezier p (fun j => dot n (vector (nth j points [])) (e (t - s - u))) (u / exact h))).
  { intros u Hu Le. eapply has_eq; [apply has_add; [exact HW|eapply has_either_sign]|].
    - apply has_div, has_nat. apply has_mul, (has_sum _ _ (fun j => Rabs (vector sizes j))); [apply has_point|]. intros. apply has_abs, has_point.
    - apply (piece_bound n p (fun j => vector (nth j points [])) _ e e' (t - s) _ u Hh Hu); [|intros; apply Rabs_pos|].
      + intros i [C D]%Hpath. split; [apply (cont_on_sub _ _ _ _ _ C); lra|intros; apply D; lra].
      + intros x j Hx Hj%Nat.lt_succ_r. eapply Rle_trans, Rle_abs. apply (all_below_spec _ _ j) in Num; [|easy].
        unfold vector at 3. unfold float_at, sizes in *. rewrite nth_tab in * by easy. apply below_high, has_abs, has_rate_range; try apply Hrate; easy || apply has_point || lra.
    - cbn [nth points]. ring. }
  clearbody W'. destruct (Rle_dec (exact h) (t - s)).
  - right. exists (s + exact h). cbn [tail_time tail_point tail_rest]. split; [enclose|]. split; [lra|]. eapply has_eq; [apply (Part (exact h)); lra|].
    replace (exact h / exact h) with 1 by (field; lra). rewrite (proj2 (bezier_ends _ _)). do 3 f_equal. ring.
  - left. eexists. split; [now left|]. split.
    + apply (has_between _ s (s + exact h)); [now apply has_hull_l|apply has_hull_r; enclose|lra].
    + specialize (Part (t - s) ltac:(lra) (Rle_refl _)). rewrite Rminus_eq_0 in Part. set (b := bezier _ _ _) in Part. apply (has_eq _ (q - b + b)); [|ring].
      apply (has_add _ _ _ _ Part).
      apply (bezier_within (has _)); [split; [apply Rle_div_r|apply Rle_div_l]; lra|apply has_between|]. intros j Hj. apply (has_hull_upto _ _ j _ Hj), Hstart.
Qed.
End Responses.
