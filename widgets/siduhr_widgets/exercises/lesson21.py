"""Checks for lesson 21, project starters."""

from collections import namedtuple
from collections.abc import Callable, Mapping
from typing import Any

from siduhr_kernel import Scenario, model, rates

from ..charts.chart import Chart, Curve, Level, Mark
from . import require, require_close


def check_endemic(answer: Callable[..., Any]) -> Chart:
    for r0, gamma, immune_days in ((3.3, 0.13, 700), (1.5, 0.25, 20)):
        infected = answer(r0, gamma, immune_days)
        require(infected > 0, f"With R₀ = {r0} the virus persists, so the share is above zero.")
        require_close(
            1 / r0 + infected + gamma * immune_days * infected,
            1,
            "With S = 1/R₀ and the R that balances your I, the sum S + I + R",
            "The rest are shared between I and R, in the ratio 1 to γ × immune_days.",
        )
    advice = "Below R₀ = 1 the virus dies out."
    require_close(answer(0.8, 0.13, 700), 0, "With R₀ = 0.8, your share", advice, atol=1e-12)
    base, lengths = Scenario(), range(100, 2001, 20)
    r = rates(base)
    marks: list[Mark] = [
        Curve(lengths, [answer(base.r0, r.gamma, n) for n in lengths], "Your formula", color="I"),
        Level(model.sustainable_prevalence(2e-4, r), "Fills the ICU"),
    ]
    return Chart("Infected in the long run", marks, x="Days of immunity", y="% of people")


def check_with_imports(answer: Callable[..., Any]) -> None:
    state = namedtuple("x", model.STATES)  # type: ignore[misc]
    for susceptible, risk in ((0.8, 0), (0.8, 1e-3), (0.3, 2e-4)):
        x = state._make([susceptible, 0.02, 0.01, 0.92 - susceptible, 0.048, 0.001, 1e-4, 9e-4])
        before = dict(zip(model.STATES, model.dynamics(x, (0.5, 0, 0), 0, rates(Scenario()))))
        after = answer(dict(before), x, risk)
        require(
            isinstance(after, Mapping) and after.keys() == before.keys(),
            f"Return a dict with one rate for each of {', '.join(before)}.",
        )
        added = {name: after[name] - before[name] for name in before}
        changed = {name for name, flow in added.items() if abs(flow) > 1e-12}
        require(
            risk or not changed, "With no risk, the base model's rates must come back as they are."
        )
        require(
            abs(sum(added.values())) < 1e-12,
            "People appear or vanish: what one compartment gains, another must lose.",
        )
        require(changed <= {"S", "I_minus"}, "The flow goes from S to the undetected, I_minus.")
        require_close(
            added["I_minus"],
            risk * susceptible,
            f"With S = {susceptible} and a risk of {risk}, the flow into I_minus",
            "The risk is for each susceptible person.",
            atol=1e-12,
        )
