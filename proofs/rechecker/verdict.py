"""How a check fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class RejectionError(Exception):
    """A failed check: its stable word (see tests/corpus/README.md), what failed, and where."""

    reason: str
    message: str
    place: str = ""

    def __str__(self) -> str:
        return f"[{self.reason}] {self.place or 'the file'}: {self.message}"


def require(proved: bool, reason: str, message: str, place: str = "") -> None:
    """Reject unless `proved`. Arb's comparisons are true only if certain, so never for NaN."""
    if not proved:
        raise RejectionError(reason, message, place)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Give this place to any rejection that has none yet."""
    try:
        yield
    except RejectionError as rejection:
        rejection.place = rejection.place or place
        raise
