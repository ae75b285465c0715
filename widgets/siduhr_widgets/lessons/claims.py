"""The quantitative claims of Charpentier, Elie, Laurière and Tran (version of 20 May 2020).

Each function measures the claims on one topic afresh. The wording is ours. Where the paper gives
words and no number, the note says how they were read; "×" marks a ratio between two runs.
"""

from functools import cache
from typing import Any

import numpy as np

from siduhr_kernel import Result, Run, Scenario, herd_threshold, rates, solve
from siduhr_kernel.epidemic import ICU_FULL

from ..charts.outcomes import total
from .verdicts import Claim

OPTIMIZE = "optimize"
OVER = 1e-3  # an epidemic counts as over once prevalence stays below this
Claims = dict[str, Claim]


@cache
def solved(scenario: Scenario) -> Result:
    result = solve(scenario)
    if not result.success:
        raise RuntimeError(f"{scenario} cannot be used to judge a claim. {result.message}")
    return result


def optimum(**changes: Any) -> Result:
    """The optimum of the benchmark with these keys changed. Each scenario is solved only once."""
    return solved(Scenario(**changes))


def deaths(run: Run) -> float:
    return run.figures["final_dead"]


def size(run: Run) -> float:
    return 1 - run.figures["final_susceptible"]


def days_full(run: Run) -> float:
    return run.figures["days_icu_full"]


def econ(run: Run) -> float:
    return run.cost_terms["econ"]


def peak_day(run: Run) -> float:
    return float(run.time[np.argmax(run["I"])])


def last_day(run: Run, name: str, level: float) -> float:
    """The last day on which a series is above a level."""
    return float(run.time[run[name] > level][-1])


def plateau(run: Run) -> tuple[float, float]:
    """The first and the last day with a full ICU."""
    full = run.time[run["U"] > ICU_FULL * run["U_max"]]
    return float(full[0]), float(full[-1])


def during(run: Run, name: str, start: float, end: float) -> np.ndarray:
    """A series at evenly spaced times between two days."""
    return run.at(name, np.linspace(start, end, 500))


def parameters() -> Claims:
    """The table of rates, and the arithmetic of the appendix on parameters."""
    s = Scenario()
    r, beds = rates(s), float(optimum(lockdown=0)["U_max"][0])
    # The paper's inputs: adults and seniors are 60% and 15% of people, with their own risks.
    ages = np.array([0.60, 0.15])
    silent = 0.2 + 0.8 * (0.25 + 0.75 * 0.2)
    severe = ages @ [0.10, 0.20] / (ages @ [0.70 + 0.10, 0.60 + 0.20])
    fatal = ages @ [0.0074, 0.029] / (ages @ [0.0074 + 0.05, 0.029 + 0.036])
    return {
        "beta": Claim("Infection rate, β", "0.436", r.beta),
        "ir": Claim("Recovery rate, γIR", "0.130", r.gamma_ir),
        "ih": Claim("Rate of going to hospital, γIH", "0.00232", r.gamma_ih),
        "hr": Claim("Recovery rate in a ward, γHR", "0.048", r.gamma_hr),
        "hu": Claim("Rate from ward to ICU, γHU", "0.091", r.gamma_hu),
        "ur": Claim("Recovery rate in an ICU bed", "0.078", r.gamma_ur),
        "ur_max": Claim(
            "Daily recoveries from a full ICU, per million", "15.64", 1e6 * r.gamma_ur * beds
        ),
        "ud": Claim("Death rate in an ICU bed", "0.02", r.gamma_ud),
        "xd": Claim("Death rate with no bed", "2", r.gamma_xd),
        "stay": Claim(
            "Time to recover in the ICU, in the text",
            "20 days",
            s.days_in_icu,
            "The paper's table has 10.23, which gives the published rate.",
        ),
        "silent": Claim("Few or no symptoms, averaged over ages", "0.52", silent),
        "severe": Claim(
            "Need hospital, averaged over ages",
            "0.17",
            severe,
            "The printed fraction gives less. The refit below makes up for it.",
        ),
        "icu": Claim("Need the ICU, averaged over ages", "0.246", ages @ [0.36, 0.2]),
        "fatal": Claim("Die in the ICU, averaged over ages", "0.20", fatal),
        "refit": Claim(
            "Few or no symptoms, refitted so that 2.6% of cases need hospital",
            "0.85",
            1 - 0.026 / s.p_hospital,
        ),
        "beds": Claim("12,000 beds, as a share of France", "0.02%", 12_000 / s.population),
        "cases": Claim("60,000 cases, as a share of France", "1‰", 60_000 / s.population),
        "urgent": Claim(
            "Slow against fast deaths: 13.2 days against 0.67", "about 20×", 13.2 / 0.67
        ),
        "overflow": Claim(
            "Death rate with no bed, against with one",
            "about 20×",
            r.gamma_xd / r.gamma_ud,
            "The 20 compares times to death. With a bed, only one patient in five is dying.",
        ),
        "admitted": Claim(
            "Cases that reach hospital, in the model",
            "2.6%",
            r.gamma_ih / r.gamma,
            "Competing rates do not give back the probabilities they were made from.",
        ),
        "worsen": Claim(
            "Ward patients who reach the ICU, in the model",
            "18.2%",
            r.gamma_hu / (r.gamma_hu + r.gamma_hr),
            "The same: the faster exit wins more than its share.",
        ),
        "herd": Claim("Susceptible share at herd immunity", "about 30%", herd_threshold(r)),
        "immune": Claim(
            "Immune share at herd immunity",
            "about 71%",
            1 - herd_threshold(r),
            "The paper calls this S* too; it is 1 − S*.",
        ),
    }


