"""The old paths of released modules and names, and the import hook that serves them."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Old path: new path, both below `wgbench`. A name's old path starts with its module's present one.
MOVED = {
    # Modules
    "algorithms.atomics": "bits.atomics",
    "algorithms.scans": "representation.scans",
    "bits.coding": "bits.named_code",
    "cli.files": "cli.graphs",
    "experiment.cluster": "_compat.cluster",
    "experiment.contest": "_compat.runners",
    "experiment.contract_checks": "verification._method_checks",
    "experiment.course": "_compat.runners",
    "experiment.dialogue": "rivals._dialogue",
    "experiment.estimates": "timing._estimates",
    "experiment.external": "rivals._external",
    "experiment.intervals": "records._intervals",
    "experiment.isolation": "runtime._isolation",
    "experiment.origin": "records._origin",
    "experiment.precompiling": "_compat.warm_up",
    "experiment.programs": "rivals._programs",
    "experiment.records": "records._store",
    "experiment.released": "_compat.timing",
    "experiment.rounds": "timing._rounds",
    "experiment.runners": "_compat.runners",
    "experiment.samples": "timing._samples",
    "experiment.scratch": "runtime._scratch",
    "experiment.series": "_compat.runners",
    "experiment.slices": "timing._turns",
    "experiment.timing": "timing._measure",
    "experiment.trial": "experiment._building",
    "experiment.verification": "verification._verify",
    "experiment.workloads": "timing._workloads",
    "formats.container": "representation.container",
    "formats.delimited.opening": "formats.guessing._opening",
    "formats.delimited.remarks": "formats.guessing._remarks",
    "formats.delimited.sniffing": "formats.guessing._rows",
    "formats.delimited.spelling": "formats.guessing._lists",
    "formats.edge_list": "formats.delimited.edge_list",
    "formats.fields": "formats.delimited.fields",
    "formats.lookalikes": "formats.delimited.lookalikes",
    "formats.saved": "representation.saved",
    "formats.sniffing": "formats.guessing._rows",
    "grammar.grammars": "grammar.construction",
    "grammar.sorting": "bits.sorting",
    "methods.batch": "representation.batch",
    "methods.contract": "representation.contract",
    "methods.cursors": "representation.cursors",
    "methods.grammar_base": "representation.grammar_base",
    "methods.registry": "representation.registry",
    "methods.row_ranges": "representation.row_ranges",
    "methods.shared_work": "representation.shared_work",
    "methods.state": "representation.state",
    "methods.stripes.released": "_compat.stripes",
    "moved": "_compat.paths",
    "papers.k2.depth_first": "_compat.judging",
    "papers.re_pair.causes": "_compat.judging",
    "report.curves": "study._curves",
    "report.grabowski_bieniecki": "papers.deflate.tables",
    "report.manifest": "reproduce.manifest",
    "report.pages": "reproduce.pages",
    "report.plot": "plot",
    "report.processes": "_compat.processes",
    "report.provenance": "datasets.authenticity",
    "report.published_values": "papers.published_values",
    "report.re_pair": "papers.re_pair.tables",
    "report.reproduction": "reproduce.reproduction",
    "report.roster": "_compat.roster",
    "report.scorecard": "papers.scorecard",
    "report.scorecard.curves": "papers.re_pair.configurations",
    "report.scorecard.deflate": "papers.deflate.claims",
    "report.scorecard.k2": "papers.k2.claims",
    "report.scorecard.lecture": "papers.webgraph.claims",
    "report.scorecard.model": "papers.judging.model",
    "report.scorecard.re_pair": "papers.re_pair.claims",
    "report.scorecard.subject": "papers.judging.subject",
    "report.scorecard.suel_yuan": "papers.suel_yuan.claims",
    "report.scorecard.tolerances": "papers.judging.tolerances",
    "report.scorecard.verdicts": "papers.judging.verdicts",
    "report.study": "study._study",
    "report.suel_yuan": "papers.suel_yuan.tables",
    "report.warm_up": "_compat.warm_up",
    "reproduce.forecast": "_compat.forecast",
    "reproduce.outline": "_compat.outline",
    "reproduce.outlook": "reproduce._display",
    "reproduce.planning": "_compat.planning",
    "reproduce.processes": "_compat.processes",
    "reproduce.warm_up": "_compat.warm_up",
    # Names
    "datasets.authenticity.without_folders": "files:without_folders",
    "experiment._building.run_trial": "_compat.timing:run_trial",
    "experiment.sweeps.failure_line": "records._fields:failure_line",
    "formats.Origin": "formats.assembly:EdgeSource",
    "formats.assembly.Origin": "formats.assembly:EdgeSource",
    "formats.delimited.dense.Frame": "formats.guessing._matrix:Frame",
    "formats.delimited.dense.is_zero": "formats.guessing._matrix:is_zero",
    "formats.delimited.edge_list.parse": "_compat.formats:parse",
    "formats.delimited.edge_list.start_of": "formats.matrix_market:start_of",
    "formats.delimited.fields.Table": "formats.delimited.fields:FileColumns",
    "formats.delimited.shapes.Decision": "_compat.formats:Decision",
    "formats.delimited.shapes.Rival": "_compat.formats:Rival",
    "formats.delimited.shapes.T": "_compat.formats:T",
    "formats.guessing._rows.Sniffed": "formats.guessing._edges:Sniffed",
    "formats.guessing._rows.sniff": "_compat.formats:sniff",
    "formats.options.as_path": "files:as_path",
    "methods.stripes.automaton.Contexts": "methods.stripes.build:Contexts",
    "methods.stripes.automaton.choose_alphabet": "_compat.stripes:choose_alphabet",
    "methods.stripes.checkpoints.find_checkpoints": "_compat.stripes:find_checkpoints",
    "methods.stripes.decode.open_stripe": "_compat.stripes:open_stripe",
    "methods.stripes.merge.choose_dictionaries": "_compat.stripes:choose_dictionaries",
    "methods.stripes.merge.merge_stripes": "_compat.stripes:merge_stripes",
    "methods.stripes.spell.spell": "_compat.stripes:spell",
    "papers.deflate.tables.VARIANTS": "papers.deflate.configurations:VARIANTS",
    "papers.deflate.tables.inflate_split": "experiment.inflate_timing:inflate_split",
    "papers.deflate.claims.LONG_DECODING": "_compat.judging:LONG_DECODING",
    "papers.deflate.tables.with_paper": "_compat.judging:with_paper",
    "papers.judging.causes.STUDIED": "_compat.judging:STUDIED",
    "papers.judging.causes.cause_of": "_compat.judging:cause_of",
    "papers.judging.experiments.DENSE_PART": "_compat.judging:DENSE_PART",
    "papers.judging.experiments.dense_part": "_compat.judging:dense_part",
    "papers.judging.experiments.denser": "_compat.judging:denser",
    "papers.re_pair.configurations.HYBRID37": "papers.k2.configurations:HYBRID37",
    "papers.re_pair.configurations.HYBRID5": "papers.k2.configurations:HYBRID5",
    "papers.re_pair.tables.paper_table": "_compat.judging:paper_table",
    "papers.suel_yuan.claims.FEW_PAGES": "_compat.judging:FEW_PAGES",
    "papers.webgraph.causes.short_chains": "_compat.judging:short_chains",
    "records._store.COLUMNS": "records._fields:COLUMNS",
    "records._store.graph_fields": "records._fields:graph_fields",
    "records._store.new_record": "records._fields:new_record",
    "records._store.size_in_bytes": "records._fields:built_bytes",
    "report.algorithm_times.ITERATIONS": "experiment.algorithm_timing:ITERATIONS",
    "report.algorithm_times.time_algorithms": "experiment.algorithm_timing:time_algorithms",
    "reproduce._display.Clock": "reproduce._display:TimeLeft",
    "rivals._external.Subject": "rivals._external:MethodOrProgram",
    "runtime.kernels.Kernel": "runtime.compiler:Kernel",
    "timing._measure.Workload": "_compat.timing:Workload",
    "timing._measure.check_representation": "timing._measure:check_is_compressed",
    "timing._measure.random_order": "_compat.timing:random_order",
    "timing._measure.summarize": "_compat.timing:summarize",
    "timing._turns.Series": "_compat.timing:Series",
    "timing._workloads.read_through": "_compat.timing:read_through",
    "timing._workloads.size_in_bytes": "timing._workloads:state_bytes",
}

_HOMES = {f"wgbench.{old}".rpartition(".")[0] for old in MOVED} - {"wgbench"}
# The present modules that have lost members, under their own path or under an old one.
_HAVE_LOST_MEMBERS = _HOMES | {
    f"wgbench.{new}" for old, new in MOVED.items() if f"wgbench.{old}" in _HOMES
}


def forwarder(*paths: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost names or submodules under these paths."""

    def find(name: str) -> Any:
        if name == "__all__" and not hasattr(module := sys.modules[paths[0]], "__path__"):
            homes = (f"wgbench.{old}".rpartition(".") for old in MOVED)  # for `import *`
            lost = [member for home, _, member in homes if home == paths[0]]
            return [*lost, *(member for member in vars(module) if member[0] != "_")]
        for path in paths:
            if new := MOVED.get(f"{path}.{name}".removeprefix("wgbench.")):
                home, _, member = new.partition(":")
                found = importlib.import_module(f"wgbench.{home}")
                return getattr(found, member) if member else found
        raise AttributeError(f"module {paths[0]!r} has no attribute {name!r}")

    return find


def forward_lost_members(module: ModuleType) -> None:
    """Its own path counts, and so do its old ones: it may have been a package under those."""
    name = module.__name__
    old_paths = [f"wgbench.{old}" for old, new in MOVED.items() if f"wgbench.{new}" == name]
    vars(module).setdefault("__getattr__", forwarder(name, *old_paths))


class _Forwarding(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        forward_lost_members(module)


class OldPaths:
    """For `sys.meta_path`. A module's old path gives the very module that its new one does."""

    def find_spec(self, name: str, *where: Any) -> ModuleSpec | None:
        new = MOVED.get(name.removeprefix("wgbench.")) if name.startswith("wgbench.") else None
        if new is not None and ":" not in new:
            return ModuleSpec(name, self, loader_state=f"wgbench.{new}")  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, *where) if name in _HAVE_LOST_MEMBERS else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Forwarding(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        assert stand_in.__spec__ is not None
        module = importlib.import_module(stand_in.__spec__.loader_state)
        if stand_in.__name__ in _HOMES:  # it was a package
            vars(module).setdefault("__path__", [])
        sys.modules[stand_in.__name__] = module
