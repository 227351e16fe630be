import pytest

from tests.rendering.documents import rendered, write
from tsgc.errors import InputError
from tsgc.rendering.paper import maths
from tsgc.rendering.paper.prose import Checker, Source

BIBLIOGRAPHY = r"""
@book{manual, title = {A Manual of $R_t$ for {C\^ote d'Ivoire}}, author = {{Test Unit}}, year = 2020}
@book{reads, title = {A $\input{secret}$}, author = {{Test Unit}}, year = 2021}
"""

ORDINARY = r"""
<!-- a note to self -->

## Method {#sec-method}

As @manual [p. 3] says[^1], x < y & *z* costs $5 [on the web](https://example.org); see @eq-a and @fig-a.
Write to unit@example.org, or print \<script\>, `\input{x}` and {% raw %}.

$$\begin{aligned} a &= 5\% \\ b &= \frac{1}{2} \end{aligned}$$ {#eq-a}

![A caption.](figures/a.svg){#fig-a fig-alt="Words" width=50%}

| a |
|---|
| 1 |

: A table {#tbl-a}

```python
print(1)
```

[^1]: A footnote.
"""


def check(prose, abstract="", bibliography=None):
    checker = Checker(["figures/a.svg"], bibliography and Source("refs.bib", bibliography))
    checker.check(Source("paper.abstract", abstract, abstract), Source("paper.md", prose, prose))
    return checker


def test_ordinary_prose_passes():
    checker = check(ORDINARY, "See @tbl-a.", BIBLIOGRAPHY)
    assert checker.cites_literature
    assert checker.heading_levels == {2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("<script>alert(1)</script>", "is html code"),
        ('<img src="secret.png">', "is html code"),
        (r"\input{secret}", "is tex code"),
        (r"\newcommand{\x}{y}", "is tex code"),
        ('`#read("secret")`{=typst}', "is typst code"),
        (r"$\input{secret}$", "is not a command"),
        (r"$\text{\csname input\endcsname}$", "is not a command"),
        (r"$\begin{input}{secret}$", "is not known in maths"),
        ("$^^5cinput x$", "LaTeX would not print"),
        ("$5%$", "Put a backslash"),
        (r"$\alpah$", "Did you mean 'alpha'?"),
        ("```{python}\nprint(1)\n```", "starts a code cell"),
        ("---\nfilters: [x.lua]\n---", "starts front matter"),
        ("x{{< env HOME >}}", "is a shortcode"),
        ("![](../secret.png)", "is not one of this run's figures"),
        ("![](https://example.org/a.png)", "is not one of this run's figures"),
        ("![](figures/b.svg)", "Did you mean 'figures/a.svg'?"),
        ("[x](javascript:alert(1))", "is not a web address"),
        ('[x]{onclick="alert(1)"}', "is not allowed here"),
        ("[x]{typst:text:fill='read(1)'}", "is not allowed here"),
        ("![](figures/a.svg){width='1pt, alt: read(1)'}", "is not allowed here"),
        ("@nobody", "is not in the bibliography"),
        ("@fig-onest\n\n![x](figures/a.svg){#fig-onset}", "Did you mean 'fig-onset'?"),
        ("$$a$$ {#eq-a}\n\n$$b$$ {#eq-a}", "labels two things"),
    ],
)
def test_what_is_not_prose_is_refused_with_its_line(line, message):
    with pytest.raises(InputError) as error:
        check(f"Fine.\n\n{line}\n")
    assert str(error.value).startswith("paper.md, line 3: ")
    assert message in str(error.value)


def test_the_abstract_is_checked_too_and_with_the_links_that_the_prose_defines():
    with pytest.raises(InputError, match=r"paper\.abstract.*is tex code"):
        check("", r"\input{secret}")
    with pytest.raises(InputError, match=r"paper\.abstract.*not one of this run's figures"):
        check("[a]: secret.png", "See ![x][a].")


def test_the_bibliography_is_checked_where_it_is_cited():
    with pytest.raises(InputError, match="Did you mean 'manual'"):
        check("@manaul", bibliography=BIBLIOGRAPHY)
    with pytest.raises(InputError, match=r"refs\.bib, line 3: `\\input`"):
        check("@reads", bibliography=BIBLIOGRAPHY)
    with pytest.raises(InputError, match=r"refs\.bib cannot be read as BibTeX"):
        check("", bibliography="@book{a, title = {open")


@pytest.mark.parametrize("pdf_engine", ["typst", pytest.param("latex", marks=pytest.mark.slow)])
def test_every_allowed_command_can_be_set(tmp_path, program, pdf_engine):
    if pdf_engine == "latex":
        program("pdflatex")
    uses = {name: rf"\{name}{{a}}{{b}}" for name in maths._COMMANDS}
    uses |= {
        name: rf"\{name}("
        for name in uses
        if name.lower().startswith("big") and name[3:] not in ("cup", "cap")
    }
    uses |= dict.fromkeys(["left", "middle", "right"], r"\left( a \middle| b \right)")
    uses |= {"limits": r"\sum\limits_a", "nolimits": r"\sum\nolimits_a", "not": r"a \not= b"}
    blocks = [
        rf"\begin{{{name}}}{'{c}' * (name == 'array')} a \end{{{name}}}" for name in maths._ENVIRONMENTS
    ]
    formulas = [f"$${tex}$$ {{#eq-{at}}}" for at, tex in enumerate([*uses.values(), *blocks])]
    qmd = write(tmp_path, '{{ front_matter("T") }}\n{{ text }}', text="\n\n".join(formulas))
    assert rendered(qmd, "pdf", pdf_engine=pdf_engine) == []
