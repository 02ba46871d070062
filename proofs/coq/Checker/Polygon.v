(** Walks an Euler polygon, and keeps boxes around its vertices, its edges, and their roundings. *)

From Tubecert Require Export Enclose.

Record walker := { taken : Z; here : list f64; vertices : list iv; edges : list iv; roundings : list iv }.

Section Polygon.
(** [increment k v] encloses the step's length times the field, at the vertex [v] that has the number [k]. *)
Variables (n : nat) (increment : Z -> list f64 -> list iv).

Definition stride (merge : iv -> iv -> iv) (w : walker) : walker :=
  let F := increment (taken w) (here w) in
  let next := tab n (fun i => float_at (here w) i + middle (iv_at F i))%float in
  let edge := tab n (fun i => point (float_at next i) - point (float_at (here w) i))%iv in
  {| taken := Z.succ (taken w); here := next;
     vertices := tab n (fun i => merge (iv_at (vertices w) i) (hull (point (float_at (here w) i)) (point (float_at next i))));
     edges := tab n (fun i => merge (iv_at (edges w) i) (iv_at edge i));
     roundings := tab n (fun i => merge (iv_at (roundings w) i) (iv_at F i - iv_at edge i)%iv) |}.

(** The boxes start as those of the first edge. *)
Definition set_out (start : list f64) :=
  let w := stride (fun _ X => X) {| taken := 0; here := start; vertices := []; edges := []; roundings := [] |} in
  {| taken := 0; here := start; vertices := vertices w; edges := edges w; roundings := roundings w |}.

Definition walk start (count : N) := N.iter count (stride hull) (set_out start).

Variable start : list f64.
Definition vertex_number k := here (Nat.iter k (stride hull) (set_out start)).

Theorem walk_spec count : let w := walk start count in let v k := vector (vertex_number k) in
  here w = vertex_number (N.to_nat count) /\ forall k i, (k < N.to_nat count)%nat -> (i < n)%nat ->
    has (iv_at (vertices w) i) (v k i) /\ has (iv_at (vertices w) i) (v (S k) i) /\ has (iv_at (edges w) i) (v (S k) i - v k i) /\
    forall x, has (iv_at (increment (Z.of_nat k) (vertex_number k)) i) x -> has (iv_at (roundings w) i) (x - (v (S k) i - v k i)).
Proof.
  unfold walk. rewrite Nnat.N2Nat.inj_iter. split; [easy|]. intros k i Hk Hi.
  assert (Taken : taken (Nat.iter k (stride hull) (set_out start)) = Z.of_nat k) by (clear; induction k; [easy|]; now rewrite Nat2Z.inj_succ, <- IHk).
  assert (At : forall f, iv_at (tab n f) i = f i) by (intros; now apply nth_tab). unfold vertex_number, vector in *.
  induction Hk as [|m _ IH]; change (Nat.iter (S ?j) ?f ?x) with (f (Nat.iter j f x)) in *.
  - rewrite <- Taken. generalize (Nat.iter k (stride hull) (set_out start)). intros w. cbn [stride vertices edges roundings here]. rewrite !At.
    repeat split; intros; apply has_hull_r; [apply has_hull_l|apply has_hull_r|..]; enclose.
  - revert IH. generalize (Nat.iter m (stride hull) (set_out start)). intros w (A & B & C & D). cbn [stride vertices edges roundings]. rewrite !At.
    repeat split; intros; apply has_hull_l; auto.
Qed.
End Polygon.

Global Opaque walk.
