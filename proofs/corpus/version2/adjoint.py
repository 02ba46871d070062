"""Certificates by rule `adjoint`."""

from math import exp

from ..parts import DROP, Json, control_points, edit, named
from .parts import (
    ARGUMENT,
    FIELD,
    NOISE,
    START,
    Fault,
    certificate,
    converges,
    dose,
    ends_in,
    noise,
    system,
)

ADJOINT = f"{ARGUMENT}.adjoint"
ELLIPSOID = f"{ADJOINT}.ellipsoids.0"


def resting(centre: float, laps: int) -> Json:
    """For `x' = -x + w`, with `w` within 0.1 of the centre, and the start within 0.2."""
    weights = {"weights": [0.01, 1e-6], "start_weights": [1e-6, 0.0404]}
    ellipsoids = [{"shape": [1], "decay": 0.9} | weights]
    body = {"center": [centre], "ellipsoids": ellipsoids, "entry_laps": laps, "adjoints": []}
    return {"adjoint": body}


DECAY = certificate(
    system(x=("-x + w", "-0.2", "0.2")) | noise("-0.1", "0.1") | {"period": "1"},
    converges(5, 0.108, 0.64, x=[-0.202, 0.202, -0.108, 0.108]),
    resting(0, 5),
)

GROWTH = edit(
    DECAY,
    {
        FIELD: "x + w",
        "problem.period": DROP,
        "problem.horizon": "1",
        f"{ADJOINT}.entry_laps": 0,
        f"{ELLIPSOID}.decay": -3.1,
        "claim": ends_in(x=[-0.99, 0.99, -0.99, 0.99]),
    },
)

# The ellipsoid holds `y` within 0.159. It really reaches 0.1, which the adjoint nearly shows.
CHAIN = certificate(
    system(x=("-x + w", "-0.01", "0.01"), y=("x - y", "-0.01", "0.01"))
    | noise("-0.1", "0.1")
    | {"period": "1", "safe": named("range", y=["-0.11", "0.11"])},
    converges(0, 0.2, 0.78, x=[-0.16, 0.16, -0.16, 0.16], y=[-0.11, 0.11, -0.11, 0.11]),
    {
        "adjoint": {
            "center": [0, 0],
            "ellipsoids": [
                {
                    "shape": [1, 0, 1],
                    "decay": 0.5,
                    "weights": [0.0125, 1e-6, 1e-6],
                    "start_weights": [1e-6, 0.001, 0.001],
                }
            ],
            "entry_laps": 0,
            "adjoints": [
                {
                    "quantity": 1,
                    "start": [0, 1],
                    "halvings": 3,
                    "steps": [
                        {
                            "length": 1,
                            "points": control_points(lambda s: [s * exp(-s), exp(-s)], k, k + 1),
                        }
                        for k in range(7)
                    ],
                }
            ],
        }
    },
)

VALID = {"decay": DECAY, "growth": GROWTH, "chain": CHAIN}

FAULTS: dict[str, Fault] = {
    "start--initial-set": (DECAY, {START: ["-0.21", "0.21"]}),
    "start--off-centre": (DECAY, {START: ["-0.1", "0.3"]}),
    "start--shrunken-shape": (DECAY, {f"{ELLIPSOID}.shape": [0.9]}),
    "inward--false-rate": (DECAY, {f"{ELLIPSOID}.decay": 2.1}),
    "inward--disturbance": (DECAY, {NOISE: ["-0.12", "0.12"]}),
    "inward--drift": (DECAY, {FIELD: "-x + w + 0.02"}),
    "inward--forcing": (DECAY, {FIELD: "-x + w + 0.1*sin(2*pi*t)"}),
    "inward--nonlinear": (DECAY, {FIELD: "-x + w + 30*x^3"}),
    "inward--growth": (GROWTH, {f"{ELLIPSOID}.decay": -1.9}),
    "inward--second-ellipsoid": (
        DECAY,
        {f"{ADJOINT}.ellipsoids": lambda old: [old[0], old[0] | {"decay": 3}]},
    ),
    "undefined--in-the-box": (DECAY, {FIELD: "-x + w + 0*ln(x + 0.15)"}),
    "sign--growth-for-ever": (DECAY, {f"{ELLIPSOID}.decay": -0.1}),
    "jump--missed": (DECAY, {"problem.jumps": dose("x + 1")["jumps"]}),
    "safe--no-adjoint": (CHAIN, {f"{ADJOINT}.adjoints": []}),
    "safe--broken": (CHAIN, {"problem.safe.0.range.1": "0.0999"}),
    "safe--tail": (
        CHAIN,
        {f"{ADJOINT}.adjoints.0.steps": lambda old: old[:1], "problem.safe.0.range.1": "0.09"},
    ),
    "safe--residual": (
        CHAIN,
        {
            f"{ADJOINT}.adjoints.0.steps": [{"length": 0.01, "points": [[0, 0]]}],
            "problem.safe.0.range.1": "0.09",
        },
    ),
    "safe--adjoint-of-nothing": (
        CHAIN,
        {
            f"{ADJOINT}.adjoints.0.start": [0, 0],
            f"{ADJOINT}.adjoints.0.steps": [],
            "problem.safe.0.range.1": "0.09",
        },
    ),
    "claim-cycle-range--too-soon": (DECAY, {f"{ADJOINT}.entry_laps": 1}),
    "claim-contraction--false-rate": (DECAY, {"claim.contraction": 0.36}),
    "claim-final-range--growth": (GROWTH, {"claim.final_range.0.range.1": 0.7}),
}
