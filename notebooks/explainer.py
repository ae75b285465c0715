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
from siduhr_widgets.charts.outcomes import headlines
from siduhr_widgets.charts.style import PALE
from siduhr_widgets.charts.text import paragraph
from siduhr_widgets.lessons.drawings import chain, crowd, intensive_care, scene

FRANCE = Scenario()
PEOPLE = FRANCE.population
NOTHING = simulate(Scenario(lockdown=0))
best = lru_cache(maxsize=4)(solve)


def toll(run):
    figures = headlines(run)
    return tiles({name: figures[name] for name in ("Deaths", "Days of activity lost")})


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
    """What a best plan does, in words that are read off the result."""
    if not result.success:
        return [paragraph(result.message, "error")]
    early, infected = 1 - result.at("S", [600, 700])
    aim = "holds the virus down" if early < 0.15 else "lets the virus through"
    caught = f"{percent(infected, 2)} of people catch it"
    ending = "The score stops on day 700, so the plan does not mind that the virus is still about."
    if infected > 2 * early:
        caught = f"{percent(early, 2)} of people catch it by day 600"
        ending = (
            f"The plan lets go at the end only because the score stops on day 700. By then "
            f"{percent(infected, 2)} of people have caught the virus."
        )
    load = result.peak_load
    days_full = round(result.figures["days_icu_full"])
    if load > 1.01:
        icu = f"overflows, with {percent(load - 1, 2)} more patients than beds at the worst"
    elif load > 0.99:
        icu = f"is full for {days_full} days" if days_full > 1 else "only just fills"
    else:
        icu = f"never fills: at most {percent(load, 2)} of its beds are taken"
    return [
        f"The best plan **{aim}**: {caught}. At its strictest it "
        f"cuts {percent(result['lockdown'].max(), 2)} of contacts. The ICU {icu}.",
        paragraph(ending if result.note else "", "note"),
    ]


# %%
# Each step starts from France and has sliders of its own, so no earlier move can make its text
# untrue. Whatever depends on a slider is computed, and stands beside the drawing.
def do_nothing(trial_r0):
    """Do nothing

    It is 17 March 2020, and you govern France. A new virus has reached one person in two hundred.
    There is no vaccine, and nobody is immune. What happens if you carry on as usual?

    Sick people pass the virus to others, who pass it on in turn. Those who recover are immune, so
    the epidemic turns when it runs short of people to infect.

    **Try it:** make the virus less contagious. How low must you go before half the country escapes?
    """
    run = simulate(Scenario(r0=trial_r0, lockdown=0))
    names = {"S": "Not yet infected", "I": "Infected now", "R": "Recovered"}
    peak = run.time[np.argmax(run["I"])]
    days = (0, min(700, 50 * np.ceil(peak / 12.5)))
    return (
        scene(
            [chain(trial_r0, "At first"), crowd(run)],
            f"**{percent(1 - run['S'][-1])}** of the country is infected in the end. On day "
            f"{peak:.0f}, the worst, {number(PEOPLE * run['I'].max())} people are sick at once.",
        ),
        Chart(
            "The whole country",
            [curve(run, *name) for name in names.items()],
            y="% of people",
            x_range=days,
        ),
        chart("D", "Deaths so far", run, x_range=days),
    )


def overflow(trial_beds):
    """The hospitals overflow

    Go back to the virus that France faced, where one case infects 3.3 others. A few of the sick
    need intensive care, the ICU: a bed, a ventilator and a trained team. In a bed, patients stay
    about ten days, and four in five survive. Without one, most die within a day.

    So it matters how many fall ill **at the same time**. Wherever the pink curve is above the
    dotted line, people are being turned away.

    **Try it:** France has 13,400 beds. Build more, and watch the pink curve. Can you build your way
    out?
    """
    run, ideal = (simulate(Scenario(icu_capacity=beds, lockdown=0)) for beds in (trial_beds, 0.5))
    need, enough = (number(PEOPLE * one["U"].max()) for one in (run, ideal))
    why = (
        f"At most **{need}** people need intensive care at once, yet a bed for everyone takes "
        f"**{enough}** beds. Why? The pink curve counts only the living, and people who are turned "
        "away die within hours. Give them beds and they live and stay for days, while new "
        "patients keep coming. So the more beds you build, the more patients there are to fill them."
    )
    deaths = f"**{headlines(run)['Deaths']}** people die"
    if run.peak_load > 1:
        lines = why, f"{deaths}. With a bed for everyone it would be {headlines(ideal)['Deaths']}."
    else:
        lines = (
            f"At last there is a bed for everyone. The peak is **{need}** patients, and you have "
            f"{number(trial_beds / FRANCE.icu_capacity)} times the beds that France had.",
            f"Even so, {deaths}, because a bed does not save every patient.",
        )

    def beside_the_ideal(name, title):
        grey = curve(
            ideal, name, "A bed for everyone", PEOPLE, color=PALE, style="solid", width=1.5
        )
        return chart(name, title, {"Your beds": run}, marks=[grey], x_range=(0, 100))

    return (
        scene([intensive_care(run)], *lines),
        beside_the_ideal("U", "People who need intensive care"),
        beside_the_ideal("D", "Deaths so far"),
    )


