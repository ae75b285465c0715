"""The course as static files. docs/site.md says what a built site holds.

`build` is the whole job. `chapters` writes the pages for Sphinx, which `conf` sets up. `supplies`
fetches what `wheels`, `bytecode` and `live` turn into Python in the browser, where `bridge` runs an
app.
"""
