"""What a model's flows imply in the long run: R0, equilibria and bifurcations.

- `procedure`: the entry point, which runs a whole analysis.
- `vector_field`, `steady_state`, `equilibria`: the rates of change, Newton's method on them, and a
  multistart search for equilibria.
- `next_generation`, `formula`: R0 as a number and as a formula.
- `continuation`, `bifurcations`: branches of equilibria as one parameter varies, and their folds
  and thresholds.

It may import `engines`, `language`, `support` and `errors`.
"""
