"""Orders a shot's outcomes so that few detectors are open at once.

A detector is *open* from its first outcome to its last. The open one with the fewest unopened
neighbours is closed next, by taking all its outcomes. The outcomes of one fault stand together.
"""

from qudec.decoders.trellis._shortlist cimport Entry, Outcome, Shortlist, Site
from qudec.support.native._none cimport NONE

cdef enum:
    MEAN_NEIGHBOURS = 8  # the room for each entry


cdef bint list_neighbours(OutcomeOrder self) noexcept nogil:
    """Return False if there is no room."""
    cdef const Entry* entries = self.shortlist.entries
    cdef const Entry* entry
    cdef const Outcome* outcome
    cdef const Site* site
    cdef Node* nodes = self.nodes
    cdef int* neighbours = self.neighbours
    cdef int detector, own, count = 0
    for detector in self.shortlist.touched[:self.shortlist.num_touched]:
        nodes[detector].seen_by = NONE
    for detector in self.shortlist.touched[:self.shortlist.num_touched]:
        site = self.shortlist.sites + detector
        if count + self.shortlist.num_touched >= self.most_neighbours:
            return False
        nodes[detector].first = count
        for own in self.shortlist.by_site[site.first:site.first + site.count]:
            outcome = self.shortlist.outcomes + entries[own].outcome
            for entry in entries[outcome.first:outcome.observables]:
                neighbours[count] = entry.target
                count += nodes[entry.target].seen_by != detector
                nodes[entry.target].seen_by = detector
        nodes[detector].stop, nodes[detector].is_opened = count, not site.count
        nodes[detector].unopened = count - nodes[detector].first
    return True


cdef inline void open_detector(OutcomeOrder self, int detector) noexcept nogil:
    cdef Node* nodes = self.nodes
    cdef int other
    nodes[detector].is_opened = True
    self.opened[self.num_opened] = detector
    self.num_opened += 1
    for other in self.neighbours[nodes[detector].first:nodes[detector].stop]:
        nodes[other].unopened -= 1


cdef inline void place(OutcomeOrder self, int number) noexcept nogil:
    """Append an outcome and the others of its fault to the order, the guessed one first."""
    cdef const Outcome* outcome = self.shortlist.outcomes + number
    cdef int first = self.count
    cdef const Entry* entry
    if outcome.fault != NONE:
        number = self.first_of_fault[outcome.fault]
        self.first_of_fault[outcome.fault] = NONE
    while number != NONE:
        outcome = self.shortlist.outcomes + number
        self.is_placed[number], self.outcomes[self.count] = True, number
        if outcome.is_guessed:
            self.outcomes[self.count], self.outcomes[first] = self.outcomes[first], number
        self.count += 1
        for entry in self.shortlist.entries[outcome.first:outcome.observables]:
            if not self.nodes[entry.target].is_opened:
                open_detector(self, entry.target)
        number = self.next_of_fault[number]


cdef int next_to_close(OutcomeOrder self) noexcept nogil:
    """The detector to close next, or NONE at the end. A cluster starts at its narrowest place."""
    cdef const Node* nodes = self.nodes
    cdef int index, detector, best = NONE, least = 1 << 30
    if not self.num_opened:
        for detector in self.shortlist.touched[:self.shortlist.num_touched]:
            if not nodes[detector].is_opened and nodes[detector].unopened < least:
                best, least = detector, nodes[detector].unopened
        if best == NONE:
            return NONE
        open_detector(self, best)
    cdef long long key = 1LL << 62
    for index in range(self.num_opened):
        key = min(key, <long long>nodes[self.opened[index]].unopened << 32 | index)
    best = <int>key
    detector = self.opened[best]
    self.num_opened -= 1
    for index in range(best, self.num_opened):  # so that of equals, the oldest is closed
        self.opened[index] = self.opened[index + 1]
    return detector


cdef class OutcomeOrder(Workspace):
    def __init__(self, families, Shortlist shortlist not None):
        cdef int count = shortlist.num_detectors, most = shortlist.most_outcomes
        self.shortlist = shortlist
        self.nodes = <Node*>self.allocate(count, sizeof(Node))
        self.most_neighbours = MEAN_NEIGHBOURS * shortlist.most_entries + count + 1
        self.neighbours = <int*>self.allocate(self.most_neighbours, sizeof(int))
        self.opened = <int*>self.allocate(count, sizeof(int))
        self.first_of_fault = <int*>self.hold([NONE] * (families.faults.max(initial=0) + 1), "intc")
        self.next_of_fault = <int*>self.allocate(most, sizeof(int))
        self.is_placed = <bint*>self.allocate(most, sizeof(bint))
        self.outcomes = <int*>self.allocate(most, sizeof(int))

    cdef bint find(self) noexcept nogil:
        """Order the kept outcomes. Return False if the detectors have too many neighbours."""
        cdef const Outcome* outcome
        cdef const Site* site
        cdef int number, detector, own
        if not list_neighbours(self):
            return False
        for number in range(self.shortlist.num_outcomes - 1, -1, -1):
            outcome = self.shortlist.outcomes + number
            self.is_placed[number], self.next_of_fault[number] = not outcome.is_kept, NONE
            if outcome.is_kept and outcome.fault != NONE:
                self.next_of_fault[number] = self.first_of_fault[outcome.fault]
                self.first_of_fault[outcome.fault] = number
        self.count = self.num_opened = 0
        while (detector := next_to_close(self)) != NONE:
            site = self.shortlist.sites + detector
            for own in self.shortlist.by_site[site.first:site.first + site.count]:
                if not self.is_placed[self.shortlist.entries[own].outcome]:
                    place(self, self.shortlist.entries[own].outcome)
        for number in range(self.shortlist.num_outcomes):  # those that fire no detector
            if not self.is_placed[number]:
                place(self, number)
        for number in range(self.count):
            self.shortlist.outcomes[self.outcomes[number]].place = number
        return True
