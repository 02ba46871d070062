(** The rule [euler]: section 6 of the format. *)

From Tubecert Require Export Sag Radii Polygon Speeds Ellipsoid.

Record norm_ball := { ball_middle : list f64; ball_size : f64 }.
Record euler_step := { strides : N; zone_size : f64; rate_charges : charges; rate_value : f64; end_ball : norm_ball }.

Lemma has_iv_at_map f l i x y : (forall X, has X x -> has (f X) y) -> has (iv_at l i) x -> has (iv_at (map f l) i) y.
Proof. intros H. revert i. induction l; intros [|i]; unfold iv_at in *; simpl; auto using has_anything. Qed.

Section Rule.
Variables (pr : problem) (rows : list (list f64)) (kind : formula).
Notation n := (states pr).
Notation np := (length (unknowns pr)).
Notation M := (unit_shape n rows).

Definition chord_of from st i := {| leaves := float_at (ball_middle from) i; arrives := float_at (ball_middle (end_ball st)) i; bulge := [] |}.

Definition zone_of from st := moving_from pr (fun k =>
  match k with
  | InCenter i => arc_poly (chord_of from st i)
  | InShift _ _ => []
  | InShape i j => [isqr (point (zone_size st)) * iunit_shape n rows i j]%iv
  end).

Definition around_zone (Z : moving) := iv_at (tab n (fun i =>
  values_of (poly_at (center_polys Z) i) + either_sign (isqrt (values_of (pentry (shape_polys Z) i i))))%iv).

(** Conditions 2 to 7. *)
Definition is_run tm from st : bool :=
  let tau := (lasts tm / iZ (Z.of_N (strides st)))%iv in let times := hull (starts tm) (starts tm + lasts tm) in
  let ts := terms pr (held tm) in let middles := uncertain_box pr i0 in
  let w := walk n (fun k v => map (imul tau) (field_on pr ts (starts tm + iZ k * tau) (fun i => point (float_at v i)) middles)) (ball_middle from) (strides st) in
  let slopes i := (iv_at (edges w) i / tau)%iv in
  let size X := high (inorm n rows X) in
  let rho := size (fun i => iv_at (roundings w) i / tau)%iv in
  let miss := size (fun i => point (float_at (here w) i) - point (float_at (ball_middle (end_ball st)) i))%iv in
  let bow := size (fun i => slopes i - slopes i)%iv in
  match bending pr (held tm) rows times (iv_at (vertices w)) slopes, pushing pr (held tm) rows times (around_zone (zone_of from st)) with
  | Some C, Some gain =>
      if recurrence_of kind (point (rate_value st)) (point C) (point gain + point rho) tau is Some G then
        let D := radii G (strides st) (point (ball_size from)) in
        (0 <? strides st)%N && is_number rho && is_number miss && is_number bow && is_le i0 (point C) && is_positive (point gain + point rho) &&
        is_positive (point (zone_size st) - (point miss + lasts tm / iZ 4 * point bow + snd D)) &&
        is_le (point miss + fst D) (point (ball_size (end_ball st)))
      else false
  | _, _ => false
  end.

Definition euler_rule : rule norm_ball euler_step := {|
  enclosure x := {| icenter i := point (float_at (ball_middle x) i); ishifts _ _ := i0;
                    ishape i j := isqr (point (ball_size x)) * iunit_shape n rows i j |}%iv;
  after := end_ball;
  piece_of := zone_of;
  verify tm from st Z T known _ :=
    require is_frame n rows && forallb (fun r => is_positive (point r)) [ball_size from; zone_size st; ball_size (end_ball st)];
    require is_rate pr Z (moving_from pr (fun _ => [])) T known (rate_charges st) (rate_value st) && is_run tm from st;
    Some (iexp (point (rate_value st) * lasts tm) * point (ball_size from) / point (ball_size (end_ball st)))%iv |}.

Definition ball_section (c : vec) r :=
  section_from (fun k => match k with InCenter i => c i | InShift _ _ => 0 | InShape i j => r ^ 2 * M i j end).
