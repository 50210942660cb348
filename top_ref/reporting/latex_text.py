"""Any text as LaTeX that pdflatex takes with no package, and the width that it will have."""

import re
import unicodedata

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"{\i}",
    "\N{GREEK SMALL LETTER FINAL SIGMA}": r"$\varsigma$",
}
_SIGNS |= {"“": "``", "”": "''", "°": r"$^\circ$", "²": "$^2$", "·": r"$\cdot$", "±": r"$\pm$"}
_SIGNS |= {"≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "→": r"$\to$", "∞": r"$\infty$"}
_SIGNS |= {"ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}"}
_SIGNS |= {"ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "đ": "d", "Đ": "D"}

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
"""Unicode's combining accents, and the letter of TeX's command for each."""

_LIKE_LATIN = {"alpha": "A", "beta": "B", "epsilon": "E", "zeta": "Z", "eta": "H", "iota": "I"}
_LIKE_LATIN |= {"kappa": "K", "mu": "M", "nu": "N", "omicron": "O", "rho": "P", "tau": "T"}
_LIKE_LATIN |= {"chi": "X"}
"""The Greek capitals for which TeX has no command."""

_WIDTHS = {
    **dict.fromkeys(".,:;!'`[]|il", 0.28),
    **dict.fromkeys(" -fjI_", 0.37),
    **dict.fromkeys("()rst", 0.4),
    **dict.fromkeys('0123456789acegoz/*$?{}\\"', 0.5),
    **dict.fromkeys("bdhknpquvxy", 0.56),
    **dict.fromkeys("m%#", 0.84),
    **dict.fromkeys("MW\N{EM DASH}→∞ÆŒ", 1.03),
}
"""In ems of Computer Modern, rounded up. Nothing else is wider than ``_USUAL_WIDTH``."""

_USUAL_WIDTH = 0.8

_BREAKS = ("(?<=[ :@])", "(?<=[,/_=-])", "")
"""Where a line may be broken, from the best place to the worst."""


def escaped(text: str) -> str:
    """A character that TeX's own fonts lack is spelt as its code point, such as U+4E2D."""
    spelt = "".join(map(_spelling, unicodedata.normalize("NFC", text)))
    return re.sub("-(?=-)", "-{}", spelt)  # two hyphens would make a dash


def _spelling(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFKD", character)
    base, marks = parts[0], parts[1:]
    if base != character and all(map(unicodedata.combining, marks)):
        letter = _spelling(base)
        for mark in (mark for mark in marks if mark in _ACCENTS and base.isascii()):
            letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
        return letter
    return _greek(character) or f"{{[}}U+{ord(character):04X}{{]}}"


def _greek(character: str) -> str | None:
    if not "\u03b1" <= character.lower() <= "\u03c9" or not character.isalpha():
        return None
    name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
    if character.isupper():
        return _LIKE_LATIN.get(name, f"$\\{name.title()}$")
    return "$o$" if name == "omicron" else f"$\\{name}$"


def width(text: str) -> float:
    """In ems, and a little too much rather than too little."""
    return sum(map(_width, text))


def _width(character: str) -> float:
    if character in _WIDTHS or character.isascii():
        return _WIDTHS.get(character, _USUAL_WIDTH)
    return 5.5 if "U+" in _spelling(character) else 0.85


def wrapped(text: str, room: float) -> list[str]:
    """Lines no wider than ``room`` ems."""
    lines = [""]
    for piece in _pieces(unicodedata.normalize("NFC", text), room, _BREAKS):
        if lines[-1] and width((lines[-1] + piece).rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _pieces(text: str, room: float, breaks: tuple[str, ...]) -> list[str]:
    if not breaks or width(text.rstrip()) <= room:
        return [text]
    parts = re.split(breaks[0], text)
    return [piece for part in parts for piece in _pieces(part, room, breaks[1:])]
