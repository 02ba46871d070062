"""Build the frame of a version 2 certificate."""

from ..parts import Json, named

# A valid certificate, and the edits that break it.
Fault = tuple[Json, dict[str, Json]]
FIELD, NOISE, START = (
    "problem.dynamics.0.value",
    "problem.disturbance_box.0.range",
    "problem.initial.box.0",
)
ARGUMENT = "proof.argument"


def system(**states: tuple[str, str, str]) -> Json:
    """Each state has its derivative, and the ends of its initial range."""
    return {
        "dynamics": named("value", **{name: state[0] for name, state in states.items()}),
        "initial": {"box": [list(state[1:]) for state in states.values()]},
    }


def noise(low: str, high: str) -> Json:
    return {"disturbance_box": named("range", w=[low, high])}


def dose(value: str) -> Json:
    """A period of 1, which starts with a jump of `x`."""
    return {"period": "1", "jumps": [{"at": ["0"], "set": named("value", x=value)}]}


def _ranges(late: str, ranges: dict[str, list[float]]) -> Json:
    return {
        "range": named("range", **{name: ends[:2] for name, ends in ranges.items()}),
        late: named("range", **{name: ends[2:] for name, ends in ranges.items()}),
    }


def bounds(time: float, **ranges: list[float]) -> Json:
    """Each state has four figures: the ends of its `range`, and of its `cycle_range`."""
    return {"periods": 1, "entry_time": time + 0.001} | _ranges("cycle_range", ranges)


def converges(time: float, radius: float, contraction: float, **ranges: list[float]) -> Json:
    return bounds(time, **ranges) | {"radius": radius, "contraction": contraction}


def ends_in(**ranges: list[float]) -> Json:
    return _ranges("final_range", ranges)


def certificate(problem: Json, claim: Json, argument: Json) -> Json:
    """A claim of bounds alone adds its key to the problem."""
    aim = {"prove": "bounds"} if "periods" in claim and "radius" not in claim else {}
    top = {"format": "tubecert-certificate", "version": 2, "problem": problem | aim}
    return top | {"claim": claim, "proof": {"scale": 1, "argument": argument}}
