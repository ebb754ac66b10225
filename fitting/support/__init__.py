"""General tools that know nothing of models or surveys.

- `files`, `charsets`, `bundled`: reading and writing files, decoding text, and finding the models
  and data that ship with the package.
- `executor`, `checkpoint`, `progress`: running independent tasks in parallel, resuming them after
  an interruption, and reporting how far they have come.
- `aliases`, `arrays`, `lazy`, `locations`: small helpers for attributes, numpy and errors.

It may import only `errors` and `version`.
"""
