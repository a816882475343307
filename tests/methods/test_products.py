import numpy as np
import pytest
from scipy import sparse

from sdcd.block_product import block_product
from sdcd.operators import multiply


def draw(shape, density, width, dtype=np.float32):
    rng = np.random.default_rng(width)
    matrix = sparse.random_array(shape, density=density, format="csr", dtype=dtype, rng=rng)
    return matrix, rng.standard_normal((shape[1], width)).astype(dtype)


@pytest.mark.parametrize("width", [1, 10, 16, 17, 40])
def test_the_compiled_product_is_the_dense_one(width):
    matrix, block = draw((70, 50), 0.03, width)
    assert (np.diff(matrix.indptr) == 0).any()
    for layout in (block, np.asfortranarray(block)):
        assert np.allclose(block_product(matrix, layout), matrix.toarray() @ block, atol=1e-5)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_large_product_keeps_its_precision_and_its_checks(dtype):
    matrix, block = draw((600, 500), 0.4, 12, dtype)
    found = multiply(matrix, block)
    assert found.dtype == dtype
    assert np.allclose(found, matrix.toarray() @ block, atol=500 * np.finfo(dtype).eps)
    with pytest.raises(ValueError, match="mismatch"):
        multiply(matrix, block[:-1])
