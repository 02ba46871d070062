(** Plain floats that steer the work on polynomials. Nothing here is proved, or relied on. *)

From Tubecert Require Export Substitution.
Open Scope float_scope.

Definition float_min (x y : f64) := if x <? y then x else y.

(** The value at a place. [now] and [next] are two Chebyshev polynomials at [x]. *)
Fixpoint estimate_from (x now next : f64) (place : list f64) P : f64 :=
  match P with
  | Nil => 0
  | Tip c => now * c
  | Node _ h t => let y := hd 0 place in now * estimate_from y 1 y (tl place) h + estimate_from x next (2 * x * next - now) place t
  end.
Definition estimate (place : list f64) M := let x := hd 0 place in estimate_from x 1 x (tl place) (body M).

(** A high value of [f] on the cube, and its place, by trying one variable at a time. *)
Definition peak (variables : nat) (f : list f64 -> f64) : f64 * list f64 :=
  let attempt k '(best, place) (x : f64) :=
    let other := firstn k place ++ float_max (-1) (float_min 1 x) :: skipn (S k) place in let y := f other in if best <? y then (y, other) else (best, place) in
  let sweep (tries : nat -> f64 -> list f64) found := fold_left (fun found k => fold_left (attempt k) (tries k (float_at (snd found) k)) found) (seq 0 variables) found in
  let coarse k _ := if k is O then [-1; -0.75; -0.5; -0.25; 0; 0.25; 0.5; 0.75; 1] else [-1; 0; 1] in
  let near (h : f64) _ (x : f64) := if PrimFloat.abs x <? 1 then [x - h; x + h] else if 0x1p-6 <? h then [x - x * h] else [] in
  let origin := repeat 0 variables in
  fold_left (fun found h => sweep (near h) found) [0.5; 0.25; 0.125; 0.0625; 0x1p-5; 0x1p-6; 0x1p-7] (sweep coarse (sweep coarse (f origin, origin))).

Fixpoint at_spine (d : nat) P := match P, d with Node _ h _, O => h | Node _ _ t, S d => at_spine d t | _, O => P | _, _ => Nil end.

(** The coefficient of the term with these degrees, and of the variable [k] alone. *)
Definition coefficient (degrees : list nat) P := mean (fold_left (fun P d => at_spine d P) degrees P).
Definition linear k := coefficient (repeat 0%nat k ++ [1%nat]).

(** The sum of the terms' sizes, each times its degree in the variable [k]. *)
Fixpoint degree_weight (k : nat) P : f64 :=
  match P, k with
  | Node _ h t, S k' => degree_weight k' h + degree_weight k t
  | Node _ _ t, O => size t + degree_weight 0 t
  | _, _ => 0
  end.

Definition best_of (count : nat) (score : nat -> f64) : nat :=
  fst (fold_left (fun '(best, top) k => let s := score k in if top <? s then (k, s) else (best, top)) (seq 0 count) (0%nat, 0)).

(** The variable to halve. Its linear term counts by the share [straight]. *)
Definition widest (straight : f64) P := best_of (depth P) (fun k => degree_weight k P - (1 - straight) * PrimFloat.abs (linear k P)).

Fixpoint absolute (factor : f64) P := match P with Nil => Nil | Tip c => Tip (factor * PrimFloat.abs c) | Node _ h t => node (absolute factor h) (absolute factor t) end.

Fixpoint rank {A} (x : f64 * A) (l : list (f64 * A)) := if l is y :: rest then if fst y <? fst x then x :: l else y :: rank x rest else [x].

(** The [count] largest terms. [before] has the degrees of the earlier variables, last first. *)
Fixpoint largest_terms (count : nat) (before : list nat) (d : nat) P (found : list (f64 * list nat)) :=
  if size P <? fst (nth (Nat.pred count) found (0, [])) then found else
  match P with
  | Nil => found
  | Tip c => if forallb (Nat.eqb 0) (d :: before) then found else firstn count (rank (c, rev (d :: before)) found)
  | Node _ h t => largest_terms count before (S d) t (largest_terms count (d :: before) 0 h found)
  end.

(** The coarsest of a few cuts that adds at most [loss] to the error. *)
Definition cut_for (loss : f64) M : f64 :=
  hd finest (filter (fun cut => slack (scale cut 1 (body M)) <? loss) [loss * 0x1p-5; loss * 0x1p-9; loss * 0x1p-13]).

(** The factor of the variable [k] in the terms that have no other variable from [first] on. *)
Fixpoint factor_of (first k : nat) P :=
  match first with
  | O => Tip (linear k P)
  | S first' => if P is Node _ h t then node (factor_of first' k h) (factor_of first k t) else Nil
  end.

(** Newton's method for [1 / A], from the guess [r]. *)
Fixpoint newton (rounds : nat) (precision cut : f64) A (r : tree) : tree :=
  if rounds is S rounds then
    let residual := mminus (plainly (Tip 1)) (mtimes cut A (plainly r)) in let left := size (body residual) in
    if negb (precision <? cut) && (left <? float_max (slack residual) (8 * precision)) then r else
    let cut := float_max precision (float_min cut (0x1p-10 * left * left)) in let fine := cut * size r in
    newton rounds precision cut A (body (prune fine (mplus (plainly r) (times_cut fine (plainly r) (plainly (body residual))))))
  else r.
