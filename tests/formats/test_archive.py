"""The archive, `.wgz`. tests/saved/archives has files that must always open."""

import json
import math
import struct
import sys
from pathlib import Path

import numpy as np
import pytest
import xxhash
from hypothesis import given, settings
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, load_noting

import wgbench
from wgbench import display
from wgbench.cli import main
from wgbench.errors import FormatError
from wgbench.formats import _archive
from wgbench.formats._archive import _coder, _links, _logistic
from wgbench.formats._archive._facts import FACTS
from wgbench.formats._archive._levels import LEVELS
from wgbench.formats._archive._masses import add_mass, masses_between
from wgbench.study import what_contexts_are_worth
from wgbench.verification._method_checks import hard_graphs

pytestmark = pytest.mark.xdist_group("archive")
every_level = pytest.mark.parametrize("level", LEVELS)
SAVED = Path(__file__).parents[1] / "saved"


def again(graph, level=1):
    return _archive.unpacked(_archive.packed(graph, level), "again", [])


def sealed(body):
    return body + xxhash.xxh3_64_digest(body)


@pytest.fixture
def path(tmp_path, small_crawl):
    wgbench.save(small_crawl, tmp_path / "g.wgz")
    return tmp_path / "g.wgz"


@every_level
@settings(max_examples=40)
@given(adjacency_lists(), st.data())
def test_any_graph_and_labels_come_back(level, lists, data):
    label = st.lists(st.sampled_from([b"\n", b"a", b"\xff", b"\0"]), max_size=3).map(b"".join)
    labels = data.draw(st.none() | st.lists(label, min_size=len(lists), max_size=len(lists)))
    graph = graph_from_lists(lists, labels=labels)
    back = again(graph, level)
    assert back == graph
    assert list(back.labels or ()) == list(graph.labels or ())


@every_level
def test_hard_graphs(level):
    for graph in hard_graphs():
        assert again(graph, level) == graph


@every_level
def test_files_of_the_first_version_open_and_are_still_written_alike(level):
    """The model is part of the format: any change to it would make old files unreadable."""
    stored = SAVED / "archives" / f"level-{level}.wgz"
    opened = wgbench.load(stored)
    assert (opened.digest, opened.synthetic) == (wgbench.load("synthetic:nodes=10000").digest, True)
    assert _archive.packed(opened, level) == stored.read_bytes()
    assert wgbench.load(SAVED / "archives" / "labelled.wgz") == wgbench.load(SAVED / "source.graph")


def test_the_bytes_depend_on_neither_the_threads_nor_the_steps(small_crawl, monkeypatch):
    with wgbench.threads(1):
        first = _archive.packed(small_crawl, 1)
    monkeypatch.setattr(_links, "_STEP", 7)
    with wgbench.threads(3):
        assert _archive.packed(small_crawl, 1) == first


def test_a_real_crawl_takes_under_a_bit_for_each_edge(crawl, tmp_path):
    graph = crawl("cnr-2000-nat")
    wgbench.save(graph, tmp_path / "cnr.wgz")
    assert 8 * (tmp_path / "cnr.wgz").stat().st_size <= 0.92 * graph.num_edges
    assert wgbench.load(tmp_path / "cnr.wgz") == graph


@every_level
def test_a_random_graph_takes_a_little_more_than_its_entropy(level):
    nodes, edges = 3000, 30000
    cells = np.random.default_rng(0).choice(nodes**2, edges, replace=False)
    graph = wgbench.Graph.from_edges(*np.divmod(cells, nodes), nodes)
    entropy = math.log2(math.comb(nodes**2, edges))
    assert entropy < 8 * len(_archive.packed(graph, level)) < 1.08 * entropy


def test_a_stream_that_outgrows_its_room_is_written_again(small_crawl, monkeypatch):
    expected = _archive.packed(small_crawl, 1)
    monkeypatch.setattr(_links, "_BYTES_PER_EDGE", 0)
    assert _archive.packed(small_crawl, 1) == expected


@given(st.lists(st.tuples(st.sampled_from([1, 9, 30000, 65535]), st.integers(0, 1)), max_size=300))
def test_the_coder_spends_what_the_probabilities_say(decisions):
    stream, (writer, reader) = np.zeros(1000, np.uint8), np.zeros(2, _coder.CODER)
    _coder.start(writer, stream, False)
    for probability, bit in decisions:
        _coder.code_bit(writer, stream, probability, bit)
    data = np.frombuffer(bytearray(_coder.finished(writer, stream)), np.uint8)
    bits = sum(16 - math.log2(chance if bit else 65536 - chance) for chance, bit in decisions)
    assert 8 * len(data) <= bits + 16
    _coder.start(reader, data, True)
    assert [(p, _coder.code_bit(reader, data, p, 0)) for p, _ in decisions] == decisions


def test_the_integer_tables_against_floating_point():
    for logit in range(-3000, 3000, 37):
        exact = 65536 / (1 + math.exp(-logit / 256))
        assert _logistic.probability_of(logit) == pytest.approx(exact, abs=1.01)
    for share in range(8, 65536, 1616):
        exact = 256 * math.log(share / (65536 - share))
        assert _logistic.logit_of(share) == pytest.approx(exact, abs=16 if share == 8 else 2)
    for number in (1, 2, 3, 1000, 2**31 - 1):
        assert _logistic.log(number) == pytest.approx(256 * math.log(number), rel=0.01)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 49))),
    st.integers(0, 50),
    st.integers(0, 50),
)
def test_masses_against_sums(hits, one, other):
    masses, (low, high) = np.zeros((51, 4), np.int32), sorted((one, other))
    for kind, column in hits:
        add_mass(masses, kind, column, 1)
    expected = [sum(k == kind and low <= column < high for k, column in hits) for kind in range(4)]
    assert list(masses_between(masses, low, high)) == expected


