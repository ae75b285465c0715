"""Age groups: what they accept, how they merge, and where the defaults come from."""

import numpy as np
import pytest

from derive_age_groups import derive, read_bands
from siduhr_kernel import InputError
from siduhr_studies.ages import FRANCE, AgeGroups

TWO = {"names": ["young", "old"], "sizes": [300, 100], "contacts": [[10, 1], [5, 4]]}


def test_the_two_counts_of_the_same_meetings_are_averaged():
    groups = AgeGroups(**TWO)  # the young report 300 meetings with the old, and the old 500
    assert groups.sizes == pytest.approx([0.75, 0.25])
    assert groups.contacts == pytest.approx(np.array([[10, 400 / 300], [400 / 100, 4]]))


def test_a_relative_risk_has_mean_one():
    assert AgeGroups(**TWO, death=[1, 5]).relative("death") == pytest.approx([0.5, 2.5])


def test_groups_keep_their_own_arrays_and_cannot_be_overwritten():
    death = np.array([1.0, 5.0])
    groups = AgeGroups(**TWO, death=death)
    death[0] = 9
    assert groups.replace(icu=[1, 2]).death.tolist() == [1, 5]
    with pytest.raises(ValueError, match="read-only"):
        FRANCE.contacts[0, 0] = 0


def test_merging_averages_over_people_and_sums_over_those_they_meet():
    contacts = [[4, 3, 1], [1, 6, 2], [0.5, 3, 2]]
    bands = AgeGroups(["a", "b", "c"], [1, 3, 2], contacts, death=[4, 8, 1])
    merged = bands.merge({"c": ["c"], "ab": ["a", "b"]})
    assert merged.names == ("c", "ab")
    assert merged.sizes == pytest.approx([1 / 3, 2 / 3])
    assert merged.contacts == pytest.approx(np.array([[2, 3.5], [1.75, 7]]))
    assert merged.death == pytest.approx([1, 7])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"names": "yo"}, "a list of words"),
        ({"names": []}, "a list of words"),
        ({"names": [0, 1]}, "a list of words"),
        ({"names": ["old", "old"]}, "all different"),
        ({"names": ["young", "plus"]}, "none of"),
        ({"sizes": [1, 2, 3]}, "sizes has 3 values, but needs 2"),
        ({"sizes": [1, 0]}, "leave out a group"),
        ({"sizes": [1e308, 1e308]}, "sizes is"),
        ({"contacts": np.ones((2, 3))}, "contacts has 2 × 3 values, but needs 2 × 2"),
        ({"contacts": 1}, "needs 2 × 2"),
        ({"contacts": [[1, 2], [3]]}, "finite numbers"),
        ({"contacts": [[1, np.nan], [3, 4]]}, "finite numbers"),
        ({"contacts": [[1, -2], [3, 4]]}, "numbers from 0"),
        ({"contacts": np.zeros((2, 2))}, "not all 0"),
        ({"death": "high"}, "death is 'high'"),
        ({"icu": [0, 1]}, "0 for icu but not for death"),
        ({"deaths": [1, 2]}, "did you mean 'death'"),
    ],
)
def test_bad_groups_are_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        AgeGroups(**TWO).replace(**changes)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"all": ["young"]}, "'old' is in 0 parts"),
        ({"all": ["young", "old"], "again": ["old"]}, "'old' is in 2 parts"),
        ({"all": ["young", "olt"]}, "did you mean 'old'"),
        ([["young", "old"]], "a dict"),
    ],
)
def test_a_merge_must_use_each_group_once(parts, words):
    with pytest.raises(InputError, match=words):
        AgeGroups(**TWO).merge(parts)


def test_the_defaults_are_what_the_published_tables_give(data_folder):
    derived = AgeGroups(**derive(data_folder))
    for key, stored in vars(FRANCE).items():
        assert np.array_equal(stored, getattr(derived, key)), key


def test_the_published_matrix_is_read_the_right_way_round(data_folder):
    """It is reciprocal as published, so the averaging would change it only if it were misread."""
    published = np.loadtxt(data_folder / "mistry_fr_M18.csv", delimiter=",")
    assert read_bands(data_folder).contacts == pytest.approx(published, rel=1e-6)
