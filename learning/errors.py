"""The error for anything that the user can fix by changing what they gave."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, in words for a technician."""


def describe_error(error: BaseException) -> list[str]:
    """An error's message and its notes. The system's own errors come without their number."""
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: " * bool(error.filename) + f"{error.strerror.rstrip('.')}."
    return [text, *getattr(error, "__notes__", ())]
