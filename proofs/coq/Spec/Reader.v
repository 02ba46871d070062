(** The specification, part 3 of 4: the problem and the claim that a file states. *)

From Tubecert Require Export Expression.

(** Every [expr] here is a constant, except the derivatives, the jumps' new values, what is bounded, and what is averaged. *)
Inductive initial_set := Ball (center : list expr) (radius : expr) | Box (sides : list (expr * expr)).
Inductive goal := Mean (of : expr) | Reach (goals : list (nat * expr)).
Record limits := { limited : expr; lowest : option expr; highest : option expr }.

Inductive instants := At (times : list expr) | Every (gap : expr).
Record jump := { timing : instants; assignments : list (nat * expr) }.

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
  objective : option goal;
  is_version_1 : bool;
  jumps : list jump;                 (* these four are for version 2 alone *)
  horizon : option expr;
  settle_by : option expr;
  bounds_only : bool }.

Definition range : Type := numeral * numeral.
Record claim := {
  periods : numeral; entry_time : numeral;
  radius : numeral; contraction : numeral;       (* these two mean nothing if the problem is [bounds_only] *)
  logarithmic : bool;                            (* whether gaps may be measured in logarithms *)
  ranges : list range; cycle_ranges : list range;
  objective_ranges : option (range * range) }.   (* for the first period, and for the cycle *)
Record horizon_claim := { run_ranges : list range; final_ranges : list range; run_objective : option range }.
Inductive any_claim := ForEver (cl : claim) | Until (horizon : expr) (cl : horizon_claim).

Definition literal (s : string) (k : Z) := Number {| spelling := s; exactly := inject_Z k |}.

(** A list of objects, each with a name and one other key. *)
Definition named {A} key (f : json -> option A) :=
  list_of (fun j => require has_only ["name"; key] j; do name <- text (get j "name"); do x <- f (get j key); Some (name, x)).
Definition numbered (kind : nat -> variable) (l : list string) := combine l (map kind (seq 0 (length l))).
Definition absent_or_has_only keys j := is_null j || has_only keys j.

Section Parts.
Variables (known : list (string * sense)) (declared : list (string * (variable + string))).

Definition expression j := do s <- text j; read_expression 400 known declared s.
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

