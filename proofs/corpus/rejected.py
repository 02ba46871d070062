"""Certificates that must be rejected, each a valid one with one fault."""

from .parts import DROP, Json, cell, edit, named, rate, split
from .valid import (
    DECAY,
    DENSE,
    EULER_FORCED,
    EULER_FRAME,
    EULER_NONLINEAR,
    EULER_PAPER,
    EULER_SWITCHED,
    FORCED,
    FUNCTION,
    FUNNEL,
    NESTED,
    OPERATIONS,
    PRODUCT,
    QUOTIENT,
    SPIRAL,
    SPLIT,
    SWITCHED,
    ball,
    half,
    spiral_cell,
    still,
)

STEP, ENTRY, FIELD = "cycle.steps.0", "entry.cell.tube", "problem.dynamics.0.value"
BOX = "problem.disturbance_box.0.range"
CORNER = "entry" + ".split.above" * 5
Fault = tuple[Json, dict[str, Json]]


def _field(text: str) -> Fault:
    return DECAY, {FIELD: text}


def _deep_cover(depth: int) -> Json:
    leaf = cover = DECAY["proof"]["ellipsoid"]["entry"]
    for _ in range(depth):
        cover = split(0, leaf, cover)
    return cover


def _two_steps(*spans: list[float]) -> Fault:
    """The cycle of `DECAY` in two steps, whose inequalities hold for any of these spans."""
    step = DECAY["proof"]["ellipsoid"]["cycle"]["steps"][0] | {"rate": rate(-0.9)}
    steps = [step | {"span": span} for span in spans]
    return DECAY, {"cycle.steps": steps, "claim.contraction": 0.9}


