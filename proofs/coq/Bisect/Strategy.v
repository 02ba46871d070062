(** The plan that branch and bound follows. Nothing here is trusted.

    In each box the faces are relaxed to inequalities, and a linear programme chooses their multipliers. What cannot be above the level is
    cut off the box. If that is much, the box is tried again, and otherwise it is halved. *)

From Tubecert Require Export Guides.
Local Open Scope float_scope.

(** With a [tolerance], the level rises to that far above each value that is met. [curved] marks the entries that the value is not affine in,
    and [switching] those that a switch reads. *)
Record brief := { tolerance : option f64; glances : bool; first_box : list bracket; curved : list bool; switching : list bool; rounds_in : list round }.

(** What a box takes over from the last: the faces that may cut it, a point near which the value is largest, and the tally. *)
Record state := { alive : list guide; hint : list f64; standing : tally; visits : f64 }.

(** An expansion that did not settle the box. *)
Record attempt := {
  narrowed : list bracket; peak : option (list f64); balanced : list f64; holding : list (inequality * active); above_level : list inequality; planes : list inequality;
  by_states : list f64; by_time : f64; hidden : f64; level_now : f64 }.

Definition across (widths : list f64) (box : list bracket) := map2 (fun w X => if 0 <? bwidth X then w * bwidth X else 0) widths box.

Fixpoint trim_by (rows : list inequality) (box : list bracket) (next : list bracket -> plan) : plan :=
  if rows is r :: rows then Trim (if source r is Some c then [(c, (1, 0))] else []) (fun box => trim_by rows box next) else next box.

(** Narrows the box in each entry that is [wanted], by all the inequalities together. An end that a point [seen] comes near is left alone. *)
Fixpoint enclose_all (wanted : list (nat * bool)) (near rows : list inequality) (seen : list (list f64)) (box : list bracket) (next : list bracket -> plan) : plan :=
  if wanted is (j, upper) :: wanted then
    let X := nth j box Nought in let is_near z := (if upper then bhigh X - float_at z j else float_at z j - blow X) <=? 0x1p-4 * bwidth X in
    if existsb is_near seen then enclose_all wanted near rows seen box next else
    let found := maximize box near rows (repeat 0 j ++ [if upper then 1 else -1]) neg_infinity in
    let go_on := fun box => enclose_all wanted near rows (if best found is Some z then z :: seen else seen) box next in
    if (if best found is Some z then is_near z else false) then go_on box else
    if find (fun a => if source (fst a) then false else true) (multipliers found)
    then Press (blend_of box [] (multipliers found)) (fun box _ _ => go_on box) else Trim (blend_of box [] (multipliers found)) go_on
  else next box.

Fixpoint both_ends (j : nat) (marks : list bool) : list (nat * bool) :=
  if marks is mark :: marks then (if mark then [(j, true); (j, false)] else []) ++ both_ends (S j) marks else [].

Fixpoint largest (j : nat) (scores : list f64) (found : nat * f64) :=
  if scores is x :: scores then largest (S j) scores (if snd found <? x then (j, x) else found) else found.

Section Strategy.
Variable B : brief.

Definition numbered_rounds := combine (seq 0 (length (rounds_in B))) (rounds_in B).
Definition tangents box (z : list f64) := flat_map (fun a => tangent_to box (outwards z (snd a)) (Touching (fst a)) (snd a)).

(** Whether a ball is uncut, and the slopes in it vary with [s] alone. *)
Definition is_free (box : list bracket) (slopes own : list f64) (ball : round) :=
  forallb (fun b => b) (part_in ball (map2 (fun X Y => bwidth Y <=? bwidth X) box (first_box B))) && (float_sum (part_in ball own) <=? 0x1p-30 * length_of (part_in ball slopes)).

