(** The specification says something: it gives a plain fact about an equation, and it is false of a broken bound. *)

From Tubecert Require Import Main.

(** * A problem of one state, with period 2 and a disturbance in [[-0.1, 0.1]] *)

Section Scalar.
Variable pr : problem.
Let bound := Number {| spelling := "0.1"; exactly := 1 # 10 |}.
Hypotheses (no_ball : ball_count pr = 0%nat /\ ball_radius pr = zero_expr) (one_box : noise_box pr = [(Neg bound, bound)]).

Lemma small_disturbance (w : R -> R) : (forall t, continuous w t) -> (forall t, -0.1 <= w t <= 0.1) ->
  is_disturbance pr (fun t _ => w t) /\ forall t (k : nat), is_noise pr (fun _ => w t).
Proof.
  intros C B. assert (N : forall t, is_noise pr (fun _ => w t)).
  { intros t. unfold is_noise. destruct no_ball as [-> ->]. rewrite one_box, worth_zero. split; [right; apply sqrt_0|].
    intros [|[]] r [= <-]. specialize (B t). unfold worth. simpl. unfold numeral_value, Q2R. simpl. lra. }
  split; [|easy]. split; [easy|]. intros b. now apply (one_piece _ _ _ _ (fun t _ => w t)).
Qed.

Lemma scalar_obeys f p (w x : R -> R) kick b : dynamics pr = [f] -> jumps pr = [] ->
  (forall t, let v := variables pr p t (fun _ => x t) (fun _ => w t) in defined v f /\ is_derive x t (value v f)) ->
  obeys pr p (fun t _ => w t) kick 0 b (fun t _ => x t).
Proof.
  intros E J H. apply (obeys_flows pr J). intros i g. rewrite E. destruct i as [|[]]; intros [= <-]. split; intros t _; destruct (H t) as [D Dx].
  - apply (tends_within _ x), (derive_continuous _ _ _ Dx).
  - split; [easy|now apply (rderiv_of_derive x)].
Qed.
End Scalar.

Ltac in_numbers := unfold worth, inside in *; cbn [value fst snd] in *; unfold numeral_value, Q2R in *; cbn [exactly Qnum Qden] in *.

(** * A true certificate *)

Definition riccati_file : string :=
  "{""format"": ""tubecert-certificate"", ""version"": 1, ""problem"": {""period"": ""2"", ""dynamics"": [{""name"":
  ""x"", ""value"": ""-x + x*x + w""}], ""initial"": {""ball"": {""center"": [""0""], ""radius"": ""0.2""}}, ""disturbance_box"":
  [{""name"": ""w"", ""range"": [""-0.1"", ""0.1""]}]}, ""claim"": {""periods"": 1, ""entry_time"": 2, ""radius"": 0.21,
  ""contraction"": 0.5, ""range"": [{""name"": ""x"", ""range"": [-0.225, 0.225]}], ""cycle_range"": [{""name"":
  ""x"", ""range"": [-0.21, 0.21]}]}, ""proof"": {""ellipsoid"": {""entry"": {""cell"": {""ball_weight"": 0,
  ""weights"": [1], ""tube"": {""periods"": 1, ""start"": {""center"": [0], ""shape"": [0.045]}, ""steps"":
  [{""span"": [0, 0, 1], ""center"": [[0]], ""exponents"": [0], ""shape"": [[0.039]], ""weights"": [0.1, 0.5,
  0.1], ""offsets"": [0.02]}]}}}, ""cycle"": {""periods"": 1, ""start"": {""center"": [0], ""shape"": [0.04]},
  ""steps"": [{""span"": [0, 0, 1], ""center"": [[0]], ""exponents"": [0], ""shape"": [[0.039]], ""weights"":
  [0.1, 0.5, 0.1], ""offsets"": [0.02], ""rate"": {""value"": -0.5, ""weights"": [0.001, 0.4]}}]}}}}".

Theorem riccati_stays_small (x w : R -> R) :
  (forall t, continuous w t) -> (forall t, -0.1 <= w t <= 0.1) ->
  (forall t, is_derive x t (- x t + x t * x t + w t)) -> -0.2 <= x 0 <= 0.2 ->
  forall t, 0 <= t -> -0.225 <= x t <= 0.225.
Proof.
  intros C B D Start t Ht. destruct (accepted_is_true riccati_file) as (pr & cl & Read & _ & H); [now vm_compute|].
  vm_compute in Read. injection Read as <- <-. destruct H as (_ & k & _ & _ & H & _).
  edestruct (H (fun _ => 0) (fun t _ => w t) (fun t _ _ => w t)) as [_ Always _ _ _]; [now intros []|now apply small_disturbance|]. clear H.
  destruct (Always (fun t _ => x t) t 0%nat Ht) as [Range _]; [clear Always; split|clear Always].
  - unfold is_start. cbn [initial]. rewrite euclidean_norm. unfold norm2, dot. cbn [states dynamics length rsum nth map]. in_numbers.
    rewrite Rplus_0_l. fold (Rsqr (x 0 - 0 * / 1)). rewrite sqrt_Rsqr_abs. apply Rabs_le. lra.
  - eapply scalar_obeys; [reflexivity..|]. intros s. split; [easy|apply D].
  - specialize (Range 0%nat _ eq_refl). cbn [stage] in Range. in_numbers. lra.
Qed.

(** * A broken bound. Under [w = 0.1], the solution [0.1 (1 - exp (-t))] passes 0.05 before [t = 1]. *)

Definition broken_problem : string := "{""period"": ""2"", ""dynamics"": [{""name"": ""x"", ""value"": ""-x + w""}],
  ""initial"": {""box"": [[""0"", ""0""]]}, ""disturbance_box"": [{""name"": ""w"", ""range"": [""-0.1"", ""0.1""]}],
  ""safe"": [{""name"": ""x"", ""range"": [""-inf"", ""0.05""]}]}".

Theorem broken_has_no_true_claim : exists pr, (do j <- read_json broken_problem; read_problem true None j) = Some pr /\ forall cl, ~ holds pr (ForEver cl).
Proof.
  eexists. split; [vm_compute; reflexivity|]. intros cl (_ & _ & k & _ & _ & H & _).
  edestruct (H (fun _ => 0) (fun _ _ => 0.1) (fun _ _ _ => 0.1)) as [_ Always _ _ _]; [now intros []| |clear H].
  { apply (small_disturbance _) with (w := fun _ => 0.1); try easy; intros; [apply continuous_const|lra]. }
  destruct (Always (fun t _ => 0.1 * (1 - exp (- t))) 1 0%nat Rle_0_1) as [_ Safe]; [clear Always; split|clear Always].
  - intros [|[]] r [= <-]. in_numbers. rewrite Ropp_0, exp_0. lra.
  - eapply (scalar_obeys _ _ _ (fun _ => 0.1) (fun t => 0.1 * (1 - exp (- t)))); [reflexivity..|]. intros s. split; [easy|].
    cbn [value variables environment]. auto_derive; [easy|ring].
  - destruct (Safe _ (or_introl eq_refl)) as (_ & _ & High). specialize (High _ eq_refl). cbn [limited] in High. in_numbers. cbn [variables environment stage] in High.
    pose proof (exp_ineq1 1 R1_neq_R0). assert (exp (- (1)) * exp 1 = 1) by now rewrite <- exp_plus, Rplus_opp_l, exp_0. nra.
Qed.
