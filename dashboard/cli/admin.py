"""`chartfit admin`: what a data directory holds, whose it is, and what is damaged."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dashboard.cli.text import print_json, printable
from dashboard.server.settings import Settings, default_data_dir, spell_bytes
from recommender import ChartfitError

if TYPE_CHECKING:
    from dashboard.server.disk import Role
    from dashboard.server.inventory import Inventory, Item

DAMAGE_FOUND = 1
_NOBODY = "unknown"

_data_dir = click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    default=default_data_dir,
    envvar="CHARTFIT_DATA_DIR",
    show_envvar=True,
    help="The server's data directory. Default: that of `chartfit serve`.",
)
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a report.")


@click.group()
def admin() -> None:
    """List, delete, reassign and check what users have stored.

    The server may be running. A USER is a user ID as `list` and the Saved page show it, or
    user:NAME for someone whom a proxy names.
    """


@admin.command("list")
@click.argument("user", required=False)
@_data_dir
@_json
def list_(user: str | None, data_dir: Path, as_json: bool) -> None:
    """Show each user's uploads, views and boards, or only those of USER."""
    from dashboard.server.inventory import KINDS, short_ids

    with _opened(data_dir, "reader") as inventory:
        items = inventory.items()
        short, used = short_ids(inventory.owners(items)), inventory.disk.used()
        items = items if user is None else _work_of(user, inventory, items)
    groups: dict[str | None, list[Item]] = {}
    for item in items:
        groups.setdefault(item.owner, []).append(item)
    largest_first = sorted(groups.items(), key=lambda group: -_bytes(group[1]))
    if as_json:
        owners = [
            {"owner": owner, "id": short.get(owner or ""), "bytes": _bytes(own)}
            | {f"{kind}s": [_described(i) for i in own if i.kind == kind] for kind in KINDS}
            for owner, own in largest_first
        ]
        print_json({"data_dir": str(inventory.disk.root), "bytes": used, "owners": owners})
        return
    for owner, own in largest_first:
        _say(f"User {short.get(owner or '', _NOBODY)}: {_summary(own)}")
        _show(own)
        _say("")
    _say(f"{inventory.disk.root} holds {spell_bytes(used)}.")


@admin.command()
@click.argument("target", metavar="USER|ID")
@_data_dir
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@_json
def delete(target: str, data_dir: Path, yes: bool, as_json: bool) -> None:
    """Delete all that USER owns, or the one upload, view or board with this whole ID."""
    with _opened(data_dir, "reader") as inventory:
        items = inventory.items()
        doomed = [item for item in items if item.id == target.lower()]
        doomed = doomed or _work_of(target, inventory, items)
    if not yes:
        _show(doomed, err=True)
        question = f"Delete {_summary(doomed)} for good? Links to them will stop working."
        try:
            click.confirm(question, abort=True, err=True)
        except click.Abort:
            raise ChartfitError("Nothing was deleted. Answer y, or give --yes.") from None
    with _opened(data_dir, "editor") as inventory:
        for item in doomed:
            inventory.delete(item)
    if as_json:
        print_json({"deleted": list(map(_described, doomed)), "bytes": _bytes(doomed)})
    else:
        _say(f"Deleted {_summary(doomed)}.")