(** Expands the value about [centre], and presses the box with the best multipliers. [doubt] is given if the centre is nearly in the region. *)
Definition try_at (centre : list f64) (doubt : option f64) (near rows : list inequality) (lv : f64) (box : list bracket) (next : attempt -> plan) : plan :=
  let centre := map2 clamped box centre in
  Expand centre (fun model =>
    let V := frozen (less_centre (hd Nought box) (hd 0 centre)) model in let K := hd Nought V in
    let (slopes, constant) := chords (tl V) centre box (bhigh K) in
    let blind box := next {| narrowed := box; peak := None; balanced := []; holding := []; above_level := []; planes := []; by_states := []; by_time := 0; hidden := 0; level_now := lv |} in
    if negb (is_real constant) then blind box else
    let own := map bwidth (tl (hd [] model)) in let (free, tied) := partition (fun a => is_free box slopes own (snd a)) numbered_rounds in
    let touching := flat_map (fun a => tangent_to box slopes (fun _ => Absorbing (fst a)) (snd a)) free
      ++ flat_map (fun a => tangent_to box slopes (Touching (fst a)) (snd a)) tied ++ tangents box centre tied in
    let found := maximize box (touching ++ near) rows slopes (if doubt then neg_infinity else lv - constant) in let l := multipliers found in
    if best found is Some z then
      let lost := losses l in let z := fold_left (fun z a => put_furthest slopes (snd a) z) free z in
      let lv := if tolerance B is Some spare then
        let reached := constant - less_dot 0 slopes z - float_sum (across (map bwidth (tl V)) box) - bwidth K - lost in
        if constant - less_dot 0 slopes z <? lv then lv else float_max lv (float_max reached (if doubt is Some lost then blow K - lost else reached) + spare) else lv in
      let rate k := map bmiddle (tl (tl (nth k model []))) in let turn := 0 :: stepped (2 * (bmiddle (hd Nought box) - hd 0 centre)) (rate 2%nat) (rate 1%nat) in
      Raise lv (Press (blend_of box turn l) (fun narrower rest _ =>
        let all := across (map bwidth (tl rest)) box in let states := 0 :: tl (across own box) in
        next {| narrowed := narrower; peak := Some z;
                balanced := fold_left (fun z a => put_furthest slopes (snd a) z) free (map2 (fun X D => if 0 <? bwidth D then blow X - bwidth X * blow D / bwidth D else bmiddle X) box (tl rest ++ map (fun _ => Nought) box)); holding := l; above_level := [inequality_in box (multiplied (-1) slopes) (constant - lv) (multiplied (-1) turn) None]; planes := touching;
                by_states := states; by_time := float_max (hd 0 all) (float_sum all - float_sum states) + 0.5 * lost + float_max 0 (bwidth (hd Nought rest) - bwidth K); hidden := if tied is [] then bwidth K else infinity; level_now := lv |}))
    else Trim (blend_of box [] l) blind).

Definition least_cut (marks : list bool) (box : list bracket) :=
  largest 0 (map2 (fun (mark : bool) share => if mark then share else 0) marks (map2 (fun X Y => bwidth X / bwidth Y) box (first_box B))) (O, 0).

(** Narrows or halves a box that is still open. *)
Definition go_on (again : state -> list bracket -> plan) (third : bool) (st : state) (rows : list inequality) (before : list bracket) (a : attempt) : plan :=
  let scores := by_time a :: tl (by_states a) in let total := float_sum scores in
  let wanted := if 0 <? total then map (fun x => 0x1p-6 * total <? x) scores else curved B in
  enclose_all (both_ends 0 wanted) (above_level a ++ planes a ++ map fst (holding a)) rows (if peak a is Some z then [z] else []) (narrowed a) (fun box =>
    let scores := map2 (fun x shrink => if 0 <? x then x * shrink else 0) scores (map2 (fun X Y => bwidth X / bwidth Y) box before) in
    let centre := if peak a is Some z then z else map bmiddle box in
    let state t spent := {| alive := alive st; hint := centre; standing := t; visits := spent |} in
    let is_narrower := if 0 <? total then float_sum scores <? 0x1.6p-1 * total else existsb (fun b => b) (map2 (fun X Y => bwidth X <? 0x1.6p-1 * bwidth Y) box before) in
    if is_narrower then again (state {| level := level_now a; boxes_left := boxes_left (standing st) |} (visits st + 1)) box else
    let is_hidden := third && (0x1p-6 * total <? hidden a) in let (j, score) := largest 0 scores (O, 0) in
    let j := if is_hidden && (0 <? snd (least_cut (switching B) box)) then fst (least_cut (switching B) box)
      else if is_hidden || negb (0 <? score) then fst (least_cut (curved B) box) else j in
    let cut := bmiddle (nth j box Nought) in
    Halve j cut (cut <? float_at centre j) (visits st + 1) (fun t => again (state t 0))).

