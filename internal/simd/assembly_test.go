package simd

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// A generator takes registers 16 to 31 when it runs short, and the assembler then
// silently encodes AVX-512. No other test would notice on a processor that has it.
func TestAVX2KernelsNeedNoAVX512(t *testing.T) {
	wide := regexp.MustCompile(`.*(AVX512|\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b).*`)
	tree, checked := os.DirFS("../.."), 0
	err := fs.WalkDir(tree, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		source, err := fs.ReadFile(tree, path)
		// The generators put each function's signature in a comment before it.
		for _, function := range strings.Split(string(source), "\n// func ")[1:] {
			name, _, _ := strings.Cut(function, "(")
			if strings.HasSuffix(name, "AVX512") && !strings.Contains(path, "_avx2_") {
				continue
			}
			if checked++; wide.MatchString(function) {
				t.Errorf("%s: %s contains %q", path, name, wide.FindString(function))
			}
		}
		return err
	})
	if err != nil || checked == 0 {
		t.Errorf("%d kernels checked: %v", checked, err)
	}
}
