package realtime

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// memoryLimit is the least of the host's memory and the limits of this process's control groups.
func memoryLimit() uint64 {
	var host unix.Sysinfo_t
	if unix.Sysinfo(&host) != nil {
		return 0
	}
	return min(uint64(host.Totalram)*uint64(host.Unit), groupLimit(os.DirFS("/"))) //nolint:unconvert // it has 32 bits on some hosts
}

// groupLimit takes the root of the file system. A container sees its own group at the top.
func groupLimit(root fs.FS) uint64 {
	least := uint64(math.MaxUint64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		file := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Join("/", group); file != ""; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, group, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// lockMemory locks each page from its first use. Under a limit it locks nothing, since
// the allocation that passed the limit would end the process.
func lockMemory() bool {
	var limit unix.Rlimit
	unlimited := unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit) == nil && limit.Cur == unix.RLIM_INFINITY
	return (unlimited || exemptFromLimit()) && unix.Mlockall(unix.MCL_CURRENT|unix.MCL_FUTURE|unix.MCL_ONFAULT) == nil
}

// touchMemory brings in the program and some free heap, since a page fault can cost 1% of a
// subframe. It leaves that heap as garbage. Collected at once, that stays with the
// process, for the runtime keeps as much as was in use at the last collection.
func touchMemory(heapBytes uint64) {
	// In pieces, it fits between what is in use.
	const pieceBytes = 1 << 20
	pieces := make([]*[pieceBytes]byte, heapBytes/pieceBytes)
	for i := range pieces {
		pieces[i] = new([pieceBytes]byte)
	}
	program, _ := os.Executable()
	for _, m := range mappings() {
		switch {
		case slices.ContainsFunc(pieces, func(piece *[pieceBytes]byte) bool { return m.holds(uintptr(unsafe.Pointer(piece))) }):
			m.advise(unix.MADV_POPULATE_WRITE)
		case m.file == program:
			m.advise(unix.MADV_POPULATE_READ)
		}
	}
}

// mapping is a line of /proc/self/maps, or several that are alike and have no gap.
type mapping struct {
	from, to          uintptr
	permissions, file string
}

func mappings() (all []mapping) {
	text, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(text)) {
		addresses, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		first, last, _ := strings.Cut(addresses, "-")
		from, _ := strconv.ParseUint(first, 16, 64)
		to, _ := strconv.ParseUint(last, 16, 64)
		m := mapping{from: uintptr(from), to: uintptr(to)}
		m.permissions, _, _ = strings.Cut(rest, " ")
		if i := strings.IndexByte(rest, '/'); i >= 0 {
			m.file = rest[i:]
		}
		if n := len(all) - 1; n >= 0 && all[n] == (mapping{all[n].from, m.from, m.permissions, m.file}) {
			all[n].to = m.to
		} else {
			all = append(all, m)
		}
	}
	return all
}

func (m mapping) holds(address uintptr) bool { return m.from <= address && address < m.to }

// advise does without what an older kernel does not know.
func (m mapping) advise(advice uintptr) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, m.from, m.to-m.from, advice)
}

// exemptFromLimit tries to lock more address space than any limit allows, which costs no
// memory. CAP_IPC_LOCK itself is no guide: in a user namespace it is held and has no effect.
func exemptFromLimit() bool {
	const probeBytes = 1 << 30 << (^uint(0) >> 63 * 8) // 256 GiB, with 64-bit addresses
	region, err := unix.Mmap(-1, 0, probeBytes, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE|unix.MAP_LOCKED)
	return err == nil && unix.Munmap(region) == nil
}
