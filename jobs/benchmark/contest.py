"""Times sgnpca, the floor and each peer on one workload, as whole processes."""
import json
import math
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from workloads import Workload, prepare, subspace_error

HERE = Path(__file__).resolve().parent
Record = dict[str, Any]


@dataclass(frozen=True)
class Peer:
    label: str
    name: str  # in peers.py
    python: str
    keeps_q: bool = False
    is_yardstick: bool = False  # of accuracy


def cause_of_failure(errors: str, status: int) -> str:
    """Python and sgnpca end with the cause; mpirun begins with it, after a rule of dashes."""
    lines = [line for line in errors.splitlines() if line.strip("- ")]
    causes = [line for line in lines if "Error" in line or "sgnpca" in line]
    if causes:
        return causes[-1]
    return lines[0] if lines else f"exit status {status}"


def launch(command: list[Any], limit: float | None = None, threads: int = 1) -> Record:
    """The command's JSON output with its time, or how it failed."""
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    environment.update(OPENBLAS_NUM_THREADS=str(threads), OMP_NUM_THREADS=str(threads))
    began = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], env=environment, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            process.terminate()
            process.communicate()
            return {"stopped_after": limit}
    if process.returncode != 0:
        return {"failed": cause_of_failure(errors, process.returncode)}
    return {**json.loads(output), "wall": time.perf_counter() - began}


def launch_or_exit(command: list[Any]) -> Record:
    record = launch(command)
    if "failed" in record:
        raise SystemExit(record["failed"])
    return record


def median(runs: list[Record]) -> Record:
    """The run of median time."""
    record = sorted(runs, key=lambda run: float(run["wall"]))[len(runs) // 2]
    return {**record, "walls": [run["wall"] for run in runs]}


class Contest:
    def __init__(self, workload: Workload, folder: Path, program: Path, ranks: int) -> None:
        self.workload, self.folder, self.program, self.ranks = workload, folder, program, ranks
        self.data, exact = prepare(workload, folder)
        self.exact = np.array(np.load(exact, mmap_mode="r")[:workload.p])
        self.mpirun = ["mpirun", "-n", ranks]

    def floor(self) -> Record:
        """Also caches the file afresh: how it came there decides the size of its pages."""
        with self.data.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        program = self.folder / "floor"
        subprocess.run(["mpicc", "-O2", "-march=native", "-ffp-contract=fast", "-o", program,
                        HERE / "floor.c", "-lm"], check=True)
        record = launch_or_exit([*self.mpirun, program, self.data])
        flops = 4.0 * self.workload.q * self.workload.m * self.workload.n
        return {**record, "floor": record["read_seconds"] + flops / record["flops_per_second"]}

    def sgnpca(self, ranks: int, *options: str) -> Record:
        model = self.folder / "model.h5"
        model.unlink(missing_ok=True)
        record = launch_or_exit(["mpirun", "-n", ranks, self.program, "fit", self.data, "--json",
                                 "-p", self.workload.p, "-o", model, *options])
        with h5py.File(model) as file:
            error = subspace_error(file["components"][:], self.exact)
        model.unlink()
        return {**record, "error": error, "memory": ranks * record["peak_memory_bytes"]["mean"]}

    def peer(self, peer: Peer, limit: float | None) -> Record:
        under_mpi = peer.name == "heat"
        keep = self.workload.q if peer.keeps_q else self.workload.p
        command = [*(self.mpirun if under_mpi else []), peer.python, HERE / "peers.py", peer.name,
                   self.data, "--keep", keep]
        cores = 1 if under_mpi else self.ranks
        best = launch([*command, "--pilot", cores], threads=cores)
        if "failed" in best:
            return best
        command += ["--batch", best["batch"], "-p", self.workload.p]
        record = self.run_peer(command, limit, best["threads"])
        # A pilot says little about a peer that takes all the data at once.
        if peer.name == "randomized" and self.workload.name == "main" and "wall" in record:
            other = self.run_peer(command, record["wall"], 1 if best["threads"] > 1 else cores)
            record = other if other.get("wall", math.inf) < record["wall"] else record
        return {**record, "batch": best["batch"]}

    def run_peer(self, command: list[Any], limit: float | None, threads: int) -> Record:
        output = self.folder / "components.npy"
        record = launch([*command, "-o", output], limit, threads)
        if "wall" in record:
            record["error"] = subspace_error(np.load(output), self.exact)
        output.unlink(missing_ok=True)
        return {**record, "threads": threads}
