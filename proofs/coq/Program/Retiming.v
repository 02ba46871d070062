(** Finds the exact period that a printed one stands for. It is only a guess, and the verdict names it. *)

From Coq Require Import DecimalString.
From Tubecert Require Export System.

Definition whole_number k := literal (NilZero.string_of_int (Z.to_int k)) k.

Definition written (m : monomial) : expr :=
  let q := Qred (rational m) in let top := fold_left (Binary Times) (above m) (whole_number (Qnum q)) in
  fold_left (Binary Over) (if Qden q is xH then below m else whole_number (Zpos (Qden q)) :: below m) top.

(** For each angle in [e], the time in which it gains the whole half turns that it nearly gains in the period. *)
Fixpoint angle_periods (period : monomial) (e : expr) : list monomial :=
  match e with
  | Apply (Sin | Cos | Tan) a =>
      if change_of period [] a is Gains m then
        let ratio := middle (iamount m / ipi) in let turns := whole_part (PrimFloat.abs ratio + 0.5) in
        let gain := times (of_rational (inject_Z (if (ratio <? 0)%float then - turns else turns))) (monomial_of Pi) in
        [times period (times gain (inverse_of m))]
      else angle_periods period a
  | Neg a | Apply _ a => angle_periods period a
  | Binary _ a b => angle_periods period a ++ angle_periods period b
  | _ => []
  end.

Definition truer_period (pr : problem) : option expr :=
  let exprs := dynamics pr ++ map limited (safe pr ++ target pr) ++ if objective pr is Some (Mean e) then [e] else [] in
  do stated <- stated_period pr; require (if (jumps pr, horizon pr) is ([], None) then negb (are_periodic pr exprs) else false);
  let candidates := if slots pr is [(_, [])] then map written (flat_map (angle_periods (simplest stated)) exprs) else [stated] in
  let is_rounded T := is_le (iabs (iworth T - iworth stated) * iZ 10000000000) (iworth stated) in
  find (fun T => if is_rounded T then are_periodic (with_period T pr) exprs else false) candidates.
