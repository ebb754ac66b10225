from fitting.reporting.records.plain import or_null

__all__ = ["or_null"]
