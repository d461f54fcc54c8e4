import numpy as np

from tests.hand_solutions import SOLUTIONS
from tests.simulated_class import RATES, measure


def test_the_marker_meets_its_targets_on_simulated_students(tmp_path):
    measured = [measure(problem, 100, tmp_path / problem) for problem in SOLUTIONS]
    honest, named, unseen, carried = (
        np.mean([case for each in measured for case in each[rate]]) for rate in RATES
    )
    assert honest >= 0.995
    assert named >= 0.95
    assert unseen <= 0.005
    assert carried >= 0.99
