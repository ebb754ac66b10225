import pytest

import fitting
from fitting.errors import InputError
from fitting.tables.survey import SIMULATED_DATA
from tests.api.test_reading import COUNTS, RULES_FILE, export, in_memory, preview

UNNAMED = "year,sex,other,binge\n2021,F,70,50\n2021,M,60,70"


@pytest.mark.parametrize("name", ["Elm College", "=1+1", "Été, Nord", "2020", "NA"])
def test_the_name_reaches_the_subgroups_and_survives_the_clean_table(name):
    named = fitting.tabulate(in_memory(UNNAMED), campus_name=name)
    for result in (named, fitting.tabulate(in_memory(named.to_csv())), fitting.tabulate(named)):
        (survey,) = result.campuses
        assert [one.campus for one in (survey, *survey.subgroups)] == [name] * 3
        assert survey.counts.tolist() == [[130, 120]]


@pytest.mark.slow
def test_a_report_takes_the_name():
    result = fitting.fit_wetness(in_memory(UNNAMED), campus_name="Elm", own_rates=False)
    assert result.to_dict()["campuses"][0]["campus"] == "Elm"


def test_an_export_takes_the_name_and_still_lists_no_campuses():
    shown = preview(export(), RULES_FILE, campus_name=" Elm ")
    assert (shown.table.surveys[0].campus, list(shown.campuses)) == ("Elm", [])


@pytest.mark.parametrize("name", ["Elm", "Simulated Elm"])
def test_simulated_data_stay_labelled(name):
    named = fitting.tabulate(in_memory(UNNAMED, "simulated_one.csv"), campus_name=name)
    again = fitting.tabulate(in_memory(named.to_csv()))
    assert again[0].campus == "Simulated Elm"
    assert SIMULATED_DATA in again.warnings


@pytest.mark.parametrize(
    ("table", "name"),
    [
        (COUNTS, "Elm"),
        (UNNAMED, " "),
        (UNNAMED, "All"),
        (UNNAMED, "Total"),
        (UNNAMED, "x" * 101),
        (UNNAMED, ["a"]),
    ],
)
def test_a_second_name_or_a_bad_one_is_refused(table, name):
    with pytest.raises(InputError) as error:
        fitting.tabulate(in_memory(table), campus_name=name)
    assert error.value.option == "campus_name"
