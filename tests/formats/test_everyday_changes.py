"""Random graphs in each form of text, retyped as people do: the same graph, or a refusal."""

import ast
import random
import re
from dataclasses import dataclass, replace

import pytest
from models import edges_of, load_noting

import wgbench

WORDS = ["Amber", "Birch", "Cedar", "Delta", "Elm", "Fern", "Grove", "Zoë", "Ivy", "Juniper"]
WORDS += ["Kelp", "Larch", "Moss", "Oak", "Pine"]
NAMES = {
    "numbers": str,
    "words": lambda node: WORDS[node % len(WORDS)] + "x" * (node // len(WORDS)),
    "urls": "https://site.example/p{}?a=1".format,
}


@dataclass(frozen=True)
class Style:
    separator: str = ","
    quote: str = ""
    line_end: str = "\n"
    encoding: str = "utf-8"
    case: object = str
    trailing: int = 0
    padding: str = ""
    title: tuple = ()
    is_title_padded: bool = False
    comments: tuple = ()  # places, as shares of the rows
    empty_rows: tuple = ()
    is_empty_row_padded: bool = False
    is_double_spaced: bool = False
    has_last_line_end: bool = True


CHANGES = {
    "semicolons": {"separator": ";"},
    "tabs": {"separator": "\t"},
    "blanks": {"separator": " "},
    "bars": {"separator": "|"},
    "quotes": {"quote": '"'},
    "CR LF": {"line_end": "\r\n"},
    "CR": {"line_end": "\r"},
    "no last line end": {"has_last_line_end": False},
    "UTF-16": {"encoding": "utf-16"},
    "byte-order mark": {"encoding": "utf-8-sig"},
    "Windows-1252": {"encoding": "cp1252"},
    "upper case": {"case": str.upper},
    "title case": {"case": str.title},
    "trailing separator": {"trailing": 1},
    "three trailing separators": {"trailing": 3},
    "blank after separator": {"padding": " "},
    "title": {"title": ("Links of the site",)},
    "short title": {"title": ("Report",)},
    "titles, set off": {"title": ("Link report", "Exported on 3 May 2024", "")},
    "spreadsheet's title": {"title": ("Link report", ""), "is_title_padded": True},
    "comment on top": {"comments": (0,)},
    "comments within": {"comments": (0.3, 0.7, 1)},
    "empty first row": {"empty_rows": (0,)},
    "empty rows": {"empty_rows": (0.5, 1)},
    "rows of separators": {"empty_rows": (0.5, 1), "is_empty_row_padded": True},
    "double spacing": {"is_double_spaced": True},
}


def random_lists(rng):
    """Every node has an edge, since an edge list cannot say that one has none."""
    size = rng.choice([9, 14, 40, 260])
    lists = [rng.sample(range(size), rng.choice([0, 1, 2, 3, 5])) for _ in range(size)]
    lists[1:5] = [rng.sample(range(size), length) for length in (5, 3, 2, 1)]
    for node in range(size):
        lists[rng.choice([x for x in range(size) if lists[x] and x != node])].append(node)
    return [sorted(set(row)) for row in lists]


def pairs(lists):
    return [(u, v) for u, row in enumerate(lists) for v in row]


def in_one_cell(lists, name, mark):
    return [[name(u), mark.join(map(name, row))] for u, row in enumerate(lists)]


def entries(lists):
    return [[str(int(v in row)) for v in range(len(lists))] for row in lists]


# Each gives a header, or None, and rows of cells.
FORMS = {
    "edges": lambda lists, name: (None, [[name(u), name(v)] for u, v in pairs(lists)]),
    "edges under a header": lambda lists, name: (
        ["target", "source"],
        [[name(v), name(u)] for u, v in pairs(lists)],
    ),
    "weighted edges": lambda lists, name: (
        ["fan", "idol", "weight"],
        [[name(u), name(v), f"{u % 3}.5"] for u, v in pairs(lists)],
    ),
    "numbered edges": lambda lists, name: (
        ["id", "follower", "followee"],
        [[str(i + 1), name(u), name(v)] for i, (u, v) in enumerate(pairs(lists))],
    ),
    "lists": lambda lists, name: (None, [[name(u), *map(name, x)] for u, x in enumerate(lists)]),
    "lists in a cell": lambda lists, name: (None, in_one_cell(lists, name, ",")),
    "titled lists": lambda lists, name: (["page", "links"], in_one_cell(lists, name, " ")),
    "lists first": lambda lists, name: (
        ["target", "source"],
        [row[::-1] for row in in_one_cell(lists, name, ",")],
    ),
    "lists before a column": lambda lists, name: (
        None,
        [[*row, "seen"] for row in in_one_cell(lists, name, ";")],
    ),
    "matrix": lambda lists, name: (None, entries(lists)),
    "titled matrix": lambda lists, name: (
        ["", *map(name, range(len(lists)))],
        [[name(u), *row] for u, row in enumerate(entries(lists))],
    ),
}
CASES = [
    (form, names) for form in FORMS for names in NAMES if form != "matrix" or names == "numbers"
]


def written(header, rows, style, has_names_in_header):
    mark = style.separator

    def cell(text):
        needs_quotes = mark in text or (not text and mark == " ")
        return f'"{text}"' if style.quote or needs_quotes else text

    if header and not has_names_in_header:
        header = list(map(style.case, header))
    table = [header, *rows] if header else rows
    lines = [(mark + style.padding).join(map(cell, row)) + mark * style.trailing for row in table]
    padding = mark * (len(table[0]) - 1 + style.trailing)
    for share in style.comments:
        lines.insert(round(share * len(lines)), "# checked twice, by the crawler")
    for share in style.empty_rows:
        lines.insert(round(share * len(lines)), padding * style.is_empty_row_padded)
    lines[:0] = [line + padding * style.is_title_padded for line in style.title]
    text = (style.line_end * (1 + style.is_double_spaced)).join(lines)
    return (text + style.line_end * style.has_last_line_end).encode(style.encoding)


def named_options(message):
    for found in re.finditer(r"set ((?:\w+=(?:'[^']*'|\(\d+, \d+\)|\w+)(?:, )?)+)", message):
        call = ast.parse(f"f({found[1]})", mode="eval").body
        yield {each.arg: ast.literal_eval(each.value) for each in call.keywords}


def read_as(path, **options):
    """Its edges and its number of nodes, or the refusal."""
    try:
        graph = load_noting(path, **options)[0]
    except wgbench.Error as error:
        return str(error)
    again = load_noting(path, **graph.guess.options)[0]
    assert (again, again.labels) == (graph, graph.labels), graph.guess
    return sorted((str(u), str(v)) for u, v in edges_of(graph)), graph.num_nodes


def outcome(path, form, names, changes, seed):
    """The right answer, and what the changed file is read as."""
    lists, name, style = random_lists(random.Random(seed)), NAMES[names], Style()
    if "matrix" in form and len(lists) > 40:
        lists = [[v for v in row if v < 40] for row in lists[:40]]
    for change in changes:
        style = replace(style, **CHANGES[change])
    if names == "words" and "lists" in form and style.title == ("Report",):
        style = replace(style, title=("Site report",))  # or it is a node: see test_guesses.py
    path.write_bytes(written(*FORMS[form](lists, name), style, form == "titled matrix"))
    return (sorted((name(u), name(v)) for u, v in pairs(lists)), len(lists)), read_as(path)


@pytest.mark.parametrize(("form", "names"), CASES)
def test_any_single_change_loads(tmp_path, form, names):
    for change in CHANGES:
        expected, found = outcome(tmp_path / "g.txt", form, names, [change], f"{form} {change}")
        if isinstance(found, str) and "title" in change and names == "words":
            # Among words, a title may look like one more row.
            offered = [read_as(tmp_path / "g.txt", **each) for each in named_options(found)]
            assert expected in offered, (change, found)
        else:
            assert found == expected, change


@pytest.mark.parametrize(("form", "names"), CASES)
def test_several_changes_never_give_another_graph(tmp_path, form, names):
    rng, loaded = random.Random(f"{form} {names}"), 0
    for seed in range(12):
        changes = rng.sample(sorted(CHANGES), rng.randint(2, 5))
        expected, found = outcome(tmp_path / "g.txt", form, names, changes, seed)
        assert found == expected or isinstance(found, str), (seed, changes)
        loaded += found == expected
    assert loaded >= 8