SHAPE: dict[str, Fault] = {
    "format--other": (DECAY, {"format": "tubecert-problem"}),
    "version--future": (DECAY, {"version": 3}),
    "unknown-key--at-the-top": (DECAY, {"comment": ""}),
    "unknown-key--in-the-problem": (DECAY, {"problem.unsafe": []}),
    "unknown-key--in-a-step": (DECAY, {f"{STEP}.trusted": True}),
    "has-rate--in-an-entry-tube": (DECAY, {f"{ENTRY}.steps.0.rate": rate(-0.9)}),
    "objective--not-asked-for": (FORCED, {"problem.objective": DROP}),
    "missing-key--claim": (DECAY, {"claim": DROP}),
    "missing-key--period": (DECAY, {"problem.period": DROP}),
    "objective--not-claimed": (FORCED, {"claim.objective": DROP}),
    "has-rate--not-in-the-cycle": (SWITCHED, {"cycle.steps.1.rate": DROP}),
    "has-rate--not-in-the-funnel": (FUNNEL, {"funnel.tube.steps.0.rate": DROP}),
    "variant--two-initial-sets": (DECAY, {"problem.initial.box": [["-0.2", "0.2"]]}),
    "variant--bound": (EULER_FRAME, {"proof.euler.bound": "loose"}),
    "type--number-in-the-problem": (DECAY, {"problem.period": 2}),
    "type--string-in-the-proof": (DECAY, {f"{STEP}.weights.0": "0.01"}),
    "type--fractional-count": (EULER_FRAME, {f"{STEP}.count": 2.5}),
    "type--object-for-a-list": (DECAY, {"problem.safe": {}}),
    "type--list-for-an-object": (DECAY, {"problem.initial.ball": [["0"], "0.2"]}),
    "type--object-for-a-word": (EULER_PAPER, {"proof.euler.bound": {"paper": None}}),
    "integer--no-euler-steps": (EULER_FRAME, {f"{STEP}.count": 0}),
    "integer--split-of-no-state": (SPLIT, {"entry.split.state": 1}),
    "integer--funnel-laps": (FUNNEL, {"funnel.laps": 10**9 + 1, "claim.entry_time": 3e9}),
    "integer--exponent": (
        DECAY,
        {f"{STEP}.exponents": [301], f"{STEP}.shape": [[0.036 / 2.0**602]]},
    ),
    "length--centre": (DECAY, {f"{STEP}.center": [[0, 0]]}),
    "length--shape": (SPIRAL, {"cycle.start.shape": [0.008, 0.001, 0.006, 0]}),
    "length--weights": (DECAY, {f"{STEP}.weights": [0.01, 0.5, 0.01]}),
    "length--too-few-weights": (DECAY, {f"{STEP}.weights": [0.01]}),
    "length--rate-weights": (PRODUCT, {f"{STEP}.rate": rate(-0.5)}),
    "length--offsets": (PRODUCT, {f"{STEP}.offsets": DROP}),
    "length--shifts": (DECAY, {f"{STEP}.shifts": [[[0]]]}),
    "length--frame": (EULER_FRAME, {"proof.euler.frame": [4, 0.2, 1, 0]}),
    "length--initial-centre": (DECAY, {"problem.initial": ball("0.2", "0", "0")}),
    "length--pattern": (SWITCHED, {"problem.control.pattern.0.values": ["1", "1", "-1", "5"]}),
    "length--no-steps": (DECAY, {f"{ENTRY}.steps": []}),
    "length--no-control-points": (DECAY, {f"{STEP}.center": []}),
    "length--centre-of-degree-10": (DECAY, {f"{STEP}.center": [[0]] * 10}),
    "length--shape-of-degree-7": (
        DECAY,
        {f"{STEP}.shape": [[0.04 - 0.004 * i / 7] for i in range(1, 8)]},
    ),
    "normal--subnormal-shape": (
        OPERATIONS,
        {f"{STEP}.exponents": [0, 0], f"{STEP}.shape.0.1": 1e-310},
    ),
    "sign--zero-weight": (DECAY, {f"{STEP}.weights.0": 0}),
    "sign--negative-weight": (DECAY, {f"{STEP}.weights.1": -0.5}),
    "sign--negative-rate-weight": (DECAY, {f"{STEP}.rate": {"value": -2, "weights": [-3]}}),
    "sign--frame": (EULER_FORCED, {"proof.euler.frame": [-0.5]}),
    "sign--euler-radius": (EULER_FORCED, {"cycle.start.radius": -0.2}),
}

