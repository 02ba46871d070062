(** Reads the [proof] of a certificate by the rule [polynomial]. Like [Decoding], it needs no proof. *)

From Coq Require Import Qround.
From Tubecert Require Export Decoding Endless.

(** The most common number, read without rationals. *)
Fixpoint whole_float (s : string) (sum : f64) : option f64 :=
  if s is String c s then
    let 'Ascii a b c d e f g h := c in require e && f && negb (g || h || d && (b || c));
    let bit (on : bool) (x : f64) := if on then x else 0%float in whole_float s (10 * sum + (bit a 1 + bit b 2 + bit c 4 + bit d 8))%float
  else require (sum <? 0x1p53)%float; Some sum.
Definition a_coefficient j := if j is Word s then if skip "-" s is Some s then option_map PrimFloat.opp (whole_float s 0) else whole_float s 0 else None.

Definition a_count most j := option_map Z.to_nat (an_integer 0 most j).
Definition a_grain j := do bits <- an_integer 0 255 j; Some (Z.ldexp 1 (- bits - 1)).

Fixpoint single_term (degrees : list nat) (c : f64) := if degrees is d :: later then raise d (node (single_term later c) Nil) else Tip c.
Fixpoint without_last_zeros (l : list nat) := if l is d :: l then match d, without_last_zeros l with O, [] => [] | _, l => d :: l end else [].

