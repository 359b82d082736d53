#!/usr/bin/env python3
"""inline.py CRATE.json OTHER.json: prints a crate's rustdoc JSON as if it defined what it re-exports from the other.

cargo-semver-checks sees one crate at a time, and so takes an item that has moved for one that is gone. Given this, it
checks the item under its old path.
"""

import json
import sys

# The keys under which rustdoc has ids.
ID_KEYS = {"id", "items", "impls", "fields", "variants", "tuple", "implementations"}


def renumbered(value, number, key=None):
    if isinstance(value, dict):
        return {own: renumbered(item, number, "id" if key == "links" else own) for own, item in value.items()}
    if isinstance(value, list):
        return [renumbered(item, number, key) for item in value]
    return number(value) if key in ID_KEYS and isinstance(value, int) else value


crate, other = (json.load(open(path)) for path in sys.argv[1:])
offset = 1 + max(map(int, [*crate["index"], *crate["paths"]]))
crates = {own["name"]: int(number) for number, own in crate["external_crates"].items()}

for table in ("index", "paths"):
    for number, item in other[table].items():
        item = renumbered(item, lambda own: own + offset)
        if item["crate_id"]:
            item["crate_id"] = crates[other["external_crates"][str(item["crate_id"])]["name"]]
        crate[table][str(int(number) + offset)] = item

defined = {(*own["path"], own["kind"]): int(number) for number, own in crate["paths"].items() if not own["crate_id"]}
moved = {int(number): defined.get((*own["path"], own["kind"])) for number, own in crate["paths"].items()}
for item in crate["index"].values():
    use = item["inner"].get("use")
    if use and moved.get(use["id"]):
        use["id"] = moved[use["id"]]
json.dump(crate, sys.stdout)
