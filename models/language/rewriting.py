"""Puts new values into equation text, leaving the rest as the user wrote it."""

import re
from collections.abc import Mapping

from models.language.declarations import declarations
from models.language.printing import exact


def can_rewrite(text: str) -> bool:
    """Whether every value stands on one line."""
    return all(
        each.body[-1].line == each.at.line
        for each in declarations(text)
        if each.kind in ("value", "start")
    )


def with_values(text: str, parameters: Mapping[str, float], starts: Mapping[str, float]) -> str:
    lines, missing = text.splitlines(), {**parameters, **starts}
    for each in reversed(declarations(text)):
        if each.name in {"value": parameters, "start": starts}.get(each.kind, ()):
            line, first, last = (
                lines[each.at.line - 1],
                each.body[0].column - 1,
                each.body[-1].column - 1,
            )
            rest = re.sub(r"^[^\s,;#%]*", "", line[last:])
            lines[each.at.line - 1] = line[:first] + exact(missing.pop(each.name)) + rest
    added = ", ".join(
        f"{name}{'(0)' * (name in starts)} = {exact(value)}" for name, value in missing.items()
    )
    return "\n".join([*lines, added] if added else lines)
