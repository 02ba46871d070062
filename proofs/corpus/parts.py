"""Build the parts of a certificate, and edit a finished one."""

import json
from collections.abc import Callable, Sequence
from typing import Any

Json = Any
Curve = Callable[[float], Sequence[float]]
# A step's span, and the times at which it starts and ends.
Grid = list[tuple[list[float], float, float]]
DROP = object()


def named(key: str, **values: Json) -> Json:
    return [{"name": name, key: value} for name, value in values.items()]


def grid(periods: int, *pieces: int) -> Grid:
    """Periods of length 2, in equal segments, each cut into so many steps."""
    h = 2 / len(pieces)
    return [
        ([k, i / n, (i + 1) / n], 2 * lap + h * (k + i / n), 2 * lap + h * (k + (i + 1) / n))
        for lap in range(periods)
        for k, n in enumerate(pieces)
        for i in range(n)
    ]


def rounded(vector: Sequence[float]) -> list[float]:
    return [round(x, 6) + 0.0 for x in vector]


def control_points(curve: Curve, a: float, b: float) -> Json:
    """The control points, but for the first, of a cubic through four points of the curve."""
    samples = [curve(a + (b - a) * i / 3) for i in range(4)]
    if samples[0] == samples[1] == samples[3]:
        return [rounded(samples[3])]
    mixes = [(-5, 18, -9, 2), (2, -9, 18, -5), (0, 0, 0, 6)]
    columns = list(zip(*samples, strict=True))
    return [
        rounded([sum(m * x for m, x in zip(mix, column, strict=True)) / 6 for column in columns])
        for mix in mixes
    ]


def ellipsoids(
    steps: Grid,
    centre: Curve,
    first: list[float],
    last: list[float],
    shift: Curve | None = None,
    **keys: Json,
) -> Json:
    """A tube whose shape moves evenly from `first` to `last`. Every step gets the `keys`."""
    end = steps[-1][2]
    start = {"center": rounded(centre(0)), "shape": first}
    return {
        "periods": round(end / 2),
        "start": start | ({"shifts": [rounded(shift(0))]} if shift else {}),
        "steps": [
            {
                "span": span,
                "center": control_points(centre, a, b),
                **({"shifts": [control_points(shift, a, b)]} if shift else {}),
                "exponents": [0] * len(centre(0)),
                "shape": [
                    rounded([x + (y - x) * b / end for x, y in zip(first, last, strict=True)])
                ],
                **keys,
            }
            for span, a, b in steps
        ],
    }


def balls(steps: Grid, centre: Curve, radii: list[float], **keys: Json) -> Json:
    """A tube of the rule `euler`, with these radii at the ends of its steps."""
    return {
        "periods": round(steps[-1][2] / 2),
        "start": {"center": rounded(centre(0)), "radius": radii[0]},
        "steps": [
            {"span": span, **keys, "end": {"center": rounded(centre(b)), "radius": radius}}
            for (span, _, b), radius in zip(steps, radii[1:], strict=True)
        ],
    }


def rate(value: float, *weights: float) -> Json:
    return {"value": value, "weights": [0.001, *weights]}


def cell(tube: Json, ball_weight: float = 0, weights: Sequence[float] = (1,)) -> Json:
    return {"cell": {"ball_weight": ball_weight, "weights": list(weights), "tube": tube}}


def split(state: int, below: Json, above: Json) -> Json:
    return {"split": {"state": state, "below": below, "above": above}}


def claim(time: float, radius: float, contraction: float, **ranges: list[float]) -> Json:
    """Each state has four figures: the ends of its `range`, and of its `cycle_range`."""
    return {
        "periods": 1,
        "entry_time": time + 0.001,
        "radius": radius,
        "contraction": contraction,
        "range": named("range", **{name: ends[:2] for name, ends in ranges.items()}),
        "cycle_range": named("range", **{name: ends[2:] for name, ends in ranges.items()}),
    }


def certificate(problem: Json, figures: Json, tubes: Json, **euler: Json) -> Json:
    proof = {"euler": euler | {"tubes": tubes}} if euler else {"ellipsoid": tubes}
    top = {"format": "tubecert-certificate", "version": 1}
    return top | {"problem": problem, "claim": figures, "proof": proof}


def edit(original: Json, changes: dict[str, Json]) -> Json:
    """A copy with new values at some dotted paths. A path may start at one of the tubes.

    A value is `DROP`, a function of the old value, or the new value itself.
    """
    result = json.loads(json.dumps(original))
    for path, value in changes.items():
        node, keys = result, path.split(".")
        if keys[0] in ("entry", "funnel", "cycle"):
            node = node["proof"].get("ellipsoid") or node["proof"]["euler"]["tubes"]
        *parents, last = (int(key) if key.isdigit() else key for key in keys)
        for key in parents:
            node = node[key]
        if value is DROP:
            del node[last]
        else:
            node[last] = json.loads(json.dumps(value(node[last]) if callable(value) else value))
    return result
