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
  flat_map (fun slot => fst slot :: snd slot) (slots pr) ++ some (stated_period pr)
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
Definition variables (p : nat -> R) (t : R) (x w : nat -> R) :=
  environment t x (inputs_at (slots pr) (t - IZR (Int_part (t / period)) * period)) p w.

Definition meets (v : variable -> R) (bounds : list limits) := forall b, In b bounds ->
  defined v (limited b) /\
  (forall e, lowest b = Some e -> worth e <= value v (limited b)) /\
  (forall e, highest b = Some e -> value v (limited b) <= worth e).

Definition distance_to (goals : list (nat * expr)) (x : nat -> R) :=
  sqrt (total (map (fun goal => (x (fst goal) - worth (snd goal)) ^ 2) goals)).

Definition is_norm (N : (nat -> R) -> R) :=
  (forall x, N x <= 0 -> each_state (fun i => x i = 0)) /\
  (forall a x b y z, each_state (fun i => z i = a * x i + b * y i) -> N z <= Rabs a * N x + Rabs b * N y).

(** * One value [p] of the unknown constants, and one disturbance [w] *)

Section Solutions.
Variables (p : nat -> R) (w : R -> nat -> R).
Let along (y : R -> nat -> R) t := variables p t (y t) (w t).

(** [y] is continuous on [[a, b]]. On [[a, b)] the equations are defined, and give its right derivative. *)
Definition obeys (a b : R) (y : R -> nat -> R) := forall i f, nth_error (dynamics pr) i = Some f ->
  (forall t, a <= t <= b -> filterlim (fun s => y s i) (within (fun s => a <= s <= b) (locally t)) (locally (y t i))) /\
  (forall t, a <= t < b -> defined (along y t) f /\
     filterlim (fun s => (y s i - y t i) / (s - t)) (at_right t) (locally (value (along y t) f))).

(** [y] is a solution from the initial set, at least until [b]. *)
Definition runs (y : R -> nat -> R) (b : R) := is_start (y 0) /\ obeys 0 b y.

Definition has_mean (e : expr) y (a b : R) (r : range) :=
  (forall t, a <= t < b -> defined (along y t) e) /\
  exists integral, is_RInt (fun t => value (along y t) e) a b integral /\ inside r (integral / (b - a)).

Variables (cl : claim) (entry : R) (center : R -> nat -> R) (N : (nat -> R) -> R).
Let lap := periods cl * period.
Let lap_start k := entry + INR k * lap.
Let repeats (y : R -> nat -> R) := forall t, entry <= t -> each_state (fun i => y (t + lap) i = y t i).

Record guarantees : Prop := {
  exists_for_ever : forall x, is_start x -> exists y, y 0 = x /\ forall b, runs y b;

  always : forall y t, 0 <= t -> runs y t -> in_ranges (ranges cl) (y t) /\ meets (along y t) (safe pr);

  from_entry : forall y t, entry <= t -> runs y t -> in_ranges (cycle_ranges cl) (y t) /\ meets (along y t) (target pr);

  near_center : forall y k s, 0 <= s < lap -> runs y (lap_start k + s) ->
    euclidean states (fun i => y (lap_start k + s) i - center s i) <= radius cl;

  contracting : forall y z k, runs y (lap_start (S k)) -> runs z (lap_start (S k)) ->
    let gap t := N (fun i => y t i - z t i) in gap (lap_start (S k)) <= contraction cl * gap (lap_start k);

  one_limit_cycle : (forall t, w t = w 0) -> exists cycle, (forall b, obeys entry b cycle) /\ repeats cycle /\
    forall y, (forall b, runs y b) ->
      each_state (fun i => is_lim (fun t => y t i - cycle t i) p_infty 0) /\
      (repeats y -> forall t, entry <= t -> each_state (fun i => y t i = cycle t i));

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
End Solutions.

(** One time of entry, one closed curve and one norm serve for all constants and disturbances. *)
Definition holds (cl : claim) :=
  well_posed /\ contraction cl < 1 /\ (exists m, periods cl = INR (S m) :> R) /\
  exists (k : nat) center N, INR k * period <= entry_time cl /\ is_norm N /\
    forall p w, in_box (unknowns pr) p -> is_disturbance w -> guarantees p w cl (INR k * period) center N.
End Problem.

(** What the checker proves of a file that it accepts. *)
Definition is_true_certificate (file : string) := exists pr cl, read file = Some (pr, cl) /\ holds pr cl.
