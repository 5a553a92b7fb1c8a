// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "block_class.h"
#include "blocks/soapy_radio.h"

namespace gr::pnc::bindings
{
namespace
{

std::pair<double, double> span_of(const SoapySDR::RangeList& ranges)
{
    return ranges.empty() ? std::pair(0.0, 0.0)
                          : std::pair(ranges.front().minimum(), ranges.back().maximum());
}

} // namespace

void bind_soapy(py::module& m)
{
    using name = const std::string&;
    using SoapySDR::Kwargs;
    py::class_<soapy_radio, soapy_radio::sptr> radio(m, "soapy_radio");
    radio.def(py::init<name>(), "args"_a, without_gil())
        .def("set_time", &soapy_radio::set_time, "seconds"_a, without_gil())
        .def("report_restarts", &soapy_radio::report_restarts, "gate"_a)
        .def("open_streams", [](soapy_radio& r, double rate, Kwargs rx, Kwargs tx, int padding) {
            r.open_streams({rate, rx, tx, padding});
        });

    // The device's first channel. `d` is the direction, and an empty `part` means the whole.
    const auto def = [&](const char* called, auto action) {
        radio.def(called, action, without_gil());
    };
    using self = const soapy_radio&;
    def("hardware", [](self r) { return r.device().getHardwareKey(); });
    def("reset_counter", [](self r) { r.device().setHardwareTime(0); });
    def("references", [](self r) { return r.device().listClockSources(); });
    def("set_reference", [](self r, name source) { r.device().setClockSource(source); });
    def("rate", [](self r, int d) { return r.device().getSampleRate(d, 0); });
    def("rate_range", [](self r, int d) { return span_of(r.device().getSampleRateRange(d, 0)); });
    def("set_rate", [](self r, int d, double rate) { r.device().setSampleRate(d, 0, rate); });
    def("bandwidth", [](self r, int d) { return r.device().getBandwidth(d, 0); });
    def("bandwidth_range",
        [](self r, int d) { return span_of(r.device().getBandwidthRange(d, 0)); });
    def("set_bandwidth", [](self r, int d, double hz) { r.device().setBandwidth(d, 0, hz); });
    def("antennas", [](self r, int d) { return r.device().listAntennas(d, 0); });
    def("antenna", [](self r, int d) { return r.device().getAntenna(d, 0); });
    def("set_antenna", [](self r, int d, name path) { r.device().setAntenna(d, 0, path); });
    def("agc", [](self r) { return r.device().getGainMode(SOAPY_SDR_RX, 0); });
    def("set_agc", [](self r, bool on) { r.device().setGainMode(SOAPY_SDR_RX, 0, on); });
    def("gain_stages", [](self r, int d) { return r.device().listGains(d, 0); });
    def("gain", [](self r, int d, name part) {
        return part.empty() ? r.device().getGain(d, 0) : r.device().getGain(d, 0, part);
    });
    def("gain_range", [](self r, int d, name part) {
        return span_of(
            {part.empty() ? r.device().getGainRange(d, 0) : r.device().getGainRange(d, 0, part)});
    });
    def("set_gain", [](self r, int d, name part, double db) {
        part.empty() ? r.device().setGain(d, 0, db) : r.device().setGain(d, 0, part, db);
    });
    def("freq", [](self r, int d, name part) {
        return part.empty() ? r.device().getFrequency(d, 0) : r.device().getFrequency(d, 0, part);
    });
    def("freq_range", [](self r, int d, name part) {
        return span_of(part.empty() ? r.device().getFrequencyRange(d, 0)
                                    : r.device().getFrequencyRange(d, 0, part));
    });
    def("set_freq", [](self r, int d, name part, double hz) {
        part.empty() ? r.device().setFrequency(d, 0, hz) : r.device().setFrequency(d, 0, part, hz);
    });

    block_class<soapy_source>(m, "soapy_source", "A SoapySDR radio's samples, with their times.")
        .def(py::init(&soapy_source::make), "radio"_a.none(false));
    block_class<soapy_sink>(m, "soapy_sink", "Timed bursts for a SoapySDR radio.")
        .def(py::init(&soapy_sink::make), "radio"_a.none(false));
}

} // namespace gr::pnc::bindings
