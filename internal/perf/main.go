//go:build linux

// Command perf takes the measurements of docs/performance.md. Run it from the top of the
// tree, through "make bench" and "make measure". It may import any package.
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
)

// A measurement declares its flags and returns what runs once they are parsed.
type measurement func(*flag.FlagSet) func() error

var measurements = map[string]measurement{
	"kernels": kernels, "table": table, "paced": paced, "floor": floor,
	"scaling": scaling, "memory": memory, "group": group, "zmq": zmqCost,
}

// parts are the other processes of a paced run.
var parts = map[string]measurement{"device": device, "client": client, "empty-loop": emptyLoop}

func main() {
	var m measurement
	if len(os.Args) > 1 {
		if m = measurements[os.Args[1]]; m == nil {
			m = parts[os.Args[1]]
		}
	}
	if m == nil {
		fmt.Fprintln(os.Stderr, "perf: name one of", slices.Sorted(maps.Keys(measurements)))
		os.Exit(2)
	}
	flags := flag.NewFlagSet(os.Args[1], flag.ExitOnError)
	run := m(flags)
	err := flags.Parse(os.Args[2:])
	if err == nil {
		err = run()
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "perf %s: %v\n", os.Args[1], err)
		os.Exit(1)
	}
}

// quantile takes a share from 0 to 1, and sorts the values.
func quantile[T ~int64 | ~float64](values []T, share float64) T {
	slices.Sort(values)
	return values[min(int(share*float64(len(values))), len(values)-1)]
}

func median[T ~int64 | ~float64](values []T) T { return quantile(values, 0.5) }
