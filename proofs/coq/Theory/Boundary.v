(** A tube holds its solutions if the flow points inwards on its boundary, and a step that holds them is a leg. *)

From Tubecert Require Export Rate Legs.

Theorem inward_carries sys a b (c c' : R -> vec) Q Q' : let n := dim sys in
  moving_shape n a b Q Q' -> (forall t i, (i < n)%nat -> is_derive (fun s => c s i) t (c' t i)) ->
  (forall t x w, a <= t < b -> allowed sys w -> qdist n (Q t) x (c t) = 1 ->
     growth n (Q t) (Q' t) (vsub x (c t)) (vsub (field sys t x w) (c' t)) < 0) ->
  carries sys a b (qball n (Q a) (c a) 1) (fun t => qball n (Q t) (c t) 1) (qball n (Q b) (c b) 1).
Proof.
  intros n HQ Hc H w y e Hw He Hy Ha. enough (qball n (Q e) (c e) 1 (y e)) by (split; [|intros <-]; easy).
  apply (barrier (fun t => qdist n (Q t) (y t) (c t)) a e); [|easy| |lra].
  - apply (cont_on_qnorm n a b e Q Q'); try easy. intros i Hi.
    apply cont_on_minus; [now apply Hy|exact (cont_on_derive _ _ _ _ (fun t => Hc t i Hi))].
  - intros t Ht E. specialize (H t _ _ ltac:(lra) (Hw t) E). unfold qdist in E. eexists. split.
    + apply (rderiv_qnorm n a b Q Q' (fun s => vsub (y s) (c s)) (vsub (field sys t (y t) (w t)) (c' t))); try (easy || lra).
      intros i Hi. apply rderiv_minus; [now apply Hy|now apply rderiv_of_derive, Hc].
    + cbv beta. rewrite E. lra.
Qed.

Section Leg.
Context {n : nat} {W : vec -> Prop} {f : R -> vec -> vec -> vec} {w : R -> vec} {a b : R} {Tube : tube} {From To : vec -> Prop}.
Hypotheses (Hab : 0 <= a <= b) (HW : forall t, W (w t)) (confined : confines n W a b Tube f From To).

Lemma confined_in y t : a <= t <= b -> solves (plant n W f) w a t y -> From (y a) -> Tube t (y t) /\ (t = b -> To (y t)).
Proof. now apply (confined f). Qed.

Theorem confined_leads : piecewise w -> (forall i, (i < n)%nat -> extends n (fun t x w => a <= t < b /\ Tube t x /\ W w) (fun t x w => f t x w i)) ->
  leads n W f w a b From To Tube.
Proof.
  intros Hw Hf. split; [easy|..]; intros.
  - now apply (solution_exists n W a b Tube f From To).
  - apply confined_in; easy || lra.
  - apply confined_in; easy || lra.
Qed.

Theorem confined_draws Q0 Q1 q : 0 <= q -> shrinks (plant n W f) a b Tube Q0 Q1 q -> draws n W f w a b From Q0 Q1 q.
Proof.
  intros Hq [K H]. split; [easy|]. exists K. intros y z Hy Hz Fy Fz. apply (H w); try easy.
  intros t Ht. split; apply confined_in; try easy; [apply (solves_sub _ _ Hy)|apply (solves_sub _ _ Hz)]; lra.
Qed.
End Leg.
