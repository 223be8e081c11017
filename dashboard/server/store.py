"""The datasets that the dashboard can open: uploads, published files, database tables, examples.

A *ref* names a dataset in a link. It is the id of a source, then, if reading options were chosen,
a dot and their key. Changing an option gives a new ref, so a link keeps its meaning.
"""

from __future__ import annotations

import builtins
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, Literal

import recommender
from dashboard.server import replacement
from dashboard.server.databases import SharedDatabase, SharedTable
from dashboard.server.disk import Disk
from dashboard.server.errors import Missing
from dashboard.server.file_stacks import STACK_OPTIONS, FileStacks, others_in, stack_name
from dashboard.server.names import clean_name
from dashboard.server.published import Published, SharedFile
from dashboard.server.read_options import (
    Options,
    ReadOptionsStore,
    key_of,
    merged,
    with_possible_roles,
)
from dashboard.server.settings import MB, Settings
from dashboard.server.stale_options import OF_COLUMNS, attempt, in_effect, read_leniently
from dashboard.server.upload_buffer import UploadBuffer
from dashboard.server.uploads import Upload, Uploads
from recommender import LAYOUT_RULES, ChartfitError, Interrupted

_REF = re.compile(r"([a-z0-9_-]{1,64})(?:\.([0-9a-f]{16}))?")
_JSON = re.compile(r"\.(geo)?json(\.\w+)?$", re.IGNORECASE)
_FILES = ("upload", "published")
_CHANGING = ("published", "database")
# Reading takes several times a file's size in memory, so larger files are read one at a time.
LARGE_FILE = 100 * MB
# A smaller file is read too soon to look for an estimate first.
ESTIMATED_FILE = 8 * MB


@dataclass(frozen=True)
class Entry:
    """What is known of a dataset without reading it."""

    ref: str
    name: str
    origin: Literal["upload", "published", "database", "example"]
    size: int = 0
    created: float = 0.0
    owner: str | None = None
    options: Options = field(default_factory=dict)
    # In a list: the options that its owner last chose are damaged, so `ref` is without them.
    lost_options: bool = False


@dataclass(frozen=True)
class _Source:
    entry: Entry
    file_name: str
    load: Callable[[], Any]
    version: str = ""
    layout_rules: int = LAYOUT_RULES
    table: SharedTable | None = None
    substitutes: dict[str, Options] = field(default_factory=dict, kw_only=True)


