"""What lesson 17 says about staircases."""

import math

import numpy as np

from siduhr_kernel import costates

# A plan that can be announced
quoted("270", optimum.cost)
valleys = dates[1:-1][(costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])]
assert len(valleys) == 2 and 260 <= valleys[0] <= 340 and 500 < valleys[1] < 560
assert by_date[list(dates).index(valleys[0])].peak_load > 1.02
assert by_date[costs.argmin()]["I"][-1] > 0.005 > optimum["I"][-1]
assert costs.min() < 1.25 * optimum.cost

# Which way is downhill? And the count in "Going further"
quoted("17", 4 * 3**3 * math.comb(99, 3) / 1e6)
trial = simulate(benchmark, staircase([0.7, 0.65], [300]))
adjoint = np.array(list(costates(benchmark, trial.policy).values()))


def hamiltonian(delta):
    """At each time of the trial plan, whose ICU never overflows."""
    now = trial.time, trial.x, (delta, 0, 0), 0
    return sum(trial.problem.costs(*now)) + np.sum(adjoint * trial.problem.dynamics(*now), axis=0)


later, stricter = simulate(
    benchmark, [staircase([0.7, 0.65], [300.1]), staircase([0.70001, 0.65], [300])]
)
by_day = np.interp(300, trial.time, hamiltonian(0.7) - hamiltonian(0.65))
slope = (hamiltonian(0.71) - hamiltonian(0.69)) / 0.02
by_level = np.mean(slope[trial.time <= 300]) * 300
assert trial.peak_load < 1
assert math.isclose((later.cost - trial.cost) / 0.1, by_day, rel_tol=0.01)
assert math.isclose((stricter.cost - trial.cost) / 1e-5, by_level, rel_tol=0.01)

# The price of few changes
found = [best_staircase(benchmark, k) for k in range(4)]
quoted("33%", found[0].price)
assert 0.18 < found[1].price < 0.21
quoted("13%", found[2].price)
quoted("8%", found[3].price)
assert all(abs(stairs.peak_load - 1) < 0.01 for stairs in found[1:])
assert all(stairs["D"][-1] < optimum["D"][-1] for stairs in found)
assert all(stairs.cost_terms["econ"] > optimum.cost_terms["econ"] for stairs in found)
assert enough == 3

# Rounding the optimum
assert rounded.cost > 1.03 * found[0].cost and rounded.peak_load > 1.02
assert np.all(rounded.policy["lockdown"] < found[3].levels)

# The price of few levels
poor, good = (best_staircase(benchmark, k, tiers) for k, tiers in zip((3, 1), TIERS.values()))
assert 0.19 < poor.price < 0.22 and abs(good.price - poor.price) < 0.02
assert poor.levels[:3] == (0.6, 0.8, 0.6)
quoted("65%", found[1].levels[0])
assert simulate(benchmark.replace(lockdown=0.6)).peak_load > 1.05

# Exercise 1
on_off = best_staircase(benchmark, 3, (0, 0.8))
assert on_off.levels == (0.8, 0)
quoted("43%", on_off.price)
quoted("about 600", on_off.days[0])
assert on_off["I"].min() * benchmark.population < 0.01

# Exercise 3
savings = -np.diff(
    [best_staircase(benchmark, k, TIERS["0, 30, 60 or 80%"]).cost for k in (1, 2, 3)]
)
assert abs(savings - [5, 18]).max() < 1
