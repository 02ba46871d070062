(** The checker, and the theorem that it is sound. *)

From Tubecert Require Import Limits Witness Conclusion PolynomialWitness Arguments Retiming.
From Tubecert Require Export Transfer.

(** [ProvedWithPeriod] speaks of [with_period T pr], and not of [pr]. *)
Inductive verdict := Proved (pr : problem) (cl : any_claim) | ProvedWithPeriod (T : expr) (pr : problem) (cl : any_claim) | Refused (reason : string).

Definition malformed := Some "the proof does not follow the format".

Definition flaw_in_version_1 pr (cl : any_claim) j : option string :=
  ensure (length (jumps pr) =? 0)%nat or_else "this rule takes no jump";
  match cl, read_witness pr j with
  | ForEver cl, Some (ByEllipsoids tb) => flaw_in pr cl (ellipsoid_rule pr) tb
  | ForEver cl, Some (ByEuler rows kind tb) => flaw_in pr cl (euler_rule pr rows kind) tb
  | _, _ => malformed
  end.

Definition flaw_in_proof pr (cl : any_claim) j : option string :=
  let proof := get j "proof" in
  if is_version_1 pr then flaw_in_version_1 pr cl j
  else ensure has_fit_deadline pr or_else "`settle_by` is below 0, or there is no target";
  if (require has_only ["scale"; "argument"] proof; read_span pr proof) is Some scale
  then flaw_in_version_2 pr cl scale (merged_slots (get j "problem") (length (slots pr))) (get proof "argument")
  else malformed.

Definition check (file : string) : verdict :=
  if read_json file is Some j then
    if read_statement j is Some (pr, cl) then
      if within_limits pr (get j "problem") then
        if truer_period pr is Some T then if flaw_in_proof (with_period T pr) cl j is Some flaw then Refused flaw else ProvedWithPeriod T pr cl
        else if flaw_in_proof pr cl j is Some flaw then Refused flaw else Proved pr cl
      else Refused "the problem has a forbidden character, or is past a limit"
    else Refused "the problem or the claim does not follow the format"
  else Refused "it is not JSON, or it repeats a key".

Lemma version_1_holds pr cl j : flaw_in_version_1 pr cl j = None -> holds pr cl.
Proof.
  unfold flaw_in_version_1. destruct (jumps pr) eqn:Jumps; [cbn [length Nat.eqb]|discriminate]. destruct cl; [|discriminate].
  intros H. apply (plainly_holds pr Jumps). revert H. destruct (read_witness pr j) as [[]|]; [..|discriminate]; eapply no_flaw_holds; [apply ellipsoid_sound|apply euler_sound].
Qed.

Lemma no_flaw_in_proof pr cl j : flaw_in_proof pr cl j = None -> holds pr cl.
Proof.
  unfold flaw_in_proof. destruct (is_version_1 pr) eqn:Version; [apply version_1_holds|].
  destruct (has_fit_deadline pr); [|discriminate]. destruct (if has_only _ _ then read_span _ _ else None); [now apply version_2_holds|discriminate].
Qed.

Lemma verdict_is_true file :
  match check file with
  | Proved pr cl => read file = Some (pr, cl) /\ holds pr cl
  | ProvedWithPeriod T pr cl => read file = Some (pr, cl) /\ holds (with_period T pr) cl
  | Refused _ => True
  end.
Proof.
  unfold check, read. destruct (read_json file) as [j|]; [|exact I]. destruct (read_statement j) as [[pr cl]|]; [|exact I]. destruct (within_limits _ _); [|exact I].
  destruct (truer_period pr); destruct (flaw_in_proof _ cl j) eqn:E; try exact I; exact (conj eq_refl (no_flaw_in_proof _ _ _ E)).
Qed.

Theorem check_sound file pr cl : check file = Proved pr cl -> read file = Some (pr, cl) /\ holds pr cl.
Proof. intros E. generalize (verdict_is_true file). now rewrite E. Qed.

Theorem check_sound_with_period file T pr cl : check file = ProvedWithPeriod T pr cl -> read file = Some (pr, cl) /\ holds (with_period T pr) cl.
Proof. intros E. generalize (verdict_is_true file). now rewrite E. Qed.

Definition accepts file := if check file is Proved _ _ then true else false.

Corollary accepted_is_true file : accepts file = true -> is_true_certificate file.
Proof. unfold accepts. destruct (check file) as [pr cl| |] eqn:E; [intros _|easy..]. exists pr, cl. now apply check_sound. Qed.
