import pytest

from fitting import InputError
from fitting.errors import Location
from fitting.tables.values.options import Reading
from fitting.tables.values.years import read_years


def years(*texts, **options):
    return read_years(texts, Reading(**options), lambda row: Location(place=f"cell {row}"))


@pytest.mark.parametrize(
    "text",
    [
        *("2021", "2021.0", "2021*", "2021-22", "2021–2022", "2021/22", "21/22", "AY 2021-22"),
        *("Fall 2021", "2021 Autumn", "FA21", "Fall '21", "Spring 2022", "Summer 2022"),
        *("Spring 2021-22", "2021 survey", "Wave 2, 2021", "October 2021", "Oct-21", "2021-10"),
        *("2021-08-01", "2022-07-31 23:59:59", "2021-10-20T14:38:00Z", "20211015", "44484.5"),
        *("2022/03/01 5:00:01 pm GMT+2", "10/15/2021", "15/10/21", "01.10.2021", "1/2/2022"),
        *("15OCT2021:09:30:00", "Friday, October 15th, 2021", "15-Mar-22", "Sept. 3, 2021"),
        *("2022 (Spring)", "'21", "F21", "Tue Oct 05 14:00:00 EDT 2021", "May 5, 2022 at 2:00 PM"),
    ],
)
def test_the_academic_year_2021(text):
    assert years(text)[0] == [2021]


@pytest.mark.parametrize("text", ["3", "Year 3", "year3", "Wave 3", "Y3"])
def test_numbered_years(text):
    assert years(text) == ([3], [])


@pytest.mark.parametrize(
    "text",
    [
        "",
        "soon",
        "3rd year",
        "20231",
        "1.5",
        "-1",
        "2019-2023",
        "2021-13-01",
        "31/31/2021",
        "Fall",
        "123456",
        "²",
    ],
)
def test_what_is_no_year(text):
    assert years(text)[0] == [None]


def test_a_date_that_has_lost_its_format_is_noted():
    found, (note,) = years("753", "765")
    assert (found, note.startswith("765 was taken as a year")) == ([753, 765], True)
    assert years("1", "12", "98")[1] == []


def test_a_column_settles_its_own_doubts():
    assert years("99", "00", "01")[0] == [1999, 2000, 2001]
    assert years("10.05.2023", "10.20.2023")[0] == [2023, 2023]
    assert years("2003-04", "2004-05")[0] == [2003, 2004]
    assert years("2003-04", "2004-04")[0] == [2002, 2003]
    assert years("03/10/2021", "25/10/2022")[0] == [2021, 2022]
    assert years("03/10/2021", "10/25/2022")[0] == [2020, 2022]


def test_the_order_of_day_and_month_is_asked_for_when_it_matters():
    with pytest.raises(InputError, match=r'cell 1: "03/10/2021" may have the day or the month'):
        years("01/02/2020", "03/10/2021")
    found, (note,) = years("01/02/2020", "03/10/2021", date_order="dmy")
    assert (found, "named by their start" in note) == ([2019, 2021], True)
    found, (note,) = years("10/01/2021", "10/01/2022")
    assert (found, "month first" in note) == ([2021, 2022], True)


def test_the_year_can_start_in_another_month():
    assert years("Spring 2022", "2022-07-01", year_starts=7)[0] == [2021, 2022]
    assert years("Spring 2022", "Fall 2022", year_starts=1) == ([2022, 2022], [])