PROBLEM: dict[str, Fault] = {
    "syntax--open-bracket": _field("-x + (w"),
    "syntax--trailing-text": _field("-x + w w"),
    "syntax--strange-character": _field("-x + w;"),
    "unknown-name--in-the-field": _field("-x + w + 0*z"),
    "unknown-name--in-a-bound": (SWITCHED, {"problem.safe.0.name": "u"}),
    "unknown-name--in-a-goal": (SPIRAL, {"problem.objective.reach.0.name": "w"}),
    "name--not-a-name": (DECAY, {"problem.parameters": [{"name": "2k", "value": "1"}]}),
    "repeated-name--parameter": (DECAY, {"problem.parameters": named("value", k="1") * 2}),
    "repeated-name--state-and-parameter": (DECAY, {"problem.parameters": named("value", x="1")}),
    "repeated-name--goal": (SPIRAL, {"problem.objective.reach": lambda goals: [*goals, goals[0]]}),
    "circular--definitions": (DECAY, {"problem.definitions": named("value", a="b", b="a")}),
    "constant--parameter": (DECAY, {"problem.parameters": named("value", k="x")}),
    "constant--radius": (DECAY, {"problem.initial.ball.radius": "0.2 + 0*t"}),
    "reversed--disturbance": (DECAY, {BOX: ["0.1", "-0.1"]}),
    "reversed--initial-box": (SPLIT, {"problem.initial.box.0": ["0.001", "-0.001"]}),
    "reversed--bound": (DECAY, {"problem.safe": named("range", x=["1", "-1"])}),
    "sign--initial-radius": (DECAY, {"problem.initial.ball.radius": "-0.2"}),
    "sign--disturbance-radius": (SPIRAL, {"problem.disturbance_ball.radius": "-0.005"}),
    "sign--period": (DECAY, {"problem.period": "0"}),
    "sign--duration": (SWITCHED, {"problem.control.durations": ["1.5", "-0.5", "1"]}),
    "period--not-the-sum": (SWITCHED, {"problem.period": "2.001"}),
    "limit--long-expression": _field("-x + w" + " " * 20_000),
    "limit--nesting": _field("w - " + "(" * 401 + "x" + ")" * 401),
    "limit--whole-exponent": _field("w - x*1^1001"),
    "limit--decimal-exponent": _field("w - x + 1e-301"),
    "limit--disturbances": (
        SPIRAL,
        {"problem.disturbance_ball.names": ["v", "w"] + [f"w{i}" for i in range(99)]},
    ),
    "limit--bounds": (DECAY, {"problem.safe": named("range", x=["-1", "1"]) * 1001}),
    "limit--nonlinear-operations": (
        DECAY,
        {
            FIELD: "w - x + 0*(" + "+".join(f"x*(x+{k})" for k in range(1001)) + ")",
            **dict.fromkeys(
                [f"{STEP}.weights", f"{ENTRY}.steps.0.weights"], [0.01, 0.5] + [1e-9] * 1001
            ),
            **dict.fromkeys([f"{STEP}.offsets", f"{ENTRY}.steps.0.offsets"], [0] * 1001),
            f"{STEP}.rate": rate(-0.95, *[1e-9] * 1001),
        },
    ),
    "limit--cycle-periods": (
        DECAY,
        {"cycle": still(0.04, 0.036, 65, rate=rate(-0.95)), "claim.periods": 65},
    ),
    "limit--cover-depth": (
        DECAY,
        {"entry": _deep_cover(41), "problem.initial.ball.radius": "0.1"},
    ),
    "limit--euler-steps": (EULER_FRAME, {f"{STEP}.count": 10**9}),
    "undefined--constant-divisor": _field("w - x + 0/(1 - 1)"),
    "undefined--constant-root": _field("w - x + 0*sqrt(-1)"),
    "undefined--fractional-power": _field("w - x + 0*(-8)^(1/3)"),
    "undefined--negative-power": _field("w - x + 0*0^-1"),
    "undefined--root-of-time": _field("w - x + 0*sqrt(sin(pi*t))"),
    "undefined--divisor-in-the-tube": (PRODUCT, {FIELD: "1 - x + 0/(x - 0.9)"}),
    "undefined--logarithm-in-the-tube": (PRODUCT, {FIELD: "1 - x + 0*ln(x - 0.9)"}),
    "undefined--pole-in-the-tube": (PRODUCT, {FIELD: "1 - x + 0*tan(x + 0.5)"}),
    "undefined--in-a-bound": (SWITCHED, {"problem.definitions.1.value": "0*sqrt(x)"}),
}

