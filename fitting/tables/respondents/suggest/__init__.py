"""Drafts a rules file for an export, from its wording and its answers.

- `records`: the guesses as data, each with its reason and any question for the user.
- `wording`, `amounts`: what a heading asks, and what an answer in words stands for.
- `columns`: the export's columns, with every respondent's answer.
- `candidates`, `patterns`: the columns that may be about the student's drinking, and their roles.
- `meanings`: what each answer of such a column is worth, codes included.
- `drinking`, `abstainers`, `reckoning`: which of them decide the groups, and who skipped them.
- `doubts`: checks of that choice against the answers.
- `design`: the year, the campus, the weight and the rows to leave out.
- `placing`, `suitability`, `chosen_design`: a user's corrections, put in place of the guesses.
- `idle`: what must still be chosen, and why a chosen column changes nothing.
- `recording`: the columns that have been worked out, as records.
- `conditions`, `writer`: the records as the groups' conditions, and as the text of a rules file.
- `slots`, `shown`, `plain_rules`: the roles, the columns and the groups, as a user sees them.
- `bundled`: the draft for a bundled instrument, which is that instrument's own rules.
- `drafter`: those steps in order.
"""
