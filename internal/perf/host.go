//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// clock reads CLOCK_MONOTONIC, which all processes share, or a clock of CPU time.
func clock(id int32) time.Duration {
	var t unix.Timespec
	if err := unix.ClockGettime(id, &t); err != nil {
		panic(err)
	}
	return time.Duration(t.Nano())
}

// started ties the runtime's reading of that clock, which needs no system call, to the kernel's.
var started, startedAt = time.Now(), clock(unix.CLOCK_MONOTONIC)

func monotonic() time.Duration { return startedAt + time.Since(started) }

// sleepUntil blocks in the kernel, as a radio's driver does.
func sleepUntil(due time.Duration) {
	t := unix.NsecToTimespec(int64(due))
	for errors.Is(unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &t, nil), unix.EINTR) {
		continue
	}
}

// sleepUnseen is sleepUntil behind the back of the Go runtime, for a process with nothing else
// to do. The runtime would poll for the end of the call, at the priority of that process.
func sleepUnseen(due time.Duration) {
	t := unix.NsecToTimespec(int64(due))
	for errno := unix.EINTR; errno == unix.EINTR; {
		_, _, errno = unix.RawSyscall6(unix.SYS_CLOCK_NANOSLEEP, unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, uintptr(unsafe.Pointer(&t)), 0, 0, 0)
	}
}

// readUnseen is read(2) in the same way.
func readUnseen(fd int, p []byte) (int, error) {
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(fd), uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)))
	if errno != 0 {
		return -1, errno
	}
	return int(n), nil
}

// currentCore is the processor of the calling thread.
func currentCore() int32 {
	var core int32
	if _, _, errno := unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0); errno != 0 {
		panic(errno)
	}
	return core
}

// nextMillisecond is the first whole one of CLOCK_MONOTONIC from t on.
func nextMillisecond(t time.Duration) time.Duration {
	return (t + time.Millisecond - 1).Truncate(time.Millisecond)
}

// self is this program with other arguments. It dies with its parent.
func self(args ...string) *exec.Cmd {
	cmd := exec.Command("/proc/self/exe", args...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// processes are the children of a measurement, all started by one goroutine.
type processes struct{ children []*exec.Cmd }

func (p *processes) start(child *exec.Cmd) error {
	// A child dies with the thread that started it.
	runtime.LockOSThread()
	err := child.Start()
	if err == nil {
		p.children = append(p.children, child)
	}
	return err
}

func (p *processes) end() {
	for _, child := range p.children {
		_ = child.Process.Kill() // it may have ended
		_ = child.Wait()
	}
}

// isolated calls f in a copy of this process that has a network namespace of its own, with only loopback.
func isolated(f func() error) error {
	const marker = "LTEBENCH_PERF_ISOLATED"
	if os.Getenv(marker) == "" {
		cmd := self(os.Args[1:]...)
		cmd.Env, cmd.Stdout, cmd.SysProcAttr.Cloneflags = append(os.Environ(), marker+"=1"), os.Stdout, syscall.CLONE_NEWNET
		err := cmd.Run()
		if errors.Is(err, os.ErrPermission) {
			return fmt.Errorf("a network namespace needs root: %w", err)
		}
		return err
	}
	if _, err := output(exec.Command("ip", "link", "set", "lo", "up")); err != nil {
		return err
	}
	return f()
}

// prioritize gives every thread of this process a real-time priority, where that is permitted.
func prioritize(priority uint32) error {
	threads, err := os.ReadDir("/proc/self/task")
	if err != nil {
		return err
	}
	for _, thread := range threads {
		id, err := strconv.Atoi(thread.Name())
		if err != nil {
			return err
		}
		if err := prioritizeThread(id, priority); err != nil {
			return err
		}
	}
	return nil
}

// prioritizeThread does so for one thread, which is the caller's if id is 0.
func prioritizeThread(id int, priority uint32) error {
	err := unix.SchedSetAttr(id, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority}, 0)
	if errors.Is(err, unix.EPERM) {
		return nil
	}
	return err
}

// megabytes reads a size, such as VmRSS, from the status of a process.
func megabytes(pid int, field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	match := regexp.MustCompile(field + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0, fmt.Errorf("process %d has no %s", pid, field)
	}
	kB, err := strconv.ParseFloat(string(match[1]), 64)
	return kB * 1024 / 1e6, err
}
