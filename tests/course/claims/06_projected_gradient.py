"""What lesson 6 says, checked against what it computes."""

import numpy as np

from siduhr_kernel.projected_gradient import ROUNDINGS
from siduhr_widgets.lessons.valley import PRACTICE

# A plan of two numbers: no step size arrives, and the cheapest pair lies on the crease.
assert small == PRACTICE
assert all(np.abs(valley.path(size, 60)[-1] - valley.bottom).max() > 0.04 for size in SIZES)
assert abs(simulate(small, valley.policy(valley.bottom)).peak_load - 1) < 0.01
assert np.isclose(valley.cost(valley.bottom), valley.costs.min())

# A number for every day
guess = np.full(120, 0.5)
quoted("33", best.cost)
quoted("64", costs[3e-3][0])
assert 43 < best.figures["days_icu_full"] < 47
assert costs[3e-3][3] - best.cost < (costs[3e-3][0] - best.cost) / 2
assert 1.03 < costs[3e-3][-1] / best.cost < 1.2 < costs[3e-4][-1] / best.cost
quoted("about 30%", costs[3e-4][-1] / best.cost - 1)
first, second = (simulate(small, it.policy) for it in tries[3e-3].iterates[:2])
assert first.peak_load > 1 > second.peak_load
assert costs[3e-4][-1] > 0.999 * costs[3e-4][-2]
assert costs[3e-2].max() > costs[3e-2][0] and costs[3e-2].min() > 1.03 * best.cost
pulls = np.array([it.gradient["lockdown"] for it in tries[3e-3].iterates[2:30]])
assert -pulls.min() > 4 * np.median(pulls.max(axis=1)) > 0
first_gradient = tries[3e-3].iterates[0].gradient["lockdown"]
assert np.allclose(Solver(small).slope(guess), first_gradient, atol=1e-4)

# The cut is lowest at the optimum. It is a V: the slope beside its point is near that far away.
middle = len(shifts) // 2
assert true_cut.argmin() == middle and abs(shifts[middle]) < 1e-12
assert np.isclose(true_cut[middle], best.cost, rtol=1e-4)
rises = np.diff(true_cut)
assert rises[middle - 1] < rises[0] / 2 < 0 < rises[-1] / 2 < rises[middle]
for shift in shifts[[0, -1]]:
    changed = np.clip(best.policy["lockdown"] + shift * (best.policy.day[1:] <= 20), 0, 1)
    assert simulate(small, Policy(best.policy.day, lockdown=changed)).peak_load > 1.002
rounded_cut = valley.cut(best, shifts, widths[-1])
assert np.all(rounded_cut > true_cut) and rounded_cut.max() < 37.5
assert np.abs(np.diff(rounded_cut)[middle - 1 : middle + 1]).max() < rises[middle] / 4

# Momentum on the map
assert valley.cost(valley.path(1e-4, 60, 0.9, 0.01)[-1]) < 1.01 * valley.costs.min()
assert np.abs(valley.path(1e-4, 60, 0, 0.01)[-1] - valley.bottom).max() > 0.2
assert simulate(small, valley.policy(valley.path(1e-4, 60, 0.9, 0.01)[-1])).peak_load < 0.99
bounce = {width: np.ptp(valley.path(1e-4, 60, 0.9, width)[-15:, 1]) for width in (0, 0.01)}
assert bounce[0] > 3 * bounce[0.01]

# Your own solver
narrowing = [(width, 0.15 * width, 100) for width in (0.03, 0.01, 0.003, 0.001)]
plans = {
    "Both repairs": list(Solver(small).descend(guess, narrowing, 0.95)),
    "Momentum alone": list(Solver(small).descend(guess, [(0, 3e-4, 100)] * 4, 0.95)),
    "Rounding alone": list(Solver(small).descend(guess, narrowing, 0)),
}
runs = {
    name: [simulate(small, Policy(np.arange(121), lockdown=plan)) for plan in stages]
    for name, stages in plans.items()
}
final = {name: stages[-1].cost / best.cost - 1 for name, stages in runs.items()}
assert 0 < final["Both repairs"] < min(0.01, final["Momentum alone"])
assert final["Momentum alone"] < final["Rounding alone"] / 2
assert 0.05 < final["Rounding alone"] < 0.12
assert np.abs(plans["Both repairs"][-1] - best.at("lockdown", np.arange(120) + 0.5)).max() > 0.02
assert runs["Both repairs"][0].peak_load < 0.97 < 0.99 < runs["Both repairs"][-1].peak_load

# The course's solvers
assert best.success and 12 < best.iterations < 100
newton, descent = solve(Scenario()), solve(Scenario(), "projected-gradient")
assert descent.success and descent.iterations < 100 and descent.cost < 1.003 * newton.cost
assert 9.5 < newton.figures["days_icu_full"] / 30.4 < 11
quoted("0.5%", ROUNDINGS[0])
quoted("0.1%", ROUNDINGS[1])

# Exercise 3
stop = np.argmax(costs[3e-4][1:] > 0.999 * costs[3e-4][:-1]) + 1
assert stop < 20 and costs[3e-4][stop] > 1.3 * best.cost
