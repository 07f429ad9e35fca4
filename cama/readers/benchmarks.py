"""Find a catalogued instance's file by its name, or recognise one by its numbers."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cama.problem.catalogue import CATALOGUE, Entry
from cama.problem.errors import CamaError
from cama.readers.draft import Draft

TIMEOUT_SECONDS = 20
RETRIES = 2  # pooch waits a second before the first, and two before the second.


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("cama")) / "instances"


def locate(entry: Entry) -> Path:
    file = f"{entry.name}.vrp"
    if folder := os.path.expanduser(os.environ.get("CAMA_INSTANCES", "")):
        for path in filter(os.path.isfile, (Path(folder, entry.set, file), Path(folder, file))):
            return path
    _download(entry, cached := cache_folder() / file)
    return cached


def _download(entry: Entry, destination: Path) -> None:
    import pooch
    import requests

    name = destination.name
    hashes, urls = {name: f"sha256:{entry.sha256}"}, {name: entry.url}
    mirror = pooch.Pooch(destination.parent, "", hashes, urls, retry_if_failed=RETRIES)
    try:
        # pooch keeps a file whose hash is right, and moves no other into its place.
        mirror.fetch(name, downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS))
        return
    except requests.HTTPError as error:
        cause = f"the server answered {getattr(error.response, 'status_code', 'with an error')}"
    except requests.RequestException:
        cause = "the server could not be reached"
    except OSError as error:
        cause = f"the cache cannot be written: {error.strerror or 'permission denied'}"
    except ValueError:
        cause = "the file that came has the wrong SHA-256"
    mend = f"save {entry.url} as {destination}, or set CAMA_INSTANCES to a folder that holds"
    raise CamaError(f"{entry.name} could not be downloaded ({cause}); {mend} {destination.name}")


def recognise(draft: Draft, file_name: str) -> Entry | None:
    """Give a draft the name, rounding and record of the problem that its file states."""
    with suppress(CamaError):  # An option may yet supply what the file lacks.
        if entry := _find_entry(draft, file_name):
            draft.name, draft.rounding = entry.name, entry.rounding
            draft.rounding_is_default = False
            draft.records[entry.fingerprint] = entry.best_known
            return entry
        if cost := draft.stated_best:
            # A sum of rounded legs is whole, so a cost with decimals is that of unrounded ones.
            stated = replace(draft, rounding="none") if cost % 1 else draft
            draft.records[stated.instance().fingerprint] = cost
    return None


def _find_entry(draft: Draft, file_name: str) -> Entry | None:
    candidates = [entry for entry in CATALOGUE.values() if entry.customers == len(draft.ids) - 1]
    if (draft.metric, draft.rounding) == ("EUC_2D", "none"):  # The file itself says so.
        candidates = [entry for entry in candidates if entry.rounding == "none"]
    fingerprints = {  # Some copies add a fleet, which leaves the legs as they are.
        rounding: replace(draft, rounding=rounding, vehicles=None).instance().fingerprint
        for rounding in {entry.rounding for entry in candidates}
    }
    matches = [entry for entry in candidates if fingerprints[entry.rounding] == entry.fingerprint]
    # Some benchmarks have the same numbers, such as CMT1 and E-n51-k5. Only a name can part them.
    for name in (draft.name, file_name):
        for entry in matches:
            if len(matches) == 1 or entry.name.casefold() == name.casefold():
                return entry
    if len({entry.rounding for entry in matches}) > 1:
        twins = " and ".join(f"{entry.name} (rounding: {entry.rounding})" for entry in matches)
        draft.notes.append(f"These are the numbers of both {twins}; the file's name can choose.")
    return None
