# `make` builds every proof, then checks which axioms they rest on. `make checker` builds the verified checker.

PACKED := coq/Examples/BioreactorFile.v
SOURCES := $(sort $(wildcard coq/*/*.v) $(PACKED))
COQC := coqc -q -noglob -w -ambiguous-paths -Q coq Tubecert
# Coq's own machine integers and floats. They are compiled from its sources, since OCaml cannot inline from its library.
PRIMITIVES := uint63.ml float64_common.ml float64.ml
# On other processors OCaml fuses an inlined product with a sum, which would round once where the proofs round twice.
INLINING = $(if $(filter amd64,$(shell ocamlfind ocamlopt -config-var architecture)),-inline 100,-opaque)

.PHONY: all checker clean test-audit test-checker test-shipped
.DELETE_ON_ERROR:

all: .audited

%.vo: %.v
	$(COQC) $<

$(PACKED): ../certificates/bioreactor.cert.json
	{ echo 'From Tubecert Require Import Json Packing. Definition bioreactor_file := unpack ['; \
	  od -An -v -tx1 -w7 $< | sed 's/ //g; s/^/0x1/; $$!s/$$/;/'; echo ']%uint63.'; } > $@

.audited: $(SOURCES:.v=.vo) audit.sh allowed-axioms.txt
	sh audit.sh $(SOURCES)
	touch $@

checker: build/tubecert-verified

build/tubecert-verified: checker/Extract.v checker/main.ml coq/Program/Main.vo coq/Program/Printing.vo
	mkdir -p build
	cp checker/Extract.v checker/main.ml $(addprefix $$(ocamlfind query coq-core.kernel)/,$(PRIMITIVES)) build
	cd build && coqc -q -noglob -w none -Q ../coq Tubecert Extract.v
	cd build && ocamlfind ocamlopt -O3 $(INLINING) -w -a -package coq-core.vm -linkpkg $(PRIMITIVES) verified.mli verified.ml main.ml -o $(@F)

# The checker must accept and reject what the corpus says.
test-checker: build/tubecert-verified
	sh checker/test.sh

test-shipped: build/tubecert-verified
	sh checker/test.sh ../certificates

# The audit must pass an honest file, and fail each kind of hole for the right reason.
test-audit:
	@set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; cd "$$scratch"; \
	mkdir coq; audit() { echo "$$1" > coq/Sample.v; $(COQC) coq/Sample.v; sh "$(CURDIR)/audit.sh" coq/Sample.v > log 2>&1; }; \
	refuses() { if audit "$$2"; then echo "accepted: $$2"; exit 1; fi; grep "not allowed: .*$$1" log; }; \
	audit 'Theorem fine : True. Proof. exact I. Qed.'; \
	refuses Sample.gap 'Lemma gap : False. Admitted.'; \
	refuses Sample.classic 'Axiom classic : False. Theorem bad : False. Proof. exact classic. Qed.'; \
	refuses proof_admitted 'Require Coq.Compat.AdmitAxiom. Theorem bad : False. Proof. exact AdmitAxiom.proof_admitted. Qed.'; \
	refuses Sample.loop 'Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Theorem bad : False. Proof. exact (loop 0). Qed.'

clean:
	rm -rf build $(PACKED) coq/*/*.vo* coq/*/.*.aux .*.cache .depend .audited

.depend: $(SOURCES)
	coqdep -Q coq Tubecert $(SOURCES) > $@

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
