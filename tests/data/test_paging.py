"""Feeds that page as their own documentation says give all of their records, or an error."""

# ruff: noqa: F811 (fixtures are imported)
import json
import re

import pandas as pd
import pytest

from tests.data.servers import Answer, cache, pauses, server, serving  # noqa: F401 (fixtures)
from tsgc.data import limits, read_series
from tsgc.errors import InputError, RunError

DAYS = pd.date_range("2018-01-01", periods=2300)
RECORDS = [{"date": f"{day:%Y-%m-%d}", "new_cases": at % 17} for at, day in enumerate(DAYS)]
PAGE = 1000


def as_csv(records):
    lines = (f'"{record["date"]}","{record["new_cases"]}","two\nlines"\n' for record in records)
    return f'"date","new_cases","remark"\n{"".join(lines)}'.encode()


def ckan(request, **more):
    offset, limit = int(request.query.get("offset", 0)), min(int(request.query.get("limit", 100)), PAGE)
    records = [{"_id": at + 1} | record for at, record in enumerate(RECORDS)][offset : offset + limit]
    links = {"next": f"{request.path}?offset={offset + limit}"}
    result = {
        "records": records,
        "fields": [{"id": "date"}],
        "_links": links,
        "limit": limit,
        "offset": offset,
    }
    return Answer({"success": True, "result": result | {"total": len(RECORDS)} | more})


def socrata(request):
    query = {
        f"${key.lower()}": n
        for key, n in re.findall(r"(LIMIT|OFFSET) (\d+)", request.query.get("$query", ""))
    }
    query |= request.query
    offset, limit = int(query.get("$offset", 0)), min(int(query.get("$limit", PAGE)), PAGE)
    is_ordered = ":id" in query.get("$order", "") + query.get("$query", "")
    records = (RECORDS if is_ordered else RECORDS[::-1])[offset : offset + limit]
    return Answer(as_csv(records) if request.path.endswith(".csv") else records)


def arcgis(request):
    offset = int(request.query.get("resultOffset", 0))
    more = {"exceededTransferLimit": True} if offset + PAGE < len(RECORDS) else {}
    records = RECORDS[offset : offset + PAGE]
    if request.query["f"] == "geojson":
        return Answer({"features": [{"properties": record} for record in records], "properties": more})
    dated = [record | {"date": pd.Timestamp(record["date"]).value // 10**6} for record in records]
    return Answer({"features": [{"attributes": record} for record in dated]} | more)


def linked(wrap):
    def answer(request):
        page = int(request.query.get("page", 0))
        link = f"{request.path}?page={page + 1}" if (page + 1) * PAGE < len(RECORDS) else None
        return wrap(RECORDS[page * PAGE : (page + 1) * PAGE], link)

    return answer


def link_header(link):
    return {"Link": f'<{link}>; rel="next"'} if link else {}


FEEDS = {
    "/api/3/action/datastore_search?resource_id=a": ckan,
    "/api/3/action/datastore_search?resource_id=b": lambda request: ckan(
        request, total=150, total_was_estimated=True
    ),
    "/resource/abcd-1234.json": socrata,
    "/resource/abcd-1234.csv?$limit=5000": socrata,
    "/resource/abcd-1234.json?$query=SELECT date, new_cases": socrata,
    "/FeatureServer/0/query?f=json": arcgis,
    "/FeatureServer/0/query?f=geojson": arcgis,
    "/results": linked(
        lambda records, link: Answer({"count": len(RECORDS), "next": link, "results": records})
    ),
    "/links": linked(lambda records, link: Answer({"data": records, "links": {"next": {"href": link}}})),
    "/odata": linked(lambda records, link: Answer({"value": records, "@odata.nextLink": link})),
    "/items": linked(
        lambda records, link: Answer(
            {"items": records, "links": [{"rel": "next", "href": link}] if link else []}
        )
    ),
    "/header.json": linked(lambda records, link: Answer(records, headers=link_header(link))),
    "/header.csv": linked(lambda records, link: Answer(as_csv(records), headers=link_header(link))),
}


QUICK = ("resource_id=a", "abcd-1234.csv?$limit=5000", "f=json", "/results")


@pytest.mark.parametrize(
    "address",
    [pytest.param(address, marks=[] if address.endswith(QUICK) else pytest.mark.slow) for address in FEEDS],
)
def test_every_page_is_read(server, address):
    server.answer = FEEDS[address]
    series = read_series(server.url + address)
    assert series.values.index.equals(DAYS)
    assert series.values.tolist() == [record["new_cases"] for record in RECORDS]
    assert len(server.asked) <= 4


@pytest.mark.parametrize(
    ("answer", "kind", "message"),
    [
        (lambda request: Answer({"next": "/x", "results": RECORDS[:5]}), RunError, "page 2 repeats"),
        (lambda request: ckan(request, total=2400), RunError, "2,300 of the 2,400 records"),
        (lambda request: ckan(request, total=2300 - len(request.query)), RunError, "changed while"),
        (lambda request: Answer({"has_more": True, "data": RECORDS[:5]}), InputError, "no link to the next"),
        (lambda request: Answer(status=500) if request.query else ckan(request), RunError, "500"),
    ],
)
def test_paging_that_fails_gives_no_part_of_the_data(server, cache, answer, kind, message):
    server.answer = answer
    with pytest.raises(kind, match=message):
        read_series(f"{server.url}/x")
    assert not list(cache.iterdir())


def test_a_link_to_another_host_is_not_followed(server):
    with serving() as other:
        server.answer = lambda request: Answer({"next": f"{other.url}/x", "results": RECORDS[:5]})
        with pytest.raises(InputError, match="on another host"):
            read_series(f"{server.url}/x")
    assert not other.asked


def test_the_size_limit_is_for_all_pages_together(server, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 60_000)
    server.answer = FEEDS["/results"]
    with pytest.raises(InputError, match="limit of 60,000 bytes"):
        read_series(f"{server.url}/results")
    assert len(server.asked) == 2


@pytest.mark.parametrize(
    ("around", "is_whole"),
    [
        ({"result": {"records": RECORDS[:100], "total": 120}}, False),
        ({"result": {"records": RECORDS[:20], "total": 120, "offset": 100}}, False),
        ({"result": {"records": RECORDS[:100], "records_truncated": True}}, False),
        ({"features": RECORDS[:100], "exceededTransferLimit": True}, False),
        ({"results": RECORDS[:100], "next": "?page=2"}, False),
        ({"results": RECORDS[:100], "next": None, "previous": "?page=1"}, False),
        ({"results": RECORDS[:100], "total_count": 120}, False),
        ({"data": RECORDS[:100], "meta": {"page": 1, "total_pages": 2}}, False),
        ({"result": {"records": RECORDS[:100], "total": 100, "_links": {"next": "/x?offset=100"}}}, True),
        ({"results": RECORDS[:100], "count": 100, "next": None, "previous": None}, True),
        ({"data": RECORDS[:100], "total": 5000, "next": "2018-05-01", "source": "/about"}, True),
    ],
)
def test_a_saved_page_of_several_is_refused(tmp_path, around, is_whole):
    (tmp_path / "x.json").write_text(json.dumps(around))
    if is_whole:
        assert len(read_series(tmp_path / "x.json").values) == 100
    else:
        with pytest.raises(InputError, match="one page of several"):
            read_series(tmp_path / "x.json")
