"""Write docs/flags.md from the command's parser. Run it with `make docs`."""

from argparse import SUPPRESS, Action, ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from statistics import mode
from typing import Any

from enforce_centrality.cli.parser import build_parser

PAGE = Path(__file__).resolve().parents[1] / "docs" / "flags.md"
_HEAD = """\
# Flags

`make docs` writes this page from the command's parser.
[The command](command.md) says how the flags go together.
"""


def page() -> str:
    """Return the page, with a table for each group of flags."""
    groups: dict[str, dict[str, tuple[Action, list[str]]]] = {}
    for command, title, action in _flags(build_parser()):
        rows = groups.setdefault(title, {})
        rows.setdefault(action.option_strings[0], (action, []))[1].append(command)
    lines = [_HEAD]
    for title, rows in groups.items():
        takers = list(mode(tuple(commands) for _, commands in rows.values()))
        lines += [f"## {title.capitalize()}", "", f"For {_listed(takers)}.", ""]
        lines += ["| flag | meaning |", "|---|---|"]
        for action, commands in rows.values():
            cells = f"`{_usage(action)}`", f"{action.help}{_limited(commands, takers)}"
            lines.append("| {} | {} |".format(*(cell.replace("|", "\\|") for cell in cells)))
        lines.append("")
    return "\n".join(lines)


def _flags(parser: Any) -> Iterator[tuple[str, str, Action]]:
    """Yield each flag of each subcommand, with the title of its group."""
    commands: dict[str, ArgumentParser] = parser._subparsers._group_actions[0].choices
    for command, own in commands.items():
        for group in own._action_groups:
            for action in group._group_actions:
                if action.option_strings and action.dest != "help" and action.help != SUPPRESS:
                    yield command, str(group.title), action


def _usage(action: Action) -> str:
    flags = ", ".join(action.option_strings)
    if action.nargs == 0:
        return flags
    if isinstance(action.metavar, tuple):
        return " ".join([flags, *action.metavar])
    word = action.metavar or "|".join(action.choices or ())
    return flags + f" {word}" * int(action.nargs or 1)


def _limited(commands: list[str], takers: list[str]) -> str:
    """Say which commands take a flag, if they are not those that take most of its group."""
    more = [name for name in commands if name not in takers]
    fewer = [name for name in takers if name not in commands]
    if more and not fewer:
        return f" (also for {_listed(more)})"
    if fewer and not more and len(fewer) < len(commands):
        return f" (not for {_listed(fewer)})"
    return f" (only for {_listed(commands)})" if fewer else ""


def _listed(commands: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in commands)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
