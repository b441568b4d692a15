"""The command line's name for each argument of the library."""

import shlex

SHORT = {
    "users": "-K",
    "files": "-N",
    "file_size": "-F",
    "cache_fraction": "-q",
    "cache_files": "-M",
    "t": "-t",
}


def long_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flag(name: str, value: object, in_full: bool) -> str:
    """The `Spelling` of the commands. A list repeats its flag, and a dict is conditions.

    >>> as_flag("file_size", 840, False), as_flag("keep", {"status": "200"}, False)
    ('-F 840', '--keep status=200')
    """
    if value is False:
        return long_flag(f"no_{name}")
    flag = long_flag(name) if in_full else SHORT.get(name, long_flag(name))
    if value is None or value is True:
        return flag
    if isinstance(value, dict):
        value = [f"{column}={allowed}" for column, allowed in value.items()]
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {shlex.quote(str(one))}" for one in values)
