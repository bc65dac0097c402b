"""The models that a file can name. They are part of the format, so a better one needs a new level.

The contexts began as guesses, and were then changed a fact at a time while that saved bits on parts
of several graphs. docs/archive.md says which.
"""

from collections.abc import Collection, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from wgbench.errors import InvalidValueError
from wgbench.formats._archive._mixing import Plan

DEFAULT_LEVEL, STRONGEST_LEVEL = 1, 2

_CUT_LOGITS = "popular_logit recent_logit latest_logit unlinked_logit size_logit busy_logit"


class Level(NamedTuple):
    plans: Sequence[Plan]  # by the kind of decision
    window: int
    guides: int
    weighs_gaps: bool  # whether the facts about the popularity of a whole gap are worked out
    counter_bits: int  # at most

    def without(self, facts: Collection[str]) -> "Level":
        """The same candidates, predicted in ignorance of some facts."""

        def blinded(names: str) -> str:
            return " ".join("nothing" if name in facts else name for name in names.split())

        plans = [
            Plan([*map(blinded, contexts)], [*map(blinded, mixers)], blinded(logits))
            for contexts, mixers, logits in self.plans
        ]
        return self._replace(plans=plans)


def checked_level(level: Any) -> int:
    if isinstance(level, bool) or not isinstance(level, Integral) or level not in LEVELS:
        raise InvalidValueError(f"an archive's level is 1, or 2 for the smallest, not {level!r}")
    return int(level)


_QUICK = (
    Plan(  # EMPTY
        (
            "same_linkers empties back_links",
            "linker_distance linker_run empties",
            "linker_distance back_links degree_1",
            "row_linkers",
            "empties degree_1 degree_2 last_run",
        ),
        ("degree_1 back_links",),
    ),
    Plan(  # NEW
        (
            "degree degree_left room sources",
            "events_8 room",
            "position column order",
            "news distance event room_mark",
            "position_distance distance best back_links",
            "position_sources linker_distance surprise position_rows",
            "row position_distance position_offset",
        ),
        ("events_2", "position_distance"),
    ),
    Plan(  # CANDIDATE
        (
            "distance sources rows_2 indegree",
            "likeness outdegree sources best",
            "column recent_targets back_kind",
            "back_kind rows_2 back_hits same_linkers",
            "row linkers age",
            "events_8 likeness best vote",
            "run last_run sources row_count",
        ),
        ("linker_run back position_distance best", "sources order best"),
        "vote_logit",
    ),
    Plan(  # CLIMB
        (
            "width position path recent_targets",
            "stage column events_2",
            "recent order",
            "stage position_distance last_new unlinked",
        ),
        ("stage", "room"),
        _CUT_LOGITS,
    ),
    Plan(  # HALVE
        ("middle width run", "popular latest", "path middle", "edge width recent"),
        ("width back", "back"),
        _CUT_LOGITS,
    ),
)
_THOROUGH = (
    Plan(  # EMPTY
        (
            "linker_run empties_long degree_1 gap_size",
            "back_links degree_2 same_linkers",
            "first_linker",
            "same_linkers empties back_links",
            "linker_run degree_1 linker_distance",
            "linker_run empties last_run",
            "linker_distance linker_run same_linkers",
            "row_linkers first_linker",
        ),
        ("empties", "back_links"),
    ),
    Plan(  # NEW
        (
            "room events_2 position_sources surprise",
            "position_distance back_links event window_hits",
            "position event room_mark",
            "column order",
            "news news_before event room_mark",
            "run last_run rows_32 sources",
            "targets position_offset",
            "events_8 room",
            "degree degree_left room",
            "room event surprise",
            "room_popular news event window_hits",
            "room_recent news surprises backs_left",
            "room_unlinked event position_distance back",
            "vote surprise gap_1 position_rows",
            "row room",
            "row row_count age",
            "back_links room_popular position_distance",
            "position column",
            "guide events_2 rows_2 event",
            "position_rows sources",
            "gap_1 gap_2 event",
            "row_linkers position_offset linkers",
            "likeness position_sources rows_4",
        ),
        (
            "events_2",
            "degree",
            "news linker_run",
            "position_distance run",
            "surprises room_unlinked",
        ),
    ),
    Plan(  # CANDIDATE
        (
            "rows_2 sources",
            "rows_16 likeness event position_rows",
            "rows_32 back_links",
            "vote sources surprise",
            "best rows_32 events_8 back",
            "distance sources rows_2 back_kind",
            "column best event",
            "column last_target",
            "column targets",
            "events_8 guide best row_count",
            "rows_4 position_rows likeness guides",
            "shift_hits back_hits sources best",
            "offset sources events_2 surprises",
            "indegree best age back_hits",
            "column row_linkers",
            "order best sources column",
            "likeness outdegree sources backs_left",
            "row sources position",
            "row linkers",
            "guide guides rows_2",
            "backs_left row rows_8",
            "column back_kind",
            "back_kind rows_2 back_hits same_linkers",
            "column recent_targets",
            "run last_run sources age",
            "window_hits rows_4 surprise linker_run",
            "row sources guide",
            "guides indegree row_count",
            "step gap_1 sources",
            "linkers last_target back_kind",
        ),
        (
            "vote position_distance",
            "sources distance",
            "likeness event best linker_run",
            "distance run",
            "sources",
            "surprises linkers window_hits events_8",
        ),
        "vote_logit",
    ),
    Plan(  # CLIMB
        (
            "stage room event guide",
            "stage same_gap age column",
            "stage position",
            "stage column",
            "recent position_distance distance",
            "middle last_new same_gap",
            "popular stage events_2 unlinked",
            "recent last_new",
            "unlinked event edge",
            "middle stage",
            "middle_distance latest",
            "edge stage empties_long",
            "stage gap_size news",
            "row stage indegree",
            "targets rows_2 position_offset",
            "stage position_offset edge",
            "stage gap_1 gap_2 width",
        ),
        ("stage", "room", "position_distance"),
        _CUT_LOGITS,
    ),
    Plan(  # HALVE
        (
            "path",
            "path gap_1 edge",
            "back_kind popular latest unlinked",
            "path column",
            "degree_left news_before busy",
            "popular width",
            "recent latest",
            "unlinked width event rows_32",
            "middle width",
            "edge width",
            "busy width",
            "recent middle_distance",
            "recent popular",
            "latest width",
        ),
        ("popular unlinked", "position_distance", "sources event"),
        _CUT_LOGITS,
    ),
)
LEVELS = {
    DEFAULT_LEVEL: Level(_QUICK, window=3, guides=0, weighs_gaps=False, counter_bits=20),
    STRONGEST_LEVEL: Level(_THOROUGH, window=7, guides=10, weighs_gaps=True, counter_bits=22),
}
