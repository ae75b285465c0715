"""The explainer's text is true for a reader who obeys it, and at the ends of every slider."""

import inspect
import re
from itertools import product

import numpy as np

from siduhr_kernel import Policy, Scenario, rates, simulate
from siduhr_widgets import Chart, number, percent
from siduhr_widgets.render.board import flatten

france, r = Scenario(), rates(Scenario())
controls = story.controls
START = story.values()


def told(chapter, **moved):
    """A step's computed words, and its charts by title, with only these sliders moved."""
    items = flatten(story.tell(**START | moved | {"chapter": chapter}))
    words = " ".join(getattr(it, "plain", it) for it in items if not isinstance(it, Chart))
    return words.replace("**", ""), {it.title: it for it in items if isinstance(it, Chart)}


def on_screen():
    assert story.worker.idle.wait(120) and story.board.state == "current"
    return story.board.above.value


def obey(**moves):
    for name, value in moves.items():
        assert value in controls[name].values
        controls[name].value = value
    return on_screen()


def ends(name):
    return controls[name].values[0], controls[name].values[-1]


def deaths(run):
    return PEOPLE * run["D"][-1]


def activity_lost(run):
    return np.mean(1 - run["W"])


def locked(cut, days):
    return simulate(france, Policy([0, days, days + 1], lockdown=[cut, 0]))


# A reader who does every "Try it", in order, meets each of steps 2 to 7 as if they had done none.
TRIES = [
    ({"trial_r0": 1.3}, "<b>43.4%</b> of the country"),
    ({"trial_beds": 3.2e-3}, "At last there is a bed for everyone"),
    ({"strength": 0.85, "duration": 60}, "<b>it grows</b>"),
    ({}, "Your plan"),
    ({"r0": 1.3, "beds": 1e-3}, "The ICU never fills"),
    ({"tests": 0.1}, "from 106,000 to <b>48,500</b>"),
    ({"weight": 1.5e5}, "<b>holds the virus down</b>"),
]
for chapter, (moves, answer) in zip(story.chapters[:-1], TRIES, strict=True):
    assert on_screen() == flatten(story.tell(**START | {"chapter": chapter}))[0].markup
    assert answer in obey(**moves), chapter.__name__
    story.turn(1)
assert "infects 1.3 others, there are 67,000 beds, tests find 10%" in on_screen()
assert "a life counts × 1.5" in on_screen()

# Nor can any other move leak: but for the drawn plan, no two of those steps share a control.
used = [name for chapter in story.chapters[:-1] for name in inspect.signature(chapter).parameters]
assert sorted(used) == sorted([*controls, "plan"])

# 1. Do nothing
assert france.initial_infected == 1 / 200
for r0 in ends("trial_r0"):
    words, charts = told(do_nothing, trial_r0=r0)
    susceptible, infected, _ = (mark.y for mark in charts["The whole country"].marks)
    assert 0 < infected.argmax() < len(infected) - 1
    assert f"infect about {10 * r0:.0f}." in words
    assert f"about {100 * (1 - susceptible[-1]):.0f} in 100" in words

# 2. The hospitals overflow
quoted("3.3", france.r0)
quoted("13,400", PEOPLE * france.icu_capacity)
assert france.p_death == 1 / 5
assert round(r.gamma_ur / (r.gamma_ur + r.gamma_ud), 1) == 4 / 5
assert round(1 / (r.gamma_ur + r.gamma_ud)) == 10
assert np.exp(-r.gamma_xd) < 0.5 and 24 / r.gamma_xd <= 12
assert all(count in told(overflow)[0] for count in ("At most 26,100", "takes 207,000 beds"))
peaks = []
for beds in controls["trial_beds"].values:
    words, charts = told(overflow, trial_beds=beds)
    peaks.append(charts["People who need intensive care"].marks[0].y.max())
    short = peaks[-1] > beds * PEOPLE
    assert ("Why?" in words) == short == ("At last" not in words) == ("No bed: nobody" not in words)
assert min(np.diff(peaks)) > 0 and not short

