"""The example workbooks that ship with Rotable."""

from pathlib import Path

from metric.errors import InputError

EXAMPLES: dict[str, str] = {
    "engine-shop": "One busy airline shop, 23 components. Rates and repair times are Hausman and "
    "Scudder's (1982); prices, fleet size and time unit are made up.",
    "five-bases": "One item, a depot and five bases, with no queues. From Sherbrooke's Optimal "
    "Inventory Modeling of Systems; the price and fleet size are made up.",
    "helicopters": "A made-up helicopter fleet: a depot, hubs and bases, assemblies and their "
    "parts, priority shops, and stock already owned.",
    "removal-log": "A made-up operator of twelve aircraft: 36 parts with no rates, and four years "
    "of made-up removals, with bursts and a replaced part number.",
    "airline": "A made-up airline: two types that share parts at a main base and two outstations, "
    "a made-up history, no-go, go-if and go parts, and a floor for one type.",
}
"""Each example's name, and a line on what it shows and where its figures come from."""


def example_path(name: str) -> Path:
    """The workbook of one of `EXAMPLES`. Copy it before changing it."""
    if name not in EXAMPLES:
        raise InputError(f'There is no example "{name}". Choose one of: {", ".join(EXAMPLES)}.')
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "example_data", package.parent / "data"
    return (in_wheel if in_wheel.is_dir() else in_checkout) / f"{name}.xlsx"