TUBES: dict[str, Fault] = {
    "span--reordered-steps": _two_steps([0, 0.5, 1], [0, 0, 0.5]),
    "span--gap": _two_steps([0, 0, 0.5], [0, 0.6, 1]),
    "span--overlap": _two_steps([0, 0, 0.5], [0, 0.4, 1]),
    "span--late-start": _two_steps([0, 0.1, 0.5], [0, 0.5, 1]),
    "span--backwards": _two_steps([0, 0, 0.6], [0, 0.6, 0.5], [0, 0.5, 1]),
    "span--last-step-deleted": _two_steps([0, 0, 0.5]),
    "span--step-past-the-end": _two_steps([0, 0, 1], [0, 0, 0.5]),
    "span--no-such-segment": _two_steps([0, 0, 0.5], [1, 0.5, 1]),
    "span--step-deleted": (SWITCHED, {"cycle.steps.1": DROP}),
    "span--euler-step-deleted": (EULER_SWITCHED, {"cycle.steps.1": DROP}),
    "span--periods": (DECAY, {f"{ENTRY}.periods": 2, "claim.entry_time": 5}),
    "span--segments-not-merged": (SWITCHED, {"problem.control.pattern.0.values.1": "1.0"}),
    "shape--indefinite-start": (SPIRAL, {"cycle.start.shape.1": 0.01}),
    "shape--negative-within-a-step": (DECAY, {f"{ENTRY}.steps.0.shape": [[-0.1], [0.038]]}),
    "inward--cycle": (DECAY, {f"{STEP}.weights.1": 0.15}),
    "inward--entry": (DECAY, {f"{ENTRY}.steps.0.weights.1": 0.15}),
    "inward--funnel": (FUNNEL, {"funnel.tube.steps.0.weights.1": 0.005}),
    "inward--last-step-of-last-cell": (SPLIT, {"entry.split.above.cell.tube.steps.2.weights.1": 2}),
    "inward--weights-too-large": (DECAY, {f"{STEP}.weights.1": 1.8}),
    "inward--shrinks-too-fast": (FUNNEL, {"funnel": DROP, f"{ENTRY}.steps.0.shape": [[0.038]]}),
    "inward--box-disturbance": (DECAY, {BOX: ["-0.165", "0.165"]}),
    "inward--off-centre-disturbance": (DECAY, {BOX: ["0.1", "0.3"]}),
    "inward--ball-disturbance": (SPIRAL, {"problem.disturbance_ball.radius": "0.021"}),
    "inward--unknown-constant": (SWITCHED, {"problem.uncertain.0.range": ["0.07", "0.33"]}),
    "inward--input": (SWITCHED, {"problem.control.pattern.0.values.2": "-0.9"}),
    "inward--drift-in-mid-step": _field("-x + w + 0.02*sin(pi*t/2)^2"),
    "inward--drift-beyond-the-polynomial": _field("-x + w + cos(pi*t/2)^40"),
    "inward--phase": (FORCED, {FIELD: "cos(pi*t) - x"}),
    "inward--product-remainder": (PRODUCT, {f"{STEP}.weights.1": 0.007}),
    "inward--quotient-remainder": (QUOTIENT, {f"{STEP}.weights.1": 0.011}),
    "inward--function-remainder": (FUNCTION, {f"{STEP}.weights.1": 0.0018}),
    "inward--nested-remainder": (NESTED, {f"{STEP}.weights.4": 0.032}),
    "inward--offset-on-the-wrong-side": (
        PRODUCT,
        {f"{STEP}.offsets": [-0.02], f"{STEP}.weights.1": 0.05},
    ),
    "inward--offset": (PRODUCT, {f"{STEP}.offsets": [0.075]}),
    "inward--weights-out-of-order": (
        OPERATIONS,
        {f"{STEP}.weights.13": 1e-12, f"{STEP}.weights.14": 0.01},
    ),
    "rate--cycle": (DECAY, {f"{STEP}.rate.value": -0.98}),
    "rate--funnel": (FUNNEL, {"funnel.tube.steps.0.rate.value": -0.98}),
    "rate--weights-too-large": (DECAY, {f"{STEP}.rate.weights": [0.1]}),
    "rate--product-slope": (PRODUCT, {f"{STEP}.rate.value": -0.58}),
    "rate--quotient-slope": (QUOTIENT, {f"{STEP}.rate.value": -0.4}),
    "rate--function-slope": (FUNCTION, {f"{STEP}.rate.value": -0.73}),
    "rate--nested-slope": (NESTED, {f"{STEP}.rate.value": -0.605}),
    "rate--euler-cycle": (EULER_FRAME, {f"{STEP}.rate.value": -0.47}),
    "rate--euler-entry": (EULER_FRAME, {f"{ENTRY}.steps.0.rate.value": -0.47}),
    "zone--start": (EULER_FRAME, {f"{STEP}.zone": 0.049}),
    "zone--end": (EULER_PAPER, {f"{ENTRY}.steps.2.zone": 0.26}),
    "zone--sag": (EULER_FORCED, {"cycle.steps.1.zone": 0.3}),
    "end--radius": (EULER_SWITCHED, {"cycle.steps.3.end.radius": 0.155}),
    "end--centre": (EULER_PAPER, {f"{ENTRY}.steps.3.end.center": [0.25]}),
    "end--too-few-steps": (EULER_SWITCHED, {"cycle.steps.1.count": 5}),
    "end--too-few-steps-for-the-forcing": (EULER_FORCED, {"cycle.steps.1.count": 14}),
    "end--box-disturbance": (EULER_SWITCHED, {BOX: ["-0.04", "0.08"]}),
    "end--ball-disturbance": (EULER_FRAME, {"problem.disturbance_ball.radius": "0.0135"}),
    "end--unknown-constant": (EULER_SWITCHED, {"problem.uncertain.0.range": ["0.14", "0.26"]}),
    "end--nonlinear": (EULER_NONLINEAR, {f"{ENTRY}.steps.0.end.radius": 0.0753}),
    "end--paper-negative-rate": (EULER_PAPER, {f"{ENTRY}.steps.0.end.radius": 0.09}),
    "end--paper-zero-rate": (EULER_PAPER, {f"{ENTRY}.steps.1.end.radius": 0.158}),
    "end--paper-positive-rate": (EULER_PAPER, {f"{ENTRY}.steps.2.end.radius": 0.281}),
}

