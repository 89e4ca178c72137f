package fec

import (
	"bytes"
	"slices"
	"testing"
)

func TestScrambling(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		random := newRandom(2)
		for n := 0; n < 100000; n += 1 + n/20 {
			cinit := random.Uint32() >> 1
			c := specGold((n+7)/8*8, cinit)
			got := randomBytes(random, len(c)/8)
			if Gold(got, cinit); !bytes.Equal(got, pack(c)) {
				t.Fatalf("Gold(%d bytes, %#x) = %x, want %x", len(got), cinit, got, pack(c))
			}

			data := randomBytes(random, len(c)/8)
			plain := unpack(data, n)
			Scramble(data, cinit)
			sent := unpack(data, n)
			for i := range sent {
				if sent[i] != plain[i]^c[i] {
					t.Fatalf("Scramble(%d bytes, %#x): bit %d is wrong", len(data), cinit, i)
				}
			}

			soft := clean(append(sent, 0), 255)
			if Descramble(soft[:n], cinit); !slices.Equal(soft, clean(append(plain, 0), 255)) {
				t.Fatalf("Descramble(%d bits, %#x) is wrong", n, cinit)
			}
		}
	})
}
