"""A verdict on each claim of the paper that can be tested, from the figures' results.

Each function's docstring is the claim. It returns the figure, the evidence, and whether the claim holds.
"""

import numpy as np
import pandas as pd

from . import fig3, fig6, fig7
from .study import RELIABLE, Study, breaking_point, markdown, point_arrays, select


def listed(values, form=".2f") -> str:
    return ", ".join(format(value, form) for value in values)


def peak_bits(trials: pd.DataFrame, by: str) -> pd.Series:
    """Among loads that are recalled. Above them, what a state still has of the pattern may be left from its cue."""
    means = trials.pivot_table(["bits_per_synapse", "similarity"], "memory.patterns", by)
    return means.bits_per_synapse.where(means.similarity >= RELIABLE, 0).max()


def recalled(study, case, rule) -> float:
    return (select(study.results("fig2").trials, case=case, threshold=rule).similarity >= RELIABLE).mean()


def partial_cue(study):
    """TPAM completes a partial cue, with the threshold of eq. 4"""
    share = recalled(study, "partial", "proportional")
    return "2", f"{share:.0%} of trials", share > 0.5


def superposition(study):
    """TPAM resolves a superposition of three patterns, with the threshold of eq. 4"""
    shares = [recalled(study, "superposition", rule) for rule in ("proportional", "geometric", "top_k")]
    return "2", "{:.0%} of trials; {:.0%} with `geometric`, {:.0%} with `top_k`".format(*shares), shares[0] > 0.5


def sparsity(study):
    """Sparsity raises capacity, up to a limit"""
    peaks = peak_bits(study.results("fig3").trials, "case")[[f"K = {size}" for size in fig3.SIZES]].to_numpy()
    evidence = f"peak bits per synapse at K = {listed(fig3.SIZES, 'd')}: {listed(peaks)}"
    return "3", evidence, 0 < peaks.argmax() < peaks.size - 1


def tpam_beats_dense_networks(study):
    """TPAM holds more than Hopfield and phasor networks"""
    trials, cases = study.results("fig3").trials, ["K = 25", "Hopfield", "phasor"]
    loads, bits = [breaking_point(select(trials, case=case)) for case in cases], peak_bits(trials, "case")[cases]
    evidence = f"TPAM (K = 25), Hopfield, phasor: {listed(loads, '.0f')} patterns; {listed(bits)} bits per synapse"
    return "3", evidence, np.argmax(loads) == 0 and bits.argmax() == 0


def theta(study):
    """Theta is best slightly below 1"""
    peaks = peak_bits(study.results("theta").trials, "reference.theta")
    evidence = f"best at {peaks.idxmax()}, with {peaks.max():.2f} bits per synapse; {peaks[0.9]:.2f} at 0.9"
    return "config `theta`", evidence, peaks.idxmax() >= 0.85


def picture_bits(study) -> pd.DataFrame:
    trials = select(study.results("fig4").trials, noise=0.3)
    return trials.pivot_table("bits_per_pixel", "reference.model", "indexing").loc[["tpam", "sdm", "hebbian"]]


def pattern_separation(study):
    """Pattern separation by the pseudo-inverse adds information"""
    bits = picture_bits(study)
    evidence = (
        f"bits per pixel at noise 0.3 for TPAM, SDM, Hebbian: {listed(bits.pinv)}; without, {listed(bits.hebbian)}"
    )
    return "4", evidence, (bits.pinv > bits.hebbian).all()


def clean_up(study):
    """Clean-up by TPAM adds information"""
    bits = picture_bits(study)
    evidence = f"TPAM, SDM, Hebbian: {listed(bits.pinv)} with the pseudo-inverse, {listed(bits.ridge)} with ridge"
    return "4", evidence, bits.pinv.idxmax() == bits.ridge.idxmax() == "tpam"


def sine(study):
    """One spike's current is about a sine of period T"""
    cycles, excitation, inhibition, voltage = fig6.one_spike(study.results("fig6"))
    current, potential = (fig6.fitted_sine(cycles, trace)[2] for trace in (excitation - inhibition, voltage))
    return "6", f"a sine explains {current:.0%} of its variance, and {potential:.0%} of the voltage's", current >= 0.8


