package fec

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func TestSegmentation(t *testing.T) {
	// Worked from TS 36.212 5.1.2.
	for _, c := range []struct{ bits, blocks, total int }{
		{8, 1, 40}, {16, 1, 40}, {496, 1, 528}, {6120, 1, 6144}, {6128, 2, 3072 + 3136}, {6200, 2, 2 * 3136},
		{12216, 2, 2 * 6144}, {12224, 3, 2*4096 + 4160}, {75376, 13, 13 * 5824},
	} {
		if blocks, total := Segmentation(c.bits); blocks != c.blocks || total != c.total {
			t.Errorf("Segmentation(%d) = %d, %d, want %d, %d", c.bits, blocks, total, c.blocks, c.total)
		}
	}
}

type transmission struct {
	payload []byte
	Transport
}

// Every block size, and then sizes that need filler or two sizes of block.
func TestEncoderFollowsTheSpecification(t *testing.T) {
	random := newRandom(1)
	var cases []transmission
	for _, q := range qpps {
		cases = append(cases, transmission{randomBytes(random, q.k/8-3), Transport{G: 3*q.k + 100, Qm: 2, RV: random.IntN(4)}})
	}
	for i := range 1500 {
		n := 1 + random.IntN([]int{2500, 300, 80, 80, 10, 10}[i%6])
		tr := Transport{Qm: []int{1, 2, 4, 6, 8, 12}[random.IntN(6)], RV: random.IntN(4)}
		tr.G = tr.Qm * (1 + random.IntN((40*n+300)/tr.Qm))
		if _, total := Segmentation(8 * n); random.IntN(2) == 0 {
			tr.SoftBits = total + total/20 + random.IntN(3*total)
		}
		cases = append(cases, transmission{randomBytes(random, n), tr})
	}
	var want [][]byte
	for _, c := range cases {
		want = append(want, append(pack(specTransport(c.payload, c.Transport)), 0xa5))
	}
	atEachLevel(t, func(t *testing.T) {
		e := NewEncoder()
		for i, c := range cases {
			got := bytes.Repeat([]byte{0xa5}, len(want[i]))
			if err := e.Encode(got, c.payload, c.Transport); err != nil || !bytes.Equal(got, want[i]) {
				t.Fatalf("%d bytes, %+v: wrong bits (error %v)", len(c.payload), c.Transport, err)
			}
		}
	})
}

func TestDecoderOnACleanChannel(t *testing.T) {
	random := newRandom(6)
	var cases []transmission
	add := func(n int, tr Transport) { cases = append(cases, transmission{randomBytes(random, n), tr}) }
	for _, q := range qpps {
		add(q.k/8-3, Transport{G: (q.k*100/93 + 5) &^ 1, Qm: 2})
		// With few systematic bits, no iterative decoder gets started at much higher rates.
		rv := 1 + random.IntN(3)
		add(q.k/8-3, Transport{G: (q.k + 8) * 100 / []int{1: 65, 2: 65, 3: 78}[rv] &^ 1, Qm: 2, RV: rv})
	}
	for _, n := range []int{1, 62, 127, 254, 766, 1000, 1530, 2001} { // all have filler bits
		for rv := range 4 {
			add(n, Transport{G: 24*n + 96, Qm: 6, RV: rv})
			add(n, Transport{G: 24*n + 96, Qm: 4, RV: rv, SoftBits: 16*n + 160})
		}
	}
	add(2, Transport{G: 28800, Qm: 2})                           // the sums saturate
	add(9422, Transport{G: 82800, Qm: 6, SoftBits: 1237248 / 8}) // category 3, 100 PRB
	for _, n := range []int{1, 2, 29, 765, 2000} {
		cases = append(cases,
			transmission{make([]byte, n), Transport{G: 10*n + 60, Qm: 2}},
			transmission{bytes.Repeat([]byte{0xff}, n), Transport{G: 10*n + 60, Qm: 2}})
	}
	var sent [][]byte
	for _, c := range cases {
		sent = append(sent, specTransport(c.payload, c.Transport))
	}
	atEachLevel(t, func(t *testing.T) {
		d := NewDecoder()
		for i, c := range cases {
			for _, level := range []int16{3, 255} {
				got := randomBytes(random, len(c.payload))
				if !d.Decode(got, clean(sent[i], level), c.Transport, nil) || !bytes.Equal(got, c.payload) {
					t.Errorf("%d bytes, %+v, level %d: not decoded", len(got), c.Transport, level)
				}
			}
		}
	})
}

