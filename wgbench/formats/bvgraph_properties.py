"""The .properties file of a BVGraph: its counts, and the settings of its stream."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import jproperties

from wgbench.errors import FormatError, InvalidValueError
from wgbench.formats import text
from wgbench.graph import MAX_NODES, Graph
from wgbench.methods.bv.layout import FIELDS, UNLIMITED, BvParameters
from wgbench.runtime import Array

_GRAPH_CLASS = "it.unimi.dsi.webgraph.BVGraph"
_NUMBERS = {"windowsize": "window", "minintervallength": "min_interval", "zetak": "zeta_k"}

# Flag: (parameter, the codes that Java WebGraph reads in that field)
_FLAGS = {
    "OUTDEGREES": ("outdegree_code", ("gamma", "delta")),
    "REFERENCES": ("reference_code", ("unary", "gamma", "delta")),
    "BLOCK_COUNT": ("block_count_code", ("gamma", "delta", "unary")),
    "BLOCKS": ("block_code", ("gamma", "delta")),
    "INTERVALS": ("interval_code", ("gamma",)),
    "RESIDUALS": ("residual_code", ("zeta", "gamma", "delta", "nibble", "golomb")),
}
_FLAG = re.compile(
    rf"({'|'.join(_FLAGS)}|OFFSETS)_(UNARY|GAMMA|DELTA|NIBBLE|GOLOMB|OMEGA|ZETA[1-7]?|PI[1-4])"
)
_ONLY_JAVA, _ONLY_RUST = {"nibble", "golomb"}, {"omega", "pi"}

_Codes = dict[str, tuple[str, int]]  # parameter: (the code's name, its k or 0)


class Dialect(NamedTuple):
    """The settings of a stream from webgraph-rs that `BvParameters` cannot express."""

    codes: _Codes
    is_little_endian: bool
    length: int | None  # in bits, if the file gives it


class Properties(NamedTuple):
    num_nodes: int
    num_edges: int
    # The stream's settings: Java's reading of the flags, then webgraph-rs's where that differs
    # and either may have written them. With a dialect, those of the stream's translation.
    readings: list[BvParameters]
    offset_code: str
    synthetic: bool
    assumed: list[str]  # keys that the file lacks, and whose defaults were taken
    dialect: Dialect | None = None


def parse_properties(path: Path, data: bytes) -> Properties:
    values = _parse(path, data)
    graph_class = values.get("graphclass", _GRAPH_CLASS)
    if not graph_class.endswith("webgraph.BVGraph"):
        raise FormatError(f"{path}: graphclass {graph_class} is not supported, only BVGraph")
    if values.get("endianness", "big") not in ("big", "little"):
        raise FormatError(f"{path}: endianness={values['endianness']} is not supported")
    if _version(path, values) > 1:
        raise FormatError(f"{path}: format version {values['version']} is not supported")
    num_nodes, num_edges = _natural(path, values, "nodes"), _natural(path, values, "arcs")
    if num_nodes > MAX_NODES:
        raise FormatError(f"{path}: {num_nodes} nodes, but wgbench holds fewer than 2^31")

    numbers = {name: _natural(path, values, key) for key, name in _NUMBERS.items() if key in values}
    try:
        params = BvParameters.parse("bv", numbers)
    except InvalidValueError as error:
        raise FormatError(f"{path}: {error}") from error
    flagged = _flags(path, values.get("compressionflags", ""), params.zeta_k)
    offset_code, _ = flagged.pop("offset_code", ("gamma", 0))
    meanings = _meanings(path, values, flagged, params.zeta_k)
    dialect = _dialect(path, values, meanings[-1])
    if dialect:
        meanings = [dict.fromkeys(dialect.codes, ("gamma", 0))]
    readings = [BvParameters.parse("bv", numbers | _settings(codes)) for codes in meanings]
    assumed = [key for key in (*_NUMBERS, "compressionflags") if key not in values]
    if "zetak" in assumed and _version(path, values) == 1:
        assumed.remove("zetak")  # there the flags give each k
    synthetic = values.get("synthetic") == "true"
    return Properties(num_nodes, num_edges, readings, offset_code, synthetic, assumed, dialect)


def check_writable(params: BvParameters) -> None:
    """Refuse settings that would make a file which WebGraph itself cannot read."""
    if params.both_ways or params.undirected or params.aligned or params.copy != "blocks":
        raise InvalidValueError(
            "a BVGraph file has one direction and uses copy blocks, and cannot be "
            "aligned or undirected"
        )
    for name, allowed in _FLAGS.values():
        if getattr(params, name) not in allowed:
            raise InvalidValueError(
                f"a BVGraph file cannot have {name}={getattr(params, name)}; "
                f"WebGraph reads only {', '.join(allowed)} there"
            )


def refused_by_rust(params: BvParameters) -> list[str]:
    """The settings that Java WebGraph reads and webgraph-rs does not."""
    is_refused = {
        "zeta_k": params.zeta_k > 7,
        "residual_code": params.residual_code in ("nibble", "golomb"),
        "block_code": params.block_code != "gamma",
        "block_count_code": params.block_count_code != "gamma",
    }
    return [f"{name}={getattr(params, name)}" for name, applies in is_refused.items() if applies]


def format_properties(graph: Graph, params: BvParameters, field_bits: Array) -> str:
    num_nodes, num_edges = graph.num_nodes, graph.num_edges
    flagged = set(params.changed())
    # webgraph-rs applies the blocks' code to their count, and zetak only to a named ZETA.
    flagged |= {"block_count_code"} if "block_code" in flagged else set()
    flagged |= {"residual_code"} if "zeta_k" in flagged else set()
    flags = [
        f"{flag}_{getattr(params, name).upper()}"
        for flag, (name, _) in _FLAGS.items()
        if name in flagged
    ]
    bits = int(field_bits.sum())
    values = {
        "graphclass": _GRAPH_CLASS,
        "version": 0,
        "nodes": num_nodes,
        "arcs": num_edges,
        **{key: getattr(params, name) for key, name in _NUMBERS.items()},
        "maxrefcount": UNLIMITED if params.max_ref < 0 else params.max_ref,
        "compressionflags": "|".join(flags),
        "bitsperlink": f"{bits / max(num_edges, 1):.3f}",
        "bitspernode": f"{bits / max(num_nodes, 1):.3f}",
        **{f"bitsfor{field}": size for field, size in zip(FIELDS, field_bits, strict=True)},
        **({"synthetic": "true"} if graph.synthetic else {}),
    }
    return "#BVGraph properties\n" + "".join(f"{key}={value}\n" for key, value in values.items())


def _parse(path: Path, data: bytes) -> dict[str, str]:
    # Java writes Latin-1; an editor may have saved the file again with a byte-order mark.
    source = text.unpacked(path, data).decode("latin-1")
    parser = jproperties.Properties()
    try:
        parser.load(source.encode(), "utf-8")
    except (jproperties.PropertyError, UnicodeError) as error:
        raise FormatError(f"{path}: not a Java properties file: {error}") from error
    return {key: value.strip() for key, value in parser.properties.items()}


def _natural(path: Path, values: dict[str, str], key: str) -> int:
    if key not in values:
        raise FormatError(f"{path}: the key {key!r} is missing")
    if not re.fullmatch(r"[0-9]{1,30}", values[key]):
        raise FormatError(f"{path}: {key} must be a natural number, not {values[key]!r}")
    return int(values[key])


def _version(path: Path, values: dict[str, str]) -> int:
    return _natural(path, values, "version") if "version" in values else 0


def _flags(path: Path, text: str, zeta_k: int) -> _Codes:
    codes: _Codes = {}
    for flag in filter(None, map(str.strip, text.split("|"))):
        match = _FLAG.fullmatch(flag)
        if not match or (match[1] == "OFFSETS" and match[2] not in ("GAMMA", "DELTA")):
            raise FormatError(f"{path}: the compression flag {flag} is not supported")
        field, name = match[1], match[2].lower()
        k = zeta_k if name in ("zeta", "golomb") else 0
        if name[-1].isdigit():
            name, k = name[:-1], int(name[-1])
        codes["offset_code" if field == "OFFSETS" else _FLAGS[field][0]] = (name, k)
    return codes


def _meanings(path: Path, values: dict[str, str], flagged: _Codes, zeta_k: int) -> list[_Codes]:
    """The codes of all the fields: as Java may have meant the flags, then as webgraph-rs may."""
    # Java refuses version 1, so there the rule of webgraph-rs holds: zetak is for a named ZETA.
    is_new = _version(path, values) == 1
    codes = {name: (allowed[0], 0) for name, allowed in _FLAGS.values()}
    codes |= {"residual_code": ("zeta", 3 if is_new else zeta_k)} | flagged
    if "block_count_code" in flagged or codes["block_code"] == codes["block_count_code"]:
        return [codes]
    as_rust = codes | {"block_count_code": codes["block_code"]}
    # A short stream can be sound both ways, so the writer decides where it is known: only
    # webgraph-rs states the endianness.
    return [as_rust] if is_new or "endianness" in values else [codes, as_rust]


def _dialect(path: Path, values: dict[str, str], codes: _Codes) -> Dialect | None:
    """None for a stream that the decoder of `bv` reads as it is."""
    names = {name for name, _ in codes.values()}
    is_little_endian = values.get("endianness") == "little"
    if not (is_little_endian or names & _ONLY_RUST or len({k for _, k in codes.values() if k}) > 1):
        return None
    if mixed := names & _ONLY_JAVA:
        raise FormatError(
            f"{path}: the code {min(mixed).upper()} is not supported in a little-endian stream, "
            "nor beside OMEGA, PI or a ZETA with another k"
        )
    length = _natural(path, values, "length") if "length" in values else None
    return Dialect(codes, is_little_endian, length)


def _settings(codes: _Codes) -> dict[str, Any]:
    """As parameters of `bv`, for codes that share one k."""
    names = {field: name for field, (name, _) in codes.items()}
    k = max(k for _, k in codes.values())
    return {**names, "zeta_k": k} if k else names
