"""The words by which a header is spelled out: acronyms, units, and words that name nobody."""

_SPELLED = """AI API ARPU ARR AUC AUD BMI CAC CAD CAGR CH4 CHF CO2 CO2e COGS CPA CPC CPI CPM CPU CRM
CSAT CTR CVR DAU DNA DOB EAN EBIT EBITDA EPS ESG ETA EU EUR FIPS FTE FY GBP GDP GHG GMV GNI GPA GPS
GPU HDI HDL HR HTTP IATA IBAN ID IDs INR IP IQ ISBN ISO JPY KPI LDL LTV MAU MPG MRR MSRP MTD N2O
NAICS NHS NO2 NOx NPS OECD OS PIB PM10 PM25 PPP RNA ROAS ROI RPM RRP SEO SKU SLA SMS SO2 SSN TV UAE
UK UPC URL US USA USD UTC UTM UUID UV VAT YTD ZIP YoY pH kWh MWh GWh TWh mmHg PhD eBay iOS iPad
iPhone GitHub JavaScript LinkedIn PayPal TikTok WhatsApp YouTube"""
# Words that have one spelling, by their lower case.
SPELLINGS = {word.lower(): word for word in _SPELLED.split()}

CURRENCY_SIGNS = "$£€¥₹"
# The last word of a header, as a unit. A currency has its sign too.
UNITS = {
    **{u: u for u in "mm cm km ft mg kg lb oz ml ms mph ppm ppb kcal ha".split()},  # noqa: SIM905
    **{u.lower(): u for u in "kW MW GW kWh MWh GWh TWh hPa mmHg dB Hz".split()},  # noqa: SIM905
    **{"lbs": "lb", "kmh": "km/h", "kph": "km/h", "km2": "km²", "sqft": "sq ft", "sqm": "m²"},
    **{"secs": "s", "mins": "min", "hrs": "h", "celsius": "°C", "fahrenheit": "°F"},
    **{"usd": "$", "eur": "€", "gbp": "£", "jpy": "¥", "inr": "₹"},
    **dict.fromkeys(("pct", "perc", "percent"), "%"),
}
_LENGTHS = {"length", "height", "width", "depth", "distance", "elevation", "altitude", "diameter"}
# These are units only beside a word for what they measure: "pop_m" may count men.
UNITS_BESIDE = {
    "g": ("g", {"mass", "weight", "fat", "protein", "sugar", "carbs", "fibre", "fiber"}),
    "m": ("m", _LENGTHS),
    "in": ("in", _LENGTHS),
    "m2": ("m²", {"area", "size", "surface"}),
    "s": ("s", {"time", "duration", "latency"}),
    "sec": ("s", {"time", "duration", "latency"}),
    "c": ("°C", {"temp", "temperature"}),
    "f": ("°F", {"temp", "temperature"}),
}
# With one of these, a value is not simply so many of the unit.
SCALES = frozenset(
    "k m mn mm bn mil mio thousand thousands million millions billion billions 000 000s 1000 "  # noqa: SIM905
    "cents log ln sqrt".split()
)

_COMMON = """a about absence acceleration access account acquisition action active activity actual
address admission adult after age agency agent agree air airline airport album all amount and annual
answer application approval area arrival article artist assistance at attendance author average
award backup balance band bank base basket bed before benefit billed birth blood board body bonus
book borough branch brand budget building bus business buyer by call calorie campaign capacity
capita car card care carrier case cash category cause centre center change channel charge child
children cholesterol city claim class click client close club code college color colour comment
commute company complaint condition constituency contact continent contract conversion cost count
country county course court credit crime crop currency current customer cylinder daily data date day
deal death debt degree delay delivery demand density department departure deposit depth description
destination device diagnosis diet director disagree discount disease displacement distance district
division doctor dose driver drug due duration earnings education electricity email emission employee
employer end energy engine entity entry episode error estimate event exam expense experience export
factor family fare fee feedback female field file film final first flight floor food for forecast
form format frequency from fuel full fund gallon game gas gender genre goal grade gross group growth
guest head health heart height high history holiday home horsepower hospital hotel hour hourly house
household import in income index indicator industry insurance interest internet inventory invoice
island issue item job label land language last lead league leave length level life limit line list
loan location loss low main make male manager manufacturer margin marital market match material
maximum measure median medium member men method mile minimum minute mode model month monthly movie
name net neutral night note number occupation of offer office on online open operator option or
order organisation organization origin other outcome output over overall overtime owner page paid
parent part partner party passenger patient pay payment people per percent percentage performance
period person phase phone place plan platform player point policy population position post postcode
power pressure previous price primary priority problem process product profit program programme
project property provider purchase purpose quality quantity quarter quarterly question race rain
rank rate rating ratio reason record reference region regional rent rep report request resolution
respondent response result return revenue review risk role room route run salary sale sample
satisfaction school score season seat sector segment seller service session severity sex share
shift ship shop site size skill sleep smoker sold source species speed spend spent sport staff stage
start state station status step stock store street strongly student study sub subject subscription
supplier supply support survey system target task tax teacher team technology temperature term test
ticket tier time tip title to topic total town track trade traffic transaction travel treatment trip
type under unit usage use user value variety vehicle vendor version visit volume vote wage wait
warehouse water weather week weekday weekly weight width wind with women work year yearly zone
billing booking marketing opening posting reporting shipping spending training working"""
# English words of headers that have a capital only because of where they stand.
COMMON_WORDS = frozenset(_COMMON.split())
COMMON_ENDINGS = ("tion", "sion", "ment", "ness", "ity", "ship", "ancy", "ency")
