r"""A driver's options on one line. Unlike a shell, it leaves backslashes alone.

>>> options = split_options(r'''poll=TS\r\n  Filter="P = " separator=,''')
>>> options
{'poll': 'TS\\r\\n', 'filter': 'P = ', 'separator': ','}
>>> print(join_options(options))
poll=TS\r\n filter="P = " separator=,
"""

import re
from collections.abc import Mapping

from tieback.drivers.errors import InputError

_OPTION = re.compile(r"""(\w+)=(?:"(.*?)"|'(.*?)'|((?!["'])\S*))(?:\s+|$)""")


def split_options(text: str) -> dict[str, str]:
    options, rest = {}, text.strip()
    while rest:
        if not (found := _OPTION.match(rest)):
            raise InputError(f'options: write {rest!r} as KEY=VALUE, or KEY="TWO WORDS"')
        options[found[1].lower()] = found[2] or found[3] or found[4] or ""
        rest = rest[found.end() :]
    return options


def join_options(options: Mapping[str, str]) -> str:
    return " ".join(f"{key}={_quoted(text)}" for key, text in options.items())


def _quoted(text: str) -> str:
    if not re.search(r"""\s|^["']""", text):
        return text
    return f"'{text}'" if '"' in text else f'"{text}"'
