"""Why a fleet was not rated."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. `problems` holds one message per fault, each naming the place and the cause.

    Examples
    --------
    >>> try:
    ...     rotable.load({"Items": [{"item": "Pump", "unit_cost": -1}]}, assets=5)
    ... except rotable.InputError as error:
    ...     print(error.problems[0].startswith("Items, row 2 (Pump)"))
    True
    """

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__("\n".join(self.problems))
