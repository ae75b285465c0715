# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Reproduction numbers
#
# One number says whether an epidemic grows, what it takes to stop it, and how far it runs past herd immunity.
#
# ## Goals
#
# By the end of this lesson you can
#
# - derive $R_0$ and $R_t$, by counting and by the next-generation matrix;
# - find every mix of lockdown and testing that holds an epidemic steady;
# - compute the herd threshold, the peak and the final size without solving the equations;
# - explain overshoot, and what a temporary lockdown can and cannot do about it.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it shows is not policy advice.
#
# ## Where we are
#
# Of the eight compartments of [lesson 1](01_the_model.ipynb), two drive all the others: the
# susceptible share $S$, and the share $I^-$ who are infected and undetected. Detected cases, $I^+$,
# are isolated and infect nobody.
#
# $$\begin{aligned}
# S' &= -(1-\delta)\,\beta S I^- \\
# (I^-)' &= (1-\delta)\,\beta S I^- - (\lambda_v + \gamma)\,I^- \\
# (I^+)' &= \lambda_v I^- - \gamma I^+
# \end{aligned}$$
#
# A case has $\beta = 0.436$ infectious contacts a day, and its infection ends at the rate
# $\gamma = 0.132$ a day, by recovery or admission to hospital. A lockdown cuts a share $\delta$ of
# contacts, and virus tests find hidden cases at the rate $\lambda_v$.

# %% tags=["setup"]
import numpy as np
from scipy.special import lambertw

from siduhr_kernel import Policy, Scenario, rates, simulate
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Marker,
    Points,
    Span,
    check,
    control,
    curve,
    live,
    number,
    panel,
    percent,
    quoted,
    slider,
    steps,
)

benchmark = Scenario().without_intervention()
R0, BETA, GAMMA = benchmark.r0, rates(benchmark).beta, rates(benchmark).gamma

# %% [markdown]
# ## Follow one case
#
# How many people does one new case infect? It infects $(1-\delta)\,\beta S$ people a day for as long
# as it stays hidden. It leaves $I^-$ at the total rate $\lambda_v + \gamma$, so it stays for
# $1/(\lambda_v + \gamma)$ days on average. If conditions stay as they are today, the product is the
# **effective reproduction number**,
#
# $$R_t = \frac{(1-\delta)\,\beta S}{\lambda_v + \gamma}.$$
#
# With nobody immune and no measures it becomes the **basic reproduction number**,
# $R_0 = \beta/\gamma = 3.3$. (Neither has anything to do with the recovered compartment $R$. The
# paper also writes $R_0$ for the value under constant levers, but we keep it for no levers.)
#
# Writing $R_t$ as a product shows the three ways to bring it down:
#
# $$R_t = R_0 \times \underbrace{S}_{\text{immunity}} \times \underbrace{(1-\delta)}_{\text{lockdown}}
# \times \underbrace{\frac{\gamma}{\lambda_v + \gamma}}_{\text{tests}}.$$
#
# Now take $(\lambda_v + \gamma)\,I^-$ out as a factor in the equation for the hidden cases:
#
# $$(I^-)' = (\lambda_v + \gamma)\,(R_t - 1)\,I^-.$$
#
# **Hidden cases grow when $R_t > 1$ and shrink when $R_t < 1$.** The equation also shows what $R_t$
# leaves out. It counts infections per *generation*, and the speed per *day* depends as well on how
# long a generation lasts. At the start of our epidemic the growth rate is $\beta - \gamma = 0.304$ a
# day, so cases double every $\ln 2/0.304 = 2.3$ days. A disease with the same $R_0$ and infections
# that last for years would take years to spread.

# %%
quoted("0.436", BETA)
quoted("0.132", GAMMA)
quoted("0.304", BETA - GAMMA)
quoted("2.3", np.log(2) / (BETA - GAMMA))

