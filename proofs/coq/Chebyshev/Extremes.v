(** Shows that a polynomial, or one with square roots added, stays below a limit on the cube. *)

From Tubecert Require Export Guesses.
Open Scope R_scope.

(** Some value in the model, somewhere on the cube, is at least [v]. *)
Definition reaches M v := exists x a, encloses x M a /\ v <= a.

(** Fixes the variable [k] at one end, if the polynomial rises all the way to it. *)
Definition settle M (k : nat) :=
  let c := linear k (body M) in
  if (steepness k 0 (body M) <? 2 * PrimFloat.abs c)%float then
    let upper := (0 <? c)%float in let rest := mminus M (scaled finest c (symbol k)) in let steep := steepness k 0 (body rest) in
    if is_number steep && is_le (point steep) (point c * ipolarity upper) then mplus (at_end upper k rest) (steady (point c * ipolarity upper)) else M
  else M.

Lemma settle_spec M k v : reaches M v -> reaches (settle M k) v.
Proof.
  intros H. unfold settle. generalize (linear k (body M)). intros c. destruct (_ <? _)%float; [|easy]. generalize (0 <? c)%float. intros upper.
  set (rest := mminus _ _). destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [F L]. learn L. destruct H as (x & a & H & Le). pose proof H as [Hx _].
  assert (encloses x rest (a - exact c * x k)) as (_ & S & C) by (unfold rest; enclose). clearbody rest.
  destruct (steepness_spec upper (body rest) k 0 0%float x Hx S (fun _ => caps_0)) as (g & G & E). apply G, abs_bounds in F.
  exists x, (a - exact c * x k + g * (polarity upper - x k) + exact c * polarity upper). split.
  - apply encloses_plus; [|enclose]. apply encloses_at_end; [easy|]. split; [apply cube_set; [easy|destruct upper; simpl; lra]|].
    split; [easy|]. apply (caps_eq _ _ _ C). lra.
  - specialize (Hx k). destruct upper; simpl in *; nra.
Qed.

Definition settled M := let variables := seq 0 (depth (body M)) in fold_left settle (variables ++ variables) M.

Lemma settled_spec M v : reaches M v -> reaches (settled M) v.
Proof. unfold settled. generalize (seq 0 (depth (body M)) ++ seq 0 (depth (body M))). intros l. revert M. induction l; simpl; auto using settle_spec. Qed.

Fixpoint stays_below (halvings : nat) (cut : f64) (limit : iv) M : bool :=
  if is_le (range_of M) limit then true else
  let M := settled (prune cut M) in
  if is_le (range_of M) limit then true else
  if halvings is S halvings then
    if (mean (body M) + slack M <? low limit)%float then
      let k := widest 0 (body M) in let first := (0 <? linear k (body M))%float in
      if stays_below halvings cut limit (halved first k M) then stays_below halvings cut limit (halved (negb first) k M) else false
    else false
  else false.

Lemma stays_below_spec cut limit l v : has limit l -> forall halvings M, stays_below halvings cut limit M = true -> reaches M v -> v <= l.
Proof.
  intros Hl. assert (Quick : forall M, is_le (range_of M) limit = true -> reaches M v -> v <= l) by (intros M H (x & a & E & L); learn H; lra).
  assert (Same : forall M, reaches M v -> reaches (settled (prune cut M)) v) by (intros M (x & a & E & L); apply settled_spec; exists x, a; split; [enclose|easy]).
  induction halvings as [|halvings IH]; intros M H Rv; cbn [stays_below] in H; (destruct (is_le _ _) eqn:A; [eauto|]); apply Same in Rv;
    (destruct (is_le (range_of (settled _)) _) eqn:B; [eauto|]); [easy|].
  revert H Rv. generalize (settled (prune cut M)). intros N. generalize (widest 0 (body N)). intros k. generalize (0 <? linear k (body N))%float.
  intros first H (x & a & E & L). destruct (_ <? _)%float; [|easy]. destruct (stays_below _ _ _ (halved first _ _)) eqn:H'; [|easy].
  destruct (in_one_half x k (proj1 E)) as (upper & z & _ & Half). apply (IH (halved upper k N)); [now destruct upper, first|]. exists (set_at x k z), a. auto.
