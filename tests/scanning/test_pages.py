"""Every page that is given to `scan`, or expected by it, is accounted for."""

import struct
import zlib

import cv2
import numpy as np
import pikepdf
import pytest
import segno
from PIL import Image

import grader
from grader import GraderError, limits
from grader.notation.plates import Rectangle
from grader.scanning.finding import find_codes
from grader.scanning.lining_up import line_up
from grader.scanning.simulation.copier import copied, write_in
from grader.scanning.simulation.pen import Pen
from tests.helpers import command, read_csv, reasons, snapshot
from tests.scanning.hall import FULL, Hall


def without_codes(page, *corners):
    places = [(32, 12), (182, 12), (14, 253), (182, 253)]
    page = page.copy()
    for x, y in (places[corner] for corner in corners):
        page[y * 8 - 4 : y * 8 + 116, x * 8 - 4 : x * 8 + 116] = 255
    return page


def photographed(page):
    """Seen at a slant on a dark desk, with a shadow across it."""
    height, width = page.shape
    corners = np.float32([[0, 0], [width, 0], [width, height], [0, height]])
    seen = cv2.getPerspectiveTransform(
        corners, np.float32([[260, 180], [1850, 240], [2000, 2700], [90, 2620]])
    )
    photo = cv2.warpPerspective(page, seen, (2100, 2800), borderValue=70)
    return (photo * np.linspace(0.55, 1, 2100)).astype(np.uint8), seen


def test_any_format_order_and_way_up_in_several_batches(hall):
    first = hall.through_copier([np.rot90(hall.written("s3")[0]).copy()], "b.tiff")
    hall.scan(first)
    assert hall.statuses() == [("s3", "1", "read"), ("0429", "1", "missing"), ("s2", "1", "missing")]
    before = snapshot(hall.scans / "pages")
    hall.through_copier([np.rot90(hall.written("s2")[0], 2).copy()], "c.jpg")
    Image.fromarray(photographed(hall.written("0429")[0])[0]).convert("RGB").save(hall.folder / "a.png")
    hall.scan(hall.folder / "c.jpg", hall.folder / "a.png", first)
    assert hall.statuses() == [("s3", "1", "read"), ("s2", "1", "read"), ("0429", "1", "read")]
    assert before.items() <= snapshot(hall.scans / "pages").items()
    hall.grade(hall.scans)
    assert hall.totals() == {"0429": FULL, "s2": FULL, "s3": FULL}


@pytest.mark.parametrize("lost", [(), (0,), (0, 3), (2, 3)])
def test_boxes_are_found_within_a_third_of_a_millimetre(hall, lost):
    page = without_codes(hall.written("s2")[0], *lost)
    # Two codes cannot show a slant, so those pages are only stretched, as by a feeder that slips.
    stretched = (cv2.resize(page, None, fx=1, fy=1.012), np.diag([1, 1.012, 1]))
    scan, _ = stretched if lost[1:] else photographed(page)
    (sighting,) = find_codes(scan).values()
    outlines = [box for _, box in hall.boxes("s2").values()]
    lined_up = line_up(scan, sighting, outlines)
    assert not lined_up.adrift
    for place in lined_up.places.values():
        dark = lined_up.crop(place.grown(1)) < 170
        for profile in (dark.mean(axis=0), dark.mean(axis=1)):
            lines = np.flatnonzero(profile > 0.55)
            assert abs(lines[0] - 7.5) < 2.7 and abs(len(profile) - 1 - lines[-1] - 7.5) < 2.7


def test_pages_that_cannot_be_used_are_listed_with_the_reason(hall, tmp_path):
    own = hall.written("s2")[0]
    columns, rows = np.meshgrid(np.arange(own.shape[1]), np.arange(own.shape[0]))
    waves = (30 * np.sin(columns / 130) * (np.abs(rows - 1100) < 850)).astype(np.float32)
    curled = cv2.remap(own, columns.astype(np.float32), rows.astype(np.float32) + waves, cv2.INTER_LINEAR)
    stray = np.full_like(own, 255)
    stray[500:710, 500:710] = 255 - 255 * np.kron(np.array(segno.make_qr("hello").matrix), np.ones((10, 10)))
    foreign = Hall(tmp_path / "resit", top="sitting = 2").written("s2")[0]
    both = np.hstack([hall.written("s3")[0], hall.written("0429")[0]])
    scanned = hall.scan(
        hall.through_copier([curled, stray, foreign, np.full_like(own, 255), both]), reads=False
    )
    found = [(page.student_id, page.status, page.note[:24]) for page in scanned.pages[:5]]
    assert found == [
        ("s2", "unreadable", "Its boxes could not be l"),
        ("", "unknown", "No code of an answer she"),
        ("", "unknown", f"Its code, {scanned.pages[2].note[10:17]}, is th"),
        ("", "unknown", "It looks blank."),
        ("", "unreadable", "It shows more than one p"),
    ]
    assert [page.status for page in scanned.pages[5:]] == ["missing"] * 3
    graded = hall.grade(hall.scans)
    assert [item.kind for item in graded.review] == ["scanned-page"] * 4
    assert len(graded.absent) == 3
    hall.scan(hall.through_copier([own], "again.pdf"))
    assert len([item for item in hall.grade(hall.scans).review if item.kind == "scanned-page"]) == 3
    assert hall.totals()["s2"] == FULL