# %% [markdown]
# ## The next-generation matrix
#
# Counting was easy because only one kind of case infects. With several kinds (children and adults,
# say) we need a method, and the standard one is due to Diekmann, Heesterbeek and Metz (1990). We
# try it here, where we know the answer. (If eigenvalues are new to you, skip this section and
# exercise 4.)
#
# Collect the infected compartments in a vector $x = (I^-, I^+)$. While cases are few, $S$ hardly
# moves, and $x$ obeys a linear equation. Split it as $x' = Fx - Vx$, where $F$ holds the **new
# infections** and $V$ holds **every other move**. With $b = (1-\delta)\,\beta S$,
#
# $$F = \begin{pmatrix} b & 0 \\ 0 & 0 \end{pmatrix}, \quad
# V = \begin{pmatrix} \lambda_v + \gamma & 0 \\ -\lambda_v & \gamma \end{pmatrix}.$$
#
# Detection belongs in $V$: it moves a case, and does not make one. Leave their offspring aside, and
# a group of cases $x_0$ fades as $e^{-Vt} x_0$, which is how one writes the solution of $x' = -Vx$.
# The days that it spends in each compartment add up to
# $\int_0^\infty e^{-Vt} x_0\,dt = V^{-1} x_0$, where
#
# $$V^{-1} = \begin{pmatrix} \dfrac{1}{\lambda_v + \gamma} & 0 \\
# \dfrac{\lambda_v}{\lambda_v + \gamma} \cdot \dfrac{1}{\gamma} & \dfrac{1}{\gamma} \end{pmatrix}.$$
#
# Read the first column as the life of a new hidden case. It spends $1/(\lambda_v + \gamma)$ days
# hidden. With probability $\lambda_v/(\lambda_v + \gamma)$ it is found, and then spends $1/\gamma$
# days in isolation. Multiplying by $F$ turns those days into infections, so the **next-generation
# matrix**
#
# $$K = F V^{-1} = \begin{pmatrix} b/(\lambda_v + \gamma) & 0 \\ 0 & 0 \end{pmatrix}$$
#
# takes one generation of cases to the next. After $n$ generations there are $K^n x_0$, which in the
# long run grows by the largest eigenvalue of $K$ each time. That eigenvalue is the general
# definition of the reproduction number, and here it is our $R_t$. Hospital patients infect nobody,
# so including them would only add more zero eigenvalues.


# %%
def next_generation_r(S, delta, lambda1):
    F = np.array([[(1 - delta) * BETA * S, 0], [0, 0]])
    V = np.array([[lambda1 + GAMMA, 0], [-lambda1, GAMMA]])
    return max(abs(np.linalg.eigvals(F @ np.linalg.inv(V))))


assert np.isclose(next_generation_r(1, 0, 0), R0)
assert np.isclose(next_generation_r(0.8, 0.3, 0.1), 0.7 * BETA * 0.8 / (0.1 + GAMMA))

# %% [markdown]
# ## What it takes to reach 1
#
# Set $R_t = 1$ and solve for the testing rate:
#
# $$\lambda_v = (1-\delta)\,\beta S - \gamma.$$
#
# For each $S$ this is a straight line in the plane of the two levers. With everybody susceptible,
# lockdown alone must cut $1 - 1/R_0$ of contacts, which is 70%. Tests alone must find hidden cases at
# the rate $\beta - \gamma$, or 30% a day.
#
# **Predict first.** Is half of each enough? The first chart shows the line at three stages of the
# epidemic, with your policy as a dot. The second holds that policy from day 0, and shows the hidden
# cases on a logarithmic scale. Put the dot below the solid line, on it, and above it.


# %%
def balance(lockdown, virologic):
    run = simulate(benchmark.replace(horizon=120, lockdown=lockdown, virologic=virologic))
    marks = [
        Curve([0, 1 - 1 / (R0 * S)], [BETA * S - GAMMA, 0], f"S = {percent(S)}", color="S")
        for S in (1, 0.75, 0.5)
    ]
    marks.append(Points([lockdown], [virologic], "Your policy", color="I"))
    plane = {"x": "% of contacts cut, δ", "y": "% found a day, λᵥ"}
    return (
        f"With everybody susceptible, one case infects "
        f"**{next_generation_r(1, lockdown, virologic):.2f}** others.",
        Chart("Pairs that give Rₜ = 1", marks, x_range=(0, 1), y_range=(0, 0.4), **plane),
        panel("I_minus", run, log_y=True, y_range=(1e-5, 1)),
    )


