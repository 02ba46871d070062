(** A tighter box for the states, found by asking findings whether each end may be moved inwards. *)

From Tubecert Require Export Findings.

Definition state_limit i (upper : bool) (level : f64) : limits := let e := Some (Number {| spelling := "level"; exactly := fraction_of level |}) in
  {| limited := Var (State i); lowest := if upper then None else e; highest := if upper then e else None |}.

(** Cuts one end off [X], by bisection between a level that is [refused] and one that is [kept]. *)
Fixpoint moved_in (halvings : nat) (f : findings) i upper (refused kept : f64) (X : iv) : iv :=
  if halvings is S halvings then let level := (0.5 * refused + 0.5 * kept)%float in
    if keeps f Always (state_limit i upper level) then moved_in halvings f i upper refused level ((if upper then imin else imax) X (point level))
    else moved_in halvings f i upper level kept X
  else X.

Definition tightened n (f : findings) (box : list iv) :=
  tab n (fun i => let X := iv_at box i in moved_in 16 f i true (low X) (high X) (moved_in 16 f i false (high X) (low X) X)).

Theorem tightened_spec n f box v : (forall b, keeps f Always b = true -> meets v [b]) -> box_holds n box (fun i => v (State i)) ->
  box_holds n (tightened n f box) (fun i => v (State i)).
Proof.
  intros Keeps Box i Hi. assert (Moved : forall upper halvings refused kept X, has X (v (State i)) -> has (moved_in halvings f i upper refused kept X) (v (State i))).
  { induction halvings as [|k IH]; intros refused kept X H; [easy|]. cbn [moved_in]. generalize (0.5 * refused + 0.5 * kept)%float. intros level.
    destruct (keeps _ _ _) eqn:Kept; apply IH; [|easy]. destruct (Keeps _ Kept _ (in_eq _ _)) as (_ & Low & High).
    destruct upper; enclose_as; rewrite <- fraction_exact; [apply Rmin_left, (High _ eq_refl)|apply Rmax_left, (Low _ eq_refl)]. }
  unfold iv_at at 1, tightened. rewrite nth_tab by easy. now apply Moved, Moved, Box.
Qed.
