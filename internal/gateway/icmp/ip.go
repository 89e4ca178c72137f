// Package icmp builds and checks the few IP packets that the gateway and the reference UE
// handle themselves: ping (RFC 792, RFC 4443) and neighbour discovery (RFC 4861). Builders
// append to a buffer and parsers return parts of their input, so nothing is allocated.
// It imports only the standard library.
package icmp

import (
	"encoding/binary"
	"net/netip"
)

const (
	protocolICMP   = 1
	protocolICMPv6 = 58
	ipv4Header     = 20
	ipv6Header     = 40
	// DefaultHopLimit is the time to live of a ping, and the one advertised to hosts.
	DefaultHopLimit = 64
)

var be = binary.BigEndian

// IP is a parsed IPv4 or IPv6 packet.
type IP struct {
	Source, Destination netip.Addr

	protocol, hopLimit uint8
	fragment           bool
	payload            []byte
}

// ParseIP checks the version, the lengths and the checksum of an IP header.
func ParseIP(packet []byte) (IP, bool) {
	switch {
	case len(packet) >= ipv4Header && packet[0]>>4 == 4:
		start, end := 4*int(packet[0]&15), int(be.Uint16(packet[2:]))
		if start < ipv4Header || end < start || end > len(packet) || fold(sum(packet[:start])) != 0 {
			return IP{}, false
		}
		return IP{
			Source: netip.AddrFrom4([4]byte(packet[12:])), Destination: netip.AddrFrom4([4]byte(packet[16:])),
			protocol: packet[9], hopLimit: packet[8], fragment: be.Uint16(packet[6:])&0x3fff != 0, payload: packet[start:end],
		}, true
	case len(packet) >= ipv6Header && packet[0]>>4 == 6:
		end := ipv6Header + int(be.Uint16(packet[4:]))
		if end > len(packet) {
			return IP{}, false
		}
		return IP{
			Source: netip.AddrFrom16([16]byte(packet[8:])), Destination: netip.AddrFrom16([16]byte(packet[24:])),
			protocol: packet[6], hopLimit: packet[7], payload: packet[ipv6Header:end],
		}, true
	}
	return IP{}, false
}

// message returns the ICMP message of the packet, if it is whole and its checksum is right.
func (p IP) message() ([]byte, bool) {
	ok := p.protocol == protocolFor(p.Source) && !p.fragment && len(p.payload) >= 8 &&
		checksum(p.Source, p.Destination, p.payload) == 0
	return p.payload, ok
}

func protocolFor(a netip.Addr) uint8 {
	if a.Is4() {
		return protocolICMP
	}
	return protocolICMPv6
}

// appendPacket appends an IP packet whose ICMP message is head and body, and sets its checksum.
func appendPacket(dst []byte, from, to netip.Addr, hopLimit uint8, head, body []byte) []byte {
	size := len(head) + len(body)
	if from.Is4() {
		// The identification may be constant because of Don't Fragment (RFC 6864 4.1).
		h := [ipv4Header]byte{0: 0x45, 6: 0x40, 8: hopLimit, 9: protocolICMP}
		be.PutUint16(h[2:], uint16(ipv4Header+size))
		*(*[4]byte)(h[12:]), *(*[4]byte)(h[16:]) = from.As4(), to.As4()
		be.PutUint16(h[10:], fold(sum(h[:])))
		dst = append(dst, h[:]...)
	} else {
		h := [ipv6Header]byte{0: 0x60, 6: protocolICMPv6, 7: hopLimit}
		be.PutUint16(h[4:], uint16(size))
		*(*[16]byte)(h[8:]), *(*[16]byte)(h[24:]) = from.As16(), to.As16()
		dst = append(dst, h[:]...)
	}
	dst = append(append(dst, head...), body...)
	message := dst[len(dst)-size:]
	be.PutUint16(message[2:], checksum(from, to, message))
	return dst
}

// checksum covers the message and, in IPv6, a pseudo-header (RFC 4443 2.3).
func checksum(from, to netip.Addr, message []byte) uint16 {
	total := sum(message)
	if !from.Is4() {
		a, b := from.As16(), to.As16()
		total += sum(a[:]) + sum(b[:]) + uint64(len(message)) + protocolICMPv6
	}
	return fold(total)
}

func sum(b []byte) (total uint64) {
	// RFC 1071 2: wider words give the same once folded.
	for ; len(b) >= 8; b = b[8:] {
		total += uint64(be.Uint32(b)) + uint64(be.Uint32(b[4:]))
	}
	for ; len(b) >= 2; b = b[2:] {
		total += uint64(be.Uint16(b))
	}
	if len(b) == 1 {
		total += uint64(b[0]) << 8
	}
	return total
}

func fold(total uint64) uint16 {
	for total > 0xffff {
		total = total&0xffff + total>>16
	}
	return ^uint16(total)
}
