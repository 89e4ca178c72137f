package security

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"ltebench/internal/testenv"
	"ltebench/lte"
)

// entry is one test set. It records which fields were read, so that none goes unchecked.
type entry struct {
	*testing.T
	fields map[string]json.RawMessage
	read   map[string]bool
}

func (e entry) has(name string) bool { return e.fields[name] != nil }

func value[T string | int](e entry, name string) (v T) {
	e.read[name] = true
	if err := json.Unmarshal(e.fields[name], &v); err != nil {
		e.Fatalf("field %s: %v", name, err)
	}
	return v
}

func (e entry) int(name string) int { return value[int](e, name) }

func (e entry) bytes(name string) []byte {
	b, err := hex.DecodeString(value[string](e, name))
	if err != nil {
		e.Fatalf("field %s: %v", name, err)
	}
	return b
}

func (e entry) b16(name string) [16]byte    { return [16]byte(e.bytes(name)) }
func (e entry) b32(name string) [32]byte    { return [32]byte(e.bytes(name)) }
func (e entry) u32(name string) uint32      { return binary.BigEndian.Uint32(e.bytes(name)) }
func (e entry) amf() uint16                 { return binary.BigEndian.Uint16(e.bytes("amf")) }
func (e entry) direction() lte.Direction    { return lte.Direction(e.int("direction")) }
func (e entry) plmn() lte.PLMN              { return lte.PLMNFromOctets([3]byte(e.bytes("plmn"))) }
func (e entry) want32(n string, k [32]byte) { e.want(n, k[:]) }

func (e entry) want(name string, got []byte) {
	if want := e.bytes(name); !bytes.Equal(got, want) {
		e.Errorf("%s = %x, want %x", name, got, want)
	}
}

func (e entry) wantIfGiven(name string, got []byte) {
	if e.has(name) {
		e.want(name, got)
	}
}

func sqnBytes(s SQN) []byte { return binary.BigEndian.AppendUint64(nil, uint64(s))[2:] }

func checkCiphering(alg Ciphering) func(entry) {
	return func(e entry) {
		c, data := NewCipherer(alg, e.b16("key")), e.bytes("plaintext")
		for _, result := range []string{"ciphertext", "plaintext"} {
			c.cipherBits(e.u32("count"), uint8(e.int("bearer")), e.direction(), data, e.int("length_bits"))
			e.want(result, data)
		}
		whole := e.int("length_bits") / 8
		Cipher(alg, e.b16("key"), e.u32("count"), uint8(e.int("bearer")), e.direction(), data[:whole])
		if !bytes.HasPrefix(e.bytes("ciphertext"), data[:whole]) {
			e.Errorf("Cipher of the whole bytes = %x", data[:whole])
		}
	}
}

func checkIntegrity(alg Integrity) func(entry) {
	return func(e entry) {
		key, count, bearer, length := e.b16("key"), e.u32("count"), uint8(e.int("bearer")), e.int("length_bits")
		mac := NewSigner(alg, key).macBits(count, bearer, e.direction(), e.bytes("message"), length)
		if length%8 == 0 {
			mac = MAC(alg, key, count, bearer, e.direction(), e.bytes("message"))
		}
		e.want("mac", mac[:])
	}
}

func checkKeystream(e entry, generate func(n int) [stages]uint32) {
	stream := make([]byte, len(e.bytes("keystream")))
	xorWords(stream, generate)
	e.want("keystream", stream)
}

func checkAKA(e entry, a Algorithm) {
	plmn := lte.PLMN("00101")
	if e.has("plmn") {
		plmn = e.plmn()
	}
	rand, sqn := e.b16("rand"), sqnOf(e.bytes("sqn"))
	v := NewVector(a, rand, sqn, e.amf(), plmn)
	e.want("res", v.XRES)
	e.want("ck", v.CK[:])
	e.want("ik", v.IK[:])
	e.wantIfGiven("autn", v.AUTN[:])
	e.wantIfGiven("mac", v.AUTN[8:])
	e.wantIfGiven("ak", sqnBytes(sqnOf(v.AUTN[:])^sqn))
	e.wantIfGiven("kasme", v.KASME[:])
	if e.amf()&SeparationBit != 0 {
		answer, err := (&USIM{Algorithm: a}).Authenticate(rand, v.AUTN, plmn)
		if err != nil || answer.KASME != v.KASME || !v.Accepts(answer.RES) {
			e.Errorf("the USIM answers %x, %v", answer, err)
		}
	}
	if e.has("auts") {
		auts := AUTS(a, rand, sqn)
		e.want("auts", auts[:])
		if got, err := RecoverSQN(a, rand, [14]byte(e.bytes("auts"))); err != nil || got != sqn {
			e.Errorf("RecoverSQN = %x, %v, want %x", got, err, sqn)
		}
	}
}

