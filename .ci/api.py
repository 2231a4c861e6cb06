"""Checks that one version of the crates has all of the public interface of another.

Usage: api.py OLD NEW, two folders with rustdoc's JSON of each crate.

An interface is a set of statements, such as a function's path with its signature, or that a type
implements a trait. None may be lost. Unlike cargo-semver-checks, this also compares types.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Item = dict[str, Any]
# The compiler derives these, but no program can name them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def is_public(item: Item) -> bool:
    is_hidden = "doc(hidden)" in json.dumps(item["attrs"])
    return item["visibility"] in ("public", "default") and not is_hidden


class Crate:
    """One crate's JSON, among those that it may re-export from."""

    def __init__(self, file: Path, workspace: dict[str, "Crate"]) -> None:
        document = json.loads(file.read_text())
        self.items, self.paths = document["index"], document["paths"]
        self.root, self.workspace = self.item(document["root"]), workspace

    def item(self, number: int) -> Item:
        item: Item = self.items[str(number)]
        return item

    def text(self, value: Any) -> str:
        """A type or a signature, with each type named as it is wherever its module moves."""

        def plain(value: Any) -> Any:
            if isinstance(value, list):
                return [plain(part) for part in value]
            if not isinstance(value, dict):
                return value
            if "id" in value and "path" in value:
                known = self.paths.get(str(value["id"]))
                path = known["path"] if known else [value["path"]]
                owner = "viscera" if path[0] in self.workspace else path[0]
                return [f"{owner}::{path[-1]}", plain(value["args"])]
            # rustdoc names an `impl Trait` argument by its text.
            if str(value.get("name")).startswith("impl "):
                return plain(value["kind"])
            return {key: plain(part) for key, part in value.items() if part}

        return json.dumps(plain(value)).replace('"', "")

    def statements(self, path: str, item: Item) -> Iterator[str]:
        """What a program can rely on in `item`, which it knows as `path`."""
        [(kind, inner)] = item["inner"].items()
        yield f"{path} is a {kind}"
        match kind:
            case "module":
                yield from self.members(path, inner["items"])
            case "function":
                inputs = [argument for _, argument in inner["sig"]["inputs"]]
                signature = [inner["generics"], inputs, inner["sig"]["output"]]
                yield f"{path} has the signature {self.text(signature)}"
                if inner["header"]["is_const"]:
                    yield f"{path} is const"
                if not inner["header"]["is_unsafe"]:
                    yield f"{path} is safe"
            case "struct_field":
                yield f"{path} has the type {self.text(inner)}"
            case "constant" | "static" | "type_alias" | "assoc_const" | "assoc_type":
                yield f"{path} has the type {self.text(inner['type'])}"
            case "struct" | "enum" | "variant":
                yield from self.data_type(path, item, inner)
            case "trait":
                members = [self.item(number) for number in inner["items"]]
                required = sorted(
                    member["name"]
                    for member in members
                    if not member["inner"].get("function", {}).get("has_body")
                )
                yield f"{path} requires {required} and {self.text(inner['bounds'])}"
                yield from self.members(path, inner["items"])
                yield from self.implementations(path, inner["implementations"])

    def members(self, path: str, numbers: list[int]) -> Iterator[str]:
        for item in filter(is_public, map(self.item, numbers)):
            if use := item["inner"].get("use"):
                name = path if use["is_glob"] else f"{path}::{use['name']}"
                yield from self.re_export(name, use["id"])
            else:
                yield from self.statements(f"{path}::{item['name']}", item)

    def re_export(self, path: str, number: int) -> Iterator[str]:
        if str(number) in self.items:
            yield from self.statements(path, self.item(number))
            return
        origin = self.paths[str(number)]
        if home := self.workspace.get(origin["path"][0]):
            for key, entry in home.paths.items():
                if (entry["path"], entry["kind"]) == (origin["path"], origin["kind"]):
                    yield from home.statements(path, home.items[key])
        else:
            yield f"{path} is {'::'.join(origin['path'])}"

    def data_type(self, path: str, item: Item, inner: Item) -> Iterator[str]:
        form = inner["kind"] if isinstance(inner.get("kind"), dict) else {}
        named = form.get("plain") or form.get("struct") or {}
        numbers = inner.get("variants") or named.get("fields") or form.get("tuple", [])
        members = [self.item(number) for number in numbers]
        yield from self.members(path, numbers)
        if "non_exhaustive" not in item["attrs"] and all(map(is_public, members)):
            yield f"{path} has only {sorted(member['name'] for member in members)}"
        yield f"{path} has the parameters {self.text(inner.get('generics'))}"
        yield from self.implementations(path, inner.get("impls", []))

    def implementations(self, path: str, numbers: list[int]) -> Iterator[str]:
        for block in (self.item(number)["inner"]["impl"] for number in numbers):
            trait = block["trait"]
            if trait is None:
                yield from self.members(path, block["items"])
            elif not (block["is_negative"] or block["blanket_impl"]) and (
                trait["path"] not in UNSTABLE_TRAITS
            ):
                yield f"{path}: {self.text(block['for'])} implements {self.text(trait)}"


def interface(folder: str) -> set[str]:
    workspace: dict[str, Crate] = {}
    for file in Path(folder).glob("*.json"):
        workspace[file.stem] = Crate(file, workspace)
    return {
        statement
        for name, crate in workspace.items()
        for statement in crate.statements(name, crate.root)
    }


def main() -> None:
    old, new = interface(sys.argv[1]), interface(sys.argv[2])
    lost = sorted(old - new)
    for statement in lost:
        print(f"no longer true: {statement}")
    print(
        f"{len(old) - len(lost)} of {len(old)} statements on the interface still hold"
    )
    sys.exit(1 if lost or not old else 0)


if __name__ == "__main__":
    main()
