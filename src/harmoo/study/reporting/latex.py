"""The study's tables as LaTeX that needs no package, and is no wider than the text."""

import re
import unicodedata
from collections.abc import Iterable

from harmoo.files.writing.text import in_groups, number
from harmoo.study.analysis.verdicts import BEST, TIED, WORSE, Comparison, Ranking
from harmoo.study.reporting.cautions import POOLED_NOTE

# So many algorithms and problems go into one tabular. A page can break between two.
_ACROSS, _DOWN = 4, 16
_MARKS = {TIED: r"\,$\approx$", WORSE: r"\,$-$"}
_SYMBOLS = dict(
    pair.split(":")
    for pair in """
    α:alpha β:beta γ:gamma δ:delta ε:varepsilon ϵ:epsilon ζ:zeta η:eta θ:theta ι:iota κ:kappa
    λ:lambda μ:mu µ:mu ν:nu ξ:xi π:pi ρ:rho σ:sigma ς:varsigma τ:tau υ:upsilon φ:varphi χ:chi ψ:psi
    ω:omega Γ:Gamma Δ:Delta Θ:Theta Λ:Lambda Ξ:Xi Π:Pi Σ:Sigma Υ:Upsilon Φ:Phi Ψ:Psi Ω:Omega ≤:leq
    ≥:geq ≠:neq ≈:approx ∞:infty ±:pm ×:times ·:cdot →:to ←:gets †:dagger
    """.split()  # noqa: RUF001, SIM905
)
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"$\\{name}$" for character, name in _SYMBOLS.items()},
        **dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ−", "oABEZHIKMNOPTX-", strict=True)),  # noqa: RUF001
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        # At the start of a row, these would be read as options of the line break before it.
        "[": "{[}",
        "*": "{*}",
    }
)
# What pdflatex reads with its default fonts: these, and a Latin letter with one of the accents.
_KNOWN = "ßæÆøØœŒłŁı°²³¹½¼¾£€§©®–—‘’“”…¡¿"  # noqa: RUF001
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


def escaped(text: str) -> str:
    """Plain text as LaTeX, with places to break a long word."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        pieces = re.findall(r"[^_=(/,-]{0,8}.", word) if len(word) > 10 else [word]
        words.append(r"\allowbreak{}".join(piece.translate(_ESCAPES) for piece in pieces))
    return " ".join(words)


def beyond_pdflatex(texts: Iterable[str]) -> str:
    """The characters that need XeLaTeX or LuaLaTeX, and a font that has them."""

    def is_known(character: str) -> bool:
        is_accented = character < "\u0180" and _ACCENTED.fullmatch(
            unicodedata.normalize("NFD", character)
        )
        return bool(
            character.isascii() or ord(character) in _ESCAPES or character in _KNOWN or is_accented
        )

    characters = set(unicodedata.normalize("NFC", "".join(texts)))
    return "".join(sorted(character for character in characters if not is_known(character)))


def medians_latex(comparisons: list[Comparison], labels: list[str], title: str) -> str:
    """One indicator's medians, each over its interquartile range, one problem a row."""
    tabulars = []
    for group in in_groups(labels, _ACROSS):
        share = 0.78 / max(len(group), 2)
        header = [
            _box("Problem", 0.2, "raggedright"),
            *(_box(x, share, "raggedleft") for x in group),
        ]
        for some in in_groups(comparisons, _DOWN):
            rows = []
            for comparison in some:
                medians, ranges = zip(*(_cells(comparison, label) for label in group), strict=True)
                rows += [[_box(comparison.marked, 0.2, "raggedright"), *medians], ["", *ranges]]
            tabulars.append(_tabular(header, rows))
    note = (
        f"Median (interquartile range) of {title}. Bold: the best median. "
        "Minus: significantly worse than the best. Approximately equal: not significantly."
    )
    if any(comparison.is_pooled for comparison in comparisons):
        tabulars.append(rf"\noindent {escaped(f'† {POOLED_NOTE}')}")
    return _file(note, tabulars, [*labels, *(comparison.problem for comparison in comparisons)])


def ranks_latex(ranking: Ranking) -> str:
    """The mean ranks."""
    rows = [
        [_box(label, 0.36, "raggedright"), f"{rank:.2f}", str(wins), str(loses)]
        for label, rank, wins, loses in ranking.table.itertuples()
    ]
    titles = ("Mean rank", "Best median", "Significantly worse")
    header = ["Algorithm", *(_box(title, 0.2, "raggedleft") for title in titles)]
    tabulars = [_tabular(header, some) for some in in_groups(rows, _DOWN)]
    return _file("Mean ranks; lower is better.", tabulars, ranking.table.index)


def _cells(comparison: Comparison, label: str) -> tuple[str, str]:
    if label not in comparison.summary.index:
        return "", ""
    row = comparison.summary.loc[label]
    median = _math(row["median"], 5 if comparison.indicator == "best" else 4)
    median = rf"{{\boldmath {median}}}" if row.standing == BEST else median
    return median + _MARKS.get(row.standing, ""), f"({_math(float(row.q3) - float(row.q1), 2)})"


def _math(value: float, digits: int = 4) -> str:
    mantissa, _, exponent = number(value, digits).replace("inf", r"\infty").partition("e")
    return rf"${mantissa}{{\cdot}}10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _box(text: str, share: float, side: str) -> str:
    width = rf"\dimexpr{share:.3f}\linewidth-2\tabcolsep\relax"
    return rf"\parbox[t]{{{width}}}{{\{side}\strut {escaped(text)}\strut}}"


def _tabular(header: list[str], rows: Iterable[list[str]]) -> str:
    head, *body = (" & ".join(cells) + r" \\" for cells in [header, *rows])
    begin = rf"\noindent\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])


def _file(note: str, tabulars: list[str], texts: Iterable[str]) -> str:
    lines = [f"% {note}"]
    if foreign := beyond_pdflatex(texts):
        lines.append(f"% This needs XeLaTeX or LuaLaTeX, and a font that has {foreign}.")
    start = r"{\footnotesize\setlength{\tabcolsep}{2pt}\renewcommand{\arraystretch}{1.15}%"
    body = "\\par\\medskip\n".join(tabulars)
    return "\n".join([*lines, start, f"{body}}}\\par\\medskip", ""])
