"""The benchmark's report: Markdown tables, and a plot of the main workload."""
from pathlib import Path

from contest import Record
from matplotlib.figure import Figure

MIB = 2 ** 20


def table(rows: list[list[str]]) -> str:
    head, *body = ("| " + " | ".join(row) + " |" for row in rows)
    return "\n".join([head, "|" + "---|" * len(rows[0]), *body, ""])


def contestants(workload: Record) -> dict[str, Record]:
    return {label: entry for label, entry in workload["entries"].items() if label != "floor"}


def in_full(workload: Record) -> str:
    ours = workload["entries"]["sgnpca"]["wall"]
    rows = [["", "seconds", "times sgnpca's", "error", "peak MiB, all ranks", "batch, threads"]]
    for label, entry in contestants(workload).items():
        tuning = f"{entry['batch']}, {entry['threads']}" if "threads" in entry else ""
        if "wall" in entry:
            rows.append([label, f"{entry['wall']:.2f}", f"{entry['wall'] / ours:.1f}",
                         f"{entry['error']:.1e}", f"{entry['memory'] / MIB:.0f}", tuning])
        elif "stopped_after" in entry:
            limit = entry["stopped_after"]
            rows.append([label, f"over {limit:.0f}", f"over {limit / ours:.1f}", "", "", tuning])
        else:
            rows.append([label, f"failed: {entry['failed']}", "", "", "", tuning])
    return table(rows)


def against_floor(results: Record) -> str:
    rows = [["workload", "m × n", "p", "seconds", "without start-up", "floor", "times the floor",
             "ns a value", "peak MiB a rank", "error"]]
    for name, workload in results.items():
        ours, floor = workload["entries"]["sgnpca"], workload["entries"]["floor"]["floor"]
        work, m, n = ours["work_seconds"], workload["m"], workload["n"]
        rows.append([name, f"{m} × {n}", str(workload["p"]), f"{ours['wall']:.2f}", f"{work:.2f}",
                     f"{floor:.2f}", f"{work / floor:.1f}", f"{1e9 * work / (m * n):.1f}",
                     f"{ours['peak_memory_bytes']['max'] / MIB:.0f}", f"{ours['error']:.1e}"])
    return table(rows)


def plot(workload: Record, path: Path) -> None:
    entries = sorted(((label, entry) for label, entry in contestants(workload).items()
                      if "wall" in entry), key=lambda item: -float(item[1]["wall"]))
    figure = Figure(figsize=(8, 0.32 * len(entries) + 1.2), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh([label for label, _ in entries], [entry["wall"] for _, entry in entries],
                     color=["#c8501e" if label.startswith("sgnpca") else "#8a99a8"
                            for label, _ in entries])
    axes.bar_label(bars, [f"{entry['wall']:.1f} s, error {entry['error']:.0e}"
                          for _, entry in entries], padding=4, fontsize=9)
    axes.margins(x=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(xlabel="seconds, whole process",
             title=f"{workload['m']} samples × {workload['n']} features, p = {workload['p']}")
    figure.savefig(path, dpi=100)


def report(results: Record, folder: Path) -> None:
    sections = [against_floor(results)]
    sections += [f"## {name}\n\n{in_full(workload)}" for name, workload in results.items()]
    (folder / "report.md").write_text("\n".join(sections))
    print("\n".join(sections))
    if "main" in results:
        plot(results["main"], folder / "benchmark.png")
