"""An account of how a workbook was understood, and of everything that is wrong with it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from metric.demand.history import DAYS, History, date_text
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from rotable.results.bursts import has_bursts
from rotable.workbook.loading import Input, Reading, read
from rotable.workbook.recognise.roles import AS_GIVEN

Record = dict[str, Any]

_HEAVIEST = 5


def check(source: Input, **options: Any) -> Record:
    """What `rotable check --json` prints. `options` are those of `rotable.load`."""
    reading = read(source, **options)
    fleet, origin = reading.fleet, reading.source
    problems = [*reading.problems, *reading.overloads]
    # With a problem, the fleet lacks cells, and its figures would mislead.
    whole = None if reading.problems else fleet
    return {
        "file": origin.name,
        "ok": not problems,
        "items": len(fleet.items) if fleet else None,
        "sites": len(fleet.sites) if fleet else None,
        "assets": int(fleet.assets.sum()) if fleet and fleet.size_known else None,
        "settings": dict(origin.settings),
        "setting_names": [asdict(taken) for taken in origin.taken_settings],
        "ignored_settings": [row[0] for row in origin.own_settings if row[0]],
        "sheets": _sheets(reading),
        "ignored_sheets": [name for name in origin.own_sheets if not name.endswith(AS_GIVEN)],
        "ignored_figures": list(origin.ignored_figures),
        "guesses": list(origin.guesses),
        "shops": _shops(reading),
        "heaviest_items": _heaviest_items(whole) if whole else [],
        "history": _history(reading.history) if reading.history else None,
        "asset_types": _asset_types(whole) if whole and whole.size_known else [],
        "essentiality": _essentiality(whole) if whole else None,
        "rules": _rules(whole) if whole else None,
        "warnings": list(reading.warnings),
        "problems": problems,
    }


def _sheets(reading: Reading) -> list[Record]:
    return [
        {
            "sheet": name,
            "title": sheet.title,
            "rows": len(sheet.rows),
            "columns": [asdict(taken) for taken in (*sheet.taken, *sheet.qualifiers)],
            "ignored_columns": [column.header for column in sheet.own_columns if not column.used],
            "notes": list(sheet.notes),
        }
        for name, sheet in reading.source.sheets.items()
    ]


def _shops(reading: Reading) -> list[Record]:
    if reading.fleet is None or reading.load is None:
        return []
    return [
        {
            "shop": shop.name,
            "site": reading.fleet.sites[shop.site],
            "servers": shop.servers,
            "discipline": shop.discipline,
            "load": load,
            "utilisation": load / shop.servers if shop.servers else None,
        }
        for shop, load in zip(reading.fleet.shops, reading.load.tolist(), strict=True)
    ]


def _heaviest_items(fleet: Fleet) -> list[Record]:
    """Those with the most money in repair or on the way. Waiting for a server is not counted."""
    flows, top = flow(fleet), fleet.top_site
    scrapped = flows.demand[:, top] - flows.repairs[:, top]
    removals = (flows.repairs.sum(axis=1) + scrapped) / DAYS[fleet.time_unit]
    away = (flows.repairs * fleet.repair_time + flows.in_transit).sum(axis=1)
    return [
        {
            "item": fleet.items[item],
            "description": fleet.descriptions[item],
            "removals_per_year": float(removals[item] * DAYS["year"]),
            "days_away": float(away[item] / removals[item]) if removals[item] else None,
            "units_in_repair": float(away[item]),
            "unit_cost": float(fleet.unit_cost[item]),
        }
        for item in np.argsort(-away * fleet.unit_cost, kind="stable")[:_HEAVIEST]
    ]


def _history(history: History) -> Record:
    return {
        "from": date_text(history.start),
        "to": date_text(np.ceil(history.end) - 1),
        "records": len(history.item),
        "removals": int(history.net_units().sum()),
        "items": len(np.unique(history.item)),
        "dated": not history.length.any(),
        "rates_from_history": int((~history.rate_stated).sum()),
        "learn_rates": history.learn_rates,
        "exposure": bool((history.exposure != 1).any()),
    }


def _asset_types(fleet: Fleet) -> list[Record]:
    """Each type at each site, then the floors that hold for a whole type or a whole site."""
    types = fleet.types

    def row(name: str | None, site: str | None, assets: int, floor: float) -> Record:
        return {
            "asset_type": name,
            "site": site,
            "assets": int(assets),
            "min_availability": float(floor) or None,
        }

    site_floor = fleet.min_availability
    floors = types.subfleet_floor if types.named else site_floor[None, :]
    rows = [
        row(
            types.names[kind] or None,
            fleet.sites[site],
            types.assets[kind, site],
            floors[kind, site],
        )
        for kind, site in np.argwhere(types.assets > 0)
    ]
    rows += [
        row(types.names[kind], None, types.assets[kind].sum(), types.type_floor[kind])
        for kind in np.flatnonzero(types.type_floor)
    ]
    return rows + [
        row(None, fleet.sites[site], fleet.assets[site], site_floor[site])
        for site in np.flatnonzero(site_floor * types.named)
    ]


def _essentiality(fleet: Fleet) -> dict[str, int]:
    """How many of the fitted items stop an asset in each way."""
    types, fitted = fleet.types, fleet.fitted
    optional = fitted & (fleet.needed == 0)
    deferred = fitted & ~optional & (fleet.grace_time > 0)
    strict = fitted & ~optional & ~deferred
    redundant = strict & (types.needed < types.quantity).any(axis=1)
    return {
        "essential": int((strict & ~redundant).sum()),
        "redundant": int(redundant.sum()),
        "with_grace_time": int(deferred.sum()),
        "not_needed": int(optional.sum()),
    }


def _rules(fleet: Fleet) -> Record:
    rules = fleet.rules
    return {
        "idle_when_down": rules.idle_when_down,
        "cannibalised_items": int((rules.cannibalise & fleet.fitted).sum()),
        "pools": {
            name: [fleet.sites[site] for site in np.flatnonzero(rules.pool == index)]
            for index, name in enumerate(rules.pools)
        },
        "repair_by_need": [
            fleet.shop_label(index)
            for index, shop in enumerate(fleet.shops)
            if shop.repairs_by_need
        ],
        "items_with_bursts": int(has_bursts(fleet).sum()),
        "items_with_uncertain_rates": int((fleet.rate_cv > 0).sum()),
        "items_with_min_fill_rate": int((fleet.min_fill_rate > 0).sum()),
    }
