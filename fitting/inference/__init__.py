"""Statistical inference that knows no campus: likelihoods and posterior sampling.

It may import only the package's support modules.
"""
