(** A periodic centre and a radius, from a box that holds the solutions or from slabs. *)

From Tubecert Require Export Lengthening.

Section Boxes.
Variables (n : nat) (Radius : iv).

Definition box_center (X : list iv) : vec := vector (map middle X).

(** Half the diagonal of the box is at most the radius. *)
Definition is_small_box (X : list iv) :=
  let middles := map middle X in is_le i0 Radius && is_le (isum n (fun i => isqr (iv_at X i - point (float_at middles i)))) (isqr Radius).

Lemma small_box_spec X x r : is_small_box X = true -> has Radius r -> box_holds n X x -> norm2 n (fun i => x i - box_center X i) <= r.
Proof.
  intros [R0 Le]%andb_prop Hr Box. learn R0. rewrite <- (sqrt_pow2 _ R0). apply sqrt_le_1_alt, (le_spec _ _ _ _ Le); [|enclose].
  apply has_sum. intros i Hi%Box. enclose_as. unfold box_center, vector. ring.
Qed.

Definition box_around (boxes : list (list iv)) := if boxes is X :: others then tab n (fun i => fold_right (fun Y => hull (iv_at Y i)) (iv_at X i) others) else [].

Lemma box_around_spec boxes X x : In X boxes -> box_holds n X x -> box_holds n (box_around boxes) x.
Proof.
  destruct boxes as [|Y l]; [easy|]. intros I H i Hi. unfold iv_at at 1, box_around. rewrite nth_tab by easy. specialize (H i Hi).
  induction l as [|Z l IH]; [now destruct I as [->|]|]. destruct I as [|[->|]]; [apply has_hull_r, IH; now left|now apply has_hull_l|apply has_hull_r, IH; now right].
Qed.

(** * The slabs of one segment. Those that cover a fraction also cover the last start of a slab before it. *)

Definition covering (l : list slab) (a : slab) :=
  map slab_box (filter (fun b => negb (float_le (slab_to b) (slab_from a) || is_positive (point (slab_from b) - point (slab_from a)))) l).
Definition are_thin_slabs l := forallb (fun a => let boxes := covering l a in if boxes is [] then true else is_small_box (box_around boxes)) l.

Fixpoint last_begun (l : list slab) (s : R) : option slab :=
  if l is b :: l then
    if Rle_dec (exact (slab_from b)) s then if last_begun l s is Some a then if Rle_dec (exact (slab_from b)) (exact (slab_from a)) then Some a else Some b else Some b
    else last_begun l s
  else None.

Lemma last_begun_spec s l : if last_begun l s is Some a
  then In a l /\ exact (slab_from a) <= s /\ forall b, In b l -> exact (slab_from b) <= s -> exact (slab_from b) <= exact (slab_from a)
  else forall b, In b l -> s < exact (slab_from b).
Proof.
  induction l as [|c l IH]; [easy|]. cbn [last_begun]. destruct (Rle_dec _ s), (last_begun l s) as [a|].
  - destruct IH as (I & A & IH). destruct Rle_dec; (split; [simpl; auto|split; [assumption|]]);
      intros b [<-|B] L; try specialize (IH b B L); lra.
  - split; [apply in_eq|split; [assumption|]]. intros b [<-|B%IH]; lra.
  - destruct IH as (I & A & IH). split; [now right|split; [assumption|]]. intros b [<-|B]; [intros; contradiction|now apply IH].
  - intros b [<-|B%IH]; lra.
Qed.

Definition slab_center l s : vec := box_center (if last_begun l s is Some a then box_around (covering l a) else []).

