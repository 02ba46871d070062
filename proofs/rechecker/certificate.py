"""Put the tubes together (section 7), and compare them with the claim (section 2)."""

from dataclasses import dataclass
from functools import partial

from flint import arb

from . import cover, ellipsoid, euler, figures
from .intervals import NOTHING, Interval
from .linear import Field, Linearisation
from .operations import Op
from .problem import Bound, Problem
from .reading import Node, load
from .sections import stretch
from .tubes import Step, Tube
from .verdict import at, require
from .version2 import frame
from .workers import run


@dataclass(frozen=True)
class Proof:
    entries: list[Tube]
    funnel: Tube | None
    laps: int
    cycle: Tube


@dataclass(frozen=True)
class Job:
    """All that is checked on one step. It needs no other step."""

    problem: Problem
    step: Step
    bounds: list[Bound]
    radius: arb | None
    integrand: Op | None

    def run(self) -> Interval:
        """Check the step, and return the integral over it if one is wanted."""
        with at(self.step.place):
            linearisation = Linearisation(self.problem, self.step.span, self.step.sweep)
            field = Field(linearisation)
            self.step.check_holds(field)
            if self.step.rate is not None:
                field.check_rate(self.step.rate)
            figures.check_bounds(linearisation, self.bounds)
            if self.radius is not None:
                figures.check_radius(self.step.sweep, self.radius)
            return figures.integral(linearisation, self.integrand) if self.integrand else NOTHING


def check(data: bytes, workers: int = 1) -> None:
    """Return if the file is a valid certificate, and raise `RejectionError` if not."""
    top = load(data).fields("format version problem claim proof")
    top["format"].check(top["format"].text() == "tubecert-certificate", "format", "is unknown")
    version = top["version"].integer()
    top["version"].check(version in (1, 2), "version", "is neither 1 nor 2")
    problem = Problem(top["problem"], version)
    if version == 2:
        frame.check(problem, top["claim"], top["proof"], workers)
        return
    keys = "periods entry_time radius contraction range cycle_range"
    claim = top["claim"].fields(keys, "objective")
    matches = ("objective" in claim) == (problem.objective is not None)
    top["claim"].check(matches, "objective", "needs an objective exactly if the problem has one")
    proof = _read_proof(problem, top["proof"])
    _check_joints(proof)
    _check_laps(problem, proof, claim)
    jobs = _jobs(problem, proof, claim)
    results = run([job.run for job in jobs], workers)
    integrals = {job.step.place: result for job, result in zip(jobs, results, strict=True)}
    if problem.objective is not None:
        _check_objective(problem, proof, claim["objective"], integrals)


def _read_proof(problem: Problem, node: Node) -> Proof:
    rule, body = node.variant("ellipsoid euler")
    if rule == "ellipsoid":
        read_entry = partial(ellipsoid.read_tube, problem, repeats=False)
        read_lap = partial(ellipsoid.read_tube, problem, repeats=True)
    else:
        members = body.fields("frame bound tubes")
        body = members["tubes"]
        read_entry = read_lap = partial(
            euler.Rule(problem, members["frame"], members["bound"]).read_tube
        )
    tubes = body.fields("entry cycle", "funnel")
    cycle, funnel, laps = read_lap(tubes["cycle"]), None, 0
    if "funnel" in tubes:
        members = tubes["funnel"].fields("laps tube")
        funnel, laps = read_lap(members["tube"]), members["laps"].integer(0, 10**9)
    return Proof(cover.entry_tubes(problem, tubes["entry"], read_entry), funnel, laps, cycle)


