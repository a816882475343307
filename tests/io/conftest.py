import pytest

from sdcd import read_edges


@pytest.fixture
def save(tmp_path):
    def write(content, name="edges.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(save):
    return lambda content, **options: read_edges(save(content), **options)


@pytest.fixture
def edges_of():
    """Return a network's entries as {(snapshot, source, target): weight}, undirected ones once."""

    def collect(network):
        found = {}
        for t, matrix in enumerate(network):
            entries = matrix.tocoo()
            for i, j, weight in zip(entries.row, entries.col, entries.data, strict=True):
                if i <= j or network.is_directed or network.is_bipartite:
                    found[t, network.nodes[i], network.column_nodes[j]] = weight
        return found

    return collect
