(** Reads the [proof] of a version 1 certificate. Like [Decoding], it needs no proof. *)

From Tubecert Require Export Decoding EulerRule Assembly.

Section Tubes.
Context {stop step : Type} (a_stop : json -> option stop) (a_step : bool -> stop -> json -> option step) (end_of : step -> stop).
Variable segment_count : nat.

(** Groups the steps by their spans. The lists are what has been read so far, last first. *)
Fixpoint read_steps has_rate (from : stop) (index : nat) (fraction : f64) (segment : segment_steps step) (period : period_steps step)
    (done : list (period_steps step)) (steps : list json) : option (list (period_steps step)) :=
  match steps with
  | [] => match segment, period with [], [] => Some (rev' done) | _, _ => None end
  | j :: steps =>
      if get j "span" is Array [k; u; v] then
        do _ <- an_integer (Z.of_nat index) (Z.of_nat index) k; do u <- a_float u; do v <- a_float v; require (u =? fraction)%float;
        do st <- a_step has_rate from j; let segment := (v, st) :: segment in let go := read_steps has_rate (end_of st) in
        if negb (v =? 1)%float then go index v segment period done steps
        else if (S index <? segment_count)%nat then go (S index) 0%float [] (rev' segment :: period) done steps
        else go 0%nat 0%float [] [] (rev' (rev' segment :: period) :: done) steps
      else None
  end.

Definition a_tube has_rate j : option (stored_tube stop step) :=
  require has_only ["periods"; "start"; "steps"] j;
  do start <- a_stop (get j "start"); do steps <- list_of Some (get j "steps");
  do periods <- read_steps has_rate start 0 0%float [] [] [] steps;
  do _ <- an_integer (Z.of_nat (length periods)) (Z.of_nat (length periods)) (get j "periods");
  Some {| first_stop := start; tube_periods := periods |}.

Fixpoint a_cover pr (depth : nat) j : option (cover (stored_tube stop step)) :=
  if j is Text word then require String.eqb word "outside"; Some Outside
  else if has_only ["cell"] j then
    let j := get j "cell" in require has_only ["ball_weight"; "weights"; "tube"] j;
    do w0 <- a_weight (get j "ball_weight"); require is_ball pr || (w0 =? 0)%float;
    do ws <- exactly_n (states pr) a_weight (get j "weights"); option_map (Cell w0 ws) (a_tube false (get j "tube"))
  else if depth is S depth then
    require has_only ["split"] j; let j := get j "split" in require has_only ["state"; "below"; "above"] j;
    do i <- an_integer 0 (Z.of_nat (states pr) - 1) (get j "state");
    do lower <- a_cover pr depth (get j "below"); option_map (Split (Z.to_nat i) lower) (a_cover pr depth (get j "above"))
  else None.

Fixpoint most_periods (c : cover (stored_tube stop step)) :=
  match c with Split _ a b => Nat.max (most_periods a) (most_periods b) | Outside => 0%nat | Cell _ _ tb => length (tube_periods tb) end.

Definition some_tubes pr merged j : option (tubes stop step) :=
  require has_only ["entry"; "funnel"; "cycle"] j;
  do entry <- a_cover pr 40 (get j "entry");
  do funnel <- optional (fun j => require has_only ["laps"; "tube"] j;
    do laps <- an_integer 0 1000000000 (get j "laps"); option_map (pair (Z.to_N laps)) (a_tube true (get j "tube"))) (get j "funnel");
  do cycle <- a_tube true (get j "cycle"); require (length (tube_periods cycle) <=? 64)%nat;
  Some {| merges := merged; entry_tubes := entry; longest_entry := most_periods entry; funnel_tube := funnel; cycle_tube := cycle |}.
End Tubes.

(** For each slot, whether every input has the same string in the next. *)
Definition merged_slots (problem : json) (count : nat) : list bool :=
  let pattern := if named "values" (list_of text) (get (get problem "control") "pattern") is Some l then map snd l else [] in
  fold_left (fun found values => map2 andb found (map2 String.eqb values (tl values))) pattern (repeat true count).

Section Rules.
(** [K] is the number of nonlinear operations in the equations. *)
Variables (pr : problem) (K : nat).
Notation n := (states pr).
Notation np := (length (unknowns pr)).

Definition a_rate j : option (charges * f64) :=
  require has_only ["value"; "weights"] j; do rate <- a_float (get j "value"); do weights <- exactly_n (S K) a_positive (get j "weights");
  Some ({| defect_weight := hd 0%float weights; ball_weight := 0; table_weights := repeat 0%float (length (sides pr)) ++ tl weights;
           table_offsets := [] |}, rate).

Definition a_section j : option (entries f64) :=
  require has_only ["center"; "shifts"; "shape"] j;
  do c <- exactly_n n a_float (get j "center"); do C <- exactly_n np (exactly_n n a_float) (get j "shifts"); do Q <- a_triangle n (get j "shape");
  Some {| of_center := c; of_shifts := C; of_shape := Q |}.

Definition a_shape (scales : list f64) j :=
  let scaled a '(x, b) := let y := (x * (a * b))%float in require (x =? 0)%float || is_number y && negb (PrimFloat.abs y <? 0x1p-1022)%float; Some y in
  do Q <- a_triangle n j; map_all (fun '(row, a) => map_all (scaled a) (combine row scales)) (combine Q scales).

Definition an_ellipsoid_step has_rate (from : entries f64) j : option ellipsoid_step :=
  let curve j := option_map (columns_of n) (list_sized 1 9 (exactly_n n a_float) j) in
  let balls := Nat.min 1 (ball_count pr) in let ends := map (fun l => last l 0%float) in
  require has_only ["span"; "center"; "shifts"; "exponents"; "shape"; "weights"; "offsets"; "rate"] j;
  do c <- curve (get j "center"); do C <- exactly_n np curve (get j "shifts");
  do exponents <- exactly_n n (an_integer (-300) 300) (get j "exponents");
  do controls <- list_sized 1 6 (a_shape (map (Z.ldexp 1) exponents)) (get j "shape");
  let Q := map2 columns_of (seq 1 n) (columns_of n controls) in
  do weights <- exactly_n (1 + balls + length (noise_box pr) + K) a_positive (get j "weights");
  do offsets <- exactly_n K a_float (get j "offsets");
  do rate <- optional a_rate (get j "rate"); require Bool.eqb has_rate (if rate then true else false);
  Some {| ends_in := {| of_center := ends c; of_shifts := map ends C; of_shape := map ends Q |};
          bulges := {| of_center := map2 bulge_of (of_center from) c; of_shifts := map2 (map2 bulge_of) (of_shifts from) C;
                       of_shape := map2 (map2 bulge_of) (of_shape from) Q |};
          inward := {| defect_weight := float_at weights 0; ball_weight := if balls is O then 0%float else float_at weights 1;
                       table_weights := repeat 0%float np ++ skipn (1 + balls) weights;
                       table_offsets := repeat 0%float (length (sides pr)) ++ offsets |};
          growth_rate := rate |}.

Definition a_ball j : option norm_ball :=
  require has_only ["center"; "radius"] j; do c <- exactly_n n a_float (get j "center"); do r <- a_positive (get j "radius");
  Some {| ball_middle := c; ball_size := r |}.

Definition an_euler_step (_ : bool) (_ : norm_ball) j : option euler_step :=
  require has_only ["span"; "count"; "zone"; "rate"; "end"] j;
  do count <- an_integer 1 (500000000 / Z.of_nat (n + length (operation_list (dynamics pr)))) (get j "count");
  do zone <- a_positive (get j "zone"); do (ch, rate) <- a_rate (get j "rate"); do ball <- a_ball (get j "end");
  Some {| strides := Z.to_N count; zone_size := zone; rate_charges := ch; rate_value := rate; end_ball := ball |}.
End Rules.

Inductive witness :=
| ByEllipsoids (tb : tubes (entries f64) ellipsoid_step)
| ByEuler (rows : list (list f64)) (kind : formula) (tb : tubes norm_ball euler_step).

Definition read_witness (pr : problem) (file : json) : option witness :=
  let j := get file "proof" in let merged := merged_slots (get file "problem") (length (slots pr)) in
  let count := length (segments_of i0 (slots pr) merged) in let K := length (filter is_nonlinear (operation_list (dynamics pr))) in
  if has_only ["ellipsoid"] j
  then option_map ByEllipsoids (some_tubes (a_section pr) (an_ellipsoid_step pr K) ends_in count pr merged (get j "ellipsoid"))
  else require has_only ["euler"] j; let j := get j "euler" in require has_only ["frame"; "bound"; "tubes"] j;
    do rows <- a_triangle (states pr) (get j "frame"); do name <- text (get j "bound"); do kind <- lookup name [("sharp", Sharp); ("paper", Paper)];
    option_map (ByEuler rows kind) (some_tubes (a_ball pr) (an_euler_step pr K) end_ball count pr merged (get j "tubes")).
