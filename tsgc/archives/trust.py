"""Which of an archive's inputs are code that this installation cannot vouch for."""

import re

from tsgc.analysis.inputs.attachments import installed_code
from tsgc.archives.checking import checksums
from tsgc.files import Files, is_litter, sha256, with_unix_line_ends
from tsgc.spec import Spec, parse_spec

# Prose and a brand are among them, since the installed code refuses any that could run code or read a file.
_DATA = re.compile(
    r"spec\.yml|_brand\.yml|prose\.md"
    r"|(?!(?i:templates)/)([\w-]+/)*\w[\w.-]*\.(csv|json|bib|png|jpg|jpeg|svg|ttf|otf|woff|woff2)"
)

# The fingerprints of the notebook and templates that earlier releases installed. A set counts only
# whole, since a template may rely on its own release's filters to keep text from running.
# After a release, add the `fingerprint` of the inputs of one of its reports, and of one of its papers.
_RELEASED = {
    "a81114779be78d00fb604c8009548bf69afa0186820c2d52d3af61332966934b",  # f1928a6, report
    "291970bdd627de18d86570c7d51c0215560d5fe80dfdd376f5657ffce587c8c2",  # f1928a6, paper
    "0c1bc1353f4c9c0c9a0d8813efeef5de1da6cbdaa52c38ac8dc896832ad537f9",  # c2f6bdb, report
    "a0381765c9572bc39ef8c34da906e42bdfe23bdf192ef9e8965440cd21f4ce38",  # c2f6bdb, paper
    "5439c815b3414c87d40f7a927d9405fbca82ef84235f628273aafadb3cdeb3ab",  # 5d2badb, report
    "fed0c2d183a331fcf7eada4dea7c8f04e6f814a3fce9f07235b7e896639c9461",  # 5d2badb, paper
}


def foreign_code(inputs: Files) -> list[str]:
    """Name the inputs that are neither tsgc's own code nor known to be plain data."""
    spec = _spec(inputs)
    code = _code(inputs)
    ours = code if fingerprint(inputs) in _RELEASED else _code(installed_code(spec.template))
    foreign = [name for name in code if code[name] != ours.get(name)]
    if spec.logo and not _DATA.fullmatch(spec.logo):  # It goes into the front matter, beside the filters.
        foreign.append("spec.yml (logo)")
    return foreign


def fingerprint(inputs: Files) -> str:
    """Hash all the code among a run's inputs."""
    return sha256(checksums({name: sha256(content) for name, content in _code(inputs).items()}))


def with_installed_code(inputs: Files) -> Files:
    """Return the inputs with the installed notebook and templates in place of their own."""
    kept = {name: content for name, content in inputs.items() if not name.startswith("templates/")}
    return kept | installed_code(_spec(inputs).template)


def _code(inputs: Files) -> Files:
    names = (name for name in inputs if not _DATA.fullmatch(name) and not is_litter(name))
    return {name: with_unix_line_ends(name, inputs[name]) for name in names}


def _spec(inputs: Files) -> Spec:
    return parse_spec(inputs.get("spec.yml", b"").decode(errors="replace"), "inputs/spec.yml")
