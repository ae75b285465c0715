"""Numbers as people read them."""


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with thousands separated: 105,000 or 0.0215."""
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero turns −0 into 0
    if 1e3 <= abs(rounded) < 1e15:
        return f"{rounded:,.0f}"
    return (
        f"{rounded:,.10f}".rstrip("0").rstrip(".") if 1e-7 <= abs(rounded) < 1e3 else f"{rounded:g}"
    )


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage: 2.15%."""
    return f"{number(100 * share, digits)}%"
