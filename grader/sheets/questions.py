"""One student's question as blocks: what is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

from grader.errors import counted, joined
from grader.graph.steps import Formula, Graph, Step
from grader.graph.story import needs, told_for
from grader.graph.values import Variant
from grader.notation.blocks import Block, Heading, Paragraph, Space
from grader.notation.labels import settled
from grader.notation.markup import literal, paragraphs, with_italic_symbols
from grader.notation.numbers import unit_math
from grader.notation.pictures import picture_drawing
from grader.sheets.prompts import formula_prompt, symbols_to_list, what_to_give
from grader.specs.exam import Exam
from grader.specs.parts import Part
from grader.specs.problem import USUAL_FIGURES
from grader.specs.question import Draws, Question
from grader.specs.sections import GIVEN, Section


@dataclass(frozen=True)
class Asked:
    """A question with one student's values."""

    question: Question
    values: Mapping[str, Any]
    variant: Variant
    number: int = 1  # on the paper
    lead: Sequence[Block] = ()  # its section's heading, or the OR before it

    @property
    def graph(self) -> Graph:
        return self.variant.values.graph

    def label(self, part: Part) -> str:
        """Return a part's name in answer files, such as `q1.K`."""
        return f"{self.question.id}.{part.name}"

    def numbered(self, part: Part) -> str:
        """Return a part's number on the paper, such as `1(a)`."""
        turn, place = divmod(self.question.parts.index(part), len(ascii_lowercase))
        return f"{self.number}({ascii_lowercase[place] * (turn + 1)})"

    def step(self, part: Part) -> Step | None:
        return self.graph.asked(part.step)

    def formula(self, part: Part) -> Formula | None:
        return self.graph.formulas.get(part.step or "")

    def heading(self, aside: str | None = None) -> Heading:
        title = literal(f"{self.number}. {self.question.problem.file.title}")
        return Heading(title, 1, counted(self.question.marks, "mark") if aside is None else aside)

    def _needs(self, name: str) -> bool:
        """Say whether the parts rest on this step."""
        steps = filter(None, map(self.step, self.question.parts))
        formulas = [part.step for part in self.question.parts if part.step and self.formula(part)]
        return needs(told_for(self.variant, [*(step.name for step in steps), *formulas]), name)

    def statement(self, in_solution: bool = False) -> list[Block]:
        """Return all that stands before the parts: the text, figures, tables and conventions."""
        problem = self.question.problem
        text = problem.statement.render(self.values)
        blocks = paragraphs(text)
        if problem.picture:
            description = problem.file.picture_text or f"The figure for {problem.file.title}."
            blocks.append(picture_drawing(problem.picture, problem.file.picture_width, description))
        redrawn_with = self.graph.figure_redrawn_with
        is_redrawn = in_solution and redrawn_with and self._needs(redrawn_with)
        if self.graph.figure and problem.file.figure and not is_redrawn:
            blocks.append(settled(self.graph.figure(self.variant)))
        if self.graph.tables:
            blocks += self.graph.tables(self.variant)
        if self.graph.sign_convention:
            units = self.units("Work in") if self.graph.units.is_declared else ""
            needed = [text for name, text in self.graph.step_conventions.items() if self._needs(name)]
            sentences = " ".join([self.graph.sign_convention, *dict.fromkeys(needed), units])
            blocks.append(Paragraph(f"**Conventions.** {sentences}".strip()))
        if problem.file.figures > USUAL_FIGURES:
            warning = f"Keep at least {problem.file.figures} significant figures in your working."
            blocks.append(Paragraph(f"**This question is sensitive to rounding.** {warning}"))
        if in_solution:
            return blocks
        formulas = list(filter(None, map(self.formula, self.question.parts)))
        if symbols := symbols_to_list(formulas, f"{text} {self.graph.sign_convention}"):
            blocks.append(
                Paragraph(f"When typing formulas, write the symbols as {literal(', '.join(symbols))}.")
            )
        return blocks

    def units(self, lead: str) -> str:
        """Return a sentence that starts with `lead` and names the problem's units, if it has any."""
        names = [f"${unit_math(name)}$" for name in self.graph.base_units()]
        return f"{lead} {joined(names)}." if names else ""

    def prompt(self, part: Part, takes_any_order: bool = True) -> str:
        """Say what to find, and in what shape, order and unit."""
        prompt = " ".join(part.prompt.replace("$$", "$").split())
        if part.choices:
            return f"{prompt} {'Choose all that apply.' if part.takes_several else 'Choose one.'}"
        if formula := self.formula(part):
            return formula_prompt(formula, prompt, takes_any_order)
        step = self.step(part)
        if not step:
            return prompt
        lead = prompt or f"Find the {with_italic_symbols(step.title)}"
        if not prompt.endswith((".", "?")):
            lead += "."
        return f"{lead} {what_to_give(step, part.unit_of(step), takes_any_order)}"

    def choices(self, part: Part) -> dict[str, str]:
        shuffled = part.shuffled(self.values[part.order_column]) if part.choices else {}
        return {letter: choice.text for letter, choice in shuffled.items()}

    def part_blocks(self, part: Part) -> list[Block]:
        """Return a part's prompt with its marks, and any choices."""
        text = f"**{self.numbered(part)}**\u2003{self.prompt(part)} ({self.label(part)})"
        blocks: list[Block] = [Paragraph(text, leads=bool(part.choices), aside=f"[{part.marks:.4g}]")]
        for letter, choice in self.choices(part).items():
            blocks.append(Paragraph(f"\u2003\u2003**{letter}.** {choice}"))
        return blocks


