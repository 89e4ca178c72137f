package capture

import (
	"cmp"
	"encoding/binary"
	"io"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/pcapgo"

	"ltebench/lte"
)

const (
	linkTypeExportedPDU = 252
	// benchInterface takes the records that belong to no cell.
	benchInterface = "bench"
	// maxPacketBytes is the largest packet that Wireshark reads.
	maxPacketBytes = 262144
)

// file names neither the machine nor the time of day, so that equal runs give equal bytes.
type file struct {
	*pcapgo.NgWriter
	interfaces map[string]int
}

func newFile(out io.Writer) (*file, error) {
	w, err := pcapgo.NewNgWriterInterface(out,
		pcapgo.NgInterface{Name: benchInterface, LinkType: linkTypeExportedPDU},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "ltebench"}})
	if err != nil {
		return nil, err
	}
	return &file{w, map[string]int{benchInterface: 0}}, w.Flush()
}

// write ends with a flush, so that the file is whole whenever the queue is empty.
func (f *file) write(b batch) error {
	for i, p := range b.packets {
		data := b.data[p.start:]
		if i+1 < len(b.packets) {
			data = b.data[p.start:b.packets[i+1].start]
		}
		id, err := f.interfaceOf(cmp.Or(b.cells[p.cell], benchInterface))
		if err != nil {
			return err
		}
		kept := min(len(data), maxPacketBytes)
		info := gopacket.CaptureInfo{Timestamp: time.UnixMilli(int64(p.at)), CaptureLength: kept, Length: len(data), InterfaceIndex: id}
		if err := f.WritePacket(info, data[:kept]); err != nil {
			return err
		}
	}
	return f.Flush()
}

func (f *file) interfaceOf(name string) (id int, err error) {
	id, known := f.interfaces[name]
	if !known {
		id, err = f.AddInterface(pcapgo.NgInterface{Name: name, LinkType: linkTypeExportedPDU})
		f.interfaces[name] = id
	}
	return id, err
}

// The tags that precede an exported PDU.
const (
	tagEnd            = 0
	tagDissector      = 12
	tagProtocolColumn = 33
	tagDirection      = 35
)

func appendTag(b []byte, tag uint16, value string) []byte {
	padding := -len(value) & 3
	b = binary.BigEndian.AppendUint16(b, tag)
	b = binary.BigEndian.AppendUint16(b, uint16(len(value)+padding))
	return append(append(b, value...), "\x00\x00\x00"[:padding]...)
}

// appendTags names the dissector, and the direction as the network sees it.
func appendTags(b []byte, dissector string, dir lte.Direction) []byte {
	const sent, received = "\x00\x00\x00\x00", "\x00\x00\x00\x01"
	direction := sent
	if dir == lte.Uplink {
		direction = received
	}
	b = appendTag(b, tagDissector, dissector)
	b = appendTag(b, tagDirection, direction)
	return appendTag(b, tagEnd, "")
}
