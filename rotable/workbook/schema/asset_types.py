"""The sheets that describe a fleet of several types of asset."""

from dataclasses import replace

from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.schema.common import ASSETS, HOURS, ITEM, SITE, USAGE
from rotable.workbook.schema.network import SITES
from rotable.workbook.schema.parts import ITEMS

ASSET_TYPE = Column(
    "asset_type",
    "text",
    "The type's name.",
    required=True,
    spellings="Aircraft Type, A/C Type, Fleet Type, Vehicle Type, Machine Type, System Type",
    fallbacks="Type, Model, Subfleet",
)

SUBFLEETS = Sheet(
    "Assets",
    "For a fleet of several types: how many of each operate at each site, in place of the assets "
    "column of Sites. A row with no site and no assets speaks for the whole type.",
    (
        ASSET_TYPE,
        replace(
            SITE,
            help="Where they operate.",
            default="required with assets, when there are several sites",
            required=False,
        ),
        replace(ASSETS, fallbacks="Count, Number, Qty"),
        replace(USAGE, default="the type's, else the site's"),
        replace(HOURS, default="the type's, else the site's"),
        replace(
            SITES.by_name["min_availability"],
            help="A floor for this type at this site or, with no site, for the whole type.",
        ),
    ),
    keys=("asset_type", "site"),
    since=2,
)

FITTED = Sheet(
    "Fitted",
    "What each type carries. An item with no row here is on every type; one with rows is only on "
    "the types that they name.",
    (
        ASSET_TYPE,
        ITEM,
        replace(
            ITEMS.by_name["quantity"],
            help="Units fitted to each asset of this type.",
            default="the item's",
            least=0,
        ),
        replace(ITEMS.by_name["needed"], default="the item's, else quantity"),
        replace(ITEMS.by_name["failure_rate"], default="the item's"),
        replace(ITEMS.by_name["mtbf"], default="the item's"),
    ),
    keys=("asset_type", "item"),
    since=2,
)
