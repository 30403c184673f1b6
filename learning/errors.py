"""The error for anything that the user can fix by changing what they gave."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, in words for a technician."""
