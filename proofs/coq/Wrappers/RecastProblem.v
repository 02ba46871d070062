(** The problem that new coordinates obey: its equations, its jumps and its initial set. *)

From Tubecert Require Export RecastCoordinates RecastQuotient Symbols.

(** The parts of an expression that are not among those [found], last first. *)
Fixpoint subexpressions (found : list expr) (e : expr) : list expr :=
  if existsb (same e) found then found else
  e :: match e with Neg a | Apply _ a => subexpressions found a | Binary _ a b => subexpressions (subexpressions found a) b | _ => found end.
Definition parts_of (l : list expr) := rev' (fold_left subexpressions l []).

Section Problem.
Variables (pr : problem) (cs : list coordinate).
Notation n := (states pr).
Notation rewritten := (rewritten cs).

(** A number for each state and each part of the equations. Any would be sound. *)
Definition marks : nat -> expr -> positive :=
  let parts := if existsb (is_logarithm cs) (seq 0 n) then parts_of (dynamics pr) else [] in
  fun i e => (Pos.of_succ_nat i + Pos.of_nat n * if position_of (same e) parts is Some k then Pos.of_succ_nat k + 1 else 1)%positive.

(** Coordinate [i] of some values of the states, or of their derivatives, with [of_logarithm] for a logarithm. *)
Definition in_coordinate (of_logarithm : expr -> expr) (values : nat -> expr) i :=
  match coordinate_at cs i with
  | Same => values i
  | Logarithm => of_logarithm (values i)
  | Weighted own others => combined Plus (with_weight Times own (values i)) others values
  end.

Definition new_rates := let marks := marks in tab n (fun i => rewritten (in_coordinate (per_state i (marks i)) (equation pr) i)).

Definition new_assignment set i :=
  if is_logarithm cs i && same (new_value set i) (Var (State i)) then Var (State i) else rewritten (in_coordinate (Apply Ln) (new_value set) i).
Definition new_assignments set := tab n (fun i => (i, new_assignment set i)).

(** An end of coordinate [i] on the box around the initial set. *)
Definition initial_end (upper : bool) i :=
  let side (upper : bool) k := (if upper then snd else fst) (axis pr k) in
  let term (a : nat * Q) := with_weight Times (snd a) (side (if Qle_bool 0 (snd a) then upper else negb upper) (fst a)) in
  match coordinate_at cs i with
  | Same => side upper i
  | Logarithm => Apply Ln (side upper i)
  | Weighted own others => fold_right (fun a rest => Binary Plus rest (term a)) (term (i, own)) others
  end.

Definition new_limits (b : limits) := {| limited := rewritten (limited b); lowest := lowest b; highest := highest b |}.
Definition new_objective :=
  match objective pr with
  | Some (Mean e) => Some (Mean (rewritten e))
  | Some (Reach goals) => require forallb (fun goal => if coordinate_at cs (fst goal) is Same then true else false) goals; Some (Reach goals)
  | None => None
  end.

Definition recast_problem : problem :=
  {| names := names pr; dynamics := new_rates; slots := slots pr; stated_period := stated_period pr; unknowns := unknowns pr;
     ball_count := ball_count pr; ball_radius := ball_radius pr; noise_box := noise_box pr;
     initial := Box (tab n (fun i => (initial_end false i, initial_end true i)));
     safe := map new_limits (safe pr); target := map new_limits (target pr); objective := new_objective; is_version_1 := is_version_1 pr;
     jumps := map (fun j => {| timing := timing j; assignments := new_assignments (assignments j) |}) (jumps pr);
     horizon := horizon pr; settle_by := settle_by pr; bounds_only := bounds_only pr |}.

(** It gives each of some states one value, in terms of what the problem declares. *)
Definition is_plain_set (set : list (nat * expr)) :=
  forallb (fun a => (fst a <? n)%nat && same (snd a) (new_value set (fst a)) && only (is_declared pr) (snd a)) set.

Definition has_coordinates := (length cs =? n)%nat && is_invertible cs.
Definition starts_charted := has_good_names pr (Build_naming [] []) && all_below n (fun i => negb (is_logarithm cs i) || is_positive (iworth (fst (axis pr i)))).
Definition has_plain_jumps := forallb (fun j => is_plain_set (assignments j) && if timing j is Every gap then is_positive (iworth gap) else true) (jumps pr).

Lemma recast_states : states recast_problem = n.
Proof. apply tab_length. Qed.

Lemma recast_due t : due recast_problem t = map new_assignments (due pr t).
Proof.
  unfold due. cbn [jumps recast_problem]. induction (jumps pr) as [|j l IH]; [easy|]. cbn [map filter].
  change (is_due recast_problem t _) with (is_due pr t j). destruct (is_due pr t j); simpl; now rewrite IH.
Qed.

Lemma leap_value t x u p w set i : leap (environment t x u p w) set x i = value (environment t x u p w) (new_value set i).
Proof. unfold leap, new_value. now destruct (find _ set) as [[]|]. Qed.

