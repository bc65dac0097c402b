"""`operator()`, and the products that methods compute from what their lists share."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists
from scipy.sparse import linalg
from write_saved_files import FOLDER, SOURCE

import wgbench
from wgbench import algorithms
from wgbench.experiment.product_timing import SCIPY, time_products
from wgbench.representation.products import Products

PAIRS = "repair:lists=ids,dictionary=plain"
OWN = [
    PAIRS,
    "repair:lists=reord,dictionary=plain,starts=pointers",
    "virtual_nodes:min_saving=1",
    *(f"stripes:height={height}" for height in (0, 1, 8, 64)),
]


def by_method(specs):
    group = pytest.mark.xdist_group
    return [pytest.param(spec, marks=group(spec.partition(":")[0])) for spec in specs]


@pytest.mark.parametrize("spec", by_method(OWN))
@given(lists=adjacency_lists())
def test_a_methods_own_products_are_scipys(spec, lists):
    graph = graph_from_lists(lists)
    products, matrix = Products(wgbench.compress(graph, spec)), graph.to_scipy(np.int64)
    assert products.kernels is not None or graph.num_edges == 0
    x = np.random.default_rng(len(lists)).integers(-(2**40), 2**40, len(lists))
    for vector in (x, x.astype(float)):
        assert np.array_equal(products.times(vector), matrix @ x)
        assert np.array_equal(products.transposed_times(vector), matrix.T @ x)


@pytest.mark.parametrize("spec", by_method([*OWN, "bv"]))
def test_no_sum_spoils_another_and_the_threads_change_no_bit(spec, small_crawl):
    matrix, compressed = small_crawl.to_scipy(), wgbench.compress(small_crawl, spec)
    x = 10.0 ** np.random.default_rng(0).uniform(-200, 200, small_crawl.num_nodes)
    x[[5, 700]] = np.inf, np.nan
    plain, answers = wgbench.compress(small_crawl, "plain"), []
    for count in (1, 3):
        with wgbench.threads(count):
            answers.append([compressed.operator() @ x, compressed.operator().T @ x])
            assert np.array_equal(algorithms.pagerank(compressed), algorithms.pagerank(plain))
            assert np.array_equal(algorithms.hits(compressed), algorithms.hits(plain))
    np.testing.assert_array_equal(*answers)
    np.testing.assert_allclose(answers[0], [matrix @ x, matrix.T @ x], rtol=1e-12)


def test_scipys_solvers_run_on_it(small_crawl):
    matrix, operator = small_crawl.to_scipy(), wgbench.compress(small_crawl, "stripes").operator()
    options = {"k": 3, "v0": np.ones(small_crawl.num_nodes), "return_singular_vectors": False}
    assert linalg.svds(operator, **options) == pytest.approx(linalg.svds(matrix, **options))
    block = np.random.default_rng(0).random((small_crawl.num_nodes, 4)).view(complex)
    np.testing.assert_allclose(operator.H @ block, matrix.T @ block)
    with pytest.raises(wgbench.Error, match="vectors of numbers"):
        operator @ np.full(small_crawl.num_nodes, "a")


def test_a_grammar_holds_a_number_for_each_node_and_rule():
    graph = wgbench.load("synthetic:nodes=30000")
    compressed, x = wgbench.compress(graph, PAIRS), np.ones(graph.num_nodes)
    compressed.operator() @ x
    tracemalloc.start()
    with wgbench.threads(1):
        result = compressed.operator() @ x
    peak = tracemalloc.get_traced_memory()[1] - result.nbytes
    tracemalloc.stop()
    assert peak < 8 * (graph.num_nodes + compressed.statistics()["rules"]) + 2**16


def test_pairs_in_the_order_of_an_earlier_release_are_scanned():
    old = wgbench.open(FOLDER / "repair+lists=ids+dictionary=plain+starts=pointers.wgb")
    x = np.arange(old.num_nodes)
    assert old.product_kernels() is None
    assert np.array_equal(old.operator() @ x, wgbench.load(SOURCE).to_scipy() @ x)


def test_products_are_timed_beside_scipy(small_crawl):
    times = time_products(small_crawl, ["plain"])
    assert times["spec"].tolist() == [SCIPY, SCIPY, "plain", "plain"]
    assert (times["seconds low"] <= times["seconds"]).all()
    assert times["seconds"].gt(0).all()
