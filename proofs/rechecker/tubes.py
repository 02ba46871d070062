"""What a tube is under either rule (section 3)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from .intervals import total
from .linear import Field
from .sections import Section, stretch
from .steps import Rate, Span, Sweep


@dataclass(frozen=True)
class Step(ABC):
    place: str
    span: Span
    sweep: Sweep
    rate: Rate | None

    @abstractmethod
    def check_holds(self, field: Field) -> None:
        """Show that solutions stay in the sweep, and go on to the next step."""


@dataclass(frozen=True)
class Tube:
    place: str
    periods: int
    first: Section
    last: Section
    steps: Sequence[Step]
    moving_norm: bool  # whether a rate is in the norm of each section, or in one fixed norm

    def lap_factor(self) -> arb:
        """For the cycle or the funnel, which have a rate on every step."""
        growth = total(step.rate.value * step.span.length for step in self.steps if step.rate).exp()
        return growth * stretch(self.last.shape, self.first.shape) if self.moving_norm else growth
