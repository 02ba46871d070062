(** A file as machine integers, since a long string literal overflows Coq's stack. *)

From Coq Require Export Uint63.
From Tubecert Require Import Json.

(** A word is a leading 1, and then up to seven bytes. *)
Fixpoint unpack_word (room : nat) (word : int) (rest : string) : string :=
  if room is S room then
    if (word <=? 1)%uint63 then rest else unpack_word room (word >> 8) (String (ascii_of_N (Z.to_N (to_Z (word land 255)))) rest)
  else rest.

Definition unpack (words : list int) : string := fold_left (fun rest word => unpack_word 7 word rest) (rev' words) "".
