"""The claim, the scale, and the arguments that are made of others."""

from ..parts import DROP, Json, edit, named
from . import adjoint, faces, polynomial
from .faces import SHRINK, about_zero, flow, jump, loop
from .parts import (
    ARGUMENT,
    FIELD,
    NOISE,
    START,
    Fault,
    bounds,
    certificate,
    converges,
    dose,
    noise,
    system,
)

DECAY = faces.DECAY
SPLIT = certificate(
    system(x=("p - x", "1", "1")) | {"period": "1", "uncertain": named("range", p=["0", "2"])},
    converges(0, 1.101, 0.56, x=[-0.101, 2.101, -0.101, 2.101]),
    {
        "split": {
            "constant": 0,
            "below": loop([flow([[-0.1], [1.1]])], gaps=[SHRINK]),
            "above": loop([flow([[0.9], [2.1]])], gaps=[SHRINK]),
        }
    },
)
HALVES = f"{ARGUMENT}.split"

# One argument shows the bound, in laps of two periods, and the other shows convergence.
TWICE = loop([flow([[-0.3], [0.2005]], segment=k) for k in (0, 1)])
ALL = edit(
    adjoint.DECAY,
    {
        "problem.safe": named("range", x=["-1", "0.2006"]),
        ARGUMENT: lambda old: {"all": [edit(TWICE, {"faces.periods": 2}), old]},
        "claim": converges(6, 0.108, 0.41, x=[-0.202, 0.2006, -0.108, 0.108]) | {"periods": 2},
    },
)

WALLED = certificate(
    system(x=("-x + w", "0", "0.25")) | noise("0", "0.25"),
    bounds(0, x=[0, 0.301, 0, 0.301]),
    {"walled": {"walls": [[0, None]], "argument": loop([flow(about_zero(0.3))])}},
)

LOGARITHM = certificate(
    system(x=("x*(1 - x)", "0.95", "1.05"))
    | {"period": "1", "safe": named("range", x=["0.9", "1.11"])},
    converges(0, 0.101, 0.56, x=[0.904, 1.106, 0.904, 1.106]),
    {"recast": {"coordinates": ["log"], "argument": loop([flow(about_zero(0.1))], gaps=[SHRINK])}},
)

# The second coordinate is `x + 2 y`, which is conserved.
TOTAL = certificate(
    system(x=("2*(y - x)", "1", "1"), y=("x - y", "1", "1.05")),
    bounds(0, x=[0.899, 1.101, 0.899, 1.101], y=[0.94, 1.11, 0.94, 1.11]),
    {
        "recast": {
            "coordinates": ["same", {"sum": [1, 2]}],
            "argument": loop([flow([[0.9], [1.1]], [[2.99], [3.11]])]),
        }
    },
)


def _in_order(*weights: float) -> Json:
    """Rule `polynomial` keeps `ln x` within 0.1 of 0, with these weights for the remainders."""
    start, steps = polynomial.section(0, 0.01), [polynomial.step(0, 0.0095, 0.001, *weights)]
    return polynomial.rule(start, polynomial.route(steps), cycle=polynomial.loop(start, steps, 1))


# The remainders are those of `exp y`, the old `(x - 1)^2`, and then the quotients `x^1` and `1/x`.
# A walk of the new derivative would meet `1/x` second, where the weight is too small for it.
ORDER = certificate(
    system(x=("1 - x^2 + 0.01*x*(x - 1)^2", "0.95", "1.05")),
    bounds(1, x=[0.904, 1.106, 0.904, 1.106]),
    {"recast": {"coordinates": ["log"], "argument": _in_order(0.12, 0.001, 0.001, 0.12)}},
)

VALID = {
    "split": SPLIT,
    "all": ALL,
    "walled": WALLED,
    "recast-log": LOGARITHM,
    "recast-sum": TOTAL,
    "recast-order": ORDER,
}

