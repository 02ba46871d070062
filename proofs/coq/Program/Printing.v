(** A problem and a claim in words, as the specification reads them. *)

From Tubecert Require Export Evaluation.
Open Scope string_scope.

Section Printing.
Variable pr : problem.

Definition name_of (v : variable) := if find (fun x => variable_eqb (snd x) v) (names pr) is Some (name, _) then name else "<time>".
Definition function_name f := if find (fun x => if snd x is OfOne g then function_beq f g else false) (built_in ++ kinks)%list is Some (name, _) then name else "?".

(** [e] with every bracket, and then [rest]. *)
Fixpoint write (e : expr) (rest : string) : string :=
  match e with
  | Number x => spelling x ++ rest
  | Pi => "<pi>" ++ rest
  | Var v => name_of v ++ rest
  | Neg a => "(-" ++ write a (")" ++ rest)
  | Binary o a b => match o with Min => "min(" | Max => "max(" | _ => "(" end ++
      write a (match o with Plus => " + " | Minus => " - " | Times => " * " | Over => " / " | Pow => "^" | _ => ", " end ++ write b (")" ++ rest))
  | Apply f a => function_name f ++ "(" ++ write a (")" ++ rest)
  end.

Definition show e := write e "".
Definition listed (l : list string) := String.concat ", " l.
Definition bracket low high := "[" ++ low ++ ", " ++ high ++ "]".
Definition each {A} (kind : nat -> variable) (f : string -> A -> string) (l : list A) := map2 (fun i => f (name_of (kind i))) (seq 0 (length l)) l.
Definition in_range prefix name (r : expr * expr) := prefix ++ name ++ " in " ++ bracket (show (fst r)) (show (snd r)).
Definition show_limits prefix (b : limits) := prefix ++ show (limited b) ++ " in " ++
  bracket (if lowest b is Some e then show e else "-inf") (if highest b is Some e then show e else "inf").

Definition problem_lines : list string := concat [
  each State (fun x f => x ++ "' = " ++ show f) (dynamics pr);
  map (fun slot => "for " ++ show (fst slot) ++ ": " ++ if snd slot is [] then "no input" else listed (each Input (fun u e => u ++ " = " ++ show e) (snd slot))) (slots pr);
  ["and then the same again"];
  map (fun j => match timing j with At times => "jump at " ++ listed (map show times) | Every gap => "jump every " ++ show gap end ++ ": " ++
    listed (map (fun a => name_of (State (fst a)) ++ " := " ++ show (snd a)) (assignments j))) (jumps pr);
  each Unknown (in_range "unknown constant ") (unknowns pr);
  if ball_count pr is O then [] else
    ["disturbance (" ++ listed (tab (ball_count pr) (fun i => name_of (Noise i))) ++ ") of length at most " ++ show (ball_radius pr)];
  each (fun i => Noise (ball_count pr + i)) (in_range "disturbance ") (noise_box pr);
  match initial pr with
  | Ball center r => ["start within " ++ show r ++ " of " ++ listed (each State (fun x c => x ++ " = " ++ show c) center)]
  | Box sides => each State (in_range "start with ") sides
  end;
  if horizon pr is Some e then ["up to the horizon " ++ show e] else [];
  if settle_by pr is Some e then ["the target is due at " ++ show e] else [];
  map (show_limits "safe: ") (safe pr);
  map (show_limits "target: ") (target pr);
  match objective pr with
  | Some (Mean e) => ["objective: the mean of " ++ show e]
  | Some (Reach goals) => ["objective: the distance from " ++ listed (map (fun g => name_of (State (fst g)) ++ " = " ++ show (snd g)) goals)]
  | None => []
  end].

Definition show_range (r : range) := bracket (spelling (fst r)) (spelling (snd r)).
Definition show_states (l : list range) kind (bounds : list limits) :=
  listed (each State (fun x r => x ++ " in " ++ show_range r) l) ++ if bounds is [] then "" else ", and the " ++ kind ++ " bounds hold".

Definition period_lines (T : expr) : list string :=
  ["The equations are not shown to repeat with the stated period. What follows is about the period " ++ show T ++ ", at which the last slot ends."].

Definition claim_lines (cl : any_claim) : list string := concat
  match cl with
  | ForEver cl => [
      ["solutions exist for all time, with " ++ show_states (ranges cl) "safe" (safe pr);
       "from t = " ++ spelling (entry_time cl) ++ ", " ++ show_states (cycle_ranges cl) "target" (target pr)];
      if settle_by pr is Some e then ["the target bounds hold from t = " ++ show e] else [];
      if bounds_only pr then [] else
        ["from t = " ++ spelling (entry_time cl) ++ ", they are within " ++ spelling (radius cl) ++ " of a centre that repeats every "
           ++ spelling (periods cl) ++ " period(s)";
         "under the same disturbance and constants, their gaps then shrink by the factor " ++ spelling (contraction cl) ++ " in that time, in some norm" ++
           if logarithmic cl then ", after a change of coordinates that may take logarithms" else "";
         "under a constant disturbance, they tend to one periodic solution"];
      if objective_ranges cl is Some (first, later)
      then ["the objective is in " ++ show_range first ++ " at first, and in " ++ show_range later ++ " on the cycle"] else []]
  | Until H cl => [
      ["solutions exist up to t = " ++ show H ++ ", with " ++ show_states (run_ranges cl) "safe" (safe pr);
       "at that time, " ++ show_states (final_ranges cl) "target" (target pr)];
      if run_objective cl is Some r then ["the objective is in " ++ show_range r] else []]
  end.
End Printing.
