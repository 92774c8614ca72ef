"""A Z memory as a list of gates, and each error pushed through them in turn."""

from collections import Counter

X_ORDER = [(1, 1), (-1, 1), (1, -1), (-1, -1)]
Z_ORDER = [(1, 1), (1, -1), (-1, 1), (-1, -1)]


def layout(size):
    """The data, the X checks and the Z checks. X checks end the patch in y, and Z checks in x."""
    odd, even = range(1, 2 * size, 2), range(0, 2 * size + 1, 2)
    data = [(x, y) for x in odd for y in odd]
    x_checks = [(x, y) for x in even[1:-1] for y in even if (x + y) % 4 == 2]
    z_checks = [(x, y) for x in even for y in even[1:-1] if (x + y) % 4 == 0]
    return data, x_checks, z_checks


def gates(size, rounds):
    """Noise is ("noise", [(pauli, qudit), ...]): the Paulis that generate its errors."""
    data, x_checks, z_checks = layout(size)
    sums = []
    for layer in range(4):
        for check in x_checks + z_checks:
            dx, dy = (X_ORDER if check in x_checks else Z_ORDER)[layer]
            if (qudit := (check[0] + dx, check[1] + dy)) in data:
                sums.append((check, qudit, dx) if check in x_checks else (qudit, check, dy))
    return memory(data, x_checks, z_checks, sums, rounds)


def scheduled_gates(code, rounds):
    """The same for any code, whose qudits are ("data", i), ("x", i) and ("z", i)."""
    x, z, sums = code.x_checks.toarray(), code.z_checks.toarray(), []
    for layer in code.schedule:
        sums += [(("x", c), ("data", q), x[c, q]) for c, q in zip(*layer.x, strict=True)]
        sums += [(("data", q), ("z", c), z[c, q]) for c, q in zip(*layer.z, strict=True)]
    counts = {"data": code.num_qudits, "x": len(x), "z": len(z)}
    return memory(*([(kind, i) for i in range(n)] for kind, n in counts.items()), sums, rounds)


def scheduled_parities(code, rounds):
    """Each detector and then each observable, as the power of each outcome (qudit, time)."""

    def read_out(row):
        return {(("data", qudit), rounds): power for qudit, power in enumerate(row) if power}

    z = [("z", i) for i in range(code.num_z_checks)]
    both = z + [("x", i) for i in range(code.num_x_checks)]
    return [
        *({(check, 0): 1} for check in z),
        *({(check, t): 1, (check, t - 1): -1} for t in range(1, rounds) for check in both),
        *(read_out(code.z_checks.toarray()[i]) | {(("z", i), rounds - 1): -1} for _, i in z),
        *map(read_out, code.z_logicals.toarray()),
    ]


def memory(data, x_checks, z_checks, sums, rounds):
    def x_error(qudit):
        return "noise", [("X", qudit)]

    def depolarize(*qudits):
        return "noise", [(pauli, qudit) for qudit in qudits for pauli in "XZ"]

    yield from map(x_error, data + x_checks + z_checks)
    for time in range(rounds):
        yield from map(depolarize, data)
        for check in x_checks:
            yield from [("fourier", check, 1), depolarize(check)]
        for control, target, power in sums:
            yield from [("sum", control, target, power), depolarize(control, target)]
        for check in x_checks:
            yield from [("fourier", check, -1), depolarize(check)]
        for check in x_checks + z_checks:
            yield from [x_error(check), ("measure and reset", check, time), x_error(check)]
    for qudit in data:
        yield from [x_error(qudit), ("measure and reset", qudit, rounds)]


