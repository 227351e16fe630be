"""The LaTeX that an author's maths may use: what every format can show, and what can open no file."""

import re

from tsgc.errors import did_you_mean

_COMMANDS = """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi
    rho varrho sigma varsigma tau upsilon phi varphi chi psi omega
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    exp ln log sin cos tan sinh cosh tanh arcsin arccos arctan min max inf sup lim liminf limsup arg det dim
    deg gcd ker Pr operatorname bmod pmod
    frac dfrac tfrac binom sqrt sum prod int iint oint bigcup bigcap limits nolimits substack
    hat widehat tilde widetilde bar overline underline dot ddot vec check breve
    overbrace underbrace overset underset stackrel
    text textrm textit textbf mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol
    displaystyle textstyle quad qquad phantom
    left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr
    langle rangle lfloor rfloor lceil rceil lbrace rbrace vert Vert lvert rvert lVert rVert mid parallel
    pm mp times div cdot ast star circ bullet oplus otimes odot cup cap setminus wedge vee land lor neg
    le leq ge geq ne neq ll gg lesssim gtrsim approx sim simeq cong equiv propto perp not
    in notin ni subset subseteq supset supseteq emptyset varnothing forall exists
    to gets mapsto leftarrow rightarrow leftrightarrow Leftarrow Rightarrow Leftrightarrow longrightarrow
    uparrow downarrow implies iff
    infty partial nabla ell prime top dagger colon dots ldots cdots vdots ddots
""".split()  # noqa: SIM905
_ENVIRONMENTS = ["aligned", "gathered", "split", "cases", "array", "matrix", "pmatrix", "bmatrix"]
_TOKEN = re.compile(r"\\(?:begin|end)\{(?P<environment>[^}]*)\}|\\(?P<command>[A-Za-z]+)|\\.|\^\^|[%#]", re.S)


def maths_problem(tex: str) -> tuple[str, str] | None:
    """Return the first words that are not allowed, with the reason, or None."""
    for token in _TOKEN.finditer(tex):
        if (name := token["environment"]) is not None and name not in _ENVIRONMENTS:
            return token[0], f"is not known in maths. Use one of {', '.join(_ENVIRONMENTS)}."
        if (name := token["command"]) and name not in _COMMANDS:
            return token[0], f"is not a command that a paper's maths may use.{did_you_mean(name, _COMMANDS)}"
        if not token[0].startswith("\\"):
            return tex, f"has {token[0]}, which LaTeX would not print. Put a backslash before it."
    return None