live(
    balance,
    lockdown=control("lockdown", 0.2, steps(0, 1, 0.05)),
    virologic=control("virologic", 0.05, steps(0, 0.4, 0.01)),
)

# %% [markdown]
# Half of each is just enough, since the midpoint of a straight line is on the line. A lockdown of
# 35% with tests at 15% a day gives a reproduction number of 1.0. That will matter once policies have
# a price: if cost grows with the square of effort, half an effort costs only a quarter as much.
#
# Below the line the cases grow, but not for ever. As $S$ falls, the line slides towards the origin,
# and the hidden cases peak at the moment when it crosses your dot.

# %%
quoted("70%", 1 - 1 / R0)
quoted("30%", BETA - GAMMA)
quoted("1.0", next_generation_r(1, 0.35, 0.15))
assert np.isclose(next_generation_r(1, (1 - 1 / R0) / 2, (BETA - GAMMA) / 2), 1)

# %% [markdown]
# ## Herd immunity and overshoot
#
# The line reaches the origin when $R_0 S = 1$. Below the **herd threshold**
#
# $$S^* = \frac{1}{R_0},$$
#
# the epidemic shrinks with no measures at all. Here $S^*$ is 30.3%, so herd immunity needs 69.7% of
# people to be no longer susceptible. Take care over which of the two a text means.
#
# **Predict first.** If nobody acts, what share of people are ever infected?
#
# We can answer exactly. With no levers, all cases stay hidden, so write $I$ for $I^-$. Dividing its
# equation by that of $S$ gets rid of time:
#
# $$\frac{dI}{dS} = \frac{\beta S I - \gamma I}{-\beta S I} = -1 + \frac{1}{R_0 S}.$$
#
# Integrate, and you have a quantity that never changes during the epidemic:
#
# $$S + I - \frac{\ln S}{R_0} = \text{constant}.$$
#
# It ties any later moment to the start, $(S_0, I_0)$. At the peak $S = 1/R_0$, which gives
#
# $$I_{\max} = S_0 + I_0 - \frac{1 + \ln(R_0 S_0)}{R_0}.$$
#
# At the end $I = 0$, which gives the **final size equation** for the share $S_\infty$ who escape:
#
# $$S_\infty = S_0\,e^{-R_0\,(S_0 + I_0 - S_\infty)}.$$
#
# The first chart below is the epidemic over time. The second is its **phase diagram**, $I$ against
# $S$, along which the epidemic travels from right to left. Its curve is simulated, and its two dots
# come from the formulas. The third compares, for every $R_0$, the share that herd immunity needs with
# the share that is infected. Look at where the peak lies, whatever you do with the slider.


# %%
def peak_and_end(r0, S=0.995, I=0.005):
    """The highest I and the last S. Lambert's W, the inverse of w·exp(w), solves for the second."""
    peak = S + I - (1 + np.log(r0 * S)) / r0
    return peak, -lambertw(-r0 * S * np.exp(-r0 * (S + I))).real / r0


def overshoot(r0):
    run = simulate(benchmark.replace(r0=r0, horizon=300))
    (peak, end), every = peak_and_end(r0), np.linspace(1.01, 6, 100)
    over_time = [curve(run, "S"), curve(run, "I"), Level(1 / r0, "Herd threshold, S*", "S")]
    path = [
        Curve(run["S"], run["I"], color="I"),
        Points([1 / r0, end], [peak, 0], "Formulas", color="D"),
        Marker(1 / r0, "S*", "S"),
        Span(end, 1 / r0, "Overshoot", "I"),
    ]
    sizes = [
        Curve(every, 1 - peak_and_end(every)[1], "Ever infected", color="I"),
        Curve(every, 1 - 1 / every, "Herd immunity", color="S"),
        Marker(r0),
    ]
    return (
        f"Herd immunity needs **{percent(1 - 1 / r0)}** of people, but **{percent(1 - end)}** "
        f"are infected: an overshoot of **{number(100 * (1 / r0 - end), 2)}** points.",
        Chart("Over time", over_time, y="% of people", x_range=(0, 150), y_range=(0, 1)),
        Chart("Phase diagram", path, x="% susceptible", y="% infected", x_range=(0, 1)),
        Chart("Final size", sizes, x="R₀", y="% of people", y_range=(0, 1)),
    )


