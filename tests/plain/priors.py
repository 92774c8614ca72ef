"""What a shot's heralds add to the places of a decoder, a row at a time."""


def added_odds(varying, detectors):
    """By place: the odds that a heralded fault fired and put each value there."""
    added = {}
    for row, place in enumerate(varying.places.tolist() if varying else ()):
        if detectors[varying.triggers[row]]:
            added[place] = added.get(place, 0) + varying.fired_odds[row] * varying.chances[row]
    return added
