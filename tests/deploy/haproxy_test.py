"""deploy/haproxy, run by HAProxy in front of stand-ins for the servers and for DNS."""

import http.server
import socket
import socketserver
import ssl
import struct
import threading
from collections import Counter
from pathlib import Path

from support import (FolderTest, check_balancer, free_ports, haproxy_command, http_get,
                     make_certificate, running, wait_until)

HOSTS = ["127.0.0.2", "127.0.0.3", "127.0.0.4"]


def dns_answer(question: bytes, addresses: list[str]) -> bytes:
    end = question.index(0, 12) + 5
    asks_for_ipv4 = question[end - 4:end - 2] == b"\0\1"
    records = [struct.pack("!HHHIH", 0xC00C, 1, 1, 1, 4) + socket.inet_aton(address)
               for address in addresses if asks_for_ipv4]
    header = question[:2] + struct.pack("!5H", 0x8180, 1, len(records), 0, 0)
    return header + question[12:end] + b"".join(records)


class HaproxyTest(FolderTest):
    def setUp(self) -> None:
        super().setUp()
        self.port, self.status_port, self.grpc_port, self.http_port = free_ports(4)
        self.log = self.folder / "haproxy.log"
        self.draining: set[str] = set()

    def serve(self, server: socketserver.BaseServer) -> None:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)

    def start_checked_port(self, host: str, tls: tuple[Path, Path] | None = None) -> None:
        draining = self.draining

        class Readiness(http.server.BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                self.send_response_only(503 if host in draining or self.path != "/readyz" else 200)
                self.end_headers()

        server = socketserver.TCPServer((host, self.http_port), Readiness)
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        self.serve(server)

    def start_server(self, host: str, tls: tuple[Path, Path] | None = None) -> None:
        class SaysItsHost(socketserver.BaseRequestHandler):
            def handle(self) -> None:
                while self.request.recv(1):
                    self.request.sendall(host.encode())

        server = socketserver.ThreadingTCPServer((host, self.grpc_port), SaysItsHost)
        server.daemon_threads = True
        self.serve(server)
        self.start_checked_port(host, tls)

    def start_balancer(self, servers_file: str, **variables: str) -> None:
        files = ["haproxy.cfg", servers_file, "status.cfg"]
        variables |= {"AFAR_BALANCER_BIND": f"127.0.0.1:{self.port}",
                      "AFAR_STATUS_BIND": f"127.0.0.1:{self.status_port}"}
        check_balancer(files, variables)
        self.enterContext(running(haproxy_command(files), self.log, variables))

    def start_with_two_servers(self, **variables: str) -> None:
        for number, host in enumerate(HOSTS[:2], 1):
            variables[f"AFAR_SERVER_{number}"] = f"{host}:{self.grpc_port}"
            variables[f"AFAR_CHECK_PORT_{number}"] = str(self.http_port)
        self.start_balancer("two-servers.cfg", **variables)

    def get(self, path: str) -> tuple[int, str]:
        return http_get(self.status_port, path)

    def wait_for(self, metric: str, value: int) -> None:
        line = f'haproxy_backend_{metric}{{proxy="servers"}} {value}\n'
        wait_until(lambda: line in self.get("/metrics")[1], self.log)

    def connect(self, count: int) -> list[socket.socket]:
        viewers = []
        for _ in range(count):
            viewer = self.enterContext(socket.create_connection(("127.0.0.1", self.port), 30))
            self.host_of(viewer)
            viewers.append(viewer)
        return viewers

    def host_of(self, viewer: socket.socket) -> str:
        viewer.sendall(b"?")
        return viewer.recv(64).decode()

    def spread(self, viewers: list[socket.socket]) -> dict[str, int]:
        return dict(Counter(map(self.host_of, viewers)))

    def test_new_viewers_go_to_the_emptier_server(self) -> None:
        self.start_server(HOSTS[0])
        self.start_server(HOSTS[1])
        self.start_with_two_servers()
        self.wait_for("active_servers", 2)
        for viewer in self.connect(6):
            if self.host_of(viewer) == HOSTS[0]:
                viewer.close()
        self.wait_for("current_sessions", 3)
        self.assertEqual(self.spread(self.connect(3)), {HOSTS[0]: 3})

    def test_a_draining_server_keeps_its_viewers_and_gets_no_more(self) -> None:
        self.start_server(HOSTS[0])
        self.start_server(HOSTS[1])
        self.start_with_two_servers()
        self.wait_for("active_servers", 2)
        viewers = self.connect(2)
        self.draining.add(HOSTS[0])
        self.wait_for("active_servers", 1)
        self.assertEqual(self.spread(viewers + self.connect(3)), {HOSTS[0]: 1, HOSTS[1]: 4})
        self.assertEqual(self.get("/readyz")[0], 200)
        self.draining.add(HOSTS[1])
        self.wait_for("active_servers", 0)
        self.assertEqual([self.get("/readyz")[0], self.get("/healthz")[0]], [503, 200])

    def test_a_refused_connection_goes_to_the_other_server(self) -> None:
        self.start_checked_port(HOSTS[0])
        self.start_server(HOSTS[1])
        self.start_with_two_servers()
        self.wait_for("active_servers", 2)
        self.assertEqual(self.spread(self.connect(4)), {HOSTS[1]: 4})

    def test_checks_over_tls_trust_only_the_given_authority(self) -> None:
        (self.folder / "other").mkdir()
        trusted = make_certificate(self.folder)
        self.start_server(HOSTS[0], trusted)
        self.start_server(HOSTS[1], make_certificate(self.folder / "other"))
        self.start_with_two_servers(AFAR_CHECK_CA=str(trusted[0]))
        self.wait_for("active_servers", 1)
        self.assertEqual(self.spread(self.connect(2)), {HOSTS[0]: 2})

    def test_servers_come_and_go_with_their_dns_records(self) -> None:
        addresses = HOSTS[:2]

        class Names(socketserver.BaseRequestHandler):
            def handle(self) -> None:
                question, sender = self.request
                sender.sendto(dns_answer(question, addresses), self.client_address)

        names = socketserver.UDPServer(("127.0.0.1", 0), Names)
        self.serve(names)
        for host in HOSTS:
            self.start_server(host)
        self.start_balancer("discovered-servers.cfg", AFAR_CHECK_PORT=str(self.http_port),
                            AFAR_SERVERS=f"servers:{self.grpc_port}",
                            AFAR_NAMESERVER=f"127.0.0.1:{names.server_address[1]}")
        self.wait_for("active_servers", 2)
        viewers = self.connect(2)
        addresses.append(HOSTS[2])
        self.wait_for("active_servers", 3)
        self.assertEqual(self.spread(self.connect(1)), {HOSTS[2]: 1})
        addresses.remove(HOSTS[0])
        self.wait_for("active_servers", 2)
        self.assertEqual(self.spread(viewers), {HOSTS[0]: 1, HOSTS[1]: 1})
        self.assertEqual(self.spread(self.connect(2)), {HOSTS[1]: 1, HOSTS[2]: 1})
