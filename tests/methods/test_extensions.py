"""What the papers propose and do not try. The contract tests cover the settings of the grids."""

import lzma
import pickle
import sys
import zlib
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, is_mapped, lists_of
from scipy import sparse

import wgbench
from wgbench.bits.huffman import write_word
from wgbench.bits.packed import packed_get, unpack
from wgbench.bits.stream import new_stream
from wgbench.grammar import re_pair
from wgbench.grammar._stopping import bits_by_rules, stopped
from wgbench.methods.suel_yuan._codes import huffman_codes, read_symbol
from wgbench.papers import pages_by_words, what_changes_bought
from wgbench.papers.re_pair import tables as re_pair_tables
from wgbench.representation import state
from wgbench.study import Study, time_on_disk
from wgbench.verification._method_checks import check_representation

suel_yuan, deflate, k2, repair = (
    pytest.mark.xdist_group(name) for name in ("suel_yuan", "deflate_lists", "k2", "repair")
)
FURTHER = ("directories", "domains", "relative", "references", "menus")
HOSTS = ["http://a.one.example", "http://b.two.co.uk", "http://c.one.example", "ftp://d.two.co.uk"]
urls = st.builds(
    lambda host, parts: host + "".join(parts),
    st.sampled_from([*HOSTS, ""]),
    st.lists(st.sampled_from(["/", "/a", "/b", "/index.html", "x"]), max_size=4),
)


def site(links):
    """From {URL: the URLs that it links to}."""
    names = sorted({*links, *(url for targets in links.values() for url in targets)})
    number = {name: node for node, name in enumerate(names)}
    lists = [[number[url] for url in links.get(name, ())] for name in names]
    return graph_from_lists(lists, labels=names)


def taken(graph, extension, name):
    compressed = wgbench.compress(graph, "suel_yuan", **{extension: True})
    check_representation(compressed, graph)
    return compressed.statistics()[f"{name}_links"]


@suel_yuan
@settings(max_examples=60)
@given(adjacency_lists(), st.data(), st.sets(st.sampled_from([*FURTHER, "short_once"])))
def test_any_extensions_of_suel_yuan_together(lists, data, chosen):
    labels = data.draw(st.lists(urls, min_size=len(lists), max_size=len(lists)))
    labels = data.draw(st.sampled_from([labels, sorted(labels), None]))
    graph = graph_from_lists(lists, labels=labels)
    setting = dict.fromkeys(chosen, True) | {"k": data.draw(st.sampled_from([1, 3, 20]))}
    check_representation(wgbench.compress(graph, "suel_yuan", both_ways=True, **setting), graph)


@suel_yuan
def test_all_extensions_of_suel_yuan_on_a_real_crawl_survive_a_file(fixtures, tmp_path):
    graph = wgbench.load(fixtures / "other-graphs" / "manuals.tsv.gz")
    setting = dict.fromkeys([*FURTHER, "compact_tables", "short_once", "both_ways"], True)
    wgbench.compress(graph, "suel_yuan", **setting).save(tmp_path / "all.wgb")
    opened = wgbench.open(tmp_path / "all.wgb")
    wgbench.verify(opened, graph)
    counts = {name: n for name, n in opened.statistics().items() if name.endswith("_links")}
    assert (len(counts), sum(counts.values())) == (9, graph.num_edges)
    assert min(counts.values()) > 0
    for node in range(0, graph.num_nodes, 401):
        assert opened.explain(node).successors.tolist() == graph.successors(node).tolist()


@suel_yuan
def test_links_within_a_directory_and_links_that_follow_from_the_url():
    pages = ["http://h/a/b/x", "http://h/a/b/", "http://h/a/index.html", "http://h/c/index.html"]
    graph = site({pages[0]: [*pages, "http://other/"]})
    assert taken(graph, "directories", "same_directory") == 2
    assert taken(graph, "relative", "relative") == 3  # all but c/, which is not above the page


