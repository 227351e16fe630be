"""Small documents to render, and ways to read the results back."""

import datetime
import html
import re
import shutil
import zipfile

import pypdf

from tsgc.rendering import render
from tsgc.rendering.document import environment
from tsgc.resources import TEMPLATES
from tsgc.spec.brand import read_brand

AWKWARD = [
    "<script>alert(1)</script>",
    "{{< env HOME >}}",
    "{{ 7*7 }}",
    '#read("x")',
    r"\input{x}",
    "$5 or $6",
    "100% a_b_c",
    "@fig-x",
    "'single' \"double\" `tick`",
    "a--b---c...d",
    "x|y ~z^2",
    "https://example.org/a?b=1&amp;c#d",
    "*not* [a](link) // /* ; <<>> ,,",
    "Côte d’Ivoire – São Tomé",
]
LINE_STARTS = "1. x|a) x|(i) x|- x|+ x|# x|> x|= x|/ x|    x|: x|::: x|---|% x|Mr. X|-1".split("|")  # noqa: SIM905

CHART = """<svg xmlns="http://www.w3.org/2000/svg" width="468pt" height="201.6pt" viewBox="0 0 468 201.6">
<path d="M30 10V180H460" fill="none" stroke="#555"/>
<path d="M30 170C200 165 330 140 450 20" fill="none" stroke="#0072B2" stroke-width="2"/>
<text x="220" y="196" font-family="DejaVu Sans" font-size="9">Date</text></svg>"""

LOGO = """<svg xmlns="http://www.w3.org/2000/svg" width="120" height="60">
<rect width="120" height="60" rx="8" fill="#0B5C8A"/><circle cx="60" cy="30" r="18" fill="#fff"/></svg>"""

REPORT = r"""
{{ front_matter("Simulated outbreak", "Situation report", authors, "25 June 2021", "inputs/logo.svg") }}

::: {.verdict .growing}
**Cases are growing:** they double about every 12 days, and next week will probably bring 70,000 more.
:::

::: {.key-figures}
| Key figure | Estimate | Likely range |
|---|--:|--:|
{% for name in ["Last week", "Change", "Daily growth", "Doubling time", "$R_t$", "Next week"] %}
| {{ name }} | 52,300 | 48,100 to 57,900 |
{% endfor %}
:::

![New cases each day, with the forecast.](figures/chart.svg){#fig-chart fig-alt="A rising curve"}

::: {.callout-warning}
## Take care with the data

- The count for 20 June is five times that of the days around it, and may hold a backlog.
- The last two days are provisional.
:::

::: {.page-break}
:::

## Forecast {#sec-forecast}

See @fig-chart, @tbl-days, @eq-growth and @sec-method.

$$g_t = \exp(\delta_t) + \gamma_t$$ {#eq-growth}

| Day | Count | $\sigma^2_\varepsilon$ |
|---|--:|--:|
{% for day in range(70) %}
| Day {{ day }} | {{ day * 100 }} | 0.5 |
{% endfor %}

: Counts by day {#tbl-days}

## Method {#sec-method}

### Notes

| Date | What was found | A | B | C | D |
|---|---|--:|--:|--:|--:|
| 20 June | {{ "The count is far above those around it. " * 5 }} | 1,000,000 | 2,000,000 | 3,000,000 | LAST |

::: {.content-visible when-format="html"}
Only on screen.
:::

::: {.content-visible unless-format="html"}
Only on paper.
:::

::: {.small}
Small print: `{{ "0123456789abcdef" * 4 }}`
:::
"""

# Flags that keep Chromium from the network.
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
AUTHORS = [{"name": "Surveillance team", "affiliation": "Department of Health"}]


def write(folder, template=REPORT, **context):
    """Lay out a run's folder around a template, and return its .qmd file."""
    theme = folder / "inputs/templates/theme"
    shutil.copytree(TEMPLATES / "theme", theme, dirs_exist_ok=True)
    (folder / "figures").mkdir(exist_ok=True)
    (folder / "figures/chart.svg").write_text(CHART)
    (folder / "inputs/logo.svg").write_text(LOGO)
    jinja = environment([theme], read_brand(folder / "inputs"))
    source = '{% from "front-matter.j2" import front_matter %}' + template.lstrip()
    qmd = folder / "report.qmd"
    qmd.write_text(jinja.from_string(source).render({"authors": AUTHORS} | context), encoding="utf-8")
    return qmd


def rendered(qmd, *formats, engine="builtin", pdf_engine="typst"):
    theme = qmd.parent / "inputs/templates/theme"
    return render(
        qmd, formats, theme=theme, engine=engine, pdf_engine=pdf_engine, date=datetime.date(2021, 6, 25)
    )


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(pdf).pages]


def text_of(path):
    """What a reader sees in an HTML, PDF or Word file."""
    if path.suffix == ".pdf":
        return " ".join(pages(path))
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            tagged = archive.read("word/document.xml").decode().replace("</w:p>", " ")
    else:
        tagged = path.read_text(encoding="utf-8").partition("<body")[2]
        tagged = re.sub(r"<script>.*?</script>", "", tagged, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", tagged)).split())


def squeezed(text):
    """Text without spaces, which PDFs do not keep."""
    return "".join(text.split())
