"""The `siduhr` command. `cli` parses it, and `data` and `fit` are its larger subcommands.

Every call of the command imports them all, so they import heavy libraries inside `run`.
"""
