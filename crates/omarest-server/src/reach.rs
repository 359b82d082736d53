//! Which addresses a callback may have.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};

const fn v4(address: [u8; 4], prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(address[0], address[1], address[2], address[3]), prefix)
}

const fn v6(first: u16, second: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(first, second, 0, 0, 0, 0, 0, 0), prefix)
}

/// IANA's special-purpose blocks that are not globally reachable, multicast, and Azure's platform address.
const SPECIAL_V4: [Ipv4Net; 15] = [
    v4([0, 0, 0, 0], 8),
    v4([10, 0, 0, 0], 8),
    v4([100, 64, 0, 0], 10),
    v4([127, 0, 0, 0], 8),
    v4([168, 63, 129, 16], 32),
    v4([169, 254, 0, 0], 16),
    v4([172, 16, 0, 0], 12),
    v4([192, 0, 0, 0], 24),
    v4([192, 0, 2, 0], 24),
    v4([192, 88, 99, 0], 24),
    v4([192, 168, 0, 0], 16),
    v4([198, 18, 0, 0], 15),
    v4([198, 51, 100, 0], 24),
    v4([203, 0, 113, 0], 24),
    v4([224, 0, 0, 0], 3),
];

const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
/// Within the global block: protocol assignments with Teredo, documentation, and 6to4.
const SPECIAL_V6: [Ipv6Net; 4] = [v6(0x2001, 0, 23), v6(0x2001, 0xDB8, 32), v6(0x2002, 0, 16), v6(0x3FFF, 0, 20)];
/// Its last four bytes are an IPv4 address. RFC 6052.
const NAT64: Ipv6Net = v6(0x64, 0xFF9B, 96);

/// Where notifications may be sent.
#[derive(Clone, Debug)]
pub(crate) enum Reach {
    /// With no authentication, anybody who reaches the server chooses the URL.
    Loopback,
    /// Public addresses, and these networks.
    Public(Vec<IpNet>),
}

impl Reach {
    pub(crate) fn allows(&self, address: IpAddr) -> bool {
        let address: IpAddr = address.to_canonical();
        match self {
            Self::Loopback => address.is_loopback(),
            Self::Public(networks) => is_public(address) || networks.iter().any(|network| network.contains(&address)),
        }
    }
}

fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => !SPECIAL_V4.iter().any(|block| block.contains(&address)),
        IpAddr::V6(address) if NAT64.contains(&address) => is_public(Ipv4Addr::from(address.to_bits() as u32).into()),
        IpAddr::V6(address) => GLOBAL_V6.contains(&address) && !SPECIAL_V6.iter().any(|block| block.contains(&address)),
    }
}

#[cfg(test)]
mod tests {
    use super::Reach;

    fn allowed(reach: &Reach, addresses: &'static str) -> Vec<&'static str> {
        addresses.split_whitespace().filter(|address| reach.allows(address.parse().unwrap())).collect()
    }

    const PUBLIC: &str = "1.1.1.1 100.128.0.1 172.32.0.1 223.255.255.255 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808";
    const LOOPBACK: &str = "127.0.0.1 127.8.9.10 ::1 ::ffff:127.0.0.1";
    const INNER: &str = "0.0.0.0 10.1.2.3 100.64.0.1 169.254.169.254 172.31.255.255 192.168.0.1 198.19.0.1 224.0.0.1
        255.255.255.255 :: ::10.0.0.1 ::ffff:10.1.2.3 64:ff9b::a00:1 64:ff9b:1::1 2001::1 2001:db8::1 2002:a00:1::
        fd00:ec2::254 fe80::1 ff02::1";

    #[test]
    fn without_authentication_only_loopback_is_notified() {
        assert_eq!([PUBLIC, LOOPBACK, INNER].map(|list| allowed(&Reach::Loopback, list).len()), [0, 4, 0]);
    }

    #[test]
    fn with_authentication_only_public_addresses_are() {
        assert_eq!([PUBLIC, LOOPBACK, INNER].map(|list| allowed(&Reach::Public(Vec::new()), list).len()), [7, 0, 0]);
    }

    #[test]
    fn an_allowed_network_is_added_in_each_spelling() {
        let reach = Reach::Public(vec!["10.1.0.0/16".parse().unwrap()]);
        assert_eq!(allowed(&reach, INNER), ["10.1.2.3", "::ffff:10.1.2.3"]);
    }
}
