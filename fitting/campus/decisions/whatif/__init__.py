"""What each policy would do to a campus, compared with the same campus without it.

- `projection`: the entry point, which runs and ranks the policies.
- `effects`: one policy's effect, year by year.
- `ensembles`, `shared_scale`: the sets of plausible parameters over which intervals are taken, with
  the campus's own rates and with the scale's.
- `exploration`: the grid of policies behind a report's explorer.

Within `decisions` it may import only `policies`.
"""
