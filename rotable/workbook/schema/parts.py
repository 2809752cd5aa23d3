"""The sheets that describe the parts."""

from dataclasses import replace

from rotable.workbook.base import limits
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.schema.common import (
    ASSEMBLY,
    CANNIBALISE,
    CAUSE_SHARE,
    ITEM,
    MIN_FILL_RATE,
    PRIORITY,
    RATE_CV,
    REPAIR_SCV,
    REPAIR_TIME,
    SHOP,
    STOCK_LEVEL,
    VMR,
)

ITEMS = Sheet(
    "Items",
    "The repairable parts. This is the only sheet that is required.",
    (
        ITEM,
        Column(
            "description",
            "text",
            "The item's name.",
            translations="Bezeichnung, Benennung, Kurztext, Materialkurztext, Beschreibung, "
            "Désignation, Libellé, Descripción, Descrizione, Omschrijving",
            spellings="Desc, Part Description, Item Description, Material Description",
            fallbacks="Part Name, Item Name, Nomenclature, Designation, Name",
        ),
        Column(
            "unit_cost",
            "money",
            "Price of one spare.",
            required=True,
            translations="Preis, Stückpreis, Einzelpreis, Standardpreis, Gleitender Preis, "
            "Nettopreis, Prix, Prix Unitaire, Coût Unitaire, Precio, "
            "Precio Unitario, Coste Unitario, Costo Unitario, Prezzo, "
            "Prezzo Unitario, Prijs, Stukprijs",
            spellings="Unit Price, Price, Cost, List Price, Purchase Price, Purchase Cost, "
            "Standard Cost, Std Cost, Item Cost, Part Cost, Spare Cost, Spare Price",
            unlike="repair overhaul exchange total extended ext sum annual stock inventory holding "
            "labour labor freight shipping centre center shipset pair year",
            fallbacks="Unit Value, Cost Price, Standard Price, Std Price, Moving Price, "
            "Catalogue Price, Catalog Price, Acquisition Cost, Replacement Cost",
        ),
        Column(
            "failure_rate",
            "rate",
            "Failures of one installed unit per unit of operating time.",
            "one of failure_rate, mtbf and demand_rate, or a history, for an item fitted to the "
            "asset",
            operating=True,
            group="failures",
            translations="Ausfallrate, Taux de Défaillance, Taux de Panne, Tasa de Fallos, "
            "Tasso di Guasto",
            spellings="Failures, Removal Rate, Unscheduled Removal Rate, URR, Lambda, FPMH, "
            "Fail Rate, λ",
        ),
        Column(
            "mtbf",
            "time",
            "Mean operating time between failures of one installed unit.",
            excludes=0,
            operating=True,
            group="failures",
            spellings="MTBUR, MTBR, MTTF, Mean Time Between Failures, Mean Time Between Removals, "
            "Mean Time Between Unscheduled Removals, Mean Time to Failure",
        ),
        Column(
            "demand_rate",
            "rate",
            "The whole fleet's failures per unit of calendar time, "
            "spread over sites and asset types by the units that operate there.",
            group="failures",
            translations="Bedarf, Verbrauch, Ausbauten, Demande, Déposes, Consommation, "
            "Demanda, Consumo, Domanda, Verbruik",
            spellings="Demand, Demands, Fleet Demand, Removals, Fleet Removals",
        ),
        Column(
            "quantity",
            "count",
            "Units fitted to each asset. With 0, the item is left out.",
            "1",
            most=limits.QUANTITY,
            translations="Menge, Anzahl, Einbaumenge, Quantité, Qté, Cantidad, Quantità, Aantal",
            spellings="QPA, Qty, Qty per Aircraft, Qty per A/C, Qty per Asset, Qty per System, "
            "Qty per Assembly, Qty per Vehicle, Units per Aircraft, Units per Asset, "
            "Qty Fitted, Qty Installed, Number Fitted, Number Installed, Qty per Unit, QPEI, QPS, "
            "Qty per Shipset, Shipset Qty, Installed Qty, Fitted Qty",
            unlike="order ordered reorder min minimum max maximum total fleet recommended stock "
            "removed issued used sold scrapped repaired repair available reserved economic",
            lookalikes="Qty Needed, Qty Required, Fitted, Installed, Per Aircraft, "
            "Per Asset, Per System, Count",
        ),
        Column(
            "needed",
            "count",
            "How many of those must work (k out of n); 0 if the asset works without the item.",
            "quantity",
            most=limits.QUANTITY,
            spellings="Number Needed, Min Working, Must Work, Required for Dispatch, "
            "Number Required for Dispatch",
        ),
        REPAIR_TIME,
        REPAIR_SCV,
        replace(
            SHOP,
            help="The top site's shop that repairs it.",
            default="unlimited capacity, such as a vendor",
            required=False,
        ),
        Column(
            "scrap_share",
            "share",
            "Share of what reaches the top site that is scrapped and bought anew.",
            "0",
            unlike="qty quantity count units",
            lookalikes="Scrapped, Condemned, BER, Discard Rate",
            spellings="Scrap, Scrap Rate, Scrap Fraction, Condemnation, Condemnation Rate, "
            "BER Rate",
        ),
        Column(
            "lead_time",
            "time",
            "Time to buy a new unit.",
            "0",
            translations="Lieferzeit, Planlieferzeit, Wiederbeschaffungszeit, "
            "Délai de Livraison, Plazo de Entrega, Tempo di Consegna, Levertijd",
            spellings="Purchase Lead Time, Procurement Lead Time, Purchasing Lead Time, "
            "Supplier Lead Time, Procurement Time, PLT, LT",
            lookalikes="Delivery Time, Del Time, Lead",
        ),
        ASSEMBLY,
        CAUSE_SHARE,
        STOCK_LEVEL,
        PRIORITY,
        Column(
            "min_stock",
            "count",
            "Least stock over all sites together.",
            "0",
            most=limits.STOCK,
            spellings="Min Qty, Min Spares, Min Stock Level",
            lookalikes="Min, Safety Stock",
        ),
        Column(
            "max_stock",
            "count",
            "Most stock over all sites together.",
            "no limit",
            most=limits.STOCK,
            unlimited=True,
            spellings="Max Qty, Max Spares, Max Stock Level, Stock Limit",
            lookalikes="Max",
        ),
        replace(VMR, default="as in Settings, else as the history shows"),
        replace(RATE_CV, default="as in Settings, else as the history shows"),
        Column(
            "grace_time",
            "time",
            "How long an asset may keep working while it waits for the item, as a minimum "
            "equipment list allows.",
            "0",
            since=2,
            lookalikes="Grace Period, Rectification Interval, Deferral Time",
        ),
        replace(MIN_FILL_RATE, default="as in Settings"),
        replace(CANNIBALISE, default="as in Settings"),
        Column(
            "replaced_by",
            "text",
            "The part number that succeeds this one. It takes over this one's history, and this "
            "one is not planned.",
            "still in use",
            translations="Ersetzt Durch, Nachfolger, Nachfolgematerial, Remplacé Par, "
            "Sustituido Por, Reemplazado Por, Sostituito Da, Vervangen Door",
            spellings="Superseded by, Superceded by, Superseding P/N, Superseding Part Number",
            lookalikes="Successor, New P/N, New Part Number, Replacement P/N",
            since=2,
        ),
        Column(
            "asset_types",
            "text",
            "The types that carry it, separated by commas, in place of a Fitted sheet.",
            "every type",
            since=2,
        ),
        Column(
            "essentiality",
            "text",
            "1 or no-go, 2 or go-if, 3 or go. A go item has a needed of 0. Read only if you map "
            "it with --column.",
            "no-go",
            spellings="Essentiality Code, ESS, ESS Code, ESSC, EC, Criticality, Go/No-go",
            since=2,
            only_if_mapped=True,
        ),
        Column(
            "mel_category",
            "text",
            "B, C and D give a grace_time of 3, 10 and 120 days, and A gives none. Read only if "
            "you map it with --column.",
            "not in the list",
            spellings="MEL, MEL Cat, MEL Code, MEL Class, MMEL, MMEL Category, MMEL Cat",
            since=2,
            only_if_mapped=True,
        ),
    ),
    keys=("item",),
    spellings="Parts, Parts List, Item List",
)

STRUCTURE = Sheet(
    "Structure",
    "In place of the parent column of Items, for an item that several assemblies share.",
    (
        replace(
            ASSEMBLY,
            default="",
            required=True,
            spellings=ASSEMBLY.spellings + ", Assembly",
            lookalikes="",
        ),
        replace(
            ITEM,
            help="The sub-item's part number.",
            spellings=ITEM.spellings + ", Child, Sub-item, SRU",
        ),
        replace(
            CAUSE_SHARE, default="", required=True, spellings=CAUSE_SHARE.spellings + ", Share"
        ),
    ),
    keys=("parent", "item"),
    spellings="Parts Structure",
)
