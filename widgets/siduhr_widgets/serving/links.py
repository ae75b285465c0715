"""Links that launch the course on Binder or on a JupyterHub."""

import re
from urllib.parse import quote, urlencode

from siduhr_kernel import InputError
from siduhr_kernel.errors import quote as shown

from .course import pages

BINDER = "https://mybinder.org"
YOUR_HUB = "https://YOUR-HUB"
HOST, SEGMENT = r"[A-Za-z0-9.-]+(?::\d+)?", r"[\w.~-]+"


def repository(url: str) -> tuple[str, str, str]:
    """The host, the path and any branch named in an address copied from a browser or from git."""
    tidy = re.sub(r"^git@([^:/]+):", r"https://\1/", url.strip())
    tidy, _, branch = tidy.rstrip("/").replace("/-/tree/", "/tree/").partition("/tree/")
    found = re.fullmatch(rf"https://({HOST})((?:/{SEGMENT})+)", tidy.removesuffix(".git"), re.ASCII)
    if not found or (found[1].removeprefix("www.") == "github.com" and found[2].count("/") != 2):
        raise InputError(
            f"REPO_URL is {shown(url)}, but must look like https://github.com/OWNER/REPO."
        )
    return found[1].removeprefix("www."), found[2][1:], branch


def launch_links(url: str, ref: str | None = None, hub: str | None = None) -> str:
    """A Markdown table with three links for each page."""
    host, path, branch = repository(url)
    ref, address = ref or branch or "main", f"https://{host}/{path}"
    if hub and not re.fullmatch(rf"https?://{HOST}(/{SEGMENT})*/?", hub, re.ASCII):
        raise InputError(f"--hub is {shown(hub)}, but must look like https://hub.example.edu.")
    providers = {"github.com": f"gh/{path}", "gitlab.com": f"gl/{quote(path, safe='')}"}
    provider = providers.get(host, f"git/{quote(address, safe='')}")
    binder = f"{BINDER}/v2/{provider}/{quote(ref, safe='')}"
    puller = f"{(hub or YOUR_HUB).rstrip('/')}/hub/user-redirect/git-pull"
    lines = ["| Page | Binder app | Binder notebook | JupyterHub |", "|---|---|---|---|"]
    for page in pages():
        file = f"notebooks/{page.file}"
        pull = {"repo": address, "branch": ref, "urlpath": f"lab/tree/{path.split('/')[-1]}/{file}"}
        lines.append(
            f"| {page.title} | [app]({binder}?{urlencode({'urlpath': f'voila/render/{file}'})}) "
            f"| [notebook]({binder}?{urlencode({'urlpath': f'lab/tree/{file}'})}) "
            f"| [nbgitpuller]({puller}?{urlencode(pull)}) |"
        )
    return "\n".join(lines)
