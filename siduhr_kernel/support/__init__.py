"""Not for a first reading: the `mesh`, a start's `timing`, and the import paths that `moved`."""
