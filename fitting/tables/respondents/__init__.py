"""Turns an export with one row for each respondent into surveys, following a rules file.

- `rules`, `questions`: the rules file, and what it expects of each column.
- `export`, `headings`: finding and reading those columns.
- `answers`, `labelled`, `answer_text`: what each answer means.
- `logic`, `classify`, `tally`: evaluating the conditions, and accounting for every row.
- `surveys`: counting by campus, year and group. Only counts leave this package.
- `lint`, `suggest`: notes on doubtful rules, and a first draft of a rules file.

Within `tables` it may import `formats`, `groups`, `values` and `survey`.
"""
