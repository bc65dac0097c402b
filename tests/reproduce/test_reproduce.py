"""`wgbench reproduce`, end to end."""

import ast
import hashlib
import importlib
import json
import os
import re
import signal
import subprocess
import sys
import threading
import warnings
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock
from urllib.parse import unquote

import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from bs4 import BeautifulSoup
from models import SHORT_TURN_NS
from PIL import Image
from probes import python_environment, wait_until
from probes.tables import keep

import wgbench
from wgbench.cli import main
from wgbench.files import checkout, without_folders
from wgbench.records._store import RecordStore
from wgbench.reproduce import PLANS, _notebooks, reproduction
from wgbench.reproduce._claims import plain_words
from wgbench.study import PlannedSweep
from wgbench.study._study import Study

NOTEBOOKS = sorted((checkout() / "notebooks").glob("*.ipynb"))
TINY = "synthetic:nodes=2000"
CRAWLS = ["cnr-2000-nat", "eu-2005-nat", "indochina-2004-nat", "uk-2002-nat", "arabic-2005-nat"]


@pytest.fixture(autouse=True)
def fewest_rounds(monkeypatch):
    monkeypatch.setenv("WGBENCH_TIME_BUDGET", "0")


def test_the_environment_sets_the_budget_of_a_study(monkeypatch, tmp_path):
    assert Study(TINY, tmp_path).budget == 0
    monkeypatch.setenv("WGBENCH_TIME_BUDGET", "long")
    with pytest.raises(wgbench.Error, match="WGBENCH_TIME_BUDGET"):
        Study(TINY, tmp_path)


def with_short_turns(runner, program):
    """The command that starts a module or a script."""
    patch = f"from wgbench.timing import _turns; _turns.RUN_NS = {SHORT_TURN_NS}"
    start = f"import runpy; runpy.{runner}({str(program)!r}, run_name='__main__')"
    return [sys.executable, "-c", f"{patch}; {start}"]


def offline_page(path):
    """The page, provided that it has no script and refers only to files that are there."""
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    assert not page.select("script, link, iframe, object, [onerror]")
    assert "url(" not in page.style.text
    for tag in page.select("[href], [src]"):
        target, _, anchor = (tag.get("href") or tag["src"]).partition("#")
        if not target.startswith("data:image/"):
            assert not target.startswith("/")
            file = path.parent / unquote(target) if target else path
            assert file.is_file(), target
            assert not anchor or f'id="{unquote(anchor)}"' in file.read_text(encoding="utf-8")
    return page


def topic_pages(folder):
    """Those of the notebooks as one, after a check of all the report's pages."""
    offline_page(folder / "index.html")
    found = {path.stem: offline_page(path) for path in sorted(folder.glob("report/*.html"))}
    mains = (str(page.main) for name, page in found.items() if name[0].isdigit())
    return BeautifulSoup("".join(mains), "html.parser")


