"""Saved representations: every method, old files, users' methods, and files that lie."""

import json
import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
import safetensors.numpy
from models import is_mapped
from write_saved_files import FOLDER, LABEL_ORDERS, SOURCE, file_name, labelled_path, write_missing

import wgbench
from wgbench.methods.plain import Plain, PlainLists
from wgbench.representation import container, saved
from wgbench.representation.registry import method_class, unregister
from wgbench.representation.state import leaves
from wgbench.verification._method_checks import check_representation, hard_graphs

BUILT_IN = [n for n in wgbench.method_names() if method_class(n).__module__.startswith("wgbench.")]
OLD_FILES = sorted([*FOLDER.glob("*.wgb"), *FOLDER.glob("373b612/*.wgb")])


def grouped(value, name):
    return pytest.param(value, id=name, marks=pytest.mark.xdist_group(name.partition("+")[0]))


every_method = pytest.mark.parametrize("name", [grouped(name, name) for name in BUILT_IN])


@pytest.fixture(scope="module")
def graph():
    return wgbench.load(SOURCE)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.wgb"


def assert_same_state(one, other):
    assert type(one) is type(other)
    if isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same_state(*pair)
    else:
        np.testing.assert_array_equal(one, other, strict=True)


def rewrite(path, change):
    """Edit the description and seal the file again, as another release would have written it."""
    description, arrays = container.read(path)
    del arrays["checksum"]
    change(description)
    container.write(path, description, arrays)


@every_method
def test_a_file_is_the_arrays_and_a_header_and_comes_back_mapped(name, graph, path, monkeypatch):
    built = wgbench.compress(graph, name, both_ways=True)
    built.save(path)
    monkeypatch.setattr(type(built), "build", None)
    opened = wgbench.open(path)
    assert (opened.params, opened.space()) == (built.params, built.space())
    assert opened.labels == (graph.labels if name == "suel_yuan" else None)
    check_representation(opened, graph)
    size = 0
    for old, new in [(built, opened), (built.transposed, opened.transposed)]:
        if old is None:
            assert new is None
            continue
        assert_same_state(old.state, new.state)
        for array in (leaf for _, leaf in leaves(new.state) if isinstance(leaf, np.ndarray)):
            assert array.flags.aligned and not array.flags.writeable and is_mapped(array)
            size += array.nbytes
    header = int.from_bytes(path.read_bytes()[:8], "little")
    assert path.stat().st_size == 8 + header + size + 8
    assert header < 32768


@every_method
def test_graphs_with_next_to_nothing_in_them(name, path):
    for small in (graph for graph in hard_graphs() if graph.num_nodes <= 2):
        wgbench.compress(small, name).save(path)
        assert wgbench.open(path).to_graph() == small


@every_method
def test_every_method_has_a_file_for_later_releases(name):
    assert (FOLDER / file_name(name)).exists(), "run python tests/write_saved_files.py"


@pytest.mark.parametrize("old", [grouped(old, old.stem) for old in OLD_FILES])
def test_files_of_earlier_releases_still_answer(old, graph):
    opened = wgbench.open(old)
    assert file_name(opened.spec) == old.name
    check_representation(opened, graph)


