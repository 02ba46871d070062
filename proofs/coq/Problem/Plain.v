(** The claims about a problem that has no jump, whose solutions are continuous. They imply the specification's. *)

From Tubecert Require Export Evaluation Solutions.

(** A path is continuous if it is so from each side. *)
Lemma cont_on_sides (f : R -> R) a b : (forall t, a < t <= b -> tends (at_left t) f (f t)) ->
  (forall t, a <= t < b -> tends (at_right t) f (f t)) -> cont_on a b f.
Proof.
  intros L Rt t Ht P HP. assert (A : locally t (fun s => s < t -> a <= s -> P (f s))).
  { destruct (Rlt_dec a t); [generalize (L t ltac:(lra) P HP); unfold filtermap, at_left, within; apply filter_imp; auto|apply filter_forall; intros; lra]. }
  assert (B : locally t (fun s => t < s -> s <= b -> P (f s))).
  { destruct (Rlt_dec t b); [generalize (Rt t ltac:(lra) P HP); unfold filtermap, at_right, within; apply filter_imp; auto|apply filter_forall; intros; lra]. }
  generalize (filter_and _ _ A B). unfold filtermap, within. apply filter_imp. intros s [A' B'] Hs.
  destruct (Rtotal_order s t) as [|[->|]]; [now apply A'|now apply locally_singleton|now apply B'].
Qed.

Lemma cont_on_left f a b t : cont_on a b f -> a < t <= b -> tends (at_left t) f (f t).
Proof.
  intros H Ht P HP. specialize (H t ltac:(lra) P HP). unfold filtermap, within in H. generalize (filter_and _ _ H (open_gt a t (proj1 Ht))).
  unfold filtermap, at_left, within. apply filter_imp. intros s [A B] C. apply A. lra.
Qed.

Definition norm_gap (N : vec -> R) (x y : vec) := N (fun i => x i - y i).

Lemma norm_is_gap pr logarithmic N : is_norm pr N -> is_gap pr logarithmic (norm_gap N).
Proof. intros H. exists N, (fun x => x). do 2 (split; [easy|]). destruct logarithmic; [exact a_state|easy]. Qed.

Lemma norm_gap_zero pr N x y : is_norm pr N -> norm_gap N x y <= 0 -> each_state pr (fun i => x i = y i).
Proof. intros [H _] Z i Hi. exact (Rminus_diag_uniq _ _ (H _ Z i Hi)). Qed.

Section Problem.
Variable pr : problem.
Notation states := (states pr).
Notation each_state := (each_state pr).
Notation period := (period pr).
Notation is_start := (is_start pr).
Notation inputs := (inputs pr).
Notation variables := (variables pr).

Section Solutions.
Variables (p : nat -> R) (w : R -> nat -> R).
Let along (y : R -> nat -> R) t := variables p t (y t) (w t).

(** [y] is continuous on [[a, b]]. On [[a, b)] the equations are defined, and give its right derivative. *)
Definition flows (a b : R) (y : R -> nat -> R) := forall i f, nth_error (dynamics pr) i = Some f ->
  (forall t, a <= t <= b -> filterlim (fun s => y s i) (within (fun s => a <= s <= b) (locally t)) (locally (y t i))) /\
  (forall t, a <= t < b -> defined (along y t) f /\
     filterlim (fun s => (y s i - y t i) / (s - t)) (at_right t) (locally (value (along y t) f))).

(** [y] is a solution from the initial set, at least until [b]. *)
Definition flows_from_start (y : R -> nat -> R) (b : R) := is_start (y 0) /\ flows 0 b y.

Definition flows_with_mean (e : expr) y (a b : R) (r : range) :=
  (forall t, a <= t < b -> defined (along y t) e) /\
  exists integral, is_RInt (fun t => value (along y t) e) a b integral /\ inside r (integral / (b - a)).

Variables (cl : claim) (entry : R) (center : R -> nat -> R) (N : (nat -> R) -> R).
Let lap := periods cl * period.
Let lap_start k := entry + INR k * lap.
Let repeats (y : R -> nat -> R) := forall t, entry <= t -> each_state (fun i => y (t + lap) i = y t i).

Record flows_in_bounds : Prop := {
  plain_exists_for_ever : forall x, is_start x -> exists y, y 0 = x /\ forall b, flows_from_start y b;

  plain_always : forall y t, 0 <= t -> flows_from_start y t -> in_ranges (ranges cl) (y t) /\ meets (along y t) (safe pr);

  plain_from_entry : forall y t, entry <= t -> flows_from_start y t -> in_ranges (cycle_ranges cl) (y t) /\ meets (along y t) (target pr);

  plain_by_the_deadline : forall e y t, settle_by pr = Some e -> 0 <= t -> worth e <= t -> flows_from_start y t -> meets (along y t) (target pr);

  plain_objective_enclosed : forall y, (forall b, flows_from_start y b) ->
    match objective pr, objective_ranges cl with
    | None, None => True
    | Some (Mean e), Some (first, later) =>
        flows_with_mean e y 0 period first /\ forall k, flows_with_mean e y (lap_start k) (lap_start (S k)) later
    | Some (Reach goals), Some (first, later) =>
        inside first (distance_to goals (y period)) /\
        forall k, inside later (distance_to goals (y (entry + INR (S k) * period)))
    | _, _ => False
    end }.

Record flows_together : Prop := {
  plain_near_center : forall y k s, 0 <= s < lap -> flows_from_start y (lap_start k + s) ->
    euclidean states (fun i => y (lap_start k + s) i - center s i) <= radius cl;

  plain_contracting : forall y z k, flows_from_start y (lap_start (S k)) -> flows_from_start z (lap_start (S k)) ->
    let gap t := N (fun i => y t i - z t i) in gap (lap_start (S k)) <= contraction cl * gap (lap_start k);

  plain_one_limit_cycle : (forall t, w t = w 0) -> exists cycle, (forall b, flows entry b cycle) /\ repeats cycle /\
    forall y, (forall b, flows_from_start y b) ->
      each_state (fun i => is_lim (fun t => y t i - cycle t i) p_infty 0) /\
      (repeats y -> forall t, entry <= t -> each_state (fun i => y t i = cycle t i)) }.
End Solutions.

Definition for_every_flow (P : (nat -> R) -> (R -> nat -> R) -> Prop) := forall p w, in_box (unknowns pr) p -> is_disturbance pr w -> P p w.

(** One time of entry, one closed curve and one norm serve for all constants and disturbances. *)
Definition plainly_for_ever (cl : claim) :=
  (exists m, periods cl = INR (S m) :> R) /\ exists k : nat, let entry := INR k * period in
  entry <= entry_time cl /\ for_every_flow (fun p w => flows_in_bounds p w cl entry) /\
  (bounds_only pr = false -> contraction cl < 1 /\ exists center N, is_norm pr N /\ for_every_flow (fun p w => flows_together p w cl entry center N)).

Definition holds_plainly (cl : claim) := well_posed pr /\ plainly_for_ever cl.

Hypothesis no_jumps : jumps pr = [].

Lemma stage_plain p kick t x k : stage pr p kick t x k = x.
Proof. induction k; [easy|]. cbn [stage]. unfold due. rewrite IHk, no_jumps. now destruct k. Qed.

Lemma obeys_flows p w kick a b y : obeys pr p w kick a b y <-> flows p w a b y.
Proof.
  unfold obeys, after. split.
  - intros [_ H] i f [L D']%H. eassert (D : forall t, a <= t < b -> _) by (intros t Ht%D'; rewrite stage_plain in Ht; exact Ht). split; [|exact D].
    apply (cont_on_sides (fun s => y s i) a b L). intros t [_ Ht]%D. exact (rderiv_continuous (fun s => y s i) _ _ Ht).
  - intros H. split; [intros t k i e _; unfold due; rewrite no_jumps; now destruct k|]. intros i f [C D]%H.
    split; [intros t; now apply (cont_on_left (fun s => y s i))|]. intros t. cbv zeta. rewrite stage_plain. apply D.
Qed.

Theorem plainly_holds cl : holds_plainly cl -> holds pr (ForEver cl).
Proof.
  assert (Runs : forall p w kick y b, runs pr p w kick y b <-> flows_from_start p w y b) by (intros; unfold runs; now rewrite obeys_flows).
  assert (Mean : forall p w kick e y a b r, flows_with_mean p w e y a b r -> has_mean pr p w kick e y a b r).
  { intros p w kick e y a b r (D & I & HI & In). unfold has_mean, after. split; [intros t; rewrite stage_plain; apply D|].
    exists I. split; [|easy]. eapply is_RInt_ext, HI. intros. now rewrite stage_plain. }
  intros [Posed H]. split; [easy|].
  destruct H as (Whole & k & Entry & Bounded & Converges). split; [easy|]. exists (INR k * period).
  split; [pose proof (pos_INR k); destruct Posed as (_ & _ & ? & _); split; [nra|easy]|]. split; [eauto|]. split.
  - intros p w kick Hp [Hw _]. destruct (Bounded p w Hp Hw) as [Ex Al From Due Goal]. split.
    + intros x (y & E & Hy)%Ex. exists y. split; [easy|]. intros b. now apply Runs.
    + intros y t j Ht Hy%Runs. cbv zeta. rewrite stage_plain. now apply Al.
    + intros y t j Ht Hy%Runs. cbv zeta. rewrite stage_plain. now apply From.
    + intros e y t j S T0 Ht Hy%Runs. rewrite stage_plain. now apply (Due e).
    + intros y Hy. specialize (Goal y (fun b => proj1 (Runs _ _ _ _ _) (Hy b))).
      destruct (objective pr) as [[]|], (objective_ranges cl) as [[]|]; try easy. destruct Goal. auto.
  - intros (Below & center & N & Norm & C)%Converges. split; [easy|]. exists center, (fun _ => norm_gap N). split; [intros; now apply norm_is_gap|]. split; [easy|].
    intros p w kick Hp [Hw _]. destruct (C p w Hp Hw) as [Near Contracts Cycle]. split.
    + intros y j s Hs t Hy%Runs. unfold after. rewrite stage_plain. now apply Near.
    + intros y z j a b Hy%Runs Hz%Runs. split; [now apply Contracts|now apply norm_gap_zero].
    + intros Const. destruct Cycle as (o & Ho & Rep & Attracts); [intros t; apply (Const t 0%nat)|]. exists o. split; [intros; now apply obeys_flows|].
      split; [easy|]. intros y Hy. apply Attracts. intros b. now apply (Runs _ _ kick).
Qed.
End Problem.
