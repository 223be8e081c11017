"""Uploaded files: the original bytes and a record of them, in one folder each."""

import re
import shutil
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from dashboard.server.disk import Disk, is_id, move, new_id, write_record, writing
from dashboard.server.errors import NoRoom, NotYours
from dashboard.server.names import clean_file_name, stored_name
from dashboard.server.read_options import Options, is_well_formed
from dashboard.server.records import Damaged, Record, typed
from dashboard.server.upload_buffer import UploadBuffer
from recommender import LAYOUT_RULES


@dataclass(frozen=True)
class Upload:
    """`reading` names the options that its owner last chose; "" is none.

    `layout_rules` is the version of the rules that found its columns when it was uploaded.
    `revision` counts how often its file was replaced, and `substitutes` has, by the key of some
    reading options, those that take their place for the present file.
    """

    id: str
    name: str
    file_name: str
    owner: str
    size: int
    created: float
    reading: str = ""
    layout_rules: int = 2
    revision: int = 0
    substitutes: dict[str, Options] = field(default_factory=dict)


def upload_in(record: Record, id: str) -> Upload:
    upload = typed(Upload, record, id)
    if not 1 <= upload.layout_rules <= LAYOUT_RULES:
        raise Damaged("it names layout rules that this version lacks")
    if not re.fullmatch(r"([0-9a-f]{16})?", upload.reading):
        raise Damaged("its field 'reading' has an impossible value")
    if not all(map(is_well_formed, upload.substitutes.values())):
        raise Damaged("its field 'substitutes' has an impossible value")
    return upload


class Uploads:
    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self._folder = disk.root / "uploads"

    def add(self, incoming: UploadBuffer, name: str, owner: str) -> Upload:
        """The folder is built aside and renamed in, so an upload is listed whole or not at all."""
        incoming.finish()
        name = clean_file_name(name)
        upload = Upload(new_id(), name, name, owner, incoming.size, time.time(), "", LAYOUT_RULES)
        staged = self._disk.staging_path()
        try:
            with writing():
                (staged / "original").mkdir(parents=True)
                write_record(staged / "upload.json", asdict(upload))
                with self._disk.lock:  # between the two moves it counts for no user
                    incoming.keep(staged / "original" / stored_name(name))
                    move(staged, self._folder / upload.id)
        finally:
            shutil.rmtree(staged, ignore_errors=True)
        return upload

    def find(self, id: str) -> Upload | None:
        if not is_id(id):
            return None
        path = self._folder / id / "upload.json"
        return self._disk.load(path, lambda record: upload_in(record, id), {"layout_rules": 1})

    def owned_by(self, owner: str) -> list[Upload]:
        """Newest first."""
        found = (self.find(folder.name) for folder in self._folder.iterdir())
        owned = [upload for upload in found if upload and upload.owner == owner]
        return sorted(owned, key=lambda upload: -upload.created)

    def path(self, upload: Upload) -> Path:
        folder = f"revision-{upload.revision}" if upload.revision else "original"
        return self._folder / upload.id / folder / stored_name(upload.file_name)

    def take_file(self, id: str, user: str, donor: Upload, substitutes: dict[str, Any]) -> None:
        """Writing the record is the one step that switches files; the old one goes after it."""
        with self._disk.lock:
            old = self.own(id, user)
            name = donor.name if old.name == old.file_name else old.name
            own = {"id": id, "name": name, "reading": old.reading, "layout_rules": old.layout_rules}
            new = replace(donor, revision=old.revision + 1, substitutes=substitutes, **own)  # type: ignore[arg-type]
            self._disk.remove(self.path(new).parent)
            with writing():
                move(self.path(donor).parent, self.path(new).parent)
            try:
                self._disk.write(self._folder / id / "upload.json", asdict(new))
            except NoRoom:
                self._disk.remove(self.path(new).parent)
                raise
            self._disk.remove(self.path(old).parent)

    def change(self, id: str, user: str, **changes: Any) -> None:
        with self._disk.lock:
            changed = replace(self.own(id, user), **changes)
            self._disk.write(self._folder / id / "upload.json", asdict(changed))

    def delete(self, id: str, user: str) -> None:
        with self._disk.lock:
            self._disk.remove(self._folder / self.own(id, user).id)

    def own(self, id: str, user: str) -> Upload:
        upload = self.find(id)
        if upload is None or upload.owner != user:
            raise NotYours("Only the person who uploaded a file can rename, replace or delete it.")
        return upload
