(** Small linear programmes, by the dual simplex method in plain floats. Nothing here is trusted: it only suggests multipliers. *)

From Tubecert Require Export Plans.
Local Open Scope float_scope.

(** [normal . z <= limit]. Its slack times [scale] is about 1 across the box. It stands for a constraint, or else for the level.
    [loss] is about how much it gave away to be linear, and [turning] is how fast its normal changes with [s]. *)
Record inequality := { normal : list f64; limit : f64; scale : f64; loss : f64; turning : unit -> list f64; source : option constraint }.

(** [sum - a . b], a few terms at a time, since each call puts its sum on the heap. *)
Fixpoint less_dot (sum : f64) (a b : list f64) : f64 :=
  match a, b with
  | a1 :: a2 :: a3 :: a4 :: a, b1 :: b2 :: b3 :: b4 :: b => less_dot (sum - ((a1 * b1 + a2 * b2) + (a3 * b3 + a4 * b4))) a b
  | a1 :: a2 :: a3 :: _, b1 :: b2 :: b3 :: _ => sum - (a1 * b1 + a2 * b2 + a3 * b3)
  | a1 :: a2 :: _, b1 :: b2 :: _ => sum - (a1 * b1 + a2 * b2)
  | a1 :: _, b1 :: _ => sum - a1 * b1
  | _, _ => sum
  end.

Fixpoint stepped (c : f64) (a b : list f64) := match a, b with x :: a, y :: b => c * x + y :: stepped c a b | _, _ => b end.
Fixpoint multiplied (c : f64) (a : list f64) := if a is x :: a then c * x :: multiplied c a else [].

Definition bwidth X := bhigh X - blow X.

(** A side so thin that rounding would blur it counts as a point. *)
Definition half_width X := let r := 0.5 * (bhigh X - blow X) in if 0x1p-44 * fabs (blow X) <? r then r else 0.

(** A constraint that holds with equality: an inequality, or else a side of the box. Along its [edge] its slack grows by 1, and that of the others stays 0. *)
Record active := { holder : option inequality; dual : f64; edge : list f64 }.

(** A best point, unless there seems to be none; and the multipliers of the optimum, or of the contradiction. *)
Record solution := { best : option (list f64); multipliers : list (inequality * active) }.

Inductive breach := NoBreach | OfRow (r : inequality) | OfSide (j : nat) (factor : f64).

Fixpoint worst_row (rows : list inequality) (z : list f64) (least : f64) (worst : breach) :=
  if rows is r :: rows then let slack := less_dot (limit r) (normal r) z * scale r in
    if slack <? least then worst_row rows z slack (OfRow r) else worst_row rows z least worst
  else (least, worst).

Fixpoint worst_side (j : nat) (sides : list (f64 * f64)) (z : list f64) (least : f64) (worst : breach) :=
  match sides, z with
  | (m, inverse) :: sides, x :: z => let slack := 1 - fabs (x - m) * inverse in
      if slack <? least then worst_side (S j) sides z slack (OfSide j (if m <? x then inverse else - inverse)) else worst_side (S j) sides z least worst
  | _, _ => (least, worst)
  end.

Definition weights_of (basis : list active) := flat_map (fun a => if holder a is Some r then if 0 <? dual a then [(r, a)] else [] else []) basis.

(** The place of the active constraint whose multiplier is used up first. *)
Fixpoint leaving (k : nat) (basis : list active) (gains : list f64) (floor ratio : f64) (found : option (nat * active * f64)) :=
  match basis, gains with
  | a :: basis, g :: gains =>
      if (floor <? g) && (dual a <? ratio * g) then leaving (S k) basis gains floor (dual a / g) (Some (k, a, g)) else leaving (S k) basis gains floor ratio found
  | _, _ => found
  end.

Fixpoint pivoted (k : option nat) (entering : active) (basis : list active) (gains : list f64) :=
  match basis, gains with
  | a :: basis, g :: gains =>
      if k is Some O then entering :: pivoted None entering basis gains else
      (if g =? 0 then a else {| holder := holder a; dual := float_max 0 (dual a - g * dual entering); edge := stepped (- g) (edge entering) (edge a) |})
      :: pivoted (option_map Nat.pred k) entering basis gains
  | _, _ => []
  end.

(** Takes in one broken constraint at a time. It looks at all the [rows] only when those that were [near] hold.
    The objective falls with each, and it stops once that has fallen by [enough]. *)
Fixpoint improve (fuel : nat) (sides : list (f64 * f64)) (near rows : list inequality) (enough : f64) (z : list f64) (basis : list active) : solution :=
  if enough <? 0 then {| best := Some z; multipliers := weights_of basis |} else
  let (least, worst) := worst_side 0 sides z (-0x1p-30) NoBreach in
  let (least, worst) := worst_row near z least worst in
  let (least, worst) := if worst is NoBreach then worst_row rows z least worst else (least, worst) in
  match fuel, worst with
  | O, _ | _, NoBreach => {| best := Some z; multipliers := weights_of basis |}
  | S fuel, _ =>
      let row := if worst is OfRow r then Some r else None in
      let gains := map (fun a => match worst with OfRow r => less_dot 0 (normal r) (edge a) * scale r | OfSide j c => - (c * float_at (edge a) j) | NoBreach => 0 end) basis in
      let floor := 0x1p-30 * fold_left (fun most g => float_max most (fabs g)) gains 0 in
      if leaving 0 basis gains floor infinity None is Some (k, a, g) then
        let entering := {| holder := row; dual := dual a / g; edge := multiplied (1 / g) (edge a) |} in
        improve fuel sides near rows (enough + least * dual entering) (stepped (- least) (edge entering) z) (pivoted (Some k) entering basis gains)
      else {| best := None;
              multipliers := weights_of ({| holder := row; dual := 1; edge := [] |} :: map2 (fun a g => {| holder := holder a; dual := - g;
                edge := edge a |}) basis gains) |}
  end.

(** The best corner of the box, and the sides that meet there. Each gets a [nudge] of its own, since equal multipliers make the method cycle. *)
Fixpoint corner (nudge : f64) (zeros : list f64) (box : list bracket) (objective : list f64) : list f64 * list active :=
  if box is X :: box then
    let c := hd 0 objective in let r := if c <? 0 then - half_width X else half_width X in
    let (z, basis) := corner (nudge * 0x1.1c9p0) (0 :: zeros) box (tl objective) in
    (bmiddle X + r :: z, if r =? 0 then basis else {| holder := None; dual := c * r + nudge; edge := zeros ++ - r :: map (fun _ => 0) box |} :: basis)
  else ([], []).

(** It may stop short of the optimum once the objective is known to stay below [goal]. *)
Definition maximize (box : list bracket) (near rows : list inequality) (objective : list f64) (goal : f64) : solution :=
  let (z, basis) := corner (0x1p-36 * float_sum (map2 (fun c X => fabs c * bwidth X) objective box) + 0x1p-400) [] box objective in
  improve (20 + 12 * length box) (map (fun X => (bmiddle X, let r := half_width X in if 0 <? r then 1 / (r + 0x1p-48 * fabs (blow X)) else 0)) box) near rows
    (- less_dot goal objective z * 0x1.1p0) z basis.
