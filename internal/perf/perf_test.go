//go:build linux

package main

import (
	"math"
	"slices"
	"testing"
	"time"
)

// The texts are what the programs printed.
func TestPeerResultsAreRead(t *testing.T) {
	for i, c := range []struct {
		out  string
		want float64
	}{
		{"1/3   BER: 0.00e+00  59.0 Mbps (104.11 usec)\r3/3   BER: 2.71e-04  19.0 Mbps (322.95 usec)\r\n\n5 Errors\n\nDone\n", 322.95},
		{"2/3   BER: 0.00e+00  3.1 Mbps ( 83.56 usec)\r3/3   BER: 0.00e+00  3.5 Mbps ( 72.62 usec)\r\n\n\nDone\n", 72.62},
		{"[Rates in Mbps] Granted  Processed\n           eNb:    63.8      306.0\n            UE:    63.8       23.1\n", 208.42},
		{"DECODED OK in 0:324 (TBS: 43816 bits, TX: 43.82 Mbps, Processing: 135.23 Mbps)\nDecoded Rate: 135.234568 Mbps\nOk\n", 324},
		{"Running test for 100 PRB, 16800 RE...  Tx@1024.0Msps Rx@326.1Msps MSE=0.000004\n", 30},
	} {
		if got, err := comparisons[i].peerTime(c.out); err != nil || math.Abs(got-c.want) > 0.01 {
			t.Errorf("%s: got %v, %v; want %v µs", comparisons[i].benchmark, got, err, c.want)
		}
		if _, err := comparisons[i].peerTime("Error\n"); err == nil {
			t.Errorf("%s: a failure was read as a result", comparisons[i].benchmark)
		}
	}
}

func TestOwnResultsAreRead(t *testing.T) {
	got := benchmarkResults("pkg: x\nBenchmarkA/K=256-2 \t 10000\t  4500 ns/op\t 0 B/op\nBenchmarkB \t 9\t 12.5 ns/op\nPASS\n")
	if want := []benchmarkResult{{"BenchmarkA/K=256", 4.5}, {"BenchmarkB", 0.0125}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTroubleIsPutDownToItsCause(t *testing.T) {
	const us = time.Microsecond
	var timings []timing
	// Subframes take 500 µs, but for one of 1 ms and two of 4 ms. Each of those two makes the next late as well.
	lengths := map[int]time.Duration{10: 1000 * us, 20: 4000 * us, 40: 4000 * us}
	for n, free := 0, time.Duration(0); n < 60; n++ {
		due := time.Duration(n) * 1000 * us
		start := max(due, free)
		free = start + max(lengths[n], 500*us)
		timings = append(timings, timing{due: due, sent: free, work: span{start, free}, cores: [2]int32{1, 1}})
	}
	stalls := []stall{{span{10100 * us, 10900 * us}, 0}, {span{20100 * us, 20900 * us}, 1}}
	slow, missed := judge(timings, stalls, []span{{39000 * us, 40500 * us}})
	if slow != (tally{3, 2, 1, 1}) || missed != (tally{4, 2, 0, 2}) {
		t.Errorf("slow: %v; missed: %v", slow, missed)
	}
}
