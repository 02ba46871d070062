(** Faces, balls and expansions as linear inequalities in plain floats, for the simplex method. Nothing here is trusted. *)

From Tubecert Require Export Simplex.
Local Open Scope float_scope.

Inductive quadratic := Absent | Quadratic (a b c : f64).
Record guide := { guide_source : option constraint; guide_weights : list quadratic; guide_offset : list f64 }.

Definition guide_of (k : positive) (A : affine) : guide :=
  {| guide_source := Some (FaceNumber k); guide_offset := map middle (affine_offset A);
     guide_weights := map (fun P => if P is [] then
       Absent else let c := float_at (map middle P) in Quadratic (c 0%nat) (c 1%nat) (c 2%nat)) (affine_weights A) |}.

Definition float_min (x y : f64) := if y <? x then y else x.
Definition clamped X (x : f64) := if blow X <? x then float_min x (bhigh X) else blow X.

(** An inequality in a box: its slack in the middle, how far that varies, and the most that one side adds to that. *)
Record relaxed := { relaxed_row : inequality; spare : f64; swing : f64; widest : f64 }.

(** About the middle [(m, c)] of the box, a face is [p(s) + w(s) . (x - c)]. The inequality keeps [p(m)], [p'(m)] and [w(m)]. *)
Section Relaxing.
Variables (m reach : f64) (g : guide).

Definition finished (weights : list f64) (value slope bend drift size most bulk : f64) : relaxed :=
  let o := guide_offset g in
  let o0 := hd 0 o in let o := tl o in let o1 := hd 0 o in let o := tl o in let o2 := hd 0 o in let o := tl o in let o3 := hd 0 o in let o4 := hd 0 (tl o) in
  let p0 := o0 + m * (o1 + m * (o2 + m * (o3 + m * o4))) in
  let slope := slope + o1 + m * (2 * o2 + m * (3 * o3 + m * 4 * o4)) in
  let bend := (bend + o2 + m * (3 * o3 + m * 6 * o4)) * reach * reach in
  let lost := reach * (drift + reach * reach * (fabs (o3 + 4 * m * o4) + reach * fabs o4)) in
  let noise := (bulk + fabs p0 + fabs slope) * 0x1p-46 + 0x1p-400 in
  let room := lost + noise - p0 - (if bend <? 0 then bend else 0) in let own := fabs slope * reach in
  {| relaxed_row := {| normal := slope :: rev_append weights []; limit := room + slope * m; scale := 1 / (size + own + 1024 * noise);
                       loss := 2 * lost + fabs bend; source := guide_source g;
                       turning _ := 0 :: map (fun w => if w is Quadratic _ b c then b + 2 * m * c else 0) (guide_weights g) |};
     spare := room - value; swing := size + own; widest := float_max most own |}.

Fixpoint relaxing (W : list quadratic) (sides : list (f64 * f64)) (weights : list f64) (value slope bend drift size most bulk : f64) : relaxed :=
  match W, sides with
  | Absent :: W, _ :: sides => relaxing W sides (0 :: weights) value slope bend drift size most bulk
  | Quadratic a b c :: W, (x, r) :: sides =>
      let w := a + m * (b + m * c) in let w' := b + 2 * m * c in let own := fabs w * r in
      relaxing W sides (w :: weights) (value + w * x) (slope + w' * x) (bend + c * x) (drift + (fabs w' + reach * fabs c) * r) (size + own)
        (if most <? own then own else most) (bulk + fabs (w * x))
  | _, _ => finished weights value slope bend drift size most bulk
  end.
End Relaxing.

(** The faces that may cut a box, each with its inequality. *)
Definition relax (box : list bracket) (guides : list guide) : list (guide * relaxed) :=
  let S := hd Nought box in let m := bmiddle S in let reach := 0.5 * bwidth S in let sides := map (fun X => (bmiddle X, 0.5 * bwidth X)) (tl box) in
  fold_right (fun g kept => let r := relaxing m reach g (guide_weights g) sides [] 0 0 0 0 0 0 0 in
    if spare r <? swing r + loss (relaxed_row r) then (g, r) :: kept else kept) [] guides.

Definition rows_of (l : list (guide * relaxed)) := map (fun a => relaxed_row (snd a)) l.

Definition inequality_in (box : list bracket) (a : list f64) (b : f64) (turn : list f64) (c : option constraint) :=
  {| normal := a; limit := b; loss := 0; turning _ := turn; source := c;
     scale := 1 / (float_sum (map2 (fun a X => fabs a * (half_width X + 0x1p-36 * fabs (blow X))) a box) + 0x1p-400) |}.

Definition part_in {A} (B : round) (l : list A) := firstn (length (round_centre B)) (skipn (S (round_first B)) l).
Definition length_of (a : list f64) := Floats.PrimFloat.sqrt (- less_dot 0 a a).

(** The plane that touches a ball where it reaches furthest along [direction]. *)
Definition tangent_to (box : list bracket) (direction : list f64) (name : list f64 -> constraint) (B : round) : list inequality :=
  let a := part_in B direction in let furthest := length_of a * high (round_radius B) * 0x1.0000001p0 - less_dot 0 a (map middle (round_centre B)) in
  if 0 <? length_of a then [inequality_in box (repeat 0 (S (round_first B)) ++ a) furthest [] (Some (name a))] else [].

(** Moves a point to where that plane touches. *)
Definition put_furthest (direction : list f64) (B : round) (z : list f64) :=
  let a := part_in B direction in let first := S (round_first B) in
  if 0 <? length_of a then firstn first z ++ stepped (high (round_radius B) / length_of a) a (map middle (round_centre B)) ++ skipn (first + length a) z else z.

Definition outwards (z : list f64) (B : round) := stepped (-1) (repeat 0 (S (round_first B)) ++ map middle (round_centre B)) z.

Definition is_level (a : inequality * active) := if source (fst a) then false else true.
Definition weight_of (a : inequality * active) := dual (snd a) * scale (fst a).
Definition losses (l : list (inequality * active)) := fold_left (fun sum a => sum + weight_of a * loss (fst a)) l 0.

(** The multipliers of a solution, made to change with [s] as fast as keeps their blend parallel to an objective that turns at the rate [turn].
    If the level is among them, its multiplier becomes 1. *)
Definition blend_of (box : list bracket) (turn : list f64) (l : list (inequality * active)) : blend :=
  let S := hd Nought box in let m := bmiddle S in
  let turn := if 0 <? bwidth S then fold_left (fun sum a => stepped (- weight_of a) (turning (fst a) tt) sum) l (stepped 1 turn (map (fun _ => 0) box)) else [] in
  let growth a := less_dot 0 turn (edge (snd a)) / dual (snd a) in
  let (share, common) := if find is_level l is Some a then (weight_of a, growth a) else (1, 0) in
  let most := 0x1.fffp0 / bwidth S in
  flat_map (fun a => if source (fst a) is Some c then
    let w := weight_of a / share in let b := w * float_max (- most) (float_min (growth a - common) most) in [(c, (w - b * m, b))] else []) l.

(** Slopes and a constant that are at least a row in a box. The upper end of each product is convex, so its chord is above it. *)
Fixpoint chords (V : row) (centre : list f64) (box : list bracket) (constant : f64) : list f64 * f64 :=
  match V, centre, box with
  | D :: V, c :: centre, X :: box =>
      let left := blow D * (blow X - c) in let right := bhigh D * (bhigh X - c) in
      let a := if 0 <? half_width X then bmiddle D + 0.5 * bwidth D * ((bhigh X - c) + (blow X - c)) / bwidth X else 0 in
      let (slopes, constant) := chords V centre box (constant + float_max (left - a * blow X) (right - a * bhigh X)) in (a :: slopes, constant)
  | _, _, _ => ([], constant)
  end.
