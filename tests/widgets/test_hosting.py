"""Installing, Binder's steps and a real JupyterHub. Run with: python run.py test -m hosting"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect
from traitlets.config.loader import PyFileConfigLoader

from browsing import PATIENCE, control, open_page, stopping, updating, watch
from siduhr_kernel import Scenario
from siduhr_widgets import planner_link
from siduhr_widgets.serving.course import pages

pytestmark = [
    pytest.mark.hosting,
    pytest.mark.skipif(os.name != "posix", reason="both run on Linux"),
]
ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
NOBODY = 65534
SHIPPED = (
    "README.md",
    "LICENSE",
    "siduhr_kernel",
    "siduhr_studies",
    "widgets",
    "notebooks",
    "docs",
)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(command, url, **options):
    with subprocess.Popen(command, **options) as process, stopping(process):
        for _ in range(240):
            with suppress(OSError):
                urlopen(url, timeout=5).close()
                break
            assert process.poll() is None
            time.sleep(0.5)
        yield


def use_first_lesson(page, url):
    trouble = open_page(page, url)
    expect(page.locator("mjx-container").first).to_be_attached()
    expect(page.locator(".siduhr-nav")).to_be_visible()
    with updating(page):
        control(page, "").locator(".noUi-handle").press("ArrowRight")
    assert trouble == []


@pytest.fixture(scope="module")
def binder():
    """A plain user's home, with a copy of the repository and an environment built from binder/."""
    with tempfile.TemporaryDirectory() as folder:
        home, as_root = Path(folder) / "ma classe é", os.geteuid() == 0
        shutil.copytree(
            ROOT, home, ignore=shutil.ignore_patterns(".*", "__pycache__", "screenshots")
        )
        kept = {
            k: v
            for k, v in os.environ.items()
            if k.upper().startswith(("PIP_", "OPENBLAS_", "SSL_")) or "proxy" in k.lower()
        }
        path = f"{folder}/env/bin:{os.defpath}"
        user = {"cwd": home, "env": kept | {"HOME": str(home), "PATH": path, "LANG": "C.UTF-8"}}
        if as_root:
            subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", folder], check=True)
            user |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        python = "python3" if as_root else sys.executable  # root's own may be out of a user's reach
        for step in (
            [python, "-m", "venv", f"{folder}/env"],
            ["pip", "install", "--quiet", "-r", "binder/requirements.txt"],
            ["binder/postBuild"],
        ):
            subprocess.run(step, check=True, **user)
        yield user


def test_repo2docker_understands_the_configuration():
    command = [BIN / "repo2docker", "--no-build", "--user-id=1000", "--user-name=jovyan", ROOT]
    recipe = subprocess.run(command, capture_output=True, text=True, check=True)
    for step in ("python=3.11", "binder/requirements.txt", "binder/postBuild"):
        assert step in recipe.stdout + recipe.stderr


def test_a_lesson_opens_as_on_binder(binder, page):
    port = free_port()
    url = f"http://127.0.0.1:{port}/user/someone/"
    command = ["jupyter", "lab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        "--ServerApp.base_url=/user/someone/",
        "--IdentityProvider.token=secret",
    ]
    with running(command, url + "api", **binder):
        use_first_lesson(page, f"{url}voila/render/notebooks/00_start_here.ipynb?token=secret")
        open_page(page, f"{url}voila/render/notebooks/planner.ipynb?token=secret&r0=3")
        page.get_by_role("button", name="Share link").click()
        link = page.locator(".siduhr-link").input_value()
        assert link == f"{url}voila/render/notebooks/planner.ipynb?version=1&r0=3.0"
        page.reload()
        expect(page.locator(".siduhr-tiles")).to_be_visible()
        for _ in range(240):  # neither the lesson's kernel nor the first planner's stays behind
            if len(kernels := json.load(urlopen(f"{url}api/kernels?token=secret"))) == 1:
                break
            time.sleep(0.25)
        assert len(kernels) == 1


