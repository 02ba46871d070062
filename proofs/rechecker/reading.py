"""Strict JSON: every value is read with its type, its keys or length, and its place."""

import json
from dataclasses import dataclass
from typing import NoReturn

from flint import arb

from .verdict import RejectionError, require

MAX_BYTES = 64 * 2**20
MAX_INTEGER = 2**32 - 1


@dataclass(frozen=True)
class Node:
    """A JSON value and the path to it."""

    value: object
    place: str

    def check(self, proved: bool, reason: str, message: str) -> None:
        require(proved, reason, message, self.place)

    def _wrong_type(self, expected: str) -> NoReturn:
        raise RejectionError("type", f"expected {expected}", self.place)

    def _child(self, key: str, value: object) -> "Node":
        return Node(value, f"{self.place}.{key}".lstrip("."))

    def fields(self, required: str, optional: str = "", lists: str = "") -> dict[str, "Node"]:
        """An object with these keys, separated by spaces.

        An `optional` key that is null counts as missing. A missing one of `lists` is empty.
        """
        if not isinstance(self.value, dict):
            self._wrong_type("an object")
        for key in self.value:
            known = key in f"{required} {optional} {lists}".split()
            self.check(known, "unknown-key", f"unknown key {key!r}")
        for key in required.split():
            self.check(key in self.value, "missing-key", f"missing key {key!r}")
        members: dict[str, object] = {key: [] for key in lists.split()} | self.value
        absent = [key for key in optional.split() if members.get(key) is None]
        return {key: self._child(key, value) for key, value in members.items() if key not in absent}

    def variant(self, choices: str) -> tuple[str, "Node"]:
        """An object with exactly one of these keys."""
        members = self.fields("", choices)
        alone = isinstance(self.value, dict) and len(self.value) == len(members) == 1
        self.check(alone, "variant", f"expected exactly one of: {choices}")
        return next(iter(members.items()))

    def items(self, length: int | None = None) -> list["Node"]:
        if not isinstance(self.value, list):
            self._wrong_type("a list")
        found = len(self.value)
        self.check(length in (None, found), "length", f"has {found} entries, not {length}")
        return [Node(value, f"{self.place}[{i}]") for i, value in enumerate(self.value)]

    def some(self, most: int = MAX_INTEGER) -> list["Node"]:
        """A list that is not empty."""
        items = self.items()
        self.check(len(items) >= 1, "length", "is empty")
        self.check(len(items) <= most, "length", f"has over {most} entries")
        return items

    def named(self, key: str) -> list[tuple[str, "Node"]]:
        """A list of `{"name", key}`."""
        entries = [item.fields(f"name {key}") for item in self.items()]
        return [(entry["name"].text(), entry[key]) for entry in entries]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self._wrong_type("a string")
        whole = not any("\ud800" <= character <= "\udfff" for character in self.value)
        self.check(whole, "json", "has half of a surrogate pair")
        return self.value

    def integer(self, low: int = 0, high: int = MAX_INTEGER) -> int:
        if type(self.value) is not int:
            self._wrong_type("an integer")
        self.check(low <= self.value <= high, "integer", f"is not from {low} to {high}")
        return self.value

    def number(self) -> arb:
        """The nearest binary64 value, exactly."""
        if type(self.value) not in (int, float):
            self._wrong_type("a number")
        number = arb(float(repr(self.value)))
        self.check(number.is_finite(), "finite", "is not finite")
        return number

    def real(self) -> float:
        """The same, as a float."""
        return float(self.number())

    def reals(self, length: int | None = None) -> list[float]:
        return [item.real() for item in self.items(length)]

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self._wrong_type("true or false")
        return self.value

    def positive(self) -> arb:
        number = self.number()
        self.check(number > 0, "sign", "is not above 0")
        return number

    def vector(self, length: int) -> list[arb]:
        return [item.number() for item in self.items(length)]

    def weights(self, length: int) -> list[arb]:
        return [item.positive() for item in self.items(length)]

    def symmetric(self, n: int) -> list[list[arb]]:
        """A lower triangle, as rows of 1 to `n` entries."""
        entries = iter(self.vector(n * (n + 1) // 2))
        return [[next(entries) for _ in range(i + 1)] for i in range(n)]


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        require(key not in members, "repeated-key", f"the key {key!r} is repeated")
        members[key] = value
    return members


def _integer(text: str) -> int | float:
    return -0.0 if text == "-0" else int(text)


def load(data: bytes) -> Node:
    """Parse a file. Python lets `NaN` and `Infinity` through, and `Node.number` rejects them."""
    require(len(data) <= MAX_BYTES, "limit", "is over 64 MiB")
    try:
        text = data.decode("utf-8-sig")
        return Node(json.loads(text, object_pairs_hook=_object, parse_int=_integer), "")
    except (ValueError, RecursionError) as error:
        raise RejectionError("json", f"is not UTF-8 JSON: {error}") from error
