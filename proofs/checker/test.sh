#!/bin/sh
# Usage, in proofs/: sh checker/test.sh [FOLDER...]
#
# Fails unless the verified checker accepts every certificate of format version 1 in the folders, and either accepts
# each one of version 2 or refuses it by the name of a part that is not verified. With no folder it tests the corpus,
# and the command's exit codes. If SKIP_ABOVE is set, files of version 2 with more bytes than that are skipped.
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
    expect 1 '^VALID' "$corpus/rejected/rate--cycle.cert.json" "$corpus/valid/decay.cert.json"
    expect 2 '^error' "$corpus/no-such-file" "$corpus/rejected/rate--cycle.cert.json"
    expect 2 'holds no' checker
    expect 2 '^Usage' --no-such-option
fi

first=0 second=0 refused=0 skipped=0
for file in $(find "$@" -name '*.cert.json' | sort); do
    if grep -qE '"version": ?1\b' "$file"; then
        expect 0 '^VALID' "$file"
        first=$((first + 1))
    elif [ -n "${SKIP_ABOVE-}" ] && [ "$(wc -c < "$file")" -gt "$SKIP_ABOVE" ]; then
        skipped=$((skipped + 1))
    elif output=$("$checker" "$file" 2>&1); then
        second=$((second + 1))
    elif [ $? = 1 ] && echo "$output" | grep -q '^REJECTED .* is not verified$'; then
        refused=$((refused + 1))
    else
        printf 'expected %s to be accepted, or refused by name, but got:\n%s\n' "$file" "$output"
        failed=1
    fi
done
echo "verified checker: accepted $first of version 1 and $second of version 2, refused $refused by name, and skipped $skipped"
[ "$failed" = 0 ] && [ $((first + second + refused)) != 0 ]
