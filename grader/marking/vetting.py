"""Whether a question's variants are solvable, realistic and fair."""

from dataclasses import dataclass

from grader.errors import counted
from grader.marking.cures import advice, advice_on_variety
from grader.marking.faults import find_faults
from grader.marking.flaws import flaw_shares
from grader.marking.supply import why_few_variants
from grader.specs.question import Question
from grader.specs.variants import Qualities, Sample, grid_size, quality_bar


@dataclass(frozen=True)
class Finding:
    """Something to mend in a question. `part` is empty if it concerns the whole."""

    question: str
    part: str
    kind: str
    message: str


def vet(question: Question, sample: Sample, qualities: Qualities, students: int) -> list[Finding]:
    """Report what would make a poor question for a class of `students`, from a judged sample of variants."""
    findings = [
        Finding(question.id, fault.part, fault.kind, f"{fault.complaint} {advice(question, fault)}".strip())
        for fault in find_faults(question, sample.draws, qualities)
    ]
    distinct = distinct_variants(question, sample, qualities)
    if qualities.any() and question.has_numbers and distinct < students:
        flaws = flaw_shares(question, sample.draws)
        causes = why_few_variants(question, students, sample.allowed, flaws, quality_bar(qualities))
        supply = f"about {counted(distinct, 'distinct variant')} for {students} students."
        message = f"{supply} {causes} {advice_on_variety(question)}"
        findings.append(Finding(question.id, "", "few-variants", message))
    return findings


def distinct_variants(question: Question, sample: Sample, qualities: Qualities) -> int:
    """Estimate how many variants are fit to issue, from a judged sample."""
    return round(grid_size(question) * sample.allowed * float((qualities >= quality_bar(qualities)).mean()))
