"""The pretrained recogniser: fetching it, loading it and testing it."""

from pathlib import Path

import cv2
import numpy as np
import onnxruntime
import yaml

from grader.errors import GraderError
from grader.notices import Effect, Notice
from grader.scanning.decoding import Decoder, Guess
from grader.scanning.files import Pixels
from grader.scanning.simulation.pen import Pen

REPOSITORY = "PaddlePaddle/PP-OCRv6_small_rec_onnx"
_NETWORK = "inference.onnx"
_SETTINGS = "inference.yml"
_HEIGHT = 48
_WIDTHS = (96, 480)
_MARGIN = 0.3  # above and below the writing, as a share of its height
_SHORTEST_LINE = 24  # pixels, so that a dot is not enlarged into a digit
_SELF_TEST = ("1234", "-56.78", "0.09", "90817", "-2", "3.5e-4", "6.2x10^5", "-0.465")
_ALL_BY_HAND = "Every box with ink goes to a person."


class Recogniser:
    """Reads one line of handwriting at a time. Threads may share it."""

    def __init__(self, session: onnxruntime.InferenceSession, characters: list[str]) -> None:
        self._session = session
        self._input = session.get_inputs()[0].name
        self._decoder = Decoder([*characters, " "])

    def read(self, writing: Pixels) -> Guess:
        """Read writing that is cut to its ink."""
        above = max(round(_MARGIN * len(writing)), (_SHORTEST_LINE - len(writing)) // 2)
        line = np.pad(writing, ((above, above), (12, 12)), constant_values=255)
        narrowest, widest = _WIDTHS
        width = min(widest, max(1, round(line.shape[1] * _HEIGHT / len(line))))
        scaled = cv2.resize(line, (width, _HEIGHT), interpolation=cv2.INTER_AREA)
        padded = np.pad(scaled / 127.5 - 1, ((0, 0), (0, max(0, narrowest - width))))
        planes = np.repeat(padded[None, None], 3, axis=1).astype(np.float32)
        return self._decoder.decode(self._session.run(None, {self._input: planes})[0][0])


def trusted_recogniser(folder: Path | None, notices: list[str]) -> Recogniser | None:
    """Return the model in a folder, or else its makers' copy, if it can be had and passes its test."""
    folder = folder or _fetched(notices)
    if folder is None:
        return None
    recogniser = _loaded(folder)
    if failure := _failure_in_self_test(recogniser):
        sentence = f"{folder}: the model failed its self-test, so it was not used: {failure} {_ALL_BY_HAND}"
        notices.append(Notice(sentence, "no-model"))
        return None
    return recogniser


def _fetched(notices: list[str]) -> Path | None:
    # It is slow to import, and needless with a folder.
    import huggingface_hub

    def download(is_offline: bool) -> Path:
        paths = [
            huggingface_hub.hf_hub_download(REPOSITORY, name, local_files_only=is_offline)
            for name in (_SETTINGS, _NETWORK)
        ]
        return Path(paths[0]).parent

    try:
        return download(is_offline=True)
    except OSError:
        pass
    try:
        folder = download(is_offline=False)
    except Exception:  # Each version of the library has its own errors for a network that fails.
        sentence = (
            f"The model could not be fetched from huggingface.co/{REPOSITORY}. {_ALL_BY_HAND} To have them "
            f"read, run this again when it can be reached, or put its {_NETWORK} and {_SETTINGS} in a "
            "folder and give that with --model."
        )
        notices.append(Notice(sentence, "no-model"))
        return None
    sentence = (
        f"The model that reads handwriting (21 MB, Apache-2.0) was fetched from huggingface.co/{REPOSITORY} "
        f"and is kept in {folder}. No scan leaves this computer."
    )
    notices.append(Notice(sentence, "fetched-model", Effect.NONE))
    return folder


def _loaded(folder: Path) -> Recogniser:
    options = onnxruntime.SessionOptions()
    # Pages are read side by side, and the widths of lines vary too much for memory to be kept between them.
    options.intra_op_num_threads = 1
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 4
    for path in [folder] if folder.is_file() else sorted(folder.glob("*.onnx")):
        try:
            session = onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
        except Exception:  # Its errors have no base of their own.
            raise GraderError(f"{path}: it is damaged, or is not an ONNX model. Fetch it again.") from None
        if characters := _characters(session, path.with_suffix(".yml")):
            return Recogniser(session, characters)
    raise GraderError(
        f"{folder}: there is no model here that reads text. Put {_NETWORK} and {_SETTINGS} from "
        f"huggingface.co/{REPOSITORY} in a folder and give that, or add --no-model."
    )


def _characters(session: onnxruntime.InferenceSession, settings: Path) -> list[str]:
    """Return what the model's classes stand for. Its makers list them beside it, and others within it."""
    if within := session.get_modelmeta().custom_metadata_map.get("character"):
        return str(within).removesuffix("\n").split("\n")
    if not settings.is_file():
        return []
    try:
        return list(
            map(str, yaml.load(settings.read_bytes(), yaml.BaseLoader)["PostProcess"]["character_dict"])
        )
    except (yaml.YAMLError, KeyError, TypeError):
        raise GraderError(f"{settings}: it does not list the model's characters. Fetch it again.") from None


def _failure_in_self_test(recogniser: Recogniser) -> str:
    pen = Pen(np.random.default_rng(0), unsteadiness=0)
    for text in _SELF_TEST:
        try:
            guess = recogniser.read(pen.write(text))
        except Exception:  # A model of another kind may fail in any way.
            return "it does not take a line of text."
        if guess.text != text:
            return f"it read '{text}' as '{guess.text[:20]}'."
    return ""