def _check_joints(proof: Proof) -> None:
    """Each tube ends inside the next."""
    cycle, funnel = proof.cycle, proof.funnel
    with at(cycle.place):
        require(cycle.periods <= 64, "limit", "has over 64 periods")
        eta = cycle.last.fill(cycle.first)
        require(eta <= 1, "closure", "its last section is not shown to lie in its first")
    if funnel is not None:
        with at(funnel.place):
            require(
                funnel.periods == cycle.periods, "funnel-periods", "has not the cycle's periods"
            )
            closes = funnel.last.fill(funnel.first) <= 1
            require(closes, "funnel-closure", "its last section is not shown to lie in its first")
            holds = cycle.first.fill(funnel.first) <= 1
            require(holds, "funnel-cycle", "its first section is not shown to hold the cycle's")
            q = funnel.lap_factor().upper()
            gap = 2 * q**proof.laps * stretch(funnel.first.shape, cycle.first.shape)
            require(q < 1 and eta + gap <= 1, "funnel-laps", "its laps are not shown to be enough")
    for tube in proof.entries:
        with at(tube.place):
            arrives = tube.last.fill((funnel or cycle).first) <= 1
            require(arrives, "entry", "its last section is not shown to lie in the next tube")
            in_phase = (tube.periods - proof.entries[0].periods) % cycle.periods == 0
            require(
                in_phase, "entry-phase", "ends at another phase of the cycle than the first does"
            )


def _check_laps(problem: Problem, proof: Proof, claim: dict[str, Node]) -> None:
    """The claim's `periods`, `entry_time` and `contraction`."""
    node = claim["periods"]
    node.check(node.integer() == proof.cycle.periods, "claim-periods", "is not the cycle's")
    periods = max(tube.periods for tube in proof.entries) + proof.laps * proof.cycle.periods
    node = claim["entry_time"]
    node.check(node.number() >= problem.period * periods, "claim-entry-time", "is too early")
    node = claim["contraction"]
    node.check(node.number() < 1, "contraction", "is not below 1")
    node.check(node.number() >= proof.cycle.lap_factor(), "claim-contraction", "is too small")


def _ranges(problem: Problem, node: Node, reason: str) -> list[Bound]:
    entries = node.named("range")
    in_order = [name for name, _ in entries] == [state.operator for state in problem.states]
    node.check(in_order, "claim-names", "does not name every state, in order")
    bounds = []
    for state, (_, pair) in zip(problem.states, entries, strict=True):
        low, high = pair.vector(2)
        bounds.append(Bound(state, low, high, reason, pair.place))
    return bounds


def _jobs(problem: Problem, proof: Proof, claim: dict[str, Node]) -> list[Job]:
    always = _ranges(problem, claim["range"], "claim-range") + problem.safe
    finally_ = always + _ranges(problem, claim["cycle_range"], "claim-cycle-range") + problem.target
    mean = problem.objective if isinstance(problem.objective, Op) else None
    radius = claim["radius"].number()
    jobs = [Job(problem, step, finally_, radius, mean) for step in proof.cycle.steps]
    if proof.funnel is not None:
        jobs += [Job(problem, step, always, None, None) for step in proof.funnel.steps]
    for step in (step for tube in proof.entries for step in tube.steps):
        jobs.append(Job(problem, step, always, None, mean if step.span.period == 0 else None))
    require(len(jobs) <= 500_000, "limit", "has over 500,000 steps")
    return jobs


def _check_objective(
    problem: Problem, proof: Proof, node: Node, integrals: dict[str, Interval]
) -> None:
    claimed = node.fields("first_period cycle")
    for key, tubes in (("first_period", proof.entries), ("cycle", [proof.cycle])):
        low, high = claimed[key].vector(2)
        for tube in tubes:
            periods = tube.periods if key == "cycle" else 1
            steps = [step for step in tube.steps if step.span.period < periods]
            if isinstance(problem.objective, dict):
                ends = [step.sweep.at(1) for step in steps if step.span.ends_period]
                found = [figures.distance(end, problem.objective) for end in ends]
            else:
                whole = sum((integrals[step.place] for step in steps), NOTHING)
                found = [whole / Interval(problem.period * periods)]
            encloses = all(low <= x.lo and x.hi <= high for x in found)
            claimed[key].check(encloses, "claim-objective", f"is not shown to hold in {tube.place}")
