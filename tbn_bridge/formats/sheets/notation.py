"""One sequence as people write it: `5'-/5Phos/ACG TmAC*G-3'-BHQ1`, and the way back to IDT's."""

import re
from collections import Counter
from itertools import pairwise

from tbn_bridge.design import InputError, Modification
from tbn_bridge.sequences.oligo import IUPAC, Oligo

MAX_NOTATION = 1_000_000
SUGARS = ("m", "r", "+")
"""IDT's prefixes for a 2'-O-methyl, an RNA and a locked base. `*` is a phosphorothioate link."""

_MARKUP = re.compile(r"</?(?:[ubi]|em|strong|span|font|mark|sub|sup|br)\b[^<>]{0,200}>|\*\*|__")
PRIME = r""" ?(?:['`"]|[^\x00-\x7f]{1,3}|prime)"""
"""A prime, or whatever a wrong code page has made of one."""
_OPENING = re.compile(rf"(?:(.{{0,40}}?)[-\s])??([53])(?:{PRIME}|(?=-))[-\s]*", re.S)
_CLOSING = re.compile(rf"([53])(?:{PRIME}(?:[-\s]+(.{{0,40}}))?|(?<=-.))\Z", re.S)
_CODE = r"/[^/\n]{1,40}/|\\[^\\\n]{1,40}\\|\[[^\[\]\n]{1,40}\]|\([^()\n]{1,40}\)"
_TOKEN = re.compile(
    rf"(?P<code>{_CODE})|(?P<sugar>[mrd](?=[ACGTU])|\+(?=[A-Za-z]))|(?P<link>\*)"
    rf"|(?P<gap>[-\s|_.]+)|(?P<bases>(?:(?![mrd][ACGTU])[{IUPAC}{IUPAC.lower()}])+)"
)
_SUGARS_IN_ONE_CASE = re.compile(r"(?:[mr][acgtu]\*?){4,}|(?:[MR][ACGTU]\*?){4,}")
_KNOWN_LABEL = re.compile(r"\d?(?:TAMRA|TAM|HS|SH|CY\d.*|ATTO.*|DABCYL|DAB|TET|MGB|NHS)", re.I)
_CODE_WITH_A_BASE = (
    (re.compile(r"/[5i3](?:\w*[a-z]dT|FluorT|AmMC6T|6-?FAMK|deoxyU|5?-?BrdU)/", re.I), "T"),
    (re.compile(r"/[5i3](?:Me-(?:iso)?dC|5HydMe-dC|ddC)/", re.I), "C"),
    (re.compile(r"/[5i3](?:2AmPr|AmdA)/", re.I), "A"),
    (re.compile(r"/[5i3](?:deoxyI|5?NitInd)/", re.I), "N"),
)
_CODE_NAMING_ITS_BASE = re.compile(r"/[5i3](?:2F|2MOEr)([ACGTU])/")
_SPACER = re.compile(r"/i(?:Sp\w+|dSp)/", re.I)
_RUN_OF_BASES = re.compile(
    r"[ACGTU]{8}|[acgtu]{8}|[ACGTUacgtu]{12}|(?:\b[ACGTU]{3}[ -]){2}[ACGTU]{3}\b"
    r"|(?:\b[acgtu]{3}[ -]){3}[acgtu]{3}\b|(?:[mr+*][ACGTU]){5}"
)
_REMEDY = "Write bases (A, C, G, T, U or IUPAC codes), and modifications as /5Phos/."


def has_bases(text: str) -> bool:
    """Whether some of the text is plainly a sequence, even if the whole cannot be read as one."""
    return bool(_RUN_OF_BASES.search(text))


def base_share(text: str) -> float:
    """The share of plain bases among the characters."""
    return sum(map(text.upper().count, "ACGTU")) / max(1, len(text))


