(** The rule [euler]. *)

From Tubecert Require Export Rate Inclusion Delta.

Inductive formula := Sharp | Paper.

Definition next_delta kind := match kind with Sharp => sharp_delta | Paper => paper_delta end.

(** A run of Euler steps in one zone, with the figures that the checker derives for it. *)
Record run := {
  count : nat;
  zone : R;
  run_rate : R;          (* [lam] *)
  vertex : nat -> vec;   (* [v_i] *)
  delta : nat -> R;      (* [delta_i] *)
  rho : R;
  sag : R;
  curvature : R;         (* [C] *)
  push : R               (* [gamma omega] *)
}.

Section Rule.
(** The norm is [|.|_M]. For [M = L L^T] that is [|L^-1 x|_2], by [frame_norm]. The field [f0] has the
    disturbances and the unknown constants at their middles. *)
Variables (sys : system) (M : mat) (f0 : R -> vec -> vec) (kind : formula).

Let n := dim sys.
Let f := field sys.

Hypothesis HM : posdef n M.

(** * One Euler step, from the vertex [v] with the slope [m] *)

Lemma euler_growth (Zone : tube) a b lam t w x c m gw defect :
  one_sided sys a b Zone (fun _ => M) (fun _ => still) lam ->
  a <= t < b -> allowed sys w -> Zone t x -> Zone t c ->
  qdist n M (f t c w) (f0 t c) <= gw -> qdist n M (f0 t c) m <= defect ->
  growth n M still (vsub x c) (vsub (f t x w) m) <= (lam * qdist n M x c + (defect + gw)) * qdist n M x c.
Proof.
  intros H Ht Hw Hx Hc Hgw Hdefect. specialize (H t w x c Ht Hw Hx Hc). cbv beta in H. fold n f in H.
  pose proof (abs_bounds _ _ (dot_qinv_le HM (vsub x c) (vsub (f t c w) m))) as [_ B].
  pose proof (qdist_triangle HM (f t c w) (f0 t c) m). pose proof (qdist_nonneg n M x c).
  rewrite growth_still in *. rewrite dot_sub in *. unfold qdist in *. nra.
Qed.