func TestErasuresNeverPass(t *testing.T) {
	d := NewDecoder()
	d.MaxIterations = 2
	for n := 1; n < 1600; n++ {
		if n > 800 {
			n += 50
		}
		payload := bytes.Repeat([]byte{0xa5}, n)
		tr := Transport{G: 24*n + 100, Qm: 2, RV: n % 4}
		soft := make([]int16, tr.G)
		if d.Decode(payload, soft, tr, nil) {
			t.Fatalf("%d bytes: silence passed", n)
		}
		// Too few bits to tell the all-zero block from others.
		for i := range 4 * n {
			soft[i] = 255
		}
		if d.Decode(payload, soft, tr, nil) {
			t.Fatalf("%d bytes: %d zeros passed", n, 4*n)
		}
		if bytes.Count(payload, []byte{0xa5}) != n {
			t.Fatalf("%d bytes: a failure changed the payload", n)
		}
	}
}

func TestHARQ(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		random, d := newRandom(7), NewDecoder()
		payload, other, got := randomBytes(random, 1479), randomBytes(random, 1479), make([]byte, 1479)
		var harq SoftBuffer
		expect := func(what string, want []byte, soft []int16, tr Transport) {
			t.Helper()
			if ok := d.Decode(got[:len(payload)], soft, tr, &harq); ok != (want != nil) || ok && !bytes.Equal(got[:len(payload)], want) {
				t.Fatalf("%s: passed = %v", what, ok)
			}
		}
		send := func(p []byte, tr Transport) []int16 { return clean(specTransport(p, tr), 255) }

		rv0, rv2 := Transport{G: 10000, Qm: 2}, Transport{G: 10000, Qm: 2, RV: 2}
		expect("fewer bits than data", nil, send(payload, rv0), rv0)
		expect("incremental redundancy", payload, send(payload, rv2), rv2)
		harq.Reset()
		expect("after Reset", nil, send(payload, rv2), rv2)

		full := Transport{G: 30000, Qm: 2}
		onlyHalf := func(p []byte, half int) []int16 {
			soft := send(p, full)
			clear(soft[(1-half)*full.G/2:][:full.G/2])
			return soft
		}
		harq.Reset()
		expect("one code block", nil, onlyHalf(payload, 0), full)
		for range 3 {
			expect("a code block that passed is kept", nil, onlyHalf(other, 0), full)
		}
		expect("the other code block", payload, onlyHalf(payload, 1), full)

		harq.Reset()
		expect("one code block", nil, onlyHalf(payload, 0), full)
		expect("code blocks of two transport blocks", nil, onlyHalf(other, 1), full)
		expect("recovery from that", other, send(other, full), full)

		payload = payload[:100]
		expect("a new size", payload, send(payload, rv0), rv0)
	})
}

// After a failure the later code blocks get few iterations, but their soft bits are kept.
func TestCodeBlocksAfterAFailureWait(t *testing.T) {
	random, d, tr := newRandom(8), NewDecoder(), Transport{G: 36000, Qm: 2}
	payload, got := randomBytes(random, 1479), make([]byte, 1479)
	sent := specTransport(payload, tr)
	// Close to its threshold, the second code block needs more iterations than it gets.
	_, first := link{k: 5952, e: tr.G / 2, ebN0: 0.8}.receive(random, sent)
	clear(first[:tr.G/2])
	var harq SoftBuffer
	if d.Decode(got, first, tr, &harq) || harq.passed[1] {
		t.Fatalf("the first transmission passed: %v", harq.passed)
	}
	second := clean(sent, 255)
	clear(second[tr.G/2:])
	if !d.Decode(got, second, tr, &harq) || !bytes.Equal(got, payload) {
		t.Error("the second code block's soft bits were lost")
	}
}

