(** "Ranges" in section 7 of the format: a quantity is within [spread] of [core], two polynomials in [s]. *)

From Tubecert Require Export Figures Piece.

Record band := { core : ipoly; spread : ipoly }.
Definition in_band s B x := exists c m, takes s (core B) c /\ takes s (spread B) m /\ Rabs (x - c) <= m.

Definition band_plus A B := {| core := padd (core A) (core B); spread := padd (spread A) (spread B) |}.
Definition exact_band P := {| core := P; spread := [] |}.
Fixpoint band_sum m (f : nat -> band) := if m is S m then band_plus (band_sum m f) (f m) else exact_band [].

(** Holds whatever has a square of at most [P]. *)
Definition root_band (P : ipoly) :=
  if P is [] then exact_band [] else
  let z := point (PrimFloat.sqrt (float_max (high (values_of P)) 0x1p-930)) in
  {| core := []; spread := if is_positive z then pscale one_half (padd (pscale (i1 / z) P) [z]) else [anything] |}.

Lemma in_exact_band s P x : takes s P x -> in_band s (exact_band P) x.
Proof. exists x, 0. rewrite Rminus_eq_0, Rabs_R0. repeat split; [easy|lra]. Qed.

Lemma in_band_plus s A B x y : in_band s A x -> in_band s B y -> in_band s (band_plus A B) (x + y).
Proof.
  intros (c & m & ? & ? & ?%abs_bounds) (c' & m' & ? & ? & ?%abs_bounds). exists (c + c'), (m + m').
  repeat split; [now apply takes_add..|apply Rabs_le; lra].
Qed.

Lemma in_band_sum s m F f : (forall k, (k < m)%nat -> in_band s (F k) (f k)) -> in_band s (band_sum m F) (rsum m f).
Proof. induction m; intros H; [now apply in_exact_band|apply in_band_plus; auto]. Qed.

Lemma in_root_band s P y x : takes s P y -> x ^ 2 <= y -> in_band s (root_band P) x.
Proof.
  intros H L. destruct P as [|c P]; [apply in_exact_band; simpl in *; nra|]. unfold root_band. generalize (PrimFloat.sqrt (float_max (high (values_of (c :: P))) 0x1p-930)).
  intros z. exists 0. rewrite Rminus_0_r. cbn [core spread]. destruct (is_positive _) eqn:E.
  - learn E. exists (/ 2 * (1 / exact z * y + exact z)). split; [easy|]. split; [enclose|].
    rewrite <- pow2_abs in L. pose proof (young (Rabs x) 1 y _ E). pose proof (pow2_ge_0 (Rabs x)). lra.
  - exists (Rabs x). split; [easy|]. split; [enclose|lra].
Qed.

(** The first [m] symbols of the table are in [[-1, 1]]. *)
Definition band_of n nb m shape (T : table) F :=
  let square k := pmul (coefficient F k) (coefficient F k) in
  band_plus (exact_band (nominal F)) (band_plus (root_band (inner n shape F F))
    (band_plus (root_band (psum nb (fun k => square (n + k)%nat)))
      (band_sum (length T) (fun k => let P := coefficient F (n + nb + k) in
         if (k <? m)%nat then root_band (pmul P P) else exact_band (if P is [] then [] else [values_of P * range_of T k]%iv))))).

Theorem band_spec n nb m shape s Q scale T sigma F a0 a : -1 <= s < 1 -> posdef n Q -> takes_matrix s n shape Q ->
  tracks n nb Q scale T sigma -> (forall k, (k < m)%nat -> -1 <= sigma true (n + nb + k)%nat <= 1) ->
  represents n nb s T sigma F a0 a -> in_band s (band_of n nb m shape T F) (a true).
Proof.
  intros Hs HQ Hshape Tr Unit (N & c & Hc & _ & ->). rewrite blocks. repeat apply in_band_plus.
  - now apply in_exact_band.
  - eapply in_root_band; [eapply takes_inner; eauto|apply ellipsoid_bound; [easy|apply Tr]].
  - eapply in_root_band; [|apply ball_bound, Tr]. apply takes_sum. intros. unfold drop. takes_as. ring.
  - apply in_band_sum. intros k Hk. cbv zeta. unfold drop. specialize (Hc (n + nb + k)%nat). destruct (Nat.ltb_spec k m) as [L|].
    + eapply in_root_band; [enclose|]. specialize (Unit k L). set (x := sigma _ _) in *. assert (x ^ 2 <= 1) by nra. nra.
    + apply in_exact_band. destruct (coefficient _ _); [rewrite Hc; apply Rmult_0_l|]. apply takes_const, has_mul; [enclose|now apply Tr].
Qed.

(** * Bounds *)

Definition respects (B : band) (b : limits) :=
  (if lowest b is Some e then stays_below range_halvings (psub (spread B) (core B)) (- iworth e) else true) &&
  (if highest b is Some e then stays_below range_halvings (padd (core B) (spread B)) (iworth e) else true).

Lemma respects_spec s B b x : respects B b = true -> -1 <= s < 1 -> in_band s B x ->
  (forall e, lowest b = Some e -> worth e <= x) /\ (forall e, highest b = Some e -> x <= worth e).
