"""What makes the projected gradient a solver: a better `metric`, and a `search` of the basins."""
