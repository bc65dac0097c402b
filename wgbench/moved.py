"""The old paths of released modules and names. Everything still imports from them."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Old path: new path, both below `wgbench`. A name's old path starts with its module's present one.
MOVED = {
    # Modules
    "algorithms.atomics": "bits.atomics",
    "algorithms.scans": "representation.scans",
    "bits.coding": "bits.named_code",
    "cli.files": "cli.graphs",
    "experiment.dialogue": "rivals._dialogue",
    "experiment.estimates": "timing._estimates",
    "experiment.external": "rivals._external",
    "experiment.isolation": "runtime._isolation",
    "experiment.programs": "rivals._programs",
    "experiment.rounds": "timing._rounds",
    "experiment.samples": "timing._samples",
    "experiment.scratch": "runtime._scratch",
    "experiment.slices": "timing._turns",
    "experiment.workloads": "timing._workloads",
    "formats.container": "representation.container",
    "formats.edge_list": "formats.delimited.edge_list",
    "formats.fields": "formats.delimited.fields",
    "formats.lookalikes": "formats.delimited.lookalikes",
    "formats.saved": "representation.saved",
    "formats.sniffing": "formats.delimited.sniffing",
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
    "report.grabowski_bieniecki": "papers.deflate.tables",
    "report.manifest": "reproduce.manifest",
    "report.pages": "reproduce.pages",
    "report.plot": "plot",
    "report.processes": "reproduce.processes",
    "report.provenance": "datasets.authenticity",
    "report.published_values": "papers.published_values",
    "report.re_pair": "papers.re_pair.tables",
    "report.reproduction": "reproduce.reproduction",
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
    "report.suel_yuan": "papers.suel_yuan.tables",
    "report.warm_up": "reproduce.warm_up",
    # Names
    "datasets.authenticity.without_folders": "files:without_folders",
    "experiment.series.run_series": "experiment.released:run_series",
    "experiment.timing.Workload": "experiment.released:Workload",
    "experiment.timing.random_order": "experiment.released:random_order",
    "experiment.timing.summarize": "experiment.released:summarize",
    "experiment.trial.run_trial": "experiment.released:run_trial",
    "formats.Origin": "formats.assembly:EdgeSource",
    "formats.assembly.Origin": "formats.assembly:EdgeSource",
    "formats.delimited.fields.Table": "formats.delimited.fields:FileColumns",
    "formats.options.as_path": "files:as_path",
    "methods.stripes.automaton.Contexts": "methods.stripes.build:Contexts",
    "methods.stripes.automaton.choose_alphabet": "methods.stripes.released:choose_alphabet",
    "methods.stripes.checkpoints.find_checkpoints": "methods.stripes.released:find_checkpoints",
    "methods.stripes.decode.open_stripe": "methods.stripes.released:open_stripe",
    "methods.stripes.merge.choose_dictionaries": "methods.stripes.released:choose_dictionaries",
    "methods.stripes.merge.merge_stripes": "methods.stripes.released:merge_stripes",
    "methods.stripes.spell.spell": "methods.stripes.released:spell",
    "papers.deflate.tables.VARIANTS": "papers.deflate.configurations:VARIANTS",
    "papers.deflate.tables.inflate_split": "experiment.inflate_timing:inflate_split",
    "papers.re_pair.configurations.HYBRID37": "papers.k2.configurations:HYBRID37",
    "papers.re_pair.configurations.HYBRID5": "papers.k2.configurations:HYBRID5",
    "report.algorithm_times.ITERATIONS": "experiment.algorithm_timing:ITERATIONS",
    "report.algorithm_times.time_algorithms": "experiment.algorithm_timing:time_algorithms",
    "timing._turns.Series": "experiment.released:Series",
    "timing._workloads.read_through": "experiment.released:read_through",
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


class OldPaths:
    """For `sys.meta_path`. A module's old path gives the very module that its new one does."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        new = MOVED.get(name.removeprefix("wgbench.")) if name.startswith("wgbench.") else None
        if new is None or ":" in new:
            return None
        return ModuleSpec(name, self, loader_state=f"wgbench.{new}")  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        assert stand_in.__spec__ is not None
        module = importlib.import_module(stand_in.__spec__.loader_state)
        prefix = f"{stand_in.__name__.removeprefix('wgbench.')}."
        if any(old.startswith(prefix) for old in MOVED):  # it was a package
            vars(module).setdefault("__path__", [])
        sys.modules[stand_in.__name__] = module
