"""What lesson 7 says about the optimal lockdown, its plateau and its dip."""

import numpy as np
from scipy.optimize import brentq

from siduhr_kernel import Scenario, herd_threshold, rates, sustainable_prevalence
from siduhr_widgets.lessons.phases import find_phases

# The problem and its answer
quoted("6", left_alone["D"][-1] / plan["D"][-1])
quoted("4.5", left_alone.cost / plan.cost)
quoted("270", plan.cost)
assert 0.31 < plan["S"][-1] < 0.35
phases = find_phases(plan)
fills, empties = phases["Plateau"]
assert list(phases) == ["Brake", "Drain", "Plateau", "Release"]
assert 7 < phases["Brake"][1] < 14 and 21 < fills < 28
quoted("2.2%", plan["I"].max())
quoted("26", fills)
assert 0.8 < plan["lockdown"].max() < 0.86 and plan["lockdown"][0] < 0.2
assert 305 < empties - fills < 330
assert plan.at("lockdown", empties + 15) > plan.at("lockdown", empties - 15) + 0.03

# The plateau by hand
r = rates(Scenario())
i_star = sustainable_prevalence(Scenario().icu_capacity, r)
s_star, pace = herd_threshold(r), r.gamma * i_star
quoted("1.29%", i_star)
quoted("0.132", r.gamma)
quoted("0.17%", pace)
quoted("94%", plan.at("S", fills))
quoted("40%", plan.at("S", empties))
by_hand = (plan.at("S", fills) - plan.at("S", empties)) / pace
assert abs(by_hand / (empties - fills) - 1) < 0.01
days = np.arange(fills + 20, empties - 20)
assert np.allclose(plan.at("lockdown", days), 1 - s_star / plan.at("S", days), atol=0.02)

# Why the plateau starts at 94%
in_ward, in_icu = 1 / (r.gamma_hr + r.gamma_hu), 1 / (r.gamma_ur + r.gamma_ud)
intakes = in_ward + in_icu + 26 / 2
s_on = 1 - pace * intakes - i_star
quoted("7.2", in_ward)
quoted("10.2", in_icu)
quoted("13", fills * plan.at("U", np.linspace(0, fills, 200)).mean() / benchmark.icu_capacity)
quoted("30.4", intakes)
quoted("5.2%", pace * intakes)
quoted("1.3%", i_star)
quoted("93.5%", s_on)
quoted("93.6%", plan.at("S", fills))
quoted("0.6", 100 * pace * 7 / 2)
for other in (Scenario(r0=2), Scenario(icu_capacity=3e-4)):  # the count is no coincidence
    level, full = plateau_levels(other)["I"], find_phases(best(other))["Plateau"][0]
    counted = 1 - level - r.gamma * level * (in_ward + in_icu + full / 2)
    assert abs(counted - best(other).at("S", full)) < 0.005


# Why it ends at 40%
def left_side(s):
    return s * np.log(s / s_star) - (s - s_star)


s_off = brentq(lambda s: left_side(s) - i_star, s_star, 1)
quoted("30%", s_star)
quoted("0.303", s_star)
quoted("22%", landing(s_star, i_star))
quoted("1.14%", left_side(0.39))
quoted("1.41%", left_side(0.40))
quoted("39.6%", s_off)
quoted("39.7%", plan.at("S", empties))
quoted("32.5%", plan["S"][-1])
braked = Scenario(
    initial_infected=i_star,
    initial_recovered=1 - s_off - i_star,
    lockdown=1 - s_star / s_off,
    horizon=1500,
)
assert np.allclose([simulate(braked)["S"][-1], landing(s_off, i_star)], s_star, atol=1e-3)
assert plan.at("lockdown", empties + 15) > braked.lockdown
careless = best(Scenario(w_sanitary=5e4))
leaves = careless.at("S", find_phases(careless)["Plateau"][1])
quoted("35%", leaves)
assert abs(landing(leaves, i_star) - careless["S"][-1]) < 0.02
quoted("about 320", (s_on - s_off) / pace)
quoted("316", empties - fills)

# The dip near day 30: it is there, with a ban as with a fine
near = np.arange(24, 40, 0.25)
quoted("62%", plan.at("lockdown", near).min())
quoted("67%", 1 - s_star / plan.at("S", 30))
for optimum in (plan, best(Scenario(icu_limit="hard"))):
    below_law = 1 - s_star / optimum.at("S", near) - optimum.at("lockdown", near)
    assert below_law.max() > 0.05 and abs(near[below_law.argmax()] - 30) < 2.5

