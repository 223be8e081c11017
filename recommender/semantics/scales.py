"""The usual scales of answers, in folded words without apostrophes."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from recommender.semantics.lexicon import folded

# Each scale rises from left to right; a slash joins words of equal rank. In a scale of
# ratings, = marks the neutral step, and ~ middling ones that may count for either side.
_ENGLISH = (
    "none, very low/lowest, low/lower, medium low/lower middle/low medium, "
    "medium/med/mid/middle/moderate/average/normal, medium high/upper middle, high/upper/higher, "
    "very high/vhigh/highest, critical/urgent/extreme",
    "never, almost never/very rarely/hardly ever, rarely/seldom, ~occasionally, ~sometimes, "
    "often/frequently/regularly, usually/very often/most of the time, almost always, always",
    "never, yearly/annually, ~quarterly, ~monthly, fortnightly, weekly, daily, hourly",
    "not at all/none, not much/very little, a little/slightly, ~some/somewhat, ~moderately, "
    "quite a bit/a fair amount, very/a lot/very much, a great deal/extremely",
    "terrible/very poor/very bad, poor/bad, below average, ~fair, =average/ok/okay/neutral, "
    "above average, good, very good, great/premium, excellent/ideal, outstanding",
    "xxs, xs/extra small/tiny, s/small, m/medium/med, l/large/big, xl/extra large/huge, xxl, xxxl",
    "none/absent, minimal/trivial, mild/minor/light/some, moderate, major/marked/heavy, severe, "
    "critical/fatal",
    "very negative, negative, =neutral/mixed, positive, very positive",
    "beginner/novice/basic, intermediate, advanced, expert",
    "very easy, easy, medium/moderate, hard/difficult, very hard/very difficult",
    "first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth",
    "zero, one, two, three, four, five, six, seven, eight, nine, ten, eleven, twelve",
    "i, ii, iii, iv, v, vi, vii, viii, ix, x",
    "spring, summer, autumn/fall, winter",
    "morning, noon/midday, afternoon, evening, night",
    "bronze, silver, gold, platinum, diamond",
    "freshman, sophomore, junior, senior",
    "infant, child, teen/teenager, young/young adult, adult/middle aged, senior/old/elderly",
    "primary/less than high school/less than high school degree, some high school, "
    "secondary/high school/high school degree/high school graduate, "
    "some college/some college or associate degree, associate/associate degree, "
    "tertiary/college/bachelor/bachelors/bachelor degree/bachelors degree, "
    "master/masters/masters degree/graduate degree, phd/doctorate",
)
# Agreement, satisfaction, frequency, importance, amount, quality and size. A star stands for
# either gender.
_SPANISH = (
    "totalmente en desacuerdo/completamente en desacuerdo, muy en desacuerdo/nada de acuerdo, "
    "en desacuerdo, algo en desacuerdo/poco de acuerdo, "
    "=ni de acuerdo ni en desacuerdo/neutral/neutro/indiferente, algo de acuerdo, de acuerdo, "
    "bastante de acuerdo, muy de acuerdo, totalmente de acuerdo/completamente de acuerdo",
    "muy insatisfech*/nada satisfech*, insatisfech*, poco satisfech*/algo insatisfech*, "
    "=ni satisfech* ni insatisfech*/neutral/neutro/indiferente, algo satisfech*, satisfech*, "
    "bastante satisfech*, muy satisfech*, totalmente satisfech*",
    "nunca, casi nunca, rara vez/raramente/pocas veces, ~a veces/algunas veces/ocasionalmente, "
    "a menudo/frecuentemente/con frecuencia, muy a menudo, casi siempre, siempre",
    "nada importante/sin importancia, poco importante, =neutral/indiferente, "
    "~algo importante/moderadamente importante, importante, bastante importante, muy importante, "
    "extremadamente importante",
    "muy baj*, baj*, medi*/moderad*, alt*, muy alt*",
    "nada, poco, ~algo, bastante, mucho",
    "muy mal*/pesim*, mal*, =regular, buen*, muy buen*, excelente",
    "muy pequen*, pequen*/chic*, median*, grande, muy grande/extra grande",
)
_PORTUGUESE = (
    "discordo totalmente/discordo fortemente/discordo plenamente, discordo, discordo parcialmente, "
    "=nem concordo nem discordo/nao concordo nem discordo/neutro/indiferente, "
    "concordo parcialmente, concordo, concordo totalmente/concordo fortemente/concordo plenamente",
    "muito insatisfeit*/nada satisfeit*, insatisfeit*, pouco satisfeit*, "
    "=nem satisfeit* nem insatisfeit*/neutro/indiferente, satisfeit*, muito satisfeit*, "
    "totalmente satisfeit*",
    "nunca, quase nunca, raramente, ~as vezes/algumas vezes/ocasionalmente, "
    "frequentemente/muitas vezes, quase sempre, sempre",
    "nada importante/sem importancia, pouco importante, =neutro/indiferente, "
    "~moderadamente importante/razoavelmente importante, importante, muito importante, "
    "extremamente importante",
    "muito baix*, baix*, medi*/moderad*, alt*, muito alt*",
    "pessim*/muito ruim, ruim/mau, =regular/razoavel, bom/boa, "
    "muito bom/muito boa, otim*/excelente",
    "muito pequen*, pequen*, medi*, grande, muito grande",
)
_FRENCH = (
    "pas du tout daccord/tout a fait en desaccord/fortement en desaccord, "
    "pas daccord/en desaccord, plutot pas daccord/plutot en desaccord, "
    "=ni daccord ni pas daccord/ni daccord ni en desaccord/"
    "ni en accord ni en desaccord/neutre, "
    "plutot daccord, daccord, tout a fait daccord/totalement daccord/entierement daccord",
    "tres insatisfait*/pas du tout satisfait*, insatisfait*/pas satisfait*, "
    "plutot insatisfait*/plutot pas satisfait*/peu satisfait*, "
    "=ni satisfait* ni insatisfait*/neutre, plutot satisfait*/assez satisfait*, satisfait*, "
    "tres satisfait*/tout a fait satisfait*",
    "jamais, presque jamais, rarement, ~parfois/quelquefois/de temps en temps, "
    "souvent/regulierement, tres souvent, presque toujours, toujours",
    "pas du tout important*, pas important*, peu important*, =neutre, ~moyennement important*, "
    "assez important*/plutot important*, important*, tres important*, extremement important*",
    "tres faible, faible/bas/basse, moyen/moyenne/modere*, eleve*/fort*/haut*, tres eleve*",
    "tres mauvais*, mauvais*, =passable/moyen/moyenne, assez bien, bon/bonne/bien, "
    "tres bon/tres bonne/tres bien, excellent*",
    "tres petit*, petit*, moyen/moyenne, grand*, tres grand*",
)
_GERMAN = (
    "stimme uberhaupt nicht zu/stimme gar nicht zu/trifft uberhaupt nicht zu/trifft gar nicht zu, "
    "stimme nicht zu/trifft nicht zu, stimme eher nicht zu/trifft eher nicht zu, "
    "=teils teils/weder noch/neutral/unentschieden, stimme eher zu/trifft eher zu, "
    "stimme zu/trifft zu, stimme voll zu/stimme voll und ganz zu/stimme vollig zu/trifft voll zu/"
    "trifft voll und ganz zu/trifft vollig zu",
    "sehr unzufrieden/gar nicht zufrieden, unzufrieden, eher unzufrieden/weniger zufrieden, "
    "=teils teils/weder noch/neutral, eher zufrieden, zufrieden, sehr zufrieden",
    "nie/niemals, fast nie/sehr selten, selten, ~manchmal/gelegentlich, oft/haufig, "
    "sehr oft/sehr haufig/meistens, fast immer, immer",
    "gar nicht wichtig/uberhaupt nicht wichtig/sehr unwichtig/vollig unwichtig, "
    "unwichtig/nicht wichtig, eher unwichtig/weniger wichtig, =teils teils/weder noch/neutral, "
    "eher wichtig, wichtig, sehr wichtig, ausserst wichtig",
    "sehr niedrig/sehr gering, niedrig/gering, mittel, hoch, sehr hoch",
    "sehr schlecht/ungenugend, schlecht/mangelhaft, ausreichend, "
    "=mittel/mittelmassig/befriedigend, gut, sehr gut, ausgezeichnet",
    "sehr klein, klein, mittel/mittelgross, gross, sehr gross",
)
# "Satisfecho/a" and "satisfait(e)" reach here as two words.
_GENDERED = (
    (_ENGLISH + _GERMAN, ("",)),
    (_SPANISH + _PORTUGUESE, ("o", "a", "o a")),
    (_FRENCH, ("", "e", " e")),
)
_STRENGTHS = {
    **dict.fromkeys(("slightly", "a little"), 1),
    **dict.fromkeys(("somewhat", "tend to", "rather"), 2),
    **dict.fromkeys(("moderately", "fairly"), 3),
    **dict.fromkeys(("", "mostly", "quite"), 4),
    **dict.fromkeys(("very", "strongly", "highly"), 5),
    **dict.fromkeys(("extremely", "completely", "totally", "very strongly"), 6),
    **{"not very": -1, "not too": -1, "not so": -1, "not": -4, "not at all": -7},
}
_ATTITUDE = re.compile(
    r"(?:(.*) )?(dis|un|in)?(agree|satisfied|important|likely|happy|approve|favou?rabl[ey]|useful|"
    r"comfortable|familiar|interested|confident|concerned|helpful|effective|support|oppose|like)"
    r"(?: (.*))?"
)
_NEUTRAL = re.compile("neither|neutral|undecided")
_OPPOSED = {"oppose": "support", "favorable": "favourable", "favorably": "favourably"}


class Rating(NamedTuple):
    """An answer's rank, and its side: -1, 0 for neutral, 1, or None for a middling one."""

    rank: float
    side: int | None


