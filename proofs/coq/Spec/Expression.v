(** The specification, part 2 of 4: expressions, their values, and how they are written. *)

From Coq Require Export Reals Qreals.
From Tubecert Require Export Json.

Inductive variable := Time | State (i : nat) | Input (i : nat) | Unknown (i : nat) | Noise (i : nat).
Inductive operator := Plus | Minus | Times | Over | Pow | Min | Max.
Inductive function := Sqrt | Exp | Ln | Sin | Cos | Tan | Tanh | Atan | Abs.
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
  | Sqrt => sqrt | Exp => exp | Ln => ln | Sin => sin | Cos => cos | Tan => tan | Tanh => tanh | Atan => atan | Abs => Rabs
  end.
Definition in_domain f x := match f with Sqrt => 0 <= x | Ln => 0 < x | Tan => cos x <> 0 | _ => True end.

(** Coq's [Rpower 0 y] is 1, which will not do for a constant power of 0. *)
Definition real_power x y := if Rlt_dec 0 x then Rpower x y else 0.

Fixpoint value (v : variable -> R) (e : expr) : R :=
  match e with
  | Number x => x | Pi => PI | Var x => v x | Neg a => - value v a
  | Binary Plus a b => value v a + value v b
  | Binary Minus a b => value v a - value v b
  | Binary Times a b => value v a * value v b
  | Binary Over a b => value v a / value v b
  | Binary Pow a b => if whole b is Some k then powerRZ (value v a) k
      else if is_constant b then real_power (value v a) (value v b) else Rpower (value v a) (value v b)
  | Binary Min a b => Rmin (value v a) (value v b)
  | Binary Max a b => Rmax (value v a) (value v b)
  | Apply f a => apply_function f (value v a)
  end.

Fixpoint defined (v : variable -> R) (e : expr) : Prop :=
  match e with
  | Neg a => defined v a
  | Binary o a b => defined v a /\ defined v b /\
      match o with
      | Over => value v b <> 0
      | Pow => if whole b is Some k then (0 <= k)%Z \/ value v a <> 0
          else 0 < value v a \/ value v a = 0 /\ is_constant b = true /\ 1 <= value v b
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

(** What a name stands for. [Clamp] takes three arguments. *)
Inductive sense := Is (e : expr) | OfOne (f : function) | OfTwo (o : operator) | Clamp.

Definition built_in : list (string * sense) :=
  [("pi", Is Pi); ("t", Is (Var Time)); ("sqrt", OfOne Sqrt); ("exp", OfOne Exp); ("ln", OfOne Ln); ("log", OfOne Ln);
   ("sin", OfOne Sin); ("cos", OfOne Cos); ("tan", OfOne Tan); ("tanh", OfOne Tanh); ("atan", OfOne Atan)].
Definition kinks := [("abs", OfOne Abs); ("min", OfTwo Min); ("max", OfTwo Max); ("clamp", Clamp)].

Section Parser.
Variable meaning : string -> option sense.
Inductive level := Sum | Product | Unary | Atom | MoreTerms (left : expr) | MoreFactors (left : expr).

(** The phrase of this level at the start of [s], and the rest of [s]. *)
Fixpoint phrase (fuel : nat) (l : level) (s : string) : option (expr * string) :=
  if fuel is S fuel then
    let read := phrase fuel in
    let argument before s := do s <- next before s; read Sum s in
    let last before s := do (a, s) <- argument before s; do s <- next ")" s; Some (a, s) in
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
        if skip "(" s then last "(" s
        else if skip "0123456789." s then do (q, rest) <- decimal s;
          Some (Number {| spelling := substring 0 (String.length s - String.length rest) s; exactly := q |}, rest)
        else let (name, s) := split_name s in do m <- meaning name;
          match m with
          | Is e => Some (e, s)
          | OfOne f => do (a, s) <- last "(" s; Some (Apply f a, s)
          | OfTwo o => do (a, s) <- argument "(" s; do (b, s) <- last "," s; Some (Binary o a b, s)
          | Clamp => do (a, s) <- argument "(" s; do (low, s) <- argument "," s; do (high, s) <- last "," s;
              Some (Binary Min (Binary Max a low) high, s)
          end
    end
  else None.
End Parser.

(** A declared name stands for a variable, or for a text that is read in its place. It hides a [known]
    name. Definitions that nest deeper than [depth], as circular ones do, are refused. *)
Fixpoint read_expression (depth : nat) (known : list (string * sense)) (declared : list (string * (variable + string))) (s : string) : option expr :=
  if depth is S depth then
    let meaning name :=
      match lookup name declared with
      | Some (inl x) => Some (Is (Var x))
      | Some (inr body) => option_map Is (read_expression depth known declared body)
      | None => lookup name known
      end in
    do (e, rest) <- phrase meaning (4 * S (String.length s)) Sum s; require String.eqb (trim rest) ""; Some e
  else None.
