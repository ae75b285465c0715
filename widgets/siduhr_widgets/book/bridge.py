"""Runs an app's notebook in the browser, and carries its widgets' messages. See static/app.js."""

import ast
import json
from collections.abc import Callable, Sequence
from typing import Any

import comm
from comm.base_comm import BaseComm

Post = Callable[[str, list[bytes]], None]


def connect(post: Post) -> None:
    """From now on widgets talk to the page."""

    class PageComm(BaseComm):
        def publish_msg(
            self,
            msg_type: str,
            data: Any = None,
            metadata: Any = None,
            buffers: Any = None,
            **_: Any,
        ) -> None:
            content = {"comm_id": self.comm_id, "data": data}
            message = {"type": msg_type, "content": content, "metadata": metadata}
            post(json.dumps(message, default=lambda n: n.item()), list(map(bytes, buffers or ())))

    comm.create_comm = PageComm


def receive(comm_id: str, data: str, buffers: Sequence[Any]) -> None:
    if target := comm.get_comm_manager().comms.get(comm_id):
        target.handle_msg({"content": {"data": json.loads(data)}, "buffers": list(buffers)})


def run(code: str) -> str:
    """Run code whose last line is a widget, and return that widget's id."""
    *statements, last = ast.parse(code).body
    names = {"__name__": "__main__"}
    exec(compile(ast.Module(statements, []), "<app>", "exec"), names)
    return eval(ast.unparse(last), names).model_id
