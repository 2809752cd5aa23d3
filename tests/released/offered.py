"""A made-up fleet, and the JSON keys and table columns that the manual of 0.1.0 names.

The tests that use it call only what that manual offers, and pass against that release too.
A later release may add to them. A test here that has to change is a broken promise.
"""

SHEETS = {
    "Settings": [{"setting": "assets", "value": 10}],
    "Items": [
        {"item": item, "unit_cost": cost, "demand_rate": rate, "repair_time": time}
        | {"shop": "Bench", "stock": stock}
        for item, cost, rate, time, stock in [("Pump", 900, 0.1, 2, 0), ("Valve", 80, 0.1, 3, 9)]
    ],
    "Shops": [{"shop": "Bench", "servers": 1, "discipline": "preemptive", "server_cost": 10}],
}
OWNED = 9 * 80

MEASURES = {"joint", "a1", "a2", "independent", "a_inf", "ample_capacity"}
FIGURES = {"availability", "cost", "backorders", "fill_rate", "stock", "sites", "shops", "warnings"}
OPTIMISED = {"measures", "lower_bound", "purchase_cost", "fcfs", "curve"}
PIPELINE = {"pipeline_mean", "pipeline_variance", "backorders", "fill_rate"}
STOCK = {"item", "site", "stock", "priority"} | PIPELINE
SITES = {"site", "availability", "assets"}
SHOPS = {"shop", "site", "servers", "utilisation", "added_servers"}
SWEEP = {"demand", "repair_time", "utilisation", "availability", "backorders", "fill_rate"} | {
    "cost",
    "top_up",
    "overloaded",
    "note",
}
RESULT_SHEETS = {"Summary", "Allocation", "Purchases", "Priorities", "Shop loads"} | {
    "Site results",
    "Curve",
}
CHECK = {
    "file",
    "ok",
    "items",
    "sites",
    "assets",
    "settings",
    "setting_names",
    "ignored_settings",
    "sheets",
    "ignored_sheets",
    "shops",
    "warnings",
    "problems",
}
