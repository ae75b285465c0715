"""What lesson 0 says, checked on the names that it defines."""

from siduhr_kernel import Policy, Scenario, simulate, solve

# The problem
nothing = simulate(france.without_intervention())
quoted("67", france.population / 1e6)
quoted("200", 1 / france.initial_infected)
quoted("3.3", france.r0)
quoted("700", france.horizon)
quoted("13,400", france.icu_capacity * france.population)
quoted("670", france.population / france.w_sanitary)

# The sketch's truth, and the wrong idea
assert best.success
assert best.at("lockdown", 20) > 0.8 and abs(best.at("lockdown", 40) - 2 / 3) < 0.03
assert best.at("lockdown", 450) > 0.1 and best.at("lockdown", 365) > best.at("lockdown", 330)
hard_months = simulate(france, Policy([0, 90, 700], lockdown=[0.9, 0]))
assert hard_months.at("R", 90) < 0.02 and hard_months["S"][-1] < 0.05

# Under the figure
quoted("about 660,000", france.population * nothing["D"][-1])
quoted("about 320", best.figures["days_icu_full"])
assert round(nothing["D"][-1] / best["D"][-1]) == 6
assert abs(best.peak_load - 1) < 0.01

# Exercise 1
worse = solve(Scenario(r0=4.5))
quoted("97%", worse["lockdown"].max())
quoted("about 380", worse.figures["days_icu_full"])
assert abs(worse.peak_load - 1) < 0.01

# Exercise 3
quoted("about 150,000", france.r0**10)
quoted("16", (0.4 * france.r0) ** 10)
quoted("0.016", (0.2 * france.r0) ** 10)
quoted("70%", 1 - 1 / france.r0)