def test_a_page_scanned_twice_needs_nobody_but_one_used_twice_does(hall):
    page = hall.written("s2")
    graded = hall.sit(page, page)
    assert [status for *_, status in hall.statuses()[:2]] == ["read", "duplicate"]
    assert hall.totals()["s2"] == FULL and not hall.waiting("pages")
    hall.scan(hall.through_copier(hall.written("s2", {"q1.ks": "90", "q1.u": "50"}), "other.pdf"))
    assert "other writing" in read_csv(hall.scans / "pages.csv")[2]["note"]
    graded = hall.grade(hall.scans)
    assert set(hall.verdicts("s2").values()) == {"unreadable"}
    assert "2 pages, whose writing may differ" in reasons(graded)
    graded = hall.decide([(hall.waiting("pages")[1], "s3")])
    assert hall.totals()["s2"] == FULL
    assert "paper that was made for s2" in reasons(graded)
    assert [(item["student"], item["text"]) for item in hall.waiting()] == [(2, "90")]


@pytest.mark.parametrize("change", [{"q1.u": "-45"}, {"q1.K[1,1]": "480"}, {"q1.ks": "10.0"}])
def test_one_stroke_makes_another_paper(hall, change):
    sheets = []
    for changes in ({}, change):
        hall.random = np.random.default_rng(1)
        sheets.append(hall.written("s2", changes))
    hall.sit(*sheets, reads=False)
    assert len(hall.waiting("pages")) == 2


def test_no_page_of_a_version_is_dropped_for_looking_like_another(tmp_path):
    hall = Hall(tmp_path, roster=None, versions=1)
    sheet = hall.written("A")
    hall.sit(sheet, sheet)
    assert len(hall.waiting("pages")) == 2
    hall.decide((page, "30") for page in hall.waiting("pages"))
    assert hall.totals() == {"30": FULL}


def test_a_page_of_light_pencil_is_not_blank(hall):
    page = np.full((2376, 1680), 255, np.uint8)
    page[400:1600:80, 200:1200] = page[401:1600:80, 200:1200] = page[402:1600:80, 200:1200] = 195
    assert "No code" in hall.scan(hall.through_copier([page]), reads=False).pages[0].note


def test_a_missing_page_is_never_a_silent_zero(tmp_path):
    hall = Hall(tmp_path, "composite-wall")
    graded = hall.sit(hall.written("s2")[:1])
    assert ("s2", "2", "missing") in hall.statuses()
    assert hall.verdicts("s2")["q2.T"] == "unreadable"
    assert "Page 2 is missing" in reasons(graded)
    hall.decide((page, "-") for page in hall.waiting("pages"))
    assert hall.verdicts("s2")["q2.T"] == "blank"


def test_a_spare_and_a_page_without_codes_are_given_to_students_by_a_person(hall):
    spare = hall.written("spare-1.1", paper="s3")
    hall.sit(spare, [without_codes(hall.written("s2")[0], 0, 1, 2, 3)])
    assert [status for *_, status in hall.statuses()[:2]] == ["unknown"] * 2
    first, second = hall.waiting("pages")
    graded = hall.decide([(first, "nobody"), (second, "s2")])
    assert [item.student_id for item in graded.review if item.kind == "extra-page"] == ["s2"]
    assert "'nobody' is unknown" in reasons(graded)
    (first,) = hall.waiting("pages")
    (second,) = hall.waiting("pages", "accepted.html")
    hall.decide([(first, "s3"), (second, "s2"), (second | {"label": "which page"}, "1")])
    assert hall.totals() == {"0429": None, "s2": 0, "s3": FULL}
    hall.confirm(hall.right("s2") | {"q1.pick": hall.key()["s2"]["q1.pick"]})
    assert hall.totals()["s2"] == FULL


def test_versions_are_marked_once_a_person_says_whose_each_page_is(tmp_path):
    hall = Hall(tmp_path, roster=None, versions=2)
    hall.sit(hall.written("B"), hall.written("B", {"q1.u": "7", "student_id": "31"}), hall.written("A"))
    assert hall.totals() == {}
    hall.decide(zip(hall.waiting("pages"), ["30", "31", "32"], strict=True))
    hall.confirm({})
    assert hall.totals() == {"30": FULL, "31": FULL - 1, "32": FULL}


@pytest.mark.parametrize("name", ["a.tiff", "a.pdf", "a.png", "a.jpg"])
def test_nothing_is_accepted_from_a_one_bit_scan(hall, name):
    page = hall.written("s2")
    picture = Image.fromarray(copied(page[0], hall.random) > 150)
    picture.convert("1" if name in ("a.tiff", "a.pdf") else "L").save(hall.folder / name, resolution=203)
    assert "1-bit or JBIG2" in " ".join(hall.scan(hall.folder / name).notices)
    hall.grade(hall.scans)
    assert hall.totals()["s2"] == 0 and not hall.waiting("accepted", "accepted.html")
    hall.scan(hall.through_copier(page, "grey.pdf"))
    hall.grade(hall.scans)
    assert hall.totals()["s2"] == FULL


