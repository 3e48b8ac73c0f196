"""Runs Snakemake for `make`, and shows only the progress, the failures and the verdict.

`python -m scripts.launch.console REPORTS ARGUMENT...` passes the arguments on to Snakemake, whose
whole output stays in .snakemake/log.
"""

import re
import signal
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from time import monotonic

from tqdm import tqdm

_TOTAL = re.compile(r"total +(\d+)$")
_DONE = re.compile(r"(\d+) of (\d+) steps \(.*\) done$")
_FAILED = re.compile(r"Error in rule (\S+):$")
_LOG = re.compile(r" +log: (.+) \(check log file")
# Snakemake's banner, its account of each job, and its dates.
_ROUTINE = re.compile(
    r"$|  |\[\w{3} \w{3} |(local)?rule |SNAKEMAKE$|=+$|Using |Assuming |Building DAG|Provided "
    r"|Rules claiming|Conda environments|Job stats|job +count|-+ +-+$|\w+ +\d+$|Select jobs"
    r"|Execute \d|Finished job|host: "
)
_LOG_LINES = 12


class Progress:
    """A bar on a terminal, and otherwise a line for each tenth of the jobs."""

    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._times: dict[int, float] = {}
        self._tenths = 0

    def show(self, done: int, total: int) -> None:
        """Take note that `done` jobs have finished."""
        self._times[done] = monotonic()
        text = f"{done} of {total} jobs, {self._left(done, total)} left"
        if sys.stdout.isatty():
            if self._bar is None:
                form = "{percentage:3.0f}% |{bar}| {desc}"
                self._bar = tqdm(desc=text, total=total, file=sys.stdout, bar_format=form)
            self._bar.n = done
            self._bar.set_description_str(text)
        elif 10 * done // total > self._tenths:
            self._tenths = 10 * done // total
            say(f"{10 * self._tenths:3}%  {text}")

    def _left(self, done: int, total: int) -> str:
        """At the pace of the latest tenth of the jobs, since the large ones tend to come first."""
        since = min(count for count in self._times if count >= done - 1 - total // 10)
        if since == done:
            return "?"
        pace = (self._times[done] - self._times[since]) / (done - since)
        return tqdm.format_interval(pace * (total - done))

    def close(self) -> None:
        """Leave the bar as it stands."""
        if self._bar is not None:
            self._bar.close()


def say(text: str) -> None:
    """Print above the bar, if there is one."""
    tqdm.write(text)
    sys.stdout.flush()


def follow(lines: Iterable[str]) -> tuple[int, list[str]]:
    """Show the run as it goes. Returns the number of failed jobs, and Snakemake's other remarks."""
    progress, rule, in_remark = Progress(), "", False
    failed: set[str] = set()
    remarks = []
    for line in map(str.rstrip, lines):
        if found := _TOTAL.match(line):
            progress.show(0, int(found[1]))
        elif found := _DONE.match(line):
            progress.show(int(found[1]), int(found[2]))
        elif found := _FAILED.match(line):
            rule = found[1]
        elif found := _LOG.match(line):
            # Snakemake names each failure again at the end.
            if found[1] not in failed:
                failed.add(found[1])
                say(_failure(rule, Path(found[1])))
        elif line.startswith(("warning:", "Nothing to be done")):
            say(line)
        # The indented lines that follow a remark are part of it.
        elif not _ROUTINE.match(line) or (in_remark and line.startswith(" ")):
            remarks.append(line)
        in_remark = remarks[-1:] == [line]
    progress.close()
    return len(failed), remarks


def _failure(rule: str, log: Path) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    end = text.splitlines()[-_LOG_LINES:] or ["(nothing: it may have been killed, or had no disk)"]
    return "\n    ".join([f"A job of the rule {rule} failed. Its log, {log}, ends with:", *end])


def main(reports: str, *arguments: str) -> int:
    """Run Snakemake, and return its exit status."""
    # Ctrl-C reaches Snakemake too, which has to be heard out while it stops its jobs.
    signal.signal(signal.SIGINT, lambda *_: say("Stopping. The same command resumes the run."))
    command = [sys.executable, "-m", "snakemake", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as snakemake:
        signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())
        failures, remarks = follow(snakemake.stdout or ())
    if snakemake.returncode == 0:
        say(Path(reports, "verdict.txt").read_text(encoding="utf-8").strip())
        say(f"The report is {Path(reports, 'index.html')}")
    elif failures:
        say(f"Jobs that failed: {failures}. Snakemake's own output is in .snakemake/log.")
    else:
        say("\n".join(remarks))
    return snakemake.returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
