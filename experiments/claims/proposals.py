"""What the paper's discussion proposes and does not try. The mechanisms are ours."""

from .. import learning
from ..study import RELIABLE, select, successes
from .verdicts import USUALLY, across, claim


@claim("Discussion")
def plasticity(study):
    """Spike-timing-dependent plasticity over a wide distribution of fixed delays could learn the Hebbian weights"""
    trials = learning.table(study, "random")
    many = select(trials, taps=learning.RANDOM_TAPS)
    biological = successes(select(many, preset="biological"), "load")
    paper = successes(select(many, preset="paper"), "load").iloc[:2]  # the loads that it holds with Hebbian weights
    agreement = many.groupby("load").agreement.mean().min()
    evidence = (
        f"With {learning.RANDOM_TAPS} random delays a pair, the weights have a similarity of {agreement:.2f} or more. "
        f"From half a cue at M = {biological.index[-1]}, `biological` succeeds in {biological.iloc[-1]:.0%} of recalls."
    )
    return evidence, {
        "to match the weights closely": agreement >= RELIABLE,
        **across("in `biological` at M = {}", biological.index, biological >= USUALLY),
        **across("in `paper` at M = {}", paper.index, paper >= USUALLY),
        "with one synapse a pair": successes(select(trials, taps=1), "load").max() >= USUALLY,
    }
