(** Polynomials on [[-1, 1]] that take given floats at both ends, so that steps meet exactly. *)

From Tubecert Require Export Polynomials.

(** The chord, plus [(1 - s^2)] times the polynomial [bulge]. *)
Record arc := { leaves : f64; arrives : f64; bulge : list f64 }.

Definition arc_at A s := (exact (leaves A) + exact (arrives A)) * / 2 + s * ((exact (arrives A) - exact (leaves A)) * / 2)
  + (horner (bulge A) s - s * (s * horner (bulge A) s)).
Definition rise A := ((point (arrives A) - point (leaves A)) * one_half)%iv.
Definition arc_poly A : ipoly := let G := of_floats (bulge A) in
  padd [(point (leaves A) + point (arrives A)) * one_half; rise A]%iv (psub G (pshift (pshift G))).

Fixpoint horner_slope (cs : list f64) s := match cs with [] => 0 | _ :: cs => horner cs s + s * horner_slope cs s end.
Fixpoint slope_poly (cs : list f64) : ipoly := match cs with [] => [] | _ :: cs => padd (of_floats cs) (pshift (slope_poly cs)) end.

Definition arc_slope A s := (exact (arrives A) - exact (leaves A)) * / 2
  + (horner_slope (bulge A) s - s * (2 * horner (bulge A) s + s * horner_slope (bulge A) s)).
Definition arc_slope_poly A : ipoly := let D := slope_poly (bulge A) in
  padd [rise A] (psub D (pshift (padd (pscale i2 (of_floats (bulge A))) (pshift D)))).

Lemma arc_ends A : arc_at A (-1) = exact (leaves A) /\ arc_at A 1 = exact (arrives A).
Proof. unfold arc_at. lra. Qed.

Lemma takes_arc A s : takes s (arc_poly A) (arc_at A s).
Proof. unfold arc_poly, arc_at, rise. enclose. Qed.

Lemma takes_arc_slope A s : takes s (arc_slope_poly A) (arc_slope A s).
Proof.
  assert (forall cs, takes s (slope_poly cs) (horner_slope cs s)) by (induction cs; cbn [slope_poly horner_slope]; enclose).
  unfold arc_slope_poly, arc_slope, rise. enclose.
Qed.

Lemma horner_derive cs s : is_derive (horner cs) s (horner_slope cs s).
Proof.
  induction cs as [|c cs IH]; [apply (is_derive_const 0)|]. change (horner (c :: cs)) with (fun s => exact c + s * horner cs s).
  auto_derive; [eexists; exact IH|]. rewrite (is_derive_unique (fun s : R => horner cs s) _ _ IH). simpl. ring.
Qed.

Lemma arc_derive A s : is_derive (arc_at A) s (arc_slope A s).
Proof.
  pose proof (horner_derive (bulge A) s) as D. unfold arc_at, arc_slope. auto_derive; [repeat split; eexists; exact D|].
  rewrite (is_derive_unique (fun s : R => horner (bulge A) s) _ _ D). ring.
Qed.

#[export] Hint Resolve takes_arc takes_arc_slope : has.
Global Opaque arc_poly arc_slope_poly.