# 3. Lock down, then release
for cut, days in [
    *product(ends("strength"), ends("duration")),
    (0.05, 10),
    (0.05, 360),
    (0.5, 120),
]:
    words, run = told(lock_down, strength=cut, duration=days)[0], locked(cut, days)
    grows = run["I"][run.time > days].max() > run.at("I", days)
    assert ("it grows" in words) == (cut > 0 and grows)
    assert ("no new wave" in words) == (cut > 0 and not grows)
    assert run["I"].min() > 0 and run["I"][-1] < 1e-4  # no wave is hidden beyond the last day
strict, milder = (simulate(france, Policy([0, 300, 700], lockdown=[cut, 0])) for cut in (1, 0.6))
assert milder["D"][-1] < strict["D"][-1]
assert all(deaths(locked(0.5, days)) < deaths(locked(1, days)) for days in ends("duration"))

# 4. Draw your own plan
quoted("700", france.horizon)
quoted("670", PEOPLE / france.w_sanitary)
assert PEOPLE / france.w_sanitary == 670
for level, points in ((1, 1), (0.5, 0.25)):
    shut = simulate(Scenario(initial_infected=1e-9, horizon=10, lockdown=level))
    assert abs(shut.cost / 10 - points) < 1e-3
    assert simulate(Scenario(lockdown=level)).cost > best(france).cost

# 5. See the best plan
benchmark = best(Scenario(r0=3.3, icu_capacity=2e-4))
assert 250 < benchmark.figures["days_icu_full"] < 365
assert "It brakes hard" in told(optimum)[0] and "It brakes hard" not in told(optimum, r0=3.2)[0]
fills = benchmark.time[benchmark["U"] > 0.99 * france.icu_capacity][0]
assert benchmark.time[benchmark["lockdown"].argmax()] < fills < 35
assert (
    benchmark["lockdown"].max() > 0.8 and max(np.diff(benchmark.at("lockdown", [40, 150, 300]))) < 0
)

# 5 and 8. The verdict agrees with the charts at every corner.
corners = [(optimum, ("r0", "beds")), (over_to_you, ("r0", "beds", "tests", "weight"))]
for chapter, names in corners:
    for corner in product(*map(ends, names)):
        words, charts = told(chapter, **dict(zip(names, corner)))
        load = charts["People who need intensive care"].marks[0].y.max() / (corner[1] * PEOPLE)
        assert "of people catch it" in words, corner
        assert ("never fills" in words) == (load <= 0.99), corner
        assert ("overflows" in words) == (load > 1.01) == bool(re.search(r"No bed: \d", words))

# 6. Add testing
tested = [best(Scenario(virologic=tests)) for tests in (0, 0.01, 0.1, ends("tests")[1])]
assert max(np.diff([deaths(run) for run in tested])) < 0
assert max(np.diff([activity_lost(run) for run in tested])) < 0
for tests, run in zip(ends("tests"), (tested[0], tested[-1])):
    words = told(testing, tests=tests)[0]
    assert number(deaths(run)) in words and percent(1 - run["S"][-1], 2) in words

# 7. Change what you value
weights = [5e4, 1e5, 1.1e5, 1.2e5, 1.3e5, 1.4e5, 1.5e5, 4e5]
assert (weights[0], weights[-1]) == ends("weight")
plans = [best(Scenario(w_sanitary=weight)) for weight in weights]
assert ["holds the virus down" in verdict(plan)[0] for plan in plans] == [False] * 6 + [True] * 2
tolls = [deaths(plan) for plan in plans]
assert tolls[5] > 0.85 * tolls[1] and tolls[6] < 0.1 * tolls[5]
days = np.arange(701.0)
either = [plan.at("lockdown", days[:-1] + 0.5) for plan in plans[5:7]]
for weight in weights[5:7]:
    scenario = Scenario(w_sanitary=weight)
    halfway = simulate(scenario, Policy(days, lockdown=np.mean(either, axis=0)))
    assert all(halfway.cost > simulate(scenario, plan.policy).cost for plan in plans[5:7])
    assert deaths(halfway) > 5 * tolls[6] and activity_lost(halfway) > activity_lost(plans[5])

# 8. Over to you
assert NOTHING["S"][-1] < 0.05 and deaths(locked(0.85, 60)) > 0.98 * deaths(NOTHING)