def test_jbig2_is_known_by_its_filter(hall):
    with pikepdf.open(hall.out / "answer-sheets" / "s2.pdf") as document:
        facts = {"Width": 8, "Height": 8, "BitsPerComponent": 1, "ColorSpace": pikepdf.Name.DeviceGray}
        picture = document.make_stream(
            b"", Subtype=pikepdf.Name.Image, Filter=pikepdf.Name.JBIG2Decode, **facts
        )
        document.pages[0].add_resource(picture, pikepdf.Name.XObject, pikepdf.Name.Mask)
        document.pages[0].contents_add(b"/Mask Do")
        document.save(hall.folder / "compact.pdf")
    assert "JBIG2" in hall.scan(hall.folder / "compact.pdf", reads=False).pages[0].note


def png_header(side):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0))
        + chunk(b"IDAT", b"")
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "damaged, or is not"),
        (b"%PDF-1.7\nand no more", "damaged, or is not"),
        (b"\0\0\0\x18ftypheic", "Save it as a JPEG"),
        (png_header(9_000), "over 80,000,000 pixels"),
        (png_header(90_000), "over 80,000,000 pixels"),
    ],
)
def test_a_bad_file_stops_the_run_before_anything_is_written(hall, content, message):
    with pytest.raises(GraderError, match=f"bad.pdf.*{message}"):
        hall.scan(hall.out / "answer-sheets" / "s2.pdf", hall.write("bad.pdf", content), reads=False)
    assert not hall.scans.exists()


def test_other_refusals(hall, monkeypatch):
    sheet = hall.out / "spare-sheets.pdf"
    with pytest.raises(GraderError, match="holds other files"):
        grader.scan(hall.out, sheet, hall.out, no_model=True)
    with pytest.raises(GraderError, match="students are given"):
        grader.scan(hall.out, sheet, hall.out / "answer-sheets" / "scans", no_model=True)
    monkeypatch.setattr(limits, "SCAN_PAGES", 3)
    with pytest.raises(GraderError, match="over 3 pages"):
        hall.scan(sheet, reads=False)


def test_a_picture_that_is_cut_short_costs_only_its_page(hall):
    whole = hall.through_copier(hall.written("s2"), "whole.jpg")
    hall.scan(hall.write("cut.jpg", whole.read_bytes()[:20_000]), whole, reads=False)
    assert hall.statuses()[:2] == [("", "", "unreadable"), ("s2", "1", "read")]


def test_an_interrupted_run_says_so_and_goes_on_where_it_stopped(hall):
    scan = hall.through_copier([page for student in ("0429", "s2", "s3") for page in hall.written(student)])

    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hall.scan(scan, reads=False, jobs=1, progress=interrupt)
    rows = read_csv(hall.scans / "pages.csv")
    assert rows[0]["status"] == "read" and "interrupted" in rows[2]["note"]
    assert "interrupted" in reasons(hall.grade(hall.scans))
    totals = []
    hall.scan(scan, reads=False, progress=lambda _, done, total: totals.append(total))
    assert [status for *_, status in hall.statuses()] == ["read"] * 3 and totals[0] < 3


def test_the_command(hall):
    scan = hall.through_copier(hall.written("s2"))
    run = command("scan", hall.out, scan, "--out", hall.scans, "--no-model")
    assert run.returncode == 0 and "1 read, 2 missing" in run.stderr and "0429, s3" in run.stderr
    assert "`grader scan` first" in command("grade", hall.out, scan).stderr


@pytest.mark.parametrize("size", [(1, 1), (3, 9000), (40, 30)])
def test_a_picture_of_any_size_is_accounted_for(hall, size):
    Image.new("L", size, 128).save(hall.folder / "odd.png")
    assert hall.scan(hall.folder / "odd.png", reads=False).pages[0].status == "unknown"


def test_a_failure_of_ours_costs_only_its_page(hall, monkeypatch):
    monkeypatch.delenv("GRADER_RAISE_FAILURES")
    monkeypatch.setattr("grader.scanning.page.line_up", lambda *_: 1 / 0)
    (page, *_) = hall.scan(hall.out / "answer-sheets" / "s2.pdf", reads=False).pages
    assert page.status == "unreadable" and "ZeroDivisionError" in page.note


@pytest.mark.parametrize("place", [(110, 21, 40, 9), (60, 28, 40, 7), (150, 264, 28, 9)])
def test_writing_at_the_head_or_foot_holds_the_page_for_a_person(hall, place):
    (page,) = hall.written("s2")
    write_in(page, Rectangle(*place), Pen(hall.random).write("0429"), hall.random)
    graded = hall.sit([page], hall.written("s3"))
    assert hall.totals() == {"0429": None, "s2": 0, "s3": FULL} and "at its head or foot" in reasons(graded)
    hall.decide([(hall.waiting("pages")[0], "0429")])
    assert hall.totals() == {"0429": FULL, "s2": None, "s3": FULL}
