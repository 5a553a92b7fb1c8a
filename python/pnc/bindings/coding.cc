// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "coding/ldpc_code.h"

namespace gr::pnc::bindings
{

void bind_coding(py::module& m)
{
    py::class_<ldpc_code>(m, "ldpc_code")
        .def(py::init())
        .def(
            "encode",
            [](ldpc_code& self, const array<uint8_t>& message, int coded_bits) {
                return to_array(self.encode(to_vector(message), coded_bits));
            },
            "message"_a, "coded_bits"_a)
        .def(
            "decode",
            [](ldpc_code& self, const array<float>& llrs, size_t message_bytes) {
                bytes message(message_bytes);
                const bool holds = self.decode(to_vector(llrs), message);
                return std::pair(to_array(message), holds);
            },
            "llrs"_a, "message_bytes"_a);
}

} // namespace gr::pnc::bindings