def no_intervention() -> Claims:
    """The first row of the table of results, and the text of section 3.1."""
    run = optimum(lockdown=0)
    start, end = plateau(run)
    admitted = total(run, rates(Scenario()).gamma_ih * run["I"])
    return {
        "S": Claim("Susceptible at the end", "4.2%", run["S"][-1]),
        "I": Claim("Infected at the end", "0%", run["I"][-1]),
        "R": Claim("Recovered at the end", "94.8%", run["R"][-1]),
        "D": Claim("Dead at the end", "9.8‰", deaths(run)),
        "peak": Claim("Infected at the peak", "33.7%", run["I"].max()),
        "size": Claim("Ever infected", "96%", size(run)),
        "length": Claim(
            "Length of the epidemic",
            "about 80 days",
            last_day(run, "I", OVER),
            "Read as: until fewer than 1 in 1,000 are infected.",
        ),
        "full": Claim("Time with the ICU overwhelmed", "about 60 days", days_full(run)),
        "peak_day": Claim(
            "Time to the peak",
            "about 30 days",
            peak_day(run),
            "Our reading of one month. Three weeks would be nearer.",
        ),
        "admitted": Claim(
            "Ever in hospital", "about 7%", admitted, "The paper's own rates cannot send so many."
        ),
        "saturated": Claim(
            "Deaths that occur while the ICU is full",
            "about 50%",
            (run.at("D", end) - run.at("D", start)) / deaths(run),
            "The paper understates its own case for protecting the ICU.",
        ),
    }