class Store:
    def __init__(self, settings: Settings) -> None:
        self.disk = Disk(settings)
        self._scheduler: Options = {"scheduler": settings.scheduler} if settings.scheduler else {}
        self._colours: Options = {"palette": settings.colours} if settings.colours else {}
        self._uploads = Uploads(self.disk)
        self.reader = recommender.LimitedReader(
            settings.read_memory, settings.read_timeout, settings.dataset_cache
        )
        self._stacks = FileStacks(self._uploads, self.reader)
        self._read_options = ReadOptionsStore(self.disk)
        self._published = Published(settings, self.disk.secret)
        self.databases = [SharedDatabase(one, settings, self.disk) for one in settings.databases]
        self._examples: dict[str, _Source] = {}
        self._reading_large_file = threading.Lock()
        # A dataset past the limit is in memory anyway, and would be read again for every request.
        self._open = recommender.Cache(
            settings.dataset_cache, _weigh, recommender.Dataset.forget, keep_newest=True
        )

    def provide(self, id: str, name: str, loader: Callable[[], Any]) -> None:
        """Offer an example under the ref `id`. `loader` returns anything that `read` takes."""
        self._examples[id] = _Source(Entry(id, name, "example"), name, loader)

    def add(self, stream: IO[bytes], name: str, owner: str, size: int | None = None) -> Entry:
        """Keep the bytes of `stream`, which is never held in memory whole."""
        with closing(UploadBuffer(self.disk, size, owner)) as incoming:
            incoming.fill(stream)
            return self.adopt(incoming, name, owner)

    def adopt(self, incoming: UploadBuffer, name: str, owner: str) -> Entry:
        """Keep an upload that is already on the disk."""
        return self._uploaded(self._uploads.add(incoming, name, owner)).entry

    def list(self, user: str) -> builtins.list[Entry]:
        """The user's own uploads, newest first and as last read, then the published files."""
        entries = []
        for upload in self._uploads.owned_by(user):
            lost = self._read_options.find(upload.id, upload.reading) is None
            with suppress(Missing):
                entry = self.entry(upload.id if lost else _ref(upload.id, upload.reading))
                entries.append(replace(entry, lost_options=lost))
        for file in self._published.scan():
            with suppress(Missing):
                entries.append(self.entry(file.id))
        return entries

    def outline_files(self, user: str) -> dict[str, str]:
        """The name of each of the user's sources that may hold outlines, by its id."""
        names = {
            upload.id: (upload.name, upload.file_name) for upload in self._uploads.owned_by(user)
        }
        names |= {file.id: (file.name, file.name) for file in self._published.scan()}
        return {id: name for id, (name, file_name) in names.items() if _JSON.search(file_name)}

    def named_on_command_line(self) -> builtins.list[Entry]:
        return [self.entry(file.id) for file in self._published.named]

    def shared_table(self, ref: object) -> SharedTable | None:
        """The database table behind `ref`, if that is what it is."""
        return self._resolve(ref)[0].table

    def entry(self, ref: object) -> Entry:
        source, options = self._resolve(ref)
        name = source.entry.name
        name = stack_name(name, options) if name == source.file_name else name
        return replace(source.entry, ref=str(ref), name=name, options=options)

    def chosen_options(self, ref: object) -> Options:
        """The options that `ref` names, of which a replaced file may not take all."""
        self._resolve(ref)
        return self._read_options.find(*_split(ref)) or {}

    def version(self, ref: object) -> str:
        """Changes when the data behind `ref` does, as a published file's may."""
        return self._resolve(ref)[0].version

    def open(self, ref: object) -> recommender.Dataset:
        source, options = self._resolve(ref)
        return self._read(source, options, lenient=source.entry.origin in _CHANGING)

    def is_unread(self, ref: object) -> bool:
        """Whether it is Parquet that is not open, and large enough to be worth an `estimate`."""
        source, options = self._resolve(ref)
        if source.entry.origin not in _FILES or _opened_as(source, options) in self._open:
            return False
        if others_in(options) or "outlines" in options:
            return False
        path, large = source.load(), source.entry.size >= ESTIMATED_FILE
        with suppress(OSError):
            return path.is_dir() or (large and _is_parquet(path))
        return False

    def estimate(self, ref: object) -> recommender.Dataset | None:
        """The dataset as a sample tells of it, if it is very long. It is never kept."""
        if not self.is_unread(ref):
            return self.reader.estimate(self.open(ref))
        source, options = self._resolve(ref)
        chosen = {key: value for key, value in options.items() if key not in STACK_OPTIONS}
        return self.reader.estimate(source.load(), source.file_name, **chosen | self._fixed(source))

    def reread(self, ref: object, user: str, /, **changes: Any) -> str:
        """The ref of the same source under changed options. They are kept only if they work.

        A role that was stated earlier gives way to a change that makes it impossible.
        """
        source, options = self._resolve(ref)
        may_be_stale = source.entry.origin in _CHANGING and not set(options).isdisjoint(OF_COLUMNS)
        if may_be_stale and (present := attempt(lambda _: self.open(ref), options)) is not None:
            options = in_effect(options, present)
        options = merged(options, changes)
        try:
            self._read(source, options)
        except ChartfitError as refusal:
            if isinstance(refusal, Interrupted) or "roles" in changes or "roles" not in options:
                raise
            plain = self._read(source, merged(options, {"roles": None}))
            options = with_possible_roles(options, plain)
            self._read(source, options)
        id, key = source.entry.ref, key_of(options)
        self._read_options.keep(id, options)
        if source.entry.owner == user:
            self._uploads.change(id, user, reading=key)
        return _ref(id, key)

    def stack(self, ids: builtins.list[str], user: str) -> builtins.list[str]:
        """Stack those of the uploads that have the same columns. Their refs, the largest first."""
        members = self._stacks.members(ids)
        with self._room_to_read(sum(upload.size for upload in members)):
            groups = self._stacks.groups(members)
        return [self.reread(first, user, files=others) for first, *others in groups]

    def rename(self, ref: object, user: str, name: object) -> None:
        self._uploads.change(_split(ref)[0], user, name=clean_name(name))

    def replace_file(self, ref: object, user: str, by: object) -> builtins.list[str]:
        """Give an upload the file of the upload `by`, which goes. Returns the columns it lost."""
        old, new = (self._uploads.own(_split(one)[0], user) for one in (ref, by))
        if old.id == new.id:
            raise ChartfitError("Choose a new file to take this one's place.")
        source = replace(self._uploaded(new), layout_rules=old.layout_rules)
        try:
            substitutes, lost = replacement.check(
                lambda options: self._read(source, merged(options, dict.fromkeys(STACK_OPTIONS))),
                lambda: self.open(_ref(old.id, old.reading)),
                self._read_options.all(old.id),
                old.reading,
            )
            self._uploads.take_file(old.id, user, new, substitutes)
        finally:
            self.delete(new.id, user)
        return lost

    def delete(self, ref: object, user: str) -> None:
        id = _split(ref)[0]
        self._uploads.delete(id, user)
        self._read_options.forget(id)
        self._open.drop(lambda key: key[0] == id)

    def _resolve(self, ref: object) -> tuple[_Source, Options]:
        id, key = _split(ref)
        source = self._source(id)
        options = self._read_options.find(id, key)
        if source is None:
            raise _gone()
        if options is None:
            raise Missing(
                "The reading options of this link are damaged or missing, but its data is intact. "
                "Open the data from the start page and choose them again, or ask the "
                "administrator to restore them."
            )
        if not self._stacks.is_complete(options):
            source = replace(source, version="incomplete")
        elif replaced := sum(one.revision for one in self._stacks.members(others_in(options))):
            source = replace(source, version=f"{source.version}+{replaced}")
        return source, source.substitutes.get(key, options)

    def _source(self, id: str) -> _Source | None:
        if upload := self._uploads.find(id):
            return self._uploaded(upload)
        if file := self._published.find(id):
            return _shared(file, self._published)
        for database in self.databases:
            if found := database.by_id.get(id):
                table, rules = found
                entry = Entry(id, table.name, "database")
                return _Source(entry, table.name, table.extract, table.version, rules, table)
        return self._examples.get(id)

    def _uploaded(self, upload: Upload) -> _Source:
        entry = Entry(upload.id, upload.name, "upload", upload.size, upload.created, upload.owner)
        path = self._uploads.path(upload)
        known = str(upload.revision or ""), upload.layout_rules
        return _Source(
            entry, upload.file_name, lambda: path, *known, substitutes=upload.substitutes
        )

    def _read(
        self, source: _Source, options: Options, lenient: bool = False
    ) -> recommender.Dataset:
        """If `lenient`, what the options say of columns that have since gone is passed over."""
        id = source.entry.ref
        if source.table is not None:
            # The first copy gives the table the version under which its dataset is kept.
            source.table.extract()
            source = replace(source, version=source.table.version)

        def read(options: Options) -> recommender.Dataset:
            self._open.drop(lambda key: key[0] == id and key[2] != source.version)
            loaded = source.load()
            fixed = self._fixed(source)
            if "outlines" in options:
                fixed["outlines"] = self._outlines(options["outlines"])
            chosen = {key: value for key, value in options.items() if key not in STACK_OPTIONS}
            name, size = stack_name(source.file_name, options), source.entry.size
            if others := others_in(options):
                members = self._stacks.members([id, *others])
                loaded, fixed["names"] = self._stacks.files(members)
                size = sum(upload.size for upload in members)
            try:
                with self._room_to_read(size):
                    return self.reader.read(loaded, name=name, **chosen | fixed)
            except ChartfitError as error:
                if others:
                    _hide_paths(error, dict(zip(loaded, fixed["names"], strict=True)))
                elif isinstance(loaded, Path):
                    _hide_paths(error, {loaded: source.file_name})
                raise

        return self._open.get(
            _opened_as(source, options),
            lambda: read_leniently(read, options) if lenient else read(options),
        )

    def _fixed(self, source: _Source) -> Options:
        """The reading options that are not the user's to choose."""
        fixed: Options = {**self._scheduler} if source.entry.origin in _FILES else {}
        fixed |= self._colours
        if source.layout_rules < LAYOUT_RULES:
            fixed["layout_rules"] = source.layout_rules
        return fixed

    def _outlines(self, id: object) -> recommender.Dataset:
        """The option holds the id of another source, and so can never name a path."""
        try:
            return self.open(_split(id)[0])
        except Missing:
            raise ChartfitError(
                "The file with the outlines is not on the server. Upload it again, and choose it."
            ) from None

    @contextmanager
    def _room_to_read(self, size: int) -> Iterator[None]:
        lock = self._reading_large_file if size > LARGE_FILE else threading.Lock()
        while not lock.acquire(timeout=0.1):
            recommender.report(0.0, "Waiting while another large file is read")
        try:
            yield
        finally:
            lock.release()


