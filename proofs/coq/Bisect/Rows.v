(** Linear forms with interval coefficients, polynomials of them, and the narrowing of a box by one. *)

From Tubecert Require Export Brackets Regions.

Definition row := list bracket.
Definition onward (b : vec) : vec := fun j => b (S j).

(** Some choice of the coefficients [V] combines the entries of [b] to [y]. *)
Fixpoint combines (V : row) (b : vec) (y : R) : Prop :=
  if V is X :: V then exists a r, brackets X a /\ combines V (onward b) r /\ y = a * b 0%nat + r else y = 0.

Fixpoint row_plus (V W : row) : row := match V, W with [], _ => W | _, [] => V | X :: V, Y :: W => bplus X Y :: row_plus V W end.
Fixpoint row_times (C : bracket) (V : row) : row := if V is X :: V then btimes C X :: row_times C V else [].

(** [C V + W]. *)
Fixpoint row_step (C : bracket) (V W : row) : row :=
  match V, W with [], _ => W | _, [] => row_times C V | X :: V, Y :: W => bplus (btimes C X) Y :: row_step C V W end.

Fixpoint row_hull (V W : row) : row :=
  match V, W with [], _ => map (bhull Nought) W | _, [] => map (bhull Nought) V | X :: V, Y :: W => bhull X Y :: row_hull V W end.

(** The sum of [rows] with the weights [V]. *)
Fixpoint mix (V : row) (rows : list row) : row :=
  match V, rows with
  | [], _ => []
  | Nought :: V, _ => mix V (tl rows)
  | C :: V, W :: rows => row_step C W (mix V rows)
  | _, [] => [Boundless]
  end.

(** A box is a list of sides, and says nothing of further coordinates. *)
Fixpoint entrywise {A} (P : A -> R -> Prop) (l : list A) (z : vec) : Prop := if l is a :: l then P a (z 0%nat) /\ entrywise P l (onward z) else True.
Notation boxed := (entrywise brackets).

Fixpoint row_on (V : row) (box : list bracket) : bracket :=
  if V is X :: V then sharp_plus (sharp_times X (hd Boundless box)) (row_on V (tl box)) else Nought.

(** * Rows that move: polynomials in one variable, from degree 0 up, whose coefficients are rows *)

Definition moving := list row.

Fixpoint moves (M : moving) (u : R) (b : vec) (y : R) : Prop :=
  if M is V :: M then exists a r, combines V b a /\ moves M u b r /\ y = a + u * r else y = 0.

(** [C M + N]. *)
Fixpoint moving_step (C : bracket) (M N : moving) : moving :=
  if M is V :: M then row_step C V (hd [] N) :: moving_step C M (tl N) else N.
Fixpoint moving_plus (M N : moving) : moving := if M is V :: M then row_plus V (hd [] N) :: moving_plus M (tl N) else N.

(** The same polynomial, in the distance from [C]. *)
Fixpoint shifted (C : bracket) (M : moving) : moving := if M is V :: M then let N := shifted C M in moving_step C N (V :: N) else [].
Fixpoint moving_on (U : bracket) (M : moving) : row := if M is V :: M then row_step U (moving_on U M) V else [].

(** Puts a polynomial in front, as the weight of the first entry. *)
Definition row_cons X (V : row) : row := match X, V with Nought, [] => [] | _, _ => X :: V end.
Fixpoint in_front (P : ipoly) (M : moving) : moving :=
  if P is c :: P then row_cons (bracket_of c) (hd [] M) :: in_front P (tl M) else map (row_cons Nought) M.
Definition moving_of (W : list ipoly) : moving := fold_right in_front [] W.

