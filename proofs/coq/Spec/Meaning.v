(** The specification, part 4 of 4: what a solution is, and what it means that a claim holds.
    A vector is a function of its index. *)

From Coquelicot Require Export Rbar Hierarchy Continuity RInt.
From Tubecert Require Export Reader.

(** The value of a constant. *)
Definition worth (e : expr) : R := value (fun _ => 0) e.

Definition total (l : list R) : R := fold_right Rplus 0 l.
Definition euclidean (n : nat) (x : nat -> R) : R := sqrt (total (map (fun i => x i ^ 2) (seq 0 n))).
Definition inside (r : range) (x : R) := fst r <= x <= snd r.
Definition in_ranges (l : list range) (x : nat -> R) := forall i r, nth_error l i = Some r -> inside r (x i).
Definition in_box (l : list (expr * expr)) (x : nat -> R) :=
  forall i r, nth_error l i = Some r -> worth (fst r) <= x i <= worth (snd r).

(** [w] is made of finitely many continuous pieces on [[a, b)], with values in [W]. *)
Inductive pieces (W : (nat -> R) -> Prop) (w : R -> nat -> R) : R -> R -> Prop :=
| one_piece a b (g : R -> nat -> R) :
    (forall t, W (g t)) -> (forall t i, continuous (fun s => g s i) t) -> (forall t, a <= t < b -> w t = g t) ->
    pieces W w a b
| more_pieces a b c : pieces W w a b -> pieces W w b c -> pieces W w a c.

Definition modulo (t gap : R) := t - IZR (Int_part (t / gap)) * gap.

(** The inputs at the time [t] since the first slot began. *)
Fixpoint inputs_at (slots : list (expr * list expr)) (t : R) : list expr :=
  if slots is (duration, u) :: later then if Rlt_dec t (worth duration) then u else inputs_at later (t - worth duration)
  else [].

Definition environment (t : R) (x : nat -> R) (u : list expr) (p w : nat -> R) (v : variable) : R :=
  match v with Time => t | State i => x i | Input i => nth i (map worth u) 0 | Unknown i => p i | Noise i => w i end.

Section Problem.
Variable pr : problem.

Definition states := length (dynamics pr).
Definition each_state (P : nat -> Prop) := forall i, (i < states)%nat -> P i.
Definition period := total (map (fun slot => worth (fst slot)) (slots pr)).

Definition constants : list expr :=
  let some (e : option expr) := if e is Some e then [e] else [] in
  let ends := flat_map (fun r : expr * expr => [fst r; snd r]) in
  flat_map (fun slot => fst slot :: snd slot) (slots pr) ++ flat_map some [stated_period pr; horizon pr; settle_by pr]
  ++ flat_map (fun j => match timing j with At times => times | Every gap => [gap] end) (jumps pr)
  ++ ends (unknowns pr) ++ ball_radius pr :: ends (noise_box pr)
  ++ match initial pr with Ball center r => r :: center | Box sides => ends sides end
  ++ flat_map (fun b => some (lowest b) ++ some (highest b)) (safe pr ++ target pr)
  ++ if objective pr is Some (Reach goals) then map snd goals else [].

Definition well_posed :=
  (forall e, In e constants -> defined (fun _ => 0) e) /\
  (forall slot, In slot (slots pr) -> 0 < worth (fst slot)) /\ 0 < period /\
  (forall e, stated_period pr = Some e -> Rabs (worth e - period) <= period / 1000000000).

Definition is_start (x : nat -> R) :=
  match initial pr with
  | Ball center r => euclidean states (fun i => x i - nth i (map worth center) 0) <= worth r
  | Box sides => in_box sides x
  end.
Definition is_noise (w : nat -> R) :=
  euclidean (ball_count pr) w <= worth (ball_radius pr) /\ in_box (noise_box pr) (fun i => w (ball_count pr + i)%nat).
Definition is_disturbance (w : R -> nat -> R) := (forall t, is_noise (w t)) /\ forall b, pieces is_noise w 0 b.

(** The variables at the time [t]. The inputs repeat every period, but [t] itself is plain time. *)
Definition inputs (t : R) := inputs_at (slots pr) (modulo t period).
Definition variables (p : nat -> R) (t : R) (x w : nat -> R) := environment t x (inputs t) p w.

Definition meets (v : variable -> R) (bounds : list limits) := forall b, In b bounds ->
  defined v (limited b) /\
  (forall e, lowest b = Some e -> worth e <= value v (limited b)) /\
  (forall e, highest b = Some e -> value v (limited b) <= worth e).

Definition distance_to (goals : list (nat * expr)) (x : nat -> R) :=
  sqrt (total (map (fun goal => (x (fst goal) - worth (snd goal)) ^ 2) goals)).