@suel_yuan
def test_links_that_read_the_urls_have_them_counted_as_space(small_crawl):
    usual, relative = (wgbench.compress(small_crawl, "suel_yuan", relative=on) for on in (0, 1))
    assert relative.space()["URL text"] == sum(usual.text_space().values())
    assert (relative.text_space(), relative.bytes_per_url) == ({}, usual.bytes_per_url)


@suel_yuan
def test_a_domain_is_a_registered_name_and_its_hosts_need_not_be_neighbours():
    def pages(host, count=100):
        return [f"http://{host}/{page}" for page in range(count)]

    links = {page: [] for page in pages("m.example", 4000)}
    for one, other in [
        ("a.one.org", "z.one.org"),
        ("a.b.co.uk", "z.b.co.uk"),
        ("c.co.uk", "d.co.uk"),
    ]:
        links |= {page: [target] for page, target in zip(pages(one), pages(other), strict=True)}
    assert taken(site(links), "domains", "same_domain") == 200


@suel_yuan
def test_a_page_copies_global_links_from_far_away_and_drops_some():
    shared = [f"http://t{host}/" for host in range(20)]
    links = {f"http://m/{page}": [] for page in range(1000)}
    links |= {"http://a/": shared, "http://z/": [*shared[1:-1], "http://m/7"]}
    assert taken(site(links), "references", "copied_global") == 18


@suel_yuan
def test_a_menu_is_found_among_other_links():
    pages = [f"http://h/{page:03}" for page in range(500)]
    menu = pages[::50]
    links = {page: [*menu, pages[number - 1]] for number, page in enumerate(pages)}
    assert 490 * len(menu) <= taken(site(links), "menus", "menu") <= 500 * len(menu)


