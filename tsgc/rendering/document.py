"""results.json and a Jinja2 template → report.qmd, which holds no executable code."""

import json
import re
import traceback
from collections.abc import Iterable
from contextlib import suppress
from inspect import getmembers, isfunction
from pathlib import Path

from jinja2 import BytecodeCache, FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment

from tsgc import __version__, markup
from tsgc.errors import InputError
from tsgc.rendering.look import look
from tsgc.spec import parse_spec
from tsgc.spec.brand import Brand, read_brand
from tsgc.wording import key_figures, numbers, sentences

ENTRY = "report.qmd.j2"


class _CompiledTemplates(BytecodeCache):
    """Compiles a template once, though each run has its own copy. Jinja checks that the text is the same."""

    def __init__(self) -> None:
        self.code: dict[str, bytes] = {}

    def get_cache_key(self, name: str, filename: str | None = None) -> str:
        return name

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self.code:
            bucket.bytecode_from_string(self.code[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _CompiledTemplates()


def environment(folders: Iterable[Path], brand: Brand | None = None) -> SandboxedEnvironment:
    """Return an environment for the templates in these folders. Its comments are `{## … ##}`."""
    jinja = SandboxedEnvironment(
        loader=FileSystemLoader(list(folders)),
        bytecode_cache=_COMPILED,
        undefined=StrictUndefined,
        comment_start_string="{##",  # {# opens Quarto's labels
        comment_end_string="##}",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.globals["look"] = look(brand)
    jinja.filters |= {
        name: function
        for module in (numbers, sentences, key_figures)
        for name, function in getmembers(module, isfunction)
        if not name.startswith("_")
    }
    jinja.filters |= {
        "md": markup.markdown_text,
        "attr": markup.attribute_text,
        "yaml": markup.yaml_text,
        "tex": markup.latex_text,
        "paragraphs": lambda text: re.split(r"\n\s*\n", text.strip()),
    }
    return jinja


def compile_templates(folder: Path) -> None:
    """Compile the first run's templates ahead of `write_qmd`, which is left to report any fault."""
    if ENTRY in _COMPILED.code:
        return
    jinja = environment([folder / "inputs" / "templates"])
    for name in jinja.list_templates(["j2"]):
        if name == ENTRY or "/" in name:
            with suppress(TemplateError, ValueError):
                jinja.get_template(name)


def write_qmd(folder: Path) -> Path:
    """Fill the run's template with its `spec` and `results`."""
    inputs = folder / "inputs"
    spec = parse_spec((inputs / "spec.yml").read_text("utf-8"))
    results = json.loads((folder / "results.json").read_bytes())
    context = {"spec": spec, "results": results, "version": __version__}
    if spec.is_paper:
        from tsgc.rendering.paper import paper_context

        context |= paper_context(folder, spec, results)
    try:
        text = environment([inputs / "templates"], read_brand(inputs)).get_template(ENTRY).render(context)
    except (TemplateError, TypeError, ValueError, ArithmeticError) as error:
        if not spec.has_own_template:
            raise
        raise InputError(f"template: {spec.template}{_line(error)}: {error}. Correct the template.") from None
    qmd = folder / "report.qmd"
    qmd.write_bytes(re.sub(r"\n{3,}", "\n\n", text).lstrip().encode())
    return qmd


def _line(error: Exception) -> str:
    if isinstance(error, TemplateSyntaxError):
        return f", line {error.lineno}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(ENTRY)]
    return f", line {frames[-1].lineno}" if frames else ""