var checks = map[string]func(entry){
	"eea1": checkCiphering(EEA1), "eea2": checkCiphering(EEA2), "eea3": checkCiphering(EEA3),
	"eia1": checkIntegrity(EIA1), "eia2": checkIntegrity(EIA2), "eia3": checkIntegrity(EIA3),
	"milenage": func(e entry) {
		opc := OPc(e.b16("k"), e.b16("op"))
		e.want("opc", opc[:])
		f := Milenage{K: e.b16("k"), OPc: opc}.compute(e.b16("rand"), sqnOf(e.bytes("sqn")), e.amf())
		e.want("f1", f.macA[:])
		e.want("f1star", f.macS[:])
		e.want("f2", f.res)
		e.want("f3", f.ck[:])
		e.want("f4", f.ik[:])
		e.want("f5", sqnBytes(f.ak))
		e.want("f5star", sqnBytes(f.akStar))
	},
	"snow3g_keystream": func(e entry) {
		var k, iv [4]uint32
		for i := range k {
			k[i], iv[i] = binary.BigEndian.Uint32(e.bytes("key")[4*i:]), binary.BigEndian.Uint32(e.bytes("iv")[4*i:])
		}
		g := newSNOW3G(k, iv)
		checkKeystream(e, g.generate)
	},
	"zuc_keystream": func(e entry) {
		g := newZUC(e.b16("key"), e.b16("iv"))
		checkKeystream(e, g.generate)
	},
	"uia2": func(e entry) {
		mac := uia2(e.b16("key"), e.u32("count"), e.u32("fresh"), e.direction(), e.bytes("message"), e.int("length_bits"))
		e.want("mac", binary.BigEndian.AppendUint32(nil, mac))
	},
	"kdf/kasme": func(e entry) {
		e.want32("output", KASME(e.b16("ck"), e.b16("ik"), e.plmn(), [6]byte(e.bytes("sqn_xor_ak"))))
	},
	"kdf/kenb": func(e entry) { e.want32("output", KeNB(e.b32("kasme"), e.u32("ul_nas_count"))) },
	"kdf/nh":   func(e entry) { e.want32("output", NH(e.b32("kasme"), e.b32("sync_input"))) },
	"kdf/kenb_star": func(e entry) {
		e.want32("output", KeNBStar(e.b32("kenb"), e.int("pci"), uint32(e.int("earfcn_dl"))))
	},
	"kdf/algorithm_key": func(e entry) {
		key, distinguisher, alg := e.b32("key"), byte(e.int("distinguisher")), byte(e.int("algorithm"))
		e.want32("output", kdf(key, 0x15, []byte{distinguisher}, []byte{alg}))
		var keys [7][16]byte
		keys[1], keys[2] = NASKeys(key, Ciphering(alg), Integrity(alg))
		keys[3], keys[4] = RRCKeys(key, Ciphering(alg), Integrity(alg))
		keys[5] = UserPlaneKey(key, Ciphering(alg))
		keys[6] = algorithmKey(key, 6, alg) // KUPint, which only relay nodes use
		e.want("key128", keys[distinguisher][:])
	},
	"aka_examples": func(e entry) { checkAKA(e, Milenage{K: e.b16("k"), OPc: e.b16("opc")}) },
	"xor":          func(e entry) { checkAKA(e, XOR{K: e.b16("k"), RESBytes: len(e.bytes("res"))}) },
}

func TestVectors(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "vectors", "crypto.json"))
	if err != nil {
		t.Fatal(err)
	}
	sections := map[string][]map[string]json.RawMessage{}
	collectSections(t, "", file, sections)
	if len(sections) != len(checks) {
		t.Errorf("the file has %d sections, and there are %d checks", len(sections), len(checks))
	}
	for section, sets := range sections {
		if checks[section] == nil || len(sets) == 0 {
			t.Fatalf("section %s is empty or has no check", section)
		}
		for i, fields := range sets {
			t.Run(fmt.Sprint(section, "/", i), func(t *testing.T) {
				e := entry{t, fields, map[string]bool{"name": true, "source": true, "verified": true, "also_in": true, "note": true}}
				checks[section](e)
				for name := range fields {
					if !e.read[name] {
						t.Errorf("field %s was not checked", name)
					}
				}
			})
		}
	}
}

func collectSections(t *testing.T, prefix string, object []byte, into map[string][]map[string]json.RawMessage) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(object, &members); err != nil {
		t.Fatalf("%s: %v", prefix, err)
	}
	for name, member := range members {
		var sets []map[string]json.RawMessage
		if json.Unmarshal(member, &sets) == nil {
			into[prefix+name] = sets
		} else if name != "_about" {
			collectSections(t, prefix+name+"/", member, into)
		}
	}
}
