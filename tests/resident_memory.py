"""Runs jobs without end, and fails if resident memory grows after warm-up. Usage: resident_memory.py PROGRAM SECONDS JOB..."""

import os
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ALLOWED_GROWTH = 0.05
STOPPED = 75
LARGE = {"million", "paper"}

# A chain grows until it is in production and its series are full. These have too many chains to get there in the first third.
SOONER_WARM = {
    "corundum": ["run.equilibration_sweeps=50"],
    "rock-salt-under-pressure": ["run.equilibration_sweeps=50", "run.steps_per_sweep=8"],
}


def megabytes(process: int) -> float:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def is_flat(program: str, seconds: int, job: Path) -> bool:
    # Production, its checks and its checkpoints all come round many times, even for the largest example.
    settings = ["run.steps=1e15", "run.chains=1", "run.checkpoint_every=5s", *SOONER_WARM.get(job.stem, [])]
    keys = tomllib.loads(job.read_text())
    if "target_error" in keys["run"]:
        settings.append("run.target_error=")
    if job.stem in LARGE:
        settings += ["run.equilibration_sweeps=1", "run.check_every_sweeps=3"]
        settings += ["ensemble.anneal="] if "anneal" in keys["ensemble"] else []
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/log", "w+") as log:
        command = [program, "run", str(job), "--out", f"{folder}/out", *(f"--set={setting}" for setting in settings)]
        run = subprocess.Popen(command, stdout=log, stderr=log)
        sizes = []
        for _ in range(4 * seconds):
            time.sleep(0.25)
            if run.poll() is not None:
                break
            sizes.append(megabytes(run.pid))
        run.send_signal(signal.SIGTERM)
        if run.wait() != STOPPED:
            print(f"FAILED: {job.name} ended with {run.returncode}\n{Path(log.name).read_text()}")
            return False
    third = len(sizes) // 3
    warm, last = max(sizes[third : 2 * third]), max(sizes[2 * third :])
    flat = last <= (1 + ALLOWED_GROWTH) * warm
    print(
        f"{'' if flat else 'FAILED: '}{job.name}: at most {warm:.0f} MB in the middle third, and {last:.0f} MB in the last", flush=True
    )
    return flat


if __name__ == "__main__":
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda job: is_flat(sys.argv[1], int(sys.argv[2]), Path(job)), sys.argv[3:]))
    sys.exit(not all(results))
