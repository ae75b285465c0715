"""Switches the style sheet's classes on a widget."""

import ipywidgets as widgets


def set_class(widget: widgets.DOMWidget, name: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(name)


def set_visible(widget: widgets.DOMWidget, visible: bool) -> None:
    set_class(widget, "siduhr-hidden", not visible)
