(** The questions that a claim's bounds put to the findings. Each end is asked about apart, since two arguments may each show one. *)

From Tubecert Require Export Findings.

Definition ends_of (b : limits) := if (lowest b, highest b) is (Some _, Some _)
  then [{| limited := limited b; lowest := lowest b; highest := None |}; {| limited := limited b; lowest := None; highest := highest b |}] else [b].

Lemma ends_spec v b : (forall e, In e (ends_of b) -> meets v [e]) -> meets v [b].
Proof.
  unfold ends_of. destruct b as [q [l|] [h|]]; cbn [lowest highest limited]; try (intros H; apply H, in_eq). intros H _ [<-|[]].
  destruct (H _ (in_eq _ _) _ (in_eq _ _)) as (D & L & _), (H _ (in_cons _ _ _ (in_eq _ _)) _ (in_eq _ _)) as (_ & _ & U). easy.
Qed.

Definition follows_from (b known : limits) := same (limited known) (limited b) &&
  (if lowest b is Some e then if lowest known is Some e' then is_at_most e e' else false else true) &&
  (if highest b is Some e then if highest known is Some e' then is_at_most e' e else false else true).

Lemma follows_from_spec v b c known : follows_from b c = true -> In c known -> meets v known -> meets v [b].
Proof.
  intros [[Same%same_spec Low]%andb_prop High]%andb_prop I H _ [<-|[]]. destruct (H c I) as (D & L & U). rewrite <- Same. split; [easy|].
  split; intros e E; rewrite E in *; [destruct (lowest c); [apply at_most_spec in Low; specialize (L _ eq_refl)|easy]
    |destruct (highest c); [apply at_most_spec in High; specialize (U _ eq_refl)|easy]]; lra.
Qed.

(** The [known] bounds are shown elsewhere. *)
Definition keeps_all f W (known bounds : list limits) :=
  forallb (fun b => forallb (fun e => existsb (follows_from e) known || keeps f W e) (ends_of b)) bounds.

Definition scores_in (score : bool -> expr -> bool) (r : range) := score false (Number (fst r)) && score true (Number (snd r)).

(** The part of a box where the states keep these bounds. *)
Definition within_bounds n (bounds : list limits) (X : list iv) := tab n (fun i => fold_right (fun b Y =>
  if same (limited b) (Var (State i)) then
    let Y := if lowest b is Some e then imax Y (iworth e) else Y in if highest b is Some e then imin Y (iworth e) else Y
  else Y) (iv_at X i) bounds).

Lemma within_bounds_spec n bounds X v : meets v bounds -> box_holds n X (fun i => v (State i)) -> box_holds n (within_bounds n bounds X) (fun i => v (State i)).
Proof.
  intros H Box i Hi. unfold iv_at at 1, within_bounds. rewrite nth_tab by easy. induction bounds as [|b l IH]; [now apply Box|].
  specialize (IH (fun c I => H c (or_intror I))).
  cbn [fold_right]. destruct (same _ _) eqn:Same; [|easy]. apply same_spec in Same. destruct (H b (in_eq _ _)) as (_ & L & U). rewrite Same in L, U.
  cbn [value] in L, U.
  set (Y := if lowest b is Some e then _ else _). assert (has Y (v (State i))) by (unfold Y; destruct (lowest b); [enclose_as; now apply Rmax_left, L|easy]).
  clearbody Y. destruct (highest b); [enclose_as; now apply Rmin_left, U|easy].
Qed.

Lemma meets_both v a b : meets v a -> meets v b -> meets v (a ++ b).
Proof. intros A B c [|]%in_app_or; auto. Qed.

Lemma meets_ranges v l : meets v (as_limits l) -> in_ranges l (fun i => v (State i)).
Proof. rewrite <- (app_nil_r (as_limits l)). apply meets_split. Qed.
