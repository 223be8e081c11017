"""Who owns what: the user that a proxy names, or else a random key that the browser keeps."""

import hashlib

from flask import Response, g, request

from dashboard.server.disk import is_id, new_id

KEY_COOKIE = "chartfit_key"
# The longest that browsers keep a cookie. Every request starts it again.
_KEY_SECONDS = 400 * 24 * 3600


def identify(proxy_user: str | None) -> None:
    if proxy_user:
        g.user = _digest(f"user:{proxy_user}")
        return
    key = request.cookies.get(KEY_COOKIE, "")
    use_key(key if is_id(key) else new_id())


def use_key(key: str) -> None:
    """Answer as the holder of `key`. Only its hash is ever stored or logged."""
    g.key, g.user = key, _digest(f"key:{key}")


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


def _is_new_and_needed(key: str) -> bool:
    # Never on an asset: a cached or cookieless fetch of one must not replace the browser's key.
    return request.method not in ("GET", "HEAD") and key != request.cookies.get(KEY_COOKIE)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
