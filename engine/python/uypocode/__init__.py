"""The Uypocode interpreter and its persistent dictionary.

>>> from uypocode import Interpreter
>>> with Interpreter() as dictionary:
...     dictionary.eval("Price.Mul.3", Price=14)
42
"""

from ._errors import (
    HaltError,
    ParseError,
    ReadOnlyError,
    RefusedError,
    RequestError,
    StallError,
    StorageError,
    TimeLimitError,
    UypocodeError,
)
from ._native import WORDNET_NOTICE, Interpreter, __version__
from ._reports import Conflict, Difference, Inference, Report, Stall
from ._values import Address, Instance, Label, Printed

__all__ = [
    "WORDNET_NOTICE",
    "Address",
    "Conflict",
    "Difference",
    "HaltError",
    "Inference",
    "Instance",
    "Interpreter",
    "Label",
    "ParseError",
    "Printed",
    "ReadOnlyError",
    "RefusedError",
    "Report",
    "RequestError",
    "Stall",
    "StallError",
    "StorageError",
    "TimeLimitError",
    "UypocodeError",
    "__version__",
]
