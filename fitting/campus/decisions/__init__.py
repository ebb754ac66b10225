"""From a fit to a decision: what a policy would do, how much is enough, and whether it worked."""
