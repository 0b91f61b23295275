"""The training set of each age, and the weights that are fitted to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mogpcpd.seizures.ages import AGES
from mogpcpd.seizures.features import NAMES
from mogpcpd.seizures.weights import Weights
from mogpcpd.tuning.seizures.examples import Examples, examples_of, join
from mogpcpd.tuning.seizures.regression import fit

from .cases import Case
from .simulated import simulate


@dataclass(frozen=True, kw_only=True)
class Recipe:
    n_units: int
    penalty: float
    real_seizures: float
    """What one weighs over all its views. One with a true onset weighs twice that."""
    simulated_seizures: float
    simulated_others: float
    share: float
    level: float
    """The network's say, as in `Weights`. Both were chosen on the curves with people left out."""
    unused: tuple[str, ...] = ()
    """Features whose weights stay 0."""


RECIPES = {
    "adult": Recipe(
        n_units=5,
        penalty=70,
        real_seizures=2.9,
        simulated_seizures=0.09,
        simulated_others=0.08,
        share=0.4,
        level=2,
        # Simulated rhythms keep their phase better than real ones, which were then found later.
        unused=("in phase", "locked", "recent locked"),
    ),
    # Real newborns' seizures are kept for testing, and an adult's would teach it to mark muscle.
    "neonate": Recipe(
        n_units=3,
        penalty=30,
        real_seizures=0,
        simulated_seizures=0.25,
        simulated_others=0.25,
        share=0.4,
        level=0.3,
    ),
}
NEWBORN_BACKGROUND = 10
"""What a newborn's background weighs in its own age's fit, beside an adult's."""
TrainingSet = list[tuple[str, Examples]]
"""Each case's person and examples."""


def training_set(recordings: Sequence[Sequence[Case]], age: str, n_simulated: int) -> TrainingSet:
    """From the views of each recording, and from episodes simulated on their backgrounds."""
    recipe, parts = RECIPES[age], []
    usable = [views for views in recordings if views[0].age in (age, "adult")]

    def add(case: Case, seizures: float, background: float) -> None:
        examples = examples_of(case.waves.astype(complex), AGES[age], case.seizures, case.ignore)
        examples = examples.scaled(case.weight * seizures, case.weight * background)
        parts.append((case.person, examples.where(examples.weights != 0)))

    for views in usable:
        newborn = views[0].age == "neonate"
        each = RECIPES["adult" if newborn else age].real_seizures * (1 + views[0].has_onsets)
        for case in views:
            add(case, each / sum(view.weight for view in views), NEWBORN_BACKGROUND**newborn)
    hosts = [case for views in usable for case in views]
    for case in simulate(hosts, age, n_simulated, np.random.default_rng(0)):
        add(case, recipe.simulated_seizures, recipe.simulated_others)
    return parts


def fit_weights(examples: TrainingSet, age: str, without: str | None = None) -> Weights:
    """With the digits that a file keeps."""
    recipe = RECIPES[age]
    kept = join(own for person, own in examples if person != without)
    used = ~np.isin(NAMES, recipe.unused)
    weights = fit(kept._replace(features=kept.features[:, used]), recipe.n_units, recipe.penalty)
    inputs = np.zeros((len(NAMES), recipe.n_units))
    inputs[used] = weights.inputs
    return Weights.of(
        replace(weights, inputs=inputs, share=recipe.share, level=recipe.level).table()
    )