@suel_yuan
def test_the_transpose_keeps_exactly_the_links_that_cross_a_pointer(small_crawl):
    compressed = wgbench.compress(small_crawl, "suel_yuan:both_ways=true,short_once=true,k=8")
    reverse = lists_of(small_crawl.transpose())
    expected = [[u for u in sources if u // 8 != v // 8] for v, sources in enumerate(reverse)]
    assert lists_of(compressed.transposed) == expected != reverse


@suel_yuan
@given(st.lists(st.dictionaries(st.integers(0, 2**36), st.integers(0, 10**6)), min_size=1))
def test_compact_tables_read_what_was_written_in_words_of_the_same_lengths(codes):
    rows = [(n, symbol, code) for code, own in enumerate(codes) for symbol, n in own.items()]
    counts, symbols, owners = np.array(rows, np.int64).reshape(-1, 3).T
    (_, usual), (tables, words) = (
        huffman_codes(compact, counts, symbols, owners, len(codes)) for compact in (False, True)
    )
    for used in np.flatnonzero(counts):
        stream, row = new_stream(64), packed_get(tables.first_rows, owners[used])
        write_word(stream, 0, words[used])
        assert read_symbol(tables, row, stream, 0) == (symbols[used], usual[used] & 31)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("suel_yuan:relative=true,urls=false", "relative needs urls=true"),
        ("suel_yuan:short_once=true", "short_once needs both_ways=true"),
        ("deflate_lists:codec=lzma,level=10", "at most 9 for lzma"),
        ("deflate_lists:codec=lzma,dictionary=500", "needs codec=zstd"),
    ],
)
def test_settings_that_do_not_go_together(small_crawl, spec, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.compress(small_crawl, spec)


@suel_yuan
def test_the_table_of_extensions_charges_for_links_and_text_together(small_crawl, tmp_path):
    specs = ("suel_yuan", "suel_yuan:relative=true")
    usual, relative = (wgbench.compress(small_crawl, spec) for spec in specs)
    study = Study("synthetic:nodes=10", tmp_path)
    (ratio,) = what_changes_bought(study, {"URLs": specs}, [small_crawl])["space"]
    links = sum(relative.space().values()) - relative.space()["URL text"]
    assert ratio == pytest.approx(links / sum(usual.space().values()))


@deflate
@given(
    adjacency_lists(), st.sampled_from([2, 5, 256]), st.integers(0, 4), st.sampled_from([9, 999])
)
def test_several_reference_lists_with_entries_and_blocks(lists, window, entry_gap, block):
    graph, setting = graph_from_lists(lists), {"entry_gap": entry_gap, "block": block}
    spec = f"deflate_lists:window={window},both_ways=true,pruned=true"
    check_representation(wgbench.compress(graph, spec, **setting), graph)


@deflate
def test_a_list_takes_its_flags_for_the_like_one_in_its_window():
    graph = graph_from_lists([[10, 20, 30, 40], [15, 25], [5], [10, 20, 30, 40]], 50)
    pieces = wgbench.compress(graph, "deflate_lists:window=3").explain(3).pieces
    meanings = {piece.name: piece.meaning for piece in pieces}
    assert meanings["reference"] == "the list of node 0"
    assert "gap" not in meanings


@deflate
def test_lzma_blocks_hold_what_deflated_ones_do(small_crawl):

    def blocks(codec):
        stream = wgbench.compress(
            small_crawl, "deflate_lists:block=512", codec=codec
        ).state.residuals
        return [stream.data[a:b].tobytes() for a, b in pairwise(unpack(stream.offsets))]

    filters = [{"id": lzma.FILTER_LZMA1, "lc": 0, "lp": 0, "pb": 0}]
    ours = [lzma.decompress(block, lzma.FORMAT_RAW, filters=filters) for block in blocks("lzma")]
    assert ours == [zlib.decompress(block, -15) for block in blocks("deflate")]


def naive_bits(rules, text, terminals, is_forest):
    mentioned = {symbol for rule in rules for symbol in rule if symbol >= terminals}
    leaves = 2 * len(rules) - len(mentioned) * is_forest
    names = len(rules) + leaves * is_forest
    return (
        (len(text) + leaves) * (terminals + names - 1).bit_length() + len(text) + names * is_forest
    )


@repair
@given(st.lists(st.integers(0, 3), max_size=120), st.booleans())
def test_stopping_against_replaying_the_rules_one_by_one(text, is_forest):
    grammar = re_pair(text, terminals=4)
    rules, texts = grammar.rules.tolist(), ["".join(map(chr, text))]
    for number, rule in enumerate(rules):
        texts.append(texts[-1].replace("".join(map(chr, rule)), chr(4 + number)))
    bits = [naive_bits(rules[:count], own, 4, is_forest) for count, own in enumerate(texts)]
    assert bits_by_rules(grammar, is_forest=is_forest).tolist() == bits
    losses = [count for count, (one, other) in enumerate(pairwise(bits)) if other > one]
    for stop, count in {"loss": [*losses, len(rules)][0], "smallest": np.argmin(bits)}.items():
        found = stopped(grammar, stop, is_forest=is_forest)
        assert (len(found.rules), found.sequence.tolist()) == (count, [*map(ord, texts[count])])


@repair
@pytest.mark.parametrize("dictionary", ["compact", "plain"])
def test_the_bits_that_decide_the_stop_are_nearly_the_real_ones(small_crawl, dictionary):
    compressed = wgbench.compress(small_crawl, "repair:lists=ids", dictionary=dictionary)
    grammar = re_pair(small_crawl.indices, small_crawl.indptr, small_crawl.num_nodes)
    bits = bits_by_rules(grammar, is_forest=dictionary == "compact")[-1] + small_crawl.num_nodes
    assert bits == pytest.approx(sum(compressed.space().values()), rel=0.03)


@pytest.mark.xdist_group("repair_gmr")
def test_a_swapped_grammar_is_that_of_the_transpose(small_crawl):
    swapped = wgbench.compress(small_crawl, "repair_gmr:swapped=true")
    assert swapped.space() == wgbench.compress(small_crawl.transpose(), "repair_gmr").space()
    assert swapped.to_graph() == small_crawl


def test_the_gray_column_on_a_crawl_with_urls(fixtures, tmp_path):
    study = Study(str(fixtures / "other-graphs" / "manuals.tsv.gz"), tmp_path)
    ordered = wgbench.reorder(study.graphs[0], "host_gray")
    expected = wgbench.compress(ordered, "bv:window=10,max_ref=-1,both_ways=true").bits_per_edge
    ((row, space),) = re_pair_tables.webgraph_sizes(study)[["row", "space"]].to_numpy()
    assert (row, space) == ("WebGraph (dir+rev) in host Gray order", expected)


@k2
@given(st.integers(0, 40), st.integers(0, 300), st.booleans(), st.sampled_from(["plain", "dac"]))
def test_a_k2_matrix_against_numpy(height, width, is_turned, leaves):
    dense = np.random.default_rng(width).random((height, width)) < 0.1
    dense = dense.T if is_turned else dense
    matrix = pickle.loads(pickle.dumps(wgbench.K2Matrix(sparse.csr_array(dense), leaves=leaves)))
    assert (matrix.shape, matrix.nnz) == (dense.shape, dense.sum())
    assert np.array_equal(matrix.cells(), dense.nonzero())
    rows, columns = (range(size // 2) for size in dense.shape)
    assert np.array_equal(matrix.cells(rows, columns), dense[np.ix_(rows, columns)].nonzero())
    for read, lines, part in ((matrix.row, dense, columns), (matrix.column, dense.T, rows)):
        for number, line in enumerate(lines):
            assert np.array_equal(read(number), np.flatnonzero(line))
            assert np.array_equal(read(number, part), np.flatnonzero(line[: len(part)]))
    assert all(matrix[cell] == dense[cell] for cell in zip(rows, columns, strict=False))


@k2
def test_a_k2_matrix_leaves_out_zeros_and_refuses_what_is_outside():
    given = sparse.coo_array(([0, 2, -2, 5], ([0, 1, 1, 1], [0, 1, 1, 4])), shape=(2, 5))
    matrix = wgbench.K2Matrix(given)
    assert (matrix.nnz, given.nnz) == (1, 4)
    for ask in (lambda: matrix.row(2), lambda: matrix[2, 0], lambda: matrix.column(0, range(3))):
        with pytest.raises(wgbench.Error, match=r"row 2 is out of range: the shape is \(2, 5\)"):
            ask()
    for wrong in ("text", (3, 4), None, [["a"]], [[1], [1, 2]]):
        with pytest.raises(wgbench.Error, match="matrix"):
            wgbench.K2Matrix(wrong)


@k2
def test_pages_by_words(crawl):
    graph = crawl("wb-cs.stanford")
    matrix, words = pages_by_words(graph)
    found = wgbench.K2Matrix(matrix).column(words.index("admissions")).tolist()
    texts = ("".join(c if c.isalpha() else " " for c in url.lower()) for url in graph.labels)
    assert found == [node for node, text in enumerate(texts) if "admissions" in text.split()] != []


@k2
@pytest.mark.parametrize(("spec", "part"), [("k2", "leaves"), ("k2:leaves=dac", "leaf_codes")])
def test_only_l_stays_in_the_file(small_crawl, tmp_path, spec, part):

    wgbench.compress(small_crawl, spec).save(tmp_path / "tree.wgb")
    opened = wgbench.open(tmp_path / "tree.wgb", on_disk=True)
    mapped = {name.split(".")[0] for name, leaf in state.leaves(opened.state) if is_mapped(leaf)}
    assert mapped == {part}
    wgbench.verify(opened, small_crawl)


def test_other_methods_have_nothing_to_leave_on_disk(small_crawl, tmp_path):
    wgbench.compress(small_crawl, "plain").save(tmp_path / "plain.wgb")
    with pytest.raises(wgbench.Error, match="holds plain: on_disk is for k2"):
        wgbench.open(tmp_path / "plain.wgb", on_disk=True)


@k2
@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's counts of pages")
def test_the_resident_size_is_the_tree_without_l():
    graph = wgbench.load("synthetic:nodes=50000")
    space = wgbench.compress(graph, "k2").space()
    resident = time_on_disk(graph, nodes=3)["resident bits per edge"] * graph.num_edges
    whole = sum(space.values())
    assert resident.tolist() == pytest.approx([whole, whole - space["leaves"]], rel=0.03)