Definition glance (next : plan) := if glances B then Glance (fun _ => next) else next.

Fixpoint visit (depth : nat) (phase : nat) (st : state) (box : list bracket) : plan :=
  let near := relax box (alive st) in
  (* A sliver that is left beyond a face may keep a switch undecided. *)
  let share := if switching B is [] then 1.75 else 2 in
  let cutting := flat_map (fun a => let r := snd a in if spare r + swing r <? share * widest r then [relaxed_row r] else []) near in
  let rows := map (fun a => relaxed_row (snd a)) near in
  let st := {| alive := map fst near; hint := hint st; standing := standing st; visits := visits st |} in
  trim_by (cutting ++ tangents box (map bmiddle box) numbered_rounds) box (fun box => glance (
    let decide a :=
      let give_up := if tolerance B then Concede (blend_of box [] (holding a)) else GiveUp in
      if depth is S depth then
        if visits st <? boxes_left (standing st) then go_on (visit depth (if phase is S phase then phase else 2%nat)) (phase =? 0)%nat st rows box a else give_up
      else give_up in
    try_at (hint st) None [] rows (level (standing st)) box (fun a =>
      if peak a is Some z then try_at (if tolerance B then z else balanced a) (Some (losses (holding a))) (map fst (holding a)) rows (level_now a) (narrowed a) decide
      else Glance (fun _ => decide a)))).

Definition deepest := 150%nat.

(** Most questions are settled at the first try, by the inequalities [rows] that all the questions about a region share. *)
Definition strategy (own guides : list guide) (rows : list inequality) (t : tally) : plan :=
  let box := first_box B in let first := map (fun a => relaxed_row (snd a)) (relax box own) in
  glance (trim_by first box (fun box =>
    try_at (map bmiddle box) None first rows (level t) box (fun a =>
      visit deepest 2 {| alive := own ++ guides; hint := if peak a is Some z then z else map bmiddle box;
                         standing := {| level := level_now a; boxes_left := boxes_left t |}; visits := 1 |} (narrowed a)))).
End Strategy.

(** Marks the entries that a tape reads. *)
Definition entries_read (T : tape) (count : nat) : list bool :=
  tab count (fun j => existsb (fun step => match snd step with OfAxis i => (S i =? j)%nat | OfTime => (j =? 0)%nat | _ => false end) T).

Definition brief_for (Q : question) (spare : option f64) (box : list bracket) (rounds : list round) : brief :=
  let T := atom_tape Q in let leads := flat_map (fun step => if snd step is OfSwitch lead then [lead] else []) T in
  {| tolerance := spare; glances := (length (by_terms Q) <=? 1)%nat; first_box := box; rounds_in := rounds;
     curved := true :: tl (if rounds is [] then entries_read T (length box) else map (fun _ => true) box);
     switching := if leads is [] then [] else true :: tl (entries_read (pruned leads T) (length box)) |}.

Fixpoint float_of_positive (k : positive) : f64 := match k with xH => 1 | xO k => 2 * float_of_positive k | xI k => 2 * float_of_positive k + 1 end.
