#!/usr/bin/env python3
"""Writes tests/released/api.rs for a release: `tools/api.py COMMIT`.

That file uses every public item of the crate `mandel` as that commit has it, and imports each item of the
other public crates by its path there, so it stops compiling if a later change breaks one. It is made from
rustdoc's JSON, whose format may change with Rust; only this script depends on that.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rust_syntax import Json, Syntax

ROOT = Path(__file__).resolve().parent.parent
# Besides `mandel`, programs may depend on these crates directly.
SIBLINGS = [f"mandel-{name}" for name in "core cpu io opencl cuda wgpu".split()]
CRATES = ["mandel", "mandel-deep", *SIBLINGS]
# The back ends' common machinery, which may change between releases.
INTERNAL = ("mandel_core::gpu::",)
# Traits that are not worth promising, or that cannot be named on stable Rust.
UNNAMED = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "Sealed", "Depth"}


def documents(commit: str) -> dict[str, Json]:
    source, target = ROOT / "target" / "released" / commit, ROOT / "target"
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "x"], cwd=source, input=archive.stdout, check=True)
    flags = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Zunstable-options --output-format=json"}
    command = [
        "cargo",
        "doc",
        "--all-features",
        "--no-deps",
        "--target-dir",
        str(target / "released"),
    ]
    subprocess.run(
        command + [f"-p{name}" for name in CRATES], cwd=source, env=os.environ | flags, check=True
    )
    names = [name.replace("-", "_") for name in CRATES]
    return {
        name: json.loads((target / "released" / "doc" / f"{name}.json").read_text())
        for name in names
    }


def parts(item: Json) -> tuple[str, Any]:
    kind, inner = next(iter(item["inner"].items()))
    return kind, inner


def exported(
    crates: dict[str, Json], crate: Json, item: Json, path: str
) -> Iterator[tuple[Json, Json, str]]:
    """Each item at or below `item`, with its crate and its public path."""
    kind, inner = parts(item)
    if kind == "module":
        for child in (crate["index"][str(number)] for number in inner["items"]):
            yield from exported(
                crates, crate, child, f"{path}::{child['name'] or parts(child)[1]['name']}"
            )
    elif kind != "use":
        yield crate, item, path
    elif str(inner["id"]) in crate["index"]:
        yield from exported(crates, crate, crate["index"][str(inner["id"])], path)
    elif (home := crate["paths"][str(inner["id"])]["path"])[0] in crates:
        other = crates[home[0]]
        number = next(number for number, known in other["paths"].items() if known["path"] == home)
        yield from exported(crates, other, other["index"][number], path)


def exported_by(crates: dict[str, Json], name: str) -> Iterator[tuple[Json, Json, str]]:
    """Each public item of the crate `name`, with the crate that defines it and its public path."""
    crate = crates[name]
    return exported(crates, crate, crate["index"][str(crate["root"])], name)


def of_impl(syntax: Syntax, impl: Json) -> Iterator[str]:
    owner = syntax.type(impl["for"])
    if impl["blanket_impl"] or impl["is_negative"] or owner.startswith("image::"):
        return
    if trait := impl["trait"]:
        if trait["path"].split("::")[-1] not in UNNAMED and not syntax.is_foreign(trait):
            yield re.sub(r"'\w+|(?<=&) ", "'static ", f"has!({owner}: {syntax.path(trait)});")
        return
    for member in syntax.items(impl["items"]):
        yield from of_item(
            syntax.within(owner), member, f"<{owner}>::{member['name']}", [impl["generics"]]
        )


def of_fields(
    syntax: Syntax, numbers: list[int], pattern: str, owner: str, generics: str
) -> Iterator[str]:
    for field in syntax.items(numbers):
        body = f"let {pattern} {{ {field['name']}: x, .. }} = v else {{ return }};"
        yield f"fn _f{generics}(v: {owner}) {{ {body} let _: {syntax.type(parts(field)[1])} = x; }}"


def of_item(syntax: Syntax, item: Json, path: str, outer: list[Json]) -> Iterator[str]:
    kind, inner = parts(item)
    if kind == "function":
        yield syntax.caller(path, inner, outer)
    elif kind in ("constant", "assoc_const"):
        yield f"const _: {syntax.type(inner['type'])} = {path};"
    elif kind == "trait":
        bounded = {
            "name": "S",
            "kind": {"type": {"bounds": [{"use": path}], "is_synthetic": False}},
        }
        for member in syntax.items(inner["items"]):
            yield from of_item(
                syntax.within("S"),
                member,
                f"<S as {path}>::{member['name']}",
                [{"params": [bounded]}],
            )
    elif kind in ("struct", "enum"):
        generics, owner = (
            syntax.generics([inner["generics"]]),
            path + syntax.names(inner["generics"]),
        )
        is_open = "non_exhaustive" in str(item["attrs"])
        if (
            kind == "struct"
            and isinstance(inner["kind"], dict)
            and (plain := inner["kind"].get("plain"))
        ):
            yield from of_fields(syntax, plain["fields"], path, owner, generics)
            if not is_open and not plain["has_stripped_fields"]:
                names = ", ".join(field["name"] for field in syntax.items(plain["fields"]))
                yield f"fn _f(v: {owner}) -> {owner} {{ let {path} {{ {names} }} = v; {path} {{ {names} }} }}"
        variants = syntax.items(inner.get("variants", []))
        for variant in variants:
            shape = parts(variant)[1]["kind"]
            fields = [] if shape == "plain" else shape.get("tuple") or shape["struct"]["fields"]
            yield from of_fields(syntax, fields, f"{path}::{variant['name']}", owner, generics)
        if variants:
            arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
            yield f"fn _f{generics}(v: {owner}) {{ match v {{ {arms} => {{}} {'_ => {}' * is_open} }} }}"
        for impl in syntax.items(inner["impls"]):
            yield from of_impl(syntax, parts(impl)[1])
    else:
        yield f"use {path};"


def main() -> None:
    crates = documents(sys.argv[1])
    items = list(exported_by(crates, "mandel"))
    public = {
        "::".join(crate["paths"][str(item["id"])]["path"]): path for crate, item, path in items
    }
    uses = {
        use for crate, item, path in items for use in of_item(Syntax(crate, public), item, path, [])
    }
    for sibling in SIBLINGS:
        paths = (path for _, _, path in exported_by(crates, sibling.replace("-", "_")))
        uses |= {f"use {path};" for path in paths if not path.startswith(INTERNAL)}
    head = f"// Written by `tools/api.py {sys.argv[1]}`.\n"
    (ROOT / "tests" / "released" / "api.rs").write_text(
        head + "".join(f"const _: () = {{ {use} }};\n" for use in sorted(uses))
    )


if __name__ == "__main__":
    main()
