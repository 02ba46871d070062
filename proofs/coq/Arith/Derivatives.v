(** The derivatives, of every order, of the functions that expressions use. *)

From Tubecert Require Export Evaluation Taylor.

(** A function of one argument: a whole power, a constant power, or a named function. *)
Inductive unary := Whole (k : Z) | Power (exponent : expr) | Named (f : function).

Definition act F x := match F with Whole k => powerRZ x k | Power b => real_power x (worth b) | Named f => apply_function f x end.

Definition smooth_at F x :=
  match F with
  | Whole k => (0 <= k)%Z \/ x <> 0
  | Power _ | Named (Sqrt | Ln) => 0 < x
  | Named Tan => cos x <> 0
  | Named Abs => False
  | _ => True
  end.

(** * Polynomials with whole coefficients, for [tan], [tanh] and [atan] *)

Fixpoint zadd (p q : list Z) := match p, q with [], _ => q | _, [] => p | a :: p, b :: q => (a + b)%Z :: zadd p q end.
Fixpoint zderive (p : list Z) := match p with [] | [_] => [] | _ :: p => zadd p (0%Z :: zderive p) end.
Definition zvalue (p : list Z) y := fold_right (fun c b => IZR c + y * b) 0 p.

(** [factor sign c k] is [A_k], where [A_0 = 1] and [A_(k+1) = (1 + sign y^2) A_k' + c_k y A_k]. *)
Fixpoint factor (sign : Z) (c : nat -> Z) (k : nat) : list Z :=
  match k with
  | O => [1%Z]
  | S k => let A := factor sign c k in let A' := zderive A in
      zadd A' (0%Z :: zadd (map (Z.mul (c k)) A) (0%Z :: map (Z.mul sign) A'))
  end.

Lemma zvalue_add p q y : zvalue (zadd p q) y = zvalue p y + zvalue q y.
Proof. revert q. induction p; intros [|b q]; simpl; rewrite ?IHp, ?plus_IZR; ring. Qed.

Lemma zvalue_scale c p y : zvalue (map (Z.mul c) p) y = IZR c * zvalue p y.
Proof. induction p; simpl; rewrite ?IHp, ?mult_IZR; ring. Qed.

Lemma zvalue_derive p y : is_derive (zvalue p) y (zvalue (zderive p) y).
Proof.
  induction p as [|c p IH]; [apply (is_derive_const 0)|].
  replace (zvalue (zderive (c :: p)) y) with (zvalue p y + y * zvalue (zderive p) y).
  2: { destruct p as [|d p]; [simpl; ring|]. change (zderive (c :: d :: p)) with (zadd (d :: p) (0%Z :: zderive (d :: p))).
       rewrite zvalue_add. generalize (zderive (d :: p)). intros. simpl. ring. }
  change (zvalue (c :: p)) with (fun y => IZR c + y * zvalue p y). auto_derive; [now eexists; exact IH|].
  rewrite (is_derive_unique (fun x : R => zvalue p x) _ _ IH). ring.
Qed.

Lemma factor_next sign c k y : zvalue (factor sign c (S k)) y =
  (1 + IZR sign * y ^ 2) * zvalue (zderive (factor sign c k)) y + IZR (c k) * y * zvalue (factor sign c k) y.
Proof.
  cbn [factor]. assert (E : forall p, zvalue (0%Z :: p) y = y * zvalue p y) by (intros; simpl; ring).
  repeat rewrite ?zvalue_add, ?E, ?zvalue_scale. ring.
Qed.

(** * The derivatives *)

Fixpoint falling (p : R) (k : nat) := match k with O => 1 | S k => falling p k * (p - INR k) end.
Fixpoint zfalling (p : Z) (k : nat) := match k with O => 1 | S k => zfalling p k * (p - Z.of_nat k) end%Z.
Definition whole_derivative p k x := IZR (zfalling p k) * powerRZ x (p - Z.of_nat k).
Definition power_derivative p k x := falling p k * Rpower x (p - INR k).
Definition tangent_factor sign := factor sign (fun _ => 2 * sign)%Z.
Definition atan_factor := factor 1 (fun k => -2 * Z.of_nat (S k))%Z.
Definition tangent_derivative sign k y := (1 + IZR sign * y ^ 2) * zvalue (tangent_factor sign k) y.
Fixpoint wave {A} (neg : A -> A) (k : nat) (s c : A) := match k with O => s | S k => wave neg k c (neg s) end.

