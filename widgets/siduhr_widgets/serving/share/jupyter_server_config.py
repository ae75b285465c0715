"""For the JupyterLab that `siduhr notebooks` opens, whose links to the planner lead to Voilà."""

from siduhr_widgets.serving.hosting import configure

configure(get_config())
