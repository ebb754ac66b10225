"""The college model, and the scale that maps a campus's wetness to the model's rates.

- `college`: loads the model file, or a user's edited copy.
- `scale`, `published`, `scale_file`: a wetness scale, the published ones, and calibration files.
- `assumptions`: the leaving rates and intake shares that a fit takes as known.
- `dynamics`: solves the model for its yearly means and their derivatives.

It may import `tables`, `engines` and the layers below them. From above it takes only the type of a
linearised solve from `inference`, and the limit on the spread from `wetness`.
"""
