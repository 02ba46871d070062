(** Intervals for the inner loop of branch and bound. They round a little more than those of the Interval library, and cost a fifth. *)

From Tubecert Require Export Signs FloatOrder.

Inductive bracket := Nought | Between (l h : f64) | Boundless.

Definition brackets (X : bracket) (x : R) :=
  match X with Nought => x = 0 | Between l h => finite l /\ finite h /\ exact l <= x <= exact h | Boundless => True end.

Definition from_ends (l h : f64) := if is_real (h - l) then Between l h else Boundless.

(** The interval between two rounded results. *)
Definition outward (l h : f64) := let l := (l - leeway l)%float in let h := (h + leeway h)%float in if is_real (h - l) then Between l h else Boundless.

Definition bpoint (c : f64) := if (c =? 0)%float then Nought else from_ends c c.
Definition bone := Between 1 1.
Definition blow X : f64 := match X with Nought => 0 | Between l _ => l | Boundless => nan end.
Definition bhigh X : f64 := match X with Nought => 0 | Between _ h => h | Boundless => nan end.
Definition bopp X := if X is Between l h then Between (- h) (- l) else X.

Definition bplus X Y :=
  match X, Y with Nought, _ => Y | _, Nought => X | Between a b, Between c d => outward (a + c) (b + d) | _, _ => Boundless end.
Definition bminus X Y := bplus X (bopp Y).

Definition bhull X Y :=
  match X, Y with
  | Nought, Nought => Nought
  | Boundless, _ | _, Boundless => Boundless
  | _, _ => Between (if blow X <? blow Y then blow X else blow Y)%float (if bhigh X <? bhigh Y then bhigh Y else bhigh X)%float
  end.

Definition btimes X Y :=
  match X, Y with
  | Nought, _ | _, Nought => Nought
  | Between a b, Between c d =>
      if 0 <? a then outward ((if 0 <? c then a else b) * c) ((if 0 <? d then b else a) * d)
      else if b <? 0 then outward ((if 0 <? d then a else b) * d) ((if 0 <? c then b else a) * c)
      else if 0 <? c then outward (a * d) (b * d)
      else if d <? 0 then outward (b * c) (a * c)
      else bhull (outward (a * d) (b * d)) (outward (b * c) (a * c))
  | _, _ => Boundless
  end%float.

Definition binverse X := (if X is Between l h then if (0 <? l) || (h <? 0) then outward (1 / h) (1 / l) else Boundless else Boundless)%float.

(** Tests that fail on [Boundless]. *)
Definition is_above (c : f64) X := (c <? blow X)%float.
Definition is_never_negative X := (0 =<? blow X)%float.
Definition is_never_positive X := (bhigh X =<? 0)%float.

Definition bracket_of (X : iv) := if float_le (low X) (high X) then if is_le i0 X && is_le X i0 then Nought else Between (low X) (high X) else Boundless.
Definition interval_of X := match X with Nought => i0 | Between l h => hull (point l) (point h) | Boundless => anything end.

(** * Operations that keep an exact 0, a sign, and a factor of 1 *)

Definition with_sign (above below : bool) X :=
  if above && below then Nought else
  if X is Between l h then Between (if above && (l <? 0) then 0 else l)%float (if below && (0 <? h) then 0 else h)%float else X.

(** An enclosure [Z] of a sum, less what lies on the wrong side of [X] for the sign of [Y]. So [1 + Y] is at least 1, exactly, if [Y] is not negative. *)
Definition past X Y Z :=
  match X, Z with
  | Between a b, Between l h => Between (if is_never_negative Y && (l <? a) then a else l)%float (if is_never_positive Y && (b <? h) then b else h)%float
  | _, _ => Z
  end.
Definition sharp_plus X Y := with_sign (- blow Y =<? blow X)%float (bhigh X =<? - bhigh Y)%float (past X Y (past Y X (bplus X Y))).
Definition is_one X := (if X is Between l h then (1 =<? l) && (h =<? 1) else false)%float.
Definition signed_times X Y :=
  let a := is_never_negative X in let a' := is_never_positive X in let b := is_never_negative Y in let b' := is_never_positive Y in
  with_sign (a && b || a' && b') (a && b' || a' && b) (btimes X Y).
Definition sharp_times X Y :=
  if is_one X then Y else if is_one Y then X else if is_one (bopp X) then bopp Y else if is_one (bopp Y) then bopp X else signed_times X Y.
