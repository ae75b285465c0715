"""What the prose of lesson 9 says, checked against the executed lesson."""

# Change one input at a time
(half, twice), (early, late), (mild, fierce), vaccines = (
    [best(scenario) for scenario in cases.values()] for cases in EXPERIMENTS.values()
)
quoted("270", benchmark.cost)
quoted("1%", late.cost / early.cost - 1)
assert late["lockdown"].max() > early["lockdown"].max()
quoted("247", mild.cost)
quoted("292", fierce.cost)
quoted("14%", 1 - mild.figures["days_icu_full"] / fierce.figures["days_icu_full"])
quoted("8%", half["D"][-1] / benchmark["D"][-1] - 1)
assert abs(half.at("lockdown", 200) - benchmark.at("lockdown", 200)) < 0.01
quoted("98%", 1 - twice["D"][-1] / benchmark["D"][-1])
assert [plan.basin for plan in (twice, *vaccines)] == ["suppress", "mitigate", *["suppress"] * 2]
days = np.arange(700)
moved = [
    np.abs(plan.at("lockdown", days) - benchmark.at("lockdown", days)).mean()
    for plan in (late, fierce, twice)
]
assert moved[2] > 3 * max(moved[:2])  # the prediction

# A closer look at one input
assert [plan.basin for plan in by_weight.values()] == ["mitigate"] * 4 + ["suppress"] * 2
assert deaths.y[3] > 0.85 * deaths.y[0] and deaths.y[4] < 0.05 * deaths.y[0]  # the prediction

# The tipping point. The sharper estimate is under "Going further".
quoted("about 145,000", extra_cost / saved)
near = best(Scenario(w_sanitary=1.4e5))
rival = near.runner_up
assert (near.basin, rival.basin) == ("mitigate", "suppress")
extra_cost = rival.cost_terms["econ"] - near.cost_terms["econ"]
tipping = extra_cost / (near["D"][-1] - rival["D"][-1])
quoted("about 147,000", tipping)

beyond = best(Scenario(w_sanitary=1.5e5))
assert (beyond.basin, beyond.runner_up.basin) == ("suppress", "mitigate")
assert beyond.runner_up["D"][-1] > 20 * beyond["D"][-1]
quoted("1%", beyond.runner_up.cost / beyond.cost - 1)

# The horizon
quoted("7%", twice["I"][-1])
assert twice["S"][-1] > 0.85
quoted("340", (1 - 1 / Scenario().r0) ** 2 * 700)
quoted("343", twice.cost)
counted = best(Scenario(w_sanitary=2e5, after_horizon="release"))
assert counted.basin == "mitigate"
quoted("437", counted.cost)
quoted("30%", 1 / Scenario().r0)
assert 0.31 < benchmark["S"][-1] < 0.35
for tested in (best(Scenario(horizon=1400)), best(Scenario(after_horizon="release"))):
    quoted("272", tested.cost)
    quoted("29%", tested["S"][-1])
assert best(Scenario(w_sanitary=2e5, horizon=1400)).basin == "mitigate"

# Exercise 1
daily = (1 - 1 / Scenario().r0) ** 2
quoted("0.49", daily)
quoted("about 560", benchmark.cost / daily)
assert [best(Scenario(horizon=T)).basin for T in (500, 600)] == ["suppress", "mitigate"]

# Exercise 2
quoted("114", daily * 250 * (1 - np.exp(-700 / 250)))
quoted("123", best(Scenario(discount=1 / 250)).cost)
