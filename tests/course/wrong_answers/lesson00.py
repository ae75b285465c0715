"""Typical mistakes in lesson 0, with words that the verdict must hold."""

WRONG = [
    ("new_cases", lambda n, r0, lockdown: (lockdown * r0) ** n, "no contact is cut"),
    ("new_cases", lambda n, r0, lockdown: r0**n, "contacts that remain"),
    ("new_cases", lambda n, r0, lockdown: n * (1 - lockdown) * r0, "multiplies the last"),
    ("new_cases", lambda n, r0, lockdown: (1 - lockdown) * r0**n, "lockdown included"),
]