Definition bsquare X := if is_one X then X else with_sign true (is_never_negative X && is_never_positive X) (btimes X X).

Definition bmax X Y :=
  match X, Y with
  | Boundless, _ | _, Boundless => Boundless
  | _, _ => Between (if blow X <? blow Y then blow Y else blow X)%float (if bhigh X <? bhigh Y then bhigh Y else bhigh X)%float
  end.

(** The common part, unless there plainly is none. *)
Definition bmeet X Y : option bracket :=
  match X, Y with
  | Boundless, Z | Z, Boundless => Some Z
  | _, _ => if (bhigh X <? blow Y)%float || (bhigh Y <? blow X)%float then None else
      Some (Between (if blow X <? blow Y then blow Y else blow X)%float (if bhigh X <? bhigh Y then bhigh X else bhigh Y)%float)
  end.

(** * Each operation encloses its real one *)

Create HintDb brackets discriminated.
#[export] Hint Constants Opaque : brackets.
Ltac bracket := solve [eauto 30 with brackets nocore].

Lemma brackets_eq X x y : brackets X x -> x = y -> brackets X y.
Proof. now intros H <-. Qed.

Ltac bracket_as := eapply brackets_eq; [bracket|].

Lemma brackets_0 : brackets Nought 0. Proof. easy. Qed.
Lemma brackets_1 : brackets bone 1. Proof. simpl. rewrite exact_1. repeat split; lra. Qed.
Lemma brackets_any x : brackets Boundless x. Proof. easy. Qed.

Lemma brackets_ends l h x : (finite l -> exact l <= x) -> (finite h -> x <= exact h) -> brackets (from_ends l h) x.
Proof. unfold from_ends. destruct (is_real _) eqn:E; [|easy]. apply real_finite, difference_rounds in E as (? & ? & _). simpl. auto. Qed.

Lemma brackets_point c : brackets (bpoint c) (exact c).
Proof. unfold bpoint. destruct (c =? 0)%float eqn:E; [now apply zero_exact|apply brackets_ends; lra]. Qed.

Lemma brackets_outward l h a b x : (finite l -> rounds l a) -> (finite h -> rounds h b) -> a <= x <= b -> brackets (outward l h) x.
Proof. intros L H B. apply brackets_ends; intros F; [apply (lowered_spec _ a) in F|apply (lifted_spec _ b) in F]; easy || lra. Qed.

Lemma ends_spec X x : brackets X x -> X <> Boundless -> finite (blow X) /\ finite (bhigh X) /\ exact (blow X) <= x <= exact (bhigh X).
Proof. destruct X; try easy. intros -> _. simpl. rewrite exact_0. repeat split; lra. Qed.

Lemma ends_around X x : brackets X x -> under (blow X) x /\ over (bhigh X) x.
Proof. intros H. pose proof (ends_spec X x H) as E. destruct X; [| |split; now left]; split; right; now destruct E. Qed.

Lemma brackets_between X a b x : brackets X a -> brackets X b -> a <= x <= b -> brackets X x.
Proof. destruct X; simpl; intuition lra. Qed.

Lemma brackets_opp X x : brackets X x -> brackets (bopp X) (- x).
Proof. destruct X; simpl; [lra| |easy]. destruct (opp_exact l) as [-> ->], (opp_exact h) as [-> ->]. intuition lra. Qed.

Lemma brackets_plus X Y x y : brackets X x -> brackets Y y -> brackets (bplus X Y) (x + y).
Proof.
  destruct X; [intros ->; now rewrite Rplus_0_l|..]; (destruct Y; [intros H ->; now rewrite Rplus_0_r|..]); try easy.
  intros (_ & _ & A) (_ & _ & B). eapply brackets_outward; [apply sum_rounds..|lra].
Qed.

Lemma brackets_minus X Y x y : brackets X x -> brackets Y y -> brackets (bminus X Y) (x - y).
Proof. intros. now apply brackets_plus, brackets_opp. Qed.

(** Decides each comparison of two finite floats in the goal. *)
Ltac compare_floats := repeat match goal with |- context [(?a <? ?b)%float] => destruct (less_spec a b); [easy|easy| |] end; rewrite ?exact_0 in *.

