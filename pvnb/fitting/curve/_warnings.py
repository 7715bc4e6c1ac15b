"""What is wrong with each fit of a group, in words."""

from collections.abc import Iterator

import numpy as np

from pvnb._arrays import Array, tight_loop
from pvnb.errors import CodedWarning, gravest_first, option
from pvnb.fitting._plausible import IDEALITY, cell_count_warning, ideality_warning
from pvnb.fitting.curve._group_fit import GroupFit
from pvnb.fitting.curve._intervals import interval_ends, white_noise_half_widths
from pvnb.fitting.curve._shape import LEAST_DENT, shape_warning
from pvnb.fitting.curve._sweep_warnings import is_dense, needs_a_look, sweep_warnings
from pvnb.fitting.curve._usable_points import Points

_POOR, _POOR_IN_THE_DARK = 0.01, 0.1  # RMSE over the largest generated current; RMSE of the logarithm
_UNSETTLED = CodedWarning(
    "unsettled", "The search ended in a flat valley before it settled, so a slightly better fit may exist."
)


@tight_loop()
def warnings_of(fits: GroupFit, *, from_intervals: bool) -> list[list[CodedWarning]]:
    """`from_intervals` takes the undetermined parameters from the intervals, and not from a quick estimate."""
    problem, x = fits.problem, fits.x
    errors, slopes = fits.measure("log" if fits.dark else "current")
    free = problem.low < problem.high
    ends = (
        fits.intervals if from_intervals else interval_ends(problem, x, white_noise_half_widths(errors, slopes, free))
    )
    undetermined = np.isinf(ends[1]) & free
    on_bound = ((x <= problem.low) | (x >= problem.high)) & free & slopes.any(axis=2) & np.isfinite(fits.parameters)
    relative = errors if fits.dark else errors / problem.current.max(axis=1, keepdims=True)
    misfit, spread = np.sqrt((relative**2).mean(axis=1)), np.ptp(relative, axis=1)
    needless, held = _needless_diode(fits, errors), on_bound[:, 2:-2:2].any(axis=1)

    idealities, cells = fits.parameters[:, 2:-2:2], np.array([points.curve.cells_in_series for points in fits.group])
    odd_sweep = needs_a_look(fits.voltage, fits.current, cells) | fits.dark
    doubtful = odd_sweep | (misfit > _POOR) | (spread > LEAST_DENT) | (on_bound | undetermined).any(axis=1)
    doubtful |= ((idealities < IDEALITY[0]) | (idealities > IDEALITY[1])).any(axis=1) | ~fits.found.converged

    reports = []
    for row, points in enumerate(fits.group):
        if not (doubtful[row] or needless[row] or is_dense(points)):
            reports.append(gravest_first(points.notes) if points.notes else [])
            continue
        causes = list(sweep_warnings(points, errors[row] * problem.units[row, 0]))
        found: list[CodedWarning | None] = [*points.notes, *causes]
        if codes := {"dead", "range", "extrapolated"} & {cause.code for cause in causes}:
            if codes != {"extrapolated"}:  # the cause is named, and its symptoms would only mislead
                reports.append(gravest_first(found))
                continue
        elif not any("voltage_unit" in cause.advice for cause in causes):
            found += _implausible(fits, row, held[row])
        found += [_poor_fit(misfit[row], fits.dark), needless[row]]
        if not fits.dark and spread[row] > LEAST_DENT:  # a dent is no deeper than a concave model's errors
            found.append(shape_warning(points.voltage, points.current))
        for name, value, bound in zip(fits.names, fits.parameters[row].tolist(), on_bound[row].tolist()):
            if bound:
                found.append(CodedWarning("on_bound", f"{option(name)} lies on its bound, {value:.4g}."))
        if names := ", ".join(option(name) for name, vague in zip(fits.names, undetermined[row].tolist()) if vague):
            found.append(CodedWarning("undetermined", f"The data do not determine {names}: the interval is open."))
        if not fits.found.converged[row] and fits.objective != "absolute":
            found.append(_UNSETTLED)
        reports.append(gravest_first(found))
    return reports


def _poor_fit(misfit: float, dark: bool) -> CodedWarning | None:
    if misfit <= (_POOR_IN_THE_DARK if dark else _POOR):
        return None
    size = f"a factor of {np.exp(misfit):.3g}" if dark else f"{100 * misfit:.1f} % of the generated current"
    text = f"Poor fit: the model misses the points by {size} (RMS). Look at the residuals before you use it."
    return CodedWarning("poor_fit", text)


def _implausible(fits: GroupFit, row: int, held_by_bound: bool) -> Iterator[CodedWarning | None]:
    points, values = fits.group[row], fits.parameters[row].tolist()
    diodes = [diode for diode in zip(fits.names[2:-2:2], values[2:-2:2], values[1:-2:2]) if diode[2] > 0]
    odd = [(name, ideality) for name, ideality, _ in diodes if ideality_warning(name, ideality)]
    if odd or held_by_bound:
        v_oc = points.voltage[-1] if fits.dark else points.voltage[points.current >= 0].max(initial=0)
        yield (cause := cell_count_warning(points.curve.cells_in_series, v_oc))
        for name, ideality in odd:
            yield ideality_warning(name, ideality, "" if cause else _likely_cause(ideality, len(diodes), points))


def _likely_cause(ideality: float, diodes: int, points: Points) -> str:
    """Where the cell count suits the voltage, and so is not to blame."""
    if diodes > 1:
        return "Bounds on ideality keep it physical."
    if ideality < IDEALITY[0]:
        return f"It is stated for {points.curve.temp_cell:g} °C. If the cell was colder, pass {option('temp_cell')}."
    return (
        "Perovskite, organic and multi-junction cells can fit so; it then describes the curve, and no single junction."
    )


def _needless_diode(fits: GroupFit, errors: Array) -> list[CodedWarning | None]:
    """An F-test for the last diode's two parameters at the 1 % level, counting correlated points as fewer."""
    simpler = fits.found.simpler
    if simpler is None:
        return [None] * len(errors)
    ratio = (fits.found.cost + 1e-20) / (simpler.cost + 1e-20)
    ratio = ratio if fits.objective == "absolute" else np.sqrt(ratio)
    rho = np.clip(np.nan_to_num((errors[:, 1:] * errors[:, :-1]).sum(axis=1) / (errors**2).sum(axis=1)), 0, 1)
    freedom = np.maximum((errors.shape[1] - len(fits.names)) * (1 - rho) / (1 + rho), 3)
    last = "second" if len(fits.names) == 7 else "third"
    return [
        CodedWarning(
            "needless_diode",
            f"The data do not support a {last} diode: it lowers the error by {max(0, 100 * (1 - share)):.2g} %, "
            "as noise alone could. Use fewer diodes.",
        )
        if share**degrees > 0.01
        else None
        for share, degrees in zip(ratio, freedom)
    ]