def lock_down(strength, duration):
    """Lock down, then release

    Beds take time to build and to staff, so you are back to France's 13,400. But meetings can stop
    tomorrow. A lockdown cuts the contacts through which the virus spreads. Cut enough of them, and
    ten sick people infect fewer than ten: the epidemic shrinks, though here it never quite dies out.
    The price is lost activity: two days with the country half shut lose one day of it.

    **Guess first:** you cut 85% of contacts for 60 days, and then reopen. What happens next?

    **Try it**, and then look for the strength and the length that save most lives. Is it the
    strictest lockdown?
    """
    run = simulate(FRANCE, Policy([0, duration, duration + 1], lockdown=[strength, 0]))
    left, turning_point = run.at("S", duration), 1 / FRANCE.r0
    if strength == 0:
        outcome = (
            "No contacts are cut, so you are doing nothing. Illness alone loses some activity."
        )
    else:
        outcome = (
            f"When you reopen, **{percent(left)}** of people can still catch the virus. With no "
            f"lockdown, the epidemic grows whenever that is above {percent(turning_point)}. "
        ) + (
            f"So **it grows**, and infects another {percent(left - run['S'][-1], 2)} of the country."
            if left > turning_point
            else "You are below that, so **no new wave follows**."
        )
    lockdown, icu, deaths = consequences(run, NOTHING)
    spread = chain(FRANCE.r0 * (1 - strength), "At first")
    return scene([spread], toll(run), outcome), icu, deaths, lockdown


def draw(plan):
    """Draw your own plan

    A short lockdown can only postpone or soften the wave, and a long one costs jobs, school and
    company. You need a plan for the 700 days until a vaccine comes, and a way to judge it.

    Here is a score, and **lower is better**. A day with the whole country shut costs one point, and
    a day half shut costs a quarter, since the least needed contacts go first. Every 670 deaths cost
    a point too, and there is a fine for patients without a bed.

    **Try it:** drag across the chart to draw a lockdown, or use the two sliders under it. Aim to
    keep the pink curve just under the dotted line, and see how low a score you can get.
    """
    run = simulate(Scenario(lockdown=plan))
    scores = {
        "Your plan": run.cost,
        "Doing nothing": NOTHING.cost,
        "The computer's best": best(FRANCE).cost,
    }
    return bars(scores, ["lockdown", "D", "R"]), consequences(run, NOTHING)[1:]


def optimum(r0, beds, *, plan):
    """See the best plan

    A computer can improve a plan, a little on every day at once, until no change helps. That is
    called **optimal control**. Below, its plan is drawn beside yours.

    **Try it:** France's values are 3.3 and 13,400, and each move of a slider finds the best plan
    again. Does it always fill the ICU? Try a much milder virus.
    """
    country = Scenario(r0=r0, icu_capacity=beds)
    result, mine = best(country), simulate(replace(country, lockdown=plan))
    why = (
        "It brakes hard for a few weeks, and eases off just as the ICU fills. As more people become "
        "immune, less lockdown is needed to keep the patients within the beds."
    )
    return (
        scene(
            [intensive_care(result, "The best plan's fullest day in the ICU")],
            f"The best plan scores **{number(result.cost)}**, and yours **{number(mine.cost)}**.",
            *verdict(result),
            why if country == FRANCE else "",
        ),
        consequences({"Best plan": result, "Your plan": mine}),
    )


