def require_long_enough(timeline, length):
    pass