Proof.
  intros [L H]%andb_prop Hs (c & m & Hc & Hm & D%abs_bounds). split; intros e E.
  - rewrite E in L. eapply stays_below_spec in L; [|enclose|exact Hs|enclose]. lra.
  - rewrite E in H. eapply stays_below_spec in H; [|enclose|exact Hs|enclose]. lra.
Qed.

(** * Integrals *)

(** The mean of [s^k] times a polynomial. *)
Fixpoint moment (k : nat) (cs : list f64) : iv :=
  if cs is c :: cs then (point c * (i1 + ipow (- i1) (Z.of_nat k)) / (i2 * inat (S k)) + moment (S k) cs)%iv else i0.

Lemma moment_spec a h cs : 0 < h -> forall k, exists m, has (moment k cs) m /\
  is_RInt (fun t => scaled_time a h t ^ k * horner cs (scaled_time a h t)) a (a + h) (h * m).
Proof.
  intros Hh. induction cs as [|c cs IH]; intros k.
  - exists 0. split; [apply has_0|]. apply (is_RInt_ext (fun _ => 0)); [intros; simpl; ring|].
    replace (h * 0) with (scal (a + h - a) 0) by (unfold scal; simpl; unfold mult; simpl; ring). apply (is_RInt_const a (a + h) 0).
  - destruct (IH (S k)) as (m & Hm & I). eexists. split; [cbn [moment]; enclose|]. rewrite <- pow_powerRZ, Rmult_plus_distr_l.
    apply (is_RInt_ext (fun t => plus (exact c * scaled_time a h t ^ k) (scaled_time a h t ^ S k * horner cs (scaled_time a h t))));
      [intros; unfold plus; simpl; ring|]. refine (@is_RInt_plus R_NormedModule _ _ _ _ _ _ _ I). pose proof (lt_0_INR (S k) ltac:(lia)).
    set (F t := exact c * h / 2 / INR (S k) * scaled_time a h t ^ S k). replace (h * _) with (minus (F (a + h)) (F a)).
    + apply (is_RInt_derive F); intros t _.
      * eapply derive_eq; [apply is_derive_scal, (is_derive_pow _ _ _ (2 / h)); unfold scaled_time; auto_derive; [easy|field; lra]|].
        cbn [Nat.pred]. field. lra.
      * apply (ex_derive_continuous (fun t => _ * _)). unfold scaled_time. now auto_derive.
    + unfold F. destruct (scaled_time_ends a h Hh) as [-> ->]. rewrite pow1. change (minus ?x ?y) with (x - y). cbn [pow].
      change (- (1)) with (-1). refine (_ : _ = _ :> R). field. lra.
Qed.

Definition band_mean (B : band) : iv :=
  let doubt := high (iabs (error (core B)) + error (spread B)) in
  if is_number doubt then moment 0 (middles (core B)) + either_sign (moment 0 (middles (spread B)) + point doubt) else anything.

Theorem band_mean_spec B a h (f : R -> R) I : 0 < h -> is_RInt f a (a + h) I ->
  (forall t, a <= t < a + h -> in_band (scaled_time a h t) B (f t)) -> has (band_mean B) (I / h).
Proof.
  intros Hh HI H. unfold band_mean. set (doubt := high _). destruct (is_number doubt) eqn:N; [|enclose].
  destruct (moment_spec a h (middles (core B)) Hh 0) as (c & Hc & Ic), (moment_spec a h (middles (spread B)) Hh 0) as (m & Hm & Im).
  pose proof (is_RInt_plus _ _ _ _ _ _ Im (is_RInt_const a (a + h) (exact doubt))) as Is.
  assert (Side : forall sign, sign = 1 \/ sign = -1 -> sign * (I - h * c) <= h * m + (a + h - a) * exact doubt).
  { intros sign S. apply (is_RInt_le _ _ a (a + h) _ _ ltac:(lra) (is_RInt_scal _ _ _ sign _ (is_RInt_minus _ _ _ _ _ _ HI Ic)) Is).
    intros t Ht. assert (Hs : -1 <= scaled_time a h t < 1) by (apply scaled_time_range; lra).
    destruct (H t ltac:(lra)) as (u & v & U%(has_error _ Hs) & V%(has_error _ Hs) & D%abs_bounds).
    eapply below_high in N; [|enclose]. fold doubt in N. pose proof (abs_bounds _ _ (Rle_refl (Rabs (u - horner (middles (core B)) (scaled_time a h t))))).
    change (scal ?x (minus ?y ?z) <= plus ?u ?v) with (x * (y - z) <= u + v). rewrite pow_O. destruct S; subst; lra. }
  replace (I / h) with (c + (I - h * c) / h) by (field; lra). apply has_add; [easy|]. eapply has_either_sign; [enclose|].
  pose proof (Side 1). pose proof (Side (-1)). apply Rabs_le. split; [apply Rle_div_r|apply Rle_div_l]; lra.
Qed.

Global Opaque band_of band_mean respects.
