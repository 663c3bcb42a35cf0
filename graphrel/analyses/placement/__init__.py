"""Where do servers go, and which part is worth hardening?"""