def linear_interneurons(study):
    """The interneurons' rate follows the supplement's linear approximation"""
    results = study.results("fig6")
    example = point_arrays(results, case="one spike")
    times = example["inhibitory_times"][example["inhibitory_indices"] == 0] - example["cue_times"][0]  # it has no bias
    middles, tau_ei, tau_mi = (times[1:] + times[:-1]) / 2, 0.5 * fig6.PERIOD, 0.1 * fig6.PERIOD
    drive = results.config["cases"]["one spike"]["spiking.parameters.w_ci"] * np.exp(-middles / tau_ei)
    errors = np.abs(1 / np.diff(times) / (drive / (2 * tau_mi)) - 1)[drive > 3]
    return "6", f"mean error {errors.mean():.1%}, for drives of 3 to 40 thresholds", errors.mean() < 0.05


def pictures_in_spikes(study):
    """The spiking network picks one picture out of a noisy superposition"""
    trials = select(study.results("image_recall").trials, model="spiking")
    right = trials[trials.correct].correlation.mean()
    return (
        "7",
        f"right in {trials.correct.mean():.0%} of trials, with correlation {right:.4f}",
        trials.correct.mean() > 0.5,
    )


def intrinsic_rhythm(study):
    """The rhythm is intrinsic"""
    trials = select(study.results("fig7").trials, case="paper", model="spiking", patterns=100)
    lasting = trials[trials.status == "settled"]
    share, period = len(lasting) / len(trials), lasting.period_s.mean()
    evidence = f"`paper`, M = 100: 24 cycles after the last input, {share:.0%} still run, at {period * 1e3:.1f} ms"
    return "7", evidence, share > 0.5 and abs(period / 0.2 - 1) < 0.03


def spikes_beat_dense_networks(study):
    """The spiking network holds more than Hopfield and phasor networks"""
    trials = study.results("fig7").trials
    loads = [breaking_point(select(trials, case=case, model="spiking")) for case in ("paper", "tuned")]
    loads += [breaking_point(select(trials, case=case)) for case in ("Hopfield", "phasor")]
    return "7", f"`paper`, `tuned`, Hopfield, phasor: {listed(loads, '.0f')} patterns", min(loads[:2]) > max(loads[2:])


def fixed_threshold(study):
    """The spiking curve follows a complex model with a fixed threshold"""
    level, distance = fig7.closest_fixed_threshold(study.results("fig7").trials, "paper")
    return "7", f"`paper` strays up to {distance:.2f} from the closest, at {level} K", distance <= 0.15


def phase_bins(study):
    """More phase bins lower capacity"""
    trials = study.results("figS1").trials
    loads = {bins: breaking_point(rows) for bins, rows in select(trials, case="discrete").groupby("reference.bins")}
    evidence = f"patterns at L = {listed(loads, '.0f')}: {listed(loads.values(), '.0f')}"
    return "S1", evidence, (np.diff(list(loads.values())) < 0).all()


def ternary(study):
    """Ternary capacity first dips with sparsity, then rises"""
    trials = study.results("figS1").trials
    loads = {500: breaking_point(select(trials, case="discrete", bins=2))}
    loads |= {
        k: breaking_point(rows) for k, rows in select(trials, case="ternary").groupby("memory.active", sort=False)
    }
    dense, *sparser = loads.values()
    evidence = f"patterns at K = {listed(loads, '.0f')}: {listed(loads.values(), '.0f')}"
    return "S1", evidence, sparser[0] < dense < sparser[-1]


def sequences(study):
    """A sequence memory's limit cycle is a fixed point of a Hermitian phasor network"""
    means = study.results("sequences").trials.pivot_table("similarity", "reference.bins", "memory.patterns")
    evidence = f"similarity at L = {listed(means.index, 'd')}: {listed(means[1])}; among ten, {listed(means[10])}"
    return "sequences", evidence, means[1].min() >= RELIABLE


def robustness(study):
    """The rhythmic patterns are robust to perturbation"""
    mean = select(study.results("robustness").trials, model="spiking", stray_spikes=1).similarity.mean()
    return "robustness", f"`tuned`: similarity {mean:.2f} after as many stray spikes as a pattern has", mean >= RELIABLE


CLAIMS = [
    partial_cue, superposition, sparsity, tpam_beats_dense_networks, theta, pattern_separation, clean_up, sine,
    linear_interneurons, pictures_in_spikes, intrinsic_rhythm, spikes_beat_dense_networks, fixed_threshold,
    phase_bins, ternary, sequences, robustness,
]  # fmt: skip


def main() -> None:
    study, rows = Study(), []
    for claim in CLAIMS:
        figure, evidence, holds = claim(study)
        rows.append((claim.__doc__, figure, evidence, "holds" if holds else "**does not hold**"))
    if study.quick:
        print("From two trials a point: these verdicts only show that the code runs.\n")
    print(markdown(pd.DataFrame(rows, columns=["claim", "figure", "evidence", "verdict"])))


if __name__ == "__main__":
    main()