def as_sequence(text: str, shortest: int) -> Oligo | None:
    """The text as a nameless strand, if it is one beyond doubt and not, say, the word `STRAND`."""
    try:
        oligo = read_notation("", text)
    except InputError:
        return None
    bases = oligo.sequence.replace("N", "A") if len(oligo.sequence) >= 8 else oligo.sequence
    parts = [bases[a:b] for a, b in pairwise((0, *oligo.boundaries, len(bases)))]
    plain = base_share(bases) >= 0.75 and all(base_share(part) >= 0.5 for part in parts)
    return oligo if plain and len(bases) >= shortest else None


def read_notation(name: str, text: str, backwards: bool = False) -> Oligo:
    """Read one strand. `backwards` means 3' to 5', unless the text's own marks say otherwise."""
    if len(text) > MAX_NOTATION:
        raise InputError(
            f"a sequence is over the limit of {MAX_NOTATION:,} characters", "Split it."
        )
    text = text.removeprefix("'")  # What keeps a leading + from being a formula.
    body, first_label, last_label, marked_backwards = _strip_ends(_MARKUP.sub("", text).strip())
    body = _SUGARS_IN_ONE_CASE.sub(lambda run: _recase(run[0]), body)
    bases, codes, gaps = _read_body(name, body)
    if not bases:
        raise InputError(f"'{text[:40]}' holds no bases", _REMEDY)
    codes = [(first_label, 0), *codes, (last_label, len(bases))]
    boundaries = _boundaries(gaps, len(bases))
    boundaries += [position for code, position in codes if _SPACER.fullmatch(code)]
    if backwards if marked_backwards is None else marked_backwards:
        bases = bases[::-1]
        boundaries = [len(bases) - boundary for boundary in boundaries]
        codes = [(code, len(bases) - at - _is_on_a_base(code)) for code, at in reversed(codes)]
    modifications = (_placed(code, position, len(bases)) for code, position in codes if code)
    return Oligo(name, bases, None, tuple(boundaries), tuple(modifications))


def base_of(code: str) -> str:
    """The base that a code such as /iBiodT/ stands for, or nothing."""
    if named := _CODE_NAMING_ITS_BASE.fullmatch(code):
        return named[1]
    if "inv" in code.lower():
        return ""
    return next((base for pattern, base in _CODE_WITH_A_BASE if pattern.fullmatch(code)), "")


def _is_on_a_base(code: str) -> bool:
    return code in SUGARS or bool(base_of(code))


def _placed(code: str, position: int, length: int) -> Modification:
    if not _is_on_a_base(code) and code != "*" and position in (0, length):
        return Modification(code, "3'" if position else "5'")
    return Modification(code, position)


def _recase(run: str) -> str:
    return "".join(char.lower() if char in "mrMR" else char.upper() for char in run)


def _strip_ends(text: str) -> tuple[str, str, str, bool | None]:
    """The text between the end marks, the labels outside it, and whether it runs 3' to 5'."""
    first_label = last_label = ""
    directions = set()
    if (opening := _OPENING.match(text)) and _is_label(opening[1] or "5'"):
        first_label, text = opening[1] or "", text[opening.end() :]
        directions.add(opening[2] == "3")
    closing = _CLOSING.search(text, max(0, len(text) - 50))
    if closing and _is_label(closing[2] or "3'"):
        last_label, text = closing[2] or "", text[: closing.start()].rstrip("- ")
        directions.add(closing[1] == "5")
    if len(directions) > 1:
        raise InputError("both ends of the sequence have the same mark", "Write 5'-...-3'.")
    head, _, rest = text.partition("-")
    if head.isdigit():  # As in 6-FAM.
        dye, _, rest = rest.partition("-")
        head += "-" + dye
    if not first_label and has_bases(rest) and _is_label(head):
        first_label, text = head, rest
    tail = re.search(r"(?<=[ACGTUacgtu]{2}) ?- ?([^-]{2,30}(?:-\d)?)\Z", text[-40:])
    if not last_label and tail and has_bases(text) and _is_label(tail[1]):
        last_label, text = tail[1], text[: len(text) - len(tail[0])]
    return text, first_label.strip(), last_label.strip(), next(iter(directions), None)