Lemma thin_slabs_spec l s x r : are_thin_slabs l = true -> has Radius r -> in_slabs n l s x -> norm2 n (fun i => x i - slab_center l s i) <= r.
Proof.
  intros Thin Hr (b & I & Hs & Box). unfold slab_center. pose proof (last_begun_spec s l) as Last. destruct (last_begun l s) as [a|]; [|apply Last in I; lra].
  destruct Last as (A%(proj1 (forallb_forall _ _) Thin) & Begun & Last). specialize (Last b I (proj1 Hs)). assert (Covers : In (slab_box b) (covering l a)).
  { apply in_map, filter_In. split; [easy|]. apply negb_true_iff, not_true_is_false. intros [(_ & _ & L)%float_le_spec|L]%orb_prop; [|learn L]; lra. }
  apply small_box_spec; [|easy|exact (box_around_spec _ _ _ Covers Box)]. cbv zeta in A. now destruct (covering l a).
Qed.
End Boxes.

Definition has_thin_slabs n Radius m (S : slabs) :=
  all_below m (fun j => all_below (Nat.pred (length (slab_edges S))) (fun g => are_thin_slabs n Radius (slabs_at S j g))).

Fixpoint segment_at (edge : nat -> R) (count : nat) (time : R) := if count is S g then if Rle_dec (edge g) time then g else segment_at edge g time else O.

Lemma segment_at_spec edge time count : edge 0%nat <= time < edge count -> let g := segment_at edge count time in (g < count)%nat /\ edge g <= time < edge (S g).
Proof. induction count as [|g IH]; [lra|]. intros H. cbn [segment_at]. destruct Rle_dec; [split; [lia|lra]|]. destruct IH; [lra|]. split; [lia|easy]. Qed.

Section Centers.
Variables (pr : problem) (T : R) (m K : nat) (Radius : iv) (r : R).
Hypotheses (T_positive : 0 < T) (m_positive : (0 < m)%nat) (has_r : has Radius r).
Notation n := (states pr).

Theorem center_of_slabs S : slabs_hold pr T m K S -> has_thin_slabs n Radius m S = true -> has_center pr T m K r.
Proof.
  intros (First & Last & Hold) Thin. set (edge := edge_at (slab_edges S)) in *. set (count := Nat.pred _) in *.
  exists (fun s => let j := lap_of T s in let time := s - INR j * T in let g := segment_at edge count time in
    slab_center n (slabs_at S j g) ((time - edge g) / (edge (Datatypes.S g) - edge g))).
  intros V y k s Allowed Hk Hs. cbv zeta. pose proof (lap_of_bounds T s T_positive (proj1 Hs)) as Phase. set (j := lap_of T s) in *.
  assert (Hj : (j < m)%nat) by (apply INR_lt; nra). destruct (segment_at_spec edge (s - INR j * T) count) as [Hg Edges]; [lra|]. set (g := segment_at _ _ _) in *.
  set (share := _ / _). intros Runs. apply (thin_slabs_spec n Radius); [exact (all_below_spec _ _ _ (all_below_spec _ _ _ Thin Hj) Hg)|easy|].
  specialize (Hold V y (j + k * m)%nat g share Allowed). rewrite Nat.mod_add, Nat.mod_small in Hold by lia. cbv zeta in Hold.
  replace (time_at _ _ _ _ _) with (lap_time T m k + s) in Hold by (unfold time_at, lap_time, share; fold edge; rewrite plus_INR; field; lra).
  apply Hold; try easy; [nia|]. split; [apply Rle_div_r|apply Rlt_div_l]; lra.
Qed.

Theorem center_of_box X : horizon pr = None -> is_small_box n Radius X = true ->
  (forall V v, is_allowed pr V -> passing pr V (lap_time T m K) v -> box_holds n X (fun i => v (State i))) -> has_center pr T m K r.
Proof.
  intros Endless Small Box. exists (fun _ => box_center X). intros V y k s Allowed Hk Hs t Runs. apply (small_box_spec _ _ _ _ _ Small has_r).
  apply (Box V (variables pr (unknown_values V) t (after pr (unknown_values V) (kick_at V) t (y t)) (noise_at V t)) Allowed).
  pose proof (lap_time_order T m T_positive _ _ Hk). pose proof (lap_time_nonneg T m T_positive K). exists y, t, (length (due pr t)).
  do 2 (split; [unfold t; lra|]). split; [intros e; congruence|easy].
Qed.
End Centers.
