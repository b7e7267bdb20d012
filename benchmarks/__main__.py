"""`python -m benchmarks [name …]` runs the named groups, or all of them."""

import importlib
import sys

GROUPS = ("solvers", "pages", "basins", "noise", "bifurcations", "browser", "load")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(GROUPS)}.")
    misses = 0
    for name in names or GROUPS:
        print(f"\n{name}", flush=True)
        for result in importlib.import_module(f"benchmarks.{name}").run():
            print(result, flush=True)
            misses += not result.is_met
    print(f"\n{misses} missed" if misses else "\nAll targets met")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
