"""The model language: from a model file to a checked `Model`. No numerics live here.

- `loader`: the entry point. It reads the TOML (`entries`), reads each section (`sections`) and
  checks the whole (`checks`).
- `model`, `tree`: the result, and the expression trees within it.
- `parser`: from an expression's text to its tree.
- `conditions`: the same grammar with logic and quoted text, for rules files.

It may import only `support` and `errors`.
"""
