"""The jobs that take any model. Each file has one job and its result."""
