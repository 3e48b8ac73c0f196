"""Downloads with time-outs, a status check and bounded retries."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import requests

T = TypeVar("T")

WAYS_ON = (
    "There are two ways on:\n"
    "  a mirror, a folder of Group/name.mat files:  make paper MIRROR=DIR  (--config mirror=DIR)\n"
    "  the demo, which needs no download:           make demo              (--config run=demo)"
)

_FIRST_PAUSE = 0.5
_PROBE_SECONDS = 5
_WORTH_RETRYING = (408, 429)


class DownloadError(OSError):
    """A file could not be had."""


class BadTransfer(DownloadError):
    """What arrived is not the file, but another attempt may bring it."""


def probe(url: str, timeout: float) -> None:
    """Raise unless the host answers, with whatever status."""
    try:
        requests.head(url, timeout=min(timeout, _PROBE_SECONDS))
    except requests.RequestException as error:
        raise DownloadError(f"cannot reach {url}: {_cause(error)}. {WAYS_ON}") from None


def download(url: str, path: Path, check: Callable[[Path], T], timeout: float, attempts: int) -> T:
    """Write the file to `path` and return what `check` makes of it, which may raise BadTransfer."""
    for attempt in range(attempts):
        if attempt:
            time.sleep(_FIRST_PAUSE * 2 ** (attempt - 1))
        try:
            _get(url, path, timeout)
            return check(path)
        except (requests.RequestException, BadTransfer) as error:
            cause = _cause(error)
            print(f"attempt {attempt + 1} of {attempts} at {url}: {cause}", flush=True)
    raise DownloadError(f"cannot download {url}: {cause}. {WAYS_ON}")


def _get(url: str, path: Path, timeout: float) -> None:
    with requests.get(url, stream=True, timeout=timeout) as response:
        status = response.status_code
        if status >= 500 or status in _WORTH_RETRYING:
            raise BadTransfer(f"HTTP status {status}")
        if status != 200:
            raise DownloadError(f"cannot download {url}: HTTP status {status}. {WAYS_ON}")
        with path.open("wb") as file:
            file.writelines(response.iter_content(1 << 20))


def _cause(error: Exception) -> str:
    """A few words in place of the nested exceptions of requests."""
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut"
    root: BaseException = error
    while isinstance(error, requests.RequestException) and root.__context__:
        root = root.__context__
    return "timed out" if isinstance(root, TimeoutError) else str(root)