JOINTS: dict[str, Fault] = {
    "closure--shape": (DECAY, {f"{STEP}.shape": [[0.0401]], "claim.contraction": 0.2}),
    "closure--centre": (DECAY, {f"{STEP}.center": [[0.011]]}),
    "closure--shift": (
        SWITCHED,
        {"cycle.steps.2.shifts": [[[0.088]]], "cycle.steps.2.weights.0": 0.5},
    ),
    "closure--turned-shape": (
        SPIRAL,
        {f"{STEP}.shape.0.1": 0.24, f"{STEP}.rate.value": -0.5, "claim.contraction": 0.5},
    ),
    "closure--euler": (EULER_FORCED, {"cycle.steps.3.end.radius": 0.201}),
    "contraction--not-below-1": (DECAY, {f"{STEP}.rate.value": 0.1, "claim.contraction": 1.2}),
    "contraction--claim-of-1": (DECAY, {"claim.contraction": 1}),
    "funnel-periods--two-for-one": (
        FUNNEL,
        {"funnel.tube": still(1, 0.9, 2, rate=rate(-0.9)), "claim.entry_time": 15},
    ),
    "funnel-closure--shape": (FUNNEL, {"funnel.tube.steps.0.shape": [[1.002]]}),
    "funnel-cycle--too-small": (
        DECAY,
        {
            f"{ENTRY}.steps.0.shape": [[0.029]],
            "funnel": {"laps": 3, "tube": still(0.03, 0.028, rate=rate(-0.9))},
            "claim.entry_time": 9,
        },
    ),
    "funnel-laps--none": (FUNNEL, {"funnel.laps": 0}),
    "funnel-laps--one-short": (FUNNEL, {"funnel.laps": 2}),
    "funnel-laps--slow-rate": (FUNNEL, {"funnel.tube.steps.0.rate.value": -0.84}),
    "funnel-laps--no-contraction": (FUNNEL, {"funnel.tube.steps.0.rate.value": 0.1}),
    "funnel-laps--euler": (EULER_FRAME, {"funnel.laps": 4}),
    "entry--misses-the-cycle": (DECAY, {f"{ENTRY}.steps.0.shape": [[0.041]]}),
    "entry--misses-the-funnel": (FUNNEL, {f"{ENTRY}.steps.0.shape": [[1.01]]}),
    "entry--funnel-deleted": (FUNNEL, {"funnel": DROP}),
    "entry--last-cell": (SPLIT, {"entry.split.above.cell.tube.steps.2.shape": [[0.041]]}),
    "entry--euler": (EULER_FRAME, {f"{ENTRY}.steps.0.end.radius": 0.151}),
    "entry-phase--odd-and-even": (SPLIT, {"entry.split.above": half(1, 2)}),
    "outside--whole-ball": (DECAY, {"entry": "outside"}),
    "outside--corner-meets-the-ball": (SPIRAL, {CORNER: "outside"}),
    "outside--half-of-a-box": (SPLIT, {"entry.split.above": "outside"}),
    "outside--corner-of-a-box": (
        SPIRAL,
        {
            "problem.initial": {"box": [["0.9", "1.1"], ["-0.1", "0.1"]]},
            "entry.split.below": spiral_cell(0, [1, 1], -0.5, 0.0127),
            "claim.range": named("range", x=[0, 2], y=[-1, 1]),
            "claim.objective.first_period": [0, 1],
        },
    ),
    "cell--initial-radius": (DECAY, {"problem.initial": ball("0.23", "0")}),
    "cell--initial-centre": (DECAY, {"problem.initial": ball("0.2", "0.03")}),
    "cell--halves-swapped": (SPLIT, {"entry": split(0, half(1, 3), half(-1, 1))}),
    "cell--half-deleted": (SPLIT, {"entry": half(-1, 3)}),
    "cell--corner-of-a-box": (EULER_FRAME, {"problem.initial.box.1": ["-0.19", "0.19"]}),
    "cell--shift": (
        SWITCHED,
        {f"{ENTRY}.start.shifts": [[0.1]], "claim.objective.first_period": [-1, 1]}
        | {f"{ENTRY}.steps.{i}.shifts": [[[0.1]]] for i in range(6)},
    ),
    "cell-weight--ball-weight-for-a-box": (EULER_FRAME, {"entry.cell.ball_weight": 0.1}),
    "cell-weight--negative-ball-weight": (DECAY, {"entry.cell.ball_weight": -0.1}),
    "cell-weight--negative": (DECAY, {"entry": cell(still(0.05, 0.038), 1, [-0.1])}),
    "cell-weight--all-zero": (DECAY, {"entry.cell.weights": [0]}),
}