Lemma new_value_cases set i : In (i, new_value set i) set \/ new_value set i = Var (State i).
Proof. unfold new_value. destruct (find _ set) as [[k e]|] eqn:F; [left|now right]. now apply find_some in F as [? <-%Nat.eqb_eq]. Qed.

Lemma plain_set_spec set i e : is_plain_set set = true -> In (i, e) set -> (i < n)%nat /\ e = new_value set i /\ only (is_declared pr) e = true.
Proof. intros H I. apply (proj1 (forallb_forall _ _) H) in I. now apply andb_prop in I as [[?%Nat.ltb_lt ?%same_spec]%andb_prop ?]. Qed.

Lemma in_new_assignments set i e : In (i, e) (new_assignments set) <-> (i < n)%nat /\ e = new_assignment set i.
Proof.
  unfold new_assignments, tab. rewrite in_map_iff. split; [intros (k & [= -> <-] & ?%in_seq); easy|intros [? ->]; exists i; rewrite in_seq; intuition].
Qed.

Lemma new_value_assigned set i : new_value (new_assignments set) i = if (i <? n)%nat then new_assignment set i else Var (State i).
Proof.
  unfold new_value. destruct (find _ _) as [[k e]|] eqn:F.
  - apply find_some in F as [[L%Nat.ltb_lt ->]%in_new_assignments <-%Nat.eqb_eq]. simpl. now rewrite L.
  - destruct (Nat.ltb_spec i n); [|easy]. apply find_none with (x := (i, new_assignment set i)) in F; [|now apply in_new_assignments].
    simpl in F. now rewrite Nat.eqb_refl in F.
Qed.

Hypothesis coordinates_ok : has_coordinates = true.

Lemma coordinates_count : length cs = n.
Proof. now apply andb_prop in coordinates_ok as [?%Nat.eqb_eq _]. Qed.

Lemma coordinates_invertible : is_invertible cs = true.
Proof. now apply andb_prop in coordinates_ok. Qed.

(** What [in_coordinate] gives, where [of_logarithm] has the effect [f] and needs [D]. *)
Lemma in_coordinate_spec v of_logarithm values i (f : R -> R) (D : R -> Prop) :
  (is_logarithm cs i = true -> forall e, value v (of_logarithm e) = f (value v e) /\ (defined v (of_logarithm e) <-> defined v e /\ D (value v e))) ->
  let e := in_coordinate of_logarithm values i in let x k := value v (values k) in
  value v e = (if is_logarithm cs i then f (x i) else to_new cs x i) /\
  (defined v e -> defined v (values i) /\ (is_logarithm cs i = true -> D (x i))) /\
  ((i < n)%nat -> (forall k, (k < n)%nat -> defined v (values k)) -> (is_logarithm cs i = true -> D (x i)) -> defined v e).
Proof.
  unfold in_coordinate, to_new, is_logarithm. destruct (coordinate_at cs i) as [| |own l] eqn:E; intros Log; cbv zeta.
  - repeat split; auto; discriminate.
  - destruct (Log eq_refl (values i)) as [-> ->]. intuition.
  - destruct (combined_spec v true (with_weight Times own (values i)) l values) as [-> ->], (times_weight v own (values i)) as [-> ->].
    split; [ring|]. split; [easy|]. intros Hi All _. split; [auto|]. apply Forall_forall. intros a Ha. apply All. rewrite <- coordinates_count.
    now apply (sum_facts _ coordinates_invertible _ _ _ E).
Qed.

Section Point.
Variables (t : R) (x : vec) (u : list expr) (p w : vec).
Hypothesis charted : is_charted cs x.
Notation v := (environment t x u p w).
Notation v' := (environment t (to_new cs x) u p w).
Let at_new e := rewritten_at_new cs coordinates_invertible t x u p w e charted.

(** The derivatives of the new coordinates at the state [x], whose own are [d]. *)
Definition new_speed (d : vec) i := if is_logarithm cs i then d i / x i else to_new cs d i.

Theorem new_rates_spec : (forall i, (i < n)%nat -> value v' (equation recast_problem i) = new_speed (fun k => value v (equation pr k)) i) /\
  ((forall i, (i < n)%nat -> defined v' (equation recast_problem i)) <-> forall i, (i < n)%nat -> defined v (equation pr i)).
Proof.
  assert (E : forall i, (i < n)%nat -> equation recast_problem i = rewritten (in_coordinate (per_state i (marks i)) (equation pr) i))
    by (intros; unfold equation at 1; cbn [dynamics recast_problem]; unfold new_rates; now rewrite nth_tab).
  eassert (S : forall i, _).
  { intros i. apply (in_coordinate_spec v (per_state i (marks i)) (equation pr) i (fun d => d / x i) (fun _ => True)).
    intros L%charted e. destruct (per_state_spec i (marks i) v (Rgt_not_eq _ _ L) e). tauto. }
  split; [intros i Hi; rewrite E, (proj1 (at_new _)) by easy; apply S|]. split; intros H i Hi.
  - apply S, at_new. rewrite <- E; auto.
  - rewrite E by easy. now apply at_new, S.
Qed.

