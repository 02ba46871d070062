# Builds every proof, then checks which axioms they rest on.

SOURCES := $(wildcard coq/*/*.v)
COQC := coqc -q -noglob -w -ambiguous-paths -Q coq Tubecert

.PHONY: all clean test-audit
.DELETE_ON_ERROR:

all: .audited

%.vo: %.v
	$(COQC) $<

.audited: $(SOURCES:.v=.vo) audit.sh allowed-axioms.txt
	sh audit.sh $(SOURCES)
	touch $@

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
	rm -f coq/*/*.vo* coq/*/.*.aux .*.cache .depend .audited

.depend: $(SOURCES)
	coqdep -Q coq Tubecert $(SOURCES) > $@

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
