"""Check tubecert certificates, sharing no code with `tubecert check`.

The exit code is 0 if all are valid, 1 if one is rejected, and 2 if a file cannot be read.
"""

import argparse
import io
import os
import signal
import sys
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from rechecker.certificate import check
from rechecker.reading import MAX_BYTES
from rechecker.verdict import RejectionError


def judge(path: Path, workers: int) -> tuple[int, str]:
    """The exit code and the verdict for one file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        return 2, f"unreadable: {error.strerror}"
    try:
        check(data, workers)
    except RejectionError as rejection:
        return 1, f"rejected: {rejection}"
    except (RecursionError, MemoryError, OverflowError, BrokenProcessPool) as error:
        return 1, f"rejected: [limit] the file: is too much to check ({type(error).__name__})"
    return 0, "valid"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificates", metavar="CERT", type=Path, nargs="+")
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count() or 1, help="processes (default: one a core)"
    )
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that it cannot encode
    worst = 0
    for path in arguments.certificates:
        code, verdict = judge(path, arguments.jobs)
        print(f"{path}: {verdict}", flush=True)
        worst = max(worst, code)
    return worst


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly if the reader has gone
    sys.exit(main())
