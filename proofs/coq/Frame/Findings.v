(** What an argument of format version 2 finds, and what it means that findings are true of a problem.

    Most findings are questions that an argument can be asked, so it does only the work that the claim needs.
    An answer [true] is a promise, and [false] promises nothing. Truth is stated with the specification's own solutions. *)

From Tubecert Require Export Agreement.

(** [Late] is from the entry on, or at the horizon. [From] means nothing if there is a horizon. *)
Inductive window := Always | Late | From (time : expr).

(** A box that holds between two fractions of a segment, the second left out. *)
Record slab := { slab_from : f64; slab_to : f64; slab_box : list iv }.

(** Segment [g] of a period lasts from [slab_edges] number [g] to the next. [slabs_at j g] are its slabs in period [j] of the lap. *)
Record slabs := { slab_edges : list exact_sum; slabs_at : nat -> nat -> list slab }.

Record convergence := {
  in_logarithms : bool;
  shrinks_by : f64 -> bool;            (* in each lap, do gaps shrink by this factor? *)
  stays_within : iv -> bool;              (* are solutions within this distance of a periodic centre? *)
  tube_slabs : option slabs }.

Record findings := {
  lap_periods : nat;
  entry_laps : N;
  always_box : unit -> list iv;        (* the states' ranges, as tight as the format's; they are computed anew at each call *)
  late_box : unit -> list iv;
  keeps : window -> limits -> bool;    (* is the quantity defined, and within these limits? *)
  first_score : bool -> expr -> bool;  (* is the objective at most (if [true]) or at least this level: in the first period, or the whole run? *)
  later_score : bool -> expr -> bool;  (* and in each lap from the entry on? *)
  converging : option convergence }.

Inductive outcome := Found (f : findings) | Flawed (reason : string).
Notation "'demand' a 'or_else' flaw ; b" := (if a then b else Flawed flaw%string) (at level 200, a at level 100, flaw at level 0, b at level 200).

Definition on_side (upper : bool) (level x : R) := if upper then x <= level else level <= x.
Definition box_holds n (X : list iv) (x : vec) := forall i, (i < n)%nat -> has (iv_at X i) (x i).
Definition is_constant_noise V := forall t k, noise_at V t = noise_at V 0 /\ kick_at V t k = noise_at V 0.
Definition edge_at (edges : list exact_sum) g := sum_value (nth g edges []).

(** The time at the fraction [s] of segment [g] of period [j]. *)
Definition time_at T edges (j g : nat) s := INR j * T + (edge_at edges g + (edge_at edges (S g) - edge_at edges g) * s).
Definition in_slabs n (l : list slab) s x := exists b, In b l /\ exact (slab_from b) <= s < exact (slab_to b) /\ box_holds n (slab_box b) x.

Section Truth.
Variable pr : problem.
Notation n := (states pr).

Definition before_horizon t := forall H, horizon pr = Some H -> t < worth H.
Definition up_to_horizon t := forall H, horizon pr = Some H -> t <= worth H.

(** * In one world *)

Section World.
Variable V : world.
Notation p := (unknown_values V).
Notation w := (noise_at V).
Notation kick := (kick_at V).

Definition runs_in := runs pr p w kick.
Definition is_whole_run y := forall b, up_to_horizon b -> runs_in y b.

(** The variables as some solution meets them at a time from [a] on, and at the horizon. *)
Definition passing (a : R) (v : variable -> R) :=
  exists y t k, a <= t /\ 0 <= t /\ before_horizon t /\ runs_in y t /\ v = variables pr p t (stage pr p kick t (y t) k) (w t).
Definition arriving (v : variable -> R) := exists H y u, horizon pr = Some H /\ runs_in y (worth H) /\
  at_left (worth H) (fun t => inputs pr t = u) /\ v = environment (worth H) (y (worth H)) u p (w (worth H)).

Definition observed (entry : R) (W : window) v :=
  match W with
  | Always => passing 0 v \/ arriving v
  | Late => if horizon pr then arriving v else passing entry v
  | From time => horizon pr = None /\ passing (worth time) v
  end.

(** The objective from [a] to [b] is on this side of [level]. A distance counts at [b]. *)
Definition scores (y : R -> vec) a b upper level :=
  match objective pr with
  | Some (Mean e) => let v t := variables pr p t (after pr p kick t (y t)) (w t) in
      (forall t, a <= t < b -> defined (v t) e) /\ exists I, is_RInt (fun t => value (v t) e) a b I /\ on_side upper (level * (b - a)) I
  | Some (Reach goals) => on_side upper level (distance_to goals (y b))
  | None => True
  end.
End World.

(** * For periods [T], laps of [m] periods, and an entry after [K] laps *)

Section Laps.
Variables (T : R) (m K : nat).

(** The start of lap [k]. *)
Definition lap_time k := INR (k * m) * T.

(** A mean counts over each lap from the entry on, and a distance at the end of each period. *)
Definition scores_later V y upper level :=
  if objective pr is Some (Reach _) then forall j, (K * m <= j)%nat -> scores V y (INR j * T) (INR (S j) * T) upper level
  else forall k, (K <= k)%nat -> scores V y (lap_time k) (lap_time (S k)) upper level.

Definition gaps_shrink (logarithmic : bool) (q : R) := exists gap, (forall p, in_box (unknowns pr) p -> is_gap pr logarithmic (gap p)) /\
  forall V y z k, is_allowed pr V -> (K <= k)%nat -> let a := lap_time k in let b := lap_time (S k) in runs_in V y b -> runs_in V z b ->
    let gap := gap (unknown_values V) in gap (y b) (z b) <= q * gap (y a) (z a) /\ (gap (y a) (z a) <= 0 -> veq n (y a) (z a)).

Definition has_limit_cycle := forall V, is_allowed pr V -> is_constant_noise V -> exists cycle,
  (forall b, obeys pr (unknown_values V) (noise_at V) (kick_at V) (lap_time K) b cycle) /\
  (forall t, lap_time K <= t -> veq n (cycle (t + INR m * T)) (cycle t)) /\
  forall y i, is_whole_run V y -> (i < n)%nat -> is_lim (fun t => y t i - cycle t i) p_infty 0.

Definition has_center (r : R) := exists center : R -> vec, forall V y k s, is_allowed pr V -> (K <= k)%nat -> 0 <= s < INR m * T ->
  let t := lap_time k + s in runs_in V y t -> norm2 n (fun i => after pr (unknown_values V) (kick_at V) t (y t) i - center s i) <= r.

Definition slabs_hold (S : slabs) := let edges := slab_edges S in let count := Nat.pred (length edges) in
  edge_at edges 0 = 0 /\ edge_at edges count = T /\
  forall V y j g s, is_allowed pr V -> (K * m <= j)%nat -> (g < count)%nat -> 0 <= s < 1 -> let t := time_at T edges j g s in runs_in V y t ->
    in_slabs n (slabs_at S (j mod m) g) s (after pr (unknown_values V) (kick_at V) t (y t)).

Record is_true_convergence (c : convergence) : Prop := {
  true_shrinking : forall q, shrinks_by c q = true -> 0 <= exact q -> gaps_shrink (in_logarithms c) (exact q);
  true_cycle : has_limit_cycle;
  true_center : forall R r, stays_within c R = true -> has R r -> has_center r;
  true_slabs : forall S, tube_slabs c = Some S -> slabs_hold S }.
End Laps.

(** [T] is the proof's period, or the horizon if there is one. *)
Record are_true (T : R) (f : findings) (m := lap_periods f) (K := N.to_nat (entry_laps f)) (entry := lap_time T m K) : Prop := {
  true_lap : (0 < m)%nat;
  true_existence : forall V x, is_allowed pr V -> is_start pr x -> exists y, y 0 = x /\ is_whole_run V y;
  true_uniqueness : forall V y z t, is_allowed pr V -> 0 <= t -> up_to_horizon t -> runs_in V y t -> runs_in V z t -> veq n (y 0) (z 0) -> veq n (y t) (z t);
  true_always_box : forall V v, is_allowed pr V -> observed V entry Always v -> box_holds n (always_box f tt) (fun i => v (State i));
  true_late_box : forall V v, is_allowed pr V -> observed V entry Late v -> box_holds n (late_box f tt) (fun i => v (State i));
  true_keeps : forall W b V v, keeps f W b = true -> is_allowed pr V -> observed V entry W v -> meets v [b];
  true_first_score : forall upper level V y, first_score f upper level = true -> is_allowed pr V -> is_whole_run V y ->
    scores V y 0 T upper (worth level);
  true_later_score : forall upper level V y, later_score f upper level = true -> horizon pr = None -> is_allowed pr V -> is_whole_run V y ->
    scores_later T m K V y upper (worth level);
  true_convergence : forall c, converging f = Some c -> horizon pr = None -> is_true_convergence T m K c }.

(** What the frame establishes before it asks any argument. *)
Definition is_framed (T : R) := well_posed pr /\ 0 < T /\ forall H, horizon pr = Some H -> worth H = T.
End Truth.

(** A sound argument: a rule, a wrapper or a join is proved to be one. *)
Definition is_sound_outcome pr (T : expr) (o : outcome) := forall f, o = Found f -> is_framed pr (worth T) -> are_true pr (worth T) f.
