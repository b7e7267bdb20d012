"""Translates an XPPAUT .ode file into our own language, line for line."""

import re
from dataclasses import dataclass, field

from models.errors import InputError

_NAME = r"[A-Za-z_]\w*"
_WORD = re.compile(rf"(?<![\w.]){_NAME}")
_COMMAND = re.compile(rf"([A-Za-z]+)\s+(?={_NAME}|[-+\d])(.*)")
_TELLTALE = re.compile(
    rf"^[ \t]*(?:@|done[ \t\r]*$|(?:p|par|params?|i|init|number|aux)[ \t]+{_NAME}[ \t]*=)",
    re.I | re.M,
)

_UNSUPPORTED = {
    r"\(\s*t\s*\+\s*1\s*\)\s*=|^@.*\bmeth\w*\s*=\s*d": "maps (difference equations) are",
    r"\b(?:delay|del_shft)\s*\(": "delays are",
    r"^w(?:iener)?\s+\w|\b(?:ran|normal|poisson)\s*\(|^markov\s": "noise terms are",
    r"^g(?:lobal)?\s+[-+\d]": "events (global flags) are",
    r"^volt\w*\s+\w|\bint\s*[\[{]": "integral equations are",
    r"^0\s*=|^solv\w*\s+\w": "algebraic equations are",
    r"^table\s+\w|^special\s+\w": "tables and networks are",
    r"\[": "arrays of equations are",
    r"==|!=": "tests of equality are",
}
_IGNORED = re.compile(r"\"|(?:set|only|options?|b|bdry|bndry)\s+[^\s=]", re.I)


@dataclass
class Translation:
    text: str = ""
    options: dict[str, str] = field(default_factory=dict)  # those after an @, in lower case
    notes: list[str] = field(default_factory=list)


def is_xpp(text: str) -> bool:
    return bool(_TELLTALE.search(text))


def translate(text: str) -> Translation:
    result, lines = Translation(), []
    text = re.sub(r"\\[ \t]*\r?\n(.*)", r"\1\n", text)  # a continued line
    for number, raw in enumerate(text.lstrip("\ufeff").splitlines(), start=1):
        line = raw.partition("#")[0].strip()
        if line.lower() in ("d", "done"):
            break
        lines.append("" if _IGNORED.match(line) else _translate_line(line, number, result))
    species = [
        match[1] or match[2]
        for line in lines
        if (match := re.match(rf"({_NAME})\s*'|d({_NAME})\s*/\s*dt", line, re.I))
    ]
    # Names ignore case. Each keeps the spelling with which it is declared.
    declared = re.findall(rf"(?:^|,)\s*({_NAME})\s*(?:=|\((?!0))", "\n".join(lines), re.M)
    spelling = {
        name.lower(): name
        for name in [*_WORD.findall("\n".join(lines))[::-1], *declared, *species, "t", "pi"]
    }
    lines = [re.sub(rf"^d({_NAME})\s*/\s*dt", r"\1'", line, flags=re.I) for line in lines]
    lines = [
        _WORD.sub(lambda match: spelling.get(match[0].lower(), match[0]), line) for line in lines
    ]
    started = set(re.findall(rf"({_NAME})\s*\(0\)\s*=", "\n".join(lines)))
    lines.append(", ".join(f"{name}(0) = 0" for name in species if name not in started))
    result.text = "\n".join([*lines, f"signed {', '.join(species)}" * bool(species)])
    return result


def _translate_line(line: str, number: int, result: Translation) -> str:
    for pattern, what in _UNSUPPORTED.items():
        if re.search(pattern, line, re.I):
            raise InputError(
                f"Line {number}: {what} not supported, only ordinary differential equations."
            )
    if line.startswith("@"):
        result.options |= {name.lower(): value.lower() for name, value in _assignments(line[1:])}
        return ""
    if not (command := _COMMAND.fullmatch(line)):
        return line.removeprefix("!").replace("&", "*").replace("|", "+")
    kind, rest = command[1][0].lower(), command[2]  # XPPAUT goes by the first letter
    if kind == "a":
        result.notes.append(f"The aux quantity {rest.partition('=')[0].strip()} is not shown.")
        return ""
    if kind not in "pni":
        raise InputError(f"Line {number}: the command “{command[1]}” is not supported.")
    return ", ".join(
        f"{name}{'(0)' * (kind == 'i')} = {value or 0}" for name, value in _assignments(rest)
    )


def _assignments(text: str) -> list[tuple[str, str]]:
    parts = re.split(r"[,\s]+", re.sub(r"\s*=\s*", "=", text))
    return [
        (name.removesuffix("(0)"), value)
        for name, _, value in (part.partition("=") for part in parts if part)
    ]
