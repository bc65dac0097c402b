"""From a spec such as "webgraph-rs:window=3" to a program that is ready for a sweep."""

from wgbench.errors import RunError, notify, unknown_name
from wgbench.parameters import format_value, join_spec, split_spec
from wgbench.representation.registry import method_class, method_names
from wgbench.rivals._building import built
from wgbench.rivals._drivers import DRIVERS, BvSettings, Driver, Settings
from wgbench.rivals._external import External


def names() -> list[str]:
    """List the rivals that wgbench has drivers for.

    Returns:
        Their names in tables. Where you give a name, "-" may stand for "_".

    Example:
        >>> wgbench.rivals.names()
        ['webgraph_java', 'webgraph_rs', 'arrays']
    """
    return list(DRIVERS)


def grid_specs(*names: str, both_ways: bool = False) -> list[str]:
    """List the settings that make up the rivals' curves. They are those of the method `bv`.

    Args:
        *names: The rivals. With none, all are.
        both_ways: Whether each setting must answer predecessors too.

    Returns:
        Specs for `get`. Nothing is built yet.

    Example:
        >>> wgbench.rivals.grid_specs("webgraph-rs")[:2]
        ['webgraph_rs:window=0', 'webgraph_rs:window=1,max_ref=1']
    """
    return [
        shortest(f"{driver.name}:both_ways={both_ways},{setting}")
        for driver in map(_driver, names or DRIVERS)
        for setting in (method_class("bv").grid if driver.settings is BvSettings else [""])
    ]


def get(*specs: str) -> list[External]:
    """Get rivals for `wgbench.sweep`, and build into the cache folder those that are not there.

    A build downloads the rival with Maven or Cargo. If a tool is missing or the build fails, a
    `wgbench.Notice` says what to do, and that rival is left out.

    Args:
        *specs: "webgraph-java", "webgraph-rs" or "arrays", each perhaps with settings, as in
            "webgraph-rs:window=3,max_ref=1". All take `both_ways`. The first two also take
            `window`, `max_ref` and `min_interval`, which mean what they do for the method `bv`.
            For whole curves, pass `*wgbench.rivals.grid_specs()`.

    Returns:
        A `wgbench.External` for each different spec whose rival could be built.

    Example:
        >>> rivals = wgbench.rivals.get("webgraph-java", "webgraph-rs")  # doctest: +SKIP
        >>> frame = wgbench.sweep("cnr-2000-nat", ["bv", *rivals])  # doctest: +SKIP
        >>> wgbench.rivals.get("webgraph-rs:window=-1")
        Traceback (most recent call last):
        wgbench.errors.InvalidValueError: webgraph_rs parameter window must be at least 0, not -1
    """
    wanted = list(dict.fromkeys(map(_parse, specs)))  # a mistake should not wait for a build
    commands = {}
    for driver in dict.fromkeys(driver for driver, _ in wanted):
        try:
            commands[driver] = driver.command(built(driver))
        except RunError as error:
            notify(str(error))
    return [_external(*each, commands[each[0]]) for each in wanted if each[0] in commands]


def require(spec: str) -> External:
    """As `get`, where a rival that cannot be built is an error."""
    driver, settings = _parse(spec)
    return _external(driver, settings, driver.command(built(driver)))


def is_rival(spec: str) -> bool:
    """A user's method of the same name comes first."""
    name = _identifier(str(spec).partition(":")[0])
    return name in DRIVERS and name not in method_names()


def shortest(spec: str) -> str:
    driver, settings = _parse(spec)
    return join_spec(driver.name, settings.changed())


def _external(driver: Driver, settings: Settings, command: list[str]) -> External:
    changed = settings.changed()
    arguments = [f"{name}={format_value(value)}" for name, value in changed.items()]
    rival = External(join_spec(driver.name, changed), [*command, *arguments], format=driver.format)
    # With the defaults spelt out, plots label its points as they do those of `bv`.
    rival.settings, rival.both_ways = settings.as_dict(), settings.both_ways
    return rival


def _parse(spec: str) -> tuple[Driver, Settings]:
    name, values = split_spec(spec)
    driver = _driver(name)
    return driver, driver.settings.parse(driver.name, values)


def _driver(name: str) -> Driver:
    if _identifier(name) not in DRIVERS:
        raise unknown_name("rival", str(name), DRIVERS)
    return DRIVERS[_identifier(name)]


def _identifier(name: str) -> str:
    """The names of record files are split at "-"."""
    return str(name).strip().replace("-", "_")
