# SPDX-License-Identifier: GPL-3.0-or-later
"""An air that takes the name of a closed one, while that one's radios are still open."""

import pytest
from gnuradio import blocks, gr, pnc, uhd
from processes import wait_until
from testbed import air_name


def delivers_samples(source):
    graph, heard = gr.top_block(), blocks.null_sink(gr.sizeof_gr_complex)
    graph.connect(source, heard)
    if isinstance(source, pnc.transceiver):
        graph.connect(blocks.vector_source_c([]), source)
    graph.start()
    try:
        wait_until(lambda: heard.nitems_read(0) > 10_000, 10)
    finally:
        graph.stop()
        graph.wait()
    return heard.nitems_read(0) > 10_000


def transceiver(device):
    return pnc.transceiver(device, 1e6, 2.45e9)


def usrp_source(device):
    return uhd.usrp_source(device, uhd.stream_args("fc32", channels=[0]))


@pytest.mark.parametrize(
    "opener, makes",
    [
        (usrp_source, ["ideal", "ideal"]),
        (transceiver, ["b200", "ideal"]),
        (transceiver, ["lime", "lime"]),
    ],
)
def test_its_radios_are_its_own(opener, makes, monkeypatch):
    monkeypatch.setenv("PNC_AIR", air_name())
    kept = []
    for make in makes:
        with pnc.VirtualAir(radios=(make,) * 3):
            kept.append(opener("type=soapy,driver=pnc,serial=a"))
            assert delivers_samples(kept[-1])
