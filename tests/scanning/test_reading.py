"""The recogniser, and how it is come by."""

import numpy as np
import onnxruntime
import pytest
import yaml

from grader import GraderError
from grader.scanning import model
from grader.scanning.decoding import Decoder
from grader.scanning.ink import Ink
from grader.scanning.page import read_number
from grader.scanning.records import Doubt
from grader.scanning.simulation.pen import Pen
from tests.scanning.hall import model_folder


@pytest.fixture(scope="module")
def recogniser():
    return model.trusted_recogniser(model_folder(), [])


def in_a_box(writing):
    pixels = np.full((112, 360), 255, np.uint8)
    pixels[28 : 28 + len(writing), 30 : 30 + writing.shape[1]] = writing
    return Ink(pixels)


@pytest.mark.parametrize("text", ["0", "-1", "12.5", "-0.034", "2.1e5", "3.9e-4", "2.1x10^5", "10^3", "1/6"])
def test_the_forms_of_a_number(recogniser, text):
    pen = Pen(np.random.default_rng(0), unsteadiness=0)
    assert read_number(in_a_box(pen.write(text)), recogniser)[:2] == (text, Doubt.NONE)


def test_nothing_that_is_crossed_out_is_clean(recogniser):
    pen = Pen(np.random.default_rng(0))
    texts = ["8", "2", "-5", "45", "100", "3.25", "1.2e6"] * 6
    assert all(read_number(in_a_box(pen.cross_out(pen.write(text))), recogniser).doubt for text in texts)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("-12", "12"),
        ("12", "-12"),
        ("1.2", "12"),
        ("12", "1.2"),
        ("1200", "120"),
        ("2e-3", "2e3"),
        ("10^3", "103"),
    ],
)
def test_the_ink_check_catches_a_lost_or_invented_sign_point_or_digit(written, read):
    ink = in_a_box(Pen(np.random.default_rng(0), unsteadiness=0).write(written))
    assert ink.doubt_about(written) is Doubt.NONE and ink.doubt_about(read) is not Doubt.NONE


def test_the_decoder_adds_up_paths_and_lookalikes():
    # The classes are the blank, 0, O and 1.
    frames = np.array([[0.1, 0, 0, 0.9], [0.5, 0, 0, 0.5], [0.2, 0.4, 0.4, 0]])
    # 10 is 1, 1 or blank, 0; or blank, 1, 0.
    assert Decoder("0O1").decode(frames) == ("10", pytest.approx((0.9 + 0.1 * 0.5) * 0.8))
    assert Decoder("a").decode(np.array([[0.0, 1.0]])) == ("a", 0)


@pytest.fixture
def makers_copy(tmp_path, monkeypatch):
    """A folder laid out as the makers' is, with the characters beside the network and not in it."""
    network = next(model_folder().glob("*rec*.onnx"))
    characters = onnxruntime.InferenceSession(network).get_modelmeta().custom_metadata_map["character"]
    (tmp_path / "inference.onnx").write_bytes(
        network.read_bytes().replace(b"\x09character", b"\x09xharacter")
    )
    settings = {"PostProcess": {"character_dict": characters.removesuffix("\n").split("\n")}}
    (tmp_path / "inference.yml").write_text(yaml.safe_dump(settings, allow_unicode=True), "utf-8")
    return tmp_path


def test_the_model_is_fetched_once_with_a_notice(makers_copy, monkeypatch):
    fetched = set()

    def download(repository, name, local_files_only):
        assert repository == "PaddlePaddle/PP-OCRv6_small_rec_onnx"
        if local_files_only and name not in fetched:
            raise FileNotFoundError
        fetched.add(name)
        return str(makers_copy / name)

    monkeypatch.setattr("huggingface_hub.hf_hub_download", download)
    notices = []
    assert model.trusted_recogniser(None, notices) and model.trusted_recogniser(None, notices)
    assert len(notices) == 1 and "was fetched from huggingface.co" in notices[0]


def test_a_model_that_cannot_be_had_leaves_every_box_to_a_person(hall, monkeypatch):
    def refuse(*_, **__):
        raise ConnectionError

    monkeypatch.setattr("huggingface_hub.hf_hub_download", refuse)
    scanned = hall.scan(hall.through_copier(hall.written("s2")), model=None)
    assert "could not be fetched" in " ".join(scanned.notices)
    hall.grade(hall.scans)
    assert len(hall.waiting()) == 7


def test_a_model_that_fails_its_self_test_is_not_used(makers_copy):
    settings = makers_copy / "inference.yml"
    settings.write_text(settings.read_text("utf-8").replace("- '7'", "- '1'"), "utf-8")
    notices = []
    assert model.trusted_recogniser(makers_copy, notices) is None
    assert "failed its self-test" in notices[0]


def test_a_folder_without_a_model_is_refused(tmp_path):
    with pytest.raises(GraderError, match="there is no model here"):
        model.trusted_recogniser(tmp_path / "nothing", [])
    (tmp_path / "inference.onnx").write_text("not a model")
    with pytest.raises(GraderError, match="is not an ONNX model"):
        model.trusted_recogniser(tmp_path, [])
