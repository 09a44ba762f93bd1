"""Turning C that is written over lanes into plain arithmetic, for a module with no other set.

Each operation is expanded as the preprocessor would, but keeps only the brackets that a person
would write. So `lane_mul_add(a, lane_splat(k), c)` becomes `c + (a * k)`.
"""

import re
import textwrap

_OPERATION = r"\b(lane_\w+|total_\w+|LANE_ZERO|LANE_ONE|TOTAL_ZERO)\b"
_DEFINITION = re.compile(rf"^#define {_OPERATION}(?:\((.*?)\))? ((?:.*\\\n)*.*)", re.MULTILINE)
_BLOCK_LOOP = re.compile(r"\n( +)UNROLL for \(.* j < BLOCK;.*((?:\n\1 .*)+)\n\1}")
_SPARE = "\0"  # an opening bracket that came from a macro, and may not be needed
_OPENINGS = ("(", "[", "{", ",", ";", "}", " =", "+=", "return", _SPARE)
_LEVELS = ({"+", "-"}, {"*", "/"})  # MISRA asks for brackets wherever two of them meet
_REWRITES = {
    r"typedef real lane(_total)?;\n": "",
    r"\blane(_total)?(?= )": "real",
    r"\bPADDED_SIZE\b": "WINDOW_SIZE",
    r" \+= (BLOCK \* )?LANES\b": "++",
    r"\*&": "",
}

Macros = dict[str, tuple[str, str]]  # the parameters and the body, by name


def without_lanes(source: str) -> str:
    """The operations' own definitions are left, unused."""
    macros = {name: (parameters, body) for name, parameters, body in _DEFINITION.findall(source)}
    functions = re.split(r"(?<=\n}\n)", source)
    source = "".join(_bracketed(_expanded(_unblocked(code), macros)) for code in functions)
    for function in re.findall(r"\blane lane_(\w+)\(", source):
        source = re.sub(rf"\blane_{function}\b", f"real_{function}", source)
    for pattern, plain in _REWRITES.items():
        source = re.sub(pattern, plain, source)
    return source


def _unblocked(code: str) -> str:
    """A block is one reading, so an array of BLOCK is a variable and a loop over it is its body."""
    code, loops = _BLOCK_LOOP.subn(lambda m: textwrap.indent(textwrap.dedent(m[2]), m[1]), code)
    for declaration, kind, name in re.findall(r"( +(\w+) (\w+)\[BLOCK\];\n)", code):
        if kind == "lane":  # it can be declared where it is set
            code = code.replace(declaration, "").replace(f" {name}[j] =", f" const lane {name} =")
        code = re.sub(rf"\b{name}\[\w+\]", name, code)
    if loops:  # any index that is left is that of a parameter
        code = code.replace("[j].", "->").replace("[j]", "").replace(" + (j * LANES)", "")
    return code


def _expanded(code: str, macros: Macros) -> str:
    """From the last use to the first, so that the arguments of each are already plain."""
    for use in reversed(list(re.finditer(rf"(?<!#define ){_OPERATION}", code))):
        if use[1] not in macros:
            continue
        parameters, body = macros[use[1]]
        body = re.sub(r"(?<!\w)\(", _SPARE, re.sub(r"\s*\\\n\s*| /\*.*", "", body))
        end = use.end()
        if parameters:
            inside = code[end + 1 :]
            places = list(re.finditer("[^,]+", _top_level(inside)))
            arguments = (inside[place.start() : place.end()].strip() for place in places)
            given = dict(zip(parameters.split(", "), arguments, strict=True))
            body = "".join(given.get(word, word) for word in re.split(r"(\w+)", body))
            end += places[-1].end() + len("()")
        code = code[: use.start()] + _expanded(body, macros) + code[end:]
    return code


def _bracketed(code: str) -> str:
    """With each spare bracket either kept or dropped."""
    while _SPARE in code:
        before, _, rest = code.rpartition(_SPARE)
        outline = _top_level(rest)
        inside, after = rest[: len(outline)], rest[len(outline) + 1 :]
        code = before + (inside if _is_clear(before, outline, after) else f"({inside})") + after
    return code


def _top_level(code: str) -> str:
    """The code up to the first bracket that it did not open, with what is nested blanked out."""
    depth, outline = 0, ""
    for character in code:
        depth += (character in ("(", "[", _SPARE)) - (character in ")]")
        if depth < 0:
            break
        outline += "_" if depth else character
    return outline


def _is_clear(before: str, outline: str, after: str) -> bool:
    """Whether an expression needs no brackets between these neighbours."""
    operators = set(outline.split()[1::2])
    if not operators:
        return not (before.endswith("-") and outline.startswith("-"))
    is_left_operand = any(operators | {after[1]} <= level for level in _LEVELS)
    return before.rstrip().endswith(_OPENINGS) and (after[0] in ")]},;" or is_left_operand)