def scale_words(label: str) -> str:
    """A label as the scales spell it."""
    return " ".join(re.findall(r"\w+", re.sub("['’]", "", folded(label))))


def _scales() -> Iterator[tuple[list[str], dict[str, int]]]:
    for scales, endings in _GENDERED:
        for scale in scales:
            steps = scale.split(", ")
            ranks = {
                answer.replace("*", ending): rank
                for rank, step in enumerate(steps)
                for answer in step.lstrip("=~").split("/")
                for ending in endings
            }
            yield steps, ranks


def scale_ranks() -> list[dict[str, int]]:
    """For each scale, the rank of each of its answers."""
    return [ranks for _, ranks in _scales()]


@cache
def rating_scales() -> list[dict[str, Rating]]:
    """The scales that run from a bad or low end to a good or high one."""
    found = []
    for steps, ranks in _scales():
        if middle := {at: step[0] for at, step in enumerate(steps) if step[0] in "=~"}:
            sides = [
                {"=": 0, "~": None}[middle[at]] if at in middle else -1 if at < min(middle) else 1
                for at in range(len(steps))
            ]
            found.append({answer: Rating(rank, sides[rank]) for answer, rank in ranks.items()})
    return found


def attitude_ranks(words: Mapping[str, str]) -> dict[str, float]:
    """Ranks on a scale such as "Strongly disagree" to "Strongly agree"."""
    ranks: dict[str, float] = {}
    for label, text in words.items():
        if _NEUTRAL.match(text):
            ranks[label] = 0
        elif match := _ATTITUDE.fullmatch(text):
            strength = _STRENGTHS.get(match[1] or match[4] or "")
            if strength is not None:
                ranks[label] = -strength if match[2] or match[3] == "oppose" else strength
    return ranks


def attitude_ratings(words: Mapping[str, str]) -> dict[str, Rating]:
    """The same with their sides; nothing if the labels mix attitudes, such as agree and like."""
    ranks = attitude_ranks(words)
    matches = [m for label in ranks if ranks[label] and (m := _ATTITUDE.fullmatch(words[label]))]
    if len({_OPPOSED.get(match[3], match[3]) for match in matches}) != 1:
        return {}
    # From "not at all" to "extremely" there is no opposite, and "slightly" is no approval.
    opposed = 0 in ranks.values() or any(m[2] or m[3] in ("oppose", "agree") for m in matches)
    middling = _STRENGTHS["moderately"]
    one_way = not opposed and (min(ranks.values()) < 0 or middling in ranks.values())
    return {
        label: Rating(rank, None if one_way and 0 < rank <= middling else (rank > 0) - (rank < 0))
        for label, rank in ranks.items()
    }
