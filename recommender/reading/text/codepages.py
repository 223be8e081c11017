"""Which legacy code page a text is in, judged by how much each reading looks like a language.

A table often holds only a handful of words beyond ASCII. That is too little for detectors trained
on prose, so each word is tested against alphabets and lists of common characters instead.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import pairwise

# The letters beyond ASCII that one word of a language may hold.
_WESTERN = ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñüªº", "áâãàçéêíóôõúªº", "àèéìòù", "æøåé", "åäöéšž")
_ICELANDIC = ("áéíóúýþðæö",)
_CENTRAL = (
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíľĺňóôŕšťúýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
    "äöüß",
)
_TURKISH = ("çğıöşüâîû\u0307",)
_BALTIC = ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")
_SIGNS = "€£¥¢°²³µ©®™§±×·½¼¾–—‘’“”„…«»•´\u00a0№‰"
# The letters that make up about two thirds of ordinary text in each script.
_COMMON = {
    "CYRILLIC": "оеаинтсрвлкі",
    "GREEK": "αοιετσνηρκάίςλ",
    "HEBREW": "יוהלארתבמש",
    "ARABIC": "اليمونرتبةد",
    "THAI": "านรอกเงม่ยลวัี",
}
_HANGUL = (
    "가각간감강개거건격결경계고공과관광교구국군권그금급기김나날남내년노농는능니다단달담당대더데도독동드등"
    "디라락란래량러레력령로록료류률르른를름리린마만말매면명모목무문물미민바박반발방배백번법변별보복본부북"
    "분불비사산삼상색생서석선설성세소속송수순술스습시식신실심아안액야약양어언업없에여역연영예오온외요용우"
    "운울원월위유육율으은을음의이익인일임입있자작장재저적전점정제조족종주중지직진집차참창책처천철청체초총"
    "최추출충치카코크타탁태터토통투트특파판페평포표품프피하학한할함합항해행현형호화확환활황회효후"
)


def _latin(alphabets: tuple[str, ...], word: str) -> float:
    letters = {c for c in word.lower() if not c.isascii() and c not in _SIGNS}
    beyond = sum(not c.isascii() for c in word)
    odd_case = any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    if letters and (odd_case or (beyond > 2 and beyond > 0.8 * len(word))):
        return 0.0
    if re.search(r"[^\W\d][£¥¢²³©®§±½¼¾«»•][^\W\d]|^[£¥³¾¯][^\W\d]|[^\W\d][¹¿¶¼]", word):
        return 0.0
    if re.search(r"^[A-Z][^\0-\x7f][a-z]", word) and word[1].isupper():
        return 0.0
    if any(letters <= set(alphabet) for alphabet in alphabets):
        return 1.0
    return 0.6 if letters <= set("".join(alphabets)) else 0.0


def _alphabetic(script: str, word: str) -> float:
    word = word.strip(_SIGNS)
    letters = [c for c in word if c not in "’–—\u00a0"]
    if not letters:
        return 1.0
    if not all(unicodedata.name(c, "").startswith(script) for c in letters):
        return 0.0
    common = sum(c.lower() in _COMMON[script] for c in letters) / len(letters)
    usual_case = word[1:] == word[1:].lower() or word == word.upper()
    misplaced_final = re.search("[ךםןףץςة].", word)
    return (0.55 + 0.45 * common) * (1 if usual_case and not misplaced_final else 0.3)


def _ideographic(encoding: str, common: tuple[tuple[int, int, float], ...], word: str) -> float:
    """National standards put their everyday characters in blocks of their own."""
    codes = [int.from_bytes(c.encode(encoding, "replace")) for c in word if not c.isascii()]
    if encoding in ("gb18030", "cp949"):
        codes = [code if code & 0xFF > 0xA0 else 0 for code in codes]
    worth = [next((w for low, high, w in common if low <= code <= high), 0.3) for code in codes]
    inside_latin = re.search(r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][a-z]", word)
    return sum(worth) / len(worth) * (0.5 if inside_latin else 1)


def _korean(word: str) -> float:
    """Many Chinese characters also decode as Hangul, but as syllables that are seldom used."""
    everyday = sum(c in _HANGUL or c.isascii() for c in word) / len(word)
    blocks = ((0xB0A1, 0xC8FE, 1.0), (0xA1A1, 0xA3FE, 0.9))
    return _ideographic("cp949", blocks, word) * (0.9 + 0.1 * everyday)


def _blocks(encoding: str, *common: tuple[int, int, float]) -> Callable[[str], float]:
    return partial(_ideographic, encoding, common)


# Each with its judge of one word, and a weight that settles ties towards the commoner page.
_PAGES: tuple[tuple[str, Callable[[str], float], float], ...] = (
    ("cp1252", partial(_latin, _WESTERN), 1.0),
    ("cp1252", partial(_latin, _ICELANDIC), 0.975),
    ("cp1250", partial(_latin, _CENTRAL), 0.98),
    ("cp1254", partial(_latin, _TURKISH), 0.985),
    ("cp1257", partial(_latin, _BALTIC), 0.93),
    ("iso8859-2", partial(_latin, _CENTRAL), 0.92),
    ("mac-roman", partial(_latin, _WESTERN), 0.91),
    ("cp850", partial(_latin, _WESTERN), 0.9),
    ("cp1251", partial(_alphabetic, "CYRILLIC"), 1.0),
    ("koi8-r", partial(_alphabetic, "CYRILLIC"), 0.94),
    ("cp866", partial(_alphabetic, "CYRILLIC"), 0.94),
    ("cp1253", partial(_alphabetic, "GREEK"), 0.98),
    ("cp1255", partial(_alphabetic, "HEBREW"), 0.98),
    ("cp1256", partial(_alphabetic, "ARABIC"), 0.98),
    ("cp874", partial(_alphabetic, "THAI"), 0.95),
    ("cp932", _blocks("cp932", (0x8140, 0x8396, 1), (0x889F, 0x9872, 1), (0xA6, 0xDF, 0.5)), 0.97),
    ("cp949", _korean, 0.97),
    ("gb18030", _blocks("gb18030", (0xB0A1, 0xD7F9, 1), (0xA1A1, 0xA3FE, 1)), 0.94),
    ("cp950", _blocks("cp950", (0xA140, 0xC67E, 1)), 0.93),
    ("euc_jp", _blocks("euc_jp", (0xA1A1, 0xA5F6, 1.05), (0xB0A1, 0xCFD3, 1)), 0.92),
)
_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*")
MOST_WORDS = 200


def guess_code_page(evidence: bytes) -> str:
    """The likeliest encoding of bytes that are not UTF-8."""
    scores = [(_score(evidence, page, judge) * weight, page) for page, judge, weight in _PAGES]
    score, page = max(scores)
    if score > 0.3:
        return page
    return "cp1252" if "\ufffd" not in evidence.decode("cp1252", "replace") else "iso8859-1"


def _score(evidence: bytes, encoding: str, judge: Callable[[str], float]) -> float:
    try:
        words = list(dict.fromkeys(_WORD.findall(evidence.decode(encoding))))
    except UnicodeDecodeError:
        return 0.0
    words = words[:: len(words) // MOST_WORDS + 1]
    return sum(judge(word[:40]) for word in words) / len(words) if words else 0.0
