(** The paper's example, checked inside Coq with no extraction.
    [bioreactor_file] is [certificates/bioreactor.cert.json], which the Makefile packs. *)

From Tubecert Require Import Main BioreactorFile.

Theorem bioreactor_certified : is_true_certificate bioreactor_file.
Proof. apply accepted_is_true. vm_cast_no_check (eq_refl true). Qed.
