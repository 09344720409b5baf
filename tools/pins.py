#!/usr/bin/env python3
"""Checks that each crate of the workspace asks for exactly the present version of its siblings."""

import json
import subprocess
import sys


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--no-deps", "--format-version", "1"]
    crates = json.loads(subprocess.check_output(command))["packages"]
    pins = {crate["name"]: f"={crate['version']}" for crate in crates}
    uses = [
        (crate["name"], dependency["name"], dependency["req"])
        for crate in crates
        for dependency in crate["dependencies"]
        if dependency["name"] in pins and dependency["kind"] != "dev"
    ]
    loose = [
        f"{user} asks for {sibling} {version}, and should ask for {pins[sibling]}"
        for user, sibling, version in uses
        if version != pins[sibling]
    ]
    if loose:
        sys.exit("\n".join(loose))
    print(f"{len(uses)} dependencies on siblings, all exact")


if __name__ == "__main__":
    main()