def files_that_name(folder, paths):
    """Those outside notebooks/ that hold one of these paths."""
    files = [p for p in folder.rglob("*") if p.is_file() and p.parent.name != "notebooks"]
    return [p.name for p in files if any(os.fsencode(path) in p.read_bytes() for path in paths)]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_has_parameters_and_no_stored_output(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert sum("parameters" in cell["metadata"].get("tags", []) for cell in cells) == 1
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    (cell,) = (
        c for c in nbformat.read(path, 4).cells if "parameters" in c.metadata.get("tags", ())
    )
    names = re.findall(r"(?m)^(\w+) =", cell.source)
    assert list(papermill.inspect_notebook(path)) == names  # it stumbles over an = in a comment


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_only_names_that_are_offered_and_in_the_reference(path):
    cells = nbformat.read(path, 4).cells
    tree = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    reference = (checkout() / "docs/api.md").read_text(encoding="utf-8")
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("wgbench"):
            module = importlib.import_module(node.module)
            assert {each.name for each in node.names} <= set(module.__all__), node.module
            assert node.module in reference


def test_an_installed_wheel_runs_every_notebook_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=checkout(), check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (empty := tmp_path / "empty").mkdir()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "WGBENCH_DATA": str(empty)}
    command = [*with_short_turns("run_module", "wgbench"), "reproduce", "--datasets", TINY]
    result = subprocess.run(command, cwd=empty, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]

    output = empty / "results" / "latest"
    assert sorted(path.name for path in (output / "notebooks").glob("*.ipynb")) == [
        path.name for path in NOTEBOOKS
    ]
    for folder, kinds in [
        ("tables", {".csv", ".md", ".tex"}),
        ("figures", {".pdf", ".png", ".csv"}),
    ]:
        files = list((output / folder).iterdir())
        assert {path.suffix for path in files} == kinds
        assert len(files) == len(kinds) * len({path.stem for path in files})
    for path in output.glob("tables/*.tex"):
        keep(path.stem, path.read_text(encoding="utf-8"))
    points = pd.read_csv(output / "tables" / "pareto-all-points.csv")
    assert set(points["graph"]) == {TINY}
    assert points["successors_ns"].gt(0).all()
    assert "timed again" not in result.stderr  # the notebooks' plans are complete
    records = pd.DataFrame(RecordStore(output / "records"))
    assert records.groupby("dataset")["rounds"].nunique().eq(1).all()
    times = pd.concat(
        frame[["graph", "spec", "successors_ns"]]
        for frame in map(pd.read_csv, output.glob("tables/*.csv"))
        if {"spec", "successors_ns"} <= set(frame)
    )
    drawn = {"panel": "graph", "point": "spec", "Successors (ns per edge)": "successors_ns"}
    plotted = [
        frame[list(drawn)].rename(columns=drawn).dropna()
        for frame in map(pd.read_csv, output.glob("figures/*.csv"))
        if set(drawn) <= set(frame) and "Space (bits per edge)" in frame and "row" not in frame
    ]
    assert len(plotted) > 5
    times = pd.concat([times, *plotted])
    assert len(times) > 1.5 * times["spec"].nunique()
    assert times.groupby(["graph", "spec"])["successors_ns"].nunique().eq(1).all()
    assert "Synthetic data" in (output / "tables" / "k2-table-3b.md").read_text(encoding="utf-8")

    index = offline_page(output / "index.html")
    assert [figure["id"] for figure in index("figure")] == [
        "figure-pareto-forward",
        "figure-pareto-both-ways-predecessors",
    ]
    assert len(index.select(".card .bar")) >= len(index.select(".card")) == 5
    assert index.select(".choices code")
    topics = topic_pages(output)
    assert len(topics.select(".table")) == len(list(output.glob("tables/*.csv")))
    assert len(topics("figure")) == len(list(output.glob("figures/*.png")))
    for figure in topics("figure"):
        name, caption = figure["id"].removeprefix("figure-"), figure.figcaption.text
        assert name not in caption + figure.img["alt"] and figure.select(".spot"), name
        assert figure.find(href=f"../figures/{name}.csv")
        assert "An example, not a measurement" in caption or "made-up" not in caption
    shown = {
        claim.get("shown") for own in plain_words().values() for claim in own["claims"].values()
    }
    only_when_full = {"repair-footnote-4", "repair-extensions"}
    assert shown - {path.stem for path in output.glob("*/*.csv")} == {None, *only_when_full}
    for notebook in NOTEBOOKS:
        assert topics.find(href=f"../notebooks/{notebook.stem}.html")
        assert offline_page(output / "notebooks" / f"{notebook.stem}.html").h1
    assert files_that_name(output, [tmp_path, sys.prefix]) == []
    verdicts = set(pd.read_csv(output / "tables" / "scorecard.csv")["verdict"])
    assert "holds on synthetic data" in verdicts
    assert not verdicts & {"reproduced", "differs", "holds on another crawl"}
    check_published_copy(output, tmp_path / "published", [tmp_path, sys.prefix])


