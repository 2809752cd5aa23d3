"""The settings in force."""

from dataclasses import dataclass, field

from rotable.workbook.base.source import TakenColumn, Value

HOURS_PER_YEAR = 8760


@dataclass
class Settings:
    values: dict[str, Value] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    """Those already complained about."""
    overridden: set[str] = field(default_factory=set)
    """Those given with the command."""
    places: dict[str, str] = field(default_factory=dict)
    """Where each of the others stands, such as "Settings, row 4"."""
    taken: list[TakenColumn] = field(default_factory=list)
    own: list[list[object]] = field(default_factory=list)
    remarks: dict[str, list[object]] = field(default_factory=dict)

    def lacks(self, name: str) -> bool:
        return name not in self.values and name not in self.faulty

    def number(self, name: str) -> float | None:
        value = self.values.get(name)
        return float(value) if isinstance(value, int | float) else None

    def says_yes(self, name: str) -> bool:
        return self.values.get(name) == "yes"

    @property
    def time_unit(self) -> str:
        return str(self.values.get("time_unit", "day"))

    @property
    def usage(self) -> float:
        usage, hours = self.number("usage"), self.number("operating_hours_per_year")
        if usage is not None:
            return usage
        return 1.0 if hours is None else hours / HOURS_PER_YEAR
