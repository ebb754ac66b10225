"""From a fit to a decision.

- `policies/`: what a policy is, and the ways to specify one.
- `whatif/`: what each policy would do.
- `planning/`: how large a cut reaches a goal, and what survey would show it.
- `evaluation/`: whether wetness changed after a policy.

Each job has two methods: `shared_scale` takes a campus to have exactly the scale's rates, and
`own_rates` lets them differ. The package may import `campus.model`, `campus.wetness` and the layers
below `campus`.
"""
