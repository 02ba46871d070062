"""Run both checkers on the shipped certificates and on the corpus.

Both must reject all of tests/corpus/rejected, where the second checker's reason must also be the
one in the file's name. Both must accept all of certificates/ and the rest of the corpus.
The exit code is 0 if all that holds, 1 if not, and 2 if tubecert or the files are missing.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

from recheck import judge

ROOT = Path(__file__).resolve().parent.parent
# The exit code that each folder's files must get.
FOLDERS = {
    "tests/corpus/valid": 0,
    "tests/corpus/searched": 0,
    "tests/corpus/rejected": 1,
    "certificates": 0,
}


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
    tubecert = parser.parse_args().tubecert
    if shutil.which(tubecert) is None:
        parser.error(f"cannot run {tubecert}")
    failed = False
    for folder, expected in FOLDERS.items():
        paths = sorted((ROOT / folder).rglob("*.cert.json"))
        if not paths:
            parser.error(f"there are no certificates in {folder}")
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
