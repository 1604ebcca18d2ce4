"""Finds the posterior of a system and of its named blocks, each by the best means that applies."""

from dataclasses import replace

from surebound._methods.posterior.convolve import Convolver
from surebound._methods.posterior.fit import fitted_beta, with_system_tests
from surebound._methods.posterior.priors import BetaPosterior, posteriors, tabulated
from surebound._methods.posterior.reduce import Core, of_system, reduce, remainder
from surebound._methods.posterior.sample import sample
from surebound._methods.posterior.summary import Posterior
from surebound._methods.posterior.table import Grid, Law
from surebound._model.logic import Logic
from surebound._model.progress import Deadline, report_progress
from surebound._model.study import Study
from surebound._proof.problem import Problem

FULL_POINTS, QUICK_POINTS, _BLOCK_POINTS = 700_000, 9_000, 70_000
# Steps of a circuit spent on sampling the system, and as many again on all its blocks.
_EFFORT = 1.5e8
# The nodes and gates that may be compiled for blocks, in all.
_BLOCK_GATES = 400_000
# A circuit above this size is sampled as it is: compiling its core would cost more than it saves.
_LARGE_CIRCUIT = 30_000


class Solver:
    """The posteriors of one study under one default prior."""

    def __init__(self, study: Study, problem: Problem, prior: str, deadline: Deadline) -> None:
        self.deadline = deadline
        self.problem = problem
        self.grid = Grid.of(problem.alpha)
        self.components = posteriors(study, problem, prior)
        self.laws = tabulated(self.components, self.grid)
        self._conjugates = {law: self.components[name] for name, law in self.laws.items()}
        self._convolver = Convolver(self.grid)
        reduced = reduce(problem.system.logic, self.laws, self._convolver)
        self._solved, self._left = reduced[0], reduced[1:]

    def system(self, points: int, *, centred: bool = False) -> Posterior:
        """The system's posterior from the evidence on its components.

        `centred` drops the margin for sampling error, which with few points would be a bias.
        """
        system = self.problem.system
        logic, laws = self._left
        if system.size > _LARGE_CIRCUIT and len(logic.nodes) > 1:
            part = of_system(system, [self.laws[name] for name in system.components])
        else:
            part = remainder(logic, laws)
        posterior = self._finished(part, points, _EFFORT)
        middle = (posterior.least + posterior.most) / 2
        if centred and isinstance(part, Core) and posterior.most - posterior.least < 1:
            return replace(posterior, least=middle, most=middle)
        return posterior

    def after_system_tests(self, before: Posterior) -> tuple[Posterior, BetaPosterior | None]:
        """The system's posterior from all the evidence, and its beta."""
        trials, failures = map(int, self.problem.whole)
        beta = fitted_beta(before, self.grid)
        if beta is None or not trials:
            return before, beta
        return with_system_tests(before, self.grid, beta, trials, failures)

    def blocks(self, system: Posterior) -> dict[str, Posterior]:
        """The named blocks' posteriors. Those to be sampled go smallest first, while time lasts."""
        logic = self.problem.system.logic
        nodes = logic.nodes
        found = {len(nodes) - 1: system}
        for index in logic.blocks.values():
            if index in self._solved and index not in found:
                found[index] = self._of_law(self._solved[index])
        sizes: list[int] = []
        for node in nodes:
            sizes.append(1 + sum(sizes[child] for child in node.children))
        waiting = sorted(
            (i for i in logic.blocks.values() if i not in found), key=sizes.__getitem__
        )
        gates = 0
        for done, index in enumerate(waiting):
            if gates > _BLOCK_GATES or self.deadline.passed:
                break
            report_progress(f"posterior of block {done + 1:,} of {len(waiting):,}")
            block = Logic.below(nodes, index)
            part = remainder(*reduce(block, self.laws, self._convolver)[1:])
            gates += len(block.nodes) + (part.system.size if isinstance(part, Core) else 0)
            found[index] = self._finished(part, _BLOCK_POINTS, _EFFORT / max(len(waiting), 4))
        return {name: found[index] for name, index in logic.blocks.items() if index in found}

    def _of_law(self, law: Law) -> Posterior:
        if law in self._conjugates:
            return Posterior.of_conjugate(self._conjugates[law], law, self.grid)
        return Posterior.of_law(law, self.grid)

    def _finished(self, part: Law | Core, points: int, effort: float) -> Posterior:
        if isinstance(part, Law):
            return self._of_law(part)
        return sample(
            part,
            self.grid,
            self.problem.alpha,
            points=points,
            effort=effort,
            deadline=self.deadline,
        )