live(overshoot, r0=control("r0", values=steps(1.3, 6, 0.1)))

# %% [markdown]
# **The herd threshold is where the epidemic peaks, not where it stops.** On the day that $S$ passes
# $S^*$, 33.7% of people are infected. Each of them infects fewer than one other, but there are so
# many that 95.8% of the population is infected in the end. The gap of 26 points is the **overshoot**:
# some 17 million infections that herd immunity did not need.

# %%
unchecked = simulate(benchmark)
peak, end = peak_and_end(R0)
assert np.allclose([peak, end], [unchecked["I"].max(), unchecked["S"][-1]], rtol=1e-3)
quoted("30.3%", 1 / R0)
quoted("69.7%", 1 - 1 / R0)
quoted("33.7%", peak)
quoted("95.8%", 1 - end)
quoted("26", 100 * (1 / R0 - end))
quoted("17", (1 / R0 - end) * benchmark.population / 1e6)

# %% [markdown]
# ## What a temporary lockdown can do
#
# Suppose that you can afford one lockdown, which cuts 80% of contacts for 60 days. No vaccine is
# coming. **Predict first:** to have the fewest people infected in the end, should you start at once?
#
# The charts show the susceptible, the infected and $R_t$, with the lockdown shaded and the unchecked
# epidemic in grey. Try the first day, and then later ones.


# %%
def one_lockdown(start):
    policy = Policy([0, start, start + 60, 700], lockdown=[0, 0.8, 0])
    return simulate(benchmark, policy)


def timing(start):
    run, shade = one_lockdown(start), Span(start, start + 60, "Lockdown", "lockdown")
    herd, view = Level(1 / R0, "S*", "S"), {"x_range": (0, 250)}
    return (
        f"In the end **{percent(1 - run['S'][-1])}** of people have been infected.",
        panel("S", run, unchecked, marks=[shade, herd], y_range=(0, 1), **view),
        panel("I", run, unchecked, marks=[shade], **view),
        panel("Rt", run, unchecked, marks=[shade], **view),
    )


live(timing, start=slider("The lockdown starts on day", range(1, 41), 1))

# %% [markdown]
# The early lockdown crushes the first wave and leaves nearly everybody susceptible. When it ends,
# $R_t$ jumps back to about 3, and the epidemic comes anyway, infecting 96% of people. The best start
# is day 19, shortly before the peak. The cases then drain away while $S$ settles close to $S^*$,
# and only 72% are ever infected.
#
# No temporary measure can do much better. While $S > S^*$ and any infection remains, lifting the
# measures starts a new wave. (In these equations some always remains, since $I^-$ only decays
# exponentially. A real outbreak can die out, and can also be imported again.) So a planner has two
# choices: keep $R_t \le 1$ until a vaccine comes, called **suppression**, or steer to the herd
# threshold with little overshoot, called **mitigation**.
#
# Day 19 is no recommendation. By then nearly a third of the country is infected at once, and we have
# not yet asked what that does to the hospitals.

# %%
ever = {start: 1 - one_lockdown(start)["S"][-1] for start in (1, 17, 18, 19, 20, 21)}
assert min(ever, key=ever.get) == 19
quoted("96%", ever[1])
quoted("72%", ever[19])
quoted("about 3", one_lockdown(1).at("Rt", 62))
assert 0.3 < unchecked.at("I", 19) < 1 / 3

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the largest overshoot
#
# Does a more contagious virus always overshoot by more? Predict, then use the $R_0$ slider to find
# where the overshoot is largest, and explain what you find.
#
# <details><summary>Hint</summary>
#
# The overshoot is $S^* - S_\infty$, the gap between the two curves of the third chart. How large can
# it be when $R_0$ is 10?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It is largest, at 30 points, for $R_0$ a little above 2. A weak epidemic reaches its threshold with
# few cases, so it has little momentum. A very strong one has few people left to infect, since the
# overshoot cannot exceed $S^* = 1/R_0$.
#
# </details>

# %%
every = np.linspace(1.1, 6, 491)
gaps = 1 / every - peak_and_end(every)[1]
quoted("30", 100 * gaps.max())
assert 2 < every[gaps.argmax()] < 2.3

