(** The order of the operations of a recast problem, by which the rule [polynomial] numbers its remainders. It is only a guess, and needs no proof. *)

From Tubecert Require Export RecastProblem.

Section Order.
Variables (pr : problem) (cs : list coordinate) (old_order : walk_order).
Notation n := (states pr).

(** First come the exponentials, and then the operations of the [old] outputs. Then, for each coordinate in turn, come the operations that
    [added] makes of those, and its [new] output. Operations that no new output needs are left out. *)
Definition in_new_order (old new : list expr) (added : nat -> expr -> list expr) :=
  let parts := parts_of (old_order (map term_of old) ++ old) in let needed := parts_of new in
  filter (fun e => existsb (same e) needed) (tab n (unlogged_expr cs) ++ map (rewritten cs) parts
    ++ flat_map (fun i => map (rewritten cs) (flat_map (added i) parts) ++ [nth i new Pi]) (seq 0 n)).

Definition recast_order : walk_order := fun outputs =>
  let are_outputs new := (length new =? length outputs)%nat && forallb (fun a => same_term (term_of (fst a)) (snd a)) (combine new outputs) in
  let rates := new_rates pr cs in let after_jump j := tab n (new_assignment cs (assignments j)) in
  if are_outputs rates then
    let marks := marks pr cs in
    in_new_order (dynamics pr) rates (fun i e => if (require is_logarithm cs i; cancel_state i (marks i) e) is Some (q, _) then [q] else [])
  else if find (fun j => are_outputs (after_jump j)) (jumps pr) is Some j then in_new_order (tab n (new_value (assignments j))) (after_jump j) (fun _ _ => [])
  else [].
End Order.
