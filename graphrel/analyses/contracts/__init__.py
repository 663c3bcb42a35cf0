"""What do the services get, against what was promised?"""
