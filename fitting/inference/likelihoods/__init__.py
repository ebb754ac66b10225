"""How predictions are compared with observations.

`families` has the normal, Poisson, negative binomial and multinomial likelihoods, as residuals with
exact Jacobians. `dirichlet` has the Dirichlet-multinomial, for many predictions at once. They may
import `inference.problem` and `support`.
"""
