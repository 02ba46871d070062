(** Reads an argument by the rule [adjoint]. Like [Decoding], it needs no proof. *)

From Tubecert Require Export Decoding Runs.

Definition midpoints (points : list (list f64)) := map2 (map2 (fun a b => 0.5 * a + 0.5 * b)%float) points (tl points).

(** De Casteljau's algorithm: the control points of both halves. *)
Fixpoint both_halves (count : nat) (points : list (list f64)) : list (list f64) * list (list f64) :=
  if count is S count then let (a, b) := both_halves count (midpoints points) in (hd [] points :: a, b ++ [last points []]) else ([], []).

Fixpoint cut_step (halvings : nat) (h : f64) (points : list (list f64)) later : list (f64 * list (list f64)) :=
  if halvings is S halvings then
    let (a, b) := both_halves (length points) points in cut_step halvings (h / 2) a (cut_step halvings (h / 2) b later)
  else (h, tl points) :: later.

Fixpoint cut_steps halvings (from : list f64) (steps : list (f64 * list (list f64))) :=
  if steps is (h, points) :: steps then cut_step halvings h (from :: points) (cut_steps halvings (last points from) steps) else [].

Section Adjoint.
Variable pr : problem.
Notation n := (states pr).
Notation np := (length (unknowns pr)).

Definition an_ellipsoid j : option fixed_ellipsoid :=
  let balls := Nat.min 1 (ball_count pr) in let groups := (length (sides pr) + balls)%nat in
  require has_only ["shape"; "decay"; "weights"; "start_weights"] j;
  do rows <- a_triangle n (get j "shape"); do mu <- a_float (get j "decay");
  do weights <- exactly_n (groups + n) a_positive (get j "weights"); do alphas <- exactly_n (S n) a_positive (get j "start_weights");
  Some {| shape_rows := rows; decay := mu; noise_weight := if balls is O then 0%float else float_at weights np;
          symbol_weights := firstn np weights ++ skipn (np + balls) (firstn groups weights); state_weights := skipn groups weights;
          center_weight := hd 0%float alphas; start_weights := tl alphas |}.

Definition an_adjoint j : option adjoint :=
  let quantities := tab n (fun i => Var (State i)) ++ map limited (safe pr ++ target pr) in
  require has_only ["quantity"; "start"; "halvings"; "steps"] j;
  do k <- an_integer 0 (Z.of_nat (length quantities) - 1) (get j "quantity"); do start <- exactly_n n a_float (get j "start");
  do halvings <- an_integer 0 8 (get j "halvings");
  do steps <- list_of (fun j => require has_only ["length"; "points"] j;
    do h <- a_positive (get j "length"); option_map (pair h) (list_sized 1 9 (exactly_n n a_float) (get j "points"))) (get j "steps");
  Some {| quantity := nth (Z.to_nat k) quantities Pi; first_point := start; adjoint_pieces := cut_steps (Z.to_nat halvings) start steps |}.

Definition read_adjoint_proof j : option adjoint_proof :=
  require has_only ["center"; "ellipsoids"; "entry_laps"; "adjoints"] j && negb (is_null (get j "adjoints"));
  do z <- exactly_n n a_float (get j "center");
  do ellipsoids <- list_sized 1 8 an_ellipsoid (get j "ellipsoids"); do first <- hd_error ellipsoids;
  do laps <- an_integer 0 (if horizon pr then 0 else 2 ^ 53 - 1)%Z (get j "entry_laps");
  do list <- list_sized 0 1000 an_adjoint (get j "adjoints");
  Some {| center_point := z; first_ellipsoid := first; later_ellipsoids := tl ellipsoids; laps_to_entry := Z.to_N laps; adjoints := list |}.
End Adjoint.
