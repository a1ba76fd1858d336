"""Long differential runs: `python -m tests.differential KIND FIRST_SEED COUNT`."""

import sys

from tests.differential import branching, columns, mixed, packings, programs, raced

KINDS = {
    kind.__name__.rpartition(".")[2]: kind for kind in (programs, mixed, branching, columns, raced, packings)
}


def main(kind, first, count):
    fault, faults = KINDS[kind].fault, 0
    for seed in range(int(first), int(first) + int(count)):
        try:
            found = fault(seed)
        except Exception as error:
            found = repr(error)
        if found:
            faults += 1
            print(f"seed {seed}: {found}", flush=True)
    print(f"{faults} faults in {count} {kind}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
