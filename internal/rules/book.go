package rules

import (
	"fmt"
	"slices"

	"ltebench/internal/mme"
	"ltebench/lte"
)

// Max is the most rules that a book holds.
const Max = 64

// deliveryTime is how long the device's RLC may take to acknowledge a reject.
const deliveryTime = 3 * lte.Second

// Book is a list of rules, and the connections that they have acted on. The zero value is empty.
type Book struct {
	list   []Rule
	lastID int
	// held are the connections whose request waits for an order.
	held     []mme.ConnectionID
	rejected []rejection
}

// rejection is a connection to be released once the reject has arrived.
type rejection struct {
	connection mme.ConnectionID
	deadline   lte.Subframe
}

// Add puts a valid rule after those that are there, and returns it with its ID.
func (b *Book) Add(r Rule) (Rule, error) {
	if len(b.list) == Max {
		return Rule{}, fmt.Errorf("there are %d rules already", Max)
	}
	b.lastID++
	r.ID = b.lastID
	b.list = append(b.list, r)
	return r, nil
}

// Remove reports false if there is no such rule, or it has been used up.
func (b *Book) Remove(id int) bool {
	before := len(b.list)
	b.list = slices.DeleteFunc(b.list, func(r Rule) bool { return r.ID == id })
	return len(b.list) < before
}

// List returns a copy of the rules, which is never nil.
func (b *Book) List() []Rule { return b.AppendTo([]Rule{}) }

// AppendTo appends the same.
func (b *Book) AppendTo(list []Rule) []Rule { return append(list, b.list...) }

// Take returns the first rule that fits a held request, and counts the request against it.
// cell is the name of the request's cell, if it has one.
func (b *Book) Take(e mme.Event, cell string) (Rule, bool) {
	i := slices.IndexFunc(b.list, func(r Rule) bool { return r.fits(e, cell) })
	if i < 0 {
		return Rule{}, false
	}
	r := b.list[i]
	if r.Count == 1 {
		b.list = slices.Delete(b.list, i, i+1)
	} else if r.Count > 1 {
		b.list[i].Count--
	}
	return r, true
}

// Apply answers the request that a connection holds.
func (b *Book) Apply(r Rule, m *mme.MME, c mme.ConnectionID, now lte.Subframe) error {
	switch r.Action {
	case "accept":
		return m.Accept(c, r.Fields.Edit())
	case "hold":
		b.held = append(b.held, c)
		return nil
	}
	reject, err := r.reject()
	if err != nil {
		return err
	}
	b.rejected = append(b.rejected, rejection{c, now + deliveryTime})
	return m.Send(c, reject, mme.Automatic)
}

// ReleaseRejected is due every subframe.
func (b *Book) ReleaseRejected(m *mme.MME, now lte.Subframe, delivered func(mme.ConnectionID) bool) {
	b.rejected = slices.DeleteFunc(b.rejected, func(r rejection) bool {
		due := delivered(r.connection) || now >= r.deadline
		if due {
			_ = m.Release(r.connection) // it fails only for a connection that is gone
		}
		return due
	})
}

// Holds reports whether a rule keeps a connection's request waiting.
func (b *Book) Holds(c mme.ConnectionID) bool { return slices.Contains(b.held, c) }

// Unhold notes that a request has been answered, or its connection has ended.
func (b *Book) Unhold(c mme.ConnectionID) {
	b.held = slices.DeleteFunc(b.held, func(held mme.ConnectionID) bool { return held == c })
}

// ForgetConnections keeps only the rules.
func (b *Book) ForgetConnections() { b.held, b.rejected = nil, nil }