def _is_label(text: str) -> bool:
    """Whether this is the name of a dye or the like, and cannot be mistyped bases."""
    text = text.strip()
    if re.fullmatch(_CODE, text) or _KNOWN_LABEL.fullmatch(text):
        return True
    if re.search(r"[/\\\[\]]", text) or not 0 < len(text) <= 30:
        return False
    degenerate = not text.upper().strip(IUPAC)
    return not degenerate and base_share(text) < 0.6 and not re.search("[ACGTU]{4}", text.upper())


def _read_body(name: str, body: str) -> tuple[str, list[tuple[str, int]], list[tuple[str, int]]]:
    """The bases, and the codes and the separators, each with the number of bases before it."""
    runs = []
    codes: list[tuple[str, int]] = []
    gaps: list[tuple[str, int]] = []
    length = offset = 0
    while offset < len(body):
        token = _TOKEN.match(body, offset)
        if token is None or (token.lastgroup == "link" and token.end() in (1, len(body))):
            shown = body[max(0, offset - 8) : offset + 9]
            raise InputError(
                f"{f'in strand {name!r}, ' if name else ''}{body[offset]!r} after {length} bases "
                f"('{shown}') is not a base",
                _REMEDY,
            )
        text, offset, run = token[0], token.end(), ""
        if token.lastgroup == "bases":
            run = text
        elif token.lastgroup == "gap":
            if "--" in text or ".." in text:
                raise InputError(f"the sequence leaves out bases at '{text}'", "Write it in full.")
            if not (codes and codes[-1][1] == length) and not re.match(
                _CODE, body[offset : offset + 43]
            ):
                gaps.append((text.strip(" \t") or " ", length))
        elif text[0] in "[(" and not text[1:-1].upper().strip("ACGTU "):
            run = text[1:-1].replace(" ", "")
            gaps += [("[", length), ("[", length + len(run))]
        elif token.lastgroup == "code" and has_bases(text):
            raise InputError(f"the modification {text} holds bases", "Check its slashes.")
        elif text != "d":
            codes.append((text, length))
            run = base_of(text)
        runs.append(run)
        length += len(run)
    return "".join(runs).upper(), codes, gaps


def _boundaries(gaps: list[tuple[str, int]], length: int) -> list[int]:
    """Separators mark domains, unless they only wrap the line or count off triplets or tens."""
    boundaries = []
    for kind in {kind for kind, _ in gaps if "\n" not in kind}:
        places = [place for other, place in gaps if other == kind and 0 < place < length]
        sizes = [end - start for start, end in pairwise((0, *places))]
        last = length - sum(sizes)
        triplets = Counter(sizes)[3] >= max(0.6 * len(sizes), 1 if last <= 3 else 3)
        tens = kind == " " and last <= 10 and sizes[:1] == [10] and not any(n % 10 for n in sizes)
        if not triplets and not tens:
            boundaries += places
    return boundaries


def write_notation(sequence: str, modifications: tuple[Modification, ...]) -> str:
    """IDT's notation, which `read_notation` reads back. A bare U becomes an RNA base."""
    before: dict[int, list[str]] = {}
    for modification in modifications:
        position = modification.position
        index = position if isinstance(position, int) else len(sequence) * (position == "3'")
        code = modification.code
        spelled = code if code in (*SUGARS, "*") else f"/{code.strip('/[]()' + chr(92))}/"
        before.setdefault(min(index, len(sequence)), []).append(spelled)
    parts = []
    for index, base in enumerate([*sequence, ""]):
        codes = before.get(index, [])
        parts += codes
        if base == "U" and not any(map(_is_on_a_base, codes)):
            parts.append("r")
        if not any(base_of(code) == base for code in codes):
            parts.append(base)
    return "".join(parts)
