"""What can go wrong with an instrument. Messages name the cause and the remedy."""


class InstrumentError(RuntimeError):
    """An instrument refused, or cannot do what was asked. Trying again will not help."""


class PassingError(InstrumentError):
    """A fault that may pass, such as a timeout or a garbled reply: reconnect and try again."""


class Retake(PassingError):
    """A block cannot be trusted, but the instruments are well: take it again."""


class SafetyError(InstrumentError):
    """The platform may still be turning, or the source may still be on."""


class MarkNotFoundError(InstrumentError):
    """A controller's own search for the home mark has ended without it."""