# Without the deeper drain the ICU overflows, and without the dip beds stand empty
levels = plateau_levels(benchmark)
beds = levels["U"]
held = {day: held_from(plan, day) for day in (*range(19, 28), 32)}
assert all(np.isclose(run["I"][-1], plan.at("I", day), rtol=2e-3) for day, run in held.items())
assert abs(plan.at("I", 21) / i_star - 1) < 0.01
quoted("90%", plan.at("U", 21) / beds)
quoted("20%", plan.at("H", 21) / levels["H"] - 1)
quoted("103%", held[21]["U"].max() / beds)
assert abs(held[21]["U"][-1] / beds - 1) < 0.01
assert abs(plan.at("I", 26) / i_star - 0.9) < 0.01
assert held[26]["U"].max() < 1.002 * beds and abs(held[26]["U"][-1] / beds - 0.9) < 0.01
assert abs(i_star / held[26]["I"][-1] - 1 - 1 / 9) < 0.01
for day in range(19, 28):  # no day before the dip avoids both faults
    assert held[day]["U"].max() > 1.01 * beds or held[day]["U"][-1] < 0.95 * beds
assert np.all(plan.at("Rt", np.arange(27, 33)) > 1)
assert all(abs(plan.at(name, 32) / level - 1) < 0.01 for name, level in levels.items())
assert held[32]["U"].max() < 1.002 * beds and held[32]["U"][-1] > 0.99 * beds

# A faster hospital, in the ICU or in the ward, shrinks the undershoot and the dip
after_peak = np.arange(14, 60, 0.25)
for faster in (
    Scenario(days_in_icu=2.046, days_to_death=2, icu_capacity=4e-5),
    Scenario(days_to_icu=1, days_in_ward=8.575),
):
    assert np.isclose(plateau_levels(faster)["I"], i_star)
    assert best(faster).at("I", after_peak).min() > 0.94 * i_star
    assert best(faster).at("Rt", after_peak).max() < plan.at("Rt", after_peak).max() - 0.02

# Exercise 1
milder = best(Scenario(r0=2))
start, end = find_phases(milder)["Plateau"]
quoted("about 150", end - start)
assert abs(milder.at("I", (start + end) / 2) / i_star - 1) < 0.01

# Exercise 4
s = 1 / ((1 - np.array([0.65, 0.66])) * Scenario().r0)
peaks = 1 - s - s * np.log(0.995 / s)
quoted("1.38%", peaks[0])
quoted("1.06%", peaks[1])
too_weak, enough = (best(Scenario(icu_limit="hard", max_lockdown=cap)) for cap in (0.65, 0.66))
assert enough.success and too_weak.lowest_peak > 1

# Does every plan have four phases?
assert next(iter(find_phases(best(Scenario(initial_infected=0.05))))) == "Drain"
assert "Plateau" not in find_phases(best(Scenario(r0=1.5)))
assert plan["S"][-1] > s_star and plan["Rt"][-1] > 1

# The paper's table
quoted("4%", left_alone["S"][-1])
assert 0.32 < left_alone["I"].max() < 0.35

# A fine or a ban
for same in (Scenario(icu_limit="hard"), Scenario(w_icu=0)):
    assert abs(best(same).cost / plan.cost - 1) < 1e-3 and best(same).distance(plan) < 0.01
assert best(Scenario(w_sanitary=2e4, w_icu=0)).peak_load > 1.1

# When the lockdown is capped
caps = {cap: best(Scenario(max_lockdown=cap)) for cap in (0.75, 0.7, 0.6, 0.55)}
assert caps[0.75].cost < 1.002 * plan.cost
assert caps[0.75].at("lockdown", 8) > plan.at("lockdown", 8)
assert abs(caps[0.7].cost - 271) < 0.6
assert caps[0.7].at("lockdown", 3) > plan.at("lockdown", 3)
assert abs(caps[0.6]["Rt"][0] - 1.3) < 0.06
assert 1.9 < caps[0.6]["D"][-1] / plan["D"][-1] < 2.2
quoted("1.5", caps[0.55]["Rt"][0])
assert caps[0.55].peak_load > 1.1
impossible = best(Scenario(icu_limit="hard", max_lockdown=0.6))
assert not impossible.success
assert abs(impossible.lowest_peak - 1.08) < 0.006
