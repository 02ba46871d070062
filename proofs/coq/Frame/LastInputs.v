(** The inputs are constant just before any time, so some inputs hold at a horizon. *)

From Tubecert Require Export Findings.

Lemma slots_from_left l : forall s, exists u, at_left s (fun t => inputs_at l t = u).
Proof.
  induction l as [|[d u] l IH]; intros s; [exists []; now apply filter_forall|]. cbn [inputs_at]. destruct (Rle_lt_dec s (worth d)) as [L|L].
  - exists u. apply (left_interval (s - 1)); [lra|]. intros t Ht. destruct Rlt_dec; easy || lra.
  - destruct (IH (s - worth d)) as (u' & eps & H). exists u'. apply (left_interval (Rmax (worth d) (s - eps))); [apply Rmax_lub_lt; destruct eps; simpl; lra|].
    intros t [Ht%Rmax_Rlt ?]. destruct Rlt_dec; [lra|]. apply H; [|lra]. change (Rabs (t - worth d - (s - worth d)) < eps). apply Rabs_def1; lra.
Qed.

Lemma inputs_from_left pr s : 0 < period pr -> exists u, at_left s (fun t => inputs pr t = u).
Proof.
  intros U. assert (exists k, IZR k * period pr < s <= IZR k * period pr + period pr) as [k Hk].
  { pose proof (modulo_bounds _ (- s) U) as B. unfold modulo in B. exists (- Int_part (- s / period pr) - 1)%Z. rewrite minus_IZR, opp_IZR. lra. }
  destruct (slots_from_left (slots pr) (s - IZR k * period pr)) as (u & eps & H). exists u.
  apply (left_interval (Rmax (IZR k * period pr) (s - eps))); [apply Rmax_lub_lt; destruct eps; simpl; lra|]. intros t [Ht%Rmax_Rlt ?].
  unfold inputs. rewrite <- (Rplus_minus (IZR k * period pr) t), modulo_spec by lra. apply H; [|lra].
  change (Rabs (t - IZR k * period pr - (s - IZR k * period pr)) < eps). apply Rabs_def1; lra.
Qed.
