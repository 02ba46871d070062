(** Completes findings, unites those of two halves of a cell, and intersects those of two arguments. *)

From Tubecert Require Export Lengthening Expansion.

Definition both_boxes n (op : iv -> iv -> iv) (a b : unit -> list iv) (_ : unit) :=
  let X := a tt in let Y := b tt in tab n (fun i => op (iv_at X i) (iv_at Y i)).

Lemma both_boxes_spec n op a b x : (forall i, (i < n)%nat -> has (op (iv_at (a tt) i) (iv_at (b tt) i)) (x i)) -> box_holds n (both_boxes n op a b tt) x.
Proof. intros H i Hi. unfold iv_at at 1, both_boxes. rewrite nth_tab by easy. now apply H. Qed.

Lemma met_boxes n a b x : box_holds n (a tt) x -> box_holds n (b tt) x -> box_holds n (both_boxes n meet a b tt) x.
Proof. intros A B. apply both_boxes_spec. auto using has_meet. Qed.

Definition entry_expr (T : expr) f := Binary Times (literal "k" (Z.of_N (entry_laps f) * Z.of_nat (lap_periods f))) T.

Lemma worth_entry T f : worth (entry_expr T f) = lap_time (worth T) (lap_periods f) (N.to_nat (entry_laps f)).
Proof. unfold lap_time. now rewrite INR_IZR_INZ, Nat2Z.inj_mul, N_nat_Z, <- whole_value. Qed.

Ltac read_findings := cbn [lap_periods entry_laps always_box late_box keeps first_score later_score converging].

(** * Completing: what holds always holds late, and what holds late holds from any time after the entry *)

Definition completed pr T f : findings :=
  {| lap_periods := lap_periods f; entry_laps := entry_laps f; always_box := always_box f; late_box := both_boxes (states pr) meet (late_box f) (always_box f);
     keeps := fun W b => match W with
       | Always => false
       | Late => keeps f Late b
       | From time => is_at_most (entry_expr T f) time && keeps f Late b || keeps f W b
       end || keeps f Always b;
     first_score := first_score f; later_score := later_score f; converging := converging f |}.

Lemma observed_always pr V a W v : observed pr V a W v -> observed pr V a Always v.
Proof.
  assert (From0 : forall a, passing pr V a v -> passing pr V 0 v) by (intros b (y & t & k & _ & H); now exists y, t, k).
  destruct W; cbn; [easy|destruct (horizon pr)|intros []]; eauto.
Qed.

Theorem completed_true pr T f : are_true pr (worth T) f -> are_true pr (worth T) (completed pr T f).
Proof.
  intros [Hm Exists Unique AlwaysBox LateBox Keeps First Later Converges]. cbv zeta in *. split; unfold completed; read_findings; try easy.
  - intros V v Allowed Seen. apply met_boxes; eauto using observed_always.
  - intros W b V v [H|H]%orb_prop Allowed Seen; [|eauto using observed_always]. destruct W; [easy|eauto|].
    apply orb_prop in H as [[Entry%at_most_spec H]%andb_prop|H]; [|eauto]. rewrite worth_entry in Entry. apply (Keeps _ _ V _ H Allowed).
    destruct Seen as [Endless Seen]. cbn [observed]. rewrite Endless. exact (passing_earlier _ _ _ _ _ Seen Entry).
Qed.

(** * A common lap and entry *)

Definition longest_lap := 64%nat.

Definition in_common_lap (join : findings -> findings -> findings) a b : outcome :=
  let m := Nat.lcm (lap_periods a) (lap_periods b) in let times f := (m / lap_periods f)%nat in
  let laps_of f := let r := N.of_nat (times f) in ((entry_laps f + r - 1) / r)%N in let laps := N.max (laps_of a) (laps_of b) in
  demand (m <=? longest_lap)%nat or_else "two arguments have no common lap of at most 64 periods";
  Found (join (lengthened (times a) laps a) (lengthened (times b) laps b)).

Definition in_step a b := lap_periods b = lap_periods a /\ entry_laps b = entry_laps a.

Lemma in_common_lap_spec pa pb T join a b f : in_common_lap join a b = Found f -> 0 < T -> are_true pa T a -> are_true pb T b ->
  exists a' b', f = join a' b' /\ in_step a' b' /\ are_true pa T a' /\ are_true pb T b'.
