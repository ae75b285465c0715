"""What the prose of lesson 10 says, checked against the executed lesson."""

# The idea
quoted("270", benchmark.cost)
quoted("7.6", 1 / r.gamma)
quoted("4.3", 1 / (r.gamma + 0.1))
quoted("43%", 1 - r.gamma / (r.gamma + 0.1))

# A constant testing rate
constant = {rate: solve(Scenario(virologic=rate)) for rate in (0.01, 0.05, 0.1)}
ten = constant[0.1]
quoted("248", constant[0.01].cost)
quoted("125", ten.cost)
quoted("68%", ten.figures["final_susceptible"])
quoted("53%", (r.gamma + 0.1) / r.beta)
quoted("30%", r.gamma / r.beta)
quoted("26%", ten.at("lockdown", 365))
quoted("1.3", r.beta * ten.figures["final_susceptible"] / (r.gamma + 0.1))
assert 0 < ten.figures["days_icu_full"] < benchmark.figures["days_icu_full"] / 2
assert ten["lockdown"].max() < constant[0.05]["lockdown"].max() < benchmark["lockdown"].max()

# Tests without a lockdown, and its prediction
stopped = tests_until(200)
assert stopped.at("I", 200) < 1e-6 and stopped.time[stopped["I"].argmax()] > 200
quoted("96%", stopped.at("S", 200))
quoted("31%", stopped["I"].max())
quoted("34%", nothing["I"].max())
assert abs(tests_until(25)["I"].max() - stopped["I"].max()) < 0.02

# Let the planner choose, and its prediction
alone = solve(Scenario(lockdown=0, virologic="optimize"))
quoted("30%", r.beta - r.gamma)
quoted("65", alone.cost)
assert alone.figures["peak_icu_load"] < 1 and alone.at("virologic", 15) > r.beta - r.gamma
assert abs(alone.at("Rt", 350) - 1) < 0.05
assert all(0.05 < both.at("lockdown", day) < 0.2 for day in range(100, 601, 50))

# The two levels by hand, and what it asks of a country
assert np.allclose(by_hand, by_solver, rtol=0.02)
quoted("11%", by_solver[0])
quoted("25%", by_solver[1])
quoted("56", both.cost)
quoted("24%", both.figures["peak_icu_load"])
quoted("17", both.at("N1", 350) * Scenario().population / 1e6)
quoted("4", 1 / by_solver[1])

# Exercise 1
dearer = solve(Scenario(virologic="optimize", w_prevalence=3))
quoted("17%", dearer.at("virologic", 350))
quoted("18%", dearer.at("lockdown", 350))
assert 30 < dearer.figures["days_icu_full"] < 90

# Exercise 4
quoted("1.5", (r.gamma + by_solver[1]) / (r.gamma + by_solver[1] / 2))

# Tests that arrive late
rising = solve(Scenario(virologic=[[0, 0], [700, 0.2]]))
quoted("167", rising.cost)
quoted("6%", 1 - rising["D"][-1] / ten["D"][-1])
quoted("1.9", rising.cost_terms["econ"] / ten.cost_terms["econ"])