Definition derivative F (order : nat) x :=
  match order with
  | O => act F x
  | S k =>
    match F with
    | Whole p => whole_derivative p order x
    | Power b => power_derivative (worth b) order x
    | Named Sqrt => power_derivative (/ 2) order x
    | Named Exp => exp x
    | Named Ln => whole_derivative (-1) k x
    | Named Sin => wave Ropp order (sin x) (cos x)
    | Named Cos => wave Ropp (S order) (sin x) (cos x)
    | Named Tan => tangent_derivative 1 k (tan x)
    | Named Tanh => tangent_derivative (-1) k (tanh x)
    | Named Atan => zvalue (atan_factor k) x / (1 + x ^ 2) ^ order
    | Named Abs => 0
    end
  end.

Lemma powerRZ_derive p x : (0 <= p)%Z \/ x <> 0 -> is_derive (fun x => powerRZ x p) x (IZR p * powerRZ x (p - 1)).
Proof.
  intros H. destruct (Z_le_gt_dec 0 p) as [L|L].
  - rewrite <- (Z2Nat.id p L). destruct (Z.to_nat p) as [|k]; [simpl; auto_derive; [easy|ring]|].
    replace (Z.of_nat (S k) - 1)%Z with (Z.of_nat k) by lia. rewrite <- pow_powerRZ, <- INR_IZR_INZ.
    eapply derive_ext; [intros; apply pow_powerRZ|]. eapply derive_eq; [apply is_derive_pow, is_derive_id|]. now rewrite Rmult_1_r.
  - destruct H as [|H]; [lia|]. replace p with (- Z.of_nat (S (Z.to_nat (- p - 1))))%Z by lia. generalize (Z.to_nat (- p - 1)).
    intros k. replace (_ - 1)%Z with (- Z.of_nat (S (S k)))%Z by lia. rewrite opp_IZR, <- INR_IZR_INZ, powerRZ_neg', <- pow_powerRZ.
    apply (derive_ext (fun x => / x ^ S k)); [intros; now rewrite powerRZ_neg', <- pow_powerRZ|].
    eapply derive_eq; [apply is_derive_inv; [apply is_derive_pow, is_derive_id|now apply pow_nonzero]|].
    unfold one. cbn -[INR]. field. split; [now apply pow_nonzero|easy].
Qed.

Lemma zfalling_zero p k : (0 <= p < Z.of_nat k)%Z -> zfalling p k = 0%Z.
Proof. induction k; intros H; [lia|]. cbn [zfalling]. destruct (Z.eq_dec p (Z.of_nat k)); [nia|rewrite IHk; lia]. Qed.

Lemma whole_derive p k x : (0 <= p)%Z \/ x <> 0 -> is_derive (whole_derivative p k) x (whole_derivative p (S k) x).
Proof.
  intros H. unfold whole_derivative. cbn [zfalling]. destruct (Z.eq_dec (zfalling p k) 0) as [->|N].
  - apply (derive_ext (fun _ => 0)); [intros; simpl; ring|]. auto_derive; [easy|simpl; ring].
  - eapply derive_eq; [apply is_derive_scal, powerRZ_derive|].
    + destruct H; [left|now right]. pose proof (zfalling_zero p k). lia.
    + rewrite mult_IZR, Rmult_assoc. do 3 f_equal. lia.
Qed.

Lemma power_derive_at p k x : 0 < x -> is_derive (power_derivative p k) x (power_derivative p (S k) x).
Proof.
  intros H. unfold power_derivative. eapply derive_eq; [apply is_derive_scal, is_derive_Reals, derivable_pt_lim_power, H|].
  cbn [falling]. rewrite Rmult_assoc, S_INR. do 3 f_equal. ring.
Qed.

Lemma wave_derive k x : forall (s c : R -> R), is_derive s x (c x) -> is_derive c x (- s x) ->
  is_derive (fun x => wave Ropp k (s x) (c x)) x (wave Ropp (S k) (s x) (c x)).
Proof. induction k; intros s c Hs Hc; [easy|]. apply (IHk c (fun x => - s x)); [easy|now apply (is_derive_opp s)]. Qed.

Lemma tangent_derive sign k (y : R -> R) x : is_derive y x (1 + IZR sign * y x ^ 2) ->
  is_derive (fun x => tangent_derivative sign k (y x)) x (tangent_derivative sign (S k) (y x)).
Proof.
  intros H. unfold tangent_derivative, tangent_factor. rewrite factor_next, mult_IZR. set (A := factor _ _ k).
  pose proof (zvalue_derive A (y x)) as HA. auto_derive; [repeat split; eexists; eassumption|].
  rewrite (is_derive_unique (fun x : R => zvalue A x) _ _ HA), (is_derive_unique (fun x : R => y x) _ _ H). ring.
Qed.

Lemma tanh_derive x : is_derive tanh x (1 + -1 * tanh x ^ 2).
Proof.
  eapply derive_ext; [intros; symmetry; apply tanh_by_exp|]. rewrite tanh_by_exp. pose proof (exp_pos (2 * x)).
  auto_derive; [lra|field; lra].
Qed.

Lemma tan_derive x : cos x <> 0 -> is_derive tan x (1 + 1 * tan x ^ 2).
Proof. intros H. unfold tan. auto_derive; [easy|now field]. Qed.

Theorem derivative_spec F k x : smooth_at F x -> is_derive (derivative F k) x (derivative F (S k) x).
Proof.
  assert (Hwave := fun k => wave_derive k x sin cos (is_derive_sin x) (is_derive_cos x)).
  assert (Hpower : forall p y, power_derivative p 0 y = Rpower y p)
    by (intros; unfold power_derivative; simpl; now rewrite Rminus_0_r, Rmult_1_l).
  intros H. destruct k, F as [p|b|[]]; simpl in H; try contradiction; unfold derivative, act, apply_function.
  - apply (derive_ext (whole_derivative p 0)); [|now apply whole_derive].
    intros. unfold whole_derivative. simpl. now rewrite Z.sub_0_r, Rmult_1_l.
  - apply (is_derive_ext_loc (power_derivative (worth b) 0)); [|now apply power_derive_at].
    generalize (open_gt 0 x H). apply filter_imp. intros. unfold real_power. now destruct Rlt_dec.
  - apply (is_derive_ext_loc (power_derivative (/ 2) 0)); [|now apply power_derive_at].
    generalize (open_gt 0 x H). apply filter_imp. intros. now rewrite Hpower, Rpower_sqrt.
  - apply is_derive_exp.
  - unfold whole_derivative. simpl. auto_derive; [easy|field; lra].
  - apply (Hwave 0%nat).
  - apply (Hwave 1%nat).
  - eapply derive_eq; [now apply tan_derive|]. unfold tangent_derivative. simpl. ring.
  - eapply derive_eq; [apply tanh_derive|]. unfold tangent_derivative. simpl. ring.
  - simpl. auto_derive; [easy|field; nra].
  - now apply whole_derive.
  - now apply power_derive_at.
  - now apply power_derive_at.
  - apply is_derive_exp.
  - apply whole_derive. right. lra.
  - apply Hwave.
  - apply Hwave.
  - now apply tangent_derive, tan_derive.
  - apply tangent_derive, tanh_derive.
  - unfold atan_factor. rewrite factor_next, mult_IZR, <- INR_IZR_INZ. assert (G : 1 + x ^ 2 <> 0) by nra.
    eapply derive_eq; [apply is_derive_div; [apply zvalue_derive|apply (is_derive_pow (fun x => 1 + x ^ 2) _ _ (2 * x))|now apply pow_nonzero]|].
    + auto_derive; [easy|ring].
    + rewrite Rmult_1_l. generalize dependent (1 + x ^ 2). intros g G. cbn [pow Nat.pred]. field. split; [now apply pow_nonzero|easy].
Qed.

(** * In intervals *)

Definition is_smooth F X :=
  match F with
  | Whole k => (0 <=? k)%Z || is_nonzero X
  | Power _ | Named (Sqrt | Ln) => is_positive X
  | Named Tan => is_nonzero (icos X)
  | Named Abs => false
  | _ => true
  end.

Lemma smooth_spec F X x : is_smooth F X = true -> has X x -> smooth_at F x.
Proof.
  destruct F as [p|b|[]]; simpl; intros H Hx; try easy; try now learn H.
  apply orb_prop in H as [H|H]; [left; lia|right; now learn H].
Qed.

Fixpoint ifalling (P : iv) k := match k with O => i1 | S k => ifalling P k * (P - inat k) end%iv.
Fixpoint izvalue (p : list Z) Y : iv := match p with [] => i0 | c :: p => iZ c + Y * izvalue p Y end.
Definition iwhole_derivative p k X :=
  if (zfalling p k =? 0)%Z then i0 else (iZ (zfalling p k) * ipow X (p - Z.of_nat k))%iv.
Definition ipower_derivative P k X := (ifalling P k * ipower X (P - inat k))%iv.
Definition itangent_derivative sign k Y := ((i1 + iZ sign * isqr Y) * izvalue (tangent_factor sign k) Y)%iv.

Definition iderivative F (order : nat) X : iv :=
  match order, F with
  | O, Whole p => ipow X p
  | O, Power b => ireal_power X (iworth b)
  | O, Named f => iapply f X
  | S k, Whole p => iwhole_derivative p order X
  | S k, Power b => ipower_derivative (iworth b) order X
  | S k, Named Sqrt => ipower_derivative one_half order X
  | S k, Named Exp => iexp X
  | S k, Named Ln => iwhole_derivative (-1) k X
  | S k, Named Sin => wave ineg order (isin X) (icos X)
  | S k, Named Cos => wave ineg (S order) (isin X) (icos X)
  | S k, Named Tan => itangent_derivative 1 k (itan X)
  | S k, Named Tanh => itangent_derivative (-1) k (itanh X)
  | S k, Named Atan => izvalue (atan_factor k) X / ipow (i1 + isqr X) (Z.of_nat order)
  | S k, Named Abs => i0
  end.

Theorem has_derivative F k X x : has X x -> has (iderivative F k X) (derivative F k x).
Proof.
  intros H. assert (Hz : forall p Y y, has Y y -> has (izvalue p Y) (zvalue p y)) by (induction p; simpl; intros; enclose).
  assert (Hf : forall P p k, has P p -> has (ifalling P k) (falling p k)) by (intros P p j Hp; induction j; simpl; enclose).
  assert (Hw : forall k S C s c, has S s -> has C c -> has (wave ineg k S C) (wave Ropp k s c))
    by (intros j; induction j; simpl; intros; enclose).
  assert (Hp : forall p k, has (iwhole_derivative p k X) (whole_derivative p k x)).
  { intros p j. unfold iwhole_derivative, whole_derivative. destruct (Z.eqb_spec (zfalling p j) 0) as [->|]; enclose_as; ring. }
  destruct k, F as [p|b|f]; cbn [iderivative derivative act]; try (now apply has_apply); try destruct f;
    unfold ipower_derivative, power_derivative, itangent_derivative, tangent_derivative; try enclose.
  rewrite (pow_powerRZ _ (S k)). enclose.
Qed.

#[export] Hint Resolve has_derivative : has.
Global Opaque iderivative.

(** The mean value theorem, on an interval where [F] is smooth. *)
Lemma has_secant F X x y : is_smooth F X = true -> has X x -> has X y ->
  exists c, Rmin y x <= c <= Rmax y x /\ has X c /\ act F x - act F y = derivative F 1 c * (x - y).
Proof.
  intros S Hx Hy.
  assert (B : forall c, Rmin y x <= c <= Rmax y x -> has X c).
  { intros c. apply has_between; [now apply Rmin_case|now apply Rmax_case]. }
  destruct (mean_value (derivative F 0) (derivative F 1) (Rmin y x) (Rmax y x) y x) as (c & Hc & _ & E);
    auto using Rmin_l, Rmin_r, Rmax_l, Rmax_r; [intros; now apply derivative_spec, (smooth_spec _ X), B|].
  exists c. auto.
Qed.

Definition ifact k := iZ (zfalling (Z.of_nat k) k).

Lemma has_fact k : has (ifact k) (INR (fact k)).
Proof.
  assert (H : forall j p, zfalling (p + 1) (S j) = ((p + 1) * zfalling p j)%Z).
  { induction j; intros; [simpl; destruct (p + 1 - 0)%Z eqn:?; lia|]. change (zfalling (p + 1) (S (S j))) with (zfalling (p + 1) (S j) * (p + 1 - Z.of_nat (S j)))%Z.
    rewrite IHj. cbn [zfalling]. lia. }
  unfold ifact. enclose_as. rewrite INR_IZR_INZ. f_equal. induction k; [easy|].
  rewrite Nat2Z.inj_succ, <- Z.add_1_r, H, IHk, fact_simpl. lia.
Qed.

#[export] Hint Resolve has_fact : has.
Global Opaque ifact.

(** Taylor's theorem for the derivative of order [j]. *)
Lemma has_taylor F j n X c x : is_smooth F X = true -> has X c -> has X x -> exists u, has X u /\
  derivative F j x = rsum (S n) (fun k => derivative F (k + j) c / INR (fact k) * (x - c) ^ k)
                     + derivative F (S n + j) u / INR (fact (S n)) * (x - c) ^ S n.
Proof.
  intros S Hc Hx.
  assert (B : forall u, Rmin c x <= u <= Rmax c x -> has X u).
  { intros u. apply has_between; [now apply Rmin_case|now apply Rmax_case]. }
  destruct (taylor (fun k => derivative F (k + j)) (Rmin c x) (Rmax c x)) with (n := n) (c := c) (x := x) as (u & Hu%B & E);
    auto using Rmin_l, Rmin_r, Rmax_l, Rmax_r; [intros; now apply derivative_spec, (smooth_spec _ X), B|]. now exists u.
Qed.
