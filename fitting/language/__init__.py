"""Model file to checked Model. No numerics live here."""
