"""Runs in which chance plays a part: the Markov chain, and the process on a network."""
