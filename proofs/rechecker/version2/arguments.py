"""The tree of arguments (section 4)."""

from dataclasses import replace

from ..exact import Exact
from ..problem import Spread
from ..reading import Node
from ..verdict import at
from . import adjoint, recast
from .faces import rule as faces
from .faces import walls
from .findings import Findings, complete, join
from .polynomial import rule as polynomial
from .system import System

RULES = {"polynomial": polynomial.establish, "faces": faces.establish, "adjoint": adjoint.establish}


def establish(system: System, node: Node) -> Findings:
    kind, body = node.variant("split all walled recast polynomial faces adjoint")
    with at(body.place):
        if kind == "split":
            return _split(system, body)
        if kind == "all":
            found, *others = (establish(system, item) for item in body.some(1000))
            for other in others:
                found = join(system, found, other, united=False)
            return found
        if kind == "walled":
            members = body.fields("walls argument")
            found = complete(system, establish(system, members["argument"]))
            return walls.cut_off(system, members["walls"], found)
        if kind == "recast":
            members = body.fields("coordinates argument")
            change = recast.Change(system, members["coordinates"])
            inner = change.system()
            return change.restore(complete(inner, establish(inner, members["argument"])))
        return RULES[kind](system, body)


def _split(system: System, node: Node) -> Findings:
    members = node.fields("constant below above")
    op, whole = list(system.unknowns.items())[
        members["constant"].integer(0, len(system.unknowns) - 1)
    ]
    middle = (whole.low + whole.high) * Exact.of(0.5)
    halves = {"below": Spread(whole.low, middle), "above": Spread(middle, whole.high)}
    below, above = (
        establish(replace(system, unknowns=system.unknowns | {op: half}), members[key])
        for key, half in halves.items()
    )
    return join(system, below, above, united=True)
