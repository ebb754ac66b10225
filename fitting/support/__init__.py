"""General tools that know nothing of models or surveys.

- `files`, `charsets`, `bundled`: reading files, decoding text, and finding the models, data and
  examples that ship with the package.
- `outputs`, `signals`: checking and writing files, and leaving nothing behind when stopped.
- `executor`, `cluster`, `checkpoint`, `progress`: running independent tasks in parallel, here or on
  Dask, resuming them after an interruption, and reporting how far they have come.
- `mentions`, `flags`: the options that a message mentions, and their spelling in a command.
- `notes`: the mark of a note that is routine, and no warning.
- `aliases`, `arrays`, `lazy`, `locations`: small helpers for attributes, numpy and errors.

It may import only `errors` and `version`.
"""
