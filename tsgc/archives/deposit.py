"""What an archive holds besides the run: pinned requirements, and metadata for a repository.

The formats are RO-Crate 1.1, the Citation File Format 1.2.0, and the metadata of Zenodo's deposit API.
"""

import html
import mimetypes
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml

from tsgc.archives.environments import pins, recorded_python
from tsgc.files import Files, json_bytes
from tsgc.running.manifest import Manifest
from tsgc.running.wheel import wheel_path

_CRATE = "ro-crate-metadata.json"
_CRATE_SPECIFICATION = "https://w3id.org/ro/crate/1.1"
_NO_LICENSE = "No licence has been stated. Ask the authors before reuse."
_ANONYMOUS = "Anonymous"
_KEYWORDS = ["surveillance", "time series", "forecast"]
_MEDIA_TYPES = mimetypes.MimeTypes().types_map[True] | {".ipynb": "application/x-ipynb+json"}


@dataclass(frozen=True)
class _Work:
    """What the three formats say, each in its own way."""

    title: str
    description: str
    date: str
    authors: list[dict[str, str]]
    license: str | None


def deposit_files(
    folder: Path, manifest: Manifest, names: Iterable[str], say: Callable[[str], None]
) -> Files:
    """Return the files to add to those `names` of a run."""
    work = _describe(folder, manifest, say)
    names = set(names)
    files = {
        "requirements.txt": _requirements(manifest, names).encode(),
        "CITATION.cff": yaml.safe_dump(_citation(work), sort_keys=False, allow_unicode=True).encode(),
        ".zenodo.json": json_bytes(_zenodo(work)),
    }
    return files | {_CRATE: json_bytes(_crate(work, manifest, sorted({*names, *files})))}


def _describe(folder: Path, manifest: Manifest, say: Callable[[str], None]) -> _Work:
    from tsgc.spec import load_spec

    spec, request = load_spec(folder / "inputs" / "spec.yml"), manifest.request
    authors = [_author(author.model_dump(), say) for author in spec.authors]
    license = _spdx(spec.license, say)
    if missing := [key for key, value in {"authors": authors, "license": spec.license}.items() if not value]:
        say(f"Note: before a deposit, set {' and '.join(missing)} in the spec, and run the report again.")
    sentences = [
        f"{'Situation reports and their overview' if manifest.regions else 'A situation report'} "
        f"on {spec.series.name or 'counts'} up to {request.date}, "
        "with the series, spec, notebook and templates behind every number.",
        "The data are simulated." if spec.series.simulated else "",
        f"Data: {spec.series.source.rstrip('.')}." if spec.series.source else "",
        "The command `tsgc verify` checks this archive, and `tsgc reproduce` makes it again.",
    ]
    title = ", ".join(filter(None, [request.title, request.region, str(request.date)]))
    distinct = [author for at, author in enumerate(authors) if author not in authors[:at]]
    return _Work(title, " ".join(filter(None, sentences)), str(request.date), distinct, license)


def _author(fields: dict[str, Any], say: Callable[[str], None]) -> dict[str, str]:
    if fields["orcid"]:
        match = re.search(r"(\d{4}-){3}\d{3}[\dX]", fields["orcid"])
        if not match:
            say(f"Warning: '{fields['orcid']}' is not an ORCID iD (0000-0000-0000-0000), and is left out.")
        fields["orcid"] = match and match[0]
    return {key: fields[key] for key in ("name", "affiliation", "orcid") if fields[key]}


def _spdx(license: str | None, say: Callable[[str], None]) -> str | None:
    from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

    if license is None:
        return None
    try:
        if re.fullmatch(r"(?!LicenseRef)[\w.-]+", identifier := canonicalize_license_expression(license)):
            return identifier
    except InvalidLicenseExpression:
        pass
    say(f"Warning: the license '{license}' is not an SPDX identifier, such as CC-BY-4.0, and is left out.")
    return None


