from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench.bits.packed import packed_get
from wgbench.graph import MAX_NODES
from wgbench.methods.stripes import decode
from wgbench.methods.stripes.alphabet import fuse_steps
from wgbench.methods.stripes.build import build_lists
from wgbench.methods.stripes.cuts import tops_of
from wgbench.methods.stripes.method import IDEAS
from wgbench.methods.stripes.spell import Rules
from wgbench.methods.stripes.tokens import split_step
from wgbench.runtime.arrays import read_only
from wgbench.succinct.elias_fano import elias_fano_get
from wgbench.verification._method_checks import check_representation

pytestmark = pytest.mark.xdist_group("stripes")


def buckets(limit):
    """(least, raw bits), as docs/stripes-format.md lists them."""
    return [(n, 0) for n in range(4)] + [(2**b, b) for b in range(2, limit.bit_length() - 1)]


def family(name, ranges, offset=0):
    return [(name, least + offset, bits) for least, bits in ranges]


def below(limit):
    return [(-least - 2**bits, bits) for least, bits in buckets(limit)]


ONE = [(0, 0)]
GAPS = family("none", ONE) + family("ahead", buckets(2**30), 1)
GAPS += family("origin", buckets(2**31) + below(2**31)) + family("skip", buckets(2**16), 1)
BASES = family("none", ONE) + family("same", buckets(4096)) + family("shifted", buckets(64))
BASES += family("shifted in", ONE) + family("empty", ONE) + family("full", ONE)
BASES += family("recent", buckets(64))
ANYWHERE = [(0, bits) for bits in (3, 4, 5, 6)]
EDITS = family("none", ONE) + family("bit", ANYWHERE)
EDITS += family("bit last", buckets(64) + below(64), 1)
EDITS += family("bit diagonal", buckets(64) + below(64)) + family("tail", ANYWHERE)
EDITS += family("tail last", buckets(64) + below(64), 1)
EDITS += family("literal", [(0, 8), (0, 16), (16, 16), (32, 16), (48, 16)])


