package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"ltebench/bench"
	"ltebench/bench/config"
	"ltebench/bench/dut"
	"ltebench/internal/sigmf"
	"ltebench/lte"
	"ltebench/phy/downlink"
)

const noDevice = `device: {driver: operator, actions: {switch_on: {run: ["true"]}, switch_off: {run: ["true"]}}}` + "\n"

// inert is a device whose actions take no time. Those of a driver take wall time, through which the file radio races on.
type inert struct{}

func (inert) Begin(dut.Request) error { return nil }
func (inert) Poll() (bool, error)     { return true, nil }
func (inert) Close() error            { return nil }

// runWithoutDevice runs a script so that its first step comes in the radio's first subframes.
func runWithoutDevice(t *testing.T, script, configuration string) {
	t.Helper()
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load(configuration, config.Overrides{})
	must(err)
	o := bench.Options{Config: cfg, Out: t.TempDir()}
	o.Cases, err = loadCases(cfg, []string{script})
	must(err)
	o.Radio, err = openRadio(cfg, 1)
	must(err)
	b, err := bench.New(o)
	must(err)
	_, err = b.Run(t.Context(), inert{})
	must(errors.Join(err, b.Close(), o.Radio.Close()))
}

// TestCompositeHoldsBothCarriersAtTheirLevels takes the carriers out of the recorded downlink with
// one long transform, which has nothing in common with the bench's own filters.
func TestCompositeHoldsBothCarriersAtTheirLevels(t *testing.T) {
	const rate, narrowRate, subframes = 23_040_000, 1_920_000, 20
	// -85 dBm in each of 300 subcarriers, and 20 dB of headroom, up to the next whole dB of gain.
	fullScale := lte.DBm(math.Ceil(-85 + 10*math.Log10(300) + 20))
	type cell struct {
		hz    float64
		pci   int
		level lte.DBm
	}
	a := cell{2680e6, 0, -85}
	for setting, other := range map[string]cell{"G": {2675e6, 3, -97}, "J": {2665e6, 12, -115}} {
		name := filepath.Join(t.TempDir(), "run")
		script := tempFile(t, "two.star", fmt.Sprintf(`
case(id = "two", title = "Two carriers", cells = [A, %[1]s], purposes = [purpose(1, "None")])

def run():
    step("1")
    cells({A: SERVING, %[1]s: %[2]v})
    wait(5)
`, setting, float64(other.level)))
		runWithoutDevice(t, script, tempFile(t, "lab.yaml", noDevice+fmt.Sprintf("radio: {type: file, record: %q, record_s: 0.2}", name)))
		r, err := sigmf.Open(name + "-downlink")
		if err != nil || r.SampleRate != rate {
			t.Fatalf("%+v, %v", r, err)
		}
		samples := make([]complex64, subframes*rate/1000)
		for n := 0; n < 8 && err == nil; n++ {
			_, err = r.Read(samples)
		}
		if err != nil || r.Close() != nil {
			t.Fatal(err)
		}
		spectrum := make([]complex128, len(samples))
		for i, v := range samples {
			spectrum[i] = complex128(v)
		}
		spectrum = fourier.NewCmplxFFT(len(samples)).Coefficients(nil, spectrum)
		var errorsDB []float64
		for _, c := range []cell{a, other} {
			bins := make([]complex128, subframes*narrowRate/1000)
			centre := int(math.Round((c.hz - r.Captures[0].FrequencyHz) * subframes / 1000))
			for k := -len(bins) * 3 / 8; k < len(bins)*3/8; k++ {
				bins[(k+len(bins))%len(bins)] = spectrum[(centre+k+len(spectrum))%len(spectrum)] / complex(float64(len(spectrum)), 0)
			}
			var narrow []complex64
			for _, v := range fourier.NewCmplxFFT(len(bins)).Sequence(nil, bins) {
				narrow = append(narrow, complex64(v))
			}
			searcher, err := downlink.NewSearcher(narrowRate/15000, 0)
			if err != nil {
				t.Fatal(err)
			}
			found := searcher.Search(nil, narrow)
			if len(found) != 1 || found[0].PCI != c.pci || math.Abs(found[0].FrequencyOffset) > 50 {
				t.Fatalf("at %g MHz: %+v, want PCI %d", c.hz/1e6, found, c.pci)
			}
			errorsDB = append(errorsDB, float64(lte.PowerOf(float64(found[0].RSRP), fullScale)-c.level))
		}
		t.Logf("A and %s are off their levels by %.3f dB", setting, errorsDB)
		if math.Abs(errorsDB[0]) > 0.1 || math.Abs(errorsDB[1]-errorsDB[0]) > 0.1 {
			t.Error("that is more than 0.5 dB")
		}
	}
}

func TestShippedHardwareConfigurationsDoNotTransmitAsTheyAre(t *testing.T) {
	for _, name := range []string{"b210", "bladerf"} {
		path := filepath.Join("..", "..", "configs", name+".yaml")
		cfg, err := config.Load(path, config.Overrides{})
		if err != nil || !cfg.Radio.Hardware() || cfg.Shielded {
			t.Fatalf("%s: %+v, %v", name, cfg, err)
		}
		if o := runBench(t, "smoke/attach", "--config", path); o.status != exitUsage || o.stderr != "ltebench: "+errNotShielded.Error()+"\n" {
			t.Errorf("%s: %v\n%s", name, o.status, o.stderr)
		}
	}
}
