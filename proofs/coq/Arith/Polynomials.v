(** Polynomials with interval coefficients, from degree 0 up.

    [takes s P x] says that some choice of the coefficients gives the value [x] at [s]. The choice may
    differ from one [s] to the next, so an interval in the constant term is a uniform error. *)

From Tubecert Require Export Enclose.

Definition ipoly := list iv.

Fixpoint takes (s : R) (P : ipoly) (x : R) : Prop :=
  match P with [] => x = 0 | c :: P => exists a b, has c a /\ takes s P b /\ x = a + s * b end.

Fixpoint padd (P Q : ipoly) : ipoly :=
  match P, Q with [], _ => Q | _, [] => P | a :: P, b :: Q => (a + b)%iv :: padd P Q end.
Definition pneg : ipoly -> ipoly := map ineg.
Definition psub P Q := padd P (pneg Q).
Definition pscale (c : iv) : ipoly -> ipoly := map (imul c).
Fixpoint pmul (P Q : ipoly) : ipoly :=
  match P, Q with a :: P', b :: Q' => (a * b)%iv :: padd (pscale a Q') (pmul P' Q) | _, _ => [] end.

(** [P] times the variable. *)
Definition pshift (P : ipoly) : ipoly := match P with [] => [] | _ => i0 :: P end.
Fixpoint psum n (f : nat -> ipoly) : ipoly := match n with O => [] | S m => padd (psum m f) (f m) end.
Definition poly_at (V : list ipoly) i : ipoly := nth i V [].

(** [P] times [Q tt], which is not computed if [P] is 0. *)
Definition pmul_lazy (P : ipoly) (Q : unit -> ipoly) := match P with [] => [] | _ => pmul P (Q tt) end.

(** A polynomial with float coefficients, as a real function and as an enclosure. *)
Definition horner (cs : list f64) (s : R) := fold_right (fun c b => exact c + s * b) 0 cs.
Definition of_floats : list f64 -> ipoly := map point.

Lemma takes_eq s P x y : takes s P x -> x = y -> takes s P y.
Proof. now intros H <-. Qed.

Lemma takes_nil s : takes s [] 0.
Proof. easy. Qed.

Lemma takes_cons s c P a b : has c a -> takes s P b -> takes s (c :: P) (a + s * b).
Proof. now exists a, b. Qed.

Lemma takes_const s c a : has c a -> takes s [c] a.
Proof. exists a, 0. repeat split; [easy|ring]. Qed.

Lemma takes_add s P Q x y : takes s P x -> takes s Q y -> takes s (padd P Q) (x + y).
Proof.
  revert Q x y. induction P as [|c P IH]; intros Q x y; [intros -> H; now rewrite Rplus_0_l|].
  destruct Q as [|d Q]; [intros H ->; now rewrite Rplus_0_r|].
  intros (a & b & Ha & Hb & ->) (a' & b' & Ha' & Hb' & ->). exists (a + a'), (b + b'). repeat split; [enclose|auto|ring].
Qed.

Lemma takes_neg s P x : takes s P x -> takes s (pneg P) (- x).
Proof.
  revert x. induction P; simpl; [intros; lra|]. intros x (u & b & Ha & Hb & ->).
  exists (- u), (- b). repeat split; [enclose|auto|ring].
Qed.

Lemma takes_sub s P Q x y : takes s P x -> takes s Q y -> takes s (psub P Q) (x - y).
Proof. intros. now apply takes_add, takes_neg. Qed.

Lemma takes_scale s c P k x : has c k -> takes s P x -> takes s (pscale c P) (k * x).
Proof.
  intros Hk. revert x. induction P; simpl; [intros x ->; ring|]. intros x (u & b & Ha & Hb & ->).
  exists (k * u), (k * b). repeat split; [enclose|auto|ring].
Qed.

Lemma takes_mul s P Q x y : takes s P x -> takes s Q y -> takes s (pmul P Q) (x * y).
Proof.
  intros Hx Hy. revert x Hx. induction P as [|c P IH]; [intros x ->; apply Rmult_0_l|].
  destruct Q as [|d Q]; [rewrite Hy; intros; apply Rmult_0_r|].
  intros x (a & b & Ha & Hb & ->). destruct Hy as (a' & b' & Ha' & Hb' & E).
  exists (a * a'), (a * b' + b * y). repeat split; [enclose|apply takes_add; auto using takes_scale|subst; ring].
Qed.

Lemma takes_mul_lazy s P Q x y : takes s P x -> takes s (Q tt) y -> takes s (pmul_lazy P Q) (x * y).
Proof. intros Hx Hy. pose proof (takes_mul _ _ _ _ _ Hx Hy). now destruct P. Qed.

Lemma takes_shift s P x : takes s P x -> takes s (pshift P) (s * x).
Proof. destruct P; [intros ->; apply Rmult_0_r|]. intros H. exists 0, x. split; [enclose|split; [exact H|ring]]. Qed.

