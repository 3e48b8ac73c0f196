"""Downloads with time-outs, a status check and bounded retries."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import requests

T = TypeVar("T")

ALTERNATIVES = (
    "There are two ways on:\n"
    "  a mirror, a folder of Group/name.mat files:  make paper MIRROR=DIR  (--config mirror=DIR)\n"
    "  the demo, which needs no download:           make demo              (--config run=demo)"
)

_FIRST_PAUSE = 0.5
_PROBE_SECONDS = 5
_WORTH_RETRYING = (408, 429)
# What a proxy answers for a host that it may not or cannot reach.
_PROXY_REFUSALS = (403, 407, 502, 503, 504)


class DownloadError(OSError):
    """A file could not be downloaded."""


class BadTransfer(DownloadError):
    """What arrived is not the file, but another attempt may bring it."""


def index_url(collection: str) -> str:
    """The address of the collection's index. Like its matrices, it redirects to a second host."""
    return f"{collection.rstrip('/')}/files/ssstats.csv"


def probe(url: str, timeout: float) -> None:
    """Raise unless every host in the chain of redirects answers, and no proxy refuses."""
    seconds = min(timeout, _PROBE_SECONDS)
    try:
        response = requests.head(url, timeout=seconds, allow_redirects=True)
        if response.status_code in _PROXY_REFUSALS:
            # Some servers refuse only HEAD. The body is not read.
            response = requests.get(url, timeout=seconds, stream=True)
            response.close()
    except requests.RequestException as error:
        last, cause = _last_url(url, error), _cause(error)
    else:
        if response.status_code not in _PROXY_REFUSALS:
            return
        last, cause = response.url, f"HTTP status {response.status_code}"
    raise DownloadError(f"cannot reach {url}: {cause}{_redirect_clause(url, last)}. {ALTERNATIVES}")


def download(url: str, path: Path, check: Callable[[Path], T], timeout: float, attempts: int) -> T:
    """Save the file at `path`, and return `check(path)`. A `BadTransfer` leads to a retry."""
    for attempt in range(attempts):
        if attempt:
            time.sleep(_FIRST_PAUSE * 2 ** (attempt - 1))
        try:
            _get(url, path, timeout)
            return check(path)
        except (requests.RequestException, BadTransfer) as error:
            cause = _cause(error) + _redirect_clause(url, _last_url(url, error))
            print(f"attempt {attempt + 1} of {attempts} at {url}: {cause}", flush=True)
    raise DownloadError(f"cannot download {url}: {cause}. {ALTERNATIVES}")


def _get(url: str, path: Path, timeout: float) -> None:
    with requests.get(url, stream=True, timeout=timeout) as response:
        status = response.status_code
        cause = f"HTTP status {status}{_redirect_clause(url, response.url)}"
        if status >= 500 or status in _WORTH_RETRYING:
            raise BadTransfer(cause)
        if status != 200:
            raise DownloadError(f"cannot download {url}: {cause}. {ALTERNATIVES}")
        with path.open("wb") as file:
            file.writelines(response.iter_content(1 << 20))


def _last_url(url: str, error: Exception) -> str:
    return getattr(getattr(error, "request", None), "url", None) or url


def _redirect_clause(url: str, last: str) -> str:
    """Name the host that failed, if a redirect led there from the one that was asked."""
    asked, found = urlsplit(url), urlsplit(last)
    if found.netloc.lower() == asked.netloc.lower():
        return ""
    return (
        f" at {found.scheme}://{found.netloc}, to which it redirects. "
        f"Behind a proxy, that host needs {found.scheme}_proxy to be set"
    )


def _cause(error: Exception) -> str:
    """Describe a failure in a few words, in place of the nested exceptions of requests."""
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut"
    root: BaseException = error
    while isinstance(error, requests.RequestException) and root.__context__:
        root = root.__context__
    return "timed out" if isinstance(root, TimeoutError) else str(root)
