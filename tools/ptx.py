#!/usr/bin/env python3
"""Checks that kernel.ptx is what kernel.cu compiles to, and that it assembles with no spills.

With --write, it first makes kernel.ptx anew. It needs the packages of requirements.txt.
"""

import ctypes
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "mandel-cuda" / "src"
NVIDIA = Path(sysconfig.get_path("purelib")) / "nvidia"
INCLUDED = ROOT / "mandel-gpu" / "src" / "kernels"
OPTIONS = ["--gpu-architecture=compute_50", "--fmad=false", "--std=c++14", f"-I{INCLUDED}"]
# The compiler writes its own version, which older drivers refuse. This is the first with sm_50, and
# ptxas refuses any instruction that came later.
VERSION = "4.0"
ARCHITECTURES = ["sm_50", "sm_75", "sm_80", "sm_90", "sm_120"]


def variants(higher_power: int) -> dict[str, list[str]]:
    """Each kernel's name and definitions. With a `higher_power` of 0, one kernel has all."""
    kinds = [(kind, bits) for kind in ["square", "power"] for bits in [32, 64]]
    kinds += [("deep", 64), ("deep_power", 64)]
    return {
        f"{kind}_f{bits}{'_slopes' * slopes}": [
            f"-DF64={int(bits == 64)}",
            f"-DDEEP={int('deep' in kind)}",
            f"-DSLOPES={slopes}",
            f"-DPOWER={higher_power if 'power' in kind else 2}",
        ]
        for kind, bits in kinds
        for slopes in [0, 1]
    }


def compile_all() -> str:
    source = (SOURCES / "kernel.cu").read_bytes()
    kernels = variants(0).items()
    first, *rest = (compile_to_ptx(source, [f"-DNAME={name}", *flags]) for name, flags in kernels)
    return first + "".join(module.partition(".address_size 64\n")[2] for module in rest)


def compile_to_ptx(source: bytes, definitions: list[str]) -> str:
    libraries = NVIDIA / "cuda_nvrtc" / "lib"
    ctypes.CDLL(str(libraries / "libnvrtc-builtins.so.11.8"))
    nvrtc = ctypes.CDLL(str(libraries / "libnvrtc.so.11.2"))
    program = ctypes.c_void_p()

    def fetch(what: str) -> str:
        size = ctypes.c_size_t()
        nvrtc[f"nvrtcGet{what}Size"](program, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value)
        nvrtc[f"nvrtcGet{what}"](program, text)
        return text.value.decode()

    nvrtc.nvrtcCreateProgram(ctypes.byref(program), source, b"kernel.cu", 0, None, None)
    words = [word.encode() for word in OPTIONS + definitions]
    if nvrtc.nvrtcCompileProgram(program, len(words), (ctypes.c_char_p * len(words))(*words)) != 0:
        sys.exit(fetch("ProgramLog"))
    return re.sub(r"(?m)^\.version .*$", f".version {VERSION}", fetch("PTX"))


def assemble(ptx: Path, architecture: str) -> None:
    ptxas = NVIDIA / "cuda_nvcc" / "bin" / "ptxas"
    command = [str(ptxas), "-v", f"-arch={architecture}", "-o", os.devnull, str(ptx)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    spills = re.findall(r"(\d+) bytes spill", run.stderr)
    if run.returncode != 0 or set(spills) != {"0"}:
        sys.exit(f"{architecture}: the PTX does not assemble without spills\n{run.stderr}")
    registers = re.findall(r"Used (\d+) registers", run.stderr)
    print(f"{architecture}: no spills; registers: {', '.join(registers)}")


def main() -> None:
    ptx = SOURCES / "kernel.ptx"
    fresh = compile_all()
    if sys.argv[1:] == ["--write"]:
        ptx.write_text(fresh)
    if ptx.read_text() != fresh:
        sys.exit(f"{ptx} is not what kernel.cu compiles to; run tools/ptx.py --write")
    for architecture in ARCHITECTURES:
        assemble(ptx, architecture)


if __name__ == "__main__":
    main()
