"""What lesson 2 says about reproduction numbers, herd immunity and overshoot."""

import numpy as np

from siduhr_widgets.lessons.thresholds import peak_and_end


def next_generation_r(S, delta, lambda_v):
    F = np.array([[(1 - delta) * BETA * S, 0], [0, 0]])
    V = np.array([[lambda_v + GAMMA, 0], [-lambda_v, GAMMA]])
    return max(abs(np.linalg.eigvals(F @ np.linalg.inv(V))))


# Follow one case
quoted("0.436", BETA)
quoted("0.132", GAMMA)
quoted("0.304", BETA - GAMMA)
quoted("2.3", np.log(2) / (BETA - GAMMA))
quoted("3.3", BETA / GAMMA)
assert np.allclose(unchecked.at("Rt", days), R0 * unchecked.at("S", days))
assert np.all(np.diff(unchecked.at("Rt", days)) < 0)

# What it takes to reach 1
quoted("70%", 1 - 1 / R0)
quoted("30%", BETA - GAMMA)
quoted("1.0", next_generation_r(1, 0.35, 0.15))
assert np.isclose(next_generation_r(1, (1 - 1 / R0) / 2, (BETA - GAMMA) / 2), 1)

# Herd immunity and the final size
peak, end = peak_and_end(R0)
assert np.allclose([peak, end], [unchecked["I"].max(), unchecked["S"][-1]], rtol=1e-3)
quoted("30.3%", 1 / R0)
quoted("69.7%", 1 - 1 / R0)
quoted("33.7%", peak)
quoted("95.8%", 1 - end)
quoted("95.8%", ever_infected)
quoted("26", 100 * (1 / R0 - end))
quoted("17", (1 / R0 - end) * benchmark.population / 1e6)

# What a temporary lockdown can do
ever = {start: 1 - one_lockdown(start)["S"][-1] for start in (*starts, 17, 18, 20, 21)}
assert min(ever, key=ever.get) == 19
quoted("20", unchecked.time[unchecked["I"].argmax()])
quoted("96%", ever[1])
quoted("72%", ever[19])
quoted("about 3", one_lockdown(1).at("Rt", 62))
assert 0.3 < unchecked.at("I", 19) < 1 / 3

# Exercise 1
every = np.linspace(1.1, 6, 491)
gaps = 1 / every - peak_and_end(every)[1]
quoted("30", 100 * gaps.max())
assert 2 < every[gaps.argmax()] < 2.3

# Exercise 2
quoted("13%", 0.6 * BETA - GAMMA)
quoted("50.5%", 1 / (0.6 * R0))

# Exercise 3
_, released = peak_and_end(R0, 1 / R0, 0.01)
quoted("23%", released)
quoted("7", 100 * (1 / R0 - released))

# The next-generation matrix
assert np.isclose(next_generation_r(1, 0, 0), R0)
assert np.isclose(next_generation_r(0.8, 0.3, 0.1), 0.7 * BETA * 0.8 / (0.1 + GAMMA))
