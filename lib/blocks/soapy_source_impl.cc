// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/soapy_radio.h"
#include "blocks/tags.h"
#include "blocks/tick_counter.h"
#include <gnuradio/io_signature.h>

namespace gr::pnc
{

class soapy_source_impl : public soapy_source
{
public:
    explicit soapy_source_impl(soapy_radio::sptr radio)
        : gr::sync_block("pnc_soapy_source", io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_radio(std::move(radio))
    {
        set_output_multiple(soapy_radio::read_size);
    }

    bool start() override
    {
        d_expected.reset();
        d_radio->set_receiving(true);
        return true;
    }

    bool stop() override
    {
        d_radio->set_receiving(false);
        return true;
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        int done = 0;
        // It tries again after a loss, since GNU Radio rests a source that gives nothing.
        for (int misses = 0; done + soapy_radio::read_size <= room && misses < 3 &&
                             done < batch_s * d_radio->rate();) {
            std::optional<int64_t> tick;
            const int count = d_radio->read(out + done, tick);
            if (count == SOAPY_SDR_STREAM_ERROR) {
                d_logger->error("Stopped: the radio's stream has failed. Is it still plugged in?");
                return WORK_DONE;
            }
            if (count <= 0) {
                boost::this_thread::interruption_point();
                misses++;
                continue;
            }
            if (tick && tick != d_expected)
                tag_time(nitems_written(0) + done, *tick);
            if (tick)
                d_expected = *tick + count;
            done += count;
        }
        return done;
    }

private:
    static constexpr double batch_s = 0.003; // Fewer, larger pieces cost the node less.

    void tag_time(uint64_t item, int64_t tick)
    {
        add_item_tag(0, item, keys().rx_time, time_of_tick(tick, d_radio->rate()));
        add_item_tag(0, item, keys().rx_rate, pmt::from_double(d_radio->rate()));
    }

    const soapy_radio::sptr d_radio;
    std::optional<int64_t> d_expected;
};

std::shared_ptr<soapy_source> soapy_source::make(soapy_radio::sptr radio)
{
    return gnuradio::make_block_sptr<soapy_source_impl>(std::move(radio));
}

} // namespace gr::pnc
