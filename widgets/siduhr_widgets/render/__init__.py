"""Drawing charts and text in the browser, with bqplot."""
