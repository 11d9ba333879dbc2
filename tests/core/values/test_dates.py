"""Dates in text are read by their column, or else reported."""

import datetime as dt

import pytest

from nx_align.core.attributes import Tokens, encode

DAYS = [dt.date(1941, 6, 15), dt.date(1950, 1, 2), dt.date(2001, 12, 3)]


def read(ours, theirs=DAYS):
    seconds = encode("born", ours, theirs)[0].values[:, 0].tolist()
    return [x == x and dt.date(1970, 1, 1) + dt.timedelta(seconds=x) for x in seconds]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y 00:00", "%Y/%m/%d"),
        *("%d %b %Y", "%d-%b-%Y", "%B %d, %Y", "%a, %d %b %Y", "%d%b%Y", "%Y%m%dT0000"),
    ],
)
def test_every_spelling(spelling):
    assert read([format(day, spelling) for day in DAYS]) == DAYS


def test_eight_digits_are_dates_only_beside_dates():
    digits = [19410615, 19500102.0, 20011203]
    assert read([*digits, None]) == [*DAYS, False]
    assert encode("x", digits, digits)[0].values[:, 0].tolist() == digits
    assert read([*digits, 19410631], [*DAYS, dt.date.max, dt.date.min]) == [
        *DAYS,
        False,
    ]


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_an_open_order_is_reported_and_follows_the_other_graph(spelling):
    with pytest.warns(UserWarning, match="'born' of G1 could be day-first or month"):
        assert read([format(day, spelling) for day in DAYS[1:]]) == DAYS[1:]


def test_a_column_of_both_orders_is_reported():
    with pytest.warns(UserWarning, match="'02/01/1950' is read as 1950-01-02"):
        assert read(["15/06/1941", "02/01/1950", "06/15/1941"])[::2] == DAYS[:1] * 2


def test_years_of_two_digits_are_reported():
    with pytest.warns(UserWarning, match="no number or date, such as '15/06/41'"):
        assert isinstance(encode("x", ["15/06/41", "02/01/50"], DAYS)[0], Tokens)
