"""The error for anything that the user can mend by changing what they gave."""


class InputError(ValueError):
    """Bad input. The message names the cause and the mend, and is fit to show to a technician."""