Definition is_set_defined v (set : list (nat * expr)) := forall i e, In (i, e) set -> defined v e.

(** A jump of the new problem is the old jump, seen in the new coordinates. It is defined just if that is, and leaves them defined. *)
Theorem new_assignments_spec set : is_plain_set set = true -> leap v' (new_assignments set) (to_new cs x) = to_new cs (leap v set x) /\
  (is_set_defined v' (new_assignments set) <-> is_set_defined v set /\ is_charted cs (leap v set x)).
Proof.
  intros Plain. replace (leap v set x) with (fun k => value v (new_value set k)) by (extensionality k; now rewrite leap_value).
  assert (S := fun i => in_coordinate_spec v (Apply Ln) (new_value set) i ln (Rlt 0) ltac:(easy)). cbv zeta in S. split; [|split].
  - extensionality i. rewrite leap_value, new_value_assigned. destruct (Nat.ltb_spec i n) as [Hi|Hi].
    + unfold new_assignment. destruct (_ && _) eqn:Kept; [apply andb_prop in Kept as [L K%same_spec]|rewrite (proj1 (at_new _)), (proj1 (S i))];
        cbn [value environment]; unfold to_new, is_logarithm in *; destruct (coordinate_at cs i); now rewrite ?K.
    + cbn [value environment]. unfold to_new. rewrite same_beyond by now rewrite coordinates_count.
      destruct (new_value_cases set i) as [[? _]%plain_set_spec| ->]; easy || lia.
  - intros H. assert (Each : forall i, (i < n)%nat -> defined v (new_value set i) /\ (is_logarithm cs i = true -> 0 < value v (new_value set i))).
    { intros i Hi. specialize (H i _ (proj2 (in_new_assignments _ _ _) (conj Hi eq_refl))). unfold new_assignment in H.
      destruct (_ && _) eqn:Kept; [|now apply S, at_new]. apply andb_prop in Kept as [L ->%same_spec]. split; [easy|apply charted]. }
    split; [intros i e (Hi & -> & _)%plain_set_spec; [now apply Each|easy]|]. intros i L. apply Each, L. rewrite <- coordinates_count. now apply logarithm_below.
  - intros [D C] i e [Hi ->]%in_new_assignments. unfold new_assignment. destruct (_ && _); [easy|]. apply at_new, S, C; [easy|].
    intros k _. now destruct (new_value_cases set k) as [?%D| ->].
Qed.
End Point.

Theorem new_start x : starts_charted = true -> is_start pr x -> is_charted cs x /\ is_start recast_problem (to_new cs x).
Proof.
  intros [Good Positive]%andb_prop [Axis _]%(axis_spec _ _ Good).
  assert (Low : forall i, is_logarithm cs i = true -> 0 < worth (fst (axis pr i)) <= x i).
  { intros i L. pose proof (logarithm_below _ _ L) as Hi. rewrite coordinates_count in Hi. pose proof (all_below_spec _ _ _ Positive Hi) as P. cbv beta in P.
    rewrite L in P. cbn [negb orb] in P. learn P. now destruct (Axis i Hi). }
  split; [intros i ?%Low; lra|]. intros i r N. assert (Hi : (i < n)%nat) by (erewrite <- (tab_length n); apply nth_error_Some; now rewrite N).
  apply (nth_error_nth _ _ r) in N. rewrite nth_tab in N by easy. rewrite <- N. clear r N. cbn [fst snd]. unfold initial_end, to_new. specialize (Low i).
  unfold is_logarithm in Low. destruct (coordinate_at cs i) as [| |own l] eqn:E; [now apply Axis| |].
  { destruct (Low eq_refl), (Axis i Hi). unfold worth in *. cbn [value apply_function]. split; apply ln_le; lra. }
  assert (Term : forall k q, (k < n)%nat -> let term (upper : bool) :=
    with_weight Times q ((if (if Qle_bool 0 q then upper else negb upper) then snd else fst) (axis pr k)) in
    worth (term false) <= Q2R q * x k <= worth (term true)).
  { intros k q ?%Axis. cbv zeta. unfold worth in *. rewrite !(proj1 (times_weight _ _ _)). destruct (Qle_bool 0 q) eqn:Sign; cbn [negb].
    - apply Qle_bool_imp_le, Qle_Rle in Sign. rewrite RMicromega.Q2R_0 in Sign. nra.
    - rewrite <- not_true_iff_false, Qle_bool_iff in Sign. apply Qnot_le_lt, Qlt_Rlt in Sign. rewrite RMicromega.Q2R_0 in Sign. nra. }
  destruct (sum_facts _ coordinates_invertible _ _ _ E) as [_ Below]. rewrite coordinates_count in Below. clear E Low. unfold combination, total.
  induction l as [|a l IH]; cbn [fold_right map]; [rewrite Rplus_0_r; now apply Term|]. lapply IH; [|intros; apply Below; now right].
  specialize (Term (fst a) (snd a) (proj1 (Below a (in_eq _ _)))). cbv zeta in Term. unfold worth in *. cbn [value]. lra.
Qed.
End Problem.
