"""What the name of a column says about its values."""

import re
from dataclasses import dataclass

from recommender.reading.values.dates import plain


def _set(words: str) -> frozenset[str]:
    return frozenset(plain(words).split())


_IDS = _set("id ids uid uuid guid key pk identifier rowname rownames rowid idx parent")
_NUMBERINGS = _set("no nr nro num number nummer numero numer номер ref reference serial")
_ROW_NAMES = _set("unnamed index row obs line no nr num number seq #")
# These may also open a name, as in "code commune" or "FIPS county".
_LEADING_CODES = _set(
    "code codigo codice kod kode код zip postal postcode plz cep fips naics sic isbn insee"
)
_CODES = _LEADING_CODES | _set(
    "codes geoid issn ean upc gtin sku ssn phone telephone telefon telefono telefone телефон tel "
    "fax iban mcc ags pin tract zcta cbsa puma statefp countyfp npi cik ein nace isco chr chrom "
    "chromosome postleitzahl blz bankleitzahl konto siren siret cpf cnpj nif dni ibge istat npa "
    "matricule matricula инн version"
)
# Compounds: Kundennummer, gemeentecode, kommunkod, postinumero.
_CODE_ENDING = re.compile(r".{2,}(?:nummer|numero|[^aeious]nr|snr|enr|code|kode?|schlussel|fips)")
# Under these names even 250.10 is a code, and another than 250.1.
_DOTTED_CODES = _set("code codes codigo codice kod код version tract nace id")
_CJK_CODES = ("コード", "番号", "代码", "编号", "编码", "코드", "번호")
# A number that stands in a column named after a thing says which one it is.
_THINGS = _set(
    "account customer client patient employee student respondent participant subject user member "
    "invoice ticket transaction gene flight store shop school household person product item "
    "firm company case record plot site station order player specimen accession voucher policy "
    "claim badge receipt booking vendor supplier device sensor kunde filiale artikel auftrag "
    "rechnung proband cliente commande facture compte pedido factura cuenta tienda loja klant "
    "klient paciente"
)
_CLASSES = _set(
    "class pclass type group category cat cluster label target species sex gender status region "
    "state zone segment variety cultivar treatment condition race ethnicity district ward "
    "department dept team batch block channel kind origin digit outcome color colour klasse typ "
    "month weekday dow quarter season county country branch gruppe groupe grupo gruppo groep "
    "kategorie categorie categoria tipo geschlecht sexe sexo sesso departement provincia comune "
    "commune municipio gemeinde gemeente kommun kommune kreis bundesland monat mois mes mese maand"
)
# Classes that follow one another, even where they are written as bare numbers or letters.
_RANKED = _set(
    "month monat mois mes mese maand weekday dow day week hour quarter season year pclass grade "
    "grades rating rank level stage tier band score mark note nota priority severity quality"
)
_MEASURES = _set(
    "count counts n total sum amount amt price cost value values sales revenue profit income "
    "salary bedrooms bathrooms rooms errors defects clicks orders items wins losses absences "
    "wage population pop age rating score stars quantity qty weight mass height length width depth "
    "size area volume distance duration speed rate ratio percent pct share mean avg average median "
    "min max temp temperature votes units points goals children kids visits freq frequency budget "
    "balance gdp per cases deaths years days hours minutes seconds months weeks anzahl bytes "
    "calls lines coverage earnings rent views followers mileage miles elevation "
    "altitude einwohner umsatz betrag preis gehalt menge wert alter montant prix salaire valeur "
    "habitants precio importe valor salario poblacion ventas cantidad edad preco prezzo importo "
    "bedrag prijs aantal сумма цена"
)
# A column that counts up is a row number, unless it is named as something to plot along.
_AXES = _set(
    "time t day week month hour minute second step epoch iteration round rank trial period dose "
    "level lag generation frame x y z"
)
# Names that programs and hurried people give to measurements: x, v1, feature_3.
_BLAND = re.compile(r"(?i)(?:[a-z]|va[lr]|variable|feat|feature|attr|dim|pc|col|data)[ _.]?[0-9]*")
_YEARS = _set("year yr yyyy fy jahr annee ano anno jaar rok год år vuosi yıl tahun")
_YEAR_ENDINGS = ("year", "yr", "jahr", "jaar")
# Whole numbers from 1700 to 2100 under these names are years.
_EVENTS = _set(
    "built founded established opened closed born died birth death released release published "
    "launched discovered vintage cohort start end since from until"
)
_BIRTHS = _set(
    "dob birth born birthday birthdate geburtsdatum geburtstag naissance nacimiento nascimento "
    "nascita geboortedatum"
)
_DAYS = _set("date datum fecha datetime dob")
_DATES = _DAYS | _set("timestamp ts created updated modified at period time season")
_DURATIONS = _set("duration length elapsed pace lap runtime split spent dauer duree duracion")
_PEOPLE = _set(
    "email mail firstname lastname surname fullname username url link path file filename"
)
_PROSE = _set("comment comments description text review message remarks notes feedback summary")
_QUALIFIERS = _THINGS | _set("movie object obs file pat subj hh emp cust")
_QUALIFIED_ID = re.compile(rf"(?:{'|'.join(sorted(_QUALIFIERS))})_?id")


