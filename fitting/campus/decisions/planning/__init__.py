"""The smallest cut in wetness that reaches a goal, and the survey that would detect it.

- `goals`: reads a goal such as binge=0.25.
- `shared_scale`, `own_rates`: the plan by each method. `shared_scale` is the entry point.
- `power`: the sample size that detects a change.

Within `decisions` it may import `policies` and `whatif`.
"""