Qed.

(** [room] is a guess at how far below the limit the polynomial stays. *)
Definition most_halvings := 40%nat.
Strategy opaque [most_halvings].
Definition is_below (room : f64) (limit : iv) M := stays_below most_halvings (room * 0x1p-14) limit (prune (cut_for (room * 0.125) M) M).

Lemma below_spec room limit M x a l : is_below room limit M = true -> encloses x M a -> has limit l -> a <= l.
Proof. unfold is_below. generalize most_halvings. intros h H E L. apply (stays_below_spec _ _ _ _ L _ _ H). exists x, a. split; [enclose|lra]. Qed.

(** * Bands: a centre, and the square roots of two polynomials *)

Record band := { middle_part : model; first_square : model; second_square : model }.

Definition under_band B v := exists x c q r, encloses x (middle_part B) c /\ encloses x (first_square B) q /\ encloses x (second_square B) r /\
  0 <= q /\ 0 <= r /\ v <= c + sqrt q + sqrt r.

Definition band_estimate B place : f64 :=
  (estimate place (middle_part B) + slack (middle_part B) + PrimFloat.sqrt (PrimFloat.abs (estimate place (first_square B))) + PrimFloat.sqrt (PrimFloat.abs (estimate place (second_square B))))%float.
Definition band_peak B := peak (list_max (map (fun M => depth (body M)) [middle_part B; first_square B; second_square B])) (band_estimate B).

(** The format's share, 1e-4, of a square's size below which no tangent is taken. *)
Definition least_square : f64 := 0x1.a36e2eb1c432dp-14.

(** A polynomial above the square root of [Q], which touches it near [place]. *)
Definition above_root (place : list f64) Q :=
  let z := point (PrimFloat.sqrt (float_max (estimate place Q) (least_square * magnitude Q))) in
  if is_positive z then mplus (by_iv (one_half / z) Q) (steady (one_half * z)) else unknown.

Lemma above_root_spec place x Q q : encloses x Q q -> 0 <= q -> exists a, encloses x (above_root place Q) a /\ sqrt q <= a.
Proof.
  intros H P. pose proof H as [Hx _]. unfold above_root, unknown. generalize (PrimFloat.sqrt (float_max (estimate place Q) (least_square * magnitude Q))). intros z.
  destruct (is_positive _) eqn:Z; [learn Z|exists (sqrt q); split; [enclose|lra]]. eexists. split; [enclose|].
  pose proof (young (sqrt q) 1 q _ Z ltac:(lra) P). rewrite pow2_sqrt in * by easy. unfold Rdiv. lra.
Qed.

Definition envelope place B := mplus (middle_part B) (mplus (above_root place (first_square B)) (above_root place (second_square B))).