def _requirements(manifest: Manifest, names: set[str]) -> str:
    wheel = wheel_path(manifest.tsgc_version)
    source = wheel if wheel in names else "its own repository or wheel"
    lines = [
        f"# The packages behind this run, under Python {recorded_python(manifest)}.",
        # Left as a comment: on a package index, the name may be someone else's.
        f"# Install tsgc=={manifest.tsgc_version} from {source}.",
        *pins(manifest),
    ]
    return "\n".join(lines) + "\n"


def _citation(work: _Work) -> dict[str, Any]:
    """Authors are entities with one `name`, since splitting off a family name would be a guess."""
    authors = [
        {"name": author["name"]} | ({"orcid": _orcid_url(author)} if "orcid" in author else {})
        for author in work.authors
    ]
    return {
        "cff-version": "1.2.0",
        "message": "If you use this report, please cite it as below.",
        "type": "dataset",
        "title": work.title,
        "abstract": work.description,
        "authors": authors or [{"name": _ANONYMOUS}],
        "date-released": work.date,
        "keywords": _KEYWORDS,
    } | ({"license": work.license} if work.license else {})


def _zenodo(work: _Work) -> dict[str, Any]:
    return {
        "upload_type": "publication",
        "publication_type": "report",
        "title": work.title,
        "description": html.escape(work.description),
        "creators": work.authors or [{"name": _ANONYMOUS}],
        "publication_date": work.date,
        "keywords": _KEYWORDS,
    } | ({"access_right": "open", "license": work.license} if work.license else {"access_right": "closed"})


def _crate(work: _Work, manifest: Manifest, names: list[str]) -> dict[str, Any]:
    files = {name: _file_entity(name) for name in names}
    people, organisations = _author_entities(work)
    license = {
        "@id": f"https://spdx.org/licenses/{work.license}",
        "@type": "CreativeWork",
        "name": work.license,
    }
    version = manifest.tsgc_version
    software = {"@id": "#tsgc", "@type": "SoftwareApplication", "name": "tsgc", "version": version}
    descriptor = {
        "@id": _CRATE,
        "@type": "CreativeWork",
        "conformsTo": {"@id": _CRATE_SPECIFICATION},
        "about": {"@id": "./"},
    }
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": work.title,
        "description": work.description,
        "datePublished": work.date,
        "license": {"@id": license["@id"]} if work.license else _NO_LICENSE,
        "keywords": ", ".join(_KEYWORDS),
        "mentions": {"@id": "#run"},
        "hasPart": _links(files.values()),
    } | ({"author": _links(people)} if people else {})
    action = {
        "@id": "#run",
        "@type": "CreateAction",
        "name": "tsgc report",
        "instrument": {"@id": "#tsgc"},
        "object": _links(files[name] for name in manifest.inputs),
        "result": _links(files[name] for name in manifest.outputs),
    }
    context = [action, software, *people, *organisations, *([license] if work.license else [])]
    return {
        "@context": f"{_CRATE_SPECIFICATION}/context",
        "@graph": [descriptor, root, *context, *files.values()],
    }


def _file_entity(name: str) -> dict[str, Any]:
    media_type = _MEDIA_TYPES.get(Path(name).suffix)
    return {"@id": quote(name), "@type": "File", "name": name} | (
        {"encodingFormat": media_type} if media_type else {}
    )


def _author_entities(work: _Work) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the people, and the organisations that they belong to."""
    people, organisations = [], {}
    for number, author in enumerate(work.authors, start=1):
        identifier = _orcid_url(author) if "orcid" in author else f"#author-{number}"
        person: dict[str, Any] = {"@id": identifier, "@type": "Person", "name": author["name"]}
        if name := author.get("affiliation"):
            organisations[name] = {"@id": f"#{quote(name)}", "@type": "Organization", "name": name}
            person["affiliation"] = {"@id": organisations[name]["@id"]}
        people.append(person)
    return people, list(organisations.values())


def _links(entities: Iterable[dict[str, Any]]) -> list[dict[str, str]]:
    return [{"@id": entity["@id"]} for entity in entities]


def _orcid_url(author: dict[str, str]) -> str:
    return f"https://orcid.org/{author['orcid']}"
