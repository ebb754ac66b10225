"""Reads files and DataFrames into surveys, time series and edge lists.

- `reader`, `series`, `edge_list`: the entry points for those three. `writer` writes surveys back as
  a clean table, and `covariates` reads their extra columns as numbers.
- `counts/`, `respondents/`: the two kinds of survey file, which hold counts by group or one row for
  each respondent.
- `formats/`: from CSV, workbooks, SPSS, Stata, SAS and DataFrames to sheets of text.
- `groups`, `turnover`: checks on a survey's groups, leaving rates and intake shares.
- `values/`: what one cell means, such as a number, a year or a heading.
- `survey`: the `Survey` itself.

Each group imports only from those below it. The package may import `support`, `errors` and the
parsers in `language`, but it knows no model.
"""