def testing(tests):
    """Add testing

    You are back in France, with its virus and its 13,400 beds. A lockdown keeps everyone at home
    because you do not know who is sick. A test finds out. People who test positive isolate
    themselves and stop spreading the virus, while the rest carry on.

    **Guess first:** if tests find one hidden case in ten every day, will the best plan use that to
    save lives, or to lift the lockdown?

    **Try it:** move the slider to 10%.
    """
    scenario = Scenario(virologic=tests)
    result, without = best(scenario), best(FRANCE)
    now, before = headlines(result), headlines(without)
    change = (
        f"Your tests take deaths from {before['Deaths']} to **{now['Deaths']}**, and the days of "
        f"activity lost from {before['Days of activity lost']} to **{now['Days of activity lost']}**."
        if tests
        else f"With no tests, **{now['Deaths']}** people die, and the country loses "
        f"**{now['Days of activity lost']}** days of activity."
    )
    spread = chain(simulate(replace(scenario, lockdown=0))["Rt"][0], "With no lockdown")
    runs = {"With your tests": result, "Without tests": without}
    return scene([spread], change, *verdict(result)), consequences(runs)


def values(weight):
    """Change what you value

    Put the tests away again. "Best" was only best for one exchange rate between lives and
    livelihoods, and somebody chose that rate. No computer can choose it for you.

    **Try it:** start at × 1, and slowly raise how much a life counts. At first the plan changes only
    a little. Then it **flips**: instead of letting the virus through, it holds the virus down and
    waits for the vaccine. Near the flip, a plan halfway between scores worse than both, for it pays
    for a long lockdown and still lets the virus through. So people with almost the same values can
    rightly want opposite things.
    """
    result = best(Scenario(w_sanitary=weight))
    runs = {"Your values": result, "The first exchange rate": best(FRANCE)}
    return scene([crowd(result)], toll(result), *verdict(result)), consequences(runs)


def over_to_you(*, r0, beds, tests, weight):
    """Over to you

    With the virus that France faced, an unchecked epidemic infects almost everyone, and a short,
    strict lockdown only postpones it. Tests buy both lives and freedom, and the best plan depends on
    what you value.

    All this came from a toy country, where everybody is alike, immunity lasts for ever and the
    government knows every number exactly. It is a teaching model, not policy advice.

    Below, your sliders from the last three steps act together. The planner opens with the same
    settings, and has every other control too.
    """
    scenario = Scenario(r0=r0, icu_capacity=beds, virologic=tests, w_sanitary=weight)
    result = best(scenario)
    return (
        scene(
            [intensive_care(result, "The best plan's fullest day in the ICU")],
            f"One case infects {number(r0)} others, there are {in_beds(beds)} beds, tests find "
            f"{percent(tests)} of hidden cases a day, and a life counts {times(weight)}.",
            *verdict(result),
            planner_link(scenario, "Open the planner with my scenario →"),
        ),
        consequences(result),
    )


# %%
def in_beds(share):
    return number(share * PEOPLE)


def times(weight):
    return f"× {number(weight / FRANCE.w_sanitary)}"


def contagion():
    help = "The people that one case infects at first."
    return slider("How contagious is it?", steps(1.2, 6, 0.1), FRANCE.r0, help=help)


story = Story(
    [do_nothing, overflow, lock_down, draw, optimum, testing, values, over_to_you],
    trial_r0=contagion(),
    trial_beds=slider("Intensive care beds", steps(2e-4, 3.2e-3, 2e-4), 2e-4, in_beds),
    strength=slider("Contacts cut", steps(0, 1, 0.05), 0, percent),
    duration=slider("For how long?", steps(10, 360, 10), 60, lambda days: f"{days:g} days"),
    plan=sketch(value=((0, 0.7), (140, 0.7), (150, 0.3))),
    r0=contagion(),
    beds=slider("Intensive care beds", steps(1e-4, 1e-3, 2e-5), 2e-4, in_beds),
    tests=slider("Hidden cases found each day", steps(0, 0.2, 0.01), 0, percent),
    weight=slider(
        "How much does a life count?",
        steps(5e4, 4e5, 1e4),
        FRANCE.w_sanitary,
        times,
        "At × 1, 670 deaths cost as much as a day with the country shut.",
    ),
)
story

# %% [markdown]
# The model is that of Charpentier, Elie, Laurière and Tran (2020). To learn how the best plan is
# found, take the [course](00_start_here.ipynb).
