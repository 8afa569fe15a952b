"""What one exact engine gives for the jobs that fit, when it is forced."""

import cases

from subrel.engines.query import Query


def polynomials(engine, system, links=False):
    """The polynomial of R for each J from 1."""
    case = cases.side_by_side(system, cases.alike(system, links=links))
    js = range(1, case.max_jobs + 1)
    (plan,) = engine(Query(case, 1, everywhere=True, among=js))
    return [plan.run().solution(j).polynomial() for j in js]
