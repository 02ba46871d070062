(** From an entry tube, through the funnel if there is one, to the cycle. *)

From Tubecert Require Export Orbit.

(** An entry tube of length [E], a whole number of periods, hands over to the next tube. *)
Theorem entry_joins sys E Initial Entry (First : vec -> Prop) w y :
  0 <= E -> periodic E (field sys) -> carries sys 0 E Initial Entry First ->
  admissible sys w -> solution sys w y -> Initial (y 0) ->
  (forall t, 0 <= t <= E -> Entry t (y t)) /\
  solution sys (from E w) (from E y) /\ First (from E y 0).
Proof.
  intros HE Hper H Hw Hy H0. split; [|split].
  - intros t Ht. now apply (H w).
  - intros b. apply (solves_from _ _ _ (Hy (E + b))); [easy|lra..].
  - rewrite from_0. apply (H w); auto. lra.
Qed.

Section Funnel.
Context {sys P Cycle c Q eta} (cycle : closes sys P Cycle c Q eta).
Context {Funnel cf Qf etaf} (funnel : closes sys P Funnel cf Qf etaf).
Variables (q s : R) (laps : nat).

Let n := dim sys.
Let wait := INR laps * P.

Hypothesis funnel_rate : 0 <= q /\ shrinks sys 0 P Funnel Qf Qf q.
Hypothesis cycle_in_funnel : forall x, qball n Q c 1 x -> qball n Qf cf 1 x.
Hypothesis stretch_valid : stretch n Qf Q s.

(** [eta] is the fill of the cycle, and [q] the lap factor of the funnel. *)
Hypothesis enough_laps : 0 <= eta /\ eta + 2 * q ^ laps * s <= 1.

(** The named hypothesis: under the same disturbance, a solution from the cycle's centre. *)
Definition companion_exists w := exists z, solves sys w 0 wait z /\ veq n (z 0) c.

Theorem funnel_enters w y :
  admissible sys w -> companion_exists w -> solves sys w 0 wait y ->
  qball n Qf cf 1 (y 0) -> qball n Q c 1 (y wait).
Proof.
  intros Hw (z & Hz & Ez) Hy Hy0.
  pose proof (first_posdef cycle) as HQ. pose proof (first_posdef funnel) as HQf.
  pose proof (fill_le_1 cycle). apply (@qdist_same (dim sys) Q) in Ez.
  assert (Hz0 : qball n Qf cf 1 (z 0)) by (apply cycle_in_funnel; unfold qball, n; lra).
  assert (Hend : qball n Q c eta (z wait)) by (apply (lap_ends cycle w); auto; unfold qball; lra).
  assert (Hstart : qdist n Qf (y 0) (z 0) <= 2).
  { pose proof (qdist_triangle HQf (y 0) cf (z 0)) as T. rewrite (qdist_sym HQf cf) in T.
    unfold qball, n in *. lra. }
  assert (Hnear : qdist n Qf (y wait) (z wait) <= q ^ laps * 2).
  { destruct funnel_rate as [Hq Hs]. eapply Rle_trans.
    - apply (cycle_contracts funnel q Hq Hs w); auto; now apply (cycle_invariant funnel w).
    - apply Rmult_le_compat_l; [now apply pow_le|easy]. }
  pose proof (stretch_qnorm n Qf Q s (vsub (y wait) (z wait)) HQf HQ stretch_valid).
  pose proof (qdist_triangle HQ (y wait) (z wait) c). destruct stretch_valid as [Hs _].
  unfold qball, qdist, n in *. nra.
Qed.

(** The three tubes together. The solution is in the entry tube until [E], in the funnel from
    then on, and in the cycle from [E + wait] on. *)
Theorem entry_funnel_cycle E Initial Entry w y :
  0 <= E -> periodic E (field sys) -> carries sys 0 E Initial Entry (qball n Qf cf 1) ->
  admissible sys w -> companion_exists (from E w) -> solution sys w y -> Initial (y 0) ->
  (forall t, 0 <= t <= E -> Entry t (y t)) /\
  solution_in sys (from E w) P Funnel (from E y) /\
  solution_in sys (from wait (from E w)) P Cycle (from wait (from E y)).
Proof.
  intros HE Hper H Hw Hex Hy H0.
  destruct (entry_joins sys E _ _ _ w y HE Hper H Hw Hy H0) as (Hentry & Hy1 & H1).
  apply (admissible_from _ _ E) in Hw.
  assert (Hy2 : solution sys (from wait (from E w)) (from wait (from E y))).
  { intros b. exact (solves_lap cycle laps b (Hy1 _) (Rle_refl _)). }
  split; [easy|]. split; (split; [easy|]); intros e.
  - now apply (cycle_invariant funnel (from E w)).
  - apply (cycle_invariant cycle _ _ e (admissible_from _ _ _ Hw) (Hy2 e)).
    rewrite from_0. now apply (funnel_enters (from E w)).
Qed.

End Funnel.

(** The same without a funnel. *)
Theorem entry_cycle sys P Cycle c Q eta E Initial Entry w y :
  closes sys P Cycle c Q eta ->
  0 <= E -> periodic E (field sys) -> carries sys 0 E Initial Entry (qball (dim sys) Q c 1) ->
  admissible sys w -> solution sys w y -> Initial (y 0) ->
  (forall t, 0 <= t <= E -> Entry t (y t)) /\ solution_in sys (from E w) P Cycle (from E y).
Proof.
  intros cycle HE Hper H Hw Hy H0.
  destruct (entry_joins sys E _ _ _ w y HE Hper H Hw Hy H0) as (Hentry & Hy1 & H1).
  split; [easy|]. split; [easy|]. intros e.
  now apply (cycle_invariant cycle _ _ e (admissible_from _ _ _ Hw) (Hy1 e)).
Qed.
