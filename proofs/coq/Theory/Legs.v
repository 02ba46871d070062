(** What is known of the solutions between two times, under one disturbance, and how that chains. *)

From Tubecert Require Export Existence Laps.

Section Legs.
Context {n : nat} {W : vec -> Prop} {f : R -> vec -> vec -> vec} {w : R -> vec}.
Let sys := plant n W f.
Implicit Types (y z : R -> vec) (From To : vec -> Prop) (Good : R -> vec -> Prop).

(** From [From] at time [a], a solution exists until [b]. Each is [Good] on the way, and ends in [To]. *)
Record leads a b From To Good : Prop := {
  leads_order : a <= b;
  leads_exists : forall x, From x -> exists y, solves sys w a b y /\ y a = x;
  leads_through : forall y t, a <= t < b -> solves sys w a t y -> From (y a) -> Good t (y t);
  leads_to : forall y, solves sys w a b y -> From (y a) -> To (y b)
}.

(** Two solutions from [From] approach by the factor [q], from the norm [Q0] to the norm [Q1]. In between,
    their distance is at most some multiple of what it was. *)
Definition draws a b From Q0 Q1 q := 0 <= q /\ exists K, forall y z,
  solves sys w a b y -> solves sys w a b z -> From (y a) -> From (z a) ->
  let d := qdist n Q0 (y a) (z a) in
  qdist n Q1 (y b) (z b) <= q * d /\ forall t i, a <= t <= b -> (i < n)%nat -> Rabs (y t i - z t i) <= K * d.

Lemma leads_now a From Good : leads a a From From Good.
Proof.
  split; [lra| |intros; lra|easy]. intros x _. exists (fun _ => x). split; [|easy].
  intros i _. split; [apply cont_on_const|intros; lra].
Qed.

