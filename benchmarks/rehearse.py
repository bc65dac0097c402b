"""The time and the peak memory of a command, which may be killed once and started again."""

import time
from contextlib import suppress

import click
import psutil

LEAST_PAUSE = 0.05  # seconds
PAUSE_OVER_SAMPLE = 20  # so that looking takes little from what is looked at


@click.command(context_settings={"allow_interspersed_args": False})
@click.option("--kill-after", type=float, metavar="SECONDS")
@click.argument("command", nargs=-1, required=True)
def main(command: tuple[str, ...], kill_after: float | None) -> None:
    """Run COMMAND, and then print its seconds and its memory.

    Memory is the peak in all its processes, where a page that they share counts once. Mapped
    files count too. The kill is a SIGKILL to all of them at once, as in a power cut.
    """
    start = time.monotonic()
    process = psutil.Popen(command)
    samples = watch(process, kill_after)
    peak = max(memory for _, memory in samples) / 2**30
    click.echo(f"{time.monotonic() - start:.0f} s, {peak:.2f} GiB, status {process.returncode}")


def watch(process: psutil.Popen, kill_after: float | None = None) -> list[tuple[float, int]]:
    """Until it ends: moments on the monotonic clock, and the bytes that were held at each."""
    start, samples = time.monotonic(), []
    while process.poll() is None:
        now, memory, family = time.monotonic(), 0, [process]
        with suppress(psutil.NoSuchProcess):
            family += process.children(recursive=True)
        for member in family:
            with suppress(psutil.NoSuchProcess):
                memory += member.memory_full_info().pss
                if kill_after is not None and now - start > kill_after:
                    member.kill()
        samples.append((now, memory))
        time.sleep(max(LEAST_PAUSE, PAUSE_OVER_SAMPLE * (time.monotonic() - now)))
    return samples


if __name__ == "__main__":
    main()
