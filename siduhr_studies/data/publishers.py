"""Fetches a national file from its publisher, only when asked."""

import http.client
import threading
import time
import urllib.request
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_cache_path

from siduhr_kernel.errors import InputError, unknown

from .files import MAX_BYTES, check_size
from .reader import read_series
from .series import Series

ADDRESSES = {
    "france": "https://www.data.gouv.fr/api/1/datasets/r/f335f9ea-86e3-4ffa-9684-93c009d5e617",
    "italy": "https://raw.githubusercontent.com/pcm-dpc/COVID-19/master/"
    "dati-andamento-nazionale/dpc-covid19-ita-andamento-nazionale.csv",
}
LICENCES = {"france": "Licence Ouverte 2.0", "italy": "CC BY 4.0"}
SECONDS = 15.0  # for the whole download


def download(country: str) -> Series:
    """The national counts of "france" or "italy", from the cache if they were fetched before."""
    return fetch(country)[1]


def fetch(country: str) -> tuple[bytes, Series]:
    """The file and its series. Only a file that is recognised enters the cache."""
    if country not in ADDRESSES:
        raise unknown("country", country, ADDRESSES)
    cached = user_cache_path("siduhr") / f"{country}.csv"
    with suppress(OSError, InputError):
        return recognised(cached.read_bytes(), country)
    address = ADDRESSES[country]
    try:
        data, series = recognised(within_time(address), country)
    except (OSError, http.client.HTTPException, InputError) as error:
        cause = str(getattr(error, "reason", error)).split(":")[0]
        raise InputError(
            f"Could not download the counts for {country.title()} ({cause}): if you are offline, "
            f"try again later, or fetch {address} elsewhere and read it as your own file."
        ) from None
    with suppress(OSError):  # a cache that cannot be written costs only another download
        cached.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=cached.parent, delete=False) as part:
            part.write(data)
        Path(part.name).replace(cached)
    return data, series


def recognised(data: bytes, country: str) -> tuple[bytes, Series]:
    series = read_series(data)
    if not series.label.lower().startswith(country) or series.population is None:
        raise InputError("the answer was not the expected file")
    credit = f"From {ADDRESSES[country]}, under {LICENCES[country]}."
    return data, replace(series, notes=(credit, *series.notes[1:]))


def within_time(address: str) -> bytes:
    """A socket's own time limit covers neither the name look-up nor a slow trickle."""
    answer: Future[bytes] = Future()

    def work() -> None:
        try:
            answer.set_result(receive(address, time.monotonic() + SECONDS))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return answer.result(SECONDS)
    except TimeoutError:
        raise TimeoutError(f"no answer within {SECONDS:g} s") from None


def receive(address: str, deadline: float) -> bytes:
    data = bytearray()
    with urllib.request.urlopen(address, timeout=SECONDS) as response:
        check_size(response.length or 0, "the file")
        while chunk := response.read1(MAX_BYTES // 100):
            data += chunk
            check_size(len(data), "the file")
            if time.monotonic() > deadline:
                raise TimeoutError
        if response.length:
            raise ConnectionError("the file broke off")
    return bytes(data)
