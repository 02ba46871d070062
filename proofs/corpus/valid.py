"""Certificates that must be accepted. Every period is 2."""

import cmath
from math import atan, cos, exp, pi, sin, tan, tanh

from .parts import (
    Curve,
    Json,
    balls,
    cell,
    certificate,
    claim,
    edit,
    ellipsoids,
    grid,
    named,
    rate,
    split,
)


def problem(initial: Json, **dynamics: str) -> Json:
    return {"period": "2", "dynamics": named("value", **dynamics), "initial": initial}


def ball(radius: str, *centre: str) -> Json:
    return {"ball": {"center": list(centre), "radius": radius}}


def still(first: float, last: float, periods: int = 1, centre: float = 0, **keys: Json) -> Json:
    """A tube of one state that rests, with one step a period. By default it fits `DECAY`."""
    keys = {"weights": [0.01, 0.5]} | keys
    return ellipsoids(grid(periods, 1), lambda _: [centre], [first], [last], **keys)


DECAY = certificate(
    problem(ball("0.2", "0"), x="-x + w") | {"disturbance_box": named("range", w=["-0.1", "0.1"])},
    claim(2, 0.201, 0.15, x=[-0.225, 0.225, -0.201, 0.201]),
    {"entry": cell(still(0.05, 0.038)), "cycle": still(0.04, 0.036, rate=rate(-0.95))},
)

FUNNEL = edit(
    DECAY,
    {
        "problem.initial": ball("0.8", "0"),
        "entry.cell.tube": still(0.7, 0.6),
        "funnel": {"laps": 3, "tube": still(1, 0.9, rate=rate(-0.9))},
        "claim": claim(8, 0.201, 0.15, x=[-1.01, 1.01, -0.201, 0.201]),
    },
)

# The sum below is 0 only if each rule of the grammar is kept.
GRAMMAR = edit(
    DECAY,
    {
        "problem.name": "Grammar",
        "problem.description": "Precedence, numbers, and names that hide the built-in ones.",
        "problem.units": named("unit", t="m"),
        "problem.parameters": named("value", pi="0", sin="θ_2 - 1", θ_2="2"),
        "problem.definitions": named(
            "value",
            zero="-2^2 + 2^3**2/128 + 8/4/2 - 1 - +.5 + 5.E-1 + rest",
            rest="pi + sqrt(pi) + 0^0 + (-2)^(1 - θ_2)\t* 2",
        ),
        "problem.dynamics": named("value", t="-sin*t + w + zero"),
        "claim.range.0.name": "t",
        "claim.cycle_range.0.name": "t",
    },
)


def _nonlinear(field: str, centre: float, offset: float, value: float, factor: float) -> Json:
    """One nonlinear operation, at an equilibrium where the slope is -1."""
    keys: Json = {"centre": centre, "weights": [0.1, 0.1], "offsets": [offset]}
    return certificate(
        problem(ball("0.1", str(centre)), x=field),
        claim(2, 0.201, factor, x=[centre - 0.201, centre + 0.201] * 2),
        {
            "entry": cell(still(0.04, 0.036, **keys)),
            "cycle": still(0.04, 0.036, rate=rate(value, 0.4), **keys),
        },
    )


PRODUCT = _nonlinear("2 - 3*x + x*x", 1, 0.02, -0.5, 0.5)
QUOTIENT = _nonlinear("1/x - 1", 1, 0.025, -0.2, 0.7)
FUNCTION = _nonlinear("1 - exp(x)", 0, 0.012, -0.68, 0.5)


# Each factor of the outer product has a part from the state, and a part from a disturbance.
_NESTED: Json = {"centre": 1, "weights": [0.01, 0.01, 0.01, 0.01, 0.3], "offsets": [0, 0]}
NESTED = certificate(
    problem(ball("0.1", "1"), x="1 - x + (x + w - 1)*(x*x + v - 1)/4")
    | {
        "disturbance_ball": {"names": ["v"], "radius": "0.2"},
        "disturbance_box": named("range", w=["-0.1", "0.1"]),
    },
    claim(2, 0.201, 0.4, x=[0.799, 1.201] * 2),
    {
        "entry": cell(still(0.04, 0.036, **_NESTED)),
        "cycle": still(0.04, 0.036, rate=rate(-0.5, 0.01, 0.45), **_NESTED),
    },
)


