#!/bin/sh
# Usage, in proofs/: sh checker/test.sh [FOLDER...]
#
# Fails unless the verified checker accepts every certificate in the folders. With no folder it tests the corpus, and
# the command's exit codes.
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
    set -- "$corpus/valid" "$corpus/searched" "$corpus/version-2/valid" "$corpus/version-2/searched"
    for file in "$corpus"/rejected/*.cert.json "$corpus"/version-2/rejected/*.cert.json; do expect 1 '^REJECTED' "$file"; done
    expect 0 "x' = ((-x) + w)" --print-problem "$corpus/valid/decay.cert.json"
    expect 0 'not shown to repeat with the stated period' "$corpus/searched/printed-period.cert.json"
    expect 1 '^VALID' "$corpus/rejected/rate--cycle.cert.json" "$corpus/valid/decay.cert.json"
    expect 2 '^error' "$corpus/no-such-file" "$corpus/rejected/rate--cycle.cert.json"
    expect 2 'holds no' checker
    expect 2 '^Usage' --no-such-option
fi

count=0
for file in $(find "$@" -name '*.cert.json' | sort); do
    expect 0 '^VALID' "$file"
    count=$((count + 1))
done
echo "verified checker: ran on $count valid certificates"
[ "$failed" = 0 ] && [ "$count" != 0 ]
