(** Reads the numbers in a proof. Nothing here is proved, or need be: what it returns is only a witness. *)

From Tubecert Require Export Ellipsoid.

(** The leading bits of a whole number as a float, and the power of 2 that is left over. *)
Definition leading_bits (k : Z) : f64 * Z :=
  let excess := Z.max 0 (Z.log2 k - 61) in (of_uint63 (Uint63.of_Z (Z.shiftr k excess)), excess).

Definition nearby_float (q : Q) : f64 :=
  let (a, i) := leading_bits (Z.abs (Qnum q)) in let (b, j) := leading_bits (Zpos (Qden q)) in
  let x := if (i =? j)%Z then (a / b)%float else Z.ldexp (a / b) (i - j) in if (Qnum q <? 0)%Z then (- x)%float else x.

Definition a_float j : option f64 := do x <- number j; let f := nearby_float (exactly x) in require is_number f; Some f.
Definition a_positive j := do x <- a_float j; require (0 <? x)%float; Some x.
Definition a_weight j := do x <- a_float j; require negb (x <? 0)%float; Some x.

Definition an_integer (least most : Z) j : option Z :=
  do x <- number j; let k := Qnum (exactly x) in
  require forallb (fun c => among c "-0123456789") (list_ascii_of_string (spelling x)) && (least <=? k)%Z && (k <=? most)%Z; Some k.

Definition list_sized {A} (least most : nat) (f : json -> option A) j :=
  do l <- list_of f j; require (least <=? length l)%nat && (length l <=? most)%nat; Some l.
Definition exactly_n {A} n := @list_sized A n n.

Fixpoint cut_rows {A} (count width : nat) (l : list A) :=
  if count is S count then firstn width l :: cut_rows count (S width) (skipn width l) else [].
Definition a_triangle n j := option_map (cut_rows n 1) (exactly_n (n * S n / 2) a_float j).

(** The [bulge] of the polynomial that has these Bernstein control points. *)
Definition bulge_of (first : f64) (rest : list f64) : list f64 :=
  let d := length rest in let rise := ((last rest first - first) / float_of_nat d)%float in
  let add '(sum, power, k) (x : f64) :=
    let size := (point ((x - first - float_of_nat k * rise) / 4) * nth k (Bernstein.pascal d) i0)%iv in
    (padd (pmul sum [one_half; - one_half]%iv) (pscale size power), pmul power [one_half; one_half], S k) in
  middles (fst (fst (fold_left add (removelast rest) ([], [i1], 1%nat)))).

(** From a list of vectors to the list of each entry's values. *)
Definition columns_of {A} n (vectors : list (list A)) : list (list A) := fold_right (map2 cons) (repeat [] n) vectors.
