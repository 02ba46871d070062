(** Writes the checker as OCaml. Machine integers and floats become those of Coq's own kernel. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlString ExtrOCamlFloats ExtrOCamlInt63.
From Tubecert Require Import Main Printing.

Extract Inductive FloatClass.float_class => "Float64.float_class"
  [ "Float64.PNormal" "Float64.NNormal" "Float64.PSubn" "Float64.NSubn" "Float64.PZero" "Float64.NZero"
    "Float64.PInf" "Float64.NInf" "Float64.NaN" ].
Extract Inductive PrimFloat.float_comparison => "Float64.float_comparison"
  [ "Float64.FEq" "Float64.FLt" "Float64.FGt" "Float64.FNotComparable" ].

(** The libraries' modules mention real numbers, but the checker never computes with one. *)
Extract Constant ClassicalDedekindReals.sig_forall_dec => "(fun _ -> assert false)".

Extraction "verified.ml" Main.check Reader.read problem_lines period_lines claim_lines.
