//! Where a request comes from.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use axum::http::HeaderMap;
use ipnet::IpNet;

pub(super) const FORWARDED_FOR: &str = "x-forwarded-for";
/// One subscriber is commonly given all of an IPv6 network of this size.
const IPV6_PREFIX: u32 = 56;

/// The other end of a request's connection.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

/// The proxies whose word is taken for who their client is.
#[derive(Clone, Debug, Default)]
pub struct Proxies(Vec<IpNet>);

impl Proxies {
    /// Reads addresses and networks, such as `127.0.0.1,10.0.0.0/8`.
    pub fn parse(list: &str) -> Result<Self, String> {
        let network = |text: &str| {
            let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
            network.map_err(|_| {
                format!("“{text}” is not an address or a network, such as 127.0.0.1 or 10.0.0.0/8")
            })
        };
        list.split(',')
            .map(str::trim)
            .filter(|text| !text.is_empty())
            .map(network)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub(super) fn has(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address.to_canonical()))
    }

    /// The nearest address that is not a trusted proxy's. A client can write anything before its own.
    pub(super) fn client(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let lines = headers.get_all(FORWARDED_FOR).iter().rev().map(|line| line.as_bytes());
        let mut hops = lines.flat_map(|line| line.rsplit(|byte| *byte == b',')).map_while(read_hop);
        let mut address = peer;
        while self.has(address)
            && let Some(hop) = hops.next()
        {
            address = hop;
        }
        subscriber(address)
    }
}

/// Some proxies add the port.
fn read_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    hop.parse().ok().or_else(|| Some(hop.parse::<SocketAddr>().ok()?.ip()))
}

/// What all the addresses of one subscriber have in common.
pub(super) fn subscriber(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => {
            Ipv6Addr::from_bits(address.to_bits() & u128::MAX << (128 - IPV6_PREFIX)).into()
        }
        address => address,
    }
}
