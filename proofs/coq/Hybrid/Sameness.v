(** Equality of terms, and their distinct parts. *)

From Tubecert Require Export Tameness.

Definition same_unary F G :=
  match F, G with Whole j, Whole k => (j =? k)%Z | Power a, Power b => same a b | Named f, Named g => function_beq f g | _, _ => false end.
Scheme Equality for kink.

Fixpoint same_term (s t : tm) : bool :=
  match s, t with
  | Fixed a, Fixed b => same a b
  | Leaf x, Leaf y => variable_eqb x y
  | Negated a, Negated a' => same_term a a'
  | Summed a b, Summed a' b' | Multiplied a b, Multiplied a' b' | Divided a b, Divided a' b' => same_term b b' && same_term a a'
  | Applied F a, Applied G a' => same_unary F G && same_term a a'
  | Bent k a b, Bent k' a' b' => kink_beq k k' && (same_term b b' && same_term a a')
  | _, _ => false
  end.

Lemma same_term_spec s : forall t, same_term s t = true -> s = t.
Proof.
  induction s; intros []; try easy; cbn [same_term]; intros H; split_tests; f_equal; auto using same_spec, internal_kink_dec_bl.
  - apply (same_spec (Var x) (Var x0)) in H. congruence.
  - destruct f, f0; try easy; f_equal; [now apply Z.eqb_eq|now apply same_spec|now apply internal_function_dec_bl].
Qed.

(** The distinct parts of a term, each in front of its own parts. *)
Fixpoint subterms (t : tm) (found : list tm) : list tm :=
  if existsb (same_term t) found then found else
  t :: match t with
       | Fixed _ | Leaf _ => found
       | Negated a | Applied _ a => subterms a found
       | Summed a b | Multiplied a b | Divided a b | Bent _ a b => subterms b (subterms a found)
       end.
