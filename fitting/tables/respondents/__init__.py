"""One row for each respondent, and a rules file, to Surveys. Only counts leave this package."""