(** [count] curves. Each column of [values] is a polynomial. *)
Definition a_family (symbols count : nat) j : option (list curve) :=
  require has_only ["terms"; "exponents"; "values"] j;
  do terms <- list_of (fun j => do s <- text j; do l <- map_all hex (list_ascii_of_string s); require (length l <=? symbols)%nat; Some (without_last_zeros (map N.to_nat l))) (get j "terms");
  do exponents <- exactly_n count (an_integer (-900) 900) (get j "exponents");
  do values <- exactly_n count (list_sized 0 (length terms) (list_sized 0 15 a_coefficient)) (get j "values");
  Some (map2 (fun e rows => let unit := Z.ldexp 1 e in
    let column k := fold_left (fun P '(degrees, row) => let c := float_at row k in if (c =? 0)%float then P else add_trees (single_term degrees (c * unit)) P) (combine terms rows) Nil in
    {| ending := column 0%nat; bulges := map column (seq 1 (Nat.pred (list_max (map (@length f64) rows)))) |}) exponents values).

(** A weight for a source that is absent. *)
Definition no_weight : f64 := 0x1p-200.

Section Polynomial.
Variables (pr : problem) (order : walk_order) (names : naming).
Notation n := (states pr).
Notation np := (length (unknowns pr)).

Definition a_triangle_family symbols j := option_map (cut_rows n 1) (a_family symbols (n * S n / 2) j).

Definition a_section symbols j : option stored_section :=
  require has_only ["center"; "shape"] j; do center <- a_family symbols n (get j "center"); do shape <- a_triangle_family symbols (get j "shape");
  Some {| stored_centers := map ending center; stored_shapes := map (map ending) shape |}.

Definition a_join j : option joining :=
  require has_only ["weight"; "precision"] j; do weight <- a_positive (get j "weight"); option_map (Build_joining weight) (a_grain (get j "precision")).

Definition constant_weights (given : list f64) : list f64 * list f64 :=
  fold_left (fun '(found, unused) j => if existsb (fun c => fst c =? j)%nat (named_constants names) then (found ++ [no_weight], unused) else (found ++ [hd 0%float unused], tl unused))
    (seq 0 np) ([], given).

Definition a_shaping symbols (of_gaps : bool) j : option shaping :=
  require has_only ["matrix"; "weights"; "precision"] j;
  do curves <- a_triangle_family symbols (get j "matrix"); do given <- list_of a_positive (get j "weights"); do grain <- a_grain (get j "precision");
  Some (if of_gaps then Build_shaping curves no_weight no_weight (repeat no_weight (length (sides pr)) ++ given) grain else
    let (constants, unused) := constant_weights (tl given) in
    if ball_count pr is O then Build_shaping curves (hd 0%float given) no_weight (constants ++ unused) grain
    else Build_shaping curves (hd 0%float given) (hd 0%float unused) (constants ++ tl unused) grain).

Definition a_stride symbols j : option (shaping -> stride) :=
  require has_only ["to"; "precision"; "kinks"; "center"; "shape"] j;
  do to <- a_weight (get j "to"); do (values, forms) <- pair_of a_grain a_grain (get j "precision"); do kinks <- list_of (pair_of a_float a_float) (get j "kinks");
  do center <- a_family symbols n (get j "center"); option_map (Build_stride to values forms kinks center order) (a_shaping symbols false (get j "shape")).

Definition no_shaping := Build_shaping [] 0 0 [] 0.
Definition a_list {A} (f : json -> option A) j := require negb (is_null j); list_of f j.

Fixpoint a_route (cuts symbols : nat) j : option route :=
  require has_only ["steps"; "then"] j; do steps <- a_list (a_stride symbols) (get j "steps"); let steps := map (fun st => st no_shaping) steps in let j := get j "then" in
  if j is Text s then require String.eqb s "end" && (if horizon pr then true else false) && negb (length steps =? 0)%nat; Some (Last steps (Build_joining 0 0))
  else if has_only ["join"] j then require (if horizon pr then false else true); option_map (Last steps) (a_join (get j "join"))
  else if cuts is S cuts then
    require has_only ["cut"] j && has_only ["symbol"; "below"; "above"] (get j "cut"); let j := get j "cut" in do k <- a_count (Z.of_nat symbols - 1) (get j "symbol");
    do below <- a_route cuts symbols (get j "below"); option_map (Cut steps k below) (a_route cuts symbols (get j "above"))
  else None.

Definition a_loop j : option loop :=
  let symbols := length (named_constants names) in let gaps := get j "gaps" in
  require has_only ["start"; "steps"; "fill"; "join"; "gaps"] j && absent_or_has_only ["start"; "steps"; "contraction"] gaps;
  do start <- a_section symbols (get j "start"); do steps <- a_list (a_stride symbols) (get j "steps"); do fill <- a_positive (get j "fill"); do closing <- a_join (get j "join");
  if is_null gaps then Some (Build_loop start (map (fun st => st no_shaping) steps) fill closing None 0) else
  do first <- a_triangle_family symbols (get gaps "start"); do shapings <- exactly_n (length steps) (a_shaping symbols true) (get gaps "steps"); do q <- a_positive (get gaps "contraction");
  Some (Build_loop start (map2 (fun st sh => st sh) steps shapings) fill closing (Some (map (map ending) first)) q).

Definition a_funnel j : option funnel :=
  require has_only ["laps"; "join"; "tube"] j; do laps <- an_integer 1 1000000000 (get j "laps"); do join <- a_join (get j "join");
  option_map (Build_funnel (Z.to_N laps) join) (a_loop (get j "tube")).
End Polynomial.

Fixpoint is_rising (l : list nat) := if l is a :: ((b :: _) as later) then (a <? b)%nat && is_rising later else true.

Definition read_polynomial_entry pr order j : option entry_proof :=
  require has_only ["constants"; "initial"; "start"; "join"; "entry"; "funnel"; "cycle"] j;
  do constants <- a_list (fun j => require has_only ["constant"; "reciprocal"] j; do k <- a_count 99 (get j "constant");
    if get j "reciprocal" is Word s then require String.eqb s "true" || String.eqb s "false"; Some (k, String.eqb s "true") else None) (get j "constants");
  do initial <- a_list (a_count (Z.of_nat (states pr) - 1)) (get j "initial"); let names := Build_naming constants initial in let symbols := (length constants + length initial)%nat in
  require is_rising (map fst constants) && is_rising initial && (symbols <=? 15)%nat;
  do start <- a_section pr symbols (get j "start"); do join <- a_join (get j "join"); option_map (Build_entry_proof names start join) (a_route pr order names 24 symbols (get j "entry")).

Definition read_polynomial_run pr order j := require is_null (get j "cycle") && is_null (get j "funnel"); read_polynomial_entry pr order j.

Definition read_polynomial_endless pr order j : option endless_proof :=
  do e <- read_polynomial_entry pr order j; do funnel <- optional (a_funnel pr order (entry_names e)) (get j "funnel");
  option_map (Build_endless_proof e funnel) (a_loop pr order (entry_names e) (get j "cycle")).

(** The proof's period, in periods of the problem. With no period, [scale] is the period itself. *)
Definition read_span pr proof : option Q :=
  do scale <- number (get proof "scale"); let q := Qred (exactly scale) in require negb (Qle_bool q 0);
  if (if (stated_period pr, horizon pr, slots pr) is (None, None, [(d, [])]) then same d (Number scale) else false) then if jumps pr is [] then Some 1%Q else None
  else if Qeq_bool q 1 then Some 1%Q else require (if horizon pr then false else true);
    if Qle_bool 1 q then require (Qden q =? 1)%positive && Qle_bool q (inject_Z (2 ^ 24)); Some q
    else find (fun s => (nearby_float s =? nearby_float q)%float) (tab 24 (fun k => / inject_Z (2 ^ Z.of_nat (S k)))%Q).
