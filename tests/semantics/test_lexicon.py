"""What names mean in each language, and that the lexicon's files agree with the code."""

import ast
from pathlib import Path

import pyarrow as pa
import pytest

import recommender
from recommender import Column, Kind
from recommender.data.memory import MemoryTable
from recommender.reading.values.hints import hints_of
from recommender.reading.values.orders import natural_order
from recommender.semantics.lexicon import concepts, means
from recommender.semantics.lexicon.languages import languages
from recommender.semantics.naming import named_role

# One line for each of English, Spanish, Portuguese, French and German.
HEADERS = {
    "amount": """
        Sales; totalsales; Net revenue; Subsidies; Page views; Number of orders; Social media spend
        ingresos; Ventas netas; Número de pedidos; Exportaciones; Gastos; Pernoctaciones; Importe
        Receitas; Exportações; Doações; Qtde; Óbitos; Valor total; Internações
        Chiffre d'affaires; Dépenses; Nombre de visites; Quantité; Totaux; Nuitées; Coûts
        Umsätze; Umsaetze; Gesamtumsatz; Rechnungsbeträge; Erloese; Stromverbrauch; Todesfälle""",
    "rate": """
        Sales price; gdpPercap; lifeExp; unitprice; Salaries; Conversion rate; Cost per click
        ventas por habitante; Precio de venta; Tasa de paro; Gasto medio; Costes unitarios; Sueldo
        Vendas por loja; Preço; Taxa de conversão; Receita média; Remunerações; Valor unitário
        Ventes par magasin; Prix de vente; Taux de chômage; Part de marché; Dépense moyenne; Loyers
        Umsatz pro Kunde; Durchschnittsumsatz; Arbeitslosenquote; Geburtenrate; Gebuehr; Löhne""",
    "level": """
        Population; Headcount; Stock level; Vacancies; Closing balance; Number of employees
        Población; Existencias; Saldo; Número de empleados; Alumnos
        População; Estoque; Funcionários; Leitos; Dívidas
        Habitants; Solde; Nombre d'abonnés; Ménages; Logements
        Einwohner; Lagerbestand; Bevoelkerung; Beschäftigte; Anzahl Mitarbeiter""",
    "running_total": """
        Cumulative cases; Sales YTD; cumsales
        Casos acumulados; Ventas acumuladas
        Óbitos acumulados; Receita acumulada
        Cumul des ventes; Décès cumulés
        Impfungen kumuliert; Kumulierter Umsatz""",
    "measurement": """
        Age; Session duration; Lead time; Sales rank; Credit score; Order processing time
        Edad; Duración de la visita; Calificaciones; Antigüedad; Longitud
        Idade; Avaliações; Tempo de entrega; Pressão; Comprimento
        Âge; Durée du trajet; Ancienneté; Note du client; Délai de livraison
        Alter; Lieferzeit; Körpergröße; Koerpergroesse; Wohnfläche; Kundenbewertung""",
    "code": "Stock option level; Nivel; Níveis; Niveaux; Gehaltsstufe",
    None: """
        Par value; Media reach; Open issues; Moderate; Interest; Overall
        Medio de pago; Razão social; Moyen de paiement; Verkäufer""",
}


def role_of(name, *others):
    values = [3, 8, 5, 2, 9, 4]
    table = MemoryTable(pa.table(dict.fromkeys((name, *others), values)))
    return named_role(Column(name, Kind.NUMBER, table))


@pytest.mark.parametrize(
    ("name", "role"),
    [
        (name.strip(), role)
        for role, names in HEADERS.items()
        for name in names.strip().replace("\n", ";").split(";")
    ],
)
def test_a_header_suggests_its_role(name, role):
    assert role_of(name) == role


@pytest.mark.parametrize(
    ("name", "english", "native", "role"),
    [
        ("Media", "Channel", "Provincia", "rate"),
        ("Note", "Customer", "Élèves", "measurement"),
        ("Quote", "Customer", "Bundesland", "rate"),
        ("Salariés", "Department", "Année", "level"),
        ("Dons", "Country", "Année", "amount"),
    ],
)
def test_the_other_headers_settle_a_false_friend(name, english, native, role):
    assert role_of(name, english) != role
    assert role_of(name, native) == role


def test_short_words_count_only_as_a_whole_label():
    assert means("Out", "money_out")
    assert means("計", "total")
    assert not concepts("checked out") | concepts("会計")
    assert concepts("累计销售额") == {"running", "headline"}


@pytest.mark.parametrize(
    ("hint", "names"),
    [
        (
            "code",
            "codice, gemeentecode, kommunkod, postinumero, код, 商品コード, 우편번호, Kundennr",
        ),
        ("year", "anno, jaar, rok, год, År, vuosi, yıl, tahun, 年度, 기준년도"),
        ("measure", "prezzo, aantal, bedrag, сумма, # of seats"),
    ],
)
def test_further_languages_tell_how_to_read_a_column(hint, names):
    assert [name for name in names.split(", ") if not getattr(hints_of(name), hint)] == []


@pytest.mark.parametrize(
    "order",
    [
        "Muy en desacuerdo|En desacuerdo|Ni de acuerdo ni en desacuerdo|De acuerdo|NS/NC",
        "Insatisfecho/a|Satisfecho/a|Muy satisfecho/a",
        "Nunca|Raramente|Às vezes|Frequentemente|Sempre",
        "Baixa|Média|Alta",
        "Pas du tout d'accord|Plutôt pas d’accord|Plutôt d'accord|Tout à fait d'accord",
        "Petite|Moyenne|Grande",
        "Stimme gar nicht zu|Teils/teils|Stimme eher zu|Stimme voll zu|Weiß nicht",
        "klein|mittel|groß",
    ],
)
def test_scales_are_ordered_in_each_language(order):
    assert natural_order(sorted(order.split("|"))) == tuple(order.split("|"))


def test_no_file_has_a_concept_that_english_lacks():
    english, *others = languages()
    assert {name for language in others for name in language.written} <= set(english.written)


def test_every_concept_that_the_code_asks_for_exists():
    first_concept = {"mentions": 1, "means": 1, "has_word": 1, "listed": 0, "pattern": 0}
    asked = set()
    for path in Path(recommender.__file__).parent.rglob("*.py"):
        if "semantics.lexicon import" not in (text := path.read_text("utf-8")):
            continue
        nodes = list(ast.walk(ast.parse(text)))
        imports = [n for n in nodes if isinstance(n, ast.ImportFrom) and "lexicon" in n.module]
        lookups = {a.name: first_concept.get(a.name) for node in imports for a in node.names}
        constants = {
            node.targets[0].id: node.value
            for node in nodes
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
        }
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            start = lookups.get(getattr(call.func, "id", None))
            for given in call.args[start:] if start is not None else ():
                if isinstance(given, ast.Starred):
                    given = constants.get(getattr(given.value, "id", None), given)
                values = [getattr(node, "value", None) for node in ast.walk(given)]
                asked |= {value for value in values if isinstance(value, str)}
    assert len(asked) > 50
    assert asked - set(languages()[0].written) == set()
