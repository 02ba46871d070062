"""Prints the time, memory and size of proofs of large systems.

Usage: python3 benches/size.py target/release/tubecert
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CHAINS = (30, 100, 300, 1000)
BUILDING = Path(__file__).parent.parent / "examples/large/building.toml"


def chain(states: int) -> str:
    """Heat flows in at one end.

    The second state reaches -0.01 and 0.275, which its bound only just holds.
    """
    lines = ["period = 1", "disturbance.bounds.w = [-0.1, 0.1]", "safe.x2 = [-0.02, 0.28]"]
    for i in range(1, states + 1):
        before = f"x{i - 1}" if i > 1 else "1 + w"
        after = f" + x{i + 1}" if i < states else ""
        lines += [
            f'dynamics.x{i} = "{before} - 2.5*x{i}{after}"',
            f"initial.box.x{i} = [-0.01, 0.01]",
        ]
    return "\n".join(lines)


def measured(command: list[str]) -> str:
    """The processor time and the peak memory of a command, as two cells. It needs Linux."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return f"{usage.ru_utime + usage.ru_stime:.2f} s | {usage.ru_maxrss / 1024:.0f} MB"


def row(program: str, name: str, problem: Path, certificate: Path) -> str:
    certify = measured(
        [program, "certify", str(problem), "-o", str(certificate), "--timeout", "600"]
    )
    check = measured([program, "check", str(certificate)])
    return f"| {name} | {certify} | {check} | {certificate.stat().st_size / 1e6:.2f} MB |"


def main(program: str) -> None:
    print("| Problem | `certify` | Memory | `check` | Memory | Certificate |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        problem, certificate = Path(folder, "chain.toml"), Path(folder, "size.cert.json")
        print(row(program, "`building`, 48 states", BUILDING, certificate), flush=True)
        for states in CHAINS:
            problem.write_text(chain(states))
            print(row(program, f"Chain of {states}", problem, certificate), flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else "tubecert")
