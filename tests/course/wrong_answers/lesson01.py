"""Typical mistakes in lesson 1, with words that the verdict must hold."""

from siduhr_kernel.model import dynamics


def sir_plus(extra):
    """The SIR slopes, each with a term added."""

    def slopes(S, I, R, beta, gamma, omega):
        sir = (-beta * S * I, beta * S * I - gamma * I, gamma * I)
        return [slope + term for slope, term in zip(sir, extra(S, R, omega))]

    return slopes


def with_max(x, levers, E, r):
    return dynamics(x, levers, max(E, 0), r)


WRONG = [
    (
        "dynamics",
        lambda *point: dynamics(*point)[:7],
        "array of 8 is wanted, but this is an array of 7",
    ),
    ("dynamics", lambda x, u, E, r: dynamics(x, (0, *u[1:]), E, r), "by 1 − δ"),
    ("dynamics", lambda x, u, E, r: dynamics(x, (u[0], u[2], u[1]), E, r), "Virus tests move"),
    ("dynamics", lambda x, u, E, r: dynamics(x, u, 0, r), "have a bed"),
    ("dynamics", lambda x, u, E, r: dynamics(x, u, E, r._replace(gamma_hr=0)), "slope of R⁺"),
    ("dynamics", with_max, "plain arithmetic"),
    ("waning", sir_plus(lambda S, R, w: (0, 0, -w * R)), "appear or vanish"),
    ("waning", sir_plus(lambda S, R, w: (0, w * R, -w * R)), "susceptible, not infected"),
    ("waning", sir_plus(lambda S, R, w: (w * S, 0, -w * S)), "compartment that it leaves"),
    ("waning", lambda S, I, R, b, g, w: (w * R - b * I, b * I - g * I, g * I - w * R), "SIR model"),
    ("matched_rates", lambda p, a, b: (p / a, (1 - p) / b), "the exits compete"),
    ("matched_rates", lambda p, a, b: (2 * p / (a + b), 2 * (1 - p) / (a + b)), "Weigh each"),
    ("matched_rates", lambda p, a, b: p / a, "two numbers"),
]