(** A value for each of some distinct states. *)
Definition for_states (read : json -> option expr) j :=
  do l <- named "value" read j; require distinct (map fst l);
  map_all (fun '(name, e) => if lookup name declared is Some (inl (State i)) then Some (i, e) else None) l.

Definition read_jump j :=
  require has_only ["at"; "every"; "set"] j; do times <- list_of constant (get j "at"); do gap <- optional constant (get j "every");
  do timing <- match times, gap with _ :: _, None => Some (At times) | [], Some gap => Some (Every gap) | _, _ => None end;
  option_map (Build_jump timing) (for_states expression (get j "set")).

Definition read_goal j :=
  if has_only ["maximize"] j then option_map Mean (expression (get j "maximize"))
  else if has_only ["minimize"] j then option_map Mean (expression (get j "minimize"))
  else require has_only ["reach"] j; option_map Reach (for_states constant (get j "reach")).

(** Without a [control] there is one slot, which lasts the period. *)
Definition read_slots control (period : option expr) :=
  if is_null control then do d <- period; Some [(d, [])] else
  do durations <- list_of constant (get control "durations");
  do pattern <- named "values" (list_of constant) (get control "pattern");
  require forallb (fun input => Nat.eqb (length (snd input)) (length durations)) pattern;
  Some (combine durations (map (fun k => map (fun input => nth k (snd input) Pi) pattern) (seq 0 (length durations)))).
End Parts.

(** With no period, the horizon serves for one, or else [scale]. *)
Definition read_problem (version_1 : bool) (scale : option numeral) (j : json) : option problem :=
  let ball := get j "disturbance_ball" in let control := get j "control" in
  require has_only ["name"; "description"; "units"; "period"; "parameters"; "uncertain"; "definitions"; "dynamics";
                    "disturbance_ball"; "disturbance_box"; "initial"; "control"; "safe"; "target"; "objective";
                    "jumps"; "horizon"; "settle_by"; "prove"] j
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
  let known := if version_1 then built_in else built_in ++ kinks in
  require distinct (map fst declared) && forallb is_name (map fst declared);
  do _ <- map_all (fun p => constant known declared (Text (snd p))) parameters;
  do _ <- map_all (fun d => expression known declared (Text (snd d))) definitions;
  do dynamics <- map_all (expression known declared) (map snd states);
  do period <- optional (constant known declared) (get j "period");
  do horizon <- optional (constant known declared) (get j "horizon");
  do deadline <- optional (constant known declared) (get j "settle_by");
  do prove <- optional (fun j => do s <- text j; require String.eqb s "bounds"; Some s) (get j "prove");
  do slots <- read_slots known declared control (if period then period else if horizon then horizon else option_map Number scale);
  do unknowns <- map_all (read_range known declared) (map snd uncertain);
  do radius <- if is_null ball then Some (literal "0" 0) else constant known declared (get ball "radius");
  do box <- map_all (read_range known declared) (map snd in_box);
  do initial <- read_initial known declared (get j "initial");
  require Nat.eqb (length states) match initial with Ball center _ => length center | Box sides => length sides end;
  do safe <- read_limits known declared (get j "safe");
  do target <- read_limits known declared (get j "target");
  do objective <- optional (read_goal known declared) (get j "objective");
  do jumps <- list_of (read_jump known declared) (get j "jumps");
  Some (Build_problem names dynamics slots period unknowns (length in_ball) radius box initial safe target objective
          version_1 jumps horizon deadline (if prove then true else false)).

Definition read_claim (pr : problem) (logarithmic : bool) (j : json) : option any_claim :=
  let range := pair_of number number in
  let per_state key := do l <- named "range" range (get j key);
    require list_eq_dec string_dec (map fst l) (firstn (length (dynamics pr)) (map fst (names pr))); Some (map snd l) in
  let absent := forallb (fun key => if get j key is Array [] then true else is_null (get j key)) in
  require has_only ["periods"; "entry_time"; "radius"; "contraction"; "range"; "cycle_range"; "final_range"; "objective"] j;
  do ranges <- per_state "range";
  if horizon pr is Some H then
    require absent ["periods"; "entry_time"; "radius"; "contraction"; "cycle_range"] && negb (bounds_only pr) && if settle_by pr then false else true;
    do final <- per_state "final_range";
    do objective <- optional (fun j => require has_only ["horizon"] j; range (get j "horizon")) (get j "objective");
    Some (Until H (Build_horizon_claim ranges final objective))
  else
    require absent ["final_range"];
    do periods <- number (get j "periods"); do entry <- number (get j "entry_time");
    let figure key := if bounds_only pr then require absent [key]; Some periods else number (get j key) in
    do radius <- figure "radius"; do contraction <- figure "contraction"; do cycle_ranges <- per_state "cycle_range";
    do objective <- optional (fun j => require has_only ["first_period"; "cycle"] j;
      do first <- range (get j "first_period"); do cycle <- range (get j "cycle"); Some (first, cycle)) (get j "objective");
    Some (ForEver (Build_claim periods entry radius contraction logarithmic ranges cycle_ranges objective)).

Fixpoint mentions (word : string) (j : json) : bool :=
  match j with
  | Word _ => false | Text s => String.eqb s word
  | Array l => existsb (mentions word) l | Object l => existsb (fun member => mentions word (snd member)) l
  end.

(** Two things are read from the key [proof]: [scale], which is the period of a problem that has none, and in version 2
    whether it has a coordinate ["log"]. Nothing else in it can change what is claimed. *)
Definition read_statement (j : json) : option (problem * any_claim) :=
  require has_only ["format"; "version"; "problem"; "claim"; "proof"] j;
  do format <- text (get j "format"); do version <- number (get j "version");
  require String.eqb format "tubecert-certificate" && existsb (String.eqb (spelling version)) ["1"; "2"];
  do pr <- read_problem (String.eqb (spelling version) "1") (number (get (get j "proof") "scale")) (get j "problem");
  do cl <- read_claim pr (negb (is_version_1 pr) && mentions "log" (get j "proof")) (get j "claim"); Some (pr, cl).

Definition read (file : string) : option (problem * any_claim) := do j <- read_json file; read_statement j.
