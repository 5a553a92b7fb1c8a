// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "channel/burst_channel.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/burst_channel_cc.h>

namespace gr::pnc
{

class burst_channel_cc_impl : public burst_channel_cc
{
public:
    burst_channel_cc_impl(int fft_len, const channel_model& model, role receiver, int inputs,
                          uint64_t seed)
        : gr::block("pnc_burst_channel_cc", io_signature::make(inputs, inputs, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_channel(model, fft_len, seed), d_receiver(receiver), d_inputs(inputs)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_model(const channel_model& model) override
    {
        std::lock_guard lock(d_mutex);
        d_channel.set_model(model);
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < d_inputs.size(); port++)
            required[port] = d_bursts.empty() && !d_inputs[port].whole();
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        for (size_t port = 0; port < d_inputs.size() && d_bursts.empty(); port++)
            consume(port,
                    gather(port, static_cast<const gr_complex*>(inputs[port]), available[port]));
        if (d_inputs.front().whole() && d_inputs.back().whole()) {
            std::lock_guard lock(d_mutex);
            d_channel.next_exchange();
            d_bursts.push(d_receiver == role::relay
                              ? d_channel.uplink(d_inputs[0].burst, d_inputs[1].burst)
                              : d_channel.downlink(side(d_receiver), d_inputs[0].burst));
            d_inputs.assign(d_inputs.size(), {});
        }
        return d_bursts.pop(*this, outputs, room);
    }

private:
    static constexpr long max_length = 1 << 21;

    struct input {
        samples burst;
        size_t length = 0;

        bool whole() const { return length && burst.size() == length; }
    };

    //! Returns how many samples it used.
    int gather(int port, const gr_complex* in, int n)
    {
        input& next = d_inputs[port];
        int skipped = 0;
        if (!next.length) {
            std::vector<tag_t> tags;
            get_tags_in_window(tags, port, 0, n, keys().packet_len);
            skipped = n;
            for (const tag_t& tag : tags) {
                const long length = pmt::is_integer(tag.value) ? pmt::to_long(tag.value) : 0;
                if (length > 0 && length <= max_length) {
                    next.length = length;
                    skipped = tag.offset - nitems_read(port);
                    break;
                }
            }
            if (skipped)
                count_fault(
                    *d_logger, "untagged", skipped,
                    text("Dropped samples that follow no packet_len tag of 1 to ", max_length));
        }
        const int count = std::min<size_t>(n - skipped, next.length - next.burst.size());
        next.burst.insert(next.burst.end(), in + skipped, in + skipped + count);
        return skipped + count;
    }

    std::mutex d_mutex;
    burst_channel d_channel;
    const role d_receiver;
    std::vector<input> d_inputs;
    burst_queue d_bursts;
};

burst_channel_cc::sptr burst_channel_cc::make(const waveform& settings, const channel_model& model,
                                              const std::string& receiver, uint64_t seed)
{
    const role who = parse_role(receiver);
    return gnuradio::make_block_sptr<burst_channel_cc_impl>(settings.fft_len, model, who,
                                                            who == role::relay ? 2 : 1, seed);
}

} // namespace gr::pnc
