"""Certificates by rule `polynomial`. All have one state."""

from ..parts import DROP, Json, edit, named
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
    ends_in,
    noise,
    system,
)

RULE = f"{ARGUMENT}.polynomial"
CYCLE = f"{RULE}.cycle"
# The coefficients of each term: in `last`, `b_2` and so on.
Terms = dict[str, list[float]]


def family(terms: Terms | float) -> Json:
    terms = terms if isinstance(terms, dict) else {"": [terms]}
    values = [[round(x * 2**20) for x in row] for row in terms.values()]
    return {"terms": list(terms), "exponents": [-20], "values": [values]}


def join(weight: float = 0.001) -> Json:
    return {"weight": weight, "precision": 30}


def section(centre: Terms | float, shape: float) -> Json:
    return {"center": family(centre), "shape": family(shape)}


def shaping(shape: float, *weights: float) -> Json:
    return {"matrix": family(shape), "weights": list(weights), "precision": 30}


def step(centre: Terms | float, shape: float, *weights: float, to: float = 1) -> Json:
    parts = {"center": family(centre), "shape": shaping(shape, *weights)}
    return {"to": to, "precision": [30, 30]} | parts


def loop(start: Json, steps: list[Json], fill: float, gaps: Json = None) -> Json:
    tube = {"start": start, "steps": steps, "fill": fill, "join": join()}
    return tube | ({"gaps": gaps} if gaps else {})


def shrinking(first: float, steps: list[Json], contraction: float) -> Json:
    return {"start": family(first), "steps": steps, "contraction": contraction}


def route(steps: list[Json], weight: float = 0.001) -> Json:
    return {"steps": steps, "then": {"join": join(weight)}}


def rule(start: Json, entry: Json, **keys: Json) -> Json:
    empty: Json = {"constants": [], "initial": [], "join": join()}
    return {"polynomial": empty | {"start": start, "entry": entry} | keys}


def _resting(shapes: list[float]) -> list[Json]:
    return [step(REST, shape, 0.001, 0.6) for shape in shapes]


# For each `p`, the tube rests at `p`.
REST: Terms = {"": [1], "1": [0.25]}
TOLERANCE = certificate(
    system(x=("p - x + w", "0.95", "1.05"))
    | noise("-0.1", "0.1")
    | {
        "period": "1",
        "uncertain": named("range", p=["0.75", "1.25"]),
        "target": named("range", x=["0.5", "1.5"]),
        "settle_by": "1.01",
        "objective": {"minimize": "x"},
    },
    converges(3, 0.396, 0.621, x=[0.43, 1.57, 0.604, 1.396])
    | {"objective": {"first_period": [0.43, 1.57], "cycle": [0.6, 1.4]}},
    rule(
        section(REST, 0.1),
        route(_resting([0.05, 0.029, 0.02])),
        constants=[{"constant": 0, "reciprocal": False}],
        join=join(0.8),
        cycle=loop(
            section(REST, 0.021), _resting([0.017]), 0.92, shrinking(0.022, [shaping(0.008)], 0.62)
        ),
    ),
)

FUNNEL = edit(
    TOLERANCE,
    {
        "problem.settle_by": "5.01",
        f"{RULE}.entry": route(_resting([0.1])),
        f"{RULE}.funnel": {
            "laps": 9,
            "join": join(),
            "tube": loop(
                section(REST, 0.11), _resting([0.06]), 0.9, shrinking(0.12, [shaping(0.045)], 0.62)
            ),
        },
        "claim.entry_time": 10.001,
        "claim.range.0.range": [0.41, 1.59],
    },
)

# The start is a symbol, and the solutions are exactly `x(0) + t^2`, which has `b_2 = 1/8`.
CUT = certificate(
    system(x=("2*t", "-1", "1")) | {"horizon": "1"},
    ends_in(x=[-1.02, 2.02, -0.02, 2.02]),
    rule(
        section({"1": [1]}, 0.0001),
        {
            "steps": [],
            "then": {
                "cut": {"symbol": 0}
                | {
                    key: {
                        "steps": [step({"": [middle, 0.125], "1": [0.5]}, 0.0002, 0.01)],
                        "then": "end",
                    }
                    for key, middle in (("below", 0.5), ("above", 1.5))
                }
            },
        },
        initial=[0],
    ),
)