def best_lockdown() -> Claims:
    """The second row of the table of results, and the four phases of section 3.2."""
    run, nothing = optimum(), optimum(lockdown=0)
    (start, end), peak = plateau(run), peak_day(run)
    strictest = run["lockdown"].max()
    return {
        "S": Claim(
            "Susceptible at the end",
            "27%",
            run["S"][-1],
            "The cost is very flat in this direction.",
        ),
        "I": Claim("Infected at the end", "0%", run["I"][-1]),
        "R": Claim(
            "Recovered at the end", "72.9%", run["R"][-1], "The other side of the first line."
        ),
        "D": Claim("Dead at the end", "1.7‰", deaths(run), "Fewer infections, so fewer deaths."),
        "peak": Claim("Infected at the peak", "2%", run["I"].max()),
        "size": Claim("Ever infected", "about 70%", size(run)),
        "herd": Claim(
            "Final susceptible share, against the herd threshold",
            "about 1×",
            run["S"][-1] / herd_threshold(rates(Scenario())),
        ),
        "limit": Claim("Highest ICU load, against capacity", "1.00×", run.peak_load),
        "saved": Claim(
            "Deaths with no intervention, against the optimum",
            "about 100×",
            deaths(nothing) / deaths(run),
            "The paper's own table gives about 6.",
        ),
        "strictest": Claim("Phase 1: strictest lockdown", "about 80%", strictest),
        "ceiling": Claim(
            "Phase 1: the same, likened to a ceiling from another study",
            "about 70%",
            strictest,
            "The paper's figure elsewhere, 80%, is the better one.",
        ),
        "slump": Claim("Phase 1: deepest fall in activity", "about 80%", 1 - run["W"].min()),
        "peak_day": Claim("Phase 1: time to the peak", "below 30 days", peak),
        "brake": Claim(
            "Phase 1: time until Rₜ is below 1",
            "below 7 days",
            run.time[run["Rt"] < 1][0],
            "Our reading of a few days. The optimum first uses the empty beds.",
        ),
        "intense": Claim(
            "Phase 2: weakest lockdown", "above 60%", during(run, "lockdown", peak, start).min()
        ),
        "transition": Claim(
            "Phase 2: length",
            "below 7 days",
            start - peak,
            "Our reading of a couple of days. We count from the peak to a full ICU.",
        ),
        "plateau": Claim(
            "Phase 3: length",
            "about 365 days",
            end - start,
            "Ours leaves the plateau earlier, with more still susceptible.",
        ),
        "Rt": Claim("Phase 3: average Rₜ", "1.0", during(run, "Rt", start, end).mean()),
        "first": Claim(
            "Phase 3: contacts in its first month",
            "about 40%",
            1 - during(run, "lockdown", start, start + 30).mean(),
            "A figure to the nearest ten.",
        ),
        "last": Claim(
            "Phase 3: contacts in its last month",
            "about 80%",
            1 - during(run, "lockdown", end - 30, end).mean(),
            "A longer plateau would end with more contacts.",
        ),
        "year": Claim("Phase 3: activity after one year", "about 70%", run.at("W", 365)),
        "toll": Claim(
            "Phase 3: share of all deaths by its end",
            "about 100%",
            run.at("D", end) / deaths(run),
            "Our reading of nearly all. Our last phase is longer.",
        ),
        "release": Claim(
            "Phase 4: length",
            "about 60 days",
            last_day(run, "lockdown", 0.05) - end,
            "We count until lockdown is under 5%. A mild one is cheap, so it lingers.",
        ),
        "length": Claim(
            "Length of the epidemic",
            "about 500 days",
            last_day(run, "I", OVER),
            "Until fewer than 1 in 1,000 are infected.",
        ),
    }