(** * Rows about a centre

    A spot's entries are [s] and then its coordinates. A row acts on 1 and the entries, or on 1 and their distances from a centre. *)

Definition entries (p : spot) : vec := fun j => if j is S j then spot_place p j else spot_share p.
Definition after_one (z : vec) : vec := fun j => if j is S j then z j else 1.
Definition distances (centre : list f64) (z : vec) : vec := fun j => z j - exact (float_at centre j).

Definition affine_rows (A : affine) : moving := moving_of (affine_offset A :: [] :: affine_weights A).

Fixpoint at_centre (V : row) (centre : list f64) : bracket :=
  match V with [] => Nought | Nought :: V => at_centre V (tl centre) | X :: V => bplus (btimes X (bpoint (hd 0%float centre))) (at_centre V (tl centre)) end.
Definition centred (centre : list f64) (V : row) : row := if V is K :: V then bplus K (at_centre V centre) :: V else [].
Definition about (centre : list f64) (M : moving) : moving := shifted (bpoint (hd 0%float centre)) (map (centred centre) M).

Definition less_centre X (c : f64) := sharp_plus X (bopp (bpoint c)).

(** One row that serves while the distance in [s] lies in [U]. *)
Definition frozen (U : bracket) (M : moving) : row :=
  if M is V :: M then if moving_on U M is K :: W then row_plus V (Nought :: row_plus [K] (row_times U W)) else V else [].

(** * Narrowing by a row that is at most 0 *)

(** Where a side may be cut if [D] times its distance from [c] is at most [room]. It is only a guess. *)
Definition crossing (upper : bool) (D : bracket) (room c l h : f64) : f64 :=
  let at_edge := (c + room / (if Bool.eqb upper (0 =<? room) then blow D else bhigh D))%float in
  let spare := ((h - l) * 0x1p-30 + (fabs c + fabs at_edge) * 0x1p-48)%float in
  (if upper then at_edge + spare else at_edge - spare)%float.

(** Takes off the ends of a side at which [D * (z - c) + rest] is positive. *)
Definition narrow_side (D rest : bracket) (c : f64) (X : bracket) : bracket :=
  if X is Between l h then
    let room := (- blow rest)%float in
    let is_out l h := is_above 0 (bplus (btimes D (less_centre (from_ends l h) c)) rest) in
    let h' := (if room <? blow D * (h - c) then let m := crossing true D room c l h in if (l <? m) && (m <? h) && is_out m h then m else h else h)%float in
    let l' := (if room <? bhigh D * (l - c) then let m := crossing false D room c l h in if (l <? m) && (m <? h') && is_out l m then m else l else l)%float in
    from_ends l' h'
  else X.

(** The narrowed box, and the range of the row on the old one. [before] is that of the entries that have gone before. *)
Fixpoint narrow (before : bracket) (V : row) (centre : list f64) (box : list bracket) : list bracket * bracket :=
  match V, box with
  | [], _ => (box, Nought)
  | _, [] => ([], Boundless)
  | Nought :: V, X :: box => let (box, later) := narrow before V (tl centre) box in (X :: box, later)
  | D :: V, X :: box =>
      let c := hd 0%float centre in let own := btimes D (less_centre X c) in
      let (box, later) := narrow (bplus before own) V (tl centre) box in (narrow_side D (bplus before later) c X :: box, bplus own later)
  end.

(** * Rows combine as their values do *)

Lemma entrywise_nth {A} (P : A -> R -> Prop) d l : forall z, entrywise P l z <-> forall j, (j < length l)%nat -> P (nth j l d) (z j).
Proof.
  induction l; intros z; [now split|]. cbn [entrywise length]. rewrite IHl.
  split; [intros [? H] [|j] ?; [easy|apply H; lia]|intros H; split; [apply (H 0%nat)|intros j ?; apply (H (S j))]; lia].
Qed.

Lemma entrywise_map {A B} (P : A -> R -> Prop) (Q : B -> R -> Prop) f l : (forall a x, P a x -> Q (f a) x) -> forall z, entrywise P l z ->
  entrywise Q (map f l) z.
Proof. induction l; simpl; intuition. Qed.

Lemma boxed_nth box z j : boxed box z -> brackets (nth j box Boundless) (z j).
Proof. intros H. destruct (le_lt_dec (length box) j); [now rewrite nth_overflow|now apply entrywise_nth]. Qed.

Lemma boxed_parts box z : boxed box z -> brackets (hd Boundless box) (z 0%nat) /\ boxed (tl box) (onward z).
Proof. now destruct box. Qed.

Lemma combines_eq V b x y : combines V b x -> x = y -> combines V b y.
Proof. now intros H <-. Qed.

Lemma combines_nil b : combines [] b 0.
Proof. easy. Qed.

Lemma combines_cons X V b a r : brackets X a -> combines V (onward b) r -> combines (X :: V) b (a * b 0%nat + r).
Proof. now exists a, r. Qed.

#[export] Hint Resolve combines_nil combines_cons : brackets.
Ltac combines_as := eapply combines_eq; [bracket|].

