#!/usr/bin/env bash
# Use the Rotable that is installed in a virtual environment as a user would, from an empty folder.
# Usage: tools/main_job.sh VENV
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
PATH="$(cd "$1" && pwd)/bin:$PATH"
empty=$(mktemp -d)
trap 'rm -rf "$empty"' EXIT
cd "$empty"

rotable --help > /dev/null
rotable template blank.xlsx
rotable example engine-shop
rotable check engine-shop.xlsx > /dev/null
rotable optimize engine-shop.xlsx --verify --output plan.xlsx --report plan.html
rotable evaluate plan.xlsx --json > figures.json
rotable example removal-log
rotable estimate removal-log.xlsx --output rates.xlsx > /dev/null
python - <<'PYTHON'
import importlib.util
import json

import rotable

assert importlib.util.find_spec("data") is None, "the wheel installs a module named data"
assert json.load(open("figures.json"))["availability"] >= 0.95
plan = rotable.optimize(rotable.load("engine-shop.xlsx"), method="milp", time_limit=5)
assert plan.lower_bound <= plan.cost and len(plan.stock) == 23
plan.plot().figure.savefig("curve.png")
PYTHON
python "$checkout/tests/rotable/web/installed.py"
echo "The installed Rotable works from an empty folder."
