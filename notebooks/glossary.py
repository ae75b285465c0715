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
# # Glossary
#
# The course's words and symbols in plain language, each with the lesson that teaches it.
#
# ## The epidemic
#
# - **Benchmark.** The course's standard case: France from 17 March 2020, for 700 days, with the
#   paper's numbers. [Lesson 1](01_the_model.ipynb)
# - **Compartment.** A group of people at the same stage of the disease, such as the susceptible.
#   The model counts each group as a share of the population. [Lesson 1](01_the_model.ipynb)
# - **Excess.** The patients who need intensive care and have no bed. [Lesson 3](03_the_icu.ipynb)
# - **Herd immunity.** So many people are immune that the epidemic shrinks with no lockdown.
#   [Lesson 2](02_reproduction_numbers.ipynb)
# - **Herd threshold.** The susceptible share below which an epidemic shrinks with no lockdown.
#   [Lesson 2](02_reproduction_numbers.ipynb)
# - **ICU.** Intensive care unit: a bed, a ventilator and a trained team. Its capacity is the number
#   of beds. [Lesson 3](03_the_icu.ipynb)
# - **Immunity test.** A test that finds people who have recovered without knowing it, so that they
#   can leave the lockdown. [Lesson 11](11_immunity_testing.ipynb)
# - **Lockdown.** The share of people's contacts that is cut, from none to all.
#   [Lesson 1](01_the_model.ipynb)
# - **Mitigation.** Letting the virus spread, but no faster than the hospitals can bear.
#   [Lesson 2](02_reproduction_numbers.ipynb)
# - **Overshoot.** The infections that still happen after the herd threshold is passed, because many
#   people are infectious at that moment. [Lesson 2](02_reproduction_numbers.ipynb)
# - **Phase diagram.** A chart of the infected against the susceptible, on which an epidemic is a
#   path. [Lesson 2](02_reproduction_numbers.ipynb)
# - **Prevalence.** The share of people who are infected right now. The sustainable prevalence is
#   the one that just fills the ICU. [Lesson 3](03_the_icu.ipynb)
# - **Rate.** The share of a compartment that leaves it by one route in a day.
#   [Lesson 1](01_the_model.ipynb)
# - **Reproduction number.** The number of people whom one case infects. The epidemic grows while it
#   is above 1. [Lesson 2](02_reproduction_numbers.ipynb)
# - **SIR, SIDUHR.** Models named after their compartments. SIR has three. SIDUHR has eight, because
#   it also follows tests and hospitals. [Lesson 1](01_the_model.ipynb)
# - **Suppression.** Holding the virus down, so that most people never catch it.
#   [Lesson 9](09_sensitivity.ipynb)
# - **Susceptible.** Not yet infected, and so able to catch the virus.
#   [Lesson 1](01_the_model.ipynb)
# - **Virus test.** A test that finds infectious people, who then isolate themselves. Also called a
#   virologic test. [Lesson 10](10_virologic_testing.ipynb)
#
# ## The problem
#
# - **Activity.** The share of normal working and social life that goes on.
#   [Lesson 4](04_what_a_policy_costs.ipynb)
# - **Cost.** One number that scores a whole plan, by adding up its daily losses. Lower is better.
#   [Lesson 4](04_what_a_policy_costs.ipynb)
# - **Discount.** Counting later days for less. Here it stands for the chance that a vaccine has
#   arrived by then. [Lesson 4](04_what_a_policy_costs.ipynb)
# - **Dynamics.** The differential equations that say how the state changes.
#   [Lesson 1](01_the_model.ipynb)
# - **Final condition.** A demand on the state at the horizon, such as that few cases are left.
#   [Lesson 18](18_your_own_model.ipynb)
# - **Final cost.** A price on what is left at the horizon. Its slope is where the adjoint ends.
#   [Lesson 18](18_your_own_model.ipynb)
# - **Hard limit, penalty.** Two ways to protect the ICU. A hard limit forbids any excess, and a
#   penalty charges a fine for it. [Lesson 7](07_optimal_lockdown.ipynb)
# - **Horizon.** The last day that the cost counts. [Lesson 4](04_what_a_policy_costs.ipynb)
# - **Horizon effect.** A plan that lets go near the end only because nothing after the horizon is
#   counted. [Lesson 9](09_sensitivity.ipynb)
# - **Lever, control.** Something that the government sets each day: the lockdown, or one of the two
#   kinds of test. [Lesson 1](01_the_model.ipynb)
# - **Optimal control.** The mathematics of choosing a whole plan so that its cost is as small as
#   possible. [Lesson 0](00_start_here.ipynb)
# - **Plan, policy.** The setting of each lever on every day.
#   [Lesson 4](04_what_a_policy_costs.ipynb)
# - **Scenario.** All the numbers that define one problem: the virus, the hospitals, the weights and
#   the horizon. [Lesson 1](01_the_model.ipynb)
# - **State.** The numbers that say how things stand on one day. Here they are the sizes of the
#   compartments. [Lesson 1](01_the_model.ipynb)
# - **Weight.** How much one kind of loss counts in the cost. Choosing the weights is a judgement of
#   value. [Lesson 4](04_what_a_policy_costs.ipynb)
#
# ## Finding the best plan
#
# - **Adjoint.** The price of a state: how much the total cost would rise for each unit added to
#   that state on a given day. Books also call it the costate. [Lesson 5](05_the_adjoint.ipynb)
# - **Automatic differentiation.** Letting the computer carry exact derivatives through each line of
#   a calculation. [Lesson 18](18_your_own_model.ipynb)
# - **Backward pass.** Working out the adjoint from the last day to the first.
#   [Lesson 5](05_the_adjoint.ipynb)
# - **Bang-bang.** A plan whose lever is always either off or at full strength.
#   [Lesson 19](19_known_answers.ipynb)
# - **Basin.** A family of plans from which small improvements all lead to the same plan, a local
#   optimum. Another basin may hold a better one. [Lesson 9](09_sensitivity.ipynb)
# - **Crease.** The sharp floor of a valley in the cost. It comes from the kink, and makes a solver
#   zigzag. [Lesson 6](06_projected_gradient.ipynb)
# - **Finite difference.** An estimate of a slope, made by nudging an input and seeing how far the
#   output moves. [Lesson 5](05_the_adjoint.ipynb)
# - **Gradient.** For each day, how fast the total cost changes as that day's lever is raised.
#   [Lesson 5](05_the_adjoint.ipynb)
# - **Hamiltonian.** What a day really costs: its own loss, plus the change that it makes to the
#   state, valued at the adjoint's prices. [Lesson 5](05_the_adjoint.ipynb)
# - **Kernel.** The course's own simulator and solvers, the package `siduhr_kernel`. Jupyter uses
#   the same word for the process that runs a notebook. [Lesson 0](00_start_here.ipynb)
# - **Kink.** A sharp corner in a graph, where the slope jumps. The model has one where the last ICU
#   bed is taken. [Lesson 3](03_the_icu.ipynb)
# - **Momentum.** Keeping part of the last step in the next one, so that a solver gathers speed
#   along a valley. [Lesson 6](06_projected_gradient.ipynb)
# - **Multiplier.** The shadow price of a limit or of a final condition: what easing it by one unit
#   would save. [Lesson 18](18_your_own_model.ipynb)
# - **Newton's method.** A solver that uses the curvature of the cost as well as its slope, and so
#   needs far fewer steps. [Lesson 6](06_projected_gradient.ipynb)
# - **Pareto frontier.** The plans that cannot be made better on one count, such as deaths, without
#   being made worse on another. [Lesson 9](09_sensitivity.ipynb)
# - **Plateau.** The long stretch of the best lockdown during which the ICU is exactly full.
#   [Lesson 7](07_optimal_lockdown.ipynb)
# - **Pontryagin's principle.** The conditions that a best plan must meet. On each day its levers
#   make the Hamiltonian as small as they can. [Lesson 5](05_the_adjoint.ipynb)
# - **Projected gradient.** A solver that steps against the gradient, and then clips each lever back
#   into its allowed range. [Lesson 6](06_projected_gradient.ipynb)
# - **Residual, of a solver.** How far a plan still is from meeting the conditions of an optimum.
#   The planner shows it, as the share of the cost that one more step promises to save.
#   [Planner](planner.ipynb)
# - **Shadow price.** How much the best cost would change with one more unit of something, such as
#   an ICU bed. The adjoint is the shadow price of a state. [Lesson 8](08_raising_the_line.ipynb)
# - **Step size.** How far a solver moves the plan for a given gradient.
#   [Lesson 6](06_projected_gradient.ipynb)
# - **Sweep.** One run of the epidemic forwards and one of the adjoint backwards, which together
#   give the gradient. [Lesson 5](05_the_adjoint.ipynb)
# - **Switching function.** The slope of the Hamiltonian in a lever that enters it linearly. Its sign
#   says whether the lever is off or at full strength. [Lesson 19](19_known_answers.ipynb)
# - **Tipping point.** The setting at which the best plan jumps from one basin to another.
#   [Lesson 9](09_sensitivity.ipynb)
#
# ## Data, chance and feedback
#
# - **Contact matrix.** A table of how often people of each age meet people of each other age.
#   [Lesson 20](20_ages.ipynb)
# - **Ensemble.** Many random runs of the same epidemic, looked at together.
#   [Lesson 15](15_chance.ipynb)
# - **Feedback, closed loop.** Setting the levers from what is observed. An open-loop plan follows
#   the calendar, whatever happens. [Lesson 16](16_feedback.ipynb)
# - **Fit.** The choice of a model's numbers that brings its curves closest to the data.
#   [Lesson 14](14_fitting_an_outbreak.ipynb)
# - **Gain.** The share of the gap between a forecast and a measurement by which an estimate is
#   corrected. [Lesson 16](16_feedback.ipynb)
# - **Kalman filter.** A way to estimate a state that cannot be seen. It forecasts with the model,
#   and then corrects with each new count, trusting each as much as its precision deserves.
#   [Lesson 16](16_feedback.ipynb)
# - **Least squares.** Fitting by making the sum of the squared residuals as small as possible.
#   [Lesson 14](14_fitting_an_outbreak.ipynb)
# - **Model predictive control.** Planning far ahead, acting on the first days only, and then
#   planning again with the latest news. [Lesson 16](16_feedback.ipynb)
# - **Residual, of a fit.** The gap between one observed count and the model's value for it.
#   [Lesson 14](14_fitting_an_outbreak.ipynb)
# - **Safety margin.** Beds that a plan leaves empty on purpose, in case there are more patients
#   than it expects. [Lesson 15](15_chance.ipynb)
# - **Staircase.** A plan with a few levels and a few changes, simple enough to announce.
#   [Lesson 17](17_few_changes.ipynb)
# - **Stock, flow.** A stock counts who is somewhere now, such as the patients in beds. A flow
#   counts who arrives or leaves in a day. [Lesson 13](13_real_data.ipynb)
#
# ## Symbols
#
# Each of these symbols has the same meaning in every lesson. The small letters $a$, $b$, $c$, $h$, $m$,
# $r$, $s$, $y$ and $z$ are scratch letters, which a derivation defines on the spot. Compartments are shares of the population, and a prime, as in $S'$, is a
# change per day. The raised signs in $I^-$, $I^+$ and $S^*$ are labels, and not powers.
#
# | Symbol | Meaning | Lesson |
# |---|---|---|
# | $t$, $T$ | Time in days, and the horizon | [0](00_start_here.ipynb) |
# | $k$ | The number of a step or of a day | [6](06_projected_gradient.ipynb) |
# | $N$ | The population | [1](01_the_model.ipynb) |
# | $S$ | Susceptible | [1](01_the_model.ipynb) |
# | $I^-$, $I^+$, $I$ | Infected and undetected, infected and detected, and their total | [1](01_the_model.ipynb) |
# | $R^-$, $R^+$, $R$ | Recovered and undetected, recovered and detected, and their total | [1](01_the_model.ipynb) |
# | $H$ | In a hospital ward | [1](01_the_model.ipynb) |
# | $U$ | In need of intensive care | [1](01_the_model.ipynb) |
# | $D$ | Dead | [1](01_the_model.ipynb) |
# | $U_{\max}$ | The ICU beds, as a share of the population | [3](03_the_icu.ipynb) |
# | $E$ | The excess of patients over beds, $\max(U - U_{\max}, 0)$ | [3](03_the_icu.ipynb) |
# | $\delta$ (delta) | The lockdown: the share of contacts cut | [1](01_the_model.ipynb) |
# | $\lambda_v$, $\lambda_i$ (lambda) | The rates of virus testing and of immunity testing | [1](01_the_model.ipynb) |
# | $n_v$, $n_i$ | The virus tests and the immunity tests done in a day | [4](04_what_a_policy_costs.ipynb) |
# | $\beta$ (beta) | The rate of transmission | [1](01_the_model.ipynb) |
# | $\gamma$ (gamma) | A rate of leaving a compartment; $\gamma_{IH}$ leads from $I$ to $H$ | [1](01_the_model.ipynb) |
# | $\rho_{UR}$, $\rho_{UD}$ (rho) | The daily flows out of intensive care, to recovery and to death | [3](03_the_icu.ipynb) |
# | $p$, with a subscript | A probability | [1](01_the_model.ipynb) |
# | $N$, with a subscript | A duration in days | [1](01_the_model.ipynb) |
# | $R_0$, $R_t$ | The reproduction number at the start with no lever, and on day $t$ | [2](02_reproduction_numbers.ipynb) |
# | $S^*$ | The herd threshold, $1/R_0$ | [2](02_reproduction_numbers.ipynb) |
# | $I^*$ | The prevalence that just fills the ICU | [3](03_the_icu.ipynb) |
# | $Q$ | The people to whom the lockdown applies | [4](04_what_a_policy_costs.ipynb) |
# | $W$ | Activity | [4](04_what_a_policy_costs.ipynb) |
# | $w$, with a subscript | A weight in the cost | [4](04_what_a_policy_costs.ipynb) |
# | $\alpha$ (alpha) | The discount rate | [4](04_what_a_policy_costs.ipynb) |
# | $L$, $J$ | The daily cost and the total cost | [4](04_what_a_policy_costs.ipynb) |
# | $x$, $u$ | All the states together, and all the levers together | [5](05_the_adjoint.ipynb) |
# | $f$ | The dynamics: $x' = f(x, u)$ | [5](05_the_adjoint.ipynb) |
# | $Y$ | The adjoint; $Y_S$ is the price of $S$, and $Y_I$ that of $I$ | [5](05_the_adjoint.ipynb) |
# | $\mathcal{H}$ | The Hamiltonian | [5](05_the_adjoint.ipynb) |
# | $g$ | The gradient | [5](05_the_adjoint.ipynb) |
# | $\theta$ (theta) | The step size | [6](06_projected_gradient.ipynb) |
# | $\varepsilon$ (epsilon) | The width over which the kink is rounded | [6](06_projected_gradient.ipynb) |
# | $\mu$ (mu) | The momentum | [6](06_projected_gradient.ipynb) |
# | $w_\text{rent}$ | What one more bed saves on one day | [8](08_raising_the_line.ipynb) |
# | $A$ | The share of people who are absent in any case | [11](11_immunity_testing.ipynb) |
# | $G$, $\tau$ (tau) | The Jacobian of a fit, and its tolerance | [14](14_fitting_an_outbreak.ipynb) |
# | $K$, $P$, $V$ | The Kalman gain, and the variances of a forecast and of a report | [16](16_feedback.ipynb) |
# | $F$, $B$ | The Jacobian of a week's forecast, and the matrix that picks out what is counted | [16](16_feedback.ipynb) |
# | $\Phi$ (phi) | The final cost | [18](18_your_own_model.ipynb) |
# | $\nu$ (nu) | The multiplier of a final condition | [18](18_your_own_model.ipynb) |
# | $I_\text{peak}$ | The peak that is coming if the lockdown ends now | [19](19_known_answers.ipynb) |
# | $\sigma$ (sigma) | The switching function | [19](19_known_answers.ipynb) |
# | $C$, $M$ | The contact matrix and the next-generation matrix | [20](20_ages.ipynb) |
#
# "The paper" is that of Charpentier, Elie, Laurière and Tran (2020). It writes the two tests with
# superscripts: a raised 1 for virus tests and a raised 2 for immunity tests, on $\lambda$ for the
# rates and on $N$ for the numbers of tests. We use the subscripts $v$ and $i$, which cannot be
# mistaken for powers.
