"""Any model, fitted to measurements over time. `procedure.py` runs the whole."""
