# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # You are in charge
#
# Steer a country through an epidemic in ten minutes, with no mathematics, and then see whether a
# computer can do better.

# %%
from dataclasses import replace
from functools import lru_cache

import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_widgets import (
    Chart,
    Story,
    bars,
    curve,
    number,
    panel,
    percent,
    planner_link,
    sketch,
    slider,
    steps,
    tiles,
)
from siduhr_widgets.charts.outcomes import headlines, strategy
from siduhr_widgets.charts.text import paragraph

PEOPLE = Scenario().population
best = lru_cache(maxsize=4)(solve)


def country(r0, beds, **choices):
    return Scenario(r0=r0, icu_capacity=beds, **choices)


def toll(run, *more):
    figures = headlines(run)
    return tiles({name: figures[name] for name in ("Deaths", "Days with the ICU full", *more)})


def chart(name, title, runs, baseline=None, **options):
    made = panel(name, runs, baseline, people=True, **options)
    return replace(made, title=title)


def consequences(runs, baseline=None):
    return [
        chart("lockdown", "Lockdown", runs, y_range=(0, 1)),
        chart("U", "People who need intensive care", runs, baseline),
        chart("D", "Deaths so far", runs, baseline),
    ]


def verdict(result):
    """The optimum in a sentence. Its last weeks may need a word of warning."""
    if not result.success:
        return paragraph(result.message, "error")
    kind, rest = strategy(result)
    ending = "The plan relaxes in its last weeks only because the game stops on day 700."
    return f"**{kind}:** {rest}", paragraph(ending if result.note else "", "note")


# %%
def do_nothing(r0):
    """Do nothing

    It is 17 March 2020, and you govern France. A new virus has reached one person in two hundred.
    There is no vaccine, and nobody is immune. What happens if you carry on as usual?

    Each sick person passes the virus to a few others, who each pass it to a few more. The epidemic
    turns only when it runs short of people to infect, and by then so many are sick that they still
    infect most of the rest.

    **Try it:** make the virus less contagious. How low must you go before half the country escapes?
    """
    run = simulate(Scenario(r0=r0, lockdown=0))
    names = {"S": "Not yet infected", "I": "Infected now", "R": "Recovered"}
    peak = run.time[np.argmax(run["I"])]
    days = (0, min(700, 50 * np.ceil(peak / 12.5)))
    return (
        f"**{percent(1 - run['S'][-1], 2)}** of the country is infected in the end. On day "
        f"{peak:.0f}, the worst, {number(PEOPLE * run['I'].max())} people are sick at once.",
        Chart(
            "The whole country",
            [curve(run, *name) for name in names.items()],
            y="% of people",
            x_range=days,
        ),
        chart("D", "Deaths so far", run, x_range=days),
    )


def overflow(beds, *, r0):
    """The hospitals overflow

    Most people recover at home. A few need a hospital, and some of those need intensive care, the
    ICU: a bed, a ventilator and a trained team. In a bed, four patients in five survive. Without
    one, most die within a day.

    So it matters not only how many fall ill, but how many fall ill **at the same time**. Wherever
    the pink curve is above the dotted line, people are being turned away.

    **Try it:** build more beds. Can you build your way out?
    """
    run = simulate(country(r0, beds, lockdown=0))
    ideal = simulate(country(r0, 0.5, lockdown=0))
    days = (0, min(700, 50 * np.ceil(run.time[np.argmax(run["I"])] / 9)))
    return (
        f"**{headlines(run)['Deaths']}** people die. With a bed for everyone it would be "
        f"{headlines(ideal)['Deaths']}, and that would take {number(PEOPLE * ideal['U'].max())} beds.",
        chart("U", "People who need intensive care", run, x_range=days),
        chart("D", "Deaths so far", {"Your beds": run, "A bed for everyone": ideal}, x_range=days),
    )


def lock_down(strength, duration, *, r0, beds):
    """Lock down, then release

    Beds take time to build, but meetings can stop tomorrow. A lockdown cuts the contacts through
    which the virus spreads. Cut enough of them, and each case causes less than one new case: the
    epidemic shrinks.

    **Guess first:** after two months of strict lockdown the virus has almost gone, and you reopen.
    What happens next? Then look for a strength and a length that avoid it. The strictest lockdown
    is not the one that saves most lives.
    """
    run = simulate(country(r0, beds), Policy([0, duration, duration + 1], lockdown=[strength, 0]))
    return (
        toll(run, "Days of activity lost"),
        f"When you reopen, **{percent(run.at('S', duration), 2)}** of people can still catch the "
        f"virus. It spreads again whenever that is above {percent(1 / r0, 2)}.",
        consequences(run, simulate(country(r0, beds, lockdown=0))),
    )


