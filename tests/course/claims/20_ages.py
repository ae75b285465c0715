"""What lesson 20 says of age groups."""

import numpy as np

# Who meets whom, and one number from a matrix
quoted("17", C[0].sum())
quoted("6", C[2].sum())
quoted("5.5", C[0, 1])
quoted("2.5", C[1, 0])
assert 40 < FRANCE.death[2] / FRANCE.death[1] < 50
quoted("3.3", max(abs(np.linalg.eigvals(M))))
assert n[2] * infected[2] / (n @ infected) < 0.1
quoted("3.0", n @ M.sum(axis=1))

# Three lockdowns, one ICU
shielded = hold(0, 0, 1)
ratio = {name: shielded[f"D_{name}"][-1] / nothing[f"D_{name}"][-1] for name in FRANCE.names}
quoted("3.2", shielded["Rt"][0])
assert ratio["seniors"] < 0.5 and ratio["adults"] > 0.9
assert 0.31 < 1 - shielded["S_seniors"][-1] < 0.36
assert min(run.peak_load for run in (shielded, hold(1, 0, 0), hold(0, 1, 0))) > 1.1
assert min(M[0, 0], M[1, 1]) > 1

# What targeting gains, and who pays
assert common.success and targeted.success
quoted("270", solve(benchmark).cost)
quoted("148", common.cost)
quoted("21%", 1 - targeted.cost / common.cost)
assert 0.31 < 1 - common["S_seniors"][-1] < 0.37 and 0.64 < 1 - common["S_adults"][-1] < 0.69
assert 122 < np.ptp(targeted.time[targeted["lockdown_seniors"] > 0.95]) < 150
quoted("about 860", 1e6 * common["D"][-1])
quoted("about 490", 1e6 * targeted["D"][-1])


def days_locked(plan):
    return np.array([plan.figures[f"days_of_lockdown_{name}"] for name in FRANCE.names])


freed = days_locked(common) - days_locked(targeted)
quoted("about 150", days_locked(common)[0])
quoted("about 20", freed[1])
assert 95 < freed[0] < 105 and -60 < freed[2] < -50
assert 0.5 < targeted["D_seniors"][-1] / common["D_seniors"][-1] < 0.56
quoted("86%", 1 - targeted["S_children"][-1])
quoted("76%", 1 - common["S_children"][-1])
quoted("about 100", freed[0])
assert FRANCE.names[days_locked(targeted).argmin()] == "children"

# Your own population
assert town_plan.success
assert town_plan["lockdown_residents"].max() > 0.99
assert town_plan.at("lockdown_townspeople", 200) > 0.3
assert town.sizes[0] * town_plan["U_townspeople"].sum() > 0.8 * town_plan["U"].sum()

# Exercise 1
wages = best_for(0.1, 0.1)
quoted("about 50", days_locked(targeted)[0])
quoted("about 270", days_locked(wages)[0])
assert days_locked(wages)[1] < 80 and 285 < days_locked(wages)[2] < 300
assert wages["S_adults"][-1] < min(wages["S_children"][-1], wages["S_seniors"][-1])
assert abs(wages["D"][-1] / targeted["D"][-1] - 1) < 0.03

# Exercise 3
to_children, _, to_seniors = (
    max(abs(np.linalg.eigvals(S[:, None] * M))) for S in 1 - np.diag(0.2 / n)
)
quoted("2.5", to_children)
assert 3.2 < to_seniors < 3.3
