(** Writes each term as its value at the centre of a tube, plus a linear form in what moves. *)

From Tubecert Require Export Transfer Paths Sameness Remainder Linear.

Record section := { centers : list model; shapes : grid }.

(** The unknown constants that are symbols, and their reciprocals. The [round_count] symbols from [round_first] lie in the unit ball. *)
Record cell := { constant_values : list (option model); constant_inverses : list (option model); round_first : nat; round_count : nat }.

(** All that is known of the variables during a step. *)
Record sight := { sight_cell : cell; sight_tube : section; sight_clock : model; sight_inputs : list expr }.

Definition depicts n x S (c : vec) (Q : mat) := (forall i, (i < n)%nat -> encloses x (model_at (centers S) i) (c i)) /\ encloses_matrix x n (shapes S) Q.
Definition in_cell x C (p : vec) := cube x /\ (forall j M, nth j (constant_values C) None = Some M -> encloses x M (p j)) /\
  (forall j M, nth j (constant_inverses C) None = Some M -> encloses x M (/ p j)) /\ dot (round_count C) (drop (round_first C) x) (drop (round_first C) x) <= 1.

Record form := { nominal : model; slopes : list model }.
Record ledger := { tube_gauge : gauge; gap_gauge : gauge; memo : list (tm * form); lines : list (f64 * f64) }.

(** How finely to compute, and which terms to take before the outputs. Any will do. *)
Record grains := { value_grain : f64; form_grain : f64; tube_grain : f64; gap_grain : option f64; taken_first : list tm }.

(** From the outputs, the expressions whose operations come first. There are none but under [recast]. *)
Definition walk_order := list tm -> list expr.

Definition recalled (L : ledger) t := option_map snd (find (fun x => same_term t (fst x)) (memo L)).
Definition constant_form M := {| nominal := M; slopes := [] |}.
Definition moves F := if slopes F is [] then false else true.
Definition form_sum F G := {| nominal := mplus (nominal F) (nominal G); slopes := add_slopes (slopes F) (slopes G) |}.
Definition form_by X F := {| nominal := by_iv X (nominal F); slopes := map (by_iv X) (slopes F) |}.

Section Linearization.
Variables (pr : problem) (S : sight) (g : grains).
Notation n := (states pr).
Notation nb := (ball_count pr).

Definition positions L := (n + (nb + length (others (tube_gauge L))))%nat.
Definition deviation L (A : list model) : iv * iv :=
  (reach n nb (tube_grain g) (tube_gauge L) A, if gap_grain g is Some grain then reach n nb grain (gap_gauge L) A else anything).
Definition span_of (center : model) (D : iv * iv) : iv := careful_range center + hull (fst D) i0.
Definition slopes_by M := map (mtimes (form_grain g) M).

(** Adds [Factor] times a new remainder. *)
Definition with_rest L (rest : iv * iv) (Factor : iv) (center : model) (A : list model) : ledger * form :=
  ({| tube_gauge := extended (tube_gauge L) (fst rest); gap_gauge := extended (gap_gauge L) (snd rest); memo := memo L; lines := lines L |},
   {| nominal := center; slopes := add_slopes A (unit_slope (positions L) (steady Factor)) |}).

Fixpoint known_inverse (t : tm) : option model :=
  match t with
  | Fixed e => do X <- fixed_range (input_box (sight_inputs S)) e; Some (steady (i1 / X))
  | Leaf (Unknown j) => nth j (constant_inverses (sight_cell S)) None
  | Multiplied a b => do A <- known_inverse a; do B <- known_inverse b; Some (mtimes (value_grain g) A B)
  | _ => None
  end.

Definition leaf_form (x : variable) : option form :=
  let slot := do k <- slot_of pr x; Some {| nominal := steady (imiddle_of (side pr k)); slopes := unit_slope (n + k) (steady (ihalf_width (side pr k))) |} in
  match x with
  | Time => Some (constant_form (sight_clock S))
  | State i => require (i <? n)%nat; Some {| nominal := model_at (centers (sight_tube S)) i; slopes := unit_slope i (steady i1) |}
  | Unknown j => if nth j (constant_values (sight_cell S)) None is Some M then Some (constant_form M) else slot
  | _ => slot
  end.