def check_published_copy(run, copy, paths):
    assert main(["publish", str(run), str(copy)]) == 0
    files = {path.relative_to(copy) for path in copy.rglob("*.*")}
    kept = [
        *run.glob("*/*.csv"),
        *run.glob("*/*.png"),
        *run.glob("*/*.ipynb"),
        *run.rglob("*.html"),
    ]
    assert files == {path.relative_to(run) for path in kept} | {Path("records/records.jsonl.gz")}
    assert [
        p for p in files for path in paths if os.fsencode(path) in (copy / p).read_bytes()
    ] == []
    assert list(RecordStore(copy / "records")) == list(RecordStore(run / "records"))
    assert len(topic_pages(copy)("img")) == len(list(run.glob("figures/*.png")))
    for path in run.glob("tables/*.csv"):
        assert (copy / "tables" / path.name).read_bytes() == path.read_bytes()
    for path in run.glob("figures/*.png"):
        pictures = [Image.open(folder / "figures" / path.name) for folder in (run, copy)]
        first, second = (np.asarray(picture.convert("RGB"), int) for picture in pictures)
        assert abs(first - second).max() < 48 and abs(first - second).mean() < 1, path.name
    for path in run.glob("notebooks/*.ipynb"):
        first, second = (
            nbformat.read(folder / "notebooks" / path.name, 4) for folder in (run, copy)
        )
        nbformat.validate(second)
        assert str(first).count("image/png") == str(second).count("image/png") > 0
        changed = [
            b.source for a, b in zip(first.cells, second.cells, strict=True) if a.source != b.source
        ]
        assert changed == [f'datasets = ["{TINY}"]\nfull = False']


def test_publishing_overwrites_nothing_and_can_leave_the_notebooks_out(
    own_notebooks, tmp_path, capsys
):
    run, copy = tmp_path / "run", tmp_path / "copy"
    assert main(["publish", str(run), str(copy)]) == 1
    assert "has no run.json" in capsys.readouterr().err
    wgbench.save(wgbench.load(TINY), source := tmp_path / "mine" / "g.graph")
    own_notebooks("print(datasets, output); study.sweep(['plain'])")
    assert reproduction.reproduce([str(source)], run) == []
    assert main(["publish", str(run), str(run)]) == 1
    assert "not empty" in capsys.readouterr().err

    assert main(["publish", str(run), str(copy)]) == 0
    for kind in ("ipynb", "html"):
        assert str(tmp_path) not in (copy / f"notebooks/00-own.{kind}").read_text()
    bare = tmp_path / "bare"
    assert main(["publish", str(run), str(bare), "--no-notebooks"]) == 0
    assert sorted(path.name for path in bare.iterdir()) == ["index.html", "records", "report"]
    bundle = bare / "records/records.jsonl.gz"
    assert pd.read_json(bundle, lines=True)["spec"].tolist() == ["plain"]
    bundle.write_bytes(bundle.read_bytes()[:-20])
    with pytest.raises(wgbench.Error, match="damaged"):
        list(RecordStore(bundle.parent))


