"""Any model, fitted to measurements over time.

`problem` builds a `TimeSeriesProblem` from these parts:

- `observations` reads the table, and `observables` what each of its columns measures.
- `parameters` chooses what is free, and `predictor` solves the model for each row.

`procedure` fits that problem and gives the result in `record`, with the checks in `diagnostics`
and the curves in `bands`. These may import the rest of `inference`, and the layers below it.
"""