Definition form_of L (t : tm) : option (ledger * form) :=
  match t with
  | Fixed e => do X <- fixed_range (input_box (sight_inputs S)) e; require is_small X; Some (L, constant_form (steady X))
  | Leaf x => do F <- leaf_form x; require is_small (range_of (nominal F) + reach n nb 1 (tube_gauge L) (slopes F)); Some (L, F)
  | Negated a => do F <- recalled L a; Some (L, form_by (- i1) F)
  | Summed a b => do F <- recalled L a; do G <- recalled L b; Some (L, form_sum F G)
  | Multiplied a b => do F <- recalled L a; do G <- recalled L b;
      let center := mtimes (value_grain g) (nominal F) (nominal G) in let A := add_slopes (slopes_by (nominal G) (slopes F)) (slopes_by (nominal F) (slopes G)) in
      Some (if moves F && moves G then with_rest L (product_rest (deviation L (slopes F)) (deviation L (slopes G))) i1 center A else (L, {| nominal := center; slopes := A |}))
  | Divided a b => do F <- recalled L a; do G <- recalled L b;
      let D := deviation L (slopes G) in let span := span_of (nominal G) D in require is_nonzero span && is_tame_at inversion span;
      let inverse := if (if moves G then None else known_inverse b) is Some M then M else reciprocal (value_grain g) (nominal G) in
      let center := mtimes (value_grain g) (nominal F) inverse in let A := slopes_by inverse (slopes F) in
      Some (if moves G then let A := add_slopes A (slopes_by (negative (mtimes (form_grain g) center inverse)) (slopes G)) in
              with_rest L (quotient_rest (deviation L A) D span) i1 center A
            else (L, {| nominal := center; slopes := A |}))
  | Applied f a => do F <- recalled L a;
      let D := deviation L (slopes F) in let span := span_of (nominal F) D in require is_lawful f span && is_tame_at f span && is_smooth f span;
      let center := image_of (value_grain g) f (nominal F) in
      Some (if moves F then with_rest L (image_rest f D span) i1 center (slopes_by (slope_of (form_grain g) f (nominal F)) (slopes F)) else (L, constant_form center))
  | Bent k a b => do F <- recalled L a; do G <- recalled L b; do (slope, intercept) <- hd_error (lines L);
      let X := form_sum F (form_by (- i1) G) in let D := deviation L (slopes X) in let span := span_of (nominal X) D in require is_small span;
      let '(p, q, r) := kink_factors k in let Y := form_sum (form_by (iZ p + iZ r * point slope) F) (form_by (iZ q - iZ r * point slope) G) in
      Some (with_rest {| tube_gauge := tube_gauge L; gap_gauge := gap_gauge L; memo := memo L; lines := tl (lines L) |}
        (ramp_rest (point slope) (point intercept) D span) (iZ r) (mplus (nominal Y) (steady (iZ r * point intercept))) (slopes Y))
  end.

Fixpoint walk_terms (l : list tm) L : option ledger :=
  if l is t :: l then do (L, F) <- form_of L t; walk_terms l {| tube_gauge := tube_gauge L; gap_gauge := gap_gauge L; memo := (t, F) :: memo L; lines := lines L |}
  else Some L.

Definition opening_ledger (gap_shape : grid) kinks :=
  {| tube_gauge := {| ellipsoid := shapes (sight_tube S); ball_square := hull i0 i1; others := repeat unit_iv (length (sides pr)) |};
     gap_gauge := {| ellipsoid := gap_shape; ball_square := i0; others := repeat i0 (length (sides pr)) |}; memo := []; lines := kinks |}.

