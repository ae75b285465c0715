"""`python -m siduhr_widgets` is the `siduhr` command."""

from .commands.cli import main

raise SystemExit(main())
