"""One student's question as blocks: what is asked, and its worked solution."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.answers.column import shape_words
from grader.errors import counted, joined
from grader.notation.blocks import Block, Equation, Heading, Matrix, Paragraph, Table
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import number, unit_math, with_unit
from grader.specs.parameters import FIGURES as GIVEN_FIGURES
from grader.specs.parts import Part
from grader.specs.question import Draws, Question
from grader.steps.conversion import conversion, entry_unit, in_unit, unit_list
from grader.steps.graph import Formula, Graph, Match, Section, Step, Variant
from grader.steps.working import LARGEST_MATRIX, result_pieces, say


@dataclass(frozen=True)
class Asked:
    """A question with one student's values."""

    question: Question
    values: Mapping[str, Any]
    variant: Variant

    @property
    def graph(self) -> Graph:
        return self.variant.values.graph

    def label(self, part: Part) -> str:
        return f"{self.question.id}.{part.name}"

    def step(self, part: Part) -> Step | None:
        return self.graph.steps.get(part.step or "")

    def formula(self, part: Part) -> Formula | None:
        return self.graph.formulas.get(part.step or "")

    def heading(self, aside: str | None = None) -> Heading:
        title = literal(f"{self.question.id}. {self.question.problem.file.title}")
        return Heading(title, 1, counted(self.question.marks, "mark") if aside is None else aside)

    def statement(self) -> list[Block]:
        blocks = paragraphs(self.question.problem.statement.render(self.values))
        if self.graph.figure:
            blocks.append(self.graph.figure(self.variant))
        if self.graph.sign_convention:
            units = self._units("Work in") if self.graph.units.is_declared else ""
            blocks.append(Paragraph(f"**Conventions.** {self.graph.sign_convention} {units}".strip()))
        if formula := next(iter(self.graph.formulas.values()), None):
            blocks.append(
                Paragraph(
                    f"When typing formulas, write the symbols as {literal(', '.join(formula.symbols))}."
                )
            )
        return blocks

    def _units(self, lead: str) -> str:
        names = [f"${unit_math(name)}$" for name in self.graph.base_units()]
        return f"{lead} {joined(names)}." if names else ""

    def prompt(self, part: Part) -> str:
        """What to find, in what shape and unit."""
        prompt = " ".join(part.prompt.replace("$$", "$").split())
        if part.choices:
            return f"{prompt} {'Choose all that apply.' if part.takes_several else 'Choose one.'}"
        if formula := self.formula(part):
            size = shape_words(formula.shape, many="entries")
            form = "in symbols" if formula.shape == (1, 1) else f"{size}, in symbols"
            lead = prompt.removesuffix(".") or f"Find the {formula.title}, ${formula.symbol}$"
            return f"{lead}: {form}."
        if not (step := self.step(part)):
            return prompt
        form, unit = shape_words(step.shape), part.unit_of(step)
        if len(step.shape) == 1 and 1 < step.size <= 8 and step.match is not Match.ANY_ORDER:
            form += " ($" + ", ".join(step.rows) + "$)"
        elif 1 < len(step.columns) <= 6 and not step.held:
            form += " with columns $" + ", ".join(step.columns) + "$"
        if unit:
            used = {entry_unit(step, index, unit) for index in range(step.size)}
            names = [each for each in unit_list(unit) if each in used]
            form += ", in " + ", ".join(
                "degrees" if each == "deg" else f"${unit_math(each)}$" for each in names
            )
        if step.uses_scale:
            form += f", with temperatures in ${unit_math(step.units.scale)}$"
        return f"{prompt.removesuffix('.') or f'Find the {step.title}'}: {form}."

    def choices(self, part: Part) -> dict[str, str]:
        shuffled = part.shuffled(self.values[part.order_column]) if part.choices else {}
        return {letter: choice.text for letter, choice in shuffled.items()}

    def part_blocks(self, part: Part) -> list[Block]:
        lead = Paragraph(
            f"**{self.label(part)}**\u2003{self.prompt(part)}", bool(part.choices), f"[{part.marks:.4g}]"
        )
        return [
            lead,
            *(Paragraph(f"\u2003\u2003**{letter}.** {text}") for letter, text in self.choices(part).items()),
        ]

    def written_answer(self, part: Part) -> str:
        if part.manual:
            return f"**Model answer to {self.label(part)}**"
        return (
            f"**Answer to {self.label(part)}: "
            f"{', '.join(part.right_letters(self.values[part.order_column]))}**"
        )

    def key(self, printed: Sequence[str | Matrix] = ()) -> list[Block]:
        """The answers to the steps, side by side. A matrix that is already `printed` is only pointed to."""
        above = [(piece.cells, piece.after, piece.rows) for piece in printed if isinstance(piece, Matrix)]
        pieces: list[str | Matrix] = []
        for part in self.question.parts:
            name = rf"\text{{{self.label(part)}:}}\ ".replace("_", r"\_")
            if step := self.step(part):
                own = result_pieces(
                    step, self.variant[step.name], part.unit_of(step), f"{name}{step.symbol} ="
                )
                is_above = (
                    isinstance(first := own[0], Matrix)
                    and step.columns
                    and (first.cells, first.after, first.rows) in above
                )
                pieces += [rf"{name}{step.symbol}\ \text{{above}}"] if is_above else own
                if step.uses_scale:
                    pieces.append(rf"(T\ \text{{in}}\ {unit_math(step.units.scale)})")
            elif formula := self.formula(part):
                pieces.append(f"{name}{formula.symbol} = {formula.math}")
        return [Equation(pieces, apart=True)] if pieces else []

    def solution(self) -> Iterator[Block]:
        """The working, which follows the statement."""
        yield from self._given_data()
        printed: list[str | Matrix] = []
        for section in Section:
            blocks = [
                block
                for each, explain in self.graph.story
                if each is section
                for block in explain(self.variant)
            ]
            if section is Section.CHECK:
                blocks += self._exact()
            if blocks:
                yield Heading(section.value, 2)
                yield from blocks
            printed += [block.pieces[-1] for block in blocks if isinstance(block, Equation)]
        if self.graph.story:
            yield Heading("Answers", 2)
        yield from self.key(printed)
        for part in self.question.parts:
            if not part.step:
                yield from self.part_blocks(part)
                yield say(self.written_answer(part))
            yield from paragraphs(part.explanation)

    def _given_data(self) -> Iterator[Block]:
        """Here, and nowhere else, a value in another unit is converted."""
        pieces = []
        for symbol, given in self.question.problem.givens(self.values):
            converted = self.graph.units.converted(given) if self.graph.steps else ""
            if symbol or (converted and given.value):
                written = with_unit(number(given.value, GIVEN_FIGURES), given.unit)
                pieces.append(" = ".join(filter(None, (symbol, written, converted))))
        units = self._units("The working is in")
        if pieces or units:
            yield Heading("Given data", 2)
        if units:
            yield Paragraph(units, leads=bool(pieces))
        if pieces:
            yield Equation(pieces, apart=True)

    def _exact(self) -> Iterator[Block]:
        problem = self.question.problem
        for exact, expressions in problem.exact_answers(
            tuple(self.values[name] for name in problem.word_names)
        ):
            step = self.graph.steps[exact.step]
            unit = next(
                (part.unit_of(step) for part in self.question.parts if part.step == step.name),
                step.unit,
            )
            columns = {"Finite elements": self.variant[step.name]}
            for other in (each for each in self.graph.mistakes if each.name == "other-mass-matrix"):
                kinds = ["Consistent mass", "Lumped mass"][:: -1 if self.variant["lumped"] else 1]
                if np.isfinite(
                    alternative := self.variant.values.edited(other.edits)[step.name][self.variant.row]
                ).all():
                    columns = {kinds[0]: self.variant[step.name], kinds[1]: alternative}
            shown = {title: np.ravel(in_unit(step, values, unit)) for title, values in columns.items()}
            converted, rows = conversion(step, unit), []
            for index, expression in enumerate(expressions[:LARGEST_MATRIX]):
                true = round(
                    (self.variant.of(expression) - converted.offset) / converted.factor[index],
                    300 if not converted.offset else 9,
                )
                label = step.rows[index] if step.rows else step.symbol
                cells = [
                    f"${number(values[index])}$" + _error(values[index], true, step)
                    for values in shown.values()
                ]
                own_unit = entry_unit(step, index, unit)
                rows.append(
                    [
                        f"${label}$ (${unit_math(own_unit)}$)" if own_unit else f"${label}$",
                        f"${number(true)}$",
                        *cells,
                    ]
                )
            yield say(" ".join(exact.text.split()))
            yield Table(["", "Exact", *shown], rows)


def _error(value: float, true: float, step: Step) -> str:
    if not true or step.match is Match.TEMPERATURE:
        return ""
    percent = round(100 * (value / true - 1), 1)
    return rf" (${percent:+}\%$)" if percent else ""


def ask(questions: Sequence[Question], draws: Sequence[Draws]) -> list[list[Asked]]:
    """For each row of the draws, its questions."""
    by_question = [
        [Asked(question, drawn.row(row), variant) for row, variant in enumerate(question.variants(drawn))]
        for question, drawn in zip(questions, draws, strict=True)
    ]
    return [list(asked) for asked in zip(*by_question, strict=True)]
