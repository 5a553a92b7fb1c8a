# SPDX-License-Identifier: GPL-3.0-or-later
"""An end node that also follows an adaptive relay, by sending where and how it is granted to."""

from dataclasses import dataclass, replace

from ... import _native
from ...support.arrays import Points
from ..beacon import Beacon, Feedback
from ..end_node import EndNode
from ..endpoint import Endpoint
from ..schedule import shortest_guard
from ..station import FOREVER, Burst, Radio, Stats
from ..windows import unwrap
from .books import Books
from .choice import describe
from .follower import Follower
from .grants import LINK_BYTES, Grant, GrantBeacon, Heard, Status, parse_grant_beacon
from .sizing import CYCLE_SYMBOLS

_FORWARDED_KINDS = ("amplified", "denoised")


@dataclass
class _Book:
    """One of denoise's codebooks, which is listened for while frames of it may come back."""

    transmitter: _native.transmitter
    receiver: _native.node_receiver
    until: int = 0


class AdaptiveEndNode(EndNode):
    """The beacons that it hears decide whether it keeps fixed slots or granted ones."""

    def __init__(self, waveform: _native.waveform, node: str, radio: Radio, link: Endpoint) -> None:
        super().__init__(waveform, node, radio, link)
        self._follower: Follower | None = None
        self._books = Books(self._layout)
        self._other_books: dict[int, _Book] = {}
        self._failures = [0, 0]
        self._margin = shortest_guard(self._layout.fft_len, self._layout.cp_len) // 2

    @property
    def _searching(self) -> bool:
        return super()._searching and self._follower is None

    def _clock_was_set(self) -> None:
        super()._clock_was_set()
        self._follower = None

    def _lose_lock(self) -> None:
        super()._lose_lock()
        self.counters["locks_lost"] += self._follower is not None
        self._follower = None

    def _follow(self, beacon: Beacon, report: _native.link_report) -> None:
        self.link.set_resizable(False)
        super()._follow(beacon, report)

    def _answer_time(self, relay: Follower) -> int:
        """The most from making a burst to hearing the broadcast that answers it, in samples."""
        leads = (self.radio.lead_ms + relay.relay_lead_ms) * 1e-3 * self.radio.samp_rate
        return round(leads) + 3 * CYCLE_SYMBOLS * self._books.symbol_len

    def _next_window(self, tick: int) -> tuple[int, int]:
        relay = self._follower
        # While it seeks a node, the relay may leave up to half a second between two beacons.
        patience = 0.6 * self.radio.samp_rate + 6 * CYCLE_SYMBOLS * self._books.symbol_len
        if relay and relay.clock.time_of(tick) - relay.clock.last_time > patience:
            self._lose_lock()
        elif relay:
            while relay.deaf:
                start, stop = (round(relay.clock.tick_of(time)) for time in relay.deaf[0])
                if tick < start:
                    return tick, start
                tick = max(tick, stop)
                if stop > (self._now or 0):
                    return tick, FOREVER
                relay.deaf.popleft()
            return tick, FOREVER
        return super()._next_window(tick)

    def _push(self, tick: int, samples: Points) -> None:
        others = [book.receiver for book in self._other_books.values() if tick < book.until]
        if not others:
            return super()._push(tick, samples)
        receptions = []
        for receiver in (self._receiver, *others):
            if receiver.position != tick:
                receiver.restart(tick)
            receiver.push(samples)
            drops = receiver.take_drops()
            drops.pop("wrong_codebook", None)  # It was for one of the other receivers.
            self._count_drops(drops)
            receptions += receiver.take()
        for reception in sorted(receptions, key=lambda each: each.report.start):
            self._take(reception)

    def _take(self, reception: _native.bc_reception) -> None:
        if beacon := parse_grant_beacon(reception.control or b""):
            self._follow_grants(beacon, reception.report)
        if reception.addressed and reception.payload is None:
            self._failures[reception.kind in _FORWARDED_KINDS] += 1
        super()._take(reception)

    def _follow_grants(self, beacon: GrantBeacon, report: _native.link_report) -> None:
        relay = self._follower
        if relay:
            expected = round(relay.clock.time_of(report.start))
            time = unwrap(beacon.time, expected, 1 << 32)
            slack = self._layout.cp_len + relay.clock.drift(time)
        if not relay or relay.identity != beacon.identity or abs(time - expected) >= slack:
            self._lose_lock()
            self.link.set_resizable(True)
            relay, time = Follower(beacon, report), beacon.time
            self._follower = relay
        elif time > relay.clock.last_time:
            relay.clock.add(time, report.start, report.cfo)
        relay.relay_lead_ms = beacon.lead_ms
        change = report.snr_db - relay.snr_db
        relay.snr_db += change if abs(change) > 2 else 0.4 * change
        self._take_grants(relay, beacon, time - beacon.time)
        if heard := beacon.heard[self._index]:
            self._take_heard(relay, heard)
        if partner := beacon.heard[1 - self._index]:
            self.link.hear_control(partner.control, self._now)

    def _take_grants(self, relay: Follower, beacon: GrantBeacon, shift: int) -> None:
        cycle = []
        for grant in beacon.grants:
            relay.number = unwrap(grant.number, relay.number)
            cycle.append(grant := replace(grant, number=relay.number, start=grant.start + shift))
            length = self._books.uplink_length(grant.symbols)
            relay.deaf.append((grant.start - self._margin, grant.start + length + self._margin))
            if grant.codings[self._index] is not None:
                relay.due.append(grant)
            if grant.book and not self._books.same_as_own(grant.book):
                back_by = relay.clock.tick_of(grant.start) + self._answer_time(relay)
                self._other_book(grant.book).until = round(back_by)
            if grant.last:
                relay.choice, cycle = describe(cycle), []

    def _other_book(self, book: int) -> _Book:
        if book not in self._other_books:
            layout = self._books[book]
            receiver = _native.node_receiver(layout, self.name)
            self._other_books[book] = _Book(_native.transmitter(layout), receiver)
        return self._other_books[book]

    def _take_heard(self, relay: Follower, heard: Heard) -> None:
        if self.link.is_own(heard.control):
            number = next((x for x in reversed(relay.sent_in) if x & 255 == heard.number), None)
            if number is not None:
                relay.uplink.hear(number, Feedback(0, heard.lateness, 0, heard.control))
                relay.calls = 0
            return
        # Its own earlier run falls silent, while another node goes on being heard.
        before, relay.other_heard = relay.other_heard, heard
        if before and before.number != heard.number and relay.clock.beacons > 20:
            if heard.control > self.link.control():  # Of two that are locked, one gives way.
                relay.uplink.forget()
            relay.taken_until = (self._now or 0) + 3 * self._answer_time(relay)
            self._notice_same_node()

    def _due_bursts(self, after: int, until: int) -> list[Burst]:
        relay = self._follower
        if relay is None:
            return super()._due_bursts(after, until)
        bursts = []
        while relay.due:
            tick = relay.clock.tick_of(relay.due[0].start - relay.uplink.advance)
            if tick > until:
                break
            grant = relay.due[0]
            if self._wants(relay, grant) and self._can_meet(tick):
                bursts.append(self._granted_burst(relay, grant, tick))
            relay.frames.pop(relay.due.popleft().number, None)
        return bursts

    def _wants(self, relay: Follower, grant: Grant) -> bool:
        if relay.uplink.confirmed_cycle is not None:
            return True
        if grant.strategy != "ranging" or relay.clock.beacons < 2:
            return False
        if (self._now or 0) < relay.taken_until:
            return False
        relay.calls += 1  # Two nodes with one name would drown each other, so they draw lots.
        return relay.calls <= 20 or self._backoff.random() < 0.6

    def _coding(self, grant: Grant) -> _native.coding:
        coding = _native.coding.numbered(grant.codings[self._index] or 0)
        assert coding
        return coding

    def _fill_cycle(self, relay: Follower) -> None:
        """The relay broadcasts the larger of a cycle's frames first, so that is filled first."""
        first = relay.due[0]
        grants = [first, *(x for x in relay.due if x.number == first.number + 1 and not first.last)]
        sizes = {x.number: self._books[x.book].capacity(x.symbols, self._coding(x)) for x in grants}
        relay.demand = self.link.demand
        for number, size in sorted(sizes.items(), key=lambda each: -each[1]):
            frame = self.link.next_frame(size, 2 * self._answer_time(relay), self._now)
            if frame and first.strategy == "decode":  # Only equal lengths share a code.
                frame = frame.ljust(size, b"\0")
            relay.frames[number] = frame

    def _granted_burst(self, relay: Follower, grant: Grant, tick: float) -> Burst:
        if grant.number not in relay.frames:
            self._fill_cycle(relay)
        payload = relay.frames[grant.number]
        book = self._other_books.get(grant.book) or _Book(self._transmitter, self._receiver)
        book.transmitter.version = _native.frame_version
        frame = book.transmitter.next_frame(payload, self._coding(grant))
        if payload:
            book.receiver.remember(frame)
            self.counters["frames_sent"] += 1
        status = Status(
            relay.uplink.confirmed_cycle is not None,
            relay.demand,
            self.radio.lead_ms,
            relay.snr_db,
            (self._failures[0], self._failures[1]),
        )
        control = self.link.control()[:LINK_BYTES] + status.pack()
        samples = book.transmitter.ma_burst(self.name, frame, control)
        relay.uplink.use(grant.number)
        relay.sent_in.append(grant.number)
        level_db = -grant.backoffs_db[self._index]
        return self._timed(samples, tick, relay.clock.pace, relay.clock.cfo, level_db)

    def _state(self) -> Stats:
        state, relay = super()._state(), self._follower
        if relay:
            state |= self._tracking_state(relay.clock, relay.uplink) | relay.choice
        return state
