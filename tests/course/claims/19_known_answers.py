"""What lesson 19 says of its three problems."""

import numpy as np

# Problem 1: the trolley
for distance in (1, 4, 9):
    plan, switch = solve(trolley(distance)), np.sqrt(distance)
    assert plan.success and abs(plan.cost / (2 * switch) - 1) < 1e-4
    times = switch * np.array([0.01, 0.5, 0.99, 1.01, 1.5, 1.99])
    assert np.allclose(plan.at("push", times), [-1, -1, -1, 1, 1, 1], atol=1e-3)
    assert np.allclose(plan.adjoint["position"], 1 / switch, rtol=1e-3)
    assert np.allclose(plan.adjoint["speed"], 1 - plan.time / switch, atol=0.005)
    assert abs(plan.final_multipliers["speed"] + 1) < 0.005

# Problem 2: the least lockdown
start, end, total = wait_hold_release(0.075)
quoted("0.3005", coming_peak(S0, I0))
quoted("15.033", total)
quoted("17.02", start)
quoted("53.72", end)
assert held.success and abs(held.cost / total - 1) < 5e-4
assert held["lockdown"][held["I"] < 0.07].max() < 0.01
by_hand = 1 - (held.time < end) * held["I"] / 0.075
assert np.mean(abs(switching(held) - by_hand)) < 0.02

# Problem 3: the budget
quoted("14.18", search.x)
quoted("0.5949", search.fun)
quoted("0.7902", infected_by_day_100(1, length=0))
free = simulate(fewest_infections, Policy([0, 100], lockdown=0))
quoted("17.5", free.time[np.argmax(free["I"])])
assert np.allclose([banged.adjoint[name][-1] for name in "SI"], [-1, 0], atol=1e-6)
assert np.allclose(banged.adjoint["spent"], banged.final_multipliers["spent"])
days = search.x + np.array([-10, -0.1, 0.1, 10, 19.9, 20.1, 40])
assert np.allclose(banged.at("lockdown", days), [0, 0, 0.5, 0.5, 0.5, 0, 0], atol=0.01)

run, benefit = one_lockdown(search.x)
level, at_the_end = np.interp([search.x, search.x + 20], run.time, benefit)
assert abs(at_the_end / level - 1) < 0.01
assert one_lockdown(6)[1][:50].max() < 0
from_middle = abs(run.time - search.x - 10)
assert benefit[from_middle < 9.8].min() > level > benefit[from_middle > 10.2].max()
longer = minimize_scalar(infected_by_day_100, bounds=(13, 15), args=(20.02,))
for price in (level, (search.fun - longer.fun) / 0.01, banged.adjoint["spent"][0]):
    quoted("1.3%", price)

# The verdict. The projected gradient takes the budget only as a limit.
limited = Model(
    states={"S": 0.99, "I": 0.01, "spent": 0},
    levers={"lockdown": (0, 0.5)},
    dynamics=dynamics,
    final_cost=lambda x: 0.99 - x.S,
    limit=Limit("spent", 10),
    horizon=100,
)
for known, newton, problem in (total, held, held.problem), (search.fun, banged, limited):
    descent = solve(problem, "projected-gradient")
    assert newton.success and abs(newton.cost / known - 1) < 5e-4
    assert descent.success and 0 < descent.cost / known - 1 < 5e-3

# Exercises
_, late_end, low_total = wait_hold_release(0.02)
quoted("70", low_total)
quoted("173", late_end)
short_sighted = solve(least_lockdown(0.02))
assert short_sighted.success and short_sighted.cost < 0.9 * low_total
assert coming_peak(*short_sighted.x[:, -1]) > 0.08
quoted("0.5949", 2 * PUBLISHED[0.05] - PUBLISHED[0.1])

# Singular arcs
steering = {"dynamics": lambda u: u.push, "cost": lambda x: x.x**2, "horizon": 2}
singular = solve(Model(states={"x": 1}, levers={"push": (-1, 1)}, **steering))
assert np.allclose(singular.at("push", [0.2, 0.8, 1.3, 1.7]), [-1, -1, 0, 0], atol=0.02)

# A published number that is lower than ours
assert all(abs(euler[h] - PUBLISHED[h]) < 5e-5 for h in PUBLISHED)
assert all(0.0035 < (search.fun - euler[h]) / h < 0.005 for h in PUBLISHED)
quoted("0.5945", euler[0.1])
