(** A centre that does not depend on the symbols, and a distance from it that holds the tube. *)

From Tubecert Require Export Bounds.

(** The terms that have no symbol. It is a guess. *)
Fixpoint timeline P := if P is Node _ h t then node (Tip (mean h)) (timeline t) else P.

(** The longest axis of an ellipsoid, by the Frobenius norm of its shape. *)
Lemma fits_length n Q e : fits n Q 1 e -> norm2 n e <= sqrt (sqrt (rsum n (fun i => dot n (Q i) (Q i)))).
Proof.
  intros H%(fits_square _ _ _ e). set (F := rsum n _). assert (F0 : 0 <= F) by (apply rsum_nonneg; intros; apply dot_nonneg). pose proof (dot_nonneg n e) as E0.
  assert (Image : dot n (mv n Q e) (mv n Q e) <= F * dot n e e).
  { unfold F. rewrite rsum_scal_r. apply rsum_le. intros i _. pose proof (cauchy_schwarz n (Q i) e). unfold mv. lra. }
  pose proof (cauchy_schwarz n e (mv n Q e)) as C. fold (quad n Q e) in C. apply sqrt_le_1_alt. rewrite <- (sqrt_pow2 _ E0). apply sqrt_le_1_alt.
  apply (Rmult_le_compat_l _ _ _ E0) in Image. assert (dot n e e ^ 2 * dot n e e ^ 2 <= quad n Q e ^ 2) by (pose proof (pow2_ge_0 (dot n e e)); nra).
  assert (L : dot n e e ^ 2 * dot n e e ^ 2 <= F * dot n e e ^ 2) by lra. revert L. generalize (dot n e e ^ 2). intros a L. nra.
Qed.

Section Checks.
Variables (pr : problem) (r : iv).
Notation n := (states pr).

Definition shifted Sight (bases : list tree) : sight :=
  {| sight_cell := sight_cell Sight; sight_clock := sight_clock Sight; sight_inputs := sight_inputs Sight;
     sight_tube := {| centers := tab n (fun i => mminus (model_at (centers (sight_tube Sight)) i) (polynomial (nth i bases Nil))); shapes :=
       shapes (sight_tube Sight) |} |}.

(** A box that holds the states less their [bases]. With no bases, the fences cut it. *)
Definition offset_box Sight F bases (tight : bool) := let Moved := shifted Sight bases in let F := if bases is [] then F else [] in
  if tight then tight_box pr Moved F else cut_box pr F (quick_box pr (sight_tube Moved)).

Definition farthest (S : section) (middles : list f64) : iv :=
  isqrt (isum n (fun i => isqr (range_of (model_at (centers S) i) - point (float_at middles i)))) +
  isqrt (isqrt (isum n (fun i => isum n (fun j => isqr (range_of (mentry (shapes S) i j)))))).

Lemma farthest_spec x S c Q z middles l : depicts n x S c Q -> fits n Q 1 (vsub z c) -> has r l -> is_le (farthest S middles) r = true ->
  norm2 n (vsub z (vector middles)) <= l.
Proof.
  intros [C HQ] F%fits_length Hr Le. rewrite (norm2_ext n _ (along (vsub c (vector middles)) (vsub z c) 1)) by (intros i _; unfold along, vsub; ring).
  eapply Rle_trans; [apply norm2_along; rewrite Rabs_R1; lra|]. eapply Rle_trans; [apply Rplus_le_compat_l, F|]. apply (le_spec _ _ _ _ Le), Hr.
  apply has_add; repeat apply has_sqrt; apply has_sum; intros i Hi.
  - specialize (C i Hi). enclose_as. unfold vsub, vector. ring.
  - apply has_sum. intros j Hj. specialize (HQ i j Hi Hj). enclose_as. ring.
Qed.

Definition centered Sight F '(bases, tight) : option (list tree * list f64) :=
  let X := offset_box Sight F bases tight in let middles := map middle X in
  require forallb (fun P => depth (resized P) <=? 1)%nat bases && is_le i0 r &&
    (is_le (isum n (fun i => isqr (iv_at X i - point (float_at middles i)))) (isqr r) || is_le (farthest (sight_tube (shifted Sight bases)) middles) r);
  Some (bases, middles).

