"""Write the certificates in tests/corpus afresh."""

import json
from pathlib import Path

from .parts import Json, edit
from .rejected import MISSPELT, REJECTED
from .valid import DECAY, VALID
from .version2 import adjoint, faces, frame, polynomial

CORPUS = Path(__file__).resolve().parents[2] / "tests" / "corpus"


def encode(certificate: Json) -> bytes:
    return json.dumps(certificate, separators=(",", ":"), ensure_ascii=False).encode() + b"\n"


def write(folder: str, files: dict[str, bytes]) -> None:
    path = CORPUS / folder
    path.mkdir(parents=True, exist_ok=True)
    for old in path.glob("*.cert.json"):
        old.unlink()
    for name, data in files.items():
        (path / f"{name}.cert.json").write_bytes(data)


def write_version_1() -> None:
    write("valid", {name: encode(certificate) for name, certificate in VALID.items()})
    rejected = {name: encode(certificate) for name, certificate in REJECTED.items()}
    rejected |= {name: encode(DECAY).replace(*swap) for name, swap in MISSPELT.items()}
    write("rejected", rejected)


def write_version_2() -> None:
    valid: dict[str, bytes] = {}
    rejected: dict[str, bytes] = {}
    for module in (frame, polynomial, faces, adjoint):
        part = module.__name__.rpartition(".")[2]
        valid |= {f"{part}-{name}": encode(x) for name, x in module.VALID.items()}
        for name, fault in module.FAULTS.items():
            rejected[name.replace("--", f"--{part}-")] = encode(edit(*fault))
    write("version-2/valid", valid)
    write("version-2/rejected", rejected)


if __name__ == "__main__":
    write_version_1()
    write_version_2()
