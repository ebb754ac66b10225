"""Reads one survey again and again, as a user's choices change, and shows how it was read.

- `records`: the choices, and the preview that they give.
- `survey`: the survey that is held open between readings, and which way to read it.
- `kinds`: telling a table of counts from an export of respondents.
- `counts`, `by_rules`, `draft`: the preview for each way to read.
- `held_file`: the open file, which gives the table and its document, or else the fault.
- `excerpts`: the cells around a fault.
- `memo`: the last few results of a step.
"""
