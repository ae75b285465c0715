"""Scenario files: one JSON object, in whatever encoding an editor saved it."""

import codecs
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, quote
from .keys import Scenario

MAX_FILE_BYTES = 1_000_000
MAX_NESTING = 8  # a scenario needs 3: the object, a schedule, a point
EXAMPLE = 'such as {"r0": 3.0}'
STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', re.DOTALL)


def load_scenario(path: str | Path) -> Scenario:
    """The scenario in a file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    return parse_scenario(data)


def parse_scenario(data: bytes | str) -> Scenario:
    """The scenario in a file's contents."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"The file is too large: a scenario may take {MAX_FILE_BYTES:,} bytes.")
    text = (decode(data) if isinstance(data, bytes) else data).lstrip("\ufeff").rstrip("\x1a")
    text = re.sub(r"\r\n?", "\n", text)
    if not text.strip():
        raise InputError(f"The file is empty, but must hold a JSON object, {EXAMPLE}.")
    check_nesting(text)
    try:
        keys = json.loads(text, object_pairs_hook=without_repeats, parse_int=whole_number)
    except json.JSONDecodeError as error:
        near = text[error.pos - min(error.colno - 1, 25) : error.pos + 25].split("\n")[0]
        raise InputError(
            f"Broken JSON at line {error.lineno}, column {error.colno}, "
            f"near {quote(near.strip())}: {error.msg.lower().removesuffix(' at')}."
        ) from None
    if not isinstance(keys, dict):
        raise InputError(f"The file holds {quote(keys)}, but must hold an object, {EXAMPLE}.")
    return Scenario.from_dict(keys)


def format_scenario(scenario: Scenario) -> str:
    """A scenario file's text. It has every key, so it does not depend on the defaults."""
    lines = (f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in scenario.to_dict().items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Write a scenario file, in UTF-8."""
    Path(path).write_text(format_scenario(scenario), encoding="utf-8")


def decode(data: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark; failing that, Windows-1252."""
    encoding = json.detect_encoding(data)
    unmarked = encoding == "utf-8" and not data.startswith(codecs.BOM_UTF8)
    for candidate in (encoding, "cp1252") if unmarked else (encoding,):
        with suppress(UnicodeDecodeError):
            return data.decode(candidate)
    raise InputError("The file is not text in UTF-8, UTF-16 or Windows-1252: save it as UTF-8.")


def check_nesting(text: str) -> None:
    depth = 0
    for token in STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            raise InputError(f"Brackets are nested too deeply: at most {MAX_NESTING} levels.")


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for key, value in pairs:
        if key in keys:
            both = f"as {quote(keys[key])} and {quote(value)}"
            raise InputError(f"{quote(key)} is given twice, {both}: keep one.")
        keys[key] = value
    return keys


def whole_number(digits: str) -> float:
    """Python refuses to read very long integers; as floats they reach the usual range check."""
    return int(digits) if len(digits) < 20 else float(digits)
