"""A circuit of your own, built with sdim: a Z memory on the rotated code. Needs the `sdim` extra.

As it stands this is qudec's `noise: circuit`. Change the gates or their noise to fit your device.
"""

from itertools import product

import sdim
from sdim.dem import DetectorErrorModel

# The offsets at which an ancilla meets its data qudits, in order.
X_ORDER = [(1, 1), (-1, 1), (1, -1), (-1, -1)]
Z_ORDER = [(1, 1), (1, -1), (-1, 1), (-1, -1)]

Site = tuple[int, int]


def build(dimension: int, size: int, p: float) -> DetectorErrorModel:
    """What `model: sdim_memory:build` calls at each point."""
    circuit = Memory(dimension, size, p).run(rounds=size)
    return DetectorErrorModel.from_circuit(circuit, check_dimension_prime=False)


class Memory:
    def __init__(self, dimension: int, size: int, p: float) -> None:
        self.p = p
        self.data = list(product(range(1, 2 * size, 2), repeat=2))
        corners = list(product(range(0, 2 * size + 1, 2), repeat=2))
        self.x_checks = [(x, y) for x, y in corners if (x + y) % 4 == 2 and 0 < x < 2 * size]
        self.z_checks = [(x, y) for x, y in corners if (x + y) % 4 == 0 and 0 < y < 2 * size]
        self.ancillas = sorted(self.x_checks + self.z_checks, key=lambda site: site[::-1])
        self.index = {site: index for index, site in enumerate(self.data + self.ancillas)}
        self.circuit = sdim.Circuit(len(self.index), dimension)
        self.measured = 0

    def run(self, rounds: int) -> sdim.Circuit:
        self.noise("f", self.data + self.ancillas)
        last: dict[Site, int] = {}
        for _ in range(rounds):
            now = self.measure_checks()
            for check in self.ancillas if last else self.z_checks:
                self.declare("DETECTOR", {now[check]: 1} | ({last[check]: -1} if last else {}))
            last = now
        final = self.measure(self.data)
        for x, y in self.z_checks:
            around = {final[x + dx, y + dy]: dy for dx, dy in Z_ORDER if (x + dx, y + dy) in final}
            self.declare("DETECTOR", around | {last[x, y]: -1})
        self.declare("LOGICAL_OBSERVABLE", {final[x, y]: 1 for x, y in self.data if y == 1})
        return self.circuit

    def measure_checks(self) -> dict[Site, int]:
        self.noise("d", self.data)
        self.gate("H", self.x_checks)
        self.noise("d", self.x_checks)
        for x_step, z_step in zip(X_ORDER, Z_ORDER, strict=True):
            for x, y in self.x_checks:
                self.add((x, y), (x + x_step[0], y + x_step[1]), power=x_step[0])
            for x, y in self.z_checks:
                self.add((x + z_step[0], y + z_step[1]), (x, y), power=z_step[1])
        self.gate("H_INV", self.x_checks)
        self.noise("d", self.x_checks)
        records = self.measure(self.ancillas)
        self.gate("RESET", self.ancillas)
        self.noise("f", self.ancillas)
        return records

    def add(self, control: Site, target: Site, power: int) -> None:
        """A noisy SUM gate, unless one end lies off the patch."""
        if control in self.index and target in self.index:
            pair = self.index[control], self.index[target]
            self.circuit.add_gate("CNOT" if power == 1 else "CNOT_INV", *pair)
            self.circuit.add_gate("N2", *pair, prob=self.p)

    def measure(self, sites: list[Site]) -> dict[Site, int]:
        """Measure noisily, and return each site's place in the record."""
        self.noise("f", sites)
        self.gate("M", sites)
        first, self.measured = self.measured, self.measured + len(sites)
        return {site: first + offset for offset, site in enumerate(sites)}

    def declare(self, kind: str, signs: dict[int, int]) -> None:
        terms = (f"({sign}) * rec[{record - self.measured}]" for record, sign in signs.items())
        self.circuit.add_gate(kind, expr=" + ".join(terms))

    def noise(self, channel: str, sites: list[Site]) -> None:
        """sdim's channels: "f" is an X error and "d" depolarizes."""
        self.gate("N1", sites, noise_channel=channel, prob=self.p)

    def gate(self, name: str, sites: list[Site], **parameters: object) -> None:
        self.circuit.add_gate(name, [self.index[site] for site in sites], **parameters)