Lemma brackets_hull X Y x : (brackets X x /\ exists y, brackets Y y) \/ (brackets Y x /\ exists y, brackets X y) -> brackets (bhull X Y) x.
Proof.
  intros [[A [y B]]|[A [y B]]]; destruct X, Y; try easy; apply ends_spec in A as (? & ? & ?), B as (? & ? & ?); try easy;
    cbn [bhull blow bhigh] in *; compare_floats; simpl; rewrite ?exact_0; repeat split; easy || lra.
Qed.

Lemma brackets_hull_both X Y x y : brackets X x -> brackets Y y -> brackets (bhull X Y) x /\ brackets (bhull X Y) y.
Proof. split; apply brackets_hull; eauto. Qed.

Lemma brackets_mean X x y k : brackets X x -> brackets X y -> 0 <= k <= 1 -> brackets X (k * x + (1 - k) * y).
Proof. intros A B K. destruct (Rle_dec x y); [apply (brackets_between _ x y)|apply (brackets_between _ y x)]; easy || nra. Qed.

Lemma brackets_times X Y x y : brackets X x -> brackets Y y -> brackets (btimes X Y) (x * y).
Proof.
  destruct X as [|a b|]; [intros -> _; apply Rmult_0_l|..]; (destruct Y as [|c d|]; [intros _ ->; apply Rmult_0_r|..]); try easy.
  assert (Out : forall a b c d z, exact a * exact b <= z <= exact c * exact d -> brackets (outward (a * b) (c * d)) z).
  { intros *. apply brackets_outward; apply product_rounds. }
  intros (? & ? & A) (? & ? & B). cbn [btimes]. compare_floats; try (apply Out; destruct (Rle_dec 0 x), (Rle_dec 0 y); nra).
  apply brackets_hull. destruct (Rle_dec 0 y); [left|right]; (split; [|exists 0]); apply Out; destruct (Rle_dec 0 x); nra.
Qed.

Lemma brackets_inverse X x : brackets X x -> brackets (binverse X) (/ x).
Proof.
  destruct X as [|l h|]; try easy. intros (? & ? & B). cbn [binverse].
  assert (0 < exact l \/ exact h < 0 -> brackets (outward (1 / h) (1 / l)) (/ x)); [|compare_floats; simpl; auto].
  intros S. eapply brackets_outward; [apply quotient_rounds; lra..|]. unfold Rdiv. rewrite exact_1, !Rmult_1_l.
  destruct S; [|split; apply Ropp_le_cancel; rewrite <- !Rinv_opp]; repeat split; apply Rinv_le_contravar; lra.
Qed.

Lemma zero_around : under 0 0 /\ over 0 0.
Proof. exact (ends_around Nought 0 eq_refl). Qed.

Lemma positive_bracket X x : is_above 0 X = true -> brackets X x -> 0 < x.
Proof. intros T [L _]%ends_around. now apply (compare_chain _ _ _ _ (proj2 zero_around) L). Qed.

Lemma never_negative_spec X x : is_never_negative X = true -> brackets X x -> 0 <= x.
Proof. intros T [L _]%ends_around. now apply (compare_chain _ _ _ _ (proj2 zero_around) L). Qed.

Lemma never_positive_spec X x : is_never_positive X = true -> brackets X x -> x <= 0.
Proof. intros T [_ H]%ends_around. now apply (compare_chain _ _ _ _ H (proj1 zero_around)). Qed.

Lemma brackets_of X x : has X x -> brackets (bracket_of X) x.
Proof.
  intros H. unfold bracket_of. destruct (float_le _ _) eqn:F; [|easy]. apply float_le_spec in F as (? & ? & _).
  destruct (_ && _) eqn:E; [apply andb_prop in E as [A B]; learn A; learn B; simpl; lra|]. simpl. auto using below_high, above_low.
Qed.

Lemma has_interval_of X x : brackets X x -> has (interval_of X) x.
Proof.
  destruct X; [intros ->; apply has_0| |intros; apply has_anything]. intros (_ & _ & B).
  eapply has_between, B; [apply has_hull_l|apply has_hull_r]; apply has_point.
Qed.

Lemma brackets_sign above below X x : brackets X x -> (above = true -> 0 <= x) -> (below = true -> x <= 0) -> brackets (with_sign above below X) x.
Proof.
  intros H A B. destruct above, below; [simpl; apply Rle_antisym; auto|..]; destruct X; try easy; destruct H as (? & ? & ?); cbn [with_sign andb];
    compare_floats; simpl; rewrite ?exact_0; intuition.