# %% [markdown]
# ### Exercise 2: a limit on lockdown
#
# People will accept a lockdown of 40% at most. What testing rate holds the epidemic steady while
# everybody is susceptible? At what $S$ could the tests stop? Calculate both, and check them against
# the chart of pairs.
#
# <details><summary>Hint</summary>
#
# Use $\lambda_v = (1-\delta)\,\beta S - \gamma$ twice: once with $S = 1$, and once with
# $\lambda_v = 0$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The rate is $0.6\,\beta - \gamma$, or 13% a day. The tests could stop at $S = 1/(0.6\,R_0)$, which
# is 50.5%, and indeed the lowest line of the chart meets the axis near $\delta = 40\%$. That is not
# herd immunity, because it holds only for as long as the lockdown does.
#
# </details>

# %%
quoted("13%", 0.6 * BETA - GAMMA)
quoted("50.5%", 1 / (0.6 * R0))

# %% [markdown]
# ### Exercise 3: the final size, from anywhere
#
# All measures are lifted on a day when the shares are $S$ and $I$. Write `never_infected(r0, S, I)`,
# which solves the final size equation by iteration or with a root finder. Then lift the measures
# exactly at the herd threshold, with 1% of people infected. How large is the overshoot? (Coding
# exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Start from the guess $S_\infty = 0$, put it into the right-hand side, and repeat a thousand times.
# The equation has a second root, above $S^*$, which a root finder must be kept away from.
#
# </details>


# %% tags=["exercise"]
def never_infected(r0, S, I):
    """The share still susceptible when an unchecked epidemic that starts at (S, I) is over."""
    return None  # your answer


check(2, never_infected)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def never_infected(r0, S, I):
#     end = 0
#     for _ in range(1000):
#         end = S * np.exp(-r0 * (S + I - end))
#     return end
# ```
#
# From $S = 1/3.3$ and $I = 0.01$, the epidemic ends with 23% susceptible. A mere 1% infected
# overshoots by 7 points, because $R_t$ is barely below 1 and the chains of infection are long. This
# is one reason why the best plans in later lessons lift their lockdown so slowly.
#
# </details>

# %%
_, released = peak_and_end(R0, 1 / R0, 0.01)
quoted("23%", released)
quoted("7", 100 * (1 / R0 - released))

# %% [markdown]
# ### Exercise 4: leaky isolation
#
# Real isolation is imperfect. Suppose that a detected case still infects at a share $\varepsilon$,
# the `leak`, of a hidden case's rate. Write `leaky_r`, the reproduction number with $S = 1$ and no
# lockdown, by the next-generation matrix. How large can the leak be before no amount of testing
# stops the epidemic?
#
# <details><summary>Hint</summary>
#
# Only one entry of $F$ changes. Its row is the compartment in which the new cases start, and its
# column is the compartment that causes them.
#
# </details>


# %% tags=["exercise"]
def leaky_r(beta, gamma, lambda1, leak):
    """The reproduction number when detected cases infect at the rate leak * beta."""
    return None  # your answer


check(2, leaky_r)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def leaky_r(beta, gamma, lambda1, leak):
#     F = np.array([[beta, leak * beta], [0, 0]])
#     V = np.array([[lambda1 + gamma, 0], [-lambda1, gamma]])
#     return max(abs(np.linalg.eigvals(F @ np.linalg.inv(V))))
# ```
#
# By hand, the eigenvalue is $R_0\,(\gamma + \varepsilon\lambda_v)/(\gamma + \lambda_v)$. As testing
# grows it falls to $\varepsilon R_0$, not to zero. With a leak above $1/R_0$, or 30%, tests alone can
# never stop the epidemic.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - $R_t$ is infections per day times days at large. Cases grow exactly when it is above 1.
# - Immunity, lockdown and tests each multiply $R_t$ by a factor, and the pairs $(\delta, \lambda_v)$
#   that give $R_t = 1$ lie on a straight line.
# - An unchecked epidemic peaks at the herd threshold $S^* = 1/R_0$, and runs far past it.
# - Temporary measures can remove the overshoot, but cannot move the threshold.
#
# Next: [3. The ICU](03_the_icu.ipynb).
