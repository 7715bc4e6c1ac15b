"""The gross faults of curve tracers. Points are in order of voltage."""

import numpy as np

from pvnb._arrays import Array

SPIKE = 0.05  # of the generated current; a smaller departure is never taken for a fault
FLOOR = 0.015  # a current this near to 0 may be the tracer's floor
_FLAT = 5e-4  # clipped currents agree to this share
_CODES = np.array([99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 6999, 7999, 32767, 32768])


def median_of_three(values: Array) -> Array:
    """It leaves a curve that runs one way as it is, and the two ends too."""
    if len(values) < 3:
        return values
    before, own, after = values[:-2], values[1:-1], values[2:]
    middle = np.clip(own, np.minimum(before, after), np.maximum(before, after))
    return np.concatenate([values[:1], middle, values[-1:]])


def missing_value_codes(values: Array) -> Array:
    """Such as -999, where the measured values come nowhere near."""
    size = np.abs(values)
    coded = size >= _CODES[0]
    if coded.any():
        coded = np.isin(size, _CODES) | (size > 1e30)
        coded &= size > 1.5 * size[~coded].max(initial=np.inf if coded.all() else 0)
    return coded


def stray_points(voltage: Array, current: Array) -> Array:
    """A mask of missing-value codes, of rows of zeros in a lit curve, and of lone spikes. The sign does not matter."""
    stray = missing_value_codes(voltage) | missing_value_codes(current)
    zeros = (voltage == 0) & (current == 0)
    rest = np.flatnonzero(~stray & ~zeros)
    if len(rest) < 6:
        return stray
    largest = np.abs(median_of_three(current[rest])[1:-1]).max()
    near_zero = np.abs(current[rest[np.argsort(np.abs(voltage[rest]), kind="stable")[:3]]])
    lit = near_zero.min() > 0.5 * np.median(near_zero) > 0.01 * largest
    stray |= zeros & lit
    rest = np.flatnonzero(~stray)
    spikes: list[int] = []
    height = np.median(near_zero) if lit else largest
    while (spike := _worst_spike(voltage[rest], current[rest], height)) is not None:
        if len(spikes) >= min(max(2, len(voltage) // 30), 50):
            return stray  # so many are the measurement's nature, and no lone faults
        spikes.append(rest[spike])
        rest = np.delete(rest, spike)
    stray[spikes] = True
    return stray


def _worst_spike(voltage: Array, current: Array, height: float) -> int | None:
    """A curve runs one way, even through a step. So a sound point lies between its neighbours, give or take noise."""
    smooth = median_of_three(current)
    falling = current * (1 if smooth[1] >= smooth[-2] else -1)
    beyond = np.abs(current - smooth)
    # An end has one neighbour. It is a spike if it turns back, and its neighbour is in line with the next.
    beyond[0] = min(falling[1], falling[2]) - falling[0]
    beyond[-1] = falling[-1] - max(falling[-2], falling[-3])
    if abs(voltage[0]) < 0.1 * abs(voltage[-1]) and falling[0] - falling[1] > 10 * np.ptp(falling[1:5]):
        beyond[0] = falling[0] - falling[1]
    noise = np.median(np.abs(np.diff(current, 2)))
    suspects = np.flatnonzero(beyond > np.maximum(SPIKE * np.maximum(height, np.abs(smooth)), 6 * noise))
    if not len(suspects):
        return None
    # A spike on a slope puts its neighbour out of order too, but lies further from the line.
    off_line = beyond.copy()
    off_line[1:-1] = np.abs(np.diff(current, 2)) / 2
    off_line[[0, -1]] = np.abs(current[[0, -1]] - 2 * current[[1, -2]] + current[[2, -3]])
    return int(suspects[off_line[suspects].argmax()])


@np.errstate(all="ignore")
def last_stretch(voltage: Array, current: Array) -> tuple[Array, Array]:
    """For curves in rows: where the last points near 0 A begin, and whether they fall less than those before."""
    rows, near = np.arange(len(current)), FLOOR * current.max(axis=1)
    start = current.shape[1] - np.argmax(np.abs(current[:, ::-1]) > near[:, None], axis=1)
    (v0, v1), (i0, i1) = (
        (values[rows, np.maximum(start - 3, 0)], values[rows, start - 1]) for values in (voltage, current)
    )
    expected = i1 + (i1 - i0) / (v1 - v0) * (voltage[:, -1] - v1)
    return start, (near > 0) & (start < current.shape[1]) & ~(current[:, -1] - expected < near)


def floor_at_zero(voltage: Array, current: Array) -> int:
    """The number of last points that rest at 0 A past open circuit, because the tracer cannot sink current."""
    (start,), (slower,) = last_stretch(voltage[None], current[None])
    height = current.max()
    if not slower or start < 4 or current[start - 1] < 0:
        return 0
    steep = min(int(np.argmax(current[:start] < 0.25 * height)) or start, start - 2)
    if np.ptp(voltage[steep:start]) == 0:
        return 0
    slope, offset = np.polyfit(voltage[steep:start], current[steep:start], 1)
    half = int(np.argmax(current < 0.6 * height))
    chord = (current[start - 1] - current[half - 1]) / (voltage[start - 1] - voltage[half - 1] or np.inf)
    line = slope * voltage[start:] + offset
    # An S-shape flattens on its way down. A floor is met at full slope, and lies above the line that went before.
    if slope > 0.7 * chord or slope >= 0 or (current[start:] - line).max() < 2 * FLOOR * height:
        return 0
    return int(np.count_nonzero(line < 0))


def clipped_forward(voltage: Array, current: Array) -> int:
    """The number of last points whose forward current stays level while the voltage rises, which no diode allows."""
    level = current[-1]
    if level >= 0 or abs(current[-2] - level) > -_FLAT * level or -level < 0.05 * current.max():
        return 0
    count = int(np.argmax(np.abs(current[::-1] - level) > -_FLAT * level))
    # A dense sweep has level neighbours too, but across no wider a span than the points before them.
    before = int(np.count_nonzero(current < level * (1 - 11 * _FLAT))) + 1
    span = voltage[-1] - voltage[-count]
    approach = voltage[-count] - voltage[max(-before, -len(voltage))]
    return count if count > 1 and span > 0.4 * approach and span > 1e-3 * voltage[-1] else 0


def clipped_in_reverse(current: Array) -> int:
    """The number of first points that are level and end in a corner, too sharp for a diode's knee."""
    level = current[0]
    if level <= 0 or np.abs(current[1:3] - level).max() > 0.2 * _FLAT * level:
        return 0
    count = int(np.argmax(np.abs(current - level) > 0.2 * _FLAT * level))
    drops = -np.diff(current[count : count + 3])
    if not count or len(drops) < 2 or not 0 < drops[1] < 3 * drops[0] or drops[0] < 100 * np.ptp(current[:count]):
        return 0
    digits = (current - level) / np.diff(np.unique(current)).min()
    coarsely_rounded = (
        np.abs(digits - np.round(digits)).max() < 0.01 and drops[0] < 20 * np.diff(np.unique(current)).min()
    )
    return 0 if coarsely_rounded else count
