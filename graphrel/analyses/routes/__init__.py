"""Which route is safest, alone or with a backup?"""
