import numpy as np


def clipped_only_at_the_end(slope, start, step, steps):
    u = start
    for _ in range(steps):
        u = u - step * slope(u)
    return np.clip(u, 0, 1)


def in_place(slope, start, step, steps):
    for _ in range(steps):
        start -= step * slope(start)
        np.clip(start, 0, 1, out=start)
    return start


def returns_early(slope, start, step, steps):
    for _ in range(steps):
        start = np.clip(start - step * slope(start), 0, 1)
        return start


def never_clips(step_from, start, momentum, steps):
    plan = before = start
    for _ in range(steps):
        before, plan = plan, step_from(plan + momentum * (plan - before))
    return plan


def forgets_the_last_plan(step_from, start, momentum, steps):
    plan = start
    for _ in range(steps):
        plan = step_from(np.clip(plan + momentum * (plan - start), 0, 1))
    return plan


WRONG = [
    ("projected_gradient", returns_early, "return is inside the loop"),
    ("projected_gradient", lambda slope, u, step, n: u - step * slope(u), "loop missing"),
    ("with_momentum", never_clips, "Clip the plan that runs ahead"),
    ("with_momentum", forgets_the_last_plan, "minus the plan before it"),
    ("with_momentum", lambda f, u, momentum, n: never_clips(f, u, 0, n), "Run ahead"),
    (
        "distance_from_rest",
        lambda u, g: np.abs(np.clip(u - g, 0, 1) - u),
        "one number is wanted, but this is an array of 2. Take the largest",
    ),
    ("projected_gradient", lambda slope, u, step, n: np.clip(u + step * slope(u), 0, 1), "uphill"),
    (
        "projected_gradient",
        lambda slope, u, step, n: np.clip(u - n * step * slope(u), 0, 1),
        "afresh",
    ),
    ("projected_gradient", clipped_only_at_the_end, "Clip after every step"),
    ("projected_gradient", in_place, "work on a copy"),
    ("distance_from_rest", lambda u, g: np.abs(g).max(), "clip the step"),
    ("distance_from_rest", lambda u, g: (u - np.clip(u - g, 0, 1)).max(), "absolute"),
    ("distance_from_rest", lambda u, g: np.abs(g * (u > 0) * (u < 1)).max(), "away from a bound"),
]
