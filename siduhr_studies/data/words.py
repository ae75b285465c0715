"""Names and labels, compared without regard to case, accents or punctuation."""

import re
import shlex
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from siduhr_kernel.errors import quote

TOTAL_WORD = r"(sub|sous)?tota(l|ls|le|les|li|ux)|(ins)?gesamt|summe|sum|somme|suma|ensemble"


@lru_cache(maxsize=50_000)
def fold(text: str) -> str:
    """Lower-case words with one space between: "Décès_cumulés" gives "deces cumules"."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|[%<>+]", "".join(letters).casefold()))


def has(pattern: str, text: str) -> bool:
    """Whether folded text holds whole words that match."""
    return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", text))


def listed(values: Iterable[object], most: int = 6) -> str:
    """The first few values, quoted."""
    values = list(values)
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quote, values[:most])) + more


def option(name: str, value: str) -> str:
    """An option as one would type it."""
    return f"--{name} {shlex.quote(' '.join(value[:120].split()))}"