@dataclass(frozen=True)
class Hints:
    identifier: bool
    code: bool
    thing: bool
    label: bool
    measure: bool
    axis: bool
    year: bool
    date: bool
    calendar: bool
    outcome: bool
    duration: bool
    personal: bool
    prose: bool
    unnamed: bool
    dotted: bool
    ranked: bool
    bland: bool
    event: bool
    birth: bool
    # The first column of a table whose header leaves it without a name, as pandas and R do.
    corner: bool = False


def words_of(name: str) -> list[str]:
    """The words of a name such as "customerID" or "Wahlkreis-Nr."."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:300])
    return re.findall(r"[^\W\d_]+|#", plain(spaced))


def hints_of(name: str) -> Hints:
    every = words_of(name)
    words = words_of(re.sub(r"\([^()]*\)$", "", name[:300])) or every or [""]
    first, last, short = words[0], words[-1], len(words) <= 4
    measure = not _MEASURES.isdisjoint(every) or "%" in name
    measure |= len(words) > 1 and first in _NUMBERINGS | {"#"} and last not in _THINGS
    # Alone, "No" may as well count the noes of a poll.
    bare = len(words) == 1 and last in _ROW_NAMES
    numbered = last in _NUMBERINGS | {"#"} and not measure and not bare
    numbered |= first in _NUMBERINGS and last in _THINGS and "of" not in words and not measure
    identifier = last in _IDS or first == "id" or _QUALIFIED_ID.fullmatch(last) is not None
    coded = last in _CODES or name.endswith(_CJK_CODES)
    coded |= not measure and (first in _LEADING_CODES or _CODE_ENDING.fullmatch(last) is not None)
    # Alone, COD is a fish or a measure of water quality.
    coded |= first == "cod" and (last in _THINGS or last in _CLASSES)
    bland = len(name) == 1 or _BLAND.fullmatch(name) is not None
    yearly = not _YEARS.isdisjoint(every) or last.endswith(_YEAR_ENDINGS)
    return Hints(
        identifier=short and (identifier or numbered),
        code=len(words) <= 6 and coded,
        thing=last in _THINGS and len(words) <= 2 and not measure,
        label=last in _CLASSES and short and not measure,
        measure=measure,
        axis=not _AXES.isdisjoint(words) or bland,
        year=(yearly and "per" not in every) or "年" in name or "년" in name,
        date=not _DATES.isdisjoint((first, last)) or last.endswith(("date", "datum")),
        calendar=not _DAYS.isdisjoint((first, last)) or last.endswith(("date", "datum")),
        outcome=last in ("target", "outcome", "label"),
        duration=not _DURATIONS.isdisjoint(words),
        personal=last in _PEOPLE or "".join(words[-2:]) in _PEOPLE,
        prose=last in _PROSE,
        unnamed=bare,
        dotted=short and last in _DOTTED_CODES and not measure,
        ranked=not _RANKED.isdisjoint(words),
        bland=bland,
        event=last in _EVENTS,
        birth=not _BIRTHS.isdisjoint(words),
    )
