"""Claims about what the spiking network does. The `paper` preset decides; `tuned` is given beside it."""

import numpy as np

from ..circuits import circuit_trials
from ..study import breaking_point, largest_gap, select, shipped, successes
from .verdicts import USUALLY, across, at_least, claim, listed

PERIOD = 0.2
CLOSE_CURVES = 0.15  # the largest gap in mean similarity; on a curve's steep part, its error is half of this


def capacity_curve(study, circuit: str = "paper"):
    return circuit_trials(study, "fig7", circuit, case="whole cue")


def picture_trials(study, name: str, preset: str, **parameters):
    """Those of Fig. 7, with another circuit."""
    config = shipped("fig7_pictures") | {"spiking": {"preset": preset, "parameters": parameters}}
    return select(study.results(config, f"fig7_pictures_{name}").trials, model="spiking")


@claim("Fig. 7A to D")
def pictures_in_spikes(study):
    """Cued with three overlapping pictures and noise, the network quickly settles on one"""
    paper = select(study.results("fig7_pictures").trials, model="spiking")
    own_gains = picture_trials(study, "own_gains", "paper", cue_limit=20)
    tuned = picture_trials(study, "tuned", "tuned", cue_limit=3)
    cycles = paper.cycles_to_settle.median()
    evidence = (
        f"It settles on the strongest in {paper.correct.mean():.0%} of trials, after {cycles:.0f} cycles, and in "
        f"{own_gains.correct.mean():.0%} with the preset's own cue gains. `tuned` does in {tuned.correct.mean():.0%}."
    )
    return evidence, {
        "with the figure's cue gains": paper.correct.mean() >= USUALLY,
        "with the preset's cue gains": own_gains.correct.mean() >= USUALLY,
        "to settle within five cycles": cycles <= 5,
    }


@claim("Fig. 7B")
def intrinsic_rhythm(study):
    """The rhythm is intrinsic, and needs no external drive"""
    loads = 50, 100, 200
    runs = [select(capacity_curve(study), patterns=load) for load in loads]
    shares = np.array([((trials.period_s / PERIOD - 1).abs() < 0.05).mean() for trials in runs])
    evidence = f"After 24 cycles without input, {at_least(shares)} networks still fire within 5% of T."
    return evidence, across("at M = {}", loads, shares >= USUALLY)


@claim("Fig. 7G")
def spikes_beat_dense_networks(study):
    """The spiking network holds more patterns than Hopfield and phasor networks"""
    paper, tuned = (breaking_point(capacity_curve(study, circuit)) for circuit in ("paper", "tuned"))
    rivals = "Hopfield", "phasor"
    dense = [breaking_point(select(study.results("fig7_complex").trials, case=case)) for case in rivals]
    evidence = f"It holds {paper:.0f} patterns against {listed(dense, '.0f')}. `tuned` holds {tuned:.0f}."
    return evidence, across("against {} networks", rivals, np.less(dense, paper), "")


@claim("Fig. 7G")
def fixed_threshold(study):
    """Its curve matches a TPAM with a fixed threshold, and stays below one with the best threshold"""
    spiking, models = capacity_curve(study), study.results("fig7_complex").trials
    gap = largest_gap(spiking, select(models, case="fixed threshold"))
    best = breaking_point(select(models, case="best proportional"))
    level = shipped("fig7_complex")["cases"]["fixed threshold"]["reference"]["theta"]
    evidence = f"It is within {gap:.2f} of the curve for {level} K. The best theta holds {best:.0f} patterns."
    return evidence, {"to match": gap <= CLOSE_CURVES, "to stay below": breaking_point(spiking) < best}


@claim("abstract")
def robustness(study):
    """The periodic patterns are robust to perturbation"""
    trials = select(study.results("perturbation").trials, model="spiking")
    shares = successes(trials, "case", "memory.patterns").unstack()
    words = {
        "mistimed cue": "with the cue's spikes off by 0.1 T",
        "membrane noise": "with membrane noise of 0.1",
        "few stray spikes": "after K / 2 stray spikes",
        "stray spikes": "after K stray spikes",
    }
    parts = {}
    for case, text in words.items():
        parts |= across(f"{text} at M = {{}}", shares.columns, shares.loc[case] >= USUALLY)
    mild = at_least(shares.drop("stray spikes").min())
    return f"With a mistimed cue, membrane noise or K / 2 stray spikes, {mild} recalls succeed.", parts


@claim("supplement")
def imperfect_parameters(study):
    """The parameters do not have to be perfect"""
    trials = select(study.results("detuned").trials, model="spiking")
    survives = {
        f"`{name}`": successes(rows, f"spiking.parameters.{name}") >= USUALLY
        for name, rows in trials.groupby("case", sort=False)
    }
    low, high = outcomes = np.transpose(list(survives.values()))
    evidence = f"Recall survives {outcomes.sum()} of {outcomes.size} changes of a single parameter by 20%."
    return evidence, across("for a lower {}", survives, low, "") | across("for a higher {}", survives, high, "")
