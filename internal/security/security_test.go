package security

import (
	"bytes"
	"crypto/cipher"
	"errors"
	"testing"

	"ltebench/lte"
)

func TestUSIMRefusals(t *testing.T) {
	milenage, test := Milenage{K: [16]byte{1}, OPc: [16]byte{2}}, XOR{K: [16]byte{1}}
	for _, c := range []struct {
		name          string
		network, card Algorithm
		sqn           SQN
		amf           uint16
		want          error
	}{
		{"fresh", milenage, milenage, 96, 0x8000, nil},
		{"replayed", milenage, milenage, 64, 0x8000, ErrSynch},
		{"other key", Milenage{}, milenage, 96, 0x8000, ErrMAC},
		{"other algorithm", milenage, test, 96, 0x8000, ErrMAC},
		{"no separation bit", milenage, milenage, 96, 0x7FFF, ErrNonEPS},
		{"test USIM, old number", test, test, 0, 0x8000, nil},
		{"test USIM, told to resynchronise", test, test, 96, 0xFFFF, ErrSynch},
	} {
		v := NewVector(c.network, [16]byte{3}, c.sqn, c.amf, "00101")
		usim := USIM{Algorithm: c.card, SQN: 64}
		answer, err := usim.Authenticate(v.RAND, v.AUTN, "00101")
		if !errors.Is(err, c.want) || v.Accepts(answer.RES) != (c.want == nil) {
			t.Errorf("%s: RES %x, error %v, want %v", c.name, answer.RES, err, c.want)
		}
		if sqn, err := RecoverSQN(c.network, v.RAND, answer.AUTS); (err == nil && sqn == 64) != errors.Is(c.want, ErrSynch) {
			t.Errorf("%s: RecoverSQN = %d, %v", c.name, sqn, err)
		}
		if _, err := usim.Authenticate(v.RAND, v.AUTN, "00101"); c.name == "fresh" && !errors.Is(err, ErrSynch) {
			t.Errorf("a repeated challenge gives %v", err)
		}
	}
}

func TestShortRES(t *testing.T) {
	test, milenage := NewVector(XOR{}, [16]byte{9}, 0, 0, "00101"), NewVector(Milenage{}, [16]byte{9}, 0, 0, "00101")
	for n := range 17 {
		if test.Accepts(test.XRES[:n]) != (n >= 4) || milenage.Accepts(milenage.XRES[:min(n, 8)]) != (n >= 8) {
			t.Errorf("a RES of %d bytes is misjudged", n)
		}
	}
	if test.Accepts(make([]byte, 8)) {
		t.Error("a wrong RES is accepted")
	}
}

func TestNullAlgorithms(t *testing.T) {
	data := []byte("clear")
	Cipher(EEA0, [16]byte{1}, 2, 3, lte.Downlink, data)
	if mac := MAC(EIA0, [16]byte{1}, 2, 3, lte.Downlink, data); string(data) != "clear" || mac != [4]byte{} {
		t.Errorf("data %q, MAC %x", data, mac)
	}
}

func TestPreparedKeysDoNotAllocate(t *testing.T) {
	data := make([]byte, 101)
	for alg := range 4 {
		c, s := NewCipherer(Ciphering(alg), [16]byte{}), NewSigner(Integrity(alg), [16]byte{})
		if n := testing.AllocsPerRun(5, func() { c.Cipher(1, 2, 0, data); s.MAC(1, 2, 0, data) }); n != 0 {
			t.Errorf("algorithm %d: %v allocations", alg, n)
		}
	}
}

// The library's counter mode is the reference, at each length around the ends of the bulk path.
func TestEEA2IsCounterModeAtEveryLength(t *testing.T) {
	key, iv := [16]byte{1, 2, 3}, []byte{0x12, 0x34, 0x56, 0x78, 21<<3 | 1<<2, 15: 0}
	c := NewCipherer(EEA2, key)
	for _, from := range []int{0, 1490, 4090, maxBulk} {
		for n := from; n < from+140; n++ {
			got := bytes.Repeat([]byte{0xA5}, n+20)
			want := bytes.Clone(got)
			cipher.NewCTR(newAES(key), iv).XORKeyStream(want[:n], want[:n])
			if c.Cipher(0x12345678, 21, 1, got[:n]); !bytes.Equal(got, want) {
				t.Fatalf("%d bytes are ciphered wrongly, or those after them are touched", n)
			}
		}
	}
}

func BenchmarkCipher(b *testing.B) {
	for _, alg := range []Ciphering{EEA1, EEA2, EEA3} {
		b.Run(alg.String(), func(b *testing.B) {
			c, data := NewCipherer(alg, [16]byte{}), make([]byte, 1500)
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				c.Cipher(1, 2, lte.Downlink, data)
			}
		})
	}
}
