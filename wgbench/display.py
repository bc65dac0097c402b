"""Showing things to people. In a notebook's HTML, whatever a user named stays plain text."""

import html
import sys
from collections.abc import Mapping
from typing import Any

# The HTML classes that keep Jupyter from reading text between dollar signs as mathematics.
PLAIN_TEXT = "tex2jax_ignore mathjax_ignore"
# These suit a light page and a dark one.
QUIET = "opacity:.7"
TINT = "rgba(0,114,178,{})"

_BAR_PIXELS = 140


def printable(text: str) -> str:
    """With an escape such as \\n in place of each control character and undecodable byte."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def escape(text: str) -> str:
    return html.escape(printable(text))


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "\N{HORIZONTAL ELLIPSIS}"


def progress_bar(title: str, total: int) -> Any:
    """It appears only if the work is long, and only in a terminal or a notebook."""
    from tqdm.auto import tqdm  # slow to import

    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"
    return tqdm(None, title, total, leave=False, disable=not is_watched, bar_format=layout, delay=2)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def cell(content: str, style: str = "") -> str:
    return f'<td style="text-align:left;padding:1px 12px 1px 0;border:0;{style}">{content}</td>'


def rows_of(rows: list[str], style: str = "") -> str:
    """A table of rows that are each some `cell`s, without the stripes that Jupyter would add."""
    body = "".join(f'<tr style="background:none">{row}</tr>' for row in rows)
    return (
        '<table style="border-collapse:collapse;table-layout:auto;margin:4px 0;font-size:12px;'
        f'{style}">{body}</table>'
    )


def framed(title: str, content: str) -> str:
    return (
        f'<div class="wgbench-card {PLAIN_TEXT}" style="display:inline-block;max-width:100%;'
        "box-sizing:border-box;overflow-x:auto;overflow-wrap:anywhere;padding:8px 12px;"
        'border:1px solid #8886;border-radius:6px;font-size:13px;line-height:1.4">'
        f"<b>{escape(title)}</b>{content}</div>"
    )


def card(title: str, facts: list[str], parts: Mapping[str, int], edges: int) -> str:
    """Some lines of facts, and a bar for each part's bits."""
    largest = max(parts.values(), default=0) or 1

    def line(name: str, bits: int, bar: str = "") -> str:
        figures = (f"{bits:,}", f"{bits / edges:,.3f}" if edges else "")
        return cell(escape(name)) + "".join(cell(f, "text-align:right") for f in figures) + bar

    header = cell("part", QUIET) + "".join(
        cell(name, f"text-align:right;{QUIET}") for name in ("bits", "per edge" if edges else "")
    )
    bar = '<div style="height:9px;width:{:.0f}px;background:' + TINT.format(0.8) + '"></div>'
    rows = [
        line(name, bits, cell(bar.format(_BAR_PIXELS * bits / largest)))
        for name, bits in parts.items()
        if bits
    ]
    lines = "".join(f"<div>{escape(fact)}</div>" for fact in facts)
    return framed(title, lines + rows_of([header, *rows, line("total", sum(parts.values()))]))