Lemma combines_plus V : forall W b x y, combines V b x -> combines W b y -> combines (row_plus V W) b (x + y).
Proof.
  induction V as [|X V IH]; intros W b x y; [intros ->; now rewrite Rplus_0_l|]. destruct W; [intros H ->; now rewrite Rplus_0_r|].
  intros (? & ? & ? & ? & ->) (? & ? & ? & ? & ->). cbn [row_plus]. combines_as. ring.
Qed.

Lemma combines_times C c V : brackets C c -> forall b x, combines V b x -> combines (row_times C V) b (c * x).
Proof. intros H. induction V; intros b x; [intros ->; apply Rmult_0_r|]. intros (? & ? & ? & ?%IHV & ->). cbn [row_times]. combines_as. ring. Qed.

Lemma combines_step C c V W b x y : brackets C c -> combines V b x -> combines W b y -> combines (row_step C V W) b (c * x + y).
Proof.
  intros. replace (row_step C V W) with (row_plus (row_times C V) W); [now apply combines_plus; [apply combines_times|]|].
  clear. revert W. induction V; intros []; simpl; now rewrite ?IHV.
Qed.

Lemma combines_opp V : forall b x, combines V b x -> combines (map bopp V) b (- x).
Proof. induction V; intros b x; [simpl; lra|]. intros (? & ? & ? & ?%IHV & ->). cbn [map]. combines_as. ring. Qed.

Lemma combines_hull k V : 0 <= k <= 1 -> forall W b x y, combines V b x -> combines W b y -> combines (row_hull V W) b (k * x + (1 - k) * y).
Proof.
  intros K. assert (One : forall k W, 0 <= k <= 1 -> forall b y, combines W b y -> combines (map (bhull Nought) W) b (k * y)).
  { clear. intros k W K. induction W; intros b y; [intros ->; apply Rmult_0_r|]. intros (c & ? & H & ?%IHW & ->).
    destruct (brackets_hull_both _ _ _ _ brackets_0 H) as [A B]. pose proof (brackets_mean _ _ _ _ B A K). cbn [map]. combines_as. ring. }
  induction V as [|X V IH]; intros W b x y; [intros -> ?%(One (1 - k)); [cbn [row_hull]; combines_as|]; lra|].
  destruct W; [intros ?%(One k) ->; [cbn [row_hull]; combines_as|]; lra|]. intros (? & ? & A & HV & ->) (? & ? & B & HW & ->).
  destruct (brackets_hull_both _ _ _ _ A B) as [A' B'].
  eapply combines_eq; [apply combines_cons; [exact (brackets_mean _ _ _ _ A' B' K)|exact (IH _ _ _ _ HV HW)]|ring].
Qed.

Lemma combines_single X a j : brackets X a -> forall b, combines (repeat Nought j ++ [X]) b (a * b j).
Proof. intros H. induction j; intros b; cbn [repeat app]; [|specialize (IHj (onward b))]; combines_as; unfold onward; ring. Qed.

Lemma combines_anything b y : b 0%nat = 1 -> combines [Boundless] b y.
Proof. intros E. exists y, 0. rewrite E. repeat split. ring. Qed.

#[export] Hint Resolve combines_plus combines_times combines_step combines_opp combines_single : brackets.

Lemma combines_mix d V : d 0%nat = 1 -> forall rows b y, entrywise (fun W => combines W d) rows b -> combines V b y -> combines (mix V rows) d y.
Proof.
  intros One. induction V as [|X V IH]; intros rows b y Rows; [easy|]. intros (a & r & A & Rest & ->).
  apply (IH (tl rows)) in Rest; [|destruct rows; easy || apply Rows].
  destruct X; [rewrite A; now rewrite Rmult_0_l, Rplus_0_l|..]; (destruct rows; [now apply combines_anything|apply combines_step; easy || apply Rows]).
Qed.

Lemma brackets_row_on V : forall box z y, boxed box z -> combines V z y -> brackets (row_on V box) y.
Proof. induction V; intros box z y [? B]%boxed_parts; [easy|]. intros (? & ? & ? & ?%(IHV _ _ _ B) & ->). cbn [row_on]. bracket. Qed.

Lemma moves_eq M u b x y : moves M u b x -> x = y -> moves M u b y.
Proof. now intros H <-. Qed.

Lemma moves_cons V M u b a r : combines V b a -> moves M u b r -> moves (V :: M) u b (a + u * r).
Proof. now exists a, r. Qed.

Lemma moves_anything u d y : moves [[Boundless]] u (after_one d) y.
Proof. exists y, 0. split; [now apply combines_anything|split; [easy|ring]]. Qed.