Lemma takes_sum s n F f : (forall i, (i < n)%nat -> takes s (F i) (f i)) -> takes s (psum n F) (rsum n f).
Proof. induction n; intros H; simpl; [easy|apply takes_add; auto]. Qed.

Lemma takes_floats s cs : takes s (of_floats cs) (horner cs s).
Proof. induction cs; [easy|]. apply takes_cons; [enclose|easy]. Qed.

#[export] Hint Resolve takes_nil takes_const takes_add takes_neg takes_sub takes_scale takes_mul takes_shift takes_floats : has.
#[export] Hint Resolve takes_cons | 5 : has.
Ltac takes_as := eapply takes_eq; [enclose|].

Lemma takes_tab s n : forall C c, (forall k, has (C k) (c k)) -> takes s (tab n C) (rsum n (fun k => c k * s ^ k)).
Proof.
  induction n; intros C c H; [easy|]. unfold tab. cbn [seq map]. rewrite <- seq_shift, map_map, rsum_first.
  eapply takes_eq; [apply takes_cons; [apply H|apply (IHn _ (fun k => c (S k))); auto]|].
  f_equal; [simpl; ring|]. termwise. simpl. ring.
Qed.

(** The coefficients that were chosen. *)
Lemma takes_coefficients s n : forall P x, takes s P x -> (length P <= n)%nat ->
  exists c, (forall k, has (nth k P i0) (c k)) /\ x = rsum n (fun k => s ^ k * c k).
Proof.
  induction n; intros [|d P] x H L; try (simpl in L; lia).
  1,2: exists (fun _ => 0); split; [intros []; apply has_0|rewrite rsum_zero; [easy|intros; ring]].
  destruct H as (a & b & Ha & Hb & ->). destruct (IHn P b Hb) as (c & Hc & ->); [simpl in L; lia|].
  exists (fun k => match k with O => a | S k => c k end). split; [intros []; simpl; auto|].
  rewrite rsum_first. f_equal; [simpl; ring|]. termwise. simpl. ring.
Qed.

(** [P] of [X]. [tidy] may shorten each partial result. *)
Definition substitute (tidy : ipoly -> ipoly) (P X : ipoly) := fold_right (fun c sum => tidy (padd [c] (pmul X sum))) [] P.

Lemma takes_substitute s tidy P X u x : (forall P x, takes s P x -> takes s (tidy P) x) ->
  takes u P x -> takes s X u -> takes s (substitute tidy P X) x.
Proof.
  intros T H HX. revert x H. induction P; [easy|]. intros x (c & b & Hc & Hb%IHP & ->).
  apply T. fold (substitute tidy P X). enclose.
Qed.

(** * On [[-1, 1]] *)

(** A quick enclosure of the values. *)
Definition rough (P : ipoly) : iv := fold_right (fun c rest => c + unit_iv * rest)%iv i0 P.

(** The terms that a product keeps: up to degree 9, as in the format. *)
Definition kept_terms := 10%nat.
Definition truncate (P : ipoly) :=
  match skipn kept_terms P with [] => P | tail => padd [unit_iv * rough tail]%iv (firstn kept_terms P) end.
Definition tmul P Q := truncate (pmul P Q).

(** The middles of the coefficients, and what they leave out. *)
Definition middles : ipoly -> list f64 := map middle.
Definition error (P : ipoly) := rough (psub P (of_floats (middles P))).

Section Unit.
Variable s : R.
Hypothesis Hs : -1 <= s < 1.

Lemma has_rough P x : takes s P x -> has (rough P) x.
Proof.
  assert (has unit_iv s) by (apply has_unit; lra). revert x.
  induction P; simpl; [intros x ->; enclose|]. intros x (c & b & Hc & Hb%IHP & ->). enclose.
Qed.

Lemma takes_parts k : forall P x, takes s P x ->
  exists a b u, takes s (firstn k P) a /\ takes s (skipn k P) b /\ -1 <= u <= 1 /\ x = u * b + a.
Proof.
  induction k; intros P x H; [exists 0, x, 1; repeat split; (easy || lra)|].
  destruct P; [exists 0, 0, 1; simpl in *; repeat split; lra|].
  destruct H as (c & y & Hc & (a & b & u & Ha & Hb & Hu & ->)%IHk & ->).
  exists (c + s * a), b, (s * u). repeat split; [now apply takes_cons|easy|nra..].
Qed.

Lemma takes_truncate P x : takes s P x -> takes s (truncate P) x.
Proof.
  intros H. destruct (takes_parts kept_terms P x H) as (a & b & u & Ha & Hb%has_rough & Hu%has_unit & E).
  unfold truncate. destruct (skipn kept_terms P); [easy|]. rewrite E. enclose.
Qed.

Lemma takes_tmul P Q x y : takes s P x -> takes s Q y -> takes s (tmul P Q) (x * y).
Proof. intros. now apply takes_truncate, takes_mul. Qed.

Lemma has_error P x : takes s P x -> has (error P) (x - horner (middles P) s).
Proof. intros. apply has_rough. enclose. Qed.
End Unit.

#[export] Hint Resolve takes_tmul : has.
