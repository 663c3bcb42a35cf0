"""How long is it worth waiting?"""
