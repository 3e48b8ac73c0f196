"""Reading a newer network with the options under which a result's own network was read."""

import filecmp
import re
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..files.reading import is_written
from ..network.network import Network
from ..results.provenance import Provenance
from .console import note
from .reading import add_reading, given_options, read
from .wording import flags_of

# A result's file in these formats has the weights in the attribute that they came from.
_WITH_ATTRIBUTES = {".graphml", ".gexf", ".gml", ".json", ".cyjs", ".edgelist"}
# How the line that says what was read names a column or an attribute.
_NAME = r"(?:column (?=\d))?(.+?)"


def read_as_stored(args: Namespace, provenance: Provenance) -> Network:
    """Read NEW. Each flag that is given replaces the stored option of its kind."""
    stored, new = _stored_options(provenance), Path(args.new)
    if _is_result(new, Path(args.network)):
        # Its rows are the links themselves, so a filter would now leave out or undo the edits.
        has_name = stored.get("weight") and _WITH_ATTRIBUTES.intersection(new.suffixes)
        return read(
            args, args.new, {"site": False, "weight": stored["weight"] if has_name else True}
        )
    if {".csv", ".tsv"} == {new.suffix, Path(provenance.file or "").suffix}:
        stored.pop("delimiter", None)
    given = given_options(args)
    if kept := {name: value for name, value in stored.items() if name not in given}:
        note(
            f"{args.new} is read as the result's network was, with {shlex.join(flags_of(kept))}; "
            "a flag of the same kind replaces each"
        )
    return read(args, args.new, kept)


def _is_result(new: Path, folder: Path) -> bool:
    """Tell whether a file is the network that some result wrote, or a copy of this result's."""
    if not new.is_file():
        return False
    copies = (filecmp.cmp(new, own, shallow=False) for own in folder.glob("network.*"))
    return is_written(new) or any(copies)


def _stored_options(provenance: Provenance) -> dict[str, Any]:
    """Return the options. Folders up to format 4 have only the command, or what was read."""
    if provenance.reading is not None:
        return dict(provenance.reading)
    if provenance.command:
        parser = ArgumentParser(add_help=False, allow_abbrev=False)
        add_reading(parser)
        return given_options(parser.parse_known_args(shlex.split(provenance.command))[0])
    summary, options = provenance.read_as or "", dict[str, Any]()
    if ", undirected," in summary:
        options["directed"] = False
    if ends := re.search(f"directed, {_NAME} → {_NAME}, (?:weights from|unweighted)", summary):
        options["columns"] = list(ends.groups())
    if weight := re.search(r"weights from (?:(?:the attribute )?'(.+?)'|column (\d+))", summary):
        options["weight"] = weight[1] or weight[2]
    elif ", unweighted" in summary:
        options["weight"] = None
    if re.search("self-links? were dropped", summary):
        options["simple"] = True
    return options