def test_a_fresh_process_opens_every_file_without_the_heavy_libraries():
    program = (
        "import sys, wgbench; [wgbench.open(path) for path in sys.argv[1:]];"
        "print(*{'pyarrow', 'pandas', 'scipy.sparse', 'pooch', 'networkx'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, *OLD_FILES]
    done = subprocess.run(command, capture_output=True, text=True, cwd=FOLDER.parent.parent)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr


def test_the_script_never_overwrites(tmp_path):
    (tmp_path / "plain.wgb").write_bytes(b"old")
    assert write_missing(tmp_path, ["plain"]) == [tmp_path / "plain+both_ways=true.wgb"]
    assert (tmp_path / "plain.wgb").read_bytes() == b"old"


def test_the_safetensors_library_reads_it(graph, path):
    built = wgbench.compress(graph, "bv", window=3)
    built.save(path)
    assert np.array_equal(safetensors.numpy.load_file(path)["state.stream"], built.state.stream)
    with safetensors.safe_open(path, "numpy") as file:
        assert json.loads(file.metadata()["wgbench"])["parameters"] == built.params.as_dict()


def test_labels_are_stored_on_request(graph, path):
    wgbench.compress(graph, "plain").save(path, labels=True)
    assert wgbench.open(path).labels == graph.labels == wgbench.load(path).labels
    with pytest.raises(wgbench.Error, match="no labels"):
        wgbench.compress(wgbench.Graph.from_edges([0], [1]), "plain").save(path, labels=True)


def test_labels_are_compressed_mapped_and_left_undecoded(small_crawl, path):
    wgbench.compress(small_crawl, "plain").save(path, labels=True)
    stored = [array for name, array in container.read(path)[1].items() if name.startswith("labels")]
    assert sum(array.nbytes for array in stored) < len(small_crawl.labels.data) / 5
    opened = wgbench.open(path)
    labels, url = opened.to_graph().labels, small_crawl.labels[77]
    assert isinstance(labels, wgbench.Labels) and (labels[77], labels.index(url)) == (url, 77)
    assert is_mapped(labels.dictionary.state.strings.stream)
    before = path.read_bytes()
    opened.save(path, labels=True)
    assert path.read_bytes() == before and "_plain" not in vars(labels)
    assert pickle.loads(pickle.dumps(opened)).labels == small_crawl.labels


def test_plain_labels_of_the_first_format_still_open_and_are_saved_compressed(graph, path):
    description, arrays = container.read(FOLDER / "plain.wgb")
    assert description["format"] == 1 and "labels.data" in arrays
    opened = wgbench.open(FOLDER / "plain.wgb")
    opened.save(path, labels=True)
    assert opened.labels == graph.labels == wgbench.open(path).labels
    assert "labels.data" not in container.read(path)[1]


@pytest.mark.parametrize("order", LABEL_ORDERS)
def test_compressed_labels_of_the_second_format_still_answer(order, graph):
    opened = wgbench.open(labelled_path(order, 2))
    names, nodes = list(opened.labels), range(graph.num_nodes)
    assert opened.labels.dictionary.is_sorted == (order == "url")
    assert [opened.labels.index(name) for name in names] == list(nodes)
    assert {names[v]: {names[w] for w in opened.successors(v)} for v in nodes} == {
        graph.labels[v]: set(graph.labels[graph.successors(v)]) for v in nodes
    }


def test_labels_of_another_graph_are_refused(graph, path):
    built = wgbench.compress(graph, "plain")
    built.labels = graph.labels[1:]
    built.save(path, labels=True)
    with pytest.raises(wgbench.Error, match="do not match its nodes"):
        wgbench.open(path)


def test_another_kind_of_file_can_embed_a_representation_and_a_state(graph, path):
    inner, arrays = saved.describe(wgbench.compress(graph, "plain", both_ways=True), True)
    state = (PlainLists(np.arange(3), np.arange(2)), 7)
    container.write(path, [inner, saved.outline(state, "more", arrays)], arrays)
    (inner, more), arrays = container.read(path)
    assert_same_state(saved.from_outline(more, arrays), state)
    opened = saved.restored(inner, arrays)
    check_representation(opened, graph)
    assert opened.labels == graph.labels


def test_saving_over_an_open_file_and_a_save_that_fails(graph, path, monkeypatch):
    wgbench.compress(graph, "plain").save(path)
    opened = wgbench.open(path)
    wgbench.compress(graph.transpose(), "plain").save(path)
    assert opened.to_graph() == graph

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(wgbench.Error, match="No space"):
        opened.save(path)
    assert wgbench.open(path).to_graph() == graph.transpose()
    assert list(path.parent.iterdir()) == [path]


def test_a_parameter_that_the_file_predates_takes_its_default(graph, path):
    wgbench.compress(graph, "bv", window=3).save(path)
    rewrite(path, lambda description: description["parameters"].pop("zeta_k"))
    assert wgbench.open(path).spec == "bv:window=3"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "format version 99: upgrade"),
        ({"layout": 99}, "layout 99 of plain: upgrade"),
        ({"method": "plane"}, "did you mean 'plain'"),
        ({"method": "os.system"}, "not registered"),
        ({"parameters": {"both_way": True}}, "did you mean 'both_ways'"),
        ({"num_nodes": 2**31}, "2\\^31"),
        ({"max_degree": 10**12}, "contradict"),
        ({"content": "cached graph"}, "not a representation"),
        ({"state": {"class": "Popen", "fields": {}}}, "no named tuple Popen"),
        ({"state": {"class": "PlainLists", "fields": {"offsets": 1}}}, "another version"),
        ({"state": "absent"}, "malformed"),
    ],
)
def test_descriptions_that_this_release_cannot_follow(graph, path, change, message):
    wgbench.compress(graph, "plain").save(path)
    rewrite(path, lambda description: description.update(change))
    with pytest.raises(wgbench.Error, match=f"saved.wgb.*{message}"):
        wgbench.open(path)


@pytest.fixture
def define_mine():
    def define(build, **members):
        members |= {"name": "mine", "build": staticmethod(build), "__module__": __name__}
        return wgbench.register(type(Plain)("Mine", (Plain,), members))

    yield define
    unregister("mine")


def test_a_users_method_with_every_kind_of_member(define_mine, graph, path):
    for _ in range(2):  # as when a notebook's cell is run again

        class Odd(NamedTuple):
            numbers: tuple
            arrays: tuple
            inner: PlainLists

    def build(graph, params):
        kinds = (bool, np.uint8, np.float64, np.int16, np.uint64, np.float32)
        arrays = [np.arange(3).astype(kind) for kind in kinds]
        arrays += [np.empty((0, 4), np.int64), np.arange(6).reshape(2, 3)]
        numbers = (1, 1.0, True, -(2**63), float("inf"), ())
        return Odd(numbers, tuple(arrays), Plain.build(graph, params))

    define_mine(build)
    built = wgbench.compress(graph, "mine")
    built.save(path)
    assert_same_state(built.state, wgbench.open(path).state)


def test_a_migration_updates_older_files_only(define_mine, graph, path):
    class Before(NamedTuple):
        ends: np.ndarray
        targets: np.ndarray

    def add_the_first_offset(state, parameters):
        fields = state["fields"]
        fields["offsets"] = np.insert(fields.pop("ends"), 0, 0).astype(np.uint32)
        return {"class": "PlainLists", "fields": fields}, parameters

    define_mine(lambda graph, params: Before(graph.indptr[1:], graph.indices))
    wgbench.compress(graph, "mine", both_ways=True).save(path)
    define_mine(Plain.build, migrations=[add_the_first_offset])
    for _ in range(2):
        opened = wgbench.open(path)
        check_representation(opened, graph)
        opened.save(path)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such permissions")
def test_saving_follows_a_link_and_keeps_the_permissions(small_crawl, tmp_path):
    (private := tmp_path / "private.wgb").touch(0o600)
    (link := tmp_path / "link.wgb").symlink_to(private)
    wgbench.compress(small_crawl, "plain").save(link)
    assert link.is_symlink() and private.stat().st_mode & 0o777 == 0o600
    assert wgbench.open(private).to_graph() == small_crawl
