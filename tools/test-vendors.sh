#!/usr/bin/env bash
# Compiles every kernel with the compilers of NVIDIA, AMD and Intel, which need no hardware, and runs the
# OpenCL tests on Intel's runtime for CPUs. It installs what it needs on Debian 12.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

vendors=$PWD/target/vendors
mapfile -t libraries < <(dependencies_of intel-opencl-icd | grep '^libig')
install_packages clang-15 rocm-device-libs python3-venv ocl-icd-libopencl1 "${libraries[@]}"
if [[ ! -e $vendors/complete ]]; then
    python3 -m venv "$vendors"
    "$vendors/bin/python" -m pip install -q --disable-pip-version-check --no-deps \
        "$(grep nvcc tools/requirements.txt)" nvidia-cuda-nvdisasm==13.5.76 \
        intel-opencl-rt==2023.2.4 intel-cmplr-lib-rt==2023.2.4 tbb==2021.10.0
    # Installing this one would add its platform to the whole system.
    (cd "$vendors" && apt-get -qq download intel-opencl-icd && dpkg -x intel-opencl-icd_*.deb .)
    ln -sf /usr/lib/x86_64-linux-gnu/libiga64.so.1 "$vendors/usr/lib/x86_64-linux-gnu/libiga64.so"
    touch "$vendors/complete"
fi

PATH=$vendors/usr/bin:$PATH LD_LIBRARY_PATH=$vendors/usr/lib/x86_64-linux-gnu \
    "$vendors/bin/python" tools/vendors.py

mkdir -p "$vendors/cpu"
echo "$vendors/lib/libintelocl.so" >"$vendors/cpu/intel.icd"
# Left to guess a processor that it does not know, as a Zen 5, this runtime compiles the deep kernel wrongly.
CL_CONFIG_CPU_TARGET_ARCH=core-avx2 OCL_ICD_VENDORS=$vendors/cpu LD_LIBRARY_PATH=$vendors/lib \
    cargo test --locked --workspace --all-features --test agreement --test team -- --ignored opencl all_devices