def sensitivity() -> Claims:
    """The horizon, from section 2.2, and the variations of section 3.3."""
    base, longer = optimum(), optimum(horizon=900)
    early, late = optimum(initial_infected=0.001), optimum(initial_infected=0.025)
    mild, fierce = optimum(r0=3.0), optimum(r0=3.6)
    half, double = optimum(w_sanitary=5e4), optimum(w_sanitary=2e5)
    far, middling, soon = (optimum(discount=1 / wait) for wait in (500, 250, 100))
    variations = (early, late, mild, fierce, half, double, far, middling, soon)
    late_deaths = [deaths(run) - run.at("D", 650) for run in (soon, base)]
    return {
        "horizon": Claim(
            "Horizon of 900 days against 700: cost",
            "about 1×",
            longer.cost / base.cost,
            "Here and below, about 1× is our reading of little change.",
        ),
        "ending": Claim(
            "The same: susceptible at the end",
            "about 1×",
            longer["S"][-1] / base["S"][-1],
            "Within our tolerance, but see exercise 1.",
        ),
        "start_cost": Claim(
            "0.1% infected on day 0, against 2.5%: cost", "about 1×", early.cost / late.cost
        ),
        "start_full": Claim(
            "The same: days with a full ICU", "about 1×", days_full(early) / days_full(late)
        ),
        "start_econ": Claim(
            "The same: cost of lost activity", "below 1×", econ(early) / econ(late)
        ),
        "start_deaths": Claim(
            "The same: deaths",
            "above 1×",
            deaths(early) / deaths(late),
            "The paper offers this only as a possibility, and the gap is tiny.",
        ),
        "r0_lockdown": Claim(
            "R₀ of 3.6 against 3.0: average lockdown",
            "above 1×",
            total(fierce, fierce["lockdown"]) / total(mild, mild["lockdown"]),
        ),
        "r0_deaths": Claim("The same: deaths", "above 1×", deaths(fierce) / deaths(mild)),
        "r0_econ": Claim("The same: cost of lost activity", "above 1×", econ(fierce) / econ(mild)),
        "r0_full": Claim(
            "R₀ from 3.6 down to 3.0: fall in days with a full ICU",
            "about 25%",
            1 - days_full(mild) / days_full(fierce),
            "The right direction. The exit from the plateau is where the cost is flat.",
        ),
        "weight_deaths": Claim(
            "Weight on deaths doubled: deaths", "below 1×", deaths(double) / deaths(base)
        ),
        "weight_peak": Claim(
            "The same: peak of infections in the first year",
            "below 1×",
            during(double, "I", 0, 365).max() / base["I"].max(),
            "We leave out the rebound just before the horizon.",
        ),
        "weight_full": Claim(
            "The same: days with a full ICU", "below 1×", days_full(double) / days_full(base)
        ),
        "vaccine_far": Claim(
            "Vaccine expected in 500 days, against none: deaths",
            "about 1×",
            deaths(far) / deaths(base),
        ),
        "vaccine_lockdown": Claim(
            "Vaccine expected in 100 days: average lockdown",
            "above 1×",
            total(soon, soon["lockdown"]) / total(base, base["lockdown"]),
        ),
        "vaccine_early": Claim(
            "The same: deaths in the first year", "below 1×", soon.at("D", 365) / base.at("D", 365)
        ),
        "vaccine_late": Claim(
            "The same: deaths in the last 50 days", "above 1×", late_deaths[0] / late_deaths[1]
        ),
        "phases": Claim(
            "Share of these nine variations that keep the four phases",
            "100%",
            float(np.mean([days_full(run) > 100 for run in variations])),
            "Read as: a full ICU for over 100 days. The others suppress the virus.",
        ),
    }


def more_beds() -> Claims:
    """Half as many ICU beds again, from section 3.4."""
    base, run = optimum(), optimum(icu_capacity=[[0, 0.0002], [60, 0.0003]])
    settled = [one.time[one["U"] > ICU_FULL * one["U_max"][-1]][0] for one in (run, base)]
    return {
        "filled": Claim(
            "ICU load on day 100, against the new capacity",
            "1.00×",
            run.at("U", 100) / run.at("U_max", 100),
        ),
        "transition": Claim(
            "Time until the ICU levels off, against the benchmark",
            "above 1×",
            settled[0] / settled[1],
            "Our reading of a longer phase 2.",
        ),
        "full": Claim(
            "Days with a full ICU, against the benchmark",
            "below 1×",
            days_full(run) / days_full(base),
        ),
        "activity": Claim("Activity on day 200", "about 65%", run.at("W", 200)),
        "before": Claim("Activity on day 200 in the benchmark", "below 50%", base.at("W", 200)),
        "cost": Claim("Total cost, against the benchmark", "below 1×", run.cost / base.cost),
        "sooner": Claim(
            "Deaths by day 200, against the benchmark",
            "above 1×",
            run.at("D", 200) / base.at("D", 200),
        ),
        "deaths": Claim(
            "Deaths by the end, against the benchmark",
            "below 1×",
            deaths(run) / deaths(base),
            "True if ours is set against the paper's own benchmark, 1.7‰.",
        ),
    }


