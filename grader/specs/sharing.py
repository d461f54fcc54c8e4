"""Sharing a question's marks among its parts, in the proportions of the problem's own marks."""

import math
from collections.abc import Callable, Sequence

# Takes the question's marks and the parts' own, and returns what each part is worth.
Sharing = Callable[[float, Sequence[float]], list[float]]
# Half marks are used wherever they can be. The finer divisions serve a total such as 1 among four parts.
_DIVISIONS_OF_A_MARK = (2, 4, 10, 20, 100)


def exactly(total: float, own_marks: Sequence[float]) -> list[float]:
    """Share the marks with no rounding, as exams issued by releases up to 1.1 do."""
    own_total = sum(own_marks) or 1
    return [total * marks / own_total for marks in own_marks]


def in_half_marks(total: float, own_marks: Sequence[float]) -> list[float]:
    """Share the marks in halves that add up to the total. A part that has marks keeps some."""
    if math.isclose(total, sum(own_marks)):
        return list(own_marks)
    shares = exactly(total, own_marks)
    counting = sum(share > 0 for share in shares)
    for divisions in _DIVISIONS_OF_A_MARK:
        units = round(total * divisions)
        if math.isclose(units, total * divisions) and 0 < counting <= units:
            whole = _apportioned(units, [share * divisions for share in shares])
            return [count / divisions for count in whole]
    return shares


def _apportioned(units: int, quotas: Sequence[float]) -> list[int]:
    """Round the quotas to whole numbers that add up to `units`, by their largest remainders."""
    counts = [max(1, math.floor(quota)) if quota else 0 for quota in quotas]
    places = [place for place, quota in enumerate(quotas) if quota]

    def shortfall(place: int) -> tuple[float, float]:
        # Of two that are equally short, the larger part is favoured.
        return round(quotas[place] - counts[place], 9), quotas[place]

    while sum(counts) < units:
        counts[max(places, key=shortfall)] += 1
    while sum(counts) > units:
        counts[min((place for place in places if counts[place] > 1), key=shortfall)] -= 1
    return counts
