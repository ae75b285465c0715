"""What lesson 21 says of its five starters. test_starters.py checks the models themselves."""

# An exposed class
benchmark = best(base)
new, old = plans(exposed, 3)
quoted("270", benchmark.cost)
quoted("1%", new.cost / benchmark.cost - 1)
quoted("61%", old.cost / new.cost - 1)
brakes = [run.time[run["lockdown"].argmax()] for run in (benchmark, new)]
assert 4 < brakes[1] - brakes[0] < 10
assert old.at("S", 100) > benchmark.at("S", 100) and old.at("U", 50) < 0.9 * base.icu_capacity
assert new.success and old.peak_load > 1.01

# Waning immunity
brief, lasting = (plans(waning, immune, 0)[0] for immune in (700, 1200))
quoted("about 340", brief.cost)
assert brief.at("I_minus", 300) < 1e-3 and lasting.at("I_minus", 300) > 0.01
assert brief["I_minus"][-1] > 0.01
quoted("11%", brief["I_minus"][-1])
charged = plans(waning, 700, 1000)[0]
quoted("0.2%", charged["I_minus"][-1])
assert charged.success and abs(charged.adjoint["I_minus"][-1] / 1000 - 1) < 1e-3

# False certificates
new, old = plans(false_certificates, 0.05, believed=perfect)
quoted("1%", new.cost / best(perfect).cost - 1)
quoted("about 40%", old.cost / best(perfect).cost - 1)
assert new.at("lockdown", 300) > old.at("lockdown", 300) + 0.03 and old.peak_load > 1.01

# Vaccination
new, old = plans(vaccination, 360)
assert new["lockdown"][0] > 0.7 and new.peak_load < 0.5 and new["D"][-1] < 0.1 * old["D"][-1]
assert ((new["vaccination"] > 0.02) & (new["vaccination"] < 0.98)).mean() < 0.02
assert new["vaccination"][new.time < 350].max() < 0.01

# A Cobb–Douglas economy
new, old = plans(cobb_douglas, 0.65)
quoted("0.07", 1 - 0.9**0.65)
quoted("about 10%", new["D"][-1] / old["D"][-1] - 1)
assert new["lockdown"][new.time > 450].max() < 0.01 and old.at("lockdown", 580) > 0.05
assert all(abs(new.at("lockdown", day) - old.at("lockdown", day)) < 0.02 for day in (100, 200, 300))
assert plans(cobb_douglas, 0.3)[0].at("I_minus", 300) < 1e-3

# Exercises
filling = model.sustainable_prevalence(base.icu_capacity, r)
quoted("1.3%", filling)
quoted("about 400", ((1 - 1 / base.r0) / filling - 1) / r.gamma)
