(** The specification, part 3 of 4: the problem and the claim that a file states. *)

From Tubecert Require Export Expression.

(** Every [expr] here is a constant, except the derivatives, what is bounded, and what is averaged. *)
Inductive initial_set := Ball (center : list expr) (radius : expr) | Box (sides : list (expr * expr)).
Inductive goal := Mean (of : expr) | Reach (goals : list (nat * expr)).
Record limits := { limited : expr; lowest : option expr; highest : option expr }.

Record problem := {
  names : list (string * variable);
  dynamics : list expr;
  slots : list (expr * list expr);   (* each slot's duration, and the inputs during it *)
  stated_period : option expr;
  unknowns : list (expr * expr);
  ball_count : nat;                  (* the first disturbances lie in a ball *)
  ball_radius : expr;
  noise_box : list (expr * expr);    (* and each of the others in its range *)
  initial : initial_set;
  safe : list limits;
  target : list limits;
  objective : option goal }.

Definition range : Type := numeral * numeral.
Record claim := {
  periods : numeral; entry_time : numeral; radius : numeral; contraction : numeral;
  ranges : list range; cycle_ranges : list range;
  objective_ranges : option (range * range) }.   (* for the first period, and for the cycle *)

Definition literal (s : string) (k : Z) := Number {| spelling := s; exactly := inject_Z k |}.

(** A list of objects, each with a name and one other key. *)
Definition named {A} key (f : json -> option A) :=
  list_of (fun j => require has_only ["name"; key] j; do name <- text (get j "name"); do x <- f (get j key); Some (name, x)).
Definition numbered (kind : nat -> variable) (l : list string) := combine l (map kind (seq 0 (length l))).
Definition absent_or_has_only keys j := is_null j || has_only keys j.

Section Parts.
Variable declared : list (string * (variable + string)).

Definition expression j := do s <- text j; read_expression 400 declared s.
Definition constant j := do e <- expression j; require is_constant e; Some e.
Definition read_range := pair_of constant constant.

Definition read_limits j :=
  let side infinite j := do s <- text j;
    if String.eqb s infinite && (if lookup "inf" declared is Some (inr _) then false else true)
    then Some None else option_map Some (constant j) in
  do l <- named "range" (pair_of (side "-inf") (side "inf")) j;
  map_all (fun '(name, (low, high)) => do _ <- lookup name declared; do e <- expression (Text name);
           Some {| limited := e; lowest := low; highest := high |}) l.

Definition read_initial j :=
  if has_only ["box"] j then option_map Box (list_of read_range (get j "box"))
  else let ball := get j "ball" in require has_only ["ball"] j && has_only ["center"; "radius"] ball;
    do center <- list_of constant (get ball "center"); option_map (Ball center) (constant (get ball "radius")).

Definition read_goal j :=
  if has_only ["maximize"] j then option_map Mean (expression (get j "maximize"))
  else if has_only ["minimize"] j then option_map Mean (expression (get j "minimize"))
  else require has_only ["reach"] j; do l <- named "value" constant (get j "reach"); require distinct (map fst l);
    option_map Reach (map_all (fun '(name, e) => if lookup name declared is Some (inl (State i)) then Some (i, e) else None) l).

(** Without a [control] there is one slot, which lasts the period. *)
Definition read_slots control (period : option expr) :=
  if is_null control then do d <- period; Some [(d, [])] else
  do durations <- list_of constant (get control "durations");
  do pattern <- named "values" (list_of constant) (get control "pattern");
  require forallb (fun input => Nat.eqb (length (snd input)) (length durations)) pattern;
  Some (combine durations (map (fun k => map (fun input => nth k (snd input) Pi) pattern) (seq 0 (length durations)))).
End Parts.

Definition read_problem (j : json) : option problem :=
  let ball := get j "disturbance_ball" in let control := get j "control" in
  require has_only ["name"; "description"; "units"; "period"; "parameters"; "uncertain"; "definitions"; "dynamics";
                    "disturbance_ball"; "disturbance_box"; "initial"; "control"; "safe"; "target"; "objective"] j
    && absent_or_has_only ["names"; "radius"] ball && absent_or_has_only ["durations"; "pattern"] control;
  do parameters <- named "value" text (get j "parameters");
  do definitions <- named "value" text (get j "definitions");
  do states <- named "value" Some (get j "dynamics");
  do inputs <- named "values" Some (get control "pattern");
  do uncertain <- named "range" Some (get j "uncertain");
  do in_ball <- list_of text (get ball "names");
  do in_box <- named "range" Some (get j "disturbance_box");
  let names := numbered State (map fst states) ++ numbered Input (map fst inputs)
    ++ numbered Unknown (map fst uncertain) ++ numbered Noise (in_ball ++ map fst in_box) in
  let declared := map (fun '(name, x) => (name, inl x)) names ++ map (fun '(name, s) => (name, inr s)) (parameters ++ definitions) in
  require distinct (map fst declared) && forallb is_name (map fst declared);
  do _ <- map_all (fun p => constant declared (Text (snd p))) parameters;
  do _ <- map_all (fun d => expression declared (Text (snd d))) definitions;
  do dynamics <- map_all (expression declared) (map snd states);
  do period <- optional (constant declared) (get j "period");
  do slots <- read_slots declared control period;
  do unknowns <- map_all (read_range declared) (map snd uncertain);
  do radius <- if is_null ball then Some (literal "0" 0) else constant declared (get ball "radius");
  do box <- map_all (read_range declared) (map snd in_box);
  do initial <- read_initial declared (get j "initial");
  require Nat.eqb (length states) match initial with Ball center _ => length center | Box sides => length sides end;
  do safe <- read_limits declared (get j "safe");
  do target <- read_limits declared (get j "target");
  do objective <- optional (read_goal declared) (get j "objective");
  Some (Build_problem names dynamics slots period unknowns (length in_ball) radius box initial safe target objective).

Definition read_claim (pr : problem) (j : json) : option claim :=
  let range := pair_of number number in
  let per_state key := do l <- named "range" range (get j key);
    require list_eq_dec string_dec (map fst l) (firstn (length (dynamics pr)) (map fst (names pr))); Some (map snd l) in
  require has_only ["periods"; "entry_time"; "radius"; "contraction"; "range"; "cycle_range"; "objective"] j;
  do periods <- number (get j "periods"); do entry <- number (get j "entry_time");
  do radius <- number (get j "radius"); do contraction <- number (get j "contraction");
  do ranges <- per_state "range"; do cycle_ranges <- per_state "cycle_range";
  do objective <- optional (fun j => require has_only ["first_period"; "cycle"] j;
    do first <- range (get j "first_period"); do cycle <- range (get j "cycle"); Some (first, cycle)) (get j "objective");
  Some (Build_claim periods entry radius contraction ranges cycle_ranges objective).

(** The key [proof] is never read here: nothing in it can change what is claimed. *)
Definition read_statement (j : json) : option (problem * claim) :=
  require has_only ["format"; "version"; "problem"; "claim"; "proof"] j;
  do format <- text (get j "format"); do version <- number (get j "version");
  require String.eqb format "tubecert-certificate" && String.eqb (spelling version) "1";
  do pr <- read_problem (get j "problem"); do cl <- read_claim pr (get j "claim"); Some (pr, cl).

Definition read (file : string) : option (problem * claim) := do j <- read_json file; read_statement j.