CLAIM: dict[str, Fault] = {
    "claim-periods--too-few": (SPLIT, {"claim.periods": 1}),
    "claim-entry-time--early": (DECAY, {"claim.entry_time": 1.999}),
    "claim-entry-time--shortest-cell": (SPLIT, {"claim.entry_time": 5.999}),
    "claim-entry-time--funnel": (FUNNEL, {"claim.entry_time": 7.999}),
    "claim-entry-time--laps-of-two-periods": (
        SPLIT,
        {
            "funnel": {"laps": 1, "tube": still(0.05, 0.045, 2, rate=rate(-0.95))},
            "claim.entry_time": 9.999,
        },
    ),
    "claim-contraction--ellipsoid": (DECAY, {"claim.contraction": 0.141}),
    "claim-contraction--euler": (EULER_FORCED, {"claim.contraction": 0.137}),
    "claim-radius--small": (DECAY, {"claim.radius": 0.199}),
    "claim-radius--negative": (DECAY, {"claim.radius": -0.201}),
    "claim-radius--long-axis": (SPIRAL, {"claim.radius": 0.091}),
    "claim-radius--dense": (DENSE, {"claim.radius": 1.65}),
    "claim-radius--shift": (SWITCHED, {"claim.radius": 0.199}),
    "claim-radius--zone": (EULER_FORCED, {"claim.radius": 0.299}),
    "claim-names--other-name": (DECAY, {"claim.range.0.name": "w"}),
    "claim-names--state-left-out": (SPIRAL, {"claim.cycle_range.1": DROP}),
    "claim-range--entry-low": (DECAY, {"claim.range.0.range.0": -0.22}),
    "claim-range--entry-high": (DECAY, {"claim.range.0.range.1": 0.22}),
    "claim-range--funnel": (FUNNEL, {"claim.range.0.range.1": 0.99}),
    "claim-range--cycle": (SWITCHED, {"claim.range.0.range.0": -0.44}),
    "claim-range--zone": (EULER_FRAME, {"claim.range.1.range.1": 0.22}),
    "claim-cycle-range--low": (DECAY, {"claim.cycle_range.0.range.0": -0.199}),
    "claim-cycle-range--shift": (SWITCHED, {"claim.cycle_range.0.range.1": 0.87}),
    "claim-cycle-range--mid-step": (FORCED, {"claim.cycle_range.0.range.1": 0.395}),
    "safe--entry": (DECAY, {"problem.safe": named("range", x=["-0.22", "inf"])}),
    "safe--funnel": (FUNNEL, {"problem.safe": named("range", x=["-inf", "0.99"])}),
    "safe--definition": (SWITCHED, {"problem.safe.1.range.1": "0.76"}),
    "safe--remainder": (
        PRODUCT,
        {
            "problem.definitions": named("value", dip="-(x - 1)^2"),
            "problem.safe": named("range", dip=["-0.039", "1"]),
        },
    ),
    "target--low": (SWITCHED, {"problem.target.0.range.0": "-1.87"}),
    "target--high": (SWITCHED, {"problem.target.0.range.1": "1.44"}),
    "target--disturbance": (
        DECAY,
        {
            "problem.definitions": named("value", seen="x + w"),
            "problem.target": named("range", seen=["-1", "0.29"]),
        },
    ),
    "claim-objective--first-period-low": (SWITCHED, {"claim.objective.first_period.0": -0.07}),
    "claim-objective--first-period-high": (SWITCHED, {"claim.objective.first_period.1": 0.22}),
    "claim-objective--cycle-low": (SWITCHED, {"claim.objective.cycle.0": -0.11}),
    "claim-objective--cycle-high": (SWITCHED, {"claim.objective.cycle.1": 0.26}),
    "claim-objective--nonlinear": (FORCED, {"claim.objective.cycle.1": 0.09}),
    "claim-objective--reach-first-period": (SPIRAL, {"claim.objective.first_period.1": 0.565}),
    "claim-objective--reach-shift": (
        SWITCHED,
        {
            "problem.objective": {"reach": named("value", x="0")},
            "claim.objective": {"first_period": [0, 1], "cycle": [0, 0.42]},
        },
    ),
    "claim-objective--reach-cycle": (SPIRAL, {"claim.objective.cycle.0": 0.43}),
}

REJECTED = {
    name: edit(*fault) for name, fault in (SHAPE | PROBLEM | TUBES | JOINTS | CLAIM).items()
}

# Faults that no JSON value has: some bytes of `DECAY`, and what replaces them.
MISSPELT = {
    "json--truncated": (b"}]}}}}\n", b"}]}"),
    "json--trailing-text": (b"\n", b"{}\n"),
    "json--not-utf-8": (b'"period"', b'"name":"\xff","period"'),
    "json--half-a-surrogate": (b'"period"', b'"name":"\\ud800","period"'),
    "repeated-key--at-the-top": (b'"version":1', b'"version":1,"version":1'),
    "repeated-key--in-a-step": (b'"value":-0.95', b'"value":-2,"value":-0.95'),
    "finite--nan": (b'"radius":0.201', b'"radius":NaN'),
    "finite--infinity": (b'"radius":0.201', b'"radius":Infinity'),
    "finite--overflow": (b'"radius":0.201', b'"radius":1e999'),
}
