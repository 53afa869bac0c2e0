"""China's prefectures and their measured trips in early 2020, from the downloaded files."""

import datetime
import io
import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from epidash.i18n import tr
from epidash.inputs import downloads
from epidash.inputs.regions import Region, Trips, bundled_region

FIRST_DATE, DAYS = datetime.date(2020, 1, 1), 60
INDEX_PER_TRAVELLER = 3.24e-5
"""Each value of Baidu's index is a whole multiple of this, which suggests one traveller."""
FESTIVAL_TRAVEL = (datetime.date(2020, 1, 10), datetime.date(2020, 2, 18))
EVENTS = {
    tr("Wuhan's lockdown"): datetime.date(2020, 1, 23),
    tr("New Year"): datetime.date(2020, 1, 25),
}
_MUNICIPALITIES = {"110100": "110000", "120100": "120000", "310100": "310000", "500100": "500000"}
"""Their codes in the census, and in the index and case files."""


def prefectures() -> Region:
    """Raises `InputError` until the data is downloaded."""
    return _prefectures(downloads.folder())


def trips(between_provinces: bool = False) -> Trips:
    return _province_trips(downloads.folder()) if between_provinces else _trips(downloads.folder())


def _table(name: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(downloads.read(name)), **options)


def _percentages(day: int) -> pd.DataFrame:
    """A column for each origin, with the share of its departures that go to each row."""
    date = FIRST_DATE + datetime.timedelta(day)
    return _table(f"baidu/OD_matrix_out/baidu_out_{date:%Y%m%d}.csv", index_col=0)


def _departure_index() -> pd.DataFrame:
    index = _table("baidu/move_out_index.csv", index_col=0).copy()
    return index.assign(pinyin=index.index.str[:-7]).set_axis(index.index.str[-6:])


# The caches below are keyed on the folder, which a change of EPIDASH_HOME moves.


@cache
def _prefectures(folder: Path) -> Region:
    first = _percentages(0).notna()
    covered = {*first.columns[first.any()]} & {*first.index[first.any(axis=1)]}
    census = _table("census/census_city_2010-2020_v1.csv", dtype=str)
    census = census[census["city"].isin(covered)]
    baidu_codes = census["city_code"].replace(_MUNICIPALITIES)

    cases = _table("cases/2020-02-29.csv", dtype={"provinceCode": str, "cityCode": str})
    whole = cases[cases["city"].isna() & cases["provinceCode"].isin(_MUNICIPALITIES.values())]
    cities = cases.dropna(subset="cityCode")
    confirmed = {
        **dict(zip(cities["cityCode"], cities["confirmed"], strict=True)),
        **dict(zip(whole["provinceCode"], whole["confirmed"], strict=True)),
    }
    return Region(
        names=_english_names(census, _departure_index()["pinyin"][baidu_codes].tolist()),
        codes=tuple(census["city_code"]),
        populations=census["popu_2020"].to_numpy(float),
        shapes=shapely.buffer(shapely.from_wkt(census["coord"].to_numpy(object)), 0),
        other_names=tuple(census["city"]),
        reported_cases=np.array([confirmed.get(code, 0) for code in baidu_codes], float),
    )


def _english_names(census: pd.DataFrame, pinyin: list[str]) -> tuple[str, ...]:
    """Names that two places share get their provinces too."""
    listed = _table("baidu/Index_City_CH_EN.csv").set_index("City_CH")["City_EN"].to_dict()
    names = [
        re.sub(r"(zizhizhou|diqu|shi)$", "", spelt)
        if chinese not in listed or listed[chinese].endswith(("di", "diqu"))
        else listed[chinese]
        for chinese, spelt in zip(census["city"], pinyin, strict=True)
    ]
    provinces, counts = bundled_region("china-provinces"), Counter(names)
    return tuple(
        f"{name}, {provinces.names[provinces.find(code)]}" if counts[name] > 1 else name
        for name, code in zip(names, census["province_code"], strict=True)
    )


@cache
def _trips(folder: Path) -> Trips:
    region = _prefectures(folder)
    chinese = list(region.other_names)
    index = _departure_index().loc[[_MUNICIPALITIES.get(code, code) for code in region.codes]]
    matrices = []
    for day in range(DAYS):
        shares = _percentages(day).loc[chinese, chinese].fillna(0).to_numpy().T / 100
        leaving = index[f"{FIRST_DATE + datetime.timedelta(day):%Y%m%d}"].to_numpy()
        people = shares * leaving[:, None] / INDEX_PER_TRAVELLER
        np.fill_diagonal(people, 0)
        matrices.append(sparse.csc_array(people))
    return Trips(tuple(range(DAYS)), tuple(matrices), DAYS, FIRST_DATE)


@cache
def _province_trips(folder: Path) -> Trips:
    provinces, daily = bundled_region("china-provinces"), _trips(folder)
    owners = [provinces.find(f"{code[:2]}0000") for code in _prefectures(folder).codes]
    member = np.eye(len(provinces.names))[owners]
    crossing = 1 - np.eye(len(provinces.names))
    summed = (sparse.csc_array(crossing * (member.T @ (x @ member))) for x in daily.matrices)
    return daily._replace(matrices=tuple(summed))
