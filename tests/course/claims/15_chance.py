"""What lesson 15 says about chance."""

import numpy as np

from siduhr_kernel import Policy, rates

# From rates to dice
few, many = (ensemble(spark(0.05 * n, n, horizon=60), runs=8)["I"] / n for n in (100, 100_000))
assert many.std(axis=1).max() < 0.1 * few.std(axis=1).max()

# A thousand towns
towns, ode = ensemble(spark(1)), simulate(spark(1))
ever_infected = 1 - towns["S"][-1] / TOWN
large = ever_infected > 0.01
quoted("3.3", benchmark.r0)
quoted("96%", 1 - ode["S"][-1])
quoted("96%", ever_infected[large].mean())
assert 0.25 < 1 - large.mean() < 0.36 and ever_infected[large].min() > 0.9
assert 12 <= np.ptp(np.quantile(towns["I"].argmax(axis=0)[large], [0.05, 0.95])) <= 18
assert 0.54 < towns["I"].mean(axis=1).max() / (TOWN * ode["I"].max()) < 0.66
crowd = ensemble(spark(100), runs=200)["I"].mean(axis=1).max()
assert abs(crowd / (TOWN * simulate(spark(100))["I"].max()) - 1) < 0.01
assert 250 < escapes(towns) < 360

# The chance of dying out, and the last cases
quoted("30%", 1 / benchmark.r0)
assert abs(np.mean(towns.extinction_day < 40) - 1 / benchmark.r0) < 0.05
reopening = spark(50, horizon=200), Policy([0, 100, 200], lockdown=[0.9, 0])
ode = simulate(*reopening)
assert 0.005 < TOWN * ode.at("I", 100) < 0.015 and ode["I"].max() > 0.3
assert np.mean(ensemble(*reopening, runs=500).extinction_day <= 100) > 0.95
assert 0.009 < np.sqrt(0.3 * 0.7 / 2000) < 0.011
assert (1 - 0.7) * benchmark.r0 < 1 < (1 - 0.6) * benchmark.r0

# The optimal plan meets chance
quoted("270", plan_with(0).cost)
quoted("0.5%", benchmark.initial_infected)
quoted("200", 1e6 * benchmark.icu_capacity)
quoted("13,400", benchmark.population * benchmark.icu_capacity)
assert all(np.mean(outcomes(n, 0).peak_load > 1) > 0.98 for n in (1e5, 1e6, 1e7, 67e6))
assert 0.14 < extra_deaths(1e6, 0) < 0.18
quoted("2%", extra_deaths(67e6, 0))
assert 8 < extra_deaths(1e5, 0) / extra_deaths(1e7, 0) < 13
assert np.median(outcomes(1e6, 0)["U"][100:300]) < 195
quoted("14", np.sqrt(200))
quoted("7%", 1 / np.sqrt(200))
assert 1 / np.sqrt(benchmark.population * benchmark.icu_capacity) < 0.01
assert rates(benchmark).gamma_xd == 2

# Planning for fewer beds
none, some, wide = (outcomes(1e6, margin) for margin in (0, 0.1, 0.25))
assert 13 < none.cost.mean() - some.cost.mean() < 21 and wide.cost.mean() > some.cost.mean() + 8
assert np.mean(some.peak_load > 1) > 0.9 and np.mean(wide.peak_load > 1) < 0.1
assert none.cost.mean() > 300 > 290 > some.cost.mean()
assert np.all(np.diff(in_the_ode.y) > 0)
assert 0 < np.argmin(mean_costs) < len(margins) - 1
assert 260 < min(mean_costs) < max(mean_costs) < 320

# Exercise 1
R = (1 - 0.6) * benchmark.r0
quoted("4", np.ceil(np.log(100) / np.log(benchmark.r0)))
quoted("17", np.ceil(np.log(100) / np.log(R)))
quoted("76%", 1 / R)
