"""What a model's flows imply in the long run: R0, equilibria and their branches."""
