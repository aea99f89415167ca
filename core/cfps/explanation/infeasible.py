"""Explains why a problem has no schedule."""

from __future__ import annotations

from cfps.explanation.conditions import Kind, subproblem
from cfps.explanation.findings import Explanation, Finding
from cfps.explanation.fleet import fleet_findings
from cfps.explanation.narrowing import Narrowing
from cfps.explanation.routes import route_findings
from cfps.explanation.trials import Trials
from cfps.explanation.wording import named
from cfps.problem.data import Problem
from cfps.problem.numbers import show
from cfps.problem.result import Result


def explain_infeasible(problem: Problem, result: Result, trials: Trials) -> Explanation:
    """Narrow the problem down, and describe what is left."""
    narrowing = Narrowing(problem, result, trials)
    narrowing.run()
    part = subproblem(problem, narrowing.kept)
    findings = [_summary(problem, part)]
    findings += (fleet_findings if problem.is_fleet else route_findings)(problem, part, narrowing)
    if narrowing.of_kind(Kind.HORIZON) and problem.horizon is not None:
        findings.append(Finding("horizon", f"All must end by the horizon {show(problem.horizon)}."))
    if narrowing.minimal:
        text = "This set is minimal: lift any one of its conditions, and the rest has a schedule."
    else:
        reason = trials.ending or "some of its parts could not be decided"
        text = f"This set is not proven minimal: {reason}."
    findings.append(Finding("minimality", text))
    return Explanation(result, tuple(findings), part, narrowing.minimal)


def _summary(problem: Problem, part: Problem) -> Finding:
    routes, jobs = tuple(r.id for r in part.routes), tuple(job.id for job in part.jobs)
    if jobs:
        # Fewer jobs are no relaxation, so this is a second fact, and not the cause of the first.
        subset = f", and none with only {named('job', jobs)}" * (len(jobs) < len(problem.jobs))
        text = f"There is no schedule for all the jobs{subset}."
    elif len(routes) == 1:
        text = f"There is no schedule: route {routes[0]} fails even with the plant to itself."
    else:
        text = f"There is no schedule: {named('route', routes)} cannot run together, on any paths."
    return Finding("summary", text, routes=routes, jobs=jobs)