Definition center_of (sF : shot * list fence) : option (list tree * list f64) :=
  let Sight := view (fst sF) in let bases := map (fun M => timeline (body M)) (centers (sight_tube Sight)) in
  fold_left (fun (found : option _) way => if found then found else centered Sight (snd sF) way) [(bases, false); ([], false); ([], true); (bases, true)] None.

Definition has_radius (l : list (shot * list fence)) := forallb (fun sF => negb (is_flow (spot (fst sF))) || if center_of sF then true else false) l.

Variables (M : machine) (edge : nat -> R).

Definition is_now (time : R) (sF : shot * list fence) := if Rle_dec (elapsed M edge (leaves_at (fst sF))) time then
  if Rlt_dec time (elapsed M edge (arrives_at (fst sF))) then true else false else false.

Definition tube_center (l : list (shot * list fence)) (time : R) : vec := fun i =>
  if find (is_now time) l is Some sF then if center_of sF is Some (bases, middles) then
    polynomial_value (fun _ => progress (elapsed M edge (leaves_at (fst sF))) (elapsed M edge (arrives_at (fst sF))) time) (nth i bases Nil) + vector middles i
  else 0 else 0.
End Checks.

Section Radius.
Variable E : setting.
Notation pr := (the_problem E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).

Lemma centered_spec R r X Sight clock z w F way bases middles : has R r -> is_seen E X Sight clock z w -> behind pr F z ->
  centered pr R Sight F way = Some (bases, middles) ->
  norm2 n (fun i => z i - (polynomial_value (fun _ => X 0%nat) (nth i bases Nil) + vector middles i)) <= r.