# With no pattern and no jump, a period does not cut the run into segments.
UNCUT = edit(CUT, {"problem.period": "0.4"})

# The tube reaches below 0, and a fence shows that no solution does.
DOSE = [step(1.5, 1.3, 0.001, to=0), step({"": [0.55, 0.055]}, 0.8, 0.3)]
DOSED = certificate(
    system(x=("-x", "0", "0")) | dose("x + 1") | {"safe": named("range", x=["0", "3"])},
    converges(1, 1.15, 0.621, x=[0, 2.65, 0, 2.65]),
    rule(
        section(0.5, 1.2),
        route(DOSE, 0.05),
        join=join(0.5),
        cycle=loop(
            section(0.5, 1.2), DOSE, 0.95, shrinking(1.3, [shaping(1.31), shaping(0.48)], 0.62)
        )
        | {"join": join(0.05)},
    ),
)


def _still(field: str, weight: float, kinks: Json = None) -> Json:
    """A field with one remainder, which keeps `x` within 0.2 of 0."""
    steps = [step(0, 0.038, 0.001, 0.5, weight) | ({"kinks": kinks} if kinks else {})]
    return certificate(
        system(x=(field, "-0.19", "0.19")) | noise("-0.1", "0.1"),
        bounds(1, x=[-0.201, 0.201, -0.201, 0.201]),
        rule(section(0, 0.04), route(steps), cycle=loop(section(0, 0.04), steps, 1)),
    )


SQUARE = _still("-x + x*x + w", 0.2)
QUOTIENT = _still("-x/(1 + x) + w", 0.25)
FUNCTION = _still("1 - exp(x) + w", 0.12)
KINK = _still("-x + 0.2*abs(x) + w", 0.2, [[0.5, 0]])

VALID = {
    "tolerance": TOLERANCE,
    "funnel": FUNNEL,
    "cut": CUT,
    "period-before-the-horizon": UNCUT,
    "dosed": DOSED,
    "square": SQUARE,
    "quotient": QUOTIENT,
    "function": FUNCTION,
    "kink": KINK,
}

