"""One module a format: bytes or a server in, tables out."""
