"""Offer only those answers to a question that lead on to an import."""

from collections.abc import Callable

from ...learning import InputError
from .options import Ambiguous, Choice, ImportOptions

# Trying an answer reads the table again, and a question must come within about a second.
_MOST_CELLS_TRIED, _MOST_TRIES = 5_000_000, 150


def vetted(
    question: Ambiguous, options: ImportOptions, read: Callable[[ImportOptions], object], cells: int
) -> InputError:
    """The question without its dead ends. If all are, the reason why the first is one.

    Answers that need a number typed, and those that there is no time to try, stay.
    """
    tries = min(_MOST_TRIES, _MOST_CELLS_TRIED // max(cells, 1))

    def refusal(choice: Choice, before: ImportOptions) -> InputError | None:
        nonlocal tries
        if choice.value is None:
            return None
        tries -= 1
        after = before
        try:
            if (after := choice.apply(before)) == before:
                return InputError(question.question)
            if tries >= 0:
                read(after)
        except Ambiguous as further:
            found = None
            for answer in further.choices:
                if (found := refusal(answer, after)) is None:
                    break
            return found
        except InputError as error:
            return error
        return None

    refusals = [refusal(choice, options) for choice in question.choices]
    kept = [choice for choice, no in zip(question.choices, refusals, strict=True) if no is None]
    return Ambiguous(question.question, kept) if kept else next(filter(None, refusals))