def outcomes(error, later_gates):
    """How far one Pauli shifts each later measurement, by (qudit, time)."""
    x, z, shifts = Counter(), Counter(), Counter()
    (x if error[0] == "X" else z)[error[1]] = 1
    for name, *arguments in later_gates:
        if name == "fourier":  # X to Z and Z to 1/X, or back
            qudit, sign = arguments
            x[qudit], z[qudit] = -sign * z[qudit], sign * x[qudit]
        elif name == "sum":
            control, target, power = arguments
            x[target] += power * x[control]
            z[control] -= power * z[target]
        elif name == "measure and reset":
            qudit, time = arguments
            shifts[qudit, time], x[qudit], z[qudit] = x[qudit], 0, 0
    return shifts


def symptoms(shifts, size, rounds):
    """The detectors in stim's order, and then the observable."""
    data, x_checks, z_checks = layout(size)
    by_row = sorted(x_checks + z_checks, key=lambda check: check[::-1])
    values = [shifts[check, 0] for check in z_checks]
    for time in range(1, rounds):
        values += [shifts[check, time] - shifts[check, time - 1] for check in by_row]
    for x, y in z_checks:
        final = sum(dy * shifts[(x + dx, y + dy), rounds] for dx, dy in Z_ORDER)
        values.append(final - shifts[(x, y), rounds - 1])
    return [*values, sum(shifts[(x, y), rounds] for x, y in data if y == 1)]


def faults(size, rounds, dimension, p):
    """One (q, generators as dense rows) for each noise channel."""
    circuit = list(gates(size, rounds))
    return channels(circuit, lambda shifts: symptoms(shifts, size, rounds), dimension, p)


def scheduled_faults(code, rounds, p):
    parities = scheduled_parities(code, rounds)

    def effect(shifts):
        return [sum(power * shifts[key] for key, power in each.items()) for each in parities]

    return channels(list(scheduled_gates(code, rounds)), effect, code.dimension, p)


def step_generators(code, rounds, basis):
    """X and Z on every qudit before each step, and on the data at the end, as dense rows."""
    x_checks, z_checks = code.x_checks.toarray(), code.z_checks.toarray()
    counts = {"data": code.num_qudits, "z": len(z_checks), "x": len(x_checks)}
    data, z, x = ([(kind, i) for i in range(n)] for kind, n in counts.items())
    layers = [
        [("sum", ("x", c), ("data", q), x_checks[c, q]) for c, q in zip(*layer.x, strict=True)]
        + [("sum", ("data", q), ("z", c), z_checks[c, q]) for c, q in zip(*layer.z, strict=True)]
        for layer in code.schedule
    ]
    steps = []
    for time in range(rounds):
        turn, turn_back = ([("fourier", check, sign) for check in x] for sign in (1, -1))
        measure = [("measure and reset", check, time) for check in z + x]
        steps += [(data + z + x, gates) for gates in (turn, *layers, turn_back, measure)]
    turn_back = [("fourier", qudit, -1) for qudit in data if basis == "x"]
    steps.append((data, turn_back + [("measure and reset", qudit, rounds) for qudit in data]))

    def read_out(row, sign=1):
        return {(qudit, rounds): sign * power for qudit, power in zip(data, row, strict=True)}

    own, checks, sign = (z, z_checks, 1) if basis == "z" else (x, x_checks, -1)
    parities = [
        *({(check, 0): 1} for check in own),
        *({(check, t): 1, (check, t - 1): -1} for t in range(1, rounds) for check in z + x),
        *(read_out(checks[check[1]], sign) | {(check, rounds - 1): -1} for check in own),
        *map(read_out, getattr(code, f"{basis}_logicals").toarray()),
    ]
    for index, (qudits, _) in enumerate(steps):
        later = [gate for _, gates in steps[index:] for gate in gates]
        for qudit in qudits:
            shifts = (outcomes((pauli, qudit), later) for pauli in "XZ")
            yield [
                [sum(n * s[key] for key, n in each.items()) for each in parities] for s in shifts
            ]


def channels(circuit, effect, dimension, p):
    for position, (name, paulis, *_) in enumerate(circuit):
        if name == "noise":
            rows = [effect(outcomes(error, circuit[position + 1 :])) for error in paulis]
            yield p / (1 - dimension ** -len(paulis)), rows
