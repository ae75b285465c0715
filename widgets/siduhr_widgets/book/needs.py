"""Which pages need a library that Python in the browser lacks., by trying their imports."""

import ast
import json
import subprocess
import sys
from collections.abc import Mapping

from ..runtime import import_bqplot_without_pandas

LACKING = {"scipy": "SciPy", "pandas": "pandas", "matplotlib": "Matplotlib", "openpyxl": "openpyxl"}


def first_lacking(cells: list[str]) -> str:
    """The library at which the cells' imports stop, if they do."""
    try:
        for node in (node for cell in cells for node in ast.parse(cell).body):
            if isinstance(node, ast.Import | ast.ImportFrom):
                exec(ast.unparse(node), {})
    except ImportError as error:
        name = (error.name or str(error)).partition(".")[0]
        return LACKING.get(name, name)
    except SyntaxError:
        return "IPython's own syntax"
    return ""


def lacking(pages: Mapping[str, list[str]]) -> dict[str, str]:
    """For each page's code cells, the name of a library that is lacking, or nothing."""
    command = [sys.executable, "-m", __name__]
    answer = subprocess.check_output(command, input=json.dumps(pages), text=True)
    return json.loads(answer.splitlines()[-1])


if __name__ == "__main__":
    import_bqplot_without_pandas()
    for name in (*LACKING, *sys.modules):
        if name.partition(".")[0] in LACKING:
            sys.modules[name] = None  # type: ignore[assignment]  # which refuses its import
    print(json.dumps({name: first_lacking(cells) for name, cells in json.load(sys.stdin).items()}))
