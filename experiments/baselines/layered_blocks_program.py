"""graph-tool's layered block model, as a ``command``. It runs in a Python that has graph-tool."""

import csv
import sys
from pathlib import Path


def rows(path: Path) -> list:
    """Return a table's rows as dictionaries."""
    return list(csv.DictReader(path.read_text().splitlines()))


def main(folder: Path) -> None:
    """Fit one partition to all snapshots, each a layer with rates of its own between blocks."""
    import graph_tool.all as gt

    (settings,) = rows(folder / "settings.csv")
    gt.seed_rng(int(settings["seed"]) + 1)  # With 0 it would seed itself.
    graph = gt.Graph(directed=settings["directed"] == "1")
    graph.add_vertex(int(settings["n_nodes"]))
    layer, layers = graph.new_edge_property("int"), {}  # type: ignore[var-annotated]
    edges = [
        (int(edge["source"]), int(edge["target"]), layers.setdefault(edge["snapshot"], len(layers)))
        for edge in rows(folder / "edges.csv")
    ]
    lines = ["snapshot,node,community"]
    if edges:
        graph.add_edge_list(edges, eprops=[layer])
        model = {"ec": layer, "layers": settings.get("independent_layers") == "1"}
        state = gt.minimize_blockmodel_dl(graph, state=gt.LayeredBlockState, state_args=model)
        # graph-tool's manual advises refining that result by greedy merges and splits.
        for _ in range(10):
            state.multiflip_mcmc_sweep(beta=float("inf"), niter=10)
        blocks = state.get_blocks().a
        for row in rows(folder / "nodes.csv"):
            lines.append(f"{row['snapshot']},{row['node']},{blocks[int(row['node'])]}")
    (folder / "labels.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
