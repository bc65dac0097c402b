"""What is said when a label is taken for a node or left behind, or a path is misspelt."""

import warnings
from pathlib import Path

import pytest

import wgbench


@pytest.fixture
def towns():
    return wgbench.Graph.from_edges([0, 1], [1, 2], labels=["Bern", "Zürich", "Chur"])


def test_a_label_in_the_place_of_a_node(towns):
    for graph in (towns, wgbench.compress(towns, "plain")):
        with pytest.raises(TypeError, match=r"labels\.index\('Zürich'\)"):
            graph.successors("Zürich")
        with pytest.raises(TypeError, match=r"not 1\.5$"):
            graph.successors(1.5)


def test_a_few_labels_show_their_names(towns):
    assert repr(towns.labels[[1, 0]]) == "<Labels: 2 in 11 bytes: 'Zürich', 'Bern'>"
    assert repr(towns.labels[:0]) == "<Labels: 0 in 0 bytes>"
    assert repr(wgbench.Labels.from_strings(range(99))).endswith(": '0', '1', '2', ...>")
    assert len(repr(wgbench.Labels.from_strings(["x" * 9999]))) < 200


def test_labels_are_left_out_in_silence_only_on_request(towns, tmp_path):
    compressed, path = wgbench.compress(towns, "plain"), tmp_path / "towns.wgb"
    with pytest.warns(wgbench.Notice, match="labels=True stores them"):
        compressed.save(path)
    assert wgbench.open(path).labels is None
    with warnings.catch_warnings(action="error", category=wgbench.Notice):
        compressed.save(path, labels=False)
        wgbench.open(path).save(tmp_path / "again.wgb")
        rows = wgbench.sweep(towns, ["plain"], budget=0, isolate=False, progress=False)
    assert rows["bits_per_edge"].tolist() == [compressed.bits_per_edge]


@pytest.mark.parametrize("read", [wgbench.load, wgbench.open])
def test_a_misspelt_path_names_the_folder_and_the_near_match(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    meant = Path("crawls", "Links.csv")
    meant.parent.mkdir()
    meant.touch()

    def message(path):
        with pytest.raises(FileNotFoundError) as caught:
            read(path)
        return str(caught.value)

    for typed in ("crawls/lnks.csv", "crawl/Links.csv"):
        assert f"working folder {Path.cwd()}" in message(typed)
        assert message(typed).endswith(f"(did you mean {str(meant)!r}?)")
    assert "did you mean" not in message("crawls/zzz")
    assert "working folder" not in message(tmp_path / "zzz")