Lemma moves_parts M u b y : moves M u b y -> exists a r, combines (hd [] M) b a /\ moves (tl M) u b r /\ y = a + u * r.
Proof. destruct M; [intros ->; exists 0, 0; repeat split; ring|easy]. Qed.

Lemma moves_step C c u b M : brackets C c -> forall N x y, moves M u b x -> moves N u b y -> moves (moving_step C M N) u b (c * x + y).
Proof.
  intros H. induction M; intros N x y; [intros ->; now rewrite Rmult_0_r, Rplus_0_l|]. intros (? & ? & ? & A & ->) (? & ? & ? & B & ->)%moves_parts.
  eapply moves_eq; [apply moves_cons; [bracket|exact (IHM _ _ _ A B)]|ring].
Qed.

Lemma moves_plus u b M : forall N x y, moves M u b x -> moves N u b y -> moves (moving_plus M N) u b (x + y).
Proof.
  induction M; intros N x y; [intros ->; now rewrite Rplus_0_l|]. intros (? & ? & ? & A & ->) (? & ? & ? & B & ->)%moves_parts.
  eapply moves_eq; [apply moves_cons; [bracket|exact (IHM _ _ _ A B)]|ring].
Qed.

Lemma moves_map f k u b d M : (forall V a, combines V b a -> combines (f V) d (k * a)) -> forall y, moves M u b y -> moves (map f M) u d (k * y).
Proof.
  intros H. induction M; intros y; [intros ->; apply Rmult_0_r|]. intros (? & ? & A%H & B%IHM & ->). eapply moves_eq; [exact (moves_cons _ _ _ _ _ _ A B)|ring].
Qed.

Lemma moves_same f u b d M y : (forall V a, combines V b a -> combines (f V) d a) -> moves M u b y -> moves (map f M) u d y.
Proof. intros H A. rewrite <- (Rmult_1_l y). revert A. apply moves_map. intros V a. rewrite Rmult_1_l. apply H. Qed.

Lemma moves_shifted C c s b M : brackets C c -> forall y, moves M s b y -> moves (shifted C M) (s - c) b y.
Proof.
  intros H. induction M; intros y; [easy|]. intros (? & ? & A & B%IHM & ->).
  eapply moves_eq; [exact (moves_step _ _ _ _ _ H _ _ _ B (moves_cons _ _ _ _ _ _ A B))|ring].
Qed.

Lemma combines_moving_on U u b M : brackets U u -> forall y, moves M u b y -> combines (moving_on U M) b y.
Proof. intros H. induction M; intros y; [easy|]. intros (? & ? & A & B%IHM & ->). cbn [moving_on]. combines_as. ring. Qed.

Lemma moves_in_front s b P : forall M w y, takes s P w -> moves M s (onward b) y -> moves (in_front P M) s b (w * b 0%nat + y).
Proof.
  assert (Cons : forall X V a r, brackets X a -> combines V (onward b) r -> combines (row_cons X V) b (a * b 0%nat + r)).
  { intros [] [] a r; try apply combines_cons. intros -> ->. simpl. ring. }
  induction P; intros M w y.
  - intros ->. rewrite Rmult_0_l, Rplus_0_l. apply moves_same. intros V a H%(Cons _ _ _ _ brackets_0). combines_as. ring.
  - intros (? & ? & C%brackets_of & T & ->) (? & ? & A & B & ->)%moves_parts.
    eapply moves_eq; [exact (moves_cons _ _ _ _ _ _ (Cons _ _ _ _ C A) (IHP _ _ _ T B))|ring].
Qed.

Lemma moves_of s W : forall x y, takes_dot s W x y -> moves (moving_of W) s x y.
Proof.
  induction W as [|P W IH]; intros x y (w & H & ->); [easy|]. unfold dot. cbn [length] in *. rewrite rsum_first. apply moves_in_front; [apply (H 0%nat); lia|].
  apply IH. exists (onward w). split; [intros j ?; apply (H (S j)); lia|easy].
Qed.

Lemma moves_affine p A y : affine_takes (spot_share p) (spot_place p) A y -> moves (affine_rows A) (spot_share p) (after_one (entries p)) y.
Proof.
  intros (a & b & W%moves_of & T & ->). eapply moves_eq; [apply moves_in_front; [exact T|apply moves_in_front; [apply takes_nil|exact W]]|simpl; ring].
Qed.

