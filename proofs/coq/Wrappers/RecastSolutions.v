(** The solutions of a problem are those of its recast form, seen in the old coordinates. *)

From Tubecert Require Export RecastProblem Lengthening.

(** * Paths that go on from a value of their own, as after a jump *)

Definition departs (f : R -> R) t x d := tends (at_right t) (fun s => (f s - x) / (s - t)) d.

Lemma after_time t : at_right t (fun s => t < s).
Proof. apply (at_right_interval t (t + 1)); intros; lra. Qed.

Lemma departs_continuous f t x d : departs f t x d -> tends (at_right t) f x.
Proof.
  intros H. assert (Id : tends (at_right t) (fun s => s) t) by apply (tends_within _ (fun s => s)), continuous_id.
  apply (tends_ext _ _ _ _ (tends_plus _ _ _ _ (tends_const x) (tends_mult _ _ _ _ H (tends_minus _ _ _ _ Id (tends_const t))))); [ring|].
  generalize (after_time t). apply filter_imp. intros. field. lra.
Qed.

Lemma departs_comp (g : R -> R) g' f t x d : is_derive g x g' -> departs f t x d -> departs (fun s => g (f s)) t (g x) (d * g').
Proof.
  intros G%is_derive_Reals H. set (slope z := if Req_EM_T z x then g' else (g z - g x) / (z - x)).
  assert (At : slope x = g') by (unfold slope; now destruct Req_EM_T). assert (C : continuous slope x).
  { apply filterlim_locally. intros eps. destruct (G eps (cond_pos eps)) as [delta Near]. exists delta. intros z Hz. rewrite At. unfold slope.
    destruct Req_EM_T; [apply ball_center|]. specialize (Near (z - x) ltac:(lra) Hz). now rewrite Rplus_minus in Near. }
  apply (tends_ext _ _ _ _ (tends_mult _ _ _ _ H (tends_comp _ _ _ C (departs_continuous _ _ _ _ H)))); [now rewrite At|].
  generalize (after_time t). apply filter_imp. intros s Hs. unfold slope. destruct Req_EM_T as [->|]; field; lra.
Qed.

Lemma tends_combination {T} {F : (T -> Prop) -> Prop} {FF : Filter F} l (f : T -> vec) x :
  (forall a, In a l -> tends F (fun s => f s (fst a)) (x (fst a))) -> tends F (fun s => combination l (f s)) (combination l x).
Proof. unfold combination. induction l; intros H; simpl in *; [apply tends_const|]. apply tends_plus; [apply tends_mult; [apply tends_const|]|]; auto. Qed.

Lemma departs_sum l (y : R -> vec) t x d c e f z g : (forall a, In a l -> departs (fun s => y s (fst a)) t (x (fst a)) (d (fst a))) -> departs f t z g ->
  departs (fun s => c * f s + e * combination l (y s)) t (c * z + e * combination l x) (c * g + e * combination l d).
Proof.
  intros H%(tends_combination l (fun s k => (y s k - x k) / (s - t))) F.
  apply (tends_ext _ _ _ _ (tends_plus _ _ _ _ (tends_mult _ _ _ _ (tends_const c) F) (tends_mult _ _ _ _ (tends_const e) H)) eq_refl), filter_forall. intros s.
  rewrite (combination_ext _ _ (fun k => / (s - t) * y s k + - / (s - t) * x k)), combination_linear; intros; unfold Rdiv; ring.
Qed.

Section Maps.
Variable cs : list coordinate.
Hypothesis invertible : is_invertible cs = true.
Notation n := (length cs).

Lemma to_new_continuous {T} {F : (T -> Prop) -> Prop} {FF : Filter F} (y : T -> vec) x : is_charted cs x ->
  (forall i, (i < n)%nat -> tends F (fun s => y s i) (x i)) -> forall i, (i < n)%nat -> tends F (fun s => to_new cs (y s) i) (to_new cs x i).
Proof.
  intros C H i Hi. specialize (C i). unfold to_new, is_logarithm in *. destruct (coordinate_at cs i) eqn:E; [auto|apply (tends_comp ln); auto using continuous_ln|].
  apply tends_plus; [apply tends_mult; auto using tends_const|]. apply tends_combination. intros a Ha. now apply H, (sum_facts _ invertible _ _ _ E).
Qed.

Lemma to_old_continuous {T} {F : (T -> Prop) -> Prop} {FF : Filter F} (y : T -> vec) x :
  (forall i, (i < n)%nat -> tends F (fun s => y s i) (x i)) -> forall i, (i < n)%nat -> tends F (fun s => to_old cs (y s) i) (to_old cs x i).
Proof.
  intros H. assert (U : forall i, (i < n)%nat -> tends F (fun s => unlogged cs (y s) i) (unlogged cs x i)).
  { intros i Hi. unfold unlogged. destruct is_logarithm; [apply (tends_comp exp)|]; auto using continuous_exp. }
  intros i Hi. unfold to_old. destruct (coordinate_at cs i) eqn:E; auto. apply tends_mult, tends_const. apply tends_minus; [auto|].
  apply tends_combination. intros a Ha. now apply U, (sum_facts _ invertible _ _ _ E).
Qed.

Lemma to_new_departs (y : R -> vec) t x d : is_charted cs x -> (forall i, (i < n)%nat -> departs (fun s => y s i) t (x i) (d i)) ->
  forall i, (i < n)%nat -> departs (fun s => to_new cs (y s) i) t (to_new cs x i) (new_speed cs x d i).
Proof.
  intros C H i Hi. specialize (C i). unfold new_speed, to_new, is_logarithm in *.
  destruct (coordinate_at cs i) as [| |own l] eqn:E; [auto|apply (departs_comp ln); auto using is_derive_ln|].
  unshelve eapply (tends_ext _ _ _ _ (departs_sum l y t x d (Q2R own) 1 _ _ _ _ (H i Hi))); [|ring|apply filter_forall; intros; now rewrite !Rmult_1_l].
  intros a Ha. now apply H, (sum_facts _ invertible _ _ _ E).
Qed.

Lemma to_old_departs (y : R -> vec) t x d : (forall i, (i < n)%nat -> departs (fun s => y s i) t (x i) (new_speed cs (to_old cs x) d i)) ->
  forall i, (i < n)%nat -> departs (fun s => to_old cs (y s) i) t (to_old cs x i) (d i).
Proof.
  intros H. assert (U : forall i, (i < n)%nat -> is_sum cs i = false -> departs (fun s => unlogged cs (y s) i) t (unlogged cs x i) (d i)).
  { intros i Hi%H. unfold new_speed, to_new, to_old, unlogged, is_sum, is_logarithm in *. destruct (coordinate_at cs i); try easy. intros _.
    apply (departs_comp exp _ _ _ _ _ (is_derive_exp _)) in Hi. replace (d i) with (d i / exp (x i) * exp (x i)); [easy|]. field. apply exp_neq_0. }
  intros i Hi. specialize (H i Hi). unfold to_old. destruct (coordinate_at cs i) as [| |own l] eqn:E; try (apply U; [easy|unfold is_sum; now rewrite E]).
  destruct (sum_facts _ invertible _ _ _ E) as [Own Others]. unfold new_speed, to_new, is_logarithm in H. rewrite E in H.
  unshelve eapply (tends_ext _ _ _ _ (departs_sum l (fun s => unlogged cs (y s)) t (unlogged cs x) d (/ Q2R own) (- / Q2R own) _ _ _ _ H));
    [intros a []%Others; now apply U|now field|]. apply filter_forall. intros. unfold Rdiv. ring.
Qed.
End Maps.

(** * Jumps come one at a time *)

Lemma modulo_moves_on gap t c : 0 < gap -> at_right t (fun s => modulo s gap <> c).
Proof.
  intros G. pose proof (modulo_bounds gap t G) as B. set (stop := if Rlt_dec (modulo t gap) c then Rmin c gap else gap).
  assert (modulo t gap < stop <= gap /\ (modulo t gap < c -> stop <= c)) by (unfold stop, Rmin; destruct Rlt_dec; try destruct Rle_dec; lra).
  apply (at_right_interval t (t + stop - modulo t gap)); [lra|]. intros s Hs.
  replace s with (IZR (Int_part (t / gap)) * gap + (modulo t gap + (s - t))) by (unfold modulo; ring). rewrite modulo_spec; lra.
Qed.

Section Solutions.
Variables (pr : problem) (cs : list coordinate) (p : vec) (w : R -> vec) (kick : R -> nat -> vec).
Hypotheses (coordinates_ok : has_coordinates pr cs = true) (plain : has_plain_jumps pr = true).
Notation n := (states pr).
Notation pr' := (recast_problem pr cs).
Let count := coordinates_count pr cs coordinates_ok.
Let invertible := coordinates_invertible pr cs coordinates_ok.

Lemma calm_after t : 0 < period pr -> at_right t (fun s => due pr s = []).
Proof.
  intros T. unfold due, has_plain_jumps in *. induction (jumps pr) as [|j l IH]; [now apply filter_forall|].
  apply andb_prop in plain as [[_ Gap]%andb_prop Later%IH].
  assert (Calm : at_right t (fun s => is_due pr s j = false)).
  { unfold is_due. destruct (timing j) as [times|gap].
    - induction times as [|e times IHt]; [now apply filter_forall|]. generalize (filter_and _ _ IHt (modulo_moves_on _ t (worth e) T)). apply filter_imp.
      intros s []. cbn [existsb]. now destruct Req_EM_T.
    - learn Gap. generalize (modulo_moves_on _ t 0 Gap). apply filter_imp. intros s. now destruct Req_EM_T. }
  generalize (filter_and _ _ Calm Later). apply filter_imp. intros s [C L]. cbn [filter]. now rewrite C.
Qed.

Lemma due_plain t k : is_plain_set pr (nth k (due pr t) []) = true.
Proof.
  destruct (nth_in_or_default k (due pr t) []) as [(j & <- & [J _]%filter_In)%in_map_iff| ->]; [|easy].
  now apply (proj1 (forallb_forall _ _) plain), andb_prop in J.
Qed.

Lemma stage_ext t x y k : veq n x y -> veq n (stage pr p kick t x k) (stage pr p kick t y k).
Proof.
  intros E. induction k; [easy|]. intros i Hi. cbn [stage]. unfold variables. rewrite !leap_value.
  destruct (new_value_cases (nth k (due pr t) []) i) as [(_ & _ & D)%(plain_set_spec pr _ _ _ (due_plain t k))| ->]; [|now apply IHk].
  apply (only_spec _ _ _ _ D). intros []; try easy. now intros ?%Nat.ltb_lt%IHk.
Qed.

Definition is_jump_defined problem t x k := is_set_defined (variables problem p t (stage problem p kick t x k) (kick t k)) (nth k (due problem t) []).
Definition stays_charted t x := forall k, is_charted cs (stage pr p kick t x k).

Lemma next_stage t x k : let z := stage pr p kick t x in let z' := stage pr' p kick t (to_new cs x) in is_charted cs (z k) -> z' k = to_new cs (z k) ->
  z' (S k) = to_new cs (z (S k)) /\ (is_jump_defined pr' t (to_new cs x) k <-> is_jump_defined pr t x k /\ is_charted cs (z (S k))).
Proof.
  cbv zeta. intros C E. unfold is_jump_defined. cbn [stage]. rewrite E, recast_due. destruct (Nat.lt_ge_cases k (length (due pr t))).
  - rewrite (nth_indep _ [] (new_assignments pr cs [])), map_nth by now rewrite map_length. apply (new_assignments_spec pr cs coordinates_ok); auto using due_plain.
  - rewrite !nth_overflow by now rewrite ?map_length. split; [easy|]. split; [split; [intros ? ? []|exact C]|intros _ ? ? []].
Qed.

Lemma new_stage t x k : stays_charted t x -> stage pr' p kick t (to_new cs x) k = to_new cs (stage pr p kick t x k).
Proof. intros C. induction k; [easy|]. now apply next_stage. Qed.

Lemma new_after t x : stays_charted t x -> after pr' p kick t (to_new cs x) = to_new cs (after pr p kick t x).
Proof. intros C. unfold after. rewrite recast_due, map_length. now apply new_stage. Qed.

Lemma old_jumps t y : (forall k, is_jump_defined pr' t y k) -> stays_charted t (to_old cs y) /\ forall k, is_jump_defined pr t (to_old cs y) k.
Proof.
  intros D. rewrite <- (new_of_old cs invertible y) in D. pose proof (old_is_charted cs y) as C. revert C D. generalize (to_old cs y). intros x C D.
  assert (All : forall k, is_charted cs (stage pr p kick t x k) /\ stage pr' p kick t (to_new cs x) k = to_new cs (stage pr p kick t x k)).
  { induction k as [|k [Ck E]]; [easy|]. destruct (next_stage t x k Ck E) as [? [[] _]]; auto. }
  split; intros k; [apply All|]. apply next_stage, D; apply All.
Qed.

(** [obeys], with the states taken by number. *)
Definition obeys_each problem a b (y : R -> vec) := (forall t i, a < t <= b -> (i < n)%nat -> tends (at_left t) (fun s => y s i) (y t i)) /\
  forall t, a <= t < b -> let x := after problem p kick t (y t) in let v := variables problem p t x (w t) in
    (forall k, is_jump_defined problem t (y t) k) /\ (forall i, (i < n)%nat -> defined v (equation problem i)) /\
    forall i, (i < n)%nat -> departs (fun s => y s i) t (x i) (value v (equation problem i)).

Lemma obeys_by_state problem a b y : states problem = n -> obeys problem p w kick a b y <-> obeys_each problem a b y.
Proof.
  intros N. unfold obeys_each. rewrite <- N. split.
  - intros [J H]. assert (Each := fun i (Hi : (i < states problem)%nat) => H i _ (nth_error_nth' _ zero_expr Hi)).
    split; [intros; now apply Each|]. intros t Ht. split; [intros k i e; now apply J|]. split; intros i Hi; now apply (proj2 (Each i Hi)).
  - intros [L H]. split; [intros t k i e Ht; now apply H|]. intros i f E. assert (Hi : (i < states problem)%nat) by (apply nth_error_Some; now rewrite E).
    rewrite <- (nth_error_nth _ _ zero_expr E). split; [intros; now apply L|]. intros t (_ & D & S)%H. split; [now apply D|now apply S].
Qed.

(** Every solution of the new problem gives one of the old. *)
Theorem old_obeys a b y : obeys pr' p w kick a b y -> obeys pr p w kick a b (fun t => to_old cs (y t)).
Proof.
  intros [L H]%(obeys_by_state _ _ _ _ (recast_states pr cs)). apply obeys_by_state; [easy|]. split.
  - intros t i Ht Hi. rewrite <- count in *. apply (to_old_continuous cs invertible); auto.
  - intros t ([C J]%old_jumps & D & S)%H. split; [easy|]. pose proof (new_after _ _ C) as E. rewrite (new_of_old cs invertible) in E. rewrite E in D, S.
    assert (Cx : is_charted cs (after pr p kick t (to_old cs (y t)))) by apply C. revert Cx D S. generalize (after pr p kick t (to_old cs (y t))). intros x Cx D S.
    destruct (new_rates_spec pr cs coordinates_ok t x (inputs pr t) p (w t) Cx) as [Rates Def]. split; [now apply Def|]. intros i Hi.
    replace (x i) with (to_old cs (to_new cs x) i) by now rewrite old_of_new.
    apply (to_old_departs cs invertible _ _ _ (fun k => value _ (equation pr k))); rewrite count; [|easy].
    intros k Hk. rewrite old_of_new by easy. unfold variables. rewrite <- Rates by easy. now apply S.
Qed.

(** A solution of the old problem gives one of the new, for as long as the coordinates are defined. *)
Theorem new_obeys a b z : obeys pr p w kick a b z -> (forall t, a <= t < b -> stays_charted t (z t)) -> is_charted cs (z b) ->
  obeys pr' p w kick a b (fun t => to_new cs (z t)).
Proof.
  intros [L H]%obeys_by_state C End; [|easy]. apply (obeys_by_state _ _ _ _ (recast_states pr cs)). split.
  - intros t i Ht Hi. rewrite <- count in *. apply (to_new_continuous cs invertible); auto. destruct (Req_dec t b) as [->|]; [easy|]. apply (C t ltac:(lra) 0%nat).
  - intros t Ht. specialize (C t Ht). destruct (H t Ht) as (J & D & S). cbv zeta. rewrite new_after by easy.
    split; [intros k; apply next_stage; auto using new_stage|].
    destruct (new_rates_spec pr cs coordinates_ok t (after pr p kick t (z t)) (inputs pr t) p (w t) (C _)) as [Rates Def]. split; [now apply Def|]. intros i Hi.
    eapply tends_ext; [|symmetry; now apply Rates|now apply filter_forall]. rewrite <- count in *. apply (to_new_departs cs invertible); [apply C|easy..].
Qed.

Lemma charted_by_new a b y t x : obeys pr' p w kick a b y -> a <= t < b -> veq n x (to_old cs (y t)) -> stays_charted t x.
Proof.
  intros [J _] Ht E k. eapply charted_ext; [rewrite count; apply stage_ext, E|]. apply old_jumps. intros j i e. now apply J.
Qed.

(** If the new problem has just one solution [y] from a start, then the old one has no other than [y]'s: none leaves the coordinates' domain. *)
Theorem old_is_new b y z : 0 < period pr -> obeys pr' p w kick 0 b y -> obeys pr p w kick 0 b z -> veq n (z 0) (to_old cs (y 0)) ->
  (forall t, 0 <= t <= b -> obeys pr' p w kick 0 t (fun s => to_new cs (z s)) -> veq n (to_new cs (z t)) (y t)) ->
  forall t, 0 <= t <= b -> veq n (z t) (to_old cs (y t)).
Proof.
  intros T Hy Hz Start Unique t Ht. destruct (proj1 (obeys_by_state pr _ _ _ eq_refl) Hz) as [Lz Dz].
  destruct (proj1 (obeys_by_state pr _ _ _ eq_refl) (old_obeys _ _ _ Hy)) as [Ly _].
  enough (G : forall s, 0 <= s <= t -> veq n (z s) (to_old cs (y s))) by (apply G; lra). revert t Ht.
  apply (real_induction (fun t => forall s, 0 <= s <= t -> veq n (z s) (to_old cs (y s)))).
  - intros t Ht Before s Hs. destruct (Rlt_dec s t); [apply (Before s); lra|]. replace s with t by lra. destruct (Req_dec t 0) as [->|]; [easy|]. intros i Hi.
    apply (filterlim_locally_unique (F := at_left t) (fun s => z s i)); [apply Lz; easy || lra|]. assert (Later : 0 < t <= b) by lra.
    apply (tends_ext _ _ _ _ (Ly t i Later Hi) eq_refl).
    apply (left_interval 0); [lra|]. intros r Hr. symmetry. apply (Before r); easy || lra.
  - intros t Ht Now. assert (Past : forall s, 0 <= s <= t -> stays_charted s (z s)) by (intros; apply (charted_by_new _ _ _ _ _ Hy); auto; lra).
    assert (Positive : at_right t (fun s => forall i, In i (filter (is_logarithm cs) (seq 0 n)) -> 0 < z s i)).
    { apply for_each_member. intros i [Hi%in_seq Log]%filter_In. eapply tends_gt; [eapply departs_continuous, Dz; easy|apply Past; easy || lra]. }
    destruct (right_interval _ _ (filter_and _ _ Positive (calm_after t T))) as (e & He & Soon). assert (Next : forall s, t < s < e -> stays_charted s (z s)).
    { intros s [P Calm]%Soon k.
      replace (stage pr p kick s (z s) k) with (z s) by (induction k as [|k IH]; [easy|]; cbn [stage]; rewrite <- IH, Calm; now destruct k).
      intros i Log. apply P, filter_In. rewrite in_seq, <- count. pose proof (logarithm_below _ _ Log). split; [lia|easy]. }
    pose proof (Rmin_l e b). pose proof (Rmin_r e b). apply (at_right_interval t (Rmin e b)); [now apply Rmin_glb_lt|]. intros t' Ht' s Hs.
    destruct (Rle_dec s t); [apply Now; lra|]. pose proof (Next s ltac:(lra) 0%nat) as C. rewrite <- (old_of_new cs invertible (z s) C), <- count.
    apply (to_old_ext cs invertible). rewrite count. apply Unique; [lra|]. apply new_obeys; [apply (obeys_part _ _ _ _ _ _ _ _ _ Hz); lra| |easy].
    intros r Hr. destruct (Rle_dec r t); [apply Past|apply Next]; lra.
Qed.
End Solutions.
