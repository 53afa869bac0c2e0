"""What publishers call their columns, in English, Portuguese and Spanish above all."""

import re

from epidash.i18n import tr
from epidash.inputs.roles import values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.vocabulary import both, containing, either, exactly, unless
from epidash.inputs.tables.labels import words

IN_THOUSANDS = containing("thousand* milhar* miles mil 000 000_s 1000_s milliers")
IN_MILLIONS = containing("million* milho* millon* mn")
RATE = containing(
    "% ‰ *rate rates taxa* tx tasa* taux ratio razao razon coef* percent* pct perc porcent* prop "
    "propor* share fraction frac densi* dens pc *percapita per_capita *density *densidad* "
    "per_1* per_m* per_hundred* per_thousand* per_km* per_sq* per_hab* per_pop* per_ha por_1* "
    "por_mil* por_cem* por_cien* por_km* por_hab* cada_1* x_100* /_1* /_km* /_hab* /_pop* /_mi* "
    "hab_km* 100_k 100_mil 100_000* 100000 1_m inc p_inc* letalidad* positivity positividad* "
    "weighted unweighted growth crescimento crecimiento change variac* *率*"
)
SMOOTHED = containing(
    "smooth* avg average mean media promedio movel movil mm ma_7 rolling median* 7_d 7_day* "
    "14_day* lower upper min max low high"
)
CODE = either(
    containing(
        "id ids uid code codes cod cod* cd co geocod* *code *codigo ibge fips geoid iso zip cep "
        "postal postcode cpf cns dni ubigeo divipola ine key index idx row rownum unnamed nivel "
        "level tp cs *代码* *编号*"
    ),
    lambda heading: not heading or bool(re.fullmatch(r"Column \d+|\.\.\.\d+|X|#", heading)),
)
NUMBERING = exactly(
    "no nr num number numero case caso record registro casenumber caseno casenum nocaso numcaso "
    "numerocaso numerodocaso numerodecaso"
)
"""Headings that a column of counts and a numbering of cases can both have."""
RECORD = containing("id record registro ficha")
OWN_NAME = exactly("name nome nombre initials iniciais iniciales")
PERSONAL = containing(
    "age idade edad sex sexo gender genero birth* dob nasc* nacim* nac weight peso height altura "
    "talla kg cm bmi imc patient paciente outcome evolucao desfecho surname phone telefon* address "
    "endereco direccion occupation ocupac* case_id id_caso ct"
)
_MEASURED = containing(
    "year ano anio month mes week semana se day dia date data fecha lat latitud* lon lng long "
    "longitud* area km gdp pib altitud* elevation umid* humid* precip* rain* chuva lluvia rt "
    "temp temperatur* tweet* delay duration days dias atraso"
)

POPULATION_WORDS = containing(
    "pop pop* *population pob pobl* habitant* hab inhabitant* resident residents residentes "
    "moradores einwohner *人口*"
)
_PART_OF_PEOPLE = containing(
    "urban* rural* male* female* men women homens mulheres hombres mujeres masc* fem* over under "
    "aged elderly idosos child* 60 65"
)
_POPULATIONS = "population pop populacao poblacion inhabitants habitantes people pessoas personas"

CASE_WORDS = containing(
    "*cases *casos case caso confirm* infect* infecc* infeccoes contagi* positive positives "
    "positivos notificac* notificados notifications incidence incidencia prevalen* attacks in_bed "
    "ill sick doentes enfermos active ativos activos ili ilitotal sari srag falle cas casi "
    "*确诊* *病例* *新增*"
)
OUTCOMES = containing(
    "*deaths death dead obito* mortes muert* fallecid* defunc* deces hospitali* admissions "
    "internac* internad* ingresos *死亡*"
)
_AMOUNTS = containing(
    "count counts value valor freq frequen* frecuen* quantidade qtd qtde qt cantidad conteo "
    "contagem n i new novos nuevos daily weekly cumul* acum* number_of numero_de"
)
NOT_CASES = containing(
    "test tests tested testes pruebas doses dosis vaccin* vacin* vacun* recover* recuperad* "
    "curados patients providers beds leitos camas descartad* negative* negativ* susceptible*"
)
NEW = containing(
    "new* novo* nova* nuevo* nueva* daily weekly diari* semanal* inciden* admiss* *新增*"
)
CUMULATIVE = containing("cum cumul* *cumulative acum* *acumulad* to_date so_far *累计*")
CURRENT = containing(
    "prevalen* active ativo* activo* *bed beds hospital* current* infected sick internad* *现有*"
)
MANY_CASES = containing("*cases *casos")
COUNT_OR_RATE = containing("inciden* prevalen* mortalid* mortality")
TALLY = exactly(
    "n count counts freq frequency frequencia frecuencia quantidade cantidad total value valor "
    "deaths obitos mortes muertes defunciones confirmados notificacoes incidence"
)
_FILLERS = frozenset(
    {"total", "totais", "totales", "number", "numero", "num", "n", "no", "of", "de", "count"}
)
_PLAIN_CASES = re.compile(
    r"(cases|casos|confirmed|confirmados|new|novos|nuevos|daily|diarios|weekly|semanais|semanales"
    r"|total|totais|totales|cum|cumulative|acum|acumulados?|number|numero|num|no?|of|de|count| )+"
)