def virus_tests() -> Claims:
    """The first half of section 3.5."""
    one, ten = optimum(virologic=0.01), optimum(virologic=0.1)
    rising = optimum(virologic=[[0, 0], [700, 0.2]])
    alone, both = optimum(lockdown=0, virologic=OPTIMIZE), optimum(virologic=OPTIMIZE)
    return {
        "size_one": Claim("Tests at 1%: ever infected", "about 70%", size(one)),
        "size_ten": Claim("Tests at 10%: ever infected", "about 30%", size(ten)),
        "S": Claim("Tests at 10%: susceptible at the end", "about 70%", ten["S"][-1]),
        "lockdown": Claim(
            "Tests at 10%: lockdown after one year", "about 25%", ten.at("lockdown", 365)
        ),
        "full": Claim(
            "Tests at 1% against 10%: days with a full ICU",
            "above 2×",
            days_full(one) / days_full(ten),
        ),
        "deaths": Claim("The same: deaths", "about 2×", deaths(one) / deaths(ten)),
        "econ": Claim("The same: cost of lost activity", "about 2×", econ(one) / econ(ten)),
        "rising_cost": Claim(
            "Rising tests against a steady 10%: total cost",
            "above 1×",
            rising.cost / ten.cost,
            "Our reading of the advice to test from the start.",
        ),
        "rising_deaths": Claim(
            "The same: deaths",
            "above 1×",
            deaths(rising) / deaths(ten),
            "The planner pays for the wait with lockdown, not lives.",
        ),
        "alone": Claim(
            "Best tests, no lockdown: ever infected",
            "below 10%",
            size(alone),
            "Our reading of a very small epidemic.",
        ),
        "peak": Claim(
            "Best tests and lockdown: ICU peak, of capacity", "about 25%", both.peak_load
        ),
        "few": Claim(
            "The same: dead at the end", "below 0.1‰", deaths(both), "Our reading of almost none."
        ),
        "tests": Claim(
            "The same: average testing rate, days 100 to 500",
            "above 25%",
            during(both, "virologic", 100, 500).mean(),
        ),
        "light": Claim(
            "The same: average lockdown, days 100 to 500",
            "above 10%",
            during(both, "lockdown", 100, 500).mean(),
        ),
        "level": Claim(
            "The same: lockdown on day 500, against day 200",
            "about 1×",
            both.at("lockdown", 500) / both.at("lockdown", 200),
        ),
    }


def immunity_tests() -> Claims:
    """The second half of section 3.5."""
    base, best = optimum(), optimum(immunity=OPTIMIZE)
    none, some = optimum(virologic=0.01), optimum(virologic=0.01, immunity=0.01)
    two, three = optimum(virologic=OPTIMIZE), optimum(virologic=OPTIMIZE, immunity=OPTIMIZE)
    return {
        "early": Claim(
            "Immunity tests at 1% against none: lockdown on day 200",
            "about 1×",
            some.at("lockdown", 200) / none.at("lockdown", 200),
        ),
        "late": Claim(
            "The same: lockdown on day 500",
            "about 1×",
            some.at("lockdown", 500) / none.at("lockdown", 500),
            "Lockdown has become cheaper, so the planner uses more.",
        ),
        "deaths": Claim(
            "The same: deaths",
            "about 1×",
            deaths(some) / deaths(none),
            "True under a fixed lockdown, and nearly so if no vaccine ever comes.",
        ),
        "econ": Claim(
            "The same: cost of lost activity",
            "below 1×",
            econ(some) / econ(none),
            "The saving is real, but it is spent on more lockdown.",
        ),
        "best_deaths": Claim(
            "Best immunity tests against none: deaths",
            "about 1×",
            deaths(best) / deaths(base),
            "As for the constant rate.",
        ),
        "best_econ": Claim("The same: cost of lost activity", "below 1×", econ(best) / econ(base)),
        "best_late": Claim(
            "The same: activity on day 500",
            "above 1×",
            best.at("W", 500) / base.at("W", 500),
            "Higher early on, but not in the last phase.",
        ),
        "timing": Claim(
            "Share of those tests done in the first half",
            "above 50%",
            total(best, best["N2"] * (best.time < 350)) / total(best, best["N2"]),
        ),
        "three": Claim(
            "All three levers against two: total cost", "about 1×", three.cost / two.cost
        ),
        "three_econ": Claim("The same: cost of lost activity", "below 1×", econ(three) / econ(two)),
    }
