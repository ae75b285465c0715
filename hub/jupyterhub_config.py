"""A JupyterHub for a large class. docs/hosting.md says how to start it."""

import os
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
c = get_config()

# Put a proxy with HTTPS in front of this address before others use it.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
c.JupyterHub.concurrent_spawn_limit = 10

# Students log in with their accounts on this machine. Only members of this group get in.
c.LocalAuthenticator.allowed_groups = {"siduhr"}

# Each start copies any lesson that the student lacks, and never touches one that they have.
hand_out = "siduhr notebooks --student --copy-only"
c.Spawner.cmd = ["sh", "-c", f'{hand_out} && exec jupyterhub-singleuser "$@"', "sh"]
c.Spawner.default_url = "/lab/tree/siduhr-lessons/00_start_here.ipynb"
c.Spawner.http_timeout = 120
c.Spawner.environment = {
    "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath]),
    "JUPYTER_CONFIG_PATH": str(HERE),
}