HALVES = f"{RULE}.entry.then.cut"
FAULTS: dict[str, Fault] = {
    "start--initial-set": (SQUARE, {START: ["-0.19", "0.21"]}),
    "start--symbol": (CUT, {START: ["-1.1", "1.1"]}),
    "inward--wider-constant": (
        TOLERANCE,
        {"problem.uncertain.0.range": ["0.6", "1.4"]},
    ),
    "inward--reciprocal": (TOLERANCE, {f"{RULE}.constants.0.reciprocal": True}),
    "inward--disturbance": (TOLERANCE, {NOISE: ["-0.16", "0.16"]}),
    "inward--shrunken-shape": (TOLERANCE, {f"{CYCLE}.steps.0.shape.matrix": family(0.009)}),
    "inward--in-mid-step": (TOLERANCE, {FIELD: "p - x + w + 0.3*sin(pi*t)^2"}),
    "inward--halves-swapped": (
        CUT,
        {HALVES: lambda old: old | {"below": old["above"], "above": old["below"]}},
    ),
    "inward--half-deleted": (CUT, {f"{RULE}.entry": lambda old: old["then"]["cut"]["below"]}),
    "inward--larger-dose": (DOSED, {"problem.jumps.0.set.0.value": "x + 2"}),
    "inward--product-remainder": (SQUARE, {FIELD: "-x + x*x*3 + w"}),
    "inward--quotient-remainder": (QUOTIENT, {FIELD: "-x/(1 + 4*x) + w*1.2"}),
    "inward--function-remainder": (FUNCTION, {FIELD: "(1 - exp(9*x))/9 + w"}),
    "inward--kink-remainder": (KINK, {FIELD: "-x + 0.6*abs(x) + w"}),
    "inward--false-line": (KINK, {f"{CYCLE}.steps.0.kinks.0": [-20, 0]}),
    "undefined--pole-in-the-tube": (QUOTIENT, {FIELD: "-x + w + 0/(x - 0.1)"}),
    "undefined--root-in-the-tube": (FUNCTION, {FIELD: "-x + w + 0*sqrt(x + 0.1)"}),
    "length--no-line": (KINK, {f"{CYCLE}.steps.0.kinks": DROP}),
    "length--no-weight": (SQUARE, {f"{CYCLE}.steps.0.shape.weights.2": DROP}),
    "sign--negative-weight": (SQUARE, {f"{CYCLE}.steps.0.shape.weights.2": -0.2}),
    "weight--at-a-jump": (DOSED, {f"{CYCLE}.steps.0.shape.weights": [2]}),
    "weight--of-a-join": (SQUARE, {f"{RULE}.join.weight": 2}),
    "term--no-such-symbol": (SQUARE, {f"{CYCLE}.start.center": family({"1": [0.001]})}),
    "symbols--listed-twice": (CUT, {f"{RULE}.initial": [0, 0]}),
    "span--missed-jump": (DOSED, {f"{RULE}.entry.steps.0": DROP}),
    "span--part-of-a-period": (SQUARE, {f"{CYCLE}.steps.0.to": 0.99}),
    "span--before-the-horizon": (CUT, {f"{HALVES}.above.steps.0.to": 0.99}),
    "route--no-cycle": (SQUARE, {CYCLE: DROP}),
    "entry--too-short": (TOLERANCE, {f"{RULE}.entry.steps.2": DROP}),
    "closure--grows": (SQUARE, {f"{CYCLE}.steps.0.shape.matrix": family(0.041)}),
    "closure--false-fill": (FUNNEL, {f"{CYCLE}.fill": 0.5}),
    "gaps--false-rate": (TOLERANCE, {f"{CYCLE}.gaps.steps.0": shaping(0.002)}),
    "gaps--jump": (DOSED, {f"{CYCLE}.gaps.steps.0": shaping(1.2)}),
    "gaps-start--too-small": (TOLERANCE, {f"{CYCLE}.gaps.start": family(0.0209)}),
    "contraction--false-rate": (TOLERANCE, {f"{CYCLE}.gaps.contraction": 0.36}),
    "funnel-laps--too-few": (FUNNEL, {f"{RULE}.funnel.laps": 1}),
    "missing-key--funnel-without-gaps": (FUNNEL, {f"{RULE}.funnel.tube.gaps": DROP}),
    "safe--fence-leaks": (DOSED, {FIELD: "-x - 0.001"}),
    "safe--starts-beyond-a-fence": (DOSED, {START: ["-0.001", "0"]}),
    "settle-by--route": (TOLERANCE, {"problem.settle_by": "0.5"}),
    "settle-by--funnel": (FUNNEL, {"problem.settle_by": "0.5"}),
    "settle-by--before-a-jump": (
        DOSED,
        {
            START: ["5", "5"],
            "problem.jumps.0.set.0.value": "1.5",
            "problem.safe": DROP,
            "problem.target": named("range", x=["-1", "3"]),
            "problem.settle_by": "0",
            f"{RULE}.start": section(5, 0.01),
            "claim.range.0.range": [-1, 6],
        },
    ),
    "claim-range--one-half": (CUT, {"claim.range.0.range.1": 1.02}),
    "claim-cycle-range--symbol": (TOLERANCE, {"claim.cycle_range.0.range.1": 1.34}),
    "claim-radius--symbol": (TOLERANCE, {"claim.radius": 0.34}),
    "claim-objective--cycle": (TOLERANCE, {"claim.objective.cycle.0": 0.66}),
    "claim-entry-time--funnel": (FUNNEL, {"claim.entry_time": 9.001}),
}
