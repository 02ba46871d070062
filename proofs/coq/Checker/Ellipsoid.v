(** The rule [ellipsoid]: section 5 of the format. *)

From Tubecert Require Export Arcs Flow Step.

(** Something for each entry of a section. The shape is the rows of its lower triangle. *)
Record entries A := { of_center : list A; of_shifts : list (list A); of_shape : list (list A) }.
Arguments of_center {A}.
Arguments of_shifts {A}.
Arguments of_shape {A}.

Record ellipsoid_step := {
  ends_in : entries f64; bulges : entries (list f64); inward : charges; growth_rate : option (charges * f64) }.

Inductive place := InCenter (i : nat) | InShift (j i : nat) | InShape (i j : nat).

Definition pick {A} (d : A) (E : entries A) (at_ : place) : A :=
  match at_ with
  | InCenter i => nth i (of_center E) d
  | InShift j i => nth i (nth j (of_shifts E) []) d
  | InShape i j => entry d (of_shape E) i j
  end.

Definition section_from (f : place -> R) : section :=
  {| center i := f (InCenter i); shifts j i := f (InShift j i); shape i j := f (InShape i j) |}.

Section Rule.
Variable pr : problem.
Notation n := (states pr).
Notation np := (length (unknowns pr)).

Definition moving_from (f : place -> ipoly) : moving :=
  {| center_polys := tab n (fun i => f (InCenter i));
     shift_polys := tab np (fun j => tab n (fun i => f (InShift j i)));
     shape_polys := lower_rows n (fun i j => f (InShape i j)) |}.

Lemma takes_from s F f : (forall k, takes s (F k) (f k)) -> (forall i j, f (InShape i j) = f (InShape j i)) ->
  takes_section n np s (moving_from F) (section_from f).
Proof.
  intros H Sym. split; unfold shift_at, poly_at; cbn [moving_from center_polys shift_polys]; intros; rewrite ?nth_tab by easy; try apply H.
  - refine (entry_rows (takes s) _ _ _ _ _ _); intros i j _ _; [apply Sym|apply H].
  - intros i j _ _. apply Sym.
Qed.

Definition arc_of (from : entries f64) st k :=
  {| leaves := pick 0%float from k; arrives := pick 0%float (ends_in st) k; bulge := pick [] (bulges st) k |}.

Definition ellipsoid_rule : rule (entries f64) ellipsoid_step := {|
  enclosure x := let at_ k := point (pick 0%float x k) in
    {| icenter i := at_ (InCenter i); ishifts j i := at_ (InShift j i); ishape i j := at_ (InShape i j) |};
  after := ends_in;
  piece_of from st := moving_from (fun k => arc_poly (arc_of from st k));
  verify tm from st M T known has_rate :=
    let speed := (i2 / lasts tm)%iv in
    let M' := moving_from (fun k => pscale speed (arc_slope_poly (arc_of from st k))) in
    require is_inward pr M M' T known (inward st);
    if has_rate then do (ch, rate) <- growth_rate st; require is_rate pr M M' T known ch rate; Some (iexp (point rate * lasts tm))
    else Some i1 |}.

Definition ellipsoid_section (x : entries f64) := section_from (fun k => exact (pick 0%float x k)).

Theorem ellipsoid_sound : sound pr ellipsoid_rule ellipsoid_section.
Proof.
  split; [split; intros; try apply has_point; intros i j _ _; simpl; now rewrite entry_sym|]. intros from st.
  assert (Sym : forall i j, arc_of from st (InShape i j) = arc_of from st (InShape j i)) by (intros; unfold arc_of, pick; now rewrite !(entry_sym _ _ i j)).
  set (body s := section_from (fun k => arc_at (arc_of from st k) s)).
  assert (Hbody : forall s, takes_section n np s (piece_of ellipsoid_rule from st) (body s)) by (intros; apply takes_from; intros; [enclose|now rewrite Sym]).
  exists body. split; [easy|]. intros order needed tm T known has_rate Y a h p Dyn Prep V Htm Hfrom Hto.
  cbn [verify ellipsoid_rule after] in V, Hto |- *. set (M' := moving_from (fun k => pscale _ _)) in V. pose proof Htm as [[_ Hh] _ TH _].
  set (velocity s := section_from (fun k => 2 / h * arc_slope (arc_of from st k) s)).
  assert (Hvel : forall s, takes_section n np s M' (velocity s)) by (intros; apply takes_from; intros; [enclose|now rewrite Sym]).
  assert (Ends : section_at body a h a = ellipsoid_section from /\ section_at body a h (a + h) = ellipsoid_section (ends_in st)).
  { unfold section_at, body, ellipsoid_section. destruct (scaled_time_ends a h Hh) as [-> ->]. split; f_equal; extensionality k; apply arc_ends. }
  assert (D : forall k t, is_derive (fun t => arc_at (arc_of from st k) (scaled_time a h t)) t (2 / h * arc_slope (arc_of from st k) (scaled_time a h t))).
  { intros k t. apply derive_comp; [apply arc_derive|]. unfold scaled_time. auto_derive; [easy|field; lra]. }
  assert (Moves : moving_shape n a (a + h) (fun t => shape (section_at body a h t)) (fun t => shape (section_at velocity a h t))).
  { split; [intros; apply D|]. intros t [Ha [Hb| ->]]; [eapply piece_posdef; eauto|now rewrite (proj2 Ends)]. }
  destruct (is_inward _ _ _ _ _ _) eqn:Inward; [|easy]. unfold at_stop. rewrite <- (proj1 Ends), <- (proj2 Ends). split.
  - intros g Hg. apply (inward_carries (plant n (is_scaled pr p) g) a (a + h) (fun t => center_at np p (section_at body a h t))
      (fun t => center_at np p (section_at velocity a h t)) _ _ Moves).
    + intros t i _. apply derive_plus; [apply D|]. apply (derive_dot np p (fun t j => shifts (section_at body a h t) j i)). intros. apply D.
    + intros t x w Ht Hw Edge. assert (K : in_piece pr body a h p t x w) by (split; [easy|split; [now right|easy]]).
      cbn [field plant]. rewrite (Hg t x w K). eapply inward_spec; eauto.
  - intros ->. open_options. exists (exp (exact f * (a + h - a))). split; [enclose_as; f_equal; ring|]. split; [apply Rlt_le, exp_pos|].
    apply (step_shrinks (plant _ _ _) a (a + h) _ _ _ _ ltac:(lra) Moves). eapply rate_spec; eauto.
Qed.
End Rule.