def _dense() -> Json:
    """Three states, in a thin tube that lies along none of the axes."""
    first = [1, 0.9, 1, 0.8, 0.9, 1]
    last = [0.9 * x for x in first]
    entry = ellipsoids(grid(1, 1), lambda _: [0, 0, 0], first, last, weights=[0.01])
    return certificate(
        problem(ball("0.2", "0", "0", "0"), x="-x", y="-y", z="-z"),
        claim(2, 1.66, 0.16, **{name: [-1.01, 1.01] * 2 for name in "xyz"}),
        {"entry": cell(entry, 1, [0, 0, 0]), "cycle": edit(entry, {"steps.0.rate": rate(-0.9)})},
    )


def _operations() -> Json:
    """Seventeen nonlinear operations. Only the fourteenth, `x*y`, can do with its tiny weight."""
    terms = (
        "sqrt(x) + exp(x) + ln(x) + log(x) + sin(x) + cos(x) + tan(x/2) + tanh(x) + atan(x)"
        " + x^2 + x**(2) + x^2.0 + x^-1 + x^0.5 + (x*x)^(1 + 1e-9*(x*y))"
    )
    y = (7 + exp(1) + sin(1) + cos(1) + tan(0.5) + tanh(1) + atan(1)) / 20
    weights = [0.01] * 13 + [1e-12] + [0.01] * 3
    keys: Json = {"weights": [0.01, *weights], "offsets": [0] * 17}
    shapes = [1e-4, 0, 1e-4], [9e-5, 0, 9e-5]
    entry = ellipsoids(grid(1, 1), lambda _: [1, y], *shapes, **keys)
    cycle = ellipsoids(grid(1, 1), lambda _: [1, y], *shapes, **keys, rate=rate(-0.4, *weights))
    return certificate(
        problem(ball("0.005", "1", f"{y:.3f}"), x="1 - x", y=f"({terms})/20 - y"),
        claim(2, 0.0101, 0.43, x=[0.98, 1.02] * 2, y=[0.62, 0.68] * 2),
        {"entry": cell(entry, 1, [0, 0]), "cycle": cycle},
    )


def _square_wave(t: float) -> list[float]:
    """The periodic solution of `x' = u + 0.22 - x`, where `u` is 1 and then -1."""
    return [0.22 + (1 if t % 2 < 1 else -1) * (1 - (1 + tanh(0.5)) * exp(-(t % 1)))]


_SWITCHED = problem({"box": [["-0.3", "-0.2"]]}, x="net + p + w") | {
    "uncertain": named("range", p=["0.1", "0.3"]),
    "definitions": named("value", net="u - x", power="x^2"),
    "disturbance_box": named("range", w=["0", "0.04"]),
    "control": {"durations": ["0.3", "0.7", "1"], "pattern": named("values", u=["1", "1", "-1"])},
}
SWITCHED = certificate(
    _SWITCHED
    | {
        "safe": named("range", x=["-0.5", "inf"], power=["-inf", "0.8"]),
        "target": named("range", net=["-1.9", "1.5"]),
        "objective": {"maximize": "u*x"},
    },
    claim(4, 0.202, 0.2, x=[-0.45, 0.89] * 2)
    | {"objective": {"first_period": [-0.1, 0.3], "cycle": [-0.2, 0.3]}},
    {
        "entry": cell(
            ellipsoids(
                grid(2, 2, 1),
                _square_wave,
                [0.01],
                [0.008],
                lambda t: [0.1 - 0.1 * exp(-t)],
                weights=[0.1, 0.2],
            )
        ),
        "cycle": ellipsoids(
            grid(1, 2, 1),
            _square_wave,
            [0.01],
            [0.008],
            lambda _: [0.1],
            weights=[0.1, 0.2],
            rate=rate(-0.9),
        ),
    },
)


def _sine_wave(t: float) -> list[float]:
    """The periodic solution of `x' = sin(pi*t) - x`."""
    return [(sin(pi * t) - pi * cos(pi * t)) / (1 + pi * pi)]