def ask(questions: Sequence[Question], draws: Sequence[Draws]) -> list[list[Asked]]:
    """Return the questions for each row of the draws."""
    by_question = []
    for number, (question, drawn) in enumerate(zip(questions, draws, strict=True), 1):
        variants = enumerate(question.variants(drawn))
        by_question.append([Asked(question, drawn.row(row), variant, number) for row, variant in variants])
    return [list(asked) for asked in zip(*by_question, strict=True)]


def ask_exam(exam: Exam, draws: Sequence[Draws]) -> list[list[Asked]]:
    """Return the questions that are given for each row of the draws, in the order of the sections."""
    return [_paper(exam, questions) for questions in ask(exam.questions, draws)]


def _paper(exam: Exam, questions: Sequence[Asked]) -> list[Asked]:
    given = {asked.question.id: asked for asked in questions if asked.values.get(GIVEN, 1)}
    paper: list[Asked] = []
    for section in exam.sections:
        items = [item for item in section.items if item[0] in given]
        lead = _section_lead(exam, section, items, len(paper)) if exam.file.sections else []
        for item in items:
            for name in item:
                paper.append(replace(given[name], number=len(paper) + 1, lead=lead))
                lead = [Paragraph("**OR**", is_centred=True)]
            lead = []
    return paper


def _section_lead(exam: Exam, section: Section, items: list[list[str]], before: int) -> list[Block]:
    """Return a section's title and rules. An item is a question, or alternatives of which one counts."""
    numbers = iter(range(before + 1, before + 1 + len(exam.questions)))
    numbered = [[str(next(numbers)) for _ in item] for item in items]
    rules = _rules(section, numbered)
    marks = counted(round(sum(group.out_of(exam.marks) for group in section.groups), 4), "mark")
    title = [Paragraph(f"**{literal(section.title)}** ({marks})", is_centred=True)] if section.title else []
    return [Space(3), *title, Paragraph(" ".join(rules), is_centred=True), *paragraphs(section.instructions)]


def _rules(section: Section, items: list[list[str]]) -> list[str]:
    """Say which questions to answer. `items` has their numbers on the paper."""
    has_choice = section.counting < section.given
    pairs = [f"either {joined(item, 'or')}" for item in items if len(item) > 1]
    # Only a preview shows more of a pool than a student is given.
    if len(items) > section.given:
        share = f"any {section.counting}" if has_choice else "all"
        rules = [f"Each student is given {section.given} of these {len(items)}, and answers {share} of them."]
    elif has_choice:
        rules = [f"Answer any {section.counting} of these {section.given}."]
    else:
        compulsory = _questions([item[0] for item in items if len(item) == 1])
        rules = [f"Answer {'; '.join(filter(None, [compulsory, *pairs]))}."]
    if pairs and section.counting < len(items):
        rules.append(f"Each counts as one: {'; '.join(pairs)}.")
    if has_choice or pairs:
        rules.append("If you answer more, the best count.")
    return rules


def _questions(numbers: list[str]) -> str:
    """Name some questions, as in `question 1`, `questions 1 and 3` or `questions 1 to 10`."""
    if len(numbers) > 2 and int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1:
        return f"questions {numbers[0]} to {numbers[-1]}"
    noun = "questions" if len(numbers) > 1 else "question"
    return f"{noun} {joined(numbers)}" if numbers else ""
