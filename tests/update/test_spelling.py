"""A node that is a number stays one node from file to file."""

import pytest

pytestmark = pytest.mark.usefixtures("no_pictures")


def ring(names, times):
    pairs = list(zip(names, names[1:] + names[:1], strict=True))
    return "source,target,time\n" + "".join(f"{a},{b},{t}\n" for t in times for a, b in pairs)


@pytest.mark.parametrize(
    ("first", "later"),
    [("1 2 3 4", "1.0 2.0 3.0 4.0"), ("1.0 2.0 3.0 3.5", "1.0 2.0 3.0")],
)
def test_later_files_are_spelled_as_the_result_is(feed, counted, first, later):
    feed([ring(first.split(), [1, 2]), ring(later.split(), [3])], "--window 1")
    assert {name for key in counted() for name in key[2:]} == set(first.split())