def decode_by_the_docs(lists, num_nodes, shift=0):
    """A slow decoder that shares no table and no trick with the real one."""
    stream, rows = int.from_bytes(lists.stream, "little"), [[] for _ in range(num_nodes)]
    cuts = bin(int.from_bytes(lists.cuts.words, "little"))[:1:-1]
    tops = [lists.height * place for place, bit in enumerate(cuts) if bit == "1"]
    for stripe, (origin, below) in enumerate(pairwise(tops)):
        position, end = (elias_fano_get(lists.offsets, stripe + i) for i in (0, 1))
        used = packed_get(lists.dictionary_starts, stripe // 32)
        entry, column, last, history = lists.start, -1, 0, [0]
        while position < end:
            word = stream >> position & 2**64 - 1
            index = (entry >> 14) % 2**14 + word % 2 ** (entry >> 10 & 15)
            entry = int.from_bytes(lists.automaton[6 * index : 6 * index + 6], "little")
            position, word = position + entry % 64, word >> (entry >> 6 & 15)
            tokens = []
            for table, at, size in [(GAPS, 28, 128), (BASES, 35, 64), (EDITS, 41, 64)]:
                name, least, bits = table[(entry >> at) % size]
                word, raw = divmod(word, 2**bits)
                tokens.append((name, least, raw))
            (gap, *gap_number), (base, *base_number), (edit, least, raw) = tokens

            if gap == "skip":
                used += sum(gap_number)
                column = packed_get(lists.dictionary, used)
            else:
                column = (origin + shift if gap == "origin" else column) + sum(gap_number)
            number = sum(base_number)
            if base not in ("none", "same"):
                older = history[-1 - number] if base == "recent" else history[-1] << 1
                history.append({"empty": 0, "full": -1, "shifted in": older | 1}.get(base, older))
            if edit == "literal":
                history[-1] ^= raw << least
            elif edit != "none":
                anchor = {"last": last, "diagonal": column - origin - shift}.get(
                    edit.split()[-1], 0
                )
                last = anchor + least + raw
                history[-1] ^= (1 if edit.startswith("bit") else -1) << last
            for i in range((entry >> 47) + (number if base in ("same", "shifted") else 0)):
                column += i > 0
                history[-1] <<= i > 0 and base == "shifted"
                for row in range(below - origin):
                    if history[-1] >> row & 1:
                        rows[origin + row].append(column)
    return rows


@pytest.mark.parametrize("spec", [*wgbench.grid_specs("stripes"), "stripes:height=64"])
def test_the_documented_format_is_the_real_one(small_crawl, spec):
    lists = wgbench.compress(small_crawl, spec).state.lists
    assert decode_by_the_docs(lists, small_crawl.num_nodes) == lists_of(small_crawl)


any_settings = st.fixed_dictionaries(
    {"height": st.sampled_from([0, 0, 0, 1, 2, 4, 8, 16, 32, 64])}
    | {"speed": st.sampled_from([0, 0.01, 0.1, 2, 100])}
    | dict.fromkeys(IDEAS, st.booleans())
)


@given(adjacency_lists(max_nodes=150), any_settings)
def test_any_combination_of_settings(lists, settings):
    graph = graph_from_lists(lists)
    compressed = wgbench.compress(graph, "stripes", both_ways=True, **settings)
    check_representation(compressed, graph)
    assert decode_by_the_docs(compressed.state.lists, len(lists)) == lists


def test_a_step_is_cut_in_the_order_of_its_raw_bits_when_thousands_are_common():
    random = np.random.default_rng(0)
    gaps, bases, edits = (random.integers(1, len(table), 9000) for table in (GAPS, BASES, EDITS))
    uses = np.bincount(gaps | bases << 7 | edits << 13 | 1 << 19, random.integers(1, 999, 9000))
    alphabet = fuse_steps(uses.astype(int))
    for step in np.flatnonzero(uses):
        pieces = [alphabet.steps[i] for i in alphabet.pieces[alphabet.rows[step]] if i >= 0]
        spelt = [token for piece in pieces for token in enumerate(split_step(piece)) if token[1]]
        assert spelt == list(enumerate(split_step(step)))


@pytest.mark.parametrize("height", [0, 8, 64])
@pytest.mark.parametrize("density", [0.02, 0.5, 0.97])
def test_noise_and_bands(height, density):
    rows, columns = np.indices((700, 700))
    matrix = np.random.default_rng(0).random(rows.shape) < density
    matrix[:300] = abs(rows - columns + 100)[:300] < 90
    graph = wgbench.Graph.from_edges(*np.nonzero(matrix))
    check_representation(wgbench.compress(graph, "stripes", height=height, both_ways=True), graph)


@pytest.mark.parametrize("height", [0, 16])
def test_the_farthest_targets(height):
    """So many rows would not fit in memory, so only the first few are built."""
    top = MAX_NODES - 1
    rows = [[5, 2**30 + 5, top], [0, 2**30 + 1], [top - 2, top - 1, top], [2**30 - 1]]
    rows = [targets for targets in rows for _ in range(16)] * 60  # enough for fused steps
    indptr = read_only(np.cumsum([0, *map(len, rows)]))
    indices = read_only(np.concatenate(rows).astype(np.int32))
    rules = Rules(height, runs=True, diagonals=True, history=True, edits=True)
    lists = build_lists(indptr, indices, rules, dictionary=False, contexts="many")
    state = wgbench.compress(graph_from_lists([[0]]), "stripes").state._replace(lists=lists)
    scratch, out = decode.new_scratch(state, 3), np.empty(3, np.int32)
    found = [out[: decode.successors(state, scratch, v, out)].tolist() for v in range(len(rows))]
    assert found == decode_by_the_docs(lists, len(rows)) == rows


def test_cuts_fall_between_sites_and_around_a_hub():
    random, sizes = np.random.default_rng(0), [22, 10, 46, 30, 2, 38, 12] * 8
    lists = []
    for size in sizes:
        menu = np.sort(random.choice(sum(sizes), 200 if size == 2 else 30, replace=False))
        lists += [menu.tolist()] * size
    stored = wgbench.compress(graph_from_lists(lists), "stripes", speed=0.5).state.lists
    found, right = set(tops_of(stored.cuts, stored.height).tolist()), {0, *np.cumsum(sizes)}
    assert found <= right and len(found) > 0.8 * len(right)  # the search is not exhaustive


def test_contexts_remember_more_than_the_last_step():
    """A list alternates gaps of 3 with gaps of either 2 or 4, so only one gap in it is news."""
    kinds = np.random.default_rng(0).choice([2, 4], 1000)
    graph = graph_from_lists([np.cumsum([kind, 3] * 100).tolist() for kind in kinds])
    stream = wgbench.compress(graph, "stripes", height=1, dictionary=False).space()["stream"]
    assert stream / graph.num_edges < 1.1  # a word has a bit at least


def test_tables_fit_their_index_whatever_a_step_is_worth():
    random = np.random.default_rng(0)
    edges = random.integers(3000, size=(2, 400_000)) ** 2 // 3000
    graph = wgbench.Graph.from_edges(*edges)
    compressed = wgbench.compress(graph, "stripes", height=32, speed=100)
    assert 2**13 < len(compressed.state.lists.automaton) // 6 <= 2**14
    wgbench.verify(compressed, graph)


def test_the_released_helpers_for_one_height(small_crawl):
    from wgbench.methods.stripes import automaton, checkpoints, merge, prices, spell

    arrays, rules = (small_crawl.indptr, small_crawl.indices), Rules(8, *[True] * 4)
    columns, patterns, starts = merge.merge_stripes(*arrays, 8, 21, 8)
    pairs = zip(columns[starts[1] : starts[2]], patterns[starts[1] :], strict=False)
    merged = {(16 + row, column) for column, bits in pairs for row in range(8) if bits >> row & 1}
    assert merged == {(row, to) for row in range(16, 21) for to in small_crawl.successors(row)}
    entries = merge.choose_dictionaries(columns, starts, 8, 8, 10)
    steps, _, _ = spell.spell(
        columns, patterns, starts, *entries, 8, rules, prices.learn_prices([])
    )
    alphabet = automaton.choose_alphabet(np.bincount(steps), contexts="few")
    counts = np.ones((len(alphabet.general), len(alphabet.steps)), int)
    assert (automaton.train_code(alphabet, counts).words & 63).all()

    state = wgbench.compress(small_crawl, "stripes", both_ways=True).state
    tops = tops_of(state.lists.cuts, state.lists.height)
    assert decode.open_stripe(state.lists, 5, decode.new_memory())[0].column == -1 - tops[5]
    again = checkpoints.find_checkpoints(state.lists, len(tops) - 1)
    assert again.columns.length == state.checkpoints.columns.length


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("cnr-2000-nat", (1.92, 2.5, 1.6)),
        ("cnr-2000", (1.80, 2.3, 1.56)),
        ("in-2004", (1.32, 1.7, 1.15)),
    ],
)
def test_sizes_on_real_crawls(crawl, name, limits):
    graph = crawl(name)
    k2 = wgbench.compress(graph, "k2:leaves=dac").bits_per_edge
    specs = ["", "speed=2", "speed=0", "both_ways=true"]
    for spec, limit in zip(specs, [*limits, k2], strict=True):
        compressed = wgbench.compress(graph, f"stripes:{spec}")
        wgbench.verify(compressed, graph)
        assert compressed.bits_per_edge <= limit


