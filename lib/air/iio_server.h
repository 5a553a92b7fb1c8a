// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/iio_streams.h"

namespace gr::pnc
{

//! A virtual Pluto: it speaks the text protocol of iiod 0.24, on a free port of 127.0.0.1.
class PNC_API iio_server
{
public:
    iio_server(const std::string& air_name, role who);
    ~iio_server();

    int port() const { return d_port; }
    void close();

private:
    class connection;

    void accept_clients();

    virtual_radio d_radio;
    iio_attributes d_attributes;
    iio_streams d_streams;
    int d_socket = -1, d_port = 0;
    std::atomic<bool> d_running = true;
    std::thread d_listener;
};

} // namespace gr::pnc
