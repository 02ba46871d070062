(** The plan that branch and bound follows. Nothing here is trusted.

    In each box the faces are relaxed to inequalities, and two attempts are made. Then what cannot be above the level is cut off the box.
    If that is much, the box is tried again, and otherwise it is halved. *)

From Tubecert Require Export Attempts.
Local Open Scope float_scope.

Fixpoint trim_by (rows : list inequality) (box : list bracket) (next : list bracket -> plan) : plan :=
  if rows is r :: rows then Trim (if source r is Some c then [(c, (1, 0))] else []) (fun box => trim_by rows box next) else next box.

(** Moves in each end that is [wanted], by all the inequalities together. An end that a point [seen] comes near is left alone. *)
Fixpoint enclose_all (wanted : list (nat * bool)) (near rows : list inequality) (seen : list (list f64)) (box : list bracket) (next : list bracket ->
  plan) : plan :=
  if wanted is (j, upper) :: wanted then
    let X := nth j box Nought in let is_near z := (if upper then bhigh X - float_at z j else float_at z j - blow X) =<? 0x1p-4 * bwidth X in
    if existsb is_near seen then enclose_all wanted near rows seen box next else
    let found := maximize box near rows (repeat 0 j ++ [if upper then 1 else -1]) neg_infinity in let l := multipliers found in
    let go_on box := enclose_all wanted near rows (if best found is Some z then z :: seen else seen) box next in
    if (if best found is Some z then is_near z else false) then go_on box
    else if find is_level l then Press (blend_of box [] l) (fun box _ => go_on box) else Trim (blend_of box [] l) go_on
  else next box.

Fixpoint both_ends (j : nat) (marks : list bool) : list (nat * bool) :=
  if marks is mark :: marks then (if mark then [(j, true); (j, false)] else []) ++ both_ends (S j) marks else [].

(** The place of the largest score, if one is positive. *)
Definition largest (scores : list f64) : option nat :=
  fst (fold_left (fun found a => if snd found <? snd a then (Some (fst a), snd a) else found) (combine (seq 0 (length scores)) scores) (None, 0)).

Definition shrinkage (box before : list bracket) := map2 (fun X Y => bwidth X / bwidth Y) box before.

(** What a box takes over from the last. *)
Record heritage := {
  (** The faces that may cut it, and a point near which the value is largest. *)
  alive : list guide;
  hint : list f64;
  (** The tally at the last halving, and the boxes that have been examined since. *)
  standing : tally;
  visits : f64 }.

(** How often one box may be narrowed or halved. After [trusting] times, the slopes no longer choose every cut. *)
Definition deepest := 150%nat.
Definition trusting := 30%nat.

Section Strategy.
Variable B : brief.

(** Of the marked sides, the one that has the largest share of its first width. *)
Definition least_cut (marks : list bool) (box : list bracket) :=
  largest (map2 (fun (mark : bool) share => if mark then share else 0) marks (shrinkage box (first_box B))).

(** The side that is most to blame. Every third cut goes by width instead, if the slopes may not show what is lost. *)
Definition side_to_halve (depth : nat) (a : attempt) (scores : list f64) (box : list bracket) : nat :=
  let otherwise (choice : option nat) other := if choice is Some j then j else other tt in let by_width _ := otherwise (least_cut (curved B) box) (fun _ => O) in
  if (depth mod 3 =? 2)%nat && (0x1p-6 * float_sum (blame a) <? hidden a) then otherwise (least_cut (switching B) box) by_width
  else if (depth mod 3 =? 2)%nat && (trusting <? depth)%nat then by_width tt else otherwise (largest scores) by_width.

