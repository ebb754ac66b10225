"""The stochastic engines.

- `markov`: a continuous-time Markov chain, simulated by Gillespie's method.
- `network`, `graphs`, `hazards`: a discrete-time process on a graph.
- `ensemble`: many runs of either engine, and their summaries.
- `counts`: checks that both engines share.

It may import anything else in `engines`.
"""
