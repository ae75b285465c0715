"""Typical mistakes in lesson 13, with words that the verdict must hold."""

import numpy as np
import pandas as pd


def rolling(daily, days, center=True):
    return pd.Series(daily).rolling(days, center=center)


WRONG = [
    ("admissions", lambda h, stay: np.diff(h), "still admits"),
    ("admissions", lambda h, stay: h / stay, "five values"),
    ("admissions", lambda h, stay: h[:-1] / stay, "Add the change"),
    ("admissions", lambda h, stay: np.diff(h) - h[:-1] / stay, "must be replaced"),
    ("admissions", lambda h, stay: np.diff(h) + h[1:] / stay, "earlier count"),
    ("weekly_mean", lambda d: rolling(d, 7, center=False).mean(), "shifted in time"),
    ("weekly_mean", lambda d: rolling(d, 5).mean(), "exactly seven"),
    ("weekly_mean", lambda d: rolling(d, 7).sum(), "Divide"),
    ("weekly_mean", lambda d: np.convolve(d, np.ones(7) / 7, "same"), "never happened"),
    ("weekly_mean", lambda d: np.convolve(d, np.ones(7) / 7, "valid"), "each day"),
    ("weekly_mean", lambda d: rolling(np.maximum(d, 0), 7).mean(), "Keep negative"),
]
