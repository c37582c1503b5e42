"""The methods once more, slowly: sets of levels, exact fractions, no arrays and none of the engine's short cuts."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product


def levels(low, high):
    return frozenset(range(low, high + 1))


def frame(beliefs):
    return levels(min(belief.lowest for belief in beliefs), max(belief.highest for belief in beliefs))


def mix(*parts):
    mixed = defaultdict(Fraction)
    for weight, masses in parts:
        for key, mass in masses.items():
            mixed[key] += weight * mass
    return {key: mass for key, mass in mixed.items() if mass}


def named(belief):
    return {levels(low, high): mass for low, high, mass in belief.shares}


def resolved(beliefs):
    return [mix((1, named(b)), (b.unassigned + b.outside, {frame(beliefs): 1})) for b in beliefs]


def pignistic(masses):
    return mix(*((mass / len(focal), dict.fromkeys(focal, 1)) for focal, mass in masses.items()))


def mean(masses):
    return sum(level * chance for level, chance in pignistic(masses).items())


def spread(masses):
    if len(pignistic(masses)) > 1:
        return masses
    (level,) = pignistic(masses)
    return {frozenset({level + shift}): Fraction(tenths, 10) for shift, tenths in ((-1, 1), (0, 8), (1, 1))}


def conjunction(all_masses):
    result = all_masses[0]
    for masses in all_masses[1:]:
        result = mix(*((m * n, {a & b: 1}) for a, m in result.items() for b, n in masses.items() if a & b))
    return result


def dempster(all_masses):
    joint = conjunction(all_masses)
    return mix((1 / sum(joint.values()), joint)) if joint else None


def minority(beliefs, fused_mean):
    means = [mean(masses) for masses in resolved(beliefs)]
    return {"minority_outcome"} if not min(means) - 1 <= fused_mean <= max(means) + 1 else set()


def pooled(beliefs, weights):
    return mix(*((w / sum(weights), pignistic(m)) for w, m in zip(weights, resolved(beliefs), strict=True)))


def rpn(beliefs, weights, case=None):
    return sum(w * mean(m) for w, m in zip(weights, resolved(beliefs), strict=True)) / sum(weights), set()


def mvrpn(beliefs, weights, case, prepare=lambda masses: masses):
    prepared = [prepare(masses) for masses in resolved(beliefs)]
    used = {level for masses in prepared for focal in masses for level in focal}
    whole = {levels(min(used), max(used)): 1}
    fused = dempster([mix((w, masses), (1 - w, whole)) for w, masses in zip(weights, prepared, strict=True)])
    if fused is None:
        return rpn(beliefs, weights)[0], {"total_conflict"}
    return mean(fused), minority(beliefs, mean(fused))


def mvrpn_spread(beliefs, weights, case):
    return mvrpn(beliefs, weights, case, spread)


def inside(beliefs):
    return [mix((1 / (1 - b.outside), mix((1, named(b)), (b.unassigned, {frame(beliefs): 1})))) for b in beliefs]


def apart(first, second, scale):
    a, b = pignistic(first), pignistic(second)
    return Fraction(abs(max(a) - max(b)) + abs(min(a) - min(b)), 2 * scale)


def cfrpn(beliefs, weights, case):
    (fused, *rest), empty, flags = inside(beliefs), beliefs[0].outside, set()
    for count, (belief, masses) in enumerate(zip(beliefs[1:], rest, strict=True), start=1):
        empty = empty * belief.outside if any(b.outside for b in beliefs) else apart(fused, masses, case.scale)
        if not conjunction([fused, masses]):
            flags.add("total_conflict")
        fused = dempster([fused, masses]) or mix((Fraction(count, count + 1), fused), (Fraction(1, count + 1), masses))
    return (1 - empty) * mean(fused) + empty * case.conflict_level, flags | minority(beliefs, mean(fused))


def d_number(beliefs):
    """Values are dyadic, so floats hold them exactly; shares are floats too, as there can be thousands."""
    numbers = [({b: float(v) for b, v in pignistic(named(x)).items()}, x.unassigned + x.outside > 0) for x in beliefs]
    result, incomplete = numbers[0]
    for number, also_incomplete in numbers[1:]:
        c = (len(result) + incomplete + len(number) + also_incomplete) / 2
        combined = defaultdict(float)
        for (b1, v1), (b2, v2) in product(result.items(), number.items()):
            combined[(b1 + b2) / 2] += (v1 + v2) / 2 / c
        result, incomplete = combined, sum(combined.values()) < 1 - 1e-11
    return result, incomplete


def d_topsis(beliefs, weights, case=None):
    ordered = [beliefs[expert] for expert in sorted(range(len(beliefs)), key=weights.__getitem__)]
    number, incomplete = d_number(ordered[-10:])
    flags = ({"incomplete"} if incomplete else set()) | ({"truncated"} if len(beliefs) > 10 else set())
    return sum(b * v for b, v in number.items()), flags


def entropy(masses):
    return -sum(chance * math.log2(chance) for chance in pignistic(spread(masses)).values())


def am_rpn(case, mode):
    own = [case.own(mode, factor) for factor in range(3)]
    rows, flags = [], set()
    for expert in sorted({expert for cell in own for expert in cell}) or [None]:
        means, weight = [], 0
        for factor, cell in enumerate(own):
            decision = case.decisions[mode][factor]
            if decision or expert in cell:
                beliefs = [decision] if decision else list(cell.values())
                masses = resolved(beliefs)[0 if decision else list(cell).index(expert)]
                means.append(mean(masses))
                weight += entropy(masses)
            else:
                means.append(rpn(list(cell.values()), [1] * len(cell))[0])
                flags.add("partial")
        rows.append((weight, [*means, math.prod(means)]))
    *values, score = (sum(w * row[i] for w, row in rows) / sum(w for w, _ in rows) for i in range(4))
    return values, score, flags


def score(case, mode, method):
    """(values, score, the method's own flags) of a fully rated failure mode."""
    if method == "am_rpn":
        return am_rpn(case, mode)
    cell_value = {each.__name__: each for each in (rpn, mvrpn, mvrpn_spread, cfrpn, d_topsis)}[method]
    values, flags = zip(*(cell_value(*case.team(mode, factor), case) for factor in range(3)), strict=True)
    return [float(value) for value in values], float(math.prod(values)), set().union(*flags)


def earth_movers(first, second):
    a, b = pignistic(first), pignistic(second)
    return sum(abs(sum(a.get(i, 0) - b.get(i, 0) for i in range(1, level + 1))) for level in range(1, 11))


def jousselme(first, second):
    difference = mix((1, first), (-1, second)).items()
    return math.sqrt(sum(m * n * len(a & b) / len(a | b) for a, m in difference for b, n in difference) / 2)


def conflict(beliefs, scale):
    if len(beliefs) < 2:
        return [math.nan] * 4
    pairs = list(combinations(resolved(beliefs), 2))
    empty_set = [
        a.outside * b.outside if a.outside or b.outside else apart(m, n, scale)
        for (a, m), (b, n) in combinations(zip(beliefs, inside(beliefs), strict=True), 2)
    ]
    return [
        float(max(earth_movers(*pair) for pair in pairs)),
        float(1 - sum(conjunction(resolved(beliefs)).values())),
        sum(jousselme(*pair) for pair in pairs) / len(pairs),
        float(max(empty_set)),
    ]
