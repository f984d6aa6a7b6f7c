"""An algorithm file: rules in an order, of which the first that applies is taken.

docs/reference/algorithm-files.md describes the format.
"""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from itertools import chain
from pathlib import Path

from maxref.files.text import quoted
from maxref.rule_files.reading import Files, files_named, is_file
from maxref.rule_files.schema import Measure, NamedRule, Schema
from maxref.rule_files.source import MAX_ENTRIES, Source, TableReader, shown

SIMPLIFIED = "simplified"
_KEYS = ("name", "source", "measure", "bound", "order", "otherwise", "cites")
_MAX_DECIMALS = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Algorithm:
    """The claim that these rules give the optimum, with O(bound^measure) leaves.

    `otherwise` names the last case, for formulas on which no rule applies. It is `SIMPLIFIED`, or
    else it is taken on trust and `cites` says where it is proved.
    """

    name: str
    measure: Measure
    bound: Decimal
    order: tuple[NamedRule, ...]
    otherwise: str = ""
    cites: str = ""
    credit: str = ""
    file: Source = field(default=Source("algorithm"), compare=False, repr=False)


def read_named(name: str | Path) -> list[Schema | Algorithm]:
    """Reads a rule file or an algorithm file, or the files of a rule from the catalogue."""
    files = Files()
    return [
        _algorithm(file, files) if file.is_algorithm else files.schema(file)
        for file in files_named(name)
    ]


def _algorithm(file: Source, files: Files) -> Algorithm:
    reader = TableReader(file, _KEYS)
    measure = reader.measure()
    if "order" not in reader.top:
        reader.fail("`order` is missing: it lists the rules, of which the first to apply is taken")
    order = tuple(chain(*reader.listed(reader.top, "order", partial(files.named, file), "R1")))
    otherwise, cites = _last_case(reader)
    return Algorithm(
        name=reader.name(),
        measure=measure,
        bound=_bound(reader),
        order=tuple(_in_measure(measure, rule) for rule in order),
        otherwise=otherwise,
        cites=cites,
        credit=reader.text("source"),
        file=file,
    )


def _in_measure(measure: Measure, rule: NamedRule) -> NamedRule:
    """An algorithm claims each rule's vector in its own measure, whatever the rule's file says."""
    return replace(rule, schema=rule.schema.in_measure(measure)) if rule.schema else rule


def _bound(reader: TableReader) -> Decimal:
    if "bound" not in reader.top:
        reader.fail("`bound` is missing: it is the base of the running time, such as 1.3248")
    given = reader.top["bound"]
    is_quoted = isinstance(given, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?", given)
    if isinstance(given, Decimal) or type(given) is int or is_quoted:
        bound = Decimal(given)  # type: ignore[arg-type]
        if bound.is_finite() and 1 <= bound <= MAX_ENTRIES:
            if len(bound.as_tuple().digits) > _MAX_DECIMALS:
                reader.fail(f"`bound` has more than {_MAX_DECIMALS} digits", "bound")
            return Decimal(f"{bound:f}")
    reader.fail(f"`bound` must be a number from 1 to {MAX_ENTRIES}, found {shown(given)}", "bound")


def _last_case(reader: TableReader) -> tuple[str, str]:
    """Returns its name, and what it cites. Both are empty if there is none."""
    if isinstance(given := reader.top.get("otherwise"), dict):
        table = reader.table(given, ("name", "cites"))
        name, cites = reader.text("name", table), reader.text("cites", table)
    elif (name := reader.text("otherwise")) != SIMPLIFIED and is_file(reader.file.folder / name):
        last = Source.read(reader.file.folder / name)
        if "before" in map(str.lower, last.toml()):
            reader.fail(f"{quoted(name)} is a rule: put it last in `order`", "otherwise")
        own = TableReader(last, ("name", "source", "cites"))
        name, cites = own.name(), own.text("cites")
    else:
        cites = ""
    cites = cites or reader.text("cites")
    if cites:
        return name or "every formula on which no rule applies", cites
    if "otherwise" in reader.top and name != SIMPLIFIED:
        cause = f'`otherwise` must be "{SIMPLIFIED}", unless `cites` says where it is proved'
        reader.fail(cause, "otherwise")
    return name, ""