RECAST = f"{ARGUMENT}.recast"
FAULTS: dict[str, Fault] = {
    "version--one": (DECAY, {"version": 1}),
    "variant--two-rules": (DECAY, {f"{ARGUMENT}.all": []}),
    "length--all-of-nothing": (DECAY, {ARGUMENT: {"all": []}}),
    "periodic--drift": (DECAY, {FIELD: "-x + w + 1e-9*t"}),
    "aim--deadline-with-no-target": (DECAY, {"problem.target": DROP}),
    "aim--horizon-and-bounds": (faces.UNION, {"problem.prove": "bounds"}),
    "jump--after-the-period": (faces.DOSED, {"problem.jumps.0.at": ["0", "1"]}),
    "jump--does-not-divide": (
        faces.DOSED,
        {"problem.jumps.0.at": DROP, "problem.jumps.0.every": "1 + 1e-30"},
    ),
    "scale--with-a-jump": (faces.DOSED, {"proof.scale": 2, "claim.periods": 2}),
    "scale--with-time": (faces.SCALED, {FIELD: "-x + w + 0.001*sin(8*pi*t)"}),
    "scale--out-of-step": (DECAY, {"proof.scale": 1.0001}),
    "missing-key--cell-deleted": (SPLIT, {f"{HALVES}.above": DROP}),
    "face--one-cell-for-both": (SPLIT, {ARGUMENT: lambda old: old["split"]["below"]}),
    "face--cells-swapped": (
        SPLIT,
        {HALVES: lambda old: old | {"below": old["above"], "above": old["below"]}},
    ),
    "integer--no-such-constant": (SPLIT, {f"{HALVES}.constant": 1}),
    "convergence--in-one-cell": (SPLIT, {f"{HALVES}.above.faces.gaps": DROP}),
    "convergence--no-gaps": (DECAY, {f"{faces.FACES}.gaps": DROP}),
    "safe--in-one-cell": (SPLIT, {"problem.safe": named("range", x=["-1", "1.5"])}),
    "target--in-one-cell": (SPLIT, {"problem.target": named("range", x=["-1", "1.5"])}),
    "claim-range--one-cell": (SPLIT, {"claim.range.0.range.1": 1.101}),
    "claim-radius--one-cell": (SPLIT, {"claim.radius": 0.601}),
    "claim-contraction--one-cell": (
        SPLIT,
        {f"{HALVES}.above.faces.gaps.steps.0.ends.0": about_zero(1, 0.9)},
    ),
    "inward--one-of-all": (ALL, {f"{ARGUMENT}.all.1.adjoint.ellipsoids.0.decay": 3}),
    "claim-periods--common-lap": (ALL, {"claim.periods": 1}),
    "claim-entry-time--common-lap": (ALL, {"claim.entry_time": 5.001}),
    "wall--leaks": (WALLED, {NOISE: ["-1e-9", "0.25"]}),
    "wall--initial-set": (WALLED, {START: ["-1e-9", "0.25"]}),
    "wall--jump": (
        WALLED,
        {
            "problem": lambda old: old | dose("-x/2"),
            f"{ARGUMENT}.walled.argument": loop([jump(about_zero(0.3)), flow(about_zero(0.3))]),
        },
    ),
    "claim-range--no-wall": (WALLED, {f"{ARGUMENT}.walled.walls": [[None, None]]}),
    "undefined--logarithm-of-the-start": (LOGARITHM, {START: ["0", "1.05"]}),
    "undefined--cancelled-factor": (LOGARITHM, {FIELD: "x*(1 - x) + x*0*sqrt(x - 1)"}),
    "undefined--cancelled-root": (
        TOTAL,
        {"problem.dynamics.1.value": "x - y + sqrt(y - 1.02) - sqrt(y - 1.02)"},
    ),
    "undefined--cancelled-divisor": (
        TOTAL,
        {"problem.dynamics.1.value": "x - y*(y - 1.02)/(y - 1.02)"},
    ),
    "undefined--zero-times-a-logarithm": (TOTAL, {"problem.dynamics.1.value": "x - y + 0*ln(-y)"}),
    "inward--order-of-a-walk": (ORDER, {f"{RECAST}.argument": _in_order(0.12, 0.12, 0.001, 0.001)}),
    "coordinates--singular": (TOTAL, {f"{RECAST}.coordinates.1.sum": [1, 0]}),
    "coordinates--two-sums": (TOTAL, {f"{RECAST}.coordinates.0": {"sum": [1, 2]}}),
    "face--total-is-not-conserved": (TOTAL, {"problem.dynamics.1.value": "x - y + 1e-9"}),
    "safe--bound-on-the-logarithm": (LOGARITHM, {"problem.safe.0.range": ["-0.2", "0.2"]}),
    "claim-range--of-the-logarithm": (LOGARITHM, {"claim.range.0.range": [-0.101, 0.101]}),
    "settle-by--too-soon": (DECAY, {"problem.settle_by": "0.9"}),
    "target--never": (DECAY, {"problem.target.0.range.1": "0.09"}),
    "claim-keys--radius-left-out": (DECAY, {"claim.radius": DROP}),
    "claim-keys--convergence-not-asked-for": (DECAY, {"problem.prove": "bounds"}),
    "claim-keys--cycle-with-a-horizon": (faces.UNION, {"claim.periods": 1}),
    "claim-names--other-name": (DECAY, {"claim.range.0.name": "y"}),
    "claim-range--start": (DECAY, {"claim.range.0.range.1": 0.49}),
    "claim-cycle-range--tight": (DECAY, {"claim.cycle_range.0.range.1": 0.15}),
    "claim-entry-time--early": (DECAY, {"claim.entry_time": 1}),
    "claim-radius--tight": (DECAY, {"claim.radius": 0.15}),
    "claim-contraction--false-rate": (DECAY, {"claim.contraction": 0.36}),
    "claim-contraction--half-a-period": (faces.HALVED, {"claim.contraction": 0.13}),
    "claim-periods--scaled": (faces.SCALED, {"claim.periods": 1}),
}
