"""The parts from which the campus jobs' views are put together.

`layout` arranges one campus or many. `disclosure` decides which small counts a page hides, by the
method in `suppression`. `survey`, `reading`, `subgroups`, `wetness`, `shared_scale`, `policies`,
`policy_steps`, `explorer` and `assumptions` each word one subject, and `campus_report` joins them
into the report that `wetness` and `whatif` share. `lapses` finds when a temporary policy ends.
They may import what a view may, but no job's view.
"""
