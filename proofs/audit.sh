#!/bin/sh
# Usage: sh audit.sh coq/LAYER/FILE.v...   (once they are compiled)
#
# Runs `Print Assumptions` on every lemma, theorem and corollary in the files, and fails if it
# shows anything that allowed-axioms.txt does not list.
set -eu

allowed=$(dirname "$0")/allowed-axioms.txt
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

module() { echo "${1%.v}" | sed 's/^coq/Tubecert/; s,/,.,g'; }

for file in "$@"; do
    grep -oE "(^|\. +)[[:space:]]*(Lemma|Theorem|Corollary|Proposition|Fact|Remark|Example) +[A-Za-z0-9_']+" "$file" |
        sed "s/.* /$(module "$file")./"
done > "$scratch/results"
[ -s "$scratch/results" ] || { echo "audit: no theorem found" >&2; exit 1; }

# One term mentions them all, so that the libraries are walked once. Nothing is imported, so
# each axiom is printed with the name of its module.
{
    for file in "$@"; do echo "Require $(module "$file")."; done
    echo "Definition everything :="
    sed 's/.*/  let _ := @& in/' "$scratch/results"
    echo "  I."
    echo "Print Assumptions everything."
} > "$scratch/Audit.v"
coqc -q -noglob -w none -Q coq Tubecert "$scratch/Audit.v" > "$scratch/report"

grep -qxE 'Axioms:|Closed under the global context' "$scratch/report" ||
    { echo "audit: cannot read Coq's report" >&2; exit 1; }

# An entry starts in the first column, and its type follows its name.
awk '/^[^ ]/ && !/^(Axioms:|Closed under the global context)$/ { print $1 }' \
    "$scratch/report" > "$scratch/used"

if grep -vxFf "$allowed" "$scratch/used" > "$scratch/extra"; then
    sed 's/^/audit: not allowed: /' "$scratch/extra" >&2
    exit 1
fi
echo "audit: $(wc -l < "$scratch/results") results rest on $(wc -l < "$scratch/used") assumptions, all allowed"
