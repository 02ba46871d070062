(** A function of a polynomial, expanded about the polynomial's value at 0. *)

From Tubecert Require Export Derivatives Bernstein.

(** The derivative of order [j] of [F], at [P]. It encloses nothing useful unless [F] is smooth there. *)
Definition compose F (j : nat) (P : ipoly) : ipoly :=
  match P with
  | [] | [_] => [iderivative F j (values_of P)]
  | c :: _ =>
      let c := point (middle c) in
      let offset := psub P [c] in
      let reach := hull (values_of offset) i0 in
      let X := (c + reach)%iv in
      if is_smooth F X then
        padd (substitute truncate (tab kept_terms (fun k => iderivative F (k + j) c / ifact k)%iv) offset)
          [iderivative F (kept_terms + j) X / ifact kept_terms * ipow reach (Z.of_nat kept_terms)]%iv
      else [anything]
  end.

Theorem takes_compose s F j P x : -1 <= s < 1 -> takes s P x -> takes s (compose F j P) (derivative F j x).
Proof.
  intros Hs H. destruct P as [|d [|d' P]]; unfold compose; try enclose. set (c := middle d). set (offset := psub _ _).
  assert (Ho : takes s offset (x - exact c)) by (unfold offset; enclose). clearbody offset.
  set (reach := hull _ _). assert (Hr : has reach (x - exact c)) by (apply has_hull_l; enclose).
  assert (H0 : has reach 0) by (apply has_hull_r; enclose). clearbody reach.
  destruct (is_smooth _ _) eqn:E; [|enclose].
  destruct (has_taylor F j (Nat.pred kept_terms) _ (exact c) x E) as (u & Hu & ->).
  { clear Hr. enclose_as. ring. }
  { clear H0. enclose_as. ring. }
  change (S (Nat.pred kept_terms)) with kept_terms. apply takes_add.
  - apply (takes_substitute _ _ _ _ (x - exact c)); [now apply takes_truncate| |easy]. apply takes_tab. intros. enclose.
  - rewrite pow_powerRZ. enclose.
Qed.

#[export] Hint Resolve takes_compose : has.
Global Opaque compose.