Proof.
  unfold in_common_lap. set (m := Nat.lcm _ _). destruct (_ <=? _)%nat; [|easy]. intros [= <-] HT A B. eexists _, _. split; [reflexivity|].
  pose proof (true_lap _ _ _ A) as Ha. pose proof (true_lap _ _ _ B) as Hb. cbv zeta in *. assert (m <> 0)%nat by (intros Z%Nat.lcm_eq_0; lia).
  destruct (Nat.divide_lcm_l (lap_periods a) (lap_periods b)) as [ra Ea], (Nat.divide_lcm_r (lap_periods a) (lap_periods b)) as [rb Eb]. fold m in Ea, Eb.
  replace (m / lap_periods a)%nat with ra by (rewrite Ea, Nat.div_mul; lia). replace (m / lap_periods b)%nat with rb by (rewrite Eb, Nat.div_mul; lia).
  assert (Ceiling : forall k r laps, (0 < r -> (k + r - 1) / r <= laps -> k <= laps * r)%N).
  { clear. intros k r laps Hr L. pose proof (N.mul_succ_div_gt (k + r - 1) r ltac:(lia)). nia. }
  split; [split; cbn; congruence|]. split; apply lengthened_true; try easy; try lia; apply Ceiling; lia.
Qed.

(** * Two arguments about one cell *)

Definition intersected n a b : findings :=
  {| lap_periods := lap_periods a; entry_laps := entry_laps a;
     always_box := both_boxes n meet (always_box a) (always_box b); late_box := both_boxes n meet (late_box a) (late_box b);
     keeps := fun W l => keeps a W l || keeps b W l;
     first_score := fun upper e => first_score a upper e || first_score b upper e; later_score := fun upper e => later_score a upper e || later_score b upper e;
     converging := if converging a is Some c then Some c else converging b |}.

Definition intersection pr (a : outcome) (b : unit -> outcome) : outcome :=
  if a is Found a then match b tt with Found b => in_common_lap (intersected (states pr)) a b | flawed => flawed end else a.

