"""The settings of each student's own server on the hub."""

from siduhr_widgets.serving.hosting import configure

c = get_config()
configure(c)
# A lesson outlasts lunch with the laptop shut: its kernel ends after four hours with no page.
c.MappingKernelManager.cull_idle_timeout = 4 * 3600