@admin.command()
@click.argument("old", metavar="FROM")
@click.argument("new", metavar="TO")
@_data_dir
@_json
def reassign(old: str, new: str, data_dir: Path, as_json: bool) -> None:
    """Give all that the user FROM owns to the user TO. Links stay as they are."""
    from dashboard.server.inventory import find_owner

    with _opened(data_dir, "reader") as inventory:
        items = inventory.items()
        work, heir = _work_of(old, inventory, items), find_owner(new, inventory.owners(items))
    if heir is None:
        raise ChartfitError(
            f"No user has the ID {new}. Ask them to open their Saved page and quote the user ID "
            "there, which is not their personal key."
        )
    if heir == work[0].owner:
        raise ChartfitError("These are the same user. Give the old ID first, then the new one.")
    moved, left = [i for i in work if i.stored], [i for i in work if not i.stored]
    with _opened(data_dir, "editor") as inventory:
        for item in moved:
            inventory.reassign(item, heir)
    if as_json:
        lists = {"moved": list(map(_described, moved)), "left": list(map(_described, left))}
        print_json({"from": work[0].owner, "to": heir, **lists})
        return
    _say(f"Moved {_summary(moved)} to {new}.")
    if left:
        _say("These are damaged, and stay with their owner. Restore them and run this again:")
        _show(left)


@admin.command()
@_data_dir
@_json
def check(data_dir: Path, as_json: bool) -> None:
    """Report damaged records and files, and change nothing.

    The exit status is 0 if all is sound, 1 if something is damaged, and 2 if the directory could
    not be checked.
    """
    from dashboard.server.integrity import Inspection
    from dashboard.server.inventory import short_ids

    with _opened(data_dir, "reader") as inventory:
        inspection = Inspection(inventory)
        findings, short = inspection.findings(), short_ids(inventory.owners(inspection.items))
    damaged = sum(finding.damaged for finding in findings)
    if as_json:
        print_json({"sound": not damaged, "findings": list(map(asdict, findings))})
    else:
        for one in findings:
            whose = f" (user {short[one.owner]})" if one.owner else ""
            _say(f"{'Damaged' if one.damaged else 'Note'}: {one.path}{whose}: {one.problem}.")
            _say(f"  {one.remedy}")
        verdict = f"Damage found: {damaged}." if damaged else "All is sound."
        _say(f"Checked {_summary(inspection.items)}. {verdict}")
    if damaged:
        click.get_current_context().exit(DAMAGE_FOUND)


@contextmanager
def _opened(data_dir: Path, role: "Role") -> Iterator["Inventory"]:
    from dashboard.server.disk import Disk
    from dashboard.server.inventory import Inventory

    try:
        yield Inventory(Disk(Settings(data_dir=data_dir), role))
    except OSError as error:
        raise ChartfitError(
            f"{error.filename or data_dir} cannot be read ({error.strerror}). Run this as the "
            "server's account, or as root."
        ) from None


def _work_of(user: str, inventory: "Inventory", items: Sequence["Item"]) -> list["Item"]:
    from dashboard.server.inventory import find_owner

    owner = find_owner(user, inventory.owners(items))
    if work := [item for item in items if owner and item.owner == owner]:
        return work
    raise ChartfitError(f"Nothing is stored under {user}. `chartfit admin list` shows what is.")


def _described(item: "Item") -> dict[str, Any]:
    stored = item.stored
    created = stored and datetime.fromtimestamp(stored.created, UTC).isoformat("T", "seconds")
    facts = {"kind": item.kind, "id": item.id, "owner": item.owner, "bytes": item.bytes}
    return facts | {"name": stored and stored.name, "created": created, "damaged": not stored}


def _show(items: Sequence["Item"], err: bool = False) -> None:
    """The name comes last, so that it cannot pass for another column."""
    for one in map(_described, items):
        about = "damaged" if one["damaged"] else f"{one['created'][:10]}  {one['name']}"
        _say(f"  {one['kind']:6}  {one['id']}  {spell_bytes(one['bytes']):>8}  {about}", err)


def _summary(items: Sequence["Item"]) -> str:
    from dashboard.server.inventory import KINDS
    from recommender import counted

    counts = (counted(sum(item.kind == kind for item in items), kind) for kind in KINDS)
    return f"{', '.join(counts)} ({spell_bytes(_bytes(items))})"


def _bytes(items: Sequence["Item"]) -> int:
    return sum(item.bytes for item in items)


def _say(line: str, err: bool = False) -> None:
    click.echo(printable(line), err=err)
