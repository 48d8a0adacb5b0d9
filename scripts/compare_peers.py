"""Times quasiorder beside PARI/GP, Math::Prime::Util and SymPy, and compares their checksums.

    scripts/python-env.sh python scripts/compare_peers.py target/release/quasiorder

It needs Linux, `gp`, and Perl with Math::Prime::Util (Debian: pari-gp, libmath-prime-util-perl).
A peer runs on the start of each window and is timed from inside, without its start-up. quasiorder
runs on the whole window and is timed as a process, with its files synced. Each round runs every
program once, and the table shows the medians. Run nothing else meanwhile.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

PEERS = Path(__file__).resolve().parent / "peers"
# Each peer with the share of a workload's `peer_width` that it covers.
SHARES = {"PARI/GP": 1.0, "Math::Prime::Util": 1.0, "SymPy": 0.02}


@dataclass(frozen=True)
class Workload:
    name: str
    kind: str
    first: int
    width: int
    peer_width: int
    options: tuple[str, ...] = ()


WORKLOADS = [
    Workload("odd b in [1e9, 1.1e9]", "odd", 10**9, 10**8, 10**6),
    Workload("odd b in [1e12, 1e12+1e8]", "odd", 10**12, 10**8, 6 * 10**5),
    Workload("primes in [1e12, 1e12+1e9]", "primes", 10**12, 10**9, 10**7),
    Workload("primes in [1e12, 1e12+4e9], summary only", "primes", 10**12, 4 * 10**9, 10**7, ("--summary-only",)),
    Workload("odd b in [1e18, 1e18+1e6]", "odd", 10**18, 10**6, 5 * 10**4),
]


def output(command: list[str], cores: int = 1, stdin: str = "") -> str:
    """Confined to `cores`, so that one thread cannot hand its writing to another core."""
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    pinned = ["taskset", "--cpu-list", allowed, *command]
    done = subprocess.run(pinned, input=stdin, capture_output=True, text=True, check=False)
    if done.returncode != 0 or not done.stdout:
        sys.exit(f"{command[0]} failed: {done.stderr}")
    return done.stdout


def sweep(program: str, workload: Workload, width: int, threads: int) -> tuple[list[int], float]:
    """The checksums, and the seconds."""
    with tempfile.TemporaryDirectory() as out:
        options = [*workload.options, *(["--primes"] if workload.kind == "primes" else []), "--threads", str(threads)]
        begun = time.perf_counter()
        output([program, "sweep", str(workload.first), str(workload.first + width), "--out", out, *options], threads)
        seconds = time.perf_counter() - begun
        stats = json.loads(output([program, "stats", out, "--json"]))
    return [stats["rows"], stats["sum_quasi_order"], stats["sum_coach_count"]], seconds


def run_peer(name: str, workload: Workload, width: int) -> tuple[list[int], float]:
    kind, first, last = workload.kind, str(workload.first), str(workload.first + width)
    if name == "PARI/GP":
        line = output(
            ["gp", "-qf", "-s", "1G", str(PEERS / "orders.gp")], stdin=f'checksums("{kind}", {first}, {last})'
        )
    elif name == "SymPy":
        line = output([sys.executable, str(PEERS / "orders.py"), kind, first, last])
    else:
        line = output(["perl", str(PEERS / "orders.pl"), kind, first, last])
    *checksums, seconds = line.split()
    return [int(checksum) for checksum in checksums], float(seconds)


def measure(program: str, workload: Workload, rounds: int, scale: float) -> dict[str, float]:
    """The median nanoseconds per row of each program."""
    times: dict[str, list[float]] = defaultdict(list)
    for _ in range(rounds):
        for name, share in SHARES.items():
            width = max(200, int(workload.peer_width * share * scale))
            checksums, seconds = run_peer(name, workload, width)
            if checksums != (ours := sweep(program, workload, width, 1)[0]):
                sys.exit(f"{workload.name}: {name} has the checksums {checksums}, and quasiorder {ours}")
            times[name].append(1e9 * seconds / checksums[0])
        for threads in (1, 2):
            checksums, seconds = sweep(program, workload, max(200, int(workload.width * scale)), threads)
            times[f"threads {threads}"].append(1e9 * seconds / checksums[0])
    return {name: statistics.median(values) for name, values in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the quasiorder binary")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every window, for a quick check")
    args = parser.parse_args()
    if args.rounds < 1 or not 0 < args.scale <= 100:
        parser.error("--rounds must be at least 1, and --scale above 0 and at most 100")
    print("| ns per row |", " | ".join(SHARES), "| quasiorder | against the best peer | two threads |")
    print("|---" * (len(SHARES) + 4) + "|")
    for workload in WORKLOADS:
        times = measure(args.program, workload, args.rounds, args.scale)
        ours, peers = times["threads 1"], [times[name] for name in SHARES]
        cells = [f"{time:,.0f}" for time in [*peers, ours]]
        cells += [f"{min(peers) / ours:.1f}×", f"{ours / times['threads 2']:.2f}×"]
        print(f"| {workload.name} |", " | ".join(cells), "|", flush=True)
    print("All checksums agree.")


if __name__ == "__main__":
    main()
