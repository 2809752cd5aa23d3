"""What is said of a header that is not taken, but may mean one of our columns."""

import re
from dataclasses import dataclass, replace

from rotable.workbook.base.findings import Findings, mapping, quoted
from rotable.workbook.recognise.headers import FALLBACK, SPELLED, Match, match
from rotable.workbook.recognise.mapped_units import counts_many, unit_in
from rotable.workbook.recognise.near_misses import misspelt, resembled
from rotable.workbook.schema import ITEMS, SHEETS
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.values.unit_words import whose
from rotable.workbook.values.words import key_of, words


def missing_column(place: str, column: Column, headers: list[str], sheet: Sheet) -> str:
    near = next((header for header in headers if column in resembled(header, sheet)), None)
    if near:
        return (
            f"{place}: there is no {column.name} column. Did you mean {quoted(near)}? "
            f"{_offer(near, column)}."
        )
    return (
        f"{place}: there is no {column.name} column. Add one, or name yours with "
        f"{mapping('Their header', column.name)}."
    )


def _offer(header: str, column: Column) -> str:
    """It says what the column must hold, since a header that only looks like it may not."""
    meaning = re.split(r"[.;](?: |$)", column.help)[0]
    meaning = meaning[0].lower() + meaning[1:]
    said = f'If it means "{meaning}", rename it or pass {mapping(header, column.name)}'
    if column.name == "repair_scv":
        return f"{said}. A CV must be squared first"
    return said


def _ways_to_count(header: str) -> str:
    """With the header's own period. Where it has none, the user must fill one in."""
    if counts_many(whose(words(header))[1]):
        return (
            "Convert its figures to the failures of one installed unit in a year of operating, "
            'and then rename it "failure_rate per year".'
        )
    units = (unit_in(header, ITEMS.by_name[name]) for name in ("failure_rate", "demand_rate"))
    unit = next((unit for unit in units if unit and unit.period), None)
    per = replace(unit, per="").describe("rate", "") if unit else "per N months"
    ways = {
        "the whole fleet's": f"demand_rate {per}",
        "one installed unit's": f"failure_rate {per}",
        "one asset's": f"failure_rate per asset {per}",
    }
    if unit and unit.period == "hour":
        del ways["the whole fleet's"]
    (first, ours), *others = ways.items()
    said = f"If it is {first} {per}, pass {mapping(header, ours)}. "
    said += " ".join(f'For {who}, write "{ours}" after the =.' for who, ours in others)
    if unit:
        return said
    return f"{said} N is the months that it covers. Convert a rate per cycle or per distance first."


def _conversion(column: Column) -> str:
    what, example = {
        "time": ("operating hours", " (h)") if column.operating else ("calendar days", " (days)"),
        "money": ("the price of one unit", ""),
        "share": ("shares from 0 to 1", ""),
    }.get(column.kind, ("plain numbers", ""))
    return f'Convert its figures to {what}, and then rename it "{column.name}{example}".'


@dataclass
class Doubts:
    """Speaks up about headers, and names of settings, that are not taken but may mean ours."""

    sheet: Sheet
    present: set[str]
    findings: Findings
    refused: set[str]

    def _lacks(self, column: Column) -> bool:
        return self.present.isdisjoint(self.sheet.alternatives(column))

    def examine(self, place: str, header: str, found: Match | None, sample: list[str]) -> None:
        """`sample` holds some of the values under the header."""
        said = f"{place}: {quoted(header)}"
        numeric = 2 * sum(text.lstrip("$€£.")[:1].isdigit() for text in sample) >= len(sample)
        if found and found.unit is None:
            self._unclear_unit(said, header, found, numeric)
        elif found or match(header, self.sheet):
            return
        elif (column := misspelt(header, self.sheet)) and column.name != "description":
            if self._lacks(column):
                self._refuse(
                    column,
                    f"{said} is not known. Did you mean {column.name}? {_offer(header, column)}. "
                    f"If it is your own, pass {mapping(header, 'ignore')}.",
                )
            elif numeric or column.is_text:
                self.findings.warnings.append(
                    f"{said} is ignored. Did you mean {column.name}? That is given too, "
                    "and is used."
                )
        elif not self._resembles(said, header, numeric):
            self._belongs_elsewhere(said, header, numeric)

    def _refuse(self, column: Column, problem: str) -> None:
        if column.since > 1:
            # A workbook that an earlier release opened must still open.
            self.findings.warnings.append(problem)
            return
        self.refused.add(column.name)
        self.findings.problems.append(problem)

    def _unclear_unit(self, said: str, header: str, found: Match, numeric: bool) -> None:
        column = found.column
        if found.clash:
            self._refuse(
                column, f"{said} gives two units that disagree. Keep the one that is right."
            )
        elif not self._lacks(column) or not numeric or found.sureness == FALLBACK:
            self.findings.warnings.append(
                f"{said} is ignored: it looks like {column.name}, but its unit is not understood."
            )
        elif column.kind == "hours":
            self._refuse(
                column,
                f'{said} does not say over what period. Rename it, such as "Operating hours per '
                'year" or "Flight hours per month".',
            )
        elif found.spelling in ("failures", "removals"):
            self._refuse(
                column,
                f"{said} does not say what it counts: one installed unit or the whole fleet, and "
                f"over what time. {_ways_to_count(header)}",
            )
        else:
            way_out = _ways_to_count(header) if column.kind == "rate" else _conversion(column)
            self._refuse(
                column,
                f"{said} looks like {column.name}, but its unit is not understood. {way_out} "
                f"If it is your own, pass {mapping(header, 'ignore')}.",
            )

    def _resembles(self, said: str, header: str, numeric: bool) -> bool:
        candidates = resembled(header, self.sheet)
        for column in candidates:
            fits = column.is_text != numeric or column.name == "parent"
            if (
                fits
                and self._lacks(column)
                and not column.required
                and column.name != "description"
            ):
                way_out = _offer(header, column)
                # Without servers a shop is unlimited: too kind an answer to rest on a warning.
                if column.name == "servers":
                    self._refuse(
                        column,
                        f"{said} is not known. Did you mean servers? {way_out}; if not, "
                        "add a servers column.",
                    )
                else:
                    self.findings.warnings.append(
                        f"{said} is ignored. Did you mean {column.name}? {way_out}."
                    )
                return True
        return False

    def _belongs_elsewhere(self, said: str, header: str, numeric: bool) -> None:
        for other in sorted(SHEETS, key=lambda sheet: sheet.name != "Sites"):
            found = match(header, other)
            if (
                not found
                or other.since > 1
                or found.sureness != SPELLED
                or found.column.name
                in ("description", "unit_cost", "currency", *self.sheet.by_name)
            ):
                continue
            exact = found.spelling == key_of(found.column.name)
            if exact or (self.sheet is ITEMS and numeric and not found.column.is_text):
                self.findings.warnings.append(
                    f"{said} is ignored here: {found.column.name} is read from the {other.name} "
                    "sheet."
                )
                return
