"""LaTeX math as MathML, which browsers show without a script."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element


@lru_cache(8192)
def math_tree(latex: str) -> Element:
    # The converter would set a one-letter unit in italics.
    latex = re.sub(r"\\mathrm\{([A-Za-z])\}", r"\\text{\1}", latex).replace(r"{}^{\circ}", r"\text{°}")
    root = convert_to_element(latex)
    root.attrib.clear()
    for element in root.iter():
        # latex2mathml leaves its character references as text.
        element.text = element.text and re.sub(
            r"&#x([0-9A-Fa-f]{1,5});", lambda found: chr(int(found[1], 16)), element.text
        )
        if element.text == "/":
            element.attrib.update(lspace="0", rspace="0")
    return root


@lru_cache(8192)
def mathml(latex: str) -> str:
    return tostring(math_tree(latex), encoding="unicode")
