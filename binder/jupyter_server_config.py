"""Makes Binder's Jupyter server show the course's pages well."""

from siduhr_widgets.serving.hosting import configure

c = get_config()
configure(c)
# Memory is short, so a kernel that no page has been connected to for ten minutes is ended.
c.MappingKernelManager.cull_idle_timeout = 600
c.MappingKernelManager.cull_interval = 60
