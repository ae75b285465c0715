"""Figures that rerun: on a slider's move, at a button's press, or chapter by chapter."""
