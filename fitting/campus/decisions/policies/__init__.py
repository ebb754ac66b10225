"""Policies, each of which is a list of timed changes to a campus.

- `changes`: the `Policy` and `Change` types.
- `presets`, `scenario_file`, `covariates`: policies from options, from a file, and from a study's
  regression.
- `schedule`: a policy as the model's parameters over time.

It imports none of the jobs in `decisions`.
"""
