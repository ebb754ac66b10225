"""Turns an export with one row for each respondent into surveys, following a rules file.

- `rules_file`, `rules`, `valid`, `instrument`, `roles`: reading a rules file, and what it holds.
- `detection`, `instrument_notes`: recognising a bundled instrument, and saying so.
- `headings`, `matching`, `usual_columns`: finding the header, and the rules' columns in it.
- `weights`: whether a column can be the survey weight.
- `recorded_wording`, `rewording`: whether each column still asks what the rules were made for.
- `export`, `joined`, `questions`: reading those columns, and what the rules expect of each.
- `answers`, `labelled`, `wording`, `answer_text`, `amounts`, `windows`: what each answer means.
- `checks`: whether the answers are coded as the rules expect.
- `group_sets`, `logic`, `classify`, `tally`: applying the groups, and accounting for each row.
- `selection`, `categories`: the columns that options name, and the campuses and subgroups in them.
- `stray_rows`, `trial_runs`, `repeats`: rows that are no respondent, or the same one again.
- `surveys`: counting by campus, year and group. Only counts leave this package.
- `reader`: those steps in order.
- `overview`, `rules_map`, `answer_map`, `amendment`: showing how rules fit an export, and changing
  them as a user says. `question_map` has the records for that, and `keeping` adds the wording and
  the options that a later export needs. `role_meanings` has a draft's words for what answers mean.
- `lint`, `suggest`: notes on doubtful rules, and a first draft of a rules file.

Within `tables` it may import `formats`, `groups`, `values` and `survey`.
"""
