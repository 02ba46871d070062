"""Write the certificates in tests/corpus afresh."""

import json
from pathlib import Path

from .parts import Json
from .rejected import MISSPELT, REJECTED
from .valid import DECAY, VALID

CORPUS = Path(__file__).resolve().parents[2] / "tests" / "corpus"


def encode(certificate: Json) -> bytes:
    return json.dumps(certificate, separators=(",", ":"), ensure_ascii=False).encode() + b"\n"


def main() -> None:
    valid = {name: encode(certificate) for name, certificate in VALID.items()}
    rejected = {name: encode(certificate) for name, certificate in REJECTED.items()}
    rejected |= {name: encode(DECAY).replace(*swap) for name, swap in MISSPELT.items()}
    for folder, files in ((CORPUS / "valid", valid), (CORPUS / "rejected", rejected)):
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob("*.cert.json"):
            old.unlink()
        for name, data in files.items():
            (folder / f"{name}.cert.json").write_bytes(data)


if __name__ == "__main__":
    main()