Qed.

Lemma brackets_past X Y Z x y : brackets X x -> brackets Y y -> brackets Z (x + y) -> brackets (past X Y Z) (x + y).
Proof.
  intros A B C. destruct X, Z; try exact C. pose proof (fun T => never_negative_spec _ _ T B). pose proof (fun T => never_positive_spec _ _ T B).
  cbn [past brackets] in *. destruct (is_never_negative Y), (is_never_positive Y); cbn [andb]; repeat destruct (_ <? _)%float; intuition lra.
Qed.

Lemma brackets_sharp_plus X Y x y : brackets X x -> brackets Y y -> brackets (sharp_plus X Y) (x + y).
Proof.
  intros A B. destruct (ends_around _ _ A) as [L H], (ends_around _ _ B) as [L'%over_opp H'%under_opp].
  apply brackets_sign; [|intros T%(compare_chain _ _ _ _ L' L); lra|intros T%(compare_chain _ _ _ _ H H'); lra].
  apply (brackets_past _ _ _ _ _ A B). rewrite Rplus_comm. apply (brackets_past _ _ _ _ _ B A). rewrite Rplus_comm. now apply brackets_plus.
Qed.

Lemma is_one_spec X x : is_one X = true -> brackets X x -> x = 1.
Proof.
  destruct X; try easy. intros [A B]%andb_prop [L H]%ends_around. destruct (ends_around _ _ brackets_1) as [L1 H1].
  apply (compare_chain _ _ _ _ H1 L) in A. apply (compare_chain _ _ _ _ H L1) in B. lra.
Qed.

Lemma brackets_sharp_times X Y x y : brackets X x -> brackets Y y -> brackets (sharp_times X Y) (x * y).
Proof.
  intros A B. pose proof (brackets_opp _ _ A) as A'. pose proof (brackets_opp _ _ B) as B'. unfold sharp_times.
  do 4 (destruct (is_one _) eqn:E; [eapply is_one_spec in E; [|eassumption]; eapply brackets_eq; [eassumption|nra]|clear E]).
  pose proof (fun T => never_negative_spec _ _ T A). pose proof (fun T => never_negative_spec _ _ T B).
  pose proof (fun T => never_positive_spec _ _ T A). pose proof (fun T => never_positive_spec _ _ T B).
  apply brackets_sign; [now apply brackets_times|intros [[]%andb_prop|[]%andb_prop]%orb_prop; intuition nra..].
Qed.

Lemma brackets_square X x : brackets X x -> brackets (bsquare X) (x * x).
Proof.
  intros A. unfold bsquare. destruct (is_one X) eqn:E; [apply (brackets_eq _ _ _ A); rewrite (is_one_spec _ _ E A); ring|].
  apply brackets_sign; [now apply brackets_times|nra|]. intros [P N]%andb_prop. pose proof (never_negative_spec _ _ P A).
  pose proof (never_positive_spec _ _ N A). nra.
Qed.

Lemma brackets_max X Y x y : brackets X x -> brackets Y y -> brackets (bmax X Y) (Rmax x y).
Proof.
  intros A B. destruct X, Y; try easy; apply ends_spec in A as (? & ? & ?), B as (? & ? & ?); try easy;
    unfold Rmax; destruct Rle_dec; cbn [bmax blow bhigh] in *; compare_floats; simpl; rewrite ?exact_0; repeat split; easy || lra.
Qed.

Lemma brackets_meet X Y x : brackets X x -> brackets Y x -> exists Z, bmeet X Y = Some Z /\ brackets Z x.
Proof.
  intros A B. destruct X, Y; try (eexists; split; [reflexivity|easy]); apply ends_spec in A as (? & ? & ?), B as (? & ? & ?); try easy;
    cbn [bmeet blow bhigh] in *; compare_floats; try lra; eexists; (split; [reflexivity|]); simpl; rewrite ?exact_0; repeat split; easy || lra.
Qed.

#[export] Hint Resolve brackets_0 brackets_1 brackets_any brackets_point brackets_opp brackets_plus brackets_minus brackets_times brackets_inverse brackets_of
  brackets_sharp_plus brackets_sharp_times brackets_square brackets_max : brackets.
Global Opaque from_ends outward bpoint bplus bminus bhull btimes binverse bracket_of interval_of sharp_plus sharp_times bsquare bmax bmeet.