Lemma distances_parts centre z : distances centre z 0%nat = z 0%nat - exact (hd 0%float centre) /\ onward (distances centre z) = distances (tl centre) (onward z).
Proof. split; [now destruct centre|]. extensionality j. destruct centre; [now destruct j|easy]. Qed.

Lemma combines_at_centre V : forall centre z y, combines V z y -> exists k, brackets (at_centre V centre) k /\ combines V (distances centre z) (y - k).
Proof.
  induction V as [|X V IH]; intros centre z y; [intros ->; exists 0; simpl; lra|]. intros (a & r & A & (k & K & Rest)%(IH (tl centre)) & ->).
  destruct (distances_parts centre z) as [E E']. rewrite <- E' in Rest. exists (a * exact (hd 0%float centre) + k). split; [|combines_as; rewrite E; ring].
  destruct X; cbn [at_centre]; [rewrite A; bracket_as; ring|bracket..].
Qed.

Lemma moves_about centre M z y : moves M (z 0%nat) (after_one z) y -> moves (about centre M) (distances centre z 0%nat) (after_one (distances centre z)) y.
Proof.
  intros H. rewrite (proj1 (distances_parts _ _)). apply moves_shifted; [bracket|]. revert H. apply moves_same. intros [|K V] a; [easy|].
  intros (k & r & ? & (c & ? & ?)%(combines_at_centre _ centre) & ->). exists (k + c), (r - c). split; [bracket|]. split; [easy|simpl; ring].
Qed.

Lemma brackets_less_centre X c x : brackets X x -> brackets (less_centre X c) (x - exact c).
Proof. intros. unfold less_centre, Rminus. bracket. Qed.
#[export] Hint Resolve brackets_less_centre : brackets.

Lemma combines_frozen U M d y : brackets U (d 0%nat) -> moves M (d 0%nat) (after_one d) y -> combines (frozen U M) (after_one d) y.
Proof.
  intros H. destruct M; [easy|]. intros (a & rest & A & B%(combines_moving_on _ _ _ _ H) & ->). cbn [frozen]. destruct (moving_on U M).
  - rewrite B. combines_as. ring.
  - destruct B as (? & ? & ? & ? & ->). combines_as. unfold onward. simpl. ring.
Qed.

(** * Narrowing keeps each point at which the row is at most 0 *)

Lemma narrow_side_spec D rest c X a r x : brackets D a -> brackets rest r -> brackets X x -> a * (x - exact c) + r <= 0 -> brackets (narrow_side D rest c X) x.
Proof.
  intros A B H Below. destruct X as [|l h|]; try easy. destruct H as (_ & _ & H).
  assert (Out : forall l h, is_above 0 (bplus (btimes D (less_centre (from_ends l h) c)) rest) = true -> ~ exact l <= x <= exact h).
  { intros l' h' T In. assert (brackets (from_ends l' h') x) by now apply brackets_ends. eapply positive_bracket in T; [|bracket]. lra. }
  apply brackets_ends; intros _; (destruct (- blow rest <? _)%float; [|easy]); cbv zeta; (destruct (_ && is_above _ _) eqn:T; [|easy]);
    apply andb_prop in T as [_ T%Out]; lra.
Qed.

Theorem narrow_spec V : forall before centre box z p y, brackets before p -> boxed box z -> combines V (distances centre z) y ->
  brackets (snd (narrow before V centre box)) y /\ (p + y <= 0 -> boxed (fst (narrow before V centre box)) z).
Proof.
  induction V as [|D V IH]; intros before centre box z p y P Box; [easy|]. destruct box as [|X box]; [now destruct D|]. destruct Box as [Side Box].
  intros (a & r & A & Rest & ->). destruct (distances_parts centre z) as [-> E]. rewrite E in Rest. set (c := hd 0%float centre).
  assert (Own : brackets (btimes D (less_centre X c)) (a * (z 0%nat - exact c))) by bracket.
  destruct D; cbn [narrow]; fold c.
  1: rewrite A; destruct (IH _ _ _ _ _ _ P Box Rest) as [L N]; destruct (narrow _ _ _ _); split; [cbn [snd] in *; bracket_as; ring|split; [easy|apply N; lra]].
  all: destruct (IH _ _ _ _ _ _ (brackets_plus _ _ _ _ P Own) Box Rest) as [L N]; destruct (narrow _ _ _ _); cbn [fst snd] in *; (split;
    [now apply brackets_plus|]);
    (split; [apply (narrow_side_spec _ _ _ _ a (p + r)); auto using brackets_plus|apply N]; lra).
Qed.
