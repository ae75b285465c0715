"""Not for a first reading: the `mesh`, a start's `timing`, `bands`, and paths that `moved`."""