def test_publishing_leaves_earlier_graphs_out_and_tells_of_failures(
    own_notebooks, tmp_path, capsys, monkeypatch
):
    run, other = tmp_path / "run", "synthetic:nodes=300"
    own_notebooks(f"import wgbench; study.sweep(['plain'], [wgbench.load('{other}')]); 1 / 0")
    wgbench.sweep(["synthetic:nodes=200"], ["plain"], budget=0, store=run / "records")
    assert reproduction.reproduce([TINY], run) != []
    assert main(["publish", str(run), str(tmp_path / "copy")]) == 0
    assert "incomplete in 00-own" in capsys.readouterr().err
    assert [each["dataset"] for each in RecordStore(tmp_path / "copy/records")] == [other]

    monkeypatch.setattr(Study, "time_plan", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        reproduction.reproduce([TINY], run)
    assert main(["publish", str(run), str(tmp_path / "nothing")]) == 1
    assert "stopped before" in capsys.readouterr().err and not (tmp_path / "nothing").exists()


def test_folders_are_hidden_in_any_spelling_and_urls_are_not(monkeypatch):
    monkeypatch.setenv("HOME", "/home/me")
    text = "\x1b[32m~/client/env/a.py /home/me/client/env/b.py ~5 http://example.org/data/c /data/d"
    hidden = without_folders(text, [Path("/home/me/client/env"), Path("/data")])
    assert hidden == "\x1b[32m.../a.py .../b.py ~5 http://example.org/data/c .../d"


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """A loopback server with LAW's layout, where every crawl is one tiny graph with URLs."""
    made = wgbench.load("synthetic:nodes=400")
    graph = wgbench.Graph(made.indptr, made.indices, made.labels)  # not marked as synthetic
    for name in CRAWLS:
        folder = tmp_path / "site" / name.removesuffix("-nat")
        wgbench.save(graph, folder / f"{name}.graph")
        sums = [f"{hashlib.md5(p.read_bytes()).hexdigest()}  {p.name}\n" for p in folder.iterdir()]
        (folder / f"{folder.name}.md5sums").write_text("".join(sums))
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        monkeypatch.setenv("WGBENCH_BASE_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("WGBENCH_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever).start()
        yield
        server.shutdown()


def test_the_one_command_on_stand_ins_reproduces_nothing(stand_ins, tmp_path):
    command = [*with_short_turns("run_path", checkout() / "run_all.py"), "--datasets", *CRAWLS]
    command += ["--download", "--full", "--notebooks", "14"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]
    assert all((tmp_path / "data" / f"{name}.urls.gz").is_file() for name in CRAWLS)

    output = tmp_path / "results" / "latest"
    for table in ("scorecard", "scorecard-values"):
        lines = pd.read_csv(output / "tables" / f"{table}.csv").dropna(subset="graph")
        assert set(lines["verdict"]) - {"inconclusive", "context", "counted above"} == {
            "holds on a stand-in",
            "fails on a stand-in",
        }
    claims = pd.read_csv(output / "tables" / "scorecard.csv")
    assert set(claims.query("paper == 'Suel and Yuan'")["graph"].dropna()) == set(CRAWLS)
    notices = [tag.text for tag in offline_page(output / "index.html").select(".notice")]
    assert notices == [f"{name} is a stand-in, not the crawl of that name." for name in CRAWLS]
    assert files_that_name(output, [tmp_path, checkout()]) == []


@pytest.fixture
def own_notebooks(tmp_path, monkeypatch):
    """Replace the notebooks with one for each given line of code."""
    monkeypatch.setattr(reproduction, "notebook_folder", lambda: tmp_path)

    def write(*lines):
        for number, line in enumerate(lines):
            parameters = nbformat.v4.new_code_cell("", metadata={"tags": ["parameters"]})
            start = (
                "from wgbench.study._study import Study\nstudy = Study(datasets, output, full)\n"
            )
            cells = [parameters, nbformat.v4.new_code_cell(start + line)]
            notebook = nbformat.v4.new_notebook(cells=cells)
            notebook.metadata.language_info = {"name": "python"}
            nbformat.write(notebook, tmp_path / f"0{number}-own.ipynb")

    return write


def test_publishing_warns_of_a_table_from_a_disturbed_run(own_notebooks, tmp_path, capsys):
    show = "study.table(study.sweep(['plain']).assign(disturbed={})[['disturbed']], {!r}, '')"
    own_notebooks(f"{show.format(True, 'shaky')}; {show.format(False, 'steady')}")
    assert reproduction.reproduce([TINY], tmp_path / "run") == []
    assert main(["publish", str(tmp_path / "run"), str(tmp_path / "copy")]) == 0
    assert "warning: the times are unsteady in shaky:" in capsys.readouterr().err
    assert "too unsteady to trust" in (tmp_path / "copy/index.html").read_text("utf-8")


@pytest.mark.parametrize("high", [105, 115])
def test_publishing_warns_of_wide_intervals_from_few_rounds(own_notebooks, tmp_path, capsys, high):
    own_notebooks("study.sweep(['plain'])")
    assert reproduction.reproduce([TINY], tmp_path / "run") == []
    store = RecordStore(tmp_path / "run/records")
    for record in list(store):
        for query in ("successors", "scan"):
            record |= {f"{query}_ns": 100, f"{query}_high": high}
        store.add(record)
    assert main(["publish", str(tmp_path / "run"), str(tmp_path / "copy")]) == 0
    assert ("most intervals are wide on synthetic" in capsys.readouterr().err) == (high == 115)


def test_failures_are_named_and_the_rest_go_on(own_notebooks, tmp_path, capsys):
    own_notebooks("1 / 0", "study.table(study.sweep(['bv:window=-4', 'plain'])[['spec']], 't', '')")
    assert main(["reproduce", "--datasets", TINY, "--output", str(tmp_path / "out")]) == 1
    errors = capsys.readouterr().err
    assert "failed: notebook 00-own: ZeroDivisionError" in errors
    assert re.search("failed: bv:window=-4 on synthetic.*at least 0", errors)
    assert (tmp_path / "out/tables/t.csv").read_text().split() == ["spec", "plain"]
    index = offline_page(tmp_path / "out/index.html")
    listed = [item.text for item in index.select("#failures li")]
    assert listed == re.findall("(?m)^failed: .*", errors)[-2:]
    assert topic_pages(tmp_path / "out").select_one("#table-t td").text == "plain"
    assert "ZeroDivisionError" in offline_page(tmp_path / "out/notebooks/00-own.html").text


def test_a_notebook_that_asks_for_more_than_was_planned_leaves_no_stale_time(
    own_notebooks, tmp_path
):
    show = "study.budget = 0; study.table(study.sweep({})[['spec', 'scan_ns']], {!r}, '')"
    own_notebooks(show.format(["plain"], "first"), show.format(["plain", "packed"], "second"))
    assert reproduction.reproduce([TINY], tmp_path / "out") == []
    first, second = (
        pd.read_csv(tmp_path / f"out/tables/{name}.csv") for name in ("first", "second")
    )
    assert first["scan_ns"][0] == second["scan_ns"][0]


def test_an_interrupted_run_ends_with_an_index(own_notebooks, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    own_notebooks("", "")
    monkeypatch.setattr(_notebooks.pages, "render_notebook", lambda _: None)
    monkeypatch.setattr(_notebooks, "execute", lambda _, to, *__: to.touch())
    reproduction.reproduce(["synthetic:nodes=100"], tmp_path / "out")
    assert topic_pages(tmp_path / "out").select(".links a")

    monkeypatch.setattr(_notebooks, "execute", interrupt)
    assert main(["reproduce", "--datasets", TINY, "--output", str(tmp_path / "out")]) == 130
    index = offline_page(tmp_path / "out/index.html")
    assert not topic_pages(tmp_path / "out").select(".links a")  # those are the first run's
    assert [item.text for item in index.select("#failures li")] == [
        "failed: notebook 00-own: it was interrupted",
        "not run: notebook 01-own: the run stopped before it",
    ]


def test_hostile_names_and_labels_stay_plain_text(own_notebooks, tmp_path):
    name = r"=1+1;@A1 <img src=x onerror=alert(1)> $\nosuch$ {x} *[a](b)* --%_#"
    url = '=HYPERLINK("http://a.example/<script>alert(1)</script>")'
    (source := tmp_path / f"{name}.tsv").write_text(f"{url}\thttp://b.example/\n" * 2)
    own_notebooks(
        "import wgbench\n"
        "(graph,), frame = study.graphs, study.sweep(['plain'])\n"
        "label = min(graph.labels)\n"
        "study.say(graph.name + label)\n"
        "ax = wgbench.plot.pareto(frame)\n"
        "ax.set_xlabel(graph.name, parse_math=True)\n"
        "study.figure(ax, 'f')\n"
        "display(study.table(frame[['graph']].assign(url=label), 't', graph.name))\n"
        "raise ValueError(datasets[0])"
    )
    output = tmp_path / "out {x} #1"
    assert main(["reproduce", "--datasets", str(source), "--output", str(output)]) == 1

    index = offline_page(output / "index.html")
    assert [cell.text for cell in topic_pages(output).select("#table-t td")] == [name, url]
    assert index.select_one("#failures li").text.endswith(f"ValueError: .../{name}.tsv")
    assert [image["src"] for image in topic_pages(output)("img")] == ["../figures/f.png"]
    assert name + url in [p.text for p in offline_page(output / "notebooks/00-own.html")("p")]
    cells = pd.read_csv(output / "tables/t.csv").iloc[0].tolist()
    assert cells == ["'" + name.replace(";", ";'"), "'" + url]
    latex = (output / "tables/t.tex").read_text()
    assert latex.count(r"\$\textbackslash{}nosuch\$ \{x\} {*}{[}a{]}(b){*} -{}-\%\_\#") == 2
    assert r"http\://a.example/\<script\>" in (output / "tables/t.md").read_text()
    assert files_that_name(output, [tmp_path]) == []


def test_a_later_run_shows_and_deletes_only_what_it_should(own_notebooks, tmp_path, monkeypatch):
    monkeypatch.setattr(_notebooks.pages, "render_notebook", lambda _: None)  # rendering is slow
    save = "import pandas as pd\nfor name in {}: study.table(pd.DataFrame({{'a': [1]}}), name, '')"
    own_notebooks(save.format("[f'n{study.graphs[0].num_nodes}']"), save.format("['other']"))
    output = tmp_path / "out"

    def tables_shown(nodes, *only):
        arguments = ["--datasets", f"synthetic:nodes={nodes}", "--output", str(output), *only]
        assert main(["reproduce", *arguments]) == 0
        return [tag["id"].removeprefix("table-") for tag in topic_pages(output).select(".table")]

    assert tables_shown(100) == ["n100", "other"]
    assert tables_shown(100, "--notebooks", "00") == ["n100", "other"]
    (output / "tables/mine.csv").write_text("mine")
    (output / "tables/n100.tex").write_text("edited")
    assert tables_shown(200, "--notebooks", "00") == ["n200"]
    left = {path.name for path in (output / "tables").iterdir()}
    whole = {f"{name}.{ending}" for name in ("n200", "other") for ending in ("csv", "md", "tex")}
    assert left == whole | {"mine.csv", "n100.tex"}

    for path in (output / "notebooks").iterdir():
        path.unlink()
    assert main(["report", str(output)]) == 0
    assert topic_pages(output).find(href="../tables/n200.csv")


def test_a_manifest_cannot_have_a_file_elsewhere_deleted(own_notebooks, tmp_path, monkeypatch):
    own_notebooks("")
    monkeypatch.setattr(_notebooks, "execute", lambda *_: None)
    arguments = ["reproduce", "--datasets", TINY, "--output", str(tmp_path / "out")]
    assert main(arguments) == 0
    (victim := tmp_path / "thesis").write_bytes(b"text")
    stored = json.loads((tmp_path / "out/run.json").read_text())
    names = ["../thesis", "notebooks/../../thesis", str(victim)]
    stored["notebooks"][0]["files"] = dict.fromkeys(names, hashlib.sha256(b"text").hexdigest()[:16])
    (tmp_path / "out/run.json").write_text(json.dumps(stored))
    assert main(arguments) == 0
    assert victim.exists()


@pytest.mark.parametrize("name", ["index.html", "run.json", "notebooks/01-tour.ipynb"])
def test_someone_elses_file_is_not_overwritten(name, tmp_path, capsys):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    assert main(["reproduce", "--datasets", TINY, "--output", str(tmp_path)]) == 1
    assert "not wgbench's" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["{}"]


def test_only_a_run_of_many_notebooks_compiles_first(own_notebooks, tmp_path, monkeypatch):
    events = []
    own_notebooks(*[""] * 5)
    monkeypatch.setattr(reproduction, "warm_up", lambda _: events.append("compile"))
    monkeypatch.setattr(_notebooks, "execute", lambda path, *_: events.append(path.stem[:2]))
    reproduction.reproduce([TINY], tmp_path / "out", only=["01", "03"])
    reproduction.reproduce([TINY], tmp_path / "out")
    assert events == ["01", "03", "compile", "00", "01", "02", "03", "04"]


def test_the_default_dataset_is_cnr_if_it_is_there(own_notebooks, tmp_path, monkeypatch, capsys):
    own_notebooks()
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path))
    arguments = ["reproduce", "--output", str(tmp_path / "out")]
    assert main(arguments) == 0
    assert re.search("synthetic data.*--download", capsys.readouterr().out, re.DOTALL)

    (tmp_path / "cnr-2000-nat.graph").write_bytes(b"\x80")
    (tmp_path / "cnr-2000-nat.properties").write_text("nodes=1\narcs=0\n")
    assert main(arguments) == 0
    assert "Results for cnr-2000-nat" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--datasets", TINY, "synthetc"], "did you mean 'synthetic'"),
        (["--datasets", TINY, "--notebooks", "k2tree"], "did you mean '04-k2-tree'"),
        (["--ful"], "--full"),
        (["--datasets", TINY, "--output", "caf\udce9"], "UTF-8"),
    ],
)
def test_a_mistake_is_one_line_and_nothing_is_written(arguments, message, tmp_path, capsys):
    assert main(["reproduce", "--output", str(tmp_path / "out"), *arguments]) != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_a_study_says_what_unused_ids_cost_and_takes_the_reading_options(tmp_path):
    (path := tmp_path / "gaps.txt").write_text("10 20\n20 5000\n5000 10\n")
    for options, nodes in [({"ids": "keep"}, 5001), ({"ids": "renumber"}, 3)]:
        study = Study([str(path), "synthetic:nodes=500"], tmp_path, read_options=options)
        with warnings.catch_warnings(action="ignore"):
            assert [graph.num_nodes for graph in study.graphs] == [nodes, 500]
        table = study.table(study.sweep(["plain"], timed=False)[["graph", "bits"]], "t", "Sizes.")
        study.figure(figure := wgbench.plot.matrix(study.graphs[0]).figure, "f")
        shown = [table.caption, " ".join(text.get_text() for text in figure.texts)]
        assert ["4,998 of the 5,001 nodes" in text for text in shown] == [nodes > 3] * 2