Definition is_norm (N : (nat -> R) -> R) :=
  (forall x, N x <= 0 -> each_state (fun i => x i = 0)) /\
  (forall a x b y z, each_state (fun i => z i = a * x i + b * y i) -> N z <= Rabs a * N x + Rabs b * N y).

(** A gap between two states is a norm of their difference. If [logarithmic], it is that of their [chart]s. *)
Inductive is_coordinate : ((nat -> R) -> R) -> Prop :=
| a_state i : is_coordinate (fun x => x i)
| a_logarithm f : is_coordinate f -> is_coordinate (fun x => ln (f x))
| a_sum a f b g : is_coordinate f -> is_coordinate g -> is_coordinate (fun x => a * f x + b * g x).

Definition is_gap (logarithmic : bool) (gap : (nat -> R) -> (nat -> R) -> R) := exists N (chart : (nat -> R) -> nat -> R),
  is_norm N /\ (forall x y, gap x y = N (fun i => chart x i - chart y i)) /\
  if logarithmic then forall i, is_coordinate (fun x => chart x i) else forall x, chart x = x.

(** The jumps at the time [t], in order. Each is a list of states and their new values. *)
Definition is_due (t : R) (j : jump) :=
  let equal a b := if Req_EM_T a b then true else false in
  match timing j with
  | At times => existsb (fun e => equal (modulo t period) (worth e)) times
  | Every gap => equal (modulo t (worth gap)) 0
  end.
Definition due (t : R) := map assignments (filter (is_due t) (jumps pr)).
Definition leap (v : variable -> R) (set : list (nat * expr)) (x : nat -> R) i :=
  if find (fun a => Nat.eqb (fst a) i) set is Some (_, e) then value v e else x i.

(** * One value [p] of the unknown constants, and one disturbance: [w t] in the flow, and [kick t k] in jump [k] at the time [t] *)

Section Solutions.
Variables (p : nat -> R) (w : R -> nat -> R) (kick : R -> nat -> nat -> R).
Let at_time (t : R) x := variables p t x (w t).

(** The state [x] after the first [k] jumps at the time [t], and after all of them. *)
Fixpoint stage (t : R) (x : nat -> R) (k : nat) : nat -> R :=
  if k is S k then let x := stage t x k in leap (variables p t x (kick t k)) (nth k (due t) []) x else x.
Definition after t x := stage t x (length (due t)).

(** [y t] is the state before any jump at [t], and [y] is continuous from the left. On [[a, b)] the jumps and the
    equations are defined. [y] goes on from the state after the jumps, and the equations give its right derivative. *)
Definition obeys (a b : R) (y : R -> nat -> R) :=
  (forall t k i e, a <= t < b -> In (i, e) (nth k (due t) []) -> defined (variables p t (stage t (y t) k) (kick t k)) e) /\
  forall i f, nth_error (dynamics pr) i = Some f ->
    (forall t, a < t <= b -> filterlim (fun s => y s i) (at_left t) (locally (y t i))) /\
    (forall t, a <= t < b -> let x := after t (y t) in defined (at_time t x) f /\
       filterlim (fun s => (y s i - x i) / (s - t)) (at_right t) (locally (value (at_time t x) f))).

(** [y] is a solution from the initial set, at least until [b]. *)
Definition runs (y : R -> nat -> R) (b : R) := is_start (y 0) /\ obeys 0 b y.

Definition has_mean (e : expr) (y : R -> nat -> R) (a b : R) (r : range) :=
  (forall t, a <= t < b -> defined (at_time t (after t (y t))) e) /\
  exists integral, is_RInt (fun t => value (at_time t (after t (y t))) e) a b integral /\ inside r (integral / (b - a)).

(** At the horizon [H] no jump is made, and the inputs [u] are those that held just before it. *)
Record finishes (H : R) (cl : horizon_claim) : Prop := {
  exists_until : forall x, is_start x -> exists y, y 0 = x /\ runs y H;

  on_the_way : forall y t k, 0 <= t < H -> runs y t ->
    let x := stage t (y t) k in in_ranges (run_ranges cl) x /\ meets (at_time t x) (safe pr);

  at_the_end : forall y, runs y H -> in_ranges (run_ranges cl) (y H) /\ in_ranges (final_ranges cl) (y H) /\
    forall u, at_left H (fun t => inputs t = u) -> meets (environment H (y H) u p (w H)) (safe pr ++ target pr);

  run_objective_enclosed : forall y, runs y H ->
    match objective pr, run_objective cl with
    | None, None => True
    | Some (Mean e), Some r => has_mean e y 0 H r
    | Some (Reach goals), Some r => inside r (distance_to goals (y H))
    | _, _ => False
    end }.

Variables (cl : claim) (entry : R) (center : R -> nat -> R) (gap : (nat -> R) -> (nat -> R) -> R).
Let lap := periods cl * period.
Let lap_start k := entry + INR k * lap.
Let repeats (y : R -> nat -> R) := forall t, entry <= t -> each_state (fun i => y (t + lap) i = y t i).

