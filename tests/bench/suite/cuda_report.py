"""What the CUDA compiler made of each kernel. It needs no GPU."""

import re
import shutil

from workbench import AFAR, Workbench, run, table


def cuda(_: Workbench) -> None:
    tool = shutil.which("cuobjdump") or shutil.which("/usr/local/cuda/bin/cuobjdump")
    if tool is None or ".nv_fatbin" not in run("readelf", "--sections", "--wide", AFAR):
        print("\n### CUDA kernels\n\nThis build has none, or CUDA's cuobjdump is missing.")
        return
    found = re.findall(r"Function (\w+):\s+REG:(\d+) STACK:(\d+)",
                       run(tool, "--dump-resource-usage", AFAR))
    names = run("c++filt", *(name for name, _, _ in found)).splitlines()
    kernels = sorted(((int(stack), int(registers), re.findall(r"RunOnGpu<afar::(\w+)", name)[0])
                      for name, (_, registers, stack) in zip(names, found)), reverse=True)
    heavy = [[f"`{name}`", str(registers), str(stack)] for stack, registers, name in kernels
             if stack > 0 or registers > 128]
    table("CUDA kernels", ["Kernel", "Registers", "Bytes of stack"], heavy)
    print(f"\nThe other {len(kernels) - len(heavy)} need no stack, and at most 128 registers.")
