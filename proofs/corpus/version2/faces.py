"""Certificates by rule `faces`."""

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

FACES = f"{ARGUMENT}.faces"
TUBE = f"{FACES}.tubes.0"


def into(tube: int, step: int) -> Json:
    return {"into": [tube, step]}


def flow(*ends: list[list[float]], segment: int = 0) -> Json:
    return {"span": [segment, 0, 1], "ends": list(ends)}


def jump(*ends: list[list[float]]) -> Json:
    return {"span": [0, 0, 0], "jump": 0, "ends": list(ends)}


def about_zero(*high: float) -> list[list[float]]:
    return [[-x for x in high], list(high)]


def loop(steps: list[Json], back: int = 0, gaps: Json = None, **keys: Json) -> Json:
    """One tube, whose last step leads back to an earlier one."""
    tube = keys | {"steps": steps, "next": into(0, back)}
    body = {"periods": 1, "entry": into(0, 0), "tubes": [tube]}
    return {"faces": body | ({"gaps": {"steps": gaps}} if gaps else {})}


# The gap of `x' = -x` really shrinks by 0.37 in a unit of time.
SHRINK = flow(about_zero(1, 0.55))

DECAY = certificate(
    system(x=("-x + w", "-0.5", "0.5"))
    | noise("-0.1", "0.1")
    | {"period": "1", "target": named("range", x=["-0.25", "0.25"]), "settle_by": "2"},
    converges(2, 0.231, 0.56, x=[-0.511, 0.511, -0.231, 0.231]),
    loop([flow(about_zero(*x)) for x in ((0.51, 0.32), (0.33, 0.22), (0.23,))], 2, [SHRINK]),
)

SCALED = edit(
    DECAY,
    {"problem.period": "0.25", "proof.scale": 4, "claim.periods": 4},
)

HALVED = edit(DECAY, {"problem.period": "2", "proof.scale": 0.5, "claim.contraction": 0.31})

DOSED = certificate(
    system(x=("-x", "0", "0")) | dose("x + 1") | {"safe": named("range", x=["0", "2.2"])},
    converges(0, 1.11, 0.56, x=[0, 2.121, 0, 2.121]),
    loop(
        [jump([[-1], [1.1]]), flow([[-1], [2.12, 1.09]])],
        gaps=[jump(about_zero(1)), flow(about_zero(1.01, 0.55))],
        walls=[[0, None]],
    ),
)

SWITCHED = certificate(
    system(x=("u - x", "0", "0"))
    | {
        "control": {"durations": ["1", "1"], "pattern": named("values", u=["1", "-1"])},
        "definitions": named("value", square="x^2"),
        "safe": named("range", square=["-inf", "1.1"]),
        "objective": {"maximize": "x + u"},
    },
    bounds(0, x=[-1.011, 1.011, -1.011, 1.011])
    | {"objective": {"first_period": [-1.02, 1.02], "cycle": [-1.02, 1.02]}},
    loop([flow(about_zero(1.01)), flow(about_zero(1.01), segment=1)]),
)

UNION = certificate(
    system(x=("-x", "-1", "1"))
    | {
        "horizon": "1",
        "target": named("range", x=["-0.6", "0.6"]),
        "objective": {"reach": named("value", x="1")},
    },
    ends_in(x=[-1.011, 1.011, -0.551, 0.551]) | {"objective": {"horizon": [0.44, 1.56]}},
    {
        "faces": {
            "periods": 1,
            "entry": {
                "cut": {"normal": [1], "offset": 0, "below": into(0, 0), "above": into(1, 0)}
            },
            "tubes": [
                {"steps": [flow([[-1.01, -0.55], [0.01]])]},
                {"steps": [flow([[-0.01], [1.01, 0.55]])]},
            ],
        }
    },
)

CONSERVED = certificate(
    system(x=("y - 3*x*y", "0.5", "0.5"), y=("3*x*y - y", "0.25", "0.5")),
    bounds(0, x=[0, 1.101, 0, 1.101], y=[0, 1.101, 0, 1.101]),
    loop(
        [flow(about_zero(1.1), about_zero(1.1), [[0.74], [1.01]])],
        walls=[[0, None], [0, None]],
        normals=[[1, 1]],
    ),
)

