(** The specification, part 2 of 4: expressions, their values, and how they are written. *)

From Coq Require Export Reals Qreals.
From Tubecert Require Export Json.

Inductive variable := Time | State (i : nat) | Input (i : nat) | Unknown (i : nat) | Noise (i : nat).
Inductive operator := Plus | Minus | Times | Over | Pow.
Inductive function := Sqrt | Exp | Ln | Sin | Cos | Tan | Tanh | Atan.
Inductive expr :=
| Number (x : numeral) | Pi | Var (x : variable) | Neg (a : expr)
| Binary (o : operator) (a b : expr) | Apply (f : function) (a : expr).

(** Every variable of [e] is [ok]. *)
Fixpoint only (ok : variable -> bool) (e : expr) : bool :=
  match e with Var x => ok x | Neg a | Apply _ a => only ok a | Binary _ a b => only ok a && only ok b | _ => true end.
Definition is_constant := only (fun _ => false).

(** The value of a whole exponent: one that is made of integers, [+], [-] and [*]. *)
Fixpoint whole (e : expr) : option Z :=
  match e with
  | Number x => let q := Qred (exactly x) in require (Qden q =? 1)%positive; Some (Qnum q)
  | Neg a => option_map Z.opp (whole a)
  | Binary o a b => do a <- whole a; do b <- whole b;
      match o with Plus => Some (a + b) | Minus => Some (a - b) | Times => Some (a * b) | _ => None end%Z
  | _ => None
  end.

(** * Values. Coq's functions are total, so [value] means something only where [defined] holds. *)

Open Scope R_scope.
Coercion numeral_value (x : numeral) : R := Q2R (exactly x).

Definition apply_function f :=
  match f with
  | Sqrt => sqrt | Exp => exp | Ln => ln | Sin => sin | Cos => cos | Tan => tan | Tanh => tanh | Atan => atan
  end.
Definition in_domain f x := match f with Sqrt => 0 <= x | Ln => 0 < x | Tan => cos x <> 0 | _ => True end.

Fixpoint value (v : variable -> R) (e : expr) : R :=
  match e with
  | Number x => x | Pi => PI | Var x => v x | Neg a => - value v a
  | Binary Plus a b => value v a + value v b
  | Binary Minus a b => value v a - value v b
  | Binary Times a b => value v a * value v b
  | Binary Over a b => value v a / value v b
  | Binary Pow a b => if whole b is Some k then powerRZ (value v a) k else Rpower (value v a) (value v b)
  | Apply f a => apply_function f (value v a)
  end.

Fixpoint defined (v : variable -> R) (e : expr) : Prop :=
  match e with
  | Neg a => defined v a
  | Binary o a b => defined v a /\ defined v b /\
      match o with
      | Over => value v b <> 0
      | Pow => if whole b is Some k then (0 <= k)%Z \/ value v a <> 0 else 0 < value v a
      | _ => True
      end
  | Apply f a => defined v a /\ in_domain f (value v a)
  | _ => True
  end.

(** * Syntax. Every byte outside ASCII counts as a letter. *)

Definition in_name c := among c "0123456789_ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" || (128 <=? N_of_ascii c)%N.
Fixpoint split_name (s : string) : string * string :=
  if s is String c rest then if in_name c then let (name, s) := split_name rest in (String c name, s) else ("", s) else ("", s).
Definition is_name s := negb (String.eqb s "") && String.eqb (snd (split_name s)) "" && if skip "0123456789" s then false else true.
Fixpoint trim (s : string) := if s is String c rest then if among c blanks then trim rest else s else s.
Definition next these s := skip these (trim s).

Definition built_in : list (string * (expr + function)) :=
  [("pi", inl Pi); ("t", inl (Var Time)); ("sqrt", inr Sqrt); ("exp", inr Exp); ("ln", inr Ln); ("log", inr Ln);
   ("sin", inr Sin); ("cos", inr Cos); ("tan", inr Tan); ("tanh", inr Tanh); ("atan", inr Atan)].

Section Parser.
Variable meaning : string -> option (expr + function).
Inductive level := Sum | Product | Unary | Atom | MoreTerms (left : expr) | MoreFactors (left : expr).

(** The phrase of this level at the start of [s], and the rest of [s]. *)
Fixpoint phrase (fuel : nat) (l : level) (s : string) : option (expr * string) :=
  if fuel is S fuel then
    let read := phrase fuel in
    let bracket s := do s <- next "(" s; do (a, s) <- read Sum s; do s <- next ")" s; Some (a, s) in
    match l with
    | Sum => do (a, s) <- read Product s; read (MoreTerms a) s
    | MoreTerms a => if next "+-" s is Some rest
        then do (b, rest) <- read Product rest; read (MoreTerms (Binary (if next "+" s then Plus else Minus) a b)) rest
        else Some (a, s)
    | Product => do (a, s) <- read Unary s; read (MoreFactors a) s
    | MoreFactors a => if next "*/" s is Some rest
        then do (b, rest) <- read Unary rest; read (MoreFactors (Binary (if next "*" s then Times else Over) a b)) rest
        else Some (a, s)
    | Unary =>
        if next "-" s is Some s then do (a, s) <- read Unary s; Some (Neg a, s)
        else if next "+" s is Some s then read Unary s
        else do (a, s) <- read Atom s;
          if (if next "*" s is Some s then skip "*" s else next "^" s) is Some s
          then do (b, s) <- read Unary s; Some (Binary Pow a b, s) else Some (a, s)
    | Atom => let s := trim s in
        if skip "(" s then bracket s
        else if skip "0123456789." s then do (q, rest) <- decimal s;
          Some (Number {| spelling := substring 0 (String.length s - String.length rest) s; exactly := q |}, rest)
        else let (name, s) := split_name s in do m <- meaning name;
          match m with inl e => Some (e, s) | inr f => do (a, s) <- bracket s; Some (Apply f a, s) end
    end
  else None.
End Parser.

(** A declared name stands for a variable, or for a text that is read in its place. It hides a built-in
    name. Definitions that nest deeper than [depth], as circular ones do, are refused. *)
Fixpoint read_expression (depth : nat) (declared : list (string * (variable + string))) (s : string) : option expr :=
  if depth is S depth then
    let meaning name :=
      match lookup name declared with
      | Some (inl x) => Some (inl (Var x))
      | Some (inr body) => option_map inl (read_expression depth declared body)
      | None => lookup name built_in
      end in
    do (e, rest) <- phrase meaning (4 * S (String.length s)) Sum s; require String.eqb (trim rest) ""; Some e
  else None.
