"""A run in words and headline figures, for the pages and the command alike."""

import numpy as np

from siduhr_kernel import Run, Scenario, herd_threshold, rates
from siduhr_kernel.epidemic import Epidemic

from .formats import number, percent


def scenario_of(run: Run) -> Scenario:
    if not isinstance(run.problem, Epidemic):
        raise TypeError("This needs a run of the SIDUHR model.")
    return run.problem.scenario


def total(run: Run, daily: np.ndarray) -> float:
    """The integral of a series over the run."""
    return float(np.diff(run.time) @ (daily[1:] + daily[:-1]) / 2)


def headlines(run: Run) -> dict[str, str]:
    """Deaths, days with the ICU full, activity lost, tests used and the cost."""
    people = scenario_of(run).population
    return {
        "Deaths": number(people * run.figures["final_dead"]),
        "Days with the ICU full": f"{run.figures['days_icu_full']:,.0f}",
        "Days of activity lost": number(total(run, 1 - run["W"])),
        "Tests used, millions": number(people * total(run, run["N1"] + run["N2"]) / 1e6, 2),
        "Total cost, J": number(run.cost, 4),
    }


def strategy(run: Run) -> tuple[str, str]:
    """What kind of strategy a run follows: a word, and the rest of a sentence."""
    f, threshold = run.figures, herd_threshold(rates(scenario_of(run)))
    infected = percent(1 - f["final_susceptible"], 2)
    # Judged before the last weeks, in which a plan may let go because nothing counts afterwards.
    early = run.time <= 0.85 * run.time[-1]
    to_herd_immunity = (1 - run["S"][early][-1]) / max(1 - threshold, 1e-9)
    if threshold >= 1:
        return (
            "No epidemic",
            "each case infects less than one other, so the outbreak fades by itself.",
        )
    if np.max(run.u[:2]) < 0.02:
        return "No intervention", f"the epidemic runs its course and infects {infected} of people."
    if f["peak_icu_load"] > 1.05:
        return (
            "Overflow",
            f"{infected} of people are infected, and at the peak the ICU has "
            f"{number(f['peak_icu_load'])} patients for each bed.",
        )
    if f["days_icu_full"] > 20 and np.max((run["U"] / run["U_max"])[early]) > 0.99:
        return (
            "Mitigation",
            f"the virus spreads as fast as the ICU can bear, and infects {infected} of people.",
        )
    if to_herd_immunity > 0.5:
        return (
            "Mitigation",
            "the virus spreads slowly enough to leave ICU beds free, "
            f"and infects {infected} of people.",
        )
    return (
        "Suppression",
        f"the virus is held down far short of herd immunity, and infects {infected} of people.",
    )