(** The paper's Proposition 2, with the sharp radius, and with constants that hold only in a zone. *)
Theorem euler_step (Zone : tube) a tau v m lam C gw r eps limit w y e :
  let c t := along v m (t - a) in
  0 <= C -> 0 <= gw + r -> eps < limit -> sharp_delta lam C (gw + r) eps tau < limit ->
  (forall t x, a <= t <= a + tau -> qball n M (c t) limit x -> Zone t x) ->
  one_sided sys a (a + tau) Zone (fun _ => M) (fun _ => still) lam ->
  (forall t x w, a <= t < a + tau -> Zone t x -> allowed sys w -> qdist n M (f t x w) (f0 t x) <= gw) ->
  (forall t, a <= t < a + tau -> qdist n M (f0 t (c t)) m <= C * (t - a) + r) ->
  admissible sys w -> a <= e <= a + tau -> solves sys w a e y -> qball n M v eps (y a) ->
  qball n M (c e) (sharp_delta lam C (gw + r) eps (e - a)) (y e).
Proof.
  intros c HC Hb L0 L1 Hzone Hlam Hgw Hdefect Hw He Hy Ha.
  assert (Heps : 0 <= eps) by (eapply Rle_trans; [apply qdist_nonneg|exact Ha]).
  assert (Dc : forall i t, is_derive (fun s => c s i) t (m i)).
  { intros. unfold c, along. auto_derive; [easy|ring]. }
  pose proof (fixed_shape n a e M HM) as Hfixed.
  apply (sharp_delta_bound (fun t => qdist n M (y t) (c t)) lam C _ eps a e tau limit); try easy; [| | |lra].
  - apply (cont_on_qnorm n a e e _ _ _ Hfixed); [lra|]. intros i Hi.
    apply cont_on_minus; [now apply Hy|exact (cont_on_derive _ _ _ _ (Dc i))].
  - rewrite (qdist_ext HM _ (y a) _ v); try easy. intros i _. unfold c, along. ring.
  - intros t Ht [Hpos Hin]. eexists. split.
    + apply (rderiv_qnorm n a e _ _ (fun s => vsub (y s) (c s)) (vsub (f t (y t) (w t)) m) t Hfixed); try easy.
      intros i Hi. apply rderiv_minus; [now apply Hy|apply rderiv_of_derive, Dc].
    + assert (Zone t (c t)) by (apply Hzone; [lra|]; unfold qball; rewrite qdist_same; [lra|easy]).
      apply Rle_div_l; [easy|]. eapply Rle_trans.
      * apply (euler_growth Zone a (a + tau) lam t _ _ _ _ gw (C * (t - a) + r)); auto; try lra;
          [apply Hzone|apply Hgw|apply Hdefect]; auto; lra.
      * unfold qdist. lra.
Qed.

(** A rate that is valid for the shape [zone^2 M] is valid for [M]. *)
Lemma one_sided_rescale a b Zone z lam :
  0 < z -> one_sided sys a b Zone (fun _ => mscal (z ^ 2) M) (fun _ => still) lam ->
  one_sided sys a b Zone (fun _ => M) (fun _ => still) lam.
Proof.
  intros Hz H t w x y Ht Hw Hx Hy. specialize (H t w x y Ht Hw Hx Hy). cbv beta in *. fold n f in H |- *.
  assert (HZ : posdef n (mscal (z ^ 2) M)) by (apply posdef_scal; [nra|easy]).
  rewrite growth_still in *. unfold qdist in *. rewrite (qnorm_rescale n M z) by easy.
  set (e := vsub x y) in *. set (d := vsub (f t x w) _) in *. set (Z := mscal (z ^ 2) M) in *.
  replace (dot n (qinv n M e) d) with (z ^ 2 * dot n (qinv n Z e) d); [pose proof (pow2_ge_0 z); nra|].
  rewrite <- (dot_qinv HM _ d), <- (dot_qinv HM (qinv n M e) d), (dot_symmetric n M (qinv n M e)) by apply HM.
  rewrite (dot_qinv HM _ e), <- (dot_qinv HZ _ e), (dot_symmetric n M), <- dot_scal by apply HM.
  apply dot_ext. intros i _. unfold vscal, mv, dot, Z, mscal. termwise. ring.
Qed.

(** * One run, on [[a, b]], from the ball [(ca, da)] to the ball [(cb, db)] *)

Section Run.
Variables (a b : R) (ca : vec) (da : R) (cb : vec) (db : R) (r : run).

Definition chord t := along ca (vsub cb ca) ((t - a) / (b - a)).
Definition zone_tube : tube := fun t => qball n M (chord t) (zone r).

Let tau := (b - a) / INR (count r).
Let at_vertex i := a + INR i * tau.
Let slope i := vscal (/ tau) (vsub (vertex r (S i)) (vertex r i)).

(** The numbers are those of the conditions in the specification. *)
Record run_checks : Prop := {
  (* 1 *)
  check_rate : one_sided sys a b zone_tube (fun _ => mscal (zone r ^ 2) M) (fun _ => still) (run_rate r);
  (* 2 *)
  check_count : (0 < count r)%nat;
  check_start : vertex r 0 = ca /\ delta r 0 = da;
  check_rho : forall i, (i < count r)%nat -> qdist n M (f0 (at_vertex i) (vertex r i)) (slope i) <= rho r;
  check_sag : forall i, (i <= count r)%nat -> qdist n M (vertex r i) (chord (at_vertex i)) <= sag r;
  (* 3 *)
  check_curvature : forall i s, (i < count r)%nat -> 0 <= s < tau ->
    qdist n M (f0 (at_vertex i + s) (along (vertex r i) (slope i) s)) (f0 (at_vertex i) (vertex r i))
    <= curvature r * s;
  (* 4 *)
  check_push : forall t x w, a <= t < b -> zone_tube t x -> allowed sys w ->
    qdist n M (f t x w) (f0 t x) <= push r;
  (* 5 *)
  check_signs : 0 < zone r /\ 0 <= curvature r /\ 0 <= push r + rho r;
  check_delta : forall i, (i < count r)%nat ->
    next_delta kind (run_rate r) (curvature r) (push r + rho r) (delta r i) tau <= delta r (S i);
  (* 6 *)
  check_zone : forall i, (i <= count r)%nat -> sag r + delta r i < zone r;
  (* 7 *)
  check_end : qdist n M (vertex r (count r)) cb + delta r (count r) <= db
}.

Hypothesis Hab : a < b.
Hypothesis ok : run_checks.

Lemma run_one_sided : one_sided sys a b zone_tube (fun _ => M) (fun _ => still) (run_rate r).
Proof.
  destruct (check_signs ok) as [Hz _]. apply (one_sided_rescale _ _ _ _ _ Hz), ok.
Qed.

Lemma run_times :
  0 < tau /\ at_vertex 0 = a /\ at_vertex (count r) = b /\ forall i, at_vertex (S i) = at_vertex i + tau.
Proof.
  pose proof (lt_0_INR _ (check_count ok)). unfold at_vertex, tau.
  repeat split; [apply Rdiv_lt_0_compat; lra|simpl; ring|field; lra|intros; rewrite S_INR; ring].
Qed.

Lemma run_mesh : mesh (count r) at_vertex.
Proof. destruct run_times as (Htau & _ & _ & Hnext). intros i _. rewrite Hnext. lra. Qed.

(** Between two vertices the polygon is no further from the chord than at them. *)
Lemma polygon_near_chord i t :
  (i < count r)%nat -> at_vertex i <= t <= at_vertex i + tau ->
  qdist n M (along (vertex r i) (slope i) (t - at_vertex i)) (chord t) <= sag r.
Proof.
  intros Hi Ht. destruct run_times as (Htau & _ & _ & Hnext). set (s := (t - at_vertex i) / tau).
  assert (Hs : 0 <= s <= 1) by (split; [apply Rle_div_r|apply Rle_div_l]; lra).
  pose proof (check_sag ok i ltac:(lia)). pose proof (check_sag ok (S i) Hi).
  eapply Rle_trans; [apply (qnorm_combination HM (1 - s) (vsub (vertex r i) (chord (at_vertex i)))
                              s (vsub (vertex r (S i)) (chord (at_vertex (S i)))))|].
  - intros j _. rewrite Hnext. unfold chord, slope, s, along, vscal, vsub. field. lra.
  - rewrite !Rabs_right by lra. unfold qdist in *. nra.
Qed.

Lemma run_step i :
  (i < count r)%nat ->
  carries sys (at_vertex i) (at_vertex (S i))
    (qball n M (vertex r i) (delta r i)) zone_tube (qball n M (vertex r (S i)) (delta r (S i))).
Proof.
  intros Hi w y e Hw He Hy Hstart. destruct run_times as (Htau & E0 & E1 & Hnext).
  pose proof (mesh_le _ _ 0 i run_mesh ltac:(lia)) as Hlo.
  pose proof (mesh_le _ _ (S i) (count r) run_mesh ltac:(lia)) as Hhi. rewrite Hnext in *.
  destruct (check_signs ok) as (_ & HC & Hb).
  pose proof (check_zone ok i ltac:(lia)). pose proof (check_zone ok (S i) Hi).
  set (d := sharp_delta (run_rate r) (curvature r) (push r + rho r) (delta r i)).
  set (c t := along (vertex r i) (slope i) (t - at_vertex i)).
  assert (Hd : d tau <= delta r (S i)).
  { eapply Rle_trans; [|exact (check_delta ok i Hi)].
    destruct kind; [apply Rle_refl|apply paper_delta_ge_sharp; lra]. }
  assert (Hzone : forall t x, at_vertex i <= t <= at_vertex i + tau ->
                    qball n M (c t) (zone r - sag r) x -> zone_tube t x).
  { intros t x Ht. apply ball_inclusion; [easy|]. pose proof (polygon_near_chord i t Hi Ht). unfold c. lra. }
  assert (Hball : qball n M (c e) (d (e - at_vertex i)) (y e)).
  { apply (euler_step zone_tube _ tau _ _ _ _ _ _ _ (zone r - sag r) w); try easy; [lra|fold d; lra| | |].
    - intros t u x z Ht. apply run_one_sided. lra.
    - intros t x u Ht. apply (check_push ok). lra.
    - intros t Ht. eapply Rle_trans; [apply (qdist_triangle HM _ (f0 (at_vertex i) (vertex r i)))|].
      apply Rplus_le_compat; [|now apply (check_rho ok)].
      rewrite <- (Rplus_minus (at_vertex i) t) at 1. apply (check_curvature ok); [easy|lra]. }
  split.
  - apply Hzone; [easy|]. eapply Rle_trans; [exact Hball|].
    eapply Rle_trans; [apply (delta_max_at_ends _ _ _ _ tau); lra|]. fold d. apply Rmax_lub; lra.
  - intros ->. unfold qball in *. replace (at_vertex i + tau - at_vertex i) with tau in Hball by ring.
    rewrite (qdist_ext HM _ (y (at_vertex i + tau)) _ (c (at_vertex i + tau))); [lra|easy|].
    intros j _. unfold c, slope, along, vscal, vsub. field. lra.
Qed.

Theorem euler_run : carries sys a b (qball n M ca da) zone_tube (qball n M cb db).
Proof.
  destruct run_times as (_ & E0 & E1 & _). destruct (check_start ok) as [Ev Ed].
  pose proof (carries_chain sys _ _ (fun i => qball n M (vertex r i) (delta r i)) _ run_mesh run_step) as H.
  cbv beta in H. rewrite E0, E1, Ev, Ed in H. eapply carries_weaken; [exact H|easy| |].
  - intros t x Ht Hx. destruct (mesh_covers _ at_vertex t (check_count ok)) as (k & Hk & Hin); [lra|].
    exact (Hx k Hk Hin).
  - intros x. apply ball_inclusion; [easy|apply ok].
Qed.

End Run.

End Rule.
