"""Fitting the wetness scale itself to a study of many campuses.

- `procedure` runs a whole calibration, and `record` has its settings and its record.
- `campuses` prepares the study, `problem` makes it a Problem, and `rates` has the rates' sizes,
  bounds and ridge penalty.
- The methods are `joint`, `iterative` and the two in `simple`. They log their progress in `rounds`,
  and all but the first use `rate_fits`.
- `identifiability`, `discrepancy` and `cross_validation` assess the new scale. `regression` relates
  wetness to covariates.

They may import `campus.model`, `campus.wetness`, `inference` and the layers below it.
"""
