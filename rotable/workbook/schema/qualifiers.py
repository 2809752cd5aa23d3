"""Columns that are none of ours, but say what a row is or how its figures are meant."""

from typing import NamedTuple


class Qualifier(NamedTuple):
    name: str
    """As `--column` knows it."""
    spellings: str
    """Its headers, separated by commas. Words such as "number" and "code" may be added."""


POSITION = Qualifier(
    "position",
    "Position, Pos, Posn, Installation Position, Installed Position, Fitted Position, Fitted At, "
    "Installed At, Installation Location, Install Location, Mounting Location, Mounting Position, "
    "Functional Location, Func Loc, FLOC, FIN, LCN, Zone, Slot, Side, Ref Des, Refdes, "
    "Reference Designator, Designator, Find, Fig, Figure, Fig Item, Balloon, Tag, Where Used, "
    "Used On, Used In, System, Subsystem, Sub System, Assembly, ATA, ATA Chapter, Line, "
    "Einbauort, Einbauposition, Einbaulage, Technischer Platz, Baugruppe, Repère, Posición, "
    "Posizione, Posição, Positie",
)
LOCATION = Qualifier("location", "Location, Loc, Place, Ort, Locatie, Localisation, Ubicación")
"""On the asset, or in the store."""
BIN = Qualifier(
    "bin",
    "Bin, Bin Location, Storage Bin, Shelf, Rack, Aisle, Locator, Storage Location, SLoc, "
    "Stor Loc, Stock Location, Store, Stores, Store Location, Storeroom, Stockroom, Warehouse, "
    "Warehouse Location, Whse, Subinventory, Pallet, Lagerplatz, Lagerort, Lager, Lagerfach, "
    "Fach, Regal, Emplacement, Magasin, Casier, Almacén, Estante, Ubicazione, Magazzino, Magazijn",
)
BATCH = Qualifier(
    "batch",
    "Batch, Lot, Batch Lot, Lot Batch, GRN, Charge, Chargennummer, Los, Lote, Lotto, Partij",
)
SERIAL = Qualifier(
    "serial",
    "Serial, Ser, S/N, SN, Serial Lot, Lot Serial, Serial Batch, Batch Serial, Seriennummer, "
    "Serialnummer, Serien, Série, Serie, Serienummer, Matricola",
)
CONDITION = Qualifier(
    "condition",
    "Condition, Cond, Status, State, Stock Status, Stock Condition, Stock Type, Unit Status, "
    "Inventory Status, Part Status, Part Condition, Item Status, Serviceability, Disposition, "
    "Zustand, Bestandsart, État, Etat, Statut, Estado, Condición, Stato, Conditie, Toestand",
)
LEVEL = Qualifier(
    "level",
    "Level, Lvl, Lev, Lv, BOM Level, BOM Lvl, Indenture, Indenture Level, Indent, Indent Level, "
    "Explosion Level, Structure Level, Assembly Level, Hierarchy Level, Hierarchy, Outline Level, "
    "Depth, Stufe, Ebene, Stücklistenstufe, Auflösungsstufe, Baustufe, Niveau, Nivel, Nível, "
    "Livello",
)
PRICE_UNIT = Qualifier(
    "price_unit",
    "Price Unit, Pricing Unit, Price Per, Priced Per, Per, Price Basis, Price Base, Price Qty, "
    "Pricing Qty, Price Base Qty, Price per Qty, Cost Per, Cost Unit, Cost Basis, Costing "
    "Lot Size, "
    "Units per Price, Qty per Price, Price For, "
    "PEINH, PE, Preiseinheit, Preis Pro, Preis Je, Unité de Prix, Base de Prix, Unidad de Precio, "
    "Cantidad Base, Unità di Prezzo, Prijseenheid",
)
IN_REPAIR = Qualifier(
    "in_repair",
    "In Repair, Under Repair, At Repair, On Repair, Out for Repair, Awaiting Repair, Being "
    "Repaired, For Repair, To Repair, Sent for Repair, Repair WIP, WIP, In Work, In Shop, At Shop, "
    "In Workshop, At Vendor, At Repairer, At Repair Vendor, At Supplier, At OEM, At MRO, In "
    "Overhaul, In Maintenance, Unserviceable, Unserv, U/S, Defective, Faulty, Due in from Repair, "
    "Due from Repair, DIFM, In Transit, In Quarantine, Quarantine, Quarantined, In Inspection, "
    "Quality Inspection, In Reparatur, In Instandsetzung, Defekt, En Réparation, En Reparación, "
    "In Riparazione, In Reparatie, Em Reparo, Blocked, Gesperrt",
)
"""Spares that are owned, and are not on the shelf."""
PACK = Qualifier(
    "pack",
    "Pack, Pack Size, Pack Qty, Package Qty, Package Size, Qty per Pack, Units per Pack, Box Qty, "
    "Qty per Box, Case Qty, QUP, Unit Pack, VPE, Verpackungseinheit",
)
"""The price may be a pack's, or one unit's."""
REPLACES = Qualifier(
    "replaces",
    "Replaces, Supersedes, Supercedes, Superseded P/N, Superseded Part, Old P/N, Old Part, "
    "Old Material, Previous P/N, Previous Part, Former P/N, Predecessor, Ersetzt, Vorgänger, "
    "Alte Materialnummer, Remplace, Ancienne Référence, Sustituye A",
)

QUALIFIERS = (
    POSITION,
    LOCATION,
    BIN,
    BATCH,
    SERIAL,
    CONDITION,
    LEVEL,
    PRICE_UNIT,
    PACK,
    IN_REPAIR,
    REPLACES,
)
OF_FIGURES = (PRICE_UNIT, PACK, IN_REPAIR)
"""These change figures, and look like some of our columns."""
OF_STOCK = (BIN, BATCH, SERIAL, CONDITION)
"""These tell spares apart, as `POSITION` does units that are fitted."""
