from collections import Counter

import pytest
from packaging.requirements import Requirement

from tests.lowest import pin, pins


@pytest.mark.parametrize(
    ("requirement", "pinned"),
    [
        ("pandas>=2.2.2", "pandas==2.2.2"),
        ("dash <5, >= 4.5", "dash==4.5"),
        ("python-calamine~=0.4", "python-calamine==0.4"),
        ("dask[dataframe,distributed]>=2025.1", "dask[dataframe,distributed]==2025.1"),
        ("tzdata>=2024.1; python_version >= '3.12'", "tzdata==2024.1; python_version >= '3.12'"),
    ],
)
def test_a_requirement_is_pinned_to_its_lower_bound(requirement, pinned):
    assert pin(requirement) == pinned


@pytest.mark.parametrize("requirement", ["rich", "rich<15", "rich; python_version >= '3.12'"])
def test_a_requirement_without_a_lower_bound_is_refused(requirement):
    with pytest.raises(SystemExit, match="Give rich a lower bound"):
        pin(requirement)


def test_a_package_that_an_extra_repeats_has_one_lower_bound():
    names = Counter(Requirement(line).name for line in pins("images", "large", "postgres"))
    assert set(names.values()) == {1}
    assert {"pandas", "kaleido", "adbc-driver-postgresql"} <= set(names)
