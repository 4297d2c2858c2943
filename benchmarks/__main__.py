"""Every benchmark, one after another. Each also runs alone, as in: python -m benchmarks.speed"""

import os
import subprocess
import sys

from benchmarks.data import data_folder

BENCHMARKS = (
    *("speed", "calc", "browser", "reading"),
    *("accuracy", "plan_backtest", "by_day", "projection", "last_time_buy"),
    *("hua", "venkitachalam", "hemeimat", "nasiri_pour", "bhosale"),
)


def main() -> None:
    environment = os.environ | {"SPFC_DATA": str(data_folder(__doc__))}
    failed = []
    for name in BENCHMARKS:
        print(f"## {name}\n", flush=True)
        # A process each, so that none gains from another's caches.
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], env=environment).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