def test_a_second_run_on_a_folder_is_refused(own_notebooks, tmp_path, monkeypatch, capsys):
    own_notebooks("")
    arguments, statuses = ["reproduce", "--datasets", TINY, "--output", str(tmp_path / "out")], []
    monkeypatch.setattr(_notebooks, "execute", lambda *_: statuses.append(main(arguments)))
    assert [main(arguments), main(arguments), statuses] == [0, 0, [1, 1]]
    assert "another run is writing to" in capsys.readouterr().err


def test_a_notebook_finds_its_planned_times_in_the_store_and_a_failure_is_tried_once(
    own_notebooks, tmp_path, monkeypatch, capsys
):
    specs = ["plain", "k2:undirected=true"]
    own_notebooks(f"study.table(study.sweep({specs})[['spec', 'rounds']], 't', '')")
    monkeypatch.setitem(PLANS, "00-own", lambda scope: {"": PlannedSweep(specs, scope.graphs)})
    [failure] = reproduction.reproduce([TINY], tmp_path / "out")
    assert "needs a symmetric graph" in failure
    [record] = RecordStore(tmp_path / "out/records")
    assert pd.read_csv(tmp_path / "out/tables/t.csv")["rounds"].tolist() == [record["rounds"]]
    executed = nbformat.read(tmp_path / "out/notebooks/00-own.ipynb", 4)
    assert "failed:" not in str(executed)
    assert set(executed.metadata.papermill.parameters) == {"datasets", "output", "full"}


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal to a group of processes")
def test_ctrl_c_during_a_notebook_is_one_line(own_notebooks, tmp_path):
    own_notebooks("import time; open('started', 'w').close(); time.sleep(600)", "")
    script = (
        "import pathlib, signal, sys; from wgbench.cli import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from wgbench.reproduce import reproduction;"
        "reproduction.notebook_folder = pathlib.Path.cwd;"
        # A slow clean-up gives whatever still watches the kernel the time to find it dead.
        "import asyncio; from jupyter_client import AsyncKernelManager as Manager;"
        "Manager.cleanup_resources = lambda *_, **__: asyncio.sleep(1.5);"
        "sys.exit(main(['reproduce', '--datasets', 'synthetic:nodes=100']))"
    )
    options = {
        "cwd": tmp_path,
        "env": python_environment(),
        "stderr": subprocess.PIPE,
        "text": True,
    }
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True, **options) as run:
        wait_until((tmp_path / "started").exists)
        os.killpg(run.pid, signal.SIGINT)
        errors = run.communicate(timeout=120)[1]
    assert run.returncode == 130 and "Traceback" not in errors
    assert errors.endswith("wgbench: interrupted\n")