Definition euler_section x := ball_section (vector (ball_middle x)) (exact (ball_size x)).
Definition zone_section from st s := ball_section (fun i => arc_at (chord_of from st i) s) (exact (zone_size st)).

Lemma takes_zone from st s : takes_section n np s (zone_of from st) (zone_section from st s).
Proof. pose proof (has_unit_shape n rows). apply takes_from; [intros []; enclose|]. intros. now rewrite unit_shape_sym. Qed.

Section Run.
Variables (tm : timing) (from : norm_ball) (st : euler_step) (a h : R) (p : vec).
Hypotheses (Hframe : is_frame n rows = true) (Htm : timed pr tm a h) (Hz : 0 < exact (zone_size st)).
Let HM := unit_shape_posdef _ _ Hframe.
Notation ca := (vector (ball_middle from)).
Notation cb := (vector (ball_middle (end_ball st))).
Notation Zone := (piece pr (zone_section from st) a h p).

Lemma in_ball_section c c' r x : 0 < r -> veq n c c' -> in_section n np p (ball_section c r) 1 x <-> qball n M c' r x.
Proof.
  intros Hr E. unfold in_section, qball. rewrite (qdist_ext HM x x c' (center_at np p (ball_section c r))); [|easy|].
  - unfold qdist. rewrite (qnorm_rescale n M r) by easy. change (shape _) with (mscal (r ^ 2) M). split; nra.
  - intros i Hi. unfold center_at, dot. cbn. rewrite rsum_zero, E by (easy || intros; ring). ring.
Qed.

Lemma in_zone t x : Zone t x <-> qball n M (chord a (a + h) ca cb t) (exact (zone_size st)) x.
Proof.
  apply in_ball_section; [easy|]. intros i _. destruct Htm. unfold arc_at, chord, along, vsub, vector, scaled_time. simpl. field. lra.
Qed.

Lemma has_around_zone t x i : a <= t < a + h -> Zone t x -> (i < n)%nat -> has (around_zone (zone_of from st) i) (x i).
Proof.
  intros Hs%scaled_time_range Hx Hi. unfold around_zone, iv_at. rewrite nth_tab by easy. destruct (takes_zone from st (scaled_time a h t)) as [C _ Q _].
  specialize (C i Hi). specialize (Q i i Hi Hi). eapply (ellipsoid_bound n _ _ (eye i)) in Hx. Unshelve. 2: apply (posdef_scal n M); [nra|easy].
  rewrite dot_eye, quad_eye_row in Hx by easy. eapply has_eq; [apply has_add; [enclose|eapply has_root, Hx; unfold section_at; enclose]|].
  unfold vsub, center_at, dot. cbn. rewrite rsum_zero by (intros; ring). ring.
Qed.

Theorem run_carries g : is_run tm from st = true -> (forall t x w, in_piece pr (zone_section from st) a h p t x w -> g t x w = flow_field pr t x w) ->
  one_sided (plant n (is_scaled pr p) (flow_field pr)) a (a + h) Zone (fun _ => mscal (exact (zone_size st) ^ 2) M) (fun _ => still) (exact (rate_value st)) ->
  carries (plant n (is_scaled pr p) g) a (a + h) (qball n M ca (exact (ball_size from))) Zone (qball n M cb (exact (ball_size (end_ball st)))).
Proof.
  unfold is_run. cbv zeta. set (Tau := (lasts tm / _)%iv). set (increment := fun k v => map _ _). set (w := walk n increment _ _).
  destruct (bending _ _ _ _ _ _) as [C|] eqn:Bend; [|easy]. destruct (pushing _ _ _ _ _) as [gain|] eqn:Push; [|easy].
  destruct (recurrence_of _ _ _ _ _) as [G|] eqn:Rec; [|easy].
  intros [[[[[[[Count%N.ltb_lt Nrho]%andb_prop Nmiss]%andb_prop Nbow]%andb_prop C0]%andb_prop B0]%andb_prop InZone]%andb_prop InEnd]%andb_prop Hg Rate.
  pose proof (fun x => below_inorm _ _ Hframe _ x Nrho) as Rho. pose proof (fun x => below_inorm _ _ Hframe _ x Nmiss) as Miss.
  pose proof (fun x => below_inorm _ _ Hframe _ x Nbow) as Bow. clear Nrho Nmiss Nbow.
  set (rho := high _) in Rho, Rec, B0. set (miss := high _) in Miss, InZone, InEnd. set (bow := high _) in Bow, InZone. clearbody rho miss bow.
  destruct (walk_spec n increment (ball_middle from) (strides st)) as [Last Walk]. fold w in Last, Walk. clearbody w. cbv beta in Walk.
  set (m := N.to_nat (strides st)) in *. set (v k := vector (vertex_number n increment (ball_middle from) k)).
  destruct Htm as [[_ Hh] T0 TH Setting]. pose proof (lt_0_INR m ltac:(lia)) as Hm. set (tau := (a + h - a) / INR m).
  assert (Span : INR m * tau = h) by (unfold tau; field; lra). assert (Ht : 0 < tau) by nra.
  assert (HTau : has Tau tau) by (unfold Tau, tau, m; enclose_as; rewrite INR_IZR_INZ, N_nat_Z; lra). clearbody Tau.
  assert (Times : forall s, 0 <= s <= h -> has (hull (starts tm) (starts tm + lasts tm)) (phase pr a + s)).
  { intros. apply (has_between _ (phase pr a) (phase pr a + h)); [now apply has_hull_l|apply has_hull_r; enclose|lra]. }
  set (slope k := vscal (/ tau) (vsub (v (S k)) (v k))).
  assert (Slopes : forall k i, (k < m)%nat -> (i < n)%nat -> has (iv_at (edges w) i / Tau) (slope k i)).
  { intros k i Hk Hi. destruct (Walk k i Hk Hi) as (_ & _ & E & _). enclose_as. unfold slope, vscal, vsub, v. lra. }
  assert (Missed : qdist n M (v m) cb <= exact miss) by (apply Miss; intros; rewrite Last; apply has_sub; apply has_point).
  set (next d := next_delta kind (exact (rate_value st)) (exact C) (exact gain + exact rho) d tau).
  destruct (radii_spec G (strides st) (point (ball_size from)) (exact (ball_size from)) next) as [Final All];
    [intros; eapply has_next_radius; [exact Rec|enclose..]|enclose|]. fold m in Final, All. learn C0. learn B0.
  set (r := {| count := m; zone := exact (zone_size st); run_rate := exact (rate_value st); vertex := v; delta k := Nat.iter k next (exact (ball_size from));
               Euler.rho := exact rho; sag := exact miss + h / 4 * exact bow; curvature := exact C; push := exact gain |}).
  eapply carries_weaken; [apply (euler_run (plant n (is_scaled pr p) g) M (fun t x => local_field pr (held tm) (phase pr a + (t - a)) x (fun _ => 0)) kind HM
    a (a + h) ca (exact (ball_size from)) cb (exact (ball_size (end_ball st))) r); [lra|]|easy|intros t x _; apply in_zone|easy].
  split; cbn [r count zone run_rate vertex delta Euler.rho sag curvature push dim field allowed plant]; fold tau; try easy; try lia.
  - intros t u x y Hu Hw Hx%in_zone Hy%in_zone. cbn [field plant]. rewrite !Hg by easy. now apply Rate.
  - intros k Hk. apply Rho. intros i Hi. destruct (Walk k i Hk Hi) as (_ & _ & _ & E).
    eapply has_eq; [apply has_div, HTau; apply (E (tau * local_field pr (held tm) (phase pr a + (a + INR k * tau - a)) (v k) (fun _ => 0) i))|unfold vsub, vscal, v; field; lra].
    unfold increment at 1. eapply has_iv_at_map; [intros X HX; apply has_mul; [exact HTau|exact HX]|]. apply has_field; [|intros; apply has_point|easy].
    enclose_as. rewrite <- INR_IZR_INZ. ring.
  - intros k Hk. unfold chord. replace ((a + INR k * tau - a) / (a + h - a)) with (INR k / INR m) by (unfold tau; field; lra).
    eapply Rle_trans; [apply (sag_bound n M m tau (exact bow) v slope HM); try easy; try lia; try lra|rewrite Span; lra].
    + intros j _. extensionality i. unfold along, slope, vscal, vsub. field. lra.
    + intros j j' Hj Hj'. apply Bow. intros. apply has_sub; auto.
  - intros k s Hk Hs. replace (phase pr a + (a + INR k * tau + s - a)) with (phase pr a + (a + INR k * tau - a) + s) by ring.
    eapply bending_spec; [easy|exact Bend|easy|intros; now apply Slopes|]. intros u Hu. split.
    + rewrite Rplus_assoc. apply Times. apply le_INR in Hk. rewrite S_INR in Hk. pose proof (pos_INR k). nra.
    + intros i Hi. destruct (Walk k i Hk Hi) as (V0 & V1 & _). fold (v k) (v (S k)) in V0, V1. unfold along, vscal, vsub.
      assert (0 <= u * / tau <= 1) by (split; [apply Rle_div_r|apply Rle_div_l]; lra). rewrite <- Rmult_assoc.
      destruct (Rle_dec (v k i) (v (S k) i)); [apply (has_between _ _ _ _ V0 V1)|apply (has_between _ _ _ _ V1 V0)]; nra.
  - intros t x u Hu Hx%in_zone Hw. rewrite Hg by easy. unfold flow_field. rewrite Setting by easy.
    eapply pushing_spec; [easy|exact Push|apply Times; lra|intros; now apply (has_around_zone t)|exact Hw].
  - lra.
  - intros. apply Rle_refl.
  - intros k Hk%All. learn InZone. lra.
  - clear All. learn InEnd. lra.
Qed.
End Run.

Theorem euler_sound : sound pr euler_rule euler_section.
Proof.
  pose proof (has_unit_shape n rows) as HU.
  split; [split; intros; cbn -[pow]; unfold vector; try enclose; intros i j _ _; now rewrite unit_shape_sym|]. intros from st.
  exists (zone_section from st). split; [apply takes_zone|]. intros order needed tm T known has_rate Y a h p Dyn Prep V Htm _ _.
  cbn [verify euler_rule after piece_of forallb] in *. open_options. apply andb_prop in E as [Hframe (Ra & (Rz & (Rb & _)%andb_prop)%andb_prop)%andb_prop], E0 as [Rate Run].
  learn Ra. learn Rz. learn Rb. pose proof (unit_shape_posdef _ _ Hframe) as HM. pose proof Htm as [[_ Hh] _ TH _].
  eapply (rate_spec pr _ _ _ _ tm (zone_section from st) (fun _ => section_from (fun _ => 0)) a h p) in Rate; eauto using takes_zone; [|now intros; apply takes_from].
  split.
  - intros g Hg. eapply carries_weaken; [eapply run_carries; eauto| |easy|]; intros x; now apply in_ball_section.
  - intros _. set (ra := exact (ball_size from)) in *. set (rb := exact (ball_size (end_ball st))) in *.
    exists (exp (exact (rate_value st) * h) * ra / rb). split; [unfold ra, rb; enclose|]. pose proof (exp_pos (exact (rate_value st) * h)).
    split; [apply Rle_mult_inv_pos; nra|]. apply (one_sided_rescale (plant _ _ _) M HM _ _ _ _ _ Rz), step_shrinks in Rate as [K HK]; [|lra|now apply fixed_shape].
    exists (K * ra). intros w y z Hw Hy Hz In. destruct (HK w y z Hw Hy Hz In) as [End Between]. cbn [dim plant] in *. unfold qdist in *.
    rewrite (qnorm_rescale n M ra (vsub (y a) _)) in End, Between by easy. rewrite (qnorm_rescale n M rb) in End by easy. replace (a + h - a) with h in End by ring.
    change (shape (euler_section from)) with (mscal (ra ^ 2) M). change (shape (euler_section _)) with (mscal (rb ^ 2) M). split.
    + apply (Rmult_le_reg_l rb); [easy|]. eapply Rle_trans; [exact End|right; field; lra].
    + intros. rewrite Rmult_assoc. auto.
Qed.
End Rule.
