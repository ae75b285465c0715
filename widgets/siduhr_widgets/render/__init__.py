"""Drawing charts and text live with bqplot, and still with Matplotlib."""