# The input's two strings differ, so there are two segments, and time runs on through both.
_FORCED = problem(ball("0.05", "-0.29"), x="sin(pi*t) - x + u") | {
    "control": {"durations": ["1", "1"], "pattern": named("values", u=["0", "0.0"])}
}
FORCED = certificate(
    _FORCED | {"objective": {"minimize": "x^2"}},
    claim(2, 0.101, 0.2, x=[-0.41, 0.41] * 2)
    | {"objective": {"first_period": [-0.1, 0.2], "cycle": [-0.1, 0.2]}},
    {
        "entry": cell(ellipsoids(grid(1, 2, 2), _sine_wave, [0.01], [0.008], weights=[0.5])),
        "cycle": ellipsoids(
            grid(1, 2, 2), _sine_wave, [0.01], [0.008], weights=[0.5], rate=rate(-0.9)
        ),
    },
)


def half(side: int, periods: int) -> Json:
    """The cell for one half of `SPLIT`'s initial interval."""
    steps = grid(periods, 1)
    return cell(
        ellipsoids(steps, lambda t: [side * 0.2 * exp(-t)], [0.045], [0.025], weights=[0.1, 0.5])
    )


SPLIT = edit(
    DECAY,
    {
        "problem.initial": {"box": [["-0.4", "0.4"]]},
        "entry": split(0, half(-1, 1), half(1, 3)),
        "cycle": still(0.04, 0.036, 2, rate=rate(-0.95)),
        "claim": claim(6, 0.201, 0.022, x=[-0.42, 0.42, -0.201, 0.201]) | {"periods": 2},
    },
)


def spiral_cell(ball_weight: float, weights: list[float], z: complex, size: float) -> Json:
    def centre(t: float) -> list[float]:
        offset = 0.1 * z * cmath.exp((-1 - 1j) * t)
        return [1 + offset.real, offset.imag]

    shapes = [size, 0, size], [0.0034, 0, 0.0034]
    return cell(ellipsoids(grid(1, 2), centre, *shapes, weights=[0.05, 0.1]), ball_weight, weights)


def _spiral() -> Json:
    """A disc, cut down to the corner [0.75, 1] x [0.75, 1] that misses it."""
    cover = "outside"
    cuts: list[Json] = [
        (0, 1, [1, 0], -0.25, 0.0115),
        (1, 0, [1, 1], 0.5 - 0.5j, 0.0052),
        (0, 0, [2, 1], 0.25 + 0.5j, 0.004),
        (1, 0, [1, 1], 0.75 + 0.25j, 0.0013),
        (0, 0, [2, 1], 0.625 + 0.75j, 0.001),
        (1, 0, [1, 1], 0.875 + 0.625j, 0.0004),
    ]
    for state, *below in reversed(cuts):
        cover = split(state, spiral_cell(*below), cover)
    shapes = [0.008, 0.001, 0.006], [0.0072, 0.0009, 0.0054]
    cycle = ellipsoids(grid(1, 1), lambda _: [1, 0], *shapes, weights=[0.01, 0.2], rate=rate(-0.7))
    cycle["steps"][0] |= {"exponents": [-3, -4], "shape": [[0.4608, 0.1152, 1.3824]]}
    return certificate(
        problem(ball("0.1", "1", "0"), x="1 - x + y + v", y="1 - x - y + w")
        | {
            "disturbance_ball": {"names": ["v", "w"], "radius": "0.005"},
            "objective": {"reach": named("value", y="0.4", x="1.3")},
        },
        claim(2, 0.093, 0.24, x=[0.85, 1.15, 0.91, 1.09], y=[-0.14, 0.14, -0.078, 0.078])
        | {"objective": {"first_period": [0.39, 0.61], "cycle": [0.38, 0.62]}},
        {"entry": cover, "cycle": cycle},
    )


def _euler(system: Json, centre: Curve, figures: Json) -> Json:
    """One state, in the norm `2 |x|`."""
    steps, keys = grid(1, 2, 2), {"count": 40, "zone": 0.6, "rate": rate(-0.99)}
    tube = balls(steps, centre, [0.2, 0.2, 0.2, 0.2, 0.19], **keys)
    tubes = {"entry": cell(tube), "cycle": tube}
    return certificate(system, figures, tubes, frame=[0.5], bound="sharp")


EULER_SWITCHED = _euler(
    edit(_SWITCHED, {"uncertain.0.range": ["0.18", "0.22"]}),
    _square_wave,
    claim(2, 0.301, 0.14, x=[-0.55, 0.99] * 2),
)
EULER_FORCED = _euler(_FORCED, _sine_wave, claim(2, 0.301, 0.14, x=[-0.6, 0.6] * 2))


