"""`python -m siduhr_widgets` is the `siduhr` command."""

from .cli import main

raise SystemExit(main())
