(** The specification, part 1 of 4: from bytes to JSON, and from digits to exact numbers.
    A reader gives [None] for what it refuses, and no theorem is then stated about the file. *)

From Coq Require Export Bool Ascii String QArith List.
Export ListNotations.
Close Scope Q_scope.
Open Scope string_scope.
Open Scope list_scope.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200).
Notation "'require' a ; b" := (if a then b else None) (at level 200, a at level 100, b at level 200).
Notation "'if' a 'is' p 'then' b 'else' c" := (match a with p => b | _ => c end) (at level 200, p pattern at level 100).

Fixpoint map_all {A B} (f : A -> option B) (l : list A) : option (list B) :=
  match l with [] => Some [] | x :: l => do y <- f x; do l <- map_all f l; Some (y :: l) end.
Fixpoint lookup {A} (key : string) (l : list (string * A)) : option A :=
  match l with [] => None | (k, x) :: l => if String.eqb k key then Some x else lookup key l end.
Fixpoint distinct (l : list string) : bool :=
  match l with [] => true | x :: l => negb (existsb (String.eqb x) l) && distinct l end.

(** * Characters and numbers *)

Fixpoint position (c : ascii) (s : string) : option N :=
  match s with "" => None | String d s => if Ascii.eqb c d then Some 0%N else option_map N.succ (position c s) end.
Definition among c s := if position c s then true else false.
Definition bytes (codes : list N) := string_of_list_ascii (map ascii_of_N codes).
Definition blanks := bytes [32; 9; 10; 13]%N.

(** [s] without its first character, if that is one of [these]. *)
Definition skip these s := match s with String c rest => require among c these; Some rest | "" => None end.

(** Appends the digits at the start of [s] to [m], and adds their count to [count]. *)
Fixpoint digits (s : string) (m count : Z) : Z * Z * string :=
  match s with
  | String c rest =>
      if position c "0123456789" is Some d then digits rest (10 * m + Z.of_N d) (count + 1) else (m, count, s)
  | "" => (m, count, s)
  end.

(** The exact value of the unsigned decimal at the start of [s], and the rest of [s]. *)
Definition decimal (s : string) : option (Q * string) :=
  let '(m, before, s) := digits s 0 0 in
  let '(m, after, s) := if skip "." s is Some s then digits s m 0 else (m, 0%Z, s) in
  let '(e, count, s) := if skip "eE" s is Some s
    then if skip "-" s is Some s then let '(e, count, s) := digits s 0 0 in ((- e)%Z, count, s)
         else digits (if skip "+" s is Some s then s else s) 0 0
    else (0%Z, 1%Z, s) in
  require ((0 <? before + after) && (0 <? count) && (Z.abs e <=? 999))%Z;
  Some ((inject_Z m * 10 ^ (e - after))%Q, s).

Record numeral := { spelling : string; exactly : Q }.

(** * JSON. A [Word] is a number, [null], [true] or [false]. *)

Inductive json := Word (s : string) | Text (s : string) | Array (l : list json) | Object (l : list (string * json)).
Inductive token := Mark (c : ascii) | Scalar (j : json).

Definition spell (reversed : list ascii) := string_of_list_ascii (rev' reversed).
Definition flush word found := match word with [] => found | _ => Scalar (Word (spell word)) :: found end.
Definition hex c := if position c "0123456789abcdef" is Some d then Some d else position c "0123456789ABCDEF".
Definition utf8 (u : N) := map ascii_of_N (if u <? 128 then [u] else
  if u <? 2048 then [192 + u / 64; 128 + u mod 64] else [224 + u / 4096; 128 + (u / 64) mod 64; 128 + u mod 64])%N.

(** [word] and [found] are what has been read so far, last first. [quoted] reads inside a string. *)
Fixpoint scan (s : string) (word : list ascii) (found : list token) : option (list token) :=
  match s with
  | "" => Some (rev' (flush word found))
  | String c s =>
      if among c blanks then scan s [] (flush word found)
      else if among c "[]{},:" then scan s [] (Mark c :: flush word found)
      else if among c """" then quoted s [] (flush word found) else scan s (c :: word) found
  end
with quoted (s : string) (word : list ascii) (found : list token) : option (list token) :=
  match s with
  | "" => None
  | String c s =>
      if among c """" then scan s [] (Scalar (Text (spell word)) :: found)
      else if negb (among c "\") then quoted s (c :: word) found
      else if s is String c s then
        if position c """\/bfnrt" is Some k
        then quoted s (ascii_of_N (nth (N.to_nat k) [34; 92; 47; 8; 12; 10; 13; 9] 0)%N :: word) found
        else if s is String h3 (String h2 (String h1 (String h0 s))) then
          require among c "u"; do h <- map_all hex [h3; h2; h1; h0];
          quoted s (rev (utf8 (fold_left (fun u d => 16 * u + d) h 0)%N) ++ word) found
        else None
      else None
  end.

Definition mark (c : ascii) (l : list token) := if l is Mark d :: l then require Ascii.eqb c d; Some l else None.

(** One value, and the tokens after it. [fuel] only shows that the recursion ends. *)
Fixpoint element (fuel l : list token) : option (json * list token) :=
  if fuel is _ :: fuel then
    if l is Scalar j :: l then Some (j, l)
    else if mark "[" l is Some l then if mark "]" l is Some l then Some (Array [], l) else items fuel l []
    else do l <- mark "{" l; if mark "}" l is Some l then Some (Object [], l) else members fuel l []
  else None
with items (fuel l : list token) (found : list json) :=
  if fuel is _ :: fuel then
    do (j, l) <- element fuel l;
    if mark "," l is Some l then items fuel l (j :: found) else do l <- mark "]" l; Some (Array (rev' (j :: found)), l)
  else None
with members (fuel l : list token) (found : list (string * json)) :=
  match fuel, l with
  | _ :: fuel, Scalar (Text key) :: l =>
      do l <- mark ":" l; do (j, l) <- element fuel l; let found := (key, j) :: found in
      if mark "," l is Some l then members fuel l found
      else do l <- mark "}" l; require distinct (map fst found); Some (Object (rev' found), l)
  | _, _ => None
  end.

Definition read_json (file : string) : option json :=
  let byte_order_mark := do s <- skip (bytes [239%N]) file; do s <- skip (bytes [187%N]) s; skip (bytes [191%N]) s in
  do l <- scan (if byte_order_mark is Some s then s else file) [] [];
  if element l l is Some (j, []) then Some j else None.

(** * Taking JSON apart. A missing key reads as [null]. *)

Definition get (j : json) (key : string) :=
  if (if j is Object l then lookup key l else None) is Some j then j else Word "null".
Definition is_null j := if j is Word s then String.eqb s "null" else false.
Definition has_only (keys : list string) j :=
  if j is Object l then forallb (fun member => existsb (String.eqb (fst member)) keys) l else false.
Definition text j := if j is Text s then Some s else None.
Definition list_of {A} (f : json -> option A) j := if j is Array l then map_all f l else require is_null j; Some [].
Definition pair_of {A B} (f : json -> option A) (g : json -> option B) j :=
  if j is Array [a; b] then do a <- f a; do b <- g b; Some (a, b) else None.
Definition optional {A} (f : json -> option A) j := if is_null j then Some None else option_map Some (f j).
Definition number j : option numeral :=
  if j is Word s then
    do (q, rest) <- if skip "-" s is Some s then do (q, rest) <- decimal s; Some (Qopp q, rest) else decimal s;
    require String.eqb rest ""; Some {| spelling := s; exactly := q |}
  else None.
