(** The checker, and the theorem that it is sound. *)

From Tubecert Require Export Limits Witness Conclusion.

Inductive verdict := Proved (pr : problem) (cl : claim) | Refused (reason : string).

Definition flaw_in_witness pr cl (w : witness) : option string :=
  match w with
  | ByEllipsoids tb => flaw_in pr cl (ellipsoid_rule pr) tb
  | ByEuler rows kind tb => flaw_in pr cl (euler_rule pr rows kind) tb
  end.

Definition is_version_2 j := if get j "version" is Word s then String.eqb s "2" else false.

Definition check (file : string) : verdict :=
  if read_json file is Some j then
    if read_statement j is Some (pr, cl) then
      if negb (within_limits pr (get j "problem")) then Refused "the problem has a forbidden character, or is past a limit"
      else if read_witness pr j is Some w then if flaw_in_witness pr cl w is Some flaw then Refused flaw else Proved pr cl
      else Refused "the proof does not follow the format"
    else if is_version_2 j then Refused "format version 2, with its rules `polynomial` and `faces`, is not verified"
    else Refused "the problem or the claim does not follow the format"
  else Refused "it is not JSON, or it repeats a key".

Theorem check_sound file pr cl : check file = Proved pr cl -> read file = Some (pr, cl) /\ holds pr cl.
Proof.
  unfold check, read. destruct (read_json file) as [j|]; [|easy]. destruct (read_statement j) as [[pr' cl']|]; [|now destruct (is_version_2 j)].
  destruct (negb _); [easy|]. destruct (read_witness pr' j) as [w|]; [|easy]. destruct (flaw_in_witness pr' cl' w) eqn:E; [easy|]. intros [= -> ->]. split; [easy|].
  destruct w; eapply no_flaw_holds, E; [apply ellipsoid_sound|apply euler_sound].
Qed.

Definition accepts file := if check file is Proved _ _ then true else false.

Corollary accepted_is_true file : accepts file = true -> is_true_certificate file.
Proof. unfold accepts. destruct (check file) as [pr cl|] eqn:E; [intros _|easy]. exists pr, cl. now apply check_sound. Qed.
