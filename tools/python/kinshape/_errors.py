"""What the package raises and warns of."""

import sys
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix."""

    __module__ = "kinshape"


class DomainError(ValueError):
    """A controller was called at a state where its law has no value."""

    __module__ = "kinshape"


class KinshapeWarning(UserWarning):
    """What the program would print as a warning, or say of a run that failed."""

    __module__ = "kinshape"


def warn(messages: Iterable[str]) -> None:
    """Issues each distinct message once, attributed to the line that called the package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    for message in dict.fromkeys(messages):
        warnings.warn(message, KinshapeWarning, stacklevel=level)
