(** Rule [adjoint], section 1: the problem's variables in a box, and its expressions linearised once on it. *)

From Tubecert Require Export System Gradients.

Section Enclosure.
Variable pr : problem.
Notation n := (states pr).
Notation nb := (ball_count pr).
Notation nu := (nb + length (sides pr))%nat.

Definition slot_inputs := map snd (slots pr).
Definition input_hull i := let of_slot u := iworth (nth i u zero_expr) in
  fold_right (fun u => hull (of_slot u)) (of_slot (hd [] slot_inputs)) slot_inputs.

(** Times in [T], states in [X], scaled disturbances and constants in [W], and the inputs of any slot. *)
Definition box_of (T : iv) (X : list iv) (W : iv) : variable -> iv :=
  let inputs := tab (length (hd [] slot_inputs)) input_hull in
  let U := tab nu (fun k => imiddle_of (side pr k) + ihalf_width (side pr k) * W)%iv in
  fun v => match v with
  | Time => T
  | State i => iv_at X i
  | Input i => iv_at inputs i
  | _ => if slot_of pr v is Some k then iv_at U k else i0
  end.

Definition in_states (X : list iv) (x : vec) := length X = n /\ forall i, (i < n)%nat -> has (iv_at X i) (x i).

Lemma in_states_tab F x : (forall i, (i < n)%nat -> has (F i) (x i)) -> in_states (tab n F) x.
Proof. split; [apply tab_length|]. intros. unfold iv_at. rewrite nth_tab by easy. auto. Qed.

Lemma has_iv_at m F i x : ((i < m)%nat -> has (F i) x) -> has (iv_at (tab m F) i) x.
Proof. intros H. unfold iv_at. destruct (Nat.lt_ge_cases i m); [rewrite nth_tab by easy; auto|]. rewrite nth_overflow by now rewrite tab_length. enclose. Qed.

Lemma scene_in_box T X W t u x w : has T t -> In u slot_inputs -> in_states X x -> (forall k, (k < nu)%nat -> has W (w k)) ->
  in_variables (box_of T X W) (scene pr t u x w).
Proof.
  intros Ht Hu [Len Hx] Hw [|i|i|j|j]; cbn [box_of scene]; [easy|..].
  3,4: destruct (slot_of pr _); [apply has_iv_at; intros ?%Hw|]; enclose.
  - destruct (Nat.ltb_spec i n); [auto|]. unfold iv_at. rewrite nth_overflow by lia. enclose.
  - apply has_iv_at. intros _. rewrite <- worth_zero, map_nth. unfold input_hull. generalize (iworth (nth i (hd [] slot_inputs) zero_expr)).
    induction slot_inputs; [easy|]. intros Y. destruct Hu as [->|]; [apply has_hull_l, has_worth|apply has_hull_r; now apply IHl].
Qed.

Lemma scaled_in_unit p w k : is_scaled pr p w -> (k < nu)%nat -> has unit_iv (w k).
Proof.
  intros [Ball Box _] Hk. apply has_unit. destruct (Nat.lt_ge_cases k nb); [now apply (entry_le_1 nb)|].
  replace k with (nb + (k - nb))%nat by lia. apply Box. lia.
Qed.

(** The derivative by a state, and by a scaled disturbance or constant. *)
Definition by_state box (t : term iv) j : option iv :=
  require mentions (State j) t; Some (islope box (fun x => if variable_eqb (State j) x then i1 else i0) t).
Definition by_symbol box (t : term iv) k : iv :=
  islope box (fun x => if slot_of pr x is Some j then if Nat.eqb k j then ihalf_width (side pr k) else i0 else i0) t.

Theorem state_gradient box e t u x y w : is_regular_on box e = true -> in_variables box (scene pr t u x w) -> in_variables box (scene pr t u y w) ->
  exists g, value (scene pr t u x w) e - value (scene pr t u y w) e = dot n g (vsub x y) /\ forall j, has_entry (by_state box (term_on box e) j) (g j).
Proof.
  intros Reg Hx Hy. destruct (gradient_exists box e _ _ n (vsub x y) (fun j v => if variable_eqb (State j) v then 1 else 0) Reg Hy Hx) as (g & E & G); [easy|..].
  - intros [|i|i|j|j]; cbn [scene variable_eqb]; try (rewrite rsum_zero; intros; ring). destruct (Nat.ltb_spec i n).
    + rewrite (rsum_single n _ i), Nat.eqb_refl; [unfold vsub; ring|easy|]. intros j ->%Nat.eqb_neq. ring.
    + rewrite rsum_zero; [ring|]. intros j Hj. destruct (Nat.eqb_spec j i); [lia|ring].
  - exists g. split; [easy|]. intros j. unfold by_state. destruct (G j) as [Has Zero], (mentions _ _) eqn:M.
    + apply Has. intros v. destruct (variable_eqb _ _); enclose.
    + apply (Zero (State j)); [now intros v ->|easy].
Qed.

Theorem symbol_gradient box e t u x w : is_regular_on box e = true -> in_variables box (scene pr t u x w) -> in_variables box (scene pr t u x (fun _ => 0)) ->
  exists g, value (scene pr t u x w) e - value (scene pr t u x (fun _ => 0)) e = dot nu g w /\ forall k, has (by_symbol box (term_on box e) k) (g k).
Proof.
  intros Reg Hw H0. destruct (gradient_exists box e _ _ nu w
    (fun k v => if slot_of pr v is Some j then if Nat.eqb k j then half_width (side pr k) else 0 else 0) Reg H0 Hw) as (g & E & G); [easy|..].
  - intros [|i|i|j|j]; cbn [scene]; [cbn [slot_of]..| |]; try destruct (slot_of pr _) as [k|] eqn:E; try (rewrite rsum_zero; [ring|intros; ring]);
      (rewrite (rsum_single _ _ k (slot_below _ _ _ E)), Nat.eqb_refl; [ring|]); intros i ->%Nat.eqb_neq; ring.
  - exists g. split; [easy|]. intros k. apply G. intros v. destruct (slot_of pr v); [destruct (Nat.eqb _ _)|]; enclose.
Qed.

(** [J], [G] and [f] at the centre, row by row. *)
Record linearized := { jacobian : list (list (option iv)); gains : list (list iv); drifts : list iv }.
Definition jacobian_at L i := let row := nth i (jacobian L) [] in fun j => nth j row None.
Definition gain_at L i := iv_at (nth i (gains L) []).

Definition linearize_once (T : iv) (z : list f64) (X : list iv) : option linearized :=
  let Z := tab n (fun i => point (float_at z i)) in
  let whole := box_of T X unit_iv in let central := box_of T Z unit_iv in let still := box_of T Z i0 in
  require forallb (fun e => is_regular_on whole e && is_regular_on central e) (dynamics pr);
  Some {| jacobian := tab n (fun i => tab n (by_state whole (term_on whole (equation pr i))));
          gains := tab n (fun i => tab nu (by_symbol central (term_on central (equation pr i))));
          drifts := tab n (fun i => enclosure_on still (equation pr i)) |}.

Definition has_jacobian L (J : mat) := forall i j, (i < n)%nat -> (j < n)%nat -> has_entry (jacobian_at L i j) (J i j).
Definition has_forcing L (G : mat) (r : vec) :=
  forall i, (i < n)%nat -> has (iv_at (drifts L) i) (r i) /\ forall k, (k < nu)%nat -> has (gain_at L i k) (G i k).

(** [e'] is a derivative that the enclosures allow at the deviation [e]. *)
Definition is_rate_of L (e e' : vec) := exists J G r p w, has_jacobian L J /\ has_forcing L G r /\ is_scaled pr p w /\
  forall i, (i < n)%nat -> e' i = mv n J e i + mv nu G w i + r i.

Section Linearized.
Variables (T : iv) (z : list f64) (X : list iv) (L : linearized) (t : R) (u : list expr) (p w : vec).
Hypotheses (HL : linearize_once T z X = Some L) (Ht : has T t) (Hu : In u slot_inputs) (Hw : is_scaled pr p w).
Notation f x w := (fun i => value (scene pr t u x w) (equation pr i)).

Lemma regular_equation i : (i < n)%nat -> is_regular_on (box_of T X unit_iv) (equation pr i) = true /\
  is_regular_on (box_of T (tab n (fun i => point (float_at z i))) unit_iv) (equation pr i) = true.
Proof.
  intros Hi%equation_in. unfold linearize_once in HL. destruct (forallb _ _) eqn:E; [|easy]. now apply andb_prop, (proj1 (forallb_forall _ _) E).
Qed.

Theorem jacobian_spec x y : in_states X x -> in_states X y -> exists J, has_jacobian L J /\ veq n (vsub (f x w) (f y w)) (mv n J (vsub x y)).
Proof.
  intros Hx Hy. pose proof (fun k => scaled_in_unit p w k Hw) as U.
  destruct (finite_choice x n _ (fun i Hi => state_gradient _ _ t u x y w (proj1 (regular_equation i Hi))
    (scene_in_box _ _ _ _ _ _ _ Ht Hu Hx U) (scene_in_box _ _ _ _ _ _ _ Ht Hu Hy U))) as [J HJ].
  exists J. split; [|intros i Hi; now apply HJ]. intros i j Hi Hj. unfold linearize_once in HL. destruct (forallb _ _); [|easy]. injection HL as <-.
  unfold jacobian_at. cbn [jacobian]. rewrite !nth_tab by easy. now apply HJ.
Qed.

Theorem forcing_spec : exists G, has_forcing L G (f (vector z) (fun _ => 0)) /\ veq n (vsub (f (vector z) w) (f (vector z) (fun _ => 0))) (mv nu G w).
Proof.
  pose proof (in_states_tab _ (vector z) (fun i _ => has_vector z i)) as Hz. assert (U0 : has unit_iv 0) by (apply has_unit; lra).
  destruct (finite_choice w n _ (fun i Hi => symbol_gradient _ _ t u (vector z) w (proj2 (regular_equation i Hi))
    (scene_in_box _ _ _ _ _ _ _ Ht Hu Hz (fun k => scaled_in_unit p w k Hw)) (scene_in_box _ _ _ _ _ _ _ Ht Hu Hz (fun _ _ => U0)))) as [G HG].
  exists G. split; [|intros i Hi; now apply HG]. intros i Hi. unfold linearize_once in HL. destruct (forallb _ _); [|easy]. injection HL as <-.
  unfold gain_at, iv_at. cbn [gains drifts]. rewrite !nth_tab by easy. split; [apply has_enclosure, scene_in_box; auto using has_0|].
  intros k Hk. rewrite nth_tab by easy. now apply HG.
Qed.

Corollary rate_of_field x : in_states X x -> in_states X (vector z) -> is_rate_of L (vsub x (vector z)) (f x w).
Proof.
  intros Hx Hz. destruct (jacobian_spec _ _ Hx Hz) as (J & HJ & EJ), forcing_spec as (G & HG & EG). eexists J, G, _, p, w.
  repeat (split; [eassumption|]). intros i Hi. rewrite <- EJ, <- EG by easy. unfold vsub. ring.
Qed.
End Linearized.
End Enclosure.

Global Opaque linearize_once box_of.
