package network

import (
	"context"
	"io"
	"testing"

	"ltebench/internal/capture"
	"ltebench/internal/enb"
	"ltebench/internal/gateway"
	"ltebench/internal/gateway/icmp"
	"ltebench/internal/ue"
	"ltebench/internal/ue/emm"
	"ltebench/lte"
	"ltebench/sdr/sim"
)

// The count is that of the whole process, so it has the trace's writer, the channel and the UE in it too.
func TestNothingIsAllocatedUnderFullTraffic(t *testing.T) {
	const prb, subframes = 25, 1000
	air, err := sim.New(sim.Config{SampleRate: 7_680_000, DownlinkNoise: -123, UplinkNoise: -45, FrequencyOffset: 400})
	must(t, err)
	device, err := ue.New(ue.Config{
		Terminal: air.Terminal(), Carriers: []lte.EARFCN{carrier}, USIM: emm.USIM{IMSI: testIMSI, HomePLMN: "00101", Algorithm: testKeys},
	})
	must(t, err)
	air.Drive(device.Step)
	n, trace := New(testConfig(air)), capture.New(io.Discard, capture.Options{})
	defer func() { must(t, trace.Close()) }()
	n.MME.Hold(false)
	// The neighbours have a carrier of their own, so that two are rendered.
	cells := testCells(3, prb, carrier-100)
	cells[0].EARFCN = carrier
	must(t, n.Start(cells, trace))
	n.ENB.SetLevels([]enb.Level{{Cell: 0, Level: -85}, {Cell: 1, Level: -115}, {Cell: 2, Level: -115}})
	for device.SwitchOn(); !n.MME.Subscriber(testIMSI).Registered; {
		if must(t, n.Step(t.Context())); n.Now() > 5*lte.Second {
			t.Fatal("no attach")
		}
	}

	// Two of these are more than a subframe carries, and the replies fill the uplink.
	echo := icmp.Echo{Source: gateway.DefaultConfig().OwnIPv4(), Destination: device.NAS().Bearers()[0].IPv4, Data: make([]byte, 1372)}
	ping := echo.Append(nil)
	link := func() enb.Link {
		l, _ := n.ENB.Link(int(n.MME.Subscriber(testIMSI).Connection))
		return l
	}
	events := 0
	second := func() {
		events = 0
		for range subframes {
			n.core.gateway.Downlink(ping)
			n.core.gateway.Downlink(ping)
			if err := n.Step(context.Background()); err != nil {
				t.Fatal(err)
			}
			events += len(n.TakeEvents())
		}
	}
	// The queues take their time to fill, and their buffers to reach full size.
	for range 3 {
		second()
	}
	before := link()
	// The runtime may allocate when the trace's writer first waits on another thread.
	const byRuntime = 2
	if count := testing.AllocsPerRun(1, second); count > byRuntime {
		t.Errorf("%v allocations in %d subframes, with %d events", count, subframes, events)
	}
	for direction, blocks := range link().Delivered {
		// AllocsPerRun runs its function twice.
		if blocks -= before.Delivered[direction]; blocks < 2*subframes*8/10 {
			t.Errorf("only %d blocks of the %v in %d subframes", blocks, lte.Direction(direction), 2*subframes)
		}
	}
}
