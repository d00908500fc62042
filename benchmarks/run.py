"""Every benchmark, each in a process of its own: python benchmarks/run.py"""

import subprocess
import sys
from pathlib import Path

for name in (
    "scale",
    "outputs",
    "slips",
    "cuts",
    "valley",
    "layout",
    "replan",
    "optimiser",
    "confidence",
    "network",
):
    print(f"\n{name}", flush=True)
    subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
