// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/iio_server.h"
#include "core/checks.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <iterator>
#include <list>

namespace gr::pnc
{

//! One client's socket. libiio opens one for the attributes, and one more for each stream.
class iio_server::connection
{
public:
    connection(int socket, iio_attributes& attributes, iio_streams& streams)
        : d_socket(socket), d_attributes(attributes), d_streams(streams),
          d_thread([this] { serve(); })
    {
    }

    ~connection()
    {
        shutdown(d_socket, SHUT_RDWR);
        d_thread.join();
        ::close(d_socket);
    }

    bool is_over() const { return d_over; }

private:
    using words = std::vector<std::string>;
    static constexpr long longest_line = 1024, longest_value = 1 << 16;

    void serve()
    {
        const int on = 1;
        setsockopt(d_socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        while (const auto line = take_line()) {
            std::istringstream stream(*line);
            const words command(std::istream_iterator<std::string>(stream), {});
            if (!command.empty() && !obey(command))
                break;
        }
        close_stream();
        shutdown(d_socket, SHUT_RDWR);
        d_over = true;
    }

    //! False ends the connection.
    bool obey(const words& command)
    {
        const std::string& verb = command[0];
        const long last = std::atol(command.back().c_str());
        if (verb == "EXIT")
            return false;
        if (verb == "VERSION")
            return put("0.24.virtual\n");
        if (verb == "PRINT")
            return put_text(d_attributes.context());
        if (verb == "TIMEOUT")
            return answer(0);
        if (verb == "GETTRIG")
            return answer(-ENOENT);
        if (verb == "READ") {
            const auto value = d_attributes.read(key_of(command, command.size()));
            return value ? put_text(*value + '\0') : answer(-ENOENT);
        }
        if (verb == "WRITE")
            return write_attribute(key_of(command, command.size() - 1), last);

        const std::string device = command.size() > 1 ? command[1] : "";
        const bool output = device == iio_attributes::transmitter;
        if (!output && device != iio_attributes::receiver)
            return answer(-EINVAL);
        if (verb == "SET")
            return answer(d_streams.set_buffer_count(output, last));
        if (verb == "OPEN")
            return answer(open_stream(output, command));
        if (!d_size || output != d_output)
            return answer(-EBADF);
        if (verb == "CLOSE") {
            close_stream();
            return answer(0);
        }
        if (verb != (output ? "WRITEBUF" : "READBUF") || last < 4 || last > 4 * d_size || last % 4)
            return answer(-EINVAL);
        iio_streams::parts parts(last / 2);
        if (output)
            return answer(0) && take(parts.data(), last) && d_streams.write(parts) && answer(last);
        return d_streams.read(parts) &&
               put(text(last, "\n00000003\n").append(reinterpret_cast<char*>(parts.data()), last));
    }

    static std::string key_of(const words& command, size_t end)
    {
        std::string key;
        for (size_t i = 1; i < end; i++)
            key += (i > 1 ? " " : "") + command[i];
        return key;
    }

    bool write_attribute(const std::string& key, long size)
    {
        if (size < 0 || size > longest_value)
            return false;
        std::string value(size, 0);
        if (!take(value.data(), size))
            return false;
        const int error = d_attributes.write(key, value.c_str());
        return answer(error ? error : size);
    }

    //! It streams I and Q together, and has no cyclic buffers.
    int open_stream(bool output, const words& command)
    {
        if (d_size || command.size() != 4 || command[3] != "00000003")
            return -EINVAL;
        const long size = std::atol(command[2].c_str());
        const int error = d_streams.open(output, size);
        d_size = error ? 0 : size;
        d_output = output;
        return error;
    }

    void close_stream()
    {
        if (std::exchange(d_size, 0))
            d_streams.close(d_output);
    }

    std::optional<std::string> take_line()
    {
        std::string line;
        while (line.size() < longest_line) {
            char seen[128];
            const ssize_t count = recv(d_socket, seen, sizeof seen, MSG_PEEK);
            if (count < 0 && errno == EINTR)
                continue;
            if (count <= 0)
                break;
            const size_t used =
                std::min<size_t>(count, std::find(seen, seen + count, '\n') - seen + 1);
            if (!take(seen, used))
                break;
            if (line.append(seen, used).back() == '\n')
                return line;
        }
        return std::nullopt;
    }

    template <typename Move>
    static bool move_all(size_t size, Move move)
    {
        for (size_t done = 0; done < size;) {
            const ssize_t count = move(done);
            if (count == 0 || (count < 0 && errno != EINTR))
                return false;
            done += std::max<ssize_t>(count, 0);
        }
        return true;
    }

    bool take(void* data, size_t size)
    {
        return move_all(size, [&](size_t done) {
            return recv(d_socket, static_cast<char*>(data) + done, size - done, 0);
        });
    }

    bool put(const std::string& data)
    {
        return move_all(data.size(), [&](size_t done) {
            return send(d_socket, &data[done], data.size() - done, MSG_NOSIGNAL);
        });
    }

    bool answer(long number) { return put(std::to_string(number) + "\n"); }
    bool put_text(const std::string& value) { return put(text(value.size(), "\n", value, "\n")); }

    const int d_socket;
    iio_attributes& d_attributes;
    iio_streams& d_streams;
    long d_size = 0; // of its stream's buffers, if it has one
    bool d_output = false;
    std::atomic<bool> d_over = false;
    std::thread d_thread;
};

iio_server::iio_server(const std::string& air_name, role who)
    : d_radio(std::make_shared<air>(air_name), who), d_attributes(d_radio),
      d_streams(d_radio, d_attributes), d_socket(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0))
{
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address;
    auto* plain = reinterpret_cast<sockaddr*>(&address);
    if (d_socket < 0 || bind(d_socket, plain, size) || listen(d_socket, 8) ||
        getsockname(d_socket, plain, &size)) {
        const std::string cause = std::strerror(errno);
        ::close(d_socket);
        throw std::invalid_argument("a virtual Pluto cannot listen on 127.0.0.1: " + cause);
    }
    d_port = ntohs(address.sin_port);
    d_listener = std::thread([this] { accept_clients(); });
}

iio_server::~iio_server() { close(); }

void iio_server::close()
{
    if (!d_running.exchange(false))
        return;
    d_streams.stop();
    shutdown(d_socket, SHUT_RDWR);
    d_listener.join();
    ::close(d_socket);
}

void iio_server::accept_clients()
{
    constexpr size_t most_clients = 32;
    std::list<connection> clients;
    while (d_running) {
        d_streams.watch();
        pollfd waiting{d_socket, POLLIN, 0};
        const int client =
            poll(&waiting, 1, 50) > 0 ? accept4(d_socket, nullptr, nullptr, SOCK_CLOEXEC) : -1;
        clients.remove_if([](const connection& each) { return each.is_over(); });
        if (client >= 0 && clients.size() < most_clients)
            clients.emplace_back(client, d_attributes, d_streams);
        else if (client >= 0)
            ::close(client);
    }
}

} // namespace gr::pnc
