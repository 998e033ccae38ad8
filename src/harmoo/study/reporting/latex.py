"""The study's tables as LaTeX that needs no package, and fits the text's width."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from harmoo.files.writing.text import in_groups
from harmoo.study.analysis.verdicts import BEST, MARKS, Comparison, Ranking
from harmoo.study.reporting.cautions import POOLED_NOTE
from harmoo.study.reporting.cells import legend, totals
from harmoo.study.specification.layout import Layout

# No page has room for more algorithms or problems, so further ones get another tabular.
_ACROSS, _DOWN = 16, 48
_FIT = r"""% The table takes the largest type that fits. With graphicx, it can shrink further.
\setlength{\tabcolsep}{3pt}%
\def\harmooTry#1{\ifdim\wd0>\linewidth\sbox0{#1\harmooTable}\else
  \ifdim\dimexpr\ht0+\dp0>0.9\textheight\sbox0{#1\harmooTable}\fi\fi}%
\def\harmooFit{\sbox0{\footnotesize\harmooTable}\harmooTry\scriptsize
  \harmooTry{\tiny\setlength{\tabcolsep}{1pt}\def\arraystretch{0.8}}%
  \ifdefined\resizebox
    \ifdim\dimexpr\ht0+\dp0>0.9\textheight\sbox0{\resizebox*{!}{0.9\textheight}{\usebox0}}\fi
    \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \fi\noindent\usebox0\par\smallskip}%"""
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
        **dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True)),  # noqa: RUF001
        "\N{MINUS SIGN}": "$-$",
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


def indicator_latex(comparisons: list[Comparison], layout: Layout, heading: str) -> str:
    """One indicator's table, with a row for each problem."""
    labels, summed = [one["label"] for one in layout.algorithms], totals(comparisons, layout)
    notes = [f"† {POOLED_NOTE}"] if any(one.is_pooled for one in comparisons) else []
    tabulars = []
    for group in in_groups(labels, _ACROSS):
        is_flat = len(group) <= 2 or (len(group) <= 4 and len(comparisons) > 30)
        header = ["Problem", *(_box(x, 8 if is_flat else 4.8, "centering") for x in group)]
        last = [[escaped("/".join(MARKS)), *(summed.get(x, "") for x in group)]] if summed else []
        for some in in_groups(comparisons, _DOWN):
            rows = []
            for comparison in some:
                cells, name = [_cells(comparison, x) for x in group], comparison.marked
                name = _box(name, 8, "raggedright") if len(name) > 14 else escaped(name)
                if is_flat:
                    rows.append([name, *(f"{a} {b}{mark}" for a, b, mark in cells)])
                else:
                    rows += [
                        [name, *(a for a, *_ in cells)],
                        ["", *(b + mark for _, b, mark in cells)],
                    ]
            tabulars.append(_tabular(header, rows, last if some[-1] is comparisons[-1] else []))
    texts = [*labels, *(comparison.problem for comparison in comparisons)]
    return _file(f"{heading}. {legend(layout)}", tabulars, texts, notes)


def ranks_latex(ranking: Ranking, layout: Layout) -> str:
    """The mean ranks."""
    rows = [
        [_box(label, 11, "raggedright"), f"{rank:.2f}", str(wins), str(loses)]
        for label, rank, wins, loses in ranking.table.itertuples()
    ]
    worse = "Worse than the control" if layout.control else "Significantly worse"
    titles = ("Mean rank", f"Best {layout.summary}", worse)
    header = ["Algorithm", *(_box(title, 5.5, "centering") for title in titles)]
    tabulars = [_tabular(header, some) for some in in_groups(rows, _DOWN)]
    return _file("Mean ranks; lower is better.", tabulars, ranking.table.index)


def _cells(comparison: Comparison, label: str) -> tuple[str, str, str]:
    if label not in comparison.summary.index:
        return "", "", ""
    row = comparison.summary.loc[label]
    centre = _number(row.centre, 5 if comparison.indicator == "best" else 4)
    centre = rf"\textbf{{\boldmath {centre}}}" if row.standing == BEST else centre
    return centre, f"({_number(row.spread, 2)})", row.mark and rf"\,{escaped(row.mark)}"


def _number(value: float, digits: int) -> str:
    """As the field's tables write it: 1.234e-2."""
    if not math.isfinite(value):
        return "--" if math.isnan(value) else r"$\infty$" if value > 0 else r"$-\infty$"
    mantissa, exponent = f"{value + 0.0:.{digits - 1}e}".split("e")
    return f"{mantissa.replace('-', '$-$')}e{int(exponent):+}"


def _box(text: str, ems: float, side: str) -> str:
    place = "b" if side == "centering" else "t"
    return rf"\parbox[{place}]{{{ems}em}}{{\{side}\strut {escaped(text)}\strut}}"


def _tabular(header: list[str], *parts: Sequence[list[str]]) -> str:
    lines = [rf"\begin{{tabular}}{{l{'c' * (len(header) - 1)}}}", r"\hline"]
    for rows in filter(None, ([header], *parts)):
        lines += [*(" & ".join(cells) + r" \\" for cells in rows), r"\hline"]
    return "\n".join([r"\def\harmooTable{%", *lines, r"\end{tabular}}\harmooFit"])


def _file(note: str, tabulars: list[str], texts: Iterable[str], notes: Sequence[str] = ()) -> str:
    lines = [f"% {note}"]
    if foreign := beyond_pdflatex(texts):
        lines.append(f"% This needs XeLaTeX or LuaLaTeX, and a font that has {foreign}.")
    below = [rf"\noindent{{\scriptsize {escaped(text)}\par}}" for text in notes]
    return "\n".join([*lines, f"{{{_FIT}", *tabulars, *below, "}", ""])
