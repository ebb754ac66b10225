from fitting.api.common.model_result import ModelResult, origin_of

__all__ = ["ModelResult", "origin_of"]
