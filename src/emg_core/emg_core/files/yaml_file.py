"""Reads the YAML files that people edit, and names the place of any mistake.

Values are typed as people mean them, not as YAML 1.1 has it: 1e-3 and 0,5 are numbers, 010 is ten,
11:22:33 and dates are text, and keys are always text.
"""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from emg_core.errors import UserError, unknown_name
from emg_core.files import yaml_text
from emg_core.files.text_file import as_western, has_undecoded_bytes, looks_western, open_text

LARGEST_FILE = 1 << 18
TAB_WIDTHS = (2, 4, 8)

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_ANSWERS = {"yes": True, "on": True, "no": False, "off": False}
# With the quotation marks, dashes and no-break space of every Windows code page for an alphabet.
_WORD_BREAK = re.compile(r"[\s:/\\.,\udc84\udc91-\udc94\udc96\udc97\udca0]+")
_WHOLE = re.compile(r"[-+]?[0-9]{1,30}")
_HEX = re.compile(r"0x[0-9a-f]{1,30}")
_FRACTION = re.compile(r"[-+]?([0-9]+(\.[0-9]*|,[0-9]+)?|\.[0-9]+)(e[-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_DECIMAL_COMMAS = re.compile(r"\[\s*([-+]?\d+(,\d+)?[,;]\s+)+[-+]?\d+(,\d+)?\s*\]")


class Section(dict[str, Any]):
    """A mapping that knows the line of each of its keys."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


def load_yaml(path: Path, text_keys: Collection[str] = ()) -> dict[str, Any]:
    """The top-level mapping of a YAML file. Values of `text_keys` there stay as they were typed."""
    text = _read(path)
    tab_line = yaml_text.first_tab_indent(text)
    readings, problems = [], []
    for width in TAB_WIDTHS if tab_line else TAB_WIDTHS[:1]:
        try:
            readings.append(_Reader(path, yaml_text.without_tabs(text, width), text_keys).read())
        except UserError as problem:
            problems.append(problem)
    if not readings:
        raise problems[0]
    if any(reading != readings[0] for reading in readings):
        raise UserError(
            f"{path}, line {tab_line}: a tab among spaces leaves it unclear what this line "
            "belongs to. Indent with spaces only."
        )
    return readings[0]


def check_keys(section: object, allowed: Iterable[str], where: str) -> Mapping[str, Any]:
    """Return `section` if it is a mapping with only `allowed` keys. `where` starts the error."""
    if not isinstance(section, Mapping):
        raise UserError(f"{where}: expected lines of the form 'key: value', found {section!r}.")
    known = list(allowed)
    for key in section:
        if key not in known:
            raise UserError(f"{place_of(section, key, where)}: {unknown_name('key', key, known)}")
    return section


def place_of(section: object, key: str, where: str) -> str:
    """`where`, with the line of `key` if the section came from `load_yaml`."""
    line = section.lines.get(key) if isinstance(section, Section) else None
    return f"{where}, line {line}" if line else where


def _read(path: Path) -> str:
    try:
        with open_text(path) as file:
            text = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}.") from error
    if text.startswith("{\\rtf") or "\0" in text or len(text) > LARGEST_FILE:
        raise UserError(f"{path}: not a YAML file of settings. Save it as plain text.")
    text = yaml_text.tidy(text)
    for number, line in enumerate(text.split("\n"), 1):
        for word in filter(has_undecoded_bytes, _WORD_BREAK.split(line)):
            if not looks_western(word):
                raise UserError(
                    f"{path}, line {number}: it is in a Windows code page that the file does not "
                    "name. Save the file as UTF-8."
                )
            logging.getLogger(__name__).warning(
                "note: %s, line %d: not UTF-8, so read as cp1252: %s",
                path,
                number,
                as_western(word),
            )
    return yaml_text.tidy(as_western(text))


class _Reader:
    def __init__(self, path: Path, text: str, text_keys: Collection[str]) -> None:
        self._path, self._text, self._text_keys = path, text, text_keys
        self._built: dict[int, Any] = {}

    def read(self) -> Section:
        try:
            documents = yaml.compose_all(self._text, yaml.BaseLoader)
            roots = [root for root in documents if root.value]
            if len(roots) > 1:
                raise self._error(roots[1], "a second document starts here. Remove the '---'")
            if not roots:
                raise UserError(f"{self._path}: it is empty. Expected lines of 'key: value'.")
            if not isinstance(roots[0], yaml.MappingNode):
                raise self._error(roots[0], "expected 'key: value', with a space after the colon")
            return self._section(roots[0], self._text_keys)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from error
        except yaml.reader.ReaderError as error:
            line = self._text.count("\n", 0, error.position) + 1
            raise UserError(
                f"{self._path}, line {line}: it has an invisible control character. Type it again."
            ) from error
        except RecursionError as error:
            raise UserError(f"{self._path}: it is nested too deeply, or within itself.") from error

    def _value(self, node: Any, *, in_list: bool = False) -> Any:
        if node.tag not in ("tag:yaml.org,2002:" + kind for kind in ("str", "seq", "map")):
            raise self._error(node, "tags are not read. Put text that starts with '!' in quotes")
        if isinstance(node, yaml.ScalarNode):
            return self._scalar(node, in_list)
        if id(node) not in self._built:  # each alias would otherwise be built again
            is_section = isinstance(node, yaml.MappingNode)
            self._built[id(node)] = self._section(node) if is_section else self._list(node)
        return self._built[id(node)]

    def _section(self, node: Any, text_keys: Collection[str] = ()) -> Section:
        section, inherited = Section(), []
        for key_node, value in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a name")
            key = self._plain_text(key_node).strip()
            if key in section:
                raise self._error(
                    key_node, f"'{key}' is on line {section.lines[key]} too. Keep one"
                )
            if key == "<<":
                merged = self._value(value)
                inherited += merged if isinstance(merged, list) else [merged]
                continue
            as_typed = key.replace("-", "_") in text_keys
            section[key] = self._as_typed(value) if as_typed else self._value(value)
            section.lines[key] = key_node.start_mark.line + 1
        for other in inherited:
            if not isinstance(other, Section):
                raise self._error(node, "'<<' takes a section of 'key: value' lines")
            section.update({key: value for key, value in other.items() if key not in section})
        return section

    def _as_typed(self, node: Any) -> Any:
        if isinstance(node, yaml.MappingNode):
            return self._section(node, [str(key.value).replace("-", "_") for key, _ in node.value])
        if isinstance(node, yaml.ScalarNode):
            return self._plain_text(node) or None
        return self._value(node)

    def _list(self, node: Any) -> list[Any]:
        source = self._source(node)
        if _DECIMAL_COMMAS.fullmatch(source) and re.search(r"\d,\d", source):
            raise self._error(
                node,
                f"the commas in {source} may be decimal marks. Write numbers with a point, "
                "and a space after each comma",
            )
        return [self._value(item, in_list=True) for item in node.value]

    def _scalar(self, node: Any, in_list: bool) -> Any:
        text = self._plain_text(node)
        word = text.lower()
        if node.style or self._source(node).startswith("!"):
            return text
        if word in _WORDS:
            return _WORDS[word]
        if word in _ANSWERS and not in_list:  # lists hold names, and a gesture may be called "no"
            return _ANSWERS[word]
        if _WHOLE.fullmatch(word) or _HEX.fullmatch(word):
            return int(word, 16 if "x" in word else 10)
        if _THOUSANDS.fullmatch(word):
            either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            raise self._error(node, f"'{text}' can be read in two ways. Write {either}")
        if _FRACTION.fullmatch(word):
            return float(word.replace(",", "."))
        return text

    def _plain_text(self, node: Any) -> str:
        text: str = node.value
        if node.style == '"' and re.search(r"[\x00-\x1f]", text) and "\\" in self._source(node):
            raise self._error(node, "a backslash in double quotes is a code. Use single quotes")
        narrow = unicodedata.normalize("NFKC", text)
        return narrow if narrow.isascii() else text

    def _source(self, node: Any) -> str:
        return self._text[node.start_mark.index : node.end_mark.index]

    def _error(self, node: Any, problem: str) -> UserError:
        return UserError(f"{self._path}, line {node.start_mark.line + 1}: {problem}.")

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> UserError:
        lines = self._text.split("\n")
        at = error.problem_mark.line if error.problem_mark else 0
        begun = error.context_mark.line if error.context_mark else at
        said = f"{error.context} {error.problem}"
        remedy = "Line it up with its neighbours, and put values that hold : { [ * or % in quotes"
        tight = [
            n for n in (begun, at, at - 1) if n >= 0 and re.match(r"\s*[\w-]+[:=]\S", lines[n])
        ]
        if "escape" in said:
            remedy = "A backslash in double quotes is a code. Use single quotes"
        elif "quoted scalar" in said or "flow" in said:
            at, remedy = begun, "Close the quotation mark or bracket that opens here"
        elif tight or "simple key" in said:
            at, remedy = [*tight, begun][0], "Write 'key: value', with a space after the colon"
        return UserError(
            f"{self._path}, line {at + 1}: not valid YAML ({error.problem}). {remedy}."
        )
