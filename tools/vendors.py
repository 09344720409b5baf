#!/usr/bin/env python3
"""Compiles every kernel for a GPU of each vendor, fails on a spill, and prints what each one takes.

test-vendors.sh installs the compilers and runs this.

The table below records its figures. A cell gives registers / instructions, or for Intel only the
instructions. For NVIDIA a third number counts the f64 instructions in the longest stretch without a
branch. The higher power is 3, except for NVIDIA, where one kernel serves all powers.

| kernel | NVIDIA sm_80 | AMD gfx1030 | Intel Gen9 |
|---|--:|--:|--:|
| z^2 + c, f32 | 30 / 389 | 13 / 338 | 311 |
| with distances | 37 / 564 | 21 / 446 | 416 |
| z^2 + c, f64 | 40 / 442 / 53 | 23 / 358 | 505 |
| with distances | 56 / 607 / 113 | 39 / 475 | 748 |
| higher power, f32 | 37 / 448 | 15 / 317 | 293 |
| with distances | 45 / 613 | 23 / 373 | 343 |
| higher power, f64 | 50 / 492 / 29 | 25 / 341 | 462 |
| with distances | 69 / 688 / 33 | 39 / 414 | 587 |
| deep | 80 / 361 / 11 | 63 / 478 | 423 |
| with distances | 108 / 439 / 13 | 84 / 582 | 522 |

The stretch of 53 in the f64 kernel for z^2 + c is close to the minimum. It holds twelve iterations,
which need 48 instructions, and the other five test for an escape and for a cycle.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from ptx import INCLUDED, NVIDIA, ROOT, SOURCES, variants

KERNEL = ROOT / "mandel-opencl" / "src" / "kernel.cl"
FOR_A_GPU = ["-DLANES=1", "-DVECTORS=1", f"-I{INCLUDED}"]
ROCM = "/usr/lib/x86_64-linux-gnu/amdgcn/bitcode"


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def number(pattern: str, text: str) -> int:
    found = re.search(pattern, text)
    return int(found[1]) if found else sys.exit(f"no {pattern!r} in:\n{text[-2000:]}")


def check_no_spill(name: str, vendor: str, spilled: int) -> None:
    if spilled != 0:
        sys.exit(f"{name} spills for {vendor}")


def nvidia(name: str, folder: Path) -> str:
    """Registers, instructions, and the f64 instructions of the longest run without a branch."""
    binary = folder / "kernel.cubin"
    options: list[str | Path] = ["-v", "-arch=sm_80", "-e", name, "-o", binary]
    log = run(NVIDIA / "cuda_nvcc" / "bin" / "ptxas", *options, SOURCES / "kernel.ptx")
    check_no_spill(name, "NVIDIA", number(r"(\d+) bytes spill stores", log))
    listing = run(NVIDIA / "cu13" / "bin" / "nvdisasm", "-c", binary)
    code = re.findall(r"/\*[0-9a-f]{4}\*/\s+(?:@!?\w+ )?(?!NOP)([A-Z]\w+)", listing)
    blocks = " ".join(code).split("BRA")
    doubles = max(len(re.findall(r"\bD(?:FMA|ADD|MUL|SETP)", block)) for block in blocks)
    registers = number(r"Used (\d+) registers", log)
    return f"{registers} / {len(code)}" + (f" / {doubles}" if doubles else "")


def amd(name: str, definitions: list[str]) -> str:
    target = ["-target", "amdgcn-amd-amdhsa", "-mcpu=gfx1030", f"--rocm-device-lib-path={ROCM}"]
    options = ["-x", "cl", "-O3", "-S", "-o", "-", *target, *definitions, *FOR_A_GPU]
    listing = run("clang-15", *options, KERNEL).partition("\nlaunch:")[2]
    check_no_spill(name, "AMD", number(r"ScratchSize: (\d+)", listing))
    code = re.findall(r"(?m)^\t(?:[sv]|global|buffer)_", listing.partition(".Lfunc_end")[0])
    registers = number(r"NumVgprs: (\d+)", listing)
    return f"{registers} / {len(code)}"


def intel(name: str, definitions: list[str], folder: Path) -> str:
    """The instructions for Skylake's GPU, the last of the integrated ones with f64."""
    options = ["-device", "skl", "-options", " ".join(definitions + FOR_A_GPU)]
    log = run("ocloc", "compile", "-file", KERNEL, *options, "-out_dir", folder)
    check_no_spill(name, "Intel", log.lower().count("spill"))
    dump = folder / "dump"
    run("ocloc", "disasm", "-file", next(folder.glob("*.bin")), "-device", "skl", "-dump", dump)
    listing = next(dump.glob("*launch*.asm")).read_text()
    return str(len(re.findall(r"(?m)^[^/L\n].*\(\d+\|M\d+\)", listing)))


def main() -> None:
    print("| kernel | NVIDIA sm_80 | AMD gfx1030 | Intel Gen9 |\n|---|--:|--:|--:|")
    for power in range(3, 9):
        for name, definitions in variants(power).items():
            if power > 3 and "power" not in name:
                continue
            with tempfile.TemporaryDirectory() as folder:
                others = [amd(name, definitions), intel(name, definitions, Path(folder))]
                if power == 3:
                    print(f"| {name} | {' | '.join([nvidia(name, Path(folder)), *others])} |")


if __name__ == "__main__":
    main()
