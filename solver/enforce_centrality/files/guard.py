"""Keeps a label such as =1+1 from running as a formula when a spreadsheet opens a text file.

Such a label is written after an apostrophe, which reading takes off again.
"""

import re

FORMULA = re.compile(r"'*(?:[=@]|[-+](?![\d.]*$))")


def guard(label: str) -> str:
    """The label as it is written."""
    return f"'{label}" if FORMULA.match(label) else label


def unguard(cell: str) -> str:
    """The label that was written as `cell`."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
