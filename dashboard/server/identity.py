"""Who owns what: the user that a proxy names, or else a random key that the browser keeps."""

import hashlib
import re

from flask import Response, g, request
from werkzeug import Request

from dashboard.server.context import saved, store
from dashboard.server.disk import is_id, new_id
from recommender import ChartfitError

KEY_COOKIE = "chartfit_key"
# The longest that browsers keep a cookie. Every request starts it again.
_KEY_SECONDS = 400 * 24 * 3600
# A key has 32 digits: these random ones, then check digits. Older keys are random throughout.
_RANDOM_DIGITS = 26
SHORT_ID_DIGITS = 8


def identify(proxy_user: str | None) -> None:
    if proxy_user:
        g.user = owner_named(proxy_user)
    else:
        use_key(_key_of(request))


def owner_of(sent: Request, proxy_user: str | None) -> str:
    """Whom a request will be answered as, from its headers alone."""
    return owner_named(proxy_user) if proxy_user else _owner(_key_of(sent))


def owner_named(proxy_user: str) -> str:
    return _digest(f"user:{proxy_user}")


def use_key(key: str) -> None:
    """Answer as the holder of `key`. Only its hash is ever stored or logged."""
    g.key, g.user = key, _owner(key)


def typed_key(text: str) -> str:
    """The key that a user entered, if its check digits are right or it owns something."""
    key = re.sub(r"[\s-]", "", text).lower()
    if not is_id(key):
        raise ChartfitError(
            "That is not a personal key, which has 32 digits and letters from a to f. Paste the "
            "whole of it."
        )
    if key not in (_with_check_digits(key), personal_key()) and not _has_work(_owner(key)):
        raise ChartfitError(
            "Nothing is stored under that key, so it is probably mistyped. Check it and enter it "
            "again. If it is lost, the administrator can restore your work."
        )
    return key


def forget_key(response: Response) -> None:
    g.pop("key", None)
    set_cookie(response, KEY_COOKIE, "", 0)


def short_id() -> str:
    """The start of the user's hash, as the log and `chartfit admin list` show it. No secret."""
    return g.user[:SHORT_ID_DIGITS]


def personal_key() -> str | None:
    """The key of whoever is asking; None where a proxy names the users."""
    return g.get("key")


def remember_key(response: Response) -> Response:
    key = personal_key()
    if key and (response.mimetype == "text/html" or _is_new_and_needed(key)):
        set_cookie(response, KEY_COOKIE, key, _KEY_SECONDS)
    return response


def set_cookie(response: Response, name: str, value: str, seconds: int) -> None:
    # Lax, not Strict: a link from a chat or an e-mail must arrive signed in.
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        # Not the URL prefix: a request beside it would come without the key, and replace it.
        path="/",
        secure=is_https(),
        httponly=True,
        samesite="Lax",
    )


def is_https() -> bool:
    # Anyone may claim this: all it does is to make their own cookies stricter.
    return request.is_secure or request.headers.get("X-Forwarded-Proto", "").startswith("https")


def _key_of(sent: Request) -> str:
    key = sent.cookies.get(KEY_COOKIE, "")
    return key if is_id(key) else _with_check_digits(new_id())


def _is_new_and_needed(key: str) -> bool:
    # Never on an asset: a cached or cookieless fetch of one must not replace the browser's key.
    return request.method not in ("GET", "HEAD") and key != request.cookies.get(KEY_COOKIE)


def _with_check_digits(key: str) -> str:
    random = key[:_RANDOM_DIGITS]
    return random + _digest(f"check:{random}")[_RANDOM_DIGITS:]


def _has_work(owner: str) -> bool:
    return bool(
        saved().views.owned_by(owner)
        or saved().boards.owned_by(owner)
        or any(entry.owner == owner for entry in store().list(owner))
    )


def _owner(key: str) -> str:
    return _digest(f"key:{key}")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
