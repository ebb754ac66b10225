"""The four papers, recomputed through the public jobs.

`college`, `media`, `awareness` and `relapse` each recompute one paper's claims and figures.
`claims` gives a claim its verdict, and `lines` draws the figures that compare runs. `job` holds
`reproduce` and its result, and `pages` writes that result as Markdown.

They may import `api` and everything below it.
"""
