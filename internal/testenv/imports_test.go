package testenv

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers is the path of a message, from the top. A package may import its own layer and those below it.
var layers = [][]string{
	{"cmd", "internal/perf"},
	{"bench", "internal/tester", "internal/doctor", "internal/lab", "internal/htmlreport", "internal/station"},
	{"internal/network", "internal/rules", "internal/s1link"},
	{"internal/mme", "internal/hss"},
	{"internal/enb", "internal/ue", "internal/dissect", "internal/scan", "internal/ladder"},
	{"s1ap", "nas", "internal/sysinfo", "internal/gateway", "internal/gtpu", "internal/reselection"},
	{"rrc"},
	{"internal/pdcp"},
	{"internal/rlc"},
	{"mac"},
	{"phy"},
	{"sdr", "internal/calibration", "internal/mixer", "internal/tap"},
	{
		"phy/dsp", "internal/kernel", "internal/security", "internal/capture", "internal/per", "internal/asn1gen",
		"internal/simd", "internal/textfile", "internal/sigmf", "internal/tty", "internal/feed", "internal/realtime",
	},
	{"lte"},
}

// testOnly packages may be imported by tests alone.
var testOnly = []string{"internal/testenv", "internal/recording", "internal/per/pertest"}

func under(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

// layerOf is the layer with the longest folder that holds the package, or -1.
func layerOf(pkg string) int {
	layer, longest := -1, 0
	for i, folders := range layers {
		for _, folder := range folders {
			if under(pkg, folder) && len(folder) > longest {
				layer, longest = i, len(folder)
			}
		}
	}
	return layer
}

func TestImportsPointDown(t *testing.T) {
	cmd := exec.Command("go", "list", "-tags", "uhd bladerf", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	cmd.Dir = Root(t)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		names := strings.Fields(line)
		pkg := strings.TrimPrefix(names[0], "ltebench/")
		if slices.Contains(testOnly, pkg) {
			continue
		}
		if layerOf(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
			continue
		}
		for _, name := range names[1:] {
			imported, ours := strings.CutPrefix(name, "ltebench/")
			switch {
			case !ours:
			case slices.Contains(testOnly, imported):
				t.Errorf("%s imports %s, which is for tests", pkg, imported)
			case layerOf(imported) >= 0 && layerOf(imported) < layerOf(pkg):
				t.Errorf("%s imports %s, which is above it", pkg, imported)
			case under(imported, "internal/ue") && !under(pkg, "internal/ue") && layerOf(pkg) > 0:
				t.Errorf("%s imports %s: only wiring may know the reference UE", pkg, imported)
			case under(pkg, "internal/ue") && slices.Contains([]string{"internal/enb", "internal/sysinfo", "s1ap"}, imported):
				t.Errorf("%s imports %s: the reference UE shares only samples with the network", pkg, imported)
			}
		}
	}
}
