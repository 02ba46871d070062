(** The format's rules on text, and its limits on a problem. The theorem does not need them. *)

From Tubecert Require Export Linearize.

(** The code points of UTF-8, or [None] if it is not UTF-8. [missing] bytes of [code] are still to come. *)
Fixpoint code_points (s : string) (missing : nat) (code : N) (found : list N) : option (list N) :=
  match s, missing with
  | "", O => Some (rev' found)
  | "", _ => None
  | String c s, O => let b := N_of_ascii c in
      if b <? 128 then code_points s 0 0 (b :: found) else require (194 <=? b) && (b <? 245);
      if b <? 224 then code_points s 1 (b - 192) found else if b <? 240 then code_points s 2 (b - 224) found else code_points s 3 (b - 240) found
  | String c s, S missing => let b := N_of_ascii c in require (128 <=? b) && (b <? 192);
      let code := 64 * code + (b - 128) in code_points s missing code (if missing is O then code :: found else found)
  end%N.

Definition in_spans (spans : list (N * N)) (u : N) := existsb (fun '(first, last) => (first <=? u) && (u <=? last))%N spans.

Fixpoint surrogates_pair_up (l : list N) :=
  match l with
  | [] => true
  | u :: l => if in_spans [(0xD800, 0xDBFF)]%N u then if l is v :: l then in_spans [(0xDC00, 0xDFFF)]%N v && surrogates_pair_up l else false
              else negb (in_spans [(0xDC00, 0xDFFF)]%N u) && surrogates_pair_up l
  end.

Fixpoint all_texts (ok : string -> bool) (j : json) :=
  match j with Word _ => true | Text s => ok s | Array l => forallb (all_texts ok) l | Object l => forallb (fun x => all_texts ok (snd x)) l end.

(** Blanks, invisible characters and superscript digits. *)
Definition misleading := in_spans [(0x80, 0xA0); (0xAD, 0xAD); (0xB2, 0xB3); (0xB9, 0xB9); (0x34F, 0x34F); (0x61C, 0x61C); (0x115F, 0x1160);
  (0x1680, 0x1680); (0x17B4, 0x17B5); (0x180B, 0x180F); (0x2000, 0x2070); (0x2074, 0x2079); (0x3000, 0x3000); (0x3164, 0x3164); (0xFE00, 0xFE0F);
  (0xFEFF, 0xFEFF); (0xFFA0, 0xFFA0); (0xFFF0, 0xFFF8); (0x13441, 0x13442); (0x1BCA0, 0x1BCA3); (0x1D173, 0x1D17A); (0xE0000, 0xE0FFF)]%N.

Fixpoint brackets_within (room : nat) (s : string) :=
  if s is String c s then
    if among c "(" then if room is S room then brackets_within room s else false else brackets_within (if among c ")" then S room else room) s
  else true.

Definition is_formula s :=
  if code_points s 0 0 [] is Some l then (N.of_nat (String.length s) <=? 20000)%N && brackets_within 400 s && negb (existsb misleading l) else false.

Definition extreme : Q := inject_Z (10 ^ 300).

Fixpoint has_modest_numbers (e : expr) :=
  match e with
  | Number x => let q := exactly x in Qeq_bool q 0 || Qle_bool 1 (q * extreme) && negb (Qle_bool 10 (q / extreme))
  | Neg a | Apply _ a => has_modest_numbers a
  | Binary o a b => has_modest_numbers a && has_modest_numbers b && if o is Pow then if whole b is Some k then (Z.abs k <=? 1000)%Z else true else true
  | _ => true
  end.

Definition within_limits (pr : problem) (j : json) :=
  let few limit (count : nat) := (N.of_nat count <=? limit)%N in
  all_texts (fun s => if code_points s 0 0 [] is Some l then surrogates_pair_up l else false) j &&
  forallb (fun key => all_texts is_formula (get j key))
    ["parameters"; "uncertain"; "definitions"; "dynamics"; "disturbance_ball"; "disturbance_box"; "control"; "objective"] &&
  forallb (few 100%N) [length (unknowns pr); ball_count pr + length (noise_box pr)]%nat &&
  forallb (few 1000%N) [states pr; length (safe pr ++ target pr); length (filter is_nonlinear (operation_list (dynamics pr)))] &&
  forallb has_modest_numbers (dynamics pr ++ constants pr).

(** A deadline for no target would be kept trivially, and would mislead. *)
Definition has_fit_deadline (pr : problem) := if settle_by pr is Some e then negb ((length (target pr) =? 0)%nat || is_positive (- iworth e)) else true.