Proof.
  intros Hr (Sees & Allowed) Behind. destruct way as [bases' tight]. unfold centered. set (z' i := z i - polynomial_value X (nth i bases' Nil)).
  assert (Moved : sees E X (shifted pr Sight bases') clock z').
  { destruct Sees as (Cell & Clock & c & Q & [C HQ] & Fit). do 2 (split; [easy|]). exists (fun i => c i - polynomial_value X (nth i bases' Nil)), Q.
    split; [split; [|easy]|].
    - intros i Hi. unfold model_at at 1. cbn [shifted sight_tube centers]. rewrite nth_tab by easy. apply encloses_minus; [auto|apply encloses_polynomial, Cell].
    - apply (fits_ext _ _ _ _ _ Fit). intros i _. unfold vsub, z'. ring. }
  assert (Box : in_state_box pr (offset_box pr Sight F bases' tight) z').
  { assert (Fenced : behind pr (if bases' is [] then F else []) z').
    { destruct bases'; [|easy]. intros f [? ?]%Behind. split; [easy|]. unfold z'. replace (polynomial_value _ _) with 0 by now destruct (fenced f).
      now rewrite Rminus_0_r. }
    destruct tight; [exact (tight_box_spec E X _ clock z' w _ (conj Moved Allowed) Fenced)|exact (cut_box_spec _ _ _ _ (sees_box _ _ _ _ _ Moved) Fenced)]. }
  revert Box. generalize (offset_box pr Sight F bases' tight). intros Y Box. cbv zeta. generalize (map middle Y). intros middles'.
  destruct (_ && _) eqn:Ok; [|easy]. intros [= -> ->].
  apply andb_prop in Ok as [[Depth R0]%andb_prop Le]. learn R0. rewrite (norm2_ext n _ (vsub z' (vector middles))).
  - apply orb_prop in Le as [Le|Le]; [|destruct Moved as (_ & _ & c & Q & D & Fit); exact (farthest_spec _ _ _ _ _ _ _ _ _ D Fit Hr Le)].
    rewrite <- (sqrt_pow2 _ R0). apply sqrt_le_1_alt, (le_spec _ _ _ _ Le); [|enclose]. apply has_sum. intros i Hi%Box. enclose_as. unfold vsub, vector. ring.
  - intros i _. replace (polynomial_value (fun _ => X 0%nat) _) with (polynomial_value X (nth i bases Nil)); [unfold z', vsub; ring|].
    apply depth_spec; [|now left].
    destruct (nth_in_or_default i bases Nil) as [I| ->]; [|easy]. apply (proj1 (forallb_forall _ _) Depth), Nat.leb_le in I. intros k Hk.
    now replace k with 0%nat by lia.
Qed.

(** A time within a chain is in one of its flows, which sees the state after the jumps. *)
Lemma flow_sees K y l c c' s F time : is_proper E -> chained (the_timetable E) c (map fst l) c' -> In (s, F) l -> guarded_by E K y (s, F) ->
  let a := elapsed M (the_edges E) (leaves_at s) in let b := elapsed M (the_edges E) (arrives_at s) in a <= time < b ->
  let t := INR K * turn_time M + time in let z := landed M V t (y t) in
  hop (spot s) = None /\ behind pr F z /\ exists x, is_seen E (with_time (progress a b time) x) (view s) (modulo t (turn_time M)) z (noise_at V t).
Proof.
  intros [Table Allowed] Chain I [(_ & x & _ & Caught) Behind] a b [After Before] t z. cbn [fst snd] in *.
  pose proof (chain_located E K s _ Table _ _ Chain (in_map fst _ _ I)) as (_ & _ & _ & start & _ & Kind). unfold instant in *. fold a b in Kind, Caught.
  destruct (hop (spot s)); [lra|]. set (k := (made (leaves_at s) + length (leaps_at M t))%nat).
  assert (Moment : amid M (the_edges E) K (leaves_at s) (arrives_at s) t k).
  { unfold amid, instant, t. fold a b. split; [destruct After; [left; lra|right; split; [lra|lia]]|intros [|[]]; lra]. }
  destruct (Caught _ _ Moment) as (_ & _ & Sees). specialize (Behind _ _ Moment). rewrite staged_late in Sees, Behind by lia. do 2 (split; [easy|]). exists x.
  split; [|split; [apply Allowed|apply (sound_noise E Allowed)]].
  replace (progress a b time) with (progress (INR K * turn_time M + a) (INR K * turn_time M + b) t); [exact Sees|].
  unfold progress, t. do 2 f_equal; [f_equal|]; ring.
Qed.

Lemma step_now time l : forall c c', chained (the_timetable E) c (map fst l) c' -> elapsed M (the_edges E) c <= time < elapsed M (the_edges E) c' ->
  exists s F to, find (is_now M (the_edges E) time) l = Some (s, F) /\ In (s, F) l /\ advance (the_timetable E) (leaves_at s) to = Some (spot s, arrives_at s) /\
    elapsed M (the_edges E) (leaves_at s) <= time < elapsed M (the_edges E) (arrives_at s).
Proof.
  induction l as [|[s F] l IH]; intros c c'; [intros <-; lra|]. intros (<- & [to Advance] & Chain) Time. cbn [find fst] in *. unfold is_now at 1. cbn [fst].
  destruct Rle_dec; [|lra]. destruct Rlt_dec; [exists s, F, to; auto using in_eq|]. destruct (IH _ _ Chain) as (s' & F' & to' & ? & ? & ?); [lra|].
  exists s', F', to'. auto using in_cons.
Qed.

Theorem radius_spec R r l K y c c' time : is_proper E -> has R r -> has_radius pr R l = true -> chained (the_timetable E) c (map fst l) c' ->
  (forall sF, In sF l -> guarded_by E K y sF) ->
  elapsed M (the_edges E) c <= time < elapsed M (the_edges E) c' -> let t := INR K * turn_time M + time in
  norm2 n (fun i => landed M V t (y t) i - tube_center pr R M (the_edges E) l time i) <= r.
Proof.
  intros Proper Hr Radius Chain All Time t. unfold tube_center. destruct (step_now _ _ _ _ Chain Time) as (s & F & _' & -> & I & _ & Now).
  destruct (flow_sees K y _ _ _ _ _ _ Proper Chain I (All _ I) Now) as (Flow & Behind & x & Seen). apply (proj1 (forallb_forall _ _) Radius) in I.
  unfold is_flow in I. cbn [fst] in *. rewrite Flow in I. destruct (center_of _ _ _) as [[bases middles]|] eqn:Center; [|easy].
  assert (exists way, centered pr R (view s) F way = Some (bases, middles)) as [way Way].
  { unfold center_of in Center. cbn [fst snd] in Center. revert Center. generalize (centered pr R (view s) F). intros g. set (ways := _ :: _). clearbody ways.
    induction ways as [|way ways IH] using rev_ind; [easy|]. rewrite fold_left_app. cbn [fold_left]. destruct (fold_left _ ways _); eauto. }
  exact (centered_spec _ _ _ _ _ _ _ _ _ _ _ Hr Seen Behind Way).
Qed.
End Radius.
