import pytest

from tsgc.errors import InputError
from tsgc.rendering.paper.names import filled
from tsgc.rendering.paper.prose import Source

RESULTS = {
    "region": "<b>x</b> @fig-x",
    "total": 68775.0,
    "peak": None,
    "windows": [
        {
            "name": "Third wave, restarted",
            "end": "2021-06-25",
            "reinit": ["2021-01-02", "2021-04-21"],
            "mape": {"7": 9.4589},
            "growth": {"fit": 0.024866, "lower": -0.00483, "upper": 0.05456},
            "estimates": [
                {"parameter": "Slope variance", "estimate": 0.00016531, "std_error": 2.77e-05},
                {"parameter": "a|b (fixed)", "estimate": 0.005, "std_error": None},
            ],
        },
        {"name": "twin", "end": "2021-01-01"},
        {"name": "Twin", "end": "2021-02-02"},
    ],
}


def fill(text):
    return filled(Source("paper.md", text), RESULTS).markdown


@pytest.mark.parametrize(
    ("citation", "expected"),
    [
        ("{{ total }}", "68,775"),
        ("{{total|about}}", "69,000"),
        ("{{ windows.third_wave_restarted.end }}", "25 June 2021"),
        ("{{ windows.3.end | short_day }}", "2 Feb 2021"),
        ("{{ windows.1.reinit }}", "2 January 2021 and 21 April 2021"),
        ("{{ windows.1.mape.7 }}", "9.46"),
        ("{{ windows.1.mape.7 | number(1) }}%", "9.5%"),
        ("{{ windows.1.growth.fit | percent(1) }}", "2.5%"),
        ("{{ windows.1.growth | span_of_changes }}", r"−0.5% to \+5.5%"),
        ("{{ windows.1.estimates.slope_variance.estimate }}", "0.000165"),
        ("{{ region }}", r"\<b\>x\</b\> \@fig-x"),
        (r"$\frac{{a}}{b} x^{{2}} = \sqrt{{{ total }}}$", r"$\frac{{a}}{b} x^{{2}} = \sqrt{68,775}$"),
        (r"\{\{ total \}\}", r"\{\{ total \}\}"),
    ],
)
def test_a_name_becomes_its_value(citation, expected):
    assert fill(citation) == expected


def test_a_list_of_rows_becomes_a_table():
    assert fill("{{ windows.1.estimates | table(parameter, std_error) }}").splitlines() == [
        "| Parameter | Std error |",
        "| :-- | --: |",
        "| Slope variance | 2.77e−5 |",
        r"| a\|b \(fixed\) | – |",
    ]


@pytest.mark.parametrize(
    ("citation", "message"),
    [
        ("{{ windows.third_wave_restartd.mape.7 }}", "Did you mean 'windows.third_wave_restarted.mape.7'?"),
        ("{{ totl }}", "Did you mean 'total'?"),
        ("{{ windows.1.mape.14 }}", "Under windows.1.mape there are: 7."),
        ("{{ windows.twin.end }}", "names no result"),  # two windows would answer to it
        ("{{ total.fit }}", "total is a single value"),
        ("{{ peak.date }}", "has no value in this run, as peak is empty"),
        ("{{ windows.1.growth }}", "there are: fit, lower, upper."),
        ("{{ total | precent }}", "Did you mean 'percent'?"),
        ("{{ region | number }}", "cannot be written in the style 'number'"),
        ("{{ total | number(x) }}", "cannot be written in the style 'number'"),
        ("{{ total | day }}", "cannot be written in the style 'day'"),
        ("{{ total | table }}", "makes no table"),
        ("{{ windows.1.estimates | table(estimat) }}", "Did you mean 'estimate'?"),
        ("{{ total", "is not a result's name"),
        ("{{ 7*7 }}", "computes nothing"),
        ("{{ total.__class__ }}", "names no result"),
        ("{{< include /etc/hosts >}}", "is not a result's name"),
    ],
)
def test_a_bad_citation_is_named_with_its_line_and_a_remedy(citation, message):
    with pytest.raises(InputError) as error:
        fill(f"Fine: {{{{ total }}}}.\n\nBad: {citation}\n")
    assert str(error.value).startswith(f"paper.md, line 3: `{citation}` ")
    assert message in str(error.value)
