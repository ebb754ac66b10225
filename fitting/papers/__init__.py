"""The four papers, recomputed through the public jobs. Each has a file of claims and figures."""