(** [subterms] gives the order of section 1 of the format. It is only a guess: an operation whose operands are not known is refused. *)
Definition linearized gap_shape kinks (outputs : list tm) : option (ledger * list form) :=
  do L <- walk_terms (rev' (fold_left (fun found t => subterms t found) (taken_first g ++ outputs) [])) (opening_ledger gap_shape kinks);
  require (length (lines L) =? 0)%nat; option_map (pair L) (map_all (recalled L) outputs).

(** * Two points of the tube, at one value of time and the symbols *)

Variables (x : vec) (clock : R) (c p w : vec) (z : bool -> vec) (Near : Prop) (factor : R).

Definition scene_of b := environment clock (trimmed n (z b)) (sight_inputs S) p w.
Definition first_positions b : vec := fun k => if (k <? n)%nat then z b k - c k else coordinates pr p w (k - n)%nat.

Record in_sight : Prop := {
  sight_constants : in_cell x (sight_cell S) p;
  sight_time : encloses x (sight_clock S) clock;
  sight_section : exists Q, depicts n x (sight_tube S) c Q /\ forall b, fits n Q 1 (vsub (z b) c);
  sight_allowed : in_box (unknowns pr) p /\ is_noise pr w }.

Definition gaps_of (sigma : bool -> vec) : vec := fun k => gap_of factor (fun b => sigma b k).
Definition stands L sigma F (a : bool -> R) := exists a0, encloses x (nominal F) a0 /\ is_linear_in x (positions L) sigma (slopes F) (fun b => a b - a0).
Definition is_good t := forall b, valid (scene_of b) t /\ tame (scene_of b) t.

Record tracks L (sigma : bool -> vec) : Prop := {
  same_lengths : length (others (gap_gauge L)) = length (others (tube_gauge L)) /\ (length (sides pr) <= length (others (tube_gauge L)))%nat;
  keeps_first : forall b k, (k < n + (nb + length (sides pr)))%nat -> sigma b k = first_positions b k;
  tube_measured : forall b, measures n nb x (tube_gauge L) (sigma b);
  gap_measured : Near -> measures n nb x (gap_gauge L) (gaps_of sigma);
  remembers : forall t F, In (t, F) (memo L) -> is_good t /\ stands L sigma F (fun b => evaluated (scene_of b) t) }.

Definition yields (result : ledger * form) a := exists sigma, tracks (fst result) sigma /\ stands (fst result) sigma (snd result) a.

Lemma gap_dot m h sigma d : (forall b, d b = dot m h (sigma b)) -> gap_of factor d = dot m h (gaps_of sigma).
Proof. intros E. unfold gap_of. rewrite !E. unfold dot, gaps_of, gap_of. termwise. ring. Qed.

Lemma deviation_spec L sigma A d : tracks L sigma -> is_linear_in x (positions L) sigma A d -> kept_in Near factor (deviation L A) d.
Proof.
  intros [[Len _] _ Tube Gap _] (_ & h & H & E). split; cbn [deviation fst snd]; [intros b; rewrite E; now apply (has_reach n nb x)|].
  intros N%Gap. destruct (gap_grain g); [|apply has_anything]. rewrite (gap_dot _ _ _ _ E). unfold positions. rewrite <- Len. now apply (has_reach n nb x).
Qed.

Lemma span_spec M a0 D a : encloses x M a0 -> kept_in Near factor D (fun b => a b - a0) -> has (span_of M D) a0 /\ forall b, has (span_of M D) (a b).
Proof.
  intros H [V _]. apply has_careful_range in H. split; [apply (has_eq _ _ _ (has_add _ _ _ _ H (has_hull_r (fst D) _ _ has_0))); ring|].
  intros b. apply (has_eq _ _ _ (has_add _ _ _ _ H (has_hull_l _ i0 _ (V b)))). ring.
Qed.

Lemma yields_plain L sigma M a0 A d a : tracks L sigma -> encloses x M a0 -> is_linear_in x (positions L) sigma A d -> (forall b, d b = a b - a0) ->
  yields (L, {| nominal := M; slopes := A |}) a.
Proof. intros T H Lin E. exists sigma. split; [easy|]. exists a0. split; [easy|exact (linear_eq _ _ _ _ _ _ Lin E)]. Qed.

Lemma yields_rest L sigma rest r Factor k M a0 A d a : tracks L sigma -> kept_in Near factor rest r -> has Factor k -> encloses x M a0 ->
  is_linear_in x (positions L) sigma A d -> (forall b, d b + k * r b = a b - a0) -> yields (with_rest L rest Factor M A) a.
Proof.
  intros [[Len Least] First Tube Gap Memo] [V G] K H Lin E. exists (fun b => set_at (sigma b) (positions L) (r b)).
  assert (Next : positions (fst (with_rest L rest Factor M A)) = Datatypes.S (positions L)) by (unfold positions; cbn; rewrite app_length; simpl; lia). split; [split|].
  - cbn. rewrite !app_length. simpl. lia.
  - intros b j Hj. rewrite set_at_other by (unfold positions; lia). auto.
  - intros b. now apply measures_extended.
  - intros N. replace (gaps_of _) with (set_at (gaps_of sigma) (n + (nb + length (others (gap_gauge L)))) (gap_of factor r)); [apply measures_extended; auto|].
    extensionality j. rewrite Len. fold (positions L). unfold gaps_of, set_at. now destruct (j =? _)%nat.
  - intros t F (Good & b0 & B & LB)%Memo. split; [easy|]. exists b0. rewrite Next. split; [easy|now apply linear_grows].
  - exists a0. rewrite Next. split; [easy|]. eapply linear_eq; [apply linear_add; [apply linear_grows, Lin|apply linear_unit, encloses_steady, K; [lia|apply H]]|].
    intros b. cbv beta. now rewrite set_at_same.
Qed.

Lemma stands_sum L sigma F G a b : stands L sigma F a -> stands L sigma G b -> stands L sigma (form_sum F G) (fun x => a x + b x).
Proof. intros (a0 & A & LA) (b0 & B & LB). exists (a0 + b0). split; [now apply encloses_plus|]. apply (linear_eq _ _ _ _ _ _ (linear_add _ _ _ _ _ _ _ LA LB)). intros. ring. Qed.

Lemma stands_by L sigma X k F a : has X k -> stands L sigma F a -> stands L sigma (form_by X F) (fun b => k * a b).
Proof.
  intros K (a0 & A & LA). exists (k * a0). split; [now apply encloses_by_iv|].
  eapply linear_eq; [apply (linear_map _ _ _ _ k), LA; intros; now apply encloses_by_iv|]. intros. cbv beta. ring.
Qed.

Lemma linear_by m sigma M k A d : encloses x M k -> is_linear_in x m sigma A d -> is_linear_in x m sigma (slopes_by M A) (fun b => k * d b).
Proof. intros K. apply linear_map. intros. now apply encloses_times. Qed.

Lemma still m sigma F (a : bool -> R) a0 b : moves F = false -> is_linear_in x m sigma (slopes F) (fun b => a b - a0) -> a b = a0.
Proof. unfold moves. destruct (slopes F); [intros _ H%(linear_empty _ _ _ _ b); lra|easy]. Qed.

Hypothesis seen_here : in_sight.

Lemma sight_inputs_spec b i : has (input_box (sight_inputs S) (Input i)) (scene_of b (Input i)).
Proof. now apply input_box_spec. Qed.

Lemma known_inverse_spec b t : forall M, known_inverse t = Some M -> encloses x M (/ evaluated (scene_of b) t).
Proof.
  destruct (sight_constants seen_here) as (Hx & _ & Inverse & _). induction t as [e|[]| | |a IHa a' IHb| | |]; try easy; cbn [known_inverse]; intros M H; open_options.
  - apply (fixed_range_spec _ _ _ _ (sight_inputs_spec b)) in E as [_ E]. model_as. apply Rmult_1_l.
  - now apply Inverse.
  - change (evaluated _ _) with (evaluated (scene_of b) a * evaluated (scene_of b) a'). rewrite Rinv_mult. apply encloses_times; auto.
Qed.

Lemma leaf_form_spec L sigma y F : tracks L sigma -> leaf_form y = Some F -> stands L sigma F (fun b => scene_of b y).
Proof.
  intros [[_ Least] First _ _ _] H. destruct seen_here as [(Hx & Values & _) Clock (Q & [Center _] & _) [Hp Hw]].
  assert (Still : forall M a, encloses x M a -> stands L sigma (constant_form M) (fun _ => a)).
  { intros M a E. exists a. split; [easy|]. apply (linear_eq _ _ _ _ _ _ (linear_none _ _ _ Hx)). intros. ring. }
  assert (Slot : forall k, slot_of pr y = Some k ->
    stands L sigma {| nominal := steady (imiddle_of (side pr k)); slopes := unit_slope (n + k) (steady (ihalf_width (side pr k))) |} (fun b => scene_of b y)).
  { intros k K. pose proof (slot_below _ _ _ K). eexists. cbn [nominal slopes]. split; [enclose|]. eapply linear_eq; [apply linear_unit; [unfold positions; lia|enclose]|].
    intros b. cbv beta. rewrite First by lia. unfold first_positions, scene_of. destruct (Nat.ltb_spec (n + k) n); [lia|]. replace (n + k - n)%nat with k by lia.
    rewrite <- (scene_declared pr p w Hp Hw); destruct y; try easy; cbn [scene is_declared]; rewrite K; easy || ring. }
  destruct y as [|i|i|j|j]; cbn [leaf_form] in H; open_options; auto; try (apply (Still _ (p j)); auto); [now apply (Still _ clock)|].
  apply Nat.ltb_lt in E as Hi. exists (c i). split; [now apply Center|]. eapply linear_eq; [apply linear_unit; [unfold positions; lia|enclose]|].
  intros b. cbv beta. rewrite First by lia. unfold first_positions, scene_of, environment, trimmed. rewrite E. ring.
Qed.

Theorem form_of_spec L sigma t result : tracks L sigma -> form_of L t = Some result -> is_good t /\ yields result (fun b => evaluated (scene_of b) t).
Proof.
  intros T H. pose proof (proj1 (sight_constants seen_here)) as Hx. pose proof (fun A d => deviation_spec L sigma A d T) as Dev.
  assert (Recall : forall a F, recalled L a = Some F -> is_good a /\ stands L sigma F (fun b => evaluated (scene_of b) a)).
  { unfold recalled. intros a F K. destruct (find _ _) as [[a' F']|] eqn:E; [|easy]. injection K as <-. apply find_some in E as [I ->%same_term_spec]. now apply T. }
  assert (Kept : forall F a a', stands L sigma F a -> (forall b, a b = a' b) -> yields (L, F) a') by (intros F a a' St <-%functional_extensionality; now exists sigma).
  destruct t as [e|y|a|a a'|a a'|a a'|f a|k a a']; cbn [form_of] in H;
    try (destruct (recalled L a) as [F|] eqn:RA; [apply Recall in RA as [GA SA]|easy]); try (destruct (recalled L a') as [G|] eqn:RB; [apply Recall in RB as [GB SB]|easy]).
  - open_options. assert (R := fun b => fixed_range_spec _ _ _ _ (sight_inputs_spec b) E). split; [intros b; split; [apply R|apply (small_spec _ _ E0), R]|].
    eapply yields_plain; [exact T|apply encloses_steady, (R true); easy|now apply linear_none|]. intros b. cbv beta. now rewrite (evaluated_fixed (scene_of b) (scene_of true)), Rminus_eq_0.
  - open_options. apply (leaf_form_spec L sigma _ _ T) in E. split; [|now apply (Kept _ _ _ E)]. intros b. split; [easy|]. apply (small_spec _ _ E0).
    destruct E as (a0 & A & _ & h & Hh & D). eapply has_eq; [apply has_add; [enclose|apply (has_reach n nb x _ _ (sigma b)), Hh; apply T]|]. rewrite <- D. unfold evaluated. simpl. ring.
  - injection H as <-. split; [exact GA|]. apply (Kept _ _ _ (stands_by _ _ _ _ _ _ (has_neg _ _ has_1) SA)). intros. unfold evaluated. simpl. ring.
  - injection H as <-. split; [intros b; destruct (GA b), (GB b); easy|]. now apply (Kept _ _ _ (stands_sum _ _ _ _ _ _ SA SB)).
  - injection H as <-. split; [intros b; destruct (GA b), (GB b); easy|]. destruct SA as (a0 & A & LA), SB as (b0 & B & LB).
    pose proof (linear_add _ _ _ _ _ _ _ (linear_by _ _ _ _ _ _ B LA) (linear_by _ _ _ _ _ _ A LB)) as Lin. destruct (_ && _) eqn:Moves.
    + eapply yields_rest; [exact T|apply product_rest_spec; eauto|apply has_1|enclose|exact Lin|]. intros. unfold evaluated. simpl. ring.
    + eapply yields_plain; [exact T|enclose|exact Lin|]. intros b. change (evaluated _ (Multiplied _ _)) with (evaluated (scene_of b) a * evaluated (scene_of b) a'). cbv beta.
      apply andb_false_iff in Moves as [Mv|Mv]; [rewrite (still _ _ _ _ _ b Mv LA)|rewrite (still _ _ _ _ _ b Mv LB)]; ring.
  - destruct (_ && _) eqn:Ok; [|easy]. apply andb_prop in Ok as [NZ Tame]. destruct SA as (a0 & A & LA), SB as (b0 & B & LB), (span_spec _ _ _ _ B (Dev _ _ LB)) as [S0 Sb].
    assert (N := fun b => nonzero_spec _ _ NZ (Sb b)). pose proof (nonzero_spec _ _ NZ S0) as N0.
    split; [intros b; destruct (GA b), (GB b); pose proof (tame_at_spec _ _ _ Tame (Sb b)); cbn [valid tame]; auto|].
    set (inverse := if (if moves G then None else known_inverse a') is Some M then M else reciprocal _ _) in H. assert (Inv : encloses x inverse (/ b0)).
    { unfold inverse. destruct (moves G) eqn:Mv; [enclose|]. destruct (known_inverse a') eqn:K; [|enclose]. rewrite <- (still _ _ _ _ _ true Mv LB). now apply known_inverse_spec. }
    clearbody inverse. injection H as <-. pose proof (linear_by _ _ _ _ _ _ Inv LA) as Lin. destruct (moves G) eqn:Mv.
    + eassert (Lin' : is_linear_in x _ sigma (add_slopes _ (slopes_by (negative (mtimes (form_grain g) (mtimes (value_grain g) (nominal F) inverse) inverse)) (slopes G))) _)
        by (apply linear_add; [exact Lin|eapply linear_by, LB; enclose]).
      eapply yields_rest; [exact T|apply (quotient_rest_spec _ _ _ _ _ _ _ b0 (Dev _ _ Lin') (Dev _ _ LB)); intros; now rewrite Rplus_minus|apply has_1|enclose|exact Lin'|].
      intros b. specialize (N b). unfold evaluated in *. simpl. field. lra.
    + eapply yields_plain; [exact T|enclose|exact Lin|]. intros b. change (evaluated _ (Divided _ _)) with (evaluated (scene_of b) a / evaluated (scene_of b) a'). cbv beta.
      rewrite (still _ _ _ _ _ b Mv LB). now field.
  - destruct (_ && _) eqn:Ok; [|easy]. apply andb_prop in Ok as [[Law Tame]%andb_prop Smooth]. destruct SA as (a0 & A & LA), (span_spec _ _ _ _ A (Dev _ _ LA)) as [S0 Sa].
    split; [intros b; destruct (GA b); pose proof (tame_at_spec _ _ _ Tame (Sa b)); pose proof (lawful_spec _ _ _ Law (Sa b)); cbn [valid tame]; auto|]. injection H as <-. destruct (moves F) eqn:Mv.
    + eapply yields_rest; [exact T|apply (image_rest_spec _ _ _ _ _ _ a0 (Dev _ _ LA)); try easy; intros; now rewrite Rplus_minus|apply has_1|enclose|eapply linear_by, LA; enclose|].
      intros b. cbv beta. rewrite Rplus_minus. change (evaluated _ (Applied _ _)) with (act f (evaluated (scene_of b) a)). ring.
    + eapply yields_plain; [exact T|enclose|now apply linear_none|]. intros b. change (evaluated _ (Applied _ _)) with (act f (evaluated (scene_of b) a)). cbv beta.
      rewrite (still _ _ _ _ _ b Mv LA). ring.
  - destruct (hd_error _) as [[slope intercept]|]; [|easy]. destruct (is_small _) eqn:Small; [|easy].
    destruct (stands_sum _ _ _ _ _ _ SA (stands_by _ _ _ _ _ _ (has_neg _ _ has_1) SB)) as (x0 & X0 & LX), (span_spec _ _ _ _ X0 (Dev _ _ LX)) as [_ Sx].
    split; [intros b; destruct (GA b), (GB b); repeat (split; [easy|]); apply (small_spec _ _ Small), (has_eq _ _ _ (Sx b)); ring|].
    pose proof (bend_by_ramp k) as Ramp. unfold by_ramp in Ramp. destruct (kink_factors k) as [[kp kq] kr]. injection H as <-.
    eassert (SY : stands L sigma (form_sum (form_by (iZ kp + iZ kr * point slope) F) (form_by (iZ kq - iZ kr * point slope) G)) _) by (apply stands_sum; (eapply stands_by; [enclose|eassumption])).
    destruct SY as (y0 & Y0 & LY). destruct SA as (a0 & A & LA), SB as (b0 & B & LB).
    eapply (yields_rest _ sigma); [destruct T; now split|apply (ramp_rest_spec _ _ _ _ _ _ _ _ _ x0 (has_point slope) (has_point intercept) (Dev _ _ LX)); intros; now rewrite Rplus_minus|
      apply has_Z|apply encloses_plus; [exact Y0|enclose]|exact LY|].
    intros b. cbv beta. rewrite Rplus_minus. change (evaluated _ (Bent _ _ _)) with (bend k (evaluated (scene_of b) a) (evaluated (scene_of b) a')). rewrite Ramp.
    replace (evaluated (scene_of b) a + - (1) * evaluated (scene_of b) a') with (evaluated (scene_of b) a - evaluated (scene_of b) a') by ring. ring.
Qed.

Lemma walk_terms_spec l L' : forall L sigma, tracks L sigma -> walk_terms l L = Some L' -> exists sigma', tracks L' sigma'.
Proof.
  induction l as [|t l IH]; intros L sigma T H; cbn [walk_terms] in H; [injection H as <-; eauto|]. destruct (form_of L t) as [[L1 F]|] eqn:E; [|easy].
  destruct (form_of_spec _ _ _ _ T E) as (Good & s1 & [] & St). refine (IH _ s1 _ H). split; try easy. intros t' F' [[= <- <-]|I]; [easy|]. now apply remembers0.
Qed.

Theorem linearized_spec P kinks outputs L forms : linearized P kinks outputs = Some (L, forms) ->
  (Near -> exists G, encloses_matrix x n P G /\ fits n G 1 (vscal factor (vsub (z true) (z false)))) -> exists sigma, tracks L sigma /\
  forall i, (i < length outputs)%nat -> is_good (term_at outputs i) /\ stands L sigma (nth i forms (constant_form nothing)) (fun b => evaluated (scene_of b) (term_at outputs i)).
Proof.
  unfold linearized. destruct (walk_terms _ _) as [L'|] eqn:W; [|easy]. destruct (_ =? _)%nat; [|easy]. destruct (map_all _ _) as [l|] eqn:All; [|easy]. intros [= -> ->] Gap.
  apply (walk_terms_spec _ _ _ first_positions) in W as [sigma T].
  - exists sigma. split; [easy|]. revert forms All. induction outputs as [|t outputs IH]; intros forms All i Hi; cbn [map_all] in All; open_options; [easy|]. destruct i; [|apply (IH _ eq_refl); simpl in Hi; lia].
    unfold recalled in E. destruct (find _ _) as [[t' F']|] eqn:K; [|easy]. injection E as <-. apply find_some in K as [I E%same_term_spec]. cbn in E. subst t'. now apply T.
  - destruct seen_here as [_ _ (Q & [_ HQ] & F) [Hp Hw]], (coordinates_scaled pr p w Hp Hw) as [Ball Box _].
    assert (Early : forall b k, (k < n)%nat -> first_positions b k = z b k - c k) by (unfold first_positions; now intros b k ->%Nat.ltb_lt).
    assert (Late : forall b k, first_positions b (n + k)%nat = coordinates pr p w k) by (intros; unfold first_positions; destruct (Nat.ltb_spec (n + k) n); [|f_equal]; lia).
    assert (Rep : forall X m k, (k < m)%nat -> iv_at (repeat X m) k = X) by (intros; unfold iv_at; rewrite (nth_indep _ _ X), nth_repeat; now rewrite ?repeat_length).
    split; cbn [opening_ledger tube_gauge gap_gauge others memo]; rewrite ?repeat_length; try easy.
    + intros b. split; [|split]; cbn [ellipsoid ball_square others]; rewrite ?repeat_length.
      * exists Q. split; [easy|]. apply (fits_ext _ _ _ _ _ (F b)). intros k Hk. now rewrite Early.
      * apply (has_between _ 0 1); [apply has_hull_l, has_0|apply has_hull_r, has_1|]. split; [apply dot_nonneg|]. eapply Rle_trans, Ball. right. apply rsum_ext. intros. unfold drop. now rewrite Late.
      * intros k Hk. rewrite Rep, Late by easy. now apply has_unit, Box.
    + intros (G & HG & FG)%Gap. unfold gaps_of, gap_of. split; [|split]; cbn [ellipsoid ball_square others]; rewrite ?repeat_length.
      * exists G. split; [easy|]. apply (fits_ext _ _ _ _ _ FG). intros k Hk. rewrite !Early by easy. unfold vscal, vsub. ring.
      * apply (has_eq _ _ _ has_0). symmetry. apply rsum_zero. intros. unfold drop. rewrite !Late. ring.
      * intros k Hk. rewrite Rep, !Late by easy. enclose_as. ring.
Qed.
End Linearization.
