"""Pack the names and codes of territories and currencies into `recommender/semantics/atlas/`.

    python -m scripts.pack_territories

They come from the Unicode CLDR through Babel, which takes a tenth of a second to load them. Run it
again after a change to `words_of`, since it stores the names in that form.
"""

import json
from pathlib import Path
from typing import Any

from babel import Locale
from babel.core import get_global

from recommender.semantics import atlas
from recommender.semantics.lexicon import words_of
from recommender.semantics.places import LANGUAGES, is_region


def listing() -> dict[str, Any]:
    names = {
        language: {
            " ".join(words_of(name)): code for code, name in Locale(language).territories.items()
        }
        for language in LANGUAGES
    }
    short = {code for code in names["en"].values() if not is_region(code)}
    aliases = get_global("territory_aliases")
    codes = short | {old for old, new in aliases.items() if old.isalpha() and new[0] in short}
    currencies = sorted(get_global("all_currencies"))
    return {"names": names, "countries": sorted(codes), "currencies": currencies}


if __name__ == "__main__":
    text = json.dumps(listing(), ensure_ascii=False, separators=(",", ":"), sort_keys=True)
    Path(atlas.__file__).with_name(f"{atlas.TERRITORIES}.json").write_text(text + "\n", "utf-8")
