"""The settings of the paper's figures."""

NO_GAPS = "suel_yuan:gaps=false"  # the paper announces gap coding, but its figures are without
OUR_CHANGES = {"Gaps between local links": (NO_GAPS, "suel_yuan")}
# Section 5's, in its order: each without and with the extension.
EXTENSIONS = {
    "Locality in a directory": ("suel_yuan", "suel_yuan:directories=true"),
    "Locality in a domain": ("suel_yuan", "suel_yuan:domains=true"),
    "Compact Huffman tables": ("suel_yuan", "suel_yuan:compact_tables=true"),
    "Links from the URLs": ("suel_yuan", "suel_yuan:relative=true"),
    "References for global links": ("suel_yuan", "suel_yuan:references=true"),
    "Menus": ("suel_yuan", "suel_yuan:menus=true"),
    "Short links stored once": (
        "suel_yuan:both_ways=true",
        "suel_yuan:both_ways=true,short_once=true",
    ),
}


def figure_4(full: bool = False, base: str = NO_GAPS) -> dict[str, str]:
    """By the distance between pointers."""
    return {f"k = {k}": f"{base},k={k}" for k in ([1, 4, 10, 20, 40] if full else [4, 10, 20, 40])}
