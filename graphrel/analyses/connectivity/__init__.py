"""How likely are sites to stay joined, over any route?"""