def _opened_as(source: _Source, options: Options) -> tuple[str, str, str]:
    return source.entry.ref, key_of(options), source.version


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _shared(file: SharedFile, published: Published) -> _Source | None:
    try:
        stat, version = file.path.stat(), published.version(file.path)
    except OSError:
        return None
    entry = Entry(file.id, file.name, "published", stat.st_size, stat.st_mtime)
    return _Source(
        entry, file.name.rpartition("/")[2], lambda: file.path, version, file.layout_rules
    )


def _hide_paths(error: ChartfitError, names: dict[Path, str]) -> None:
    """Where the server keeps a file is not for users."""
    message = str(error)
    for path, name in names.items():
        message = message.replace(str(path), name).replace(str(path.parent), ".")
    error.args = (message,)


def _weigh(data: recommender.Dataset) -> int:
    # The extra megabyte stands for column statistics, and for a table whose rows stay on disk.
    return data.nbytes + MB


def _ref(id: str, key: str) -> str:
    return f"{id}.{key}" if key else id


def _split(ref: object) -> tuple[str, str]:
    match = _REF.fullmatch(ref) if isinstance(ref, str) else None
    if match is None:
        raise _gone()
    return match[1], match[2] or ""


def _gone() -> Missing:
    return Missing(
        "This data is not on the server. It may have been deleted, or the link may be cut short. "
        "Ask for a new link, or upload the file again."
    )
