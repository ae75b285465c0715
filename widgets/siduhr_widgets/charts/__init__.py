"""What to show, as plain data. Nothing here imports a widget."""
