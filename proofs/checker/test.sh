#!/bin/sh
# Usage, in proofs/: sh checker/test.sh [FOLDER...]
#
# Fails unless the verified checker accepts every valid certificate of format version 1 in the folders, and
# refuses each one of version 2 by name. With no folder it tests the corpus, and the command's exit codes.
set -eu

checker=build/tubecert-verified
corpus=../tests/corpus
failed=0

# expect CODE PATTERN ARGUMENT...
expect() {
    code=$1 pattern=$2 found=0
    shift 2
    output=$("$checker" "$@" 2>&1) || found=$?
    if [ "$found" != "$code" ] || ! echo "$output" | grep -q "$pattern"; then
        printf 'expected exit %s and /%s/ from %s, but got exit %s:\n%s\n' "$code" "$pattern" "$*" "$found" "$output"
        failed=1
    fi
}

if [ $# = 0 ]; then
    set -- "$corpus/valid" "$corpus/searched"
    for file in "$corpus"/rejected/*.cert.json; do expect 1 '^REJECTED' "$file"; done
    expect 0 "x' = ((-x) + w)" --print-problem "$corpus/valid/decay.cert.json"
    expect 1 '^VALID' "$corpus/rejected/rate--cycle.cert.json" "$corpus/valid/decay.cert.json"
    expect 2 '^error' "$corpus/no-such-file" "$corpus/rejected/rate--cycle.cert.json"
    expect 2 'holds no' checker
    expect 2 '^Usage' --no-such-option
fi

accepted=0 refused=0
for file in $(find "$@" -name '*.cert.json' | sort); do
    if grep -qE '"version": ?1\b' "$file"; then
        expect 0 '^VALID' "$file"
        accepted=$((accepted + 1))
    else
        expect 1 'version 2.* is not verified' "$file"
        refused=$((refused + 1))
    fi
done
[ "$failed" = 0 ] && [ "$accepted" != 0 ]
echo "verified checker: $accepted accepted, and $refused refused as version 2"