def draw(plan, *, r0, beds):
    """Draw your own plan

    A lockdown that just stops the virus only postpones the wave, and it is not free: jobs, school
    and company all go missing. You need a plan for two years, and a way to judge it.

    Here is a score, and **lower is better**. A day with the whole country shut costs one point, and
    a day half shut costs a quarter, since the least needed contacts go first. Every 670 deaths cost
    a point too, and there is a fine for patients without a bed. You can change that exchange rate
    later.

    **Try it:** drag across the chart to draw a lockdown, or use the two sliders under it. Keep the
    pink curve just under the line, and see how low you can get.
    """
    run = simulate(country(r0, beds, lockdown=plan))
    nothing = simulate(country(r0, beds, lockdown=0))
    scores = {
        "Your plan": run.cost,
        "Doing nothing": nothing.cost,
        "The best possible": best(country(r0, beds)).cost,
    }
    return bars(scores, ["lockdown", "D", "R"]), consequences(run, nothing)[1:]


def optimum(r0, beds, *, plan):
    """See the best plan

    A computer can improve a plan, a little on every day at once, until no change helps. That is
    called **optimal control**, and it has just been done for your country.

    For the virus we began with, the answer is to brake hard for a few weeks, ease off just as the
    ICU fills, and then hold it exactly full for most of a year. As more people become immune, less
    and less lockdown is needed to keep it there. The ICU never overflows.

    **Try it:** your first two sliders are back. Each move finds the best plan again.
    """
    result, mine = best(country(r0, beds)), simulate(country(r0, beds, lockdown=plan))
    return (
        f"The best plan scores **{result.cost:,.0f}**, and yours scores **{mine.cost:,.0f}**.",
        verdict(result),
        consequences({"Best plan": result, "Your plan": mine}),
    )


def testing(tests, *, r0, beds):
    """Add testing

    A lockdown keeps everyone at home because you do not know who is sick. A test finds out. People
    who test positive isolate themselves and stop spreading the virus, while the rest carry on.

    **Guess first:** if tests find one hidden case in ten every day, will the best plan use that to
    save lives, or to lift the lockdown? Move the slider to 10% and see.
    """
    result = best(country(r0, beds, virologic=tests))
    runs = {"With your tests": result, "Without tests": best(country(r0, beds))}
    return toll(result, "Days of activity lost"), verdict(result), consequences(runs)


def values(weight, tests, *, r0, beds):
    """Change what you value

    "Best" was only best for one exchange rate between lives and livelihoods, and somebody chose
    that rate. No computer can choose it for you.

    **Try it:** slowly raise how much a life counts. At first the plan hardly changes. Then it
    **flips**: instead of letting the virus through slowly, it keeps the virus out and waits for a
    vaccine. Near the flip, plans in between score worse than both, for they pay for a long lockdown
    and still let the virus through. People with almost the same values can rightly want opposite things.
    """
    result = best(country(r0, beds, virologic=tests, w_sanitary=weight))
    runs = {
        "Your values": result,
        "The first exchange rate": best(country(r0, beds, virologic=tests)),
    }
    return toll(result, "Days of activity lost"), verdict(result), consequences(runs)


def over_to_you(*, r0, beds, tests, weight):
    """Over to you

    You have seen that an unchecked epidemic infects almost everyone, that a short lockdown postpones it, that
    tests buy both lives and freedom, and that the best plan depends on what you value.

    All this came from a toy country, where everybody is alike, immunity lasts for ever and the
    government knows every number exactly. It is a teaching model, not policy advice.

    The planner has every control, and opens with the country and the values that you chose.
    """
    scenario = country(r0, beds, virologic=tests, w_sanitary=weight)
    return planner_link(scenario, "Open the planner with my scenario →"), consequences(
        best(scenario)
    )


# %%
Story(
    [do_nothing, overflow, lock_down, draw, optimum, testing, values, over_to_you],
    r0=slider(
        "How contagious is it?",
        steps(1.2, 6, 0.1),
        3.3,
        help="The people that one case infects at first.",
    ),
    beds=slider(
        "Intensive care beds", steps(1e-4, 1e-3, 2e-5), 2e-4, lambda share: number(share * PEOPLE)
    ),
    strength=slider("Contacts cut", steps(0, 1, 0.05), 0.85, percent),
    duration=slider("For how long?", steps(10, 600, 10), 60, lambda days: f"{days:g} days"),
    plan=sketch(value=((0, 0.7), (140, 0.7), (150, 0.3))),
    weight=slider(
        "How much does a life count?",
        steps(5e4, 4e5, 1e4),
        1e5,
        lambda w: f"× {number(w / 1e5)}",
        "Compared with the score so far.",
    ),
    tests=slider("Hidden cases found each day", steps(0, 0.2, 0.01), 0, percent),
)

# %% [markdown]
# The model is that of Charpentier, Elie, Laurière and Tran (2020). To learn how the best plan is
# found, take the [course](00_start_here.ipynb).

# %%
# The claims in the story that no figure recomputes.
france = Scenario()
assert PEOPLE / france.w_sanitary == 670
assert france.p_death == 1 / 5
assert france.initial_infected == 1 / 200
assert 250 < best(country(3.3, 2e-4)).figures["days_icu_full"] < 365
strict, milder = (simulate(france, Policy([0, 300, 700], lockdown=[cut, 0])) for cut in (1, 0.6))
assert milder["D"][-1] < strict["D"][-1]