Record stays_bounded : Prop := {
  exists_for_ever : forall x, is_start x -> exists y, y 0 = x /\ forall b, runs y b;

  always : forall y t k, 0 <= t -> runs y t ->
    let x := stage t (y t) k in in_ranges (ranges cl) x /\ meets (at_time t x) (safe pr);

  from_entry : forall y t k, entry <= t -> runs y t ->
    let x := stage t (y t) k in in_ranges (cycle_ranges cl) x /\ meets (at_time t x) (target pr);

  by_the_deadline : forall e y t k, settle_by pr = Some e -> 0 <= t -> worth e <= t -> runs y t ->
    meets (at_time t (stage t (y t) k)) (target pr);

  objective_enclosed : forall y, (forall b, runs y b) ->
    match objective pr, objective_ranges cl with
    | None, None => True
    | Some (Mean e), Some (first, later) =>
        has_mean e y 0 period first /\ forall k, has_mean e y (lap_start k) (lap_start (S k)) later
    | Some (Reach goals), Some (first, later) =>
        inside first (distance_to goals (y period)) /\
        forall k, inside later (distance_to goals (y (entry + INR (S k) * period)))
    | _, _ => False
    end }.

Record converges : Prop := {
  near_center : forall y k s, 0 <= s < lap -> let t := lap_start k + s in runs y t ->
    euclidean states (fun i => after t (y t) i - center s i) <= radius cl;

  contracting : forall y z k, let a := lap_start k in let b := lap_start (S k) in runs y b -> runs z b ->
    gap (y b) (z b) <= contraction cl * gap (y a) (z a) /\ (gap (y a) (z a) <= 0 -> each_state (fun i => y a i = z a i));

  one_limit_cycle : (forall t k, w t = w 0 /\ kick t k = w 0) -> exists cycle, (forall b, obeys entry b cycle) /\ repeats cycle /\
    forall y, (forall b, runs y b) ->
      each_state (fun i => is_lim (fun t => y t i - cycle t i) p_infty 0) /\
      (repeats y -> forall t, entry <= t -> each_state (fun i => y t i = cycle t i)) }.
End Solutions.

Definition for_every (P : (nat -> R) -> (R -> nat -> R) -> (R -> nat -> nat -> R) -> Prop) := forall p w kick,
  in_box (unknowns pr) p -> is_disturbance w /\ (forall t k, is_noise (kick t k)) -> P p w kick.

Definition is_autonomous := jumps pr = [] /\ objective pr = None /\ (exists d, slots pr = [(d, [])]) /\
  forall e, In e (dynamics pr ++ map limited (safe pr ++ target pr)) -> only (fun x => if x is Time then false else true) e = true.

(** One time of entry and one closed curve serve for all constants and disturbances. In version 1, so does one norm. *)
Definition holds_for_ever (cl : claim) :=
  (exists m, periods cl = INR (S m) :> R) /\ exists entry, 0 <= entry <= entry_time cl /\
  (is_version_1 pr = true \/ ~ is_autonomous -> exists k, entry = INR k * period) /\
  for_every (fun p w kick => stays_bounded p w kick cl entry) /\
  (bounds_only pr = false -> contraction cl < 1 /\ exists center gap,
     (forall p, in_box (unknowns pr) p -> is_gap (logarithmic cl) (gap p)) /\ (is_version_1 pr = true -> forall p q, gap p = gap q) /\
     for_every (fun p w kick => converges p w kick cl entry center (gap p))).

Definition holds (cl : any_claim) := well_posed /\
  match cl with
  | ForEver cl => holds_for_ever cl
  | Until H cl => 0 < worth H /\ for_every (fun p w kick => finishes p w kick (worth H) cl)
  end.
End Problem.

(** What the checker proves of a file that it accepts. *)
Definition is_true_certificate (file : string) := exists pr cl, read file = Some (pr, cl) /\ holds pr cl.

(** A file may give a period such as 6.283185307179586, with which its equations only nearly repeat. The checker then has a verdict of
    its own, which names a period [T], and speaks of the problem whose last slot ends at [T]. By [well_posed], [T] is close to the stated one. *)
Fixpoint ending_at (T : expr) (l : list (expr * list expr)) :=
  match l with [] => [] | [(_, u)] => [(T, u)] | (d, u) :: later => (d, u) :: ending_at (Binary Minus T d) later end.
Definition with_period (T : expr) pr :=
  Build_problem (names pr) (dynamics pr) (ending_at T (slots pr)) (stated_period pr) (unknowns pr) (ball_count pr) (ball_radius pr) (noise_box pr)
    (initial pr) (safe pr) (target pr) (objective pr) (is_version_1 pr) (jumps pr) (horizon pr) (settle_by pr) (bounds_only pr).