# `x - t y` is constant, so `x` ends within 0.1 of `y`.
SHEARED = certificate(
    system(x=("y", "-0.1", "0.1"), y=("0", "-1", "1"))
    | {
        "horizon": "1",
        "definitions": named("value", lag="x - y"),
        "target": named("range", lag=["-0.13", "0.13"]),
    },
    ends_in(x=[-1.21, 1.21, -1.21, 1.21], y=[-1.03, 1.03, -1.03, 1.03]),
    {
        "faces": {
            "periods": 1,
            "entry": into(0, 0),
            "tubes": [
                {
                    "frame_normals": [[1, 0]],
                    "steps": [
                        flow(about_zero(0.11, 1.2), about_zero(1.01, 1.02), about_zero(0.11, 0.12))
                        | {"frame": {"center": [[0], [0]], "rows": [[[1], [0, -1]], [[0], [1]]]}}
                    ],
                }
            ],
        }
    },
)

TURNING = certificate(
    system(x=("0.5 - x + w", "0", "1"))
    | noise("-0.5", "0.5")
    | {"safe": named("range", x=["0", "1"])},
    bounds(0, x=[0, 1, 0, 1]),
    loop([flow([[-0.1], [1.1]])]),
)

SATURATED = certificate(
    system(x=("w - x - clamp(x, -0.5, 0.5)", "-0.9", "0.9")) | noise("-1", "1") | {"period": "1"},
    converges(0, 1.001, 0.56, x=[-1.001, 1.001, -1.001, 1.001]),
    loop([flow(about_zero(1))], gaps=[SHRINK]),
)

VALID = {
    "decay": DECAY,
    "four-periods-in-one": SCALED,
    "half-a-period": HALVED,
    "dosed": DOSED,
    "switched": SWITCHED,
    "union": UNION,
    "conserved-sum": CONSERVED,
    "moving-frame": SHEARED,
    "turning-back": TURNING,
    "saturated": SATURATED,
}

