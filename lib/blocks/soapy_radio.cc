// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/soapy_radio.h"

#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Time.hpp>

namespace gr::pnc
{
namespace
{

constexpr long read_timeout_us = 100'000, write_timeout_us = 500'000;
constexpr double transfer_s = 0.0005; // a guess at the least time from the host to the radio
constexpr int closing_zeros = 3;      // A bladeRF's converter rests at the last three samples.

void check_activation(int status)
{
    if (status != 0)
        throw std::runtime_error(std::string("cannot start the radio's stream: ") +
                                 SoapySDR::errToStr(status));
}

} // namespace

soapy_radio::soapy_radio(const std::string& args)
    : d_device(SoapySDR::Device::make(args), &SoapySDR::Device::unmake)
{
}

soapy_radio::~soapy_radio()
{
    for (SoapySDR::Stream* stream : {d_tx, d_rx}) {
        try {
            if (stream)
                d_device->closeStream(stream);
        } catch (const std::runtime_error&) { // The radio has been unplugged.
        }
    }
}

void soapy_radio::open_streams(const streaming& how)
{
    d_how = how;
    d_offset = std::llround(how.rate); // A time of zero would pass for a radio without a clock.
    d_rx = d_device->setupStream(SOAPY_SDR_RX, SOAPY_SDR_CF32, {0}, how.rx_args);
    d_tx = d_device->setupStream(SOAPY_SDR_TX, SOAPY_SDR_CF32, {0}, how.tx_args);
}

void soapy_radio::set_receiving(bool active)
{
    std::lock_guard lock(d_mutex);
    if (active)
        check_activation(d_device->activateStream(d_rx));
    else
        d_device->deactivateStream(d_rx);
}

void soapy_radio::set_sending(bool active)
{
    std::lock_guard lock(d_mutex);
    d_sending = active && d_tx;
    if (d_sending) {
        d_next_write = 0;
        check_activation(d_device->activateStream(d_tx));
    } else if (d_tx) {
        end_burst();
        d_device->deactivateStream(d_tx);
    }
}

int64_t soapy_radio::driver_now() const
{
    return SoapySDR::timeNsToTicks(d_device->getHardwareTime(), rate());
}

void soapy_radio::set_time(double seconds)
{
    std::lock_guard lock(d_mutex);
    d_offset = std::llround(seconds * rate()) - driver_now();
    if (d_sending)
        drop_queue();
}

int soapy_radio::read(gr_complex* out, std::optional<int64_t>& tick)
{
    void* buffers[] = {out};
    int flags = 0;
    long long ns = 0;
    const int count = d_device->readStream(d_rx, buffers, read_size, flags, ns, read_timeout_us);
    tick.reset();
    if (count > 0 && flags & SOAPY_SDR_HAS_TIME) {
        const int64_t first = SoapySDR::timeNsToTicks(ns, rate());
        if (std::exchange(d_next_read, first + count) > first)
            d_jumped = true;
        tick = first + d_offset;
    }
    return count;
}

bool soapy_radio::send(int64_t tick, const samples& burst)
{
    std::lock_guard lock(d_mutex);
    const int64_t start = tick - d_offset, now = driver_now();
    const int64_t soonest = now + std::llround(transfer_s * rate());
    // A bladeRF would send a late burst late, into another node's slot.
    if (!d_sending || start < std::max(soonest, d_next_write))
        return false;
    if (d_gate && d_gate->in_doubt()) // This burst passed the gate before the restart.
        return false;
    const int64_t gap = start - d_next_write;
    // What is joined to a late buffer would be just as late.
    if (gap >= d_how.padding + closing_zeros || d_next_write - d_how.padding < soonest)
        end_burst();
    const bool joins = d_end_by.has_value();
    if (joins && !write(samples(gap).data(), gap, false, false))
        return false;
    d_next_write = start;
    if (!write(burst.data(), burst.size(), !joins, !d_how.padding))
        return false;
    if (d_how.padding)
        d_end_by = std::max(start, d_next_write - d_how.padding) - (start - now) / 2;
    return true;
}

bool soapy_radio::write(const gr_complex* in, size_t n, bool starts, bool ends)
{
    for (size_t done = 0; done < n;) {
        // A LimeSDR needs the time of every piece.
        const bool timed = (starts && done == 0) || !d_how.padding;
        int flags = (timed ? SOAPY_SDR_HAS_TIME : 0) | (ends ? SOAPY_SDR_END_BURST : 0);
        const void* buffers[] = {in + done};
        const long long ns = SoapySDR::ticksToTimeNs(d_next_write, rate());
        const int count =
            d_device->writeStream(d_tx, buffers, n - done, flags, ns, write_timeout_us);
        if (count <= 0) {
            if (count != SOAPY_SDR_TIME_ERROR) // Nobody knows how much of it the driver took.
                drop_queue();
            return false;
        }
        done += count;
        d_next_write += count;
    }
    return true;
}

void soapy_radio::end_burst()
{
    if (std::exchange(d_end_by, std::nullopt))
        write(samples(closing_zeros).data(), closing_zeros, false, true);
}

void soapy_radio::end_burst_if_due()
{
    std::lock_guard lock(d_mutex);
    if (d_end_by && (d_jumped.exchange(false) || driver_now() >= *d_end_by))
        end_burst();
}

void soapy_radio::drop_queue()
{
    d_end_by.reset();
    d_next_write = 0;
    d_sending = false;
    d_device->deactivateStream(d_tx);
    if (d_how.padding) {
        d_device->closeStream(std::exchange(d_tx, nullptr));
        d_tx = d_device->setupStream(SOAPY_SDR_TX, SOAPY_SDR_CF32, {0}, d_how.tx_args);
    }
    check_activation(d_device->activateStream(d_tx));
    d_sending = true;
    if (d_gate)
        d_gate->doubt();
}

bool soapy_radio::was_late()
{
    std::lock_guard lock(d_mutex);
    // Other events are read too, or they would pile up. A LimeSDR calls each pause an underflow.
    constexpr int most_events = 4;
    bool late = false;
    for (int i = 0; i < most_events && d_sending; i++) {
        size_t channels = 0;
        int flags = 0;
        long long ns = 0;
        const int status = d_device->readStreamStatus(d_tx, channels, flags, ns, 0);
        if (status == SOAPY_SDR_TIMEOUT)
            break;
        late |= status == SOAPY_SDR_TIME_ERROR;
    }
    return late;
}

} // namespace gr::pnc
