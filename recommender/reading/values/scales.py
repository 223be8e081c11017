"""The usual scales of answers, in folded words without apostrophes."""

# Each scale rises from left to right; a slash joins words of equal rank.
_ENGLISH = (
    "none, very low/lowest, low/lower, medium low/lower middle/low medium, "
    "medium/med/mid/middle/moderate/average/normal, medium high/upper middle, high/upper/higher, "
    "very high/vhigh/highest, critical/urgent/extreme",
    "never, almost never/very rarely/hardly ever, rarely/seldom, occasionally, sometimes, "
    "often/frequently/regularly, usually/very often/most of the time, almost always, always",
    "never, yearly/annually, quarterly, monthly, fortnightly, weekly, daily, hourly",
    "not at all/none, not much/very little, a little/slightly, some/somewhat, moderately, "
    "quite a bit/a fair amount, very/a lot/very much, a great deal/extremely",
    "terrible/very poor/very bad, poor/bad, below average, fair, average/ok/okay/neutral, "
    "above average, good, very good, great/premium, excellent/ideal, outstanding",
    "xxs, xs/extra small/tiny, s/small, m/medium/med, l/large/big, xl/extra large/huge, xxl, xxxl",
    "none/absent, minimal/trivial, mild/minor/light/some, moderate, major/marked/heavy, severe, "
    "critical/fatal",
    "very negative, negative, neutral/mixed, positive, very positive",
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
# Agreement, satisfaction, frequency, amount, quality and size. A star stands for either gender.
_SPANISH = (
    "totalmente en desacuerdo/completamente en desacuerdo, muy en desacuerdo/nada de acuerdo, "
    "en desacuerdo, algo en desacuerdo/poco de acuerdo, "
    "ni de acuerdo ni en desacuerdo/neutral/neutro/indiferente, algo de acuerdo, de acuerdo, "
    "bastante de acuerdo, muy de acuerdo, totalmente de acuerdo/completamente de acuerdo",
    "muy insatisfech*/nada satisfech*, insatisfech*, poco satisfech*/algo insatisfech*, "
    "ni satisfech* ni insatisfech*/neutral/neutro/indiferente, algo satisfech*, satisfech*, "
    "bastante satisfech*, muy satisfech*, totalmente satisfech*",
    "nunca, casi nunca, rara vez/raramente/pocas veces, a veces/algunas veces/ocasionalmente, "
    "a menudo/frecuentemente/con frecuencia, muy a menudo, casi siempre, siempre",
    "muy baj*, baj*, medi*/moderad*, alt*, muy alt*",
    "nada, poco, algo, bastante, mucho",
    "muy mal*/pesim*, mal*, regular, buen*, muy buen*, excelente",
    "muy pequen*, pequen*/chic*, median*, grande, muy grande/extra grande",
)
_PORTUGUESE = (
    "discordo totalmente/discordo fortemente/discordo plenamente, discordo, discordo parcialmente, "
    "nem concordo nem discordo/nao concordo nem discordo/neutro/indiferente, "
    "concordo parcialmente, concordo, concordo totalmente/concordo fortemente/concordo plenamente",
    "muito insatisfeit*/nada satisfeit*, insatisfeit*, pouco satisfeit*, "
    "nem satisfeit* nem insatisfeit*/neutro/indiferente, satisfeit*, muito satisfeit*, "
    "totalmente satisfeit*",
    "nunca, quase nunca, raramente, as vezes/algumas vezes/ocasionalmente, "
    "frequentemente/muitas vezes, quase sempre, sempre",
    "muito baix*, baix*, medi*/moderad*, alt*, muito alt*",
    "pessim*/muito ruim, ruim/mau, regular/razoavel, bom/boa, muito bom/muito boa, otim*/excelente",
    "muito pequen*, pequen*, medi*, grande, muito grande",
)
_FRENCH = (
    "pas du tout daccord/tout a fait en desaccord/fortement en desaccord, "
    "pas daccord/en desaccord, plutot pas daccord/plutot en desaccord, "
    "ni daccord ni pas daccord/ni daccord ni en desaccord/ni en accord ni en desaccord/neutre, "
    "plutot daccord, daccord, tout a fait daccord/totalement daccord/entierement daccord",
    "tres insatisfait*/pas du tout satisfait*, insatisfait*/pas satisfait*, "
    "plutot insatisfait*/plutot pas satisfait*/peu satisfait*, "
    "ni satisfait* ni insatisfait*/neutre, plutot satisfait*/assez satisfait*, satisfait*, "
    "tres satisfait*/tout a fait satisfait*",
    "jamais, presque jamais, rarement, parfois/quelquefois/de temps en temps, "
    "souvent/regulierement, tres souvent, presque toujours, toujours",
    "tres faible, faible/bas/basse, moyen/moyenne/modere*, eleve*/fort*/haut*, tres eleve*",
    "tres mauvais*, mauvais*, passable/moyen/moyenne, assez bien, bon/bonne/bien, "
    "tres bon/tres bonne/tres bien, excellent*",
    "tres petit*, petit*, moyen/moyenne, grand*, tres grand*",
)
_GERMAN = (
    "stimme uberhaupt nicht zu/stimme gar nicht zu/trifft uberhaupt nicht zu/trifft gar nicht zu, "
    "stimme nicht zu/trifft nicht zu, stimme eher nicht zu/trifft eher nicht zu, "
    "teils teils/weder noch/neutral/unentschieden, stimme eher zu/trifft eher zu, "
    "stimme zu/trifft zu, stimme voll zu/stimme voll und ganz zu/stimme vollig zu/trifft voll zu/"
    "trifft voll und ganz zu/trifft vollig zu",
    "sehr unzufrieden/gar nicht zufrieden, unzufrieden, eher unzufrieden/weniger zufrieden, "
    "teils teils/weder noch/neutral, eher zufrieden, zufrieden, sehr zufrieden",
    "nie/niemals, fast nie/sehr selten, selten, manchmal/gelegentlich, oft/haufig, "
    "sehr oft/sehr haufig/meistens, fast immer, immer",
    "sehr niedrig/sehr gering, niedrig/gering, mittel, hoch, sehr hoch",
    "sehr schlecht/ungenugend, schlecht/mangelhaft, ausreichend, mittel/mittelmassig/befriedigend, "
    "gut, sehr gut, ausgezeichnet",
    "sehr klein, klein, mittel/mittelgross, gross, sehr gross",
)
# "Satisfecho/a" and "satisfait(e)" reach here as two words.
_GENDERED = (
    (_ENGLISH + _GERMAN, ("",)),
    (_SPANISH + _PORTUGUESE, ("o", "a", "o a")),
    (_FRENCH, ("", "e", " e")),
)


def scale_ranks() -> list[dict[str, int]]:
    """For each scale, the rank of each of its answers."""
    return [
        {
            answer.replace("*", ending): rank
            for rank, step in enumerate(scale.split(", "))
            for answer in step.split("/")
            for ending in endings
        }
        for scales, endings in _GENDERED
        for scale in scales
    ]
