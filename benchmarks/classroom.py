"""A class on one server: each student has a live planner kernel and moves its sliders.

    python benchmarks/classroom.py [STUDENTS]

The students are websocket clients on this machine that send what a browser would. All open the page
at once, and then each makes a fixed number of moves, a few seconds apart. With no number given, 30
open the page, on the released server and then on today's.
"""

import asyncio
import json
import random
import re
import sys
import time
import uuid
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))

from browsing import course_server
from released import RELEASE, checkout
from siduhr_widgets.serving.server import PROTOCOL

MOVES = 12
THINKING = (2, 8)  # seconds between an answer and the next move
PATIENCE = 120
SETTLING = 5  # seconds from the server's start to the class's arrival
MAIN_SLIDERS = 5


class Student:
    def __init__(self, seed: int) -> None:
        self.random, self.session = random.Random(seed), uuid.uuid4().hex

    async def arrive(self, url: str) -> None:
        page = await AsyncHTTPClient().fetch(
            f"{url}voila/render/planner.ipynb", request_timeout=600
        )
        kernel = re.findall(r'"kernelId": "([\w-]+)"', page.body.decode())[0]
        address = f"ws{url[4:]}api/kernels/{kernel}/channels?session_id={self.session}"
        self.socket = await websocket_connect(address, subprotocols=[PROTOCOL])
        control = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control"}
        self.send("comm_open", control, {})
        self.send("comm_msg", control, {"method": "request_states"})
        while "states" not in (data := await self.receive()):
            pass
        states = {key: model["state"] for key, model in data["states"].items()}
        sliders = [
            (key, s) for key, s in states.items() if s["_model_name"] == "SelectionSliderModel"
        ]
        self.sliders = sliders[-MAIN_SLIDERS:]  # those before belong to the levers

    def send(self, kind: str, content: dict[str, str], data: dict[str, Any]) -> None:
        header = {
            "msg_id": uuid.uuid4().hex,
            "msg_type": kind,
            "session": self.session,
            "version": "5.3",
        }
        parts = [header, {}, {"version": "1.0.0"}, content | {"data": data}]
        packed = [json.dumps(part).encode() for part in parts]
        self.socket.write_message(serialize_msg_to_ws_v1(packed, "shell"), binary=True)

    async def receive(self) -> dict[str, Any]:
        raw = await asyncio.wait_for(self.socket.read_message(), PATIENCE)
        _, (_, _, _, content, *_) = deserialize_msg_from_ws_v1(raw)
        return json.loads(content).get("data", {})

    async def move(self) -> float:
        """Seconds until the planner has answered; infinite if it failed."""
        await asyncio.sleep(self.random.uniform(*THINKING))
        key, slider = self.random.choice(self.sliders)
        near = range(
            max(slider["index"] - 4, 0), min(slider["index"] + 5, len(slider["_options_labels"]))
        )
        slider["index"] = self.random.choice([index for index in near if index != slider["index"]])
        started = time.perf_counter()
        update = {"method": "update", "state": {"index": slider["index"]}, "buffer_paths": []}
        self.send("comm_msg", {"comm_id": key}, update)
        while True:
            text = str((await self.receive()).get("state", {}).get("value"))
            if found := re.search(r'data-state="(current|failed)"', text):
                return time.perf_counter() - started if found[1] == "current" else np.inf

    async def work(self) -> list[float]:
        return [await self.move() for _ in range(MOVES)]


async def lecture(url: str, pid: int, size: int, moves: bool = True) -> tuple[float, float]:
    """Returns the seconds in which the pages opened, and the megabytes that they then took."""
    AsyncHTTPClient.configure(None, max_clients=size)
    students, started = [Student(seed) for seed in range(size)], time.perf_counter()
    await asyncio.gather(*(student.arrive(url) for student in students))
    seconds, opened = time.perf_counter() - started, memory(pid)
    print(f"{size} pages opened at once in {seconds:.1f} s, with {opened:.0f} MB")
    if moves:
        waits = np.ravel(await asyncio.gather(*(student.work() for student in students)))
        middle, slow = np.percentile(waits, [50, 95], method="higher")
        print(f"{waits.size} moves, {np.isinf(waits).sum()} failed, then {memory(pid):.0f} MB")
        print(f"answered in {middle:.2f} s (median), {slow:.2f} s (95%), {waits.max():.2f} s (all)")
    return seconds, opened


def memory(pid: int) -> float:
    """Of the server and all below it. A page that processes share counts once (PSS)."""
    server = psutil.Process(pid)
    return sum(p.memory_full_info().pss for p in (server, *server.children(recursive=True))) / 1e6


def held(size: int, moves: bool, code: str = "") -> tuple[float, float]:
    with course_server(code=code) as server:
        time.sleep(SETTLING)
        return asyncio.run(lecture(*server, size, moves))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        held(int(sys.argv[1]), moves=True)
    else:
        with checkout() as old:
            before = held(30, moves=False, code=old)
        shares = np.divide(held(30, moves=True), before)
        print(f"{shares[0]:.2f} of the time and {shares[1]:.2f} of the memory of {RELEASE}")
