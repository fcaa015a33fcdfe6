package capture

import (
	"fmt"
	"slices"
	"strings"
)

// HeadLen is how much of a file IsCapture and Foreign want to see.
const HeadLen = 512

const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\x0a\x0d\x0d\x0a"
)

// IsCapture reports whether a file starts as pcap or pcapng does.
func IsCapture(head []byte) bool {
	magics := []string{"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d", pcapngMagic}
	return slices.Contains(magics, string(head[:min(4, len(head))]))
}

// IsGzip reports whether a file starts as gzip does.
func IsGzip(head []byte) bool { return strings.HasPrefix(string(head), gzipMagic) }

// Convert is the way to make a capture of any file that Wireshark opens.
const Convert = "convert it with `editcap -F pcapng FILE out.pcapng`, which comes with Wireshark"

const useOriginal = "give the capture that it was exported from"

var foreignFormats = []struct {
	offset              int
	magic, name, advice string
}{
	{0, "snoop\x00\x00\x00", "a Solaris snoop capture", Convert},
	{0, "GMBU", "a Microsoft Network Monitor capture", Convert},
	{0, "RTSS", "a Microsoft Network Monitor capture", Convert},
	{0, "\x00\x00\x02\x00\x12\x05\x00\x10", "a Tektronix K12 or K15 (rf5) capture", Convert},
	{0, "+---------+---------------+", "a Tektronix K12 text capture", Convert},
	{0, "TRSNIFF data", "a Sniffer capture", Convert},
	{0, "XCP\x00", "a NetXray or Sniffer capture", Convert},
	{0, "\x7fver", "an OmniPeek capture", Convert},
	{0, "ObserverPktBuffer", "a Viavi Observer capture", Convert},
	{0, "iptrace ", "an AIX iptrace capture", Convert},
	{0, "Session Transcript", "a Catapult DCT2000 trace", Convert},
	{0, "\x34\xcd\xb2\xa1", "a modified pcap file", Convert},
	{0, "\xa1\xb2\xcd\x34", "a modified pcap file", Convert},
	{0, "PK\x03\x04", "a zip archive", "unpack it, or pipe `unzip -p FILE` into capload with - for the file"},
	{0, "\xfd7zXZ\x00", "compressed with xz", "pipe `xz -dc FILE` into capload with - for the file"},
	{0, "\x28\xb5\x2f\xfd", "compressed with zstd", "pipe `zstd -dc FILE` into capload with - for the file"},
	{0, "\x04\x22\x4d\x18", "compressed with lz4", "pipe `lz4 -dc FILE` into capload with - for the file"},
	{0, "BZh", "compressed with bzip2", "pipe `bzip2 -dc FILE` into capload with - for the file"},
	{0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it with `7z x FILE`"},
	{0, "Rar!\x1a\x07", "a RAR archive", "unpack it with `unrar x FILE`"},
	{257, "ustar", "a tar archive", "unpack it with `tar xf FILE`, and join its captures with `mergecap`"},
	{0, "<?xml", "XML, such as Wireshark's PDML", useOriginal},
	{0, "[\n  {\n    \"_index\"", "Wireshark's JSON", useOriginal},
}

// Foreign returns an error that names the format and the way to convert it, if
// a file starts as one that is known and not read.
func Foreign(head []byte) error {
	for _, f := range foreignFormats {
		if len(head) > f.offset && strings.HasPrefix(string(head[f.offset:]), f.magic) {
			return fmt.Errorf("it is %s, which capload does not read: %s", f.name, f.advice)
		}
	}
	return nil
}