(** Narrows a box that is still open, and halves it unless that removes much of the blame. *)
Definition divide (again : heritage -> list bracket -> plan) (depth : nat) (h : heritage) (rows : list inequality) (before : list bracket) (a : attempt) : plan :=
  let total := float_sum (blame a) in let wanted := if 0 <? total then map (fun x => 0x1p-6 * total <? x) (blame a) else curved B in
  enclose_all (both_ends 0 wanted) (learnt a ++ map fst (holding a)) rows (if peak a is Some (z, _) then [z] else []) (narrowed a) (fun box =>
    let scores := map2 (fun x share => if 0 <? x then x * share else 0) (blame a) (shrinkage box before) in
    let centre := if peak a is Some (z, _) then z else map bmiddle box in
    let passed_on t spent := {| alive := alive h; hint := centre; standing := t; visits := spent |} in
    if (if 0 <? total then float_sum scores <? 0x1.6p-1 * total else existsb (fun share => share <? 0x1.6p-1) (shrinkage box before))
    then again (passed_on {| level := level_now a; boxes_left := boxes_left (standing h) |} (visits h + 1)) box
    else let j := side_to_halve depth a scores box in let cut := bmiddle (nth j box Nought) in
      Halve j cut (cut <? float_at centre j) (visits h + 1) (fun t => again (passed_on t 0))).

Definition glance (next : unit -> plan) := if glances B then Glance next else next tt.

(** Whether a face alone takes an eighth off some side. With switches any amount counts, since a sliver beyond a face may keep one undecided. *)
Definition is_cutting (r : relaxed) := spare r + swing r <? (if switching B is [] then 1.75 else 2) * widest r.

Fixpoint visit (fuel depth : nat) (h : heritage) (box : list bracket) : plan :=
  let near := relax box (alive h) in let rows := rows_of near in
  let h := {| alive := map fst near; hint := hint h; standing := standing h; visits := visits h |} in
  trim_by (rows_of (filter (fun a => is_cutting (snd a)) near) ++ tangents box (map bmiddle box) (numbered_rounds B)) box (fun box => glance (fun _ =>
    let give_up a := if tolerance B then Concede (blend_of box [] (holding a)) else GiveUp in
    let go_on a := if fuel is S fuel then if visits h <? boxes_left (standing h) then
      divide (visit fuel (S depth)) depth h rows box a else give_up a else give_up a in
    try_at B (hint h) None [] rows (level (standing h)) box (fun a =>
      if peak a is Some (z, even) then try_at B (if tolerance B then z else even) (Some (holding a)) (map fst (holding a)) rows (level_now a) (narrowed a) go_on
      else Glance (fun _ => go_on a)))).

(** Most questions are settled at the first try, by their [own] faces and the inequalities [rows] that all the questions about a region share. *)
Definition strategy (own guides : list guide) (rows : list inequality) (t : tally) : plan :=
  glance (fun _ => let first := rows_of (relax (first_box B) own) in trim_by first (first_box B) (fun box =>
    try_at B (map bmiddle box) None first rows (level t) box (fun a =>
      visit deepest 0 {| alive := own ++ guides; hint := if peak a is Some (z, _) then z else map bmiddle box;
                         standing := {| level := level_now a; boxes_left := boxes_left t |}; visits := 1 |} (narrowed a)))).
End Strategy.

(** Marks [s], and the other entries that a tape reads. *)
Definition entries_read (T : tape) (box : list bracket) : list bool :=
  true :: tab (length (tl box)) (fun j => existsb (fun step => if snd step is OfAxis i then (i =? j)%nat else false) T).

(** For a value of which nothing is known but its plain range. *)
Definition blind_brief (rounds : list round) (box : list bracket) : brief :=
  {| tolerance := None; glances := true; first_box := box; curved := map (fun _ => true) box; switching := [];
     numbered_rounds := combine (seq 0 (length rounds)) rounds |}.

Definition brief_for (Q : question) (spare : option f64) (rounds : list round) (box : list bracket) : brief :=
  let T := atom_tape Q in let leads := flat_map (fun step => if snd step is OfSwitch lead then [lead] else []) T in let blind := blind_brief rounds box in
  {| tolerance := spare; glances := (length (by_terms Q) <=? 1)%nat; first_box := box; curved := if rounds is [] then entries_read T box else curved blind;
     switching := if leads is [] then [] else entries_read (pruned leads T) box; numbered_rounds := numbered_rounds blind |}.
