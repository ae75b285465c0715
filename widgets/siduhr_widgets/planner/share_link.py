"""Share links: a scenario's keys as the query of the planner's address."""

import json
from dataclasses import fields
from difflib import get_close_matches
from html import escape
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from siduhr_kernel import InputError, Scenario
from siduhr_kernel.api import METHODS
from siduhr_kernel.errors import unknown
from siduhr_kernel.scenario.files import check_nesting, whole_number, without_repeats

from ..charts.text import Html

MAX_QUERY_LENGTH = 8000  # common proxies refuse longer addresses
OURS = [*(key.name for key in fields(Scenario)), "method"]
# How the keys start and end that Jupyter, mail programs and social networks add to a link.
NOT_OURS = (
    *("token", "theme", "template", "redirects", "_", "utm", "mc_", "mtm_", "pk_", "ml_", "hsa_"),
    *("ga_", "gad_", "vero_", "oly_", "mkt_", "ck_", "sc_", "igsh", "trk", "ref", "source"),
)
OTHERS_ENDINGS = ("clid", "clkid", "braid", "cid", "_id", "tid")


def to_query(scenario: Scenario, method: str = "newton") -> str:
    """The format's version, the keys that differ from its defaults, and any other method."""
    keys: dict[str, Any] = {"version": scenario.version} | scenario.changes()
    if known(method) != "newton":
        keys["method"] = method
    texts = {
        k: v if isinstance(v, str) else json.dumps(v, separators=(",", ":"))
        for k, v in keys.items()
    }
    query = urlencode(texts, quote_via=quote, safe=",")
    if len(query) > MAX_QUERY_LENGTH:
        raise InputError("This scenario's schedules are too long for a link: save it as a file.")
    return query


def planner_link(scenario: Scenario, text: str, method: str = "newton") -> Html:
    """A link from another page of the course to the planner, set up with this scenario."""
    query = escape(to_query(scenario, method))  # address.js aims it for the page that it is on
    link = f'<a class="siduhr-go" href="planner.ipynb?{query}" data-query="{query}">'
    return Html(f"<p>{link}{escape(text)}</a></p>", text)


def from_query(query: str) -> Scenario:
    """The scenario in a link."""
    return read_link(query)[0]


def read_link(query: str) -> tuple[Scenario, str]:
    """The scenario and the method. What Jupyter and mail programs add to links is passed over."""
    if len(query) > MAX_QUERY_LENGTH:
        raise InputError(f"It has {len(query):,} characters, but may have {MAX_QUERY_LENGTH:,}.")
    pairs = parse_qsl(query, keep_blank_values=True)
    ours = [(key, value_of(key, text)) for key, text in pairs if not is_added(key)]
    keys = without_repeats(ours)
    method = keys.pop("method", "newton")
    return Scenario.from_dict(keys), known(method)


def is_added(key: str) -> bool:
    """Any other key that we do not know is refused, since it may be one of ours, mistyped."""
    looks_added = key.startswith(NOT_OURS) or key.endswith(OTHERS_ENDINGS)
    return looks_added and key not in OURS


def without_strangers(query: str) -> tuple[str, list[str]]:
    """A link that the planner made, less any keys that are nothing like ours; and those keys."""
    if not query.startswith("version=") or len(query) > MAX_QUERY_LENGTH:
        return query, []
    pairs = parse_qsl(query, keep_blank_values=True)
    unlike = [k for k, _ in pairs if not (is_added(k) or get_close_matches(k.lower(), OURS))]
    if not unlike:
        return query, []
    return urlencode([pair for pair in pairs if pair[0] not in unlike]), unlike


def known(method: object) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("method", method, METHODS)
    return method


def value_of(key: str, text: str) -> Any:
    """A number or a schedule if the text is one; otherwise the text, for the scenario to judge."""
    if key in ("name", "start_date"):
        return text
    check_nesting(text)
    for parse in (lambda: json.loads(text, parse_int=whole_number), lambda: float(text)):
        try:
            return parse()
        except ValueError:
            continue
    return text
