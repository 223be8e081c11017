"""A rule of the ranking: a name, a sentence and a test. Its weight stands in `weights.py`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeVar

from recommender.ranking.weights import WEIGHTS

S = TypeVar("S")
S_contra = TypeVar("S_contra", contravariant=True)


class Effect(StrEnum):
    """What a rule does with its weight, in the words of the reference."""

    FACTOR = "times"
    BONUS = "plus"
    FLOOR = "at least"
    CEILING = "at most"
    EXPONENT = "to the power of"

    @property
    def neutral(self) -> float:
        """The weight that switches a rule off."""
        return 1.0 if self in (Effect.FACTOR, Effect.CEILING) else 0.0


@dataclass(frozen=True)
class Applied:
    """A rule that changed a score, with its weight as it counted there."""

    name: str
    sentence: str
    effect: Effect
    weight: float


@dataclass(frozen=True)
class Rule(Generic[S_contra]):
    """`degree` says how often the rule applies: not at all, once, or more for a worse case.

    A rule that names no `techniques` is about all of them.
    """

    name: str
    sentence: str
    degree: Callable[[S_contra], float]
    effect: Effect = Effect.FACTOR
    techniques: tuple[str, ...] = ()

    @property
    def weight(self) -> float:
        return WEIGHTS[self.name]


def rule(
    sentence: str, *techniques: str, effect: Effect = Effect.FACTOR
) -> Callable[[Callable[[S], float]], Rule[S]]:
    return lambda degree: Rule(degree.__name__, sentence, degree, effect, techniques)


def rules_in(namespace: Mapping[str, Any]) -> tuple[Rule[Any], ...]:
    """The rules of a module, in the order in which they are written and applied."""
    return tuple(found for found in namespace.values() if isinstance(found, Rule))


def apply(
    rules: Iterable[Rule[S]], subject: S, value: float = 1.0
) -> tuple[float, tuple[Applied, ...]]:
    """The value after each rule in turn, and the rules that changed it. A factor of 0 is final."""
    applied = []
    for one in rules:
        if not (degree := float(one.degree(subject))):
            continue
        before, weight = value, one.weight
        if one.effect is Effect.FACTOR:
            value *= (weight := weight**degree)
        elif one.effect is Effect.BONUS:
            value += (weight := weight * degree)
        else:
            value = max(value, weight) if one.effect is Effect.FLOOR else min(value, weight)
        if value != before:
            applied.append(Applied(one.name, one.sentence, one.effect, weight))
        if before and not value:
            break
    return value, tuple(applied)
