"""Names and codes of regions, and which columns are taken for them."""

import numpy as np
import pandas as pd
import pytest
from babel import Locale

import recommender
from recommender.semantics import atlas, places
from recommender.semantics.lexicon.languages import languages
from recommender.semantics.place_names import country, county, is_aggregate, state
from recommender.semantics.regions import best_match, region_column

COUNTRIES = """USA=US|U.S.A.=US|United States of America=US|UK=GB|Czech Republic=CZ|Czechia=CZ|
FRA=FR|578=NO|4=AF|NA=NA|Korea, Rep.=KR|Korea, Dem. People’s Rep.=KP|Congo, Dem. Rep.=CD|
Congo, Rep.=CG|Congo (Kinshasa)=CD|Venezuela, RB=VE|Iran (Islamic Republic of)=IR|Gambia, The=GM|
St. Lucia=LC|Cote d'Ivoire=CI|Micronesia (country)=FM|China, Hong Kong SAR=HK|Republic of China=TW|
Dominica=DM|Dominican Republic=DO|Niger=NE|Guinea Bissau=GW|Alemania=DE|Elfenbeinküste=CI|日本=JP|
Россия=RU|Paesi Bassi=NL|EE. UU.=US|Singapore=SG|Tuvalu=TV|Réunion=RE|XKX=XK|
CostaRica=CR|eSwatini=SZ|Virgin Islands (U.S.)=VI"""


@pytest.mark.parametrize("pair", COUNTRIES.replace("\n", "").split("|"))
def test_a_country_is_found_by_any_of_its_names(pair):
    name, code = pair.split("=")
    assert country(name) == code


@pytest.mark.parametrize("name", ["Korea (unknown)", "Soviet Union", "New Mexico", "", "ZZ", "999"])
def test_a_doubtful_name_is_not_guessed(name):
    assert country(name) is None


def test_the_packed_names_are_compared_as_labels_are():
    """Fails when `name_key` has changed and `scripts/pack_outlines.py` has not been run."""
    known = atlas.places(atlas.COUNTRIES)
    names = [pair for one in languages() for pair in Locale(one.code).territories.items()]
    found = [country(name) == code for code, name in names if code in known]
    # A newer CLDR may respell a few.
    assert np.mean(found) > 0.99


def test_the_packed_territories_are_spelled_as_labels_are():
    """Fails when `words_of` has changed and `scripts/pack_territories.py` has not been run."""
    for language in places.LANGUAGES:
        names = list(Locale(language).territories.values())
        regions, countries = places.regions_and_countries(names)
        assert len(regions | countries) > 0.98 * len(names)
    assert {"DE", "DEU"} <= places.country_codes() and "EUR" in places.currency_codes()


@pytest.mark.parametrize(
    "label", ["World", "High income", "Asia (excl. China and India)", "Euro area", "WLD", "Mundo"]
)
def test_aggregates_are_no_countries(label):
    assert country(label) is None
    assert is_aggregate(label, atlas.COUNTRIES)


def test_states_and_counties_by_name_and_code():
    assert {*map(state, ["California", "CA", "6", "06", "US-CA", ".california", "6000"])} == {"06"}
    assert state("Washington, D.C.") == state("District of Columbia") == "11"
    assert {*map(county, ["1001", "01001", "Autauga County, Alabama", "Autauga, AL"])} == {"01001"}
    assert county("Washington") is None
    assert [county(name, "24") for name in ("Baltimore", "Baltimore city")] == ["24005", "24510"]
    assert county("Saint Mary Parish", "22") == county("101", "22") == "22101"
    assert county("De Kalb", "17") == "17037"


def table(header, values):
    values = values.split(",") if isinstance(values, str) else values
    return recommender.read(pd.DataFrame({header: values, "x": np.arange(len(values)) * 1.5}))


@pytest.mark.parametrize(
    ("header", "values", "kind"),
    [
        ("name", "Georgia,Armenia,Turkey,Iran", atlas.COUNTRIES),
        ("name", "Georgia,Florida,Alabama,Texas", atlas.STATES),
        ("state", "CA,DE,IN,GA,CO", atlas.STATES),
        ("country", "CA,DE,IN,GA,CO", atlas.COUNTRIES),
        ("code", "CA,DE,IN,GA,CO,TX,NY,OH,WA,OR,FL,UT", atlas.STATES),
        ("code", "CA,DE,IN,GA,CO,FR,GB,JP,BR,MX,IT,ES", atlas.COUNTRIES),
        ("code", "FRA,NOR,USA,BRA,WLD", atlas.COUNTRIES),
        ("fips", [1001, 1003, 6037, 36061], atlas.COUNTIES),
        ("state_fips", [1, 2, 6, 36], atlas.STATES),
        ("county", "Alameda,Orange,Marin,Lake,Kern", atlas.COUNTIES),
        ("carrier", "AA,AS,B6,DL,EV,F9,FL,HA,MQ,OO,UA,US,VX,WN,YV", None),
        ("position", "PG,SG,SF,PF,GK,MF", None),
        ("grade", "AA,BB,CC,AB,BA,CA", None),
        ("language", "de,fr,es,it,pt,ru,nl,pl,fi,tr,ro,hu,bg", None),
        ("element", "Al,Si,Ca,Na,Mg,Cu,Ag,Au,Ni,Co,Cr,Mn,Li", None),
        ("state", "SP,RJ,MG,BA,PR,SC,AL,MA,MT,MS,PA,RS,CE", None),
        ("Land", "BW,BY,BE,BB,HB,HH,HE,MV,NI,NW,RP,SL,SN,ST,SH,TH", None),
        ("name", "Jordan,Chad,Georgia,India,Mary,John,Ann,Peter", None),
        ("county", "Kent,Essex,Suffolk,Norfolk,Devon,Surrey,Dorset", None),
        ("state", [1, 2, 4, 5, 6], None),
        ("id", list(range(1001, 1201)), None),
    ],
)
def test_regions_are_known_by_their_company_and_header(header, values, kind):
    found = region_column(table(header, values))
    assert (found and found.kind) == kind


def test_a_lone_georgia_goes_by_its_header():
    for header, kind in (("state", atlas.STATES), ("country", atlas.COUNTRIES)):
        data = table(header, "Georgia")
        assert best_match(data, data.column(header)).kind == kind


def test_random_pairs_of_letters_are_no_places():
    random = np.random.default_rng(0)
    for count in random.integers(4, 80, 40):
        codes = ["".join(map(chr, pair)) for pair in random.integers(65, 91, (count, 2))]
        assert region_column(table("code", codes)) is None
