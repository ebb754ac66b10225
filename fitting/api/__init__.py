"""The jobs that users call: one module for each, with its function and its result.

A job checks its options, reads its files, has the layers below compute, and returns a `Result`.
The result hands finished numbers to the job's view in `reporting`. `common/` has what the jobs
share. `reading/` and `scenarios` serve the app, and are not exported. This layer may import any
layer but `papers`, `web` and `cli`, and builds no statistical model.
"""
