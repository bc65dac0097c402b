"""Plain text for LaTeX: how it is escaped, how wide it is set, and where its lines break.

Widths are in ems of Computer Modern, rounded up. Times and most other text fonts are narrower.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",  # at the start of a row, it would belong to the line break before it
        "`": r"\textasciigrave{}",
        "\N{EN DASH}": "--",
        "\N{MICRO SIGN}": r"$\mu$",
        "\N{MULTIPLICATION SIGN}": r"$\times$",
        "\N{PLUS-MINUS SIGN}": r"$\pm$",
        "\N{DAGGER}": r"$\dagger$",
        "\N{SUPERSCRIPT TWO}": "$^2$",
    }
)
_WIDTHS = {
    character: ems
    for ems, characters in {
        0.28: "il.,:;!'[]|",
        0.34: " -fj",
        0.40: "rst()I_",
        0.45: "cez",
        0.50: '0123456789ago/*?"$\\{}~^`\N{EN DASH}\N{DAGGER}\N{SUPERSCRIPT TWO}',
        0.56: "bdhnpukqvxyJS",
        0.79: "wABCDEFGHKLNOPQRTUVXYZ&+=<>@",
        0.78: "\N{PLUS-MINUS SIGN}\N{MULTIPLICATION SIGN}\N{MICRO SIGN}",
        0.84: "m%#",
    }.items()
    for character in characters
}
_WIDEST = 1.03
_BOLD = 1.17
_AFTER_A_STOP = 0.12  # TeX widens the space after punctuation
_LONGEST_WORD = 8.0  # a longer one may break after punctuation, and failing that anywhere
_BREAKS = r"(?<=[,;:/_=-])(?=[^\W\d])|(?<=[a-z]{2}-)(?=\d)"
_BREAKS_IN_A_NAME = rf"{_BREAKS}|(?<=\.)(?=[^\W\d])"


class Piece(NamedTuple):
    """What is never broken."""

    latex: str
    width: float


class Cell(NamedTuple):
    text: str
    verbatim: tuple[str, ...] = ()  # parts of the text that are LaTeX already
    is_bold: bool = False
    is_name: bool = False  # however short its words, they may break after punctuation

    @property
    def width(self) -> float:
        """On one line."""
        return sum(piece.width for piece in _pieces(self))

    @property
    def least_width(self) -> float:
        return max((piece.width for piece in _pieces(self)), default=0)

    def lines(self, width: float) -> list[str]:
        """As LaTeX."""
        lines, room = [""], width
        for piece in _pieces(self):
            is_space = piece.latex == " "
            if piece.width > room + 1e-6 and lines[-1] and not is_space:
                lines, room = [*lines, ""], width
            lines[-1] += piece.latex
            room -= piece.width
        form = r"\textbf{{{}}}" if self.is_bold else "{}"
        return [form.format(line.strip(" ")) for line in lines]

    def paragraph(self, width: float) -> str:
        """As LaTeX that breaks its own lines, even in a word of half that width."""
        text, word = "", 0.0
        for piece in _pieces(self):
            word = 0 if piece.latex == " " else word + piece.width
            if word > max(width / 2, piece.width):
                text, word = text + r"\allowbreak{}", piece.width
            text += piece.latex
        return text


def with_full_stop(caption: str) -> str:
    """So that a note can follow it. Its own stop may be within quotes, brackets or LaTeX."""
    text = caption.rstrip()
    return text if re.search(r"""(^|[.!?:;])[\s"'\u2019\u201d)}$]*$""", text) else f"{text}."


@lru_cache(maxsize=4096)
def _pieces(cell: Cell) -> list[Piece]:
    kept = "|".join(map(re.escape, sorted(filter(None, cell.verbatim), key=len, reverse=True)))
    pieces, scale = [], _BOLD if cell.is_bold else 1
    for number, part in enumerate(re.split(f"({kept})", cell.text) if kept else [cell.text]):
        if number % 2:  # a command is taken to be as wide as a letter
            pieces.append(
                Piece(part, _width(re.sub(r"\\[a-zA-Z]+", "M", re.sub("[$^{}]", "", part))))
            )
        else:
            pieces += [Piece(_escape(word), _width(word)) for word in _words(part, cell.is_name)]
    return [Piece(latex, scale * width) for latex, width in pieces]


def _words(text: str, is_name: bool) -> Iterator[str]:
    """With the spaces between them. A time stays with its interval."""
    for word in re.findall(r"[^ ]+ ± [^ ]+|[^ ]+| ", text):
        if (_width(word) <= _LONGEST_WORD and not is_name) or not re.search("[^\\W\\d]", word):
            yield word
            continue
        for part in re.split(_BREAKS_IN_A_NAME if is_name else _BREAKS, word):
            is_short = _width(part) <= _LONGEST_WORD
            yield from [part] if is_short else re.findall(".{1,7}-*", part)


def _width(text: str) -> float:
    stop = _AFTER_A_STOP if text.rstrip(")'\"").endswith(tuple(".,:;!?")) else 0
    return stop + sum(_WIDTHS.get(character, _WIDEST) for character in text)


def _escape(text: str) -> str:
    """Two hyphens stay two, and do not become a dash."""
    return "{}".join(part.translate(_ESCAPES) for part in re.split("(?<=-)(?=-)", text))
