(** The routes from the initial set, to the horizon or to a loop. *)

From Tubecert Require Export Symbols Loops.

Inductive route := Last (steps : list stride) (j : joining) | Cut (steps : list stride) (k : nat) (below above : route).

(** The steps from time 0 to one end of a route. *)
Record path := { path_shots : list shot; path_end : cursor; path_cell : cell; path_section : section }.

Definition preceded shots (p : path) := {| path_shots := shots ++ path_shots p; path_end := path_end p; path_cell := path_cell p; path_section := path_section p |}.

Section Checks.
Variables (pr : problem) (tt : timetable).
Notation n := (states pr).

Definition map_section f S := {| centers := tab n (fun i => f (model_at (centers S) i)); shapes := map_matrix n f (shapes S) |}.
Definition half_cell upper k C :=
  map_cell (halved upper k) (round_first C)
    {| constant_values := constant_values C; constant_inverses := constant_inverses C; round_first := round_first C; round_count := if (k <? round_first C)%nat then round_count C else 0 |}.

Fixpoint follow (r : route) C (c : cursor) S (goal : option section) : option (list path) :=
  match r with
  | Last steps j => do (shots, c, S, _) <- take_strides pr tt false C c S [] steps;
      require (if goal is Some G then lies_in n S G i1 j else true); Some [{| path_shots := shots; path_end := c; path_cell := C; path_section := S |}]
  | Cut steps k below above => do (shots, c, S, _) <- take_strides pr tt false C c S [] steps;
      do l <- follow below (half_cell false k C) c (map_section (halved false k) S) (option_map (map_section (halved false k)) goal);
      do l' <- follow above (half_cell true k C) c (map_section (halved true k) S) (option_map (map_section (halved true k)) goal);
      Some (map (preceded shots) (l ++ l'))
  end.

Record entry_proof := { entry_names : naming; entry_start : stored_section; entry_join : joining; entry_route : route }.

(** A section whose polynomials have no symbol of the initial point. *)
Definition is_shared (count : nat) (S : stored_section) :=
  all_below n (fun i => (depth (resized (nth i (stored_centers S) Nil)) <=? count)%nat && all_below n (fun j => depth (resized (entry Nil (stored_shapes S) i j)) <=? count)%nat).

Definition paths_of (e : entry_proof) (goal : option stored_section) : option (list path) :=
  let names := entry_names e in let Start := section_of pr (entry_start e) in
  require has_good_names pr names && lies_in n (initial_section pr names) Start i1 (entry_join e) && if goal is Some G then is_shared (length (named_constants names)) G else true;
  follow (entry_route e) (whole_cell pr names (is_round pr)) (turn_start 0) Start (option_map (section_of pr) goal).
End Checks.

Lemma scaled_by_1 (Q : mat) : mscal (1 * 1) Q = Q.
Proof. extensionality i. extensionality j. unfold mscal. ring. Qed.

Section Routes.
Variable E : setting.
Notation pr := (the_problem E).
Notation tt := (the_timetable E).
Notation V := (the_world E).
Notation M := (machine_of pr (the_span E)).
Notation n := (states pr).
Notation state_at := (state_at M V (the_edges E) 0).

Definition in_section x S (z : vec) := exists c Q, depicts n x S c Q /\ posdef n Q /\ fits n Q 1 (vsub z c).

Definition takes_path c (y : R -> vec) (P : path) := chained tt c (path_shots P) (path_end P) /\ (forall s, In s (path_shots P) -> caught E 0 y s) /\
  exists x, in_cell x (path_cell P) (unknown_values V) /\ in_section x (path_section P) (state_at y (path_end P)).

Lemma follow_spec y gc gQ r : is_proper E -> symmetric n gQ -> forall C c S goal paths x, follow pr tt r C c S goal = Some paths -> in_cell x C (unknown_values V) ->
  travels M V (instant M (the_edges E) 0 c) y -> in_section x S (state_at y c) -> (forall G, goal = Some G -> depicts n x G gc gQ) ->
  exists P, In P paths /\ takes_path c y P /\ (goal <> None -> fits n gQ 1 (vsub (state_at y (path_end P)) gc)).
Proof.
  intros Proper Sym. assert (Run : forall steps C c S shots c' S' P' x, take_strides pr tt false C c S [] steps = Some (shots, c', S', P') -> in_cell x C (unknown_values V) ->
    travels M V (instant M (the_edges E) 0 c) y -> in_section x S (state_at y c) ->
    chained tt c shots c' /\ travels M V (instant M (the_edges E) 0 c') y /\ in_section x S' (state_at y c') /\ forall s, In s shots -> caught E 0 y s).
  { intros steps C c S shots c' S' P' x Walk Cell Hy (c0 & Q0 & D & PD & F). split; [eauto using strides_chained|].
    apply (strides_spec E _ _ 0 x False 0 (fun _ => y) _ Proper Cell) in Walk as (Order & [(c1 & Q1 & D1 & PD1 & F1) _] & All); try easy; [|split; [now exists c0, Q0|now exists Q0]].
    split; [exact (travels_later _ _ _ _ _ Hy Order)|]. split; [exists c1, Q1; auto using true|intros s I; exact (proj1 (All s I) true)]. }
  induction r as [steps j|steps k below IHb above IHa]; intros C c S goal paths x H Cell Hy In0 Goal; cbn [follow] in H;
    (destruct (take_strides _ _ _ _ _ _ _ _) as [[[[shots c'] S'] P']|] eqn:Walk; [|easy]); destruct (Run _ _ _ _ _ _ _ _ _ Walk Cell Hy In0) as (Chain & Hy' & In1 & All).
  - destruct (if goal is Some G then _ else _) eqn:Joins; [|easy]. injection H as <-. eexists. split; [now left|]. split; [do 2 (split; [easy|]); now exists x|].
    destruct goal as [G|]; [intros _|easy]. destruct In1 as (c1 & Q1 & D & [S1 _] & F). rewrite <- (scaled_by_1 gQ).
    apply (lies_in_spec _ _ _ _ _ x _ _ _ _ _ _ Joins (proj1 Cell) has_1 D (Goal _ eq_refl) S1 Sym F).
  - destruct (follow _ _ below _ _ _ _) as [l|] eqn:Below; [|easy]. destruct (follow _ _ above _ _ _ _) as [l'|] eqn:Above; [|easy]. injection H as <-.
    destruct (in_one_half x k (proj1 Cell)) as (upper & z & Hx & Half).
    assert (Depicts : forall S c Q, depicts n x S c Q -> depicts n (set_at x k z) (map_section pr (halved upper k) S) c Q).
    { intros S0 c0 Q0 [A B]. split; cbn [map_section centers shapes]; [intros i Hi; unfold model_at at 1; rewrite nth_tab by easy|intros i j Hi Hj; rewrite map_matrix_entry by easy]; auto. }
    assert (Cell' : in_cell (set_at x k z) (half_cell upper k C) (unknown_values V)).
    { destruct Cell as (H0 & A & B & Round). apply (map_cell_spec _ _ _ x); try easy; [do 3 (split; [easy|])|]; cbn [round_count round_first];
        (destruct (Nat.ltb_spec k (round_first C)); [|unfold dot; simpl; lra]); [easy|]. eapply Rle_trans, Round. right. apply rsum_ext. intros. unfold drop. now rewrite set_at_other by lia. }
    assert (In' : in_section (set_at x k z) (map_section pr (halved upper k) S') (state_at y c')) by (destruct In1 as (c1 & Q1 & D & Rest); exists c1, Q1; auto).
    assert (Goal' : forall G, option_map (map_section pr (halved upper k)) goal = Some G -> depicts n (set_at x k z) G gc gQ) by (destruct goal; intros G [= <-]; auto).
    assert (exists P, In P (l ++ l') /\ takes_path c' y P /\ (option_map (map_section pr (halved upper k)) goal <> None -> fits n gQ 1 (vsub (state_at y (path_end P)) gc))) as (P & I & (Chain' & All' & End) & Ends).
    { destruct upper; [destruct (IHa _ _ _ _ _ _ Above Cell' Hy' In' Goal') as (P & I & Rest)|destruct (IHb _ _ _ _ _ _ Below Cell' Hy' In' Goal') as (P & I & Rest)]; exists P; auto using in_or_app. }
    exists (preceded shots P). split; [now apply in_map|]. split; [|intros N; apply Ends; now destruct goal].
    split; [exact (chained_join _ _ _ _ _ _ Chain Chain')|]. split; [intros s [|]%in_app_or; auto|easy].
Qed.

Theorem paths_spec e goal paths y : is_proper E -> paths_of pr tt e goal = Some paths -> travels M V 0 y -> is_start pr (y 0) -> has_good_names pr (entry_names e) = true /\
  let x := constant_symbols pr (entry_names e) (unknown_values V) in exists P, In P paths /\ takes_path (turn_start 0) y P /\
  forall G, goal = Some G -> fits n (stored_matrix x (stored_shapes G)) 1 (vsub (state_at y (path_end P)) (stored_center x G)).
Proof.
  intros Proper H Hy Start. unfold paths_of in H. destruct (_ && _) eqn:Ok; [|easy]. apply andb_prop in Ok as [[Good Joins]%andb_prop Shared]. split; [easy|]. intros x.
  destruct (initial_spec pr _ Good _ _ (proj1 (proj2 Proper)) Start) as (Cell & c0 & Q0 & D & S0 & F). set (x' := start_symbols _ _ _ _) in *. pose proof (proj1 Cell) as Hx.
  assert (Begin : instant M (the_edges E) 0 (turn_start 0) = 0) by (rewrite (instant_start _ _ _ (proj1 Proper)); apply Rmult_0_l).
  set (G := if goal is Some G then G else entry_start e).
  apply (follow_spec y (stored_center x G) _ _ Proper (stored_symmetric pr x (stored_shapes G)) _ _ _ _ _ x') in H as (P & I & Takes & Ends); rewrite ?Begin; try easy.
  - exists P. do 2 (split; [easy|]). intros G' ->. now apply Ends.
  - unfold Places.state_at. rewrite Begin. eexists _, _. split; [now apply section_of_spec|]. rewrite <- (scaled_by_1 (stored_matrix _ _)).
    apply (lies_in_spec _ _ _ _ _ x' _ _ _ _ _ _ Joins Hx has_1 D (section_of_spec _ _ _ Hx) S0 (stored_symmetric _ _ _) F).
  - destruct goal as [G'|]; [|easy]. intros ? [= <-]. subst G. cbv iota. destruct (section_of_spec pr x' G' Hx) as [A B].
    assert (Same : forall P, (depth (resized P) <=? length (named_constants (entry_names e)))%nat = true -> polynomial_value x' P = polynomial_value x P).
    { intros P L%Nat.leb_le. apply depth_spec; [|now left]. intros k Hk. unfold x', start_symbols. destruct (Nat.ltb_spec k (length (named_constants (entry_names e)))); easy || lia. }
    split; [intros i Hi|intros i j Hi Hj]; apply (all_below_spec _ _ i), andb_prop in Shared as [SC SS]; try easy; unfold stored_center, stored_matrix; rewrite <- Same; try easy;
      [now apply A|now apply B|now apply (all_below_spec _ _ j SS)].
Qed.

(** Along a path that ends at the start of period [K]. *)
Theorem path_glimpses names y P K : is_proper E -> has_good_names pr names = true -> takes_path (turn_start 0) y P -> is_turn_start K (path_end P) = true -> travels M V 0 y -> is_start pr (y 0) ->
  let found := survey pr (initial_fences pr) (path_shots P) in let End := INR K * turn_time M in
  state_at y (path_end P) = y End /\ behind pr (snd found) (y End) /\ (forall sF, In sF (fst found) -> guarded_by E 0 y sF) /\
  forall t k, 0 <= t < End -> glimpsed E (fst found) (fun s => exists b, has (finish (spot s)) b /\ t <= b) y t k.
Proof.
  intros Proper Good (Chain & All & _) Stop Hy Start found End. pose proof (proj1 Proper) as Table. destruct (turn_start_spec _ _ _ Table 0 _ _ Stop) as [At Made].
  assert (Begin : instant M (the_edges E) 0 (turn_start 0) = 0) by (rewrite (instant_start _ _ _ Table); apply Rmult_0_l).
  destruct (survey_spec E 0 y _ Proper _ _ (initial_fences pr) Chain) as [Behind Guarded]; unfold Places.state_at in *; rewrite ?Begin; try easy; [now apply (initial_fences_spec pr names)|].
  rewrite At, Made in *. do 3 (split; [easy|]). intros t k [T0 T1]. rewrite <- (survey_shots pr (path_shots P) (initial_fences pr)) in Chain.
  destruct (survey_glimpses E 0 y _ _ _ t k Chain Guarded) as (Sound & s & F & X & I & [_ Before] & Rest).
  { unfold amid. rewrite Begin, At. split; [destruct T0; [now left|right; split; [easy|apply Nat.le_0_l]]|fold End; intros [|[]]; unfold End in *; simpl Nat.add in *; lra]. }
  split; [easy|]. exists s, F, X. split; [easy|]. split; [|easy]. destruct (chain_located E 0 s _ Table _ _ Chain (in_map fst _ _ I)) as (_ & _ & Finish & _).
  eexists. split; [exact Finish|]. apply Rnot_lt_le. intros L. apply Before. left. unfold instant. simpl INR. lra.
Qed.
End Routes.
