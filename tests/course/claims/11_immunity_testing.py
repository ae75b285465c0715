"""What the prose of lesson 11 says, checked against the executed lesson."""

# The idea
quoted("270", benchmark.cost)
quoted("98%", benchmark["R_minus"][-1] / benchmark["R"][-1])
assert abs(benchmark["R"][-1] - 2 / 3) < 0.02
assert benchmark.at("R_minus", 300) > benchmark.at("S", 300)

# Immunity tests alone, and its prediction
nothing, tested = simulate([Scenario(lockdown=0), Scenario(lockdown=0, immunity=0.05)])
assert np.allclose(tested["D"], nothing["D"]) and np.allclose(tested["W"], nothing["W"])
assert np.isclose(tested.cost, nothing.cost + tested.cost_terms["immunity"])
assert solve(Scenario(lockdown=0, immunity="optimize"))["immunity"].max() < 2e-3

# Planning the lockdown again, and its prediction
quoted("31%", 1 - replanned["D"][-1] / before["D"][-1])
quoted("27%", 1 - direct.cost_terms["econ"] / before.cost_terms["econ"])
assert np.isclose(direct["D"][-1], before["D"][-1], rtol=1e-3)
assert abs(replanned.cost_terms["econ"] / before.cost_terms["econ"] - 1) < 0.03
assert abs(replanned.at("lockdown", 200) - before.at("lockdown", 200)) < 0.02
assert replanned.at("lockdown", 500) > 2 * before.at("lockdown", 500)

# A world with no vaccine, and its prediction
quoted("55%", replanned.figures["final_susceptible"])
quoted("30%", 1 / Scenario().r0)
quoted("4%", 1 - harsh[0.01]["D"][-1] / harsh[0]["D"][-1])
quoted("17%", 1 - harsh[0.01].cost_terms["econ"] / harsh[0].cost_terms["econ"])
assert harsh[0]["D"][-1] - harsh[0.01]["D"][-1] < (before["D"][-1] - replanned["D"][-1]) / 5

# When should one test?
dear = solve(Scenario(immunity="optimize", w_immunity=100))
days = [50, 100, 200, 400, 500]
by_rule = np.interp(days, joint.time, rule(joint, 1))
assert np.allclose(by_rule, joint.at("immunity", days), rtol=0.05)
assert joint.at("immunity", 365) < joint.at("immunity", 100) / 2
assert joint.at("W", 200) > benchmark.at("W", 200) and joint.at("W", 500) < benchmark.at("W", 500)
quoted("9%", joint.at("immunity", 100))
quoted("200", joint.cost)
quoted("216", dear.cost)
assert joint.cost_terms["immunity"] < 2
value_early, value_late = np.interp([100, 450], joint.time, certificate_value(joint))
assert value_late > value_early and joint.at("R_minus", 450) / joint.at("Q", 450) < 0.005

# Exercise 1
mild, strict = (solve(Scenario(lockdown=level, immunity="optimize")) for level in (0.3, 0.8))
quoted("17%", mild["immunity"].max())
quoted("6%", strict["immunity"].max())

# Exercise 4
without, some = simulate([Scenario(lockdown=0, virologic=0.2, immunity=k) for k in (0, 0.01)])
assert some.cost < without.cost

# All three levers together
quoted("56", two.cost)
quoted("70", benchmark.cost - joint.cost)
assert 0 < two.cost - three.cost < 1
assert three["D"][-1] > two["D"][-1] and three.at("virologic", 2) < two.at("virologic", 2)
costly = Scenario(virologic="optimize", w_prevalence=30)
quoted("about 40", solve(costly).cost - solve(costly.replace(immunity="optimize")).cost)
