(** One attempt to settle a box: an expansion, a linear programme for its multipliers, and what is learnt if that fails. Nothing here is trusted. *)

From Tubecert Require Export Guides.
Local Open Scope float_scope.

(** What holds for all the boxes of a question. *)
Record brief := {
  (** If given, the level rises to this far above each value that is met. *)
  tolerance : option f64;
  (** Whether the plain range is worth a look in each box. *)
  glances : bool;
  first_box : list bracket;
  (** The entries that the value reads, other than through its affine part; and those that a switch reads. *)
  curved : list bool;
  switching : list bool;
  numbered_rounds : list (nat * round) }.

(** What is known of a box that is still open. *)
Record attempt := {
  narrowed : list bracket;
  level_now : f64;
  (** Where the programme found the value largest, and the best centre for the slopes that its multipliers leave. *)
  peak : option (list f64 * list f64);
  holding : list (inequality * active);
  (** Inequalities that hold where the value is above the level. *)
  learnt : list inequality;
  (** About how much the bound loses by each side's width, and how much by what no slope shows: a switch, or a ball. *)
  blame : list f64;
  hidden : f64 }.

Definition in_the_dark (lv : f64) (box : list bracket) :=
  {| narrowed := box; level_now := lv; peak := None; holding := []; learnt := []; blame := []; hidden := 0 |}.

(** For each side, the width of its slope times its own. *)
Definition slope_errors (V : row) (box : list bracket) := map2 (fun D X => if 0 <? bwidth X then bwidth D * bwidth X else 0) (tl V) box.

(** A state is blamed for the width that its slope has at a fixed [s], and [s] for the rest of what the row [rest] loses. *)
Definition blame_for (model : moving) (rest : row) (lost : f64) (box : list bracket) :=
  let states := tl (slope_errors (hd [] model) box) in let all := slope_errors rest box in
  let by_rounds := float_max 0 (bwidth (hd Nought rest) - bwidth (hd Nought (hd [] model))) in
  float_max (hd 0 all) (float_sum all - float_sum states) + 0.5 * lost + by_rounds :: states.

(** Baumann's centre, at which a row is as low at one end of each side as at the other. *)
Definition balanced (V : row) (box : list bracket) :=
  map2 (fun X D => if 0 <? bwidth D then blow X - bwidth X * blow D / bwidth D else bmiddle X) box (tl V ++ map (fun _ => Nought) box).

(** How fast the slopes of an expansion change with [s], at the distance [u] from its centre. *)
Definition turn_of (model : moving) (u : f64) := let rate k := map bmiddle (tl (tl (nth k model []))) in 0 :: stepped (2 * u) (rate 2%nat) (rate 1%nat).

(** The planes that touch each ball on the side towards [z]. *)
Definition tangents box (z : list f64) := flat_map (fun a => tangent_to box (outwards z (snd a)) (Touching (fst a)) (snd a)).

Section Attempt.
Variable B : brief.

(** Whether a ball is uncut, and the slopes in it vary with [s] alone. *)
Definition is_free (box : list bracket) (slopes : list f64) (model : moving) (ball : round) :=
  forallb (fun b => b) (part_in ball (map2 (fun X Y => bwidth Y =<? bwidth X) box (first_box B)))
  && (float_sum (part_in ball (map bwidth (tl (hd [] model)))) =<? 0x1p-30 * length_of (part_in ball slopes)).

(** Expands the value about [centre], and presses the box with the best multipliers. A second try is given the [earlier] ones. *)
Definition try_at (centre : list f64) (earlier : option (list (inequality * active))) (near rows : list inequality) (lv : f64) (box : list bracket)
    (next : attempt -> plan) : plan :=
  let centre := map2 clamped box centre in let S := hd Nought box in
  Expand centre (fun model =>
    let V := frozen (less_centre S (hd 0 centre)) model in let K := hd Nought V in let (slopes, constant) := chords (tl V) centre box (bhigh K) in
    if negb (is_real constant) then next (in_the_dark lv box) else
    let (free, tied) := partition (fun a => is_free box slopes model (snd a)) (numbered_rounds B) in
    let planes := flat_map (fun a => tangent_to box slopes (fun _ => Absorbing (fst a)) (snd a)) free
      ++ flat_map (fun a => tangent_to box slopes (Touching (fst a)) (snd a)) tied ++ tangents box centre tied in
    let found := maximize box (planes ++ near) rows slopes (if earlier then neg_infinity else lv - constant) in let l := multipliers found in
    if best found is Some z then
      let top := constant - less_dot 0 slopes z in
      let met _ := float_max (top - float_sum (slope_errors V box) - bwidth K - losses l) (if earlier is Some l then blow K - losses l else neg_infinity) in
      let lv := if tolerance B is Some spare then if top <? lv then lv else float_max lv (met tt + spare) else lv in
      let turn := turn_of model (bmiddle S - hd 0 centre) in let on_rounds := fold_left (fun z a => put_furthest slopes (snd a) z) free in
      Raise lv (Press (blend_of box turn l) (fun narrower rest => next
        {| narrowed := narrower; level_now := lv; peak := Some (on_rounds z, on_rounds (balanced rest box)); holding := l;
           learnt := inequality_in box (multiplied (-1) slopes) (constant - lv) (multiplied (-1) turn) None :: planes;
           blame := blame_for model rest (losses l) box; hidden := if tied is [] then bwidth K else infinity |}))
    else Trim (blend_of box [] l) (fun box => next (in_the_dark lv box))).
End Attempt.
