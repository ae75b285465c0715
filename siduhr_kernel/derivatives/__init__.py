"""`jets` differentiate a model's equations, and `unroll` makes that arithmetic fast."""
