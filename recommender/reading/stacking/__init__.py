"""Sheets or files with the same columns, read as one table with a column for their names."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.progress import Cancelled, subtask
from recommender.reading import limits
from recommender.reading.column_matching import column_keys, same_columns
from recommender.reading.databases.addresses import check_not_an_address
from recommender.reading.large.files import large_bytes
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.parsers import finish, parse_file
from recommender.reading.raw import RawTable, tidy_name
from recommender.reading.sources import Source, unpack
from recommender.reading.stacking.concatenation import concatenate
from recommender.reading.stacking.parts import Part, file_labels, in_order, part_label
from recommender.reading.stacking.summaries import doubts, find_summary
from recommender.reading.trees import with_tree
from recommender.reading.values.columns import interpret

# Why each sheet or file was left out, by its label.
Reasons = dict[str, str]


@dataclass(frozen=True)
class FileList:
    """Files to stack, and what each is called."""

    paths: tuple[Path, ...]
    names: tuple[str, ...]

    @classmethod
    def of(cls, paths: Sequence[Any], names: Sequence[str] | None) -> "FileList":
        if names is not None and (isinstance(names, str) or len(names) != len(paths)):
            raise ChartfitError(f"names must list one name for each of the {len(paths)} files.")
        found = tuple(Path(os.path.expanduser(path)) for path in paths)
        seen = set()
        for path in found:
            check_not_an_address(path)
            Source.of_path(path, None)
            if (real := path.resolve()) in seen:
                raise ChartfitError(f"{path.name!r} is listed twice. Name each file once.")
            seen.add(real)
        if sum(path.stat().st_size for path in found) > (most := large_bytes()):
            raise ChartfitError(
                f"Files of more than {most // limits.MEGABYTE:,} MB in all cannot be stacked in "
                "memory. Put them in a folder of their own, and read that with the DuckDB engine."
            )
        return cls(found, tuple(map(str, names or [str(path.absolute()) for path in found])))


def stackable_groups(
    paths: Sequence[str | os.PathLike[str]], names: Sequence[str] | None = None
) -> list[list[int]]:
    """The places in `paths` of each set of files that `read` would stack, the largest first."""
    files = FileList.of(paths, names)
    places = {label: at for at, label in enumerate(file_labels(files.names))}
    groups = _groups(_parts_of_files(files, ReadOptions(), {}))
    return [[places[part.file] for part in group] for group in groups if len(group) > 1]


def stack_files(files: FileList, options: ReadOptions) -> Dataset:
    """The largest set of the files that have the same columns."""
    reasons: Reasons = {}
    parts = _parts_of_files(files, options, reasons)
    lead = _groups(parts)[0][0] if parts else None
    alike = _alike(parts, lead, reasons) if lead else []
    if lead is None or (len(alike) < 2 and len(files.paths) > 1):
        label, reason = next(iter(reasons.items()))
        raise ChartfitError(
            f"No two of these files can be stacked, so read them one at a time. "
            f"{quoted(label)}: {reason}"
        )
    first = Path(files.names[file_labels(files.names).index(lead.file)]).name
    others = len({part.file for part in alike}) - 1
    return _stack(alike, lead, reasons, f"{first} and {others} more" if others else first, options)


def stack_sheets(source: Source, options: ReadOptions) -> Dataset:
    """The sheet that would open, and those with its columns."""
    reasons: Reasons = {}
    parts = _parts_of(source, "", options, reasons)
    lead = parts[0]
    if len(alike := _alike(parts, lead, reasons)) > 1:
        return _stack(alike, lead, reasons, source.name, options)
    lead.raw.notes.add(
        f"Nothing was stacked: no other sheet has the columns of {quoted(lead.sheet)}."
    )
    _note_left_out(reasons, lead.raw.notes)
    return finish(lead.raw, source.name, options)


def _parts_of_files(files: FileList, options: ReadOptions, reasons: Reasons) -> list[Part]:
    parts: list[Part] = []
    count, size = len(files.paths), 0
    for at, label in enumerate(file_labels(files.names)):
        source = Source(Path(files.names[at]).name, files.paths[at])
        try:
            with subtask(0.7 * at / count, 0.7 * (at + 1) / count, f"Reading {source.name}"):
                own = _parts_of(source, label, options, reasons)
        except Cancelled:
            raise
        except ChartfitError as refusal:
            reasons[label] = str(refusal)
            continue
        parts += own
        size += sum(part.raw.table.nbytes for part in own)
        limits.check_bytes(size, limits.FILE_BYTES, "The stack")
    return parts


def _parts_of(source: Source, file: str, options: ReadOptions, reasons: Reasons) -> list[Part]:
    """The table of a file or, with the option `stack`, the tables of a workbook."""
    source, form = unpack(source)
    if options.stack and form == "workbook":
        from recommender.reading.workbooks.sheets import read_sheets

        tables, refused = read_sheets(source, options)
        reasons |= {part_label(file, sheet): reason for sheet, reason in refused.items()}
        return [Part(raw, file, sheet) for sheet, raw in tables.items()]
    raw = parse_file(source, form, options)
    if not isinstance(raw, RawTable):
        raise ChartfitError("It holds a hierarchy, not a table.")
    if not raw.table.num_rows:
        raise ChartfitError("It has no rows of data.")
    return [Part(raw, file)]


def _groups(parts: Sequence[Part]) -> list[list[Part]]:
    groups: list[list[Part]] = []
    for part in parts:
        if group := next((g for g in groups if same_columns(g[0].names, part.names)), None):
            group.append(part)
        else:
            groups.append([part])
    return sorted(groups, key=len, reverse=True)


def _alike(parts: Sequence[Part], lead: Part, reasons: Reasons) -> list[Part]:
    alike = []
    for part in parts:
        if same_columns(lead.names, part.names):
            alike.append(part)
        elif lacking := _lacking(part, lead):
            reasons[part.label] = f"It has other columns, and lacks {listed(lacking, 2)}."
        else:
            reasons[part.label] = (
                f"It has other columns, such as {listed(_lacking(lead, part), 2)}."
            )
    return alike


def _lacking(part: Part, other: Part) -> list[str]:
    own = set(column_keys(part.names))
    keyed = zip(column_keys(other.names), other.names, strict=True)
    return [name for key, name in keyed if key not in own]


def _note_left_out(reasons: Reasons, notes: Notes) -> None:
    for reason in dict.fromkeys(reasons.values()):
        labels = [label for label in reasons if reasons[label] == reason]
        reason = re.sub("^It ", "Each ", reason) if len(labels) > 1 else reason
        notes.add(Caveat(f"Left out {listed(labels, 12)}. {reason}"))


def _stack(
    parts: Sequence[Part], lead: Part, reasons: Reasons, name: str, options: ReadOptions
) -> Dataset:
    files = in_order([part.file for part in parts])
    # The sheet that opens is read first, wherever it stands in its workbook.
    parts = sorted(parts, key=lambda p: (files.index(p.file), _place_of_sheet(p)))
    sheets = in_order([part.sheet for part in parts if part.sheet])
    parts.sort(key=lambda p: (files.index(p.file), sheets.index(p.sheet) if p.sheet else 0))
    raw = concatenate(parts, lead, options.decimal, details := Notes())
    added = [
        _add_labels(raw, parts, title, labels, order)
        for title, labels, order in (
            ("File", [part.file for part in parts], files),
            ("Sheet", [part.sheet for part in parts], sheets),
        )
        if any(labels)
    ]
    raw.notes = Notes()
    typed = interpret(raw, options)
    if (summary := find_summary(parts, typed)) is not None:
        reasons[summary.label] = "It adds up the others, which would then count twice."
        rest = [part for part in parts if part is not summary]
        return _stack(rest, rest[0] if lead is summary else lead, reasons, name, options)
    labels, notes = tuple(part.label for part in parts), Notes()
    notes.add(
        f"Stacked {counted(len(parts), 'sheet' if sheets else 'file')}: {listed(labels, 12)}. "
        f"Where each row came from is in {listed(added)}."
    )
    _note_left_out(reasons, notes)
    for doubt in doubts(parts, typed):
        notes.add(Caveat(doubt))
    data = typed.dataset(name)
    data = replace(
        data,
        columns=(*data.columns[-len(added) :], *data.columns[: -len(added)]),
        notes=(*notes, *details, *data.notes),
        sheets=lead.raw.sheets,
        header_rows=lead.raw.header_rows,
        column_ranges=lead.raw.column_ranges,
        stackable=() if options.stack else lead.raw.stackable,
        stacked=labels,
    )
    return with_tree(data, options)


def _place_of_sheet(part: Part) -> int:
    return part.raw.sheets.index(part.sheet) if part.sheet else 0


def _add_labels(
    raw: RawTable, parts: Sequence[Part], title: str, labels: Sequence[str], order: Sequence[str]
) -> str:
    """Append a column with the label of each row's part, under a name that is free."""
    taken = {name for name, _ in column_keys(raw.table.column_names)}
    name, number = title, 1
    while column_keys([name])[0][0] in taken:
        number += 1
        name = f"{title} ({number})"
    places = np.repeat(np.arange(len(parts)), [part.raw.table.num_rows for part in parts])
    cells = pa.array([tidy_name(label) or None for label in labels], pa.string())
    raw.table = raw.table.append_column(name, cells.dictionary_encode().take(places))
    raw.categories[name] = tuple(dict.fromkeys(map(tidy_name, order)))
    return name
