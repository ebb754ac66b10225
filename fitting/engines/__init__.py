"""Model to trajectories: code generation, its cache, and the ODE solver."""
