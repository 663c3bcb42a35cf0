"""One module a question: a Network and options in, a Result out."""
