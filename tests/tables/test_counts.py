import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fitting import InputError, tabulate
from tests.support import GROUPS, HEADER, SCHOOL_17

CLEAN = SCHOOL_17.read_text()
COUNTS = pd.read_csv(SCHOOL_17)[GROUPS].to_numpy()
INTAKE = ",".join(f"intake_{group}" for group in GROUPS)


def only(source):
    (survey,) = tabulate(source)
    return survey


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n", "\n,,,,,\n")),
        CLEAN.upper(),
        "Drinking survey, all years\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";").replace(";18;", ";18,0;"),
        pd.read_csv(SCHOOL_17).iloc[::-1, ::-1].astype(float).to_csv(quoting=1),
    ],
    ids=lambda _: "",
)
def test_however_it_was_saved_the_table_is_the_same(write, content):
    survey = only(write(content))
    assert (survey.years, survey.columns, survey.notes) == ((1, 2, 3, 4), tuple(GROUPS), ())
    assert_array_equal(survey.counts, COUNTS)


def test_frames():
    frame = pd.read_csv(SCHOOL_17)
    for form in (frame, frame.set_index("year"), frame.astype(float), frame.convert_dtypes()):
        assert_array_equal(only(form).counts, COUNTS)
    with pytest.raises(InputError, match='DataFrame, row 2, column "light": the cell is empty'):
        only(frame.assign(light=[1, 2, None, 4]))
    with pytest.raises(InputError, match="Give a path or a DataFrame"):
        only(frame.to_dict())


@pytest.mark.parametrize(
    ("header", "columns", "noted"),
    [
        ("binge,other", ("abstainer+light+moderate", "problem+binge"), True),
        ("Binge + Problem,other", ("abstainer+light+moderate", "problem+binge"), False),
        ("abstainer,light,moderate,binge", (*GROUPS[:3], "problem+binge"), True),
        ("other,moderate+problem,binge", ("abstainer+light", "moderate+problem", "binge"), False),
        ("abstainer,other", ("abstainer", "light+moderate+problem+binge"), False),
    ],
)
def test_merged_groups(write, header, columns, noted):
    survey = only(write(f"{header}\n" + ",".join("7" for _ in header.split(","))))
    assert (survey.years, survey.columns) == ((1,), columns)
    assert any('read as "problem+binge"' in note for note in survey.notes) == noted


def test_merged_groups_are_split_evenly_when_pooled(write):
    survey = only(write("year,binge,other\n1,30,60\n2,10,100"))
    assert_allclose(survey.pooled_shares, [0.8 / 3] * 3 + [0.1] * 2)


def test_campuses_keep_their_own_years_groups_and_turnover(write):
    path = write(
        f"campus,{HEADER.strip()},problem+binge,leaving,{INTAKE},outlets\n"
        "None,2022,1,2,3,4,5,,0.3,.5,.3,.1,.05,.05,12\n"
        "Université,2020,5,4,3,,,9,,,,,,,7\n"
        "None,2019,6,7,8,9,0,,0.3,.5,.3,.1,.05,.05,12\n".encode("cp1252")
    )
    first, second = tabulate(path)
    assert (first.campus, first.years, first.leaving) == ("None", (2019, 2022), (0.3,) * 5)
    assert first.intake == pytest.approx((0.5, 0.3, 0.1, 0.05, 0.05))
    assert_array_equal(first.counts, [[6, 7, 8, 9, 0], [1, 2, 3, 4, 5]])
    assert (second.campus, second.columns[-1], second.intake) == (
        "Université",
        "problem+binge",
        None,
    )
    assert "not UTF-8" in second.warnings[0]
    assert '"outlets"' in second.warnings[1]
    assert tabulate(path, campus="Université")[0].years == (2020,)
    with pytest.raises(InputError, match='Did you mean "Université"'):
        tabulate(path, campus="universite")


def test_doubtful_counts_are_noted(write):
    assert "not whole" in only(write(HEADER + "1,20.5,30,40,50,60")).notes[0]
    assert "percentages" in only(write(HEADER + "1,10,20,30,15,25")).notes[0]


