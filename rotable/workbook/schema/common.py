"""Columns that stand on more than one sheet."""

from rotable.workbook.base import limits
from rotable.workbook.schema.column import YES_NO, Column

ITEM = Column(
    "item",
    "text",
    "Part number. It is always text: 00123 and NA are part numbers.",
    required=True,
    translations="Materialnummer, Teilenummer, Sachnummer, Artikelnummer, Teile Nr, "
    "Artikel Nr, Artikel, Référence, Réf, Code Article, Numéro de Pièce, "
    "Referencia, Número de Parte, Número de Pieza, Código, Codice, "
    "Codice Articolo, Onderdeelnummer",
    spellings="P/N, Part Number, Part ID, Part Code, SKU, Item Number, Item ID, Item Code",
    fallbacks="Material Number, Article Number, MPN, Manufacturer Part Number, OEM P/N, "
    "Mfr P/N, Mfg P/N, Mfr Part Number, Mfg Part Number, Manufacturer P/N, OEM Part Number, "
    "Stock Number, Stock Code, NSN, Part, Material, Article, Component, LRU, "
    "SKU Number, SKU Code, Product Code, Product Number, Product ID, Component Number",
)
SITE = Column(
    "site",
    "text",
    "The site's name.",
    required=True,
    spellings="Site Name",
    fallbacks="Site ID, Site Code, Location, Base, Station, Warehouse",
)
SHOP = Column(
    "shop",
    "text",
    "The shop's name.",
    required=True,
    spellings="Shop Name, Repair Shop, Workshop, Work Centre, Work Center, Repair Facility",
    fallbacks="Shop ID, Shop Code",
)
ASSETS = Column(
    "assets",
    "count",
    "How many assets operate here.",
    "0",
    most=limits.ASSETS,
    spellings="Number of Aircraft, Aircraft, A/C, Fleet Size, Aircraft in Fleet, Number of "
    "Aircraft in Fleet, Fleet, Number of Assets, Systems, Number of Systems, Vehicles, "
    "Number of Vehicles, Machines, Number of Machines, Helicopters, "
    "Number of Helicopters, Tails, Installed Base",
)
USAGE = Column(
    "usage",
    "share",
    "Share of calendar time that an asset operates.",
    "1",
    group="use",
    spellings="Utilisation, Utilization, Duty Cycle",
)
HOURS = Column(
    "operating_hours_per_year",
    "hours",
    "The same as usage, in hours per asset.",
    most=8760,
    group="use",
    spellings="Operating Hours, Flight Hours, Flying Hours, FH, Running Hours, Op Hours, "
    "Block Hours",
    fallbacks="Hours",
)
REPAIR_TIME = Column(
    "repair_time",
    "time",
    "Mean time in work at the top site, without waiting for a server or a part.",
    "required, unless the item is bought new: it has a lead_time, or all is scrapped",
    translations="Reparaturzeit, Reparaturdauer, Instandsetzungszeit, Durchlaufzeit, "
    "Temps de Réparation, Délai de Réparation, Durée de Réparation, "
    "Tiempo de Reparación, Tempo di Riparazione, Reparatietijd",
    spellings="Repair Duration, Time to Repair, Days to Repair, Repair Days, MTTR, Touch Time, "
    "Bench Time, "
    "TAT, Repair TAT, Shop TAT, Turn Time, Turnaround, Turnaround Time, "
    "Repair Turnaround Time, RTAT, Repair Cycle Time, Repair Lead Time, MSPT",
    lookalikes="Repair, Service Time, Processing Time, Cycle Time",
)
REPAIR_SCV = Column(
    "repair_scv",
    "number",
    "Squared coefficient of variation of the repair time; 0 is a fixed time.",
    "1",
    most=1000,
    spellings="SCV, Repair Time SCV",
    lookalikes="CV, Repair CV",
)
SHIP_TIME = Column(
    "ship_time",
    "time",
    "Time from the parent's shelf to this site's.",
    "0",
    spellings="Shipping Time, Order and Ship Time, OST, Transit Time, Transport Time, "
    "Resupply Time, Delivery Time",
    lookalikes="Lead Time, Ship, Shipping, Transit, Transport, Travel Time",
)
CAUSE_SHARE = Column(
    "cause_share",
    "share",
    "Share of the assembly's repairs that this item causes.",
    "required with a parent",
    spellings="Cause Probability, Cause Fraction, Replacement Share",
)
ASSEMBLY = Column(
    "parent",
    "text",
    "The assembly that holds this item.",
    "fitted to the asset",
    spellings="Parent Item, Parent Number, Parent ID, Parent Part, Parent P/N, "
    "Parent Part Number, NHA, NHA P/N, Next Higher Assembly",
    lookalikes="Assembly",
)
STOCK_LEVEL = Column(
    "stock",
    "count",
    "Spares owned at the top site, wherever they are in the repair loop.",
    "0",
    most=limits.STOCK,
    translations="Bestand, Lagerbestand, Frei Verwendbar, En Stock, "
    "Quantité en Stock, Existencias, Giacenza, Voorraad",
    spellings="On Hand, Qty on Hand, Quantity on Hand, On Hand Qty, Stock on Hand, QOH, SOH, In "
    "Stock, Qty in Stock, Stock Qty, Stock Quantity, Stock Level, Current Stock, "
    "Spares Owned, Spares on Hand",
    fallbacks="Spares, Owned, Inventory",
    unlike="safety min minimum max maximum reorder target recommended required out days order",
    lookalikes="Available, Serviceable, Unrestricted, Balance",
)
PRIORITY = Column(
    "priority",
    "count",
    "Rank in its shop; 1 goes first.",
    "the last rank",
    least=1,
    most=limits.RANKS,
    spellings="Repair Priority, Priority Rank, Priority Class, Prio",
    lookalikes="Rank",
)
VMR = Column(
    "vmr",
    "number",
    "Variance ÷ mean of the failures in a period. Above 1, they come in bursts.",
    "1, or as the history shows",
    least=1,
    most=1_000_000,
    spellings="Variance to Mean Ratio, VTMR",
    since=2,
)
RATE_CV = Column(
    "rate_cv",
    "number",
    "How uncertain the failure rate is: its standard deviation ÷ its mean.",
    "0, or as the history shows",
    most=100,
    since=2,
)
MIN_FILL_RATE = Column(
    "min_fill_rate",
    "share",
    "A floor on the share of an item's failures that are met from the shelf.",
    "no floor",
    excludes=1,
    spellings="Fill Rate Floor",
    lookalikes="Service Level, Protection Level",
    since=2,
)
CANNIBALISE = Column(
    "cannibalise",
    "choice",
    "Whether a unit may be moved between assets of one type at one site.",
    "no",
    choices=YES_NO,
    spellings="Cannibalize",
    since=2,
)
