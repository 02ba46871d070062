(** Reads an argument by the rule [faces]. Like [Decoding], it needs no proof. *)

From Tubecert Require Export Decoding Stations.

Definition a_course (most : nat) j : option course :=
  do l <- list_sized 1 most a_float j;
  match l with [a] => Some (Level a) | [a; b] => Some (Slope a b) | [a; b; c] => Some (Arc a b c) | _ => None end.

(** A whole number below [limit]. *)
Definition a_position (limit : nat) j := option_map Z.to_nat (an_integer 0 (Z.of_nat limit - 1) j).

(** A pair for each of [n] states. *)
Definition read_walls n j : option (list wall) :=
  do pairs <- exactly_n n (pair_of (optional a_float) (optional a_float)) j;
  let one i upper level := if level is Some x then [Build_wall i upper x] else [] in
  Some (flat_map (fun '(i, (a, b)) => one i false a ++ one i true b) (combine (seq 0 n) pairs)).

Section Faces.
Variables (pr : problem) (times : timetable).
Notation n := (states pr).

Definition step_count j := if get j "steps" is Array l then length l else 0%nat.

(** [sizes] has the number of steps of each tube. *)
Fixpoint a_handover (depth : nat) (sizes : list nat) j : option handover :=
  if has_only ["into"] j then
    do (tube, step) <- pair_of (a_position (length sizes)) Some (get j "into"); do k <- a_position (nth tube sizes 0%nat) step;
    Some (Into (list_sum (firstn tube sizes) + k))
  else if depth is S depth then
    require has_only ["cut"] j && has_only ["normal"; "offset"; "below"; "above"] (get j "cut"); let j := get j "cut" in
    do normal <- exactly_n (n + length (unknowns pr)) a_float (get j "normal"); do offset <- a_float (get j "offset");
    do below <- a_handover depth sizes (get j "below"); option_map (Parted normal offset below) (a_handover depth sizes (get j "above"))
  else None.
Definition read_handover := a_handover 64.

(** Where a step begins, and the share of the segment at which it stops. *)
Definition a_span (periods : nat) j : option (cursor * f64) :=
  let count := Z.of_nat (length (segments times)) in
  if get j "span" is Array [segment; from; to] then
    do k <- an_integer 0 (Z.of_nat periods * count - 1) segment; do from <- a_weight from; do to <- a_weight to;
    let position := Z.to_nat (k mod count) in do g <- nth_error (segments times) position;
    do jump <- optional (a_position (length (hops g))) (get j "jump"); require (if jump then is_zero_float from else true);
    let jumped := if jump is Some i then i else if is_zero_float from then length (hops g) else 0%nat in
    Some ({| turn := Z.to_nat (k / count); index := position; made := jumped; share := from |}, to)
  else None.

(** The steps of a tube, the first of which has the number [first]. *)
Definition a_tube (of_gaps : bool) periods (sizes : list nat) (first : nat) j : option (list face_step) :=
  let width := if of_gaps then n else (n + length (unknowns pr))%nat in
  require has_only ["walls"; "normals"; "frame_normals"; "steps"; "next"] j;
  do given <- list_of Some (get j "walls"); do walls <- if given is [] then Some [] else require negb of_gaps; read_walls n (get j "walls");
  do normals <- list_of (exactly_n width a_float) (get j "normals"); do framed <- list_of (exactly_n n a_float) (get j "frame_normals");
  do next <- optional (fun j => require negb of_gaps; read_handover sizes j) (get j "next");
  let fixed := tab n Axis ++ map Normal normals in let count := (length fixed + length framed)%nat in require (count <=? 1000)%nat;
  let a_step j :=
    require has_only ["span"; "jump"; "frame"; "ends"] j; do (c, to) <- a_span periods j;
    let poly := a_course (if is_null (get j "jump") then 3 else 1) in let frame := get j "frame" in
    do moving <- if framed is [] then require is_null frame; Some [] else
      require has_only ["center"; "rows"] frame; do center <- exactly_n (if of_gaps then 0%nat else width) poly (get frame "center");
      do rows <- exactly_n n (exactly_n width poly) (get frame "rows"); Some (map (fun v => Framed v (Build_moving_frame center rows)) framed);
    do ends <- exactly_n count (pair_of poly poly) (get j "ends");
    Some (Build_face_step c to (Build_polytope walls (map2 (fun d e => Build_extent d (fst e) (snd e)) (fixed ++ moving) ends))) in
  do steps <- list_of a_step (get j "steps"); require negb (length steps =? 0)%nat;
  Some (map2 (fun st h => st h) steps (map (fun k => Some (Into k)) (seq (S first) (length steps - 1)) ++ [next])).

Fixpoint all_tubes periods sizes (first : nat) (l : list json) : option (list face_step) :=
  if l is j :: l then do steps <- a_tube false periods sizes first j; option_map (app steps) (all_tubes periods sizes (length steps + first) l) else Some [].

Definition read_faces j : option faces_proof :=
  require has_only ["periods"; "entry"; "tubes"; "gaps"] j;
  do periods <- option_map Z.to_nat (an_integer 1 (if horizon pr then 1 else 64) (get j "periods"));
  do tubes <- list_of Some (get j "tubes"); let sizes := map step_count tubes in
  do entry <- read_handover sizes (get j "entry"); do steps <- all_tubes periods sizes 0 tubes;
  do gaps <- optional (a_tube true periods [] 0) (get j "gaps");
  Some (Build_faces_proof periods entry steps (if gaps is Some l then l else [])).
End Faces.
