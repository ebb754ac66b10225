"""The parts that a column can play in drafted rules."""

from enum import StrEnum


class Role(StrEnum):
    """What a column does in the rules. Each value is also the column's short name there."""

    YEAR = "year"
    CAMPUS = "campus"
    WEIGHT = "weight"
    FILTER = "status"  # rows whose answer is worth 0 are left out
    GROUP = "style"  # each answer is worth its group's position, from 0 for abstainers
    DRANK = "drank"  # whether the student drinks
    FREQUENCY = "days"  # how often
    USUAL = "drinks"  # drinks on a usual occasion
    MOST = "most_drinks"  # the most on one occasion
    TOTAL = "total_drinks"  # drinks in a week or a month
    WEEKDAY = "day"  # drinks on one day of the week
    BINGE = "heavy"  # binges, or whether there were any
    PROBLEM = "sign"  # one sign of a drinking problem