def test_every_fact_is_used():
    plans = [plan for level in LEVELS.values() for plan in level.plans]
    texts = [text for plan in plans for text in (*plan.contexts, *plan.mixers, plan.logits)]
    assert set(FACTS[1:]) - set(" ".join(texts).split()) == set()


def test_every_cut_and_every_damaged_byte_is_an_error(tmp_path):
    path = tmp_path / "g.wgz"
    data = _archive.packed(graph_from_lists([[1], [0, 1]], labels=["a", "b"]), 1)
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(FormatError, match=r"g\.wgz.*(damaged|empty)"):
                wgbench.load(path)


@pytest.mark.parametrize(
    ("at", "change", "message"),
    [
        (8, 1, "archive has version 2: upgrade"),
        (9, 1, "no section of links"),
        (13, 1, "links have version 2: upgrade"),
        (15, 1, "do not add up"),
        (22, 8, "level 9: upgrade"),
        (24, 1, "counts contradict"),
        (29, -1, "do not decode"),
        (100, 1, "do not decode"),
    ],
)
def test_a_wrong_file_with_a_right_checksum_never_gives_a_graph(path, at, change, message):
    body = bytearray(path.read_bytes()[:-8])
    body[at] = (body[at] + change) % 256
    path.write_bytes(sealed(bytes(body)))
    with pytest.raises(FormatError, match=message):
        wgbench.load(path)


def test_a_section_of_a_later_release_is_left_out_with_a_notice(path, small_crawl):
    path.write_bytes(sealed(path.read_bytes()[:-8] + struct.pack("<4sBQ", b"time", 1, 2) + b"ab"))
    graph, (notice,) = load_noting(path)
    assert graph == small_crawl
    assert "left out version 1 of the section 'time'" in notice


def test_it_is_known_by_its_first_bytes_and_can_do_without_labels(path, small_crawl):
    assert wgbench.load(path.rename(path.with_name("g.bin"))).guess.options["format"] == "archive"
    wgbench.save(small_crawl, path, labels=False)
    assert wgbench.load(path).labels is None


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("g.wgz", {"level": 3}, "level is 1, or 2"),
        ("g.wgz", {"window": 3}, "window applies only to a BVGraph"),
        ("g.txt", {"level": 1}, "level applies only to an archive"),
    ],
)
def test_wrong_options_leave_the_old_file(path, small_crawl, name, options, message):
    before = path.read_bytes()
    with pytest.raises(wgbench.Error, match=message):
        wgbench.save(small_crawl, path.with_name(name), **options)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [before]


def test_the_progress_bar_counts_all_the_work(small_crawl, monkeypatch, capsys):
    bars = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(
        _links, "progress_bar", lambda *given: bars.append(display.progress_bar(*given)) or bars[-1]
    )
    again(small_crawl)
    work = small_crawl.num_nodes + small_crawl.num_edges
    assert [(bar.n, bar.total) for bar in bars] == [(work, work)] * 2


def test_convert_info_and_bench(tmp_path, capsys):
    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr().out

    source, path = "synthetic:nodes=1000", tmp_path / "g.wgz"
    run("convert", source, path, "--level", "2", "--no-labels")
    facts = json.loads(run("info", path, "--json"))
    size = 8 * path.stat().st_size / facts["edges"]
    assert (facts["file_bits_per_edge"], facts["digest"]) == (size, wgbench.load(source).digest)
    assert main(["convert", source, "-", "--to", "archive"]) != 0
    bench = ["bench", source, "plain", "--archive", "--budget", "0", "--store", tmp_path]
    assert f"The smallest known size is {size:.3f} bits per edge" in run(*bench)
    assert json.loads(run(*bench, "--json"))[0]["smallest_known_size"] == pytest.approx(size)


def test_a_pareto_plot_draws_the_smallest_known_size():
    frame = wgbench.sweep("synthetic:nodes=1000", ["plain"], budget=0)
    ax = wgbench.plot.pareto(frame.assign(smallest_known_size=1.5))
    (line,) = [line for line in ax.lines if line.get_label().startswith("Smallest known size")]
    assert list(line.get_xdata()) == [1.5, 1.5]
    assert ax.get_xlim()[0] < 1.5


def test_a_symmetric_graph_pays_for_each_pair_of_links_once():
    sources, targets = np.random.default_rng(0).integers(2000, size=(2, 5000))
    graph = wgbench.Graph.from_edges([*sources, *targets], [*targets, *sources])
    assert wgbench.smallest_known_size(graph) < 0.6 * math.log2(math.e * 2000**2 / graph.num_edges)


def test_what_a_graph_with_popular_columns_is_predicted_by():
    random = np.random.default_rng(0)
    targets = random.permutation(3000)[random.zipf(1.3, 9000) % 3000]
    graph = wgbench.Graph.from_edges(random.integers(3000, size=9000), targets, 3000)
    worth = what_contexts_are_worth(graph).set_index("without")["more (%)"]
    assert worth["Popularity"] > 1 > abs(worth["The diagonal"]) >= worth["Nothing"] == 0
