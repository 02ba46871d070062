(** Reads the coordinates of the wrapper [recast]. Like [Decoding], it needs no proof. *)

From Tubecert Require Export Decoding Expansion RecastCoordinates.

Definition a_coordinate_at n i j : option coordinate :=
  if j is Text s then lookup s [("same", Same); ("log", Logarithm)] else
  require has_only ["sum"] j; do weights <- exactly_n n a_float (get j "sum"); let weights := map fraction_of weights in
  Some (Weighted (nth i weights 0%Q) (filter (fun a => negb ((fst a =? i)%nat || Qeq_bool (snd a) 0)) (combine (seq 0 n) weights))).

Definition read_coordinates n j : option (list coordinate) :=
  do l <- exactly_n n Some j; map_all (fun a => a_coordinate_at n (fst a) (snd a)) (combine (seq 0 n) l).
