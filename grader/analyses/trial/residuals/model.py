"""A boundary value problem, a trial function and a method."""

from typing import Literal

from grader.methods.fields import Written
from grader.methods.model import ModelTable

Method = Literal["galerkin", "collocation", "subdomain", "least-squares"]


class Residuals(ModelTable):
    equation: str
    domain: tuple[Written, Written]
    conditions: list[str]
    trial: str
    method: Method
    impose: Literal["all", "essential"] | None = None  # the conditions that are still to be applied to it
    points: list[Written] | None = None  # of collocation
    borders: list[Written] | None = None  # between subdomains
    at: Written | None = None
