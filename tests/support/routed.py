"""Two hosts with a router between them."""
FAR4, FAR6 = "198.51.100.1", "2001:db8:b::1"


class Routed:
    def __init__(self, new_host):
        self.near, self.router, self.far = new_host(), new_host(), new_host()
        for host, port, net, net6 in ((self.near, "pa", "192.0.2", "a"),
                                      (self.far, "pb", "198.51.100", "b")):
            self.router.connect(port, host, "e0")
            self.router.shell(f"ip address add {net}.254/24 dev {port};"
                              f"ip address add 2001:db8:{net6}::fe/64 dev {port} nodad")
            host.shell(f"ip address add {net}.1/24 dev e0; ip route add default via {net}.254;"
                       f"ip address add 2001:db8:{net6}::1/64 dev e0 nodad;"
                       f"ip route add default via 2001:db8:{net6}::fe")
        self.router.shell("echo 1 >/proc/sys/net/ipv4/ip_forward;"
                          "echo 1 >/proc/sys/net/ipv6/conf/all/forwarding; nft 'add table inet t;"
                          "add chain inet t f { type filter hook forward priority 0; }'")

    def rule(self, text):
        self.router.shell(f"nft 'add rule inet t f {text}'")