// Saturated soft bits are hard decisions, and their sums far exceed the decoder's limits.
func TestRepetitionOutvotesErrors(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		random, d := newRandom(8), NewDecoder()
		tr := Transport{G: 200 * 780, Qm: 2}
		payload, got := randomBytes(random, 29), make([]byte, 29)
		sent := specTransport(payload, tr)
		for range 10 {
			soft := clean(sent, 255)
			for i := range soft {
				if random.Float64() < 0.4625 { // Eb/N0 is 2.3 dB after combining
					soft[i] = -soft[i]
				}
			}
			if !d.Decode(got, soft, tr, nil) || !bytes.Equal(got, payload) {
				t.Fatal("not decoded")
			}
		}
	})
}

func TestBadTransport(t *testing.T) {
	e, d := NewEncoder(), NewDecoder()
	for _, c := range []struct {
		bytes int
		Transport
		want string
	}{
		{0, Transport{G: 120, Qm: 2}, "empty"},
		{2, Transport{G: 120}, "multiple of Qm = 0"},
		{2, Transport{G: -2, Qm: 2}, "G = -2"},
		{2, Transport{G: 122, Qm: 4}, "G = 122"},
		{2, Transport{G: 120, Qm: 2, RV: 4}, "version 4"},
		{2, Transport{G: 120, Qm: 2, SoftBits: 10}, "soft buffer of 10"},
		{2, Transport{G: 162, Qm: 2}, "holds 160"},
	} {
		payload := make([]byte, c.bytes)
		if err := e.Encode(make([]byte, 20), payload, c.Transport); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: error %v, want one with %q", c, err, c.want)
		}
		if d.Decode(payload, slices.Repeat([]int16{255}, 160), c.Transport, nil) {
			t.Errorf("%+v: decoded", c)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		e, d := NewEncoder(), NewDecoder()
		var harq SoftBuffer
		var conv ConvCoder
		tr := Transport{G: 20000, Qm: 2}
		payload, coded, soft := make([]byte, 1000), make([]byte, tr.G/8), make([]int16, tr.G)
		n := len(payload)
		allocations := testing.AllocsPerRun(5, func() {
			if err := e.Encode(coded, payload[:n], tr); err != nil {
				t.Fatal(err)
			}
			Scramble(coded, 1)
			Descramble(soft, 1)
			harq.Reset()
			d.Decode(payload[:n], soft, tr, &harq)
			d.Decode(payload[:n], soft, tr, nil)
			soft[0] = 1
			conv.Encode(coded, 288, payload, 43)
			conv.Decode(coded, 43, soft[:288])
			DecodeBlock32(soft[:48], 11)
			n -= 150
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func FuzzTransport(f *testing.F) {
	f.Add([]byte{1}, uint16(100), uint8(0), uint16(0))
	f.Add(make([]byte, 770), uint16(0), uint8(3), uint16(7000))
	f.Add(bytes.Repeat([]byte{7}, 62), uint16(5000), uint8(2), uint16(528))
	e, d := NewEncoder(), NewDecoder()
	f.Fuzz(func(t *testing.T, payload []byte, symbols uint16, rv uint8, softBits uint16) {
		tr := Transport{G: 2 + 2*int(symbols), Qm: 2, RV: int(rv % 4), SoftBits: int(softBits)}
		coded, got := make([]byte, (tr.G+7)/8), make([]byte, len(payload))
		if e.Encode(coded, payload, tr) != nil {
			return
		}
		want := specTransport(payload, tr)
		if !bytes.Equal(coded, pack(want)) {
			t.Fatal("wrong bits")
		}
		if d.Decode(got, clean(want, 255), tr, nil) && !bytes.Equal(got, payload) {
			t.Fatal("a wrong block passed")
		}
	})
}
