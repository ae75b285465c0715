"""Figures and tables made for particular lessons, kept out of their notebooks."""
