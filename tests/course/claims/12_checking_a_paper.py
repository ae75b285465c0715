"""What the prose of lesson 12 says, checked against the executed lesson."""

parameters, _, lockdown, sensitivity, beds, virus, immunity = topics.values()

# A first check
quoted("33.7%", nothing["I"].max())
quoted("4.2%", nothing["S"][-1])

# Arithmetic and simulation
assert differing(parameters) == {"stay", "severe", "overflow", "admitted", "worsen"}
assert differing(uncontrolled) == {"peak_day", "admitted", "saturated"}
assert all(uncontrolled[key].verdict() == "Agrees" for key in ("S", "I", "R", "D", "peak"))
quoted("66%", parameters["worsen"].measured)
quoted("18%", Scenario().p_icu)

# The best lockdown, and its prediction
assert differing(lockdown) == {"S", "saved", "brake", "transition", "release"}
quoted("6", lockdown["saved"].measured)
quoted("32.5%", benchmark["S"][-1])
quoted("27%", twin["S"][-1])
quoted("1.7‰", twin["D"][-1])
quoted("274", true_cost(twin))
assert np.isclose(true_cost(twin), simulate(Scenario(), twin.policy).cost, rtol=1e-3)
quoted("270", benchmark.cost)
assert abs(twin["R"][-1] - 0.729) < 0.002 and 0.01 < excess(twin) < 0.015
assert excess(optimum(w_sanitary=5e4)) > 0.01 and optimum(w_sanitary=5e4)["S"][-1] > 0.275
assert (benchmark["S"][-1] - 0.27) * Scenario().population > 3e6
assert all(
    abs(twin.at("lockdown", day) - benchmark.at("lockdown", day)) < 0.02 for day in (50, 150, 250)
)

# Comparing one optimum with another
assert differing(sensitivity) == {"start_deaths", "r0_full", "phases"}
suppressing = [optimum(w_sanitary=2e5), optimum(discount=1 / 250), optimum(discount=1 / 100)]
assert all(claims.days_full(plan) < 5 and plan["S"][-1] > 0.6 for plan in suppressing)
assert differing(beds) == {"deaths"}
expanded = optimum(icu_capacity=[[0, 0.0002], [60, 0.0003]])
assert benchmark["D"][-1] < expanded["D"][-1] < 0.00165
quoted("3%", beds["deaths"].measured - 1)
assert differing(virus) == {"rising_deaths"}
assert differing(immunity) == {"late", "deaths", "econ", "best_deaths", "best_late"}
assert optimum(w_sanitary=2e5, after_horizon="release").basin == "mitigate"

# Checking the checker, and its prediction
assert 0.68 < tally(everything)["Agrees"] / len(everything) < 0.8
assert tally(everything, 0.3)["Differs"] > 10
assert counts[0.3]["Differs"] > 2 / 3 * counts[0.1]["Differs"]

# Exercise 1
longest = optimum(horizon=1400)
quoted("29%", longest["S"][-1])
quoted("30.3%", 1 / Scenario().r0)
assert longest["S"][-1] < 1 / Scenario().r0 < benchmark["S"][-1]
assert 1 < longest.cost / benchmark.cost < 1.01
assert abs(longest.at("lockdown", 300) - benchmark.at("lockdown", 300)) < 0.02

# Exercise 2
quoted("1.7%", uncontrolled["admitted"].measured)
quoted("1.7%", claims.size(nothing) * r.gamma_ih / r.gamma)
quoted("96%", claims.size(nothing))
assert np.max(nothing["H"]) < uncontrolled["admitted"].measured

# Exercise 3
quoted("5.6", 9.75 / 1.75)
quoted("6.0", 9.85 / 1.65)
