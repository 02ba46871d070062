(** Steps that follow one another in time. *)

From Tubecert Require Export Route.

(** The steps [l] lead from [c] to [c']. *)
Fixpoint is_chain (c : cursor) (l : list station) (c' : cursor) :=
  if l is st :: l then if same_cursor c (begins st) then is_chain (finishes_at st) l c' else false else same_cursor c c'.

Section Chains.
Variables (M : machine) (times : timetable) (edge : nat -> R).
Hypothesis table : is_timetable M times edge.
Notation elapsed := (elapsed M edge).

Definition coincide (c d : cursor) := elapsed c = elapsed d /\ made c = made d.
Definition not_after (c d : cursor) := reached (elapsed c) (made c) (elapsed d) (made d).

Lemma same_cursor_coincides c d : same_cursor c d = true -> coincide c d.
Proof. now intros (? & ? & _)%(same_cursor_spec M edge). Qed.

Lemma coincide_instant K c d : coincide c d -> instant M edge K c = instant M edge K d.
Proof. unfold instant. now intros [-> _]. Qed.

Lemma coincide_state V K y c d : coincide c d -> state_at M V edge K y c = state_at M V edge K y d.
Proof. intros E. unfold state_at. now rewrite (coincide_instant K _ _ E), (proj2 E). Qed.

Lemma reached_trans a i b j c k : reached a i b j -> reached b j c k -> reached a i c k.
Proof. intros [|[]] [|[]]; [left; lra..|right; split; [lra|lia]]. Qed.

Lemma station_order (st : station) : is_placed times st -> not_after (begins st) (finishes_at st) /\ ~ not_after (finishes_at st) (begins st).
Proof.
  intros (_ & _ & _ & ? & _ & Kind)%(advance_spec _ _ _ table 0). unfold not_after, reached, instant in *.
  destruct (hop _); destruct Kind as (A & B & _); (split; [|intros [|[]]; lra || lia]); [right; split; [lra|lia]|left; lra].
Qed.

Definition linked c l c' := is_chain c l c' = true /\ forall st, In st l -> is_placed times st.

Lemma linked_cons c (st : station) l c' : linked c (st :: l) c' -> coincide c (begins st) /\ is_placed times st /\ linked (finishes_at st) l c'.
Proof.
  intros [H Placed]. cbn [is_chain] in H. destruct (same_cursor _ _) eqn:E; [|easy].
  split; [now apply same_cursor_coincides|]. split; [|split]; auto using in_eq, in_cons.
Qed.

Lemma linked_nil c c' : linked c [] c' -> coincide c c'.
Proof. intros [H _]. now apply same_cursor_coincides. Qed.

Lemma coincide_order c d : coincide c d -> not_after c d /\ not_after d c.
Proof. intros []. split; right; split; easy || lia. Qed.

Lemma chain_order l : forall c c', linked c l c' -> not_after c c' /\ forall st : station, In st l -> not_after c (begins st) /\ not_after (finishes_at st) c'.
Proof.
  induction l as [|st l IH]; intros c c'; [now intros []%linked_nil%coincide_order|]. intros ([A _]%coincide_order & [B _]%station_order & [C Rest]%IH)%linked_cons.
  pose proof (reached_trans _ _ _ _ _ _ A B) as AB. split; [exact (reached_trans _ _ _ _ _ _ AB C)|].
  intros st' [<-|[D ?]%Rest]; [easy|]. split; [exact (reached_trans _ _ _ _ _ _ AB D)|easy].
Qed.

(** No step of a chain begins at its end, and no two begin together. *)
Lemma chain_open c l c' (st : station) : linked c l c' -> In st l -> ~ not_after c' (begins st).
Proof. intros Chain I N. apply (station_order st (proj2 Chain st I)). exact (reached_trans _ _ _ _ _ _ (proj2 (proj2 (chain_order _ _ _ Chain) st I)) N). Qed.

Lemma chain_unique l : forall c c' (st st' : station), linked c l c' -> In st l -> In st' l -> coincide (begins st) (begins st') -> st = st'.
Proof.
  induction l as [|first l IH]; [easy|]. intros c c' st st' (_ & [_ Strict]%station_order & Rest)%linked_cons. pose proof (proj2 (chain_order _ _ _ Rest)) as Later.
  intros [<-|I] [<-|I'] E; [easy| | |now apply (IH _ _ _ _ Rest)]; apply coincide_order in E as [A B]; elim Strict;
    [exact (reached_trans _ _ _ _ _ _ (proj1 (Later _ I')) B)|exact (reached_trans _ _ _ _ _ _ (proj1 (Later _ I)) A)].
Qed.

(** What each step hands on, from the cursor where it begins to that where it ends, holds all along a chain. *)
Lemma chain_induction (P : cursor -> Prop) l : (forall c d, coincide c d -> P c -> P d) -> (forall st : station, In st l -> P (begins st) -> P (finishes_at st)) ->
  forall c c', linked c l c' -> P c -> P c' /\ forall st : station, In st l -> P (begins st).
Proof.
  intros Same. induction l as [|st l IH]; intros Step c c'; [intros E%linked_nil; split; [eauto|easy]|]. intros (E & _ & Rest)%linked_cons Start%(Same _ _ E).
  destruct (IH (fun s I => Step s (or_intror I)) _ _ Rest (Step _ (in_eq _ _) Start)). split; [easy|]. intros ? [<-|]; auto.
Qed.

Lemma linked_covers K t k l : forall c c', linked c l c' -> amid M edge K c c' t k -> exists st : station, In st l /\ amid M edge K (begins st) (finishes_at st) t k.
Proof.
  unfold amid. induction l as [|st l IH]; intros c c'; [intros E%linked_nil|intros (E & _ & Rest)%linked_cons];
    rewrite (coincide_instant K _ _ E), (proj2 E); [tauto|]. intros [A B].
  destruct (classic (reached (instant M edge K (finishes_at st)) (made (finishes_at st)) t k)) as [Past|];
    [destruct (IH _ _ Rest (conj Past B)) as (st' & ? & ?)|]; eauto using in_eq, in_cons.
Qed.

Lemma amid_wider K c d c' d' t k : not_after c' c -> not_after d d' -> amid M edge K c d t k -> amid M edge K c' d' t k.
Proof.
  assert (Shift : forall c d, not_after c d -> reached (instant M edge K c) (made c) (instant M edge K d)
    (made d)) by (unfold instant; intros ? ? [|[->]]; [left; lra|now right]).
  intros C%Shift D%Shift [A B]. split; [|intros N; apply B]; eapply reached_trans; eauto.
Qed.

Lemma amid_times K c d t k : amid M edge K c d t k -> instant M edge K c <= t <= instant M edge K d.
Proof. unfold amid, reached. intros [A B]. split; [lra|]. apply Rnot_lt_le. tauto. Qed.
End Chains.
