"""What cannot be simulated."""

from typing import get_args

from metric.fleet.fleet import Fleet
from metric.simulation.stopping import Figure, Target


def seed_problems(seed: int) -> list[str]:
    return [f"The seed is {seed}. Give a whole number, 0 or more."] if seed < 0 else []


def fleet_problems(fleet: Fleet) -> list[str]:
    if fleet.rules.idle_when_down and not fleet.size_known:
        return ["idle_when_down needs the size of the fleet. Give the number of assets."]
    return []


def target_problems(fleet: Fleet, target: Target) -> list[str]:
    widths = {"The precision": target.precision, "subfleet_precision": target.subfleet_precision}
    problems = [
        f"{name} is {width}. Give a share between 0 and 1, like 0.002."
        for name, width in widths.items()
        if width is not None and not 0 < width < 1
    ]
    if target.figure not in get_args(Figure):
        problems.append(f'figure is "{target.figure}". Choose from {", ".join(get_args(Figure))}.')
    of_availability = target.figure == "availability" or target.subfleet_precision is not None
    if of_availability and not (fleet.size_known or fleet_problems(fleet)):
        problems.append("Availability needs the size of the fleet. Give the number of assets.")
    if not target.max_failures >= 1000:
        problems.append(f"max_failures is {target.max_failures}. Give at least 1000.")
    return problems
