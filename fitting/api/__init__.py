"""The jobs that users call, from paths or DataFrames to results that can show themselves."""