def what_is_counted(heading: str) -> tuple[str, ...]:
    """
    >>> what_is_counted("casosNovos") == what_is_counted("Total de casos acumulados")
    True
    """
    return tuple(x for x in words(heading) if not (x in _FILLERS or NEW(x) or CUMULATIVE(x)))


def _only_cases(heading: str) -> bool:
    return CASE_WORDS(heading) and bool(_PLAIN_CASES.fullmatch(" ".join(words(heading))))


COUNTED = either(CASE_WORDS, OUTCOMES)
COUNT = Role(
    tr("a number of cases"),
    (
        _only_cases,
        unless(CASE_WORDS, either(OUTCOMES, NOT_CASES, SMOOTHED)),
        unless(OUTCOMES, SMOOTHED),
        unless(_AMOUNTS, either(NOT_CASES, SMOOTHED)),
        unless(containing("*total totais totales"), either(NOT_CASES, SMOOTHED)),
    ),
    values.are_amounts,
    never=either(
        RATE,
        CODE,
        unless(either(PERSONAL, POPULATION_WORDS), COUNTED),
        unless(_MEASURED, either(COUNTED, containing("count total"))),
    ),
)
POPULATION = Role(
    tr("the population"),
    (
        exactly(_POPULATIONS),
        unless(POPULATION_WORDS, _PART_OF_PEOPLE),
        containing("people pessoas personas size tamanho"),
    ),
    values.are_positive,
    never=either(RATE, CODE, COUNTED),
)

PLACE_WORDS = containing(
    "place* city cities town* munic* mun muni cidade ciudad localidad* locality district* distrito "
    "county location region* regiao state estado uf provinc* departamento depto entidad comuna "
    "canton country countries pais nation area territor* bairro barrio borough parish admin "
    "jurisdiction entity lugar local ccaa comunidad *地名* *城市* *省* *地区*"
)
TOWN_WORDS = containing(
    "city town* munic* mun cidade ciudad localidad* county comuna bairro barrio"
)
PLACE = Role(
    tr("the place's name"),
    (
        exactly("place name placename nome nombre 地名 名称"),
        exactly("city town municipality municipio cidade ciudad localidade district county 城市"),
        both(TOWN_WORDS, containing("name nome nombre nm no nom")),
        TOWN_WORDS,
        containing("name nome nombre nm nom"),
        PLACE_WORDS,
    ),
    values.are_words,
)
HOME_TOWN = Role(
    tr("the municipality of residence"),
    (exactly("idmnresi comunres codmunres municres"),),
    values.are_any,
)
"""As DATASUS's systems name its code. Their tables give the reporting municipality too."""
PLACE_CODE = Role(
    tr("the place's code"),
    (
        exactly("code placecode codigo codigoibge geoid fips cdmun codmun codibge id 代码"),
        both(CODE, either(TOWN_WORDS, containing("ibge geocod*"))),
        containing("code cod codigo cd geocod* ibge fips geoid ubigeo"),
    ),
    values.are_any,
)
_AXIS = containing("loc coord* pos utm point")
EAST = Role(
    tr("x or the longitude"),
    (
        exactly("longitude lon lng long longitud 经度"),
        exactly("x easting"),
        containing("longitud* lon lng long easting"),
        both(containing("x east leste este"), _AXIS),
        exactly("xloc xcoord coordx xpos utmx"),
    ),
    values.are_numbers,
)
NORTH = Role(
    tr("y or the latitude"),
    (
        exactly("latitude lat latitud 纬度"),
        exactly("y northing"),
        containing("latitud* lat northing"),
        both(containing("y north norte"), _AXIS),
        exactly("yloc ycoord coordy ypos utmy"),
    ),
    values.are_numbers,
)


def multiplier(heading: str) -> int:
    """For people who are counted in thousands or millions, where the heading says so.

    >>> [multiplier(x) for x in ("Population ('000)", "População (mil hab.)", "pop_2000")]
    [1000, 1000, 1]
    """
    if IN_MILLIONS(heading):
        return 1_000_000
    return 1000 if IN_THOUSANDS(heading) or re.search(r"[x×(] ?1[ .,]?000\b", heading) else 1