Theorem intersection_sound pr T a b : is_sound_outcome pr T a -> is_sound_outcome pr T (b tt) -> is_sound_outcome pr T (intersection pr a b).
Proof.
  unfold intersection. intros A B f. destruct a as [a0|]; [|easy]. destruct (b tt) as [b0|]; [|easy]. intros H Framed.
  destruct (in_common_lap_spec pr pr _ _ _ _ _ H (proj1 (proj2 Framed)) (A _ eq_refl Framed) (B _ eq_refl Framed)) as (a & b' & -> & [Lap Entry] & [] & []).
  clear A B H.
  cbv zeta in *. rewrite Lap, Entry in *. split; unfold intersected; read_findings; try easy; try (intros; apply met_boxes; now eauto).
  - intros W l V v [|]%orb_prop; eauto.
  - intros upper e V y [|]%orb_prop; eauto.
  - intros upper e V y [|]%orb_prop; eauto.
  - destruct (converging a); auto.
Qed.

(** * The two halves of a cell *)

Definition with_unknowns pr l : problem :=
  Build_problem (names pr) (dynamics pr) (slots pr) (stated_period pr) l (ball_count pr) (ball_radius pr) (noise_box pr) (initial pr)
    (safe pr) (target pr) (objective pr) (is_version_1 pr) (jumps pr) (horizon pr) (settle_by pr) (bounds_only pr).

(** Any cut gives two parts that cover the range. This is the float at its middle, so the ends stay short however deep the tree is. *)
Definition middle_cut (r : expr * expr) := Number {| spelling := "middle"; exactly := fraction_of (middle (imiddle_of r)) |}.

Fixpoint halved_ranges (upper : bool) k (l : list (expr * expr)) :=
  match l, k with
  | r :: l, O => (if upper then (middle_cut r, snd r) else (fst r, middle_cut r)) :: l
  | r :: l, S k => r :: halved_ranges upper k l
  | [], _ => []
  end.
Definition half_problem pr upper k := with_unknowns pr (halved_ranges upper k (unknowns pr)).

Definition is_in_upper_half (l : list (expr * expr)) k (p : vec) := if Rle_dec (p k) (worth (middle_cut (nth k l (Pi, Pi)))) then false else true.

Lemma halves_cover l : forall k p, in_box l p -> in_box (halved_ranges (is_in_upper_half l k p) k l) p.
Proof.
  induction l as [|r l IH]; intros [|k] p H; try easy.
  - intros [|i] r'; [|apply (H (S i))]. specialize (H 0%nat r eq_refl). unfold is_in_upper_half. cbn [halved_ranges nth nth_error].
    generalize (middle_cut r). intros cut [= <-]. destruct Rle_dec; cbn [fst snd]; lra.
  - intros [|i] r'; [apply (H 0%nat)|]. apply (IH k (fun i => p (S i))). intros j. apply (H (S j)).
Qed.

Definition same_edges (a b : list exact_sum) := (length a =? length b)%nat && forallb (fun '(x, y) => if order_of x y is Some Eq then
  true else false) (combine a b).

Lemma same_edges_spec a b : same_edges a b = true -> length a = length b /\ edge_at a = edge_at b.
Proof.
  intros [L%Nat.eqb_eq H]%andb_prop. split; [easy|]. extensionality g. unfold edge_at. destruct (le_lt_dec (length a) g); [now rewrite !nth_overflow by lia|].
  assert (I : In (nth g (combine a b) ([], [])) (combine a b)) by (apply nth_In; rewrite combine_length; lia). apply (proj1 (forallb_forall _ _) H) in I.
  rewrite combine_nth in I by easy. destruct (order_of _ _) as [[]|] eqn:O; try easy. apply order_spec in O. now inversion O.
Qed.

Definition united_slabs (a b : option slabs) : option slabs :=
  do a <- a; do b <- b; require same_edges (slab_edges a) (slab_edges b);
  Some {| slab_edges := slab_edges a; slabs_at := fun j g => slabs_at a j g ++ slabs_at b j g |}.

Definition united n a b : findings :=
  {| lap_periods := lap_periods a; entry_laps := entry_laps a;
     always_box := both_boxes n hull (always_box a) (always_box b); late_box := both_boxes n hull (late_box a) (late_box b);
     keeps := fun W l => keeps a W l && keeps b W l;
     first_score := fun upper e => first_score a upper e && first_score b upper e; later_score := fun upper e => later_score a upper e && later_score b upper e;
     converging := do c <- converging a; do d <- converging b;
       Some {| in_logarithms := in_logarithms c || in_logarithms d; shrinks_by := fun q => shrinks_by c q && shrinks_by d q; stays_within := fun _ => false;
               tube_slabs := united_slabs (tube_slabs c) (tube_slabs d) |} |}.

Section Union.
Variables (pr : problem) (T : R) (k : nat).
Notation side p := (is_in_upper_half (unknowns pr) k p).

Lemma allowed_half V : is_allowed pr V -> is_allowed (half_problem pr false k) V \/ is_allowed (half_problem pr true k) V.
Proof. intros [H%(halves_cover _ k) Noise]. destruct (side _); [right|left]; exact (conj H Noise). Qed.

(** Each value of the constants takes the gap of its half. *)
Lemma united_shrinking m K c d q : gaps_shrink (half_problem pr false k) T m K c q -> gaps_shrink (half_problem pr true k) T m K d q ->
  gaps_shrink pr T m K (c || d) q.
Proof.
  intros (below & Below & A) (above & Above & B). exists (fun p => if side p then above p else below p). split.
  - intros p H%(halves_cover _ k). destruct (side p); [apply (gap_in_logarithms pr d _ _ (Above p H))|apply (gap_in_logarithms pr c _ _ (Below p H))];
      intros ->; auto with bool.
  - intros V y z j [H%(halves_cover _ k) Noise]. destruct (side _); [exact (B V y z j (conj H Noise))|exact (A V y z j (conj H Noise))].
Qed.

Lemma united_slabs_hold m K a b S : united_slabs a b = Some S -> (forall S, a = Some S -> slabs_hold (half_problem pr false k) T m K S) ->
  (forall S, b = Some S -> slabs_hold (half_problem pr true k) T m K S) -> slabs_hold pr T m K S.
Proof.
  destruct a as [a|], b as [b|]; try easy. cbn [united_slabs]. destruct (same_edges _ _) eqn:Same; [|easy]. apply same_edges_spec in Same as [Count Same].
  intros [= <-] A B.
  destruct (A _ eq_refl) as (First & Last & A'), (B _ eq_refl) as (_ & _ & B'). unfold time_at in B'. rewrite <- Count, <- Same in B'. do 2 (split; [easy|]).
  intros V y j g s [H|H]%allowed_half Hj Hg Hs t Runs;
    [destruct (A' V y j g s H Hj Hg Hs Runs) as (x & ? & ?)|destruct (B' V y j g s H Hj Hg Hs Runs) as (x & ? & ?)];
    exists x; (split; [apply in_or_app; auto|easy]).
Qed.

Lemma united_true a b : in_step a b -> are_true (half_problem pr false k) T a -> are_true (half_problem pr true k) T b -> are_true pr T (united (states pr) a b).
Proof.
  intros [Lap Entry] [Hm Exists Unique AlwaysBox LateBox Keeps First Later Converges] [_ Exists' Unique' AlwaysBox' LateBox' Keeps' First' Later' Converges'].
  cbv zeta in *. rewrite Lap, Entry in *. split; unfold united; read_findings.
  - easy.
  - intros V x [H|H]%allowed_half; [exact (Exists V x H)|exact (Exists' V x H)].
  - intros V y z t [H|H]%allowed_half; [exact (Unique V y z t H)|exact (Unique' V y z t H)].
  - intros V v [H|H]%allowed_half Seen; apply both_boxes_spec; intros i Hi;
      [apply has_hull_l, (AlwaysBox V v H Seen i Hi)|apply has_hull_r, (AlwaysBox' V v H Seen i Hi)].
  - intros V v [H|H]%allowed_half Seen; apply both_boxes_spec; intros i Hi;
      [apply has_hull_l, (LateBox V v H Seen i Hi)|apply has_hull_r, (LateBox' V v H Seen i Hi)].
  - intros W l V v [A B]%andb_prop [H|H]%allowed_half; [exact (Keeps W l V v A H)|exact (Keeps' W l V v B H)].
  - intros upper e V y [A B]%andb_prop [H|H]%allowed_half; [exact (First upper e V y A H)|exact (First' upper e V y B H)].
  - intros upper e V y [A B]%andb_prop Endless [H|H]%allowed_half; [exact (Later upper e V y A Endless H)|exact (Later' upper e V y B Endless H)].
  - destruct (converging a) as [c|], (converging b) as [d|]; try easy. intros _' [= <-] Endless.
    destruct (Converges c eq_refl Endless) as [Shrinks Cycle _ Slabs], (Converges' d eq_refl Endless) as [Shrinks' Cycle' _ Slabs']. split; cbn; [| |easy|].
    + intros q [A B]%andb_prop Q0. apply united_shrinking; auto.
    + intros V [H|H]%allowed_half; [exact (Cycle V H)|exact (Cycle' V H)].
    + intros S H. exact (united_slabs_hold _ _ _ _ _ H Slabs Slabs').
Qed.
End Union.

(** [argue upper] is the argument about that half. *)
Definition union pr k (argue : bool -> problem -> outcome) : outcome :=
  match argue false (half_problem pr false k) with
  | Found a => match argue true (half_problem pr true k) with Found b => in_common_lap (united (states pr)) a b | flawed => flawed end
  | flawed => flawed
  end.

Lemma half_framed pr T upper k : is_framed pr T -> is_framed (half_problem pr upper k) T.
Proof.
  intros [[Defined Posed] Rest]. split; [split|]; [|exact Posed|exact Rest]. intros e. specialize (Defined e). revert Defined. unfold constants.
  cbn [half_problem with_unknowns slots stated_period horizon settle_by jumps unknowns ball_radius noise_box initial safe target objective].
  rewrite !(in_app_iff _ _ e).
  set (ends := flat_map (fun r : expr * expr => [fst r; snd r])).
  enough (In e (ends (halved_ranges upper k (unknowns pr))) -> In e (ends (unknowns pr)) \/ defined (fun _ => 0) e) by tauto.
  revert k. induction (unknowns pr) as [|r l IH]; intros [|k]; try easy; cbn [halved_ranges ends flat_map]; fold ends; rewrite !in_app_iff;
    [|specialize (IH k); tauto].
  intros [H|]; [|tauto]. destruct upper, H as [<-|[<-|[]]]; (now right) || (left; left; simpl; tauto).
Qed.

Theorem union_sound pr T k argue : (forall upper cell, is_sound_outcome cell T (argue upper cell)) -> is_sound_outcome pr T (union pr k argue).
Proof.
  intros Sound f. unfold union. destruct (argue false _) as [a0|] eqn:A; [|easy]. destruct (argue true _) as [b0|] eqn:B; [|easy]. intros H Framed.
  apply Sound in A, B. eapply in_common_lap_spec in H as (a & b & -> & Step & TrueA & TrueB);
    [|apply Framed|apply A, half_framed, Framed|apply B, half_framed, Framed].
  exact (united_true _ _ _ _ _ Step TrueA TrueB).
Qed.
