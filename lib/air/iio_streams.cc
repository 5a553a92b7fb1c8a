// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/iio_streams.h"
#include "core/checks.h"

namespace gr::pnc
{
namespace
{

constexpr int least_notice = 512; // samples; the air needs a burst this long before its time
constexpr int zeros_that_end_a_burst = 2 * analogue_path::delay + 2;
constexpr std::chrono::seconds longest_starving(1);

} // namespace

iio_streams::iio_streams(virtual_radio& radio, iio_attributes& attributes)
    : d_radio(radio), d_attributes(attributes)
{
}

int iio_streams::set_buffer_count(bool output, long count)
{
    std::lock_guard lock(d_mutex);
    if (count < 1 || count > 64)
        return -EINVAL;
    (output ? d_tx : d_rx).buffers = count;
    return 0;
}

int iio_streams::open(bool output, long buffer_size)
{
    std::lock_guard lock(d_mutex);
    direction& way = output ? d_tx : d_rx;
    if (way.size)
        return -EBUSY;
    if (buffer_size < 1 || buffer_size > 1 << 20 || !d_attributes.has_airs_rate())
        return -EINVAL;
    if (output)
        d_radio.disturb_tx_gain();
    way.size = buffer_size;
    way.tick = now();
    hold_air();
    return 0;
}

void iio_streams::close(bool output)
{
    std::lock_guard lock(d_mutex);
    (output ? d_tx : d_rx).size = 0;
    if (output)
        stop_playing();
    else // A sender that takes its pace from the receiver has stopped too.
        d_lost_until = d_tx.tick + least_notice;
    hold_air();
}

void iio_streams::stop_playing()
{
    d_playing = d_in_burst = false;
    d_radio.end_burst();
}

void iio_streams::hold_air()
{
    double hold = INFINITY;
    if (d_playing && d_lost_until > d_tx.tick - least_notice)
        d_radio.station().tx_hold = INFINITY;
    else if (d_playing)
        hold = d_tx.tick - least_notice;
    if (d_rx.size)
        hold =
            std::min<double>(hold, d_rx.tick + std::min<int64_t>(2, d_rx.buffers) * d_rx.size + 4);
    // The radio moves tx_hold with each burst, so this one stands for both streams.
    d_radio.station().rx_hold = d_radio.time_of(hold);
}

void iio_streams::watch()
{
    std::lock_guard lock(d_mutex);
    const auto wall = std::chrono::steady_clock::now();
    if (!d_playing || now() < d_tx.tick - least_notice - 2 || (d_rx.size && !d_reading)) {
        d_not_starved = wall;
    } else if (wall - d_not_starved > longest_starving) {
        stop_playing();
        hold_air();
    }
}

bool iio_streams::wait_until(int64_t tick) const
{
    while (now() < tick && !d_stopped)
        std::this_thread::sleep_for(d_radio.pause_before(d_radio.time_of(tick)));
    return !d_stopped;
}

bool iio_streams::read(parts& out)
{
    const int64_t n = out.size() / 2;
    medium::station& own = d_radio.station();
    std::unique_lock lock(d_mutex);
    own.step_due = 0; // It has no clock to step.
    int64_t lost = own.rx_loss_due.exchange(0) + own.overflows_due.exchange(0) * d_rx.size;
    if (const int64_t excess = now() - d_rx.tick - d_rx.buffers * d_rx.size - 8; excess > 0)
        lost += excess;
    const int64_t tick = d_rx.tick += lost;
    if (lost)
        d_lost_until = tick + n + 4;
    hold_air();
    d_reading = true;
    lock.unlock();
    if (!wait_until(tick + n + 2))
        return false;

    samples heard(n);
    d_radio.receive(tick, heard.data(), n);
    double energy = 0;
    for (int64_t i = 0; i < n; i++) {
        out[2 * i] = std::min(2047.0f, 2048 * heard[i].real());
        out[2 * i + 1] = std::min(2047.0f, 2048 * heard[i].imag());
        energy += power(heard[i]);
    }
    d_attributes.follow_level(energy / n);
    lock.lock();
    d_reading = false;
    d_rx.tick += n;
    hold_air();
    return true;
}

bool iio_streams::write(const parts& in)
{
    std::unique_lock lock(d_mutex);
    const int64_t room_at = d_tx.tick - (d_tx.buffers - 1) * d_tx.size - least_notice - 2;
    lock.unlock();
    if (!wait_until(room_at))
        return false;
    lock.lock();

    d_tx_loss += d_radio.station().tx_loss_due.exchange(0);
    const int64_t lost = std::min<int64_t>(d_tx_loss, in.size() / 2);
    d_tx_loss -= lost;
    if (lost) // The air must not wait for these.
        d_lost_until = std::max(d_lost_until, now()) + lost;
    samples signal(in.size() / 2 - lost);
    if (d_attributes.transmitter_is_on())
        for (size_t i = 0; i < signal.size(); i++)
            signal[i] = gr_complex(in[2 * (lost + i)] >> 4, in[2 * (lost + i) + 1] >> 4) / 2048.0f;

    if (!d_playing || d_tx.tick - least_notice / 2 < now()) { // the start, or an underflow
        stop_playing();
        d_tx.tick = now() + least_notice + d_tx.size + d_random() % 1024;
        d_playing = true;
        hold_air();
    }
    radiate(signal);
    d_tx.tick += signal.size();
    hold_air();
    return true;
}

void iio_streams::radiate(const samples& signal)
{
    for (size_t at = 0; at < signal.size();) {
        if (!d_in_burst && signal[at] == gr_complex(0)) {
            at++;
            continue;
        }
        if (!std::exchange(d_in_burst, true)) {
            d_radio.begin_burst(d_tx.tick + at); // If it is refused, so are its samples.
            d_zeros = 0;
        }
        const size_t first = at;
        for (; at < signal.size() && d_zeros < zeros_that_end_a_burst; at++)
            d_zeros = signal[at] == gr_complex(0) ? d_zeros + 1 : 0;
        d_in_burst = d_zeros < zeros_that_end_a_burst;
        if (d_radio.add_samples(&signal[first], at - first) != virtual_radio::outcome::sent ||
            !d_in_burst)
            d_radio.end_burst();
    }
}

} // namespace gr::pnc
