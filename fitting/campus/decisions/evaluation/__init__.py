"""Whether a campus's wetness changed in a given year, by itself or against another campus.

`likelihood` has the Problem and its likelihood-ratio test, from which `shared_scale` builds the
job's record. `own_rates` answers the same question with the hierarchical model. They may import
`campus.model`, `campus.wetness`, `inference` and the layers below it.
"""
