"""Pages with fixed places, for both engines. They ignore the margins of a template."""

from collections.abc import Callable, Iterable, Sequence

from grader.notation.plates import OUTLINE_WIDTH, Plate, Rectangle, Words

# Turns markup into the code of an engine.
Writer = Callable[[str], str]
_POINTS_PER_MM = 72 / 25.4
# The drawing layer is as large as the wider paper and the longer one together.
_LAYER = (216, 297)

# The arguments are x, the baseline, the room, the size in points, the lean and the text.
_LATEX_COMMANDS = r"""\providecommand{\platewords}[6]{\sbox0{\fontsize{#4}{#4}\selectfont#6}%
\ifdim\wd0>#3\sbox0{\resizebox{#3}{!}{\usebox0}}\fi
\dimen0=\dimexpr#3-\wd0\relax\rlap{\kern#1\kern#5\dimen0\smash{\lower#2\box0}}}
"""


def in_latex(plates: Sequence[Plate], write: Writer) -> str:
    return _LATEX_COMMANDS + "".join(_latex_page(plate, write) for plate in plates)


def _latex_page(plate: Plate, write: Writer) -> str:
    def path(rectangles: Iterable[Rectangle]) -> str:
        return "\n".join(f"{x:.3f} {y:.3f} {width:.3f} {height:.3f} re" for x, y, width, height in rectangles)

    def line(words: Words) -> str:
        place = f"{{{words.x:.2f}mm}}{{{words.baseline:.2f}mm}}{{{words.room:.2f}mm}}"
        return rf"\platewords{place}{{{words.points:g}}}{{{words.lean:g}}}{{{write(words.text)}}}"

    in_millimetres = f"{_POINTS_PER_MM:.6f} 0 0 {-_POINTS_PER_MM:.6f} 0 0 cm"
    shapes = f"{OUTLINE_WIDTH} w {path(plate.outlines)} S {path(plate.solids)} f"
    content = "%\n".join([rf"\pdfliteral{{q {in_millimetres} {shapes} Q}}", *map(line, plate.words)])
    # TeX's origin is an inch in from the corner.
    return rf"\shipout\vbox{{\kern-1in\hbox{{\kern-1in {content}}}}}\stepcounter{{page}}" + "\n"


def in_typst(plates: Sequence[Plate], write: Writer) -> str:
    return "\n#pagebreak()\n".join(_typst_page(plate, write) for plate in plates)


def _typst_page(plate: Plate, write: Writer) -> str:
    def path(rectangles: Iterable[Rectangle]) -> str:
        return "".join(
            f"M{x:.3f} {y:.3f}h{width:.3f}v{height:.3f}h{-width:.3f}z" for x, y, width, height in rectangles
        )

    def line(words: Words) -> str:
        place = f"{words.x:.2f}mm,{words.baseline:.2f}mm,{words.room:.2f}mm"
        return f"plate-words({place},{words.points:g}pt,{words.lean:g},{write(words.text)})"

    width, height = _LAYER
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}'>"
        f"<path d='{path(plate.outlines)}' fill='none' stroke='#000' stroke-width='{OUTLINE_WIDTH}'/>"
        f"<path d='{path(plate.solids)}'/></svg>"
    )
    picture = f'image(bytes("{svg}"),format:"svg",width:100%,height:100%)'
    shapes = f"place(top+left,pdf.artifact(box(width:{width}mm,height:{height}mm,{picture})))"
    return "#{\n" + "\n".join([shapes, *map(line, plate.words)]) + "\n}"