FAULTS: dict[str, Fault] = {
    "face--disturbance": (DECAY, {NOISE: ["-0.1", "0.3"]}),
    "face--shrunken-cycle": (DECAY, {f"{TUBE}.steps.2.ends.0": about_zero(0.23, 0.1)}),
    "face--in-mid-step": (DECAY, {FIELD: "-x + w + 0.5*sin(pi*t)^8"}),
    "face--one-corner": (CONSERVED, {FIELD: "y - 3*x*y + max(0, y - 0.9)"}),
    "face--input": (SWITCHED, {"problem.control.pattern.0.values.1": "-1.1"}),
    "face--frame-stands-still": (SHEARED, {f"{TUBE}.steps.0.frame.rows.0.1": [0]}),
    "face--unknown-constant": (
        DECAY,
        {FIELD: "-p*x + w", "problem.uncertain": named("range", p=["0.3", "1"])},
    ),
    "face--false-rate": (DECAY, {f"{FACES}.gaps.steps.0.ends.0": about_zero(1, 0.3)}),
    "face--rate-beyond-a-kink": (SATURATED, {FIELD: "0.1*w - clamp(2*x, -0.5, 0.5)"}),
    "handover--initial-set": (DECAY, {START: ["-0.5", "0.52"]}),
    "handover--next-step": (DECAY, {f"{TUBE}.steps.1.ends.0": about_zero(0.24, 0.22)}),
    "handover--union-with-a-gap": (UNION, {f"{FACES}.tubes.1.steps.0.ends.0.0": [0.02, -0.02]}),
    "handover--half-deleted": (UNION, {f"{FACES}.entry": into(0, 0)}),
    "handover--cut-reversed": (UNION, {f"{FACES}.entry.cut.normal": [-1]}),
    "handover--larger-dose": (DOSED, {"problem.jumps.0.set.0.value": "x + 1.5"}),
    "handover--jump-through-a-wall": (DOSED, {"problem.jumps.0.set.0.value": "x - 0.01"}),
    "handover--undefined-jump": (DOSED, {"problem.jumps.0.set.0.value": "x + 1 + 0*ln(x)"}),
    "handover--jump-widens-the-gap": (DOSED, {"problem.jumps.0.set.0.value": "1 + sin(9*x)"}),
    "phase--missed-jump": (DOSED, {f"{TUBE}.steps.0": DROP, f"{FACES}.gaps.steps.0": DROP}),
    "phase--second-jump": (DOSED, {"problem.jumps": lambda jumps: jumps * 2}),
    "phase--missed-segment": (SWITCHED, {f"{TUBE}.steps.1": DROP}),
    "phase--missed-time": (SWITCHED, {f"{TUBE}.steps.0.span": [0, 0, 0.99]}),
    "route--stops": (DECAY, {f"{TUBE}.next": DROP}),
    "route--stops-before-the-horizon": (UNION, {f"{TUBE}.steps.0.span": [0, 0, 0.99]}),
    "route--no-such-step": (DECAY, {f"{TUBE}.next": into(0, 3)}),
    "span--no-time": (TURNING, {f"{TUBE}.steps.0.span": [0, 0, 0]}),
    "span--no-such-jump": (DOSED, {f"{TUBE}.steps.0.jump": 1}),
    "span--gaps-skip-a-jump": (DOSED, {f"{FACES}.gaps.steps.0": DROP}),
    "frame--left-out": (SHEARED, {f"{TUBE}.steps.0.frame": DROP}),
    "wall--leaks": (DOSED, {FIELD: "-x - 1e-9"}),
    "undefined--root-at-a-wall": (DOSED, {FIELD: "-x + 0.001*sqrt(x)"}),
    "undefined--pole-in-the-tube": (DECAY, {FIELD: "-x + w + 0/(x - 0.125)"}),
    "cycle--two-laps": (DECAY, {f"{TUBE}.next": into(0, 1)}),
    "gaps-form--lopsided": (DECAY, {f"{FACES}.gaps.steps.0.ends.0.0": [-1, -0.1]}),
    "gaps-form--no-width": (DECAY, {f"{FACES}.gaps.steps.0.ends.0": about_zero(0)}),
    "contraction--gaps-grow": (DECAY, {f"{FACES}.gaps.steps.0.ends.0": about_zero(1, 1.1)}),
    "safe--does-not-turn-back": (TURNING, {NOISE: ["-0.5", "0.501"]}),
    "safe--starts-outside": (TURNING, {START: ["0", "1 + 1e-30"]}),
    "safe--definition": (SWITCHED, {"problem.safe.0.range.1": "0.3"}),
    "safe--undefined": (SWITCHED, {"problem.definitions.0.value": "0*sqrt(x)"}),
    "target--at-the-horizon": (UNION, {"problem.target.0.range.1": "0.36"}),
    "target--oblique": (SHEARED, {"problem.target.0.range.1": "0.099"}),
    "claim-objective--mean": (SWITCHED, {"claim.objective.first_period.1": 0.1}),
    "claim-objective--reach": (UNION, {"claim.objective.horizon.1": 1.36}),
    "claim-final-range--one-tube": (UNION, {"claim.final_range.0.range.1": 0.011}),
    "claim-range--after-a-jump": (DOSED, {"claim.range.0.range.1": 1.101}),
    "settle-by--before-a-jump": (
        DOSED,
        {
            START: ["5", "5"],
            "problem.jumps.0.set.0.value": "1",
            "problem.safe": DROP,
            "problem.target": named("range", x=["-1", "3"]),
            "problem.settle_by": "0",
            f"{TUBE}.steps": lambda steps: [jump([[4], [6]]), steps[1], *steps],
            f"{TUBE}.next": into(0, 2),
            "claim": converges(1, 1.11, 0.56, x=[0, 6.1, 0, 2.121]),
        },
    ),
}
