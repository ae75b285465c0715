"""What the planner shows of the projected gradient: its course, and its gap to Newton's answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from siduhr_kernel import Progress, Result
from siduhr_kernel.projected_gradient import TOLERANCE

from ..charts.chart import Chart, Curve, Level, Mark
from ..charts.formats import number, percent
from ..charts.outcomes import strategy
from ..charts.style import CYCLE

NEWTON = "Newton's method"
AGREEING = 0.003  # a gap that the rounding of the kink accounts for


@dataclass
class Descent:
    """Each step so far and, once it has ended, what Newton's method makes of the same scenario."""

    steps: list[Progress] = field(default_factory=list)
    newton: Result | None = None

    def by_start(self) -> dict[str, list[Progress]]:
        """The steps, by the guess that they set out from."""
        lines: dict[str, list[Progress]] = {}
        for step in self.steps:
            lines.setdefault(step.stage.partition(":")[0], []).append(step)
        return lines

    def charts(self) -> list[Chart]:
        costs: list[Mark] = []
        residuals: list[Mark] = []
        for (start, steps), color in zip(self.by_start().items(), CYCLE):
            count, label = range(len(steps)), f"From “{start}”"
            costs.append(Curve(count, costs_of(steps), label, color=color))
            residuals.append(Curve(count, [step.residual for step in steps], label, color=color))
        ends = costs_of(self.steps)
        if self.newton and self.newton.success:
            costs.append(Level(self.newton.cost, NEWTON))
            ends.append(self.newton.cost)
        residuals.append(Level(TOLERANCE, "Small enough"))
        floor = min(ends) - 0.1 * (max(ends) - min(ends))
        return [
            Chart("Descent: cost", costs, x="Step", y="Cost, J", y_range=(floor, None)),
            Chart("Descent: residual", residuals, x="Step", y="Share of the cost", log_y=True),
        ]

    def status(self) -> str:
        (cost,), last = costs_of(self.steps[-1:]), self.steps[-1]
        return (
            f"Descending: step {last.iteration}, cost {number(cost, 4)}, "
            f"residual {number(last.residual, 2)}…"
        )

    def verdict(self, result: Result) -> str:
        """The gap to Newton's answer, and its cause."""
        took = f"**Projected gradient:** after {result.iterations} steps"
        if not (self.newton and self.newton.success):
            return f"{took} it has converged. {NEWTON} did not, so there is nothing to compare."
        gap = (result.cost - self.newton.cost) / self.newton.stake
        words = (
            f"{took} its plan costs **{percent(round(abs(gap), 5), 2)} "
            f"{'less' if gap < -5e-6 else 'more'}** than that of {NEWTON}, "
            f"{number(self.newton.cost, 4)}."
        )
        if gap > AGREEING and not result.resembles(self.newton):
            kind = strategy(self.newton)[0].lower()
            return f"{words} It has settled in another valley: {NEWTON} found {kind}."
        if gap > 1e-4 and result.peak_load > 0.98:
            return f"{words} It rounds the ICU's kink, and so leaves a few beds empty."
        return words


def costs_of(steps: Sequence[Progress]) -> list[float]:
    return [step.iterate.cost for step in steps if step.iterate]
