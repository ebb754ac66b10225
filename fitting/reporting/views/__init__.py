"""What each campus job says, as answers and tables that the terminal and the report both show.

A view solves and fits nothing. It is given the own-rates result, or None where that was left out,
and then leads with the shared scale's figures.
"""