def _drifting(t: float) -> list[float]:
    """Euler's polygon for `x' = -x` from 1, in steps of 1/20."""
    return [0.95 ** round(20 * t)]


# The entry's rates are negative, zero and positive, for the three forms of the bound.
EULER_PAPER = edit(
    certificate(
        DECAY["problem"] | {"initial": ball("0.05", "1")},
        claim(6, 0.41, 0.14, x=[-1, 2, -0.41, 0.41]),
        {
            "entry": cell(
                balls(
                    grid(3, 4)[:4] + grid(3, 1)[1:],
                    _drifting,
                    [0.06, 0.1, 0.18, 0.45, 0.4, 0.2, 0.13],
                    count=10,
                    zone=0.6,
                    rate=rate(-0.99),
                )
            ),
            "cycle": balls(grid(1, 1), lambda _: [0], [0.2, 0.13], count=1, zone=0.4),
        },
        frame=[1],
        bound="paper",
    ),
    {
        "entry.cell.tube.steps.1.rate": rate(0),
        "entry.cell.tube.steps.2.rate": rate(0.4),
        "entry.cell.tube.steps.4.count": 40,
        "entry.cell.tube.steps.5.count": 40,
        "cycle.steps.0.rate": rate(-0.99),
    },
)


def _settling(t: float) -> list[float]:
    """Euler's polygon for `EULER_NONLINEAR`, in steps of 1/10."""
    x = 0.5
    for _ in range(round(10 * t)):
        x += (0.1 * x - x * (2 + x) / (3 - x)) / 10
    return [x]


def _euler_nonlinear() -> Json:
    """Every arithmetic operation bears on `C`, and the zone and `w` bear on `γω`."""
    keys: Json = {"count": 5, "zone": 0.15, "rate": rate(-0.3, *[0.05] * 3)}
    entry = balls(grid(2, 4), _settling, [0.06] + [0.1] * 7 + [0.095], **keys)
    cycle = balls(grid(1, 1), lambda _: [0], [0.14, 0.13], **keys)
    return certificate(
        problem(ball("0.05", "0.5"), x="w*(x + w - 0.1) - x*(2 + x)/(3 - x) + v")
        | {
            "disturbance_ball": {"names": ["v"], "radius": "0.005"},
            "disturbance_box": named("range", w=["0.08", "0.12"]),
        },
        claim(4, 0.151, 0.56, x=[-0.151, 0.651, -0.151, 0.151]),
        {"entry": cell(entry), "cycle": cycle},
        frame=[1],
        bound="sharp",
    )


def _sheared(start: float, end: float, value: float) -> Json:
    keys: Json = {"count": 2, "zone": start * 1.1, "rate": rate(value, 0.05)}
    return balls(grid(1, 1), lambda _: [0, 0], [start, end], **keys)


# It expands in the Euclidean norm, and contracts in its frame.
EULER_FRAME = certificate(
    problem({"box": [["-0.3", "0.3"], ["-0.1", "0.1"]]}, x="4*y - x + v", y="w - y + y^2/10")
    | {"disturbance_ball": {"names": ["v", "w"], "radius": "0.01"}},
    claim(14, 0.5, 0.5, x=[-1, 1, -0.5, 0.5], y=[-0.3, 0.3, -0.15, 0.15]),
    {
        "entry": cell(_sheared(0.2, 0.12, -0.35), 0, [1, 1]),
        "funnel": {"laps": 6, "tube": _sheared(0.15, 0.1, -0.35)},
        "cycle": _sheared(0.05, 0.04, -0.4),
    },
    frame=[4, 0.2, 1],
    bound="sharp",
)

SPIRAL, OPERATIONS, DENSE, EULER_NONLINEAR = _spiral(), _operations(), _dense(), _euler_nonlinear()
VALID = {
    "decay": DECAY,
    "funnel": FUNNEL,
    "grammar": GRAMMAR,
    "product": PRODUCT,
    "quotient": QUOTIENT,
    "function": FUNCTION,
    "nested": NESTED,
    "dense": DENSE,
    "operations": OPERATIONS,
    "switched": SWITCHED,
    "forced": FORCED,
    "split": SPLIT,
    "spiral": SPIRAL,
    "euler-switched": EULER_SWITCHED,
    "euler-forced": EULER_FORCED,
    "euler-nonlinear": EULER_NONLINEAR,
    "euler-paper": EULER_PAPER,
    "euler-frame": EULER_FRAME,
}