def test_the_installed_wheel_hands_out_lessons_that_run_in_jupyterlab(binder, page):
    port, elsewhere = free_port(), binder | {"cwd": binder["cwd"].parent}
    url = f"http://127.0.0.1:{port}/"
    elsewhere["env"] = binder["env"] | {"JUPYTER_TOKEN": "secret"}
    with running(
        ["siduhr", "notebooks", "mine", "--no-browser", f"--port={port}"], url + "api", **elsewhere
    ):
        assert len(list((elsewhere["cwd"] / "mine").glob("*.ipynb"))) == len(pages())
        watch(page)
        page.set_viewport_size({"width": 1400, "height": 6000})
        page.goto(f"{url}lab/tree/00_start_here.ipynb?token=secret")
        expect(page.get_by_text("(ipykernel) | Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        page.get_by_role("button", name="Skip", exact=True).click()  # the prediction
        with updating(page):  # not `press`: JupyterLab moves the focus at some time after a run
            handle = control(page, "").locator(".noUi-handle")
            handle.dispatch_event("keydown", {"key": "ArrowRight"})
        expect(page.locator(".siduhr-charts .bqplot .curve").first).to_be_attached()

        page.goto(f"{url}lab/workspaces/alone/tree/planner.ipynb")  # so the status is its own
        expect(page.get_by_text("(ipykernel) | Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        expect(control(page.locator(".siduhr-planner"), "Contagiousness")).to_be_visible()
        page.get_by_role("button", name="Share link").click()
        planner = f"{url}voila/render/planner.ipynb"
        expect(page.locator(".siduhr-link")).to_have_value(f"{planner}?version=1")
        page.locator(".siduhr-link").evaluate(
            "(node, link) => node.parentElement.outerHTML = link",
            planner_link(Scenario(r0=2.2), "My scenario").markup,
        )
        with page.expect_popup() as opened:
            page.get_by_role("link", name="My scenario").click()
        expect(control(opened.value, "Contagiousness")).to_contain_text("2.2")
        assert "/lab" in page.url


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_works_outside_the_checkout(source, binder):
    home, elsewhere = binder["cwd"], binder | {"cwd": binder["cwd"].parent}

    def run(*words, where=elsewhere):
        return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **where).stdout

    if source == "wheel":
        run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir=wheels", home)
        (package,) = home.parent.glob("wheels/*.whl")
    else:
        git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "pyproject.toml", *SHIPPED], ["commit", "-m", "A copy"]):
            run(*git, *step, where=binder)
        package = f"git+{home.as_uri()}"
    run("pip", "install", "--quiet", "--no-deps", "--force-reinstall", package)

    assert json.loads(run("siduhr", "solve", "--json"))["cost"] == pytest.approx(270.37, rel=1e-3)
    run("siduhr", "notebooks", source, "--copy-only")
    assert len(list((home.parent / source).glob("*.ipynb"))) == len(pages())
    url = f"http://127.0.0.1:{(port := free_port())}/"
    with running(["siduhr", "--no-browser", f"--port={port}"], url, **elsewhere):
        assert "planner.ipynb" in urlopen(url).read().decode()


def test_two_students_on_a_real_hub(browser, tmp_path):
    port, inner, api = (free_port() for _ in range(3))
    url = f"http://127.0.0.1:{port}/"
    # Our configuration, with made-up logins and homes in place of this machine's accounts.
    (tmp_path / "config.py").write_text(f"""
load_subconfig({str(ROOT / "hub" / "jupyterhub_config.py")!r})
c.JupyterHub.update(bind_url={url!r}, hub_port={inner})
c.JupyterHub.update(authenticator_class="dummy", spawner_class="simple")
c.Authenticator.allowed_users = {{"student1", "student2"}}
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{api}"
c.SimpleLocalProcessSpawner.home_dir_template = {str(tmp_path / "{username}")!r}
c.Spawner.args = ["--allow-root"]
c.LocalProcessSpawner.update(interrupt_timeout=1, term_timeout=1)
""")
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{BIN}:{os.defpath}"}}
    with (
        running([BIN / "jupyterhub", "-f", "config.py"], url + "hub/login", **options),
        browser.new_context() as one,
        browser.new_context() as two,
    ):
        for name, context in (("student1", one), ("student2", two)):
            page = context.new_page()
            watch(page)
            page.goto(url + "hub/login")
            page.fill("#username_input", name)
            page.fill("#password_input", "unused")
            page.click("#login_submit")
            page.wait_for_url(f"**/user/{name}/lab/**")
            page.close()  # a JupyterLab that is starting talks to the other tabs
            tab = context.new_page()
            with tab.expect_response(
                re.compile(r"/api/kernels/[\w-]+$"), timeout=PATIENCE
            ) as alive:
                use_first_lesson(
                    tab, f"{url}user/{name}/voila/render/siduhr-lessons/00_start_here.ipynb"
                )
            assert alive.value.ok
            lesson = (tmp_path / name / "siduhr-lessons" / "00_start_here.ipynb").read_text("utf-8")
            assert not list((tmp_path / name).glob("siduhr-lessons/*.py"))
            assert "Hint" in lesson and "<summary>Solution" not in lesson
        assert not two.request.get(f"{url}user/student1/api/contents").ok


def test_a_lesson_on_the_hub_outlasts_a_break(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    hub = PyFileConfigLoader("jupyterhub_config.py", str(ROOT / "hub")).load_config()
    folder = hub.Spawner.environment["JUPYTER_CONFIG_PATH"]
    own = PyFileConfigLoader("jupyter_server_config.py", folder).load_config()
    assert own.MappingKernelManager.cull_idle_timeout >= 2 * 3600
