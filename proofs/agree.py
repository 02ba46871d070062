"""Run both checkers on the shipped certificates and on the corpus.

Both must reject the corpus's `rejected` folders, where the second checker's reason must also be the
one in the file's name. Both must accept certificates/ and the rest of the corpus.
The exit code is 0 if all that holds, 1 if not, and 2 if tubecert or the files are missing.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import accumulate
from pathlib import Path

from recheck import judge

ROOT = Path(__file__).resolve().parent.parent
# The exit code that each folder's files must get.
FOLDERS = {
    "tests/corpus/valid": 0,
    "tests/corpus/searched": 0,
    "tests/corpus/rejected": 1,
    "tests/corpus/version-2/valid": 0,
    "tests/corpus/version-2/searched": 0,
    "tests/corpus/version-2/rejected": 1,
    "certificates": 0,
}
# The second checker's time is roughly in proportion to a file's weight. See `weight`.
BUDGET = 45_000_000


def weight(path: Path) -> int:
    """The size in bytes, times 30 with rule `faces`, or times 3 in format version 1."""
    data = path.read_bytes()
    return len(data) * (30 if b'"faces"' in data else 1 if b'"argument"' in data else 3)


def too_slow(paths: list[Path]) -> list[Path]:
    """The heaviest files, without which the others fit the budget."""
    weighed = sorted((weight(path), path) for path in paths)
    totals = accumulate(size for size, _ in weighed)
    return [path for (_, path), total in zip(weighed, totals, strict=True) if total > BUDGET]


def faults(tubecert: str, path: Path, expected: int, workers: int) -> list[str]:
    """What each checker said, if either is wrong."""
    first = subprocess.run([tubecert, "check", path], capture_output=True, check=False)
    code, verdict = judge(path, workers)
    reason = path.name.partition("--")[0]
    if first.returncode == code == expected and (code == 0 or f"rejected: [{reason}]" in verdict):
        return []
    said = " ".join((first.stdout + first.stderr).decode(errors="replace").split())
    return [f"tubecert exits {first.returncode}: {said}", f"recheck.py exits {code}: {verdict}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tubecert", required=True, metavar="PATH", help="the tubecert binary")
    parser.add_argument("--all", action="store_true", help="do not skip the slowest certificates")
    arguments = parser.parse_args()
    tubecert = arguments.tubecert
    if shutil.which(tubecert) is None:
        parser.error(f"cannot run {tubecert}")
    failed = False
    for folder, expected in FOLDERS.items():
        paths = sorted((ROOT / folder).rglob("*.cert.json"))
        if not paths:
            parser.error(f"there are no certificates in {folder}")
        for path in too_slow(paths) if folder == "certificates" and not arguments.all else []:
            print(f"{path.relative_to(ROOT)} is skipped without --all")
            paths.remove(path)
        start, right = time.monotonic(), 0
        word = "rejected" if expected else "accepted"
        for path in paths:
            if found := faults(tubecert, path, expected, os.cpu_count() or 1):
                print(f"{path.relative_to(ROOT)} should be {word}", *found, sep="\n  ", flush=True)
            else:
                right += 1
        seconds = time.monotonic() - start
        print(f"{folder}: {right} of {len(paths)} {word} by both, in {seconds:.0f} s", flush=True)
        failed |= right < len(paths)
    return int(failed)


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly if the reader has gone
    sys.exit(main())
