import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from sdcd import read_edges
from sdcd.io import limits
from sdcd.io.dispatch import read_network

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SAVERS = {
    "npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "mat": lambda path, arrays: savemat(path, arrays, do_compression=True),
}


def stack(count=3, size=5):
    halves = np.triu(np.random.default_rng(0).random((count, size, size)), 1)
    return halves + halves.transpose(0, 2, 1)


def dense(network):
    return np.array([matrix.toarray() for matrix in network])


@pytest.fixture
def npy(tmp_path):
    def write(array, name="a.npy"):
        np.save(tmp_path / name, array)
        return tmp_path / name

    return write


@pytest.mark.parametrize("count", [3, 5])
@pytest.mark.parametrize(("axis", "name"), enumerate(["first", "middle", "last"]))
def test_the_time_axis_is_found_and_said(npy, count, axis, name):
    reading = read_network(npy(np.moveaxis(stack(count), 0, axis)))
    np.testing.assert_array_equal(dense(reading.network), stack(count))
    assert f"time on the {name} axis" in reading.source_notes["array"]


@pytest.mark.parametrize(("shape", "bipartite"), [((4, 4, 4), False), ((3, 4, 5), True)])
def test_an_ambiguous_axis_is_asked_for(npy, shape, bipartite):
    array = np.random.default_rng(0).random(shape)
    with pytest.raises(ValueError, match="time_axis='last'"):
        read_edges(npy(array), bipartite=bipartite)
    network = read_edges(npy(array), time_axis="last", bipartite=bipartite)
    np.testing.assert_array_equal(dense(network), array.transpose(2, 0, 1))


def test_one_triangle_is_mirrored_unless_directed(npy):
    path = npy(np.tril(stack()))
    with pytest.warns(UserWarning, match="lower triangle.*directed=True"):
        np.testing.assert_array_equal(dense(read_edges(path)), stack())
    np.testing.assert_array_equal(dense(read_edges(path, directed=True)), np.tril(stack()))


def test_absent_nodes_and_options(npy):
    array = stack()
    array[1, 0] = array[1, :, 0] = np.nan
    assert read_edges(npy(array)).present[:, 0].tolist() == [1, 0, 1]
    network = read_edges(npy(array), presence="always", weighted=False)
    assert network.present.all() and not network.is_weighted
    with pytest.raises(ValueError, match="window='2' does not apply to matrices"):
        read_edges(npy(array), window=2)


@pytest.mark.parametrize("form", SAVERS)
def test_a_variable_is_chosen_with_its_times_and_names(tmp_path, form):
    path, names = tmp_path / f"a.{form}", ["V1", "V2", "MT", "PFC", "A"]
    listed = np.array(names, object if form == "mat" else str)
    arrays = {"fc": stack(), "times": np.array([1, 2, 9]), "labels": listed, "tr": 0.7}
    SAVERS[form](path, arrays)
    network = read_edges(path)
    assert (network.nodes, network.times.tolist()) == (names, [1, 2, 9])
    SAVERS[form](path, arrays | {"other": 2 * stack()})
    with pytest.raises(ValueError, match="variable='fc'"):
        read_edges(path)
    np.testing.assert_array_equal(dense(read_edges(path, variable="other")), 2 * stack())


@pytest.mark.parametrize("form", SAVERS)
def test_numbered_matrices_are_snapshots_and_others_are_not(tmp_path, form):
    path, matrices = tmp_path / f"a.{form}", stack()
    SAVERS[form](path, dict(zip(["A10", "A9", "A11"], matrices[[1, 0, 2]], strict=True)))
    np.testing.assert_array_equal(dense(read_edges(path)), matrices)
    SAVERS[form](path, {"weights": matrices[0], "distances": matrices[1]})
    with pytest.raises(ValueError, match="could be in any of"):
        read_edges(path)


def test_a_cell_array_of_sparse_matrices_in_a_struct(tmp_path):
    cells = np.empty(3, object)
    cells[:] = list(map(sparse.csc_matrix, stack()))
    savemat(tmp_path / "a.mat", {"net": {"A": cells, "note": "hello"}})
    np.testing.assert_array_equal(dense(read_edges(tmp_path / "a.mat")), stack())


def test_a_file_for_each_matrix(npy, tmp_path):
    npy(stack()[0], "t9.npy")
    sparse.save_npz(tmp_path / "t10.npz", sparse.csr_matrix(stack()[1]))
    savemat(tmp_path / "t11.mat", {"A": stack()[2]})
    network = read_edges(tmp_path)
    assert network.times.tolist() == [9, 10, 11]
    np.testing.assert_array_equal(dense(network), stack())


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled(npy, tmp_path):
    with pytest.raises(ValueError, match="Python objects"):
        read_edges(npy(np.array([Trap()])))
    np.savez(tmp_path / "a.npz", fc=stack(), info=np.array([Trap()]))
    with pytest.warns(UserWarning, match="left out 'info'"):
        assert len(read_edges(tmp_path / "a.npz")) == 3


@pytest.mark.parametrize("shape", [(100, 5), (2, 2, 5, 5), (7,)])
def test_other_shapes_are_refused(npy, shape):
    with pytest.raises(ValueError, match="give an array of three axes"):
        read_edges(npy(np.ones(shape)))


@pytest.mark.parametrize("form", SAVERS)
def test_limits_and_damage(tmp_path, monkeypatch, form):
    path = tmp_path / f"a.{form}"
    SAVERS[form](path, {"fc": np.ones((10_001, 2, 2))})
    with pytest.raises(ValueError, match="10,001 snapshots"):
        read_edges(path)
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="unpacks to"):
        patch.setattr(limits, "MAX_UNPACKED", 100_000)
        read_edges(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match="damaged"):
        read_edges(path)


def test_one_variable_does_not_spoil_a_mat_file(tmp_path):
    path, snapshots = tmp_path / "workspace.mat", np.dstack([1 - np.eye(5)] * 3)
    variables = {"broken": np.ones(2), "options": {}, "s": {"A": snapshots, "more": {}}}
    savemat(path, variables, do_compression=True)
    assert len(read_edges(path)) == 3
    data = bytearray(path.read_bytes())
    data[140:150] = bytes(10)  # within the first variable
    path.write_bytes(data)
    with pytest.warns(UserWarning, match="left out a variable that cannot be read"):
        assert len(read_edges(path)) == 3