Lemma envelope_spec place B v : under_band B v -> reaches (envelope place B) v.
Proof.
  intros (x & c & q & r & C & Q & S & Q0 & S0 & L). destruct (above_root_spec place _ _ _ Q Q0) as (a & A & ?), (above_root_spec place _ _ _ S S0) as (b & B' & ?).
  eexists x, _. split; [unfold envelope; enclose|lra].
Qed.

(** Where a root nearly vanishes, a tangent at the band's peak is far too steep. The envelope from the middle of the cube may then be lower, or that from its own peak. *)
Definition second_place B := let M := envelope [] B in snd (peak (depth (body M)) (fun place => estimate place M)).

Definition map_band f B := {| middle_part := f (middle_part B); first_square := f (first_square B); second_square := f (second_square B) |}.
Definition band_range B : iv := range_of (middle_part B) + isqrt (upper (range_of (first_square B))) + isqrt (upper (range_of (second_square B))).

Fixpoint band_below (halvings : nat) (limit : iv) B : bool :=
  if is_le (band_range B) limit then true else
  let (seen, place) := band_peak B in let room := (low limit - seen)%float in
  if (0 <? room)%float then
    let fits place := is_below room limit (envelope place B) in
    if fits place || fits [] || fits (second_place B) then true else
    if halvings is S halvings then
      let k := widest 1 (add_trees (absolute 1 (body (first_square B))) (absolute 1 (body (second_square B)))) in
      if band_below halvings limit (map_band (halved false k) B) then band_below halvings limit (map_band (halved true k) B) else false
    else false
  else false.

Theorem band_below_spec limit l v : has limit l -> forall halvings B, band_below halvings limit B = true -> under_band B v -> v <= l.
Proof.
  intros Hl. assert (Quick : forall B, is_le (band_range B) limit = true -> under_band B v -> v <= l).
  { intros B H (x & c & q & r & C & Q & S & _ & _ & L). unfold band_range in H. learn H.
    pose proof (sqrt_le_1_alt q (ceiling (range_of (first_square B)) q) (Rmax_l _ _)). pose proof (sqrt_le_1_alt r (ceiling (range_of (second_square B)) r) (Rmax_l _ _)). lra. }
  assert (Fine : forall B room place, is_below room limit (envelope place B) = true -> under_band B v -> v <= l).
  { intros B room place H (x & a & E & L)%(envelope_spec place). eapply below_spec in H; [|exact E|exact Hl]. lra. }
  induction halvings as [|halvings IH]; intros B H U; cbn [band_below] in H; (destruct (is_le _ _) eqn:A; [eauto|]); destruct (band_peak B) as [seen place];
    (destruct (_ <? _)%float; [|easy]); cbv zeta in H;
    (destruct (_ || _) eqn:E; [apply orb_prop in E as [[E|E]%orb_prop|E]; eauto|]); [easy|].
  set (k := widest _ _) in H. destruct (band_below _ _ (map_band (halved false k) B)) eqn:H'; [|easy]. destruct U as (x & c & q & r & C & Q & S & Rest).
  destruct (in_one_half x k (proj1 C)) as (upper & z & _ & Half). apply (IH (map_band (halved upper k) B)); [now destruct upper|]. exists (set_at x k z), c, q, r. simpl. auto.
Qed.

(** * Ranges *)

Definition tops (X : iv) (v : R) := exists top, has X top /\ v <= top.

(** Its high end is above the polynomial. Parts are halved until they are below [level], which rises to stay [room] above the values seen. *)
Fixpoint summit (halvings : nat) (room level : f64) M : iv :=
  let X := range_of M in if (high X =<? level)%float then X else
  let M := settled (prune (room * 0x1p-14) M) in let X := range_of M in
  let seen := (mean (body M) + slack M)%float in let level := float_max level (seen + room) in
  match halvings, (seen <? level)%float && (level <? high X)%float with
  | S halvings, true => let k := widest 0 (body M) in let first := (0 <? linear k (body M))%float in
      let Y := summit halvings room level (halved first k M) in hull Y (summit halvings room (float_max level (high Y)) (halved (negb first) k M))
  | _, _ => X
  end.

Lemma summit_spec room v halvings : forall level M, reaches M v -> tops (summit halvings room level M) v.
Proof.
  assert (Quick : forall M, reaches M v -> tops (range_of M) v) by (intros M (x & a & E & L); exists a; split; [enclose|easy]).
  assert (Same : forall M, reaches M v -> reaches (settled (prune (room * 0x1p-14) M)) v) by (intros M (x & a & E & L); apply settled_spec; exists x, a; split; [enclose|easy]).
  induction halvings as [|halvings IH]; intros level M H; cbn [summit]; cbv zeta; (destruct (_ =<? _)%float; [auto|]); apply Same in H; [auto|].
  revert H. generalize (settled (prune (room * 0x1p-14) M)). intros N H. destruct (_ && _); [|auto]. generalize (widest 0 (body N)). intros k.
  generalize (0 <? linear k (body N))%float. intros first. destruct H as (x & a & E & L), (in_one_half x k (proj1 E)) as (upper & z & _ & Half).
  assert (Part : reaches (halved upper k N) v) by (exists (set_at x k z), a; auto).
  destruct (bool_dec upper first) as [<-|Other]; [|replace (negb first) with upper by now destruct upper, first];
    edestruct IH as (top & Top & ?); try exact Part; exists top; (split; [|easy]); [apply has_hull_l|apply has_hull_r]; exact Top.
Qed.

(** A number above the polynomial, by about [room]. *)
Definition top_within (room : f64) M : iv :=
  upper (summit most_halvings room (fst (peak (depth (body M)) (fun place => estimate place M)) + slack M + room) (prune (cut_for (room * 0.125) M) M)).

Lemma top_within_spec room x M a : encloses x M a -> tops (top_within room M) a.
Proof.
  intros H. unfold top_within. edestruct (summit_spec room a most_halvings) as (top & Top%has_upper & ?); [|eexists; split; [exact Top|]]; [exists x, a; split; [enclose|lra]|].
  eapply Rle_trans, Rmax_l. easy.
Qed.

(** The range, with its high end refined. *)
Definition tight_top M : iv :=
  let quick := range_of M in meet quick (hull (point (low quick)) (top_within ((high quick - low quick) * 0x1p-11 + slack M * 0x1p-4) M)).

Lemma has_tight_top x M a : is_number (low (range_of M)) = true -> encloses x M a -> has (tight_top M) a.
Proof.
  intros F H. unfold tight_top. apply has_meet; [enclose|]. edestruct top_within_spec as (top & Top & ?); [exact H|].
  eapply has_between; [apply has_hull_l, has_point|apply has_hull_r, Top|]. split; [apply above_low; [easy|enclose]|easy].
Qed.

Definition least_top (l : list iv) := fold_left (fun best X => if is_number (high X) && negb (high best =<? high X)%float then X else best) l anything.

Lemma least_top_spec l v : (forall X, In X l -> tops X v) -> tops (least_top l) v.
Proof.
  unfold least_top. induction l as [|X l IH] using rev_ind; intros H; [exists v; split; [apply has_anything|lra]|]. rewrite fold_left_app. cbn [fold_left].
  destruct (_ && _); auto using in_or_app, in_eq.
Qed.

(** A number that is at least the band, and little more. *)
Definition band_top B : iv :=
  let (seen, place) := band_peak B in let room := (0x1p-13 * (high (band_range B) - low (range_of (middle_part B))))%float in
  let top := point (seen + room) in if band_below 2 top B then top else
  least_top (map (fun place => top_within (4 * room) (envelope place B)) [place; []; second_place B]).

Lemma band_top_spec B v : under_band B v -> tops (band_top B) v.
Proof.
  intros H. unfold band_top. destruct (band_peak B) as [seen place]. cbv zeta. destruct (band_below _ _ _) eqn:Below.
  - eexists. split; [apply has_point|exact (band_below_spec _ _ _ (has_point _) _ _ Below H)].
  - apply least_top_spec. intros X (other & <- & _)%in_map_iff. destruct (envelope_spec other _ _ H) as (x & a & E & ?).
    edestruct top_within_spec as (top & Top & ?); [exact E|]. exists top. split; [exact Top|lra].
Qed.

(** The range, with some care if it comes near 0. *)
Definition careful_range M : iv :=
  let quick := range_of M in let N := negative M in
  if (low (iabs quick) <? 2 * (high quick - low quick))%float && is_number (low quick) && is_number (low (range_of N))
  then meet (tight_top M) (- tight_top N) else quick.

Lemma has_careful_range x M a : encloses x M a -> has (careful_range M) a.
Proof.
  intros H. unfold careful_range. destruct (_ && _) eqn:E; [|enclose]. split_tests. apply has_meet; [now apply (has_tight_top x)|].
  rewrite <- (Ropp_involutive a). apply has_neg, (has_tight_top x); [easy|enclose].
Qed.

#[export] Hint Resolve has_careful_range : has.
Global Opaque careful_range is_below band_below band_top.
