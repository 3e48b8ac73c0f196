"""Web addresses: the passwords in them."""

import re

# A user and a password stand between // and the last @ before the path. Either may hold an @.
_CREDENTIALS = re.compile(r"(?<!\w)//[^/?#\s:]*:[^/?#\s]*@")


def without_passwords(text: str) -> str:
    """Remove each password, with its user's name, from the addresses in a text.

    >>> without_passwords("--top https://bob:s3cret@a.org/b=1")
    '--top https://a.org/b=1'
    """
    return _CREDENTIALS.sub("//", text) if "@" in text else text
