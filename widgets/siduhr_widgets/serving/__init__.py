"""Getting the course to a class: its pages, the server, and Binder's or a hub's settings."""