Lemma leads_weaken {a b From To Good} (From' To' : vec -> Prop) (Good' : R -> vec -> Prop) : leads a b From To Good ->
  (forall x, From' x -> From x) -> (forall x, To x -> To' x) -> (forall t x, a <= t < b -> Good t x -> Good' t x) ->
  leads a b From' To' Good'.
Proof. intros [O E G T] HF HT HG. split; eauto. Qed.

Lemma leads_join {a b c From Mid To Good} : leads a b From Mid Good -> leads b c Mid To Good -> leads a c From To Good.
Proof.
  intros [O E G T] [O' E' G' T']. split; [lra|..].
  - intros x Hx. destruct (E x Hx) as (y & Hy & <-), (E' (y b) (T y Hy Hx)) as (z & Hz & Ez).
    now apply (solves_then _ _ a b c y z).
  - intros y t Ht Hy Ha. destruct (Rlt_dec t b); [apply G; auto; lra|].
    apply G'; [lra| |apply T; auto]; apply (solves_sub _ _ Hy); lra.
  - intros y Hy Ha. apply T'; [|apply T; auto]; apply (solves_sub _ _ Hy); lra.
Qed.

Lemma leads_cover a b From To Good : a <= b ->
  (forall x, From x -> exists Part : vec -> Prop, Part x /\ leads a b Part To Good) -> leads a b From To Good.
Proof. intros O H. split; [easy|..]; intros; destruct (H _ ltac:(eassumption)) as (Part & ? & []); eauto. Qed.

Lemma draws_now a From Q : posdef n Q -> draws a a From Q Q 1.
Proof.
  intros HQ. split; [lra|]. exists (rsum n (fun i => sqrt (Q i i))). intros y z _ _ _ _ d. split; [unfold d; lra|].
  intros t i Ht Hi. replace t with a by lra. eapply Rle_trans; [apply (coordinate_bound HQ (vsub (y a) (z a)) i Hi)|].
  apply Rmult_le_compat_r; [apply qnorm_nonneg|]. apply (rsum_term_le n (fun i => sqrt (Q i i))); auto using sqrt_pos.
Qed.

Lemma draws_join {a b c From Mid Good Q0 Q1 Q2 q1 q2} : leads a b From Mid Good -> b <= c ->
  draws a b From Q0 Q1 q1 -> draws b c Mid Q1 Q2 q2 -> draws a c From Q0 Q2 (q1 * q2).
Proof.
  intros [O _ _ T] Hc (P1 & K1 & H1) (P2 & K2 & H2). split; [nra|]. exists (Rmax K1 (Rabs K2 * q1)).
  intros y z Hy Hz Fy Fz d.
  pose proof (solves_sub a b Hy ltac:(lra) Hc) as Hy1. pose proof (solves_sub a b Hz ltac:(lra) Hc) as Hz1.
  destruct (H1 y z) as [E1 B1]; auto.
  destruct (H2 y z) as [E2 B2]; [apply (solves_sub _ _ Hy); lra|apply (solves_sub _ _ Hz); lra|auto|auto|].
  fold d in E1, B1. split; [nra|]. intros t i Ht Hi.
  assert (Hd : 0 <= d) by apply qdist_nonneg. rewrite Rmult_comm, <- RmaxRmult by easy. apply Rmax_Rle.
  destruct (Rlt_dec t b); [left; specialize (B1 t i ltac:(lra) Hi); lra|right].
  specialize (B2 t i ltac:(lra) Hi). pose proof (qdist_nonneg n Q1 (y b) (z b)).
  pose proof (Rle_abs K2). pose proof (Rabs_pos K2). nra.
Qed.

Lemma draws_weaken {a b From Q0 Q1 q} q' : draws a b From Q0 Q1 q -> q <= q' -> draws a b From Q0 Q1 q'.
Proof.
  intros (Hq & K & H) L. split; [lra|]. exists K. intros y z Hy Hz Fy Fz. destruct (H y z Hy Hz Fy Fz). split; [|easy].
  pose proof (qdist_nonneg n Q0 (y a) (z a)). nra.
Qed.

(** A change of norm at either end. *)
Lemma draws_renorm {a b From Q0 Q1 q} Q0' Q1' s0 s1 : draws a b From Q0 Q1 q -> 0 <= s0 -> 0 <= s1 ->
  (forall e, qnorm n Q0 e <= s0 * qnorm n Q0' e) -> (forall e, qnorm n Q1' e <= s1 * qnorm n Q1 e) ->
  draws a b From Q0' Q1' (q * (s0 * s1)).
Proof.
  intros (Hq & K & H) P0 P1 H0 H1. split; [repeat apply Rmult_le_pos; easy|]. exists (Rabs K * s0).
  intros y z Hy Hz Fy Fz. destruct (H y z Hy Hz Fy Fz) as [E B].
  specialize (H0 (vsub (y a) (z a))). specialize (H1 (vsub (y b) (z b))). unfold qdist in *. split.
  - apply (Rmult_le_compat_l q) in H0; [|easy]. pose proof (Rmult_le_compat_l s1 _ _ P1 (Rle_trans _ _ _ E H0)). lra.
  - intros t i Ht Hi. specialize (B t i Ht Hi). pose proof (qnorm_nonneg n Q0 (vsub (y a) (z a))).
    pose proof (Rle_abs K). pose proof (Rabs_pos K). nra.
Qed.

(** * Laps *)

Section Laps.
Context {a P : R} {First : vec -> Prop} {Good : R -> vec -> Prop}.
Let start k := a + INR k * P.
Hypothesis lap : forall k, leads (start k) (start k + P) First First Good.

Lemma leads_laps k : leads a (start k) First First Good.
Proof.
  unfold start in *. induction k; [rewrite Rmult_0_l, Rplus_0_r; apply leads_now|].
  rewrite next_lap, <- Rplus_assoc. exact (leads_join IHk (lap k)).
Qed.

Context {Q : mat} {q : R} (HQ : posdef n Q).
Hypothesis lap_draws : forall k, draws (start k) (start k + P) First Q Q q.

Lemma draws_laps k : draws a (start k) First Q Q (q ^ k).
Proof.
  pose proof leads_laps as L. unfold start in *. induction k; [rewrite Rmult_0_l, Rplus_0_r; now apply draws_now|].
  rewrite next_lap, <- Rplus_assoc, <- tech_pow_Rmult, (Rmult_comm q).
  exact (draws_join (L k) (leads_order _ _ _ _ _ (lap k)) IHk (lap_draws k)).
Qed.

Hypothesis HP : 0 < P.
Hypothesis field_ext : forall t x x' w, veq n x x' -> veq n (f t x w) (f t x' w).

(** Solutions are unique here, so one function gives them all, for all time, with no axiom of choice. *)
Theorem flow_exists : exists flow : vec -> R -> vec, forall x, First x -> flow x a = x /\ forall b, solves sys w a b (flow x).
Proof.
  assert (Order : forall j k, (j <= k)%nat -> start j <= start k) by (intros j k H%le_INR; unfold start; nra).
  set (reaches (x : vec) t i r := exists k z, solves sys w a (start k) z /\ z a = x /\ t <= start k /\ z t i = r).
  set (flow (x : vec) t i := if Rle_dec t a then x i else iota (fun r : R => reaches x t i r)).
  exists flow. intros x Hx. split; [extensionality i; unfold flow; destruct Rle_dec; [easy|lra]|]. intros b.
  destruct (laps_unbounded P (b - a) HP) as [k Hk]. assert (Hb : b < start k) by (unfold start; lra).
  destruct (leads_exists _ _ _ _ _ (leads_laps k) x Hx) as (y & Hy & Ey).
  assert (E : forall t, a <= t <= start k -> veq n (y t) (flow x t)).
  { intros t Ht i Hi. unfold flow. destruct Rle_dec; [replace t with a by lra; now rewrite Ey|].
    symmetry. apply (@iota_unique R_AbsRing R_CompleteNormedModule); [|exists k, y; easy].
    intros r (j & z & Hz & Ez & Hj & <-). destruct (draws_laps (Nat.min j k)) as (_ & K & H).
    destruct (H z y) as [_ B]; try congruence;
      [apply (solves_sub _ _ Hz); [lra|apply Order; lia]|apply (solves_sub _ _ Hy); [lra|apply Order; lia]|].
    rewrite Ey, Ez, qdist_same in B by easy. specialize (B t i ltac:(now apply Nat.min_case) Hi).
    apply abs_bounds in B. change (@eq R (z t i) (y t i)). lra. }
  intros i Hi. destruct (solves_sub a b Hy ltac:(lra) ltac:(lra) i Hi) as [C D]. split.
  - apply (cont_on_ext _ _ _ _ C). intros. apply E; [lra|easy].
  - intros t Ht. simpl. rewrite <- (field_ext t (y t)); [|apply E; lra|easy].
    apply (rderiv_ext _ _ t b _ (D t Ht)); [easy|]. intros. apply E; [lra|easy].
Qed.
End Laps.

(** A solution in the funnel nears one from the cycle's centre, and so enters the cycle. *)
Theorem funnel_enters {a b cf Qf c Q eta q s Good} {Good' : R -> vec -> Prop} :
  posdef n Qf -> posdef n Q -> let Funnel := qball n Qf cf 1 in
  leads a b Funnel Funnel Good -> draws a b Funnel Qf Qf q -> leads a b (qball n Q c eta) (qball n Q c eta) Good' ->
  Funnel c -> stretch n Qf Q s -> 0 <= eta -> eta + 2 * q * s <= 1 -> leads a b Funnel (qball n Q c 1) Good.
Proof.
  intros HQf HQ Funnel [O E G _] (Hq & K & H) [_ E' _ T] Hc Hs He Hlaps. split; auto. intros y Hy Fy.
  assert (C : qball n Q c eta c) by (unfold qball; now rewrite qdist_same).
  destruct (E' c C) as (z & Hz & Ez). specialize (T z Hz). destruct (H y z Hy Hz Fy) as [Near _]; rewrite Ez in *; [easy|].
  pose proof (qdist_triangle HQf (y a) cf c) as Start. rewrite (qdist_sym HQf cf) in Start.
  pose proof (stretch_qnorm n Qf Q s (vsub (y b) (z b)) HQf HQ Hs). pose proof (qdist_triangle HQ (y b) (z b) c).
  destruct Hs as [Hs _]. specialize (T C). unfold Funnel, qball, qdist in *.
  assert (qnorm n Qf (vsub (y b) (z b)) <= q * 2) by nra. nra.
Qed.
End Legs.

Arguments leads : clear implicits.
Arguments draws : clear implicits.