def test_wilson_intervals_match_statsmodels(write):
    from statsmodels.stats.proportion import proportion_confint

    survey = only(write("year,binge,other\n1,0,30\n2,7,400\n3,12.5,9.25"))
    expected = proportion_confint(survey.counts, survey.respondents[:, None], 0.1, "wilson")
    for found, ends in zip(survey.wilson_intervals(0.9), expected, strict=True):
        assert found == pytest.approx(ends, abs=1e-12)


def test_wilson_intervals_match_their_closed_form_at_zero(write):
    low, high = only(write("binge,other\n0,30")).wilson_intervals(0.95)
    assert (low[0, 1], high[0, 1]) == pytest.approx((0, 3.841459 / (30 + 3.841459)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "1,5,-3,5,5,5", 'line 2, column "light": the count -3 is negative'),
        (HEADER + "1,5,4o,5,5,5", 'line 2, column "light": "4o" is not a count'),
        *((HEADER + f"1,5,{text},5,5,5", "is not a count") for text in ("nan", "inf", "1_0")),
        *(
            (HEADER + f"1,5,{text},5,5,5", 'column "light": the count is suppressed')
            for text in ("<5", "*")
        ),
        (HEADER + "1,5,1e999,5,5,5", "is over 1,000,000,000"),
        (HEADER + "1,5,12%,5,5,5", 'column "light": the percentages sum to 32, not 100'),
        (HEADER + '1,5,"1,234",5,5,5', "may have a thousands mark"),
        (HEADER + "1,5,1.234,5,5,5", "may have a thousands mark"),
        (HEADER + "1,5,1,234,5,5,5", "line 2, column 7: more cells than the header"),
        (HEADER + "1,5,5,5,,5", 'column "problem": the cell is empty'),
        (HEADER + "1,5,5,5,5", 'column "binge": the cell is empty'),
        (HEADER + "1,5,5,5,5,5\n2,0,0,0,0,0", "line 3: every count is zero"),
        (HEADER + "1,5,5,5,5,5\n\n1,6,6,6,6,6", "the year 1 is repeated from line 2"),
        (HEADER + "1,5,5,5,5,5\n2021,6,6,6,6,6", "more than 200 years"),
        (HEADER + "1.5,5,5,5,5,5", '"1.5" is not a year'),
        (HEADER + "1,.1,.2,.3,.15,.25", "these are shares, not counts"),
        (HEADER + "1,10.5,20,30,15,24.5", "these are shares, not counts"),
        (HEADER, "no counts follow"),
        ("", "it is empty"),
        ("a,b\n1,2", "no row or column names the drinking groups"),
        ("year,abstainer,light,problem,binge\n1,5,5,5,5", 'nothing counts "moderate"'),
        (HEADER.replace("problem", "problems") + "1,5,5,5,5,5", 'Did you mean "problem"?'),
        ("binge,binge,other\n1,2,3", 'line 1, column 2: the heading "binge" repeats'),
        ("binge,problem+binge,other\n1,2,3", '"binge" is counted more than once'),
        (HEADER.strip() + ",other\n1,5,5,5,5,5,5", "all five are named"),
        ("year,other\n1,5", "at least two groups"),
        ("binge,other\n1,2\n3,4", 'no "year" column'),
        ("binge,other,n\n42,78,800", 'column "n": the counts sum to 120, not 800'),
        ("campus,year,binge,other\nA,1,1,2\nA,2,1,2\n,3,3,4", "Name the campus on every row"),
        ("binge,n\n42,800", '"42" may be a count or a percentage'),
        ("binge,n\n900,800", "more than 800"),
        ("42% binge", 'as "n = 800", or with `n=`'),
        ("42% binge, 10% smoke, n = 800", '"10% smoke" names no group'),
        ("binge %,other %\n42,58", "these are shares, not counts"),
        ("Percent of students\nbinge,other\n42,58", "these are shares, not counts"),
        ("year,binge,other\n1,42,58\n2,41,60\n3,40,59", "look like percentages"),
        ("abstainer,light,problem,binge,n\n50,50,50,50,200", 'nothing counts "moderate"'),
        ("binge,other,Social drinkers\n1,2,3", 'unknown group "Social drinkers"'),
        ("year,binge,other\n1,5,6\n2,7,8\nTotal,12,15", 'line 4, column "other": the total is 15'),
        ("year,binge,other\n1,5,6\n2,7,8\n,9,9", "If this row is no total, give its year"),
        ("year,binge,other\n1,5,6\n2O22,7,8", 'line 3, column "year": "2O22" is not a year'),
        ("year,binge,other\nFall 2021,5,6\nSpring 2022,7,8", "fall in one academic year"),
        ("date,binge,other\n03/10/2021,5,6\n03/04/2023,7,8", "Add `date_order="),
        (
            HEADER.strip() + ",drinkers\n1,5,5,5,5,5,21",
            '"drinkers" is 21, but its groups sum to 20',
        ),
        (",2021,2022\nbinge,5,4o\nother,6,7", 'line 2, column "2022": "4o" is not a count'),
        (",2021,2022\nbinge,5,\nother,6,7", 'line 2, column "2022": the cell is empty'),
        (",2021,2021\nbinge,5,6\nother,6,7", '"binge" for "2021" is repeated'),
        (",2021,2O22\nbinge,5,6\nother,6,7", '"2O22" is not a year'),
        (",2021,2022\nbinge,5,1,234\nother,6,7", "more cells than the header"),
        (",2021,2022,Total\nbinge,5,6,12\nother,6,7,13", "the total is 12"),
        (",2021,2022\nbinge,5,6\nother,6,7\nTotal,11,14", "the counts sum to 13, not 14"),
        ("group,n\nAbstaner,5\nbinge,6\nother,7", 'Did you mean "abstainer"?'),
        ("group,n\nbinge,6\nother,7\nSocial,5", '"Social" is not a group'),
        ("year,group,n\n1,binge,6\n1,other,7\n2,other,5", '"binge" has no figure for "2"'),
        ("year,group,n\n1,binge,\n1,other,7\n2,binge,4\n2,other,5", "the cell is empty"),
        ('year,binge,other\n1,5,6\n"2,7,8\n3,9,9', "line 3: a quote opens here"),
        ("Response rate: 23 percent\nbinge,n\n84,200", "may be a count or a percentage"),
        ("binge %,Total enrolment\n42,14000", "these are shares, not counts"),
        ("problem %,n\n0.8,800", "may be a percentage or a proportion"),
        ("Group,%\nBinge,42\nNote: those under 18 (n = 35) were left out", "these are shares"),
        ("20% abstain (n=160), 42% binge (n=336)", "several numbers could be the sample size"),
        ("Of 800 students, 42% (n = 336) binge", "several numbers could be the sample size"),
        ("20% abstain, 50% of drinkers binge, n=800", "a share of the drinkers alone"),
        ("Bingeing fell from 45% in 2019 to 42% in 2022", 'Write it like "42% binge, n = 800"'),
        ("other,binge,Frequent binge\n5,6,7", 'unknown group "Frequent binge"'),
        ("binge,,other\n5,6,7", 'column 2: "6" has no heading of its own'),
        ("<html><table></table></html>", "a web page or XML"),
        ("campus,binge,other\nElm,1,2\nELM,3,4", "differs only in case"),
        ("year,binge,other,leaving\n1,1,2,.2\n2,3,4,.3", "one value for each campus"),
        ("binge,other,leaving\n1,2,25", "25 is not a leaving rate"),
        ("binge,other,intake_binge\n1,2,.2", "the intake needs all five groups"),
        (f"binge,other,{INTAKE}\n1,2,.2,.2,.2,.2,.1", "sum to 0.9, not 1"),
        (b"campus,binge,other\nCaf\xc3\xa9,1,2\nCaf\xe9,3,4", "has a letter that is not UTF-8"),
        (b"PK\x03\x04", "cannot be unpacked"),
        (b"%PDF-1.4", "not a text file"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "",
)
def test_faults_are_named(write, content, message):
    with pytest.raises(InputError, match=r"^survey\.csv") as error:
        tabulate(write(content))
    assert message in str(error.value)


def test_a_missing_file_suggests_its_neighbour(write):
    with pytest.raises(InputError, match=r'no such file\. Did you mean "survey\.csv"'):
        tabulate(write(CLEAN).with_name("survy.csv"))
