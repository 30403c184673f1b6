from .errors import InstrumentError

__all__ = ["InstrumentError"]