def test_a_second_copy_leaves_out_the_links_that_go_both_ways(small_crawl):
    compressed = wgbench.compress(small_crawl, "stripes:both_ways=true,reverse=mutual")
    edges = set(zip(*(ends.tolist() for ends in small_crawl.edges()), strict=True))
    stored = set(
        zip(*(ends.tolist() for ends in compressed.transposed.to_graph().edges()), strict=True)
    )
    assert stored == {(v, u) for u, v in edges if (v, u) not in edges} != set()
    with pytest.raises(wgbench.Error, match="reverse needs both_ways=true"):
        wgbench.compress(small_crawl, "stripes:reverse=copy")


def test_sizes_both_ways_on_a_crawl_and_on_a_social_graph(crawl, fixtures):
    copied = wgbench.compress(crawl("cnr-2000-nat"), "stripes:both_ways=true,reverse=copy,speed=2")
    slashdot = wgbench.load(fixtures / "other-graphs" / "soc-Slashdot0902.txt.gz")
    once = wgbench.compress(slashdot, "stripes:both_ways=true,reverse=once")
    wgbench.verify(once, slashdot)
    assert copied.bits_per_edge < 4.6
    assert once.bits_per_edge < 11.5


@given(adjacency_lists(max_nodes=150), any_settings, st.booleans())
def test_each_link_is_stored_once(lists, settings, is_mostly_mutual):
    edges = {(u, v) for u, row in enumerate(lists) for v in row}
    edges |= {(v, u) for u, v in edges if is_mostly_mutual and (u + v) % 3}
    graph = wgbench.Graph.from_edges(*np.array([*edges], int).reshape(-1, 2).T, len(lists))
    compressed = wgbench.compress(graph, "stripes:both_ways=true,reverse=once", **settings)
    check_representation(compressed, graph)
    triangle, others = (
        {(u, v) for u, row in enumerate(decode_by_the_docs(own.lists, len(lists))) for v in row}
        for own in compressed.state
    )
    assert triangle == {(u, v) for u, v in edges if v <= u and (v, u) in edges}
    assert others == {(u, v) for u, v in edges if (v, u) not in edges}


