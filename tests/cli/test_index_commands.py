import json

import pytest

import wgbench
from wgbench.cli import main

pytestmark = pytest.mark.xdist_group("stripes")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(["index", *line.split()]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in line else out

    return run


def test_a_crawl_from_its_build_to_its_compaction(run, tmp_path):
    a, b, c = "http://a.org/", "http://a.org/b", "http://c.org/"
    (tmp_path / "links.csv").write_text(f"source,target,links\n{a},{b},2\n{c},{b},1\n{a},{b},3\n")
    (tmp_path / "week.csv").write_text(f"source,target,links\n{b},{c},4\n")
    assert run("build links.csv a.wgi --weights links --json")["edges"] == 2
    assert run(f"query a.wgi {b} -p -w") == f"{a}\t{b}\t5\n{c}\t{b}\t1\n"
    done = run(f"update a.wgi --add-from week.csv --weights links --set {a} {b} 0.5")
    assert done == "edges added: 1\nweights changed: 1\n"
    assert run(f"update a.wgi --remove-node {c} --add {b} new --json")["edges_removed"] == 2
    assert run("query a.wgi --json")["pending"] > 0 == run("compact a.wgi --json")["pending"]
    assert run(f"query a.wgi {a} {b} -w --json") == {a: {b: 0.5}, b: {"new": 1}}
    assert run("query a.wgi --host a.org") == f"{a}\n{b}\n"
    assert run("query a.wgi --prefix http -p --json") == {a: [], b: [a]}
    assert f"the nearest are '{b}'" in run("query a.wgi http://a.org/bb", status=1)
    assert "needs --weights" in run("update a.wgi --add-from week.csv", status=2)
    assert run(f"update a.wgi --remove-node {c} --missing-ok") == "nothing has changed\n"
    assert "nothing to change" in run("update a.wgi", status=2)


def test_ids_stay_the_file_s_own(run, tmp_path):
    (tmp_path / "links.txt").write_text("9000 17\n17 500\n")
    (tmp_path / "more.txt").write_text("17 70000000000\n")
    (tmp_path / "less.txt").write_text("17 500\n")
    run("build links.txt a.wgi --ids renumber")
    run("update a.wgi --add-from more.txt --remove-from less.txt")
    assert run("query a.wgi 17 9000 --json") == {"17": [70000000000], "9000": [17]}


def test_files_that_count_from_one_do_so_throughout(run, tmp_path):
    for name, entry in {"a": "1 2", "b": "2 3", "c": "3 1"}.items():
        text = f"%%MatrixMarket matrix coordinate pattern general\n4 4 1\n{entry}\n"
        (tmp_path / f"{name}.mtx").write_text(text)
    run("build a.mtx a.wgi")
    run("update a.wgi --add-from a.mtx --add-from b.mtx --add-from c.mtx")
    assert run("query a.wgi 1 2 3 4 --json") == {"1": [2], "2": [3], "3": [1], "4": []}
    (tmp_path / "d.net").write_text('*Vertices 2\n1 "4"\n2 "9"\n*Arcs\n1 2\n')
    run("update a.wgi --add-from d.net")
    assert run("query a.wgi 4") == "4\t9\n"
    with pytest.warns(wgbench.Notice, match="its file counts from 1"):
        assert wgbench.LinkIndex.build(wgbench.load("a.mtx"), "b.wgi").successors(0) == [1]
