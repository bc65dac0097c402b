"""The facts that decisions are predicted from. The decoder knows each as soon as the encoder does.

Most are rough: a *size* is a number's logarithm, rounded. A row's *linkers* are the rows so far
that link to it. An *event* is a column that is passed: a miss, a hit in the window, another hit, or
new.
"""

import numpy as np

EMPTY, NEW, CANDIDATE, CLIMB, HALVE = range(5)  # the kinds of decision

# By their kind. The order of the facts is no part of the format.
KINDS_OF_FACT = {
    "The rows just above": {
        "rows_2": "which of the last 2 rows that are not empty have the column",
        "rows_4": "the same for 4",
        "rows_8": "the same for 8",
        "rows_16": "the same for 16",
        "rows_32": "the same for 32",
        "row_count": "the size of how many of those have it",
        "likeness": "whether that is as for the last candidate, and its linkers as the row's",
        "position_rows": "which of the last 3 rows have the last column that was passed",
        "window_hits": "which of the last columns of the row above were missed",
        "vote": "the rows' vote on the column, each weighted by how well it has matched so far",
        "vote_logit": "the same, more finely",
        "best": "the vote of the row that has matched best",
        "empties": "which of the last 3 rows are empty",
        "empties_long": "the same for 12",
        "degree_1": "the size of the last row that is not empty",
        "degree_2": "that of the one before",
        "degree_left": "the size of how many targets this row is short of that last one",
        "news_before": "the sizes of how many new columns the last two rows had",
    },
    "Links that point back": {
        "back": "whether the column links to this row",
        "back_kind": "that, and whether it links to the neighbouring rows too",
        "back_hits": "which of the last such links were returned",
        "back_links": "the size of the number of the row's linkers",
        "backs_left": "that of those that are still to be passed",
        "row_linkers": "a hash of them",
        "same_linkers": "whether the neighbouring rows have the same ones",
        "first_linker": "the first of them",
        "linker_distance": "the size of the distance to the last of them",
        "linker_run": "whether that links to the neighbouring rows too",
    },
    "Far rows": {
        "guides": "how many guides have the column",
        "guide": "the hits, the misses and the kind of the best of them",
        "order": "whether the column last came after the same target, and in the same row",
    },
    "The diagonal": {
        "offset": "the column less the row",
        "distance": "its size",
        "position_offset": "the last column that was passed, less the row",
        "position_distance": "its size",
        "middle_distance": "the size of the distance from the row to where a gap is cut",
        "shift_hits": "which of the last shifted columns were hits",
    },
    "Particular columns": {
        "column": "the candidate",
        "position": "the last column that was passed",
        "middle": "where a gap is cut",
        "last_target": "the row's last target",
        "recent_targets": "a hash of its last two",
        "targets": "a hash of all that it shares with rows above",
        "linkers": "a hash of the column's linkers",
    },
    "Popularity": {
        "indegree": "the size of the number of the column's linkers",
        "outdegree": "the size of its own row, if that is known",
        "age": "the size of the number of rows since it was last linked to",
        "room_popular": "the size of how often the gap's columns were hit outside the window",
        "room_recent": "the same of late",
        "room_unlinked": "the size of how many of them have no linker yet",
        "popular": "the odds between the two sides of a cut, by such hits",
        "recent": "the same by the last 8,192",
        "latest": "the same by the last 128",
        "unlinked": "the same by columns with no linker",
        "busy": "the same by the links that leave them",
        "popular_logit": "`popular`, more finely",
        "recent_logit": "`recent`, more finely",
        "latest_logit": "`latest`, more finely",
        "unlinked_logit": "`unlinked`, more finely",
        "busy_logit": "`busy`, more finely",
        "edge": "how many linkers the two columns at the cut have, and whether the same",
    },
    "The row so far": {
        "row": "its number, so that a context learns within one row",
        "degree": "the size of the number of its targets",
        "news": "that of the new ones",
        "event": "the last event",
        "events_2": "the last 2",
        "events_8": "the last 8",
        "surprise": "how unexpected the last one was",
        "surprises": "the same for the last few",
        "step": "the candidate less the last target",
        "run": "the length of the present run of consecutive targets",
        "last_run": "that of the run before",
        "gap_1": "how far the last new column lay from the column before it",
        "gap_2": "the same for the one before",
        "gap_size": "the size of `gap_1`",
        "room_mark": "whether the last new column, and the same gap again, lie within this gap",
        "last_new": "where the last new column lies from a cut",
        "same_gap": "where the same gap again would lead",
    },
    "The decision itself": {
        "sources": "why the column is a candidate, if not for the rows just above",
        "position_sources": "the same for the last column that was passed",
        "room": "the size of the gap",
        "stage": "how far the climb has come, and from which end",
        "path": "that, and the halves that were taken since",
        "width": "the size of the lesser side of the cut",
        "size_logit": "the odds between the two sides, by their columns",
    },
}
FACTS = ["nothing", *(name for facts in KINDS_OF_FACT.values() for name in facts)]
NAMED_FACTS = np.dtype([(name, np.int64) for name in FACTS])