@given(adjacency_lists(max_nodes=150), any_settings, st.integers(1, 4))
def test_rows_with_references_are_as_documented(lists, settings, depth):
    lists = [lists[node * 7 % 5] + lists[node][:2] for node in range(len(lists)) if len(lists) > 4]
    lists = [sorted(set(row)) for row in lists]
    graph, settings = graph_from_lists(lists), settings | {"height": 0, "references": depth}
    compressed = wgbench.compress(graph, "stripes", both_ways=True, **settings)
    check_representation(compressed, graph)
    shift = compressed.state.shift
    rows = decode_by_the_docs(compressed.state.rows.lists, len(lists), shift)

    def successors(node, room):
        own = [column - shift for column in rows[node] if column >= shift]
        if len(own) == len(rows[node]):
            return own
        assert room > 0
        first, *places = rows[node][: len(rows[node]) - len(own)]
        distance = -(first // 2 + 1) if first % 2 == 0 else (first + 1) // 2
        offered = successors(node - distance, room - 1)
        return sorted(own + [offered[place - first - 1] for place in places])

    assert [successors(node, depth) for node in range(len(lists))] == lists


def test_references_reach_similar_rows_that_lie_apart(fixtures):
    citations = wgbench.load(fixtures / "other-graphs" / "cit-HepPh.txt.gz", ids="renumber")
    graph = wgbench.reorder(citations, "llp")
    compressed = wgbench.compress(graph, "stripes:references=2")
    wgbench.verify(compressed, graph)
    assert compressed.bits_per_edge <= 7.48
    for node in range(0, graph.num_nodes, 997):
        assert compressed.explain(node).successors.tolist() == graph.successors(node).tolist()


@pytest.mark.parametrize("other", ["height=8", "both_ways=true,reverse=once"])
def test_references_refuse_what_they_cannot_go_with(small_crawl, other):
    with pytest.raises(wgbench.Error, match="leave out height and reverse"):
        wgbench.compress(small_crawl, f"stripes:references=1,{other}")


def test_the_dial_does_not_turn_backwards_on_a_social_graph(fixtures):
    graph = wgbench.reorder(wgbench.load(fixtures / "other-graphs" / "blogcatalog.mat"), "llp")
    sizes = [wgbench.compress(graph, spec).bits_per_edge for spec in wgbench.grid_specs("stripes")]
    assert sizes == sorted(sizes, reverse=True)
