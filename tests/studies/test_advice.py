import numpy as np
import pytest

from gotl.studies.sweep.advice import enough, kappa_at, knee

KAPPAS = np.array([10.0, 20, 40, 80, 160])


def test_the_knee_of_a_hyperbola_is_its_middle_and_a_line_has_none():
    assert knee(KAPPAS, 1 / KAPPAS, KAPPAS) == 40
    assert knee(KAPPAS, 200 - KAPPAS, KAPPAS) is None
    assert knee(KAPPAS[:2], 1 / KAPPAS[:2], KAPPAS[:2]) is None


def test_a_higher_kappa_is_called_useless_only_if_no_higher_one_helps():
    assert enough(KAPPAS, np.array([3, 2, 1.41, 1.40, 1.42])) == 40
    assert enough(KAPPAS, np.array([3, 2, 2, 2, 1.0])) is None
    assert enough(KAPPAS, np.array([1.0, 0, 0, 0, 0])) == 20


@pytest.mark.parametrize(
    ("level", "kappa"), [(0.3, 33), (1, 10), (0.0625, 160), (2, None), (0, None)]
)
def test_the_kappa_for_a_level_inverts_a_power_law(level, kappa):
    assert kappa_at(KAPPAS, 10 / KAPPAS, level) == kappa


def test_a_level_next_to_perfect_comfort_is_interpolated_straight():
    assert kappa_at(KAPPAS[:2], np.array([4.0, 0]), 1) == 18
