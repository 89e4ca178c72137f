package lab

import (
	"context"
	"testing"

	"ltebench/bench/dut"
	"ltebench/internal/enb"
	"ltebench/internal/feed"
	"ltebench/internal/hss"
	"ltebench/internal/network"
	"ltebench/internal/security"
	"ltebench/internal/sysinfo"
	"ltebench/internal/tap"
	"ltebench/internal/ue"
	"ltebench/internal/ue/emm"
	"ltebench/lte"
	"ltebench/sdr/sim"
)

type idleDriver struct{ dut.Device }

func (idleDriver) Poll() (bool, error) { return true, nil }

func TestWatchingAConnectedDeviceAllocatesNothingInTheLoop(t *testing.T) {
	const imsi, carrier = "001010123456789", 3350
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	air, err := sim.New(sim.Config{SampleRate: 1_920_000, DownlinkNoise: -123, UplinkNoise: -45})
	must(err)
	keys := security.Milenage{K: [16]byte{1}}
	device, err := ue.New(ue.Config{Terminal: air.Terminal(), Carriers: []lte.EARFCN{carrier}, USIM: emm.USIM{IMSI: imsi, HomePLMN: "00101", Algorithm: keys}})
	must(err)
	air.Drive(device.Step)
	radio := &tap.Radio{Radio: air}
	l := New(Config{
		Radio: radio, Device: idleDriver{}, Hub: &feed.Hub{}, IMSIs: []lte.IMSI{imsi},
		Network: network.New(network.Config{
			Radio: radio, Subscribers: []hss.Subscriber{{IMSI: imsi, Algorithm: keys}},
			Ciphering: []security.Ciphering{security.EEA2}, Integrity: []security.Integrity{security.EIA2},
		}),
		Cells: []network.Cell{{MMEGroupID: 32769, MMECode: 1, CellConfig: enb.CellConfig{
			Name: "A", Cell: sysinfo.Cell{PLMN: "00101", TAC: 1, Identity: enb.ID<<8 + 1, PRB: 6, EARFCN: carrier, PRACHRoot: 22},
		}}},
	})
	must(l.net.Start(l.cells, nil))
	l.setLevel(0, -85)
	device.SwitchOn()

	// The MME releases the device two seconds after the attach.
	const span = 5 * samplePeriod
	var registered int
	watch := func() {
		registered = 0
		for range span {
			if err := l.net.Step(context.Background()); err != nil {
				t.Fatal(err)
			}
			if l.step(); len(l.news) == 0 {
				continue
			}
			if n := <-l.news; n.sample != nil {
				if n.sample.linked && n.sample.status.GUTI != nil && len(n.peaks) > 0 {
					registered++
				}
				l.view.spent <- n
			}
		}
	}
	for range 2 {
		watch()
	}
	if count := testing.AllocsPerRun(1, watch); count > 0 || registered != int(span/samplePeriod) {
		t.Errorf("%v allocations in %v, and %d samples of the connected device", count, span, registered)
	}
}
